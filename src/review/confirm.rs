//! The sentences with which a real J or BQN can confirm an answer, and the judgement of what it prints.
//!
//! The library starts no program. It says what is safe to run: only text of which every word is modelled as pure, and
//! of the user's definitions only those that the text needs.

use super::trial::{NUMERIC, is_all, pairings, samples, simple_functions};
use crate::answer::{Suggestion, Verdict};
use crate::array::{Array, close};
use crate::dialect::{self, Build, Definitions, Dialect, Phraser, Source, Translation};
use crate::error::{Error, Place, Result};
use crate::question::Options;
use crate::workspace::Workspace;

/// The step of a central difference, and how far that may be from a derivative.
const STEP: &str = "0.00001";
const SLACK: f64 = 1e-5;

/// Where a derivative is compared with a slope.
const POINTS: [&str; 6] = ["0.3", "0.7", "1.3", "2.1", "3.7", "0.11"];

/// Defines the verb that runs a script, and prints its result with every digit.
const START_IN_J: &str = "9!:37]0 1e7 0 1e7\n\
    obverseShow=: 3 : '''='',(5!:5<''obverseResult'')-.10 13{a.'\n\
    obverseTry=: 0 0$[:1!:2&2 obverseShow@:(0!:100) :: ('!'\"_)\n";

const START_IN_BQN: &str = "Try←•Out(\"=\"∾(≠⟜(@+10)⊸/)∘•Repr∘•BQN)⎊\"!\"\n";

const PEERS: [Dialect; 2] = [Dialect::J, Dialect::Bqn];

/// What an answer is to its question.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// It gives the same.
    Equal,
    /// It takes each result back to its argument.
    Inverse,
    /// It gives the question's slope.
    Derivative,
    /// The question gives its slope.
    Integral,
}

/// Trials for a real interpreter.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// For each trial, its arguments in words, and the programs for the question, the answer and each proviso.
    trials: Vec<(String, Vec<Program>)>,
    is_slope: bool,
}

/// A text that stands alone, with its own definitions.
#[derive(Clone, Debug, PartialEq)]
struct Program {
    dialect: Dialect,
    lines: String,
    last: String,
    /// Whether Obverse runs it, and no interpreter.
    is_ours: bool,
}

/// A text that is pure, with the lines that it needs before it.
struct Runnable {
    lines: String,
    text: String,
    source: Source,
}

/// The last sentence of `source`, or else `text`, after those of the earlier ones that it needs.
fn runnable(source: &str, text: Option<&str>, options: &Options) -> Result<Runnable> {
    let dialect = options.dialect;
    if !PEERS.contains(&dialect) {
        return Err(Error::usage(
            "only J and BQN are run, so --dialect must name one of them",
        ));
    }
    let mut sentences = dialect::sentences(dialect, &Place::whole(source))?;
    let last = sentences
        .pop()
        .ok_or_else(|| Error::syntax("the question is empty"))?;
    let last = text.map_or(last, Place::whole);
    let refuse = |why: &str| {
        Error::domain(format!(
            "nothing was run, since only what is modelled as pure may be: {why}"
        ))
    };
    let names_in = |place: &Place, build: Build| -> Result<Vec<String>> {
        let phrase = Phraser::of_questions(dialect).sentence(place)?;
        if let Some(effect) = phrase
            .all()
            .find(|own| own.has_effect(dialect) && !["!", "$:"].contains(&own.text()))
        {
            return Err(refuse(&format!(
                "{} does more than give a result",
                effect.text()
            )));
        }
        let words = phrase
            .all()
            .filter(|own| own.build == build)
            .flat_map(|own| {
                own.text()
                    .split(|own: char| !own.is_alphanumeric() && own != '_')
            });
        Ok(words.map(|name| dialect.name_of(name)).collect())
    };
    let (mut needed, mut is_kept) = (names_in(&last, Build::Name)?, vec![false; sentences.len()]);
    let defines = |place: &Place| {
        let phrase = Phraser::of_questions(dialect)
            .sentence(place)
            .ok()
            .filter(|own| own.build == Build::Assignment)?;
        Some(dialect.name_of(phrase.parts[0].text()))
    };
    let defined = Vec::from_iter(sentences.iter().map(defines));
    while let Some(at) = (0..sentences.len()).find(|&at| {
        !is_kept[at]
            && defined[at]
                .as_ref()
                .is_some_and(|name| needed.contains(name))
    }) {
        is_kept[at] = true;
        needed.extend(names_in(&sentences[at], Build::Name)?);
    }
    let is_function = |name: &crate::term::Name| {
        options
            .functions
            .iter()
            .any(|own| dialect.name_of(own) == name.as_str())
    };
    let (mut definitions, mut lines) = (Definitions::new(dialect), String::new());
    for (sentence, _) in sentences
        .iter()
        .zip(is_kept)
        .filter(|(_, is_kept)| *is_kept)
    {
        // An array is computed where it is defined, so it must be pure and closed there, whether or not it is used.
        let value = Phraser::of_questions(dialect).sentence(sentence)?;
        if value.speech == dialect::Speech::Array {
            let own = Source::parse(&mut definitions.clone(), sentence, &is_function)?;
            if let Some(why) = own.and_then(|own| {
                own.impurity(false)
                    .map(|error| error.message().to_string())
                    .or(own
                        .undefined()
                        .iter()
                        .find(|own| own.1)
                        .map(|(name, _)| format!("{name} is not defined")))
            }) {
                return Err(refuse(&why));
            }
        }
        Source::define(&mut definitions, sentence, &is_function)?;
        lines.extend([sentence.text(), "\n"]);
    }
    let own = Source::parse(&mut definitions, &last, &is_function)?
        .ok_or_else(|| Error::syntax("an expression is missing"))?;
    match own
        .impurity(own.is_dyad())
        .filter(|_| !own.is_function() || own.impurity(true).is_some())
    {
        Some(error) => Err(refuse(error.message())),
        None => Ok(Runnable {
            lines,
            text: last.text().into(),
            source: own,
        }),
    }
}

