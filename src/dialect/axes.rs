//! What is known of a value's rank and items, for each rank that the arguments may have.
//!
//! Whether two languages agree on a primitive often depends on the ranks of its arguments. A *case* is one
//! pair of ranks of `⍺` and `⍵`, each from 0 to 7, and a value has a rank, or bounds on one, in each case.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::atomic::{AtomicU32, Ordering};

use rustc_hash::FxHashMap;

use super::lower::{Lowering, as_dyad, cell_ranks, no_inverses};
use super::{deeper, train};
use crate::array::{Array, Kind, Prim, Rank};
use crate::term::{Name, Op, Term, View};

/// A set of cases, one bit each.
pub(crate) type Cases = u64;

pub(crate) const ALL: Cases = Cases::MAX;

/// The number of ranks that each argument is given.
pub(super) const RANKS: u8 = 8;

const MANY: u8 = 100;

/// The cases in which `test` holds of the ranks of `⍺` and `⍵`.
pub(crate) fn cases(test: impl Fn(u8, u8) -> bool) -> Cases {
    (0..RANKS * RANKS).filter(|case| test(case / RANKS, case % RANKS)).fold(0, |set, case| set | 1 << case)
}

/// A value's rank in one case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Count {
    pub(super) least: u8,
    pub(super) most: u8,
    /// Two ranks that are not known are equal if they have one label.
    label: u32,
    /// The length of a list.
    length: Option<u8>,
}

impl Count {
    fn exactly(rank: u8) -> Self {
        Self { least: rank.min(MANY), most: rank.min(MANY), label: 0, length: None }
    }

    fn list(length: Option<u8>) -> Self {
        Self { length, ..Self::exactly(1) }
    }

    fn between(least: u8, most: u8) -> Self {
        static LABELS: AtomicU32 = AtomicU32::new(1);
        let (least, most) = (least.min(MANY), most.min(MANY));
        Self {
            least,
            most,
            label: if least == most { 0 } else { LABELS.fetch_add(1, Ordering::Relaxed) },
            length: None,
        }
    }

    pub(super) fn known(self) -> Option<u8> {
        (self.least == self.most).then_some(self.least)
    }

    pub(super) fn is_scalar(self) -> bool {
        self.most == 0
    }

    pub(super) fn equals(self, other: Self) -> bool {
        (self.least, self.most, self.label) == (other.least, other.most, other.label)
    }

    pub(super) fn is_within(self, ranks: &RangeInclusive<u8>) -> bool {
        ranks.contains(&self.least) && ranks.contains(&self.most)
    }

    /// Whether pairing by prefix is, for these two, the same as pairing equal frames or a scalar.
    pub(super) fn pairs_plainly(self, other: Self) -> bool {
        self.is_scalar() || other.is_scalar() || self.equals(other) || self.most.max(other.most) == 1
    }

    /// The number of items, which for a scalar is one.
    pub(super) fn items(self) -> Option<u8> {
        if self.is_scalar() { Some(1) } else { self.length }
    }

    /// The count under a function that never falls as it rises.
    fn map(self, change: impl Fn(u8) -> u8) -> Self {
        let (least, most) =
            (change(self.least), if self.most == MANY && change(MANY) > MANY / 2 { MANY } else { change(self.most) });
        if (least, most) == (self.least, self.most) {
            Self { length: None, ..self }
        } else {
            Self::between(least, most)
        }
    }

    fn plus(self, other: Self) -> Self {
        match (self.is_scalar(), other.is_scalar()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::between(self.least + other.least, self.most + other.most),
        }
    }

    fn max(self, other: Self) -> Self {
        match () {
            () if self.equals(other) => Self { length: self.length.filter(|_| self.length == other.length), ..self },
            () if self.least >= other.most => self,
            () if other.least >= self.most => other,
            () => Self::between(self.least.max(other.least), self.most.max(other.most)),
        }
    }

    fn less_one(self) -> Self {
        self.map(|rank| rank.saturating_sub(1))
    }

    pub(super) fn cell(self, rank: Rank) -> Self {
        if self.frame(rank).is_scalar() { self } else { self.map(|axes| rank.cell(axes.into()) as u8) }
    }

    pub(super) fn frame(self, rank: Rank) -> Self {
        self.map(|axes| axes - rank.cell(axes.into()) as u8)
    }
}

/// What the items of a value are known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Items {
    Booleans,
    Numbers,
    /// Numbers or characters.
    Flat,
    Any,
}

