//! Sentences as the grammar finds them: words and parentheses, not yet grouped by class.

use pest::iterators::Pair;

use super::words::{Rule, flat, meant, parse, place_of};
use crate::array::{Array, Item, Prim};
use crate::error::{Error, Place, Result};
use crate::term::{Name, Operator};
use crate::{foreign, limits};

#[derive(Clone, Debug)]
pub(crate) struct Sentence {
    pub(crate) label: Option<Name>,
    pub(crate) phrases: Vec<Phrase>,
}

#[derive(Clone, Debug)]
pub(crate) struct Phrase {
    pub(crate) word: Word,
    pub(crate) place: Place,
}

#[derive(Clone, Debug)]
pub(crate) enum Word {
    /// A list of numbers, a text or `∘`.
    Literal(Array),
    Name(Name),
    Prim(Prim),
    Operator(Operator),
    Foreign(foreign::Word),
    /// `←`
    Arrow,
    /// Phrases in parentheses.
    Group(Vec<Phrase>),
}

/// Cuts a program at each `⋄` and line end that is outside quotes and comments.
pub(crate) fn sentences(program: &Place) -> Result<Vec<Place>> {
    let most = limits::current().source;
    if program.range.len() > most {
        return Err(
            Error::limit(format!("the source is longer than {most} bytes"))
                .with_help("raise --max-source"),
        );
    }
    let in_glyphs = super::ascii::read(program);
    let program = in_glyphs.as_ref().unwrap_or(program);
    let pairs =
        parse(Rule::program, program).map_err(|_| Error::syntax("this is not text").at(program))?;
    Ok(pairs
        .filter(|pair| pair.as_rule() == Rule::stretch)
        .map(|pair| place_of(&pair, program))
        .collect())
}

pub(crate) fn sentence(place: &Place) -> Result<Sentence> {
    // The grammar recurs at each parenthesis, so their depth is checked first.
    if place.range.len() > 64 && place.text().matches('(').count() > 64 {
        check_parentheses(place)?;
    }
    let mut pairs = parse(Rule::sentence, place)
        .map_err(|offset| explain(place, offset))?
        .peekable();
    let label = pairs.next_if(|pair| pair.as_rule() == Rule::label);
    let label = label
        .and_then(|label| label.into_inner().next())
        .map(|name| name.as_str().into());
    Ok(Sentence {
        label,
        phrases: phrases(pairs, place)?,
    })
}

fn check_parentheses(place: &Place) -> Result<()> {
    let most = limits::current().nesting;
    let mut open = Vec::new();
    for pair in flat(place)?.filter(|pair| pair.as_rule() == Rule::stray) {
        let here = place_of(&pair, place);
        match pair.as_str() {
            "(" if open.len() == most => {
                let error = Error::limit(format!("parentheses are nested more than {most} deep"));
                return Err(error.at(&here).with_help("raise --max-nesting"));
            }
            "(" => open.push(here),
            ")" if open.pop().is_none() => {
                return Err(Error::syntax("this ) closes nothing").at(&here));
            }
            "'" | "‘" | "’" => {
                return Err(Error::syntax("this quote is never closed").at(&here));
            }
            _ => {}
        }
    }
    open.pop().map_or(Ok(()), |unclosed| {
        Err(Error::syntax("this ( is never closed").at(&unclosed))
    })
}

fn unknown(character: &Place) -> Error {
    let shown = character
        .text()
        .escape_debug()
        .to_string()
        .replace("\\\"", "\"");
    Error::syntax(format!("{shown} is not part of the language")).at(character)
}

/// Says why the grammar stopped at `offset`.
fn explain(place: &Place, offset: usize) -> Error {
    let is_stray = |pair: &Pair<'_, Rule>| {
        pair.as_rule() == Rule::glyph && glyph(meant(pair.as_str())).is_none()
    };
    let stray = flat(place).ok().and_then(|mut words| words.find(is_stray));
    if let Some(stray) = stray.filter(|stray| stray.as_span().start() <= offset) {
        return unknown(&place_of(&stray, place));
    }
    let here = place.part(offset..offset);
    check_parentheses(place)
        .err()
        .unwrap_or_else(|| Error::syntax("the sentence cannot be read from here").at(&here))
}

