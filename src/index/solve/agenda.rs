//! Which lemmas are worth trying, and in what order. Nothing here bears on what is true.
//!
//! Most are planned when their factors come into sight. A binder is tried at the indices at which its body would meet a
//! factor in sight. Other lemmas are suggested by the values, as when two items at equal indices differ.

use std::rc::Rc;

use super::super::expr::{Class, Expr, Factor, Head, Monomial, Reduction};
use super::super::premises::Constraint;
use super::lemma::{as_power, is_a_count, sorted_pair};
use super::search::{Branch, Search, Sighted};
use super::simplex::SLACK;
use super::{Lemma, Rule};

/// What each generation adds to the cost of a lemma that brings in new factors.
const GENERATION: u32 = 3;

/// The last generation of factors on which such lemmas are used.
const LAST_GENERATION: u32 = 5;

/// The highest count that a binder is written out for, when the values suggest it.
const MOST_UNROLLED: f64 = 4.0;

pub(super) struct Candidate {
    pub(super) cost: u32,
    /// That of the factors which it brings in.
    pub(super) generation: u32,
    pub(super) lemma: Lemma,
}

impl Candidate {
    pub(super) fn new(cost: u32, generation: u32, lemma: Lemma) -> Self {
        Self {
            cost,
            generation,
            lemma,
        }
    }
}

/// A lemma that relates what is in sight.
fn relating(cost: u32, generation: u32, rule: Rule, of: impl Into<Vec<Expr>>) -> Rc<Candidate> {
    Candidate::new(cost, generation, Lemma::new(rule, of)).into()
}

/// A lemma that brings in a new generation.
fn extending(
    cost: u32,
    generation: u32,
    rule: Rule,
    of: impl Into<Vec<Expr>>,
) -> Option<Rc<Candidate>> {
    (generation <= LAST_GENERATION)
        .then(|| relating(cost + generation * GENERATION, generation + 1, rule, of))
}

fn are_close(x: f64, y: f64) -> bool {
    (x - y).abs() <= SLACK * 10.0
}

/// What trying a binder at an index costs, if that says anything.
fn cost_at(binder: &Factor) -> Option<u32> {
    match binder.head() {
        Head::Fold(Reduction::Greatest) | Head::First => Some(1),
        Head::Sum if binder.args()[0].class().is(Class::NONNEGATIVE) => Some(5),
        Head::Fold(Reduction::Product) | Head::Where => Some(6),
        Head::Grade | Head::Place => Some(5),
        _ => None,
    }
}

/// The values of `variable` at which some factor of `body` has the head and an operand of `seen`.
fn meetings(body: &Expr, variable: &Factor, seen: &Factor) -> Vec<Expr> {
    let mut found = Vec::new();
    body.visit(&mut |part| {
        if part.head() == seen.head() && (!part.head().binds() || part.args()[0] == seen.args()[0])
        {
            for (own, other) in part
                .operands()
                .iter()
                .zip(seen.operands())
                .filter(|own| own.1.is_whole())
            {
                let shift = own
                    .as_shift_of(variable)
                    .filter(|own| !own.1.is_loose() && own.1.is_closed());
                found.extend(
                    shift
                        .map(|(sign, offset)| (other - offset) * sign)
                        .filter(Expr::is_whole),
                );
            }
        }
    });
    found
}

/// The indices that a factor stands for or is read at.
fn indices(factor: &Factor) -> Vec<Expr> {
    match factor.head() {
        Head::Witness(_) | Head::First | Head::Where => vec![factor.expr()],
        Head::Grade | Head::Place => vec![factor.expr(), factor.args()[2].clone()],
        Head::Item(..) => factor.args().to_vec(),
        _ => Vec::new(),
    }
}

