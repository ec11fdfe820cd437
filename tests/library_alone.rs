//! The library without its default features, which leaves it no threads and no clock.
//!
//! `cargo test --no-default-features --test library_alone` runs it. There is one test, so that it can count threads.

#![cfg(not(any(feature = "threads", feature = "clock")))]

use obverse::report::{Page, answers, html};
use obverse::{Dialect, Limits, Options, Ruling, Workspace};

/// The id that the next thread gets. Ids are never used again, so this also counts threads that have ended.
fn next_thread() -> u64 {
    let id = std::thread::spawn(|| format!("{:?}", std::thread::current().id()))
        .join()
        .unwrap();
    id.trim_matches(|char: char| !char.is_ascii_digit())
        .parse()
        .unwrap()
}

#[test]
fn questions_are_answered_on_one_thread_and_without_a_clock() {
    let before = next_thread();
    let (mut workspace, mut options, mut limits) =
        (Workspace::new(), Options::default(), Limits::default());
    // With a clock, this would end all work at once.
    limits.timeout = Some(std::time::Duration::ZERO);
    workspace.set_limits(limits);

    let mut shown = |source| {
        workspace
            .eval(source)
            .map(|value| value.unwrap().to_string())
    };
    assert_eq!(shown("a←⍳1e6 ⋄ +/2|a×a").unwrap(), "500000");
    assert_eq!(shown("m←(⍳100)∘.≤⍳100 ⋄ +/,|⌹m").unwrap(), "199");
    assert!(shown("⎕time '1'").unwrap_err().message().contains("clock"));

    let verdict = workspace.prove("⍉⌽⍉⍵ ←→ ⊖⍵", &options).unwrap();
    assert!(
        workspace
            .verify(&verdict.certificate.unwrap())
            .unwrap()
            .valid
    );
    assert_eq!(
        workspace.prove("⌽⍵ ←→ ⊖⍵", &options).unwrap().verdict,
        Ruling::Refuted
    );
    assert_eq!(
        workspace.add_laws("thrice: ⌽⌽⌽⍵ ←→ ⌽⍵", &options).unwrap(),
        1
    );
    assert_eq!(
        workspace.inverse("*", &options).unwrap().undo.as_deref(),
        Some("⍟")
    );
    assert_eq!(workspace.derivative("*", &options).unwrap().result, "*");

    options.dialect = Dialect::J;
    let answer = workspace.simplify("|. |. y", &options).unwrap();
    assert_eq!(serde_json::json!(answer)["result"], "y");
    let page = Page {
        title: "Simplify",
        question: answer.question.clone(),
        blocks: answers::derivation(&answer),
        plot: None,
    };
    assert!(html::render(&page).contains("|.|.y"));
    assert_eq!(next_thread(), before + 1);
}
