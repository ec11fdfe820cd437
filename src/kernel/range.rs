//! Showing that a node which is not computed could not have failed.
//!
//! Bounds on the arguments usually show it. The bounds of an input come from one scan, which is
//! remembered for as long as the array lives. Where bounds show nothing, a pass computes the node
//! and keeps only its bounds.

use std::cell::RefCell;
use std::f64::consts::PI;
use std::sync::Weak;

use super::graph::{Graph, Id, Num, Op};
use super::program::Program;
use super::scalar::Word;
use super::simd::{LINE, vectorised};
use super::{Outcome, WIDEST_ROW};
use crate::array::{Data, Prim, number};

/// Bounds on some numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Range {
    low: f64,
    high: f64,
    /// No magnitude is less than this.
    least: f64,
}

thread_local! {
    /// The bounds of the arrays last scanned. A weak pointer keeps an address from being used again.
    static SCANNED: RefCell<Vec<(Weak<Data>, Range)>> = const { RefCell::new(Vec::new()) };
}
const REMEMBERED: usize = 32;

const INFINITY: f64 = f64::INFINITY;
const NOTHING: Range = Range { low: INFINITY, high: -INFINITY, least: INFINITY };
const BITS: Range = Range { low: 0.0, high: 1.0, least: 0.0 };

impl Range {
    fn new(low: f64, high: f64) -> Self {
        Self { low, high, least: low.max(-high).max(0.0) }
    }

    /// The bounds of some numbers, unless one is NaN.
    fn around(numbers: &[f64]) -> Option<Self> {
        let (low, high) = numbers.iter().fold((INFINITY, -INFINITY), |(low, high), &x| (low.min(x), high.max(x)));
        numbers.iter().all(|number| !number.is_nan()).then(|| Self::new(low, high))
    }

    fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high), least: self.least.min(other.least) }
    }

    fn most(self) -> f64 {
        self.high.max(-self.low)
    }

    fn is_finite(self) -> bool {
        self.most() < INFINITY
    }

    fn at_least(self, least: f64) -> Self {
        Self { least: self.least.max(least), ..self }
    }

    /// Wider by more than any function's error. Zero stays, since no error changes a sign.
    fn padded(self) -> Self {
        let (up, down) = (1.0 + 1e-9, 1.0 - 1e-9);
        let least = if self.least < 1e-300 { 0.0 } else { self.least * down };
        Self { low: (self.low * up).min(self.low * down), high: (self.high * up).max(self.high * down), least }
    }

    /// The bounds of a function that is monotonic between the corners.
    fn corners(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Option<Self> {
        Self::around(&[
            f(self.low, other.low),
            f(self.low, other.high),
            f(self.high, other.low),
            f(self.high, other.high),
        ])
    }

    fn ends(self, f: impl Fn(f64) -> f64) -> Option<Self> {
        Self::around(&[f(self.low), f(self.high)]).map(Self::padded)
    }

    fn magnitude(self) -> Self {
        Self::new(self.least, self.most())
    }

    fn reciprocal(self) -> Option<Self> {
        let bound = 1.0 / self.least;
        let straddles = self.low < 0.0 && self.high > 0.0;
        let range = if straddles { Self::new(-bound, bound) } else { self.ends(|y| 1.0 / y)? };
        (self.least > 0.0).then(|| range.at_least(1.0 / self.most()).padded())
    }

    fn times(self, other: Self) -> Option<Self> {
        let undefined = |x: Self, y: Self| x.least == 0.0 && !y.is_finite();
        let range = self.corners(other, |x, y| x * y).filter(|_| !undefined(self, other) && !undefined(other, self))?;
        Some(range.at_least(self.least * other.least))
    }

    /// The bounds of the sums of up to `count` such numbers, in any order.
    fn sums(self, count: usize) -> Option<Self> {
        let range = self.union(Self::new(self.low * count as f64, self.high * count as f64));
        (range.most() < 1e300).then(|| Self::new(range.low, range.high).padded())
    }

    /// The bounds of a monad's results, if it cannot fail.
    fn monad(self, prim: Prim) -> Option<Self> {
        match prim {
            Prim::Plus => Some(self),
            Prim::Minus => Some(Self { low: -self.high, high: -self.low, ..self }),
            Prim::Stile => Some(self.magnitude()),
            Prim::Max | Prim::Min => Some(Self::new(self.low.floor(), self.high.ceil())),
            Prim::Times => Some(Self::new(-1.0, 1.0)),
            Prim::Divide => self.reciprocal(),
            Prim::Circle => self.times(Self::new(PI, PI)),
            Prim::Star | Prim::Log => self.ends(|y| number::monad(prim, y, 0.0)),
            Prim::Shriek if self.low >= 0.0 && self.high <= 170.0 => Some(Self::new(0.5, f64::MAX)),
            _ => None,
        }
    }

    /// The bounds of a dyad's results, if it cannot fail.
    fn dyad(self, prim: Prim, y: Self) -> Option<Self> {
        let x = self;
        let only = |range: Self| (range.low == range.high).then_some(range.low);
        match prim {
            Prim::Plus | Prim::Minus | Prim::Max | Prim::Min => x.corners(y, |x, y| number::dyad(prim, x, y, 0.0)),
            Prim::Times => x.times(y),
            Prim::Divide if x.is_finite() && y.is_finite() => x.times(y.reciprocal()?).map(Self::padded),
            Prim::Stile if x.is_finite() && y.is_finite() => {
                Some(x.union(BITS).union(if x.least > 0.0 { x } else { y }))
            }
            Prim::Log if x.is_finite() && y.is_finite() => y.monad(Prim::Log)?.dyad(Prim::Divide, x.monad(Prim::Log)?),
            Prim::Star if x.low > 0.0 || (x.low == 0.0 && y.low > 0.0) => x.corners(y, number::power).map(Self::padded),
            Prim::Star => {
                let exponent = only(y).filter(|y| y.fract() == 0.0)?;
                let size = x.magnitude().ends(|x| number::power(x, exponent))?;
                Some(if exponent % 2.0 == 0.0 { size } else { Self { low: -size.high, ..size } })
            }
            Prim::Circle => match only(x)? {
                1.0 | 2.0 if y.is_finite() => Some(Self::new(-1.0, 1.0)),
                3.0 if y.is_finite() => Some(Self::new(-1e20, 1e20)),
                choice @ (0.0 | 4.0 | 6.0 | -4.0) => y.magnitude().ends(|y| number::circle(choice, y)),
                1.0 | 2.0 | 3.0 => None,
                choice => y.ends(|y| number::circle(choice, y)),
            },
            _ => None,
        }
    }

    fn of<T: Word>(words: &[u64], float: impl Fn(T) -> f64) -> Self {
        vectorised!({
            let (mut low, mut high, mut least) = ([INFINITY; LINE], [-INFINITY; LINE], [INFINITY; LINE]);
            let (lines, rest) = words.as_chunks::<LINE>();
            for line in lines {
                for index in 0..LINE {
                    let x = float(T::read(line[index]));
                    low[index] = if x < low[index] { x } else { low[index] };
                    high[index] = if x > high[index] { x } else { high[index] };
                    least[index] = if x.abs() < least[index] { x.abs() } else { least[index] };
                }
            }
            let lanes = (0..LINE).map(|index| Self { low: low[index], high: high[index], least: least[index] });
            let rest = rest.iter().map(|&word| float(T::read(word))).map(|x| Self::new(x, x));
            lanes.chain(rest).fold(NOTHING, Self::union)
        })
    }
}

impl Graph {
    /// Shows that no node from `mark` on would fail, but for those that computing `roots` will try.
    pub(crate) fn clear(&mut self, mark: Id, roots: &[Id]) -> Outcome<()> {
        let tried: Vec<Vec<bool>> = roots.iter().map(|&root| self.needs(root, None)).collect();
        for id in mark..self.mark() {
            if !tried.iter().any(|tried| tried[id]) && !self.nodes[id].cleared && !self.never_fails(id) {
                self.range(id)?;
            }
        }
        Ok(())
    }

    /// No magnitude of the node's items is greater than this.
    pub(crate) fn most(&mut self, id: Id) -> Outcome<f64> {
        Ok(self.range(id)?.most())
    }

    /// Whether no item of the node is zero.
    pub(crate) fn is_nonzero(&mut self, id: Id) -> bool {
        self.range(id).is_ok_and(|range| range.least > 0.0)
    }

    fn never_fails(&self, id: Id) -> bool {
        let node = &self.nodes[id];
        let widest = node.args.iter().map(|&arg| self.num(arg)).max();
        match (&node.op, node.args.len()) {
            (Op::Scalar(Prim::Plus | Prim::Minus | Prim::Times | Prim::Stile | Prim::Circle | Prim::Star, _), 1) => {
                true
            }
            (&(Op::Scalar(prim, _) | Op::Reduce(prim, _) | Op::Scan(prim, _)), _) => match prim {
                Prim::Not | Prim::And | Prim::Or | Prim::Nand | Prim::Nor => widest == Some(Num::Bool),
                _ => matches!(prim, Prim::Max | Prim::Min) || number::is_comparison(prim),
            },
            (Op::Fetch(_) | Op::Product(_), _) => false,
            _ => true,
        }
    }