/// Tries a binder at the indices that a factor in sight suggests.
fn instances(binder: &Factor, seen: &Factor, generation: u32, agenda: &mut Vec<Rc<Candidate>>) {
    let Some(cost) = cost_at(binder).filter(|_| binder != seen) else {
        return;
    };
    let met = meetings(&binder.args()[0], &binder.variable(), seen)
        .into_iter()
        .map(|own| (cost, own));
    let others = indices(seen)
        .into_iter()
        .filter(Expr::is_whole)
        .map(|own| (cost + 3, own));
    // A grade is tried at an index so as to find its place, whatever place is in sight already.
    let subject = match binder.head() {
        Head::Grade | Head::Place => {
            Expr::raw(Head::Grade, [&binder.args()[..2], &[0.into()]].concat())
        }
        _ => binder.expr(),
    };
    for (cost, index) in met.chain(others).filter(|own| !own.1.has(binder)) {
        plan(
            agenda,
            extending(cost, generation, Rule::At, [subject.clone(), index]),
        );
    }
}

/// Adds a candidate, unless its lemma is there at no more cost.
fn plan(agenda: &mut Vec<Rc<Candidate>>, candidate: Option<Rc<Candidate>>) {
    let is_new = |new: &Rc<Candidate>| {
        !agenda
            .iter()
            .any(|own| own.cost <= new.cost && own.lemma == new.lemma)
    };
    let candidate = candidate.filter(is_new);
    agenda.extend(candidate);
}

