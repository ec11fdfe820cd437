//! Random scalar terms, checked in floats at awkward points.

use fastrand::Rng;

use crate::algebra::scalar::Scalar;
use crate::algebra::{
    Assuming, domain, equal, equal_by_cases, preserves_domain, range, simplify, tidy_test,
};
use crate::array::number::{TOLERANCE, dyad, monad};
use crate::array::{Array, Prim};
use crate::syntax::parse;
use crate::term::{Term, View};

const POINTS: [f64; 11] = [
    0.0, 1.0, -1.0, 2.0, -2.0, 0.5, -0.5, 3.0, 0.296875, -1.6875, 1.40625,
];

/// A term's value at one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Outcome {
    /// A number, and a bound on its rounding error.
    Number(f64, f64),
    Undefined,
    /// Rounding could change the outcome.
    Unsure,
}

pub(super) fn at(term: &Term, alpha: f64, omega: f64) -> Outcome {
    let apply = |arguments: [&Term; 2], f: &dyn Fn(f64, f64) -> f64| {
        let outcomes = [
            at(arguments[0], alpha, omega),
            at(arguments[1], alpha, omega),
        ];
        let [Outcome::Number(x, dx), Outcome::Number(y, dy)] = outcomes else {
            return if outcomes.contains(&Outcome::Undefined) {
                Outcome::Undefined
            } else {
                Outcome::Unsure
            };
        };
        // An inexact argument may really be a nearby whole number.
        let near = |x: f64, dx: f64| {
            [
                x - dx,
                x,
                x + dx,
                if (x - x.round()).abs() <= dx {
                    x.round()
                } else {
                    x
                },
            ]
        };
        let value = f(x, y);
        let nearby: Vec<f64> = near(x, dx)
            .into_iter()
            .flat_map(|x| near(y, dy).map(|y| f(x, y)))
            .collect();
        if nearby.iter().all(|other| other.is_nan()) {
            return Outcome::Undefined;
        }
        let is_exact = dx + dy == 0.0
            && (value * 4096.0).fract() == 0.0
            && (value != 0.0 || x.abs().max(y.abs()) < 30.0);
        let spread = nearby
            .iter()
            .map(|other| (other - value).abs())
            .sum::<f64>();
        let is_step = nearby.iter().all(|other| *other == value)
            && [0.0, 1.0].contains(&value)
            && dx + dy > 0.0;
        let error = if is_exact || is_step {
            0.0
        } else {
            spread + 1e-13 * value.abs() + 1e-15
        };
        let is_tame = error < 1e-6 && value.abs() < 1e6 && (value == 0.0 || value.abs() > 1e-6);
        if is_tame {
            Outcome::Number(value, error)
        } else {
            Outcome::Unsure
        }
    };
    match (Scalar::of(term), term.view()) {
        (Scalar::Number(x), _) => Outcome::Number(
            x,
            if (x * 4096.0).fract() == 0.0 {
                0.0
            } else {
                x.abs() * 1e-15
            },
        ),
        // Here an exponential may round to the value that it only tends to.
        (
            Scalar::Monad(Prim::Star, right) | Scalar::Dyad(_, Prim::Star | Prim::Circle, right),
            _,
        ) if matches!(at(right, alpha, omega), Outcome::Number(y, _) if y.abs() > 15.0) => {
            Outcome::Unsure
        }
        (Scalar::Monad(prim, right), _) => {
            apply([&Term::int(0), right], &|_, y| monad(prim, y, TOLERANCE))
        }
        (Scalar::Dyad(left, prim, right), _) => apply([left, right], &|x, y| dyad(prim, x, y, 0.0)),
        (_, View::Dyad(item, _, _)) => apply([&Term::int(0), item], &|_, y| {
            f64::from(y == 0.0 || y == 1.0)
        }),
        _ => Outcome::Number(if term.is_name("⍺") { alpha } else { omega }, 0.0),
    }
}

/// Whether all the tests hold, unless rounding could change that.
pub(super) fn all_hold(tests: &[Term], alpha: f64, omega: f64) -> Option<bool> {
    let outcomes: Vec<Outcome> = tests.iter().map(|test| at(test, alpha, omega)).collect();
    (!outcomes.contains(&Outcome::Unsure)).then(|| {
        outcomes
            .iter()
            .all(|outcome| matches!(outcome, Outcome::Number(1.0, _)))
    })
}

/// The monads and dyads of each family of terms. A digit is a circular function, and a letter its inverse.
const FAMILIES: [(&str, &str); 8] = [
    ("-÷", "++--××÷^"),
    ("-÷**⍟⍟", "+-××÷^^*⍟"),
    ("-11223○abc", "++--××÷^"),
    ("-*⍟567efg04d", "+-××÷^"),
    ("-||××⌈⌊", "+-××÷^⌈⌊|"),
    ("~~-×|", "∧∨⍲⍱=≠<≤>≥×+-⌈"),
    ("-|÷", "+-××÷^^^*"),
    ("-÷|×*⍟⌊!12c7", "+-×÷^*⌈>=!"),
];

