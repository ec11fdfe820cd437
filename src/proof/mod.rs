//! Verdicts, counterexamples, the audit of laws, and certificates.
//!
//! A claim is settled from two sides. Property-based testing looks for a counterexample, and only that refutes.
//! Rewriting looks for a chain of steps, and only a chain that passes the checker proves. For `(⍵*2)*0.5 ←→ ⍵`:
//!
//! 1. `sample` draws seeded values for the names, to suit how each is used. One set of values is a *trial*.
//! 2. `tester` evaluates both sides there, say at `⍵←2 ¯3`, and `rounding` rules out that floats made the difference.
//! 3. `falsify` runs that loop within a budget, and `shrink` takes what it finds down to `⍵←¯1`.
//! 4. `decide` would search for a chain if no counterexample stood. Here `hint` finds that `⍵≥0` mends the claim.
//!
//! The `audit` puts each promise of a law through the same tests. A `certificate` stores a chain with one trial at
//! which both sides are defined, its *witness*. Replaying it takes the checker and the tester, and nothing that searches.

mod audit;
mod certificate;
mod claim;
mod decide;
mod every_part;
mod falsify;
mod hint;
mod inverses;
mod memo;
mod parts;
mod plain;
mod quotient;
mod rounding;
mod sample;
mod shrink;
mod tester;

pub(crate) use audit::{Defect, Report, Rigour, audit};
pub(crate) use certificate::{Certificate, Flaw};
pub(crate) use claim::Claim;
pub(crate) use decide::{Decision, Gap, Proof, decide, derive};
pub(crate) use every_part::decide_parts;
pub(crate) use falsify::{Budget, falsify};
pub(crate) use inverses::{collision, round_trip};
pub(crate) use shrink::abridged;
pub(crate) use tester::{Comparison, Evaluation, Observation, Tester};
