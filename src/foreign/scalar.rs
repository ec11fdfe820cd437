//! The scalar functions of the three languages, which in Dyalog and BQN reach inside nested arrays.

use super::{Language, UNMODELLED, characters, code_points, is_own_error};
use crate::array::structure::gather;
use crate::array::{Array, Context, Kind, Prim, divisors, number};
use crate::error::{Error, ErrorKind, Result};
use crate::eval::Semantics;
use crate::limits::deeper;

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Dyad {
    Own(Prim),
    Gcd,
    Lcm,
    /// `y*÷x`
    Root,
    /// `1+x-y`
    Span,
    /// `(x+y)-x×y`
    Either,
    /// A function of the C library, which BQN has in `•math`.
    Library(&'static str),
}

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Monad {
    Own(Prim),
    /// A dyad with this left argument.
    After(i64, Dyad),
    /// A dyad with this right argument.
    Before(Dyad, i64),
    Library(&'static str),
}

/// The number that `•math` has by this name, of one argument or two.
fn library(name: &str, x: f64, y: f64) -> f64 {
    match name {
        "Log2" => y.log2(),
        "Log10" => y.log10(),
        "Log1p" => y.ln_1p(),
        "Expm1" => y.exp_m1(),
        "Cbrt" => y.cbrt(),
        "Erf" => libm::erf(y),
        "ErfC" => libm::erfc(y),
        "LogFact" => libm::lgamma(y + 1.0),
        "Hypot" => x.hypot(y),
        "Atan2" => x.atan2(y),
        _ => f64::NAN,
    }
}

impl Language {
    /// The scalar monad that the language spells so.
    pub(super) fn monad_named(self, glyph: &str) -> Option<Monad> {
        use {Dyad::*, Monad::After, Monad::Before, Prim::*};
        const CIRCULAR: [&str; 6] = ["sin", "cos", "tan", "sinh", "cosh", "tanh"];
        let own = |prim| Some(Monad::Own(prim));
        if let Some(name) = glyph.strip_prefix("•math.") {
            let lower = name.to_lowercase();
            let (sign, plain) = lower
                .strip_prefix('a')
                .map_or((1, &*lower), |rest| (-1, rest));
            let circular = CIRCULAR.iter().position(|own| *own == plain);
            let names = [
                "Log2", "Log10", "Log1p", "Expm1", "Cbrt", "Erf", "ErfC", "LogFact",
            ];
            return match circular {
                Some(at) => Some(After(sign * [1, 2, 3, 5, 6, 7][at], Own(Circle))),
                None if name == "Fact" => own(Shriek),
                None => names
                    .into_iter()
                    .find(|own| *own == name)
                    .map(Monad::Library),
            };
        }
        match (self, glyph) {
            (Self::Dyalog, _) => Prim::from_glyph(glyph)
                .filter(|prim| prim.is_scalar_monad())
                .and_then(own),
            (_, "+" | "-" | "|") | (Self::Bqn, "×" | "÷" | "⌊" | "⌈") => {
                own(Prim::from_glyph(glyph)?)
            }
            (Self::Bqn, "⋆") => own(Star),
            (Self::Bqn, "√") => Some(After(2, Root)),
            (Self::Bqn, "¬") => Some(After(1, Own(Minus))),
            (Self::Bqn, _) => None,
            (_, "*") => own(Times),
            (_, "%") => own(Divide),
            (_, "^") => own(Star),
            (_, "^.") => own(Log),
            (_, "!") => own(Shriek),
            (_, "<.") => own(Min),
            (_, ">.") => own(Max),
            (_, "o.") => own(Circle),
            (_, "<:") => Some(Before(Own(Minus), 1)),
            (_, ">:") => Some(After(1, Own(Plus))),
            (_, "+:") => Some(After(2, Own(Times))),
            (_, "-:") => Some(Before(Own(Divide), 2)),
            (_, "*:") => Some(Before(Own(Star), 2)),
            (_, "%:") => Some(After(2, Root)),
            (_, "-.") => Some(After(1, Own(Minus))),
            _ => None,
        }
    }

    /// The scalar dyad that the language spells so.
    pub(super) fn dyad_named(self, glyph: &str) -> Option<Dyad> {
        use {Dyad::*, Prim::*};
        let same = || {
            Prim::from_glyph(glyph)
                .filter(|prim| prim.is_scalar_dyad())
                .map(Own)
        };
        Some(match (self, glyph) {
            (Self::Dyalog, "∨") | (Self::Bqn, "•math.GCD") => Dyad::Gcd,
            (Self::Dyalog, "∧" | "^") | (Self::Bqn, "•math.LCM") => Dyad::Lcm,
            (Self::Dyalog, _) => same()?,
            (Self::Bqn, "⋆") => Own(Star),
            (Self::Bqn, "√") => Root,
            (Self::Bqn, "¬") => Span,
            (Self::Bqn, "∧") => Own(Times),
            (Self::Bqn, "∨") => Either,
            (Self::Bqn, "•math.Hypot") => Library("Hypot"),
            (Self::Bqn, "•math.Atan2") => Library("Atan2"),
            (Self::Bqn, "!") => return None,
            (Self::Bqn, _) | (_, "+" | "-" | "|" | "!" | "=" | "<" | ">") => same()?,
            (_, "*") => Own(Times),
            (_, "%") => Own(Divide),
            (_, "^") => Own(Star),
            (_, "^.") => Own(Log),
            (_, "<.") => Own(Min),
            (_, ">.") => Own(Max),
            (_, "o.") => Own(Circle),
            (_, "~:") => Own(NotEqual),
            (_, "<:") => Own(AtMost),
            (_, ">:") => Own(AtLeast),
            (_, "*:") => Own(Nand),
            (_, "+:") => Own(Nor),
            (_, "%:") => Root,
            (_, "+.") => Dyad::Gcd,
            (_, "*.") => Dyad::Lcm,
            _ => return None,
        })
    }

    /// What the scalar function with this spelling gives, if there is one.
    pub(super) fn scalar(self, glyph: &str, x: Option<&Array>, y: &Array) -> Option<Result<Array>> {
        Some(match x {
            Some(x) => self.on_pairs(self.dyad_named(glyph)?, x, y),
            None => self.on_numbers(self.monad_named(glyph)?, y),
        })
    }

    pub(super) fn on_numbers(self, f: Monad, y: &Array) -> Result<Array> {
        match f {
            Monad::After(x, f) => self.on_pairs(f, &Array::scalar(x), y),
            Monad::Before(f, right) => self.on_pairs(f, y, &Array::scalar(right)),
            Monad::Library(name) => self.on_pairs(Dyad::Library(name), &Array::count(0), y),
            Monad::Own(_) if y.is_nested() && !self.is_j() => {
                self.on_elements(None, y, true, &mut |_, y| deeper(|| self.on_numbers(f, y)))
            }
            Monad::Own(Prim::Plus) if self == Self::Dyalog => Ok(y.clone()),
            Monad::Own(prim) => self.on_simple(prim, None, y),
        }
    }

    pub(super) fn on_pairs(self, f: Dyad, x: &Array, y: &Array) -> Result<Array> {
        if (x.is_nested() || y.is_nested()) && !self.is_j() {
            let mut inside =
                |x: Option<&Array>, y: &Array| deeper(|| self.on_pairs(f, x.unwrap_or(y), y));
            return self.on_elements(Some(x), y, true, &mut inside);
        }
        let frames = self.pair(x.shape(), y.shape())?;
        let count = frames.shape.iter().product();
        if count == 0 {
            return Array::filled(&frames.shape, false);
        }
        let spread = |array: &Array, side: usize| match array.len() {
            1 if count > 1 => array.with_shape(&[][..]),
            length if length == count => array.with_shape(&frames.shape[..]),
            _ => gather(
                array,
                &frames.shape,
                (0..count).map(|place| frames.at(place)[side]),
            ),
        };
        self.on_spread(f, &spread(x, 0), &spread(y, 1))
    }

    /// A dyad on simple arrays that have one shape, unless one is a scalar.
    fn on_spread(self, f: Dyad, x: &Array, y: &Array) -> Result<Array> {
        let own = |prim, x: &Array, y: &Array| self.on_spread(Dyad::Own(prim), x, y);
        let one = Array::count(1);
        match f {
            Dyad::Own(prim)
                if self == Self::Bqn && [x, y].iter().any(|own| own.kind() == Kind::Char) =>
            {
                self.on_characters(prim, x, y)
            }
            Dyad::Own(prim) => self.on_simple(prim, Some(x), y),
            Dyad::Root if y.kind() == Kind::Number && *x == Array::count(2) => {
                own(Prim::Star, y, &Array::scalar(0.5))
            }
            Dyad::Root => self.roots(x, y),
            Dyad::Span => own(Prim::Plus, &one, &own(Prim::Minus, x, y)?),
            Dyad::Either => own(
                Prim::Minus,
                &own(Prim::Plus, x, y)?,
                &own(Prim::Times, x, y)?,
            ),
            Dyad::Gcd | Dyad::Lcm => {
                let is_gcd = f == Dyad::Gcd;
                let is_plain = |own: &Array| own.bits().is_some();
                if is_plain(x) && is_plain(y) {
                    return own(if is_gcd { Prim::Or } else { Prim::And }, x, y);
                }
                self.item_by_item(x, y, |x, y| {
                    let is_natural = |own: f64| own >= 0.0 || self != Self::Bqn;
                    let is_whole = |own: f64| own.fract() == 0.0 && is_natural(own);
                    (is_whole(x) && is_whole(y)).then_some(0.0)
                })?;
                self.stored(
                    &if is_gcd {
                        divisors::gcd(x, y)
                    } else {
                        divisors::lcm(x, y)
                    }
                    .map_err(unsure)?,
                )
            }
            Dyad::Library(name) => self.item_by_item(x, y, |x, y| Some(library(name, x, y))),
        }
    }

    /// `y*÷x`. J's odd root of a negative number is complex.
    fn roots(self, x: &Array, y: &Array) -> Result<Array> {
        if self.is_j() {
            self.item_by_item(x, y, |_, y| (y >= 0.0).then_some(0.0))?;
        }
        self.on_simple(Prim::Star, Some(y), &self.on_simple(Prim::Divide, None, x)?)
    }

    /// BQN's arithmetic on characters. Any character comes after any number.
    fn on_characters(self, prim: Prim, x: &Array, y: &Array) -> Result<Array> {
        let (left, right) = (code_points(x), code_points(y));
        let on = |x: &Array, y: &Array| self.on_simple(prim, Some(x), y);
        match (prim, &left, &right) {
            (Prim::Plus | Prim::Minus, Some(x), None) => characters(&on(x, y)?),
            (Prim::Plus, None, Some(y)) => characters(&on(x, y)?),
            (Prim::Minus, Some(x), Some(y)) => on(x, y),
            (_, Some(x), Some(y)) if number::is_comparison(prim) => on(x, y),
            _ if number::is_comparison(prim) => on(
                &Array::filled(x.shape(), left.is_some())?,
                &Array::filled(y.shape(), right.is_some())?,
            ),
            _ => Err(Error::domain(format!(
                "{} takes numbers here, not characters",
                prim.glyph()
            ))),
        }
    }

    /// One of our scalar primitives, with the values that the language has where ours has none.
    fn on_simple(self, prim: Prim, x: Option<&Array>, y: &Array) -> Result<Array> {
        if y.is_empty() {
            return Array::filled(y.shape(), false);
        }
        let error = match self.primitive(prim, x, y, &Context::default()) {
            Err(error) if error.kind() == ErrorKind::Domain => error,
            result => return result,
        };
        let are_numbers = x
            .into_iter()
            .chain([y])
            .all(|own| own.kind() == Kind::Number);
        match (prim, x) {
            _ if !are_numbers => Err(error),
            (Prim::Not | Prim::Nand | Prim::Nor | Prim::Divide, _) if self == Self::Dyalog => {
                Err(error)
            }
            (Prim::Divide | Prim::Log | Prim::Star, _) if self != Self::Dyalog => {
                let at_zero = |left: f64, y: f64| self.at_zero(prim, x.map(|_| left), y);
                self.item_by_item(x.unwrap_or(y), y, at_zero)
                    .map_err(|_| unsure(error))
            }
            _ => Err(unsure(error)),
        }
    }

    /// A quotient, logarithm or power in a language where one that has a zero in it may be infinite.
    fn at_zero(self, prim: Prim, x: Option<f64>, y: f64) -> Option<f64> {
        // Only J sees the sign of a zero.
        let y = if self.is_j() { y } else { y + 0.0 };
        Some(match (prim, x) {
            (Prim::Divide, Some(0.0)) if y == 0.0 && self.is_j() => 0.0,
            (Prim::Divide, _) => x.unwrap_or(1.0) / y,
            (Prim::Log, None) => y.ln(),
            (Prim::Log, Some(x)) => y.ln() / x.ln(),
            (_, Some(x)) if x >= 0.0 || y.fract() == 0.0 => x.powf(y),
            _ => return None,
        })
    }

    /// Applies a function of two floats. Where it gives nothing or NaN, there is no model.
    fn item_by_item(
        self,
        x: &Array,
        y: &Array,
        f: impl Fn(f64, f64) -> Option<f64>,
    ) -> Result<Array> {
        let refusal = || Error::domain("this function takes numbers only");
        let (left, right) = x.floats().zip(y.floats()).ok_or_else(refusal)?;
        let shape = if x.rank() > y.rank() {
            x.shape()
        } else {
            y.shape()
        };
        let at = |place: usize| f(left[place % left.len()], right[place % right.len()]);
        let results =
            (0..left.len().max(right.len())).map(|place| at(place).filter(|own| !own.is_nan()));
        let results: Option<Vec<f64>> = results.collect();
        Ok(Array::new(
            shape,
            results.ok_or_else(|| self.unmodelled("this function on such numbers"))?,
        ))
    }
}

/// An error of ours on numbers, where the language may have a complex number, an infinity or a NaN.
pub(super) fn unsure(error: Error) -> Error {
    match is_own_error(&error) && error.kind() == ErrorKind::Domain {
        true => error.with_help(UNMODELLED),
        false => error,
    }
}
