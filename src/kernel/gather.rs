//! Copying any stretch of a layout's places into a block.

use std::marker::PhantomData;
use std::ops::Range;

use super::bits;
use super::block::Lane;
use super::layout::{Axis, Layout};
use super::simd::{LINE, prefetch, vectorised};

/// Inner loops shorter than this cost more to start than to run, so a table replaces them.
const SHORT: usize = 16;
/// The most places in a table.
const TABLE: usize = 256;

/// Something with an item at each place.
pub(super) trait Source: Copy {
    type Item: Lane;

    fn at(self, place: usize) -> Self::Item;

    /// Fills `out` from neighbouring places.
    fn run(self, place: usize, out: &mut [Self::Item]);

    /// Starts to bring these places into the cache, if they exist.
    #[inline(always)]
    fn expect(self, _place: usize, _len: usize) {}

    /// Fills `out` from neighbouring places, going back from `place`.
    #[inline(always)]
    fn run_back(self, place: usize, out: &mut [Self::Item]) {
        self.run(place + 1 - out.len(), out);
        out.reverse();
    }

    /// Fills `out` from the places of a table, counted from `first`.
    #[inline(always)]
    fn look_up(self, first: usize, table: &Table, out: &mut [Self::Item]) {
        for (word, &place) in out.iter_mut().zip(&table.places) {
            *word = self.at(first + place);
        }
    }
}

impl<T: Lane> Source for &[T] {
    type Item = T;

    #[inline(always)]
    fn at(self, place: usize) -> T {
        self[place]
    }

    #[inline(always)]
    fn run(self, place: usize, out: &mut [Self::Item]) {
        out.copy_from_slice(&self[place..place + out.len()]);
    }

    #[inline(always)]
    fn expect(self, place: usize, len: usize) {
        prefetch(
            self.get(place..place.saturating_add(len))
                .unwrap_or_default(),
        );
    }

    #[inline(always)]
    fn run_back(self, place: usize, out: &mut [Self::Item]) {
        let items = &self[place + 1 - out.len()..=place];
        for (word, &item) in out.iter_mut().zip(items.iter().rev()) {
            *word = item;
        }
    }

    #[inline(always)]
    fn look_up(self, first: usize, table: &Table, out: &mut [Self::Item]) {
        let items = &self[first..first + table.span];
        for (word, &place) in out.iter_mut().zip(&table.places) {
            // SAFETY: `Table::new` makes the span greater than every place.
            *word = unsafe { *items.get_unchecked(place) };
        }
    }
}

/// The source whose item at each place is the place.
#[derive(Clone, Copy, Default)]
pub(super) struct Indices<T>(PhantomData<T>);

impl<T: Lane> Source for Indices<T> {
    type Item = T;

    #[inline(always)]
    fn at(self, place: usize) -> T {
        T::cut(place as i64)
    }

    #[inline(always)]
    fn run(self, place: usize, out: &mut [T]) {
        let mut next = self.at(place);
        for item in out {
            (*item, next) = (next, next.plus(T::cut(1)));
        }
    }
}

/// Bits, which are read as bytes.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a>(pub(super) &'a [u64]);

impl Source for Bits<'_> {
    type Item = i8;

    #[inline(always)]
    fn at(self, place: usize) -> i8 {
        bits::at(self.0, place).into()
    }

    #[inline(always)]
    fn run(self, place: usize, out: &mut [i8]) {
        bits::unpack(self.0, place, out);
    }
}

/// Each row of this many items, from the item at `shift` round to the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rotation {
    pub(super) row: usize,
    pub(super) shift: usize,
}

impl Rotation {
    /// The runs that give `len` items from position `start` on: the first place of each, and which of the items it gives.
    pub(super) fn runs(
        self,
        start: usize,
        len: usize,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        let Self { row, shift } = self;
        let pieces =
            super::total::pieces(start, len, row).flat_map(move |(number, column, part)| {
                let (first, turn) = (
                    number * row,
                    part.end
                        .min(part.start + (row - shift).saturating_sub(column)),
                );
                let wrapped = (column + shift).saturating_sub(row);
                [
                    (first + column + shift, part.start..turn),
                    (first + wrapped, turn..part.end),
                ]
            });
        pieces.filter(|(_, part)| !part.is_empty())
    }
}

/// Places to read, in order.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Table {
    places: Vec<usize>,
    span: usize,
}

