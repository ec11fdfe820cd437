//! The identity function of a dyad.

use super::{Options, Question};
use crate::array::Prim;
use crate::dialect::{self, Printer, Provisos, Region};
use crate::error::{ErrorKind, Result};
use crate::laws::{Allowance, Context, Procedure};
use crate::term::{Op, Term};
use crate::workspace::Workspace;
use crate::{algebra, answer, calculus};

impl Workspace {
    /// The function that takes a cell shape to the identity of a dyad: what reducing no such cells gives.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().identity("+¨⍟", &Default::default())?;
    /// assert_eq!(answer.result, "⍴¨1");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn identity(&self, source: &str, options: &Options) -> Result<answer::Derivation> {
        self.ask_about(source, options, |asking, place| {
            // What the reading takes as given is about the dyad's arguments, and the answer's argument is a shape.
            asking.in_turn(|attempt| {
                asking
                    .question(place, attempt, true)?
                    .identity(&asking.context()?)
                    .map(|answer| answer::Derivation {
                        explicit: asking.explicit_form(&answer.result, false),
                        ..answer
                    })
            })
        })
    }
}

impl Question<'_> {
    fn identity(&self, context: &Context) -> Result<answer::Derivation> {
        let (f, printer) = (self.function()?, self.printer().within(Region::of_rank(1)));
        let (derivation, equal) = match calculus::identity(&f, context) {
            Ok(derivation) => (derivation, None),
            Err(error) if error.kind() != ErrorKind::Domain => return Err(error),
            Err(error) => match self.neutral(&f, printer, context)? {
                Some(answer) => return Ok(answer),
                None => {
                    let found = calculus::identity_of_an_equal(&f, context)?;
                    let (equal, derivation) =
                        found.ok_or_else(|| self.lacking("identity", error).at(f.place()))?;
                    (derivation, self.printer().print(&equal, true).ok())
                }
            },
        };
        super::present::assert_checks(&derivation, &calculus::about_shapes(context));
        let provisos = self.print_provisos(
            Provisos {
                tests: derivation.provisos(),
                ..Provisos::default()
            },
            context,
        )?;
        let mut answer = self.present(&derivation, Some(&Term::omega()), printer, context)?;
        answer.notes.extend(equal.map(|equal| {
            format!(
                "this is the identity of {}, which computes the same",
                equal.text
            )
        }));
        Ok(answer::Derivation { provisos, ..answer })
    }

    /// The identity function of a scalar dyad that 0, 1 or ¯1 leaves as it is, from one side or the other.
    ///
    /// Many of a dialect's primitives, such as BQN's `∨`, are read as formulas, which have no identity part. A function
    /// of Obverse's own has just the part that the paper gives it.
    fn neutral(
        &self,
        f: &Term,
        printer: Printer,
        context: &Context,
    ) -> Result<Option<answer::Derivation>> {
        let Some(source) = &self.expression().source else {
            return Ok(None);
        };
        let arguments = [Term::alpha(), Term::omega()];
        let applied = dialect::opened(&Term::dyad(Term::alpha(), f.clone(), Term::omega()));
        let value = calculus::unfold(&applied, &context.allowing(Allowance::Nothing))?
            .end()
            .clone();
        let leaves = |side: usize, number: i64| {
            let (with, other) = (
                value.replace(&arguments[side], &Term::int(number)),
                &arguments[1 - side],
            );
            algebra::equal(&with, other, context, true).is_some()
                && algebra::domain(&with, context).is_empty()
        };
        let found = [1, 0]
            .into_iter()
            .find_map(|side| [0, 1, -1].into_iter().find(|&number| leaves(side, number)));
        let Some(number) = found else { return Ok(None) };
        let result = printer.text(&Term::op(
            Op::BindRight,
            [Prim::Rho.into(), Term::int(number)],
        ))?;
        let steps = Vec::from_iter(self.step(
            Procedure::Algebra.name(),
            "this number leaves the other argument as it is",
            &result,
        ));
        Ok(Some(answer::Derivation {
            question: source.text(),
            result,
            provisos: Vec::new(),
            steps,
            notes: self.notes.clone(),
            ..Default::default()
        }))
    }
}