#[derive(Clone, Debug)]
pub(super) struct Axes {
    counts: Rc<[Count]>,
    pub(super) items: Items,
    /// Whether it is the same for all cells of one shape.
    pub(super) steady: bool,
    /// Whether BQN may hold it, when it has no axes, as an array and not as an atom.
    pub(super) unit: bool,
}

impl Axes {
    fn new(items: Items, count: impl Fn(usize) -> Count) -> Self {
        Self { counts: (0..usize::from(RANKS * RANKS)).map(count).collect(), items, steady: false, unit: false }
    }

    pub(super) fn alpha() -> Self {
        Self::new(Items::Numbers, |case| Count::exactly(case as u8 / RANKS))
    }

    pub(super) fn omega() -> Self {
        Self::new(Items::Numbers, |case| Count::exactly(case as u8 % RANKS))
    }

    pub(super) fn unknown(items: Items) -> Self {
        let count = Count::between(0, MANY);
        Self { unit: items == Items::Any, ..Self::new(items, |_| count) }
    }

    /// An array that has only a name, and the same rank wherever the name stands.
    fn named(name: &Name) -> Self {
        let label = name.as_str().bytes().fold(0_u32, |label, byte| label.wrapping_mul(131).wrapping_add(byte.into()));
        Self {
            steady: true,
            ..Self::new(Items::Numbers, |_| Count { least: 0, most: MANY, label: !label, length: None })
        }
    }

    fn constant(array: &Array) -> Self {
        let items = match array.kind() {
            Kind::Number if array.bits().is_some() => Items::Booleans,
            Kind::Number => Items::Numbers,
            Kind::Char => Items::Flat,
            Kind::Box => Items::Any,
        };
        let count = match array.shape() {
            [length] => Count::list(u8::try_from(*length).ok().filter(|&length| length < MANY)),
            shape => Count::exactly(shape.len().min(MANY.into()) as u8),
        };
        Self { steady: true, ..Self::new(items, |_| count) }
    }

    pub(super) fn at(&self, case: usize) -> Count {
        self.counts[case]
    }

    /// The cases in which `test` holds of the rank.
    pub(super) fn cases(&self, test: impl Fn(Count) -> bool) -> Cases {
        self.cases_with(self, |count, _| test(count))
    }

    pub(super) fn cases_with(&self, other: &Self, test: impl Fn(Count, Count) -> bool) -> Cases {
        (0..self.counts.len()).filter(|&case| test(self.at(case), other.at(case))).fold(0, |set, case| set | 1 << case)
    }

    fn map(&self, change: impl Fn(Count) -> Count) -> Self {
        self.zip(self, |count, _| change(count))
    }

    fn zip(&self, other: &Self, change: impl Fn(Count, Count) -> Count) -> Self {
        let counts = self.counts.iter().zip(other.counts.iter()).map(|(&left, &right)| change(left, right)).collect();
        Self {
            counts,
            items: self.items.max(other.items),
            steady: self.steady && other.steady,
            unit: self.unit || other.unit,
        }
    }

    pub(super) fn holding(self, items: Items) -> Self {
        Self { items, ..self }
    }

    pub(super) fn cells(&self, rank: Rank) -> Self {
        Self { steady: self.steady && rank == Rank::INFINITE, unit: true, ..self.map(|count| count.cell(rank)) }
    }

    pub(super) fn frame(&self, rank: Rank) -> Self {
        self.map(|count| count.frame(rank))
    }

    /// An argument that a function may have made from this one, keeping only its rank.
    pub(super) fn changed(&self) -> Self {
        let items = self.items.max(Items::Numbers);
        Self { items, steady: false, unit: true, ..self.map(|count| Count { length: None, ..count }) }
    }
}

/// Works out the axes of lowered values.
pub(super) struct Inference {
    left: Axes,
    right: Axes,
    seen: FxHashMap<Term, Axes>,
}

impl Inference {
    pub(super) fn new(left: Option<&Axes>, right: &Axes) -> Self {
        Self { left: left.unwrap_or(right).clone(), right: right.clone(), seen: FxHashMap::default() }
    }

