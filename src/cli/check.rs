//! `check`, which may run for long. Text shows each verdict as it comes, and no format loses one to a later failure.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use obverse::{Options, Ruling, Verdict};
use serde_json::json;

use super::arguments::Format;
use super::ask::{exit, page};
use super::diagnostic;
use super::session::Session;
use super::{guard, output};
use crate::failure::{Exit, Failure, Result};
use crate::files;
use crate::report::verdicts;

impl Session {
    pub(super) fn check(&mut self, path: &Path, options: &Options) -> Result<Exit> {
        let reached: Arc<Mutex<Vec<Verdict>>> = Arc::default();
        let finish = {
            let (session, reached, name, steps) = (
                self.clone(),
                reached.clone(),
                files::name(path),
                options.steps,
            );
            move |failure| {
                session.finish(
                    name,
                    &reached.lock().unwrap_or_else(PoisonError::into_inner),
                    steps,
                    failure,
                )
            }
        };
        let salvage = finish.clone();
        guard::on_timeout(Some(Box::new(move |failure| salvage(Some(failure)))));
        let outcome = self.with_file(path, |session, text| {
            let report = |verdict: Verdict| {
                let mut reached = reached.lock().unwrap_or_else(PoisonError::into_inner);
                if session.flags.format == Format::Text {
                    let blocks = verdicts::claim(&verdict, options.steps);
                    session.print(
                        &verdict,
                        page("Check", String::new(), blocks),
                        session.in_words(),
                    );
                }
                reached.push(verdict);
            };
            Ok(session.workspace.check_each(text, options, report)?)
        });
        guard::settle();
        guard::on_timeout(None);
        Ok(finish(outcome.err()))
    }

    /// Prints what is left to print of the verdicts, and the failure that cut them short if one did.
    fn finish(
        &self,
        name: String,
        claims: &[Verdict],
        with_steps: bool,
        failure: Option<Failure>,
    ) -> Exit {
        let failure = failure.map(|failure| self.explained(failure));
        if let (Some(failure), []) = (&failure, claims) {
            return output::fail(failure, self.flags.format);
        }
        let (mut answer, mut blocks) = (json!({}), Vec::new());
        match self.flags.format {
            Format::Json => {
                answer = failure.as_ref().map_or(answer, diagnostic::json);
                answer["claims"] = json!(claims);
            }
            Format::Text => {}
            _ => blocks.extend(
                claims
                    .iter()
                    .flat_map(|verdict| verdicts::claim(verdict, with_steps)),
            ),
        }
        blocks.push(verdicts::counts(claims));
        self.print(&answer, page("Check", name, blocks), self.in_words());
        match failure {
            Some(failure) if self.flags.format == Format::Json => failure.exit(),
            Some(failure) => output::fail(&failure, self.flags.format),
            None => exit(Ruling::of_all(claims)),
        }
    }
}
