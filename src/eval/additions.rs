//! The operators that Obverse adds for the programs of other languages: each, key, structural under and guards.

use super::run::{Outcome, Run};
use crate::array::structure::ravel;
use crate::array::{Array, Coherence, Pairing, search, select, sets};
use crate::error::{Error, Result};
use crate::limits::deeper;
use crate::term::{Op, Term, View};

impl Run<'_> {
    /// `f EACH`. With no elements it gives an empty array of numbers, and does not run `f`.
    pub(super) fn on_elements(&mut self, f: &Term, x: Option<&Array>, y: &Array) -> Result<Array> {
        let pairing = Pairing::new(x.map_or(&[], Array::shape), y.shape(), Coherence::INFINITE)?;
        if pairing.is_empty() {
            return Array::filled(pairing.frame(), 0_i64);
        }
        let mut pairs = pairing.indices();
        let results = Array::for_each_place(pairing.frame(), |_| {
            let (i, j) = pairs.next().unwrap_or_default();
            self.result(f, x.map(|x| x.element(i)).as_ref(), &y.element(j))
        });
        Array::of_elements(pairing.frame(), results?)
    }

    /// `x f⌸ y`. Without `x`, the keys are `y` and the values their places. With no keys, `f` is tried on no cells.
    pub(super) fn by_key(
        &mut self,
        derived: &Term,
        f: &Term,
        x: Option<&Array>,
        y: &Array,
    ) -> Outcome {
        let values = if x.is_some() {
            y.clone()
        } else {
            Array::numbered(&[y.tally()], 0)?
        };
        let keys = x.unwrap_or(y);
        if keys.tally() != values.tally() {
            return Err(Error::length("the keys and the values differ in number"));
        }
        let groups = sets::groups(keys, self.context().tolerance)?;
        if groups.is_empty() {
            return self.for_shape(&[0], |run| run.apply(f, None, &values));
        }
        self.assemble(derived, &[groups.len()], groups.iter(), |run, group| {
            run.apply(f, None, &sets::major_cells(&values, group)?)
        })
    }

    /// `x f⍢g y`. `g` is run on the places of the items of `y`, which says where the new ones go.
    pub(super) fn under(
        &mut self,
        f: &Term,
        g: &Term,
        x: Option<&Array>,
        y: &Array,
    ) -> Result<Array> {
        let refusal = || {
            Error::domain("the right operand of ⍢ must only select items, and each of them once")
        };
        let (old, places) = (
            self.monad(g, y)?,
            self.monad(g, &Array::numbered(y.shape(), 0)?)?,
        );
        let exact = crate::array::Context::default();
        let taken =
            crate::array::primitive::dyad(crate::array::Prim::From, &places, &ravel(y), &exact)
                .map_err(|_| refusal())?;
        if places.is_nested()
            || !search::matches(&taken, &old, 0.0)?
            || sets::unique(&ravel(&places), 0.0)?.len() < places.len()
        {
            return Err(refusal());
        }
        let new = self.result(f, x, &old)?;
        Ok(select::merge(&new, &places, &ravel(y), &exact)?.with_shape(y.shape()))
    }

    /// The first function of a chain of `IF`s and `ELSE`s whose guards hold. Each guard is run only if it is reached.
    pub(super) fn chosen<'f>(
        &mut self,
        f: &'f Term,
        x: Option<&Array>,
        y: &Array,
    ) -> Result<Option<&'f Term>> {
        deeper(|| match f.view() {
            View::Op(Op::If, [then, test]) => match self.result(test, x, y)?.bits().as_deref() {
                Some([true]) => Ok(Some(then)),
                Some([false]) => Ok(None),
                _ => Err(Error::domain("a guard must give one 0 or 1").at(test.place())),
            },
            View::Op(Op::Else, [first, otherwise]) => match self.chosen(first, x, y)? {
                None => self.chosen(otherwise, x, y),
                found => Ok(found),
            },
            _ => Ok(Some(f)),
        })
    }
}
