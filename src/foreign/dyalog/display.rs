//! Arrays as Dyalog's session shows them with boxing off, and the primitive `⍕`.

use super::APL;
use crate::array::display::{Painter, Picture};
use crate::array::format::{self, in_columns, numeral};
use crate::array::{Array, Kind};
use crate::error::Result;
use crate::limits::deeper;

/// `⎕PP`
const PRECISION: usize = 10;

/// Dyalog holds whole numbers beyond 32 bits as floats, and rounds them when it shows them.
fn spelled(number: &Array) -> String {
    let float = number.item(0).number().unwrap_or(0.0);
    let text = match float.abs() >= 1e10 {
        true => {
            let rounded: f64 = format!("{float:.*e}", PRECISION - 1)
                .parse()
                .unwrap_or(float);
            format!(
                "{:e}",
                if rounded.is_finite() {
                    rounded
                } else {
                    (float / 1e299).round() * 1e299
                }
            )
        }
        false => numeral(&number.item(0), PRECISION),
    };
    let text = if float.abs() == f64::MAX {
        format!("{float:.9e}")
    } else {
        text
    };
    text.replace('-', "¯").replace('e', "E")
}

fn numbers(array: &Array, _: usize) -> Picture {
    let numerals = Vec::from_iter(array.elements().map(|number| spelled(&number)));
    in_columns(&numerals, array.shape().last().copied().unwrap_or(1))
}

fn width(picture: &Picture) -> usize {
    picture.first().map_or(0, Vec::len)
}

/// One column of a nested or mixed array: the picture of each element, and what the column holds.
struct Column {
    pictures: Vec<Picture>,
    width: usize,
    is_nested: bool,
    is_text: bool,
    has_numbers: bool,
}

fn column(elements: &[Array], painter: &mut Painter) -> Result<Column> {
    let is_number = |own: &&Array| own.is_atom() && own.kind() == Kind::Number;
    let numerals = Vec::from_iter(elements.iter().filter(is_number).map(spelled));
    let mut numerals = in_columns(&numerals, 1).into_iter();
    let picture = |element| match is_number(&element) {
        true => Ok(Vec::from_iter(numerals.next())),
        false => deeper(|| draw(element, painter)),
    };
    let pictures = elements.iter().map(picture).collect::<Result<Vec<_>>>()?;
    Ok(Column {
        width: pictures.iter().map(width).max().unwrap_or(0),
        pictures,
        is_nested: elements.iter().any(|own| !own.is_atom()),
        is_text: elements
            .iter()
            .all(|own| own.is_atom() && own.kind() == Kind::Char),
        has_numbers: elements.iter().any(|own| is_number(&own)),
    })
}

fn draw(array: &Array, painter: &mut Painter) -> Result<Picture> {
    if !array.is_nested() || array.is_empty() {
        return painter.draw(array);
    }
    let (&count, leading) = array.shape().split_last().unwrap_or((&1, &[]));
    let of = |index: usize| {
        Vec::from_iter(
            (index..array.len())
                .step_by(count)
                .map(|place| array.element(place)),
        )
    };
    let columns = (0..count)
        .map(|index| column(&of(index), painter))
        .collect::<Result<Vec<_>>>()?;
    let mut rows = Vec::new();
    for row in 0..array.len() / count {
        let height = columns
            .iter()
            .map(|column| column.pictures[row].len())
            .max()
            .unwrap_or(1)
            .max(1);
        painter.spend(height, columns.iter().map(|column| column.width + 3).sum())?;
        let mut lines = vec![Vec::new(); height];
        for (level, line) in lines.iter_mut().enumerate() {
            for (index, column) in columns.iter().enumerate() {
                let joins = |last: &Column| {
                    last.is_nested && column.is_nested || last.is_text && column.is_text
                };
                let gap = usize::from(index > 0 && !joins(&columns[index - 1]));
                let (text, margin) = (
                    column.pictures[row].get(level),
                    usize::from(column.is_nested),
                );
                let spare = column.width - text.map_or(0, Vec::len);
                let before = if column.has_numbers { spare } else { 0 };
                line.resize(line.len() + gap + margin + before, ' ');
                line.extend(text.into_iter().flatten());
                line.resize(line.len() + spare - before + margin, ' ');
            }
        }
        // A row that holds a matrix is set off from the next.
        let has_matrix =
            |row: usize| (0..count).any(|index| array.element(row * count + index).rank() > 1);
        let is_last = (row + 1).is_multiple_of(leading.last().copied().unwrap_or(1));
        if !is_last && (has_matrix(row) || has_matrix(row + 1)) {
            lines.push(vec![' '; width(&lines)]);
        }
        rows.push(lines);
    }
    painter.stack(rows, leading)
}

fn picture(array: &Array) -> Result<Picture> {
    draw(array, &mut Painter::new(PRECISION, numbers))
}

pub(in crate::foreign) fn lines(array: &Array) -> Result<Vec<String>> {
    Ok(picture(array)?.into_iter().map(String::from_iter).collect())
}

/// `⍕y`
pub(super) fn format(y: &Array) -> Result<Array> {
    let (_, leading) = y.shape().split_last().unwrap_or((&1, &[]));
    if y.kind() == Kind::Char {
        return Ok(y.clone());
    }
    if y.is_empty() {
        return match y.shape().last() == Some(&0) && !y.is_nested() {
            true => Array::filled(y.shape(), ' '),
            false => Err(APL.unmodelled("the width of this empty array")),
        };
    }
    let is_simple = y.levels() <= 1;
    let rows = picture(&if is_simple && y.rank() > 2 {
        y.with_shape(&[y.len() / y.shape()[y.rank() - 1], y.shape()[y.rank() - 1]][..])
    } else {
        y.clone()
    })?;
    let is_flat = !y.holds_any(&|own| own.rank() > 1);
    let frame = if is_simple || is_flat {
        leading.to_vec()
    } else {
        vec![rows.len()]
    };
    Ok(Array::new(
        &[&frame[..], &[width(&rows)]].concat()[..],
        rows.concat(),
    ))
}

/// `x⍕y`
pub(super) fn format_by(x: &Array, y: &Array) -> Result<Array> {
    let text = format::format_by(x, y)?;
    let capitals = Vec::from_iter(
        text.chars()
            .unwrap_or_default()
            .iter()
            .map(char::to_ascii_uppercase),
    );
    let most_digits = APL.integers(x, "precisions")?.last().copied().unwrap_or(0) as f64;
    let is_blurred = |number: &f64| number.abs() * 10_f64.powf(most_digits) >= 1e16;
    match capitals.contains(&'E')
        || y.floats()
            .is_some_and(|numbers| numbers.iter().any(is_blurred))
    {
        true => Err(APL.unmodelled("this format, with exponents or more than 16 digits,")),
        false => Ok(text),
    }
}
