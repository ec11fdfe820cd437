//! Measuring the audit: each law is broken on purpose, in every small way, and the audit should notice.

use rayon::prelude::*;

use super::{Auditor, Failure, Rigour, applies_a_derivative, purpose};
use crate::calculus;
use crate::laws::{Law, Library, Property, Role};
use crate::proof::survey::Budget;
use crate::term::{Head, Term, View};

/// Five times the trials that an audit makes, from another seed.
const DEEP: Rigour = Rigour(Budget { trials: 15_000, agreements: 1500, edges: 7500, seed: 99, is_thorough: false });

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
        found.extend(swaps(child).into_iter().map(|swapped| term.replace_at(&[index], swapped)));
    }
    found
}

fn breaks(law: &Law) -> Vec<(Break, Law)> {
    let mut found: Vec<(Break, Law)> = Vec::new();
    found.extend(swaps(&law.right).into_iter().map(|right| (Break::SwapOperands, Law { right, ..law.clone() })));
    // The left side of a definition says what is defined, so another left side is another subject.
    if law.role == Role::Theorem {
        found.extend(swaps(&law.left).into_iter().map(|left| (Break::SwapOperands, Law { left, ..law.clone() })));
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
        found.push((Break::ReverseArrow, Law { two_way: true, ..law.clone() }));
    }
    found
}

/// The evaluator takes parts from the unbroken library, so a part's definition is judged by its purpose alone.
fn failure(law: &Law, rigour: Rigour) -> Option<Failure> {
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

/// The fate of each break of every `step`th law.
fn measure(step: usize) -> Vec<(Break, Law, Fate)> {
    let library = Library::built_in().widened();
    let laws = library.laws().iter().filter(|law| law.role != Role::Procedure).step_by(step);
    let judge = |(kind, law): (Break, Law)| {
        let fate = match failure(&law, Rigour::QUICK) {
            Some(_) => Fate::Caught,
            None if matches!(failure(&law, DEEP), Some(Failure::Broken { .. })) => Fate::Missed,
            None => Fate::Survives,
        };
        (kind, law, fate)
    };
    laws.flat_map(|law| breaks(law)).collect::<Vec<_>>().into_par_iter().map(judge).collect()
}

fn count(fates: &[(Break, Law, Fate)], fate: Fate) -> usize {
    fates.iter().filter(|(.., own)| *own == fate).count()
}

#[test]
fn the_audit_catches_the_false_breaks_of_a_sample_of_laws() {
    let fates = measure(97);
    let (caught, missed) = (count(&fates, Fate::Caught), count(&fates, Fate::Missed));
    assert!(caught * 2 > fates.len() && missed == 0, "{caught} caught and {missed} missed of {}", fates.len());
}

#[test]
#[ignore = "it takes minutes; docs/proofs.md has its figures"]
fn the_audit_catches_the_false_breaks_of_every_law() {
    let fates = measure(1);
    for (kind, law, fate) in fates.iter().filter(|(.., fate)| *fate != Fate::Caught) {
        println!("{fate:?} {kind:?} {}: {law}", law.name);
    }
    for kind in [Break::SwapOperands, Break::DropCondition, Break::ReverseArrow] {
        let own: Vec<_> = fates.iter().filter(|(own, ..)| *own == kind).cloned().collect();
        let [caught, missed, survive] = [Fate::Caught, Fate::Missed, Fate::Survives].map(|fate| count(&own, fate));
        println!("{kind:?}: {} breaks, {caught} caught, {missed} missed, {survive} survive", own.len());
    }
    println!("{} laws", Library::built_in().widened().laws().len());
    assert_eq!(count(&fates, Fate::Missed), 0);
}
