//! Opening a function by its definition: a law of `rules/` for an operator, or the body of a `∇`.

use crate::array::{Item, Kind, Prim, Rank};
use crate::error::Place;
use crate::laws::{Context, Law, value_of};
use crate::syntax;
use crate::term::{Name, Op, Sort, Term, View};

impl Context {
    /// The core of `f` applied to these arguments, as a law with no conditions defines it.
    ///
    /// With `is_own_core`, the caller knows that `f` and its core are one function, so that either's definition serves.
    pub(crate) fn open_core(
        &self,
        left: Option<&Term>,
        f: &Term,
        right: &Term,
        is_own_core: bool,
    ) -> Option<Term> {
        let applied = |f: Term| match left {
            Some(left) => Term::dyad(left.clone(), f, right.clone()),
            None => Term::monad(f, right.clone()),
        };
        let core = |f: Term| {
            applied(Term::op(
                Op::Rank,
                [f, Term::constant(Rank::INFINITE.to_array())],
            ))
        };
        let define = |term: &Term| {
            let is_plain =
                |law: &Law| law.opens() && law.conditions.is_empty() && law.provisos.is_empty();
            let is_about_use =
                |law: &Law| law.in_every_part || left.is_none() || !term.is_function();
            self.steps(term, |rule| is_plain(&rule.law) && is_about_use(&rule.law))
                .next()
                .map(|step| step.after)
        };
        define(&core(f.clone()))
            .or_else(|| define(f).map(core))
            .or_else(|| is_own_core.then(|| define(&applied(f.clone())))?)
    }
}

/// The body of the `∇` in `application`, with the arguments in place of `⍺` and `⍵`.
///
/// The body must be one sentence without effects, and without other names, since those are
/// looked up when it runs.
pub(crate) fn expand_defined(application: &Term, context: &Context) -> Option<Term> {
    let (left, f, right) = match application.view() {
        View::Monad(f, right) => (None, f, right),
        View::Dyad(left, f, right) => (Some(left), f, right),
        _ => return None,
    };
    let body = defined_body(f, left.is_some(), context)?;
    let is_argument = |name: &Term| name.is_name("⍵") || (left.is_some() && name.is_name("⍺"));
    let argument = |name: &Name| {
        if name.as_str() == "⍵" {
            Some(right.clone())
        } else {
            left.cloned()
        }
    };
    body.names()
        .iter()
        .all(is_argument)
        .then(|| body.substitute(&argument))
}

/// The monadic or the dyadic case of a `∇`, if it is one sentence that has a result and no effects.
pub(crate) fn defined_body(f: &Term, dyadic: bool, context: &Context) -> Option<Term> {
    let View::Op(Op::Define, cases) = f.view() else {
        return None;
    };
    let mut segment = value_of(&cases[usize::from(dyadic)], context)?;
    if let Some(Item::Box(only)) = segment.single() {
        segment = only;
    }
    if segment.kind() != Kind::Char || segment.rank() > 1 {
        return None;
    }
    let text = segment.string()?;
    let [sentence] = &syntax::sentences(&Place::whole(&text)).ok()?[..] else {
        return None;
    };
    let body = syntax::read(sentence, &syntax::free_class).ok()?;
    let has_no_result = matches!(body.view(), View::Monad(f, _) if f.as_prim() == Some(Prim::Left));
    (body.sort() == Sort::Array && !body.has_effects() && !has_no_result).then_some(body)
}
