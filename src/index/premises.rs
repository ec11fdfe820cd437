//! What is known where an item is looked at: the ranges of its indices, and what has been assumed of the lengths.
//!
//! Under the premises `0≤i` and `i<n`, the test `0≤n-1-i` is 1. Such questions are linear, with each monomial as an
//! unknown, and go to the elimination of [`crate::algebra`].

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expr::{Class, Expr, Factor, Head, Monomial, Reduction, not};
use crate::algebra::{self, Linear, Q};
use crate::limits;

/// That an expression is above zero, or at least zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constraint {
    pub(super) expr: Expr,
    pub(super) is_strict: bool,
}

impl Constraint {
    /// It has small weights, and is never strict if it is about whole numbers.
    fn new(expr: &Expr, is_strict: bool) -> Self {
        let expr = expr.scaled(&expr.content().recip());
        let constant = expr.constant();
        let varying = &expr - Expr::from(constant.clone());
        match varying.is_whole() {
            true if is_strict && constant.is_whole() => Self {
                expr: expr - 1,
                is_strict: false,
            },
            true => Self {
                expr: varying + Expr::from(constant.floor()),
                is_strict: false,
            },
            false => Self { expr, is_strict },
        }
    }

    pub(super) fn negated(&self) -> Self {
        Self::new(&-&self.expr, !self.is_strict)
    }
}

/// `low≤high`
pub(super) fn at_most(low: &Expr, high: &Expr) -> Constraint {
    Constraint::new(&(high - low), false)
}

/// `low<high`
pub(super) fn below(low: &Expr, high: &Expr) -> Constraint {
    Constraint::new(&(high - low), true)
}

pub(super) fn nonnegative(expr: &Expr) -> Constraint {
    Constraint::new(expr, false)
}

pub(super) fn positive(expr: &Expr) -> Constraint {
    Constraint::new(expr, true)
}

pub(super) fn equal(left: &Expr, right: &Expr) -> [Constraint; 2] {
    [at_most(left, right), at_most(right, left)]
}

pub(super) fn in_range(index: &Expr, count: &Expr) -> [Constraint; 2] {
    [nonnegative(index), below(index, count)]
}

/// The work that is left, and the variables that have been used.
pub(super) struct Fuel {
    left: Cell<usize>,
    last_var: Cell<u32>,
    depth: Cell<usize>,
}

impl Fuel {
    pub(super) fn new(work: usize) -> Rc<Self> {
        Rc::new(Self {
            left: Cell::new(work),
            last_var: Cell::new(u32::MAX),
            depth: Cell::new(0),
        })
    }

    /// More fuel, whose variables come after all of these.
    pub(super) fn another(&self, work: usize) -> Rc<Self> {
        Rc::new(Self {
            left: Cell::new(work),
            last_var: self.last_var.clone(),
            depth: Cell::new(0),
        })
    }

    /// Takes `work`, and says whether there was that much.
    pub(super) fn spend(&self, work: usize) -> bool {
        /// How much work passes between two looks at the clock.
        const STRIDE: usize = 1 << 12;
        let before = self.left.get();
        let left = before.saturating_sub(work);
        let is_stopped = before / STRIDE != left / STRIDE && !limits::is_running();
        self.left.set(if is_stopped { 0 } else { left });
        !self.is_spent()
    }

    /// Does one level of a recursion. One that goes too deep spends all that is left.
    pub(super) fn nested<T>(&self, work: impl FnOnce() -> T) -> T {
        const DEEPEST: usize = 150;
        let depth = self.depth.replace(self.depth.get() + 1);
        if depth > DEEPEST {
            self.left.set(0);
        }
        let result = limits::deeper(work);
        self.depth.set(depth);
        result
    }

    /// Once it is, normalising gives 0 for everything, so nothing that was worked out since may be used.
    pub(super) fn is_spent(&self) -> bool {
        self.left.get() == 0
    }
}

