//! The last resorts: when time or memory runs out, or the program is at fault, it still ends with a message.

use std::io::{self, IsTerminal};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::arguments::Format;
use super::output;
use crate::failure::{Exit, Failure, Result};
use crate::files;

/// How long work has to notice a timeout or an interrupt by itself.
pub(super) const GRACE: Duration = Duration::from_millis(500);

static FORMAT: OnceLock<Format> = OnceLock::new();
/// Whether the answer is being written. The thread that ends the program holds the lock until it has.
static IS_SETTLED: Mutex<bool> = Mutex::new(false);

/// Reports a failure together with the work that was done before it.
type Salvage = Box<dyn FnOnce(Failure) -> Exit + Send>;
static SALVAGE: Mutex<Option<Salvage>> = Mutex::new(None);

/// Has `salvage` report the timeout, if the watch must end the program.
pub(super) fn on_timeout(salvage: Option<Salvage>) {
    *SALVAGE.lock().unwrap_or_else(PoisonError::into_inner) = salvage;
}

pub(super) fn install(format: Format) {
    FORMAT.get_or_init(|| format);
    obverse::Allocator::when_exhausted(out_of_memory);
    // `survive` reports a panic in the form that was asked for.
    panic::set_hook(Box::new(|panic| {
        if std::env::var_os("RUST_BACKTRACE").is_some_and(|setting| setting != "0") {
            output::warn(&format!(
                "{panic}\n{}\n",
                std::backtrace::Backtrace::capture()
            ));
        }
    }));
}

/// It writes fixed texts, since there may be no memory to make one.
fn out_of_memory() {
    if super::prompt::rescue() {
        return;
    }
    files::discard_unfinished();
    static ENDING: Mutex<()> = Mutex::new(());
    let _only_once = ENDING.lock();
    if FORMAT.get() == Some(&Format::Json) {
        output::print_unbuffered(
            "{\"error\":{\"kind\":\"limit\",\"message\":\"the system has no more memory to give\"}}\n",
        );
    } else {
        output::warn("limit error: the system has no more memory to give\n");
    }
    std::process::exit(Exit::Undecided as i32);
}

pub(super) fn exhausted() -> Failure {
    Failure::limit("the system has no more memory to give")
}

/// From now on, a signal that ends the program first removes any file that is half written.
/// The prompt handles Ctrl-C by itself.
pub(super) fn discard_on_signals(is_prompt: bool) {
    #[cfg(unix)]
    {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
        static STARTED: std::sync::Once = std::sync::Once::new();
        STARTED.call_once(|| {
            // A signal that `nohup` or a shell has turned off stays off.
            let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
            let mask = status.lines().find_map(|line| {
                u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok()
            });
            let is_fatal = |&signal: &i32| {
                mask.unwrap_or(0) >> (signal - 1) & 1 == 0 && !(is_prompt && signal == SIGINT)
            };
            let fatal: Vec<i32> = [SIGHUP, SIGINT, SIGTERM]
                .into_iter()
                .filter(is_fatal)
                .collect();
            let (ready, is_ready) = std::sync::mpsc::channel();
            let listen = move || {
                let mut signals = signal_hook::iterator::Signals::new(fatal).ok()?;
                ready.send(()).ok();
                let signal = signals.forever().next()?;
                files::discard_unfinished();
                signal_hook::low_level::emulate_default_handler(signal).ok()
            };
            std::thread::Builder::new().spawn(listen).ok();
            is_ready.recv().ok();
        });
    }
    let _ = is_prompt;
}

pub(super) fn timed_out() -> Failure {
    Failure::limit("the time allowed has run out").with_help("raise --timeout")
}

/// Shows progress, and ends the program soon after `timeout`, even in a step that does not watch the clock.
/// Progress is not shown over source that `is_typed` on standard input.
pub(super) fn watch(timeout: Option<Duration>, format: Format, is_typed: bool) {
    const TICK: Duration = Duration::from_millis(100);
    let (start, has_terminal) = (
        Instant::now(),
        !is_typed && io::stderr().is_terminal() && io::stdout().is_terminal(),
    );
    let watch = move || {
        loop {
            std::thread::sleep(TICK);
            let is_settled = IS_SETTLED.lock().unwrap_or_else(PoisonError::into_inner);
            if *is_settled {
                return;
            }
            if KEEPS_TIME.load(Ordering::Relaxed)
                && timeout.is_some_and(|timeout| start.elapsed() > timeout.saturating_add(GRACE))
            {
                let salvage = SALVAGE
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .take();
                let exit = salvage.map_or_else(
                    || output::fail(&timed_out(), format),
                    |salvage| salvage(timed_out()),
                );
                std::process::exit(exit as i32);
            }
            if has_terminal {
                output::show_progress(start.elapsed());
            }
        }
    };
    // Without the thread, the library still stops at its next look at the clock.
    if timeout.is_some() || has_terminal {
        std::thread::Builder::new().spawn(watch).ok();
    }
}

static KEEPS_TIME: AtomicBool = AtomicBool::new(true);

/// Leaves the timeout to the work itself. The watch still shows progress.
pub(super) fn keep_no_time() {
    KEEPS_TIME.store(false, Ordering::Relaxed);
}

/// Calls off the watch, so that it never cuts an answer or a saved file short.
pub(super) fn settle() {
    *IS_SETTLED.lock().unwrap_or_else(PoisonError::into_inner) = true;
}

/// Turns a panic into a failure to answer. Libraries panic when they cannot have a stack or a thread.
pub(super) fn survive<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        Err(match text.unwrap_or_default() {
            text if ["allocate stack", "thread pool", "capacity overflow"]
                .iter()
                .any(|sign| text.contains(sign)) =>
            {
                exhausted()
            }
            text => Failure::limit(format!("a fault in Obverse stopped the work: {text}"))
                .with_help("please report it, with the command that you ran"),
        })
    })
}
