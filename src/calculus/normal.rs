//! Directed rewriting: open each form by its definition, and use each law that plainly shortens.
//!
//! This needs no search and is linear in a chain of functions. The e-graph starts from its result.

use rustc_hash::FxHashSet;

use super::derivative;
use super::tacit::{self, Folding};
use crate::algebra;
use crate::array::{Prim, Rank, Slot};
use crate::error::Result;
use crate::laws::{
    self, Allowance, Bindings, Cells, Context, Derivation, Law, Procedure, Rule, Sight, Step,
};
use crate::rewrite::{Driver, Strategy};
use crate::syntax::tokens;
use crate::term::{Head, Op, Term, View};

/// What to do with a rewrite that does not shorten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// Leave it.
    Short,
    /// Take it, so that equal terms tend to end alike.
    Canonical,
}

/// Opens the tacit forms in a value, without scalar algebra.
pub(crate) fn unfold(value: &Term, context: &Context) -> Result<Derivation> {
    Normalising::run(value, Aim::Canonical, false, context)
}

/// Opens the tacit forms in a value, and tidies its scalar expressions.
pub(crate) fn normalise(value: &Term, aim: Aim, context: &Context) -> Result<Derivation> {
    Normalising::run(value, aim, true, context)
}

/// The step that rewrites the body of a ranked function by `rewrite`, if that changes the function.
pub(crate) fn rewrite_cells(
    application: &Term,
    context: &Context,
    rewrite: &mut dyn FnMut(&Term, &Context) -> Result<Derivation>,
) -> Result<Option<Step>> {
    let Some(cells) = Cells::open(application, None, context) else {
        return Ok(None);
    };
    let inner = rewrite(&cells.body(), &cells.context)?;
    let step = tacit::close_cells(&cells, inner, Folding::Shortest, context);
    Ok(step.filter(|step| step.after != *application))
}

/// The step by the first law that opens or plainly shortens `term` and whose result `fits`.
///
/// A theorem comes before a definition, which would hide its pattern, and a step without provisos before one with.
pub(crate) fn directed_step(
    term: &Term,
    sight: Sight,
    fits: &dyn Fn(&Term) -> bool,
    context: &Context,
) -> Option<Step> {
    let uses = |term: &Term, name: &Term| term.subterms().filter(|own| *own == name).count();
    let shortens = |rule: &Rule| {
        Bindings::matching(&rule.from, term).is_some()
            && tokens(&rule.to) < tokens(&rule.from)
            && rule
                .to
                .names()
                .iter()
                .all(|name| uses(&rule.to, name) <= uses(&rule.from, name).max(1))
    };
    let is_usable =
        |law: &Law| sight.admits(law) && law.is_general_purpose() && !law.for_values_only;
    let theorems = context.steps(term, |rule| {
        !rule.law.opens() && is_usable(&rule.law) && shortens(rule)
    });
    let definitions = context.steps(term, |rule| rule.law.opens() && is_usable(&rule.law));
    let mut provided = None;
    for step in theorems
        .chain(definitions)
        .filter(|step| step.after != *term && fits(&step.after))
    {
        if step.provisos.is_empty() {
            return Some(step);
        }
        provided = provided.or(Some(step));
    }
    provided
}

struct Normalising {
    aim: Aim,
    uses_algebra: bool,
    /// The applications whose cells have been rewritten, and the expressions that algebra has seen.
    opened: FxHashSet<Term>,
    /// A fork copies its argument, so opening stops at this size.
    most_nodes: usize,
}

impl Strategy for Normalising {
    type Position = Sight;

    /// The arguments of a value come first, and its function last. A function is taken from the outside in.
    fn visit(
        driver: &mut Driver<'_, Self>,
        derivation: &mut Derivation,
        sight: Sight,
    ) -> Result<bool> {
        let (context, is_value) = (driver.context, sight == Sight::Value);
        if is_value {
            driver.arguments(derivation, sight)?;
        }
        if let Some(steps) = driver.strategy.steps(derivation.end(), sight, context) {
            derivation.then(steps);
            return Ok(true);
        }
        let rest = |term: &Term, index: usize| {
            (!is_value || term.children()[index].is_function()).then(|| sight.of_child(term, index))
        };
        Ok(driver.children(derivation, rest)?
            || is_value && driver.strategy.cells(derivation, context)?)
    }
}

impl Normalising {
    fn run(value: &Term, aim: Aim, uses_algebra: bool, context: &Context) -> Result<Derivation> {
        let most_nodes = value.size().saturating_mul(4).max(4000);
        let strategy = Self {
            aim,
            uses_algebra,
            opened: FxHashSet::default(),
            most_nodes,
        };
        let mut driver = Driver::bounded(strategy, value, context);
        let mut derivation = driver.rewrite(value, Sight::Value)?;
        while uses_algebra && driver.spend() {
            let algebra = Algebra {
                aim,
                seen: &mut driver.strategy.opened,
            };
            let tidied = Driver::new(algebra, context).rewrite(derivation.end(), false)?;
            if tidied.is_empty() {
                break;
            }
            derivation.then(tidied);
            derivation.then(driver.rewrite(&derivation.end().clone(), Sight::Value)?);
        }
        Ok(derivation)
    }

