//! The lemmas: all that is known of factors beyond their normal form.
//!
//! A lemma is a rule and the expressions that it is used on. Its cases must cover every possibility *whatever* those
//! expressions are, since a certificate supplies them. A rule that does not fit its expressions has no cases.

use super::super::expr::{Class, Expr, Factor, Head, Reduction, not};
use super::super::premises::{
    Constraint, Premises, at_most, below, equal, in_range, nonnegative, positive,
};
use super::Goal;
use crate::algebra::Q;

macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident $name:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(in crate::index) enum Rule { $($(#[$doc])* $rule),* }

        impl Rule {
            pub(super) const ALL: &'static [Self] = &[$(Self::$rule),*];

            /// Its word in a certificate.
            pub(super) fn name(self) -> &'static str {
                match self { $(Self::$rule => $name),* }
            }
        }
    };
}

rules! {
    /// The gap is below or above 0, which is what is to be refuted.
    Differ "differ";
    /// An expression is below 0, or is not.
    Sign "sign";
    /// What a factor is. An extreme is one of its items.
    Meaning "meaning";
    /// What a binder says of one index. An extreme bounds the item there.
    At "at";
    /// A factor is the same at other operands that are equal to its own.
    Same "same";
    /// Two values of a grade, or of a function that rises, are in the order of their arguments.
    Ordered "ordered";
    /// Two binders agree unless their bodies differ somewhere.
    Alike "alike";
    /// Two grades are each other's reverse, unless they put some two items in one order.
    Opposite "opposite";
    /// A grade leaves the indices alone, unless some two items are out of order.
    Sorted "sorted";
    /// A grade reverses the indices, unless some two items are in order.
    Falling "falling";
    /// Some sums over one range are together above or below 0 only if their terms are at some index.
    Termwise "termwise";
    /// A reduction is its first item with the rest.
    First "first";
    /// A reduction is all but the last item with that.
    Last "last";
    /// A product has the sign that its two factors give it.
    Product "product";
    /// The numbered hypothesis holds at these indices.
    Hypothesis "hypothesis";
    /// The gap is 0 when a symbol is one less, since the least counterexample is the one considered.
    Induction "induction";
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::index) struct Lemma {
    pub(in crate::index) rule: Rule,
    pub(in crate::index) of: Vec<Expr>,
}

pub(super) type Cases = Vec<Vec<Constraint>>;

macro_rules! case {
    ($($constraint:expr),* $(; $($group:expr),*)?) => {{
        let all = [$($constraint),*].into_iter()$($(.chain($group))*)?;
        all.collect::<Vec<Constraint>>()
    }};
}

/// The cases in which two expressions differ.
fn differ(left: &Expr, right: &Expr) -> Cases {
    vec![case![below(left, right)], case![below(right, left)]]
}

/// The cases in which `x` and `y` are in the order of `of` and `other`.
fn in_step([x, y]: [&Expr; 2], [of, other]: [&Expr; 2]) -> Cases {
    vec![
        case![below(of, other), below(x, y)],
        case![below(other, of), below(y, x)],
        case![; equal(of, other), equal(x, y)],
    ]
}

/// For a `Grade` or a `Place`: a place in the sorted order, and the index that comes there.
pub(super) fn sorted_pair(factor: &Factor) -> Option<[Expr; 2]> {
    let at = factor.args().get(2).filter(|own| own.is_whole())?.clone();
    match factor.head() {
        Head::Grade => Some([at, factor.expr()]),
        Head::Place => Some([factor.expr(), at]),
        _ => None,
    }
}

/// Whether a factor may be any natural number, whatever the others are.
pub(super) fn is_a_count(factor: &Factor) -> bool {
    matches!(
        factor.head(),
        Head::Symbol(_) | Head::Item(_, Class::NATURAL)
    ) && factor.args().is_empty()
}

/// The base and the exponent of a power of one factor.
pub(super) fn as_power(expr: &Expr) -> Option<(Expr, u32)> {
    match expr.as_term().filter(|own| own.1.is_one())?.0.powers() {
        [(base, power @ 2..)] => Some((base.expr(), *power)),
        _ => None,
    }
}

impl Lemma {
    pub(super) fn new(rule: Rule, of: impl Into<Vec<Expr>>) -> Self {
        Self {
            rule,
            of: of.into(),
        }
    }

