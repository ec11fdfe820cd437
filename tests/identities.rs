//! The laws of the paper and the classic identities are all proved, and each built-in law has a name of its own.

use std::collections::HashSet;

use obverse::{Options, Workspace};
use serde_json::json;

#[test]
fn every_classic_identity_is_proved() {
    let verdicts = Workspace::new().check(include_str!("../examples/identities.laws"), &Options::default()).unwrap();
    let verdicts: Vec<_> = verdicts.iter().map(|verdict| json!(verdict)).collect();
    let unproved = verdicts.iter().filter(|verdict| verdict["verdict"] != "proved");
    assert_eq!(
        unproved.map(|verdict| format!("{} {}", verdict["verdict"], verdict["claim"])).collect::<Vec<_>>(),
        [""; 0]
    );
    assert!(verdicts.len() > 100);
}

#[test]
fn no_two_laws_share_a_name() {
    let mut seen = HashSet::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/rules")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let laws = text.lines().filter(|line| line.starts_with(|first: char| first.is_ascii_lowercase()));
        for name in laws.filter_map(|line| line.split_once(':')).map(|(name, _)| name.to_string()) {
            assert!(seen.insert(name.clone()), "{name} names two laws");
        }
    }
    assert!(seen.len() > 500);
}
