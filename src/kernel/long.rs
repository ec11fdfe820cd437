//! Reductions and scans along an axis too long for a row, as the end of a pass.

use std::ops::Range;
use std::sync::OnceLock;

use super::block::Block;
use super::fold::{Fold, Lanes};
use super::output::{Format, Output};
use super::product::dots;
use super::program::Program;
use super::threads::{Job, share};
use super::worker::{Register, Worker};
use super::{Bailout, Outcome, WIDEST_ROW, sure};
use crate::array::Array;

/// The items in a task. A scan keeps this many in the second-level cache.
const TASK: usize = 1 << 15;
/// With this many tasks, there is no need to cut lanes into more.
const ENOUGH_TASKS: usize = 64;
/// The items of a slice that one task takes, where slices are wider than a row may be.
const COLUMNS: usize = 1 << 12;

/// A fold at the end of a pass.
pub(super) struct Long<'a> {
    /// Gives the items to fold. Its rows divide a slice if that is wide, and a block of slices if not.
    pub(super) program: &'a Program<'a>,
    pub(super) fold: &'static dyn Fold,
    pub(super) lanes: Lanes,
    /// The number of blocks of slices.
    pub(super) outer: usize,
    pub(super) format: Format,
}

/// How the items are cut into tasks.
struct Cuts {
    /// The slices in a segment, and the segments in a lane.
    height: usize,
    segments: usize,
    /// The items of a slice in a strip, and the strips in a slice.
    width: usize,
    strips: usize,
}

/// The items of one task: some columns of some slices of one block.
struct Piece {
    block: usize,
    segment: usize,
    slices: Range<usize>,
    columns: Range<usize>,
}

