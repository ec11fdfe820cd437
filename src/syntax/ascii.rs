//! The language spelled in ASCII: a word for each glyph, and the way back.
//!
//! Text in quotes is left alone, but for the operands of `∇`, which are source and are written in words too.

use std::borrow::Cow;
use std::cell::Cell;
use std::sync::LazyLock;

use crate::array::{Array, Kind, Prim, Slot};
use crate::error::Place;
use crate::term::Op;

/// A glyph, with its ASCII spelling and its uses.
#[derive(Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// As the paper writes it.
    pub glyph: &'static str,
    /// Its spelling in ASCII.
    pub word: &'static str,
    /// Each form in which it is written, with what that form is called.
    pub uses: Vec<(String, &'static str)>,
    /// The monadic, left and right ranks of a primitive.
    pub ranks: Option<String>,
}

#[rustfmt::skip]
const OPERATORS: [(&str, &str); 12] = [
    ("⍤", "on"), ("⍥", "upon"), ("¨", "with"), ("}", "til"), ("⊂", "inv"),
    ("⌿", "fold"), ("⍀", "scan"), ("∇", "del"), ("⍨", "commute"), ("⍣", "power"), ("⌸", "KEY"), ("⍢", "UNDER"),
];

/// Each other mark, with its spelling, an example and its meaning.
const MARKS: [[&str; 4]; 11] = [
    ["⍺", "alpha", "⍺", "the left argument"],
    ["⍵", "omega", "⍵", "the right argument"],
    ["∆", "delta", "∆", "the function being defined"],
    ["∘", "jot", "∘", "the boxed empty list"],
    ["←", "is", "a←y", "assign"],
    ["⋄", ";", "a ⋄ b", "separate sentences"],
    ["⍝", "#", "⍝ text", "comment"],
    ["¯", "_", "¯1", "a negative number, or alone infinity"],
    ["⎕", "quad", "⎕←y", "show, or start a system name"],
    ["←→", "<->", "a ←→ b", "the two sides are equal"],
    [
        "→",
        "gives",
        "a → b",
        "the right side equals the left wherever that is defined",
    ],
];

fn primitive(prim: Prim) -> Symbol {
    let glyph = prim.glyph();
    let monad = prim.monad().map(|name| (format!("{glyph} y"), name));
    let dyad = prim.dyad().map(|name| (format!("x {glyph} y"), name));
    let ranks =
        [Slot::Monad, Slot::Left, Slot::Right].map(|slot| prim.rank(slot).to_array().to_string());
    Symbol {
        glyph,
        word: prim.word(),
        uses: monad.into_iter().chain(dyad).collect(),
        ranks: Some(ranks.join(" ")),
    }
}

fn operator_uses(glyph: &str) -> Vec<(String, &'static str)> {
    let form = |op: &Op| {
        let name = |index: usize| match op.operands().get(index) {
            Some(crate::term::Sort::Function) => ["f", "g"][index],
            Some(_) => ["a", "b"][index],
            None => "",
        };
        let gap = if glyph.starts_with(char::is_alphabetic) {
            " "
        } else {
            ""
        };
        (
            format!("{}{gap}{glyph}{gap}{}", name(0), name(1)),
            op.title(),
        )
    };
    Op::ALL
        .iter()
        .filter(|op| op.glyph() == glyph)
        .map(form)
        .collect()
}

/// Every primitive, operator and mark.
pub fn symbols() -> &'static [Symbol] {
    static SYMBOLS: LazyLock<Vec<Symbol>> = LazyLock::new(|| {
        let mut symbols: Vec<Symbol> = Prim::ALL.iter().copied().map(primitive).collect();
        for glyph in Op::ALL
            .iter()
            .filter(|op| !op.is_train() && **op != Op::Outer)
            .map(|op| op.glyph())
        {
            let word = OPERATORS
                .iter()
                .find(|(own, _)| *own == glyph)
                .map_or(glyph, |(_, word)| word);
            if symbols.iter().all(|symbol| symbol.glyph != glyph) {
                symbols.push(Symbol {
                    glyph,
                    word,
                    uses: operator_uses(glyph),
                    ranks: None,
                });
            }
        }
        for [glyph, word, form, meaning] in MARKS {
            let outer = (glyph == "∘").then(|| ("∘.f".into(), Op::Outer.title()));
            symbols.push(Symbol {
                glyph,
                word,
                uses: [(form.into(), meaning)].into_iter().chain(outer).collect(),
                ranks: None,
            });
        }
        symbols
    });
    &SYMBOLS
}

thread_local! {
    static IS_ON: Cell<bool> = const { Cell::new(false) };
}

