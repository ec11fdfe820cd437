//! The derivative of a function that gives one number, by reverse mode, for the ranks that its writer meant.
//!
//! A dialect's text has no one meaning until the ranks of its arrays are known, since BQN's `+´` takes only a list and
//! J pairs a list with the rows of a matrix. So it is first read with any ranks that give it a meaning, the likeliest
//! ranks are found for that, and it is read again with those.

use super::derivative::supposing;
use super::variable::Found;
use super::{Asking, Question};
use crate::answer;
use crate::array::{Array, Prim, Rank, Slot};
use crate::calculus::gradient::{Gradient, Meaning, Problem, Ranks, has_rank};
use crate::calculus::sharing::applications;
use crate::calculus::tacit;
use crate::calculus::{self, derivative};
use crate::dialect::{Attempt, Restrictions};
use crate::error::{Error, Place, Result};
use crate::laws::{Allowance, Cells, Context, Procedure, Property};
use crate::term::{Op, Term, View};

/// The most sets of ranks with which a dialect's text is read in search of a meaning.
const MOST_READINGS: usize = 250;

/// The most meanings of one text that are tried.
const MOST_MEANINGS: usize = 3;

/// A scalar function whose value has this many more nodes than different ones is too repetitive for the product rule.
const MOST_REPEATED: usize = 40;

fn arrays_in(value: &Term) -> Vec<Term> {
    let mut names = value.names();
    names.retain(|name| !name.is_function());
    names
}

impl<'a> Asking<'a> {
    /// The question with the likeliest ranks for its arrays, and those ranks.
    pub(super) fn with_likeliest_ranks(
        &'a self,
        place: &Place,
        is_dyad: bool,
    ) -> Result<Option<(Question<'a>, Meaning)>> {
        let (variable, context) = (self.variable()?, self.context()?);
        let pairs_by_prefix = self.options.dialect.pairs_by_prefix();
        let meaning = |value: &Term| {
            let problem = Problem {
                pairs_by_prefix,
                ..Problem::of(value, &variable, &context)
            };
            problem.likeliest_ranks()
        };
        let Some(source) = self.source(place)? else {
            let question = self.question(place, Attempt::PLAIN, is_dyad)?;
            let found = meaning(&question.opened_value()?.0)?;
            return Ok(found.map(|found| (question, found)));
        };
        let is_dyad = is_dyad || source.is_dyad();
        let mut names = source.free_arrays();
        names.extend(is_dyad.then(Term::alpha));
        names.insert(0, Term::omega());
        let assumed = |name: &Term| Some((name.clone(), context.form(name).axes()?));
        let known: Ranks = names.iter().filter_map(assumed).collect();
        names.retain(|name| assumed(name).is_none());

        let mut meanings: Vec<Term> = Vec::new();
        for guess in guesses(&names).take(MOST_READINGS) {
            let rough = source.with_ranks(&[&known[..], &guess].concat(), is_dyad, false);
            let Some(rough) = rough.filter(|own| !meanings.contains(own.value())) else {
                continue;
            };
            if let Some(found) = meaning(rough.value())?
                && let Some(exact) =
                    source.with_ranks(&[&known[..], &found.ranks].concat(), is_dyad, true)
            {
                let mut question = self.question_of(place, vec![exact], Attempt::of_rank(1))?;
                question.context = context;
                return Ok(Some((question, found)));
            }
            meanings.push(rough.value().clone());
            if meanings.len() == MOST_MEANINGS {
                break;
            }
        }
        Ok(None)
    }
}

/// Each way to give these names ranks: matrices first, for which a reader keeps the most rank operators.
fn guesses(names: &[Term]) -> impl Iterator<Item = Ranks> {
    let all = move |base: usize| {
        (0..base.saturating_pow(names.len() as u32)).map(move |mut digits| {
            let rank = |name: &Term| {
                let digit = digits % base;
                digits /= base;
                (name.clone(), [2, 1, 0][digit])
            };
            names.iter().map(rank).collect::<Ranks>()
        })
    };
    all(2).chain(all(3).filter(|ranks| ranks.iter().any(|(_, rank)| *rank == 0)))
}

