//! Answers and translations, checked in the real J and CBQN.
//!
//! These need `ijconsole` and `bqn` on `PATH`:  `cargo test --test dialect_peers -- --ignored --nocapture`

mod dialect_support;

use std::collections::HashSet;

use dialect_support::{Outcome, cases, options, peers, random, translate, with_argument, with_arguments};
use obverse::{Dialect, ErrorKind, Workspace};

/// The number of functions that each direction must compare.
const FUNCTIONS: usize = 2000;

/// A result and its provisos.
type Answer = obverse::Result<(String, Vec<String>)>;

/// A function and an answer about it, whose provisos are in the answer's notation.
struct Pair {
    source: String,
    is_dyad: bool,
    result: String,
    provisos: Vec<String>,
}

/// What one argument showed.
struct Trial {
    argument: String,
    expected: Outcome,
    found: Outcome,
    /// The first proviso that does not hold.
    unmet: Option<Outcome>,
}

/// How a kind of answer is checked.
struct Check<'a> {
    title: String,
    from: Dialect,
    to: Dialect,
    enough: usize,
    /// A random function, and whether it takes two arguments.
    question: &'a dyn Fn(&mut fastrand::Rng) -> (String, bool),
    answer: &'a dyn Fn(&str) -> Answer,
    /// The two sentences that must agree, for these arguments in the notations of the question and of the answer.
    sentences: &'a dyn Fn(&Pair, [&str; 2], [&str; 2]) -> [String; 2],
}

fn applied(pair: &Pair, [x, y]: [&str; 2], [left, right]: [&str; 2]) -> [String; 2] {
    [format!("{x} ({}) {y}", pair.source), format!("{left} ({}) {right}", pair.result)]
}

impl Check<'_> {
    fn trials(&self, pairs: &[Pair]) -> Vec<Vec<Trial>> {
        let arguments = |is_dyad: bool| {
            let all = |dialect| match is_dyad {
                true => random::pairs(dialect),
                false => random::arguments(dialect).into_iter().map(|right| [String::new(), right]).collect(),
            };
            all(self.from).into_iter().zip(all(self.to)).collect::<Vec<_>>()
        };
        let arguments = [false, true].map(arguments);
        let (mut sources, mut results) = (Vec::new(), Vec::new());
        for pair in pairs {
            for ([x, y], [left, right]) in &arguments[usize::from(pair.is_dyad)] {
                let [source, result] = (self.sentences)(pair, [x, y], [left, right]);
                sources.push(source);
                results.push(result);
                results.extend(pair.provisos.iter().map(|proviso| with_arguments(self.to, proviso, [left, right])));
            }
        }
        let mut sources = peers::run(self.from, &sources).into_iter();
        let mut results = peers::run(self.to, &results).into_iter();
        let mut trial = |pair: &Pair, argument: &[String; 2]| {
            let (expected, found) = (sources.next().unwrap(), results.next().unwrap());
            let tests: Vec<_> = results.by_ref().take(pair.provisos.len()).collect();
            let shape = |array: &String| array.split(['$', '⍴', '⥊', ')']).next().unwrap().replace('(', "");
            let argument = argument.iter().map(shape).collect::<Vec<_>>().join("|");
            Trial { argument, expected, found, unmet: tests.into_iter().find(|test| !test.holds()) }
        };
        let all = |pair: &Pair| arguments[usize::from(pair.is_dyad)].iter().map(|(own, _)| trial(pair, own)).collect();
        pairs.iter().map(all).collect()
    }

    /// Compares functions in batches, until enough have had a value to compare.
    ///
    /// Wherever the question has a value, the provisos must have one. Where they hold, so must the answer, and the same.
    fn run(&self) {
        let number = |name, usual| std::env::var(name).map_or(usual, |number| number.parse().unwrap());
        let (mut rng, enough) =
            (fastrand::Rng::with_seed(number("SEED", 1984) as u64), self.enough * number("TIMES", 1));
        let (mut seen, mut disagreements) = (HashSet::new(), Vec::new());
        let (mut compared, mut values, mut refused, mut withheld, mut conditional) = (0, 0, 0, 0, 0);
        while compared < enough {
            let pair = |(source, is_dyad): (String, bool)| match (self.answer)(&source) {
                Ok((result, provisos)) => Some(Pair { source, is_dyad, result, provisos }),
                Err(error) => {
                    assert_eq!(error.kind(), ErrorKind::Domain, "{source}: {error}");
                    if std::env::var_os("REFUSALS").is_some() {
                        println!("    refused: {source}  {}", error.message());
                    }
                    refused += 1;
                    None
                }
            };
            let questions = (0..self.enough / 4).map(|_| (self.question)(&mut rng));
            let pairs: Vec<Pair> =
                questions.filter(|(source, _)| seen.insert(source.clone())).filter_map(pair).collect();
            let before = compared;
            for (pair, mut trials) in pairs.iter().zip(self.trials(&pairs)) {
                trials.retain(|trial| !trial.expected.is_error());
                let agreeing = trials
                    .iter()
                    .filter(|trial| trial.unmet.is_none() && trial.expected.is_close(&trial.found))
                    .count();
                values += agreeing;
                withheld += trials.iter().filter(|trial| trial.unmet.is_some()).count();
                compared += usize::from(agreeing > 0);
                conditional += usize::from(agreeing > 0 && !pair.provisos.is_empty());
                let differs = |trial: &&Trial| match (&trial.unmet, &trial.expected, &trial.found) {
                    (Some(test), ..) => test.is_error(),
                    (None, Outcome::Other, Outcome::Other) => false,
                    (None, expected, found) => !expected.is_close(found),
                };
                disagreements.extend(trials.iter().find(differs).map(|Trial { argument, expected, found, unmet }| {
                    let found = unmet.as_ref().map_or(format!("{found:?}"), |_| "a proviso that is an error".into());
                    let Pair { source, result, provisos, .. } = pair;
                    format!(
                        "{source}  ⇒  {result}  {provisos:?}  on {argument}: {:.70} against {found:.70}",
                        format!("{expected:?}")
                    )
                }));
            }
            assert!(compared > before, "{}: no function in a batch had a value", self.title);
        }
        println!(
            "{}: {compared} functions compared, {conditional} of them with provisos, and {refused} refused",
            self.title
        );
        println!(
            "    {values} values agree, {withheld} are outside the provisos, {} functions disagree",
            disagreements.len()
        );
        disagreements.sort_by_key(String::len);
        disagreements.iter().take(25).for_each(|report| println!("    {report}"));
        assert!(disagreements.is_empty());
        assert!(withheld < values, "the provisos leave out too much");
    }
}

