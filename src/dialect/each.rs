//! Each, on an operand that may give any array.
//!
//! The laws of `EACH` are about its structure alone: it fuses, keeps the shape, and commutes with what moves items. Those
//! hold of `¨` and of J's `&.>` too. So such a function is read as `EACH` over a composition of opaque functions, and
//! Dyalog's `(⌽∘⍳)¨` becomes `(⌽ ⍳) EACH`, where no law looks inside `⌽` or `⍳`.

use super::code::Code;
use super::operators::role;
use super::read::Reader;
use super::table::Role;
use super::tree::{Node, Syntax};
use super::words::Kind;
use super::{Dialect, deeper};
use crate::term::{Head, Name, Op, Term};

impl Reader<'_> {
    /// The monad `f` as a use of `EACH`, if it is one.
    pub(super) fn as_each(&mut self, f: &Node) -> Option<Term> {
        let is_each = match (role(self.table, f), &f.children[..]) {
            (Some(Role::Each), _) => true,
            (Some(Role::CloseUnder), [_, open]) => open.is(Kind::Verb) && open.text() == ">",
            _ => matches!(f.syntax, Syntax::Derived(_)) && f.text() == "each",
        };
        let operand = f
            .children
            .first()
            .filter(|operand| is_each && operand.is_function)?;
        Some(Term::op(Op::Each, [self.composition(operand)]))
    }

    /// A monad as the atop of the functions that it applies in turn.
    fn composition(&mut self, f: &Node) -> Term {
        let is_atop = matches!(
            role(self.table, f),
            Some(Role::Atop | Role::Over | Role::Beside)
        );
        let stages: Option<Vec<&Node>> = match (&f.syntax, &f.children[..]) {
            (Syntax::Derived(_), [g, h]) if is_atop => Some(vec![g, h]),
            (Syntax::Train, [g, h]) if self.dialect != Dialect::J => Some(vec![g, h]),
            (Syntax::Train, [cap, g, h]) if cap.is(Kind::Nothing) => Some(vec![g, h]),
            (Syntax::Block(_), [body]) => chain(body),
            _ => None,
        };
        let stages = stages.filter(|all| {
            all.iter()
                .all(|stage| stage.is_function && stage.is_closed())
        });
        let stages = Vec::from_iter(
            stages
                .into_iter()
                .flatten()
                .map(|stage| deeper(|| self.composition(stage))),
        );
        stages
            .into_iter()
            .rev()
            .reduce(|inner, outer| Term::op(Op::Atop, [outer, inner]))
            .unwrap_or_else(|| {
                // J boxes every result, so nothing that is assumed of a verb says what its each gives.
                if self.dialect != Dialect::J && (f.is(Kind::Name) || f.is(Kind::FunctionName)) {
                    let name = Name::from(self.dialect.name_of(f.text()).as_str());
                    self.calls.push((name.clone(), false));
                    return Term::new(Head::FnName(name), []);
                }
                Term::new(
                    Head::Opaque(Code::of(self.dialect, f).text.as_str().into()),
                    [],
                )
            })
    }
}

/// The functions of a body that only applies monads to its argument, the last first.
fn chain(mut body: &Node) -> Option<Vec<&Node>> {
    let mut stages = Vec::new();
    while let (Syntax::Call, [f, argument]) = (&body.syntax, &body.children[..]) {
        stages.push(&**f);
        body = argument;
    }
    (body.is(Kind::Right) && !stages.is_empty()).then_some(stages)
}
