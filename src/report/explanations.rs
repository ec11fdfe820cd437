//! The blocks that show how an expression parses.

use super::{Block, Branch, answers};
use crate::{Explanation, Piece};

/// The most characters of a piece that a drawing repeats. Its parts show the rest.
const WIDEST: usize = 44;

fn shortened(text: &str) -> String {
    let line = Vec::from_iter(text.lines().map(str::trim)).join(" ");
    match line.char_indices().nth(WIDEST) {
        Some(_) => line.chars().take(WIDEST - 3).chain("...".chars()).collect(),
        None => line,
    }
}

fn about(piece: &Piece) -> String {
    let mut words = vec![match piece.role {
        "name" => "a name".into(),
        "fork" | "hook" | "atop" if piece.name != piece.role => {
            format!("{} ({})", piece.name, piece.role)
        }
        _ => piece.name.clone(),
    }];
    words.extend(piece.valence.map(String::from));
    words.extend(piece.rank.iter().map(|rank| format!("rank {rank}")));
    words.join(", ")
}

pub fn explanation(answer: &Explanation) -> Vec<Block> {
    let (mut pending, mut branches) = (vec![(&answer.tree, Vec::new())], Vec::new());
    while let Some((piece, path)) = pending.pop() {
        let parts = piece.parts.iter().rev().enumerate();
        pending
            .extend(parts.map(|(from_end, part)| (part, [&path[..], &[from_end == 0]].concat())));
        branches.push(Branch {
            path,
            text: shortened(&piece.text),
            about: about(piece),
            value: piece.value.clone().or(piece.error.clone()),
        });
    }
    let explicit = answer
        .function
        .iter()
        .filter(|_| answer.tree.role != "explicit");
    let facts = explicit
        .map(|function| ("explicit".into(), function.clone()))
        .collect();
    [Block::Tree(branches)]
        .into_iter()
        .chain(answers::remarks(facts, &[], &answer.notes))
        .collect()
}

/// A tree as lines of text, with what is said of each branch, and its value, in columns.
pub fn drawn(branches: &[Branch], is_ascii: bool) -> String {
    let [bar, tee, corner] = if is_ascii {
        ["|  ", "|- ", "`- "]
    } else {
        ["│  ", "├─ ", "└─ "]
    };
    let stem = |path: &[bool]| {
        String::from_iter(
            path.iter()
                .map(|&is_last| if is_last { "   " } else { bar }),
        )
    };
    let lead = |branch: &Branch| match branch.path.split_last() {
        Some((&is_last, above)) => format!(
            "{}{}{}",
            stem(above),
            if is_last { corner } else { tee },
            branch.text
        ),
        None => branch.text.clone(),
    };
    let widest = |text: &dyn Fn(&Branch) -> String| {
        branches
            .iter()
            .map(|own| text(own).chars().count())
            .max()
            .unwrap_or(0)
    };
    let (first, second) = (
        widest(&lead).min(2 * WIDEST),
        widest(&|branch| branch.about.clone()),
    );
    let mut lines = Vec::new();
    for (at, branch) in branches.iter().enumerate() {
        let mut value = branch.value.iter().flat_map(|value| value.lines());
        lines.push(format!(
            "{:first$}   {:second$}   {}",
            lead(branch),
            branch.about,
            value.next().unwrap_or_default()
        ));
        let has_parts = branches
            .get(at + 1)
            .is_some_and(|next| next.path.len() > branch.path.len());
        let below = stem(&branch.path) + if has_parts { bar } else { "" };
        lines.extend(value.map(|line| format!("{below:first$}   {:second$}   {line}", "")));
    }
    Vec::from_iter(lines.iter().map(|line| line.trim_end())).join("\n")
}
