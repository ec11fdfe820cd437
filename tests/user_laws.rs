//! Users' law files: adding their laws, and proving their claims in order.

use obverse::{Error, ErrorKind, Options, Ruling, Verdict, Workspace};

/// True, and beyond the built-in laws.
const LAW: &str = "3|(⌊⍵)*3 ←→ 3|⌊⍵";

fn with(laws: &str) -> Result<Workspace, Error> {
    let mut workspace = Workspace::new();
    workspace
        .add_laws(laws, &Options::default())
        .map(|_| workspace)
}

fn prove(workspace: &Workspace, claim: &str) -> Verdict {
    workspace.prove(claim, &Options::default()).expect(claim)
}

fn check(file: &str) -> Vec<Verdict> {
    Workspace::new()
        .check(file, &Options::default())
        .expect(file)
}

fn line_of(error: &Error) -> usize {
    error.span().map_or(0, |(text, range)| {
        1 + text[..range.start].matches('\n').count()
    })
}

#[test]
fn an_answer_that_rests_on_a_user_law_says_so() {
    let claim = "⌽3|(⌊⍵)*3 ←→ ⌽3|⌊⍵";
    assert_eq!(prove(&Workspace::new(), claim).verdict, Ruling::Unknown);
    let workspace = with(&format!("⍝ Fermat's little theorem.\ncubes: {LAW}")).expect("it is true");
    let proved = prove(&workspace, claim);
    assert_eq!(proved.verdict, Ruling::Proved);
    assert!(proved.notes.iter().any(|note| note.contains("cubes")));

    let certificate = proved.certificate.expect("it is proved");
    assert!(
        workspace
            .verify(&certificate)
            .expect("it is JSON")
            .notes
            .iter()
            .any(|note| note.contains("cubes"))
    );
    assert!(
        !Workspace::new()
            .verify(&certificate)
            .expect("it is JSON")
            .valid
    );
}

#[test]
fn a_user_law_is_proved_if_it_can_be_and_each_answer_says_which() {
    let file = format!("mirror: ⍉⌽⍉⍵ ←→ ⊖⍵\ncubes: {LAW}\nwrong: ⍵ ←→ *⍟⍵");
    let laws = Workspace::new()
        .audit(Some(&file), &Options::default())
        .expect("it reads");
    let audits: Vec<_> = laws
        .iter()
        .flat_map(|law| &law.audit)
        .map(|audit| (audit.passed, audit.proved))
        .collect();
    assert_eq!(audits, [(true, true), (true, false), (false, false)]);

    let workspace = with(&format!("mirror: ⍉⌽⍉⍵ ←→ ⊖⍵\ncubes: {LAW}")).expect("they are true");
    assert_eq!(
        prove(&workspace, "⍉⌽⍉a ←→ ⊖a").notes,
        ["this rests on the user law mirror, which is proved"]
    );
    assert_eq!(
        prove(&workspace, LAW).notes,
        ["this rests on the user law cubes, which is tested but not proved"]
    );
}

#[test]
fn a_schema_stands_for_a_law_on_each_axis_side_or_dual() {
    let listed = |file: &str| -> Vec<String> {
        let laws = Workspace::new()
            .laws(Some(file), &Options::default())
            .expect(file);
        laws.iter()
            .map(|law| format!("{}: {}", law.name, law.law).replace(' ', ""))
            .collect()
    };
    assert_eq!(
        listed("x: +⌿⊖⍵ ←→ +⌿⍵   along any axis"),
        [
            "x:+⌿⊖⍵←→+⌿⍵",
            "x.mirror:+⌿⍤1⌽⍵←→+⌿⍤1⍵",
            "x.cells:+⌿⍤k⊖⍤k⍵←→+⌿⍤k⍵"
        ]
    );
    assert_eq!(
        listed("{max,min}{,-rows}: ⌈/-⍵ → -⌊/⍵   if numeric ⍵ and its dual\n  along either axis")
            [3],
        "min-rows:⌊⌿-⍵→-⌈⌿⍵ifnumeric⍵"
    );
    assert_eq!(
        listed("x: (-⍺)×⍵ → -⍺×⍵   on either side of ×")[1],
        "x.swapped:⍺×-⍵→-⍺×⍵"
    );
    assert_eq!(
        listed("x: f f ⍵ → ⍵\n  for f in - ÷   ⍝ two"),
        ["x.1:--⍵→⍵", "x.2:÷÷⍵→⍵"]
    );
}

