//! J's verbs for integers, bases, polynomials, primes and permutations.

use crate::array::structure::{self, Axis, pick};
use crate::array::{Array, Context, Prim, Rank, divisors, sets};
use crate::error::{Error, Result};
use crate::eval::Semantics;
use crate::foreign::arrays::own;
use crate::foreign::scalar::Dyad;
use crate::foreign::{Language, wrapped};

fn on(j: Language, x: &Array, prim: Prim, y: &Array) -> Result<Array> {
    j.on_pairs(Dyad::Own(prim), x, y)
}

/// `i.y`. A negative length reverses its axis.
pub(super) fn integers(j: Language, y: &Array) -> Result<Array> {
    let lengths = j.integers(y, "lengths")?;
    let shape = Vec::from_iter(lengths.iter().map(crate::portable::magnitude));
    let mut reversed = (0..shape.len()).filter(|&axis| lengths[axis] < 0);
    reversed.try_fold(Array::numbered(&shape, 0)?, |all, axis| {
        pick(&all, axis, shape[axis], (0..shape[axis]).rev().map(Some))
    })
}

/// `i:y`
pub(super) fn steps(j: Language, y: &Array) -> Result<Array> {
    let last = j
        .integer(y, "")
        .map_err(|_| j.unmodelled("steps that are not whole"))?;
    let count = crate::portable::magnitude(last)
        .saturating_mul(2)
        .saturating_add(1);
    on(
        j,
        &Array::scalar(last.signum()),
        Prim::Times,
        &Array::numbered(&[count], -last.saturating_abs())?,
    )
}

/// `x#.y`, for two lists.
pub(super) fn base(j: Language, x: &Array, y: &Array) -> Result<Array> {
    j.primitive(Prim::Decode, Some(x), y, &Context::default())
}

/// `x#:y`, for a list and a number.
pub(super) fn antibase(j: Language, x: &Array, y: &Array) -> Result<Array> {
    j.primitive(Prim::Encode, Some(x), y, &Context::default())
}

/// `#:y`, with as many digits as the largest magnitude needs.
pub(super) fn digits(j: Language, base: u64, y: &Array) -> Result<Array> {
    let numbers = y
        .floats()
        .ok_or_else(|| Error::domain("only numbers have digits"))?;
    let largest = numbers
        .iter()
        .fold(0_f64, |largest, own| largest.max(own.abs()));
    if largest >= crate::foreign::SHARP as f64 || y.is_empty() {
        return Err(j.unmodelled("the digits of no numbers, or of one so large,"));
    }
    let count = (largest as u64).checked_ilog(base).map_or(1, |log| log + 1);
    let radices = Array::lengths(&vec![base as usize; count as usize]);
    crate::array::pieces::move_axis(&antibase(j, &radices, y)?, 0, y.rank())
}

pub(super) fn binary_digits(j: Language, y: &Array) -> Result<Array> {
    digits(j, 2, y)
}

/// `x p.y`, for coefficients, or for a multiplier and roots in boxes.
pub(super) fn polynomial(j: Language, x: &Array, y: &Array) -> Result<Array> {
    if !x.is_nested() {
        let mut coefficients = x.elements().rev();
        let highest = coefficients.next().unwrap_or_else(|| Array::count(0));
        return coefficients.try_fold(highest, |sum, next| {
            on(j, &next, Prim::Plus, &on(j, y, Prim::Times, &sum)?)
        });
    }
    let (multiplier, roots) = match &Vec::from_iter(x.elements())[..] {
        [roots] if roots.rank() <= 1 => (Array::count(1), roots.clone()),
        [multiplier, roots] if multiplier.rank() == 0 && roots.rank() <= 1 => {
            (multiplier.clone(), roots.clone())
        }
        _ => return Err(j.unmodelled("a polynomial in this form")),
    };
    (roots.elements()).try_fold(multiplier, |product, root| {
        on(j, &product, Prim::Times, &on(j, y, Prim::Minus, &root)?)
    })
}

