//! Translation between notations, and export to Python.

use super::derivative::derive;
use super::{Asking, Options};
use crate::algebra;
use crate::array::{Rank, Slot};
use crate::calculus::{self, tacit};
use crate::dialect::{self, Dialect, Helpers, Numbers, Translation};
use crate::error::{Error, Place, Result};
use crate::laws::{self, Condition, Context};
use crate::limits;
use crate::term::{Head, Op, Term, View};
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
    /// assert_eq!(Workspace::new().translate("+/ % #", Dialect::Dyalog, &options)?.result, "+⌿÷≢");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn translate(&self, source: &str, to: Dialect, options: &Options) -> Result<Translation> {
        self.translating(source, options, |place, helpers| {
            dialect::translate(options.dialect, to, place, helpers)
        })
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
        self.translating(source, options, |place, helpers| {
            dialect::export(options.dialect, place, helpers)
        })
    }

    fn translating(
        &self,
        source: &str,
        options: &Options,
        work: impl FnOnce(&Place, Helpers<'_>) -> Result<Translation>,
    ) -> Result<Translation> {
        self.ask(options, |asking| {
            let place = asking.last_sentence(source)?;
            let own = (options.dialect == Dialect::Obverse)
                .then(|| asking.read(&place))
                .transpose()?;
            let (asking, context) = (&*asking, calculus::context());
            let helpers = Helpers {
                own: own.as_ref(),
                functions: &|name| asking.is_declared(name),
                inverses: &|f| context.parts().inverse(f, 0),
                numbers: &context,
                derived: &|term| derived(asking, term),
                tacit: &|value, dyadic| {
                    let arguments = [Term::alpha(), Term::omega()];
                    let folded = tacit::fold(
                        value,
                        &arguments[usize::from(!dyadic)..],
                        tacit::Folding::Paper,
                        &context,
                    );
                    folded.map(|derivation| tacit::function_in(derivation.end()).clone())
                },
            };
            let mut translation = work(&Place::whole(source), helpers)
                .map_err(|error| asking.with_help_on_names(error, &place))?;
            translation.notes.extend(asking.note_on_names(&place));
            Ok(translation)
        })
    }
}

impl Numbers for Context {
    fn domain(&self, application: &Term) -> Vec<Term> {
        let arguments: Vec<&Term> = application
            .children()
            .iter()
            .filter(|child| !child.is_function())
            .collect();
        algebra::domain_beyond(application, &arguments, self)
            .into_iter()
            .filter(|test| !self.holds(test))
            .collect()
    }

    fn follows(&self, test: &Term, given: &[Term]) -> bool {
        given.contains(test)
            || self
                .assuming(given.iter().cloned().map(Condition::Test))
                .holds(test)
    }
}

/// The term with its derivatives worked out, in origin 0, and the tests under which that holds.
fn derived(asking: &Asking<'_>, term: &Term) -> Result<(Term, Vec<Term>)> {
    let context = asking.context()?;
    if context.origin() != 0 && laws::reads_origin(term) {
        return Err(Error::domain(
            "a function that depends on ⎕io is translated only when that is 0",
        ));
    }
    if !term
        .subterms()
        .any(|part| *part.head() == Head::Op(Op::Dop))
    {
        return Ok((term.clone(), Vec::new()));
    }
    let value = if term.is_function() {
        Term::monad(term.clone(), Term::omega())
    } else {
        term.clone()
    };
    let mut provisos = Vec::new();
    let value = differentiated(
        calculus::unfold(&value, &context)?.end(),
        &mut provisos,
        &context,
    )?;
    Ok((
        if term.is_function() {
            tacit::function_of(&value, &context)
        } else {
            value
        },
        provisos,
    ))
}

/// The value with the derivative in place of each `f DOP k` that it applies.
fn differentiated(value: &Term, provisos: &mut Vec<Term>, context: &Context) -> Result<Term> {
    if value.is_function() {
        return Ok(value.clone());
    }
    let children = value
        .children()
        .iter()
        .map(|child| limits::deeper(|| differentiated(child, provisos, context)));
    let value = value.with_children(children.collect::<Result<Vec<_>>>()?);
    let View::Monad(derived, argument) = value.view() else {
        return Ok(value);
    };
    let View::Op(Op::Dop, [f, order]) = derived.view() else {
        return Ok(value);
    };
    let order = order
        .as_const()
        .and_then(|order| order.single()?.integer())
        .and_then(|order| u32::try_from(order).ok());
    let order = order.ok_or_else(|| {
        Error::domain("only a derivative of one order, 0 or more, is translated")
            .at(derived.place())
    })?;
    let options = Options {
        order,
        jacobian: context.rank(f, Slot::Monad) != Some(Rank::ZERO),
        ..Options::default()
    };
    let found = derive(f, &options, context)?;
    provisos.extend(
        found
            .provisos
            .iter()
            .map(|test| test.replace(&Term::omega(), argument)),
    );
    Ok(found.derivation.end().replace(&Term::omega(), argument))
}
