//! The definitions at the top of a source file, and whatever else stands between them.

use crate::dialect::{self, Build, Dialect, Phrase, Phraser};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::limits;

/// How many times a text is read on from after a bracket that is never closed. Past that the rest is passed over.
const MOST_RESUMED: usize = 50;

/// One sentence at the top of a text, or one traditional function.
pub(super) struct Statement {
    pub(super) place: Place,
    /// A traditional function's sentences after its header.
    lines: Option<Vec<Place>>,
    /// The names that it defines.
    pub(super) names: Vec<String>,
    pub(super) phrase: Result<Phrase>,
    /// What the names before it stand for.
    phraser: Phraser,
}

impl Statement {
    pub(super) fn is_traditional(&self) -> bool {
        self.lines.is_some()
    }

    fn read(&self, phraser: &mut Phraser) -> Result<(Vec<String>, Phrase)> {
        if let Some([header, lines @ ..]) = self.lines.as_deref() {
            return phraser
                .traditional(header, lines)
                .map(|(name, phrase)| (vec![name], phrase));
        }
        let phrase = phraser.sentence(&self.place)?;
        let assignments = std::iter::successors(Some(&phrase), |own| own.parts.get(1));
        let assignments =
            assignments.take_while(|own| own.build == Build::Assignment && own.parts.len() == 2);
        Ok((
            assignments
                .flat_map(|own| names_in(phraser.dialect, own))
                .collect(),
            phrase,
        ))
    }

    /// Its phrase, if these bytes of the file were this text.
    pub(super) fn edited(&self, range: &std::ops::Range<usize>, new: &str) -> Option<Phrase> {
        let own = &self.place;
        let text = [
            own.source.get(own.range.start..range.start)?,
            new,
            own.source.get(range.end..own.range.end)?,
        ]
        .concat();
        let place = Place::whole(&text);
        let lines = self
            .lines
            .as_ref()
            .map(|_| dialect::sentences(self.phraser.dialect, &place))
            .transpose()
            .ok()?;
        let edited = Self {
            place,
            lines,
            names: Vec::new(),
            phrase: Err(Error::syntax("")),
            phraser: self.phraser.clone(),
        };
        edited
            .read(&mut self.phraser.clone())
            .ok()
            .map(|(_, phrase)| phrase)
    }
}

fn is_of_a_name(char: char) -> bool {
    char.is_alphanumeric() || "_∆⍙".contains(char)
}

/// The names that an assignment defines. One that changes a part of an array, or a setting, defines none.
fn names_in(dialect: Dialect, assignment: &Phrase) -> Vec<String> {
    let (target, value) = (&assignment.parts[0], &assignment.parts[1]);
    let marks = if dialect == Dialect::Bqn {
        "‿⟨⟩[](),⋄·⇐"
    } else {
        "()'`."
    };
    let is_pattern = target
        .text()
        .chars()
        .all(|own| is_of_a_name(own) || own.is_whitespace() || marks.contains(own));
    let is_change = assignment.place.source[target.outer.end..value.outer.start].contains('↩');
    let names = target
        .text()
        .split(|own| !is_of_a_name(own) && own != '.')
        .filter(|name| !name.is_empty());
    names
        .filter(|_| is_pattern && !is_change)
        .map(String::from)
        .collect()
}

/// Whether a first line is like `r←x Name y;local`, as in a file that holds one traditional function and no `∇`.
fn is_header(line: &str) -> bool {
    let signature = line.split(';').next().unwrap_or_default();
    let call = signature
        .split_once('←')
        .map_or(signature, |(_, call)| call)
        .trim();
    let is_plain = line
        .chars()
        .all(|own| is_of_a_name(own) || own.is_whitespace() || "←;(){}⎕".contains(own));
    let words = Vec::from_iter(
        call.split(|own| !is_of_a_name(own))
            .filter(|word| !word.is_empty()),
    );
    is_plain
        && !signature.contains('⎕')
        && !call.ends_with('}')
        && (1..=5).contains(&words.len())
        && words
            .iter()
            .all(|word| !word.starts_with(|first: char| first.is_ascii_digit()))
}

fn cut_short(error: &Error) -> Error {
    Error::syntax(format!("the text is cut short: {}", error.message())).at(error.place())
}

/// The error for a sentence with a bracket that is never closed.
fn unclosed(dialect: Dialect, sentence: &Place) -> Option<Error> {
    let error = Phraser::new(dialect).sentence(sentence).err()?;
    error.message().contains("never closed").then_some(error)
}

/// The sentences before the line at `start`, and then that line, if all that is wrong is a quote in it.
///
/// In J and Dyalog a quote ends with its line, so with more lines after it the text is not cut short.
fn up_to_an_open_quote(
    dialect: Dialect,
    text: &Place,
    start: usize,
    error: &Error,
) -> Option<Vec<Place>> {
    let (line, after) = text.source[start..text.range.end].split_once('\n')?;
    if dialect == Dialect::Bqn || !error.message().contains("quote") || after.trim().is_empty() {
        return None;
    }
    let offset = start - text.range.start;
    let mut found = dialect::sentences(dialect, &text.part(0..offset)).ok()?;
    let is_inside = found
        .last()
        .is_some_and(|last| unclosed(dialect, last).is_some());
    found.push(text.part(offset..offset + line.len()));
    (!is_inside).then_some(found)
}

