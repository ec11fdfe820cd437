//! From a value back to a tacit function, by reading the definitions backward.
//!
//! The definition of a fork opens `(f g h) ⍵` to `(f ⍵) g h ⍵`. So once the two sides of `(+⌿⍵)÷≢⍵` are functions
//! applied to `⍵`, that law read from right to left gives `(+⌿÷≢) ⍵`. Each step cites its law, so a fold can be
//! checked. The calculus, the proofs and the dialects all fold here, and differ only in their `Folding`.

mod dominators;

use rustc_hash::FxHashMap;

pub(crate) use dominators::Dominators;

use crate::array::{Array, Prim, Rank, Slot};
use crate::laws::{Cells, Context, Derivation, Property, Step};
use crate::limits;
use crate::syntax::tokens;
use crate::term::{Op, Term, View};

/// How many forks deep a repeated subterm is looked for. Deeper down it is computed each time.
const MOST_NESTED_FORKS: usize = 3;

/// The size of value beyond which no repeated subterm is looked for.
const MOST_SEARCHED: usize = 2000;

/// Which of the many tacit forms of a value is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Folding {
    /// The fewest words.
    Shortest,
    /// A chain of scalar functions is written with `⍤`, as in the paper.
    Paper,
    /// One train for each application, with nothing shared. It is quick, for showing steps.
    Literal,
    /// Only `⊢`, constants, atops and forks, whose tines take the argument as one cell. The laws of derivatives
    /// take these apart.
    Trains,
    /// As `Literal`, but with constants bound to primitives. It relies on nothing about the shapes of values, so
    /// it holds for a dialect that pairs frames by other rules.
    Portable,
}

impl Folding {
    /// Whether to look for subterms that need be computed only once.
    fn shares(self) -> bool {
        matches!(self, Self::Shortest | Self::Paper)
    }
}

/// The function of an application. Any other term stands for itself.
pub(crate) fn function_in(application: &Term) -> &Term {
    match application.view() {
        View::Monad(f, _) | View::Dyad(_, f, _) => f,
        _ => application,
    }
}

/// A derivation from `value` to a function applied to the one or two `arguments`.
///
/// There is none if an argument occurs in an operand, as in `(⍵>0)/⍵`.
pub(crate) fn fold(
    value: &Term,
    arguments: &[Term],
    folding: Folding,
    context: &Context,
) -> Option<Derivation> {
    let mut folder = Folder::new(arguments, folding, context);
    let chain = (folding == Folding::Paper && arguments.len() == 1)
        .then(|| folder.chain(value))
        .flatten();
    chain.or_else(|| {
        folder.fold(
            value,
            if folding.shares() {
                MOST_NESTED_FORKS
            } else {
                0
            },
        )
    })
}

/// A function that computes `value` from `arguments`: tacit if there is one, and else defined by `∇`.
pub(crate) fn function_over(
    value: &Term,
    arguments: &[Term],
    folding: Folding,
    context: &Context,
) -> Term {
    if let Some(derivation) = fold(value, arguments, folding, context) {
        return function_in(derivation.end()).clone();
    }
    let names = [Term::omega(), Term::alpha()];
    let body = value.rewrite(&mut |term| {
        arguments
            .iter()
            .rev()
            .position(|own| own == term)
            .map(|side| names[side].clone())
    });
    let mut cases =
        [Array::text(&body.to_string()), Array::text("")].map(|text| Term::spell(&text));
    cases.rotate_left(arguments.len() - 1);
    Term::op(Op::Define, cases)
}

/// A short function that computes `value` from `⍵`, or from `⍺` and `⍵` if it mentions `⍺`.
pub(crate) fn function_of(value: &Term, context: &Context) -> Term {
    let arguments = [Term::alpha(), Term::omega()];
    function_over(
        value,
        &arguments[usize::from(!value.mentions("⍺"))..],
        Folding::Shortest,
        context,
    )
}

/// The step on a ranked application that `inner`, a derivation of its body, justifies.
pub(crate) fn close_cells(
    cells: &Cells,
    mut inner: Derivation,
    folding: Folding,
    outer: &Context,
) -> Option<Step> {
    let context = &cells.context;
    inner.then(fold(inner.end(), cells.names(), folding, context)?);
    let g = function_in(inner.end()).clone();
    let close = |mut inner: Derivation, g: &Term| {
        let is_core = context.respell(&mut inner, &cells.body_of(g));
        is_core.then(|| cells.close(inner.without_loops(), outer))?
    };
    close(inner.clone(), &g).or_else(|| {
        // The rank operator would replace the rank of g, so g goes behind ⊢.
        let shielded = Term::op(Op::Atop, [Prim::Right.into(), g.clone()]);
        let (same, applied) = (
            Term::monad(Prim::Right, inner.end().clone()),
            inner
                .end()
                .replace_at(&[cells.names().len() - 1], shielded.clone()),
        );
        let is_needed = !context.has(
            &g,
            if cells.names().len() == 1 {
                Property::Intrinsic
            } else {
                Property::IntrinsicDyad
            },
        );
        (is_needed && context.respell(&mut inner, &same) && context.respell(&mut inner, &applied))
            .then(|| close(inner, &shielded))?
    })
}

