mod random;

use super::*;
use crate::array::{Array, Prim};
use crate::limits;
use crate::syntax::parse;

const NOTHING: Assuming<'_> = Assuming(&[]);

/// Names are scalars, and `⍺` and `⍵` may have any shape.
struct Parameters(Vec<Term>);

impl Atoms for Parameters {
    fn is_scalar(&self, atom: &Term) -> bool {
        atom.as_name().is_some_and(|name| !name.is_argument())
    }

    fn range(&self, _: &Term) -> Range {
        Range::ANY
    }

    fn assumed(&self) -> &[Term] {
        &self.0
    }
}

fn term(text: &str) -> Term {
    parse(text).unwrap()
}

/// A term, and after each ` if ` an assumption.
fn question(text: &str) -> (Term, Parameters) {
    let mut parts = text.split(" if ").map(term);
    (parts.next().unwrap(), Parameters(parts.collect()))
}

fn listed(tests: &[Term]) -> String {
    tests
        .iter()
        .map(Term::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

fn shown(answer: Option<Rewritten>) -> String {
    match answer {
        None => "nothing".into(),
        Some(Rewritten { term, provisos }) if provisos.is_empty() => term.to_string(),
        Some(Rewritten { term, provisos }) => format!("{term}   where {}", listed(&provisos)),
    }
}

fn assert_table(name: &str, questions: &str, answer: impl Fn(&Term, &dyn Atoms) -> String) {
    let rows = questions
        .split(['⋄', '\n'])
        .map(str::trim)
        .filter(|text| !text.is_empty())
        .map(|text| {
            let (term, atoms) = question(text);
            format!("{text:32}  {}", answer(&term, &atoms))
                .trim_end()
                .to_owned()
                + "\n"
        });
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/snapshots");
    insta::with_settings!({ snapshot_path => path, prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, rows.collect::<String>());
    });
}

fn simplified(text: &str) -> String {
    let (term, atoms) = question(text);
    shown(simplify(&term, &atoms, false))
}

#[test]
fn each_family_of_laws_gives_a_tidy_term() {
    let questions = "
        ((1+⍵)*2)-1+2×⍵ ⋄ (⍺+⍵)×⍺-⍵ ⋄ (÷⍵+1)-÷⍵+2 ⋄ (⍵-32)×5÷9 ⋄ 0.1+0.2 ⋄ ⍵÷3 ⋄ 2×⍵×○1 ⋄ (a×⍵)+b×⍵
        *(⍟⍺)+⍟⍵ ⋄ *1+⍟⍵ ⋄ *2×⍟⍵ ⋄ *⍟⍺×⍵ ⋄ ⍟⍺×⍵ ⋄ ⍟⍵*2 ⋄ 10*10⍟⍵ ⋄ (⍟⍵)÷⍟10 ⋄ (2*⍵)×3*⍵ ⋄ (*⍵)÷1+*⍵
        (⍵*2)*0.5 ⋄ (⍵*0.5)*2 ⋄ ⍵×⍵*0.5 ⋄ ÷1+2*0.5 ⋄ a×⍵×⍵*a-1 ⋄ ⍵×(1-⍵*2)*¯1.5 ⋄ (|⍺)×|⍵ ⋄ (×⍵)×|⍵
        ((1○⍵)*2)+(2○⍵)*2 ⋄ 2×(1○⍵)×2○⍵ ⋄ ((1○⍺)×2○⍵)+(2○⍺)×1○⍵ ⋄ 1+(3○⍵)*2 ⋄ 2○⍵+○0.5 ⋄ 1○○÷6 ⋄ ¯3○1
        1○¯3○⍵ ⋄ ¯1○1○⍵ ⋄ ¯1○1○⍵ if (|⍵)≤1 ⋄ (*⍵)-*-⍵ ⋄ 1-(7○⍵)*2 ⋄ 6○¯5○⍵ ⋄ ¯7○7○⍵ ⋄ ¯6○6○⍵
        -(-⍺)⌈-⍵ ⋄ -⌊-⍵ ⋄ (⍺⌈⍵)⌈a⌈⍺ ⋄ ⍺⌈⍺⌊⍵ ⋄ (⍺⌈⍵)+⍺⌊⍵ ⋄ ⍵×⍵>0 ⋄ 3|3|⍵+7 ⋄ ⌊⍵+a if a=⌊a ⋄ (!⍵+1)÷!⍵
        ~(~⍺)∧~⍵ ⋄ ~⍺>⍵ ⋄ (⍺>⍵)∨⍺=⍵ ⋄ (⍵>0)-⍵<0 ⋄ (a∧b)∨a∧c ⋄ ⍵×⍵ if ⍵∊0 1 ⋄ |⍵ if ⍵>0";
    assert_table("algebra_simplify", questions, |term, atoms| {
        shown(simplify(term, atoms, false))
    });
}

#[test]
fn a_domain_is_solved_for_its_atom() {
    let questions =
        "⍵*2 ⋄ ⍟⍵ ⋄ ⍟⍟⍵ ⋄ ⍵÷1+⍵ ⋄ ÷1+⍵*2 ⋄ ÷(⍵*2)-1 ⋄ ÷1-*⍵ ⋄ ¯1○⍵ ⋄ ¯7○⍵÷2 ⋄ (1-⍵*2)*¯0.5 ⋄ (1-⍟⍵)*0.5 ⋄ 3○⍵ ⋄ !⍵
        ⍺*⍵ ⋄ ⍺⍟⍵ ⋄ ⍺÷⍵ ⋄ ~⍵ ⋄ ⍟-|⍵ ⋄ ⍟⍵ if ⍵>1";
    assert_table("algebra_domain", questions, |term, atoms| {
        listed(&domain(term, atoms))
    });
}

#[test]
fn a_repeated_variable_is_gathered_into_one_place() {
    let questions = "⍵+2×⍵ ⋄ ⍵÷1+⍵ ⋄ (1+⍵)÷1-⍵ ⋄ ⍵×1+⍵ ⋄ (1-⍵)×1-⍵ ⋄ c+⍵×b+a×⍵ ⋄ (⍵*2)+⍵*4 ⋄ ⍵+⍵*3 ⋄ ⍵+÷⍵ ⋄ ⍵÷1+⍵*2
        ((1+⍵)*3)÷(1-⍵)*3 ⋄ (*⍵)-*-⍵ ⋄ (2*⍵)+4*⍵ ⋄ (*⍵)×*⍵*2 ⋄ (⍟⍵)+⍟1+⍵ ⋄ (⍟⍵)÷1+⍟⍵ ⋄ ⍵+⍵*0.5 ⋄ ⍵+(1+⍵)*0.5
        ⍵÷(1+⍵*2)*0.5 ⋄ ⍵+(1+⍵*2)*0.5 ⋄ ⍟⍵+4○⍵ ⋄ ⍵×4○⍵ ⋄ ⍵÷1+|⍵ ⋄ (1○⍵)+2○⍵ ⋄ (1○⍵)÷1+2○⍵ ⋄ ⍵+*⍵ ⋄ ⍵+⌽⍵";
    assert_table("algebra_isolate", questions, |term, atoms| {
        shown(isolate(term, &Term::omega(), atoms))
    });
}

#[test]
fn equal_terms_simplify_to_the_same_term() {
    for texts in [
        ["(1+⍵)*2", "1+⍵×2+⍵"],
        ["1○2×⍵", "2×(2○⍵)×1○⍵"],
        ["⍺⌈⍵", "⍵⌈⍺⌈⍵"],
        ["7○⍵", "1-2÷1+*2×⍵"],
    ] {
        assert_eq!(simplified(texts[0]), simplified(texts[1]));
    }
}

#[test]
fn an_atom_that_cancels_keeps_its_shape() {
    assert_eq!(
        ["⍵-⍵", "(*⍵)×*-⍵", "⍺+⍵-⍵", "⍵+a-a"].map(simplified),
        ["0×⍵", "1+0×⍵", "⍺+0×⍵", "⍵"]
    );
    assert_eq!(equal(&term("⍺+⍵-⍵"), &term("⍺"), &NOTHING, false), None);
}

#[test]
fn cancelling_what_may_be_zero_over_zero_takes_a_proviso() {
    assert_eq!(simplified("(⍵×a)÷a"), "⍵   where a≠0");
    assert_eq!(simplified("((⍵*2)-1)÷⍵-1"), "1+⍵   where ⍵≠1");
    assert_eq!(simplified("(⍺÷⍵)+⍺÷⍵"), "2×⍺÷⍵");
    assert_eq!(simplified("(⍵×a)÷a if a>0"), "⍵");
    assert_eq!(shown(simplify(&term("(⍵*2)÷⍵"), &NOTHING, true)), "(⍵*2)÷⍵");
    assert_eq!(equal(&term("(⍵*2)÷⍵"), &term("⍵"), &NOTHING, true), None);
}

#[test]
fn a_domain_may_widen_but_not_narrow() {
    for (narrow, wide) in [
        ("(⍟⍺)+⍟⍵", "⍟⍺×⍵"),
        ("*⍟⍵", "⍵"),
        ("÷÷⍵", "⍵"),
        ("~~⍵", "⍵"),
        ("0=⍺-⍵", "⍺=⍵"),
    ] {
        let (narrow, wide) = (term(narrow), term(wide));
        assert_eq!(
            equal(&narrow, &wide, &NOTHING, true),
            Some(Vec::new()),
            "{narrow}"
        );
        assert!(
            preserves_domain(&narrow, &wide, &NOTHING)
                && !preserves_domain(&wide, &narrow, &NOTHING),
            "{narrow}"
        );
    }
}

#[test]
fn false_laws_are_not_proved() {
    for (left, right) in [
        ("(⍵*2)*0.5", "⍵"),
        ("¯1○1○⍵", "⍵"),
        ("⌊⍺+⍵", "(⌊⍺)+⌊⍵"),
        ("0÷⍵", "0×⍵"),
        ("0*⍵", "0×⍵"),
        ("(⍵*2)*a", "⍵*2×a"),
    ] {
        assert_eq!(
            equal(&term(left), &term(right), &Parameters(Vec::new()), true),
            None,
            "{left}"
        );
    }
}

#[test]
fn infinities_rolls_and_near_ties_are_left_alone() {
    assert_eq!(
        ["¯-¯", "0×⍵+¯", "(?⍵)-?⍵", "1=1+1e¯15", "÷0"].map(simplified),
        ["nothing"; 5]
    );
    assert_eq!(range(&term("*¯¯"), &NOTHING), Range::ANY);
}

#[test]
fn tests_are_decided_by_ranges_and_by_the_normal_form() {
    let decided = |text| {
        let (test, atoms) = question(text);
        holds(&test, &atoms)
    };
    for text in [
        "(1+⍵*2)>0",
        "(1+⍵×1+⍵)≠0",
        "(⍵+1)>⍵",
        "⍵≠0 if ⍵>0.1",
        "(⍺-⍵)>0 if ⍺>⍵",
        "(⍵×1-⍵)>0 if (⍵>0)∧⍵<1",
        "(⍵>0)∊0 1",
    ] {
        assert_eq!(decided(text), Some(true), "{text}");
    }
    assert_eq!(
        ["(*⍵)≤0", "⍵>0", "(⍵*2)>0", "((0.3-0.1)-0.2)=0"].map(decided),
        [Some(false), None, None, Some(true)]
    );
}

#[test]
fn a_range_is_no_wider_than_its_items_need() {
    let range = Range::of(&Array::vector(vec![-1_i64, 2]));
    assert!(range.is_whole() && range.is_nonzero() && !range.is_positive());
    assert!(range.meet(Range::NATURAL).is_positive() && !range.hull(Range::BOOLEAN).is_nonzero());
    assert_eq!(Range::of(&Array::text("ab")), Range::ANY);
}

#[test]
fn huge_powers_stay_unexpanded() {
    assert_eq!(
        ["(1+⍵)*1000000000", "2*1e9", "(1+⍵)×(1+⍵)*999"].map(simplified),
        ["(1+⍵)*1000000000", "2*1000000000", "(1+⍵)*1000"]
    );
}

#[test]
fn deep_chains_finish() {
    let chain = |link: &str, depth: usize| {
        let link = term(link);
        (0..depth).fold(Term::omega(), |inner, _| {
            link.replace(&Term::alpha(), &inner)
        })
    };
    limits::enforce(limits::current(), &Default::default(), || {
        for (link, expected) in [
            ("1+⍺", "5000+⍵"),
            ("⍺+⍵", "5001×⍵"),
            ("-÷⍺", "⍵"),
            ("⍟*⍺", "⍵"),
        ] {
            assert_eq!(
                shown(simplify(&chain(link, 5000), &NOTHING, true)),
                expected
            );
        }
        let sines = chain("1○⍺", 5000);
        let tidy = simplify(&Term::monad(Prim::Plus, sines.clone()), &NOTHING, true);
        assert_eq!(tidy.map(|tidy| tidy.term), Some(sines));
    });
}
