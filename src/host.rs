//! The clock and the threads, which a host such as a browser does not have.
//!
//! Nothing else in the library reaches for either. Without the feature `threads`, all work is done in turn on the
//! calling thread, with the same results. Without `clock`, time is unknown: no timeout ends, and `⎕time` is an error.

use std::time::{Duration, Instant};

#[cfg(feature = "threads")]
use rayon::prelude::*;

/// A moment from which time is measured.
#[derive(Clone, Copy)]
pub(crate) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self(cfg!(feature = "clock").then(Instant::now))
    }

    pub(crate) fn elapsed(self) -> Option<Duration> {
        self.0.map(|start| start.elapsed())
    }

    pub(crate) fn has_passed(self, time: Duration) -> bool {
        self.elapsed().is_some_and(|elapsed| elapsed >= time)
    }
}

/// The processor time that the whole process has used.
pub(crate) fn processor_time() -> Option<Duration> {
    #[cfg(feature = "clock")]
    return cpu_time::ProcessTime::try_now()
        .ok()
        .map(|time| time.as_duration());
    #[cfg(not(feature = "clock"))]
    None
}

/// `f` of each item, in order, shared among the threads.
pub(crate) fn map<T: Sync, U: Send>(items: &[T], f: impl Fn(&T) -> U + Sync) -> Vec<U> {
    #[cfg(feature = "threads")]
    return items.par_iter().map(&f).collect();
    #[cfg(not(feature = "threads"))]
    items.iter().map(f).collect()
}

/// Runs `work` on this thread, and at the same time on others, up to `most` in all.
pub(crate) fn together(most: usize, work: &(dyn Fn() + Sync)) {
    #[cfg(feature = "threads")]
    if most > 1 {
        return rayon::in_place_scope(|scope| {
            (1..most.min(rayon::current_num_threads())).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
    let _ = most;
    work();
}

/// Both results, the first from a thread of its own if one can be had. That starts sooner than the pool does.
pub(crate) fn join<T: Send, U>(first: impl Fn() -> T + Sync, second: impl FnOnce() -> U) -> (T, U) {
    if !cfg!(feature = "threads") {
        return (first(), second());
    }
    std::thread::scope(|scope| {
        let helper = std::thread::Builder::new().spawn_scoped(scope, &first);
        let second = second();
        (
            helper
                .ok()
                .and_then(|helper| helper.join().ok())
                .unwrap_or_else(&first),
            second,
        )
    })
}

/// Starts `work` on another thread, or leaves it undone if there is none.
pub(crate) fn in_background(work: fn()) {
    if cfg!(feature = "threads") {
        std::thread::Builder::new().spawn(work).ok();
    }
}
