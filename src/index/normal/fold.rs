//! Extremes, products and other reductions over a range.
//!
//! The least of some items is minus the greatest of their negations, and `∨` and `∧` are the greatest and the least.
//! What the normal form cannot see of them is left to the lemmas of `solve`.

use super::super::expr::{Class, Expr, Factor, Function, Head, Reduction, not};
use super::super::premises::{Premises, nonnegative};
use super::{Body, MOST_UNROLLED};

impl Reduction {
    pub(in crate::index) fn associates(self) -> bool {
        !matches!(
            self,
            Self::By(
                Function::Prim(_)
                    | Function::Unknown {
                        associates: false,
                        ..
                    }
            )
        )
    }

    /// Whether the order of the items makes no difference.
    fn is_symmetric(self) -> bool {
        self.associates()
            && !matches!(
                self,
                Self::By(Function::Unknown {
                    commutes: false,
                    ..
                })
            )
    }
}

impl Premises {
    pub(in crate::index) fn greatest(&self, count: &Expr, body: Body<'_>) -> Expr {
        self.fold(Reduction::Greatest, count, body)
    }

    pub(in crate::index) fn least(&self, count: &Expr, body: Body<'_>) -> Expr {
        -self.greatest(count, &|inner, index| -body(inner, index))
    }

    pub(in crate::index) fn product(&self, count: &Expr, body: Body<'_>) -> Expr {
        self.fold(Reduction::Product, count, body)
    }

    /// One step of a reduction.
    pub(in crate::index) fn combined(
        &self,
        reduction: Reduction,
        left: &Expr,
        right: &Expr,
    ) -> Expr {
        match reduction {
            Reduction::Greatest => self.larger(left, right),
            Reduction::Product => self.times(left, right),
            Reduction::By(function) => self.call(function, &[left.clone(), right.clone()]),
        }
    }

    /// The reduction of `body` at the indices below `count`.
    pub(in crate::index) fn fold(
        &self,
        reduction: Reduction,
        count: &Expr,
        body: Body<'_>,
    ) -> Expr {
        if !self.fuel.spend(4) {
            return 0.into();
        }
        match count.as_whole().filter(|&own| own <= MOST_UNROLLED) {
            Some(..=0) if reduction == Reduction::Product => return 1.into(),
            Some(count) => {
                let last = body(self, &(count.max(1) - 1).into());
                let earlier = (0..count - 1).rev().map(|index| body(self, &index.into()));
                return earlier.fold(last, |right, left| self.combined(reduction, &left, &right));
            }
            None => {}
        }
        if reduction == Reduction::Product
            && count.constant().is_positive()
            && self.is_nonnegative(&(count - Expr::from(count.constant())))
            && count.constant() <= MOST_UNROLLED.into()
        {
            return self.times(&self.product(&(count - 1), body), &body(self, &(count - 1)));
        }
        // Unless the count is certainly one that the reduction takes as it is, the body is seen at 0 too.
        let is_exact = match reduction {
            Reduction::Product => self.is_nonnegative(count),
            _ => self.is_positive(count),
        };
        let (inner, variable) = self.ranging(count);
        let inner = if is_exact {
            inner
        } else {
            self.assuming([nonnegative(&variable.expr())])
        };
        let item = body(&inner, &variable.expr());
        self.fuel.nested(|| {
            let moved = (is_exact && item.has(&variable))
                .then(|| self.rearranged(reduction, count, &item, &variable));
            moved.flatten().unwrap_or_else(|| match reduction {
                Reduction::Greatest => self.greatest_of(count, &item, &variable, is_exact),
                Reduction::Product if is_exact => self.product_of(count, &item, &variable),
                Reduction::By(function) if is_exact => {
                    self.fold_of(function, count, &item, &variable)
                }
                _ => self.binder(
                    Head::Fold(reduction),
                    &item,
                    &variable,
                    std::slice::from_ref(count),
                ),
            })
        })
    }

