//! `eval` in J and BQN against the real interpreters, on the arguments where their primitives differ from ours.
//!
//! These need `ijconsole` and `bqn` on `PATH`:  `cargo test --test dialect_values -- --ignored --nocapture`
//! `SEED` chooses other sentences.

mod dialect_support;

use dialect_support::{Numbers, Outcome, peers, random};
use fastrand::Rng;
use obverse::{Dialect, Workspace};

const SENTENCES: usize = 3000;

const PRIMITIVES: [&str; 2] = [
    "+ - * % ^ ^. | ! <. >. <: >: +: *: %: -. = ~: < > *. +. $ # , ,. ,: |. |: { {. }. i. e. /: -: #. #: ~. I. p.",
    "+ - × ÷ ⋆ √ ⌊ ⌈ | ¬ ∧ ∨ = ≠ < > ≤ ≥ ≡ ≢ ⥊ ∾ ≍ ⌽ ⍉ ↑ ↓ ↕ » « / ⊑ ⊏ ⊐ ∊ ⍷ ⍋",
];

/// A blank is no operator.
const OPERATORS: [&str; 2] = ["     / /\\ ~ \"0 \"1", "     ´ ˝ ` ˜ ¨ ⌜ ˘ ⎉1"];

/// Singles, empty arrays, near ties, tiny and huge numbers, and text, each in J and in BQN.
const ARGUMENTS: &[[&str; 2]] = &[
    ["0", "0"],
    ["1", "1"],
    ["2", "2"],
    ["_1", "¯1"],
    ["0.1", "0.1"],
    ["(,1)", "⟨1⟩"],
    ["(,2)", "⟨2⟩"],
    ["(1 1$2)", "(1‿1⥊2)"],
    ["(1 3$1 0 2)", "(1‿3⥊1‿0‿2)"],
    ["(2 3$3 1 4 1 5 _2)", "(2‿3⥊3‿1‿4‿1‿5‿¯2)"],
    ["1 0 2", "1‿0‿2"],
    ["2 _1", "2‿¯1"],
    ["(i.0)", "(↕0)"],
    ["(i.0 3)", "(0‿3⥊0)"],
    ["1.00000000000004", "1.00000000000004"],
    ["0.999999999999998", "0.999999999999998"],
    [
        "1 1.000000000000002 0.99999999999996",
        "1‿1.000000000000002‿0.99999999999996",
    ],
    ["1e_20 _1e_20 1", "1e¯20‿¯1e¯20‿1"],
    [
        "1000000000000000 1000000000000001",
        "1000000000000000‿1000000000000001",
    ],
    ["9007199254740993", "9007199254740993"],
    ["'aba'", "\"aba\""],
];

fn sentence(rng: &mut Rng, dialect: Dialect) -> String {
    let side = usize::from(dialect == Dialect::Bqn);
    let mut word = |words: &'static str| rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap();
    let primitive = format!("{}{}", word(PRIMITIVES[side]), word(OPERATORS[side]));
    let (f, is_dyad) = if rng.u8(..4) == 0 {
        (random::function(rng, dialect), false)
    } else {
        (primitive, rng.u8(..3) > 0)
    };
    let mut argument = || ARGUMENTS[rng.usize(..ARGUMENTS.len())][side];
    format!(
        "{} ({f}) {}",
        if is_dyad { argument() } else { "" },
        argument()
    )
}

/// A sentence may be refused, but a value that is given must be the interpreter's.
fn compare(dialect: Dialect) {
    let mut rng = Rng::with_seed(std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap()));
    let mut workspace = Workspace::new();
    let mut limits = obverse::Limits::default();
    limits.memory = 1 << 20;
    workspace.set_limits(limits);
    let valued = |sentence: String| {
        let array = workspace.eval_in(dialect, &sentence).ok()??;
        let items = array
            .iter()
            .take(500)
            .map(|item| item.number())
            .collect::<Option<_>>()?;
        Some((
            sentence,
            Outcome::Real(Numbers {
                shape: array.shape().to_vec(),
                items,
            }),
        ))
    };
    let drawn = std::iter::repeat_with(|| sentence(&mut rng, dialect));
    let (sentences, ours): (Vec<_>, Vec<_>) = drawn.filter_map(valued).take(SENTENCES).unzip();
    let differences: Vec<String> = (sentences
        .iter()
        .zip(ours)
        .zip(peers::run(dialect, &sentences)))
    .filter(|((_, ours), theirs)| !ours.is_within(theirs, 1e-8))
    .map(|((sentence, ours), theirs)| format!("{sentence}\n    ours {ours:?}\n    real {theirs:?}"))
    .collect();
    assert!(
        differences.is_empty(),
        "{} of {SENTENCES} differ:\n{}",
        differences.len(),
        differences.join("\n")
    );
}

#[test]
#[ignore = "needs J"]
fn a_value_in_j_is_the_one_that_j_gives() {
    compare(Dialect::J);
}

#[test]
#[ignore = "needs CBQN"]
fn a_value_in_bqn_is_the_one_that_cbqn_gives() {
    compare(Dialect::Bqn);
}
