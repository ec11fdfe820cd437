//! The e-graph: saturation by the laws, and extraction.
//!
//! A graph is a model of one input at which the question is defined. Every law is used only in a
//! direction that keeps a term defined, so each class denotes one value there, and whatever is
//! extracted is defined wherever the question is.

mod connect;
mod graph;
mod saturate;
mod simplify;

pub(crate) use connect::connections;
pub(crate) use simplify::{cheapest, shortest};
