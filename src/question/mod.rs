//! The commands. Each takes one path, whatever the notation of its question.
//!
//! `simplify --dialect j '%:@*:'` goes like this:
//!
//! 1. An [`Asking`] takes in the sentences that define names, and the assumptions.
//! 2. It reads the last sentence as an `Expression`: the term for `(⍵*2)*0.5`, and where that means what the text does.
//!    With its context, that is a [`Question`]. A dialect may be read in several ways, the most guarded first.
//! 3. The command's own work is on terms alone. Here the laws derive `|⍵`.
//! 4. A `Printer` spells the result as `|`, and says for which ranks that is right.
//! 5. What the reading, the steps and the printer relied on is gathered as `Provisos`, and pruned: `y=+y` remains.
//!
//! Obverse's own notation is the case in which reading and printing rely on nothing.

mod asking;
mod body;
mod characters;
mod check;
mod claim;
mod derivative;
mod examples;
mod explicit;
mod forms;
mod gradient;
mod guards;
mod identity;
mod improve;
mod integral;
mod inverse;
mod laws;
mod lemmas;
mod parts;
mod piecewise;
mod present;
mod prove;
mod read;
mod refute;
mod scope;
mod settings;
mod simplify;
mod subject;
mod translate;
mod variable;
mod verify;

pub(crate) use asking::Asking;
use scope::Question;
pub(crate) use simplify::simplified;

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
    /// For a derivative, an integral or an inverse, the argument or free array that varies. It is the right argument
    /// unless this names another, and the rest are held fixed.
    pub variable: Option<String>,
    /// For a proof, ask whether two functions agree in every part.
    pub parts: bool,
    /// For an explanation, an expression for the left argument.
    pub left: Option<String>,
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
            variable: None,
            parts: false,
            left: None,
        }
    }
}
