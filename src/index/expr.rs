//! One item of an array, as a polynomial over the exact rationals.
//!
//! Its variables are [`Factor`]s: a length, an index, an item of an argument, a test, a sum. A *binder* such as a sum
//! has a body, in which it names its variable by its own height. So `Σj ⍵[j]` and `Σk ⍵[k]` are one value.
//!
//! Every factor has a finite value at all whole indices, also outside its array. [`Head`] says which. That lets each
//! normalising step be an exact equation, with no question of where it is defined.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::algebra::Q;
use crate::array::Prim;

/// The deepest nest of binders. Each has a bit of a factor's mask.
pub(super) const MOST_NESTED: u8 = 15;

/// The most terms of a polynomial that is squared to see whether it is 0 or 1. A longer one is not taken to be.
const MOST_SQUARED: usize = 40;

/// What is certain of a number, whatever its indices are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Class(u8);

impl Class {
    pub(super) const ANY: Self = Self(0);
    pub(super) const WHOLE: Self = Self(1);
    pub(super) const NONNEGATIVE: Self = Self(2);
    pub(super) const NONZERO: Self = Self(4);
    pub(super) const NATURAL: Self = Self(1 | 2);
    pub(super) const POSITIVE: Self = Self(2 | 4);
    pub(super) const BOOLEAN: Self = Self(1 | 2 | 8);

    pub(super) fn is(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    fn shared(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(super) fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::ANY }
    }
}

/// A scalar function that the normal form does not look into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Function {
    Prim(Prim),
    /// One of the functions of a [`Case`](super::case::Case), by its number.
    Unknown {
        number: u16,
        commutes: bool,
        associates: bool,
        is_idempotent: bool,
    },
}

/// The function of a reduction other than a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Reduction {
    Greatest,
    Product,
    By(Function),
}

/// What a factor is. A binder's arguments start with its body and the count `n` of its range, which starts at 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Head {
    /// A length, a rank, or an index of the whole result. It is a natural number.
    Symbol(u16),
    /// The variable of the binder of this height.
    Bound(u8),
    /// The variable of a binder that is being built. Later ones have lower numbers, so that variables are ordered from
    /// the innermost out, and binding one reorders nothing.
    Var(u32),
    /// A number above all that are finite. Only comparisons and extremes compute with it.
    Infinity,
    /// An item of a source. Characters and boxes count as numbers that no number in sight equals.
    Item(u16, Class),
    /// What pads a source.
    Fill(u16),
    /// An item of the cell that stands in for an empty frame.
    Surrogate,
    /// The length of one axis of a group.
    Extent(u16),
    /// The rank of the cells that an unknown rank operand makes of so many axes.
    CellRank(u16),
    /// Where transposing a group of axes takes a place in its ravel.
    Turned(u16),
    /// 1 if the argument is at least 0.
    AtLeast,
    /// 1 if the argument is 0.
    Zero,
    /// 1 if a whole number is odd.
    Odd,
    /// 1 if the function is defined on the arguments.
    Defined(Function),
    /// The larger of the argument and 0.
    Ramp,
    /// The floor of a quotient, or 0 if the divisor is 0.
    Quotient,
    /// The reciprocal, or 0 of 0.
    Recip,
    Exp,
    Log,
    Power,
    /// With no arguments, it is the function's identity.
    Call(Function),
    /// The first argument is a count, and the rest say what is witnessed. It is an index below the count, or else 0.
    Witness(u8),
    /// If `n` is negative, it is minus the sum from `n` to ¯1. So one more in `n` always adds one more term.
    Sum,
    /// The reduction from the right. A count below 1 is taken as 1, but a product of no factors is 1.
    Fold(Reduction),
    /// The first index at which the body is positive, or else the larger of `n` and 0.
    First,
    /// The index that a stable sort by the body puts at the third argument. Outside the range it is that argument.
    Grade,
    /// The inverse of `Grade`.
    Place,
    /// The index that comes at the third argument when each is repeated as often as the body says.
    Where,
    /// A number that orders lists of `n` items as a dictionary would.
    Word,
}

