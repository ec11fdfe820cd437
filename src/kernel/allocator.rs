//! An allocator that makes large results cheap.
//!
//! Filling fresh memory costs a page fault and a page of zeros for every page. So large blocks are
//! asked for in huge pages, and freed ones are kept for the next array. Kept blocks are given back
//! before any more is mapped, so keeping them does not raise the peak of what large arrays take.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;

/// The system's allocator, with huge pages and reuse for blocks of 3 MB or more on Linux.
///
/// The `obverse` program uses it. Another program that evaluates large arrays may too:
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: obverse::Allocator = obverse::Allocator;
/// # fn main() { assert_eq!(vec![1_u8; 5 << 20].len(), 5 << 20); }
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Allocator;

static WHEN_EXHAUSTED: OnceLock<fn()> = OnceLock::new();

impl Allocator {
    /// Has `report` called when the system refuses memory, which would otherwise abort the process.
    ///
    /// It should not allocate. It may end the process, or free some memory and return: the request is then made again,
    /// and a second refusal is reported too. A panic in it counts as a return. Only the first one given is kept.
    pub fn when_exhausted(report: fn()) {
        WHEN_EXHAUSTED.get_or_init(|| report);
    }

    /// Whether the system has this many more bytes to give, as far as it says. Only Linux is asked, from 16 MB up.
    pub fn has_room(bytes: usize) -> bool {
        #[cfg(target_os = "linux")]
        if bytes >= 16 << 20 {
            let fits =
                || large::can_map(bytes) && unused_memory().is_none_or(|unused| bytes < unused);
            return fits() || {
                large::release(usize::MAX);
                fits()
            };
        }
        let _ = bytes;
        true
    }
}

/// The block that `request` gives, once all has been done to find memory for it.
#[inline]
fn insist(request: impl Fn() -> *mut u8) -> *mut u8 {
    #[cold]
    fn retry(request: &dyn Fn() -> *mut u8) -> *mut u8 {
        thread_local!(static IS_REPORTING: Cell<bool> = const { Cell::new(false) });
        for _ in 0..2 {
            #[cfg(target_os = "linux")]
            large::release(usize::MAX);
            let block = request();
            // A report that allocates after all must not start another.
            let Some(report) = WHEN_EXHAUSTED
                .get()
                .filter(|_| block.is_null() && !IS_REPORTING.replace(true))
            else {
                return block;
            };
            // Unwinding out of an allocator is undefined behaviour, and dropping the payload might panic again.
            std::mem::forget(std::panic::catch_unwind(report));
            IS_REPORTING.set(false);
        }
        std::ptr::null_mut()
    }
    let block = request();
    if block.is_null() {
        retry(&request)
    } else {
        block
    }
}

// SAFETY: a layout alone decides which of the two allocators serves it, and each meets the contract.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        #[cfg(target_os = "linux")]
        if let Some(size) = large::size(layout) {
            return insist(|| large::take(size, false));
        }
        // SAFETY: the caller's promises are passed on.
        insist(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        #[cfg(target_os = "linux")]
        if let Some(size) = large::size(layout) {
            return insist(|| large::take(size, true));
        }
        // SAFETY: the caller's promises are passed on.
        insist(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        #[cfg(target_os = "linux")]
        if let Some(size) = large::size(layout) {
            // SAFETY: the caller gives up a block that `take` made with this size.
            return unsafe { large::keep(block, size) };
        }
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the new size is valid with this alignment, and that it owns the block.
        unsafe {
            #[cfg(target_os = "linux")]
            {
                let wanted = Layout::from_size_align_unchecked(size, layout.align());
                let sizes = (large::size(layout), large::size(wanted));
                if let (Some(old), Some(new)) = sizes
                    && let Some(moved) = large::resize(block, old, new)
                {
                    return moved;
                }
                if sizes != (None, None) {
                    let moved = self.alloc(wanted);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    return moved;
                }
            }
            insist(|| System.realloc(block, layout, size))
        }
    }
}

