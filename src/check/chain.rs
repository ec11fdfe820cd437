//! Replaying a chain of steps.
//!
//! Each step must be an instance of the law that it names, with the law's conditions established.
//! A one-way law says nothing where its left side is undefined, so the checker also shows that
//! every term of the chain is defined wherever the ends that it is told about are.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::inverse::is_inverse_part;
use crate::algebra;
use crate::calculus::derivative::{Near, lift_provisos};
use crate::calculus::tacit;
use crate::index;
use crate::laws::{self, Allowance, Cells, Context, Derivation, Procedure, Rule, Sight, Step};
use crate::limits;
use crate::term::{Term, View};

/// A chain as a certificate states it. Nothing in it is trusted.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub(crate) start: Term,
    pub(crate) links: Vec<Link>,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub(crate) law: String,
    /// The way down to the subterm that changes.
    pub(crate) path: Vec<usize>,
    /// The whole term after the step.
    pub(crate) term: Term,
    /// For `in-each-cell` and `under-derivative`, the chain on one cell.
    pub(crate) cell: Option<Chain>,
    /// For `item-by-item`, its argument.
    pub(crate) items: Option<Arc<index::Argument>>,
}

/// Why a chain fails.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    /// The step at fault, counted from 1.
    pub(crate) step: usize,
    pub(crate) reason: String,
}

/// What a valid chain shows: its ends agree wherever both are defined and the provisos hold.
pub(crate) struct Checked {
    /// The steps, with the provisos that the checker found for each.
    pub(crate) derivation: Derivation,
    /// The end is defined wherever the start is.
    pub(crate) forward: bool,
    /// The start is defined wherever the end is.
    pub(crate) backward: bool,
    /// A step whose term is not shown to be defined wherever the ends are.
    pub(crate) gap: Option<Fault>,
}

/// One step, and whether each of its subterms is defined wherever the other is.
struct Passage {
    before: Term,
    after: Term,
    forward: bool,
    backward: bool,
}

impl Chain {
    pub(crate) fn of(derivation: &Derivation) -> Self {
        let link = |flat: laws::FlatStep| Link {
            law: flat.step.law.name.clone(),
            path: flat.path,
            term: flat.term,
            cell: flat.step.cell.as_deref().map(Self::of),
            items: flat.step.items,
        };
        Self {
            start: derivation.start().clone(),
            links: derivation.flatten().into_iter().map(link).collect(),
        }
    }

    fn terms(&self) -> Vec<&Term> {
        std::iter::once(&self.start)
            .chain(self.links.iter().map(|link| &link.term))
            .collect()
    }
}

/// Checks each step of `chain`. The context says which laws, assumptions and provisos may be used.
pub(crate) fn check(chain: &Chain, context: &Context) -> Result<Checked, Fault> {
    let mut checked = check_steps(chain, context)?;
    checked.gap.take().map_or(Ok(checked), Err)
}

/// As `check`, but the terms on the way need not be shown to be defined.
///
/// That is enough for a derivative, whose provisos are worked out from its formula.
pub(crate) fn check_steps(chain: &Chain, context: &Context) -> Result<Checked, Fault> {
    let mut gap = None;
    let mut derivation = Derivation::of(&chain.start);
    let mut passages = Vec::new();
    for (index, link) in chain.links.iter().enumerate() {
        let fault = |reason: String| Fault {
            step: index + 1,
            reason,
        };
        limits::poll().map_err(|error| fault(error.message().into()))?;
        let mut inner_gap = None;
        let (step, passage) =
            check_link(derivation.end(), link, context, &mut inner_gap).map_err(fault)?;
        gap = gap.or(inner_gap.map(fault));
        derivation.step_at(&link.path, step);
        passages.push(passage);
    }
    let terms = chain.terms();
    let last = passages.len();
    let reason = "nothing shows that its term is defined wherever both sides are".into();
    let gap =
        gap.or(first_undefined(&terms, &passages, &[0, last]).map(|step| Fault { step, reason }));
    let reaches_all = |from: usize| first_undefined(&terms, &passages, &[from]).is_none();
    Ok(Checked {
        derivation,
        forward: reaches_all(0),
        backward: reaches_all(last),
        gap,
    })
}

