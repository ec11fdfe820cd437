//! Standard output and standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use serde::Serialize;

use super::arguments::Format;
use super::diagnostic;
use crate::failure::{Exit, Failure};

/// Whether standard output is a terminal that wants colour, by `NO_COLOR`, `CLICOLOR_FORCE` and `TERM`.
pub(super) fn has_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Writes to standard output. Once nobody reads it, the program has nothing left to do, and ends.
pub(super) fn write(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    let mut out = io::BufWriter::new(io::stdout().lock());
    clear_progress();
    match content(&mut out).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
            std::process::exit(Exit::Done as i32)
        }
        Err(error) => {
            let failure = Failure::file(format!("standard output cannot be written: {error}"));
            std::process::exit(fail(&failure, Format::Text) as i32)
        }
    }
}

pub(super) fn print(text: &str) {
    write(|out| out.write_all(text.as_bytes()));
}

/// For when there may be no memory for a buffer.
pub(super) fn print_unbuffered(line: &str) {
    io::stdout().write_all(line.as_bytes()).ok();
}

pub(super) fn print_line(text: &str) {
    write(|out| writeln!(out, "{text}"));
}

pub(super) fn print_json(value: &impl Serialize) {
    write(|out| {
        serde_json::to_writer(&mut *out, value)
            .map_err(io::Error::from)
            .and_then(|()| writeln!(out))
    });
}

/// Writes to standard error, whose own failure there is nowhere to report.
pub(super) fn warn(text: &str) {
    clear_progress();
    io::stderr().write_all(text.as_bytes()).ok();
}

static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

static TASK: Mutex<Option<String>> = Mutex::new(None);

/// The most characters of a task that are shown.
const WIDEST_TASK: usize = 68;

/// Says how far the work has come, for the next time that progress is shown.
pub(super) fn set_task(task: Option<String>) {
    *TASK.lock().unwrap_or_else(PoisonError::into_inner) = task;
}

/// Shows on a terminal how long the work has taken, on a line that the next output replaces.
pub(super) fn show_progress(elapsed: Duration) {
    if elapsed.as_secs() > 0
        && io::stderr().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
    {
        let task = TASK.lock().unwrap_or_else(PoisonError::into_inner).clone();
        warn(&match task {
            // A line that wrapped could not be erased.
            Some(task) => {
                let extra = task.chars().count().saturating_sub(WIDEST_TASK);
                format!(
                    "{}; {} s",
                    String::from_iter(task.chars().skip(extra)),
                    elapsed.as_secs()
                )
            }
            None => format!("working for {} s; Ctrl-C stops it", elapsed.as_secs()),
        });
        SHOWS_PROGRESS.store(true, Ordering::Relaxed);
    }
}

pub(super) fn clear_progress() {
    if SHOWS_PROGRESS.swap(false, Ordering::Relaxed) {
        io::stderr().write_all(b"\r\x1B[2K").ok();
    }
}

pub(super) fn fail(failure: &Failure, format: Format) -> Exit {
    if format == Format::Json {
        print_json(&diagnostic::json(failure));
    } else {
        warn(&diagnostic::render(
            failure,
            AutoStream::choice(&io::stderr()) != ColorChoice::Never,
        ));
    }
    failure.exit()
}
