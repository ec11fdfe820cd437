//! Showing that a node which is not computed could not have failed.
//!
//! Bounds on the arguments usually show it. The bounds of an input come from one scan, which is
//! remembered for as long as the array lives. Where bounds show nothing, a pass computes the node
//! and keeps only its bounds.
//!
//! The arithmetic is that of [`Range`], which is about real numbers wherever a function has a value. This module adds
//! what floats need: that the function has a value throughout, and how far rounding can move it.

use std::cell::RefCell;
use std::sync::Weak;

use super::graph::{Graph, Id, Num, Op};
use super::program::{Form, Program};
use super::scalar::Word;
use super::simd::{LINE, vectorised};
use super::{Outcome, WIDEST_ROW};
use crate::algebra::Range;
use crate::array::{Array, Prim, Store, Width, number};

/// Bounds on some floats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Extent {
    low: f64,
    high: f64,
    /// No magnitude is less than this.
    least: f64,
}

thread_local! {
    /// The bounds of the arrays last scanned. A weak pointer keeps an address from being used again.
    static SCANNED: RefCell<Vec<(Weak<Store>, Extent)>> = const { RefCell::new(Vec::new()) };
}
const REMEMBERED: usize = 32;

pub(super) fn remember(array: &Array, range: Extent) {
    SCANNED.with_borrow_mut(|scanned| {
        scanned.retain(|(array, _)| array.strong_count() > 0);
        scanned.insert(0, (array.watch(), range));
        scanned.truncate(REMEMBERED);
    });
}

const INFINITY: f64 = f64::INFINITY;
/// More than the relative error of any function that the kernel or the plain evaluator computes.
const SLACK: f64 = 1e-9;
const NOTHING: Extent = Extent {
    low: INFINITY,
    high: -INFINITY,
    least: INFINITY,
};
const BITS: Extent = Extent {
    low: 0.0,
    high: 1.0,
    least: 0.0,
};

impl Extent {
    fn new(low: f64, high: f64) -> Self {
        Self {
            low,
            high,
            least: low.max(-high).max(0.0),
        }
    }

    fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            least: self.least.min(other.least),
        }
    }

    fn most(self) -> f64 {
        self.high.max(-self.low)
    }

    fn is_finite(self) -> bool {
        self.most() < INFINITY
    }

    /// The negative numbers and the positive ones, each as an interval. Zero may be in both.
    fn sides(self) -> impl Iterator<Item = Range> {
        let sides = match self.least > 0.0 {
            true => [
                (self.low, self.high.min(-self.least)),
                (self.low.max(self.least), self.high),
            ],
            false => [(self.low, self.high), (INFINITY, -INFINITY)],
        };
        sides
            .into_iter()
            .filter(|(low, high)| low <= high)
            .map(|(low, high)| Range::between(low, high))
    }

    /// The bounds of the floats that are computed for real numbers in these intervals, unless one may overflow.
    ///
    /// A float may round onto an end that no real result reaches, as `7○40` does onto 1, so the ends are closed.
    /// `error` is the relative error of the function, beyond rounding its result.
    fn computed(ranges: impl Iterator<Item = Range>, error: f64) -> Option<Self> {
        let end = |at: f64, outward: f64| match at * outward < 0.0 && at.abs() < 1e-300 {
            true => 0.0,
            false => at + outward * error * at.abs(),
        };
        let mut all = NOTHING;
        for range in ranges {
            let (low, high) = (end(range.low(), -1.0), end(range.high(), 1.0));
            all = all.union((low.is_finite() && high.is_finite()).then(|| Self::new(low, high))?);
        }
        Some(all)
    }

    fn magnitude(self) -> Self {
        Self::new(self.least, self.most())
    }

    /// The bounds of the sums of up to `count` such numbers, in any order.
    fn sums(self, count: usize) -> Option<Self> {
        let counts = Range::between(1.0, count as f64);
        let sums = Self::computed(
            [Range::between(self.low, self.high).times(counts)].into_iter(),
            SLACK,
        );
        sums.filter(|sums| self.is_finite() && sums.most() < 1e300)
    }

    /// The bounds of a monad's results, if it cannot fail.
    fn monad(self, prim: Prim) -> Option<Self> {
        let error = match prim {
            _ if !self.is_finite() => return None,
            // Tolerance may take a floor up, or a ceiling down.
            Prim::Max | Prim::Min => return Some(Self::new(self.low.floor(), self.high.ceil())),
            Prim::Shriek if self.low >= 0.0 && self.high <= 170.0 => {
                return Some(Self::new(0.5, f64::MAX));
            }
            Prim::Plus | Prim::Minus | Prim::Stile | Prim::Times => 0.0,
            Prim::Circle | Prim::Star => SLACK,
            Prim::Divide if self.least > 0.0 => SLACK,
            Prim::Log if self.low > 0.0 => SLACK,
            _ => return None,
        };
        Self::computed(self.sides().map(|y| y.monad(prim)), error)
    }

    /// The bounds of a dyad's results, if it cannot fail.
    fn dyad(self, prim: Prim, y: Self) -> Option<Self> {
        let x = self;
        let only = |bounds: Self| (bounds.low == bounds.high).then_some(bounds.low);
        let has_circle = |kind: f64| {
            [y.low, y.high, y.least]
                .iter()
                .all(|&y| !number::circle(kind, y).is_nan())
        };
        let error = match prim {
            _ if !x.is_finite() || !y.is_finite() => return None,
            // Tolerance may make any residue 0.
            Prim::Stile => return Some(x.union(BITS).union(if x.least > 0.0 { x } else { y })),
            Prim::Log => return y.monad(Prim::Log)?.dyad(Prim::Divide, x.monad(Prim::Log)?),
            // No float is near enough to a pole of the tangent for more.
            Prim::Circle if only(x) == Some(3.0) => return Some(Self::new(-1e20, 1e20)),
            Prim::Plus | Prim::Minus | Prim::Times | Prim::Max | Prim::Min => 0.0,
            Prim::Divide if y.least > 0.0 => SLACK,
            Prim::Star if x.low > 0.0 || (x.low == 0.0 && y.low > 0.0) => SLACK,
            Prim::Star
                if only(y).is_some_and(|y| y.fract() == 0.0 && (y >= 0.0 || x.least > 0.0)) =>
            {
                SLACK
            }
            Prim::Circle if only(x).is_some_and(has_circle) => SLACK,
            _ => return None,
        };
        Self::computed(
            x.sides()
                .flat_map(|x| y.sides().map(move |y| x.dyad(prim, y))),
            error,
        )
    }

    fn of<T: Word>(words: &[u64], float: impl Fn(T) -> f64) -> Self {
        vectorised!({
            let (mut low, mut high, mut least) =
                ([INFINITY; LINE], [-INFINITY; LINE], [INFINITY; LINE]);
            let (lines, rest) = words.as_chunks::<LINE>();
            for line in lines {
                for index in 0..LINE {
                    let x = float(T::read(line[index]));
                    low[index] = if x < low[index] { x } else { low[index] };
                    high[index] = if x > high[index] { x } else { high[index] };
                    least[index] = if x.abs() < least[index] {
                        x.abs()
                    } else {
                        least[index]
                    };
                }
            }
            let lanes = (0..LINE).map(|index| Self {
                low: low[index],
                high: high[index],
                least: least[index],
            });
            let rest = rest
                .iter()
                .map(|&word| float(T::read(word)))
                .map(|x| Self::new(x, x));
            lanes.chain(rest).fold(NOTHING, Self::union)
        })
    }
}

impl Graph {
    /// Shows that no node from `mark` on would fail, but for those that computing `roots` will try.
    pub(crate) fn clear(&mut self, mark: Id, roots: &[Id]) -> Outcome<()> {
        let tried: Vec<Vec<bool>> = roots.iter().map(|&root| self.needs(root, None)).collect();
        for id in mark..self.mark() {
            if !tried.iter().any(|tried| tried[id])
                && !self.nodes[id].cleared
                && !self.never_fails(id)
            {
                self.range(id)?;
            }
        }
        Ok(())
    }

    /// No magnitude of the node's items is greater than this.
    pub(crate) fn most(&mut self, id: Id) -> Outcome<f64> {
        Ok(self.range(id)?.most())
    }

    /// Finds the node's bounds from its arguments', if that shows that it neither fails nor overflows.
    pub(super) fn foresee(&mut self, id: Id) -> bool {
        let is_exact = |range: &Extent| range.most() < 9e15;
        let range = self.infer(id).ok().flatten();
        let range = range.filter(|range| self.num(id) == Num::Float || is_exact(range));
        self.nodes[id].range = self.nodes[id].range.or(range);
        // A power of integers may be a fraction.
        range.is_some()
            && (self.num(id) == Num::Float
                || !matches!(self.nodes[id].op, Op::Scalar(Prim::Star | Prim::Shriek, _)))
    }