    /// The cases that are not plainly false, each without what is plainly true.
    pub(super) fn cases(&self, goal: &Goal) -> Option<Cases> {
        let premises = &goal.premises;
        let factor = |place: usize| self.of.get(place)?.as_factor();
        let mut cases = match (self.rule, &self.of[..]) {
            (Rule::Differ, []) => differ(&goal.gap, &0.into()),
            (Rule::Sign, [x]) => vec![case![positive(&-x)], case![nonnegative(x)]],
            (Rule::Meaning, [_]) => premises.meaning(factor(0)?)?,
            (Rule::At, [_, index]) if index.is_whole() => premises.at(factor(0)?, index)?,
            (Rule::Same, [_, operands @ ..]) => premises.same(factor(0)?, operands)?,
            (Rule::Ordered, [x, y]) => premises.ordered(x, y)?,
            (Rule::Alike | Rule::Opposite, [_, _]) => {
                premises.alike(factor(0)?, factor(1)?, self.rule == Rule::Opposite)?
            }
            (Rule::Sorted | Rule::Falling, [_]) => {
                premises.sorted(factor(0)?, self.rule == Rule::Falling)?
            }
            (Rule::Termwise, [total, count]) if count.is_whole() => {
                premises.termwise(total, count)?
            }
            (Rule::First | Rule::Last, [_]) => {
                premises.peeled(factor(0)?, self.rule == Rule::Last)?
            }
            (Rule::Product, [x, y]) => premises.signs(x, y),
            (Rule::Hypothesis, [number, index @ ..]) => goal.instance(number, index)?,
            (Rule::Induction, [_]) => goal.one_less(factor(0)?)?,
            _ => return None,
        };
        let is_constant = |own: &Constraint| own.expr.as_number().is_some();
        cases.retain(|case| {
            case.iter()
                .all(|own| !is_constant(own) || premises.proves(own))
        });
        cases
            .iter_mut()
            .for_each(|case| case.retain(|own| !is_constant(own)));
        (!premises.fuel.is_spent()).then_some(cases)
    }
}

impl Goal {
    fn instance(&self, number: &Expr, index: &[Expr]) -> Option<Cases> {
        let hypothesis = self
            .hypotheses
            .get(usize::try_from(number.as_whole()?).ok()?)?;
        if hypothesis.ranges.len() != index.len() || !index.iter().all(Expr::is_whole) {
            return None;
        }
        let ranges = || hypothesis.ranges.iter().zip(index);
        let pairs: Vec<(Factor, Expr)> = ranges()
            .map(|(range, own)| (range.0.clone(), own.clone()))
            .collect();
        let inside: Vec<Constraint> = ranges()
            .flat_map(|(range, own)| in_range(own, &range.1))
            .collect();
        let test = self
            .premises
            .assuming(inside.clone())
            .substitute(&hypothesis.test, &pairs);
        Some(
            self.premises
                .unless(&inside, vec![case![; equal(&test, &1.into())]]),
        )
    }

    fn one_less(&self, symbol: &Factor) -> Option<Cases> {
        let is_about = |own: &super::Universal| {
            own.test.has(symbol) || own.ranges.iter().any(|own| own.1.has(symbol))
        };
        if !is_a_count(symbol) || self.hypotheses.iter().any(is_about) {
            return None;
        }
        let less = symbol.expr() - 1;
        let earlier = |fact: &Constraint| {
            let expr = self.premises.replace(&fact.expr, symbol, &less);
            if fact.is_strict {
                positive(&expr)
            } else {
                nonnegative(&expr)
            }
        };
        let facts = self
            .premises
            .facts()
            .iter()
            .filter(|fact| fact.expr.has(symbol));
        let needed: Vec<Constraint> = [nonnegative(&less)]
            .into_iter()
            .chain(facts.map(earlier))
            .collect();
        let inner = self.premises.assuming(needed.clone());
        let [before, now] = [less, symbol.expr()].map(|own| inner.replace(&self.gap, symbol, &own));
        let gap = if inner.vanishes(&(&before - now)) {
            self.gap.clone()
        } else {
            before
        };
        let mut cases = self
            .premises
            .unless(&needed, vec![case![; equal(&gap, &0.into())]]);
        for base in cases
            .iter_mut()
            .filter(|case| case.contains(&needed[0].negated()))
        {
            let gap = self.premises.replace(&self.gap, symbol, &0.into());
            base.extend(equal(
                &self.gap,
                &if self.premises.vanishes(&gap) {
                    0.into()
                } else {
                    gap
                },
            ));
        }
        Some(cases)
    }
}

