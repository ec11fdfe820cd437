//! Sentences as they are written: each phrase with the bytes that it covers, and each name left as a name.
//!
//! A tree says what a sentence means, so it has helpers written out, and there is none for a body with a loop in it.
//! A [`Phrase`] says only how the words group, and there is one for any text whose brackets match. In J's
//! `while. n > # |. |. y do.` it finds the call `|. |. y`, and where that starts and ends.
//!
//! In J and Dyalog the grouping depends on what each name stands for. Where nothing in the text says, the name is
//! guessed, and the phrases that a wrong guess would change are not *sure*.

use std::ops::Range;

use super::{inside, script, split, stretch, units};
use crate::dialect::Dialect;
use crate::dialect::table::Table;
use crate::dialect::words::{Bracket, Kind, Word};
use crate::error::{Place, Result};
use crate::limits::{self, deeper};
use crate::persistent::Map;

/// A part of speech.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Speech {
    Array,
    Function,
    Adverb,
    Conjunction,
}

/// How a phrase is made. Its parts stand in their written order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Build {
    Primitive,
    /// A number, a list of numbers or a text.
    Literal,
    Name,
    Argument,
    /// J's cap and BQN's `·`.
    Nothing,
    List,
    /// An array or a function, and what stands in brackets after it.
    Index,
    Call,
    /// An operator among its operands.
    Derived,
    Train,
    /// A target and its value.
    Assignment,
    /// What is assigned to, or a header. It is not an expression.
    Target,
    /// An explicit definition, over its sentences and marks.
    Block,
    /// A control word, or what ends a guard or a body.
    Mark,
    /// Pieces that make no one thing.
    Unread,
}

#[derive(Clone, Debug)]
pub(crate) struct Phrase {
    pub(crate) build: Build,
    pub(crate) speech: Speech,
    pub(crate) place: Place,
    /// Its bytes with any parentheses around it.
    pub(crate) outer: Range<usize>,
    pub(crate) parts: Vec<Phrase>,
    /// Whether it is a phrase of this part of speech whatever the undefined names stand for.
    pub(crate) is_sure: bool,
}

impl Phrase {
    fn leaf(build: Build, speech: Speech, place: &Place) -> Self {
        Self {
            build,
            speech,
            place: place.clone(),
            outer: place.range.clone(),
            parts: Vec::new(),
            is_sure: true,
        }
    }

    fn of(build: Build, speech: Speech, parts: Vec<Self>) -> Self {
        let mut place = parts[0].place.clone();
        place.range =
            parts[0].outer.start..parts.iter().map(|part| part.outer.end).max().unwrap_or(0);
        let is_sure = build != Build::Unread && parts.iter().all(|part| part.is_sure);
        Self {
            parts,
            is_sure,
            ..Self::leaf(build, speech, &place)
        }
    }

    pub(crate) fn text(&self) -> &str {
        self.place.text()
    }

    pub(crate) fn is_function(&self) -> bool {
        self.speech == Speech::Function
    }

    pub(crate) fn is_operator(&self) -> bool {
        matches!(self.speech, Speech::Adverb | Speech::Conjunction)
    }

    /// Whether an operator or an application makes it of other phrases.
    pub(crate) fn is_compound(&self) -> bool {
        matches!(self.build, Build::Call | Build::Derived | Build::Train)
    }

