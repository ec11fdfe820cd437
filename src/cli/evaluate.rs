//! `eval` and `run`.

use obverse::{Array, Dialect, ErrorKind, Item, Plan, Rewrite};
use serde::Serialize;

use super::arguments::Format;
use super::session::Session;
use super::{guard, output};
use crate::failure::{Exit, Failure, Result};
use crate::files::ArrayFormat;
use crate::report::{Block, Page, answers};

#[derive(Serialize)]
struct Evaluation {
    value: Option<Array>,
    /// What `⎕←` showed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    output: Vec<String>,
    /// The steps of all the plans.
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Vec<Rewrite>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<Vec<Plan>>,
}

fn needed(value: Option<&Array>) -> Result<&Array> {
    value.ok_or_else(|| {
        Failure::new(
            ErrorKind::Value,
            "the last sentence gives no array to write",
        )
    })
}

/// Fails if the array is vast once written out, as a small one can be whose boxes share their contents.
fn check_size(array: &Array, most: usize) -> Result<()> {
    const BYTES_PER_BOX: usize = 256;
    let (mut pending, mut left) = (vec![array.clone()], most);
    while let Some(array) = pending.pop() {
        let too_large = || {
            Failure::limit("the array is too large to write out").with_help("raise --max-memory")
        };
        let before = pending.len();
        pending.extend(array.iter().map_while(|item| {
            if let Item::Box(inner) = item {
                Some(inner)
            } else {
                None
            }
        }));
        left = left
            .checked_sub(array.iter().len() + (pending.len() - before) * BYTES_PER_BOX)
            .ok_or_else(too_large)?;
    }
    Ok(())
}

impl Session {
    pub(super) fn evaluate(&mut self, question: &str) -> Result<Exit> {
        self.flags
            .save
            .as_deref()
            .map(ArrayFormat::for_saving)
            .transpose()?;
        if self.flags.steps {
            self.workspace.record_plans();
        }
        let mut copy = None;
        let source = match self.flags.dialect {
            Dialect::Obverse => question,
            // A copy of the workspace holds the value under this name, and shows it as it does any other.
            dialect => {
                let value = self.workspace.eval_in(dialect, question)?;
                let workspace = copy.insert(self.workspace.clone());
                value
                    .map(|value| workspace.set("value", value))
                    .transpose()?;
                "value"
            }
        };
        let (workspace, format) = (
            copy.as_mut().unwrap_or(&mut self.workspace),
            self.flags.format,
        );
        let mut shown = Vec::new();
        let value = match format {
            Format::Text => workspace.run(source, output::print_line),
            Format::Json => workspace.eval_with_output(source, |text| shown.push(text.to_owned())),
            // Standard output holds the table alone.
            Format::Csv => {
                workspace.eval_with_output(source, |text| output::warn(&format!("{text}\n")))
            }
            Format::Markdown | Format::Html => {
                workspace.run(source, |text| shown.push(text.to_owned()))
            }
        };
        let plan = self.flags.steps.then(|| workspace.take_plans());
        let value = value?;
        if let Some(array) = value
            .as_ref()
            .filter(|_| format == Format::Json || self.flags.save.is_some())
        {
            check_size(array, self.flags.limits().memory)?;
        }
        guard::settle();
        if let Some(path) = &self.flags.save {
            self.save(path, needed(value.as_ref())?)?;
        }
        if format == Format::Csv {
            let table = needed(value.as_ref())?;
            ArrayFormat::CSV.check(table)?;
            output::write(|out| ArrayFormat::CSV.write(table, out));
            return Ok(Exit::Done);
        }
        let output = (!shown.is_empty()).then(|| Block::Output(shown.join("\n")));
        let mut blocks: Vec<Block> = output.into_iter().collect();
        for plan in plan.iter().flatten() {
            blocks.extend((format == Format::Text).then(|| Block::Output(String::new())));
            blocks.extend(answers::plan(plan));
        }
        let steps = plan
            .as_ref()
            .map(|plans| plans.iter().flat_map(|plan| plan.steps.clone()).collect());
        // Only the plans are source. The values and what was shown are spelled as they should be already.
        let in_words = self.in_words() && (plan.is_some() || format != Format::Json);
        let page = Page {
            title: "Evaluate",
            question: question.into(),
            blocks,
            plot: None,
        };
        self.show(
            &Evaluation {
                value,
                output: shown,
                steps,
                plan,
            },
            page,
            in_words,
        );
        Ok(Exit::Done)
    }
}