impl Head {
    pub(super) fn binds(self) -> bool {
        matches!(
            self,
            Self::Sum
                | Self::Fold(_)
                | Self::First
                | Self::Grade
                | Self::Place
                | Self::Where
                | Self::Word
        )
    }

    /// The bit that marks the factors in which this one occurs. Several variables may share one.
    fn bit(self) -> u64 {
        match self {
            Self::Bound(height) => 1 << height.min(MOST_NESTED),
            Self::Var(number) => 1 << (16 + number % 30),
            Self::Symbol(number) => 1 << (46 + number % 15),
            Self::Item(..) => 1 << 61,
            Self::Surrogate => SURROGATES,
            Self::Infinity => INFINITIES,
            _ => 0,
        }
    }
}

const BOUNDS: u64 = 0xffff;
const VARS: u64 = ((1 << 30) - 1) << 16;
const SURROGATES: u64 = 1 << 62;
const INFINITIES: u64 = 1 << 63;

/// A variable of the polynomials. Lower and smaller ones come first, by an order that is the same on every machine.
#[derive(Clone, Debug)]
pub(super) struct Factor(Rc<Node>);

#[derive(Debug)]
struct Node {
    head: Head,
    args: Vec<Expr>,
    height: u8,
    size: u32,
    mask: u64,
    hash: u64,
    class: Class,
}

impl Factor {
    /// The factor as it is, with no normalising. A binder's body has its variable bound already.
    pub(super) fn new(head: Head, args: Vec<Expr>) -> Self {
        let (mut height, mut size, mut mask) = (0, 1_u32, head.bit());
        for (place, arg) in args.iter().enumerate() {
            let (mut own_height, mut own_mask) = (arg.height(), arg.mask());
            if place == 0 && head.binds() {
                own_height = own_height.saturating_add(1);
                own_mask &= !Head::Bound(own_height).bit();
            }
            (height, mask) = (height.max(own_height), mask | own_mask);
            size = size.saturating_add(arg.size());
        }
        let mut hasher = FxHasher::default();
        (head, &args).hash(&mut hasher);
        let class = class_of(head, &args);
        Self(Rc::new(Node {
            head,
            args,
            height,
            size,
            mask,
            hash: hasher.finish(),
            class,
        }))
    }

    pub(super) fn leaf(head: Head) -> Self {
        Self::new(head, Vec::new())
    }

    pub(super) fn head(&self) -> Head {
        self.0.head
    }

    pub(super) fn args(&self) -> &[Expr] {
        &self.0.args
    }

    /// The arguments other than a binder's body, or what a witness witnesses.
    pub(super) fn operands(&self) -> &[Expr] {
        match self.head() {
            Head::Witness(_) => &self.args()[..1],
            head => &self.args()[usize::from(head.binds())..],
        }
    }

    /// The variable of a binder.
    pub(super) fn variable(&self) -> Self {
        Self::leaf(Head::Bound(self.args()[0].height().saturating_add(1)))
    }

    pub(super) fn is(&self, class: Class) -> bool {
        self.0.class.is(class)
    }

    pub(super) fn size(&self) -> u32 {
        self.0.size
    }

    pub(super) fn height(&self) -> u8 {
        self.0.height
    }

    /// Whether it uses the variable of a binder around it.
    pub(super) fn is_loose(&self) -> bool {
        self.0.mask & BOUNDS != 0
    }

    /// Whether `part` may occur in it. A `false` is certain.
    pub(super) fn may_have(&self, part: &Self) -> bool {
        self.0.mask & part.0.mask == part.0.mask && self.0.size >= part.0.size
    }

    pub(super) fn has(&self, part: &Self) -> bool {
        self.may_have(part) && (self == part || self.args().iter().any(|arg| arg.has(part)))
    }

    pub(super) fn expr(&self) -> Expr {
        Monomial(SmallVec::from_iter([(self.clone(), 1)])).expr()
    }

    /// The same with `new` for `old`, which stand at one place in the order.
    fn renamed(&self, old: &Self, new: &Self) -> Self {
        match self {
            _ if self == old => new.clone(),
            _ if !self.may_have(old) => self.clone(),
            _ => {
                let args = self.args().iter().map(|arg| arg.renamed(old, new));
                Self::new(self.head(), args.collect())
            }
        }
    }
}

