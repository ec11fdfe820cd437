//! Carrying out a command in a workspace.

use std::path::Path;

use clap::CommandFactory;
use obverse::{Array, Plan, Rewrite, Workspace};
use serde::Serialize;

use super::arguments::{Arguments, Command, Flags, Format, Source};
use super::output;
use crate::failure::{Exit, Failure, Result};
use crate::files;
use crate::report::{Block, answers, text};

pub(super) struct Session {
    workspace: Workspace,
    flags: Flags,
}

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

impl Session {
    pub(super) fn new(flags: Flags) -> Self {
        let mut workspace = Workspace::new();
        workspace.set_limits(flags.limits());
        workspace.set_plain(flags.plain);
        Self { workspace, flags }
    }

    pub(super) fn perform(&mut self, command: &Command) -> Result<Exit> {
        let (workspace, mut options) = (&self.workspace, self.flags.options());
        match command {
            Command::Eval(source) => self.evaluate(&self.source(source)?),
            Command::Run { file } => {
                let file = file.as_deref().unwrap_or(Path::new(files::STANDARD));
                let source = files::read_source(file, self.flags.limits().source)?;
                self.evaluate(&source).map_err(|failure| failure.in_file(&files::name(file), &source))
            }
            Command::Simplify(source) => {
                self.show(&workspace.simplify(&self.source(source)?, &options)?, answers::derivation)
            }
            Command::Inverse(source) => {
                self.show(&workspace.inverse(&self.source(source)?, &options)?, answers::inverse)
            }
            Command::Derivative { source, order, jacobian } => {
                (options.order, options.jacobian) = (*order, *jacobian);
                self.show(&workspace.derivative(&self.source(source)?, &options)?, answers::derivation)
            }
            Command::Identity(source) => {
                self.show(&workspace.identity(&self.source(source)?, &options)?, answers::derivation)
            }
            Command::Translate { source, from, to } => {
                options.dialect = from.unwrap_or(options.dialect);
                let source = self.source(source)?;
                if to.eq_ignore_ascii_case("python") {
                    return self.show(&workspace.to_python(&source, &options)?, answers::module);
                }
                self.show(&workspace.translate(&source, to.parse()?, &options)?, answers::translation)
            }
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(*shell, &mut Arguments::command(), "obverse", &mut script);
                output::write(|out| out.write_all(&script));
                Ok(Exit::Done)
            }
        }
    }

    fn source(&self, source: &Source) -> Result<String> {
        let standard = || files::read_source(Path::new(files::STANDARD), self.flags.limits().source);
        source.expr.clone().map_or_else(standard, Ok)
    }

    fn show<T: Serialize>(&self, answer: &T, blocks: fn(&T) -> Vec<Block>) -> Result<Exit> {
        match self.flags.format {
            Format::Text => output::print(&text::render(&blocks(answer), output::has_colour())),
            Format::Json => output::print_json(answer),
        }
        Ok(Exit::Done)
    }

    fn evaluate(&mut self, source: &str) -> Result<Exit> {
        if self.flags.steps {
            self.workspace.record_plans();
        }
        if self.flags.format == Format::Json {
            let mut output = Vec::new();
            let value = self.workspace.eval_with_output(source, |text| output.push(text.into()))?;
            let plan = self.flags.steps.then(|| self.workspace.take_plans());
            let steps = plan.as_ref().map(|plans| plans.iter().flat_map(|plan| plan.steps.clone()).collect());
            output::print_json(&Evaluation { value, output, steps, plan });
            return Ok(Exit::Done);
        }
        let result = self.workspace.run(source, output::print_line);
        for plan in self.workspace.take_plans() {
            output::print(&format!("\n{}", text::render(&answers::plan(&plan), output::has_colour())));
        }
        result.map(|_| Exit::Done).map_err(Failure::from)
    }
}
