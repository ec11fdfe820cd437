//! The bounds on size and time that turn a runaway into a limit error.
//!
//! The limits in force belong to the thread, so that primitives and parsers
//! can consult them without a parameter.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::host::Stopwatch;

/// How large and how long a piece of work may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in one source text.
    pub source: usize,
    /// Depth of parentheses, and of the expression that a sentence builds.
    pub nesting: usize,
    /// Depth of calls to defined functions and to `⍎`.
    pub recursion: usize,
    /// Depth of boxes within boxes.
    pub box_depth: usize,
    /// Bytes in one array.
    pub memory: usize,
    /// Whether to ask the system before making a large array, so that a lack of memory is a limit error too.
    /// Items count 8 bytes each, so some arrays of booleans and characters are refused that would have fitted.
    pub checks_free_memory: bool,
    /// Bits in the numerator or denominator of an exact number.
    pub exact_bits: usize,
    /// Words that `⎕tr` may put into one sentence.
    pub expansion: usize,
    /// Time for one question or program. It has no effect without the feature `clock`.
    pub timeout: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            source: 16 << 20,
            nesting: 20_000,
            recursion: 10_000,
            box_depth: 10_000,
            memory: usize::try_from(4_u64 << 30).unwrap_or(isize::MAX as usize),
            checks_free_memory: false,
            exact_bits: 16_384,
            expansion: 100_000,
            timeout: None,
        }
    }
}

#[derive(Default)]
struct Watch {
    interrupt: Option<Arc<AtomicBool>>,
    deadline: Option<(Stopwatch, Duration)>,
}

thread_local! {
    static LIMITS: Cell<Limits> = Cell::new(Limits::default());
    static WATCH: RefCell<Watch> = RefCell::default();
    /// How many more times the work may poll.
    static FUEL: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// Stack for each level of nesting: room for the deepest recursion over a term.
const STACK_PER_LEVEL: usize = 8 << 10;

/// The limits in force.
pub(crate) fn current() -> Limits {
    LIMITS.get()
}

/// Does `work` under `limits`, on a stack deep enough for any term within them.
pub(crate) fn enforce<T>(
    limits: Limits,
    interrupt: &Arc<AtomicBool>,
    work: impl FnOnce() -> T,
) -> T {
    let deadline = limits.timeout.map(|timeout| (Stopwatch::start(), timeout));
    let outer_limits = LIMITS.replace(limits);
    let outer_watch = WATCH.replace(Watch {
        interrupt: Some(interrupt.clone()),
        deadline,
    });
    let result = with_stack(limits, work);
    LIMITS.set(outer_limits);
    WATCH.set(outer_watch);
    result
}

/// Does `work` on a stack deep enough for any term within `limits`. A new one takes three system calls, so whatever asks
/// many small questions in turn gets one first.
pub(crate) fn with_stack<T>(limits: Limits, work: impl FnOnce() -> T) -> T {
    let levels = limits.nesting.max(limits.box_depth).max(1024);
    let stack = levels.saturating_mul(STACK_PER_LEVEL);
    stacker::maybe_grow(stack / 2, stack, work)
}

/// Does `work` under other limits on size.
pub(crate) fn within<T>(limits: Limits, work: impl FnOnce() -> T) -> T {
    let outer = LIMITS.replace(limits);
    let result = work();
    LIMITS.set(outer);
    result
}

/// Does `work`, which is short and must not be left half done, with no interruption and no timeout.
pub(crate) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let (watch, fuel) = (WATCH.take(), FUEL.replace(u64::MAX));
    let result = work();
    WATCH.set(watch);
    FUEL.set(fuel);
    result
}

/// Does `work`, whose polls fail after the first `most`, and gives the number that it made.
/// Unlike the clock, this stops the same work at the same place every time.
pub(crate) fn metered<T>(most: u64, work: impl FnOnce() -> T) -> (T, u64) {
    let outer = FUEL.get();
    let given = most.min(outer);
    FUEL.set(given);
    let result = work();
    let used = given - FUEL.get();
    FUEL.set(outer - used);
    (result, used)
}

/// Does one level of a recursion over a term, on a new stack if this one is nearly used up.
pub(crate) fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}

/// Fails once the work has been interrupted or has run out of time. Every long loop calls it.
pub(crate) fn poll() -> Result<()> {
    FUEL.set(
        FUEL.get()
            .checked_sub(1)
            .ok_or_else(|| Error::limit("the work allowed has run out"))?,
    );
    WATCH.with_borrow(|watch| {
        if watch
            .interrupt
            .as_ref()
            .is_some_and(|flag| flag.load(Ordering::Relaxed))
        {
            return Err(Error::limit("interrupted"));
        }
        if watch
            .deadline
            .is_some_and(|(start, timeout)| start.has_passed(timeout))
        {
            return Err(Error::limit("the time allowed has run out").with_help("raise --timeout"));
        }
        Ok(())
    })
}

/// Whether the next poll would pass.
pub(crate) fn is_running() -> bool {
    let fuel = FUEL.get();
    let is_running = poll().is_ok();
    FUEL.set(fuel);
    is_running
}

/// The number of items in an array of this shape, if such an array is within the memory limit.
pub(crate) fn items(shape: &[usize]) -> Result<usize> {
    if shape.contains(&0) {
        return Ok(0);
    }
    let most = current().memory / size_of::<f64>();
    let count = shape
        .iter()
        .try_fold(1_usize, |count, &length| count.checked_mul(length));
    count.filter(|&count| count <= most).ok_or_else(|| {
        Error::limit(format!("an array may hold at most {most} items"))
            .with_help("raise --max-memory")
    })
}

/// Fails if the system is known to lack the memory for this many more items.
pub(crate) fn afford(count: usize) -> Result<()> {
    match current().checks_free_memory
        && !crate::Allocator::has_room(count.saturating_mul(size_of::<f64>()))
    {
        true => Err(Error::limit("the system has no more memory to give")),
        false => Ok(()),
    }
}
