//! Finding the numbers in a table: its delimiter, the lines above them, and their columns.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord};

use super::TableFlags;
use super::number::{self, Reading};
use crate::failure::{Failure, Result};

/// How many rows from the top decide the layout.
const SAMPLE: usize = 200;
/// In the order in which they win a tie: a comma may also be a decimal mark.
const DELIMITERS: [u8; 5] = *b"\t;|, ";
/// What spreadsheets and data frames write for a missing value.
const MISSING: [&str; 7] = ["nan", "na", "n/a", "#n/a", "null", "none", "#div/0!"];

/// The rows of a text, one at a time. Rows with nothing in them, and `#` comments, are passed over and counted.
pub(super) struct Rows<'a> {
    text: &'a str,
    delimiter: u8,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    /// The line on which the current row starts, counted from 1.
    pub(super) line: usize,
    pub(super) empty: usize,
    pub(super) comments: usize,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, delimiter: u8) -> Self {
        let reader =
            ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
        Self { text, delimiter, reader, record: StringRecord::new(), line: 0, empty: 0, comments: 0 }
    }

    /// Moves to the next row, if there is one. Reading cannot fail, since the text is valid and rows may differ in length.
    pub(super) fn advance(&mut self) -> bool {
        loop {
            let position = self.reader.position().clone();
            if !self.reader.read_record(&mut self.record).unwrap_or(false) {
                return false;
            }
            let rest = self.text.get(position.byte() as usize..).unwrap_or_default();
            let blank = rest.len() - rest.trim_start_matches('\n').len();
            self.line = position.line() as usize + blank;
            self.empty += blank;
            let first = self.cells().find(|cell| !cell.is_empty());
            match first {
                None => self.empty += 1,
                Some(first) if first.starts_with("# ") && self.cells().skip(1).all(is_text) => self.comments += 1,
                Some(_) => return true,
            }
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(number::trim).filter(|cell| self.delimiter != b' ' || !cell.is_empty())
    }
}

fn is_number(cell: &str) -> bool {
    number::read(cell) != Reading::None
}