    /// Whether no item of the node is zero.
    pub(crate) fn is_nonzero(&mut self, id: Id) -> bool {
        self.range(id).is_ok_and(|range| range.least > 0.0)
    }

    fn never_fails(&self, id: Id) -> bool {
        let node = &self.nodes[id];
        let widest = node.args.iter().map(|&arg| self.num(arg)).max();
        match (&node.op, node.args.len()) {
            _ if self.exact(id).is_some() || self.total(id).is_some() => true,
            (
                Op::Scalar(
                    Prim::Plus
                    | Prim::Minus
                    | Prim::Times
                    | Prim::Stile
                    | Prim::Circle
                    | Prim::Star,
                    _,
                ),
                1,
            ) => true,
            (&(Op::Scalar(prim, _) | Op::Reduce(prim, _) | Op::Scan(prim, _)), _) => match prim {
                Prim::Not | Prim::And | Prim::Or | Prim::Nand | Prim::Nor => {
                    widest == Some(Num::Bool)
                }
                _ => matches!(prim, Prim::Max | Prim::Min) || number::is_comparison(prim),
            },
            (Op::Fetch(_) | Op::Product(_) | Op::Inner(..) | Op::Distances(..), _) => false,
            _ => true,
        }
    }

    /// Bounds on a node's items. Having them shows that the node does not fail.
    fn range(&mut self, id: Id) -> Outcome<Extent> {
        if let Some(range) = self.nodes[id].range {
            return Ok(range);
        }
        let mut range = if self.held(id).is_some() {
            None
        } else {
            self.infer(id)?
        };
        // Measuring a smaller argument may spare measuring the node.
        for arg in if range.is_none() && self.held(id).is_none() {
            self.nodes[id].args.to_vec()
        } else {
            Vec::new()
        } {
            let source = if matches!(self.nodes[arg].op, Op::View(_)) {
                self.nodes[arg].args[0]
            } else {
                arg
            };
            if range.is_none() && self.len(source) < self.len(id) {
                let measured = Some(self.measure(source)?);
                (self.nodes[source].range, self.nodes[arg].range) = (measured, measured);
                range = self.infer(id)?;
            }
        }
        let range = range.map_or_else(|| self.measure(id), Ok)?;
        (self.nodes[id].range, self.nodes[id].cleared) = (Some(range), true);
        Ok(range)
    }

    /// The bounds that follow from those of the arguments, if these show that the node cannot fail.
    fn infer(&mut self, id: Id) -> Outcome<Option<Extent>> {
        let node = &self.nodes[id];
        let (op, args) = (node.op.clone(), node.args.clone());
        // A view of an array in memory does better by that array's exact bounds.
        let moves = matches!(op, Op::View(_) | Op::Pick(..) | Op::Rotate(_) | Op::Join(_));
        if let Some(bounds) = node.bounds.filter(|_| !moves && self.never_fails(id)) {
            return Ok(Some(Extent::new(bounds.low as f64, bounds.high as f64)));
        }
        let ranges = args
            .iter()
            .map(|&arg| self.range(arg))
            .collect::<Outcome<Vec<_>>>()?;
        Ok(match (op, &ranges[..]) {
            (Op::View(_) | Op::Pick(..) | Op::Rotate(_) | Op::Compress | Op::Sort(_), &[y, ..]) => {
                Some(y)
            }
            (Op::Join(_), &[x, y]) => Some(x.union(y)),
            (Op::Fetch(slice), &[x, y]) => {
                let slices = (self.len(args[1]) / slice) as f64;
                (self.num(args[0]) != Num::Float && x.low >= -slices && x.high < slices)
                    .then_some(y)
            }
            (Op::Scalar(Prim::Times, _), &[x, _]) if args[0] == args[1] => {
                x.magnitude().dyad(Prim::Times, x.magnitude())
            }
            (Op::Scalar(prim, _), &[y]) => y.monad(prim),
            // Integers are exact where their bounds, as floats, are not.
            (Op::Scalar(prim, _), &[x, y]) => x.dyad(prim, y).filter(|z| {
                self.num(id) == Num::Float || x.most().max(y.most()).max(z.most()) < 9e15
            }),
            (Op::Reduce(prim, lanes) | Op::Scan(prim, lanes), &[y]) => match prim {
                Prim::Max | Prim::Min => Some(y),
                Prim::Plus => y.sums(lanes.length),
                Prim::Times if y.most() <= 1.0 => Some(Extent::new(-1.0, 1.0)),
                _ => None,
            },
            (Op::Inner(_, Prim::Max | Prim::Min, g), &[x, y]) => x.dyad(g, y),
            (Op::Product(sizes), &[x, y]) => x
                .dyad(Prim::Times, y)
                .and_then(|terms| terms.sums(sizes.depth)),
            _ => None,
        })
    }

