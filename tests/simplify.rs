//! Simplification: each result computes what its question does, in few enough words.

mod common;

use common::{agree, answer, each_row, words};
use obverse::{ErrorKind, Options, Workspace};

const ARGUMENTS: [&str; 9] = [
    "2",
    "0.5",
    "1 0 1",
    "3 1 4 1 5",
    "0.5 ¯2 3",
    "2 3⍴3 1 4 1 5 9",
    "3 3⍴2 7 1 8 2 8 1 8 3",
    "2 3 4⍴1+⍳24",
    "0 3⍴1",
];

fn assuming(tests: &[&str]) -> Options {
    let mut options = Options::default();
    options.assume = tests.iter().map(|test| test.to_string()).collect();
    options
}

fn simplify(source: &str) -> obverse::Derivation {
    Workspace::new()
        .simplify(source, &Options::default())
        .unwrap_or_else(|error| panic!("{source}: {error}"))
}

fn check(source: &str, shortest: &str) {
    let found = simplify(source);
    assert!(
        words(&found.result) <= words(shortest),
        "{source} gave {}, not {shortest}",
        found.result
    );
    let applied = |term: &str| {
        if source.contains('⍵') {
            term.to_string()
        } else {
            format!("({term})⍵")
        }
    };
    let mut compared = 0;
    for (left, right) in ARGUMENTS
        .iter()
        .flat_map(|left| ARGUMENTS.map(|right| (left, right)))
    {
        let value = |term: &str| {
            answer(
                &format!("f←⌽ ⋄ g←+⍀⍤1 ⋄ ⍺←{left} ⋄ ⍵←{right} ⋄ {term}"),
                true,
            )
        };
        let holds = |proviso: &String| agree(&value(&format!("∧/,{proviso}")), &value("1"));
        if value(&applied(source)).is_ok() && found.provisos.iter().all(holds) {
            assert!(
                agree(&value(&applied(source)), &value(&applied(&found.result))),
                "{source} gave {}",
                found.result
            );
            compared += 1;
        }
        if !source.contains('⍺') && compared >= ARGUMENTS.len() {
            break;
        }
    }
    assert!(compared > 0, "{source} was never defined");
}

#[test]
fn an_assumption_may_hold_a_power() {
    let mut options = obverse::Options::default();
    options.assume.push("0<(+⍀⍣2)⍵".into());
    assert_eq!(
        obverse::Workspace::new()
            .simplify("--⍵", &options)
            .unwrap()
            .result,
        "⍵"
    );
}

#[test]
fn the_cases_simplify() {
    each_row(include_str!("cases/simplify.tsv"), |row| {
        check(row[1], row[2])
    });
}

#[test]
fn others_of_the_same_kinds_simplify() {
    each_row(include_str!("cases/simplify-more.tsv"), |row| {
        check(row[0], row[1])
    });
}

#[test]
fn what_only_looks_like_it_cancels_is_left_alone() {
    for source in [
        "⍉⍤2 ⍉⍵",
        "⍋⍋⍵",
        "⍺+⍵×0",
        "(⍟⍺×⍵)",
        "+/⍺+⍵",
        "⌽+⍀⌽⍵",
        "f⊂ f ⍵",
    ] {
        let found = simplify(source);
        assert_eq!(
            (words(&found.result), found.provisos),
            (words(source), vec![]),
            "{source}"
        );
    }
}

#[test]
fn a_result_is_defined_wherever_its_question_is() {
    assert_eq!(simplify("*⍟⍵").result, "⍵");
    assert_eq!(simplify("⍵").result, "⍵");
    assert!(
        answer(
            &format!("⍺←¯2 ⋄ ⍵←¯3 ⋄ {}", simplify("(⍟⍺×⍵)-⍟⍺×⍺").result),
            true
        )
        .is_ok()
    );
}

#[test]
fn a_proviso_is_printed_and_strict_takes_none() {
    let found = simplify("(⍵×⍵×⍵+1)÷⍵×⍵");
    assert_eq!(
        (words(&found.result), found.provisos),
        (words("1+⍵"), vec!["⍵≠0".to_string()])
    );
    let found = simplify("(> <⍤1)");
    assert_eq!(
        (found.result.as_str(), &found.provisos[..]),
        ("⊢", &["~0∊⍴<⍤1 ⍵".to_string()][..])
    );
    let mut strict = Options::default();
    strict.strict = true;
    assert_eq!(
        Workspace::new()
            .simplify("(> <⍤1)", &strict)
            .unwrap()
            .result,
        "(> <⍤1)"
    );
}