/// The bytes that can still be filled. Linux promises more than that, and kills a process that takes it up.
#[cfg(target_os = "linux")]
fn unused_memory() -> Option<usize> {
    let read = |path| std::fs::read_to_string(path).ok();
    let field = |text: &str, name: &str| -> Option<usize> {
        text.lines().find_map(|line| {
            line.strip_prefix(name)?
                .split_whitespace()
                .next()?
                .parse()
                .ok()
        })
    };
    let machine = read("/proc/meminfo")?;
    let swap = field(&machine, "SwapFree:")?.saturating_mul(1024);
    let container = || {
        let most = field(&read("/sys/fs/cgroup/memory.max")?, "")?;
        Some(most.saturating_sub(field(&read("/sys/fs/cgroup/memory.stat")?, "anon ")?))
    };
    let unused = field(&machine, "MemAvailable:")?
        .saturating_mul(1024)
        .min(container().unwrap_or(usize::MAX));
    Some(unused.saturating_add(swap))
}

#[cfg(target_os = "linux")]
mod large {
    use std::alloc::Layout;
    use std::ptr::{null_mut, with_exposed_provenance_mut};
    use std::sync::{Mutex, MutexGuard, PoisonError};

    const HUGE_PAGE: usize = 2 << 20;
    const SMALLEST: usize = 3 * HUGE_PAGE / 2;
    /// The most bytes that are kept unused.
    const MOST_KEPT: usize = 512 << 20;

    /// Mapped memory that nothing uses. An empty block marks a free place in the list.
    #[derive(Clone, Copy)]
    struct Block {
        start: usize,
        size: usize,
    }

    const NONE: Block = Block { start: 0, size: 0 };
    static KEPT: Mutex<[Block; 8]> = Mutex::new([NONE; 8]);

    fn kept() -> MutexGuard<'static, [Block; 8]> {
        KEPT.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn map(size: usize) -> Option<Block> {
        let (access, kind) = (
            libc::PROT_READ | libc::PROT_WRITE,
            libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
        );
        // SAFETY: a new anonymous mapping touches no memory in use.
        let mapped = unsafe { libc::mmap(null_mut(), size, access, kind, -1, 0) };
        (mapped != libc::MAP_FAILED).then(|| Block {
            start: mapped.expose_provenance(),
            size,
        })
    }

    /// Whether a block of this size could be mapped now, with some room left for small ones.
    pub(super) fn can_map(size: usize) -> bool {
        map(size.saturating_add(SMALLEST)).map(unmap).is_some()
    }

    fn unmap(block: Block) {
        if block.size > 0 {
            // SAFETY: a `Block` is mapped memory that nothing uses.
            unsafe { libc::munmap(with_exposed_provenance_mut(block.start), block.size) };
        }
    }

    /// Gives back at least `size` kept bytes, or all that there are.
    pub(super) fn release(mut size: usize) {
        for block in kept().iter_mut() {
            let cut = block.size.min(size);
            block.size -= cut;
            size -= cut;
            unmap(Block {
                start: block.start + block.size,
                size: cut,
            });
        }
    }

    /// The bytes to map for a layout, if it is large.
    #[inline]
    pub(super) fn size(layout: Layout) -> Option<usize> {
        (layout.size() >= SMALLEST && layout.align() <= 4096)
            .then(|| layout.size().next_multiple_of(HUGE_PAGE))
    }