    /// The reduction over a permutation, a ravel or a join, in terms of what was moved.
    fn rearranged(
        &self,
        reduction: Reduction,
        count: &Expr,
        item: &Expr,
        variable: &Factor,
    ) -> Option<Expr> {
        if !reduction.associates() {
            return None;
        }
        let at = |inner: &Self, index: &Expr| inner.replace(item, variable, index);
        let is_enough = |count: &Expr| match reduction {
            Reduction::Product => self.is_nonnegative(count),
            _ => self.is_positive(count),
        };
        if let Some((rows, columns)) = self.as_ravel(count, item, variable)
            && is_enough(&rows)
            && is_enough(&columns)
        {
            let row = |inner: &Self, row: &Expr| {
                inner.fold(reduction, &columns, &|inner, column| {
                    at(inner, &(row * &columns + column))
                })
            };
            return Some(self.fold(reduction, &rows, &row));
        }
        if reduction.is_symmetric()
            && let Some((item, variable)) = self.unpermuted(count, item, variable)
        {
            return Some(self.fold(reduction, count, &|inner, index| {
                inner.replace(&item, &variable, index)
            }));
        }
        let (test, edge) = super::sum::edge(item, variable)?;
        (test.head() != Head::Zero && is_enough(&edge) && is_enough(&(count - &edge))).then(|| {
            let back = self.fold(reduction, &(count - &edge), &|inner, index| {
                at(inner, &(index + &edge))
            });
            self.combined(reduction, &self.fold(reduction, &edge, &at), &back)
        })
    }

    /// The binder for `item`, taken from whichever end of the range gives the lesser.
    fn either_way(
        &self,
        reduction: Reduction,
        count: &Expr,
        item: &Expr,
        variable: &Factor,
    ) -> Expr {
        let (inner, other) = self.ranging(count);
        let reversed = inner.replace(item, variable, &(count - 1 - other.expr()));
        let operands = std::slice::from_ref(count);
        let backward = self.binder(Head::Fold(reduction), &reversed, &other, operands);
        self.binder(Head::Fold(reduction), item, variable, operands)
            .min(backward)
    }

    fn greatest_of(&self, count: &Expr, item: &Expr, variable: &Factor, is_exact: bool) -> Expr {
        let (varying, steady) = item.partition(|own| own.has(variable));
        if varying.is_zero() {
            return steady;
        }
        let (outside, _) = varying
            .common()
            .partition(|own| !own.has(variable) && self.is_nonnegative(&own.expr()));
        let scale = varying.content();
        let mut inside = varying
            .over(&outside)
            .unwrap_or(varying)
            .scaled(&scale.recip());
        // A test keeps its values of 0 and 1.
        let lift = i64::from((&inside + 1).is_boolean());
        inside = inside + lift;
        let hit = inside.as_factor().filter(|own| own.head() == Head::Zero);
        let hit =
            hit.and_then(|own| super::sum::edge(&inside, variable).filter(|found| found.0 == *own));
        let greatest = match (inside.as_shift_of(variable), hit) {
            _ if !is_exact => self.binder(
                Head::Fold(Reduction::Greatest),
                &inside,
                variable,
                std::slice::from_ref(count),
            ),
            (Some((1, offset)), _) => count - 1 + offset,
            (Some((_, offset)), _) => offset,
            (_, Some((_, edge))) => self.within(&edge, count, &|_| 1.into(), &0.into()),
            _ => self.either_way(Reduction::Greatest, count, &inside, variable),
        };
        self.times(&outside.expr(), &(greatest - lift))
            .scaled(&scale)
            + steady
    }

    fn product_of(&self, count: &Expr, item: &Expr, variable: &Factor) -> Expr {
        if !item.has(variable) {
            return self.power(item, count);
        }
        let over = |part: &Expr| {
            let part = part.clone();
            move |inner: &Self, index: &Expr| inner.replace(&part, variable, index)
        };
        if item.is_boolean() && self.is_positive(count) {
            return not(&self.greatest(count, &over(&not(item))));
        }
        let of_factor = |factor: &Factor| match factor.head() {
            _ if !factor.has(variable) => self.power(&factor.expr(), count),
            Head::Exp => self.exp(&self.sum(count, &over(&factor.args()[0]))),
            Head::Recip => self.recip(&self.product(count, &over(&factor.args()[0]))),
            Head::Power if factor.args()[1].is_whole() && !factor.args()[1].has(variable) => self
                .power(
                    &self.product(count, &over(&factor.args()[0])),
                    &factor.args()[1],
                ),
            _ => self.either_way(Reduction::Product, count, &factor.expr(), variable),
        };
        let (common, lead) = (item.common(), &item.terms()[0].1);
        let rest = item
            .over(&common)
            .unwrap_or_else(|| item.clone())
            .scaled(&lead.recip());
        let mut product = self.power(&lead.clone().into(), count);
        if !rest.is_one() {
            let part = match rest.has(variable) {
                true => self.either_way(Reduction::Product, count, &rest, variable),
                false => self.power(&rest, count),
            };
            product = self.times(&product, &part);
        }
        common
            .powers()
            .iter()
            .fold(product, |product, (factor, power)| {
                self.times(&product, &self.whole_power(&of_factor(factor), *power))
            })
    }

