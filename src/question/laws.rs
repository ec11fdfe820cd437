//! Listing laws, auditing them, and taking in a user's own.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Asking, Options};
use crate::answer::{Audit, ListedLaw};
use crate::array::Array;
use crate::dialect::Printer;
use crate::error::{Error, Place, Result};
use crate::laws::{self, Context, Evidence, Law, Library, Role};
use crate::proof::{self, Claim, Comparison, Defect, Report, Rigour};
use crate::sort::Sorted;
use crate::workspace::Workspace;
use crate::{calculus, limits};

impl Workspace {
    /// The laws in the text of a law file or, without one, the built-in laws and those that were added.
    ///
    /// ```
    /// let laws = obverse::Workspace::new().laws(None, &Default::default())?;
    /// assert!(laws.iter().any(|law| law.name == "reverse-twice"));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn laws(&self, file: Option<&str>, options: &Options) -> Result<Vec<ListedLaw>> {
        Ok(self
            .read_laws(file, |library| library, options)?
            .iter()
            .map(|law| listed(law, None))
            .collect())
    }

    /// As [`laws`](Self::laws), with each tested against the plain evaluator on seeded functions and arrays.
    ///
    /// ```
    /// let laws = obverse::Workspace::new().audit(Some("f⍤⊢ ←→ f   in every part"), &Default::default())?;
    /// assert!(laws[0].audit.as_ref().is_some_and(|audit| !audit.passed));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn audit(&self, file: Option<&str>, options: &Options) -> Result<Vec<ListedLaw>> {
        let laws = self.read_laws(file, |library| library.with_retired(), options)?;
        let reports = self.reports(&laws)?;
        self.ask(options, |asking| {
            laws.iter()
                .zip(&reports)
                .map(|(law, report)| Ok(listed(law, Some(asking.audited(report)?))))
                .collect()
        })
    }

    /// Adds the laws in the text of a law file, for every later question to use, and gives their number.
    ///
    /// Each is audited first. If one is false or malformed, the error points at it and none is added.
    /// A law whose name is taken is added as `user.NAME`.
    ///
    /// ```
    /// let mut workspace = obverse::Workspace::new();
    /// assert_eq!(workspace.add_laws("twice: ⌊⌊⍵ ←→ ⌊⍵", &Default::default())?, 1);
    /// assert!(workspace.add_laws("once: ⌊⍵ ←→ ⍵", &Default::default()).is_err());
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn add_laws(&mut self, text: &str, options: &Options) -> Result<usize> {
        let laws = self.read_laws(Some(text), |library| library, options)?;
        let mut library = self.library.clone().unwrap_or_else(Library::built_in);
        let mut added: Vec<Law> = Vec::new();
        for (law, report) in laws.iter().zip(self.reports(&laws)?) {
            if report.usable.is_empty() {
                let reason = self
                    .ask(options, |asking| asking.audited(&report))?
                    .reason
                    .unwrap_or_default();
                let message = format!(
                    "{}, on line {}, fails its audit: {reason}",
                    law.name,
                    law.place.line()
                );
                return Err(Error::law(message).at(&law.place));
            }
            added.extend(report.usable);
        }
        // Renamed laws come last, so that a new name cannot take one that the file uses.
        let (taken, free): (Vec<Law>, Vec<Law>) = added
            .into_iter()
            .partition(|law| unused_name(&law.name, &library) != law.name);
        library = library.with(free, false);
        for law in taken {
            library = library.with(
                [Law {
                    name: unused_name(&law.name, &library),
                    ..law
                }],
                false,
            );
        }
        self.library = Some(library);
        Ok(laws.len())
    }

    /// The laws of a file or, without one, those of `library`.
    fn read_laws(
        &self,
        file: Option<&str>,
        library: fn(Arc<Library>) -> Arc<Library>,
        options: &Options,
    ) -> Result<Vec<Arc<Law>>> {
        let Some(text) = file else {
            let mut laws = library(
                self.library
                    .clone()
                    .unwrap_or_else(Library::built_in)
                    .widened(),
            )
            .laws()
            .to_vec();
            laws.order_by_key(|law| !law.is_built_in());
            return Ok(laws);
        };
        let options = Options {
            functions: options.functions.clone(),
            ..Options::default()
        };
        self.without_names().ask(&options, |asking| {
            let (mut found, mut lines) = (Vec::new(), FxHashMap::default());
            for statement in laws::statements(&Place::whole(text)) {
                for law in asking.users_laws(&statement)? {
                    if let Some(line) = lines.insert(law.name.clone(), law.place.line()) {
                        return Err(Error::law(format!(
                            "line {line} already has a law named {}",
                            law.name
                        ))
                        .at(&law.place));
                    }
                    found.push(Arc::new(law));
                }
            }
            Ok(found)
        })
    }

    /// The audit of each law. A user's law is first proved if it can be, and is tested harder if it cannot.
    fn reports(&self, laws: &[Arc<Law>]) -> Result<Vec<Report>> {
        let start = crate::host::Stopwatch::start();
        let proved = |asking: &mut Asking<'_>| -> Result<Vec<Law>> {
            let context = asking.context()?.with_library(Library::built_in());
            let law = |law: &Arc<Law>| {
                Ok(Law {
                    evidence: asking.evidence(law, &context)?,
                    ..Law::clone(law)
                })
            };
            laws.iter().map(law).collect()
        };
        let laws = self.without_names().ask(&Options::default(), proved)?;
        let (limits, interrupt) = (self.limits, &self.interrupt);
        let report = |law: &Law| {
            let timeout = limits
                .timeout
                .map(|timeout| timeout.saturating_sub(start.elapsed().unwrap_or_default()));
            let is_known = law.topic.is_some() || law.evidence == Evidence::Proved && !law.undoes;
            let rigour = if is_known {
                Rigour::QUICK
            } else {
                Rigour::THOROUGH
            };
            limits::enforce(limits::Limits { timeout, ..limits }, interrupt, || {
                proof::audit(law, rigour)
            })
        };
        crate::host::map(&laws, report).into_iter().collect()
    }
}

