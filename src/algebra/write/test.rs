//! Comparisons and needs written as tests, solved for their atom where that is easy.

use super::TermWriter;
use super::text::Text;
use crate::algebra::kernel::{Fraction, Kernel, Var};
use crate::algebra::needs::Predicate;
use crate::algebra::number::Q;
use crate::algebra::poly::{Mono, Poly};
use crate::algebra::scalar::{deeper, mirrored};
use crate::array::{Array, Prim};
use crate::term::Term;

impl TermWriter<'_, '_> {
    /// Tests that all hold just where one of the claims does.
    pub(in crate::algebra) fn tests(&mut self, need: &[Predicate]) -> Vec<Term> {
        let mut choices: Vec<Vec<Text>> = need.iter().map(|claim| self.claim(claim)).collect();
        let texts = match choices.len() {
            0 => vec![Text::int(0)],
            1 => choices.remove(0),
            _ if choices.iter().any(Vec::is_empty) => Vec::new(),
            _ => {
                let choices = choices
                    .into_iter()
                    .filter_map(|all| Text::chain(all, Prim::And));
                Vec::from_iter(
                    choices
                        .rev()
                        .reduce(|rest, choice| choice.with(Prim::Or, &rest)),
                )
            }
        };
        self.ring.has_failed |= !texts.iter().all(Text::is_writable);
        texts.into_iter().map(|text| text.term).collect()
    }

    fn claim(&mut self, claim: &Predicate) -> Vec<Text> {
        let against_floor = |text: &Text, comparison| text.with(comparison, &text.under(Prim::Min));
        vec![match claim {
            Predicate::Compare(form, comparison) => return self.solved(form, *comparison),
            Predicate::Whole(form) => against_floor(self.write(form).either(), Prim::Equal),
            Predicate::NotWhole(form) => against_floor(self.write(form).either(), Prim::NotEqual),
            Predicate::Boolean(form) => self.write(form).plus.with(
                Prim::Member,
                &Text::atom(Term::constant(Array::vector(vec![0_i64, 1]))),
            ),
            Predicate::Defined(term) => {
                Text::atom(term.clone()).with(Prim::Equal, &Text::atom(term.clone()))
            }
        }]
    }

    /// `form comparison 0`, with terms moved across as suits.
    pub(super) fn comparison(&mut self, form: &Fraction, comparison: Prim) -> Text {
        let (unit, form) = form.unsigned();
        let comparison = if unit.is_negative() {
            mirrored(comparison)
        } else {
            comparison
        };
        let mut sides = vec![(form.clone(), Fraction::default())];
        if let Some(poly) = form.as_poly() {
            let (varying, constant) = varying_and_constant(poly);
            let scale = varying.content().abs().recip();
            let (positive, negative) = poly.partition(|_, number| number.is_positive());
            sides.insert(
                0,
                (
                    varying.scaled(&scale).into(),
                    constant.scaled(&-&scale).into(),
                ),
            );
            sides.push((positive.into(), negative.negated().into()));
        }
        let texts = sides.into_iter().map(|(left, right)| {
            let is_fixed = right.vars().iter().all(|var| var.is_constant());
            let (left, right) = (self.write(&left), self.write(&right));
            let text = left
                .plus
                .with(comparison, &right.plus)
                .or(left.minus.with(mirrored(comparison), &right.minus));
            if is_fixed {
                text
            } else {
                text.or(right.plus.with(mirrored(comparison), &left.plus))
            }
        });
        texts.reduce(Text::or).unwrap_or_else(Text::unwritable)
    }

    /// Tests that all hold just where `form comparison 0` does.
    fn solved(&mut self, form: &Fraction, comparison: Prim) -> Vec<Text> {
        match self
            .ring
            .decide(&Predicate::Compare(form.clone(), comparison))
        {
            Some(true) => return Vec::new(),
            Some(false) => return vec![Text::int(0)],
            None if self.ring.has_failed => return Vec::new(),
            None => {}
        }
        let pieces = self.ring.pieces(form);
        let (powers, unit) = self.ring.with_cosines(pieces.powers);
        let mut unit = &unit * &pieces.number.unit();
        let is_strict = matches!(comparison, Prim::Less | Prim::Greater | Prim::NotEqual);
        let is_ordered = !matches!(comparison, Prim::Equal | Prim::NotEqual);
        let (mut tests, mut kept) = (Vec::new(), Vec::new());
        for (base, count) in powers {
            let range = self.ring.known(&base.clone().into());
            let is_nonzero = range.is_nonzero() || count.is_negative();
            let has_sign =
                !is_ordered || !count.is_odd() || range.is_nonnegative() || range.is_nonpositive();
            if !has_sign || !(is_nonzero || is_strict) {
                kept.push((
                    base,
                    if count.is_even() && is_ordered {
                        Q::TWO
                    } else {
                        Q::ONE
                    },
                ));
                continue;
            }
            if count.is_odd() && range.is_nonpositive() {
                unit = -&unit;
            }
            if !is_nonzero {
                let own = match () {
                    () if range.is_nonnegative() => Prim::Greater,
                    () if range.is_nonpositive() => Prim::Less,
                    () => Prim::NotEqual,
                };
                let is_plain = base
                    .as_var()
                    .is_some_and(|var| matches!(*self.ring.kernels.get(var), Kernel::Atom(_)));
                tests.extend(deeper(|| {
                    self.peeled(&base, if is_plain { own } else { Prim::NotEqual })
                }));
            }
        }
        let comparison = if unit.is_negative() {
            mirrored(comparison)
        } else {
            comparison
        };
        let product = self.ring.assembled(&kept);
        if product.as_number().is_none() {
            tests.extend(deeper(|| self.peeled(&product.num, comparison)));
        } else if matches!(comparison, Prim::Less | Prim::AtMost | Prim::Equal) {
            return vec![Text::int(0)];
        }
        tests.dedup_by(|a, b| a.term == b.term);
        tests
    }