impl Premises {
    /// `cases` where all that is `needed` holds, and a case for each way in which it may not.
    fn unless(&self, needed: &[Constraint], cases: Cases) -> Cases {
        let open: Vec<Constraint> = needed
            .iter()
            .filter(|own| !self.proves(own))
            .cloned()
            .collect();
        let failures = open.iter().map(|own| vec![own.negated()]);
        cases
            .into_iter()
            .map(|case| [case, open.clone()].concat())
            .chain(failures)
            .collect()
    }

    /// An index below `count` that shows something of `subjects`. Each `purpose` is used by one rule.
    fn witness(&self, purpose: u8, count: &Expr, subjects: &[&Expr]) -> Expr {
        let args = std::iter::once(count).chain(subjects.iter().copied());
        self.factor(Head::Witness(purpose), args.cloned().collect::<Vec<_>>())
    }

    /// The body of a binder at an index that is known to be in its range.
    fn item(&self, binder: &Factor, index: &Expr) -> Expr {
        self.assuming(in_range(index, &binder.args()[1]))
            .body_at(binder, index)
    }

    fn meaning(&self, factor: &Factor) -> Option<Cases> {
        let (own, zero, one) = (&factor.expr(), &Expr::from(0), &Expr::from(1));
        Some(match (factor.head(), factor.args()) {
            (Head::AtLeast, [x]) => vec![
                case![nonnegative(x), positive(own)],
                case![below(x, zero), below(own, one)],
            ],
            (Head::Zero, [x]) => vec![
                case![positive(own); equal(x, zero)],
                case![below(x, zero), below(own, one)],
                case![positive(x), below(own, one)],
            ],
            (Head::Ramp, [x]) => vec![
                case![positive(x), at_most(own, x)],
                case![at_most(x, zero), at_most(own, zero)],
            ],
            (Head::Odd, [x]) if x.is_whole() => {
                let half = self.factor(Head::Quotient, [x.scaled(&Q::HALF), one.clone()]);
                vec![case![; equal(x, &(half * 2 + own))]]
            }
            (Head::Quotient, [top, bottom]) => {
                let rest = top - own * bottom;
                let cases = vec![
                    case![; in_range(&rest, bottom)],
                    case![; in_range(&-rest, &-bottom)],
                ];
                [cases, vec![case![; equal(bottom, zero), equal(own, zero)]]].concat()
            }
            (Head::Recip, [x]) => {
                let mut cases = in_step([own, zero], [x, zero]);
                cases[..2]
                    .iter_mut()
                    .for_each(|case| case.extend(equal(&(own * x), one)));
                cases
            }
            (Head::Exp, [x]) => in_step([own, one], [x, zero]),
            (Head::Log, [x]) => self.unless(&[positive(x)], in_step([own, zero], [x, one])),
            (Head::Power, [x, power]) if power.as_number() == Some(Q::HALF) => self.unless(
                &[nonnegative(x)],
                vec![case![nonnegative(own); equal(&(own * own), x)]],
            ),
            (Head::Power, [x, power]) if power.is_whole() => {
                let lower = self.assuming([positive(power)]).power(x, &(power - 1));
                let cases = vec![
                    case![positive(power); equal(own, &(x * lower))],
                    case![; equal(power, zero), equal(own, one)],
                ];
                self.unless(&[nonnegative(power)], cases)
            }
            (Head::Fold(Reduction::Greatest), [_, count]) => {
                let place = self.witness(0, count, &[own]);
                self.unless(
                    &[positive(count)],
                    vec![case![below(&place, count); equal(own, &self.item(factor, &place))]],
                )
            }
            (Head::Fold(Reduction::Product), [_, count]) => {
                let place = self.witness(1, count, &[own]);
                let is_zero = case![below(&place, count); equal(&self.item(factor, &place), zero)];
                [differ(own, zero), vec![is_zero]].concat()
            }
            (Head::First, [_, count]) => {
                let is_found = case![below(own, count), positive(&self.item(factor, own))];
                self.unless(
                    &[nonnegative(count)],
                    vec![is_found, case![; equal(own, count)]],
                )
            }
            (Head::Grade | Head::Place, [_, count, at]) if at.is_whole() => vec![
                case![; in_range(at, count), in_range(own, count)],
                case![below(at, zero); equal(own, at)],
                case![at_most(count, at); equal(own, at)],
            ],
            (Head::Where, [_, count, at])
                if at.is_whole() && Self::has_body(factor, Class::NATURAL) =>
            {
                let [before, after, total] = [own.clone(), own + 1, count.clone()]
                    .map(|upper| self.sum_of_body(factor, &upper));
                let is_found = case![below(own, count), at_most(&before, at), below(at, &after)];
                self.unless(
                    &[nonnegative(count), nonnegative(at), below(at, &total)],
                    vec![is_found],
                )
            }
            _ => return None,
        })
    }

