//! Inner products other than `+.×`, a tile of the result at a time.
//!
//! A tile of `⌊.+` stays in registers while a few rows of the left matrix meet a few columns of the right, so each number
//! that is loaded is used several times. For booleans, rows and columns are packed in bits and their common ones counted.

use bytemuck::{cast_slice, cast_slice_mut};

use super::bits;
use super::block::Block;
use super::output::{Format, Output, room};
use super::product::{Matrices, doubts};
use super::simd::vectorised;
use super::threads::share;
use super::{Bailout, Outcome, sure};
use crate::array::{Array, Prim, Width};

/// The rows and columns of a tile.
const HEIGHT: usize = 4;
const BREADTH: usize = 8;
/// The rows of the result in one task.
const BAND: usize = 4 * HEIGHT;

/// Whether [`Matrices::tiled`] has `f.g`. It compares exactly, so the caller gives `=` and `≠` only integers.
pub(crate) fn tiles(f: Prim, g: Prim) -> bool {
    use Prim::*;
    matches!(f, Plus | Max | Min)
        && matches!(g, Plus | Minus | Times | Max | Min | Equal | NotEqual)
}

#[inline(always)]
fn apply(prim: Prim, x: f64, y: f64) -> f64 {
    match prim {
        Prim::Plus => x + y,
        Prim::Minus => x - y,
        Prim::Times => x * y,
        Prim::Max if x > y => x,
        Prim::Min if x < y => x,
        Prim::Equal => f64::from(x == y),
        Prim::NotEqual => f64::from(x != y),
        _ => y,
    }
}

/// One tile, folded from the right as the plain product is.
#[inline(always)]
fn tile(
    f: Prim,
    g: Prim,
    rows: [&[f64]; HEIGHT],
    panel: &[[f64; BREADTH]],
) -> [[f64; BREADTH]; HEIGHT] {
    let start = match f {
        Prim::Plus => -0.0,
        Prim::Max => f64::NEG_INFINITY,
        _ => f64::INFINITY,
    };
    let rows = rows.map(|row| &row[..panel.len()]);
    let mut totals = [[start; BREADTH]; HEIGHT];
    for index in (0..panel.len()).rev() {
        for row in 0..HEIGHT {
            for column in 0..BREADTH {
                let term = apply(g, rows[row][index], panel[index][column]);
                totals[row][column] = apply(f, totals[row][column], term);
            }
        }
    }
    totals
}

type Tile = fn([&[f64]; HEIGHT], &[[f64; BREADTH]]) -> [[f64; BREADTH]; HEIGHT];

fn tile_of(f: Prim, g: Prim) -> Option<Tile> {
    macro_rules! choose {
        ($($f:ident)*) => { match f { $(Prim::$f => choose!($f: Plus Minus Times Max Min Equal NotEqual),)* _ => None } };
        ($f:ident: $($g:ident)*) => {
            match g {
                $(Prim::$g => Some((|rows, panel| vectorised!(tile(Prim::$f, Prim::$g, rows, panel))) as Tile),)*
                _ => None,
            }
        };
    }
    choose!(Plus Max Min)
}

/// Whether `g` has no value for some item of `x` and some item of `y`. An extreme would hide that.
fn may_fail(g: Prim, x: &[f64], y: &[f64]) -> bool {
    let awkward = |items: &[f64]| {
        let has = |own: f64| {
            vectorised!(
                items
                    .iter()
                    .fold(false, move |has, &item| has | (item == own))
            )
        };
        Vec::from_iter(
            [0.0, f64::INFINITY, f64::NEG_INFINITY]
                .into_iter()
                .filter(|&own| has(own)),
        )
    };
    let (x, y) = (awkward(x), awkward(y));
    x.iter()
        .any(|&x| y.iter().any(|&y| apply(g, x, y).is_nan()))
}

/// What a distance sums for each coordinate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Norm {
    Squares,
    Magnitudes,
}

/// Fills as much of a row of distances as strips of `N` columns can, from column `done` on, and gives where they end.
#[inline(always)]
fn strips<const N: usize>(
    norm: impl Fn(f64) -> f64,
    row: &[f64],
    y: &[f64],
    mut done: usize,
    out: &mut [f64],
) -> usize {
    let columns = out.len();
    while let Some(out) = out[done..].first_chunk_mut::<N>() {
        let mut sums = [0.0; N];
        for (index, &x) in row.iter().enumerate().rev() {
            let y = &y[index * columns + done..][..N];
            for column in 0..N {
                sums[column] += norm(x - y[column]);
            }
        }
        (*out, done) = (sums, done + N);
    }
    done
}

