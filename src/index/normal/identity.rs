//! Identities of scalar functions, such as those of sines and of fractions, which are left to [`crate::algebra`].
//!
//! That takes a term to be defined, where a factor has a value everywhere. So only the factors that the premises show to
//! be defined are opened for it, and each of the others is an atom.

use super::super::expr::{Class, Expr, Factor, Function, Head};
use super::super::premises::Premises;
use crate::algebra::{self, Atoms, Q, Range};
use crate::array::Prim;
use crate::term::Term;

/// The largest expression that is handed over.
const LARGEST: u32 = 400;

/// The left arguments of `○` that are defined on every number.
pub(in crate::index) const TOTAL_CIRCLES: [i64; 8] = [1, 2, 4, 5, 6, 7, -3, -5];

struct Translation<'a> {
    premises: &'a Premises,
    atoms: Vec<(Factor, Term)>,
    tests: Vec<Term>,
    has_opened: bool,
}

impl Premises {
    /// Whether the expression is 0 by scalar algebra alone.
    pub(in crate::index) fn vanishes(&self, expr: &Expr) -> bool {
        if expr.is_zero() || expr.size() > LARGEST || expr.may_be_infinite() {
            return expr.is_zero();
        }
        let mut translation = Translation {
            premises: self,
            atoms: Vec::new(),
            tests: Vec::new(),
            has_opened: false,
        };
        let term = translation.term(expr).filter(|_| translation.has_opened);
        term.is_some_and(|term| algebra::equal(&term, &Term::int(0), &translation, true).is_some())
    }
}

pub(in crate::index) fn number(number: &Q) -> Option<Term> {
    match number.literal() {
        Some(item) => Some(Term::constant(item.into())),
        None => Some(Term::dyad(
            Term::int(number.top().whole()?),
            Prim::Divide,
            Term::int(number.bottom().whole()?),
        )),
    }
}

impl Translation<'_> {
    fn term(&mut self, expr: &Expr) -> Option<Term> {
        let mut sum = Term::int(0);
        for (monomial, weight) in expr.terms() {
            let mut product = number(weight)?;
            for (factor, power) in monomial.powers() {
                let power = Term::dyad(
                    self.factor(factor)?,
                    Prim::Star,
                    Term::int(i64::from(*power)),
                );
                product = Term::dyad(product, Prim::Times, power);
            }
            sum = Term::dyad(product, Prim::Plus, sum);
        }
        Some(sum)
    }

    /// The term for an argument that is known to stand in this relation to 0.
    fn tested(&mut self, expr: &Expr, relation: Prim) -> Option<Term> {
        let term = self.term(expr)?;
        self.tests
            .push(Term::dyad(term.clone(), relation, Term::int(0)));
        Some(term)
    }

    fn factor(&mut self, factor: &Factor) -> Option<Term> {
        const CIRCLE: Head = Head::Call(Function::Prim(Prim::Circle));
        let premises = self.premises;
        let opened = match (factor.head(), factor.args()) {
            (Head::Exp, [x]) => Term::monad(Prim::Star, self.term(x)?),
            (Head::Recip, [x]) if premises.is_nonzero(x) => {
                Term::monad(Prim::Divide, self.tested(x, Prim::NotEqual)?)
            }
            (Head::Log, [x]) if premises.is_positive(x) => {
                Term::monad(Prim::Log, self.tested(x, Prim::Greater)?)
            }
            (Head::Power, [x, y]) if premises.is_positive(x) => {
                Term::dyad(self.tested(x, Prim::Greater)?, Prim::Star, self.term(y)?)
            }
            (CIRCLE, [x]) => Term::monad(Prim::Circle, self.term(x)?),
            (CIRCLE, [kind, x])
                if kind
                    .as_whole()
                    .is_some_and(|own| TOTAL_CIRCLES.contains(&own)) =>
            {
                Term::dyad(Term::int(kind.as_whole()?), Prim::Circle, self.term(x)?)
            }
            _ => {
                if !self.atoms.iter().any(|own| own.0 == *factor) {
                    self.atoms.push((
                        factor.clone(),
                        Term::name(format!("x{}", self.atoms.len()).as_str()),
                    ));
                }
                return self
                    .atoms
                    .iter()
                    .find(|own| own.0 == *factor)
                    .map(|own| own.1.clone());
            }
        };
        self.has_opened = true;
        Some(opened)
    }
}

impl Atoms for Translation<'_> {
    fn is_scalar(&self, _: &Term) -> bool {
        true
    }

    fn range(&self, atom: &Term) -> Range {
        let ranges = [
            (Class::WHOLE, Range::WHOLE),
            (Class::NONNEGATIVE, Range::NONNEGATIVE),
            (Class::POSITIVE, Range::POSITIVE),
            (Class::BOOLEAN, Range::BOOLEAN),
        ];
        let factor = self.atoms.iter().find(|own| own.1 == *atom);
        let known = ranges
            .into_iter()
            .filter(|own| factor.is_some_and(|factor| factor.0.is(own.0)));
        known.fold(Range::ANY, |range, own| range.meet(own.1))
    }

    fn assumed(&self) -> &[Term] {
        &self.tests
    }
}
