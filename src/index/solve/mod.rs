//! Showing that an expression is 0 where its normal form is not.
//!
//! Suppose that it is not. A *lemma* is a true list of cases, each a few linear constraints in which every monomial is
//! an unknown. A *refutation* is a tree of lemmas, at each leaf of which the constraints on the way contradict one
//! another. For `⍵⌈⌊/⍵ ←→ ⍵` it takes two: `⌈` is one of its arguments, and `⌊/⍵` is at most `⍵[i]`.
//!
//! `search.rs` finds a refutation, in floating point, and nothing trusts it. `replay.rs` checks one exactly.

mod agenda;
mod lemma;
mod replay;
mod search;
mod simplex;

pub(super) use lemma::{Lemma, Rule};
pub(super) use replay::replay;
pub(super) use search::refute;

use super::expr::Expr;
use super::lower::Universal;
use super::premises::Premises;

/// That `gap` is 0 wherever the premises and the hypotheses hold.
#[derive(Clone)]
pub(super) struct Goal {
    pub(super) premises: Premises,
    pub(super) hypotheses: Vec<Universal>,
    pub(super) gap: Expr,
    /// The symbols that index the result.
    pub(super) indices: Vec<Expr>,
}
