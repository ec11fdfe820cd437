//! What is known of forms: their ranges, and above all their signs.

use rustc_hash::FxHashMap;

use super::bounds::Bounds;
use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;
use super::scalar::deeper;
use super::{Atoms, Range};
use crate::array::Prim;

/// How many kernels deep a fact is followed into their arguments.
const REACH: usize = 3;
/// How many of the known factors are tried as multiples of a new one.
const MOST_MULTIPLES: usize = 16;

pub(super) struct KnownRanges<'a> {
    bounds: Bounds<'a>,
    /// The ranges of primitive forms.
    learnt: FxHashMap<Fraction, Range>,
    /// Polynomials that are not zero, and may have factors that were not found.
    nonzero: Vec<Poly>,
    of_kernels: FxHashMap<Var, Range>,
}

impl<'a> KnownRanges<'a> {
    pub(super) fn new(atoms: &'a dyn Atoms) -> Self {
        Self {
            bounds: Bounds::new(atoms),
            learnt: FxHashMap::default(),
            nonzero: Vec::new(),
            of_kernels: FxHashMap::default(),
        }
    }

    /// Lets the kernels' ranges profit from all that has been learnt.
    pub(super) fn refresh(&mut self) {
        self.of_kernels.clear();
    }

    fn of(&self, form: &Fraction) -> Range {
        if self.learnt.is_empty() {
            return Range::ANY;
        }
        let (content, primitive) = form.primitive();
        self.learnt
            .get(&primitive)
            .map_or(Range::ANY, |range| range.times(content.range()))
    }
}

/// All numbers with a sign that the range allows.
fn signs(range: Range) -> Range {
    range.times(Range::POSITIVE)
}

fn has_sign(range: Range) -> bool {
    range.is_nonnegative() || range.is_nonpositive()
}

fn power_range(base: Range, exponent: &Q) -> Range {
    match exponent.whole() {
        Some(whole) => base.whole_power(whole),
        None if exponent.is_whole() => Range::ANY,
        None => base
            .meet(Range::NONNEGATIVE)
            .dyad(Prim::Star, exponent.range()),
    }
}