fn random_term(rng: &mut Rng, family: (&str, &str), depth: u32) -> Term {
    let pick = |rng: &mut Rng, glyphs: &str| {
        glyphs
            .chars()
            .nth(rng.usize(..glyphs.chars().count()))
            .unwrap()
    };
    let prim = |glyph: char| Prim::from_glyph(&glyph.to_string()).unwrap();
    let number = |rng: &mut Rng, choices: &[f64]| {
        Term::constant(Array::scalar(choices[rng.usize(..choices.len())]))
    };
    if depth == 0 || rng.u32(..8) == 0 {
        return match rng.u32(..10) {
            0..5 => Term::omega(),
            5 => Term::alpha(),
            _ => number(
                rng,
                &[0.0, 1.0, 1.0, 1.0, 2.0, 2.0, -1.0, 3.0, 0.5, -2.0, 0.1],
            ),
        };
    }
    let right = random_term(rng, family, depth - 1);
    if rng.u32(..3) == 0 {
        return match pick(rng, family.0) {
            digit @ '0'..='7' => {
                Term::dyad(Term::int(digit as i64 - '0' as i64), Prim::Circle, right)
            }
            letter @ 'a'..='g' => Term::dyad(
                Term::int('a' as i64 - 1 - letter as i64),
                Prim::Circle,
                right,
            ),
            glyph => Term::monad(prim(glyph), right),
        };
    }
    match pick(rng, family.1) {
        '^' => Term::dyad(
            right,
            Prim::Star,
            number(rng, &[2.0, 2.0, 3.0, 0.5, 0.5, -1.0, -0.5, 1.5, -2.0, 0.25]),
        ),
        glyph => Term::dyad(random_term(rng, family, depth - 1), prim(glyph), right),
    }
}

fn terms(count: u64) -> impl Iterator<Item = Term> {
    (0..count).map(|seed| {
        random_term(
            &mut Rng::with_seed(seed),
            FAMILIES[seed as usize % 8],
            2 + (seed / 8 % 3) as u32,
        )
    })
}

fn points(term: &Term) -> impl Iterator<Item = (f64, f64)> {
    let alphas = if term.mentions("⍺") {
        &POINTS[..7]
    } else {
        &POINTS[..1]
    };
    alphas
        .iter()
        .flat_map(|&alpha| POINTS.map(|omega| (alpha, omega)))
}

fn assert_none(faults: &[String]) {
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(25)].join("\n")
    );
}

#[test]
fn a_simplified_term_is_defined_and_equal_wherever_the_original_is() {
    let (mut faults, mut refused, mut compared) = (Vec::new(), Vec::new(), 0);
    let assumptions =
        ["⍵>0", "⍵≤0", "(|⍵)<1", "⍵=⌊⍵", "⍺>⍵", "⍵∊0 1"].map(|test| parse(test).unwrap());
    for (index, term) in terms(1200).enumerate() {
        let assumed = assumptions.get(index % 17..=index % 17).unwrap_or(&[]);
        let (atoms, strict) = (Assuming(assumed), index % 5 == 0);
        let defined: Vec<_> = points(&term)
            .filter(|&(alpha, omega)| all_hold(assumed, alpha, omega) == Some(true))
            .filter_map(|(alpha, omega)| match at(&term, alpha, omega) {
                Outcome::Number(value, _) => Some((alpha, omega, value)),
                _ => None,
            })
            .collect();
        let Some(result) = simplify(&term, &atoms, strict) else {
            refused.extend((defined.len() > 2).then(|| format!("{term}   {assumed:?}")));
            continue;
        };
        assert!(!strict || result.provisos.is_empty(), "{term}");
        if equal(&term, &result.term, &atoms, strict).as_ref() != Some(&result.provisos)
            || !preserves_domain(&term, &result.term, &atoms)
        {
            faults.push(format!("{term} → {result:?} does not replay"));
        }
        let fault = defined.into_iter().find(|&(alpha, omega, value)| {
            compared += 1;
            all_hold(&result.provisos, alpha, omega) == Some(true)
                && match at(&result.term, alpha, omega) {
                    Outcome::Number(new, _) => (new - value).abs() > 1e-5,
                    outcome => outcome == Outcome::Undefined,
                }
        });
        faults.extend(
            fault.map(|point| format!("{term} → {result:?} at {point:?} given {assumed:?}")),
        );
    }
    faults.sort_by_key(String::len);
    assert!(refused.len() < 20, "{refused:?}");
    assert_none(&faults);
    assert!(compared > 15_000, "only {compared} points were compared");
}

#[test]
fn the_domain_tests_hold_just_where_the_term_is_defined() {
    let faults = terms(800).filter_map(|term| {
        let tests = domain(&term, &Assuming(&[]));
        let point = points(&term).find(|&(alpha, omega)| {
            let outcome = at(&term, alpha, omega);
            outcome != Outcome::Unsure
                && all_hold(&tests, alpha, omega) == Some(outcome == Outcome::Undefined)
        })?;
        Some(format!("{term} has not the domain {tests:?} at {point:?}"))
    });
    assert_none(&faults.collect::<Vec<_>>());
}

