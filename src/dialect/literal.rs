//! Numbers, texts and constant arrays, as each dialect spells them.

use std::f64::consts::{E, PI};

use super::code::Code;
use super::{Dialect, words};
use crate::array::{Array, Item, Kind, Prim};
use crate::foreign::SHARP;
use crate::syntax;
use crate::term::Term;

/// What a number's spelling is worth.
pub(super) enum Number {
    /// The nearest float, and an expression for the exact value.
    Real(Item, Term),
    /// A complex number, or one in another base.
    Unmodelled,
}

impl Number {
    fn plain(item: Item) -> Self {
        Self::Real(item.clone(), Term::constant(item.into()))
    }
}

fn decimal(text: &str, minus: char) -> Option<Item> {
    let text = text.replace(minus, "-");
    if !text
        .chars()
        .all(|char| char.is_ascii_digit() || "-.eE".contains(char))
    {
        return None;
    }
    let float = text.parse().ok().map(Item::Float)?;
    let whole = float.integer().filter(|int| int.unsigned_abs() <= 1 << 53);
    Some(text.parse().ok().or(whole).map_or(float, Item::Int))
}

/// `factor` times π or e to a power.
fn scaled(factor: Number, base: f64, power: Number) -> Option<Number> {
    let (Number::Real(factor, times), Number::Real(power, exponent)) = (factor, power) else {
        return Some(Number::Unmodelled);
    };
    let (factor, power) = (factor.number()?, power.number()?);
    let term = match (base == PI, power == 1.0) {
        (true, true) => Term::monad(Prim::Circle, times),
        (true, false) => Term::dyad(
            times,
            Prim::Times,
            Term::dyad(
                Term::monad(Prim::Circle, Term::int(1)),
                Prim::Star,
                exponent,
            ),
        ),
        _ if factor == 1.0 => Term::monad(Prim::Star, exponent),
        _ => Term::dyad(times, Prim::Times, Term::monad(Prim::Star, exponent)),
    };
    let float = factor * base.powf(power);
    Some(if float.is_nan() {
        Number::Unmodelled
    } else {
        Number::Real(Item::Float(float), term)
    })
}

fn j_ratio(text: &str) -> Option<Number> {
    let real = |text: &str| match text {
        "_" => Some(Item::Float(f64::INFINITY)),
        "__" => Some(Item::Float(f64::NEG_INFINITY)),
        // With a point, a whole number is a float, which J compares tolerantly.
        _ => decimal(text, '_').map(|item| match item {
            Item::Int(int) if text.contains('.') && int.unsigned_abs() > SHARP => {
                Item::Float(int as f64)
            }
            item => item,
        }),
    };
    if ["j", "ad", "ar"].iter().any(|mark| {
        text.split_once(mark)
            .is_some_and(|(a, b)| !a.is_empty() && !b.is_empty())
    }) {
        return Some(Number::Unmodelled);
    }
    let Some((above, below)) = text.split_once('r') else {
        return real(text).map(Number::plain);
    };
    let (above, below) = (real(above)?, real(below)?);
    let float = above.number()? / below.number()?;
    let term = Term::dyad(
        Term::constant(above.into()),
        Prim::Divide,
        Term::constant(below.into()),
    );
    Some(if float.is_finite() {
        Number::Real(Item::Float(float), term)
    } else {
        Number::Unmodelled
    })
}

