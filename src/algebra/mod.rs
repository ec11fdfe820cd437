//! Scalar algebra, by one normal form over exact rationals.
//!
//! It works on values built from scalar primitives and scalar numbers. Any other subterm is an
//! opaque *atom*. Numbers are finite reals, and a float is the decimal that it prints as.

mod bounds;
mod interval;
mod scalar;

pub(crate) use bounds::{holds, range};
pub(crate) use interval::Range;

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
