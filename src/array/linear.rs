//! Matrix inverse, matrix divide and the determinant.

use faer::{Mat, MatMut, MatRef};

use super::factor::{Lu, Qr, items, product, solve_upper, zeros};
use super::frame::joined;
use super::{Array, Shape, room};
use crate::error::{Error, Result};
use crate::limits;

/// An array as a matrix with a row for each major cell.
fn matrix(array: &Array) -> Result<Mat<f64>> {
    let floats = array.floats().filter(|floats| {
        floats
            .iter()
            .fold(true, |all, float| all & float.is_finite())
    });
    let floats = floats.ok_or_else(|| Error::domain("⌹ takes finite numbers"))?;
    let (&rows, rest) = array.shape().split_first().unwrap_or((&1, &[]));
    limits::afford(floats.len())?;
    Ok(MatRef::from_row_major_slice(&floats, rows, rest.iter().product()).to_owned())
}

fn singular() -> Error {
    Error::domain("the matrix is singular")
}

fn array(shape: Shape, matrix: MatRef<'_, f64>) -> Result<Array> {
    room(&shape)?;
    let floats: Vec<f64> = matrix
        .row_iter()
        .flat_map(|row| row.iter().map(|float| float + 0.0))
        .collect();
    if floats.iter().all(|float| float.is_finite()) {
        Ok(Array::new(shape, floats))
    } else {
        Err(singular())
    }
}

/// `⌹y`, for a matrix, a list or a scalar.
pub(super) fn inverse(y: &Array) -> Result<Array> {
    let shape: Shape = y.shape().iter().rev().copied().collect();
    if y.is_empty() {
        return Array::filled(&shape, 0_i64);
    }
    let a = matrix(y)?;
    match a.nrows() < a.ncols() {
        true => array(shape, solve(a.transpose().to_owned(), None)?.transpose()),
        false => array(shape, solve(a, None)?.as_ref()),
    }
}

/// `x⌹y`: the solution, the one of least squares if `y` is tall, and the shortest if it is wide.
pub(super) fn divide(x: &Array, y: &Array) -> Result<Array> {
    let (&equations, columns) = x.shape().split_first().unwrap_or((&1, &[]));
    let (&rows, unknowns) = y.shape().split_first().unwrap_or((&1, &[]));
    if equations != rows {
        return Err(Error::length(format!(
            "⌹ has {equations} rows on its left and {rows} on its right"
        )));
    }
    let shape = joined(unknowns, columns);
    if room(&shape)? == 0 || rows == 0 {
        return Array::filled(&shape, 0_i64);
    }
    let (a, b) = (matrix(y)?, matrix(x)?);
    if a.nrows() < a.ncols() {
        return array(
            shape,
            product(
                solve(a.transpose().to_owned(), None)?.transpose(),
                b.as_ref(),
            )?
            .as_ref(),
        );
    }
    array(shape, solve(a, Some(b))?.as_ref())
}

/// Fails if a pivot of a matrix with entries of size 1 is within rounding of zero.
fn check_pivots(mut pivots: impl Iterator<Item = f64>, rows: usize) -> Result<()> {
    if pivots.all(|pivot| pivot.abs() > 4.0 * f64::EPSILON * rows as f64) {
        Ok(())
    } else {
        Err(singular())
    }
}

/// The power of two that brings `size` near 1. Scaling by it rounds nothing.
fn scale(size: f64) -> f64 {
    libm::ldexp(1.0, (-libm::frexp(size).1).min(1023))
}

fn greater(most: f64, entry: f64) -> f64 {
    if entry.abs() > most {
        entry.abs()
    } else {
        most
    }
}

/// For each row, the scale of its largest entry.
fn row_scales(a: &Mat<f64>) -> Vec<f64> {
    let mut largest = vec![0.0; a.nrows()];
    for j in 0..a.ncols() {
        for (most, &entry) in largest.iter_mut().zip(a.col_as_slice(j)) {
            *most = greater(*most, entry);
        }
    }
    largest.into_iter().map(scale).collect()
}

fn scale_rows(a: MatMut<'_, f64>, scales: &[f64]) {
    for column in a.col_iter_mut().map(items) {
        for (entry, scale) in column.iter_mut().zip(scales) {
            *entry *= scale;
        }
    }
}

/// Multiplies each column by the scale of its largest entry, and gives those scales.
fn scale_columns(a: MatMut<'_, f64>) -> Vec<f64> {
    let scale_one = |column: &mut [f64]| {
        // Several running maxima do not wait on one another.
        let ((groups, rest), mut largest) = (column.as_chunks::<8>(), [0.0; 8]);
        for group in groups {
            largest = std::array::from_fn(|at| greater(largest[at], group[at]));
        }
        let own = scale(largest.iter().chain(rest).copied().fold(0.0, greater));
        column.iter_mut().for_each(|entry| *entry *= own);
        own
    };
    a.col_iter_mut().map(items).map(scale_one).collect()
}

fn identity(size: usize) -> Result<Mat<f64>> {
    let mut unit = zeros(size, size)?;
    (0..size).for_each(|i| unit[(i, i)] = 1.0);
    Ok(unit)
}

