//! Reasoning about one cell of a ranked function.
//!
//! The cell has a name of its own, so that what is known of it never leaks to the whole array.
//! If two cores agree on such a cell, the ranked functions agree, except that an empty frame has no
//! cell and takes its shape from a surrogate.

use super::{Allowance, Context, Derivation, Form, Procedure, Property, Step};
use crate::algebra::Range;
use crate::array::{Array, Kind, Prim, Rank, Slot, Surrogate};
use crate::term::ranks::{self, Operands};
use crate::term::{Name, Op, Term, View};

/// An application of `f⍤k`, seen from one cell of each argument.
pub(crate) struct Cells {
    application: Term,
    f: Term,
    k: Term,
    ranks: Vec<Rank>,
    names: Vec<Term>,
    /// What is known inside the cell. It allows no provisos, since they could not name the cell.
    pub(crate) context: Context,
}

fn arguments(application: &Term) -> Vec<&Term> {
    application
        .children()
        .iter()
        .filter(|child| !child.is_function())
        .collect()
}

fn applied(f: Term, arguments: &[Term]) -> Option<Term> {
    match arguments {
        [right] => Some(Term::monad(f, right.clone())),
        [left, right] => Some(Term::dyad(left.clone(), f, right.clone())),
        _ => None,
    }
}

/// The function, of a monadic or a dyadic application.
fn function(application: &Term) -> Option<&Term> {
    match application.view() {
        View::Monad(f, _) | View::Dyad(_, f, _) => Some(f),
        _ => None,
    }
}

impl Cells {
    /// Opens `application` if its function is `f⍤k`. The cells' names are new to it and to `beside`.
    pub(crate) fn open(application: &Term, beside: Option<&Term>, outer: &Context) -> Option<Self> {
        let View::Op(Op::Rank, [f, k]) = function(application)?.view() else {
            return None;
        };
        let arguments = arguments(application);
        let is_taken = |name: &str| {
            f.mentions(name)
                || beside.and_then(function).is_some_and(|g| g.mentions(name))
                || outer.names.contains_key(name)
                || outer
                    .assumed
                    .iter()
                    .any(|condition| condition.terms().iter().any(|term| term.mentions(name)))
        };
        let fresh = |stem: &str| {
            let mut names = (0..).map(|n| {
                if n == 0 {
                    stem.to_string()
                } else {
                    format!("{stem}{n}")
                }
            });
            names
                .find(|name| !is_taken(name))
                .map(|name| Term::name(name.as_str()))
        };
        let names = if arguments.len() == 1 {
            vec![fresh("cell")?]
        } else {
            vec![fresh("left")?, fresh("right")?]
        };
        Self::named(application, names, f, k, outer)
    }

    /// Opens `application` with the names that `body` gives its cells, if they are new to it and to `beside`.
    pub(crate) fn reopen(
        application: &Term,
        body: &Term,
        beside: &Term,
        outer: &Context,
    ) -> Option<Self> {
        let View::Op(Op::Rank, [f, k]) = function(application)?.view() else {
            return None;
        };
        let names: Vec<Term> = arguments(body).into_iter().cloned().collect();
        let is_new = |term: &Term| {
            term.as_name().is_some_and(|name| {
                let terms = outer
                    .assumed
                    .iter()
                    .flat_map(|condition| condition.terms())
                    .chain([f])
                    .chain(function(beside));
                let assumed_laws = outer.library().assumed_rules().map(|rule| &rule.from);
                !name.is_system()
                    && !terms
                        .chain(assumed_laws)
                        .any(|term| term.mentions(name.as_str()))
            })
        };
        let are_distinct = names.len() == arguments(application).len()
            && (names.len() == 1 || names[0] != names[1]);
        (are_distinct && names.iter().all(is_new))
            .then(|| Self::named(application, names, f, k, outer))?
    }

