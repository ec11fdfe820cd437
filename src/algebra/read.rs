//! From terms to forms, with what their being defined implies.

use rustc_hash::{FxHashMap, FxHashSet};

use super::kernel::{Fraction, Kernel};
use super::needs::{Need, Predicate};
use super::number::Q;
use super::ring::{Depth, Ring};
use super::scalar::{Scalar, deeper, is_infinite, opposite};
use super::write::TermWriter;
use super::{Atoms, Range};
use crate::array::{Prim, comparison, logical, not_scalar, number::TOLERANCE};
use crate::term::Term;

/// The most times that terms are read again in the light of what they imply.
const MOST_PASSES: usize = 4;
/// A chain of sums deeper than this is added up at once.
const LONG_CHAIN: usize = 32;

/// What to do about a need that is not known to be met. In each case it is granted afterwards.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NeedPolicy {
    /// The term is defined, so the need is met.
    Trust,
    /// Note that the term may be undefined.
    Check,
    /// Write the need as a test.
    Describe,
}

#[derive(Clone)]
struct Ranged {
    form: Fraction,
    /// From the term as written, which may show more than the form does.
    range: Range,
}

/// A factor of a divisor, as it was written.
struct Divisor {
    /// A test that it is not zero.
    test: Term,
    form: Fraction,
    count: Q,
}

pub(super) struct Normaliser<'a> {
    pub(super) ring: Ring<'a>,
    pub(super) stance: NeedPolicy,
    /// Whether a term read without trust may be undefined.
    pub(super) may_be_undefined: bool,
    /// The needs that were described.
    pub(super) tests: Vec<Term>,
    /// Tests that would let the divisions that were left opaque be taken apart.
    pub(super) doubts: Vec<Term>,
    values: FxHashMap<Term, Ranged>,
    granted: FxHashSet<Need>,
}

impl<'a> Normaliser<'a> {
    /// A reader that takes the assumptions and `provisos` as true and the `terms` as defined, and their forms.
    pub(super) fn trusting(
        atoms: &'a dyn Atoms,
        provisos: &[Term],
        terms: &[&Term],
        depth: Depth,
    ) -> (Self, Vec<Fraction>) {
        let mut reader = Self {
            ring: Ring::new(atoms, depth),
            stance: NeedPolicy::Trust,
            may_be_undefined: false,
            tests: Vec::new(),
            doubts: Vec::new(),
            values: FxHashMap::default(),
            granted: FxHashSet::default(),
        };
        let mut forms = Vec::new();
        for _ in 0..MOST_PASSES {
            reader.values.clear();
            reader.ring.facts.refresh();
            for test in atoms.assumed().iter().chain(provisos) {
                reader.assume(test);
                reader.ring.has_failed = false;
            }
            reader.values.clear();
            reader.doubts.clear();
            reader.ring.is_stale = false;
            forms = terms.iter().map(|term| reader.read(term)).collect();
            if !reader.ring.is_stale || reader.ring.has_failed {
                break;
            }
        }
        (reader, forms)
    }

    /// The form of a term.
    pub(super) fn read(&mut self, term: &Term) -> Fraction {
        self.ring.allow_for(term);
        self.operand(term).form
    }

    fn assume(&mut self, test: &Term) {
        match Scalar::of(test) {
            Scalar::Dyad(left, Prim::And, right) => {
                deeper(|| [left, right].into_iter().for_each(|side| self.assume(side)))
            }
            Scalar::Atom => {}
            _ => {
                if let Some(claim) = self.claim(test) {
                    self.ring.grant(&claim);
                    self.granted.insert(vec![claim]);
                }
            }
        }
    }

    /// What a test says, if it is a comparison.
    pub(super) fn claim(&mut self, test: &Term) -> Option<Predicate> {
        let (test, is_negated) = match Scalar::of(test) {
            Scalar::Monad(Prim::Not, inner) => (inner, true),
            _ => (test, false),
        };
        let Scalar::Dyad(left, comparison, right) = Scalar::of(test) else {
            return None;
        };
        let contrary = opposite(comparison)?;
        let (left, right) = (self.read(left), self.read(right));
        Some(Predicate::Compare(
            self.ring.sub(&left, &right),
            if is_negated { contrary } else { comparison },
        ))
    }

