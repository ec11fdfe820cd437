//! Differentiation on normal forms, by which an antiderivative is checked, and the algebra that holds
//! away from the points where a divisor is zero.

use rustc_hash::FxHashMap;

use super::decide::at_either_depth;
use super::domain::solved;
use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::read::Normaliser;
use super::ring::{Depth, Ring};
use super::scalar::deeper;
use super::write::TermWriter;
use super::{Atoms, Range};
use crate::array::Prim;
use crate::syntax::tokens;
use crate::term::Term;

/// How deeply quotients that may be `0÷0` can nest and still be taken apart.
const MOST_ROUNDS: usize = 4;

/// The derivatives of forms with respect to one atom. A step function counts as level.
pub(super) struct Slopes<'v> {
    variable: &'v Term,
    known: FxHashMap<Var, Option<Fraction>>,
}

impl<'v> Slopes<'v> {
    pub(super) fn new(variable: &'v Term) -> Self {
        Self {
            variable,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn of(&mut self, ring: &mut Ring<'_>, form: &Fraction) -> Option<Fraction> {
        let top = self.of_poly(ring, &form.num)?;
        let mut terms = vec![ring.mul(&top, &form.with_num(Q::ONE.into()))];
        for (factor, count) in &form.den {
            let slope = self.of_poly(ring, factor)?.scaled(&(-count).into());
            let share = ring.mul(
                &slope,
                &Fraction {
                    num: Q::ONE.into(),
                    den: vec![(factor.clone(), 1)],
                },
            );
            terms.push(ring.mul(form, &share));
        }
        Some(ring.sum(terms))
    }

    fn of_poly(&mut self, ring: &mut Ring<'_>, poly: &Poly) -> Option<Fraction> {
        let mut terms = Vec::new();
        for var in poly.vars() {
            let inner = self.of_var(ring, var)?;
            if !inner.is_zero() {
                let lower = Mono::power(var, Q::MINUS_ONE);
                let partial = poly
                    .terms()
                    .iter()
                    .map(|(mono, number)| (mono.times(&lower), number * &mono.exponent(var)));
                let partial = ring.normal(partial.collect());
                terms.push(ring.mul(&partial, &inner));
            }
        }
        Some(ring.sum(terms))
    }

    fn of_var(&mut self, ring: &mut Ring<'_>, var: Var) -> Option<Fraction> {
        if var.is_constant() {
            return Some(Fraction::default());
        }
        if let Some(known) = self.known.get(&var) {
            return known.clone();
        }
        let slope = deeper(|| self.of_kernel(ring, var));
        self.known.insert(var, slope.clone());
        slope
    }

    fn of_kernel(&mut self, ring: &mut Ring<'_>, var: Var) -> Option<Fraction> {
        if !ring.kernels.mentions(var, self.variable) {
            return Some(Fraction::default());
        }
        let (own, kernel) = (Fraction::from(var), ring.kernels.get(var));
        let is_fixed = |ring: &Ring<'_>, form: &Fraction| {
            !form
                .vars()
                .into_iter()
                .any(|var| ring.kernels.mentions(var, self.variable))
        };
        let (outer, argument) = match &*kernel {
            Kernel::Atom(atom) => return (atom == self.variable).then(|| Fraction::int(1)),
            Kernel::Sign(_) | Kernel::Monad(Prim::Min, _) => return Some(Fraction::default()),
            Kernel::Exp(form) => (own, form.clone()),
            Kernel::Log(poly) => (ring.recip(&poly.clone().into()), poly.clone().into()),
            Kernel::Base(form) => (Fraction::int(1), form.clone()),
            Kernel::Sine(angle) => (ring.kernel(Kernel::Cosine(angle.clone())), angle.clone()),
            Kernel::Cosine(angle) => (
                ring.kernel(Kernel::Sine(angle.clone())).negated(),
                angle.clone(),
            ),
            Kernel::Arc(kind, form) => {
                let square =
                    ring.unit_and_square(form, if matches!(kind, -3 | -5) { 1 } else { -1 });
                let square = if *kind == -6 {
                    square.negated()
                } else {
                    square
                };
                let outer = ring.rational_power(
                    &square,
                    &Q::ratio(-1, if matches!(kind, -3 | -7) { 1 } else { 2 }),
                );
                (
                    if *kind == -2 { outer.negated() } else { outer },
                    form.clone(),
                )
            }
            Kernel::Power(base, exponent) if is_fixed(ring, exponent) => {
                let lower = ring.offset(exponent, -1);
                let power = ring.power(base, &lower);
                (ring.mul(exponent, &power), base.clone())
            }
            Kernel::Monad(Prim::Shriek, form) => {
                let next = ring.offset(form, 1);
                let digamma = ring.polygamma(&Fraction::default(), &next);
                (ring.mul(&own, &digamma), form.clone())
            }
            Kernel::Monad(Prim::Psi, form) => {
                (ring.polygamma(&Fraction::int(1), form), form.clone())
            }
            Kernel::Dyad(order, Prim::Psi, form) if is_fixed(ring, order) => {
                let next = ring.offset(order, 1);
                (ring.polygamma(&next, form), form.clone())
            }
            Kernel::Dyad(modulus, Prim::Stile, form) if is_fixed(ring, modulus) => {
                (Fraction::int(1), form.clone())
            }
            _ => return None,
        };
        let inner = self.of(ring, &argument)?;
        Some(ring.mul(&outer, &inner))
    }
}

/// A reader that takes no divisor to be zero, the terms' forms, and the tests that this supposes.
pub(super) fn read_generically<'a>(
    atoms: &'a dyn Atoms,
    terms: &[&Term],
    depth: Depth,
) -> (Normaliser<'a>, Vec<Fraction>, Vec<Term>) {
    let mut supposed = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let (reader, forms) = Normaliser::trusting(atoms, &supposed, terms, depth);
        if reader.doubts.is_empty() {
            return (reader, forms, supposed);
        }
        supposed.extend(reader.doubts);
    }
    let (reader, forms) = Normaliser::trusting(atoms, &supposed, terms, depth);
    (reader, forms, supposed)
}

