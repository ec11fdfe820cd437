//! Arithmetic on forms, within bounds on size.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Atoms;
use super::circle::Angles;
use super::factor::{factors, gcd, is_linear};
use super::facts::KnownRanges;
use super::kernel::{Fraction, Kernel, Kernels};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::scalar::deeper;
use crate::limits;
use crate::sort::Sorted;
use crate::term::Term;

/// A polynomial with more terms than this is kept whole in a product.
const MOST_TERMS: usize = 128;
/// The highest power of a sum that is multiplied out.
const HIGHEST_POWER: i64 = 64;

/// How far the kernels are taken apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Depth {
    /// As far as keeps results easy to write.
    Shallow,
    /// Also sums and multiples of angles, maxima, residues, binomials, shifted factorials and inverse functions.
    Deep,
}

/// The setting of one question: its kernels, what is known of them, and the work that it may still do.
///
/// Once the work is spent or a term proves undefined, the ring has *failed*: every operation returns at once,
/// and no result means anything.
pub(super) struct Ring<'a> {
    pub(super) kernels: Kernels,
    pub(super) facts: KnownRanges<'a>,
    pub(super) angles: Angles,
    /// The highest whole offset at which a factorial or a digamma of each form was met.
    pub(super) offsets: FxHashMap<Fraction, Q>,
    depth: Depth,
    /// Whether a deep ring would have done something else.
    pub(super) could_go_deeper: bool,
    /// Whether something has been learnt that may change forms already made.
    pub(super) is_stale: bool,
    pub(super) has_failed: bool,
    fuel: usize,
    factored: FxHashMap<Poly, Rc<Vec<(Poly, i64)>>>,
}

/// A form as a number times powers of variables and of factors.
pub(super) struct Pieces {
    pub(super) number: Q,
    pub(super) powers: Vec<(Poly, Q)>,
}

impl<'a> Ring<'a> {
    pub(super) fn new(atoms: &'a dyn Atoms, depth: Depth) -> Self {
        Self {
            kernels: Kernels::default(),
            facts: KnownRanges::new(atoms),
            angles: Angles::default(),
            offsets: FxHashMap::default(),
            depth,
            could_go_deeper: false,
            is_stale: false,
            has_failed: false,
            fuel: 200_000,
            factored: FxHashMap::default(),
        }
    }

    /// Allows more work, in proportion to a term that is about to be read.
    pub(super) fn allow_for(&mut self, term: &Term) {
        self.fuel += 100 * term.size().min(50_000);
    }

    pub(super) fn fail(&mut self) -> Fraction {
        self.has_failed = true;
        Fraction::int(1)
    }

    /// Takes some work from what is left, and says whether the ring is still sound.
    pub(super) fn spend(&mut self, work: usize) -> bool {
        let left = self.fuel.saturating_sub(work.max(1));
        self.has_failed |= left == 0 || (left >> 12 != self.fuel >> 12 && limits::poll().is_err());
        self.fuel = left;
        !self.has_failed
    }

    /// Whether to apply a rule that only a deep ring applies.
    pub(super) fn goes_deep(&mut self) -> bool {
        self.could_go_deeper = true;
        self.is_deep()
    }

    pub(super) fn is_deep(&self) -> bool {
        self.depth == Depth::Deep
    }

    pub(super) fn kernel(&mut self, kernel: Kernel) -> Fraction {
        self.kernels.var(kernel).into()
    }

    pub(super) fn product(&mut self, a: &Poly, b: &Poly) -> Poly {
        let bits = a.bits() + b.bits();
        self.has_failed |= bits > limits::current().exact_bits as u64 + 2;
        let width = a
            .terms()
            .iter()
            .chain(b.terms())
            .map(|(mono, _)| mono.powers().len())
            .max()
            .unwrap_or(0);
        if self.spend(a.len() * b.len() * (1 + bits as usize / 256 + width / 16)) {
            a.times(b)
        } else {
            Q::ONE.into()
        }
    }

    /// The product of powers with natural exponents.
    pub(super) fn expanded(&mut self, powers: &[(Poly, i64)]) -> Poly {
        let mut product = Poly::from(Q::ONE);
        for (factor, count) in powers {
            for _ in 0..*count {
                if self.has_failed {
                    break;
                }
                product = self.product(&product, factor);
            }
        }
        product
    }

    /// The normal form of a numerator over factors.
    pub(super) fn fraction(&mut self, num: Poly, mut den: Vec<(Poly, i64)>) -> Fraction {
        if !self.spend(num.len()) {
            return self.fail();
        }
        let num = match deeper(|| self.reduced(&num)) {
            Some(reduced) => {
                den.extend(reduced.den);
                reduced.num
            }
            None => num,
        };
        if den.is_empty() || num.is_zero() {
            num.into()
        } else {
            self.cancelled(num, den)
        }
    }

