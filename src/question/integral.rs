//! An antiderivative of a scalar function.

use super::Options;
use crate::answer;
use crate::calculus;
use crate::error::{Error, Result};
use crate::term::Term;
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
        self.ask(options, |asking| {
            let f = asking.function(source)?;
            if f.mentions("⍵") {
                return Err(Error::usage("⍵ is the argument of the function, so it cannot be an operand too"));
            }
            let context = asking.context()?;
            let derivation = calculus::integral(&f, &context).map_err(|error| error.at(f.place()))?;
            asking.present(&derivation, Some(&Term::omega()), &context)
        })
    }
}
