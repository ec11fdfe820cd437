//! The core of each primitive that has no effects.

use super::structure::{self, Axis};
use super::{Array, Coherence, Pairing, Prim, Style, format, linear, number, radix, scalar, search, select};
use crate::error::{Error, Result};

/// What a primitive's result depends on besides its arguments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Context {
    /// `⎕io`
    pub(crate) origin: i64,
    /// `⎕ct`
    pub(crate) tolerance: f64,
    /// `⎕pp`
    pub(crate) precision: usize,
    /// Whether only the result's shape is wanted, so that a scalar function outside
    /// its domain gives 0 and an index out of range gives fills.
    pub(crate) on_surrogates: bool,
}

impl Default for Context {
    fn default() -> Self {
        Self { origin: 0, tolerance: number::TOLERANCE, precision: Style::default().precision, on_surrogates: false }
    }
}

/// Whether `monad` or `dyad` takes whole arguments, and not only cells of the primitive's ranks.
pub(crate) fn takes_frames(prim: Prim, dyadic: bool) -> bool {
    match prim {
        Prim::Domino => false,
        Prim::Query | Prim::Rho | Prim::Transpose | Prim::Take | Prim::Drop => !dyadic,
        _ => true,
    }
}

/// The error for a primitive that is given one argument too few or too many.
pub(crate) fn lacks_case(prim: Prim, dyadic: bool) -> Error {
    let (case, remedy) = if dyadic { ("dyadic", "takes no") } else { ("monadic", "needs a") };
    Error::domain(format!("{} has no {case} case: it {remedy} left argument", prim.glyph()))
}

pub(crate) fn monad(prim: Prim, y: &Array, context: &Context) -> Result<Array> {
    match prim {
        _ if prim.is_scalar_monad() => scalar::monad(prim, y, context),
        Prim::Less => y.boxed(),
        Prim::Greater => structure::open(y),
        Prim::Domino => linear::inverse(y),
        Prim::Rho => Ok(Array::lengths(y.shape())),
        Prim::Transpose => structure::transpose(y),
        Prim::Reverse => structure::reverse(y, Axis::Last),
        Prim::Flip => structure::reverse(y, Axis::First),
        Prim::Comma => Ok(structure::ravel(y)),
        Prim::Table => Ok(structure::table(y)),
        Prim::Right => Ok(y.clone()),
        Prim::Iota => search::indices(y, context.origin),
        Prim::GradeUp | Prim::GradeDown => search::grade(y, prim == Prim::GradeDown, context.origin),
        Prim::Format => format::format(y, context.precision),
        Prim::Tally => Ok(Array::scalar(y.shape().first().map_or(1, |&length| length as i64))),
        Prim::Link => structure::box_unless_boxed(y),
        _ => Err(lacks_case(prim, false)),
    }
}

pub(crate) fn dyad(prim: Prim, x: &Array, y: &Array, context: &Context) -> Result<Array> {
    match prim {
        _ if prim.is_scalar_dyad() => {
            scalar::dyad(prim, x, y, &Pairing::new(x.shape(), y.shape(), Coherence::INFINITE)?, context)
        }
        Prim::Domino => linear::divide(x, y),
        Prim::Rho => structure::reshape(&x.counts("lengths")?, y),
        Prim::Transpose => structure::permute_by(x, y, context.origin),
        Prim::Reverse => structure::rotate(x, y, Axis::Last),
        Prim::Flip => structure::rotate(x, y, Axis::First),
        Prim::Comma => structure::join(x, y, Axis::Last),
        Prim::Table => structure::join(x, y, Axis::First),
        Prim::Right => Ok(y.clone()),
        Prim::Left => Ok(x.clone()),
        Prim::Iota => search::index_of(x, y, context.origin, context.tolerance),
        Prim::GradeUp | Prim::GradeDown => search::grade_by(x, y, prim == Prim::GradeDown, context.origin),
        Prim::Format => format::format_by(x, y),
        Prim::Take => select::take(x, y),
        Prim::Drop => select::drop(x, y),
        Prim::From => select::from(x, y, context),
        Prim::Member => search::member(x, y, context.tolerance),
        Prim::Decode => radix::decode(x, y, context),
        Prim::Encode => radix::encode(x, y, context),
        Prim::Match | Prim::Tally => {
            Ok(Array::scalar(search::matches(x, y, context.tolerance)? == (prim == Prim::Match)))
        }
        Prim::Link => structure::join(&x.boxed()?, &structure::box_unless_boxed(y)?, Axis::Last),
        _ => Err(lacks_case(prim, true)),
    }
}
