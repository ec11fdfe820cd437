//! Standard output and standard error.

use std::io::{self, Write};

use anstream::{AutoStream, ColorChoice};
use serde::Serialize;

use super::arguments::Format;
use crate::failure::{Exit, Failure};
use crate::report::diagnostic;

/// Whether standard output is a terminal that wants colour, by `NO_COLOR`, `CLICOLOR_FORCE` and `TERM`.
pub(super) fn has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Writes to standard output. Once nobody reads it, the program has nothing left to do, and ends.
pub(super) fn write(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match content(&mut out).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => std::process::exit(Exit::Done as i32),
        Err(error) => {
            let failure = Failure::file(format!("standard output cannot be written: {error}"));
            std::process::exit(fail(&failure, Format::Text) as i32)
        }
    }
}

pub(super) fn print(text: &str) {
    write(|out| out.write_all(text.as_bytes()));
}

pub(super) fn print_line(text: &str) {
    write(|out| writeln!(out, "{text}"));
}

pub(super) fn print_json(value: &impl Serialize) {
    write(|out| serde_json::to_writer(&mut *out, value).map_err(io::Error::from).and_then(|()| writeln!(out)));
}

/// Writes to standard error, whose own failure there is nowhere to report.
pub(super) fn warn(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

pub(super) fn fail(failure: &Failure, format: Format) -> Exit {
    if format == Format::Json {
        print_json(&diagnostic::json(failure));
    } else {
        warn(&diagnostic::render(failure, AutoStream::choice(&io::stderr()) != ColorChoice::Never));
    }
    failure.exit()
}
