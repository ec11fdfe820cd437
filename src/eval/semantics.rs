//! The hook by which another language's primitives take the place of ours.

use super::Machine;
use crate::array::structure::Axis;
use crate::array::{Array, Context, Prim};
use crate::error::Result;

/// What a language does where it differs from Obverse. The operators are the evaluator's own.
pub(crate) trait Semantics: Sync {
    /// A primitive that has no effects, on arguments that it takes whole.
    fn primitive(
        &self,
        prim: Prim,
        x: Option<&Array>,
        y: &Array,
        context: &Context,
    ) -> Result<Array>;

    /// Whether a loop may run Obverse's own scalar dyad in place of the language's.
    fn shares(&self, prim: Prim) -> bool;

    /// Fails unless two frames may be paired.
    fn agree(&self, left: &[usize], right: &[usize]) -> Result<()>;

    /// `x⌿y` or `x/y`, or else `x⍀y` or `x\y`.
    fn replicate(&self, expands: bool, x: &Array, y: &Array, axis: Axis) -> Result<Array>;

    /// The arguments of an inner product, once any that extends has done so.
    fn factors(&self, x: &Array, y: &Array) -> Result<[Array; 2]>;
}

impl Machine {
    /// The machine with another language's primitives. No backend knows them.
    pub(crate) fn with_semantics(self, semantics: &'static dyn Semantics) -> Self {
        Self {
            semantics: Some(semantics),
            backend: None,
            ..self
        }
    }

    /// Whether one loop over whole arrays may stand for many uses of a scalar dyad.
    pub(super) fn may_loop(&self, prim: Prim) -> bool {
        self.semantics
            .is_none_or(|semantics| semantics.shares(prim))
    }
}