    /// `poly comparison 0`, with the outermost function of its atom undone if it has just one.
    fn peeled(&mut self, poly: &Poly, comparison: Prim) -> Vec<Text> {
        let (varying, constant) = varying_and_constant(poly);
        let lead = varying.lead();
        let bound = Fraction::from(constant.scaled(&-&lead.recip()));
        let turned = if lead.is_negative() {
            mirrored(comparison)
        } else {
            comparison
        };
        let peeled = match varying.terms() {
            [(mono, _)] => self.peeled_power(mono, turned, &bound),
            [(high, _), (low, number)] if *high == low.pow(&Q::TWO) => {
                let shift = &(number / &lead) * &Q::HALF;
                let bound = self.ring.add(&bound, &(&shift * &shift).into());
                self.by_magnitude(
                    &Poly::from(low.clone()).plus(&shift.into()).into(),
                    &Q::TWO,
                    turned,
                    &bound,
                )
            }
            _ => None,
        };
        peeled.unwrap_or_else(|| vec![self.comparison(&poly.clone().into(), comparison)])
    }

    /// `(form*count) comparison bound` for an even count.
    fn by_magnitude(
        &mut self,
        form: &Fraction,
        count: &Q,
        comparison: Prim,
        bound: &Fraction,
    ) -> Option<Vec<Text>> {
        let root = self
            .ring
            .known(bound)
            .is_positive()
            .then(|| self.ring.rational_power(bound, &count.recip()))?;
        if self.ring.known(form).is_nonnegative() {
            let gap = self.ring.sub(form, &root);
            return Some(self.solved(&gap, comparison));
        }
        Some(vec![
            self.magnitude(form)
                .with(comparison, &self.write(&root).plus),
        ])
    }

    /// `mono comparison bound`.
    fn peeled_power(
        &mut self,
        mono: &Mono,
        comparison: Prim,
        bound: &Fraction,
    ) -> Option<Vec<Text>> {
        let range = self.ring.known(bound);
        let (inner, image) = match mono.powers() {
            powers if powers.iter().all(|(var, _)| var.is_exp()) && range.is_positive() => {
                (self.ring.exponent_of(mono), self.ring.log(bound))
            }
            [(var, count)] if count.is_even() => {
                return self.by_magnitude(&(*var).into(), count, comparison, bound);
            }
            [(var, count)] if count.is_one() => self.undone(*var, bound)?,
            [(var, count)]
                if count.is_positive()
                    && (range.is_positive() || (range.is_negative() && count.is_odd())) =>
            {
                let magnitude = self.ring.abs(bound);
                let root = self.ring.rational_power(&magnitude, &count.recip());
                (
                    self.ring.normal((*var).into()),
                    if range.is_positive() {
                        root
                    } else {
                        root.negated()
                    },
                )
            }
            _ => return None,
        };
        let gap = self.ring.sub(&inner, &image);

        // Factoring could bring back the power that was just undone.
        Some(if gap.den.is_empty() {
            self.peeled(&gap.num, comparison)
        } else {
            self.solved(&gap, comparison)
        })
    }

    /// For a rising function, its argument and the argument at which it is `bound`.
    fn undone(&mut self, var: Var, bound: &Fraction) -> Option<(Fraction, Fraction)> {
        match &*self.ring.kernels.get(var) {
            Kernel::Log(poly) if self.ring.known(&poly.clone().into()).is_nonnegative() => {
                Some((poly.clone().into(), self.ring.exp(bound)))
            }
            Kernel::Base(form) => Some((form.clone(), bound.clone())),
            Kernel::Arc(-5, form) => Some((form.clone(), self.ring.circle(5, bound))),
            Kernel::Sign(form) | Kernel::Arc(-1 | -3 | -7, form) if bound.is_zero() => {
                Some((form.clone(), Fraction::default()))
            }
            _ => None,
        }
    }
}

fn varying_and_constant(poly: &Poly) -> (Poly, Poly) {
    match poly.partition(|mono, _| mono.powers().iter().any(|(var, _)| !var.is_constant())) {
        (varying, constant) if varying.is_zero() => (constant, varying),
        parts => parts,
    }
}
