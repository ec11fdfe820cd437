//! Random sentences: rewriting changes no value and no error, the paper's identities hold, and nothing panics.

mod common;

use common::agree;
use obverse::{Limits, Workspace};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestCaseResult};
use serde_json::{Value, json};

const MONADS: &str = "+ - × | ⌊ ⌈ ⌽ ⊖ ⍉ , ⍪ ⊢ < > ⍴ ≢ ⊃ ⍋ +/ +⌿ ×/ ⌈⌿ -\\ +⍀ ⌈\\ 1¨+ 2¨× 3¨- *¨2 ÷¨2 1¨⌽ 2¨↑ ¯1¨↓ 0¨{ 2/";
const DYADS: &str = "+ - × ⌈ ⌊ = ≤ , ⍪ ⊢ ⊣ ⊃ ≡ +.×";
const SCALAR_DYADS: &str = "+ - × ÷ ⌈ ⌊ | ! * = ≠ < ≤ > ≥ ∧ ∨ ⍲ ⍱";
const RANKS: &str = "0 1 2 3 ¯1 ¯2 ¯";

fn one_of(words: &'static str) -> impl Strategy<Value = String> + Clone {
    select(
        words
            .split(' ')
            .map(|word| format!("({word})"))
            .collect::<Vec<_>>(),
    )
}

/// Fills the holes of a form: `M` with a monad, `D` with a dyad and `R` with a rank.
fn derived(forms: &'static [&'static str], depth: u32) -> BoxedStrategy<String> {
    let holes = |strategy: BoxedStrategy<String>| [strategy.clone(), strategy];
    (
        select(forms),
        holes(monad(depth - 1)),
        holes(dyad(depth - 1)),
        holes(one_of(RANKS).boxed()),
    )
        .prop_map(|(form, monads, dyads, ranks)| {
            let mut fillers = [monads, dyads, ranks].map(IntoIterator::into_iter);
            let fill = |char: char| {
                "MDR"
                    .find(char)
                    .and_then(|kind| fillers[kind].next())
                    .unwrap_or(char.into())
            };
            format!("({})", form.chars().map(fill).collect::<String>())
        })
        .boxed()
}

fn monad(depth: u32) -> BoxedStrategy<String> {
    const FORMS: &[&str] = &[
        "M⍤M",
        "M⍥M",
        "M¨M",
        "M⍤R",
        "M⍤⊢⍤R",
        "M⊂",
        "M⍣2",
        "D}M",
        "D¨2",
        "1 2¨D",
        "D⌿",
        "D/",
        "D⍨",
        "M M",
        "M D M",
        "M COP M",
    ];
    if depth == 0 {
        one_of(MONADS).boxed()
    } else {
        prop_oneof![1 => one_of(MONADS), 3 => derived(FORMS, depth)].boxed()
    }
}

fn dyad(depth: u32) -> BoxedStrategy<String> {
    const FORMS: &[&str] = &[
        "D⍤M",
        "M⍥D",
        "D¨M",
        "D}M",
        "D⍤(R,R)",
        "D⊂",
        "D⍨",
        "0 .D",
        "1 .D",
        "M D",
        "D + D",
    ];
    if depth == 0 {
        one_of(DYADS).boxed()
    } else {
        prop_oneof![1 => one_of(DYADS), 2 => derived(FORMS, depth)].boxed()
    }
}

fn shaped(lengths: impl Strategy<Value = Vec<usize>>) -> impl Strategy<Value = String> {
    const ITEMS: [&str; 8] = [
        "3 ¯1 0 2 5 ¯4 1",
        "2 0 ¯3",
        "1 0 0 1 1",
        "0<1 0 1",
        "0.5 ¯2 1.25",
        "4 1 6 2",
        "'abc'",
        "1⊃2 3",
    ];
    (lengths, select(&ITEMS[..])).prop_map(|(lengths, items)| {
        format!(
            "(({}⍳0)⍴{items})",
            lengths
                .iter()
                .map(|length| format!("{length},"))
                .collect::<String>()
        )
    })
}

/// Scalars, singles and empties among others.
fn small() -> impl Strategy<Value = String> {
    shaped(prop::collection::vec(0..4_usize, 0..4))
}

/// Now and then an array large enough for the engine to take an interest.
fn array() -> impl Strategy<Value = String> {
    prop_oneof![2 => small(), 1 => shaped(select(vec![vec![2100], vec![700, 3], vec![2, 1100], vec![300, 2, 4]]))]
}

/// The answer under a limit on memory that keeps an outer product of large arrays out.
fn answer(source: &str, plain: bool) -> Result<Value, &'static str> {
    let mut limits = Limits::default();
    limits.memory = 1 << 17;
    let mut workspace = Workspace::new();
    workspace.set_limits(limits);
    workspace.set_plain(plain);
    workspace
        .eval(source)
        .map(|value| json!(value))
        .map_err(|error| error.kind().name())
}

fn same(left: &str, right: &str, plain: bool) -> TestCaseResult {
    let (found, expected) = (answer(left, plain), answer(right, true));
    prop_assert_ne!(&expected, &Err("syntax"), "{}", right);
    // Rewriting may avoid a large array, and so a limit.
    prop_assert!(
        expected == Err("limit") || agree(&found, &expected),
        "{left}\n  {found:?}\n{right}\n  {expected:?}"
    );
    Ok(())
}

fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1984),
        failure_persistence: None,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn rewriting_changes_no_monad(f in monad(2), y in array()) {
        let sentence = format!("y←{y} ⋄ {f}y");
        same(&sentence, &sentence, false)?;
    }

    #[test]
    fn rewriting_changes_no_dyad(x in small(), f in dyad(2), y in array()) {
        let sentence = format!("x←{x} ⋄ y←{y} ⋄ x{f}y");
        same(&sentence, &sentence, false)?;
    }

    #[test]
    fn a_bound_function_is_an_outer_product(a in small(), f in dyad(2), y in small()) {
        same(&format!("{f}¨{a}{y}"), &format!("{y}(0 .{f}){a}"), true)?;
        same(&format!("{a}¨{f}{y}"), &format!("{y}(0 .{f}⊂){a}"), true)?;
    }

    #[test]
    fn two_inverses_give_back_every_part(f in monad(2), g in dyad(1), k in one_of(RANKS), x in small(), y in small()) {
        for context in ["F", "F⍤K", "-⍤F", "⌽¨F"] {
            let with = |f: &str| format!("K←{k} ⋄ F←{f} ⋄ {context}{y}");
            same(&with(&format!("{f}⊂⊂")), &with(&f), true)?;
        }
        same(&format!("{x}({g}⊂⊂⍤{k}){y}"), &format!("{x}({g}⍤{k}){y}"), true)?;
        same(&format!("{g}⊂⊂⌿{y}"), &format!("{g}⌿{y}"), true)?;
    }

    #[test]
    fn rank_replaces_rank(f in monad(2), j in one_of(RANKS), k in one_of(RANKS), y in small()) {
        same(&format!("{f}⍤{j}⍤{k}{y}"), &format!("{f}⍤{k}{y}"), true)?;
    }

    #[test]
    fn the_last_axis_is_the_first_at_rank_one(f in prop_oneof![dyad(1), one_of(SCALAR_DYADS)], y in small()) {
        same(&format!("{f}/{y}"), &format!("{f}⌿⍤1{y}"), true)?;
        same(&format!("{f}\\{y}"), &format!("{f}⍀⍤1{y}"), true)?;
    }

    #[test]
    fn a_negative_power_repeats_the_inverse(f in monad(1), y in small()) {
        same(&format!("{f}⍣¯2{y}"), &format!("{f}⊂⍣2{y}"), true)?;
        same(&format!("{f}⍣¯2⍤1{y}"), &format!("{f}⊂⍣2⍤1{y}"), true)?;
    }

    #[test]
    fn loops_over_whole_arrays_agree_with_one_item_at_a_time(
        f in one_of(SCALAR_DYADS),
        g in one_of(SCALAR_DYADS),
        x in shaped(prop::collection::vec(1..5_usize, 0..3)),
        y in shaped(prop::collection::vec(1..5_usize, 0..3)),
    ) {
        for form in ["x F y", "x(1 .F)y", "x¨F y", "F⌿y", "F⍀y", "F\\y", "x F.G y", "(⍉y)F.G y"] {
            let with = |suffix| format!("x←{x} ⋄ y←{y} ⋄ F←{f}{suffix} ⋄ G←{g}{suffix} ⋄ {form}");
            same(&with(""), &with("⍤⊢⍤0"), true)?;
        }
    }
}

const WORDS: &str = "+ - × ÷ ⌈ ⌊ | ! ○ * ⍟ PSI ~ ∧ ⍱ = ≤ < > ? ⌹ ⍴ ⍉ ⌽ ⊖ , ⍪ ⊢ ⊣ ⍳ ⍋ ⍒ ⍕ ↑ ↓ { ∊ ⊥ ⊤ ≡ ≢ ⊃ ⍎ ⎕fx -.× +.× ∧.=";
const ODD_ARRAYS: &str = "0 1 ¯1 2.5 ¯ ¯¯ 1e308 9223372036854775807 ¯9223372036854775808 ⍳0 '' ∘ 'a' 0,0 1,0 ¯3,1e18 \
    (0,1e15)⍴0 (1e15,0)⍴'' (2,2)⍴⍳4 (1,1)⍴2 (2,0,2)⍴∘ <1,¯1 ∘,<<0 (2,3)⍴'ab' (5,5)⍴¯,1 1e¯320,3";

proptest! {
    #![proptest_config(config(6000))]

    #[test]
    fn no_primitive_panics(x in one_of(ODD_ARRAYS), f in one_of(WORDS), y in one_of(ODD_ARRAYS), form in 0..12_usize) {
        let forms = ["f y", "x f y", "x f y", "x f y", "x(f⍤1)y", "x∘.f y", "f⌿y", "f\\y", "x/y", "x⍀y", "y(x¨{)y", "f.x y"];
        let answer = answer(&format!("x←{x} ⋄ y←{y} ⋄ f←{f} ⋄ {}", forms[form]), true);
        // A NaN would be written as null.
        prop_assert!(!answer.is_ok_and(|value| value["data"].to_string().contains("null") && !value.is_null()));
    }
}
