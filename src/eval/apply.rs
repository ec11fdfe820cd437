//! Applying a function: its rank splits the arguments into cells, its coherence pairs
//! them, and its surrogates stand in when there are none.

use super::run::{Outcome, Run, check_operands, required};
use super::{derived, system};
use crate::array::primitive::{self, Effect, takes_frames};
use crate::array::structure::Axis;
use crate::array::{Array, Assembly, Coherence, Context, Pairing, Prim, Rank, Slot};
use crate::array::{random, room, scalar};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use crate::limits::deeper;
use crate::term::{Op, Term, View, ranks};

/// How a dyad splits and pairs its arguments.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub(super) left: Rank,
    pub(super) right: Rank,
    pub(super) coherence: Coherence,
    /// Whether the right argument's free axes come first, as they do under a commute.
    pub(super) right_first: bool,
}

/// The operand whose core, `⎕C` and all, is also the core of `f`.
pub(crate) fn same_core(f: &Term) -> Option<&Term> {
    match f.view() {
        View::Op(Op::Rank | Op::Outer, [g, ..]) | View::Op(Op::Coherence, [_, g]) => Some(g),
        View::Op(op, [g, _]) if op.sets_a_part() => Some(g),
        _ => None,
    }
}

/// The scalar primitive whose dyad is the core of `f`.
fn scalar_core(mut f: &Term) -> Option<Prim> {
    while let Some(g) = same_core(f) {
        f = g;
    }
    f.as_prim().filter(|prim| prim.is_scalar_dyad())
}

/// An array operand of a closed function.
pub(super) fn operand(term: &Term) -> Result<&Array> {
    term.as_const()
        .ok_or_else(|| Error::value(format!("{term} has no value")))
}

/// An argument, split into a frame and a cell shape.
fn frame(array: &Array, rank: Rank) -> (&[usize], &[usize]) {
    array
        .shape()
        .split_at(array.rank() - rank.cell(array.rank()))
}

