//! The inverse and surrogate parts of a function, as the definitions give them.

use super::{Context, Step};
use crate::array::{Prim, Slot};
use crate::term::{Op, Term, View, ranks};

impl Context {
    /// The step that a definition makes from the function `f`, if one does.
    pub(crate) fn define(&self, f: &Term) -> Option<Step> {
        self.steps(f, |rule| rule.law.opens())
            .find(|step| step.provisos.is_empty())
    }

    /// The step toward a part that `term` asks of the function at `path`, and where in `term` it is taken.
    ///
    /// It is by the part's own definition, or else by one that gives the function another form in every part.
    pub(crate) fn define_part<'a>(
        &self,
        term: &Term,
        path: &'a [usize],
    ) -> Option<(&'a [usize], Step)> {
        let of_function = || {
            self.define(term.at(path)?)
                .filter(|step| step.law.in_every_part)
        };
        self.define(term)
            .map(|step| (&path[..0], step))
            .or_else(|| Some((path, of_function()?)))
    }

    /// The `f` of `f⊂`, if it is closed and no definition gives its inverse part.
    pub(crate) fn unsolved<'a>(&self, inverse: &'a Term) -> Option<&'a Term> {
        let View::Op(Op::Inverse, [f]) = inverse.view() else {
            return None;
        };
        (self.is_closed(f) && self.inverse_part(f).is_none()).then_some(f)
    }

    /// The function whose monad, rank and surrogate are those of `f⊂`, if a definition gives one.
    ///
    /// A definition between bare functions gives the part itself. One that is written with `⍵` gives
    /// the kernel of a part of infinite rank.
    pub(crate) fn inverse_part(&self, f: &Term) -> Option<Term> {
        self.cache.inverses.get(f.clone(), || {
            let Some(step) = self.define(&Term::op(Op::Inverse, [f.clone()])) else {
                return self
                    .inverse_part(&self.define(f).filter(|step| step.law.in_every_part)?.after);
            };
            let is_kernel = !step.law.left.is_function();
            Some(if is_kernel {
                Term::op(Op::Atop, [Prim::Right.into(), step.after])
            } else {
                step.after
            })
        })
    }

    /// The function, and which of its arguments, whose surrogate stands in for a cell of `f`.
    pub(crate) fn surrogate_source(&self, f: &Term, slot: Slot) -> (Term, Slot) {
        let next = match f.view() {
            View::Op(Op::Inverse, [g]) if slot == Slot::Monad => {
                self.inverse_part(g).map(|part| (part, slot))
            }
            _ => ranks::first_to_see(f, slot, self).map(|(first, slot)| (first.clone(), slot)),
        };
        next.map_or_else(
            || (f.clone(), slot),
            |(first, slot)| self.surrogate_source(&first, slot),
        )
    }
}
