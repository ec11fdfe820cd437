//! What can be shown to be wrong: an expression that always fails, a test that never varies, and a false inverse.

use super::trial::{self, is_all, letters};
use super::{Finding, Reviewer, Subject};
use crate::answer::Advice;
use crate::array::{Array, Kind, Prim, close};
use crate::calculus;
use crate::dialect::{self, Build, Definitions, Dialect, Phrase, Source};
use crate::error::{ErrorKind, Place};
use crate::foreign::is_own_error;
use crate::laws::Context;
use crate::term::{Term, View};

/// The polls that one round trip through a function and its inverse may take.
const MOST_POLLS: u64 = 100_000;

pub(super) fn mistake(new: &str, message: String) -> Finding {
    Finding {
        kind: Advice::Mistake,
        new: new.into(),
        provisos: Vec::new(),
        laws: Vec::new(),
        message,
        rounds: false,
        caveat: None,
        general: Vec::new(),
    }
}

/// Whether the facts show that a scalar function in the value is given two lengths that differ, or text to add.
fn must_fail(value: &Term, dialect: Dialect, context: &Context) -> bool {
    value.subterms().any(|part| {
        let View::Dyad(x, f, y) = part.view() else {
            return false;
        };
        let Some(prim) = f.as_prim().filter(|prim| prim.is_scalar_dyad()) else {
            return false;
        };
        let length = |side: &Term| {
            context
                .form(side)
                .first()?
                .constant()
                .filter(|&length| length > 1)
        };
        let is_text = |side: &Term| {
            side.as_const()
                .is_some_and(|own| own.kind() == Kind::Char && !own.is_empty())
        };
        let takes_text = matches!(prim, Prim::Equal | Prim::NotEqual)
            || dialect == Dialect::Bqn && !matches!(prim, Prim::Times | Prim::Divide | Prim::Star);
        length(x).zip(length(y)).is_some_and(|(x, y)| x != y)
            || (!takes_text && (is_text(x) || is_text(y)))
    })
}

