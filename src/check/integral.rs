//! The checker for a chain to an antiderivative, whose terms are equal only up to a constant.
//!
//! Such a chain proves no claim, so no certificate comes here. Like the integral itself, it says nothing of the
//! single points at which a divisor is zero.

use super::{Chain, Fault, Link, check};
use crate::algebra::{self, Supposing};
use crate::calculus::{self, as_antiderivative};
use crate::laws::{Allowance, Bindings, Context, Law, Procedure, Role};
use crate::term::{Op, Term, View};

/// Checks each step of a chain from `1{f DOP ¯1 ⍵`, wherever the provisos hold.
pub(crate) fn check_integral(
    chain: &Chain,
    provisos: &[Term],
    context: &Context,
) -> Result<(), Fault> {
    let context = &context.allowing(Allowance::Anything);
    let checker = Checker {
        atoms: Supposing::new(context, provisos),
        context,
    };
    let mut whole = &chain.start;
    for (index, link) in chain.links.iter().enumerate() {
        let ordinary = || {
            check(
                &Chain {
                    start: whole.clone(),
                    links: vec![link.clone()],
                },
                context,
            )
            .is_ok()
        };
        if !checker.passes(whole, link) && !checker.respells(chain, link) && !ordinary() {
            return Err(Fault {
                step: index + 1,
                reason: format!("{} does not take {whole} to {}", link.law, link.term),
            });
        }
        whole = &link.term;
    }
    Ok(())
}

struct Checker<'a> {
    atoms: Supposing<'a>,
    context: &'a Context,
}