impl Long<'_> {
    /// Cuts slices into strips if they are wide, and lanes into segments of at least `least` items.
    fn cuts(&self, least: impl Fn(usize) -> usize) -> Cuts {
        let (Lanes { length, inner }, row) = (self.lanes, self.program.row);
        let width = if inner > WIDEST_ROW {
            COLUMNS.next_multiple_of(row)
        } else {
            inner
        };
        let strips = inner.div_ceil(width);
        let multiple = if strips > 1 {
            1
        } else {
            (self.program.block * row).div_ceil(inner)
        };
        let height = least(strips)
            .div_ceil(width)
            .min(length)
            .next_multiple_of(multiple);
        Cuts {
            height,
            segments: length.div_ceil(height),
            width,
            strips,
        }
    }

    fn tasks(&self, cuts: &Cuts) -> usize {
        self.outer * cuts.segments * cuts.strips
    }

    fn piece(&self, cuts: &Cuts, task: usize) -> Piece {
        let (strip, segment) = (task % cuts.strips, task / cuts.strips % cuts.segments);
        let part =
            |index: usize, size: usize, end: usize| index * size..end.min((index + 1) * size);
        let (slices, columns) = (
            part(segment, cuts.height, self.lanes.length),
            part(strip, cuts.width, self.lanes.inner),
        );
        Piece {
            block: task / cuts.strips / cuts.segments,
            segment,
            slices,
            columns,
        }
    }

    /// The stretches of items that make up a piece, in order.
    fn stretches(&self, piece: &Piece) -> impl Iterator<Item = Range<usize>> {
        let (inner, width) = (self.lanes.inner, piece.columns.len());
        let first =
            (piece.block * self.lanes.length + piece.slices.start) * inner + piece.columns.start;
        let (count, len) = if width == inner {
            (1, piece.slices.len() * inner)
        } else {
            (piece.slices.len(), width)
        };
        (0..count).map(move |slice| first + slice * inner..first + slice * inner + len)
    }

    /// Reduces each segment of each lane, and gives the results with the number of segments.
    pub(super) fn reduce(&self) -> Outcome<(Array, usize)> {
        let Lanes { length, inner } = self.lanes;
        let cuts = self.cuts(|strips| {
            let wanted = ENOUGH_TASKS.div_ceil(self.outer * strips);
            (length.div_ceil(wanted).max(4) * inner.div_ceil(strips)).clamp(TASK, 1 << 26)
        });
        let output = Output::new(self.outer * cuts.segments * inner, self.format)?;
        // The running totals are a block wide, however narrow the slices, so that they vectorise.
        let room = if cuts.strips > 1 {
            cuts.width
        } else {
            self.program.block * self.program.row
        };
        let start = || {
            (
                Worker::new(self.program),
                Register::new(room),
                vec![0; cuts.width],
            )
        };
        share(
            self.tasks(&cuts),
            self.program.work,
            start,
            |(worker, totals, results), task, _| {
                let (piece, totals, mut filled) =
                    (self.piece(&cuts, task), totals.first_mut(room), 0);
                for stretch in self.stretches(&piece) {
                    worker.run(stretch.clone(), |at, items, factor| {
                        let mut sum = [0];
                        let words = match factor {
                            Some(factor) => sure(dots(items.words(), factor.words(), &mut sum))
                                .map(|()| &sum[..])?,
                            None => items.words(),
                        };
                        let at = if cuts.strips > 1 {
                            at - stretch.start
                        } else {
                            0
                        };
                        let totals = &mut totals[at..at + words.len()];
                        if at < filled {
                            return sure(self.fold.combine(words, totals));
                        }
                        totals.copy_from_slice(words);
                        filled = at + words.len();
                        Ok(())
                    })?;
                }
                let results = &mut results[..piece.columns.len()];
                let lanes = Lanes {
                    length: filled / results.len(),
                    inner: results.len(),
                };
                sure(
                    self.fold.reduce(&totals[..filled], lanes, results)
                        || self.fold.doubts(results),
                )?;
                // SAFETY: each strip of each segment belongs to one task.
                unsafe {
                    output.write(
                        (piece.block * cuts.segments + piece.segment) * inner + piece.columns.start,
                        Block::of_words(results),
                    )
                };
                Ok(())
            },
        )?;
        // SAFETY: the tasks cover every strip of every segment.
        Ok((unsafe { output.finish() }, cuts.segments))
    }

    pub(super) fn scan(&self) -> Outcome<Array> {
        let output = Output::new(self.outer * self.lanes.size(), self.format)?;
        if self.lanes.inner > WIDEST_ROW {
            self.scan_strips(&output)?;
        } else if self.fold.splits() && self.outer < ENOUGH_TASKS / 4 && self.lanes.inner <= COLUMNS
        {
            self.scan_segments(&output)?;
        } else {
            self.scan_blocks(&output)?;
        }
        // SAFETY: the pieces of each of the three cover every item.
        Ok(unsafe { output.finish() })
    }

    /// Scans some whole slices, on from the slice `before`, which becomes the last of the results.
    fn scan_on(&self, words: &[u64], before: &mut Vec<u64>, out: &mut [u64]) -> Outcome<()> {
        let inner = self.lanes.inner;
        sure(self.fold.scan(
            words,
            Lanes {
                length: words.len() / inner,
                inner,
            },
            before,
            out,
        ))?;
        before.clear();
        before.extend_from_slice(&out[out.len() - inner..]);
        Ok(())
    }

    /// One task for each block of slices.
    fn scan_blocks(&self, output: &Output) -> Outcome<()> {
        let size = self.lanes.size();
        let start = || {
            (
                Worker::new(self.program),
                Register::new(self.program.block * self.program.row),
            )
        };
        share(
            self.outer,
            self.program.work,
            start,
            |(worker, results), block, _| {
                let mut before = Vec::new();
                worker.run(block * size..(block + 1) * size, |at, items, _| {
                    let words = items.words();
                    self.scan_on(words, &mut before, results.first_mut(words.len()))?;
                    // SAFETY: each block belongs to one task.
                    unsafe { output.write(at, Block::of_words(results.first(words.len()))) };
                    Ok(())
                })
            },
        )
        .map(drop)
    }

    /// One task for each strip of columns.
    fn scan_strips(&self, output: &Output) -> Outcome<()> {
        let cuts = self.cuts(|_| usize::MAX);
        let start = || {
            (
                Worker::new(self.program),
                Register::new(cuts.width),
                Register::new(cuts.width),
            )
        };
        share(
            self.tasks(&cuts),
            self.program.work,
            start,
            |(worker, before, results), task, _| {
                for (slice, stretch) in self.stretches(&self.piece(&cuts, task)).enumerate() {
                    worker.run(stretch.clone(), |at, items, _| {
                        let words = items.words();
                        let place = at - stretch.start..at - stretch.start + words.len();
                        let before = if slice == 0 {
                            &[]
                        } else {
                            &before.first(cuts.width)[place.clone()]
                        };
                        let out = &mut results.first_mut(cuts.width)[place];
                        sure(self.fold.scan(
                            words,
                            Lanes {
                                length: 1,
                                inner: words.len(),
                            },
                            before,
                            out,
                        ))?;
                        // SAFETY: each strip belongs to one task.
                        unsafe { output.write(at, Block::of_words(out)) };
                        Ok(())
                    })?;
                    std::mem::swap(before, results);
                }
                Ok(())
            },
        )
        .map(drop)
    }

    /// Each task scans a segment alone, then waits for the total before it and folds that in.
    fn scan_segments(&self, output: &Output) -> Outcome<()> {
        let (cuts, inner) = (self.cuts(|_| TASK), self.lanes.inner);
        let totals: Vec<OnceLock<Vec<u64>>> =
            (0..self.tasks(&cuts)).map(|_| OnceLock::new()).collect();
        let start = || {
            (
                Worker::new(self.program),
                Register::new(cuts.height * inner),
            )
        };
        share(
            totals.len(),
            self.program.work,
            start,
            |(worker, results), task, job| {
                let piece = self.piece(&cuts, task);
                let (results, mut total) =
                    (results.first_mut(piece.slices.len() * inner), Vec::new());
                let first = (piece.block * self.lanes.length + piece.slices.start) * inner;
                worker.run(first..first + results.len(), |at, items, _| {
                    let words = items.words();
                    self.scan_on(words, &mut total, &mut results[at - first..][..words.len()])
                })?;
                let before = if piece.segment == 0 {
                    None
                } else {
                    Some(wait(&totals[task - 1], job)?)
                };
                sure(before.is_some_and(|before| self.fold.shift(before, &mut total)))?;
                totals[task].get_or_init(|| total);
                let size = self.program.block * self.program.row;
                for (index, block) in results.chunks_mut(size).enumerate() {
                    sure(before.is_some_and(|before| self.fold.shift(before, block)))?;
                    // SAFETY: each segment belongs to one task.
                    unsafe { output.write(first + index * size, Block::of_words(block)) };
                }
                Ok(())
            },
        )
        .map(drop)
    }
}

/// Tasks start in order, so the one that gives this total is already running.
fn wait<'a>(total: &'a OnceLock<Vec<u64>>, job: &Job) -> Outcome<&'a [u64]> {
    while !job.has_stopped() {
        match total.get() {
            Some(total) => return Ok(total),
            None => std::thread::yield_now(),
        }
    }
    Err(Bailout::Doubt)
}