    pub(super) fn need(&mut self, mut need: Need) {
        let only = Some(&need)
            .filter(|need| need.len() == 1)
            .and_then(|need| need.first().cloned());
        let mut is_met = self.ring.has_failed || self.granted.contains(&need);
        need.retain(|claim| {
            let outcome = if is_met {
                None
            } else {
                self.ring.decide(claim)
            };
            is_met |= outcome == Some(true);
            outcome.is_none()
        });
        if is_met || self.granted.contains(&need) {
            // The sign of a product may be known while its factors are not yet known to be other than zero.
            if let Some(claim) = &only {
                let was_stale = self.ring.is_stale;
                self.ring.grant(claim);
                self.ring.is_stale = was_stale;
            }
            return;
        }
        self.may_be_undefined |= self.stance != NeedPolicy::Trust;
        if self.stance == NeedPolicy::Describe {
            let tests = TermWriter::new(&mut self.ring).tests(&need);
            self.tests.extend(tests);
        }
        match &need[..] {
            [] => drop(self.ring.fail()),
            [claim] => self.ring.grant(claim),
            _ => {}
        }
        self.granted.insert(need);
    }

    /// The value of an argument that a kernel or a need will look at.
    fn operand(&mut self, term: &Term) -> Ranged {
        let Ranged { form, range } = self.value(term);
        self.ring.learn(&form, range);
        Ranged {
            range: range.meet(self.ring.range(&form)),
            form,
        }
    }

    fn value(&mut self, term: &Term) -> Ranged {
        if let Some(value) = self.values.get(term) {
            return value.clone();
        }
        if !self.ring.spend(1) {
            return Ranged {
                form: Fraction::int(1),
                range: Range::ANY,
            };
        }
        let value = deeper(|| match Scalar::of(term) {
            Scalar::Number(_) => {
                let number = term
                    .as_const()
                    .and_then(|array| Q::of(&array.item(0)))
                    .unwrap_or(Q::ZERO);
                Ranged {
                    range: number.range(),
                    form: number.into(),
                }
            }
            Scalar::Dyad(_, Prim::Plus | Prim::Minus, _) if term.depth() > LONG_CHAIN => {
                self.chain(term)
            }
            Scalar::Monad(prim, right) => self.monad(prim, right),
            Scalar::Dyad(left, prim, right) => self.dyad(term, left, prim, right),
            Scalar::Atom if is_infinite(term) || term.has_effects() => Ranged {
                form: self.ring.fail(),
                range: Range::ANY,
            },
            Scalar::Atom => {
                let var = self.ring.kernels.var(Kernel::Atom(term.clone()));
                Ranged {
                    form: var.into(),
                    range: self.ring.var_range(var),
                }
            }
        });
        self.ring.spend(value.form.num.powers().count());
        // Each use of a long coefficient takes a gcd, whose cost is quadratic.
        self.ring.spend(
            (value.form.num.len().saturating_sub(1)) * (value.form.num.bits() as usize / 16).pow(2),
        );
        self.values.insert(term.clone(), value.clone());
        value
    }

    fn chain(&mut self, term: &Term) -> Ranged {
        let (mut addends, mut pending) = (Vec::new(), vec![(term, false)]);
        while let Some((link, is_negated)) = pending.pop() {
            match Scalar::of(link) {
                // A sum of two deep terms may share them, and is left to the memo.
                Scalar::Dyad(left, prim @ (Prim::Plus | Prim::Minus), right)
                    if link.same(term)
                        || (link.depth() > LONG_CHAIN
                            && left.depth().min(right.depth()) <= LONG_CHAIN) =>
                {
                    pending.extend([
                        (left, is_negated),
                        (right, is_negated != (prim == Prim::Minus)),
                    ]);
                }
                _ => {
                    let Ranged { form, range } = self.value(link);
                    addends.push(if is_negated {
                        (form.negated(), range.negated())
                    } else {
                        (form, range)
                    });
                }
            }
        }
        let range = addends
            .iter()
            .map(|(_, range)| *range)
            .reduce(Range::plus)
            .unwrap_or(Range::ANY);
        Ranged {
            form: self.ring.sum(addends.into_iter().map(|(form, _)| form)),
            range,
        }
    }