#[test]
fn a_tidied_test_holds_just_where_the_test_does() {
    let comparisons = [
        Prim::Greater,
        Prim::NotEqual,
        Prim::AtMost,
        Prim::Equal,
        Prim::Less,
    ]
    .into_iter()
    .cycle();
    let faults = terms(1200)
        .zip(comparisons)
        .zip([0, 1, 2].into_iter().cycle())
        .filter_map(|((term, comparison), bound)| {
            let test = [Term::dyad(term, comparison, Term::int(bound))];
            let tidy = [tidy_test(&test[0], &Assuming(&[]))];
            let point = points(&test[0]).find(|&(alpha, omega)| {
                all_hold(&test, alpha, omega)
                    .zip(all_hold(&tidy, alpha, omega))
                    .is_some_and(|(old, new)| old != new)
            })?;
            Some(format!("{test:?} is not {tidy:?} at {point:?}"))
        });
    assert_none(&faults.collect::<Vec<_>>());
}

#[test]
fn a_range_holds_every_value() {
    let faults = terms(1200).filter_map(|term| {
        let range = range(&term, &Assuming(&[]));
        let point = points(&term).find(|&(alpha, omega)| match at(&term, alpha, omega) {
            Outcome::Number(value, error) => {
                let is_off = range.is_whole() && (value - value.round()).abs() > error;
                is_off
                    || value + error < range.low()
                    || value - error > range.high()
                    || (range.is_nonzero() && value == 0.0 && error == 0.0)
            }
            _ => false,
        })?;
        Some(format!("{term} leaves {range:?} at {point:?}"))
    });
    assert_none(&faults.collect::<Vec<_>>());
}

#[test]
fn terms_called_equal_agree_and_a_preserved_domain_is_no_smaller() {
    let mut faults = Vec::new();
    let small: Vec<Term> = terms(1200)
        .filter(|term| term.size() < 12 && !term.mentions("⍺"))
        .take(400)
        .collect();
    for (index, left) in small.iter().enumerate() {
        for right in small.iter().skip(index + 1).take(12) {
            let provisos = equal(left, right, &Assuming(&[]), false);
            let is_preserved = preserves_domain(left, right, &Assuming(&[]));
            let point = points(left).filter(|&(_, omega)| {
                all_hold(provisos.as_deref().unwrap_or(&[]), 0.0, omega) == Some(true)
            });
            let point =
                { point }.find(
                    |&(_, omega)| match (at(left, 0.0, omega), at(right, 0.0, omega)) {
                        (Outcome::Number(a, _), Outcome::Number(b, _)) => {
                            provisos.is_some() && (a - b).abs() > 1e-5
                        }
                        (Outcome::Number(..), Outcome::Undefined) => is_preserved,
                        _ => false,
                    },
                );
            faults.extend(point.map(|point| format!("{left} and {right} at {point:?}")));
        }
    }
    assert_none(&faults);
}

#[test]
fn terms_that_are_equal_by_cases_agree_everywhere() {
    // Terms that agree at two points are equal often enough, and nearly equal more often.
    let mut alike: std::collections::BTreeMap<String, Vec<Term>> = Default::default();
    for seed in 0..6000 {
        let family = [("-|×⌈⌊", "+-⌈⌊⌈⌊<≥=×"), ("-⌊⌊⌈", "++-×÷|⌈≤")][seed as usize % 2];
        let term = Term::dyad(
            random_term(&mut Rng::with_seed(seed), family, 3),
            Prim::Plus,
            parse("0×⍺+⍵").unwrap(),
        );
        alike
            .entry(format!(
                "{:?}",
                [at(&term, 2.0, -1.0), at(&term, -0.5, 3.0)]
            ))
            .or_default()
            .push(term);
    }
    let (mut faults, mut beyond_the_form) = (Vec::new(), 0);
    for pair in alike.values().flat_map(|terms| terms.windows(2)) {
        let [left, right] = pair else { continue };
        if equal(left, right, &Assuming(&[]), true).is_some()
            || !equal_by_cases(left, right, &Assuming(&[]))
        {
            continue;
        }
        beyond_the_form += 1;
        for (alpha, omega) in POINTS
            .into_iter()
            .flat_map(|alpha| POINTS.map(|omega| (alpha, omega)))
        {
            if let (Outcome::Number(x, _), Outcome::Number(y, _)) =
                (at(left, alpha, omega), at(right, alpha, omega))
                && (x - y).abs() > 1e-5
            {
                faults.push(format!(
                    "{left} is {x} and {right} is {y} at {alpha}, {omega}"
                ));
            }
        }
    }
    assert_none(&faults);
    assert!(beyond_the_form > 20, "{beyond_the_form}");
}