impl Checker<'_> {
    fn passes(&self, whole: &Term, link: &Link) -> bool {
        let (Some(before), Some(after)) = (whole.at(&link.path), link.term.at(&link.path)) else {
            return false;
        };
        let Some(law) = self.context.library().named(&link.law) else {
            return false;
        };
        whole.replace_at(&link.path, after.clone()) == link.term
            && match law.procedure() {
                Some(Procedure::SameIntegrand) => self.have_one_integrand(before, after),
                Some(Procedure::Algebra | Procedure::InEachCell) => self.agree(before, after),
                Some(Procedure::Periods) => as_antiderivative(before).is_some_and(|(f, at)| {
                    let slope = algebra::slope(at, &Term::omega(), &self.atoms);
                    let integrand = self.applied(f, at).zip(slope);
                    integrand.is_some_and(|(height, slope)| {
                        calculus::gives_areas(
                            after,
                            &Term::dyad(height, crate::array::Prim::Times, slope),
                            &Term::omega(),
                        )
                    })
                }),
                Some(Procedure::Constant) => self.have_one_slope(before, after),
                _ if law.role != Role::Integral => false,
                _ if as_antiderivative(&law.left).is_none() => self.have_one_slope(before, after),
                _ => self
                    .instance(law, before)
                    .is_some_and(|expected| self.agree(&expected, after)),
            }
    }

    /// Whether the step only tidies the whole antiderivative, into a term that differentiates to the integrand.
    fn respells(&self, chain: &Chain, link: &Link) -> bool {
        let procedure = self
            .context
            .library()
            .named(&link.law)
            .and_then(|law| law.procedure());
        let integrand = || as_antiderivative(&chain.start).and_then(|(f, at)| self.applied(f, at));
        link.path.is_empty()
            && matches!(procedure, Some(Procedure::Algebra | Procedure::Constant))
            && integrand().is_some_and(|own| {
                algebra::has_slope(&link.term, &own, &Term::omega(), &self.atoms)
            })
    }

    /// What the law makes of `before`, if its conditions hold.
    fn instance(&self, law: &Law, before: &Term) -> Option<Term> {
        let mut bindings = Bindings::matching(&law.left, before)?;
        if bindings
            .iter()
            .any(|(name, value)| !name.is_argument() && value.mentions("⍵"))
        {
            return None;
        }
        self.context.admit(law, &mut bindings)?;
        bindings.instantiate(&law.right)
    }

    fn have_one_integrand(&self, before: &Term, after: &Term) -> bool {
        let (Some((f, at)), Some((g, same))) =
            (as_antiderivative(before), as_antiderivative(after))
        else {
            return false;
        };
        // After a substitution the two need agree only at the values that the new variable takes.
        let agree_at = |at: &Term| {
            self.agree(
                &Term::monad(f.clone(), at.clone()),
                &Term::monad(g.clone(), at.clone()),
            )
        };
        at == same && (agree_at(&Term::omega()) || at.mentions("⍵") && agree_at(at))
    }

    fn have_one_slope(&self, before: &Term, after: &Term) -> bool {
        let slope = algebra::slope(before, &Term::omega(), &self.atoms);
        slope.is_some_and(|slope| algebra::has_slope(after, &slope, &Term::omega(), &self.atoms))
    }

    fn agree(&self, left: &Term, right: &Term) -> bool {
        left == right
            || (self.opened(left).zip(self.opened(right))).is_some_and(|(left, right)| {
                left == right || algebra::agree_generically(&left, &right, &self.atoms)
            })
    }

    /// The value at a scalar `⍵` in scalar primitives, but for the integrals that are left in it.
    fn opened(&self, value: &Term) -> Option<Term> {
        if let Some((_, at)) = as_antiderivative(value) {
            let at = self.opened(at)?;
            return Some(
                value.replace_at(&[2, 1], algebra::generic(&at, &self.atoms).unwrap_or(at)),
            );
        }
        match value.view() {
            View::Monad(f, right) => self.applied(f, &self.opened(right)?),
            View::Dyad(left, f, right) => Some(Term::dyad(
                self.opened(left)?,
                f.clone(),
                self.opened(right)?,
            )),
            _ => Some(value.clone()),
        }
    }

    fn applied(&self, f: &Term, argument: &Term) -> Option<Term> {
        let (omega, of) = (Term::omega(), |f: &Term| self.applied(f, argument));
        match f.view() {
            View::Op(Op::Dop, [g, order]) if *order == Term::int(1) => Some(
                algebra::slope(&self.applied(g, &omega)?, &omega, &self.atoms)?
                    .replace(&omega, argument),
            ),
            View::Op(Op::Rank, [g, k]) if *k == Term::int(0) => of(g),
            View::Op(Op::Fork, [f, g, h]) if g.as_prim().is_some() => {
                Some(Term::dyad(of(f)?, g.clone(), of(h)?))
            }
            View::Op(Op::ConstantFork, [a, g, h]) if g.as_prim().is_some() => {
                Some(Term::dyad(a.clone(), g.clone(), of(h)?))
            }
            View::Op(Op::Atop, [f, g]) => self.applied(f, &of(g)?),
            _ => {
                let context = calculus::at_a_scalar(&self.context.allowing(Allowance::Nothing));
                let opening =
                    calculus::unfold(&Term::monad(f.clone(), omega.clone()), &context).ok()?;
                Some(opening.end().replace(&omega, argument))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse;

    #[test]
    fn a_wrong_step_to_an_antiderivative_is_refused() {
        let context = calculus::context();
        for f in [
            "(⊢×*)",
            "*⍤(2¨×)",
            "(⍟÷⊢)",
            "(÷⊢×1¨+)",
            "(÷2+2¨○)",
            "((1+⊢×2+⊢)÷(* ÷¨2))",
        ] {
            let derivation = calculus::integral(&parse(f).unwrap(), &context).unwrap();
            let (chain, provisos) = (Chain::of(&derivation), derivation.provisos());
            assert!(check_integral(&chain, &provisos, &context).is_ok(), "{f}");
            for (index, link) in chain.links.iter().enumerate() {
                let part = link.term.at(&link.path).filter(|part| !part.is_function());
                let Some(part) = part else { continue };
                let doubled = Term::dyad(Term::int(2), crate::array::Prim::Times, part.clone());
                let mut wrong = chain.clone();
                wrong.links[index].term = link.term.replace_at(&link.path, doubled);
                let fault = check_integral(&wrong, &provisos, &context).err();
                assert_eq!(fault.map(|fault| fault.step), Some(index + 1), "{f}");
            }
        }
    }
}
