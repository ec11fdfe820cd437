//! What each scalar primitive needs of its arguments to be defined.

use super::Range;
use super::kernel::Fraction;
use super::ring::Ring;
use crate::array::{Prim, comparison, logical, not_scalar};
use crate::term::Term;

/// A statement about a form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Predicate {
    /// The form stands in this comparison to zero.
    Compare(Fraction, Prim),
    Whole(Fraction),
    NotWhole(Fraction),
    Boolean(Fraction),
    /// The term has a value, for want of a better test.
    Defined(Term),
}

/// Claims of which at least one must hold.
pub(super) type Need = Vec<Predicate>;

impl Ring<'_> {
    pub(super) fn decide(&mut self, claim: &Predicate) -> Option<bool> {
        match claim {
            Predicate::Compare(form, comparison) => {
                self.known(form).compare(*comparison, Range::point(0.0))
            }
            Predicate::Whole(form) => match form.as_number() {
                Some(number) => Some(number.is_whole()),
                None if self.range(form).is_whole() => Some(true),
                None => self
                    .range(form)
                    .overlap(Range::WHOLE)
                    .is_none()
                    .then_some(false),
            },
            Predicate::NotWhole(form) => self
                .decide(&Predicate::Whole(form.clone()))
                .map(|is_whole| !is_whole),
            Predicate::Boolean(form) if self.range(form).is_boolean() => Some(true),
            Predicate::Boolean(form) if self.range(form).overlap(Range::BOOLEAN).is_none() => {
                Some(false)
            }
            Predicate::Boolean(form) => (self.square(form) == *form).then_some(true),
            Predicate::Defined(_) => None,
        }
    }

    /// Takes the claim as true from now on.
    pub(super) fn grant(&mut self, claim: &Predicate) {
        self.is_stale |= match claim {
            Predicate::Compare(form, comparison) => {
                self.learn(form, Range::point(0.0).compared(*comparison))
            }
            Predicate::Whole(form) => self.learn(form, Range::WHOLE),
            Predicate::Boolean(form) => self.learn(form, Range::BOOLEAN),
            Predicate::NotWhole(_) | Predicate::Defined(_) => false,
        };
    }

    /// The needs of every monad but the reciprocal, whose argument is taken factor by factor.
    pub(super) fn monad_needs(&mut self, prim: Prim, right: &Fraction) -> Vec<Need> {
        let off_the_poles = |above: Fraction| {
            vec![vec![
                Predicate::Compare(above, Prim::Greater),
                Predicate::NotWhole(right.clone()),
            ]]
        };
        match prim {
            Prim::Log => vec![vec![Predicate::Compare(right.clone(), Prim::Greater)]],
            Prim::Not => vec![vec![Predicate::Boolean(right.clone())]],
            Prim::Shriek => off_the_poles(self.offset(right, 1)),
            Prim::Psi => off_the_poles(right.clone()),
            Prim::Plus
            | Prim::Minus
            | Prim::Times
            | Prim::Divide
            | Prim::Max
            | Prim::Min
            | Prim::Stile => Vec::new(),
            Prim::Circle | Prim::Star | logical!() | comparison!() | not_scalar!() => Vec::new(),
        }
    }

    /// The needs of the dyads, apart from those of dividing and of a `○` whose left argument is unknown.
    pub(super) fn dyad_needs(
        &mut self,
        left: &Fraction,
        prim: Prim,
        right: &Fraction,
    ) -> Vec<Need> {
        let is = |form: &Fraction, comparison| Predicate::Compare(form.clone(), comparison);
        match prim {
            logical!() => {
                vec![
                    vec![Predicate::Boolean(left.clone())],
                    vec![Predicate::Boolean(right.clone())],
                ]
            }
            Prim::Log => vec![
                vec![is(left, Prim::Greater)],
                vec![is(right, Prim::Greater)],
            ],
            Prim::Star
                if right
                    .as_number()
                    .is_some_and(|count| count.is_negative() && !count.is_whole()) =>
            {
                vec![vec![is(left, Prim::Greater)]]
            }
            Prim::Star => vec![
                vec![is(left, Prim::AtLeast), Predicate::Whole(right.clone())],
                vec![is(left, Prim::NotEqual), is(right, Prim::AtLeast)],
            ],
            Prim::Shriek => {
                let above = self.offset(right, 1);

                vec![vec![
                    is(&above, Prim::Greater),
                    Predicate::NotWhole(right.clone()),
                    Predicate::Whole(left.clone()),
                ]]
            }
            Prim::Psi => {
                let order = [
                    vec![Predicate::Whole(left.clone())],
                    vec![is(left, Prim::AtLeast)],
                ];
                order
                    .into_iter()
                    .chain(self.monad_needs(Prim::Psi, right))
                    .collect()
            }
            Prim::Circle => {
                let claim = match left.as_number().and_then(|kind| kind.whole()) {
                    Some(3) => is(&self.circle(2, right), Prim::NotEqual),
                    Some(-2..=0) => is(&self.unit_and_square(right, -1), Prim::AtLeast),
                    Some(-4) => is(&self.unit_and_square(right, -1), Prim::AtMost),
                    Some(-6) => is(&self.offset(right, -1), Prim::AtLeast),
                    Some(-7) => is(&self.unit_and_square(right, -1), Prim::Greater),
                    _ => return Vec::new(),
                };
                vec![vec![claim]]
            }
            Prim::Plus
            | Prim::Minus
            | Prim::Times
            | Prim::Divide
            | Prim::Max
            | Prim::Min
            | Prim::Stile => Vec::new(),
            Prim::Not | comparison!() | not_scalar!() => Vec::new(),
        }
    }
}
