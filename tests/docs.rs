//! Every example in the README, the docs and examples/ gives the output that is written beside it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use obverse::Workspace;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const PROMPT: &str = "      ";

fn pages(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let found = entries.flat_map(|path| {
        if path.is_dir() {
            pages(&path)
        } else {
            vec![path]
        }
    });
    found
        .filter(|path| path.extension().is_some_and(|extension| extension == "md"))
        .collect()
}

/// One input of a fenced block, with the lines after it.
struct Example {
    line: usize,
    input: String,
    output: Vec<String>,
}

/// The examples in each block of this language, where a line of input starts with `prompt`.
fn blocks(page: &str, language: &str, prompt: &str) -> Vec<Vec<Example>> {
    let mut blocks: Vec<Vec<Example>> = Vec::new();
    let mut inside = false;
    for (line, text) in (1..).zip(page.lines()) {
        if let Some(tag) = text.strip_prefix("```") {
            inside = tag.trim() == language;
            blocks.extend(inside.then(Vec::new));
        } else if let Some(block) = blocks.last_mut().filter(|_| inside) {
            match text
                .strip_prefix(prompt)
                .filter(|input| !input.starts_with(' '))
            {
                Some(input) => block.push(Example {
                    line,
                    input: input.into(),
                    output: Vec::new(),
                }),
                None => block
                    .last_mut()
                    .expect("a block starts with an input")
                    .output
                    .push(text.into()),
            }
        }
    }
    blocks
}

/// A description of how `found` differs from the example's output. Trailing blanks do not count.
fn difference(page: &Path, example: &Example, found: &str) -> Option<String> {
    let tidy = |text: &str| {
        text.trim_end()
            .lines()
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join("\n")
    };
    let (expected, found) = (tidy(&example.output.join("\n")), tidy(found));
    let place = format!("{}:{}", page.display(), example.line);
    (expected != found).then(|| {
        format!(
            "{place}: {}\nexpected:\n{expected}\nfound:\n{found}",
            example.input
        )
    })
}

/// Runs `check` on the text of each page, and fails with every difference that it reports.
fn check_pages(check: impl Fn(&Path, &str) -> Vec<String>) {
    let root = Path::new(ROOT);
    let mut all = [pages(&root.join("docs")), pages(&root.join("examples"))].concat();
    assert!(all.iter().any(|page| page.ends_with("docs/language.md")));
    all.extend(Some(root.join("README.md")).filter(|readme| readme.exists()));
    let failures: Vec<String> = all
        .iter()
        .flat_map(|page| check(page, &fs::read_to_string(page).unwrap()))
        .collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n\n"));
}

/// Each block has a workspace of its own. An error is written as its kind, with or without its message.
fn check_sessions(plain: bool) {
    check_pages(|page, text| {
        let mut failures = Vec::new();
        for block in blocks(text, "obverse", PROMPT) {
            let mut workspace = Workspace::new();
            workspace.set_plain(plain);
            for example in block {
                let mut lines = Vec::new();
                if let Err(error) =
                    workspace.run(&example.input, |text| lines.push(text.to_owned()))
                {
                    let kind = format!("{} error", error.kind().name());
                    lines.push(if example.output.contains(&kind) {
                        kind
                    } else {
                        error.to_string()
                    });
                }
                failures.extend(difference(page, &example, &lines.join("\n")));
            }
        }
        failures
    });
}

#[test]
fn sessions_show_what_is_written() {
    check_sessions(false);
}

#[test]
fn sessions_show_the_same_in_the_plain_evaluator() {
    check_sessions(true);
}

/// A page's commands share a scratch folder, which starts with a copy of examples/ and rules/.
#[test]
#[cfg(unix)]
fn commands_print_what_is_written() {
    let binary = Path::new(env!("CARGO_BIN_EXE_obverse"));
    let path = format!(
        "{}:{}",
        binary.parent().unwrap().display(),
        std::env::var("PATH").unwrap_or_default()
    );
    check_pages(|page, text| {
        let scratch = tempfile::tempdir().unwrap();
        for folder in ["examples", "rules"]
            .map(|name| Path::new(ROOT).join(name))
            .iter()
            .filter(|folder| folder.exists())
        {
            assert!(
                Command::new("cp")
                    .arg("-R")
                    .arg(folder)
                    .arg(scratch.path())
                    .status()
                    .unwrap()
                    .success()
            );
        }
        let run = |example: Example| {
            let mut shell = Command::new("sh");
            shell
                .arg("-c")
                .arg(format!("exec 2>&1; {}", example.input))
                .current_dir(scratch.path());
            let output = shell
                .env("PATH", &path)
                .env("NO_COLOR", "1")
                .output()
                .unwrap();
            difference(page, &example, &String::from_utf8_lossy(&output.stdout))
        };
        blocks(text, "console", "$ ")
            .into_iter()
            .flatten()
            .filter_map(run)
            .collect()
    });
}

#[test]
fn a_wrong_example_is_noticed() {
    let block = blocks(
        "text\n```obverse\n      1+1\n3\n```\n      2+2\n",
        "obverse",
        PROMPT,
    )
    .remove(0);
    let [example] = &block[..] else {
        panic!("the block has one example")
    };
    assert!(difference(Path::new("page"), example, "2").is_some());
    assert!(difference(Path::new("page"), example, "3\n").is_none());
}
