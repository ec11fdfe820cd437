//! From one notation to another.

use super::flow::{Trace, is_a_name};
use super::hazards::{Hazards, LanguagePair, Numbers};
use super::lower::{Lowering, raised};
use super::provisos::{asks_a_paired_shape, pairs_frames};
use super::restriction::Restriction;
use super::table::Table;
use super::{
    ALL, Cases, Dialect, Functions, Inverter, Purpose, Reading, Region, Source, Target, Validity,
    train,
};
use super::{Printer, Provisos, Restrictions, write, write_where_possible};
use crate::array::Prim;
use crate::error::{Error, ErrorKind, Place, Result};
use crate::term::{Head, Op, Term, View};

/// A function or a value in another notation.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Translation {
    /// The text.
    pub result: String,
    /// Tests of the arguments, in the new notation. The two compute the same where all of them hold.
    pub provisos: Vec<String>,
    /// Anything else that the reader should know, in plain sentences.
    pub notes: Vec<String>,
}

impl Translation {
    pub(super) fn new(result: String, provisos: Vec<String>) -> Self {
        Self {
            result,
            provisos,
            notes: Vec::new(),
        }
    }
}

/// A term, and the tests under which it holds.
type Provided = (Term, Vec<Term>);

/// What a translation needs from the workspace.
#[derive(Clone, Copy)]
pub(crate) struct Helpers<'a> {
    pub(crate) functions: Functions<'a>,
    pub(crate) inverses: Inverter<'a>,
    pub(crate) numbers: &'a dyn Numbers,
    /// The text as a term, if it is in our own notation.
    pub(crate) own: Option<&'a Term>,
    /// Works out the derivatives in a term of our own, and gives the tests under which they hold.
    pub(crate) derived: &'a dyn Fn(&Term) -> Result<Provided>,
    /// The neatest function that gives a value from its argument, or arguments.
    pub(crate) tacit: &'a dyn Fn(&Term, bool) -> Option<Term>,
}

/// A text, with its meaning as a monad or as a dyad.
pub(super) struct Original<'a> {
    source: Option<Source>,
    term: Option<Term>,
    helpers: Helpers<'a>,
}

impl<'a> Original<'a> {
    pub(super) fn new(from: Dialect, place: &Place, helpers: Helpers<'a>) -> Result<Self> {
        Ok(match from {
            Dialect::Obverse => Self {
                source: None,
                term: helpers.own.cloned(),
                helpers,
            },
            _ => Self {
                source: Some(Source::alone(from, place, helpers.functions)?),
                term: None,
                helpers,
            },
        })
    }

    pub(super) fn is_function(&self) -> bool {
        self.source.as_ref().is_some_and(Source::is_function)
            || self.term.as_ref().is_some_and(Term::is_function)
    }

    /// The meaning, if it has no opaque part.
    pub(super) fn read(&self, dyadic: bool, purpose: Purpose) -> Result<Reading> {
        let reading = match (&self.source, &self.term) {
            (Some(source), _) => source.read(dyadic, purpose, ALL)?,
            (_, Some(term)) => {
                let (lowering, (term, assumed)) = (
                    Lowering(self.helpers.inverses),
                    &(self.helpers.derived)(term)?,
                );
                let value = if term.is_function() {
                    lowering.body(term, dyadic)
                } else {
                    lowering.value(term)
                }?;
                if term.is_function() && !dyadic && value.mentions("⍺") {
                    return Err(Error::domain(format!("{term} has no monadic case")));
                }
                let exact = assumed
                    .iter()
                    .fold(ALL, |cases, test| cases & Region::of_test(test));
                let assumed = assumed
                    .iter()
                    .filter(|test| {
                        Region::of_test(test) == ALL
                            || test
                                .subterms()
                                .any(|part| part.as_prim() == Some(Prim::And))
                    })
                    .cloned()
                    .collect();
                let scope = Validity {
                    exact,
                    assumed,
                    ..Validity::of(ALL)
                };
                Reading {
                    term: term.clone(),
                    value,
                    scope,
                    opaque: Vec::new(),
                    calls: Vec::new(),
                    names: Vec::new(),
                }
            }
            _ => return Err(Error::syntax("an expression is missing")),
        };
        match reading.opaque.first() {
            Some(culprit) => {
                let error =
                    Error::domain(format!("{}, so it cannot be translated", culprit.message()));
                Err(error
                    .at(culprit.place())
                    .with_help("the dialect's page under docs/ lists what is modelled"))
            }
            None => Ok(reading),
        }
    }

