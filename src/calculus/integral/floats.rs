//! Antiderivatives that hold in floats, and not only over the reals.
//!
//! `⍟(4○⍵)-1` is exact, but near 0 the root rounds to 1 and the logarithm is lost. Multiplying by the conjugate gives
//! `⍟(⍵*2)÷(4○⍵)+1`, which is the same function and cancels nowhere. Which of two equal forms is the better is measured:
//! the differences of each are compared with areas found by quadrature, over short intervals at many scales.

use super::substitute::{radicands, root_degree};
use crate::algebra::{self, Atoms, Scalar, Supposing};
use crate::array::{Prim, number};
use crate::limits::deeper;
use crate::term::Term;

/// The value that is tried for a free array.
const PARAMETER: f64 = 1.3;
/// A difference that is this small a part of its sides has lost too many digits.
const CANCELLED: f64 = 1e-6;
/// The part of an area by which a difference of the antiderivative may miss it.
const TOLERANCE: f64 = 1e-6;
/// The highest root whose conjugate is written out. That has as many terms.
const HIGHEST_ROOT: i64 = 12;

/// The most nodes in a difference whose conjugate is worked out.
const LARGEST: usize = 32;

/// The value of a scalar expression at one point. It is not a number where the expression has none.
pub(super) fn value_at(term: &Term, variable: &Term, x: f64) -> f64 {
    let of = |part| deeper(|| value_at(part, variable, x));
    match Scalar::of(term) {
        Scalar::Number(number) => number,
        Scalar::Monad(prim, right) => number::monad(prim, of(right), 0.0),
        Scalar::Dyad(left, prim, right) => number::dyad(prim, of(left), of(right), 0.0),
        Scalar::Atom if term == variable => x,
        Scalar::Atom if term.as_name().is_some() => PARAMETER,
        Scalar::Atom => f64::NAN,
    }
}

/// Short intervals: spread over the first few turns of a circle, and then at each scale from tiny to huge.
fn intervals() -> impl Iterator<Item = (f64, f64)> {
    let near = (0..360)
        .map(|step| -6.6 + 0.037 * f64::from(step))
        .map(|x| (x, x + 0.002));
    let scales = (0..48).map(|step| 1e-4 * 1.6_f64.powi(step));
    near.chain(scales.flat_map(|x| [(x, 1.03 * x), (-1.03 * x, -x)]))
}

/// Whether the difference of `antiderivative` over an interval misses the area, if quadrature can tell.
fn misses(
    antiderivative: &Term,
    integrand: &Term,
    variable: &Term,
    (from, to): (f64, f64),
) -> Option<bool> {
    let [a, b, c, d, e] = [0.0, 0.25, 0.5, 0.75, 1.0]
        .map(|part| value_at(integrand, variable, from + part * (to - from)));
    let simpson = (to - from) * (a + e + 4.0 * (b + d) + 2.0 * c) / 12.0;
    let boole = (to - from) * (7.0 * (a + e) + 32.0 * (b + d) + 12.0 * c) / 90.0;
    let found = value_at(antiderivative, variable, to) - value_at(antiderivative, variable, from);
    let is_close = |own: f64| (own - boole).abs() <= TOLERANCE * boole.abs();
    (boole.is_normal() && is_close(simpson)).then(|| !is_close(found))
}

/// On how many of the intervals a difference of `antiderivative` is not the area.
pub(super) fn failures(antiderivative: &Term, integrand: &Term, variable: &Term) -> usize {
    intervals()
        .filter(|&own| misses(antiderivative, integrand, variable, own) == Some(true))
        .count()
}

/// Whether differences of `antiderivative` are areas, across the corners and jumps of the integrand too.
pub(crate) fn gives_areas(antiderivative: &Term, integrand: &Term, variable: &Term) -> bool {
    const STEP: f64 = 1.0 / 64.0;
    let of = |term, x| value_at(term, variable, x);
    let (mut tried, mut wrong) = (0, 0);
    for from in (-640..640).map(|step| 0.001 + STEP * f64::from(step)) {
        let heights = [0.0, 0.5, 1.0].map(|part| of(integrand, from + part * STEP));
        let [low, high] =
            [f64::min, f64::max].map(|extreme| heights.into_iter().fold(heights[0], extreme));
        // Beside a pole, three heights say nothing of the area.
        if heights.iter().all(|height| height.abs() < 8.0) {
            let mean = (of(antiderivative, from + STEP) - of(antiderivative, from)) / STEP;
            let slack = 1e-3 + (high - low);
            tried += 1;
            wrong += usize::from(!(low - slack..=high + slack).contains(&mean));
        }
    }
    tried > 0 && wrong == 0
}

/// On how many of the intervals `a-b` starts with most of its digits lost.
fn cancellations(a: &Term, b: &Term, variable: &Term) -> usize {
    let cancels = |&(x, _): &(f64, f64)| {
        let [a, b] = [a, b].map(|side| value_at(side, variable, x));
        (a - b).abs() < CANCELLED * a.abs()
    };
    intervals().filter(cancels).count()
}

