//! `simplify` and `inverse` in Dyalog APL, J and BQN, where length is counted in characters and an inverse must undo.

use super::inverse::about_results;
use super::simplify::simplified;
use super::{Asking, Options};
use crate::answer;
use crate::calculus::tacit::{self, Style};
use crate::calculus::{self, Aim, Undo, trial};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Context, Derivation, Procedure};
use crate::notation::Attempt;
use crate::syntax::dialect::{self, ALL, Source};
use crate::term::Term;
use crate::workspace::Workspace;

/// The most terms of one derivation that are tried for the shortest text.
const MOST_TRIED: usize = 12;

/// The largest value that is undone a layer at a time.
const MOST_LAYERED: usize = 200;

fn length(text: &str) -> usize {
    text.chars().count()
}

/// The shortest answer of the guarded reading and the plain one. The plain one may have more provisos.
pub(super) fn simplify(workspace: &Workspace, source: &str, options: &Options) -> Result<answer::Derivation> {
    let attempt = |attempt| workspace.ask_as(options, attempt, |asking| shortest(asking, source));
    let (guarded, is_opaque) = attempt(Attempt::GUARDED)?;
    if !is_opaque {
        return Ok(guarded);
    }
    let (plain, _) = attempt(Attempt::PLAIN)?;
    Ok(if length(&plain.result) < length(&guarded.result) { plain } else { guarded })
}

/// The answer, and whether the reading has an opaque part.
fn shortest(asking: &mut Asking<'_>, text: &str) -> Result<(answer::Derivation, bool)> {
    let place = asking.last_sentence(text)?;
    let (asking, notation) = (&*asking, &asking.notation);
    let source = notation.source(&place)?;
    if source.is_dyad() {
        notation.take_dyads();
    }
    let value = notation.reading(&source)?.value;
    let context = asking.context()?;
    let arguments = source.is_function().then(|| 1 + usize::from(source.is_dyad()));
    let (searched, is_complete) = simplified(&value, None, asking.allowance(), &context)?;
    let canonical = calculus::normalise(&value, Aim::Canonical, &context)?;
    let question = source.text();
    let (provisos, steps, notes) = (Vec::new(), Vec::new(), Vec::new());
    let mut best = answer::Derivation { question: question.clone(), result: question, provisos, steps, notes };
    for derivation in [searched, canonical].iter().flat_map(beginnings) {
        match candidate(asking, &source, &derivation, arguments, &best, &context) {
            Ok(better) => best = better.unwrap_or(best),
            Err(error) if error.kind() == ErrorKind::Domain => {}
            Err(error) => return Err(error),
        }
    }
    if !is_complete {
        best.notes.push("the search reached its bound, so there may be a shorter form".into());
    }
    Ok((best, notation.is_opaque()))
}

/// The derivation with none of its steps, with all of them, and with all but the last few.
fn beginnings(derivation: &Derivation) -> Vec<Derivation> {
    let mut found = vec![derivation.clone(), Derivation::of(derivation.start())];
    if derivation.len().saturating_mul(derivation.start().size()) <= 10_000 {
        let mut begun = Derivation::of(derivation.start());
        for (index, flat) in derivation.flatten().into_iter().enumerate() {
            begun.step_at(&flat.path, flat.step);
            found.extend((derivation.len() - index <= MOST_TRIED).then(|| begun.clone()));
        }
    }
    found
}

/// The answer that ends where `derivation` does, if it is better than `best`.
fn candidate(
    asking: &Asking<'_>,
    source: &Source,
    derivation: &Derivation,
    arguments: Option<usize>,
    best: &answer::Derivation,
    context: &Context,
) -> Result<Option<answer::Derivation>> {
    let notation = &asking.notation;
    let (result, written) = notation.shortest(derivation.end(), arguments)?;
    if length(&result) > length(&best.result) {
        return Ok(None);
    }
    // Only a law about numbers can rest on their being real.
    let has_scalar_function =
        |side: &Term| side.subterms().filter_map(Term::as_prim).any(|prim| prim.is_scalar_monad());
    let is_numeric = derivation.laws().iter().any(|law| match law.procedure() {
        Some(procedure) => procedure == Procedure::Algebra,
        None => has_scalar_function(&law.left),
    });
    let reality = if is_numeric { notation.reality(context) } else { Vec::new() };
    let mut provisos = asking
        .write_all(&[notation.provisos(&[derivation.end()], written)?, reality, derivation.provisos()].concat())?;
    dedup(&mut provisos);
    let is_better = (length(&result), provisos.len()) < (length(&best.result), best.provisos.len());
    if !is_better || (asking.options.strict && !provisos.is_empty()) {
        return Ok(None);
    }
    let question = source.text();
    let mut steps = asking
        .steps_written(derivation, None, context, &|term| notation.shortest(term, arguments).map(|(text, _)| text))?;
    if asking.options.steps && steps.is_empty() {
        let statement = "the same function, in fewer characters".into();
        steps.push(answer::Step {
            law: "spelling".into(),
            changed: 0..result.len(),
            term: result.clone(),
            statement,
            arrow: "←→",
        });
    }
    Ok(Some(answer::Derivation { question, result, provisos, steps, notes: asking.notes(derivation) }))
}

