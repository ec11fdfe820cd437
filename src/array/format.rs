//! Numbers as text, and the primitive `⍕`.

use super::{Array, Data, Item, Printing, Shape, room};
use crate::error::{Error, Result};

/// A number to at most `precision` significant digits. An integer is given in full.
pub(crate) fn numeral(item: &Item, precision: usize) -> String {
    let text = match *item {
        Item::Float(f64::INFINITY) => "-".into(),
        Item::Float(f64::NEG_INFINITY) => "--".into(),
        Item::Float(float) => significant(float + 0.0, precision),
        _ => item.integer().unwrap_or_default().to_string(),
    };
    text.replace('-', "¯")
}

fn significant(float: f64, precision: usize) -> String {
    if float == float.floor() && float.abs() < 1e15 {
        return float.to_string();
    }
    let rounded = format!("{float:.*e}", precision.saturating_sub(1));
    // The shortest spelling of the rounded number has no trailing zeros. The largest floats round to infinity.
    let short = rounded.parse().ok().filter(|short: &f64| short.is_finite());
    match short {
        Some(short) if (1e-5..10_f64.powi(precision as i32)).contains(&short.abs()) => {
            short.to_string()
        }
        Some(short) => format!("{short:e}"),
        None => rounded,
    }
}

/// The rows of a numeric array with at least one item, each column aligned on its decimal points.
pub(super) fn aligned(y: &Array, precision: usize) -> Vec<Vec<char>> {
    let numerals: Vec<String> = y.iter().map(|item| numeral(&item, precision)).collect();
    in_columns(&numerals, y.shape().last().copied().unwrap_or(1))
}

/// Rows of numerals, with each column aligned on its decimal points.
pub(crate) fn in_columns(numerals: &[String], columns: usize) -> Vec<Vec<char>> {
    let halves = |numeral: &str| {
        let whole = numeral
            .chars()
            .take_while(|&char| !matches!(char, '.' | 'e' | 'E'))
            .count();
        (whole, numeral.chars().count() - whole)
    };
    let mut widths = vec![(0, 0); columns];
    for (index, numeral) in numerals.iter().enumerate() {
        let ((whole, rest), widest) = (halves(numeral), &mut widths[index % columns]);
        *widest = (whole.max(widest.0), rest.max(widest.1));
    }
    let line = |row: &[String]| {
        let mut line = Vec::new();
        for (column, (numeral, widest)) in row.iter().zip(&widths).enumerate() {
            let (whole, rest) = halves(numeral);
            line.resize(line.len() + usize::from(column > 0) + widest.0 - whole, ' ');
            line.extend(numeral.chars());
            line.resize(line.len() + widest.1 - rest, ' ');
        }
        line
    };
    numerals.chunks(columns).map(line).collect()
}

/// Rows of one length as an array with these leading axes.
fn stacked(leading: &[usize], width: usize, rows: Vec<Vec<char>>) -> Result<Array> {
    let shape: Shape = leading.iter().copied().chain([width]).collect();
    room(&shape)?;
    Ok(Array::new(shape, rows.concat()))
}

/// `⍕y`. Numbers keep their leading axes, and boxes give the matrix that draws them.
pub(super) fn format(y: &Array, precision: usize) -> Result<Array> {
    let width = |rows: &[Vec<char>]| rows.first().map_or(0, Vec::len);
    match y.data() {
        Data::Char(_) => Ok(y.clone()),
        _ if y.is_empty() => Array::filled(y.shape(), ' '),
        Data::Box(_) => {
            let rows = Printing {
                precision,
                width: None,
            }
            .picture(y)?;
            stacked(&[rows.len()], width(&rows), rows)
        }
        _ => {
            let rows = aligned(y, precision);
            stacked(&y.shape()[..y.rank().saturating_sub(1)], width(&rows), rows)
        }
    }
}

/// No float has a digit other than 0 beyond this many places.
const MOST_PLACES: u64 = 1100;

