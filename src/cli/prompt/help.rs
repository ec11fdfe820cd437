//! `)help` and `)keys`.

use clap::CommandFactory;
use obverse::ascii::{Symbol, symbols, to_words};
use obverse::keys;
use obverse::report::verdicts::with_evidence;

use crate::cli::arguments::Arguments;
use crate::cli::session::Session;
use crate::failure::{Failure, Result};

/// The prompt's own commands, with their arguments and what they do.
pub(super) const OWN: [(&str, &str, &str); 10] = [
    (
        "load",
        "NAME=FILE",
        "Load an array from CSV, TSV, JSON or .npy",
    ),
    ("save", "FILE NAME", "Save an array"),
    ("names", "", "List the names that are defined"),
    ("erase", "NAME...", "Forget names"),
    ("clear", "", "Forget all names and added laws"),
    (
        "set",
        "FLAG...",
        "Keep flags for later lines, as in )set --steps",
    ),
    ("reset", "", "Drop all flags"),
    ("keys", "", "List each glyph with its key and its word"),
    (
        "help",
        "[TOPIC]",
        "Explain a glyph, a word, a law or a command",
    ),
    ("off", "", "Leave, as Ctrl-D does"),
];

/// The commands that the command line has too, with what each does.
pub(super) fn shared() -> Vec<(String, String)> {
    let entry = |command: &clap::Command| {
        (
            command.get_name().into(),
            command
                .get_about()
                .map(ToString::to_string)
                .unwrap_or_default(),
        )
    };
    Arguments::command()
        .get_subcommands()
        .filter(|command| command.get_name() != "completions")
        .map(entry)
        .collect()
}

fn overview() -> String {
    let own = OWN
        .iter()
        .map(|(name, arguments, about)| (format!("{name} {arguments}"), about.to_string()));
    let lines: String = shared()
        .into_iter()
        .chain(own)
        .map(|(name, about)| format!("  ){name:16}{about}\n"))
        .collect();
    format!(
        "Type a sentence to evaluate it, or a command. Flags go before the source, as in )inverse --steps *\n\n{lines}\n\
         For a glyph, type a backtick and its key, or its name and Tab. Ctrl-C stops a computation.\n"
    )
}

pub(super) fn keys() -> String {
    let entry = |symbol: &Symbol| {
        let key = keys::key(symbol.glyph)
            .map(|key| format!("`{key}"))
            .unwrap_or_default();
        format!("{:2} {key:2} {:13}", symbol.glyph, symbol.word)
    };
    let entries: Vec<String> = symbols()
        .iter()
        .filter(|symbol| !symbol.glyph.is_ascii() && symbol.glyph != symbol.word)
        .map(entry)
        .collect();
    entries
        .chunks(4)
        .map(|row| row.concat().trim_end().to_string() + "\n")
        .collect()
}

fn explain(symbol: &Symbol) -> String {
    let mut lines = vec![symbol.glyph.to_string()];
    lines[0].extend((symbol.word != symbol.glyph).then(|| format!("   word {}", symbol.word)));
    lines[0].extend(
        keys::key(symbol.glyph)
            .filter(|_| !symbol.glyph.is_ascii())
            .map(|key| format!("   key `{key}")),
    );
    lines[0].extend(symbol.ranks.iter().map(|ranks| format!("   ranks {ranks}")));
    let width = symbol
        .uses
        .iter()
        .map(|(form, _)| form.chars().count())
        .max()
        .unwrap_or(0);
    lines.extend(
        symbol
            .uses
            .iter()
            .map(|(form, name)| format!("  {form:width$}   {name}")),
    );
    lines.join("\n") + "\n"
}

pub(super) fn help(session: &Session, topic: &str) -> Result<String> {
    if topic.is_empty() {
        return Ok(overview());
    }
    let name = topic.trim_start_matches(')');
    let mut text = String::new();
    text.extend(
        shared()
            .iter()
            .filter(|(own, _)| own == name)
            .map(|(name, about)| format!("){name}   {about}\n")),
    );
    text.extend(
        OWN.iter()
            .filter(|(own, ..)| *own == name)
            .map(|(name, arguments, about)| format!("){name} {arguments}   {about}\n")),
    );
    let is_meant = |symbol: &&Symbol| {
        symbol.glyph.eq_ignore_ascii_case(topic)
            || symbol.word == topic
            || symbol.uses.iter().any(|(_, name)| *name == topic)
    };
    text.extend(symbols().iter().filter(is_meant).map(explain));
    if !text.is_empty() {
        return Ok(text);
    }
    let mut laws = session.workspace.laws(None, &Default::default())?;
    let is_exact = laws.iter().any(|law| law.name == topic);
    laws.retain(|law| {
        if is_exact {
            law.name == topic
        } else {
            law.name.contains(topic)
        }
    });
    let spelled = |law: &str| {
        if session.flags.ascii {
            to_words(law)
        } else {
            law.into()
        }
    };
    text.extend(
        laws.iter()
            .map(|law| format!("{}: {}\n", law.name, spelled(&with_evidence(law)))),
    );
    let unknown = || {
        Failure::usage(format!("{topic} is not a glyph, a law or a command"))
            .with_help(")keys and )laws list them")
    };
    Some(text)
        .filter(|text| !text.is_empty())
        .ok_or_else(unknown)
}
