//! The prompt on a terminal, where each line runs on a thread that Ctrl-C can stop.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use rustyline::error::ReadlineError;

use super::editor::{self, Assistant};
use crate::cli::session::Session;
use crate::cli::{guard, output};
use crate::failure::{Exit, Failure};

const PROMPT: &str = "      ";
const TICK: Duration = Duration::from_millis(100);
const STACK: usize = 64 << 20;

pub(super) fn converse(mut session: Session) -> Exit {
    let unusable = |error: &dyn std::fmt::Display| Failure::file(format!("the terminal cannot be used: {error}"));
    let pressed = Arc::new(AtomicBool::new(false));
    if let Err(error) = signal_hook::flag::register(signal_hook::consts::SIGINT, pressed.clone()) {
        return session.fail(unusable(&error));
    }
    let mut editor = match editor::open() {
        Ok(editor) => editor,
        Err(error) => return session.fail(unusable(&error)),
    };
    // History is a convenience, and the prompt works without it.
    let history = editor::history_file()
        .filter(|file| file.parent().is_some_and(|folder| std::fs::create_dir_all(folder).is_ok()));
    history.iter().for_each(|file| drop(editor.load_history(file)));
    output::print_line(concat!(
        "Obverse ",
        env!("CARGO_PKG_VERSION"),
        ". Type )help for help, )keys for the glyphs, )off to leave."
    ));
    loop {
        editor.set_helper(Some(Assistant { workspace: session.workspace.clone() }));
        let text = match editor.readline(PROMPT) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Exit::Done,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => continue,
            Err(error) => return session.fail(unusable(&error)),
        };
        if editor.add_history_entry(text.trim()).unwrap_or(false) {
            history.iter().for_each(|file| drop(editor.append_history(file)));
        }
        pressed.store(false, Ordering::Relaxed);
        for line in text.lines().take_while(|_| !pressed.load(Ordering::Relaxed)) {
            if supervise(&mut session, line, &pressed).is_none() {
                return Exit::Done;
            }
        }
    }
}

/// Runs a line in a copy of the session, which then takes its place. Work that does not stop
/// when told is left behind with its copy, so the session is as it was before the line.
fn supervise(session: &mut Session, line: &str, pressed: &AtomicBool) -> Option<Exit> {
    let (stop, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
    let (mut copy, line) = (session.clone(), line.to_owned());
    copy.workspace.set_interrupt(stop.clone());
    let work = move || {
        let exit = super::enter(&mut copy, &line);
        copy.workspace.set_interrupt(Arc::default());
        sender.send((copy, exit)).ok();
    };
    if let Err(error) = std::thread::Builder::new().stack_size(STACK).spawn(work) {
        return Some(session.fail(Failure::limit(format!("the work cannot be started: {error}"))));
    }
    let start = Instant::now();
    let mut due = session.flags.limits().timeout.map(|timeout| (timeout, guard::timed_out()));
    let outcome = loop {
        match receiver.recv_timeout(TICK) {
            Ok(done) => break Ok(done),
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                break Err(Failure::limit("a fault in Obverse stopped the work"));
            }
            Err(mpsc::RecvTimeoutError::Timeout) => {}
        }
        let elapsed = start.elapsed();
        if pressed.load(Ordering::Relaxed) && !stop.swap(true, Ordering::Relaxed) {
            due = Some((elapsed, Failure::limit("interrupted")));
        }
        if let Some((_, failure)) = due.take_if(|(time, _)| elapsed > time.saturating_add(guard::GRACE)) {
            stop.store(true, Ordering::Relaxed);
            break Err(failure);
        }
        output::show_progress(elapsed);
    };
    output::clear_progress();
    match outcome {
        Ok((copy, exit)) => {
            *session = copy;
            exit
        }
        Err(failure) => Some(session.fail(failure)),
    }
}
