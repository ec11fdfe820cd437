//! Greatest common divisors and factors of polynomials.
//!
//! Each answer is confirmed by exact division. Past the size bounds a factor may be missed, never invented.

use super::kernel::Var;
use super::number::Q;
use super::poly::{Mono, Poly};
use crate::sort::Sorted;

/// The most terms, and the most variables, in a polynomial that is worth factoring.
const MOST_TERMS: usize = 130;
const MOST_VARS: usize = 10;
/// The highest degree at which roots are sought.
const HIGHEST_DEGREE: i64 = 24;
/// The most bits in the integers that stand for polynomials in a gcd.
const MOST_BITS: f64 = 20_000.0;

/// A common divisor with no content and no common monomial, and almost always the greatest.
pub(super) fn gcd(a: &Poly, b: &Poly) -> Poly {
    let one = || Poly::from(Q::ONE);
    if a.len() == 1 || b.len() == 1 {
        return one();
    }
    let (a, b) = (a.core(), b.core());
    if a == b || b.is_zero() {
        return a;
    }
    if a.is_zero() {
        return b;
    }
    let vars = a.vars();
    for (own, other) in [(&a, &b), (&b, &a)] {
        if let Some(var) = own.vars().into_iter().find(|&var| !other.has(var)) {
            return own
                .collect(var)
                .iter()
                .fold(other.clone(), |common, (_, part)| gcd(&common, part));
        }
    }
    let steps = vars.iter().fold(Mono::default(), |steps, &var| {
        steps.times(&Mono::power(var, a.step(var).gcd(&b.step(var))))
    });
    let deflated = |poly: &Poly| {
        poly.map_monos(|mono| mono.map(|var, exponent| exponent / &steps.exponent(var)))
    };
    let common = gcd_by_evaluation(&deflated(&a), &deflated(&b));
    common.map_or_else(one, |common| {
        common
            .map_monos(|mono| mono.map(|var, exponent| exponent * &steps.exponent(var)))
            .core()
    })
}

/// The heuristic gcd of Char, Geddes and Gonnet, for whole coefficients and natural exponents.
fn gcd_by_evaluation(a: &Poly, b: &Poly) -> Option<Poly> {
    let content = a.content().gcd(&b.content());
    let Some(var) = a.powers().chain(b.powers()).map(|(var, _)| *var).max() else {
        return Some(content.into());
    };
    let (a, b) = (a.primitive().1, b.primitive().1);
    let height = |poly: &Poly| {
        poly.terms()
            .iter()
            .map(|(_, coefficient)| coefficient.abs())
            .max()
            .unwrap_or(Q::ONE)
    };
    let mut point = &(&height(&a).min(height(&b)) * &Q::TWO) + &Q::from(29);
    for _ in 0..4 {
        if point.bits() as f64 * a.degree(var).max(b.degree(var)).float() > MOST_BITS {
            return None;
        }
        let (left, right) = (a.at(var, &point), b.at(var, &point));
        if !left.is_zero() && !right.is_zero() {
            let common = digits(&gcd_by_evaluation(&left, &right)?, var, &point)
                .primitive()
                .1;
            let core = common.core();
            if a.over(&core).is_some() && b.over(&core).is_some() {
                return Some(common.scaled(&content));
            }
        }
        point = (&point * &Q::ratio(73_794, 27_011)).floor();
    }
    None
}

/// The polynomial in `var` with small coefficients whose value at `base` is `value`.
fn digits(value: &Poly, var: Var, base: &Q) -> Poly {
    let mut terms = Vec::new();
    for (mono, coefficient) in value.terms() {
        let (mut rest, mut place) = (coefficient.clone(), 0);
        while !rest.is_zero() {
            let higher = (&rest / base).round();
            terms.push((
                mono.times(&Mono::power(var, place.into())),
                &rest - &(&higher * base),
            ));
            (rest, place) = (higher, place + 1);
        }
    }
    terms.into_iter().collect()
}

/// Whether the polynomial has some variable to the first power and no other.
pub(super) fn is_linear(poly: &Poly) -> bool {
    poly.vars().into_iter().any(|var| {
        poly.powers()
            .all(|(own, exponent)| *own != var || exponent.is_one())
    })
}

/// The factors of a polynomial that is its own core, in order, each with its multiplicity.
pub(super) fn factors(core: &Poly) -> Vec<(Poly, i64)> {
    let mut found = Vec::new();
    let mut rest = core.clone();
    while rest.len() > 1 {
        let mut factor = rest.clone();
        while let Some(smaller) = proper_factor(&factor) {
            factor = smaller;
        }
        let mut count = 0;
        while let Some(quotient) = rest.over(&factor) {
            (rest, count) = (quotient, count + 1);
        }
        if count == 0 {
            found.push((rest, 1));
            break;
        }
        found.push((factor, count));
    }
    found.order();
    found
}

fn proper_factor(poly: &Poly) -> Option<Poly> {
    let vars = poly.vars();
    if poly.len() > MOST_TERMS || vars.len() > MOST_VARS {
        return None;
    }
    let is_proper = |factor: &Poly| factor.len() > 1 && factor != poly;
    if vars.len() > 1 && poly.len() > 3 {
        let content = |var| {
            poly.collect(var)
                .iter()
                .fold(Poly::default(), |common, (_, part)| gcd(&common, part))
        };
        if let Some(content) = vars.iter().copied().map(content).find(is_proper) {
            return Some(content);
        }
    }
    if is_linear(poly) {
        return None;
    }
    let &var = vars.first()?;
    if poly.len() > 2 {
        let slope: Poly = poly
            .terms()
            .iter()
            .map(|(mono, coefficient)| (mono.clone(), coefficient * &mono.exponent(var)))
            .collect();
        let repeated = gcd(poly, &slope);
        if is_proper(&repeated) {
            return poly.over(&repeated).filter(is_proper);
        }
    }
    let by_formula = vars.iter().find_map(|&var| quadratic_factor(poly, var));
    by_formula
        .or_else(|| {
            if vars.len() == 1 {
                factor_by_roots(poly, var)
            } else {
                None
            }
        })
        .filter(is_proper)
}

