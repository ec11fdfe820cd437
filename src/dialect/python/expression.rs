//! Python expressions, and the table of scalar functions.

use std::sync::LazyLock;

use super::super::lower::{Lowering, no_inverses};
use crate::array::{Array, Item};
use crate::syntax;
use crate::term::Term;

/// What an expression is, in Python.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    /// A number that is the same for every cell.
    Number,
    /// A tuple of whole numbers that is the same for every cell.
    Lengths,
    /// An array: a frame of cells.
    Array,
}

/// How tightly Python binds a name or a call. Sums bind at 1, products at 2 and signs at 3.
const TIGHT: u8 = 4;

#[derive(Clone, Debug)]
pub(super) struct Expression {
    pub(super) text: String,
    pub(super) kind: Type,
    power: u8,
}

impl Expression {
    pub(super) fn new(kind: Type, text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            kind,
            power: TIGHT,
        }
    }

    pub(super) fn array(text: impl Into<String>) -> Self {
        Self::new(Type::Array, text)
    }

    pub(super) fn number(item: &Item) -> Option<Self> {
        let text = match *item {
            Item::Int(int) => int.to_string(),
            Item::Float(float) if float.is_infinite() => {
                if float < 0.0 { "-math.inf" } else { "math.inf" }.into()
            }
            Item::Float(float) => item
                .integer()
                .filter(|int| int.abs() < 1 << 53)
                .map_or(format!("{float:?}"), |int| int.to_string()),
            _ => return None,
        };
        Some(Self {
            power: if text.starts_with('-') { 3 } else { TIGHT },
            ..Self::new(Type::Number, text)
        })
    }

    /// The items of an array, as a Python list.
    pub(super) fn items(array: &Array) -> Option<String> {
        let items = array
            .iter()
            .map(|item| Self::number(&item).map(|number| number.text))
            .collect::<Option<Vec<_>>>()?;
        Some(format!("[{}]", items.join(", ")))
    }

    pub(super) fn is_name(&self) -> bool {
        self.text
            .chars()
            .all(|char| char.is_alphanumeric() || char == '_')
    }

    /// The text, in parentheses if it binds less tightly than `power`.
    fn held(&self, power: u8) -> String {
        if self.power < power {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }

    /// The text, fit to have an attribute or an index after it.
    pub(super) fn tight(&self) -> String {
        self.held(TIGHT)
    }
}

/// A line of `tables/python.table`.
pub(super) struct Entry {
    pub(super) pattern: Term,
    pub(super) python: Python,
}

pub(super) enum Python {
    Scalar {
        power: u8,
        on_arrays: &'static str,
        on_numbers: Option<&'static str>,
    },
    Same(Term),
}

pub(super) fn lines() -> &'static [Entry] {
    static LINES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
        include_str!("../tables/python.table")
            .lines()
            .filter_map(line)
            .collect()
    });
    &LINES
}

fn line(text: &'static str) -> Option<Entry> {
    let term = |text: &str| {
        Lowering(&no_inverses)
            .value(&syntax::parse(text).ok()?)
            .ok()
    };
    let columns: Vec<&str> = text
        .split("  ")
        .map(str::trim)
        .filter(|column| !column.is_empty())
        .collect();
    let python = match columns[..] {
        [_, same] => Python::Same(term(same.strip_prefix("→ ")?)?),
        [_, power, on_arrays, ref rest @ ..] => Python::Scalar {
            power: power.parse().ok()?,
            on_arrays,
            on_numbers: rest.first().copied(),
        },
        _ => return None,
    };
    Some(Entry {
        pattern: term(columns[0])?,
        python,
    })
}

/// A template with its arguments in place.
pub(super) fn filled(
    template: &str,
    power: u8,
    kind: Type,
    x: &Expression,
    y: &Expression,
) -> Expression {
    // Sums and products group from the left.
    let (left, right) = match power {
        0 if template == "{y}" => return y.clone(),
        0 => (0, 0),
        _ => (power, power + 1),
    };
    let text = template
        .replace("{x}", &x.held(left))
        .replace("{y}", &y.held(right));
    Expression {
        text,
        kind,
        power: if power == 0 { TIGHT } else { power },
    }
}
