//! Numbers as spreadsheets and people write them.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Int(i64),
    Float(f64),
}

/// What stands before a number's fraction. The other of the two may separate its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Decimal {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

/// What a cell says, before the table's decimal mark is known.
#[derive(Debug, PartialEq)]
pub(super) enum Numeral {
    None,
    /// The same under either mark.
    Plain(Number),
    /// A number under one mark alone.
    Only(Decimal, Number),
    /// Such as `1,234`.
    Either {
        point: Number,
        comma: Number,
    },
}

/// Spaces and apostrophes that separate thousands under either mark.
const SPACERS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// The cell without the blanks around it, and without quotes that a blank kept the CSV reader from seeing.
pub(super) fn trim(cell: &str) -> &str {
    let cell = cell
        .trim_matches(|char: char| char.is_whitespace() || matches!(char, '\u{200B}' | '\u{FEFF}'));
    cell.strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .map_or(cell, str::trim)
}

fn parse(text: &str) -> Option<Number> {
    text.parse().map(Number::Int).ok().or_else(|| {
        text.parse()
            .ok()
            .filter(|x: &f64| x.is_finite())
            .map(Number::Float)
    })
}

/// The number that `text` is with `mark` before its fraction. Thousands are in threes, or in twos above the first.
fn under(text: &str, mark: char, other: char) -> Option<Number> {
    let digits = text.trim_start_matches(['+', '-']);
    let (whole, rest) = digits.split_at(digits.find([mark, 'e', 'E']).unwrap_or(digits.len()));
    let Some(separator) = whole.chars().find(|char| !char.is_ascii_digit()) else {
        let text: Cow<'_, str> = if mark == '.' {
            text.into()
        } else {
            text.replace(mark, ".").into()
        };
        return parse(&text).filter(|_| !rest.contains(other));
    };
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else {
        return None;
    };
    let is_even = [2, 3]
        .iter()
        .any(|&size| middle.iter().all(|group| group.len() == size) && first.len() <= size);
    let is_grouped = is_even && last.len() == 3 && !first.is_empty() && !first.starts_with('0');
    let is_separator = separator == other || SPACERS.contains(&separator);
    let fits = is_grouped && is_separator && !rest.contains([other, 'e', 'E']);
    let whole = groups.concat();
    let plain = format!(
        "{}{whole}{}",
        &text[..text.len() - digits.len()],
        rest.replace(mark, ".")
    );
    parse(&plain).filter(|_| fits && whole.bytes().all(|byte| byte.is_ascii_digit()))
}

/// `cell` has been trimmed.
pub(super) fn read(cell: &str) -> Numeral {
    if let Ok(int) = cell.parse() {
        return Numeral::Plain(Number::Int(int));
    }
    let text: Cow<'_, str> = if cell.is_ascii() {
        cell.into()
    } else {
        cell.replace(['¯', '−', '–'], "-").into()
    };
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(&text);
    if ["inf", "infinity", "∞"]
        .iter()
        .any(|word| unsigned.eq_ignore_ascii_case(word))
    {
        return Numeral::Plain(Number::Float(if text.starts_with('-') {
            f64::NEG_INFINITY
        } else {
            f64::INFINITY
        }));
    }
    match (under(&text, '.', ','), under(&text, ',', '.')) {
        (None, None) => Numeral::None,
        (Some(point), Some(comma)) if point == comma => Numeral::Plain(point),
        (Some(point), Some(comma)) => Numeral::Either { point, comma },
        (Some(number), None) => Numeral::Only(Decimal::Point, number),
        (None, Some(number)) => Numeral::Only(Decimal::Comma, number),
    }
}

/// The items of an array as they are read. They stay exact integers for as long as all of them are.
pub(super) enum Numbers {
    Ints(Vec<i64>),
    Floats(Vec<f64>),
}

impl Numbers {
    pub(super) fn new() -> Self {
        Self::Ints(Vec::new())
    }

    pub(super) fn push(&mut self, number: Number) {
        match (&mut *self, number) {
            (Self::Ints(ints), Number::Int(int)) => ints.push(int),
            (Self::Floats(floats), Number::Int(int)) => floats.push(int as f64),
            (Self::Floats(floats), Number::Float(float)) => floats.push(float),
            (Self::Ints(ints), Number::Float(float)) => {
                let mut floats: Vec<f64> = std::mem::take(ints)
                    .into_iter()
                    .map(|int| int as f64)
                    .collect();
                floats.push(float);
                *self = Self::Floats(floats);
            }
        }
    }

    pub(super) fn into_array(self, shape: &[usize]) -> obverse::Result<obverse::Array> {
        match self {
            Self::Ints(ints) => obverse::Array::from_integers(shape, ints),
            Self::Floats(floats) => obverse::Array::from_floats(shape, floats),
        }
    }
}
