//! Questions that mention `⍺`. It is held fixed, like any free array, and the answer is a function of both arguments.

use super::Asking;
use crate::answer;
use crate::calculus::tacit::{self, Style};
use crate::calculus::{self, Aim};
use crate::error::Result;
use crate::laws::{Allowance, Context, Derivation, Procedure};
use crate::term::{Op, Term, View};

/// A function of `⍵`, in which `⍺` may be free.
pub(super) struct Subject {
    pub(super) f: Term,
    /// Whether the question has a left argument, so that its answer must take one.
    pub(super) is_dyad: bool,
}

/// Whether `f` is defined by a `∇` that has only a dyadic case.
fn is_only_a_dyad(f: &Term) -> bool {
    matches!(f.view(), View::Op(Op::Define, [monad, _]) if monad.as_const().is_some_and(|text| text.is_empty()))
}

/// A derivation from `value` to a function, with no `⍺` in it, applied to `⍺` and `⍵`.
pub(super) fn to_dyad(value: &Term, context: &Context) -> Result<Derivation> {
    let (arguments, context) = ([Term::alpha(), Term::omega()], &context.allowing(Allowance::Nothing));
    let mut derivation = calculus::normalise(value, Aim::Short, context)?;
    match tacit::fold(derivation.end(), &arguments, Style::Shortest, context) {
        Some(folding) => derivation.then(folding),
        None => {
            let defined = tacit::function_over(derivation.end(), &arguments, Style::Shortest, context);
            derivation.step(context.by(Procedure::Definition, Term::dyad(Term::alpha(), defined, Term::omega())));
        }
    }
    Ok(derivation)
}

impl Asking<'_> {
    /// The last sentence of `source` as a function of its right argument.
    pub(super) fn subject(&mut self, source: &str) -> Result<Subject> {
        let place = self.last_sentence(source)?;
        let is_dyad = self.notation.is_foreign() && self.notation.source(&place)?.is_dyad();
        let mut term = if is_dyad {
            self.notation.take_dyads();
            self.notation.reading(&self.notation.source(&place)?)?.value
        } else {
            self.read(&place)?
        };
        if is_only_a_dyad(&term) {
            term = Term::dyad(Term::alpha(), term, Term::omega());
        }
        let is_dyad = is_dyad || term.mentions("⍺");
        let f = match is_dyad && !term.is_function() {
            true => tacit::function_over(&term, &[Term::omega()], Style::Shortest, &calculus::context()),
            false => super::asking::as_function(term, &place)?,
        };
        Ok(Subject { f, is_dyad })
    }

    /// `derivation`, which ends in a function applied to `⍵`, as the answer about `subject`.
    pub(super) fn answer_about(
        &self,
        subject: &Subject,
        derivation: &Derivation,
        provisos: &[Term],
        context: &Context,
    ) -> Result<answer::Derivation> {
        context.refuse_unmet(provisos)?;
        if !subject.is_dyad {
            return self.present_where(derivation, Some(&Term::omega()), provisos, context);
        }
        let whole = derivation.clone().followed_by(to_dyad(derivation.end(), context)?);
        if !self.notation.is_foreign() {
            let result = tacit::function_in(whole.end()).to_string();
            return Ok(answer::Derivation { result, ..self.present_where(&whole, None, provisos, context)? });
        }
        provisos.iter().for_each(|test| self.notation.assuming(test));
        let value = calculus::unfold(whole.end(), &context.allowing(Allowance::Nothing))?.end().clone();
        let (result, cases) = self.notation.written_as_dyad(&value)?;
        let provisos = [&self.notation.provisos(&[&value], cases)?, provisos].concat();
        Ok(answer::Derivation { result, ..self.present_where(&whole, None, &provisos, context)? })
    }
}
