//! From the tape back to array code. Which axes two arrays lie along decides how they are paired.
//!
//! | Left along | Right along | Product | Its total along axis 1 |
//! |---|---|---|---|
//! | 0 1 | 0 1 | `a×b` | `+/a×b` |
//! | 0 1 | 1 | `a×⍤1 b` | `a+.×b` |
//! | 0 1 | 0 | `a×⍤1 0 b` | |
//! | 0 | 1 | `a∘.×b` | |

use super::forward::unsupported;
use super::product::{Axes, Placed, Product, axes_of};
use super::tape::{Argument, Operation, Tape, applied};
use crate::algebra::Q;
use crate::array::{Array, Prim, Rank};
use crate::error::Result;
use crate::facts::Length;
use crate::limits::deeper;
use crate::sort::Sorted;
use crate::term::{Op, Term, View};

/// A term, and the axis that each of its axes lies along.
#[derive(Clone)]
pub(super) struct Written {
    pub(super) term: Term,
    axes: Axes,
}

/// A number as a decimal, or else as a quotient.
pub(crate) fn constant(value: &Q) -> Term {
    match value.literal() {
        Some(item) => Term::constant(item.into()),
        None if value.is_whole() => Term::constant(Array::scalar(value.float())),
        None => Term::dyad(
            constant(&value.top()),
            Prim::Divide,
            constant(&value.bottom()),
        ),
    }
}

/// The terms joined by `f`, grouped from the right so that the last needs no parentheses.
fn joined(terms: Vec<Term>, f: Prim) -> Option<Term> {
    terms
        .into_iter()
        .rev()
        .reduce(|rest, term| Term::dyad(term, f, rest))
}

/// The sum of terms of one shape, each with whether it is subtracted.
pub(super) fn sum_of(terms: Vec<(bool, Term)>) -> Term {
    let side = |sign: bool| {
        let own = terms.iter().filter(|(is_negative, _)| *is_negative == sign);
        joined(own.map(|(_, term)| term.clone()).collect(), Prim::Plus)
    };
    match (side(false), side(true)) {
        (Some(added), Some(taken)) => Term::dyad(added, Prim::Minus, taken),
        (None, Some(taken)) => Term::monad(Prim::Minus, taken),
        (added, None) => added.unwrap_or_else(|| Term::int(0)),
    }
}

/// The product of a number and of powers of terms of one shape.
pub(super) fn product_of(coefficient: &Q, mut factors: Vec<(Term, Q)>) -> Term {
    factors.order_by_key(|(term, _)| term.size());
    let (mut above, mut below) = (Vec::new(), Vec::new());
    let (top, bottom) = match coefficient.literal() {
        Some(_) => (coefficient.clone(), Q::ONE),
        None => (coefficient.top(), coefficient.bottom()),
    };
    let has_more = factors.iter().any(|(_, exponent)| exponent.is_positive());
    if !top.abs().is_one() || (top.is_negative() && !has_more) {
        above.push(constant(&top));
    }
    below.extend((!bottom.is_one()).then(|| constant(&bottom)));
    for (term, exponent) in factors {
        let power = match exponent.abs() {
            size if size.is_one() => term,
            size => Term::dyad(term, Prim::Star, constant(&size)),
        };
        if exponent.is_negative() {
            &mut below
        } else {
            &mut above
        }
        .push(power);
    }
    match (above.pop(), joined(below, Prim::Times)) {
        (Some(last), Some(divisor)) => above.push(Term::dyad(last, Prim::Divide, divisor)),
        (None, Some(divisor)) => above.push(Term::monad(Prim::Divide, divisor)),
        (last, None) => above.extend(last),
    }
    let term = joined(above, Prim::Times).unwrap_or_else(|| Term::int(1));
    match top == Q::MINUS_ONE && has_more {
        true => Term::monad(Prim::Minus, term),
        false => term,
    }
}

fn ranked(f: Term, ranks: &[usize]) -> Term {
    let mut ranks: Vec<Rank> = ranks.iter().map(|&rank| Rank::new(rank as i32)).collect();
    ranks.dedup();
    let operand = match ranks[..] {
        [rank] => rank.to_array(),
        _ => Array::vector(
            ranks
                .iter()
                .filter_map(|own| own.finite().map(i64::from))
                .collect::<Vec<_>>(),
        ),
    };
    match f.view() {
        View::Op(Op::Reduce, [g]) if ranks == [Rank::new(1)] => {
            Term::op(Op::ReduceLast, [g.clone()])
        }
        View::Op(Op::Scan, [g]) if ranks == [Rank::new(1)] => Term::op(Op::ScanLast, [g.clone()]),
        _ => Term::op(Op::Rank, [f, Term::constant(operand)]),
    }
}

