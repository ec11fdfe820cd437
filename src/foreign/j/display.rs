//! Arrays as J's session shows them, and the verb `":`.

use crate::array::display::{Painter, Picture};
use crate::array::{Array, Item, Kind};
use crate::error::Result;
use crate::foreign::Language;

/// The significant digits in a float.
const PRECISION: usize = 6;

fn numeral(item: Item) -> String {
    let text = match item {
        Item::Float(f64::INFINITY) => "-".into(),
        Item::Float(f64::NEG_INFINITY) => "--".into(),
        Item::Float(float) => {
            let rounded = format!("{:.*e}", PRECISION - 1, float + 0.0);
            match rounded.parse::<f64>().unwrap_or(float) {
                short if short == 0.0 || (1e-4..1e6).contains(&short.abs()) => short.to_string(),
                short => format!("{short:e}"),
            }
        }
        item => item.integer().unwrap_or_default().to_string(),
    };
    text.replace('-', "_")
}

/// Rows of numerals, each at the right of its column.
fn in_columns(numerals: &[String], columns: usize) -> Picture {
    let width = |column: usize| {
        numerals
            .iter()
            .skip(column)
            .step_by(columns)
            .map(String::len)
            .max()
            .unwrap_or(0)
    };
    let widths = Vec::from_iter((0..columns).map(width));
    let line = |row: &[String]| {
        Vec::from_iter(
            row.iter()
                .zip(&widths)
                .map(|(own, width)| format!("{own:>width$}")),
        )
        .join(" ")
    };
    numerals
        .chunks(columns)
        .map(|row| line(row).chars().collect())
        .collect()
}

fn numbers(array: &Array, _: usize) -> Picture {
    in_columns(
        &Vec::from_iter(array.iter().map(numeral)),
        array.shape().last().copied().unwrap_or(1),
    )
}

/// The lines, in which each run of bytes that is UTF-8 is the character that it encodes.
pub(in crate::foreign) fn lines(array: &Array) -> Result<Vec<String>> {
    let decoded = |line: Vec<char>| {
        let byte = |own: &char| {
            u8::try_from(*own).map_or_else(|_| own.to_string().into_bytes(), |byte| vec![byte])
        };
        String::from_utf8_lossy(&Vec::from_iter(line.iter().flat_map(byte))).into_owned()
    };
    Ok(Painter::new(PRECISION, numbers)
        .with_wide_empties()
        .draw(array)?
        .into_iter()
        .map(decoded)
        .collect())
}

fn as_array(y: &Array, rows: Picture) -> Array {
    let leading = &y.shape()[..y.rank().saturating_sub(1)];
    Array::new(
        &[leading, &[rows.first().map_or(0, Vec::len)]].concat()[..],
        rows.concat(),
    )
}

/// `":y`
pub(super) fn format(j: Language, y: &Array) -> Result<Array> {
    match y.kind() {
        Kind::Char => Ok(y.clone()),
        Kind::Number if y.shape() == [0] => Ok(Array::text("")),
        // Whether a whole number is held as a float, and so is shortened, depends on how J came by it.
        Kind::Number
            if !y.is_empty()
                && j == Language::J
                && !y.floats().is_some_and(|all| {
                    all.iter().any(|own| own.abs() >= 1e6 && own.fract() == 0.0)
                        && y.ints().is_none()
                }) =>
        {
            Ok(as_array(y, numbers(y, PRECISION)))
        }
        _ => Err(j.unmodelled("the format of this array")),
    }
}

/// `x":y`, for widths with no decimal places.
pub(super) fn format_by(j: Language, x: &Array, y: &Array) -> Result<Array> {
    let (widths, columns) = (
        j.naturals(x, "widths"),
        y.shape().last().copied().unwrap_or(1),
    );
    let (Ok(widths), Some(numbers)) = (widths, y.ints()) else {
        return Err(j.unmodelled("this format"));
    };
    if y.is_empty() || widths.contains(&0) || (widths.len() != 1 && widths.len() != columns) {
        return Err(j.unmodelled("this format"));
    }
    crate::array::room(&[y.len(), widths.iter().copied().max().unwrap_or(0)])?;
    let field = |(number, &width): (&i64, &usize)| match numeral(Item::Int(*number)) {
        text if text.len() > width => "*".repeat(width),
        text => " ".repeat(width - text.len()) + &text,
    };
    let line = |row: &[i64]| {
        String::from_iter(row.iter().zip(widths.iter().cycle()).map(field))
            .chars()
            .collect()
    };
    Ok(as_array(y, numbers.chunks(columns).map(line).collect()))
}
