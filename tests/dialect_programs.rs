//! Nested arrays, text and bodies of several sentences in J and BQN, against what the real interpreters give.
//!
//! `cases/programs-j.jsonl` and `programs-bqn.jsonl` hold random sentences with the interpreters' own answers. The ignored
//! tests draw fresh ones, and need `ijconsole` and `bqn` on `PATH`:
//! `cargo test --test dialect_programs -- --ignored --nocapture`. `SEED` chooses others, and `RECORD=1` saves them.

mod dialect_support;

use dialect_support::{peers, programs};
use obverse::{Array, Dialect, Item, Workspace};

/// Each sentence prints a line that has its value as `described` gives it, and then the value as the session shows it.
const J_PRELUDE: &str = r#"
9!:37 ] 0 9999 0 9999
item=: 3 : 0
if. 32=3!:0 y do. described >y elseif. 2=3!:0 y do. 'c',":a.i.y elseif. do. '_-' charsub ":!.17 y end.
)
described=: 3 : '''( '',(":$y),'' | '',(; <@(,&'' '')@item"0^:(0<#) ,y),'')'''
try=: 3 : 0
try. r=. (3 : ('0!:100 y',LF,'R')) 'R=: ',y
catch. echo '=error' return. end.
echo '=',described r
echo r
)
"#;

const BQN_PRELUDE: &str = r#"
Atom ← {2=•Type 𝕩 ? "c"∾•Repr 𝕩-@ ; {𝕩+('-'-'¯')×𝕩='¯'} •Repr 𝕩}
Join ← {∾⟨""⟩∾∾⟜" "¨𝕩}
Described ← {
  0≠•Type 𝕩 ? "( | "∾(Atom 𝕩)∾" )" ;
  simple ← (0<=𝕩)∧(1≥≠⍷•Type¨⥊𝕩)∧2>≡𝕩
  "( "∾(Join •Repr¨≢𝕩)∾"| "∾(Join simple◶Described‿Atom¨⥊𝕩)∾")"
}
Try ← {r←•BQN 𝕩 ⋄ •Out "="∾Described ⊑⍟((0==r)∧1=≡r) r ⋄ •Show r}⎊{𝕊: •Out "=error"}
"#;

/// The shape and the items, at every depth.
fn described(array: &Array) -> String {
    let item = |item| match item {
        Item::Box(inner) => described(&inner),
        Item::Char(character) => format!("c{}", character as u32),
        number => number.number().unwrap().to_string(),
    };
    let lengths = Vec::from_iter(array.shape().iter().map(usize::to_string));
    format!(
        "( {} | {} )",
        lengths.join(" "),
        Vec::from_iter(array.iter().map(item)).join(" ")
    )
}

fn are_alike(ours: &str, theirs: &str) -> bool {
    let number = |word: &str| match word {
        "-" | "∞" => Some(f64::INFINITY),
        "--" | "-∞" => Some(f64::NEG_INFINITY),
        _ => word.parse::<f64>().ok(),
    };
    let is_same = |(ours, theirs): (&str, &str)| match number(ours).zip(number(theirs)) {
        Some((ours, theirs)) => {
            ours == theirs || (ours - theirs).abs() <= 1e-9 * theirs.abs().clamp(1.0, f64::MAX)
        }
        None => ours == theirs,
    };
    let [ours, theirs] = [ours, theirs].map(str::split_whitespace);
    ours.clone().count() == theirs.clone().count() && ours.zip(theirs).all(is_same)
}

fn workspace() -> Workspace {
    let (mut workspace, mut limits) = (Workspace::new(), obverse::Limits::default());
    (limits.memory, limits.recursion) = (1 << 18, 100);
    workspace.set_limits(limits);
    workspace
}

/// A sentence's value and its picture, or `error`. It is `None` if Obverse says that it has no model.
fn answer(dialect: Dialect, sentence: &str) -> Option<[String; 2]> {
    let mut shown = String::new();
    match workspace().run_in(dialect, sentence, |text| shown = text.into()) {
        Ok(value) => Some([described(&value?), shown]),
        Err(error) if error.help().is_some() || error.kind() == obverse::ErrorKind::Limit => None,
        Err(_) => Some(["error".into(), shown]),
    }
}

