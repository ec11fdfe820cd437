//! What a translation computes, and where it says that it holds, without the interpreters.

mod dialect_support;

use dialect_support::{evaluate, random, translate, with_argument};
use obverse::Dialect::{self, Bqn, Dyalog, J, Obverse};

/// Checks rows of the form `function ⋄ argument ⋄ value`, the last two in our notation.
fn means(dialect: Dialect, rows: &str) {
    for row in rows.lines().map(str::trim).filter(|row| !row.is_empty()) {
        let [expected, argument, function] = row.rsplitn(3, " ⋄ ").collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let own =
            translate(function, dialect, Obverse).unwrap_or_else(|error| panic!("{row}: {error}"));
        let found = evaluate(&format!("({}){argument}", own.result));
        assert!(
            found.is_some_and(|found| found.is_close(&evaluate(expected).unwrap())),
            "{row} was read as {}",
            own.result
        );
    }
}

#[test]
fn j_is_read_with_its_own_meaning() {
    means(
        J,
        r#"+/@*: ⋄ 1 2 3 ⋄ 1 4 9
        +/@:*: ⋄ 1 2 3 ⋄ 14
        +/"1"2 ⋄ 2 3⍴⍳6 ⋄ 3 12
        10 20&+ ⋄ 2 3⍴⍳6 ⋄ 2 3⍴10 11 12 23 24 25
        ]-+/"1 ⋄ 2 2⍴⍳4 ⋄ 2 2⍴¯1 0 ¯3 ¯2
        (- |.) ⋄ 1 2 4 ⋄ ¯3 0 3
        -/\ ⋄ 1 2 3 ⋄ 1 ¯1 2
        -/\. ⋄ 1 2 3 ⋄ 2 ¯1 3
        $@(2 0 1&|:) ⋄ 2 3 4⍴0 ⋄ 4 2 3
        $@((1 2 0&|:)^:2) ⋄ 2 3 4⍴0 ⋄ 4 2 3
        $@(2&$) ⋄ 3 4⍴0 ⋄ 2 4
        1r4 1p1 2e_1&* ⋄ 4 ⋄ 1,(○4),0.8
        square=: *: ⋄ square@>: NB. a comment ⋄ 2 ⋄ 9"#,
    );
}

