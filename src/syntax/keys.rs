//! The backtick prefix: a backtick and a key make a glyph, where APL keyboards have it.

const KEYS: &str = "1¨ 2¯ 3< 4≤ 5= 6≥ 7> 8≠ 9∨ 0∧ -× =÷ q? w⍵ e∊ r⍴ t~ y↑ u↓ i⍳ o○ p* [← ]→ \\⊢ a⍺ s⌈ d⌊ g∇ h∆ j∘ l⎕ ;⍎ '⍕ \
                    z⊂ x⊃ b⊥ n⊤ m| ,⍝ .⍀ /⌿ `⋄ #⍒ $⍋ %⌽ ^⍉ &⊖ *⍟ (⍱ )⍲ _! +⌹ T⍨ O⍥ P⍣ J⍤ |⊣ :≡ \"≢ <⍪";

/// Each key, with its glyph.
pub fn pairs() -> impl Iterator<Item = (char, &'static str)> {
    KEYS.split_whitespace()
        .filter_map(|pair| Some((pair.chars().next()?, pair.get(1..)?)))
}

/// The glyph that a key makes.
pub fn glyph(key: char) -> Option<&'static str> {
    pairs().find(|(own, _)| *own == key).map(|(_, glyph)| glyph)
}

/// The key that makes a glyph.
pub fn key(glyph: &str) -> Option<char> {
    pairs().find(|(_, own)| *own == glyph).map(|(key, _)| key)
}

/// A line that was pasted or piped, with each backtick and key outside quotes made into its glyph.
pub fn expand(line: &str) -> String {
    let (mut out, mut in_quotes, mut chars) = (String::new(), false, line.chars().peekable());
    while let Some(char) = chars.next() {
        in_quotes ^= char == '\'';
        match chars
            .peek()
            .filter(|_| char == '`' && !in_quotes)
            .and_then(|&key| glyph(key))
        {
            Some(glyph) => {
                out.push_str(glyph);
                chars.next();
            }
            None => out.push(char),
        }
    }
    out
}
