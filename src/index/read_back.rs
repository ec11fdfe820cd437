//! Reading an item back as array code.
//!
//! `Σ(k<n) ⍺[i;k]×⍵[k]` reads as `⍺+.×⍵`. An expression is read for a list of axes, each a variable and its length, and
//! gives an array with those axes, or a scalar if it uses none. Each rule that fits gives a reading, and the shortest
//! is kept. A reading is only a candidate: whoever uses it proves it first.

use rustc_hash::FxHashMap;

use super::case::Case;
use super::expr::{Class, Expr, Factor, Function, Head, Monomial, Reduction, not};
use super::lower::Lowered;
use super::normal::number;
use super::premises::{Premises, in_range};
use crate::array::{Array, Prim};
use crate::syntax::tokens;
use crate::term::{Op, Term};

/// The most expressions that are read for one term. What is left has no reading.
const MOST_READINGS: usize = 400;

/// The most terms of a polynomial that is read.
const MOST_TERMS: usize = 8;

/// The dyads that two factors are tried with.
const DYADS: [Prim; 9] = [
    Prim::And,
    Prim::Or,
    Prim::NotEqual,
    Prim::Equal,
    Prim::AtMost,
    Prim::Less,
    Prim::Nand,
    Prim::Nor,
    Prim::Stile,
];

type Axes<'a> = &'a [(Factor, Expr)];

/// An item, its axes, and whether they may be turned.
type Request = (Expr, Vec<(Factor, Expr)>, bool);

pub(super) struct ReadBack<'a> {
    case: &'a Case,
    premises: &'a Premises,
    /// Terms that are at hand, with their index forms.
    known: &'a [(Term, Lowered)],
    origin: i64,
    read: FxHashMap<Request, Option<Term>>,
}

fn folded(op: Op, prim: Prim, items: Term) -> Term {
    Term::monad(Term::op(op, [prim.into()]), items)
}

/// Whether an expression uses all the axes, or none. Only then can a scalar function pair it with another.
fn is_whole_or_scalar(expr: &Expr, axes: Axes<'_>) -> bool {
    let used = axes.iter().filter(|axis| expr.has(&axis.0)).count();
    used == 0 || used == axes.len()
}

impl<'a> ReadBack<'a> {
    pub(super) fn new(
        case: &'a Case,
        premises: &'a Premises,
        known: &'a [(Term, Lowered)],
        origin: i64,
    ) -> Self {
        Self {
            case,
            premises,
            known,
            origin,
            read: FxHashMap::default(),
        }
    }

    /// Code for the whole of `value`.
    pub(super) fn array(&mut self, value: &Lowered) -> Option<Term> {
        let axes: Vec<(Factor, Expr)> = value
            .shape
            .iter()
            .map(|dim| (self.premises.fresh(), dim.length.clone()))
            .collect();
        let item = value.at(
            &self.over(&axes),
            &axes.iter().map(|own| own.0.expr()).collect::<Vec<_>>(),
        );
        self.spread(&item, &axes)
    }

    fn over(&self, axes: Axes<'_>) -> Premises {
        self.premises.assuming(
            axes.iter()
                .flat_map(|(index, length)| in_range(&index.expr(), length)),
        )
    }

    /// An array with all the axes, even if the item uses none.
    fn spread(&mut self, item: &Expr, axes: Axes<'_>) -> Option<Term> {
        let own = self.item(item, axes, true)?;
        if axes.is_empty() || axes.iter().any(|axis| item.has(&axis.0)) {
            return Some(own);
        }
        let is_like = |other: &&(Term, Lowered)| {
            other
                .1
                .shape
                .iter()
                .map(|dim| &dim.length)
                .eq(axes.iter().map(|own| &own.1))
        };
        let like = self
            .known
            .iter()
            .filter(is_like)
            .map(|own| &own.0)
            .min_by_key(|own| tokens(own))?
            .clone();
        Some(match item.as_whole() {
            Some(0) => Term::dyad(like.clone(), Prim::NotEqual, like),
            Some(1) => Term::dyad(like.clone(), Prim::Equal, like),
            _ => Term::dyad(Term::monad(Prim::Rho, like), Prim::Rho, own),
        })
    }

