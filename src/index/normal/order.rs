//! Grades, first places and replication.
//!
//! A grade down is the grade up of the negated keys. The grade of a permutation is its inverse, so `⍋⍋⍋⍵` is `⍋⍵`.

use super::super::expr::{Expr, Factor, Head, not};
use super::super::premises::{Premises, in_range};
use super::Body;

fn inverse(head: Head) -> Head {
    if head == Head::Grade {
        Head::Place
    } else {
        Head::Grade
    }
}

impl Premises {
    /// A `Grade` or a `Place`, for the keys that `body` gives.
    pub(in crate::index) fn sorting(
        &self,
        head: Head,
        count: &Expr,
        body: Body<'_>,
        at: &Expr,
    ) -> Expr {
        let (inner, variable) = self.ranging(count);
        let (key, _) = body(&inner, &variable.expr()).partition(|own| own.has(&variable));
        let (outside, _) = key
            .common()
            .partition(|own| !own.has(&variable) && self.is_positive(&own.expr()));
        let key = key
            .over(&outside)
            .unwrap_or_else(|| key.clone())
            .scaled(&key.content().recip());
        if key.is_zero()
            || key.as_factor() == Some(&variable)
            || count.as_whole().is_some_and(|own| own <= 1)
        {
            return at.clone();
        }
        if self.proves_all(&in_range(at, count))
            && let Some(place) = self.sorting_indices(head, count, &key, &variable, at)
        {
            return place;
        }
        let bound = key.binding(&variable);
        match at.as_factor() {
            Some(own)
                if own.head() == inverse(head)
                    && own.args()[0] == bound
                    && own.args()[1] == *count =>
            {
                own.args()[2].clone()
            }
            _ => self.factor(head, [bound, count.clone(), at.clone()]),
        }
    }

    /// The same, if the keys are the indices in some order, or their negations.
    fn sorting_indices(
        &self,
        head: Head,
        count: &Expr,
        key: &Expr,
        variable: &Factor,
        at: &Expr,
    ) -> Option<Expr> {
        let mirrored = |index: &Expr, is_mirrored: bool| {
            if is_mirrored {
                count - 1 - index
            } else {
                index.clone()
            }
        };
        let (monomial, weight) = key.as_term()?;
        let (key, falls) = (monomial.as_factor()?, weight.is_negative());
        if key == variable {
            return Some(mirrored(at, falls));
        }
        let is_reversed = permutes(key, count, variable)?;
        Some(match head {
            Head::Grade => mirrored(&self.inverse_at(key, &mirrored(at, falls)), is_reversed),
            _ => mirrored(
                &self.with_operands(key, &[count.clone(), mirrored(at, is_reversed)]),
                falls,
            ),
        })
    }

    /// The inverse of a `Grade` or a `Place`, at another index.
    pub(in crate::index) fn inverse_at(&self, sorting: &Factor, at: &Expr) -> Expr {
        let key = |inner: &Self, index: &Expr| inner.body_at(sorting, index);
        self.sorting(inverse(sorting.head()), &sorting.args()[1], &key, at)
    }

    /// The first index below `count` at which `body` is positive, or else `count`.
    pub(in crate::index) fn first(&self, count: &Expr, body: Body<'_>) -> Expr {
        let (inner, variable) = self.ranging(count);
        let test = body(&inner, &variable.expr());
        let found = self
            .is_nonnegative(count)
            .then(|| self.only_place(count, &test, &variable));
        found.flatten().unwrap_or_else(|| {
            self.binder(Head::First, &test, &variable, std::slice::from_ref(count))
        })
    }

    /// The same, if the test is steady, or looks for a number among the indices in some order.
    fn only_place(&self, count: &Expr, test: &Expr, variable: &Factor) -> Option<Expr> {
        if count.is_zero() || !test.has(variable) && test.is_boolean() {
            return Some(self.times(&not(test), count));
        }
        let gap = &test
            .as_factor()
            .filter(|own| own.head() == Head::Zero)?
            .args()[0];
        let (varying, _) = gap.partition(|own| own.has(variable));
        let key = varying.as_term()?.0.as_factor()?;
        let (sign, offset) = gap.as_shift_of(key).filter(|own| own.1.is_whole())?;
        let sought = offset * -sign;
        let is_reversed = if key == variable {
            None
        } else {
            Some(permutes(key, count, variable)?)
        };
        let place = |own: &Self| match is_reversed {
            None => sought.clone(),
            Some(false) => own.inverse_at(key, &sought),
            Some(true) => count - 1 - own.inverse_at(key, &sought),
        };
        Some(self.within(&sought, count, &place, count))
    }

    /// The key by which a list is sorted among others of its length.
    pub(in crate::index) fn word(&self, count: &Expr, body: Body<'_>) -> Expr {
        let (inner, variable) = self.ranging(count);
        self.binder(
            Head::Word,
            &body(&inner, &variable.expr()),
            &variable,
            std::slice::from_ref(count),
        )
    }

    /// The index that comes at `at` when each below `count` is repeated `body` times.
    pub(in crate::index) fn repeated(&self, count: &Expr, body: Body<'_>, at: &Expr) -> Expr {
        let (inner, variable) = self.ranging(count);
        let copies = body(&inner, &variable.expr());
        self.binder(
            Head::Where,
            &copies,
            &variable,
            &[count.clone(), at.clone()],
        )
    }
}

/// If `key` is a permutation of the range read at `variable`, whether it is read from the far end.
fn permutes(key: &Factor, count: &Expr, variable: &Factor) -> Option<bool> {
    let (Head::Grade | Head::Place, [body, length, index]) = (key.head(), key.args()) else {
        return None;
    };
    let (sign, offset) = index.as_shift_of(variable)?;
    (length == count && !body.has(variable) && offset == (count - 1) * i64::from(sign < 0))
        .then_some(sign < 0)
}
