//! A source file that is to be changed, and saved again as it was saved before.

use std::path::Path;

use encoding_rs::WINDOWS_1252;

use super::text::{Saved, decode_exactly};
use crate::failure::{Failure, Result};

pub(crate) struct Editable {
    /// Every character of the file, its byte-order mark and carriage returns included, but for a closing Ctrl-Z.
    pub(crate) text: String,
    ending: String,
    saved: Saved,
    bytes: Vec<u8>,
}

impl Editable {
    /// With `is_ascii`, the language needs no glyphs, so its files may be in a code page.
    pub(crate) fn read(path: &Path, most: usize, is_ascii: bool) -> Result<Self> {
        let (bytes, name) = (
            super::read_bytes(path, most, "--max-source")?,
            super::name(path),
        );
        let (mut text, saved) = decode_exactly(bytes.clone(), &name)?;
        let is_binary = |char: char| {
            char.is_control() && !char.is_whitespace() && !"\u{1A}\u{1B}".contains(char)
        };
        if 20 * text.chars().filter(|&char| is_binary(char)).count() > text.len() {
            return Err(Failure::file(format!("{name} is not a text file")));
        }
        if let (Saved::CodePage(line), false) = (saved, is_ascii) {
            return Err(
                match str::from_utf8(&bytes)
                    .err()
                    .and_then(|error| error.error_len())
                {
                    None => {
                        Failure::file(format!("{name} is cut short, in the middle of a character"))
                    }
                    Some(_) => super::text::not_unicode(&name, line),
                },
            );
        }
        let ending = text.split_off(text.trim_end_matches('\u{1A}').len());
        Ok(Self {
            text,
            ending,
            saved,
            bytes,
        })
    }

    fn encoded(&self, text: &str) -> Vec<u8> {
        let text = [text, &self.ending].concat();
        match self.saved {
            Saved::Utf8 => text.into_bytes(),
            Saved::CodePage(_) => WINDOWS_1252.encode(&text).0.into(),
            Saved::Utf16 { is_big: true } => {
                text.encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            Saved::Utf16 { is_big: false } => {
                text.encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            Saved::Utf32 { is_big: true } => text
                .chars()
                .flat_map(|char| u32::from(char).to_be_bytes())
                .collect(),
            Saved::Utf32 { is_big: false } => text
                .chars()
                .flat_map(|char| u32::from(char).to_le_bytes())
                .collect(),
        }
    }

    /// A patch, in the bytes that the file's own lines have if `patch` can read those.
    pub(crate) fn patch_bytes(&self, patch: &str) -> Vec<u8> {
        match self.saved {
            Saved::CodePage(_) => WINDOWS_1252.encode(patch).0.into(),
            _ => patch.into(),
        }
    }

    /// Saves a new text, whole or not at all, unless the file has changed since it was read.
    pub(crate) fn replace(&self, path: &Path, text: &str) -> Result<()> {
        let refuse = |why: &str| {
            Err(Failure::file(format!(
                "{} was not fixed, since {why}",
                path.display()
            )))
        };
        if self.encoded(&self.text) != self.bytes {
            return refuse("its bytes could not be kept as they are");
        }
        if std::fs::read(path).is_ok_and(|now| now != self.bytes) {
            return refuse("it changed while it was being reviewed");
        }
        super::replace(path, |out| out.write_all(&self.encoded(text)))
    }
}
