//! Shorter terms for `simplify`, from the index form.
//!
//! Two kinds of candidate are made. One is the normal form, read back. The other is the term with a part left out, for
//! what only the lemmas show: `⍵⌈⌊/⍵` is `⍵`. Sample arguments weed out most, and the rest must be proved.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::case::Case;
use super::claim::{Argument, WORK, agree_within, in_each_case};
use super::expr::{Class, Expr, Factor};
use super::lower::Lowered;
use super::premises::{Fuel, Premises, at_most};
use super::read_back::ReadBack;
use crate::array::{Array, Prim};
use crate::laws::{Condition, Context};
use crate::sort::Sorted;
use crate::syntax::tokens;
use crate::term::{Term, View};
use crate::{eval, limits};

/// The largest term that is shortened.
const LARGEST: usize = 80;

/// The most terms with parts left out that are tried.
const MOST_VARIANTS: usize = 150;

/// The sample arguments that a candidate must agree on, and the most items that one may have.
const SAMPLES: u64 = 12;
const MOST_ITEMS: usize = 256;

/// The most proofs that are attempted for one term, and the steps that each has.
const MOST_ATTEMPTS: usize = 8;
const STEPS: usize = 300;

/// Whether the term has arrays of known ranks, not all scalars, and no unknown function. Only such a term is shortened.
pub(crate) fn has_known_ranks(value: &Term, context: &Context) -> bool {
    let names = if value.size() <= LARGEST {
        value.names()
    } else {
        Vec::new()
    };
    names
        .iter()
        .all(|name| !name.is_function() && context.form(name).axes().is_some())
        && names.iter().any(|name| !context.form(name).is_scalar())
}

/// A shorter term that is defined and equal wherever `value` is defined, with the argument for that.
pub(crate) fn shorter(value: &Term, context: &Context) -> Option<(Term, Argument)> {
    let (mut best, mut tried) = (None::<(Term, Argument)>, Vec::new());
    let (case, _) =
        usual_case(value, context).filter(|_| tokens(value) > 1 && !value.has_effects())?;
    let samples = Samples::new(value, &case, context);
    loop {
        let current = best.as_ref().map_or(value, |own| &own.0).clone();
        let mut candidates = variants(&current, &samples);
        candidates.extend(
            read_back(&current, context)
                .into_iter()
                .filter(|own| samples.agree(own)),
        );
        candidates.retain(|own| tokens(own) < tokens(&current) && !tried.contains(own));
        candidates.order_by_key(tokens);
        let mut proved = |candidate: Term| {
            tried.push(candidate.clone());
            let mut argument = (tried.len() <= MOST_ATTEMPTS)
                .then(|| agree_within(value, &candidate, context, &mut { STEPS }))??;
            argument
                .show_defined(value, &candidate, context)
                .then_some((candidate, argument))
        };
        match candidates.into_iter().find_map(&mut proved) {
            Some(found) => best = Some(found),
            None => return best,
        }
    }
}

/// The case of `value` that has the most room, with its subterms in index form and itself first.
fn usual_case(value: &Term, context: &Context) -> Option<(Case, Vec<(Term, Lowered)>)> {
    let cases = in_each_case(context, &Fuel::new(WORK / 8), &mut |lowering| {
        let mut parts: Vec<Term> = Vec::new();
        for part in values_in(value) {
            parts.extend((!parts.contains(&part)).then_some(part));
        }
        let known = parts
            .into_iter()
            .map(|part| lowering.value(&part).map(|own| (part, own)));
        let known = known.collect::<Result<Vec<_>, _>>()?;
        Ok((lowering.case.clone(), known))
    });
    let room = |case: &Case| {
        case.sources
            .iter()
            .flat_map(|own| &own.shape)
            .filter(|dim| dim.length.as_whole().is_none())
            .count()
    };
    cases?.into_iter().rev().max_by_key(|own| room(&own.0))
}

/// The term and the arguments within it, but not those within operands.
fn values_in(term: &Term) -> Vec<Term> {
    let arguments = match term.view() {
        View::Monad(_, right) => values_in(right),
        View::Dyad(left, _, right) => [values_in(left), values_in(right)].concat(),
        _ => Vec::new(),
    };
    [vec![term.clone()], arguments].concat()
}

/// The normal form of `value` as code, and `value` with each of its arguments so.
fn read_back(value: &Term, context: &Context) -> Vec<Term> {
    let Some((case, known)) = usual_case(value, context) else {
        return Vec::new();
    };
    let premises = case.premises(&Fuel::new(WORK / 8));
    let mut reader = ReadBack::new(&case, &premises, &known, context.origin());
    let parts = known
        .iter()
        .filter(|own| tokens(&own.0) > 2 && own.1.shape.iter().all(|dim| dim.group.is_none()));
    parts
        .filter_map(|(part, lowered)| Some(value.replace(part, &reader.array(lowered)?)))
        .collect()
}

/// The terms that leaving out parts of `value` gives, nearest first, if they agree with it on the samples.
fn variants(value: &Term, samples: &Samples<'_>) -> Vec<Term> {
    let (mut seen, mut pending) = (
        FxHashSet::from_iter([value.clone()]),
        VecDeque::from([value.clone()]),
    );
    let mut found = Vec::new();
    if samples.values.is_empty() {
        return found;
    }
    // A value that the items do not bear on is one of a few short terms.
    let of_names = value.names().into_iter().flat_map(|name| {
        let indices = Term::monad(Prim::Iota, Term::monad(Prim::Tally, name.clone()));
        [Prim::Equal, Prim::NotEqual]
            .map(|prim| Term::dyad(name.clone(), prim, name.clone()))
            .into_iter()
            .chain([indices])
    });
    found.extend(
        [0, 1]
            .map(Term::int)
            .into_iter()
            .chain(of_names)
            .filter(|own| samples.agree(own)),
    );
    while let Some(term) = pending.pop_front().filter(|_| seen.len() < MOST_VARIANTS) {
        for variant in with_one_left_out(&term)
            .into_iter()
            .filter(|own| seen.insert(own.clone()))
        {
            found.extend(samples.agree(&variant).then(|| variant.clone()));
            pending.push_back(variant);
        }
    }
    found
}

