//! The operands of an operator that has no model, where another function with the same results may take their place.

use rustc_hash::FxHashMap;

use super::axes::{Axes, AxesOf, Cases};
use super::code::Code;
use super::flow::Trace;
use super::read::Reading;
use super::table::{Role, Table};
use super::tree::{Explicit, Node, Syntax};
use super::words::Kind;
use super::{Dialect, Purpose, Source, deeper, opened, operators};
use crate::error::{Place, Result};
use crate::facts::Items;

/// The most operands of one question that are tried.
const MOST_TRIED: usize = 16;

/// Gives a shorter function that computes the same on every argument, boxed or not, as a monad or as a dyad.
pub(crate) type Shorten<'a> = &'a mut dyn FnMut(&str, bool) -> Result<Option<String>>;

struct Shortening<'a> {
    source: &'a Source,
    shorten: Shorten<'a>,
    tries: usize,
    /// The new text of a node, by where the node is held.
    found: FxHashMap<*const Node, Code>,
}

impl Source {
    /// The text with each operand of an opaque operator as short as `shorten` makes it.
    pub(crate) fn with_shorter_operands(&self, shorten: Shorten<'_>) -> Result<String> {
        let mut search = Shortening {
            source: self,
            shorten,
            tries: 0,
            found: FxHashMap::default(),
        };
        // A definition that is used twice is one node in two places, which may differ in valence.
        let Some(own) = search
            .source_of(&self.text())
            .filter(|_| !self.has_declared_functions())
        else {
            return Ok(self.text());
        };
        search.inside(&own.tree, self.is_dyad())?;
        Ok(Code::with(self.dialect, &own.tree, &|node| {
            search.found.get(&std::ptr::from_ref(node)).cloned()
        })
        .text)
    }

    /// Whether its text alone would be read with an array in place of some function.
    fn has_declared_functions(&self) -> bool {
        self.tree.nodes().any(|node| {
            node.is(Kind::Name)
                && node.is_function
                && !self.dialect.suggests_function(&node.text().into())
        })
    }
}

impl Shortening<'_> {
    fn source_of(&self, text: &str) -> Option<Source> {
        let source = Source::alone(self.source.dialect, &Place::whole(text), &|_| false).ok()?;
        Some(Source {
            origin: self.source.origin,
            ..source
        })
    }

    /// Looks through a node whose results alone matter, for the operators in it that have no model.
    fn inside(&mut self, node: &Node, dyadic: bool) -> Result<()> {
        let dialect = self.source.dialect;
        let is_opaque = || {
            let reading = self
                .source_of(&Code::of(dialect, node).text)
                .map(|source| source.read_boxed(dyadic, Purpose::Guarded));
            reading.is_some_and(|reading| reading.is_ok_and(|reading| reading.is_one_opaque_call()))
        };
        let is_opaque =
            matches!(node.syntax, Syntax::Derived(_)) && node.is_closed() && is_opaque();
        // J tries an operand on fills if there is no window, as when the window is longer than the list.
        let has_windows = dialect == Dialect::J && dyadic && matches!(node.text(), "\\" | "\\.");
        for (child, valence) in node.children.iter().zip(valences(dialect, node, dyadic)) {
            let Some(dyadic) = valence else { continue };
            if !(is_opaque && self.replace(child, dyadic, has_windows)?) {
                deeper(|| self.inside(child, dyadic))?;
            }
        }
        Ok(())
    }

    /// Whether the operand has been replaced.
    fn replace(&mut self, operand: &Node, dyadic: bool, meets_fills: bool) -> Result<bool> {
        if !operand.is_function || operand.children.is_empty() || self.tries == MOST_TRIED {
            return Ok(false);
        }
        self.tries += 1;
        let (dialect, old) = (self.source.dialect, Code::of(self.source.dialect, operand));
        let setting = if self.source.origin == dialect.origin() {
            ""
        } else {
            "⎕IO←0 ⋄ "
        };
        let new = (self.shorten)(&format!("{setting}{}", old.text), dyadic)?
            .and_then(|text| self.source_of(&text));
        let Some(new) = new
            .filter(|new| new.is_function() && (new.is_dyad() == dyadic || !new.tree.is_block()))
        else {
            return Ok(false);
        };
        let code = Code::of(dialect, &new.tree);
        let is_better = code.operand_length() < old.operand_length()
            && self.are_alike(operand, &old, &new, dyadic);
        let refuses_text = |source: &Source| {
            let reading = source.read_boxed(dyadic, Purpose::Guarded);
            reading.is_ok_and(|reading| Trace::of(dialect, &reading.value).may_refuse_text())
        };
        let is_better = is_better
            && !(meets_fills
                && self
                    .source_of(&old.text)
                    .is_some_and(|old| refuses_text(&old) != refuses_text(&new)));
        self.found
            .extend(is_better.then(|| (std::ptr::from_ref(operand), code)));
        Ok(is_better)
    }

    /// Whether no operator of the source can tell `new` from the operand, given that their results are the same.
    fn are_alike(&self, operand: &Node, old: &Code, new: &Source, dyadic: bool) -> bool {
        let dialect = self.source.dialect;
        let has_frames = self.source.uses("˘") || self.source.uses("⎉");
        let old = self.source_of(&old.text);
        // An error on a cell of fills shows in the shape of an empty result.
        let ranks = |source: &Source| {
            source
                .read_boxed(dyadic, Purpose::Guarded)
                .ok()
                .map(|own| own.scope.possible)
        };
        if (dialect == Dialect::J || has_frames) && old.as_ref().and_then(ranks) != ranks(new) {
            return false;
        }
        if dialect != Dialect::Bqn {
            return true;
        }
        let is_tried_alike =
            operators::is_tried_on_fills(operand) == operators::is_tried_on_fills(&new.tree);
        (!has_frames || is_tried_alike)
            && old
                .iter()
                .chain([new])
                .all(|source| keeps_atoms(source, dyadic))
    }
}

