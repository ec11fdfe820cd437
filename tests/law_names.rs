//! A law's name means nothing to the code. Clauses say how it is used.

use std::path::{Path, PathBuf};

use obverse::Workspace;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| {
        if path.is_dir() {
            files(&path, ending)
        } else {
            vec![path]
        }
    };
    paths
        .flat_map(within)
        .filter(|path| path.extension().is_some_and(|own| own == ending))
        .collect()
}

/// The lines of source that name one of `laws`, or that look a law up by a fixed name or a part of one.
fn offences<'a>(source: &'a str, laws: &[String]) -> Vec<&'a str> {
    let by_name = [
        "named(\"",
        "justify(\"",
        "law.name == \"",
        "law.name.starts_with(\"",
        "law.name.ends_with(\"",
        "law.name.contains(\"",
        "topic == Some(\"",
    ];
    let code = source
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines();
    let is_offence = |line: &&str| {
        // A name of one word, such as `left`, is also an ordinary word. A unit test renames those laws to be sure.
        let names_one = line
            .split('"')
            .skip(1)
            .step_by(2)
            .any(|text| text.contains('-') && laws.iter().any(|law| law == text));
        names_one
            || by_name
                .iter()
                .any(|call| line.contains(call) && !line.contains("\"assumption"))
    };
    code.filter(|line| !line.trim_start().starts_with("//"))
        .filter(is_offence)
        .collect()
}

#[test]
fn no_rust_names_a_law_but_the_procedures() {
    let rules: String = files(&Path::new(ROOT).join("rules"), "laws")
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .collect();
    let is_procedure = |name: &str| {
        rules
            .lines()
            .any(|line| line.starts_with(&format!("{name}:")) && line.contains("by procedure"))
    };
    // Two laws share their names with the facts that they rest on.
    let is_fact = |name: &str| rules.contains(&format!("if {name} "));
    let listed = Workspace::new().laws(None, &Default::default()).unwrap();
    let laws: Vec<String> = listed
        .into_iter()
        .map(|law| law.name)
        .filter(|name| !is_procedure(name) && !is_fact(name))
        .collect();
    assert_eq!(
        offences(
            "let a = \"reverse-twice\";\nlet b = 1;\nlibrary.named(\"same\")",
            &laws
        )
        .len(),
        2
    );
    for path in files(&Path::new(ROOT).join("src"), "rs") {
        let is_test = path
            .components()
            .any(|part| matches!(part.as_os_str().to_str(), Some("tests" | "tests.rs")));
        let source = std::fs::read_to_string(&path)
            .unwrap()
            .replace("\r\n", "\n");
        assert!(
            is_test || offences(&source, &laws).is_empty(),
            "{}: {:#?}",
            path.display(),
            offences(&source, &laws)
        );
    }
}
