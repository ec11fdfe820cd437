//! The paper's inverse part of a function, and the function that really undoes it.

use std::sync::Arc;

use super::simplify::simplified;
use super::subject::{Curried, print_function, to_dyad};
use super::variable::{Found, exchanged};
use super::{Asking, Options, Question};
use crate::algebra::Range;
use crate::answer;
use crate::array::Kind;
use crate::calculus::tacit::{self, Folding};
use crate::calculus::{self, Aim, Derived, Undo};
use crate::dialect::{self, ALL, Printed, Printer, Provisos, Restrictions, Source, Undoing};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::eval;
use crate::laws::{Allowance, Condition, Context, Derivation, Form, Law, Sight};
use crate::proof;
use crate::syntax::tokens;
use crate::term::{Op, Term};
use crate::workspace::Workspace;

/// The largest value that is undone a layer at a time.
const MOST_LAYERED: usize = 200;

impl Workspace {
    /// The inverse part that `f⊂` uses, and the function that takes each result of `f` back to its argument.
    ///
    /// The two often agree. A function with neither is a domain error that names the piece at fault.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().inverse("⍉⍤2", &Default::default())?;
    /// assert_eq!((answer.part.result.as_str(), answer.undo.as_deref()), ("⍉", Some("⍉⍤2")));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn inverse(&self, source: &str, options: &Options) -> Result<answer::Inverse> {
        self.ask_about(source, options, |asking, place| {
            if let Some(answer) = asking.inverse_of_branches(place) {
                return answer;
            }
            let answer = match asking.inverse_by_laws(place) {
                Err(error) if error.kind() == ErrorKind::Domain => match asking
                    .inverse_by_words(place)
                {
                    Ok(found) => found.ok_or(error),
                    // That a word has no model is not the reason, if the rest could be undone around it.
                    Err(why) if why.kind() == ErrorKind::Domain && asking.has_no_model(place) => {
                        Err(Error::domain(why.message()).at(place))
                    }
                    Err(why) => Err(if why.kind() == ErrorKind::Limit {
                        why
                    } else {
                        error
                    }),
                },
                Ok(found)
                    if !found.part.provisos.is_empty()
                        && asking.source(place)?.is_some_and(|own| own.uses("¨")) =>
                {
                    Ok(asking
                        .inverse_by_words(place)
                        .ok()
                        .flatten()
                        .unwrap_or(found))
                }
                found => found,
            }?;
            Ok(answer::Inverse {
                part: asking.commented(answer.part),
                ..answer
            })
        })
    }
}

impl Asking<'_> {
    fn inverse_by_laws(&self, place: &Place) -> Result<answer::Inverse> {
        self.in_turn(|attempt| {
            let question = self.question(place, attempt, self.variable()?.is_name("⍺"))?;
            let subject = question.subject()?;
            question
                .inverse(&subject)
                .map_err(|error| error.at(subject.f.place().or(Some(place))))
        })
    }

    fn has_no_model(&self, place: &Place) -> bool {
        self.source(place)
            .is_ok_and(|source| source.is_some_and(|own| own.culprit().is_some()))
    }

    /// The inverse of a dialect's monad, a word or a layer at a time.
    fn inverse_by_words(&self, place: &Place) -> Result<Option<answer::Inverse>> {
        let is_monad =
            |own: &Source| own.is_function() && !own.is_dyad() && self.options.variable.is_none();
        let Some(source) = self.source(place)?.filter(is_monad) else {
            return Ok(None);
        };
        let by_laws = |text: &str| {
            let part = self.inverse_by_laws(&Place::whole(text))?.part;
            Ok(Undoing {
                text: part.result,
                provisos: part.provisos,
            })
        };
        let is_allowed = |found: &Undoing| found.provisos.is_empty() || !self.options.strict;
        let Some(Undoing { text, mut provisos }) =
            source.undo_by_words(&by_laws)?.filter(is_allowed)
        else {
            return Ok(None);
        };
        let mut seen = rustc_hash::FxHashSet::default();
        provisos.retain(|test| seen.insert(test.clone()));
        let part = answer::Derivation {
            question: source
                .inverse_of(&source.text())
                .map_or(source.text(), |f| f.to_string()),
            explicit: self.explicit_form(&text, false),
            result: text.clone(),
            provisos,
            notes: Vec::from_iter(self.note_on_names(place)),
            ..Default::default()
        };
        Ok(Some(answer::Inverse {
            part,
            undo: Some(text),
        }))
    }
}

