//! A claim in index form: its cases, the goals of each, and the argument that meets them.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::case::{Case, Dim, Outcome, Stop};
use super::expr::{Expr, Factor, not};
use super::lower::{Lowered, Lowering, Mode, Universal};
use super::premises::{Fuel, Premises, in_range};
use super::show;
use super::solve::{self, Goal, Lemma};
use crate::array::Prim;
use crate::laws::{self, Allowance, Condition, Context};
use crate::term::{Term, View};

/// The largest pair of terms that is lowered.
const LARGEST: usize = 1200;

/// The most times that a claim is lowered, in all its cases. One with more is unknown.
const MOST_LOWERINGS: usize = 3000;

/// The work allowed for the normal forms of one claim, and again for its lemmas.
pub(super) const WORK: usize = 600_000;

/// The most steps of the search for refutations, for the values of a claim and for each of its domains.
pub(super) const STEPS: usize = 2500;
const DOMAIN_STEPS: usize = 300;

/// The most items of a result of constant shape that are compared one by one.
const MOST_SEPARATE: usize = 16;

/// What the checker needs to replay a step by the index form: a refutation for each goal that the normal form leaves.
///
/// It takes the sides in the order of their text, so it serves the step in either direction.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Argument {
    /// The tests that it takes on trust, as text. Each must be one of the claim's mild tests.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    provisos: Vec<String>,
    /// That the sides agree wherever both are defined.
    values: Vec<String>,
    /// That the second side is defined wherever the first is, if that was shown.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    second_defined: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    first_defined: Option<Vec<String>>,
}

impl Argument {
    /// The tests that it takes on trust, if they are all mild ones about these sides.
    pub(crate) fn provisos(&self, left: &Term, right: &Term) -> Option<Vec<Term>> {
        let mild = if self.provisos.is_empty() {
            Vec::new()
        } else {
            mild_tests(left, right)
        };
        self.provisos
            .iter()
            .map(|text| mild.iter().find(|own| own.to_string() == *text).cloned())
            .collect()
    }

    /// Adds that the side `to` is defined wherever the side `from` is, and says whether that could be shown.
    pub(super) fn show_defined(&mut self, from: &Term, to: &Term, context: &Context) -> bool {
        let lines = domain_goals(from, to, context)
            .and_then(|goals| refute_all(&goals, &mut { DOMAIN_STEPS }, WORK / 4));
        let own = if in_order(from, to).1 {
            &mut self.first_defined
        } else {
            &mut self.second_defined
        };
        *own = lines;
        own.is_some()
    }
}

/// The two sides in one case.
pub(super) struct Comparison {
    pub(super) case: Case,
    pub(super) shapes: [Vec<Dim>; 2],
    /// It is empty if there are no items, or if the shapes have different axes.
    pub(super) items: Vec<Items>,
    /// `None` if the shapes have different axes.
    goals: Option<Vec<Goal>>,
}

pub(super) struct Items {
    pub(super) index: Vec<Expr>,
    pub(super) ranges: Vec<(Factor, Expr)>,
    pub(super) sides: [Expr; 2],
}

