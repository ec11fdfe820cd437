//! What the system variables that a question sets mean for its answer.
//!
//! The laws are about exact comparisons and the usual precision. A primitive that reads a wider `⎕ct` or another
//! `⎕pp` is therefore worked out by the evaluator if its arguments are known, and is otherwise opaque to the laws.

use super::Asking;
use crate::array::{Context, Prim};
use crate::error::{Place, Result};
use crate::limits;
use crate::term::{Head, Op, Term, View};

/// The valences in which a function within `parent` may be called, if `parent` may be in `valences`.
fn valences_of_child(parent: &Term, valences: [bool; 2]) -> [bool; 2] {
    match parent.head() {
        Head::Monad => [true, false],
        Head::Dyad
        | Head::Op(Op::Reduce | Op::Scan | Op::ReduceLast | Op::ScanLast | Op::Outer | Op::Inner) => {
            [false, true]
        }
        Head::Op(Op::BindLeft | Op::BindRight) => [false, true],
        Head::Op(Op::Rank) => valences,
        _ => [true, true],
    }
}

impl Asking<'_> {
    /// The term as the laws may see it, given `⎕ct` and `⎕pp`.
    pub(super) fn under_settings(&self, term: &Term) -> Term {
        let (own, usual) = (self.machine().context(), Context::default());
        if own.tolerance == usual.tolerance && own.precision == usual.precision {
            return term.clone();
        }
        let differs = |prim: Prim, valences: [bool; 2], is_wider: bool| {
            let compares = [false, true]
                .into_iter()
                .zip(valences)
                .any(|(dyadic, used)| used && prim.is_tolerant(dyadic));
            (compares && is_wider) || (prim == Prim::Format && own.precision != usual.precision)
        };
        let worked_out = self.worked_out(term, &|prim| {
            differs(prim, [true; 2], own.tolerance != usual.tolerance)
        });
        hidden(&worked_out, [true; 2], &|prim, valences| {
            differs(prim, valences, own.tolerance > usual.tolerance)
        })
    }

    /// The term with each application of such a primitive to known arguments replaced by its value.
    fn worked_out(&self, term: &Term, reads_a_setting: &dyn Fn(Prim) -> bool) -> Term {
        let term =
            term.map_children(|child| limits::deeper(|| self.worked_out(child, reads_a_setting)));
        let (View::Monad(f, _) | View::Dyad(_, f, _)) = term.view() else {
            return term;
        };
        let reads = |part: &Term| part.as_prim().is_some_and(reads_a_setting) || is_defined(part);
        if !f.subterms().any(reads) || !term.names().is_empty() {
            return term;
        }
        self.machine()
            .clone()
            .value(&term)
            .map_or(term, |value| Term::spell(&value))
    }

    /// The note for an answer that is to be read under a wider tolerance than the laws allow for.
    pub(super) fn note_on_settings(&self) -> Option<String> {
        let tolerance = self.machine().context().tolerance;
        (tolerance > Context::default().tolerance).then(|| {
            let tolerance = Term::constant(crate::array::Array::scalar(tolerance));
            format!("⎕ct is {tolerance}, so no law is used on a comparison of the question, and any other is exact")
        })
    }

    /// Does `work` with `⎕io` switched between 0 and 1.
    pub(super) fn in_other_origin<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Result<T> {
        let origin = self.origin();
        self.define(&Place::whole(&format!("⎕io←{}", 1 - origin)))?;
        let result = work(self);
        self.define(&Place::whole(&format!("⎕io←{origin}")))
            .map(|()| result)
    }
}

fn is_defined(f: &Term) -> bool {
    *f.head() == Head::Op(Op::Define)
}

/// The term with each primitive that `differs` in the valences of its use made opaque, and each `∇` that may hold one.
fn hidden(term: &Term, valences: [bool; 2], differs: &dyn Fn(Prim, [bool; 2]) -> bool) -> Term {
    let opaque = |text: String| {
        Term::placed(
            Head::Opaque(text.as_str().into()),
            [],
            term.place().cloned(),
        )
    };
    match term.as_prim() {
        Some(prim) if differs(prim, valences) => opaque(term.to_string()),
        None if is_defined(term) => {
            let text = term.to_string();
            let holds_one = Prim::ALL
                .iter()
                .any(|&prim| differs(prim, [true; 2]) && text.contains(prim.glyph()));
            if holds_one {
                opaque(format!("({text})"))
            } else {
                term.clone()
            }
        }
        _ => term.map_children(|child| {
            limits::deeper(|| hidden(child, valences_of_child(term, valences), differs))
        }),
    }
}
