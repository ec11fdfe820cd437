//! The parts of a function, derived by directed use of the laws.
//!
//! Nothing here uses the e-graph, so the evaluator and the certificate checker may rely on it.

mod defined;
pub(crate) mod derivative;
mod identity;
mod integral;
mod inverse;
mod normal;
pub(crate) mod tacit;
pub(crate) mod trial;
mod undo;
mod undo_wider;

pub(crate) use defined::expand_defined;
pub(crate) use identity::{about_shapes, identity};
pub(crate) use integral::{as_antiderivative, at_a_scalar, integral, integral_part};
pub(crate) use inverse::{missing_inverse, resolve_inverses, solved_inverse};
pub(crate) use normal::{Aim, has_cells_to_open, is_scalar_application, normalise, rewrite_cells, unfold};
pub(crate) use undo::{Undo, undo};
pub(crate) use undo_wider::undo_widely;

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
            None => Ok(Term::op(Op::Atop, [Prim::Right.into(), solved_inverse(f, &context)?])),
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