/// Whether a function of BQN never makes an array of rank 0 out of atoms. `¨` would show that, and no term does.
fn keeps_atoms(source: &Source, dyadic: bool) -> bool {
    source.read_boxed(dyadic, Purpose::Guarded).is_ok_and(
        |Reading {
             value,
             scope,
             opaque,
             ..
         }| {
            let arguments = [Axes::alpha(), Axes::omega()].map(|axes| axes.holding(Items::ANY));
            let made = AxesOf::new(Some(&arguments[0]), &arguments[1]).of(&opened(&value));
            let encloses = ["¨", "⌜", "˘", "⎉", "⌾"]
                .iter()
                .any(|glyph| source.uses(glyph));
            let scalars: Cases = scope.possible & made.cases(|count| count.least == 0);
            opaque.is_empty() && (scalars == 0 || !(made.unit || encloses))
        },
    )
}

/// For each child, whether it is called as a dyad, unless more than its results matter. An array is looked through.
pub(super) fn valences(dialect: Dialect, node: &Node, dyadic: bool) -> Vec<Option<bool>> {
    let (table, own) = (Table::of(dialect), Some(dyadic));
    match (&node.syntax, &node.children[..]) {
        (Syntax::Block(Explicit { text: None, .. }), _) => vec![Some(false)],
        (Syntax::Call, [_, _]) => vec![Some(false); 2],
        (Syntax::Call, _) => vec![Some(false), Some(true), Some(false)],
        (Syntax::Train, [_, _]) if dialect == Dialect::J => vec![Some(true), Some(false)],
        (Syntax::Train, [_, _]) => vec![Some(false), own],
        (Syntax::Train, [cap, ..]) => vec![own, Some(!cap.is(Kind::Nothing)), own],
        (Syntax::Derived(_), operands) => {
            // A power that may be negative sees the inverse.
            let is_forward = |count: &Node| {
                count.is(Kind::Number)
                    && (count.text() == "_"
                        || count
                            .text()
                            .starts_with(|first: char| first.is_ascii_digit()))
            };
            let is_power = operators::role(table, node) == Some(Role::Power);
            let is_gerund = dialect == Dialect::J
                && !operands[0].is_function
                && !operands[0].children.is_empty();
            let uses = table
                .operands
                .get(node.text())
                .filter(|_| !is_gerund && (!is_power || is_forward(&operands[1])));
            let uses = uses.map_or("", |uses| uses[usize::from(dyadic)]);
            // With an array for its other operand, J's & and Dyalog's ∘ call the function as a dyad.
            match operators::role(table, node) {
                Some(Role::Bond) => vec![Some(true); 2],
                _ => uses
                    .chars()
                    .map(|valence| (valence != '-').then_some(valence == 'd'))
                    .collect(),
            }
        }
        _ => Vec::new(),
    }
}
