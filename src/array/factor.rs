//! LU and QR factorisation, and triangular systems.
//!
//! Each halves its matrix again and again, so that nearly all the work is in faer's matrix product. Its own
//! factorisations cannot be interrupted, and one of 4,000 rows takes many seconds. Here a product is cut into
//! pieces, with a poll before each.

use faer::linalg::matmul::matmul;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, ColMut, Mat, MatMut, MatRef, Par};

use crate::error::Result;
use crate::limits;

/// The most multiplications between two polls: about a tenth of a second.
const PIECE: usize = 1 << 31;
/// A product of fewer multiplications is not worth a poll or a second thread.
const SMALL: usize = 1 << 18;
/// Up to this many rows or columns, plain loops are quicker than halving.
const NARROW: usize = 8;

/// Adds `factor` times the product of `a` and `b` to `out`.
fn add_product(
    mut out: MatMut<'_, f64>,
    factor: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
) -> Result<()> {
    let (rows, depth, columns) = (a.nrows(), a.ncols(), b.ncols());
    let (work, longest) = (
        (rows * columns).saturating_mul(depth),
        rows.max(depth).max(columns),
    );
    let half = longest / 2;
    if work < SMALL {
        matmul(out, Accum::Add, a, b, factor, Par::Seq);
    } else if work <= PIECE {
        limits::poll()?;
        let threads = if cfg!(feature = "threads") {
            faer::get_global_parallelism()
        } else {
            Par::Seq
        };
        matmul(out, Accum::Add, a, b, factor, threads);
    } else if longest == rows {
        let ((top, bottom), (a_top, a_bottom)) = (out.split_at_row_mut(half), a.split_at_row(half));
        add_product(top, factor, a_top, b)?;
        add_product(bottom, factor, a_bottom, b)?;
    } else if longest == columns {
        add_product(out.transpose_mut(), factor, b.transpose(), a.transpose())?;
    } else {
        let ((left, right), (top, bottom)) = (a.split_at_col(half), b.split_at_row(half));
        add_product(out.rb_mut(), factor, left, top)?;
        add_product(out, factor, right, bottom)?;
    }
    Ok(())
}

pub(super) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let mut out = zeros(a.nrows(), b.ncols())?;
    add_product(out.as_mut(), 1.0, a, b).map(|()| out)
}

pub(super) fn zeros(rows: usize, columns: usize) -> Result<Mat<f64>> {
    limits::afford(rows * columns).map(|()| Mat::zeros(rows, columns))
}

/// Overwrites `b` with the solution for the lower triangle of `l`, whose diagonal counts as ones if it `is_unit`.
fn solve_lower(l: MatRef<'_, f64>, mut b: MatMut<'_, f64>, is_unit: bool) -> Result<()> {
    let size = l.nrows();
    if size <= NARROW {
        for j in 0..b.ncols() {
            for i in 0..size {
                let rest = (0..i).fold(b[(i, j)], |rest, k| rest - l[(i, k)] * b[(k, j)]);
                b[(i, j)] = if is_unit { rest } else { rest / l[(i, i)] };
            }
        }
        return Ok(());
    }
    let ((first, _, below, second), (mut top, mut bottom)) =
        (l.split_at(size / 2, size / 2), b.split_at_row_mut(size / 2));
    solve_lower(first, top.rb_mut(), is_unit)?;
    add_product(bottom.rb_mut(), -1.0, below, top.rb())?;
    solve_lower(second, bottom, is_unit)
}

/// Overwrites `b` with the solution for the upper triangle of `u`.
pub(super) fn solve_upper(u: MatRef<'_, f64>, b: MatMut<'_, f64>) -> Result<()> {
    solve_lower(u.reverse_rows_and_cols(), b.reverse_rows_mut(), false)
}

/// Exchanges each row in turn with the one that `swaps` names for it.
fn swap_rows(a: MatMut<'_, f64>, swaps: &[usize]) {
    let swaps = Vec::from_iter(
        swaps
            .iter()
            .copied()
            .enumerate()
            .filter(|(i, other)| i != other),
    );
    for column in a.col_iter_mut().map(items) {
        swaps.iter().for_each(|&(i, other)| column.swap(i, other));
    }
}

/// A column of a `Mat`, or of a block of one, as a slice. Loops over that vectorise.
pub(super) fn items(column: ColMut<'_, f64>) -> &mut [f64] {
    let column = column.try_as_col_major_mut();
    column.expect("a Mat is stored by columns").as_slice_mut()
}

/// A square matrix as a product of triangles, after an exchange of rows that keeps each pivot large.
pub(super) struct Lu {
    /// `U`, and under its diagonal `L`.
    triangles: Mat<f64>,
    swaps: Vec<usize>,
}

impl Lu {
    pub(super) fn new(mut a: Mat<f64>) -> Result<Self> {
        let mut swaps = vec![0; a.ncols()];
        eliminate(a.as_mut(), &mut swaps)?;
        Ok(Self {
            triangles: a,
            swaps,
        })
    }

    pub(super) fn pivots(&self) -> impl Iterator<Item = f64> {
        (0..self.swaps.len()).map(|i| self.triangles[(i, i)])
    }

    pub(super) fn determinant(&self) -> f64 {
        let sign = |(i, &other): (usize, &usize)| if i == other { 1.0 } else { -1.0 };
        self.pivots()
            .chain(self.swaps.iter().enumerate().map(sign))
            .product()
    }

    pub(super) fn solve(&self, mut b: Mat<f64>) -> Result<Mat<f64>> {
        swap_rows(b.as_mut(), &self.swaps);
        solve_lower(self.triangles.as_ref(), b.as_mut(), true)?;
        solve_upper(self.triangles.as_ref(), b.as_mut()).map(|()| b)
    }
}

