//! Directed rewriting: open each form by its definition, and use each law that plainly shortens.
//!
//! This needs no search and is linear in a chain of functions. The e-graph starts from its result.

use rustc_hash::FxHashSet;

use super::tacit::{self, Style};
use super::{derivative, expand_defined, solved_inverse};
use crate::algebra;
use crate::array::{Prim, Rank, Slot};
use crate::error::Result;
use crate::laws::{self, Allowance, Cells, Context, Derivation, Procedure, Role, Rule, Sight, Step};
use crate::limits;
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
    Normaliser::new(value, Aim::Canonical, false, context).value(value)
}

/// Opens the tacit forms in a value, and tidies its scalar expressions.
pub(crate) fn normalise(value: &Term, aim: Aim, context: &Context) -> Result<Derivation> {
    Normaliser::new(value, aim, true, context).run(value)
}

/// The step that rewrites the body of a ranked function by `rewrite`, if that changes the function.
pub(crate) fn rewrite_cells(
    application: &Term,
    context: &Context,
    rewrite: &mut dyn FnMut(&Term, &Context) -> Result<Derivation>,
) -> Result<Option<Step>> {
    let Some(cells) = Cells::open(application, None, context) else { return Ok(None) };
    let inner = rewrite(&cells.body(), &cells.context)?;
    let step = tacit::close_cells(&cells, inner, Style::Shortest, context);
    Ok(step.filter(|step| step.after != *application))
}

struct Normaliser<'a> {
    context: &'a Context,
    aim: Aim,
    uses_algebra: bool,
    /// The terms to which nothing more applies.
    finished: FxHashSet<(Term, Sight)>,
    /// The applications whose cells have been rewritten, and the expressions that algebra has seen.
    opened: FxHashSet<Term>,
    /// A fork copies its argument, so opening stops at this size.
    most_nodes: usize,
    /// Steps left, in case users' laws go round in a circle.
    fuel: usize,
}

/// Whether directed rewriting uses this rule.
fn is_directed(rule: &Rule) -> bool {
    let uses = |term: &Term, name: &Term| term.subterms().filter(|own| *own == name).count();
    let shortens = || {
        tokens(&rule.to) < tokens(&rule.from)
            && rule.to.names().iter().all(|name| uses(&rule.to, name) <= uses(&rule.from, name).max(1))
    };
    let is_usable = !rule.backward && !rule.law.is_for_derivatives() && !rule.law.for_values_only;
    is_usable && (rule.law.role == Role::Definition || shortens())
}

impl<'a> Normaliser<'a> {
    fn new(start: &Term, aim: Aim, uses_algebra: bool, context: &'a Context) -> Self {
        let (finished, opened) = Default::default();
        let (most_nodes, fuel) =
            (start.size().saturating_mul(4).max(4000), start.size().saturating_mul(50).max(20_000));
        Self { context, aim, uses_algebra, finished, opened, most_nodes, fuel }
    }

    fn run(&mut self, value: &Term) -> Result<Derivation> {
        let mut derivation = self.value(value)?;
        while self.uses_algebra && self.fuel > 0 {
            let tidied = self.algebra(derivation.end())?;
            if tidied.is_empty() {
                break;
            }
            derivation.then(tidied);
            derivation.then(self.value(&derivation.end().clone())?);
        }
        Ok(derivation)
    }

    fn value(&mut self, value: &Term) -> Result<Derivation> {
        let mut derivation = Derivation::of(value);
        while !self.is_finished(derivation.end(), Sight::Value)? {
            self.children(&mut derivation, Sight::Value, |child| !child.is_function())?;
            let term = derivation.end().clone();
            if let Some(step) = self.value_step(&term) {
                derivation.step(step);
            } else if let Some(derived) = self.derivative(&term) {
                derivation.then(derived);
            } else if !self.children(&mut derivation, Sight::Value, Term::is_function)?
                && !self.cells(&mut derivation)?
            {
                self.finished.insert((term, Sight::Value));
            }
        }
        Ok(derivation)
    }