/// The context in which `⍵` is what `f` gives for an array of numbers. What is assumed of its argument no longer holds.
pub(super) fn about_results(f: &Term, context: &Context) -> Result<Context> {
    let holding = |kind| {
        context
            .forgetting("⍵")
            .describing("⍵".into(), Form::ANY, kind, Range::ANY)
    };
    let numbers = holding(Some(Kind::Number));
    let result = calculus::unfold(&Term::monad(f.clone(), Term::omega()), &numbers)?;
    Ok(holding(numbers.kind(result.end())))
}

/// The note for an answer that uses the supposition that `⍵` holds numbers.
fn for_numbers(laws: &[Arc<Law>]) -> Option<String> {
    let is_supposition = |condition: &Condition| condition.to_string() == "numeric ⍵";
    laws.iter()
        .any(|law| law.conditions.iter().any(is_supposition))
        .then(|| "this is for arrays of numbers".into())
}

/// The derivation from `f⊂ ⍵` to the inverse part, tidied, applied to `⍵`.
pub(super) fn inverse_part(f: &Term, context: &Context) -> Result<Derivation> {
    let (inverse, argument) = (Term::op(Op::Inverse, [f.clone()]), Term::omega());
    let context = &about_results(f, context)?;
    let mut derivation = Derivation::of(&Term::monad(inverse.clone(), argument.clone()));
    derivation.within(
        &[0],
        calculus::resolve_inverses(&inverse, Sight::Use, context)?,
    );
    if let Some(error) = calculus::missing_inverse(tacit::function_in(derivation.end()), context) {
        return Err(error);
    }
    super::present::assert_checks(&derivation, context);
    let (tidy, _) = simplified(
        derivation.end(),
        Some((&argument, Folding::Paper)),
        Allowance::Nothing,
        context,
    )?;
    Ok(derivation.followed_by(tidy))
}

