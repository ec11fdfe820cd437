//! A few neighbouring functions of a sentence, with a letter for each phrase that they act on.
//!
//! In `⌽⌽Sort 𝕩∾extra` one window is `⌽⌽a`. The laws see only that, so it does not matter what `Sort` does, and the
//! answer is found once for all the places that look alike. What the user wrote goes back in place of each letter.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::script::Statement;
use crate::dialect::{Build, Dialect, Phrase, Phraser, Speech};
use crate::error::Place;

/// The most applications in the windows that are tried in every shape. Longer detours are found only in a whole region.
const MOST_IN_SMALL: usize = 3;

/// The most applications in a whole region, and the most words in one function of it.
const MOST_IN_REGION: usize = 8;

/// The most phrases that are tried both with parentheses and without. Any others keep theirs.
const MOST_CHOICES: usize = 5;

pub(super) const ARRAYS: [&str; 5] = ["a", "b", "c", "d", "e"];

/// The functions at the top of a file that are made of primitives alone, by name.
pub(super) type Helpers = FxHashMap<String, String>;

pub(super) fn functions(dialect: Dialect) -> [&'static str; 3] {
    if dialect == Dialect::Bqn {
        ["F", "G", "H"]
    } else {
        ["f", "g", "h"]
    }
}

/// The phrase of a text in which the letters are the only names.
pub(super) fn phrase_of(dialect: Dialect, text: &str) -> Option<Phrase> {
    Phraser::of_questions(dialect)
        .sentence(&Place::whole(text))
        .ok()
}

pub(super) fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}

/// The text with other names in place of these.
pub(super) fn renamed(dialect: Dialect, text: &str, from: &[&str], to: &[&str]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for own in phrase_of(dialect, text).iter().flat_map(Phrase::all) {
        let is_name =
            matches!(own.build, Build::Name | Build::Argument) && own.place.range.start >= done;
        if let Some(side) = from.iter().position(|name| is_name && *name == own.text()) {
            result.push_str(&text[done..own.place.range.start]);
            done = own.place.range.end;
            // A letter must not run into a number or another name, as ⍵ may.
            let gap = |next: Option<char>| {
                if next.is_some_and(char::is_alphanumeric) {
                    " "
                } else {
                    ""
                }
            };
            result.extend([
                gap(result.chars().next_back()),
                to[side],
                gap(text[done..].chars().next()),
            ]);
        }
    }
    result + &text[done..]
}

pub(super) struct Window<'a> {
    dialect: Dialect,
    pub(super) root: &'a Phrase,
    /// The applications, trains and operators that it looks into.
    pub(super) opened: Vec<&'a Phrase>,
    /// Each phrase that it does not, from the left, with its letter.
    pub(super) holes: Vec<(&'a Phrase, &'static str)>,
    pub(super) text: String,
    /// Whether it reaches as far as it can, and keeps every constant.
    pub(super) is_region: bool,
}

/// What windows are cut from.
#[derive(Clone, Copy)]
pub(super) struct Cutter<'h> {
    pub(super) dialect: Dialect,
    pub(super) helpers: &'h Helpers,
}

/// Whether it has no function but pure primitives, and no assignment.
pub(super) fn is_pure(dialect: Dialect, phrase: &Phrase) -> bool {
    phrase.all().all(|own| match own.build {
        Build::Name | Build::Argument => own.speech == Speech::Array && own.is_sure,
        // J's `:.`, `f.` and `M.` matter though no result shows it.
        Build::Primitive => !own.has_effect(dialect) && ![":.", "f.", "M."].contains(&own.text()),
        Build::Assignment | Build::Block | Build::Unread | Build::Target | Build::Mark => false,
        _ => true,
    })
}

/// Whether a number is one that idioms are made of, as opposed to one that has a meaning of its own.
pub(super) fn is_small(text: &str) -> bool {
    ["0", "1", "2", "¯1", "_1", "¯2", "_2"].contains(&text)
}

fn is_atom(phrase: &Phrase) -> bool {
    phrase.parts.is_empty() && phrase.build != Build::Block
}

