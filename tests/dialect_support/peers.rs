//! Running sentences in the real J and CBQN, which are found on `PATH` as `ijconsole` and `bqn`.

use std::process::{Command, Stdio};

use obverse::Dialect;

use super::{Outcome, numbers, outcome};

// Both show the shape, and the first 500 items. An imaginary part that is only rounding is left out.
const J_PRELUDE: &str = "9!:11]17\n9!:37]0 1e7 0 1e7\n9!:21]2^25\n\
    flat=: (|@(11&o.)<:1e_8*1>.|)\"0\n\
    real=: 3 : 'if. 0=#,y do. y elseif. (3!:0 y)e.1 4 8 64 128 do. _1 x: y else. 9 o. y [ assert *./,flat y end.'\n\
    show=: 3 : '''='',(\":$y),''|'',\":(500<.*/$y){.,real y'\n\
    item=: 3 : 'if. L.y do. (words`item@.((0=L.)*.0=#@$))>y elseif. 2=3!:0 y do. '' c'',\":a.i.y \
        elseif. flat y do. '' '',\":_1 x: 9 o. y else. '' j '',\":+.y end.'\n\
    words=: 3 : ''' ( '',(\":$y),'' |'',(;<@item\"0(500<.*/$y){.,y),'' )'''\n\
    try=: [: echo (show :: ('=other',words) :: ('=other ?'\"_))@\". :: ('=error'\"_)\n";

const BQN_PRELUDE: &str = "Join←∾{' '∾•Repr 𝕩}¨\n\
    Show←{!∧´1=•Type¨⥊𝕩 ⋄ ∾⟨\"=\",Join ≢𝕩,\"|\",Join (500⊸⌊∘≠⊸↑)⥊𝕩⟩}\n\
    Item←{1=•Type 𝕩?Join ⟨𝕩⟩; 2=•Type 𝕩?\" c\"∾•Repr 𝕩-@; (0==𝕩)∧1=≡𝕩?𝕊 ⊑𝕩; Words 𝕩}\n\
    Words←{∾⟨\" (\",Join ≢𝕩,\" |\",∾Item¨(500⊸⌊∘≠⊸↑)⥊𝕩,\" )\"⟩}\n\
    Try←•Out Show⎊(\"=other\"∾Words)∘•BQN⎊\"=error\"\n";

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
    std::fs::write(
        &script,
        [
            prelude.into(),
            sentences.iter().map(line).collect::<String>(),
            end.into(),
        ]
        .concat(),
    )
    .unwrap();
    let output = Command::new(program)
        .arg(script.path())
        .stdin(Stdio::null())
        .output();
    let output = output.unwrap_or_else(|error| panic!("{program} must be on PATH: {error}"));
    let shown = String::from_utf8_lossy(&output.stdout);
    let other = |line: &str| {
        Outcome::Other(
            line.trim_start_matches("other")
                .split_whitespace()
                .map(String::from)
                .collect(),
        )
    };
    let read = |line: &str| {
        if line == "error" {
            Outcome::Error
        } else {
            numbers(line).map_or_else(|| other(&line.replace('|', " | ")), Outcome::Real)
        }
    };
    let mut values: Vec<_> = shown
        .lines()
        .filter_map(|line| line.strip_prefix('='))
        .map(read)
        .collect();
    // A few random sentences crash J. That counts as an error, and the rest are run anew.
    if let Some([fatal, rest @ ..]) = sentences.get(values.len()..) {
        assert!(
            !values.is_empty(),
            "{program} did not run {fatal}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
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