    fn function(&mut self, f: &Term, sight: Sight) -> Result<Derivation> {
        let mut derivation = Derivation::of(f);
        while !self.is_finished(derivation.end(), sight)? {
            let term = derivation.end().clone();
            if let Some(step) = self.law(&term, sight).or_else(|| self.solve(&term, sight)) {
                derivation.step(step);
            } else if !self.children(&mut derivation, sight, |_| true)? {
                self.finished.insert((term, sight));
            }
        }
        Ok(derivation)
    }

    fn is_finished(&mut self, term: &Term, sight: Sight) -> Result<bool> {
        if term.children().is_empty() || self.fuel == 0 || self.finished.contains(&(term.clone(), sight)) {
            return Ok(true);
        }
        self.fuel -= 1;
        limits::poll().map(|()| false)
    }

    /// Rewrites the chosen children, from the right, and says whether any changed.
    fn children(&mut self, derivation: &mut Derivation, sight: Sight, is_chosen: fn(&Term) -> bool) -> Result<bool> {
        let (term, steps) = (derivation.end().clone(), derivation.len());
        for (index, child) in term.children().iter().enumerate().rev().filter(|(_, child)| is_chosen(child)) {
            let inner = limits::deeper(|| match sight.of_child(&term, index) {
                Sight::Value => self.value(child),
                sight => self.function(child, sight),
            })?;
            derivation.within(&[index], inner);
        }
        Ok(derivation.len() > steps)
    }

    fn value_step(&self, term: &Term) -> Option<Step> {
        let by = |procedure, after: Option<Term>| after.map(|after| self.context.by(procedure, after));
        by(Procedure::Arithmetic, laws::fold(term, self.context)).or_else(|| self.law(term, Sight::Value)).or_else(
            || by(Procedure::Definition, expand_defined(term, self.context).filter(|body| self.fits(term, body))),
        )
    }

    /// The steps from a derivative to its tidy formula, if the laws give one.
    fn derivative(&self, term: &Term) -> Option<Derivation> {
        derivative::Application::of(term)?;
        let derivation = derivative::differentiate(term, self.context).ok().filter(|found| !found.is_empty())?;
        let tidied = derivative::tidy(derivation.end(), self.context).ok()?;
        Some(derivation.followed_by(tidied))
    }

    fn fits(&self, before: &Term, after: &Term) -> bool {
        after != before && after.size() <= self.most_nodes.max(before.size() + 8)
    }

    /// The step by the first directed law that applies. A theorem comes before a definition,
    /// which would hide its pattern, and a step without provisos before one with.
    fn law(&self, term: &Term, sight: Sight) -> Option<Step> {
        let mut best: Option<Step> = None;
        for role in [Role::Theorem, Role::Definition] {
            let rules = self.context.library().rules_for(term).filter(|rule| rule.law.role == role && !rule.backward);
            for rule in rules.filter(|rule| sight.admits(&rule.law)) {
                let Some(bindings) = laws::Bindings::matching(&rule.from, term).filter(|_| is_directed(rule)) else {
                    continue;
                };
                match self.context.apply_bound(rule, bindings).filter(|step| self.fits(term, &step.after)) {
                    Some(step) if step.provisos.is_empty() => return Some(step),
                    step => best = best.or(step),
                }
            }
        }
        best
    }

    /// The step from `f⊂` to what solving gives, where no definition applies.
    fn solve(&self, term: &Term, sight: Sight) -> Option<Step> {
        let View::Op(Op::Inverse, [f]) = term.view() else { return None };
        if sight != Sight::Use || !self.context.is_closed(f) || self.context.inverse_part(f).is_some() {
            return None;
        }
        Some(self.context.by(Procedure::Solving, solved_inverse(f, self.context).ok()?))
    }

    /// Rewrites inside the cells of the last term, if its function has a rank, and says whether that changed it.
    fn cells(&mut self, derivation: &mut Derivation) -> Result<bool> {
        let mut opening = Derivation::of(derivation.end());
        if !self.state_rank(&mut opening) || !self.opened.insert(opening.end().clone()) {
            return Ok(false);
        }
        let (aim, uses_algebra) = (self.aim, self.uses_algebra);
        let mut rewrite = |body: &Term, context: &Context| {
            limits::deeper(|| Normaliser::new(body, aim, uses_algebra, context).run(body))
        };
        let Some(step) = rewrite_cells(opening.end(), self.context, &mut rewrite)? else { return Ok(false) };
        let is_longer = || tokens(tacit::function_in(&step.after)) >= tokens(tacit::function_in(opening.end()));
        if (!step.provisos.is_empty() || (aim == Aim::Short && opening.is_empty())) && is_longer() {
            return Ok(false);
        }
        self.opened.insert(step.after.clone());
        opening.step(step);
        derivation.then(opening);
        Ok(true)
    }

