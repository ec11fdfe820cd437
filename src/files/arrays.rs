//! Loading and saving arrays, in the format that a file's name or content shows.

use std::io::{self, Write};
use std::path::Path;

use obverse::Array;

use super::{Decimal, json, npy, table, text};
use crate::failure::{Failure, Result};

/// What to do where a table leaves room for doubt.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Tables")]
pub(crate) struct TableFlags {
    /// Load only these columns, by heading or by number from 1
    #[arg(long, global = true, value_name = "A,B", value_delimiter = ',')]
    pub(super) columns: Vec<String>,
    /// Pass over this many lines at the top
    #[arg(
        long,
        global = true,
        value_name = "LINES",
        default_value_t = 0,
        hide_default_value = true
    )]
    pub(super) skip: usize,
    /// The character between cells, or tab
    #[arg(long, global = true, value_name = "CHAR", value_parser = delimiter)]
    pub(super) delimiter: Option<u8>,
    /// The mark before a number's fraction
    #[arg(long, global = true, value_enum, value_name = "MARK")]
    pub(super) decimal: Option<Decimal>,
}

fn delimiter(text: &str) -> std::result::Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\n\r".contains(&byte) => Ok(byte),
        _ => Err("give one ASCII character, or tab"),
    }
}

pub(crate) struct Loaded {
    pub(crate) array: Array,
    /// What was skipped or taken for granted.
    pub(crate) notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ArrayFormat {
    /// Rows of cells, with this between them.
    Table(u8),
    Json,
    /// JSON with a row on each line.
    JsonLines,
    Npy,
}

impl ArrayFormat {
    pub(crate) const CSV: Self = Self::Table(b',');

    fn named(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "csv" => Some(Self::CSV),
            "tsv" | "tab" => Some(Self::Table(b'\t')),
            "json" => Some(Self::Json),
            "jsonl" | "ndjson" => Some(Self::JsonLines),
            "npy" => Some(Self::Npy),
            _ => None,
        }
    }

    pub(crate) fn for_saving(path: &Path) -> Result<Self> {
        let failure = || {
            Failure::usage(format!(
                "{} does not say in which format to save",
                path.display()
            ))
        };
        Self::named(path)
            .ok_or_else(|| failure().with_help("end the name in .csv, .tsv, .json or .npy"))
    }

    /// Fails if the format cannot hold the array.
    pub(crate) fn check(self, array: &Array) -> Result<()> {
        match self {
            Self::Table(_) => table::check(array),
            Self::Json | Self::JsonLines => Ok(()),
            Self::Npy => npy::check(array),
        }
    }

    /// The array has passed [`check`](Self::check).
    pub(crate) fn write(self, array: &Array, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Table(delimiter) => table::write(array, delimiter, out),
            Self::Json | Self::JsonLines => serde_json::to_writer(&mut *out, array)
                .map_err(io::Error::from)
                .and_then(|()| writeln!(out)),
            Self::Npy => npy::write(array, out),
        }
    }
}

/// `most` bounds the bytes of the file, and those of the array.
pub(crate) fn load(path: &Path, flags: &TableFlags, most: usize) -> Result<Loaded> {
    let loaded = read(super::read_bytes(path, most, "--max-memory")?, path, flags)?;
    if loaded.array.iter().len() > most / size_of::<f64>() {
        let failure = Failure::limit(format!(
            "the array in {} takes more than {most} bytes",
            super::name(path)
        ));
        return Err(failure.with_help("raise --max-memory"));
    }
    Ok(loaded)
}

fn read(bytes: Vec<u8>, path: &Path, flags: &TableFlags) -> Result<Loaded> {
    let (name, format) = (super::name(path), ArrayFormat::named(path));
    if format == Some(ArrayFormat::Npy) || bytes.starts_with(npy::MAGIC) {
        return Ok(Loaded {
            array: npy::read(&bytes, &name)?,
            notes: Vec::new(),
        });
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        let failure = Failure::file(format!("{name} is a workbook or an archive"));
        return Err(failure.with_help("export the sheet as CSV, or save the one array as .npy"));
    }
    let text::Decoded {
        mut text,
        legacy_line,
    } = text::decode(bytes, &name)?;
    // A table copied from a web page or a chat may keep its Markdown fence. The first line stays, empty, to be counted.
    if let Some(inside) = text
        .trim_end()
        .strip_suffix("\n```")
        .filter(|inside| inside.starts_with("```"))
    {
        text = inside[inside.find('\n').unwrap_or(inside.len())..].into();
    }
    let mut loaded = match format {
        Some(ArrayFormat::Table(delimiter)) => table::read(&text, &name, flags, Some(delimiter))?,
        None if !text.trim_start().starts_with(['[', '{']) => {
            table::read(&text, &name, flags, None)?
        }
        _ => json::read(&text, &name, flags, format == Some(ArrayFormat::JsonLines))?,
    };
    loaded.notes.extend(
        legacy_line.map(|line| format!("line {line} is not UTF-8, so it was read as Windows-1252")),
    );
    Ok(loaded)
}

pub(crate) fn save(path: &Path, array: &Array) -> Result<()> {
    let format = ArrayFormat::for_saving(path)?;
    format.check(array)?;
    super::replace(path, |out| format.write(array, out))
}
