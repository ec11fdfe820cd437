//! A workspace with the flags that it runs under, and the ways in and out of it.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::CommandFactory;
use obverse::{Array, Dialect, Workspace, ascii};
use serde::Serialize;

use super::arguments::{Arguments, Command, Flags, Format, Question, Source};
use super::{diagnostic, guard, hints, output, text};
use crate::failure::{Exit, Failure, Result};
use crate::files::{self, Loaded};
use crate::report::{self, Page, words};

#[derive(Clone)]
pub(super) struct Session {
    pub(super) workspace: Workspace,
    pub(super) flags: Flags,
    /// At the prompt, what stops the line that is running.
    pub(super) stop: Option<Arc<AtomicBool>>,
}

impl Session {
    pub(super) fn new(flags: Flags) -> Self {
        Self {
            workspace: Workspace::new(),
            flags,
            stop: None,
        }
    }

    /// Carries out a command, or without one only what the flags ask for, and reports any failure.
    pub(super) fn perform(&mut self, command: Option<&Command>) -> Exit {
        if let Some(Command::Translate {
            from: Some(from), ..
        }) = command
        {
            self.flags.dialect = *from;
        }
        if self.flags.save.is_some()
            || matches!(command, Some(Command::Review(how)) if how.fix)
            || matches!(
                command,
                Some(Command::Ask(Question::Prove {
                    certificate: Some(_),
                    ..
                }))
            )
        {
            guard::discard_on_signals(self.stop.is_some() && std::io::stdin().is_terminal());
        }
        let result = guard::survive(|| {
            self.prepare()?;
            command.map_or(Ok(Exit::Done), |command| self.dispatch(command))
        });
        result.unwrap_or_else(|failure| self.fail(failure))
    }

    pub(super) fn fail(&self, failure: Failure) -> Exit {
        guard::settle();
        output::fail(&self.explained(failure), self.flags.format)
    }

    /// The failure with any hints, and in words if source is.
    pub(super) fn explained(&self, mut failure: Failure) -> Failure {
        // Work that runs short of memory is stopped by an interrupt.
        if super::prompt::is_short_of_memory() {
            failure = guard::exhausted();
        }
        if self.flags.dialect == Dialect::Obverse {
            hints::add(&mut failure, self.flags.ascii);
        }
        if self.in_words() {
            diagnostic::in_words(&mut failure);
        }
        failure
    }

    /// Applies the settings, and takes in the files that the flags name. Each is read once.
    fn prepare(&mut self) -> Result<()> {
        ascii::enable(self.flags.ascii);
        let mut limits = self.flags.limits();
        // A single command has no workspace to lose, so it tries for the memory.
        limits.checks_free_memory = self.stop.is_some();
        self.workspace.set_limits(limits);
        self.workspace
            .set_interrupt(self.stop.clone().unwrap_or_default());
        self.workspace.set_plain(self.flags.plain);
        for (name, path) in std::mem::take(&mut self.flags.load) {
            if self.glyphs(&name) != name {
                return Err(Failure::usage(format!(
                    "with --ascii, {name} is a word of the language and not a name"
                )));
            }
            let Loaded { array, notes } =
                files::load(&path, &self.flags.table, self.flags.limits().memory)?;
            notes
                .iter()
                .for_each(|note| output::warn(&format!("{}: {note}\n", files::name(&path))));
            self.workspace.set(&name, array)?;
        }
        for path in std::mem::take(&mut self.flags.laws) {
            self.with_file(&path, |session, text| {
                let mut options = session.options();
                options.dialect = Dialect::Obverse;
                Ok(session.workspace.add_laws(text, &options)?)
            })?;
        }
        Ok(())
    }

    fn dispatch(&mut self, command: &Command) -> Result<Exit> {
        use Question::{Check, Identity, Laws, Parts, Verify};
        if self.flags.confirm
            && matches!(
                command,
                Command::Ask(Identity(_) | Parts(_) | Check(_) | Verify(_) | Laws { .. })
            )
        {
            return Err(Failure::usage(
                "this command gives nothing for --confirm to run",
            ));
        }
        match command {
            Command::Eval(source) => self.evaluate(&self.source(source)?),
            Command::Run(file) => self.with_file(file.path(), Self::evaluate),
            _ if self.flags.save.is_some() || self.flags.format == Format::Csv => Err(
                Failure::usage("--save and --format csv are for the array that eval or run gives"),
            ),
            Command::Ask(question) => self.ask(question),
            Command::Review(how) => self.review(how),
            Command::Translate { source, to, .. } => self.translate(&self.source(source)?, to),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "obverse", &mut script);
                output::write(|out| out.write_all(&script));
                Ok(Exit::Done)
            }
        }
    }

    /// Whether source is spelled in words. The other dialects have none.
    pub(super) fn in_words(&self) -> bool {
        self.flags.ascii && self.flags.dialect == Dialect::Obverse
    }

    pub(super) fn glyphs(&self, text: &str) -> String {
        if self.in_words() {
            ascii::to_glyphs(text)
        } else {
            text.into()
        }
    }

    pub(super) fn options(&self) -> obverse::Options {
        let mut options = self.flags.options();
        options.assume = options
            .assume
            .iter()
            .map(|text| self.glyphs(text))
            .collect();
        options.variable = options.variable.map(|name| self.glyphs(&name));
        options
    }

    pub(super) fn source(&self, source: &Source) -> Result<String> {
        let standard =
            || files::read_source(Path::new(files::STANDARD), self.flags.limits().source);
        Ok(self.glyphs(&source.expr.clone().map_or_else(standard, Ok)?))
    }

    /// Does `work` on the source in a file, which its failure then names.
    pub(super) fn with_file<T>(
        &mut self,
        path: &Path,
        work: impl FnOnce(&mut Self, &str) -> Result<T>,
    ) -> Result<T> {
        let text = self.glyphs(&files::read_source(path, self.flags.limits().source)?);
        work(self, &text).map_err(|failure| failure.in_file(&files::name(path), &text))
    }

    pub(super) fn save(&self, path: &Path, array: &Array) -> Result<()> {
        // The prompt may have given up on this line long ago.
        match self
            .stop
            .as_ref()
            .is_some_and(|stop| stop.load(Ordering::Relaxed))
        {
            true => Err(Failure::limit("interrupted")),
            false => files::save(path, array),
        }
    }

    /// Prints an answer in the format that was asked for.
    pub(super) fn show(&self, answer: &impl Serialize, page: Page, in_words: bool) {
        guard::settle();
        self.print(answer, page, in_words);
    }

    /// As `show`, for a part of an answer, after which the work goes on under the same watch.
    pub(super) fn print(&self, answer: &impl Serialize, mut page: Page, in_words: bool) {
        if in_words {
            words::page(&mut page);
        }
        match self.flags.format {
            Format::Json if in_words => {
                let mut json = serde_json::json!(answer);
                words::json(&mut json);
                output::print_json(&json);
            }
            Format::Json => output::print_json(answer),
            Format::Markdown => output::print(&report::markdown::render(&page)),
            Format::Html => output::print(&report::html::render(&page)),
            Format::Text | Format::Csv => {
                output::print(&text::render(&page.blocks, output::has_colour()))
            }
        }
    }
}