    fn fold_of(&self, function: Function, count: &Expr, item: &Expr, variable: &Factor) -> Expr {
        let reduction = Reduction::By(function);
        match item.as_factor() {
            _ if matches!(
                function,
                Function::Unknown {
                    is_idempotent: true,
                    ..
                }
            ) && !item.has(variable) =>
            {
                item.clone()
            }
            _ if !reduction.is_symmetric() => self.binder(
                Head::Fold(reduction),
                item,
                variable,
                std::slice::from_ref(count),
            ),
            Some(call) if call.head() == Head::Call(function) && call.args().len() > 1 => {
                let part = |own: &Expr| {
                    self.fold(reduction, count, &|inner, index| {
                        inner.replace(own, variable, index)
                    })
                };
                self.call(function, &call.args().iter().map(part).collect::<Vec<_>>())
            }
            _ => self.either_way(reduction, count, item, variable),
        }
    }

    /// The numbers of rows and columns, if `item` reads its variable as a place in the ravel of a matrix.
    pub(in crate::index) fn as_ravel(
        &self,
        count: &Expr,
        item: &Expr,
        variable: &Factor,
    ) -> Option<(Expr, Expr)> {
        item.find(&mut |factor| {
            let (Head::Quotient, [top, bottom]) = (factor.head(), factor.args()) else {
                return None;
            };
            let (own, _) = top.partition(|own| own.has(variable));
            let weight = own
                .as_term()
                .filter(|own| own.0.as_factor() == Some(variable))?
                .1
                .abs();
            let columns = bottom.scaled(&weight.recip());
            if factor.is_loose() || columns.has(variable) || !columns.is_whole() || columns.is_one()
            {
                return None;
            }
            let (rows, rest) = count.divided(&columns);
            let is_ravel = rest.is_zero()
                && !rows.is_one()
                && self.is_nonnegative(&rows)
                && self.is_nonnegative(&columns);
            is_ravel.then_some((rows, columns))
        })
    }

    /// A smaller item that takes the same values over the range, if this one is read through a rotation or a grade.
    pub(super) fn unpermuted(
        &self,
        count: &Expr,
        item: &Expr,
        variable: &Factor,
    ) -> Option<(Expr, Factor)> {
        item.find(&mut |factor| {
            let (index, length) = match (factor.head(), factor.args()) {
                (Head::Grade | Head::Place, [key, length, index]) if !key.has(variable) => {
                    (index, length)
                }
                (Head::Quotient, [index, length]) => (index, length),
                _ => return None,
            };
            let (sign, offset) = index
                .as_shift_of(variable)
                .filter(|_| length == count && !factor.is_loose())?;
            let (inner, other) = self.ranging(count);
            let source = match factor.head() {
                Head::Quotient if offset.is_whole() => {
                    inner.residue(count, &((other.expr() - offset) * sign))
                }
                Head::Grade | Head::Place if offset == (count - 1) * i64::from(sign < 0) => {
                    (inner.inverse_at(factor, &other.expr()) - offset) * sign
                }
                _ => return None,
            };
            let moved = inner.replace(item, variable, &source);
            (moved.size() < item.size()).then_some((moved, other))
        })
    }

    /// Whether the body of a binder is of this class.
    pub(in crate::index) fn has_body(binder: &Factor, class: Class) -> bool {
        binder.args()[0].class().is(class)
    }
}
