//! The two questions that a review puts about each small piece of a file.

use super::{Asking, Options};
use crate::algebra::Range;
use crate::answer;
use crate::array::{Kind, Prim};
use crate::calculus::{self, Aim};
use crate::check::{self, Chain};
use crate::dialect::{self, Attempt, Dialect, Source};
use crate::error::{Place, Result};
use crate::facts::Length;
use crate::laws::{self, Form};
use crate::term::{Op, Term, View};
use crate::workspace::Workspace;
use crate::{plan, rewrite};

/// The length of each axis for which costs are compared.
const LARGE: usize = 1000;

/// How many times less a form must cost to be worth the reader's time.
const LEAST_GAIN: f64 = 3.0;

impl Workspace {
    /// The shortest form of an expression of a dialect, if `is_wanted` takes its text.
    ///
    /// Most pieces of a file have none, so a quick search comes first. The provisos and the final spelling are worked
    /// out only if `is_promising` takes its text.
    pub(crate) fn shortened(
        &self,
        source: &str,
        is_dyad: bool,
        [is_promising, is_wanted]: [&dyn Fn(&str) -> bool; 2],
        options: &Options,
    ) -> Result<Option<answer::Derivation>> {
        self.ask_about(source, options, |asking, place| {
            let plain = asking.to_simplify(place, Attempt::PLAIN, is_dyad)?;
            let (own, context) = (
                plain.expression(),
                &plain.context.allowing(asking.allowance()),
            );
            let found = rewrite::cheapest(
                calculus::normalise(own.value(), Aim::Short, context)?,
                &rewrite::words,
                context,
            )?;
            let end = found.searched.as_ref().unwrap_or(&found.directed).end();
            if !plain
                .shortest_text(end)
                .is_ok_and(|printed| is_promising(&printed.text))
            {
                return Ok(None);
            }
            let mut best: Option<answer::Derivation> = None;
            for attempt in [Attempt::GUARDED, Attempt::NESTED, Attempt::PLAIN] {
                let answer = asking
                    .to_simplify(place, attempt, is_dyad)
                    .and_then(|question| question.simplify());
                let answers = best
                    .into_iter()
                    .chain(answer.ok().filter(|own| is_wanted(&own.result)));
                best = answers.min_by_key(|own| own.provisos.len());
                if best.as_ref().is_some_and(|own| own.provisos.is_empty()) {
                    break;
                }
            }
            Ok(best)
        })
    }

    /// A form of a value in a dialect that costs much less when its free arrays are large vectors or matrices.
    pub(crate) fn quickened(
        &self,
        source: &str,
        options: &Options,
    ) -> Result<Option<answer::Derivation>> {
        self.ask_about(source, options, |asking, place| {
            let Some(source) = asking.source(place)? else {
                return Ok(None);
            };
            let mut names = source.free_arrays();
            names.sort_by_key(|name| name.to_string());
            // All vectors; matrices but for the last, or the first; all matrices.
            let last = names.len().saturating_sub(1);
            let choices: [&dyn Fn(usize) -> bool; 4] =
                [&|_| true, &|at| at == last, &|at| at == 0, &|_| false];
            let mut tried = Vec::new();
            for is_vector in choices {
                let ranks = Vec::from_iter(
                    names
                        .iter()
                        .enumerate()
                        .map(|(at, name)| (name.clone(), if is_vector(at) { 1 } else { 2 })),
                );
                if !tried.contains(&ranks)
                    && let Ok(Some(answer)) = asking.quickened(place, &source, &ranks)
                {
                    return Ok(Some(answer));
                }
                tried.push(ranks);
            }
            Ok(None)
        })
    }
}

/// The value with tolerant comparisons in place of exact ones, and the tests under which that is the same.
fn tolerant(value: &Term) -> (Term, Vec<Term>) {
    let mut tests = Vec::new();
    let value = value.rewrite(&mut |part| {
        let View::Dyad(x, f, y) = part.view() else {
            return None;
        };
        matches!(f.view(), View::Op(Op::Variant, [g, _]) if g.as_prim() == Some(Prim::Equal)).then(
            || {
                let (own, difference) = (
                    Term::dyad(x.clone(), Prim::Equal, y.clone()),
                    Term::dyad(x.clone(), Prim::Minus, y.clone()),
                );
                tests.push(Term::dyad(
                    own.clone(),
                    Prim::Equal,
                    Term::dyad(Term::int(0), Prim::Equal, difference),
                ));
                own
            },
        )
    });
    // The place of the first match is what an index-of gives.
    let value = value.rewrite(&mut |part| {
        let View::Dyad(bits, f, one) = part.view() else {
            return None;
        };
        let View::Dyad(x, g, y) = bits.view() else {
            return None;
        };
        let is_search = f.as_prim() == Some(Prim::Iota)
            && *one == Term::int(1)
            && g.as_prim() == Some(Prim::Equal);
        (is_search && !tests.is_empty()).then(|| Term::dyad(x.clone(), Prim::Iota, y.clone()))
    });
    (value, tests)
}

