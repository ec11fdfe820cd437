//! One case of the shapes of a claim's arrays.
//!
//! A shape is a list of [`Dim`]s. Each is one axis, or a *group* of any number of axes that are treated alike, which has
//! one index: the place in its ravel. An array of unknown rank starts as one group. When a function needs its last axis,
//! the case splits in two: the group has no axes, or it is a smaller group and one axis. So a few cases cover all ranks.
//!
//! Lowering works in one case. When it asks what the case does not settle, it stops with the cases that do, and is run
//! again in each.

use std::rc::Rc;

use super::expr::{Class, Expr, Factor, Head};
use super::premises::{Constraint, Fuel, Premises, below, equal, nonnegative};
use crate::term::Term;

/// The most symbols of a case. It ends a split of groups that would go on for ever.
const MOST_SYMBOLS: u16 = 120;

/// A group that is known to have no more axes than this is taken axis by axis.
const FEW_AXES: i64 = 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Dim {
    /// For a group, the product of its lengths.
    pub(super) length: Expr,
    pub(super) group: Option<Group>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Group {
    pub(super) number: u16,
    pub(super) rank: Expr,
    /// Its axes come last first. Its index still counts in their first order.
    pub(super) is_reversed: bool,
}

impl Dim {
    pub(super) fn axis(length: impl Into<Expr>) -> Self {
        Self {
            length: length.into(),
            group: None,
        }
    }

    pub(super) fn rank(&self) -> Expr {
        self.group
            .as_ref()
            .map_or(1.into(), |group| group.rank.clone())
    }

    fn is_group(&self, number: u16) -> bool {
        self.group.as_ref().is_some_and(|own| own.number == number)
    }
}

pub(super) fn rank(shape: &[Dim]) -> Expr {
    shape.iter().map(Dim::rank).sum()
}

pub(super) fn size(shape: &[Dim]) -> Expr {
    shape.iter().fold(1.into(), |size, dim| size * &dim.length)
}

pub(super) fn reversed(shape: &[Dim]) -> Vec<Dim> {
    let mut shape: Vec<Dim> = shape.iter().rev().cloned().collect();
    for group in shape.iter_mut().filter_map(|dim| dim.group.as_mut()) {
        group.is_reversed ^= true;
    }
    shape
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    First,
    Last,
}

/// An array that is not looked into: a name, or the result of a function that has no lowering.
#[derive(Clone, Debug)]
pub(super) struct Source {
    pub(super) term: Term,
    pub(super) shape: Vec<Dim>,
    pub(super) class: Class,
    pub(super) is_numeric: bool,
}

/// Why lowering ended without a result.
pub(super) enum Stop {
    /// These cases cover all of this one in which the claim's sides are defined. There may be one, or none.
    Cases(Vec<Case>),
    /// The index form cannot say this.
    Unsupported,
    /// The side that must be shown to be defined may not be.
    Undefined,
}

pub(super) type Outcome<T> = Result<T, Stop>;

#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    pub(super) sources: Vec<Source>,
    /// The scalar functions that are not primitives, and the operands of `⍤` that are not known.
    pub(super) functions: Vec<Term>,
    pub(super) facts: Vec<Constraint>,
    pub(super) nonzero: Vec<Expr>,
    /// Expressions that are 0, and that [`settled`](Self::settled) has yet to use.
    equations: Vec<Expr>,
    symbols: u16,
}

impl Case {
    pub(super) fn premises(&self, fuel: &Rc<Fuel>) -> Premises {
        Premises::new(&self.facts, &self.nonzero, fuel)
    }

    pub(super) fn symbol(&mut self) -> Factor {
        self.symbols = self.symbols.saturating_add(1);
        Factor::leaf(Head::Symbol(self.symbols))
    }

    pub(super) fn axis(&mut self) -> Dim {
        Dim::axis(self.symbol().expr())
    }

    pub(super) fn group(&mut self) -> Dim {
        let (length, rank) = (self.symbol().expr(), self.symbol().expr());
        let group = Group {
            number: self.symbols,
            rank,
            is_reversed: false,
        };
        Dim {
            length,
            group: Some(group),
        }
    }

