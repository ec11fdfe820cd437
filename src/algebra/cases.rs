//! Equality by cases, for what the normal form cannot see: how maxima, comparisons and floors bear on one another.
//!
//! Each corner in the terms is replaced by one of its pieces in turn. A case is closed when the pieces have one
//! normal form, or when the inequalities that led there leave them no room to differ.

use super::Atoms;
use super::kernel::{Fraction, Kernel, Var};
use super::linear::{Inequality, are_contradictory};
use super::needs::Predicate;
use super::number::Q;
use super::poly::{Mono, Poly};
use super::read::Normaliser;
use super::ring::{Depth, Ring};
use super::scalar::{Scalar, Usage, opposite};
use crate::array::{Item, Prim};
use crate::term::Term;

/// The most cases that are looked at, and the largest pair of terms.
const MOST_CASES: usize = 400;
const LARGEST: usize = 200;

/// That a term stands in this comparison to zero.
type Supposition = (Term, Prim);

/// Whether the two terms have the same shape and value wherever both are defined.
pub(crate) fn equal_by_cases(left: &Term, right: &Term, atoms: &dyn Atoms) -> bool {
    let usages = [left, right].map(Usage::of);
    let shaping = usages[0].shaping(atoms);
    if left.size() + right.size() > LARGEST || shaping != usages[1].shaping(atoms) {
        return false;
    }
    // A test that pairs the items with those of some other array says nothing if that is empty.
    let is_relevant = |test: &&Term| Usage::of(test).shaping(atoms).is_subset(&shaping);
    let assumed = atoms.assumed().iter().filter(is_relevant).collect();
    CaseSplit {
        atoms,
        assumed,
        left: MOST_CASES,
    }
    .agree([left.clone(), right.clone()], &[])
}

/// Whether a scalar expression has a corner or a step, so that cases might show more than its normal form does.
pub(crate) fn has_cases(term: &Term) -> bool {
    match Scalar::of(term) {
        Scalar::Monad(prim, right) => {
            matches!(prim, Prim::Min | Prim::Max) || corner(term).is_some() || has_cases(right)
        }
        Scalar::Dyad(left, prim, right) => {
            prim == Prim::Stile || corner(term).is_some() || has_cases(left) || has_cases(right)
        }
        _ => false,
    }
}

/// What decides the outermost function of `term`, and what `term` is where that is below, at and above zero.
fn corner(term: &Term) -> Option<(Term, [Term; 3])> {
    let gap = |left: &Term, right: &Term| Term::dyad(left.clone(), Prim::Minus, right.clone());
    Some(match Scalar::of(term) {
        Scalar::Monad(Prim::Stile, x) => (
            x.clone(),
            [Term::monad(Prim::Minus, x.clone()), x.clone(), x.clone()],
        ),
        Scalar::Monad(Prim::Times, x) => (x.clone(), [-1, 0, 1].map(Term::int)),
        Scalar::Dyad(x, Prim::Max, y) => (gap(x, y), [y, x, x].map(Term::clone)),
        Scalar::Dyad(x, Prim::Min, y) => (gap(x, y), [x, y, y].map(Term::clone)),
        Scalar::Dyad(x, comparison, y) if opposite(comparison).is_some() => (
            gap(x, y),
            [-1, 0, 1].map(|sign| Term::int(is_true(sign, comparison).into())),
        ),
        _ => return None,
    })
}

fn is_true(sign: i64, comparison: Prim) -> bool {
    match comparison {
        Prim::Less => sign < 0,
        Prim::AtMost => sign <= 0,
        Prim::Equal => sign == 0,
        Prim::AtLeast => sign >= 0,
        Prim::Greater => sign > 0,
        _ => sign != 0,
    }
}

/// An innermost subterm with a corner, outside the atoms.
fn first_corner(term: &Term) -> Option<&Term> {
    let inner = match Scalar::of(term) {
        Scalar::Monad(_, right) => first_corner(right),
        Scalar::Dyad(left, _, right) => first_corner(right).or_else(|| first_corner(left)),
        _ => None,
    };
    inner.or_else(|| corner(term).map(|_| term))
}

/// `term` with `new` for `old`, but not inside an atom, which may see other items than the one at hand.
fn with_piece(term: &Term, old: &Term, new: &Term) -> Term {
    term.rewrite(&mut |part| match Scalar::of(part) {
        _ if part == old => Some(new.clone()),
        Scalar::Atom => Some(part.clone()),
        _ => None,
    })
}

struct CaseSplit<'a> {
    atoms: &'a dyn Atoms,
    assumed: Vec<&'a Term>,
    left: usize,
}