/// The position of the first term that is not shown to be defined wherever the `given` ones are.
fn first_undefined(terms: &[&Term], passages: &[Passage], given: &[usize]) -> Option<usize> {
    let mut defined = vec![false; terms.len()];
    // Evaluation is strict, so each part of a defined term is defined.
    let mut known: FxHashSet<&Term> = FxHashSet::default();
    let mut found = given.to_vec();
    while !found.is_empty() {
        for position in found {
            defined[position] = true;
            let mut pending = vec![terms[position]];
            while let Some(term) = pending.pop() {
                if known.insert(term) {
                    pending.extend(term.children());
                }
            }
        }
        found = Vec::new();
        for (index, passage) in passages.iter().enumerate() {
            if defined[index]
                && !defined[index + 1]
                && follows(&passage.after, passage.forward, &known)
            {
                found.push(index + 1);
            } else if defined[index + 1]
                && !defined[index]
                && follows(&passage.before, passage.backward, &known)
            {
                found.push(index);
            }
        }
    }
    defined.iter().position(|&is_defined| !is_defined)
}

fn follows(term: &Term, is_implied: bool, known: &FxHashSet<&Term>) -> bool {
    is_implied || known.contains(term)
}

/// `gap` is set if the chain on a cell has one.
fn check_link(
    whole: &Term,
    link: &Link,
    context: &Context,
    gap: &mut Option<String>,
) -> Result<(Step, Passage), String> {
    let (Some(before), Some(after), Some(sight)) = (
        whole.at(&link.path),
        link.term.at(&link.path),
        Sight::at(whole, &link.path),
    ) else {
        return Err("its path leads to no subterm".into());
    };
    if before.sort() != after.sort() || whole.replace_at(&link.path, after.clone()) != link.term {
        return Err(
            "its term differs from the one before in more than the place that it names".into(),
        );
    }
    let law = context
        .library()
        .named(&link.law)
        .ok_or_else(|| format!("no law is named {}", link.law))?;
    let found = match (law.procedure(), &link.cell) {
        (Some(Procedure::InEachCell), Some(cell)) => {
            check_cells(before, after, cell, context, gap)?
        }
        (Some(Procedure::UnderDerivative), Some(cell)) => {
            check_near(before, after, cell, context, gap)?
        }
        (_, Some(_)) => return Err(format!("{} takes no steps on a cell", link.law)),
        (Some(Procedure::Items), None) if sight == Sight::Value => {
            check_items(before, after, link, context)
        }
        _ if link.items.is_some() => {
            return Err(format!("{} takes no argument about items", link.law));
        }
        (Some(procedure), None) => check_procedure(procedure, before, after, sight, context),
        (None, None) if !sight.admits(law) => {
            return Err(format!(
                "{} does not hold in every part that is seen here",
                link.law
            ));
        }
        (None, None) => check_law(&link.law, before, after, context),
    };
    let (step, forward, backward) = found.ok_or_else(|| {
        format!(
            "{} does not take {before} to {after}, or its conditions do not hold",
            link.law
        )
    })?;
    Ok((
        step,
        Passage {
            before: before.clone(),
            after: after.clone(),
            forward,
            backward,
        },
    ))
}

/// The step, whether it keeps a term defined, and whether it does so when read backward.
type Found = Option<(Step, bool, bool)>;

fn check_law(name: &str, before: &Term, after: &Term, context: &Context) -> Found {
    let step = context.justify(name, before, after)?;
    let shows_defined = |rule: &Rule, from: &Term, to: &Term| {
        // A variable that only the new side has must stand for something that is defined.
        let brings_in = |name: &Term| !rule.from.contains(name);
        let is_safe = |name: &Term| {
            let value = laws::Bindings::matching(&rule.to, to)
                .and_then(|bindings| bindings.instantiate(name));
            value.is_some_and(|value| {
                value.children().is_empty() || value.is_function() || from.contains(&value)
            })
        };
        let is_provided = |other: Step| {
            other
                .provisos
                .iter()
                .all(|proviso| step.provisos.contains(proviso))
        };
        (rule.law.two_way || !rule.backward)
            && !rule.law.for_values_only
            && context
                .apply_between(rule, from, to)
                .is_some_and(is_provided)
            && rule
                .to
                .names()
                .iter()
                .filter(|name| brings_in(name))
                .all(is_safe)
    };
    // Another built-in law that makes the same step may promise the domain that this one does not.
    let is_beside = |rule: &&Rule| rule.law.is_built_in() && !before.is_function();
    let keeps_defined = |from: &Term, to: &Term| {
        let (own, others) = (
            context.library().rules_named(name),
            context.library().rules_between(from, to).filter(is_beside),
        );
        own.iter()
            .chain(others)
            .any(|rule| shows_defined(rule, from, to))
    };
    let (forward, backward) = (keeps_defined(before, after), keeps_defined(after, before));
    Some((step, forward, backward))
}