fn dedup(texts: &mut Vec<String>) {
    let mut seen = Vec::new();
    texts.retain(|text| {
        !seen.contains(text) && {
            seen.push(text.clone());
            true
        }
    });
}

/// The function that undoes the question. The paper's inverse part means nothing in another dialect.
pub(super) fn inverse(asking: &mut Asking<'_>, text: &str) -> Result<answer::Inverse> {
    let place = asking.last_sentence(text)?;
    let (asking, notation, argument) = (&*asking, &asking.notation, Term::omega());
    let source = notation.source(&place)?;
    let value = notation.reading(&source)?.value;
    if source.is_dyad() || value.mentions("⍺") || !(source.is_function() || value.mentions("⍵")) {
        return Err(Error::usage("a function of one argument is needed").at(&place));
    }
    let (f, context) = (dialect::function_of(&value, false)?, asking.context()?);
    let lacks = |why: Error| match why.kind() {
        ErrorKind::Domain => {
            Error::domain(format!("no inverse of {} was found: {}", source.text(), reason(asking, &f, &context)))
                .at(&place)
        }
        _ => why,
    };
    let undo = undo_in_layers(&value, &context).map_err(lacks)?;
    let results = about_results(&f, &context)?;
    let (tidy, _) = simplified(&undo.value, None, Allowance::Nothing, &results)?;
    let g = tacit::function_over(tidy.end(), std::slice::from_ref(&argument), Style::Shortest, &context);
    trial::round_trip(&f, &g, &undo.provisos, &context).map_err(lacks)?;

    let rests = undo.trail.iter().map(|(_, rest, _)| notation.write(&dialect::function_of(rest, false)?));
    let rests: Vec<Option<String>> = if asking.options.steps { rests.map(Result::ok).collect() } else { Vec::new() };
    notation.answer_takes(&value, &undo.provisos);
    let spellings = [tidy.end(), &undo.value].map(|value| notation.written(&dialect::function_of(value, false)?));
    let [first, second] = spellings;
    let (result, written) = match (first, second) {
        (Ok(first), Ok(second)) => {
            std::cmp::min_by_key(first, second, |(text, cases)| (cases.count_zeros(), length(text)))
        }
        (first, second) => first.or(second)?,
    };
    let of_results = notation.rank_tests(written)?.into_iter().map(|test| test.replace(&argument, &value));
    let own = notation.provisos(&[&undo.value], ALL)?;
    let provisos: Vec<Term> =
        [own, notation.reality(&context), undo.provisos.clone()].concat().into_iter().chain(of_results).collect();
    provisos.iter().for_each(|test| notation.assuming(test));
    let mut provisos = asking.write_all(&provisos)?;
    dedup(&mut provisos);
    if let Some(proviso) = provisos.first().filter(|_| asking.options.strict) {
        return Err(Error::domain(format!("{} is undone only where {proviso}", source.text())).at(&place));
    }

    let mut steps: Vec<answer::Step> = Vec::new();
    for (index, ((law, rest, done), pending)) in undo.trail.iter().zip(rests).enumerate() {
        let term = match pending.and_then(|pending| source.inverse_of(&pending)) {
            _ if *rest == argument || index + 1 == undo.trail.len() => Some(result.clone()),
            Some(pending) => {
                dialect::function_of(&Term::monad(pending, done.clone()), false).and_then(|f| notation.write(&f)).ok()
            }
            None => None,
        };
        let statement = context.library().named(law).map(|law| law.to_string()).unwrap_or_default();
        steps.extend(term.map(|term| answer::Step {
            law: law.clone(),
            changed: 0..term.len(),
            term,
            statement,
            arrow: "←→",
        }));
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

/// What undoes `value`: as a whole, or else its outermost function and then the rest.
///
/// A primitive may be read as a value that names its argument several times, which rewriting the whole can pull apart.
fn undo_in_layers(value: &Term, context: &Context) -> Result<Undo> {
    let argument = Term::omega();
    let refusal = match calculus::undo(&dialect::function_of(value, false)?, context) {
        Err(refusal) if refusal.kind() == ErrorKind::Domain && value.size() <= MOST_LAYERED => refusal,
        found => return found,
    };
    let holds_all = |part: &&Term| part.mentions("⍵") && !value.replace(part, &Term::int(0)).mentions("⍵");
    let inner = value.subterms().skip(1).filter(|part| !part.is_function() && part.size() > 1).find(holds_all);
    let Some(inner) = inner else { return Err(refusal) };
    let outer = dialect::function_of(&value.replace(inner, &argument), false)?;
    let (first, rest) = (calculus::undo(&outer, &context.forgetting("⍵"))?, undo_in_layers(inner, context)?);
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
