//! Cutting the text of a law into its name, sides and clauses. The build script does this for `rules/`, so it stands alone.

use std::ops::Range;

use pest::Parser;
use pest::error::InputLocation;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/laws.pest"]
struct Grammar;

/// What a piece is, and its bytes.
pub(super) type Piece = (Rule, Range<usize>);

/// The pieces in their written order, or else the byte at which the text stops being a law.
pub(super) fn pieces(text: &str) -> Result<Vec<Piece>, usize> {
    let pairs = Grammar::parse(Rule::law, text).map_err(|error| {
        let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
        offset
    })?;
    let pairs = pairs
        .flatten()
        .filter(|pair| !matches!(pair.as_rule(), Rule::law | Rule::EOI));
    Ok(pairs
        .map(|pair| (pair.as_rule(), pair.as_span().start()..pair.as_span().end()))
        .collect())
}

/// Whether the text has an arrow outside quotes and comments, and so is meant for a law or a claim.
pub(crate) fn has_arrow(text: &str) -> bool {
    Grammar::parse(Rule::has_arrow, text).is_ok()
}
