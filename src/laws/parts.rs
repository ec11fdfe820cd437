//! The inverse and surrogate parts of a function, as the definitions give them.

use super::{Context, Role, Step};
use crate::array::{Prim, Slot};
use crate::term::{Op, Term, View, ranks};

impl Context {
    /// The step that a definition makes from the function `f`, if one does.
    pub(crate) fn define(&self, f: &Term) -> Option<Step> {
        let rules = self.library().rules_for(f).filter(|rule| rule.law.role == Role::Definition && !rule.backward);
        rules.into_iter().find_map(|rule| self.apply(rule, f).filter(|step| step.provisos.is_empty()))
    }

    /// The function whose monad, rank and surrogate are those of `f⊂`, if a definition gives one.
    ///
    /// A definition between bare functions gives the part itself. One that is written with `⍵` gives
    /// the kernel of a part of infinite rank.
    pub(crate) fn inverse_part(&self, f: &Term) -> Option<Term> {
        self.cache.inverses.get(f.clone(), || {
            let Some(step) = self.define(&Term::op(Op::Inverse, [f.clone()])) else {
                return self.inverse_part(&self.define(f).filter(|step| step.law.in_every_part)?.after);
            };
            let is_kernel = !step.law.left.is_function();
            Some(if is_kernel { Term::op(Op::Atop, [Prim::Right.into(), step.after]) } else { step.after })
        })
    }

    /// The function, and which of its arguments, whose surrogate stands in for a cell of `f`.
    pub(crate) fn surrogate_source(&self, f: &Term, slot: Slot) -> (Term, Slot) {
        let next = match f.view() {
            View::Op(Op::Inverse, [g]) if slot == Slot::Monad => self.inverse_part(g).map(|part| (part, slot)),
            _ => ranks::first_to_see(f, slot, self).map(|(first, slot)| (first.clone(), slot)),
        };
        next.map_or_else(|| (f.clone(), slot), |(first, slot)| self.surrogate_source(&first, slot))
    }
}
