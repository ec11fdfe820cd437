//! Derivations as people read them: a whole term at each step, and a function if the question was one.

use std::sync::Arc;

use super::{Asking, Question};
use crate::answer;
use crate::array::{Prim, Rank};
use crate::calculus::tacit::{self, Folding};
use crate::check::{self, Chain, Fault};
use crate::dialect::{Dialect, Printer};
use crate::error::Result;
use crate::laws::{Allowance, Context, Derivation, Law, Procedure, Property, Use};
use crate::limits;
use crate::syntax;
use crate::term::{Op, Term, View};

/// A derivation with more nodes than this, in all its terms together, is not listed.
const MOST_NODES: usize = 400_000;

/// A step with its whole term, those inside cells included.
struct WholeStep {
    law: Arc<Law>,
    backward: bool,
    term: Term,
    working: Vec<String>,
}

fn lines(derivation: &Derivation, context: &Context) -> Vec<WholeStep> {
    let mut found = Vec::new();
    let mut whole = derivation.start().clone();
    for flat in derivation.flatten() {
        if let (Some(cell), Some(application)) = (&flat.step.cell, whole.at(&flat.path)) {
            let names: Vec<Term> = cell
                .start()
                .children()
                .iter()
                .filter(|child| !child.is_function())
                .cloned()
                .collect();
            let path = [&flat.path[..], &[application.children().len() - 2, 0]].concat();
            let lift = |line: WholeStep| WholeStep {
                term: whole.replace_at(&path, core(&line.term, &names, context)),
                ..line
            };
            found.extend(lines(cell, context).into_iter().map(lift));
        }
        let working = flat.step.items.as_ref().zip(whole.at(&flat.path));
        let working = working
            .map(|(own, before)| crate::index::working(before, &flat.step.after, own, context));
        whole = flat.term.clone();
        found.push(WholeStep {
            law: flat.step.law,
            backward: flat.step.backward,
            term: flat.term,
            working: working.unwrap_or_default(),
        });
    }
    found
}

/// A function whose core takes the cells `names` to `body`.
fn core(body: &Term, names: &[Term], context: &Context) -> Term {
    let f = tacit::function_over(body, names, Folding::Literal, context);
    match f.view() {
        View::Op(Op::Rank, [g, k]) if k.as_const() == Some(&Rank::INFINITE.to_array()) => g.clone(),
        _ if context.has(
            &f,
            if names.len() == 1 {
                Property::Intrinsic
            } else {
                Property::IntrinsicDyad
            },
        ) =>
        {
            f
        }
        _ => Term::op(Op::Atop, [Prim::Right.into(), f]),
    }
}

/// The way down to the smallest subterm of `after` outside which it is the same as `before`.
fn difference(mut before: &Term, mut after: &Term) -> Vec<usize> {
    let mut path = Vec::new();
    while before.head() == after.head() {
        let differing: Vec<usize> = (0..after.children().len())
            .filter(|&index| before.children()[index] != after.children()[index])
            .collect();
        let [index] = differing[..] else { break };
        path.push(index);
        (before, after) = (&before.children()[index], &after.children()[index]);
    }
    path
}

/// `value`, or with an `argument` the function that takes that to `value`.
fn shown(value: &Term, argument: Option<&Term>, context: &Context) -> Term {
    match argument {
        Some(argument) => tacit::function_over(
            value,
            std::slice::from_ref(argument),
            Folding::Literal,
            context,
        ),
        None => value.clone(),
    }
}

