//! Sums over a range.
//!
//! A sum is brought to a combination of *prefix sums* `Σ(k<u) m`, where `m` is one monomial, some index in it is plain
//! `k`, and `u` has no constant term. So a shifted or reversed range needs no law, and a sum telescopes by itself:
//!
//! ```text
//! Σ(k<n-1) ⍵[k+1]-⍵[k]  =  (S(n)-⍵[0]) - (S(n)-⍵[n-1])      where S(u) is Σ(k<u) ⍵[k]
//! ```
//!
//! Of the orders in which nested sums can be taken, the one that gives the least factor is chosen.

use super::super::expr::{Class, Expr, Factor, Head, Monomial, Reduction};
use super::super::premises::{Premises, below, positive};
use super::{Body, MOST_UNROLLED};
use crate::algebra::Q;

/// The highest power of an index whose sum is given in closed form.
const HIGHEST: u32 = 24;

/// Whether the outermost sum may change places with one inside it.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    Best,
    Kept,
}

impl Premises {
    /// The sum of `body` at the indices below `count`.
    pub(in crate::index) fn sum(&self, count: &Expr, body: Body<'_>) -> Expr {
        self.sum_in(Order::Best, count, body)
    }

    /// A variable for a sum. A count that may be negative says nothing of it.
    fn summing(&self, count: &Expr) -> (Self, Factor) {
        match self.is_nonnegative(count) {
            true => self.ranging(count),
            false => (self.clone(), self.fresh()),
        }
    }

    /// The sum of `body` from `from` to `from+count`.
    fn unrolled(&self, from: &Expr, count: i64, body: Body<'_>) -> Expr {
        let total: Expr = (count.min(0)..count.max(0))
            .map(|step| body(self, &(from + step)))
            .sum();
        total * count.signum()
    }

    fn sum_in(&self, order: Order, count: &Expr, body: Body<'_>) -> Expr {
        self.fuel.nested(|| self.summed(order, count, body))
    }

    fn summed(&self, order: Order, count: &Expr, body: Body<'_>) -> Expr {
        if !self.fuel.spend(4) {
            return 0.into();
        }
        if let Some(count) = count.as_whole().filter(|own| own.abs() <= MOST_UNROLLED) {
            return self.unrolled(&0.into(), count, body);
        }
        let (inner, variable) = self.summing(count);
        let item = body(&inner, &variable.expr());
        if self.is_nonnegative(count) && item.has(&variable) {
            let found = (self.over_other_indices(order, count, &item, &variable))
                .or_else(|| self.in_pieces(order, count, &item, &variable));
            if let Some(found) = found {
                return found;
            }
        }
        self.by_terms(&item, &variable, &|monomial| {
            self.anchored(order, count, monomial, &variable)
        })
    }

    /// The sum of `item`, from the sum of the part of each term that varies.
    fn by_terms(&self, item: &Expr, variable: &Factor, total: &dyn Fn(&Monomial) -> Expr) -> Expr {
        let mut groups: Vec<(Monomial, Expr)> = Vec::new();
        for (monomial, weight) in item.terms() {
            let (varying, steady) = monomial.partition(|own| own.has(variable));
            let steady = steady.expr().scaled(weight);
            match groups.iter_mut().find(|own| own.0 == varying) {
                Some(own) => own.1 = &own.1 + steady,
                None => groups.push((varying, steady)),
            }
        }
        groups
            .iter()
            .map(|(varying, steady)| self.times(steady, &total(varying)))
            .sum()
    }

    /// The sum over a permutation, a ravel or a replication, as a sum over the indices of what was moved.
    fn over_other_indices(
        &self,
        order: Order,
        count: &Expr,
        item: &Expr,
        variable: &Factor,
    ) -> Option<Expr> {
        let at = |inner: &Self, index: &Expr| inner.replace(item, variable, index);
        if let Some((rows, columns)) = self.as_ravel(count, item, variable) {
            let row = |inner: &Self, row: &Expr| {
                inner.sum(&columns, &|inner, column| {
                    at(inner, &(row * &columns + column))
                })
            };
            return Some(self.sum_in(order, &rows, &row));
        }
        // Indices that are read by their parity go in pairs.
        let is_parity =
            |own: &Factor| own.head() == Head::Odd && own.args()[0].as_factor() == Some(variable);
        let pairs = count.scaled(&Q::HALF);
        if pairs.is_whole() && item.find(&mut |own| is_parity(own).then_some(())).is_some() {
            return Some(self.sum_in(order, &pairs, &|inner, pair| {
                at(inner, &(pair * 2)) + at(inner, &(pair * 2 + 1))
            }));
        }
        if let Some((item, variable)) = self.unpermuted(count, item, variable) {
            return Some(self.sum_in(order, count, &|inner, index| {
                inner.replace(&item, &variable, index)
            }));
        }
        item.find(&mut |place| {
            let (Head::Where, [copies, length, index]) = (place.head(), place.args()) else {
                return None;
            };
            let is_plain = index.as_factor() == Some(variable)
                && !place.is_loose()
                && !copies.has(variable)
                && !length.has(variable)
                && copies.class().is(Class::NATURAL)
                && self.is_nonnegative(length);
            if !is_plain || self.sum(length, &|inner, index| inner.body_at(place, index)) != *count
            {
                return None;
            }
            let source = self.fresh();
            let item = self.replace(item, place, &source.expr());
            let weighed = |inner: &Self, index: &Expr| {
                inner.times(
                    &inner.body_at(place, index),
                    &inner.replace(&item, &source, index),
                )
            };
            (!item.has(variable)).then(|| self.sum_in(order, length, &weighed))
        })
    }