impl Run<'_> {
    pub(super) fn monad(&mut self, f: &Term, y: &Array) -> Result<Array> {
        required(self.apply(f, None, y)?, f)
    }

    pub(super) fn dyad(&mut self, x: &Array, f: &Term, y: &Array) -> Result<Array> {
        required(self.apply(f, Some(x), y)?, f)
    }

    /// Applies a closed function, with all its parts, to one argument or two.
    pub(super) fn apply(&mut self, f: &Term, x: Option<&Array>, y: &Array) -> Outcome {
        let result = match f.view() {
            View::Prim(prim) => self.primitive(f, prim, None, x, y),
            _ => deeper(|| self.apply_derived(f, x, y)),
        };
        result.map_err(|error| error.at(f.place()))
    }

    fn apply_derived(&mut self, f: &Term, x: Option<&Array>, y: &Array) -> Outcome {
        if let Some(x) = x {
            let split = self.split(f)?;
            return self.pair_cores(f, split, x, y);
        }
        match f.view() {
            View::Op(Op::BindLeft | Op::BindRight, _) => return self.bound(f, y, false),
            View::Op(Op::Inverse, [g]) => {
                let inverse = self.inverse(g)?;
                return self.apply(&inverse, None, y);
            }
            View::Op(
                op @ (Op::ReduceLast | Op::ScanLast | Op::ReplicateLast | Op::ExpandLast),
                [g],
            ) => {
                if let Some(result) = self.in_one_pass(op, g, y, Axis::Last) {
                    return result.map(Some);
                }
            }
            _ => {}
        }
        let rank = self.rank(f, Slot::Monad)?;
        self.each(f, rank, y, |run, cell| run.core(f, None, None, cell))
    }

    /// `f¨b ⍵` is `⍵ 0 .f b`, and `a¨f ⍵` is `⍵ 0 .f⊂ a`. In the kernel, a negative rank has been applied already.
    pub(super) fn bound(&mut self, bound: &Term, y: &Array, in_kernel: bool) -> Outcome {
        let (f, array, right_first) = match bound.view() {
            View::Op(Op::BindLeft, [a, f]) => (f, operand(a)?, true),
            View::Op(_, [f, b]) => (f, operand(b)?, false),
            _ => return Err(Error::domain("an array is needed beside ¨")),
        };
        let mut split = Split {
            coherence: Coherence::ZERO,
            right_first,
            ..self.split(f)?
        };
        let own = if right_first {
            &mut split.right
        } else {
            &mut split.left
        };
        if in_kernel && *own < Rank::ZERO {
            *own = Rank::INFINITE;
        }
        let (x, y) = if right_first { (array, y) } else { (y, array) };
        self.pair_cores(f, split, x, y)
            .map_err(|error| error.at(f.place()))
    }

    pub(super) fn context(&self) -> Context {
        Context {
            on_surrogates: self.on_surrogates,
            ..self.machine.system.context
        }
    }

    /// A primitive's core, which keeps the primitive's own ranks.
    pub(super) fn primitive(
        &mut self,
        f: &Term,
        prim: Prim,
        custom: Option<&Array>,
        x: Option<&Array>,
        y: &Array,
    ) -> Outcome {
        let dyadic = x.is_some();
        let case = if dyadic { prim.dyad() } else { prim.monad() };
        if case.is_none() {
            return Err(primitive::lacks_case(prim, dyadic));
        }
        let context = custom.map_or(Ok(self.context()), |custom| {
            system::variant(prim, dyadic, custom, self.context())
        })?;
        let on_cells = |run: &mut Self, x: Option<&Array>, y: &Array| {
            let context = Context {
                on_surrogates: run.on_surrogates,
                ..context
            };
            let rng = &mut run.machine.system.rng;
            let result = match (prim.effect(dyadic), x) {
                (Some(Effect::Stop), _) => return Ok(None),
                (Some(Effect::Execute), _) => return run.execute(y),
                (Some(Effect::Time), _) => run.time(y),
                (Some(Effect::Fix), _) => run.fix(y),
                (Some(Effect::Roll), _) => random::roll(y, context.origin, rng),
                (Some(Effect::Deal), x) => random::deal(x.unwrap_or(y), y, context.origin, rng),
                (None, _) => match (run.machine.semantics, x) {
                    (Some(semantics), _) => semantics.primitive(prim, x, y, &context),
                    (None, None) => primitive::monad(prim, y, &context),
                    (None, Some(x)) => primitive::dyad(prim, x, y, &context),
                },
            };
            run.machine.record(prim, x, y, &result);
            result.map(Some)
        };
        match x {
            Some(x) if prim.is_scalar_dyad() => {
                on_cells(self, Some(x), y).map_err(|error| advise(error, f, x.shape(), y.shape()))
            }
            _ if takes_frames(prim, dyadic) => on_cells(self, x, y),
            None => self.each(f, prim.rank(Slot::Monad), y, |run, y| {
                on_cells(run, None, y)
            }),
            Some(x) => {
                let split = self.split(f)?;
                self.pair(f, split, x, y, |run, x, y| on_cells(run, Some(x), y))
            }
        }
    }

    pub(super) fn rank(&mut self, f: &Term, slot: Slot) -> Result<Rank> {
        ranks::rank(f, slot, &derived::ClosedOperands::new(self.machine))
            .ok_or_else(|| without_rank(f))
    }

    fn split(&mut self, f: &Term) -> Result<Split> {
        let (left, right) = (self.rank(f, Slot::Left)?, self.rank(f, Slot::Right)?);
        let coherence = ranks::coherence(f, &derived::ClosedOperands::new(self.machine))
            .ok_or_else(|| without_rank(f))?;
        Ok(Split {
            left,
            right,
            coherence,
            right_first: false,
        })
    }

    /// Runs `core` on each cell of `y`, or on the surrogate of `f` if there is none.
    pub(super) fn each(
        &mut self,
        f: &Term,
        rank: Rank,
        y: &Array,
        mut core: impl FnMut(&mut Self, &Array) -> Outcome,
    ) -> Outcome {
        let (frame, shape) = frame(y, rank);
        if frame.is_empty() {
            return core(self, y);
        }
        let count = room(frame)?;
        if count == 0 {
            let cell = self.surrogate(f, Slot::Monad, shape, y)?;
            return self.for_shape(frame, |run| core(run, &cell));
        }
        self.assemble(f, frame, 0..count, |run, index| {
            core(run, &y.cell(frame.len(), index))
        })
    }

    /// Runs the core of `f` on each pair of cells.
    fn pair_cores(&mut self, f: &Term, split: Split, x: &Array, y: &Array) -> Outcome {
        let on_items = split.left.cell(x.rank()) == 0 && split.right.cell(y.rank()) == 0;
        let in_one_loop = on_items && !x.is_empty() && !y.is_empty() && !self.machine.is_tracing();
        match scalar_core(f).filter(|&prim| in_one_loop && self.machine.may_loop(prim)) {
            Some(prim) => scalar::dyad(
                prim,
                x,
                y,
                &self.pairing(f, split, x.shape(), y.shape())?,
                &self.context(),
            )
            .map(Some),
            None => self.pair(f, split, x, y, |run, x, y| run.core(f, None, Some(x), y)),
        }
    }

    /// Runs `core` on each pair of cells, or on the surrogates of `f` if there is none.
    pub(super) fn pair(
        &mut self,
        f: &Term,
        split: Split,
        x: &Array,
        y: &Array,
        mut core: impl FnMut(&mut Self, &Array, &Array) -> Outcome,
    ) -> Outcome {
        let (left, right) = (frame(x, split.left).0, frame(y, split.right).0);
        if left.is_empty() && right.is_empty() {
            return core(self, x, y);
        }
        let pairing = self.pairing(f, split, left, right)?;
        if pairing.is_empty() {
            let mut stand_in = |slot, array: &Array, frame: &[usize]| match frame
                .iter()
                .all(|&length| length == 1)
            {
                true => Ok(array.cell(frame.len(), 0)),
                false => self.surrogate(f, slot, &array.shape()[frame.len()..], array),
            };
            let (y, x) = (
                stand_in(Slot::Right, y, right)?,
                stand_in(Slot::Left, x, left)?,
            );
            return self.for_shape(pairing.frame(), |run| core(run, &x, &y));
        }
        self.assemble(f, pairing.frame(), pairing.indices(), |run, (i, j)| {
            core(run, &x.cell(left.len(), i), &y.cell(right.len(), j))
        })
    }

    /// Fills a frame that is not empty with a result of `f` for each of `cells`.
    pub(super) fn assemble<T>(
        &mut self,
        f: &Term,
        frame: &[usize],
        cells: impl Iterator<Item = T>,
        mut result: impl FnMut(&mut Self, T) -> Outcome,
    ) -> Outcome {
        let mut assembly = Assembly::new(frame);
        let (mut some, mut none) = (false, false);
        for cell in cells {
            limits::poll()?;
            match result(self, cell)? {
                Some(array) => some = assembly.push(&array).map(|()| true)?,
                None => none = true,
            }
        }
        match (some, none) {
            (true, true) => required(None, f).map(Some),
            (true, false) => assembly.finish().map(Some),
            (false, _) => Ok(None),
        }
    }

    /// The result for an empty frame, from one run of a core on surrogates.
    pub(super) fn for_shape(
        &mut self,
        frame: &[usize],
        core: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let outer = std::mem::replace(&mut self.on_surrogates, true);
        let sample = core(self);
        self.on_surrogates = outer;
        sample?
            .map(|sample| Assembly::empty(frame, &sample))
            .transpose()
    }

    /// The stand-in for a cell of `argument`. It is that of the operand that sees the cell first.
    fn surrogate(
        &mut self,
        f: &Term,
        mut slot: Slot,
        shape: &[usize],
        argument: &Array,
    ) -> Result<Array> {
        let mut f = f.clone();
        loop {
            let first = ranks::first_to_see(&f, slot, &derived::ClosedOperands::new(self.machine));
            let (first, next) = match (first, f.view()) {
                (Some((first, next)), _) => (first.clone(), next),
                (None, View::Op(Op::WithSurrogate, [_, g])) => {
                    return self.dyad(&Array::lengths(shape), g, argument);
                }
                (None, View::Op(Op::Inverse | Op::Power, [g, ..])) => (self.inverse(g)?, slot),
                (None, _) => return ranks::own_surrogate(&f, slot).cell(shape, argument),
            };
            (f, slot) = (first, next);
        }
    }

    fn pairing(&self, f: &Term, split: Split, left: &[usize], right: &[usize]) -> Result<Pairing> {
        if let Some(semantics) = self.machine.semantics {
            let bound = |frame: &[usize]| split.coherence.bound(frame.len());
            semantics.agree(&left[..bound(left)], &right[..bound(right)])?;
        }
        let pair = if split.right_first {
            Pairing::right_first
        } else {
            Pairing::new
        };
        pair(left, right, split.coherence).map_err(|error| advise(error, f, left, right))
    }
}

