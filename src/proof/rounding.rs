//! Telling a real difference from one that floating point made.
//!
//! A difference counts only if it is large, and no step that led to it was ill-conditioned. A step is ill-conditioned
//! if it overflows or underflows, adds numbers of very different sizes, goes on from what cancellation
//! left, or is a floor or a comparison that a slightly different argument would flip.
//!
//! A small difference counts too, if it is more than the condition numbers of the steps can explain. That tells
//! `○⍵` from `3.141593×⍵`, where nothing cancels.

use crate::array::{Array, Item, Prim, number};
use crate::eval::Application;
use crate::sort::Sorted;

/// Two unequal numbers that are closer than this may be one number, rounded in two ways.
const NEAR: f64 = 1e-7;

/// A float above this has lost digits that a sum or a floor would need.
const HUGE: f64 = 1e8;

/// The most relative error that one step adds, with room to spare for the special functions.
pub(super) const STEP_ERROR: f64 = 1e-13;

/// The relative change in an argument by which a step's condition number is measured.
const PERTURBATION: f64 = 1e-8;

/// So many periods from zero, a perturbation is no longer small beside one period.
const MOST_PERIODS: f64 = 1e6;

/// A larger integer is rounded when it meets a float.
const LARGEST_EXACT: f64 = 9e15;

/// What a record of primitives gives reason to doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Doubt {
    None,
    /// An infinity took part, of which the laws say nothing.
    Infinity,
    Rounding,
}

/// A bound, to first order, on the relative error of any number in the trace. It is 0 if all are integers.
pub(super) fn error_bound(trace: &[Application]) -> f64 {
    let after = |error: f64, step: &Application| match condition_number(step) {
        Some(factor) => (error + STEP_ERROR) * factor.max(1.0),
        None => error,
    };
    trace.iter().fold(0.0, after)
}

/// How many times the step magnifies a relative error in its arguments, or `None` if it is exact.
fn condition_number(step: &Application) -> Option<f64> {
    use Prim::*;
    let [left, right, made] =
        [step.left.as_ref(), Some(&step.right), step.result.as_ref()].map(|array| {
            let mut found = Vec::new();
            array.iter().for_each(|array| numbers(array, &mut found));
            found
        });
    let are_integers = |numbers: &[(f64, bool)]| numbers.iter().all(|&(_, is_int)| is_int);
    let (prim, is_dyad) = (step.prim, step.left.is_some());
    let moves = matches!(
        prim,
        Rho | Comma | Table | Reverse | Flip | Transpose | Take | Drop | From | Right | Left
    );
    let moves = moves && (are_integers(&left) || matches!(prim, Comma | Table | Right | Left));
    if moves
        || prim == Tally && !is_dyad
        || [&left, &right, &made]
            .iter()
            .all(|numbers| are_integers(numbers))
    {
        return None;
    }
    let is_paired = [&left, &right]
        .iter()
        .all(|own| own.len() <= 1 || own.len() == made.len());
    let is_scalar = if is_dyad {
        prim.is_scalar_dyad()
    } else {
        prim.is_scalar_monad()
    };
    if !is_scalar
        || !is_paired
        || step.result.is_none()
        || right.is_empty()
        || is_dyad && left.is_empty()
    {
        return Some(f64::INFINITY);
    }
    let f = |x: f64, y: f64| {
        if is_dyad {
            number::dyad(prim, x, y, 0.0)
        } else {
            number::monad(prim, y, 0.0)
        }
    };
    let is_periodic = is_dyad && matches!(prim, Stile | Circle);
    let at = |index: usize| {
        let [(x, is_x_exact), (y, is_y_exact)] = [&left, &right].map(|own| {
            own.get(index)
                .or(own.first())
                .copied()
                .unwrap_or((0.0, true))
        });
        let (is_x_exact, is_y_exact) = (
            is_x_exact && x.abs() < LARGEST_EXACT,
            is_y_exact && y.abs() < LARGEST_EXACT,
        );
        let (result, periods) = (
            f(x, y),
            if prim == Stile {
                (y / x).abs()
            } else {
                y.abs()
            },
        );
        let change = |is_exact: bool, f: &dyn Fn(f64) -> f64| match is_exact {
            true => 0.0,
            false => {
                (f(1.0 + PERTURBATION) - result).abs() + (f(1.0 - PERTURBATION) - result).abs()
            }
        };
        let change =
            change(is_x_exact, &|by| f(x * by, y)) + change(is_y_exact, &|by| f(x, y * by));
        let has_underflowed =
            result.abs() < 1e-290 && x != 0.0 && y != 0.0 || result != 0.0 && !result.is_normal();
        let has_underflowed =
            has_underflowed && !made[index].1 || prim == Star && !is_dyad && result == 0.0;
        match change / (2.0 * PERTURBATION * result.abs()) {
            _ if has_underflowed || change.is_nan() || !x.is_finite() || !y.is_finite() => {
                f64::INFINITY
            }
            // A perturbation that crosses a jump, or goes round a period, does not measure a slope.
            _ if change != 0.0 && made[index].1
                || is_periodic && !(is_x_exact && is_y_exact) && periods > MOST_PERIODS =>
            {
                f64::INFINITY
            }
            _ if change == 0.0 => 1.0,
            factor => factor,
        }
    };
    Some((0..made.len()).map(at).fold(0.0, f64::max))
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
    x != y
        && (x - y).abs() < NEAR * x.abs().max(y.abs()).max(1.0)
        && (x.fract() != 0.0 || y.fract() != 0.0)
}