impl CaseSplit<'_> {
    fn agree(&mut self, sides: [Term; 2], supposed: &[Supposition]) -> bool {
        let Some(left) = self.left.checked_sub(1) else {
            return false;
        };
        self.left = left;
        let Some(whole) = sides.iter().find_map(first_corner) else {
            return self.is_closed(Some(&sides), supposed);
        };
        let Some((gap, pieces)) = corner(whole) else {
            return false;
        };
        let cases: &[(usize, Prim)] = match &pieces {
            [_, at, above] if at == above => &[(0, Prim::Less), (2, Prim::AtLeast)],
            [below, at, _] if below == at => &[(0, Prim::AtMost), (2, Prim::Greater)],
            _ => &[(0, Prim::Less), (1, Prim::Equal), (2, Prim::Greater)],
        };
        cases.iter().all(|&(piece, comparison)| {
            let supposed = [supposed, &[(gap.clone(), comparison)]].concat();
            self.is_closed(None, &supposed)
                || self.agree(
                    sides
                        .each_ref()
                        .map(|side| with_piece(side, whole, &pieces[piece])),
                    &supposed,
                )
        })
    }

    /// Whether the suppositions cannot all hold, or make the sides equal.
    fn is_closed(&self, sides: Option<&[Term; 2]>, supposed: &[Supposition]) -> bool {
        let terms: Vec<&Term> = supposed
            .iter()
            .map(|(gap, _)| gap)
            .chain(sides.into_iter().flatten())
            .collect();
        let (mut reader, forms) = Normaliser::trusting(self.atoms, &[], &terms, Depth::Deep);
        let mut claims: Vec<(Fraction, Prim)> = forms
            .iter()
            .cloned()
            .zip(supposed.iter().map(|own| own.1))
            .collect();
        for test in &self.assumed {
            if let Some(Predicate::Compare(form, comparison)) = reader.claim(test) {
                claims.push((form, comparison));
            }
        }
        let ring = &mut reader.ring;
        let mut is_impossible = |ring: &mut Ring<'_>, more: Option<(Fraction, Prim)>| {
            claims.extend(more.clone());
            let is_impossible = cannot_hold(ring, &claims);
            claims.truncate(claims.len() - usize::from(more.is_some()));
            is_impossible
        };
        let is_closed = match &forms[supposed.len()..] {
            [left, right] => {
                let gap = Fraction::from(ring.sub(left, right).num);
                gap.is_zero()
                    || [Prim::Less, Prim::Greater]
                        .iter()
                        .all(|&way| is_impossible(ring, Some((gap.clone(), way))))
            }
            _ => is_impossible(ring, None),
        };
        is_closed && !ring.has_failed
    }
}

/// Whether comparisons with zero contradict one another, the ranges of their monomials, or what a floor is.
fn cannot_hold(ring: &mut Ring<'_>, claims: &[(Fraction, Prim)]) -> bool {
    let mut system = Vec::new();
    for (poly, comparison) in claims
        .iter()
        .filter_map(|(form, comparison)| Some((form.as_poly()?, *comparison)))
    {
        let is_strict = !is_true(0, comparison);
        system.extend((!is_true(-1, comparison)).then(|| Inequality {
            poly: poly.clone(),
            is_strict,
        }));
        system.extend((!is_true(1, comparison)).then(|| Inequality {
            poly: poly.negated(),
            is_strict,
        }));
    }
    let (mut seen, mut wholes, mut next): (Vec<Mono>, _, _) = (Vec::new(), Vec::new(), 0);
    while let Some(Inequality { poly, .. }) = system.get(next).cloned() {
        next += 1;
        for (mono, _) in poly.terms() {
            if !mono.is_one() && !seen.contains(mono) {
                seen.push(mono.clone());
                wholes.extend(ring.mono_range(mono).is_whole().then(|| mono.clone()));
                system.extend(bounds(ring, mono));
            }
        }
    }
    are_contradictory(&system, &wholes)
}

/// What is known of one monomial.
fn bounds(ring: &mut Ring<'_>, mono: &Mono) -> Vec<Inequality> {
    let (range, own) = (ring.mono_range(mono), Poly::from(mono.clone()));
    let mut found = Vec::new();
    for (poly, range) in [(own.clone(), range), (own.negated(), range.negated())] {
        // Only a whole bound is certainly the number that it prints as.
        let low = Some(range.low().floor())
            .filter(|low| low.is_finite())
            .and_then(|low| Q::of(&Item::Float(low)));
        let is_strict = range.is_positive() && low.as_ref().is_some_and(Q::is_zero);
        found.extend(low.map(|low| Inequality {
            poly: poly.minus(&low.into()),
            is_strict,
        }));
    }
    if let Some(argument) = own.as_var().and_then(|var| floored(ring, var)) {
        found.push(Inequality {
            poly: argument.minus(&own),
            is_strict: false,
        });
        found.push(Inequality {
            poly: own.plus(&Q::ONE.into()).minus(&argument),
            is_strict: true,
        });
    }
    found
}

fn floored(ring: &Ring<'_>, var: Var) -> Option<Poly> {
    match &*ring.kernels.get(var) {
        Kernel::Monad(Prim::Min, form) => form.as_poly().cloned(),
        _ => None,
    }
}