#[test]
fn bqn_is_read_with_its_own_meaning() {
    means(
        Bqn,
        "-` ⋄ 1 2 3 ⋄ 1 ¯1 ¯4
        ⋆` ⋄ 2 3 2 ⋄ 2 8 64
        -´ ⋄ 1 2 3 ⋄ 2
        ≢∘⍉ ⋄ 2 3 4⍴0 ⋄ 3 4 2
        ⌽ ⋄ 2 2⍴⍳4 ⋄ 2 2⍴2 3 0 1
        +˝⎉1⎉2 ⋄ 2 3⍴⍳6 ⋄ 3 12
        ⟨10,20⟩⊸+ ⋄ 2 2⍴⍳4 ⋄ 2 2⍴10 11 22 23
        0.5⊸∨ ⋄ 0.5 ⋄ 0.75
        Sq←×˜ ⋄ S_Q 1+⊢ ⋄ 2 ⋄ 9",
    );
}

#[test]
fn dyalog_is_read_with_its_own_meaning() {
    means(
        Dyalog,
        "+/⍤(*∘2) ⋄ 1 2 3 ⋄ 14
        +/⍤1⍤2 ⋄ 2 3⍴⍳6 ⋄ 3 12
        ⍳ ⋄ 3 ⋄ 1 2 3
        ⎕IO←0 ⋄ ⍳ ⋄ 3 ⋄ 0 1 2
        {⍵[⍋⍵]} ⋄ 3 1 2 ⋄ 1 2 3
        ⍴2 3 1∘⍉ ⋄ 2 3 4⍴0 ⋄ 4 2 3
        1 2∘+ ⋄ 10 20 ⋄ 11 22
        ⌽⍛- ⋄ 1 2 4 ⋄ 3 0 ¯3
        -∘⌽⍨ ⋄ 1 2 4 ⋄ ¯3 0 3
        2-/⊢ ⋄ 1 2 4 ⋄ ¯1 ¯2
        1 0 2/⊢ ⋄ 1 2 4 ⋄ 1 4 4
        (1∘+⍤(2∘×))⍣¯1 ⋄ 7 ⋄ 3",
    );
}

#[test]
fn what_is_written_reads_back_as_the_same_function() {
    let mut rng = fastrand::Rng::with_seed(7);
    for dialect in [Dyalog, J, Bqn] {
        let mut compared = 0;
        for f in (0..60).map(|_| random::function(&mut rng, Obverse)) {
            let Ok(there) = translate(&f, Obverse, dialect) else {
                continue;
            };
            let Ok(back) = translate(&there.result, dialect, Obverse) else {
                continue;
            };
            let own = |test: &String| translate(test, dialect, Obverse).unwrap().result;
            let provisos: Vec<String> = there
                .provisos
                .iter()
                .map(own)
                .chain(back.provisos)
                .collect();
            for argument in random::arguments(Obverse) {
                let holds = |test: &String| {
                    evaluate(&with_argument(Obverse, test, &argument))
                        .is_some_and(|test| test.is_all_ones())
                };
                let Some(expected) =
                    evaluate(&format!("({f}){argument}")).filter(|_| provisos.iter().all(holds))
                else {
                    continue;
                };
                let found = evaluate(&format!("({}){argument}", back.result));
                assert!(
                    found.is_some_and(|found| found.is_close(&expected)),
                    "{f} became {} and {}, on {argument}",
                    there.result,
                    back.result
                );
                compared += 1;
            }
        }
        assert!(
            compared > 100,
            "only {compared} values were compared in {dialect}"
        );
    }
}

/// Checks rows of the form `from to ⋄ function ⋄ an argument that the translation is for ⋄ one that it is not for`.
#[test]
fn a_translation_says_where_the_languages_part() {
    let rows = r#"j obverse ⋄ 1 2&, ⋄ 3 2⍴⍳6 ⋄ 2 3⍴⍳6
        j bqn ⋄ 1 2&,: ⋄ 3 4 ⋄ 3 4 5
        j obverse ⋄ {.@}. ⋄ 1 2 ⋄ ,1
        j obverse ⋄ >@:(2&{. ; }.) ⋄ 1 2 3 ⋄ 1 2 3 4
        j dyalog ⋄ +/ % # ⋄ 1 2 ⋄ ⍳0
        j obverse ⋄ (+ %)/ ⋄ 1 2 2 ⋄ 1 0
        j obverse ⋄ %:@<: ⋄ 1 5 ⋄ 0
        j obverse ⋄ 1 2&+"1 ⋄ 3 2⍴0 ⋄ 0 3⍴0
        bqn obverse ⋄ 1‿2⊸↑ ⋄ 2 2⍴1 ⋄ 1 2 3
        bqn obverse ⋄ {-𝕩}˘ ⋄ 2 2⍴1 ⋄ 0 3⍴0
        bqn obverse ⋄ ⍒˘ ⋄ 2 2⍴1 ⋄ ⍳0
        j obverse ⋄ 0&|:@(+/\.) ⋄ 1 2 ⋄ 1
        bqn obverse ⋄ ⌊˝-⌊˝ ⋄ 1 2 ⋄ ⍳0
        obverse j ⋄ (+⍀ (> <)) ⋄ 1 2 ⋄ 1
        obverse j ⋄ (1 2÷⊢)⍤0 ⋄ 1 2 ⋄ ⍳0
        obverse j ⋄ (⌈\ (> <)) ⋄ 1 2 ⋄ 1
        obverse j ⋄ (1 2 3+⊢) ⋄ 4 5 6 ⋄ ,4
        obverse j ⋄ 1 0 2⌿ ⋄ 4 5 6 ⋄ ,4
        obverse j ⋄ (⊢÷⊖) ⋄ 1 2 ⋄ 0 0
        obverse bqn ⋄ (⊢|⊖) ⋄ 2 3 ⋄ 0 3
        obverse bqn ⋄ <⌿ ⋄ 1 2 ⋄ ⍳0
        dyalog j ⋄ ⌈/ ⋄ 1 2 ⋄ ⍳0"#;
    for row in rows.lines().map(str::trim) {
        let [way, source, inside, outside] = row.split(" ⋄ ").collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let [from, to] = [0, 1].map(|side| {
            way.split(' ')
                .nth(side)
                .unwrap()
                .parse::<Dialect>()
                .unwrap()
        });
        let provisos = translate(source, from, to)
            .unwrap_or_else(|error| panic!("{row}: {error}"))
            .provisos;
        let holds = |argument: &str| {
            let own = provisos
                .iter()
                .map(|test| translate(test, to, Obverse).unwrap().result);
            own.map(|test| evaluate(&with_argument(Obverse, &test, argument)))
                .all(|test| test.is_some_and(|test| test.is_all_ones()))
        };
        assert!(holds(inside) && !holds(outside), "{row}: {provisos:?}");
    }
}

#[test]
fn a_translation_needs_no_proviso_where_the_shapes_must_agree() {
    for (from, to, source) in [
        (Obverse, J, "(1¨↓-¯1¨↓)"),
        (Dyalog, J, "{(⍵>0)/⍵}"),
        (J, Obverse, "] , +/"),
        (J, Obverse, "%@>:@|"),
    ] {
        let provisos = translate(source, from, to).unwrap().provisos;
        assert!(
            provisos.iter().all(|test| test.contains("≢⍴⍵")),
            "{source}: {provisos:?}"
        );
    }
}

#[test]
fn a_translation_keeps_the_value_where_the_other_language_would_fail() {
    for (source, to, argument, expected) in [
        // An array that always has one item extends in APL alone.
        ("(⊢-1¨↑)", J, "3 4 6", "0 1 3"),
        ("(⊢×⍴)", Bqn, "3 4 6", "9 12 18"),
        // BQN joins no scalar to a matrix, whose rank an inverse must not hide.
        ("(⍪¨0 +⍀⊂⍣2)", Bqn, "2 2⍴1 2 4 8", "3 2⍴1 2 2 4 0 0"),
        ("24 60 60¨⊤", Bqn, "3723 60", "3 2⍴1 0 2 1 3 0"),
        ("⌹¨(2 2⍴2 1 1 3)", Bqn, "3 4", "1 1"),
    ] {
        let there = translate(source, Obverse, to).unwrap().result;
        let back = translate(&there, to, Obverse)
            .unwrap_or_else(|error| panic!("{there}: {error}"))
            .result;
        let found = evaluate(&format!("({back}){argument}"));
        assert!(
            found.is_some_and(|found| found.is_close(&evaluate(expected).unwrap())),
            "{source} became {there}"
        );
    }
    // A block of BQN that names no argument is no function.
    assert!(
        !translate(r#",&3&.|.@:(3"2&(_1&{))"#, J, Bqn)
            .unwrap()
            .result
            .starts_with('{')
    );
    // J pads a list to join it to a matrix that it was paired with.
    assert!(
        translate("{{x ,&(1 2&*) y}}", J, Bqn)
            .unwrap()
            .provisos
            .iter()
            .any(|test| test.contains('≡'))
    );
    // BQN's ⍉ leaves a list alone, but not the matrix that is made of it.
    assert_eq!(translate("(≍⌾⍉)∘⥊", Bqn, J).unwrap().result, "|:@,:@,");
}

#[test]
fn constants_are_not_worked_out_by_the_rules_of_another_language() {
    // J's 0%0 is 0 and its %0 is infinite. BQN has no number for these.
    let in_j =
        ["0%0", "y+0%0", r#"(]%])@(0"0)"#, "1^.1", r#"{{y+%i.3}}"0"#].map(|source| (J, source));
    for (dialect, source) in in_j
        .into_iter()
        .chain([(Bqn, "0÷0"), (Bqn, "0|3"), (Bqn, "1⋆⁼1")])
    {
        let simpler = obverse::Workspace::new()
            .simplify(source, &dialect_support::options(dialect))
            .unwrap();
        assert!(
            simpler.result.contains(['%', '^', '÷', '|', '⋆']),
            "{source} became {}",
            simpler.result
        );
        let translation = translate(source, dialect, Obverse).unwrap().result;
        assert!(translation.contains('⎕'), "{source} became {translation}");
    }
    // A function that fails on every cell has a value on none, whose shape the translation need not share.
    assert_eq!(
        translate(r#"(, + 3&{.)@(2"0)"#, J, Obverse)
            .unwrap()
            .provisos,
        ["0<⍴⍵"]
    );
}

fn simplified(source: &str, dialect: obverse::Dialect) -> (String, Vec<String>) {
    let simpler = obverse::Workspace::new()
        .simplify(source, &dialect_support::options(dialect))
        .unwrap();
    (simpler.result, simpler.provisos)
}

#[test]
fn a_quotient_of_zeros_in_one_cell_is_not_worked_out() {
    let (result, _) = simplified(r#"((3 1$0 2 3)"_ (>. % +)"1"_1 (3$0 0 1)"_)"0"#, J);
    assert!(result.contains('%'), "{result}");
}

#[test]
fn an_operand_is_respelled_only_where_no_empty_array_can_tell() {
    // ∨ has an identity, and no train has.
    assert_eq!(simplified("⌈⟜(2˙)○(∨˝)", Bqn), ("2⌈∨˝".into(), vec![]));
    assert!(simplified("-@-@(+&.^./)", J).1.contains(&"0<#y".into()));
    // CBQN tries a train on fills, but not a block.
    let (result, provisos) = simplified("(·>∘(<˘)⌈)∘⍷˘", Bqn);
    assert!(
        !result.contains('{') || provisos.contains(&"0<≠𝕩".into()),
        "{result} {provisos:?}"
    );
    // J's \ tries its operand on an empty list, where {: has a value and _1&{ has none.
    assert!(simplified(r"_1&{&(4 4&#:)\", J).0.contains("_1"));
}

#[test]
fn a_proviso_on_a_shape_allows_for_pairing_by_prefix() {
    let translation = translate(r#"i.@#&.>:@:(1 2&(+"1 _))"#, J, Bqn).unwrap();
    assert_eq!(translation.provisos.len(), 1, "{translation:?}");
}

#[test]
fn a_call_that_may_fail_stays_inside_its_rank() {
    // The question has a value on an empty list. (f/0 2 0)"_ is an error as soon as it is read.
    let (result, _) = simplified(r#"([: {{y *&:(0&|:) >./\x}}/ (3$0 2 0)"_)"0"#, J);
    assert!(!result.contains("/0 2 0)"), "{result}");
}

#[test]
fn a_counterexample_gives_bqn_no_atom_to_undo_a_transpose_on() {
    let verdict = |claim| {
        obverse::Workspace::new()
            .prove(claim, &dialect_support::options(Bqn))
            .unwrap()
            .verdict
    };
    assert_eq!(verdict("≡⟜⌽∘(⍉⁼) ←→ ⍉⁼∘(≡⟜⌽)"), obverse::Ruling::Unknown);
    assert_eq!(verdict("⌽∘(⍉⁼) ←→ ⍉⁼∘⌽"), obverse::Ruling::Refuted);
}
