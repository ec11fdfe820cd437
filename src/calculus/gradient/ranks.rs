//! The ranks that the writer of a function most likely meant its arrays to have.
//!
//! `+/((X+.×⍵)-y)*2` has a value if `X` is a list and `y` a scalar, but nobody means that. Each reading of the function
//! gathers *surprise* for what it does in vain, and the search takes the least surprising, a name at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Grouping, Problem, Ranks};
use crate::error::{ErrorKind, Result};
use crate::term::Term;

/// The most readings, whole or begun, that are tried. Past that the function is taken to have no sensible ranks.
const MOST_READINGS: usize = 3000;

/// The highest rank that is supposed of an array without an assumption.
const MOST_AXES: usize = 2;

/// How much each thing counts against a reading.
pub(super) mod surprise {
    /// Each axis of a name, so that the lower rank wins a tie.
    pub(in super::super) const AXIS: usize = 1;
    pub(in super::super) const RAVELLED_LIST: usize = 4;
    /// The left of an inner product is usually a matrix.
    pub(in super::super) const LIST_ON_THE_LEFT: usize = 5;
    /// What is added under a rank is usually the same for each row.
    pub(in super::super) const MATRIX_OF_BIASES: usize = 5;
    /// An unknown scalar is paired with each item of an array. Data usually has the shape of what it is paired with.
    pub(in super::super) const EXTENDED: usize = 10;
    /// A rank operator without a frame, or the transpose of a list.
    pub(in super::super) const IDLE: usize = 15;
    /// The sum of a scalar, or the determinant of a list.
    pub(in super::super) const POINTLESS: usize = 30;
    /// Each axis of the result, since most functions that are differentiated give one number.
    pub(super) const RESULT_AXIS: usize = 100;
}

/// Ranks for the arrays of a value, and the rank that its result then has.
pub(crate) struct Meaning {
    pub(crate) ranks: Ranks,
    pub(crate) result: usize,
    /// The tests that the arrays which are paired have the same lengths.
    pub(crate) agreements: Vec<Term>,
}

impl Problem<'_> {
    /// The least surprising ranks for the names whose ranks the context does not know.
    pub(crate) fn likeliest_ranks(&self) -> Result<Option<Meaning>> {
        let mut tried: Vec<Ranks> = vec![Vec::new()];
        // A reading that is complete has the rank of its result.
        let mut pending = BinaryHeap::from([Reverse((0, 0, None))]);
        while let Some(Reverse((_, index, result))) = pending.pop() {
            let ranks = tried[index].clone();
            let mut tape = self.tape(&ranks, Grouping::Apart);
            let found = tape.read(self.value);
            if let Some(result) = result {
                let agreements = tape.agreements;
                return Ok(Some(Meaning {
                    ranks,
                    result,
                    agreements,
                }));
            }
            match (found, tape.unranked) {
                (Ok(value), _) => {
                    let total = tape.surprise + value.rank() * surprise::RESULT_AXIS;
                    pending.push(Reverse((total, index, Some(value.rank()))));
                }
                (Err(error), _) if error.kind() == ErrorKind::Limit => return Err(error),
                (_, Some(name)) if tried.len() < MOST_READINGS => {
                    let form = self.context.form(&name);
                    let least = form
                        .least
                        .max(usize::from(name == *self.variable && form.most > 0));
                    for rank in least..=form.most.min(MOST_AXES.max(least)) {
                        let at_least = tape.surprise + rank * surprise::AXIS;
                        pending.push(Reverse((at_least, tried.len(), None)));
                        tried.push([&ranks[..], &[(name.clone(), rank)]].concat());
                    }
                }
                _ => {}
            }
        }
        Ok(None)
    }
}
