//! Arrays and the primitive functions on them. Nothing here knows of terms.

#[macro_use]
mod data;
pub(crate) mod close;
mod display;
mod factor;
pub(crate) mod fold;
mod format;
mod frame;
mod json;
pub(crate) mod linear;
pub(crate) mod number;
pub(crate) mod primitive;
mod radix;
pub(crate) mod random;
mod rank;
pub(crate) mod scalar;
pub(crate) mod search;
pub(crate) mod select;
mod special;
pub(crate) mod structure;
mod table;
mod value;

pub(crate) use data::{room, spell_shape};
pub(crate) use display::Style;
pub(crate) use frame::{Assembly, Pairing};
pub(crate) use primitive::Context;
pub(crate) use rank::{Coherence, Rank, Slot};
pub(crate) use table::{Prim, Surrogate};
pub use value::{Array, Item};
pub(crate) use value::{Data, Kind, Shape};