    /// The sum in two pieces, if the item has a test that changes once along the range.
    fn in_pieces(
        &self,
        order: Order,
        count: &Expr,
        item: &Expr,
        variable: &Factor,
    ) -> Option<Expr> {
        let at = |inner: &Self, index: &Expr| inner.replace(item, variable, index);
        let (test, edge) = edge(item, variable)?;
        if test.head() == Head::Zero {
            let elsewhere = self.replace(item, &test, &0.into());
            let total = self.sum_in(order, count, &|inner, index| {
                inner.replace(&elsewhere, variable, index)
            });
            let gain = |inner: &Self| at(inner, &edge) - inner.replace(&elsewhere, variable, &edge);
            return Some(total + self.within(&edge, count, &gain, &0.into()));
        }
        let whole = |own: &Self| own.sum_in(order, count, &at);
        let pieces = |own: &Self| {
            own.sum_in(order, &edge, &at)
                + own.sum_in(order, &(count - &edge), &|inner, index| {
                    at(inner, &(index + &edge))
                })
        };
        if self.is_nonnegative(&edge) && self.is_nonnegative(&(count - &edge)) {
            return Some(pieces(self));
        }
        Some(self.select(
            &positive(&edge),
            &|own| own.select(&below(&edge, count), &pieces, &whole),
            &whole,
        ))
    }

    /// The sum of one monomial, with its variable shifted or reversed so that one of its indices is the variable itself.
    fn anchored(&self, order: Order, count: &Expr, monomial: &Monomial, variable: &Factor) -> Expr {
        let (item, zero) = (monomial.expr(), Expr::from(0));
        let shifts = shifts(&item, variable);
        if shifts.iter().all(|own| *own == (1, zero.clone())) {
            return self.prefix(order, count, monomial, variable);
        }
        let (moved, is_ordered) = (self.fresh(), self.is_nonnegative(count));
        let images = shifts.iter().map(|(sign, offset)| {
            let from = if *sign > 0 {
                offset.clone()
            } else {
                offset - count + 1
            };
            let range = super::super::premises::in_range(&(moved.expr() - &from), count);
            let inner = self.assuming(range.into_iter().filter(|_| is_ordered));
            let image = inner.replace(&item, variable, &((moved.expr() - offset) * *sign));
            let varying = image
                .terms()
                .iter()
                .map(|own| own.0.partition(|own| own.has(&moved)).0);
            (varying.max().unwrap_or_default(), from, image)
        });
        let Some((greatest, from, image)) = images.min() else {
            return zero;
        };
        self.by_terms(&image, &moved, &|part| match *part == greatest {
            true => {
                self.prefix(order, &(&from + count), part, &moved)
                    - self.prefix(order, &from, part, &moved)
            }
            false => self.sum_in(order, count, &|inner, index| {
                inner.replace(&part.expr(), &moved, &(index + &from))
            }),
        })
    }

    /// The sum of a monomial as it stands, up to `upper`.
    fn prefix(&self, order: Order, upper: &Expr, monomial: &Monomial, variable: &Factor) -> Expr {
        let power = monomial.power_of(variable);
        if power <= HIGHEST && monomial.factors().all(|own| own == variable) {
            return self.sum_of_powers(upper, power);
        }
        let item = monomial.expr();
        let offset = upper
            .constant()
            .whole()
            .filter(|own| own.abs() <= MOST_UNROLLED)
            .unwrap_or(0);
        let upper = upper - offset;
        let rest = self.unrolled(&upper, offset, &|own, index| {
            own.replace(&item, variable, index)
        });
        if upper.is_zero() {
            return rest;
        }
        let total = self.binder(Head::Sum, &item, variable, std::slice::from_ref(&upper));
        let exchanged = total
            .as_factor()
            .filter(|_| order == Order::Best)
            .and_then(|own| self.exchanged(own));
        exchanged.unwrap_or(total) + rest
    }

