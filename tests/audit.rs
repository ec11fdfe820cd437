//! The audit passes every built-in law, and fails each kind of false one.

use obverse::{Audit, Options, Workspace};

fn audit(law: &str) -> Audit {
    let mut laws = Workspace::new()
        .audit(Some(law), &Options::default())
        .unwrap_or_else(|error| panic!("{law}: {error}"));
    laws.pop()
        .and_then(|law| law.audit)
        .expect("the file has a law")
}

fn all_fail(table: &str) {
    for law in table.lines().map(str::trim) {
        let found = audit(law);
        assert!(
            !found.passed && found.counterexample.is_some(),
            "{law}: {:?}",
            found.reason
        );
    }
}

#[test]
fn every_built_in_law_passes() {
    let laws = Workspace::new()
        .audit(None, &Options::default())
        .expect("the audit runs");
    let fault = |law: &obverse::ListedLaw| {
        Some(format!(
            "{}: {}\n    {}",
            law.name,
            law.law,
            law.audit.as_ref()?.reason.as_ref()?
        ))
    };
    let faults: Vec<String> = laws.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
    assert!(
        laws.len() > 500
            && laws
                .iter()
                .all(|law| law.audit.as_ref().is_some_and(|audit| audit.trials > 0))
    );
}

#[test]
fn no_two_built_in_laws_share_a_name() {
    let laws = Workspace::new()
        .laws(None, &Options::default())
        .expect("they list");
    let mut seen = std::collections::HashSet::new();
    let repeated: Vec<&str> = laws
        .iter()
        .map(|law| law.name.as_str())
        .filter(|name| !seen.insert(*name))
        .collect();
    assert_eq!(repeated, [""; 0]);
}

#[test]
fn composing_with_same_changes_a_part_and_no_value() {
    assert!(audit("f⍤⊢ ←→ f").passed);
    all_fail("f⍤⊢ ←→ f   in every part \n f⍤r⊂ ←→ f⊂   in every part \n ⌽ ←→ ⊖⍤1   in every part");
}

#[test]
fn a_missing_condition_is_caught() {
    all_fail(
        "f⌿⊖⍵ ←→ f⌿⍵   if commutative f
        (⍵×a)÷a → ⍵   if scalar a
        (⍵×a)÷a → ⍵   where a≠0
        ><⍤k ⍵ → ⍵
        f⌽⍵ ←→ ⌽f ⍵   if keeps-shape f",
    );
}

#[test]
fn each_promised_direction_is_tested() {
    assert!(audit("*⍟⍵ → ⍵").passed);
    all_fail("*⍟⍵ ←→ ⍵ \n ⍵ → *⍟⍵ \n ⍵ → --⍵");
}

#[test]
fn a_law_for_any_origin_is_tested_in_both() {
    assert!(audit("+/⍳3 ←→ 3").passed);
    all_fail("+/⍳3 ←→ 3   in any origin");
}

#[test]
fn a_law_that_undoes_is_defined_wherever_its_layer_is() {
    assert!(audit("*⍟+⍵ → ⍵").passed);
    all_fail("*⍟+⍵ → ⍵   to undo");
    assert!(!audit("⌽⌽⍵ → ⍵+0   if numeric ⍵   to undo").passed);
}

#[test]
fn derivatives_are_tested_by_difference_quotients() {
    assert!(audit("(⊢×⊢) DOP 1 ⍵ → 2×⍵   if scalar ⍵").passed);
    assert!(audit("1{2¨○ DOP ¯1 ⍵ ←→ 5+1○⍵   up to a constant").passed);
    all_fail("(⊢×⊢) DOP 1 ⍵ → ⍵   if scalar ⍵ \n 1{2¨○ DOP ¯1 ⍵ ←→ -1○⍵   up to a constant");
}

#[test]
fn a_law_that_no_trial_exercises_fails() {
    for law in ["⍵ ←→ ⍵+1   if ⍵>1 and ⍵<0 and scalar ⍵", "1 2+1 2 3 ←→ ⍟0"] {
        let found = audit(law);
        assert!(!found.passed && found.trials == 0, "{law}");
    }
}

#[test]
fn a_law_that_fails_only_where_awkward_values_meet_is_caught() {
    all_fail(
        "-⍺+.×⍵ → ⍺+.×-⍵
        (⍺+.×a)+.×⍵ → ⍺+.×a+.×⍵   if matrix a
        a¨×⍣n ⍵ → (a*n)×⍵   if scalar a and scalar n and n≠0 and a≠0
        ⍺⌹⍵ → (⌹⍵)+.×⍺   if matrix ⍵ and 1≤⍴⍴⍺",
    );
}

#[test]
fn an_antiderivative_may_not_jump() {
    assert!(audit("1{× DOP ¯1 ⍵ ←→ 1+|⍵   up to a constant").passed);
    all_fail(
        "1{× DOP ¯1 ⍵ ←→ (×⍵)+|⍵   up to a constant \n 1{⌊ DOP ¯1 ⍵ ←→ ⍵×⌊⍵   up to a constant",
    );
}
