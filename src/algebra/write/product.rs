//! A form written as a product of powers.

use super::text::{Pair, Text};
use super::{TermWriter, quotient};
use crate::algebra::kernel::{Fraction, Kernel, KernelKind};
use crate::algebra::number::Q;
use crate::algebra::poly::{Mono, Poly};
use crate::array::Prim;
use crate::sort::Sorted;

/// A product with more factors than this is written as it stands.
const MOST_FACTORS: usize = 12;

/// One way to see a form as a product.
#[derive(Clone, PartialEq)]
struct Product {
    number: Q,
    /// Roots of numbers.
    surd: Mono,
    exponentials: Mono,
    powers: Vec<(Fraction, Q)>,
}

impl Product {
    fn take(&mut self, base: &Fraction, exponent: &Q) {
        match self.powers.iter_mut().find(|(own, _)| own == base) {
            Some((_, own)) => *own = &*own - exponent,
            None => self.powers.push((base.clone(), -exponent)),
        }
        self.powers.retain(|(_, exponent)| !exponent.is_zero());
    }

    fn exponent(&self, base: &Fraction) -> Q {
        self.powers
            .iter()
            .find(|(own, _)| own == base)
            .map_or(Q::ZERO, |(_, exponent)| exponent.clone())
    }
}

/// A factor whose text is settled but for its sign.
struct Factor {
    /// The base to the magnitude of the exponent.
    power: Pair,
    /// The base to a negative exponent, where that is a word shorter than a reciprocal.
    inverse: Option<Pair>,
    divides: bool,
    has_sign: bool,
}

impl TermWriter<'_, '_> {
    pub(super) fn product(&mut self, form: &Fraction) -> Pair {
        let split = self.split(form);
        let mut ways = vec![split.clone()];
        if self.is_keen() && split.powers.len() <= MOST_FACTORS {
            let merged = self.merged(&split, |a, b| {
                a.1 == b.1 && a.0.num.len().min(b.0.num.len()) > 1 && a.0.vars() == b.0.vars()
            });
            ways.push(merged.clone());
            ways.push(self.merged(&merged, |a, b| {
                a.1.abs() == b.1.abs() && !a.1.abs().is_one()
            }));
            ways.extend(
                [false, true]
                    .map(|divides| self.multiplied_out(&merged, divides))
                    .into_iter()
                    .flatten(),
            );
            if merged
                .powers
                .iter()
                .any(|(base, _)| base.num.powers().any(|(var, _)| var.is_exp()))
            {
                ways.extend(
                    [Q::ONE, Q::HALF]
                        .map(|share| self.with_exponentials_spread(&merged, &share))
                        .into_iter()
                        .flatten(),
                );
            }
        }
        let mut best = Pair::unwritable();
        for (index, way) in ways.iter().enumerate() {
            if !ways[..index].contains(way) {
                best = best.or(self.with_number_placed(way));
            }
        }
        best
    }

    fn split(&mut self, form: &Fraction) -> Product {
        let pieces = self.ring.pieces(form);
        let (powers, unit) = self.ring.with_cosines(pieces.powers);
        let (surd, exponentials) = Default::default();
        let mut product = Product {
            number: &pieces.number * &unit,
            surd,
            exponentials,
            powers: Vec::new(),
        };
        let mut roots = Vec::new();
        for (base, exponent) in powers {
            let Some(var) = base.as_var() else {
                product.powers.push((base.into(), exponent));
                continue;
            };
            match &*self.ring.kernels.get(var) {
                Kernel::Exp(_) => {
                    product.exponentials = product.exponentials.times(&Mono::power(var, exponent))
                }
                Kernel::Base(base) if base.as_number().is_some() && exponent.floor().is_zero() => {
                    product.surd = product.surd.times(&Mono::power(var, exponent));
                }
                Kernel::Base(base) => roots.push((base.clone(), exponent)),
                _ => product.powers.push((base.into(), exponent)),
            }
        }
        if product.powers.len() + roots.len() > MOST_FACTORS {
            product.powers.append(&mut roots);
            return product;
        }
        for (base, exponent) in roots {
            let count = self.take_powers_of(&mut product, &base);
            product.powers.push((base, &exponent + &count));
        }
        self.gather_tangents(&mut product);
        self.gather_magnitudes(&mut product);
        product
    }

