//! Intervals of real numbers, and the scalar primitives on them, rounded outward.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::array::{Array, Prim};

const INFINITY: f64 = f64::INFINITY;

/// One end of an interval. It stands for the decimal that it prints as.
#[derive(Clone, Copy, Debug, PartialEq)]
struct End {
    at: f64,
    open: bool,
}

/// A set that holds every item of an array: an interval, perhaps of whole numbers only, perhaps without zero.
/// It is never empty. Only `ANY` may hold characters and boxes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range {
    low: End,
    high: End,
    whole: bool,
    nonzero: bool,
}

impl Eq for Range {}

/// Whether the float is exactly the decimal that it prints as, with bits to spare for a sum or a product.
fn is_plain(x: f64) -> bool {
    (x.fract() == 0.0 && x.abs() < 9e15) || (x.abs() < 65536.0 && (x * 256.0).fract() == 0.0)
}

impl End {
    const fn closed(at: f64) -> Self {
        Self {
            at,
            open: at.is_infinite(),
        }
    }

    const fn open(at: f64) -> Self {
        Self { at, open: true }
    }

    fn negated(self) -> Self {
        Self {
            at: 0.0 - self.at,
            ..self
        }
    }

    /// The lower of two lower ends.
    fn least(self, other: Self) -> Self {
        if self.at < other.at || (self.at == other.at && !self.open) {
            self
        } else {
            other
        }
    }

    /// A lower end below `at`, which is off by at most `error`.
    fn below(at: f64, error: f64) -> Self {
        let moved = (at.min(f64::MAX) - error.min(f64::MAX / 2.0)).next_down();
        Self::open(if moved.is_nan() || at.is_nan() {
            -INFINITY
        } else {
            moved
        })
    }

    /// The lower end of a sum.
    fn plus(self, other: Self) -> Self {
        let at = self.at + other.at;
        if self.at == 0.0
            || other.at == 0.0
            || at.is_infinite() && at < 0.0
            || [self.at, other.at, at].map(is_plain) == [true; 3]
        {
            return Self {
                at,
                open: self.open || other.open || at.is_infinite(),
            };
        }
        if at == 0.0 {
            return Self {
                at,
                open: self.open || other.open,
            };
        }
        Self::below(at, (self.at.abs() + other.at.abs()) * 2.0 * f64::EPSILON)
    }

    /// The lower end of a product.
    fn times(self, other: Self) -> Self {
        if self.at == 0.0 || other.at == 0.0 {
            let reached = |end: Self| end.at == 0.0 && !end.open;
            return Self {
                at: 0.0,
                open: !reached(self) && !reached(other),
            };
        }
        let at = self.at * other.at;
        let is_exact = [self.at, other.at, at].map(is_plain) == [true; 3]
            && self.at.mul_add(other.at, -at) == 0.0;
        if is_exact
            || self.at.abs() == 1.0
            || other.at.abs() == 1.0
            || self.at.is_infinite()
            || other.at.is_infinite()
        {
            return Self {
                at,
                open: self.open || other.open,
            };
        }
        let end = Self::below(at, at.abs() * 4.0 * f64::EPSILON);
        if (self.at > 0.0) == (other.at > 0.0) && end.at < 0.0 {
            Self::open(0.0)
        } else {
            end
        }
    }
}

impl Range {
    pub(crate) const ANY: Self = Self::new(End::open(-INFINITY), End::open(INFINITY));
    pub(crate) const WHOLE: Self = Self {
        whole: true,
        ..Self::ANY
    };
    pub(crate) const NONZERO: Self = Self {
        nonzero: true,
        ..Self::ANY
    };
    pub(crate) const NONNEGATIVE: Self = Self::new(End::closed(0.0), End::open(INFINITY));
    pub(crate) const POSITIVE: Self = Self {
        low: End::open(0.0),
        ..Self::NONZERO
    };
    pub(crate) const NATURAL: Self = Self {
        whole: true,
        ..Self::NONNEGATIVE
    };
    pub(crate) const BOOLEAN: Self = Self {
        high: End::closed(1.0),
        ..Self::NATURAL
    };

    const fn new(low: End, high: End) -> Self {
        Self {
            low,
            high,
            whole: false,
            nonzero: false,
        }
    }

    /// All numbers from `low` to `high`, both included.
    pub(crate) fn between(low: f64, high: f64) -> Self {
        Self::new(End::closed(low), End::closed(high))
            .tightened()
            .unwrap_or(Self::ANY)
    }

    pub(crate) fn point(at: f64) -> Self {
        Self::between(at, at)
    }

