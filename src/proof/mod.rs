//! Verdicts, counterexamples, the audit of laws, and certificates.

mod audit;
mod bench;
mod certificate;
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
pub(crate) use claim::Claim;
pub(crate) use decide::{Decision, Gap, Proof, decide, decide_parts, derive};
pub(crate) use shrink::abridged;
pub(crate) use survey::{Budget, survey};
