//! Gradients of the losses that people write: their values, their length, and the ranks that they are for.

mod common;

use obverse::{Derivation, Dialect, ErrorKind, Options, Workspace};
use serde_json::json;

fn ask(f: &str, change: impl FnOnce(&mut Options)) -> obverse::Result<Derivation> {
    let mut options = Options::default();
    change(&mut options);
    Workspace::new().derivative(f, &options)
}

/// The items of a program's last value.
fn items(workspace: &mut Workspace, source: &str) -> Vec<f64> {
    let value = workspace
        .eval(source)
        .unwrap_or_else(|error| panic!("{source}: {error}"));
    serde_json::from_value(json!(value)["data"].clone()).expect(source)
}

/// The call of a function whose body is these sentences.
fn call(sentences: &str, argument: &str) -> String {
    format!("('{}'∇'') {argument}", sentences.replace('\'', "''"))
}

fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    let scale = expected
        .iter()
        .fold(1.0_f64, |most, item| most.max(item.abs()));
    let is_close = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() <= tolerance * scale);
    assert!(
        found.len() == expected.len() && is_close,
        "{what}: {found:?} is not {expected:?}"
    );
}

/// Checks both forms of an answer at the array `at`, and that its provisos hold there.
fn assert_gives(workspace: &mut Workspace, answer: &Derivation, expected: &[f64], tolerance: f64) {
    let explicit = answer
        .explicit
        .as_deref()
        .expect("a function has an explicit form");
    for source in [format!("({}) at", answer.result), call(explicit, "at")] {
        assert_close(&items(workspace, &source), expected, tolerance, &source);
        assert_eq!(
            items(workspace, &format!("(⍴at)≡⍴{source}")),
            [1.0],
            "{source}"
        );
    }
    for test in &answer.provisos {
        assert!(
            items(workspace, &call(test, "at"))
                .iter()
                .all(|&item| item == 1.0),
            "{test}"
        );
    }
}

#[test]
fn each_case_has_its_value_within_its_tokens_and_needs_no_assumption() {
    common::each_row(include_str!("cases/gradient.tsv"), |row| {
        let [_, f, constants, argument, value, short] = *row else {
            panic!("{row:?}")
        };
        let mut workspace = Workspace::new();
        workspace
            .eval(&format!("{constants} ⋄ at←{argument} ⋄ 0"))
            .unwrap();
        let names = constants
            .split('⋄')
            .filter_map(|sentence| Some(sentence.split_once('←')?.0.trim()));
        let mut rank = |name: &str, array: &str| {
            format!(
                "{}=⍴⍴{name}",
                items(&mut workspace, &format!("⍴⍴{array}"))[0]
            )
        };
        let mut ranks: Vec<String> = names.map(|name| rank(name, name)).collect();
        ranks.push(rank("⍵", "at"));
        let expected = items(&mut workspace, value);
        for assume in [ranks, Vec::new()] {
            let answer = ask(f, |options| options.assume = assume).unwrap();
            assert_gives(&mut workspace, &answer, &expected, 1e-9);
            let explicit = answer.explicit.unwrap();
            assert!(
                3 * common::words(&explicit) <= 6 + 4 * common::words(short),
                "{explicit}"
            );
        }
    });
}

const DATA: &str = "y←0.3 ¯1.2 0.8 2.1 ⋄ k←2 ⋄ i←3 0 0 ¯2 1 ⋄ u←0.5 ¯0.7 0.2 ⋄ X←4 4⍴1○1.3×⍳16 ⋄ T←4 3⍴2○⍳12 ⋄ V←3 3⍴1○2+3×⍳9";

/// Checks the gradient of each line against central difference quotients, and gives the explicit forms.
fn check_against_quotients(functions: &str, argument: &str) -> Vec<String> {
    let mut workspace = Workspace::new();
    workspace.eval(&format!("{DATA} ⋄ at←{argument}")).unwrap();
    let count = items(&mut workspace, "at").len();
    let check = |f: &str| {
        let quotient = |index: usize| {
            let moved = |by: &str| call(f, &format!("at{by}1e¯6×(⍴at)⍴{index}=⍳{count}"));
            items(
                &mut workspace,
                &format!("(({})-{})÷2e¯6", moved("+"), moved("-")),
            )[0]
        };
        let expected: Vec<f64> = (0..count).map(quotient).collect();
        let answer = ask(f, |_| {}).unwrap_or_else(|error| panic!("{f}: {error}"));
        assert_gives(&mut workspace, &answer, &expected, 1e-6);
        answer.explicit.unwrap()
    };
    functions.lines().map(str::trim).map(check).collect()
}

