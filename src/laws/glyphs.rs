//! The set of glyphs in a term or in its text, which tells cheaply that a law cannot match.
//!
//! A pattern matches only a term that has each of its primitives and operators. `⌽⌽⍵` has no `⌿`, so no law whose
//! left side is written with `⌿` need be parsed to simplify it. The build script uses this file too, so it stands alone.

/// The glyphs that count. Those that a schema exchanges count as one, so that a line's text speaks for its images too.
/// A glyph that is not listed only lets more laws be parsed.
const COUNTED: &str = "0 . + - × ÷ ⌈⌊ | ! ○ * ⍟ ~ ∧∨ ⍲⍱ = ≠ ≤ ≥ < > ⌹ ⍴ ⍉ ⌽⊖ ,⍪ ⊢ ⊣ ⍳ ⍋⍒ ⍕ ↑ ↓ { ∊ ⊥ ⊤ ≡ ≢ ⊃ ⍤ ⍥ ¨ } ⊂ ⌿/ ⍀\\ ∇ ⍨ ⍣";

/// By a hash of each glyph in `COUNTED`, that glyph and its bit.
static BITS: [(char, u8); 1024] = {
    let (bytes, mut bits, mut at, mut bit) = (COUNTED.as_bytes(), [('\0', 0); 1024], 0, 0);
    while at < bytes.len() {
        let first = bytes[at];
        let (mut code, mut more) = match first.leading_ones() {
            0 => (first as u32, 0),
            ones => ((first & (0x7F >> ones)) as u32, ones - 1),
        };
        while more > 0 {
            (at, more) = (at + 1, more - 1);
            code = code << 6 | (bytes[at] & 0x3F) as u32;
        }
        match char::from_u32(code) {
            Some(' ') | None => bit += 1,
            Some(glyph) => {
                assert!(bits[slot(glyph)].0 == '\0');
                bits[slot(glyph)] = (glyph, bit);
            }
        }
        at += 1;
    }
    bits
};

const fn slot(glyph: char) -> usize {
    (glyph as usize + 300 * (glyph as usize >> 12)) % 1024
}

/// The low half has a bit for each counted glyph. Words such as `DOP` share the high half, by a hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Glyphs(pub(crate) u128);

impl Glyphs {
    /// Any constant counts as this glyph.
    pub(crate) const NUMBER: &str = "0";

    /// The glyph of a primitive or an operator.
    pub(crate) fn spelled(glyph: &str) -> Self {
        let last = glyph.chars().next_back().unwrap_or(' ');
        if glyph.len() > 1 && glyph.bytes().all(|byte| byte.is_ascii_uppercase()) {
            let hash = (glyph.bytes()).fold(0, |hash, byte| (31 * hash + u32::from(byte)) % 64);
            return Self(1 << (64 + hash));
        }
        let (own, bit) = BITS[slot(last)];
        Self(u128::from(own == last) << bit)
    }

    pub(crate) fn are_among(self, others: Self) -> bool {
        self.0 & !others.0 == 0
    }
}
