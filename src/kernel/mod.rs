//! Fused, vectorised, threaded execution of a graph of array operations.
//!
//! A [`Graph`] knows items only by their row-major order, so a reshape costs nothing. To compute a
//! node, the kernel cuts it into rows and takes a block of rows at a time through every operation
//! that stays within rows. What does not stay within rows is computed first, by a pass of its own.
//!
//! The kernel never reports an error of the language. Where one may have arisen it gives
//! [`Trouble::Doubt`], and the plain evaluator decides.

mod allocator;
mod compress;
mod fold;
mod gather;
mod grade;
mod graph;
mod layout;
mod long;
mod math;
mod output;
mod product;
mod program;
mod range;
mod scalar;
mod schedule;
mod simd;
mod threads;
mod worker;

pub use allocator::Allocator;
pub(crate) use fold::{Lanes, folds};
pub(crate) use gather::Table;
pub(crate) use graph::{Graph, Id, Num};
pub(crate) use layout::{Axis, Layout};
pub(crate) use product::Matrices;
pub(crate) use program::weight;

use crate::error::Error;

/// The most items in a row that goes through a pass whole. A few such rows fit the second-level cache.
pub(crate) const WIDEST_ROW: usize = 1 << 14;

/// What a multiplication and an addition cost inside a product of matrices, in simple vector operations.
pub(crate) const MULTIPLY_ADD: f64 = 0.15;
/// What sorting costs for each item, likewise.
pub(crate) const SORT: f64 = 200.0;

/// Why a computation gave no result.
#[derive(Debug)]
pub(crate) enum Trouble {
    /// The plain evaluator may fail here, reach a limit, or give something else.
    Doubt,
    /// This node's results are not all integers.
    Overflow(Id),
}

impl From<Error> for Trouble {
    fn from(_: Error) -> Self {
        Self::Doubt
    }
}

pub(crate) type Outcome<T> = Result<T, Trouble>;

/// Fails if there is doubt.
fn sure(doubt: bool) -> Outcome<()> {
    if doubt { Err(Trouble::Doubt) } else { Ok(()) }
}