impl Matrices {
    /// The distance of each row of `x` from each column of `y`, within a pass. Gives whether it has doubt.
    pub(super) fn distances(self, norm: Norm, x: &[u64], y: &[u64], words: &mut [u64]) -> bool {
        #[inline(always)]
        fn by(
            norm: impl Fn(f64) -> f64 + Copy,
            sizes: Matrices,
            x: &[f64],
            y: &[f64],
            out: &mut [f64],
        ) {
            for (row, out) in x
                .chunks_exact(sizes.depth)
                .zip(out.chunks_exact_mut(sizes.columns))
            {
                let done = strips::<32>(norm, row, y, 0, out);
                let done = strips::<8>(norm, row, y, done, out);
                let done = strips::<4>(norm, row, y, done, out);
                strips::<1>(norm, row, y, done, out);
            }
        }
        let (x, y, out) = (cast_slice(x), cast_slice(y), cast_slice_mut(words));
        match norm {
            Norm::Squares => vectorised!(by(|gap| gap * gap, self, x, y, out)),
            Norm::Magnitudes => vectorised!(by(f64::abs, self, x, y, out)),
        }
        doubts(words)
    }

    /// `x f.g y`, for one pair of matrices of floats.
    pub(super) fn tiled(self, f: Prim, g: Prim, x: &[u64], y: &[u64]) -> Outcome<Array> {
        let Self {
            rows,
            depth,
            columns,
        } = self;
        let (x, y): (&[f64], &[f64]) = (cast_slice(x), cast_slice(y));
        let tile = tile_of(f, g).ok_or(Bailout::Doubt)?;
        sure(may_fail(g, x, y))?;
        // The right matrix is copied into panels a tile wide. The last column and row repeat to fill their tiles.
        let mut panels = room(columns.next_multiple_of(BREADTH) * depth)?;
        for left in (0..columns).step_by(BREADTH) {
            for row in y.chunks_exact(columns) {
                panels.extend(
                    (left..left + BREADTH).map(|column| row[column.min(columns - 1)].to_bits()),
                );
            }
        }
        let panels = cast_slice::<u64, f64>(&panels).as_chunks::<BREADTH>().0;
        let output = Output::new(rows * columns, Format::FLOATS)?;
        let work = (rows * columns).saturating_mul(depth);
        share(
            rows.div_ceil(BAND),
            work,
            || (),
            |(), task, _| {
                let (top, height) = (task * BAND, BAND.min(rows - task * BAND));
                // SAFETY: each band belongs to one task.
                let words = unsafe { output.items::<u64>(top * columns, height * columns) };
                let out = cast_slice_mut::<u64, f64>(words);
                for (left, panel) in (0..).step_by(BREADTH).zip(panels.chunks_exact(depth)) {
                    let breadth = BREADTH.min(columns - left);
                    for (first, out) in (top..)
                        .step_by(HEIGHT)
                        .zip(out.chunks_mut(HEIGHT * columns))
                    {
                        let row = |step: usize| &x[(first + step).min(rows - 1) * depth..][..depth];
                        let totals = tile(std::array::from_fn(row), panel);
                        for (out, totals) in out.chunks_exact_mut(columns).zip(&totals) {
                            out[left..left + breadth].copy_from_slice(&totals[..breadth]);
                        }
                    }
                }
                sure(f == Prim::Plus && doubts(words))
            },
        )?;
        // SAFETY: the bands cover every row.
        Ok(unsafe { output.finish() })
    }

    /// `x+.∧⍉y`, for one pair of boolean matrices.
    pub(super) fn overlap(self, x: Block<'_>, y: Block<'_>) -> Outcome<Array> {
        let Self {
            rows,
            depth,
            columns,
        } = self;
        let size = Width::W1.words(depth);
        // Each list starts on a word, and ends in zeros.
        let lists = |items: Block<'_>| -> Outcome<Vec<u64>> {
            let (mut spare, mut all) = (Vec::new(), room(items.len / depth * size)?);
            let words = items.at_width(Width::W1, &mut spare).words();
            for start in (0..items.len).step_by(depth) {
                let word =
                    |skip: usize| bits::read(words, start + skip) & bits::first(depth - skip);
                all.extend((0..depth).step_by(64).map(word));
            }
            Ok(all)
        };
        let (x, y) = (lists(x)?, lists(y)?);
        let output = Output::new(rows * columns, Format::counts(depth))?;
        let work = (rows * columns).saturating_mul(2 * size);
        let start = || vec![0; HEIGHT * columns];
        share(rows.div_ceil(HEIGHT), work, start, |counts, task, _| {
            let top = task * HEIGHT;
            let own: [&[u64]; HEIGHT] =
                std::array::from_fn(|step| &x[(top + step).min(rows - 1) * size..][..size]);
            vectorised!(for (column, other) in y.chunks_exact(size).enumerate() {
                let mut totals = [0; HEIGHT];
                for (index, word) in other.iter().enumerate() {
                    for row in 0..HEIGHT {
                        totals[row] += u64::from((own[row][index] & word).count_ones());
                    }
                }
                (0..HEIGHT).for_each(|row| counts[row * columns + column] = totals[row]);
            });
            let counts = &counts[..HEIGHT.min(rows - top) * columns];
            // SAFETY: each row belongs to one task.
            unsafe { output.write(top * columns, Block::of_words(counts)) };
            Ok(())
        })?;
        // SAFETY: the tasks cover every row.
        Ok(unsafe { output.finish() })
    }
}
