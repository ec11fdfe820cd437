//! Terms that know how long they are, and numbers as such terms.

use crate::algebra::number::Q;
use crate::array::{Item, Prim};
use crate::sort::Sorted;
use crate::syntax::tokens;
use crate::term::Term;

/// The length of something that cannot be written exactly.
const UNWRITABLE: usize = 1 << 30;

/// Costs are compared in the order of these fields.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Length {
    pub(super) tokens: usize,
    /// Occurrences of atoms, each of which lengthens a tacit function.
    atoms: usize,
    /// Parentheses, and numbers that are negative or not whole.
    blemishes: usize,
}

impl Length {
    fn plus(self, other: Self) -> Self {
        Self {
            tokens: (self.tokens + other.tokens).min(UNWRITABLE),
            atoms: (self.atoms + other.atoms).min(UNWRITABLE),
            blemishes: (self.blemishes + other.blemishes).min(UNWRITABLE),
        }
    }

    /// How much more this is than `other`, field by field.
    pub(super) fn excess(self, other: Self) -> [i64; 3] {
        let gap = |a: usize, b: usize| a as i64 - b as i64;
        [
            gap(self.tokens, other.tokens),
            gap(self.atoms, other.atoms),
            gap(self.blemishes, other.blemishes),
        ]
    }
}

#[derive(Clone)]
pub(super) struct Text {
    pub(super) term: Term,
    pub(super) cost: Length,
}

impl Text {
    pub(super) fn atom(term: Term) -> Self {
        Self {
            cost: Length {
                tokens: tokens(&term),
                atoms: 1,
                blemishes: 0,
            },
            term,
        }
    }

    pub(super) fn unwritable() -> Self {
        Self {
            term: Term::int(0),
            cost: Length {
                tokens: UNWRITABLE,
                ..Length::default()
            },
        }
    }

    pub(super) fn is_writable(&self) -> bool {
        self.cost.tokens < UNWRITABLE
    }

    pub(super) fn int(whole: i64) -> Self {
        Self::number(&whole.into())
    }

    /// The number as one word, if it has one.
    pub(super) fn literal(number: &Q) -> Option<Self> {
        let item: Item = number.literal()?;
        let blemishes = usize::from(number.is_negative()) + 2 * usize::from(!number.is_whole());
        Some(Self {
            term: Term::constant(item.into()),
            cost: Length {
                tokens: 1,
                atoms: 0,
                blemishes,
            },
        })
    }

    pub(super) fn number(number: &Q) -> Self {
        if let Some(literal) = Self::literal(number) {
            return literal;
        }
        // `2÷3` reads better than `÷1.5`.
        let is_plain_fraction = (2..=5).contains(&number.top().bits());
        if let Some(reciprocal) = Self::literal(&number.recip()).filter(|_| !is_plain_fraction) {
            return reciprocal.under(Prim::Divide);
        }
        if let (Some(top), Some(bottom)) = (
            Self::literal(&number.top()),
            Self::literal(&number.bottom()),
        ) {
            return top.with(Prim::Divide, &bottom);
        }
        if number.is_negative() {
            return Self::number(&-number).under(Prim::Minus);
        }
        let degree = number
            .primes()
            .iter()
            .fold(Q::ZERO, |degree, (_, count)| degree.gcd(&(*count).into()));
        match degree
            .whole()
            .filter(|&degree| degree > 1)
            .and_then(|degree| number.root(u32::try_from(degree).ok()?))
        {
            Some(root) => Self::number(&root).with(Prim::Star, &Self::number(&degree)),
            None if number.is_whole() => Self::unwritable(),
            None if number.top().is_one() => Self::number(&number.bottom()).under(Prim::Divide),
            None => Self::number(&number.top()).with(Prim::Divide, &Self::number(&number.bottom())),
        }
    }

    /// `prim self`.
    pub(super) fn under(&self, prim: Prim) -> Self {
        Self {
            term: Term::monad(prim, self.term.clone()),
            cost: self.cost.plus(Length {
                tokens: 1,
                ..Length::default()
            }),
        }
    }

    /// `self prim right`.
    pub(super) fn with(&self, prim: Prim, right: &Self) -> Self {
        let own = Length {
            tokens: 1,
            atoms: 0,
            blemishes: usize::from(!self.term.children().is_empty()),
        };
        Self {
            term: Term::dyad(self.term.clone(), prim, right.term.clone()),
            cost: self.cost.plus(right.cost).plus(own),
        }
    }

    /// `kind○self`.
    pub(super) fn circle(&self, kind: i64) -> Self {
        Self::int(kind).with(Prim::Circle, self)
    }

