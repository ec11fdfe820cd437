//! The commands that put a question to the workspace.

use obverse::{Comparison, Dialect, ListedLaw, Options, Relation, Ruling, Verdict};
use serde::Serialize;
use serde_json::json;

use super::arguments::{Format, Question};
use super::session::Session;
use super::{guard, output};
use crate::failure::{Exit, Result};
use crate::files;
use crate::report::plot::Plot;
use crate::report::{Block, Page, answers, explanations, verdicts};

pub(super) fn exit(ruling: Ruling) -> Exit {
    match ruling {
        Ruling::Proved => Exit::Done,
        Ruling::Refuted => Exit::Failed,
        Ruling::Unknown => Exit::Undecided,
    }
}

pub(super) fn page(title: &'static str, question: String, blocks: Vec<Block>) -> Page {
    Page {
        title,
        question,
        blocks,
        plot: None,
    }
}

impl Session {
    fn answer(&self, answer: &impl Serialize, page: Page, exit: Exit) -> Result<Exit> {
        self.show(answer, page, self.in_words());
        Ok(exit)
    }

    /// For a web page, the function in `source` beside one derived from it.
    fn plot(
        &self,
        source: &str,
        derived: Option<&str>,
        role: &'static str,
        provisos: &[String],
    ) -> Option<Plot> {
        let derived = derived.filter(|_| self.flags.format == Format::Html)?;
        Plot::of(
            &self.workspace,
            &self.options(),
            [source, derived],
            role,
            provisos,
        )
    }

    fn derivation(
        &self,
        title: &'static str,
        role: Option<&'static str>,
        source: String,
        answer: &obverse::Derivation,
        options: &Options,
    ) -> Result<Exit> {
        let plot =
            role.and_then(|role| self.plot(&source, Some(&answer.result), role, &answer.provisos));
        let page = Page {
            plot,
            ..page(title, source.clone(), answers::derivation(answer))
        };
        let relation = match role {
            Some("derivative") => Relation::Derivative,
            Some(_) => Relation::Integral,
            None => Relation::Equal,
        };
        self.show_confirmed(answer, page, Exit::Done, || {
            Comparison::of_answer(
                &source,
                &answer.result,
                &answer.provisos,
                relation,
                &self.workspace,
                options,
            )
        })
    }

