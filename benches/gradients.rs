//! How long each gradient of `tests/cases/gradient.tsv` takes to derive, and to run on a million items.
//!
//! `cargo bench --bench gradients`. Each figure is a ratio of two times from one run.

mod support;

use std::process::{Command, Stdio};

use obverse::{Options, Workspace};
use support::{OBVERSE, fastest, heading, milliseconds, rows};

#[global_allocator]
static ALLOCATOR: obverse::Allocator = obverse::Allocator;

/// The question that the time to derive is compared with.
const SMALL_QUESTION: &str = "(⊢×1¨○)";

/// The sentences that make the data and the argument `at`. The largest array has a million items.
fn data_for(f: &str) -> &'static str {
    if f.contains("+.×u") {
        "X←1e5 10⍴1○⍳1e6 ⋄ y←2○⍳1e5 ⋄ u←1○⍳10 ⋄ at←10 10⍴2○⍳100"
    } else if f.contains('X') {
        "X←1e5 10⍴1○⍳1e6 ⋄ y←×2○⍳1e5 ⋄ at←1○⍳10"
    } else if f.contains('⌹') || f.contains("-.×") {
        "b←1○⍳1000 ⋄ at←((⍳1000)∘.=⍳1000)+1000 1000⍴0.001×1○(⍳1e6)*1.5"
    } else if f.contains("∘.+") {
        "y←1○⍳333335 ⋄ at←0.76 ¯2.03 ¯0.91"
    } else {
        "y←2○⍳1e6 ⋄ at←1○⍳1e6"
    }
}

/// The time of a whole process that derives `f`.
fn time_to_derive(f: &str) -> f64 {
    let mut command = Command::new(OBVERSE);
    command
        .args(["derivative", "--format", "json", "--", f])
        .stdout(Stdio::null());
    fastest(9, || {
        assert!(command.status().expect("the program runs").success(), "{f}")
    })
}

fn main() {
    let small = time_to_derive(SMALL_QUESTION);
    println!(
        "Deriving `{SMALL_QUESTION}` takes {} ms with start-up.",
        milliseconds(small)
    );
    heading(&[
        "loss",
        "deriving, in small questions",
        "function, ms",
        "`explicit`, in functions",
        "`result`",
    ]);
    for row in rows(include_str!("../tests/cases/gradient.tsv")) {
        // The convolution names the number of its windows.
        let (name, f) = (row[0], row[1].replace("⍳4", "⍳333333"));
        let mut workspace = Workspace::new();
        let answer = workspace
            .derivative(&f, &Options::default())
            .expect("it has a gradient");
        let explicit = answer.explicit.expect("it is a function");
        workspace.eval(data_for(&f)).expect("the data is made");
        let [f, explicit] = [f, explicit].map(|body| format!("'{body}'∇''"));
        let [function, explicit, result] = [f, explicit, answer.result].map(|own| {
            let call = format!("({own}) at");
            fastest(9, || drop(workspace.eval(&call).expect("it has a value")))
        });
        let deriving = time_to_derive(row[1]) / small;
        println!(
            "| {name} | {deriving:.1} | {} | {:.1} | {:.1} |",
            milliseconds(function),
            explicit / function,
            result / function
        );
    }
}
