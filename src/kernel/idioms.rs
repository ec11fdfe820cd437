//! Pairs of operations that the graph does as one, however the sentence spells them.
//!
//! `(⍋z){z`, `(⍋{⊢)z` and a function that names the grade first all lower to a fetch by a grade, which becomes a sort.
//! A reduction of an outer product of `=` becomes a tally. Each gives the very items that the pair would.

use rustc_hash::FxHashMap;

use super::fold::Lanes;
use super::graph::{Graph, Id, Num, Op};
use super::inner::Norm;
use super::layout::{Axis, Layout};
use super::product::Matrices;
use super::search::Sought;
use super::{Outcome, WIDEST_ROW};
use crate::array::{Bounds, Prim, number};

/// The longest lanes of an outer product that are reduced by a step for each item.
const UNROLLED: usize = 8;
/// The most scalar functions that are written out again for each of those items.
const MOST_REPEATED: usize = 12;
/// With fewer keys than this, comparing every item with each is as quick as a tally.
const FEWEST_KEYS: usize = 8;

impl Graph {
    /// The operation and arguments of a node that has yet to be computed.
    fn pending(&self, id: Id) -> Option<(&Op, &[Id])> {
        let node = &self.nodes[id];
        node.held.is_none().then_some((&node.op, &node.args))
    }

    /// The argument of a join that holds all of a run of its items, and that run.
    pub(super) fn within_join(&self, source: Id, layout: &Layout) -> Option<(Id, Layout)> {
        let (Op::Join(1), &[left, right]) = self.pending(source).filter(|_| layout.is_run())?
        else {
            return None;
        };
        let (part, offset) = match layout.offset().checked_sub(self.len(left)) {
            Some(offset) => (right, offset),
            None => (left, layout.offset()),
        };
        let is_alike = (self.num(part) == Num::Float) == (self.num(source) == Num::Float)
            && (self.num(part) == Num::Char) == (self.num(source) == Num::Char);
        // A part that may overflow would turn the whole join to floats.
        let is_settled = self.num(source) == Num::Float || self.bounds(source).is_some();
        (is_alike && is_settled && offset + layout.len() <= self.len(part))
            .then(|| (part, Layout::new(offset, [Axis::step(layout.len(), 1)])))
    }

    /// A fetch of a list's items by its own grade, as a sort.
    pub(super) fn as_sort(&mut self, indices: Id, source: Id) -> Option<Id> {
        let (Op::Grade(grade), &[graded]) = self.pending(indices)? else {
            return None;
        };
        let down = grade.down;
        (graded == source && grade.is_long(self.len(source)))
            .then(|| self.add(Op::Sort(down), &[source], self.len(source)))
    }

    /// The floor of a bounded integer over a constant, as an integer division. No tolerance could move it.
    pub(super) fn as_quotient(&mut self, id: Id, tolerance: f64) -> Option<Id> {
        let (Op::Scalar(Prim::Divide, _), &[y, divisor]) = self.pending(id)? else {
            return None;
        };
        let is_number = |arg: Id| self.num(arg) <= Num::Int;
        let divisor = self
            .only(divisor)
            .filter(|&own| own > 0 && is_number(divisor))?;
        let bounds = self.bounds(y).filter(|_| is_number(y))?;
        if bounds.high.max(-bounds.low) >= 1 << 40 || !number::integers_are_exact(tolerance) {
            return None;
        }
        self.nodes[id].cleared = true;
        Some(self.quotient(y, divisor))
    }

