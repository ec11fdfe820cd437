//! The primitives that compare items: match, index of, member and the grades.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use rustc_hash::FxHashMap;

use super::{Array, Data, Item, Kind, number, room};
use crate::error::{Error, Result};
use crate::limits;
use crate::limits::deeper;

pub(super) fn same_item(x: &Item, y: &Item, tolerance: f64) -> Result<bool> {
    Ok(match (x, y) {
        (Item::Int(x), Item::Int(y)) if number::integers_are_exact(tolerance) => x == y,
        (Item::Char(x), Item::Char(y)) => x == y,
        (Item::Box(x), Item::Box(y)) => {
            limits::poll()?;
            deeper(|| matches(x, y, tolerance))?
        }
        _ => x
            .number()
            .zip(y.number())
            .is_some_and(|(x, y)| number::equal(x, y, tolerance)),
    })
}

/// `x≡y`. The kind of an empty array plays no part.
pub(crate) fn matches(x: &Array, y: &Array, tolerance: f64) -> Result<bool> {
    if x.shape() != y.shape() || x.shares_items(y) {
        return Ok(x.shape() == y.shape());
    }
    for (x, y) in x.iter().zip(y.iter()) {
        if !same_item(&x, &y, tolerance)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `⍳y`
pub(super) fn indices(y: &Array, origin: i64) -> Result<Array> {
    if y.rank() > 1 {
        return Err(Error::rank("⍳ takes one number"));
    }
    let [count] = y.counts("lengths")?[..] else {
        return Err(Error::length("⍳ takes one number")
            .with_help("to number an array of shape s, write s⍴⍳×/s"));
    };
    Ok(Array::vector(
        (origin..origin + room(&[count])? as i64).collect::<Vec<_>>(),
    ))
}

pub(super) fn index_of(x: &Array, y: &Array, origin: i64, tolerance: f64) -> Result<Array> {
    if x.rank() != 1 {
        return Err(Error::rank(format!(
            "⍳ searches a list, not an array of rank {}",
            x.rank()
        )));
    }
    let places = first_places(x, y, tolerance)?;
    Ok(Array::new(
        y.shape(),
        places
            .into_iter()
            .map(|place| place as i64 + origin)
            .collect::<Vec<_>>(),
    ))
}

/// `x∊y`, for every item of `x`.
pub(super) fn member(x: &Array, y: &Array, tolerance: f64) -> Result<Array> {
    let places = first_places(y, x, tolerance)?;
    Ok(Array::new(
        x.shape(),
        places
            .into_iter()
            .map(|place| place < y.len())
            .collect::<Vec<_>>(),
    ))
}

/// Up to this many items on either side, a plain search is quicker than an index.
const FEW: usize = 8;

/// For each item of `sought`, its first place among the items of `list`, or their number.
fn first_places(list: &Array, sought: &Array, tolerance: f64) -> Result<Vec<usize>> {
    let search = |item: Item, candidates: &mut dyn Iterator<Item = usize>| {
        for place in candidates {
            if same_item(&list.item(place), &item, tolerance)? {
                return Ok(place);
            }
        }
        Ok(list.len())
    };
    if list.kind() != sought.kind() {
        return Ok(vec![list.len(); sought.len()]);
    }
    if list.len().min(sought.len()) <= FEW {
        return sought
            .iter()
            .map(|item| search(item, &mut (0..list.len())))
            .collect();
    }
    if let (Some(list), Some(sought)) = (list.chars(), sought.chars()) {
        let codes = |text: &[char]| Vec::from_iter(text.iter().map(|&own| own as i64));
        return Ok(exactly(&codes(list), &codes(sought)));
    }
    if let (Some(list), Some(sought), true) = (
        list.ints(),
        sought.ints(),
        number::integers_are_exact(tolerance),
    ) {
        return Ok(exactly(&list, &sought));
    }
    if let (Some(list), Some(sought)) = (list.floats(), sought.floats()) {
        return nearby(&list, &sought, tolerance);
    }
    let exact =
        number::integers_are_exact(tolerance) && !holds_floats(list) && !holds_floats(sought);
    let random = RandomState::new();
    let hash = |item: &Item| {
        let mut hasher = random.build_hasher();
        if let Item::Box(inner) = item {
            outline(inner, exact, &mut 0, &mut hasher);
        }
        hasher.finish()
    };
    let mut buckets: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    for (place, item) in list.iter().enumerate() {
        buckets.entry(hash(&item)).or_default().push(place);
    }
    let among = |item: &Item| buckets.get(&hash(item)).into_iter().flatten().copied();
    sought
        .iter()
        .map(|item| search(item.clone(), &mut among(&item)))
        .collect()
}

/// `first_places` for integers: by a table if they span a short range, and otherwise by a hash.
fn exactly(list: &[i64], sought: &[i64]) -> Vec<usize> {
    let (low, high) = (list.iter()).fold((i64::MAX, i64::MIN), |(low, high), &own| {
        (low.min(own), high.max(own))
    });
    let entries = list.iter().copied().zip(0..list.len()).rev();
    if high.abs_diff(low) < 2 * (list.len() + sought.len()) as u64 {
        let mut places = vec![list.len(); high.abs_diff(low) as usize + 1];
        entries.for_each(|(item, place)| places[item.abs_diff(low) as usize] = place);
        let place = |item: &i64| match (low..=high).contains(item) {
            true => places[item.abs_diff(low) as usize],
            false => list.len(),
        };
        return sought.iter().map(place).collect();
    }
    // The standard hash has a random key, so no choice of items makes them collide.
    let places: HashMap<i64, usize> = entries.collect();
    sought
        .iter()
        .map(|item| places.get(item).copied().unwrap_or(list.len()))
        .collect()
}

/// The most arrays within one box that its hash looks at. Boxes may share their contents, and so hide any number.
const MOST_HASHED: usize = 256;

/// Whether `outline` would meet a float in some box of the list.
fn holds_floats(list: &Array) -> bool {
    fn within(array: &Array, seen: &mut usize) -> bool {
        *seen += 1;
        match array.data() {
            Data::Box(items) => (items.iter().take(MOST_HASHED))
                .any(|inner| *seen < MOST_HASHED && within(inner, seen)),
            data => matches!(data, Data::Float(_)),
        }
    }
    list.iter()
        .any(|item| matches!(item, Item::Box(inner) if within(&inner, &mut 0)))
}

/// Hashes what tolerance cannot blur in an array: its shapes, its characters and, if they are `exact`, its integers.
fn outline(array: &Array, exact: bool, seen: &mut usize, hasher: &mut impl Hasher) {
    *seen += 1;
    array.shape().hash(hasher);
    match array.data() {
        _ if array.is_empty() => {}
        Data::Box(items) => {
            for inner in items.iter().take(MOST_HASHED) {
                if *seen < MOST_HASHED {
                    outline(inner, exact, seen, hasher);
                }
            }
        }
        Data::Char(chars) => chars.hash(hasher),
        _ => array.ints().filter(|_| exact).hash(hasher),
    }
}

/// `first_places` for floats. Those equal to one within tolerance lie together once sorted.
fn nearby(list: &[f64], sought: &[f64], tolerance: f64) -> Result<Vec<usize>> {
    let mut sorted: Vec<(f64, usize)> = list.iter().map(|float| float + 0.0).zip(0..).collect();
    sorted.sort_unstable_by(|x, y| x.0.total_cmp(&y.0).then(x.1.cmp(&y.1)));
    sorted.dedup_by_key(|entry| entry.0);
    let first = |&y: &f64| {
        limits::poll()?;
        let start = sorted.partition_point(|&(x, _)| x < y && !number::equal(x, y, tolerance));
        let equals = sorted[start..]
            .iter()
            .take_while(|&&(x, _)| number::equal(x, y, tolerance));
        Ok(equals.map(|&(_, place)| place).min().unwrap_or(list.len()))
    };
    sought.iter().map(first).collect()
}

/// Boxes sort as a dictionary does: by their items, and then by their shapes.
fn dictionary(x: &[Array], y: &[Array]) -> Ordering {
    let contents = |(x, y): (&Array, &Array)| {
        let items = match (x.data(), y.data()) {
            _ if x.shares_items(y) => Ordering::Equal,
            (Data::Box(x), Data::Box(y)) => deeper(|| dictionary(x, y)),
            _ => first_difference(x.iter().zip(y.iter()).map(|(x, y)| x.order(&y)))
                .then(x.len().cmp(&y.len())),
        };
        items.then_with(|| x.shape().cmp(y.shape()))
    };
    first_difference(x.iter().zip(y).map(contents)).then(x.len().cmp(&y.len()))
}

fn first_difference(mut orders: impl Iterator<Item = Ordering>) -> Ordering {
    orders
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

/// The stable permutation that sorts the major cells of `y`, without tolerance.
pub(super) fn grade(y: &Array, down: bool, origin: i64) -> Result<Array> {
    let Some(&count) = y.shape().first() else {
        return Err(Error::rank("a scalar has no cells to grade"));
    };
    let size = y.len() / room(&[count])?.max(1);
    // Each number's key orders as the number does.
    let float_key = |float: f64| {
        let bits = (float + 0.0).to_bits() as i64;
        bits ^ ((bits >> 63) & i64::MAX)
    };
    let keys: Vec<i64> = match y.data() {
        Data::Bool(items) => items.iter().map(|&bit| bit.into()).collect(),
        Data::Int(items) => items.clone(),
        Data::Float(items) => items.iter().map(|&float| float_key(float)).collect(),
        Data::Char(items) => items.iter().map(|&char| u32::from(char).into()).collect(),
        Data::Box(items) => {
            let cell = |index: usize| &items[index * size..][..size];
            return Ok(permutation(count, down, origin, |i, j| {
                dictionary(cell(i), cell(j))
            }));
        }
    };
    if size == 1 {
        let mut pairs: Vec<(i64, i64)> = keys
            .into_iter()
            .map(|key| if down { !key } else { key })
            .zip(origin..)
            .collect();
        pairs.sort_unstable();
        return Ok(Array::vector(
            pairs
                .into_iter()
                .map(|(_, place)| place)
                .collect::<Vec<_>>(),
        ));
    }
    let cell = |index: usize| &keys[index * size..][..size];
    Ok(permutation(count, down, origin, |i, j| {
        cell(i).cmp(cell(j))
    }))
}

fn permutation(
    count: usize,
    down: bool,
    origin: i64,
    order: impl Fn(usize, usize) -> Ordering,
) -> Array {
    let mut places: Vec<usize> = (0..count).collect();
    places.sort_by(|&i, &j| if down { order(j, i) } else { order(i, j) });
    Array::vector(
        places
            .into_iter()
            .map(|place| place as i64 + origin)
            .collect::<Vec<_>>(),
    )
}

/// Grades characters by their places in an alphabet. Its last axis counts most, and earlier axes break ties.
pub(super) fn grade_by(alphabet: &Array, y: &Array, down: bool, origin: i64) -> Result<Array> {
    let (Some(letters), Some(text)) = (alphabet.chars(), y.chars()) else {
        let stranger = if alphabet.chars().is_none() {
            alphabet
        } else {
            y
        };
        return Err(Error::domain(format!(
            "a grade by an alphabet takes {}, not {}",
            Kind::Char.plural(),
            stranger.kind().plural()
        )));
    };
    let (Some(&count), 1..) = (y.shape().first(), alphabet.rank()) else {
        return Err(Error::rank("a grade by an alphabet cannot take a scalar"));
    };
    let mut stride = 1;
    let mut axes = Vec::new();
    for &length in alphabet.shape().iter().rev() {
        let mut places: FxHashMap<char, usize> = FxHashMap::default();
        for (index, &letter) in letters.iter().enumerate() {
            let least = places.entry(letter).or_insert(length);
            *least = (index / stride % length).min(*least);
        }
        axes.push((places, length));
        stride *= length;
    }
    let size = text.len() / count.max(1);
    let shape = [count, axes.len(), size];
    let mut keys = Vec::with_capacity(room(&shape)?);
    for cell in text.chunks(size.max(1)) {
        for (places, length) in &axes {
            keys.extend(
                cell.iter()
                    .map(|letter| *places.get(letter).unwrap_or(length) as i64),
            );
        }
    }
    grade(&Array::new(&shape[..], keys), down, origin)
}
