//! What a language's own primitives do where the tables read them as ours, but they differ.
//!
//! The tables say that J's `*` is our `×`. That is so on most numbers, but `*1e_20` is 0. Each difference of that
//! kind is either computed here or refused, so that a value which comes out is the one that the language gives.

use super::Language;
use crate::array::structure::{self, Axis};
use crate::array::{
    Array, Coherence, Context, Data, Item, Kind, Pairing, Prim, number, primitive, select,
    spell_shape,
};
use crate::error::{Error, ErrorKind, Result};
use crate::eval::Semantics;
use crate::limits::deeper;

/// J's comparison tolerance, which is `2^_44`. It is the widest of any dialect.
const J_TOLERANCE: f64 = 1.0 / (1_u64 << 44) as f64;

/// No tolerance blurs two whole numbers below this.
pub(crate) const SHARP: u64 = 1 << 43;

/// A float holds every whole number up to this.
const EXACT: u64 = 1 << 53;

/// Whether some dialect gives another result than ours, or none.
pub(crate) fn is_disputed(prim: Prim, x: Option<&Array>, y: &Array, ours: &Array) -> bool {
    let differs = |own: &Language| {
        !own.primitive(prim, x, y, &Context::default())
            .is_ok_and(|own| own == *ours)
    };
    [Language::Dyalog, Language::J, Language::Bqn]
        .iter()
        .any(differs)
}

/// The array as floats, if it has an integer beyond `bound`.
pub(super) fn as_floats_beyond(bound: u64, array: &Array) -> Array {
    match array.data() {
        Data::Int(ints) if ints.iter().any(|int| int.unsigned_abs() > bound) => Array::new(
            array.shape(),
            ints.iter().map(|&int| int as f64).collect::<Vec<_>>(),
        ),
        Data::Box(items) => {
            let inner = |item| deeper(|| as_floats_beyond(bound, item));
            Array::new(array.shape(), items.iter().map(inner).collect::<Vec<_>>())
        }
        _ => array.clone(),
    }
}

fn has_float(array: &Array, test: impl Fn(f64) -> bool) -> bool {
    matches!(array.data(), Data::Float(floats) if floats.iter().any(|&float| test(float)))
}

impl Language {
    /// The tolerance with which two floats are compared.
    pub(crate) fn tolerance(self) -> f64 {
        match self {
            Self::Dyalog => number::TOLERANCE,
            Self::J | Self::ExtendedJ => J_TOLERANCE,
            Self::Bqn => 0.0,
        }
    }

    /// The tolerance for these two arrays. J compares two integers exactly.
    pub(super) fn tolerance_between(self, x: &Array, y: &Array) -> f64 {
        let has_floats = |own: &Array| own.holds_any(&|own| has_float(own, |_| true));
        match self.is_j() && !has_floats(x) && !has_floats(y) {
            true => 0.0,
            false => self.tolerance(),
        }
    }

