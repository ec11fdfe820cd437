//! What the evaluator promises to the engine and to a backend.

use std::sync::{Arc, Mutex};

use super::{Backend, Machine, Parts, evaluate, pure_body};
use crate::array::{Array, Rank};
use crate::error::{Error, Place, Result};
use crate::syntax;
use crate::term::Term;

/// Records what it is asked. As parts, it calls every function its own inverse. As a backend, it answers 7.
#[derive(Default)]
struct Witness(Mutex<Vec<String>>);

impl Witness {
    fn note(&self, term: &Term) {
        self.0.lock().unwrap().push(term.to_string());
    }

    fn notes(&self) -> Vec<String> {
        self.0.lock().unwrap().clone()
    }
}

impl Parts for Witness {
    fn inverse(&self, f: &Term, _: i64) -> Result<Term> {
        self.note(f);
        Ok(f.clone())
    }

    fn inverse_rank(&self, _: &Term) -> Rank {
        Rank::INFINITE
    }

    fn identity(&self, _: &Term, _: i64) -> Result<Term> {
        Err(Error::domain("no identity"))
    }

    fn derivative(&self, _: &Term, _: &[i64], _: &[usize], _: i64) -> Result<Term> {
        Err(Error::domain("no derivative"))
    }
}

impl Backend for Witness {
    fn update(&self, _: &crate::term::Name, term: Term, machine: &mut Machine) -> Option<Array> {
        self.value(&term, machine)
    }

    fn squeezed(&self, _: &Array) -> Option<Array> {
        None
    }

    fn value(&self, term: &Term, _: &mut Machine) -> Option<Array> {
        self.note(term);
        Some(Array::scalar(7_i64))
    }
}

fn witness() -> &'static Witness {
    Box::leak(Box::default())
}

fn run(machine: &mut Machine, source: &str) -> Option<Array> {
    machine
        .execute(&Place::whole(source), false, &mut |_| {})
        .unwrap()
}

fn after(source: &str) -> Machine {
    let mut machine = Machine::new(witness());
    run(&mut machine, source);
    machine
}

fn resolved(names: &str, source: &str) -> String {
    let machine = after(names);
    let class = |name: &_| machine.class(name).or_else(|| syntax::free_class(name));
    machine
        .resolve(&syntax::read(&Place::whole(source), &class).unwrap())
        .to_string()
}

fn body(names: &str, dyadic: bool) -> Option<String> {
    let machine = after(names);
    pure_body(machine.get(&"f".into()).unwrap(), dyadic, &machine).map(|body| body.to_string())
}

#[test]
fn a_clone_has_names_of_its_own() {
    let mut first = Machine::new(witness());
    first.set("⍵", Term::int(3));
    let mut second = first.clone();
    second.set("⍵", Term::int(4));
    let square = syntax::parse("⍵×⍵").unwrap();
    assert_eq!(first.value(&square).unwrap(), Array::scalar(9_i64));
    assert_eq!(second.value(&square).unwrap(), Array::scalar(16_i64));
    assert!(evaluate(&square, witness()).is_err());
}

#[test]
fn resolving_replaces_defined_names_and_leaves_the_rest() {
    assert_eq!(resolved("a←2 ⋄ g←-", "a×g b+⍵"), "2×-b+⍵");
    assert_eq!(resolved("a←2", "a+a←3"), "a+a←3");
    assert_eq!(resolved("a←2 ⋄ g←- ⋄ f←'a×g ⍵'∇''", "f"), "'2×-⍵'∇''");
    assert_eq!(
        resolved("f←('⎕C×⍵'∇'')⍤0 . 5", "f"),
        resolved("", "('5×⍵'∇'')⍤0")
    );
}

#[test]
fn only_one_pure_expression_is_a_pure_body() {
    assert_eq!(
        body("k←3 ⋄ f←('⍵+k×⎕C'∇''). 2", false).as_deref(),
        Some("⍵+3×2")
    );
    assert_eq!(body("f←'⎕←⍵'∇'⍺-⍵'", true).as_deref(), Some("⍺-⍵"));
    assert_eq!(
        body("⎕tr←2 1⍴'NEG'⊃'-' ⋄ f←'NEG ⍵'∇''", false).as_deref(),
        Some("-⍵")
    );
    for case in [
        "''",
        "'⎕←⍵'",
        "'?⍵'",
        "'roll ⍵'",
        "'f ⍵'",
        "'∆ ⍵'",
        "'⍵+⎕rl'",
        "'⍵+now'",
        "'⍺'",
        "'⍵ ⋄ ⍵'",
        "('⍵'⊃'⍵')",
    ] {
        let names = format!("roll←'?⍵'∇'' ⋄ ⎕fx 'r←now'⊃'r←1' ⋄ f←{case}∇''");
        assert_eq!(body(&names, false), None, "{case}");
    }
}

#[test]
fn a_part_is_asked_for_again_only_when_what_it_depends_on_changes() {
    let parts = witness();
    let source = "k←1 ⋄ f←'k-⍵'∇'' ⋄ f⊂⍤0⍳9 ⋄ other←0 ⋄ f⊂ 1 ⋄ k←2 ⋄ f⊂ 1 ⋄ ⎕io←1 ⋄ f⊂ 1";
    run(&mut Machine::new(parts), source);
    assert_eq!(parts.notes(), ["'1-⍵'∇''", "'2-⍵'∇''", "'2-⍵'∇''"]);
}

#[test]
fn the_backend_is_offered_the_largest_pure_pieces_of_large_sentences() {
    let offers = |source: &str| {
        let (mut machine, backend) = (
            after("n←1e6 ⋄ g←- ⋄ loud←'⎕←⍵'∇''"),
            Arc::new(Witness::default()),
        );
        machine.set_backend(Some(backend.clone()));
        (
            run(&mut machine, source).unwrap().to_string(),
            backend.notes(),
        )
    };
    assert_eq!(offers("+/⍳9"), ("36".into(), vec![]));
    assert_eq!(offers("+/g⍳n"), ("7".into(), vec!["+/-⍳1000000".into()]));
    assert_eq!(
        offers("1+a←loud +/⍳n"),
        ("8".into(), vec!["+/⍳1000000".into()])
    );
    assert_eq!(
        offers("'⊢a←+/⍳⍵'∇'' n"),
        ("7".into(), vec!["+/⍳1000000".into()])
    );
}
