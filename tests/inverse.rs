//! Inverses and identities: what is offered really undoes, and what cannot be undone is said so.

mod common;

use common::{agree, answer, each_row};
use obverse::{ErrorKind, Inverse, Options, Workspace};

fn inverse(f: &str) -> obverse::Result<Inverse> {
    Workspace::new().inverse(f, &Options::default())
}

fn check(f: &str, argument: &str) {
    let found = inverse(f).unwrap_or_else(|error| panic!("{f}: {error}"));
    let undo = found
        .undo
        .unwrap_or_else(|| panic!("{f}: {:?}", found.part.notes));
    let value = |sentence: &str| answer(&format!("⍵←{argument} ⋄ {sentence}"), true);
    assert!(
        agree(&value(&format!("({undo})({f})⍵")), &value("⍵")),
        "{undo} does not undo {f}"
    );
    assert!(
        !undo.contains('⊂') && !found.part.result.contains('⊂'),
        "{f} gave {undo} and {}",
        found.part.result
    );
    for proviso in &found.part.provisos {
        assert_eq!(
            value(&format!("∧/,{proviso}")),
            value("1"),
            "{f} needs {proviso}"
        );
    }
    let by_operator = value(&format!("({f})⊂({f})⍵"));
    let by_result = value(&format!("({})({f})⍵", found.part.result));
    assert!(
        by_operator.is_err() || agree(&by_operator, &by_result),
        "{} is not ({f})⊂",
        found.part.result
    );
}

fn check_none(f: &str) {
    match inverse(f) {
        Ok(found) => assert_eq!(found.undo, None, "{f}"),
        Err(error) => assert_eq!(error.kind(), ErrorKind::Domain, "{f}"),
    }
}

#[test]
fn the_cases_are_undone() {
    each_row(include_str!("cases/inverse.tsv"), |row| {
        if row[0] == "none" {
            check_none(row[1])
        } else {
            check(row[1], row[2])
        }
    });
}

#[test]
fn others_of_the_same_kinds_are_undone() {
    each_row(include_str!("cases/inverse-more.tsv"), |row| {
        if row[1] == "none" {
            check_none(row[0])
        } else {
            check(row[0], row[1])
        }
    });
}

#[test]
fn the_papers_part_and_the_real_inverse_can_differ() {
    for (f, part, undo) in [
        ("⍉⍤2", "⍉", "⍉⍤2"),
        ("<⍤1", ">", ">"),
        ("⊖⍤¯1", "⊖", "⊖⍤¯1"),
    ] {
        let found = inverse(f).unwrap();
        assert_eq!(
            (found.part.result.as_str(), found.undo.as_deref()),
            (part, Some(undo))
        );
    }
    assert_eq!(inverse("⌽⍤-").unwrap().undo.as_deref(), Some("-"));
}

#[test]
fn provisos_say_where_the_round_trip_holds() {
    for (f, provisos) in [
        ("1¨○", &["(|⍵)≤○0.5"][..]),
        ("(⊢×⊢)", &["⍵≥0"]),
        ("×⍀", &["⍵≠0"]),
        ("*¨3", &[]),
        ("a¨×", &["a≠0"]),
    ] {
        let mut options = Options::default();
        options.assume.push("scalar a".into());
        assert_eq!(
            Workspace::new().inverse(f, &options).unwrap().part.provisos,
            provisos,
            "{f}"
        );
    }
}

#[test]
fn a_test_of_each_cell_is_joined_by_the_test_that_there_is_one() {
    assert!(
        inverse("⍪¨1⍤¯1")
            .unwrap()
            .part
            .provisos
            .contains(&"~0∊⍴<⍤¯1 ⍵".to_string())
    );
}

#[test]
fn a_missing_inverse_names_the_piece_and_two_arguments_with_one_result() {
    let error = inverse("*⍤|⍤(2¨×)").unwrap_err();
    assert!(error.message().contains("no law undoes |"), "{error}");
    assert!(
        inverse("|")
            .unwrap_err()
            .message()
            .contains("1 and ¯1 both give 1")
    );
}

#[test]
fn a_scan_of_one_cell_is_undone_whatever_the_cell_holds() {
    common::check(
        "+⍀⊂ +⍀<1 ⇒ <1\n×⍀⊂ 1 2⍴'ab' ⇒ 1 2⍴'ab'\n-⍀⊂ 0 2⍴0 ⇒ 0 2⍴0\n÷⍀⊂ ÷⍀2 4 5 8 ⇒ 2 4 5 8",
    );
}

#[test]
fn identities_are_derived_through_duals_rank_and_inner_products() {
    for (f, shape, argument) in [
        ("+¨⍟", ",3", "2 3 4"),
        ("⌈¨-", ",2", "¯1 5"),
        ("∧¨~", ",2", "0 1"),
        ("×¨(1¨+)", "⍳0", "7"),
        ("+⍤1", "2 2", "2 2⍴1 2 3 4"),
        ("+.×", "2 2", "2 2⍴1 2 3 4"),
        ("+.×¨⍉", "2 2", "2 2⍴1 2 3 4"),
        ("∨.∧", "2 2", "2 2⍴1 0 1 1"),
        ("⌊.+", "2 2", "2 2⍴1 2 3 4"),
        ("⌈.⌊", "2 2", "2 2⍴1 2 3 4"),
    ] {
        let identity = Workspace::new()
            .identity(f, &Options::default())
            .unwrap()
            .result;
        let value = |sentence: &str| answer(&format!("⍵←{argument} ⋄ {sentence}"), true);
        assert!(
            agree(&value(&format!("⍵({f})({identity}){shape}")), &value("⍵")),
            "{f} gave {identity}"
        );
        assert!(
            agree(
                &value(&format!("({f})⌿(0,{shape})⍴0")),
                &value(&format!("({identity}){shape}"))
            ),
            "{f}"
        );
    }
}

#[test]
fn a_missing_identity_names_the_piece() {
    let error = Workspace::new()
        .identity("⍲⍤1", &Options::default())
        .unwrap_err();
    assert_eq!(error.to_string(), "domain error: ⍲ has no identity part");
}

#[test]
fn parts_lists_all_that_can_be_derived() {
    let parts = Workspace::new().parts("+", &Options::default()).unwrap();
    assert_eq!(parts.rank.as_deref(), Some("0 0 0"));
    assert_eq!(parts.coherence.as_deref(), Some("¯"));
    assert_eq!(parts.dyad.as_deref(), Some("a¨+⊂ ←→ (-a)¨+ ⋄ +¨b⊂ ←→ -¨b"));
    assert_eq!(parts.identity.as_deref(), Some("⍴¨0"));
    let parts = Workspace::new().parts("⌊⍤÷", &Options::default()).unwrap();
    assert_eq!(
        (parts.core.as_str(), parts.inverse),
        ("'⌊÷⍵'∇'(÷⍺)⌊÷⍵'", None)
    );
    assert_eq!(parts.surrogate.as_deref(), Some("⍺⍴1 ⋄ ⍺⍴1 ⋄ ⍺⍴1"));
}