/// Chooses whether this thread reads words in every text that it runs, and shows arrays in ASCII.
pub fn enable(is_on: bool) {
    IS_ON.set(is_on);
}

/// The program with its words read, if they are in use and it has any.
pub(super) fn read(program: &Place) -> Option<Place> {
    let text = IS_ON.get().then(|| to_glyphs(program.text()))?;
    (text != program.text()).then(|| Place::whole(&text))
}

/// A function as this thread shows it.
pub(crate) fn shown_function(source: String) -> String {
    if IS_ON.get() {
        to_words(&source)
    } else {
        source
    }
}

/// The picture of an array as this thread shows it.
pub(crate) fn shown_array(picture: String, array: &Array) -> String {
    if IS_ON.get() && array.kind() != Kind::Char {
        to_plain_picture(&picture)
    } else {
        picture
    }
}

/// The picture of an array, with its high minus signs and its boxes in ASCII of the same width.
pub fn to_plain_picture(picture: &str) -> String {
    let plain = |char| match char {
        '¯' => '_',
        '─' => '-',
        '│' => '|',
        '┌' | '┬' | '┐' | '├' | '┼' | '┤' | '└' | '┴' | '┘' => '+',
        _ => char,
    };
    picture.chars().map(plain).collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    Text,
    Comment,
    Number,
    Name,
    Other,
}

fn is_in_name(char: char) -> bool {
    char == '_'
        || (char.is_alphanumeric() && super::meant(char.encode_utf8(&mut [0; 4])).starts_with(char))
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|char| !belongs(char)).unwrap_or(text.len())
}

/// The length of the number that starts `text`, with either high minus.
fn number(text: &str) -> Option<usize> {
    let digits = |text: &str| run(text, |char| char.is_ascii_digit());
    let unsigned = text.trim_start_matches(['¯', '_']);
    let mut rest = &unsigned[digits(unsigned)..];
    if let Some(fraction) = rest
        .strip_prefix('.')
        .filter(|after| rest.len() < unsigned.len() || digits(after) > 0)
    {
        rest = &fraction[digits(fraction)..];
    }
    if rest.len() == unsigned.len() {
        let is_name = text.starts_with('_') && rest.starts_with(is_in_name);
        return (rest.len() < text.len() && !is_name).then_some(text.len() - rest.len());
    }
    let exponent = rest
        .strip_prefix(['e', 'E'])
        .map(|after| after.strip_prefix(['¯', '_']).unwrap_or(after));
    let rest = exponent
        .filter(|exponent| digits(exponent) > 0)
        .map_or(rest, |exponent| &exponent[digits(exponent)..]);
    Some(text.len() - rest.len())
}

/// The length of the quoted text that starts `text`, if it is closed on its line.
fn quoted(text: &str) -> Option<usize> {
    let is_quote = |char| {
        if text.starts_with('\'') {
            char == '\''
        } else {
            matches!(char, '‘' | '’')
        }
    };
    let mut chars = text
        .char_indices()
        .skip(1)
        .take_while(|(_, char)| *char != '\n')
        .peekable();
    while let Some((at, char)) = chars.next() {
        if is_quote(char) && chars.next_if(|(_, next)| is_quote(*next)).is_none() {
            return Some(at + char.len_utf8());
        }
    }
    None
}

/// The first token of `text`. In prose, a quote right after a letter is an apostrophe.
fn token(text: &str, follows_letter: bool) -> Option<(Token, &str)> {
    let first = text.chars().next()?;
    let rest = &text[first.len_utf8()..];
    let (kind, length) = match first {
        '\'' | '‘' | '’' if !follows_letter => quoted(text)
            .map_or((Token::Other, first.len_utf8()), |length| {
                (Token::Text, length)
            }),
        '⍝' | '#' => (Token::Comment, run(text, |char| char != '\n')),
        '⎕' => (
            Token::Name,
            first.len_utf8() + run(rest, |char| char.is_ascii_alphabetic()),
        ),
        '←' if rest.starts_with('→') => (Token::Other, "←→".len()),
        '<' if rest.starts_with("->") => (Token::Other, "<->".len()),
        _ => match number(text) {
            Some(length) => (Token::Number, length),
            None if is_in_name(first) => (Token::Name, run(text, is_in_name)),
            None => (Token::Other, first.len_utf8()),
        },
    };
    Some((kind, &text[..length]))
}

/// The length of the `name:` that starts a law, or 0.
fn law_name(line: &str) -> usize {
    let name = run(line, |char| {
        char.is_alphanumeric() || "-_. \t".contains(char)
    });
    if line[name..].starts_with(':') && line[..name].split_whitespace().count() == 1 {
        name
    } else {
        0
    }
}

