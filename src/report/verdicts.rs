//! The blocks that show what became of claims, certificates and laws.

use crate::{Example, ListedLaw, Ruling, Verdict, Verification};

use super::answers::{chain, labelled, remarks};
use super::{Block, Subject, Tone};

fn sides(example: &Example) -> Block {
    let missing = || {
        format!(
            "no value: {}",
            example.error.as_deref().unwrap_or("it fails")
        )
    };
    let sides = [("left", &example.left), ("right", &example.right)];
    let shown = |digits: usize| {
        sides.map(|(label, side)| {
            (
                label.into(),
                side.as_ref()
                    .map_or_else(missing, |side| format!("{side:.digits$}")),
            )
        })
    };
    // Sides that look the same differ in their shapes or in their last digits.
    let [left, right]: [(String, String); 2] = shown(10);
    if left.1 != right.1 && !left.1.trim().is_empty() && !right.1.trim().is_empty() {
        return Block::Values(vec![left, right]);
    }
    let described = shown(17)
        .into_iter()
        .zip(sides)
        .map(|((label, picture), (_, side))| {
            let lengths = side.as_ref().map(|side| {
                side.shape()
                    .iter()
                    .map(usize::to_string)
                    .collect::<Vec<_>>()
                    .join(" ")
            });
            let shape = lengths.map(|lengths| {
                if lengths.is_empty() {
                    "(a scalar)".into()
                } else {
                    format!("(shape {lengths})")
                }
            });
            let picture = if picture.trim().is_empty() {
                String::new()
            } else {
                picture + "   "
            };
            (label, picture + &shape.unwrap_or_default())
        });
    Block::Values(described.collect())
}

fn ruling(verdict: &Verdict, subject: Subject) -> Block {
    let tone = match verdict.verdict {
        Ruling::Proved => Tone::Good,
        Ruling::Refuted => Tone::Bad,
        Ruling::Unknown => Tone::Open,
    };
    Block::Ruling {
        word: verdict.verdict.to_string(),
        tone,
        subject,
    }
}

fn evidence(verdict: &Verdict, with_steps: bool) -> impl Iterator<Item = Block> {
    let steps =
        (with_steps && !verdict.steps.is_empty()).then(|| chain(&verdict.question, &verdict.steps));
    let remarks = remarks(Vec::new(), &verdict.provisos, &verdict.notes);
    verdict
        .counterexample
        .iter()
        .map(sides)
        .chain(steps)
        .chain(remarks)
}

fn setup(verdict: &Verdict) -> Option<String> {
    verdict
        .counterexample
        .as_ref()
        .map(|example| example.setup.clone())
        .filter(|setup| !setup.is_empty())
}

pub fn verdict(verdict: &Verdict, with_steps: bool) -> Vec<Block> {
    let subject = setup(verdict).map_or(Subject::Question, Subject::With);
    [ruling(verdict, subject)]
        .into_iter()
        .chain(evidence(verdict, with_steps))
        .collect()
}

/// One claim of a file.
pub fn claim(verdict: &Verdict, with_steps: bool) -> Vec<Block> {
    let name = verdict
        .name
        .as_ref()
        .map(|name| format!("{name}: "))
        .unwrap_or_default();
    let setup = setup(verdict).map(|setup| Block::Facts(vec![("  with".into(), setup)]));
    let heading = ruling(verdict, Subject::Listed(name + &verdict.claim));
    [heading]
        .into_iter()
        .chain(setup)
        .chain(evidence(verdict, with_steps))
        .collect()
}

/// The counts that close a list of claims.
pub fn counts(verdicts: &[Verdict]) -> Block {
    let count = |ruling| {
        format!(
            "{} {ruling}",
            verdicts
                .iter()
                .filter(|verdict| verdict.verdict == ruling)
                .count()
        )
    };
    Block::Summary(
        [Ruling::Proved, Ruling::Refuted, Ruling::Unknown]
            .map(count)
            .join(", "),
    )
}

pub fn verification(answer: &Verification) -> Vec<Block> {
    let (word, tone) = if answer.valid {
        ("valid", Tone::Good)
    } else {
        ("invalid", Tone::Bad)
    };
    let subject = if answer.claim.is_empty() {
        Subject::Question
    } else {
        Subject::Listed(answer.claim.clone())
    };
    let notes: Vec<String> = answer.reason.iter().chain(&answer.notes).cloned().collect();
    let remarks = remarks(
        labelled("given", &answer.assumptions),
        &answer.provisos,
        &notes,
    );
    [Block::Ruling {
        word: word.into(),
        tone,
        subject,
    }]
    .into_iter()
    .chain(remarks)
    .collect()
}

/// A listing is itself a law file. An audit lists each law of a user's, and any other that fails.
pub fn laws(laws: &[ListedLaw], are_audited: bool) -> Vec<Block> {
    let line = |law: &ListedLaw| format!("{}: {}", law.name, law.law);
    if !are_audited {
        let line = |law: &ListedLaw| format!("{}: {}", law.name, with_evidence(law));
        return vec![Block::Result(
            laws.iter().map(line).collect::<Vec<_>>().join("\n"),
        )];
    }
    let (mut blocks, mut failed) = (Vec::new(), 0);
    for (law, audit) in laws
        .iter()
        .filter_map(|law| Some((law, law.audit.as_ref()?)))
    {
        let (word, tone) = match (audit.passed, audit.proved) {
            (false, _) => ("failed", Tone::Bad),
            _ if law.topic.is_some() => continue,
            (_, true) => ("proved", Tone::Good),
            (_, false) => ("tested", Tone::Open),
        };
        blocks.push(Block::Ruling {
            word: word.into(),
            tone,
            subject: Subject::Listed(line(law)),
        });
        blocks.extend(audit.reason.clone().map(Block::Note));
        failed += usize::from(!audit.passed);
    }
    blocks.push(Block::Summary(format!(
        "{} passed, {failed} failed",
        laws.len() - failed
    )));
    blocks
}

/// A law's statement, with a comment that says whether it is proved or only tested.
pub fn with_evidence(law: &ListedLaw) -> String {
    match law.proved {
        Some(true) => format!("{}   ⍝ proved", law.law),
        Some(false) => format!("{}   ⍝ tested", law.law),
        None => law.law.clone(),
    }
}
