//! Comparing the answers to random questions with what the real J and CBQN compute.

use std::collections::HashSet;

use obverse::{Dialect, ErrorKind};

use super::random::Items;
use super::{Outcome, peers, with_arguments};

/// A result, its provisos and its notes.
pub type Answer = obverse::Result<(String, Vec<String>, Vec<String>)>;

/// What stands for an answer that is no error, but has nothing to compare. It counts as a refusal.
pub fn no_answer() -> (String, Vec<String>, Vec<String>) {
    Default::default()
}

/// A left argument, which may be empty, and a right one.
pub type Arguments<'a> = [&'a str; 2];

/// A function and an answer about it, whose provisos are in the answer's notation.
pub struct Pair {
    pub source: String,
    pub is_dyad: bool,
    pub result: String,
    pub provisos: Vec<String>,
    /// Whether a note says that the answer may differ on numbers within the comparison tolerance.
    pub warns_of_tolerance: bool,
}

/// What one argument showed.
struct Trial {
    argument: String,
    items: Items,
    expected: Outcome,
    found: Outcome,
    /// The first proviso that does not hold.
    unmet: Option<Outcome>,
}

/// How a kind of answer is checked.
pub struct Check<'a> {
    pub title: String,
    pub from: Dialect,
    pub to: Dialect,
    pub enough: usize,
    /// The relative difference up to which two numbers agree.
    pub tolerance: f64,
    pub items: &'a [Items],
    /// A random function, and whether it takes two arguments.
    pub question: &'a dyn Fn(&mut fastrand::Rng) -> (String, bool),
    pub answer: &'a dyn Fn(&str) -> Answer,
    /// The two sentences that must agree, for these arguments in the notations of the question and of the answer.
    pub sentences: &'a dyn Fn(&Pair, Arguments<'_>, Arguments<'_>) -> [String; 2],
}

pub fn applied(pair: &Pair, [x, y]: [&str; 2], [left, right]: [&str; 2]) -> [String; 2] {
    [
        format!("{x} ({}) {y}", pair.source),
        format!("{left} ({}) {right}", pair.result),
    ]
}

/// The answer. A question that takes long is named, since someone will want to know why.
fn timed(source: &str, answer: &dyn Fn(&str) -> Answer) -> Answer {
    let start = std::time::Instant::now();
    let answer = answer(source);
    if start.elapsed().as_secs() >= 3 {
        println!("    {} seconds: {source}", start.elapsed().as_secs());
    }
    answer
}

