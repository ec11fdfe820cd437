//! Seeded terms, assumptions and arguments.

use fastrand::Rng;

use crate::array::Array;
use crate::term::Term;

/// Each `X` is a smaller term.
const FAMILIES: [&[&str]; 6] = [
    &[
        "⌽X",
        "⊖X",
        "⍉X",
        ",X",
        "⍪X",
        "X,X",
        "X⍪X",
        "1⌽X",
        "¯2⊖X",
        "1↓X",
        "¯1↓X",
        "2↑X",
        "¯3↑X",
        "0{X",
        "¯1{X",
        "≢X",
        "⍴X",
        "(⍴X)⍴X",
        "2 3⍴X",
        "5⍴X",
        "0 0⍉X",
        "1 0 2⍉X",
        "1 ¯1↓X",
        "(≢X)↑X",
        "(≢X)⌽X",
        "0,X",
        "2⌿X",
        "1 0 1/X",
        "1 0 1\\X",
        "X≡X",
    ],
    &[
        "+/X",
        "+⌿X",
        "+\\X",
        "+⍀X",
        "X+X",
        "X-X",
        "X×X",
        "-X",
        "⌽X",
        "⍉X",
        "X+.×X",
        "X∘.×X",
        "X∘.+X",
        "0 0⍉X",
        ",X",
        "1↓X",
        "¯1↓X",
        "0{X",
        "≢X",
        "⍳≢X",
        "X,X",
        "1⌽X",
        "-/X",
        "×/X",
        "×\\X",
        "X*2",
        "2⊥X",
        "(⍳≢X)∘.=⍳≢X",
        "1+X",
        "X÷X",
    ],
    &[
        "⌈/X", "⌊/X", "⌈\\X", "⌊⍀X", "X⌈X", "X⌊X", "-X", "|X", "⌽X", "X+X", "X-X", "+/X", "1↓X",
        "¯1{X", "0{X", "X,X", "1⌽X", "X⌈.+X", "×X", "2|X", "3|X", "⌊X÷2", "X<X", "⍉X", "1↑X",
    ],
    &[
        "∧/X",
        "∨/X",
        "≠/X",
        "=/X",
        "∧\\X",
        "∨\\X",
        "≠\\X",
        "<\\X",
        "≤\\X",
        "~X",
        "X∧X",
        "X∨X",
        "X≠X",
        "X≤X",
        "X⍲X",
        "⌽X",
        "0{X",
        "+/X",
        "X/X",
        "X⌿X",
        "X\\X",
        "0<X",
        "X∨.∧X",
        "1↓X",
        "X×X",
    ],
    &[
        "⍋X", "⍒X", "X{X", "(⍋X){X", "X⍳X", "X∊X", "X=X", "⌽X", "-X", "⌈/X", "⌈\\X", "+/X", "⍳≢X",
        "0{X", "|X", "X,X", "X*2", "X⌽X", "⍳X", "X↓X", "X↑X",
    ],
    &[
        "⊖⍤2 X",
        "⍉⍤2 X",
        "+⌿⍤2 X",
        ",⍤¯1 X",
        "X+⍤1 X",
        "X×⍤0 1 X",
        "X,⍤1 X",
        "X 1 .+X",
        "0{⍤0 1 X",
        "1¨↓⍤1 X",
        "2¨↑⍤1 X",
        "≢⍤1 X",
        "⍋⍤1 X",
        "(⌽+⊢)⍤1 X",
        "X-⍨X",
        "+⍤⌽X",
        "X-⍤| X",
        "X ∘.-⊂ X",
        "⌽⍣2 X",
        "-⍨/X",
        "⊢⌿X",
        "(+/,⌈/)⍤1 X",
        "⍉X",
        "X+X",
        "⍳⍥≢⍤1 X",
        "1 2¨+X",
        "⊢ COP ⌽ X",
        "X+.=X",
    ],
];

const ASSUMPTIONS: [&[&str]; 9] = [
    &[],
    &["same-shape ⍺ ⍵"],
    &["vector ⍺", "vector ⍵"],
    &["vector ⍵", "same-shape ⍺ ⍵"],
    &[
        "vector ⍵",
        "same-shape ⍺ ⍵",
        "numeric ⍺",
        "numeric ⍵",
        "1<≢⍵",
    ],
    &["vector ⍵", "same-shape ⍺ ⍵", "boolean ⍺", "boolean ⍵"],
    &["matrix ⍵", "same-shape ⍺ ⍵", "(⍴⍵)≡⌽⍴⍵"],
    &["matrix ⍵", "scalar ⍺", "integer ⍺"],
    &["3=⍴⍴⍵", "2≥⍴⍴⍺"],
];