/// The result of `work` in each case in which it has one, under the assumptions of `context`.
pub(super) fn in_each_case<T>(
    context: &Context,
    fuel: &Rc<Fuel>,
    work: &mut dyn FnMut(&mut Lowering<'_>) -> Outcome<T>,
) -> Option<Vec<T>> {
    let (mut pending, mut found) = (vec![Case::default()], Vec::new());
    for _ in 0..MOST_LOWERINGS {
        let Some(case) = pending.pop() else {
            return (!fuel.is_spent()).then_some(found);
        };
        let outcome = case.settled(fuel).and_then(|case| {
            let mut lowering = Lowering::new(case, context, fuel);
            lowering.assume_all()?;
            work(&mut lowering)
        });
        match outcome {
            Ok(result) => found.push(result),
            Err(Stop::Cases(cases)) => pending.extend(cases.into_iter().rev()),
            Err(Stop::Unsupported | Stop::Undefined) => return None,
        }
    }
    None
}

/// The goal that `gap` is 0 throughout some ranges, if its normal form does not show that.
fn goal(
    lowering: &Lowering<'_>,
    premises: &Premises,
    ranges: &[(Factor, Expr)],
    gap: Expr,
) -> Option<Goal> {
    if premises.vanishes(&gap) {
        return None;
    }
    let bare = Premises::new(&[], &[], &premises.fuel);
    let nonzero = |own: &Expr| Universal {
        ranges: Vec::new(),
        test: not(&bare.zero(own)),
    };
    let hypotheses = lowering
        .hypotheses
        .iter()
        .cloned()
        .chain(lowering.case.nonzero.iter().map(nonzero));
    let indices = ranges.iter().map(|own| own.0.expr()).collect();
    Some(Goal {
        premises: premises.clone(),
        hypotheses: hypotheses.collect(),
        gap,
        indices,
    })
}

fn ranging(premises: &Premises, ranges: &[(Factor, Expr)]) -> Premises {
    premises.assuming(
        ranges
            .iter()
            .flat_map(|(index, length)| in_range(&index.expr(), length)),
    )
}

/// The items of both sides: one at a symbolic index, or each in turn if they are few.
fn items(lowering: &mut Lowering<'_>, sides: [&Lowered; 2]) -> Vec<Items> {
    let (mut indices, mut ranges): (Vec<Vec<Expr>>, Vec<(Factor, Expr)>) =
        (vec![Vec::new()], Vec::new());
    for dim in &sides[0].shape {
        let length = dim
            .length
            .as_whole()
            .filter(|&own| own <= (MOST_SEPARATE / indices.len().max(1)) as i64);
        let places: Vec<Expr> = length
            .map(|own| (0..own).map(Expr::from).collect())
            .unwrap_or_else(|| {
                let symbol = lowering.case.symbol();
                ranges.push((symbol.clone(), dim.length.clone()));
                vec![symbol.expr()]
            });
        let longer = |index: &Vec<Expr>| {
            Vec::from_iter(
                places
                    .iter()
                    .map(|own| [&index[..], std::slice::from_ref(own)].concat()),
            )
        };
        indices = indices.iter().flat_map(longer).collect();
    }
    let mut at = |mut index: Vec<Expr>| {
        let mut ranges = ranges.clone();
        loop {
            let premises = ranging(&lowering.premises, &ranges);
            // Shapes with different numbers of dims are singles.
            let item = |side: &Lowered| match side.shape.len() == index.len() {
                true => side.at(&premises, &index),
                false => side.at(&premises, &vec![0.into(); side.shape.len()]),
            };
            let sides = sides.map(item);
            // A place in a ravel is better known by its row and its column.
            let gap = &sides[0] - &sides[1];
            let ravel = |(place, (symbol, length)): (usize, &(Factor, Expr))| {
                Some((place, premises.as_ravel(length, &gap, symbol)?))
            };
            let Some((place, (rows, columns))) = ranges
                .iter()
                .enumerate()
                .find_map(ravel)
                .filter(|_| ranges.len() < MOST_SEPARATE)
            else {
                return Items {
                    index,
                    ranges,
                    sides,
                };
            };
            let (old, row, column) = (
                ranges[place].0.clone(),
                lowering.case.symbol(),
                lowering.case.symbol(),
            );
            let new = row.expr() * &columns + column.expr();
            index
                .iter_mut()
                .for_each(|own| *own = premises.replace(own, &old, &new));
            ranges.splice(place..=place, [(row, rows), (column, columns)]);
        }
    };
    indices.into_iter().map(&mut at).collect()
}

fn compare(sides: [&Term; 2], context: &Context, work: usize) -> Option<Vec<Comparison>> {
    if sides
        .iter()
        .any(|side| side.has_effects() || side.is_function())
        || sides[0].size() + sides[1].size() > LARGEST
    {
        return None;
    }
    in_each_case(context, &Fuel::new(work), &mut |lowering| {
        let (left, right) = (lowering.value(sides[0])?, lowering.value(sides[1])?);
        let is_same = lowering.is_same_shape(&left.shape, &right.shape);
        let dims = || left.shape.iter().zip(&right.shape);
        let is_alike = left.shape.len() == right.shape.len()
            && dims().all(|(own, other)| own.group == other.group);
        let has_items = (is_same || is_alike) && !lowering.has_no_items(&left.shape);
        let items = if has_items {
            items(lowering, [&left, &right])
        } else {
            Vec::new()
        };
        let lengths = dims().filter(|_| !is_same).map(|(own, other)| {
            goal(
                lowering,
                &lowering.premises,
                &[],
                &own.length - &other.length,
            )
        });
        let of_items = items.iter().map(|Items { ranges, sides, .. }| {
            goal(
                lowering,
                &ranging(&lowering.premises, ranges),
                ranges,
                &sides[0] - &sides[1],
            )
        });
        let goals = (is_same || is_alike).then(|| lengths.chain(of_items).flatten().collect());
        Ok(Comparison {
            case: lowering.case.clone(),
            shapes: [left.shape, right.shape],
            items,
            goals,
        })
    })
}

/// The goals that show `to` to be defined wherever `from` is.
fn domain_goals(from: &Term, to: &Term, context: &Context) -> Option<Vec<Goal>> {
    let goals = in_each_case(context, &Fuel::new(WORK / 4), &mut |lowering| {
        lowering.mode = Mode::Learn;
        lowering.value(from)?;
        lowering.mode = Mode::Check;
        lowering.value(to)?;
        let mut goals = Vec::new();
        for Universal {
            ranges: variables,
            test,
        } in std::mem::take(&mut lowering.duties)
        {
            let ranges: Vec<_> = variables
                .iter()
                .map(|own| (lowering.case.symbol(), own.1.clone()))
                .collect();
            let pairs: Vec<_> = variables
                .into_iter()
                .map(|own| own.0)
                .zip(ranges.iter().map(|own| own.0.expr()))
                .collect();
            let premises = ranging(&lowering.premises, &ranges);
            goals.extend(goal(
                lowering,
                &premises,
                &ranges,
                not(&premises.substitute(&test, &pairs)),
            ));
        }
        Ok(goals)
    });
    Some(goals?.concat())
}

/// The goal with fuel of its own, so that a replay has as much as the search had.
fn refuelled(goal: &Goal, fuel: &Rc<Fuel>) -> Goal {
    Goal {
        premises: goal.premises.with_fuel(fuel),
        ..goal.clone()
    }
}

/// Refutations for all the goals, one after another.
fn refute_all<'a>(
    goals: impl IntoIterator<Item = &'a Goal>,
    steps: &mut usize,
    work: usize,
) -> Option<Vec<String>> {
    let (mut lines, mut fuel) = (Vec::new(), None);
    for goal in goals {
        let goal = refuelled(
            goal,
            fuel.get_or_insert_with(|| goal.premises.fuel.another(work)),
        );
        lines.extend(solve::refute(&goal, steps)?);
    }
    Some(lines)
}

