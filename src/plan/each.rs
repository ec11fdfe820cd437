//! `f EACH` on many small arrays, as a few rank loops.
//!
//! The plain evaluator makes an array for each primitive of `f` on each element. Here the elements that have one shape
//! and type are stacked, and `f` runs on the stack as one fused rank loop. Only the results are made one by one.

use rustc_hash::FxHashMap;

use super::lower::Lowerer;
use super::value::{Lazy, Lowered, Miss, Value, need, require};
use crate::array::{Array, Assembly, Item, Shape};
use crate::kernel::Num;
use crate::term::Term;

/// A stack of fewer elements than this takes longer to plan than to run plainly.
const FEWEST: usize = 64;

impl Lowerer<'_> {
    /// `f EACH` on one array, or on two of which either has the other's shape or is a scalar.
    pub(super) fn on_elements(&mut self, f: &Term, x: Option<&Value>, y: &Value) -> Lowered {
        let (y, x) = (self.known(y)?, x.map(|x| self.known(x)).transpose()?);
        let frame = if y.rank() == 0 {
            x.as_ref().unwrap_or(&y)
        } else {
            &y
        };
        let sides = [x.as_ref(), Some(&y)];
        require(
            frame.len() >= FEWEST
                && sides
                    .iter()
                    .flatten()
                    .all(|side| side.rank() == 0 || side.shape() == frame.shape()),
        )?;
        let element = |side: &Array, place: usize| side.element(place % side.len());
        let (mut stacks, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for place in 0..frame.len() {
            let outline = |own: Array| (Shape::from_slice(own.shape()), Num::of(&own));
            let key = sides.map(|side| side.map(|side| outline(element(side, place))));
            let number = *numbers.entry(key).or_insert(stacks.len());
            stacks.resize_with(stacks.len().max(number + 1), Vec::new);
            stacks[number].push(place);
        }
        let (mut results, mut words) = (
            vec![Array::jot(); Array::jot().room_for(frame.shape())?],
            0_usize,
        );
        for places in &stacks {
            let mark = self.graph.mark();
            let all = match self.on_stack(f, sides, places) {
                Err(Miss::Unsupported) => None,
                all => Some(all?),
            };
            // Nodes that were left unfinished are no obligation, since the plain evaluator does that work.
            self.forget(mark);
            for (cell, &place) in places.iter().enumerate() {
                results[place] = match (&all, &x) {
                    (Some(all), _) => all.cell(1, cell),
                    (None, Some(x)) => self
                        .machine
                        .dyad(&element(x, place), f, &element(&y, place))
                        .map_err(|_| Miss::Declined)?,
                    (None, None) => self
                        .machine
                        .monad(f, &element(&y, place))
                        .map_err(|_| Miss::Declined)?,
                };
                words = words.saturating_add(results[place].words());
                crate::limits::items(&[words])?;
            }
        }
        Ok(Value::Known(Array::of_elements(frame.shape(), results)?))
    }

    /// The results for the elements at some places, which are alike, as the major cells of one array.
    fn on_stack(
        &mut self,
        f: &Term,
        [x, y]: [Option<&Array>; 2],
        places: &[usize],
    ) -> Lowered<Array> {
        require(places.len() >= FEWEST)?;
        let (mark, frame) = (self.graph.mark(), [places.len()]);
        let mut stacked = |side: &Array| -> Lowered {
            if side.rank() == 0 {
                return Ok(Value::Known(side.element(0)));
            }
            let mut stack = Assembly::new(&frame);
            for &place in places {
                match side.item(place) {
                    Item::Box(inner) => stack.push(&inner)?,
                    item => stack.push(&item.into())?,
                }
            }
            let stack = stack.finish()?;
            let (id, shape) = (need(self.graph.input(&stack))?, stack.shape()[1..].into());
            Ok(Lazy {
                id,
                cells: places.len(),
                shape,
            }
            .into())
        };
        let (y, x) = (stacked(need(y)?)?, x.map(stacked).transpose()?);
        // An overflow widens only its own element.
        self.graph.has_cells = true;
        let result = self.apply(f, x.as_ref(), &y)?;
        let result = self.spread(&result, places.len())?;
        let all = self.graph.value(result.id)?;
        self.graph.clear(mark, &[])?;
        self.graph
            .note(|| format!("split the results for {} elements", places.len()));
        Ok(all.with_shape(super::value::joined(&frame, &result.shape)))
    }
}