    /// Takes as many whole powers of `base` from the product as it has.
    fn take_powers_of(&mut self, product: &mut Product, base: &Fraction) -> Q {
        let pieces = self.ring.pieces(base);
        let is_sign = |poly: &Poly| poly.as_var().is_some_and(|var| var.is(KernelKind::Sign));
        let counts = pieces.powers.iter().filter(|(poly, _)| !is_sign(poly));
        let counts: Vec<Q> = counts
            .map(|(poly, own)| &product.exponent(&poly.clone().into()) / own)
            .collect();
        let Some(least) = counts.iter().min_by_key(|count| count.abs()) else {
            return Q::ZERO;
        };
        let count = &least.abs().floor() * &least.unit();
        let Some(whole) = count
            .whole()
            .filter(|&whole| whole != 0 && whole.abs() <= 64)
        else {
            return Q::ZERO;
        };
        if counts
            .iter()
            .any(|other| other.is_negative() != count.is_negative())
        {
            return Q::ZERO;
        }
        product.number = &product.number / &pieces.number.pow(whole);
        for (poly, own) in pieces.powers {
            let (taken, form) = (&own * &count, Fraction::from(poly.clone()));
            match is_sign(&poly) {
                false => product.take(&form, &taken),
                true if taken.is_odd() => product.take(
                    &form,
                    if product.exponent(&form).is_zero() {
                        &Q::MINUS_ONE
                    } else {
                        &Q::ONE
                    },
                ),
                true => {}
            }
        }
        count
    }

    fn gather_tangents(&mut self, product: &mut Product) {
        for (base, exponent) in product.powers.clone() {
            let Some(kernel) = base.as_var().map(|var| self.ring.kernels.get(var)) else {
                continue;
            };
            let Kernel::Cosine(angle) = &*kernel else {
                continue;
            };
            let sine = self.ring.kernel(Kernel::Sine(angle.clone()));
            if exponent.is_negative() && product.exponent(&sine) == -&exponent {
                let tangent = self.circle(3, angle);
                product.take(&base, &exponent);
                product.take(&sine, &-&exponent);
                product
                    .powers
                    .push((self.shown(tangent).into(), -&exponent));
            }
        }
    }

    /// Joins each sign with an odd power of its argument, and puts all of those under one `|`.
    fn gather_magnitudes(&mut self, product: &mut Product) {
        let mut inside = Vec::new();
        for (base, exponent) in product.powers.clone() {
            let Some(kernel) = base.as_var().map(|var| self.ring.kernels.get(var)) else {
                continue;
            };
            let Kernel::Sign(argument) = &*kernel else {
                continue;
            };
            let (unit, argument) = argument.unsigned();
            let count = product.exponent(&argument);
            if exponent.is_one() && count.is_odd() {
                product.take(&base, &exponent);
                product.take(&argument, &count);
                product.number = &product.number * &unit;
                inside.push((argument.num, count));
            }
        }
        let Some(first) = inside.first().map(|(_, count)| count.clone()) else {
            return;
        };
        let is_alike = inside.iter().all(|(_, count)| *count == first);
        let outer = if is_alike { first } else { Q::ONE };
        let argument = self.ring.under_one_log(&inside, &outer);
        let magnitude = self.write(&argument).either().under(Prim::Stile);
        product
            .powers
            .push((self.shown(magnitude.into()).into(), outer));
    }