/// The smallest subterm within `value` that holds every occurrence of `⍵`, other than `⍵` itself.
pub(crate) fn innermost_layer(value: &Term) -> Option<Term> {
    Dominators::new(&[Term::omega()])
        .of(value)
        .filter(|term| !term.is_name("⍵"))
        .last()
}

struct Folder<'a> {
    arguments: &'a [Term],
    folding: Folding,
    context: &'a Context,
    dominators: Dominators,
}

impl<'a> Folder<'a> {
    fn new(arguments: &'a [Term], folding: Folding, context: &'a Context) -> Self {
        Self {
            arguments,
            folding,
            context,
            dominators: Dominators::new(arguments),
        }
    }

    fn is_constant(&mut self, term: &Term) -> bool {
        self.dominators.is_constant(term)
    }

    fn is_monadic(&self) -> bool {
        self.arguments.len() == 1
    }

    fn applied(&self, f: Term) -> Term {
        match self.arguments {
            [left, right] => Term::dyad(left.clone(), f, right.clone()),
            _ => Term::monad(f, self.arguments[0].clone()),
        }
    }

    /// Ends `derivation` with `f` applied to the arguments.
    fn finish(&self, mut derivation: Derivation, f: Term) -> Option<Derivation> {
        self.context
            .respell(&mut derivation, &self.applied(f))
            .then_some(derivation)
    }

    /// Folds the numbered child, and gives its function.
    fn child(&mut self, derivation: &mut Derivation, index: usize, effort: usize) -> Option<Term> {
        let child = derivation.end().children()[index].clone();
        let inner = limits::deeper(|| self.fold(&child, effort))?;
        let f = function_in(inner.end()).clone();
        derivation.within(&[index], inner);
        Some(f)
    }

    /// `effort` is how many forks deep to look for a subterm to share.
    fn fold(&mut self, value: &Term, effort: usize) -> Option<Derivation> {
        let mut derivation = Derivation::of(value);
        if let Some(side) = self.arguments.iter().position(|argument| argument == value) {
            let prim = if side + 1 == self.arguments.len() {
                Prim::Right
            } else {
                Prim::Left
            };
            return self.finish(derivation, prim.into());
        }
        if self.is_constant(value) {
            return self.finish(derivation, Term::op(Op::Constant, [value.clone()]));
        }
        let f = function_in(value).clone();
        if !self.is_constant(&f) {
            return None;
        }
        let is_tine = || {
            self.arguments
                .iter()
                .all(|argument| self.context.is_one_cell(&f, Slot::Monad, argument))
        };
        if *value == self.applied(f.clone()) && (self.folding != Folding::Trains || is_tine()) {
            return Some(derivation);
        }
        let View::Dyad(left, _, right) = value.view() else {
            let g = self.child(&mut derivation, 1, effort)?;
            return self.finish(derivation, Term::op(Op::Atop, [f, g]));
        };
        if self.arguments == [right.clone(), left.clone()] {
            return self.finish(derivation, Term::op(Op::Commute, [f]));
        }
        let prefers_fork = self.folding != Folding::Portable
            && self.is_constant(left)
            && !(self.is_monadic() && *right == self.arguments[0]);
        if !prefers_fork && let Some(step) = self.as_monad(value) {
            derivation.step(step);
            return Some(
                derivation
                    .clone()
                    .followed_by(self.fold(derivation.end(), effort)?),
            );
        }
        if self.is_constant(left) {
            let h = self.child(&mut derivation, 2, effort)?;
            return self.finish(derivation, Term::op(Op::ConstantFork, [left.clone(), f, h]));
        }
        self.fork(value, effort)
    }

    /// The step from a dyad to `a¨f`, `f¨b` or `f⍨` applied to its one varying argument.
    fn as_monad(&mut self, value: &Term) -> Option<Step> {
        let View::Dyad(left, f, right) = value.view() else {
            return None;
        };
        let constant = [self.is_constant(left), self.is_constant(right)];
        let is_shared = self.folding.shares()
            || (self.folding == Folding::Portable && !self.arguments.contains(left));
        let (op, operands, argument): (_, &[&Term], _) = match constant {
            [true, _] if self.may_bind(left, f, Slot::Left) => (Op::BindLeft, &[left, f], right),
            [_, true] if self.may_bind(right, f, Slot::Right) => (Op::BindRight, &[f, right], left),
            _ if left == right && is_shared => (Op::Commute, &[f], right),
            _ => return None,
        };
        let monad = Term::monad(
            Term::op(op, operands.iter().map(|&operand| operand.clone())),
            argument.clone(),
        );
        self.context.by_definition(value, &monad)
    }

