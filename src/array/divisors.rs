//! Greatest common divisors, least common multiples and primes.

use num_integer::Integer;

use super::{Array, Coherence, Pairing};
use crate::error::{Error, Result};
use crate::limits;

/// Applies `f` to each pair of whole numbers. A single extends.
fn on_pairs(x: &Array, y: &Array, f: impl Fn(i128, i128) -> i128) -> Result<Array> {
    let pairing = Pairing::new(x.shape(), y.shape(), Coherence::INFINITE)?;
    let what = "the arguments of a common divisor or multiple";
    let (x, y) = (x.whole_numbers(what)?, y.whole_numbers(what)?);
    if x.iter()
        .chain(y.iter())
        .any(|int| int.unsigned_abs() >= i64::MAX as u64)
    {
        return Err(Error::domain(format!("{what} are too large")));
    }
    let results = pairing.indices().map(|(i, j)| f(x[i].into(), y[j].into()));
    let results: Vec<i128> = results.collect();
    let ints: Option<Vec<i64>> = results.iter().map(|&int| int.try_into().ok()).collect();
    let floats = || results.iter().map(|&int| int as f64).collect::<Vec<_>>();
    Ok(match ints {
        Some(ints) => Array::new(pairing.frame(), ints),
        None => Array::new(pairing.frame(), floats()),
    })
}

/// `x GCD y`, which is never negative.
pub(crate) fn gcd(x: &Array, y: &Array) -> Result<Array> {
    on_pairs(x, y, |x, y| x.gcd(&y))
}

/// `x LCM y`, which has the sign of the product.
pub(crate) fn lcm(x: &Array, y: &Array) -> Result<Array> {
    on_pairs(x, y, |x, y| x * (y / x.gcd(&y).max(1)))
}

/// The prime factors of a positive number, the least first.
pub(crate) fn prime_factors(mut number: u64) -> Result<Vec<i64>> {
    let (mut factors, mut divisor) = (Vec::new(), 2);
    while divisor <= number / divisor {
        limits::poll()?;
        while number.is_multiple_of(divisor) {
            factors.push(divisor as i64);
            number /= divisor;
        }
        divisor += 1 + divisor % 2;
    }
    factors.extend((number > 1).then_some(number as i64));
    Ok(factors)
}

/// The primes below `bound`.
pub(crate) fn primes_below(bound: usize) -> Result<Vec<i64>> {
    let mut is_prime = vec![true; super::room(&[bound])?];
    for divisor in 2..=bound.isqrt() {
        limits::poll()?;
        if is_prime.get(divisor) == Some(&true) {
            (divisor * divisor..bound)
                .step_by(divisor)
                .for_each(|multiple| is_prime[multiple] = false);
        }
    }
    let primes = (2..bound).filter(|&number| is_prime[number]);
    Ok(primes.map(|prime| prime as i64).collect())
}
