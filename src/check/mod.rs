//! The checker, which replays a chain of steps against the laws.

mod chain;
mod integral;

pub(crate) use chain::{Chain, Checked, Fault, Link, check, check_steps};
pub(crate) use integral::check_integral;
