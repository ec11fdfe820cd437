//! What the tests of the dialects share.

// Each test program uses its own share of this module.
#![allow(dead_code)]

pub mod compare;
pub mod peers;
pub mod programs;
pub mod random;

use obverse::{Array, Dialect, Item, Options, Translation, Workspace};

pub fn options(dialect: Dialect) -> Options {
    let mut options = Options::default();
    options.dialect = dialect;
    options
}

pub fn translate(source: &str, from: Dialect, to: Dialect) -> obverse::Result<Translation> {
    Workspace::new().translate(source, to, &options(from))
}

/// An array of real numbers.
#[derive(Clone, Debug)]
pub struct Numbers {
    pub shape: Vec<usize>,
    pub items: Vec<f64>,
}

impl Numbers {
    pub fn is_close(&self, other: &Self) -> bool {
        self.is_within(other, 1e-8)
    }

    fn is_within(&self, other: &Self, tolerance: f64) -> bool {
        let close = |(a, b): (&f64, &f64)| is_close(*a, *b, tolerance);
        self.shape == other.shape && self.items.iter().zip(&other.items).all(close)
    }

    pub fn is_all_ones(&self) -> bool {
        self.items.iter().all(|&item| item == 1.0)
    }
}

/// What a sentence gives.
#[derive(Clone, Debug)]
pub enum Outcome {
    Real(Numbers),
    /// Boxes, characters, complex numbers or a NaN, as words.
    ///
    /// An array is `(`, its shape, `|`, its items and `)`. A character is `c` and its code, and a complex number is `j`
    /// and its parts. An item that is an array of rank 0 around a number or a character is written as that.
    Other(Vec<String>),
    Error,
}

impl Outcome {
    pub fn real(self) -> Option<Numbers> {
        if let Self::Real(numbers) = self {
            Some(numbers)
        } else {
            None
        }
    }

    pub fn holds(&self) -> bool {
        match self {
            Self::Real(numbers) => numbers.is_all_ones(),
            Self::Other(words) => {
                let mut is_shape = false;
                words.iter().all(|word| {
                    is_shape = word == "(" || (is_shape && word != "|");
                    is_shape || matches!(word.as_str(), "|" | ")" | "1")
                })
            }
            Self::Error => false,
        }
    }

    pub fn is_error(&self) -> bool {
        matches!(self, Self::Error)
    }

    /// Whether both are the same array.
    pub fn is_within(&self, other: &Self, tolerance: f64) -> bool {
        let is_same = |(own, other): (&String, &String)| {
            own == other
                || number(own)
                    .zip(number(other))
                    .is_some_and(|(a, b)| is_close(a, b, tolerance))
        };
        match (self, other) {
            (Self::Real(own), Self::Real(other)) => own.is_within(other, tolerance),
            (Self::Other(own), Self::Other(other)) => {
                own.len() == other.len() && own.iter().zip(other).all(is_same)
            }
            _ => false,
        }
    }

    /// The same, with numbers in place of an array of boxed single numbers. BQN's nested arrays hold those as they are.
    pub fn unboxed(self) -> Self {
        let Self::Other(words) = &self else {
            return self;
        };
        let inside = words.join(" ");
        inside
            .strip_prefix('(')
            .and_then(|own| numbers(own.strip_suffix(')')?))
            .map_or(self, Self::Real)
    }

    pub fn has_nan(&self) -> bool {
        matches!(self, Self::Other(words) if words.iter().any(|word| word == "NaN" || word == "_."))
    }
}

fn is_close(a: f64, b: f64, tolerance: f64) -> bool {
    a == b || (a - b).abs() <= tolerance * a.abs().max(b.abs()).max(1.0)
}

/// A number as J, BQN or Rust prints it.
fn number(word: &str) -> Option<f64> {
    match word {
        "_" | "∞" => Some(f64::INFINITY),
        "__" | "¯∞" => Some(f64::NEG_INFINITY),
        _ => word
            .replace(['_', '¯'], "-")
            .parse()
            .ok()
            .filter(|number: &f64| !number.is_nan()),
    }
}

/// A shape and real numbers, with `|` between them.
fn numbers(line: &str) -> Option<Numbers> {
    let (shape, items) = line.split_once('|')?;
    let shape = shape
        .split_whitespace()
        .map(|length| length.parse().ok())
        .collect::<Option<_>>()?;
    Some(Numbers {
        shape,
        items: items
            .split_whitespace()
            .map(number)
            .collect::<Option<_>>()?,
    })
}