    /// With `may_turn`, the axes may be reversed, exchanged or shortened first.
    fn item(&mut self, item: &Expr, axes: Axes<'_>, may_turn: bool) -> Option<Term> {
        let axes = if axes.iter().any(|axis| item.has(&axis.0)) {
            axes
        } else {
            &[]
        };
        if let Some(constant) = item.as_number() {
            return number(&constant);
        }
        let key = (item.clone(), axes.to_vec(), may_turn);
        if let Some(known) = self.read.get(&key) {
            return known.clone();
        }
        if self.read.len() >= MOST_READINGS
            || item.terms().len() > MOST_TERMS
            || !self.premises.fuel.spend(8)
        {
            return None;
        }
        self.read.insert(key.clone(), None);
        let mut found = self.at_hand(item, axes);
        if !found.iter().any(|own| tokens(own) <= 2) {
            found.extend(self.table(item, axes));
            if is_whole_or_scalar(item, axes) {
                found.extend(
                    item.as_factor()
                        .and_then(|factor| self.factor(factor, axes)),
                );
                found.extend(self.extremes(item, axes));
                found.extend(self.sums(item, axes));
                found.extend(self.arithmetic(item, axes));
                found.extend(if may_turn {
                    self.turned(item, axes)
                } else {
                    Vec::new()
                });
            }
        }
        let best = found.into_iter().min_by_key(tokens);
        self.read.insert(key, best.clone());
        best
    }

    /// The terms at hand that have this item, or have it in their first or last major cell.
    fn at_hand(&self, item: &Expr, axes: Axes<'_>) -> Vec<Term> {
        let (premises, index) = (
            self.over(axes),
            axes.iter().map(|own| own.0.expr()).collect::<Vec<_>>(),
        );
        let mut found = Vec::new();
        for (term, value) in self.known {
            let has_axes = |skipped: usize| {
                value
                    .shape
                    .iter()
                    .skip(skipped)
                    .map(|dim| &dim.length)
                    .eq(axes.iter().map(|own| &own.1))
            };
            if has_axes(0) && value.at(&premises, &index) == *item {
                found.push(term.clone());
            }
            for first in value.shape.first().filter(|_| has_axes(1)).into_iter() {
                for (place, at) in [(0, 0.into()), (-1, &first.length - 1)] {
                    let is_it = value.at(&premises, &[&[at], &index[..]].concat()) == *item;
                    found.extend(
                        is_it.then(|| Term::dyad(Term::int(place), Prim::From, term.clone())),
                    );
                }
            }
        }
        found
    }

    /// Readings as the reversal, the transpose or the tail of another array.
    fn turned(&mut self, item: &Expr, axes: Axes<'_>) -> Vec<Term> {
        let mut found = Vec::new();
        for (place, (index, length)) in axes.iter().enumerate() {
            let reversed = self
                .over(axes)
                .replace(item, index, &(length - 1 - index.expr()));
            let prim = if place + 1 == axes.len() {
                Prim::Reverse
            } else {
                Prim::Flip
            };
            let is_at_an_end = place == 0 || place + 1 == axes.len();
            found.extend(
                is_at_an_end
                    .then(|| self.item(&reversed, axes, false))
                    .flatten()
                    .map(|own| Term::monad(prim, own)),
            );
        }
        if axes.len() > 1 {
            let exchanged: Vec<_> = axes.iter().rev().cloned().collect();
            found.extend(
                self.item(item, &exchanged, false)
                    .map(|own| Term::monad(Prim::Transpose, own)),
            );
        }
        if let Some((index, length)) = axes.first()
            && let Some(dropped @ 1..) = (-&length.constant()).whole()
        {
            let longer = [&[(index.clone(), length + dropped)], &axes[1..]].concat();
            let shifted = self
                .premises
                .replace(item, index, &(index.expr() - dropped));
            for (count, item) in [(dropped, &shifted), (-dropped, item)] {
                found.extend(
                    self.item(item, &longer, true)
                        .map(|own| Term::dyad(Term::int(count), Prim::Drop, own)),
                );
            }
        }
        found
    }

    fn dyad(&mut self, left: &Expr, prim: Prim, right: &Expr, axes: Axes<'_>) -> Option<Term> {
        if !is_whole_or_scalar(left, axes) || !is_whole_or_scalar(right, axes) {
            return None;
        }
        Some(Term::dyad(
            self.item(left, axes, true)?,
            prim,
            self.item(right, axes, true)?,
        ))
    }

