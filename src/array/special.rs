//! The gamma function and its relatives. Each gives NaN at a pole.

use std::f64::consts::PI;

fn is_negative_integer(y: f64) -> bool {
    y < 0.0 && y == y.floor()
}

pub(super) fn factorial(y: f64) -> f64 {
    if is_negative_integer(y) {
        f64::NAN
    } else {
        libm::tgamma(y + 1.0)
    }
}

/// The sign and the arguments, neither negative, of the ordinary binomial that equals `k!n`.
fn reflected<T: num_traits::Signed + PartialOrd + Copy>(k: T, n: T) -> (T, T, T) {
    let (zero, one) = (T::zero(), T::one());
    let sign = |power: T| {
        if (power % (one + one)).is_zero() {
            one
        } else {
            -one
        }
    };
    match (k < zero, n < zero) {
        (false, false) if k <= n => (one, k, n),
        (false, true) => (sign(k), k, k - n - one),
        (true, true) if k <= n => (sign(n - k), n - k, -k - one),
        _ => (zero, zero, zero),
    }
}

/// `k!n`, unless it overflows.
pub(super) fn int_binomial(k: i64, n: i64) -> Option<i64> {
    let (sign, k, n) = reflected(i128::from(k), i128::from(n));
    let ways =
        (0..k.min(n - k)).try_fold(1_i128, |ways, i| Some(ways.checked_mul(n - i)? / (i + 1)))?;
    i64::try_from(sign * ways).ok()
}

/// The product that gives `k!n` for a whole `k`. It stops early once it overflows.
fn falling_ratio(k: f64, n: f64) -> f64 {
    let (mut ways, mut i) = (1.0_f64, 0.0);
    while i < k && ways.is_finite() {
        ways *= (n - i) / (i + 1.0);
        i += 1.0;
    }
    ways
}

pub(super) fn binomial(k: f64, n: f64) -> f64 {
    if !k.is_finite() || !n.is_finite() {
        return f64::NAN;
    }
    if k == k.floor() && n == n.floor() {
        let (sign, k, n) = reflected(k, n);
        return sign * falling_ratio(k.min(n - k), n).round();
    }
    if is_negative_integer(n) {
        return f64::NAN;
    }
    if is_negative_integer(k) || is_negative_integer(n - k) {
        return 0.0;
    }
    if k == k.floor() && k <= 1000.0 {
        return falling_ratio(k, n);
    }
    let direct = factorial(n) / factorial(k) / factorial(n - k);
    if direct.is_normal() {
        return direct;
    }
    let [(top, a), (left, b), (right, c)] = [n, k, n - k].map(|y| libm::lgamma_r(y + 1.0));
    f64::from(a * b * c) * (top - left - right).exp()
}

/// The Bernoulli numbers of even index, from the second.
const BERNOULLI: [f64; 8] = [
    1.0 / 6.0,
    -1.0 / 30.0,
    1.0 / 42.0,
    -1.0 / 30.0,
    5.0 / 66.0,
    -691.0 / 2730.0,
    7.0 / 6.0,
    -3617.0 / 510.0,
];

/// The derivative of this order of the digamma function.
pub(super) fn polygamma(order: f64, y: f64) -> f64 {
    if order != order.floor() || !(0.0..=170.0).contains(&order) || (y <= 0.0 && y == y.floor()) {
        return f64::NAN;
    }
    if order == 0.0 {
        return if y > 0.0 {
            digamma(y)
        } else {
            digamma(1.0 - y) - PI / (PI * (y - y.round())).tan()
        };
    }
    let s = order + 1.0;
    let sign = if s % 2.0 == 0.0 { 1.0 } else { -1.0 };
    let negative_terms = || sign * (zeta(s, y.ceil() - y) - zeta(s, 1.0 - y));
    let sum = if y > 0.0 {
        zeta(s, y)
    } else {
        zeta(s, y - y.floor()) + negative_terms()
    };
    sign * factorial(order) * sum
}

/// For a positive argument: the recurrence up to where the asymptotic series holds, then that series.
fn digamma(mut y: f64) -> f64 {
    let mut sum = 0.0;
    while y < 12.0 {
        sum -= 1.0 / y;
        y += 1.0;
    }
    let series: f64 = (1..)
        .zip(BERNOULLI)
        .map(|(k, b)| b / (f64::from(2 * k) * y.powi(2 * k)))
        .sum();
    sum + y.ln() - 0.5 / y - series
}

/// Hurwitz's zeta function for a positive `y`, by Euler–Maclaurin summation.
fn zeta(s: f64, mut y: f64) -> f64 {
    let mut sum = 0.0;
    while y < 16.0 + 2.0 * s {
        sum += y.powf(-s);
        y += 1.0;
    }
    sum += y.powf(1.0 - s) / (s - 1.0) + 0.5 * y.powf(-s);
    let mut factor = s * y.powf(-s - 1.0) / 2.0;
    for (k, b) in (1..).map(|k| f64::from(2 * k)).zip(BERNOULLI) {
        sum += b * factor;
        factor *= (s + k - 1.0) * (s + k) / ((k + 1.0) * (k + 2.0) * y * y);
    }
    sum
}