/// `p..y`
pub(super) fn polynomial_derivative(j: Language, y: &Array) -> Result<Array> {
    match y.len() {
        _ if y.floats().is_none() => Err(j.unmodelled("a polynomial in this form")),
        0 | 1 => Ok(Array::lengths(&[0])),
        count => own(
            Prim::Drop,
            Some(&Array::count(1)),
            &on(j, y, Prim::Times, &Array::numbered(&[count], 0)?)?,
        ),
    }
}

/// `x p..y`
pub(super) fn polynomial_integral(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let rest = on(j, y, Prim::Divide, &Array::numbered(&[y.len()], 1)?)
        .map_err(crate::foreign::scalar::unsure)?;
    structure::join(x, &rest, Axis::First)
}

/// `x^!.step y`, the product of `y` factors that start at `x`.
pub(super) fn stope(j: Language, x: &Array, y: &Array, step: &Array) -> Result<Array> {
    j.on_cells([Rank::ZERO; 2], Some(x), y, true, &mut |x, count| {
        let counts = j
            .naturals(count, "")
            .map_err(|_| j.unmodelled("a stope of such a length"))?;
        let factors = on(
            j,
            x.unwrap_or(count),
            Prim::Plus,
            &on(j, step, Prim::Times, &Array::numbered(&counts, 0)?)?,
        )?;
        factors
            .elements()
            .try_fold(Array::count(1), |product, factor| {
                on(j, &product, Prim::Times, &factor)
            })
    })
}

/// A whole number that is small enough to factor by trial.
fn factorable(j: Language, y: &Array) -> Result<i64> {
    let number = j.integer(y, "a number to factor")?;
    (number < 1 << 53)
        .then_some(number)
        .ok_or_else(|| j.unmodelled("the factors of so large a number"))
}

fn prime_factors(j: Language, y: &Array) -> Result<Vec<i64>> {
    let number = factorable(j, y)?;
    Language::check(
        number > 0,
        Error::domain,
        "only a positive number has prime factors",
    )?;
    divisors::prime_factors(number as u64)
}

/// `q:y`
pub(super) fn factors(j: Language, y: &Array) -> Result<Array> {
    prime_factors(j, y).map(Array::vector)
}

fn first_primes(count: usize) -> Result<Vec<i64>> {
    // The nth prime is below n(ln n + ln ln n) from the sixth on.
    let size = count.max(6) as f64;
    let mut primes = divisors::primes_below((size * (size.ln() + size.ln().ln())) as usize + 1)?;
    primes.truncate(count);
    Ok(primes)
}

/// `p:y`
pub(super) fn nth_prime(j: Language, y: &Array) -> Result<Array> {
    let index = j.naturals(y, "the index of a prime")?[0];
    Ok(Array::scalar(first_primes(index.saturating_add(1))?[index]))
}

/// `x q:y`
pub(super) fn exponents(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let factors = prime_factors(j, y)?;
    let exponent = |prime: &i64| factors.iter().filter(|own| *own == prime).count() as i64;
    let primes = match x.item(0).number() {
        Some(f64::NEG_INFINITY) => {
            let mut distinct = factors.clone();
            distinct.dedup();
            let table = Vec::from_iter(
                distinct
                    .iter()
                    .copied()
                    .chain(distinct.iter().map(exponent)),
            );
            return Ok(Array::new(&[2, distinct.len()][..], table));
        }
        Some(f64::INFINITY) => {
            divisors::primes_below(factors.last().map_or(0, |last| *last as usize + 1))?
        }
        _ => first_primes(
            j.naturals(x, "")
                .map_err(|_| j.unmodelled("q: with this left argument"))?[0],
        )?,
    };
    Ok(Array::vector(Vec::from_iter(primes.iter().map(exponent))))
}