impl Asking<'_> {
    fn quickened(
        &self,
        place: &Place,
        source: &Source,
        ranks: &[(Term, usize)],
    ) -> Result<Option<answer::Derivation>> {
        let Some(own) = source.with_ranks(ranks, false, false) else {
            return Ok(None);
        };
        let question = self.question_of(place, vec![own], Attempt::PLAIN)?;
        // What is known of each name: its rank, that it holds numbers, and the least length of its axes.
        let described = |form: &dyn Fn(&Term, usize) -> Form| {
            let named = ranks
                .iter()
                .filter_map(|(name, rank)| Some((name.as_name()?.clone(), form(name, *rank))));
            named.fold(question.context.clone(), |context, (name, form)| {
                context.describing(name, form, Some(Kind::Number), Range::ANY)
            })
        };
        let with_items = |full: &[Term]| {
            described(&|name, rank| {
                Form::of_lengths((0..rank).map(|_| Length::at_least(full.contains(name).into())))
            })
        };
        let mut needed = Vec::from_iter(ranks.iter().map(|(name, _)| name.clone()));
        let (value, sizes) = (
            question.expression().value(),
            described(&|_, rank| Form::exact(&vec![LARGE; rank])),
        );
        let Some(derivation) = plan::quicker(value, LEAST_GAIN, &with_items(&needed), &sizes)?
        else {
            return Ok(None);
        };
        let holds = |full: &[Term]| {
            let checked = check::check(&Chain::of(&derivation), &with_items(full));
            checked.is_ok_and(|own| own.forward && own.derivation.provisos().is_empty())
        };
        if !holds(&needed) {
            return Ok(None);
        }
        for at in (0..needed.len()).rev() {
            let mut fewer = needed.clone();
            fewer.remove(at);
            needed = if holds(&fewer) { fewer } else { needed };
        }
        let (end, mut exact) = tolerant(derivation.end());
        exact.retain(|_| question.dialect() != Dialect::Bqn);
        let printed = question.printer().print(&end, false)?;
        let Some(answer) = self.source(&Place::whole(&printed.text))? else {
            return Ok(None);
        };
        let Some(mut provisos) =
            question.provisos_of([source, &answer], &derivation, printed.cases)?
        else {
            return Ok(None);
        };
        let rank_of = |name: &Term| Term::monad(Prim::Tally, Term::monad(Prim::Rho, name.clone()));
        let printer = question.printer();
        let mut texts = Vec::new();
        for (name, rank) in ranks {
            texts.push(printer.test(&Term::dyad(
                Term::int(*rank as i64),
                Prim::Equal,
                rank_of(name),
            ))?);
            texts.extend(dialect::tests_of_numbers(
                question.dialect(),
                &name.to_string(),
            ));
        }
        let has_items = |name: Term| match ranks.contains(&(name.clone(), 1)) {
            true => Term::dyad(Term::int(0), Prim::Less, Term::monad(Prim::Tally, name)),
            false => laws::has_items(name),
        };
        provisos.tests.extend(needed.into_iter().map(has_items));
        // The laws take every comparison for exact, and would find these tests needless.
        let exact = exact
            .iter()
            .map(|test| printer.text(test))
            .collect::<Result<Vec<_>>>()?;
        for text in question
            .print_provisos(provisos, &with_items(&[]))?
            .into_iter()
            .chain(exact)
        {
            texts.extend((!texts.contains(&text)).then_some(text));
        }
        let laws = derivation.laws().into_iter().filter(|law| !law.opens());
        Ok(Some(answer::Derivation {
            steps: laws
                .filter_map(|law| question.step(&law.name, "", ""))
                .collect(),
            result: printed.text,
            provisos: texts,
            ..answer::Derivation::default()
        }))
    }
}
