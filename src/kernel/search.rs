//! Finding many items in a list, by a table or by a hash.
//!
//! Where the integers span a short range, a table has the first place of each, and the search is a fetch from it that
//! fuses with the rest of a pass. Otherwise the list is hashed. The hash has a random key, and gives up after a bounded
//! number of collisions, so no choice of items makes it quadratic.

use std::hash::{BuildHasher, RandomState};

use super::block::{Block, Lane, by_width, lanes};
use super::graph::{Graph, Id, Num};
use super::output::{Format, Output, room};
use super::simd::prefetch;
use super::threads::share;
use super::{Bailout, Outcome};
use crate::array::{Array, Bounds, Prim, Width, number};
use crate::limits;

/// A table may have this many bytes for each item of the two arguments.
const TABLE_BYTES: u64 = 24;
/// A hash gives up if it passes more than this many slots for each item, on average.
const MOST_PROBES: usize = 32;
/// The items whose slots are fetched together.
const BATCH: usize = 64;
/// The items in one task.
const TASK: usize = 1 << 14;
/// Two floats that are equal within the usual tolerance are fewer than this many floats apart.
const REACH: i64 = 128;
/// So floats are hashed without these last bits, and one in two is sought under two hashes.
const BLURRED: u32 = 9;

/// What a search tells of each item.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sought {
    /// Its first place in the list, or the list's length.
    Place,
    Presence,
}

impl Sought {
    fn format(self, len: usize) -> Format {
        match self {
            Self::Place => Format::counts(len),
            Self::Presence => Format::counts(1),
        }
    }
}

impl Graph {
    /// Searches `list` for each of `items`. `None` leaves it to the plain primitive.
    pub(crate) fn search(
        &mut self,
        list: Id,
        items: Id,
        sought: Sought,
        tolerance: f64,
    ) -> Outcome<Option<Id>> {
        let is_text = self.num(list) == Num::Char;
        if is_text != (self.num(items) == Num::Char)
            || !(is_text || number::integers_are_exact(tolerance))
            || self.len(list) >= u32::MAX as usize
        {
            return Ok(None);
        }
        // Computing them may show that integers have overflowed into floats.
        let (mut known, mut list, mut items) =
            (self.value(list)?, self.codes(list), self.codes(items));
        if self.bounds(items).is_none() {
            self.value(items)?;
        }
        let is_float = self.num(list).max(self.num(items)) == Num::Float;
        if is_float {
            (list, items) = (self.floats(list), self.floats(items));
            known = self.value(list)?;
        }
        let (keys, mut spare) = (Block::of(&known).ok_or(Bailout::Doubt)?, Vec::new());
        let keys = keys.at_width(keys.width.max(Width::W8), &mut spare);
        let (format, count) = (sought.format(keys.len), keys.len + self.len(items));
        let slots = TABLE_BYTES * count as u64 / (format.width().bits() as u64 / 8).max(1);
        let window = (self
            .bounds(items)
            .filter(|own| own.count() <= slots.min(count as u64 * 2)))
        .or_else(|| (!is_float).then(|| self.window(keys.bounds(), items))?)
        .filter(|window| window.count() <= slots);
        if let Some(window) = window.map(from_zero) {
            self.note(|| format!("make a table of {} items", keys.len));
            let table = table(keys, window, sought)?;
            let table = self.input(&table).ok_or(Bailout::Doubt)?;
            return Ok(Some(self.look_up(table, window, items)));
        }
        let wanted = self.value(items)?;
        self.note(|| format!("hash {} items, and find {}", keys.len, wanted.len()));
        let mut wide = Vec::new();
        let keys = keys.at_width(Width::W64, &mut wide).words();
        let found = Hashed::new(keys, is_float.then_some(tolerance))?
            .map(|hashed| hashed.find_all(Block::of(&wanted).ok_or(Bailout::Doubt)?, sought))
            .transpose()?;
        Ok(found.flatten().and_then(|found| self.input(&found)))
    }

    /// The place of the first 0 among some booleans, or their number.
    pub(crate) fn first_zero(&mut self, id: Id) -> Outcome<usize> {
        let (array, mut spare) = (self.value(id)?, Vec::new());
        let words = Block::of(&array)
            .ok_or(Bailout::Doubt)?
            .at_width(Width::W1, &mut spare)
            .words();
        let full = words.iter().take_while(|&&word| word == u64::MAX).count();
        let ones = words
            .get(full)
            .map_or(0, |word| word.trailing_ones() as usize);
        Ok(array.len().min(64 * full + ones))
    }

    /// The integers that a table needs slots for. An end that `items` may pass lies outside `keys`.
    pub(super) fn window(&self, keys: Bounds, items: Id) -> Option<Bounds> {
        let mut window = Bounds::new(keys.low.checked_sub(1)?, keys.high.checked_add(1)?);
        if let Some(own) = self.bounds(items) {
            window.low = own.low.clamp(window.low, window.high);
            window.high = own.high.clamp(window.low, window.high);
        }
        Some(window)
    }