impl Search<'_> {
    pub(super) fn plan_for_goal(&self, branch: &mut Branch) {
        let goal = self.goal;
        for (number, hypothesis) in (0..).zip(&goal.hypotheses) {
            let (count, number) = (hypothesis.ranges.len(), Expr::from(number));
            let indices = [vec![0.into(); count], goal.indices.clone()];
            for index in indices.into_iter().filter(|own| own.len() == count) {
                let cost = if count == 0 { 1 } else { 4 };
                plan(
                    &mut branch.agenda,
                    extending(
                        cost,
                        0,
                        Rule::Hypothesis,
                        [vec![number.clone()], index].concat(),
                    ),
                );
            }
        }
        let mut counts: Vec<Factor> = Vec::new();
        goal.gap.visit(&mut |binder| {
            let count = binder
                .operands()
                .first()
                .filter(|_| matches!(binder.head(), Head::Sum | Head::Fold(_)));
            counts.extend(
                count
                    .into_iter()
                    .flat_map(Expr::factors)
                    .filter(|own| is_a_count(own))
                    .cloned(),
            );
        });
        // A sum of numbers that no array holds is best taken by induction.
        let has_items = goal.gap.find(&mut |own| {
            (matches!(own.head(), Head::Item(..)) && !own.args().is_empty()).then_some(())
        });
        for symbol in counts {
            plan(
                &mut branch.agenda,
                extending(
                    if has_items.is_some() { 11 } else { 0 },
                    0,
                    Rule::Induction,
                    [symbol.expr()],
                ),
            );
        }
    }

    /// Sums that stand in one constraint are compared term by term.
    pub(super) fn plan_for_constraint(
        &self,
        branch: &mut Branch,
        constraint: &Constraint,
        generation: u32,
    ) {
        for total in constraint
            .expr
            .factors()
            .filter(|own| own.head() == Head::Sum)
        {
            let count = &total.args()[1];
            let is_sum = |own: &Monomial| {
                own.factors()
                    .any(|own| own.head() == Head::Sum && own.args()[1] == *count)
            };
            let is_multiple = |own: &Monomial| {
                count
                    .as_factor()
                    .is_some_and(|count| own.power_of(count) > 0)
            };
            let (sums, _) = constraint
                .expr
                .partition(|own| is_sum(own) || is_multiple(own));
            let sums = if sums.leads_negative() { -sums } else { sums };
            let cost = if sums.as_term().is_some() { 8 } else { 3 };
            plan(
                &mut branch.agenda,
                extending(
                    cost,
                    generation,
                    Rule::Termwise,
                    [sums.scaled(&sums.content().recip()), count.clone()],
                ),
            );
        }
    }

    pub(super) fn plan_for(&self, branch: &mut Branch, new: &Sighted) {
        let (own, generation) = (new.monomial.expr(), new.generation);
        let mut agenda = std::mem::take(&mut branch.agenda);
        match new.monomial.as_factor() {
            Some(factor) => {
                self.plan_for_factor(factor, generation, &mut agenda);
                for (other, seen) in branch.factors() {
                    let generation = generation.max(seen.generation);
                    instances(factor, other, generation, &mut agenda);
                    instances(other, factor, generation, &mut agenda);
                    plan_for_pair(factor, other, generation, &mut agenda);
                }
            }
            None => {
                let bit = new.monomial.factors().find(|own| own.is(Class::BOOLEAN));
                agenda.extend(bit.map(|bit| {
                    relating(
                        0,
                        generation,
                        Rule::Product,
                        [bit.expr(), new.monomial.less(bit).expr()],
                    )
                }));
                let power = as_power(&own).map(|own| own.1);
                let powers = branch.monomials.iter().map(|own| own.monomial.expr());
                let like = powers
                    .filter(|other| power.is_some() && as_power(other).map(|own| own.1) == power);
                agenda.extend(
                    like.map(|other| relating(4, generation, Rule::Ordered, [own.clone(), other])),
                );
            }
        }
        branch.agenda = agenda;
    }

    fn plan_for_factor(&self, factor: &Factor, generation: u32, agenda: &mut Vec<Rc<Candidate>>) {
        let own = factor.expr();
        let alone = |cost: u32, rule: Rule| extending(cost, generation, rule, [own.clone()]);
        agenda.extend(match factor.head() {
            Head::AtLeast | Head::Zero | Head::Ramp | Head::Grade | Head::Place => {
                Some(relating(0, generation, Rule::Meaning, [own.clone()]))
            }
            Head::Odd | Head::Quotient => {
                Some(relating(2, generation, Rule::Meaning, [own.clone()]))
            }
            Head::Recip | Head::Exp | Head::Log => {
                Some(relating(6, generation, Rule::Meaning, [own.clone()]))
            }
            Head::Power => alone(6, Rule::Meaning),
            Head::Fold(Reduction::Greatest) | Head::First => alone(2, Rule::Meaning),
            Head::Where => alone(3, Rule::Meaning),
            Head::Fold(Reduction::Product) => alone(8, Rule::Meaning),
            _ => None,
        });
        match factor.head() {
            Head::Grade | Head::Place => agenda.extend(
                [alone(7, Rule::Sorted), alone(8, Rule::Falling)]
                    .into_iter()
                    .flatten(),
            ),
            Head::Fold(Reduction::Product | Reduction::By(_)) => {
                agenda.extend(
                    [alone(5, Rule::Last), alone(6, Rule::First)]
                        .into_iter()
                        .flatten(),
                );
            }
            Head::Sum => plan(
                agenda,
                extending(
                    8,
                    generation,
                    Rule::Termwise,
                    [own.clone(), factor.args()[1].clone()],
                ),
            ),
            _ => {}
        }
        if let Some(cost) = cost_at(factor).filter(|_| sorted_pair(factor).is_none()) {
            let ends = [0.into(), &factor.args()[1] - 1].map(|own| (cost + 4, own));
            for (cost, index) in self
                .goal
                .indices
                .iter()
                .map(|own| (cost + 2, own.clone()))
                .chain(ends)
            {
                plan(
                    agenda,
                    extending(cost, generation, Rule::At, [own.clone(), index]),
                );
            }
        }
        for (number, hypothesis) in (0..)
            .zip(&self.goal.hypotheses)
            .filter(|own| !own.1.ranges.is_empty())
        {
            let met = |range: &(Factor, Expr)| match hypothesis.test.has(&range.0) {
                true => meetings(&hypothesis.test, &range.0, factor),
                false => vec![0.into()],
            };
            let mut choices = vec![vec![Expr::from(number)]];
            for indices in hypothesis.ranges.iter().map(met) {
                let longer = |choice: &Vec<Expr>| {
                    Vec::from_iter(
                        indices
                            .iter()
                            .map(|own| [&choice[..], std::slice::from_ref(own)].concat()),
                    )
                };
                choices = choices.iter().flat_map(longer).take(8).collect();
            }
            choices
                .into_iter()
                .for_each(|of| plan(agenda, extending(2, generation, Rule::Hypothesis, of)));
        }
    }

    /// Whether the values plainly meet a lemma, so that its cases need not be worked out.
    pub(super) fn is_idle(&self, branch: &Branch, candidate: &Candidate) -> bool {
        let Lemma { rule, of } = &candidate.lemma;
        let value = |expr: &Expr| self.value(branch, expr);
        match (rule, &of[..]) {
            (Rule::At, [binder, index]) => {
                let count = binder.as_factor().and_then(|own| value(&own.args()[1]));
                value(index)
                    .zip(count)
                    .is_some_and(|(index, count)| index < -0.5 || index > count - 0.5)
            }
            (Rule::Alike, [own, other]) if own.as_factor().and_then(sorted_pair).is_none() => {
                value(own)
                    .zip(value(other))
                    .is_some_and(|(own, other)| are_close(own, other))
            }
            _ => false,
        }
    }

    /// The lemmas for values that a function could not have: two at one argument, a product that is not one, or a fraction.
    pub(super) fn suggested_by_values(&self, branch: &Branch) -> Vec<Rc<Candidate>> {
        let mut found = Vec::new();
        let operands = |own: &Factor| {
            own.operands()
                .iter()
                .map(|own| self.value(branch, own).unwrap_or(f64::NAN))
                .collect()
        };
        let factors: Vec<(&Factor, &Sighted, Vec<f64>)> = branch
            .factors()
            .map(|(own, seen)| (own, seen, operands(own)))
            .collect();
        for (place, (factor, seen, at)) in factors.iter().enumerate() {
            let (value, generation) = (branch.value(seen), seen.generation);
            if factor.is(Class::WHOLE) && !are_close(value, value.round()) {
                let cost = if factor.is(Class::BOOLEAN) {
                    1
                } else {
                    3 + generation
                };
                found.push(relating(
                    cost,
                    generation,
                    Rule::Sign,
                    [factor.expr() - value.ceil() as i64],
                ));
            }
            if matches!(
                factor.head(),
                Head::Witness(_) | Head::AtLeast | Head::Zero | Head::Ramp
            ) || at.is_empty()
            {
                continue;
            }
            let same = |operands: Vec<Expr>| [vec![factor.expr()], operands].concat();
            let is_like = |other: &Factor| {
                other.head() == factor.head()
                    && other.args().len() == factor.args().len()
                    && (!other.head().binds() || other.args()[0] == factor.args()[0])
            };
            for (other, other_seen, other_at) in
                factors[..place].iter().filter(|own| is_like(own.0))
            {
                let generation = generation.max(other_seen.generation);
                if at
                    .iter()
                    .zip(other_at)
                    .all(|(own, other)| are_close(*own, *other))
                {
                    if !are_close(value, branch.value(other_seen)) {
                        found.push(relating(
                            0,
                            generation,
                            Rule::Same,
                            same(other.operands().to_vec()),
                        ));
                    }
                } else if factor.head() == Head::Sum && are_close((at[0] - other_at[0]).abs(), 1.0)
                {
                    let step = (at[0] - other_at[0]).round() as i64;
                    found.extend(extending(
                        3,
                        generation,
                        Rule::Same,
                        same(vec![&other.args()[1] + step]),
                    ));
                }
            }
            let is_short =
                are_close(at[0], at[0].round()) && (0.0..=MOST_UNROLLED).contains(&at[0].round());
            if is_short
                && matches!(
                    factor.head(),
                    Head::Sum | Head::Fold(Reduction::Product | Reduction::By(_))
                )
            {
                let count = at[0].round() as i64;
                found.extend(extending(
                    2 + 3 * count as u32,
                    generation,
                    Rule::Same,
                    same(vec![count.into()]),
                ));
            }
        }
        for seen in branch
            .monomials
            .iter()
            .filter(|own| own.monomial.as_factor().is_none())
        {
            self.suggest_for_product(branch, seen, &mut found);
        }
        found
    }

    fn suggest_for_product(&self, branch: &Branch, seen: &Sighted, found: &mut Vec<Rc<Candidate>>) {
        let (monomial, generation) = (&seen.monomial, seen.generation);
        let value = |own: &Factor| self.value(branch, &own.expr()).unwrap_or(f64::NAN);
        if monomial.factors().any(|own| own.is(Class::BOOLEAN)) {
            return;
        }
        let product: f64 = monomial
            .powers()
            .iter()
            .map(|own| value(&own.0).powi(own.1 as i32))
            .product();
        // Products whose factors are equal are equal, whatever the factors come to.
        for other in branch
            .monomials
            .iter()
            .filter(|own| own.monomial < *monomial)
        {
            for factor in monomial.factors() {
                let rest = monomial.less(factor);
                let partner = other
                    .monomial
                    .over(&rest)
                    .filter(|own| own.as_factor().is_some());
                let Some(partner) = partner else { continue };
                for sign in [1, -1] {
                    let gap = factor.expr() - partner.expr() * sign;
                    let differs = !are_close(branch.value(seen), branch.value(other) * sign as f64);
                    if differs
                        && self
                            .value(branch, &gap)
                            .is_some_and(|own| are_close(own, 0.0))
                    {
                        found.push(relating(
                            4 + generation,
                            generation,
                            Rule::Product,
                            [gap, rest.expr()],
                        ));
                    }
                }
            }
        }
        if are_close(product, branch.value(seen)) {
            return;
        }
        for factor in monomial.factors() {
            let (own, rest, at) = (factor.expr(), monomial.less(factor).expr(), value(factor));
            let mut equals: Vec<(u32, Expr)> =
                vec![(if factor.head() == Head::Ramp { 3 } else { 12 }, 0.into())];
            if factor.head() == Head::Ramp && at > 0.0 {
                equals = vec![(3, factor.args()[0].clone())];
            } else if factor.is(Class::WHOLE) && at.abs() <= MOST_UNROLLED {
                equals.push((
                    if factor.head() == Head::Quotient {
                        6
                    } else {
                        13
                    },
                    (at.round() as i64).into(),
                ));
            }
            // A binder may equal a simpler factor that stands in no such product yet.
            let simpler = branch
                .factors()
                .filter(|other| other.0 < factor && are_close(branch.value(other.1), at));
            let simpler = simpler.filter(|other| {
                other.1.generation == 0
                    && (factor.head().binds() || other.0.head() == factor.head())
            });
            equals.extend(simpler.take(2).map(|other| (9, other.0.expr())));
            for (cost, equal) in equals {
                found.extend(extending(
                    cost,
                    generation,
                    Rule::Product,
                    [&own - equal, rest.clone()],
                ));
            }
        }
    }
}

