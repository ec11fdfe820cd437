//! Finding the shortest, or the cheapest, equal term.

use super::effort::{Effort, MOST_TERM};
use super::graph;
use super::saturate::{saturate, seeded};
use crate::calculus::{self, Aim};
use crate::error::Result;
use crate::laws::{Context, Derivation};
use crate::term::{Head, Term};

/// What a search for a short term found.
pub(crate) struct Shortest {
    /// By directed rewriting alone. Every step of it keeps the term defined.
    pub(crate) directed: Derivation,
    /// On from there by the e-graph, if that did better. Its steps may run against a one-way law, so check it before use.
    pub(crate) searched: Option<Derivation>,
    /// Whether the search ran out of things to try before it reached its bound.
    pub(crate) is_complete: bool,
}

/// The words that the outermost constructor adds. Of two terms as long, the one with fewer operators is cheaper.
pub(crate) fn words(term: &Term) -> f64 {
    match term.head() {
        Head::Monad | Head::Dyad => 0.001,
        Head::Op(op) if op.is_train() => 0.02,
        Head::Op(op) => {
            op.glyph()
                .chars()
                .filter(|char| !char.is_alphabetic())
                .count()
                .max(1) as f64
                + 0.01
        }
        _ => 1.0,
    }
}

pub(crate) fn shortest(value: &Term, context: &Context) -> Result<Shortest> {
    search(
        calculus::normalise(value, Aim::Short, context)?,
        Effort::FULL,
        &words,
        context,
    )
}

/// The best derivation for the body of a ranked function.
pub(super) fn shortest_within(
    value: &Term,
    effort: Effort,
    context: &Context,
) -> Result<Derivation> {
    let directed = calculus::normalise(value, Aim::Short, context)?;
    // Starting from the opened body keeps the core operator, which the caller puts back, out of the answer.
    let found = search(Derivation::of(directed.end()), effort, &words, context)?;
    Ok(found
        .searched
        .into_iter()
        .fold(directed, Derivation::followed_by))
}

/// Continues `directed` to the equal term with the least `cost`, summed over its subterms.
/// `cost` answers for the outermost constructor of the term that it is given.
pub(crate) fn cheapest(
    directed: Derivation,
    cost: &dyn Fn(&Term) -> f64,
    context: &Context,
) -> Result<Shortest> {
    search(directed, Effort::QUICK, cost, context)
}

fn search(
    directed: Derivation,
    effort: Effort,
    cost: &dyn Fn(&Term) -> f64,
    context: &Context,
) -> Result<Shortest> {
    let end = directed.end();
    if end.size() > MOST_TERM || end.children().is_empty() {
        return Ok(Shortest {
            is_complete: end.size() <= MOST_TERM,
            directed,
            searched: None,
        });
    }
    let (mut graph, is_complete) = saturate(seeded(&[&directed], context)?, effort, None)?;
    let best = graph::extract(&mut graph, end, cost);
    let total = |term: &Term| term.subterms().map(cost).sum::<f64>();
    let searched = (total(&best) < total(end) - 1e-6)
        .then(|| graph::explain(&mut graph, end, &best))
        .flatten();
    Ok(Shortest {
        directed,
        searched,
        is_complete,
    })
}
