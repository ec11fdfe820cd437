//! The search for an antiderivative: the order in which the laws are tried.
//!
//! Algebra brings the integrand to a form such as `(f×g DOP 1)`, and the law whose left side has that form is used.
//! The search backtracks over these forms, which the directed driver never does, so it is not one of its strategies.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::floats::value_at;
use super::instance::{Instance, Solved, antiderivative_of, as_antiderivative};
use crate::algebra::{self, Integrand, Jump, Line, Supposing, Wave};
use crate::array::Prim;
use crate::laws::{Allowance, Bindings, Context, Law, Procedure, Role};
use crate::limits;
use crate::syntax;
use crate::term::Term;

/// The most integrands that one search looks at.
const MOST_INTEGRANDS: usize = 600;
/// The most integrands that it may fail on.
const MOST_FAILURES: usize = 24;
/// The most changes of variable that it may work out.
const MOST_VARIABLES: usize = 300;

/// A solved integral, or the piece of it for which no law was found.
pub(super) type Outcome = Result<Rc<Solved>, Term>;

pub(super) struct Integrator {
    pub(super) context: Context,
    /// The entries of the table, each with its integrand as an expression.
    table: Vec<(Arc<Law>, Term)>,
    /// What is known of the variables that substitutions brought in.
    pub(super) known: Vec<Term>,
    pub(super) variables: usize,
    /// How many substitutions that did not shorten the integrand lead to this one.
    pub(super) detours: usize,
    /// The integrands under way, each in `⍵`.
    open: Vec<Term>,
    /// Sums whose terms must not be added up again.
    sums: FxHashMap<Term, (Term, Term)>,
    outcomes: FxHashMap<(Term, Term), Outcome>,
    failures: usize,
}

impl Integrator {
    pub(super) fn new(context: &Context) -> Self {
        let laws = context
            .library()
            .laws_saying(&["up to a constant"])
            .filter(|law| law.role == Role::Integral);
        let table = laws.filter_map(|law| {
            let (f, _) = as_antiderivative(&law.left)?;
            Some((
                law.clone(),
                Instance::default().applied(f, &Term::omega(), &|_| None)?,
            ))
        });
        let (known, open, sums, outcomes) = Default::default();
        let context_for_laws = context.allowing(Allowance::Anything);
        Self {
            table: table.collect(),
            context: context_for_laws,
            known,
            variables: 0,
            detours: 0,
            open,
            sums,
            outcomes,
            failures: 0,
        }
    }

    pub(super) fn solve(&mut self, term: &Term, variable: &Term) -> Outcome {
        let key = (term.clone(), variable.clone());
        if let Some(outcome) = self.outcomes.get(&key) {
            return outcome.clone();
        }
        if self.is_spent() {
            return Err(term.clone());
        }
        let outcome = limits::deeper(|| match self.sums.get(term).cloned() {
            Some((f, g)) => self.by(
                "(f+g)",
                Instance::default()
                    .function("f", &f, variable)
                    .function("g", &g, variable),
                variable,
                variable,
            ),
            None => self.analysed(term, variable),
        });
        self.failures += usize::from(outcome.is_err());
        self.outcomes.insert(key, outcome.clone());
        outcome
    }

    pub(super) fn is_spent(&self) -> bool {
        self.outcomes.len() + self.open.len() > MOST_INTEGRANDS
            || self.failures > MOST_FAILURES
            || self.variables > MOST_VARIABLES
            || limits::poll().is_err()
    }

    fn analysed(&mut self, term: &Term, variable: &Term) -> Outcome {
        let context = self.context.clone();
        let atoms = Supposing::new(&context, &self.known);
        let mut integrand = Integrand::of(term, variable, &atoms).ok_or_else(|| term.clone())?;
        let mark = integrand.text().replace(variable, &Term::omega());
        if self.open.contains(&mark) {
            return Err(term.clone());
        }
        self.open.push(mark);
        let outcome = self.by_any_law(&mut integrand, variable, &atoms);
        self.open.pop();
        outcome
    }