    /// What `make` gives for the monad, or for the dyad if there is no monad. The flag says which.
    pub(super) fn either<T>(&self, make: impl Fn(bool) -> Result<T>) -> Result<(T, bool)> {
        let is_dyad = self.source.as_ref().is_some_and(Source::is_dyad);
        make(is_dyad)
            .map(|made| (made, is_dyad))
            .or_else(
                |refusal| match self.is_function() && !is_dyad && self.lacks_monad() {
                    true => make(true).map(|made| (made, true)),
                    false => Err(refusal),
                },
            )
    }

    /// Whether the function is plainly meant for two arguments: as a monad it would call a function that has no monad.
    fn lacks_monad(&self) -> bool {
        if let Some(source) = &self.source {
            let is_dyad = |place: &Place| Table::of(source.dialect).dyads.contains(&place.text());
            let left = source.dialect.spelling(&"⍺".into(), false);
            return source
                .read(false, Purpose::Translation, ALL)
                .is_ok_and(|monad| {
                    monad
                        .opaque
                        .iter()
                        .filter_map(Error::place)
                        .any(|place| is_dyad(place) || Some(place.text()) == left.as_deref())
                });
        }
        let Some(Ok(body)) = self
            .term
            .as_ref()
            .map(|f| Lowering(self.helpers.inverses).body(f, false))
        else {
            return self.term.as_ref().is_some_and(|f| {
                f.subterms()
                    .any(|part| *part.head() == Head::Op(Op::Define))
            });
        };
        body.subterms()
            .filter_map(train::parts)
            .any(|(left, f, _)| match f.view() {
                View::Prim(prim) => {
                    left.is_none() && (prim.monad().is_none() || prim == Prim::Left)
                }
                // The determinant is the one product that is better known as a monad.
                View::Op(Op::Inner, [sum, _]) => {
                    left.is_none() && sum.as_prim() != Some(Prim::Minus)
                }
                _ => false,
            })
    }
}

/// The tests under which a reading is exact, given the cases for which it has been written.
pub(super) fn provisos(scope: &Validity, written: Cases) -> Result<Vec<Term>> {
    let ranks = Region::provisos(scope.exact & written, scope.possible);
    let mut tests = ranks.ok_or_else(|| {
        Error::domain("the two languages agree on this for no rank of argument that can be stated")
    })?;
    tests.extend(scope.assumed.iter().cloned());
    Ok(tests)
}

pub(crate) fn translate(
    from: Dialect,
    to: Dialect,
    place: &Place,
    helpers: Helpers<'_>,
) -> Result<Translation> {
    let original = Original::new(from, place, helpers)?;
    let unchanged = |result: String| Ok(Translation::new(result, Vec::new()));
    match (&original.source, &original.term) {
        (Some(source), _) if from == to && source.origin == to.origin() => {
            return unchanged(source.text());
        }
        (Some(source), _) if from == to => {
            return unchanged(format!("⎕IO←{} ⋄ {}", source.origin, source.text()));
        }
        (_, Some(term)) if from == to => return unchanged(term.to_string()),
        _ => {}
    }
    if let Some(test) = super::restriction::translated(from, to, place.text()) {
        return unchanged(test);
    }
    let (translation, dyadic) = match (
        original.either(|dyadic| one_case(&original, from, to, dyadic)),
        &original.source,
    ) {
        (Err(error), Some(source))
            if to == Dialect::Obverse && error.kind() != ErrorKind::Limit =>
        {
            return with_variants(source);
        }
        (Ok((made, _)), Some(source))
            if to == Dialect::Obverse
                && crate::syntax::parse(&made.result)
                    .is_ok_and(|own| source.differs_from(&own)) =>
        {
            return with_variants(source);
        }
        (made, _) => made?,
    };
    if dyadic {
        let notes = [
            vec!["this is the function of two arguments".into()],
            translation.notes,
        ]
        .concat();
        return Ok(Translation {
            notes,
            ..translation
        });
    }
    if !original.is_function() {
        return Ok(translation);
    }
    // One text that serves for both cases is better than one for the monad alone.
    let has_dyad = original
        .read(true, Purpose::Translation)
        .is_ok_and(|dyad| dyad.value.mentions("⍺"));
    let both = has_dyad
        .then(|| one_case(&original, from, to, true).ok())
        .flatten()
        .filter(|dyad| {
            let own = (to == Dialect::Obverse)
                .then(|| crate::syntax::parse(&dyad.result).ok())
                .flatten();
            let helpers = Helpers {
                own: own.as_ref(),
                ..helpers
            };
            let monad = || {
                Original::new(to, &Place::whole(&dyad.result), helpers)?
                    .read(false, Purpose::Translation)
            };
            let lowered = |reading: Reading| Lowering(helpers.inverses).value(&reading.value).ok();
            let meant = original
                .read(false, Purpose::Translation)
                .ok()
                .and_then(lowered);
            dyad.provisos == translation.provisos
                && meant.is_some()
                && monad().ok().and_then(lowered) == meant
        });
    Ok(both.unwrap_or(translation))
}

