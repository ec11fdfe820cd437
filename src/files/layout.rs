//! Finding the numbers in a table: the lines above them, and their columns.

use std::ops::Range;

use super::TableFlags;
use super::delimiter::Sample;
use super::rows::{Row, is_blank, is_number, is_text};
use crate::failure::{Failure, Result};

pub(super) struct TableLayout {
    pub(super) delimiter: u8,
    /// The numbers start after this line.
    pub(super) above: usize,
    /// What was passed over to reach them.
    pub(super) skipped: Vec<String>,
    /// What was taken for granted.
    pub(super) notes: Vec<String>,
    pub(super) header: Vec<String>,
    /// The columns of the table. Those outside are empty.
    pub(super) span: Range<usize>,
    /// The columns to load.
    pub(super) columns: Vec<usize>,
    /// How many cells each row must have, if some columns are left out. A cell too many would move the others.
    pub(super) width: Option<usize>,
}

pub(super) fn open_quote(name: &str, line: usize) -> Failure {
    Failure::file(format!(
        "{name}, row {line}: a quote opens a cell, and none closes it"
    ))
    .with_help("close it; a quote inside a quoted cell is written twice")
}

/// How many rows stand above the numbers, going by which rows are text.
fn headings(rows: &[Row]) -> usize {
    let leading = rows.iter().take_while(|row| row.is_heading()).count();
    let Some(width) = rows
        .iter()
        .filter(|row| row.is_numeric())
        .map(Row::width)
        .max()
    else {
        return if leading == rows.len() {
            leading.min(1)
        } else {
            leading
        };
    };
    let is_data = |row: &Row| row.width() == width && row.filled().next().is_some_and(is_number);
    // A title may hold a number or a date, so long as a header follows it.
    let top = &rows[..rows.iter().position(is_data).unwrap_or(0)];
    let count = top
        .iter()
        .rposition(|row| row.is_heading() && row.width() >= width)
        .map_or(leading, |at| at + 1);
    match &rows[..count] {
        // Right under a header, a row such as "about 5" is faulty data, and no second header.
        [.., header, row]
            if header.is_heading() && header.width() == width && header.line + 1 == row.line =>
        {
            count
                - usize::from(
                    row.filled()
                        .all(|cell| cell.split_whitespace().any(is_number)),
                )
        }
        _ => count,
    }
}

/// As [`headings`], but a row such as `pear,` is data whose number is missing, although all that it holds is text.
fn rows_above(rows: &[Row]) -> usize {
    let mut count = headings(rows);
    let Some(first) = rows.get(count).filter(|row| row.filled().any(is_number)) else {
        return count;
    };
    let columns = || (0..first.cells.len()).map(|column| (column, first.cell(column)));
    let is_header = |row: &Row| row.width() >= first.width();
    while let [earlier @ .., row] = &rows[..count] {
        let lacks_numbers =
            columns().all(|(column, cell)| !is_number(cell) || is_blank(row.cell(column)));
        let has_label = columns()
            .any(|(column, cell)| !is_blank(cell) && is_text(cell) && !row.cell(column).is_empty());
        let is_alike =
            has_label && row.cells.len() == first.cells.len() && row.line + 1 == rows[count].line;
        let is_under_header = earlier
            .last()
            .is_some_and(|last| is_header(last) && last.line + 1 == row.line);
        if !(lacks_numbers && (is_alike || earlier.iter().any(is_header))
            || is_alike && is_under_header)
        {
            break;
        }
        count -= 1;
    }
    count
}

/// The place of the row that holds the names in `--columns`, if any of them cannot be a column's number.
fn named_header(rows: &[Row], wanted: &[String]) -> Option<usize> {
    let width = rows.iter().map(|row| row.cells.len()).max()?;
    // One past the last column is more likely a miscount than a name.
    let is_place = |name: &&String| {
        name.trim()
            .parse()
            .is_ok_and(|number: usize| (1..=width + 1).contains(&number))
    };
    let names: Vec<&String> = wanted.iter().filter(|name| !is_place(name)).collect();
    let end = rows.iter().map(|row| row.span().end).max()?;
    let is_full = |row: &Row| row.span().end == end && row.filled().any(is_number);
    // A number is a name only in the first row that is full of numbers, or above it.
    let are_numbers = names.iter().all(|name| is_number(name.trim()));
    let last = rows
        .iter()
        .position(is_full)
        .filter(|_| are_numbers)
        .unwrap_or(rows.len());
    let has_names = |row: &Row| {
        names
            .iter()
            .all(|name| !columns_named(&row.cells, name).is_empty())
    };
    let found = rows
        .iter()
        .take(last + 1)
        .enumerate()
        .filter(|(_, row)| !names.is_empty() && has_names(row));
    // A title may be one of the names too.
    found
        .rev()
        .max_by_key(|(_, row)| row.width())
        .map(|(at, _)| at)
}

/// The columns that have this heading, or failing that have it in another case or after a `#`.
fn columns_named(header: &[String], name: &str) -> Vec<usize> {
    let bare = |text: &str| text.trim().trim_start_matches(['#', ' ']).to_lowercase();
    let all = |test: &dyn Fn(&str) -> bool| {
        (0..header.len())
            .filter(|&at| test(&header[at]))
            .collect::<Vec<_>>()
    };
    let exact = all(&|heading| heading == name.trim());
    if exact.is_empty() {
        all(&|heading| !heading.is_empty() && bare(heading) == bare(name))
    } else {
        exact
    }
}