#[test]
fn each_instance_of_a_schema_is_audited() {
    assert!(with("negated: ⌈⌿-⍵ → -⌊⌿⍵   and its dual   along any axis").is_ok());
    let error = with("twice: f f ⍵ → ⍵   for f in ⌽ | ⍉")
        .err()
        .expect("one is false");
    assert!(error.message().starts_with("twice.2,"), "{error}");
}

#[test]
fn a_schema_that_does_not_fit_is_an_error() {
    for law in [
        "x: ⍉⍉⍵ ←→ ⍵   and its dual",
        "{a,b,c}: ⌽⌽⍵ ←→ ⍵   along either axis",
        "{a,b}: ⌽⌽⍵ ←→ ⍵",
        "x: f f ⍵ → ⍵   for f in 1 2",
        "x: f f ⍵ → ⍵   for g in - ÷",
        "x: f f ⍵ → ⍵   for f in",
    ] {
        assert_eq!(
            with(law).err().map(|error| error.kind()),
            Some(ErrorKind::Syntax),
            "{law}"
        );
    }
    assert!(
        Workspace::new()
            .prove("⌽⌽⍵ ←→ ⍵   along either axis", &Options::default())
            .is_err()
    );
}

#[test]
fn a_law_for_any_origin_follows_the_origin_that_it_mentions() {
    assert!(with("first: ⌊⌿⍳3 ←→ ⎕io   in any origin").is_ok());
    assert!(with("zero: ⎕io+⍵ → +⍵   in any origin").is_err());
}

#[test]
fn a_retired_law_serves_a_certificate_and_nothing_else() {
    let certificate = serde_json::json!({
        "format": 1, "claim": "+⌿(⍋⍵){⍵ ←→ +⌿⍵", "witness": {"⍵": "2 1"},
        "steps": [{"law": "reduce-of-sorted-up", "term": "+⌿⍵", "path": []}],
    });
    assert!(
        Workspace::new()
            .verify(&certificate.to_string())
            .expect("it is JSON")
            .valid
    );
    let laws = Workspace::new()
        .laws(None, &Options::default())
        .expect("they list");
    assert!(laws.iter().all(|law| law.name != "reduce-of-sorted-up"));
}

#[test]
fn a_false_or_malformed_law_is_refused_with_its_line() {
    for (law, kind) in [
        ("wrong: ⌽⍵ ←→ ⊖⍵", ErrorKind::Law),
        ("wrong: ⌽⍵ ←→ ⊖⍵   by definition", ErrorKind::Law),
        ("algebra: ⍵ ←→ ⍵+1   by procedure", ErrorKind::Law),
        ("good: ⌽⌽⍵ ←→ ⍵", ErrorKind::Law),
        ("⌽⍵ ←→", ErrorKind::Syntax),
        ("no arrow", ErrorKind::Syntax),
    ] {
        let mut workspace = Workspace::new();
        let error = workspace
            .add_laws(&format!("good: {LAW}\n\n{law}"), &Options::default())
            .expect_err(law);
        assert_eq!((error.kind(), line_of(&error)), (kind, 3), "{law}");
        assert!(
            workspace
                .laws(None, &Options::default())
                .expect("they list")
                .iter()
                .all(|law| law.name != "good")
        );
    }
}

#[test]
fn a_user_law_never_hides_a_built_in_one() {
    let workspace = with(&format!("reverse-twice: {LAW}")).expect("it is true");
    assert_eq!(prove(&workspace, "⌽⌽⍵ ←→ ⍵").steps[0].law, "reverse-twice");
    assert_eq!(prove(&workspace, LAW).steps[0].law, "user.reverse-twice");
}

#[test]
fn a_two_way_law_that_fails_on_characters_is_used_one_way() {
    let laws = with("negations: ⍵ ←→ ----⍵")
        .expect("it holds of numbers")
        .laws(None, &Options::default());
    assert_eq!(
        laws.expect("they list").pop().expect("it is last").law,
        "----⍵ → ⍵"
    );
}

#[test]
fn a_law_that_fails_only_where_an_empty_array_spares_a_character_is_used_where_it_holds() {
    let law = "inward: -⍺+.×⍵ → ⍺+.×-⍵";
    let audited = Workspace::new()
        .audit(Some(law), &Options::default())
        .expect("it reads");
    assert!(audited[0].audit.as_ref().is_some_and(|audit| !audit.passed));
    let laws = with(law)
        .expect("it holds of numbers")
        .laws(None, &Options::default())
        .expect("they list");
    let added: Vec<&str> = laws
        .iter()
        .filter(|law| law.topic.is_none())
        .map(|law| law.law.as_str())
        .collect();
    assert_eq!(
        added,
        [
            "-⍺+.×⍵ ←→ ⍺+.×-⍵   for values only",
            "-⍺+.×⍵ → ⍺+.×-⍵   where ~0∊⍴⍺ and ~0∊⍴⍵"
        ]
    );
}