    fn named(
        application: &Term,
        names: Vec<Term>,
        f: &Term,
        k: &Term,
        outer: &Context,
    ) -> Option<Self> {
        let slots: &[Slot] = if names.len() == 1 {
            &[Slot::Monad]
        } else {
            &[Slot::Left, Slot::Right]
        };
        let all = outer
            .array(k)
            .map(|k| Rank::from_operand(&k))
            .transpose()
            .ok()?;
        let ranks: Vec<Rank> = all
            .iter()
            .flat_map(|all| slots.iter().map(|&slot| all[slot as usize]))
            .collect();
        let is_uniform = outer.has(f, uniformity(names.len()));
        let mut context = outer.allowing(Allowance::Nothing);
        for (index, (name, argument)) in names.iter().zip(arguments(application)).enumerate() {
            let form = ranks
                .get(index)
                .map_or(Form::ANY, |&rank| outer.form(argument).split(rank).1);
            // A surrogate need not be among the argument's items, which matters if items decide shapes.
            let (kind, range) = if is_uniform {
                (outer.kind(argument), outer.range(argument))
            } else {
                (None, Range::ANY)
            };
            context = context.describing(Name::clone(name.as_name()?), form, kind, range);
        }
        Some(Self {
            application: application.clone(),
            f: f.clone(),
            k: k.clone(),
            ranks,
            names,
            context,
        })
    }

    /// The function under the rank operator.
    pub(crate) fn function(&self) -> &Term {
        &self.f
    }

    /// The names of the cells, from left to right.
    pub(crate) fn names(&self) -> &[Term] {
        &self.names
    }

    /// The core of `g` applied to the cells.
    pub(crate) fn body_of(&self, g: &Term) -> Term {
        let core = Term::op(
            Op::Rank,
            [g.clone(), Term::constant(Array::scalar(f64::INFINITY))],
        );
        applied(core, &self.names).unwrap_or_else(|| g.clone())
    }

    pub(crate) fn body(&self) -> Term {
        self.body_of(&self.f)
    }

    /// The whole application, with `g` under the rank operator.
    pub(crate) fn with_function(&self, g: &Term) -> Term {
        let ranked = Term::op(Op::Rank, [g.clone(), self.k.clone()]);
        self.application.map_children(|child| {
            if child.is_function() {
                ranked.clone()
            } else {
                child.clone()
            }
        })
    }

    /// The step on the whole that `inner` justifies. `inner` goes from this body to that of another function.
    pub(crate) fn close(&self, inner: Derivation, outer: &Context) -> Option<Step> {
        let View::Op(Op::Rank, [g, _]) = function(inner.end())?.view() else {
            return None;
        };
        let is_open = self.names.iter().any(|name| g.contains(name));
        if *inner.start() != self.body() || *inner.end() != self.body_of(g) || is_open {
            return None;
        }
        if self.names.len() == 2
            && outer
                .coherence(&self.f)
                .is_none_or(|own| outer.coherence(g) != Some(own))
        {
            return None;
        }
        if self
            .new_operands(g)
            .any(|operand| outer.is_closed(operand) && super::value_of(operand, outer).is_none())
        {
            return None;
        }
        let provisos = outer.trust(self.provisos(g, &inner, outer), false)?;
        Some(Step {
            provisos,
            cell: Some(inner.clone().into()),
            ..outer.by(Procedure::InEachCell, self.with_function(g))
        })
    }

    /// The arrays that `g` has for operands and the function under the rank has not.
    fn new_operands<'a>(&'a self, g: &'a Term) -> impl Iterator<Item = &'a Term> {
        let operands = g
            .subterms()
            .filter(|part| part.is_function())
            .flat_map(Term::children);
        operands.filter(|operand| !operand.is_function() && !self.f.contains(operand))
    }

    fn has_surrogate_of(&self, g: &Term, outer: &Context) -> bool {
        self.names.len() == 1
            && outer.surrogate_source(&self.f, Slot::Monad)
                == outer.surrogate_source(g, Slot::Monad)
    }