    fn sum_of_body(&self, binder: &Factor, upper: &Expr) -> Expr {
        self.sum(upper, &|inner, index| inner.body_at(binder, index))
    }

    fn at(&self, binder: &Factor, index: &Expr) -> Option<Cases> {
        let (own, count) = (
            &binder.expr(),
            binder.args().get(1).filter(|_| binder.head().binds())?,
        );
        let (item, inside) = (|| self.item(binder, index), in_range(index, count));
        Some(match binder.head() {
            Head::Fold(Reduction::Greatest) => {
                self.unless(&inside, vec![case![at_most(&item(), own)]])
            }
            Head::Fold(Reduction::Product) => self.unless(
                &inside,
                [
                    differ(&item(), &0.into()),
                    vec![case![; equal(own, &0.into())]],
                ]
                .concat(),
            ),
            Head::First => self.unless(
                &inside,
                vec![
                    case![at_most(own, index)],
                    case![below(index, own), nonnegative(&-item())],
                ],
            ),
            Head::Sum if Self::has_body(binder, Class::NONNEGATIVE) => {
                let item = item();
                let most =
                    Self::has_body(binder, Class::BOOLEAN).then(|| below(own, &(count + &item)));
                self.unless(&inside, vec![case![at_most(&item, own); most]])
            }
            Head::Grade | Head::Place => self.unless(
                &inside,
                vec![case![; in_range(&self.inverse_at(binder, index), count)]],
            ),
            Head::Where if Self::has_body(binder, Class::NATURAL) => {
                let place = self.sum_of_body(binder, index);
                let there = self.with_operands(binder, &[count.clone(), place.clone()]);
                let is_kept =
                    case![below(&place, &self.sum_of_body(binder, count)); equal(&there, index)];
                self.unless(&inside, vec![is_kept, case![nonnegative(&-item())]])
            }
            _ => return None,
        })
    }

    fn same(&self, factor: &Factor, operands: &[Expr]) -> Option<Cases> {
        let pairs = || factor.operands().iter().zip(operands);
        let is_fit = !matches!(factor.head(), Head::Witness(_))
            && factor.operands().len() == operands.len()
            && pairs().all(|(own, other)| !own.is_whole() || other.is_whole());
        is_fit.then(|| {
            let needed: Vec<Constraint> =
                pairs().flat_map(|(own, other)| equal(own, other)).collect();
            self.unless(
                &needed,
                vec![case![; equal(&factor.expr(), &self.with_operands(factor, operands))]],
            )
        })
    }