fn is_constant(phrase: &Phrase) -> bool {
    phrase.build == Build::Literal
        || (phrase.build == Build::List && phrase.parts.iter().all(is_constant))
}

/// Whether BQN's `𝕨` gives it its value, so that in a monad it has none.
pub(super) fn may_be_nothing(phrase: &Phrase) -> bool {
    let rightmost = std::iter::successors(Some(phrase), |own| {
        own.parts.last().filter(|_| own.build == Build::Call)
    });
    rightmost.last().is_some_and(|own| own.text() == "𝕨")
}

impl Cutter<'_> {
    /// Whether it is a short function of pure primitives and arrays.
    fn is_plain(self, f: &Phrase) -> bool {
        let is_helper = self.helpers.contains_key(f.text());
        is_helper
            || (f.all().nth(2 * MOST_IN_REGION).is_none()
                && is_pure(self.dialect, f)
                && f.all().all(|own| own.is_sure))
    }

    fn can_open(self, phrase: &Phrase) -> bool {
        phrase.is_sure
            && match (phrase.build, &phrase.parts[..]) {
                (Build::Call, [.., f, _]) => self.is_plain(f),
                (Build::Index, [_, _]) => !phrase.is_function() && !phrase.text().contains(';'),
                (Build::Train, _) => true,
                (Build::Derived, _) => {
                    phrase.is_function()
                        && phrase
                            .operator()
                            .is_some_and(|own| is_pure(self.dialect, own))
                }
                _ => false,
            }
    }

    /// The parts into which a window may reach or not.
    fn branches(self, phrase: &Phrase) -> impl Iterator<Item = &Phrase> {
        phrase
            .parts
            .iter()
            .filter(move |part| part.is_function() == phrase.is_function() && self.can_open(part))
    }

    /// Each connected set of at most this many phrases that starts at `root`.
    fn shapes(self, root: &Phrase, most: usize) -> Vec<Vec<&Phrase>> {
        let mut shapes = vec![vec![root]];
        for branch in self.branches(root).filter(|_| most > 1) {
            let (below, mut joined) = (self.shapes(branch, most - 1), Vec::new());
            for shape in &shapes {
                let fitting = below.iter().filter(|more| shape.len() + more.len() <= most);
                joined.extend(fitting.map(|more| [&shape[..], more].concat()));
            }
            shapes.extend(joined);
        }
        shapes
    }

    /// The windows that start at a phrase.
    pub(super) fn windows(self, root: &Phrase) -> Vec<Window<'_>> {
        if !self.can_open(root) {
            return Vec::new();
        }
        let (mut region, mut at) = (vec![root], 0);
        while at < region.len() && region.len() < MOST_IN_REGION {
            let next = Vec::from_iter(self.branches(region[at]));
            region.extend(next);
            at += 1;
        }
        let small = self
            .shapes(root, MOST_IN_SMALL)
            .into_iter()
            .map(|shape| (shape, false));
        let cut = |(opened, is_region)| {
            let mut window = Window {
                dialect: self.dialect,
                root,
                opened,
                holes: Vec::new(),
                text: String::new(),
                is_region,
            };
            window.write(self, root, true).map(|()| window)
        };
        small.chain([(region, true)]).filter_map(cut).collect()
    }
}

