//! Opening derived functions by their definitions in `rules/`.

use crate::array::Rank;
use crate::calculus;
use crate::laws::Law;
use crate::term::{Op, Term};

/// The core of `f`, as a value in `⍵` and perhaps `⍺`, by a definition that has no conditions.
///
/// With `is_own_core`, the caller knows that `f` and its core are one function, so that either's definition serves.
pub(super) fn open(f: &Term, dyadic: bool, is_own_core: bool) -> Option<Term> {
    let applied =
        |f: Term| if dyadic { Term::dyad(Term::alpha(), f, Term::omega()) } else { Term::monad(f, Term::omega()) };
    let core = |f: Term| Term::op(Op::Rank, [f, Term::constant(Rank::INFINITE.to_array())]);
    let context = calculus::context();
    let define = |term: &Term| {
        let is_plain = |law: &Law| law.opens() && law.conditions.is_empty() && law.provisos.is_empty();
        let is_about_use = |law: &Law| law.in_every_part || !dyadic || !term.is_function();
        context.steps(term, |rule| is_plain(&rule.law) && is_about_use(&rule.law)).next().map(|step| step.after)
    };
    define(&applied(core(f.clone())))
        .or_else(|| define(f).map(|same| applied(core(same))))
        .or_else(|| is_own_core.then(|| define(&applied(f.clone())))?)
}
