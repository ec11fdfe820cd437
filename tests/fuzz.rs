//! Seeded mutations of good input, fed to each parser. `OBVERSE_FUZZ=50` runs fifty times as many.

mod binary;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use binary::Folder;
use fastrand::Rng;
use obverse::{Dialect, Limits, Options, Workspace, ascii};

const PIECES: &str = "( ) ' '' \" ¯ _ . e 0 1 1e308 9223372036854775807 ⋄ ⍝ ← ←→ → : ; , # ⎕ ⎕tr ∇ ∘ ⍤ ¨ ⊂ / ⍣ ⍎ ⍵ ⍺ { } [ ] ‘ ρ 𝕩 ‿ \
                      \u{FEFF} é - if and where is quad_ null";

/// `count` texts, each a seed with a few stretches dropped, repeated, swapped in or added.
fn mutations(seeds: &[&str], count: usize) -> Vec<String> {
    let times: usize = std::env::var("OBVERSE_FUZZ").map_or(1, |times| times.parse().unwrap());
    let pieces: Vec<&str> = PIECES.split(' ').chain([" ", "\n", "\r", "\t"]).collect();
    let mut random = Rng::with_seed(8);
    let mut mutation = || {
        let mut text: Vec<char> = seeds[random.usize(..seeds.len())].chars().collect();
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..=text.len());
            let end = text.len().min(start + random.usize(..4));
            let other = seeds[random.usize(..seeds.len())];
            let new: Vec<char> = match random.u8(..4) {
                0 => Vec::new(),
                1 => text[start..end].repeat(random.usize(2..5)),
                2 => other
                    .chars()
                    .skip(random.usize(..=other.chars().count()))
                    .take(6)
                    .collect(),
                _ => pieces[random.usize(..pieces.len())].chars().collect(),
            };
            text.splice(start..end, new);
        }
        text.into_iter().collect()
    };
    (0..count * times).map(|_| mutation()).collect()
}