fn union(a: &[usize], b: &[usize]) -> Axes {
    let mut axes: Axes = a.iter().chain(b).copied().collect();
    axes.order();
    axes.dedup();
    axes
}

impl Tape<'_> {
    /// The term with its axes in this order.
    fn in_axes(&self, written: &Written, axes: &[usize]) -> Term {
        let place = |own: &usize| axes.iter().position(|axis| axis == own).unwrap_or(0) as i64;
        let places: Vec<i64> = written.axes.iter().map(place).collect();
        if places.is_sorted() {
            written.term.clone()
        } else if places.iter().rev().is_sorted() {
            let twice = written.term.under(Prim::Transpose).cloned();
            twice.unwrap_or_else(|| Term::monad(Prim::Transpose, written.term.clone()))
        } else {
            let places: Vec<i64> = places
                .iter()
                .map(|own| own + self.context.origin())
                .collect();
            Term::dyad(
                Term::constant(Array::vector(places)),
                Prim::Transpose,
                written.term.clone(),
            )
        }
    }

    /// A scalar dyad between two arrays, each repeated along the axes that only the other has.
    fn pair(&self, a: &Written, prim: Prim, b: &Written) -> Written {
        let (long, short) = if a.axes.len() >= b.axes.len() {
            (a, b)
        } else {
            (b, a)
        };
        let shared: Axes = long
            .axes
            .iter()
            .copied()
            .filter(|axis| short.axes.contains(axis))
            .collect();
        let (all, few, plain) = (long.axes.len(), short.axes.len(), Term::from(prim));
        let is_within = shared.len() == few;
        let f = if few == 0 || (is_within && few == all) {
            plain
        } else if is_within && long.axes.ends_with(&shared) {
            ranked(plain, &[few])
        } else if is_within && long.axes.starts_with(&shared) {
            ranked(plain, &[a.axes.len() - few, b.axes.len() - few])
        } else {
            let is_swapped = shared.is_empty()
                && a.axes[0] > b.axes[0]
                && matches!(prim, Prim::Plus | Prim::Times);
            let (a, b) = if is_swapped { (b, a) } else { (a, b) };
            let own = |side: &Written| -> Axes {
                side.axes
                    .iter()
                    .copied()
                    .filter(|axis| !shared.contains(axis))
                    .collect()
            };
            let [left, right] =
                [a, b].map(|side| self.in_axes(side, &[&shared[..], &own(side)].concat()));
            let f = match shared.len() {
                0 => Term::op(Op::Outer, [plain]),
                count => Term::op(Op::Coherence, [Term::int(count as i64), plain]),
            };
            let axes = [&shared[..], &own(a), &own(b)].concat().into();
            return Written {
                term: Term::dyad(left, f, right),
                axes,
            };
        };
        let axes = if few == all && b.axes.is_sorted() {
            b.axes.clone()
        } else {
            long.axes.clone()
        };
        Written {
            term: Term::dyad(self.in_axes(a, &axes), f, self.in_axes(b, &axes)),
            axes,
        }
    }

    pub(super) fn entry_term(&mut self, entry: usize) -> Result<Term> {
        if let Some(term) = &self.entries[entry].term {
            return Ok(term.clone());
        }
        let (operation, shape) = (
            self.entries[entry].operation.clone(),
            self.entries[entry].shape.clone(),
        );
        let written = deeper(|| self.operation_term(&operation, &shape))?;
        let term = self.in_axes(&written, &Vec::from_iter(0..shape.len()));
        self.entries[entry].term = Some(term.clone());
        Ok(term)
    }

    fn operation_term(&mut self, operation: &Operation, shape: &[Length]) -> Result<Written> {
        let axes: Axes = (0..shape.len()).collect();
        Ok(match operation {
            Operation::Leaf(term) => Written {
                term: term.clone(),
                axes,
            },
            Operation::Add(terms) => {
                let mut sides = [None, None];
                let mut written = Vec::new();
                for term in terms {
                    let size = self.product_term(&term.scaled(&term.coefficient.unit()))?;
                    written.push((usize::from(term.coefficient.is_negative()), size));
                }
                written.order_by_key(|(_, own)| std::cmp::Reverse(own.term.size()));
                for (side, term) in written {
                    sides[side] = Some(match &sides[side] {
                        Some(rest) => self.pair(&term, Prim::Plus, rest),
                        None => term,
                    });
                }
                match sides {
                    [Some(added), Some(taken)] => self.pair(&added, Prim::Minus, &taken),
                    [None, Some(taken)] => Written {
                        term: Term::monad(Prim::Minus, taken.term),
                        ..taken
                    },
                    [added, None] => added.unwrap_or(Written {
                        term: Term::int(0),
                        axes,
                    }),
                }
            }
            Operation::Scalar(prim, inputs) => {
                let right = self.product_term(&inputs[inputs.len() - 1])?;
                match &inputs[..] {
                    [left, _] => {
                        let left = self.product_term(left)?;
                        self.pair(&left, *prim, &right)
                    }
                    _ => Written {
                        term: Term::monad(*prim, right.term),
                        ..right
                    },
                }
            }
            Operation::Total(body, _) => self.total_term(body, shape.len())?,
            Operation::Call(f, frame, arguments) => {
                // On lists, people write the functions of the last axis.
                let f = &match (f.view(), arguments.iter().all(|own| own.cell.len() <= 1)) {
                    (View::Prim(Prim::Table), true) if arguments.len() == 2 => Prim::Comma.into(),
                    (View::Op(Op::Scan | Op::Reduce, _), true) if *frame == 0 => {
                        ranked(f.clone(), &[1])
                    }
                    _ => f.clone(),
                };
                let (mut terms, mut ranks) = (Vec::new(), Vec::new());
                for Argument { product, cell } in arguments {
                    let is_framed = (0..*frame).any(|axis| product.lies_along(axis));
                    terms.push(match is_framed {
                        true => self.array_term(product, &[&shape[..*frame], cell].concat())?,
                        false => self.array_term(&product.moved(|axis| axis - frame), cell)?,
                    });
                    ranks.push((cell.len(), is_framed));
                }
                let term = match (applied(f, &terms), &ranks[..]) {
                    (term, _) if *frame == 0 => term,
                    (term, [_, _]) if term.children().len() == 2 && ranks[0].1 => {
                        return unsupported("counts for each cell");
                    }
                    (term, _) => {
                        let place = term.children().len() - 2;
                        let ranks: Vec<usize> = ranks[ranks.len() - 1 - place..]
                            .iter()
                            .map(|own| own.0)
                            .collect();
                        term.replace_at(&[place], ranked(term.children()[place].clone(), &ranks))
                    }
                };
                Written { term, axes }
            }
        })
    }

    /// The sum along `axis`, which each factor lies along: an inner product, if the factors fall into two sides.
    fn total_term(&mut self, body: &Product, axis: usize) -> Result<Written> {
        let others = |placed: &Placed| -> Axes {
            placed
                .axes
                .iter()
                .copied()
                .filter(|&own| own != axis)
                .collect()
        };
        let first = body
            .factors
            .iter()
            .map(|(placed, _)| others(placed))
            .find(|axes| axes.contains(&0));
        let sides = match (&first, &body.factors[..]) {
            (None, [(left, a), (_, b)]) if a.is_one() && b.is_one() => {
                body.split(|placed, _| placed == left)
            }
            _ => {
                let is_first = |placed: &Placed| {
                    first
                        .iter()
                        .flatten()
                        .any(|own| others(placed).contains(own))
                };
                // A list along the axis joins a side that is computed anyway, and leaves the user's data as it is.
                let is_data = |(placed, _): &(Placed, Q)| {
                    others(placed).is_empty()
                        || is_first(placed)
                        || matches!(self.entries[placed.entry].operation, Operation::Leaf(_))
                };
                let takes_lists = axes_of([body]).len() > 2 && body.factors.iter().all(is_data);
                body.split(|placed, _| is_first(placed) || takes_lists && others(placed).is_empty())
            }
        };
        let [left, right] = sides.each_ref().map(|side| axes_of([side]));
        if left.iter().filter(|own| right.contains(own)).count() == 1 {
            let [mut a, mut b] = [self.product_term(&sides[0])?, self.product_term(&sides[1])?];
            // A list on the left spares transposing the matrix.
            if b.axes.len() == 1 && a.axes.len() > 1 && a.axes[0] == axis {
                (a, b) = (b, a);
            }
            let kept = |side: &Written| -> Axes {
                union(&side.axes, &[])
                    .into_iter()
                    .filter(|&own| own != axis)
                    .collect()
            };
            let left = self.in_axes(&a, &[&kept(&a)[..], &[axis]].concat());
            let right = self.in_axes(&b, &[&[axis], &kept(&b)[..]].concat());
            let dot = Term::op(Op::Inner, [Prim::Plus.into(), Prim::Times.into()]);
            return Ok(Written {
                term: Term::dyad(left, dot, right),
                axes: [kept(&a), kept(&b)].concat().into(),
            });
        }
        let Written { term, mut axes } = self.product_term(body)?;
        let place = axes.iter().position(|&own| own == axis).unwrap_or(0);
        let sum = Term::op(Op::Reduce, [Prim::Plus.into()]);
        let f = if place == 0 && axes.len() > 1 {
            sum
        } else {
            ranked(sum, &[axes.len() - place])
        };
        axes.remove(place);
        Ok(Written {
            term: Term::monad(f, term),
            axes,
        })
    }

    /// The body of a total that the user did not write, and that can therefore have its axes in any order.
    fn new_total(&self, entry: usize) -> Option<&Product> {
        match &self.entries[entry].operation {
            Operation::Total(body, _) if !self.is_given(entry) => Some(body),
            _ => None,
        }
    }

    /// An entry where it is placed, with its axes in this order. A total is written so from the start.
    fn placed_term(&mut self, placed: &Placed, axes: &[usize]) -> Result<Term> {
        let Some(body) = self
            .new_total(placed.entry)
            .filter(|_| placed.axes[..] != *axes)
        else {
            let written = Written {
                term: self.entry_term(placed.entry)?,
                axes: placed.axes.clone(),
            };
            return Ok(self.in_axes(&written, axes));
        };
        let to = |own: usize| {
            placed
                .axes
                .get(own)
                .and_then(|own| axes.iter().position(|axis| axis == own))
        };
        let body = body.moved(|own| to(own).unwrap_or(own));
        let written = deeper(|| self.total_term(&body, axes.len()))?;
        Ok(self.in_axes(&written, &Vec::from_iter(0..axes.len())))
    }

    /// Factors that lie along the same axes are multiplied first, and the smallest arrays before the larger.
    pub(super) fn product_term(&mut self, product: &Product) -> Result<Written> {
        let mut groups: Vec<(Axes, Vec<&(Placed, Q)>)> = Vec::new();
        let mut scalars = Vec::new();
        for factor @ (placed, exponent) in &product.factors {
            let axes = union(&placed.axes, &[]);
            match groups.iter_mut().find(|(own, _)| *own == axes) {
                _ if axes.is_empty() => {
                    scalars.push((self.entry_term(placed.entry)?, exponent.clone()))
                }
                Some((_, factors)) => factors.push(factor),
                None => groups.push((axes, vec![factor])),
            }
        }
        groups.order_by_key(|(axes, _)| axes.len());
        let is_one_group = groups.len() == 1;
        let mut whole: Option<(Written, bool)> = None;
        for (sorted, members) in groups {
            let fixed = members
                .iter()
                .find(|(own, _)| self.new_total(own.entry).is_none());
            let axes = fixed.map_or(sorted, |(own, _)| own.axes.clone());
            let mut factors = Vec::new();
            for (placed, exponent) in members {
                factors.push((self.placed_term(placed, &axes)?, exponent.clone()));
            }
            if is_one_group {
                factors.append(&mut scalars);
                return Ok(Written {
                    term: product_of(&product.coefficient, factors),
                    axes,
                });
            }
            let divides = factors.iter().all(|(_, exponent)| exponent.is_negative());
            factors
                .iter_mut()
                .filter(|_| divides)
                .for_each(|(_, exponent)| *exponent = exponent.abs());
            let own = Written {
                term: product_of(&Q::ONE, factors),
                axes,
            };
            whole = Some(match whole {
                None => (own, divides),
                Some((rest, true)) if !divides => (self.pair(&own, Prim::Divide, &rest), false),
                Some((rest, false)) if divides => (self.pair(&rest, Prim::Divide, &own), false),
                Some((rest, _)) => (self.pair(&own, Prim::Times, &rest), divides),
            });
        }
        let mut axes = Axes::new();
        if let Some((whole, divides)) = whole {
            axes = whole.axes;
            scalars.push((whole.term, if divides { Q::MINUS_ONE } else { Q::ONE }));
        }
        Ok(Written {
            term: product_of(&product.coefficient, scalars),
            axes,
        })
    }

    /// The product as an array of this shape, repeated along any axis that it does not lie along.
    pub(super) fn array_term(&mut self, product: &Product, shape: &[Length]) -> Result<Term> {
        let mut written = self.product_term(product)?;
        let (own, all): (Axes, Axes) = (axes_of([product]), (0..shape.len()).collect());
        if own != all {
            // Reshape repeats an array along new first axes. Any other order is a transpose of that.
            let is_reversed = !all.ends_with(&own) && all.starts_with(&own);
            let missing = all.iter().copied().filter(|axis| !own.contains(axis));
            let axes: Axes = match is_reversed {
                true => all.iter().rev().copied().collect(),
                false => missing.chain(own.clone()).collect(),
            };
            let lengths: Vec<Length> = axes.iter().map(|&axis| shape[axis]).collect();
            let items = self.in_axes(&written, &axes);
            written = Written {
                term: Term::dyad(self.shape_term(&lengths)?, Prim::Rho, items),
                axes,
            };
        }
        Ok(self.in_axes(&written, &all))
    }
}
