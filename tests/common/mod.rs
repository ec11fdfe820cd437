//! What the tests of evaluation share.

use obverse::Workspace;
use serde_json::{Value, json};

/// The last value of `source` as JSON, or the kind of its error.
pub fn answer(source: &str, plain: bool) -> Result<Value, &'static str> {
    let mut workspace = Workspace::new();
    workspace.set_plain(plain);
    workspace.eval(source).map(|value| json!(value)).map_err(|error| error.kind().name())
}

/// Whether two arrays in JSON are the same, with numbers to nine digits.
pub fn close(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Number(_), Value::Number(_)) => left
            .as_f64()
            .zip(right.as_f64())
            .is_some_and(|(left, right)| (left - right).abs() <= 1e-9 * left.abs().max(right.abs()).max(1.0)),
        (Value::Array(left), Value::Array(right)) => {
            left.len() == right.len() && left.iter().zip(right).all(|(left, right)| close(left, right))
        }
        (Value::Object(_), Value::Object(_)) => left["shape"] == right["shape"] && close(&left["data"], &right["data"]),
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
