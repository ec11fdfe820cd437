//! Running sentences in the real J and CBQN, which are found on `PATH` as `ijconsole` and `bqn`.

use std::process::{Command, Stdio};

use obverse::Dialect;

use super::{Numbers, Outcome, outcome};

// Both show the shape, and the first 500 items.
const J_PRELUDE: &str = "9!:11]17\n9!:37]0 1e7 0 1e7\n9!:21]2^25\n\
    real=: 3 : 'if. 0=#,y do. y elseif. (3!:0 y)e.1 4 8 64 128 do. _1 x: y else. 9 o. y [ assert. 0=11 o. y end.'\n\
    show=: 3 : '''='',(\":$y),''|'',\":(500<.*/$y){.,real y'\n\
    try=: [: echo (show :: ('=other'\"_))@\". :: ('=error'\"_)\n";

const BQN_PRELUDE: &str = "Join←∾{' '∾•Repr 𝕩}¨\n\
    Show←{!∧´1=•Type¨⥊𝕩 ⋄ ∾⟨\"=\",Join ≢𝕩,\"|\",Join (500⊸⌊∘≠⊸↑)⥊𝕩⟩}\n\
    Try←•Out Show⎊\"=other\"∘•BQN⎊\"=error\"\n";

/// What each sentence gives.
pub fn run(dialect: Dialect, sentences: &[String]) -> Vec<Outcome> {
    let (program, prelude, end) = match dialect {
        Dialect::J => ("ijconsole", J_PRELUDE, "exit 0\n"),
        Dialect::Bqn => ("bqn", BQN_PRELUDE, ""),
        _ => return sentences.iter().map(|sentence| outcome(sentence)).collect(),
    };
    let line = |sentence: &String| match dialect {
        Dialect::J => format!("try '{}'\n", sentence.replace('\'', "''")),
        _ => format!("Try \"{}\"\n", sentence.replace('"', "\"\"")),
    };
    let script = tempfile::Builder::new().suffix(".ijs").tempfile().unwrap();
    std::fs::write(&script, [prelude.into(), sentences.iter().map(line).collect::<String>(), end.into()].concat())
        .unwrap();
    let output = Command::new(program).arg(script.path()).stdin(Stdio::null()).output();
    let output = output.unwrap_or_else(|error| panic!("{program} must be on PATH: {error}"));
    let shown = String::from_utf8_lossy(&output.stdout);
    let read =
        |line: &str| if line == "error" { Outcome::Error } else { numbers(line).map_or(Outcome::Other, Outcome::Real) };
    let mut values: Vec<_> = shown.lines().filter_map(|line| line.strip_prefix('=')).map(read).collect();
    // A few random sentences crash J. That counts as an error, and the rest are run anew.
    if let Some([fatal, rest @ ..]) = sentences.get(values.len()..) {
        assert!(!values.is_empty(), "{program} did not run {fatal}: {}", String::from_utf8_lossy(&output.stderr));
        println!("    {program} stopped at {fatal}");
        values.push(Outcome::Error);
        values.extend(run_after_a_crash(dialect, rest));
    }
    values
}

/// As `run`, where the very next sentence may crash too.
fn run_after_a_crash(dialect: Dialect, sentences: &[String]) -> Vec<Outcome> {
    run(dialect, &[&["0".to_string()], sentences].concat()).split_off(1)
}

fn numbers(line: &str) -> Option<Numbers> {
    let number = |word: &str| match word {
        "_" | "∞" => Some(f64::INFINITY),
        "__" | "¯∞" => Some(f64::NEG_INFINITY),
        _ => word.replace(['_', '¯'], "-").parse().ok().filter(|number: &f64| !number.is_nan()),
    };
    let (shape, items) = line.split_once('|')?;
    let shape = shape.split_whitespace().map(|length| length.parse().ok()).collect::<Option<_>>()?;
    Some(Numbers { shape, items: items.split_whitespace().map(number).collect::<Option<_>>()? })
}