    /// The phrase and all that are in it, from the left.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let phrase = pending.pop()?;
            pending.extend(phrase.parts.iter().rev());
            Some(phrase)
        })
    }

    /// The operator of a derived function.
    pub(crate) fn operator(&self) -> Option<&Self> {
        self.parts
            .iter()
            .find(|part| self.build == Build::Derived && part.is_operator())
    }

    /// The text with no blanks, and with parentheses around each phrase. `other` may give the text of any of them.
    pub(crate) fn grouping(&self, other: &dyn Fn(&Self) -> Option<String>) -> String {
        other(self).unwrap_or_else(|| match &self.parts[..] {
            [] => format!("({})", self.text()),
            parts => {
                let parts =
                    String::from_iter(parts.iter().map(|part| deeper(|| part.grouping(other))));
                format!("({:?}{parts})", self.build)
            }
        })
    }

    /// Whether it is a primitive that does more than give a result.
    pub(crate) fn has_effect(&self, dialect: Dialect) -> bool {
        self.build == Build::Primitive
            && Table::of(dialect).has_effect(self.text(), self.is_function())
    }

    /// For each part, whether it is called as a dyad when the phrase is or is not, unless more than its results matter.
    pub(crate) fn valences(&self, dialect: Dialect, dyadic: bool) -> Vec<Option<bool>> {
        let own = Some(dyadic);
        match (self.build, &self.parts[..]) {
            (Build::Call, [_, _]) => vec![Some(false), None],
            (Build::Call, _) => vec![None, Some(true), None],
            (Build::Train, [_, _]) if dialect == Dialect::J => vec![Some(true), Some(false)],
            (Build::Train, [_, _]) => vec![Some(false), own],
            (Build::Train, [left, ..]) => vec![own, Some(left.build != Build::Nothing), own],
            (Build::Index, [_, rest @ ..]) => {
                [own].into_iter().chain(rest.iter().map(|_| None)).collect()
            }
            (Build::Derived, parts) => {
                let glyph = self.operator().map_or("", Self::text);
                let has_array = parts.iter().any(|part| part.speech == Speech::Array);
                let uses = match (dialect, glyph) {
                    (Dialect::J, "&") | (Dialect::Dyalog, "∘") if has_array => "dd",
                    (Dialect::J, ":") => "md",
                    // With an array it is rank, which passes on both arguments, and not an atop.
                    (Dialect::Dyalog, "⍤") if has_array => ["m", "d"][usize::from(dyadic)],
                    _ => Table::of(dialect)
                        .operands
                        .get(glyph)
                        .map_or("", |uses| uses[usize::from(dyadic)]),
                };
                let mut uses = uses
                    .chars()
                    .map(|valence| (valence != '-').then_some(valence == 'd'));
                parts
                    .iter()
                    .map(|part| {
                        if part.is_operator() {
                            None
                        } else {
                            uses.next().flatten()
                        }
                    })
                    .collect()
            }
            (_, parts) => vec![None; parts.len()],
        }
    }
}

/// The names of J's standard library that scripts use most, by part of speech.
const LIBRARY: [(Speech, &str); 4] = [
    (Speech::Array, "CR CRLF EMPTY LF TAB m n"),
    (
        Speech::Function,
        "assert boxopen boxxopen cutopen datatype deb dlb dltb dtb echo empty isatom smoutput sort tolower toupper",
    ),
    (Speech::Adverb, "fapplylines items leaf rows table"),
    (Speech::Conjunction, "bind on"),
];

/// Groups words, and keeps what each name is known to stand for.
#[derive(Clone)]
pub(crate) struct Phraser {
    pub(crate) dialect: Dialect,
    /// A name that is assigned something unsure has no part of speech.
    names: Map<String, Option<Speech>>,
    /// The part of speech of a name that nothing defines. Without it, such a name is not sure.
    pub(crate) assumed: Option<fn(Dialect, &str) -> Speech>,
}

