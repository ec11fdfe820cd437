//! How each phrase of a definition is used. In `⌽∘⌽ 𝕩` the function is a monad, and in `F←⌽∘⌽` it may be a dyad too.

use super::window::may_be_nothing;
use crate::dialect::{Build, Dialect, Phrase};

/// Where a phrase stands.
#[derive(Clone, Copy)]
pub(super) struct Site<'p> {
    pub(super) phrase: &'p Phrase,
    /// Whether it is called as a monad, and as a dyad, by something that sees only its results.
    pub(super) uses: [bool; 2],
    /// Whether J could tell it from a verb with the same results and other ranks.
    pub(super) shows_rank: bool,
}

/// The phrases of a definition, each with how it is used.
pub(super) fn sites(dialect: Dialect, phrase: &Phrase) -> Vec<Site<'_>> {
    let mut sites = vec![Site {
        phrase,
        uses: [false; 2],
        shows_rank: true,
    }];
    let mut at = 0;
    while let Some(&Site { phrase, uses, .. }) = sites.get(at) {
        // A power may be negative, and would then see the inverse.
        let is_power = phrase
            .operator()
            .is_some_and(|own| ["⍣", "⍟", "^:"].contains(&own.text()));
        let valences = [false, true].map(|dyadic| phrase.valences(dialect, dyadic));
        for (index, part) in phrase.parts.iter().enumerate() {
            let mut own = [false; 2];
            match (phrase.build, &phrase.parts[..]) {
                _ if !part.is_function() || !phrase.is_sure || is_power => {}
                (Build::Assignment, _) => own = [true; 2],
                (Build::Call, [left, _, _]) => {
                    own = [may_be_nothing(left) || left.build == Build::Nothing, true]
                }
                (Build::Call, _) => own[0] = true,
                _ => {
                    let used = (0..2)
                        .filter(|&side| uses[side])
                        .map(|side| valences[side][index]);
                    used.collect::<Option<Vec<_>>>()
                        .into_iter()
                        .flatten()
                        .for_each(|dyadic| own[usize::from(dyadic)] = true);
                }
            }
            sites.push(Site {
                phrase: part,
                uses: own,
                shows_rank: !matches!(phrase.build, Build::Call | Build::Train),
            });
        }
        at += 1;
    }
    sites
}
