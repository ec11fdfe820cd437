//! What `identity` and `integral` do in another dialect when the laws give nothing.

use super::Asking;
use super::foreign::step;
use crate::algebra;
use crate::answer;
use crate::array::Prim;
use crate::calculus;
use crate::dialect;
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Context};
use crate::term::{Op, Term};

impl Asking<'_> {
    /// The identity function of a scalar dyad that 0, 1 or ¯1 leaves as it is, from one side or the other.
    ///
    /// Many of a dialect's primitives, such as BQN's `∨`, are read as formulas, which have no identity part.
    pub(super) fn neutral(&self, f: &Term, context: &Context) -> Result<Option<answer::Derivation>> {
        let Some(question) = self.notation.side_text(0, false) else { return Ok(None) };
        let arguments = [Term::alpha(), Term::omega()];
        let applied = dialect::opened(&Term::dyad(Term::alpha(), f.clone(), Term::omega()));
        let value = calculus::unfold(&applied, &context.allowing(Allowance::Nothing))?.end().clone();
        let leaves = |side: usize, number: i64| {
            let (with, other) = (value.replace(&arguments[side], &Term::int(number)), &arguments[1 - side]);
            algebra::equal(&with, other, context, true).is_some() && algebra::domain(&with, context).is_empty()
        };
        let Some(number) =
            [1, 0].into_iter().find_map(|side| [0, 1, -1].into_iter().find(|&number| leaves(side, number)))
        else {
            return Ok(None);
        };
        let result = self.notation.write(&Term::op(Op::BindRight, [Prim::Rho.into(), Term::int(number)]))?;
        let steps = Vec::from_iter(
            self.options.steps.then(|| step("algebra", "this number leaves the other argument as it is", &result)),
        );
        Ok(Some(answer::Derivation { question, result, provisos: Vec::new(), steps, notes: Vec::new() }))
    }

    /// The error for a part that was not found, with no word of Obverse's own notation if the question has none.
    pub(super) fn lacking(&self, part: &str, error: Error) -> Error {
        match self.notation.side_text(0, false) {
            Some(question) if error.kind() == ErrorKind::Domain => {
                Error::domain(format!("no {part} of {question} was found"))
            }
            _ => error,
        }
    }
}
