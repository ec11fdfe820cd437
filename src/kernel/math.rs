//! Elementary functions without branches or tables, so that loops over them vectorise.
//!
//! Each gives a value and a doubt. Without doubt the value is within a few units in the last place.
//! With doubt it means nothing, and the plain primitive must decide. The polynomials are Chebyshev
//! fits over the reduced range, highest power first.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, SQRT_2};

/// Adding this rounds to a whole number, and leaves that number in the low bits.
pub(super) const ROUNDER: f64 = 6_755_399_441_055_744.0;
const SIGN: u64 = 1 << 63;
const ONE: u64 = 1.0_f64.to_bits();

/// What the nearest floats to ln 2, π/2 and 2/3 leave out.
const LN_2_REST: f64 = 2.3190468138462996e-17;
const FRAC_PI_2_REST: [f64; 2] = [6.123233995736766e-17, -1.4973849048591698e-33];
const TWO_THIRDS_REST: f64 = 3.700743415417188e-17;

/// `(exp r - 1 - r) / r²`, for `|r| ≤ ln 2 / 2`.
const EXP: [f64; 10] = [
    2.5100472505694996e-8,
    2.7620201591031547e-7,
    2.7557268276905696e-6,
    2.4801521057868204e-5,
    1.9841269863171557e-4,
    1.3888888917367081e-3,
    8.333333333330039e-3,
    4.1666666666623824e-2,
    0.16666666666666669,
    0.5000000000000001,
];
/// `(sin r / r - 1) / r²` in `r²`, for `|r| ≤ π/4`.
const SIN: [f64; 6] = [
    1.59175674789068e-10,
    -2.505112403138208e-8,
    2.7557316064986773e-6,
    -1.9841269836686008e-4,
    8.333333333330901e-3,
    -0.16666666666666666,
];
/// `(cos r - 1) / r²` in `r²`, for `|r| ≤ π/4`.
const COS: [f64; 7] = [
    -1.1367589022546392e-11,
    2.087587977508042e-9,
    -2.755731552232423e-7,
    2.4801587293566486e-5,
    -1.3888888888880613e-3,
    4.166666666666664e-2,
    -0.5,
];
/// `(2 atanh s - 2s - 2s³/3) / s⁵` in `s²`, for `|s| ≤ 3 - 2√2`.
const ATANH: [f64; 8] = [
    0.11724327060846747,
    0.11706126464563398,
    0.1333480879881234,
    0.1538459488700718,
    0.18181818336099848,
    0.22222222221652765,
    0.2857142857142937,
    0.4,
];
/// `(atan r / r - 1) / r²` in `r²`, for `|r| ≤ tan π/8`.
const ATAN: [f64; 11] = [
    -0.019162068915902577,
    0.03921955253255129,
    -0.05085030492810941,
    0.058580687568615106,
    -0.06664502215671447,
    0.07692182535116648,
    -0.09090904549884611,
    0.11111111014561013,
    -0.14285714284657894,
    0.1999999999999548,
    -0.3333333333333333,
];

#[inline(always)]
fn pick(condition: bool, yes: f64, no: f64) -> f64 {
    if condition { yes } else { no }
}

/// Horner's rule on the even and the odd powers apart, which halves the chain of dependent steps.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let square = x * x;
    let mut sums = [coefficients[0], coefficients[1]];
    let mut index = 2;
    while index < N {
        sums[index % 2] = sums[index % 2].mul_add(square, coefficients[index]);
        index += 1;
    }
    sums[N % 2].mul_add(x, sums[(N + 1) % 2])
}

/// A sum, and what rounding took from it. `large` has the greater exponent, or is zero.
#[inline(always)]
fn exact_sum(large: f64, small: f64) -> (f64, f64) {
    let sum = large + small;
    (sum, (large - sum) + small)
}

/// A product, and what rounding took from it.
#[inline(always)]
fn exact_product(x: f64, y: f64) -> (f64, f64) {
    let product = x * y;
    (product, x.mul_add(y, -product))
}

/// `k` and `r` such that `x` is `k ln 2 + r`. `k` is in the low bits of a word.
#[inline(always)]
fn split_exponent(x: f64) -> (u64, f64) {
    let rounded = x.mul_add(LOG2_E, ROUNDER);
    let k = rounded - ROUNDER;
    (
        rounded.to_bits(),
        k.mul_add(-LN_2_REST, k.mul_add(-LN_2, x)),
    )
}