fn argument(dialect: Dialect, name: &str) -> String {
    dialect.spelling(&name.into(), false).unwrap_or_default()
}

fn assignment(dialect: Dialect, (name, value): &(String, String)) -> String {
    format!(
        "{name}{}{value}",
        if dialect == Dialect::J { "=:" } else { "←" }
    )
}

impl Runnable {
    fn wants_left(&self) -> bool {
        let source = &self.source;
        source.is_dyad()
            || source.free_arguments()[0]
            || (source.is_function() && source.body(false).lacks_an_argument)
    }

    /// The sentence for its value, with `right` for its right argument if that is not the usual one.
    fn call(&self, is_dyad: bool, right: Option<&str>) -> String {
        let (dialect, text) = (self.source.dialect, &self.text);
        let left = if is_dyad {
            argument(dialect, "⍺")
        } else {
            String::new()
        };
        match (self.source.is_function(), right, dialect) {
            (true, ..) => format!(
                "{left}({text}){}",
                right.map_or(argument(dialect, "⍵"), String::from)
            ),
            (false, None, _) => text.clone(),
            (false, Some(right), Dialect::J) => format!(
                "{left}{{{{ {}{text} }}}} {right}",
                if is_dyad { "x]" } else { "" }
            ),
            (false, Some(right), _) => format!("{left}{{𝕩⊢{text}}}{right}"),
        }
    }

    /// The sentence for its central difference.
    fn slope(&self, is_dyad: bool) -> String {
        let dialect = self.source.dialect;
        let [above, below] = ["+", "-"].map(|sign| {
            self.call(
                is_dyad,
                Some(&format!("{}{sign}{STEP}", argument(dialect, "⍵"))),
            )
        });
        format!(
            "(({above})-{below}){}{STEP}+{STEP}",
            if dialect == Dialect::J { "%" } else { "÷" }
        )
    }

    /// A sentence in its language, after its definitions and with these values for names.
    fn program(&self, sentence: &str, bindings: &[(String, String)]) -> Program {
        let dialect = self.source.dialect;
        let is_named = |(name, _): &&(String, String)| !name.starts_with(['𝕨', '𝕩']);
        let lines = String::from_iter(
            bindings
                .iter()
                .filter(is_named)
                .map(|own| assignment(dialect, own) + "\n"),
        ) + &self.lines;
        let value = |side: &str| {
            bindings
                .iter()
                .find(|own| own.0 == side)
                .map(|own| format!("({})", own.1))
        };
        let last = match value("𝕩").or(value("𝕨")) {
            Some(right) => format!("{}{{𝕩⊢{sentence}}}{right}", value("𝕨").unwrap_or_default()),
            None => sentence.into(),
        };
        Program {
            dialect,
            lines,
            last,
            is_ours: false,
        }
    }
}