/// Each method that builds an expression gives one that equals it wherever the premises hold.
#[derive(Clone)]
pub(super) struct Premises {
    facts: Rc<[Constraint]>,
    nonzero: Rc<[Expr]>,
    pub(super) fuel: Rc<Fuel>,
    answers: Rc<RefCell<FxHashMap<Constraint, bool>>>,
}

impl Premises {
    pub(super) fn new(facts: &[Constraint], nonzero: &[Expr], fuel: &Rc<Fuel>) -> Self {
        Self {
            facts: facts.into(),
            nonzero: nonzero.into(),
            fuel: fuel.clone(),
            answers: Rc::default(),
        }
    }

    pub(super) fn with_fuel(&self, fuel: &Rc<Fuel>) -> Self {
        Self {
            fuel: fuel.clone(),
            answers: Rc::default(),
            ..self.clone()
        }
    }

    pub(super) fn facts(&self) -> &[Constraint] {
        &self.facts
    }

    pub(super) fn assuming(&self, facts: impl IntoIterator<Item = Constraint>) -> Self {
        Self {
            facts: self.facts.iter().cloned().chain(facts).collect(),
            answers: Rc::default(),
            ..self.clone()
        }
    }

    pub(super) fn fresh(&self) -> Factor {
        let number = self.fuel.last_var.get() - 1;
        self.fuel.last_var.set(number);
        Factor::leaf(Head::Var(number))
    }

    /// A new variable, and the premises under which it is an index below `count`.
    pub(super) fn ranging(&self, count: &Expr) -> (Self, Factor) {
        let variable = self.fresh();
        (self.assuming(in_range(&variable.expr(), count)), variable)
    }

    pub(super) fn proves(&self, claim: &Constraint) -> bool {
        let Constraint { expr, is_strict } = claim;
        if let Some(number) = expr.as_number() {
            return number.is_positive() || !is_strict && number.is_zero();
        }
        if expr.may_be_infinite() {
            let (infinite, _) = expr.partition(|own| own.expr().may_be_infinite());
            if let Some((monomial, weight)) = infinite.as_term()
                && monomial
                    .as_factor()
                    .is_some_and(|own| own.head() == Head::Infinity)
            {
                return weight.is_positive();
            }
        }
        if let Some(&known) = self.answers.borrow().get(claim) {
            return known;
        }
        let wanted = Class::NONNEGATIVE.and(Class::NONZERO.when(*is_strict));
        let holds = self.facts.contains(claim)
            || expr.class().is(wanted)
            || self.fuel.spend(1) && self.fuel.nested(|| self.refutes(&[claim.negated()]));
        self.answers.borrow_mut().insert(claim.clone(), holds);
        holds
    }

    pub(super) fn proves_all(&self, claims: &[Constraint]) -> bool {
        claims.iter().all(|claim| self.proves(claim))
    }

    pub(super) fn is_nonnegative(&self, expr: &Expr) -> bool {
        self.proves(&nonnegative(expr))
    }

    pub(super) fn is_positive(&self, expr: &Expr) -> bool {
        self.proves(&positive(expr))
    }

    pub(super) fn are_equal(&self, left: &Expr, right: &Expr) -> bool {
        left == right || self.proves_all(&equal(left, right))
    }

    pub(super) fn is_nonzero(&self, expr: &Expr) -> bool {
        let is_multiple = |known: &Expr| match (known.terms().first(), expr.terms().first()) {
            (Some(own), Some(other)) => known.scaled(&(&other.1 / &own.1)) == *expr,
            _ => false,
        };
        let by_factors = || match expr.as_term() {
            Some((monomial, _)) if monomial.as_factor().is_none() => {
                monomial.factors().all(|own| self.is_nonzero(&own.expr()))
            }
            _ => false,
        };
        expr.class().is(Class::NONZERO)
            || self.nonzero.iter().any(is_multiple)
            || self.is_positive(expr)
            || self.is_positive(&-expr)
            || by_factors()
    }

