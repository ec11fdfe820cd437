//! The range of a scalar term, narrowed by the assumptions.

use rustc_hash::FxHashMap;

use super::scalar::{Scalar, deeper, is_infinite, mirrored, opposite};
use super::{Atoms, Range};
use crate::array::Prim;
use crate::term::{Term, View};

/// Interval arithmetic on terms as they are written.
pub(super) struct Bounds<'a> {
    atoms: &'a dyn Atoms,
    /// What the assumptions say of some terms.
    narrowed: FxHashMap<Term, Range>,
    /// The ranges of large terms, which may be shared. `None` marks one that an infinity reaches.
    seen: FxHashMap<Term, Option<Range>>,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(atoms: &'a dyn Atoms) -> Self {
        let mut bounds = Self {
            atoms,
            narrowed: FxHashMap::default(),
            seen: FxHashMap::default(),
        };
        // The second round lets each assumption use those after it.
        for _ in 0..atoms.assumed().len().min(2) {
            for test in atoms.assumed() {
                bounds.narrow(test, Range::point(1.0));
                bounds.seen.clear();
            }
        }
        bounds
    }

    pub(super) fn range(&mut self, term: &Term) -> Range {
        self.finite(term).unwrap_or(Range::ANY)
    }

    /// The range of a term that no infinite constant reaches.
    fn finite(&mut self, term: &Term) -> Option<Range> {
        let is_large = term.size() > 32;
        if let Some(&seen) = self.seen.get(term).filter(|_| is_large) {
            return seen;
        }
        let range = deeper(|| self.computed(term));
        let range = range.map(|range| {
            self.narrowed
                .get(term)
                .map_or(range, |&known| range.meet(known))
        });
        if is_large {
            self.seen.insert(term.clone(), range);
        }
        range
    }

    fn computed(&mut self, term: &Term) -> Option<Range> {
        Some(match Scalar::of(term) {
            Scalar::Monad(prim, right) => self.finite(right)?.monad(prim),
            Scalar::Dyad(left, Prim::Times, right) if left == right => {
                self.finite(left)?.whole_power(2)
            }
            Scalar::Dyad(left, prim, right) => match (self.finite(left), self.finite(right)) {
                (Some(left), Some(right)) => left.dyad(prim, right),
                _ => opposite(prim).map(|_| Range::BOOLEAN)?,
            },
            _ if is_infinite(term) => return None,
            _ => match term.view() {
                View::Const(array) => Range::of(array),
                View::Dyad(left, f, right) if f.as_prim() == Some(Prim::Member) => {
                    self.membership(left, right).meet(self.atoms.range(term))
                }
                View::Dyad(_, f, _) if f.as_prim().and_then(opposite).is_some() => Range::BOOLEAN,
                _ => self.atoms.range(term),
            },
        })
    }

    fn membership(&mut self, item: &Term, set: &Term) -> Range {
        let (range, Some(set)) = (self.range(item), set.as_const()) else {
            return Range::BOOLEAN;
        };
        let is_listed = |step: usize| {
            set.iter()
                .any(|item| item.number() == Some(range.low() + step as f64))
        };
        let width = range.high() - range.low();
        if range.is_whole()
            && width < set.len().min(64) as f64
            && (0..=width as usize).all(is_listed)
        {
            return Range::point(1.0);
        }
        Range::BOOLEAN
    }

    /// Whether the term has items for certain, so that a test against it says something of the other side.
    fn has_items(&self, term: &Term) -> bool {
        deeper(|| match Scalar::of(term) {
            Scalar::Monad(_, right) => self.has_items(right),
            Scalar::Dyad(left, _, right) => self.has_items(left) && self.has_items(right),
            _ => term
                .as_const()
                .map_or_else(|| self.atoms.is_scalar(term), |array| !array.is_empty()),
        })
    }

    /// Records that `term` lies in `range`, and what follows for its arguments.
    fn narrow(&mut self, term: &Term, range: Range) {
        if range == Range::ANY || term.as_const().is_some() {
            return;
        }
        self.record(term, range);
        deeper(|| match (Scalar::of(term), term.view()) {
            (Scalar::Monad(prim, right), _) => self.narrow(right, argument_range(prim, range)),
            (Scalar::Dyad(left, prim, right), _) => self.narrow_dyad(left, prim, right, range),
            (_, View::Dyad(item, f, set))
                if f.as_prim() == Some(Prim::Member) && range.is_positive() =>
            {
                let members = self.range(set);
                self.narrow(item, members);
            }
            _ => {}
        });
    }

    fn record(&mut self, term: &Term, range: Range) {
        let known = self.narrowed.entry(term.clone()).or_insert(range);
        *known = known.meet(range);
    }

    fn narrow_dyad(&mut self, left: &Term, prim: Prim, right: &Term, range: Range) {
        let both = match (prim, range.as_point()) {
            (Prim::And, Some(1.0)) | (Prim::Nand, Some(0.0)) => Some(1.0),
            (Prim::Or, Some(0.0)) | (Prim::Nor, Some(1.0)) => Some(0.0),
            _ => None,
        };
        if let Some(truth) = both {
            self.narrow(left, Range::point(truth));
            return self.narrow(right, Range::point(truth));
        }
        if let (Some(contrary), Some(truth)) = (opposite(prim), range.as_point()) {
            let comparison = if truth == 0.0 { contrary } else { prim };
            self.narrow_comparison(left, comparison, right);
            return self.narrow_comparison(right, mirrored(comparison), left);
        }
        for (side, other, is_left) in [(left, right, true), (right, left, false)] {
            if other.size() > 64 || !self.has_items(other) {
                continue;
            }
            let Some(known) = self.finite(other) else {
                continue;
            };
            let narrowed = match prim {
                Prim::Plus => range.plus(known.negated()),
                Prim::Minus if is_left => range.plus(known),
                Prim::Minus => known.plus(range.negated()),
                Prim::Times if known.is_nonzero() => range.times(known.reciprocal()),
                Prim::Divide if is_left && known.is_nonzero() => range.times(known),
                Prim::Stile if !is_left && known.is_whole() && range.is_whole() => Range::WHOLE,
                Prim::Star if is_left && known.as_point() == Some(2.0) => {
                    argument_range(Prim::Stile, range.dyad(Prim::Star, Range::point(0.5)))
                }
                _ => Range::ANY,
            };
            self.narrow(side, narrowed);
        }
    }

    fn narrow_comparison(&mut self, left: &Term, comparison: Prim, right: &Term) {
        let implied: &[Prim] = match comparison {
            Prim::Less => &[Prim::Less, Prim::AtMost, Prim::NotEqual],
            Prim::Greater => &[Prim::Greater, Prim::AtLeast, Prim::NotEqual],
            Prim::Equal => &[Prim::Equal, Prim::AtMost, Prim::AtLeast],
            _ => &[comparison],
        };
        for &prim in implied {
            self.record(
                &Term::dyad(left.clone(), prim, right.clone()),
                Range::point(1.0),
            );
            if let Some(contrary) = opposite(prim) {
                self.record(
                    &Term::dyad(left.clone(), contrary, right.clone()),
                    Range::point(0.0),
                );
            }
        }
        let is_own_image = matches!(Scalar::of(right), Scalar::Monad(_, inner) if inner == left);
        if (is_own_image || self.has_items(right))
            && let Some(other) = self.finite(right)
        {
            self.narrow(left, other.compared(comparison));
        }
    }
}

/// A range that holds `⍵`, given one that holds `prim ⍵`.
fn argument_range(prim: Prim, result: Range) -> Range {
    match prim {
        Prim::Plus | Prim::Minus | Prim::Divide | Prim::Not => result.monad(prim),
        Prim::Stile => result
            .meet(Range::NONNEGATIVE)
            .hull(result.meet(Range::NONNEGATIVE).negated()),
        Prim::Times => result.times(Range::POSITIVE),
        Prim::Star => result.monad(Prim::Log),
        Prim::Log => result.monad(Prim::Star),
        _ => Range::ANY,
    }
}