impl Comparison {
    /// Trials of sentences in the arguments and in free names, each with the text that it is made from.
    fn of(sentences: &[(&Runnable, String)], is_slope: bool, is_dyad: bool) -> Self {
        let (texts, dialect) = (
            || sentences.iter().map(|(own, _)| &own.source),
            sentences[0].0.source.dialect,
        );
        let mut free = Vec::<(String, bool)>::new();
        for name in texts().flat_map(Source::undefined) {
            free.extend((!free.contains(&name)).then_some(name));
        }
        let is_dyad = is_dyad || texts().any(|own| own.free_arguments()[0]);
        let uses_right = texts().any(|own| own.is_function() || own.free_arguments()[1]);
        let groups = |dialect: Dialect| match is_slope {
            true => Vec::from_iter(
                (0..POINTS.len())
                    .map(|at| [0, 1, 2].map(|next| POINTS[(at + next) % POINTS.len()].to_string())),
            ),
            false => samples(dialect),
        };
        let bindings = |dialect: Dialect, choice: [usize; 3]| {
            let sides = [("⍺", is_dyad), ("⍵", uses_right)]
                .into_iter()
                .filter(|own| own.1)
                .map(|(name, _)| argument(dialect, name));
            let (arrays, groups) = (
                free.iter()
                    .filter(|own| !own.1)
                    .map(|own| own.0.clone())
                    .chain(sides),
                groups(dialect),
            );
            let functions = free
                .iter()
                .filter(|own| own.1)
                .zip(simple_functions(dialect).into_iter().cycle());
            let arrays = arrays
                .enumerate()
                .map(|(at, name)| (name, groups[choice[at.min(2)]][at % 3].clone()));
            Vec::from_iter(
                functions
                    .map(|(own, f)| (own.0.clone(), f.to_string()))
                    .chain(arrays),
            )
        };
        // Two languages share only their numbers.
        let count = if texts().all(|own| own.dialect == dialect) {
            groups(dialect).len()
        } else {
            NUMERIC
        };
        let mut trials = Vec::new();
        for choice in pairings(count) {
            let shown = Vec::from_iter(
                bindings(dialect, choice)
                    .iter()
                    .map(|own| assignment(dialect, own)),
            );
            let programs = sentences.iter().map(|(own, sentence)| {
                own.program(sentence, &bindings(own.source.dialect, choice))
            });
            let trial: (String, Vec<Program>) = (shown.join(", "), programs.collect());
            trials.extend((!trials.contains(&trial)).then_some(trial));
        }
        Self { trials, is_slope }
    }

    fn between(
        question: &Runnable,
        answer: &Runnable,
        provisos: &[Runnable],
        relation: Relation,
    ) -> Self {
        let (is_dyad, dialect) = (
            question.wants_left() || answer.wants_left(),
            question.source.dialect,
        );
        let value = question.call(is_dyad, None);
        let [left, right] = match relation {
            Relation::Equal => [value, answer.call(is_dyad, None)],
            Relation::Inverse => {
                let tack = if dialect == Dialect::J { "[" } else { "⊣" };
                [
                    format!("{}{tack}{value}", argument(dialect, "⍵")),
                    answer.call(is_dyad, Some(&value)),
                ]
            }
            Relation::Derivative => [question.slope(is_dyad), answer.call(is_dyad, None)],
            Relation::Integral => [value, answer.slope(is_dyad)],
        };
        let sentences = [(question, left), (answer, right)]
            .into_iter()
            .chain(provisos.iter().map(|own| (own, own.text.clone())));
        Self::of(
            &Vec::from_iter(sentences),
            matches!(relation, Relation::Derivative | Relation::Integral),
            is_dyad,
        )
    }