fn class_of(head: Head, args: &[Expr]) -> Class {
    let of = |place: usize| args[place].class();
    match head {
        Head::Symbol(_)
        | Head::Extent(_)
        | Head::CellRank(_)
        | Head::Witness(_)
        | Head::First
        | Head::Where => Class::NATURAL,
        Head::Bound(_) | Head::Var(_) => Class::WHOLE,
        Head::Item(_, class) => class,
        Head::AtLeast | Head::Zero | Head::Odd | Head::Defined(_) => Class::BOOLEAN,
        Head::Ramp => Class::NONNEGATIVE.and(of(0).shared(Class::WHOLE)),
        Head::Quotient => Class::WHOLE.and(of(0).shared(of(1)).shared(Class::NONNEGATIVE)),
        Head::Recip | Head::Power => of(0).shared(Class::POSITIVE).when(
            // A negative number to a fraction may be anything.
            head == Head::Recip || of(0).is(Class::NONNEGATIVE),
        ),
        Head::Exp => Class::POSITIVE,
        Head::Sum => of(0).shared(Class::WHOLE.and(of(1).shared(Class::NONNEGATIVE))),
        Head::Fold(Reduction::Greatest | Reduction::Product) => of(0),
        Head::Grade | Head::Place => of(2).shared(Class::NATURAL),
        Head::Infinity
        | Head::Fill(_)
        | Head::Surrogate
        | Head::Turned(_)
        | Head::Log
        | Head::Word
        | Head::Call(_)
        | Head::Fold(Reduction::By(_)) => Class::ANY,
    }
}

impl PartialEq for Factor {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.0.hash == other.0.hash
                && self.0.head == other.0.head
                && self.0.args == other.0.args
    }
}

impl Eq for Factor {}

impl Hash for Factor {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Factor {
    fn cmp(&self, other: &Self) -> Ordering {
        if Rc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        let (own, other) = (&*self.0, &*other.0);
        (own.height.cmp(&other.height))
            .then(own.size.cmp(&other.size))
            .then_with(|| own.head.cmp(&other.head))
            .then_with(|| own.args.cmp(&other.args))
    }
}

impl PartialOrd for Factor {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A product of powers, with the greatest factor first. A factor that is 0 or 1 has no power above 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Monomial(SmallVec<[(Factor, u32); 2]>);

impl Monomial {
    pub(super) fn powers(&self) -> &[(Factor, u32)] {
        &self.0
    }

    pub(super) fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.0.iter().map(|own| &own.0)
    }

    pub(super) fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn as_factor(&self) -> Option<&Factor> {
        match &self.0[..] {
            [(factor, 1)] => Some(factor),
            _ => None,
        }
    }

    pub(super) fn has(&self, part: &Factor) -> bool {
        self.factors().any(|factor| factor.has(part))
    }

    pub(super) fn power_of(&self, factor: &Factor) -> u32 {
        let found = self.0.iter().find(|own| own.0 == *factor);
        found.map_or(0, |own| own.1)
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut powers = self.0.clone();
        for (factor, power) in &other.0 {
            match powers.binary_search_by(|own| factor.cmp(&own.0)) {
                Ok(_) if factor.is(Class::BOOLEAN) => {}
                Ok(place) => powers[place].1 = powers[place].1.saturating_add(*power),
                Err(place) => powers.insert(place, (factor.clone(), *power)),
            }
        }
        Self(powers)
    }

    /// The quotient, if `divisor` is a part of it.
    pub(super) fn over(&self, divisor: &Self) -> Option<Self> {
        let mut powers = self.0.clone();
        for (factor, power) in &divisor.0 {
            let own = powers.iter_mut().find(|own| own.0 == *factor)?;
            own.1 = own.1.checked_sub(*power)?;
        }
        powers.retain(|own| own.1 > 0);
        Some(Self(powers))
    }

    /// The same with one power of `factor` less.
    pub(super) fn less(&self, factor: &Factor) -> Self {
        let divisor = Self(SmallVec::from_iter([(factor.clone(), 1)]));
        self.over(&divisor).unwrap_or_else(|| self.clone())
    }