fn compare_translations(from: Dialect, to: Dialect) {
    Check {
        title: format!("{from} to {to}"),
        from,
        to,
        enough: FUNCTIONS,
        question: &|rng| {
            if rng.u8(..4) == 0 { (random::dyad(rng, from), true) } else { (random::function(rng, from), false) }
        },
        answer: &|source| translate(source, from, to).map(|translation| (translation.result, translation.provisos)),
        sentences: &applied,
    }
    .run();
}

#[test]
#[ignore = "needs J"]
fn obverse_into_j_computes_the_same() {
    compare_translations(Dialect::Obverse, Dialect::J);
}

#[test]
#[ignore = "needs J"]
fn j_into_obverse_computes_the_same() {
    compare_translations(Dialect::J, Dialect::Obverse);
}

#[test]
#[ignore = "needs CBQN"]
fn obverse_into_bqn_computes_the_same() {
    compare_translations(Dialect::Obverse, Dialect::Bqn);
}

#[test]
#[ignore = "needs CBQN"]
fn bqn_into_obverse_computes_the_same() {
    compare_translations(Dialect::Bqn, Dialect::Obverse);
}

#[test]
#[ignore = "needs J and CBQN"]
fn j_into_bqn_computes_the_same() {
    compare_translations(Dialect::J, Dialect::Bqn);
}

#[test]
#[ignore = "needs J and CBQN"]
fn bqn_into_j_computes_the_same() {
    compare_translations(Dialect::Bqn, Dialect::J);
}

#[test]
#[ignore = "needs J and CBQN"]
fn simplified_functions_compute_the_same() {
    for dialect in [Dialect::J, Dialect::Bqn] {
        let mut options = options(dialect);
        options.steps = false;
        Check {
            title: format!("simplify in {dialect}"),
            from: dialect,
            to: dialect,
            enough: FUNCTIONS / 5,
            question: &|rng| (random::function(rng, dialect), false),
            answer: &|source| {
                Workspace::new().simplify(source, &options).map(|answer| (answer.result, answer.provisos))
            },
            sentences: &applied,
        }
        .run();
    }
}

#[test]
#[ignore = "needs J and CBQN"]
fn the_answers_in_the_snapshots_hold() {
    let mut failures = Vec::new();
    for dialect in [Dialect::J, Dialect::Bqn] {
        let cases: Vec<_> = cases().into_iter().filter(|case| case.dialect == dialect).collect();
        let answers: Vec<_> =
            cases.iter().map(|case| case.answer().unwrap_or_else(|error| (format!("{error}"), Vec::new()))).collect();
        let mut sentences = Vec::new();
        for (case, (result, provisos)) in cases.iter().zip(&answers) {
            let (f, argument) = (&case.function, &case.argument);
            sentences.extend(match case.command.as_str() {
                "inverse" => [format!("({result}) ({f}) {argument}"), argument.clone()],
                _ => [format!("({result}) {argument}"), format!("({f}) {argument}")],
            });
            sentences.extend(provisos.iter().map(|proviso| with_argument(dialect, proviso, argument)));
        }
        let mut values = peers::run(dialect, &sentences).into_iter();
        for (case, (result, provisos)) in cases.iter().zip(&answers) {
            let (found, expected) = (values.next().unwrap(), values.next().unwrap());
            let tests: Vec<_> = values.by_ref().take(provisos.len()).collect();
            if !tests.iter().all(Outcome::holds) || !found.is_close(&expected) {
                failures.push(format!("{dialect} {} {}  ⇒  {result}  where {provisos:?}", case.command, case.function));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
