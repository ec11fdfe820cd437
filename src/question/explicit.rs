//! The explicit form of an answer, and the choice between that and the tacit one.

use super::{Asking, Question};
use crate::answer;
use crate::calculus;
use crate::dialect::{self, Attempt, Dialect, Explicit, Printer};
use crate::error::{Place, Result};
use crate::laws::{Allowance, Context};
use crate::term::{Name, Op, Term, View};

/// A tacit answer of up to this many characters is read at a glance.
const SHORT: usize = 40;

/// The sentence that calls a function on the arguments. It is the explicit form of last resort.
fn call(dialect: Dialect, f: &str, is_dyad: bool) -> String {
    let name = |side: &str| dialect.spelling(&side.into(), false).unwrap_or_default();
    let left = if is_dyad { name("⍺") } else { String::new() };
    format!("{left}({f}){}", name("⍵"))
}

impl Question<'_> {
    /// Whether the user named the arguments.
    pub(super) fn is_explicit(&self) -> bool {
        let own = self.expression();
        !own.is_tacit()
            || matches!(own.term().view(), View::Op(Op::Define, _) if own.source.is_none())
    }

    /// The user's own names for subterms of the question.
    pub(super) fn locals(&self) -> Vec<(Name, Term)> {
        let arrays = self
            .asking
            .open
            .iter()
            .filter(|(_, value)| !value.is_function());
        let mut locals: Vec<_> = arrays
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect();
        crate::sort::Sorted::order_by(&mut locals[..], |(a, _), (b, _)| a.cmp(b));
        let f = self.expression().term();
        let body = self.asking.body(
            f,
            self.expression().is_dyad || super::subject::is_only_a_dyad(f),
        );
        locals.extend(body.into_iter().flat_map(|own| own.locals));
        locals.extend(self.expression().reading.names.iter().cloned());
        locals
    }

    /// Gives the answer the explicit form of `value`, which is what its result makes of the arguments.
    ///
    /// `printer` is for the ranks on which the result holds.
    pub(super) fn add_explicit(
        &self,
        answer: &mut answer::Derivation,
        value: &Term,
        is_dyad: bool,
        printer: Printer,
        context: &Context,
    ) -> Result<()> {
        let opened = calculus::unfold(value, &context.allowing(Allowance::Nothing))?;
        match printer.explicit(opened.end(), &self.locals(), is_dyad) {
            Ok(explicit)
                if explicit.cases == printer.0.cases || self.dialect() == Dialect::Obverse =>
            {
                self.choose_form(answer, explicit);
            }
            _ => answer.explicit = Some(call(self.dialect(), &answer.result, is_dyad)),
        }
        Ok(())
    }

    /// Gives the answer this explicit form, which people are shown if it reads better or is how they asked.
    pub(super) fn choose_form(&self, answer: &mut answer::Derivation, explicit: Explicit) {
        let length = |text: &str| text.chars().count();
        let (tacit, own) = (length(&answer.result), length(&explicit.sentences));
        let is_better = match self.is_explicit() {
            true => own <= 2 * tacit + SHORT / 4,
            false => tacit > SHORT && 3 * own < 2 * tacit,
        };
        if is_better {
            answer.preferred = match self.expression().term().is_function() {
                true => explicit.function,
                false => Some(explicit.sentences.clone()),
            };
        }
        answer.explicit = Some(explicit.sentences);
    }
}

impl Asking<'_> {
    /// The explicit form of the function that a text spells, for any arguments. There is none for an array.
    pub(super) fn explicit_form(&self, text: &str, is_dyad: bool) -> Option<String> {
        let place = Place::whole(text);
        let question = self.question(&place, Attempt::NESTED, is_dyad).ok()?;
        let own = question.expression();
        if !own.term().is_function() || own.source.is_none() && own.term().mentions("⍵") {
            return None;
        }
        let value = match own.source {
            Some(_) => dialect::opened(own.value()),
            None => calculus::unfold(own.value(), &calculus::context())
                .ok()?
                .end()
                .clone(),
        };
        let printer = question.printer();
        let is_whole = |explicit: &Explicit| {
            own.source.is_none()
                || question.scope.possible & !explicit.cases == 0
                    && question.scope.assumed.is_empty()
        };
        let explicit = printer
            .explicit(&value, &[], own.is_dyad)
            .ok()
            .filter(is_whole);
        Some(explicit.map_or_else(
            || call(self.options.dialect, text, own.is_dyad),
            |own| own.sentences,
        ))
    }

    /// The answer with a comment on each proviso of a common kind.
    pub(super) fn commented(&self, mut answer: answer::Derivation) -> answer::Derivation {
        let dialect = self.options.dialect;
        let comment =
            |text: &String| dialect::comment(dialect, text, || self.read(&Place::whole(text)).ok());
        answer.comments = answer.provisos.iter().map(comment).collect();
        answer
    }
}