    pub(super) fn ask(&mut self, question: &Question) -> Result<Exit> {
        let (workspace, mut options) = (&self.workspace, self.options());
        let source = question
            .source()
            .map(|source| self.source(source))
            .transpose()?
            .unwrap_or_default();
        match question {
            Question::Simplify(_) => self.derivation(
                "Simplify",
                None,
                source.clone(),
                &workspace.simplify(&source, &options)?,
                &options,
            ),
            Question::Explicit(_) => self.derivation(
                "The explicit form of",
                None,
                source.clone(),
                &workspace.explicit(&source, &options)?,
                &options,
            ),
            Question::Tacit(_) => self.derivation(
                "The tacit form of",
                None,
                source.clone(),
                &workspace.tacit(&source, &options)?,
                &options,
            ),
            Question::Explain { on, left, .. } => {
                options.left = left.as_ref().map(|left| self.glyphs(left));
                let on = on.as_ref().map(|on| self.glyphs(on));
                let answer = workspace.explain(&source, on.as_deref(), &options)?;
                let page = page(
                    "Explain",
                    source.clone(),
                    explanations::explanation(&answer),
                );
                let explicit = answer.function.as_ref().unwrap_or(&answer.explicit);
                self.show_confirmed(&answer, page, Exit::Done, || {
                    Comparison::of_answer(
                        &source,
                        explicit,
                        &[],
                        Relation::Equal,
                        workspace,
                        &options,
                    )
                })
            }
            Question::Identity(_) => self.derivation(
                "The identity of",
                None,
                source.clone(),
                &workspace.identity(&source, &options)?,
                &options,
            ),
            Question::Derivative {
                order, jacobian, ..
            } => {
                (options.order, options.jacobian) = (*order, *jacobian);
                let answer = workspace.derivative(&source, &options)?;
                self.derivation(
                    "The derivative of",
                    Some("derivative"),
                    source,
                    &answer,
                    &options,
                )
            }
            Question::Integral(_) => {
                let answer = workspace.integral(&source, &options)?;
                self.derivation(
                    "The integral of",
                    Some("integral"),
                    source,
                    &answer,
                    &options,
                )
            }
            Question::Inverse(_) => {
                let answer = workspace.inverse(&source, &options)?;
                let plot = self.plot(&source, answer.undo.as_deref(), "inverse", &[]);
                let page = Page {
                    plot,
                    ..page("The inverse of", source.clone(), answers::inverse(&answer))
                };
                let undo = answer.undo.as_ref().unwrap_or(&answer.part.result);
                self.show_confirmed(&answer, page, Exit::Done, || {
                    Comparison::of_answer(
                        &source,
                        undo,
                        &answer.part.provisos,
                        Relation::Inverse,
                        workspace,
                        &options,
                    )
                })
            }
            Question::Parts(_) => {
                let answer = workspace.parts(&source, &options)?;
                self.answer(
                    &answer,
                    page("The parts of", source, answers::parts(&answer)),
                    Exit::Done,
                )
            }
            Question::Prove {
                parts, certificate, ..
            } => {
                let with_steps = options.steps;
                options.parts = *parts;
                options.steps |= certificate.is_some();
                let verdict = workspace.prove(&source, &options)?;
                certificate
                    .as_deref()
                    .map_or(Ok(()), |path| save_certificate(&verdict, path))?;
                self.show_confirmed(
                    &verdict,
                    page(
                        "Prove",
                        source.clone(),
                        verdicts::verdict(&verdict, with_steps),
                    ),
                    exit(verdict.verdict),
                    || Comparison::of_verdict(&source, &verdict, workspace, &options),
                )
            }
            Question::Check(file) => self.check(file.path(), &options),
            Question::Verify(file) => {
                let (name, text) = (
                    files::name(file.path()),
                    files::read_source(file.path(), self.flags.limits().source)?,
                );
                let answer = workspace
                    .verify(&text)
                    .map_err(|error| crate::failure::Failure::from(error).in_file(&name, &text))?;
                let exit = if answer.valid {
                    Exit::Done
                } else {
                    Exit::Failed
                };
                self.answer(
                    &answer,
                    page("Verify", name, verdicts::verification(&answer)),
                    exit,
                )
            }
            Question::Laws { file, audit } => {
                let list = |session: &mut Self, text: Option<&str>| -> Result<Vec<ListedLaw>> {
                    Ok(if *audit {
                        session.workspace.audit(text, &options)?
                    } else {
                        session.workspace.laws(text, &options)?
                    })
                };
                let laws = match file {
                    Some(path) => {
                        self.with_file(path, |session, text| list(session, Some(text)))?
                    }
                    None => list(self, None)?,
                };
                let passed = laws
                    .iter()
                    .filter_map(|law| law.audit.as_ref())
                    .all(|audit| audit.passed);
                let page = page(
                    "Laws",
                    file.as_deref().map(files::name).unwrap_or_default(),
                    verdicts::laws(&laws, *audit),
                );
                self.answer(
                    &json!({"laws": laws}),
                    page,
                    if passed { Exit::Done } else { Exit::Failed },
                )
            }
        }
    }

    pub(super) fn translate(&self, source: &str, to: &str) -> Result<Exit> {
        let (answer, blocks, is_own);
        if to.eq_ignore_ascii_case("python") {
            answer = self.workspace.to_python(source, &self.options())?;
            (blocks, is_own) = (answers::module(&answer), false);
        } else {
            let to = to.parse()?;
            answer = self.workspace.translate(source, to, &self.options())?;
            (blocks, is_own) = (answers::translation(&answer), to == Dialect::Obverse);
        }
        let page = page("Translate", source.into(), blocks);
        if self.flags.confirm {
            let comparison = || {
                Comparison::of_translation(
                    source,
                    &answer,
                    to.parse()?,
                    &self.workspace,
                    &self.options(),
                )
            };
            return self.show_confirmed(&answer, page, Exit::Done, comparison);
        }
        self.show(&answer, page, self.flags.ascii && is_own);
        Ok(Exit::Done)
    }
}

fn save_certificate(verdict: &Verdict, path: &std::path::Path) -> Result<()> {
    guard::settle();
    let Some(certificate) = &verdict.certificate else {
        output::warn(&format!(
            "{} was not written, since there is no certificate\n",
            path.display()
        ));
        return Ok(());
    };
    files::replace(path, |out| writeln!(out, "{}", certificate.trim_end()))
}
