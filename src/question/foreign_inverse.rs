//! `inverse` in Dyalog APL, J and BQN, where the answer must really undo.

use super::Asking;
use super::foreign::{length, step};
use super::inverse::about_results;
use super::simplify::simplified;
use crate::answer;
use crate::calculus::tacit::{self, Style};
use crate::calculus::{self, Undo, trial};
use crate::dialect::{self, ALL};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Context};
use crate::term::Term;

/// The largest value that is undone a layer at a time.
const MOST_LAYERED: usize = 200;

/// The function that undoes the question. The paper's inverse part means nothing in another dialect.
pub(super) fn inverse(asking: &mut Asking<'_>, text: &str) -> Result<answer::Inverse> {
    let place = asking.last_sentence(text)?;
    let (asking, notation, argument) = (&*asking, &asking.notation, Term::omega());
    let source = notation.source(&place)?;
    if source.is_dyad() {
        notation.take_dyads();
    }
    let value = notation.reading(&source)?.value;
    let is_dyad = source.is_dyad() || value.mentions("⍺");
    if !(source.is_function() || value.mentions("⍵")) {
        return Err(Error::usage("a function is needed, and this is an array").at(&place));
    }
    let (f, context) = (monad_of(&value)?, asking.context()?);
    let lacks = |why: Error| match why.kind() {
        ErrorKind::Domain => {
            Error::domain(format!("no inverse of {} was found: {}", source.text(), reason(asking, &f, &context)))
                .at(&place)
        }
        _ => why,
    };
    if notation.is_for_scalars() {
        return Err(Error::domain("what undoes a function of arrays on scalars alone is not its inverse"));
    }
    let undo = undo_in_layers(&value, &context).map_err(lacks)?;
    let results = about_results(&f, &context)?;
    let (tidy, _) = simplified(&undo.value, None, Allowance::Nothing, &results)?;
    let g = tacit::function_over(tidy.end(), std::slice::from_ref(&argument), Style::Shortest, &context);
    trial::round_trip(&f, &g, &undo.provisos, &context).map_err(lacks)?;

    let rests = undo.trail.iter().map(|(_, rest, _)| notation.write(&monad_of(rest)?));
    let rests: Vec<Option<String>> =
        if asking.options.steps && !is_dyad { rests.map(Result::ok).collect() } else { Vec::new() };
    notation.answer_takes(&value, &undo.provisos);
    let spellings = [tidy.end(), &undo.value].map(|value| match is_dyad {
        true => notation.written_as_dyad(value),
        false => notation.written(&monad_of(value)?),
    });
    let [first, second] = spellings;
    let (result, written) = match (first, second) {
        (Ok(first), Ok(second)) => {
            std::cmp::min_by_key(first, second, |(text, cases)| (cases.count_zeros(), length(text)))
        }
        (first, second) => first.or(second)?,
    };
    let of_results = notation.rank_tests(written)?.into_iter().map(|test| test.replace(&argument, &value));
    let own = [notation.provisos(&[&undo.value], ALL)?, notation.hazards(&[&value])?].concat();
    let provisos: Vec<Term> = [own, notation.reality(&context).map_err(lacks)?, undo.provisos.clone()]
        .concat()
        .into_iter()
        .chain(of_results)
        .collect();
    provisos.iter().for_each(|test| notation.assuming(test));
    let provisos = asking.write_provisos(&provisos, &context).map_err(lacks)?;
    if let Some(proviso) = provisos.first().filter(|_| asking.options.strict) {
        return Err(Error::domain(format!("{} is undone only where {proviso}", source.text())).at(&place));
    }

    let mut steps: Vec<answer::Step> = Vec::new();
    for (index, ((law, rest, done), pending)) in undo.trail.iter().zip(rests).enumerate() {
        let term = match pending.and_then(|pending| source.inverse_of(&pending)) {
            _ if *rest == argument || index + 1 == undo.trail.len() => Some(result.clone()),
            Some(pending) => monad_of(&Term::monad(pending, done.clone())).and_then(|f| notation.write(&f)).ok(),
            None => None,
        };
        let statement = context.library().named(law).map(|law| law.to_string()).unwrap_or_default();
        steps.extend(term.map(|term| step(law, &statement, &term)));
    }
    let users = undo.laws.iter().filter(|name| context.library().named(name).is_some_and(|law| law.topic.is_none()));
    let notes = users.map(|law| format!("this rests on the user law {law}, which is tested but not proved")).collect();
    let question =
        source.inverse_of(&source.text()).filter(|_| source.is_function()).map_or(source.text(), |f| f.to_string());
    Ok(answer::Inverse {
        undo: Some(result.clone()),
        part: answer::Derivation { question, result, provisos, steps, notes },
    })
}

/// The function of `⍵` that gives `value`, with any `⍺` held fixed.
fn monad_of(value: &Term) -> Result<Term> {
    match value.mentions("⍺") {
        true => Ok(tacit::function_over(value, &[Term::omega()], Style::Shortest, &calculus::context())),
        false => dialect::function_of(value, false),
    }
}

/// What undoes `value`: as a whole, or else its outermost function and then the rest.
///
/// A primitive may be read as a value that names its argument several times, which rewriting the whole can pull apart.
fn undo_in_layers(value: &Term, context: &Context) -> Result<Undo> {
    let argument = Term::omega();
    let refusal = match calculus::undo_widely(&monad_of(value)?, context) {
        Err(refusal) if refusal.kind() == ErrorKind::Domain && value.size() <= MOST_LAYERED => refusal,
        found => return found,
    };
    let holds_all = |part: &&Term| part.mentions("⍵") && !value.replace(part, &Term::int(0)).mentions("⍵");
    let inner = value.subterms().skip(1).filter(|part| !part.is_function() && part.size() > 1).find(holds_all);
    let Some(inner) = inner else { return Err(refusal) };
    let outer = monad_of(&value.replace(inner, &argument))?;
    let (first, rest) = (calculus::undo_widely(&outer, &context.forgetting("⍵"))?, undo_in_layers(inner, context)?);
    let (before, after) =
        (|term: &Term| term.replace(&argument, inner), |term: &Term| term.replace(&argument, &first.value));
    let own = first.trail.iter().map(|(law, left, done)| (law.clone(), before(left), done.clone()));
    Ok(Undo {
        value: after(&rest.value),
        provisos: first.provisos.iter().map(before).chain(rest.provisos).collect(),
        laws: [first.laws.clone(), rest.laws].concat(),
        trail: own.chain(rest.trail.into_iter().map(|(law, left, done)| (law, left, after(&done)))).collect(),
    })
}

/// Why nothing undoes `f`, in the dialect's own words.
fn reason(asking: &Asking<'_>, f: &Term, context: &Context) -> String {
    let collision = trial::collision(f, context).filter(|_| !asking.notation.is_opaque());
    match collision.and_then(|terms| asking.write_all(&terms).ok()).as_deref() {
        Some([first, second, result]) => format!("the arguments {first} and {second} both give {result}"),
        _ if asking.notation.is_opaque() => "a part of it has no model here, so no law undoes it".into(),
        _ => "no law undoes it".into(),
    }
}