impl<'a> Window<'a> {
    fn write(&mut self, cutter: Cutter<'_>, phrase: &'a Phrase, is_root: bool) -> Option<()> {
        let is_kept = match phrase.build {
            _ if self.opened.iter().any(|own| std::ptr::eq(*own, phrase)) => true,
            _ if is_constant(phrase) => {
                (self.is_region && phrase.text().len() < 80) || is_small(phrase.text())
            }
            Build::Nothing => true,
            Build::Primitive => {
                !phrase.has_effect(self.dialect)
                    && (phrase.speech != Speech::Array || self.is_region)
            }
            Build::Name => false,
            _ => phrase.is_function() && !self.root.is_function() && cutter.is_plain(phrase),
        };
        if !is_kept {
            let same = self.holes.iter().find(|(own, _)| {
                own.text() == phrase.text()
                    && (own.build == Build::Name || is_pure(self.dialect, own))
            });
            let letters = if phrase.is_function() {
                &functions(self.dialect)[..]
            } else {
                &ARRAYS
            };
            let fresh = || {
                letters
                    .iter()
                    .copied()
                    .find(|letter| self.holes.iter().all(|(_, own)| own != letter))
            };
            let letter = same
                .map(|(_, letter)| *letter)
                .or_else(fresh)
                .filter(|_| !phrase.is_operator())?;
            self.holes.push((phrase, letter));
            self.text.extend([letter, " "]);
            return Some(());
        }
        let (source, range) = (
            &phrase.place.source,
            if is_root {
                &phrase.place.range
            } else {
                &phrase.outer
            },
        );
        if phrase.parts.is_empty() || is_constant(phrase) {
            self.text.extend([&source[range.clone()], " "]);
            return (!self.text.contains('\n')).then_some(());
        }
        let mut done = range.start;
        for part in phrase.parts.iter().map(Some).chain([None]) {
            let gap = source
                .get(done..part.map_or(range.end, |part| part.outer.start))
                .filter(|gap| !gap.contains(['\n', '\r']))?;
            self.text.push_str(&without_blanks(gap));
            if let Some(part) = part {
                // The constants of an operator, such as a rank, belong to it.
                match phrase.build == Build::Derived
                    && is_constant(part)
                    && !part.text().contains('\n')
                {
                    true => self.text.extend([&source[part.outer.clone()], " "]),
                    false => self.write(cutter, part, false)?,
                }
                done = part.outer.end;
            }
        }
        Some(())
    }