    /// The numbers that `at` may stand for, if it has been rounded a few times.
    pub(super) fn near(at: f64) -> Self {
        let error = at.abs() * 8.0 * f64::EPSILON;
        Self::new(End::below(at, error), End::below(-at, error).negated())
            .tightened()
            .unwrap_or(Self::ANY)
    }

    /// The least range that holds the items. It is `ANY` unless they are all finite numbers.
    pub(crate) fn of(array: &Array) -> Self {
        let (mut low, mut high, mut whole, mut nonzero) = (INFINITY, -INFINITY, true, true);
        for item in array.iter() {
            let Some(x) = item.number().filter(|x| x.is_finite()) else {
                return Self::ANY;
            };
            (low, high) = (low.min(x), high.max(x));
            whole &= x.fract() == 0.0;
            nonzero &= x != 0.0;
        }
        if array.is_empty() {
            return Self::point(0.0);
        }
        let mut range = Self::between(low, high);
        if low.abs().max(high.abs()) >= 9e15 {
            range = range.hull(Self::near(low)).hull(Self::near(high));
        }
        range.meet(Self {
            whole,
            nonzero,
            ..Self::ANY
        })
    }

    /// The same set with its ends and flags agreeing, unless it is empty.
    fn tightened(mut self) -> Option<Self> {
        for _ in 0..2 {
            for (end, sign) in [(&mut self.low, 1.0), (&mut self.high, -1.0)] {
                end.open |= end.at.is_infinite() || (self.nonzero && end.at == 0.0);
                if self.whole && end.at.abs() < 9e15 {
                    let at = end.at * sign;
                    *end = End::closed(
                        sign * if end.open {
                            at.floor() + 1.0
                        } else {
                            at.ceil()
                        } + 0.0,
                    );
                }
            }
        }
        let (low, high) = (self.low, self.high);
        self.whole |= low.at == high.at && low.at.fract() == 0.0;
        self.nonzero |=
            low.at > 0.0 || high.at < 0.0 || (low == End::open(0.0)) || (high == End::open(0.0));
        (low.at < high.at || (low.at == high.at && !low.open && !high.open)).then_some(self)
    }

    fn tidy(self) -> Self {
        self.tightened().unwrap_or(Self::ANY)
    }

