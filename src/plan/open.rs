//! Opening derived functions by their definitions.

use crate::eval::Machine;
use crate::term::Term;

#[derive(Default)]
pub(super) struct Opener;

impl Opener {
    pub(super) fn open(&self, _f: &Term, _dyadic: bool, _machine: &Machine) -> Option<Term> {
        None
    }
}
