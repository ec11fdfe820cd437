//! Sparse polynomials in many variables, with rational coefficients and rational exponents.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::kernel::Var;
use super::number::Q;
use crate::sort::Sorted;

/// The most steps in one long division.
const LONGEST_DIVISION: usize = 400;

/// A product of powers, highest variable first. No exponent is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Mono(SmallVec<[(Var, Q); 2]>);

impl Mono {
    pub(super) fn power(var: Var, exponent: Q) -> Self {
        Self(
            (!exponent.is_zero())
                .then_some((var, exponent))
                .into_iter()
                .collect(),
        )
    }

    pub(super) fn powers(&self) -> &[(Var, Q)] {
        &self.0
    }

    pub(super) fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn exponent(&self, var: Var) -> Q {
        self.0
            .iter()
            .find(|(own, _)| *own == var)
            .map_or(Q::ZERO, |(_, exponent)| exponent.clone())
    }

    pub(super) fn map(&self, mut change: impl FnMut(Var, &Q) -> Q) -> Self {
        let powers = self
            .0
            .iter()
            .map(|(var, exponent)| (*var, change(*var, exponent)));
        Self(powers.filter(|(_, exponent)| !exponent.is_zero()).collect())
    }

    pub(super) fn only(&self, mut keep: impl FnMut(Var) -> bool) -> Self {
        Self(
            self.0
                .iter()
                .filter(|(var, _)| keep(*var))
                .cloned()
                .collect(),
        )
    }

    pub(super) fn without(&self, var: Var) -> Self {
        self.only(|own| own != var)
    }

    pub(super) fn pow(&self, exponent: &Q) -> Self {
        self.map(|_, own| own * exponent)
    }

    pub(super) fn recip(&self) -> Self {
        self.map(|_, own| -own)
    }

    /// Each variable of either, with its exponent in both.
    fn aligned<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Var, &'a Q, &'a Q)> {
        let (mut left, mut right) = (self.0.iter().peekable(), other.0.iter().peekable());
        std::iter::from_fn(move || {
            let var = left
                .peek()
                .map(|power| power.0)
                .max(right.peek().map(|power| power.0))?;
            let exponent =
                |power: Option<&'a (Var, Q)>| power.map_or(const { &Q::ZERO }, |power| &power.1);
            Some((
                var,
                exponent(left.next_if(|power| power.0 == var)),
                exponent(right.next_if(|power| power.0 == var)),
            ))
        })
    }

    fn zip(&self, other: &Self, combine: impl Fn(&Q, &Q) -> Q) -> Self {
        let powers = self.aligned(other).map(|(var, a, b)| (var, combine(a, b)));
        Self(powers.filter(|(_, exponent)| !exponent.is_zero()).collect())
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        if other.is_one() {
            self.clone()
        } else {
            self.zip(other, |a, b| a + b)
        }
    }

    pub(super) fn over(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a - b)
    }

    fn divides(&self, other: &Self) -> bool {
        self.0
            .iter()
            .all(|(var, exponent)| *exponent <= other.exponent(*var))
    }
}

impl Ord for Mono {
    fn cmp(&self, other: &Self) -> Ordering {
        self.aligned(other)
            .map(|(_, a, b)| a.cmp(b))
            .find(|order| order.is_ne())
            .unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Mono {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A sum of monomials, highest first. No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Poly(Rc<Vec<(Mono, Q)>>);

impl FromIterator<(Mono, Q)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Mono, Q)>>(terms: I) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let is_like = next.0 == kept.0;
            if is_like {
                kept.1 = &kept.1 + &next.1;
            }
            is_like
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self(Rc::new(terms))
    }
}

impl From<Q> for Poly {
    fn from(number: Q) -> Self {
        Self::term(Mono::default(), number)
    }
}

impl From<Mono> for Poly {
    fn from(mono: Mono) -> Self {
        Self::term(mono, Q::ONE)
    }
}

impl From<Var> for Poly {
    fn from(var: Var) -> Self {
        Mono::power(var, Q::ONE).into()
    }
}

impl Poly {
    pub(super) fn term(mono: Mono, coefficient: Q) -> Self {
        Self(Rc::new(if coefficient.is_zero() {
            Vec::new()
        } else {
            vec![(mono, coefficient)]
        }))
    }