    /// Trials of an answer against the last sentence of `source`.
    pub fn of_answer(
        source: &str,
        answer: &str,
        provisos: &[String],
        relation: Relation,
        workspace: &Workspace,
        options: &Options,
    ) -> Result<Self> {
        workspace.ask(options, |_| {
            if options.variable.is_some() || options.order != 1 || options.jacobian {
                return Err(Error::usage("only a first derivative, an integral or an inverse in the right argument is run"));
            }
            let provisos = options.assume.iter().chain(provisos).map(|test| runnable(source, Some(test), options));
            let (question, answer) = (runnable(source, None, options)?, runnable(source, Some(answer), options)?);
            Ok(Self::between(&question, &answer, &provisos.collect::<Result<Vec<_>>>()?, relation))
        })
    }

    /// Trials of a translation from one of J and BQN into the other, each in its own interpreter.
    pub fn of_translation(
        source: &str,
        answer: &Translation,
        to: Dialect,
        workspace: &Workspace,
        options: &Options,
    ) -> Result<Self> {
        workspace.ask(options, |_| {
            let target = Options {
                dialect: to,
                ..options.clone()
            };
            let provisos = answer
                .provisos
                .iter()
                .map(|test| runnable(test, None, &target));
            let (question, result) = (
                runnable(source, None, options)?,
                runnable(&answer.result, None, &target)?,
            );
            Ok(Self::between(
                &question,
                &result,
                &provisos.collect::<Result<Vec<_>>>()?,
                Relation::Equal,
            ))
        })
    }

    /// The trial of a program in its interpreter, against Obverse's own evaluation.
    pub fn of_program(source: &str, workspace: &Workspace, options: &Options) -> Result<Self> {
        workspace.ask(options, |_| {
            let own = runnable(source, None, options)?;
            if let Some((name, _)) = own.source.undefined().first() {
                return Err(Error::domain(format!(
                    "nothing was run, since the text does not define {name}"
                )));
            }
            let theirs = own.program(&own.text, &[]);
            Ok(Self {
                trials: vec![(
                    String::new(),
                    vec![
                        Program {
                            is_ours: true,
                            ..theirs.clone()
                        },
                        theirs,
                    ],
                )],
                is_slope: false,
            })
        })
    }

    /// Trials of a suggestion in each valence. They have a letter for each of the user's own phrases, so none of those is run.
    pub fn of_suggestion(
        suggestion: &Suggestion,
        workspace: &Workspace,
        options: &Options,
    ) -> Vec<Self> {
        let options = Options {
            dialect: options.dialect,
            ..Options::default()
        };
        let comparison = |texts: &Vec<String>| {
            Self::of_answer(
                &texts[0],
                &texts[1],
                &texts[2..],
                Relation::Equal,
                workspace,
                &options,
            )
        };
        suggestion.general.iter().flat_map(comparison).collect()
    }

    /// The trial of a verdict's counterexample, or else trials of the two sides of its claim.
    pub fn of_verdict(
        source: &str,
        verdict: &Verdict,
        workspace: &Workspace,
        options: &Options,
    ) -> Result<Self> {
        workspace.ask(options, |_| {
            let pure = |text: &str| runnable(source, Some(text.trim()), options);
            let Some(example) = &verdict.counterexample else {
                let claim = verdict
                    .claim
                    .split_once("←→")
                    .or(verdict.claim.split_once('→'));
                let (left, right) =
                    claim.ok_or_else(|| Error::domain("only a claim with two sides is run"))?;
                let right = right.split(" if ").next().unwrap_or(right);
                let tests = verdict
                    .assumptions
                    .iter()
                    .chain(&options.assume)
                    .chain(&verdict.provisos)
                    .map(|test| pure(test));
                return Ok(Self::between(
                    &pure(left)?,
                    &pure(right)?,
                    &tests.collect::<Result<Vec<_>>>()?,
                    Relation::Equal,
                ));
            };
            let functions = example
                .bindings
                .iter()
                .map(|(name, value)| Ok(pure(value)?.source.is_function().then(|| name.clone())));
            let functions =
                Vec::from_iter(functions.collect::<Result<Vec<_>>>()?.into_iter().flatten());
            let program = |sentence: &String| {
                let own = runnable(
                    source,
                    Some(sentence),
                    &Options {
                        functions: functions.clone(),
                        ..options.clone()
                    },
                )?;
                match own
                    .source
                    .undefined()
                    .into_iter()
                    .find(|(name, _)| example.bindings.iter().all(|(own, _)| own != name))
                {
                    Some((name, _)) => Err(Error::domain(format!(
                        "nothing was run, since {name} has no value"
                    ))),
                    None => Ok(own.program(sentence, &example.bindings)),
                }
            };
            let mut programs = example
                .sentences
                .iter()
                .map(program)
                .collect::<Result<Vec<_>>>()?;
            // The side that has a value goes first.
            programs.rotate_left(usize::from(example.left.is_none()));
            Ok(Self {
                trials: vec![(example.setup.clone(), programs)],
                is_slope: false,
            })
        })
    }

