//! The answer with the fewest characters, which is how length is counted in Dyalog APL, J and BQN.
//!
//! The term with the fewest words need not have the shortest text, so the last few terms of a derivation are all printed.

use super::{Asking, Options, Question};
use crate::answer;
use crate::array::Array;
use crate::calculus::{self, Aim, Derived};
use crate::dialect::{self, Attempt, Cases, Printed, Provisos, Restrictions, Source};
use crate::error::{ErrorKind, Place, Result};
use crate::eval;
use crate::laws::{Derivation, Procedure};
use crate::term::{Head, Op, Term, View};

/// The most terms of one derivation that are tried for the shortest text.
const MOST_TRIED: usize = 12;

/// The most steps, times the size of a term, that are looked at one by one.
const MOST_INSPECTED: usize = 10_000;

fn length(text: &str) -> usize {
    text.chars().count()
}

impl Question<'_> {
    /// The best answer on the way to the end of `searched`, or to the normal form. It may be the question itself.
    pub(super) fn fewest_characters(
        &self,
        source: &Source,
        searched: Derivation,
    ) -> Result<answer::Derivation> {
        let canonical = calculus::normalise(searched.start(), Aim::Canonical, &self.context)?;
        let (question, notes) = (source.text(), self.notes.clone());
        let mut best = answer::Derivation {
            result: question.clone(),
            question,
            provisos: Vec::new(),
            notes,
            ..Default::default()
        };
        for derivation in [searched, canonical].iter().flat_map(beginnings) {
            match self.candidate(source, &derivation, &best) {
                Ok(better) => best = better.unwrap_or(best),
                Err(error) if error.kind() == ErrorKind::Domain => {}
                Err(error) => return Err(error),
            }
        }
        Ok(best)
    }

    /// Simplifies an answer inside its opaque operators too. What is assumed of the arguments does not hold in there.
    pub(super) fn shorten_operands(&self, best: &mut answer::Derivation) -> Result<()> {
        let Some(source) = self.asking.source(&Place::whole(&best.result))? else {
            return Ok(());
        };
        let options = Options {
            assume: Vec::new(),
            strict: true,
            steps: false,
            ..self.asking.options.clone()
        };
        let result = source.with_shorter_operands(&mut |text, is_dyad| {
            let simplify = |asking: &Asking<'_>, place: &Place| {
                Question {
                    is_operand: true,
                    ..asking.to_simplify(place, Attempt::NESTED, is_dyad)?
                }
                .simplify()
            };
            match self.asking.workspace.ask_about(text, &options, simplify) {
                Err(error) if error.kind() == ErrorKind::Limit => Err(error),
                answer => Ok(answer.ok().map(|answer| answer.result)),
            }
        })?;
        if length(&result) < length(&best.result) {
            best.steps.extend(self.step(
                "operands",
                "an operand that gives the same results",
                &result,
            ));
            best.result = result;
        }
        Ok(())
    }

    /// The shortest text for a value or, if the question is a function, for the function that gives it.
    pub(super) fn shortest_text(&self, value: &Term) -> Result<Printed> {
        let is_dyad = self.expression().is_dyad;
        match self.expression().term().is_function() {
            true => self
                .printer()
                .inverting()
                .print(&dialect::function_of(value, is_dyad)?, is_dyad),
            false => self.printer().print(value, false),
        }
    }

    /// The answer that ends where `derivation` does, if it is better than `best`.
    fn candidate(
        &self,
        source: &Source,
        derivation: &Derivation,
        best: &answer::Derivation,
    ) -> Result<Option<answer::Derivation>> {
        let (printed, context) = (self.shortest_text(derivation.end())?, &self.context);
        if length(&printed.text) > length(&best.result)
            || hoists_an_opaque_call(derivation.end(), self.is_operand)
        {
            return Ok(None);
        }
        let answer = self
            .asking
            .source(&Place::whole(&printed.text))?
            .map(Source::keeping_accuracy);
        let (Some(answer), mut question) = (answer, self.clone()) else {
            return Ok(None);
        };
        // A function that fails on every cell still has a value on an empty frame, which another spelling may not share.
        if source.has_other_cell_functions_than(&answer) {
            question.possible |= self.expression().ranks_of_failing_cells();
        }
        let Some(provisos) = question.provisos_of([source, &answer], derivation, printed.cases)?
        else {
            return Ok(None);
        };
        let (result, provisos) = (printed.text, question.print_provisos(provisos, context)?);
        // Of two texts of one length, such as J's -- and +:, the one with fewer functions is the simpler.
        let is_plainer = best.result == best.question
            && result != best.result
            && derivation.end().size() < derivation.start().size();
        let is_better = (length(&result), provisos.len())
            < (length(&best.result), best.provisos.len())
            || (is_plainer && provisos.is_empty());
        if !is_better || (self.asking.options.strict && !provisos.is_empty()) {
            return Ok(None);
        }
        let mut steps = self.steps(
            derivation,
            None,
            &|term| self.shortest_text(term).map(|own| own.text),
            context,
        );
        if steps.is_empty() {
            steps.extend(self.step(
                "spelling",
                "the same function, in fewer characters",
                &result,
            ));
        }
        let notes = [self.notes.clone(), self.asking.notes(derivation)].concat();
        Ok(Some(answer::Derivation {
            question: source.text(),
            result,
            provisos,
            steps,
            notes,
            ..Default::default()
        }))
    }

    /// Where `answer`, the text for the end of `derivation`, means what the question does, unless it never may.
    pub(super) fn provisos_of(
        &self,
        [source, answer]: [&Source; 2],
        derivation: &Derivation,
        printed: Cases,
    ) -> Result<Option<Provisos>> {
        let (laws, end, dialect) = (derivation.laws(), derivation.end(), self.dialect());
        // Only a law about numbers can rest on their being finite.
        let has_scalar_function = |side: &Term| {
            side.subterms()
                .filter_map(Term::as_prim)
                .any(|prim| prim.is_scalar_monad())
        };
        let is_numeric = laws.iter().any(|law| match law.procedure() {
            Some(procedure) => procedure == Procedure::Algebra,
            None => has_scalar_function(&law.left),
        });
        let folds = laws
            .iter()
            .any(|law| law.procedure() == Some(Procedure::Arithmetic));
        let mut finite = if is_numeric || folds {
            self.finite_tests(&self.context)?
        } else {
            Vec::new()
        };
        // Arithmetic needs no test of the arguments, but a constant such as 0÷0 must be left alone.
        if finite.iter().any(is_always_false) {
            return Ok(None);
        }
        finite.retain(|_| is_numeric);

        let mut tests = self.reading_tests(&[end], printed)?;
        let is_respelled = self.is_operand || source.is_respelled_in(answer);
        tests.extend(
            [
                finite,
                derivation.provisos(),
                self.signum_tests(end),
                self.tests_of_steps(derivation, is_respelled)?,
            ]
            .concat(),
        );
        // Such a constant is worked out only if there is a cell, so that is tested first.
        tests.sort_by_key(|test| test.subterms().any(dialect::is_doubtful_constant));

        let mut restrictions = Restrictions::of_steps(dialect, derivation, &self.context);
        restrictions.extend(Restrictions::of_answer(dialect, derivation.start(), end));
        if !self.attempt.is_nested {
            restrictions.extend(Restrictions::of_readings(
                [source, answer],
                self.expression().is_dyad,
            ));
        }
        restrictions.drop_ordered(dialect, derivation.start());
        Ok(Some(Provisos {
            restrictions,
            tests,
        }))
    }

    /// The tests of shapes under which each step holds in the dialect too. What a step leaves as it is needs none, unless
    /// it `is_respelled` where an operator can tell.
    fn tests_of_steps(&self, derivation: &Derivation, is_respelled: bool) -> Result<Vec<Term>> {
        let all = self.shape_tests(&[derivation.start(), derivation.end()])?;
        // A constant that was worked out in each cell may be written as an operand, which is worked out even with no cell.
        let may_be_hoisted = derivation
            .end()
            .subterms()
            .any(dialect::is_doubtful_constant);
        if all.is_empty()
            || is_respelled
            || may_be_hoisted
            || derivation.len().saturating_mul(derivation.start().size()) > MOST_INSPECTED
        {
            return Ok(all);
        }
        let mut whole = derivation.start().clone();
        for flat in derivation.flatten() {
            // The smallest value that holds the step.
            let path = &flat.path[..(0..=flat.path.len())
                .take_while(|&depth| {
                    whole
                        .at(&flat.path[..depth])
                        .is_some_and(|part| !part.is_function())
                })
                .count()
                .saturating_sub(1)];
            let (Some(before), Some(after)) = (whole.at(path), flat.term.at(path)) else {
                return Ok(all);
            };
            let [before, after] = [before, after].map(dialect::opened);
            let kept: Vec<&Term> = before
                .subterms()
                .filter(|part| !part.is_function() && after.contains(part))
                .collect();
            let unchanged = self.shape_tests(&kept)?;
            if self
                .shape_tests(&[&before, &after])?
                .iter()
                .any(|test| !unchanged.contains(test))
            {
                return Ok(all);
            }
            whole = flat.term;
        }
        Ok(Vec::new())
    }
}

