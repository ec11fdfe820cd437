//! What reductions and scans share: identities, and loops over whole arrays for the commonest operands.

use super::Language;
use super::scalar::Dyad;
use crate::array::structure::Axis;
use crate::array::{Array, Context, Kind, Prim, fold};
use crate::error::{Error, Result};
use crate::limits;
use crate::term::{Op, Term, View};

/// The spelling of a foreign primitive function.
pub(super) fn primitive(f: &Term) -> Option<&str> {
    f.as_foreign()
        .filter(|word| word.operands() == 0)
        .map(super::Word::glyph)
}

impl Language {
    /// The scalar dyad that `f` is, if it is a primitive.
    pub(super) fn scalar_dyad(self, f: &Term) -> Option<Dyad> {
        self.dyad_named(primitive(f)?)
    }

    /// What a reduction by a scalar function gives for no items.
    pub(super) fn identity(self, f: &Term) -> Result<Array> {
        use Prim::*;
        let largest = if self == Self::Dyalog {
            f64::MAX
        } else {
            f64::INFINITY
        };
        let f = match f.view() {
            View::Op(Op::Commute, [g]) if self.is_j() => g,
            _ => f,
        };
        match (self, self.scalar_dyad(f)) {
            (
                Self::Bqn,
                Some(Dyad::Own(Stile | Less | AtMost) | Dyad::Root | Dyad::Gcd | Dyad::Lcm),
            ) => Err(no_identity()),
            (
                _,
                Some(
                    Dyad::Own(Plus | Minus | Stile | NotEqual | Less | Greater)
                    | Dyad::Gcd
                    | Dyad::Either,
                ),
            ) => Ok(Array::count(0)),
            (_, Some(Dyad::Own(Times | Divide | Star | Shriek | Equal | AtMost | AtLeast))) => {
                Ok(Array::count(1))
            }
            (_, Some(Dyad::Lcm | Dyad::Span | Dyad::Root)) => Ok(Array::count(1)),
            (_, Some(Dyad::Own(Min))) => Ok(Array::scalar(largest)),
            (_, Some(Dyad::Own(Max))) => Ok(Array::scalar(-largest)),
            (Self::Dyalog | Self::Bqn, Some(_)) => Err(no_identity()),
            (Self::Bqn, None) if super::cells::is_explicit(f) => Err(no_identity()),
            _ => Err(self.unmodelled("the identity of this function")),
        }
    }

    /// The associative primitive of ours that gives what `f` does between the items of `y`.
    fn looped(self, f: &Term, y: &Array) -> Option<Prim> {
        (y.kind() == Kind::Number && !y.is_empty() && y.rank() > 0).then_some(())?;
        match self.scalar_dyad(f)? {
            Dyad::Own(prim @ (Prim::Plus | Prim::Times | Prim::Max | Prim::Min)) => Some(prim),
            Dyad::Own(prim @ (Prim::Equal | Prim::NotEqual)) => y.bits().map(|_| prim),
            Dyad::Gcd | Dyad::Either => y.bits().map(|_| Prim::Or),
            Dyad::Lcm => y.bits().map(|_| Prim::And),
            _ => None,
        }
    }

    /// `f⌿y`, if one loop gives it.
    pub(super) fn reduced_at_once(self, f: &Term, y: &Array) -> Option<Array> {
        let reduced = fold::reduce(self.looped(f, y)?, y, Axis::First, &Context::default());
        self.stored(&reduced.ok()?).ok()
    }

    /// `f⍀y`, if one loop gives it.
    pub(super) fn scanned_at_once(self, f: &Term, y: &Array) -> Option<Array> {
        let scanned = fold::scan(self.looped(f, y)?, y, Axis::First, &Context::default());
        self.stored(&scanned.ok()?).ok()
    }
}

fn no_identity() -> Error {
    Error::domain("this function has no identity, so it cannot reduce an empty array")
}

/// Puts `f` between the arrays that `item` gives for each index below `count`, and then `last`, from the right.
pub(super) fn from_the_right(
    count: usize,
    item: impl Fn(usize) -> Result<Array>,
    last: Array,
    f: super::Function<'_>,
) -> Result<Array> {
    (0..count).rev().try_fold(last, |right, index| {
        limits::poll()?;
        f(Some(&item(index)?), &right)
    })
}

/// Applies `step` this many times.
pub(super) fn repeated(
    times: u64,
    y: &Array,
    mut step: impl FnMut(&Array) -> Result<Array>,
) -> Result<Array> {
    (0..times).try_fold(y.clone(), |y, _| limits::poll().and_then(|()| step(&y)))
}

/// The most steps of a search for a fixed point. One that takes more is taken to run for ever.
const MOST_STEPS: usize = 10_000_000;

/// Takes steps from `y` until one says that it is the last. A step gives its result and whether that is so.
pub(super) fn until(
    y: &Array,
    mut step: impl FnMut(&Array) -> Result<(Array, bool)>,
) -> Result<Array> {
    let mut y = y.clone();
    for _ in 0..MOST_STEPS {
        limits::poll()?;
        let (next, is_last) = step(&y)?;
        if is_last {
            return Ok(next);
        }
        y = next;
    }
    Err(Error::limit(format!(
        "a power has not ended after {MOST_STEPS} steps"
    )))
}
