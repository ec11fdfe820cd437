//! The parts that the evaluator cannot know by itself, since laws define them.

use crate::array::Rank;
use crate::error::Result;
use crate::term::Term;

/// Derives the parts of closed functions. The top level supplies it.
///
/// An answer has no names, but its array operands may be expressions, as in `(-3)¨+`.
/// A missing part is a domain error that names the part and the piece that lacks it.
/// `origin` is the `⎕io` under which `f` and the answer run.
pub(crate) trait Parts: Sync {
    /// The function whose monad, rank and surrogate are those of `f⊂`.
    fn inverse(&self, f: &Term, origin: i64) -> Result<Term>;

    /// The monadic rank of `f⊂`. It is infinite if the part is solved for or missing.
    fn inverse_rank(&self, f: &Term) -> Rank;

    /// The function that takes a cell shape to the identity of `f`.
    fn identity(&self, f: &Term, origin: i64) -> Result<Term>;

    /// A function that gives `f DOP orders` of one cell of `f`, of this shape.
    fn derivative(&self, f: &Term, orders: &[i64], cell: &[usize], origin: i64) -> Result<Term>;
}