    /// Whether this folding lets `array` be bound to that side of `f`. The law's own condition must hold too.
    fn may_bind(&self, array: &Term, f: &Term, side: Slot) -> bool {
        match self.folding {
            Folding::Trains => false,
            Folding::Portable => f.as_prim().is_some_and(|prim| {
                let is_scalar =
                    || self.context.is_closed(array) && self.context.form(array).is_scalar();
                let takes_all = side == Slot::Left
                    && prim.rank(Slot::Right) == Rank::INFINITE
                    && !prim.has_effects();
                takes_all || (prim.is_scalar_dyad() && is_scalar())
            }),
            Folding::Shortest | Folding::Paper | Folding::Literal => true,
        }
    }

    /// Folds a dyad whose left argument varies.
    fn fork(&mut self, value: &Term, effort: usize) -> Option<Derivation> {
        if self.folding == Folding::Trains {
            // Nothing is shared, so a value that repeats its subterms may take long. The caller reports the limit.
            limits::poll().ok()?;
        }
        let largest = self
            .dominators
            .of(value)
            .next()
            .filter(|_| self.folding.shares());
        // One of two arguments is worth selecting first only if both sides use it.
        let may_select = !self.is_monadic() && !self.is_constant(&value.children()[2]);
        if let Some(shared) =
            largest.filter(|shared| may_select || !self.arguments.contains(shared))
        {
            return self.through(value, &[shared], effort);
        }
        let mut derivation = Derivation::of(value);
        let h = self.child(&mut derivation, 2, effort.saturating_sub(1))?;
        let f = self.child(&mut derivation, 0, effort.saturating_sub(1))?;
        let plain = self.finish(
            derivation,
            Term::op(Op::Fork, [f, function_in(value).clone(), h]),
        )?;
        let repeated = (effort > 0 && self.is_monadic())
            .then(|| self.repeated(value))
            .flatten();
        let shared = repeated
            .and_then(|repeated| self.through(value, &[self.arguments[0].clone(), repeated], 0));
        Some(
            shared
                .filter(|shared| tokens(shared.end()) < tokens(plain.end()))
                .unwrap_or(plain),
        )
    }

    /// Folds `value` as a function of some of its subterms, and then those as functions of the arguments.
    fn through(&mut self, value: &Term, parts: &[Term], effort: usize) -> Option<Derivation> {
        let outer = Folder::new(parts, self.folding, self.context).fold(value, effort)?;
        let inner = self.fold(outer.end(), effort)?;
        Some(outer.followed_by(inner))
    }

    /// The subterm that it would save the most words to compute once.
    fn repeated(&mut self, value: &Term) -> Option<Term> {
        if value.size() > MOST_SEARCHED {
            return None;
        }
        let mut times: FxHashMap<&Term, usize> = FxHashMap::default();
        let candidates: Vec<&Term> = value
            .subterms()
            .filter(|term| !term.is_function() && term.size() > 3)
            .collect();
        candidates
            .iter()
            .for_each(|&term| *times.entry(term).or_default() += 1);
        let repeated = candidates.into_iter().filter(|term| {
            times[term] > 1 && !self.is_constant(term) && !self.arguments.contains(term)
        });
        repeated
            .max_by_key(|term| (times[term] - 1) * (term.size() - 2))
            .cloned()
    }

    /// Folds a chain of two or more scalar monads into a composition.
    fn chain(&mut self, value: &Term) -> Option<Derivation> {
        let mut derivation = Derivation::of(value);
        if let Some(step) = self.as_monad(value) {
            derivation.step(step);
        }
        loop {
            let View::Monad(f, inner) = derivation.end().view() else {
                return None;
            };
            let (f, inner) = (f.clone(), inner.clone());
            if !self.is_constant(&f) {
                return None;
            }
            if inner == self.arguments[0] {
                return Some(derivation);
            }
            if let Some(step) = self.as_monad(&inner) {
                derivation.step_at(&[1], step);
            }
            let View::Monad(g, rest) = derivation.end().children()[1].view() else {
                return None;
            };
            let composed = Term::monad(Term::op(Op::Compose, [f, g.clone()]), rest.clone());
            let has_rank_0 = self.context.rank(g, Slot::Monad) == Some(Rank::ZERO);
            if !has_rank_0 || !self.context.respell(&mut derivation, &composed) {
                return None;
            }
        }
    }
}
