//! Claims that two functions agree in every part: the contexts that would tell them apart, and checking a chain.

use std::sync::LazyLock;

use super::claim::Claim;
use crate::check::{Chain, Checked, Fault, Link, check};
use crate::laws::{self, Context, Derivation};
use crate::limits::{self, Limits};
use crate::syntax;
use crate::term::{Op, Term};

/// Values in which `f` shows its monadic core, rank and surrogate.
const MONADIC: &[&str] = &["f ⍵", "f⍤k ⍵", "<⍤f ⍵"];

/// Values in which `f` shows the rest of its parts.
#[rustfmt::skip]
const OTHER: &[&str] = &[
    "⍺ f ⍵", "⍺ f⍤k ⍵", "⍺ <⍥f ⍵", "⍺ k.f ⍵", "⍺ f⊂ ⍵", "f⊂ ⍵", "f⊂⍤k ⍵", "<⍤(f⊂) ⍵", "f⌿⍵", "f⌿0⌿⍵", "a¨f ⍵", "f¨a ⍵",
    "a¨f⊂ ⍵", "f¨a⊂ ⍵", "f.k ⍵", "⍺ f.k ⍵", "f DOP 1 ⍵",
];

static CONTEXTS: LazyLock<Vec<Term>> = LazyLock::new(|| {
    // The lists are part of the program, and the audit reads them in every run of the tests.
    let read = |text: &&str| syntax::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"));
    limits::within(Limits::default(), || {
        MONADIC.iter().chain(OTHER).map(read).collect()
    })
});

/// The claim that two functions agree in each context that shows a part, their plain monadic use first.
///
/// `conditions` gives the conditions and promises. With `is_monadic`, only the monad's parts are looked at.
pub(super) fn in_contexts(
    left: &Term,
    right: &Term,
    conditions: &Claim,
    is_monadic: bool,
) -> Vec<Claim> {
    let is_taken = |name: &Term| {
        let mut terms = conditions
            .conditions
            .iter()
            .flat_map(laws::Condition::terms)
            .chain([left, right]);
        terms.any(|term| {
            name.as_name()
                .is_some_and(|name| term.mentions(name.as_str()))
        })
    };
    let fresh =
        |stem: &Term| {
            let letter = if stem.is_name("k") { "k" } else { "x" };
            let numbered = (1..).map(|number| Term::name(format!("{letter}{number}").as_str()));
            [stem.clone()]
                .into_iter()
                .chain(numbered.skip(
                    usize::from(stem.is_name("⍺")) * 10 + usize::from(stem.is_name("a")) * 20,
                ))
                .find(|name| !is_taken(name))
        };
    let filled = |context: &Term, f: &Term| {
        context.rewrite(&mut |part| {
            part.as_name().and_then(|_| {
                if part.is_function() {
                    Some(f.clone())
                } else {
                    fresh(part)
                }
            })
        })
    };
    let contexts = &CONTEXTS[..if is_monadic {
        MONADIC.len()
    } else {
        CONTEXTS.len()
    }];
    contexts
        .iter()
        .map(|context| conditions.about(filled(context, left), filled(context, right)))
        .collect()
}

/// Checks a chain between two functions as if every part of them were seen.
pub(super) fn check_in_every_part(chain: &Chain, context: &Context) -> Result<Checked, Fault> {
    // A reduction is taken to see all of its operand.
    let seen = |f: &Term| Term::monad(Term::op(Op::Reduce, [f.clone()]), Term::omega());
    let link = |link: &Link| Link {
        path: [&[0, 0], &link.path[..]].concat(),
        term: seen(&link.term),
        ..link.clone()
    };
    let whole = Chain {
        start: seen(&chain.start),
        links: chain.links.iter().map(link).collect(),
    };
    let checked = check(&whole, context)?;
    let mut derivation = Derivation::of(&chain.start);
    checked
        .derivation
        .flatten()
        .into_iter()
        .zip(&chain.links)
        .for_each(|(flat, link)| derivation.step_at(&link.path, flat.step));
    Ok(Checked {
        derivation,
        ..checked
    })
}
