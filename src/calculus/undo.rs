//! Solving for the argument: the function that really undoes another, and where it does.
//!
//! The function is opened into a value, and its layers are peeled off from the outside by the laws
//! marked `to undo`. Where the argument occurs more than once, algebra first gathers it into one place. Where no
//! law matches, the e-graph looks for an equal value that one does.
//!
//! Peeling solves an equation and does not rewrite a term into an equal one, so it is not a strategy of the driver.

use super::normal::is_scalar_application;
use super::tacit::{self, Folding};
use super::{Aim, normalise, unfold};
use crate::algebra;
use crate::array::{Prim, Rank, Slot};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Bindings, Cells, Condition, Context, Form, Law, Procedure, Property};
use crate::limits;
use crate::rewrite::EClass;
use crate::term::{Op, Term, View};

/// How to get an argument back from a result.
pub(crate) struct Undo {
    /// The argument, in terms of the result `⍵`.
    pub(crate) value: Term,
    /// Tests on the argument `⍵`. The round trip holds where they all do.
    pub(crate) provisos: Vec<Term>,
    /// The names of the laws that peeled each layer, from the outside in.
    pub(crate) laws: Vec<String>,
    /// For each layer, its law, what is left to undo, and the value of that in terms of the result `⍵`.
    pub(crate) trail: Vec<(String, Term, Term)>,
}

/// Stands for the result while the argument is still `⍵`. No sentence can spell it.
fn result() -> Term {
    Term::name("the result")
}

/// What undoes `f`. The error names the piece that cannot be undone.
///
/// If the laws need the free arrays of `f` to be scalars, the first provisos say so.
pub(crate) fn undo(f: &Term, context: &Context) -> Result<Undo> {
    let refusal = match undo_by(f, true, context) {
        Err(refusal) if refusal.kind() == ErrorKind::Domain => refusal,
        found => return found,
    };
    let free = f
        .names()
        .into_iter()
        .filter(|name| !name.is_function() && context.form(name).axes().is_none());
    let axes = |name: Term| Term::monad(Prim::Rho, Term::monad(Prim::Rho, name));
    let scalars: Vec<Term> = free
        .map(|name| Term::dyad(Term::int(0), Prim::Equal, axes(name)))
        .collect();
    let supposing = || context.assuming(scalars.iter().cloned().map(Condition::Test));
    let found = (!scalars.is_empty())
        .then(|| undo_by(f, true, &supposing()).ok())
        .flatten()
        .ok_or(refusal)?;
    Ok(Undo {
        provisos: [scalars, found.provisos].concat(),
        ..found
    })
}

/// As `undo`, with nothing supposed of the free arrays. It is quicker to fail unless it `may_search`.
pub(super) fn undo_by(f: &Term, may_search: bool, context: &Context) -> Result<Undo> {
    let argument = Term::omega();
    let applied = Term::monad(f.clone(), argument.clone());
    let mut undo = solve(&applied, &argument, may_search, context)?;
    // A test that holds wherever f is defined need not be stated.
    let domain = if undo.provisos.is_empty() {
        Vec::new()
    } else {
        algebra::domain(unfold(&applied, context)?.end(), context)
    };
    let where_defined = context.assuming(domain.into_iter().map(Condition::Test));
    undo.value = undo.value.replace(&result(), &argument);
    undo.trail
        .iter_mut()
        .for_each(|(_, _, value)| *value = value.replace(&result(), &argument));
    let mut provisos: Vec<Term> = Vec::new();
    for proviso in &undo.provisos {
        let opened = unfold(proviso, &context.allowing(Allowance::Nothing))?;
        let tidy = algebra::tidy_test(opened.end(), context);
        if !provisos.contains(&tidy) && !where_defined.holds(&tidy) {
            provisos.push(tidy);
        }
    }
    Ok(Undo { provisos, ..undo })
}