impl Phraser {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            names: Map::default(),
            assumed: None,
        }
    }

    /// The phraser that takes a free name for an array, unless it is one such as `f`, as questions do.
    pub(crate) fn of_questions(dialect: Dialect) -> Self {
        let assumed = |dialect: Dialect, name: &str| match dialect.suggests_function(&name.into()) {
            true => Speech::Function,
            false => Speech::Array,
        };
        Self {
            assumed: Some(assumed),
            ..Self::new(dialect)
        }
    }

    pub(crate) fn declare(&mut self, name: &str, speech: Option<Speech>) {
        self.names
            .insert(name.strip_suffix("_z_").unwrap_or(name).into(), speech);
    }

    /// The phrase of one sentence. It is an error if its brackets or quotes do not match.
    pub(crate) fn sentence(&mut self, text: &Place) -> Result<Phrase> {
        let mut parts = self.body(&script::grouped(self.dialect, text)?);
        Ok(match parts.len() {
            0 => Phrase::leaf(Build::Unread, Speech::Array, text),
            1 => parts.remove(0),
            _ => Phrase::of(Build::Unread, Speech::Array, parts),
        })
    }

    /// A traditional function of Dyalog, from its header and the sentences after that. It gives its name too.
    pub(crate) fn traditional(
        &mut self,
        header: &Place,
        lines: &[Place],
    ) -> Result<(String, Phrase)> {
        let words = script::grouped(self.dialect, header)?;
        let signature = split(&words, Kind::Semicolon).next().unwrap_or_default();
        let call = split(signature, Kind::Arrow).last().unwrap_or_default();
        let call = Vec::from_iter(units(call).filter(|unit| unit[0].text() != "∇"));
        let own = call.get(usize::from(call.len() == 3));
        let own = own.copied().unwrap_or_default();
        let (name, speech) = match own {
            [name] if call.len() == 1 => (name.text(), None),
            [name] => (name.text(), Some(Speech::Function)),
            [_, _, name, _] => (name.text(), Some(Speech::Adverb)),
            [_, _, name, ..] => (name.text(), Some(Speech::Conjunction)),
            _ => ("∇", None),
        };
        let mut inner = self.clone();
        for word in words.iter().filter(|word| word.kind == Kind::Name) {
            let is_in = |words: &[Word]| words.iter().any(|own| own.text() == word.text());
            inner.declare(
                word.text(),
                (is_in(signature) && !is_in(own)).then_some(Speech::Array),
            );
        }
        inner.declare(name, speech);
        self.declare(name, speech);
        let mut parts = vec![Phrase::leaf(Build::Target, Speech::Array, header)];
        for line in lines {
            parts.extend(inner.body(&script::grouped(self.dialect, line)?));
        }
        Ok((
            name.into(),
            Phrase::of(Build::Block, speech.unwrap_or(Speech::Function), parts),
        ))
    }

    /// The sentences of a body, with the marks between them.
    fn body(&mut self, words: &[Word]) -> Vec<Phrase> {
        let mut found = Vec::new();
        for line in split(words, Kind::Separator) {
            let (mut start, mut at) = (0, 0);
            while let Some(word) = line.get(at) {
                let mut end = at + 1 + word.span;
                if matches!(
                    word.kind,
                    Kind::Colon | Kind::Semicolon | Kind::Predicate | Kind::Control
                ) || (self.dialect == Dialect::J && line.len() == 1 && word.text() == ":")
                {
                    let before = &line[start..at];
                    match (self.dialect, word.kind, before) {
                        (Dialect::Bqn, Kind::Colon, [_, ..]) => {
                            found.push(Phrase::leaf(Build::Target, Speech::Array, &stretch(before)))
                        }
                        _ => found.extend(self.expression(before)),
                    }
                    // Dyalog's control words, such as :If, start with a colon.
                    let is_keyword = |next: &Word| {
                        next.kind == Kind::Name
                            && (at == 0
                                || next.text().to_lowercase().starts_with("in")
                                    && line[0].kind == Kind::Colon)
                    };
                    end += usize::from(
                        self.dialect == Dialect::Dyalog && line.get(end).is_some_and(is_keyword),
                    );
                    if let Some(name) = word.text().strip_prefix("for_") {
                        self.declare(name.trim_end_matches('.'), Some(Speech::Array));
                    }
                    found.push(Phrase::leaf(
                        Build::Mark,
                        Speech::Array,
                        &stretch(&line[at..end]),
                    ));
                    start = end;
                }
                at = end;
            }
            found.extend(self.expression(&line[start..]));
        }
        found
    }

    fn block(&self, words: &[Word], place: &Place, speech: Option<Speech>) -> Phrase {
        let parts = deeper(|| self.clone().body(words));
        let own = Vec::from_iter(super::explicit::own_words(words).map(Word::text));
        let uses = |names: &str| names.split(' ').any(|name| own.contains(&name));
        let speech = speech.unwrap_or(match self.dialect {
            Dialect::J if uses("v n") => Speech::Conjunction,
            Dialect::J if uses("u m") => Speech::Adverb,
            Dialect::Bqn => {
                match super::block::kind(&super::explicit::Definition::of(words, place)) {
                    (0, true) => Speech::Function,
                    (0, false) => Speech::Array,
                    (1, _) => Speech::Adverb,
                    _ => Speech::Conjunction,
                }
            }
            _ if uses("⍵⍵") => Speech::Conjunction,
            _ if uses("⍺⍺") => Speech::Adverb,
            _ => Speech::Function,
        });
        Phrase {
            parts,
            ..Phrase::leaf(Build::Block, speech, place)
        }
    }

    /// J's `3 : 0` or `verb define`, if the units end in one, with how many of them it takes.
    fn explicit_of_j(&self, units: &[&[Word]]) -> Option<(Phrase, usize)> {
        let [.., [kind], [colon], [body]] = units else {
            return None;
        };
        if self.dialect != Dialect::J || !matches!(colon.text(), ":" | "def" | "define") {
            return None;
        }
        let speech = match kind.text() {
            "0" | "noun" => Speech::Array,
            "1" | "adverb" => Speech::Adverb,
            "2" | "conjunction" => Speech::Conjunction,
            "3" | "4" | "13" | "verb" | "monad" | "dyad" => Speech::Function,
            _ => return None,
        };
        let mut place = kind.place.clone();
        place.range.end = body.place.range.end.max(colon.place.range.end);
        let text = match body.kind {
            Kind::Script => body.place.clone(),
            Kind::Text => body.place.part(1..body.text().len() - 1),
            _ => return None,
        };
        // Doubled quotes would be read as they stand, and not as J reads them.
        let is_plain =
            speech != Speech::Array && (body.kind == Kind::Script || !text.text().contains('\''));
        let words = script::grouped(Dialect::J, &text).ok().filter(|_| is_plain);
        Some((
            self.block(&words.unwrap_or_default(), &place, Some(speech)),
            3,
        ))
    }

    fn name(&self, word: &Word) -> Phrase {
        let text = word.text();
        let in_library = || {
            let is_listed = |(_, names): &&(Speech, &str)| {
                self.dialect == Dialect::J && names.split(' ').any(|name| name == text)
            };
            LIBRARY.iter().find(is_listed).map(|(speech, _)| *speech)
        };
        let known = match (self.dialect, word.kind) {
            (_, Kind::FunctionName) => Some(Speech::Function),
            (_, Kind::OperatorName) if text.len() > 1 && text.ends_with('_') => {
                Some(Speech::Conjunction)
            }
            (_, Kind::OperatorName) => Some(Speech::Adverb),
            (_, Kind::Stray) => None,
            (Dialect::Bqn, _) => Some(Speech::Array),
            _ if text == "∇" => Some(Speech::Function),
            _ => match self.names.get(text.strip_suffix("_z_").unwrap_or(text)) {
                Some(speech) => *speech,
                None if word.kind != Kind::Name => Some(Speech::Array),
                None => in_library().or(self.assumed.map(|assumed| assumed(self.dialect, text))),
            },
        };
        let build = if matches!(word.kind, Kind::Left | Kind::Right) {
            Build::Argument
        } else {
            Build::Name
        };
        Phrase {
            is_sure: known.is_some(),
            ..Phrase::leaf(build, known.unwrap_or(Speech::Function), &word.place)
        }
    }

    /// One word, or a stretch in brackets. Dyalog's `[…]` gives an index that has nothing to apply to yet.
    fn unit(&mut self, unit: &[Word]) -> Phrase {
        let (word, place) = (&unit[0], &stretch(unit));
        let leaf = |build, speech| Phrase::leaf(build, speech, place);
        match word.kind {
            Kind::Open(Bracket::Block) if word.text() == "{{)n" => {
                leaf(Build::Block, Speech::Array)
            }
            Kind::Open(Bracket::Block) => self.block(inside(unit), place, None),
            Kind::Open(bracket) => {
                let mut parts = self.body(inside(unit));
                parts.retain(|part| part.build != Build::Mark);
                match (bracket, self.dialect, parts.len()) {
                    (Bracket::Round, _, 1) => Phrase {
                        outer: place.range.clone(),
                        ..parts.remove(0)
                    },
                    (Bracket::Index, Dialect::Dyalog, _) => Phrase {
                        parts,
                        ..leaf(Build::Mark, Speech::Array)
                    },
                    _ => Phrase {
                        parts,
                        ..leaf(Build::List, Speech::Array)
                    },
                }
            }
            Kind::Number | Kind::Text | Kind::Character | Kind::Script => {
                leaf(Build::Literal, Speech::Array)
            }
            Kind::Noun => leaf(Build::Primitive, Speech::Array),
            Kind::Verb => leaf(Build::Primitive, Speech::Function),
            Kind::Adverb | Kind::Hybrid | Kind::Outer => leaf(Build::Primitive, Speech::Adverb),
            Kind::Conjunction => leaf(Build::Primitive, Speech::Conjunction),
            Kind::Nothing => leaf(Build::Nothing, Speech::Array),
            Kind::Tie => leaf(Build::Mark, Speech::Array),
            Kind::Name
            | Kind::FunctionName
            | Kind::OperatorName
            | Kind::Left
            | Kind::Right
            | Kind::Stray => self.name(word),
            _ => Phrase {
                is_sure: false,
                ..leaf(Build::Unread, Speech::Function)
            },
        }
    }

    /// How many of the units before an arrow are its target. Where that is in doubt, all are.
    fn target(&self, units: &[&[Word]], arrow: &Word) -> usize {
        let first = |back: usize| Some(&units[units.len().checked_sub(back)?][0]);
        let is_name = |word: &Word| matches!(word.kind, Kind::Name | Kind::Left);
        let is_clear = |word: &Word| {
            matches!(
                word.kind,
                Kind::Verb | Kind::Arrow | Kind::Adverb | Kind::Hybrid | Kind::FunctionName
            )
        };
        match self.dialect {
            Dialect::J => 1,
            Dialect::Bqn if arrow.text() != "↩" => {
                1 + 2
                    * (1..)
                        .take_while(|pair| {
                            first(2 * pair).is_some_and(|word| word.kind == Kind::Tie)
                        })
                        .count()
            }
            _ if first(1).is_some_and(is_name) && first(2).is_none_or(is_clear) => 1,
            _ => units.len(),
        }
        .min(units.len())
    }

    fn expression(&mut self, words: &[Word]) -> Option<Phrase> {
        let (mut units, mut reversed) = (Vec::from_iter(units(words)), Vec::new());
        if units.len() > limits::current().nesting {
            return Some(Phrase {
                is_sure: false,
                ..Phrase::leaf(Build::Unread, Speech::Array, &stretch(words))
            });
        }
        while let Some(&unit) = units.last() {
            if let Some((block, count)) = self.explicit_of_j(&units) {
                units.truncate(units.len() - count);
                reversed.push(block);
                continue;
            }
            units.pop();
            if unit[0].kind != Kind::Arrow || units.is_empty() {
                reversed.push(deeper(|| self.unit(unit)));
                continue;
            }
            let target = units
                .split_off(units.len() - self.target(&units, &unit[0]))
                .concat();
            let value = self.row(std::mem::take(&mut reversed));
            let speech = value
                .as_ref()
                .filter(|value| value.is_sure || value.ends_in_a_call())
                .map(|value| value.speech);
            match &target[..] {
                [text] if text.kind == Kind::Text => {
                    let speech = if text.text().contains('`') {
                        Speech::Function
                    } else {
                        Speech::Array
                    };
                    text.text()
                        .split(['\'', ' ', '`'])
                        .for_each(|name| self.declare(name, Some(speech)));
                }
                // `⍺←⊢` leaves it open whether `⍺` is an array.
                [name] if name.kind == Kind::Left => {
                    self.declare(name.text(), speech.filter(|&own| own == Speech::Array))
                }
                [name] => self.declare(name.text(), speech),
                all if all.iter().all(|word| {
                    matches!(
                        word.kind,
                        Kind::Name | Kind::Open(Bracket::Round) | Kind::Close(_)
                    )
                }) =>
                {
                    let is_new = |word: &&Word| word.kind == Kind::Name && !self.name(word).is_sure;
                    Vec::from_iter(all.iter().filter(is_new))
                        .iter()
                        .for_each(|name| self.declare(name.text(), Some(Speech::Array)));
                }
                _ => {}
            }
            let own = match (&target[..], &value) {
                ([name], _) if self.dialect == Dialect::Bqn => self.name(name).speech,
                (_, Some(value)) => value.speech,
                _ => Speech::Array,
            };
            let parts = [Phrase::leaf(Build::Target, own, &stretch(&target))]
                .into_iter()
                .chain(value);
            let is_sure = speech.is_some() || self.dialect == Dialect::Bqn;
            reversed.push(Phrase {
                is_sure,
                ..Phrase::of(Build::Assignment, own, parts.collect())
            });
        }
        self.row(reversed)
    }

    /// Joins the names of a path such as `math.Sin`, the items of each list, and each index to its array.
    fn strands(&self, pieces: Vec<Phrase>) -> Vec<Phrase> {
        let is_array = |own: &Phrase| {
            own.speech == Speech::Array && !matches!(own.build, Build::Mark | Build::Nothing)
        };
        let is_bare = |own: &Phrase| own.outer == own.place.range;
        let is_number = |own: &Phrase| {
            own.build == Build::Literal && is_bare(own) && !own.text().contains(['\'', '"', '\n'])
        };
        let (mut done, mut pieces) = (Vec::<Phrase>::new(), pieces.into_iter().peekable());
        let mut is_open = false;
        while let Some(piece) = pieces.next() {
            let Some(last) = done.pop() else {
                done.push(piece);
                continue;
            };
            let is_path = piece.text() == "."
                && self.dialect != Dialect::J
                && (is_array(&last) || !last.is_sure);
            let is_tie = piece.text() == "‿";
            let next = pieces.next_if(|_| is_path || is_tie);
            let joins =
                is_tie || (self.dialect == Dialect::Dyalog && is_array(&last) && is_array(&piece));
            let was_open = std::mem::replace(&mut is_open, false);
            match next {
                Some(field) if is_path => {
                    let (speech, is_sure) = (field.speech, self.dialect == Dialect::Bqn);
                    done.push(Phrase {
                        is_sure,
                        ..Phrase::of(Build::Name, speech, vec![last, field])
                    });
                }
                next if is_number(&last)
                    && next.as_ref().map_or(
                        !is_tie && self.dialect != Dialect::Bqn && is_number(&piece),
                        is_number,
                    ) =>
                {
                    let both = Phrase::of(
                        Build::Literal,
                        Speech::Array,
                        vec![last, next.unwrap_or(piece)],
                    );
                    done.push(Phrase {
                        parts: Vec::new(),
                        ..both
                    });
                }
                next if joins => {
                    let mut items = if was_open { last.parts } else { vec![last] };
                    items.push(next.unwrap_or(piece));
                    done.push(Phrase::of(Build::List, Speech::Array, items));
                    is_open = true;
                }
                _ if piece.build == Build::Mark && is_array(&last) => {
                    done.push(indexed(last, piece))
                }
                _ => done.extend([last, piece]),
            }
        }
        done
    }

    /// Gives every operator its operands. One that lacks any stays as it is.
    fn operators(&self, pieces: Vec<Phrase>) -> Vec<Phrase> {
        let is_slash = |own: &Phrase| {
            self.dialect == Dialect::Dyalog
                && own.build == Build::Primitive
                && "/⌿\\⍀".contains(own.text())
        };
        let as_operand = |own: Phrase| {
            if is_slash(&own) {
                Phrase {
                    speech: Speech::Function,
                    ..own
                }
            } else {
                own
            }
        };
        let (mut done, mut pieces) = (Vec::<Phrase>::new(), pieces.into_iter().peekable());
        while let Some(piece) = pieces.next() {
            let follows_function = done.last().is_some_and(Phrase::is_function);
            let mut right = || {
                pieces
                    .next_if(|next| !next.is_operator() || is_slash(next))
                    .map(as_operand)
            };
            let made = match piece.speech {
                Speech::Adverb if piece.text() == "∘." => match right() {
                    Some(f) => Phrase::of(Build::Derived, Speech::Function, vec![piece, f]),
                    None => piece,
                },
                Speech::Adverb if is_slash(&piece) && !follows_function => as_operand(piece),
                Speech::Adverb | Speech::Conjunction => {
                    match done.pop_if(|last| !last.is_operator()) {
                        Some(left) => {
                            let is_gerund = self.dialect == Dialect::J && piece.text() == "`";
                            let right = (piece.speech == Speech::Conjunction).then(right);
                            let speech = match right {
                                Some(None) => Speech::Adverb,
                                _ if is_gerund => Speech::Array,
                                _ => Speech::Function,
                            };
                            // A user's operator in J may give any part of speech.
                            let is_known =
                                self.dialect != Dialect::J || piece.build == Build::Primitive;
                            let made = Phrase::of(
                                Build::Derived,
                                speech,
                                [left, piece].into_iter().chain(right.flatten()).collect(),
                            );
                            Phrase {
                                is_sure: made.is_sure && is_known,
                                ..made
                            }
                        }
                        None => piece,
                    }
                }
                _ if piece.build == Build::Mark => match done.pop() {
                    Some(base) => indexed(base, piece),
                    None => Phrase {
                        build: Build::List,
                        ..piece
                    },
                },
                _ => piece,
            };
            done.push(made);
        }
        done
    }

    /// Makes one phrase of pieces, which are given from right to left.
    fn row(&self, mut pieces: Vec<Phrase>) -> Option<Phrase> {
        pieces.reverse();
        let mut row = self.operators(self.strands(pieces));
        // A piece that is not sure may take its right neighbour for an operand or an item, or be its left argument.
        let doubt = row
            .iter()
            .rposition(|piece| !piece.is_sure && !piece.ends_in_a_call());
        let mut right = row.pop()?;
        while let Some(f) = row.pop_if(|f| f.is_function() && !right.is_operator()) {
            let is_train = right.is_function();
            let left = row.pop_if(|left| !left.is_operator() && (is_train || !left.is_function()));
            let is_sure = doubt.is_none_or(|doubt| doubt + 1 < row.len());
            let (build, speech) = if is_train {
                (Build::Train, Speech::Function)
            } else {
                (Build::Call, Speech::Array)
            };
            right = Phrase {
                is_sure,
                ..Phrase::of(build, speech, left.into_iter().chain([f, right]).collect())
            };
        }
        if !row.is_empty() {
            row.push(right);
            return Some(Phrase::of(Build::Unread, Speech::Function, row));
        }
        Some(right)
    }
}

impl Phrase {
    /// Whether it ends in an array that is sure, after a function that is. It is then an array, whatever comes before.
    fn ends_in_a_call(&self) -> bool {
        let calls = std::iter::successors(Some(self), |own| {
            own.parts.last().filter(|last| last.build == Build::Call)
        });
        let is_argument =
            |own: &Self| own.is_sure && (own.build == Build::Argument || own.build == Build::Name);
        self.build == Build::Call
            && calls.last().is_some_and(|call| {
                matches!(&call.parts[..], [.., f, right] if is_argument(right) || (f.is_sure && right.is_sure))
            })
    }
}

fn indexed(base: Phrase, brackets: Phrase) -> Phrase {
    let (speech, end) = (base.speech, brackets.outer.end);
    let mut made = Phrase::of(
        Build::Index,
        speech,
        [base].into_iter().chain(brackets.parts).collect(),
    );
    (made.place.range.end, made.outer.end) = (end, end);
    made
}
