//! The rows of a table's text, with its comments and empty rows taken out.

use csv::{ReaderBuilder, StringRecord};

use super::number::{self, Numeral};

/// What spreadsheets and data frames write for a missing value.
const MISSING: [&str; 7] = ["nan", "na", "n/a", "#n/a", "null", "none", "#div/0!"];

/// Reads rows one at a time. Rows with nothing in them, and `#` comments, are passed over and counted.
pub(super) struct Rows<'a> {
    text: &'a str,
    delimiter: u8,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
    /// The text of the current row, without its line end.
    raw: &'a str,
    has_started: bool,
    /// The line on which the current row starts, counted from 1.
    pub(super) line: usize,
    pub(super) empty: usize,
    pub(super) comments: usize,
    /// The comments above the first row. NumPy writes the header as the last of them.
    pub(super) preface: Vec<Row>,
    /// The first line with a quote that is never closed, which has swallowed the lines after it.
    pub(super) open_quote: Option<usize>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, delimiter: u8) -> Self {
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(text.as_bytes());
        let (record, preface) = (StringRecord::new(), Vec::new());
        let (line, empty, comments) = (0, 0, 0);
        Self {
            text,
            delimiter,
            reader,
            record,
            raw: "",
            has_started: false,
            line,
            empty,
            comments,
            preface,
            open_quote: None,
        }
    }

    /// Moves to the next row, if there is one. Reading cannot fail, since the text is valid and rows may differ in length.
    pub(super) fn advance(&mut self) -> bool {
        loop {
            let position = self.reader.position().clone();
            if !self.reader.read_record(&mut self.record).unwrap_or(false) {
                return false;
            }
            let read = self
                .text
                .get(position.byte() as usize..self.reader.position().byte() as usize);
            let read = read.unwrap_or_default();
            let blank = read.len() - read.trim_start_matches('\n').len();
            self.raw = read.trim_matches('\n');
            self.line = position.line() as usize + blank;
            self.empty += blank;
            if self.open_quote.is_none() && self.has_open_quote() {
                self.open_quote = Some(self.line);
            }
            if self.cells().all(str::is_empty) {
                self.empty += 1;
            } else if self.is_comment() {
                self.comments += 1;
                let row = (!self.has_started).then(|| self.row().uncommented(self.delimiter));
                self.preface.extend(row);
            } else {
                self.has_started = true;
                return true;
            }
        }
    }

    /// Among delimited numbers, `# of apples,5` is a row with a label.
    fn is_comment(&self) -> bool {
        let mut filled = self.cells().filter(|cell| !cell.is_empty());
        match filled.next().and_then(|first| first.strip_prefix('#')) {
            Some(rest) if self.delimiter == b' ' => {
                rest.is_empty() || !is_number(rest) && !is_missing(&format!("#{rest}"))
            }
            Some("") => filled.next().is_none(),
            Some(rest) => {
                rest.starts_with(' ')
                    && (filled.all(is_text) || !self.has_started && is_text(rest.trim()))
            }
            None => false,
        }
    }

    /// The CSV reader forgives a missing quote by running on to the next one, wherever that stands.
    fn has_open_quote(&self) -> bool {
        let (delimiter, mut rest) = (char::from(self.delimiter), self.raw);
        while rest.contains('"') {
            if let Some(inside) = rest.strip_prefix('"') {
                let Some(end) = closing_quote(inside) else {
                    return true;
                };
                rest = &inside[end + 1..];
                let trailing = rest.split(delimiter).next().unwrap_or_default();
                if inside[..end].contains('\n') && !trailing.trim().is_empty() {
                    return true;
                }
            }
            rest = rest.split_once(delimiter).map_or("", |(_, after)| after);
        }
        false
    }

    /// Whether a quoted cell holds what looks like further rows.
    pub(super) fn may_hold_rows(&self) -> bool {
        let is_row = |line: &str| line.contains(char::from(self.delimiter));
        self.raw.contains('\n')
            && self
                .record
                .iter()
                .any(|cell| cell.contains('\n') && cell.lines().any(is_row))
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.record
            .iter()
            .map(number::trim)
            .filter(|cell| self.delimiter != b' ' || !cell.is_empty())
    }

    pub(super) fn row(&self) -> Row {
        Row {
            line: self.line,
            cells: self.cells().map(String::from).collect(),
        }
    }
}

/// The place of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut quotes = text.match_indices('"').map(|(at, _)| at).peekable();
    loop {
        let at = quotes.next()?;
        if quotes.next_if_eq(&(at + 1)).is_none() {
            return Some(at);
        }
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    number::read(cell) != Numeral::None
}

/// Whether a cell could be a heading. One such as `12%` is a faulty number instead.
pub(super) fn is_text(cell: &str) -> bool {
    !is_number(cell) && (cell.contains(char::is_alphabetic) || !cell.contains(char::is_numeric))
}

fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether a cell is empty, or says that it is, in a word or with a sign such as `-`.
pub(super) fn is_blank(cell: &str) -> bool {
    is_missing(cell) || cell.chars().all(|char| "-–—?.".contains(char))
}

#[derive(Clone)]
pub(super) struct Row {
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

impl Row {
    /// The cells of a comment, without its `#`.
    fn uncommented(mut self, delimiter: u8) -> Self {
        if let Some(first) = self.cells.iter_mut().find(|cell| !cell.is_empty()) {
            *first = first.trim_start_matches(['#', ' ']).into();
        }
        self.cells
            .retain(|cell| delimiter != b' ' || !cell.is_empty());
        self
    }

    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
    }

    pub(super) fn width(&self) -> usize {
        self.filled().count()
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.filled().all(is_number)
    }

    pub(super) fn is_heading(&self) -> bool {
        self.filled().all(is_text) && !self.filled().all(is_missing)
    }

    /// The columns from its first filled cell to its last.
    pub(super) fn span(&self) -> std::ops::Range<usize> {
        let is_filled = |cell: &String| !cell.is_empty();
        self.cells.iter().position(is_filled).unwrap_or(0)
            ..self
                .cells
                .iter()
                .rposition(is_filled)
                .map_or(0, |at| at + 1)
    }

    /// The row, for a message.
    pub(super) fn quoted(&self) -> String {
        super::excerpt(&self.filled().collect::<Vec<_>>().join(", "))
    }
}
