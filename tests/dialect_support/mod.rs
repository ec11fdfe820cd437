//! What the tests of the dialects share.

// Each test program uses its own share of this module.
#![allow(dead_code)]

pub mod compare;
pub mod peers;
pub mod random;

use obverse::{Dialect, Options, Translation, Workspace};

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
        let close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= tolerance * a.abs().max(b.abs()).max(1.0);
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
    /// Boxes, characters, complex numbers or a NaN.
    Other,
    Error,
}

impl Outcome {
    pub fn real(self) -> Option<Numbers> {
        if let Self::Real(numbers) = self { Some(numbers) } else { None }
    }

    pub fn holds(&self) -> bool {
        matches!(self, Self::Real(numbers) if numbers.is_all_ones())
    }

    pub fn is_error(&self) -> bool {
        matches!(self, Self::Error)
    }

    /// Whether both are the same real numbers.
    pub fn is_within(&self, other: &Self, tolerance: f64) -> bool {
        matches!((self, other), (Self::Real(own), Self::Real(other)) if own.is_within(other, tolerance))
    }
}

/// What the plain evaluator gives.
pub fn outcome(source: &str) -> Outcome {
    let mut workspace = Workspace::new();
    workspace.set_plain(true);
    let Ok(Some(array)) = workspace.eval(source) else { return Outcome::Error };
    let items = array.iter().take(500).map(|item| item.number()).collect::<Option<_>>();
    items.map_or(Outcome::Other, |items| Outcome::Real(Numbers { shape: array.shape().to_vec(), items }))
}

/// What the plain evaluator gives, unless that is an error or not numbers.
pub fn evaluate(source: &str) -> Option<Numbers> {
    outcome(source).real()
}

/// A sentence that names the arguments, and then gives `expression`. The left one may be empty.
pub fn with_arguments(dialect: Dialect, expression: &str, [left, right]: [&str; 2]) -> String {
    let quoted = expression.replace('\'', "''");
    match dialect {
        Dialect::J => format!("{left} ({} : '{quoted}') {right}", if left.is_empty() { 3 } else { 4 }),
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
    let tables = [include_str!("../cases/dialects.tsv"), include_str!("../cases/dialects_more.tsv")];
    let case = |row: &str| {
        let [dialect, command, function, argument] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        Case {
            dialect: dialect.parse().unwrap(),
            command: command.into(),
            function: function.into(),
            argument: argument.into(),
        }
    };
    tables.iter().flat_map(|table| table.lines().skip(1)).map(case).collect()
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
