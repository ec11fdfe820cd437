//! The package holds all that its build reads.

use std::path::Path;
use std::process::Command;

#[test]
fn the_package_lists_every_source_grammar_and_law_and_both_licences() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo
        .args(["package", "--list", "--allow-dirty", "--offline"])
        .current_dir(root)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let listed: Vec<_> = String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(|line| root.join(line))
        .collect();
    let mut needed = ["src", "grammar", "rules", "LICENSE-MIT", "LICENSE-APACHE"]
        .map(|name| root.join(name))
        .to_vec();
    while let Some(path) = needed.pop() {
        match path.read_dir() {
            Ok(entries) => needed.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => assert!(
                listed.contains(&path),
                "{} is not in the package",
                path.display()
            ),
        }
    }
}