    /// The product with each set of related powers as one power.
    fn merged(
        &mut self,
        product: &Product,
        are_related: impl Fn(&(Fraction, Q), &(Fraction, Q)) -> bool,
    ) -> Product {
        let mut powers: Vec<(Fraction, Q)> = Vec::new();
        for power in &product.powers {
            let Some(kept) = powers.iter_mut().find(|kept| are_related(kept, power)) else {
                powers.push(power.clone());
                continue;
            };
            *kept = match (kept.1 == power.1, kept.1.is_negative()) {
                (true, _) => (self.ring.mul(&kept.0, &power.0), kept.1.clone()),
                (false, true) => (self.ring.div(&power.0, &kept.0), power.1.clone()),
                (false, false) => (self.ring.div(&kept.0, &power.0), kept.1.clone()),
            };
        }
        Product {
            powers,
            ..product.clone()
        }
    }

    /// The product with its numerator, or its denominator, as one polynomial.
    fn multiplied_out(&mut self, product: &Product, divides: bool) -> Option<Product> {
        let sums = product
            .powers
            .iter()
            .filter(|(base, exponent)| base.num.len() > 1 && exponent.is_negative() == divides);
        let vars: Vec<_> = sums.flat_map(|(base, _)| base.vars()).collect();
        let (chosen, mut powers): (Vec<_>, Vec<_>) =
            product
                .powers
                .iter()
                .cloned()
                .partition(|(base, exponent)| {
                    let is_small = exponent
                        .whole()
                        .is_some_and(|count| count.abs() <= if base.num.len() > 1 { 1 } else { 8 });
                    is_small
                        && exponent.is_negative() == divides
                        && base.vars().iter().all(|var| vars.contains(var))
                });
        if chosen.len() < 2 || (powers.is_empty() && product.exponentials.is_one() && !divides) {
            return None;
        }
        let whole = chosen
            .iter()
            .fold(Fraction::int(1), |whole, (base, exponent)| {
                let power = self.ring.whole_power(base, &exponent.abs());
                self.ring.mul(&whole, &power)
            });
        powers.push((whole, if divides { Q::MINUS_ONE } else { Q::ONE }));
        Some(Product {
            powers,
            ..product.clone()
        })
    }

    /// The product with each sum divided by a share of its first exponential: all of it, or half to make it symmetric.
    fn with_exponentials_spread(&mut self, product: &Product, share: &Q) -> Option<Product> {
        let mut spread = Product {
            powers: Vec::new(),
            ..product.clone()
        };
        let mut hyperbolic = Vec::new();
        for (base, exponent) in &product.powers {
            let exponentials = base
                .num
                .terms()
                .iter()
                .map(|(mono, _)| mono.only(|var| var.is_exp()));
            let (first, last) = (exponentials.clone().max()?, exponentials.min()?);
            let shift = if share.is_one() {
                first
            } else {
                first.times(&last).pow(share)
            };
            let base = base.with_num(base.num.shifted(&shift.recip()));
            spread.exponentials = spread.exponentials.times(&shift.pow(exponent));
            match (base.as_poly().map(Poly::terms), exponent.whole()) {
                (Some([(up, a), (down, b)]), Some(count @ -64..=64))
                    if a.abs() == b.abs()
                        && up.times(down).is_one()
                        && up.powers().iter().all(|(var, _)| var.is_exp()) =>
                {
                    spread.number = &spread.number * &(a * &Q::TWO).pow(count);
                    hyperbolic.push((
                        if a == b { 6 } else { 5 },
                        self.ring.exponent_of(up),
                        exponent.clone(),
                    ));
                }
                // Half angles earn their place only in a plain hyperbolic function.
                _ if !share.is_one()
                    && shift.powers().iter().any(|(_, count)| !count.is_whole()) =>
                {
                    return None;
                }
                _ => spread.powers.push((base, exponent.clone())),
            }
        }
        for (kind, argument, exponent) in &hyperbolic {
            let is_paired = hyperbolic.contains(&(11 - kind, argument.clone(), -exponent));
            if !is_paired || *kind == 5 {
                let text = self.circle(if is_paired { 7 } else { *kind }, argument);
                spread
                    .powers
                    .push((self.shown(text).into(), exponent.clone()));
            }
        }
        Some(spread)
    }

