//! Arrays written out as expressions, so that any term can be printed and read back.

use super::Term;
use crate::array::{Array, Item, Kind, Prim};

/// Whether one word, or one list of numbers, spells the array.
fn is_literal(array: &Array) -> bool {
    match (array.kind(), array.shape()) {
        (Kind::Box, _) => *array == Array::jot(),
        (Kind::Number, [] | [(2..)]) => true,
        (Kind::Char, [] | [0] | [(2..)]) => true,
        _ => false,
    }
}

impl Term {
    /// An expression for `array` in which every constant is a literal.
    pub(crate) fn spell(array: &Array) -> Self {
        if is_literal(array) {
            return Self::constant(array.clone());
        }
        let items = match (array.kind(), array.len()) {
            (Kind::Number, 0) if array.rank() == 1 => return Self::monad(Prim::Iota, Self::int(0)),
            (Kind::Number, 0) => Self::int(0),
            (Kind::Char, 0) => Self::constant(Array::scalar(' ')),
            (Kind::Box, 0) => Self::constant(Array::jot()),
            (Kind::Box, _) => Self::spell_boxes(array),
            (_, 1) => Self::constant(array.item(0).into()),
            (_, count) => Self::constant(array.with_shape(&[count][..])),
        };
        let lengths: Vec<i64> = array.shape().iter().map(|&length| length as i64).collect();
        match lengths[..] {
            [] | [(2..)] => items,
            [1] => Self::monad(Prim::Comma, items),
            [length] => Self::dyad(Self::int(length), Prim::Rho, items),
            _ => Self::dyad(Self::constant(Array::vector(lengths)), Prim::Rho, items),
        }
    }

    /// The boxes of a non-empty array, joined as a balanced tree so that the term stays shallow.
    fn spell_boxes(array: &Array) -> Self {
        fn join(boxes: &[Term]) -> Term {
            match boxes {
                [only] => only.clone(),
                _ => {
                    let (front, back) =
                        boxes.split_at(if boxes.len() > 64 { boxes.len() / 2 } else { 1 });
                    Term::dyad(join(front), Prim::Comma, join(back))
                }
            }
        }
        let boxed = |item| match item {
            Item::Box(inner) => Some(Self::monad(Prim::Less, Self::spell(&inner))),
            _ => None,
        };
        join(&array.iter().filter_map(boxed).collect::<Vec<_>>())
    }

    /// The term with each constant that no literal spells written out.
    pub(crate) fn spelled(&self) -> Self {
        self.rewrite(&mut |term| {
            term.as_const()
                .filter(|array| !is_literal(array))
                .map(Self::spell)
        })
    }
}
