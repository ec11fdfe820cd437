//! Where a scalar term is defined, and other tests, written tidily.

use super::bounds::Bounds;
use super::read::{NeedPolicy, Normaliser};
use super::ring::Depth;
use super::scalar::Scalar;
use super::write::TermWriter;
use super::{Atoms, Supposing};
use crate::array::Prim;
use crate::term::Term;

/// The most tests that are compared with one another.
const MOST_PRUNED: usize = 24;

/// Tests that all hold just where `term` is defined. Each is defined wherever those before it hold.
pub(crate) fn domain(term: &Term, atoms: &dyn Atoms) -> Vec<Term> {
    domain_beyond(term, &[], atoms)
}

/// Tests that say where `term` is defined, among the places where the `given` terms are.
pub(crate) fn domain_beyond(term: &Term, given: &[&Term], atoms: &dyn Atoms) -> Vec<Term> {
    let (mut reader, _) = Normaliser::trusting(atoms, &[], given, Depth::Shallow);
    reader.stance = NeedPolicy::Describe;
    reader.read(term);
    finished(reader, atoms)
        .unwrap_or_else(|| vec![Term::dyad(term.clone(), Prim::Equal, term.clone())])
}

/// A test that is all ones just where `test` is, solved for its atom when that is easy. It may be `1` or `0`.
pub(crate) fn tidy_test(test: &Term, atoms: &dyn Atoms) -> Term {
    let (mut reader, _) = Normaliser::trusting(atoms, &[], &[], Depth::Shallow);
    reader.stance = NeedPolicy::Describe;
    let mut pending = vec![test];
    while let Some(part) = pending.pop() {
        if let Scalar::Dyad(left, Prim::And, right) = Scalar::of(part) {
            pending.extend([right, left]);
        } else if let Some(claim) = reader.claim(part) {
            reader.need(vec![claim]);
        } else if super::holds(part, atoms) != Some(true) || !domain(part, atoms).is_empty() {
            reader.tests.push(part.clone());
        }
    }
    let Some(tests) = finished(reader, atoms) else {
        return test.clone();
    };
    tests
        .into_iter()
        .rev()
        .reduce(|rest, test| Term::dyad(test, Prim::And, rest))
        .unwrap_or_else(|| Term::int(1))
}

/// Tidy tests that agree with these comparisons wherever those are defined.
pub(super) fn solved(comparisons: &[Term], atoms: &dyn Atoms) -> Vec<Term> {
    let mut tests = Vec::new();
    for comparison in comparisons {
        let (mut reader, _) = Normaliser::trusting(atoms, &[], &[], Depth::Shallow);
        let claim = reader.claim(comparison);
        let written = claim.map(|claim| TermWriter::new(&mut reader.ring).tests(&[claim]));
        tests.extend(
            written
                .filter(|_| !reader.ring.has_failed)
                .unwrap_or_else(|| vec![comparison.clone()]),
        );
    }
    pruned(tests, atoms)
}

fn finished(reader: Normaliser<'_>, atoms: &dyn Atoms) -> Option<Vec<Term>> {
    if reader.tests.contains(&Term::int(0)) {
        return Some(vec![Term::int(0)]);
    }
    (!reader.ring.has_failed).then(|| pruned(reader.tests, atoms))
}

/// The tests without those that the others plainly imply.
pub(crate) fn pruned(mut tests: Vec<Term>, atoms: &dyn Atoms) -> Vec<Term> {
    if tests.len() > MOST_PRUNED {
        return tests;
    }
    for index in (0..tests.len()).rev() {
        let test = tests.remove(index);
        let is_implied = tests.contains(&test)
            || Bounds::new(&Supposing::new(atoms, &tests))
                .range(&test)
                .as_point()
                == Some(1.0);
        if !is_implied {
            tests.insert(index, test);
        }
    }
    tests
}
