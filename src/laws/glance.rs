//! What the text of a built-in law tells without being parsed. The build script works it out for each line of `rules/`.
//!
//! All of it errs toward parsing the line. A test in `built_in.rs` holds it against the laws that the lines stand for.

use std::ops::Range;

use super::glyphs::Glyphs;

/// A file with no number comes last, and two with one number are in the order of their texts.
pub(super) fn chapter(text: &str) -> (u32, &str) {
    let number = || {
        text.strip_prefix('⍝')?
            .split('.')
            .next()?
            .trim()
            .parse()
            .ok()
    };
    (number().unwrap_or(u32::MAX), text)
}

/// Each law of a built-in file starts a line with its name, and ends with the last line before the next that is no comment.
pub(super) fn lines(file: &str) -> Vec<Range<usize>> {
    let (mut found, mut start) = (Vec::<Range<usize>>::new(), 0);
    for line in file.split('\n') {
        let own = start..start + line.trim_end().len();
        let is_named =
            (line.split_once(':')).is_some_and(|(name, _)| !name.trim_end().contains([' ', '\t']));
        match found.last_mut() {
            _ if own.is_empty() || line.trim_start().starts_with('⍝') => {}
            Some(last) if !is_named => last.end = own.end,
            _ => found.push(own),
        }
        start += line.len() + 1;
    }
    found
}

/// At most the glyphs of the term that a text spells. Whatever follows a quote or a lamp is passed over.
fn glyphs_of(mut text: &str) -> u128 {
    let mut all = 0;
    while let Some(first) = (text.chars().next()).filter(|&first| !matches!(first, '\'' | '⍝')) {
        // A dot that touches a digit belongs to the number.
        let digits = text.strip_prefix('.').unwrap_or(text);
        let is_number = digits.starts_with(|own: char| own.is_ascii_digit());
        let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || (is_number && *byte == b'.');
        let word = text.bytes().take_while(is_in_word).count();
        let (token, rest) = text.split_at(word.max(first.len_utf8()));
        if !first.is_ascii_lowercase() {
            all |= Glyphs::spelled(if is_number { Glyphs::NUMBER } else { token }).0;
        }
        text = rest;
    }
    all
}

/// Whether the left side surely has more nodes than a right side of bare names. A term has a node for each of its words,
/// and at most one more for each that is a function.
fn shortens(left: &str, right: &str) -> bool {
    let count = |side: &str, counts: fn(&char) -> bool| side.chars().filter(counts).count();
    let is_long = |own: char| own.is_ascii_uppercase() || own.is_ascii_digit();
    let least = count(left, |own| {
        !own.is_ascii_alphanumeric() && !"() \n←¯.".contains(*own)
    }) + left
        .split(|own: char| !own.is_ascii_alphanumeric())
        .filter(|word| word.starts_with(char::is_lowercase))
        .count()
        + usize::from(left.contains(" ⍵"))
        + usize::from(left.contains(is_long));
    let most =
        count(right, |own| !"() \n".contains(*own)) + count(right, |own| "fghpqt".contains(*own));
    (right.chars()).all(|own| own.is_ascii_lowercase() || "⍺⍵01() \n".contains(own)) && least > most
}

/// The `Glance` of `built_in.rs` for one line of a file, as Rust source.
pub(super) fn glance(file: usize, text: &str, range: Range<usize>, pieces: Range<usize>) -> String {
    let text = &text[range.clone()];
    let (name, sides) = text.split_once(':').unwrap_or_default();
    let (left, rest) = sides.split_once('→').unwrap_or_default();
    // Every clause starts with a word in lower case, and a name in a law is seldom longer than a letter.
    let word = (rest.as_bytes().windows(2)).position(|two| two.iter().all(u8::is_ascii_lowercase));
    let (right, clauses) = rest.split_at(word.unwrap_or(rest.len()));
    // A mirror image may lose the `⍤1` of `f⌿⍤1`, and swapping a fork's tines may lose its `⍨`.
    let glyphs = |side: &str| {
        let lost = [("⍤1", "axis"), ("⍨", "side")].into_iter();
        let lost =
            lost.filter(|(glyphs, schema)| side.contains(glyphs) && clauses.contains(schema));
        lost.fold(glyphs_of(side), |all, (glyphs, _)| all & !glyphs_of(glyphs))
    };
    let choices = clauses.split("for ").skip(1).find_map(|clause| {
        let (variable, values) = clause.split_once(" in ")?;
        let values =
            (values.split_whitespace()).take_while(|word| !word.starts_with(char::is_lowercase));
        let is_sure = variable.len() == 1
            && left.contains(variable)
            && values.clone().all(|value| glyphs(value) != 0);
        is_sure.then(|| values.fold(0, |all, value| all | glyphs(value)))
    });
    let shelf = match () {
        () if text.contains("to prove") => 2,
        () if text.contains("to differentiate") && !text.contains("by definition") => 1,
        () => 0,
    };
    format!(
        "Glance {{ file: {file}, range: {range:?}, pieces: {pieces:?}, name: {}, shelf: {shelf}, left: Glyphs({}), right: Glyphs({}), \
         choices: Glyphs({}), may_turn: {} }}",
        name.trim_end().len(),
        glyphs(left),
        glyphs(right),
        choices.unwrap_or(0),
        left.ends_with('←')
            && !matches!(right.trim(), "⍵" | "⍺")
            && (clauses.contains("for ") || !shortens(left, right)),
    )
}