    fn programs_in(&self, dialect: Dialect) -> impl Iterator<Item = &Program> {
        self.trials
            .iter()
            .flat_map(|(_, programs)| programs)
            .filter(move |own| own.dialect == dialect && !own.is_ours)
    }

    /// A script for each interpreter that is needed. For each program it prints a line: `=` and the source of the value, or `!`.
    pub fn scripts(&self) -> Vec<(Dialect, String)> {
        let script = |dialect: Dialect| {
            let line = |Program { lines, last, .. }: &Program| match dialect {
                Dialect::J => format!(
                    "obverseTry '{}'\n",
                    format!("{lines}obverseResult=: {last}")
                        .replace('\'', "''")
                        .replace('\r', "")
                        .replace('\n', "',(10{a.),'")
                ),
                _ => format!(
                    "Try \"{}\"\n",
                    format!("{lines}{last}").replace('"', "\"\"")
                ),
            };
            let lines = String::from_iter(self.programs_in(dialect).map(line));
            let (start, end) = if dialect == Dialect::J {
                (START_IN_J, "2!:55]0\n")
            } else {
                (START_IN_BQN, "")
            };
            (!lines.is_empty()).then(|| (dialect, [start, &lines, end].concat()))
        };
        PEERS.into_iter().filter_map(script).collect()
    }

    /// From what each script printed, the number of trials that count, and the first in which the two sides differ.
    ///
    /// A trial counts if the question has a value in it and the provisos hold.
    pub fn judge(
        &self,
        printed: &[String],
        workspace: &Workspace,
    ) -> Result<(usize, Option<String>)> {
        let mut outputs = Vec::new();
        for ((dialect, _), text) in self.scripts().iter().zip(printed) {
            let lines = Vec::from_iter(text.lines().filter(|line| line.starts_with(['=', '!'])));
            if lines.len() != self.programs_in(*dialect).count() {
                return Err(Error::domain(format!(
                    "{} stopped before the last trial",
                    dialect.title()
                )));
            }
            outputs.push((*dialect, lines.into_iter()));
        }
        let (mut count, mut difference) = (0, None);
        for (arguments, programs) in &self.trials {
            let outcome = |own: &Program| -> Option<(String, Option<Array>)> {
                let line = outputs
                    .iter_mut()
                    .find(|(dialect, _)| *dialect == own.dialect && !own.is_ours)
                    .and_then(|(_, lines)| lines.next());
                let text = line.map_or(Some(format!("{}{}", own.lines, own.last)), |line| {
                    line.strip_prefix('=').map(String::from)
                })?;
                let value = workspace.eval_in(own.dialect, &text).ok().flatten();
                Some((
                    if own.is_ours {
                        value.as_ref()?.to_string()
                    } else {
                        text
                    },
                    value,
                ))
            };
            let outcomes = Vec::from_iter(programs.iter().map(outcome));
            let [Some(question), answer, provisos @ ..] = &outcomes[..] else {
                continue;
            };
            if !provisos
                .iter()
                .all(|test| matches!(test, Some((_, Some(bits))) if is_all(bits, 1)))
            {
                continue;
            }
            let agrees = match (question, answer) {
                (_, None) => false,
                ((text, _), Some((other, _))) if text == other => true,
                ((_, Some(left)), Some((_, Some(right)))) => {
                    let is_near = self.is_slope
                        && left.shape() == right.shape()
                        && close::distance(left, right) < SLACK;
                    is_near || !close::differ(left, right)
                }
                _ => continue,
            };
            count += 1;
            let given = if arguments.is_empty() {
                String::new()
            } else {
                format!("with {arguments}, ")
            };
            let shown = || {
                format!(
                    "{given}one side is {} and the other {}",
                    question.0,
                    answer.as_ref().map_or("an error", |own| &own.0)
                )
            };
            difference = difference.or_else(|| (!agrees).then(shown));
        }
        Ok((count, difference))
    }
}
