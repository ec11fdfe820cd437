//! What the languages' own inverse operators compute.
//!
//! They work on the way in which a function is written. To undo `f g` is to undo `f` and then `g`, and a function with
//! one fixed argument is undone in the other. Obverse derives far more inverses than this, by the laws. These are the
//! ones that a program can count on when it runs.

use std::collections::{BTreeMap, BTreeSet};

use super::arrays::own;
use super::scalar::{Dyad, Monad};
use super::{Caller, Language, Word, bqn, dyalog, j};
use crate::array::{Array, Prim};
use crate::error::{Error, Result};
use crate::limits::deeper;
use crate::term::{Op, Sort, Term, View};

/// Which argument of a function is sought, with the other if there is one.
#[derive(Clone, Copy)]
pub(super) enum Sought<'a> {
    Only,
    Right(&'a Array),
    Left(&'a Array),
    /// The one that is on both sides.
    Both,
}

impl<'a> Sought<'a> {
    /// The right argument, beside this left one.
    pub(super) fn beside(x: Option<&'a Array>) -> Self {
        x.map_or(Self::Only, Self::Right)
    }

    /// The argument that is known.
    pub(super) fn known(self) -> Option<&'a Array> {
        match self {
            Self::Right(known) | Self::Left(known) => Some(known),
            Self::Only | Self::Both => None,
        }
    }

    /// The same side, beside another argument.
    pub(super) fn with<'b>(self, known: Option<&'b Array>) -> Sought<'b> {
        match (self, known) {
            (Self::Left(_), Some(known)) => Sought::Left(known),
            (Self::Both, _) => Sought::Both,
            _ => Sought::beside(known),
        }
    }

    /// Applies `f` with `guess` where the sought argument goes.
    fn apply(self, f: &Term, guess: &Array, call: Caller<'_>) -> Result<Array> {
        match self {
            Self::Only => call(f, None, guess),
            Self::Right(x) => call(f, Some(x), guess),
            Self::Left(y) => call(f, Some(guess), y),
            Self::Both => call(f, Some(guess), guess),
        }
    }

    /// Whether `f` plainly takes no notice of the sought argument.
    pub(super) fn is_ignored_by(self, f: &Term) -> bool {
        match (f.view(), self) {
            _ if f.sort() == Sort::Array => true,
            (View::Op(Op::Constant, _), _)
            | (View::Prim(Prim::Left), Self::Right(_))
            | (View::Prim(Prim::Right), Self::Left(_)) => true,
            (View::Op(Op::Atop, [_, g]), _) => deeper(|| self.is_ignored_by(g)),
            (View::Op(Op::Fork | Op::ConstantFork, [f, _, h]), _) => {
                deeper(|| self.is_ignored_by(f) && self.is_ignored_by(h))
            }
            _ => false,
        }
    }
}

impl Language {
    /// The argument for which `f` gives `y`.
    pub(super) fn undo(
        self,
        f: &Term,
        sought: Sought<'_>,
        y: &Array,
        call: Caller<'_>,
    ) -> Result<Array> {
        // J undoes a tack only as a monad, and BQN only in its right argument.
        let undoes_tacks = match (self, sought) {
            (Self::Dyalog, _) | (_, Sought::Only) => true,
            (_, Sought::Right(_)) => self == Self::Bqn,
            (_, Sought::Left(_) | Sought::Both) => false,
        };
        deeper(|| match (f.view(), sought) {
            (View::Prim(Prim::Left | Prim::Right), _) if !undoes_tacks => Err(self.no_inverse()),
            (View::Prim(Prim::Right), Sought::Only | Sought::Right(_) | Sought::Both)
            | (View::Prim(Prim::Left), Sought::Left(_) | Sought::Both) => Ok(y.clone()),
            _ if sought.is_ignored_by(f) && self == Self::Bqn => {
                let is_met = self.matches(&sought.apply(f, y, call)?, y)?;
                is_met
                    .then(|| y.clone())
                    .ok_or_else(|| Error::domain("no argument gives this result"))
            }
            (View::Op(Op::Atop, [f, g]), _) => {
                let inner = self.undo(f, Sought::Only, y, call)?;
                self.undo(g, sought, &inner, call)
            }
            (View::Op(Op::Fork | Op::ConstantFork, [f, g, h]), _) if sought.is_ignored_by(f) => {
                let left = sought.apply(f, y, call)?;
                let inner = self.undo(g, Sought::Right(&left), y, call)?;
                self.undo(h, sought, &inner, call)
            }
            (View::Op(Op::Fork, [f, g, h]), _) if sought.is_ignored_by(h) => {
                let right = sought.apply(h, y, call)?;
                let inner = self.undo(g, Sought::Left(&right), y, call)?;
                self.undo(f, sought, &inner, call)
            }
            (View::Op(Op::Commute, [g]), Sought::Right(x)) => {
                self.undo(g, Sought::Left(x), y, call)
            }
            (View::Op(Op::Commute, [g]), Sought::Left(x)) => {
                self.undo(g, Sought::Right(x), y, call)
            }
            (View::Op(Op::Commute, [g]), _) => self.undo(g, Sought::Both, y, call),
            (View::Op(Op::WithInverse, [_, g]), Sought::Only | Sought::Right(_)) => {
                call(g, sought.known(), y)
            }
            (View::Foreign(word, operands), _) => self.undo_word(word, operands, sought, y, call),
            _ => Err(self.no_inverse()),
        })
    }

    pub(super) fn no_inverse(self) -> Error {
        self.unmodelled("the inverse of this function")
    }