/// `name`, or a name like it, that no law of the library has and no assumption will.
pub(super) fn unused_name(name: &str, library: &Library) -> String {
    let mut name = name.to_owned();
    while library.named(&name).is_some() || name.starts_with("assumption") {
        name.insert_str(0, "user.");
    }
    name
}

fn listed(law: &Law, audit: Option<Audit>) -> ListedLaw {
    ListedLaw {
        name: law.name.clone(),
        law: law.to_string(),
        topic: law.topic.map(String::from),
        line: law.place.line(),
        proved: law.is_built_in_theorem().then(|| law.is_listed_as_proved()),
        audit,
    }
}

/// A value on one line, as source.
fn spelled(value: Option<&Array>) -> String {
    value.map_or_else(String::new, |array| {
        proof::abridged(&crate::term::Term::constant(array.clone())).to_string()
    })
}

impl Asking<'_> {
    /// The laws that one statement of a user's file stands for. A definition is taken in, and stands for none.
    fn users_laws(&mut self, statement: &Place) -> Result<Vec<Law>> {
        if self.is_definition(statement) {
            return self.define_all(statement).map(|()| Vec::new());
        }
        let place = self.claim_in(statement)?;
        let mut laws = laws::read_laws(&place, &|place| self.read(place))?;
        if laws.iter().any(|law| law.in_any_origin) {
            // Reading gives ⎕io its value, so such a law needs a term that follows the origin in its place.
            let follow = |text: &str| text.replace("⎕io", "(0{⍳1)").replace("⎕IO", "(0{⍳1)");
            let read = |place: &Place| match place.text().to_lowercase().contains("⎕io") {
                true => self.read(&Place::whole(&follow(place.text()))),
                false => self.read(place),
            };
            laws = laws::read_laws(&place, &read)?;
        }
        if !laws.iter().all(|law| self.is_general(law))
            || self.machine().context() != crate::array::Context::default()
        {
            let message = "a law cannot depend on a system variable, a large array or a function with free names";
            return Err(Error::law(message).at(&place));
        }
        // Only the library says what the language means, so a user's law is always a theorem.
        let role = |law: &Law| {
            if law.role == Role::Integral {
                law.role
            } else {
                Role::Theorem
            }
        };
        Ok(laws
            .into_iter()
            .map(|law| Law {
                role: role(&law),
                ..law
            })
            .collect())
    }

    /// How much of a user's law the laws of `context` prove, in each origin that it is stated for.
    fn evidence(&self, law: &Law, context: &Context) -> Result<Evidence> {
        if law.topic.is_some() || law.role == Role::Integral {
            return Ok(Evidence::Tested);
        }
        let in_origin = |origin: i64| -> Result<Evidence> {
            let posed = self.pose(law, &context.with_origin(origin));
            let promised = Claim::of(law);
            let claim = Claim {
                forward: promised.forward,
                ..posed.claim
            };
            Ok(match proof::derive(law, &claim, &posed.context)? {
                None => Evidence::Tested,
                Some(found)
                    if promised.forward && !found.forward
                        || promised.backward && !found.backward =>
                {
                    Evidence::ValuesProved
                }
                Some(_) => Evidence::Proved,
            })
        };
        (0..=i64::from(law.in_any_origin)).try_fold(Evidence::Proved, |least, origin| {
            Ok(least.min(in_origin(origin)?))
        })
    }

    fn audited(&self, report: &Report) -> Result<Audit> {
        let (reason, counterexample) = match &report.failure {
            None => (None, None),
            Some(Defect::Unexercised) => (
                Some("no trial met its conditions with both sides defined".into()),
                None,
            ),
            Some(Defect::Malformed(reason)) => (Some((*reason).into()), None),
            Some(Defect::Broken { example, origin }) => {
                let shown = super::examples::printed(
                    example,
                    Printer::of(self.options.dialect),
                    &[],
                    &calculus::context().with_origin(*origin),
                );
                let [left, right] = &shown.sentences;
                let error = shown.error.as_deref().unwrap_or_default();
                let finding = match example.outcome {
                    Comparison::OnlyLeft => {
                        format!("{left} is defined but {right} gives a {error}")
                    }
                    Comparison::OnlyRight => {
                        format!("{right} is defined but {left} gives a {error}")
                    }
                    _ => format!(
                        "{left} is {} but {right} is {}",
                        spelled(shown.left.as_ref()),
                        spelled(shown.right.as_ref())
                    ),
                };
                let setup = if shown.setup.is_empty() {
                    String::new()
                } else {
                    format!("with {}, ", shown.setup)
                };
                (Some(setup + &finding), Some(shown))
            }
        };
        let proved = reason.is_none()
            && report
                .usable
                .iter()
                .all(|law| law.evidence > Evidence::Tested);
        Ok(Audit {
            passed: reason.is_none(),
            proved,
            trials: report.trials,
            reason,
            counterexample,
        })
    }
}