    fn by_any_law(
        &mut self,
        integrand: &mut Integrand<'_>,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Outcome {
        let text = integrand.text().clone();
        if let Some(solved) = self.by_table(&text, x) {
            return Ok(solved);
        }
        if let Some((constant, rest)) = integrand.constant_factor() {
            return self.by(
                "(a×f)",
                Instance::default()
                    .array("a", &constant)
                    .function("f", &rest, x),
                x,
                x,
            );
        }
        let found = self
            .with_root_below(&text, x, atoms)
            .or_else(|| self.by_shortening(integrand, x, atoms))
            .or_else(|| self.by_shape(integrand, x))
            .or_else(|| self.by_hermite(integrand, x));
        if let Some(solved) = found.or_else(|| self.by_jump(integrand, x)) {
            return Ok(solved);
        }
        if let Some(value) = self.over_periods(&text, x, atoms) {
            let law = self.context.library().procedure(Procedure::Periods);
            let (instance, pieces) = Default::default();
            return Ok(Rc::new(Solved {
                law,
                instance,
                variable: x.clone(),
                pieces,
                value,
                mended_by: None,
            }));
        }
        let piece = match self.by_summands(integrand, x) {
            Some(Ok(solved)) => return Ok(solved),
            Some(Err(piece)) => piece,
            None => text.clone(),
        };
        let found = self
            .by_centring(integrand, x, atoms)
            .or_else(|| self.by_parts(integrand, x, atoms));
        let found = found
            .or_else(|| self.by_detour(integrand, x, atoms))
            .or_else(|| {
                let expanded = Integrand::expanded(&text, x, atoms)?.text().clone();
                (expanded != text).then(|| self.solve(&expanded, x).ok())?
            });
        found
            .or_else(|| self.by_symmetry(&text, x, atoms))
            .ok_or(piece)
    }

    /// The law whose left side is `left` but for its names, with the names of `left`.
    pub(super) fn law_for(&self, left: &Term) -> Option<Arc<Law>> {
        self.context
            .library()
            .laws_saying(&["up to a constant"])
            .filter(|law| law.role == Role::Integral)
            .find_map(|law| {
                let names = Bindings::matching(&law.left, left)
                    .filter(|_| Bindings::matching(left, &law.left).is_some())?;
                let renamed =
                    |term: &Term| term.substitute(&|name| names.get(name.as_str()).cloned());
                Some(Arc::new(Law {
                    left: left.clone(),
                    right: renamed(&law.right),
                    conditions: law
                        .conditions
                        .iter()
                        .map(|condition| condition.map(renamed))
                        .collect(),
                    provisos: law.provisos.iter().map(renamed).collect(),
                    ..Law::clone(law)
                }))
            })
    }

    /// Uses the law for an integrand of this form. The integrals on its right side are in the variable `inner`.
    pub(super) fn by(
        &mut self,
        form: &str,
        instance: Instance,
        variable: &Term,
        inner: &Term,
    ) -> Outcome {
        let law = syntax::parse(form)
            .ok()
            .and_then(|f| self.law_for(&antiderivative_of(&f, &Term::omega())));
        self.by_law(
            law.ok_or_else(|| variable.clone())?,
            instance,
            variable,
            inner,
        )
    }

    fn by_law(
        &mut self,
        law: Arc<Law>,
        instance: Instance,
        variable: &Term,
        inner: &Term,
    ) -> Outcome {
        let (mut pieces, mut stuck) = (Vec::new(), variable.clone());
        // What the law supposes shows again in the domain of the answer, which is checked as a whole.
        self.context
            .admit(&law, &mut instance.arrays.clone())
            .ok_or_else(|| variable.clone())?;
        let value = instance.value(&law.right, variable, &mut |f, at| {
            let slope = |term: &Term| {
                algebra::slope(term, inner, &Supposing::new(&self.context, &self.known))
            };
            let integrand = instance.applied(f, inner, &slope)?;
            let piece = self
                .solve(&integrand, inner)
                .map_err(|piece| stuck = piece)
                .ok()?;
            let value = piece.value.replace(inner, at);
            pieces.push(piece);
            Some(value)
        });
        Ok(Rc::new(Solved {
            value: value.ok_or(stuck)?,
            law,
            instance,
            variable: variable.clone(),
            pieces,
            mended_by: None,
        }))
    }

