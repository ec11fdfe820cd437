//! The ways in which an integrand comes apart. Each is a proposal, which the caller checks.

use super::Atoms;
use super::dense::{Dense, Partial, dense};
use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::read::Normaliser;
use super::ring::{Depth, Pieces, Ring};
use super::slope::{Slopes, read_generically};
use super::write::TermWriter;
use crate::array::Prim;
use crate::syntax::tokens;
use crate::term::Term;

/// The most terms in the polynomial that multiplies an exponential in an antiderivative.
const LONGEST_COFACTOR: usize = 24;

/// One item of a scalar term, as a function of one atom, wherever no divisor is zero.
pub(crate) struct Integrand<'a> {
    ring: Ring<'a>,
    form: Fraction,
    variable: &'a Term,
    x: Var,
    text: Term,
}

/// `offset+scale×variable`.
#[derive(Clone, PartialEq)]
pub(crate) struct Line {
    pub(crate) scale: Term,
    pub(crate) offset: Term,
}

/// `(*rate×x)×kind○angle`, where `kind` is 1 or 2.
pub(crate) struct Wave {
    pub(crate) rate: Term,
    pub(crate) is_sine: bool,
    pub(crate) angle: Line,
}

/// `rest` times the sign of `x-at`, or times the square of that.
pub(crate) struct Jump {
    pub(crate) at: Term,
    pub(crate) is_squared: bool,
    pub(crate) rest: Term,
}

impl<'a> Integrand<'a> {
    pub(crate) fn of(term: &Term, variable: &'a Term, atoms: &'a dyn Atoms) -> Option<Self> {
        let shallow = Self::at(term, variable, atoms, Depth::Shallow)?;
        let has_corners = shallow.varying().into_iter().any(|var| {
            matches!(
                *shallow.ring.kernels.get(var),
                Kernel::Max(_) | Kernel::Dyad(..)
            )
        });
        if has_corners {
            Self::at(term, variable, atoms, Depth::Deep)
        } else {
            Some(shallow)
        }
    }

    /// The integrand with its sums and multiples of angles expanded.
    pub(crate) fn expanded(term: &Term, variable: &'a Term, atoms: &'a dyn Atoms) -> Option<Self> {
        Self::at(term, variable, atoms, Depth::Deep)
    }

    fn at(term: &Term, variable: &'a Term, atoms: &'a dyn Atoms, depth: Depth) -> Option<Self> {
        let (Normaliser { mut ring, .. }, forms, _) =
            read_generically(atoms, &[term, variable], depth);
        let text = TermWriter::new(&mut ring)
            .term(&forms[0])
            .filter(|_| !ring.has_failed)?;
        Some(Self {
            x: forms[1].as_var()?,
            form: forms[0].clone(),
            ring,
            variable,
            text,
        })
    }

    /// The integrand in its tidy spelling.
    pub(crate) fn text(&self) -> &Term {
        &self.text
    }

    fn term(&mut self, form: &Fraction) -> Option<Term> {
        TermWriter::new(&mut self.ring)
            .term(form)
            .filter(|_| !self.ring.has_failed)
    }

    fn terms(&mut self, forms: &[Fraction]) -> Option<Vec<Term>> {
        forms.iter().map(|form| self.term(form)).collect()
    }

    fn varies(&self, var: Var) -> bool {
        self.ring.kernels.mentions(var, self.variable)
    }

    fn is_fixed(&self, poly: &Poly) -> bool {
        !poly.vars().into_iter().any(|var| self.varies(var))
    }

    fn varying(&self) -> Vec<Var> {
        self.form
            .vars()
            .into_iter()
            .filter(|&var| self.varies(var))
            .collect()
    }

    fn slope(&mut self, form: &Fraction) -> Option<Fraction> {
        Slopes::new(self.variable).of(&mut self.ring, form)
    }

    /// The coefficients of a polynomial in the variable.
    fn coefficients(&mut self, form: &Fraction) -> Option<Dense> {
        let is_polynomial = !form.divides_by(self.x)
            && form
                .vars()
                .into_iter()
                .all(|var| var == self.x || !self.varies(var));
        let coefficients = dense(&form.num, self.x).filter(|_| is_polynomial)?;
        Some(
            coefficients
                .into_iter()
                .map(|coefficient| self.ring.fraction(coefficient.num, form.den.clone()))
                .collect(),
        )
    }

