//! Verdicts: each proof is replayed, and each counterexample is evaluated afresh.

use obverse::{ErrorKind, Example, Options, Ruling, Verdict, Workspace};

fn options(flags: &[&str]) -> Options {
    let mut options = Options::default();
    for &flag in flags {
        match flag {
            "--strict" => options.strict = true,
            "--parts" => options.parts = true,
            _ => options.assume.push(flag.into()),
        }
    }
    options
}

/// What `sentence` gives under the bindings of an example, with the plain evaluator.
fn value_at(example: &Example, sentence: &str) -> Option<obverse::Array> {
    let mut workspace = Workspace::new();
    workspace.set_plain(true);
    workspace
        .eval(&example.setup)
        .expect("the bindings evaluate");
    workspace.eval(sentence).ok().flatten()
}

/// The verdict, after checking its evidence.
fn verdict(claim: &str, flags: &[&str]) -> Verdict {
    let workspace = Workspace::new();
    let verdict = workspace
        .prove(claim, &options(flags))
        .unwrap_or_else(|error| panic!("{claim}: {error}"));
    if let Some(example) = &verdict.counterexample {
        assert_eq!(
            value_at(example, &example.sentences[0]),
            example.left,
            "{claim}"
        );
        assert_eq!(
            value_at(example, &example.sentences[1]),
            example.right,
            "{claim}"
        );
        assert_ne!(example.left, example.right, "{claim}");
    }
    if verdict.verdict == Ruling::Proved {
        let replayed = workspace
            .verify(verdict.certificate.as_deref().expect(claim))
            .expect(claim);
        assert!(replayed.valid, "{claim}: {:?}", replayed.reason);
        let witness = verdict.witness.as_ref().expect(claim);
        for proviso in &verdict.provisos {
            let test = value_at(witness, proviso).expect(proviso);
            assert!(
                test.iter().all(|item| item.number() == Some(1.0)),
                "{claim}: {proviso}"
            );
        }
    }
    assert_eq!(
        verdict.counterexample.is_some(),
        verdict.verdict == Ruling::Refuted,
        "{claim}"
    );
    verdict
}

/// Checks a claim on each line. Flags and assumptions follow it, each after a semicolon.
fn all_are(ruling: Ruling, table: &str) {
    let is_wrong = |row: &&str| {
        let mut pieces = row.split(';').map(str::trim);
        verdict(
            pieces.next().unwrap_or_default(),
            &pieces.collect::<Vec<_>>(),
        )
        .verdict
            != ruling
    };
    let wrong: Vec<&str> = table
        .lines()
        .map(str::trim)
        .filter(|row| !row.is_empty())
        .filter(is_wrong)
        .collect();
    assert!(wrong.is_empty(), "not {ruling}:\n{}", wrong.join("\n"));
}

fn cases(expected: &str) -> String {
    let rows = include_str!("cases/prove.tsv")
        .lines()
        .skip(1)
        .map(|row| row.split('\t').collect::<Vec<_>>());
    let claims: Vec<&str> = rows
        .filter(|row| row[1] == expected)
        .map(|row| row[2])
        .collect();
    assert!(claims.len() > 20);
    claims.join("\n")
}

#[test]
fn every_true_case_is_proved() {
    all_are(Ruling::Proved, &cases("proved"));
}

#[test]
fn claims_that_no_law_covers_are_proved_item_by_item() {
    for table in [
        include_str!("cases/prove-general.tsv"),
        include_str!("cases/prove-textbook.tsv"),
    ] {
        let rows = table
            .lines()
            .skip(1)
            .map(|row| row.trim_end().replace('\t', ";"));
        all_are(Ruling::Proved, &rows.collect::<Vec<_>>().join("\n"));
    }
}

#[test]
fn every_false_case_is_refuted() {
    all_are(Ruling::Refuted, &cases("refuted"));
}

#[test]
fn everyday_identities_are_proved() {
    all_are(Ruling::Proved, include_str!("cases/everyday.txt"));
}

#[test]
fn false_claims_about_functions_and_ranks_are_refuted() {
    all_are(
        Ruling::Refuted,
        "f⍤j⍤k ←→ f⍤k⍤j
        f⍤0 ←→ f
        f⍤¯ ←→ f
        f⍤g⍤k ←→ f⍤k⍤g
        ⍺ f⊂ ⍵ ←→ ⍺ f ⍵
        ⍺ f⍥g ⍵ ←→ ⍺ f⍤g ⍵
        ⍺ 1 .f ⍵ ←→ ⍺ ∘.f ⍵
        f¨g ←→ f
        f⌿⊖⍵ ←→ f⌿⍵
        a¨f ⍵ ←→ a f ⍵
        f⍣2⊂ f⍣2 ⍵ ←→ ⍵
        f⍤¯1 ←→ f⍤1",
    );
}

