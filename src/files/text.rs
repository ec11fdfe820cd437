//! From bytes to text. Every text file comes through here.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::failure::{Failure, Result};

pub(super) struct Decoded {
    /// It has no byte-order mark, and each line ends in a line feed alone.
    pub(super) text: String,
    /// If the bytes are not Unicode, the first line that shows it. They are then read as Windows-1252.
    pub(super) legacy_line: Option<usize>,
}

fn utf_32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, rest) = bytes.as_chunks();
    units
        .iter()
        .map(|&unit| char::from_u32(number(unit)))
        .collect::<Option<_>>()
        .filter(|_| rest.is_empty())
}

/// UTF-16 without a mark shows by its zero bytes, which no other text has.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first| {
        bytes
            .iter()
            .take(4096)
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    match (zeros(0), zeros(1)) {
        (0, 0) => UTF_8,
        (even, odd) if even > odd => UTF_16BE,
        _ => UTF_16LE,
    }
}

/// How the characters of a file are saved.
#[derive(Clone, Copy)]
pub(super) enum Saved {
    Utf8,
    Utf16 {
        is_big: bool,
    },
    Utf32 {
        is_big: bool,
    },
    /// Not as Unicode, as this line is the first to show. They are read as Windows-1252.
    CodePage(usize),
}

/// The characters of a file, with its byte-order mark and its own line ends.
pub(super) fn decode_exactly(bytes: Vec<u8>, name: &str) -> Result<(String, Saved)> {
    let encoding = Encoding::for_bom(&bytes).map_or_else(|| unmarked(&bytes), |(marked, _)| marked);
    let (text, saved) = match &bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] => (
            utf_32(&bytes, u32::from_le_bytes),
            Saved::Utf32 { is_big: false },
        ),
        [0, 0, 0xFE, 0xFF, ..] => (
            utf_32(&bytes, u32::from_be_bytes),
            Saved::Utf32 { is_big: true },
        ),
        _ if encoding == UTF_8 => match String::from_utf8(bytes) {
            Ok(text) => (Some(text), Saved::Utf8),
            Err(error) => {
                let (bytes, valid) = (error.as_bytes(), error.utf8_error().valid_up_to());
                let line = 1 + bytes[..valid].iter().filter(|&&byte| byte == b'\n').count();
                let unmarked = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
                (
                    Some(WINDOWS_1252.decode_without_bom_handling(unmarked).0.into()),
                    Saved::CodePage(line),
                )
            }
        },
        _ => (
            encoding
                .decode_without_bom_handling_and_without_replacement(&bytes)
                .map(String::from),
            Saved::Utf16 {
                is_big: encoding == UTF_16BE,
            },
        ),
    };
    let text = text.filter(|text| !text.contains('\0'));
    Ok((
        text.ok_or_else(|| Failure::file(format!("{name} is not a text file")))?,
        saved,
    ))
}

pub(super) fn not_unicode(name: &str, line: usize) -> Failure {
    Failure::file(format!(
        "{name} is not in UTF-8 or UTF-16, as line {line} shows"
    ))
    .with_help("save it as UTF-8, since a code page cannot hold the glyphs")
}

pub(super) fn decode(bytes: Vec<u8>, name: &str) -> Result<Decoded> {
    let (mut text, saved) = decode_exactly(bytes, name)?;
    let legacy_line = match saved {
        Saved::CodePage(line) => Some(line),
        _ => None,
    };
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1A}').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(Decoded { text, legacy_line })
}

/// A program, a law file or a certificate.
pub(crate) fn read_source(path: &Path, most: usize) -> Result<String> {
    source(
        super::read_bytes(path, most, "--max-source")?,
        &super::name(path),
    )
}

/// A `#!` line is left blank, so that the others keep their numbers.
pub(crate) fn source(bytes: Vec<u8>, name: &str) -> Result<String> {
    let Decoded {
        mut text,
        legacy_line,
    } = decode(bytes, name)?;
    // A code page has a few of the glyphs. An editor saves each of the rest as ?, which would run as a roll.
    let survives = |char: char| char != '?' && (char.is_ascii() || "×÷¯¨‘’\u{A0}".contains(char));
    if let Some(line) = legacy_line.filter(|_| !text.chars().all(survives)) {
        return Err(not_unicode(name, line));
    }
    if text.starts_with("#!") {
        text.drain(..text.find('\n').unwrap_or(text.len()));
    }
    Ok(text)
}