#[inline(always)]
fn small_exp_m1(r: f64) -> f64 {
    (r * r).mul_add(polynomial(r, &EXP), r)
}

#[inline(always)]
fn two_to(k: u64) -> f64 {
    f64::from_bits((k << 52).wrapping_add(ONE))
}

/// `y × 2^k` in two steps, so that it can overflow and underflow gradually.
#[inline(always)]
fn scale(y: f64, k: u64) -> f64 {
    let half = k >> 1;
    y * two_to(half) * two_to(k.wrapping_sub(half))
}

/// Beyond these bounds the exponential is zero or infinite.
#[inline(always)]
fn clamp_exponent(x: f64) -> f64 {
    let x = pick(x < 710.0, x, 710.0);
    pick(x > -746.0, x, -746.0)
}

#[inline(always)]
pub(super) fn exp(x: f64) -> (f64, bool) {
    let (k, r) = split_exponent(clamp_exponent(x));
    (scale(1.0 + small_exp_m1(r), k), false)
}

/// What is left of `x` when a multiple of ln 2 is taken away, and a doubt unless `exp x` is a normal float.
#[inline(always)]
pub(super) fn exp_remainder(x: f64) -> (f64, bool) {
    (split_exponent(x).1, x.abs() > 700.0)
}

/// [`exp`] from that remainder. Two short loops let a processor work on more items at once than one long loop does.
#[inline(always)]
pub(super) fn exp_from(x: f64, remainder: f64) -> f64 {
    let mantissa = (1.0 + small_exp_m1(remainder)).to_bits();
    f64::from_bits(mantissa.wrapping_add(split_exponent(x).0 << 52))
}

/// `exp x - 1`, for `x` from 0 to 709.
#[inline(always)]
fn exp_m1(x: f64) -> f64 {
    let (k, r) = split_exponent(x);
    two_to(k).mul_add(small_exp_m1(r), two_to(k) - 1.0)
}

#[inline(always)]
pub(super) fn sinh(x: f64) -> (f64, bool) {
    let t = exp_m1(x.abs());
    ((0.5 * (t + t / (t + 1.0))).copysign(x), x.abs() > 709.0)
}

#[inline(always)]
pub(super) fn cosh(x: f64) -> (f64, bool) {
    let e = exp(x.abs()).0;
    (0.5 * (e + 1.0 / e), x.abs() > 709.0)
}

#[inline(always)]
pub(super) fn tanh(x: f64) -> (f64, bool) {
    let t = exp_m1(2.0 * pick(x.abs() < 20.0, x.abs(), 20.0));
    ((t / (t + 2.0)).copysign(x), false)
}

/// `k` and `f` such that `x` is `2^k (1 + f)`, with `1 + f` between `√½` and `√2`, and a doubt.
#[inline(always)]
fn split_mantissa(x: f64) -> (f64, f64, bool) {
    let biased = x.to_bits().wrapping_add(ONE - FRAC_1_SQRT_2.to_bits()) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(biased << 52).wrapping_add(ONE));
    let k = f64::from_bits(ROUNDER.to_bits() | biased) - (ROUNDER + 1023.0);
    (
        k,
        mantissa - 1.0,
        !(f64::MIN_POSITIVE..=f64::MAX).contains(&x),
    )
}

#[inline(always)]
pub(super) fn log(x: f64) -> (f64, bool) {
    let (k, f, doubt) = split_mantissa(x);
    let s = f / (2.0 + f);
    let z = s * s;
    let series = z * z.mul_add(polynomial(z, &ATANH), 2.0 / 3.0);
    // 2s is f - sf, which keeps the rounding of s out of the leading term.
    (
        k.mul_add(LN_2, f + s.mul_add(series - f, k * LN_2_REST)),
        doubt,
    )
}