    /// A reduction by some quicker operations, if there are any.
    pub(super) fn reduced_otherwise(&mut self, prim: Prim, lanes: Lanes, source: Id) -> Option<Id> {
        let len = self.len(source) / lanes.length;
        if matches!(prim, Prim::Equal | Prim::NotEqual) && lanes.length > UNROLLED {
            // Each step of =⌿ turns the parity over once more.
            let odd = prim == Prim::NotEqual || lanes.length % 2 == 1;
            let ones = self.reduce(Prim::Plus, lanes, source);
            let (two, wanted) = (self.constant(2, len), self.constant(i64::from(odd), len));
            let parity = self.scalar(Prim::Stile, 0.0, &[two, ones]);
            return Some(self.scalar(Prim::Equal, 0.0, &[parity, wanted]));
        }
        if let Some(distances) = (prim == Prim::Plus && lanes.inner == 1)
            .then(|| self.as_distances(lanes.length, source))
            .flatten()
        {
            return Some(distances);
        }
        let is_exact = self
            .bounds(source)
            .is_some_and(|own| own.width().bits() <= 32);
        match self.pending(source)? {
            (&Op::Join(rows), &[left, right])
                if is_exact
                    && prim != Prim::Times
                    && rows * lanes.inner == len
                    && self.len(left).is_multiple_of(len) =>
            {
                let parts = [left, right].map(|part| {
                    let length = self.len(part) / len;
                    crate::limits::deeper(|| self.reduce(prim, Lanes { length, ..lanes }, part))
                });
                Some(self.scalar(prim, 0.0, &parts))
            }
            (Op::Scalar(..), _)
                if lanes.inner == 1
                    && lanes.length <= UNROLLED
                    && len > WIDEST_ROW
                    && (self.num(source) == Num::Float || (is_exact && prim != Prim::Times)) =>
            {
                self.unrolled(prim, lanes.length, source)
            }
            _ => None,
        }
    }

    /// The sums of the squares or magnitudes of the differences between each point of one list and each of another.
    fn as_distances(&mut self, depth: usize, source: Id) -> Option<Id> {
        let (norm, gaps) = match self.pending(source)? {
            (Op::Scalar(Prim::Stile, _), &[gaps]) => (Norm::Magnitudes, gaps),
            (Op::Scalar(Prim::Times, _), &[gaps, same]) if gaps == same => (Norm::Squares, gaps),
            (Op::Scalar(Prim::Star, _), &[gaps, two]) if self.only(two) == Some(2) => {
                (Norm::Squares, gaps)
            }
            _ => return None,
        };
        let (Op::Scalar(Prim::Minus, _), &[x, y]) = self
            .pending(gaps)
            .filter(|_| self.num(gaps) == Num::Float)?
        else {
            return None;
        };
        let parts = |id: Id| match self.pending(id)? {
            (Op::View(layout), &[source]) => Some((source, layout.factor())),
            _ => None,
        };
        // The sign of a difference makes no odds, so either argument may give the rows.
        let (x, y) = (parts(x)?, parts(y)?);
        let ((left, (points, _)), (right, (others, _))) = [(x.clone(), y.clone()), (y, x)]
            .into_iter()
            .find(|((_, x), (_, y))| {
                let (rows, columns) = (x.0.len() / depth, y.0.len() / depth);
                let along = |row, column| {
                    Layout::new(
                        0,
                        [
                            Axis::step(rows, row),
                            Axis::step(columns, column),
                            Axis::step(depth, 1),
                        ],
                    )
                };
                rows > 1
                    && (4..=WIDEST_ROW).contains(&columns)
                    && depth <= WIDEST_ROW
                    && x.1 == along(depth, 0)
                    && y.1 == along(0, depth)
            })?;
        let sizes = Matrices {
            rows: points.len() / depth,
            depth,
            columns: others.len() / depth,
        };
        let (left, right) = (self.view(left, points), self.view(right, others));
        let turned = Layout::new(0, [Axis::step(depth, 1), Axis::step(sizes.columns, depth)]);
        let right = self.view(right, turned);
        let (left, right) = (self.floats(left), self.floats(right));
        // A difference that has no value leaves its sum in doubt.
        (self.nodes[source].cleared, self.nodes[gaps].cleared) = (true, true);
        Some(self.add(
            Op::Distances(sizes, norm),
            &[left, right],
            sizes.rows * sizes.columns,
        ))
    }

