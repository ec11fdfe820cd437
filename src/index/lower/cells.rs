//! Applying a function: its rank and coherence, and the operators that only say what is applied to what.
//!
//! A cell is lowered once, with a variable for each axis of the frame.

use std::rc::Rc;

use super::super::case::{self, Dim, End, Outcome, Stop};
use super::super::expr::{Expr, Factor, Head};
use super::super::premises::{Premises, below, in_range};
use super::{Lowered, Lowering, Mode};
use crate::array::{Coherence, Prim, Rank, Slot};
use crate::eval::same_core;
use crate::laws::{Property, value_of};
use crate::limits;
use crate::term::{Op, Term, View};

/// The highest power of a function that is written out. A higher one is opaque.
const MOST_REPEATED: i64 = 16;

/// How a dyad splits and pairs its arguments.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) ranks: [Rank; 2],
    pub(super) coherence: Coherence,
    /// Whether the right argument's free axes come first.
    pub(super) right_first: bool,
}

/// The frame of a result, and for each axis of each argument's frame the axis of the result that indexes it.
/// An axis of a single that extends has none.
pub(super) struct Pairing {
    pub(super) frame: Vec<Dim>,
    pub(super) axes: [Vec<Option<usize>>; 2],
}

/// The index of an argument's cell, from that of the result's.
pub(super) fn picked(axes: &[Option<usize>], index: &[Expr]) -> Vec<Expr> {
    axes.iter()
        .map(|axis| axis.map_or(0.into(), |axis| index[axis].clone()))
        .collect()
}