    /// The slot of each item in a table for a window. One outside the window takes the slot at its end.
    pub(super) fn look_up(&mut self, table: Id, window: Bounds, mut items: Id) -> Id {
        let own = self
            .bounds(items)
            .unwrap_or(Bounds::new(i64::MIN, i64::MAX));
        for (is_needed, prim, end) in [
            (own.low < window.low, Prim::Max, window.low),
            (own.high > window.high, Prim::Min, window.high),
            (window.low != 0, Prim::Minus, window.low),
        ] {
            if is_needed {
                let end = self.constant(end, self.len(items));
                items = self.scalar(prim, 0.0, &[items, end]);
            }
        }
        self.fetch(items, table, 1)
    }
}

/// A window that starts at 0, if that is near, spares a subtraction.
fn from_zero(window: Bounds) -> Bounds {
    match (0..=window.count() / 2).contains(&window.low.cast_unsigned()) {
        true => Bounds::new(0, window.high),
        false => window,
    }
}

/// What is sought for each integer of the window, and then one slot that takes the keys outside it.
fn table(keys: Block<'_>, window: Bounds, sought: Sought) -> Outcome<Array> {
    fn fill<K: Lane, T: Lane>(keys: &[K], low: i64, table: &mut [T], mark: impl Fn(usize) -> i64) {
        let last = table.len() - 1;
        for (place, &key) in keys.iter().enumerate().rev() {
            let slot = key
                .into()
                .wrapping_sub(low)
                .cast_unsigned()
                .min(last as u64);
            table[slot as usize] = T::cut(mark(place));
        }
    }
    let (format, len) = (sought.format(keys.len), window.count() as usize + 1);
    let width = format.width().max(Width::W8);
    let mut blank = [0];
    if sought == Sought::Place {
        by_width!(width, |T| lanes(&mut blank, 8 / size_of::<T>())
            .fill(T::cut(keys.len as i64)));
    }
    // If tables are small beside the keys, each thread fills one from a part of them.
    let parts = if len * 8 < keys.len { 2 } else { 1 };
    let tables = share(parts, 4 * keys.len, Vec::new, |tables, part, _| {
        let mut words = room(width.words(len))?;
        words.resize(width.words(len), blank[0]);
        let first = part * keys.len / parts;
        let keys = keys.part(first..(part + 1) * keys.len / parts);
        by_width!(keys.width, |K| match sought {
            Sought::Presence =>
                fill::<K, i8>(keys.items(), window.low, lanes(&mut words, len), |_| 1),
            Sought::Place => by_width!(width, |T| {
                fill::<K, T>(
                    keys.items(),
                    window.low,
                    lanes(&mut words, len),
                    move |place| (first + place) as i64,
                );
            }),
        });
        tables.push(words);
        Ok(())
    })?;
    let merged = |x: Vec<u64>, y: Vec<u64>| {
        let (mut both, prim) = (
            vec![0; x.len()],
            if sought == Sought::Place {
                Prim::Min
            } else {
                Prim::Max
            },
        );
        super::narrow::dyad(
            prim,
            Block::new(width, len, &x),
            Block::new(width, len, &y),
            &mut both,
        );
        both
    };
    let words = tables
        .into_iter()
        .flatten()
        .reduce(merged)
        .ok_or(Bailout::Doubt)?;
    Ok(format.array(width, len, words))
}

/// An open-addressed table of the first place of each distinct key.
struct Hashed<'a> {
    keys: &'a [u64],
    /// One more than a place, under 32 bits of the key's hash. An empty slot is 0.
    slots: Vec<u64>,
    multipliers: [u64; 2],
    /// The tolerance, if the keys are floats.
    tolerance: Option<f64>,
}

impl<'a> Hashed<'a> {
    fn new(keys: &'a [u64], tolerance: Option<f64>) -> Outcome<Option<Self>> {
        let random = RandomState::new();
        // The table starts small and grows, since a long list may have few distinct items.
        let mut hashed = Self {
            keys,
            slots: vec![0; 1 << 10],
            multipliers: [0, 1].map(|own| random.hash_one(own) | 1),
            tolerance,
        };
        let (mut used, mut probes) = (0, 0);
        for (batch, keys) in keys.chunks(BATCH).enumerate() {
            if batch % (TASK / BATCH) == 0 {
                limits::poll()?;
            }
            if 2 * (used + BATCH) > hashed.slots.len() {
                hashed.grow()?;
            }
            let hashes = hashed.hashes(keys, 0);
            for ((place, &key), hash) in (batch * BATCH..).zip(keys).zip(hashes) {
                let is_same =
                    |other: usize| hashed.ordinal(hashed.keys[other]) == hashed.ordinal(key);
                if let Err(empty) = hashed.probe(hash, &mut probes, is_same) {
                    hashed.slots[empty] = hash << 32 | (place as u64 + 1);
                    used += 1;
                }
            }
            if probes > MOST_PROBES * hashed.keys.len() {
                return Ok(None);
            }
        }
        Ok(Some(hashed))
    }