impl Question<'_> {
    fn inverse(&self, subject: &Curried) -> Result<answer::Inverse> {
        let (Curried { f, is_dyad, .. }, context, argument) =
            (subject, &self.context, Term::omega());
        if f.mentions("⍵") && self.expression().source.is_none() {
            return Err(Error::usage(
                "⍵ is the argument of the function, so it cannot be an operand too",
            ));
        }
        if !subject.variable.is_name("⍵") {
            return self.inverse_in_another(subject);
        }
        // The inverse part belongs to the paper's monads.
        let has_parts = self.expression().source.is_none() && !is_dyad;
        let (part, undo) = match (
            has_parts.then(|| inverse_part(f, context)),
            self.undoing(subject),
        ) {
            (Some(Err(error)), _) | (_, Err(error)) if error.kind() != ErrorKind::Domain => {
                return Err(error);
            }
            (Some(Ok(part)), undo) => (part, undo),
            (_, Err(why)) => {
                let text = self
                    .expression()
                    .source
                    .as_ref()
                    .map_or_else(|| f.to_string(), Source::text);
                return Err(Error::domain(format!(
                    "no inverse of {text} was found: {}",
                    why.message()
                )));
            }
            (_, Ok((_, mut part))) => {
                let note = "the paper gives this function no inverse part, so the result is what undoes it";
                part.notes.splice(..0, has_parts.then(|| note.into()));
                return Ok(answer::Inverse {
                    undo: Some(part.result.clone()),
                    part,
                });
            }
        };
        let results = about_results(f, context)?;
        let mut answer = self.present(&part, Some(&argument), self.printer(), &results)?;
        self.add_explicit(&mut answer, part.end(), false, self.printer(), &results)?;
        answer.notes.extend(for_numbers(&part.laws()));
        let (undone, undo) = match undo {
            Ok(undo) => undo,
            Err(why) => {
                answer.provisos = self.print_provisos(
                    Provisos {
                        tests: part.provisos(),
                        ..Provisos::default()
                    },
                    &results,
                )?;
                answer
                    .notes
                    .push(format!("no proper inverse was found: {}", why.message()));
                return Ok(answer::Inverse {
                    part: answer,
                    undo: None,
                });
            }
        };
        answer.provisos = undo.provisos;
        answer.notes.extend(undo.notes);
        answer.notes.dedup();
        // Where the two are one function, one spelling serves.
        let normal = |value: &Term| {
            calculus::normalise(value, Aim::Canonical, &results).map(|own| own.end().clone())
        };
        let is_same =
            tokens(part.end()) <= tokens(&undone) + 2 && normal(part.end())? == normal(&undone)?;
        // The part is shown beside what undoes the function, so the two are in one form.
        answer.preferred.take_if(|_| !is_same);
        Ok(answer::Inverse {
            undo: Some(if is_same {
                tacit::function_in(part.end()).to_string()
            } else {
                undo.result
            }),
            part: answer,
        })
    }

    /// The function that undoes the subject, applied to `⍵` and as an answer.
    fn undoing(&self, subject: &Curried) -> Result<(Term, answer::Derivation)> {
        if self.attempt.rank == Some(0) {
            return Err(Error::domain(
                "what undoes a function of arrays on scalars alone is not its inverse",
            ));
        }
        let (context, argument, source) = (
            &self.context,
            Term::omega(),
            self.expression().source.as_ref(),
        );
        let (f, value) = match source {
            Some(_) => (
                monad_of(self.expression().value())?,
                self.expression().value().clone(),
            ),
            None => (
                subject.f.clone(),
                Term::monad(subject.f.clone(), argument.clone()),
            ),
        };
        let explained = |error| self.with_reason(error, &f);
        let undo = match undo_in_layers(&f, &value, context) {
            Err(error) if error.kind() == ErrorKind::Domain => calculus::undo(&f, context),
            found => found,
        };
        let undo = match undo {
            Err(error) if error.kind() == ErrorKind::Domain => {
                calculus::undo_linearly(&f, context)?.ok_or(error)
            }
            found => found,
        };
        let undo = undo.map_err(explained)?;
        let results = about_results(&f, context)?;
        // A dialect's printer finds its own tacit form.
        let opened = if source.is_some() {
            Derivation::of(&undo.value)
        } else {
            calculus::unfold(&undo.value, &results)?
        };
        let form = source.is_none().then_some((&argument, Folding::Paper));
        let tidy = opened
            .clone()
            .followed_by(simplified(opened.end(), form, Allowance::Nothing, &results)?.0);
        let g = tacit::function_over(
            tidy.end(),
            std::slice::from_ref(&argument),
            Folding::Paper,
            context,
        );
        proof::round_trip(&f, &g, &undo.provisos, context).map_err(explained)?;

        let undone = Term::monad(g, argument.clone());
        let printer = self
            .clone()
            .narrowed(&undo.provisos)
            .printer()
            .after(&value);
        let result = match source {
            Some(_) => shorter(printer, [tidy.end(), &undo.value], subject.is_dyad)?,
            None if subject.is_dyad => {
                print_function(printer, to_dyad(&undone, &results)?.end(), true, context)?
            }
            None => printer.print(tacit::function_in(&undone), false)?,
        };
        let mut restrictions = self.restrictions_of_texts(&result.text, subject.is_dyad);
        if source.is_some() {
            restrictions.extend(Restrictions::of_inverse(
                self.dialect(),
                &value,
                &tidy.end().replace(&argument, &value),
            ));
        }
        let of_results = [printer.rank_tests(&result)?, self.signum_tests(tidy.end())].concat();
        let of_results = of_results
            .iter()
            .map(|test| test.replace(&argument, &value))
            .collect();
        let own = [
            self.reading_tests(&[&undo.value], ALL)?,
            self.shape_tests(&[&value])?,
            self.finite_tests(context).map_err(explained)?,
        ];
        let tests = [own.concat(), undo.provisos.clone(), of_results].concat();
        let provisos = self
            .clone()
            .narrowed(&tests)
            .print_provisos(
                Provisos {
                    restrictions,
                    tests,
                },
                context,
            )
            .map_err(explained)?;
        self.refuse_if_strict(&provisos, "it is undone")
            .map_err(|error| {
                if source.is_some() {
                    error
                } else {
                    explained(error)
                }
            })?;

        let mut laws: Vec<_> = undo
            .laws
            .iter()
            .filter_map(|name| context.library().named(name).cloned())
            .collect();
        laws.extend(tidy.laws());
        let notes = self
            .notes
            .iter()
            .cloned()
            .chain(super::present::reliances(&laws));
        let notes = notes
            .chain(for_numbers(&laws).filter(|_| source.is_none()))
            .collect();
        let (question, steps) = match source {
            Some(source) => {
                let inverse = source
                    .inverse_of(&source.text())
                    .filter(|_| source.is_function());
                (
                    inverse.map_or(source.text(), |f| f.to_string()),
                    self.trail(source, &undo, printer, &result.text),
                )
            }
            None => (result.text.clone(), Vec::new()),
        };
        let mut answer = answer::Derivation {
            question,
            result: result.text,
            provisos,
            steps,
            notes,
            ..Default::default()
        };
        self.add_explicit(
            &mut answer,
            tidy.end(),
            subject.is_dyad,
            printer.within(result.cases),
            &results,
        )?;
        Ok((undone, answer))
    }

    /// What gives back a variable other than `⍵`, when the function's result stands in that variable's place.
    fn inverse_in_another(&self, subject: &Curried) -> Result<answer::Inverse> {
        let Curried {
            f,
            is_dyad,
            variable,
            context,
        } = subject;
        let (own, argument) = (self.expression(), Term::omega());
        let back = |term: &Term| exchanged(term, variable);
        let name = self.printer().text(variable)?;
        let refuse = |error: Error| match error.kind() {
            ErrorKind::Domain => {
                Error::domain(format!("no inverse of {} in {name} was found", own.text()))
            }
            _ => error,
        };
        let undo = calculus::undo_widely(f, context).map_err(refuse)?;
        let results = about_results(f, context)?;
        let opened = calculus::unfold(&undo.value, &results)?;
        let tidy = simplified(opened.end(), None, Allowance::Nothing, &results)?.0;
        let g = tacit::function_over(tidy.end(), &[argument], Folding::Paper, context);
        proof::round_trip(f, &g, &undo.provisos, context).map_err(refuse)?;

        let value = &back(calculus::unfold(tidy.end(), &results)?.end());
        let (mut tests, mut restrictions) = (Vec::new(), Restrictions::default());
        if own.source.is_some() {
            restrictions = Restrictions::of_inverse(
                self.dialect(),
                own.value(),
                &value.replace(variable, own.value()),
            );
            tests = [
                self.shape_tests(&[own.value()])?,
                self.finite_tests(&self.context)?,
            ]
            .concat();
        }
        tests.extend(undo.provisos.iter().map(back));
        let mut part = self.answer_with(
            Found {
                value,
                tests,
                restrictions,
                is_dyad: *is_dyad,
                has_ranks: false,
            },
            &self.context,
        )?;
        part.notes.push(format!(
            "in the answer, {name} stands for the function's result"
        ));
        Ok(answer::Inverse {
            undo: Some(part.result.clone()),
            part,
        })
    }

    /// The steps of undoing, with what is still to be undone under the dialect's own inverse operator.
    fn trail(
        &self,
        source: &Source,
        undo: &Undo,
        printer: Printer,
        result: &str,
    ) -> Vec<answer::Step> {
        let print = |printer: Printer, value: &Term| printer.text(&monad_of(value).ok()?).ok();
        let step = |(index, (law, rest, done)): (usize, &(String, Term, Term))| {
            let term = match rest.is_name("⍵") || index + 1 == undo.trail.len() {
                true => result.into(),
                false => print(
                    printer,
                    &Term::monad(
                        source.inverse_of(&print(self.printer(), rest)?)?,
                        done.clone(),
                    ),
                )?,
            };
            self.step(
                law,
                &self
                    .context
                    .library()
                    .named(law)
                    .map(ToString::to_string)
                    .unwrap_or_default(),
                &term,
            )
        };
        let is_wanted = self.asking.options.steps && !self.expression().value().mentions("⍺");
        undo.trail
            .iter()
            .filter(|_| is_wanted)
            .enumerate()
            .filter_map(step)
            .collect()
    }

    /// Why nothing undoes `f`, with two arguments that give one result if any are found. Only Obverse's own notation can
    /// name the piece at fault.
    fn with_reason(&self, error: Error, f: &Term) -> Error {
        if error.kind() != ErrorKind::Domain {
            return error;
        }
        if let Some(culprit) = self.culprit() {
            return Error::domain(format!("{}, so no law undoes it", culprit.message()));
        }
        let collision = self.collision(f);
        match (&self.expression().source, collision) {
            (Some(_), collision) => Error::domain(collision.unwrap_or("no law undoes it".into())),
            (None, Some(collision)) => {
                Error::domain(format!("{}, and {collision}", error.message()))
            }
            (None, None) => error,
        }
    }
}

