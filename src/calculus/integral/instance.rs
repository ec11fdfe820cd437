//! One use of an integration law: its sides as expressions, and the steps that show it.

use std::rc::Rc;
use std::sync::Arc;

use crate::array::Prim;
use crate::calculus::tacit::{self, Folding};
use crate::laws::{Bindings, Context, Derivation, Law, Procedure, Step};
use crate::limits;
use crate::term::{Name, Op, Term, View};

/// `1{f DOP ¯1 at`.
pub(super) fn antiderivative_of(f: &Term, at: &Term) -> Term {
    Term::dyad(
        Term::int(1),
        Prim::From,
        Term::monad(Term::op(Op::Dop, [f.clone(), Term::int(-1)]), at.clone()),
    )
}

/// The function and argument of `1{f DOP ¯1 at`.
pub(crate) fn as_antiderivative(term: &Term) -> Option<(&Term, &Term)> {
    let View::Dyad(_, _, applied) = term.view() else {
        return None;
    };
    let View::Monad(integral, at) = applied.view() else {
        return None;
    };
    integral
        .children()
        .first()
        .filter(|f| antiderivative_of(f, at) == *term)
        .map(|f| (f, at))
}

/// A function, as an expression in a variable.
#[derive(Clone)]
pub(super) struct Function {
    pub(super) body: Term,
    pub(super) variable: Term,
}

/// What the names of a law stand for.
#[derive(Clone, Default)]
pub(super) struct Instance {
    pub(super) arrays: Bindings,
    pub(super) functions: Vec<(Name, Function)>,
}

/// Gives the expression for an antiderivative of a law's function at an argument.
pub(super) type Integrate<'a> = &'a mut dyn FnMut(&Term, &Term) -> Option<Term>;
/// Gives the derivative of an expression.
pub(super) type Differentiate<'a> = &'a dyn Fn(&Term) -> Option<Term>;

impl Instance {
    pub(super) fn array(mut self, name: &str, value: &Term) -> Self {
        self.arrays.bind(&name.into(), value);
        self
    }

    pub(super) fn function(mut self, name: &str, body: &Term, variable: &Term) -> Self {
        self.functions.push((
            name.into(),
            Function {
                body: body.clone(),
                variable: variable.clone(),
            },
        ));
        self
    }

    /// A side of a law as an expression, with `at` for its `⍵`. A name that has no meaning stands for itself.
    pub(super) fn value(&self, side: &Term, at: &Term, integrate: Integrate<'_>) -> Option<Term> {
        if let Some((f, argument)) = as_antiderivative(side) {
            let argument = self.value(argument, at, integrate)?;
            return integrate(f, &argument);
        }
        Some(match side.view() {
            View::Name(name) if name.as_str() == "⍵" => at.clone(),
            View::Name(name) => self.arrays.get(name.as_str()).unwrap_or(side).clone(),
            View::Monad(f, right) => {
                self.applied(f, &self.value(right, at, integrate)?, &|_| None)?
            }
            View::Dyad(left, f, right) => Term::dyad(
                self.value(left, at, integrate)?,
                f.clone(),
                self.value(right, at, integrate)?,
            ),
            _ => side.clone(),
        })
    }

    /// A function of a law applied to `argument`, as an expression.
    pub(super) fn applied(
        &self,
        f: &Term,
        argument: &Term,
        slope: Differentiate<'_>,
    ) -> Option<Term> {
        let call = |f: &Term| self.applied(f, argument, slope);
        let array = |array: &Term| self.value(array, argument, &mut |_, _| None);
        Some(match f.view() {
            View::Prim(Prim::Right) => argument.clone(),
            View::Prim(prim) => Term::monad(prim, argument.clone()),
            View::FnName(name) => {
                let (_, Function { body, variable }) =
                    self.functions.iter().find(|(own, _)| own == name)?;
                body.replace(variable, argument)
            }
            View::Op(Op::Fork, [f, g, h]) => Term::dyad(call(f)?, g.clone(), call(h)?),
            View::Op(Op::ConstantFork, [a, g, h]) => Term::dyad(array(a)?, g.clone(), call(h)?),
            View::Op(Op::Atop | Op::Compose, [f, g]) => self.applied(f, &call(g)?, slope)?,
            View::Op(Op::BindLeft, [a, f]) => Term::dyad(array(a)?, f.clone(), argument.clone()),
            View::Op(Op::BindRight, [f, b]) => Term::dyad(argument.clone(), f.clone(), array(b)?),
            View::Op(Op::Constant, [a]) => array(a)?,
            View::Op(Op::Dop, [f, order]) if *order == Term::int(1) => slope(&call(f)?)?,
            _ => return None,
        })
    }

