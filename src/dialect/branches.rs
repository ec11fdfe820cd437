//! An explicit function with guards, as a choice among expressions that have none.
//!
//! The laws take every subterm to be defined, which a guard makes untrue. So a question about `{⍵<0:-⍵ ⋄ a←⍵×⍵ ⋄ a+a}`
//! is asked of `-⍵` where `⍵<0`, and of `(⍵×⍵)+⍵×⍵` elsewhere, and the answers are put under the guards again.

use rustc_hash::FxHashMap;

use super::code::Code;
use super::tree::{Node, Syntax, Tree, Variable};
use super::{Dialect, Source, deeper};
use crate::error::Result;

/// The most branches that a function is taken apart into.
const MOST_BRANCHES: usize = 16;

/// The most words in a branch, once its local names are written out.
const MOST_WORDS: usize = 400;

#[derive(Clone)]
pub(crate) struct Guard {
    pub(crate) text: String,
    /// If it compares two arrays, the test that they differ, so that it holds nearby too or fails nearby too.
    pub(crate) is_off_the_edge: Option<String>,
}

#[derive(Clone)]
pub(crate) enum Branches {
    Only(String),
    Choice(Guard, Box<[Self; 2]>),
}

type Locals = FxHashMap<Variable, Tree>;

/// The tree with each local name written out, if that leaves a plain expression.
fn written_out(tree: &Tree, locals: &mut Locals) -> Option<Tree> {
    let made = match &tree.syntax {
        Syntax::Local(variable) => locals.get(variable)?.clone(),
        Syntax::Assign(variable) => {
            let value = deeper(|| written_out(&tree.children[0], locals))?;
            locals.insert(variable.clone(), value.clone());
            value
        }
        _ if tree.captured.is_empty() => tree.clone(),
        Syntax::Block(_) => return None,
        _ => {
            let children = tree
                .children
                .iter()
                .rev()
                .map(|child| deeper(|| written_out(child, locals)));
            tree.with_children(
                children
                    .collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .rev()
                    .collect(),
            )
            .ok()?
        }
    };
    (made.is_plain && made.size <= MOST_WORDS).then_some(made)
}

fn guard(dialect: Dialect, test: &Node) -> Guard {
    let code = |node: &Node| Code::of(dialect, node);
    let differ = Code::function(dialect, if dialect == Dialect::J { "~:" } else { "≠" });
    let is_off_the_edge = match (&test.syntax, &test.children[..]) {
        (Syntax::Call, [left, f, right])
            if ["<", ">", "≤", "≥", "=", "≠", "<:", ">:", "~:"].contains(&f.text())
                && f.children.is_empty() =>
        {
            Some(Code::call(Some(&code(left)), &differ, &code(right)).text)
        }
        _ => None,
    };
    Guard {
        text: code(test).text,
        is_off_the_edge,
    }
}

fn branches(dialect: Dialect, body: &Tree, locals: &mut Locals) -> Option<Branches> {
    match (&body.syntax, &body.children[..]) {
        (Syntax::Sequence, [steps @ .., last]) => {
            for step in steps {
                matches!(step.syntax, Syntax::Assign(_)).then(|| written_out(step, locals))??;
            }
            deeper(|| branches(dialect, last, locals))
        }
        (Syntax::Choice, [test, then, otherwise]) => {
            let [_, test] = &test.children[..] else {
                return None;
            };
            let test = written_out(test, locals)?;
            let both = [
                deeper(|| branches(dialect, then, locals))?,
                deeper(|| branches(dialect, otherwise, locals))?,
            ];
            Some(Branches::Choice(guard(dialect, &test), Box::new(both)))
                .filter(|own| own.paths().len() <= MOST_BRANCHES)
        }
        _ => written_out(body, locals).map(|value| Branches::Only(Code::of(dialect, &value).text)),
    }
}

impl Source {
    /// The branches of an explicit function that has guards, and does not recur.
    pub(crate) fn branches(&self) -> Option<Branches> {
        let found = branches(
            self.dialect,
            self.tree.body(self.is_dyad())?,
            &mut Locals::default(),
        )?;
        matches!(found, Branches::Choice(..)).then_some(found)
    }
}

/// The guards on the way to a branch, each with whether it holds there.
pub(crate) type Path<'a> = Vec<(&'a Guard, bool)>;

impl Branches {
    /// Each branch, with the way to it.
    pub(crate) fn paths(&self) -> Vec<(Path<'_>, &str)> {
        match self {
            Self::Only(value) => vec![(Vec::new(), value)],
            Self::Choice(guard, both) => {
                let sides = both.iter().zip([true, false]);
                let under = |(side, holds): (_, bool)| {
                    Self::paths(side)
                        .into_iter()
                        .map(move |(path, value)| ([vec![(guard, holds)], path].concat(), value))
                };
                sides.flat_map(under).collect()
            }
        }
    }

    /// The same guards over other branches, one for each of [`Self::paths`]. A guard between equal branches goes.
    pub(crate) fn with_values(&self, values: &mut dyn FnMut() -> Result<String>) -> Result<Self> {
        let Self::Choice(guard, both) = self else {
            return values().map(Self::Only);
        };
        Ok(
            match [both[0].with_values(values)?, both[1].with_values(values)?] {
                [Self::Only(then), Self::Only(otherwise)] if then == otherwise => Self::Only(then),
                both => Self::Choice(guard.clone(), Box::new(both)),
            },
        )
    }

    /// The explicit function that chooses among them.
    pub(crate) fn function(&self, dialect: Dialect, is_dyad: bool) -> String {
        Code::array(dialect, &self.body(dialect, is_dyad))
            .block()
            .text
    }

    /// That function, applied to the arguments.
    pub(crate) fn value(&self, dialect: Dialect, is_dyad: bool) -> String {
        let Self::Choice(..) = self else {
            return self.body(dialect, is_dyad);
        };
        let [left, right] = ["⍺", "⍵"].map(|name| {
            Code::array(
                dialect,
                &dialect.spelling(&name.into(), false).unwrap_or_default(),
            )
        });
        Code::call(
            is_dyad.then_some(&left),
            &Code::function(dialect, &self.function(dialect, is_dyad)),
            &right,
        )
        .text
    }

    fn body(&self, dialect: Dialect, is_dyad: bool) -> String {
        let (guard, [then, otherwise]) = match self {
            Self::Only(value) => return value.clone(),
            Self::Choice(guard, both) => (&guard.text, &**both),
        };
        let otherwise = otherwise.body(dialect, is_dyad);
        match dialect {
            Dialect::J => format!(
                "if. {guard} do. {} else. {otherwise} end. ",
                then.body(dialect, is_dyad)
            )
            .replace("  ", " "),
            Dialect::Bqn => format!("{guard}?{};{otherwise}", then.value(dialect, is_dyad)),
            Dialect::Dyalog | Dialect::Obverse => {
                format!("{guard}:{} ⋄ {otherwise}", then.value(dialect, is_dyad))
            }
        }
    }
}
