//! Matrix inverse, matrix divide and the determinant.

use faer::linalg::solvers::{Solve, SolveLstsq};
use faer::{Mat, MatRef};

use super::frame::joined;
use super::{Array, Shape, room};
use crate::error::{Error, Result};

/// An array as a matrix with a row for each major cell.
fn matrix(array: &Array) -> Result<Mat<f64>> {
    let floats = array.floats().filter(|floats| floats.iter().all(|float| float.is_finite()));
    let floats = floats.ok_or_else(|| Error::domain("⌹ takes finite numbers"))?;
    let (&rows, rest) = array.shape().split_first().unwrap_or((&1, &[]));
    Ok(MatRef::from_row_major_slice(&floats, rows, rest.iter().product()).to_owned())
}

fn singular() -> Error {
    Error::domain("the matrix is singular")
}

fn array(shape: Shape, matrix: &Mat<f64>) -> Result<Array> {
    let floats: Vec<f64> = matrix.row_iter().flat_map(|row| row.iter().map(|float| float + 0.0)).collect();
    if floats.iter().all(|float| float.is_finite()) { Ok(Array::new(shape, floats)) } else { Err(singular()) }
}

/// `⌹y`, for a matrix, a list or a scalar.
pub(super) fn inverse(y: &Array) -> Result<Array> {
    let shape: Shape = y.shape().iter().rev().copied().collect();
    if y.is_empty() {
        return Array::filled(&shape, 0_i64);
    }
    let a = matrix(y)?;
    let inverse = match a.nrows().cmp(&a.ncols()) {
        std::cmp::Ordering::Equal => solve(a.clone(), Mat::identity(a.nrows(), a.nrows()))?,
        std::cmp::Ordering::Greater => pseudoinverse(a)?,
        std::cmp::Ordering::Less => pseudoinverse(a.transpose().to_owned())?.transpose().to_owned(),
    };
    array(shape, &inverse)
}

/// The left inverse of a tall matrix, by way of the square factor of its QR decomposition.
fn pseudoinverse(a: Mat<f64>) -> Result<Mat<f64>> {
    let qr = a.qr();
    let r = qr.thin_R();
    check_pivots((0..a.ncols()).map(|column| r[(column, column)] / a.col(column).norm_l2()), a.nrows())?;
    let mut inverse = qr.compute_thin_Q().transpose().to_owned();
    r.solve_upper_triangular_in_place(inverse.as_mut());
    Ok(inverse)
}

/// `x⌹y`: the solution, the one of least squares if `y` is tall, and the shortest if it is wide.
pub(super) fn divide(x: &Array, y: &Array) -> Result<Array> {
    let (&equations, columns) = x.shape().split_first().unwrap_or((&1, &[]));
    let (&rows, unknowns) = y.shape().split_first().unwrap_or((&1, &[]));
    if equations != rows {
        return Err(Error::length(format!("⌹ has {equations} rows on its left and {rows} on its right")));
    }
    let shape = joined(unknowns, columns);
    if room(&shape)? == 0 || rows == 0 {
        return Array::filled(&shape, 0_i64);
    }
    let (a, b) = (matrix(y)?, matrix(x)?);
    if a.nrows() < a.ncols() {
        return array(shape, &(pseudoinverse(a.transpose().to_owned())?.transpose() * b));
    }
    array(shape, &solve(a, b)?)
}

/// Fails if a pivot of a matrix with entries of size 1 is within rounding of zero.
fn check_pivots(mut pivots: impl Iterator<Item = f64>, rows: usize) -> Result<()> {
    if pivots.all(|pivot| pivot.abs() > 4.0 * f64::EPSILON * rows as f64) { Ok(()) } else { Err(singular()) }
}

/// The power of two that brings `size` near 1. Scaling by it rounds nothing.
fn scale(size: f64) -> f64 {
    libm::ldexp(1.0, (-libm::frexp(size).1).min(1023))
}

/// Solves a square or tall system. It is scaled first, so that a small pivot means a singular matrix.
fn solve(mut a: Mat<f64>, mut b: Mat<f64>) -> Result<Mat<f64>> {
    let (rows, columns) = a.shape();
    if rows == columns {
        let by_row: Vec<f64> = a.row_iter().map(|row| scale(row.norm_max())).collect();
        a = Mat::from_fn(rows, columns, |i, j| a[(i, j)] * by_row[i]);
        b = Mat::from_fn(rows, b.ncols(), |i, j| b[(i, j)] * by_row[i]);
    }
    let by_column: Vec<f64> = a.col_iter().map(|column| scale(column.norm_max())).collect();
    let a = Mat::from_fn(rows, columns, |i, j| a[(i, j)] * by_column[j]);
    let solution = if rows == columns {
        let lu = a.partial_piv_lu();
        check_pivots((0..columns).map(|i| lu.U()[(i, i)]), rows)?;
        lu.solve(&b)
    } else {
        let qr = a.col_piv_qr();
        check_pivots((0..columns).map(|i| qr.thin_R()[(i, i)]), rows)?;
        qr.solve_lstsq(&b)
    };
    Ok(Mat::from_fn(columns, b.ncols(), |i, j| solution[(i, j)] * by_column[i]))
}

/// The determinant of a square matrix of finite numbers, by elimination. Integers stay exact while they fit.
pub(crate) fn determinant(y: &Array) -> Option<Array> {
    let &[rows, columns] = y.shape() else { return None };
    if rows != columns || rows == 0 {
        return None;
    }
    if let Some(exact) = y.ints().and_then(|ints| bareiss(ints.iter().map(|&int| int.into()).collect(), rows)) {
        return Some(i64::try_from(exact).map_or(Array::scalar(exact as f64), Array::scalar));
    }
    let float = matrix(y).ok()?.determinant();
    // A zero pivot makes the elimination divide by zero.
    Some(Array::scalar(if float.is_nan() { 0.0 } else { float }))
}

/// Bareiss's elimination, whose divisions are all exact.
fn bareiss(mut a: Vec<i128>, size: usize) -> Option<i128> {
    let (mut sign, mut previous) = (1, 1);
    for k in 0..size {
        let Some(row) = (k..size).find(|row| a[row * size + k] != 0) else { return Some(0) };
        if row != k {
            (0..size).for_each(|column| a.swap(row * size + column, k * size + column));
            sign = -sign;
        }
        let pivot = a[k * size + k];
        for (i, j) in (k + 1..size).flat_map(|i| (k + 1..size).map(move |j| (i, j))) {
            let cross = a[i * size + k].checked_mul(a[k * size + j])?;
            a[i * size + j] = a[i * size + j].checked_mul(pivot)?.checked_sub(cross)?.checked_div(previous)?;
        }
        previous = pivot;
    }
    previous.checked_mul(sign)
}