impl Reviewer<'_> {
    pub(super) fn mistake(&self, subject: &Subject) -> Option<Finding> {
        let (source, names) = (
            self.trials.source(&subject.setting, &subject.text).ok()?,
            letters(&subject.text),
        );
        let trials = || {
            self.trials
                .all()
                .take(if names.is_empty() { 1 } else { usize::MAX })
        };
        let context = calculus::context();
        let meaning = || {
            self.meaning(&subject.setting, &subject.text, false)
                .map(|own| dialect::opened(own.value()))
        };
        let is_failure = |outcome: &crate::Result<Array>| {
            outcome.as_ref().is_err_and(|error| {
                is_own_error(error) && !matches!(error.kind(), ErrorKind::Value | ErrorKind::Syntax)
            })
        };
        let outcomes = || {
            trials()
                .filter(|trial| trial.has_items())
                .map(|trial| trial.run(&source, &names))
        };
        if outcomes().all(|outcome| is_failure(&outcome)) {
            // The second trial is on atoms, so its message has no length that a sample brought in.
            let error = outcomes().take(2).last()?.err()?;
            // Some other setting may suit a constant of Dyalog.
            let other = self.trials.source(
                &format!("{}⎕IO←{}\n", subject.setting, 1 - subject.origin),
                &subject.text,
            );
            let works_elsewhere = self.dialect == Dialect::Dyalog
                && other.is_ok_and(|own| {
                    trials().any(|trial| trial.has_items() && trial.run(&own, &names).is_ok())
                });
            let is_certain = names.is_empty()
                || meaning().is_some_and(|value| must_fail(&value, self.dialect, &context));
            let message = format!(
                "this is always a {} error: {}",
                error.kind().name(),
                error.message()
            );
            return (is_certain && !works_elsewhere)
                .then(|| mistake(&subject.text, message.replace(" a index", " an index")));
        }
        // The laws are about real numbers, and a test with a conjugate is there to tell those from others.
        let is_real = |test: &Term| test.subterms().all(|part| part.under(Prim::Plus).is_none());
        let test = meaning().filter(|test| !names.is_empty() && is_real(test))?;
        let View::Dyad(_, f, _) = test.view() else {
            return None;
        };
        use Prim::*;
        let opposite = match f.as_prim()? {
            Equal => NotEqual,
            NotEqual => Equal,
            Less => AtLeast,
            AtLeast => Less,
            Greater => AtMost,
            AtMost => Greater,
            Match => Tally,
            Tally => Match,
            _ => return None,
        };
        let first = outcomes().find_map(Result::ok)?;
        let bit = i64::from(is_all(&first, 1));
        if !trials()
            .filter_map(|trial| trial.run(&source, &names).ok())
            .all(|bits| is_all(&bits, bit))
        {
            return None;
        }
        let [x, _, y] = test.children() else {
            return None;
        };
        let claim = if bit == 1 {
            test.clone()
        } else {
            Term::dyad(x.clone(), opposite, y.clone())
        };
        let is_ones = |own: &Term| own.as_const().is_some_and(|bits| is_all(bits, 1));
        // In BQN, `x=x` is how one asks whether `x` is a number.
        if x == y && self.dialect == Dialect::Bqn {
            return None;
        }
        let is_proved = x == y
            || context.holds(&claim)
            || crate::question::simplified(&claim, None, crate::laws::Allowance::Nothing, &context)
                .is_ok_and(|(own, _)| is_ones(own.end()));
        let is_atom = trials()
            .filter_map(|trial| trial.run(&source, &names).ok())
            .all(|bits| bits.rank() == 0);
        let new = if is_atom {
            bit.to_string()
        } else {
            subject.text.clone()
        };
        is_proved.then(|| {
            mistake(
                &new,
                format!(
                    "this test is always {}",
                    if bit == 1 { "true" } else { "false" }
                ),
            )
        })
    }

    /// Each function in a definition that is declared to have an inverse that undoes it on no argument, and why.
    ///
    /// An inverse that is right only on a part of the domain, as a square root is, is no mistake.
    pub(super) fn false_inverses<'p>(
        &self,
        phrase: &'p Phrase,
        definitions: &Definitions,
    ) -> Vec<(&'p Phrase, String)> {
        let declares = |own: &&Phrase| match self.dialect {
            Dialect::J => own
                .operator()
                .is_some_and(|operator| operator.text() == ":."),
            _ => {
                own.build == Build::Block
                    && own.is_function()
                    && own
                        .parts
                        .iter()
                        .any(|part| part.build == Build::Target && part.text().contains('⁼'))
            }
        };
        let value = |text: String| {
            let source = Source::parse(&mut definitions.clone(), &Place::whole(&text), &|_| false)
                .ok()??;
            trial::briefly(MOST_POLLS, || source.run(&|_| None)).ok()
        };
        let shown = |array: &Array| {
            self.dialect
                .language()
                .show(array)
                .ok()
                .flatten()
                .filter(|text| !text.contains('\n'))
        };
        let undo = if self.dialect == Dialect::J {
            "^:_1"
        } else {
            "⁼"
        };
        let judge = |f: &Phrase| {
            let (f, mut example) = (f.text(), None);
            let arguments = ["3", "5", "0.37", "7"].map(String::from).into_iter().chain(
                trial::samples(self.dialect)
                    .into_iter()
                    .map(|[first, ..]| first),
            );
            for argument in
                arguments.filter(|text| !["0", "1", "1 0 0 1", "1‿0‿0‿1"].contains(&&**text))
            {
                let given = value(argument.clone())
                    .filter(|own| !own.is_empty() && own.len() > usize::from(own.rank() > 0));
                let [back, forth] = [
                    format!("({f}){undo} ({f}) {argument}"),
                    format!("({f}) ({f}){undo} {argument}"),
                ]
                .map(value);
                let Some(given) = given else { continue };
                if [&back, &forth]
                    .into_iter()
                    .flatten()
                    .any(|own| !close::differ(own, &given))
                {
                    return None;
                }
                example = example.or_else(|| Some(format!("the declared inverse does not undo the function: {argument} comes back as {}", shown(&back?)?)));
            }
            example
        };
        phrase
            .all()
            .filter(declares)
            .filter_map(|own| Some((own, judge(own)?)))
            .collect()
    }
}
