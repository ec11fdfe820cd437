//! Obverse is an algebra system for array functions.
//!
//! A [`Workspace`] holds names, evaluates sentences and answers questions about them. [`Options`] says how
//! to take a question, and [`Limits`] bounds the work. Each term in an answer is source that reads back.
//!
//! ```
//! use obverse::{Array, Options, Ruling, Workspace};
//!
//! let (mut workspace, options) = (Workspace::new(), Options::default());
//! workspace.eval("fahrenheit←32¨+⍤(1.8¨×)")?;
//! let celsius = workspace.inverse("fahrenheit", &options)?.undo.expect("it has a proper inverse");
//!
//! workspace.set("readings", Array::from_integers(&[2], vec![32, 212])?)?;
//! let value = workspace.eval(&format!("({celsius}) readings"))?;
//! assert_eq!(value.map(|array| array.to_string()).as_deref(), Some("0 100"));
//!
//! assert_eq!(workspace.prove("⌽⍵ ←→ ⊖⍵", &options)?.verdict, Ruling::Refuted);
//! # Ok::<(), obverse::Error>(())
//! ```
//!
//! # Features
//!
//! The default, `cli`, builds the `obverse` program and turns on the other two. `threads` shares large work among the
//! cores. `clock` gives timeouts and `⎕time`. With none of them the library gives the same answers on one thread.

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod algebra;
mod answer;
mod array;
mod calculus;
mod check;
mod dialect;
mod error;
mod eval;
mod exchange;
mod explain;
mod facts;
mod foreign;
mod host;
mod index;
#[allow(unsafe_code)]
mod kernel;
mod laws;
mod limits;
mod persistent;
mod plan;
mod portable;
mod proof;
mod question;
#[doc(hidden)]
pub mod report;
mod review;
mod rewrite;
mod sort;
mod syntax;
mod term;
mod workspace;

pub use answer::*;
pub use array::{Array, Item};
pub use dialect::{Dialect, Translation};
pub use error::{Error, ErrorKind, Result};
pub use kernel::Allocator;
pub use limits::Limits;
pub use plan::{Plan, Rewrite};
pub use question::Options;
#[doc(hidden)]
pub use review::{Comparison, Relation};
#[doc(hidden)]
pub use syntax::{ascii, keys};
pub use workspace::Workspace;