    /// The number of one of `functions`.
    pub(super) fn number_of(&mut self, term: &Term) -> u16 {
        let known = self.functions.iter().position(|own| own == term);
        self.functions.extend(known.is_none().then(|| term.clone()));
        known.unwrap_or(self.functions.len() - 1) as u16
    }

    pub(super) fn with_fact(&self, fact: Constraint) -> Self {
        let mut case = self.clone();
        case.facts.push(fact);
        case
    }

    pub(super) fn with_zero(&self, expr: Expr) -> Self {
        let mut case = self.clone();
        case.equations.push(expr);
        case
    }

    pub(super) fn with_nonzero(&self, expr: Expr) -> Self {
        let mut case = self.clone();
        case.nonzero.push(expr);
        case
    }

    /// The case in which the group `dim` is the axes of `shape`.
    pub(super) fn with_group(mut self, dim: &Dim, shape: &[Dim]) -> Self {
        let Some(group) = &dim.group else { return self };
        let forward = if group.is_reversed {
            reversed(shape)
        } else {
            shape.to_vec()
        };
        let parts = |own: &Dim| match &own.group {
            Some(own) if own.number == group.number && own.is_reversed => reversed(&forward),
            Some(own) if own.number == group.number => forward.clone(),
            _ => vec![own.clone()],
        };
        let mut gone = Vec::new();
        for (number, source) in (0..).zip(&mut self.sources) {
            if source.shape.iter().any(|own| own.is_group(group.number)) {
                source.shape = source.shape.iter().flat_map(parts).collect();
                gone.push(number);
            }
        }
        // What was known of an item by its old indices is dropped. Lowering will come upon it again.
        let is_stale = |expr: &Expr| {
            let mut stale = |own: &Factor| match own.head() {
                Head::Item(number, _) => gone.contains(&number).then_some(()),
                Head::Extent(number) | Head::Turned(number) => {
                    (number == group.number).then_some(())
                }
                _ => None,
            };
            expr.find(&mut stale).is_some()
        };
        self.facts.retain(|fact| !is_stale(&fact.expr));
        self.nonzero.retain(|expr| !is_stale(expr));
        self.equations
            .extend([&dim.length - size(shape), &group.rank - rank(shape)]);
        self
    }

    /// The cases in which a group has no axes, and in which it has one at this end.
    pub(super) fn peeled(&self, dim: &Dim, end: End) -> Stop {
        let mut some = self.clone();
        let mut shape = [some.axis(), some.group()];
        if end == End::Last {
            shape.reverse();
        }
        Stop::Cases(vec![
            self.clone().with_group(dim, &[]),
            some.with_group(dim, &shape),
        ])
    }

    /// Puts `value` for `old` everywhere.
    pub(super) fn replace(&mut self, old: &Factor, value: &Expr, fuel: &Rc<Fuel>) {
        let bare = Premises::new(&[], &[], fuel);
        let change = |expr: &mut Expr| *expr = bare.replace(expr, old, value);
        for dim in self.sources.iter_mut().flat_map(|source| &mut source.shape) {
            change(&mut dim.length);
            dim.group
                .iter_mut()
                .for_each(|group| change(&mut group.rank));
        }
        self.nonzero
            .iter_mut()
            .chain(&mut self.equations)
            .for_each(change);
        for fact in &mut self.facts {
            change(&mut fact.expr);
            *fact = fact.negated().negated();
        }
    }

    /// The same case with each symbol that its facts determine put in, so that equal lengths are spelled alike.
    pub(super) fn settled(mut self, fuel: &Rc<Fuel>) -> Outcome<Self> {
        loop {
            if self.symbols > MOST_SYMBOLS || !fuel.spend(8) {
                return Err(Stop::Unsupported);
            }
            if let Some(equation) = self.equations.pop() {
                self.solve(&equation, fuel)?;
                continue;
            }
            let bare = Premises::new(&[], &[], fuel);
            self.facts
                .retain(|fact| !fact.expr.as_number().is_some_and(|_| bare.proves(fact)));
            self.nonzero
                .retain(|expr| expr.as_number().is_none_or(|own| own.is_zero()));
            if self.nonzero.iter().any(Expr::is_zero) || bare.refutes(&self.facts) {
                return Err(Stop::Cases(Vec::new()));
            }
            if !self.draws_a_conclusion(fuel)? {
                return Ok(self);
            }
        }
    }