    /// The phrases that a new text takes the place of: those that are opened, and the functions that they call.
    pub(super) fn covered(&self) -> Vec<&'a Phrase> {
        let called = self.opened.iter().filter(|own| own.build == Build::Call);
        let called = called.flat_map(|own| &own.parts).filter(|part| {
            part.is_function()
                && self
                    .holes
                    .iter()
                    .all(|(hole, _)| !std::ptr::eq(*hole, *part))
        });
        self.opened
            .iter()
            .copied()
            .chain(called.flat_map(Phrase::all))
            .collect()
    }

    pub(super) fn hole(&self, own: &Phrase) -> Option<&'a Phrase> {
        let found = self
            .holes
            .iter()
            .find(|(_, letter)| own.build == Build::Name && *letter == own.text());
        found.map(|(hole, _)| *hole)
    }

    /// Whether `new` uses each of the user's phrases as it must: still there, and with any effects once and in order.
    pub(super) fn is_kept_by(&self, new: &Phrase) -> bool {
        let used = Vec::from_iter(
            new.all()
                .filter(|own| own.build == Build::Name)
                .map(Phrase::text),
        );
        let old = Vec::from_iter(self.holes.iter().map(|(_, letter)| *letter));
        let count =
            |letters: &[&str], letter: &str| letters.iter().filter(|own| **own == letter).count();
        let is_kept = |(hole, letter): &(&Phrase, &str)| match is_atom(hole) {
            true => count(&used, letter) > 0,
            false => (1..=count(&old, letter)).contains(&count(&used, letter)),
        };
        let has_effects = self
            .holes
            .iter()
            .any(|(hole, _)| !is_atom(hole) && !is_pure(self.dialect, hole));
        // A text that has no effect, as in `ok [ 'the list is sorted'`, is there to be read.
        let texts = self.opened.iter().flat_map(|own| &own.parts);
        let mut texts = texts.filter(|own| {
            own.build == Build::Literal
                && own.text().starts_with(['\'', '"'])
                && own.text().len() > 2
        });
        let is_shown = |text: &Phrase| {
            new.text().contains(text.text())
                || self.holes.iter().any(|(hole, _)| std::ptr::eq(*hole, text))
        };
        texts.all(is_shown)
            && used.iter().all(|letter| old.contains(letter))
            && self.holes.iter().all(is_kept)
            && (!has_effects || used == old)
    }

    /// The text of `phrase` with the user's own phrases for its letters. `encloses` is asked about each that is not one word.
    fn filled(&self, phrase: &Phrase, gap: &str, encloses: &mut dyn FnMut() -> bool) -> String {
        if let Some(hole) = self.hole(phrase) {
            let is_word = is_atom(hole) && !hole.text().contains([' ', '‿']);
            return if !is_word && encloses() {
                format!("({})", hole.text())
            } else {
                hole.text().into()
            };
        }
        let (source, mut text, mut done) = (
            &phrase.place.source,
            String::new(),
            phrase.place.range.start,
        );
        for part in &phrase.parts {
            let between = &source[done..part.outer.start];
            // The user's blanks around the outermost function are kept for the new one.
            let is_spaced = !text.is_empty()
                && matches!(phrase.build, Build::Call | Build::Train)
                && between.is_empty();
            text.push_str(if is_spaced { gap } else { between });
            let own = self.filled(part, "", encloses);
            let own = if part.outer != part.place.range && self.hole(part).is_none() {
                format!("({own})")
            } else {
                own
            };
            let is_wordy = |own: Option<char>| {
                own.is_some_and(|own| {
                    own.is_alphanumeric() && !"𝕨𝕩".contains(own) || "_∆⍙¯".contains(own)
                })
            };
            text.extend(
                (is_wordy(text.chars().last()) && is_wordy(own.chars().next())).then_some(' '),
            );
            text.push_str(&own);
            done = part.outer.end;
        }
        text + &source[done..phrase.place.range.end]
    }

    /// A proviso in the user's own names.
    pub(super) fn instance(&self, test: &str) -> String {
        phrase_of(self.dialect, test)
            .map_or(test.into(), |test| self.filled(&test, "", &mut || true))
    }

    /// The bytes to replace and the text for them, with the fewest parentheses under which the statement groups as it should.
    pub(super) fn edit(
        &self,
        statement: &Statement,
        new: &Phrase,
    ) -> Option<(Range<usize>, String)> {
        let (root, source) = (self.root, &self.root.place.source);
        let filled = new.grouping(&|own| Some(self.hole(own)?.grouping(&|_| None)));
        let expected = statement
            .phrase
            .as_ref()
            .ok()?
            .grouping(&|own| std::ptr::eq(own, root).then(|| filled.clone()));
        let is_spaced = root
            .parts
            .windows(2)
            .all(|pair| pair[0].outer.end < pair[1].outer.start);
        let mut count = 0;
        self.filled(new, "", &mut || {
            count += 1;
            true
        });
        let mut choices = Vec::from_iter(0..2_u32 << count.min(MOST_CHOICES));
        choices.sort_by_key(|choice| choice.count_ones());
        choices.into_iter().find_map(|choice| {
            let mut at = 0;
            let text = self.filled(new, if is_spaced { " " } else { "" }, &mut || {
                at += 1;
                at > MOST_CHOICES || choice >> at & 1 == 1
            });
            // The user's own parentheses go only from around one word.
            let is_word = is_atom(self.hole(new).unwrap_or(new));
            let (range, text) = match (choice & 1 == 1, root.outer != root.place.range) {
                (false, true) if is_word => (root.outer.clone(), text),
                (true, false) => (root.place.range.clone(), format!("({text})")),
                _ => (root.place.range.clone(), text),
            };
            let is_wordy = |own: Option<char>| {
                own.is_some_and(|own| own.is_ascii_alphanumeric() || own == '_')
            };
            let apart = |left: &str, right: &str| {
                if is_wordy(left.chars().next_back()) && is_wordy(right.chars().next()) {
                    " "
                } else {
                    ""
                }
            };
            let text = [
                apart(&source[..range.start], &text),
                &text,
                apart(&text, &source[range.end..]),
            ]
            .concat();
            (statement.edited(&range, &text)?.grouping(&|_| None) == expected)
                .then_some((range, text))
        })
    }
}
