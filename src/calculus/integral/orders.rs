//! `f DOP k` where some order is negative: the axes of constants of integration.

use super::{antiderivative, at_a_scalar, opened};
use crate::algebra;
use crate::array::{Array, Prim};
use crate::calculus::tacit::{self, Folding};
use crate::error::{Error, Result};
use crate::laws::Context;
use crate::limits;
use crate::term::Term;

/// The most expressions in one cell's result.
const MOST_ITEMS: i64 = 64;

/// A function that gives `f DOP orders` of one cell of this shape. A cell with axes is integrated item by item.
pub(crate) fn integral_part(
    f: &Term,
    orders: &[i64],
    cell: &[usize],
    context: &Context,
) -> Result<Term> {
    let omega = Term::omega();
    if !cell.is_empty() && orders.iter().any(|&order| order > 0) {
        let error = Error::domain(format!(
            "{f} has no derivative part that mixes derivatives and integrals on an array"
        ));
        return Err(error.with_help("give the function rank 0"));
    }
    let count = orders.iter().try_fold(1_i64, |count, &order| {
        count.checked_mul(order.min(0).checked_neg()?.checked_add(1)?)
    });
    if count.is_none_or(|count| count > MOST_ITEMS)
        || orders.iter().any(|&order| order > MOST_ITEMS)
    {
        return Err(Error::limit(format!(
            "the axes of constants of integration may have at most {MOST_ITEMS} items"
        )));
    }
    let context = &if cell.is_empty() {
        at_a_scalar(context)
    } else {
        context.clone()
    };
    let integrand = opened(f, context)?;
    let (mut shape, mut items) = (Vec::new(), vec![integrand.clone()]);
    for &order in orders.iter().rev() {
        for item in &mut items {
            for _ in 0..order.abs() {
                limits::poll()?;
                *item = match order {
                    ..0 => antiderivative(item, context)?.repaired(),
                    _ => algebra::slope(item, &omega, context)
                        .ok_or_else(|| Error::domain(format!("{f} has no derivative part")))?,
                };
            }
        }
        if order < 0 {
            let copies = (0..-order)
                .flat_map(|power| std::iter::repeat_n(constant_term(power), items.len()));
            items = copies.chain(items.iter().cloned()).collect();
            shape.insert(0, 1 - order);
        }
    }
    let model = Term::dyad(omega.clone(), Prim::Plus, integrand);
    let items: Vec<Term> = items
        .into_iter()
        .map(|item| algebra::shaped_like(item, &model, &algebra::Assuming(&[])))
        .collect();
    let axes = items.last().map_or_else(
        || omega.clone(),
        |last| Term::monad(Prim::Rho, last.clone()),
    );
    let axes = Term::dyad(Term::spell(&Array::vector(shape)), Prim::Comma, axes);
    let rows = items
        .into_iter()
        .rev()
        .map(|item| Term::monad(Prim::Comma, item));
    let all = rows
        .reduce(|rest, row| Term::dyad(row, Prim::Comma, rest))
        .unwrap_or_else(|| omega.clone());
    Ok(tacit::function_over(
        &Term::dyad(axes, Prim::Rho, all),
        &[omega],
        Folding::Literal,
        context,
    ))
}

/// `(⍵*power)÷!power`, which a constant of integration multiplies.
fn constant_term(power: i64) -> Term {
    let raised = Term::dyad(Term::omega(), Prim::Star, Term::int(power));
    Term::dyad(
        raised,
        Prim::Divide,
        Term::monad(Prim::Shriek, Term::int(power)),
    )
}
