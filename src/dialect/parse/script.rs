//! Lines and brackets: where each sentence of a text ends.

use crate::dialect::Dialect;
use crate::dialect::tree::too_deep;
use crate::dialect::words::{Bracket, Kind, Word, words};
use crate::error::{Error, Place, Result};
use crate::limits;

/// The words, with the lines that follow each `: 0` of J as one word in place of the 0.
///
/// The second place of each word is where its sentence reaches to, which for a script is its closing parenthesis.
fn with_scripts(dialect: Dialect, text: &Place) -> Result<Vec<(Word, usize)>> {
    let words = words(dialect, text)?;
    let (mut found, mut waiting, mut at) = (Vec::<(Word, usize)>::new(), Vec::new(), 0);
    let ends_line = |at: usize| {
        words
            .get(at)
            .is_none_or(|word| word.kind == Kind::Separator && word.text() != "⋄")
    };
    while let Some(word) = words.get(at) {
        let (last, next) = (
            at.checked_sub(1).map(|last| words[last].text()),
            words.get(at + 1),
        );
        let is_zero = word.text() == "0"
            && matches!(last, Some(":" | "def"))
            && next.is_none_or(|next| next.kind != Kind::Number);
        let is_note = last == Some("Note")
            && word.kind == Kind::Text
            && (at < 2 || ends_line(at - 2))
            && ends_line(at + 1);
        found.push((word.clone(), word.place.range.end));
        if dialect == Dialect::J && (is_zero || is_note || word.text() == "define") {
            found.extend((!is_zero).then(|| (word.clone(), 0)));
            waiting.push(found.len() - 1);
        }
        if ends_line(at) {
            for index in waiting.drain(..) {
                let is_end = |&own: &usize| {
                    words[own].text() == ")" && ends_line(own - 1) && ends_line(own + 1)
                };
                let end = (at + 1..words.len())
                    .find(is_end)
                    .ok_or_else(|| unended(&found[index].0.place))?;
                let (script, reach) = &mut found[index];
                script.place.range = words[at].place.range.end..words[end].place.range.start;
                (script.kind, *reach, at) = (
                    Kind::Script,
                    words[end].place.range.end,
                    (end + 1).min(words.len() - 1),
                );
            }
        }
        at += 1;
    }
    waiting
        .first()
        .map_or(Ok(()), |&index| Err(unended(&found[index].0.place)))?;
    Ok(found)
}

fn unended(start: &Place) -> Error {
    Error::syntax("the lines of this definition must end in one that has only )").at(start)
}

/// The words of a text, each opening bracket with its span. It is an error if one is not closed.
pub(super) fn grouped(dialect: Dialect, text: &Place) -> Result<Vec<Word>> {
    let mut words = Vec::from_iter(
        with_scripts(dialect, text)?
            .into_iter()
            .map(|(word, _)| word),
    );
    let mut open: Vec<(usize, Bracket)> = Vec::new();
    let unclosed = |word: &Word| {
        Error::syntax(format!("this {} is never closed", word.text())).at(&word.place)
    };
    for at in 0..words.len() {
        let word = &words[at];
        match (word.kind, open.last()) {
            (Kind::Stray, _) if matches!(word.text(), "'" | "\"") => {
                return Err(Error::syntax("this quote is never closed").at(&word.place));
            }
            (Kind::Open(_), _) if open.len() >= limits::current().nesting => {
                return Err(too_deep(&word.place));
            }
            (Kind::Open(bracket), _) => open.push((at, bracket)),
            (Kind::Close(bracket), Some(&(start, own))) if own == bracket => {
                words[start].span = at - start;
                open.pop();
            }
            (Kind::Close(_), Some(&(start, _))) => return Err(unclosed(&words[start])),
            (Kind::Close(_), None) => {
                return Err(
                    Error::syntax(format!("this {} closes nothing", word.text())).at(&word.place),
                );
            }
            _ => {}
        }
    }
    open.last()
        .map_or(Ok(()), |&(start, _)| Err(unclosed(&words[start])))?;
    Ok(words)
}

/// Cuts a text at each separator that is outside brackets, and leaves out comments and blanks.
///
/// A parenthesis of J cannot pass the end of its line, so one that is never closed spoils only that sentence.
pub(crate) fn sentences(dialect: Dialect, text: &Place) -> Result<Vec<Place>> {
    let (mut found, mut depth, mut is_open) = (Vec::<Place>::new(), 0_usize, false);
    for (
        Word {
            kind, mut place, ..
        },
        reach,
    ) in with_scripts(dialect, text)?
    {
        match kind {
            Kind::Open(Bracket::Round) | Kind::Close(Bracket::Round) if dialect == Dialect::J => {}
            Kind::Open(_) => depth += 1,
            Kind::Close(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        let ends = kind == Kind::Separator && depth == 0;
        place.range.end = reach;
        match found.last_mut() {
            _ if ends => {}
            Some(last) if is_open => last.range.end = reach.max(last.range.end),
            _ => found.push(place),
        }
        is_open = !ends;
    }
    Ok(found)
}
