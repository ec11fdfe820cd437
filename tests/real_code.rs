//! Code as people write it: local names, guards, recursion, their own operators, and nested arrays.
//!
//! J and BQN are compared with their interpreters in `dialect_programs.rs`. The values of Dyalog here are model-written
//! from the rules in its documentation.

mod dialect_support;

use dialect_support::{options, translate};
use obverse::Dialect::{self, Bqn, Dyalog, J, Obverse};
use obverse::{ErrorKind, Ruling, Verdict, Workspace};

fn shown(dialect: Dialect, source: &str) -> String {
    let mut lines = Vec::new();
    let result = Workspace::new().run_in(dialect, source, |text| lines.push(text.to_owned()));
    result.unwrap_or_else(|error| panic!("{source}: {error}"));
    lines.join("\n")
}

fn prove(dialect: Dialect, claim: &str) -> Verdict {
    Workspace::new()
        .prove(claim, &options(dialect))
        .unwrap_or_else(|error| panic!("{claim}: {error}"))
}

#[test]
fn dyalog_computes_on_nested_arrays() {
    for (source, expected) in [
        ("1 (2 3)+10 (20 30)", "11  22 33"),
        ("≡¨1 (2 3)(4 (5 6))", "0 1 ¯2"),
        ("∊1 (2 'ab') ⍬", "1 2 ab"),
        ("3↑(1 2)(3 4 5)", " 1 2  3 4 5  0 0"),
        ("⊃0⍴⊂'ab' 1", "     0"),
        ("↑'a' (1 2)", "a\n1 2"),
        ("1 0 2⊂'abc'", " ab    c"),
        ("1 1 0 2 3⊆⍳5", " 1 2  4  5"),
        ("{⍺,≢⍵}⌸'abaac'", "a 3\nb 1\nc 1"),
        ("¯2-/1 4 9", "3 5"),
        ("{+/⍵}⌺3⊢1 2 3 4", "3 6 9 7"),
        ("-@(2∘|)⍳5", "¯1 2 ¯3 4 ¯5"),
        ("'x'@(⊂1 2)⊢2 2⍴'abcd'", "ax\ncd"),
        ("+/[2]2 2 2⍴⍳8", " 4  6\n12 14"),
        ("1 2,[0.5]3 4", "1 2\n3 4"),
        ("1 10×[1]2 2⍴⍳4", " 1  2\n30 40"),
        ("(2 3⍴⍳6)[;3 1]", "3 1\n6 4"),
        ("2 1⊃'ab' 'cd'", "c"),
        ("a←⍳4 ⋄ a[2]←9 ⋄ (1↑a)←7 ⋄ a+←1 ⋄ a", "8 10 4 5"),
        ("'' ⍬⍳⍬ ''", "2 1"),
        ("10 20 30⍸5 20 35", "0 2 3"),
        ("⍸⍣¯1⊢1 3 3", "1 0 2"),
        ("2⊥⍣¯1⊢6", "1 1 0"),
        ("12∨18 ¯8", "6 4"),
        ("⍋'b' 'ab' 3 'a'", "3 4 2 1"),
        (",/'ab' 'c'", " abc"),
        ("{⎕IO←0 ⋄ ⍳⍵}3", "0 1 2"),
        ("(⍳2),{⎕IO←0 ⋄ ⍳⍵}2", "1 2 0 1"),
        ("1+∘÷⍣=1", "1.618033989"),
    ] {
        assert_eq!(shown(Dyalog, source).trim_end(), expected, "{source}");
    }
}

#[test]
fn names_are_looked_up_as_each_language_does() {
    for (dialect, source, expected) in [
        (Dyalog, "{⍺←10 ⋄ ⍺+⍵}¨1 2", "11 12"),
        (Dyalog, "{⍺←⊢ ⋄ ⍺-⍵}3", "¯3"),
        (Dyalog, "{a b←⍵ ⋄ b a}1 2", "2 1"),
        (Dyalog, "{(a×2)+a←⍵}3", "9"),
        // A dfn sees a name as it is when it runs, and a derived function as it was when it was made.
        (
            Dyalog,
            "{a←1 ⋄ f←{a+⍵} ⋄ g←a∘+ ⋄ a←10 ⋄ (f ⍵),g ⍵}0",
            "10 1",
        ),
        (Dyalog, "{a←⍵ ⋄ b←{a←a+1 ⋄ a}0 ⋄ a b}1", "1 2"),
        (Dyalog, "twice←{⍺⍺ ⍺⍺ ⍵} ⋄ {⍵∘×twice 3}2", "12"),
        (
            Dyalog,
            "even←{⍵=0:1 ⋄ odd ⍵-1} ⋄ odd←{⍵=0:0 ⋄ even ⍵-1} ⋄ even¨3 4",
            "0 1",
        ),
        (J, "f=: g@:+: \n g=: >:\n f 3", "7"),
        (J, "f=: 3 : 0\n 2 f y\n:\n x*y\n)\n f 4", "8"),
        (J, "on=: 2 : 0\n u v y\n)\n - on *: 3", "_9"),
        (J, "1:`(* $:@<:)@.* 5", "120"),
        (Bqn, "Gcd←{𝕨𝕊0:𝕨 ; 𝕩𝕊𝕩|𝕨} ⋄ 12 Gcd 18", "6"),
        (Bqn, "F←{𝕊⁼𝕩: 𝕩-1 ; 𝕩+1} ⋄ ×˜⌾F 2", "8"),
    ] {
        assert_eq!(shown(dialect, source), expected, "{source}");
    }
}

