//! Documents and JSON under `--ascii`.

use crate::ascii::{to_plain_picture, to_words, to_words_marked};
use serde_json::Value;

use super::{Block, Page, Step, Subject};

pub fn spell(text: &mut String) {
    if !text.is_ascii() {
        *text = to_words(text);
    }
}

pub fn spell_marked(text: &mut String, range: &mut std::ops::Range<usize>) {
    let mut stretch = [range.start, range.end];
    *text = to_words_marked(text, &mut stretch);
    *range = stretch[0]..stretch[1];
}

fn step(step: &mut Step) {
    step.arrow = match step.arrow {
        "→" => "->",
        "←" => "<-",
        _ => "<->",
    };
    spell_marked(&mut step.term, &mut step.changed);
    spell(&mut step.statement);
    step.working.iter_mut().for_each(spell);
}

pub fn block(block: &mut Block) {
    match block {
        Block::Result(text) | Block::Note(text) => spell(text),
        Block::Ruling {
            subject: Subject::With(text) | Subject::Listed(text),
            ..
        } => spell(text),
        Block::Chain { start, steps } => {
            spell(start);
            steps.iter_mut().for_each(step);
        }
        Block::Facts(facts) => facts
            .iter_mut()
            .flat_map(|(label, text)| [label, text])
            .for_each(spell),
        Block::Values(values) => values
            .iter_mut()
            .for_each(|(_, picture)| *picture = to_plain_picture(picture)),
        Block::Tree(branches) => {
            for branch in branches.iter_mut() {
                spell(&mut branch.text);
                spell(&mut branch.about);
                branch.value = branch.value.as_deref().map(to_plain_picture);
            }
            *block = Block::Output(super::explanations::drawn(branches, true));
        }
        Block::Excerpt(_) | Block::Output(_) | Block::Ruling { .. } | Block::Summary(_) => {}
    }
}

pub fn page(page: &mut Page) {
    spell(&mut page.question);
    page.blocks.iter_mut().for_each(block);
    page.plot
        .iter_mut()
        .flat_map(|plot| &mut plot.curves)
        .for_each(|curve| spell(&mut curve.source));
}

/// The items of arrays are data, and stay as they are.
pub fn json(value: &mut Value) {
    match value {
        Value::String(text) => spell(text),
        Value::Array(values) => values.iter_mut().for_each(json),
        Value::Object(fields) if !fields.contains_key("data") || !fields.contains_key("shape") => {
            let field = |(mut key, mut value)| {
                spell(&mut key);
                json(&mut value);
                (key, value)
            };
            *fields = std::mem::take(fields).into_iter().map(field).collect();
        }
        _ => {}
    }
}
