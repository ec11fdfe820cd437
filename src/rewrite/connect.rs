//! Finding a chain of steps between two terms.

use super::saturate::{Effort, MOST_TERM, Search};
use crate::algebra;
use crate::calculus::{self, Aim, tacit};
use crate::error::Result;
use crate::laws::{Allowance, Cells, Context, Derivation, Procedure, Step};
use crate::limits;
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
    connect(left, right, if context.library().is_wide() { Effort::WIDE } else { Effort::FULL }, context, accept)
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
    let whole = |middle: Derivation| from.clone().followed_by(middle).followed_by(to.reversed()).without_loops();
    let (left, right) = (from.end(), to.end());
    if let Some(found) = bridge(left, right, effort, context)?.map(whole).filter(&mut *accept) {
        return Ok(Some(found));
    }
    if left.size().max(right.size()) > MOST_TERM {
        return Ok(None);
    }
    let mut search = Search::new(&[&from, &to], effort, context)?;
    if !join(&mut search, left, right, effort)? && search.use_every_law()? {
        join(&mut search, left, right, effort)?;
    }
    Ok(search.graph.explain(left, right).map(whole).filter(accept))
}

/// Grows the graph, and says whether that put the two terms in one class.
fn join(search: &mut Search, left: &Term, right: &Term, effort: Effort) -> Result<bool> {
    search.run(&mut |graph| graph.are_equal(left, right))?;
    if search.graph.are_equal(left, right) {
        return Ok(true);
    }
    let [lefts, rights] = [left, right].map(|side| {
        let mut variants = search.graph.variants(side);
        if search.graph.context().library().is_wide() {
            variants.sort_by_key(|variant| (variant.size(), !calculus::is_scalar_application(variant)));
            let scalar = variants.iter().find(|variant| calculus::is_scalar_application(variant));
            variants.splice(0..0, scalar.map(|variant| search.graph.in_scalars(variant)));
        }
        variants
    });
    search.graph.rebuild()?;
    for (left, right) in lefts.iter().take(8).flat_map(|left| rights.iter().take(8).map(move |right| (left, right))) {
        if let Some(found) = bridge(left, right, effort.nested(), search.graph.context())? {
            return search.graph.unite(found).map(|_| true);
        }
    }
    Ok(false)
}

/// The chain of at most one step, if the claim is an instance of a law.
fn one_step(left: &Term, right: &Term, context: &Context) -> Option<Derivation> {
    let mut derivation = Derivation::of(left);
    if left != right {
        let mut steps = context.library().rules_for(left).filter_map(|rule| context.apply_between(rule, left, right));
        derivation.step(steps.find(|step| step.provisos.is_empty())?);
    }
    Some(derivation)
}

/// Joins two terms that differ only by algebra, or inside the cells of one rank.
fn bridge(left: &Term, right: &Term, effort: Effort, context: &Context) -> Result<Option<Derivation>> {
    limits::poll()?;
    let mut derivation = Derivation::of(left);
    if left == right {
        return Ok(Some(derivation));
    }
    if calculus::is_scalar_application(left) || calculus::is_scalar_application(right) {
        let provisos = algebra::equal(left, right, context, context.allowance() == Allowance::Nothing);
        if let Some(provisos) = provisos.and_then(|provisos| context.trust_algebra(provisos)) {
            derivation.step(Step { provisos, ..context.by(Procedure::Algebra, right.clone()) });
            return Ok(Some(derivation));
        }
        let has_cases = || algebra::has_cases(left) || algebra::has_cases(right);
        if context.library().is_wide() && has_cases() && algebra::equal_by_cases(left, right, context) {
            derivation.step(context.by(Procedure::Cases, right.clone()));
            return Ok(Some(derivation));
        }
    }
    if left.head() != right.head() || left.children().is_empty() {
        return Ok(None);
    }
    let (f, g) = (tacit::function_in(left), tacit::function_in(right));
    let is_ranked = matches!((f.view(), g.view()), (View::Op(Op::Rank, [_, j]), View::Op(Op::Rank, [_, k])) if j == k);
    let has_cells =
        is_ranked && !left.is_function() && calculus::has_cells_to_open(left, context) && effort.has_cells();
    for (index, (own, other)) in left.children().iter().zip(right.children()).enumerate() {
        if !(has_cells && own.is_function()) {
            let Some(inner) = limits::deeper(|| bridge(own, other, effort, context))? else { return Ok(None) };
            derivation.within(&[index], inner);
        }
    }
    if has_cells && f != g {
        let Some(cells) = Cells::open(derivation.end(), Some(right), context) else { return Ok(None) };
        let inner =
            connect(&cells.body(), &cells.body_of(&g.children()[0]), effort.nested(), &cells.context, &mut |_| true)?;
        let Some(step) = inner.and_then(|inner| cells.close(inner, context)) else { return Ok(None) };
        derivation.step(step);
    }
    Ok(Some(derivation))
}