    /// Whether the constraints cannot all hold here.
    pub(super) fn refutes(&self, constraints: &[Constraint]) -> bool {
        let mut system = System::default();
        constraints.iter().for_each(|own| system.add(own));
        let mut next = 0;
        while let Some(monomial) = system.unknowns.get(next).cloned() {
            self.bounds(&monomial)
                .iter()
                .for_each(|own| system.add(own));
            next += 1;
            if !self.fuel.spend(1) {
                return false;
            }
        }
        // Only the facts that bear on the question are used. Their own unknowns get no bound that takes a proof,
        // since that proof would come back to them.
        let mut unused: Vec<&Constraint> = self.facts.iter().collect();
        next = 0;
        let asked = system.unknowns.len();
        while let Some(monomial) = system.unknowns.get(next).cloned() {
            if next >= asked {
                plain_bounds(&monomial)
                    .iter()
                    .for_each(|own| system.add(own));
            }
            let bears =
                |fact: &mut &Constraint| fact.expr.terms().iter().any(|own| own.0 == monomial);
            unused.extract_if(.., bears).for_each(|own| system.add(own));
            next += 1;
        }
        let is_whole = |own: &Monomial| own.class().is(Class::WHOLE);
        let wholes: Vec<bool> = system.unknowns.iter().map(is_whole).collect();
        self.fuel.spend(system.rows.len()) && algebra::are_infeasible(system.rows, &wholes)
    }

    /// What a monomial's factors say of it.
    pub(super) fn bounds(&self, monomial: &Monomial) -> Vec<Constraint> {
        let (own, mut found) = (monomial.expr(), plain_bounds(monomial));
        let Some(factor) = monomial.as_factor() else {
            found.extend(self.product_bounds(monomial));
            return found;
        };
        match (factor.head(), factor.args()) {
            (Head::Witness(_), [count, ..]) if self.is_positive(count) => {
                found.push(below(&own, count))
            }
            (Head::First, [_, count]) if self.is_nonnegative(count) => {
                found.push(at_most(&own, count))
            }
            (Head::Grade | Head::Place, [_, count, at])
                if self.proves_all(&in_range(at, count)) =>
            {
                found.extend(in_range(&own, count));
            }
            (Head::Sum, [body, count]) if self.is_nonnegative(count) => {
                let class = body.class();
                found.extend(class.is(Class::NONNEGATIVE).then(|| nonnegative(&own)));
                found.extend(class.is(Class::BOOLEAN).then(|| at_most(&own, count)));
                let is_positive = class.is(Class::POSITIVE) && self.is_positive(count);
                found.extend(is_positive.then(|| positive(&own)));
            }
            (Head::Fold(Reduction::Greatest), [body, count]) if self.is_positive(count) => {
                // The greatest of some indices is one too.
                let (inner, variable) = self.ranging(count);
                let is_index =
                    |own: &Factor| matches!(own.head(), Head::Grade | Head::Place | Head::First);
                if let Some(limit) = body
                    .as_factor()
                    .filter(|own| is_index(own))
                    .map(|own| &own.args()[1])
                    && !limit.is_loose()
                {
                    let item = inner.body_at(factor, &variable.expr());
                    found.extend(inner.is_nonnegative(&item).then(|| nonnegative(&own)));
                    found.extend(
                        inner
                            .proves(&below(&item, limit))
                            .then(|| below(&own, limit)),
                    );
                }
            }
            (Head::Recip, [of]) if self.is_positive(of) => found.push(positive(&own)),
            (Head::Quotient, [top, bottom]) if self.is_positive(bottom) => {
                found.extend(self.is_nonnegative(top).then(|| nonnegative(&own)));
                found.extend(
                    self.limit_of_quotient(top, bottom)
                        .map(|limit| below(&own, &limit)),
                );
            }
            _ => {}
        }
        found
    }

