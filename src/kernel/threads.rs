//! Sharing numbered tasks among threads. The tasks depend on shapes alone, so results do too.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Outcome, Trouble};
use crate::limits;

/// Less work than this, in vector operations on items, is done before another thread would wake.
pub(super) const WORTH_THREADS: usize = 1 << 19;

/// What the threads of one job share.
pub(super) struct Crew {
    next: AtomicUsize,
    trouble: OnceLock<Trouble>,
}

impl Crew {
    /// Whether some task has failed, so that nothing should wait for another.
    pub(super) fn has_stopped(&self) -> bool {
        self.trouble.get().is_some()
    }
}

/// Does each task once, starting them in order. Each thread has its own state, from `start`.
pub(super) fn share<S>(
    tasks: usize,
    work: usize,
    start: impl Fn() -> S + Sync,
    task: impl Fn(&mut S, usize, &Crew) -> Outcome<()> + Sync,
) -> Outcome<()> {
    let crew = Crew { next: AtomicUsize::new(0), trouble: OnceLock::new() };
    let labour = || {
        let mut state = None;
        while !crew.has_stopped() {
            let index = crew.next.fetch_add(1, Ordering::Relaxed);
            if index >= tasks {
                break;
            }
            // The limits belong to the calling thread, which is why it takes part.
            let outcome = limits::poll().map_err(Trouble::from);
            if let Err(trouble) = outcome.and_then(|()| task(state.get_or_insert_with(&start), index, &crew)) {
                crew.trouble.get_or_init(|| trouble);
            }
        }
        super::simd::drain();
    };
    if tasks > 1 && work >= WORTH_THREADS {
        let helpers = rayon::current_num_threads().min(tasks).min(2 * work / WORTH_THREADS) - 1;
        rayon::in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| labour()));
            labour();
        });
    } else {
        labour();
    }
    crew.trouble.into_inner().map_or(Ok(()), Err)
}