    pub(super) fn take(size: usize, zeroed: bool) -> *mut u8 {
        let reused = kept()
            .iter_mut()
            .filter(|block| block.size >= size)
            .min_by_key(|block| block.size)
            .map(|block| {
                *block = Block {
                    start: block.start + size,
                    size: block.size - size,
                };
                with_exposed_provenance_mut::<u8>(block.start - size)
            });
        if let Some(block) = reused {
            if zeroed {
                // SAFETY: the block is mapped, has this size, and has just left the list.
                unsafe { block.write_bytes(0, size) };
            }
            return block;
        }
        release(size);
        let Some(Block { start: first, .. }) = map(size + HUGE_PAGE) else {
            return null_mut();
        };
        let start = first.next_multiple_of(HUGE_PAGE);
        unmap(Block {
            start: first,
            size: start - first,
        });
        unmap(Block {
            start: start + size,
            size: first + HUGE_PAGE - start,
        });
        let block = with_exposed_provenance_mut::<u8>(start);
        // SAFETY: the advice is about our own mapping, and changes none of its contents.
        unsafe { libc::madvise(block.cast(), size, libc::MADV_HUGEPAGE) };
        block
    }

    /// # Safety
    /// The block came from this module with this size, and nothing uses it any more.
    pub(super) unsafe fn keep(block: *mut u8, size: usize) {
        let mut freed = Block {
            start: block.expose_provenance(),
            size,
        };
        let mut kept = kept();
        if kept.iter().map(|block| block.size).sum::<usize>() + size > MOST_KEPT {
            return unmap(freed);
        }
        for block in kept.iter_mut().filter(|block| block.size > 0) {
            if block.start + block.size == freed.start || freed.start + freed.size == block.start {
                freed = Block {
                    start: block.start.min(freed.start),
                    size: block.size + freed.size,
                };
                *block = NONE;
            }
        }
        if let Some(smallest) = kept.iter_mut().min_by_key(|block| block.size) {
            unmap(std::mem::replace(smallest, freed));
        }
    }

    /// Changes the size of a block without copying it, if the system can.
    ///
    /// # Safety
    /// The block came from this module with the size `old`, and the caller owns it.
    pub(super) unsafe fn resize(block: *mut u8, old: usize, new: usize) -> Option<*mut u8> {
        release(new.saturating_sub(old));
        // SAFETY: the caller owns the range, and a failure leaves it as it was.
        let moved = unsafe { libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE) };
        (moved != libc::MAP_FAILED).then_some(moved.cast())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_the_report_stays_inside_the_allocator() {
        static REPORTS: std::sync::atomic::AtomicUsize = std::sync::atomic::AtomicUsize::new(0);
        Allocator::when_exhausted(|| {
            REPORTS.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            panic!("a careless report");
        });
        let vast = Layout::from_size_align(isize::MAX as usize / 2, 8).unwrap();
        // SAFETY: the layout is not empty.
        assert!(std::hint::black_box(unsafe { Allocator.alloc(vast) }).is_null());
        assert_eq!(REPORTS.load(std::sync::atomic::Ordering::Relaxed), 2);
    }

    #[test]
    fn blocks_keep_their_contents_while_others_are_reused_and_resized() {
        let mut random = fastrand::Rng::with_seed(1);
        let layout = |size| Layout::from_size_align(size, 8).unwrap();
        let mut live: Vec<(*mut u8, usize, u8)> = Vec::new();
        // SAFETY: every block is used within its size, and freed once with its own layout.
        unsafe {
            let holds = |block: *mut u8, size, mark| {
                (0..size).step_by(4093).all(|at| *block.add(at) == mark)
            };
            for mark in 1..60 {
                let size = random.usize(1 << 20..12 << 20);
                let block = if live.len() > 3 && random.bool() {
                    let (block, old, mark) = live.swap_remove(random.usize(..live.len()));
                    let moved = Allocator.realloc(block, layout(old), size);
                    assert!(holds(moved, old.min(size), mark));
                    moved
                } else {
                    let block = Allocator.alloc_zeroed(layout(size));
                    assert!(holds(block, size, 0));
                    block
                };
                block.write_bytes(mark, size);
                live.push((block, size, mark));
                while live.len() > if mark == 59 { 0 } else { 5 } {
                    let (block, size, mark) = live.swap_remove(random.usize(..live.len()));
                    assert!(holds(block, size, mark));
                    Allocator.dealloc(block, layout(size));
                }
            }
        }
    }
}
