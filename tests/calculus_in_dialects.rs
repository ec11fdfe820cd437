//! Gradients and inverses in Dyalog, J and BQN, each checked by sentences of its own language.
//!
//! Obverse runs the sentences. To run them in the real J and CBQN, with `ijconsole` and `bqn` on `PATH`:
//! `cargo test --test calculus_in_dialects -- --ignored`

mod dialect_support;

use dialect_support::{Outcome, options, peers};
use obverse::{Dialect, Workspace};

/// A sentence that must give 1.
struct Check {
    dialect: Dialect,
    sentence: String,
}

fn rows(table: &str) -> impl Iterator<Item = (Dialect, Vec<&str>)> {
    let row = |line| {
        let cells: Vec<&str> = str::split(line, '\t').collect();
        (cells[0].parse().unwrap(), cells)
    };
    table.lines().skip(1).map(row)
}

/// The function whose body is these sentences.
fn block(dialect: Dialect, body: &str) -> String {
    // J runs the last of these first.
    let lines = Vec::from_iter(body.lines().rev().map(|line| format!("({line})")));
    match dialect {
        Dialect::J => format!("(3 : '{}')", lines.join("[").replace('\'', "''")),
        Dialect::Bqn => format!("{{𝕩⋄{body}}}"),
        _ => format!("{{{body}}}"),
    }
}

/// The sentence that a proviso holds of the argument.
fn holds(dialect: Dialect, test: &str, argument: &str) -> String {
    let all = match dialect {
        Dialect::J => "*./,",
        Dialect::Bqn => "∧´⥊",
        _ => "∧/,",
    };
    format!("{all}{}({argument})", block(dialect, test))
}

fn inverses() -> Vec<Check> {
    let tables = [
        include_str!("cases/inverse-real.tsv"),
        include_str!("cases/inverse-words.tsv"),
    ];
    let (mut checks, mut refused) = (Vec::new(), Vec::new());
    for (dialect, row) in tables.into_iter().flat_map(rows) {
        let (f, argument) = (row[2], row[3]);
        let answer = match Workspace::new().inverse(f, &options(dialect)) {
            Ok(answer) => answer.part,
            Err(error) => {
                refused.push(error.to_string());
                continue;
            }
        };
        let bare = ["⋆⁼", "/⁼", "#.^:_1"]
            .iter()
            .fold(answer.result.clone(), |text, idiom| text.replace(idiom, ""));
        assert!(
            ["⁼", "^:_1", "inv", "⍣¯1"]
                .iter()
                .all(|word| !bare.contains(word)),
            "{f}: {}",
            answer.result
        );
        let matching = if dialect == Dialect::J { "-:" } else { "≡" };
        let forms = [
            format!("({})", answer.result),
            block(dialect, &answer.explicit.unwrap()),
        ];
        let undone = forms
            .iter()
            .map(|undo| format!("({argument}){matching}{undo}({f})({argument})"));
        let tests = answer
            .provisos
            .iter()
            .map(|test| holds(dialect, test, argument));
        checks.extend(
            undone
                .chain(tests)
                .map(|sentence| Check { dialect, sentence }),
        );
    }
    assert!(refused.is_empty(), "\n{}", refused.join("\n"));
    checks
}

/// The sentence after those that define the data, the arguments `w` and `W`, and a direction `d` like the argument.
fn with_data(dialect: Dialect, sentence: &str, argument: &str) -> String {
    match dialect {
        Dialect::J => format!(
            "({sentence})[d=:2 o.7*{argument}[b=:0.1 _0.2 0.3[V=:1 o.2+i.3 3[W=:2 o.i.4 3[w=:1 o.1+i.4[T=:5 3$1 0 0 0[Y=:1 0 0 1 1[X=:1 o.1.3*i.5 4"
        ),
        Dialect::Bqn => format!(
            "x←•math.Sin 1.3×5‿4⥊↕20 ⋄ y←1‿0‿0‿1‿1 ⋄ t←5‿3⥊1‿0‿0‿0 ⋄ v←•math.Sin 2+3‿3⥊↕9 ⋄ b←0.1‿¯0.2‿0.3 ⋄ \
             w←•math.Sin 1+↕4 ⋄ m←•math.Cos 4‿3⥊↕12 ⋄ d←•math.Cos 7×{argument} ⋄ {sentence}"
        ),
        _ => format!(
            "X←1○1.3×5 4⍴⍳20 ⋄ y←1 0 0 1 1 ⋄ T←5 3⍴1 0 0 0 ⋄ V←1○2+3 3⍴⍳9 ⋄ b←0.1 ¯0.2 0.3 ⋄ w←1○⍳4 ⋄ W←2○4 3⍴⍳12 ⋄ d←2○7×{argument} ⋄ {sentence}"
        ),
    }
}

