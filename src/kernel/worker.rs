//! Running a program, a block at a time, on one thread.

use std::ops::Range;

use super::block::{Block, Lane, by_width, lanes};
use super::gather::{Bits, Indices, Source};
use super::output::Output;
use super::program::{Instruction, Items, Operand, Program, Work};
use super::simd::{LINE, prefetch};
use super::threads::share;
use super::{Bailout, Outcome, bits, narrow, product, scalar, sure};
use crate::array::{Array, Width};

/// A task gives at most a huge page of items, so that threads do not fault on the same page.
const LARGEST_TASK: usize = 1 << 18;

/// Words that start on a cache line.
#[derive(Default)]
pub(super) struct Register {
    words: Vec<u64>,
    start: usize,
}

impl Register {
    pub(super) fn new(len: usize) -> Self {
        let words = vec![0; len + LINE];
        Self {
            start: words
                .as_ptr()
                .align_offset(LINE * size_of::<u64>())
                .min(LINE),
            words,
        }
    }

    pub(super) fn first(&self, len: usize) -> &[u64] {
        &self.words[self.start..][..len]
    }

    fn all(&self) -> &[u64] {
        &self.words[self.start..]
    }

    pub(super) fn first_mut(&mut self, len: usize) -> &mut [u64] {
        &mut self.words[self.start..][..len]
    }
}

pub(super) struct Worker<'a> {
    program: &'a Program<'a>,
    /// The output, whose old items the program may reload, and to which its last step may write.
    output: Option<&'a Output>,
    /// For each step, its items where they lie, if it only had to read a run of them.
    borrowed: Vec<Option<Block<'a>>>,
    registers: Vec<Register>,
    /// For each register of a repeating load, the stretch of its period that it holds.
    loaded: Vec<(usize, usize)>,
}

/// Evaluates `body` with `source` as what reads these items at a width.
macro_rules! with_source {
    ($items:expr, $width:expr, |$source:ident| $body:expr) => {
        match $items {
            Items::Stored(stored) if stored.width == Width::W1 => {
                let $source = Bits(stored.words());
                $body
            }
            Items::Stored(stored) => by_width!(stored.width, |T| {
                let $source = stored.items::<T>();
                $body
            }),
            Items::Indices if $width == Width::W32 => {
                let $source = Indices::<i32>::default();
                $body
            }
            Items::Indices => {
                let $source = Indices::<i64>::default();
                $body
            }
        }
    };
}

