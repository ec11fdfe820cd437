//! The paper's inverse part of a function, and the function that really undoes it.

use std::sync::Arc;

use super::dyad::{Subject, to_dyad};
use super::simplify::simplified;
use super::{Asking, Options};
use crate::algebra::Range;
use crate::answer;
use crate::array::Kind;
use crate::calculus::tacit::{self, Style};
use crate::calculus::{self, Aim, trial};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Condition, Context, Derivation, Form, Law, Sight};
use crate::syntax::tokens;
use crate::term::{Op, Term};
use crate::workspace::Workspace;

impl Workspace {
    /// The inverse part that `f⊂` uses, and the function that takes each result of `f` back to its argument.
    ///
    /// The two often agree. A function with neither is a domain error that names the piece at fault.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().inverse("⍉⍤2", &Default::default())?;
    /// assert_eq!((answer.part.result.as_str(), answer.undo.as_deref()), ("⍉", Some("⍉⍤2")));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn inverse(&self, source: &str, options: &Options) -> Result<answer::Inverse> {
        self.ask(options, |asking| {
            if asking.notation.is_foreign() {
                return super::foreign_inverse::inverse(asking, source);
            }
            let Subject { f, is_dyad } = asking.subject(source)?;
            let find = if is_dyad { inverse_of_dyad } else { inverse };
            find(&f, asking, &asking.context()?).map_err(|error| error.at(f.place()))
        })
    }
}

/// The context in which `⍵` is what `f` gives for an array of numbers. What is assumed of its argument no longer holds.
pub(super) fn about_results(f: &Term, context: &Context) -> Result<Context> {
    let holding = |kind| context.forgetting("⍵").describing("⍵".into(), Form::ANY, kind, Range::ANY);
    let numbers = holding(Some(Kind::Number));
    let result = calculus::unfold(&Term::monad(f.clone(), Term::omega()), &numbers)?;
    Ok(holding(numbers.kind(result.end())))
}

/// The note for an answer that uses the supposition that `⍵` holds numbers.
fn for_numbers(laws: &[Arc<Law>]) -> Option<String> {
    let is_supposition = |condition: &Condition| condition.to_string() == "numeric ⍵";
    laws.iter().any(|law| law.conditions.iter().any(is_supposition)).then(|| "this is for arrays of numbers".into())
}

/// The derivation from `value` to a tidy function of `⍵`, in which each `⊂` that has a part is written out.
fn written_out(value: &Term, style: Style, context: &Context) -> Result<Derivation> {
    let opened = calculus::unfold(value, context)?;
    let (tidy, _) = simplified(opened.end(), Some((&Term::omega(), style)), Allowance::Nothing, context)?;
    Ok(opened.followed_by(tidy))
}

/// The derivation from `f⊂ ⍵` to the inverse part, tidied, applied to `⍵`.
pub(super) fn inverse_part(f: &Term, context: &Context) -> Result<Derivation> {
    let (inverse, argument) = (Term::op(Op::Inverse, [f.clone()]), Term::omega());
    let context = &about_results(f, context)?;
    let mut derivation = Derivation::of(&Term::monad(inverse.clone(), argument.clone()));
    derivation.within(&[0], calculus::resolve_inverses(&inverse, Sight::Use, context)?);
    if let Some(error) = calculus::missing_inverse(tacit::function_in(derivation.end()), context) {
        return Err(error);
    }
    super::present::assert_checks(&derivation, context);
    let (tidy, _) = simplified(derivation.end(), Some((&argument, Style::Paper)), Allowance::Nothing, context)?;
    Ok(derivation.followed_by(tidy))
}

/// The dyad that gives `⍵` back from `⍺` and the result. The paper's inverse part is of monads only.
fn inverse_of_dyad(f: &Term, asking: &Asking<'_>, context: &Context) -> Result<answer::Inverse> {
    let (undo, provisos, notes) = undoing(f, asking, context).map_err(|why| match why.kind() {
        ErrorKind::Domain => Error::domain(format!("no inverse of {f} was found: {}", why.message())),
        _ => why,
    })?;
    let dyad = to_dyad(&Term::monad(undo, Term::omega()), &about_results(f, context)?)?;
    let result = tacit::function_in(dyad.end()).to_string();
    let (question, provisos) = (result.clone(), asking.write_all(&provisos)?);
    let part = answer::Derivation { question, result: result.clone(), provisos, steps: Vec::new(), notes };
    Ok(answer::Inverse { part, undo: Some(result) })
}

