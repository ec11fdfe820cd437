//! The subterms through which every use of a function's arguments passes.
//!
//! In `(*⍵)÷1+*⍵` they are `*⍵` and `⍵`. A value splits at each into an outer function and an inner one, here
//! `(⊢÷1+⊢)` after `*`. They are the dominators of the term, seen as a graph of the flow from the arguments.

use rustc_hash::FxHashMap;

use crate::limits;
use crate::term::Term;

pub(crate) struct Dominators {
    arguments: Vec<Term>,
    known: FxHashMap<Term, Flow>,
}

/// How the arguments reach a term.
#[derive(Clone)]
enum Flow {
    Absent,
    /// It is an argument, or it joins uses that have no subterm in common.
    Source,
    /// All pass through this subterm, and through no larger one.
    Through(Term),
}

impl Dominators {
    /// The arguments may be any subterms. A use of one inside another does not count.
    pub(crate) fn new(arguments: &[Term]) -> Self {
        Self { arguments: arguments.to_vec(), known: FxHashMap::default() }
    }

    /// Whether no argument occurs in `term`.
    pub(crate) fn is_constant(&mut self, term: &Term) -> bool {
        matches!(self.flow(term), Flow::Absent)
    }

    /// The values within `value` that hold every use of the arguments, the largest first. The last may be an argument.
    pub(crate) fn of(&mut self, value: &Term) -> impl Iterator<Item = Term> {
        std::iter::successors(self.immediate(value), |term| self.immediate(term)).filter(|term| !term.is_function())
    }

    fn immediate(&mut self, term: &Term) -> Option<Term> {
        if let Flow::Through(inner) = self.flow(term) { Some(inner) } else { None }
    }

    fn flow(&mut self, term: &Term) -> Flow {
        if self.arguments.contains(term) {
            return Flow::Source;
        }
        if term.children().is_empty() {
            return Flow::Absent;
        }
        if let Some(flow) = self.known.get(term) {
            return flow.clone();
        }
        let mut flow = Flow::Absent;
        for child in term.children() {
            flow = match flow {
                _ if limits::deeper(|| self.is_constant(child)) => flow,
                Flow::Absent => Flow::Through(child.clone()),
                Flow::Through(other) => self.common(other, child.clone()).map_or(Flow::Source, Flow::Through),
                Flow::Source => Flow::Source,
            };
        }
        self.known.insert(term.clone(), flow.clone());
        flow
    }

    /// The largest term that is or dominates both.
    fn common(&mut self, mut left: Term, mut right: Term) -> Option<Term> {
        while left != right {
            let larger = if left.size() < right.size() { &mut right } else { &mut left };
            *larger = self.immediate(larger)?;
        }
        Some(left)
    }
}
