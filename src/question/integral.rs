//! An antiderivative of a scalar function.

use super::Options;
use crate::answer;
use crate::calculus;
use crate::dialect::Attempt;
use crate::error::{Error, Result};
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
        self.ask_about(source, options, |asking, place| {
            if let Some(answer) = asking.integral_of_branches(place) {
                return answer;
            }
            // A function of single numbers reads alike in every attempt.
            let question =
                asking.question(place, Attempt::PLAIN, asking.variable()?.is_name("⍺"))?;
            let subject = question.subject()?;
            let context = &subject.context;
            if subject.f.mentions("⍵") {
                return Err(Error::usage(
                    "⍵ is the argument of the function, so it cannot be an operand too",
                ));
            }
            let derivation = calculus::integral(&subject.f, context);
            let derivation = derivation
                .map_err(|error| question.lacking("integral", error).at(subject.f.place()))?;
            super::present::assert_integrates(&derivation, context);
            question
                .answer_about(&subject, &derivation, &derivation.provisos(), context)
                .map(|answer| asking.commented(answer))
        })
    }
}