    fn monad(&mut self, prim: Prim, argument: &Term) -> Ranged {
        let is_linear = matches!(prim, Prim::Plus | Prim::Minus | Prim::Circle);
        let Ranged { form: right, range } = if is_linear {
            self.value(argument)
        } else {
            self.operand(argument)
        };
        if let (Prim::Log, Scalar::Monad(Prim::Stile, inner)) = (prim, Scalar::of(argument)) {
            let inner = self.value(inner).form;
            self.need(vec![Predicate::Compare(inner, Prim::NotEqual)]);
            self.ring
                .grant(&Predicate::Compare(right.clone(), Prim::Greater));
        }
        for need in self.ring.monad_needs(prim, &right) {
            self.need(need);
        }
        if matches!(prim, Prim::Min | Prim::Max) {
            let nearest = right.as_number().map(|number| number.round().into());
            self.refuse_a_near_tie(&right, &nearest.unwrap_or_default());
        }
        let ring = &mut self.ring;
        let form = match prim {
            Prim::Minus => right.negated(),
            Prim::Times => ring.sign(&right),
            Prim::Divide => self.negative_power(argument, &Q::ONE),
            Prim::Max => ring.floor(&right.negated()).negated(),
            Prim::Min => ring.floor(&right),
            Prim::Stile => ring.abs(&right),
            Prim::Shriek => ring.factorial(&right),
            Prim::Circle => {
                let pi = ring.kernel(Kernel::Pi);
                ring.mul(&pi, &right)
            }
            Prim::Star => ring.exp(&right),
            Prim::Log => ring.log(&right),
            Prim::Psi => ring.polygamma(&Fraction::default(), &right),
            Prim::Not => ring.not(&right),
            Prim::Plus => right,
            logical!() | comparison!() | not_scalar!() => ring.fail(),
        };
        Ranged {
            form,
            range: range.monad(prim),
        }
    }

    /// Two numbers that differ, but within the comparison tolerance of any dialect, are left to the evaluator.
    fn refuse_a_near_tie(&mut self, a: &Fraction, b: &Fraction) {
        if let (Some(a), Some(b)) = (a.as_number(), b.as_number()) {
            let is_exact = a == b || (a.is_whole() && b.is_whole());
            self.ring.has_failed |=
                !is_exact && (&a - &b).abs().float() <= 8.0 * TOLERANCE * a.abs().float();
        }
    }

    fn dyad(&mut self, term: &Term, alpha: &Term, prim: Prim, omega: &Term) -> Ranged {
        let is_arithmetic = matches!(prim, Prim::Plus | Prim::Minus | Prim::Times);
        let [right, left] = [omega, alpha].map(|side| {
            if is_arithmetic {
                self.value(side)
            } else {
                self.operand(side)
            }
        });
        let range = match prim {
            Prim::Times if left.form == right.form => left.range.whole_power(2),
            _ => left.range.dyad(prim, right.range),
        };
        let (left, right) = (left.form, right.form);
        // Each such power that has been met is defined, even if it came of merging others.
        if prim != Prim::Star
            || !self
                .ring
                .kernels
                .find(&Kernel::Power(left.clone(), right.clone()))
                .1
        {
            for need in self.ring.dyad_needs(&left, prim, &right) {
                self.need(need);
            }
        }
        let ring = &mut self.ring;
        let form = match prim {
            Prim::Plus => ring.add(&left, &right),
            Prim::Minus => ring.sub(&left, &right),
            Prim::Times | Prim::And => ring.mul(&left, &right),
            Prim::Divide => {
                let divisors = self.divisors(omega, &Q::ONE);
                self.quotient(&left, &right, &divisors)
            }
            Prim::Log => {
                let (top, bottom) = (ring.log(&right), ring.log(&left));
                let test = Term::dyad(alpha.clone(), Prim::NotEqual, Term::int(1));
                self.quotient(
                    &top,
                    &bottom,
                    &[Divisor {
                        test,
                        form: bottom.clone(),
                        count: Q::ONE,
                    }],
                )
            }
            Prim::Max => ring.max(&left, &right),
            Prim::Min => ring.max(&left.negated(), &right.negated()).negated(),
            Prim::Shriek => ring.binomial(&left, &right),
            Prim::Psi => ring.polygamma(&left, &right),
            Prim::Stile => {
                if let (Some(modulus), Some(number)) = (left.as_number(), right.as_number()) {
                    self.refuse_a_near_tie(
                        &right,
                        &(&(&number / &modulus).round() * &modulus).into(),
                    );
                }
                self.ring.residue(&left, &right)
            }
            Prim::Star => match right
                .as_number()
                .filter(|count| count.is_whole() && count.is_negative())
            {
                Some(count) => self.negative_power(alpha, &-&count),
                None => ring.power(&left, &right),
            },
            Prim::Circle => match left.as_number() {
                Some(kind) => ring.circle(kind.whole().unwrap_or(i64::MAX), &right),
                None => {
                    let kernel = Kernel::Dyad(left, prim, right);
                    if !ring.kernels.find(&kernel).1 {
                        self.need(vec![Predicate::Defined(term.clone())]);
                    }
                    self.ring.kernel(kernel)
                }
            },
            Prim::Or | Prim::Nor | Prim::Nand => {
                let (p, q) = if prim == Prim::Nand {
                    (left, right)
                } else {
                    (ring.not(&left), ring.not(&right))
                };
                let both = ring.mul(&p, &q);
                if prim == Prim::Nor {
                    both
                } else {
                    ring.not(&both)
                }
            }
            Prim::Not | not_scalar!() => ring.fail(),
            comparison!() => {
                self.refuse_a_near_tie(&left, &right);
                let gap = self.ring.sub(&left, &right);
                self.ring.compare(&gap, prim)
            }
        };
        Ranged { form, range }
    }

