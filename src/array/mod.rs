//! Arrays and the primitive functions on them. Nothing here knows of terms.
//!
//! An [`Array`] is a shape and its items in row-major order: all numbers, all characters or all boxes. `2 3⍴⍳6` has the
//! shape `2 3` and six integers. A function of *rank* 1 sees that as a *frame* of length 2 that holds two *cells*, the
//! rows. `frame.rs` pairs the cells of two frames and assembles the results.
//!
//! `table.rs` has one row for each primitive, with its spelling, ranks, cost and meaning. The other files hold the
//! functions that the rows name. They are written to be plainly right, since all faster code is tested against them.

#[macro_use]
mod data;
pub(crate) mod close;
pub(crate) mod display;
pub(crate) mod divisors;
mod factor;
pub(crate) mod fold;
pub(crate) mod format;
mod frame;
mod json;
pub(crate) mod linear;
pub(crate) mod nest;
pub(crate) mod number;
mod packed;
pub(crate) mod pieces;
pub(crate) mod primitive;
mod radix;
pub(crate) mod random;
mod rank;
pub(crate) mod scalar;
pub(crate) mod search;
pub(crate) mod select;
pub(crate) mod sets;
mod special;
pub(crate) mod structure;
mod table;
mod value;

pub(crate) use data::{room, spell_shape};
pub(crate) use display::Printing;
pub(crate) use frame::{Assembly, Pairing, Surrogate};
pub(crate) use number::{comparison, logical};
pub(crate) use packed::{Bounds, Packed, Store, Width};
pub(crate) use primitive::{Context, Setting};
pub(crate) use rank::{Coherence, Rank, Slot};
pub(crate) use table::{Prim, not_scalar};
pub use value::{Array, Item};
pub(crate) use value::{Data, Kind, Shape};