    pub(super) fn terms(&self) -> &[(Mono, Q)] {
        &self.0
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn as_number(&self) -> Option<Q> {
        match self.terms() {
            [] => Some(Q::ZERO),
            [(mono, coefficient)] if mono.is_one() => Some(coefficient.clone()),
            _ => None,
        }
    }

    /// The variable and exponent, if the polynomial is just a power.
    pub(super) fn as_power(&self) -> Option<(Var, Q)> {
        match self.terms() {
            [(mono, coefficient)] if coefficient.is_one() && mono.0.len() == 1 => {
                mono.0.first().cloned()
            }
            _ => None,
        }
    }

    pub(super) fn as_var(&self) -> Option<Var> {
        self.as_power()
            .filter(|(_, exponent)| exponent.is_one())
            .map(|(var, _)| var)
    }

    /// The coefficient of the highest monomial.
    pub(super) fn lead(&self) -> Q {
        self.0
            .first()
            .map_or(Q::ZERO, |(_, coefficient)| coefficient.clone())
    }

    pub(super) fn coefficient(&self, mono: &Mono) -> Q {
        self.0
            .iter()
            .find(|(own, _)| own == mono)
            .map_or(Q::ZERO, |(_, coefficient)| coefficient.clone())
    }

    pub(super) fn constant(&self) -> Q {
        self.coefficient(&Mono::default())
    }

    /// Every power in every monomial.
    pub(super) fn powers(&self) -> impl Iterator<Item = &(Var, Q)> {
        self.0.iter().flat_map(|(mono, _)| mono.powers())
    }

    /// The variables, highest first.
    pub(super) fn vars(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.powers().map(|(var, _)| *var).collect();
        vars.order_by(|a, b| b.cmp(a));
        vars.dedup();
        vars
    }

    pub(super) fn has(&self, var: Var) -> bool {
        self.powers().any(|(own, _)| *own == var)
    }

    pub(super) fn degree(&self, var: Var) -> Q {
        self.0
            .iter()
            .map(|(mono, _)| mono.exponent(var))
            .max()
            .unwrap_or(Q::ZERO)
    }

    /// The greatest number that divides every exponent of `var`.
    pub(super) fn step(&self, var: Var) -> Q {
        self.0
            .iter()
            .fold(Q::ZERO, |step, (mono, _)| step.gcd(&mono.exponent(var)))
    }

    pub(super) fn bits(&self) -> u64 {
        self.0
            .iter()
            .map(|(_, coefficient)| coefficient.bits())
            .max()
            .unwrap_or(0)
    }

    /// The terms that pass the test, and the others.
    pub(super) fn partition(&self, mut test: impl FnMut(&Mono, &Q) -> bool) -> (Self, Self) {
        let (yes, no) = self
            .0
            .iter()
            .cloned()
            .partition(|(mono, coefficient)| test(mono, coefficient));
        (Self(Rc::new(yes)), Self(Rc::new(no)))
    }

    /// The coefficient of each power of `var`, lowest first.
    pub(super) fn collect(&self, var: Var) -> Vec<(Q, Self)> {
        let mut groups: BTreeMap<Q, Vec<(Mono, Q)>> = BTreeMap::new();
        for (mono, coefficient) in self.terms() {
            groups
                .entry(mono.exponent(var))
                .or_default()
                .push((mono.without(var), coefficient.clone()));
        }
        groups
            .into_iter()
            .map(|(exponent, terms)| (exponent, Self(Rc::new(terms))))
            .collect()
    }

    /// The coefficient of one power of `var`.
    pub(super) fn at_power(&self, var: Var, exponent: &Q) -> Self {
        let terms = self
            .0
            .iter()
            .filter(|(mono, _)| mono.exponent(var) == *exponent);
        Self(Rc::new(
            terms
                .map(|(mono, coefficient)| (mono.without(var), coefficient.clone()))
                .collect(),
        ))
    }

    pub(super) fn map_monos(&self, mut change: impl FnMut(&Mono) -> Mono) -> Self {
        self.0
            .iter()
            .map(|(mono, coefficient)| (change(mono), coefficient.clone()))
            .collect()
    }

    /// The value at `var`, whose exponents are small whole numbers.
    pub(super) fn at(&self, var: Var, value: &Q) -> Self {
        let power = |mono: &Mono| value.pow(mono.exponent(var).whole().unwrap_or(0));
        self.0
            .iter()
            .map(|(mono, coefficient)| (mono.without(var), coefficient * &power(mono)))
            .collect()
    }

    pub(super) fn scaled(&self, factor: &Q) -> Self {
        self.times_term(&Mono::default(), factor)
    }

    pub(super) fn shifted(&self, mono: &Mono) -> Self {
        self.times_term(mono, &Q::ONE)
    }

    pub(super) fn negated(&self) -> Self {
        self.scaled(&Q::MINUS_ONE)
    }

    pub(super) fn times_term(&self, mono: &Mono, factor: &Q) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        if factor.is_one() && mono.is_one() {
            return self.clone();
        }
        Self(Rc::new(
            self.0
                .iter()
                .map(|(own, coefficient)| (own.times(mono), coefficient * factor))
                .collect(),
        ))
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        self.0.iter().chain(other.terms()).cloned().collect()
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        match (self.terms(), other.terms()) {
            (_, [(mono, factor)]) => self.times_term(mono, factor),
            ([(mono, factor)], _) => other.times_term(mono, factor),
            (left, right) => left
                .iter()
                .flat_map(|(m, a)| right.iter().map(move |(n, b)| (m.times(n), a * b)))
                .collect(),
        }
    }

