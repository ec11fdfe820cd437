//! The index form: an array as a shape and one item at symbolic indices.
//!
//! Most identities of arrays are proved by looking at item `i`:
//!
//! ```text
//! (⍉⍺+.×⍵)[i;j]  =  Σk ⍺[j;k]×⍵[k;i]  =  ((⍉⍵)+.×⍉⍺)[i;j]
//! ```
//!
//! 1. `lower/` takes each side to its shape and its item. Structural functions become arithmetic on indices, and
//!    reductions become *binders* such as `Σ`. Where the shapes matter, it splits the claim into cases (`case.rs`).
//! 2. `normal/` keeps each item in a normal form, a polynomial (`expr.rs`), under what is known of the lengths and
//!    indices (`premises.rs`). Most true claims have sides with one normal form.
//! 3. `solve/` proves the rest, from lemmas about extremes, grades and sums, and by induction.
//!
//! The first two involve no search. The third records its lemmas in an [`Argument`], from which the checker replays it.
//! `read_back.rs` goes the other way, from an item to array code.

mod case;
mod claim;
mod expr;
mod lower;
mod normal;
mod premises;
mod read_back;
mod shorten;
mod show;
mod solve;
#[cfg(test)]
mod tests;

pub(crate) use claim::{Argument, argue, check, difference, is_transparent, working};
pub(crate) use shorten::{has_known_ranks, shorter};