fn inverse(f: &Term, asking: &Asking<'_>, context: &Context) -> Result<answer::Inverse> {
    if f.mentions("⍵") {
        return Err(Error::usage("⍵ is the argument of the function, so it cannot be an operand too"));
    }
    let argument = Term::omega();
    let results = about_results(f, context)?;
    let (part, undo) = match (inverse_part(f, context), undoing(f, asking, context)) {
        (Err(error), _) | (_, Err(error)) if error.kind() != ErrorKind::Domain => return Err(error),
        (Err(_), Err(why)) => {
            return Err(Error::domain(format!(
                "no inverse of {} was found: {}",
                asking.notation.write(f)?,
                why.message()
            )));
        }
        found => found,
    };
    let mut answer = match (&part, &undo) {
        (Ok(part), _) => {
            let mut answer = asking.present(part, Some(&argument), &results)?;
            answer.notes.extend(for_numbers(&part.laws()));
            answer
        }
        (_, undo) => {
            let result = undo.as_ref().map_or(f, |undo| &undo.0);
            let mut answer = asking.present(
                &Derivation::of(&Term::monad(result.clone(), argument.clone())),
                Some(&argument),
                context,
            )?;
            answer.notes.push("the paper gives this function no inverse part, so the result is what undoes it".into());
            answer
        }
    };
    let (mut undo, provisos, notes) = match undo {
        Ok(undo) => undo,
        Err(why) => {
            answer.notes.push(format!("no proper inverse was found: {}", why.message()));
            return Ok(answer::Inverse { part: answer, undo: None });
        }
    };
    // Where the two are one function, one spelling serves.
    if let Ok(part) = &part {
        let applied = Term::monad(undo.clone(), argument.clone());
        let normal =
            |value: &Term| calculus::normalise(value, Aim::Canonical, &results).map(|normal| normal.end().clone());
        if tokens(part.end()) <= tokens(&applied) + 2 && normal(part.end())? == normal(&applied)? {
            undo = tacit::function_in(part.end()).clone();
        }
    }
    answer.provisos = asking.write_all(&provisos)?;
    answer.notes.extend(notes);
    answer.notes.dedup();
    Ok(answer::Inverse { part: answer, undo: Some(asking.notation.write(&undo)?) })
}

/// The function that undoes `f`, its provisos, and notes on what it rests on.
fn undoing(f: &Term, asking: &Asking<'_>, context: &Context) -> Result<(Term, Vec<Term>, Vec<String>)> {
    let argument = Term::omega();
    let results = about_results(f, context)?;
    let found = calculus::undo(f, context).and_then(|undo| {
        let tidy = written_out(&undo.value, Style::Paper, &results)?;
        let g = tacit::function_over(tidy.end(), std::slice::from_ref(&argument), Style::Paper, context);
        context.refuse_unmet(&undo.provisos)?;
        trial::round_trip(f, &g, &undo.provisos, context)?;
        if let Some(proviso) = undo.provisos.first().filter(|_| asking.options.strict) {
            return Err(Error::domain(format!("it is undone only where {}", asking.notation.write(proviso)?)));
        }
        let mut laws: Vec<_> = undo.laws.iter().filter_map(|name| context.library().named(name).cloned()).collect();
        laws.extend(tidy.laws());
        Ok((g, undo.provisos, super::present::reliances(&laws).chain(for_numbers(&laws)).collect()))
    });
    found.map_err(|error| match trial::collision(f, context).filter(|_| error.kind() == ErrorKind::Domain) {
        Some(terms) => match asking.write_all(&terms).as_deref() {
            Ok([first, second, result]) => {
                Error::domain(format!("{}, and the arguments {first} and {second} both give {result}", error.message()))
            }
            _ => error,
        },
        None => error,
    })
}
