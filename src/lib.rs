//! Obverse is an algebra system for array functions.

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod algebra;
mod answer;
mod array;
mod calculus;
mod engine;
mod error;
mod eval;
mod exchange;
#[allow(unsafe_code)]
mod kernel;
mod laws;
mod limits;
mod notation;
mod persistent;
mod plan;
mod proof;
mod question;
mod syntax;
mod term;
mod workspace;

pub use answer::*;
pub use array::{Array, Item};
pub use error::{Error, ErrorKind, Result};
pub use kernel::Allocator;
pub use limits::Limits;
pub use plan::{Plan, Rewrite};
pub use question::Options;
#[doc(hidden)]
pub use syntax::ascii;
pub use syntax::dialect::{Dialect, Translation};
pub use workspace::Workspace;
