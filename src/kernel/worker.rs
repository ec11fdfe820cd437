//! Running a program, a block at a time, on one thread.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bytemuck::cast_slice;

use super::gather::{Indices, Source};
use super::output::Output;
use super::program::{Instruction, Items, Operand, Program, Work};
use super::simd::{LINE, prefetch};
use super::threads::share;
use super::{Bailout, Outcome, scalar, sure};

/// The most words of an array that are fetched ahead of a block.
const AHEAD: usize = 1024;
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

    pub(super) fn first_mut(&mut self, len: usize) -> &mut [u64] {
        &mut self.words[self.start..][..len]
    }
}

pub(super) struct Worker<'a> {
    program: &'a Program<'a>,
    /// The output whose old items the program reloads.
    reloaded: Option<&'a Output>,
    registers: Vec<Register>,
    /// For each register of a repeating load, the stretch of its period that it holds.
    loaded: Vec<(usize, usize)>,
}

macro_rules! with_source {
    ($items:expr, |$source:ident| $body:expr) => {
        match $items {
            Items::Words($source) => $body,
            Items::Bits(bits) => {
                let $source = cast_slice::<bool, u8>(bits);
                $body
            }
            Items::Indices => {
                let $source = Indices;
                $body
            }
        }
    };
}

impl Program<'_> {
    /// Hands `sink` each block of the result once, with the place of its first item, on several threads.
    /// Each task has its own state, and the states are given back in no set order.
    pub(super) fn each_block<T: Default + Send>(
        &self,
        sink: impl Fn(&mut T, usize, &[u64]) + Sync,
    ) -> Outcome<Vec<T>> {
        // SAFETY: there is no output to reload.
        unsafe { self.sweep(None, sink) }
    }

    /// As [`Self::each_block`], for a program that may reload the old items of its output.
    ///
    /// # Safety
    /// Nothing writes an item of `reloaded` until `sink` is given that item.
    pub(super) unsafe fn sweep<T: Default + Send>(
        &self,
        reloaded: Option<&Output>,
        sink: impl Fn(&mut T, usize, &[u64]) + Sync,
    ) -> Outcome<Vec<T>> {
        // The result is taken as a matrix. A task has some columns of a band of rows, and goes down each block.
        let ((length, band), block) = (self.band.unwrap_or((self.len, 1)), self.block * self.row);
        let size = self
            .len
            .div_ceil((self.work >> 16).clamp(1, 32))
            .min(LARGEST_TASK);
        let width = size.div_ceil(band).next_multiple_of(block);
        let (rows, strips) = (self.len / length, length.div_ceil(width));
        let states = Mutex::new(Vec::new());
        let start = || Worker {
            reloaded,
            ..Worker::new(self)
        };
        share(
            rows.div_ceil(band) * strips,
            self.work,
            start,
            |worker, task, _| {
                let (top, left, mut state) =
                    (task / strips * band, task % strips * width, T::default());
                for column in (left..length.min(left + width)).step_by(block) {
                    for row in top..rows.min(top + band) {
                        worker.run(
                            row * length + column..row * length + length.min(column + block),
                            |at, words| {
                                sink(&mut state, at, words);
                                Ok(())
                            },
                        )?;
                    }
                }
                states
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .push(state);
                Ok(())
            },
        )?;
        Ok(states.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

impl<'a> Worker<'a> {
    pub(super) fn new(program: &'a Program<'a>) -> Self {
        let registers = program
            .registers
            .iter()
            .map(|row| Register::new(row * program.block))
            .collect();
        Self {
            program,
            reloaded: None,
            registers,
            loaded: vec![(0, 0); program.registers.len()],
        }
    }

    /// Hands `sink` each block of these items of the result, with the place of its first.
    /// The range starts and ends between rows.
    pub(super) fn run(
        &mut self,
        items: Range<usize>,
        mut sink: impl FnMut(usize, &[u64]) -> Outcome<()>,
    ) -> Outcome<()> {
        let program = self.program;
        let (mut first, end) = (items.start / program.row, items.end / program.row);
        while first < end {
            let rows = first..end.min(first + program.block);
            for (index, step) in program.steps.iter().enumerate() {
                self.fetch_ahead(&rows, index);
                let mut register = std::mem::take(&mut self.registers[step.register]);
                let outcome = self.step(step, &rows, register.first_mut(rows.len() * step.row));
                self.registers[step.register] = register;
                outcome?;
            }
            self.fetch_ahead(&rows, program.steps.len());
            sink(first * program.row, self.read(&program.result, &rows))?;
            first = rows.end;
        }
        Ok(())
    }

    /// Fetches one step's share of the next block, so that memory is busy while the steps compute.
    fn fetch_ahead(&self, rows: &Range<usize>, index: usize) {
        let shares = self.program.steps.len() + 1;
        for &(words, row) in &self.program.streams {
            let share = (rows.len() * row)
                .min(AHEAD)
                .div_ceil(shares)
                .next_multiple_of(LINE);
            let start = rows.end * row + index * share;
            prefetch(words.get(start..start + share).unwrap_or_default());
        }
    }

    fn read<'b>(&'b self, operand: &'b Operand<'a>, rows: &Range<usize>) -> &'b [u64] {
        match *operand {
            Operand::Single(ref word) => word,
            Operand::Whole(words) => words,
            Operand::Rows(words, row) => &words[rows.start * row..rows.end * row],
            Operand::Instruction(index) => {
                let step = &self.program.steps[index];
                self.registers[step.register].first(rows.len() * step.row)
            }
        }
    }

    fn step(
        &mut self,
        step: &Instruction<'a>,
        rows: &Range<usize>,
        out: &mut [u64],
    ) -> Outcome<()> {
        let start = rows.start * step.row;
        if let Some(period) = step.period {
            let (from, len) = self.loaded[step.register];
            if from == start % period && len >= out.len() {
                return Ok(());
            }
            self.loaded[step.register] = (start % period, out.len());
        }
        let arg = |index: usize| self.read(&step.args[index], rows);
        let whole = |fits: bool, id| {
            if fits {
                Ok(())
            } else {
                Err(Bailout::Overflow(id))
            }
        };
        match (&step.work, step.args.len()) {
            (Work::Load(items, gather), _) => {
                with_source!(*items, |source| gather.copy(source, start, out))
            }
            (Work::Reload, _) => {
                // SAFETY: whoever gave the worker this output promised these items to it.
                out.copy_from_slice(unsafe {
                    self.reloaded.ok_or(Bailout::Doubt)?.words(start, out.len())
                });
            }
            (Work::ToFloats, _) => scalar::to_floats(arg(0), out),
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
            (Work::View(gather), _) => gather.copy(arg(0), 0, out),
            (Work::Pick(row, table), _) => table.each(arg(0), *row, out),
            (&Work::Join(front, back), _) => join(arg(0), front, arg(1), back, out),
            (&Work::Fetch(items, slices, slice), _) => {
                with_source!(items, |source| fetch(source, slices, slice, arg(0), out))?;
            }
            (Work::Reduce(fold, lanes), _) => sure(fold.reduce(arg(0), *lanes, out))?,
            (Work::Scan(fold, lanes), _) => sure(fold.scan(arg(0), *lanes, &[], out))?,
            (&Work::Grade(grade, floats), _) => grade.each(arg(0), floats, out),
            (Work::Product(sizes), _) => sure(sizes.small(arg(0), arg(1), out))?,
        }
        Ok(())
    }
}

fn join(left: &[u64], front: usize, right: &[u64], back: usize, out: &mut [u64]) {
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

fn fetch(
    source: impl Source,
    slices: usize,
    slice: usize,
    indices: &[u64],
    out: &mut [u64],
) -> Outcome<()> {
    for (out, &index) in out.chunks_exact_mut(slice).zip(indices) {
        let place = if index.cast_signed() < 0 {
            index.wrapping_add(slices as u64)
        } else {
            index
        };
        sure(place >= slices as u64)?;
        match out {
            [word] => *word = source.at(place as usize),
            _ => source.run(place as usize * slice, out),
        }
    }
    Ok(())
}