    /// The least range that holds both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self {
            low: self.low.least(other.low),
            high: self.high.negated().least(other.high.negated()).negated(),
            whole: self.whole && other.whole,
            nonzero: self.nonzero && other.nonzero,
        }
    }

    /// What the two have in common, unless that is nothing.
    pub(crate) fn overlap(self, other: Self) -> Option<Self> {
        let inner = |a: End, b: End| if a.least(b) == a { b } else { a };
        Self {
            low: inner(self.low, other.low),
            high: inner(self.high.negated(), other.high.negated()).negated(),
            whole: self.whole || other.whole,
            nonzero: self.nonzero || other.nonzero,
        }
        .tightened()
    }

    /// What the two have in common. If that is nothing there are no items to describe, and `self` serves.
    pub(crate) fn meet(self, other: Self) -> Self {
        self.overlap(other).unwrap_or(self)
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        self.hull(other) == other
    }

    /// No item is less than this.
    pub(crate) fn low(self) -> f64 {
        self.low.at
    }

    /// No item is greater than this.
    pub(crate) fn high(self) -> f64 {
        self.high.at
    }

    pub(crate) fn as_point(self) -> Option<f64> {
        (self.low.at == self.high.at).then_some(self.low.at)
    }

    pub(crate) fn is_positive(self) -> bool {
        self.is_nonnegative() && self.nonzero
    }

    pub(crate) fn is_negative(self) -> bool {
        self.is_nonpositive() && self.nonzero
    }

    pub(crate) fn is_nonnegative(self) -> bool {
        self.low.at >= 0.0
    }

    pub(crate) fn is_nonpositive(self) -> bool {
        self.high.at <= 0.0
    }

    pub(crate) fn is_nonzero(self) -> bool {
        self.nonzero
    }

    pub(crate) fn is_whole(self) -> bool {
        self.whole
    }

    pub(crate) fn is_boolean(self) -> bool {
        self.is_within(Self::BOOLEAN)
    }

    /// The numbers that stand in `comparison` to some number of this range.
    pub(super) fn compared(self, comparison: Prim) -> Self {
        match comparison {
            Prim::Equal => self,
            Prim::NotEqual if self.as_point() == Some(0.0) => Self::NONZERO,
            Prim::AtLeast => Self {
                low: self.low,
                ..Self::ANY
            }
            .tidy(),
            Prim::Greater => Self {
                low: End::open(self.low.at),
                ..Self::ANY
            }
            .tidy(),
            Prim::AtMost => self.negated().compared(Prim::AtLeast).negated(),
            Prim::Less => self.negated().compared(Prim::Greater).negated(),
            _ => Self::ANY,
        }
    }

    /// The outcome of comparing any number of this range with any of the other, if it is always the same.
    pub(crate) fn compare(self, comparison: Prim, other: Self) -> Option<bool> {
        let can_be = |comparison| self.overlap(other.compared(comparison)).is_some();
        let (less, greater) = (can_be(Prim::Less), can_be(Prim::Greater));
        let equal = can_be(Prim::Equal);
        let (yes, no) = match comparison {
            Prim::Less => (less, equal || greater),
            Prim::AtMost => (less || equal, greater),
            Prim::Equal => (equal, less || greater),
            Prim::NotEqual => (less || greater, equal),
            Prim::AtLeast => (greater || equal, less),
            Prim::Greater => (greater, less || equal),
            _ => return None,
        };
        (yes != no).then_some(yes)
    }

    pub(crate) fn negated(self) -> Self {
        Self {
            low: self.high.negated(),
            high: self.low.negated(),
            ..self
        }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let high = self.high.negated().plus(other.high.negated()).negated();
        let is_zero = |range: Self| range.as_point() == Some(0.0);
        let nonzero = (is_zero(self) && other.nonzero) || (is_zero(other) && self.nonzero);
        Self {
            low: self.low.plus(other.low),
            high,
            whole: self.whole && other.whole,
            nonzero,
        }
        .tidy()
    }

    pub(crate) fn times(self, other: Self) -> Self {
        let low = |a: Self| {
            let (first, second) = (a.low.times(other.low), a.low.times(other.high));
            first
                .least(second)
                .least(a.high.times(other.low))
                .least(a.high.times(other.high))
        };
        let (whole, nonzero) = (self.whole && other.whole, self.nonzero && other.nonzero);
        Self {
            low: low(self),
            high: low(self.negated()).negated(),
            whole,
            nonzero,
        }
        .tidy()
    }

    /// The image under a rising function, which is computed to a few units in the last place.
    /// `exact` says whether a plain result for a plain argument is free of rounding.
    fn rising(self, f: impl Fn(f64) -> f64, exact: impl Fn(f64, f64) -> bool) -> Self {
        let end = |end: End, sign: f64| {
            let value = f(end.at);
            if is_plain(value) && (is_plain(end.at) || end.at.is_infinite()) && exact(end.at, value)
            {
                return End {
                    at: value + 0.0,
                    ..end
                };
            }
            let at = if is_plain(end.at) || end.at.is_infinite() {
                end.at
            } else {
                (end.at * sign).next_down() * sign
            };
            let value = f(at) * sign;
            let end = End::below(value, value.abs() * 16.0 * f64::EPSILON);
            End {
                at: end.at * sign,
                ..end
            }
        };
        Self::new(end(self.low, 1.0), end(self.high, -1.0)).tidy()
    }

    /// The image of the part within `domain` under a rising function that takes `fixed.0` to `fixed.1`.
    fn through(self, domain: Self, f: fn(f64) -> f64, fixed: (f64, f64)) -> Self {
        let Some(within) = self.overlap(domain) else {
            return Self::ANY;
        };
        let image = within.rising(f, |at, _| at == fixed.0 || at.is_infinite());
        let sides = [
            Prim::Greater,
            Prim::Less,
            Prim::AtLeast,
            Prim::AtMost,
            Prim::NotEqual,
        ]
        .into_iter();
        let kept = sides.filter(|&side| within.compare(side, Self::point(fixed.0)) == Some(true));
        kept.fold(image, |image, side| {
            image.meet(Self::point(fixed.1).compared(side))
        })
    }

    /// The hull of `f` on the positive part and `g` on the magnitudes of the negative part.
    fn by_sign(
        self,
        f: impl Fn(Self) -> Self,
        zero: Option<f64>,
        g: impl Fn(Self) -> Self,
    ) -> Self {
        let parts = [
            self.overlap(Self::POSITIVE).map(f),
            zero.filter(|_| !self.nonzero).map(Self::point),
            self.negated().overlap(Self::POSITIVE).map(g),
        ];
        parts
            .into_iter()
            .flatten()
            .reduce(Self::hull)
            .unwrap_or(Self::ANY)
    }

    pub(crate) fn reciprocal(self) -> Self {
        let positive = |part: Self| {
            let exact = |at: f64, value: f64| at.is_infinite() || at.mul_add(value, 1.0) == 0.0;
            part.rising(|x| -1.0 / (x + 0.0), exact)
                .negated()
                .meet(Self::POSITIVE)
        };
        self.by_sign(positive, None, |part| positive(part).negated())
    }

    pub(crate) fn magnitude(self) -> Self {
        self.by_sign(|part| part, Some(0.0), |part| part)
    }

    pub(crate) fn whole_power(self, exponent: i64) -> Self {
        let positive = |part: Self| {
            let (mut power, mut square, mut rest) =
                (Self::point(1.0), part, exponent.unsigned_abs());
            while rest > 0 {
                if rest % 2 == 1 {
                    power = power.times(square);
                }
                rest /= 2;
                square = if rest > 0 {
                    square.times(square)
                } else {
                    square
                };
            }
            power
        };
        let power = match exponent {
            0 => return Self::point(1.0),
            1 | -1 => self,
            _ if exponent % 2 == 0 => self.by_sign(positive, Some(0.0), positive),
            _ => self.by_sign(positive, Some(0.0), |part| positive(part).negated()),
        };
        if exponent < 0 {
            power.reciprocal()
        } else {
            power
        }
    }

    fn root(self) -> Self {
        let Some(within) = self.overlap(Self::NONNEGATIVE) else {
            return Self::NONNEGATIVE;
        };
        let root = within.rising(f64::sqrt, |at, root| root.mul_add(root, -at) == 0.0);
        root.meet(if within.nonzero {
            Self::POSITIVE
        } else {
            Self::NONNEGATIVE
        })
    }

    fn power(self, exponent: Self) -> Self {
        match exponent.as_point() {
            Some(at) if at.fract() == 0.0 && at.abs() < 9e15 => return self.whole_power(at as i64),
            Some(0.5) => return self.root(),
            _ => {}
        }
        let positive = |part: Self| part.monad(Prim::Log).times(exponent).monad(Prim::Star);
        let base = if exponent.overlap(Self::WHOLE).is_none() {
            self.meet(Self::NONNEGATIVE)
        } else {
            self
        };
        let zero = (!exponent.is_nonpositive()).then_some(0.0);
        let mut power = base.by_sign(positive, zero, |part| {
            positive(part).hull(positive(part).negated())
        });
        if !base.nonzero && !exponent.nonzero {
            power = power.hull(Self::point(1.0));
        }
        if self.whole && exponent.is_within(Self::NATURAL) {
            power.meet(Self::WHOLE)
        } else {
            power
        }
    }

    fn floor(self) -> Self {
        let high = if self.high.open && self.high.at.abs() < 9e15 {
            self.high.at.ceil() - 1.0
        } else {
            self.high.at.floor()
        };
        Self::between(self.low.at.floor(), high).meet(Self::WHOLE)
    }

    fn max(self, other: Self) -> Self {
        self.hull(other)
            .meet(self.compared(Prim::AtLeast))
            .meet(other.compared(Prim::AtLeast))
    }

    fn residue(self, right: Self) -> Self {
        let below = |modulus: Self| Self::NONNEGATIVE.meet(modulus.compared(Prim::Less));
        let mut residue = self.by_sign(below, None, |part| below(part).negated());
        if !self.nonzero {
            residue = if self.as_point().is_some() {
                right
            } else {
                residue.hull(right)
            };
        }
        if self.whole && right.whole {
            residue.meet(Self::WHOLE)
        } else {
            residue
        }
    }

    fn sine(self) -> Self {
        let unit = Self::between(-1.0, 1.0);
        if self.is_within(Self::between(-1.57, 1.57)) {
            return self.through(Self::ANY, f64::sin, (0.0, 0.0)).meet(unit);
        }
        let Some(width) = Some(self.high.at - self.low.at)
            .filter(|&width| width < 3.0 && self.low.at.abs() < 1e6)
        else {
            return if self.is_within(Self::between(0.0, PI.next_down())) {
                Self::between(0.0, 1.0)
            } else {
                unit
            };
        };
        let (first, last) = (self.low.at.sin(), self.high.at.sin());
        let passes = |peak: f64| (peak - self.low.at + 1e-6).rem_euclid(2.0 * PI) <= width + 2e-6;
        let error = 1e-14 * (1.0 + self.low.at.abs());
        let low = if passes(-FRAC_PI_2) {
            -1.0
        } else {
            first.min(last) - error
        };
        let high = if passes(FRAC_PI_2) {
            1.0
        } else {
            first.max(last) + error
        };
        Self::between(low, high).meet(unit)
    }

    /// `kind○self`.
    pub(crate) fn circle(self, kind: i64) -> Self {
        let (one, unit) = (Self::point(1.0), Self::between(-1.0, 1.0));
        let inside = Self::new(End::open(-1.0), End::open(1.0));
        let odd = |domain, f| self.through(domain, f, (0.0, 0.0));
        let quarter = Self::near(FRAC_PI_2);
        match kind {
            0 => one.plus(self.whole_power(2).negated()).root(),
            1 => self.sine(),
            2 => self.plus(quarter).sine(),
            3 if self.is_within(Self::between(-1.57, 1.57)) => odd(Self::ANY, f64::tan),
            4 => one.plus(self.whole_power(2)).root(),
            5 => odd(Self::ANY, f64::sinh),
            6 => self.magnitude().through(Self::ANY, f64::cosh, (0.0, 1.0)),
            7 => odd(Self::ANY, f64::tanh).meet(inside),
            -1 => odd(unit, f64::asin),
            -2 => self
                .through(unit, |x| -x.acos(), (1.0, 0.0))
                .negated()
                .meet(Self::between(0.0, PI.next_up())),
            -3 => odd(Self::ANY, f64::atan),
            -4 if self.is_nonnegative() => self.whole_power(2).plus(one.negated()).root(),
            -5 => odd(Self::ANY, libm::asinh),
            -6 => self.through(one.compared(Prim::AtLeast), libm::acosh, (1.0, 0.0)),
            -7 => odd(inside, libm::atanh),
            _ => Self::ANY,
        }
    }

    /// The range of `prim ⍵`, wherever that is defined.
    pub(crate) fn monad(self, prim: Prim) -> Self {
        match prim {
            Prim::Plus => self,
            Prim::Minus => self.negated(),
            Prim::Times => self.by_sign(|_| Self::point(1.0), Some(0.0), |_| Self::point(-1.0)),
            Prim::Divide => self.reciprocal(),
            Prim::Max => self.negated().floor().negated(),
            Prim::Min => self.floor(),
            Prim::Stile => self.magnitude(),
            Prim::Shriek if self.whole => Self::NATURAL.meet(Self::POSITIVE),
            Prim::Shriek if self.compare(Prim::Greater, Self::point(-1.0)) == Some(true) => {
                Self::POSITIVE
            }
            Prim::Shriek => Self::NONZERO,
            Prim::Circle => self.times(Self::near(PI)),
            Prim::Star => self
                .through(Self::ANY, f64::exp, (0.0, 1.0))
                .meet(Self::POSITIVE),
            Prim::Log => self.through(Self::POSITIVE, f64::ln, (1.0, 0.0)),
            Prim::Not => Self::point(1.0).plus(Self::BOOLEAN.meet(self).negated()),
            _ => Self::ANY,
        }
    }

    /// The range of `⍺ prim ⍵`, wherever that is defined.
    pub(crate) fn dyad(self, prim: Prim, right: Self) -> Self {
        let (p, q) = (Self::BOOLEAN.meet(self), Self::BOOLEAN.meet(right));
        match prim {
            Prim::Plus => self.plus(right),
            Prim::Minus => self.plus(right.negated()),
            Prim::Times => self.times(right),
            Prim::Divide if self.nonzero || right.nonzero => self.times(right.reciprocal()),
            Prim::Divide => self.times(right.reciprocal()).hull(Self::point(1.0)),
            Prim::Max => self.max(right),
            Prim::Min => self.negated().max(right.negated()).negated(),
            Prim::Stile => self.residue(right),
            Prim::Shriek if self.is_within(Self::NATURAL) && right.is_within(Self::NATURAL) => {
                Self::NATURAL
            }
            Prim::Shriek if self.whole && right.whole => Self::WHOLE,
            Prim::Circle => self
                .as_point()
                .map_or(Self::ANY, |kind| right.circle(kind as i64)),
            Prim::Star => self.power(right),
            Prim::Log => right
                .monad(Prim::Log)
                .dyad(Prim::Divide, self.monad(Prim::Log)),
            Prim::And => p.times(q),
            Prim::Or => p.max(q),
            Prim::Nand => p.times(q).monad(Prim::Not),
            Prim::Nor => p.max(q).monad(Prim::Not),
            Prim::Equal
            | Prim::NotEqual
            | Prim::AtMost
            | Prim::AtLeast
            | Prim::Less
            | Prim::Greater => self
                .compare(prim, right)
                .map_or(Self::BOOLEAN, |outcome| Self::point(f64::from(outcome))),
            _ => Self::ANY,
        }
    }
}
