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
    let prelude = match dialect {
        Dialect::J => J_PRELUDE,
        Dialect::Bqn => BQN_PRELUDE,
        _ => return sentences.iter().map(|sentence| outcome(sentence)).collect(),
    };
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
    let texts = printed(dialect, prelude, sentences);
    texts
        .iter()
        .map(|text| read(text.lines().next().unwrap_or("")))
        .collect()
}

/// What the prelude's `try` prints for each sentence, after the `=` that it must start with.
pub fn printed(dialect: Dialect, prelude: &str, sentences: &[String]) -> Vec<String> {
    let (program, end) = if dialect == Dialect::J {
        ("ijconsole", "exit 0\n")
    } else {
        ("bqn", "")
    };
    let line = |sentence: &String| match dialect {
        Dialect::J => format!(
            "try '{}'\n",
            sentence.replace('\'', "''").replace('\n', "',LF,'")
        ),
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
    let mut texts = Vec::from_iter(format!("\n{shown}").split("\n=").skip(1).map(String::from));
    // A few random sentences crash J. That counts as an error, and the rest are run anew.
    if let Some([fatal, rest @ ..]) = sentences.get(texts.len()..) {
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            !texts.is_empty(),
            "{program} did not run {fatal}: {complaint}"
        );
        println!("    {program} stopped at {fatal}");
        // The fault may lie in an earlier sentence, so this one is tried again by itself.
        let alone = (sentences.len() > 2)
            .then(|| printed(dialect, prelude, &["0".into(), fatal.clone()]).remove(1));
        texts.push(alone.unwrap_or_else(|| "error".into()));
        // The very next sentence may crash it too.
        texts.extend(printed(dialect, prelude, &[&["0".to_string()], rest].concat()).split_off(1));
    }
    texts
}
