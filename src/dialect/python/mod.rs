//! A numeric function as a Python module on the Array API standard.
//!
//! The function is lowered to basic functions, and each becomes a call on the namespace `xp` or on a helper from
//! `helpers.py`: `(+⌿ *)⍤1` is `xp.sum(xp.exp(y), axis=-1)`. The helpers check what the libraries would let pass, such as
//! an index out of range, so that the module fails where Obverse does.

mod body;
mod expression;

use std::fmt::Write;

use super::lower::Lowering;
use super::translate::{Original, provisos};
use super::{Cases, Dialect, Helpers, Purpose, Region, Translation};
use crate::error::{Error, Place, Result};
use crate::term::{Head, Term};
use body::Statements;

const HELPERS: &str = include_str!("helpers.py");

/// The names that the module itself uses, and Python's own.
const RESERVED: &str = "x y xp f math Any Array SOURCE abs max min range len tuple int float slice list reversed \
    and as assert async await break class continue def del elif else except finally for from global if import in is \
    lambda nonlocal not or pass raise return try while with yield None True False ValueError";

pub(crate) fn export(from: Dialect, place: &Place, helpers: Helpers<'_>) -> Result<Translation> {
    let original = Original::new(from, place, helpers)?;
    let module = |dyadic| {
        let reading = original.read(dyadic, Purpose::Translation)?;
        let lowering = Lowering(helpers.inverses);
        let value = lowering.value(&reading.value)?;
        let dyadic = dyadic || value.mentions("⍺");
        let (lines, cases) = Region::widest(reading.scope.live(), dyadic, |cases| {
            Statements::write(
                &value,
                lowering,
                cases,
                matches!(from, Dialect::J | Dialect::Bqn),
            )
        })?;
        let provisos: Vec<String> = provisos(&reading.scope, cases)?
            .iter()
            .map(Term::to_string)
            .collect();
        let guard = guard(cases & reading.scope.exact, reading.scope.possible);
        let function = function(
            &parameters(&value, dyadic)?,
            &provisos,
            guard.as_deref(),
            &lines,
        );
        Ok(Translation::new(
            module(from, place.text(), &function),
            provisos,
        ))
    };
    original.either(module).map(|(translation, _)| translation)
}

/// The arguments, and then each array that has only a name.
fn parameters(value: &Term, dyadic: bool) -> Result<Vec<String>> {
    let mut names: Vec<String> = ["x", "y"][usize::from(!dyadic)..]
        .iter()
        .map(|&name| name.into())
        .collect();
    for term in value
        .names()
        .iter()
        .filter(|term| matches!(term.head(), Head::Name(name) if !name.is_argument()))
    {
        let name = term.to_string();
        let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(|char| char.is_ascii_alphanumeric());
        if !is_plain || RESERVED.split(' ').any(|reserved| reserved == name) {
            return Err(Error::domain(format!(
                "the name {name} cannot be a parameter in Python"
            )));
        }
        names.push(name);
    }
    Ok(names)
}

/// The Python test that the arguments' ranks are among `good`, unless they all are.
fn guard(good: Cases, possible: Cases) -> Option<String> {
    let tests = Region::provisos(good, possible).filter(|tests| !tests.is_empty())?;
    let python = |test: &Term| {
        test.to_string()
            .replace("≢⍴⍺", " x.ndim ")
            .replace("≢⍴⍵", " y.ndim ")
    };
    let spaced = |test: String| {
        test.replace(['(', ')'], "")
            .replace('=', " == ")
            .replace('<', " < ")
            .replace('>', " > ")
    };
    Some(
        tests
            .iter()
            .map(python)
            .map(spaced)
            .collect::<Vec<_>>()
            .join(" and ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
    )
}

/// A Python string. Nothing in the text can end it, or be invisible in it.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for char in text.chars() {
        match char {
            '"' | '\\' => quoted.extend(['\\', char]),
            '\n' => quoted.push_str("\\n"),
            '\'' => quoted.push(char),
            _ if char.escape_debug().len() > 1 => _ = write!(quoted, "\\U{:08x}", u32::from(char)),
            _ => quoted.push(char),
        }
    }
    quoted + "\""
}

fn function(
    parameters: &[String],
    provisos: &[String],
    guard: Option<&str>,
    body: &[String],
) -> String {
    let typed: Vec<String> = parameters
        .iter()
        .map(|name| format!("{name}: Array"))
        .collect();
    let mut lines = vec!["\"\"\"Computes SOURCE, in 64-bit floats.\"\"\"".to_string()];
    if let Some(guard) = guard {
        lines.extend([
            format!("if not ({guard}):"),
            format!(
                "    raise ValueError({})",
                quoted(&format!("this needs {guard}"))
            ),
        ]);
    }
    lines.push("xp = _namespace(y)".into());
    let is_used = |name: &&String| {
        body.iter().any(|line| {
            line.split(|char: char| !char.is_alphanumeric() && char != '_')
                .any(|word| word == *name)
        })
    };
    for name in parameters.iter().filter(is_used) {
        lines.push(match name.as_str() {
            "y" => "y = xp.astype(y, xp.float64)".into(),
            _ => format!("{name} = xp.astype(xp.asarray({name}), xp.float64)"),
        });
    }
    let mut text = String::new();
    if !provisos.is_empty() {
        text = format!(
            "PROVISOS = [{}]\n",
            provisos
                .iter()
                .map(|test| quoted(test))
                .collect::<Vec<_>>()
                .join(", ")
        );
    }
    text += &format!("\n\ndef f({}) -> Array:\n", typed.join(", "));
    lines
        .iter()
        .chain(body)
        .fold(text, |text, line| text + "    " + line + "\n")
}

/// Each function of a Python file, from its name on. A checkout on Windows may have changed the line ends.
fn definitions(file: &str) -> Vec<String> {
    file.replace("\r\n", "\n")
        .split("\n\n\ndef ")
        .skip(1)
        .map(String::from)
        .collect()
}

/// The function, after its imports and before the helpers that it calls.
fn module(from: Dialect, source: &str, function: &str) -> String {
    let mut code = function
        .split_once("\n\ndef f(")
        .map_or("", |(_, code)| code)
        .to_string();
    let all = definitions(HELPERS);
    // A helper calls only those before it.
    let is_called = |helper: &String| {
        let is_called = helper
            .split_once('(')
            .is_some_and(|(name, _)| code.contains(&format!("{name}(")));
        code.push_str(if is_called { helper } else { "" });
        is_called
    };
    let mut used: Vec<String> = all.into_iter().rev().filter(is_called).collect();
    used.reverse();
    let import = if code.contains("math.") {
        "import math\n"
    } else {
        ""
    };
    let head = format!(
        "\"\"\"A function of {}, exported by Obverse.\"\"\"\n\n{import}from typing import Any\n\nArray = Any\n",
        from.title()
    );
    let helpers: String = used
        .iter()
        .map(|helper| format!("\n\ndef {}\n", helper.trim_end()))
        .collect();
    format!(
        "{head}\nSOURCE = {}\n{function}{helpers}",
        quoted(source.trim())
    )
    .trim_end()
    .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn helpers_are_the_same_under_windows_line_ends() {
        let windows: String = HELPERS.lines().map(|line| format!("{line}\r\n")).collect();
        assert!(definitions(HELPERS).len() > 10);
        assert_eq!(definitions(&windows), definitions(HELPERS));
    }
}