#[test]
fn claims_that_fail_only_on_awkward_arrays_are_refuted() {
    all_are(
        Ruling::Refuted,
        "⍵⌊1000 ←→ ⍵
        ⌈⍵ ←→ -⌊0.25-⍵
        ≢⍵ ←→ +/1↑⍴⍵
        ⍉⍵ ←→ 1 0⍉⍵,⍵
        >⍵ ←→ ⍵
        ⍴⍵ ←→ ⍴⍵,⍳0
        ≢20↓⍵ ←→ 0
        ×|⍵ ←→ 1+0×⍵
        ⍵=37 ←→ 0×⍵
        ⍵⍳⍵ ←→ ⍳≢⍵
        ⍉⍤3 ←→ ⍉",
    );
}

#[test]
fn rounding_overflow_and_tolerance_refute_nothing() {
    for claim in [
        "(⍵+1e20)-1e20 ←→ ⍵",
        "⌊(⍵+1000.1)-1000.1 ←→ ⌊⍵",
        "⍵=(⍵+1000.1)-1000.1 ←→ ⍵=⍵",
        "×1○○⌊⍵ ←→ 0×⍵",
        "⍟*1000×⍵ ←→ 1000×⍵",
        "0<*-1000×|⍵ ←→ 1+0×⍵",
        "1>7○100×⍵ ←→ 1+0×⍵",
        "1e18×((⍵+0.1)+0.2)-⍵+0.3 ←→ 0×⍵",
        "⍋((⍵+0.3),(⍵+0.1)+0.2) ←→ ⍋⍵,⍵",
        "0.1|0.7×⌊⍵ ←→ 0×⍵",
    ] {
        assert_ne!(verdict(claim, &[]).verdict, Ruling::Refuted, "{claim}");
    }
}

#[test]
fn a_counterexample_is_small_and_plain() {
    let setup = |claim| verdict(claim, &[]).counterexample.expect(claim).setup;
    assert_eq!(setup("⍒⍵ ←→ ⌽⍋⍵"), "⍵←0 0");
    assert_eq!(setup("⌊⍺+⍵ ←→ (⌊⍺)+⌊⍵"), "⍺←0.5 ⋄ ⍵←0.5");
    assert_eq!(setup("(⍵*2)*0.5 ←→ ⍵"), "⍵←¯1");
    assert_eq!(setup("⎕io←1 ⋄ +/⍳⍵ ←→ 0.5×⍵×⍵-1"), "⎕io←1 ⋄ ⍵←1");
}

#[test]
fn a_proviso_sets_aside_only_an_empty_frame_or_a_zero_divisor() {
    for claim in ["><⍤1 ⍵ ←→ ⍵", "(2×⍵)÷⍵ ←→ 2+0×⍵"] {
        let proved = verdict(claim, &[]);
        assert!(
            proved.verdict == Ruling::Proved && !proved.provisos.is_empty(),
            "{claim}"
        );
        assert_eq!(
            verdict(claim, &["--strict"]).verdict,
            Ruling::Refuted,
            "{claim}"
        );
    }
    all_are(Ruling::Refuted, "(⍵×a)÷a ←→ ⍵ \n 0≠⍵ ←→ 1+0×⍵");
}

#[test]
fn a_false_claim_is_proved_under_the_condition_that_it_suggests() {
    for claim in [
        "⌽ ←→ ⊖",
        "(⍵*2)*0.5 ←→ ⍵",
        "⍺+⍵-⍵ ←→ ⍺",
        "f⍤g ←→ (f g)",
        "⌊⍵ ←→ ⍵",
    ] {
        let conditions = verdict(claim, &[]).holds_if;
        let assumed: Vec<&str> = conditions.iter().map(String::as_str).collect();
        assert!(!assumed.is_empty(), "{claim}");
        assert_eq!(
            verdict(claim, &assumed).verdict,
            Ruling::Proved,
            "{claim} if {assumed:?}"
        );
    }
}

#[test]
fn assumptions_are_used_by_proofs_and_met_by_counterexamples() {
    all_are(
        Ruling::Proved,
        "|⍵ ←→ ⍵; ⍵>0
        ⌽⍵ ←→ ⊖⍵; 1=⍴⍴⍵
        ⌽⍵ ←→ ⊖⍵   if vector ⍵
        f⌽⍵ ←→ ⌽f ⍵; elementwise f
        g⊂ g ⌽⌽⍵ ←→ ⍵; g⊂ g ⍵ ←→ ⍵",
    );
    let setup = |claim, flags: &[&str]| verdict(claim, flags).counterexample.expect(claim);
    assert_eq!(
        setup("|⍵ ←→ ⍵", &["⍵<¯500"])
            .left
            .map(|left| left.to_string())
            .as_deref(),
        Some("501")
    );
    assert_eq!(
        setup("⌽⍵ ←→ ⊖⍵", &["2 7≡⍴⍵"])
            .left
            .expect("both are defined")
            .shape(),
        [2, 7]
    );
    let involution = setup("g ⍵ ←→ ⍵", &["g g ⍵ ←→ ⍵"]);
    assert_eq!(
        value_at(&involution, "g g 2 3⍴1+⍳6"),
        value_at(&involution, "2 3⍴1+⍳6")
    );
}