/// What is wrong with Obverse's value for a sentence, with its picture, or with the value of its translation.
fn fault(dialect: Dialect, sentence: &str, [value, picture]: &[String; 2]) -> Option<String> {
    let Some([ours, shown]) = answer(dialect, sentence) else {
        return Some(format!("{sentence}\n    is refused"));
    };
    let trimmed =
        |text: &str| Vec::from_iter(text.trim_end().lines().map(str::trim_end)).join("\n");
    // A float's last digits, and whether J holds a large number as one, may differ.
    let has_floats = ours
        .split(' ')
        .any(|word| word.contains('.') || word.len() > 6);
    let translation = dialect_support::translate(sentence, dialect, Dialect::Obverse)
        .ok()
        .filter(|own| own.provisos.is_empty());
    let translated =
        translation
            .filter(|_| value != "error")
            .map(|own| match workspace().eval(&own.result) {
                Ok(Some(array)) => described(&array),
                _ => "error".into(),
            });
    // A translation may take BQN's array of rank 0 for an atom.
    let is_kept = |own: &String| {
        are_alike(own, value)
            || (dialect == Dialect::Bqn && are_alike(own, &format!("( | {value} )")))
    };
    match () {
        () if !are_alike(&ours, value) => {
            Some(format!("{sentence}\n    ours {ours}\n    real {value}"))
        }
        () if !has_floats && trimmed(&shown) != trimmed(picture) => {
            Some(format!("{sentence}\n{shown}\nis shown for\n{picture}"))
        }
        () => translated
            .filter(|own| !is_kept(own))
            .map(|own| format!("{sentence}\n    translated {own}\n    real {value}")),
    }
}

fn assert_agreement(dialect: Dialect, cases: &[(String, [String; 2])]) {
    let faults = Vec::from_iter(
        cases
            .iter()
            .filter_map(|(sentence, real)| fault(dialect, sentence, real)),
    );
    assert!(
        faults.is_empty(),
        "{} of {} differ:\n{}",
        faults.len(),
        cases.len(),
        faults.join("\n")
    );
}

fn path(dialect: Dialect) -> String {
    format!(
        "{}/tests/cases/programs-{dialect}.jsonl",
        env!("CARGO_MANIFEST_DIR")
    )
}

fn recorded(dialect: Dialect) {
    let text = std::fs::read_to_string(path(dialect)).unwrap();
    let cases: Vec<(String, [String; 2])> = text
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(cases.len() >= 1500);
    assert_agreement(dialect, &cases);
}

/// Draws sentences until Obverse has answered enough, of which a fifth are errors, and asks the interpreter the same.
fn fresh(dialect: Dialect) {
    let setting =
        |name, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (mut rng, wanted) = (
        fastrand::Rng::with_seed(setting("SEED", 1)),
        setting("COUNT", 1500) as usize,
    );
    let (mut sentences, mut errors, mut refused, mut drawn) = (Vec::new(), 0, 0, 0);
    while sentences.len() < wanted {
        let sentence = programs::sentence(&mut rng, dialect);
        drawn += 1;
        match answer(dialect, &sentence) {
            None => refused += 1,
            Some([value, _]) if value.len() > 400 || (value == "error" && errors >= wanted / 5) => {
            }
            Some([value, _]) => {
                errors += usize::from(value == "error");
                sentences.push(sentence);
            }
        }
    }
    let prelude = if dialect == Dialect::J {
        J_PRELUDE
    } else {
        BQN_PRELUDE
    };
    let real = peers::printed(dialect, prelude, &sentences)
        .into_iter()
        .map(|text| {
            let (value, picture) = text.split_once('\n').unwrap_or((&text, ""));
            [value, picture.trim_end()].map(String::from)
        });
    let cases = Vec::from_iter(sentences.into_iter().zip(real));
    println!("{dialect}: {wanted} compared; of {drawn} drawn, {refused} have no model");
    assert_agreement(dialect, &cases);
    if setting("RECORD", 0) == 1 {
        let lines = cases
            .iter()
            .map(|case| serde_json::to_string(case).unwrap() + "\n");
        std::fs::write(path(dialect), String::from_iter(lines)).unwrap();
    }
}

#[test]
fn sentences_of_j_have_the_values_that_j_gave() {
    recorded(Dialect::J);
}

#[test]
fn no_value_is_given_where_the_interpreter_has_none_or_another() {
    for (dialect, sentences) in [
        (Dialect::Bqn, &["1⊔3", "⊔˜1", "2⊣˜⁼3", "3⊢˜⁼3", "⊢˜⁼3"][..]),
        (
            Dialect::J,
            &[
                "2 ]^:_1 (3)",
                "[&2^:_1 (3)",
                "(<1) ,;.2 'a'",
                "(<0 1) I. a:",
                "(3 2$1 2 1 2 0 5) |.!.0 i.2 2 2",
            ],
        ),
    ] {
        for sentence in sentences {
            let value = workspace().eval_in(dialect, sentence);
            assert!(value.is_err(), "{sentence}: {value:?}");
        }
    }
    let value = |sentence| answer(Dialect::Bqn, sentence).unwrap()[1].clone();
    assert_eq!([value("1⊔<3"), value("2⊢⁼3")], ["⟨ ⟨⟩ ⟨ 3 ⟩ ⟩", "3"]);
}

#[test]
fn sentences_of_bqn_have_the_values_that_cbqn_gave() {
    recorded(Dialect::Bqn);
}

#[test]
#[ignore = "needs J"]
fn fresh_sentences_of_j_have_the_values_that_j_gives() {
    fresh(Dialect::J);
}

#[test]
#[ignore = "needs CBQN"]
fn fresh_sentences_of_bqn_have_the_values_that_cbqn_gives() {
    fresh(Dialect::Bqn);
}
