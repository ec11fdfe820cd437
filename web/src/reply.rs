//! An answer or an error, as the page shows it.

use obverse::Error;
use obverse::report::plot::Plot;
use obverse::report::{Block, html};
use serde::Serialize;
use serde_json::{Value, json};

/// The bytes of a program's output that are shown. A browser takes seconds to lay out much more.
const MOST_SHOWN: usize = 100_000;

#[derive(Serialize)]
pub(crate) struct Reply {
    /// What `--format json` prints. For `eval`, what plain text prints.
    answer: Value,
    /// HTML for the answer itself, which the buttons stand under.
    lead: String,
    /// HTML for all that supports it.
    rest: String,
    /// The label of the button that copies, and the text that it copies.
    copy: Option<(&'static str, String)>,
    certificate: Option<String>,
}

impl Reply {
    /// The blocks as the command line has them.
    pub(crate) fn in_order(answer: &impl Serialize, blocks: &[Block]) -> Self {
        Self {
            answer: json!(answer),
            lead: html::fragment(blocks, None),
            rest: String::new(),
            copy: None,
            certificate: None,
        }
    }

    /// A derivation, which on paper ends in its result, with that result first and the steps after the provisos.
    pub(crate) fn answer_first(
        answer: &impl Serialize,
        blocks: Vec<Block>,
        plot: Option<Plot>,
    ) -> Self {
        let (chains, mut lead): (Vec<_>, Vec<_>) =
            (blocks.into_iter()).partition(|block| matches!(block, Block::Chain { .. }));
        if !matches!(lead.first(), Some(Block::Result(_) | Block::Ruling { .. }))
            && let Some(Block::Chain { steps, .. }) = chains.last()
            && let Some(last) = steps.last()
        {
            lead.insert(0, Block::Result(last.term.clone()));
        }
        let result = match lead.first() {
            Some(Block::Result(text)) => Some(text.clone()),
            _ => None,
        };
        Self {
            rest: html::fragment(&chains, plot.as_ref()),
            ..Self::in_order(answer, &lead).copying("Copy", result)
        }
    }

    /// What a program showed.
    pub(crate) fn output(mut text: String) -> Self {
        let cut = (MOST_SHOWN..text.len()).find(|&end| text.is_char_boundary(end));
        text.truncate(cut.unwrap_or(text.len()));
        let mut blocks = match text.is_empty() {
            true => vec![Block::Note("there is nothing to show".into())],
            false => vec![Block::Output(text.clone())],
        };
        blocks.extend(cut.map(|_| Block::Note("the output is long, and this is its start".into())));
        Self::in_order(&text, &blocks).copying("Copy", Some(text))
    }

    pub(crate) fn copying(self, label: &'static str, text: Option<String>) -> Self {
        let text = text.filter(|text| !text.is_empty());
        Self {
            copy: text.map(|text| (label, text)),
            ..self
        }
    }

    pub(crate) fn saving(self, certificate: Option<String>) -> Self {
        Self {
            certificate,
            ..self
        }
    }
}

/// The text at fault is given in three pieces, since JavaScript does not count in bytes.
pub(crate) fn failure(error: &Error) -> Value {
    let site = error.span().and_then(|(text, range)| {
        let (before, after) = (text.get(..range.start)?, text.get(range.end..)?);
        Some([before, text.get(range)?, after])
    });
    let (kind, message, help) = (error.kind().name(), error.message(), error.help());
    json!({"error": {"kind": kind, "message": message, "help": help, "site": site}})
}
