//! What an array expression stands for while it is being lowered.

use crate::array::{Array, Shape};
use crate::error::Error;
use crate::kernel::{Bailout, Id};

/// One cell, or the cells of all the rank loops that enclose an expression, one after another.
#[derive(Clone)]
pub(super) enum Value {
    /// The same array in every cell.
    Known(Array),
    Lazy(Lazy),
}

/// Numbers or characters that the kernel can compute. There is at least one.
#[derive(Clone)]
pub(super) struct Lazy {
    pub(super) id: Id,
    /// The number of cells in the enclosing frames, or 1 if they all have the same value.
    pub(super) cells: usize,
    /// The shape of each cell.
    pub(super) shape: Shape,
}

/// Why an application was not lowered.
pub(super) enum Miss {
    /// The kernel lacks it. The plain evaluator can do this piece, and the rest may still fuse.
    Unsupported,
    /// The whole plan is given up.
    Declined,
}

pub(super) type Lowered<T = Value> = Result<T, Miss>;

impl From<Bailout> for Miss {
    fn from(_: Bailout) -> Self {
        Self::Declined
    }
}

impl From<Error> for Miss {
    fn from(_: Error) -> Self {
        Self::Unsupported
    }
}

/// The thing that lowering needs, if it is there.
pub(super) fn need<T>(thing: Option<T>) -> Lowered<T> {
    thing.ok_or(Miss::Unsupported)
}

pub(super) fn require(condition: bool) -> Lowered<()> {
    need(condition.then_some(()))
}

pub(super) fn joined(front: &[usize], back: &[usize]) -> Shape {
    front.iter().chain(back).copied().collect()
}

impl Value {
    pub(super) fn shape(&self) -> &[usize] {
        match self {
            Self::Known(array) => array.shape(),
            Self::Lazy(lazy) => &lazy.shape,
        }
    }

    pub(super) fn cells(&self) -> usize {
        match self {
            Self::Known(_) => 1,
            Self::Lazy(lazy) => lazy.cells,
        }
    }
}

impl Lazy {
    /// The items in a cell.
    pub(super) fn size(&self) -> usize {
        self.shape.iter().product()
    }

    /// As many cells, of another shape, from another node.
    pub(super) fn like(&self, id: Id, shape: &[usize]) -> Self {
        Self {
            id,
            cells: self.cells,
            shape: shape.into(),
        }
    }
}

impl From<Lazy> for Value {
    fn from(lazy: Lazy) -> Self {
        Self::Lazy(lazy)
    }
}
