//! `explain`, `explicit` and `tacit`.

use super::*;
use obverse::Dialect::Obverse;
use obverse::Piece;

fn pieces(piece: &Piece) -> Vec<String> {
    let own = [
        Some(&*piece.text),
        Some(&piece.name),
        piece.valence,
        piece.rank.as_deref(),
        piece.value.as_deref(),
    ];
    let own = Vec::from_iter(own.into_iter().flatten()).join("; ");
    [own]
        .into_iter()
        .chain(piece.parts.iter().flat_map(pieces))
        .collect()
}

fn explained(dialect: Dialect, source: &str, on: Option<&str>) -> Vec<String> {
    pieces(
        &Workspace::new()
            .explain(source, on, &options(dialect))
            .unwrap()
            .tree,
    )
}

#[test]
fn each_piece_has_its_name_valence_rank_and_value() {
    assert_eq!(
        explained(J, "- +/", Some("1 2 6")),
        [
            "- +/; hook; monad; _; _8 _7 _3",
            "-; subtract; dyad; 0 0; _8 _7 _3",
            "+/; sum; monad; _; 9",
            "+; add; dyad; 0 0"
        ]
    );
    assert_eq!(
        explained(Dyalog, "⌽-⍤≢", Some("4 5"))[1..],
        [
            "⌽; reverse; monad; ∞; ¯2",
            "-⍤≢; atop; monad; ∞; ¯2",
            "-; negate; monad; 0; ¯2",
            "≢; tally; monad; ∞; 2"
        ]
    );
}

#[test]
fn what_has_no_model_is_explained_all_the_same() {
    assert_eq!(
        explained(Bqn, "•Show∘⌽", Some("1‿2"))[1..],
        ["•Show; system name; monad", "⌽; reverse; monad; ∞; ⟨ 2 1 ⟩"]
    );
    assert!(
        explained(J, "{{ while. y do. y=. <: y end. }}", None)
            .contains(&"<:; decrement; monad; 0".into())
    );
}

#[test]
fn forms_are_converted_whatever_their_length() {
    let workspace = Workspace::new();
    for (dialect, tacit, explicit) in [
        (Dyalog, "(⊢÷+/)*", "{a←*⍵ ⋄ a÷+/a}"),
        (Dyalog, "+.×", "{⍺+.×⍵}"),
        (J, "[:%:[:+/*:", "{{ %:+/*:y }}"),
        (Bqn, "1+⊢×⌽", "{1+𝕩×⌽𝕩}"),
        (Obverse, "(+⌿÷≢)", "'(+⌿⍵)÷≢⍵'∇''"),
    ] {
        assert_eq!(
            workspace.explicit(tacit, &options(dialect)).unwrap().result,
            explicit
        );
        assert_eq!(
            workspace.tacit(explicit, &options(dialect)).unwrap().result,
            tacit
        );
    }
    // Written out, this would name its argument a million million times.
    let long = format!("{}⊢", "(⊢+⌽)∘".repeat(40));
    let explicit = workspace.explicit(&long, &options(Bqn)).unwrap().result;
    assert!(
        workspace
            .tacit(&explicit, &options(Bqn))
            .unwrap()
            .result
            .len()
            < 2 * long.len()
    );
}

/// A random function of one argument or of two, whose results stay small whole numbers in a list.
fn random(dialect: Dialect, dyadic: bool, depth: u32, rng: &mut fastrand::Rng) -> String {
    let words = |own: [&'static str; 4]| {
        own[[Obverse, Dyalog, J, Bqn]
            .iter()
            .position(|own| *own == dialect)
            .unwrap()]
    };
    let leaves = match dyadic {
        true => words(["+ - ⌈ ⌊ ⊢ ⊣", "+ - ⌈ ⌊ ⊢ ⊣", "+ - >. <. ] [", "+ - ⌈ ⌊ ⊢ ⊣"]),
        false => words([
            "- | ⌽ × ⊢ +\\",
            "- | ⌽ × ⊢ +\\",
            "- | |. * ] +/\\",
            "- | ⌽ × ⊢ +`",
        ]),
    };
    let choice = if depth == 0 { 0 } else { rng.usize(..9) };
    let (leaf, number) = (
        rng.choice(Vec::from_iter(leaves.split(' '))).unwrap(),
        rng.u8(1..5),
    );
    let mut part = |dyadic| {
        format!(
            "({})",
            random(dialect, dyadic, depth.saturating_sub(1), rng)
        )
    };
    match choice {
        0 => leaf.into(),
        1 | 2 => format!("{}{}{}", part(dyadic), part(true), part(dyadic)),
        3 => format!(
            "{}{}{}",
            words(["", "", "[:", ""]),
            part(false),
            part(dyadic)
        ),
        4 => format!(
            "{}{}{}",
            part(false),
            words(["⍥", "⍤", "@", "∘"]),
            part(dyadic)
        ),
        5 => format!(
            "{}{}{}",
            part(dyadic),
            words(["⍤", "⍥", "&:", "○"]),
            part(false)
        ),
        6 => format!("{}{}", part(true), words(["⍨", "⍨", "~", "˜"])),
        7 if dialect != Obverse && (dyadic || dialect != Dyalog) => {
            format!("{}{}{}", part(true), words(["", "∘", "", "⟜"]), part(false))
        }
        _ => format!("{number}{}{}", words(["+", "+", "+", "+"]), part(dyadic)),
    }
}

#[test]
fn random_functions_keep_their_values_through_both_conversions() {
    let seed = std::env::var("SEED").map_or(17, |seed| seed.parse().unwrap());
    let (workspace, mut rng, mut compared) = (Workspace::new(), fastrand::Rng::with_seed(seed), 0);
    for (dialect, round) in Dialect::ALL
        .iter()
        .flat_map(|&dialect| (0..60).map(move |round| (dialect, round)))
    {
        let (options, dyadic) = (options(dialect), round % 3 == 0);
        // A function is taken for a dyad if it picks out its left argument.
        let f = match (random(dialect, dyadic, 3, &mut rng), dyadic, dialect) {
            (f, false, _) => format!("({f})"),
            (f, true, J) => format!("([>({f}))"),
            (f, true, _) => format!("(⊣≥({f}))"),
        };
        let value = |f: &str| {
            let call = format!("{}({f})3 ¯1 4", if dyadic { "2 7 ¯5" } else { "" });
            let spell = |call: String| match dialect {
                J => call.replace('¯', "_"),
                Bqn => call.replace("3 ¯1 4", "3‿¯1‿4").replace("2 7 ¯5", "2‿7‿¯5"),
                _ => call,
            };
            workspace
                .eval_in(dialect, &spell(call))
                .map(|value| value.unwrap().to_string())
        };
        let Ok(expected) = value(&f) else { continue };
        let explicit = workspace
            .explicit(&f, &options)
            .unwrap_or_else(|error| panic!("{f}: {error}"))
            .result;
        let tacit = workspace
            .tacit(&explicit, &options)
            .unwrap_or_else(|error| panic!("{explicit}: {error}"))
            .result;
        assert!(
            !tacit.contains(['⍵', '⍺', '∇', '𝕩', '𝕨', 'x', 'y', '{'])
                && explicit.contains(['∇', '{']),
            "{f}: {explicit}, {tacit}"
        );
        for form in [&explicit, &tacit] {
            assert_eq!(
                value(form).map_err(|error| error.to_string()),
                Ok(expected.clone()),
                "{f}: {explicit}, {tacit}"
            );
        }
        compared += 1;
    }
    assert!(compared > 220, "only {compared} functions had a value");
}
