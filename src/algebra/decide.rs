//! The questions that the normal form answers: range, equality, domain and simplest form.

use super::bounds::Bounds;
use super::domain::solved;
use super::read::{NeedPolicy, Normaliser};
use super::ring::Depth;
use super::scalar::{Scalar, Usage};
use super::write::TermWriter;
use super::{Atoms, Range, Rewritten};
use crate::array::Prim;
use crate::sort::Sorted;
use crate::syntax::tokens;
use crate::term::Term;

/// The largest term whose range is worth a normal form.
const LARGEST_FOR_RANGE: usize = 300;
/// The most divisors that one answer may suppose not to be zero.
const MOST_PROVISOS: usize = 8;

/// A range that holds each item of `term`, wherever it is defined.
pub(crate) fn range(term: &Term, atoms: &dyn Atoms) -> Range {
    let range = Bounds::new(atoms).range(term);
    if range.as_point().is_some()
        || term.size() > LARGEST_FOR_RANGE
        || !matches!(Scalar::of(term), Scalar::Monad(..) | Scalar::Dyad(..))
    {
        return range;
    }
    // Interval arithmetic is exact when no atom repeats and nothing relates them.
    let usage = Usage::of(term);
    let repeats = || {
        term.subterms()
            .filter(|part| usage.atoms.contains(part))
            .count()
            > usage.atoms.len()
    };
    if !usage.atoms.is_empty() && atoms.assumed().is_empty() && !repeats() {
        return range;
    }
    at_either_depth(atoms, &[], &[term], |reader, forms| {
        Some(reader.ring.known(&forms[0]))
    })
    .map_or(range, |known| range.meet(known))
}

/// Whether `test` is all ones, or all zeros, wherever it is defined.
pub(crate) fn holds(test: &Term, atoms: &dyn Atoms) -> Option<bool> {
    match range(test, atoms).as_point() {
        Some(1.0) => Some(true),
        Some(0.0) => Some(false),
        _ => None,
    }
}