fn check_items(before: &Term, after: &Term, link: &Link, context: &Context) -> Found {
    let argument = link.items.as_ref()?;
    let (forward, backward) = index::check(before, after, argument, context)?;
    let step = Step {
        provisos: context.trust(argument.provisos(before, after)?, false)?,
        items: link.items.clone(),
        ..context.by(Procedure::Items, after.clone())
    };
    Some((step, forward, backward))
}

fn check_procedure(
    procedure: Procedure,
    before: &Term,
    after: &Term,
    sight: Sight,
    context: &Context,
) -> Found {
    let step = context.by(procedure, after.clone());
    let either_way =
        |leads: &dyn Fn(&Term, &Term) -> bool| leads(before, after) || leads(after, before);
    match procedure {
        Procedure::Arithmetic => {
            either_way(&|from, to| laws::fold(from, context).as_ref() == Some(to))
                .then_some((step, true, true))
        }
        Procedure::Algebra if sight == Sight::Value => {
            let provisos = algebra::equal(before, after, context, true).or_else(|| {
                algebra::equal(
                    before,
                    after,
                    context,
                    context.allowance() == Allowance::Nothing,
                )
            })?;
            let keeps = |from, to| algebra::preserves_domain(from, to, context);
            Some((
                Step {
                    provisos: context.trust_algebra(provisos)?,
                    ..step
                },
                keeps(before, after),
                keeps(after, before),
            ))
        }
        Procedure::Cases if sight == Sight::Value => {
            let keeps = |from, to| algebra::preserves_domain(from, to, context);
            algebra::equal_by_cases(before, after, context)
                .then(|| (step, keeps(before, after), keeps(after, before)))
        }
        Procedure::Solving if sight == Sight::Use => {
            let solves = |from: &Term, to: &Term| {
                context
                    .unsolved(from)
                    .is_some_and(|f| is_inverse_part(f, to, context))
            };
            either_way(&solves).then_some((step, true, true))
        }
        Procedure::Definition => {
            let expands =
                |from: &Term, to: &Term| laws::expand_defined(from, context).as_ref() == Some(to);
            let keeps_arguments = |from: &Term, to: &Term| {
                to.children().iter().all(|child| {
                    child.is_function() || child.children().is_empty() || from.contains(child)
                })
            };
            let (opens, closes) = (expands(before, after), expands(after, before));
            let (forward, backward) = (
                opens || keeps_arguments(before, after),
                closes || keeps_arguments(after, before),
            );
            (opens || closes).then_some((step, forward, backward))
        }
        _ => None,
    }
}

/// Checks the chain within a step, which a fault says is at `place`.
fn check_within(
    chain: &Chain,
    place: &str,
    context: &Context,
    gap: &mut Option<String>,
) -> Result<Checked, String> {
    let within = |fault: Fault| format!("{place}, step {}: {}", fault.step, fault.reason);
    let mut inner = limits::deeper(|| check_steps(chain, context)).map_err(within)?;
    *gap = inner.gap.take().map(within);
    Ok(inner)
}

fn check_cells(
    before: &Term,
    after: &Term,
    cell: &Chain,
    context: &Context,
    gap: &mut Option<String>,
) -> Result<Found, String> {
    let Some(cells) = Cells::reopen(before, &cell.start, after, context) else {
        return Ok(None);
    };
    let inner = check_within(
        cell,
        "in the cell",
        &cells.context.allowing(Allowance::Anything),
        gap,
    )?;
    let step = cells
        .close(inner.derivation.clone(), context)
        .filter(|step| step.after == *after);
    let Some(step) = step.and_then(|step| lift_provisos(step, &cells, context)) else {
        return Ok(None);
    };
    let [f, g] = [before, after].map(|application| &tacit::function_in(application).children()[0]);
    let keeps = |from, to| {
        !context.is_proving() || !cells.may_fail_alone(from, to, &inner.derivation, context)
    };
    let has_cells = cells.are_promised_by(&step.provisos);
    let (forward, backward) = (
        inner.forward && (has_cells || keeps(f, g)),
        inner.backward && (has_cells || keeps(g, f)),
    );
    Ok(Some((step, forward, backward)))
}

fn check_near(
    before: &Term,
    after: &Term,
    near: &Chain,
    context: &Context,
    gap: &mut Option<String>,
) -> Result<Found, String> {
    let View::Monad(_, point) = near.start.view() else {
        return Ok(None);
    };
    let Some(opened) = Near::at(before, point, context) else {
        return Ok(None);
    };
    let inner = check_within(near, "under the derivative", &opened.context, gap)?;
    let step = opened
        .close(inner.derivation, context)
        .filter(|step| step.after == *after);
    Ok(step.map(|step| (step, inner.forward, inner.backward)))
}
