//! Undoing a dialect's function word by word, where some word in it has no model for the laws.
//!
//! J's `-&48@(a.&i.)` is two *layers*. The laws undo `-&48`, and a row of `tables/j.inverses` undoes `a.&i.` by `{&a.`
//! where `y e.a.`. Each, Under and a declared obverse pass the question on to their operand. The answer is then tried
//! on sample arguments, as the language itself would run it.

use super::code::Code;
use super::operators::{j_ranks, role};
use super::table::{Role, Table};
use super::tree::{Node, Syntax, Tree};
use super::words::Kind;
use super::{Dialect, Source, deeper};
use crate::array::{Array, Rank, search};
use crate::error::{Error, ErrorKind, Place, Result};

/// How far a sample may come back from where it was. A function that flattens out loses many digits.
const TOLERANCE: f64 = 1e-4;

/// A function that gives an argument back, and the tests of the argument under which it does.
pub(crate) struct Undoing {
    pub(crate) text: String,
    pub(crate) provisos: Vec<String>,
}

/// Undoes the function that a text spells, by the laws.
pub(crate) type ByLaws<'a> = &'a dyn Fn(&str) -> Result<Undoing>;

/// A line of a table of inverses. The name `a` stands for any array.
struct Row {
    function: &'static str,
    undo: &'static str,
    /// What must be so of `a`.
    condition: Option<&'static str>,
    provisos: Vec<&'static str>,
}

fn rows(dialect: Dialect) -> impl Iterator<Item = Row> {
    let table = match dialect {
        Dialect::J => include_str!("tables/j.inverses"),
        Dialect::Bqn => include_str!("tables/bqn.inverses"),
        Dialect::Dyalog | Dialect::Obverse => include_str!("tables/dyalog.inverses"),
    };
    table
        .lines()
        .filter(|line| !line.starts_with('⍝'))
        .filter_map(|line| {
            let columns: Vec<&str> = line
                .split("  ")
                .map(str::trim)
                .filter(|own| !own.is_empty())
                .collect();
            let note = |word| {
                columns
                    .iter()
                    .skip(2)
                    .find_map(|own| own.strip_prefix(word))
            };
            let provisos =
                note("where ").map_or(Vec::new(), |all: &str| all.split(" ⋄ ").collect());
            Some(Row {
                function: columns.first()?,
                undo: columns.get(1)?,
                condition: note("if "),
                provisos,
            })
        })
}

/// The arguments on which an answer is tried.
fn samples(dialect: Dialect) -> &'static [&'static str] {
    match dialect {
        Dialect::J => &[
            "13",
            "3 0 2 1",
            "1 0 0 1 1",
            "i.3 4",
            "i.2 3 4",
            "'ab,c,'",
            "1 2;3 4 5",
        ],
        Dialect::Bqn => &[
            "13",
            "3‿0‿2‿1",
            "1‿0‿0‿1‿1",
            "3‿4⥊↕12",
            "\"ab,c,\"",
            "⟨1‿2,3‿4‿5⟩",
        ],
        _ => &[
            "13",
            "3 4 2 1",
            "1 0 0 1 1",
            "3 4⍴⍳12",
            "'ab,c,'",
            "(1 2)(3 4 5)",
        ],
    }
}

/// Whether `node` is the pattern, with one array for each `a` in that.
fn matches<'n>(pattern: &Node, node: &'n Node, array: &mut Option<&'n Node>) -> bool {
    if pattern.is(Kind::Name) {
        return !node.is_function && node.is_closed() && array.replace(node).is_none();
    }
    let is_word = matches!(pattern.syntax, Syntax::Word(_) | Syntax::Derived(_));
    std::mem::discriminant(&pattern.syntax) == std::mem::discriminant(&node.syntax)
        && (!is_word
            || pattern.text().eq_ignore_ascii_case(node.text())
                && (pattern.text().starts_with('⎕') || pattern.text() == node.text()))
        && pattern.children.len() == node.children.len()
        && pattern
            .children
            .iter()
            .zip(&node.children)
            .all(|(own, other)| matches(own, other, array))
}