impl Table {
    pub(crate) fn new(places: Vec<usize>) -> Self {
        let span = places.iter().max().map_or(0, |last| last + 1);
        Self { places, span }
    }

    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    /// Reads the table from each cell of `source`.
    pub(super) fn each<T: Lane>(&self, source: &[T], cell: usize, out: &mut [T]) {
        for (index, out) in out.chunks_exact_mut(self.len()).enumerate() {
            source.look_up(index * cell, self, out);
        }
    }
}

/// A layout, prepared for copying.
pub(super) struct Gather {
    layout: Layout,
    short: Option<Short>,
}

/// The innermost axes of a layout, as one table.
struct Short {
    axes: usize,
    one: CellRun,
    several: CellRun,
}

/// The places of some neighbouring cells.
struct CellRun {
    count: usize,
    /// How far before the first place the table starts.
    before: isize,
    table: Table,
}

impl CellRun {
    fn new(outer: Axis, inner: &[Axis]) -> Self {
        let axes = || [outer].into_iter().chain(inner.iter().copied());
        let before = -axes().map(|axis| axis.reach().min(0)).sum::<isize>();
        let layout = Layout::new(before as usize, axes());
        Self {
            count: outer.len,
            before,
            table: Table::new((0..layout.len()).map(|at| layout.place(at)).collect()),
        }
    }

    /// Fills all of `out` that whole tables can, moving `first` on by `stride` for each cell, and gives the rest.
    fn fill<'a, S: Source>(
        &self,
        source: S,
        first: &mut isize,
        stride: isize,
        out: &'a mut [S::Item],
    ) -> &'a mut [S::Item] {
        let mut chunks = out.chunks_exact_mut(self.table.len());
        for out in &mut chunks {
            source.look_up((*first - self.before) as usize, &self.table, out);
            *first += self.count as isize * stride;
        }
        chunks.into_remainder()
    }
}