    /// The reduction of short lanes of an outer product, such as the coordinates of each pair of points. Taking one
    /// coordinate of every pair at a time makes every loop long.
    fn unrolled(&mut self, prim: Prim, length: usize, source: Id) -> Option<Id> {
        let (mut scalars, mut pending) = (Vec::new(), vec![source]);
        while let Some(id) = pending.pop() {
            match self.pending(id)? {
                (Op::View(layout), _) if layout.factor().0.len() * length <= layout.len() => {}
                (Op::Scalar(..), _) if scalars.contains(&id) => {}
                (Op::Scalar(..), args) if scalars.len() < MOST_REPEATED => {
                    scalars.push(id);
                    pending.extend(args);
                }
                _ => return None,
            }
        }
        scalars.sort_unstable();
        let (len, mut total) = (self.len(source) / length, None);
        for place in (0..length).rev() {
            let (column, mut made) = (
                Layout::new(place, [Axis::step(len, length)]),
                FxHashMap::default(),
            );
            for &id in &scalars {
                let mut args = self.nodes[id].args.clone();
                for arg in &mut args {
                    *arg =
                        (made.get(arg).copied()).unwrap_or_else(|| self.view(*arg, column.clone()));
                }
                if let Op::Scalar(prim, tolerance) = self.nodes[id].op {
                    made.insert(id, self.scalar(prim, f64::from_bits(tolerance), &args));
                }
            }
            let item = made[&source];
            total = Some(total.map_or(item, |total| self.scalar(prim, 0.0, &[item, total])));
        }
        // The columns are all the items, so one fails if any does. An overflow in one would widen only that.
        self.has_cells |= scalars.iter().any(|&id| self.num(id) == Num::Int);
        scalars.iter().for_each(|&id| self.nodes[id].cleared = true);
        total
    }

    /// The distinct items that a view repeats, if it does so along one of the two axes of `lanes`, and whether they
    /// change along the lanes.
    fn repeated(&mut self, id: Id, lanes: Lanes) -> Option<(Id, bool)> {
        let (Op::View(layout), &[source]) = self.pending(id)? else {
            return None;
        };
        let (outer, (choice, repetition)) = (self.len(id) / lanes.size(), layout.factor());
        let [along, across] = [
            [
                Axis::repeat(outer),
                Axis::step(lanes.length, 1),
                Axis::repeat(lanes.inner),
            ],
            [
                Axis::step(outer, lanes.inner),
                Axis::repeat(lanes.length),
                Axis::step(lanes.inner, 1),
            ],
        ]
        .map(|axes| repetition == Layout::new(0, axes));
        (along || across).then(|| (self.view(source, choice), along))
    }

    /// `+/keys∘.=items` or its transpose, as a tally of the items, if `source` is such a product of integers or text.
    pub(crate) fn counts(&mut self, lanes: Lanes, source: Id) -> Outcome<Option<Id>> {
        let Some((&Op::Scalar(Prim::Equal, _), &[x, y])) = self.pending(source) else {
            return Ok(None);
        };
        if self.exact(source).is_none()
            || self.num(x).max(self.num(y)) == Num::Char && self.num(x) != self.num(y)
            || lanes.length.min(self.len(source) / lanes.length) < FEWEST_KEYS
        {
            return Ok(None);
        }
        let (keys, items) = match (self.repeated(x, lanes), self.repeated(y, lanes)) {
            (Some((keys, false)), Some((items, true)))
            | (Some((items, true)), Some((keys, false))) => (keys, items),
            _ => return Ok(None),
        };
        let (keys, items) = (self.codes(keys), self.codes(items));
        let most = (self.len(keys) + self.len(items)) as u64;
        if let Some(own) = self.bounds(items).filter(|own| own.count() <= most) {
            let window = Bounds::new(own.low - 1, own.high + 1);
            let table = self.add(Op::Tally(window.low), &[items], window.count() as usize);
            return Ok(Some(self.look_up(table, window, keys)));
        }
        let [Some(places), Some(firsts)] = [
            self.search(keys, items, Sought::Place, 0.0)?,
            self.search(keys, keys, Sought::Place, 0.0)?,
        ] else {
            return Ok(None);
        };
        // With floats, equality would be tolerant.
        super::sure(self.num(keys).max(self.num(items)) == Num::Float)?;
        let table = self.add(Op::Tally(0), &[places], self.len(keys) + 1);
        Ok(Some(self.fetch(firsts, table, 1)))
    }
}
