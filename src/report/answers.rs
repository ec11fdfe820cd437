//! The blocks that show each kind of answer.

use crate::{Derivation, FunctionParts, Inverse, Plan, Translation};

use super::{Block, Step};

pub(super) fn chain(start: &str, steps: &[crate::Step]) -> Block {
    let step = |step: &crate::Step| Step {
        arrow: step.arrow,
        term: step.term.clone(),
        changed: step.changed.clone(),
        law: step.law.clone(),
        statement: step.statement.clone(),
        working: step.working.clone(),
    };
    Block::Chain {
        start: start.into(),
        steps: steps.iter().map(step).collect(),
    }
}

pub(super) fn labelled(label: &str, texts: &[String]) -> Vec<(String, String)> {
    texts
        .iter()
        .map(|text| (label.into(), text.clone()))
        .collect()
}

/// What follows a result: `facts`, the provisos and the notes.
pub(super) fn remarks(
    mut facts: Vec<(String, String)>,
    provisos: &[String],
    notes: &[String],
) -> Vec<Block> {
    facts.extend(labelled("where", provisos));
    let facts = (!facts.is_empty()).then_some(Block::Facts(facts));
    facts
        .into_iter()
        .chain(notes.iter().cloned().map(Block::Note))
        .collect()
}

fn derivation_with(answer: &Derivation, facts: Vec<(String, String)>) -> Vec<Block> {
    let mut blocks = Vec::new();
    if !answer.steps.is_empty() {
        blocks.push(chain(&answer.question, &answer.steps));
    }
    let result = answer.preferred.as_ref().unwrap_or(&answer.result);
    if answer.steps.last().is_none_or(|last| last.term != *result) {
        blocks.push(Block::Result(result.clone()));
    }
    blocks.extend(remarks(facts, &commented(answer), &answer.notes));
    blocks
}

/// The provisos, with their comments in a column.
fn commented(answer: &Derivation) -> Vec<String> {
    let comment = |index: usize| answer.comments.get(index)?.as_ref();
    let provisos = || answer.provisos.iter().enumerate();
    let lengths =
        provisos().filter_map(|(index, text)| comment(index).map(|_| text.chars().count()));
    let column = lengths.max().unwrap_or(0);
    let line = |(index, text): (usize, &String)| match comment(index) {
        Some(comment) => format!("{text:column$}   {comment}"),
        None => text.clone(),
    };
    provisos().map(line).collect()
}

pub fn derivation(answer: &Derivation) -> Vec<Block> {
    derivation_with(answer, Vec::new())
}

/// The function that undoes is named only where it is not the inverse part.
pub fn inverse(answer: &Inverse) -> Vec<Block> {
    let undo = answer
        .undo
        .iter()
        .filter(|undo| **undo != answer.part.result);
    derivation_with(
        &answer.part,
        undo.map(|undo| ("undo".into(), undo.clone())).collect(),
    )
}

pub fn parts(parts: &FunctionParts) -> Vec<Block> {
    let fields = serde_json::json!(parts);
    let fact = |(name, part): (&String, &serde_json::Value)| {
        (name.clone(), part.as_str().unwrap_or("none").into())
    };
    vec![Block::Facts(
        fields.as_object().into_iter().flatten().map(fact).collect(),
    )]
}

pub fn translation(answer: &Translation) -> Vec<Block> {
    [Block::Result(answer.result.clone())]
        .into_iter()
        .chain(remarks(Vec::new(), &answer.provisos, &answer.notes))
        .collect()
}

/// A Python module lists its own provisos.
pub fn module(answer: &Translation) -> Vec<Block> {
    vec![Block::Result(answer.result.clone())]
}

pub fn plan(plan: &Plan) -> Vec<Block> {
    let step = |step: &crate::Rewrite| Step {
        arrow: "→",
        term: step.term.clone(),
        changed: 0..0,
        law: step.law.clone(),
        statement: String::new(),
        working: Vec::new(),
    };
    let passes = labelled(" ⍝", &plan.passes);
    vec![
        Block::Chain {
            start: plan.term.clone(),
            steps: plan.steps.iter().map(step).collect(),
        },
        Block::Facts(passes),
    ]
}