/// `a-b` as `(a*n)-b*n` over what that leaves, if `n` clears the roots of the sides and less is lost that way.
fn by_conjugate(a: &Term, b: &Term, variable: &Term, atoms: &dyn Atoms) -> Option<Term> {
    let degree = num_integer::lcm(root_degree(a, variable), root_degree(b, variable));
    let negated = Term::monad(Prim::Minus, b.clone());
    let is_better = || {
        cancellations(a, b, variable)
            > if degree % 2 == 0 {
                cancellations(a, &negated, variable)
            } else {
                0
            }
    };
    ((2..=HIGHEST_ROOT).contains(&degree) && is_better()).then_some(())?;
    let power = |side: &Term, count: i64| Term::dyad(side.clone(), Prim::Star, Term::int(count));
    let above = algebra::generic(
        &Term::dyad(power(a, degree), Prim::Minus, power(b, degree)),
        atoms,
    )?;
    // Each term is tidied by itself, since algebra would give the sum as a quotient that cancels again.
    let terms = (0..degree).map(|count| {
        algebra::generic(
            &Term::dyad(power(a, count), Prim::Times, power(b, degree - 1 - count)),
            atoms,
        )
    });
    let terms: Vec<Term> = terms.collect::<Option<_>>()?;
    let below = terms
        .into_iter()
        .rev()
        .reduce(|rest, term| Term::dyad(term, Prim::Plus, rest))?;
    Some(Term::dyad(above, Prim::Divide, below))
}

/// Each difference in the term that cancels, by its path, with an equal quotient that does not. None is within another.
pub(super) fn repairs(term: &Term, variable: &Term, atoms: &dyn Atoms) -> Vec<(Vec<usize>, Term)> {
    let own = match Scalar::of(term) {
        _ if !term.contains(variable) => return Vec::new(),
        _ if term.size() > LARGEST => None,
        Scalar::Dyad(a, Prim::Minus, b) => by_conjugate(a, b, variable, atoms),
        Scalar::Dyad(a, Prim::Plus, b) => {
            by_conjugate(a, &Term::monad(Prim::Minus, b.clone()), variable, atoms)
        }
        _ => None,
    };
    if let Some(own) = own {
        return vec![(Vec::new(), own)];
    }
    let within = |(index, child)| {
        let found = deeper(|| repairs(child, variable, atoms));
        found
            .into_iter()
            .map(move |(path, own)| ([vec![index], path].concat(), own))
    };
    term.children()
        .iter()
        .enumerate()
        .flat_map(within)
        .collect()
}

/// The sum with each term tidied by itself, so that no two logarithms are put under one.
///
/// Its roots must all be whole powers of a root of this degree.
pub(super) fn termwise(term: &Term, degree: i64, variable: &Term, atoms: &dyn Atoms) -> Term {
    fn gather(term: &Term, factor: &Term, variable: &Term, terms: &mut Vec<Term>) {
        let mut with = |part, factor: Term| deeper(|| gather(part, &factor, variable, terms));
        let (negated, by) = (
            Term::monad(Prim::Minus, factor.clone()),
            |prim, other: &Term| Term::dyad(factor.clone(), prim, other.clone()),
        );
        match Scalar::of(term) {
            Scalar::Monad(Prim::Minus, a) => with(a, negated),
            Scalar::Dyad(a, prim @ (Prim::Plus | Prim::Minus), b) => {
                with(a, factor.clone());
                with(
                    b,
                    if prim == Prim::Plus {
                        factor.clone()
                    } else {
                        negated
                    },
                );
            }
            Scalar::Dyad(a, prim @ (Prim::Times | Prim::Divide), b) if !b.contains(variable) => {
                with(a, by(prim, b))
            }
            Scalar::Dyad(a, Prim::Times, b) if !a.contains(variable) => with(b, by(Prim::Times, a)),
            _ => terms.push(by(Prim::Times, term)),
        }
    }
    let mut terms = Vec::new();
    gather(term, &Term::int(1), variable, &mut terms);
    // Algebra would move constants under the innermost root, so that root is given a name.
    let (name, all) = (Term::name("the root"), radicands(term, variable));
    let radicand = all
        .iter()
        .find(|own| radicands(own, variable).is_empty() && term.contains(own));
    let degree = Term::int(degree);
    let atoms = Supposing::new(
        atoms,
        &[Term::dyad(name.clone(), Prim::Greater, Term::int(0))],
    );
    let tidy = |own: Term| {
        let Some(radicand) = radicand else {
            return algebra::generic(&own, &atoms).unwrap_or(own);
        };
        let named = own.replace(
            radicand,
            &Term::dyad(name.clone(), Prim::Star, degree.clone()),
        );
        let root = Term::dyad(
            radicand.clone(),
            Prim::Star,
            Term::monad(Prim::Divide, degree.clone()),
        );
        algebra::generic(&named, &atoms).map_or(own, |tidy| tidy.replace(&name, &root))
    };
    let tidy = terms.into_iter().rev().map(tidy);
    let join = |rest: Term, own: Term| match rest.under(Prim::Minus) {
        Some(taken) => Term::dyad(own, Prim::Minus, taken.clone()),
        None => Term::dyad(own, Prim::Plus, rest),
    };
    tidy.reduce(join).unwrap_or_else(|| term.clone())
}