    /// The exact bounds, from a pass over the items.
    fn measure(&mut self, id: Id) -> Outcome<Extent> {
        let large = self
            .held(id)
            .filter(|array| array.len() > WIDEST_ROW)
            .cloned();
        let watched = large.as_ref().map(Array::watch);
        let recalled = |watched: &Weak<Store>| {
            SCANNED.with_borrow(|scanned| {
                scanned
                    .iter()
                    .find(|(array, _)| array.ptr_eq(watched))
                    .map(|known| known.1)
            })
        };
        if let Some(range) = watched.as_ref().and_then(recalled) {
            return Ok(range);
        }
        if let Some(number) = self.held(id).and_then(|array| array.single()?.number()) {
            return Ok(Extent::new(number, number));
        }
        let range = self.retrying(|graph| graph.scan_bounds(id))?;
        if let Some(array) = &large {
            remember(array, range);
        }
        Ok(range)
    }

    fn scan_bounds(&mut self, id: Id) -> Outcome<Extent> {
        let (rows, fused) = self.prepare_pass(id, "find the bounds of")?;
        let (program, floats) = (
            Program::new(self, id, rows, Form::At(Width::W64))?,
            self.num(id) == Num::Float,
        );
        let parts = program.each_block(|all: &mut Option<Extent>, _, block| {
            let words = block.words();
            let range = if floats {
                Extent::of(words, |x: f64| x)
            } else {
                Extent::of(words, |x: i64| x as f64)
            };
            *all = Some(range.union(all.unwrap_or(NOTHING)));
        })?;
        self.mark_cleared(&fused);
        Ok(parts.into_iter().flatten().fold(NOTHING, Extent::union))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise an error in a value that is not needed would go unreported.
    #[test]
    fn where_bounds_are_given_each_result_exists_and_is_within_them() {
        const ENDS: [f64; 16] = [
            0.0,
            1.0,
            2.0,
            0.5,
            3.0,
            4.0,
            7.0,
            0.1,
            0.999_999_999_999_999_9,
            40.0,
            800.0,
            1e-200,
            1e-320,
            1e17,
            1e200,
            INFINITY,
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut numbers = || {
            let mut end =
                || ENDS[random.usize(..ENDS.len())] * if random.u8(..3) == 0 { -1.0 } else { 1.0 };
            let (a, b) = (end(), end());
            let numbers = if random.bool() {
                vec![a]
            } else {
                vec![a, b, a / 2.0 + b / 4.0]
            };
            let numbers: Vec<f64> = numbers
                .into_iter()
                .filter(|number| !number.is_nan())
                .collect();
            (
                numbers
                    .iter()
                    .map(|&x| Extent::new(x, x))
                    .fold(NOTHING, Extent::union),
                numbers,
            )
        };
        let holds =
            |bounds: Extent, z: f64| bounds.low <= z && z <= bounds.high && z.abs() >= bounds.least;
        let mut given = 0;
        for _ in 0..4000 {
            let ((left, xs), (right, ys)) = (numbers(), numbers());
            for &prim in Prim::ALL {
                let (monad, dyad) = (right.monad(prim), left.dyad(prim, right));
                given += monad.iter().chain(&dyad).count();
                for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                    let [m, d] = [
                        number::monad(prim, y, number::TOLERANCE),
                        number::dyad(prim, x, y, number::TOLERANCE),
                    ];
                    assert!(
                        monad.is_none_or(|bounds| holds(bounds, m)),
                        "{prim:?} {y:?}: {m:?} {monad:?}"
                    );
                    assert!(
                        dyad.is_none_or(|bounds| holds(bounds, d)),
                        "{x:?} {prim:?} {y:?}: {d:?} {dyad:?}"
                    );
                }
            }
        }
        assert!(given > 40_000, "{given}");
    }
}