/// `x p:y`
pub(super) fn about_primes(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let question = j.integer(x, "the left argument of p:")?;
    let is_prime = |number: i64| {
        Ok::<_, Error>(number > 1 && divisors::prime_factors(number as u64)?.len() == 1)
    };
    j.on_cells([Rank::ZERO; 2], None, y, true, &mut |_, y| {
        let mut number = factorable(j, y).map_err(crate::foreign::scalar::unsure)?;
        match question {
            -1 => Ok(Array::count(
                divisors::primes_below(number.max(0) as usize)?.len(),
            )),
            0 | 1 => Ok(Array::scalar(is_prime(number)? == (question == 1))),
            2 => exponents(j, &Array::scalar(f64::NEG_INFINITY), y),
            3 => factors(j, y),
            4 | -4 if question > 0 || number > 2 => loop {
                number = (number + question / 4).max(2);
                if is_prime(number)? {
                    return Ok(Array::scalar(number));
                }
            },
            5 if number > 0 => {
                let mut primes = prime_factors(j, y)?;
                primes.dedup();
                Ok(Array::scalar(
                    primes
                        .iter()
                        .fold(number, |count, prime| count / prime * (prime - 1)),
                ))
            }
            _ => Err(j.unmodelled("p: with this left argument")),
        }
    })
}

/// The most items whose permutations a 64-bit integer can count.
const MOST_PERMUTED: usize = 20;

/// `x A.y`
pub(super) fn anagram(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let count = y.tally();
    if count > MOST_PERMUTED || y.rank() == 0 {
        return Err(j.unmodelled("the anagrams of a scalar, or of so many items,"));
    }
    let mut ways: usize = (1..=count).product();
    let (mut index, mut left) = (
        wrapped(j.integer(x, "an index")?, ways)?,
        Vec::from_iter(0..count),
    );
    let next = |remaining: usize| {
        ways /= remaining;
        let chosen = left.remove(index / ways);
        index %= ways;
        chosen
    };
    sets::major_cells(y, &Vec::from_iter((1..=count).rev().map(next)))
}

/// A permutation of `count` places that ends with those in `y`.
fn standard(j: Language, y: &Array, count: usize) -> Result<Vec<usize>> {
    let last = j
        .integers(y, "a permutation")?
        .into_iter()
        .map(|own| wrapped(own, count));
    let last = last.collect::<Result<Vec<_>>>()?;
    let whole = Vec::from_iter(
        (0..count)
            .filter(|place| !last.contains(place))
            .chain(last.iter().copied()),
    );
    Language::check(
        whole.len() == count,
        Error::index,
        "a permutation names each place once",
    )?;
    Ok(whole)
}

/// `A.y`
pub(super) fn anagram_index(j: Language, y: &Array) -> Result<Array> {
    let places = j
        .naturals(y, "")
        .map_err(|_| j.unmodelled("a permutation in this form"))?;
    let count = places.iter().max().map_or(0, |last| last + 1);
    if count > MOST_PERMUTED {
        return Err(j.unmodelled("the anagrams of so many items"));
    }
    let places = standard(j, y, count)?;
    let digit = |at: usize| {
        places[at..]
            .iter()
            .filter(|later| **later < places[at])
            .count()
    };
    Ok(Array::count(
        (0..count).fold(0, |index, at| index * (count - at) + digit(at)),
    ))
}

/// `x C.y`
pub(super) fn permute(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let count = y.tally();
    if !x.is_nested() {
        return sets::major_cells(y, &standard(j, x, count)?)
            .map(|items| items.with_shape(y.shape()));
    }
    standard(j, &x.enlisted()?, count).map_err(|_| j.unmodelled("cycles that overlap"))?;
    let mut places = Vec::from_iter(0..count);
    for cycle in x.elements() {
        let cycle = j
            .integers(&cycle, "a cycle")?
            .into_iter()
            .map(|own| wrapped(own, count))
            .collect::<Result<Vec<_>>>()?;
        (0..cycle.len()).for_each(|at| places[cycle[at]] = cycle[(at + 1) % cycle.len()]);
    }
    Ok(sets::major_cells(y, &places)?.with_shape(y.shape()))
}
