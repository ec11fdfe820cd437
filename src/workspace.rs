//! The workspace: the library's one way in.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::array::Array;
use crate::calculus::Derived;
use crate::dialect::{self, Dialect};
use crate::error::{Place, Result};
use crate::eval::Machine;
use crate::laws::Library;
use crate::limits::{self, Limits};
use crate::plan::{Plan, Planner};

/// Names, system variables and settings, with the sentences that use them.
///
/// ```
/// let mut workspace = obverse::Workspace::new();
/// workspace.eval("mean←(+⌿÷≢)")?;
/// let mean = workspace.eval("mean 1 2 3 6")?;
/// assert_eq!(mean.map(|array| array.to_string()).as_deref(), Some("3"));
/// # Ok::<(), obverse::Error>(())
/// ```
#[derive(Clone)]
pub struct Workspace {
    pub(crate) machine: Machine,
    planner: Arc<Planner>,
    /// The built-in laws and the user's, once the user has added any.
    pub(crate) library: Option<Arc<Library>>,
    pub(crate) limits: Limits,
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Default for Workspace {
    fn default() -> Self {
        Self::new()
    }
}

impl Workspace {
    /// A workspace with no names.
    pub fn new() -> Self {
        let mut workspace = Self {
            machine: Machine::new(&Derived),
            planner: Arc::default(),
            library: None,
            limits: Limits::default(),
            interrupt: Arc::default(),
        };
        workspace.set_plain(false);
        workspace
    }

    /// Bounds all later work.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Chooses the plain evaluator, which neither rewrites nor fuses. It gives the same values and errors.
    pub fn set_plain(&mut self, plain: bool) {
        self.machine
            .set_backend((!plain).then(|| self.planner.clone() as _));
    }

    /// Starts to keep a record of how expressions on large arrays are evaluated. Later clones share it.
    pub fn record_plans(&mut self) {
        self.planner = Arc::new(Planner::recording());
        self.set_plain(!self.machine.has_backend());
    }

    /// The plans recorded since the last call, up to the first thousand.
    pub fn take_plans(&mut self) -> Vec<Plan> {
        self.planner.take_plans()
    }

    /// Runs each sentence and gives the value of the last, if it has one. Nothing is shown.
    pub fn eval(&mut self, source: &str) -> Result<Option<Array>> {
        self.eval_with_output(source, |_| {})
    }

    /// As [`eval`](Self::eval), but passes what `⎕←` shows to `output`.
    pub fn eval_with_output(
        &mut self,
        source: &str,
        mut output: impl FnMut(&str),
    ) -> Result<Option<Array>> {
        self.execute(source, false, &mut output)
    }

    /// Runs a program, and passes each result that is not assigned to `output`, with what `⎕←` shows.
    /// A text may have several lines, and has no line end after its last.
    pub fn run(&mut self, source: &str, mut output: impl FnMut(&str)) -> Result<Option<Array>> {
        self.execute(source, true, &mut output)
    }

    /// The value of the last expression of a text in another language, as that language computes it.
    ///
    /// The text may name the workspace's arrays, and what it defines does not reach the workspace. Where Obverse has
    /// no model of what the language does, the error says so.
    ///
    /// ```
    /// let value = obverse::Workspace::new().eval_in(obverse::Dialect::Dyalog, "2 ¯1 1/7 8 9")?;
    /// assert_eq!(value.map(|array| array.to_string()).as_deref(), Some("7 7 0 9"));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn eval_in(&self, dialect: Dialect, source: &str) -> Result<Option<Array>> {
        match dialect {
            Dialect::Obverse => self.clone().eval(source),
            _ => self.in_dialect(dialect, source, None),
        }
    }

    /// As [`eval_in`](Self::eval_in), but passes the value to `output` as that language's own session shows it.
    ///
    /// ```
    /// let mut shown = String::new();
    /// obverse::Workspace::new().run_in(obverse::Dialect::Bqn, "↕¨1‿2", |text| shown.push_str(text))?;
    /// assert_eq!(shown, "⟨ ⟨ 0 ⟩ ⟨ 0 1 ⟩ ⟩");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn run_in(
        &self,
        dialect: Dialect,
        source: &str,
        mut output: impl FnMut(&str),
    ) -> Result<Option<Array>> {
        match dialect {
            Dialect::Obverse => self.clone().run(source, output),
            _ => self.in_dialect(dialect, source, Some(&mut output)),
        }
    }

    fn in_dialect(
        &self,
        dialect: Dialect,
        source: &str,
        output: Option<&mut dyn FnMut(&str)>,
    ) -> Result<Option<Array>> {
        limits::enforce(self.limits, &self.interrupt, || {
            let Some(value) =
                dialect::evaluate(dialect, &Place::whole(source), &mut self.machine.clone())?
            else {
                return Ok(None);
            };
            if let Some(output) = output {
                dialect
                    .language()
                    .show(&value)?
                    .iter()
                    .for_each(|text| output(text));
            }
            // Outside BQN, its array of rank 0 that holds a number is that number.
            Ok(Some(if dialect == Dialect::Bqn {
                value.settled()
            } else {
                value
            }))
        })
    }

    fn execute(
        &mut self,
        source: &str,
        echo: bool,
        output: &mut dyn FnMut(&str),
    ) -> Result<Option<Array>> {
        limits::enforce(self.limits, &self.interrupt, || {
            self.machine.execute(&Place::whole(source), echo, output)
        })
    }
}