/// The terms and arguments of one seed.
pub(super) struct Dice {
    pub(super) rng: Rng,
    words: &'static [&'static str],
    pub(super) assumptions: &'static [&'static str],
}

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            words: FAMILIES[rng.usize(..FAMILIES.len())],
            assumptions: ASSUMPTIONS[rng.usize(..ASSUMPTIONS.len())],
            rng,
        }
    }

    fn text(&mut self, size: usize) -> String {
        if size == 0 {
            return ["⍵", "⍵", "⍺"][self.rng.usize(..3)].into();
        }
        let mut pieces = self.words[self.rng.usize(..self.words.len())]
            .split('X')
            .peekable();
        let (mut text, mut left) = (pieces.next().unwrap_or_default().to_owned(), size - 1);
        while let Some(piece) = pieces.next() {
            let share = if pieces.peek().is_some() {
                self.rng.usize(..=left)
            } else {
                left
            };
            left -= share;
            text += &format!("({}){piece}", self.text(share));
        }
        text
    }

    /// A term with up to `most` functions.
    pub(super) fn term(&mut self, most: usize) -> Term {
        let size = self.rng.usize(1..=most);
        let text = self.text(size);
        crate::syntax::parse(&text).unwrap_or_else(|error| panic!("{text}: {error}"))
    }

    fn shape(&mut self, name: &str, lengths: &[usize]) -> Vec<usize> {
        let says = |words: &str| {
            self.assumptions
                .iter()
                .any(|own| *own == words.replace('X', name))
        };
        let rank = ["scalar X", "vector X", "matrix X", "3=⍴⍴X"]
            .into_iter()
            .position(says);
        let rank = rank.unwrap_or_else(|| [0, 1, 1, 1, 2, 2, 3][self.rng.usize(..7)]);
        let (first, is_square) = (
            lengths[self.rng.usize(..lengths.len())],
            says("(⍴X)≡⌽⍴X") || self.rng.bool(),
        );
        (0..rank)
            .map(|_| {
                if is_square {
                    first
                } else {
                    lengths[self.rng.usize(..lengths.len())]
                }
            })
            .collect()
    }

    /// Values for `⍺` and `⍵`, which may well break the assumptions. Unless `is_plain`, they may be empty, singles or text.
    pub(super) fn arguments(&mut self, is_plain: bool) -> [Array; 2] {
        let lengths: &[usize] = if is_plain {
            &[3, 4]
        } else {
            &[0, 1, 1, 2, 2, 3, 3, 4]
        };
        let right = self.shape("⍵", lengths);
        let is_alike = self.assumptions.contains(&"same-shape ⍺ ⍵")
            || self.rng.bool() && !self.assumptions.contains(&"scalar ⍺");
        let left = if is_alike {
            right.clone()
        } else {
            self.shape("⍺", lengths)
        };
        let is_boolean = self.assumptions.contains(&"boolean ⍵")
            || self.words.contains(&"~X") && self.rng.bool();
        [left, right].map(|shape| {
            let (count, style) = (
                shape.iter().product::<usize>(),
                self.rng.usize(..if is_plain { 3 } else { 8 }),
            );
            let mut numbers = |low: i64, high: i64| {
                (0..count)
                    .map(|_| self.rng.i64(low..=high))
                    .collect::<Vec<_>>()
            };
            match style {
                _ if is_boolean => Array::new(&shape[..], numbers(0, 1)),
                0 | 3 => Array::new(&shape[..], numbers(0, 2)),
                6 => Array::new(
                    &shape[..],
                    numbers(-4, 4)
                        .into_iter()
                        .map(|own| own as f64 / 2.0)
                        .collect::<Vec<_>>(),
                ),
                7 => Array::new(
                    &shape[..],
                    numbers(97, 99)
                        .into_iter()
                        .map(|own| char::from(own as u8))
                        .collect::<Vec<_>>(),
                ),
                _ => Array::new(&shape[..], numbers(-3, 3)),
            }
        })
    }
}
