//! The checker, which replays a chain of steps against the laws. It calls no search and no solver.
//!
//! A step names a law, a place in the term and the term that results. For the step from `⍉⌽⌽⍵` to `⍉⍵` at the
//! argument of `⍉`, the checker matches the law's sides with `⌽⌽⍵` and `⍵`, and establishes the law's conditions
//! from the facts. So a fault in the e-graph or in a strategy can lose a proof, but cannot make a false one.

mod chain;
mod integral;
mod inverse;

pub(crate) use chain::{Chain, Checked, Fault, Link, check, check_steps};
pub(crate) use integral::check_integral;
