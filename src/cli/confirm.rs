//! `--confirm`: running a question and its answer in the user's own J or BQN.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use obverse::{Comparison, Dialect, Options, Suggestion};
use serde::Serialize;
use serde_json::json;

use super::session::Session;
use crate::failure::{Exit, Failure, Result};
use crate::report::{Block, Page};

/// How long an interpreter may run, unless `--timeout` says. A pure function may still loop for ever.
const PATIENCE: Duration = Duration::from_secs(30);

/// What an interpreter made of an answer.
#[derive(Serialize)]
pub(super) struct Confirmation {
    program: String,
    /// Whether the two sides had the same value in every trial. There is no saying if none counted.
    agree: Option<bool>,
    /// The trials in which the question had a value and the provisos held.
    trials: usize,
    pub(super) summary: String,
    /// Whether that is what Obverse said, or at least not the opposite.
    #[serde(skip)]
    pub(super) is_as_expected: bool,
}

fn interpreter(dialect: Dialect) -> Result<PathBuf> {
    let names: &[&str] = if dialect == Dialect::J {
        &["ijconsole", "jconsole"]
    } else {
        &["bqn", "cbqn", "BQN"]
    };
    let path = std::env::var_os("PATH").unwrap_or_default();
    // Java has a jconsole too. J's stands beside its profile.
    let is_it = |file: &PathBuf| {
        let beside = |own: PathBuf| own.with_file_name("profile.ijs").is_file();
        file.is_file()
            && (file.file_stem() != Some("jconsole".as_ref())
                || file.canonicalize().is_ok_and(beside))
    };
    let places = |name: &&str| {
        Vec::from_iter(
            std::env::split_paths(&path)
                .filter(|folder| folder.is_absolute())
                .map(|folder| folder.join(format!("{name}{}", std::env::consts::EXE_SUFFIX))),
        )
    };
    names.iter().flat_map(places).find(is_it).ok_or_else(|| {
        Failure::file(format!(
            "--confirm needs {} on PATH, and there is none",
            names.join(" or ")
        ))
    })
}

impl Session {
    /// What a program prints for a script.
    fn printed(&self, program: &Path, script: &str) -> Result<String> {
        let failed = |error: std::io::Error| {
            Failure::file(format!("{} cannot be run: {error}", program.display()))
        };
        let mut file = tempfile::Builder::new()
            .suffix(".ijs")
            .tempfile()
            .map_err(failed)?;
        let out = tempfile::NamedTempFile::new().map_err(failed)?;
        file.write_all(script.as_bytes()).map_err(failed)?;
        let mut command = Command::new(program);
        command
            .arg(file.path())
            .stdin(Stdio::null())
            .stderr(Stdio::null())
            .stdout(out.reopen().map_err(failed)?);
        let (mut child, start) = (command.spawn().map_err(failed)?, Instant::now());
        while child.try_wait().map_err(failed)?.is_none() {
            let is_stopped = self
                .stop
                .as_ref()
                .is_some_and(|stop| stop.load(Ordering::Relaxed));
            if is_stopped || start.elapsed() > self.flags.limits().timeout.unwrap_or(PATIENCE) {
                child.kill().and_then(|()| child.wait()).ok();
                return Err(Failure::limit(format!(
                    "{} did not finish in the time allowed",
                    program.display()
                ))
                .with_help("raise --timeout"));
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(String::from_utf8_lossy(&std::fs::read(out.path()).map_err(failed)?).into())
    }

    /// Runs the trials, in which the two sides are expected to agree, or to differ.
    fn confirm(&self, comparisons: &[Comparison], should_agree: bool) -> Result<Confirmation> {
        // The watch would end this program and leave the other running.
        super::guard::keep_no_time();
        let (mut programs, mut trials, mut difference) = (Vec::<String>::new(), 0, None);
        for comparison in comparisons {
            let mut printed = Vec::new();
            for (dialect, script) in comparison.scripts() {
                let program = interpreter(dialect)?;
                let name = program
                    .file_name()
                    .unwrap_or_default()
                    .to_string_lossy()
                    .into_owned();
                programs.extend((!programs.contains(&name)).then_some(name));
                printed.push(self.printed(&program, &script)?);
            }
            let (count, found) = comparison.judge(&printed, &self.workspace)?;
            (trials, difference) = (trials + count, difference.or(found));
        }
        let (program, agree) = (
            programs.join(" with "),
            (trials > 0).then_some(difference.is_none()),
        );
        let summary = match (&difference, trials, should_agree) {
            (Some(difference), _, true) => format!("{program} disagrees: {difference}"),
            (Some(difference), _, false) => {
                format!("{program} agrees that they differ: {difference}")
            }
            (None, 0, _) => {
                format!("{program} could not tell: no trial had a value and met the provisos")
            }
            (None, _, false) => format!("{program} disagrees: it gives both sides the same value"),
            (None, 1, true) => format!("{program} agrees"),
            (None, _, true) => format!("{program} agrees in all {trials} trials"),
        };
        Ok(Confirmation {
            program,
            agree,
            trials,
            summary,
            is_as_expected: agree != Some(!should_agree),
        })
    }

    pub(super) fn confirm_suggestion(
        &self,
        suggestion: &Suggestion,
        options: &Options,
    ) -> Result<Option<Confirmation>> {
        // A valence that the function lacks has no model.
        let comparisons = Comparison::of_suggestion(suggestion, &self.workspace, options);
        (!comparisons.is_empty())
            .then(|| self.confirm(&comparisons, true))
            .transpose()
    }

    /// Shows an answer, with what an interpreter makes of it if `--confirm` asks. The answer is shown whatever comes of that.
    pub(super) fn show_confirmed(
        &self,
        answer: &impl Serialize,
        mut page: Page,
        exit: Exit,
        comparison: impl FnOnce() -> obverse::Result<Comparison>,
    ) -> Result<Exit> {
        let confirmation = self
            .flags
            .confirm
            .then(|| self.confirm(&[comparison()?], exit != Exit::Failed));
        let Some(confirmation) = confirmation else {
            self.show(answer, page, self.in_words());
            return Ok(exit);
        };
        let mut answer = json!(answer);
        let exit = match confirmation {
            Ok(confirmation) => {
                page.blocks
                    .push(Block::Summary(format!("confirm: {}", confirmation.summary)));
                answer["confirmation"] = json!(confirmation);
                if confirmation.is_as_expected {
                    exit
                } else {
                    Exit::Failed
                }
            }
            Err(failure) => {
                page.blocks.push(Block::Summary(format!(
                    "not confirmed: {}",
                    failure.message
                )));
                answer["confirmation"] = super::diagnostic::json(&failure);
                if exit == Exit::Done {
                    Exit::Undecided
                } else {
                    exit
                }
            }
        };
        self.show(&answer, page, self.in_words());
        Ok(exit)
    }
}