impl Question<'_> {
    /// That two arguments give one result, if a pair is found that does so in the question's own language.
    fn collision(&self, f: &Term) -> Option<String> {
        let source = self.expression().source.as_ref();
        let tests = source.and_then(|_| self.extensions()).unwrap_or_default();
        let terms = proof::collision(
            f,
            &self
                .context
                .assuming(tests.into_iter().map(Condition::Test)),
        )?;
        let [Ok(first), Ok(second), Ok(result)] =
            terms.each_ref().map(|term| self.printer().text(term))
        else {
            return None;
        };
        let (name, value) = (
            self.printer().text(&Term::omega()).ok()?,
            eval::evaluate(&terms[2], &Derived).ok()?,
        );
        let gives = |argument: &&String| {
            let sentence = |own: &Source| {
                if own.is_function() {
                    format!("({}){name}", own.text())
                } else {
                    own.text()
                }
            };
            source.is_none_or(|own| {
                self.gives(
                    &sentence(own),
                    &[(name.clone(), argument.to_string())],
                    Some(&value),
                )
            })
        };
        [&first, &second]
            .iter()
            .all(gives)
            .then(|| format!("the arguments {first} and {second} both give {result}"))
    }
}

/// The function that gives one of two equal values: whichever is right for more ranks, and then the shorter.
fn shorter(printer: Printer, values: [&Term; 2], is_dyad: bool) -> Result<Printed> {
    match values.map(|value| printer.print(&dialect::function_of(value, is_dyad)?, is_dyad)) {
        [Ok(first), Ok(second)] => Ok(std::cmp::min_by_key(first, second, |own| {
            (own.cases.count_zeros(), own.text.chars().count())
        })),
        [first, second] => first.or(second),
    }
}

