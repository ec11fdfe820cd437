//! Hints for the habits that people bring from J, Dyalog APL, BQN and NumPy.

use obverse::ErrorKind;
use obverse::ascii::symbols;

use crate::failure::{Failure, Site};

/// Texts that no working sentence is likely to hold, with what to write instead. The first that is found is given.
#[rustfmt::skip]
const SIGNS: &[(&[&str], &str)] = &[
    (&["np.", "numpy."], "np.arange is ⍳, a.reshape(2,3) is 2 3⍴a, a.T is ⍉a, and a.sum(axis=0) is +⌿a"),
    (&["=:", "=."], "assign with ←, as in a←1 2 3; a question in J takes --dialect j"),
    (&["NB.", "# "], "a comment starts with ⍝, and J's # is ≢ or a⌿"),
    (&["{⍵", "{⍺", "⍵}", "⍺}"], "there are no dfns: write '⍵+1'∇'' or a tacit form, or ask with --dialect dyalog"),
    (&["𝕩", "𝕨", "↕", "´", "˜", "⊸", "⟜", "‿", "⥊"], "this is BQN: ask with --dialect bqn, or use translate --from bqn"),
    (&["**"], "power is *, as in 2*3, and ×, not *, multiplies"),
    (&["=="], "compare items with =, and whole arrays with ≡"),
    (&["!=", "~:"], "not equal is ≠"),
    (&["<=", ">="], "at most is ≤, and at least is ≥"),
    (&["^:"], "the inverse is f⊂, and a power is f⍣n; a question in J takes --dialect j"),
    (&["@:", "&.", "&:", "&"], "compose with f⍤g and bind with a¨f; a question in J takes --dialect j"),
    (&["@"], "the matrix product is +.×, and composition is f⍤g"),
    (&["%"], "divide is ÷, and 3|a is the remainder of a by 3"),
    (&["$"], "shape and reshape are ⍴, as in 2 3⍴⍳6"),
    (&["#"], "tally is ≢, copy is a⌿, and a comment starts with ⍝"),
    (&["\""], "text goes in single quotes, and rank is f⍤k"),
    (&["[", "⌷"], "a list is numbers side by side, as in 1 2 3; select with i{a, which counts from 0"),
    (&["⍬"], "the empty list is ⍳0"),
    (&["⊆", "⊂"], "⊂ is the inverse operator; box with <, and open with >"),
    (&["∪"], "the distinct items of a list v are ((v⍳v)=⍳≢v)⌿v"),
    (&["⍸"], "the places of the ones in a list b are b⌿⍳≢b"),
    (&["`"], "a backtick and a key make a glyph only at the prompt; elsewhere use --ascii words"),
    (&[";"], "sentences are separated by ⋄, and boxes are joined by ⊃"),
];

/// Names that other languages define, with what to write instead.
#[rustfmt::skip]
const NAMES: &[(&[&str], &str)] = &[
    (&["sum"], "a sum is +/"),
    (&["prod"], "a product is ×/"),
    (&["mean"], "a mean is (+⌿÷≢)"),
    (&["len"], "the length is ≢"),
    (&["range", "arange"], "the numbers below n are ⍳n"),
    (&["sqrt"], "a square root is y*0.5"),
    (&["exp"], "the exponential is *y"),
    (&["abs"], "the magnitude is |y"),
    (&["sin", "cos", "tan"], "sine, cosine and tangent are 1○y, 2○y and 3○y"),
    (&["pi"], "pi is ○1"),
    (&["print"], "a result that is not assigned is shown, and ⎕←y shows any other"),
    (&["exit", "quit", "help"], "at the prompt, )help lists the commands and )off leaves"),
];

/// The line at fault without its quoted texts and its comment, and what starts at the fault.
fn surroundings(site: &Site) -> Option<(String, &str)> {
    let (before, rest) = site.text.split_at_checked(site.range.start)?;
    let line = format!(
        "{}{}",
        before.rsplit('\n').next()?,
        rest.split('\n').next()?
    );
    let code: String = line.split('\'').step_by(2).collect();
    Some((code.split('⍝').next()?.into(), rest))
}

fn for_name(name: &str, after: &str, in_words: bool) -> Option<String> {
    if let Some(symbol) = symbols()
        .iter()
        .find(|symbol| symbol.word == name && !in_words)
    {
        return Some(format!("with --ascii, {name} stands for {}", symbol.glyph));
    }
    let digits = name
        .strip_prefix('_')
        .filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()));
    let known = NAMES
        .iter()
        .find(|(names, _)| names.contains(&name))
        .map(|(_, hint)| *hint);
    let hint = match (name, after.trim_start().chars().next()) {
        ("i", Some('.')) => "J's i. is ⍳; a question in J takes --dialect j",
        _ if digits.is_some() => "a negative number starts with ¯, as in ¯1",
        (_, Some('=')) if !after.trim_start().starts_with("==") => {
            "= compares; assign with ←, as in a←1 2 3"
        }
        _ => known?,
    };
    Some(hint.into())
}

fn hint(failure: &Failure, in_words: bool) -> Option<String> {
    let site = failure.site.as_deref()?;
    let (code, rest) = surroundings(site)?;
    let (culprit, after) = rest.split_at_checked(site.range.len())?;
    let follows = |glyph: char, next: fn(char) -> bool| {
        code.split(glyph)
            .skip(1)
            .any(|rest| rest.trim_start().starts_with(next))
    };
    let is_foreign = |sign: &&str| match (*sign, failure.kind) {
        // These are also ours, and are blamed only where the error points at them.
        ("⊂", ErrorKind::Syntax) => culprit == "⊂",
        ("↕", ErrorKind::Domain) => culprit == "↕" && failure.message.contains("monadic"),
        ("**" | "==" | "!=" | "<=" | ">=", ErrorKind::Domain) => {
            culprit.len() == 1 && sign.contains(culprit) && culprit != "*" && code.contains(sign)
        }
        ("⊂" | "**", _) if failure.kind != ErrorKind::Value => false,
        (_, ErrorKind::Syntax | ErrorKind::Value) => *sign != "⊂" && code.contains(sign),
        _ => false,
    };
    let sign = SIGNS
        .iter()
        .find(|(signs, _)| signs.iter().any(is_foreign))
        .map(|(_, hint)| hint.to_string());
    sign.or_else(|| match failure.kind {
        ErrorKind::Value => {
            let assigned = code
                .split_once('=')
                .map(|(name, _)| name.trim())
                .filter(|name| name.starts_with(char::is_alphabetic));
            for_name(culprit, after, in_words)
                .or_else(|| for_name(assigned.filter(|name| *name == culprit)?, "=", in_words))
        }
        ErrorKind::Syntax if culprit.starts_with('¨') => {
            Some("¨ takes two operands; to apply f inside each box, write f¨>".into())
        }
        ErrorKind::Syntax if follows('∘', |next| next != '.') => {
            Some("compose with f⍤g, and bind with a¨f or f¨b".into())
        }
        ErrorKind::Syntax => {
            let mut names = code.split(|char: char| !char.is_alphanumeric() && char != '_');
            names.find_map(|name| for_name(name, "", in_words).filter(|_| name.len() > 1))
        }
        _ => None,
    })
}

/// Gives the failure a hint in place of its help, if its source shows a habit from another language.
pub(crate) fn add(failure: &mut Failure, in_words: bool) {
    if let Some(hint) = hint(failure, in_words) {
        failure.help = Some(hint);
    }
}
