//! Where a derivative holds: tests found on one cell, carried out to the whole argument.

use crate::algebra;
use crate::array::{Prim, Rank};
use crate::calculus::gradient::has_rank;
use crate::calculus::tacit::{self, Folding};
use crate::calculus::{has_cells_to_open, is_scalar_application, unfold};
use crate::error::{Error, Result};
use crate::laws::{Allowance, Cells, Condition, Context, Property, Step};
use crate::limits;
use crate::term::{Op, Term, View};

/// The value with its tacit forms opened, without taking anything on trust.
pub(super) fn opened(value: &Term, context: &Context) -> Result<Term> {
    Ok(unfold(value, &context.allowing(Allowance::Nothing))?
        .end()
        .clone())
}

/// The test on the whole arguments that says that `test` holds in each cell, unless the facts show that.
pub(crate) fn in_each_cell(test: &Term, cells: &Cells, outer: &Context) -> Result<Option<Term>> {
    let test = opened(test, &cells.context)?;
    if cells.context.holds(&test) {
        return Ok(None);
    }
    if !cells.names().iter().any(|name| test.contains(name)) {
        return Ok(Some(test));
    }
    on_each_cell(&test, cells, outer).map(Some)
}

/// The value on the whole arguments that has `value` in each cell.
pub(crate) fn on_each_cell(value: &Term, cells: &Cells, outer: &Context) -> Result<Term> {
    let f = tacit::function_over(value, cells.names(), Folding::Shortest, &cells.context);
    let keeps_its_rank = outer.has(
        &f,
        if cells.names().len() == 1 {
            Property::Intrinsic
        } else {
            Property::IntrinsicDyad
        },
    );
    let core = if keeps_its_rank {
        f
    } else {
        Term::op(Op::Atop, [Prim::Right.into(), f])
    };
    opened(&cells.with_function(&core), outer)
}

/// The test that an array is a scalar or has the shape of `model`.
pub(crate) fn scalar_or_like(array: &Term, model: &Term) -> Term {
    let [own, other] = [array, model].map(|own| Term::monad(Prim::Rho, own.clone()));
    Term::dyad(
        has_rank(array, 0),
        Prim::Or,
        Term::dyad(own, Prim::Match, other),
    )
}

/// `step`, a step in each cell, with the provisos that its cell took. There is none if they may not be trusted.
pub(crate) fn lift_provisos(mut step: Step, cells: &Cells, outer: &Context) -> Option<Step> {
    let inner = step.cell.as_ref()?.provisos();
    let tests = inner
        .iter()
        .filter_map(|test| in_each_cell(test, cells, outer).transpose());
    step.provisos
        .extend(outer.trust(tests.collect::<Result<_>>().ok()?, false)?);
    Some(step)
}

/// Tests that say where the scalar functions in `value` are defined, the innermost first.
pub(crate) fn domain(value: &Term, context: &Context) -> Result<Vec<Term>> {
    let mut tests = Vec::new();
    gather(
        &opened(value, context)?,
        false,
        &mut Default::default(),
        &mut tests,
        context,
    )?;
    Ok(tests)
}

/// The domain of `f ⍵`. It is an error if that holds only whole numbers or single points, since nothing is near them.
pub(crate) fn open_domain(f: &Term, context: &Context) -> Result<Vec<Term>> {
    let argument = Term::omega();
    let tests = domain(&Term::monad(f.clone(), argument.clone()), context)?;
    match tests
        .iter()
        .find(|test| is_thin(test) && super::tidy::varies(test, &argument))
    {
        Some(test) => Err(Error::domain(format!(
            "{f} has no derivative, since it is defined only where {test}"
        ))),
        None => Ok(tests),
    }
}

fn is_thin(test: &Term) -> bool {
    let View::Dyad(left, f, right) = test.view() else {
        return false;
    };
    match f.as_prim() {
        Some(Prim::Equal | Prim::Member) => left != right,
        Some(Prim::Or) => is_thin(left) && is_thin(right),
        _ => false,
    }
}

fn gather(
    value: &Term,
    is_within_scalar: bool,
    seen: &mut rustc_hash::FxHashSet<Term>,
    tests: &mut Vec<Term>,
    context: &Context,
) -> Result<()> {
    if value.children().is_empty() || !seen.insert(value.clone()) {
        return Ok(());
    }
    let is_scalar = is_scalar_application(value);
    for child in value.children().iter().filter(|child| !child.is_function()) {
        limits::deeper(|| gather(child, is_scalar, seen, tests, context))?;
    }
    if is_scalar && !is_within_scalar {
        tests.extend(algebra::domain(value, context));
    } else if has_cells_to_open(value, context)
        && let Some(cells) = Cells::open(value, None, context)
    {
        for test in limits::deeper(|| domain(&cells.body(), &cells.context))? {
            tests.extend(in_each_cell(&test, &cells, context)?);
        }
    }
    Ok(())
}

/// Tests on `⍵` that say the same in fewer words, or a little more. There are none if one is false.
pub(crate) fn tidy_tests(tests: &[Term], context: &Context) -> Result<Option<Vec<Term>>> {
    let has_items = Cells::has_cells(&Term::omega(), Rank::ZERO);
    let Some(all) = distinct(tests, context)? else {
        return Ok(None);
    };
    // That a sum of positive items is positive is better said as that there are items.
    let mut fewer = distinct(
        &all,
        &context.assuming([Condition::Test(has_items.clone())]),
    )?
    .unwrap_or(all.clone());
    if fewer.len() == all.len() {
        return Ok(Some(all));
    }
    fewer.insert(0, has_items);
    Ok(Some(fewer))
}

/// The tests, each solved where that is easy, without those that the others imply.
fn distinct(tests: &[Term], context: &Context) -> Result<Option<Vec<Term>>> {
    let mut kept: Vec<Term> = Vec::new();
    let mut pending = Vec::new();
    for test in tests.iter().rev() {
        let test = super::tidy::settle(
            test,
            super::tidy::Stage::Test,
            &context.allowing(Allowance::Nothing),
        )?
        .end()
        .clone();
        pending.push(algebra::tidy_test(&test, context));
    }
    while let Some(test) = pending.pop() {
        match (test.view(), context.decide(&test)) {
            (_, Some(true)) => {}
            (_, Some(false)) => return Ok(None),
            (View::Dyad(left, f, right), _) if f.as_prim() == Some(Prim::And) => {
                pending.extend([right.clone(), left.clone()]);
            }
            _ if kept.contains(&test) => {}
            _ => kept.push(test),
        }
    }
    let (mut plain, mut groups) = (Vec::new(), Vec::<(Cells, Vec<Term>)>::new());
    for test in kept {
        let is_like = |cells: &Cells| matches!(tacit::function_in(&test).view(), View::Op(Op::Rank, [g, _]) if cells.with_function(g) == test);
        let Some(cells) =
            Cells::open(&test, None, context).filter(|_| has_cells_to_open(&test, context))
        else {
            plain.push(test);
            continue;
        };
        match groups
            .iter_mut()
            .find(|(own, _)| is_like(own) && own.names() == cells.names())
        {
            Some((_, bodies)) => bodies.push(cells.body()),
            None => {
                let body = cells.body();
                groups.push((cells, vec![body]));
            }
        }
    }
    let mut tests = algebra::pruned(plain, context);
    for (cells, bodies) in groups {
        let Some(inner) = limits::deeper(|| distinct(&bodies, &cells.context))? else {
            return Ok(None);
        };
        for test in inner {
            tests.extend(in_each_cell(&test, &cells, context)?);
        }
    }
    Ok(Some(tests))
}
