//! Whether anything can meet a set of tests. An answer that holds nowhere would be true, and would mislead.

use crate::algebra;
use crate::array::Prim;
use crate::error::{Error, Result};
use crate::laws::{Condition, Context};
use crate::term::Term;

/// The most tests that are compared with one another. More are taken to be consistent.
const MOST_COMPARED: usize = 24;

impl Context {
    /// Whether the facts show that no item passes all of `tests` and of the assumptions.
    ///
    /// An empty array passes any test of its items, and does not count.
    pub(crate) fn excludes(&self, tests: &[Term]) -> bool {
        if tests.is_empty() || tests.len() + self.tests.len() > MOST_COMPARED {
            return false;
        }
        let fails_beside_the_rest = |index: usize| {
            let others = tests.iter().enumerate().filter(|&(own, _)| own != index);
            let given = self.assuming(others.map(|(_, test)| Condition::Test(test.clone())));
            given.decide(&tests[index]) == Some(false)
                || algebra::tidy_test(&tests[index], &given) == Term::int(0)
        };
        let all = tests.iter().chain(self.tests.iter()).cloned();
        let together = all.reduce(|rest, test| Term::dyad(test, Prim::And, rest));
        (0..tests.len()).any(fails_beside_the_rest)
            || together.is_some_and(|test| {
                algebra::tidy_test(&test, &algebra::Assuming(&[])) == Term::int(0)
            })
    }

    /// Fails if nothing meets these provisos of an answer.
    pub(crate) fn refuse_unmet(&self, provisos: &[Term]) -> Result<()> {
        let open: Vec<Term> = provisos
            .iter()
            .filter(|test| !self.tests.contains(test))
            .cloned()
            .collect();
        match self.excludes(&open) {
            true => Err(Error::domain(
                "the answer would hold for no argument: nothing meets all of its provisos",
            )),
            false => Ok(()),
        }
    }
}