    pub(super) fn of(&mut self, value: &Term) -> Axes {
        if let Some(axes) = self.seen.get(value) {
            return axes.clone();
        }
        let axes = match (value.view(), train::parts(value)) {
            (View::Const(array), _) => Axes::constant(array),
            (View::Name(name), _) if name.as_str() == "⍺" => self.left.clone(),
            (View::Name(name), _) if name.as_str() == "⍵" => self.right.clone(),
            (View::Name(name), _) => Axes::named(name),
            (_, Some((left, f, right))) => deeper(|| {
                let count = left.and_then(train::integer);
                applied(f, left.map(|left| self.of(left)).as_ref(), count, &self.of(right))
            }),
            _ => Axes::unknown(Items::Any),
        };
        self.seen.insert(value.clone(), axes.clone());
        axes
    }
}

/// The axes of what any function gives.
pub(super) fn result(f: &Term, x: Option<&Axes>, y: &Axes) -> Axes {
    match Lowering(&no_inverses).body(f, x.is_some()) {
        Ok(body) => Inference::new(x, y).of(&body),
        Err(_) => Axes::unknown(Items::Any),
    }
}

/// The axes of what a basic function gives. `count` is the left argument, if that is one whole number.
fn applied(f: &Term, x: Option<&Axes>, count: Option<i64>, y: &Axes) -> Axes {
    let as_unit = |axes: Axes| Axes { unit: true, ..axes };
    let (op, operands) = match (f.view(), x) {
        (View::Prim(prim), None) => return monad(prim, y),
        (View::Prim(prim), Some(x)) => return dyad(prim, x, count, y),
        (View::Op(op, operands), _) => (op, operands),
        (View::FnName(_), _) => return Axes::unknown(Items::Numbers),
        _ => return Axes::unknown(Items::Any),
    };
    match (op, operands, x) {
        (Op::Replicate | Op::Expand, _, Some(x)) if *f == as_dyad(op) => {
            x.zip(y, |_, count| count.map(|rank| rank.max(1))).holding(y.items)
        }
        (Op::Reduce | Op::Scan, [g], None) => {
            let item = y.map(Count::less_one);
            let mut made = result(g, Some(&item), &item);
            if made.items > item.items {
                made = result(g, Some(&item), &item.clone().holding(made.items));
            }
            let reduced = item.zip(&made, |item, made| if item.equals(made) { item } else { Count::between(0, MANY) });
            as_unit(if op == Op::Reduce {
                reduced
            } else {
                y.zip(&reduced, |y, item| y.frame(Rank::new(-1)).plus(item))
            })
        }
        (Op::Inner, _, None) => as_unit(y.frame(Rank::new(2)).holding(y.items.max(Items::Numbers))),
        (Op::Inner, [g, h], Some(x)) if [g, h].iter().all(|f| train::is_elementwise(f, true)) => {
            as_unit(x.zip(y, |x, y| x.less_one().plus(y.less_one())).holding(Items::Numbers))
        }
        (Op::Rank, [g, k], _) => {
            cell_ranks(k).map_or_else(|| Axes::unknown(Items::Any), |ranks| on_cells(g, ranks, None, x, y))
        }
        (Op::Coherence, [bound, ranked], Some(_)) => match (train::integer(bound), ranked.children()) {
            (Some(bound), [g, k]) => cell_ranks(k).map_or_else(
                || Axes::unknown(Items::Any),
                |ranks| on_cells(g, ranks, Some(bound.clamp(0, MANY.into()) as u8), x, y),
            ),
            _ => Axes::unknown(Items::Any),
        },
        (Op::Power, [g, n], _) => {
            let start = y.changed();
            let once = result(g, x, &start);
            match train::integer(n) {
                _ if once.items <= start.items && once.cases_with(&start, Count::equals) == ALL => once.changed(),
                Some(n @ ..=16) => (0..n).fold(y.clone(), |axes, _| result(g, x, &axes)),
                _ => Axes::unknown(Items::Any),
            }
        }
        (Op::Inner | Op::Coherence, ..) => Axes::unknown(Items::Any),
        _ => result(f, x, y),
    }
}

fn on_cells(f: &Term, (left, right): (Rank, Rank), coherence: Option<u8>, x: Option<&Axes>, y: &Axes) -> Axes {
    let cell = result(f, x.map(|x| x.cells(left)).as_ref(), &y.cells(right));
    let frame = x.map_or(y.frame(right), |x| {
        x.frame(left).zip(&y.frame(right), |x, y| match coherence {
            None => x.max(y),
            Some(k) => {
                let (bound, free) = (|rank: u8| rank.min(k), |rank: u8| rank.saturating_sub(k));
                x.map(bound).max(y.map(bound)).plus(x.map(free)).plus(y.map(free))
            }
        })
    });
    Axes { items: cell.items, steady: cell.steady || frame.steady, unit: true, ..frame.zip(&cell, Count::plus) }
}