/// What `derive` makes of the terms' forms, written out. No divisor is taken to be zero.
fn written(
    atoms: &dyn Atoms,
    terms: &[&Term],
    mut derive: impl FnMut(&mut Ring<'_>, &[Fraction]) -> Option<Fraction>,
) -> Option<Term> {
    [Depth::Shallow, Depth::Deep].into_iter().find_map(|depth| {
        let (Normaliser { mut ring, .. }, forms, _) = read_generically(atoms, terms, depth);
        let form = derive(&mut ring, &forms)?;
        TermWriter::new(&mut ring)
            .term(&form)
            .filter(|_| !ring.has_failed)
    })
}

/// A short term for one item of `term`, wherever no divisor is zero.
pub(crate) fn generic(term: &Term, atoms: &dyn Atoms) -> Option<Term> {
    written(atoms, &[term], |_, forms| forms.first().cloned())
}

/// Tests that no quotient in the term is `0÷0`.
pub(crate) fn generic_provisos(term: &Term, atoms: &dyn Atoms) -> Vec<Term> {
    solved(&read_generically(atoms, &[term], Depth::Shallow).2, atoms)
}

/// Whether one item of each term agrees wherever both are defined and no divisor is zero.
pub(crate) fn agree_generically(left: &Term, right: &Term, atoms: &dyn Atoms) -> bool {
    let supposed = read_generically(atoms, &[left, right], Depth::Shallow).2;
    at_either_depth(atoms, &supposed, &[left, right], |reader, forms| {
        reader
            .ring
            .sub(&forms[0], &forms[1])
            .is_zero()
            .then_some(())
    })
    .is_some()
}

/// The derivative of one item of `term`, wherever no divisor is zero.
pub(crate) fn slope(term: &Term, variable: &Term, atoms: &dyn Atoms) -> Option<Term> {
    written(atoms, &[term], |ring, forms| {
        Slopes::new(variable).of(ring, &forms[0])
    })
}

/// `term` divided by the derivative of `inner`.
pub(crate) fn over_slope(
    term: &Term,
    inner: &Term,
    variable: &Term,
    atoms: &dyn Atoms,
) -> Option<Term> {
    written(atoms, &[term, inner], |ring, forms| {
        let slope = Slopes::new(variable).of(ring, &forms[1])?;
        Some(ring.div(&forms[0], &slope))
    })
}

/// A short term that differs from one item of `term` by a constant, if that is shorter than any equal one.
pub(crate) fn without_constant(term: &Term, variable: &Term, atoms: &dyn Atoms) -> Option<Term> {
    let shorter = written(atoms, &[term], |ring, forms| {
        let (whole, _) = ring.whole_and_fraction(&forms[0]);
        let is_fixed = |poly: &Poly| {
            !poly
                .vars()
                .into_iter()
                .any(|var| ring.kernels.mentions(var, variable))
        };
        let constant = if forms[0].den.iter().all(|(factor, _)| is_fixed(factor)) {
            &forms[0]
        } else {
            &whole.into()
        };
        let constant = constant.with_num(
            constant
                .num
                .partition(|mono, _| is_fixed(&mono.clone().into()))
                .0,
        );
        Some(ring.sub(&forms[0], &constant))
    });
    shorter.filter(|shorter| shorter != term && tokens(shorter) <= tokens(term))
}

/// Whether the derivative of `antiderivative` is `integrand` wherever both are defined, but at a jump.
pub(crate) fn has_slope(
    antiderivative: &Term,
    integrand: &Term,
    variable: &Term,
    atoms: &dyn Atoms,
) -> bool {
    let answer = at_either_depth(
        atoms,
        &[],
        &[antiderivative, integrand],
        |Normaliser { ring, .. }, forms| {
            let slope = Slopes::new(variable).of(ring, &forms[0])?;
            let gap = ring.sub(&slope, &forms[1]);
            for sign in gap.vars() {
                if sign.is(KernelKind::Sign)
                    && ring.kernels.mentions(sign, variable)
                    && !ring.var_range(sign).is_boolean()
                {
                    ring.learn(&sign.into(), Range::NONZERO);
                }
            }
            ring.normal(gap.num).is_zero().then_some(())
        },
    );
    answer.is_some()
}
