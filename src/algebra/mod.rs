//! Scalar algebra, by one normal form over exact rationals.
//!
//! It works on values built from scalar primitives and scalar numbers. Any other subterm is an opaque *atom*. Numbers
//! are finite reals, and a float is the decimal that it prints as.
//!
//! A term's normal form, or *form*, is a fraction of polynomials. Their variables are *kernels*, as computer algebra
//! calls the things that rational arithmetic cannot take apart: atoms, exponentials, sines and so on. To simplify
//! `((⍵*2)-1)÷⍵-1`:
//!
//! 1. `read.rs` makes the form `⍵+1`. On the way it notes what the term *needs* in order to be defined, here `⍵≠1`.
//! 2. `write/` searches for the shortest term that has that form.
//!
//! Two terms are equal if their difference has the form 0. Rules that depend on a sign, such as `|⍵ → ⍵`, ask the
//! interval arithmetic of `interval.rs`, which the kernel of fast loops uses too. `slope.rs` differentiates forms without
//! any law, and so is an independent check on the laws of the calculus.

mod bounds;
mod cases;
mod circle;
mod decide;
mod dense;
mod domain;
mod factor;
mod facts;
mod integrand;
mod interval;
mod isolate;
mod kernel;
mod linear;
mod needs;
mod number;
mod poly;
mod powers;
mod read;
mod relations;
mod ring;
mod scalar;
mod slope;
mod solve;
mod steps;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use cases::{equal_by_cases, has_cases};
pub(crate) use decide::{equal, holds, preserves_domain, range, shaped_like, simplify};
pub(crate) use domain::{domain, domain_beyond, pruned, tidy_test};
pub(crate) use integrand::{Integrand, Jump, Line, Wave};
pub(crate) use interval::Range;
pub(crate) use isolate::isolate;
pub(crate) use linear::{Linear, are_infeasible};
pub(crate) use number::Q;
pub(crate) use scalar::Scalar;
pub(crate) use slope::{
    agree_generically, generic, generic_provisos, has_slope, over_slope, slope, without_constant,
};

use crate::term::Term;

/// What the caller knows of the atoms.
pub(crate) trait Atoms {
    /// Whether the atom certainly has no axes.
    fn is_scalar(&self, atom: &Term) -> bool;

    /// A range that holds each item of the atom.
    fn range(&self, atom: &Term) -> Range;

    /// Tests that are known to be all ones.
    fn assumed(&self) -> &[Term];
}

/// A term that equals another wherever that is defined and the provisos hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Rewritten {
    pub(crate) term: Term,
    pub(crate) provisos: Vec<Term>,
}

/// Atoms of any shape, of which nothing is known but these tests.
pub(crate) struct Assuming<'a>(pub(crate) &'a [Term]);

impl Atoms for Assuming<'_> {
    fn is_scalar(&self, _: &Term) -> bool {
        false
    }

    fn range(&self, _: &Term) -> Range {
        Range::ANY
    }

    fn assumed(&self) -> &[Term] {
        self.0
    }
}

/// The same atoms under more assumptions.
pub(crate) struct Supposing<'a> {
    atoms: &'a dyn Atoms,
    tests: Vec<Term>,
}

impl<'a> Supposing<'a> {
    pub(crate) fn new(atoms: &'a dyn Atoms, tests: &[Term]) -> Self {
        Self {
            atoms,
            tests: [atoms.assumed(), tests].concat(),
        }
    }
}

impl Atoms for Supposing<'_> {
    fn is_scalar(&self, atom: &Term) -> bool {
        self.atoms.is_scalar(atom)
    }

    fn range(&self, atom: &Term) -> Range {
        self.atoms.range(atom)
    }

    fn assumed(&self) -> &[Term] {
        &self.tests
    }
}