    /// Brings an application to the form `f⍤k`, if `f` has a kernel to open and a finite rank.
    fn state_rank(&self, derivation: &mut Derivation) -> bool {
        let term = derivation.end().clone();
        let (f, slots, law): (_, &[Slot], _) = match term.view() {
            View::Monad(f, _) => (f, &[Slot::Monad], "own-rank"),
            View::Dyad(_, f, _) => (f, &[Slot::Left, Slot::Right], "own-ranks"),
            _ => return false,
        };
        match f.head() {
            Head::Op(Op::Rank) => has_cells_to_open(&term, self.context),
            Head::Op(Op::Compose | Op::Upon | Op::Dual | Op::Til | Op::Cop) => {
                let ranks = slots.iter().map(|&slot| self.context.rank(f, slot));
                let Some(ranks) = ranks.collect::<Option<Vec<_>>>() else { return false };
                let ranked = Term::op(Op::Rank, [f.clone(), Term::constant(Rank::operand(&ranks))]);
                self.context.extend(derivation, law, &term.replace_at(&[slots.len() - 1], ranked))
            }
            _ => false,
        }
    }

    /// Tidies each largest scalar expression in the term, the innermost first.
    fn algebra(&mut self, term: &Term) -> Result<Derivation> {
        let mut derivation = self.within_scalars(term)?;
        let term = derivation.end().clone();
        if !is_scalar_application(&term) || !self.opened.insert(term.clone()) {
            return Ok(derivation);
        }
        self.fuel = self.fuel.saturating_sub(1);
        let is_strict = self.context.allowance() == Allowance::Nothing;
        let Some(tidy) = algebra::simplify(&term, self.context, is_strict) else { return Ok(derivation) };
        let is_wanted = match tokens(&tidy.term).cmp(&tokens(&term)) {
            std::cmp::Ordering::Less => true,
            _ => self.aim == Aim::Canonical && tidy.provisos.is_empty() && tidy.term != term,
        };
        if is_wanted && let Some(provisos) = self.context.trust_rewriting(&term, &tidy) {
            self.opened.insert(tidy.term.clone());
            derivation.step(Step { provisos, ..self.context.by(Procedure::Algebra, tidy.term) });
        }
        Ok(derivation)
    }

    /// Runs `algebra` on what lies under the scalar functions at the top of the term.
    fn within_scalars(&mut self, term: &Term) -> Result<Derivation> {
        limits::poll()?;
        let mut derivation = Derivation::of(term);
        for (index, child) in term.children().iter().enumerate().filter(|(_, child)| !child.children().is_empty()) {
            let continues = is_scalar_application(term) && is_scalar_application(child);
            let inner = limits::deeper(|| if continues { self.within_scalars(child) } else { self.algebra(child) })?;
            derivation.within(&[index], inner);
        }
        Ok(derivation)
    }
}

/// Whether the term applies `f⍤k`, and `k` may be finite.
pub(crate) fn has_cells_to_open(term: &Term, context: &Context) -> bool {
    let (f, slots): (_, &[Slot]) = match term.view() {
        View::Monad(f, _) => (f, &[Slot::Monad]),
        View::Dyad(_, f, _) => (f, &[Slot::Left, Slot::Right]),
        _ => return false,
    };
    f.head() == &Head::Op(Op::Rank) && slots.iter().any(|&slot| context.rank(f, slot) != Some(Rank::INFINITE))
}

/// Whether the term applies a scalar primitive.
pub(crate) fn is_scalar_application(term: &Term) -> bool {
    match term.view() {
        View::Monad(f, _) => f.as_prim().is_some_and(Prim::is_scalar_monad),
        View::Dyad(_, f, _) => f.as_prim().is_some_and(Prim::is_scalar_dyad),
        _ => false,
    }
}