impl Undo {
    fn nothing() -> Self {
        Self {
            value: result(),
            provisos: Vec::new(),
            laws: Vec::new(),
            trail: Vec::new(),
        }
    }

    /// Goes on to undo the next layer, under which lies `inner`.
    fn then(&mut self, layer: Self, inner: &Term) {
        let done = |value: &Term| value.replace(&result(), &self.value);
        let trail = match layer.trail.is_empty() {
            true => Vec::from_iter(
                layer
                    .laws
                    .last()
                    .map(|law| (law.clone(), inner.clone(), done(&layer.value))),
            ),
            false => layer
                .trail
                .iter()
                .map(|(law, rest, value)| (law.clone(), rest.clone(), done(value)))
                .collect(),
        };
        self.value = done(&layer.value);
        self.trail.extend(trail);
        self.provisos.extend(layer.provisos);
        self.laws.extend(layer.laws);
    }
}

fn solve(value: &Term, argument: &Term, may_search: bool, context: &Context) -> Result<Undo> {
    let strict = context.allowing(Allowance::Nothing);
    let opened = normalise(value, Aim::Short, &strict)?;
    let context = &context.allowing(Allowance::Anything);
    let (mut rest, mut undo) = peel_all(opened.end(), argument, may_search, context)?;
    while rest != *argument {
        let found = if may_search {
            peel_an_equal(&rest, argument, context)?
        } else {
            None
        };
        let (inner, layers) = found.ok_or_else(|| blocked(&rest, argument, context))?;
        undo.then(layers, &inner);
        rest = inner;
    }
    Ok(undo)
}

/// Peels off as many layers as the laws match, and gives what lies under them.
fn peel_all(
    value: &Term,
    argument: &Term,
    may_search: bool,
    context: &Context,
) -> Result<(Term, Undo)> {
    let (mut rest, mut undo, mut may_gather) = (value.clone(), Undo::nothing(), true);
    while rest != *argument {
        limits::poll()?;
        let peeled = match peel(&rest, argument, context) {
            None => peel_cells(&rest, argument, may_search, context)?
                .or_else(|| peel_power(&rest, argument, context)),
            peeled => peeled,
        };
        if let Some((inner, layer)) = peeled {
            undo.then(
                Undo {
                    trail: Vec::new(),
                    ..layer
                },
                &inner,
            );
            (rest, may_gather) = (inner, true);
        } else if let Some(algebra::Rewritten { term, provisos }) =
            gather(&rest, argument, context).filter(|_| may_gather)
        {
            undo.then(
                Undo {
                    provisos,
                    laws: vec![Procedure::Algebra.name().into()],
                    ..Undo::nothing()
                },
                &term,
            );
            (rest, may_gather) = (term, false);
        } else {
            break;
        }
    }
    Ok((rest, undo))
}

/// Peels the member of the class of `value` that leaves the least to undo, if that is less than `value`.
fn peel_an_equal(value: &Term, argument: &Term, context: &Context) -> Result<Option<(Term, Undo)>> {
    if !value.contains(argument) {
        return Ok(None);
    }
    let mut class = EClass::of(value, context)?;
    let layers: Vec<Term> = undoing_laws(context, None)
        .map(|(_, layer)| layer)
        .collect();
    let mut peeled = Vec::new();
    for member in class
        .members(&layers)
        .into_iter()
        .filter(|member| member != value)
    {
        let (rest, undo) = peel_all(&member, argument, false, context)?;
        peeled.extend(
            (rest.size() < value.size() && rest.contains(argument)).then_some((member, rest, undo)),
        );
    }
    peeled.sort_by_key(|(_, rest, undo)| (rest.size(), undo.provisos.len(), undo.value.size()));
    Ok(peeled.into_iter().find_map(|(member, rest, layers)| {
        let laws = class
            .reaches(&member)?
            .laws()
            .iter()
            .map(|law| law.name.clone())
            .collect();
        let mut undo = Undo::nothing();
        undo.then(
            Undo {
                laws,
                ..Undo::nothing()
            },
            &member,
        );
        undo.then(layers, &rest);
        Some((rest, undo))
    }))
}