    fn line_of(&mut self, form: &Fraction) -> Option<Line> {
        let [offset, scale] = &self.coefficients(form)?[..] else {
            return None;
        };
        Some(Line {
            scale: self.term(scale)?,
            offset: self.term(offset)?,
        })
    }

    /// The integrand as a line, if it is one.
    pub(crate) fn line(&mut self) -> Option<Line> {
        self.line_of(&self.form.clone())
    }

    /// A constant factor, and what it multiplies.
    pub(crate) fn constant_factor(&mut self) -> Option<(Term, Term)> {
        let Pieces { number, mut powers } = self.ring.pieces(&self.form);
        powers.retain(|(base, _)| self.is_fixed(base));
        let constant = self.ring.assembled(&powers).scaled(&number);
        let primitive = self.ring.div(&self.form, &constant);
        let mut scales = vec![Q::ONE];
        // A hyperbolic function is a half of a sum of exponentials.
        if self.varying().into_iter().any(Var::is_exp) {
            scales.extend([Q::HALF, Q::TWO, Q::from(4)]);
        }
        let scales = scales
            .into_iter()
            .flat_map(|scale| [scale.clone(), -&scale]);
        let rests = scales.filter_map(|scale| Some((self.term(&primitive.scaled(&scale))?, scale)));
        let (rest, scale) = rests.min_by_key(|(rest, _)| tokens(rest))?;
        let is_content = scale.abs().is_one() && scale != number;
        let is_gain =
            !powers.is_empty() || tokens(&rest) < tokens(&self.text) + usize::from(is_content);
        is_gain
            .then(|| self.term(&constant.scaled(&scale.recip())))?
            .map(|constant| (constant, rest))
    }

    /// Two or more terms whose sum is the integrand.
    pub(crate) fn summands(&mut self) -> Option<Vec<Term>> {
        let ways = [
            Self::partial_fractions,
            Self::harmonics,
            Self::whole_and_fraction,
            Self::monomials,
        ];
        ways.into_iter()
            .find_map(|way| way(self).filter(|terms| terms.len() > 1))
    }

    fn monomials(&mut self) -> Option<Vec<Term>> {
        let (mut rest, mut forms) = (self.form.num.clone(), Vec::new());
        let varying = self.varying();
        while let Some(first) = rest
            .terms()
            .first()
            .map(|(mono, _)| mono.only(|var| varying.contains(&var)))
        {
            let (like, others) =
                rest.partition(|mono, _| mono.only(|var| varying.contains(&var)) == first);
            forms.push(self.ring.fraction(like, self.form.den.clone()));
            rest = others;
        }
        self.terms(&forms)
    }

    fn whole_and_fraction(&mut self) -> Option<Vec<Term>> {
        let (whole, fraction) = self.ring.whole_and_fraction(&self.form);
        let divides = self
            .form
            .den
            .iter()
            .all(|(factor, _)| !self.is_fixed(factor));
        (divides && !whole.is_zero() && !fraction.is_zero())
            .then(|| self.terms(&[whole.into(), fraction]))?
    }

    /// Products of sines and cosines as sums.
    fn harmonics(&mut self) -> Option<Vec<Term>> {
        let poly = self
            .form
            .as_poly()
            .filter(|poly| poly.powers().any(|(var, _)| var.is_trig()))?
            .clone();
        let waves =
            self.ring
                .harmonics(&poly)?
                .into_iter()
                .map(|((angle, is_sine), coefficient)| {
                    let wave = Term::dyad(
                        Term::int(if is_sine { 1 } else { 2 }),
                        Prim::Circle,
                        self.term(&angle)?,
                    );
                    let coefficient = self.term(&coefficient.into())?;
                    Some(if angle.is_zero() {
                        coefficient
                    } else {
                        Term::dyad(coefficient, Prim::Times, wave)
                    })
                });
        waves.collect()
    }

