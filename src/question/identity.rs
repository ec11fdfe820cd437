//! The identity function of a dyad.

use super::Options;
use crate::answer;
use crate::calculus;
use crate::error::Result;
use crate::term::Term;
use crate::workspace::Workspace;

impl Workspace {
    /// The function that takes a cell shape to the identity of a dyad: what reducing no such cells gives.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().identity("+¨⍟", &Default::default())?;
    /// assert_eq!(answer.result, "⍴¨1");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn identity(&self, source: &str, options: &Options) -> Result<answer::Derivation> {
        self.ask(options, |asking| {
            asking.notation.take_dyads();
            let f = asking.function(source)?;
            asking.notation.answer_takes_a_shape();
            let context = asking.context()?;
            let derivation = match calculus::identity(&f, &context) {
                Ok(derivation) => derivation,
                Err(error) => {
                    return asking
                        .neutral(&f, &context)?
                        .ok_or_else(|| asking.lacking("identity", error).at(f.place()));
                }
            };
            super::present::assert_checks(&derivation, &calculus::about_shapes(&context));
            asking.present(&derivation, Some(&Term::omega()), &context)
        })
    }
}