    /// A whole `q` with `top<q×bottom`, if a fact about `top` suggests one.
    fn limit_of_quotient(&self, top: &Expr, bottom: &Expr) -> Option<Expr> {
        let mut limits = self
            .facts
            .iter()
            .map(|fact| (&fact.expr + top + 1).divided(bottom).0);
        limits.find(|limit| {
            !limit.is_zero()
                && limit.factors().all(|own| own.args().is_empty())
                && self.proves(&below(top, &(limit * bottom)))
        })
    }

    /// The bounds of one factor, multiplied by the others.
    fn product_bounds(&self, monomial: &Monomial) -> Vec<Constraint> {
        let (own, mut found) = (monomial.expr(), Vec::new());
        if monomial
            .factors()
            .all(|factor| self.is_positive(&factor.expr()))
        {
            found.push(positive(&own));
        }
        for factor in monomial.factors() {
            let (single, rest) = (factor.expr(), monomial.less(factor).expr());
            if !self.is_nonnegative(&rest) {
                continue;
            }
            if factor.is(Class::BOOLEAN) {
                found.extend([nonnegative(&own), at_most(&own, &rest)]);
            } else if factor.is(Class::WHOLE) && self.is_positive(&single) {
                found.push(at_most(&rest, &own));
            } else if self.is_nonnegative(&single) {
                found.push(nonnegative(&own));
            }
            // An index below one length, times another length, is below their product.
            let is_upper_bound = |fact: &&Constraint| {
                let is_length =
                    |own: &Factor| matches!(own.head(), Head::Symbol(_)) && own < factor;
                fact.expr
                    .as_shift_of(factor)
                    .is_some_and(|(sign, limit)| sign < 0 && limit.factors().all(is_length))
            };
            let uppers = self.facts.iter().filter(is_upper_bound);
            found.extend(uppers.map(|fact| nonnegative(&(&fact.expr * &rest))));
            if let (Head::Quotient, [top, bottom]) = (factor.head(), factor.args())
                && bottom.as_term().is_some_and(|own| own.0.expr() == rest)
                && self.is_positive(bottom)
            {
                found.extend(in_range(&(top - &single * bottom), bottom));
            }
        }
        found
    }
}

/// The bounds of a monomial that hold under any premises.
fn plain_bounds(monomial: &Monomial) -> Vec<Constraint> {
    let (own, class, mut found) = (monomial.expr(), monomial.class(), Vec::new());
    if class.is(Class::NONNEGATIVE) {
        found.push(Constraint::new(&own, class.is(Class::NONZERO)));
    }
    found.extend(class.is(Class::BOOLEAN).then(|| nonnegative(&not(&own))));
    match monomial
        .as_factor()
        .map(|factor| (factor.head(), factor.args()))
    {
        Some((Head::Ramp, [of])) => found.push(at_most(of, &own)),
        Some((Head::Quotient, [top, bottom])) if bottom.is_one() => {
            found.extend(in_range(&(top - &own), bottom));
        }
        _ => {}
    }
    found
}

/// Constraints with their monomials numbered.
#[derive(Default)]
struct System {
    unknowns: Vec<Monomial>,
    rows: Vec<Linear>,
}

impl System {
    fn add(&mut self, constraint: &Constraint) {
        let mut weights: Vec<(usize, Q)> = Vec::new();
        for (monomial, weight) in constraint.expr.terms().iter().filter(|own| !own.0.is_one()) {
            let known = self.unknowns.iter().position(|own| own == monomial);
            weights.push((known.unwrap_or(self.unknowns.len()), weight.clone()));
            self.unknowns
                .extend(known.is_none().then(|| monomial.clone()));
        }
        self.rows.push(Linear {
            weights,
            constant: constraint.expr.constant(),
            is_strict: constraint.is_strict,
        });
    }
}