    /// The powers of the factors that pass the test, and the rest.
    pub(super) fn partition(&self, test: impl Fn(&Factor) -> bool) -> (Self, Self) {
        let (passed, rest) = self.0.iter().cloned().partition(|own| test(&own.0));
        (Self(passed), Self(rest))
    }

    pub(super) fn class(&self) -> Class {
        let class = |(factor, power): &(Factor, u32)| {
            factor.0.class.and(Class::NONNEGATIVE.when(power % 2 == 0))
        };
        let all = Class::BOOLEAN.and(Class::NONZERO);
        self.0.iter().map(class).fold(all, Class::shared)
    }

    pub(super) fn expr(&self) -> Expr {
        Expr(Rc::new([(self.clone(), Q::ONE)]))
    }
}

/// A sum of multiples of monomials, with the greatest first.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Expr(Rc<[(Monomial, Q)]>);

impl FromIterator<(Monomial, Q)> for Expr {
    fn from_iter<I: IntoIterator<Item = (Monomial, Q)>>(terms: I) -> Self {
        Self::gathered(terms.into_iter().collect())
    }
}

impl std::iter::Sum for Expr {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut terms = Vec::new();
        parts.for_each(|part| terms.extend_from_slice(&part.0));
        Self::gathered(terms)
    }
}

impl From<Q> for Expr {
    fn from(number: Q) -> Self {
        Self::gathered(vec![(Monomial::default(), number)])
    }
}

impl From<i64> for Expr {
    fn from(whole: i64) -> Self {
        Q::from(whole).into()
    }
}