    /// The best of writing the number in front, and of taking it into one of the powers.
    fn with_number_placed(&mut self, product: &Product) -> Pair {
        let mut best = self.laid_out(product);
        if (product.number.abs().is_one() && product.surd.is_one())
            || !self.is_keen()
            || product.powers.len() > MOST_FACTORS
        {
            return best;
        }
        let constant = Fraction::from(Poly::term(product.surd.clone(), product.number.abs()));
        for (index, (base, exponent)) in product.powers.iter().enumerate() {
            let is_log = base.as_var().is_some_and(|var| var.is(KernelKind::Log));
            let is_plain = base.num.len() == 1 && exponent.abs().is_one() && !is_log;
            if is_plain
                || exponent.bottom().bits() > 4
                || (exponent.abs().is_one() && !product.surd.is_one())
            {
                continue;
            }
            let power = self
                .ring
                .whole_power(&constant, &(&exponent.bottom() * &exponent.unit()))
                .as_number();
            let degree = exponent
                .top()
                .abs()
                .whole()
                .and_then(|degree| u32::try_from(degree).ok());
            let Some(scale) = power
                .zip(degree)
                .and_then(|(power, degree)| power.root(degree))
            else {
                continue;
            };
            let mut taken = Product {
                number: product.number.unit(),
                surd: Mono::default(),
                ..product.clone()
            };
            taken.powers[index].0 = base.scaled(&scale);
            let Pair { plus, minus } = self.laid_out(&taken);
            let is_tidy = scale.is_whole() || product.powers.len() == 1;
            best = best.or(if is_tidy {
                Pair { plus, minus }
            } else {
                Pair {
                    plus: plus.blemished(),
                    minus: minus.blemished(),
                }
            });
        }
        best
    }

    /// The exponentials as texts. A power of the same base as one of them joins it.
    fn exponentials(&mut self, product: &mut Product) -> Vec<Text> {
        if product.exponentials.is_one() {
            return Vec::new();
        }
        let exponent = self.ring.exponent_of(&product.exponentials);
        let mut rest = exponent.num.clone();
        let mut groups: Vec<(Fraction, Vec<(Poly, Q)>)> = Vec::new();
        for var in exponent
            .num
            .vars()
            .into_iter()
            .filter(|&var| var.is(KernelKind::Log) && !exponent.divides_by(var))
        {
            let Kernel::Log(base) = &*self.ring.kernels.get(var) else {
                continue;
            };
            let (with, without) = rest.partition(|mono, _| mono.exponent(var).is_one());
            if with.is_zero() {
                continue;
            }
            rest = without;
            let (count, shared) = self
                .ring
                .fraction(with.at_power(var, &Q::ONE), exponent.den.clone())
                .primitive();
            match groups.iter_mut().find(|(own, _)| *own == shared) {
                Some((_, logs)) => logs.push((base.clone(), count)),
                None => groups.push((shared, vec![(base.clone(), count)])),
            }
        }
        let mut texts = Vec::new();
        for (shared, logs) in groups {
            let common = logs
                .iter()
                .fold(Q::ZERO, |common, (_, count)| common.gcd(count));
            let is_numeric = logs.iter().all(|(base, _)| base.as_number().is_some());
            let units = [common.clone(), -&common].into_iter().chain(
                [Q::ONE, Q::MINUS_ONE]
                    .into_iter()
                    .filter(|_| is_numeric && common.is_whole()),
            );
            let mut best = Text::unwritable();
            for (index, unit) in units.enumerate() {
                let base = self.ring.under_one_log(&logs, &unit);
                let mut exponent = shared.scaled(&unit);
                let plain = product.exponent(&base);
                if index == 0 && !plain.is_zero() && self.ring.known(&base).is_positive() {
                    product.take(&base, &plain);
                    exponent = self.ring.add(&exponent, &plain.into());
                    best = self
                        .magnitude(&base)
                        .with(Prim::Star, &self.write(&exponent).plus);
                    break;
                }
                best = best.or(self
                    .magnitude(&base)
                    .with(Prim::Star, &self.write(&exponent).plus));
            }
            texts.push(best);
        }
        if !rest.is_zero() {
            let rest = self.ring.fraction(rest, exponent.den);
            texts.push(self.write(&rest).plus.under(Prim::Star));
        }
        texts
    }