struct Undoer<'a> {
    source: &'a Source,
    dialect: Dialect,
    by_laws: ByLaws<'a>,
}

impl Source {
    /// What undoes this monad, if it has a row or comes apart. An error is about the layer that nothing undoes.
    pub(crate) fn undo_by_words(&self, by_laws: ByLaws<'_>) -> Result<Option<Undoing>> {
        let undoer = Undoer {
            source: self,
            dialect: self.dialect,
            by_laws,
        };
        let Some(found) = undoer.without_laws(&self.tree)? else {
            return Ok(None);
        };
        let holds = |test: &String, sample: &str| {
            undoer.run(&format!("{} {sample}", undoer.all(test))) == Some(true)
        };
        for sample in samples(self.dialect)
            .iter()
            .filter(|sample| found.provisos.iter().all(|test| holds(test, sample)))
        {
            let back = undoer.value(&format!("({})({}){sample}", found.text, self.text()));
            if back
                .zip(undoer.value(sample))
                .is_some_and(|(back, sample)| {
                    search::matches(&back, &sample, TOLERANCE).is_ok_and(|same| !same)
                })
            {
                return Err(Error::domain(format!(
                    "no inverse of {} was found: undoing it word by word does not give back {sample}",
                    self.text()
                )));
            }
        }
        Ok(Some(found))
    }
}

