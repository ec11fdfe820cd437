//! `simplify` in Dyalog APL, J and BQN, where length is counted in characters.

use super::simplify::simplified;
use super::{Asking, Options};
use crate::answer;
use crate::array::Array;
use crate::calculus::{self, Aim, Derived};
use crate::dialect::{self, Source};
use crate::error::{ErrorKind, Place, Result};
use crate::eval;
use crate::laws::{Context, Derivation, Procedure};
use crate::notation::Attempt;
use crate::term::{Head, Op, Term, View};
use crate::workspace::Workspace;

/// The most terms of one derivation that are tried for the shortest text.
const MOST_TRIED: usize = 12;

pub(super) fn length(text: &str) -> usize {
    text.chars().count()
}

/// The shortest answer of the guarded reading and the plain one. The plain one may have more provisos.
pub(super) fn simplify(workspace: &Workspace, source: &str, options: &Options) -> Result<answer::Derivation> {
    let attempt = |attempt| workspace.ask_as(options, attempt, |asking| shortest(asking, source, false));
    let (guarded, is_opaque) = attempt(Attempt::GUARDED)?;
    if !is_opaque {
        return Ok(guarded);
    }
    let (plain, _) = attempt(Attempt::PLAIN)?;
    let best = if length(&plain.result) < length(&guarded.result) { plain } else { guarded };
    with_shorter_operands(workspace, source, best, options)
}

/// The answer, simplified inside its opaque operators too. What is assumed of the arguments does not hold in there.
fn with_shorter_operands(
    workspace: &Workspace,
    question: &str,
    mut best: answer::Derivation,
    options: &Options,
) -> Result<answer::Derivation> {
    let inner = Options { assume: Vec::new(), strict: true, steps: false, ..options.clone() };
    let result = workspace.ask_as(options, Attempt::GUARDED, |asking| {
        // The question may set the origin.
        asking.last_sentence(question)?;
        asking.notation.source(&Place::whole(&best.result))?.with_shorter_operands(&mut |text, dyadic| match workspace
            .ask_as(&inner, Attempt::BOXED, |asking| shortest(asking, text, dyadic))
        {
            Err(error) if error.kind() == ErrorKind::Limit => Err(error),
            answer => Ok(answer.ok().map(|(answer, _)| answer.result)),
        })
    })?;
    if length(&result) < length(&best.result) {
        best.steps.extend(options.steps.then(|| step("operands", "an operand that gives the same results", &result)));
        best.result = result;
    }
    Ok(best)
}

/// A step that no one law makes.
pub(super) fn step(name: &str, statement: &str, term: &str) -> answer::Step {
    answer::Step {
        law: name.into(),
        changed: 0..term.len(),
        term: term.into(),
        statement: statement.into(),
        arrow: "←→",
    }
}

