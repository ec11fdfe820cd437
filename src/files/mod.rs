//! Files as people save them: source text in, and arrays in and out.
//!
//! A table is read in stages. Given
//!
//! ```text
//! Fruit sold
//! kg;price
//! 12;1,5
//! ```
//!
//! `text.rs` decodes the bytes, `delimiter.rs` finds that `;` makes most rows into numbers, `layout.rs` passes over the
//! title and the header, and `table.rs` reads the cells, of which `1,5` settles the decimal mark. What a stage skips or
//! takes for granted becomes a note, and what could be read in two ways is an error that names the flag to give.

mod arrays;
mod delimiter;
mod editable;
mod json;
mod layout;
mod npy;
mod number;
mod rows;
mod table;
mod text;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

pub(crate) use arrays::{ArrayFormat, Loaded, TableFlags, load, save};
pub(crate) use editable::Editable;
use number::Decimal;
pub(crate) use text::{read_source, source};

use crate::failure::{Failure, Result};

/// The path that stands for standard input or output.
pub(crate) const STANDARD: &str = "-";

/// What messages call the file that is read from `path`.
pub(crate) fn name(path: &Path) -> String {
    if path == Path::new(STANDARD) {
        "standard input".into()
    } else {
        path.display().to_string()
    }
}

/// The system's reason, without its error number.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error")
        .next()
        .unwrap_or_default()
        .to_lowercase()
}

/// All the bytes of a file, unless there are more than `most`, which `flag` raises.
fn read_bytes(path: &Path, most: usize, flag: &str) -> Result<Vec<u8>> {
    let unreadable = |error: io::Error| {
        Failure::file(format!("{} cannot be read: {}", name(path), reason(&error)))
    };
    let too_long = || {
        Failure::limit(format!("{} is longer than {most} bytes", name(path)))
            .with_help(format!("raise {flag}"))
    };
    let (reader, size): (Box<dyn Read>, u64) = if path == Path::new(STANDARD) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        (Box::new(file), size)
    };
    let size = usize::try_from(size)
        .ok()
        .filter(|&size| size <= most)
        .ok_or_else(too_long)?;
    let mut bytes = Vec::with_capacity(size);
    reader
        .take((most as u64).saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    if bytes.len() > most {
        Err(too_long())
    } else {
        Ok(bytes)
    }
}

/// The file that is being written, which is removed when this is emptied.
fn unfinished() -> MutexGuard<'static, Option<TempPath>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

static UNFINISHED: Mutex<Option<TempPath>> = Mutex::new(None);

/// Removes the file that is being written, if there is one. Any old file of its name stays as it was.
pub(crate) fn discard_unfinished() {
    // The writer holds the lock only for a moment, unless memory ran out for it just then.
    for _ in 0..100 {
        match UNFINISHED.try_lock() {
            Ok(mut path) => return drop(path.take()),
            Err(_) => std::thread::sleep(std::time::Duration::from_millis(10)),
        }
    }
}

/// A temporary file, which takes no more bytes once it has been discarded.
struct Temporary {
    file: File,
    path: PathBuf,
}

impl Write for Temporary {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_wanted = unfinished().as_deref() == Some(&self.path);
        if is_wanted {
            self.file.write(bytes)
        } else {
            Err(io::Error::other("interrupted"))
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.sync_all()
    }
}

/// Writes a file whole or not at all: it takes the place of any old one only once it is complete.
pub(crate) fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let fill = |file: &mut dyn Write| {
        let mut out = BufWriter::new(file);
        content(&mut out).and_then(|()| out.flush())
    };
    let write = || {
        let old = fs::metadata(path).ok();
        // A device or a pipe cannot be replaced.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fill(&mut File::create(path)?);
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::other("it is read-only"));
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        let mut slot = unfinished();
        let new = tempfile::Builder::new()
            .prefix(".obverse")
            .make_in(folder, |path| File::create_new(path))?;
        let (file, temporary) = new.into_parts();
        let mut new = Temporary {
            file,
            path: slot.insert(temporary).to_path_buf(),
        };
        drop(slot);
        let permitted = old.map_or(Ok(()), |old| new.file.set_permissions(old.permissions()));
        let written = permitted.and_then(|()| fill(&mut new));
        drop(new.file);
        let mut slot = unfinished();
        let temporary = slot
            .take_if(|path| **path == *new.path)
            .ok_or_else(|| io::Error::other("interrupted"))?;
        written.and_then(|()| temporary.persist(&target).map_err(|error| error.error))
    };
    write().map_err(|error| {
        Failure::file(format!(
            "{} cannot be written: {}",
            path.display(),
            reason(&error)
        ))
    })
}

/// The start of a text from a file, fit to quote on one line of a message.
fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let shown = text
        .chars()
        .take(MOST)
        .map(|char| if char.is_control() { ' ' } else { char });
    shown
        .chain(
            text.chars()
                .nth(MOST)
                .into_iter()
                .flat_map(|_| "...".chars()),
        )
        .collect()
}

fn counted(count: usize, thing: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} {thing}{}", if count == 1 { "" } else { "s" }))
}
