//! Taking the assumptions into a case.

use super::super::case::{Outcome, Stop};
use super::super::premises::positive;
use super::Lowering;
use crate::array::Prim;
use crate::laws::Condition;
use crate::term::{Term, View};

impl Lowering<'_> {
    /// Takes in each assumption that it can say. To leave one out only makes less provable.
    pub(in crate::index) fn assume_all(&mut self) -> Outcome<()> {
        let context = self.context;
        for condition in context.assumptions() {
            // A source has these facts from the start.
            let is_known = matches!(condition, Condition::Fact(fact, terms)
                if terms[0].as_name().is_some() && ["boolean", "integer", "scalar", "vector", "matrix"].contains(&fact.name));
            let Some(test) = condition.as_test().filter(|_| !is_known) else {
                continue;
            };
            match self.assume(&test) {
                Err(Stop::Unsupported) => {}
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn assume(&mut self, test: &Term) -> Outcome<()> {
        if let View::Dyad(left, f, right) = test.view()
            && f.as_prim() == Some(Prim::Match)
        {
            let (left, right) = (self.value(left)?, self.value(right)?);
            if let (Some(left), Some(right)) = (&left.lists, &right.lists) {
                return self.require_shape(left, right);
            }
            self.require_shape(&left.shape, &right.shape)?;
            let gap = self.paired_items(Prim::Equal, &left, &right);
            return self.assume_items(&gap);
        }
        if let Some(View::Dyad(zero, f, shape)) = test.under(Prim::Not).map(Term::view)
            && *zero == Term::int(0)
            && f.as_prim() == Some(Prim::Member)
            && let Some(shape) = self.value(shape)?.lists
        {
            return shape
                .iter()
                .try_for_each(|dim| self.require(positive(&dim.length)));
        }
        let value = self.value(test)?;
        self.assume_items(&value)
    }

    fn assume_items(&mut self, value: &super::Lowered) -> Outcome<()> {
        /// The longest list of tests that are taken in one by one. Only those can become facts about lengths.
        const MOST_SEPARATE: i64 = 8;
        let is_one = |premises: &super::Premises, index: &[super::Expr]| {
            premises.zero(&(value.at(premises, index) - 1))
        };
        match (
            &value.shape[..],
            value.shape.first().and_then(|dim| dim.length.as_whole()),
        ) {
            ([_], Some(length @ ..=MOST_SEPARATE)) => (0..length)
                .try_for_each(|place| self.assume_test(&is_one(&self.premises, &[place.into()]))),
            (shape, _) => self.require_each(shape, &is_one),
        }
    }
}