#[test]
fn a_file_gets_a_verdict_for_each_claim_in_order() {
    let verdicts = check(&format!(
        "sum←+⌿\nflip: sum ⊖⍵ ←→ sum ⍵\nsum←-⌿\nsum ⊖⍵ ←→ sum ⍵\n  if vector ⍵\n{LAW}"
    ));
    let summary: Vec<_> = verdicts
        .iter()
        .map(|verdict| (verdict.line, verdict.verdict))
        .collect();
    assert_eq!(
        summary,
        [
            (2, Ruling::Proved),
            (4, Ruling::Refuted),
            (6, Ruling::Unknown)
        ]
    );
    assert_eq!(Ruling::of_all(&verdicts), Ruling::Refuted);
    assert_eq!(
        Ruling::of_all([&verdicts[0], &verdicts[2]]),
        Ruling::Unknown
    );
}

#[test]
fn a_later_claim_uses_an_earlier_one_only_as_far_as_it_was_proved() {
    let verdicts = check(&format!(
        "mirror: ⍉⌽⍉⍵ ←→ ⊖⍵
        ⍉⌽⍉a ←→ ⊖a
        unproved: {LAW}
        ⌽3|(⌊⍵)*3 ←→ ⌽3|⌊⍵
        cancel: (2×⍵)÷⍵ ←→ 2+0×⍵
        (2×a)÷a ←→ 2+0×a
        loose: ⍵ ←→ *⍟⍵
        a → *⍟a
        positive: |⍵ ←→ ⍵   if ⍵>0
        |a ←→ a"
    ));
    assert_eq!(
        verdicts[1]
            .steps
            .iter()
            .map(|step| step.law.as_str())
            .collect::<Vec<_>>(),
        ["mirror"]
    );
    assert_eq!(verdicts[3].verdict, Ruling::Unknown);
    assert_eq!(verdicts[5].provisos, ["a≠0"]);
    let rulings: Vec<Ruling> = verdicts[6..]
        .iter()
        .map(|verdict| verdict.verdict)
        .collect();
    assert_eq!(
        rulings,
        [
            Ruling::Proved,
            Ruling::Refuted,
            Ruling::Proved,
            Ruling::Refuted
        ]
    );
}

#[test]
fn a_malformed_file_of_claims_is_an_error_with_its_line() {
    let error = Workspace::new()
        .check("⌽⌽⍵ ←→ ⍵\n(⍵ ←→ ⍵", &Options::default())
        .expect_err("line 2 is open");
    assert_eq!((error.kind(), line_of(&error)), (ErrorKind::Syntax, 2));
    assert!(
        Workspace::new()
            .check("⍝ nothing", &Options::default())
            .is_err()
    );
}

#[test]
fn a_user_law_keeps_a_name_that_only_a_law_for_proofs_has() {
    let workspace = with(&format!("telescope: {LAW}")).expect("it is true");
    let proved = prove(&workspace, LAW);
    assert_eq!(proved.steps[0].law, "telescope");
    assert!(
        workspace
            .verify(&proved.certificate.expect("it is proved"))
            .expect("it is JSON")
            .valid
    );
}

#[test]
fn a_law_for_values_only_proves_a_claim_and_never_narrows_a_simplified_domain() {
    let law = "cubes: 3|(⌊⍵)*3 ←→ 3|⌊*⍟⍵";
    assert!(with(law).is_err());
    let workspace = with(&format!("{law}   for values only")).expect("the values agree");
    assert_eq!(
        prove(&workspace, "3|(⌊a)*3 ←→ 3|⌊*⍟a").verdict,
        Ruling::Proved
    );
    assert_eq!(
        prove(&workspace, "3|(⌊a)*3 → 3|⌊*⍟a").verdict,
        Ruling::Refuted
    );
    assert_eq!(
        workspace
            .simplify("3|(⌊⍵)*3", &Options::default())
            .expect("it reads")
            .result,
        "3|(⌊⍵)*3"
    );
    assert_eq!(
        with("⌽⌽⍵ → ⍵   for values only")
            .err()
            .expect("it promises a domain")
            .kind(),
        ErrorKind::Syntax
    );
}
