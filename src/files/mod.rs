//! Files as people save them: source text in, and arrays in and out.

mod arrays;
mod json;
mod layout;
mod npy;
mod number;
mod table;
mod text;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

pub(crate) use arrays::{ArrayFormat, Loaded, TableFlags, load, save};
use number::Decimal;
pub(crate) use text::{read_source, source};

use crate::failure::{Failure, Result};

/// The path that stands for standard input or output.
pub(crate) const STANDARD: &str = "-";

/// What messages call the file that is read from `path`.
pub(crate) fn name(path: &Path) -> String {
    if path == Path::new(STANDARD) { "standard input".into() } else { path.display().to_string() }
}

/// The system's reason, without its error number.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}

/// All the bytes of a file, unless there are more than `most`, which `flag` raises.
fn read_bytes(path: &Path, most: usize, flag: &str) -> Result<Vec<u8>> {
    let unreadable = |error: io::Error| Failure::file(format!("{} cannot be read: {}", name(path), reason(&error)));
    let too_long =
        || Failure::limit(format!("{} is longer than {most} bytes", name(path))).with_help(format!("raise {flag}"));
    let (reader, size): (Box<dyn Read>, u64) = if path == Path::new(STANDARD) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        (Box::new(file), size)
    };
    let size = usize::try_from(size).ok().filter(|&size| size <= most).ok_or_else(too_long)?;
    let mut bytes = Vec::with_capacity(size);
    reader.take((most as u64).saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > most { Err(too_long()) } else { Ok(bytes) }
}

/// Writes a file whole or not at all: it takes the place of any old one only once it is complete.
pub(crate) fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &File| {
        let mut out = BufWriter::new(file);
        content(&mut out).and_then(|()| out.flush())
    };
    let write = || {
        let old = fs::metadata(path).ok();
        // A device or a pipe cannot be replaced.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&File::create(path)?);
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let new = tempfile::Builder::new().prefix(".obverse").make_in(folder, |path| File::create_new(path))?;
        old.map_or(Ok(()), |old| new.as_file().set_permissions(old.permissions()))?;
        fill(new.as_file())?;
        new.as_file().sync_all()?;
        new.persist(&target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| Failure::file(format!("{} cannot be written: {}", path.display(), reason(&error))))
}

/// The start of a text from a file, fit to quote on one line of a message.
fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let shown = text.chars().take(MOST).map(|char| if char.is_control() { ' ' } else { char });
    shown.chain(text.chars().nth(MOST).into_iter().flat_map(|_| "...".chars())).collect()
}

fn counted(count: usize, thing: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} {thing}{}", if count == 1 { "" } else { "s" }))
}
