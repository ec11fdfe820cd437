//! An antiderivative of a scalar function.

use super::Options;
use crate::answer;
use crate::calculus;
use crate::error::{Error, Result};
use crate::notation::Attempt;
use crate::workspace::Workspace;

impl Workspace {
    /// An antiderivative, without the axis of constants. It has been differentiated back, and holds on each
    /// interval where the provisos do. If none is found, that is a domain error.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().integral("2¨○", &Default::default())?;
    /// assert_eq!(answer.result, "1¨○");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn integral(&self, source: &str, options: &Options) -> Result<answer::Derivation> {
        // A function of single numbers reads alike in every attempt.
        self.ask_as(options, Attempt::PLAIN, |asking| {
            let subject = asking.subject(source)?;
            let f = &subject.f;
            if f.mentions("⍵") {
                return Err(Error::usage("⍵ is the argument of the function, so it cannot be an operand too"));
            }
            let context = asking.context()?;
            let derivation = calculus::integral(f, &context);
            let derivation = derivation.map_err(|error| asking.lacking("integral", error).at(f.place()))?;
            super::present::assert_integrates(&derivation, &context);
            asking.answer_about(&subject, &derivation, &derivation.provisos(), &context)
        })
    }
}