    /// The factors of `term*count` as they were written, which multiplying out could hide.
    fn divisors(&mut self, term: &Term, count: &Q) -> Vec<Divisor> {
        let (mut found, mut pending) = (Vec::new(), vec![(term, count.clone())]);
        while let Some((term, count)) = pending.pop() {
            if let Scalar::Dyad(base, Prim::Star, exponent) = Scalar::of(term)
                && let Some(own) = self
                    .value(exponent)
                    .form
                    .as_number()
                    .filter(|own| own.is_whole() && own.is_positive())
            {
                pending.push((base, &count * &own));
                continue;
            }
            match Scalar::of(term) {
                Scalar::Dyad(left, Prim::Times, right) if found.len() + pending.len() < 16 => {
                    pending.extend([(right, count.clone()), (left, count)]);
                }
                _ => {
                    let test = Term::dyad(term.clone(), Prim::NotEqual, Term::int(0));
                    found.push(Divisor {
                        test,
                        form: self.operand(term).form,
                        count,
                    });
                }
            }
        }
        found
    }

    fn negative_power(&mut self, term: &Term, count: &Q) -> Fraction {
        let divisors = self.divisors(term, count);
        self.divided(Fraction::int(1), &divisors)
    }

    /// A quotient whose divisors must not be zero.
    fn divided(&mut self, dividend: Fraction, divisors: &[Divisor]) -> Fraction {
        divisors.iter().fold(dividend, |quotient, divisor| {
            self.need(vec![Predicate::Compare(
                divisor.form.clone(),
                Prim::NotEqual,
            )]);
            let power = self.ring.whole_power(&divisor.form, &-&divisor.count);
            self.ring.mul(&quotient, &power)
        })
    }

    /// `top÷bottom`, which is 1 where both are zero.
    fn quotient(&mut self, top: &Fraction, bottom: &Fraction, divisors: &[Divisor]) -> Fraction {
        if top == bottom {
            return Fraction::int(1);
        }
        let mut doubtful = Vec::new();
        for divisor in divisors {
            if self.ring.are_apart(top, &divisor.form) {
                self.need(vec![Predicate::Compare(
                    divisor.form.clone(),
                    Prim::NotEqual,
                )]);
            } else {
                doubtful.push(divisor);
            }
        }
        if doubtful.is_empty() {
            return self.divided(top.clone(), divisors);
        }
        let unit =
            (&top.num.content().gcd(&bottom.num.content()) * &bottom.num.lead().unit()).recip();
        let kernel = Kernel::Dyad(top.scaled(&unit), Prim::Divide, bottom.scaled(&unit));
        let is_known = self.ring.kernels.find(&kernel).1;
        for divisor in doubtful {
            if !divisor.form.is_zero() && !self.doubts.contains(&divisor.test) {
                self.doubts.push(divisor.test.clone());
            }
            let is_multiple =
                !divisor.form.is_zero() && top.num.div_rem(&divisor.form.num).1.is_zero();
            if !is_known && !is_multiple {
                self.need(vec![
                    Predicate::Compare(divisor.form.clone(), Prim::NotEqual),
                    Predicate::Compare(top.clone(), Prim::Equal),
                ]);
            }
        }
        self.ring.kernel(kernel)
    }
}
