//! Checking a solved inverse by its round trip.

use crate::algebra;
use crate::calculus::directed_step;
use crate::error::Result;
use crate::laws::{self, Allowance, Context, Derivation, Procedure, Sight};
use crate::rewrite::{Driver, Strategy};
use crate::term::{Op, Term, View};

/// The largest value that is opened. Past it a round trip is not shown.
const MOST_NODES: usize = 4000;

/// Whether `g` is the inverse part of `f`, a closed function to which no definition gives one.
///
/// If each undoes the other, `f` has no other inverse. Otherwise it may have several, as a square has two roots. Which
/// of them `f⊂` means is then the evaluator's to say, as the value of `2+3` is, and `g` must compute the same.
pub(super) fn is_inverse_part(f: &Term, g: &Term, context: &Context) -> bool {
    // The part belongs to the language, so users' laws and assumptions have no say in it.
    let context = &Context::new(context.parts())
        .with_origin(context.origin())
        .allowing(Allowance::Nothing);
    let (argument, applied) = (Term::omega(), |f: &Term, argument: &Term| {
        Term::monad(f.clone(), argument.clone())
    });
    let opened = |value: &Term| {
        Driver::bounded(Opening, value, context)
            .rewrite(value, Sight::Value)
            .ok()
    };
    let agree = |left: &Term, right: &Term| {
        opened(left)
            .zip(opened(right))
            .is_some_and(|(left, right)| {
                let (left, right) = (left.end(), right.end());
                algebra::equal(left, right, context, true).is_some()
                    && (left == right
                        || *right == argument
                        || algebra::preserves_domain(left, right, context))
            })
    };
    let undoes = |g: &Term, f: &Term| agree(&applied(g, &applied(f, &argument)), &argument);
    let is_total = |f: &Term| {
        opened(&applied(f, &argument))
            .is_some_and(|value| algebra::domain(value.end(), context).is_empty())
    };
    if context.is_closed(g) && is_total(f) && is_total(g) && undoes(g, f) && undoes(f, g) {
        return true;
    }
    context
        .parts()
        .inverse(f, context.origin())
        .is_ok_and(|part| match part.view() {
            View::Op(Op::Atop, [_, kernel]) if kernel == g => true,
            _ => {
                let (own, claimed) = (applied(&part, &argument), applied(g, &argument));
                agree(&own, &claimed) && agree(&claimed, &own)
            }
        })
}

/// Opens a value by the directed laws alone.
struct Opening;

impl Strategy for Opening {
    type Position = Sight;

    fn visit(
        driver: &mut Driver<'_, Self>,
        derivation: &mut Derivation,
        sight: Sight,
    ) -> Result<bool> {
        driver.arguments(derivation, sight)?;
        let (term, context) = (derivation.end(), driver.context);
        let step = directed_step(term, sight, &|after| after.size() <= MOST_NODES, context)
            .or_else(|| {
                Some(context.by(Procedure::Definition, laws::expand_defined(term, context)?))
            });
        Ok(step.map(|step| derivation.step(step)).is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::array::Rank;
    use crate::error::Error;
    use crate::eval::Parts;
    use crate::syntax::parse;

    /// An evaluator that cannot solve.
    struct Unsolving;

    impl Parts for Unsolving {
        fn inverse(&self, _: &Term, _: i64) -> Result<Term> {
            Err(Error::domain("no solver"))
        }

        fn inverse_rank(&self, _: &Term) -> Rank {
            Rank::INFINITE
        }

        fn identity(&self, f: &Term, origin: i64) -> Result<Term> {
            self.inverse(f, origin)
        }

        fn derivative(&self, f: &Term, _: &[i64], _: &[usize], origin: i64) -> Result<Term> {
            self.inverse(f, origin)
        }
    }

    fn passes(f: &str, g: &str, context: &Context) -> bool {
        is_inverse_part(&parse(f).unwrap(), &parse(g).unwrap(), context)
    }

    #[test]
    fn any_spelling_of_the_only_inverse_passes_without_a_solver() {
        let context = &Context::new(&Unsolving);
        assert!(passes("(⊢+⊢)", "÷¨2", context) && passes("(⊢+⊢)", "(0.5×⊢)", context));
        assert!(passes("(1+3×⌽)", "(⌽ (÷¨3 -¨1))", context));
        assert!(!passes("(⊢+⊢)", "÷¨3", context) && !passes("(⊢+⊢)", "(÷¨2+0×⍟)", context));
    }

    #[test]
    fn of_several_inverses_only_the_one_that_the_language_means_passes() {
        let context = &crate::calculus::context();
        assert!(passes("(⊢×⊢)", "*¨0.5", context));
        assert!(!passes("(⊢×⊢)", "(- *¨0.5)", context));
    }
}
