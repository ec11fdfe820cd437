//! Opening derived functions by their definitions in `rules/`.

use crate::array::Rank;
use crate::laws::{Bindings, Library, Role};
use crate::term::{Op, Term};

/// The core of `f`, as a value in `⍵` and perhaps `⍺`, by a definition that has no conditions.
///
/// With `is_own_core`, the caller knows that `f` and its core are one function, so that either's definition serves.
pub(super) fn open(f: &Term, dyadic: bool, is_own_core: bool) -> Option<Term> {
    let applied =
        |f: Term| if dyadic { Term::dyad(Term::alpha(), f, Term::omega()) } else { Term::monad(f, Term::omega()) };
    let core = |f: Term| Term::op(Op::Rank, [f, Term::constant(Rank::INFINITE.to_array())]);
    let library = Library::built_in();
    let define = |term: &Term| {
        library.rules_for(term).find_map(|rule| {
            let law = &rule.law;
            let is_plain = law.role == Role::Definition && law.conditions.is_empty() && law.provisos.is_empty();
            let is_about_use = law.in_every_part || !dyadic || !term.is_function();
            (is_plain && is_about_use && !rule.backward)
                .then(|| Bindings::matching(&rule.from, term)?.instantiate(&rule.to))?
        })
    };
    define(&applied(core(f.clone())))
        .or_else(|| define(f).map(|same| applied(core(same))))
        .or_else(|| is_own_core.then(|| define(&applied(f.clone())))?)
}