/// The text in Obverse's notation, with its language's own variants of the primitives. It needs no proviso.
fn with_variants(source: &Source) -> Result<Translation> {
    let atom = crate::foreign::Word::new(source.language(), 0, "atom")
        .map(|word| Term::new(Head::Foreign(word), []));
    let case = |dyadic| {
        let program = atom.iter().cloned().fold(
            source.compile(dyadic)?,
            super::compile::Program::followed_by,
        );
        Ok::<_, Error>(program.standing_alone(dyadic))
    };
    let ignores_left = source
        .block()
        .is_some_and(|block| block.children.len() == 1)
        && !source.is_dyad();
    let mut notes = vec![format!(
        "each word such as {} is {}'s own variant of a primitive, which `eval` runs and no law looks inside",
        crate::foreign::Word::new(source.language(), source.origin, "+")
            .map_or(String::new(), |word| word.to_string()),
        source.dialect.title()
    )];
    let term = match (
        case(false),
        (source.is_function() && !ignores_left).then(|| case(true)),
    ) {
        (monad, None) => monad?,
        (Ok(monad), Some(Ok(dyad))) => super::compile::ambivalent(monad, dyad),
        (Ok(monad), Some(Err(error))) if !source.is_dyad() => {
            notes.push(format!(
                "this is the function of one argument; with two, {}",
                error.message()
            ));
            monad
        }
        (Err(error), Some(Ok(dyad))) => {
            notes.push(format!(
                "this is the function of two arguments; with one, {}",
                error.message()
            ));
            dyad
        }
        (Err(error), _) if !source.is_dyad() && !error.message().contains("monad") => {
            return Err(error);
        }
        (_, Some(dyad)) => dyad?,
    };
    Ok(Translation {
        notes,
        ..Translation::new(term.to_string(), Vec::new())
    })
}

fn one_case(
    original: &Original<'_>,
    from: Dialect,
    to: Dialect,
    dyadic: bool,
) -> Result<Translation> {
    if to.pairs_by_prefix() || !from.pairs_by_prefix() {
        return written(
            original,
            &original.read(dyadic, Purpose::Translation)?,
            ALL,
            to,
            dyadic,
        );
    }
    let spelled = original.read(dyadic, Purpose::Spelled)?;
    written(original, &spelled, spelled.scope.paired, to, dyadic).or_else(|_| {
        let plain = original.read(dyadic, Purpose::Translation)?;
        written(original, &plain, plain.scope.paired, to, dyadic)
    })
}

