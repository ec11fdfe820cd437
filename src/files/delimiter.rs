//! Finding the character between a table's cells.

use super::TableFlags;
use super::number::{self, Decimal, Numeral};
use super::rows::{Row, Rows, is_number};
use crate::failure::{Failure, Result};

/// How many rows from the top decide the layout.
const SAMPLE: usize = 200;
/// In the order in which they win a tie: a comma may also be a decimal mark.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// The top of a table, as one delimiter cuts it.
pub(super) struct Sample {
    pub(super) delimiter: u8,
    /// The last comment above the rows.
    pub(super) comment: Option<Row>,
    pub(super) rows: Vec<Row>,
    /// The first line with a quote that is never closed.
    pub(super) open_quote: Option<usize>,
}

impl Sample {
    pub(super) fn new(text: &str, delimiter: u8, skip: usize) -> Self {
        let mut reader = Rows::new(text, delimiter);
        let all = std::iter::from_fn(|| reader.advance().then(|| reader.row()));
        let rows = all.filter(|row| row.line > skip).take(SAMPLE).collect();
        let comment = reader
            .preface
            .into_iter()
            .rfind(|row| row.line > skip && row.width() > 0);
        Self {
            delimiter,
            comment,
            rows,
            open_quote: reader.open_quote,
        }
    }

    fn numeric(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.is_numeric())
    }

    /// Whether every row of several numbers is also one number, with the delimiter inside it.
    fn may_be_one_column(&self) -> bool {
        let is_one = |row: &Row| {
            is_number(
                &row.cells
                    .join(char::from(self.delimiter).encode_utf8(&mut [0; 4])),
            )
        };
        self.numeric().filter(|row| row.cells.len() > 1).all(is_one)
    }

    /// How well the delimiter fits: by the rows that are several numbers, or failing that several cells.
    fn score(&self, flags: &TableFlags, usual: Option<u8>) -> (usize, usize) {
        let count = self.numeric().filter(|row| row.cells.len() > 1).count();
        let last = self.rows.last().filter(|last| last.cells.len() > 1);
        match self.delimiter {
            // Blanks also stand between words and between thousands, so they delimit only where nothing else can.
            b' ' if count == 0 => (0, usize::from(!flags.columns.is_empty() && last.is_some())),
            b' ' => (0, usize::from(!self.may_be_one_column())),
            // Where tabs are expected, a comma may be a decimal mark.
            b',' if usual == Some(b'\t') && self.may_be_one_column() => (0, 0),
            _ if count == 0 => (0, 2 * usize::from(last.is_some())),
            _ => (count, 0),
        }
    }

    /// The row above the numbers, or else the comment there.
    fn heading(&self) -> Option<&Row> {
        self.rows
            .iter()
            .take_while(|row| row.is_heading())
            .last()
            .or(self.comment.as_ref())
    }

    /// The first row, if all are like `1 234`: NumPy writes that for two numbers, and a spreadsheet for one.
    fn spaced_row(&self) -> Option<&Row> {
        let first = self
            .numeric()
            .next()
            .filter(|first| first.cells.len() > 1)?;
        // NumPy writes no decimal comma, and no zero in front of a number.
        let is_plain = |cell: &String| {
            !cell.contains(',') && (!cell.starts_with('0') || cell.starts_with("0.") || cell == "0")
        };
        let is_even = self
            .numeric()
            .all(|row| row.cells.len() == first.cells.len() && row.cells.iter().all(is_plain));
        (is_even && self.heading().is_none_or(|row| row.cells.len() > 1)).then_some(first)
    }

    /// The first row, if all are like `1,5` under a heading of one word.
    fn fraction_row(&self) -> Option<&Row> {
        let above = self.rows.iter().take_while(|row| row.is_heading()).count();
        let is_fraction = |row: &Row| {
            let reading = number::read(&row.cells.join(","));
            row.cells.len() == 2
                && matches!(
                    reading,
                    Numeral::Only(Decimal::Comma, _) | Numeral::Either { .. }
                )
        };
        let is_one_word =
            matches!(&self.rows[..above].last()?.cells[..], [word] if !word.contains(' '));
        self.rows
            .get(above)
            .filter(|_| is_one_word && self.rows[above..].iter().all(is_fraction))
    }

    /// The sample under the delimiter that fits best. `usual` is the one that the file's name suggests.
    pub(super) fn guess(
        text: &str,
        name: &str,
        flags: &TableFlags,
        usual: Option<u8>,
    ) -> Result<Self> {
        let under = |delimiter| Self::new(text, delimiter, flags.skip);
        let doubt = |row: &Row, between: &str, help: &str| {
            let (line, cells) = (row.line, row.cells.join(between));
            let several = if row.cells.len() == 2 {
                "two"
            } else {
                "several"
            };
            let message =
                format!("{name}, row {line}, column 1: {cells} may be one number or {several}");
            Err(Failure::file(message).with_help(help))
        };
        let is_free = |delimiter: &u8| *delimiter != b',' || flags.decimal != Some(Decimal::Comma);
        let samples = DELIMITERS.into_iter().rev().filter(is_free).map(under);
        let best = samples.max_by_key(|sample| sample.score(flags, usual));
        if let Some(best) = best.filter(|best| best.score(flags, usual) > (0, 0)) {
            return match best.fraction_row().filter(|_| best.delimiter == b',') {
                Some(row) => doubt(
                    row,
                    ",",
                    "give --decimal comma for one, or --delimiter , for two",
                ),
                None => Ok(best),
            };
        }
        let spaced = under(b' ');
        let is_commented = |row: &Row| {
            spaced
                .comment
                .as_ref()
                .is_some_and(|names| names.cells.len() == row.cells.len())
        };
        match spaced
            .spaced_row()
            .filter(|_| flags.decimal != Some(Decimal::Comma))
        {
            Some(row) if usual.is_none() || is_commented(row) => Ok(spaced),
            Some(row) => doubt(
                row,
                " ",
                "give --delimiter , for one, or --delimiter ' ' for several",
            ),
            None => Ok(under(usual.or(Some(b',')).filter(is_free).unwrap_or(b';'))),
        }
    }

    /// What to say if blanks were taken for delimiters where they might have been between thousands.
    pub(super) fn note(&self) -> Option<String> {
        let row = self
            .spaced_row()
            .filter(|_| self.delimiter == b' ' && self.may_be_one_column())?;
        Some(format!(
            "{} was read as {} numbers; --delimiter , reads it as one",
            row.cells.join(" "),
            row.cells.len()
        ))
    }
}
