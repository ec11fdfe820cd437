//! The subterms through which every use of a function's arguments passes.
//!
//! In `(*⍵)÷1+*⍵` they are `*⍵` and `⍵`. A value splits at each into an outer function and an inner one, here
//! `(⊢÷1+⊢)` after `*`. They are the dominators of the term, seen as a graph of the flow from the arguments.

use rustc_hash::FxHashMap;

use crate::limits;
use crate::term::Term;

pub(crate) struct Dominators {
    arguments: Vec<Term>,
    known: FxHashMap<Term, Reach>,
}

/// How the arguments reach a term.
#[derive(Clone)]
enum Reach {
    Absent,
    /// It is an argument, or it joins uses that have no subterm in common.
    Source,
    /// All pass through this subterm, and through no larger one.
    Through(Term),
}

impl Dominators {
    /// The arguments may be any subterms. A use of one inside another does not count.
    pub(crate) fn new(arguments: &[Term]) -> Self {
        Self {
            arguments: arguments.to_vec(),
            known: FxHashMap::default(),
        }
    }

    /// Whether no argument occurs in `term`.
    pub(crate) fn is_constant(&mut self, term: &Term) -> bool {
        matches!(self.reach(term), Reach::Absent)
    }

    /// The values within `value` that hold every use of the arguments, the largest first. The last may be an argument.
    pub(crate) fn of(&mut self, value: &Term) -> impl Iterator<Item = Term> {
        std::iter::successors(self.immediate(value), |term| self.immediate(term))
            .filter(|term| !term.is_function())
    }

    fn immediate(&mut self, term: &Term) -> Option<Term> {
        if let Reach::Through(inner) = self.reach(term) {
            Some(inner)
        } else {
            None
        }
    }

    fn reach(&mut self, term: &Term) -> Reach {
        if self.arguments.contains(term) {
            return Reach::Source;
        }
        if term.children().is_empty() {
            return Reach::Absent;
        }
        if let Some(reach) = self.known.get(term) {
            return reach.clone();
        }
        let mut reach = Reach::Absent;
        for child in term.children() {
            reach = match reach {
                _ if limits::deeper(|| self.is_constant(child)) => reach,
                Reach::Absent => Reach::Through(child.clone()),
                Reach::Through(other) => self
                    .common(other, child.clone())
                    .map_or(Reach::Source, Reach::Through),
                Reach::Source => Reach::Source,
            };
        }
        self.known.insert(term.clone(), reach.clone());
        reach
    }

    /// The largest term that is or dominates both.
    fn common(&mut self, mut left: Term, mut right: Term) -> Option<Term> {
        while left != right {
            let larger = if left.size() < right.size() {
                &mut right
            } else {
                &mut left
            };
            *larger = self.immediate(larger)?;
        }
        Some(left)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse;

    fn dominators(value: &str, arguments: &[&str]) -> Vec<String> {
        let arguments: Vec<Term> = arguments.iter().map(|text| parse(text).unwrap()).collect();
        Dominators::new(&arguments)
            .of(&parse(value).unwrap())
            .map(|term| term.to_string())
            .collect()
    }

    #[test]
    fn a_dominator_holds_every_use_of_the_arguments() {
        assert_eq!(dominators("(*⍵)÷1+*⍵", &["⍵"]), ["*⍵", "⍵"]);
        assert_eq!(dominators("⍵÷1+*⍵", &["⍵"]), ["⍵"]);
        assert_eq!(dominators("(⍺-⍵)×|⍺-⍵", &["⍺", "⍵"]), ["⍺-⍵"]);
        assert!(dominators("⍺×|⍺-⍵", &["⍺", "⍵"]).is_empty());
    }

    #[test]
    fn a_use_in_an_operand_counts() {
        assert_eq!(dominators("(⍵>0)/-⍵", &["⍵"]), ["⍵"]);
        assert_eq!(dominators("(0<-⍵)/-⍵", &["⍵"]), ["-⍵", "⍵"]);
    }
}
