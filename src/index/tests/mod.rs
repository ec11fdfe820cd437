//! The index form against the plain evaluator. `OBVERSE_SEED` and `OBVERSE_CASES` choose other seeds, and more.

mod random;
mod run;

use std::ops::Range;
use std::sync::Arc;

use random::Dice;
use run::{SLACK, World, code, unravel};

use super::claim::{STEPS, WORK, agree_within, in_each_case};
use super::expr::Expr;
use super::premises::{Fuel, in_range};
use super::{argue, check};
use crate::array::Array;
use crate::error::Place;
use crate::laws::{self, Condition, Context, Law, Library, Role};
use crate::term::Term;
use crate::{calculus, eval, syntax};

fn seeds(usual: u64) -> Range<u64> {
    let number = |name: &str| {
        std::env::var(name)
            .ok()
            .map(|own| own.parse::<u64>().expect("it is a number"))
    };
    let first = number("OBVERSE_SEED").unwrap_or(0);
    first..first + number("OBVERSE_CASES").unwrap_or(usual)
}

fn evaluate(term: &Term) -> Option<Array> {
    eval::evaluate(term, calculus::context().parts()).ok()
}

fn at(term: &Term, [left, right]: &[Array; 2]) -> Option<Array> {
    evaluate(
        &term
            .replace(&Term::alpha(), &Term::constant(left.clone()))
            .replace(&Term::omega(), &Term::constant(right.clone())),
    )
}

fn assuming(assumptions: &[&str]) -> Context {
    let reader = |place: &Place| syntax::read(place, &syntax::free_class);
    let condition = |text: &&str| {
        laws::read_condition(&Place::whole(text), &reader).expect("it is a condition")
    };
    calculus::context()
        .proving()
        .assuming(assumptions.iter().map(condition))
}

/// Arguments that meet the assumptions.
fn arguments(dice: &mut Dice, context: &Context, is_plain: bool) -> Option<[Array; 2]> {
    let holds = |condition: &Condition, own: &[Array; 2]| match condition.as_test() {
        Some(test) => {
            at(&test, own).is_some_and(|own| own.iter().all(|item| item.integer() == Some(1)))
        }
        None => at(&condition.terms()[0], own)
            .is_some_and(|own| own.iter().all(|item| item.number().is_some())),
    };
    (0..20).map(|_| dice.arguments(is_plain)).find(|own| {
        context
            .assumptions()
            .iter()
            .all(|condition| holds(condition, own))
    })
}

fn codes(array: &Array) -> Option<Vec<f64>> {
    array.iter().map(|item| code(&item)).collect()
}

fn are_close(x: f64, y: f64) -> bool {
    (x - y).abs() <= SLACK * x.abs().max(1.0)
}

fn are_same(left: &Array, right: &Array) -> bool {
    let are_equal = |(left, right): (Vec<f64>, Vec<f64>)| {
        left.into_iter().zip(right).all(|(x, y)| are_close(x, y))
    };
    left.shape() == right.shape() && codes(left).zip(codes(right)).is_some_and(are_equal)
}

fn shown(arguments: &[Array; 2]) -> String {
    format!(
        "⍺←{} ⋄ ⍵←{}",
        Term::spell(&arguments[0]),
        Term::spell(&arguments[1])
    )
}