    fn ordered(&self, x: &Expr, y: &Expr) -> Option<Cases> {
        if let (Some((base, power)), Some((other, same))) = (as_power(x), as_power(y)) {
            let [base, other] = [base, other].map(|own| {
                if power % 2 == 0 {
                    self.magnitude(&own)
                } else {
                    own
                }
            });
            return (power == same).then(|| in_step([x, y], [&base, &other]));
        }
        let (own, other) = (x.as_factor()?, y.as_factor()?);
        if let (Some([place, index]), Some([other_place, other_index])) =
            (sorted_pair(own), sorted_pair(other))
        {
            let count = &own.args()[1];
            let (key, other_key) = (self.item(own, &index), self.item(own, &other_index));
            let cases = vec![
                case![; equal(&place, &other_place), equal(&index, &other_index)],
                case![below(&place, &other_place), below(&key, &other_key)],
                case![below(&other_place, &place), below(&other_key, &key)],
                case![below(&place, &other_place), below(&index, &other_index); equal(&key, &other_key)],
                case![below(&other_place, &place), below(&other_index, &index); equal(&key, &other_key)],
            ];
            let inside = [in_range(&index, count), in_range(&other_index, count)].concat();
            return (own.args()[..2] == other.args()[..2]).then(|| self.unless(&inside, cases));
        }
        let rising = |of: &Expr, other: &Expr| {
            vec![
                case![at_most(of, other), at_most(x, y)],
                case![below(other, of), at_most(y, x)],
            ]
        };
        Some(match (own.head(), own.args(), other.args()) {
            _ if own.head() != other.head() => return None,
            (Head::Word, [_, count], [_, same]) if count == same => {
                let gap = |inner: &Self, index: &Expr| {
                    inner.body_at(own, index) - inner.body_at(other, index)
                };
                let place = self.first(count, &|inner, index| not(&inner.zero(&gap(inner, index))));
                let gap = gap(&self.assuming(in_range(&place, count)), &place);
                vec![
                    case![at_most(count, &place); equal(x, y)],
                    case![below(&place, count), positive(&gap), below(y, x)],
                    case![below(&place, count), positive(&-gap), below(x, y)],
                ]
            }
            (Head::Exp, [of], [other]) => in_step([x, y], [of, other]),
            (Head::Log, [of], [other]) => self.unless(
                &[positive(of), positive(other)],
                in_step([x, y], [of, other]),
            ),
            (Head::Recip, [of], [other]) => self.unless(
                &[positive(of), positive(other)],
                in_step([x, y], [other, of]),
            ),
            (Head::Power, [of, power], [other, same])
                if power == same && self.is_positive(power) =>
            {
                self.unless(
                    &[nonnegative(of), nonnegative(other)],
                    in_step([x, y], [of, other]),
                )
            }
            (Head::Sum, [body, of], [same, other])
                if body == same && Self::has_body(own, Class::NONNEGATIVE) =>
            {
                let (low, high) = (
                    self.sum_of_body(own, &(of + 1)),
                    self.sum_of_body(own, &(other + 1)),
                );
                let mut cases = vec![
                    case![below(of, other), at_most(&low, y)],
                    case![below(other, of), at_most(&high, x)],
                ];
                cases.push(case![; equal(of, other), equal(x, y)]);
                cases
            }
            (Head::Quotient, [of, bottom], [other, same])
                if bottom == same && self.is_positive(bottom) =>
            {
                rising(of, other)
            }
            _ => return None,
        })
    }

    /// Two indices of a range, the lower first, that show something of the keys of some sortings.
    fn two_witnesses(&self, purpose: u8, sortings: &[&Factor]) -> ([Expr; 2], Vec<Constraint>) {
        let count = &sortings[0].args()[1];
        let keys: Vec<Expr> = sortings
            .iter()
            .map(|own| Expr::raw(Head::First, &own.args()[..2]))
            .collect();
        let keys: Vec<&Expr> = keys.iter().collect();
        let [low, high] = [purpose, purpose + 1].map(|purpose| self.witness(purpose, count, &keys));
        let inside = case![below(&low, &high), below(&high, count)];
        ([low, high], inside)
    }

    /// That a stable sort puts the lower of two indices first.
    fn keeps_order(&self, sorting: &Factor, [low, high]: &[Expr; 2]) -> Constraint {
        at_most(&self.item(sorting, low), &self.item(sorting, high))
    }

    fn alike(&self, own: &Factor, other: &Factor, is_opposite: bool) -> Option<Cases> {
        if let (Some([place, index]), Some([other_place, other_index])) =
            (sorted_pair(own), sorted_pair(other))
        {
            let count = Some(&own.args()[1]).filter(|&count| *count == other.args()[1])?;
            let (pair, inside) = self.two_witnesses(if is_opposite { 2 } else { 4 }, &[own, other]);
            let (first, second) = (self.keeps_order(own, &pair), self.keeps_order(other, &pair));
            let (other_place, second) = if is_opposite {
                (count - 1 - other_place, second.negated())
            } else {
                (other_place, second)
            };
            let mut cases = vec![
                case![first.negated(), second.clone(); inside.clone()],
                case![first, second.negated(); inside],
            ];
            cases.push(case![; equal(&place, &other_place), equal(&index, &other_index)]);
            for places in differ(&place, &other_place) {
                cases.extend(
                    differ(&index, &other_index)
                        .into_iter()
                        .map(|own| [own, places.clone()].concat()),
                );
            }
            return Some(self.unless(&in_range(&place, count), cases));
        }
        if is_opposite
            || own.head() != other.head()
            || !matches!(own.head(), Head::Fold(_) | Head::Where)
        {
            return None;
        }
        let (count, [x, y]) = (&own.args()[1], [own.expr(), other.expr()]);
        let pairs = own.operands().iter().zip(other.operands());
        let needed: Vec<Constraint> = pairs
            .flat_map(|(own, other)| equal(own, other))
            .chain([positive(count)])
            .collect();
        let place = self.witness(6, count, &[&x, &y]);
        let mut cases = differ(&self.item(own, &place), &self.item(other, &place));
        cases
            .iter_mut()
            .for_each(|case| case.push(below(&place, count)));
        cases.push(case![; equal(&x, &y)]);
        Some(self.unless(&needed, cases))
    }

