//! Lowering the primitives that treat a list as a set. Each is a search, and then a compress or a fetch.
//!
//! `∪y` keeps the items whose first place is their own, which is `((y⍳y)=⍳≢y)/y`.

use super::lower::Lowerer;
use super::value::{Lazy, Lowered, Miss, Value, require};
use crate::array::Prim;
use crate::kernel::{Id, Lanes, Num, Sought};

impl Lowerer<'_> {
    /// A list that is the same in every cell.
    fn list(&mut self, value: &Value) -> Lowered<Lazy> {
        require(value.cells() == 1 && value.shape().len() == 1)?;
        self.lazy(value)
    }

    /// The items of a list where a node of booleans has ones.
    fn keep(&mut self, mask: Id, list: Lazy) -> Lowered {
        let mask = self.graph.value(mask)?;
        self.compress(&mask, &list.into())
    }

    pub(super) fn set_monad(&mut self, prim: Prim, tolerance: f64, y: &Value) -> Lowered {
        let list = self.list(y)?;
        let (length, num) = (list.size(), self.graph.num(list.id));
        let indices = self.graph.iota(length);
        if prim == Prim::Where {
            require(num == Num::Bool)?;
            return self.keep(list.id, list.like(indices, &list.shape));
        }
        let places = self.search(y, y, Sought::Place, tolerance)?.id;
        let firsts = self.graph.scalar(Prim::Equal, 0.0, &[places, indices]);
        match prim {
            Prim::Firsts => Ok(list.like(firsts, &list.shape).into()),
            Prim::Unique => self.keep(firsts, list),
            // Among floats that are equal within tolerance, an item's first match may itself match an earlier one.
            _ if self.graph.num(list.id) == Num::Float => Err(Miss::Unsupported),
            _ => {
                let counts = self
                    .graph
                    .scan(Prim::Plus, Lanes { length, inner: 1 }, firsts);
                let (classes, one) = (
                    self.graph.fetch(places, counts, 1),
                    self.graph.constant(1_i64, length),
                );
                let classes = self.graph.scalar(Prim::Minus, 0.0, &[classes, one]);
                Ok(list.like(classes, &list.shape).into())
            }
        }
    }

    pub(super) fn set_dyad(&mut self, prim: Prim, tolerance: f64, x: &Value, y: &Value) -> Lowered {
        if prim == Prim::Classify {
            self.list(x)?;
            return Ok(self.search(x, y, Sought::Place, tolerance)?.into());
        }
        self.list(y)?;
        let found = self.search(y, x, Sought::Presence, tolerance)?;
        if prim == Prim::Firsts {
            return Ok(found.into());
        }
        let (list, mut mask) = (self.list(x)?, found.id);
        if prim == Prim::Without {
            mask = self.graph.scalar(Prim::Not, 0.0, &[mask]);
        }
        self.keep(mask, list)
    }
}