#[test]
fn some_case_holds_of_any_arguments_and_its_normal_form_runs_to_the_value() {
    let (mut compared, mut faults) = (0, Vec::new());
    for seed in seeds(1500) {
        let mut dice = Dice::new(seed);
        let (context, term) = (assuming(dice.assumptions), dice.term(4));
        let cases = in_each_case(&context, &Fuel::new(WORK / 8), &mut |lowering| {
            let value = lowering.value(&term)?;
            let index: Vec<_> = value
                .shape
                .iter()
                .map(|_| lowering.premises.fresh())
                .collect();
            let ranges = index
                .iter()
                .zip(&value.shape)
                .flat_map(|(own, dim)| in_range(&own.expr(), &dim.length));
            let item: Expr = value.at(
                &lowering.premises.assuming(ranges),
                &index.iter().map(|own| own.expr()).collect::<Vec<_>>(),
            );
            Ok((lowering.case.clone(), value.shape, index, item))
        });
        let Some(cases) = cases else { continue };
        for arguments in (0..6)
            .filter_map(|_| arguments(&mut dice, &context, false))
            .collect::<Vec<_>>()
        {
            let Some(expected) = at(&term, &arguments).filter(|own| own.len() < 200) else {
                continue;
            };
            let (mut is_covered, mut is_right) = (false, true);
            for (case, shape, index, item) in &cases {
                let Some(arrays) = case
                    .sources
                    .iter()
                    .map(|own| at(&own.term, &arguments))
                    .collect::<Option<Vec<_>>>()
                else {
                    continue;
                };
                for world in World::all(case, &arrays) {
                    let axes: Vec<Vec<usize>> =
                        shape.iter().filter_map(|dim| world.axes(dim)).collect();
                    let sizes: Vec<usize> = axes.iter().map(|own| own.iter().product()).collect();
                    let is_item = |place: usize| {
                        let at: Vec<f64> = unravel(&sizes, place)
                            .into_iter()
                            .map(|own| own as f64)
                            .collect();
                        let found = index
                            .iter()
                            .zip(&at)
                            .fold(world.clone(), |world, (own, &at)| world.with(own, at))
                            .run(item);
                        let wanted = world
                            .place(shape, &at)
                            .and_then(|own| code(&expected.item(own)));
                        wanted
                            .zip(found)
                            .is_some_and(|(wanted, found)| are_close(wanted, found))
                    };
                    is_covered = true;
                    is_right &=
                        axes.concat() == expected.shape() && (0..expected.len()).all(is_item);
                }
            }
            compared += 1;
            if !is_covered || !is_right {
                let fault = if is_covered {
                    "another value"
                } else {
                    "no case"
                };
                faults.push(format!(
                    "{seed}: {term} has {fault} with {} under {:?}",
                    shown(&arguments),
                    dice.assumptions
                ));
                break;
            }
        }
    }
    println!("{compared} values compared");
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );
    assert!(compared > seeds(1500).count());
}

/// Pairs of terms that agree on a few plain arguments. Some are identities, and the rest are near misses.
fn likely_claims(dice: &mut Dice, context: &Context) -> Vec<[Term; 2]> {
    let samples: Vec<_> = (0..dice.rng.usize(1..=2))
        .filter_map(|_| arguments(dice, context, true))
        .collect();
    let (mut seen, mut claims): (Vec<(Term, Vec<Array>)>, _) = (Vec::new(), Vec::new());
    for term in (0..150).map(|_| dice.term(3)).collect::<Vec<_>>() {
        let Some(values) = samples
            .iter()
            .map(|own| at(&term, own))
            .collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        match seen.iter_mut().find(|own| own.1 == values) {
            Some(own) if own.0 != term => {
                claims.push([std::mem::replace(&mut own.0, term.clone()), term])
            }
            Some(_) => {}
            None => seen.push((term, values)),
        }
    }
    claims.truncate(20);
    claims
}

#[test]
fn no_near_miss_is_proved_and_no_domain_is_overstated() {
    let (mut proved, mut misses, mut faults) = (0, 0, Vec::new());
    for seed in seeds(25) {
        let mut dice = Dice::new(seed);
        let context = assuming(dice.assumptions);
        let trials: Vec<_> = (0..80)
            .filter_map(|_| arguments(&mut dice, &context, false))
            .collect();
        for [left, right] in likely_claims(&mut dice, &context) {
            let values: Vec<_> = trials
                .iter()
                .map(|own| (own, at(&left, own), at(&right, own)))
                .collect();
            let differs = |own: &&(_, Option<Array>, Option<Array>)| matches!(own, (_, Some(x), Some(y)) if !are_same(x, y));
            misses += usize::from(values.iter().any(|own| differs(&own)));
            let Some((forward, backward)) =
                argue(&left, &right, &context).and_then(|own| check(&left, &right, &own, &context))
            else {
                continue;
            };
            proved += 1;
            let breaks = |own: &&(_, Option<Array>, Option<Array>)| {
                differs(own)
                    || forward && own.1.is_some() && own.2.is_none()
                    || backward && own.2.is_some() && own.1.is_none()
            };
            if let Some((arguments, ..)) = values.iter().find(breaks) {
                faults.push(format!(
                    "{seed}: {left} ←→ {right} ({forward}, {backward}) with {} under {:?}",
                    shown(arguments),
                    dice.assumptions
                ));
            }
        }
    }
    println!("{misses} near misses, and {proved} claims proved");
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults.join("\n")
    );
    assert!(proved > 0 && misses > 0);
}

