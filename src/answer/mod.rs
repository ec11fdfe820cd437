//! Answers, as data. Each text in one is source that Obverse reads back.

mod derivation;
mod parts;

pub use derivation::{Derivation, Inverse, Step};
pub use parts::FunctionParts;