#[test]
fn what_is_out_of_scope_is_named() {
    for (dialect, source, word) in [
        (J, "{{ for. y do. y=. y+1 end. }} 1", "for."),
        (J, "{{ a=: y }} 1", "=:"),
        (J, "j. 1", "j."),
        (Bqn, "a←0 ⋄ {a+↩𝕩} 1", "a"),
        (Bqn, "•Show 1", "•Show"),
        (Dyalog, "{?⍵}3", "?"),
        (Dyalog, "1J2+1", "1J2"),
    ] {
        let error = Workspace::new().eval_in(dialect, source).unwrap_err();
        assert_eq!(
            error.span().map(|(text, range)| &text[range]),
            Some(word),
            "{source}: {error}"
        );
    }
}

#[test]
fn an_error_that_the_language_might_not_have_is_not_caught() {
    assert_eq!(shown(Bqn, "⊑⎊7 ⟨⟩"), "7");
    // BQN gives NaN here, and J a complex number.
    assert!(Workspace::new().eval_in(Bqn, "√⎊7 ¯1").is_err());
    assert!(Workspace::new().eval_in(J, "%: :: 7: _1").is_err());
}

#[test]
fn the_limits_cover_recursion_and_nesting() {
    let (mut workspace, mut limits) = (Workspace::new(), obverse::Limits::default());
    (limits.memory, limits.recursion, limits.box_depth) = (1 << 20, 50, 100);
    workspace.set_limits(limits);
    for (dialect, source) in [
        (Dyalog, "{∇⍵+1}0"),
        (Dyalog, "≢1+{⍵ ⍵}⍣60⊢1"),
        (Dyalog, "≢⍳¨1000⍴1000"),
        (J, "<^:200 ]1"),
        (J, "#>:^:a: 0"),
        (Bqn, "≠⋈⍟200 1"),
    ] {
        assert_eq!(
            workspace.eval_in(dialect, source).unwrap_err().kind(),
            ErrorKind::Limit,
            "{source}"
        );
    }
}

#[test]
fn a_translation_runs_by_itself() {
    for (dialect, source, applied, expected) in [
        (Dyalog, "{⍵≤1:1 ⋄ ⍵×∇⍵-1}", "F 5", "120"),
        (Dyalog, "{⍺←2 ⋄ ≢¨⍺⍴¨⍳⍵}", "(F 2),3 F 1", "2 2 3"),
        (
            J,
            "mid=: -:@<:@#\n -:@(+/)@((<. , >.)@mid { /:~)",
            "F 4 1 3 9",
            "3.5",
        ),
        (J, "4 : 'if. x<y do. x else. #/.~ y,x end.'", "3 F 2", "1 1"),
        (Bqn, "{n←≠𝕩 ⋄ {n×+´𝕩}¨(2|𝕩)⊔𝕩}", "F 1 2 3", "6 12"),
    ] {
        let translation = translate(source, dialect, Obverse).unwrap().result;
        assert_eq!(
            shown(Obverse, &format!("F←{translation} ⋄ {applied}")),
            expected,
            "{source}"
        );
    }
}

#[test]
fn the_added_words_have_their_values() {
    for (source, expected) in [
        ("∪3 1 3", "3 1"),
        ("(1 2∪2 3),(1 2∩2 3),1 2 WITHOUT 2 3", "1 2 3 2 1"),
        ("(⍧'abab'),⊐'abab'", "1 1 0 0 0 1 0 1"),
        ("((2 2⍴⍳4)⊐2 3),2 3⍧2 2⍴⍳4", "1 1"),
        ("(⍸1 0 2),10 20⍸5 20", "0 2 2 0 2"),
        ("'ab'⍷'abab'", "1 0 1 0"),
        ("≢EACH 1 ¯1 0 1⊔⍳4", "1 2"),
        ("+⌿EACH 1 1 0 2⊆1+⍳4", "3 4"),
        ("+/2↕1 2 4", "3 6"),
        ("(12 GCD 18),4 LCM 6", "6 12"),
        ("1 2 1 +⌿⌸ 4 5 6", "10 5"),
        ("-⍢(1¨↓) 1 2 3", "1 ¯2 ¯3"),
        ("(0⍨ IF (0¨=) ELSE ÷) EACH 0 2", "0 0.5"),
    ] {
        assert_eq!(shown(Obverse, source), expected, "{source}");
    }
    assert!(Workspace::new().eval("-⍢(2¨×) 1 2").is_err());
}