#[test]
fn assumptions_are_tests_facts_or_laws() {
    for (assumption, source, result) in [
        ("⍵>0", "|⍵", "⍵"),
        ("1=⍴⍴⍵", "⌽⊖⍉⍵", "⍵"),
        ("2=⍴⍴⍵", "⍉⍤2 ⍉⍵", "⍵"),
        ("elementwise f", "⌽f ⌽⍵", "f ⍵"),
        ("g⊂ g ⍵ ←→ ⍵", "g⊂ g ⌽⍵", "⌽⍵"),
        ("g⊂ g ⍵ ←→ ⍵", "f⊂ f ⍵", "f⊂ f ⍵"),
        ("⍵≡⍉⍵", "⍵+2×⍉⍵", "3×⍵"),
        ("⍵≡⍉⍵", "⍉⍺", "⍉⍺"),
    ] {
        let found = Workspace::new()
            .simplify(source, &assuming(&[assumption]))
            .unwrap();
        assert_eq!(found.result, result, "{source} assuming {assumption}");
    }
}

#[test]
fn what_is_known_of_a_cell_does_not_leak() {
    assert_eq!(words(&simplify("⍉(⍉ ⌽)⍤1 ⍵").result), words("⍉⌽⍵"));
    let found = Workspace::new()
        .simplify("(⌽ ⊖)⍤¯1 ⍵", &assuming(&["3=⍴⍴⍵"]))
        .unwrap();
    assert_ne!(found.result, "⍵");
}

#[test]
fn earlier_sentences_define_names_and_leave_the_workspace_alone() {
    let mut workspace = Workspace::new();
    workspace.eval("twice←2¨×").unwrap();
    let simplified = |source| {
        workspace
            .simplify(source, &Options::default())
            .unwrap()
            .result
    };
    assert_eq!(simplified("n←3 ⋄ twice⍣n"), "8¨×");
    assert_eq!(simplified("both←f⍤g ⋄ both⊂⊂"), "f⍤g");
    assert_eq!(simplified("square←'⍵×⍵'∇'' ⋄ (*¨0.5 square)"), "|");
    assert_eq!(workspace.eval("n").unwrap_err().kind(), ErrorKind::Value);
}

#[test]
fn laws_for_origin_0_are_set_aside_in_origin_1() {
    assert_eq!(simplify("(⍳≢,⍵){,⍵").result, ",⍵");
    assert_ne!(simplify("⎕io←1 ⋄ (⍳≢,⍵){,⍵").result, ",⍵");
    assert_eq!(simplify("⎕io←1 ⋄ ⍋⍋⍋⍵").result, "⍋⍵");
}

#[test]
fn what_a_surrogate_forgives_does_not_become_an_operand() {
    let found = simplify("(¯1{⍴)⍤0");
    let empty = answer(&format!("⍵←⍳0 ⋄ ({})⍵", found.result), true);
    assert!(
        agree(&empty, &answer("⍳0", true)) || !found.provisos.is_empty(),
        "{}",
        found.result
    );
}

#[test]
fn a_question_with_effects_is_refused() {
    let error = Workspace::new()
        .simplify("(?⍵)-?⍵", &Options::default())
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Domain);
}

#[test]
fn a_long_chain_cancels() {
    for pair in ["⌽⍤⌽", "-⍤-", "(1¨+)⍤(¯1¨+)", "*⍤⍟"] {
        let found = simplify(&vec![pair; 600].join("⍤"));
        assert_eq!(found.result, "⊢", "{pair}");
    }
}

#[test]
fn no_law_is_blamed_for_shapes_that_cannot_be_paired() {
    let result = simplify("((2 3⍴0 1 2)⌊4 3⍴1 2 3)⌊1 3⍴2 3 4").result;
    assert_eq!(
        Workspace::new().eval(&result).unwrap_err().kind(),
        ErrorKind::Length
    );
}

#[test]
fn the_index_form_shortens_most_enumerated_terms_as_far_as_enumeration_did() {
    let (mut asked, mut reached) = (0, 0);
    for row in include_str!("cases/enumerated.tsv")
        .lines()
        .skip(1)
        .step_by(3)
    {
        let row: Vec<&str> = row.split('\t').collect();
        let mut sides: Vec<&str> = row[1].split(" ←→ ").collect();
        sides.sort_by_key(|side| common::words(side));
        let mut options = Options::default();
        options.assume = row[2].split(';').map(String::from).collect();
        if common::words(sides[0]) < common::words(sides[1]) {
            let answer = Workspace::new()
                .simplify(sides[1], &options)
                .expect(sides[1]);
            asked += 1;
            reached += usize::from(common::words(&answer.result) <= common::words(sides[0]));
        }
    }
    assert!(
        asked > 30 && reached * 5 >= asked * 4,
        "{reached} of {asked}"
    );
}
