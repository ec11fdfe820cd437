//! Running each line on another thread, so that the workspace outlives an interrupt, a timeout or a lack of memory.
//!
//! A line runs in a copy of the session, which then takes the session's place. Work that cannot be stopped is left
//! behind with its thread and its copy, and the session is as it was before the line.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::cli::session::Session;
use crate::cli::{guard, output};
use crate::failure::{Exit, Failure, Result};
use crate::files;

const TICK: Duration = Duration::from_millis(100);
const STACK: usize = 64 << 20;
/// Memory that is set aside, untouched, for work to wind up in once the system has refused it more.
const RESERVE: usize = 128 << 20;

/// What the allocator needs in order to stop the running line.
struct Lifeline {
    reserve: Vec<u8>,
    stop: Arc<AtomicBool>,
}

static LIFELINE: Mutex<Option<Lifeline>> = Mutex::new(None);
static IS_SHORT: AtomicBool = AtomicBool::new(false);

thread_local!(static IS_SUPERVISOR: Cell<bool> = const { Cell::new(false) });

fn lifeline() -> MutexGuard<'static, Option<Lifeline>> {
    LIFELINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether the running line has been refused memory.
pub(in crate::cli) fn is_short_of_memory() -> bool {
    IS_SHORT.load(Ordering::Relaxed)
}

/// Called by the allocator when it is refused. Gives whether to ask again, since the reserve has been freed.
/// If that was not enough, the working thread stops here for good, and the prompt goes on without it.
pub(in crate::cli) fn rescue() -> bool {
    let has_freed = {
        let mut lifeline = lifeline();
        let Some(Lifeline { reserve, stop }) = lifeline.as_mut() else {
            return false;
        };
        IS_SHORT.store(true, Ordering::Relaxed);
        stop.store(true, Ordering::Relaxed);
        std::mem::take(reserve).capacity() > 0
    };
    while !has_freed && !IS_SUPERVISOR.get() {
        std::thread::sleep(Duration::from_secs(3600));
    }
    has_freed
}

/// The ends of the channels to a thread that runs lines.
struct Thread {
    lines: Sender<(Session, String)>,
    results: Receiver<(Session, Option<Exit>)>,
}

impl Thread {
    fn start() -> Result<Self> {
        let ((lines, inbox), (outbox, results)) =
            (mpsc::channel::<(Session, String)>(), mpsc::channel());
        let work = move || {
            inbox.into_iter().try_for_each(|(mut session, line)| {
                let exit = super::enter(&mut session, &line);
                session.workspace.set_interrupt(Arc::default());
                outbox.send((session, exit)).ok()
            })
        };
        let started = std::thread::Builder::new().stack_size(STACK).spawn(work);
        started.map_err(|error| Failure::limit(format!("the work cannot be started: {error}")))?;
        Ok(Self { lines, results })
    }
}

pub(super) struct Supervisor {
    thread: Option<Thread>,
    shows_progress: bool,
}

impl Supervisor {
    pub(super) fn new(shows_progress: bool) -> Self {
        IS_SUPERVISOR.set(true);
        Self {
            thread: None,
            shows_progress,
        }
    }

    /// Carries out a line until it ends or `pressed` is set. There is no code for a line that asks to leave.
    pub(super) fn run(
        &mut self,
        session: &mut Session,
        line: &str,
        pressed: &AtomicBool,
    ) -> Option<Exit> {
        let outcome = self.supervise(session, line, pressed);
        output::clear_progress();
        let exit = match outcome {
            Ok((copy, exit)) => {
                *session = copy;
                exit
            }
            Err(failure) => {
                files::discard_unfinished();
                Some(session.fail(failure))
            }
        };
        IS_SHORT.store(false, Ordering::Relaxed);
        exit
    }

    fn supervise(
        &mut self,
        session: &Session,
        line: &str,
        pressed: &AtomicBool,
    ) -> Result<(Session, Option<Exit>)> {
        let thread = self.thread.take().map_or_else(Thread::start, Ok)?;
        let stop = Arc::new(AtomicBool::new(false));
        let mut reserve = lifeline()
            .take()
            .map(|lifeline| lifeline.reserve)
            .unwrap_or_default();
        // Where memory is tight, the line needs it more.
        if reserve.capacity() == 0 && obverse::Allocator::has_room(4 * RESERVE) {
            reserve.reserve_exact(RESERVE);
        }
        *lifeline() = Some(Lifeline {
            reserve,
            stop: stop.clone(),
        });
        thread
            .lines
            .send((
                Session {
                    stop: Some(stop.clone()),
                    ..session.clone()
                },
                line.into(),
            ))
            .ok();

        let start = Instant::now();
        let mut due = session
            .flags
            .limits()
            .timeout
            .map(|timeout| (timeout, guard::timed_out()));
        let mut is_stopping = false;
        loop {
            match thread.results.recv_timeout(TICK) {
                Ok(done) => {
                    self.thread = Some(thread);
                    return Ok(done);
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Failure::limit("a fault in Obverse stopped the work"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let elapsed = start.elapsed();
            if !is_stopping && (pressed.load(Ordering::Relaxed) || is_short_of_memory()) {
                is_stopping = true;
                stop.store(true, Ordering::Relaxed);
                files::discard_unfinished();
                // Freeing a full memory takes a while, and the next line needs it free.
                let patience = if is_short_of_memory() {
                    4 * guard::GRACE
                } else {
                    Duration::ZERO
                };
                due = Some((elapsed + patience, Failure::limit("interrupted")));
            }
            if let Some((_, failure)) =
                due.take_if(|(time, _)| elapsed > time.saturating_add(guard::GRACE))
            {
                stop.store(true, Ordering::Relaxed);
                return Err(failure);
            }
            if self.shows_progress {
                output::show_progress(elapsed);
            }
        }
    }
}