/// A number with `places` decimal places, or in scaled form with `-places` digits.
fn fixed(item: &Item, places: i64) -> String {
    let digits = places.unsigned_abs() as usize;
    let text = match (item, item.number().unwrap_or_default()) {
        (_, float) if float.is_infinite() => return numeral(item, 1),
        (_, float) if places < 0 => format!("{float:.*e}", digits - 1),
        (Item::Int(int), _) if places == 0 => int.to_string(),
        (Item::Int(int), _) => format!("{int}.{}", "0".repeat(digits)),
        // Rust rounds a tie to even, and APL away from zero.
        (_, float) if is_tie(float, digits) => {
            format!("{:.digits$}", float.abs().next_up().copysign(float))
        }
        (_, float) => format!("{float:.digits$}"),
    };
    let is_zero = !text.contains(|char| ('1'..='9').contains(&char));
    text.trim_start_matches(|char| is_zero && char == '-')
        .replace('-', "¯")
}

/// Whether the number lies exactly halfway between two with this many decimal places.
fn is_tie(float: f64, places: usize) -> bool {
    libm::ldexp(float, places as i32).fract().abs() == 0.5
        && float.abs() * 10_f64.powi(places as i32) < 1e14
}

/// `x⍕y`: `x` is a precision, a width and a precision, or such a pair for each column.
pub(crate) fn format_by(x: &Array, y: &Array) -> Result<Array> {
    if x.rank() > 1 {
        return Err(Error::rank(
            "⍕ takes a list of widths and precisions on its left",
        ));
    }
    let controls = x.whole_numbers("widths and precisions")?;
    if y.floats().is_none() {
        return Err(Error::domain(format!(
            "⍕ with a width takes numbers, not {}",
            y.kind().plural()
        )));
    }
    let (&columns, leading) = y.shape().split_last().unwrap_or((&1, &[]));
    let mut fields: Vec<(i64, i64)> = match controls[..] {
        [places] => vec![(0, places); room(&[columns])?],
        [width, places] => vec![(width, places); room(&[columns])?],
        _ if controls.len() / 2 == columns && controls.len() % 2 == 0 => controls
            .chunks_exact(2)
            .map(|pair| (pair[0], pair[1]))
            .collect(),
        _ => {
            return Err(Error::length(format!(
                "⍕ takes one width and precision, or one for each of {columns} columns"
            )));
        }
    };
    if fields
        .iter()
        .any(|&(width, places)| width < 0 || places.unsigned_abs() > MOST_PLACES)
    {
        return Err(Error::domain(format!(
            "a width cannot be negative, nor a precision beyond {MOST_PLACES}"
        )));
    }
    let longest = fields
        .iter()
        .map(|field| field.1.unsigned_abs() as usize)
        .max()
        .unwrap_or(0);
    room(&[y.len(), longest])?;
    let numerals: Vec<String> = y
        .iter()
        .enumerate()
        .map(|(index, item)| fixed(&item, fields[index % columns].1))
        .collect();
    for (column, (width, _)) in fields
        .iter_mut()
        .enumerate()
        .filter(|(_, field)| field.0 == 0)
    {
        let lengths = numerals
            .iter()
            .skip(column)
            .step_by(columns)
            .map(|numeral| numeral.chars().count());
        *width = 1 + lengths.max().unwrap_or(0) as i64;
    }
    let total = fields.iter().fold(0_usize, |total, field| {
        total.saturating_add(field.0 as usize)
    });
    let shape: Shape = leading.iter().copied().chain([total]).collect();
    let mut text = Vec::with_capacity(room(&shape)?);
    for (numeral, &(width, _)) in numerals.iter().zip(fields.iter().cycle()) {
        match (width as usize).checked_sub(numeral.chars().count()) {
            Some(spare) => text.extend(std::iter::repeat_n(' ', spare).chain(numeral.chars())),
            None => text.resize(text.len() + width as usize, '*'),
        }
    }
    Ok(Array::new(shape, text))
}