fn is_nearly_whole(number: f64) -> bool {
    number != number.round() && (number - number.round()).abs() < NEAR.max(number.abs() * 1e-12)
}

pub(super) fn doubt(trace: &[Application]) -> Doubt {
    let mut has_noise = false;
    trace
        .iter()
        .map(|step| doubt_of(step, &mut has_noise))
        .max()
        .unwrap_or(Doubt::None)
}

/// `has_noise` is set once cancellation has left a tiny number, which may be all error.
fn doubt_of(step: &Application, has_noise: &mut bool) -> Doubt {
    use Prim::*;
    let (prim, dyadic) = (step.prim, step.left.is_some());
    let (mut given, mut made) = (Vec::new(), Vec::new());
    step.left.iter().for_each(|left| numbers(left, &mut given));
    let lefts = given.len();
    numbers(&step.right, &mut given);
    step.result
        .iter()
        .for_each(|result| numbers(result, &mut made));
    let any = |numbers: &[(f64, bool)], test: fn(f64) -> bool| {
        numbers.iter().any(|&(number, _)| test(number))
    };
    let (left, right) = given.split_at(lefts);

    let compares = matches!(prim, GradeUp | GradeDown)
        || dyadic
            && matches!(
                prim,
                Equal
                    | NotEqual
                    | AtMost
                    | AtLeast
                    | Less
                    | Greater
                    | Member
                    | Match
                    | Tally
                    | Iota
            );
    let computes = if dyadic {
        prim.is_scalar_dyad()
    } else {
        prim.is_scalar_monad()
    };
    if !(compares || computes || matches!(prim, Domino | Decode | Encode | Format)) {
        // A count or an index is taken as whole if it nearly is.
        let counts = if prim == Iota { right } else { left };
        return if any(counts, is_nearly_whole) {
            Doubt::Rounding
        } else {
            Doubt::None
        };
    }
    if any(&given, f64::is_infinite) {
        return Doubt::Infinity;
    }
    let scales = matches!(prim, Times | Divide | Log)
        || if dyadic {
            matches!(prim, Max | Min)
        } else {
            matches!(prim, Plus | Minus | Stile | Circle)
        };
    let is_out_of_scale =
        |&(number, is_int): &(f64, bool)| is_tiny(number) || !is_int && number.abs() > HUGE;
    let has_near_tie = || {
        let mut sorted: Vec<f64> = given.iter().map(|&(number, _)| number).collect();
        sorted.order_by(f64::total_cmp);
        sorted.windows(2).any(|pair| are_near(pair[0], pair[1]))
    };
    let is_ill_conditioned = match prim {
        _ if any(&made, f64::is_infinite) || *has_noise && any(&given, is_tiny) => true,
        _ if !scales && given.iter().any(is_out_of_scale) => true,
        _ if compares => has_near_tie(),
        Times | Divide => {
            any(&made, |number| number.abs() < 1e-200) && !any(&given, |number| number == 0.0)
        }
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
            left.iter()
                .any(|&(x, _)| x != 0.0 && right.iter().any(|&(y, _)| is_nearly_whole(y / x)))
                || any(left, |number| (number * 1024.0).fract() != 0.0)
        }
        Domino => any(&made, |number| number.abs() > 1e5),
        Max | Min if dyadic => false,
        Max | Min | Log | Shriek | Psi | Not | And | Or | Nand | Nor | Format => {
            any(&given, is_nearly_whole)
        }
        _ => false,
    };
    *has_noise |=
        !matches!(prim, Times | Divide | Star) && any(&made, is_tiny) && !any(&given, is_tiny);
    if is_ill_conditioned {
        Doubt::Rounding
    } else {
        Doubt::None
    }
}
