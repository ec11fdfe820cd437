//! Arrays from and to CSV and TSV.

use std::io::{self, Write};

use obverse::{Array, ErrorKind, Item};

use super::layout::{TableLayout, open_quote};
use super::number::{self, Decimal, Number, Numbers, Numeral};
use super::rows::Rows;
use super::{Loaded, TableFlags, counted};
use crate::failure::{Failure, Result};

/// What is known of a table's decimal mark.
#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    Known(Decimal),
    /// No cell in the table settles it.
    Open,
}

struct CellParser<'a> {
    text: &'a str,
    layout: &'a TableLayout,
    mark: Mark,
}

/// What is wrong with a cell, and a way to put it right.
type Complaint = (&'static str, &'static str);

const SET_THE_MARK: &str = "give --decimal point or --decimal comma";

impl CellParser<'_> {
    /// The mark of the first cell that is a number under only one.
    fn look_ahead(&self) -> Mark {
        let mut rows = Rows::new(self.text, self.layout.delimiter);
        while rows.advance() {
            let cells = rows
                .cells()
                .enumerate()
                .filter(|(column, _)| self.layout.columns.contains(column));
            for (_, cell) in cells.filter(|_| rows.line > self.layout.above) {
                if let Numeral::Only(mark, _) = number::read(cell) {
                    return Mark::Known(mark);
                }
            }
        }
        Mark::Open
    }

    fn number(&mut self, cell: &str) -> std::result::Result<Number, Complaint> {
        let reading = number::read(cell);
        self.mark = match (self.mark, &reading) {
            (Mark::Unseen, Numeral::Only(mark, _)) => Mark::Known(*mark),
            (Mark::Unseen, Numeral::Either { .. }) => self.look_ahead(),
            (mark, _) => mark,
        };
        match (reading, self.mark) {
            (Numeral::Plain(number), _) => Ok(number),
            (Numeral::Only(own, number), Mark::Known(mark)) if own == mark => Ok(number),
            (Numeral::Only(..), _) => Err((
                "does not use the table's decimal mark",
                "use one mark throughout",
            )),
            (Numeral::Either { point, .. }, Mark::Known(Decimal::Point)) => Ok(point),
            (Numeral::Either { comma, .. }, Mark::Known(Decimal::Comma)) => Ok(comma),
            // With nothing else to go by, semicolons go with decimal commas, and other delimiters with points.
            (Numeral::Either { point, comma }, _) => {
                match (self.layout.delimiter == b';', cell.contains(',')) {
                    (true, true) => Ok(comma),
                    (false, false) => Ok(point),
                    _ => Err((
                        "is ambiguous: it may have a fraction or thousands",
                        SET_THE_MARK,
                    )),
                }
            }
            (Numeral::None, _) if cell.is_empty() => Err((
                "is empty",
                "fill it in, or leave its column out with --columns",
            )),
            (Numeral::None, _) => Err((
                "is not a number",
                "choose the columns of numbers with --columns, or pass over lines with --skip",
            )),
        }
    }
}

/// Whether a label says that its row sums up others.
fn is_total(label: &str) -> bool {
    const WORDS: [&str; 9] = [
        "total", "totals", "subtotal", "sum", "summe", "gesamt", "totale", "totaal", "somme",
    ];
    let mut words = label
        .split(|char: char| !char.is_alphabetic())
        .filter(|word| !word.is_empty());
    let ends = [words.next(), words.next_back()];
    ends.iter()
        .flatten()
        .any(|word| WORDS.iter().any(|total| word.eq_ignore_ascii_case(total)))
}

