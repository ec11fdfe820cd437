//! How the time of `review` grows with the length of a file.
//!
//! `cargo bench --bench review`.

use std::time::Instant;

use obverse::{Dialect, Options, Workspace};

/// A file of this many definitions. Each has a random sentence, and most call an earlier one.
fn file(dialect: Dialect, lines: usize) -> String {
    let (monads, dyads, [name, arrow, open, argument, close]) = match dialect {
        Dialect::J => (
            "- | |. +/ # , {. >:",
            "+ - * % , >. =",
            ["f", "=:", "{{", "y", "}}"],
        ),
        Dialect::Bqn => (
            "- | ⌽ +´ ≠ ⥊ ⊑ ⍉",
            "+ - × ÷ ∾ ⌈ =",
            ["F", "←", "{", "𝕩", "}"],
        ),
        _ => (
            "- | ⌽ +/ ≢ , ⊃ ⍉",
            "+ - × ÷ , ⌈ =",
            ["f", "←", "{", "⍵", "}"],
        ),
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let mut word = |words: &'static str| {
        rng.choice(Vec::from_iter(words.split(' ')))
            .unwrap_or_default()
    };
    let line = |at: usize| {
        let helper = if at.is_multiple_of(5) {
            String::new()
        } else {
            format!("{name}{}", at - 1)
        };
        let [f, g, h, k] = [monads, dyads, monads, monads].map(&mut word);
        format!("{name}{at} {arrow} {open} {f} {at} {g} {h} {k} {helper} {argument} {close}\n")
    };
    (0..lines).map(line).collect()
}

fn main() {
    println!("| notation | seconds for 200 lines | for 2,000 | ratio |\n|---|--:|--:|--:|");
    for dialect in [Dialect::J, Dialect::Bqn, Dialect::Dyalog] {
        let mut options = Options::default();
        options.dialect = dialect;
        // The first run reads the laws.
        let [_, short, long] = [50, 200, 2000].map(|lines| {
            let (text, start) = (file(dialect, lines), Instant::now());
            let review = Workspace::new()
                .review(&text, &options)
                .expect("the file is source");
            assert_eq!(review.definitions.len(), lines);
            start.elapsed().as_secs_f64()
        });
        println!(
            "| {dialect} | {short:.2} | {long:.2} | {:.1} |",
            long / short
        );
    }
}