/// Each law marked `to undo`, with the layer that it undoes. Given a primitive, it may leave out those for others.
fn undoing_laws(context: &Context, prim: Option<Prim>) -> impl Iterator<Item = (&Law, Term)> {
    let laws = context.library().laws_undoing(prim);
    laws.filter_map(|law| Some((&**law, tacit::innermost_layer(&law.left)?)))
}

/// The error for a value whose outer layer no law undoes.
fn blocked(value: &Term, argument: &Term, context: &Context) -> Error {
    if !value.contains(argument) {
        return Error::domain("its result does not depend on its argument");
    }
    let varying: Vec<&Term> = value
        .children()
        .iter()
        .filter(|child| child.contains(argument))
        .collect();
    let inner = if let [only] = varying[..]
        && !only.is_function()
    {
        only
    } else {
        argument
    };
    let piece = tacit::function_over(
        value,
        std::slice::from_ref(inner),
        Folding::Shortest,
        context,
    );
    Error::domain(format!("no law undoes {piece}"))
}

/// Rewrites a scalar expression so that the one atom that holds the argument occurs once.
fn gather(value: &Term, argument: &Term, context: &Context) -> Option<algebra::Rewritten> {
    let mut atom = value;
    while is_scalar_application(atom) {
        atom = atom
            .children()
            .iter()
            .find(|child| child.contains(argument))?;
    }
    let is_only = atom != value && !value.replace(atom, &result()).contains(argument);
    is_only
        .then(|| algebra::isolate(value, atom, context))?
        .filter(|gathered| gathered.term != *value)
}

/// Undoes the outer layer of `value` by the law that needs the fewest provisos. Gives what lies under it.
fn peel(value: &Term, argument: &Term, context: &Context) -> Option<(Term, Undo)> {
    let (View::Monad(f, _) | View::Dyad(_, f, _)) = value.view() else {
        return None;
    };
    let peeled = undoing_laws(context, f.as_prim())
        .filter_map(|(law, layer)| peel_by(law, &layer, value, argument, context));
    peeled.min_by_key(|(_, layer)| (layer.provisos.len(), layer.value.size()))
}

fn peel_by(
    law: &Law,
    layer: &Term,
    value: &Term,
    argument: &Term,
    context: &Context,
) -> Option<(Term, Undo)> {
    let mut bindings = Bindings::matching(layer, value)?;
    if !bindings
        .iter()
        .all(|(name, term)| term.contains(argument) == (name.as_str() == "⍵"))
    {
        return None;
    }
    let provisos = context.admit(law, &mut bindings)?;
    bindings.bind(result().as_name()?, &result());
    let undone = bindings.instantiate(&law.left.replace(layer, &result()))?;
    Some((
        bindings.get("⍵")?.clone(),
        Undo {
            value: undone,
            provisos,
            laws: vec![law.name.clone()],
            trail: Vec::new(),
        },
    ))
}

/// Undoes `f⍣n` by undoing `f` as many times, if that needs no proviso.
fn peel_power(value: &Term, argument: &Term, context: &Context) -> Option<(Term, Undo)> {
    let View::Monad(power, inner) = value.view() else {
        return None;
    };
    let View::Op(Op::Power, [f, count]) = power.view() else {
        return None;
    };
    let is_plain = !power.contains(argument) && context.range(count).low() >= 0.0;
    let once = is_plain
        .then(|| undo(f, &context.forgetting("⍵")).ok())?
        .filter(|once| once.provisos.is_empty())?;
    let g = tacit::function_over(&once.value, &[Term::omega()], Folding::Paper, context);
    Some((
        inner.clone(),
        Undo {
            value: Term::monad(Term::op(Op::Power, [g, count.clone()]), result()),
            ..once
        },
    ))
}