impl Gather {
    pub(super) fn new(layout: Layout) -> Self {
        let all = layout.axes();
        let size = |axes: usize| {
            all[all.len() - axes..]
                .iter()
                .map(|axis| axis.len)
                .product::<usize>()
        };
        let axes = (1..all.len())
            .take_while(|&axes| size(axes) <= TABLE)
            .last();
        let short = axes
            .filter(|&axes| size(1) < SHORT && (axes > 1 || all[all.len() - 1].stride != 0))
            .map(|axes| {
                let (outer, inner) = (all[all.len() - axes - 1], &all[all.len() - axes..]);
                let several = Axis {
                    len: (TABLE / 2 / size(axes)).clamp(1, outer.len),
                    ..outer
                };
                Short {
                    axes,
                    one: CellRun::new(Axis::repeat(1), inner),
                    several: CellRun::new(several, inner),
                }
            });
        Self { layout, short }
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// For a transpose, the length of its rows, and how many of them should be read together, since they share
    /// cache lines.
    pub(super) fn band(&self) -> Option<(usize, usize)> {
        let &[.., outer, inner] = self.layout.axes() else {
            return None;
        };
        let turns = outer.stride.abs() == 1 && inner.stride.abs() > 1 && self.short.is_none();
        turns.then_some((inner.len, outer.len.min(4 * LINE)))
    }

    /// Fills `out` with what the layout reads from position `start` on.
    pub(super) fn copy<S: Source>(&self, source: S, start: usize, out: &mut [S::Item]) {
        self.stretch(
            source,
            self.layout.axes(),
            self.layout.offset() as isize,
            start,
            out,
        );
    }

    fn stretch<S: Source>(
        &self,
        source: S,
        axes: &[Axis],
        first: isize,
        start: usize,
        out: &mut [S::Item],
    ) {
        let Some((outer, rest)) = axes.split_first() else {
            return out.fill(source.at(first as usize));
        };
        let size: usize = rest.iter().map(|axis| axis.len).product();
        let (mut first, skip) = (first + (start / size) as isize * outer.stride, start % size);
        let (head, out) = out.split_at_mut(if skip == 0 {
            0
        } else {
            out.len().min(size - skip)
        });
        if !head.is_empty() {
            self.stretch(source, rest, first, skip, head);
            first += outer.stride;
        }
        let count = out.len() / size;
        let (body, tail) = out.split_at_mut(count * size);
        match (rest, &self.short) {
            _ if body.is_empty() => {}
            ([], _) => vectorised!(line(source, first, outer.stride, body)),
            (_, Some(short)) if short.axes == rest.len() => {
                let mut next = first;
                let rest = short.several.fill(source, &mut next, outer.stride, body);
                short.one.fill(source, &mut next, outer.stride, rest);
            }
            (&[inner], _) => vectorised!(plane(source, first, outer.stride, inner, body)),
            _ => {
                for (index, out) in body.chunks_exact_mut(size).enumerate() {
                    self.stretch(source, rest, first + index as isize * outer.stride, 0, out);
                }
            }
        }
        if !tail.is_empty() {
            self.stretch(source, rest, first + count as isize * outer.stride, 0, tail);
        }
    }
}

#[inline(always)]
fn line<S: Source>(source: S, first: isize, stride: isize, out: &mut [S::Item]) {
    match stride {
        0 => out.fill(source.at(first as usize)),
        1 => source.run(first as usize, out),
        -1 => source.run_back(first as usize, out),
        _ => {
            for (index, word) in out.iter_mut().enumerate() {
                *word = source.at((first + index as isize * stride) as usize);
            }
        }
    }
}

/// Fills whole rows, each of which runs along `inner`.
#[inline(always)]
fn plane<S: Source>(source: S, first: isize, stride: isize, inner: Axis, out: &mut [S::Item]) {
    if inner.stride == 0 && inner.len <= SHORT {
        return spread(source, first, stride, inner.len, out);
    }
    let mut done = 0;
    if stride == 1 && inner.stride.unsigned_abs() > 1 {
        done = out.len() / inner.len / LINE * LINE;
        transpose(source, first, inner, &mut out[..done * inner.len]);
    }
    for (index, row) in out.chunks_exact_mut(inner.len).enumerate().skip(done) {
        line(source, first + index as isize * stride, inner.stride, row);
    }
}

/// Repeats each item `times` times. It stores whole vectors, and the next item overwrites the excess.
#[inline(always)]
fn spread<S: Source>(
    source: S,
    mut place: isize,
    stride: isize,
    times: usize,
    out: &mut [S::Item],
) {
    let mut at = 0;
    while let Some(wide) = out[at..].first_chunk_mut::<SHORT>() {
        let word = source.at(place as usize);
        wide[..LINE].fill(word);
        if times > LINE {
            wide[LINE..].fill(word);
        }
        (at, place) = (at + times, place + stride);
    }
    for row in out[at..].chunks_exact_mut(times) {
        row.fill(source.at(place as usize));
        place += stride;
    }
}

/// Fills a multiple of `LINE` rows whose columns are runs of the source, a square tile at a time.
#[inline(always)]
fn transpose<S: Source>(source: S, first: isize, inner: Axis, out: &mut [S::Item]) {
    let rows = out.len() / inner.len;
    let tiled = inner.len / LINE * LINE;
    for column in (0..tiled).step_by(LINE) {
        for later in column + 2 * LINE..column + 3 * LINE {
            source.expect((first + later as isize * inner.stride) as usize, rows);
        }
        for row in (0..rows).step_by(LINE) {
            let mut tile = [[S::Item::default(); LINE]; LINE];
            for (step, run) in tile.iter_mut().enumerate() {
                source.run(
                    (first + row as isize + (column + step) as isize * inner.stride) as usize,
                    run,
                );
            }
            for step in 0..LINE {
                let turned: [S::Item; LINE] = std::array::from_fn(|index| tile[index][step]);
                out[(row + step) * inner.len + column..][..LINE].copy_from_slice(&turned);
            }
        }
    }
    for (index, row) in out.chunks_exact_mut(inner.len).enumerate() {
        for (column, word) in row.iter_mut().enumerate().skip(tiled) {
            *word = source.at((first + index as isize + column as isize * inner.stride) as usize);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::layout::tests::random_layout;
    use super::*;

    #[test]
    fn any_stretch_of_any_layout_is_copied() {
        let mut random = fastrand::Rng::with_seed(3);
        let source: Vec<i32> = (0..1440).collect();
        for _ in 0..2000 {
            let layout = random_layout(&mut random, source.len());
            let start = if random.bool() {
                0
            } else {
                random.usize(..layout.len())
            };
            let end = if random.bool() {
                layout.len()
            } else {
                random.usize(start..layout.len()) + 1
            };
            let wanted: Vec<i32> = (start..end).map(|at| layout.place(at) as i32).collect();
            let (gather, mut out) = (Gather::new(layout), vec![-1; end - start]);
            gather.copy(&source[..], start, &mut out);
            assert_eq!(out, wanted, "{:?}", gather.layout());
            out.fill(-1);
            gather.copy(Indices::default(), start, &mut out);
            assert_eq!(out, wanted, "{:?}", gather.layout());
        }
    }
}