impl Program<'_> {
    /// Hands `sink` each block of the result once, with the place of its first item, on several threads.
    /// Each thread has its own state, and the states are given back in no set order.
    pub(super) fn each_block<T: Default + Send>(
        &self,
        sink: impl Fn(&mut T, usize, Block<'_>) + Sync,
    ) -> Outcome<Vec<T>> {
        // SAFETY: there is no output to reload.
        unsafe { self.sweep(None, sink) }
    }

    /// Writes the result to an output, whose old items the program may reload.
    pub(super) fn write(&self, output: Output) -> Outcome<Array> {
        // SAFETY: the sweep gives each item once, to be written by its last step or else by the sink.
        unsafe {
            self.sweep(Some(&output), |(), at, block| output.write(at, block))?;
            Ok(output.finish())
        }
    }

    /// As [`Self::each_block`]. A block that the last step can write straight to `output` skips the sink.
    ///
    /// # Safety
    /// Nothing else writes an item of `output` until `sink` is given that item.
    unsafe fn sweep<T: Default + Send>(
        &self,
        output: Option<&Output>,
        sink: impl Fn(&mut T, usize, Block<'_>) + Sync,
    ) -> Outcome<Vec<T>> {
        // The result is taken as a matrix. A task has some columns of a band of rows, and goes down each block.
        let ((length, band), block) = (self.band.unwrap_or((self.len, 1)), self.block * self.row);
        let size = self
            .len
            .div_ceil((self.work >> 16).clamp(1, 32))
            .min(LARGEST_TASK.max(64 * block));
        let width = size.div_ceil(band).next_multiple_of(block);
        let (rows, strips) = (self.len / length, length.div_ceil(width));
        let start = || {
            (
                Worker {
                    output,
                    ..Worker::new(self)
                },
                T::default(),
            )
        };
        let states = share(
            rows.div_ceil(band) * strips,
            self.work,
            start,
            |(worker, state), task, _| {
                let (top, left) = (task / strips * band, task % strips * width);
                for column in (left..length.min(left + width)).step_by(block) {
                    for row in top..rows.min(top + band) {
                        worker.run(
                            row * length + column..row * length + length.min(column + block),
                            |at, items, _| {
                                sink(state, at, items);
                                Ok(())
                            },
                        )?;
                    }
                }
                Ok(())
            },
        )?;
        Ok(states.into_iter().map(|(_, state)| state).collect())
    }
}

impl<'a> Worker<'a> {
    pub(super) fn new(program: &'a Program<'a>) -> Self {
        let registers = program
            .registers
            .iter()
            .map(|row| Register::new((row * program.block).div_ceil(64)))
            .collect();
        Self {
            program,
            output: None,
            borrowed: vec![None; program.steps.len()],
            registers,
            loaded: vec![(0, 0); program.registers.len()],
        }
    }

    /// Hands `sink` each block of these items of the result, with the place of its first, and any factor.
    /// The range starts and ends between rows.
    pub(super) fn run(
        &mut self,
        items: Range<usize>,
        mut sink: impl FnMut(usize, Block<'_>, Option<Block<'_>>) -> Outcome<()>,
    ) -> Outcome<()> {
        let program = self.program;
        let (mut first, end) = (items.start / program.row, items.end / program.row);
        let is_last =
            |index: usize| matches!(program.result, Operand::Instruction(own) if own == index);
        'blocks: while first < end {
            let rows = first..end.min(first + program.block);
            first = rows.end;
            for (index, step) in program.steps.iter().enumerate() {
                self.fetch_ahead(&rows, index);
                let (start, len) = (rows.start * step.row, rows.len() * step.row);
                self.borrowed[index] = in_place(&step.work, start, len);
                if self.borrowed[index].is_some() {
                    continue;
                }
                let output = self
                    .output
                    .filter(|_| is_last(index) && step.period.is_none());
                // SAFETY: whoever gave the worker this output promised these items to it, and they have been reloaded.
                if let Some(out) =
                    output.and_then(|output| unsafe { output.cached_words(start, len) })
                {
                    self.step(step, &rows, out)?;
                    continue 'blocks;
                }
                let mut register = std::mem::take(&mut self.registers[step.register]);
                let outcome = self.step(step, &rows, register.first_mut(step.width.words(len)));
                self.registers[step.register] = register;
                outcome?;
            }
            self.fetch_ahead(&rows, program.steps.len());
            let factor = program.factor.as_ref().map(|own| self.read(own, &rows));
            sink(
                rows.start * program.row,
                self.read(&program.result, &rows),
                factor,
            )?;
        }
        Ok(())
    }

    /// Fetches one step's share of the next block, so that memory is busy while the steps compute.
    fn fetch_ahead(&self, rows: &Range<usize>, index: usize) {
        for stream in &self.program.streams {
            let start = rows.end * stream.row + index * stream.share;
            prefetch(
                stream
                    .bytes
                    .get(start..start + stream.share)
                    .unwrap_or_default(),
            );
        }
    }

    #[inline(always)]
    fn read<'b>(&'b self, operand: &'b Operand<'a>, rows: &Range<usize>) -> Block<'b> {
        match *operand {
            Operand::Single(ref word, width) => Block::new(width, 1, word),
            Operand::Whole(items) => items,
            Operand::Rows(items, row) => items.part(rows.start * row..rows.end * row),
            Operand::Instruction(index) => self.borrowed[index].unwrap_or_else(|| {
                let step = &self.program.steps[index];
                Block::new(
                    step.width,
                    rows.len() * step.row,
                    self.registers[step.register].all(),
                )
            }),
        }
    }

    fn step(
        &mut self,
        step: &Instruction<'a>,
        rows: &Range<usize>,
        out: &mut [u64],
    ) -> Outcome<()> {
        let (start, len, width) = (rows.start * step.row, rows.len() * step.row, step.width);
        if let Some(period) = step.period {
            let (from, loaded) = self.loaded[step.register];
            let phase = if period == 1 { 0 } else { start % period };
            if from == phase && loaded >= len {
                return Ok(());
            }
            self.loaded[step.register] = (phase, len);
        }
        let block = |index: usize| self.read(&step.args[index], rows);
        let arg = |index: usize| block(index).words();
        let whole = |fits: bool, id| {
            if fits {
                Ok(())
            } else {
                Err(Bailout::Overflow(id))
            }
        };
        match (&step.work, step.args.len()) {
            (Work::Load(items, gather), _) => {
                with_source!(*items, width, |source| gather.copy(
                    source,
                    start,
                    lanes(out, len)
                ))
            }
            (&Work::LoadBits(words, first), _) => bits::shift(words, first + start, out),
            (Work::Reload, _) => {
                // SAFETY: whoever gave the worker this output promised these items to it.
                out.copy_from_slice(unsafe {
                    self.output.ok_or(Bailout::Doubt)?.items(start, len)
                });
            }
            (&Work::Fill(bit), _) if width == Width::W1 => {
                out.fill(bit.wrapping_neg().cast_unsigned())
            }
            (&Work::Fill(int), _) => by_width!(width, |T| lanes(out, len).fill(T::cut(int))),
            (&Work::Rotate(items, rotation), _) => {
                let runs = rotation.runs(if items.is_some() { start } else { 0 }, len);
                match items.unwrap_or_else(|| Items::Stored(block(0))) {
                    Items::Stored(stored) if width == Width::W1 => {
                        for (place, part) in runs {
                            bits::append(
                                stored.words(),
                                place..place + part.len(),
                                out,
                                part.start,
                            );
                        }
                    }
                    items => with_source!(items, width, |source| {
                        runs.for_each(|(place, part)| source.run(place, &mut lanes(out, len)[part]))
                    }),
                }
            }
            (Work::Convert, _) => block(0).convert(width, out),
            (Work::ToFloats, _) => scalar::to_floats(block(0), out),
            (&Work::ToIntegers(id), _) => whole(scalar::to_integers(arg(0), out), id)?,
            (&Work::OnIntegers(id, prim, _), 1) => whole(scalar::int_monad(prim, arg(0), out), id)?,
            (&Work::OnIntegers(id, prim, tolerance), _) => {
                whole(scalar::int_dyad(prim, tolerance, arg(0), arg(1), out), id)?;
            }
            (&Work::OnFloats(prim, tolerance), 1) => {
                sure(!scalar::float_monad(prim, tolerance, arg(0), out))?
            }
            (&Work::OnFloats(prim, tolerance), _) => {
                sure(!scalar::float_dyad(prim, tolerance, arg(0), arg(1), out))?
            }
            (&Work::Narrow(prim), 1) => narrow::monad(prim, block(0), out),
            (&Work::Narrow(prim), _) => narrow::dyad(prim, block(0), block(1), out),
            (&Work::Compare(prim), _) => narrow::compare(prim, block(0), block(1), out),
            (Work::Logic(logic), count) => logic.apply(block(0), block(count - 1), out),
            (&Work::Divide(divisor, is_residue), _) => divisor.apply(is_residue, block(0), out),
            (Work::View(gather), _) => by_width!(width, |T| gather.copy(
                block(0).items::<T>(),
                0,
                lanes(out, len)
            )),
            (Work::Pick(row, table), _) => by_width!(width, |T| table.each::<T>(
                block(0).items(),
                *row,
                lanes(out, len)
            )),
            (&Work::Join(front, back), _) => {
                by_width!(width, |T| join::<T>(
                    block(0).items(),
                    front,
                    block(1).items(),
                    back,
                    lanes(out, len)
                ))
            }
            (&Work::Fetch(items, slices, slice), _) => {
                with_source!(items, width, |source| match block(0) {
                    own if own.width == Width::W32 =>
                        fetch::<_, i32>(source, slices, slice, own, lanes(out, len))?,
                    own => fetch::<_, i64>(source, slices, slice, own, lanes(out, len))?,
                })
            }
            (Work::Reduce(fold, lanes), _) => sure(fold.reduce(arg(0), *lanes, out))?,
            (&Work::Total(total, length), _) => {
                let items = block(0);
                for (lane, out) in out.iter_mut().enumerate() {
                    *out = total
                        .of(items, lane * length..(lane + 1) * length)
                        .cast_unsigned();
                }
            }
            (Work::Dots, _) => sure(product::dots(arg(0), arg(1), out))?,
            (Work::Scan(fold, lanes), _) => sure(fold.scan(arg(0), *lanes, &[], out))?,
            (&Work::Grade(grade, floats), _) => grade.each(arg(0), floats, out),
            (&Work::Distances(sizes, norm), _) => sure(sizes.distances(norm, arg(0), arg(1), out))?,
            (Work::Product(sizes), _) => sure(sizes.small(arg(0), arg(1), out))?,
        }
        Ok(())
    }
}

