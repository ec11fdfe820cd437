//! `prove` and `check` in Dyalog APL, J and BQN, where a verdict must hold in the real language.

use super::{Asking, Options};
use crate::answer::{Example, Ruling, Verdict};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::laws::{self, Law};
use crate::notation::Attempt;
use crate::term::{Head, Term};
use crate::workspace::Workspace;
use crate::{dialect, syntax};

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
    let (mut definitions, mut verdicts, mut lemmas) = (Vec::new(), Vec::new(), Vec::new());
    for statement in statements(&Place::whole(&text)) {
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
                let (verdict, lemma) = judge(asking, &law, &lemmas)?;
                Ok(((Verdict { claim: claim.trim().into(), ..verdict }, lemma), asking.notation.is_opaque()))
            })
        };
        let (guarded, is_opaque) = attempt(Attempt::GUARDED)?;
        let plain = (guarded.0.verdict == Ruling::Unknown && is_opaque).then(|| attempt(Attempt::PLAIN));
        let (verdict, lemma) = match plain {
            Some(Err(error)) if error.kind() != ErrorKind::Domain => return Err(error),
            Some(Ok((plain, _))) if plain.0.verdict != Ruling::Unknown => plain,
            _ => guarded,
        };
        verdicts.push(verdict);
        lemmas.extend(lemma);
    }
    if verdicts.is_empty() {
        let error = Error::syntax("there is no claim").at(definitions.last());
        return Err(error.with_help("a claim is two expressions with ←→ between them"));
    }
    Ok(verdicts)
}

/// The statements of a file. A line that ends in a colon goes on only if it is a label, since many of J's verbs end so.
fn statements(file: &Place) -> Vec<Place> {
    let is_label = |line: &str| {
        line.len() > 2 && line.trim_end_matches(':').chars().all(|char| char.is_alphanumeric() || "-_".contains(char))
    };
    let mut found = Vec::new();
    for statement in laws::statements(file) {
        let (text, mut start) = (statement.text(), 0);
        for (end, _) in text.match_indices(['\n', '\r']) {
            let Some((own, next)) = text.get(start..end).map(|own| (own.trim_end(), text[end..].trim_start())) else {
                continue;
            };
            let starts_anew =
                || laws::statements(&Place::whole(&format!("a\n{}", next.lines().next().unwrap_or("")))).len() == 2;
            if own.ends_with(':') && !is_label(own) && starts_anew() {
                found.push(statement.part(start..start + own.len()));
                start = text.len() - next.len();
            }
        }
        found.push(statement.part(start..text.len()));
    }
    found
}

/// The verdict, for the arguments at which the terms mean what the claim does, and the law that later claims may use.
fn judge(asking: &Asking<'_>, law: &Law, lemmas: &[Law]) -> Result<(Verdict, Option<Law>)> {
    let (notation, context) = (&asking.notation, asking.context_with(lemmas)?);
    let own =
        [notation.provisos(&[], dialect::ALL)?, notation.reality(&context)?, notation.hazards_of_sides()?].concat();
    let provisos = [law.provisos.clone(), asking.tidied(&own, &context)?].concat();
    let narrowed = Law { provisos, ..law.clone() };
    let (mut verdict, lemma) = asking.judge_in_turn(&narrowed, lemmas, &context)?;
    // The laws were given the ranks for which this claim was read.
    let lemma = lemma.map(|law| Law { provisos: [notation.givens(), law.provisos.clone()].concat(), ..law });
    // The languages part from ours on empty arrays, on arrays of one item, and on what is not numbers.
    let extensions = if verdict.verdict == Ruling::Refuted { notation.extensions() } else { Some(Vec::new()) };
    let mut tests = extensions.clone().unwrap_or_default();
    // What the tests say of an unknown function is beyond the search for examples.
    tests.retain(|test| test.names().iter().all(|name| !name.is_function()));
    let is_odd = |verdict: &Verdict| {
        let is_confirmed = |example: &Example| {
            example.sentences.iter().zip([&example.left, &example.right]).all(|(sentence, value)| {
                notation.source(&Place::whole(sentence)).is_ok_and(|side| side.gives(&example.bindings, value.as_ref()))
            })
        };
        notation.showed_an_oddity() || !verdict.counterexample.iter().all(is_confirmed)
    };
    if verdict.verdict == Ruling::Refuted && (is_odd(&verdict) || !tests.is_empty()) {
        let provisos = [narrowed.provisos.clone(), ordinary(law, notation.may_refuse_atoms()), tests].concat();
        (verdict, _) = asking.judge_in_turn(&Law { provisos, ..narrowed }, lemmas, &context)?;
    }
    let culprit = |side| notation.source(&Place::whole(&notation.side_text(side, false)?)).ok()?.culprit();
    if verdict.verdict == Ruling::Unknown
        && let Some(culprit) = (0..2).find_map(culprit)
    {
        verdict.notes = vec![format!("no proof was found, and the claim cannot be tested: {}", culprit.message())];
    }
    let is_doubtful =
        verdict.verdict == Ruling::Refuted && (is_odd(&verdict) || notation.is_opaque() || extensions.is_none());
    let is_assumed =
        verdict.verdict == Ruling::Proved && asking.options.strict && verdict.provisos.len() > law.provisos.len();
    if is_doubtful || is_assumed {
        let why = match is_doubtful {
            true => format!("the one counterexample that was found may not be one in {}", notation.dialect.title()),
            false => format!("it is proved only where {}", verdict.provisos.join(" and ")),
        };
        let (steps, provisos, holds_if, notes) = (Vec::new(), Vec::new(), Vec::new(), vec![why]);
        let (counterexample, witness, domains, certificate) = (None, None, None, None);
        let unknown = Verdict {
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
        };
        return Ok((unknown, None));
    }
    Ok((verdict, lemma))
}

/// The tests that each array of a claim holds numbers, and has more than one on each axis. It may need an axis.
fn ordinary(law: &Law, needs_an_axis: bool) -> Vec<Term> {
    let argument = law.left.is_function().then(Term::omega);
    let mut arrays: Vec<Term> = [&law.left, &law.right].into_iter().flat_map(Term::names).chain(argument).collect();
    arrays.retain(|name| matches!(name.head(), Head::Name(_)));
    arrays.sort_by_key(ToString::to_string);
    arrays.dedup();
    let tests: Vec<_> =
        ["1<⍴⍵", "⍵=+⍵"].into_iter().chain(needs_an_axis.then_some("0<⍴⍴⍵")).map(syntax::parse).collect();
    arrays.iter().flat_map(|array| tests.iter().flatten().map(|test| test.replace(&Term::omega(), array))).collect()
}