/// Gaussian elimination in a matrix that is square or tall.
fn eliminate(a: MatMut<'_, f64>, swaps: &mut [usize]) -> Result<()> {
    let columns = a.ncols();
    if columns <= NARROW {
        let mut panel = Vec::from_iter(a.col_iter_mut().map(items));
        for k in 0..columns {
            let (mut best, mut most) = (k, panel[k][k].abs());
            for (i, entry) in panel[k].iter().enumerate().skip(k) {
                if entry.abs() > most {
                    (best, most) = (i, entry.abs());
                }
            }
            swaps[k] = best;
            panel.iter_mut().for_each(|column| column.swap(k, best));
            let (done, later) = panel.split_at_mut(k + 1);
            let pivot = if most == 0.0 { 1.0 } else { done[k][k] };
            let factors = &mut done[k][k + 1..];
            factors.iter_mut().for_each(|factor| *factor /= pivot);
            for column in later {
                let top = column[k];
                for (entry, factor) in column[k + 1..].iter_mut().zip(&*factors) {
                    *entry -= factor * top;
                }
            }
        }
        return Ok(());
    }
    let half = columns / 2;
    let ((mut left, mut right), (early, late)) =
        (a.split_at_col_mut(half), swaps.split_at_mut(half));
    eliminate(left.rb_mut(), early)?;
    swap_rows(right.rb_mut(), early);
    let ((triangle, below), (mut top, mut bottom)) =
        (left.split_at_row_mut(half), right.split_at_row_mut(half));
    solve_lower(triangle.rb(), top.rb_mut(), true)?;
    add_product(bottom.rb_mut(), -1.0, below.rb(), top.rb())?;
    eliminate(bottom, late)?;
    swap_rows(below, late);
    late.iter_mut().for_each(|row| *row += half);
    Ok(())
}

/// A tall matrix as `Q R`, where the orthogonal `Q` is `I - V T Vᵀ`, a product of Householder reflections.
pub(super) struct Qr {
    v: Mat<f64>,
    t: Mat<f64>,
    pub(super) r: Mat<f64>,
}

impl Qr {
    /// The squares of the entries must be within the range of floats.
    pub(super) fn new(mut v: Mat<f64>) -> Result<Self> {
        let (mut t, mut r) = (zeros(v.ncols(), v.ncols())?, zeros(v.ncols(), v.ncols())?);
        triangulate(v.as_mut(), t.as_mut(), r.as_mut())?;
        Ok(Self { v, t, r })
    }

    /// The rows of `Qᵀ b` that `R` has.
    pub(super) fn project(&self, b: MatRef<'_, f64>) -> Result<Mat<f64>> {
        let size = self.t.nrows();
        let weights = product(self.t.transpose(), product(self.v.transpose(), b)?.as_ref())?;
        let mut top = b.get(..size, ..).to_owned();
        add_product(top.as_mut(), -1.0, self.v.get(..size, ..), weights.as_ref()).map(|()| top)
    }

    /// The rows of `Qᵀ` that `R` has.
    pub(super) fn basis(&self) -> Result<Mat<f64>> {
        let size = self.t.nrows();
        let (mut rows, weights) = (
            zeros(size, self.v.nrows())?,
            product(self.v.get(..size, ..), self.t.transpose())?,
        );
        (0..size).for_each(|i| rows[(i, i)] = 1.0);
        add_product(rows.as_mut(), -1.0, weights.as_ref(), self.v.transpose()).map(|()| rows)
    }
}

/// Elmroth and Gustavson's recursive QR. It turns `a` into `V`, and fills in `t` and `r`, which start as zeros.
fn triangulate(
    mut a: MatMut<'_, f64>,
    mut t: MatMut<'_, f64>,
    mut r: MatMut<'_, f64>,
) -> Result<()> {
    let half = a.ncols() / 2;
    if half == 0 {
        let (head, tail) = (a[(0, 0)], a.rb().get(1.., ..));
        let rest = product(tail.transpose(), tail)?[(0, 0)];
        (r[(0, 0)], a[(0, 0)]) = (head, 1.0);
        if rest > 0.0 {
            let length = -(head * head + rest).sqrt().copysign(head);
            (r[(0, 0)], t[(0, 0)]) = (length, (length - head) / length);
            a.col_mut(0)
                .iter_mut()
                .skip(1)
                .for_each(|entry| *entry /= head - length);
        }
        return Ok(());
    }
    let (mut left, mut right) = a.split_at_col_mut(half);
    let (mut t_first, t_corner, _, mut t_second) = t.split_at_mut(half, half);
    let (r_first, mut r_corner, _, r_second) = r.split_at_mut(half, half);
    triangulate(left.rb_mut(), t_first.rb_mut(), r_first)?;
    let weights = product(
        t_first.rb().transpose(),
        product(left.rb().transpose(), right.rb())?.as_ref(),
    )?;
    add_product(right.rb_mut(), -1.0, left.rb(), weights.as_ref())?;
    let (mut top, mut bottom) = right.split_at_row_mut(half);
    r_corner.copy_from(top.rb());
    top.fill(0.0);
    triangulate(bottom.rb_mut(), t_second.rb_mut(), r_second)?;
    let overlap = product(left.rb().get(half.., ..).transpose(), bottom.rb())?;
    add_product(
        t_corner,
        -1.0,
        product(t_first.rb(), overlap.as_ref())?.as_ref(),
        t_second.rb(),
    )
}
