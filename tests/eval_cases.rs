//! Every row of cases/eval.jsonl gives its value or its kind of error.

mod common;

use common::{agree, answer};
use serde_json::Value;

fn check_every_row(plain: bool) {
    let rows = include_str!("cases/eval.jsonl")
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    let failure = |row: Value| {
        let source = row["source"].as_str().unwrap();
        let expected = row["error"].as_str().map_or(Ok(row["value"].clone()), Err);
        let found = answer(source, plain);
        (!agree(&found, &expected))
            .then(|| format!("{source}\n  expected {expected:?}\n  found {found:?}"))
    };
    let failures: Vec<String> = rows.filter_map(failure).collect();
    assert!(
        failures.is_empty(),
        "{} rows fail:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

#[test]
fn every_row_passes() {
    check_every_row(false);
}

#[test]
fn every_row_passes_in_the_plain_evaluator() {
    check_every_row(true);
}
