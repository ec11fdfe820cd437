//! Verdicts, counterexamples, certificates and their checker.

mod check;

pub(crate) use check::{Chain, Checked, Fault, Link, check};