/// The answer, and whether the reading has an opaque part.
fn shortest(asking: &mut Asking<'_>, text: &str, dyadic: bool) -> Result<(answer::Derivation, bool)> {
    let place = asking.last_sentence(text)?;
    let (asking, notation) = (&*asking, &asking.notation);
    let source = notation.source(&place)?.keeping_accuracy();
    let dyadic = dyadic || source.is_dyad();
    if dyadic {
        notation.take_dyads();
    }
    let value = notation.reading(&source)?.value;
    let context = asking.context()?;
    let arguments = source.is_function().then(|| 1 + usize::from(dyadic));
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
    if length(&result) > length(&best.result) || hoists_an_opaque_call(derivation.end(), notation.is_for_an_operand()) {
        return Ok(None);
    }
    // Only a law about numbers can rest on their being real.
    let has_scalar_function =
        |side: &Term| side.subterms().filter_map(Term::as_prim).any(|prim| prim.is_scalar_monad());
    let is_numeric = derivation.laws().iter().any(|law| match law.procedure() {
        Some(procedure) => procedure == Procedure::Algebra,
        None => has_scalar_function(&law.left),
    });
    let folds = derivation.laws().iter().any(|law| law.procedure() == Some(Procedure::Arithmetic));
    let mut reality = if is_numeric || folds { notation.reality(context)? } else { Vec::new() };
    // Arithmetic needs no test of the arguments, but a constant such as 0÷0 must be left alone.
    if reality.iter().any(is_always_false) {
        return Ok(None);
    }
    reality.retain(|_| is_numeric);
    let is_respelled =
        notation.is_for_an_operand() || source.is_respelled_in(&notation.source(&Place::whole(&result))?);
    let tests = [
        notation.provisos(&[derivation.end()], written)?,
        reality,
        derivation.provisos(),
        hazards(asking, derivation, is_respelled)?,
    ];
    let mut tests = tests.concat();
    // Such a constant is worked out only if there is a cell, so that is tested first.
    tests.sort_by_key(|test| test.subterms().any(dialect::is_doubtful_constant));
    let provisos = asking.write_provisos(&tests, context)?;
    // Of two texts of one length, such as J's -- and +:, the one with fewer functions is the simpler.
    let is_plainer =
        best.result == best.question && result != best.result && derivation.end().size() < derivation.start().size();
    let rank = |result: &str, provisos: &[String]| (length(result), provisos.len());
    let is_better =
        rank(&result, &provisos) < rank(&best.result, &best.provisos) || (is_plainer && provisos.is_empty());
    if !is_better || (asking.options.strict && !provisos.is_empty()) {
        return Ok(None);
    }
    let question = source.text();
    let mut steps = asking
        .steps_written(derivation, None, context, &|term| notation.shortest(term, arguments).map(|(text, _)| text))?;
    if asking.options.steps && steps.is_empty() {
        steps.push(step("spelling", "the same function, in fewer characters", &result));
    }
    Ok(Some(answer::Derivation { question, result, provisos, steps, notes: asking.notes(derivation) }))
}

/// Whether a constant that no test can vouch for would be worked out as an operand, and so even with no cell.
fn hoists_an_opaque_call(value: &Term, is_an_operand: bool) -> bool {
    let is_opaque = |part: &Term| matches!(part.view(), View::Opaque(_));
    let is_call = |part: &Term| dialect::is_doubtful_constant(part) && part.subterms().any(is_opaque);
    value.subterms().any(|part| match is_an_operand {
        true => is_call(part),
        false => *part.head() == Head::Op(Op::Rank) && part.subterms().any(is_call),
    })
}

/// Whether a test has no names, and fails.
fn is_always_false(test: &Term) -> bool {
    let holds = |bits: Array| bits.iter().all(|bit| bit.integer() == Some(1));
    test.subterms().all(|part| part.as_name().is_none()) && !eval::evaluate(test, &Derived).is_ok_and(holds)
}

/// The tests under which each step holds in the dialect too. What a step leaves as it is needs none, unless it
/// `is_respelled` where an operator can tell.
fn hazards(asking: &Asking<'_>, derivation: &Derivation, is_respelled: bool) -> Result<Vec<Term>> {
    let notation = &asking.notation;
    let all = notation.hazards(&[derivation.start(), derivation.end()])?;
    // A constant that was worked out in each cell may be written as an operand, which is worked out even with no cell.
    let may_be_hoisted = derivation.end().subterms().any(dialect::is_doubtful_constant);
    if all.is_empty()
        || is_respelled
        || may_be_hoisted
        || derivation.len().saturating_mul(derivation.start().size()) > 10_000
    {
        return Ok(all);
    }
    let mut whole = derivation.start().clone();
    for flat in derivation.flatten() {
        // The smallest value that holds the step.
        let path = &flat.path[..(0..=flat.path.len())
            .take_while(|&depth| whole.at(&flat.path[..depth]).is_some_and(|part| !part.is_function()))
            .count()
            .saturating_sub(1)];
        let (Some(before), Some(after)) = (whole.at(path), flat.term.at(path)) else { return Ok(all) };
        let [before, after] = [before, after].map(dialect::opened);
        let kept: Vec<&Term> = before.subterms().filter(|part| !part.is_function() && after.contains(part)).collect();
        let unchanged = notation.hazards(&kept)?;
        if notation.hazards(&[&before, &after])?.iter().any(|test| !unchanged.contains(test)) {
            return Ok(all);
        }
        whole = flat.term;
    }
    Ok(Vec::new())
}
