//! Translation between notations, and export to Python.

use super::{Asking, Options};
use crate::calculus::{self, Aim, tacit};
use crate::error::{Place, Result};
use crate::notation::Attempt;
use crate::syntax::dialect::{self, Dialect, Helpers, Translation};
use crate::term::{Head, Name, Op, Term};
use crate::workspace::Workspace;

impl Workspace {
    /// A function or a value in the notation of `options.dialect`, in another notation.
    ///
    /// A function is taken in its monadic use, unless it has none. One text serves for both uses where it can.
    /// What the other notation cannot say is a domain error with the reason.
    ///
    /// ```
    /// use obverse::{Dialect, Options, Workspace};
    ///
    /// let mut options = Options::default();
    /// options.dialect = Dialect::J;
    /// assert_eq!(Workspace::new().translate("%:@:(+/)@:*:", Dialect::Dyalog, &options)?.result, "*∘0.5⍤(+⌿)×⍨");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn translate(&self, source: &str, to: Dialect, options: &Options) -> Result<Translation> {
        self.translating(source, options, |place, helpers| dialect::translate(options.dialect, to, place, helpers))
    }

    /// A numeric function in the notation of `options.dialect`, as a Python module.
    ///
    /// The module's `f` takes any array of the Array API standard. The provisos are in Obverse's notation.
    ///
    /// ```
    /// let module = obverse::Workspace::new().to_python("(32¨+⍤(1.8¨×))⊂", &Default::default())?;
    /// assert!(module.result.contains("def f(y: Array) -> Array:"));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn to_python(&self, source: &str, options: &Options) -> Result<Translation> {
        self.translating(source, options, |place, helpers| dialect::export(options.dialect, place, helpers))
    }

    fn translating(
        &self,
        source: &str,
        options: &Options,
        work: impl FnOnce(&Place, Helpers<'_>) -> Result<Translation>,
    ) -> Result<Translation> {
        self.ask_as(options, Attempt::PLAIN, |asking| {
            let own = match options.dialect {
                Dialect::Obverse => Some(asking.last_sentence(source).and_then(|place| asking.read(&place))?),
                _ => None,
            };
            let (asking, context) = (&*asking, calculus::context());
            let helpers = Helpers {
                own: own.as_ref(),
                functions: &|name: &Name| options.functions.iter().any(|own| own == name.as_str()),
                inverses: &|f| context.parts().inverse(f, 0),
                derived: &|term| derived(asking, term),
                tacit: &|value, dyadic| {
                    let arguments = [Term::alpha(), Term::omega()];
                    let folded = tacit::fold(value, &arguments[usize::from(!dyadic)..], tacit::Style::Paper, &context);
                    folded.map(|derivation| tacit::function_in(derivation.end()).clone())
                },
            };
            work(&Place::whole(source), helpers)
        })
    }
}

/// The term with its derivatives worked out, in origin 0, and the tests under which that holds.
fn derived(asking: &Asking<'_>, term: &Term) -> Result<(Term, Vec<Term>)> {
    let context = asking.context()?;
    if context.origin() != 0 && crate::laws::reads_origin(term) {
        return Err(crate::error::Error::domain("a function that depends on ⎕io is translated only when that is 0"));
    }
    if !term.subterms().any(|part| *part.head() == Head::Op(Op::Dop)) {
        return Ok((term.clone(), Vec::new()));
    }
    let value = if term.is_function() { Term::monad(term.clone(), Term::omega()) } else { term.clone() };
    let derivation = calculus::normalise(&value, Aim::Short, &context)?;
    let end = derivation.end();
    Ok((if term.is_function() { tacit::function_of(end, &context) } else { end.clone() }, derivation.provisos()))
}