    pub(crate) fn semantics(self) -> &'static dyn Semantics {
        match self {
            Self::Dyalog => &Self::Dyalog,
            Self::J => &Self::J,
            Self::ExtendedJ => &Self::ExtendedJ,
            Self::Bqn => &Self::Bqn,
        }
    }

    /// The array as the language holds it. Only J has integers beyond those that a float can hold.
    pub(crate) fn stored(self, array: &Array) -> Result<Array> {
        match self {
            Self::Dyalog if has_float(array, f64::is_infinite) => Err(Error::domain(
                "a number is too large for Dyalog APL, which has no infinity",
            )),
            Self::ExtendedJ
                if has_float(array, |float| {
                    float.is_finite() && float.abs() > EXACT as f64
                }) =>
            {
                Err(self.unmodelled("extended numbers as large as this"))
            }
            Self::Dyalog | Self::Bqn if array.kind() == Kind::Number => {
                Ok(as_floats_beyond(EXACT, array))
            }
            _ => Ok(array.clone()),
        }
    }

    /// A primitive that compares. J compares two integers exactly, and Dyalog holds large ones as floats.
    fn compare(self, prim: Prim, x: &Array, y: &Array, context: &Context) -> Result<Array> {
        let with = |tolerance, x: &Array, y: &Array| {
            primitive::dyad(
                prim,
                x,
                y,
                &Context {
                    tolerance,
                    ..*context
                },
            )
        };
        let tolerance = self.tolerance_between(x, y);
        let result = match self {
            Self::Dyalog => with(
                number::TOLERANCE,
                &as_floats_beyond(SHARP, x),
                &as_floats_beyond(SHARP, y),
            ),
            _ => with(tolerance, x, y),
        }?;
        let has_nested_empty =
            |own: &Array| own.kind() == Kind::Box && own.holds_any(&Array::is_empty);
        // Ours takes the residue of whole numbers exactly, unless the tolerance is above its own.
        let is_blurred = || {
            let (sharp, blurred) = (
                with(number::TOLERANCE, x, y),
                with(self.tolerance().max(1.1e-14), x, y),
            );
            y.iter().any(|item| {
                item.number()
                    .is_some_and(|number| number.abs() > SHARP as f64)
            }) && sharp.ok() != blurred.ok()
        };
        match prim {
            // Neither language's documentation says which of these are taken exactly.
            Prim::Stile if tolerance > 0.0 && is_blurred() => {
                Err(self.unmodelled("the tolerance of residue on numbers as large as this"))
            }
            _ if self != Self::Dyalog => Ok(result),
            Prim::Match | Prim::Tally if x.is_empty() && x.kind() != y.kind() => {
                Ok(Array::scalar(prim == Prim::Tally))
            }
            _ if has_nested_empty(x) && has_nested_empty(y) => {
                Err(self.unmodelled("the prototypes of nested arrays"))
            }
            _ => Ok(result),
        }
    }

    /// Fails where only APL would extend an axis of one item.
    fn same_length(self, x: &Array, y: &Array, axis: Axis) -> Result<()> {
        let length = if axis == Axis::First {
            y.shape().first()
        } else {
            y.shape().last()
        };
        match x.shape().last().zip(length) {
            Some((left, right)) if left != right && self != Self::Dyalog => Err(Error::length(
                format!("the lengths {left} and {right} do not agree"),
            )),
            _ => Ok(()),
        }
    }

    /// Fails unless each count is whole within the language's tolerance. Ours would also take `1e¯20` for 0.
    pub(super) fn whole(self, counts: &Array) -> Result<()> {
        let is_inexact = |float: f64| !number::equal(float, float.round(), self.tolerance());
        match self != Self::Dyalog && has_float(counts, is_inexact) {
            true => Err(Error::domain("a count or an index must be a whole number")),
            false => Ok(()),
        }
    }

    /// What J refuses, or computes in another way, where ours has a value.
    fn outside_j(x: &Array, prim: Prim, y: &Array) -> Option<&'static str> {
        let exceeds = |array: &Array, bound: f64| {
            array
                .iter()
                .any(|item| item.number().is_some_and(|own| own.abs() > bound))
        };
        let is_periodic = || x.iter().any(|kind| matches!(kind.integer(), Some(1..=3)));
        match prim {
            Prim::Circle if is_periodic() && exceeds(y, 1e8) => {
                Some("a circular function of so large a number")
            }
            Prim::Shriek if exceeds(x, SHARP as f64) || exceeds(y, SHARP as f64) => {
                Some("a binomial of so large a number")
            }
            Prim::Nand | Prim::Nor
                if [x, y]
                    .iter()
                    .any(|own| !own.is_empty() && own.bits().is_none()) =>
            {
                Some("logic on what is not 0 or 1")
            }
            Prim::Take | Prim::Drop if x.is_empty() => Some("an empty list of counts"),
            _ => None,
        }
    }

    fn monad(self, prim: Prim, y: &Array, context: &Context) -> Result<Array> {
        match prim {
            Prim::Iota => self.whole(y)?,
            Prim::Greater if y.is_empty() && y.kind() == Kind::Box => {
                return Err(self.unmodelled("the shape of what an empty nested array would hold"));
            }
            _ => {}
        }
        let result = primitive::monad(
            prim,
            y,
            &Context {
                tolerance: self.tolerance(),
                ..*context
            },
        )?;
        Ok(match (self, prim, y.data()) {
            (Self::J | Self::ExtendedJ, Prim::Times, Data::Float(floats)) => {
                let sign = |&float: &f64| {
                    if float.abs() < J_TOLERANCE {
                        0
                    } else {
                        float.signum() as i64
                    }
                };
                Array::new(y.shape(), floats.iter().map(sign).collect::<Vec<_>>())
            }
            (Self::J, Prim::Shriek, _) => as_floats_beyond(SHARP, &result),
            _ => result,
        })
    }

    fn dyad(self, prim: Prim, x: &Array, y: &Array, context: &Context) -> Result<Array> {
        let ours = |x: &Array, y: &Array| primitive::dyad(prim, x, y, context);
        if prim.is_scalar_dyad() {
            self.agree(x.shape(), y.shape())?;
        }
        if let Some(what) = Self::outside_j(x, prim, y).filter(|_| self.is_j()) {
            return Err(self.unmodelled(what));
        }
        let meets = |test: fn(f64, f64) -> bool| {
            let pairing = Pairing::new(x.shape(), y.shape(), Coherence::INFINITE);
            let is_met = |(i, j)| {
                x.item(i)
                    .number()
                    .zip(y.item(j).number())
                    .is_some_and(|(x, y)| test(x, y))
            };
            self != Self::Dyalog
                && !context.on_surrogates
                && pairing.is_ok_and(|own| own.indices().any(is_met))
        };
        if matches!(
            prim,
            Prim::Rho | Prim::Take | Prim::Drop | Prim::Flip | Prim::From | Prim::Transpose
        ) {
            self.whole(x)?;
        }
        match prim {
            Prim::Divide if meets(|x, y| x == 0.0 && y == 0.0) => {
                Err(self.unmodelled("0 divided by 0"))
            }
            Prim::Log if meets(|x, y| x == 1.0 && y == 1.0) => {
                Err(self.unmodelled("a logarithm to base 1"))
            }
            Prim::Stile if self == Self::Bqn && meets(|x, _| x == 0.0) => {
                Err(self.unmodelled("a remainder modulo 0"))
            }
            // Ours gives 0 where the quotient rounds to a whole number, even with no tolerance.
            Prim::Stile
                if self == Self::Bqn && meets(|x, y| x.fract() != 0.0 || y.fract() != 0.0) =>
            {
                let pairing = Pairing::new(x.shape(), y.shape(), Coherence::INFINITE)?;
                let remainder = |(i, j)| {
                    let (x, y) = x.item(i).number().zip(y.item(j).number())?;
                    Some(if y % x != 0.0 && (y < 0.0) != (x < 0.0) {
                        y % x + x
                    } else {
                        y % x
                    })
                    .filter(|own| !own.is_nan())
                };
                let remainders = pairing
                    .indices()
                    .map(remainder)
                    .collect::<Option<Vec<f64>>>();
                remainders
                    .map(|own| Array::new(pairing.frame(), own))
                    .ok_or_else(|| self.unmodelled("a NaN"))
            }
            Prim::Stile if meets(|x, y| x.is_finite() && x * y < 0.0 && x + y == x) => {
                Err(self.unmodelled("a remainder that rounds to its modulus"))
            }
            _ if prim.is_tolerant(true) => self.compare(prim, x, y, context),
            Prim::Star | Prim::Shriek if self == Self::J => {
                Ok(as_floats_beyond(SHARP, &ours(x, y)?))
            }
            Prim::Decode => self
                .same_length(x, y, Axis::First)
                .and_then(|()| ours(x, y)),
            // J takes each digit with a tolerant residue.
            Prim::Encode if self.is_j() => {
                let (digits, is_blurred) = (ours(x, y)?, |float: f64| float.abs() > SHARP as f64);
                let is_near =
                    |float: f64| float != float.round() && (float - float.round()).abs() < 1e-9;
                match has_float(y, is_blurred)
                    || has_float(&digits, is_near)
                    || has_float(x, |own| own.fract() != 0.0)
                {
                    true => Err(self.unmodelled("the tolerance of antibase on such numbers")),
                    false => Ok(digits),
                }
            }
            Prim::Take | Prim::Drop => {
                let added = if self == Self::Bqn {
                    x.len().saturating_sub(y.rank())
                } else {
                    0
                };
                let y = y.with_shape(&[&vec![1; added], y.shape()].concat()[..]);
                self.padded(&y, None, |y| ours(x, y))
            }
            // Our own message would count the index from 0.
            Prim::From if self == Self::Dyalog => ours(x, y).map_err(|error| match error.kind() {
                ErrorKind::Index => Error::index(format!(
                    "an index is outside an axis of length {}",
                    y.shape()[0]
                )),
                _ => error,
            }),
            _ => ours(x, y),
        }
    }
}

