//! Fused, vectorised, threaded execution of a graph of array operations.
//!
//! The plain evaluator computes `+/(a-b)*2` with two temporary arrays as large as `a`. Here it is a [`Graph`] of three
//! operations, which runs as one *pass*: each thread takes a *block* of rows that fits its cache through all three, and
//! only the sums reach memory. What does not stay within rows, such as a sort, is computed first, by a pass of its own.
//! A graph knows items only by their row-major order, so a reshape costs nothing.
//!
//! Booleans, integers and characters carry bounds, by which each is computed and stored at the narrowest width that holds
//! it: see `bounds.rs`. Floats, and integers whose bounds are unknown, take a word each.
//!
//! The kernel never reports an error of the language. Its loops have no branches, so each only sets a flag, called
//! *doubt*, if an item may have overflowed or left a domain. Doubt that a slower loop cannot settle ends the work with a
//! [`Bailout`], and the plain evaluator starts again and decides.

mod allocator;
mod bits;
mod block;
mod bounds;
mod compile;
mod compress;
mod fold;
mod gather;
mod grade;
mod graph;
mod idioms;
mod inner;
mod layout;
mod long;
mod math;
mod narrow;
mod output;
mod product;
mod program;
mod range;
mod scalar;
mod schedule;
mod search;
mod simd;
mod sort;
mod threads;
mod total;
mod whole;
mod worker;

pub use allocator::Allocator;
pub(crate) use block::squeezed;
pub(crate) use fold::{Lanes, folds};
pub(crate) use gather::Table;
pub(crate) use graph::{Graph, Id, Num};
pub(crate) use inner::tiles;
pub(crate) use layout::{Axis, Layout};
pub(crate) use product::Matrices;
pub(crate) use search::Sought;

use crate::error::Error;

/// The most items in a row that goes through a pass whole. A few such rows fit the second-level cache.
pub(crate) const WIDEST_ROW: usize = 1 << 14;

/// What a multiplication and an addition cost inside a product of matrices, in simple vector operations.
pub(crate) const MULTIPLY_ADD: f64 = 0.15;
/// What sorting costs for each item, likewise.
pub(crate) const SORT: f64 = 200.0;

/// Why a computation gave no result.
#[derive(Debug)]
pub(crate) enum Bailout {
    /// The plain evaluator may fail here, reach a limit, or give something else.
    Doubt,
    /// This node's results are not all integers.
    Overflow(Id),
}

impl From<Error> for Bailout {
    fn from(_: Error) -> Self {
        Self::Doubt
    }
}

pub(crate) type Outcome<T> = Result<T, Bailout>;

/// Fails if there is doubt.
fn sure(doubt: bool) -> Outcome<()> {
    if doubt { Err(Bailout::Doubt) } else { Ok(()) }
}