    /// The bindings with each function in its tacit form.
    fn tacit(&self, context: &Context) -> Bindings {
        let mut bindings = self.arrays.clone();
        for (name, Function { body, variable }) in &self.functions {
            bindings.bind(
                name,
                &tacit::function_over(
                    body,
                    std::slice::from_ref(variable),
                    Folding::Shortest,
                    context,
                ),
            );
        }
        bindings
    }
}

/// An integral done by one law, and the integrals to which that led.
pub(super) struct Solved {
    pub(super) law: Arc<Law>,
    pub(super) instance: Instance,
    pub(super) variable: Term,
    /// One for each integral on the law's right side, in the order in which `Instance::value` meets them.
    pub(super) pieces: Vec<Rc<Solved>>,
    /// The antiderivative.
    pub(super) value: Term,
    /// The law that changed the value afterwards, if any did.
    pub(super) mended_by: Option<Arc<Law>>,
}

impl Solved {
    fn is_over_periods(&self) -> bool {
        self.law.procedure() == Some(Procedure::Periods)
    }

    /// Whether it counts periods anywhere, which algebra cannot differentiate back to the integrand.
    pub(super) fn counts_periods(&self) -> bool {
        self.is_over_periods() || self.pieces.iter().any(|piece| piece.counts_periods())
    }

    /// The steps from `start`, which is this integral at `at`, to its value there. The first law takes the provisos.
    pub(super) fn derivation(
        &self,
        start: &Term,
        at: &Term,
        provisos: Vec<Term>,
        context: &Context,
    ) -> Derivation {
        let mut derivation = Derivation::of(start);
        if self.is_over_periods() {
            derivation.step(Step {
                provisos,
                ..Step::new(self.law.clone(), self.value.replace(&self.variable, at))
            });
            return derivation;
        }
        let bindings = self.instance.tacit(context);
        let integral = |f: &Term, at: &Term| Some(antiderivative_of(&bindings.instantiate(f)?, at));
        let left = as_antiderivative(&self.law.left)
            .and_then(|(f, _)| integral(f, at))
            .filter(|left| left != start);
        if let Some(left) = left {
            derivation.step(context.by(Procedure::SameIntegrand, left));
        }
        let mut inner = Vec::new();
        let right = self.instance.value(&self.law.right, at, &mut |f, at| {
            inner.push((integral(f, at)?, at.clone()));
            inner.last().map(|(integral, _)| integral.clone())
        });
        let value = self.value.replace(&self.variable, at);
        derivation.step(Step {
            provisos,
            ..Step::new(self.law.clone(), right.unwrap_or_else(|| value.clone()))
        });
        for ((integral, at), piece) in inner.iter().zip(&self.pieces) {
            if let Some(path) = path_to(integral, derivation.end()) {
                derivation.within(
                    &path,
                    limits::deeper(|| piece.derivation(integral, at, Vec::new(), context)),
                );
            }
        }
        if let Some(law) = &self.mended_by {
            derivation.step(Step::new(law.clone(), value));
        }
        derivation
    }
}

fn path_to(part: &Term, term: &Term) -> Option<Vec<usize>> {
    let (mut path, mut term) = (Vec::new(), term);
    while term != part {
        let index = term
            .children()
            .iter()
            .position(|child| child.contains(part))?;
        path.push(index);
        term = &term.children()[index];
    }
    Some(path)
}
