//! A document as lines for a terminal.

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthStr;

use crate::report::{Block, Step, Subject, Tone};

/// The laws line up after the longest term that is no wider than this.
const WIDEST_ALIGNED: usize = 72;
const LAW_GAP: usize = 6;
/// The width of the column that holds a word such as "refuted".
const RULING: usize = 9;

const CHANGED: Style = Style::new().bold();
const LABEL: Style = AnsiColor::Cyan.on_default();

struct Lines {
    text: String,
    colour: bool,
}

/// Each line of the result ends in a line feed.
pub(crate) fn render(blocks: &[Block], colour: bool) -> String {
    let mut lines = Lines {
        text: String::new(),
        colour,
    };
    for (at, block) in blocks.iter().enumerate() {
        lines.block(block);
        if matches!(block, Block::Excerpt(_))
            && !matches!(blocks.get(at + 1), Some(Block::Excerpt(_)))
        {
            lines.push("");
        }
    }
    lines.text
}

impl Lines {
    fn paint(&self, style: Style, text: &str) -> String {
        if self.colour && !text.is_empty() {
            format!("{style}{text}{style:#}")
        } else {
            text.into()
        }
    }

    fn push(&mut self, line: &str) {
        self.text.extend([line, "\n"]);
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Result(text) | Block::Output(text) | Block::Summary(text) => self.push(text),
            Block::Ruling {
                word,
                tone,
                subject,
            } => self.ruling(word, *tone, subject),
            Block::Tree(branches) => {
                self.push(&crate::report::explanations::drawn(branches, false))
            }
            Block::Excerpt(own) => {
                self.push("");
                self.push(&super::diagnostic::underlined(own, self.colour));
                self.facts(&own.facts, "  ");
            }
            Block::Values(values) => self.facts(values, "  "),
            Block::Chain { start, steps } => self.chain(start, steps),
            Block::Facts(facts) => self.facts(facts, ""),
            Block::Note(note) => self.push(&format!("{} {note}", self.paint(LABEL, "note:"))),
        }
    }

    fn ruling(&mut self, word: &str, tone: Tone, subject: &Subject) {
        let colour = match tone {
            Tone::Good => AnsiColor::Green,
            Tone::Bad => AnsiColor::Red,
            Tone::Open => AnsiColor::Yellow,
        };
        let rest = match subject {
            Subject::Question => String::new(),
            Subject::With(setup) => format!(", with {setup}"),
            Subject::Listed(claim) => format!(
                "{:gap$}{claim}",
                "",
                gap = RULING.saturating_sub(word.len())
            ),
        };
        self.push(&(self.paint(colour.on_default().bold(), word) + &rest));
    }

    fn chain(&mut self, start: &str, steps: &[Step]) {
        let arrows = steps
            .iter()
            .map(|step| step.arrow.width())
            .max()
            .unwrap_or(0)
            .max(2);
        let widths = steps.iter().map(|step| step.term.width());
        let terms = widths
            .filter(|&width| width <= WIDEST_ALIGNED)
            .max()
            .unwrap_or(0);
        self.push(&format!("{:arrows$} {start}", ""));
        for step in steps {
            let [before, changed, after] = step.pieces();
            let (changed, law) = (self.paint(CHANGED, changed), self.paint(LABEL, &step.law));
            let gap = terms.saturating_sub(step.term.width()) + LAW_GAP;
            self.push(&format!(
                "{:>arrows$} {before}{changed}{after}{:gap$}{law}",
                step.arrow, ""
            ));
            for line in &step.working {
                self.push(&format!("{:arrows$}   {line}", ""));
            }
        }
    }

    /// The later lines of a value stand under its first.
    fn facts(&mut self, facts: &[(String, String)], indent: &str) {
        let column = facts
            .iter()
            .map(|(label, _)| label.width())
            .max()
            .unwrap_or(0)
            + 2;
        for (label, value) in facts {
            for (index, line) in value.split('\n').enumerate() {
                let label = if index == 0 { label } else { "" };
                let gap = " ".repeat(column - label.width());
                self.push(format!("{indent}{}{gap}{line}", self.paint(LABEL, label)).trim_end());
            }
        }
    }
}
