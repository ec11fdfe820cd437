//! Arrays as APL shows them, with boxes drawn.

use std::fmt;

use super::format::aligned;
use super::{Array, Data, Kind};
use crate::error::{Error, Result};
use crate::limits;
use crate::limits::deeper;

/// How arrays are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Printing {
    /// `⎕pp`: significant digits in a float.
    pub(crate) precision: usize,
    /// `⎕pw`: the length at which lines fold, unless it is infinite.
    pub(crate) width: Option<usize>,
}

impl Default for Printing {
    fn default() -> Self {
        Self {
            precision: 10,
            width: None,
        }
    }
}

/// Lines of one length.
pub(crate) type Picture = Vec<Vec<char>>;

/// How far the folded part of a line is indented.
const INDENT: usize = 6;

impl Printing {
    /// The lines that show `array`, with no line end after the last.
    pub(crate) fn show(self, array: &Array) -> Result<String> {
        let picture = self.picture(array)?;
        let length = picture.first().map_or(0, Vec::len);
        let is_gap = |column: usize| picture.iter().all(|line| line[column] == ' ');
        let mut lines = Vec::new();
        let mut start = 0_usize;
        loop {
            let indent = if start == 0 { 0 } else { INDENT };
            let mut end = self.width.map_or(length, |width| {
                length.min(start.saturating_add(width.saturating_sub(indent).max(1)))
            });
            let between_numbers = end < length && array.kind() == Kind::Number;
            let gap = (start + 1..=end)
                .rev()
                .take_while(|_| between_numbers)
                .find(|&column| is_gap(column));
            end = gap.unwrap_or(end);
            for line in &picture {
                let text: String = std::iter::repeat_n(&' ', indent)
                    .chain(&line[start..end])
                    .collect();
                lines.push(if array.kind() == Kind::Char && array.rank() < 2 {
                    text
                } else {
                    text.trim_end().into()
                });
            }
            start = end + usize::from(gap.is_some());
            if start >= length {
                return Ok(lines.join("\n"));
            }
        }
    }

    pub(super) fn picture(self, array: &Array) -> Result<Picture> {
        Painter::new(self.precision, aligned).draw(array)
    }
}

impl fmt::Display for Array {
    /// Shows the array as a new workspace would. The formatter's precision, if it has one, stands for `⎕pp`.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let usual = Printing::default();
        let style = Printing {
            precision: out
                .precision()
                .map_or(usual.precision, |digits| digits.clamp(1, 17)),
            ..usual
        };
        out.write_str(
            &style
                .show(self)
                .unwrap_or_else(|error| format!("({})", error.message())),
        )
    }
}

/// Draws arrays, within the limit on memory.
pub(crate) struct Painter {
    precision: usize,
    /// Gives the rows of a numeric array, to a precision.
    numbers: fn(&Array, usize) -> Picture,
    /// Whether the box of an array with no rows is as wide as a row would be, as in J.
    has_wide_empties: bool,
    /// The characters that may still be drawn. Boxes share their contents, so a small array can have a vast picture.
    budget: usize,
}

impl Painter {
    pub(crate) fn new(precision: usize, numbers: fn(&Array, usize) -> Picture) -> Self {
        Self {
            precision,
            numbers,
            has_wide_empties: false,
            budget: limits::current().memory / 16,
        }
    }

    pub(crate) fn with_wide_empties(self) -> Self {
        Self {
            has_wide_empties: true,
            ..self
        }
    }

    pub(crate) fn spend(&mut self, lines: usize, length: usize) -> Result<()> {
        limits::poll()?;
        // A line costs something even when it is empty.
        let left = lines
            .checked_mul(length.saturating_add(8))
            .and_then(|cost| self.budget.checked_sub(cost));
        self.budget = left.ok_or_else(|| {
            Error::limit("the array is too large to show").with_help("raise --max-memory")
        })?;
        Ok(())
    }

    pub(crate) fn draw(&mut self, array: &Array) -> Result<Picture> {
        let (&columns, leading) = array.shape().split_last().unwrap_or((&1, &[]));
        let rows: usize = leading.iter().product();
        self.spend(
            rows,
            if array.kind() == Kind::Char {
                columns
            } else {
                columns.saturating_mul(16)
            },
        )?;
        let rows: Vec<Picture> = match array.data() {
            _ if array.is_empty() => return Ok(vec![Vec::new(); rows]),
            Data::Char(chars) => chars
                .chunks(columns)
                .map(|row| vec![row.to_vec()])
                .collect(),
            Data::Box(items) => {
                deeper(|| self.grid(items, columns, leading.last().copied().unwrap_or(1)))?
            }
            _ => (self.numbers)(array, self.precision)
                .into_iter()
                .map(|row| vec![row])
                .collect(),
        };
        self.stack(rows, leading)
    }

    /// The pictures of an array's rows, one above another. `leading` is its shape without the last axis.
    pub(crate) fn stack(&mut self, rows: Vec<Picture>, leading: &[usize]) -> Result<Picture> {
        let mut picture = Picture::new();
        for (row, lines) in rows.into_iter().enumerate() {
            // One blank line for each axis that starts afresh here, other than the last two.
            let strides = leading.iter().skip(1).rev().scan(1, |stride, length| {
                *stride *= length;
                Some(*stride)
            });
            let blanks = if row == 0 {
                0
            } else {
                strides.take_while(|stride| row % stride == 0).count()
            };
            let length = lines.first().map_or(0, Vec::len);
            self.spend(blanks, length)?;
            picture.resize(picture.len() + blanks, vec![' '; length]);
            picture.extend(lines);
        }
        Ok(picture)
    }

    /// The lines for each row of boxes, where every `plane` rows make one table.
    fn grid(&mut self, items: &[Array], columns: usize, plane: usize) -> Result<Vec<Picture>> {
        let contents = items
            .iter()
            .map(|inner| self.draw(inner))
            .collect::<Result<Vec<_>>>()?;
        let mut widths = vec![0; columns];
        for (index, picture) in contents.iter().enumerate() {
            let unseen = items[index]
                .shape()
                .last()
                .filter(|_| self.has_wide_empties);
            widths[index % columns] = picture
                .first()
                .map_or(unseen.copied().unwrap_or(0), Vec::len)
                .max(widths[index % columns]);
        }
        let line = |[start, between, end]: [char; 3],
                    pad: char,
                    texts: &mut dyn Iterator<Item = Option<&Vec<char>>>| {
            let mut line = vec![start];
            for (column, width) in widths.iter().enumerate() {
                let filled = line.len() + width;
                line.extend(texts.next().flatten().into_iter().flatten());
                line.resize(filled, pad);
                line.push(if column + 1 == columns { end } else { between });
            }
            line
        };
        let rule = |corners| line(corners, '─', &mut std::iter::empty());
        let length = widths.iter().sum::<usize>() + columns + 1;
        let mut rows = Vec::new();
        for (row, boxes) in contents.chunks(columns).enumerate() {
            let height = boxes.iter().map(Vec::len).max().unwrap_or(0);
            self.spend(height + 2, length)?;
            let mut lines = vec![rule(if row % plane == 0 {
                ['┌', '┬', '┐']
            } else {
                ['├', '┼', '┤']
            })];
            lines.extend((0..height).map(|level| {
                line(
                    ['│'; 3],
                    ' ',
                    &mut boxes.iter().map(|picture| picture.get(level)),
                )
            }));
            lines.extend(((row + 1) % plane == 0).then(|| rule(['└', '┴', '┘'])));
            rows.push(lines);
        }
        Ok(rows)
    }
}