/// Each answer is a result, or an error whose span lies in its text.
fn survives<T>(
    seeds: &[&str],
    count: usize,
    ask: impl Fn(&mut Workspace, &str) -> obverse::Result<T>,
) {
    let mut limits = Limits::default();
    (
        limits.memory,
        limits.nesting,
        limits.box_depth,
        limits.recursion,
    ) = (1 << 16, 100, 100, 50);
    limits.timeout = Some(Duration::from_secs(1));
    let is_fault = |text: &String| {
        let mut workspace = Workspace::new();
        workspace.set_limits(limits);
        let answer = catch_unwind(AssertUnwindSafe(|| ask(&mut workspace, text).err()));
        answer.map_or(true, |error| {
            error
                .iter()
                .filter_map(|error| error.span())
                .any(|(text, range)| text.get(range).is_none())
        })
    };
    let faults: Vec<String> = mutations(seeds, count)
        .into_iter()
        .filter(is_fault)
        .collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

fn column(table: &'static str, name: &str) -> Vec<&'static str> {
    let mut rows = table
        .lines()
        .map(|line| line.split('\t').collect::<Vec<_>>());
    let at = rows
        .next()
        .unwrap()
        .iter()
        .position(|heading| *heading == name)
        .unwrap();
    rows.map(|row| row[at]).collect()
}

fn sentences() -> Vec<String> {
    let source = |line| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["source"]
            .as_str()
            .unwrap()
            .to_string()
    };
    include_str!("cases/eval.jsonl")
        .lines()
        .map(source)
        .collect()
}

#[test]
fn programs() {
    let sentences = sentences();
    survives(
        &sentences.iter().map(String::as_str).collect::<Vec<_>>(),
        4000,
        |workspace, text| workspace.run(text, |_| {}),
    );
}

#[test]
fn laws() {
    let laws = Workspace::new().laws(None, &Options::default()).unwrap();
    let laws: Vec<String> = laws
        .iter()
        .map(|law| format!("{}: {}", law.name, law.law))
        .collect();
    let seeds: Vec<&str> = laws.iter().map(String::as_str).collect();
    survives(&seeds, 2000, |workspace, text| {
        workspace.laws(Some(text), &Options::default())
    });
}

#[test]
fn certificates() {
    let proof = Workspace::new()
        .prove("⍉⌽⍉⍵ ←→ ⊖⍵", &Options::default())
        .unwrap()
        .certificate
        .unwrap();
    let compact = serde_json::from_str::<serde_json::Value>(&proof)
        .unwrap()
        .to_string();
    survives(&[&compact], 1000, |workspace, text| workspace.verify(text));
}

#[test]
fn other_dialects() {
    let seeds = [
        (
            Dialect::J,
            [
                "+/ % #",
                "f =: 32&+@(1.8&*)\nf^:_1",
                "{{ y * y }}\"1",
                "(2 3 $ _1.5e2) , 'it''s'",
            ],
        ),
        (
            Dialect::Bqn,
            [
                "+´÷≠",
                "F←32⊸+∘(1.8⊸×)⋄F⁼",
                "{𝕩×𝕩}⎉1",
                "⟨1‿¯2,π⟩∾\"a\"\"b\"",
            ],
        ),
        (
            Dialect::Dyalog,
            [
                "+⌿÷≢",
                "⎕IO←0 ⋄ f←32∘+⍤(1.8∘×) ⋄ f⍣¯1",
                "{⍵[⍋⍵]}⍤1",
                "⌽[1]2 3⍴'it''s'",
            ],
        ),
    ];
    for (dialect, seeds) in seeds {
        let mut options = Options::default();
        options.dialect = dialect;
        survives(&seeds, 300, |workspace, text| {
            workspace.translate(text, Dialect::Obverse, &options)
        });
    }
}

#[test]
fn words_read_back_as_the_glyphs_that_they_spell() {
    let (sentences, claims) = (
        sentences(),
        column(include_str!("cases/prove.tsv"), "claim"),
    );
    let seeds: Vec<&str> = sentences.iter().map(String::as_str).chain(claims).collect();
    let value = |source: &str, in_words| {
        ascii::enable(in_words);
        Workspace::new().eval(source).map_err(|error| error.kind())
    };
    // A sentence that uses one of the words as a name means something else among them.
    let is_neutral = |source: &&String| {
        source
            .split('\'')
            .all(|piece| ascii::to_glyphs(piece) == piece)
    };
    for source in sentences.iter().filter(is_neutral) {
        assert_eq!(
            value(&ascii::to_words(source), true),
            value(source, false),
            "{source}"
        );
    }
    for text in mutations(&seeds, 4000) {
        let mut stretch = [text.len() / 3, text.len() / 2];
        let words = ascii::to_words_marked(&ascii::to_glyphs(&text), &mut stretch);
        assert!(words.get(stretch[0]..stretch[1]).is_some(), "{text}");
    }
}

/// The readers of arrays, the prompt's commands and the drawing of errors are parts of the program.
#[test]
fn files_and_the_prompt() {
    let npy = "{'descr': '<i2', 'fortran_order': True, 'shape': (2, 3), }\n";
    let seeds: [(&str, &[&str]); 4] = [
        (
            "t.csv",
            &[
                "Title\n\na,b\n1.5,-2\n\"1,234.5\",4e2\n",
                "sep=;\nä;b\n1.234,5;2\n;\n3;0,5\n",
                "1\t2\n# c\n3\t4",
            ],
        ),
        (
            "t.json",
            &[
                "[[1,2.5],[3,\"inf\"]]",
                r#"[{"a":1},{"a":2}]"#,
                r#"{"shape":[2],"data":[{"shape":[],"data":["a"]},1]}"#,
            ],
        ),
        (
            "t.npy",
            &[npy, &npy.replace("<i2", "<U1").replace("2, 3", "3,")],
        ),
        (
            "lines",
            &[
                ")help ⍴",
                ")simplify --assume \"⍵>0\" |⍵",
                ")eval --ascii 2 rho _1 ; x",
                "`i3 ⋄ a =: 1[é",
                ")load t=t.csv --skip 1",
            ],
        ),
    ];
    let folder = Folder::new();
    for (file, text) in seeds.into_iter().flat_map(|(file, seeds)| {
        mutations(seeds, 80)
            .into_iter()
            .map(move |text| (file, text))
    }) {
        let framed = [
            b"\x93NUMPY\x01\x00",
            &(text.len() as u16).to_le_bytes()[..],
            text.as_bytes(),
            &[0; 12],
        ]
        .concat();
        let outcome = match file {
            "lines" => folder.feed(&["--timeout", "1", "--max-memory", "1M"], &text),
            _ => folder
                .write(
                    file,
                    if file == "t.npy" {
                        &framed
                    } else {
                        text.as_bytes()
                    },
                )
                .run(&["eval", "⍴t", &format!("--load=t={file}")]),
        };
        assert!(
            matches!(outcome.code, Some(0..=3)) && !outcome.err.contains("a fault in"),
            "{file} {text:?}: {outcome:?}"
        );
    }
}
