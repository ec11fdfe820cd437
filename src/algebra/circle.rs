//! The circular and hyperbolic functions, and their inverses, in normal form.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_2, PI};

use rustc_hash::FxHashMap;

use super::Range;
use super::kernel::{Fraction, Kernel, KernelKind, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;

/// The highest multiple of an angle that is expanded.
const HIGHEST_MULTIPLE: i64 = 16;

/// What is known of the angles met so far.
#[derive(Default)]
pub(super) struct Angles {
    /// For each direction, the greatest multiple of it that divides all its multiples in any angle.
    units: FxHashMap<Fraction, Q>,
    /// For each direction, the first angle that has it.
    owners: FxHashMap<Fraction, Fraction>,
}

/// A sine and a cosine.
type Turn = (Fraction, Fraction);

impl Ring<'_> {
    /// `kind○form`, where that is defined.
    pub(super) fn circle(&mut self, kind: i64, form: &Fraction) -> Fraction {
        match kind {
            0 | 4 => {
                let radicand = self.unit_and_square(form, if kind == 0 { -1 } else { 1 });
                self.sqrt(&radicand)
            }
            -4 => {
                let radicand = self.unit_and_square(form, -1).negated();
                self.sqrt(&radicand)
            }
            1 => self.turn(form).0,
            2 => self.turn(form).1,
            3 => {
                let (sine, cosine) = self.turn(form);
                self.div(&sine, &cosine)
            }
            5..=7 => {
                let (up, down) = (self.exp(form), self.exp(&form.negated()));
                let (odd, even) = (self.sub(&up, &down), self.add(&up, &down));
                match kind {
                    5 => odd.scaled(&Q::HALF),
                    6 => even.scaled(&Q::HALF),
                    _ => self.div(&odd, &even),
                }
            }
            -3..=-1 => self.arc(kind, form),
            -7..=-5 => self.area(kind, form),
            _ => self.fail(),
        }
    }

    /// `1+sign×form*2`.
    pub(super) fn unit_and_square(&mut self, form: &Fraction, sign: i64) -> Fraction {
        let square = self.square(form).scaled(&sign.into());
        let sum = self.offset(&square, 1);
        if sign > 0 {
            self.learn(&sum, Range::POSITIVE);
        }
        sum
    }

    fn pi_times(&mut self, multiple: &Q) -> Fraction {
        self.kernel(Kernel::Pi).scaled(multiple)
    }

    fn turned(&mut self, a: &Turn, b: &Turn) -> Turn {
        let [sc, cs, cc, ss] =
            [(&a.0, &b.1), (&a.1, &b.0), (&a.1, &b.1), (&a.0, &b.0)].map(|(x, y)| self.mul(x, y));
        (self.add(&sc, &cs), self.sub(&cc, &ss))
    }

    fn repeated(&mut self, turn: &Turn, count: i64) -> Turn {
        let (sine, cosine) =
            (1..count.abs()).fold(turn.clone(), |total, _| self.turned(&total, turn));
        (sine.scaled(&count.signum().into()), cosine)
    }

    fn turn(&mut self, angle: &Fraction) -> Turn {
        let pi = Mono::power(self.kernels.var(Kernel::Pi), Q::ONE);
        let (whole, fraction) = self.whole_and_fraction(angle);
        let mut total = (Fraction::int(0), Fraction::int(1));
        let mut parts: Vec<Fraction> = Vec::from_iter((!fraction.is_zero()).then_some(fraction));
        for (mono, count) in whole.terms().iter().filter(|(mono, _)| *mono != pi) {
            let kernel = Poly::from(mono.clone())
                .as_var()
                .map(|var| self.kernels.get(var));
            match (kernel.as_deref(), count.whole()) {
                (Some(&Kernel::Arc(kind @ -3..=-1, ref argument)), Some(count))
                    if count.abs() <= HIGHEST_MULTIPLE =>
                {
                    let once = self.turn_of_arc(kind, argument);
                    let turn = self.repeated(&once, count);
                    total = self.turned(&total, &turn);
                }
                _ => parts.push(Poly::term(mono.clone(), count.clone()).into()),
            }
        }
        let mut half_turns = whole.coefficient(&pi);
        if !self.is_deep() && !parts.is_empty() {
            let (unit, rest) = self.sum(parts.clone()).unsigned();
            let quarters = (&(&half_turns * &unit) * &Q::TWO).round();
            let offset = self.pi_times(&(&(&half_turns * &unit) - &(&quarters * &Q::HALF)));
            let rest = self.add(&rest, &offset);
            for part in &parts {
                let owner = self
                    .angles
                    .owners
                    .entry(part.primitive().1)
                    .or_insert_with(|| rest.clone());
                self.could_go_deeper |= *owner != rest;
            }
            let turn = self.plain_turn(&rest.scaled(&unit));
            total = self.turned(&total, &turn);
            (half_turns, parts) = (&(&quarters * &Q::HALF) * &unit, Vec::new());
        }
        for part in parts {
            let turn = self.turn_by_units(&part);
            total = self.turned(&total, &turn);
        }
        if half_turns.is_zero() {
            return total;
        }
        let turn = self.turn_of_pi(&half_turns);
        self.turned(&total, &turn)
    }

    fn plain_turn(&mut self, angle: &Fraction) -> Turn {
        let (unit, angle) = angle.unsigned();
        (
            self.kernel(Kernel::Sine(angle.clone())).scaled(&unit),
            self.kernel(Kernel::Cosine(angle)),
        )
    }

    fn turn_by_units(&mut self, angle: &Fraction) -> Turn {
        let (multiple, direction) = angle.primitive();
        let known = self
            .angles
            .units
            .entry(direction.clone())
            .or_insert_with(|| multiple.abs());
        let unit = known.gcd(&multiple);
        self.is_stale |= unit != *known;
        *known = unit.clone();
        match (&multiple / &unit)
            .whole()
            .filter(|count| count.abs() <= HIGHEST_MULTIPLE)
        {
            Some(count) => {
                let once = self.plain_turn(&direction.scaled(&unit));
                self.repeated(&once, count)
            }
            None => self.plain_turn(angle),
        }
    }

    /// The turn by `○multiple`.
    fn turn_of_pi(&mut self, multiple: &Q) -> Turn {
        let quarters = (multiple * &Q::TWO).round();
        let rest = multiple - &(&quarters * &Q::HALF);
        let mut half_root = |square: i64| self.sqrt(&Fraction::int(square)).scaled(&Q::HALF);
        let (mut sine, mut cosine) = match (&rest * &Q::from(12)).whole() {
            Some(0) => (Fraction::int(0), Fraction::int(1)),
            Some(twelfths @ (2 | -2)) => (Q::ratio(twelfths, 4).into(), half_root(3)),
            Some(3) => (half_root(2), half_root(2)),
            _ => {
                let angle = self.pi_times(&rest);
                self.plain_turn(&angle)
            }
        };
        let quarters = &quarters - &(&(&quarters / &Q::from(4)).floor() * &Q::from(4));
        for _ in 0..quarters.whole().unwrap_or(0) {
            (sine, cosine) = (cosine, sine.negated());
        }
        (sine, cosine)
    }

    fn turn_of_arc(&mut self, kind: i64, argument: &Fraction) -> Turn {
        let other = self.circle(if kind == -3 { 4 } else { 0 }, argument);
        match kind {
            -1 => (argument.clone(), other),
            -2 => (other, argument.clone()),
            _ => (self.div(argument, &other), self.recip(&other)),
        }
    }

    /// The polynomial with no products of sines and cosines: the coefficient of each angle's sine (`true`) or cosine.
    pub(super) fn harmonics(&mut self, poly: &Poly) -> Option<BTreeMap<(Fraction, bool), Poly>> {
        let mut total: BTreeMap<(Fraction, bool), Poly> = BTreeMap::new();
        for (mono, number) in poly.terms() {
            let mut waves = BTreeMap::from([((Fraction::default(), false), number.clone())]);
            for (var, count) in mono.only(Var::is_trig).powers() {
                let (Kernel::Sine(angle) | Kernel::Cosine(angle)) = &*self.kernels.get(*var) else {
                    return None;
                };
                for _ in 0..count
                    .whole()
                    .filter(|count| (1..=2 * HIGHEST_MULTIPLE).contains(count))?
                {
                    waves = self.modulated(waves, angle, var.is(KernelKind::Sine));
                }
            }
            let cofactor = mono.only(|var| !var.is_trig());
            for (wave, number) in waves {
                let sum = total.entry(wave).or_default();
                *sum = sum.plus(&Poly::term(cofactor.clone(), number));
            }
        }
        total.retain(|_, coefficient| !coefficient.is_zero());
        Some(total)
    }

    /// A sum of waves times one more.
    fn modulated(
        &mut self,
        waves: BTreeMap<(Fraction, bool), Q>,
        angle: &Fraction,
        is_sine: bool,
    ) -> BTreeMap<(Fraction, bool), Q> {
        let mut product = BTreeMap::new();
        for ((own, own_is_sine), number) in waves {
            for (side, is_negated) in [
                (angle.clone(), own_is_sine && is_sine),
                (angle.negated(), !own_is_sine && is_sine),
            ] {
                let (unit, sum) = self.add(&own, &side).unsigned();
                let gives_sine = own_is_sine != is_sine;
                if (gives_sine && sum.is_zero()) || self.has_failed {
                    continue;
                }
                let share = &number
                    * &Q::ratio(
                        if is_negated != (gives_sine && unit.is_negative()) {
                            -1
                        } else {
                            1
                        },
                        2,
                    );
                let entry = product.entry((sum, gives_sine)).or_insert(Q::ZERO);
                *entry = &*entry + &share;
            }
        }
        product
    }

    /// An arcsine, arccosine or arctangent.
    fn arc(&mut self, kind: i64, form: &Fraction) -> Fraction {
        let principal = if kind == -2 {
            Range::between(0.0, PI)
        } else {
            Range::between(-FRAC_PI_2, FRAC_PI_2)
        };
        let mut angles = Vec::new();
        if form.vars().iter().all(|var| var.is_constant()) {
            let twelfths = self.range(form).circle(kind).low() * 12.0 / PI;
            if (twelfths - twelfths.round()).abs() < 1e-6 {
                angles.push(self.pi_times(&Q::ratio(twelfths.round() as i64, 12)));
            }
        }
        for var in form.vars() {
            if let Kernel::Sine(angle) | Kernel::Cosine(angle) = &*self.kernels.get(var) {
                let both = [angle.clone(), angle.negated()].into_iter();
                angles.extend(both.filter(|angle| self.range(angle).is_within(principal)));
            }
        }
        for angle in angles {
            let (sine, cosine) = self.turn(&angle);
            let image = match kind {
                -1 => self.sub(&sine, form),
                -2 => self.sub(&cosine, form),
                _ => {
                    let product = self.mul(form, &cosine);
                    self.sub(&sine, &product)
                }
            };
            if image.is_zero() {
                return angle;
            }
        }
        if kind == -2 && self.goes_deep() {
            let (quarter, sine) = (self.pi_times(&Q::HALF), self.arc(-1, form));
            return self.sub(&quarter, &sine);
        }
        let (unit, argument) = if kind == -2 {
            (Q::ONE, form.clone())
        } else {
            form.unsigned()
        };
        self.kernel(Kernel::Arc(kind, argument)).scaled(&unit)
    }

    /// An inverse hyperbolic function.
    fn area(&mut self, kind: i64, form: &Fraction) -> Fraction {
        if form.as_number() == Some(Q::from(i64::from(kind == -6))) {
            return Fraction::default();
        }
        if let (-6, Some([(up, a), (down, b)])) = (kind, form.as_poly().map(Poly::terms))
            && up.times(down).is_one()
            && a * b == Q::ratio(1, 4)
            && up.powers().iter().all(|(var, _)| var.is_exp())
        {
            let log = self.log(&Poly::term(up.clone(), a * &Q::TWO).into());
            return self.abs(&log);
        }
        let (unit, argument) = if kind == -6 {
            (Q::ONE, form.clone())
        } else {
            form.unsigned()
        };
        if self.goes_deep() || argument.vars().iter().any(|var| var.is_exp()) {
            let exponential = self.exp_of_arc(kind, &argument, &Q::ONE);
            self.learn(&exponential, Range::POSITIVE);
            let log = self.log(&exponential);
            if self.is_deep()
                || !log
                    .vars()
                    .iter()
                    .any(|var| var.is(KernelKind::Log) && !var.is_constant())
            {
                return log.scaled(&unit);
            }
        }
        self.kernel(Kernel::Arc(kind, argument)).scaled(&unit)
    }

    /// `*count×kind○argument`, for an inverse hyperbolic function and a whole count.
    pub(super) fn exp_of_arc(&mut self, kind: i64, argument: &Fraction, count: &Q) -> Fraction {
        if kind == -7 {
            let [above, below] =
                [argument.clone(), argument.negated()].map(|side| self.offset(&side, 1));
            self.learn(&above, Range::POSITIVE);
            self.learn(&below, Range::POSITIVE);
            let ratio = self.div(&above, &below);
            return self.rational_power(&ratio, &(count * &Q::HALF));
        }
        let root = self.circle(if kind == -5 { 4 } else { -4 }, argument);
        let (kept, turned) = if kind == -5 {
            (&root, argument)
        } else {
            (argument, &root)
        };
        let base = self.add(kept, &turned.scaled(&count.unit()));
        self.learn(&base, Range::POSITIVE);
        self.whole_power(&base, &count.abs())
    }
}
