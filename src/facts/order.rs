//! What an elementwise function does to the order of an array's items.

use super::Property;
use crate::algebra::Range;
use crate::array::Prim;
use crate::laws::Context;
use crate::term::{Op, Term, View};

/// A function that keeps items in order or reverses it.
#[derive(Clone, Copy)]
pub(crate) struct Trend {
    pub(crate) rises: bool,
    /// It never makes two different items equal.
    pub(crate) is_strict: bool,
}

const UP: Option<Trend> = Some(Trend {
    rises: true,
    is_strict: true,
});
const DOWN: Option<Trend> = Some(Trend {
    rises: false,
    is_strict: true,
});
const NEVER_DOWN: Option<Trend> = Some(Trend {
    rises: true,
    is_strict: false,
});
const NEVER_UP: Option<Trend> = Some(Trend {
    rises: false,
    is_strict: false,
});

/// The trend of multiplying by a number in this range.
fn of_factor(factor: Range) -> Option<Trend> {
    (factor.is_nonnegative() || factor.is_nonpositive()).then(|| Trend {
        rises: factor.is_nonnegative(),
        is_strict: factor.is_nonzero(),
    })
}

fn is_of_one_sign(items: Range) -> bool {
    items.is_positive() || items.is_negative()
}

fn of_monad(prim: Prim, items: Range) -> Option<Trend> {
    match prim {
        Prim::Plus | Prim::Star | Prim::Log | Prim::Circle => UP,
        Prim::Minus | Prim::Not => DOWN,
        Prim::Min | Prim::Max | Prim::Times => NEVER_DOWN,
        Prim::Divide if is_of_one_sign(items) => DOWN,
        Prim::Stile => of_factor(items).map(|trend| Trend {
            is_strict: true,
            ..trend
        }),
        _ => None,
    }
}

/// The trend of `a prim ⍵`.
fn of_left(a: Range, prim: Prim, items: Range) -> Option<Trend> {
    match prim {
        Prim::Plus => UP,
        Prim::Minus => DOWN,
        Prim::Times => of_factor(a),
        Prim::Divide if is_of_one_sign(items) => of_factor(a.negated()),
        Prim::Max | Prim::Min | Prim::And | Prim::Or | Prim::Less | Prim::AtMost => NEVER_DOWN,
        Prim::Greater | Prim::AtLeast => NEVER_UP,
        Prim::Star | Prim::Log if a.is_positive() => {
            of_factor(a.monad(Prim::Log)).filter(|trend| trend.is_strict)
        }
        Prim::Circle
            if a.as_point()
                .is_some_and(|kind| [-7.0, -6.0, -5.0, -3.0, -1.0, 5.0, 7.0].contains(&kind)) =>
        {
            UP
        }
        Prim::Circle if a.as_point() == Some(-2.0) => DOWN,
        _ => None,
    }
}

/// The trend of `⍵ prim b`.
fn of_right(items: Range, prim: Prim, b: Range) -> Option<Trend> {
    // A power that is not whole has no negative arguments.
    let is_odd_or_root = b.as_point().is_some_and(|power| power % 2.0 != 0.0);
    match prim {
        Prim::Plus | Prim::Minus => UP,
        Prim::Times => of_factor(b),
        Prim::Divide if b.is_nonzero() => of_factor(b),
        Prim::Max | Prim::Min | Prim::And | Prim::Or | Prim::Greater | Prim::AtLeast => NEVER_DOWN,
        Prim::Less | Prim::AtMost => NEVER_UP,
        Prim::Star if b.is_positive() && (items.is_nonnegative() || is_odd_or_root) => UP,
        Prim::Star if b.is_negative() && items.is_positive() => DOWN,
        _ => None,
    }
}

impl Context {
    /// How the monad `f` treats the order of the items of `argument`, wherever it is defined on them.
    pub(crate) fn trend(&self, f: &Term, argument: &Term) -> Option<Trend> {
        let items = || self.range(argument);
        match f.view() {
            _ if !self.has(f, Property::Elementwise) => None,
            View::Prim(prim) => of_monad(prim, items()),
            View::Op(Op::BindLeft, [a, g]) => {
                of_left(self.range_of_operand(a), g.as_prim()?, items())
            }
            View::Op(Op::BindRight, [g, b]) => {
                of_right(items(), g.as_prim()?, self.range_of_operand(b))
            }
            _ => None,
        }
    }
}