/// The value of a word that starts like a number, unless it is none.
pub(super) fn number(dialect: Dialect, text: &str) -> Option<Number> {
    match dialect {
        Dialect::J => {
            if let Some((base, digits)) = text.split_once('b') {
                return j_ratio(base)
                    .filter(|_| !digits.is_empty())
                    .map(|_| Number::Unmodelled);
            }
            match (text.split_once('p'), text.split_once('x')) {
                (Some((factor, power)), _) => scaled(j_ratio(factor)?, PI, j_ratio(power)?),
                (_, Some((whole, ""))) => match decimal(whole, '_')? {
                    Item::Int(int) => Some(Number::plain(Item::Int(int))),
                    _ => Some(Number::Unmodelled),
                },
                (_, Some((factor, power))) => scaled(j_ratio(factor)?, E, j_ratio(power)?),
                _ => j_ratio(text),
            }
        }
        Dialect::Bqn => match text.replace('_', "").as_str() {
            "∞" => Some(Number::plain(Item::Float(f64::INFINITY))),
            "¯∞" => Some(Number::plain(Item::Float(f64::NEG_INFINITY))),
            text if text
                .split(['e', 'E'])
                .next()
                .is_some_and(|mantissa| matches!(mantissa, "π" | "¯π")) =>
            {
                scaled(
                    Number::plain(decimal(&text.replacen('π', "1", 1), '¯')?),
                    PI,
                    Number::plain(Item::Int(1)),
                )
            }
            text => decimal(text, '¯')
                .filter(|_| !text.ends_with('.') && !text.contains("¯."))
                .map(Number::plain),
        },
        _ if text.contains(['j', 'J']) => Some(Number::Unmodelled),
        _ => decimal(text, '¯').map(Number::plain),
    }
}

/// The array that a quoted text stands for.
pub(super) fn text(dialect: Dialect, quoted: &str) -> Array {
    let (quote, inside) = (&quoted[..1], &quoted[1..quoted.len() - 1]);
    let chars: Vec<char> = inside.replace(&quote.repeat(2), quote).chars().collect();
    match chars[..] {
        [only] if quote == "'" && (only.is_ascii() || dialect != Dialect::J) => Array::scalar(only),
        // J holds text as bytes.
        _ if dialect == Dialect::J => bytes(&String::from_iter(chars)),
        _ => Array::vector(chars),
    }
}

/// The bytes of a text in UTF-8, each as a character.
pub(super) fn bytes(text: &str) -> Array {
    Array::vector(text.bytes().map(char::from).collect::<Vec<_>>())
}

/// The array that one word stands for, if it has a model.
pub(super) fn array(dialect: Dialect, kind: words::Kind, word: &str) -> Option<Array> {
    let letters = |range: std::ops::RangeInclusive<char>| Array::vector(Vec::from_iter(range));
    Some(match (kind, word.to_uppercase().as_str()) {
        (words::Kind::Number, _) => match number(dialect, word)? {
            Number::Real(item, _) => item.into(),
            Number::Unmodelled => return None,
        },
        (words::Kind::Character, _) => Array::scalar(word.chars().nth(1)?),
        (words::Kind::Text, _) => text(dialect, word),
        (_, "⍬") => Array::lengths(&[]),
        (_, "@") => Array::scalar('\0'),
        (_, "A:") => Array::jot(),
        (_, "A.") => letters('\0'..='ÿ'),
        (_, "⎕A") => letters('A'..='Z'),
        (_, "⎕D") => letters('0'..='9'),
        _ => return None,
    })
}

/// A list of numbers, or of characters.
pub(super) fn list(items: &[Item]) -> Option<Array> {
    let int = |item: &Item| {
        if let Item::Int(int) = *item {
            Some(int)
        } else {
            None
        }
    };
    let char = |item: &Item| {
        if let Item::Char(char) = *item {
            Some(char)
        } else {
            None
        }
    };
    (items
        .iter()
        .map(int)
        .collect::<Option<Vec<_>>>()
        .map(Array::vector))
    .or_else(|| {
        items
            .iter()
            .map(Item::number)
            .collect::<Option<Vec<_>>>()
            .map(Array::vector)
    })
    .or_else(|| {
        items
            .iter()
            .map(char)
            .collect::<Option<Vec<_>>>()
            .map(Array::vector)
    })
}

fn spell_number(dialect: Dialect, item: &Item) -> Option<Code> {
    let plain = syntax::number(item);
    let text = match (dialect, plain.as_str()) {
        (Dialect::Dyalog, "¯" | "¯¯") => return None,
        (Dialect::Bqn, "¯") => "∞".into(),
        (Dialect::Bqn, "¯¯") => "¯∞".into(),
        (Dialect::Bqn, _) if item.number() == Some(PI) => "π".into(),
        (Dialect::J, _) if item.number() == Some(PI) => "1p1".into(),
        (Dialect::J, _) if item.number() == Some(E) => "1x1".into(),
        (Dialect::J, _) => shortened(plain).replace('¯', "_"),
        _ => shortened(plain),
    };
    Some(Code::number(dialect, &text))
}