impl Semantics for Language {
    fn primitive(
        &self,
        prim: Prim,
        x: Option<&Array>,
        y: &Array,
        context: &Context,
    ) -> Result<Array> {
        let is_scalar = if x.is_some() {
            prim.is_scalar_dyad()
        } else {
            prim.is_scalar_monad()
        };
        let is_nested = x
            .into_iter()
            .chain([y])
            .any(|own| matches!(own.iter().next(), Some(Item::Box(_))));
        if is_scalar && is_nested && !self.is_j() {
            return Err(self.unmodelled("a scalar function that reaches inside a nested array"));
        }
        let y = self.stored(y)?;
        self.stored(&match x {
            Some(x) => self.dyad(prim, &self.stored(x)?, &y, context)?,
            None => self.monad(prim, &y, context)?,
        })
    }

    fn shares(&self, prim: Prim) -> bool {
        matches!(
            prim,
            Prim::Plus | Prim::Minus | Prim::Times | Prim::Max | Prim::Min | Prim::And | Prim::Or
        )
    }

    fn agree(&self, left: &[usize], right: &[usize]) -> Result<()> {
        if *self == Self::Dyalog || left.starts_with(right) || right.starts_with(left) {
            return Ok(());
        }
        Err(Error::length(format!(
            "the frames {} and {} do not agree",
            spell_shape(left),
            spell_shape(right)
        )))
    }

