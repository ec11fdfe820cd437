//! The shapes in which a form is a function of one inner value, used once.

use super::dense::{Dense, trimmed};
use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;
use super::write::TermWriter;
use crate::array::Prim;
use crate::term::Term;

/// The highest degree of a rational function that is looked into.
const HIGHEST_DEGREE: i64 = 32;

/// A form is `outer` with `inner` for the hole, which occurs once. Only `inner` has the variable.
pub(super) struct Composite {
    pub(super) outer: Term,
    pub(super) inner: Term,
}

pub(super) struct Solver<'r, 'a> {
    ring: &'r mut Ring<'a>,
    variable: &'r Term,
}

fn circle(kind: i64, term: Term) -> Term {
    Term::dyad(Term::int(kind), Prim::Circle, term)
}

impl<'r, 'a> Solver<'r, 'a> {
    pub(super) fn new(ring: &'r mut Ring<'a>, variable: &'r Term) -> Self {
        Self { ring, variable }
    }

    pub(super) fn hole() -> Term {
        Term::name("∆")
    }

    pub(super) fn shapes(&mut self, form: &Fraction) -> Vec<Composite> {
        let mut vars = form.vars();
        vars.retain(|&var| self.ring.kernels.mentions(var, self.variable));
        [
            Self::in_logs,
            Self::in_a_wave,
            Self::in_a_monomial,
            Self::as_a_power,
        ]
        .into_iter()
        .filter_map(|shape| shape(self, form, &vars))
        .collect()
    }

    fn term(&mut self, form: &Fraction) -> Option<Term> {
        TermWriter::new(self.ring).term(form)
    }

    /// `offset+scale×inner*exponent`.
    fn affine(
        &mut self,
        offset: &Fraction,
        scale: &Fraction,
        inner: Term,
        exponent: &Q,
    ) -> Option<Term> {
        TermWriter::new(self.ring).affine(offset, scale, inner, exponent)
    }

    fn shifted(&mut self, offset: &Fraction, inner: Term) -> Option<Term> {
        self.affine(offset, &Fraction::int(1), inner, &Q::ONE)
    }

    /// The constant and the coefficient of each variable, if the form is linear in them.
    fn linear(&mut self, form: &Fraction, vars: &[Var]) -> Option<(Fraction, Vec<Fraction>)> {
        let (varying, constant) = form
            .num
            .partition(|mono, _| !mono.only(|var| vars.contains(&var)).is_one());
        let is_linear = |(mono, _): &(Mono, Q)| {
            Poly::from(mono.only(|var| vars.contains(&var)))
                .as_var()
                .is_some()
        };
        if !varying.terms().iter().all(is_linear) || vars.iter().any(|&var| form.divides_by(var)) {
            return None;
        }
        let mut over = |num: Poly| self.ring.fraction(num, form.den.clone());
        Some((
            over(constant),
            vars.iter()
                .map(|&var| over(varying.at_power(var, &Q::ONE)))
                .collect(),
        ))
    }

    /// A sum of logarithms is the logarithm of a product.
    fn in_logs(&mut self, form: &Fraction, vars: &[Var]) -> Option<Composite> {
        let (offset, scales) = self.linear(form, vars).filter(|_| vars.len() > 1)?;
        let logs =
            vars.iter()
                .zip(&scales)
                .map(|(var, scale)| match &*self.ring.kernels.get(*var) {
                    Kernel::Log(base) => {
                        Some((base.clone(), self.ring.div(scale, &scales[0]).as_number()?))
                    }
                    _ => None,
                });
        let logs: Vec<(Poly, Q)> = logs.collect::<Option<_>>()?;
        let unit = logs
            .iter()
            .fold(Q::ZERO, |unit, (_, count)| unit.gcd(count));
        let product = self.ring.under_one_log(&logs, &unit);
        let product = if self.ring.known(&product).is_nonpositive() {
            product.negated()
        } else {
            product
        };
        let outer = self.affine(
            &offset,
            &scales[0].scaled(&unit),
            Term::monad(Prim::Log, Self::hole()),
            &Q::ONE,
        )?;
        Some(Composite {
            outer,
            inner: self.term(&product)?,
        })
    }

