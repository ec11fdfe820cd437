//! A certificate replays as it was written, and not after any tampering.

use obverse::{Options, Verification, Workspace};
use serde_json::{Value, json};

fn certificate(claim: &str, assume: &[&str]) -> Value {
    let mut options = Options::default();
    options
        .assume
        .extend(assume.iter().map(ToString::to_string));
    let text = Workspace::new()
        .prove(claim, &options)
        .expect(claim)
        .certificate
        .expect(claim);
    serde_json::from_str(&text).expect("it is JSON")
}

fn verify(certificate: &Value) -> Verification {
    Workspace::new()
        .verify(&certificate.to_string())
        .expect("it is JSON")
}

fn changed(certificate: &Value, pointer: &str, value: Value) -> Verification {
    let mut copy = certificate.clone();
    *copy.pointer_mut(pointer).expect(pointer) = value;
    let found = verify(&copy);
    assert!(
        !found.valid && found.reason.is_some(),
        "{pointer} in {copy}"
    );
    found
}

#[test]
fn a_certificate_of_the_first_format_stays_valid() {
    let found = Workspace::new()
        .verify(include_str!("cases/certificate-1.json"))
        .expect("it is JSON");
    assert!(found.valid && found.length > 1, "{:?}", found.reason);
}

#[test]
fn the_laws_that_released_certificates_cite_still_take_their_steps() {
    let files = [
        include_str!("cases/certificates-1.jsonl"),
        include_str!("cases/certificates-released.jsonl"),
    ];
    for text in files.iter().flat_map(|file| file.lines()) {
        let found = Workspace::new().verify(text).expect("it is JSON");
        assert!(found.valid, "{}: {:?}", found.claim, found.reason);
    }
}

#[test]
fn tampering_with_a_step_is_reported_at_that_step() {
    let good = certificate("⍉⍤2⍤(⍉⍤2) ⍉⌽⍉⍵ ←→ ⊖⍵", &[]);
    assert!(verify(&good).valid);
    let steps = good["steps"].as_array().expect("it has steps");
    assert!(steps.len() > 2);
    for (index, step) in steps.iter().enumerate() {
        let other = json!(format!("-{}", step["term"].as_str().expect("it is text")));
        for (field, value) in [
            ("law", json!("log-of-exp")),
            ("law", json!("trust-me")),
            ("term", other),
            ("term", json!("(")),
            ("path", json!([9])),
        ] {
            assert_eq!(
                changed(&good, &format!("/steps/{index}/{field}"), value).step,
                Some(index + 1)
            );
        }
        let mut fewer = steps.clone();
        fewer.remove(index);
        changed(&good, "/steps", fewer.into());
    }
    let within = steps
        .iter()
        .position(|step| step["cell"].is_object())
        .expect("one step is in a cell");
    assert_eq!(
        changed(&good, &format!("/steps/{within}/cell/steps"), json!([])).step,
        Some(within + 1)
    );
    changed(&good, "/steps", json!([]));
}

#[test]
fn the_steps_must_prove_the_claim_that_is_stated() {
    let good = certificate("⍵ ←→ *⍟⍵", &[]);
    for claim in ["⍵ ←→ *⍵", "-⍵ ←→ *⍟⍵", "⍵ → *⍟⍵", "⍵", "⍵ ←→ *⍟⍵   if ⍵<0"]
    {
        changed(&good, "/claim", json!(claim));
    }
    changed(
        &certificate("f⍤⊢ ←→ f", &[]),
        "/claim",
        json!("f⍤⊢ ←→ f   in every part"),
    );
    changed(&certificate("+/⍳3 ←→ 3", &[]), "/origin", json!(1));
    changed(
        &certificate("+/⍳3 ←→ 3", &[]),
        "/claim",
        json!("+/⍳3 ←→ 3   in any origin"),
    );
}

#[test]
fn a_step_by_cases_is_worked_out_again() {
    let good = certificate("0⌈1⌊⍵ ←→ 1⌊0⌈⍵", &[]);
    assert!(good.to_string().contains("algebra-by-cases") && verify(&good).valid);
    let forged = json!({
        "format": 1, "claim": "2⌈1⌊⍵ ←→ 2⌊1⌈⍵", "witness": {"⍵": "5"},
        "steps": [{"law": "algebra-by-cases", "term": "2⌊1⌈⍵", "path": []}],
    });
    assert_eq!(verify(&forged).step, Some(1));
}

#[test]
fn provisos_can_be_neither_dropped_nor_added() {
    let good = certificate("><⍤1 ⍵ ←→ ⍵", &[]);
    assert_eq!(verify(&good).provisos.len(), 1);
    assert!(changed(&good, "/provisos", json!([])).step.is_some());
    changed(&good, "/provisos", json!([good["provisos"][0], "⍵≥0"]));
}

#[test]
fn assumptions_are_needed_and_reported() {
    let good = certificate("|⍵ ←→ ⍵", &["⍵>0"]);
    assert_eq!(verify(&good).assumptions, ["⍵>0"]);
    assert_eq!(changed(&good, "/assumptions", json!([])).step, Some(1));
}

#[test]
fn a_false_law_cannot_be_smuggled_in_as_an_assumption() {
    let forged = json!({
        "format": 1, "claim": "⌽⍵ ←→ ⍵", "assumptions": ["⌽⍵ ←→ ⍵"], "witness": {"⍵": "0"},
        "steps": [{"law": "assumption", "term": "⍵", "path": []}],
    });
    let found = verify(&forged);
    assert!(!found.valid || found.assumptions == ["⌽⍵ ←→ ⍵"]);
    let mut with_laws = certificate("⌽⌽⍵ ←→ ⍵", &[]);
    with_laws["laws"] = json!(["reverse-twice: ⌽⍵ ←→ ⍵"]);
    assert!(!verify(&with_laws).valid);
}

#[test]
fn the_witness_must_show_both_sides_defined() {
    let good = certificate("*⍟⍵ ←→ ⍵", &[]);
    for witness in [
        json!({"⍵": "¯1"}),
        json!({}),
        json!({"⍵": "⌽"}),
        json!({"⍵": 1}),
        json!({"⎕io": "1"}),
    ] {
        changed(&good, "/witness", witness);
    }
}

#[test]
fn certificates_with_steps_by_the_index_form_stay_valid_and_need_their_lemmas() {
    for line in include_str!("cases/certificates-2.jsonl").lines() {
        let good: Value = serde_json::from_str(line).expect("it is JSON");
        assert!(verify(&good).valid, "{}", good["claim"]);
        let steps = good["steps"].as_array().expect("it is a list");
        let place = steps
            .iter()
            .position(|step| step.get("items").is_some())
            .expect("it has such a step");
        let values = format!("/steps/{place}/items/values");
        assert_eq!(
            changed(&good, &values, json!(["contradiction"])).step,
            Some(place + 1)
        );
    }
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let good = certificate("⌽⌽⍵ ←→ ⍵", &[]);
    assert!(
        changed(&good, "/format", json!(3))
            .reason
            .is_some_and(|reason| reason.contains("format 3"))
    );
    for other in [json!([]), json!({}), json!({"format": 1}), json!(null)] {
        assert!(!verify(&other).valid);
    }
    assert!(Workspace::new().verify("proved").is_err());
}
