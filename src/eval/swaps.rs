//! Transliteration: replacing words as `⎕tr` asks.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::array::{Array, Data};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::syntax::{self, Phrase, Sentence, Word};

pub(super) struct Transliteration {
    table: Array,
    replacements: FxHashMap<String, Vec<String>>,
}

/// The one spelling of a word that has several.
fn key(word: &str) -> String {
    if word.starts_with('⎕') {
        word.to_lowercase()
    } else {
        syntax::meant(word).into()
    }
}

impl Transliteration {
    /// The swaps in a value for `⎕tr`, or `None` if it is empty.
    pub(super) fn new(table: &Array) -> Result<Option<Self>> {
        const RULE: &str = "⎕tr is a matrix of boxed texts, with words in its first row and their replacements in its second";
        let boxes = match (table.data(), table.shape()) {
            _ if table.is_empty() => return Ok(None),
            (Data::Box(boxes), [2, _]) => boxes,
            (Data::Box(_), [_, _]) => return Err(Error::length(RULE)),
            (Data::Box(_), _) => return Err(Error::rank(RULE)),
            _ => return Err(Error::domain(RULE)),
        };
        let words = |text: &Array| -> Result<Vec<String>> {
            let text = text.string().ok_or_else(|| Error::domain(RULE))?;
            Ok(syntax::words(&Place::whole(&text))?
                .iter()
                .map(|word| word.text().into())
                .collect())
        };
        let (old, new) = boxes.split_at(boxes.len() / 2);
        let mut replacements = FxHashMap::default();
        for (old, new) in old.iter().zip(new) {
            let [word] = &words(old)?[..] else {
                return Err(Error::domain(format!(
                    "⎕tr swaps single words, and '{old}' is not one"
                )));
            };
            replacements.entry(key(word)).or_insert(words(new)?);
        }
        Ok(Some(Self {
            table: table.clone(),
            replacements,
        }))
    }

    pub(super) fn table(&self) -> Array {
        self.table.clone()
    }

    /// Whether any word of `text` would be swapped.
    pub(super) fn touches(&self, text: &Place) -> bool {
        syntax::words(text).is_ok_and(|words| {
            words
                .iter()
                .any(|word| self.replacements.contains_key(&key(word.text())))
        })
    }

    /// Appends what `word` finally becomes to `text`, spending `budget` on each word that a swap brings in.
    fn expand(&self, word: &str, text: &mut String, budget: &mut usize) -> Result<()> {
        let mut open: Vec<(&str, std::slice::Iter<'_, String>)> = Vec::new();
        let mut active = FxHashSet::default();
        let mut next = Some(word);
        loop {
            match next.map(|word| (word, self.replacements.get_key_value(&key(word)))) {
                Some((word, None)) => text.extend([word, " "]),
                Some((word, Some((key, words)))) => {
                    if !active.insert(key.as_str()) {
                        return Err(Error::limit(format!("⎕tr swaps {word} in a cycle")));
                    }
                    *budget = budget.checked_sub(words.len().max(1)).ok_or_else(|| {
                        Error::limit(format!(
                            "⎕tr puts more than {} words into the sentence",
                            limits::current().expansion
                        ))
                    })?;
                    open.push((key, words.iter()));
                }
                None => {
                    if let Some((key, _)) = open.pop() {
                        active.remove(key);
                    }
                }
            }
            let Some((_, rest)) = open.last_mut() else {
                return Ok(());
            };
            next = rest.next().map(String::as_str);
        }
    }
}

/// Reads one sentence after its swaps. Every phrase points at the words that were written.
pub(super) fn read(sentence: &Place, swaps: Option<&Transliteration>) -> Result<Vec<Sentence>> {
    let Some(swaps) = swaps.filter(|swaps| swaps.touches(sentence)) else {
        return Ok(vec![syntax::sentence(sentence)?]);
    };
    let (mut text, mut budget) = (String::new(), limits::current().expansion);
    let mut origins = Vec::new();
    for word in syntax::words(sentence)? {
        let start = text.len();
        swaps
            .expand(word.text(), &mut text, &mut budget)
            .map_err(|error| error.at(&word))?;
        origins.push((start, word));
    }
    let read = |place| {
        let mut sentence = syntax::sentence(place)?;
        point_back(&mut sentence.phrases, &origins);
        Ok(sentence)
    };
    syntax::sentences(&Place::whole(&text))?
        .iter()
        .map(read)
        .collect()
}

/// `origins` has each written word, after the offset at which its replacement starts.
fn point_back(phrases: &mut [Phrase], origins: &[(usize, Place)]) {
    let origin =
        |offset: usize| origins[..origins.partition_point(|(start, _)| *start <= offset)].last();
    for Phrase { word, place } in phrases {
        if let (Some((_, first)), Some((_, last))) =
            (origin(place.range.start), origin(place.range.end - 1))
        {
            *place = first.part(0..last.range.end - first.range.start);
        }
        if let Word::Group(inside) = word {
            point_back(inside, origins);
        }
    }
}
