//! How each operator passes on the rank, coherence and surrogate parts.
//!
//! The evaluator asks about closed functions and the laws about open ones,
//! so an answer of `None` means that an unknown or a bad operand decides it.

use super::{Op, Term, View};
use crate::array::{Array, Coherence, Rank, Slot, Surrogate};

/// What the rules here need to know beyond the term itself.
pub(crate) trait Operands {
    /// The value of an array operand.
    fn array(&self, operand: &Term) -> Option<Array>;

    /// The monadic rank of the inverse part of `f`. It is infinite if the part is solved for or missing.
    fn inverse_rank(&self, f: &Term) -> Option<Rank>;
}

/// The rank of `f` for one argument. A `COP` of two ranks has none.
pub(crate) fn rank(f: &Term, slot: Slot, known: &impl Operands) -> Option<Rank> {
    let (op, operands) = match f.view() {
        View::Prim(prim) => return Some(prim.rank(slot)),
        View::Foreign(..) => return Some(Rank::INFINITE),
        View::Op(op, operands) => (op, operands),
        _ => return None,
    };
    let of = |index: usize, slot| rank(&operands[index], slot, known);
    match (op, slot) {
        (Op::Rank, _) => Some(Rank::from_operand(&known.array(&operands[1])?).ok()?[slot as usize]),
        (Op::Til, Slot::Right) => of(0, Slot::Right),
        (Op::Compose | Op::Dual | Op::Til, _) => of(1, Slot::Monad),
        (Op::Upon | Op::Coherence | Op::Rop, _) => of(1, slot),
        (Op::BindLeft, Slot::Monad) => of(1, Slot::Right),
        (Op::BindRight, Slot::Monad) => of(0, Slot::Left),
        (Op::Inverse, Slot::Monad) => known.inverse_rank(&operands[0]),
        (Op::Inverse, Slot::Left) => of(0, Slot::Right),
        (Op::Inverse, Slot::Right) => of(0, Slot::Left),
        (Op::Inner, Slot::Monad) => Some(Rank::new(2)),
        (Op::ReduceLast | Op::ScanLast | Op::ReplicateLast | Op::ExpandLast, _) => {
            Some(Rank::new(1))
        }
        (Op::Cop, _) => of(0, slot).filter(|&first| of(1, slot) == Some(first)),
        (Op::Dop, _) => of(0, Slot::Monad),
        (Op::Outer | Op::Variant, _) => of(0, slot),
        _ if op.sets_a_part() => of(0, slot),
        _ => Some(Rank::INFINITE),
    }
}

/// The operand that sees a cell of `f` first, and as which argument. `f` has that operand's surrogate.
///
/// There is none if `f` has a surrogate of its own, or takes one from an inverse part.
pub(crate) fn first_to_see<'a>(
    f: &'a Term,
    slot: Slot,
    known: &impl Operands,
) -> Option<(&'a Term, Slot)> {
    let View::Op(op, operands) = f.view() else {
        return None;
    };
    let other_side = if slot == Slot::Right {
        Slot::Left
    } else {
        Slot::Right
    };
    let repeats_forward = || {
        known
            .array(&operands[1])?
            .single()?
            .number()
            .map(|count| count >= 0.0)
    };
    let (index, slot) = match (op, slot) {
        (Op::WithSurrogate, _) | (Op::Inverse, Slot::Monad) => return None,
        (Op::Power, Slot::Monad) if repeats_forward() != Some(true) => return None,
        (Op::Inverse | Op::Commute, _) => (0, other_side),
        (Op::Til, Slot::Right) => (0, slot),
        (Op::Compose | Op::Dual | Op::Til, _) => (1, Slot::Monad),
        (Op::BindLeft, Slot::Monad) => (1, Slot::Right),
        (Op::BindRight, Slot::Monad) => (0, Slot::Left),
        (Op::Upon | Op::Coherence | Op::Rop | Op::Atop, _) => (1, slot),
        (Op::Fork | Op::ConstantFork, _) => (2, slot),
        (Op::Rank | Op::Outer | Op::Variant | Op::Cop | Op::Dop | Op::Power, _) => (0, slot),
        _ if op.sets_a_part() => (0, slot),
        _ => return None,
    };
    Some((&operands[index], slot))
}

/// The surrogate of a function that takes it from no operand.
pub(crate) fn own_surrogate(f: &Term, slot: Slot) -> Surrogate {
    match f.view() {
        View::Prim(prim) => prim.surrogate(slot),
        View::Op(
            Op::Replicate | Op::Expand | Op::ReplicateLast | Op::ExpandLast | Op::BindLeft,
            _,
        ) => Surrogate::Fill,
        _ => Surrogate::Zero,
    }
}

pub(crate) fn coherence(f: &Term, known: &impl Operands) -> Option<Coherence> {
    let (op, operands) = match f.view() {
        View::Prim(_) | View::Foreign(..) => return Some(Coherence::INFINITE),
        View::Op(op, operands) => (op, operands),
        _ => return None,
    };
    match op {
        Op::Coherence => Coherence::from_operand(&known.array(&operands[0])?).ok(),
        Op::Outer => Some(Coherence::ZERO),
        Op::Upon | Op::Rop => coherence(&operands[1], known),
        Op::Rank | Op::Inverse | Op::Variant => coherence(&operands[0], known),
        _ if op.sets_a_part() => coherence(&operands[0], known),
        _ => Some(Coherence::INFINITE),
    }
}