impl Ring<'_> {
    pub(super) fn var_range(&mut self, var: Var) -> Range {
        if let Some(&range) = self.facts.of_kernels.get(&var) {
            return range;
        }
        let range = deeper(|| self.kernel_range(var)).meet(self.facts.of(&var.into()));
        self.facts.of_kernels.insert(var, range);
        range
    }

    fn kernel_range(&mut self, var: Var) -> Range {
        match &*self.kernels.get(var) {
            Kernel::Atom(term) => self.facts.bounds.range(term),
            Kernel::Pi => Range::near(std::f64::consts::PI),
            Kernel::Exp(form) => self.range(form).monad(Prim::Star),
            Kernel::Log(poly) => {
                let is_off = |unit: Q| self.facts.of(&poly.plus(&unit.into()).into()).is_nonzero();
                let (not_one, not_minus_one) = (is_off(Q::MINUS_ONE), is_off(Q::ONE));
                let range = self.poly_range(poly);
                let is_nonzero = (not_one || range.is_nonpositive())
                    && (not_minus_one || range.is_nonnegative());
                range.magnitude().monad(Prim::Log).meet(if is_nonzero {
                    Range::NONZERO
                } else {
                    Range::ANY
                })
            }
            Kernel::Base(form) => self.range(form),
            Kernel::Sine(angle) => self.range(angle).circle(1),
            Kernel::Cosine(angle) => self.range(angle).circle(2),
            Kernel::Arc(kind, form) => self.range(form).circle(*kind),
            Kernel::Sign(form) => self.known(form).monad(Prim::Times),
            Kernel::Max(forms) => {
                let ranges = forms.iter().map(|form| self.range(form));
                ranges
                    .reduce(|a, b| a.dyad(Prim::Max, b))
                    .unwrap_or(Range::ANY)
            }
            Kernel::Power(base, exponent) => {
                self.range(base).dyad(Prim::Star, self.range(exponent))
            }
            Kernel::Monad(prim, form) => self.range(form).monad(*prim),
            Kernel::Dyad(left, prim, right) => self.range(left).dyad(*prim, self.range(right)),
        }
    }

    pub(super) fn mono_range(&mut self, mono: &Mono) -> Range {
        let powers = mono
            .powers()
            .iter()
            .map(|(var, exponent)| power_range(self.var_range(*var), exponent));
        powers.reduce(Range::times).unwrap_or(Range::point(1.0))
    }

    fn poly_range(&mut self, poly: &Poly) -> Range {
        if let Some(number) = poly.as_number() {
            return number.range();
        }
        if !self.spend(poly.len() + poly.powers().count() / 2) {
            return Range::ANY;
        }
        let terms = poly
            .terms()
            .iter()
            .map(|(mono, coefficient)| self.mono_range(mono).times(coefficient.range()));
        let mut range = terms
            .reduce(Range::plus)
            .unwrap_or(Range::ANY)
            .meet(self.facts.of(&poly.clone().into()));
        let constant = poly.constant();
        let varying = poly.partition(|mono, _| !mono.is_one()).0;
        if !constant.is_zero() {
            range = range.meet(
                self.facts
                    .of(&varying.clone().into())
                    .plus(constant.range()),
            );
        }
        match varying.terms() {
            // A quadratic, with its square completed.
            [(high, a), (low, b)] | [(low, b), (high, a)] if *high == low.pow(&Q::TWO) => {
                let shift = &(b / a) * &Q::HALF;
                let square = self.mono_range(low).plus(shift.range()).whole_power(2);
                range.meet(
                    square
                        .times(a.range())
                        .plus((&constant - &(&(&shift * &shift) * a)).range()),
                )
            }
            // An exponential less one has the sign of its exponent.
            [(mono, a)]
                if *a == -&constant && mono.powers().iter().all(|(var, _)| var.is_exp()) =>
            {
                let exponent = self.exponent_of(mono);
                range.meet(signs(self.range(&exponent.scaled(a))))
            }
            _ => range.meet(self.quadratic_range(poly)),
        }
    }

    /// A range for a quadratic in one variable whose coefficients are irrational constants.
    fn quadratic_range(&mut self, poly: &Poly) -> Range {
        let [var, next, ..] = poly.vars()[..] else {
            return Range::ANY;
        };
        if var.is_constant() || !next.is_constant() {
            return Range::ANY;
        }
        let [(Q::ZERO, c), (Q::ONE, b), (Q::TWO, a)] = &poly.collect(var)[..] else {
            return Range::ANY;
        };
        let [a, b, c] = [a, b, c].map(|coefficient| self.poly_range(coefficient));
        if !a.is_nonzero() {
            return Range::ANY;
        }
        let extreme = c.plus(
            b.whole_power(2)
                .times(a.reciprocal())
                .times(Range::point(-0.25)),
        );
        extreme.plus(a.times(Range::NONNEGATIVE))
    }

    /// A range for the form, found without factoring it.
    pub(super) fn range(&mut self, form: &Fraction) -> Range {
        let num = self.poly_range(&form.num);
        if form.den.is_empty() {
            return num;
        }
        let range = form.den.iter().fold(num, |range, (factor, count)| {
            range.times(self.poly_range(factor).whole_power(-count))
        });
        range.meet(self.facts.of(form))
    }

    /// A range for the form that says all that can be found of its sign.
    pub(super) fn known(&mut self, form: &Fraction) -> Range {
        let range = self.range(form);
        if (has_sign(range) && range.is_nonzero()) || form.is_zero() {
            return range;
        }
        let (settled, unsettled, is_nonzero) = self.by_sign(form);
        let rest = signs(self.poly_range(&unsettled)).meet(if is_nonzero {
            Range::NONZERO
        } else {
            Range::ANY
        });
        range.meet(settled.times(rest))
    }

    /// The signs of the factors whose signs are known, the product of the others, and whether none of those is zero.
    fn by_sign(&mut self, form: &Fraction) -> (Range, Poly, bool) {
        let pieces = self.pieces(form);
        let (mut settled, mut unsettled, mut is_nonzero) =
            (signs(pieces.number.range()), Poly::from(Q::ONE), true);
        for (base, exponent) in &pieces.powers {
            let mut range = signs(self.poly_range(base));
            if !range.is_nonzero() && (exponent.is_negative() || self.divides_a_nonzero(base)) {
                range = range.meet(Range::NONZERO);
            }
            if exponent.is_odd() && !has_sign(range) {
                unsettled = self.product(&unsettled, base);
                is_nonzero &= range.is_nonzero();
            } else {
                settled = settled.times(if exponent.is_odd() {
                    range
                } else {
                    range.magnitude()
                });
            }
        }
        (settled, unsettled, is_nonzero)
    }

    fn divides_a_nonzero(&mut self, base: &Poly) -> bool {
        if let Some(var) = base.as_var() {
            let Kernel::Cosine(angle) = &*self.kernels.get(var) else {
                return false;
            };
            let sine = Poly::from(self.kernels.var(Kernel::Sine(angle.clone())));
            return [Q::ONE, Q::MINUS_ONE]
                .into_iter()
                .all(|unit| self.poly_range(&sine.plus(&unit.into())).is_nonzero());
        }
        let has_inverse = base.len() == 2 && self.over_by_conjugate(&Q::ONE.into(), base).is_some();
        if has_inverse
            || self
                .facts
                .nonzero
                .iter()
                .any(|multiple| multiple.over(base).is_some())
        {
            return true;
        }
        // A product of known factors that was not recognised as one.
        let rest = self
            .facts
            .nonzero
            .iter()
            .fold(base.clone(), |mut rest, factor| {
                while let Some(quotient) = rest.over(factor) {
                    rest = quotient;
                }
                rest
            });
        rest != *base && self.poly_range(&rest).is_nonzero()
    }

    /// Records that the form lies in `range`, and says whether that is news.
    pub(super) fn learn(&mut self, form: &Fraction, range: Range) -> bool {
        self.learn_within(form, range, REACH)
    }

    fn learn_within(&mut self, form: &Fraction, range: Range, reach: usize) -> bool {
        if self.has_failed || range == Range::ANY || form.as_number().is_some() {
            return false;
        }
        let before = self.range(form);
        if before.is_within(range) {
            return false;
        }
        let range = before.meet(range);
        self.record(form, range, reach);
        if signs(range) == signs(before) {
            return true;
        }
        if range.is_nonzero() {
            for (base, _) in self.pieces(form).powers {
                if base.len() > 1
                    && self.facts.nonzero.len() < MOST_MULTIPLES
                    && !self.facts.nonzero.contains(&base)
                {
                    self.facts.nonzero.push(base.clone());
                }
                self.record(&base.into(), Range::NONZERO, reach);
            }
        }
        let (settled, unsettled, _) = self.by_sign(form);
        if settled.is_nonzero() && has_sign(range) {
            self.record(&unsettled.into(), signs(range).times(settled), reach);
        }
        true
    }

    fn record(&mut self, form: &Fraction, range: Range, reach: usize) {
        if form.as_number().is_some() || self.has_failed {
            return;
        }
        let (content, primitive) = form.primitive();
        let range = range.times(content.recip().range());
        let entry = self.facts.learnt.entry(primitive.clone()).or_insert(range);
        *entry = entry.meet(range);
        let Some(poly) = primitive.as_poly() else {
            return;
        };
        let constant = poly.constant();
        if !constant.is_zero() {
            let varying = poly.minus(&constant.clone().into());
            return self.record(&varying.into(), range.plus((-&constant).range()), reach);
        }
        let Some((var, exponent)) = poly.as_power() else {
            return;
        };
        if exponent.is_one() {
            return self.narrow(var, range, reach);
        }
        let size = power_range(range.magnitude(), &exponent.recip());
        let range = if exponent.is_odd() {
            size.hull(size.negated()).meet(signs(range))
        } else {
            size.hull(size.negated())
        };
        let range = if self.var_range(var).is_nonnegative() {
            range.meet(size)
        } else {
            range
        };
        self.record(&var.into(), range, reach);
    }

    /// Narrows a variable's range, and those of its kernel's arguments.
    fn narrow(&mut self, var: Var, range: Range, reach: usize) {
        let before = self.var_range(var);
        let range = before.meet(range);
        self.facts.of_kernels.insert(var, range);
        let Some(reach) = reach.checked_sub(1).filter(|_| range != before) else {
            return;
        };
        let (argument, range) = match &*self.kernels.get(var) {
            Kernel::Exp(form) => (form.clone(), range.monad(Prim::Log)),
            Kernel::Log(poly) if self.poly_range(poly).is_nonnegative() => {
                if range.is_nonzero() {
                    self.record(
                        &poly.plus(&Q::MINUS_ONE.into()).into(),
                        Range::NONZERO,
                        reach,
                    );
                }
                (poly.clone().into(), range.monad(Prim::Star))
            }
            Kernel::Base(form) => (form.clone(), range),
            Kernel::Sign(form) | Kernel::Arc(-1 | -3 | -5 | -7, form) => {
                (form.clone(), signs(range))
            }
            Kernel::Sine(angle) if range.is_nonzero() => (angle.clone(), Range::NONZERO),
            Kernel::Cosine(_) if range.is_nonzero() => (self.square(&var.into()), Range::POSITIVE),
            _ => return,
        };
        self.learn_within(&argument, range, reach);
    }

    /// Whether the two forms are never zero together.
    pub(super) fn are_apart(&mut self, a: &Fraction, b: &Fraction) -> bool {
        if self.known(a).is_nonzero() || self.known(b).is_nonzero() {
            return true;
        }
        if a.is_zero() || b.is_zero() {
            return false;
        }
        let [left, right] = [a, b].map(|form| {
            let mut zeros = self.pieces(&form.num.clone().into()).powers;
            zeros.retain(|(base, exponent)| {
                exponent.is_positive() && !self.known(&base.clone().into()).is_nonzero()
            });
            zeros
                .into_iter()
                .map(|(base, _)| (base.clone(), self.with_the_same_zeros(base)))
                .collect::<Vec<_>>()
        });
        left.iter().all(|p| {
            right.iter().all(|q| {
                self.have_no_common_zero(p.0.clone(), q.0.clone())
                    || ((p.0 != p.1 || q.0 != q.1)
                        && self.have_no_common_zero(p.1.clone(), q.1.clone()))
            })
        })
    }

    fn with_the_same_zeros(&mut self, base: Poly) -> Poly {
        match base.as_var().map(|var| (var, self.kernels.get(var))) {
            Some((var, _)) if var.is(KernelKind::Cosine) => self.square(&var.into()).num,
            Some((_, kernel)) => match &*kernel {
                Kernel::Base(form) | Kernel::Sign(form) | Kernel::Arc(-1 | -3 | -5 | -7, form) => {
                    form.num.clone()
                }
                Kernel::Log(poly) if self.poly_range(poly).is_nonnegative() => {
                    poly.plus(&Q::MINUS_ONE.into())
                }
                Kernel::Log(poly) => self.product(poly, poly).plus(&Q::MINUS_ONE.into()),
                _ => base,
            },
            None => base,
        }
    }

    /// Euclid's method, in which each remainder is zero wherever both polynomials are.
    fn have_no_common_zero(&mut self, mut a: Poly, mut b: Poly) -> bool {
        // Where one fixes an atom's value, the other can be evaluated.
        for (line, other) in [(&a, &b), (&b, &a)] {
            if let [var] = line.vars()[..]
                && line.powers().all(|(_, exponent)| exponent.is_one())
                && self
                    .range_at(other, var, &-&(&line.constant() / &line.lead()))
                    .is_nonzero()
            {
                return true;
            }
        }
        for _ in 0..12 {
            let rest = a.div_rem(&b).1;
            if rest.is_zero() || !self.spend(a.len() * b.len()) {
                return false;
            }
            let reduced = self.normal(rest.clone());
            if self.known(&reduced).is_nonzero() {
                return true;
            }
            (a, b) = (b, rest.primitive().1);
        }
        false
    }

    /// A range for the polynomial where `var` has one value.
    fn range_at(&mut self, poly: &Poly, var: Var, value: &Q) -> Range {
        let supposed = FxHashMap::from_iter([(var, value.range())]);
        let general = std::mem::replace(&mut self.facts.of_kernels, supposed);
        let range = self.poly_range(poly);
        self.facts.of_kernels = general;
        range
    }
}