impl Check<'_> {
    fn trials(&self, pairs: &[Pair]) -> Vec<Vec<Trial>> {
        let arguments = |is_dyad: bool| {
            let all = |items: Items, dialect| match is_dyad {
                true => items.pairs(dialect),
                false => items
                    .arguments(dialect)
                    .into_iter()
                    .map(|right| [String::new(), right])
                    .collect(),
            };
            let both = |items| {
                all(items, self.from)
                    .into_iter()
                    .zip(all(items, self.to))
                    .map(move |(from, to)| (items, from, to))
            };
            self.items
                .iter()
                .copied()
                .flat_map(both)
                .collect::<Vec<_>>()
        };
        let arguments = [false, true].map(arguments);
        let (mut sources, mut results) = (Vec::new(), Vec::new());
        for pair in pairs {
            for (_, [x, y], [left, right]) in &arguments[usize::from(pair.is_dyad)] {
                let [source, result] = (self.sentences)(pair, [x, y], [left, right]);
                sources.push(source);
                results.push(result);
                results.extend(
                    pair.provisos
                        .iter()
                        .map(|proviso| with_arguments(self.to, proviso, [left, right])),
                );
            }
        }
        let mut sources = peers::run(self.from, &sources).into_iter();
        let mut results = peers::run(self.to, &results).into_iter();
        let mut trial = |pair: &Pair, items: Items, argument: &[String; 2]| {
            let crosses = self.from != self.to && [self.from, self.to].contains(&Dialect::Bqn);
            let [expected, found] = [sources.next().unwrap(), results.next().unwrap()]
                .map(|own| if crosses { own.unboxed() } else { own });
            let tests: Vec<_> = results.by_ref().take(pair.provisos.len()).collect();
            let shape = |array: &String| {
                array
                    .split(['$', '⍴', '⥊', ')'])
                    .next()
                    .unwrap()
                    .replace('(', "")
            };
            let argument = argument.iter().map(shape).collect::<Vec<_>>().join("|");
            let warned = (items == Items::Close && pair.warns_of_tolerance)
                .then(|| Outcome::Other(vec!["0".into()]));
            Trial {
                argument,
                items,
                expected,
                found,
                unmet: tests.into_iter().find(|test| !test.holds()).or(warned),
            }
        };
        let all = |pair: &Pair| {
            arguments[usize::from(pair.is_dyad)]
                .iter()
                .map(|(items, own, _)| trial(pair, *items, own))
                .collect()
        };
        pairs.iter().map(all).collect()
    }

    /// Compares functions in batches, until enough have had a value to compare.
    ///
    /// Wherever the question has a value, the provisos must have one. Where they hold, so must the answer, and the same.
    pub fn agrees(&self) -> bool {
        let number = |name, usual| {
            std::env::var(name).map_or(usual, |number| number.parse::<f64>().unwrap())
        };
        let mut rng = fastrand::Rng::with_seed(number("SEED", 1984.0) as u64);
        let enough = (self.enough as f64 * number("TIMES", 1.0)) as usize;
        let (mut seen, mut disagreements) = (HashSet::new(), Vec::new());
        let (mut compared, mut refused, mut conditional) = (0, 0, 0);
        let (mut values, mut withheld) = ([0; Items::ALL.len()], [0; Items::ALL.len()]);
        while compared < enough {
            let pair = |(source, is_dyad): (String, bool)| match timed(&source, self.answer) {
                Ok(answer) if answer == no_answer() => {
                    refused += 1;
                    None
                }
                Ok((result, provisos, notes)) => {
                    let warns_of_tolerance = notes.iter().any(|note| note.contains("nearly equal"));
                    Some(Pair {
                        source,
                        is_dyad,
                        result,
                        provisos,
                        warns_of_tolerance,
                    })
                }
                Err(error) => {
                    assert_eq!(error.kind(), ErrorKind::Domain, "{source}: {error}");
                    if std::env::var_os("REFUSALS").is_some() {
                        println!("    refused: {source}  {}", error.message());
                    }
                    refused += 1;
                    None
                }
            };
            let questions =
                (0..(self.enough.min(enough) / 4).max(50)).map(|_| (self.question)(&mut rng));
            let pairs: Vec<Pair> = questions
                .filter(|(source, _)| seen.insert(source.clone()))
                .filter_map(pair)
                .collect();
            let before = compared;
            for (pair, mut trials) in pairs.iter().zip(self.trials(&pairs)) {
                trials.retain(|trial| !trial.expected.is_error());
                let agrees = |trial: &Trial| {
                    trial.unmet.is_none() && trial.expected.is_within(&trial.found, self.tolerance)
                };
                for trial in &trials {
                    values[trial.items as usize] += usize::from(agrees(trial));
                    withheld[trial.items as usize] += usize::from(trial.unmet.is_some());
                }
                let agreeing = trials.iter().filter(|trial| agrees(trial)).count();
                compared += usize::from(agreeing > 0);
                conditional += usize::from(agreeing > 0 && !pair.provisos.is_empty());
                let differs = |trial: &&Trial| match (&trial.unmet, &trial.expected, &trial.found) {
                    (Some(test), ..) => test.is_error(),
                    (None, expected, found) if expected.has_nan() && found.has_nan() => false,
                    (None, expected, found) => !expected.is_within(found, self.tolerance),
                };
                disagreements.extend(trials.iter().find(differs).map(
                    |Trial { argument, items, expected, found, unmet }| {
                        let found =
                            unmet.as_ref().map_or(format!("{found:?}"), |_| "a proviso that is an error".into());
                        let Pair { source, result, provisos, .. } = pair;
                        format!(
                            "{source}  ⇒  {result}  {provisos:?}  on {items:?} {argument}: {:.90} against {found:.90}",
                            format!("{expected:?}")
                        )
                    },
                ));
            }
            assert!(
                compared > before,
                "{}: no function in a batch had a value",
                self.title
            );
        }
        println!(
            "{}: {compared} functions compared, {conditional} of them with provisos, and {refused} refused",
            self.title
        );
        for (items, (values, withheld)) in Items::ALL.iter().zip(values.iter().zip(withheld)) {
            println!(
                "    {items:?}: {values} values agree, and {withheld} are outside the provisos"
            );
        }
        println!("    {} functions disagree", disagreements.len());
        disagreements.sort_by_key(String::len);
        disagreements
            .iter()
            .take(25)
            .for_each(|report| println!("    {report}"));
        assert!(withheld[0] < values[0], "the provisos leave out too much");
        disagreements.is_empty()
    }
}
