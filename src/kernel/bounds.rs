//! Bounds on the integers of each node, which choose the width at which it is computed and stored.
//!
//! A packed array knows its bounds, and a node's follow from its arguments' as it is made, with no look at the items.
//! If `k` lies in `0…999`, then `1+7|k` is worked at 16 bits, since that is `k`'s width, and stored at 8.

use super::block::Block;
use super::graph::{Graph, Id, Num, Op};
use super::narrow::{self, Logic};
use super::{WIDEST_ROW, fold::Lanes};
use crate::algebra::Range;
use crate::array::{Array, Bounds, Prim, Width, number};

/// Bounds beyond this are dropped, since the interval arithmetic is in floats.
const LARGEST: i64 = 1 << 52;

/// How a scalar function is computed when it cannot overflow or fail.
#[derive(Clone, Copy)]
pub(super) enum Exact {
    Logic(Logic),
    /// At this width, as are the next two.
    Arithmetic(Prim, Width),
    Comparison(Prim, Width),
    /// By this constant.
    Residue(i64, Width),
}

/// The bounds of an array's integers or code points, if it knows them or is short enough to scan.
pub(super) fn of_array(array: &Array) -> Option<Bounds> {
    let bounds = match (array.packed(), Num::of(array)?) {
        (Some(packed), _) => packed.bounds,
        (_, Num::Bool) => Bounds::BOOLEAN,
        (_, Num::Float) => return None,
        _ if array.len() <= 2 * WIDEST_ROW => Block::of(array)?.bounds(),
        (_, Num::Char) => Bounds::new(0, char::MAX as i64),
        (_, Num::Int) => return None,
    };
    (-LARGEST < bounds.low && bounds.high < LARGEST).then_some(bounds)
}

fn range(bounds: Bounds) -> Range {
    Range::between(bounds.low as f64, bounds.high as f64)
}

fn whole(range: Range) -> Option<Bounds> {
    let (low, high) = (range.low().ceil() as i64, range.high().floor() as i64);
    (-LARGEST < low && high < LARGEST).then_some(Bounds::new(low, high))
}

impl Graph {
    pub(crate) fn bounds(&self, id: Id) -> Option<Bounds> {
        self.nodes[id].bounds
    }

    /// The narrowest width that is known to hold the node's items.
    pub(super) fn width(&self, id: Id) -> Width {
        self.bounds(id).map_or(Width::W64, Bounds::width)
    }

    /// The integer that every item of the node is, if its bounds show that.
    pub(super) fn only(&self, id: Id) -> Option<i64> {
        let bounds = self.bounds(id).filter(|bounds| bounds.low == bounds.high)?;
        // Any other node must still be computed, since it might fail.
        let source = match self.nodes[id].op {
            Op::View(_) => self.nodes[id].args[0],
            _ => id,
        };
        self.held(source).map(|_| bounds.low)
    }

    /// The bounds of a node that is not in memory, from those of its arguments.
    pub(super) fn bounded(&self, id: Id) -> Option<Bounds> {
        let node = &self.nodes[id];
        let arg = |index: usize| self.bounds(node.args[index]);
        let up_to = |most: usize| Some(Bounds::new(0, most as i64));
        let sums = |items: Bounds, Lanes { length, .. }| {
            whole(range(items).times(Range::between(1.0, length as f64)))
        };
        match (node.num, &node.op) {
            (Num::Float, _)
            | (_, Op::Input | Op::Product(_) | Op::Inner(..) | Op::Distances(..)) => None,
            (Num::Bool, _) => Some(Bounds::BOOLEAN),
            (_, Op::Iota) => up_to(node.len - 1),
            (_, Op::Grade(grade)) => up_to(grade.length - 1),
            (_, Op::Tally(_)) => up_to(self.len(node.args[0])),
            (_, Op::Overlap(sizes)) => up_to(sizes.depth),
            (
                _,
                Op::View(_) | Op::Pick(..) | Op::Rotate(_) | Op::Compress | Op::Sort(_) | Op::Codes,
            ) => arg(0),
            (_, Op::Fetch(_)) => arg(1),
            (_, Op::Join(_)) => Some(arg(0)?.union(arg(1)?)),
            (_, &Op::Quotient(divisor)) => {
                arg(0).map(|y| Bounds::new(y.low.div_euclid(divisor), y.high.div_euclid(divisor)))
            }
            (_, &(Op::Reduce(prim, lanes) | Op::Scan(prim, lanes))) => match prim {
                Prim::Plus => sums(arg(0)?, lanes),
                Prim::Max | Prim::Min => arg(0),
                _ => None,
            },
            (_, &Op::Scalar(prim, _)) => match (prim, &node.args[..]) {
                (Prim::Times, [_]) => Some(Bounds::new(-1, 1)),
                (Prim::Stile, &[x, _]) if arg(0)?.low > 0 => {
                    up_to(self.bounds(x)?.high as usize - 1)
                }
                (Prim::Star, &[_, y]) if self.only(y) == Some(2) => {
                    let magnitude = range(arg(0)?).monad(Prim::Stile);
                    whole(magnitude.times(magnitude))
                }
                _ if !narrow::has(prim, node.args.len() == 2) => None,
                (Prim::Max | Prim::Min, [_]) => arg(0),
                (_, [_]) => whole(range(arg(0)?).monad(prim)),
                _ => whole(range(arg(0)?).dyad(prim, range(arg(1)?))),
            },
        }
    }

    /// The way to compute a scalar function of integers, if bounds show that it gives integers and cannot fail.
    pub(super) fn exact(&self, id: Id) -> Option<Exact> {
        let node = &self.nodes[id];
        let Op::Scalar(prim, tolerance) = node.op else {
            return None;
        };
        let (tolerance, dyadic) = (f64::from_bits(tolerance), node.args.len() == 2);
        if !self.on_integers(prim, tolerance, &node.args, node.widened) {
            return None;
        }
        let widest = node.args.iter().map(|&arg| self.width(arg)).max()?;
        if let Some(logic) = Logic::of(prim, dyadic).filter(|_| widest == Width::W1) {
            return Some(Exact::Logic(logic));
        }
        let width = widest.max(self.width(id)).max(Width::W8);
        match (prim, &node.args[..]) {
            (_, [_, _]) if number::is_comparison(prim) => Some(Exact::Comparison(prim, width)),
            (Prim::Stile, &[x, _]) if self.only(x).is_none() && width <= Width::W32 => {
                (self.bounds(x)?.low > 0).then_some(Exact::Arithmetic(prim, Width::W32))
            }
            (Prim::Stile, &[x, _]) => (self.only(x).filter(|&divisor| divisor > 1))
                .map(|divisor| Exact::Residue(divisor, width.max(Width::W16))),
            _ if node.bounds.is_none()
                || node.args.iter().any(|&arg| self.bounds(arg).is_none()) =>
            {
                None
            }
            (Prim::Star, _) => Some(Exact::Arithmetic(prim, width)),
            _ => narrow::has(prim, dyadic).then_some(Exact::Arithmetic(prim, width)),
        }
    }
}
