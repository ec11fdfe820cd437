//! Opening a defined function that is one pure expression.

use crate::array::{Item, Kind, Prim};
use crate::error::Place;
use crate::laws::{Context, value_of};
use crate::syntax;
use crate::term::{Op, Sort, Term, View};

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
    let View::Op(Op::Define, cases) = f.view() else { return None };
    let mut segment = value_of(&cases[usize::from(left.is_some())], context)?;
    if let Some(Item::Box(only)) = segment.single() {
        segment = only;
    }
    if segment.kind() != Kind::Char || segment.rank() > 1 {
        return None;
    }
    let text: String =
        segment.iter().filter_map(|item| if let Item::Char(char) = item { Some(char) } else { None }).collect();
    let [sentence] = &syntax::sentences(&Place::whole(&text)).ok()?[..] else { return None };
    let body = syntax::read(sentence, &syntax::free_class).ok()?;
    let is_argument = |name: &Term| name.is_name("⍵") || (left.is_some() && name.is_name("⍺"));
    let has_no_result = matches!(body.view(), View::Monad(f, _) if f.as_prim() == Some(Prim::Left));
    if body.sort() != Sort::Array || body.has_effects() || has_no_result || !body.names().iter().all(is_argument) {
        return None;
    }
    Some(body.substitute(&|name| if name.as_str() == "⍵" { Some(right.clone()) } else { left.cloned() }))
}