/// Adds a way to pair two frames to the error that they do not agree.
#[cold]
fn advise(error: Error, f: &Term, left: &[usize], right: &[usize]) -> Error {
    if error.kind() != ErrorKind::Length {
        return error;
    }
    let f = f.as_prim().map_or("f", Prim::glyph);
    let common = left
        .iter()
        .zip(right)
        .take_while(|(left, right)| left == right)
        .count();
    let trailing = left.len().min(right.len());
    error.with_help(match common {
        0 if f != "f" && (left.ends_with(right) || right.ends_with(left)) => {
            format!("to pair along the last axes, give {f} rank {trailing}:  …({f}⍤{trailing})…")
        }
        0 => format!("to pair every cell with every other, use the outer product:  …∘.{f}…"),
        1 => format!("to pair along the first axis only, give {f} coherence 1:  …(1 .{f})…"),
        _ => format!("to pair along the first {common} axes only, give {f} coherence {common}:  …({common} .{f})…"),
    })
}

/// Says why `f` has no rank or coherence.
#[cold]
pub(super) fn without_rank(f: &Term) -> Error {
    let fault = |term: &Term| match term.view() {
        View::Op(op, operands) => check_operands(op, operands).err(),
        View::Opaque(text) => Some(Error::domain(format!(
            "{text} belongs to another language and cannot run here"
        ))),
        View::Name(name) | View::FnName(name) => Some(Error::value(format!("{name} has no value"))),
        _ => None,
    };
    f.subterms().find_map(fault).unwrap_or_else(|| {
        Error::rank("the operands of COP have different ranks")
            .with_help("give both one rank, as in (f⍤1) COP (g⍤1)")
    })
}
