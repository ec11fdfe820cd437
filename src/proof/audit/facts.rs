//! Testing the facts against the plain evaluator. The audit of a law takes them on trust.

use super::{Defect, Rigour, audit};
use crate::calculus;
use crate::error::Place;
use crate::laws::{self, Bindings, Condition, Law, PREDICATES};
use crate::proof::claim::Claim;
use crate::proof::falsify::Budget;
use crate::proof::sample::Sampler;
use crate::proof::tester::Tester;
use crate::syntax;
use crate::term::Term;

/// What each fact about a function means, as laws that hold wherever it is established.
const MEANINGS: &str = "
    ⍴f ⍵ → ⍴⍵                                  if elementwise f
    f ⍵ ←→ (⊢ f)⍤0 ⍵                           if elementwise f and nonempty ⍵
    ⍴⍵ → ⍴f ⍵                                  if total f and numeric ⍵
    ⍺ f ⍵ ←→ ⍺ (⊢ f)⍤0 ⍵                       if scalar f and nonempty ⍺ and nonempty ⍵
    ⍴⍺ <⍥f ⍵ → ⍴⍺=⍵                            if scalar f and numeric ⍺ and numeric ⍵
    ⍺ f ⍵ → ⍺ (⊢ f)⍤0 ⍵                        if pairwise f and nonempty ⍺ and nonempty ⍵
    ⍴⍺ f ⍵ → ⍴⍺=⍵                              if pairwise f and numeric ⍺ and numeric ⍵
    f ⍵ → (f (⍴⍵)⍴⍳≢,⍵){,⍵                     if rearranges f and nonempty ⍵
    (⍋,f (⍴⍵)⍴⍳≢,⍵){,f ⍵ → ,⍵                  if rearranges f and nonempty ⍵
    f ⍵ → (f (⍴⍵)⍴⍳≢,⍵){,⍵                     if selects f and nonempty ⍵
    ⍺ f ⍵ → (⍺ f (⍴⍵)⍴⍳≢,⍵){,⍵                 if chooses f and nonempty ⍵
    ⍺ f ⍵ → (⍺ f ⍳≢⍵){⍵                        if chooses-cells f and scalar ⍺ and numeric ⍺ and 0<⍴⍴⍵
    ⍴f ⍵ → ⍴⍵                                  if keeps-shape f
    ⍴⍴f ⍵ → ⍴⍴⍵                                if keeps-rank f
    (f ⍺)⊢⍴f ⍵ → ⍴f ⍺                          if uniform f and same-shape ⍺ ⍵
    ⍴(f +)⍤¯1 ⍵ ←→ ⍴(f ⊢)⍤¯1 ⍵                 if indifferent f and uniform f and 0=≢⍵
    ⍴(f ⊢)⍤¯1 ⍵ ←→ ⍴(f (1=⊢))⍤¯1 ⍵             if indifferent f and uniform f and 0=≢⍵
    (⊢ f ⊢) DOP 1 ⍵ → ((⊢ f ⍵⍨) DOP 1 ⍵)+(⍵ f ⊢) DOP 1 ⍵   if no-modulus f and scalar ⍵
    f⍤¯ ⍵ ←→ f ⍵                               if intrinsic f
    ⍺ f⍤¯ ⍵ ←→ ⍺ f ⍵                           if intrinsic-dyad f
    ⍺ f ⍵ ←→ ⍵ f ⍺                             if commutative f
    (a f b) f c → a f b f c                    if associative f and scalar a and scalar b and scalar c and numeric (a,b,c)
    ⍵ f ⍵ → ⍵                                  if idempotent f and numeric ⍵
    ((a f b) g a f c)⊢a f b g c → (a f b) g a f c   if distributes f g and scalar a and scalar b and scalar c
    (f ⍺) g f ⍵ → f ⍺ h ⍵                      if pulls-back f g h and scalar ⍺ and scalar ⍵
    <⍤f ⍵ → <f ⍵                               if unbounded f
    ⍺ ¯ .f ⍵ ←→ ⍺ f ⍵                          if coherent f
    <⍤f ⍵ → <f ⍵                               if one-cell f ⍵
    ⍺ <⍥f ⍵ → <⍺ f ⍵                           if two-cells ⍺ f ⍵
    ⍺ ∘.f ⍵ ←→ ⍺ f ⍵                           if unpaired ⍺ f ⍵
    <⍤f ⍵ ←→ <⍤f⍤k ⍵                           if has-rank f k
    (<⍤f ⍵)⊃⍺ <⍥f ⍵ ←→ (<⍤f⍤k ⍵)⊃⍺ <⍥f⍤k ⍵     if has-all-ranks f k
    ⍺ f ⍵ → (×⍺-⍵) f 0                         if compares f and numeric ⍺ and numeric ⍵
    ((⍺ f ⍵)=⍺)∨(⍺ f ⍵)=⍵ → 1                  if extreme f and scalar ⍺ and scalar ⍵
    (⍵∘.≤⍵)≤(f ⍵)∘.≤f ⍵ → (⍵=⍵)∘.=⍵=⍵          if rises f ⍵
    (⍵∘.≤⍵)≤(f ⍵)∘.≥f ⍵ → (⍵=⍵)∘.=⍵=⍵          if falls f ⍵
    (f ⍵)∘.=f ⍵ → ⍵∘.=⍵                        if separates f ⍵
    ⍺ <⍥f ⍵ ←→ ⍺ <⍥f⍤k ⍵                       if has-ranks f k
    (f ⍺)+2×f ⍵ → f ⍺+2×⍵                      if linear f and same-shape ⍺ ⍵ and numeric ⍺ and numeric ⍵
    (a f b)+c f d → (a+c) f b+d                if additive f and same-shape a c and same-shape b d and numeric ((,a),(,b),(,c),,d)
    (f ⍵+0.001)⊢f ⍵ → f ⍵+0.001                if steady f and ⍵≠⌊⍵ and scalar ⍵
";

/// The facts about arrays, said of the values `u` and `v`.
const OF_VALUES: &[&str] = &[
    "scalar u",
    "vector u",
    "matrix u",
    "numeric u",
    "simple u",
    "integer u",
    "boolean u",
    "nonempty u",
    "permutation u",
    "same-shape u v",
    "same-rank u v",
    "same-shape u ⍵",
    "has-axes u k",
    "has-shape u k",
    "u≥0",
    "u>0",
];

const ASSUMPTIONS: &[&[&str]] = &[
    &[],
    &["vector ⍵", "scalar ⍺"],
    &["matrix ⍵", "vector ⍺", "nonempty ⍵"],
    &["scalar ⍵", "integer ⍵", "matrix ⍺"],
    &["boolean ⍵", "boolean ⍺", "same-shape ⍺ ⍵"],
    &["2 3≡⍴⍵", "⍵>0", "⍺≥0", "integer ⍺"],
    &["permutation ⍵", "numeric ⍺", "nonempty ⍺"],
];

fn read(place: &Place) -> crate::Result<Term> {
    syntax::read(place, &syntax::free_class)
}

fn condition(text: &str) -> Condition {
    laws::read_condition(&Place::whole(text), &read).expect(text)
}

fn meanings() -> Vec<Law> {
    let law = |statement| laws::read_law(statement, &read).expect("the meanings are laws");
    laws::statements(&Place::whole(MEANINGS))
        .iter()
        .map(law)
        .collect()
}

#[test]
fn every_fact_is_tested() {
    let conditions = meanings().into_iter().map(|law| law.conditions[0].clone());
    let tested: Vec<Condition> = conditions
        .chain(OF_VALUES.iter().map(|text| condition(text)))
        .collect();
    for fact in PREDICATES {
        assert!(
            tested
                .iter()
                .any(|own| matches!(own, Condition::Fact(own, _) if *own == fact)),
            "{} is not",
            fact.name
        );
    }
}

#[test]
fn facts_about_functions_mean_what_they_say() {
    let rigour = Rigour(Budget {
        trials: 4000,
        agreements: 1500,
        edges: 1500,
        probes: 0,
        seed: 7,
        is_thorough: false,
    });
    let fault = |law: Law| {
        let found = audit(
            &Law {
                topic: Some("facts"),
                ..law.clone()
            },
            rigour,
        )
        .expect("nothing interrupts a test");
        found.failure.map(|failure| match failure {
            Defect::Broken { example, .. } => {
                format!("{law}\n    {:?} at {:?}", example.outcome, example.trial)
            }
            _ => format!("{law}\n    was never tried"),
        })
    };
    let faults: Vec<String> = meanings().into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn facts_about_values_hold_of_what_they_evaluate_to() {
    let shapes = ["f ⍵", "⍺ f ⍵", "f g ⍵", "f ⍺ g ⍵", "(g ⍵) f ⍵", "2 f ⍵"]
        .map(|text| syntax::parse(text).expect(text));
    let (tester, mut faults, mut checked) =
        (&mut Tester::bare(&calculus::context()), Vec::new(), 0);
    let facts: Vec<Condition> = OF_VALUES.iter().map(|text| condition(text)).collect();
    for (seed, assumed) in ASSUMPTIONS.iter().enumerate() {
        let assumed: Vec<Condition> = assumed.iter().map(|text| condition(text)).collect();
        let context = calculus::context().assuming(assumed.iter().cloned());
        let mut arrays = Sampler::new(
            &Claim::between(Term::alpha(), Term::omega()).given(assumed),
            tester,
            seed as u64,
        );
        let trials: Vec<_> = (0..60).filter_map(|_| arrays.draw(tester)).collect();
        for shape in &shapes {
            let mut functions = Sampler::new(
                &Claim::between(shape.clone(), shape.clone()),
                tester,
                seed as u64,
            );
            let mut v = Term::omega();
            for round in 0..90 {
                let Some(drawn) = functions.draw(tester) else {
                    continue;
                };
                let u = shape
                    .rewrite(&mut |part| drawn.get(part).filter(|_| part.is_function()).cloned());
                for fact in &facts {
                    let fact = fact.map(|term| {
                        term.replace(&Term::name("u"), &u)
                            .replace(&Term::name("v"), &v)
                    });
                    let mut bindings = Bindings::default();
                    for argument in [Term::alpha(), Term::omega()] {
                        bindings.extend(&argument, &argument);
                    }
                    if !fact.establish(&mut bindings, &context) {
                        continue;
                    }
                    let fact = fact.map(|term| {
                        bindings
                            .instantiate(term)
                            .expect("the fact binds its names")
                    });
                    for trial in trials.iter().skip(round % 6).step_by(6) {
                        // An empty array passes for any kind, and the facts say nothing of an infinity.
                        let mut value = |term: &Term| tester.evaluate(term, trial).value().cloned();
                        let Some(value) = fact
                            .terms()
                            .iter()
                            .map(&mut value)
                            .collect::<Option<Vec<_>>>()
                            .and(value(&u))
                        else {
                            continue;
                        };
                        let is_of_kind = matches!(&fact, Condition::Fact(own, _) if ["numeric", "simple"].contains(&own.name));
                        if value
                            .iter()
                            .any(|item| item.number().is_some_and(|number| number.abs() > 1e15))
                            || is_of_kind && value.is_empty()
                        {
                            continue;
                        }
                        checked += 1;
                        if !tester.holds(&fact, trial) {
                            faults.push(format!("{fact} is false at {trial:?}"));
                            break;
                        }
                    }
                }
                v = u;
            }
        }
    }
    assert!(
        faults.is_empty() && checked > 10_000,
        "{checked} checked\n{}",
        faults.join("\n")
    );
}
