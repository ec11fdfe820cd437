//! Scalar functions, and what each requires of its items.

use super::super::case::{Outcome, Stop};
use super::super::expr::{Class, Expr, Function, Head, not};
use super::super::normal::TOTAL_CIRCLES;
use super::super::premises::Premises;
use super::cells::{Pairing, picked};
use super::{Lowered, Lowering, Mode};
use crate::array::{Coherence, Prim};
use crate::laws::Property;
use crate::term::Term;

/// Whether a primitive is defined on all finite numbers of the class that it requires.
fn is_total(prim: Prim) -> bool {
    use Prim::{
        And, AtLeast, AtMost, Equal, Greater, Less, Max, Min, Minus, Nand, Nor, Not, NotEqual, Or,
        Plus, Stile, Times,
    };
    [
        Plus, Minus, Times, Max, Min, Stile, Not, And, Or, Nand, Nor, Less, AtMost, Equal, AtLeast,
        Greater, NotEqual,
    ]
    .contains(&prim)
}

/// 1 where a function is defined on these numbers, for what their classes do not say.
fn domain(premises: &Premises, function: Function, items: &[Expr]) -> Expr {
    let is_fixed = |kinds: &[i64]| items[0].as_whole().is_some_and(|own| kinds.contains(&own));
    let is_finite = !items.iter().any(Expr::may_be_infinite);
    let unknown = || premises.factor(Head::Defined(function), items);
    let Function::Prim(prim) = function else {
        return unknown();
    };
    match (prim, items) {
        (
            Prim::Max | Prim::Min | Prim::Less | Prim::AtMost | Prim::AtLeast | Prim::Greater,
            [_, _],
        )
        | (Prim::Equal | Prim::NotEqual, _)
        | (Prim::Plus | Prim::Minus | Prim::Stile, [_]) => 1.into(),
        _ if !is_finite => unknown(),
        (Prim::Divide, [x, y]) => not(&premises.times(&premises.zero(y), &not(&premises.zero(x)))),
        (Prim::Star, [x, y])
            if premises.is_positive(x) || y.is_whole() && premises.is_nonnegative(y) =>
        {
            1.into()
        }
        (Prim::Circle, [_, _]) if is_fixed(&TOTAL_CIRCLES) => 1.into(),
        (Prim::Shriek, [y]) if premises.is_nonnegative(y) => 1.into(),
        (Prim::Divide | Prim::Log | Prim::Star | Prim::Circle, [_]) => 1.into(),
        _ if is_total(prim) => 1.into(),
        _ => unknown(),
    }
}

/// What a primitive requires of each item of its arguments, if it takes only numbers.
pub(super) fn required(prim: Prim, is_dyad: bool) -> Option<Class> {
    Some(match prim {
        Prim::Equal | Prim::NotEqual => return None,
        Prim::Not | Prim::And | Prim::Or | Prim::Nand | Prim::Nor => Class::BOOLEAN,
        Prim::Divide if !is_dyad => Class::NONZERO,
        Prim::Log if !is_dyad => Class::POSITIVE,
        _ => Class::ANY,
    })
}

impl Lowering<'_> {
    /// Whether the function may fail on items of the class that it requires, and that matters here.
    pub(super) fn minds_domain(&self, function: Function) -> bool {
        let is_total = match function {
            Function::Prim(Prim::Max | Prim::Min) => true,
            Function::Prim(prim) => is_total(prim) && !self.has_infinity,
            Function::Unknown { .. } => false,
        };
        !is_total && self.mode != Mode::Value
    }

    pub(super) fn scalar_monad(&mut self, function: Function, y: &Lowered) -> Outcome<Lowered> {
        if let Function::Prim(prim) = function
            && let Some(class) = required(prim, false)
        {
            self.require_items(y, class)?;
        }
        if self.minds_domain(function) {
            self.require_each(&y.shape, &|premises, index| {
                domain(premises, function, &[y.at(premises, index)])
            })?;
        }
        let own = y.clone();
        let item = move |premises: &Premises, index: &[Expr]| {
            premises.call(function, &[own.at(premises, index)])
        };
        Ok(Lowered::numbers(y.shape.clone(), item))
    }

    pub(super) fn scalar_dyad(
        &mut self,
        x: &Lowered,
        function: Function,
        y: &Lowered,
    ) -> Outcome<Lowered> {
        let Pairing { frame, axes } = self.pairing(&x.shape, &y.shape, Coherence::INFINITE)?;
        if self.mode == Mode::Learn {
            self.is_empty(&frame)?;
        }
        let spread = |own: &Lowered, axes: Vec<Option<usize>>| {
            // The item of a single that extends to an empty shape is never read.
            let is_read = axes.len() == frame.len() && axes.iter().all(Option::is_some)
                || self.has_items(&frame);
            let spread = own.moved(frame.clone(), move |own, premises, index| {
                own.at(premises, &picked(&axes, index))
            });
            Lowered {
                covers: if is_read {
                    spread.covers.clone()
                } else {
                    Vec::new()
                },
                ..spread
            }
        };
        let [left, right] = axes;
        let (x, y) = (spread(x, left), spread(y, right));
        if let Function::Prim(prim) = function
            && let Some(class) = required(prim, true)
        {
            self.require_items(&y, class)?;
            self.require_items(&x, class)?;
        }
        let items = move |premises: &Premises, index: &[Expr]| {
            [x.at(premises, index), y.at(premises, index)]
        };
        if self.minds_domain(function) {
            self.require_each(&frame, &|premises, index| {
                domain(premises, function, &items(premises, index))
            })?;
        }
        Ok(Lowered::numbers(frame, move |premises, index| {
            premises.call(function, &items(premises, index))
        }))
    }

    /// A comparison of two arrays that have one shape.
    pub(super) fn paired_items(&self, prim: Prim, x: &Lowered, y: &Lowered) -> Lowered {
        let (left, right, is_aligned) = (x.clone(), y.clone(), x.shape.len() == y.shape.len());
        Lowered::numbers(x.shape.clone(), move |premises, index| {
            let right = if is_aligned {
                right.at(premises, index)
            } else {
                right.only(premises)
            };
            premises.call(Function::Prim(prim), &[left.at(premises, index), right])
        })
    }

    /// A scalar function that is known by its properties alone.
    pub(super) fn function(&mut self, f: &Term) -> Function {
        if let Some(prim) = f.as_prim() {
            return Function::Prim(prim);
        }
        Function::Unknown {
            number: self.case.number_of(f),
            commutes: self.context.has(f, Property::Commutative),
            associates: self.context.has(f, Property::Associative),
            is_idempotent: self.context.has(f, Property::Idempotent),
        }
    }

    pub(super) fn unknown_monad(&mut self, f: &Term, y: &Lowered) -> Outcome<Lowered> {
        if f.as_prim().is_some() {
            return Err(Stop::Unsupported);
        }
        let function = self.function(f);
        Ok(Lowered {
            is_numeric: false,
            fill: None,
            ..self.scalar_monad(function, y)?
        })
    }

    pub(super) fn unknown_dyad(&mut self, x: &Lowered, f: &Term, y: &Lowered) -> Outcome<Lowered> {
        let function = self.function(f);
        Ok(Lowered {
            fill: None,
            ..self.scalar_dyad(x, function, y)?
        })
    }
}
