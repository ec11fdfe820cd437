//! Answers and translations, checked in the real J and CBQN.
//!
//! These need `ijconsole` and `bqn` on `PATH`:  `cargo test --test dialect_peers -- --ignored --nocapture`

mod dialect_support;

use std::cell::RefCell;

use dialect_support::compare::{Answer, Check, Pair, applied, no_answer};
use dialect_support::random::Items;
use dialect_support::{Outcome, cases, options, peers, random, translate, traps, with_argument};
use fastrand::Rng;
use obverse::{Dialect, Ruling, Translation, Workspace};

/// The number of functions that each direction must compare.
const FUNCTIONS: usize = 2000;

/// The number of answers of one command that are compared in each dialect.
const ANSWERS: usize = 400;

fn compare_translations(from: Dialect, to: Dialect) {
    let question = |rng: &mut Rng| {
        if rng.u8(..4) == 0 {
            (random::dyad(rng, from), true)
        } else {
            (random::function(rng, from), false)
        }
    };
    assert!(translations_agree(from, to, FUNCTIONS, &question));
}

fn translations_agree(
    from: Dialect,
    to: Dialect,
    enough: usize,
    question: &dyn Fn(&mut Rng) -> (String, bool),
) -> bool {
    let check = Check {
        title: format!("{from} to {to}"),
        from,
        to,
        enough,
        tolerance: 1e-8,
        items: &Items::ALL,
        question,
        answer: &|source| {
            let Translation {
                result,
                provisos,
                notes,
                ..
            } = translate(source, from, to)?;
            // A function with no model as a monad may be translated as a dyad, which a note says.
            let is_as_asked = !notes.iter().any(|note| note.contains("two arguments"))
                || ["{{x", "{𝕨", "''∇"]
                    .iter()
                    .any(|dyad| source.starts_with(dyad));
            Ok(if is_as_asked {
                (result, provisos, notes)
            } else {
                no_answer()
            })
        },
        sentences: &applied,
    };
    check.agrees()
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
fn constants_are_worked_out_as_their_own_language_would() {
    let all = [Dialect::Obverse, Dialect::J, Dialect::Bqn];
    let ways = all
        .into_iter()
        .flat_map(|from| all.map(|to| (from, to)))
        .filter(|(from, to)| from != to);
    let agrees = |(from, to)| {
        translations_agree(from, to, ANSWERS, &|rng| {
            (random::of_constants(rng, from), false)
        })
    };
    assert_eq!(Vec::from_iter(ways.map(agrees)), [true; 6]);
}

#[test]
#[ignore = "needs J and CBQN"]
fn simplified_functions_of_constants_compute_the_same() {
    compare_answers("simplify", 1e-8, random::of_constants, |_, f, g, y| {
        [format!("({f}) {y}"), format!("({g}) {y}")]
    });
}

/// Checks one command in both dialects. `sentences` gives the two that must agree, for a function, its answer and an argument.
fn compare_answers(
    command: &str,
    tolerance: f64,
    question: fn(&mut Rng, Dialect) -> String,
    sentences: fn(Dialect, &str, &str, &str) -> [String; 2],
) {
    let agrees = |dialect| {
        let mut options = options(dialect);
        options.steps = false;
        let answer = |source: &str| -> Answer {
            let workspace = Workspace::new();
            let answer = match command {
                "simplify" => workspace.simplify(source, &options),
                "inverse" => workspace
                    .inverse(source, &options)
                    .map(|inverse| inverse.part),
                "integral" => workspace.integral(source, &options),
                _ => workspace.derivative(source, &options),
            };
            answer.map(|answer| (answer.result, answer.provisos, answer.notes))
        };
        Check {
            title: format!("{command} in {dialect}"),
            from: dialect,
            to: dialect,
            enough: if command == "integral" {
                ANSWERS / 4
            } else {
                ANSWERS
            },
            tolerance,
            // A central difference would step over the zero that a close number is beside.
            items: match command {
                "simplify" | "inverse" => &Items::ALL,
                _ => &[Items::Plain, Items::Nested, Items::Complex],
            },
            question: &|rng| (question(rng, dialect), false),
            answer: &answer,
            sentences: &|pair: &Pair, [_, y], _| sentences(dialect, &pair.source, &pair.result, y),
        }
        .agrees()
    };
    assert_eq!([Dialect::J, Dialect::Bqn].map(agrees), [true; 2]);
}

#[test]
#[ignore = "needs J and CBQN"]
fn simplified_functions_compute_the_same() {
    let question = |rng: &mut Rng, dialect| match rng.u8(..3) {
        0 => random::function(rng, dialect),
        1 => random::invertible(rng, dialect),
        _ => random::wrapped(rng, dialect),
    };
    compare_answers("simplify", 1e-8, question, |_, f, g, y| {
        [format!("({f}) {y}"), format!("({g}) {y}")]
    });
}

#[test]
#[ignore = "needs J and CBQN"]
fn inverses_undo() {
    let question = |rng: &mut Rng, dialect| {
        if rng.u8(..3) == 0 {
            random::function(rng, dialect)
        } else {
            random::invertible(rng, dialect)
        }
    };
    compare_answers("inverse", 1e-6, question, |dialect, f, g, y| {
        [
            format!(
                "{y} {} ({f}) {y}",
                if dialect == Dialect::J { "[" } else { "⊣" }
            ),
            format!("({g}) ({f}) {y}"),
        ]
    });
}

/// The central difference of a function of single numbers.
fn slope(dialect: Dialect, f: &str, y: &str) -> String {
    match dialect {
        Dialect::J => format!("2e_6 %~ (({f})\"0 {y}+1e_6) - ({f})\"0 {y}-1e_6"),
        _ => format!("2e¯6 ÷˜ (({f})¨ {y}+1e¯6) - ({f})¨ {y}-1e¯6"),
    }
}

#[test]
#[ignore = "needs J and CBQN"]
fn derivatives_are_the_slopes() {
    compare_answers("derivative", 1e-4, random::smooth, |dialect, f, g, y| {
        [slope(dialect, f, y), format!("({g}) {y}")]
    });
}

#[test]
#[ignore = "needs J and CBQN"]
fn gradients_are_the_slopes_along_each_axis() {
    compare_answers("gradient", 1e-4, random::of_a_list, |dialect, f, g, y| {
        let slopes = match dialect {
            Dialect::J => {
                format!(
                    "|: 2e_6 %~ (({f})\"1 y+\"1 d) - ({f})\"1 y-\"1 d=. 1e_6*=i.#y [ assert (1=#$y)*.0<#y"
                )
            }
            _ => format!("⍉ 2e¯6 ÷˜ (({f})˘ 𝕩+⎉1 d) - ({f})˘ 𝕩-⎉1 d← 1e¯6×=⌜˜↕≠𝕩 ⊣ !(1==𝕩)∧0<≠𝕩"),
        };
        [with_argument(dialect, &slopes, y), format!("({g}) {y}")]
    });
}

#[test]
#[ignore = "needs J and CBQN"]
fn integrals_have_the_function_for_their_slope() {
    compare_answers("integral", 1e-4, random::smooth, |dialect, f, g, y| {
        // A slope at a real number needs a real value on both sides, so the edge of the domain is made an error.
        let near = match dialect {
            Dialect::J => {
                format!(
                    "(] [ [: assert [: *./@, (0~:11 o.{y}) +. 0 = 11&o.) -: (({f}) {y}+1e_6) + ({f}) {y}-1e_6"
                )
            }
            _ => format!("{{𝕩⊣!∧´⥊𝕩=𝕩}} 2 ÷˜ (({f}) {y}+1e¯6) + ({f}) {y}-1e¯6"),
        };
        [near, slope(dialect, g, y)]
    });
}

/// A claim that two functions are equal. Half of them differ only in the order of two steps.
fn claim(rng: &mut Rng, dialect: Dialect) -> String {
    let [f, g] = [(); 2].map(|()| random::primitive(rng, dialect));
    let atop = if dialect == Dialect::J { "@:" } else { "∘" };
    if rng.bool() {
        format!("({f}){atop}({g}) ←→ ({g}){atop}({f})")
    } else {
        format!("({f}){atop}({g}) ←→ {f}")
    }
}

#[test]
#[ignore = "needs J and CBQN"]
fn verdicts_hold() {
    for dialect in [Dialect::J, Dialect::Bqn] {
        let refutations = RefCell::new(Vec::new());
        let answer = |claim: &str| -> Answer {
            let verdict = Workspace::new().prove(claim, &options(dialect))?;
            refutations.borrow_mut().extend(
                verdict
                    .counterexample
                    .map(|example| (claim.to_string(), example.bindings[0].1.clone())),
            );
            Ok(if verdict.verdict == Ruling::Proved {
                ("proved".into(), verdict.provisos, verdict.notes)
            } else {
                no_answer()
            })
        };
        let sides = |claim: &str, y: &str| {
            <[&str; 2]>::try_from(Vec::from_iter(claim.split("←→")))
                .unwrap()
                .map(|f| format!("({f}) {y}"))
        };
        let check = Check {
            title: format!("prove in {dialect}"),
            from: dialect,
            to: dialect,
            enough: ANSWERS / 10,
            tolerance: 1e-8,
            items: &Items::ALL,
            question: &|rng| (claim(rng, dialect), false),
            answer: &answer,
            // A proof is about the arguments on which both sides have a value.
            sentences: &|pair: &Pair, [_, y], _| {
                let [left, right] = sides(&pair.source, y);
                [
                    format!(
                        "({left}) {} {right}",
                        if dialect == Dialect::J { "[" } else { "⊣" }
                    ),
                    right,
                ]
            },
        };
        let proofs_hold = check.agrees();
        let refutations = refutations.into_inner();
        let values = peers::run(
            dialect,
            &Vec::from_iter(refutations.iter().flat_map(|(claim, y)| sides(claim, y))),
        );
        let is_false = |(_, sides): &(_, &[Outcome])| {
            sides.iter().any(Outcome::is_error) || sides[0].is_within(&sides[1], 1e-12)
        };
        let unreal: Vec<_> = refutations
            .iter()
            .zip(values.chunks(2))
            .filter(is_false)
            .collect();
        println!(
            "    {} counterexamples, {} of them false",
            refutations.len(),
            unreal.len()
        );
        assert!(
            proofs_hold && unreal.is_empty() && !refutations.is_empty(),
            "{unreal:?}"
        );
    }
}

#[test]
#[ignore = "needs J and CBQN"]
fn the_answers_in_the_snapshots_hold() {
    let mut failures = Vec::new();
    for dialect in [Dialect::J, Dialect::Bqn] {
        let cases: Vec<_> = cases()
            .into_iter()
            .filter(|case| case.dialect == dialect)
            .collect();
        let answers: Vec<_> = cases
            .iter()
            .map(|case| {
                case.answer()
                    .unwrap_or_else(|error| (format!("{error}"), Vec::new()))
            })
            .collect();
        let mut sentences = Vec::new();
        for (case, (result, provisos)) in cases.iter().zip(&answers) {
            let (f, argument) = (&case.function, &case.argument);
            sentences.extend(match case.command.as_str() {
                "inverse" => [format!("({result}) ({f}) {argument}"), argument.clone()],
                _ => [
                    format!("({result}) {argument}"),
                    format!("({f}) {argument}"),
                ],
            });
            sentences.extend(
                provisos
                    .iter()
                    .map(|proviso| with_argument(dialect, proviso, argument)),
            );
        }
        let mut values = peers::run(dialect, &sentences).into_iter();
        for (case, (result, provisos)) in cases.iter().zip(&answers) {
            let (found, expected) = (values.next().unwrap(), values.next().unwrap());
            let tests: Vec<_> = values.by_ref().take(provisos.len()).collect();
            if !tests.iter().all(Outcome::holds) || !found.is_within(&expected, 1e-8) {
                failures.push(format!(
                    "{dialect} {} {}  ⇒  {result}  where {provisos:?}",
                    case.command, case.function
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
#[ignore = "needs J and CBQN"]
fn an_answer_is_right_on_unusual_items_or_says_that_it_is_not_for_them() {
    let mut failures = Vec::new();
    for trap in traps() {
        let (Ok((result, provisos)), to) = (trap.answer(), trap.to.unwrap_or(trap.from)) else {
            continue;
        };
        let argument = match to == trap.from {
            true => format!("({})", trap.argument),
            false => format!(
                "({})",
                translate(trap.argument, trap.from, to).unwrap().result
            ),
        };
        let expected = peers::run(
            trap.from,
            &[format!("({}) ({})", trap.function, trap.argument)],
        )
        .remove(0);
        let tests = provisos
            .iter()
            .map(|proviso| with_argument(to, proviso, &argument));
        let found = peers::run(
            to,
            &Vec::from_iter([format!("({result}) {argument}")].into_iter().chain(tests)),
        );
        // No tolerance is allowed, since some of the arguments are tiny.
        let is_honest = match found[1..].iter().find(|test| !test.holds()) {
            Some(test) => !test.is_error(),
            None => found[0].is_within(&expected, 0.0),
        };
        if expected.is_error() || !is_honest {
            failures.push(format!(
                "{}  ⇒  {result}  where {provisos:?}: {expected:?}, {found:?}",
                trap.function
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