    /// The greatest number that divides every coefficient, with the sign of the first.
    pub(super) fn content(&self) -> Q {
        &self.0.iter().fold(Q::ZERO, |content, (_, coefficient)| {
            content.gcd(coefficient)
        }) * &self.lead().unit()
    }

    /// The content, and the polynomial without it.
    pub(super) fn primitive(&self) -> (Q, Self) {
        let content = self.content();
        let primitive = self.scaled(&content.recip());
        (content, primitive)
    }

    /// The least power of each variable.
    pub(super) fn common(&self) -> Mono {
        let mut monos = self.0.iter().map(|(mono, _)| mono);
        let first = monos.next().cloned().unwrap_or_default();
        monos.fold(first, |common, mono| {
            common.zip(mono, |a, b| a.min(b).clone())
        })
    }

    /// The polynomial without its content and its common monomial.
    pub(super) fn core(&self) -> Self {
        self.times_term(&self.common().recip(), &self.content().recip())
    }

    /// A quotient and remainder. The division stops early at a term that stays if `exact`, and when it grows long.
    fn long_division(&self, divisor: &Self, exact: bool) -> (Self, Self) {
        let Some(((top, lead), tail)) = divisor.0.split_first() else {
            return (Self::default(), self.clone());
        };
        let mut rest: BTreeMap<Mono, Q> = self.0.iter().cloned().collect();
        let (mut quotient, mut kept) = (Vec::new(), Vec::new());
        while quotient.len() < LONGEST_DIVISION
            && let Some((mono, coefficient)) = rest.pop_last()
        {
            if coefficient.is_zero() {
                continue;
            }
            if !top.divides(&mono) {
                kept.push((mono, coefficient));
                if exact {
                    break;
                }
                continue;
            }
            let (shift, factor) = (mono.over(top), &coefficient / lead);
            for (mono, coefficient) in tail {
                let entry = rest.entry(mono.times(&shift)).or_insert(Q::ZERO);
                *entry = &*entry - &(coefficient * &factor);
            }
            quotient.push((shift, factor));
        }
        (
            Self(Rc::new(quotient)),
            kept.into_iter().chain(rest.into_iter().rev()).collect(),
        )
    }

    /// `q` and `r` for which `self` is `r+q×divisor`. No exponent turns negative that was not.
    pub(super) fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let lift = divisor.common().map(|_, exponent| -exponent.min(&Q::ZERO));
        let (quotient, remainder) = self.long_division(&divisor.shifted(&lift), false);
        (quotient.shifted(&lift), remainder)
    }

    /// The exact quotient by a polynomial without a common monomial.
    pub(super) fn over(&self, divisor: &Self) -> Option<Self> {
        if self.len() == 1 && divisor.len() > 1 {
            return None;
        }
        let common = self.common();
        let (quotient, remainder) = self.shifted(&common.recip()).long_division(divisor, true);
        remainder.is_zero().then(|| quotient.shifted(&common))
    }
}