    /// The square root of the form as a circular function, if it is 1 plus or minus a square.
    fn circular_root(&mut self, form: &Fraction) -> Option<Text> {
        [(4, -1, 1), (0, -1, -1), (-4, 1, 1)]
            .into_iter()
            .find_map(|(kind, offset, sign)| {
                let square = Some(self.ring.offset(form, offset).scaled(&sign.into()))
                    .filter(|square| square.num.lead().is_positive())?;
                let pieces = self.ring.pieces(&square);
                let is_square = |(base, count): &(Poly, Q)| {
                    count.is_even() || base.as_var().is_some_and(|var| var.is_exp())
                };
                let number = pieces
                    .number
                    .root(2)
                    .filter(|_| pieces.powers.iter().all(is_square))?;
                let root = self
                    .ring
                    .under_one_log(&pieces.powers, &Q::TWO)
                    .scaled(&number);
                Some(self.circle(kind, &root).plus)
            })
    }

    fn factor(&mut self, base: &Fraction, exponent: &Q) -> Factor {
        let is_simple = exponent.abs().is_one();
        let pair = if exponent.is_one() && base.num.len() > 1 && base.den.is_empty() {
            self.sum(base)
        } else {
            self.write(base)
        };
        let root = if exponent.bottom() == Q::TWO {
            self.circular_root(base)
        } else {
            None
        };
        let raised = |exponent: &Q| {
            let count = Text::number(exponent);
            if exponent.is_odd() {
                return Pair::new(
                    pair.plus.with(Prim::Star, &count),
                    pair.minus.with(Prim::Star, &count),
                );
            }
            let plain = if exponent.is_whole() {
                pair.either()
            } else {
                &pair.plus
            }
            .with(Prim::Star, &count);
            let circular = root.iter().map(|root| match exponent * &Q::TWO {
                count if count.is_one() => root.clone(),
                Q::MINUS_ONE => root.under(Prim::Divide),
                count => root.with(Prim::Star, &Text::number(&count)),
            });
            circular.fold(plain, Text::or).into()
        };
        Factor {
            power: if is_simple {
                pair.clone()
            } else {
                raised(&exponent.abs())
            },
            inverse: (exponent.is_negative() && !is_simple).then(|| raised(exponent)),
            divides: exponent.is_negative(),
            has_sign: exponent.is_odd(),
        }
    }

    fn laid_out(&mut self, product: &Product) -> Pair {
        let mut product = product.clone();
        let mut plain = self.exponentials(&mut product);
        let pi = self.ring.kernel(Kernel::Pi);
        let pi_count = Some(product.exponent(&pi)).filter(|count| count.abs().is_one());
        if let Some(count) = &pi_count {
            product.take(&pi, count);
        }
        let mut factors: Vec<Factor> = product
            .powers
            .iter()
            .map(|(base, exponent)| self.factor(base, exponent))
            .collect();
        let mut numbers = vec![(product.number.clone(), None)];
        if !product.surd.is_one() {
            let degree = product
                .surd
                .powers()
                .iter()
                .fold(Q::ONE, |step, (_, exponent)| step.gcd(exponent))
                .recip();
            numbers.clear();
            for outside in [product.number.clone(), product.number.unit()] {
                let inside =
                    Fraction::from(Poly::term(product.surd.clone(), &product.number / &outside));
                let Some(radicand) = self
                    .ring
                    .whole_power(&inside, &degree)
                    .as_number()
                    .filter(|_| degree.bits() < 7)
                else {
                    continue;
                };
                let root = |radicand: &Q, exponent: &Q| {
                    Text::number(radicand).with(Prim::Star, &Text::number(exponent))
                };
                numbers.push((
                    outside,
                    Some(
                        root(&radicand, &degree.recip())
                            .or(root(&radicand.recip(), &-&degree.recip())),
                    ),
                ));
            }
            if numbers.is_empty() {
                numbers.push((product.number.clone(), None));
                let powers = product.surd.powers().iter();
                plain.extend(powers.map(|(var, exponent)| {
                    self.spell(*var)
                        .plus
                        .with(Prim::Star, &Text::number(exponent))
                }));
            }
        }
        let unsigned = |text: Text| Factor {
            power: text.into(),
            inverse: None,
            divides: false,
            has_sign: false,
        };
        factors.extend(plain.into_iter().map(unsigned));
        numbers
            .into_iter()
            .fold(Pair::unwritable(), |best, (number, surd)| {
                let count = factors.len();
                factors.extend(surd.map(unsigned));
                let [plus, minus] = [number.clone(), -&number]
                    .map(|number| signed(&number, &factors, pi_count.as_ref()));
                factors.truncate(count);
                best.or(Pair::new(plus, minus))
            })
    }
}