impl Question<'_> {
    fn problem<'a>(
        &'a self,
        value: &'a Term,
        variable: &'a Term,
        locals: &'a [(crate::term::Name, Term)],
        context: &'a Context,
    ) -> Problem<'a> {
        Problem {
            locals,
            pairs_by_prefix: self.dialect().pairs_by_prefix(),
            ..Problem::of(value, variable, context)
        }
    }

    /// Whether the function takes each item by itself, if its free arrays are scalars.
    pub(super) fn is_elementwise(&self, value: &Term) -> bool {
        let free = arrays_in(value)
            .into_iter()
            .filter(|name| self.context.form(name).axes().is_none());
        let scalars: Vec<Term> = free.map(|name| has_rank(&name, 0)).collect();
        let context = std::cell::LazyCell::new(|| supposing(&scalars, &self.context));
        applications(value).into_iter().all(|own| {
            let is_array = |part: &Term| part.as_const().is_some_and(|array| array.rank() > 0);
            let f = tacit::function_in(own);
            let property = if own.children().len() == 2 {
                Property::Elementwise
            } else {
                Property::Pairwise
            };
            let is_plain = || {
                f.as_prim().is_none()
                    && !matches!(
                        f.view(),
                        View::Op(Op::Reduce | Op::ReduceLast | Op::Inner, _)
                    )
            };
            !own.children().iter().any(is_array)
                && (calculus::is_scalar_application(own) || is_plain() && context.has(f, property))
        })
    }

    /// The slope of an elementwise function that repeats its subterms, as an iterated one does.
    pub(super) fn slope_of_repeats(&self) -> Result<Option<answer::Derivation>> {
        let (value, is_dyad) = self.opened_value()?;
        let variable = self.variable_in(&value)?;
        let is_iterated = |f: &Term| {
            let count = |own: &Term| own.as_const().and_then(Array::single)?.integer();
            matches!(f.view(), View::Op(Op::Power, [_, n]) if count(n).is_some_and(|n| n > 3))
        };
        let (order, locals) = (applications(&value), self.locals());
        let is_repetitive = value.size() > 3 * order.len() + MOST_REPEATED
            || !locals.is_empty()
            || order
                .iter()
                .any(|own| tacit::function_in(own).subterms().any(is_iterated));
        if !is_repetitive {
            return Ok(None);
        }
        let names = arrays_in(&value);
        let mut context = self.context.clone();
        if let Some(name) = variable
            .as_name()
            .filter(|_| context.form(&variable).least > 0)
        {
            context = context.forgetting(name.as_str());
        }
        let ranks: Ranks = names.iter().map(|name| (name.clone(), 0)).collect();
        let found = self
            .problem(&value, &variable, &locals, &context)
            .gradient(&ranks)?;
        // The formula for one number serves for an array if it is a scalar expression in that number.
        let is_general = |found: &Gradient| {
            found.value.contains(&variable)
                && applications(&found.value)
                    .into_iter()
                    .all(|own| calculus::is_scalar_application(own) || self.is_elementwise(own))
        };
        let Some(mut found) = found.filter(is_general) else {
            return Ok(None);
        };
        let is_plain = order.iter().all(|own| calculus::is_scalar_application(own));
        let others = names.iter().filter(|name| **name != variable);
        let shape = |name: &Term| {
            if is_plain {
                derivative::scalar_or_like(name, &variable)
            } else {
                has_rank(name, 0)
            }
        };
        found.shapes = others
            .filter(|name| !context.form(name).is_scalar())
            .map(shape)
            .collect();
        self.answer_by_reverse_mode(found, is_dyad, &self.context)
            .map(Some)
    }

    /// The gradient of a function of the whole of its argument.
    pub(super) fn gradient(&self, ranks: &Ranks) -> Result<Option<answer::Derivation>> {
        let (value, is_dyad) = self.opened_value()?;
        let (variable, locals) = (self.variable_in(&value)?, self.locals());
        let Some(mut found) = self
            .problem(&value, &variable, &locals, &self.context)
            .gradient(ranks)?
        else {
            return Ok(None);
        };
        let ranks: Vec<Term> = ranks
            .iter()
            .map(|(name, rank)| has_rank(name, *rank))
            .collect();
        let context = supposing(&ranks, &self.context);
        if self.expression().source.is_none()
            && ranks.len() == 1
            && self.is_for_any_rank(&value, &found)
        {
            found.shapes.clear();
        }
        // A rank needs no test if the dialect's text is an error on any other.
        let is_only_rank =
            |plain: Question<'_>| !plain.is_opaque() && plain.scope.possible == self.cases();
        if self.expression().source.is_some()
            && ranks.len() == 1
            && self
                .asking
                .question(&self.place, Attempt::PLAIN, is_dyad)
                .is_ok_and(is_only_rank)
        {
            found.shapes.retain(|test| *test != ranks[0]);
        }
        self.answer_by_reverse_mode(found, is_dyad, &context)
            .map(Some)
    }

    /// Whether the function is a scalar function of one total over all items, whose gradient is the same at any rank.
    fn is_for_any_rank(&self, value: &Term, found: &Gradient) -> bool {
        let Ok(opened) = calculus::unfold(value, &self.context.allowing(Allowance::Nothing)) else {
            return false;
        };
        let is_blind = |own: &&Term| match own.view() {
            View::Monad(f, all) if all.under(Prim::Comma).is_some() => {
                f.as_prim() == Some(Prim::Tally)
                    || matches!(f.view(), View::Op(Op::Reduce | Op::ReduceLast, _))
            }
            _ => calculus::is_scalar_application(own) || own.under(Prim::Comma).is_some(),
        };
        let has_lists = opened
            .end()
            .subterms()
            .any(|own| own.as_const().is_some_and(|array| array.rank() > 0));
        let mut answers = found.tests.iter().chain([&found.value]);
        found.shapes.len() == 1
            && !has_lists
            && self.context.form(opened.end()).is_scalar()
            && applications(opened.end()).iter().all(is_blind)
            && answers.all(|own| {
                applications(own)
                    .into_iter()
                    .all(calculus::is_scalar_application)
            })
    }

    /// The gradient in each cell of a tacit function of finite rank.
    pub(super) fn gradient_in_cells(&self, f: &Term) -> Result<Option<answer::Derivation>> {
        let (argument, outer) = (Term::omega(), &self.context);
        let Some(rank @ 1..) = outer.rank(f, Slot::Monad).and_then(Rank::finite) else {
            return Ok(None);
        };
        let axes = Term::monad(Prim::Rho, Term::monad(Prim::Rho, argument.clone()));
        let has_cells = Term::dyad(Term::int(rank.into()), Prim::AtMost, axes);
        let context =
            supposing(std::slice::from_ref(&has_cells), outer).allowing(Allowance::Anything);
        let ranked = Term::op(Op::Rank, [f.clone(), Term::int(rank.into())]);
        let Some(cells) = Cells::open(&Term::monad(ranked, argument), None, &context) else {
            return Ok(None);
        };
        let (cell, inner) = (&cells.names()[0], &cells.context);
        let value = Term::monad(f.clone(), cell.clone());
        let problem = self.problem(&value, cell, &[], inner);
        let Some(meaning) = problem.likeliest_ranks()? else {
            return Ok(None);
        };
        let Some(found) = problem.gradient(&meaning.ranks)? else {
            return Ok(None);
        };
        let lift = |tests: &[Term]| -> Result<Vec<Term>> {
            tests
                .iter()
                .filter_map(|test| derivative::in_each_cell(test, &cells, &context).transpose())
                .collect()
        };
        let whole = derivative::on_each_cell(&found.value, &cells, &context)?;
        let shapes = [vec![has_cells], lift(&found.shapes)?].concat();
        let found = Gradient {
            value: whole,
            shapes,
            tests: lift(&found.tests)?,
        };
        self.answer_by_reverse_mode(found, false, &context)
            .map(Some)
    }

    /// `context` may know the ranks that the gradient's own tests state.
    fn answer_by_reverse_mode(
        &self,
        found: Gradient,
        is_dyad: bool,
        context: &Context,
    ) -> Result<answer::Derivation> {
        let own = self.expression();
        let nowhere = || Error::domain(format!("{} has a derivative nowhere", own.text()));
        let mut tests = found.shapes;
        tests.retain(|test| !self.context.holds(test));
        let items = derivative::tidy_tests(&found.tests, context)?.ok_or_else(nowhere)?;
        let mut restrictions = Restrictions::default();
        if own.source.is_some() {
            restrictions = Restrictions::of_calculus(self.dialect(), own.value(), &found.value);
            let mut hazards = self.shape_tests(&[own.value()])?;
            let given = supposing(&[&tests[..], &items].concat(), context);
            hazards.retain(|test| !given.holds(test));
            tests.extend(hazards);
        }
        tests.extend(items);
        let mut answer = self.answer_with(
            Found {
                value: &found.value,
                tests,
                restrictions,
                is_dyad,
                has_ranks: true,
            },
            &self.context,
        )?;
        if own.source.is_none() && self.asking.options.variable.is_none() && !is_dyad {
            let f = match own.term() {
                f if f.is_function() => f.clone(),
                value => Term::op(
                    Op::Define,
                    [value.to_string().as_str(), ""].map(|text| Term::spell(&Array::text(text))),
                ),
            };
            answer.question = Term::op(Op::Dop, [f, Term::int(1)]).to_string();
        }
        let law = self.context.library().procedure(Procedure::ReverseMode);
        let step = self.step(&law.name, &format!("for example {law}"), &answer.result);
        answer.steps.extend(step.map(|step| answer::Step {
            arrow: "→", ..step
        }));
        Ok(answer)
    }
}
