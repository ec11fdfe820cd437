//! Answers and translations, checked in the real J and CBQN.
//!
//! These need `ijconsole` and `bqn` on `PATH`:  `cargo test --test dialect_peers -- --ignored --nocapture`

mod dialect_support;

use dialect_support::{Numbers, cases, options, peers, random, translate, with_argument};
use obverse::{Dialect, ErrorKind, Workspace};

/// The number of functions that each direction must compare.
const FUNCTIONS: usize = 2000;

/// Two functions that should agree where the provisos hold, which are in the notation of the second.
struct Pair {
    source: String,
    result: String,
    provisos: Vec<String>,
}

/// The number of an argument, and what the source and the result give for it.
type Outcome = (usize, Option<Numbers>, Option<Numbers>);

/// For each pair, and each argument that meets the provisos, what the two functions give.
fn outcomes(pairs: &[Pair], from: Dialect, to: Dialect) -> Vec<Vec<Outcome>> {
    let (left, right) = (random::arguments(from), random::arguments(to));
    let (mut sources, mut results) = (Vec::new(), Vec::new());
    for pair in pairs {
        for (left, right) in left.iter().zip(&right) {
            sources.push(format!("({}) {left}", pair.source));
            results.push(format!("({}) {right}", pair.result));
            results.extend(pair.provisos.iter().map(|proviso| with_argument(to, proviso, right)));
        }
    }
    let (mut sources, mut results) = (peers::run(from, &sources).into_iter(), peers::run(to, &results).into_iter());
    let mut outcome = |pair: &Pair, argument: usize| {
        let (source, result) = (sources.next().unwrap(), results.next().unwrap());
        let tests: Vec<_> = results.by_ref().take(pair.provisos.len()).collect();
        tests.iter().all(|test| test.as_ref().is_some_and(Numbers::is_all_ones)).then_some((argument, source, result))
    };
    pairs.iter().map(|pair| (0..left.len()).filter_map(|argument| outcome(pair, argument)).collect()).collect()
}

/// Compares functions in batches until enough have had a value to compare, and fails if any two values differ.
///
/// A translation may be an error now and then: J pads and fills, and Obverse extends an array of one item.
fn compare(
    title: &str,
    from: Dialect,
    to: Dialect,
    enough: usize,
    answer: impl Fn(&str) -> obverse::Result<(String, Vec<String>)>,
) {
    let seed = std::env::var("SEED").map_or(1984, |seed| seed.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(seed);
    let (mut seen, mut disagreements, mut narrower) = (std::collections::HashSet::new(), Vec::new(), Vec::new());
    let (mut compared, mut values, mut refused) = (0, 0, 0);
    while compared < enough {
        let sources: Vec<String> = (0..enough / 4)
            .map(|_| random::function(&mut rng, from))
            .filter(|source| seen.insert(source.clone()))
            .collect();
        let pair = |source: String| match answer(&source) {
            Ok((result, provisos)) => Some(Pair { source, result, provisos }),
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Domain, "{source}: {error}");
                refused += 1;
                None
            }
        };
        let pairs: Vec<Pair> = sources.into_iter().filter_map(pair).collect();
        let before = compared;
        for (pair, outcomes) in pairs.iter().zip(outcomes(&pairs, from, to)) {
            compared += usize::from(outcomes.iter().any(|(_, source, result)| source.is_some() && result.is_some()));
            for (argument, source, result) in outcomes {
                let Some(source) = source else { continue };
                values += usize::from(result.is_some());
                let report = || {
                    format!(
                        "{}  ⇒  {}  on argument {argument}: {source:?} against {result:?}",
                        pair.source, pair.result
                    )
                };
                match &result {
                    Some(result) if source.is_close(result) => {}
                    None if from != to => narrower.push(report()),
                    _ => disagreements.push(report()),
                }
            }
        }
        assert!(compared > before, "{title}: no function in a batch had a value");
    }
    println!("{title}: {compared} functions and {values} values compared, {refused} functions refused");
    println!("    {} disagreements, {} errors where the source has a value", disagreements.len(), narrower.len());
    for report in disagreements.iter().take(20).chain(narrower.iter().take(20)) {
        println!("    {report:.260}");
    }
    assert!(disagreements.is_empty());
    assert!(narrower.len() * 50 <= values, "the translations fail too often");
}

fn compare_translations(from: Dialect, to: Dialect) {
    let answer =
        |source: &str| translate(source, from, to).map(|translation| (translation.result, translation.provisos));
    compare(&format!("{from} to {to}"), from, to, FUNCTIONS, answer);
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
        let answer =
            |source: &str| Workspace::new().simplify(source, &options).map(|answer| (answer.result, answer.provisos));
        compare(&format!("simplify in {dialect}"), dialect, dialect, FUNCTIONS / 10, answer);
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
            let hold = tests.iter().all(|test| test.as_ref().is_some_and(Numbers::is_all_ones));
            if !hold || !found.zip(expected).is_some_and(|(found, expected)| found.is_close(&expected)) {
                failures.push(format!("{dialect} {} {}  ⇒  {result}  where {provisos:?}", case.command, case.function));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
