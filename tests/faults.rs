//! Commands that once gave a wrong answer in silence, each with what it must do.
//!
//! Each line of a file in `cases/faults/` has the `args` of a command, any `files` that it reads, and what is `right`.
//! `FAULTS=tables` runs one file.

mod binary;
mod common;

use binary::Folder;
use serde_json::Value;

fn evaluated(source: &str) -> Result<Value, String> {
    common::answer(source, true).map_err(|kind| format!("{source} is a {kind} error"))
}

fn same(found: &Value, expected: &Value) -> Result<(), String> {
    let expected = evaluated(expected.as_str().unwrap())?;
    common::close(found, &expected)
        .then_some(())
        .ok_or(format!("{found} is not {expected}"))
}

fn check(row: &Value) -> Result<(), String> {
    let folder = Folder::new();
    for (name, content) in row["files"].as_object().into_iter().flatten() {
        folder.write(name, content.as_str().unwrap());
    }
    let mut arguments: Vec<&str> = row["args"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(Value::as_str)
        .collect();
    arguments.splice(1..1, ["--format", "json"]);
    let outcome = folder.run(&arguments);
    let (answer, right) = (outcome.json(), &row["right"]);
    let (is_refused, said) = (
        answer.get("error").is_some(),
        format!("{}{}", outcome.out, outcome.err),
    );
    let require = |holds: bool| holds.then_some(()).ok_or(said.clone());
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    for (key, expected) in right.as_object().unwrap() {
        match key.as_str() {
            "value" if is_refused && right["or refused"] == true => {}
            "value" => same(&answer["value"], expected).map_err(|why| format!("{why}: {said}"))?,
            "error" => require(is_refused && outcome.code != Some(0))?,
            "exit" => require(outcome.code.map(i64::from) == expected.as_i64())?,
            "verdict" => require(answer["verdict"] == *expected)?,
            "not" => require(answer["verdict"] != *expected)?,
            "gives" => {
                let f = text(&answer[text(&right["key"])]);
                let applied = format!("({}) ({f}) {}", text(&right["left"]), text(&right["right"]));
                same(
                    &evaluated(&applied).map_err(|why| format!("{why}: {said}"))?,
                    expected,
                )?;
            }
            "result gives" if is_refused => {}
            "result gives" => {
                same(
                    &evaluated(&format!(
                        "{}\n{}",
                        text(&right["after"]),
                        text(&answer["result"])
                    ))?,
                    expected,
                )?;
            }
            "says" => require(said.contains(&text(expected)))?,
            "never says" => require(!said.contains(&text(expected)))?,
            "or refused" | "key" | "left" | "right" | "after" => {}
            _ => return Err(format!("{key} is not a known expectation")),
        }
    }
    Ok(())
}

#[test]
fn every_command_does_what_is_right() {
    let only = std::env::var("FAULTS").unwrap_or_default();
    let (mut count, mut failures) = (0, Vec::new());
    for file in
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases/faults")).unwrap()
    {
        let path = file.unwrap().path();
        if path
            .file_stem()
            .is_some_and(|name| only.is_empty() || *name == *only)
        {
            for line in std::fs::read_to_string(path).unwrap().lines() {
                count += 1;
                failures.extend(
                    check(&serde_json::from_str(line).unwrap())
                        .err()
                        .map(|why| format!("{line}\n  {why}")),
                );
            }
        }
    }
    assert!(
        count > 0 && failures.is_empty(),
        "{} of {count} fail:\n{}",
        failures.len(),
        failures.join("\n")
    );
}