    fn partial_fractions(&mut self) -> Option<Vec<Term>> {
        if self.varying() != [self.x] || !self.form.divides_by(self.x) {
            return None;
        }
        let mut form = Fraction::from(self.form.num.clone());
        for (factor, count) in self.form.den.clone() {
            match self.quadratics(&factor) {
                Some((lead, quadratics)) => {
                    form.num = form.num.scaled(&lead.pow(-count));
                    form.den
                        .extend(quadratics.map(|quadratic| (quadratic, count)));
                }
                None => form.den.push((factor, count)),
            }
        }
        let (polynomial, partials) = self.ring.partial_fractions(&form, self.x)?;
        let mut forms: Vec<Fraction> = partials
            .iter()
            .map(|partial| self.ring.partial_form(partial, self.x))
            .collect();
        forms.extend(
            (!polynomial.is_empty()).then(|| self.ring.evaluated(&polynomial, &self.x.into())),
        );
        self.terms(&forms)
    }

    /// A fraction, and what is left of the integrand without that fraction's derivative, by Hermite's reduction.
    ///
    /// What is left has no repeated factor below. It is only worth finding if partial fractions would meet a repeated
    /// factor of degree three or more, which no law integrates.
    pub(crate) fn hermite(&mut self) -> Option<(Term, Term)> {
        let x = self.x;
        let is_hard = |(factor, count): &(Poly, i64)| {
            *count > 1 && dense(factor, x).is_some_and(|own| own.len() > 3)
        };
        (self.varying() == [x] && self.form.den.iter().any(is_hard)).then_some(())?;
        let (mut rational, mut rest) = (Fraction::default(), self.form.clone());
        loop {
            let (_, partials) = self.ring.partial_fractions(&rest, x)?;
            let Some(Partial { num, factor, count }) = partials
                .into_iter()
                .filter(|own| own.count > 1)
                .max_by_key(|own| own.count)
            else {
                return self.term(&rational).zip(self.term(&rest));
            };
            let slope = self
                .slope(&factor.clone().into())?
                .scaled(&(1 - count).into());
            let slope = self.coefficients(&slope)?;
            let num = self
                .ring
                .quotient_modulo(&num, &slope, &dense(&factor, x)?)?;
            let part = self.ring.partial_form(
                &Partial {
                    num,
                    factor,
                    count: count - 1,
                },
                x,
            );
            let slope = self.slope(&part)?;
            (rational, rest) = (
                self.ring.add(&rational, &part),
                self.ring.sub(&rest, &slope),
            );
            (!self.ring.has_failed).then_some(())?;
        }
    }

    /// The leading coefficient and two real monic factors of a quartic that is even or reads the same both ways.
    fn quadratics(&mut self, quartic: &Poly) -> Option<(Q, [Poly; 2])> {
        let monic: Vec<Q> = dense(quartic, self.x)?
            .iter()
            .map(|own| Some(&own.as_number()? / &quartic.lead()))
            .collect::<Option<_>>()?;
        let [d, c, b, a, _] = &monic[..] else {
            return None;
        };
        // The two numbers with this sum and product.
        let mut roots = |sum: &Q, product: &Q| {
            let half = sum * &Q::HALF;
            let gap = Some(&(&half * &half) - product)
                .filter(Q::is_positive)
                .map(|square| self.ring.sqrt(&square.into()))?;
            Some([gap.negated(), gap].map(|gap| self.ring.add(&gap, &half.clone().into())))
        };
        let pairs: [(Fraction, Fraction); 2] = if !a.is_zero() || !c.is_zero() {
            roots(a, &(b - &Q::TWO))
                .filter(|_| a == c && d.is_one())?
                .map(|middle| (middle, Fraction::int(1)))
        } else if let Some(constants) = roots(b, d) {
            constants.map(|constant| (Fraction::default(), constant))
        } else {
            let constant = self.ring.sqrt(&d.clone().into());
            let square = self.ring.sub(&constant.scaled(&Q::TWO), &b.clone().into());
            let middle = self.ring.sqrt(&square);
            [middle.negated(), middle].map(|middle| (middle, constant.clone()))
        };
        Some((
            quartic.lead(),
            pairs.map(|(middle, constant)| {
                self.ring
                    .evaluated(&[constant, middle, Fraction::int(1)], &self.x.into())
                    .num
            }),
        ))
    }