    fn grow(&mut self) -> Outcome<()> {
        let most = (2 * (self.keys.len() + BATCH)).next_power_of_two();
        let len = most.min(8 * self.slots.len());
        let mut slots = room(len)?;
        slots.resize(len, 0);
        for entry in std::mem::replace(&mut self.slots, slots) {
            if entry != 0
                && let Err(empty) = self.probe(entry >> 32, &mut 0, |_| false)
            {
                self.slots[empty] = entry;
            }
        }
        Ok(())
    }

    /// An integer that tells keys apart, and counts the floats between two.
    #[inline(always)]
    fn ordinal(&self, key: u64) -> i64 {
        match (self.tolerance, key.cast_signed()) {
            (Some(_), negative @ ..0) => i64::MIN - negative,
            (_, int) => int,
        }
    }

    /// The hash, of 32 bits, of the key that is `step` past this one.
    #[inline(always)]
    fn hash(&self, key: u64, step: i64) -> u64 {
        let blurred = if self.is_tolerant() { BLURRED } else { 0 };
        let own = (self.ordinal(key).wrapping_add(step) >> blurred).cast_unsigned();
        let product = u128::from(own ^ self.multipliers[0]) * u128::from(self.multipliers[1]);
        ((product >> 64) as u64 ^ product as u64).wrapping_mul(self.multipliers[0]) >> 32
    }

    #[inline(always)]
    fn is_tolerant(&self) -> bool {
        self.tolerance.is_some_and(|tolerance| tolerance > 0.0)
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> 32) as usize
    }

    /// The hashes of a batch, whose slots it starts to fetch.
    #[inline(always)]
    fn hashes(&self, keys: &[u64], step: i64) -> [u64; BATCH] {
        let mut hashes = [0; BATCH];
        for (hash, &key) in hashes.iter_mut().zip(keys) {
            *hash = self.hash(key, step);
            prefetch(&self.slots[self.home(*hash)..][..1]);
        }
        hashes
    }

    /// The first place with this hash that `is_it` takes, or else the empty slot that ends the search.
    #[inline(always)]
    fn probe(
        &self,
        hash: u64,
        probes: &mut usize,
        mut is_it: impl FnMut(usize) -> bool,
    ) -> Result<usize, usize> {
        let mut slot = self.home(hash);
        loop {
            match self.slots[slot] {
                0 => return Err(slot),
                entry if entry >> 32 == hash && is_it(entry as u32 as usize - 1) => {
                    return Ok(entry as u32 as usize - 1);
                }
                _ => (slot, *probes) = ((slot + 1) & (self.slots.len() - 1), *probes + 1),
            }
        }
    }

    /// The first place of an item that equals `key`, or the number of places.
    #[inline(always)]
    fn find(&self, key: u64, hash: u64, probes: &mut usize) -> usize {
        let Some(tolerance) = self.tolerance.filter(|_| self.is_tolerant()) else {
            let is_it = |place: usize| self.ordinal(self.keys[place]) == self.ordinal(key);
            return self.probe(hash, probes, is_it).unwrap_or(self.keys.len());
        };
        let (mut first, above) = (self.keys.len(), self.hash(key, REACH));
        for hash in [hash, above]
            .into_iter()
            .take(1 + usize::from(above != hash))
        {
            _ = self.probe(hash, probes, |place| {
                let other = f64::from_bits(self.keys[place]);
                if number::equal(other, f64::from_bits(key), tolerance) {
                    first = first.min(place);
                }
                false
            });
        }
        first
    }

    fn find_all(&self, items: Block<'_>, sought: Sought) -> Outcome<Option<Array>> {
        let output = Output::new(items.len, sought.format(self.keys.len()))?;
        let step = if self.is_tolerant() { -REACH } else { 0 };
        let start = || (vec![0; TASK], 0);
        let most = MOST_PROBES * (items.len + self.keys.len());
        let states = share(
            items.len.div_ceil(TASK),
            30 * items.len,
            start,
            |(words, probes), task, _| {
                let part = items.part(task * TASK..items.len.min((task + 1) * TASK));
                part.convert(Width::W64, words);
                for keys in words[..part.len].chunks_mut(BATCH) {
                    if *probes > most {
                        return Ok(());
                    }
                    let hashes = self.hashes(keys, step);
                    for (key, hash) in keys.iter_mut().zip(hashes) {
                        let place = self.find(*key, hash, probes);
                        *key = match sought {
                            Sought::Place => place as u64,
                            Sought::Presence => (place < self.keys.len()).into(),
                        };
                    }
                }
                // SAFETY: each part belongs to one task.
                unsafe { output.write(task * TASK, Block::of_words(&words[..part.len])) };
                Ok(())
            },
        )?;
        // SAFETY: no task gave up, so each has written its part.
        Ok((states.iter().all(|state| state.1 <= most)).then(|| unsafe { output.finish() }))
    }
}
