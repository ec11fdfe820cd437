//! Files as people save them: source text in, and arrays in and out.

mod text;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub(crate) use text::read_source;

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