    /// A factor that differentiating makes simpler, and the other factor.
    pub(crate) fn parts(&mut self) -> Option<(Term, Term)> {
        let common = self.form.num.common().map(|_, count| {
            if count.is_whole() && count.is_positive() {
                count.clone()
            } else {
                Q::ZERO
            }
        });
        let is_inverse = |var: Var| {
            self.varies(var)
                && matches!(
                    *self.ring.kernels.get(var),
                    Kernel::Log(_) | Kernel::Arc(..)
                )
        };
        let mut chosen = common.only(is_inverse);
        let is_periodic = |var: &Var| var.is_exp() || var.is_trig();
        if chosen.is_one() && self.varying().iter().any(is_periodic) {
            chosen = common.only(|var| var == self.x);
        }
        let rest = self.form.with_num(self.form.num.shifted(&chosen.recip()));
        (!chosen.is_one()).then(|| self.term(&chosen.into()).zip(self.term(&rest)))?
    }

    pub(crate) fn wave(&mut self) -> Option<Wave> {
        let [(mono, Q::ONE)] = self.form.as_poly()?.terms() else {
            return None;
        };
        let (exponentials, wave) = (
            mono.only(Var::is_exp),
            Poly::from(mono.only(|var| !var.is_exp())).as_var()?,
        );
        let (Kernel::Sine(angle) | Kernel::Cosine(angle)) = &*self.ring.kernels.get(wave) else {
            return None;
        };
        let exponent = self.ring.exponent_of(&exponentials);
        let rate = self
            .line_of(&exponent)
            .filter(|line| line.offset == Term::int(0))?
            .scale;
        Some(Wave {
            rate,
            is_sine: wave.is(KernelKind::Sine),
            angle: self.line_of(angle)?,
        })
    }

    pub(crate) fn jump(&mut self) -> Option<Jump> {
        let common = self.form.num.common();
        common
            .powers()
            .iter()
            .filter(|(var, _)| var.is(KernelKind::Sign))
            .find_map(|(sign, count)| {
                let Kernel::Sign(argument) = &*self.ring.kernels.get(*sign) else {
                    return None;
                };
                let [offset, scale] = &self.coefficients(argument)?[..] else {
                    return None;
                };
                let at = self.ring.div(&offset.negated(), scale);
                let mut rest = self
                    .form
                    .with_num(self.form.num.shifted(&Mono::power(*sign, -count)));
                if count.is_one() {
                    let unit = self.ring.sign(scale);
                    rest = self.ring.mul(&rest, &unit);
                }
                Some(Jump {
                    at: self.term(&at)?,
                    is_squared: !count.is_one(),
                    rest: self.term(&rest)?,
                })
            })
    }

    /// `y` and `p`, if the integrand is the derivative of `y×*p` for a sum of powers `y`, and parts would not find that.
    pub(crate) fn exponential_multiple(&mut self) -> Option<(Term, Term)> {
        let exponentials = self
            .form
            .as_poly()?
            .common()
            .only(|var| var.is_exp() && self.varies(var));
        let exponent = self.ring.exponent_of(&exponentials);
        let (rate, mut rest) = (
            self.slope(&exponent)?,
            Fraction::from(self.form.num.shifted(&exponentials.recip())),
        );
        let is_simple = |form: &Fraction| {
            form.den.is_empty()
                && form
                    .vars()
                    .into_iter()
                    .all(|var| var == self.x || !self.varies(var))
        };
        if !is_simple(&rate)
            || !is_simple(&rest)
            || !(rate.num.has(self.x) || rest.num.common().exponent(self.x).is_negative())
        {
            return None;
        }
        let x = self.x;
        let highest = |form: &Fraction| {
            form.num
                .collect(x)
                .pop()
                .map(|(degree, lead)| form.with_num(lead.shifted(&Mono::power(x, degree))))
        };
        let (lead, mut cofactor) = (highest(&rate)?, Fraction::default());
        for _ in 0..LONGEST_COFACTOR {
            let Some(top) = highest(&rest) else {
                return self.term(&cofactor).zip(self.term(&exponent));
            };
            let next = self.ring.div(&top, &lead);
            let (slope, product) = (self.slope(&next)?, self.ring.mul(&next, &rate));
            rest = self.ring.sum([rest, slope.negated(), product.negated()]);
            cofactor = self.ring.add(&cofactor, &next);
        }
        None
    }