#[test]
fn local_names_each_and_guards_reach_the_laws() {
    for (dialect, claim) in [
        (Dyalog, "{a←⍵+1 ⋄ a×a} ←→ {1+⍵×⍵+2}"),
        (J, "f=: 3 : 0\n s=. +/y\n s+s\n)\nf ←→ +:@:(+/)"),
        (Bqn, "F¨G¨𝕩 ←→ {F G 𝕩}¨𝕩"),
        (Dyalog, "⌽⍳¨⍵ ←→ ⍳¨⌽⍵"),
        (J, "|.&.> ~.&.> y ←→ |.@:~.&.> y"),
        (J, "~.~.y ←→ ~.y"),
        (Dyalog, "{⍵<0:-⍵ ⋄ ⍵} ←→ |"),
        (Obverse, "+⌿⍧⍵ ←→ ≢∪⍵"),
    ] {
        assert_eq!(prove(dialect, claim).verdict, Ruling::Proved, "{claim}");
    }
    let simplified = |dialect, source| {
        Workspace::new()
            .simplify(source, &options(dialect))
            .unwrap()
            .result
    };
    assert_eq!(simplified(Dyalog, "{a←⌽⍵ ⋄ ∪∪⌽a}"), "∪");
    assert_eq!(
        simplified(Dyalog, "{0=≢⍵:⌽⌽⍵ ⋄ a←⊖⊖⍵ ⋄ ⌽a}"),
        "{0=≢⍵:⍵ ⋄ ⌽⍵}"
    );
}

#[test]
fn a_derivative_keeps_the_guards_and_avoids_their_edges() {
    for (dialect, source, [below, above]) in [
        (Dyalog, "{⍵<0:0 ⋄ ⍵×⍵}", ["¯3", "3"]),
        (J, "{{ if. y<0 do. 0 else. *:y end. }}", ["_3", "3"]),
        (Bqn, "{𝕩<0 ? 0 ; 𝕩×𝕩}", ["¯3", "3"]),
    ] {
        let answer = Workspace::new()
            .derivative(source, &options(dialect))
            .unwrap();
        let at = |argument: &str| {
            Workspace::new()
                .eval_in(dialect, &format!("({}) {argument}", answer.result))
                .unwrap()
                .unwrap()
                .to_string()
        };
        assert_eq!([at(below), at(above)], ["0", "6"], "{}", answer.result);
        let name = [(Dyalog, "⍵←"), (J, "y=:"), (Bqn, "𝕩←")]
            .iter()
            .find(|own| own.0 == dialect)
            .unwrap()
            .1;
        let holds = |test: &String| shown(dialect, &format!("{name}0 ⋄ {test}")) == "1";
        assert!(!answer.provisos.iter().all(holds), "{:?}", answer.provisos);
    }
}

#[test]
fn a_counterexample_may_be_nested_and_runs_in_its_language() {
    for (dialect, claim, holds_if_simple) in [
        (Dyalog, "∪⍵ ←→ ⍵", false),
        (Dyalog, "∊⍵ ←→ ,⍵", true),
        (Dyalog, "⌽¨⍵ ←→ ⍵", true),
        (Dyalog, "∊-a ←→ -,a", true),
        (Dyalog, "+/¨⍵ ←→ ⍵", true),
        (Dyalog, "⍵-⍵ ←→ (⍴⍵)⍴0", true),
        (Bqn, "{𝕩<0 ? -𝕩 ; 𝕩} ←→ ⊢", false),
        (Bqn, "∾⊔⊐𝕩 ←→ ↕≠𝕩", false),
        (J, "+/\\. y ←→ +/\\ y", false),
    ] {
        let verdict = prove(dialect, claim);
        let example = verdict
            .counterexample
            .unwrap_or_else(|| panic!("{claim} is {:?}", verdict.verdict));
        let [left, right] = example.sentences.map(|side| {
            Workspace::new()
                .eval_in(dialect, &format!("{} ⋄ {side}", example.setup))
                .unwrap()
        });
        assert_ne!(left, right, "{claim}");
        assert_eq!(
            verdict
                .notes
                .iter()
                .any(|note| note.contains("holds for simple arrays")),
            holds_if_simple,
            "{claim}"
        );
    }
}