    /// `Σ(k<upper) k*power`, from the sums of the lower powers.
    fn sum_of_powers(&self, upper: &Expr, power: u32) -> Expr {
        let mut sums: Vec<Expr> = Vec::new();
        for next in 1..=i64::from(power) + 1 {
            let (mut total, mut choices) = (self.whole_power(upper, next as u32), Q::ONE);
            for (lower, sum) in (0..).zip(&sums) {
                total = total - sum.scaled(&choices);
                choices = &choices * &Q::ratio(next - lower, lower + 1);
            }
            sums.push(total.scaled(&Q::ratio(1, next)));
        }
        sums.pop().unwrap_or_else(|| upper.clone())
    }

    /// The same sum with an inner one outermost, if that is made of lesser sums.
    fn exchanged(&self, total: &Factor) -> Option<Expr> {
        let [body, upper] = total.args() else {
            return None;
        };
        if !body.factors().any(|own| own.head() == Head::Sum) {
            return None;
        }
        let variable = self.fresh();
        let item = body.opened(&total.variable(), &variable);
        let mut forms = Vec::new();
        for (count, other, rest) in self.hoisted(&item) {
            let at = |inner: &Self, own: &Expr, others: &Expr| {
                inner.substitute(
                    &rest,
                    &[
                        (variable.clone(), own.clone()),
                        (other.clone(), others.clone()),
                    ],
                )
            };
            let across = |count: &Expr| {
                self.sum_in(Order::Kept, count, &|inner, others| {
                    inner.sum(upper, &|inner, own| at(inner, own, others))
                })
            };
            match count.as_shift_of(&variable) {
                None if count.has(&variable) => {}
                None => forms.push(across(&count)),
                // The inner range is a fixed part and a triangle, whose columns are summed in place of its rows.
                Some((sign, offset)) => {
                    let column = |inner: &Self, step: &Expr| {
                        let others = if sign > 0 {
                            &offset + step
                        } else {
                            &offset - step - 1
                        };
                        inner.sum(&(upper - step - 1), &|inner, own| {
                            at(inner, &(own + step + 1), &others)
                        })
                    };
                    forms.push(across(&offset) + self.sum_in(Order::Kept, upper, &column) * sign);
                }
            }
        }
        let solved = forms.into_iter().filter_map(|form| {
            let (own, rest) = form.partition(|own| own.as_factor() == Some(total));
            let weight = &Q::ONE - &own.terms().first().map_or(Q::ZERO, |own| own.1.clone());
            let greatest = rest.factors().max().cloned();
            (!weight.is_zero() && greatest.as_ref().is_none_or(|own| own < total))
                .then(|| (greatest, rest.scaled(&weight.recip())))
        });
        solved.min().map(|own| own.1)
    }

    /// The ways to write a monomial as one sum: each count, variable and item.
    fn hoisted(&self, item: &Expr) -> Vec<(Expr, Factor, Expr)> {
        let mut found = Vec::new();
        let Some((monomial, weight)) = item.as_term() else {
            return found;
        };
        for total in monomial.factors().filter(|own| own.head() == Head::Sum) {
            let (others, count) = (monomial.less(total).expr().scaled(weight), &total.args()[1]);
            let variable = self.fresh();
            let inner = total.args()[0].opened(&total.variable(), &variable);
            for (deep_count, deep_variable, deep) in self.hoisted(&inner) {
                if !deep_count.has(&variable) {
                    let rest =
                        self.binder(Head::Sum, &deep, &variable, std::slice::from_ref(count));
                    found.push((deep_count, deep_variable, &others * rest));
                }
            }
            found.push((count.clone(), variable, others * inner));
        }
        found
    }
}

/// A test on `variable` alone, and the index at which it holds or changes.
pub(super) fn edge(item: &Expr, variable: &Factor) -> Option<(Factor, Expr)> {
    item.find(&mut |test| {
        if !matches!(test.head(), Head::AtLeast | Head::Zero | Head::Ramp) || test.is_loose() {
            return None;
        }
        let (sign, offset) = test.args()[0]
            .as_shift_of(variable)
            .filter(|own| own.1.is_whole())?;
        let edge = match sign {
            1 => -offset,
            _ => offset + i64::from(test.head() != Head::Zero),
        };
        Some((test.clone(), edge))
    })
}

/// The indices in `item` that are the variable or its negation, plus an offset. Those of arrays are preferred.
fn shifts(item: &Expr, variable: &Factor) -> Vec<(i64, Expr)> {
    let mut found = [Vec::new(), Vec::new()];
    item.visit(&mut |factor| {
        let is_array = matches!(
            factor.head(),
            Head::Item(..) | Head::Grade | Head::Place | Head::Where
        );
        let found = &mut found[usize::from(!is_array)];
        // A reduction is read at the last index of its range.
        let last = i64::from(matches!(factor.head(), Head::Fold(own) if own != Reduction::Product));
        for shift in factor
            .operands()
            .iter()
            .filter_map(|own| (own - last).as_shift_of(variable))
        {
            if shift.1.is_whole() && !shift.1.is_loose() && !found.contains(&shift) {
                found.push(shift);
            }
        }
    });
    let [arrays, others] = found;
    if arrays.is_empty() { others } else { arrays }
}