fn phrases<'a>(pairs: impl Iterator<Item = Pair<'a, Rule>>, within: &Place) -> Result<Vec<Phrase>> {
    let mut pairs = pairs.peekable();
    let mut found = Vec::new();
    while let Some(pair) = pairs.next() {
        let mut place = place_of(&pair, within);
        let text = pair.as_str();
        let word = match pair.as_rule() {
            Rule::number => {
                let mut numbers = vec![number(&place)?];
                while let Some(next) = pairs.next_if(|pair| pair.as_rule() == Rule::number) {
                    let next = place_of(&next, within);
                    if next.range.start == place.range.end && !next.text().starts_with('¯') {
                        place.range.end = next.range.end;
                        return Err(
                            Error::syntax("two numbers need a space between them").at(&place)
                        );
                    }
                    numbers.push(number(&next)?);
                    place.range.end = next.range.end;
                }
                Word::Literal(strand(numbers))
            }
            Rule::text => Word::Literal(quoted(text)),
            Rule::foreign => {
                let (prefix, glyph) = text[..text.len() - 1].split_once('\'').unwrap_or_default();
                Word::Foreign(foreign::Word::read(prefix, glyph).map_err(|error| error.at(&place))?)
            }
            Rule::system => {
                let name = text.to_lowercase();
                glyph(&name).unwrap_or_else(|| Word::Name(name.as_str().into()))
            }
            Rule::glyph => glyph(meant(text)).ok_or_else(|| unknown(&place))?,
            Rule::name => Word::Name(text.into()),
            Rule::group => Word::Group(phrases(pair.into_inner(), within)?),
            _ => continue,
        };
        found.push(Phrase { word, place });
    }
    Ok(found)
}

fn glyph(glyph: &str) -> Option<Word> {
    match glyph {
        "←" => Some(Word::Arrow),
        "∘" => Some(Word::Literal(Array::jot())),
        "⍺" | "⍵" | "∆" => Some(Word::Name(glyph.into())),
        _ => Prim::from_glyph(glyph)
            .map(Word::Prim)
            .or_else(|| Operator::from_glyph(glyph).map(Word::Operator)),
    }
}

fn number(place: &Place) -> Result<Item> {
    if let Ok(int) = place.text().parse() {
        return Ok(Item::Int(int));
    }
    let text = place.text().replace(['¯', '‾', 'ˉ'], "-");
    let float = match text.as_str() {
        "-" => return Ok(Item::Float(f64::INFINITY)),
        "--" => return Ok(Item::Float(f64::NEG_INFINITY)),
        _ => match text.parse() {
            Ok(int) => return Ok(Item::Int(int)),
            Err(_) => text
                .parse::<f64>()
                .map_err(|_| Error::syntax("this is not a number").at(place))?,
        },
    };
    // A whole number that a float holds exactly, such as 1e7, is an integer.
    let exact = Item::Float(float)
        .integer()
        .filter(|int| int.unsigned_abs() <= 1 << 53);
    Ok(exact.map_or(Item::Float(float), Item::Int))
}

fn strand(numbers: Vec<Item>) -> Array {
    if let [only] = &numbers[..] {
        return only.clone().into();
    }
    let int = |item: &Item| {
        if let Item::Int(int) = *item {
            Some(int)
        } else {
            None
        }
    };
    match numbers.iter().map(int).collect::<Option<Vec<_>>>() {
        Some(ints) => Array::vector(ints),
        None => Array::vector(numbers.iter().filter_map(Item::number).collect::<Vec<_>>()),
    }
}

fn quoted(text: &str) -> Array {
    let curly = !text.starts_with('\'');
    let mut inside = text.chars().skip(1).collect::<Vec<_>>().into_iter();
    inside.next_back();
    let mut chars = Vec::new();
    while let Some(char) = inside.next() {
        let doubled = if curly {
            matches!(char, '‘' | '’')
        } else {
            char == '\''
        };
        if doubled {
            inside.next();
        }
        chars.push(if doubled { '\'' } else { char });
    }
    if let [only] = chars[..] {
        Array::scalar(only)
    } else {
        Array::vector(chars)
    }
}