    /// The line that takes the integrand, a polynomial of degree two or more, to one with no second term,
    /// and then if it has only two terms to a multiple of `(t*n)+1` or `(t*n)-1`. A parameter
    /// counts as positive.
    pub(crate) fn centre(&mut self) -> Option<Line> {
        let coefficients = self.coefficients(&self.form.clone())?;
        let [_, .., next, lead] = &coefficients[..] else {
            return None;
        };
        let degree = Q::from(coefficients.len() as i64 - 1);
        let shift = self.ring.div(next, lead).scaled(&degree.recip());
        let moved = self.ring.moved(&coefficients, &shift.negated());
        let mut scale = Fraction::int(1);
        if moved.iter().filter(|own| !own.is_zero()).count() == 2 && !moved[0].is_zero() {
            let ratio = self.ring.div(lead, &moved[0]);
            let pieces = self.ring.pieces(&ratio);
            let is_power = pieces
                .powers
                .iter()
                .all(|(_, count)| (count / &degree).is_whole());
            let (outside, inside) = match () {
                () if is_power => (
                    self.ring.under_one_log(&pieces.powers, &degree),
                    pieces.number.abs().into(),
                ),
                () if self.ring.known(&ratio).is_nonpositive() => (scale, ratio.negated()),
                () if self.ring.known(&ratio).is_nonnegative() || !pieces.number.is_negative() => {
                    (scale, ratio)
                }
                () => (scale, ratio.negated()),
            };
            let root = self.ring.rational_power(&inside, &degree.recip());
            scale = self.ring.mul(&outside, &root);
        }
        let offset = self.ring.mul(&shift, &scale);
        (scale != Fraction::int(1) || !offset.is_zero()).then(|| {
            Some(Line {
                scale: self.term(&scale)?,
                offset: self.term(&offset)?,
            })
        })?
    }

    /// The factors of the denominator that are sums.
    pub(crate) fn divisors(&mut self) -> Vec<Term> {
        let factors: Vec<Fraction> = self
            .form
            .den
            .iter()
            .map(|(factor, _)| factor.clone().into())
            .collect();
        self.terms(&factors).unwrap_or_default()
    }

    /// Inner functions that a substitution might use, and that the spelling may not show.
    pub(crate) fn hidden_arguments(&mut self) -> Vec<Term> {
        let polys: Vec<&Poly> = self
            .form
            .den
            .iter()
            .map(|(factor, _)| factor)
            .chain([&self.form.num])
            .collect();
        let step = |var| {
            polys
                .iter()
                .fold(Q::ZERO, |step, poly| step.gcd(&poly.step(var)))
        };
        let mut forms = Vec::new();
        for var in self.varying() {
            match &*self.ring.kernels.get(var) {
                Kernel::Exp(exponent)
                    if exponent.as_var().is_some_and(|own| {
                        matches!(*self.ring.kernels.get(own), Kernel::Arc(..))
                    }) =>
                {
                    forms.extend([exponent.clone(), Fraction::power(var, step(var))]);
                }
                Kernel::Exp(_) | Kernel::Base(_) => forms.push(Fraction::power(var, step(var))),
                Kernel::Atom(_) => {
                    let above = &self.form.num.common().exponent(var) + &Q::ONE;
                    let rest = self.form.num.shifted(&self.form.num.common().recip());
                    let exponents = [
                        step(var).gcd(&Q::ONE),
                        above.clone(),
                        polys[..polys.len() - 1]
                            .iter()
                            .fold(above.gcd(&rest.step(var)), |step, poly| {
                                step.gcd(&poly.step(var))
                            }),
                    ];
                    forms.extend(
                        exponents
                            .into_iter()
                            .filter(|own| !own.is_one() && !own.is_zero())
                            .map(|own| Fraction::power(var, own)),
                    );
                }
                Kernel::Sine(angle) | Kernel::Cosine(angle) => {
                    forms.extend(
                        [Kernel::Sine(angle.clone()), Kernel::Cosine(angle.clone())]
                            .map(|wave| self.ring.kernels.var(wave).into()),
                    );
                }
                _ => {}
            }
        }
        self.terms(&forms).unwrap_or_default()
    }
}