/// The lemmas of the refutations that `lines` go on with, if they are right.
fn replay_all<'a>(
    goals: &[Goal],
    lines: &mut impl Iterator<Item = &'a String>,
) -> Option<Vec<Lemma>> {
    let replay =
        |goal: &Goal| solve::replay(&refuelled(goal, &goal.premises.fuel.another(WORK)), lines);
    Some(
        goals
            .iter()
            .map(replay)
            .collect::<Option<Vec<_>>>()?
            .concat(),
    )
}

/// The sides in the order that an [`Argument`] takes them, and whether that swapped them.
fn in_order<'a>(left: &'a Term, right: &'a Term) -> ([&'a Term; 2], bool) {
    let is_swapped = left.to_string() > right.to_string();
    (
        if is_swapped {
            [right, left]
        } else {
            [left, right]
        },
        is_swapped,
    )
}

/// The tests that a proof may take on trust: that a divisor is not zero, and that an array is not empty.
fn mild_tests(left: &Term, right: &Term) -> Vec<Term> {
    let mut tests = Vec::new();
    for part in in_order(left, right).0.into_iter().flat_map(Term::subterms) {
        let test = match part.view() {
            View::Name(_) => laws::has_items(part.clone()),
            View::Dyad(_, f, divisor)
                if f.as_prim() == Some(Prim::Divide) && !divisor.names().is_empty() =>
            {
                Term::dyad(divisor.clone(), Prim::NotEqual, Term::int(0))
            }
            _ => continue,
        };
        tests.extend((!tests.contains(&test)).then_some(test));
    }
    tests
}

fn provided(context: &Context, tests: &[Term]) -> Context {
    match tests {
        [] => context.clone(),
        _ => context.assuming(tests.iter().cloned().map(Condition::Test)),
    }
}