/// The words of `Outcome::Other`, with spaces between them.
fn words(array: &Array) -> String {
    let item = |item: Item| match item {
        Item::Char(char) => format!("c{}", u32::from(char)),
        Item::Box(inner)
            if !inner.shape().is_empty() || matches!(inner.iter().next(), Some(Item::Box(_))) =>
        {
            words(&inner)
        }
        Item::Box(inner) => words(&inner).replace(['(', '|', ')'], ""),
        number => number.number().unwrap().to_string(),
    };
    let shape = Vec::from_iter(array.shape().iter().map(usize::to_string));
    format!(
        "( {} | {} )",
        shape.join(" "),
        Vec::from_iter(array.iter().take(500).map(item)).join(" ")
    )
}

/// What the plain evaluator gives.
pub fn outcome(source: &str) -> Outcome {
    let mut workspace = Workspace::new();
    workspace.set_plain(true);
    let Ok(Some(array)) = workspace.eval(source) else {
        return Outcome::Error;
    };
    let items = array
        .iter()
        .take(500)
        .map(|item| item.number())
        .collect::<Option<_>>();
    let other = || Outcome::Other(words(&array).split_whitespace().map(String::from).collect());
    items.map_or_else(other, |items| {
        Outcome::Real(Numbers {
            shape: array.shape().to_vec(),
            items,
        })
    })
}

/// What the plain evaluator gives, unless that is an error or not numbers.
pub fn evaluate(source: &str) -> Option<Numbers> {
    outcome(source).real()
}

/// A sentence that names the arguments, and then gives `expression`. The left one may be empty.
pub fn with_arguments(dialect: Dialect, expression: &str, [left, right]: [&str; 2]) -> String {
    let quoted = expression.replace('\'', "''");
    match dialect {
        Dialect::J => format!(
            "{left} ({} : '{quoted}') {right}",
            if left.is_empty() { 3 } else { 4 }
        ),
        Dialect::Bqn => format!("{left} {{𝕩⊢⊸⊢{expression}}} {right}"),
        _ => format!("{left} ('{quoted}'∇'{quoted}') {right}"),
    }
}

/// A sentence that names the argument, and then gives `expression`.
pub fn with_argument(dialect: Dialect, expression: &str, argument: &str) -> String {
    with_arguments(dialect, expression, ["", argument])
}

/// A question with an argument to try its answer on.
pub struct Case {
    pub dialect: Dialect,
    pub command: String,
    pub function: String,
    pub argument: String,
}

/// The questions whose answers are checked in the real interpreters, and kept as snapshots.
pub fn cases() -> Vec<Case> {
    let tables = [
        include_str!("../cases/dialects.tsv"),
        include_str!("../cases/dialects_more.tsv"),
    ];
    let case = |row: &str| {
        let [dialect, command, function, argument] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        Case {
            dialect: dialect.parse().unwrap(),
            command: command.into(),
            function: function.into(),
            argument: argument.into(),
        }
    };
    tables
        .iter()
        .flat_map(|table| table.lines().skip(1))
        .map(case)
        .collect()
}

/// A function, and an argument on which a careless answer about it is wrong.
pub struct Trap {
    pub from: Dialect,
    /// The dialect that it is translated into. Without one it is simplified.
    pub to: Option<Dialect>,
    pub function: &'static str,
    pub argument: &'static str,
}

pub fn traps() -> Vec<Trap> {
    let trap = |row: &'static str| {
        let [from, to, function, argument] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        Trap {
            from: from.parse().unwrap(),
            to: to.parse().ok(),
            function,
            argument,
        }
    };
    let tables = [
        include_str!("../cases/honest.tsv"),
        include_str!("../cases/honest_more.tsv"),
    ];
    tables
        .iter()
        .flat_map(|table| table.lines().skip(1))
        .map(trap)
        .collect()
}

impl Trap {
    /// The result and its provisos.
    pub fn answer(&self) -> obverse::Result<(String, Vec<String>)> {
        match self.to {
            Some(to) => translate(self.function, self.from, to)
                .map(|answer| (answer.result, answer.provisos)),
            None => Workspace::new()
                .simplify(self.function, &options(self.from))
                .map(|own| (own.result, own.provisos)),
        }
    }
}

impl Case {
    /// The result and its provisos.
    pub fn answer(&self) -> obverse::Result<(String, Vec<String>)> {
        let (workspace, options) = (Workspace::new(), options(self.dialect));
        let answer = match self.command.as_str() {
            "inverse" => {
                let inverse = workspace.inverse(&self.function, &options)?;
                assert_eq!(inverse.undo.as_ref(), Some(&inverse.part.result));
                inverse.part
            }
            "simplify" => workspace.simplify(&self.function, &options)?,
            other => panic!("{other} is not a command"),
        };
        Ok((answer.result, answer.provisos))
    }
}