fn plan_for_pair(own: &Factor, other: &Factor, generation: u32, agenda: &mut Vec<Rc<Candidate>>) {
    let both = || [own.expr(), other.expr()];
    let is_one_body = own.args().first() == other.args().first();
    match (own.head(), other.head()) {
        (Head::Grade | Head::Place, Head::Grade | Head::Place) if is_one_body => {
            agenda.push(relating(
                1 + generation * 2,
                generation,
                Rule::Ordered,
                both(),
            ));
        }
        (Head::Grade | Head::Place, Head::Grade | Head::Place) => {
            let mut both = both();
            both.sort();
            agenda.extend(extending(4, generation, Rule::Alike, both.clone()));
            agenda.extend(extending(7, generation, Rule::Opposite, both));
        }
        (head, same) if head != same => {}
        (Head::Exp | Head::Log | Head::Recip | Head::Power | Head::Quotient, _) => {
            agenda.push(relating(4 + generation, generation, Rule::Ordered, both()));
        }
        (Head::Word, _) => {
            // Words are compared as the keys of one grade, where only their rows differ.
            let cost = if own.size() == other.size() { 1 } else { 9 };
            agenda.extend(extending(cost, generation, Rule::Ordered, both()));
        }
        (Head::Sum, _) if is_one_body => {
            agenda.extend(extending(5, generation, Rule::Ordered, both()))
        }
        (Head::Sum, _) if own.args()[1] == other.args()[1] => {
            let gap = own.expr() - other.expr();
            let gap = if gap.leads_negative() { -gap } else { gap };
            plan(
                agenda,
                extending(6, generation, Rule::Termwise, [gap, own.args()[1].clone()]),
            );
        }
        (Head::Fold(Reduction::Product | Reduction::By(_)) | Head::Where, _) if !is_one_body => {
            agenda.extend(extending(4, generation, Rule::Alike, both()));
        }
        _ => {}
    }
}
