//! The claims of a file that have been proved, as laws for the claims after them.
//!
//! Trying every earlier claim on each new one would take time that grows as the square of the file. So a claim is
//! first offered the latest ones, and those that are built from its own words.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::laws::Law;
use crate::sort::Sorted;
use crate::term::{Head, Term};

/// How many of the latest lemmas a claim is offered, and how many it looks through for each of its words.
/// A claim that needs another is still proved, by a second attempt with all of them.
const MOST_OFFERED: usize = 32;

#[derive(Default)]
pub(super) struct Lemmas {
    laws: Vec<Law>,
    names: FxHashSet<String>,
    /// Positions in `laws`. Each lemma is filed under the word of its left side that was the rarest then.
    by_word: FxHashMap<Head, Vec<usize>>,
}

/// The primitives, operators and constants of a term.
fn words(term: &Term) -> impl Iterator<Item = &Head> {
    term.subterms()
        .filter(|part| part.as_name().is_none())
        .map(Term::head)
}

impl Lemmas {
    /// Adds a lemma, under a name that no other has.
    pub(super) fn push(&mut self, mut law: Law) {
        while !self.names.insert(law.name.clone()) {
            law.name = format!("{}.{}", law.name, self.laws.len());
        }
        let rarest = words(&law.left).min_by_key(|word| self.by_word.get(word).map_or(0, Vec::len));
        if let Some(word) = rarest {
            self.by_word
                .entry(word.clone())
                .or_default()
                .push(self.laws.len());
        }
        self.laws.push(law);
    }

    pub(super) fn all(&self) -> &[Law] {
        &self.laws
    }

    /// The lemmas that are the likeliest to serve `claim`, in their order.
    pub(super) fn likely(&self, claim: &Law) -> Vec<Law> {
        let own: FxHashSet<&Head> = words(&claim.left).chain(words(&claim.right)).collect();
        let filed = own.iter().filter_map(|word| self.by_word.get(word));
        let mut positions: Vec<usize> = (filed
            .flat_map(|positions| positions.iter().rev().take(MOST_OFFERED))
            .copied())
        .filter(|&position| words(&self.laws[position].left).all(|word| own.contains(word)))
        .chain(self.laws.len().saturating_sub(MOST_OFFERED)..self.laws.len())
        .collect();
        positions.order();
        positions.dedup();
        positions
            .into_iter()
            .map(|position| self.laws[position].clone())
            .collect()
    }
}
