//! Measuring the audit: each law is broken on purpose, in every small way, and the audit should notice.

use rayon::prelude::*;

use super::{Auditor, Defect, Rigour, applies_a_derivative, audit, purpose};
use crate::calculus;
use crate::laws::{Law, Library, Property, Role};
use crate::proof::falsify::Budget;
use crate::term::{Head, Term, View};

/// Five times the trials that an audit makes, from another seed.
const DEEP: Rigour = Rigour(Budget {
    trials: 15_000,
    agreements: 1500,
    edges: 7500,
    probes: 1600,
    seed: 99,
    is_thorough: false,
});

#[derive(Clone, Copy, Debug, PartialEq)]
enum Break {
    SwapOperands,
    DropCondition,
    ReverseArrow,
}

/// The term with the outer two children of one subterm exchanged, for each subterm where that may change its value.
fn swaps(term: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    if let [first, .., last] = term.children()
        && *term.head() != Head::Monad
        && first.sort() == last.sort()
        && first != last
        && !matches!(term.view(), View::Dyad(_, f, _) if calculus::context().has(f, Property::Commutative))
    {
        let mut children = term.children().to_vec();
        children.reverse();
        found.push(term.with_children(children));
    }
    for (index, child) in term.children().iter().enumerate() {
        found.extend(
            swaps(child)
                .into_iter()
                .map(|swapped| term.replace_at(&[index], swapped)),
        );
    }
    found
}

fn breaks(law: &Law) -> Vec<(Break, Law)> {
    let mut found: Vec<(Break, Law)> = Vec::new();
    found.extend(swaps(&law.right).into_iter().map(|right| {
        (
            Break::SwapOperands,
            Law {
                right,
                ..law.clone()
            },
        )
    }));
    // The left side of a definition says what is defined, so another left side is another subject.
    if law.role == Role::Theorem && !law.opens() {
        found.extend(swaps(&law.left).into_iter().map(|left| {
            (
                Break::SwapOperands,
                Law {
                    left,
                    ..law.clone()
                },
            )
        }));
    }
    for index in 0..law.conditions.len() + law.provisos.len() {
        let mut broken = law.clone();
        match index.checked_sub(law.conditions.len()) {
            Some(proviso) => drop(broken.provisos.remove(proviso)),
            None => drop(broken.conditions.remove(index)),
        }
        found.push((Break::DropCondition, broken));
    }
    // Whichever arrow a law about derivatives has, the audit asks the same of it.
    if !law.two_way && !applies_a_derivative(&law.left) {
        found.push((
            Break::ReverseArrow,
            Law {
                two_way: true,
                ..law.clone()
            },
        ));
    }
    found
}

/// The evaluator takes parts from the unbroken library, so a part's definition is judged by its purpose alone.
fn failure(law: &Law, rigour: Rigour) -> Option<Defect> {
    let mut auditor = Auditor::new(law, rigour);
    match purpose::purposes(law) {
        Some(purposes) => auditor.purposes(&purposes),
        None => auditor.in_each_origin(law),
    }
    .expect("nothing interrupts a test")
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Caught,
    /// Only the deep search shows that it is false.
    Missed,
    Survives,
}

/// The built-in laws that can be audited. `OBVERSE_LAWS` may name some of them, parted by spaces.
fn chosen() -> Vec<Law> {
    let names = std::env::var("OBVERSE_LAWS").ok();
    let is_named = |law: &Law| {
        names
            .as_ref()
            .is_none_or(|names| names.split(' ').any(|name| name == law.name))
    };
    let library = Library::built_in().widened();
    let laws = library.laws().iter().map(|law| Law::clone(law));
    laws.filter(|law| law.role != Role::Procedure && is_named(law))
        .collect()
}

fn described(law: &Law, failure: &Defect) -> String {
    let Defect::Broken { example, .. } = failure else {
        return format!("{} is not tested", law.name);
    };
    let values: Vec<String> = example
        .trial
        .iter()
        .map(|(name, value)| format!("{name}←{value}"))
        .collect();
    let [left, right] = &example.sides;
    format!(
        "{}: {left} and {right}, {:?} with {}",
        law.name,
        example.outcome,
        values.join(" ⋄ ")
    )
}

/// The fate of each break of every `step`th law.
fn measure(step: usize) -> Vec<(Break, Law, Fate)> {
    let judge = |(kind, law): (Break, Law)| {
        if failure(&law, Rigour::QUICK).is_some() {
            return (kind, law, Fate::Caught);
        }
        let Some(found @ Defect::Broken { .. }) = failure(&law, DEEP) else {
            return (kind, law, Fate::Survives);
        };
        println!("{}", described(&law, &found));
        (kind, law, Fate::Missed)
    };
    chosen()
        .iter()
        .step_by(step)
        .flat_map(breaks)
        .collect::<Vec<_>>()
        .into_par_iter()
        .map(judge)
        .collect()
}

fn count(fates: &[(Break, Law, Fate)], fate: Fate) -> usize {
    fates.iter().filter(|(.., own)| *own == fate).count()
}

#[test]
fn the_audit_catches_the_false_breaks_of_a_sample_of_laws() {
    let fates = measure(97);
    let (caught, missed) = (count(&fates, Fate::Caught), count(&fates, Fate::Missed));
    assert!(
        caught * 2 > fates.len() && missed == 0,
        "{caught} caught and {missed} missed of {}",
        fates.len()
    );
}

#[test]
#[ignore = "it takes minutes"]
fn every_law_passes_a_deeper_audit() {
    let seed = std::env::var("OBVERSE_SEED").map_or(DEEP.0.seed, |seed| seed.parse().unwrap());
    let fault = |law: &Law| {
        Some(described(
            law,
            &audit(law, Rigour(Budget { seed, ..DEEP.0 }))
                .unwrap()
                .failure?,
        ))
    };
    let faults: Vec<String> = chosen().par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
#[ignore = "it takes minutes; docs/proofs.md has its figures"]
fn the_audit_catches_the_false_breaks_of_every_law() {
    let fates = measure(1);
    for (kind, law, fate) in fates.iter().filter(|(.., fate)| *fate != Fate::Caught) {
        println!("{fate:?} {kind:?} {}: {law}", law.name);
    }
    for kind in [
        Break::SwapOperands,
        Break::DropCondition,
        Break::ReverseArrow,
    ] {
        let own: Vec<_> = fates
            .iter()
            .filter(|(own, ..)| *own == kind)
            .cloned()
            .collect();
        let [caught, missed, survive] =
            [Fate::Caught, Fate::Missed, Fate::Survives].map(|fate| count(&own, fate));
        println!(
            "{kind:?}: {} breaks, {caught} caught, {missed} missed, {survive} survive",
            own.len()
        );
    }
    println!("{} laws", Library::built_in().widened().laws().len());
    assert_eq!(count(&fates, Fate::Missed), 0);
}