/// The first answer from the terms' forms, shallow and then deep.
pub(super) fn at_either_depth<T>(
    atoms: &dyn Atoms,
    provisos: &[Term],
    terms: &[&Term],
    mut answer: impl FnMut(&mut Normaliser<'_>, &[super::kernel::Fraction]) -> Option<T>,
) -> Option<T> {
    for depth in [Depth::Shallow, Depth::Deep] {
        let (mut reader, forms) = Normaliser::trusting(atoms, provisos, terms, depth);
        let found = if reader.ring.has_failed {
            None
        } else {
            answer(&mut reader, &forms)
        };
        if reader.ring.has_failed {
            return None;
        }
        if found.is_some() || !reader.ring.could_go_deeper {
            return found;
        }
    }
    None
}

/// Whether the values agree under the provisos. If not, `doubts` gains any more provisos that might help.
fn agree(
    left: &Term,
    right: &Term,
    atoms: &dyn Atoms,
    provisos: &[Term],
    doubts: &mut Vec<Term>,
) -> bool {
    let answer = at_either_depth(atoms, provisos, &[left, right], |reader, forms| {
        doubts.clone_from(&reader.doubts);
        reader
            .ring
            .sub(&forms[0], &forms[1])
            .is_zero()
            .then_some(())
    });
    answer.is_some()
}

/// The divisors, as written, that must not be zero for the values to agree. None of them can be spared.
pub(super) fn needed_provisos(
    left: &Term,
    right: &Term,
    atoms: &dyn Atoms,
    strict: bool,
) -> Option<Vec<Term>> {
    let (mut provisos, mut doubts) = (Vec::new(), Vec::new());
    while !agree(left, right, atoms, &provisos, &mut doubts) {
        doubts.retain(|doubt| !provisos.contains(doubt));
        if strict || doubts.is_empty() || provisos.len() + doubts.len() > MOST_PROVISOS {
            return None;
        }
        provisos.append(&mut doubts);
    }
    for index in (0..provisos.len()).rev() {
        let fewer = [&provisos[..index], &provisos[index + 1..]].concat();
        if !fewer.is_empty() && agree(left, right, atoms, &fewer, &mut doubts) {
            provisos = fewer;
        }
    }
    Some(provisos)
}

/// The provisos under which the two terms have the same shape and value wherever both are defined.
/// Each says that a divisor is not zero, and under `strict` there are none.
pub(crate) fn equal(
    left: &Term,
    right: &Term,
    atoms: &dyn Atoms,
    strict: bool,
) -> Option<Vec<Term>> {
    if left == right && !left.has_effects() {
        return Some(Vec::new());
    }
    if Usage::of(left).shaping(atoms) != Usage::of(right).shaping(atoms) {
        return None;
    }
    Some(solved(&needed_provisos(left, right, atoms, strict)?, atoms))
}

/// Whether `to` is defined wherever `from` is, given the provisos that `equal` returns for them.
pub(crate) fn preserves_domain(from: &Term, to: &Term, atoms: &dyn Atoms) -> bool {
    from == to
        || is_defined_with(from, to, atoms, &[])
        || needed_provisos(from, to, atoms, false).is_some_and(|provisos| {
            !provisos.is_empty() && is_defined_with(from, to, atoms, &provisos)
        })
}

fn is_defined_with(from: &Term, to: &Term, atoms: &dyn Atoms, provisos: &[Term]) -> bool {
    let (given, used) = (Usage::of(from), Usage::of(to));
    let known: rustc_hash::FxHashSet<&Term> = given.atoms.iter().collect();
    let is_number =
        |atom: &Term| given.numeric.contains(atom) || Bounds::new(atoms).range(atom) != Range::ANY;
    let is_at_hand =
        |atom: &Term| known.contains(atom) || (atom.children().is_empty() && atoms.is_scalar(atom));
    used.atoms.iter().all(is_at_hand)
        && used.numeric.iter().all(is_number)
        && at_either_depth(atoms, provisos, &[from], |reader, _| {
            reader.stance = NeedPolicy::Check;
            reader.read(to);
            (!reader.may_be_undefined).then_some(())
        })
        .is_some()
}

/// `term` with the shape that it would have if it also mentioned the shaping atoms of `model`.
pub(crate) fn shaped_like(term: Term, model: &Term, atoms: &dyn Atoms) -> Term {
    let (wanted, present) = (Usage::of(model), Usage::of(&term));
    let mut missing: Vec<&Term> = wanted
        .shaping(atoms)
        .difference(&present.shaping(atoms))
        .copied()
        .collect();
    missing.order_by_cached_key(|atom| (atom.size(), atom.to_string()));
    // An atom that need not be a number can only be compared.
    let number = |atom: &Term| {
        if wanted.numeric.contains(atom) {
            atom.clone()
        } else {
            Term::dyad(atom.clone(), Prim::Equal, atom.clone())
        }
    };
    let Some(all) = missing
        .into_iter()
        .map(number)
        .rev()
        .reduce(|rest, atom| Term::dyad(atom, Prim::Plus, rest))
    else {
        return term;
    };
    let zeros = Term::dyad(Term::int(0), Prim::Times, all);
    if term == Term::int(0) {
        zeros
    } else {
        Term::dyad(term, Prim::Plus, zeros)
    }
}

/// A short term that is defined, with the same shape and value, wherever `term` is and the provisos hold.
/// Terms with the same normal form give the same result, even if it is longer than they are.
///
/// The result has passed `equal` and `preserves_domain`, so the search for it need not be trusted.
pub(crate) fn simplify(term: &Term, atoms: &dyn Atoms, strict: bool) -> Option<Rewritten> {
    let (mut candidates, mut doubts) = (Vec::new(), Vec::new());
    let mut propose = |provisos: &[Term], doubts: &mut Vec<Term>| {
        at_either_depth(atoms, provisos, &[term], |reader, forms| {
            doubts.extend(
                reader
                    .doubts
                    .iter()
                    .filter(|doubt| !provisos.contains(doubt) && !reader.ring.is_deep())
                    .cloned(),
            );
            let written = TermWriter::new(&mut reader.ring)
                .term(&forms[0])
                .filter(|_| !reader.ring.has_failed);
            candidates.extend(
                written.map(|written| (shaped_like(written, term, atoms), !provisos.is_empty())),
            );
            None::<()>
        });
    };
    propose(&[], &mut doubts);
    if !strict && (1..=MOST_PROVISOS).contains(&doubts.len()) {
        propose(&doubts.clone(), &mut doubts);
    }
    candidates.order_by_cached_key(|(candidate, _)| tokens(candidate));
    candidates.into_iter().find_map(|(candidate, supposes)| {
        if candidate == *term {
            return Some(Rewritten {
                term: candidate,
                provisos: Vec::new(),
            });
        }
        let provisos = needed_provisos(term, &candidate, atoms, !supposes)?;
        let is_defined = |provisos: &[Term]| is_defined_with(term, &candidate, atoms, provisos);
        (is_defined(&provisos) || (!provisos.is_empty() && is_defined(&[]))).then(|| Rewritten {
            provisos: solved(&provisos, atoms),
            term: candidate,
        })
    })
}