impl Question<'_> {
    /// The steps of `derivation`, as functions of `argument` if there is one. `print` gives the text of a term.
    ///
    /// A step that changes nothing to see is left out, and so is one that a dialect cannot spell.
    pub(super) fn steps(
        &self,
        derivation: &Derivation,
        argument: Option<&Term>,
        print: &dyn Fn(&Term) -> Result<String>,
        context: &Context,
    ) -> Vec<answer::Step> {
        if !self.asking.options.steps || is_too_long(derivation) {
            return Vec::new();
        }
        let start = shown(derivation.start(), argument, context);
        let mut kept: Vec<WholeStep> = Vec::new();
        let lines = lines(derivation, context);
        let is_notation = |line: &WholeStep| {
            // A step to or from the bare core only sets the stage for a step inside the cells.
            let is_staging = || {
                line.law
                    .left
                    .subterms()
                    .any(|part| part.as_const() == Some(&Rank::INFINITE.to_array()))
            };
            line.law.is(Use::Notation) && (argument.is_some() || is_staging())
        };
        let last_shown = lines.iter().rposition(|line| !is_notation(line));
        for (index, line) in lines.into_iter().enumerate() {
            let is_trailing = last_shown.is_some_and(|last| index > last);
            if is_notation(&line) && last_shown.is_some() && !is_trailing {
                continue;
            }
            let term = shown(&line.term, argument, context);
            let is_arithmetic =
                line.law.procedure() == Some(Procedure::Arithmetic) && !line.backward;
            match kept.iter().position(|earlier| earlier.term == term) {
                _ if term == start => kept.clear(),
                Some(earlier) => kept.truncate(earlier + 1),
                None => match kept.last_mut() {
                    // Working out a law's constants, and folding its result, are part of using it.
                    Some(last) if is_arithmetic || is_trailing => last.term = term,
                    _ => kept.push(WholeStep { term, ..line }),
                },
            }
        }
        let before = std::iter::once(&start).chain(kept.iter().map(|line| &line.term));
        let step = |(before, line): (&Term, &WholeStep)| {
            let (term, changed) = match self.dialect() {
                Dialect::Obverse => {
                    syntax::marked(&line.term, Some(&difference(before, &line.term)))
                }
                _ => print(&line.term)
                    .map(|text| (text.clone(), 0..text.len()))
                    .ok()?,
            };
            let arrow = match (line.law.two_way, line.backward) {
                (true, _) => "←→",
                (false, false) => "→",
                (false, true) => "←",
            };
            // What is written for a procedure is one example of it.
            let statement = format!(
                "{}{}",
                line.law.procedure().map_or("", |_| "for example "),
                line.law
            );
            Some(answer::Step {
                law: line.law.name.clone(),
                term,
                statement,
                arrow,
                changed,
                working: line.working.clone(),
            })
        };
        let mut last = print(&start).unwrap_or_default();
        let steps = before.zip(&kept).filter_map(step);
        steps
            .filter(|step| std::mem::replace(&mut last, step.term.clone()) != step.term)
            .collect()
    }

    /// A step that no one law makes, if steps are wanted.
    pub(super) fn step(&self, name: &str, statement: &str, term: &str) -> Option<answer::Step> {
        let (law, statement, changed) = (name.into(), statement.into(), 0..term.len());
        self.asking.options.steps.then(|| answer::Step {
            working: Vec::new(),
            law,
            term: term.into(),
            statement,
            arrow: "←→",
            changed,
        })
    }

    /// `derivation` as an answer that has no provisos yet. With an `argument`, its terms are shown as functions of that.
    pub(super) fn present(
        &self,
        derivation: &Derivation,
        argument: Option<&Term>,
        printer: Printer,
        context: &Context,
    ) -> Result<answer::Derivation> {
        let print = |value: &Term| printer.text(&shown(value, argument, context));
        Ok(answer::Derivation {
            question: print(derivation.start()).unwrap_or_else(|_| self.expression().text()),
            result: print(derivation.end())?,
            provisos: Vec::new(),
            steps: self.steps(derivation, argument, &|term| printer.text(term), context),
            notes: [self.notes.clone(), self.asking.notes(derivation)].concat(),
            ..Default::default()
        })
    }
}

impl Asking<'_> {
    /// What a reader must be told of any derivation: the users' laws that it rests on, and steps left out.
    pub(crate) fn notes(&self, derivation: &Derivation) -> Vec<String> {
        let mut notes: Vec<String> = reliances(&derivation.laws())
            .chain(self.note_on_settings())
            .collect();
        if self.options.steps && is_too_long(derivation) {
            notes.push(format!(
                "the {} steps are too long to list",
                derivation.len()
            ));
        }
        notes
    }
}

/// A note for each of these laws that is a user's.
pub(super) fn reliances(laws: &[Arc<Law>]) -> impl Iterator<Item = String> {
    let users = laws
        .iter()
        .filter(|law| law.topic.is_none() && !law.name.starts_with("assumption"));
    users.map(|law| law.caveat())
}

fn is_too_long(derivation: &Derivation) -> bool {
    derivation
        .len()
        .saturating_mul(derivation.start().size().max(derivation.end().size()))
        > MOST_NODES
}

/// With debug assertions, and so in every test, a derivation must pass the checker.
pub(super) fn assert_checks(derivation: &Derivation, context: &Context) {
    assert_passes(derivation, |chain| {
        check::check(chain, &context.allowing(Allowance::Anything)).err()
    });
}

/// As `assert_checks`, for the derivation of a derivative.
pub(super) fn assert_differentiates(derivation: &Derivation, context: &Context) {
    assert_passes(derivation, |chain| check::check_steps(chain, context).err());
}

/// As `assert_checks`, for the derivation of an integral.
pub(super) fn assert_integrates(derivation: &Derivation, context: &Context) {
    assert_passes(derivation, |chain| {
        check::check_integral(chain, &derivation.provisos(), context).err()
    });
}

fn assert_passes(derivation: &Derivation, fault_in: impl FnOnce(&Chain) -> Option<Fault>) {
    if cfg!(debug_assertions) && !is_too_long(derivation) {
        let fault = fault_in(&Chain::of(derivation));
        assert!(
            fault.is_none() || limits::poll().is_err(),
            "in the derivation of {}: {fault:?}",
            derivation.start()
        );
    }
}
