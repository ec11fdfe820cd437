//! Whether a function can fail on a surrogate for what that holds.
//!
//! On a surrogate a scalar primitive never fails. Others still do: a join of characters to numbers, a scan that
//! leaves its first character beside numbers, a singular matrix. So two functions that agree on every real cell may
//! be defined on different empty frames.

use super::Property;
use crate::array::Prim;
use crate::laws::Context;
use crate::limits;
use crate::term::{Op, Term, View};

impl Context {
    /// Whether the monad, or the dyad, has a result for a surrogate of one shape whatever its items are, or for none.
    pub(crate) fn is_indifferent(&self, f: &Term, is_dyad: bool) -> bool {
        use Prim::*;
        let is = |f: &Term, is_dyad| limits::deeper(|| self.is_indifferent(f, is_dyad));
        let with_fixed_left = |g: &Term| {
            matches!(
                g.as_prim(),
                Some(Take | Drop | Rho | Reverse | Flip | Transpose | From)
            ) || is(g, true)
        };
        match f.view() {
            View::Prim(prim) if is_dyad => {
                prim.is_scalar_dyad() || matches!(prim, Left | Right | Match | Tally | Member)
            }
            View::Prim(prim) => {
                prim.is_scalar_monad()
                    || matches!(
                        prim,
                        Right | Reverse | Flip | Transpose | Comma | Table | Rho | Tally | Less
                    )
            }
            View::Op(op, operands) => match (op, operands) {
                (Op::Rank | Op::Outer, [g, ..]) | (Op::Coherence, [_, g]) => is(g, is_dyad),
                (Op::Compose, [f, g]) => is(f, is_dyad) && is(g, false),
                (Op::Upon | Op::Atop, [f, g]) => is(f, false) && is(g, is_dyad),
                (Op::Til, [f, g]) => is(f, true) && is(g, false),
                (Op::Fork, [f, g, h]) => is(f, is_dyad) && is(g, true) && is(h, is_dyad),
                (Op::ConstantFork, [_, g, h]) => with_fixed_left(g) && is(h, is_dyad),
                (Op::BindLeft, [_, g]) => with_fixed_left(g),
                (Op::BindRight | Op::Commute | Op::Reduce | Op::ReduceLast, [g, ..]) => is(g, true),
                (Op::Inner, [f, g]) => is(f, true) && is(g, true),
                (Op::Inverse, [g]) if is_dyad => is(g, true),
                (
                    Op::Constant | Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast,
                    _,
                ) => true,
                _ => false,
            },
            _ => self.has(
                f,
                if is_dyad {
                    Property::Pairwise
                } else {
                    Property::Elementwise
                },
            ),
        }
    }
}
