//! The questions that a workspace answers, a file each, and what they share.

mod asking;
mod check;
mod derivative;
mod dyad;
mod foreign;
mod foreign_claims;
mod foreign_identity;
mod foreign_inverse;
mod foreign_provisos;
mod identity;
mod integral;
mod inverse;
mod laws;
mod lemmas;
mod parts;
mod present;
mod prove;
mod settings;
mod simplify;
mod translate;
mod verify;

pub(crate) use asking::Asking;

use crate::dialect::Dialect;

/// How to take a question.
///
/// ```
/// let mut options = obverse::Options::default();
/// options.assume.push("⍵>0".into());
/// assert_eq!(obverse::Workspace::new().simplify("|⍵", &options)?.result, "⍵");
/// # Ok::<(), obverse::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The notation of the question, of the assumptions and of the answer.
    pub dialect: Dialect,
    /// Tests such as `⍵>0`, facts such as `elementwise f`, and laws such as `g⊂ g ⍵ ←→ ⍵`, to take as given.
    pub assume: Vec<String>,
    /// Take no proviso on trust.
    pub strict: bool,
    /// Free names that stand for functions, as `f g h p q t` do.
    pub functions: Vec<String>,
    /// Whether the answer lists its steps.
    pub steps: bool,
    /// For a derivative, its order.
    pub order: u32,
    /// For a derivative, take an elementwise function as a function of the whole array.
    pub jacobian: bool,
    /// For a proof, ask whether two functions agree in every part.
    pub parts: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dialect: Dialect::Obverse,
            assume: Vec::new(),
            strict: false,
            functions: Vec::new(),
            steps: true,
            order: 1,
            jacobian: false,
            parts: false,
        }
    }
}