const LIST: &str = "0.7 ¯0.4 1.6 1.1";

#[test]
fn scans_selections_and_sorts_build_no_table_and_no_array_of_ones() {
    let functions = "+/y×+\\⍵
        +/y××\\⍵
        +/y×⌈\\⍵
        +/y×⌊\\⍵*2
        +/+\\⍵
        +/(i{⍵)*3
        +/y×(⍒|⍵){⍵
        +/2↑(⍒⍵){⍵
        -⍟k{(*⍵)÷+/*⍵
        +/(⍵>0)/⍵*3
        +/|(1↓⍵)-¯1↓⍵
        +/⍵×1⌽⍵
        +/(⌽⍵)*2
        +/y×⌽+\\⌽⍵
        (⌈/⍵)-⌊/⍵
        +/(0,⍵)×⍵,1
        0.5⊥⍵
        ×/⍵";
    for explicit in check_against_quotients(functions, LIST) {
        assert!(
            ["∘.", "⍴1", "⍴0", "0×"]
                .iter()
                .all(|piece| !explicit.contains(piece)),
            "{explicit}"
        );
    }
}

#[test]
fn losses_of_a_list_match_their_difference_quotients() {
    let functions = "-+/(y×⍟÷1+*-X+.×⍵)+(1-y)×⍟1-÷1+*-X+.×⍵
        +/(0⌈1-y×X+.×⍵)*2
        ⍵+.×X+.×⍵
        (+/(⍵-(+/⍵)÷≢⍵)*2)*0.5
        +/y×⍵÷(0.001+(+/⍵*2)÷≢⍵)*0.5
        +/,(⍵∘.-⍵)*4
        +/,*-(⍵∘.-y)*2
        +/(+/(X-⍤1 ⍵)*2)*0.5
        +/⍟6○⍵-y
        +/(|⍵)*1.5
        +/⍵×÷1+*-⍵
        (+/⍵×y)÷+/|⍵
        +/(⍵⌹X+(⍳4)∘.=⍳4)*2
        +/(2*⍵)÷3
        +/(1+⍵*2)*⍵
        -.×2 2⍴⍵
        +/(⊢×1-⊢)⍣3 ⍵";
    check_against_quotients(functions, LIST);
}

#[test]
fn losses_of_a_matrix_match_their_difference_quotients() {
    let functions = "-+/,T×⍟(*X+.×⍵)÷⍤1 0+/*X+.×⍵
        -+/,T×⍟((⊢÷+⌿) *)⍤1 X+.×⍵
        +/,(T-(0⌈X+.×⍵)+.×V)*2
        +/(y-(7○u+⍤1 X+.×⍵)+.×u)*2
        +/,(X-⍵+.×⍉⍵)*2
        +/⌈/⍵
        +/(⌊⌿⍵)*2
        +/,T×+⍀⍵
        +/,T×⌽⍵
        +/,(⍵-⍤1(+⌿⍵)÷≢⍵)*2
        +/(⍵+.×u)*2
        +/,(1↓⍵)*2
        +/,(⍵,⍵)*3
        ⍟-.×(⍉⍵)+.×⍵
        +/0 0⍉(⍉⍵)+.×⍵";
    check_against_quotients(functions, "4 3⍴1○0.3+0.9×(⍳12)*2");
}

#[test]
fn the_determinant_has_a_gradient_at_a_singular_matrix() {
    check_against_quotients("-.×⍵\n(-.×⍵)*2\n(-.×⍵)++/,⍵", "3 3⍴1 2 3 4 5 6 7 8 9");
    check_against_quotients("-.×⍵", "1 1⍴0");
    common::check("-.× DOP 1 (2 2⍴1 2 2 4) ⇒ 2 2⍴4 ¯2 ¯2 1");
    assert_eq!(ask("⍟|-.×⍵", |_| {}).unwrap().explicit.unwrap(), "⍉⌹⍵");
}

#[test]
fn data_may_be_a_scalar_only_where_one_formula_serves() {
    let holds = |f: &str| {
        let (answer, mut workspace) = (ask(f, |_| {}).unwrap(), Workspace::new());
        let holds = |test: &String| {
            items(&mut workspace, &format!("y←3 ⋄ {}", call(test, LIST)))
                .iter()
                .all(|&item| item == 1.0)
        };
        answer.provisos.iter().all(holds)
    };
    assert!(holds("+/(⍵-y)*2") && holds("⍵×y") && holds("'y×⍵*2'∇''"));
    assert!(!holds("+/y×⍵") && !holds("-+/y×⍟(*⍵)÷+/*⍵"));
}

#[test]
fn any_argument_or_free_array_can_be_the_variable() {
    let rows = [
        ("⍺×⍵*2", "⍺", "3 (RESULT) 5", "25"),
        ("+/(⍺-⍵)*2", "⍺", "3 4 (RESULT) 1 1", "4 6"),
        ("(a*2)×⍵", "a", "a←3 ⋄ (RESULT) 5", "30"),
        ("'+/(a×⍵)*2'∇''", "a", "a←1 2 ⋄ (RESULT) 3 4", "18 64"),
        ("+/(w-y)*2", "w", "w←1 2 ⋄ y←0 5 ⋄ RESULT", "2 ¯6"),
        ("×", "⍺", "3 (RESULT) 5", "5"),
    ];
    for (f, variable, program, value) in rows {
        let answer = ask(f, |options| options.variable = Some(variable.into())).expect(f);
        common::check(&format!(
            "{} ⇒ {value}",
            program.replace("RESULT", &answer.result)
        ));
    }
    let mut options = Options::default();
    options.variable = Some("⍺".into());
    let integral = Workspace::new().integral("⍺×⍵*2", &options).unwrap().result;
    let undo = Workspace::new()
        .inverse("⍵+2×⍺", &options)
        .unwrap()
        .undo
        .unwrap();
    common::check(&format!("2 ({integral}) 3 ⇒ 18\n11 ({undo}) 3 ⇒ 4"));
    for variable in ["b", "f", "2", "a+"] {
        let error = ask("a×⍵", |options| options.variable = Some(variable.into())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage, "{variable}");
    }
}

#[test]
fn an_iterated_function_has_a_short_derivative() {
    let answer = ask("(⊢×1-⊢)⍣8", |_| {}).unwrap();
    assert!(answer.result.chars().count() < 200, "{}", answer.result);
    let mut workspace = Workspace::new();
    let expected = items(
        &mut workspace,
        "at←0.2 0.6 ⋄ (((⊢×1-⊢)⍣8 at+1e¯6)-(⊢×1-⊢)⍣8 at-1e¯6)÷2e¯6",
    );
    assert_gives(&mut workspace, &answer, &expected, 1e-8);
}

#[test]
fn each_notation_has_an_explicit_form() {
    let rows = [
        (Dialect::Obverse, "⍟+/*⍵", "e←*⍵ ⋄ e÷+/e"),
        (Dialect::Obverse, "up←*⍵ ⋄ ⍟+/up", "up←*⍵ ⋄ up÷+/up"),
        (Dialect::Obverse, "'up←*⍵ ⋄ ⍟+/up'∇''", "up←*⍵ ⋄ up÷+/up"),
        (
            Dialect::Obverse,
            "('sum←+/'⊃'(⍟sum up←*⍵)')∇''",
            "up←*⍵ ⋄ up÷+/up",
        ),
        (Dialect::Dyalog, "{⍟+/*⍵}", "e←*⍵ ⋄ e÷+/e"),
        (Dialect::J, "{{^.+/^y}}", "e=.^y\ne%+/e"),
        (Dialect::Bqn, "{⋆⁼+´⋆𝕩}", "e←⋆𝕩 ⋄ e÷+´e"),
    ];
    for (dialect, f, explicit) in rows {
        assert_eq!(
            ask(f, |options| options.dialect = dialect)
                .unwrap()
                .explicit
                .unwrap(),
            explicit
        );
    }
}

#[test]
fn a_refusal_names_the_piece_that_blocks_it() {
    let rows = [
        ("+/y×⍵∧y", "∧"),
        ("+/y×2 2 2⊤+/⍵", "⊤"),
        ("y×(⍋⍵){⍵⍳y", "⍳"),
        ("+/y×⍵⌽y", "⌽"),
    ];
    for (f, piece) in rows {
        let error = ask(f, |_| {}).map(|answer| answer.result).expect_err(f);
        let reason = error.message().rsplit(": ").next().unwrap_or_default();
        assert!(
            reason.starts_with(piece) || reason.contains(&format!("of {piece}")),
            "{f}: {error}"
        );
    }
}