/// Source with each word replaced by its glyph. Glyphs that it already has are kept.
pub fn to_glyphs(source: &str) -> String {
    let mut out = String::with_capacity(source.len());
    for line in source.split_inclusive('\n') {
        let (name, mut rest) = line.split_at(law_name(line));
        out.push_str(name);
        // Among a law's clauses, `and` joins two of them.
        let mut in_clauses = rest.trim_start().starts_with("and ") && !out.is_empty();
        while let Some((kind, word)) = token(rest, false) {
            rest = &rest[word.len()..];
            in_clauses |= matches!(word, "if" | "where");
            match kind {
                Token::Number => out.push_str(&word.replace('_', "¯")),
                Token::Comment => out.extend(["⍝", word.strip_prefix(['#', '⍝']).unwrap_or(word)]),
                Token::Name if word.starts_with("quad_") => {
                    out.extend(["⎕", &word["quad_".len()..]])
                }
                _ if word == "and" && in_clauses => out.push_str(word),
                _ => {
                    // In a defined function, a name is local only if it touches its arrow.
                    if word == "is" && out.ends_with(' ') {
                        out.pop();
                    }
                    out.push_str(
                        symbols()
                            .iter()
                            .find(|symbol| symbol.word == word)
                            .map_or(word, |symbol| symbol.glyph),
                    );
                }
            }
        }
    }
    out
}

/// The ASCII for one token, and whether it reads best with a space on each side.
fn spelling(kind: Token, word: &str) -> (Cow<'_, str>, bool) {
    match (kind, super::meant(word)) {
        (Token::Number, _) => (word.replace('¯', "_").into(), false),
        (Token::Comment, _) => (word.replacen('⍝', "#", 1).into(), false),
        (Token::Name, name) if name.starts_with('⎕') && name != "⎕" => {
            (name.replace('⎕', "quad_").into(), false)
        }
        // The word `and` would be taken for the one that joins a law's clauses.
        (_, "∧") => ("^".into(), false),
        (_, "…") => ("...".into(), false),
        (_, glyph) => match symbols()
            .iter()
            .find(|symbol| symbol.glyph == glyph && !glyph.is_ascii())
        {
            Some(symbol) => (symbol.word.into(), !matches!(glyph, "⍺" | "⍵" | "∘" | "⎕")),
            None => (glyph.into(), false),
        },
    }
}

/// Source, or a message that quotes some, with each glyph replaced by its word.
pub fn to_words(source: &str) -> String {
    to_words_marked(source, &mut [])
}

/// As [`to_words`], and moves the start and the end of a stretch of `source` to their places in the result.
pub fn to_words_marked(source: &str, stretch: &mut [usize]) -> String {
    let (mut out, mut offset, mut wants_space) = (String::with_capacity(source.len()), 0, false);
    let old = stretch.to_vec();
    // With ⎕a or ⎕b, a definition can see its own text.
    let lowered = source.to_lowercase().replace("⎕ai", "");
    let is_seen = lowered.contains("⎕a") || lowered.contains("⎕b");
    stretch.fill(0);
    loop {
        let rest = &source[offset..];
        let is_apostrophe =
            source[..offset].ends_with(char::is_alphabetic) && rest.starts_with("'s ");
        let Some((kind, word)) = token(rest, is_apostrophe) else {
            return out;
        };
        let is_operand = || {
            source[..offset].trim_end().ends_with('∇')
                || rest[word.len()..].trim_start().starts_with('∇')
        };
        let (spelled, is_spaced) = match word
            .strip_prefix('\'')
            .and_then(|word| word.strip_suffix('\''))
        {
            Some(body) if !is_seen && is_operand() => (
                format!(
                    "'{}'",
                    to_words(&body.replace("''", "'")).replace('\'', "''")
                )
                .into(),
                false,
            ),
            _ => spelling(kind, word),
        };
        let touches = out.ends_with(is_in_name) && spelled.starts_with(is_in_name);
        let is_parted = out.is_empty()
            || out.ends_with([' ', '\n', '('])
            || spelled.starts_with([' ', '\n', ')']);
        let keeps_its_gap = word == "←" && out.ends_with(' ');
        if touches || keeps_its_gap || ((wants_space || is_spaced) && !is_parted) {
            out.push(' ');
        }
        let start = out.len();
        out.push_str(&spelled);
        if let ([new_start, new_end], &[old_start, old_end]) = (&mut *stretch, &old[..]) {
            if offset <= old_start {
                *new_start = if old_start < offset + word.len() {
                    start
                } else {
                    out.len()
                };
            }
            *new_end = if offset < old_end {
                out.len()
            } else {
                *new_end
            }
            .max(*new_start);
        }
        (offset, wants_space) = (offset + word.len(), is_spaced);
    }
}