type Core<'f> = &'f mut dyn FnMut(&mut Lowering<'_>, &[Lowered]) -> Outcome<Lowered>;

impl Lowering<'_> {
    /// Applies `f` with all its parts.
    pub(super) fn apply(&mut self, x: Option<&Lowered>, f: &Term, y: &Lowered) -> Outcome<Lowered> {
        if !self.premises.fuel.spend(2) {
            return Err(Stop::Unsupported);
        }
        let lowered = limits::deeper(|| match (f.view(), x) {
            (View::Prim(prim), _) => self.primitive(x, prim, y),
            (View::Op(Op::BindLeft | Op::BindRight, _), None) => self.bound(f, y, false),
            (View::Op(..), Some(x)) => {
                let split = self.split(f)?;
                self.pair(split, x, y, &mut |own, cells| {
                    own.core(Some(&cells[0]), f, &cells[1])
                })
            }
            (View::Op(..), None) => {
                let frame = match (self.context.rank(f, Slot::Monad), f.view()) {
                    (Some(rank), _) => self.frame(&y.shape, rank)?,
                    (None, View::Op(Op::Rank, [_, k])) => self.frame_by_unknown(&y.shape, k)?,
                    (None, _) => return Err(Stop::Unsupported),
                };
                let axes: Vec<_> = (0..frame).map(Some).collect();
                self.in_cells(&y.shape[..frame], &[(y, &axes)], &mut |own, cells| {
                    own.core(None, f, &cells[0])
                })
            }
            _ => Err(Stop::Unsupported),
        });
        match (lowered, x) {
            (Err(Stop::Unsupported), None) if self.context.has(f, Property::Elementwise) => {
                self.unknown_monad(f, y)
            }
            (Err(Stop::Unsupported), Some(x)) if self.context.has(f, Property::Scalar) => {
                self.unknown_dyad(x, f, y)
            }
            (lowered, _) => lowered,
        }
    }

    fn split(&self, f: &Term) -> Outcome<Split> {
        let f = &self.with_plain_parts(f);
        let rank = |slot| self.context.rank(f, slot).ok_or(Stop::Unsupported);
        Ok(Split {
            ranks: [rank(Slot::Left)?, rank(Slot::Right)?],
            coherence: self.context.coherence(f).ok_or(Stop::Unsupported)?,
            right_first: false,
        })
    }

    /// `a¨f` or `f¨b`. In the core, a negative rank has been applied already.
    fn bound(&mut self, bound: &Term, y: &Lowered, in_core: bool) -> Outcome<Lowered> {
        let (f, array, right_first) = match bound.view() {
            View::Op(Op::BindLeft, [a, f]) => (f, a, true),
            View::Op(_, [f, b]) => (f, b, false),
            _ => return Err(Stop::Unsupported),
        };
        let mut split = Split {
            coherence: Coherence::ZERO,
            right_first,
            ..self.split(f)?
        };
        let own = &mut split.ranks[usize::from(right_first)];
        if in_core && *own < Rank::ZERO {
            *own = Rank::INFINITE;
        }
        let array = self.value(array)?;
        let (x, y) = if right_first {
            (&array, y)
        } else {
            (y, &array)
        };
        self.pair(split, x, y, &mut |own, cells| {
            own.core(Some(&cells[0]), f, &cells[1])
        })
    }

    /// Applies the core of `f`.
    fn core(&mut self, x: Option<&Lowered>, mut f: &Term, y: &Lowered) -> Outcome<Lowered> {
        while let Some(g) = same_core(f) {
            f = g;
        }
        let (op, operands) = match f.view() {
            View::Prim(prim) => return self.primitive(x, prim, y),
            View::Op(op, operands) => (op, operands),
            _ if x.is_some() && self.context.has(f, Property::IntrinsicDyad) => {
                return self.apply(x, f, y);
            }
            // Otherwise the core of a scalar function is known on scalars alone.
            _ if x.is_none_or(|x| x.shape.is_empty()) && y.shape.is_empty() => {
                return self.apply(x, f, y);
            }
            _ => return Err(Stop::Unsupported),
        };
        match (op, operands, x) {
            (Op::Compose, [f, g], _) => {
                let y = self.core(None, g, y)?;
                let x = x.map(|x| self.core(None, g, x)).transpose()?;
                self.apply(x.as_ref(), f, &y)
            }
            (Op::Upon, [f, g], _) => {
                let inner = self.core(x, g, y)?;
                self.apply(None, f, &inner)
            }
            (Op::Til, [f, g], _) => {
                let left = self.core(None, g, x.unwrap_or(y))?;
                self.apply(Some(&left), f, y)
            }
            (Op::BindLeft | Op::BindRight, _, None) => self.bound(f, y, true),
            (Op::Inverse, [f], Some(x)) => self.core(Some(y), f, x),
            (Op::Inner, [f, g], Some(x)) => self.inner_product(x, f, g, y),
            (Op::Reduce | Op::ReduceLast, [f], None) => self.reduce(f, y),
            (Op::Scan | Op::ScanLast, [f], None) => self.scan(f, y),
            (Op::Replicate | Op::ReplicateLast, [a], None) => {
                let counts = self.value(a)?;
                self.replicate(&counts, y)
            }
            (Op::Expand | Op::ExpandLast, [a], None) => {
                let mask = self.value(a)?;
                self.expand(&mask, y)
            }
            (Op::Cop, [first, second], _)
                if self.split(f).is_ok() && self.context.rank(f, Slot::Monad).is_some() =>
            {
                let (back, front) = (self.core(x, second, y)?, self.core(x, first, y)?);
                self.join(&front, End::First, &back)
            }
            (Op::Rop, [shape, f], _) => {
                let (items, shape) = (self.core(x, f, y)?, self.value(shape)?);
                self.primitive(Some(&shape), Prim::Rho, &items)
            }
            (Op::Commute, [f], _) => self.apply(Some(y), f, x.unwrap_or(y)),
            (Op::Constant, [a], _) => self.value(a),
            (Op::Power, [f, n], _) => {
                let count = value_of(n, self.context).and_then(|own| own.single()?.integer());
                let count = count
                    .filter(|own| (1..=MOST_REPEATED).contains(own))
                    .ok_or(Stop::Unsupported)?;
                (0..count).try_fold(y.clone(), |y, _| self.apply(x, f, &y))
            }
            (Op::Atop, [f, g], _) => {
                let inner = self.apply(x, g, y)?;
                self.apply(None, f, &inner)
            }
            (Op::Fork | Op::ConstantFork, [f, g, h], _) => {
                let right = self.apply(x, h, y)?;
                let left = if op == Op::Fork {
                    self.apply(x, f, y)?
                } else {
                    self.value(f)?
                };
                self.apply(Some(&left), g, &right)
            }
            _ => Err(Stop::Unsupported),
        }
    }

    /// How many of a shape's `Dim`s are the frame under `rank`.
    fn frame(&self, shape: &[Dim], rank: Rank) -> Outcome<usize> {
        match rank.finite() {
            None => Ok(0),
            Some(rank @ 0..) => Ok(shape.len() - self.axes_at(shape, End::Last, rank as usize)?),
            Some(rank) => self.axes_at(shape, End::First, rank.unsigned_abs() as usize),
        }
    }

    /// As `frame`, for a rank that is not known. The cells may start at any axis, but at the same one for as many axes.
    fn frame_by_unknown(&mut self, shape: &[Dim], k: &Term) -> Outcome<usize> {
        if self.mode == Mode::Check && !self.case.functions.contains(k) {
            return Err(Stop::Undefined);
        }
        let cell = Expr::raw(Head::CellRank(self.case.number_of(k)), [case::rank(shape)]);
        let (premises, gap) = (self.outside(), |place: usize| {
            case::rank(&shape[place..]) - &cell
        });
        if let Some(place) =
            (0..=shape.len()).find(|&place| premises.are_equal(&gap(place), &0.into()))
        {
            return Ok(place);
        }
        let is_plain = |place: usize| shape.get(place).is_none_or(|dim| dim.group.is_none());
        let edges = (0..=shape.len())
            .filter(|&place| is_plain(place) && (place == 0 || is_plain(place - 1)));
        let mut cases: Vec<_> = edges.map(|place| self.case.with_zero(gap(place))).collect();
        for place in (0..shape.len()).filter(|&place| !is_plain(place)) {
            let mut case = self.case.clone();
            let parts = [case.group(), case.group()];
            cases.push(
                case.with_zero(gap(place + 1) + parts[1].rank())
                    .with_group(&shape[place], &parts),
            );
        }
        Err(Stop::Cases(cases))
    }

    /// `f` with `+` for each unknown scalar dyad that gives it its parts. As a dyad, that has the same ranks and coherence.
    fn with_plain_parts(&self, f: &Term) -> Term {
        match f.view() {
            View::FnName(_) if self.context.has(f, Property::Scalar) => Prim::Plus.into(),
            View::Op(Op::Rank | Op::Outer | Op::Coherence | Op::Inverse, _) => {
                f.map_children(|own| self.with_plain_parts(own))
            }
            _ => f.clone(),
        }
    }

    pub(super) fn pair(
        &mut self,
        split: Split,
        x: &Lowered,
        y: &Lowered,
        core: Core<'_>,
    ) -> Outcome<Lowered> {
        let left = &x.shape[..self.frame(&x.shape, split.ranks[0])?];
        let right = &y.shape[..self.frame(&y.shape, split.ranks[1])?];
        let Pairing {
            frame,
            axes: [left, right],
        } = match split.right_first {
            false => self.pairing(left, right, split.coherence)?,
            true => {
                let Pairing {
                    frame,
                    axes: [right, left],
                } = self.pairing(right, left, split.coherence)?;
                Pairing {
                    frame,
                    axes: [left, right],
                }
            }
        };
        self.in_cells(&frame, &[(x, &left), (y, &right)], core)
    }

    /// How two frames pair their cells. Bound axes that hold a single cell extend.
    pub(super) fn pairing(
        &self,
        left: &[Dim],
        right: &[Dim],
        coherence: Coherence,
    ) -> Outcome<Pairing> {
        let bound = |frame: &[Dim]| match coherence.finite() {
            Some(axes) => self.axes_at(frame, End::First, axes),
            None => Ok(frame.len()),
        };
        let ((left, left_free), (right, right_free)) =
            (left.split_at(bound(left)?), right.split_at(bound(right)?));
        let is_aligned = || left.len() == right.len() && self.is_same_shape(left, right);
        let follows = match () {
            _ if left.is_empty() => [false, true],
            _ if right.is_empty() => [true, false],
            _ if is_aligned() => [true, true],
            _ => match (self.is_single(left)?, self.is_single(right)?) {
                (true, true) => {
                    let is_left = self.decide(below(&case::rank(right), &case::rank(left)))?;
                    [is_left, !is_left]
                }
                (false, false) => self.require_shape(left, right).map(|()| [true, true])?,
                (is_left_single, is_right_single) => [!is_left_single, !is_right_single],
            },
        };
        let shared = if follows[0] { left } else { right };
        let axes = |bound: &[Dim], follows: bool, free: std::ops::Range<usize>| {
            (0..bound.len())
                .map(|axis| follows.then_some(axis))
                .chain(free.map(Some))
                .collect()
        };
        let (middle, frame) = (
            shared.len() + left_free.len(),
            [shared, left_free, right_free].concat(),
        );
        let axes = [
            axes(left, follows[0], shared.len()..middle),
            axes(right, follows[1], middle..frame.len()),
        ];
        Ok(Pairing { frame, axes })
    }

    /// The results of `core` for the cells of the arguments, laid out in `frame`.
    fn in_cells(
        &mut self,
        frame: &[Dim],
        arguments: &[(&Lowered, &[Option<usize>])],
        core: Core<'_>,
    ) -> Outcome<Lowered> {
        if frame.is_empty() {
            return core(
                self,
                &arguments
                    .iter()
                    .map(|own| own.0.clone())
                    .collect::<Vec<_>>(),
            );
        }
        let ranges: Vec<(Factor, Expr)> = frame
            .iter()
            .map(|dim| (self.premises.fresh(), dim.length.clone()))
            .collect();
        let variables: Vec<Expr> = ranges.iter().map(|own| own.0.expr()).collect();
        let (has_cells, has_none) = (self.has_items(frame), self.has_no_items(frame));
        let cell = |&(whole, axes): &(&Lowered, &[Option<usize>])| {
            let (shape, place) = (whole.shape[axes.len()..].to_vec(), picked(axes, &variables));
            let cell = match () {
                _ if axes.is_empty() => return whole.clone(),
                _ if has_none => Lowered {
                    is_numeric: whole.is_numeric,
                    ..Lowered::number(Expr::raw(Head::Surrogate, []))
                }
                .chosen(shape, |own, premises, _| own.only(premises)),
                _ => whole.moved(shape, move |own, premises, index| {
                    own.at(premises, &[&place, index].concat())
                }),
            };
            Lowered {
                fill: whole.fill.clone().filter(|own| has_cells || own.is_zero()),
                ..cell
            }
        };
        let cells: Vec<Lowered> = arguments.iter().map(cell).collect();
        let depth = self.frames.len();
        self.frames.extend(ranges.iter().cloned());
        self.refresh();
        let result = core(self, &cells);
        self.frames.truncate(depth);
        self.refresh();
        let result = result?;
        if !result.shape.iter().all(|dim| dim.length.is_closed()) {
            return Err(Stop::Unsupported);
        }
        let ranges: Rc<[_]> = ranges.into();
        let shape = [frame, &result.shape].concat();
        let covers = result
            .covers
            .iter()
            .copied()
            .filter(|_| has_cells)
            .collect();
        let whole = result.chosen(shape, move |cell, premises: &Premises, index| {
            let (place, index) = index.split_at(ranges.len());
            let inner = premises.assuming(
                ranges
                    .iter()
                    .flat_map(|(own, length)| in_range(&own.expr(), length)),
            );
            let pairs: Vec<_> = ranges
                .iter()
                .map(|own| own.0.clone())
                .zip(place.iter().cloned())
                .collect();
            premises.substitute(&cell.at(&inner, index), &pairs)
        });
        Ok(Lowered { covers, ..whole })
    }
}
