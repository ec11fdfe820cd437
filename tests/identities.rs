//! The laws of the paper and the classic identities are all proved, and each built-in law has a name of its own.

use std::collections::HashSet;

use obverse::{Options, Workspace};
use serde_json::json;

#[test]
fn every_classic_identity_is_proved() {
    let verdicts = Workspace::new()
        .check(
            include_str!("../examples/identities.laws"),
            &Options::default(),
        )
        .unwrap();
    let verdicts: Vec<_> = verdicts.iter().map(|verdict| json!(verdict)).collect();
    let unproved = verdicts
        .iter()
        .filter(|verdict| verdict["verdict"] != "proved");
    assert_eq!(
        unproved
            .map(|verdict| format!("{} {}", verdict["verdict"], verdict["claim"]))
            .collect::<Vec<_>>(),
        [""; 0]
    );
    assert!(verdicts.len() > 100);
}

#[test]
fn no_two_laws_share_a_name() {
    let listed = |file: Option<&str>| Workspace::new().laws(file, &Options::default()).unwrap();
    let retired = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/retired")).unwrap();
    let retired = retired.flat_map(|entry| {
        listed(Some(
            &std::fs::read_to_string(entry.unwrap().path()).unwrap(),
        ))
    });
    let mut seen = HashSet::new();
    for law in listed(None).into_iter().chain(retired) {
        assert!(seen.insert(law.name.clone()), "{} names two laws", law.name);
    }
    assert!(seen.len() > 500);
}
