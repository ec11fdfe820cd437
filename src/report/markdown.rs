//! A document in GitHub's Markdown. Whatever a user wrote stands in a code span or a fenced block.

use super::{Block, Page, Step, Subject};

/// More backticks than any run of them in `text`, and at least `least`.
fn fence(text: &str, least: usize) -> String {
    let longest = text
        .split(|char| char != '`')
        .map(str::len)
        .max()
        .unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn code(text: &str) -> String {
    let (text, fence) = (text.replace(['\n', '\r'], " "), fence(text, 1));
    let pad = if fence.len() > 1 || (text.starts_with(' ') && text.ends_with(' ')) {
        " "
    } else {
        ""
    };
    if text.is_empty() {
        text
    } else {
        format!("{fence}{pad}{text}{pad}{fence}")
    }
}

fn fenced(text: &str) -> String {
    format!("{0}\n{text}\n{0}", fence(text, 3))
}

fn prose(text: &str) -> String {
    let escape = |char: char| "\\`*_{}[]<>#|~&!$@".contains(char).then_some('\\');
    text.chars()
        .flat_map(|char| {
            escape(char)
                .into_iter()
                .chain([if char.is_control() { ' ' } else { char }])
        })
        .collect()
}

/// A bar ends a table's cell even inside a code span.
fn row(cells: [String; 4]) -> String {
    format!(
        "| {} |",
        cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
    )
}

fn step(step: &Step) -> String {
    let changed = if step.pieces()[1] == step.term {
        ""
    } else {
        step.pieces()[1]
    };
    let law = format!("{} {}", code(&step.law), code(&step.statement));
    row([
        code(step.arrow),
        code(&step.term),
        code(changed),
        law.trim_end().into(),
    ])
}

fn block(block: &Block) -> String {
    let labelled = |(label, text): &(String, String)| match text.contains('\n') {
        true => format!("{}:\n\n{}\n", prose(label.trim()), fenced(text)),
        false => format!("- {} {}", prose(label.trim()), code(text)),
    };
    match block {
        Block::Result(text) | Block::Output(text) => fenced(text),
        Block::Ruling {
            word,
            subject: Subject::Question,
            ..
        } => format!("**{word}**"),
        Block::Ruling {
            word,
            subject: Subject::With(setup),
            ..
        } => format!("**{word}**, with {}", code(setup)),
        Block::Ruling {
            word,
            subject: Subject::Listed(claim),
            ..
        } => format!("**{word}** {}", code(claim)),
        Block::Chain { start, steps } => {
            let head = [
                "| | Term | New part | Law |\n|--:|---|---|---|".into(),
                row(["".into(), code(start), "".into(), "".into()]),
            ];
            let workings = steps.iter().filter(|step| !step.working.is_empty());
            let working = |step: &Step| {
                format!(
                    "\nThe step to {}, item by item:\n\n{}",
                    code(&step.term),
                    fenced(&step.working.join("\n"))
                )
            };
            head.into_iter()
                .chain(steps.iter().map(step))
                .chain(workings.map(working))
                .collect::<Vec<_>>()
                .join("\n")
        }
        Block::Facts(facts) | Block::Values(facts) => facts
            .iter()
            .map(labelled)
            .collect::<Vec<_>>()
            .join("\n")
            .trim_end()
            .into(),
        Block::Note(note) => format!("Note: {}", prose(note)),
        Block::Summary(summary) => Vec::from_iter(summary.lines().map(prose)).join("\n\n"),
        Block::Tree(branches) => fenced(&super::explanations::drawn(branches, false)),
        Block::Excerpt(own) => {
            let place = code(&format!("{}:{}:{}", own.path, own.line, own.column));
            let old = ("old".to_string(), own.text[own.marked.clone()].to_string());
            let facts =
                Vec::from_iter([&old].into_iter().chain(&own.facts).map(labelled)).join("\n");
            format!(
                "**{}** {place}: {}\n\n{}\n\n{}",
                own.kind,
                prose(&own.message),
                fenced(&own.text),
                facts.trim_end()
            )
        }
    }
}

pub fn render(page: &Page) -> String {
    let question = page.question.trim();
    let heading = match question.contains('\n') {
        true => format!("## {}\n\n{}", page.title, fenced(question)),
        false => format!("## {} {}", page.title, code(question))
            .trim_end()
            .into(),
    };
    [heading]
        .into_iter()
        .chain(page.blocks.iter().map(block))
        .collect::<Vec<_>>()
        .join("\n\n")
        + "\n"
}