    fn monad(&mut self, prim: Prim, right: &Expr, axes: Axes<'_>) -> Option<Term> {
        self.item(right, axes, true)
            .map(|own| Term::monad(prim, own))
    }

    /// Readings as an outer sum or product.
    fn table(&mut self, item: &Expr, axes: Axes<'_>) -> Vec<Term> {
        let mut found = Vec::new();
        for (rows, columns) in (1..axes.len()).map(|place| axes.split_at(place)) {
            let is_of_rows = |own: &Factor| !columns.iter().any(|axis| own.has(&axis.0));
            let (front, back) = item.partition(|own| own.factors().all(is_of_rows));
            let (shared, _) = item.common().partition(is_of_rows);
            let rest = item.over(&shared).unwrap_or_else(|| item.clone());
            for (left, prim, right) in [
                (front, Prim::Plus, back),
                (shared.expr(), Prim::Times, rest),
            ] {
                if !rows.iter().any(|axis| right.has(&axis.0)) && !left.is_zero() {
                    let sides = self.spread(&left, rows).zip(self.spread(&right, columns));
                    found.extend(
                        sides.map(|own| {
                            Term::dyad(own.0, Term::op(Op::Outer, [prim.into()]), own.1)
                        }),
                    );
                }
            }
        }
        found
    }

    /// Readings as a sum, a difference, a product, a negation or a function of two tests.
    fn arithmetic(&mut self, item: &Expr, axes: Axes<'_>) -> Vec<Term> {
        let mut found = Vec::new();
        let mut factors: Vec<&Factor> = item.factors().collect();
        factors.sort();
        factors.dedup();
        if let [x, y] = factors[..]
            && item.is_boolean()
        {
            for (x, y, prim) in DYADS.iter().flat_map(|&prim| [(x, y, prim), (y, x, prim)]) {
                let is_it = self
                    .premises
                    .call(Function::Prim(prim), &[x.expr(), y.expr()])
                    == *item;
                found.extend(
                    is_it
                        .then(|| self.dyad(&x.expr(), prim, &y.expr(), axes))
                        .flatten(),
                );
            }
        }
        if item.is_boolean() && item.constant().is_one() {
            found.extend(self.monad(Prim::Not, &not(item), axes));
        }
        let (added, taken): (Expr, Expr) = {
            let added: Expr = item
                .terms()
                .iter()
                .filter(|own| own.1.is_positive())
                .cloned()
                .collect();
            (added.clone(), added - item)
        };
        let common = item.common();
        match item.terms() {
            _ if added.is_zero() => found.extend(self.monad(Prim::Minus, &taken, axes)),
            _ if !taken.is_zero() => found.extend(self.dyad(&added, Prim::Minus, &taken, axes)),
            [(monomial, weight)] if !weight.is_one() => {
                found.extend(self.dyad(&weight.clone().into(), Prim::Times, &monomial.expr(), axes))
            }
            [(monomial, _)] => found.extend(self.product(monomial, axes)),
            [first, ..] => {
                let first = Expr::from_iter([first.clone()]);
                found.extend(self.dyad(&(item - &first), Prim::Plus, &first, axes));
            }
            [] => {}
        }
        if item.terms().len() > 1 && !common.is_one() {
            found.extend(
                item.over(&common)
                    .and_then(|rest| self.dyad(&common.expr(), Prim::Times, &rest, axes)),
            );
        }
        found
    }

    fn product(&mut self, monomial: &Monomial, axes: Axes<'_>) -> Option<Term> {
        let (first, power) = monomial
            .powers()
            .first()
            .filter(|_| monomial.as_factor().is_none())?;
        if let Some(divisor) = monomial.factors().find(|own| own.head() == Head::Recip) {
            return self.dyad(
                &monomial.less(divisor).expr(),
                Prim::Divide,
                &divisor.args()[0],
                axes,
            );
        }
        match monomial.powers().len() {
            1 => self.dyad(&first.expr(), Prim::Star, &i64::from(*power).into(), axes),
            _ => self.dyad(
                &monomial.less(first).expr(),
                Prim::Times,
                &first.expr(),
                axes,
            ),
        }
    }