    fn by_table(&mut self, text: &Term, x: &Term) -> Option<Rc<Solved>> {
        let entries = self.table.iter().filter_map(|(law, pattern)| {
            let arrays = Bindings::matching(pattern, text)?;
            let fits = arrays.iter().all(|(name, term)| {
                if name.as_str() == "⍵" {
                    term == x
                } else {
                    !term.contains(x)
                }
            });
            fits.then(|| {
                (
                    law.clone(),
                    Instance {
                        arrays,
                        functions: Vec::new(),
                    },
                )
            })
        });
        let entries: Vec<_> = entries.collect();
        entries
            .into_iter()
            .find_map(|(law, instance)| self.by_law(law, instance, x, x).ok())
    }

    /// The integrands with an exponential whose antiderivative has a known shape.
    fn by_shape(&mut self, integrand: &mut Integrand<'_>, x: &Term) -> Option<Rc<Solved>> {
        if let Some((cofactor, exponent)) = integrand.exponential_multiple() {
            let instance = Instance::default()
                .function("f", &cofactor, x)
                .function("g", &exponent, x);
            return self.by("((* g)×f DOP 1+f×g DOP 1)", instance, x, x).ok();
        }
        let Wave {
            rate,
            is_sine,
            angle: Line { scale, offset },
        } = integrand.wave()?;
        let form = if is_sine {
            "((*a×⊢)×1○c+b×⊢)"
        } else {
            "((*a×⊢)×2○c+b×⊢)"
        };
        self.by(
            form,
            Instance::default()
                .array("a", &rate)
                .array("b", &scale)
                .array("c", &offset),
            x,
            x,
        )
        .ok()
    }

    /// A fraction with a repeated factor below is the derivative of one fraction plus another that has none.
    fn by_hermite(&mut self, integrand: &mut Integrand<'_>, x: &Term) -> Option<Rc<Solved>> {
        let (rational, rest) = integrand.hermite()?;
        let instance = Instance::default()
            .function("f", &rational, x)
            .function("g", &rest, x);
        self.by("(f DOP 1+g)", instance, x, x).ok()
    }

    fn by_jump(&mut self, integrand: &mut Integrand<'_>, x: &Term) -> Option<Rc<Solved>> {
        let Jump {
            at,
            is_squared,
            rest,
        } = integrand.jump()?;
        let form = if is_squared {
            "(≠¨c×f)"
        } else {
            "((×-¨c)×f)"
        };
        self.by(
            form,
            Instance::default().array("c", &at).function("f", &rest, x),
            x,
            x,
        )
        .ok()
        // The law needs the antiderivative at the jump, which may be a pole.
        .filter(|solved| {
            solved.pieces.iter().all(|piece| {
                value_at(&piece.value.replace(x, &at), x, 0.0).is_finite()
                    || !piece.value.names().iter().all(|name| name == x)
            })
        })
    }

    fn by_summands(&mut self, integrand: &mut Integrand<'_>, x: &Term) -> Option<Outcome> {
        self.by_terms(integrand.summands()?, x)
    }

    pub(super) fn by_terms(&mut self, terms: Vec<Term>, x: &Term) -> Option<Outcome> {
        let sum = terms.into_iter().rev().reduce(|rest, term| {
            let sum = Term::dyad(term.clone(), Prim::Plus, rest.clone());
            self.sums.insert(sum.clone(), (term, rest));
            sum
        })?;
        Some(self.solve(&sum, x))
    }

    fn by_parts(
        &mut self,
        integrand: &mut Integrand<'_>,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Rc<Solved>> {
        let (f, slope) = integrand.parts()?;
        let g = algebra::generic(&self.solve(&slope, x).ok()?.value, atoms)?;
        let g = algebra::without_constant(&g, x, atoms).unwrap_or(g);
        self.by(
            "(f×g DOP 1)",
            Instance::default()
                .function("f", &f, x)
                .function("g", &g, x),
            x,
            x,
        )
        .ok()
    }
}
