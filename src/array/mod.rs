//! Arrays and the primitive functions on them. Nothing here knows of terms.

mod rank;
mod table;
mod value;

pub(crate) use rank::{Coherence, Rank, Slot};
pub(crate) use table::{Prim, Surrogate};
pub use value::{Array, Item};
pub(crate) use value::{Data, Kind, Shape};
