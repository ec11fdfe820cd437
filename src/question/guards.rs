//! Questions about an explicit function with guards, asked of each branch under the tests that lead to it.

use super::{Asking, Options};
use crate::answer::{Derivation, Ruling, Step, Verdict};
use crate::dialect::{self, ALL, Attempt, Branches, Dialect, Path, Region};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::term::Term;

impl Asking<'_> {
    /// The branches of the function at `place`, and whether it has a left argument.
    pub(super) fn branches(&self, place: &Place) -> Option<(Branches, bool)> {
        let source = self.source(place).ok()??;
        source
            .branches()
            .map(|branches| (branches, source.is_dyad()))
    }

    /// The text of a branch or a test, as a question of its own.
    pub(super) fn alone(&self, text: &str) -> String {
        match self.origin() == self.options.dialect.origin() {
            true => text.into(),
            false => format!("⎕IO←{} ⋄ {text}", self.origin()),
        }
    }

    /// The term of a test, if the laws have a model of it that holds for all ranks.
    fn modelled(&self, test: &str) -> Option<Term> {
        let reading = self
            .monad(&Place::whole(test), Attempt::GUARDED)
            .ok()?
            .reading;
        (reading.opaque.is_empty() && reading.scope.assumed.is_empty()).then_some(reading.value)
    }

    /// The options for a branch, which assume what the guards on the way to it say.
    fn on_path(&self, path: &Path<'_>) -> Options {
        let said = |&(guard, holds): &(&dialect::Guard, bool)| {
            // J tests only the first atom of an array.
            let is_whole = |test: &Term| {
                self.options.dialect != Dialect::J
                    || dialect::results(test, ALL).0 == Region::of_rank(0)
            };
            self.modelled(&guard.text).filter(is_whole)?;
            Some(match (holds, self.options.dialect) {
                (false, _) => format!("0={}", guard.text),
                (true, Dialect::J) => format!("0~:{}", guard.text),
                (true, _) => guard.text.clone(),
            })
        };
        Options {
            assume: self
                .options
                .assume
                .iter()
                .cloned()
                .chain(path.iter().filter_map(said))
                .collect(),
            ..self.options.clone()
        }
    }

    /// `best`, or else the function at `place` with each branch simplified, if that is shorter.
    pub(super) fn with_simpler_branches(
        &self,
        place: &Place,
        best: Derivation,
    ) -> Result<Derivation> {
        let Some((branches, is_dyad)) = self.branches(place) else {
            return Ok(best);
        };
        let mut paths = branches.paths().into_iter();
        let simpler = branches.with_values(&mut || {
            let (path, value) = paths.next().unwrap_or_default();
            let options = Options {
                strict: true,
                ..self.on_path(&path)
            };
            match self.workspace.simplify(&self.alone(value), &options) {
                Err(error) if error.kind() == ErrorKind::Limit => Err(error),
                answer => Ok(answer
                    .ok()
                    .filter(|own| own.provisos.is_empty())
                    .map_or(value.into(), |own| own.result)),
            }
        })?;
        let result = simpler.function(self.options.dialect, is_dyad);
        let length = |text: &str| text.chars().filter(|own| *own != ' ').count();
        let is_changed = simpler
            .paths()
            .iter()
            .map(|own| own.1)
            .ne(branches.paths().iter().map(|own| own.1));
        // The answer must take the arguments that the question does.
        let has_valence = || {
            self.source(&Place::whole(&result)).is_ok_and(|own| {
                own.is_some_and(|own| own.is_function() && own.is_dyad() == is_dyad)
            })
        };
        Ok(
            match is_changed && length(&result) < length(&best.result) && has_valence() {
                true => Derivation {
                    steps: self.by_branches(&result),
                    result,
                    provisos: Vec::new(),
                    ..best
                },
                false => best,
            },
        )
    }

    fn by_branches(&self, result: &str) -> Vec<Step> {
        let step = Step {
            law: "branches".into(),
            term: result.into(),
            statement: "each branch by itself, where the guards lead to it".into(),
            arrow: "→",
            changed: 0..result.len(),
            working: Vec::new(),
        };
        Vec::from_iter(self.options.steps.then_some(step))
    }

    /// The derivative of a function with guards. It holds where no guard is about to change.
    pub(super) fn derivative_of_branches(&self, place: &Place) -> Option<Result<Derivation>> {
        let (branches, is_dyad) = self.branches(place)?;
        let (dialect, paths) = (self.options.dialect, branches.paths());
        let variable = self.variable().ok()?;
        let piece = |(path, value): &(Path<'_>, &str)| {
            let name = variable
                .as_name()
                .and_then(|name| dialect.spelling(name, false))
                .unwrap_or_default();
            // A constant has the derivative of any function that does not change.
            let varies = self
                .modelled(value)
                .is_none_or(|own| own.contains(&variable));
            let value = if varies {
                (*value).to_owned()
            } else {
                format!(
                    "({value})+0{}{name}",
                    if dialect == Dialect::J { "*" } else { "×" }
                )
            };
            let answer = self
                .workspace
                .derivative(&self.alone(&value), self.options)?;
            let mut tests = Vec::new();
            for (guard, _) in path
                .iter()
                .filter(|(guard, _)| self.may_change(&guard.text, &variable))
            {
                let refusal = || {
                    Error::domain(format!(
                        "no derivative was found: it is not known where the guard {} changes",
                        guard.text
                    ))
                };
                tests.push(guard.is_off_the_edge.clone().ok_or_else(refusal)?);
            }
            let body = answer.explicit.filter(|own| !own.contains(['⋄', '\n']));
            let left = dialect.spelling(&"⍺".into(), false).filter(|_| {
                self.source(&Place::whole(&value))
                    .is_ok_and(|own| own.is_some_and(|own| own.names_left()))
            });
            let right = dialect.spelling(&"⍵".into(), false).unwrap_or_default();
            let applied = format!("{}({}){right}", left.unwrap_or_default(), answer.result);
            Ok((body.unwrap_or(applied), [tests, answer.provisos].concat()))
        };
        Some(
            paths
                .iter()
                .map(piece)
                .collect::<Result<Vec<_>>>()
                .and_then(|pieces| {
                    let mut provisos = Vec::<String>::new();
                    for test in pieces.iter().flat_map(|(_, tests)| tests) {
                        // A test of some branches only is made only in those.
                        let mut own = pieces.iter().map(|(_, tests)| {
                            if tests.contains(test) {
                                test.clone()
                            } else {
                                "1".into()
                            }
                        });
                        let test = branches
                            .with_values(&mut || Ok(own.next().unwrap_or_default()))?
                            .value(dialect, is_dyad);
                        provisos.extend((!provisos.contains(&test)).then_some(test));
                    }
                    let mut slopes = pieces.iter().map(|(slope, _)| slope.clone());
                    let slopes =
                        branches.with_values(&mut || Ok(slopes.next().unwrap_or_default()))?;
                    let result = slopes.function(dialect, is_dyad);
                    Ok(Derivation {
                        question: place.text().trim().into(),
                        explicit: Some(slopes.value(dialect, is_dyad)),
                        steps: self.by_branches(&result),
                        result,
                        provisos,
                        ..Derivation::default()
                    })
                }),
        )
    }

    /// Whether a test may depend on the items of the variable, and not on its shape alone.
    fn may_change(&self, test: &str, variable: &Term) -> bool {
        let blind = |part: &Term| {
            let is_shape = [crate::array::Prim::Rho, crate::array::Prim::Tally]
                .iter()
                .any(|&prim| part.under(prim) == Some(variable));
            is_shape.then(|| Term::int(0))
        };
        self.modelled(test).is_none_or(|own| {
            dialect::opened(&own)
                .rewrite(&mut |part| blind(part))
                .contains(variable)
        })
    }

    /// A proof of the claim at `place` for each pair of branches of its sides, if one of them has guards.
    pub(super) fn proof_by_branches(
        &self,
        place: &Place,
        verdict: &Verdict,
    ) -> Result<Option<Verdict>> {
        let (law, question) = self.claim(place, Attempt::GUARDED)?;
        let side = |side: usize| {
            let source = question.expressions[side]
                .source
                .as_ref()
                .filter(|own| own.is_function() && !own.is_dyad())?;
            let argument = self.options.dialect.spelling(&"⍵".into(), false)?;
            Some(
                source
                    .branches()
                    .unwrap_or_else(|| Branches::Only(format!("({}){argument}", source.text()))),
            )
        };
        let (Some(left), Some(right), true) = (
            side(0),
            side(1),
            law.two_way && law.conditions.is_empty() && law.provisos.is_empty(),
        ) else {
            return Ok(None);
        };
        let (lefts, rights, mut proved) = (
            left.paths(),
            right.paths(),
            Verdict {
                notes: Vec::new(),
                ..verdict.clone()
            },
        );
        if lefts.len() * rights.len() == 1 {
            return Ok(None);
        }
        for ((to_left, left), (to_right, right)) in lefts
            .iter()
            .flat_map(|left| rights.iter().map(move |right| (left, right)))
        {
            let path = [to_left.clone(), to_right.clone()].concat();
            let is_denied = |(guard, holds): &(&dialect::Guard, bool)| {
                path.iter()
                    .any(|(other, own)| other.text == guard.text && own != holds)
            };
            let options = self.on_path(&path);
            let case = match path.iter().any(is_denied) {
                true => continue,
                false => self
                    .workspace
                    .prove(&self.alone(&format!("{left} ←→ {right}")), &options),
            };
            let case = match case {
                Ok(case) if case.verdict == Ruling::Proved => case,
                Err(error)
                    if error.kind() == ErrorKind::Usage
                        && error.message().starts_with("nothing meets") =>
                {
                    continue;
                }
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                _ => return Ok(None),
            };
            let guards = &options.assume[self.options.assume.len()..];
            let place = if guards.is_empty() {
                "in one branch".into()
            } else {
                format!("where {}", guards.join(" and "))
            };
            proved
                .notes
                .push(format!("{place}, it is proved that {left} ←→ {right}"));
            proved.steps.extend(case.steps);
            let new = Vec::from_iter(
                case.provisos
                    .into_iter()
                    .filter(|test| !proved.provisos.contains(test)),
            );
            proved.provisos.extend(new);
            (proved.verdict, proved.witness) =
                (Ruling::Proved, proved.witness.take().or(case.witness));
        }
        Ok(Some(proved).filter(|own| own.verdict == Ruling::Proved))
    }
}