    /// Readings as the larger or smaller of two, as a magnitude, or as the least of many.
    fn extremes(&mut self, item: &Expr, axes: Axes<'_>) -> Vec<Term> {
        let mut found = Vec::new();
        for (monomial, weight) in item.terms() {
            let (Some(factor), Some(weight)) = (monomial.as_factor(), weight.whole()) else {
                continue;
            };
            let rest = item - factor.expr() * weight;
            match (factor.head(), weight) {
                (Head::Ramp, 1) => {
                    found.extend(self.dyad(&rest, Prim::Max, &(&rest + &factor.args()[0]), axes))
                }
                (Head::Ramp, -1) => {
                    found.extend(self.dyad(&rest, Prim::Min, &(&rest - &factor.args()[0]), axes))
                }
                (Head::Ramp, 2) if rest == -&factor.args()[0] => {
                    found.extend(self.monad(Prim::Stile, &factor.args()[0], axes))
                }
                (Head::Fold(Reduction::Greatest), -1) => {
                    let is_all = Premises::has_body(factor, Class::BOOLEAN);
                    let (prim, from) = if is_all {
                        (Prim::And, 1)
                    } else {
                        (Prim::Min, 0)
                    };
                    let Some(least) = self.reduction(factor, prim, &|body| -body + from, axes)
                    else {
                        continue;
                    };
                    let rest = rest - from;
                    match rest.is_zero() {
                        true => found.push(least),
                        false => found.extend(
                            self.item(&rest, axes, true)
                                .map(|own| Term::dyad(own, Prim::Plus, least)),
                        ),
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// `prim` between the items of a binder, each after `change`: a scan if the range ends at an index, or else a reduction.
    fn reduction(
        &mut self,
        binder: &Factor,
        prim: Prim,
        change: &dyn Fn(&Expr) -> Expr,
        axes: Axes<'_>,
    ) -> Option<Term> {
        let count = &binder.args()[1];
        let axes = if axes.iter().any(|axis| binder.has(&axis.0)) {
            axes
        } else {
            &[]
        };
        let Some(place) = axes.iter().position(|axis| count.has(&axis.0)) else {
            let variable = self.premises.fresh();
            let body = self
                .over(&[axes, &[(variable.clone(), count.clone())]].concat())
                .body_at(binder, &variable.expr());
            return self.reduced(prim, &change(&body), (variable, count.clone()), axes);
        };
        let index = axes[place].0.expr();
        let body = (*count == &index + 1 && !binder.args()[0].has(&axes[place].0))
            .then(|| self.over(axes).body_at(binder, &index))?;
        self.scanned(prim, &change(&body), place, axes)
    }

    fn scanned(&mut self, prim: Prim, body: &Expr, place: usize, axes: Axes<'_>) -> Option<Term> {
        let op = if place + 1 == axes.len() {
            Op::ScanLast
        } else {
            Some(Op::Scan).filter(|_| place == 0)?
        };
        self.spread(body, axes).map(|own| folded(op, prim, own))
    }

    fn reduced(
        &mut self,
        prim: Prim,
        body: &Expr,
        axis: (Factor, Expr),
        axes: Axes<'_>,
    ) -> Option<Term> {
        let (own, mut found) = (std::slice::from_ref(&axis), Vec::new());
        found.extend(
            self.spread(body, &[axes, own].concat())
                .map(|own| folded(Op::ReduceLast, prim, own)),
        );
        if !axes.is_empty() {
            found.extend(
                self.spread(body, &[own, axes].concat())
                    .map(|own| folded(Op::Reduce, prim, own)),
            );
        }
        for (rows, columns) in (0..=axes.len())
            .map(|place| axes.split_at(place))
            .filter(|_| prim == Prim::Plus)
        {
            let is_left = |own: &Factor| match rows.is_empty() {
                true => !columns.iter().any(|axis| own.has(&axis.0)),
                false => rows.iter().any(|axis| own.has(&axis.0)),
            };
            let (left, _) = body.common().partition(is_left);
            let Some(right) = body
                .over(&left)
                .filter(|right| !left.is_one() && right.has(&axis.0))
            else {
                continue;
            };
            if columns.iter().all(|axis| !left.has(&axis.0))
                && rows.iter().all(|axis| !right.has(&axis.0))
            {
                let sides = self
                    .spread(&left.expr(), &[rows, own].concat())
                    .zip(self.spread(&right, &[own, columns].concat()));
                found.extend(sides.map(|own| {
                    Term::dyad(
                        own.0,
                        Term::op(Op::Inner, [Prim::Plus.into(), Prim::Times.into()]),
                        own.1,
                    )
                }));
            }
        }
        found.into_iter().min_by_key(tokens)
    }

    /// Readings as one sum, and as the running sum of the item's differences.
    fn sums(&mut self, item: &Expr, axes: Axes<'_>) -> Vec<Term> {
        let mut found = Vec::new();
        let Some(total) = item.factors().find(|own| own.head() == Head::Sum) else {
            return found;
        };
        let (premises, count) = (self.over(axes), &total.args()[1]);
        for (place, (index, _)) in axes.iter().enumerate() {
            let runs = item
                .find(&mut |own| {
                    (own.head() == Head::Sum && own.args()[1].has(index)).then_some(())
                })
                .is_some();
            if runs && self.premises.replace(item, index, &(-1).into()).is_zero() {
                let step = item - self.premises.replace(item, index, &(index.expr() - 1));
                found.extend(self.scanned(Prim::Plus, &step, place, axes));
            }
        }
        if !axes.iter().any(|axis| count.has(&axis.0)) {
            let variable = self.premises.fresh();
            let body = premises.summand(item, count, &variable.expr());
            found.extend(
                body.and_then(|body| {
                    self.reduced(Prim::Plus, &body, (variable, count.clone()), axes)
                }),
            );
        }
        found
    }

    fn factor(&mut self, factor: &Factor, axes: Axes<'_>) -> Option<Term> {
        let sides = |gap: &Expr| {
            let left: Expr = gap
                .terms()
                .iter()
                .filter(|own| own.1.is_positive())
                .cloned()
                .collect();
            (left.clone(), left - gap)
        };
        match (factor.head(), factor.args()) {
            (Head::Var(_), _) => {
                let indices = Term::monad(Prim::Iota, self.item(&axes.first()?.1, &[], false)?);
                Some(indices).filter(|_| self.origin == 0)
            }
            (Head::Symbol(_), _) => {
                let shapes = self.known.iter().flat_map(|(term, own)| {
                    let turned = Term::monad(Prim::Transpose, term.clone());
                    [
                        (term.clone(), own.shape.first()),
                        (turned, own.shape.last()),
                    ]
                });
                let fits =
                    shapes.filter(|own| own.1.is_some_and(|dim| dim.length == factor.expr()));
                fits.map(|own| Term::monad(Prim::Tally, own.0))
                    .min_by_key(tokens)
            }
            (Head::Item(number, _), index) => self.indexed(usize::from(number), index, axes),
            (Head::AtLeast, [gap]) => self.dyad(&sides(gap).0, Prim::AtLeast, &sides(gap).1, axes),
            (Head::Zero, [gap]) => self.dyad(&sides(gap).0, Prim::Equal, &sides(gap).1, axes),
            (Head::Odd, [x]) => self.dyad(&2.into(), Prim::Stile, x, axes),
            (Head::Recip, [x]) => self.monad(Prim::Divide, x, axes),
            (Head::Exp, [x]) => self.monad(Prim::Star, x, axes),
            (Head::Log, [x]) => self.monad(Prim::Log, x, axes),
            (Head::Power, [x, y]) => self.dyad(x, Prim::Star, y, axes),
            (Head::Quotient, [x, y]) if y.is_one() => self.monad(Prim::Min, x, axes),
            (Head::Call(Function::Prim(prim)), [y]) => self.monad(prim, y, axes),
            (Head::Call(Function::Prim(prim)), [x, y]) => self.dyad(x, prim, y, axes),
            (Head::Fold(Reduction::Greatest), _) => {
                let prim = if Premises::has_body(factor, Class::BOOLEAN) {
                    Prim::Or
                } else {
                    Prim::Max
                };
                self.searched(factor, axes)
                    .or_else(|| self.reduction(factor, prim, &Expr::clone, axes))
            }
            (Head::Fold(Reduction::Product), _) => {
                self.reduction(factor, Prim::Times, &Expr::clone, axes)
            }
            (Head::Fold(Reduction::By(Function::Prim(prim))), _) => {
                self.reduction(factor, prim, &Expr::clone, axes)
            }
            (Head::First, _) => self.searched(factor, axes),
            (Head::Grade | Head::Place, [_, count, at]) => {
                let list = [(self.premises.fresh(), count.clone())];
                let key = self.over(&list).body_at(factor, &list[0].0.expr());
                let (prim, key) = if key.leads_negative() {
                    (Prim::GradeDown, -key)
                } else {
                    (Prim::GradeUp, key)
                };
                let grade = Term::monad(prim, self.spread(&key, &list)?);
                let grade = if factor.head() == Head::Place {
                    Term::monad(Prim::GradeUp, grade)
                } else {
                    grade
                };
                self.selected(grade, count, at, axes)
            }
            _ => None,
        }
    }

    /// `∊` or `⍳`, for a binder whose body compares a list with what is sought.
    fn searched(&mut self, binder: &Factor, axes: Axes<'_>) -> Option<Term> {
        let list = [(self.premises.fresh(), binder.args()[1].clone())];
        let test = self
            .over(&[axes, &list].concat())
            .body_at(binder, &list[0].0.expr());
        let gap = &test
            .as_factor()
            .filter(|own| own.head() == Head::Zero)?
            .args()[0];
        let (items, rest) = gap.partition(|own| own.has(&list[0].0));
        if axes
            .iter()
            .any(|axis| items.has(&axis.0) || list[0].1.has(&axis.0))
        {
            return None;
        }
        let (items, sought) = if items.leads_negative() {
            (-items, rest)
        } else {
            (items, -rest)
        };
        let (items, sought) = (self.spread(&items, &list)?, self.item(&sought, axes, true)?);
        Some(match binder.head() {
            Head::First => Term::dyad(items, Prim::Iota, sought),
            _ => Term::dyad(sought, Prim::Member, items),
        })
    }

    /// The major cells of `array` at the indices that `at` gives.
    fn selected(&mut self, array: Term, length: &Expr, at: &Expr, axes: Axes<'_>) -> Option<Term> {
        if let [(index, own)] = axes
            && at.as_factor() == Some(index)
            && own == length
        {
            return Some(array);
        }
        let from_end = at - length;
        Some(Term::dyad(
            self.item(
                if from_end.as_whole().is_some() {
                    &from_end
                } else {
                    at
                },
                axes,
                true,
            )?,
            Prim::From,
            array,
        ))
    }

    /// An item of a source, whose indices are the axes in some order, or numbers at either end.
    fn indexed(&mut self, number: usize, index: &[Expr], axes: Axes<'_>) -> Option<Term> {
        let source = &self.case.sources[number];
        let (mut array, mut pairs) = (
            source.term.clone(),
            index.iter().zip(&source.shape).collect::<Vec<_>>(),
        );
        if let [(at, dim)] = pairs[..] {
            return self.selected(array, &dim.length, at, axes);
        }
        let is_fixed = |at: &Expr| !axes.iter().any(|axis| at.has(&axis.0));
        while pairs
            .first()
            .zip(pairs.last())
            .is_some_and(|(first, last)| is_fixed(first.0) || is_fixed(last.0))
        {
            if !is_fixed(pairs[0].0) {
                pairs.reverse();
                array = Term::monad(Prim::Transpose, array);
            }
            let (at, dim) = pairs.remove(0);
            array = self.selected(array, &dim.length, at, &[])?;
        }
        let (mut places, last) = (Vec::new(), pairs.len().saturating_sub(1));
        for (own, (at, dim)) in pairs.into_iter().enumerate() {
            let place = axes
                .iter()
                .position(|axis| at.has(&axis.0) && axis.1 == dim.length)?;
            if *at != axes[place].0.expr() {
                let is_reversed =
                    *at == &dim.length - 1 - axes[place].0.expr() && (own == 0 || own == last);
                array = is_reversed.then(|| {
                    Term::monad(
                        if own == last {
                            Prim::Reverse
                        } else {
                            Prim::Flip
                        },
                        array,
                    )
                })?;
            }
            places.push(place as i64);
        }
        Some(match () {
            _ if places.iter().copied().eq(0..places.len() as i64) => array,
            _ if places.iter().rev().copied().eq(0..places.len() as i64) => {
                Term::monad(Prim::Transpose, array)
            }
            _ => {
                let places: Vec<i64> = places.iter().map(|own| own + self.origin).collect();
                Term::dyad(
                    Term::constant(Array::vector(places)),
                    Prim::Transpose,
                    array,
                )
            }
        })
    }
}