/// The items that a step would only copy from one run in memory.
#[inline]
fn in_place<'a>(work: &Work<'a>, start: usize, len: usize) -> Option<Block<'a>> {
    let (items, place) = match *work {
        Work::LoadBits(words, first) => (
            Block::new(Width::W1, 64 * words.len(), words),
            first + start,
        ),
        Work::Rotate(Some(Items::Stored(items)), rotation) => (
            items,
            rotation
                .runs(start, len)
                .next()
                .filter(|run| run.1.len() == len)?
                .0,
        ),
        _ => return None,
    };
    (items.width != Width::W1 || place % 64 == 0).then(|| items.part(place..place + len))
}

fn join<T: Lane>(left: &[T], front: usize, right: &[T], back: usize, out: &mut [T]) {
    for (part, len, skip) in [(left, front, 0), (right, back, front)] {
        if len > LINE {
            for (row, part) in out
                .chunks_exact_mut(front + back)
                .zip(part.chunks_exact(len))
            {
                row[skip..skip + len].copy_from_slice(part);
            }
            continue;
        }
        // A short part goes by columns, which spares a call for each row.
        for column in 0..len {
            for (row, part) in out
                .chunks_exact_mut(front + back)
                .zip(part.chunks_exact(len))
            {
                row[skip + column] = part[column];
            }
        }
    }
}

fn fetch<S: Source, I: Lane>(
    source: S,
    slices: usize,
    slice: usize,
    block: Block<'_>,
    out: &mut [S::Item],
) -> Outcome<()> {
    let (indices, bounds) = (block.items::<I>(), block.bounds());
    let (low, slices) = (bounds.low, slices as i64);
    sure(low < -slices || bounds.high >= slices)?;
    // With the tests out of the way, many reads can wait on memory at once.
    if slice == 1 && low >= 0 {
        for (out, &index) in out.iter_mut().zip(indices) {
            *out = source.at(index.into() as usize);
        }
        return Ok(());
    }
    for (out, &index) in out.chunks_exact_mut(slice).zip(indices) {
        let index: i64 = index.into();
        let place = (index + (index >> 63 & slices)) as usize;
        match out {
            [item] => *item = source.at(place),
            _ => source.run(place * slice, out),
        }
    }
    Ok(())
}