#[test]
fn an_argument_with_a_line_left_out_or_for_another_claim_is_refused() {
    let context = assuming(&["vector ⍵"]);
    let [left, right, other] =
        ["⍵⌈⌊/⍵", "⍵", "⍵⌈⌈/⍵"].map(|own| syntax::parse(own).expect("it parses"));
    let argument = argue(&left, &right, &context).expect("it is proved");
    assert_eq!(
        check(&left, &right, &argument, &context),
        Some((true, false))
    );
    assert_eq!(
        check(&right, &left, &argument, &context),
        Some((false, true))
    );
    assert_eq!(check(&other, &right, &argument, &context), None);
    let json = serde_json::json!(argument);
    for place in 0..json["values"].as_array().map_or(0, Vec::len) {
        for line in [
            None,
            Some("contradiction"),
            Some("at [1 greatest([1 var1] [1/2])] [1"),
            Some("induction [1 bound1]"),
        ] {
            let mut broken = json.clone();
            let lines = broken["values"].as_array_mut().expect("it is a list");
            lines.splice(place..=place, line.map(Into::into));
            let broken = serde_json::from_value(broken).expect("it is an argument");
            assert_eq!(
                check(&left, &right, &broken, &context),
                None,
                "{place} {line:?}"
            );
        }
    }
}

/// Whether the index form alone shows that the sides of a law agree, in each origin that it is stated for.
/// It has a small part of the usual budget, which keeps the tests quick.
fn proves(law: &Law) -> bool {
    let (left, right) = law.values();
    let conditions = law
        .conditions
        .iter()
        .cloned()
        .chain(law.provisos.iter().cloned().map(Condition::Test));
    let context = calculus::context().proving().assuming(conditions);
    let in_origin = |origin: i64| {
        let context = context.with_origin(origin);
        agree_within(&left, &right, &context, &mut (STEPS / 25))
            .is_some_and(|own| check(&left, &right, &own, &context).is_some())
    };
    law.role == Role::Theorem
        && !law.in_every_part
        && (0..=i64::from(law.in_any_origin)).all(in_origin)
}

fn theorems() -> Vec<Arc<Law>> {
    let library = Library::built_in().widened();
    library
        .laws()
        .iter()
        .filter(|law| law.is_built_in_theorem())
        .cloned()
        .collect()
}

#[test]
fn each_law_that_is_listed_as_proved_is_proved() {
    let listed: Vec<_> = theorems()
        .into_iter()
        .filter(|law| law.is_listed_as_proved())
        .collect();
    let unproved: Vec<&str> = listed
        .iter()
        .filter(|law| !proves(law))
        .map(|law| law.name.as_str())
        .collect();
    assert_eq!(unproved, [""; 0]);
    assert_eq!(
        listed.len(),
        include_str!("../../../rules/proved.txt").lines().count()
    );
}

#[test]
#[ignore = "it rewrites rules/proved.txt"]
fn list_the_laws_that_are_proved() {
    let names: Vec<String> = theorems()
        .iter()
        .filter(|law| proves(law))
        .map(|law| format!("{}\n", law.name))
        .collect();
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/rules/proved.txt"),
        names.concat(),
    )
    .expect("it is written");
}