    /// A sine and a cosine of one angle add up to one wave.
    fn in_a_wave(&mut self, form: &Fraction, vars: &[Var]) -> Option<Composite> {
        let &[cosine, sine] = vars else { return None };
        let Kernel::Cosine(angle) = &*self.ring.kernels.get(cosine) else {
            return None;
        };
        let (offset, scales) = self
            .linear(form, vars)
            .filter(|_| *self.ring.kernels.get(sine) == Kernel::Sine(angle.clone()))?;
        let slope = self.ring.div(&scales[0], &scales[1]);
        let (phase, stretch) = (self.ring.circle(-3, &slope), self.ring.circle(4, &slope));
        let height = self.ring.mul(&scales[1], &stretch);
        let wave = circle(1, self.shifted(&phase, Self::hole())?);
        Some(Composite {
            outer: self.affine(&offset, &height, wave, &Q::ONE)?,
            inner: self.term(angle)?,
        })
    }

    /// A product of powers whose exponents share a factor, or whose roots can be taken together.
    fn as_a_power(&mut self, form: &Fraction, vars: &[Var]) -> Option<Composite> {
        let pieces = self.ring.pieces(form);
        let (varying, fixed): (Vec<_>, Vec<_>) = pieces
            .powers
            .into_iter()
            .partition(|(base, _)| vars.iter().any(|&var| base.has(var)));
        let exponent = varying
            .iter()
            .fold(Q::ZERO, |exponent, (_, count)| exponent.gcd(count));
        let is_exponential = varying
            .iter()
            .any(|(base, _)| base.as_var().is_some_and(Var::is_exp));
        if varying.len() < 2 || exponent.is_one() || is_exponential {
            return None;
        }
        let base = self.ring.under_one_log(&varying, &exponent);
        // A root of an even power loses the sign, which a substitution keeps.
        if !exponent.is_whole()
            && varying
                .iter()
                .any(|(base, count)| count.is_whole() || base.len() > 1)
        {
            return None;
        }
        let scale = self.ring.assembled(&fixed).scaled(&pieces.number);
        Some(Composite {
            outer: self.affine(&Fraction::default(), &scale, Self::hole(), &exponent)?,
            inner: self.term(&base)?,
        })
    }

    /// A rational function of one product of kernels.
    fn in_a_monomial(&mut self, form: &Fraction, vars: &[Var]) -> Option<Composite> {
        let sides = [form.num.clone(), self.ring.expanded(&form.den)];
        let varying = |mono: &Mono| mono.only(|var| vars.contains(&var));
        let monos = || {
            sides
                .iter()
                .flat_map(Poly::terms)
                .map(|(mono, _)| varying(mono))
        };
        let (low, high) = (monos().min()?, monos().max()?);
        let span = high.over(&low);
        let (lead, reach) = span.powers().first()?;
        let share = |mono: &Mono| &mono.over(&low).exponent(*lead) / reach;
        let step = monos().fold(Q::ZERO, |step, mono| step.gcd(&share(&mono)));
        let degree = step
            .recip()
            .whole()
            .filter(|&degree| degree <= HIGHEST_DEGREE)?;
        if monos().any(|mono| mono != low.times(&span.pow(&share(&mono)))) {
            return None;
        }
        let [num, den] = sides.each_ref().map(|side| {
            let coefficient = |index: i64| {
                let power = low.times(&span.pow(&(&step * &index.into())));
                Fraction::from(
                    side.partition(|mono, _| varying(mono) == power)
                        .0
                        .shifted(&power.recip()),
                )
            };
            trimmed((0..=degree).map(coefficient).collect())
        });
        let unit = span.pow(&step);
        let inner = if unit.powers().len() > 1
            && unit.powers().iter().all(|(var, _)| var.is(KernelKind::Exp))
        {
            let exponent = self.ring.exponent_of(&unit);
            Term::monad(Prim::Star, self.term(&exponent)?)
        } else {
            self.term(&unit.into())?
        };
        Some(Composite {
            outer: self.rational(&num, &den, Self::hole())?,
            inner,
        })
    }

