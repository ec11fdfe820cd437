//! The command line: arguments in, an answer and an exit code out.

mod arguments;
mod output;
mod session;

use std::ffi::OsString;
use std::process::ExitCode;

use arguments::{Arguments, Command, Format, Source};
use session::Session;

use crate::failure::{Exit, Failure};

pub(crate) fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let exit = match Arguments::read(&words) {
        Ok(Arguments { command, flags }) => {
            let (format, command) = (flags.format, command.unwrap_or(Command::Eval(Source { expr: None })));
            Session::new(flags).perform(&command).unwrap_or_else(|failure| output::fail(&failure, format))
        }
        Err(error) => refuse(&error, &words),
    };
    ExitCode::from(exit as u8)
}

/// Prints the help, the version, or what is wrong with the arguments.
fn refuse(error: &clap::Error, words: &[OsString]) -> Exit {
    let wants_json = words.iter().any(|word| word == "--format=json")
        || words.windows(2).any(|pair| pair[0] == "--format" && pair[1] == "json");
    if error.use_stderr() && wants_json {
        return output::fail(&misuse(error), Format::Json);
    }
    error.print().ok();
    if error.use_stderr() { Exit::Misused } else { Exit::Done }
}

/// The first paragraph of what clap would print, with its tip.
fn misuse(error: &clap::Error) -> Failure {
    let text = error.to_string();
    let first = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
    let help = text.lines().find_map(|line| line.trim().strip_prefix("tip: ")).map(String::from);
    Failure { help, ..Failure::usage(first.split_whitespace().collect::<Vec<_>>().join(" ")) }
}
