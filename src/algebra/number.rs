//! Exact rationals, kept in machine words while they fit.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::Range;
use crate::array::Item;

/// A rational in lowest terms. It is `Big` only if it cannot be `Small`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Q {
    Small(i64, i64),
    Big(Rc<BigRational>),
}

impl From<i64> for Q {
    fn from(whole: i64) -> Self {
        Self::reduced(whole.into(), 1)
    }
}

impl From<BigRational> for Q {
    fn from(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(top), Some(bottom)) if top != i64::MIN => Self::Small(top, bottom),
            _ => Self::Big(Rc::new(big)),
        }
    }
}

impl From<BigInt> for Q {
    fn from(whole: BigInt) -> Self {
        BigRational::from_integer(whole).into()
    }
}

/// Starts with one step of Euclid's method, since the library's binary one is slow on numbers of unlike size.
fn big_gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (large, small) = if a.bits() >= b.bits() { (a, b) } else { (b, a) };
    match small.to_i64() {
        Some(0) => large.abs(),
        Some(word) => i128::from(word)
            .gcd(&(large % small).to_i128().unwrap_or(1))
            .into(),
        None => small.gcd(&(large % small)),
    }
}

impl Q {
    pub(crate) const ZERO: Self = Self::Small(0, 1);
    pub(crate) const ONE: Self = Self::Small(1, 1);
    pub(crate) const MINUS_ONE: Self = Self::Small(-1, 1);
    pub(crate) const TWO: Self = Self::Small(2, 1);
    pub(crate) const HALF: Self = Self::Small(1, 2);

    /// `bottom` is positive.
    pub(crate) fn ratio(top: i64, bottom: i64) -> Self {
        Self::reduced(top.into(), bottom.into())
    }

    fn reduced(top: i128, bottom: i128) -> Self {
        match (i64::try_from(top), i64::try_from(bottom)) {
            (Ok(top), Ok(1)) if top != i64::MIN => Self::Small(top, 1),
            (Ok(top), Ok(bottom)) if top != i64::MIN => {
                let common = top.gcd(&bottom);
                Self::Small(top / common, bottom / common)
            }
            _ => Self::big_reduced(top.into(), bottom.into()),
        }
    }

    fn big_reduced(top: BigInt, bottom: BigInt) -> Self {
        if bottom.is_one() {
            return top.into();
        }
        let common = big_gcd(&top, &bottom);
        BigRational::new_raw(top / &common, bottom / &common).into()
    }

    /// The number that a finite item prints as.
    pub(crate) fn of(item: &Item) -> Option<Self> {
        let float = match *item {
            Item::Int(int) => return Some(int.into()),
            Item::Float(float) if float.is_finite() => float,
            _ => return None,
        };
        let text = format!("{float:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let places = mantissa
            .split_once('.')
            .map_or(0, |(_, fraction)| fraction.len());
        let digits: i64 = mantissa.replace('.', "").parse().ok()?;
        Some(
            &Self::from(digits)
                * &Self::from(10).pow(exponent.parse::<i64>().ok()? - places as i64),
        )
    }

    /// The item that prints as exactly this number, if there is one.
    pub(crate) fn literal(&self) -> Option<Item> {
        match *self {
            Self::Small(whole, 1) => return Some(Item::Int(whole)),
            Self::Small(_, bottom)
                if 10_i128.pow(38) % i128::from(bottom >> bottom.trailing_zeros()) != 0 =>
            {
                return None;
            }
            _ => {}
        }
        Some(Item::Float(self.big().to_f64()?)).filter(|item| Self::of(item).as_ref() == Some(self))
    }

    fn big(&self) -> Rc<BigRational> {
        match self {
            &Self::Small(top, bottom) => Rc::new(BigRational::new_raw(top.into(), bottom.into())),
            Self::Big(big) => big.clone(),
        }
    }

    pub(crate) fn float(&self) -> f64 {
        match self {
            &Self::Small(top, bottom) => top as f64 / bottom as f64,
            Self::Big(big) => big.to_f64().unwrap_or(0.0),
        }
    }

    pub(crate) fn range(&self) -> Range {
        match *self {
            Self::Small(top, bottom) if top.abs() < 1 << 28 && 1_000_000 % bottom == 0 => {
                Range::point(self.float())
            }
            _ => {
                let sign = if self.is_negative() {
                    Range::POSITIVE.negated()
                } else {
                    Range::POSITIVE
                };
                Range::near(self.float())
                    .meet(sign)
                    .meet(if self.is_whole() {
                        Range::WHOLE
                    } else {
                        Range::ANY
                    })
            }
        }
    }

    pub(crate) fn whole(&self) -> Option<i64> {
        match *self {
            Self::Small(whole, 1) => Some(whole),
            _ => None,
        }
    }

    pub(crate) fn is_whole(&self) -> bool {
        match self {
            Self::Small(_, bottom) => *bottom == 1,
            Self::Big(big) => big.is_integer(),
        }
    }

    pub(crate) fn is_even(&self) -> bool {
        (self * &Self::HALF).is_whole()
    }

    pub(crate) fn is_odd(&self) -> bool {
        self.is_whole() && !self.is_even()
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Self::Small(0, _))
    }

    pub(crate) fn is_one(&self) -> bool {
        matches!(self, Self::Small(1, 1))
    }

    pub(crate) fn is_negative(&self) -> bool {
        match self {
            Self::Small(top, _) => *top < 0,
            Self::Big(big) => big.is_negative(),
        }
    }

    pub(crate) fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// `¯1` for a negative number, and otherwise 1.
    pub(crate) fn unit(&self) -> Self {
        if self.is_negative() {
            Self::MINUS_ONE
        } else {
            Self::ONE
        }
    }

