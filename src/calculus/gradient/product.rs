//! Products of powers of arrays, in which each array says which axes it lies along.
//!
//! Axes are numbered, and an array is repeated along any axis that it does not name. With `M` along axes 0 and 1,
//! `M×⍤1 v` has `v` along axis 1, and `M×⍤1 0 v` has it along axis 0. So no array is ever built to match a shape.

use smallvec::SmallVec;

use crate::algebra::Q;
use crate::sort::Sorted;

pub(super) type Axes = SmallVec<[usize; 4]>;

/// An entry of the tape, with the axis that each of its own axes lies along.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Placed {
    pub(super) entry: usize,
    pub(super) axes: Axes,
}

/// The factors are sorted, differ, and have exponents other than 0. So two products that cancel are seen to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Product {
    pub(super) coefficient: Q,
    pub(super) factors: Vec<(Placed, Q)>,
}

impl Product {
    pub(super) const ONE: Self = Self::number(Q::ONE);

    pub(super) const fn number(coefficient: Q) -> Self {
        Self {
            coefficient,
            factors: Vec::new(),
        }
    }

    pub(super) fn of(entry: usize, axes: impl IntoIterator<Item = usize>) -> Self {
        let axes = axes.into_iter().collect();
        Self::power_of(Placed { entry, axes }, Q::ONE)
    }

    pub(super) fn power_of(placed: Placed, exponent: Q) -> Self {
        Self::new(Q::ONE, vec![(placed, exponent)])
    }

    fn new(coefficient: Q, mut all: Vec<(Placed, Q)>) -> Self {
        all.order_by(|(a, _), (b, _)| a.cmp(b));
        let mut factors: Vec<(Placed, Q)> = Vec::with_capacity(all.len());
        for (placed, exponent) in all {
            match factors.last_mut() {
                Some((last, sum)) if *last == placed => *sum = &*sum + &exponent,
                _ => factors.push((placed, exponent)),
            }
        }
        factors.retain(|(_, exponent)| !exponent.is_zero() && !coefficient.is_zero());
        Self {
            coefficient,
            factors,
        }
    }

    pub(super) fn as_number(&self) -> Option<&Q> {
        self.factors.is_empty().then_some(&self.coefficient)
    }

    /// The one array that it is, if it has no coefficient and no exponent.
    pub(super) fn as_placed(&self) -> Option<&Placed> {
        match &self.factors[..] {
            [(placed, exponent)] if exponent.is_one() && self.coefficient.is_one() => Some(placed),
            _ => None,
        }
    }

    pub(super) fn exponent_of(&self, placed: &Placed) -> Option<&Q> {
        let found = self.factors.iter().find(|(own, _)| own == placed);
        found.map(|(_, exponent)| exponent)
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let factors = [&self.factors[..], &other.factors].concat();
        Self::new(&self.coefficient * &other.coefficient, factors)
    }

    pub(super) fn over(&self, other: &Self) -> Self {
        self.times(&other.power(-1))
    }

    pub(super) fn scaled(&self, by: &Q) -> Self {
        self.times(&Self::number(by.clone()))
    }

    /// The coefficient must not be 0 if the exponent is negative.
    pub(super) fn power(&self, exponent: i64) -> Self {
        let raise = |(placed, own): &(Placed, Q)| (placed.clone(), own * &Q::from(exponent));
        let factors = self.factors.iter().map(raise).collect();
        Self::new(self.coefficient.pow(exponent), factors)
    }

    /// The factors that pass the test, and then the others with the coefficient.
    pub(super) fn split(&self, test: impl Fn(&Placed, &Q) -> bool) -> [Self; 2] {
        let factors = self.factors.iter().cloned();
        let (own, rest) = factors.partition(|(placed, exponent)| test(placed, exponent));
        [
            Self::new(Q::ONE, own),
            Self::new(self.coefficient.clone(), rest),
        ]
    }

    /// The same product along other axes.
    pub(super) fn moved(&self, to: impl Fn(usize) -> usize) -> Self {
        let shift = |(placed, exponent): &(Placed, Q)| {
            let (entry, axes) = (
                placed.entry,
                placed.axes.iter().map(|&own| to(own)).collect(),
            );
            (Placed { entry, axes }, exponent.clone())
        };
        Self::new(
            self.coefficient.clone(),
            self.factors.iter().map(shift).collect(),
        )
    }

    /// The product with these axes numbered from 0. It must lie along no others.
    pub(super) fn within(&self, axes: &[usize]) -> Self {
        self.moved(|axis| axes.iter().position(|&own| own == axis).unwrap_or(axis))
    }

    pub(super) fn lies_along(&self, axis: usize) -> bool {
        self.factors.iter().any(|(own, _)| own.axes.contains(&axis))
    }
}

/// The axes that any of these lie along, in order.
pub(super) fn axes_of<'a>(products: impl IntoIterator<Item = &'a Product>) -> Axes {
    let factors = products.into_iter().flat_map(|own| &own.factors);
    let mut axes: Axes = factors.flat_map(|(own, _)| own.axes.clone()).collect();
    axes.order();
    axes.dedup();
    axes
}

/// The terms of a sum in their one order, with like ones added and zeros dropped.
pub(super) fn collected(mut all: Vec<Product>) -> Vec<Product> {
    all.order_by(|a, b| a.factors.cmp(&b.factors));
    let mut terms: Vec<Product> = Vec::with_capacity(all.len());
    for term in all {
        match terms.last_mut() {
            Some(last) if last.factors == term.factors => {
                last.coefficient = &last.coefficient + &term.coefficient;
            }
            _ => terms.push(term),
        }
    }
    terms.retain(|term| !term.coefficient.is_zero());
    terms
}