/// A matrix, with a row for each row of numbers.
pub(super) fn read(
    text: &str,
    name: &str,
    flags: &TableFlags,
    usual_delimiter: Option<u8>,
) -> Result<Loaded> {
    let layout = TableLayout::of(text, name, flags, usual_delimiter)?;
    let columns = &layout.columns;
    let mut cells = CellParser {
        text,
        layout: &layout,
        mark: flags.decimal.map_or(Mark::Unseen, Mark::Known),
    };
    let (mut numbers, mut count, mut total, mut long_cell) = (Numbers::new(), 0, None, None);
    let mut rows = Rows::new(text, layout.delimiter);
    while rows.advance() {
        rows.open_quote
            .map_or(Ok(()), |line| Err(open_quote(name, line)))?;
        if rows.line <= layout.above {
            continue;
        }
        let row: Vec<&str> = rows.cells().collect();
        let cell = |column: usize| row.get(column).copied().unwrap_or_default();
        let fault = |column: usize, (fault, help): Complaint| {
            let heading = layout
                .header
                .get(column)
                .filter(|heading| !heading.is_empty());
            let heading = heading
                .map(|heading| format!(" ({})", super::excerpt(heading)))
                .unwrap_or_default();
            let shown = if cell(column).is_empty() {
                "the cell".into()
            } else {
                format!("'{}'", super::excerpt(cell(column)))
            };
            Failure::file(format!(
                "{name}, row {}, column {}{heading}: {shown} {fault}",
                rows.line,
                column + 1
            ))
            .with_help(help)
        };
        if let Some(width) = layout.width {
            if row.len() != width {
                let cells = counted(row.len(), "cell").unwrap_or_default();
                return Err(Failure::file(format!(
                    "{name}, row {}: it has {cells}, and the table has {width}",
                    rows.line
                ))
                .with_help(
                    "give every row the same columns, and quote a cell that holds the delimiter",
                ));
            }
            if let Some(label) = row.iter().find(|cell| is_total(cell)) {
                total = Some((rows.line, super::excerpt(label)));
            }
            long_cell = long_cell.or(rows.may_hold_rows().then_some(rows.line));
        }
        if let Some(column) = (0..row.len())
            .find(|&column| !layout.span.contains(&column) && !cell(column).is_empty())
        {
            return Err(fault(
                column,
                (
                    "is outside the columns of the first row",
                    "give every row the same columns",
                ),
            ));
        }
        for &column in columns {
            numbers.push(
                cells
                    .number(cell(column))
                    .map_err(|why| fault(column, why))?,
            );
        }
        count += 1;
    }
    let mut skipped = layout.skipped.clone();
    skipped.extend(
        counted(rows.empty, "empty row")
            .into_iter()
            .chain(counted(rows.comments, "comment")),
    );
    let mut notes: Vec<_> = (!skipped.is_empty())
        .then(|| format!("skipped {}", skipped.join(", ")))
        .into_iter()
        .collect();
    notes.extend(layout.notes.iter().cloned());
    notes.extend(long_cell.map(|line| {
        format!("row {line} has a quoted cell of several lines, and was loaded as one row")
    }));
    notes.extend(total.map(|(line, label)| {
        format!("row {line} is named {label}, and was loaded with the others, so a sum may count them twice")
    }));
    Ok(Loaded {
        array: numbers.into_array(&[count, columns.len()])?,
        notes,
    })
}

fn text_of(items: impl Iterator<Item = Item>) -> Option<String> {
    items
        .map(|item| {
            if let Item::Char(char) = item {
                Some(char)
            } else {
                None
            }
        })
        .collect()
}

/// A spreadsheet takes a cell that starts with one of these for a formula, even in quotes, unless `'` comes first.
fn defused(text: String) -> String {
    let starts_formula = text
        .trim_start()
        .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    if starts_formula || text.starts_with(['\t', '\r', '\n']) {
        format!("'{text}")
    } else {
        text
    }
}

fn cell(item: Item) -> Option<String> {
    match item {
        Item::Int(int) => Some(int.to_string()),
        Item::Float(float) if float.fract() == 0.0 && float.abs() < 1e15 => {
            Some((float as i64).to_string())
        }
        Item::Float(float) => Some(format!("{float:?}")),
        Item::Box(inner) if inner.shape().len() < 2 => {
            text_of(inner.iter()).map(defused).or_else(|| {
                let only = inner
                    .iter()
                    .next()
                    .filter(|item| inner.iter().len() == 1 && item.number().is_some());
                only.and_then(cell)
            })
        }
        _ => None,
    }
}

/// Fails unless the array can be a table: one of numbers, of lines of text, or of boxes that hold either.
pub(super) fn check(array: &Array) -> Result<()> {
    if array.shape().len() > 2 {
        let message = format!(
            "a table has two axes, and this array has {}",
            array.shape().len()
        );
        return Err(Failure::new(ErrorKind::Rank, message)
            .with_help("make it a matrix with ⍪, or save it as .npy or .json"));
    }
    if !array
        .iter()
        .take_while(|item| matches!(item, Item::Box(_)))
        .all(|item| cell(item).is_some())
    {
        let failure = Failure::new(
            ErrorKind::Domain,
            "a cell of a table holds one number or one text",
        );
        return Err(failure.with_help("save other boxes as .json"));
    }
    Ok(())
}

/// A list is one row. A line of text is one cell.
pub(super) fn write(array: &Array, delimiter: u8, out: &mut dyn Write) -> io::Result<()> {
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder
        .delimiter(delimiter)
        .quote_style(csv::QuoteStyle::NonNumeric)
        .from_writer(out);
    let columns = array.shape().last().copied().unwrap_or(1);
    let mut items = array.iter().peekable();
    while let Some(is_text) = items.peek().map(|first| matches!(first, Item::Char(_))) {
        let row = items.by_ref().take(columns);
        let written = match is_text {
            true => writer.write_record(text_of(row).map(defused)),
            false => writer.write_record(row.filter_map(cell)),
        };
        written.map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
    }
    writer.flush()
}
