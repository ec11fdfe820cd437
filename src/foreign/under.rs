//! Structural Under: putting new values back where a function took the old ones from.
//!
//! A function that only selects is run on an array of the places of its argument's elements. What it gives then says
//! where each new element goes. `1↓` takes the places `1 2` from a list of three, so those are the two that change. A
//! composition is put back from the outside in, and a function that computes is undone.

use super::undo::Sought;
use super::{Caller, Function, Language, bqn};
use crate::array::structure::gather;
use crate::array::{Array, Prim};
use crate::error::{Error, Result};
use crate::limits::deeper;
use crate::term::{Op, Term, View};

impl Language {
    /// `y` with the elements of `new` at `places`, which count from 1. A place of 0 is a fill, and takes nothing.
    pub(super) fn amend(self, y: &Array, places: &[usize], new: &Array) -> Result<Array> {
        if places.is_empty() {
            return Ok(y.clone());
        }
        let mut sources: Vec<usize> = (0..y.len()).collect();
        for (index, place) in places.iter().enumerate().filter(|(_, place)| **place > 0) {
            sources[place - 1] = y.len() + index % new.len();
        }
        let items = Array::run_together(&[y.clone(), new.clone()], !self.is_j())?;
        self.made(gather(&items, y.shape(), sources.into_iter()))
    }

    /// `y`, changed so that `select` gives `new`. `select` must take elements by their places alone.
    pub(super) fn put_selected(
        self,
        y: &Array,
        new: &Array,
        select: Function<'_>,
    ) -> Result<Array> {
        let chosen = select(None, &self.made(Array::numbered(y.shape(), 1)?)?)?.settled();
        if chosen.shape() != new.shape() {
            return Err(Error::length(
                "the new part must have the shape of the part that it replaces",
            )
            .with_help(super::UNMODELLED));
        }
        let amended = self.amend(y, &chosen.counts("places")?, new)?;
        match self.matches(&select(None, &amended)?, &self.made(new.clone())?)? {
            true => Ok(amended),
            false => Err(Error::domain(
                "the new part gives two values for one place, or changes a fill",
            )),
        }
    }

    /// `y`, changed so that `f` gives `new`, with `x` as its left argument.
    pub(super) fn put(
        self,
        f: &Term,
        x: Option<&Array>,
        y: &Array,
        new: &Array,
        call: Caller<'_>,
    ) -> Result<Array> {
        let sought = Sought::beside(x);
        deeper(|| match f.view() {
            View::Prim(Prim::Right) => Ok(new.clone()),
            View::Op(Op::Atop, [f, g]) => {
                let inner = call(g, x, y)?;
                let inner = self.put(f, None, &inner, new, call)?;
                self.put(g, x, y, &inner, call)
            }
            View::Op(Op::Fork | Op::ConstantFork, [f, g, h]) if sees_no_items(f, sought) => {
                let (left, right) = (call(f, x, y)?, call(h, x, y)?);
                let inner = self.put(g, Some(&left), &right, new, call)?;
                self.put(h, x, y, &inner, call)
            }
            View::Op(Op::Fork, [left, g, right]) if !sought.is_ignored_by(right) => {
                let olds = [call(left, x, y)?, call(right, x, y)?];
                let [first, second] =
                    bqn::put_pair(g, &olds, new).ok_or_else(|| self.no_inverse())??;
                let changed = self.put(left, x, y, &first, call)?;
                let changed = self.put(right, x, &changed, &second, call)?;
                let is_kept = self.matches(&call(f, x, &changed)?, new)?;
                is_kept.then_some(changed).ok_or_else(|| self.no_inverse())
            }
            View::Op(Op::Fork, [f, g, h]) => {
                let right = call(h, x, y)?;
                let inner = self.undo(g, Sought::Left(&right), new, call)?;
                self.put(f, x, y, &inner, call)
            }
            View::Foreign(word, operands) if self == Self::Bqn => {
                bqn::put(f, word.glyph(), operands, x, y, new, call)
            }
            _ => self.undo(f, sought, new, call),
        })
    }
}

/// Whether `f` gives the same for any right argument of one shape.
pub(super) fn sees_no_items(f: &Term, sought: Sought<'_>) -> bool {
    let is_monad = sought.known().is_none();
    sought.is_ignored_by(f)
        || deeper(|| match f.view() {
            View::Prim(Prim::Rho | Prim::Tally) => is_monad,
            View::Foreign(word, []) => {
                is_monad && word.language == Language::Bqn && word.glyph() == "="
            }
            View::Op(Op::Atop, [f, g]) => {
                sees_no_items(g, sought)
                    || (g.as_prim() == Some(Prim::Right) && sees_no_items(f, Sought::Only))
            }
            View::Op(Op::Fork | Op::ConstantFork, [f, _, h]) => {
                sees_no_items(f, sought) && sees_no_items(h, sought)
            }
            _ => false,
        })
}