/// The logarithm as a sum of two floats, good to about 65 bits.
#[inline(always)]
fn long_log(x: f64) -> (f64, f64, bool) {
    let (k, f, doubt) = split_mantissa(x);
    let (divisor, divisor_rest) = exact_sum(2.0, f);
    let reciprocal = 1.0 / divisor;
    let s = f * reciprocal;
    let s_rest = s.mul_add(-divisor_rest, s.mul_add(-divisor, f)) * reciprocal;
    let (z, z_rest) = exact_product(s, s);
    let (cube, cube_rest) = exact_product(z, s);
    let (third, third_rest) = exact_product(cube, 2.0 / 3.0);
    let small = cube * z.mul_add(polynomial(z, &ATANH), TWO_THIRDS_REST);
    let small = z_rest.mul_add(s, cube_rest).mul_add(2.0 / 3.0, third_rest) + small;
    let small = (2.0 * s_rest).mul_add(z.mul_add(z, z) + 1.0, small);
    let (whole, whole_rest) = exact_product(k, LN_2);
    let (first, first_rest) = exact_sum(whole, 2.0 * s);
    let (second, second_rest) = exact_sum(first, third);
    let (high, low) = exact_sum(
        second,
        small + (first_rest + second_rest + k.mul_add(LN_2_REST, whole_rest)),
    );
    (high, low, doubt)
}

/// Whole powers of whole numbers are doubted, since those must be exact.
#[inline(always)]
pub(super) fn pow(x: f64, y: f64) -> (f64, bool) {
    let (high, low, doubt) = long_log(x);
    let (exponent, rest) = exact_product(y, high);
    let (k, r) = split_exponent(exponent);
    let power = scale(1.0 + small_exp_m1(r + y.mul_add(low, rest)), k);
    (
        power,
        doubt | !(-708.0..=708.0).contains(&exponent) | ((x == x.floor()) & (y == y.floor())),
    )
}

/// The number of right angles in `x`, in the low bits of a word, the sine and cosine of the rest, and a doubt.
#[inline(always)]
fn quadrant(x: f64) -> (u64, f64, f64, bool) {
    let rounded = x.mul_add(FRAC_2_PI, ROUNDER);
    let k = rounded - ROUNDER;
    let r = k.mul_add(
        -FRAC_PI_2_REST[1],
        k.mul_add(-FRAC_PI_2_REST[0], k.mul_add(-FRAC_PI_2, x)),
    );
    let z = r * r;
    let sine = (r * z).mul_add(polynomial(z, &SIN), r);
    (
        rounded.to_bits(),
        sine,
        z.mul_add(polynomial(z, &COS), 1.0),
        x.abs() > 1e12,
    )
}

#[inline(always)]
fn turned(k: u64, sine: f64, cosine: f64) -> f64 {
    f64::from_bits(pick(k & 1 == 0, sine, cosine).to_bits() ^ (k << 62 & SIGN))
}

#[inline(always)]
pub(super) fn sin(x: f64) -> (f64, bool) {
    let (k, sine, cosine, doubt) = quadrant(x);
    (turned(k, sine, cosine), doubt)
}

#[inline(always)]
pub(super) fn cos(x: f64) -> (f64, bool) {
    let (k, sine, cosine, doubt) = quadrant(x);
    (turned(k.wrapping_add(1), sine, cosine), doubt)
}

#[inline(always)]
pub(super) fn tan(x: f64) -> (f64, bool) {
    let (k, sine, cosine, doubt) = quadrant(x);
    (
        pick(k & 1 == 0, sine, -cosine) / pick(k & 1 == 0, cosine, sine),
        doubt,
    )
}

/// The angle of the point `(x, y)`. Neither is negative, and at most one is zero or infinite.
#[inline(always)]
fn angle(x: f64, y: f64) -> f64 {
    let (flat, steep) = (y <= x * (SQRT_2 - 1.0), x <= y * (SQRT_2 - 1.0));
    let r = pick(flat, y, pick(steep, -x, y - x)) / pick(flat, x, pick(steep, y, y + x));
    let eighths = pick(flat, 0.0, pick(steep, 2.0, 1.0));
    let z = r * r;
    let rest = (r * z).mul_add(polynomial(z, &ATAN), eighths * (FRAC_PI_2_REST[0] / 2.0));
    eighths.mul_add(FRAC_PI_4, r + rest)
}

#[inline(always)]
pub(super) fn atan(x: f64) -> (f64, bool) {
    (angle(1.0, x.abs()).copysign(x), false)
}

#[inline(always)]
pub(super) fn asin(x: f64) -> (f64, bool) {
    (
        angle(x.mul_add(-x, 1.0).sqrt(), x.abs()).copysign(x),
        x.abs() > 1.0,
    )
}

