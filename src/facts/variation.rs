//! How a function's result varies with its argument: not at all, linearly, or in some other way.

use super::Property;
use crate::array::Prim;
use crate::laws::Context;
use crate::limits;
use crate::term::{Op, Term, View};

/// How a value depends on the items of an argument whose shape is held.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variation {
    Steady,
    Linear,
    /// Its items may vary in any way, but its shape does not.
    Items,
    Unknown,
}

use Variation::{Items, Linear, Steady, Unknown};

impl Context {
    /// Whether the monad's result depends on its argument's shape alone.
    pub(crate) fn is_steady(&self, f: &Term) -> bool {
        self.vary(None, f, Items) == Steady
    }

    /// Whether the monad passes over sums and scalar multiples.
    pub(crate) fn is_linear(&self, f: &Term) -> bool {
        self.vary(None, f, Linear) == Linear
    }

    /// Whether the dyad is linear in its two arguments taken together.
    pub(crate) fn is_additive(&self, f: &Term) -> bool {
        self.vary(Some(Linear), f, Linear) == Linear
    }

    fn vary(&self, left: Option<Variation>, f: &Term, right: Variation) -> Variation {
        let most = right.max(left.unwrap_or(Steady));
        let (op, operands) = match f.view() {
            _ if most == Steady && !f.has_effects() => return Steady,
            View::Prim(prim) => {
                return left.map_or_else(|| monad(prim, right), |left| dyad(left, prim, right));
            }
            View::Op(op, operands) => (op, operands),
            _ if left.is_none() && self.has(f, Property::KeepsShape) => return Items.max(most),
            _ => return Unknown,
        };
        let vary = |left, f, right| limits::deeper(|| self.vary(left, f, right));
        // The identity of no cells must be zero, as it is for + and -.
        let fold = |g: &Term, items| match g.as_prim() {
            Some(Prim::Plus | Prim::Minus) => items,
            _ if self.has(g, Property::Scalar) => Items.max(items),
            _ => Unknown,
        };
        match (op, operands, left) {
            (Op::Constant, ..) => Steady,
            (Op::Rank | Op::Outer, [g, ..], _) | (Op::Coherence, [_, g], _) => vary(left, g, right),
            (Op::Atop | Op::Upon, [f, g], _) => vary(None, f, vary(left, g, right)),
            (Op::Compose, [f, g], _) => vary(
                left.map(|left| vary(None, g, left)),
                f,
                vary(None, g, right),
            ),
            (Op::Fork, [f, g, h], _) => vary(Some(vary(left, f, right)), g, vary(left, h, right)),
            (Op::ConstantFork, [_, g, h], _) => vary(Some(Steady), g, vary(left, h, right)),
            (Op::Commute, [g], _) | (Op::Inverse, [g], Some(_)) => {
                vary(Some(right), g, left.unwrap_or(right))
            }
            (Op::BindLeft, [_, g], None) => vary(Some(Steady), g, right),
            (Op::BindRight, [g, _], None) => vary(Some(right), g, Steady),
            (Op::Reduce | Op::ReduceLast | Op::Scan | Op::ScanLast, [g], None) => fold(g, right),
            (Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast, _, None) => right,
            (Op::Inner, [f, g], Some(_)) => fold(f, vary(left, g, right)),
            (Op::Inner, [f, g], None)
                if self.has(f, Property::Scalar) && self.has(g, Property::Scalar) =>
            {
                Items.max(right)
            }
            _ if left.is_none() && self.has(f, Property::KeepsShape) => Items.max(most),
            _ => Unknown,
        }
    }
}

fn monad(prim: Prim, right: Variation) -> Variation {
    match prim {
        Prim::Rho | Prim::Tally if right != Unknown => Steady,
        Prim::Plus | Prim::Minus | Prim::Circle | Prim::Right => right,
        Prim::Reverse | Prim::Flip | Prim::Transpose | Prim::Comma | Prim::Table => right,
        Prim::GradeUp | Prim::GradeDown | Prim::Domino => Items.max(right),
        _ if prim.is_scalar_monad() => Items.max(right),
        _ => Unknown,
    }
}

fn dyad(left: Variation, prim: Prim, right: Variation) -> Variation {
    match (left, prim, right) {
        (_, Prim::Left, _) => left,
        (_, Prim::Right, _) => right,
        (
            Linear,
            Prim::Plus | Prim::Minus | Prim::Comma | Prim::Table | Prim::Times | Prim::Domino,
            _,
        ) if (right == Steady) == matches!(prim, Prim::Times | Prim::Domino) && right <= Linear => {
            Linear
        }
        (
            Steady,
            Prim::Times | Prim::Rho | Prim::Take | Prim::Drop | Prim::From | Prim::Decode,
            _,
        ) => right,
        (Steady, Prim::Reverse | Prim::Flip | Prim::Transpose, _) => right,
        (_, Prim::Comma | Prim::Table | Prim::Domino | Prim::Decode, _) => {
            Items.max(left).max(right)
        }
        _ if prim.is_scalar_dyad() => Items.max(left).max(right),
        _ => Unknown,
    }
}
