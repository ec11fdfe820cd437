//! From forms to short terms, by a bounded search among ways to write each part.

mod logic;
mod product;
mod sum;
mod test;
mod text;

use rustc_hash::FxHashMap;

use self::text::{Pair, Text};
use super::kernel::{Fraction, Kernel, Var};
use super::number::Q;
use super::poly::{Mono, Poly};
use super::ring::Ring;
use super::scalar::{Scalar, deeper};
use crate::array::Prim;
use crate::term::Term;

/// How many forms are written in several ways, before the rest are written in the first way found.
const EFFORT: usize = 500;

pub(super) struct TermWriter<'r, 'a> {
    ring: &'r mut Ring<'a>,
    written: FxHashMap<Fraction, Pair>,
    sums: FxHashMap<Fraction, Pair>,
    spelled: FxHashMap<Var, Pair>,
    /// For a variable that stands for a comparison, the opposite comparison.
    contraries: FxHashMap<Var, Text>,
    effort: usize,
}

impl<'r, 'a> TermWriter<'r, 'a> {
    pub(super) fn new(ring: &'r mut Ring<'a>) -> Self {
        let (written, sums, spelled, contraries) = Default::default();
        Self {
            ring,
            written,
            sums,
            spelled,
            contraries,
            effort: EFFORT,
        }
    }

    /// The shortest term found, unless the form has a number that no short term spells exactly.
    pub(super) fn term(&mut self, form: &Fraction) -> Option<Term> {
        Some(self.write(form).plus)
            .filter(Text::is_writable)
            .map(|text| text.term)
    }

    /// A term for a number, or 0 if it has none.
    pub(super) fn number(number: &Q) -> Term {
        Text::number(number).term
    }

    /// `offset+scale×inner*exponent`, with `inner` just once and as it stands.
    pub(super) fn affine(
        &mut self,
        offset: &Fraction,
        scale: &Fraction,
        inner: Term,
        exponent: &Q,
    ) -> Option<Term> {
        let inner = Mono::power(self.shown(Text::atom(inner).into()), exponent.clone());
        let scale = if scale.num.len() > 1 {
            let pair = self.write(scale);
            self.shown(pair).into()
        } else {
            scale.clone()
        };
        let mut parts = vec![self.product(&scale.with_num(scale.num.shifted(&inner)))];
        parts.extend((!offset.is_zero()).then(|| self.write(offset)));
        Some(Pair::sum(&parts).plus)
            .filter(Text::is_writable)
            .map(|text| text.term)
    }

    /// Whether there is effort left to try another way.
    fn is_keen(&self) -> bool {
        self.effort > 0
    }

    fn write(&mut self, form: &Fraction) -> Pair {
        if let Some(number) = form.as_number() {
            return Pair::number(&number);
        }
        let (unit, form) = form.unsigned();
        if let Some(known) = self.written.get(&form) {
            return known.clone().negated_if(unit.is_negative());
        }
        if !self.ring.spend(form.num.len()) {
            return Pair::unwritable();
        }
        // A way of writing the form in terms of itself finds this, and loses.
        self.written.insert(form.clone(), Pair::unwritable());
        let best = deeper(|| match form.as_var() {
            Some(var) => self.spell(var),
            None => self
                .logic(&form)
                .or(self.product(&form))
                .or(self.sum(&form)),
        });
        self.written.insert(form, best.clone());
        best.negated_if(unit.is_negative())
    }

    fn write_poly(&mut self, poly: &Poly) -> Pair {
        self.write(&poly.clone().into())
    }

    /// A variable that stands for a finished text, and that no relation looks into.
    fn shown(&mut self, pair: Pair) -> Var {
        let var = self.ring.kernels.var(Kernel::Atom(pair.plus.term.clone()));
        self.spelled.entry(var).or_insert(pair);
        var
    }

    fn spell(&mut self, var: Var) -> Pair {
        if let Some(known) = self.spelled.get(&var) {
            return known.clone();
        }
        let pair = match &*self.ring.kernels.get(var) {
            Kernel::Atom(term) => Text::atom(term.clone()).into(),
            Kernel::Pi => Pair::number(&Q::ONE).map(|one| one.under(Prim::Circle)),
            Kernel::Exp(_) => self.product(&var.into()),
            Kernel::Log(poly) => self.log(&poly.clone().into()),
            Kernel::Base(form) => self.write(form),
            Kernel::Sine(angle) => self.circle(1, angle),
            Kernel::Cosine(angle) => self.circle(2, angle),
            Kernel::Arc(kind, form) => self.circle(*kind, form),
            Kernel::Sign(form) => self.write(form).map(|text| text.under(Prim::Times)),
            Kernel::Max(forms) => {
                let (plus, minus) = forms
                    .iter()
                    .rev()
                    .map(|form| self.write(form))
                    .map(|pair| (pair.plus, pair.minus))
                    .unzip();
                let [plus, minus] = [Text::chain(plus, Prim::Max), Text::chain(minus, Prim::Min)];
                plus.zip(minus)
                    .map_or_else(Pair::unwritable, |(plus, minus)| Pair::new(plus, minus))
            }
            Kernel::Monad(Prim::Min, form) => {
                let pair = self.write(form);
                Pair::new(pair.plus.under(Prim::Min), pair.minus.under(Prim::Max))
            }
            Kernel::Monad(prim, form) => self.write(form).plus.under(*prim).into(),
            Kernel::Power(base, exponent) => self
                .write(base)
                .plus
                .with(Prim::Star, &self.write(exponent).plus)
                .into(),
            Kernel::Dyad(left, Prim::Divide, right) => {
                let (top, bottom) = (self.write(left), self.write(right));
                quotient(&top.plus, &bottom.plus)
                    .or(quotient(&top.minus, &bottom.minus))
                    .into()
            }
            Kernel::Dyad(left, prim, right) => self
                .write(left)
                .plus
                .with(*prim, &self.write(right).plus)
                .into(),
        };
        self.spelled.insert(var, pair.clone());
        pair
    }

    /// `kind○form`.
    fn circle(&mut self, kind: i64, form: &Fraction) -> Pair {
        let argument = self.write(form);
        match kind {
            0 | 2 | 4 | 6 | -4 => argument.either().circle(kind).into(),
            -2 | -6 => argument.plus.circle(kind).into(),
            _ => argument.map(|text| text.circle(kind)),
        }
    }

    /// The magnitude of a form, without `|` if its sign is known.
    fn magnitude(&mut self, form: &Fraction) -> Text {
        let (range, pair) = (self.ring.known(form), self.write(form));
        match () {
            () if range.is_nonnegative() => pair.plus,
            () if range.is_nonpositive() => pair.minus,
            () => pair.either().under(Prim::Stile),
        }
    }

    fn log(&mut self, form: &Fraction) -> Pair {
        self.magnitude(form).under(Prim::Log).into()
    }
}

/// `top÷bottom`, as a logarithm to a base if both are logarithms.
fn quotient(top: &Text, bottom: &Text) -> Text {
    let mut text = top.with(Prim::Divide, bottom);
    if let (Scalar::Monad(Prim::Log, number), Scalar::Monad(Prim::Log, base)) =
        (Scalar::of(&top.term), Scalar::of(&bottom.term))
        && text.is_writable()
    {
        text.term = Term::dyad(base.clone(), Prim::Log, number.clone());
        text.cost.tokens -= 2;
    }
    text
}