    fn sorted(&self, sorting: &Factor, is_falling: bool) -> Option<Cases> {
        let ([place, index], count) = (sorted_pair(sorting)?, &sorting.args()[1]);
        let (pair, inside) = self.two_witnesses(if is_falling { 7 } else { 9 }, &[sorting]);
        let in_order = self.keeps_order(sorting, &pair);
        let (expected, exception) = if is_falling {
            (count - 1 - &place, in_order)
        } else {
            (place.clone(), in_order.negated())
        };
        Some(self.unless(
            &in_range(&place, count),
            vec![case![exception; inside], case![; equal(&index, &expected)]],
        ))
    }

    /// What stands under one sum up to `count`, at `index`, if each term of `total` is such a sum or a multiple of `count`.
    pub(in crate::index) fn summand(
        &self,
        total: &Expr,
        count: &Expr,
        index: &Expr,
    ) -> Option<Expr> {
        let inner = self.assuming(in_range(index, count));
        let term = |(monomial, weight): &(super::super::expr::Monomial, Q)| {
            let own = monomial
                .factors()
                .find(|own| own.head() == Head::Sum && own.args()[1] == *count);
            let summand = match own {
                Some(own) => inner.times(&monomial.less(own).expr(), &inner.body_at(own, index)),
                None => monomial
                    .over(&count.as_term().filter(|own| own.1.is_one())?.0)?
                    .expr(),
            };
            Some(summand.scaled(weight))
        };
        total.terms().iter().map(term).sum()
    }

    fn termwise(&self, total: &Expr, count: &Expr) -> Option<Cases> {
        let mut cases = vec![case![; equal(total, &0.into())]];
        for total in [total.clone(), -total] {
            let place = self.witness(11, count, &[&total]);
            let summand = self.summand(&total, count, &place)?;
            if !self.vanishes(&summand) {
                cases.push(case![
                    positive(&total),
                    below(&place, count),
                    positive(&summand)
                ]);
            }
        }
        Some(self.unless(&[nonnegative(count)], cases))
    }

    fn peeled(&self, fold: &Factor, is_last: bool) -> Option<Cases> {
        let (Head::Fold(reduction), [_, count]) = (fold.head(), fold.args()) else {
            return None;
        };
        let needed = [below(
            &i64::from(reduction != Reduction::Product).into(),
            count,
        )];
        let (inner, offset) = (self.assuming(needed.clone()), i64::from(!is_last));
        let rest = inner.fold(reduction, &(count - 1), &|own, index| {
            own.body_at(fold, &(index + offset))
        });
        let whole = match is_last {
            true if !reduction.associates() => return None,
            true => inner.combined(reduction, &rest, &inner.body_at(fold, &(count - 1))),
            false => inner.combined(reduction, &inner.body_at(fold, &0.into()), &rest),
        };
        Some(self.unless(&needed, vec![case![; equal(&fold.expr(), &whole)]]))
    }

    fn signs(&self, x: &Expr, y: &Expr) -> Cases {
        let (product, zero) = (&(x * y), &Expr::from(0));
        if x.is_boolean() {
            return vec![
                case![at_most(x, zero); equal(product, zero)],
                case![positive(x); equal(product, y)],
            ];
        }
        // A whole number that is not 0 is at least 1 in magnitude.
        let signed = |x: Expr, y: &Expr| {
            let product = &x * y;
            let least = if x.is_whole() {
                at_most(y, &product)
            } else {
                positive(&product)
            };
            case![positive(&x), positive(y), least]
        };
        let mut cases = vec![
            case![; equal(x, zero), equal(product, zero)],
            case![; equal(y, zero), equal(product, zero)],
        ];
        for y in [y.clone(), -y]
            .iter()
            .filter(|own| !self.is_nonnegative(&-*own))
        {
            cases.extend([signed(x.clone(), y), signed(-x, y)]);
        }
        cases
    }
}
