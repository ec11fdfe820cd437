//! What the tests of the dialects share.

// Each test program uses its own share of this module.
#![allow(dead_code)]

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
        let close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= 1e-8 * a.abs().max(b.abs()).max(1.0);
        self.shape == other.shape && self.items.iter().zip(&other.items).all(close)
    }

    pub fn is_all_ones(&self) -> bool {
        self.items.iter().all(|&item| item == 1.0)
    }
}

/// What the plain evaluator gives, unless that is an error or not numbers.
pub fn evaluate(source: &str) -> Option<Numbers> {
    let mut workspace = Workspace::new();
    workspace.set_plain(true);
    let array = workspace.eval(source).ok()??;
    Some(Numbers {
        shape: array.shape().to_vec(),
        items: array.iter().map(|item| item.number()).collect::<Option<_>>()?,
    })
}

/// A sentence that names the argument, and then gives `expression`.
pub fn with_argument(dialect: Dialect, expression: &str, argument: &str) -> String {
    match dialect {
        Dialect::J => format!("(3 : '{}') {argument}", expression.replace('\'', "''")),
        Dialect::Bqn => format!("{{𝕩⊢⊸⊢{expression}}} {argument}"),
        _ => format!("'{}'∇'' ⊢{argument}", expression.replace('\'', "''")),
    }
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