impl Expr {
    fn gathered(mut terms: Vec<(Monomial, Q)>) -> Self {
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let is_like = next.0 == kept.0;
            if is_like {
                kept.1 = &kept.1 + &next.1;
            }
            is_like
        });
        terms.retain(|own| !own.1.is_zero());
        Self(terms.into())
    }

    /// The factor as it is, with no normalising.
    pub(super) fn raw(head: Head, args: impl Into<Vec<Self>>) -> Self {
        Factor::new(head, args.into()).expr()
    }

    pub(super) fn terms(&self) -> &[(Monomial, Q)] {
        &self.0
    }

    /// The factors of each term in turn.
    pub(super) fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.0.iter().flat_map(|own| own.0.factors())
    }

    /// The first answer for a factor at any depth. It does not look at what a witness witnesses.
    pub(super) fn find<T>(&self, answer: &mut dyn FnMut(&Factor) -> Option<T>) -> Option<T> {
        self.factors().find_map(|factor| {
            let within = match factor.head() {
                Head::Witness(_) => factor.operands(),
                _ => factor.args(),
            };
            answer(factor).or_else(|| within.iter().find_map(|arg| arg.find(answer)))
        })
    }

    pub(super) fn visit(&self, see: &mut dyn FnMut(&Factor)) {
        self.find(&mut |factor| {
            see(factor);
            None::<()>
        });
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn constant(&self) -> Q {
        let last = self.0.last().filter(|own| own.0.is_one());
        last.map_or(Q::ZERO, |own| own.1.clone())
    }

    pub(super) fn as_number(&self) -> Option<Q> {
        let first = self.0.first();
        first
            .is_none_or(|own| own.0.is_one())
            .then(|| self.constant())
    }

    pub(super) fn as_whole(&self) -> Option<i64> {
        self.as_number()?.whole()
    }

    pub(super) fn is_one(&self) -> bool {
        self.as_whole() == Some(1)
    }

    pub(super) fn as_term(&self) -> Option<&(Monomial, Q)> {
        self.0.first().filter(|_| self.0.len() == 1)
    }

    pub(super) fn as_factor(&self) -> Option<&Factor> {
        self.as_term().filter(|own| own.1.is_one())?.0.as_factor()
    }

    pub(super) fn leads_negative(&self) -> bool {
        self.0.first().is_some_and(|own| own.1.is_negative())
    }

    pub(super) fn size(&self) -> u32 {
        let sizes = self.factors().map(Factor::size);
        sizes.fold(self.0.len() as u32, u32::saturating_add)
    }

    pub(super) fn height(&self) -> u8 {
        self.factors().map(Factor::height).max().unwrap_or(0)
    }

    fn mask(&self) -> u64 {
        self.factors().fold(0, |mask, factor| mask | factor.0.mask)
    }

    pub(super) fn has(&self, part: &Factor) -> bool {
        self.factors().any(|factor| factor.has(part))
    }

    pub(super) fn is_loose(&self) -> bool {
        self.mask() & BOUNDS != 0
    }

    /// Whether it has one value in a whole case: it uses no variable of a binder, and no surrogate.
    pub(super) fn is_closed(&self) -> bool {
        self.mask() & (BOUNDS | VARS | SURROGATES) == 0
    }

    pub(super) fn may_be_infinite(&self) -> bool {
        self.mask() & INFINITIES != 0
    }

    pub(super) fn is_whole(&self) -> bool {
        let mut terms = self.0.iter();
        terms.all(|own| own.1.is_whole() && own.0.factors().all(|own| own.is(Class::WHOLE)))
    }

    pub(super) fn is_boolean(&self) -> bool {
        self.0.len() <= MOST_SQUARED
            && self.factors().all(|factor| factor.is(Class::BOOLEAN))
            && self.0.iter().all(|own| own.1.is_whole())
            && self * self == *self
    }

    pub(super) fn class(&self) -> Class {
        if let Some(factor) = self.as_factor() {
            return factor.0.class;
        }
        let classes = || self.0.iter().map(|own| own.0.class());
        let is_nonnegative = self.0.iter().all(|own| own.1.is_positive())
            && classes().all(|class| class.is(Class::NONNEGATIVE));
        let is_nonzero = (is_nonnegative || self.0.len() == 1)
            && classes().any(|class| class.is(Class::NONZERO));
        (Class::WHOLE.when(self.is_whole()))
            .and(Class::NONNEGATIVE.when(is_nonnegative))
            .and(Class::NONZERO.when(is_nonzero))
            .and(Class::BOOLEAN.when(self.is_boolean()))
    }

    pub(super) fn scaled(&self, by: &Q) -> Self {
        match by {
            _ if by.is_one() => self.clone(),
            _ if by.is_zero() => 0.into(),
            _ => Self(
                self.0
                    .iter()
                    .map(|own| (own.0.clone(), &own.1 * by))
                    .collect(),
            ),
        }
    }

    /// The greatest number of which each weight but the constant is a whole multiple.
    pub(super) fn content(&self) -> Q {
        let weights = self.0.iter().filter(|own| !own.0.is_one());
        let content = weights.fold(Q::ZERO, |content, own| content.gcd(&own.1));
        if content.is_zero() {
            Q::ONE
        } else {
            content.abs()
        }
    }

    /// The greatest monomial that divides each term.
    pub(super) fn common(&self) -> Monomial {
        let mut common = self.0.first().map(|own| own.0.clone()).unwrap_or_default();
        for (factor, power) in &mut common.0 {
            *power = self
                .0
                .iter()
                .map(|own| own.0.power_of(factor))
                .min()
                .unwrap_or(0);
        }
        common.0.retain(|own| own.1 > 0);
        common
    }

    /// The quotient, if `divisor` is a part of each term.
    pub(super) fn over(&self, divisor: &Monomial) -> Option<Self> {
        let terms = self.0.iter();
        terms
            .map(|own| Some((own.0.over(divisor)?, own.1.clone())))
            .collect()
    }

    /// A quotient with whole weights and what it leaves, from dividing by the leading term of `divisor`.
    pub(super) fn divided(&self, divisor: &Self) -> (Self, Self) {
        let (mut quotient, mut rest) = (Self::from(0), self.clone());
        let Some((lead, weight)) = divisor.0.first() else {
            return (quotient, rest);
        };
        for _ in 0..self.0.len() {
            let part = |own: &(Monomial, Q)| {
                let part = (own.0.over(lead)?, (&own.1 / weight).floor());
                (part.0.class().is(Class::WHOLE) && !part.1.is_zero()).then_some(part)
            };
            let Some(part) = rest.0.iter().find_map(part) else {
                break;
            };
            let part = Self::gathered(vec![part]);
            (rest, quotient) = (rest - &part * divisor, quotient + part);
        }
        (quotient, rest)
    }

    /// The terms that pass the test, and the rest.
    pub(super) fn partition(&self, test: impl Fn(&Monomial) -> bool) -> (Self, Self) {
        let (passed, rest): (Vec<_>, Vec<_>) = self.0.iter().cloned().partition(|own| test(&own.0));
        (Self(passed.into()), Self(rest.into()))
    }

    /// The `s` and `c` of `s×variable+c`, if `s` is 1 or ¯1 and `c` is without the variable.
    pub(super) fn as_shift_of(&self, variable: &Factor) -> Option<(i64, Self)> {
        let (with, rest) = self.partition(|monomial| monomial.has(variable));
        let (monomial, weight) = with.as_term()?;
        let sign = weight.whole().filter(|sign| sign.abs() == 1)?;
        (monomial.as_factor() == Some(variable)).then_some((sign, rest))
    }

    /// The body of a binder over `variable`, which is the latest in it.
    pub(super) fn binding(&self, variable: &Factor) -> Self {
        let bound = Factor::leaf(Head::Bound(self.height().saturating_add(1)));
        self.renamed(variable, &bound)
    }

    /// A binder's body with `variable` in place of `bound`, and nothing normalised.
    pub(super) fn opened(&self, bound: &Factor, variable: &Factor) -> Self {
        self.renamed(bound, variable)
    }

    fn renamed(&self, old: &Factor, new: &Factor) -> Self {
        let term = |(monomial, weight): &(Monomial, Q)| {
            let powers = monomial.0.iter();
            let mut powers: SmallVec<[_; 2]> =
                powers.map(|own| (own.0.renamed(old, new), own.1)).collect();
            powers.sort_by(|a, b| b.0.cmp(&a.0));
            (Monomial(powers), weight.clone())
        };
        self.0.iter().map(term).collect()
    }

    fn sum(&self, other: &Self) -> Self {
        match (self.is_zero(), other.is_zero()) {
            (_, true) => self.clone(),
            (true, _) => other.clone(),
            _ => Self::gathered([&self.0[..], &other.0[..]].concat()),
        }
    }

    fn difference(&self, other: &Self) -> Self {
        self.sum(&other.scaled(&Q::MINUS_ONE))
    }

    fn product(&self, other: &Self) -> Self {
        if let Some(number) = other.as_number() {
            return self.scaled(&number);
        }
        if let Some(number) = self.as_number() {
            return other.scaled(&number);
        }
        let mut terms = Vec::with_capacity(self.0.len() * other.0.len());
        for (left, weight) in self.0.iter() {
            terms.extend(
                other
                    .0
                    .iter()
                    .map(|own| (left.times(&own.0), weight * &own.1)),
            );
        }
        Self::gathered(terms)
    }
}

macro_rules! arithmetic {
    ($($operation:ident $method:ident $work:ident),*) => {$(
        arithmetic!(@ $operation $method $work: Expr, Expr; Expr, &Expr; &Expr, Expr; &Expr, &Expr);
        impl $operation<i64> for &Expr {
            type Output = Expr;
            fn $method(self, other: i64) -> Expr { Expr::$work(self, &other.into()) }
        }
        impl $operation<i64> for Expr {
            type Output = Expr;
            fn $method(self, other: i64) -> Expr { Expr::$work(&self, &other.into()) }
        }
    )*};
    (@ $operation:ident $method:ident $work:ident: $($left:ty, $right:ty);*) => {$(
        impl $operation<$right> for $left {
            type Output = Expr;
            fn $method(self, other: $right) -> Expr { Expr::$work(&self, &other) }
        }
    )*};
}

arithmetic!(Add add sum, Sub sub difference, Mul mul product);

impl Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.scaled(&Q::MINUS_ONE)
    }
}

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        -&self
    }
}

/// `1-test`
pub(super) fn not(test: &Expr) -> Expr {
    -test + 1
}
