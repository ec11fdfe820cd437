//! The order in which each language sorts any two arrays.

use std::cell::Cell;
use std::cmp::Ordering;

use super::Language;
use crate::array::{Array, Kind, Prim, sets};
use crate::error::{Error, Result};
use crate::limits::{self, deeper};

/// Compares arrays, and remembers whether it met two whose order is not modelled.
struct Comparer {
    language: Language,
    is_unsure: Cell<bool>,
}

impl Comparer {
    fn elements(&self, x: &Array, y: &Array, count: usize) -> Ordering {
        let order = |index| match x.is_nested() || y.is_nested() {
            true if !limits::is_running() => Ordering::Less,
            true => deeper(|| self.arrays(&x.element(index), &y.element(index))),
            false => x.item(index).order(&y.item(index)),
        };
        (0..count)
            .map(order)
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }

    /// J goes by type, then by rank, then by items.
    fn in_j(&self, x: &Array, y: &Array) -> Ordering {
        let kind = |own: &Array| {
            if own.is_empty() {
                Kind::Number
            } else {
                own.kind()
            }
        };
        let by_form = match x.is_empty() || y.is_empty() {
            true => x.rank().cmp(&y.rank()),
            false => kind(x).cmp(&kind(y)).then(x.rank().cmp(&y.rank())),
        };
        let is_plain = x.rank() == y.rank() && x.cell_shape() == y.cell_shape();
        if !is_plain && (by_form.is_eq() || x.is_empty() || y.is_empty()) {
            self.is_unsure.set(true);
        }
        by_form
            .then_with(|| self.elements(x, y, x.len().min(y.len())))
            .then(x.shape().cmp(y.shape()))
    }

    fn arrays(&self, x: &Array, y: &Array) -> Ordering {
        if self.language.is_j() {
            return self.in_j(x, y);
        }
        let by_rank = (x.rank(), !x.is_atom()).cmp(&(y.rank(), !y.is_atom()));
        if x.is_empty() || y.is_empty() {
            let by_fill = match self.language {
                Language::Dyalog if x.is_nested() || y.is_nested() || by_rank.is_ne() => {
                    self.is_unsure
                        .set(self.is_unsure.get() || x.is_empty() && y.is_empty());
                    Ordering::Equal
                }
                Language::Dyalog => x.kind().cmp(&y.kind()),
                _ => Ordering::Equal,
            };
            let by_items = y.is_empty().cmp(&x.is_empty());
            return by_items
                .then(by_fill)
                .then(by_rank)
                .then(x.shape().cmp(y.shape()));
        }
        // The elements are compared as far as the two have the same indices.
        let (rank, mut count, mut by_shape) = (x.rank().max(y.rank()), 1, by_rank);
        let (left, right) = (x.raised(rank), y.raised(rank));
        for (left, right) in left.shape().iter().zip(right.shape()).rev() {
            count *= left.min(right);
            if left != right {
                by_shape = left.cmp(right);
                break;
            }
        }
        self.elements(x, y, count).then(by_shape)
    }
}

impl Language {
    /// Does `work` with the language's order of two cells of one shape.
    fn ordering<T>(self, work: impl FnOnce(&dyn Fn(&Array, &Array) -> Ordering) -> T) -> Result<T> {
        let comparer = Comparer {
            language: self,
            is_unsure: Cell::new(false),
        };
        let done = work(&|x, y| comparer.elements(x, y, x.len()));
        limits::poll()?;
        match comparer.is_unsure.get() {
            true => Err(self.unmodelled("the order of arrays of such shapes")),
            false => Ok(done),
        }
    }

    /// The places of the major cells, in the order that sorts them.
    pub(super) fn grade(self, y: &Array, down: bool) -> Result<Vec<usize>> {
        if !y.is_nested() || y.rank() == 0 {
            let prim = if down { Prim::GradeDown } else { Prim::GradeUp };
            return super::arrays::own(prim, None, y)?.counts("indices");
        }
        let cells = Array::for_each_place(&[y.tally()], |index| Ok(y.cell(1, index)))?;
        // A merge by hand, since a library's sort may panic on an order that an interrupt has cut short.
        fn sorted(places: &[usize], is_after: &dyn Fn(usize, usize) -> bool) -> Vec<usize> {
            if places.len() < 2 {
                return places.to_vec();
            }
            let (front, back) = places.split_at(places.len() / 2);
            let mut back = sorted(back, is_after).into_iter().peekable();
            let mut merged = Vec::with_capacity(places.len());
            for place in sorted(front, is_after) {
                merged.extend(std::iter::from_fn(|| {
                    back.next_if(|&next| is_after(place, next))
                }));
                merged.push(place);
            }
            merged.into_iter().chain(back).collect()
        }
        let after = if down {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        let places = Vec::from_iter(0..cells.len());
        self.ordering(|order| sorted(&places, &|i, j| order(&cells[i], &cells[j]) == after))
    }

    /// For each cell of `y`, how many of the sorted `bounds` come before it. With `ties`, equal ones count too.
    pub(super) fn intervals(
        self,
        bounds: &Array,
        y: &Array,
        down: bool,
        ties: bool,
    ) -> Result<Array> {
        self.ordering(|order| {
            let order = |x: &Array, y: &Array| if down { order(y, x) } else { order(x, y) };
            if !sets::is_sorted(bounds, order) {
                return Err(match self.is_j() {
                    true => self.unmodelled("intervals whose bounds are out of order"),
                    false => Error::domain("the bounds of intervals must be in order"),
                });
            }
            sets::intervals(bounds, y, |bound, cell| match order(bound, cell) {
                Ordering::Equal => ties,
                order => order.is_lt(),
            })
        })?
    }

    /// Whether the first major cell comes after the last.
    pub(super) fn descends(self, y: &Array) -> Result<bool> {
        let (first, last) = (0, y.tally().saturating_sub(1));
        Ok(last > first
            && self.ordering(|order| order(&y.cell(1, first), &y.cell(1, last)).is_gt())?)
    }
}