/// Whether a cell could be a heading. One such as `12%` is a faulty number instead.
fn is_text(cell: &str) -> bool {
    !is_number(cell) && (cell.contains(char::is_alphabetic) || !cell.contains(char::is_numeric))
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Row {
    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    fn width(&self) -> usize {
        self.filled().count()
    }

    fn is_numeric(&self) -> bool {
        self.filled().all(is_number)
    }

    fn is_heading(&self) -> bool {
        self.filled().all(is_text) && !self.filled().all(|cell| MISSING.contains(&cell.to_lowercase().as_str()))
    }

    /// The columns from its first filled cell to its last.
    fn span(&self) -> Range<usize> {
        let is_filled = |cell: &String| !cell.is_empty();
        self.cells.iter().position(is_filled).unwrap_or(0)
            ..self.cells.iter().rposition(is_filled).map_or(0, |at| at + 1)
    }
}

fn sample(text: &str, delimiter: u8, skip: usize) -> Vec<Row> {
    let mut rows = Rows::new(text, delimiter);
    let next = || rows.advance().then(|| Row { line: rows.line, cells: rows.cells().map(String::from).collect() });
    std::iter::from_fn(next).filter(|row| row.line > skip).take(SAMPLE).collect()
}

/// The delimiter under which most rows are several numbers, or failing that several cells.
fn guess_delimiter(text: &str, flags: &TableFlags, usual: u8) -> u8 {
    let score = |&delimiter: &u8| {
        let rows = sample(text, delimiter, flags.skip);
        let several = || rows.iter().filter(|row| row.cells.len() > 1);
        // Blanks also stand between thousands, and where tabs are expected a comma may be a decimal mark.
        let is_one_number = |row: &Row| is_number(&row.cells.join(char::from(delimiter).encode_utf8(&mut [0; 4])));
        let may_be_inside = delimiter == b' ' || (delimiter == b',' && usual == b'\t');
        match several().filter(|row| row.is_numeric()).count() {
            _ if may_be_inside && several().filter(|row| row.is_numeric()).all(is_one_number) => (0, 0),
            // Blanks also stand between words, so they delimit only where nothing else can.
            _ if delimiter == b' ' => (0, 1),
            0 => (0, 2 * usize::from(rows.last().is_some_and(|last| last.cells.len() > 1))),
            count => (count, 0),
        }
    };
    let is_decimal = |&delimiter: &u8| delimiter == b',' && flags.decimal == Some(super::Decimal::Comma);
    let scored = DELIMITERS.iter().rev().filter(|own| !is_decimal(own)).map(|delimiter| (score(delimiter), *delimiter));
    let fallback = if is_decimal(&usual) { b';' } else { usual };
    scored.max_by_key(|(score, _)| *score).filter(|(score, _)| *score > (0, 0)).map_or(fallback, |(_, best)| best)
}

pub(super) struct Layout {
    pub(super) delimiter: u8,
    /// The numbers start after this line.
    pub(super) above: usize,
    /// What was passed over to reach them.
    pub(super) skipped: Vec<String>,
    pub(super) header: Vec<String>,
    /// The columns of the table. Those outside are empty.
    pub(super) span: Range<usize>,
}

/// How many rows stand above the numbers.
fn headings(rows: &[Row]) -> usize {
    let leading = rows.iter().take_while(|row| row.is_heading()).count();
    let Some(width) = rows.iter().filter(|row| row.is_numeric()).map(Row::width).max() else {
        return if leading == rows.len() { leading.min(1) } else { leading };
    };
    let is_data = |row: &Row| row.width() == width && row.filled().next().is_some_and(is_number);
    // A title may hold a number or a date, so long as a header follows it.
    let top = &rows[..rows.iter().position(is_data).unwrap_or(0)];
    let count = top.iter().rposition(|row| row.is_heading() && row.width() >= width).map_or(leading, |at| at + 1);
    match &rows[..count] {
        // Right under a header, a row such as "about 5" is faulty data, and no second header.
        [.., header, row] if header.is_heading() && header.width() == width && header.line + 1 == row.line => {
            count - usize::from(row.filled().all(|cell| cell.split_whitespace().any(is_number)))
        }
        _ => count,
    }
}

fn quoted(row: &Row) -> String {
    super::excerpt(&row.filled().collect::<Vec<_>>().join(", "))
}

impl Layout {
    /// `usual` is the delimiter that the file's name suggests.
    pub(super) fn of(text: &str, name: &str, flags: &TableFlags, usual: u8) -> Result<Self> {
        // Excel reads and writes the delimiter on a first line of its own.
        let declared = match text.lines().next().unwrap_or_default().trim_matches('"').as_bytes() {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => Some(*delimiter),
            _ => None,
        };
        let given = flags.delimiter.or(declared);
        let delimiter = given.unwrap_or_else(|| guess_delimiter(text, flags, usual));
        let skip = flags.skip.max(usize::from(declared.is_some()));
        let rows = sample(text, delimiter, skip);
        let (above, data) = rows.split_at(headings(&rows));
        let first = data.first().or(above.last()).ok_or_else(|| Failure::file(format!("{name} has no rows")))?;
        let header = above.last().filter(|row| row.filled().count() > 1 || first.filled().count() == 1);

        let is_fraction = |row: &Row| {
            row.cells.len() == 2
                && matches!(
                    number::read(&row.cells.join(",")),
                    Reading::Only(super::Decimal::Comma, _) | Reading::Either { .. }
                )
        };
        let is_one_column = above.last().is_some_and(|row| row.cells.len() == 1 && !row.cells[0].contains(' '));
        if given.is_none() && delimiter == b',' && is_one_column && !data.is_empty() && data.iter().all(is_fraction) {
            let message =
                format!("{name}, row {}, column 1: {} may be one number or two", first.line, first.cells.join(","));
            return Err(Failure::file(message).with_help("give --decimal comma for one, or --delimiter , for two"));
        }

        let spans = || data.iter().chain(header).map(Row::span);
        let widest = first.cells.len().max(header.map_or(0, |row| row.span().end));
        let span = spans().map(|span| span.start).min().unwrap_or(0)
            ..spans().map(|span| span.end.min(widest)).max().unwrap_or(0);
        let titles = &above[..above.len() - usize::from(header.is_some())];
        let mut skipped: Vec<String> = super::counted(flags.skip, "line").into_iter().collect();
        skipped.extend(titles.iter().take(3).map(|row| format!("the title on line {} ({})", row.line, quoted(row))));
        skipped.extend((titles.len() > 3).then(|| format!("{} more lines of text", titles.len() - 3)));
        skipped.extend(header.map(|row| format!("the header on line {} ({})", row.line, quoted(row))));
        skipped.extend(super::counted(first.cells.len().saturating_sub(span.len()), "empty column"));
        let header = header.map(|row| row.cells.clone()).unwrap_or_default();
        Ok(Self { delimiter, above: above.last().map_or(skip, |row| row.line), skipped, header, span })
    }

    /// The columns that `--columns` names by heading or by number, or else all of them.
    pub(super) fn columns(&self, wanted: &[String], name: &str) -> Result<Vec<usize>> {
        let find = |wanted: &String| {
            let numbered = wanted.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let named = self.header.iter().position(|heading| heading.eq_ignore_ascii_case(wanted.trim()));
            let column = named.or(numbered).filter(|column| self.span.contains(column));
            column.ok_or_else(|| Failure::file(format!("{name} has no column {wanted}")))
        };
        if wanted.is_empty() { Ok(self.span.clone().collect()) } else { wanted.iter().map(find).collect() }
    }
}