impl Undoer<'_> {
    fn parse(&self, text: &str) -> Result<Source> {
        let source = Source::alone(self.dialect, &Place::whole(text), &|_| false)?;
        Ok(Source {
            origin: self.source.origin,
            ..source
        })
    }

    fn code(&self, node: &Node) -> Code {
        Code::of(self.dialect, node)
    }

    fn value(&self, text: &str) -> Option<Array> {
        self.parse(text).ok()?.run(&|_| None).ok()
    }

    /// Whether a sentence gives 1, if it has a value.
    fn run(&self, text: &str) -> Option<bool> {
        Some(self.value(text)?.single()?.integer() == Some(1))
    }

    fn argument(&self) -> String {
        self.dialect
            .spelling(&"⍵".into(), false)
            .unwrap_or_default()
    }

    fn matching(&self) -> &'static str {
        if self.dialect == Dialect::J {
            "-:"
        } else {
            "≡"
        }
    }

    /// The function that gives 1 if a test of its argument is all ones.
    fn all(&self, test: &str) -> String {
        match self.dialect {
            Dialect::J => format!("{{{{ *./,{test} }}}}"),
            Dialect::Bqn => format!("{{∧´⥊{test}}}"),
            _ => format!("{{∧/,{test}}}"),
        }
    }

    /// A test of the argument, made of what `value` gives instead.
    fn of_value(&self, test: &str, value: &Code) -> Result<String> {
        let (tree, name) = (self.parse(test)?.tree, self.argument());
        // Within an explicit function the name is another's.
        fn uses<'n>(node: &'n Node, found: &mut Vec<&'n Node>) {
            found.extend(node.is(Kind::Right).then_some(node));
            node.children
                .iter()
                .filter(|child| child.free[1])
                .for_each(|child| uses(child, found));
        }
        let mut found = Vec::new();
        uses(&tree, &mut found);
        let is_use = |node: &Node| found.iter().any(|own| std::ptr::eq(*own, node));
        Ok(match test == name {
            true => value.text.clone(),
            false => {
                Code::with(self.dialect, &tree, &|node| {
                    is_use(node).then(|| value.clone())
                })
                .text
            }
        })
    }

    fn undo(&self, f: &Tree) -> Result<Undoing> {
        // The laws would read Each for simple arrays only, on which it may do nothing.
        if role(Table::of(self.dialect), f) == Some(Role::Each)
            && let Some(found) = deeper(|| self.by_operator(f))?
        {
            return Ok(found);
        }
        match (self.by_laws)(&self.code(f).text) {
            Err(error) if error.kind() == ErrorKind::Domain => {
                deeper(|| self.without_laws(f))?.ok_or(error)
            }
            found => found,
        }
    }

    fn without_laws(&self, f: &Tree) -> Result<Option<Undoing>> {
        if let found @ Some(_) = self.by_row(f)? {
            return Ok(found);
        }
        if let found @ Some(_) = self.by_operator(f)? {
            return Ok(found);
        }
        let layers = self.layers(f).filter(|layers| {
            layers.len() > 1
                || layers
                    .first()
                    .is_some_and(|only| only.text != self.code(f).text)
        });
        let Some(layers) = layers else {
            return Ok(None);
        };
        let atop = Table::of(self.dialect)
            .glyph(Role::Atop)
            .unwrap_or_default();
        let (mut whole, mut provisos) = (None::<Code>, Vec::new());
        let mut value = Code::array(self.dialect, &self.argument());
        for layer in layers {
            let found = self.undo(&self.parse(&layer.text)?.tree)?;
            for test in &found.provisos {
                provisos.push(self.of_value(test, &value)?);
            }
            let own = self.code(&self.parse(&found.text)?.tree);
            whole = Some(whole.map_or(own.clone(), |inner| inner.conjunction(atop, &own)));
            value = Code::call(None, &layer, &value);
        }
        Ok(whole.map(|own| Undoing {
            text: own.text,
            provisos,
        }))
    }

    fn by_row(&self, f: &Node) -> Result<Option<Undoing>> {
        for row in rows(self.dialect) {
            let mut array = None;
            if !matches(&self.parse(row.function)?.tree, f, &mut array) {
                continue;
            }
            let filled = |text: &str| {
                let given = |node: &Node| {
                    array
                        .filter(|_| node.is(Kind::Name))
                        .map(|own| self.code(own))
                };
                self.parse(text)
                    .map(|own| Code::with(self.dialect, &own.tree, &given).text)
            };
            let mut provisos = Vec::new();
            if let Some(condition) = row.condition.map(filled).transpose()? {
                // Of a free array, the condition can only be stated.
                match array.is_some_and(|own| own.nodes().any(|node| node.is(Kind::Name))) {
                    true => provisos.push(condition),
                    false if self.run(&condition) == Some(true) => {}
                    false => continue,
                }
            }
            for test in row.provisos {
                provisos.push(filled(test)?);
            }
            return Ok(Some(Undoing {
                text: filled(row.undo)?,
                provisos,
            }));
        }
        Ok(None)
    }

    /// Whether the function only chooses items, by their places, so that Under puts results back in those.
    fn selects(&self, f: &Node) -> bool {
        let is_among = |node: &Node, words: &str| {
            node.children.is_empty() && words.split(' ').any(|word| word == node.text())
        };
        let (monads, dyads) = match self.dialect {
            Dialect::J => (",", "{"),
            _ => ("⊑ ⊏ ⥊ ⌽ ⍉", "↑ ↓ ⊏ ⊑ / ⌽ ⍉ ⥊"),
        };
        match (role(Table::of(self.dialect), f), &f.syntax, &f.children[..]) {
            (Some(Role::Before | Role::Bond), _, [a, g]) | (_, Syntax::Train, [a, g, _])
                if !a.is_function && !a.is(Kind::Nothing) =>
            {
                is_among(g, dyads)
                    && f.children
                        .get(2)
                        .is_none_or(|h| is_among(h, "⊢") || self.selects(h))
            }
            (Some(Role::Atop), _, [g, h]) | (_, Syntax::Train, [g, h]) => {
                self.dialect == Dialect::Bqn && self.selects(g) && self.selects(h)
            }
            (Some(Role::Each | Role::Cells | Role::Rank), _, [g, rest @ ..]) => {
                self.dialect == Dialect::Bqn
                    && self.selects(g)
                    && rest.iter().all(|own| !own.is_function)
            }
            _ => is_among(f, monads),
        }
    }

    /// The inverse of a derived function whose operator passes it on to an operand.
    fn by_operator(&self, f: &Tree) -> Result<Option<Undoing>> {
        let (dialect, argument) = (self.dialect, Code::array(self.dialect, &self.argument()));
        let within = |operand: &Tree, test_of: &dyn Fn(&str) -> Result<String>| {
            let found = self.undo(operand)?;
            let own = self.code(&self.parse(&found.text)?.tree);
            let text = Code::with(dialect, f, &|node| {
                std::ptr::eq(node, &**operand).then(|| own.clone())
            })
            .text;
            let provisos = found.provisos.iter().map(|test| {
                if test.contains(&argument.text) {
                    test_of(test)
                } else {
                    Ok(test.clone())
                }
            });
            Ok(Some(Undoing {
                text,
                provisos: provisos.collect::<Result<_>>()?,
            }))
        };
        let with_first = |test: &str, found: Result<Option<Undoing>>| {
            found.map(|found| {
                found.map(|own| Undoing {
                    provisos: [vec![test.to_string()], own.provisos].concat(),
                    ..own
                })
            })
        };
        // Nothing shows that a declared inverse is one, so the proviso says just that.
        let as_declared = |g: Code| {
            let there = Code::call(None, &self.code(f), &argument);
            let test = Code::call(
                Some(&argument),
                &Code::function(dialect, self.matching()),
                &Code::call(None, &g, &there),
            );
            Ok(Some(Undoing {
                text: g.text,
                provisos: vec![test.text],
            }))
        };
        match (role(Table::of(dialect), f), &f.syntax, &f.children[..]) {
            (_, Syntax::Obverse, [_, g]) if dialect == Dialect::J => as_declared(self.code(g)),
            (_, Syntax::Obverse, _) => as_declared(self.code(f).adverb("⁼")),
            (Some(Role::Undo), _, [g]) => as_declared(self.code(g)),
            (Some(Role::Power), _, [g, count]) if ["_1", "¯1"].contains(&count.text()) => {
                as_declared(self.code(g))
            }
            (Some(Role::Each), _, [g]) if g.is_function => {
                let found = within(g, &|test| {
                    Ok(format!("{}¨{}", self.all(test), argument.text))
                });
                if dialect == Dialect::Bqn {
                    with_first("0<≡𝕩", found)
                } else {
                    found
                }
            }
            (Some(Role::CloseUnder), _, [g, open])
                if open.children.is_empty() && open.text() == ">" =>
            {
                with_first(
                    "0<L.y",
                    within(g, &|test| Ok(format!("{}@>y", self.all(test)))),
                )
            }
            (Some(Role::Under | Role::CloseUnder), _, [g, selection])
                if self.selects(selection) =>
            {
                let found = within(g, &|test| {
                    self.of_value(test, &Code::call(None, &self.code(selection), &argument))
                });
                if dialect == Dialect::Bqn {
                    with_first("0<≡𝕩", found)
                } else {
                    found
                }
            }
            (_, Syntax::Derived(_), [g, places])
                if dialect == Dialect::Dyalog
                    && f.text() == "@"
                    && g.is_function
                    && !places.is_function =>
            {
                let list = Code::call(None, &Code::function(dialect, ","), &self.code(places));
                let chosen = self.code(
                    &self
                        .parse(&format!("(⊂{})⌷⍵", self.code(places).text))?
                        .tree,
                );
                match self.run(&format!("{{(2>|≡⍵)∧⍵≡∪⍵}}{}", list.text)) {
                    Some(true) => within(g, &|test| self.of_value(test, &chosen)),
                    _ => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }

    fn bound(&self, left: Option<&Node>, f: &Node, right: Option<&Node>) -> Option<Code> {
        let [before, after] = match self.dialect {
            Dialect::J => ["&", "&"],
            Dialect::Bqn => ["⊸", "⟜"],
            _ => ["∘", "∘"],
        };
        left.into_iter()
            .chain(right)
            .chain([f])
            .all(Node::is_closed)
            .then_some(())?;
        Some(match (left, right) {
            (Some(a), _) => self.code(a).conjunction(before, &self.code(f)),
            (_, Some(b)) => self.code(f).conjunction(after, &self.code(b)),
            _ => self.code(f),
        })
    }

    /// The monads that the function applies one after another, the first first.
    fn layers(&self, f: &Tree) -> Option<Vec<Code>> {
        let of = |g: &Tree| match ["⊢", "]"].contains(&g.text()) && g.children.is_empty() {
            true => Vec::new(),
            false => vec![self.code(g)],
        };
        let is_whole =
            |g: &Tree| j_ranks(g, &mut |_| None).is_some_and(|ranks| ranks[0] == Rank::INFINITE);
        let is_itemwise = |g: &Tree| {
            let reading = Source {
                tree: g.clone(),
                ..self.source.clone()
            }
            .read(false, super::Purpose::Plain, super::ALL);
            reading.is_ok_and(|own| super::train::is_elementwise(&own.term, false))
        };
        Some(
            match (role(Table::of(self.dialect), f), &f.syntax, &f.children[..]) {
                (Some(Role::Atop | Role::Over | Role::Beside), _, [g, h])
                    if g.is_function && h.is_function =>
                {
                    [of(h), of(g)].concat()
                }
                (Some(Role::CloseAtop | Role::CloseOver), _, [g, h])
                    if is_whole(h) || is_itemwise(g) && is_itemwise(h) =>
                {
                    [of(h), of(g)].concat()
                }
                (_, Syntax::Train, [g, h]) if self.dialect != Dialect::J => [of(h), of(g)].concat(),
                (_, Syntax::Train, [cap, g, h]) if cap.is(Kind::Nothing) => [of(h), of(g)].concat(),
                (_, Syntax::Train, [a, g, h]) if !a.is_function => {
                    [of(h), vec![self.bound(Some(a), g, None)?]].concat()
                }
                (_, Syntax::Train, [g, h, b]) if !b.is_function => {
                    [of(g), vec![self.bound(None, h, Some(b))?]].concat()
                }
                (_, Syntax::Block(_), _) => self.calls(f.body(false)?, f)?,
                _ => return None,
            },
        )
    }

    /// The monads that an expression in the body of `block` applies to the argument.
    fn calls(&self, value: &Tree, block: &Node) -> Option<Vec<Code>> {
        let after = |inner: &Tree, layer: Option<Code>| {
            Some([deeper(|| self.calls(inner, block))?, vec![layer?]].concat())
        };
        match (&value.syntax, &value.children[..]) {
            (Syntax::Word(Kind::Right), _) => Some(Vec::new()),
            (Syntax::Sequence | Syntax::Assign(_), [first @ .., last]) => first
                .iter()
                .all(|own| matches!(own.syntax, Syntax::Assign(_)))
                .then(|| self.calls(last, block))?,
            (Syntax::Local(variable), _) => {
                let assigned = block
                    .nodes()
                    .find(|node| matches!(&node.syntax, Syntax::Assign(own) if own == variable))?;
                deeper(|| self.calls(&assigned.children[0], block))
            }
            (Syntax::Call, [f, right]) => after(right, self.bound(None, f, None)),
            (Syntax::Call, [left, f, right]) if left.is_closed() => {
                after(right, self.bound(Some(left), f, None))
            }
            (Syntax::Call, [left, f, right]) => after(left, self.bound(None, f, Some(right))),
            (Syntax::Index, [table, index]) if table.is_closed() && !value.is_function => {
                let lookup = self.code(table).index(&Code::array(self.dialect, "⍵"));
                after(index, Some(lookup.block()))
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_in_the_tables_of_inverses_reads() {
        for dialect in [Dialect::J, Dialect::Bqn, Dialect::Dyalog] {
            for row in rows(dialect) {
                let is_function = |text| {
                    Source::alone(dialect, &Place::whole(text), &|_| false)
                        .expect(text)
                        .is_function()
                };
                assert!(
                    is_function(row.function) && is_function(row.undo),
                    "{}",
                    row.function
                );
                assert!(
                    !row.condition
                        .into_iter()
                        .chain(row.provisos)
                        .any(is_function),
                    "{}",
                    row.function
                );
            }
        }
    }
}