/// The function of `⍵` that gives `value`, with any `⍺` held fixed.
fn monad_of(value: &Term) -> Result<Term> {
    match value.mentions("⍺") {
        true => Ok(tacit::function_over(
            value,
            &[Term::omega()],
            Folding::Shortest,
            &calculus::context(),
        )),
        false => dialect::function_of(value, false),
    }
}

/// What undoes `f`, which gives `value`: as a whole, or else its outermost function and then the rest.
///
/// A primitive may be read as a value that names its argument several times, which rewriting the whole can pull apart.
fn undo_in_layers(f: &Term, value: &Term, context: &Context) -> Result<Undo> {
    let argument = Term::omega();
    let refusal = match calculus::undo_widely(f, context) {
        Err(refusal) if refusal.kind() == ErrorKind::Domain && value.size() <= MOST_LAYERED => {
            refusal
        }
        found => return found,
    };
    let holds_all =
        |part: &&Term| part.mentions("⍵") && !value.replace(part, &Term::int(0)).mentions("⍵");
    let inner = value
        .subterms()
        .skip(1)
        .filter(|part| !part.is_function() && part.size() > 1)
        .find(holds_all);
    let Some(inner) = inner else {
        return Err(refusal);
    };
    let first = calculus::undo_widely(
        &monad_of(&value.replace(inner, &argument))?,
        &context.forgetting("⍵"),
    )?;
    let rest = undo_in_layers(&monad_of(inner)?, inner, context)?;
    let (before, after) = (
        |term: &Term| term.replace(&argument, inner),
        |term: &Term| term.replace(&argument, &first.value),
    );
    let own = first
        .trail
        .iter()
        .map(|(law, left, done)| (law.clone(), before(left), done.clone()));
    Ok(Undo {
        value: after(&rest.value),
        provisos: first
            .provisos
            .iter()
            .map(before)
            .chain(rest.provisos)
            .collect(),
        laws: [first.laws.clone(), rest.laws].concat(),
        trail: own
            .chain(
                rest.trail
                    .into_iter()
                    .map(|(law, left, done)| (law, left, after(&done))),
            )
            .collect(),
    })
}