/// Whether the row's numbers are successive years.
fn is_years(row: &Row) -> bool {
    let years: Option<Vec<i32>> = row
        .filled()
        .filter(|cell| is_number(cell))
        .map(|cell| cell.parse().ok())
        .collect();
    let follows = |pair: &[i32]| (1800..2200).contains(&pair[0]) && pair[0].abs_diff(pair[1]) == 1;
    years.is_some_and(|years| years.len() > 1 && years.windows(2).all(follows))
}

impl TableLayout {
    /// `usual` is the delimiter that the file's name suggests.
    pub(super) fn of(
        text: &str,
        name: &str,
        flags: &TableFlags,
        usual: Option<u8>,
    ) -> Result<Self> {
        // Excel reads and writes the delimiter on a first line of its own.
        let declared = match text
            .lines()
            .next()
            .unwrap_or_default()
            .trim_matches('"')
            .as_bytes()
        {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => Some(*delimiter),
            _ => None,
        };
        let (given, skip) = (
            flags.delimiter.or(declared),
            flags.skip.max(usize::from(declared.is_some())),
        );
        let sample = match given {
            Some(delimiter) => Sample::new(text, delimiter, skip),
            None => Sample::guess(text, name, flags, usual)?,
        };
        let rows = &sample.rows;
        sample
            .open_quote
            .map_or(Ok(()), |line| Err(open_quote(name, line)))?;
        let (named, count) = (named_header(rows, &flags.columns), rows_above(rows));
        // A row of units may stand right under the header.
        let has_units =
            |header: usize| count == header + 2 && rows[header].line + 1 == rows[header + 1].line;
        let (above, data) = rows
            .split_at(named.map_or(count, |header| header + 1 + usize::from(has_units(header))));
        let first = data
            .first()
            .or(above.last())
            .ok_or_else(|| Failure::file(format!("{name} has no rows")))?;
        let header = named.map(|at| &rows[at]).or(above
            .last()
            .filter(|row| row.width() > 1 || first.width() == 1));

        let spans = || data.iter().chain(header).map(Row::span);
        let widest = first
            .cells
            .len()
            .max(header.map_or(0, |row| row.span().end));
        let span = spans().map(|span| span.start).min().unwrap_or(0)
            ..spans().map(|span| span.end.min(widest)).max().unwrap_or(0);
        let titles: Vec<&Row> = above
            .iter()
            .filter(|row| header.is_none_or(|header| header.line != row.line))
            .collect();
        let mut skipped: Vec<String> = super::counted(flags.skip, "line").into_iter().collect();
        skipped.extend(
            titles
                .iter()
                .take(3)
                .map(|row| format!("the title on line {} ({})", row.line, row.quoted())),
        );
        skipped
            .extend((titles.len() > 3).then(|| format!("{} more lines of text", titles.len() - 3)));
        skipped.extend(
            header.map(|row| format!("the header on line {} ({})", row.line, row.quoted())),
        );
        skipped.extend(super::counted(
            first.cells.len().saturating_sub(span.len()),
            "empty column",
        ));
        let mut notes: Vec<String> = sample
            .note()
            .filter(|_| given.is_none())
            .into_iter()
            .collect();
        if header.is_none() && data.len() > 1 && is_years(first) {
            notes.push(format!(
                "line {0} was loaded as numbers; if it is a header, give --skip {0}",
                first.line
            ));
        }

        let commented = sample
            .comment
            .as_ref()
            .filter(|row| row.cells.len() == first.cells.len());
        let header = header
            .or(commented)
            .map(|row| row.cells.clone())
            .unwrap_or_default();
        let columns = chosen(&header, &span, &flags.columns, name)?;
        // Names go by the header's cells, though every row may end in one more delimiter than it does, or one fewer.
        let is_by_name = flags
            .columns
            .iter()
            .any(|wanted| !columns_named(&header, wanted).is_empty());
        let fits = first.span().end <= header.len()
            && header.iter().skip(first.cells.len()).all(String::is_empty);
        let width = if is_by_name && !fits {
            header.len()
        } else {
            first.cells.len()
        };
        let width = span
            .clone()
            .any(|column| !columns.contains(&column))
            .then_some(width);
        let above = above.last().map_or(skip, |row| row.line);
        Ok(Self {
            delimiter: sample.delimiter,
            above,
            skipped,
            notes,
            header,
            span,
            columns,
            width,
        })
    }
}

/// The columns that `--columns` names by heading or by number, or else all of them.
fn chosen(
    header: &[String],
    span: &Range<usize>,
    wanted: &[String],
    name: &str,
) -> Result<Vec<usize>> {
    let find = |wanted: &String| {
        let numbered = wanted
            .trim()
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_sub(1));
        let named = columns_named(header, wanted);
        if let [first, second, ..] = named[..] {
            let message = format!("{name} has more than one column {wanted}");
            return Err(Failure::file(message).with_help(format!(
                "give its number: {} or {}",
                first + 1,
                second + 1
            )));
        }
        let column = named
            .first()
            .copied()
            .or(numbered)
            .filter(|column| span.contains(column));
        column.ok_or_else(|| Failure::file(format!("{name} has no column {wanted}")))
    };
    if wanted.is_empty() {
        Ok(span.clone().collect())
    } else {
        wanted.iter().map(find).collect()
    }
}
