//! The parts of a function.

use serde::Serialize;

/// Each part of a function, as text. A part that is missing, or that depends on an unknown, is `None`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FunctionParts {
    /// What the function does to one cell, or to one pair of cells.
    pub core: String,
    /// The monadic, left and right ranks.
    pub rank: Option<String>,
    /// How many leading axes of two frames are paired.
    pub coherence: Option<String>,
    /// What stands in for a monadic, a left and a right cell of shape `⍺` when a frame of `⍵` is empty.
    pub surrogate: Option<String>,
    /// The inverse part.
    pub inverse: Option<String>,
    /// The inverses of `a¨f` and `f¨b`.
    pub dyad: Option<String>,
    /// The first derivative.
    pub derivative: Option<String>,
    /// An antiderivative.
    pub integral: Option<String>,
    /// The function that takes a cell shape to the identity.
    pub identity: Option<String>,
}
