//! Refusing a step that is true of the real numbers and ruinous in floating point.
//!
//! `+/a∘.-a` subtracts first, which is exact for close numbers. The equal `(a×≢a)-+/a` subtracts two huge sums
//! that have both been rounded, and only their errors are left. So a step may reorder a sum or a product, but where
//! it hands a newly rounded value to a function that can magnify the error, the data must show that no harm is done.
//! This looks at the terms of a step and not at its law, so it covers every law that the search may use.

use super::lower::Lowerer;
use super::value::Value;
use crate::array::Prim;
use crate::kernel::Num;
use crate::term::{Op, Term, View};

/// Integers below this are added and multiplied exactly.
const EXACT: f64 = 9e18;

/// Beside a larger factor, one that has underflowed could be missed.
const LARGEST_FACTOR: f64 = 1e100;

/// A list cancels in its own sum if its positive items, and its negative ones, each make up this share of its size.
const BALANCED: f64 = 1.0 / 8.0;

/// A step that can be judged only from the data.
pub(super) struct Risk {
    /// The function that may magnify an error.
    prim: Prim,
    /// Its operands that the step newly rounds.
    rounded: Vec<Term>,
    /// The sums and differences that the source works out first, and the step takes apart.
    dissolved: Vec<Term>,
    after: Term,
}

/// The parts of `term` that `other` lacks, from the top down.
fn own_parts<'a>(term: &'a Term, other: &Term) -> Vec<&'a Term> {
    if term.is_function() || other.contains(term) {
        return Vec::new();
    }
    [term]
        .into_iter()
        .chain(
            term.children()
                .iter()
                .flat_map(|child| own_parts(child, other)),
        )
        .collect()
}

/// The scalar primitive that `term` applies, to pairs of items or as an outer product, and its operands.
fn scalar_application(term: &Term) -> Option<(Prim, Vec<&Term>)> {
    let (f, operands) = match term.view() {
        View::Monad(f, y) => (f, vec![y]),
        View::Dyad(x, f, y) => (f, vec![x, y]),
        _ => return None,
    };
    let f = if let View::Op(Op::Outer | Op::Coherence, [.., g]) = f.view() {
        g
    } else {
        f
    };
    Some((f.as_prim()?, operands))
}

fn is_addition(term: &Term) -> bool {
    matches!(scalar_application(term), Some((Prim::Plus | Prim::Minus, operands)) if operands.len() == 2)
}

/// Whether the outermost function may round.
fn rounds(term: &Term) -> bool {
    use Prim::*;
    let f = match term.view() {
        View::Monad(f, _) if matches!(f.as_prim(), Some(Plus | Minus | Times)) => return false,
        View::Monad(f, _) | View::Dyad(_, f, _) => f,
        _ => return false,
    };
    let mut prims = f.subterms().filter_map(Term::as_prim);
    prims.any(|prim| {
        matches!(
            prim,
            Plus | Minus | Times | Divide | Star | Log | Circle | Shriek | Decode | Domino
        )
    })
}

/// Each place where the step from `before` to `after` may magnify an error of its own making.
pub(super) fn risks(before: &Term, after: &Term) -> Vec<Risk> {
    let dissolved: Vec<Term> = own_parts(before, after)
        .into_iter()
        .filter(|part| is_addition(part))
        .cloned()
        .collect();
    let risk = |part: &Term| {
        let (prim, mut operands) = scalar_application(part)?;
        let may_magnify = match prim {
            // With nothing taken apart, a sum has only been split in two.
            Prim::Plus | Prim::Minus => is_addition(part) && !dissolved.is_empty(),
            _ => rounds(part),
        };
        operands.retain(|operand| own_parts(operand, before).into_iter().any(rounds));
        let rounded: Vec<Term> = operands.into_iter().cloned().collect();
        (may_magnify && !rounded.is_empty()).then(|| Risk {
            prim,
            rounded,
            dissolved: dissolved.clone(),
            after: after.clone(),
        })
    };
    own_parts(after, before)
        .into_iter()
        .filter_map(risk)
        .collect()
}

