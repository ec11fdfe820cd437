//! Arrays from JSON: Obverse's own form, lists within lists, or a list of records.

use obverse::Array;
use serde_json::Value;

use super::number::{self, Decimal, Number, Numbers, Numeral};
use super::{Loaded, TableFlags};
use crate::failure::{Failure, Result};

/// Whether a value is in Obverse's own form, or is meant to be.
fn is_own(json: &Value) -> bool {
    json["shape"].is_array() || json["data"].is_array()
}

/// `is_lines` says that the file has a row on each line, even if it has only one.
pub(super) fn read(text: &str, name: &str, flags: &TableFlags, is_lines: bool) -> Result<Loaded> {
    let fault = |fault: &dyn std::fmt::Display| Failure::file(format!("{name}: {fault}"));
    let values: Vec<Value> = serde_json::Deserializer::from_str(text)
        .into_iter()
        .collect::<serde_json::Result<_>>()
        .map_err(|error| fault(&error))?;
    let json = match <[Value; 1]>::try_from(values) {
        // What `eval --format json` prints.
        Ok([mut only]) if is_own(&only["value"]) => only["value"].take(),
        Ok([Value::Object(mut only)])
            if only.len() == 1 && only.get("value").is_some_and(Value::is_array) =>
        {
            only["value"].take()
        }
        Ok([only]) if is_own(&only) || only.is_string() || only[0].is_object() => only,
        Ok([row]) if is_lines || row.is_object() => Value::Array(vec![row]),
        Ok([only]) => only,
        Err(values) if values.is_empty() => return Err(fault(&"there is no value in it")),
        Err(values) => Value::Array(values),
    };
    let mut notes = Vec::new();
    let array = match &json {
        Value::Object(_) => serde_json::from_value(json).map_err(|error| fault(&error))?,
        Value::String(text) => Array::from_chars(&[text.chars().count()], text.chars().collect())?,
        _ => {
            let all: Vec<&String> = json[0]
                .as_object()
                .into_iter()
                .flat_map(|record| record.keys())
                .collect();
            // The flag holds for every file, and may be meant for another.
            let is_chosen =
                !flags.columns.is_empty() && flags.columns.iter().all(|key| all.contains(&key));
            let keys = if is_chosen {
                flags.columns.iter().collect()
            } else {
                all
            };
            let mut shape: Vec<usize> =
                std::iter::successors(json.as_array(), |list| list.first()?.as_array())
                    .map(Vec::len)
                    .collect();
            if !keys.is_empty() {
                shape.push(keys.len());
                let keys: Vec<&str> = keys.iter().map(|key| key.as_str()).collect();
                notes.push(format!(
                    "the columns are {}",
                    super::excerpt(&keys.join(", "))
                ));
            }
            let mut numbers = Numbers::new();
            gather(&json, &shape, (&keys, is_chosen), &mut numbers)
                .map_err(|(path, why)| fault(&format!("the item at ${path} {why}")))?;
            numbers.into_array(&shape)?
        }
    };
    Ok(Loaded { array, notes })
}

fn number(json: &Value) -> Option<Number> {
    match json {
        Value::Number(number) => number
            .as_i64()
            .map(Number::Int)
            .or(number.as_f64().map(Number::Float)),
        Value::Bool(truth) => Some(Number::Int(i64::from(*truth))),
        Value::String(text) if !text.contains(',') => match number::read(text.trim()) {
            Numeral::Plain(number)
            | Numeral::Only(Decimal::Point, number)
            | Numeral::Either { point: number, .. } => Some(number),
            _ => None,
        },
        _ => None,
    }
}

/// Appends the items of `json`, or gives the path to the first that does not fit `shape`, and what is wrong with it.
/// A record has the `keys`, and no others unless they were chosen.
fn gather(
    json: &Value,
    shape: &[usize],
    (keys, is_chosen): (&[&String], bool),
    numbers: &mut Numbers,
) -> std::result::Result<(), (String, String)> {
    let here = |why: String| (String::new(), why);
    let Some((&length, cell)) = shape.split_first() else {
        let not_a_number = || {
            here(format!(
                "is {}, which is not a number",
                super::excerpt(&json.to_string())
            ))
        };
        numbers.push(number(json).ok_or_else(not_a_number)?);
        return Ok(());
    };
    match json {
        Value::Object(record)
            if cell.is_empty() && (is_chosen || record.len() == keys.len()) && !keys.is_empty() =>
        {
            keys.iter().try_for_each(|key| {
                let item = record
                    .get(*key)
                    .ok_or_else(|| here(format!("has no {key}")))?;
                gather(item, cell, (keys, is_chosen), numbers)
                    .map_err(|(_, why)| (format!(".{key}"), why))
            })
        }
        Value::Array(list) if list.len() == length => {
            list.iter().enumerate().try_for_each(|(index, item)| {
                gather(item, cell, (keys, is_chosen), numbers)
                    .map_err(|(path, why)| (format!("[{index}]{path}"), why))
            })
        }
        _ => Err(here(format!(
            "does not have {length} items, as the first does"
        ))),
    }
}