fn gradients() -> Vec<Check> {
    let mut checks = Vec::new();
    for (dialect, row) in rows(include_str!("cases/models.tsv")) {
        // BQN's names have no case.
        let (at, f) = (
            if dialect == Dialect::Bqn {
                row[2].replace('W', "m")
            } else {
                row[2].into()
            },
            row[3],
        );
        let answer = Workspace::new().derivative(f, &options(dialect)).expect(f);
        let matches_quotient = |g: &String| match dialect {
            Dialect::J => format!(
                "(($d)-:${g} {at})*.1e_6>|(+/,d*{g} {at})-(({f} {at}+1e_6*d)-{f} {at}-1e_6*d)%2e_6"
            ),
            Dialect::Bqn => format!(
                "((≢d)≡≢{g} {at})∧1e¯6>|(+´⥊d×{g} {at})-(({f} {at}+1e¯6×d)-{f} {at}-1e¯6×d)÷2e¯6"
            ),
            _ => format!(
                "((⍴d)≡⍴{g} {at})∧1e¯6>|(+/,d×{g} {at})-(({f} {at}+1e¯6×d)-{f} {at}-1e¯6×d)÷2e¯6"
            ),
        };
        let forms = [
            format!("({})", answer.result),
            block(dialect, &answer.explicit.unwrap()),
        ];
        let sentences = forms
            .iter()
            .map(matches_quotient)
            .chain(answer.provisos.iter().map(|test| holds(dialect, test, &at)));
        checks.extend(sentences.map(|own| Check {
            dialect,
            sentence: with_data(dialect, &own, &at),
        }));
    }
    checks
}

fn assert_all_hold_here(checks: Vec<Check>) {
    let fault =
        |Check { dialect, sentence }: &Check| match Workspace::new().eval_in(*dialect, sentence) {
            Ok(value) if serde_json::json!(value)["data"] == serde_json::json!([1]) => None,
            found => Some(format!("{sentence}: {found:?}")),
        };
    let faults: Vec<String> = checks.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn each_model_has_a_gradient_that_matches_its_difference_quotient() {
    assert_all_hold_here(gradients());
}

#[test]
fn each_function_is_undone_where_its_provisos_hold() {
    // Obverse does not evaluate these words.
    let is_modelled = |check: &Check| {
        ["j.", "r.", "3j4", "(C.", "\".", " b.", "{&a."]
            .iter()
            .all(|word| !check.sentence.contains(word))
    };
    assert_all_hold_here(inverses().into_iter().filter(is_modelled).collect());
}

#[test]
#[ignore = "needs ijconsole and bqn"]
fn the_same_holds_in_the_real_interpreters() {
    let checks: Vec<Check> = gradients().into_iter().chain(inverses()).collect();
    let mut faults = Vec::new();
    for dialect in [Dialect::J, Dialect::Bqn] {
        let own = checks.iter().filter(|check| check.dialect == dialect);
        let sentences: Vec<String> = own.map(|check| check.sentence.clone()).collect();
        for (sentence, outcome) in sentences.iter().zip(peers::run(dialect, &sentences)) {
            if !matches!(&outcome, Outcome::Real(numbers) if numbers.items == [1.0]) {
                faults.push(format!("{sentence}: {outcome:?}"));
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}
