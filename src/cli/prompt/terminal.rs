//! The prompt on a terminal.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;

use super::editor::{self, Assistant};
use super::worker::Supervisor;
use crate::cli::output;
use crate::cli::session::Session;
use crate::failure::{Exit, Failure};

const PROMPT: &str = "      ";

pub(super) fn converse(mut session: Session) -> Exit {
    let unusable = |error: &dyn std::fmt::Display| {
        Failure::file(format!("the terminal cannot be used: {error}"))
    };
    let pressed = Arc::new(AtomicBool::new(false));
    if let Err(error) = signal_hook::flag::register(signal_hook::consts::SIGINT, pressed.clone()) {
        return session.fail(unusable(&error));
    }
    let mut editor = match editor::open() {
        Ok(editor) => editor,
        Err(error) => return session.fail(unusable(&error)),
    };
    // History is a convenience, and the prompt works without it.
    let history = editor::history_file().filter(|file| {
        file.parent()
            .is_some_and(|folder| std::fs::create_dir_all(folder).is_ok())
    });
    history
        .iter()
        .for_each(|file| drop(editor.load_history(file)));
    output::print_line(concat!(
        "Obverse ",
        env!("CARGO_PKG_VERSION"),
        ". Type )help for help, )keys for the glyphs, )off to leave."
    ));
    let mut worker = Supervisor::new(true);
    loop {
        editor.set_helper(Some(Assistant {
            workspace: session.workspace.clone(),
        }));
        let text = match editor.readline(PROMPT) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Exit::Done,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => continue,
            Err(error) => return session.fail(unusable(&error)),
        };
        if editor.add_history_entry(text.trim()).unwrap_or(false) {
            history
                .iter()
                .for_each(|file| drop(editor.append_history(file)));
        }
        // The workspace's arrays can be freed only once the editor lets go of them.
        editor.set_helper(None);
        pressed.store(false, Ordering::Relaxed);
        for line in text
            .lines()
            .take_while(|_| !pressed.load(Ordering::Relaxed))
        {
            if worker.run(&mut session, line, &pressed).is_none() {
                return Exit::Done;
            }
        }
        // Ctrl-C makes the terminal drop the rest of a paste. The editor has read ahead, perhaps into the middle of a line.
        if let Some(mut fresh) = pressed
            .load(Ordering::Relaxed)
            .then(editor::open)
            .and_then(Result::ok)
        {
            std::mem::swap(fresh.history_mut(), editor.history_mut());
            editor = fresh;
        }
    }
}
