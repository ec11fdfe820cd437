//! The line editor: backtick keys, completion, colour and history.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::{AnsiColor, Style};
use obverse::Workspace;
use obverse::ascii::{Symbol, symbols};
use obverse::keys;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{
    Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Context, Event, EventContext,
    EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::help;
use crate::cli::output;

pub(super) type Editor = rustyline::Editor<Assistant, FileHistory>;

pub(super) fn open() -> rustyline::Result<Editor> {
    let colour = if output::has_colour() {
        ColorMode::Enabled
    } else {
        ColorMode::Disabled
    };
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(colour)
        .max_history_size(5000)?;
    let mut editor = Editor::with_config(config.build())?;
    editor.bind_sequence(
        Event::Any,
        EventHandler::Conditional(Box::<Backtick>::default()),
    );
    Ok(editor)
}

/// Where lines are kept between runs. An empty `OBVERSE_HISTORY` keeps none.
pub(super) fn history_file() -> Option<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    if std::env::var_os("OBVERSE_HISTORY").is_some() {
        return variable("OBVERSE_HISTORY");
    }
    let state =
        variable("XDG_STATE_HOME").or_else(|| Some(std::env::home_dir()?.join(".local/state")))?;
    Some(state.join("obverse/history"))
}

#[derive(Default)]
struct Backtick {
    is_pending: AtomicBool,
}

impl ConditionalEventHandler for Backtick {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext<'_>) -> Option<Cmd> {
        let was_pending = self.is_pending.swap(false, Ordering::Relaxed);
        let &KeyEvent(KeyCode::Char(key), Modifiers::NONE) = event.get(0)? else {
            return None;
        };
        match (was_pending, key) {
            (true, ' ') => Some(Cmd::Insert(1, "`".into())),
            (true, _) => Some(Cmd::Insert(
                1,
                keys::glyph(key).map_or_else(|| format!("`{key}"), String::from),
            )),
            (false, '`') => {
                self.is_pending.store(true, Ordering::Relaxed);
                Some(Cmd::Noop)
            }
            (false, _) => None,
        }
    }
}

pub(super) struct Assistant {
    pub(super) workspace: Workspace,
}

fn choices(start: &str, all: impl IntoIterator<Item = String>) -> Vec<Pair> {
    let fitting = all.into_iter().filter(|choice| choice.starts_with(start));
    fitting
        .map(|choice| Pair {
            display: choice.clone(),
            replacement: choice,
        })
        .collect()
}

/// The glyph whose word or name is `start`, or else all whose word or name begins so.
fn glyphs(start: &str) -> Vec<Pair> {
    let names = |symbol: &'static Symbol| {
        [symbol.word]
            .into_iter()
            .chain(symbol.uses.iter().map(|(_, name)| *name))
    };
    let tests: [&dyn Fn(&'static Symbol) -> bool; 3] = [
        &|symbol| symbol.word == start,
        &|symbol| names(symbol).any(|name| name == start),
        &|symbol| names(symbol).any(|name| name.starts_with(start)),
    ];
    let pair = |symbol: &Symbol| Pair {
        display: format!("{} {}", symbol.glyph, symbol.word),
        replacement: symbol.glyph.into(),
    };
    let mut found = tests.iter().map(|test| {
        symbols()
            .iter()
            .filter(|symbol| test(symbol))
            .map(pair)
            .collect::<Vec<_>>()
    });
    found.find(|pairs| !pairs.is_empty()).unwrap_or_default()
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = line.get(..cursor).unwrap_or_default();
        let order = before.trim_start().strip_prefix(')');
        let (start, pairs) = match order.map(|order| order.split_once(' ').ok_or(order)) {
            Some(Err(start)) => {
                let own = help::OWN.iter().map(|(name, ..)| name.to_string());
                (
                    start,
                    choices(
                        start,
                        help::shared().into_iter().map(|(name, _)| name).chain(own),
                    ),
                )
            }
            Some(Ok(("help", start))) => {
                let laws = self
                    .workspace
                    .laws(None, &Default::default())
                    .unwrap_or_default();
                let words = symbols().iter().map(|symbol| symbol.word.to_string());
                (
                    start,
                    choices(start, laws.into_iter().map(|law| law.name).chain(words)),
                )
            }
            Some(Ok(("run" | "check" | "verify" | "laws" | "load" | "save", _))) => {
                return FilenameCompleter::new().complete(line, cursor, context);
            }
            _ => {
                let word = &before[before
                    .trim_end_matches(|char: char| char.is_alphanumeric() || char == '_')
                    .len()..];
                let start = word.trim_start_matches(|char: char| char.is_ascii_digit());
                let pairs = [choices(start, self.workspace.names()), glyphs(start)].concat();
                (start, if start.is_empty() { Vec::new() } else { pairs })
            }
        };
        Ok((cursor - start.len(), pairs))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (mut out, mut last, mut in_quotes, mut in_comment) =
            (String::new(), Style::new(), false, false);
        for char in line.chars() {
            in_comment = char != '\n' && (in_comment || (char == '⍝' && !in_quotes));
            in_quotes ^= char == '\'' && !in_comment;
            let style = match symbols()
                .iter()
                .find(|symbol| symbol.glyph.chars().eq([char]))
            {
                _ if in_comment => Style::new().dimmed(),
                _ if in_quotes || char == '\'' => AnsiColor::Green.on_default(),
                Some(symbol) if symbol.ranks.is_some() => AnsiColor::Cyan.on_default(),
                Some(_) if !matches!(char, '¯' | '.') => AnsiColor::Magenta.on_default(),
                _ => Style::new(),
            };
            out.extend((style != last).then(|| format!("{last:#}{style}")));
            out.push(char);
            last = style;
        }
        format!("{out}{last:#}").into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::Helper for Assistant {}
