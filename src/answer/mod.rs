//! Answers, as data: a result, where it holds, and the evidence for it.
//!
//! An answer is right, or says where it is. So beside its result each has *provisos*, which are sentences that give all
//! ones for the arguments that it covers, and *notes*, which say in words what no sentence can.
//!
//! ```
//! let answer = obverse::Workspace::new().simplify("(⍵×⍵×⍵)÷⍵", &Default::default())?;
//! assert_eq!(answer.provisos, ["⍵≠0"]);
//! # Ok::<(), obverse::Error>(())
//! ```
//!
//! Each result, step and proviso is source that reads back, in the notation of the question. Nothing here holds a term,
//! so the command line, the JSON and the pages all show the same answer.

mod derivation;
mod explanation;
mod parts;
mod review;
mod verdict;

pub use derivation::{Derivation, Inverse, Step};
pub use explanation::{Explanation, Piece};
pub use parts::FunctionParts;
pub use review::{Advice, Definition, Review, Status, Suggestion};
pub use verdict::{Audit, Domains, Example, ListedLaw, Ruling, Verdict, Verification};
