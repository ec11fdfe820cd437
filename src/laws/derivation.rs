//! A chain of steps from one term to another.
//!
//! Steps are kept beside the subterm that they change, so a long derivation of a large term
//! costs no more than its steps until someone asks to see whole terms.

use std::sync::Arc;

use super::Law;
use crate::index::Argument;
use crate::term::Term;

/// One use of a law.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) law: Arc<Law>,
    /// The law was read from right to left.
    pub(crate) backward: bool,
    /// What the subterm becomes.
    pub(crate) after: Term,
    /// The tests that the step takes on trust.
    pub(crate) provisos: Vec<Term>,
    /// For a step in each cell of a ranked function, the derivation on one cell.
    pub(crate) cell: Option<Arc<Derivation>>,
    /// For a step by the index form, what the checker needs to replay it.
    pub(crate) items: Option<Arc<Argument>>,
}

#[derive(Clone, Debug)]
enum Move {
    Step(Step),
    /// A derivation of the numbered child.
    Within(usize, Derivation),
}

#[derive(Clone, Debug)]
pub(crate) struct Derivation {
    start: Term,
    end: Term,
    moves: Vec<Move>,
    steps: usize,
}

/// A step as part of the whole term.
#[derive(Clone, Debug)]
pub(crate) struct FlatStep {
    pub(crate) step: Step,
    /// The way down to the subterm that changed.
    pub(crate) path: Vec<usize>,
    /// The whole term after the step.
    pub(crate) term: Term,
}

impl Step {
    pub(crate) fn new(law: Arc<Law>, after: Term) -> Self {
        Self {
            law,
            backward: false,
            after,
            provisos: Vec::new(),
            cell: None,
            items: None,
        }
    }
}

impl Derivation {
    /// The derivation with no steps.
    pub(crate) fn of(term: &Term) -> Self {
        Self {
            start: term.clone(),
            end: term.clone(),
            moves: Vec::new(),
            steps: 0,
        }
    }

    /// The derivation with one step.
    pub(crate) fn by(term: &Term, step: Step) -> Self {
        Self {
            start: term.clone(),
            end: step.after.clone(),
            moves: vec![Move::Step(step)],
            steps: 1,
        }
    }

    pub(crate) fn start(&self) -> &Term {
        &self.start
    }

    pub(crate) fn end(&self) -> &Term {
        &self.end
    }

    /// The number of steps, without those inside cells.
    pub(crate) fn len(&self) -> usize {
        self.steps
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.steps == 0
    }

    /// Adds a step that rewrites the whole of the last term.
    pub(crate) fn step(&mut self, step: Step) {
        self.end = step.after.clone();
        self.steps += 1;
        self.moves.push(Move::Step(step));
    }

    /// Adds a derivation that starts from the subterm of the last term at `path`.
    pub(crate) fn within(&mut self, path: &[usize], inner: Self) {
        if inner.is_empty() {
            return;
        }
        let Some((&index, rest)) = path.split_first() else {
            return self.then(inner);
        };
        let mut child = Self::of(&self.end.children()[index]);
        child.within(rest, inner);
        self.end = self.end.replace_at(&[index], child.end.clone());
        self.steps += child.steps;
        self.moves.push(Move::Within(index, child));
    }

    /// Adds a step that rewrites the subterm of the last term at `path`.
    pub(crate) fn step_at(&mut self, path: &[usize], step: Step) {
        let Some(before) = self.end.at(path) else {
            return;
        };
        let mut inner = Self::of(before);
        inner.step(step);
        self.within(path, inner);
    }

    /// Adds a derivation that starts from the last term.
    pub(crate) fn then(&mut self, next: Self) {
        debug_assert!(
            self.end == next.start,
            "{} does not continue {}",
            next.start,
            self.end
        );
        self.end = next.end;
        self.steps += next.steps;
        if self.moves.is_empty() {
            self.moves = next.moves
        } else {
            self.moves.extend(next.moves)
        }
    }

    pub(crate) fn followed_by(mut self, next: Self) -> Self {
        self.then(next);
        self
    }