    fn solve(&mut self, equation: &Expr, fuel: &Rc<Fuel>) -> Outcome<()> {
        let is_symbol = |own: &&Factor| matches!(own.head(), Head::Symbol(_));
        let equation = equation.scaled(&equation.content().recip());
        let solution = |symbol: &Factor| {
            let (sign, rest) = equation
                .as_shift_of(symbol)
                .filter(|own| own.1.is_whole())?;
            Some((symbol.clone(), rest * -sign))
        };
        // A symbol that is a sum of others is the best to lose, and then the latest.
        let solutions = equation.factors().filter(is_symbol).filter_map(solution);
        if let Some((symbol, value)) =
            solutions.max_by_key(|own| (own.1.class().is(Class::NATURAL), own.0.clone()))
        {
            self.replace(&symbol, &value, fuel);
            self.facts
                .extend((!value.class().is(Class::NONNEGATIVE)).then(|| nonnegative(&value)));
            return Ok(());
        }
        let equation = if equation.leads_negative() {
            -equation
        } else {
            equation
        };
        let (varying, constant) = equation.partition(|own| !own.is_one());
        let lengths = || varying.factors().map(Factor::expr);
        match (varying.as_term(), constant.as_whole()) {
            (Some(_), Some(-1)) if varying.factors().all(|own| is_symbol(&own)) => {
                self.equations.extend(lengths().map(|own| own - 1));
            }
            (Some(_), Some(0)) if varying.factors().all(|own| is_symbol(&own)) => {
                return Err(Stop::Cases(
                    lengths().map(|own| self.with_zero(own)).collect(),
                ));
            }
            _ => self.facts.extend(equal(&equation, &0.into())),
        }
        Ok(())
    }

    /// Makes one thing plain that follows from the facts, and says whether there was one.
    fn draws_a_conclusion(&mut self, fuel: &Rc<Fuel>) -> Outcome<bool> {
        let premises = self.premises(fuel);
        let groups = self
            .sources
            .iter()
            .flat_map(|own| &own.shape)
            .filter(|dim| dim.group.is_some());
        for dim in groups {
            if premises.proves(&below(&dim.rank(), &(FEW_AXES + 1).into())) {
                return Err(self.peeled(dim, End::First));
            }
        }
        for (place, expr) in self.nonzero.iter().enumerate() {
            if let Some(sign) = [1, -1]
                .into_iter()
                .find(|&sign| premises.is_nonnegative(&(expr * sign)))
            {
                self.facts.push(below(&0.into(), &(expr * sign)));
                self.nonzero.remove(place);
                return Ok(true);
            }
        }
        let is_of_symbols = |expr: &Expr| {
            expr.factors()
                .all(|own| matches!(own.head(), Head::Symbol(_)))
        };
        for (place, fact) in self
            .facts
            .iter()
            .enumerate()
            .filter(|own| is_of_symbols(&own.1.expr))
        {
            let is_linear = fact
                .expr
                .terms()
                .iter()
                .all(|own| own.0.is_one() || own.0.as_factor().is_some());
            let (varying, constant) = fact.expr.partition(|own| !own.is_one());
            let is_solvable = fact
                .expr
                .factors()
                .any(|own| fact.expr.as_shift_of(own).is_some());
            if is_linear && is_solvable && premises.is_nonnegative(&-&fact.expr) {
                let fact = self.facts.remove(place);
                self.equations.push(fact.expr);
                return Ok(true);
            }
            // A product of lengths is positive only if each is.
            if !is_linear
                && varying.as_term().is_some()
                && !varying.leads_negative()
                && constant.leads_negative()
            {
                let mut each = varying.factors().map(|own| below(&0.into(), &own.expr()));
                if let Some(new) = each.find(|own| !premises.proves(own)) {
                    self.facts.push(new);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