/// Each way to put an argument in place of an application, or its first or last cell in place of a reduction.
fn with_one_left_out(term: &Term) -> Vec<Term> {
    let places: &[usize] = match term.view() {
        View::Monad(..) => &[1],
        View::Dyad(..) => &[0, 2],
        _ => &[],
    };
    let mut found = Vec::new();
    for &place in places {
        let argument = &term.children()[place];
        found.extend(argument.as_const().is_none().then(|| argument.clone()));
        if place == 1 && !term.children()[0].children().is_empty() {
            found.extend(
                [0, -1].map(|end| Term::dyad(Term::int(end), Prim::From, argument.clone())),
            );
        }
        found.extend(
            with_one_left_out(argument)
                .into_iter()
                .map(|own| term.replace_at(&[place], own)),
        );
    }
    found
}

/// Arguments at which the assumptions hold, with the value of a term at each.
struct Samples<'a> {
    context: &'a Context,
    values: Vec<(Vec<(Term, Term)>, Array)>,
}

impl<'a> Samples<'a> {
    fn new(value: &Term, case: &Case, context: &'a Context) -> Self {
        let mut samples = Self {
            context,
            values: Vec::new(),
        };
        let tests: Vec<Term> = context
            .assumptions()
            .iter()
            .filter_map(Condition::as_test)
            .collect();
        for names in (0..SAMPLES)
            .filter_map(|seed| arguments(case, &mut crate::portable::Rng::with_seed(seed)))
        {
            let holds = |test: &Term| {
                samples
                    .at(test, &names)
                    .is_none_or(|own| own.iter().all(|item| item.integer() == Some(1)))
            };
            if let Some(result) = samples
                .at(value, &names)
                .filter(|_| tests.iter().all(holds))
            {
                samples.values.push((names, result));
            }
        }
        samples
    }

    fn at(&self, term: &Term, names: &[(Term, Term)]) -> Option<Array> {
        let closed = term.rewrite(&mut |part| {
            names
                .iter()
                .find(|own| own.0 == *part)
                .map(|own| own.1.clone())
        });
        let small = limits::Limits {
            memory: MOST_ITEMS * MOST_ITEMS * size_of::<f64>(),
            ..limits::current()
        };
        limits::within(small, || eval::evaluate(&closed, self.context.parts())).ok()
    }

    fn agree(&self, term: &Term) -> bool {
        let is_near =
            |(x, y): (crate::array::Item, crate::array::Item)| match (x.number(), y.number()) {
                (Some(x), Some(y)) => x == y || (x - y).abs() <= 1e-9 * x.abs().max(1.0),
                _ => Array::from(x) == Array::from(y),
            };
        self.values.iter().all(|(names, expected)| {
            self.at(term, names).is_some_and(|own| {
                own.shape() == expected.shape() && own.iter().zip(expected.iter()).all(is_near)
            })
        })
    }
}

/// An array for each name of a case, with lengths that its facts allow.
fn arguments(case: &Case, rng: &mut crate::portable::Rng) -> Option<Vec<(Term, Term)>> {
    let (mut case, fuel, mut found) = (case.clone(), Fuel::new(WORK / 64), Vec::new());
    let open = |case: &Case| {
        case.sources
            .iter()
            .flat_map(|own| &own.shape)
            .find_map(|dim| dim.length.factors().next().cloned())
    };
    while let Some(symbol) = open(&case).filter(|_| fuel.spend(1)) {
        let premises: Premises = case.premises(&fuel);
        let allows = |&length: &i64| {
            let (own, length) = (Factor::expr(&symbol), Expr::from(length));
            !premises.refutes(&[at_most(&own, &length), at_most(&length, &own)])
        };
        let length = (rng.i64(3..6)..20).chain([2, 1]).find(allows)?;
        case.replace(&symbol, &length.into(), &fuel);
    }
    for source in case
        .sources
        .iter()
        .filter(|own| own.term.as_name().is_some())
    {
        let lengths = source
            .shape
            .iter()
            .map(|dim| usize::try_from(dim.length.as_whole()?).ok());
        let shape: Vec<usize> = lengths.collect::<Option<_>>()?;
        let count = shape
            .iter()
            .try_fold(1_usize, |count, &own| count.checked_mul(own))
            .filter(|&own| own <= MOST_ITEMS)?;
        // Narrow ranges give ties and long runs, and wide ones tell other functions apart.
        let (reach, odds) = ([2, 5, 30][rng.usize(..3)], [1, 5, 9][rng.usize(..3)]);
        let mut item = || match source.class {
            class if class.is(Class::BOOLEAN) => i64::from(rng.u8(..10) < odds),
            class if class.is(Class::NONNEGATIVE) || class.is(Class::NONZERO) => {
                rng.i64(i64::from(class.is(Class::NONZERO))..=reach)
            }
            _ => rng.i64(-reach..=reach),
        };
        let items: Vec<i64> = (0..count).map(|_| item()).collect();
        found.push((
            source.term.clone(),
            Term::constant(Array::new(&shape[..], items)),
        ));
    }
    Some(found)
}