    /// The next steps on the whole of `term`: by arithmetic, by a law, or by working out a `∇`, a `⊂` or a `DOP`.
    fn steps(&self, term: &Term, sight: Sight, context: &Context) -> Option<Derivation> {
        let fits =
            |after: &Term| after != term && after.size() <= self.most_nodes.max(term.size() + 8);
        let by = |procedure, after: Option<Term>| after.map(|after| context.by(procedure, after));
        let step = by(Procedure::Arithmetic, laws::fold(term, context))
            .or_else(|| directed_step(term, sight, &fits, context))
            .or_else(|| {
                by(
                    Procedure::Definition,
                    laws::expand_defined(term, context).filter(fits),
                )
            })
            .or_else(|| super::inverse::solving_step(term, sight, context));
        if let Some(step) = step {
            return Some(Derivation::by(term, step));
        }
        derivative::Application::of(term)?;
        let derivation = derivative::differentiate(term, context)
            .ok()
            .filter(|found| !found.is_empty())?;
        let tidied = derivative::tidy(derivation.end(), context).ok()?;
        Some(derivation.followed_by(tidied))
    }

    /// Rewrites inside the cells of the last term, if its function has a rank, and says whether that changed it.
    fn cells(&mut self, derivation: &mut Derivation, context: &Context) -> Result<bool> {
        let mut opening = Derivation::of(derivation.end());
        if !state_rank(&mut opening, context) || !self.opened.insert(opening.end().clone()) {
            return Ok(false);
        }
        let (aim, uses_algebra) = (self.aim, self.uses_algebra);
        let mut rewrite =
            |body: &Term, context: &Context| Self::run(body, aim, uses_algebra, context);
        let Some(step) = rewrite_cells(opening.end(), context, &mut rewrite)? else {
            return Ok(false);
        };
        let is_longer =
            || tokens(tacit::function_in(&step.after)) >= tokens(tacit::function_in(opening.end()));
        if (!step.provisos.is_empty() || (aim == Aim::Short && opening.is_empty())) && is_longer() {
            return Ok(false);
        }
        self.opened.insert(step.after.clone());
        opening.step(step);
        derivation.then(opening);
        Ok(true)
    }
}

/// Brings an application to the form `f⍤k`, if `f` has a kernel to open and a finite rank.
fn state_rank(derivation: &mut Derivation, context: &Context) -> bool {
    let term = derivation.end().clone();
    let (f, slots): (_, &[Slot]) = match term.view() {
        View::Monad(f, _) => (f, &[Slot::Monad]),
        View::Dyad(_, f, _) => (f, &[Slot::Left, Slot::Right]),
        _ => return false,
    };
    match f.head() {
        Head::Op(Op::Rank) => has_cells_to_open(&term, context),
        Head::Op(Op::Compose | Op::Upon | Op::Dual | Op::Til | Op::Cop) => {
            let ranks = slots.iter().map(|&slot| context.rank(f, slot));
            let Some(ranks) = ranks.collect::<Option<Vec<_>>>() else {
                return false;
            };
            let ranked = Term::op(Op::Rank, [f.clone(), Term::constant(Rank::operand(&ranks))]);
            context.respell(derivation, &term.replace_at(&[slots.len() - 1], ranked))
        }
        _ => false,
    }
}

/// Tidies each largest scalar expression in a term, the innermost first.
struct Algebra<'a> {
    aim: Aim,
    seen: &'a mut FxHashSet<Term>,
}

impl Strategy for Algebra<'_> {
    /// Whether the subterm is an argument of a scalar function.
    type Position = bool;

    fn visit(
        driver: &mut Driver<'_, Self>,
        derivation: &mut Derivation,
        is_inside: bool,
    ) -> Result<bool> {
        let continues = is_inside && is_scalar_application(derivation.end());
        driver.children(derivation, |term, _| Some(is_scalar_application(term)))?;
        let (term, context, Self { aim, seen }) = (
            derivation.end().clone(),
            driver.context,
            &mut driver.strategy,
        );
        if continues || !is_scalar_application(&term) || !seen.insert(term.clone()) {
            return Ok(false);
        }
        let Some(tidy) =
            algebra::simplify(&term, context, context.allowance() == Allowance::Nothing)
        else {
            return Ok(false);
        };
        let is_wanted = tokens(&tidy.term) < tokens(&term)
            || (*aim == Aim::Canonical && tidy.provisos.is_empty() && tidy.term != term);
        if is_wanted && let Some(provisos) = context.trust_rewriting(&term, &tidy) {
            seen.insert(tidy.term.clone());
            derivation.step(Step {
                provisos,
                ..context.by(Procedure::Algebra, tidy.term)
            });
        }
        Ok(false)
    }
}

/// Whether the term applies `f⍤k`, and `k` may be finite.
pub(crate) fn has_cells_to_open(term: &Term, context: &Context) -> bool {
    let (f, slots): (_, &[Slot]) = match term.view() {
        View::Monad(f, _) => (f, &[Slot::Monad]),
        View::Dyad(_, f, _) => (f, &[Slot::Left, Slot::Right]),
        _ => return false,
    };
    f.head() == &Head::Op(Op::Rank)
        && slots
            .iter()
            .any(|&slot| context.rank(f, slot) != Some(Rank::INFINITE))
}

/// Whether the term applies a scalar primitive.
pub(crate) fn is_scalar_application(term: &Term) -> bool {
    match term.view() {
        View::Monad(f, _) => f.as_prim().is_some_and(Prim::is_scalar_monad),
        View::Dyad(_, f, _) => f.as_prim().is_some_and(Prim::is_scalar_dyad),
        _ => false,
    }
}
