//! What an operator can tell from the spelling of its operand, when it meets an empty array.

use super::code::Code;
use super::table::{Role, Table};
use super::tree::{Node, Syntax};
use super::{Dialect, Source, operators};

const REDUCTIONS: [Role; 5] = [
    Role::Insert,
    Role::Fold,
    Role::Reduce,
    Role::ReduceLast,
    Role::Inner,
];

impl Source {
    /// Whether `answer` spells an operand anew, so that it may have lost its identity or be no longer tried on fills.
    pub(crate) fn is_respelled_in(&self, answer: &Self) -> bool {
        let text = |f: &Node| Code::of(self.dialect, f).text;
        let has_new = |roles: &[Role], is_lacking: fn(&Node) -> bool| {
            let old: Vec<String> = self.operands_of(roles).map(text).collect();
            answer
                .operands_of(roles)
                .any(|f| is_lacking(f) && !old.contains(&text(f)))
        };
        let may_have_an_identity = self
            .operands_of(&REDUCTIONS)
            .any(|f| !matches!(f.syntax, Syntax::Train | Syntax::Block(_)));
        (may_have_an_identity && has_new(&REDUCTIONS, |f| !matches!(f.syntax, Syntax::Word(_))))
            || (self.dialect == Dialect::Bqn
                && has_new(&[Role::Cells, Role::Rank], |f| {
                    !operators::is_tried_on_fills(f)
                }))
    }

    /// The left operand of each operator that has one of these roles.
    fn operands_of<'a>(&'a self, roles: &'a [Role]) -> impl Iterator<Item = &'a Node> {
        let table = Table::of(self.dialect);
        let has_role =
            move |f: &&Node| operators::role(table, f).is_some_and(|role| roles.contains(&role));
        self.tree.nodes().filter(has_role).map(|f| &*f.children[0])
    }
}