/// `1e6` for `1000000`, and `1e¯4` for `0.0001`.
fn shortened(plain: String) -> String {
    let short = plain
        .replace('¯', "-")
        .parse::<f64>()
        .ok()
        .filter(|float| float.abs() < 9e15);
    let short = short.map(|float| format!("{float:e}").replace('-', "¯"));
    short
        .filter(|short| short.chars().count() + 1 < plain.chars().count())
        .unwrap_or(plain)
}

/// The array as one word or one list, if the dialect has such a spelling.
pub(super) fn spell(dialect: Dialect, array: &Array) -> Option<Code> {
    let is_bqn = dialect == Dialect::Bqn;
    match (array.kind(), array.shape()) {
        (Kind::Number, []) => spell_number(dialect, &array.item(0)),
        (Kind::Number, [0]) if dialect == Dialect::Dyalog => Some(Code::array(dialect, "⍬")),
        (Kind::Number, &[length]) if length > 1 || is_bqn => {
            let items = array
                .iter()
                .map(|item| spell_number(dialect, &item))
                .collect::<Option<Vec<_>>>()?;
            Some(if length > 1 {
                Code::strand(dialect, items)
            } else {
                Code::list(items)
            })
        }
        (Kind::Char, [] | [_]) if is_bqn || array.shape() != [1] => {
            let chars = array.string()?;
            if chars.contains(['\n', '\r']) || (dialect == Dialect::J && !chars.is_ascii()) {
                return None;
            }
            let quoted = match (is_bqn, array.rank()) {
                (true, 0) => format!("'{chars}'"),
                (true, _) => format!("\"{}\"", chars.replace('"', "\"\"")),
                _ => format!("'{}'", chars.replace('\'', "''")),
            };
            Some(Code::array(dialect, &quoted))
        }
        _ => None,
    }
}

/// An expression of the dialect for any array, which may be nested or mixed.
pub(crate) fn source_of(dialect: Dialect, array: &Array) -> Option<String> {
    code_of(dialect, array).map(|code| code.text)
}

fn code_of(dialect: Dialect, array: &Array) -> Option<Code> {
    if let Some(code) = spell(dialect, array) {
        return Some(code);
    }
    let [enclose, reshape] = match dialect {
        Dialect::J => ["<", "$"],
        Dialect::Bqn => ["<", "⥊"],
        Dialect::Dyalog | Dialect::Obverse => ["⊂", "⍴"],
    }
    .map(|glyph| Code::function(dialect, glyph));
    let inner = || {
        array
            .elements()
            .map(|own| crate::limits::deeper(|| code_of(dialect, &own)))
            .collect::<Option<Vec<_>>>()
    };
    let boxed = |inner: &Code| Code::call(None, &enclose, inner);
    let items = match (array.is_nested(), array.len(), dialect) {
        (_, 0, _) => code_of(dialect, &array.fill().into())?,
        (false, 1, _) if array.rank() > 0 => spell(dialect, &array.element(0))?,
        (false, ..) => {
            spell(dialect, &array.with_shape(&[array.len()][..])).filter(|_| array.rank() > 1)?
        }
        (true, _, Dialect::Bqn) if array.rank() > 0 => Code::list(inner()?),
        (true, 1, _) => boxed(&inner()?[0]),
        (true, _, Dialect::J) => {
            let (link, mut all) = (Code::function(dialect, ";"), inner()?);
            let last = boxed(&all.pop()?);
            all.iter()
                .rfold(last, |rest, next| Code::call(Some(next), &link, &rest))
        }
        _ => Code::strand(dialect, inner()?),
    };
    let is_shaped = array.rank() == 0
        || (array.rank() == 1
            && (array.len() > 1 || (dialect == Dialect::Bqn && array.len() == 1)));
    let shape = Array::lengths(array.shape());
    Some(match is_shaped {
        true => items,
        false => Code::call(
            Some(&spell(
                dialect,
                &if array.rank() == 1 {
                    shape.element(0)
                } else {
                    shape
                },
            )?),
            &reshape,
            &items,
        ),
    })
}
