//! The command line: arguments in, an answer and an exit code out.
//!
//! For `obverse simplify --format html '⌽⌽⍵'`, clap makes a command and flags, and a [`Session`] loads any files that
//! they name. `ask.rs` puts the question to the library and lays the answer out as a page, which the session prints in
//! the format asked for. The prompt turns each line into such a command. `guard.rs` sees to it that even a timeout, a
//! panic or a lack of memory ends with a message.

mod arguments;
mod ask;
mod check;
mod confirm;
mod diagnostic;
mod evaluate;
mod guard;
mod hints;
mod output;
mod prompt;
mod review;
mod session;
mod text;

use std::ffi::OsString;
use std::path::Path;

use arguments::{Arguments, Format};
use clap::CommandFactory;
use session::Session;

use crate::failure::{Exit, Failure};

pub(crate) fn main() -> ! {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if words.get(1).is_some_and(is_script) {
        words.insert(1, "run".into());
    }
    let Arguments { command, flags } =
        Arguments::read(&words).unwrap_or_else(|error| end(refuse(&error, &words)));
    guard::install(flags.format);
    let mut session = Session::new(flags);
    let Some(command) = command else {
        end(prompt::open(session))
    };
    guard::watch(
        session.flags.limits().timeout,
        session.flags.format,
        command.reads_standard_input(),
    );
    end(session.perform(Some(&command)))
}

/// Leaves without freeing the workspace, which for large arrays takes time to no purpose.
fn end(exit: Exit) -> ! {
    std::process::exit(exit as i32)
}

/// Whether a word names a file and no command, as when a `#!` line starts the program.
fn is_script(word: &OsString) -> bool {
    Path::new(word).is_file()
        && word != "help"
        && Arguments::command().find_subcommand(word).is_none()
}

/// Prints the help, the version, or what is wrong with the arguments.
fn refuse(error: &clap::Error, words: &[OsString]) -> Exit {
    let wants_json = words
        .iter()
        .any(|word| word.eq_ignore_ascii_case("--format=json"))
        || words
            .windows(2)
            .any(|pair| pair[0] == "--format" && pair[1].eq_ignore_ascii_case("json"));
    if error.use_stderr() && wants_json {
        return output::fail(&misuse(error), Format::Json);
    }
    error.print().ok();
    if error.use_stderr() {
        Exit::Misused
    } else {
        Exit::Done
    }
}

/// The first paragraph of what clap would print, with its tip.
fn misuse(error: &clap::Error) -> Failure {
    let text = error.to_string();
    let first = text
        .trim_start_matches("error: ")
        .split("\n\n")
        .next()
        .unwrap_or_default();
    let help = text
        .lines()
        .find_map(|line| line.trim().strip_prefix("tip: "))
        .map(String::from);
    Failure {
        help,
        ..Failure::usage(first.split_whitespace().collect::<Vec<_>>().join(" "))
    }
}