    pub(crate) fn top(&self) -> Self {
        match self {
            &Self::Small(top, _) => Self::Small(top, 1),
            Self::Big(big) => big.numer().clone().into(),
        }
    }

    pub(crate) fn bottom(&self) -> Self {
        match self {
            &Self::Small(_, bottom) => Self::Small(bottom, 1),
            Self::Big(big) => big.denom().clone().into(),
        }
    }

    pub(crate) fn bits(&self) -> u64 {
        match self {
            &Self::Small(top, bottom) => u64::from(64 - (top.abs() | bottom).leading_zeros()),
            Self::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    pub(crate) fn floor(&self) -> Self {
        match self {
            &Self::Small(top, bottom) => Self::Small(top.div_euclid(bottom), 1),
            Self::Big(big) => big.numer().div_floor(big.denom()).into(),
        }
    }

    /// The nearest whole number, and the lower of two.
    pub(crate) fn round(&self) -> Self {
        -&(&Self::HALF - self).floor()
    }

    /// The reciprocal, or zero for zero.
    pub(crate) fn recip(&self) -> Self {
        match self {
            Self::Small(0, _) => Self::ZERO,
            &Self::Small(top, bottom) => Self::Small(bottom * top.signum(), top.abs()),
            Self::Big(big) => big.recip().into(),
        }
    }

    /// The greatest number of which both are whole multiples.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if let (&Self::Small(a, b), &Self::Small(c, d)) = (self, other) {
            return Self::reduced(a.gcd(&c).into(), i128::from(b / b.gcd(&d)) * i128::from(d));
        }
        let (a, b) = (self.big(), other.big());
        let bottom = a.denom() / big_gcd(a.denom(), b.denom()) * b.denom();
        BigRational::new_raw(big_gcd(a.numer(), b.numer()), bottom).into()
    }

    /// The caller bounds the size of the result.
    pub(crate) fn pow(&self, exponent: i64) -> Self {
        match exponent {
            0 => Self::ONE,
            1 => self.clone(),
            ..0 => self.recip().pow(exponent.saturating_neg()),
            _ => {
                let half = self.pow(exponent / 2);
                if exponent % 2 == 0 {
                    &half * &half
                } else {
                    &(&half * &half) * self
                }
            }
        }
    }

    /// The root of a number that is not negative, if it is rational.
    pub(crate) fn root(&self, degree: u32) -> Option<Self> {
        let big = Some(self.big()).filter(|big| !big.is_negative() && degree > 0)?;
        let root =
            |whole: &BigInt| Some(whole.nth_root(degree)).filter(|root| root.pow(degree) == *whole);
        Some(BigRational::new_raw(root(big.numer())?, root(big.denom())?).into())
    }

    /// The magnitude of a number other than zero, as powers of small primes and of whatever they leave.
    pub(crate) fn primes(&self) -> Vec<(Self, i64)> {
        let mut powers = Vec::new();
        for (mut rest, sign) in [(self.top().abs(), 1), (self.bottom(), -1)] {
            for prime in (2..4).chain((5..1000).step_by(2)) {
                if rest <= Self::ONE {
                    break;
                }
                let mut count = 0;
                while let Some(quotient) = rest.divided_by(prime) {
                    (rest, count) = (quotient, count + sign);
                }
                powers.extend((count != 0).then(|| (Self::from(prime), count)));
            }
            if rest > Self::ONE {
                let power = [6, 3, 2]
                    .into_iter()
                    .find_map(|degree| Some((rest.root(degree)?, i64::from(degree) * sign)));
                powers.push(power.unwrap_or((rest, sign)));
            }
        }
        powers
    }

    fn divided_by(&self, divisor: i64) -> Option<Self> {
        match self {
            &Self::Small(whole, _) => {
                (whole % divisor == 0).then(|| Self::Small(whole / divisor, 1))
            }
            Self::Big(big) => {
                ((big.numer() % divisor).bits() == 0).then(|| (big.numer() / divisor).into())
            }
        }
    }
}

impl Ord for Q {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (&Self::Small(a, b), &Self::Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Q {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for &Q {
    type Output = Q;

    fn neg(self) -> Q {
        match self {
            &Q::Small(top, bottom) => Q::Small(-top, bottom),
            Q::Big(big) => Q::Big(Rc::new(-&**big)),
        }
    }
}

impl Add for &Q {
    type Output = Q;

    fn add(self, other: Self) -> Q {
        if let (&Q::Small(a, b), &Q::Small(c, d)) = (self, other) {
            let [a, b, c, d] = [a, b, c, d].map(i128::from);
            return Q::reduced(a * d + c * b, b * d);
        }
        let (a, b) = (self.big(), other.big());
        Q::big_reduced(
            a.numer() * b.denom() + b.numer() * a.denom(),
            a.denom() * b.denom(),
        )
    }
}

impl Mul for &Q {
    type Output = Q;

    fn mul(self, other: Self) -> Q {
        if let (&Q::Small(a, b), &Q::Small(c, d)) = (self, other) {
            return Q::reduced(i128::from(a) * i128::from(c), i128::from(b) * i128::from(d));
        }
        let (a, b) = (self.big(), other.big());
        Q::big_reduced(a.numer() * b.numer(), a.denom() * b.denom())
    }
}

impl Sub for &Q {
    type Output = Q;

    fn sub(self, other: Self) -> Q {
        self.add(&other.neg())
    }
}

impl Div for &Q {
    type Output = Q;

    fn div(self, other: Self) -> Q {
        self.mul(&other.recip())
    }
}