/// An argument that two values agree wherever both are defined, if a bounded search finds one. It is yet to be checked.
///
/// If the context allows provisos, it takes mild ones, and then does without each that it can.
pub(crate) fn argue(left: &Term, right: &Term, context: &Context) -> Option<Argument> {
    /// The most provisos that are tried together.
    const MOST_PROVISOS: usize = 6;
    let mut tests = Vec::new();
    if context.allowance() > Allowance::Nothing {
        tests.extend(
            mild_tests(left, right)
                .into_iter()
                .filter(|own| context.decide(own).is_none())
                .take(MOST_PROVISOS),
        );
        tests.first()?;
    }
    let under =
        |tests: &[Term]| agree_within(left, right, &provided(context, tests), &mut { STEPS });
    let mut argument = under(&tests)?;
    for place in (0..tests.len()).rev() {
        let fewer = [&tests[..place], &tests[place + 1..]].concat();
        if let Some(found) = under(&fewer) {
            (tests, argument) = (fewer, found);
        }
    }
    argument.provisos = tests.iter().map(Term::to_string).collect();
    let context = &provided(context, &tests);
    argument.show_defined(left, right, context);
    argument.show_defined(right, left, context);
    Some(argument)
}

/// An argument about the values alone, found in at most `steps`, from which those used are taken.
/// Its other work is in proportion.
pub(super) fn agree_within(
    left: &Term,
    right: &Term,
    context: &Context,
    steps: &mut usize,
) -> Option<Argument> {
    let work = WORK / STEPS * *steps;
    let cases = compare(in_order(left, right).0, context, work)?;
    let goals: Vec<&Vec<Goal>> = cases
        .iter()
        .map(|own| own.goals.as_ref())
        .collect::<Option<_>>()?;
    let values = refute_all(goals.into_iter().flatten(), steps, work)?;
    Some(Argument {
        values,
        ..Argument::default()
    })
}

/// Each case, with the lemmas that its goals took, if the argument is right about the values.
fn replay_values(
    sides: [&Term; 2],
    argument: &Argument,
    context: &Context,
) -> Option<Vec<(Comparison, Vec<Lemma>)>> {
    let mut lines = argument.values.iter();
    let replay = |case: Comparison| {
        replay_all(case.goals.as_ref()?, &mut lines).map(|lemmas| (case, lemmas))
    };
    let cases = compare(sides, context, WORK)?
        .into_iter()
        .map(replay)
        .collect::<Option<_>>()?;
    lines.next().is_none().then_some(cases)
}

/// If the argument shows that the sides agree: whether it shows that `right` is defined wherever `left` is, and the reverse.
pub(crate) fn check(
    left: &Term,
    right: &Term,
    argument: &Argument,
    context: &Context,
) -> Option<(bool, bool)> {
    let ([first, second], is_swapped) = in_order(left, right);
    let context = &provided(context, &argument.provisos(left, right)?);
    replay_values([first, second], argument, context)?;
    let defined = |from, to, lines: &Option<Vec<String>>| {
        lines.as_ref().is_some_and(|lines| {
            domain_goals(from, to, context)
                .is_some_and(|goals| replay_all(&goals, &mut lines.iter()).is_some())
        })
    };
    let (onward, back) = (
        defined(first, second, &argument.second_defined),
        defined(second, first, &argument.first_defined),
    );
    Some(if is_swapped {
        (back, onward)
    } else {
        (onward, back)
    })
}

/// Whether lowering sees through every function of the value, so that only names and constants are sources.
pub(crate) fn is_transparent(value: &Term, context: &Context) -> bool {
    let cases = in_each_case(context, &Fuel::new(WORK / 8), &mut |lowering| {
        lowering.value(value)?;
        Ok(lowering.case.functions.is_empty()
            && lowering
                .case
                .sources
                .iter()
                .all(|own| own.term.children().is_empty()))
    });
    // An assumed law is no part of a case.
    context.library().added_laws().next().is_none()
        && cases.is_some_and(|cases| cases.into_iter().all(|own| own))
}

/// The step for a reader: in each case the two items, and what joins them.
pub(crate) fn working(
    left: &Term,
    right: &Term,
    argument: &Argument,
    context: &Context,
) -> Vec<String> {
    let (sides, is_swapped) = in_order(left, right);
    let context = &provided(context, &argument.provisos(left, right).unwrap_or_default());
    replay_values(sides, argument, context)
        .map_or(Vec::new(), |cases| show::working(&cases, is_swapped))
}

/// A sentence on the first case in which the sides were not shown to agree.
pub(crate) fn difference(left: &Term, right: &Term, context: &Context) -> Option<String> {
    /// The most steps that are spent on passing over the cases in which they do.
    const FEW_STEPS: usize = 200;
    let (cases, mut steps) = (compare([left, right], context, WORK / 4)?, FEW_STEPS);
    let mut open = cases.iter().filter(|case| {
        case.goals
            .as_ref()
            .is_none_or(|goals| refute_all(goals, &mut steps, WORK / 8).is_none())
    });
    open.next().and_then(show::difference)
}
