//! Verdicts, counterexamples, the audit of laws, certificates and their checker.

mod audit;
mod bench;
mod certificate;
mod check;
mod check_integral;
mod claim;
mod decide;
mod hint;
mod parts;
mod quotient;
mod remembered;
mod rounding;
mod sample;
mod shrink;
mod survey;

pub(crate) use audit::{Failure, Report, Rigour, audit};
pub(crate) use bench::{Bench, Example, Outcome, Side};
pub(crate) use certificate::{Certificate, Flaw};
#[cfg(test)]
pub(crate) use check::Link;
pub(crate) use check::{Chain, Fault, check, check_steps};
pub(crate) use check_integral::check_integral;
pub(crate) use claim::Claim;
pub(crate) use decide::{Decision, Gap, Proof, decide, decide_parts};