    /// Bounds on a node's items. Having them shows that the node does not fail.
    fn range(&mut self, id: Id) -> Outcome<Range> {
        if let Some(range) = self.nodes[id].range {
            return Ok(range);
        }
        let mut range = if self.held(id).is_some() { None } else { self.infer(id)? };
        // Measuring a smaller argument may spare measuring the node.
        for arg in if range.is_none() && self.held(id).is_none() { self.nodes[id].args.to_vec() } else { Vec::new() } {
            let source = if matches!(self.nodes[arg].op, Op::View(_)) { self.nodes[arg].args[0] } else { arg };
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
    fn infer(&mut self, id: Id) -> Outcome<Option<Range>> {
        let node = &self.nodes[id];
        let (op, args, len) = (node.op.clone(), node.args.clone(), node.len);
        match op {
            Op::Iota => return Ok(Some(Range::new(0.0, len as f64 - 1.0))),
            Op::Grade(grade) => return Ok(Some(Range::new(0.0, grade.length as f64 - 1.0))),
            _ if node.num == Num::Bool && self.never_fails(id) => return Ok(Some(BITS)),
            _ => {}
        }
        let ranges = args.iter().map(|&arg| self.range(arg)).collect::<Outcome<Vec<_>>>()?;
        Ok(match (op, &ranges[..]) {
            (Op::View(_) | Op::Pick(..) | Op::Compress, &[y, ..]) => Some(y),
            (Op::Join(_), &[x, y]) => Some(x.union(y)),
            (Op::Fetch(slice), &[x, y]) => {
                let slices = (self.len(args[1]) / slice) as f64;
                (self.num(args[0]) != Num::Float && x.low >= -slices && x.high < slices).then_some(y)
            }
            (Op::Scalar(Prim::Times, _), &[x, _]) if args[0] == args[1] => x.magnitude().times(x.magnitude()),
            (Op::Scalar(prim, _), &[y]) => y.monad(prim),
            // Integers are exact where their bounds, as floats, are not.
            (Op::Scalar(prim, _), &[x, y]) => {
                x.dyad(prim, y).filter(|z| self.num(id) == Num::Float || x.most().max(y.most()).max(z.most()) < 9e15)
            }
            (Op::Reduce(prim, lanes) | Op::Scan(prim, lanes), &[y]) => match prim {
                Prim::Max | Prim::Min => Some(y),
                Prim::Plus => y.sums(lanes.length),
                Prim::Times if y.most() <= 1.0 => Some(Range::new(-1.0, 1.0)),
                _ => None,
            },
            (Op::Product(sizes), &[x, y]) => x.times(y).and_then(|terms| terms.sums(sizes.depth)),
            _ => None,
        })
    }

    /// The exact bounds, from a pass over the items.
    fn measure(&mut self, id: Id) -> Outcome<Range> {
        let watched = self.held(id).filter(|array| array.len() > WIDEST_ROW).map(|array| array.watch());
        let recalled = |watched: &Weak<Data>| {
            SCANNED.with_borrow(|scanned| scanned.iter().find(|(array, _)| array.ptr_eq(watched)).map(|known| known.1))
        };
        if let Some(range) = watched.as_ref().and_then(recalled) {
            return Ok(range);
        }
        if let Some(number) = self.held(id).and_then(|array| array.single()?.number()) {
            return Ok(Range::new(number, number));
        }
        let range = self.retrying(|graph| graph.scan_bounds(id))?;
        SCANNED.with_borrow_mut(|scanned| {
            scanned.retain(|(array, _)| array.strong_count() > 0);
            scanned.splice(..0, watched.map(|watched| (watched, range)));
            scanned.truncate(REMEMBERED);
        });
        Ok(range)
    }

    fn scan_bounds(&mut self, id: Id) -> Outcome<Range> {
        let (rows, fused) = self.prepare_pass(id, "find the bounds of")?;
        let (program, floats) = (Program::new(self, id, rows, 1, None)?, self.num(id) == Num::Float);
        let parts = program.each_block(|all: &mut Option<Range>, _, words| {
            let range = if floats { Range::of(words, |x: f64| x) } else { Range::of(words, |x: i64| x as f64) };
            *all = Some(range.union(all.unwrap_or(NOTHING)));
        })?;
        self.mark_cleared(&fused);
        Ok(parts.into_iter().flatten().fold(NOTHING, Range::union))
    }
}