    pub(super) fn normal(&mut self, poly: Poly) -> Fraction {
        self.fraction(poly, Vec::new())
    }

    fn cancelled(&mut self, mut num: Poly, den: Vec<(Poly, i64)>) -> Fraction {
        let (mut pending, mut kept) = (merged(den), Vec::new());
        while let Some((factor, mut count)) = pending.pop() {
            while count > 0
                && self.spend(num.len() * factor.len())
                && let Some(quotient) = num
                    .over(&factor)
                    .or_else(|| self.over_by_conjugate(&num, &factor))
            {
                (num, count) = (quotient, count - 1);
            }
            if count == 0 {
                continue;
            }
            let may_split =
                !is_linear(&factor) || num.powers().any(|(_, exponent)| !exponent.is_whole());
            let common = if may_split && self.spend(4 * num.len()) {
                gcd(&num, &factor)
            } else {
                Poly::default()
            };
            match Some(&common)
                .filter(|common| common.len() > 1)
                .and_then(|common| factor.over(common))
            {
                Some(rest) if rest.len() > 1 => pending.extend([(rest, count), (common, count)]),
                _ => kept.push((factor, count)),
            }
        }
        Fraction {
            num,
            den: merged(kept),
        }
    }

    pub(super) fn add(&mut self, a: &Fraction, b: &Fraction) -> Fraction {
        if a.is_zero() || b.is_zero() {
            return if a.is_zero() { b.clone() } else { a.clone() };
        }
        if a.den == b.den {
            return self.fraction(a.num.plus(&b.num), a.den.clone());
        }
        let lacking = |own: &Fraction, other: &Fraction| -> Vec<(Poly, i64)> {
            let count = |factor| {
                own.den
                    .iter()
                    .find(|(own, _)| own == factor)
                    .map_or(0, |(_, count)| *count)
            };
            other
                .den
                .iter()
                .map(|(factor, needed)| (factor.clone(), (needed - count(factor)).max(0)))
                .collect()
        };
        let (for_a, for_b) = (lacking(a, b), lacking(b, a));
        let (left, right) = (self.expanded(&for_a), self.expanded(&for_b));
        let num = self
            .product(&a.num, &left)
            .plus(&self.product(&b.num, &right));
        self.fraction(num, [a.den.clone(), for_a].concat())
    }

    pub(super) fn sub(&mut self, a: &Fraction, b: &Fraction) -> Fraction {
        self.add(a, &b.negated())
    }

    pub(super) fn offset(&mut self, form: &Fraction, by: i64) -> Fraction {
        self.add(form, &Fraction::int(by))
    }

    pub(super) fn sum(&mut self, forms: impl IntoIterator<Item = Fraction>) -> Fraction {
        let (polys, fractions): (Vec<Fraction>, Vec<Fraction>) =
            forms.into_iter().partition(|form| form.den.is_empty());
        let poly = self.normal(
            polys
                .iter()
                .flat_map(|form| form.num.terms())
                .cloned()
                .collect(),
        );
        fractions
            .iter()
            .fold(poly, |sum, form| self.add(&sum, form))
    }

    pub(super) fn mul(&mut self, a: &Fraction, b: &Fraction) -> Fraction {
        if a.as_number().is_some() || b.as_number().is_some() {
            let num = self.product(&a.num, &b.num);
            return if a.den.is_empty() {
                b.with_num(num)
            } else {
                a.with_num(num)
            };
        }
        let [left, right] = [a, b].map(|form| match form.num.len() {
            ..=MOST_TERMS => form.num.clone(),
            _ => self.held(&form.num.clone().into(), &Q::ONE).num,
        });
        let num = self.product(&left, &right);
        self.fraction(num, [&a.den[..], &b.den].concat())
    }

    pub(super) fn square(&mut self, form: &Fraction) -> Fraction {
        self.mul(form, form)
    }

    /// The reciprocal of a form that is not zero.
    pub(super) fn recip(&mut self, form: &Fraction) -> Fraction {
        if form.is_zero() {
            return self.fail();
        }
        let den = self.factors(&form.num).to_vec();
        let num = self
            .expanded(&form.den)
            .times_term(&form.num.common().recip(), &form.num.content().recip());
        self.fraction(num, den)
    }

    pub(super) fn div(&mut self, a: &Fraction, b: &Fraction) -> Fraction {
        let reciprocal = self.recip(b);
        self.mul(a, &reciprocal)
    }

