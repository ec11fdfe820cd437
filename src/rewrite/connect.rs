//! Finding a chain of steps between two terms.

use super::effort::{Effort, MOST_TERM};
use super::graph::{self, Graph};
use super::saturate::{release_held, saturate, seeded};
use crate::algebra;
use crate::calculus::{self, Aim, tacit};
use crate::error::Result;
use crate::laws::{Allowance, Cells, Context, Derivation, Procedure, Step};
use crate::limits;
use crate::sort::Sorted;
use crate::term::{Op, Term, View};

/// The first chain from `left` to `right` that `accept` takes. Quick ways are tried first.
///
/// A chain shows that the two agree wherever both are defined. It may run against a one-way law.
pub(crate) fn connections(
    left: &Term,
    right: &Term,
    context: &Context,
    accept: &mut dyn FnMut(&Derivation) -> bool,
) -> Result<Option<Derivation>> {
    connect(
        left,
        right,
        if context.library().is_wide() {
            Effort::WIDE
        } else {
            Effort::FULL
        },
        context,
        accept,
    )
}

fn connect(
    left: &Term,
    right: &Term,
    effort: Effort,
    context: &Context,
    accept: &mut dyn FnMut(&Derivation) -> bool,
) -> Result<Option<Derivation>> {
    if let Some(direct) = one_step(left, right, context).filter(&mut *accept) {
        return Ok(Some(direct));
    }
    let from = calculus::normalise(left, Aim::Canonical, context)?;
    let to = calculus::normalise(right, Aim::Canonical, context)?;
    let whole = |middle: Derivation| {
        from.clone()
            .followed_by(middle)
            .followed_by(to.reversed())
            .without_loops()
    };
    let (left, right) = (from.end(), to.end());
    if let Some(found) = bridge(left, right, effort, context)?
        .map(whole)
        .filter(&mut *accept)
    {
        return Ok(Some(found));
    }
    if left.size().max(right.size()) > MOST_TERM {
        return Ok(None);
    }
    let mut graph = join(seeded(&[&from, &to], context)?, left, right, effort)?;
    if !graph::are_equal(&mut graph, left, right) && release_held(&mut graph)? {
        graph = join(graph, left, right, effort)?;
    }
    Ok(graph::explain(&mut graph, left, right)
        .map(whole)
        .filter(accept))
}

/// Grows the graph until the two terms are in one class, or else tries to bridge a member of each.
fn join(graph: Graph, left: &Term, right: &Term, effort: Effort) -> Result<Graph> {
    /// The most members of each class between which a bridge is tried.
    const MOST_MEMBERS: usize = 8;
    let (mut graph, _) = saturate(graph, effort, Some([left.clone(), right.clone()]))?;
    if graph::are_equal(&mut graph, left, right) {
        return Ok(graph);
    }
    let context = graph.analysis.context.clone();
    let [lefts, rights] = [left, right].map(|side| {
        let mut members = graph::members(&mut graph, side);
        if context.library().is_wide() {
            members
                .order_by_key(|member| (member.size(), !calculus::is_scalar_application(member)));
            let scalar = members
                .iter()
                .find(|member| calculus::is_scalar_application(member));
            members.splice(
                0..0,
                scalar.map(|member| graph::in_scalars(&mut graph, member)),
            );
        }
        members.truncate(MOST_MEMBERS);
        members
    });
    graph::rebuild(&mut graph)?;
    for (left, right) in lefts
        .iter()
        .flat_map(|left| rights.iter().map(move |right| (left, right)))
    {
        if let Some(found) = bridge(left, right, effort.nested(), &context)? {
            graph::unite(&mut graph, found)?;
            break;
        }
    }
    Ok(graph)
}

/// The chain of at most one step, if the claim is an instance of a law.
fn one_step(left: &Term, right: &Term, context: &Context) -> Option<Derivation> {
    let mut derivation = Derivation::of(left);
    if left != right {
        let mut steps = context
            .library()
            .rules_between(left, right)
            .filter_map(|rule| context.apply_between(rule, left, right));
        derivation.step(steps.find(|step| step.provisos.is_empty())?);
    }
    Some(derivation)
}

/// Joins two terms that differ only by algebra, or inside the cells of one rank.
fn bridge(
    left: &Term,
    right: &Term,
    effort: Effort,
    context: &Context,
) -> Result<Option<Derivation>> {
    limits::poll()?;
    let mut derivation = Derivation::of(left);
    if left == right {
        return Ok(Some(derivation));
    }
    if calculus::is_scalar_application(left) || calculus::is_scalar_application(right) {
        let provisos = algebra::equal(
            left,
            right,
            context,
            context.allowance() == Allowance::Nothing,
        );
        if let Some(provisos) = provisos.and_then(|provisos| context.trust_algebra(provisos)) {
            derivation.step(Step {
                provisos,
                ..context.by(Procedure::Algebra, right.clone())
            });
            return Ok(Some(derivation));
        }
        let has_cases = || algebra::has_cases(left) || algebra::has_cases(right);
        if context.library().is_wide()
            && has_cases()
            && algebra::equal_by_cases(left, right, context)
        {
            derivation.step(context.by(Procedure::Cases, right.clone()));
            return Ok(Some(derivation));
        }
    }
    if left.head() != right.head() || left.children().is_empty() {
        return Ok(None);
    }
    let (f, g) = (tacit::function_in(left), tacit::function_in(right));
    let is_ranked = matches!((f.view(), g.view()), (View::Op(Op::Rank, [_, j]), View::Op(Op::Rank, [_, k])) if j == k);
    let has_cells = is_ranked
        && !left.is_function()
        && calculus::has_cells_to_open(left, context)
        && effort.has_cells();
    for (index, (own, other)) in left.children().iter().zip(right.children()).enumerate() {
        if !(has_cells && own.is_function()) {
            let Some(inner) = limits::deeper(|| bridge(own, other, effort, context))? else {
                return Ok(None);
            };
            derivation.within(&[index], inner);
        }
    }
    if has_cells && f != g {
        let Some(cells) = Cells::open(derivation.end(), Some(right), context) else {
            return Ok(None);
        };
        let inner = connect(
            &cells.body(),
            &cells.body_of(&g.children()[0]),
            effort.nested(),
            &cells.context,
            &mut |_| true,
        )?;
        let Some(step) = inner.and_then(|inner| cells.close(inner, context)) else {
            return Ok(None);
        };
        derivation.step(step);
    }
    Ok(Some(derivation))
}