fn written(
    original: &Original<'_>,
    reading: &Reading,
    paired: Cases,
    to: Dialect,
    dyadic: bool,
) -> Result<Translation> {
    let Helpers {
        inverses,
        tacit,
        numbers,
        ..
    } = original.helpers;
    let from = original
        .source
        .as_ref()
        .map_or(Dialect::Obverse, |source| source.dialect);
    let cases = reading.scope.live() & paired;
    // A pairing that depends on the ranks has no basic form, but gives the shapes that pairing by prefix does.
    let is_basic = super::is_basic(&reading.value, inverses);
    let basic = if is_basic {
        reading.value.clone()
    } else {
        original.read(dyadic, Purpose::Translation)?.value
    };
    let cross = |cases| {
        LanguagePair {
            from,
            to,
            inverses,
            numbers: Some(numbers),
            translates: true,
        }
        .hazards(&basic, cases)
    };
    let asks_a_shape = |part: &Term| {
        part.as_prim() == Some(Prim::Match) || (to.pairs_by_prefix() && asks_a_paired_shape(part))
    };
    let of_shapes = |test: &Term| from.pairs_by_prefix() && test.subterms().any(asks_a_shape);
    let tests = |found: Hazards| {
        let mut tests = provisos(&reading.scope, found.cases)?;
        let new: Vec<Term> = found
            .tests
            .into_iter()
            .filter(|test| of_shapes(test) || !numbers.follows(test, &tests))
            .collect();
        tests.extend(new);
        Ok::<_, Error>(tests)
    };
    let found = cross(cases)?;
    let notes = Vec::from_iter(from.note_on_tolerance(to, &Lowering(inverses).value(&basic)?));
    if !is_basic
        && found
            .tests
            .iter()
            .flat_map(Term::subterms)
            .any(pairs_frames)
    {
        return Err(Error::domain("a proviso would pair frames by prefix"));
    }
    let mut restrictions = Restrictions::of_translation(from, to, &basic);
    if let Some(source) = &original.source {
        restrictions.extend(Restrictions::of_reading(source, dyadic, Purpose::Plain));
        // A function that is opaque to the laws hides what follows it, and yet is translated.
        if source
            .read(dyadic, Purpose::Plain, ALL)
            .is_ok_and(|plain| !plain.opaque.is_empty())
        {
            restrictions.extend(Restrictions::of_reading(
                source,
                dyadic,
                Purpose::Translation,
            ));
        }
        restrictions.extend(Restrictions::of_scans(source, &basic));
    }
    let argument = Term::omega();
    // BQN's scans, and the inverses of ours, take characters that their formulas refuse.
    let has = |ops: &[Op]| {
        let mut parts = original.term.iter().flat_map(Term::subterms);
        parts.any(|part| matches!(part.head(), Head::Op(op) if ops.contains(op)))
    };
    let has_scan = original
        .source
        .as_ref()
        .is_some_and(|source| source.uses("`"))
        || has(&[Op::Scan, Op::ScanLast]) && has(&[Op::Inverse, Op::Dual, Op::Power]);
    let printed = |provisos: Provisos, printer| {
        let given = Restrictions::of_source(
            from,
            if has_scan { &argument } else { &basic },
            &provisos.tests,
        );
        provisos.printed(printer, Some(given))
    };
    if to == Dialect::Obverse {
        let neater = reading
            .term
            .is_function()
            .then(|| tacit(&reading.value, dyadic))
            .flatten();
        let provisos = printed(
            Provisos {
                restrictions,
                tests: tests(found)?,
            },
            Printer::of(to),
        )?;
        return Ok(Translation {
            result: neater.as_ref().unwrap_or(&reading.term).to_string(),
            provisos,
            notes,
        });
    }
    let term = match &found.value {
        Some(value) if reading.term.is_function() => super::function_of(&raised(value), dyadic)?,
        Some(value) => value.clone(),
        None => reading.term.clone(),
    };
    let cases = found.cases;
    let style = Target {
        cases,
        translates: true,
        ..Printer::of(to).inverting().0
    };
    let (result, cases) = write_where_possible(style, &term, dyadic)?;
    // Allowing for a scalar is not worth half as much text again.
    let with_axes = cases & !Region::of_rank(0);
    let brief = (with_axes != cases && with_axes != 0).then(|| {
        write(
            Target {
                cases: with_axes,
                ..style
            },
            &term,
            dyadic,
        )
        .ok()
    });
    let brief = brief
        .flatten()
        .filter(|brief| 3 * brief.chars().count() < 2 * result.chars().count());
    let (result, cases) = brief.map_or((result, cases), |brief| (brief, with_axes));
    // Fewer cases may need fewer tests.
    let fewer = (cases != found.cases && found.value.is_none())
        .then(|| cross(cases))
        .transpose()?;
    let found = fewer
        .filter(|fewer| fewer.value.is_none())
        .unwrap_or(Hazards { cases, ..found });
    // The new text may be one that is right for simple arrays only, as the old one may.
    if let Ok(new) = Source::alone(to, &Place::whole(&result), original.helpers.functions) {
        restrictions.extend(Restrictions::of_reading(&new, dyadic, Purpose::Plain));
        let formula = new.read(dyadic, Purpose::Translation, ALL);
        formula
            .iter()
            .for_each(|own| restrictions.extend(Restrictions::of_scans(&new, &own.value)));
        for own in formula.iter().filter(|_| has_scan) {
            restrictions.add(
                Restriction::Numeric,
                Trace::of(to, &own.value)
                    .numeric()
                    .into_iter()
                    .filter(is_a_name),
            );
        }
        if !formula.is_ok_and(|own| own.opaque.is_empty()) {
            restrictions.extend(Restrictions::of_unread(&new, &basic));
        }
    }
    let provisos = printed(
        Provisos {
            restrictions,
            tests: tests(found)?,
        },
        Printer(style).within(cases),
    )?;
    Ok(Translation {
        result,
        provisos,
        notes,
    })
}