/// A factor of a quadratic in some power of `var`, if its discriminant is a square.
fn quadratic_factor(poly: &Poly, var: Var) -> Option<Poly> {
    let degree = poly.degree(var);
    let half = &degree * &Q::HALF;
    if !(&half / &poly.step(var).gcd(&Q::ONE)).is_whole() || degree > Q::from(HIGHEST_DEGREE) {
        return None;
    }
    let [a, b, c] = [&degree, &half, &Q::ZERO].map(|exponent| poly.at_power(var, exponent));
    if a.len() + b.len() + c.len() < poly.len() || poly.len() > 16 {
        return None;
    }
    let root = square_root(&b.times(&b).minus(&a.times(&c).scaled(&Q::from(4))))?;
    Some(gcd(
        poly,
        &a.times_term(&Mono::power(var, half), &Q::TWO)
            .plus(&b)
            .plus(&root),
    ))
}

/// The square root, if there is one with no new kind of exponent.
fn square_root(square: &Poly) -> Option<Poly> {
    let (top, lead) = square.terms().first()?;
    let (top, lead) = (top.pow(&Q::HALF), lead.root(2)?);
    let mut root = Poly::term(top.clone(), lead.clone());
    for _ in 0..=square.len() {
        let rest = square.minus(&root.times(&root));
        let Some((mono, coefficient)) = rest.terms().first() else {
            let is_whole = root.powers().all(|(_, exponent)| exponent.is_whole());
            return is_whole.then_some(root);
        };
        root = root.plus(&Poly::term(
            mono.over(&top),
            coefficient / &(&lead * &Q::TWO),
        ));
    }
    None
}

/// A linear or quadratic factor of a polynomial in one variable, guessed from its roots in floats.
fn factor_by_roots(poly: &Poly, var: Var) -> Option<Poly> {
    let step = poly.step(var).gcd(&Q::ONE);
    let degree = (&poly.degree(var) / &step)
        .whole()
        .filter(|degree| (3..=HIGHEST_DEGREE).contains(degree))?;
    let power = |index: i64| Mono::power(var, &step * &index.into());
    let lead = poly.lead().float();
    let monic: Vec<f64> = (0..degree)
        .rev()
        .map(|index| poly.coefficient(&power(index)).float() / lead)
        .collect();
    let roots = roots(&monic);
    let whole = |(re, im): Complex| {
        let scaled = re * lead;
        let slack = 1e-6 * (1.0 + scaled.abs());
        ((scaled - scaled.round()).abs() < slack
            && (im * lead).abs() < slack
            && scaled.abs() < 1e15)
            .then(|| Q::from(scaled.round() as i64))
    };
    let confirmed = |lower: &[Complex]| {
        let coefficients: Vec<Q> = lower
            .iter()
            .map(|&x| whole(x))
            .chain([Some(poly.lead())])
            .collect::<Option<_>>()?;
        let factor = (0..).map(power).zip(coefficients).collect::<Poly>().core();
        (factor.len() > 1 && poly.over(&factor).is_some()).then_some(factor)
    };
    roots
        .iter()
        .find_map(|root| confirmed(&[(-root.0, root.1)]))
        .or_else(|| {
            let mut pairs = roots
                .iter()
                .enumerate()
                .flat_map(|(index, a)| roots[..index].iter().map(move |b| (*a, *b)));
            pairs.find_map(|(a, b)| confirmed(&[times(a, b), (-a.0 - b.0, a.1 + b.1)]))
        })
}

type Complex = (f64, f64);

fn times(a: Complex, b: Complex) -> Complex {
    (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0)
}

/// The roots of the monic polynomial with these lower coefficients, highest first, by Durand and Kerner's method.
fn roots(lower: &[f64]) -> Vec<Complex> {
    let radius = lower.last().map_or(1.0, |constant| {
        libm::pow(constant.abs(), 1.0 / lower.len() as f64)
    }) * 1.1;
    let turn = |index: usize| 0.4 + std::f64::consts::TAU * index as f64 / lower.len() as f64;
    let mut roots: Vec<Complex> = (0..lower.len())
        .map(|i| (radius * libm::cos(turn(i)), radius * libm::sin(turn(i))))
        .collect();
    for _ in 0..200 {
        let mut is_settled = true;
        for index in 0..roots.len() {
            let z = roots[index];
            let value = lower.iter().fold((1.0, 0.0), |sum, coefficient| {
                let (re, im) = times(sum, z);
                (re + coefficient, im)
            });
            let others = roots
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index);
            let gap = others.fold((1.0, 0.0), |gap, (_, w)| times(gap, (z.0 - w.0, z.1 - w.1)));
            let norm = gap.0 * gap.0 + gap.1 * gap.1;
            let step = times(value, (gap.0 / norm, -gap.1 / norm));
            roots[index] = (z.0 - step.0, z.1 - step.1);
            is_settled &= step.0.abs() + step.1.abs() <= 1e-11 * (z.0.abs() + z.1.abs());
        }
        if is_settled {
            break;
        }
    }
    roots
}
