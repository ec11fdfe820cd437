//! The prompt: sentences and `)commands`, a line at a time, in one workspace.

mod editor;
mod help;
mod terminal;
mod worker;

use std::ffi::OsString;
use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::atomic::AtomicBool;

use clap::CommandFactory;
use obverse::Workspace;
use worker::Supervisor;
pub(super) use worker::{is_short_of_memory, rescue};

use super::arguments::{Arguments, Command, Source, is_flag};
use super::output;
use super::session::Session;
use crate::failure::{Exit, Failure, Result};
use crate::files;

/// The commands whose last argument is source, which is not split at its blanks.
const TAKE_SOURCE: [&str; 12] = [
    "explain",
    "explicit",
    "tacit",
    "eval",
    "simplify",
    "inverse",
    "derivative",
    "integral",
    "identity",
    "parts",
    "prove",
    "translate",
];

pub(super) fn open(mut session: Session) -> Exit {
    let exit = session.perform(None);
    if exit != Exit::Done {
        return exit;
    }
    if io::stdin().is_terminal() {
        return terminal::converse(session);
    }
    follow(&mut session).unwrap_or_else(|failure| session.fail(failure))
}

/// Takes lines from a pipe or a file. It carries on after a failure, and gives the code of the first.
fn follow(session: &mut Session) -> Result<Exit> {
    let (mut first, most) = (Exit::Done, session.flags.limits().source);
    let unreadable =
        |error: io::Error| Failure::file(format!("standard input cannot be read: {error}"));
    let (mut worker, never) = (Supervisor::new(false), AtomicBool::new(false));
    loop {
        let mut bytes = Vec::new();
        let mut input = io::stdin().lock().take((most as u64).saturating_add(1));
        input.read_until(b'\n', &mut bytes).map_err(unreadable)?;
        // UTF-16 cannot be cut at a byte.
        if bytes.contains(&0) || str::from_utf8(&bytes).is_err() {
            input.read_to_end(&mut bytes).map_err(unreadable)?;
        }
        drop(input);
        if bytes.len() > most {
            return Err(
                Failure::limit(format!("a line is longer than {most} bytes"))
                    .with_help("raise --max-source"),
            );
        }
        if bytes.is_empty() {
            return Ok(first);
        }
        for line in files::source(bytes, "standard input")?
            .lines()
            .filter(|line| !line.trim().is_empty())
        {
            let Some(exit) = worker.run(session, line, &never) else {
                return Ok(first);
            };
            first = if first == Exit::Done { exit } else { first };
        }
    }
}

/// Carries out one line. There is no code for a line that asks to leave.
fn enter(session: &mut Session, line: &str) -> Option<Exit> {
    let line = obverse::keys::expand(line);
    let Some(order) = line.trim().strip_prefix(')') else {
        return Some(session.perform(Some(&Command::Eval(Source { expr: Some(line) }))));
    };
    let (name, rest) = order.split_once(char::is_whitespace).unwrap_or((order, ""));
    let (name, rest) = (name.to_lowercase(), rest.trim());
    let done = match name.as_str() {
        "off" | "quit" | "exit" => return None,
        "help" | "?" => help::help(session, rest).map(|text| print(&text)),
        "keys" => Ok(print(&help::keys())),
        "names" => Ok(print(&(session.workspace.names().join(" ") + "\n"))),
        "erase" => {
            rest.split_whitespace()
                .for_each(|name| session.workspace.erase(name));
            Ok(Exit::Done)
        }
        "clear" => {
            session.workspace = Workspace::new();
            Ok(Exit::Done)
        }
        "set" => arguments(session, &split(rest)).map(|arguments| {
            session.flags = arguments.flags;
            session.perform(None)
        }),
        "reset" => {
            session.flags = Default::default();
            Ok(Exit::Done)
        }
        "load" => {
            let (file, flags) = rest.split_at(rest.find(" --").unwrap_or(rest.len()));
            once(
                session,
                &[
                    vec![format!("--load={}", file.replace('"', ""))],
                    split(flags),
                ]
                .concat(),
            )
        }
        "save" => match &split(rest)[..] {
            [file, name] => once(
                session,
                &[
                    "eval".into(),
                    format!("--save={file}"),
                    format!("{name}←{name}"),
                ],
            ),
            _ => Err(Failure::usage(
                ")save takes a file and the name of an array",
            )),
        },
        _ => command_words(&name, rest).and_then(|words| once(session, &words)),
    };
    Some(done.unwrap_or_else(|failure| session.fail(failure)))
}

fn print(text: &str) -> Exit {
    output::print(text);
    Exit::Done
}

/// The first word of `text`, which double quotes hold together, and the rest.
fn first_word(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start();
    let quoted = text.strip_prefix('"').and_then(|rest| rest.split_once('"'));
    quoted
        .or(text.split_once(char::is_whitespace))
        .or((!text.is_empty()).then_some((text, "")))
}

fn split(text: &str) -> Vec<String> {
    std::iter::successors(first_word(text), |(_, rest)| first_word(rest))
        .map(|(word, _)| word.into())
        .collect()
}

/// What the command line would be: the flags that lead, then the rest as one piece of source.
fn command_words(name: &str, mut rest: &str) -> Result<Vec<String>> {
    let mut program = Arguments::command();
    program.build();
    let unknown = || {
        Failure::usage(format!("there is no command ){name}")).with_help(")help lists the commands")
    };
    let command = program.find_subcommand(name).ok_or_else(unknown)?;
    let mut words = vec![name.to_string()];
    if !TAKE_SOURCE.contains(&name) {
        words.extend(split(rest));
        return Ok(words);
    }
    while let Some((flag, after)) =
        first_word(rest).filter(|(word, _)| is_flag(word) && *word != "--")
    {
        let is_it = |own: &&clap::Arg| {
            own.get_long()
                == flag
                    .strip_prefix("--")
                    .or(Some("order").filter(|_| flag == "-n"))
        };
        let takes_value = command
            .get_arguments()
            .find(is_it)
            .is_some_and(|own| own.get_action().takes_values());
        let value = first_word(after).filter(|_| takes_value);
        words.extend(
            [flag]
                .into_iter()
                .chain(value.map(|(value, _)| value))
                .map(String::from),
        );
        rest = value.map_or(after, |(_, after)| after);
    }
    words.extend(["--".into(), rest.trim().into()]);
    Ok(words)
}

/// The arguments that `words` make, on top of the session's own flags.
fn arguments(session: &Session, words: &[String]) -> Result<Arguments> {
    let words: Vec<OsString> = ["obverse".into()]
        .into_iter()
        .chain(words.iter().map(OsString::from))
        .collect();
    let mut arguments = Arguments::read(&words).map_err(|error| match error.use_stderr() {
        true => super::misuse(&error),
        false => Failure::usage("at the prompt, ask for help with )help"),
    })?;
    arguments.flags = arguments.flags.over(&session.flags);
    Ok(arguments)
}

/// Carries out a command with flags that hold for it alone.
fn once(session: &mut Session, words: &[String]) -> Result<Exit> {
    let Arguments { command, flags } = arguments(session, words)?;
    if command.as_ref().is_some_and(Command::reads_standard_input) {
        return Err(Failure::usage("a file is needed after this command"));
    }
    let lasting = std::mem::replace(&mut session.flags, flags);
    let exit = session.perform(command.as_ref());
    session.flags = lasting;
    Ok(exit)
}
