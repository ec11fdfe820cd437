//! The choice of vector instructions, made once at run time.
//!
//! Loops are written over plain numbers, without branches, and the compiler vectorises one copy
//! for each instruction set. That works only if all of a loop is inlined into [`vectorised!`].
//! The macro borrows what it uses, and a loop that stores cannot keep a borrowed number in a register. So a loop
//! is a function that takes its numbers by value, or makes its own copies.

use std::sync::LazyLock;

use pulp::Arch;

/// The widest instructions that the processor has, or narrower ones if `OBVERSE_SIMD` names them.
static ARCH: LazyLock<Arch> = LazyLock::new(|| match std::env::var("OBVERSE_SIMD").as_deref() {
    Ok("portable") => Arch::Scalar,
    #[cfg(target_arch = "x86_64")]
    Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
    _ => Arch::new(),
});

/// The bound makes the closure one that is called only once, which leaves no shim that might not be inlined.
#[inline(always)]
pub(super) fn dispatch<T>(body: impl FnOnce() -> T) -> T {
    ARCH.dispatch(body)
}

/// Evaluates an expression with the chosen instructions.
macro_rules! vectorised {
    ($body:expr) => {
        $crate::kernel::simd::dispatch(
            #[inline(always)]
            || $body,
        )
    };
}
pub(super) use vectorised;

/// Whether `mul_add` is one instruction, and not a slow call.
pub(super) fn has_fma() -> bool {
    !matches!(*ARCH, Arch::Scalar)
}

/// Whether the few loops that are written in AVX2's own instructions may run.
#[cfg(target_arch = "x86_64")]
pub(super) fn has_avx2() -> bool {
    matches!(*ARCH, Arch::V3(_) | Arch::V4(_))
}

/// The words in a cache line.
pub(super) const LINE: usize = 8;

/// Starts to bring `items` into the cache.
#[inline]
pub(super) fn prefetch<T>(items: &[T]) {
    for line in 0..size_of_val(items).div_ceil(LINE * size_of::<u64>()) {
        prefetch_line(items.as_ptr().cast::<[u64; LINE]>().wrapping_add(line));
    }
}

/// Starts to bring in the line at an address, which need not be valid.
#[inline(always)]
pub(super) fn prefetch_line<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has SSE, and a prefetch changes nothing that a program can see.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Copies past the cache, which saves reading the lines that are about to be overwritten.
/// The thread must call [`drain`] before `to` is used again.
pub(super) fn stream(from: &[u8], to: &mut [u8]) {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        // SAFETY: the processor has AVX2.
        return unsafe { stream_lines(from, to) };
    }
    to.copy_from_slice(from);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn stream_lines(from: &[u8], to: &mut [u8]) {
    use std::arch::x86_64::{__m256i, _mm256_stream_si256};
    const BYTES: usize = LINE * size_of::<u64>();
    let head = to.as_ptr().align_offset(BYTES).min(to.len());
    let ((to_lines, to_rest), (lines, rest)) = (
        to[head..].as_chunks_mut::<BYTES>(),
        from[head..].as_chunks::<BYTES>(),
    );
    for (to, &line) in to_lines.iter_mut().zip(lines) {
        let halves: [__m256i; 2] = bytemuck::cast(line);
        for (index, half) in halves.into_iter().enumerate() {
            // SAFETY: `to` holds two vectors, and starts on a cache line.
            unsafe { _mm256_stream_si256(to.as_mut_ptr().cast::<__m256i>().add(index), half) };
        }
    }
    to_rest.copy_from_slice(rest);
    to[..head].copy_from_slice(&from[..head]);
}

/// Waits for this thread's streamed stores to reach memory.
pub(super) fn drain() {
    // SAFETY: every x86-64 processor has SSE.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_sfence();
    }
}