#[test]
fn sides_that_are_never_both_defined_are_not_proved() {
    all_are(
        Ruling::Unknown,
        "⍟-|⍵ ←→ ⍟-|⍵; nonempty ⍵ \n 1 2+1 2 3 ←→ 1 2+1 2 3",
    );
    all_are(Ruling::Unknown, "⌽⌽⍵ ←→ ⍵ if ⍵>1 and ⍵<0 and scalar ⍵");
    let mut options = Options::default();
    options.assume = ["⍵>1", "⍵<0", "scalar ⍵"].map(String::from).into();
    let refusal = Workspace::new().prove("⌽⌽⍵ ←→ ⍵", &options).unwrap_err();
    assert!(refusal.message().contains("nothing meets"), "{refusal}");
    all_are(Ruling::Unknown, "2 +.×⍤⍋ ⍵≡⍵ ←→ 2 +.-⍤⍋ ⍵≡⍵");
}

#[test]
fn a_proof_says_where_the_domains_differ() {
    let proved = verdict("*⍟⍵ ←→ ⍵", &[]);
    let domains = proved.domains.expect("it is proved");
    assert!(domains.forward && !domains.backward && domains.only_left.is_none());
    assert!(
        domains
            .only_right
            .is_some_and(|example| example.left.is_none() && example.right.is_some())
    );
    assert!(
        proved.notes.iter().any(|note| note.contains("⍵>0")),
        "{:?}",
        proved.notes
    );
    assert_eq!(verdict("⌽⌽⍵ ←→ ⍵", &[]).notes, [""; 0]);
}

#[test]
fn a_one_way_claim_promises_a_domain() {
    assert_eq!(verdict("*⍟⍵ → ⍵", &[]).verdict, Ruling::Proved);
    assert!(
        verdict("⍵ → *⍟⍵", &[])
            .counterexample
            .is_some_and(|example| example.right.is_none())
    );
}

#[test]
fn functions_that_compute_the_same_may_differ_in_a_part() {
    all_are(
        Ruling::Proved,
        "f⍤j⍤k ←→ f⍤k; --parts \n f⊂⊂⍤1⍤2 ←→ f⍤(1+1)   in every part \n +/ ←→ +⌿⍤1; --parts",
    );
    all_are(
        Ruling::Refuted,
        "f⍤⊢ ←→ f; --parts
        ⌽ ←→ ⊖⍤1; --parts
        + ←→ ∘.+; --parts
        - INVERSE ÷ ←→ -; --parts
        + IDENTITY (⍴¨1) ←→ +; --parts
        f⍤r⊂ ←→ f⊂   in every part",
    );
}

#[test]
fn a_claim_may_follow_definitions_and_have_a_name() {
    let named = verdict("sum←+⌿ ⋄ n←2\ndoubling: sum n×⍵ ←→ n×sum ⍵", &[]);
    assert_eq!(
        (named.verdict, named.name.as_deref()),
        (Ruling::Proved, Some("doubling"))
    );
    assert_eq!(
        verdict("sq←'⍵×⍵'∇'' ⋄ sq ⍵ ←→ ⍵+⍵", &[]).verdict,
        Ruling::Refuted
    );
    assert_eq!(
        verdict("⍋⍋⍋⍵ ←→ ⍋⍵⌈0   in any origin", &[]).verdict,
        Ruling::Refuted
    );
    assert_eq!(
        verdict("+/⍳3 ←→ 3   in any origin", &[]).verdict,
        Ruling::Refuted
    );
    let mut options = Options::default();
    options.functions.push("step".into());
    let proved = Workspace::new()
        .prove("step⍤⊢ ←→ step", &options)
        .expect("it reads");
    assert!(
        Workspace::new()
            .verify(&proved.certificate.expect("it is proved"))
            .expect("it is JSON")
            .valid
    );
}

#[test]
fn a_function_that_never_returns_does_not_hold_up_the_verdict() {
    assert_eq!(
        verdict("loop←'∆ ⍵+1'∇'' ⋄ loop ⍵ ←→ ⍵", &[]).verdict,
        Ruling::Unknown
    );
    assert_ne!(
        verdict("(1¨+)⍣1e15 ⍵ ←→ ⍵+1e15", &[]).verdict,
        Ruling::Refuted
    );
}

#[test]
fn what_is_not_one_claim_is_an_error() {
    let kind = |claim, flags: &[&str]| {
        Workspace::new()
            .prove(claim, &options(flags))
            .expect_err(claim)
            .kind()
    };
    for claim in [
        "",
        "⌽⍵",
        "⌽ ←→ ⍵",
        "⍵ ←→",
        "⍵ ←→ ⍵ ←→ ⍵",
        "⍵ ←→ ⍵ if wobbly f",
    ] {
        assert_eq!(kind(claim, &[]), ErrorKind::Syntax, "{claim}");
    }
    assert_eq!(kind("⍵ ←→ ⍵\n⍺ ←→ ⍺", &[]), ErrorKind::Usage);
    assert_eq!(kind("⍵ ←→ ⍵", &["--parts"]), ErrorKind::Usage);
    assert_eq!(kind("?⍵ ←→ ?⍵", &[]), ErrorKind::Domain);
}
