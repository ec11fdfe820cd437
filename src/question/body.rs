//! The body of a `∇` as one value, for the calculus: its local names are written out, and its other names stay free.
//!
//! The laws open only a `∇` that is one expression in its arguments, since any other name is looked up when it runs.
//! In a question nothing else is running, so such a name is one of the question's own.

use super::Asking;
use crate::array::{Array, Item, Kind, Prim};
use crate::error::Place;
use crate::laws::value_of;
use crate::limits::{self, deeper};
use crate::syntax::{self, Class};
use crate::term::{Name, Op, Term, View};

pub(super) struct Body {
    pub(super) value: Term,
    /// Each local name of an array, with its value.
    pub(super) locals: Vec<(Name, Term)>,
    /// Whether the laws would open it by themselves.
    pub(super) is_plain: bool,
}

fn text(array: &Array) -> Option<String> {
    array.chars().map(String::from_iter)
}

/// The term with each local name written out. An assignment within it takes effect in the order of evaluation.
fn written_out(term: &Term, locals: &mut Vec<(Name, Term)>) -> Option<Term> {
    let made = match term.view() {
        View::Assign(name, _) if name.is_system() || name.is_argument() => return None,
        View::Assign(name, value) => {
            let value = deeper(|| written_out(value, locals))?;
            locals.push((name.clone(), value.clone()));
            value
        }
        View::Name(name) | View::FnName(name) if name.is_system() || name.as_str() == "∆" => {
            return None;
        }
        View::Name(name) | View::FnName(name) => locals
            .iter()
            .rfind(|(own, _)| own == name)
            .map_or(term, |(_, value)| value)
            .clone(),
        // An inner definition would see the local names, which are gone.
        View::Op(Op::Define, _) if !locals.is_empty() => return None,
        View::Prim(prim) if prim.has_effects() && prim != Prim::Left => return None,
        View::Monad(f, _) if f.as_prim() == Some(Prim::Left) => return None,
        _ => {
            let children = term
                .children()
                .iter()
                .rev()
                .map(|child| deeper(|| written_out(child, locals)));
            term.with_children(children.collect::<Option<Vec<_>>>()?.into_iter().rev())
        }
    };
    (made.size() <= limits::current().source).then_some(made)
}

impl Asking<'_> {
    /// The monadic or the dyadic case of a `∇`, if it has no branch, no recursion and no effect.
    pub(super) fn body(&self, f: &Term, is_dyad: bool) -> Option<Body> {
        let View::Op(Op::Define, cases) = f.view() else {
            return None;
        };
        let case = value_of(&cases[usize::from(is_dyad)], &crate::calculus::context())?;
        let segment = |item| {
            if let Item::Box(inside) = item {
                text(&inside)
            } else {
                None
            }
        };
        let segments: Vec<String> = match case.kind() {
            Kind::Box => case.iter().map(segment).collect::<Option<_>>()?,
            _ => vec![text(&case)?],
        };
        let (mut locals, mut last): (Vec<(Name, Term)>, _) = (Vec::new(), None);
        for sentence in syntax::sentences(&Place::whole(&segments.join("\n"))).ok()? {
            let class = |name: &Name| match locals.iter().rfind(|(own, _)| own == name) {
                Some((_, value)) if value.is_function() => Some(Class::Function),
                Some(_) => Some(Class::Array),
                None => self.class(name),
            };
            let term = syntax::read(&sentence, &class).ok()?;
            last = Some(written_out(&term, &mut locals)?);
        }
        let value =
            last.filter(|value| !value.is_function() && (is_dyad || !value.mentions("⍺")))?;
        let is_argument = |name: &Term| name.as_name().is_some_and(Name::is_argument);
        let is_plain = locals.is_empty() && value.names().iter().all(is_argument);
        let arrays = locals.into_iter().filter(|(_, own)| !own.is_function());
        let locals = arrays
            .map(|(name, own)| (name, self.resolve(&own)))
            .collect();
        Some(Body {
            value: self.resolve(&value),
            locals,
            is_plain,
        })
    }
}