/// The derivation with none of its steps, with all of them, and with all but the last few.
fn beginnings(derivation: &Derivation) -> Vec<Derivation> {
    let mut found = vec![derivation.clone(), Derivation::of(derivation.start())];
    if derivation.len().saturating_mul(derivation.start().size()) <= MOST_INSPECTED {
        let mut begun = Derivation::of(derivation.start());
        for (index, flat) in derivation.flatten().into_iter().enumerate() {
            begun.step_at(&flat.path, flat.step);
            found.extend((derivation.len() - index <= MOST_TRIED).then(|| begun.clone()));
        }
    }
    found
}

/// Whether a constant that no test can vouch for would be worked out as an operand, and so even with no cell.
fn hoists_an_opaque_call(value: &Term, is_an_operand: bool) -> bool {
    let is_opaque = |part: &Term| matches!(part.view(), View::Opaque(_));
    let is_call =
        |part: &Term| dialect::is_doubtful_constant(part) && part.subterms().any(is_opaque);
    value.subterms().any(|part| match is_an_operand {
        true => is_call(part),
        false => *part.head() == Head::Op(Op::Rank) && part.subterms().any(is_call),
    })
}

/// Whether a test has no names, and fails.
fn is_always_false(test: &Term) -> bool {
    let holds = |bits: Array| bits.iter().all(|bit| bit.integer() == Some(1));
    test.subterms().all(|part| part.as_name().is_none())
        && !eval::evaluate(test, &Derived).is_ok_and(holds)
}