    /// Whether `g` may fail on an empty frame where `f` does not. `inner` joins their bodies.
    ///
    /// On a surrogate a scalar primitive makes a number of anything, and a function that has lost it may then meet
    /// a character or a box.
    pub(crate) fn may_fail_alone(
        &self,
        f: &Term,
        g: &Term,
        inner: &Derivation,
        outer: &Context,
    ) -> bool {
        let (is_dyad, arguments) = (self.names.len() == 2, arguments(&self.application));
        if outer.is_indifferent(g, is_dyad)
            || arguments
                .iter()
                .all(|argument| outer.form(argument).has_items)
        {
            return false;
        }
        let slots: &[Slot] = if is_dyad {
            &[Slot::Left, Slot::Right]
        } else {
            &[Slot::Monad]
        };
        let surrogate = |f: &Term, slot: Slot| {
            let (source, slot) = outer.surrogate_source(f, slot);
            ranks::own_surrogate(&source, slot)
        };
        if g.contains(&Prim::Domino.into()) {
            return !only_defines(inner)
                || slots
                    .iter()
                    .any(|&slot| surrogate(f, slot) != surrogate(g, slot));
        }
        let is_filled =
            |f: &Term, slot: Slot| matches!(surrogate(f, slot), Surrogate::Fill | Surrogate::Blank);
        // What may take any proviso is a derivative or an integral, and is of numbers.
        let sees_numbers = outer.allowance() == Allowance::Anything
            || arguments
                .iter()
                .all(|argument| outer.kind(argument) == Some(Kind::Number))
            || !is_dyad && !is_filled(g, Slot::Monad);
        let has_scalars = f
            .subterms()
            .filter_map(Term::as_prim)
            .any(|prim| prim.is_scalar_dyad() || prim.is_scalar_monad());
        !sees_numbers
            && (has_scalars && !only_defines(inner)
                || slots
                    .iter()
                    .any(|&slot| is_filled(g, slot) && !is_filled(f, slot)))
    }

    /// What must hold for an empty frame to give the same shape under `g`.
    fn provisos(&self, g: &Term, inner: &Derivation, outer: &Context) -> Vec<Term> {
        let uniform = uniformity(self.names.len());
        let is_scalar = || {
            self.context.form(inner.end()).is_scalar()
                && self.context.form(inner.start()).is_scalar()
        };
        // An operand is evaluated even when there is no cell, and without a surrogate's lenience.
        let may_fail = |operand: &Term| {
            let is_partial = |prim| {
                matches!(
                    prim,
                    Prim::Divide
                        | Prim::Log
                        | Prim::Star
                        | Prim::Circle
                        | Prim::Shriek
                        | Prim::From
                )
            };
            operand.subterms().filter_map(Term::as_prim).any(is_partial)
                && super::value_of(operand, outer).is_none()
        };
        let is_safe = !self.new_operands(g).any(may_fail) || only_defines(inner);
        let is_alike = || self.has_surrogate_of(g, outer) && only_defines(inner);
        let keeps_defined = || outer.is_proving() || !self.may_fail_alone(&self.f, g, inner, outer);
        if is_safe && (self.context.has(g, uniform) || is_scalar() || is_alike()) && keeps_defined()
        {
            return Vec::new();
        }
        self.tests_for_cells()
    }

    /// Whether these provisos say that there is a cell.
    pub(crate) fn are_promised_by(&self, provisos: &[Term]) -> bool {
        self.tests_for_cells()
            .iter()
            .all(|test| provisos.contains(test))
    }

    fn tests_for_cells(&self) -> Vec<Term> {
        let has_cells = |(index, argument): (usize, &Term)| match self.ranks.get(index) {
            Some(&rank) => Self::has_cells(argument, rank),
            None if self.names.len() == 1 => has_items(boxed(argument, self.k.clone())),
            None => has_items(argument.clone()),
        };
        arguments(&self.application)
            .into_iter()
            .enumerate()
            .map(has_cells)
            .collect()
    }

    /// The test that the frame of `argument` at `rank` is not empty.
    pub(crate) fn has_cells(argument: &Term, rank: Rank) -> Term {
        has_items(if rank == Rank::ZERO {
            argument.clone()
        } else {
            boxed(argument, Term::constant(rank.to_array()))
        })
    }
}

fn only_defines(inner: &Derivation) -> bool {
    inner
        .laws()
        .iter()
        .all(|law| law.opens() || law.procedure() == Some(Procedure::InEachCell))
}

fn boxed(argument: &Term, k: Term) -> Term {
    Term::monad(Term::op(Op::Rank, [Prim::Less.into(), k]), argument.clone())
}

/// The test that the array is not empty.
pub(crate) fn has_items(array: Term) -> Term {
    Term::monad(
        Prim::Not,
        Term::dyad(Term::int(0), Prim::Member, Term::monad(Prim::Rho, array)),
    )
}

fn uniformity(arguments: usize) -> Property {
    if arguments == 1 {
        Property::Uniform
    } else {
        Property::UniformDyad
    }
}