/// The sentences of a text. After a bracket that is never closed they go on from the next line that is not indented.
fn sentences(dialect: Dialect, whole: &Place, fault: &mut Option<Error>) -> Result<Vec<Place>> {
    let (mut rest, mut found) = (whole.clone(), Vec::new());
    for _ in 0..MOST_RESUMED {
        let mut own = match dialect::sentences(dialect, &rest) {
            Err(error) if error.kind() == ErrorKind::Syntax && error.place().is_some() => {
                let at = error.place().map_or(0, |place| place.range.start);
                let line = whole.source[..at].rfind('\n').map_or(0, |end| end + 1);
                let start = line.max(rest.range.start);
                if let Some(own) = up_to_an_open_quote(dialect, &rest, start, &error) {
                    rest.range.start = own[own.len() - 1].range.end;
                    found.extend(own);
                    continue;
                }
                *fault = Some(cut_short(&error));
                rest.range.end = start;
                continue;
            }
            own => own?,
        };
        let unread = own.last().and_then(|last| unclosed(dialect, last));
        let (Some(error), Some(last)) = (unread, own.last_mut()) else {
            found.extend(own);
            break;
        };
        let starts_a_line = |(at, _): &(usize, &str)| {
            last.text()[at + 1..].starts_with(|first: char| is_of_a_name(first))
        };
        let next = last
            .text()
            .match_indices('\n')
            .find(starts_a_line)
            .map(|(at, _)| last.range.start + at);
        if next.is_none()
            || error
                .place()
                .is_some_and(|place| place.text().starts_with('{'))
        {
            *fault = Some(cut_short(&error));
            found.extend(own);
            break;
        }
        last.range.end = next.unwrap_or(last.range.end);
        rest.range.start = last.range.end;
        found.extend(own);
    }
    Ok(found)
}

/// The statements of a text, and why it is not whole source if it is not.
pub(super) fn statements(dialect: Dialect, text: &str) -> Result<(Vec<Statement>, Option<Error>)> {
    let (mut whole, mut fault, mut phraser) = (Place::whole(text), None, Phraser::new(dialect));
    if text.starts_with("#!") {
        whole.range.start = text.find('\n').unwrap_or(text.len());
    }
    let mut sentences = sentences(dialect, &whole, &mut fault)?
        .into_iter()
        .peekable();
    let mut statements = Vec::<Statement>::new();
    while let Some(mut place) = sentences.next() {
        let has_del = place.text().starts_with('∇') && place.text() != "∇";
        let is_bare =
            statements.is_empty() && sentences.peek().is_some() && is_header(place.text());
        let lines = (dialect == Dialect::Dyalog && (has_del || is_bare)).then(|| {
            let rest =
                std::iter::from_fn(|| sentences.next_if(|next| !next.text().starts_with('∇')));
            let lines = Vec::from_iter([place.clone()].into_iter().chain(rest));
            if sentences.next_if(|next| next.text() == "∇").is_none() && has_del {
                fault = Some(cut_short(
                    &Error::syntax("this function has no closing ∇").at(&place),
                ));
            }
            place.range.end = lines[lines.len() - 1].range.end;
            lines
        });
        statements.push(Statement {
            place,
            lines,
            names: Vec::new(),
            phrase: Err(Error::syntax("")),
            phraser: phraser.clone(),
        });
    }
    // A function may use names that are defined after it, which the second pass knows.
    for _ in 0..if dialect == Dialect::Bqn { 1 } else { 2 } {
        for statement in &mut statements {
            limits::poll()?;
            statement.phraser = phraser.clone();
            (statement.names, statement.phrase) = match statement.read(&mut phraser) {
                Ok((names, phrase)) => (names, Ok(phrase)),
                Err(error) => {
                    let text = statement.place.text();
                    let (name, rest) =
                        text.split_at(text.find(|own| !is_of_a_name(own)).unwrap_or(0));
                    let defines = !name.is_empty()
                        && ["←", "⇐", "=:", "=."]
                            .iter()
                            .any(|arrow| rest.trim_start().starts_with(arrow));
                    (Vec::from_iter(defines.then(|| name.into())), Err(error))
                }
            };
        }
    }
    if is_prose(&statements) {
        return Ok((
            Vec::new(),
            Some(Error::syntax(format!(
                "this text is not {} source",
                dialect.title()
            ))),
        ));
    }
    Ok((statements, fault))
}

/// Whether the statements define nothing, and are mostly names that stand for nothing.
fn is_prose(statements: &[Statement]) -> bool {
    let is_unknown = |own: &Statement| {
        own.phrase.as_ref().map_or(true, |phrase| {
            let leaves = Vec::from_iter(phrase.all().filter(|part| part.parts.is_empty()));
            let names = leaves
                .iter()
                .filter(|leaf| leaf.build == Build::Name)
                .count();
            let is_read = !phrase
                .all()
                .any(|part| part.build == Build::Unread || part.build == Build::Target)
                && phrase.is_sure;
            phrase.build != Build::Assignment
                && !is_read
                && (phrase.build == Build::Unread || names >= 3 && 2 * names > leaves.len())
        })
    };
    let defines = |own: &Statement| !own.names.is_empty() && !own.is_traditional();
    let is_empty_of_code =
        |own: &Statement| own.is_traditional() && !own.place.text().contains(['←', '∇', '⎕']);
    let unknown = statements
        .iter()
        .filter(|own| is_empty_of_code(own) || !own.is_traditional() && is_unknown(own))
        .count();
    !statements.iter().any(defines) && 2 * unknown > statements.len()
}