/// Solves a square or tall system, or without `b` inverts it. It is scaled first, so that a small pivot means a
/// singular matrix.
fn solve(mut a: Mat<f64>, b: Option<Mat<f64>>) -> Result<Mat<f64>> {
    let (rows, columns) = a.shape();
    let by_row = if rows == columns {
        row_scales(&a)
    } else {
        Vec::new()
    };
    scale_rows(a.as_mut(), &by_row);
    let by_column = scale_columns(a.as_mut());
    let mut solution = if rows == columns {
        let lu = Lu::new(a)?;
        check_pivots(lu.pivots(), rows)?;
        let mut b = b.map_or_else(|| identity(rows), Ok)?;
        scale_rows(b.as_mut(), &by_row);
        lu.solve(b)?
    } else {
        let (qr, mut inverse) = (Qr::new(a)?, identity(columns)?);
        // A row of the inverse of R is as long as its column is near to the span of the others.
        solve_upper(qr.r.as_ref(), inverse.as_mut())?;
        check_pivots(
            inverse
                .row_iter()
                .map(|row| row.iter().map(|x| x * x).sum::<f64>().sqrt().recip()),
            rows,
        )?;
        let mut solution = b.map_or_else(|| qr.basis(), |b| qr.project(b.as_ref()))?;
        solve_upper(qr.r.as_ref(), solution.as_mut())?;
        solution
    };
    scale_rows(solution.as_mut(), &by_column);
    Ok(solution)
}

/// The determinant of a square matrix of finite numbers, by elimination. Integers stay exact while they fit.
pub(crate) fn determinant(y: &Array) -> Option<Array> {
    let &[rows, columns] = y.shape() else {
        return None;
    };
    if rows != columns || rows == 0 {
        return None;
    }
    if let Some(exact) = y
        .ints()
        .and_then(|ints| bareiss(ints.iter().map(|&int| int.into()).collect(), rows))
    {
        return Some(i64::try_from(exact).map_or(Array::scalar(exact as f64), Array::scalar));
    }
    let float = Lu::new(matrix(y).ok()?).ok()?.determinant() + 0.0;
    // The other pivots may overflow before a zero one comes.
    Some(Array::scalar(if float.is_nan() { 0.0 } else { float }))
}

/// Bareiss's elimination, whose divisions are all exact.
fn bareiss(mut a: Vec<i128>, size: usize) -> Option<i128> {
    let (mut sign, mut previous) = (1, 1);
    for k in 0..size {
        limits::poll().ok()?;
        let Some(row) = (k..size).find(|row| a[row * size + k] != 0) else {
            return Some(0);
        };
        if row != k {
            (0..size).for_each(|column| a.swap(row * size + column, k * size + column));
            sign = -sign;
        }
        let pivot = a[k * size + k];
        for (i, j) in (k + 1..size).flat_map(|i| (k + 1..size).map(move |j| (i, j))) {
            let cross = a[i * size + k].checked_mul(a[k * size + j])?;
            a[i * size + j] = a[i * size + j]
                .checked_mul(pivot)?
                .checked_sub(cross)?
                .checked_div(previous)?;
        }
        previous = pivot;
    }
    previous.checked_mul(sign)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random(rows: usize, columns: usize, random: &mut fastrand::Rng) -> Array {
        Array::new(
            &[rows, columns][..],
            (0..rows * columns)
                .map(|_| random.f64() - 0.5)
                .collect::<Vec<_>>(),
        )
    }

    #[test]
    fn solutions_meet_the_normal_equations_at_every_size() {
        let mut seed = fastrand::Rng::with_seed(1);
        for (rows, columns) in [
            (1, 1),
            (3, 3),
            (9, 9),
            (70, 70),
            (2, 1),
            (9, 4),
            (90, 37),
            (4, 9),
            (37, 90),
        ] {
            let (y, x) = (random(rows, columns, &mut seed), random(rows, 3, &mut seed));
            let [a, b, inverse, solution] =
                [&y, &x, &inverse(&y).unwrap(), &divide(&x, &y).unwrap()]
                    .map(|array| matrix(array).unwrap());
            let gaps = [
                a.transpose() * (&a * &solution - &b),
                &inverse * &b - &solution,
            ];
            assert!(
                gaps.iter().all(|gap| gap.norm_max() < 1e-9),
                "{rows} by {columns}"
            );
        }
    }

    /// A poll is where an interrupt or a timeout takes effect.
    #[test]
    fn every_large_factorisation_polls() {
        let mut seed = fastrand::Rng::with_seed(2);
        let (square, tall) = (random(300, 300, &mut seed), random(300, 250, &mut seed));
        let works: [&dyn Fn() -> bool; 4] = [
            &|| inverse(&square).is_ok(),
            &|| inverse(&tall).is_ok(),
            &|| divide(&square, &tall).is_ok(),
            &|| determinant(&square).is_some(),
        ];
        assert!(
            works
                .iter()
                .all(|work| work() && !limits::metered(2, work).0)
        );
    }
}
