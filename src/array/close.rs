//! Whether two arrays are the same but for rounding. This is for testing laws and answers, and `⎕ct` plays no part.

use super::{Array, Item};

/// Two numbers differ if they are further apart than this, relative to the larger or to 1.
const APART: f64 = 1e-6;

/// Whether the arrays differ in shape, or in an item by more than rounding or an infinity could explain.
pub(crate) fn differ(left: &Array, right: &Array) -> bool {
    let differ_at =
        |(left, right): (Item, Item)| match (&left, &right, left.number().zip(right.number())) {
            (Item::Int(left), Item::Int(right), _) => left != right,
            (_, _, Some((x, y))) => (x - y).abs() > APART * x.abs().max(y.abs()).max(1.0),
            (Item::Box(left), Item::Box(right), _) => differ(left, right),
            _ => left.order(&right).is_ne(),
        };
    left.shape() != right.shape() || left.iter().zip(right.iter()).any(differ_at)
}

/// Whether the arrays do not [`differ`], and have the same infinities too.
pub(crate) fn agree(left: &Array, right: &Array) -> bool {
    let mut pairs = left
        .iter()
        .zip(right.iter())
        .filter_map(|(left, right)| left.number().zip(right.number()));
    !differ(left, right) && pairs.all(|(x, y)| x == y || x.is_finite() && y.is_finite())
}

/// The greatest relative difference between the finite numbers that two arrays of one shape hold in one place.
pub(crate) fn distance(left: &Array, right: &Array) -> f64 {
    let at = |(left, right): (Item, Item)| match (&left, &right, left.number().zip(right.number()))
    {
        (_, _, Some((x, y))) if x != y && x.is_finite() && y.is_finite() => {
            (x - y).abs() / x.abs().max(y.abs())
        }
        (Item::Box(left), Item::Box(right), _) => distance(left, right),
        _ => 0.0,
    };
    left.iter().zip(right.iter()).map(at).fold(0.0, f64::max)
}