/// Undoes `f⍤k` cell by cell, at the rank that its results have.
fn peel_cells(
    value: &Term,
    argument: &Term,
    may_search: bool,
    context: &Context,
) -> Result<Option<(Term, Undo)>> {
    let View::Monad(f, inner) = value.view() else {
        return Ok(None);
    };
    let Some(rank) = context
        .rank(f, Slot::Monad)
        .filter(|&rank| rank != Rank::INFINITE)
    else {
        return Ok(None);
    };
    let at = |g: Term, rank: Rank| Term::op(Op::Rank, [g, Term::constant(rank.to_array())]);
    let ranked = match f.view() {
        _ if f.contains(argument) => return Ok(None),
        View::Op(Op::Rank, _) => value.clone(),
        View::Op(Op::Compose | Op::Dual | Op::Til, _) => {
            Term::monad(at(f.clone(), rank), inner.clone())
        }
        _ => return Ok(None),
    };
    let Some(cells) = Cells::open(&ranked, None, context) else {
        return Ok(None);
    };
    let cell = &cells.names()[0];
    let mut undo = match limits::deeper(|| solve(&cells.body(), cell, may_search, &cells.context)) {
        // A member of a class that cannot be undone must not stop the others from being tried.
        Err(error) if error.kind() == ErrorKind::Domain && !may_search => return Ok(None),
        undo => undo?,
    };
    let core = |value: &Term, name: &Term| {
        let g = tacit::function_over(
            value,
            std::slice::from_ref(name),
            Folding::Shortest,
            context,
        );
        if context.has(&g, Property::Intrinsic) {
            g
        } else {
            Term::op(Op::Atop, [Prim::Right.into(), g])
        }
    };
    let mut provisos: Vec<Term> = Vec::new();
    for proviso in undo
        .provisos
        .iter()
        .filter(|proviso| !cells.context.holds(proviso))
    {
        provisos.push(if proviso.contains(cell) {
            Term::monad(at(core(proviso, cell), rank), inner.clone())
        } else {
            proviso.clone()
        });
    }
    let Some(result_rank) = result_rank(&cells, rank, inner, &mut provisos, context) else {
        return Ok(None);
    };
    let g = core(&undo.value, &result());
    // With no cell, a test of each cell says nothing, and only shapes are left to undo.
    let rests_on_cells = undo
        .provisos
        .iter()
        .any(|proviso| proviso.contains(cell) && !cells.context.holds(proviso));
    if !context.has(&g, Property::Uniform)
        || (rests_on_cells && !context.has(cells.function(), Property::KeepsShape))
    {
        provisos.push(Cells::has_cells(inner, rank));
    }
    undo.value = Term::monad(at(g, result_rank), result());
    Ok(Some((inner.clone(), Undo { provisos, ..undo })))
}

/// The rank that splits the result of a ranked function into the results for each cell.
fn result_rank(
    cells: &Cells,
    rank: Rank,
    argument: &Term,
    provisos: &mut Vec<Term>,
    context: &Context,
) -> Option<Rank> {
    let axes = rank.finite()?;
    if context.has(cells.function(), Property::KeepsRank) {
        return Some(rank);
    }
    if axes < 0 {
        let own = Term::monad(Prim::Rho, Term::monad(Prim::Rho, argument.clone()));
        provisos.push(Term::dyad(Term::int(-i64::from(axes)), Prim::AtMost, own));
        return Some(rank);
    }
    let core = tacit::function_in(&cells.body()).clone();
    let full = context
        .form_of_monad(&core, &Form::with_axes(axes as usize))
        .axes()?;
    let fits = context
        .form_of_monad(&core, &Form::between(0, axes as usize))
        .most
        <= full;
    fits.then(|| i32::try_from(full).ok().map(Rank::new))?
}
