//! Matrix products of floats: small ones by unrolled loops within a pass, and large ones by faer.

use bytemuck::{cast_slice, cast_slice_mut};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use super::output::{Format, Output};
use super::simd::vectorised;
use super::threads::share;
use super::{Outcome, sure};
use crate::array::Array;

/// About how many multiplications one task does, if the matrices allow.
const TASK: usize = 1 << 22;
/// The fewest rows or columns that repay packing the other matrix again.
const PANEL: usize = 480;

/// The sizes of each product in a batch. The right argument may be one matrix that serves them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Matrices {
    pub(crate) rows: usize,
    /// The length of the axis that is summed.
    pub(crate) depth: usize,
    pub(crate) columns: usize,
}

/// A batch of matrices in memory.
#[derive(Clone, Copy)]
pub(super) struct Batch<'a> {
    pub(super) words: &'a [u64],
    /// Whether each is stored by columns.
    pub(super) transposed: bool,
}

impl Batch<'_> {
    fn matrix(&self, index: usize, rows: usize, columns: usize) -> MatRef<'_, f64> {
        let floats =
            cast_slice(&self.words[index * rows * columns % self.words.len()..][..rows * columns]);
        if self.transposed {
            MatRef::from_column_major_slice(floats, rows, columns)
        } else {
            MatRef::from_row_major_slice(floats, rows, columns)
        }
    }
}

/// Whether any float is not finite, so that the order of the steps may matter.
pub(super) fn doubts(results: &[u64]) -> bool {
    vectorised!(
        results.iter().fold(0, |doubts, &word| doubts
            | u64::from(!f64::from_bits(word).is_finite()))
            != 0
    )
}

/// The sum of the products of two lists of floats, in interleaved parts.
#[inline(always)]
fn sum_of_products(x: &[f64], y: &[f64]) -> f64 {
    const PARTS: usize = 16;
    let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<PARTS>(), y.as_chunks::<PARTS>());
    let mut sums = [0.0; PARTS];
    for (x, y) in x.iter().zip(y) {
        for index in 0..PARTS {
            sums[index] += x[index] * y[index];
        }
    }
    // Without this, the compiler shapes the vectors of the loop to suit the sum that follows.
    let sums = std::hint::black_box(sums);
    let fours =
        [0, 1, 2, 3].map(|own| (sums[own] + sums[own + 4]) + (sums[own + 8] + sums[own + 12]));
    let total = (fours[0] + fours[2]) + (fours[1] + fours[3]);
    (x_rest.iter().zip(y_rest)).fold(total, |total, (x, y)| total + x * y)
}

/// `+/x×y` for floats, with as many lanes as `out` has room for. One lane of `y` may serve them all. Gives whether it has doubt.
pub(super) fn dots(x: &[u64], y: &[u64], out: &mut [u64]) -> bool {
    let (x, y, length) = (cast_slice(x), cast_slice(y), x.len() / out.len());
    vectorised!({
        let mut doubt = false;
        for ((out, x), y) in out
            .iter_mut()
            .zip(x.chunks_exact(length))
            .zip(y.chunks_exact(length).cycle())
        {
            let sum = sum_of_products(x, y);
            (*out, doubt) = (sum.to_bits(), doubt | !sum.is_finite());
        }
        doubt
    })
}

/// Multiplies each row of `x` by the matrix `y`, summing from the right as the plain product does.
#[inline(always)]
fn rows_times<const N: usize>(x: &[f64], depth: usize, y: &[[f64; N]], out: &mut [[f64; N]]) {
    let y = &y[..depth];
    for (out, row) in out.iter_mut().zip(x.chunks_exact(depth)) {
        let mut sums = [-0.0; N];
        for index in (0..depth).rev() {
            for column in 0..N {
                sums[column] += row[index] * y[index][column];
            }
        }
        *out = sums;
        // Without this, the compiler makes its vectors across rows, which takes three times as long.
        std::hint::black_box(());
    }
}

#[inline(always)]
fn batch<const N: usize>(x: &[f64], y: &[f64], rows: usize, depth: usize, out: &mut [f64]) {
    let (y, out) = (y.as_chunks::<N>().0, out.as_chunks_mut::<N>().0);
    if y.len() == depth {
        return rows_times(x, depth, y, out);
    }
    for ((x, y), out) in x
        .chunks_exact(rows * depth)
        .zip(y.chunks_exact(depth))
        .zip(out.chunks_exact_mut(rows))
    {
        rows_times(x, depth, y, out);
    }
}

impl Matrices {
    /// Whether [`Self::small`] does it.
    pub(super) fn is_small(self) -> bool {
        (2..=8).contains(&self.columns) && self.depth <= 32 && self.rows <= 32
    }

    /// Gives whether it has doubt.
    pub(super) fn small(self, x: &[u64], y: &[u64], words: &mut [u64]) -> bool {
        let (x, y, out) = (cast_slice(x), cast_slice(y), cast_slice_mut(words));
        macro_rules! by_columns {
            ($($columns:literal)*) => {
                match self.columns {
                    $($columns if self.depth == $columns => vectorised!(batch::<$columns>(x, y, self.rows, $columns, out)),
                    $columns => vectorised!(batch::<$columns>(x, y, self.rows, self.depth, out)),)*
                    _ => return true,
                }
            };
        }
        by_columns!(2 3 4 5 6 7 8);
        doubts(words)
    }

    /// Each task is whole matrices or a panel of one. No sum is split, so threads change no result.
    pub(super) fn large(self, count: usize, x: Batch<'_>, y: Batch<'_>) -> Outcome<Array> {
        let Self {
            rows,
            depth,
            columns,
        } = self;
        let each = (rows * columns).saturating_mul(depth);
        let panels = match each / TASK {
            0 => 1,
            most => (rows / PANEL.min(depth.max(columns)))
                .min(most)
                .max(1)
                .next_multiple_of(2),
        };
        let height = rows.div_ceil(panels);
        let (panels, together) = (rows.div_ceil(height), (TASK / 8 / each).max(1));
        let output = Output::new(count * rows * columns, Format::FLOATS)?;
        share(
            count.div_ceil(together) * panels,
            each.saturating_mul(count) / 4,
            || (),
            |(), task, _| {
                let (first, top) = (task / panels * together, task % panels * height);
                let height = height.min(rows - top);
                for index in first..count.min(first + together) {
                    // SAFETY: each panel of each matrix belongs to one task.
                    let out = unsafe {
                        output.items::<u64>((index * rows + top) * columns, height * columns)
                    };
                    let result = MatMut::from_row_major_slice_mut(
                        cast_slice_mut::<u64, f64>(out),
                        height,
                        columns,
                    );
                    let (x, y) = (
                        x.matrix(index, rows, depth).subrows(top, height),
                        y.matrix(index, depth, columns),
                    );
                    matmul(
                        result.transpose_mut(),
                        Accum::Replace,
                        y.transpose(),
                        x.transpose(),
                        1.0,
                        Par::Seq,
                    );
                    sure(doubts(out))?;
                }
                Ok(())
            },
        )?;
        // SAFETY: the panels cover every matrix.
        Ok(unsafe { output.finish() })
    }
}
