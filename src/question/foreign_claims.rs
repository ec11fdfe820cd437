//! `prove` and `check` in Dyalog APL, J and BQN, where a verdict must hold in the real language.

use super::{Asking, Options};
use crate::answer::{Ruling, Verdict};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::laws::{self, Law};
use crate::notation::Attempt;
use crate::syntax::{self, dialect};
use crate::term::{Head, Term};
use crate::workspace::Workspace;

/// The verdict on the one claim of a text.
pub(super) fn verdict(workspace: &Workspace, text: &str, options: &Options) -> Result<Verdict> {
    let Ok([verdict]) = <[Verdict; 1]>::try_from(verdicts(workspace, text, options)?) else {
        return Err(Error::usage("prove takes one claim").with_help("put several claims in a file, and use check"));
    };
    let unnamed = format!("line-{}", verdict.line);
    Ok(Verdict { name: verdict.name.filter(|name| *name != unnamed), ..verdict })
}

/// The verdict on each claim of a text. Other statements define names.
pub(super) fn verdicts(workspace: &Workspace, text: &str, options: &Options) -> Result<Vec<Verdict>> {
    if options.parts {
        return Err(Error::usage("only Obverse's own functions have parts").with_help("leave out --parts or --dialect"));
    }
    let text = workspace.ask_as(options, Attempt::PLAIN, |_| dialect::without_comments(options.dialect, text))?;
    let (mut definitions, mut verdicts) = (Vec::new(), Vec::new());
    for statement in laws::statements(&Place::whole(&text)) {
        if !laws::has_arrow(statement.text()) {
            definitions.push(statement);
            continue;
        }
        let statement = dialect::unlabelled(options.dialect, &statement);
        let attempt = |attempt| {
            workspace.ask_as(options, attempt, |asking| {
                definitions.iter().try_for_each(|definition| asking.define_all(definition))?;
                let law = asking.read_claim(&statement)?;
                let claim = law.place.text().trim_start_matches('\u{feff}').trim();
                let claim = claim
                    .strip_prefix(law.name.as_str())
                    .and_then(|rest| rest.trim_start().strip_prefix(':'))
                    .unwrap_or(claim);
                Ok((Verdict { claim: claim.trim().into(), ..judge(asking, &law)? }, asking.notation.is_opaque()))
            })
        };
        let (guarded, is_opaque) = attempt(Attempt::GUARDED)?;
        let plain = (guarded.verdict == Ruling::Unknown && is_opaque).then(|| attempt(Attempt::PLAIN));
        verdicts.push(match plain {
            Some(Err(error)) if error.kind() != ErrorKind::Domain => return Err(error),
            Some(Ok((plain, _))) if plain.verdict != Ruling::Unknown => plain,
            _ => guarded,
        });
    }
    if verdicts.is_empty() {
        let error = Error::syntax("there is no claim").at(definitions.last());
        return Err(error.with_help("a claim is two expressions with ←→ between them"));
    }
    Ok(verdicts)
}

/// The verdict, for the arguments at which the terms mean what the claim does.
fn judge(asking: &Asking<'_>, law: &Law) -> Result<Verdict> {
    let (notation, context) = (&asking.notation, asking.context()?);
    let provisos = [law.provisos.clone(), notation.provisos(&[], dialect::ALL)?, notation.reality(&context)].concat();
    let narrowed = Law { provisos, ..law.clone() };
    let (mut verdict, _) = asking.judge(&narrowed, &context)?;
    // The languages part from ours on empty arrays, on arrays of one item, and on what is not numbers.
    if verdict.verdict == Ruling::Refuted && notation.showed_an_oddity() {
        let provisos = [narrowed.provisos.clone(), ordinary(law)].concat();
        (verdict, _) = asking.judge(&Law { provisos, ..narrowed }, &context)?;
    }
    let is_doubtful = verdict.verdict == Ruling::Refuted && (notation.showed_an_oddity() || notation.is_opaque());
    let is_assumed =
        verdict.verdict == Ruling::Proved && asking.options.strict && verdict.provisos.len() > law.provisos.len();
    if is_doubtful || is_assumed {
        let why = match is_doubtful {
            true => format!("the one counterexample that was found may not be one in {}", notation.dialect.title()),
            false => format!("it is proved only where {}", verdict.provisos.join(" and ")),
        };
        let (steps, provisos, holds_if, notes) = (Vec::new(), Vec::new(), Vec::new(), vec![why]);
        let (counterexample, witness, domains, certificate) = (None, None, None, None);
        return Ok(Verdict {
            verdict: Ruling::Unknown,
            steps,
            provisos,
            holds_if,
            notes,
            counterexample,
            witness,
            domains,
            certificate,
            ..verdict
        });
    }
    Ok(verdict)
}

/// The tests that each array of a claim holds numbers, and has more than one on each axis.
fn ordinary(law: &Law) -> Vec<Term> {
    let argument = law.left.is_function().then(Term::omega);
    let mut arrays: Vec<Term> = [&law.left, &law.right].into_iter().flat_map(Term::names).chain(argument).collect();
    arrays.retain(|name| matches!(name.head(), Head::Name(_)));
    arrays.sort_by_key(ToString::to_string);
    arrays.dedup();
    let tests = ["1<⍴⍵", "⍵=+⍵"].map(syntax::parse);
    arrays.iter().flat_map(|array| tests.iter().flatten().map(|test| test.replace(&Term::omega(), array))).collect()
}