fn monad(prim: Prim, y: &Axes) -> Axes {
    let made = |count: &dyn Fn(Count) -> Count| Axes { unit: false, ..y.map(count).holding(Items::Numbers) };
    match prim {
        Prim::Not => y.clone().holding(Items::Booleans),
        _ if prim.is_scalar_monad() => {
            y.clone().holding(if y.items == Items::Any { Items::Any } else { Items::Numbers })
        }
        Prim::Rho => Axes { steady: true, ..made(&|count| Count::list(count.known())) },
        Prim::Tally => Axes { steady: true, ..made(&|_| Count::exactly(0)) },
        Prim::Reverse | Prim::Flip => y.clone(),
        Prim::Transpose => Axes { unit: true, ..y.clone() },
        Prim::Domino => y.clone().holding(Items::Numbers),
        Prim::Comma => y.map(|count| Count::list(count.items())),
        Prim::Table => y.map(|_| Count::exactly(2)),
        Prim::Iota => made(&|_| Count::list(None)),
        Prim::GradeUp | Prim::GradeDown => made(&|count| Count::list(count.length)),
        Prim::Less => y.map(|_| Count::exactly(0)).holding(Items::Any),
        Prim::Link => y.map(|count| count.map(|rank| if y.items == Items::Any { rank } else { 0 })).holding(Items::Any),
        _ => Axes::unknown(Items::Any),
    }
}

fn dyad(prim: Prim, x: &Axes, count: Option<i64>, y: &Axes) -> Axes {
    let unknown = || Count::between(0, MANY);
    let selected = |change: &dyn Fn(Count, Count) -> Count| x.zip(y, change).holding(y.items);
    let by_list =
        |change: &dyn Fn(Count, Count) -> Count| selected(&|x, y| if x.most <= 1 { change(x, y) } else { unknown() });
    match prim {
        _ if prim.is_scalar_dyad() => {
            let both = x.zip(y, Count::max);
            let items = match prim {
                _ if both.items == Items::Any => Items::Any,
                Prim::Times | Prim::Max | Prim::Min if both.items == Items::Booleans => Items::Booleans,
                _ if prim >= Prim::And => Items::Booleans,
                _ => Items::Numbers,
            };
            both.holding(items)
        }
        Prim::Rho => by_list(&|x, _| x.items().map_or_else(unknown, Count::exactly)),
        Prim::Transpose => by_list(&|_, y| y),
        Prim::Reverse | Prim::Flip => selected(&|_, y| y),
        Prim::Take | Prim::Drop => by_list(&|x, y| {
            let size = count.map(|count| count.unsigned_abs().min(MANY.into()) as u8).filter(|&size| size < MANY);
            match (y.most, x.items()) {
                (0 | 1, Some(1)) if prim == Prim::Take => Count::list(size),
                (0 | 1, Some(1)) => Count::list(y.items().zip(size).map(|(length, size)| length.saturating_sub(size))),
                (_, Some(axes)) => y.map(|rank| rank.max(axes)),
                _ if y.least > 0 => y.map(|rank| rank),
                _ => unknown(),
            }
        }),
        Prim::Link => x.zip(y, |_, _| Count::between(1, MANY)).holding(Items::Any),
        Prim::Comma | Prim::Table => x.zip(y, |x, y| match x.most.max(y.most) {
            0 | 1 => Count::list(x.items().zip(y.items()).map(|(x, y)| x + y).filter(|&length| length < MANY)),
            _ => x.max(y).map(|rank| rank.max(1)),
        }),
        Prim::From if x.items < Items::Any => Axes { unit: true, ..selected(&|x, y| x.plus(y.less_one())) },
        Prim::Iota => Axes { unit: true, ..selected(&|_, y| y).holding(Items::Numbers) },
        Prim::Member => Axes { unit: true, ..selected(&|x, _| x).holding(Items::Booleans) },
        Prim::Decode => selected(&|x, y| x.less_one().plus(y.less_one())).holding(Items::Numbers),
        Prim::Encode => selected(&Count::plus).holding(Items::Numbers),
        Prim::Match | Prim::Tally => {
            Axes { unit: false, ..selected(&|_, _| Count::exactly(0)).holding(Items::Booleans) }
        }
        Prim::Domino => selected(&|x, y| if y.most <= 2 { x.less_one().plus(y.less_one()) } else { unknown() })
            .holding(Items::Numbers),
        _ => Axes::unknown(Items::Any),
    }
}