    /// The ratio of two polynomials at `inner`.
    fn rational(&mut self, num: &[Fraction], den: &[Fraction], inner: Term) -> Option<Term> {
        let (quotient, remainder) = self.ring.dense_div_rem(num, den);
        match (&quotient[..], &remainder[..], den) {
            (_, [], _) => self.polynomial(&quotient, inner),
            ([] | [_], [.., lead], [.., top]) => {
                let offset = quotient.first().cloned().unwrap_or_default();
                let scale = self.ring.div(lead, top);
                let [num, den] = [(den, top), (&remainder, lead)].map(|(side, lead)| {
                    self.ring.dense_div_rem(side, std::slice::from_ref(lead)).0
                });
                let reciprocal = self.rational(&num, &den, inner)?;
                self.affine(&offset, &scale, reciprocal, &Q::MINUS_ONE)
            }
            ([constant, slope], [residue], [low, high]) => {
                let shift = self.ring.div(low, high);
                let moved = self.ring.mul(slope, &shift);
                let (offset, weight) = (
                    self.ring.sub(constant, &moved),
                    self.ring.div(residue, high),
                );
                let inner = self.shifted(&shift, inner)?;
                self.hyperbola(&offset, slope, &weight, inner)
            }
            _ => None,
        }
    }

    /// `offset+(slope×w)+weight÷w` for a positive `w`, as a hyperbolic function of its logarithm.
    fn hyperbola(
        &mut self,
        offset: &Fraction,
        slope: &Fraction,
        weight: &Fraction,
        inner: Term,
    ) -> Option<Term> {
        let ratio = self.ring.div(weight, slope);
        let range = Some(self.ring.known(&ratio))
            .filter(|range| range.is_positive() || range.is_negative())?;
        let magnitude = self.ring.abs(&ratio);
        let centre = self.ring.sqrt(&magnitude);
        let (height, scale) = (
            self.ring.mul(slope, &centre).scaled(&Q::TWO),
            self.ring.recip(&centre),
        );
        let log = Term::monad(
            Prim::Log,
            self.affine(&Fraction::default(), &scale, inner, &Q::ONE)?,
        );
        self.affine(
            offset,
            &height,
            circle(if range.is_positive() { 6 } else { 5 }, log),
            &Q::ONE,
        )
    }

    fn polynomial(&mut self, coefficients: &[Fraction], inner: Term) -> Option<Term> {
        let [.., next, lead] = coefficients else {
            return None;
        };
        if coefficients.len() == 2 {
            return self.affine(next, lead, inner, &Q::ONE);
        }
        // Moving the origin to the mean of the roots removes the second term.
        let shift = self
            .ring
            .div(next, lead)
            .scaled(&Q::ratio(1, coefficients.len() as i64 - 1));
        let moved = self.ring.moved(coefficients, &shift.negated());
        let inner = self.shifted(&shift, inner)?;
        let step = (0..)
            .zip(&moved)
            .filter(|(_, own)| !own.is_zero())
            .fold(Q::ZERO, |step, (index, _)| step.gcd(&Q::from(index)));
        match (&moved[..], step.whole()?) {
            (_, stride @ 2..) => {
                let power = self.affine(&Fraction::default(), &Fraction::int(1), inner, &step)?;
                self.polynomial(
                    &moved
                        .iter()
                        .step_by(stride as usize)
                        .cloned()
                        .collect::<Dense>(),
                    power,
                )
            }
            ([offset, slope, _, lead], _) => self.cubic(offset, slope, lead, inner),
            _ => None,
        }
    }

    /// `offset+(slope×w)+lead×w*3`, by the triple of a hyperbolic angle.
    fn cubic(
        &mut self,
        offset: &Fraction,
        slope: &Fraction,
        lead: &Fraction,
        inner: Term,
    ) -> Option<Term> {
        let third = self.ring.div(slope, lead).scaled(&Q::ratio(1, 3));
        let range = Some(self.ring.known(&third))
            .filter(|range| range.is_positive() || range.is_negative())?;
        let (kind, magnitude) = (
            if range.is_positive() { 5 } else { 6 },
            self.ring.abs(&third),
        );
        let [scale, cube] =
            [-1, 3].map(|halves| self.ring.rational_power(&magnitude, &Q::ratio(halves, 2)));
        let height = self.ring.mul(lead, &cube).scaled(&Q::TWO);
        let angle = circle(
            -kind,
            self.affine(
                &Fraction::default(),
                &scale.scaled(&Q::HALF),
                inner,
                &Q::ONE,
            )?,
        );
        self.affine(
            offset,
            &height,
            circle(kind, Term::dyad(Term::int(3), Prim::Times, angle)),
            &Q::ONE,
        )
    }
}