    /// The same text, to lose any tie.
    pub(super) fn blemished(mut self) -> Self {
        self.cost.blemishes += 1;
        self
    }

    /// The cheaper of the two, and this one in a tie.
    pub(super) fn or(self, other: Self) -> Self {
        if other.cost < self.cost { other } else { self }
    }

    /// The texts joined by an associative function, shortest first.
    pub(super) fn chain(mut texts: Vec<Self>, prim: Prim) -> Option<Self> {
        texts.order_by_key(Self::place);
        texts
            .into_iter()
            .rev()
            .reduce(|rest, text| text.with(prim, &rest))
    }

    /// Where the text goes in a chain.
    pub(super) fn place(&self) -> (bool, usize) {
        (
            self.cost.atoms > 0 && self.cost.tokens > 1,
            if self.cost.atoms == 0 {
                0
            } else {
                self.cost.tokens
            },
        )
    }
}

/// The best texts for a value and for its negation.
#[derive(Clone)]
pub(super) struct Pair {
    pub(super) plus: Text,
    pub(super) minus: Text,
}

impl From<Text> for Pair {
    fn from(plus: Text) -> Self {
        Self {
            minus: plus.under(Prim::Minus),
            plus,
        }
    }
}

impl Pair {
    pub(super) fn new(plus: Text, minus: Text) -> Self {
        let negated = |text: &Text, other: &Text| {
            (other.cost.tokens < text.cost.tokens).then(|| other.under(Prim::Minus))
        };
        let (by_minus, by_plus) = (negated(&plus, &minus), negated(&minus, &plus));
        Self {
            plus: by_minus.into_iter().fold(plus, Text::or),
            minus: by_plus.into_iter().fold(minus, Text::or),
        }
    }

    pub(super) fn unwritable() -> Self {
        Self {
            plus: Text::unwritable(),
            minus: Text::unwritable(),
        }
    }

    pub(super) fn number(number: &Q) -> Self {
        Self {
            plus: Text::number(number),
            minus: Text::number(&-number),
        }
    }

    pub(super) fn negated_if(self, is_negated: bool) -> Self {
        if is_negated {
            Self {
                plus: self.minus,
                minus: self.plus,
            }
        } else {
            self
        }
    }

    pub(super) fn side(&self, is_negated: bool) -> &Text {
        if is_negated { &self.minus } else { &self.plus }
    }

    pub(super) fn prefers_minus(&self) -> bool {
        self.minus.cost < self.plus.cost
    }

    /// The cheaper side, for a function that ignores the sign.
    pub(super) fn either(&self) -> &Text {
        self.side(self.prefers_minus())
    }

    /// What it costs to take the dearer side.
    pub(super) fn loss(&self) -> [i64; 3] {
        self.side(!self.prefers_minus())
            .cost
            .excess(self.either().cost)
    }

    /// The image under an odd function. A minus sign reads better outside it.
    pub(super) fn map(&self, f: impl Fn(&Text) -> Text) -> Self {
        let side = |is_negated: bool| {
            let outside = f(self.side(!is_negated)).under(Prim::Minus);
            outside.or(f(self.side(is_negated)))
        };
        Self {
            plus: side(false),
            minus: side(true),
        }
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self {
            plus: self.plus.or(other.plus),
            minus: self.minus.or(other.minus),
        }
    }

    /// The sum, as the terms that are added less those that are subtracted.
    pub(super) fn sum(parts: &[Self]) -> Self {
        let side = |is_negated: bool| {
            let is_subtracted =
                |part: &Self| part.side(!is_negated).cost < part.side(is_negated).cost;
            let turned = (0..parts.len())
                .filter(|_| parts.iter().all(is_subtracted))
                .min_by_key(|&index| parts[index].loss());
            let (mut added, mut subtracted) = (Vec::new(), Vec::new());
            for (index, part) in parts.iter().enumerate() {
                if is_subtracted(part) && turned != Some(index) {
                    subtracted.push(part.side(!is_negated).clone());
                } else {
                    added.push(part.side(is_negated).clone());
                }
            }
            added.order_by_key(Text::place);
            let last = added.pop().unwrap_or_else(|| Text::int(0));
            let last = Text::chain(subtracted, Prim::Plus)
                .map_or_else(|| last.clone(), |rest| last.with(Prim::Minus, &rest));
            added
                .iter()
                .rev()
                .fold(last, |rest, text| text.with(Prim::Plus, &rest))
        };
        Self::new(side(false), side(true))
    }
}
