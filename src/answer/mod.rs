//! Answers, as data. Each text in one is source that Obverse reads back.

mod derivation;
mod parts;
mod verdict;

pub use derivation::{Derivation, Inverse, Step};
pub use parts::FunctionParts;
pub use verdict::{Audit, Domains, Example, ListedLaw, Ruling, Verdict, Verification};
