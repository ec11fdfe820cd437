//! What the tests of evaluation share.

// Each test program uses its own share of this module.
#![allow(dead_code)]

use obverse::Workspace;
use serde_json::{Value, json};

/// The last value of `source` as JSON, or the kind of its error.
pub fn answer(source: &str, plain: bool) -> Result<Value, &'static str> {
    let mut workspace = Workspace::new();
    workspace.set_plain(plain);
    workspace
        .eval(source)
        .map(|value| json!(value))
        .map_err(|error| error.kind().name())
}

/// Whether two arrays in JSON are the same, with numbers to nine digits.
pub fn close(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(_), Value::Number(_)) => {
            left.as_f64()
                .zip(right.as_f64())
                .is_some_and(|(left, right)| {
                    (left - right).abs() <= 1e-9 * left.abs().max(right.abs()).max(1.0)
                })
        }
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len()
                && left
                    .iter()
                    .zip(right)
                    .all(|(left, right)| close(left, right))
        }
        (Value::Object(_), Value::Object(_)) => {
            left["shape"] == right["shape"] && close(&left["data"], &right["data"])
        }
        _ => left == right,
    }
}

/// Whether two answers are close values, or errors of one kind.
pub fn agree(left: &Result<Value, &str>, right: &Result<Value, &str>) -> bool {
    match (left, right) {
        (Ok(left), Ok(right)) => close(left, right),
        _ => left == right,
    }
}

/// What a program shows, ending with the kind of its error if it fails.
pub fn shown(workspace: &mut Workspace, source: &str) -> String {
    let mut lines = Vec::new();
    if let Err(error) = workspace.run(source, |text| lines.push(text.to_owned())) {
        lines.push(format!("{} error", error.kind().name()));
    }
    lines.join("\n")
}

/// Checks a table with a row `source ⇒ expected` on each line, with and without rewriting.
///
/// The expectation is a kind of error, such as `length error`, or a simple expression for the value.
pub fn check(table: &str) {
    let mut failures = Vec::new();
    for row in table.lines().map(str::trim).filter(|row| !row.is_empty()) {
        let (source, expected) = row.split_once(" ⇒ ").expect("a row has an arrow");
        let expected = match expected.strip_suffix(" error") {
            Some(kind) => Err(kind),
            None => Ok(answer(expected, true).expect("an expected value evaluates")),
        };
        let wrong = [true, false]
            .map(|plain| answer(source, plain))
            .into_iter()
            .find(|found| !agree(found, &expected));
        failures.extend(wrong.map(|found| {
            format!(
                "{row}\n  found {}",
                found.map_or_else(String::from, |value| value.to_string())
            )
        }));
    }
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

/// Runs `check` on the cells of each row of a table of cases, and fails at the end if any row did.
pub fn each_row(table: &str, check: impl Fn(&[&str]) + std::panic::RefUnwindSafe) {
    let rows = table.lines().skip(1).filter(|line| !line.is_empty());
    let fails = |row: &&str| {
        std::panic::catch_unwind(|| check(&row.split('\t').collect::<Vec<_>>())).is_err()
    };
    assert_eq!(rows.filter(fails).collect::<Vec<_>>(), [""; 0]);
}

/// The words in an expression: parentheses count for nothing, and a list of numbers for one.
pub fn words(expression: &str) -> usize {
    let mut chars = expression.chars().peekable();
    let (mut count, mut in_list) = (0, false);
    while let Some(char) = chars.next() {
        let is_number = char.is_ascii_digit() || char == '¯';
        let is_word = is_number || char.is_ascii_alphabetic();
        while is_word
            && chars
                .next_if(|next| next.is_ascii_alphanumeric() || is_number && ".¯".contains(*next))
                .is_some()
        {}
        count += usize::from(!("() ".contains(char) || is_number && in_list));
        in_list = is_number || (in_list && char == ' ');
    }
    count
}
