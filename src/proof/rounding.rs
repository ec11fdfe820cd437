//! Telling a real difference from one that floating point made.
//!
//! A difference counts only if it is large, and no step that led to it was delicate. A step is delicate
//! if it overflows or underflows, adds numbers of very different sizes, goes on from what cancellation
//! left, or is a floor or a comparison that a slightly different argument would flip.

use crate::array::{Array, Item, Prim};
use crate::eval::Application;

/// Two numbers differ if they are further apart than this, relative to the larger or to 1.
const APART: f64 = 1e-6;

/// Two unequal numbers that are closer than this may be one number, rounded in two ways.
const NEAR: f64 = 1e-7;

/// A float above this has lost digits that a sum or a floor would need.
const HUGE: f64 = 1e8;

/// What a record of primitives gives reason to doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    None,
    /// An infinity took part, of which the laws say nothing.
    Infinity,
    Rounding,
}

/// Whether two arrays differ in shape, or in an item by more than rounding or an infinity could explain.
pub(super) fn differ(left: &Array, right: &Array) -> bool {
    let differ_at = |(left, right): (Item, Item)| match (&left, &right, left.number().zip(right.number())) {
        (Item::Int(left), Item::Int(right), _) => left != right,
        (_, _, Some((x, y))) => (x - y).abs() > APART * x.abs().max(y.abs()).max(1.0),
        (Item::Box(left), Item::Box(right), _) => differ(left, right),
        _ => left.order(&right).is_ne(),
    };
    left.shape() != right.shape() || left.iter().zip(right.iter()).any(differ_at)
}

/// Whether one of two arrays of a shape has an infinity where the other has another number.
pub(super) fn differ_in_an_infinity(left: &Array, right: &Array) -> bool {
    let mut pairs = left.iter().zip(right.iter()).filter_map(|(left, right)| left.number().zip(right.number()));
    pairs.any(|(x, y)| x != y && (x.is_infinite() || y.is_infinite()))
}

/// The numbers in the array and its boxes, each with whether it is held as an integer.
fn numbers(array: &Array, into: &mut Vec<(f64, bool)>) {
    for item in array.iter() {
        match item {
            Item::Int(int) => into.push((int as f64, true)),
            Item::Float(float) => into.push((float, false)),
            Item::Box(inner) => numbers(&inner, into),
            Item::Char(_) => {}
        }
    }
}

fn is_tiny(number: f64) -> bool {
    number != 0.0 && number.abs() < NEAR
}

fn are_near(x: f64, y: f64) -> bool {
    x != y && (x - y).abs() < NEAR * x.abs().max(y.abs()).max(1.0) && (x.fract() != 0.0 || y.fract() != 0.0)
}

fn is_nearly_whole(number: f64) -> bool {
    number != number.round() && (number - number.round()).abs() < NEAR.max(number.abs() * 1e-12)
}

pub(super) fn doubt(trace: &[Application]) -> Doubt {
    let mut has_noise = false;
    trace.iter().map(|step| doubt_of(step, &mut has_noise)).max().unwrap_or(Doubt::None)
}

/// `has_noise` is set once cancellation has left a tiny number, which may be all error.
fn doubt_of(step: &Application, has_noise: &mut bool) -> Doubt {
    use Prim::*;
    let (prim, dyadic) = (step.prim, step.left.is_some());
    let (mut given, mut made) = (Vec::new(), Vec::new());
    step.left.iter().for_each(|left| numbers(left, &mut given));
    let lefts = given.len();
    numbers(&step.right, &mut given);
    step.result.iter().for_each(|result| numbers(result, &mut made));
    let any = |numbers: &[(f64, bool)], test: fn(f64) -> bool| numbers.iter().any(|&(number, _)| test(number));
    let (left, right) = given.split_at(lefts);

    let compares = matches!(prim, GradeUp | GradeDown)
        || dyadic
            && matches!(prim, Equal | NotEqual | AtMost | AtLeast | Less | Greater | Member | Match | Tally | Iota);
    let computes = if dyadic { prim.is_scalar_dyad() } else { prim.is_scalar_monad() };
    if !(compares || computes || matches!(prim, Domino | Decode | Encode | Format)) {
        // A count or an index is taken as whole if it nearly is.
        let counts = if prim == Iota { right } else { left };
        return if any(counts, is_nearly_whole) { Doubt::Rounding } else { Doubt::None };
    }
    if any(&given, f64::is_infinite) {
        return Doubt::Infinity;
    }
    let scales = matches!(prim, Times | Divide | Log)
        || if dyadic { matches!(prim, Max | Min) } else { matches!(prim, Plus | Minus | Stile | Circle) };
    let is_out_of_scale = |&(number, is_int): &(f64, bool)| is_tiny(number) || !is_int && number.abs() > HUGE;
    let has_near_tie = || {
        let mut sorted: Vec<f64> = given.iter().map(|&(number, _)| number).collect();
        sorted.sort_by(f64::total_cmp);
        sorted.windows(2).any(|pair| are_near(pair[0], pair[1]))
    };
    let is_delicate = match prim {
        _ if any(&made, f64::is_infinite) || *has_noise && any(&given, is_tiny) => true,
        _ if !scales && given.iter().any(is_out_of_scale) => true,
        _ if compares => has_near_tie(),
        Times | Divide => any(&made, |number| number.abs() < 1e-200) && !any(&given, |number| number == 0.0),
        Star => {
            let base = if dyadic { left } else { &[] };
            any(&made, |number| number.abs() < 1e-200) && !any(base, |number| number == 0.0)
                || any(right, is_nearly_whole) && any(base, |number| number < 0.0)
        }
        // The hyperbolic functions run into 1, or into each other, and the tangent into its poles.
        Circle if dyadic => {
            any(&given, is_nearly_whole)
                || any(left, |kind| kind >= 5.0) && any(right, |number| number.abs() > 7.0)
                || any(&made, |number| number.abs() > HUGE)
        }
        Stile | Encode if dyadic => {
            left.iter().any(|&(x, _)| x != 0.0 && right.iter().any(|&(y, _)| is_nearly_whole(y / x)))
                || any(left, |number| (number * 1024.0).fract() != 0.0)
        }
        Domino => any(&made, |number| number.abs() > 1e5),
        Max | Min if dyadic => false,
        Max | Min | Log | Shriek | Psi | Not | And | Or | Nand | Nor | Format => any(&given, is_nearly_whole),
        _ => false,
    };
    *has_noise |= !matches!(prim, Times | Divide | Star) && any(&made, is_tiny) && !any(&given, is_tiny);
    if is_delicate { Doubt::Rounding } else { Doubt::None }
}
