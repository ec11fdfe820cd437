//! The parts of a function: its inverse, derivative, integral and identity.
//!
//! A function is opened into a value, the part is found by the laws for it, and the result is folded back into a
//! tacit function. To undo `32¨+⍤(1.8¨×)`, it is opened to `32+1.8×⍵`. One law peels off the sum and another the
//! product, which leaves `(⍵-32)÷1.8`, and that folds to `÷¨1.8⍤(¯32¨+)`.
//!
//! Directed rewriting does most of this. Where it is stuck on an inverse or an identity, the e-graph is asked for
//! other spellings of the same value.

pub(crate) mod derivative;
pub(crate) mod gradient;
mod identity;
mod integral;
mod inverse;
mod normal;
pub(crate) mod sharing;
pub(crate) mod tacit;
#[cfg(test)]
mod tests;
mod undo;
mod undo_linear;
mod undo_wider;

pub(crate) use identity::{about_shapes, identity, identity_of_an_equal};
pub(crate) use integral::{as_antiderivative, at_a_scalar, gives_areas, integral, integral_part};
pub(crate) use inverse::{missing_inverse, resolve_inverses};
pub(crate) use normal::{
    Aim, directed_step, has_cells_to_open, is_scalar_application, normalise, rewrite_cells, unfold,
};
pub(crate) use undo::{Undo, undo};
pub(crate) use undo_wider::{undo_linearly, undo_widely};

use crate::array::{Prim, Rank};
use crate::error::Result;
use crate::eval::Parts;
use crate::laws::Context;
use crate::term::ranks::Operands;
use crate::term::{Op, Term};

/// The parts that the built-in laws give.
pub(crate) struct Derived;

/// The built-in laws, index origin 0, no assumptions and no provisos.
pub(crate) fn context() -> Context {
    Context::new(&Derived)
}

impl Parts for Derived {
    fn inverse(&self, f: &Term, origin: i64) -> Result<Term> {
        let context = context().with_origin(origin);
        match context.inverse_part(f) {
            Some(part) => Ok(part),
            None => Ok(Term::op(
                Op::Atop,
                [Prim::Right.into(), inverse::solved_inverse(f, &context)?],
            )),
        }
    }

    fn inverse_rank(&self, f: &Term) -> Rank {
        context().inverse_rank(f).unwrap_or(Rank::INFINITE)
    }

    fn identity(&self, f: &Term, origin: i64) -> Result<Term> {
        identity::part(f, &context().with_origin(origin))
    }

    fn derivative(&self, f: &Term, orders: &[i64], cell: &[usize], origin: i64) -> Result<Term> {
        if orders.iter().any(|&order| order < 0) {
            return integral_part(f, orders, cell, &context().with_origin(origin));
        }
        derivative::part(f, orders, cell, &context().with_origin(origin))
    }
}
