//! Rewriting by the laws: directed first, and then in an e-graph.
//!
//! Directed rewriting commits to the first law that opens or shortens a term, so it takes `⌽⌽⍉⍵` to `⍉⍵` in linear
//! time. It cannot take `⍉⌽⍉⍵` to `⊖⍵` if that needs a step which is no shorter. The e-graph can, since it keeps every
//! term that it has found equal, in classes, until one is extracted.
//!
//! A graph is a model of one input at which the question is defined. Every law is used only in a
//! direction that keeps a term defined, so each class denotes one value there, and whatever is
//! extracted is defined wherever the question is.

mod class;
mod connect;
mod directed;
mod effort;
mod graph;
mod matching;
mod rewrites;
mod saturate;
mod simplify;

pub(crate) use class::EClass;
pub(crate) use connect::connections;
pub(crate) use directed::{Driver, Strategy};
pub(crate) use simplify::{cheapest, shortest, words};