    /// The factors of a polynomial's core.
    pub(super) fn factors(&mut self, poly: &Poly) -> Rc<Vec<(Poly, i64)>> {
        if poly.len() < 2 {
            return Rc::default();
        }
        let core = poly.core();
        if let Some(known) = self.factored.get(&core) {
            return known.clone();
        }
        let work = core.len() * (8 + core.bits() as usize / 64);
        let found = Rc::new(if self.spend(work) {
            factors(&core)
        } else {
            vec![(core.clone(), 1)]
        });
        self.factored.insert(core, found.clone());
        found
    }

    pub(super) fn pieces(&mut self, form: &Fraction) -> Pieces {
        let common = form.num.common();
        let mut powers: Vec<(Poly, Q)> = common
            .powers()
            .iter()
            .map(|(var, exponent)| ((*var).into(), exponent.clone()))
            .collect();
        powers.extend(
            self.factors(&form.num)
                .iter()
                .map(|(factor, count)| (factor.clone(), (*count).into())),
        );
        powers.extend(
            form.den
                .iter()
                .map(|(factor, count)| (factor.clone(), (-count).into())),
        );
        Pieces {
            number: form.num.content(),
            powers,
        }
    }

    /// The product of powers, where only a variable has a fractional exponent.
    pub(super) fn assembled(&mut self, powers: &[(Poly, Q)]) -> Fraction {
        powers
            .iter()
            .fold(Fraction::int(1), |product, (base, exponent)| {
                let power = match base.as_var() {
                    Some(var) => self.normal(Mono::power(var, exponent.clone()).into()),
                    None => self.whole_power(&base.clone().into(), exponent),
                };
                self.mul(&product, &power)
            })
    }

    /// Whether a whole power of the form is small enough to multiply out.
    pub(super) fn can_expand(form: &Fraction, exponent: &Q) -> bool {
        let count = exponent.abs().float();
        let is_unit = form.num.len() == 1 && form.num.lead().abs().is_one();
        if !is_unit && (count * form.num.bits() as f64) > limits::current().exact_bits as f64 {
            return false;
        }
        let fits = |poly: &Poly, count: f64| {
            let choices = (1..poly.len()).fold(1.0, |ways, index| {
                ways * (count + index as f64) / index as f64
            });
            let span = |var| {
                (&(&poly.degree(var) - &poly.common().exponent(var)) / &poly.step(var)).float()
            };
            let dense = || {
                poly.vars()
                    .into_iter()
                    .map(|var| span(var) * count + 1.0)
                    .product::<f64>()
            };
            poly.len() < 2
                || (count <= HIGHEST_POWER as f64
                    && poly.len() <= MOST_TERMS
                    && (choices <= MOST_TERMS as f64 || dense() <= MOST_TERMS as f64))
        };
        exponent.bits() < 60
            && fits(&form.num, count)
            && form
                .den
                .iter()
                .all(|(_, own)| count * *own as f64 <= HIGHEST_POWER as f64)
    }

    /// A whole power that is not multiplied out.
    fn held(&mut self, form: &Fraction, exponent: &Q) -> Fraction {
        let (unit, base) = form.unsigned();
        let var = self.kernels.var(Kernel::Base(base));
        Fraction::power(var, exponent.clone()).scaled(if exponent.is_odd() {
            &unit
        } else {
            &Q::ONE
        })
    }

    pub(super) fn whole_power(&mut self, form: &Fraction, exponent: &Q) -> Fraction {
        if exponent.is_zero() {
            return Fraction::int(1);
        }
        if exponent.is_one() || (form.is_zero() && exponent.is_positive()) {
            return form.clone();
        }
        let Some(count) = exponent
            .whole()
            .filter(|_| Self::can_expand(form, exponent))
        else {
            return if form.is_zero() {
                self.fail()
            } else {
                self.held(form, exponent)
            };
        };
        let base = if count < 0 {
            self.recip(form)
        } else {
            form.clone()
        };
        let count = count.abs();
        let num = match base.num.terms() {
            [(mono, number)] => Poly::term(mono.pow(&count.into()), number.pow(count)),
            _ => self.expanded(&[(base.num.clone(), count)]),
        };
        self.fraction(
            num,
            base.den
                .iter()
                .map(|(factor, own)| (factor.clone(), own.saturating_mul(count)))
                .collect(),
        )
    }
}

/// The powers in order, each factor once.
fn merged(mut powers: Vec<(Poly, i64)>) -> Vec<(Poly, i64)> {
    powers.order();
    powers.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            kept.1 = kept.1.saturating_add(next.1);
        }
        is_same
    });
    powers.retain(|(_, count)| *count > 0);
    powers
}