    /// Dyalog takes a negative count for that many fills, and expands by any whole numbers.
    fn replicate(&self, expands: bool, x: &Array, y: &Array, axis: Axis) -> Result<Array> {
        // BQN takes an empty list for the counts along no axes.
        if *self == Self::Bqn && x.shape() == [0] {
            return Ok(y.clone());
        }
        if *self != Self::Dyalog || (!expands && x.bits().is_some()) || x.rank() > 1 {
            return self
                .whole(x)
                .and(self.same_length(x, y, axis))
                .and_then(|()| select::replicate(x, y, axis));
        }
        let mut counts = x.whole_numbers("the counts")?.into_owned();
        if let (&[count], false) = (&counts[..], expands) {
            let length = if axis == Axis::First {
                y.shape().first()
            } else {
                y.shape().last()
            };
            counts = vec![count; length.copied().unwrap_or(1)];
        }
        let list = |item: &dyn Fn(i64) -> Option<i64>| {
            Array::vector(Vec::from_iter(counts.iter().flat_map(|&n| item(n))))
        };
        let copies = list(&|count| (count > 0 || !expands).then_some(count.max(0)));
        let widths = list(&|count| Some(count.saturating_abs().max(expands.into())));
        let mask = select::replicate(
            &widths,
            &list(&|count| Some((count > 0).into())),
            Axis::First,
        )?;
        self.padded(y, None, |y| {
            select::expand(&mask, &select::replicate(&copies, y, axis)?, axis)
        })
    }

    fn factors(&self, x: &Array, y: &Array) -> Result<[Array; 2]> {
        let (mut left, mut right) = (x.shape().to_vec(), y.shape().to_vec());
        match (left.last_mut(), right.first_mut()) {
            (Some(own), Some(other)) if *self == Self::Dyalog && x.len() == 1 => *own = *other,
            (Some(other), Some(own)) if *self == Self::Dyalog && y.len() == 1 => *own = *other,
            _ => {}
        }
        Ok([
            structure::reshape(&left, x)?,
            structure::reshape(&right, y)?,
        ])
    }
}
