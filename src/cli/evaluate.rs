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
        let (workspace, format, dialect) =
            (&mut self.workspace, self.flags.format, self.flags.dialect);
        let (mut shown, is_own) = (Vec::new(), dialect == Dialect::Obverse);
        let mut keep = |text: &str| shown.push(text.to_owned());
        let value = match format {
            Format::Text if is_own => workspace.run(question, output::print_line),
            Format::Text => workspace.run_in(dialect, question, output::print_line),
            Format::Json if is_own => workspace.eval_with_output(question, &mut keep),
            // Standard output holds the table alone.
            Format::Csv if is_own => {
                workspace.eval_with_output(question, |text| output::warn(&format!("{text}\n")))
            }
            Format::Json | Format::Csv => workspace.eval_in(dialect, question),
            Format::Markdown | Format::Html if is_own => workspace.run(question, &mut keep),
            Format::Markdown | Format::Html => workspace.run_in(dialect, question, &mut keep),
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
        let answer = Evaluation {
            value,
            output: shown,
            steps,
            plan,
        };
        if self.flags.confirm && answer.value.is_some() {
            let comparison =
                || obverse::Comparison::of_program(question, &self.workspace, &self.options());
            return self.show_confirmed(&answer, page, Exit::Done, comparison);
        }
        self.show(&answer, page, in_words);
        Ok(Exit::Done)
    }
}
