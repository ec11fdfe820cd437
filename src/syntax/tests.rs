use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::array::{Array, Prim};
use crate::error::ErrorKind;
use crate::term::{Head, Op, Sort};

fn array() -> impl Strategy<Value = Term> {
    let words = [
        "1", "¯2.5", "1 2 3", "¯", "¯¯", "1e¯7", "1e300", "'a'", "'it''s'", "''", "a", "b2", "⍵",
        "⍺", "⎕io",
    ];
    prop::sample::select(words.to_vec()).prop_map(|word| parse(word).unwrap())
}

/// Builds a term of the sort asked for from a stream of choices.
fn build(sort: Sort, depth: usize, choices: &mut impl Iterator<Item = (usize, Term)>) -> Term {
    let (choice, leaf) = choices.next().unwrap();
    let pick = choice / 8;
    let (head, sorts): (Head, &[Sort]) =
        match (sort, if depth == 0 { choice % 2 } else { choice % 8 }) {
            (Sort::Array, 0 | 1) => return leaf,
            (Sort::Array, 2..=4) => (Head::Monad, &[Sort::Function, Sort::Array]),
            (Sort::Array, 5 | 6) => (Head::Dyad, &[Sort::Array, Sort::Function, Sort::Array]),
            (Sort::Array, _) => (Head::Assign("x".into()), &[Sort::Array]),
            (_, 0) => return Prim::ALL[pick % Prim::ALL.len()].into(),
            (_, 1) => return parse(["f", "g"][pick % 2]).unwrap(),
            _ => {
                let op = Op::ALL[pick % Op::ALL.len()];
                (Head::Op(op), op.operands())
            }
        };
    let children: Vec<Term> = sorts
        .iter()
        .map(|&sort| build(sort, depth - 1, choices))
        .collect();
    Term::new(head, children)
}

proptest! {
    #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1984), failure_persistence: None, ..Config::default() })]

    #[test]
    fn printed_terms_read_back(choices in prop::collection::vec((0..100_000_usize, array()), 40), function: bool) {
        let sort = if function { Sort::Function } else { Sort::Array };
        let term = build(sort, 4, &mut choices.into_iter().cycle());
        prop_assert_eq!(parse(&term.to_string()).unwrap(), term);
    }
}

#[test]
fn operators_bind_from_the_left() {
    assert_eq!(parse("t⍤r⊂⍤g").unwrap(), parse("((t⍤r)⊂)⍤g").unwrap());
    assert_eq!(parse("a 1 .× b").unwrap(), parse("a(1 .×)b").unwrap());
}

#[test]
fn a_run_of_cops_groups_from_the_right() {
    assert_eq!(parse("+COP-COP×").unwrap(), parse("+COP(-COP×)").unwrap());
}

#[test]
fn a_dot_that_touches_a_digit_belongs_to_the_number() {
    assert_eq!(parse("○.5").unwrap(), parse("○0.5").unwrap());
    assert_eq!(parse("f. 90").unwrap().head(), &Head::Op(Op::Variant));
}

#[test]
fn look_alikes_are_read_as_meant() {
    assert_eq!(
        parse("αρι\u{a0}ω∈2⋆−∣3∗‘a’").unwrap(),
        parse("⍺⍴⍳⍵∊2*-|3*'a'").unwrap()
    );
}

#[test]
fn tokens_skip_parentheses_and_count_a_list_once() {
    assert_eq!(tokens(&parse("(1 2 3¨+ (⌽ ⊢))").unwrap()), 5);
}

#[test]
fn arrays_without_a_literal_are_spelled_out() {
    let matrix = Array::new(&[1, 2][..], vec![3_i64, 4]);
    assert_eq!(Term::constant(matrix).to_string(), "1 2⍴3 4");
    assert_eq!(
        Term::constant(Array::vector(vec![Array::text("a"), Array::jot()])).to_string(),
        "(<,'a'),<∘"
    );
}

#[test]
fn syntax_errors_point_at_their_cause() {
    for (source, culprit) in [
        ("1+(2", "("),
        ("1+2)", ")"),
        ("1+'a", "'"),
        ("1 $ 2", "$"),
        ("2+", "+"),
        ("⍤2", "⍤"),
        ("1.2.3", "1.2.3"),
    ] {
        let error = parse(source).unwrap_err();
        assert_eq!(
            (error.kind(), error.place().unwrap().text()),
            (ErrorKind::Syntax, culprit),
            "{source}"
        );
    }
}
