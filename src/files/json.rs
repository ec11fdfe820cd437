//! Arrays from JSON: Obverse's own form, lists within lists, or a list of records.

use obverse::Array;
use serde_json::Value;

use super::Loaded;
use super::number::{self, Decimal, Number, Numbers, Reading};
use crate::failure::{Failure, Result};

pub(super) fn read(text: &str, name: &str) -> Result<Loaded> {
    let fault = |fault: &dyn std::fmt::Display| Failure::file(format!("{name}: {fault}"));
    // JSON Lines has a row on each line.
    let values: Vec<Value> = serde_json::Deserializer::from_str(text)
        .into_iter()
        .collect::<serde_json::Result<_>>()
        .map_err(|error| fault(&error))?;
    let mut json = match <[Value; 1]>::try_from(values) {
        Ok([only]) => only,
        Err(values) if values.is_empty() => return Err(fault(&"there is no value in it")),
        Err(values) => Value::Array(values),
    };
    // What `eval --format json` prints.
    if let Some(value) = json.get_mut("value") {
        json = value.take();
    }
    let mut notes = Vec::new();
    let array = match &json {
        Value::Object(_) => serde_json::from_value(json).map_err(|error| fault(&error))?,
        Value::String(text) => Array::from_chars(&[text.chars().count()], text.chars().collect())?,
        _ => {
            let keys: Vec<&String> = json[0].as_object().into_iter().flat_map(|record| record.keys()).collect();
            let mut shape: Vec<usize> =
                std::iter::successors(json.as_array(), |list| list.first()?.as_array()).map(Vec::len).collect();
            if !keys.is_empty() {
                shape.push(keys.len());
                let keys: Vec<&str> = keys.iter().map(|key| key.as_str()).collect();
                notes.push(format!("the columns are {}", super::excerpt(&keys.join(", "))));
            }
            let mut numbers = Numbers::new();
            gather(&json, &shape, &keys, &mut numbers)
                .map_err(|(path, why)| fault(&format!("the item at ${path} {why}")))?;
            numbers.into_array(&shape)?
        }
    };
    Ok(Loaded { array, notes })
}

fn number(json: &Value) -> Option<Number> {
    match json {
        Value::Number(number) => number.as_i64().map(Number::Int).or(number.as_f64().map(Number::Float)),
        Value::Bool(truth) => Some(Number::Int(i64::from(*truth))),
        Value::String(text) if !text.contains(',') => match number::read(text.trim()) {
            Reading::Plain(number) | Reading::Only(Decimal::Point, number) | Reading::Either { point: number, .. } => {
                Some(number)
            }
            _ => None,
        },
        _ => None,
    }
}

/// Appends the items of `json`, or gives the path to the first that does not fit `shape`, and what is wrong with it.
fn gather(
    json: &Value,
    shape: &[usize],
    keys: &[&String],
    numbers: &mut Numbers,
) -> std::result::Result<(), (String, String)> {
    let here = |why: String| (String::new(), why);
    let Some((&length, cell)) = shape.split_first() else {
        let not_a_number = || here(format!("is {}, which is not a number", super::excerpt(&json.to_string())));
        numbers.push(number(json).ok_or_else(not_a_number)?);
        return Ok(());
    };
    match json {
        Value::Object(record) if cell.is_empty() && record.len() == keys.len() && !keys.is_empty() => {
            keys.iter().try_for_each(|key| {
                let item = record.get(*key).ok_or_else(|| here(format!("has no {key}")))?;
                gather(item, cell, keys, numbers).map_err(|(_, why)| (format!(".{key}"), why))
            })
        }
        Value::Array(list) if list.len() == length => list.iter().enumerate().try_for_each(|(index, item)| {
            gather(item, cell, keys, numbers).map_err(|(path, why)| (format!("[{index}]{path}"), why))
        }),
        _ => Err(here(format!("does not have {length} items, as the first does"))),
    }
}