impl Lowerer<'_> {
    /// Whether the data show that the step is about as accurate as its source.
    pub(super) fn is_harmless(&mut self, risk: &Risk) -> bool {
        let Risk {
            prim,
            rounded,
            dissolved,
            after,
        } = risk;
        let is_exact = |this: &mut Self| {
            rounded.iter().all(|term| {
                this.size_of(term)
                    .is_some_and(|(num, most)| num < Num::Float && most < EXACT)
            })
        };
        match prim {
            Prim::Plus | Prim::Minus => {
                dissolved
                    .iter()
                    .all(|sum| self.has_one_sign(sum) || self.cancels_anyway(sum, after))
                    || is_exact(self)
            }
            Prim::Times | Prim::Divide => rounded.iter().all(|term| {
                self.size_of(term)
                    .is_some_and(|(_, most)| most < LARGEST_FACTOR)
            }),
            _ => is_exact(self),
        }
    }

    /// Whether what `sum` adds together is all on one side of zero, so that nothing cancels in any order.
    fn has_one_sign(&mut self, sum: &Term) -> bool {
        let Some((prim, operands)) = scalar_application(sum) else {
            return false;
        };
        let addends = [operands[0].clone(), Term::monad(prim, operands[1].clone())];
        [Prim::Min, Prim::Max].into_iter().any(|bound| {
            let beyond = |addend: &Term| Term::dyad(Term::int(0), bound, addend.clone());
            addends.iter().all(|addend| {
                self.size_of(&beyond(addend))
                    .is_some_and(|(_, most)| most == 0.0)
            })
        })
    }

    /// Whether `sum` pairs one number at a time with a whole list of both signs, which `after` adds up.
    /// No number can make all those pairs small, so the source's own sum cancels as much.
    fn cancels_anyway(&mut self, sum: &Term, after: &Term) -> bool {
        let View::Dyad(x, f, y) = sum.view() else {
            return false;
        };
        [(x, y), (y, x)].into_iter().any(|(list, other)| {
            let total = |op: Op, list: Term| Term::monad(Term::op(op, [Prim::Plus.into()]), list);
            let share =
                |bound: Prim| total(Op::Reduce, Term::dyad(Term::int(0), bound, list.clone()));
            [Op::Reduce, Op::ReduceLast]
                .into_iter()
                .any(|op| after.contains(&total(op, list.clone())))
                && self.rank_of(list) == Some(1)
                && (f.as_prim().is_none() || self.rank_of(other) == Some(0))
                && (self
                    .number(&share(Prim::Max))
                    .zip(self.number(&share(Prim::Min))))
                .is_some_and(|(above, below)| above.min(-below) >= BALANCED * (above - below))
        })
    }

    /// What `look` finds in the value of `term`, which leaves nothing in the graph.
    fn inspect<T>(
        &mut self,
        term: &Term,
        look: impl FnOnce(&mut Self, &Value) -> Option<T>,
    ) -> Option<T> {
        let (mark, has_cells) = (self.graph.mark(), self.graph.has_cells);
        let found = self
            .value(term, None)
            .ok()
            .and_then(|value| look(self, &value));
        self.graph.has_cells = has_cells;
        self.forget(mark);
        found
    }

    /// The type of the items, and a bound on their magnitudes.
    fn size_of(&mut self, term: &Term) -> Option<(Num, f64)> {
        self.inspect(term, |this, value| {
            let id = this.numbers(value).ok()?.id;
            let most = this.graph.most(id).ok()?;
            Some((this.graph.num(id), most))
        })
    }

    fn rank_of(&mut self, term: &Term) -> Option<usize> {
        self.inspect(term, |_, value| Some(value.shape().len()))
    }

    fn number(&mut self, term: &Term) -> Option<f64> {
        self.inspect(term, |this, value| {
            this.known(value).ok()?.single()?.number()
        })
    }
}