    fn undo_word(
        self,
        word: &Word,
        operands: &[Term],
        sought: Sought<'_>,
        y: &Array,
        call: Caller<'_>,
    ) -> Result<Array> {
        let scalar = match sought {
            _ if !operands.is_empty() => None,
            Sought::Only => self
                .monad_named(word.glyph())
                .map(|f| self.undo_monad(f, y)),
            _ => self
                .dyad_named(word.glyph())
                .map(|f| self.undo_dyad(f, sought, y)),
        };
        scalar.unwrap_or_else(|| match self {
            Self::Dyalog => dyalog::undo(word, operands, sought, y, call),
            Self::J | Self::ExtendedJ => j::undo(word, operands, sought, y, call),
            Self::Bqn => bqn::undo(word.glyph(), operands, sought, y, call),
        })
    }

    fn undo_monad(self, f: Monad, y: &Array) -> Result<Array> {
        use Prim::*;
        match f {
            Monad::Own(Plus | Minus | Divide | Not) => self.on_numbers(f, y),
            Monad::Own(Star) => self.on_numbers(Monad::Own(Log), y),
            Monad::Own(Log) => self.on_numbers(Monad::Own(Star), y),
            Monad::Own(Circle) => {
                self.on_pairs(Dyad::Own(Divide), y, &Array::scalar(std::f64::consts::PI))
            }
            Monad::After(x, f) => self.undo_dyad(f, Sought::Right(&Array::scalar(x)), y),
            Monad::Before(f, right) => self.undo_dyad(f, Sought::Left(&Array::scalar(right)), y),
            Monad::Own(_) | Monad::Library(_) => Err(self.no_inverse()),
        }
    }

    fn undo_dyad(self, f: Dyad, sought: Sought<'_>, y: &Array) -> Result<Array> {
        use {Dyad::*, Prim::*, Sought::*};
        let on = |prim, x: &Array, y: &Array| self.on_pairs(Own(prim), x, y);
        let (one, two) = (&Array::count(1), &Array::count(2));
        match (f, sought) {
            (Own(Plus), Sought::Right(x) | Sought::Left(x)) => on(Minus, y, x),
            (Own(Times), Sought::Right(x) | Sought::Left(x)) => on(Divide, y, x),
            (Own(Minus | Divide) | Span, Sought::Right(x)) => self.on_pairs(f, x, y),
            (Own(Minus), Sought::Left(x)) => on(Plus, y, x),
            (Own(Divide), Sought::Left(x)) => on(Times, y, x),
            (Own(Star), Sought::Right(x)) => on(Log, x, y),
            (Own(Star), Sought::Left(x)) => self.on_pairs(Root, x, y),
            (Own(Log), Sought::Right(x)) => on(Star, x, y),
            (Own(Log), Sought::Left(x)) => self.on_pairs(Root, y, x),
            (Root, Sought::Right(x)) => on(Star, y, x),
            (Root, Sought::Left(x)) => on(Log, y, x),
            (Span, Sought::Left(x)) => on(Plus, x, &on(Minus, y, one)?),
            (Own(Circle), Sought::Right(x)) => on(Circle, &own(Minus, None, x)?, y),
            (Own(Plus), Both) => on(Divide, y, two),
            (Own(Times), Both) => self.on_pairs(Root, two, y),
            (Either, Both) => on(Minus, one, &self.on_pairs(Root, two, &on(Minus, one, y)?)?),
            (Own(Equal | NotEqual), Sought::Right(x) | Sought::Left(x))
                if self != Self::Bqn && x.bits().and(y.bits()).is_some() =>
            {
                self.on_pairs(f, x, y)
            }
            _ => Err(self.no_inverse()),
        }
    }

    /// Applies `f` to `y` this many times, with `x` on its left. A negative count undoes it.
    pub(super) fn power(
        self,
        f: &Term,
        count: i64,
        x: Option<&Array>,
        y: &Array,
        call: Caller<'_>,
    ) -> Result<Array> {
        super::folds::repeated(count.unsigned_abs(), y, |y| match count < 0 {
            true => self.undo(f, Sought::beside(x), y, call),
            false => call(f, x, y),
        })
    }

    /// The result of [`Self::power`] for each of several counts. Each step is taken once.
    pub(super) fn powers(
        self,
        f: &Term,
        counts: &[i64],
        x: Option<&Array>,
        y: &Array,
        call: Caller<'_>,
    ) -> Result<BTreeMap<i64, Array>> {
        let (mut results, counts) = (
            BTreeMap::from([(0, y.clone())]),
            BTreeSet::<i64>::from_iter(counts.iter().copied()),
        );
        let (backward, forward) = (counts.range(..0).rev(), counts.range(1..));
        for run in [Vec::from_iter(backward), Vec::from_iter(forward)] {
            let mut last = 0;
            for &count in run {
                let next = self.power(f, count - last, x, &results[&last], call)?;
                results.insert(count, next);
                last = count;
            }
        }
        Ok(results)
    }

    /// The array whose scan by the associative `f` is `y`, along the first axis.
    pub(super) fn undo_scan(self, f: &Term, y: &Array, call: Caller<'_>) -> Result<Array> {
        if y.tally() < 2 {
            return Ok(y.clone());
        }
        let part = |range| self.part_of(y, crate::array::pieces::stretch(y, 0, range)?);
        let (first, earlier, later) = (part(0..1)?, part(0..y.tally() - 1)?, part(1..y.tally())?);
        let rest = match self.scalar_dyad(f) {
            Some(Dyad::Own(Prim::Plus | Prim::Times | Prim::Equal | Prim::NotEqual)) => {
                self.undo(f, Sought::Right(&earlier), &later, call)?
            }
            _ => return Err(self.no_inverse()),
        };
        self.join(&first, &rest, crate::array::structure::Axis::First)
    }
}