/// The product, with its sign in the number or in the factor where it costs least.
fn signed(number: &Q, factors: &[Factor], pi: Option<&Q>) -> Text {
    let mut turned: Vec<bool> = factors
        .iter()
        .map(|factor| factor.has_sign && factor.power.prefers_minus())
        .collect();
    let number = if turned.iter().filter(|&&is_turned| is_turned).count() % 2 == 1 {
        -number
    } else {
        number.clone()
    };
    let best = unsigned(&number, factors, &turned, pi);
    let cheapest = (0..factors.len())
        .filter(|&index| factors[index].has_sign)
        .min_by_key(|&index| factors[index].power.loss());
    match cheapest.filter(|_| number.is_negative()) {
        Some(index) => {
            turned[index] = !turned[index];
            best.or(unsigned(&-&number, factors, &turned, pi))
        }
        None => best,
    }
}

/// The product with each factor's sign chosen, and the number above or below the line.
fn unsigned(number: &Q, factors: &[Factor], turned: &[bool], pi: Option<&Q>) -> Text {
    let texts = |divides: bool| -> Vec<Text> {
        let chosen = factors
            .iter()
            .zip(turned)
            .filter(|(factor, _)| factor.divides == divides);
        chosen
            .map(|(factor, &is_turned)| factor.power.side(is_turned).clone())
            .collect()
    };
    let (above, below) = (texts(false), texts(true));
    if *number == Q::MINUS_ONE
        && !factors.is_empty()
        && (!above.is_empty() || factors[0].inverse.is_some())
    {
        return unsigned(&Q::ONE, factors, turned, pi).under(Prim::Minus);
    }
    let mut splits = vec![(number.clone(), Q::ONE)];
    if !number.is_whole() {
        splits.extend([(Q::ONE, number.recip()), (number.top(), number.bottom())]);
    }
    let texts = splits.into_iter().map(|(top, bottom)| {
        let [top, bottom] =
            [top, bottom].map(|number| (!number.is_one()).then(|| Text::number(&number)));
        let is_bare = top.is_none() && bottom.is_none() && pi.is_none_or(Q::is_one);
        let mut above: Vec<Text> = above.clone();
        above.order_by_key(Text::place);
        above.splice(..0, top);
        let mut below = Text::chain(
            bottom.into_iter().chain(below.iter().cloned()).collect(),
            Prim::Times,
        );
        if pi.is_some_and(Q::is_negative) {
            below = Some(below.unwrap_or_else(|| Text::int(1)).under(Prim::Circle));
        }
        let last = match (above.pop(), below, factors) {
            (
                None,
                _,
                [
                    Factor {
                        inverse: Some(inverse),
                        ..
                    },
                ],
            ) if is_bare => inverse.side(turned[0]).clone(),
            (None, Some(below), _) => below.under(Prim::Divide),
            (Some(last), Some(below), _) => quotient(&last, &below),
            (last, None, _) => last.unwrap_or_else(|| Text::int(1)),
        };
        let text = above
            .iter()
            .rev()
            .fold(last, |rest, text| text.with(Prim::Times, &rest));
        if pi.is_some_and(Q::is_one) {
            text.under(Prim::Circle)
        } else {
            text
        }
    });
    texts.reduce(Text::or).unwrap_or_else(Text::unwritable)
}
