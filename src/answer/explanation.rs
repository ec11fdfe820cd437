//! How an expression parses.

use serde::Serialize;

/// The parse of an expression, and its explicit form.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The whole expression.
    pub tree: Piece,
    /// What it computes, as sentences in its arguments.
    pub explicit: String,
    /// The explicit function that has those sentences for its body. An array has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub function: Option<String>,
    /// Anything else that the reader should know, in plain sentences.
    pub notes: Vec<String>,
}

/// One phrase of an expression.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Piece {
    /// Its source.
    pub text: String,
    /// How it is made, such as `fork`, `hook`, `atop`, `derived`, `primitive`, `name`, `constant` or `call`.
    pub role: &'static str,
    /// What it is called in the valence that it has here, such as `mean` or `divide`.
    pub name: String,
    /// For a function, `monad` or `dyad`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valence: Option<&'static str>,
    /// For a function, the rank of its argument, or those of its two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rank: Option<String>,
    /// What it gives for the argument that was asked about, as the language shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// The error that it gives in place of a value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Its tines, operands or arguments, from the left. The part of a name is its definition.
    pub parts: Vec<Piece>,
}