    /// The same steps from the end to the start.
    pub(crate) fn reversed(&self) -> Self {
        let mut term = self.start.clone();
        let mut moves = Vec::new();
        for own in &self.moves {
            moves.push(match own {
                Move::Step(step) => Move::Step(Step {
                    backward: !step.backward,
                    after: std::mem::replace(&mut term, step.after.clone()),
                    cell: step.cell.as_ref().map(|cell| Arc::new(cell.reversed())),
                    ..step.clone()
                }),
                Move::Within(index, inner) => {
                    term = term.replace_at(&[*index], inner.end.clone());
                    Move::Within(*index, inner.reversed())
                }
            });
        }
        moves.reverse();
        Self {
            start: self.end.clone(),
            end: self.start.clone(),
            moves,
            steps: self.steps,
        }
    }

    /// Calls `visit` with each step and its path, in order.
    fn each_step(&self, path: &mut Vec<usize>, visit: &mut dyn FnMut(&Step, &[usize])) {
        for own in &self.moves {
            match own {
                Move::Step(step) => visit(step, path),
                Move::Within(index, inner) => {
                    path.push(*index);
                    inner.each_step(path, visit);
                    path.pop();
                }
            }
        }
    }

    /// Each step with its whole term. This costs the number of steps times the depth of the term.
    pub(crate) fn flatten(&self) -> Vec<FlatStep> {
        let mut term = self.start.clone();
        let mut flat = Vec::new();
        self.each_step(&mut Vec::new(), &mut |step, path| {
            term = term.replace_at(path, step.after.clone());
            flat.push(FlatStep {
                step: step.clone(),
                path: path.to_vec(),
                term: term.clone(),
            });
        });
        flat
    }

    /// For each value that is met on the way, at any depth, the rest of its derivation, if `is_wanted` of the two ends.
    pub(crate) fn remainders(
        &self,
        is_wanted: &dyn Fn(&Term, &Term) -> bool,
        found: &mut Vec<Self>,
    ) {
        let mut term = self.start.clone();
        for (position, own) in self.moves.iter().enumerate() {
            let is_opened = matches!(own, Move::Step(_))
                || matches!(own, Move::Within(_, inner) if inner.start.is_function());
            if is_opened && !term.is_function() && is_wanted(&term, &self.end) {
                let moves = self.moves[position..].to_vec();
                let steps = moves
                    .iter()
                    .map(|own| {
                        if let Move::Within(_, inner) = own {
                            inner.steps
                        } else {
                            1
                        }
                    })
                    .sum();
                found.push(Self {
                    start: term.clone(),
                    end: self.end.clone(),
                    moves,
                    steps,
                });
            }
            term = match own {
                Move::Step(step) => step.after.clone(),
                Move::Within(index, inner) => {
                    inner.remainders(is_wanted, found);
                    term.replace_at(&[*index], inner.end.clone())
                }
            };
        }
    }

    /// The same derivation without the detours that come back to a term already seen.
    pub(crate) fn without_loops(self) -> Self {
        if self.steps.saturating_mul(self.start.depth()) > 100_000 {
            return self;
        }
        let flat = self.flatten();
        let mut short = Self::of(&self.start);
        let mut next = 0;
        loop {
            next = flat
                .iter()
                .rposition(|step| step.term == short.end)
                .map_or(next, |last| last + 1);
            let Some(FlatStep { step, path, .. }) = flat.get(next) else {
                return short;
            };
            short.step_at(path, step.clone());
        }
    }

    /// The tests that the steps take on trust, each once.
    pub(crate) fn provisos(&self) -> Vec<Term> {
        let mut provisos: Vec<Term> = Vec::new();
        self.each_step(&mut Vec::new(), &mut |step, _| {
            for proviso in &step.provisos {
                if !provisos.contains(proviso) {
                    provisos.push(proviso.clone());
                }
            }
        });
        provisos
    }

    /// The laws used, those inside cells too, each once.
    pub(crate) fn laws(&self) -> Vec<Arc<Law>> {
        let mut laws: Vec<Arc<Law>> = Vec::new();
        self.each_step(&mut Vec::new(), &mut |step, _| {
            for law in step
                .cell
                .iter()
                .flat_map(|cell| cell.laws())
                .chain([step.law.clone()])
            {
                if !laws.iter().any(|seen| seen.name == law.name) {
                    laws.push(law);
                }
            }
        });
        laws
    }
}
