//! The clock and the threads, which a host such as a browser does not have.
//!
//! Nothing else in the library reaches for either. Without the feature `threads`, all work is done in turn on the
//! calling thread, with the same results. Without `clock`, time is unknown: no timeout ends, and `⎕time` is an error.

use std::sync::LazyLock;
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

/// Does work in egg with its clock stopped. No search here goes by it, and its first reading spends milliseconds on
/// calibration.
pub(crate) fn untimed<T>(work: impl FnOnce() -> T) -> T {
    static STOPPED: LazyLock<quanta::Clock> = LazyLock::new(|| quanta::Clock::mock().0);
    quanta::with_clock(&STOPPED, work)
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
    if most > 1
        && let Some(pool) = &*helpers::POOL
    {
        return helpers::run(pool, most - 1, work);
    }
    let _ = most;
    work();
}

/// The threads that help with a pass over an array.
///
/// Waking a thread takes as long as a pass over a million booleans. So each side waits a little without sleeping: the
/// caller for its helpers to finish, and a helper for the next pass.
#[cfg(feature = "threads")]
mod helpers {
    use std::cell::Cell;
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use rayon::{ThreadPool, ThreadPoolBuilder};

    /// How often a thread gives up its turn before it sleeps. That is about a fifth of a millisecond.
    const PATIENCE: u32 = 400;

    /// One fewer than the threads that are allowed, since the caller works too.
    pub(super) static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
        let count = Some(rayon::current_num_threads() - 1).filter(|&count| count > 0)?;
        ThreadPoolBuilder::new().num_threads(count).build().ok()
    });

    thread_local!(static TURNS_LEFT: Cell<u32> = const { Cell::new(0) });

    pub(super) fn run(pool: &ThreadPool, most: usize, work: &(dyn Fn() + Sync)) {
        let count = most.min(pool.current_num_threads());
        let busy = AtomicUsize::new(count);
        pool.in_place_scope(|scope| {
            for _ in 0..count {
                scope.spawn(|_| {
                    work();
                    match TURNS_LEFT.get() {
                        0 => rayon::spawn(linger),
                        _ => TURNS_LEFT.set(PATIENCE),
                    }
                    busy.fetch_sub(1, Ordering::Relaxed);
                });
            }
            work();
            for _ in 0..PATIENCE {
                let is_done = busy.load(Ordering::Relaxed) == 0;
                // The last turn lets the helper leave the scope.
                std::thread::yield_now();
                if is_done {
                    break;
                }
            }
        });
    }

    /// Looks for work until the thread's turns are used up. Each pass that it finds gives it more.
    fn linger() {
        TURNS_LEFT.set(PATIENCE);
        while TURNS_LEFT.get() > 0 {
            rayon::yield_now();
            std::thread::yield_now();
            TURNS_LEFT.set(TURNS_LEFT.get().saturating_sub(1));
        }
    }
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