#[inline(always)]
pub(super) fn acos(x: f64) -> (f64, bool) {
    let acute = angle(x.abs(), x.mul_add(-x, 1.0).sqrt());
    (pick(x < 0.0, 2.0 * FRAC_PI_2 - acute, acute), x.abs() > 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const AWKWARD: [f64; 14] = [
        0.0,
        1.0,
        0.5,
        2.0,
        5e-324,
        1e-310,
        1e-300,
        709.7,
        709.8,
        744.0,
        745.2,
        1e15,
        f64::MAX,
        f64::INFINITY,
    ];

    fn ulps(left: f64, right: f64) -> u64 {
        if left == right {
            0
        } else {
            left.to_bits().abs_diff(right.to_bits())
        }
    }

    /// Numbers of every size and of moderate size, and the neighbours of right angles and of 1.
    fn arguments() -> Vec<f64> {
        let mut random = fastrand::Rng::with_seed(6);
        let mut all = AWKWARD.to_vec();
        for _ in 0..20_000 {
            all.push(f64::from_bits(random.u64(..f64::INFINITY.to_bits())));
            all.push((random.f64() * 60.0 - 30.0).exp());
            all.push(random.f64() * 750.0);
            all.push(random.f64() * 2.0);
            all.push(1.0 + (random.f64() - 0.5) * (-30.0 * random.f64()).exp());
            all.push((random.f64() * 27.0).exp().floor() * FRAC_PI_2);
        }
        all.iter().flat_map(|&x| [x, -x]).collect()
    }

    #[test]
    fn monads_agree_with_libm_wherever_they_have_no_doubt() {
        type Case = (&'static str, fn(f64) -> (f64, bool), fn(f64) -> f64, u64);
        let cases: [Case; 11] = [
            ("exp", exp, libm::exp, 1),
            ("log", log, libm::log, 2),
            ("sin", sin, libm::sin, 2),
            ("cos", cos, libm::cos, 2),
            ("tan", tan, libm::tan, 4),
            ("sinh", sinh, libm::sinh, 4),
            ("cosh", cosh, libm::cosh, 2),
            ("tanh", tanh, libm::tanh, 4),
            ("asin", asin, libm::asin, 4),
            ("acos", acos, libm::acos, 4),
            ("atan", atan, libm::atan, 3),
        ];
        let arguments = arguments();
        for (name, ours, theirs, most) in cases {
            let sure: Vec<f64> = arguments.iter().copied().filter(|&x| !ours(x).1).collect();
            assert!(sure.len() > arguments.len() / 4, "{name} doubts too much");
            for x in sure {
                assert!(
                    ulps(ours(x).0, theirs(x)) <= most,
                    "{name} {x:e}: {:e} and {:e}",
                    ours(x).0,
                    theirs(x)
                );
            }
        }
    }

    #[test]
    fn powers_agree_with_libm_up_to_the_edge_of_overflow() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut sure = 0;
        for x in arguments() {
            for y in [
                random.f64() * 8.0 - 4.0,
                (random.f64() * 1500.0 - 750.0) / x.abs().ln(),
                f64::INFINITY,
            ] {
                if let (power, false) = pow(x, y) {
                    assert!(
                        ulps(power, x.powf(y)) <= 2,
                        "{x:e}*{y:e}: {power:e} and {:e}",
                        x.powf(y)
                    );
                    sure += 1;
                }
            }
        }
        assert!(sure > 150_000);
    }

    #[test]
    fn the_exponential_in_two_loops_is_the_same() {
        for x in arguments() {
            if let (remainder, false) = exp_remainder(x) {
                assert_eq!(exp_from(x, remainder), exp(x).0, "{x:e}");
            }
        }
    }

    #[test]
    fn exact_points_are_exact() {
        assert_eq!(
            [
                exp(0.0).0,
                cos(0.0).0,
                cosh(0.0).0,
                sin(FRAC_PI_2).0,
                tanh(50.0).0
            ],
            [1.0; 5]
        );
        assert_eq!(
            [
                log(1.0).0,
                sin(0.0).0,
                tan(0.0).0,
                acos(1.0).0,
                exp(f64::NEG_INFINITY).0
            ],
            [0.0; 5]
        );
    }
}
