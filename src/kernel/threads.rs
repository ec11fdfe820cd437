//! Sharing numbered tasks among threads. The tasks depend on shapes alone, so results do too.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::{Bailout, Outcome};
use crate::{host, limits};

/// Less work than this, in vector operations on items, is done before another thread would wake.
pub(super) const WORTH_THREADS: usize = 1 << 19;

/// What the threads of one job share.
pub(super) struct Job {
    next: AtomicUsize,
    bailout: OnceLock<Bailout>,
}

impl Job {
    /// Whether some task has failed, so that nothing should wait for another.
    pub(super) fn has_stopped(&self) -> bool {
        self.bailout.get().is_some()
    }
}

/// Does each task once, starting them in order. Each thread has its own state, from `start`.
/// The states are given back in no set order.
pub(super) fn share<S: Send>(
    tasks: usize,
    work: usize,
    start: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize, &Job) -> Outcome<()> + Sync,
) -> Outcome<Vec<S>> {
    let states = Mutex::new(Vec::new());
    let job = Job {
        next: AtomicUsize::new(0),
        bailout: OnceLock::new(),
    };
    let take_tasks = || {
        let mut state = None;
        while !job.has_stopped() {
            let index = job.next.fetch_add(1, Ordering::Relaxed);
            if index >= tasks {
                break;
            }
            // The limits belong to the calling thread, which is why it takes part.
            let outcome = limits::poll().map_err(Bailout::from);
            if let Err(bailout) =
                outcome.and_then(|()| task(state.get_or_insert_with(&start), index, &job))
            {
                job.bailout.get_or_init(|| bailout);
            }
        }
        super::simd::drain();
        states
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(state);
    };
    host::together(tasks.min(work / (WORTH_THREADS / 2)), &take_tasks);
    let states = states.into_inner().unwrap_or_else(PoisonError::into_inner);
    job.bailout.into_inner().map_or(Ok(states), Err)
}
