//! Finding a refutation.
//!
//! The simplex method gives values that meet the constraints so far. A lemma that those values break is chosen, and each
//! of its cases is refuted in turn. A refutation that does not use its case serves for the whole lemma, which is then
//! dropped. If the values break no lemma in reach, the search fails.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::expr::{Expr, Factor, Monomial};
use super::super::premises::Constraint;
use super::agenda::Candidate;
use super::replay::{Line, Transcript};
use super::simplex::{Check, SLACK, Tableau};
use super::{Goal, Lemma, Rule};
use crate::limits;
use crate::sort::Sorted;

/// How far above a bound a strict constraint keeps. A contradiction that rests on its size fails the replay.
const MARGIN: f64 = 1.0 / 256.0;

/// The longest chain of lemmas.
const DEEPEST: usize = 150;

/// The most lines of a refutation.
const MOST_LINES: usize = 3000;

/// What a lemma with several open cases costs beyond one with a single case.
const BRANCHING: u32 = 3;

/// The reason of a bound that needs none: a premise, or what a monomial's factors say of it.
const GIVEN: usize = usize::MAX;

/// A constraint as a bound on one numbered form.
struct Compiled {
    constraint: Constraint,
    form: usize,
    is_upper: bool,
    value: f64,
}

/// Constraints that hold together, as those of one case do.
type Conjunction = Rc<[Rc<Compiled>]>;

enum Tree {
    Leaf(Vec<Rc<Compiled>>),
    Split(Lemma, Vec<(Conjunction, Rc<Tree>)>),
}

/// A refutation, with its number of lines and the places on the path of the constraints that it uses.
#[derive(Clone)]
struct Refutation {
    tree: Rc<Tree>,
    lines: usize,
    uses: Vec<usize>,
}

/// A sum of multiples of other forms, or one monomial.
enum Form {
    Monomial(Monomial),
    Sum(Vec<(usize, f64)>),
}

/// What holds on one branch.
#[derive(Clone, Default)]
pub(super) struct Branch {
    tableau: Tableau,
    /// For each form, its unknown in the tableau.
    unknowns: Vec<Option<usize>>,
    path: Vec<Rc<Compiled>>,
    /// The monomials in sight, each with the number of lemmas that it took to bring it there.
    pub(super) monomials: Vec<Rc<Sighted>>,
    pub(super) agenda: Vec<Rc<Candidate>>,
}

pub(super) struct Sighted {
    pub(super) monomial: Monomial,
    pub(super) generation: u32,
    pub(super) unknown: usize,
}

impl Branch {
    pub(super) fn value(&self, sighted: &Sighted) -> f64 {
        self.tableau.value(sighted.unknown)
    }

    fn unknown(&self, form: usize) -> Option<usize> {
        self.unknowns.get(form).copied().flatten()
    }

    pub(super) fn factors(&self) -> impl Iterator<Item = (&Factor, &Sighted)> {
        self.monomials
            .iter()
            .filter_map(|own| Some((own.monomial.as_factor()?, &**own)))
    }
}

type CompiledCases = Rc<[Conjunction]>;

pub(super) struct Search<'a> {
    pub(super) goal: &'a Goal,
    forms: Vec<Form>,
    monomials: FxHashMap<Monomial, usize>,
    sums: FxHashMap<Expr, usize>,
    compiled: FxHashMap<Constraint, Rc<Compiled>>,
    bounds: FxHashMap<usize, Conjunction>,
    lemmas: FxHashMap<Lemma, Option<CompiledCases>>,
    /// Refutations that were found, each with the constraints that it uses.
    learnt: Vec<(Vec<Rc<Compiled>>, Refutation)>,
    steps: &'a mut usize,
}

/// The lines of a refutation of the goal's negation, found in at most `steps`, from which those used are taken.
pub(in crate::index) fn refute(goal: &Goal, steps: &mut usize) -> Option<Vec<String>> {
    let mut search = Search {
        goal,
        forms: Vec::new(),
        monomials: FxHashMap::default(),
        sums: FxHashMap::default(),
        compiled: FxHashMap::default(),
        bounds: FxHashMap::default(),
        lemmas: FxHashMap::default(),
        learnt: Vec::new(),
        steps,
    };
    let mut root = Branch::default();
    let facts = goal
        .premises
        .facts()
        .iter()
        .filter(|own| own.expr.as_number().is_none());
    let facts: Vec<_> = facts.map(|own| search.compile(own)).collect();
    let found = match facts
        .iter()
        .try_for_each(|fact| search.assert(&mut root, fact, GIVEN, 0))
    {
        Err(reasons) => leaf(&root, reasons),
        Ok(()) => {
            search.plan_for_goal(&mut root);
            search.split(
                &root,
                &Candidate::new(0, 0, Lemma::new(Rule::Differ, [])),
                0,
            )?
        }
    };
    let mut transcript = Transcript::default();
    write(&found.tree, &mut Vec::new(), &mut transcript)?;
    Some(transcript.lines)
}

fn leaf(branch: &Branch, mut uses: Vec<usize>) -> Refutation {
    uses.retain(|&own| own != GIVEN);
    let tree = Tree::Leaf(uses.iter().map(|&own| branch.path[own].clone()).collect());
    Refutation {
        tree: tree.into(),
        lines: 1,
        uses,
    }
}

fn write(tree: &Tree, path: &mut Vec<Rc<Compiled>>, lines: &mut Transcript) -> Option<()> {
    match tree {
        Tree::Leaf(core) => {
            let place = |own: &Rc<Compiled>| path.iter().position(|other| Rc::ptr_eq(own, other));
            lines.push(&Line::Contradiction(
                core.iter().map(place).collect::<Option<_>>()?,
            ))?;
        }
        Tree::Split(lemma, cases) => {
            lines.push(&Line::Lemma(lemma.clone()))?;
            for (case, tree) in cases {
                path.extend(case.iter().cloned());
                limits::deeper(|| write(tree, path, lines))?;
                path.truncate(path.len() - case.len());
            }
        }
    }
    Some(())
}

impl Search<'_> {
    fn form_of(&mut self, monomial: &Monomial) -> usize {
        *self.monomials.entry(monomial.clone()).or_insert_with(|| {
            self.forms.push(Form::Monomial(monomial.clone()));
            self.forms.len() - 1
        })
    }

    fn compile(&mut self, constraint: &Constraint) -> Rc<Compiled> {
        if let Some(known) = self.compiled.get(constraint) {
            return known.clone();
        }
        let (varying, _) = constraint.expr.partition(|own| !own.is_one());
        let is_upper = varying.leads_negative();
        let varying = if is_upper { -varying } else { varying };
        let form = match (
            varying.as_term().filter(|own| own.1.is_one()),
            self.sums.get(&varying),
        ) {
            (Some((monomial, _)), _) => self.form_of(monomial),
            (_, Some(&form)) => form,
            _ => {
                let terms = varying
                    .terms()
                    .iter()
                    .map(|own| (self.form_of(&own.0), own.1.float()))
                    .collect();
                self.forms.push(Form::Sum(terms));
                self.sums.insert(varying, self.forms.len() - 1);
                self.forms.len() - 1
            }
        };
        let limit =
            constraint.expr.constant().float() - if constraint.is_strict { MARGIN } else { 0.0 };
        let value = if is_upper { limit } else { -limit };
        let compiled = Rc::new(Compiled {
            constraint: constraint.clone(),
            form,
            is_upper,
            value,
        });
        self.compiled.insert(constraint.clone(), compiled.clone());
        compiled
    }

    /// The unknown of a form. A new monomial brings its bounds, its factors and their operands.
    fn sight(
        &mut self,
        branch: &mut Branch,
        form: usize,
        generation: u32,
    ) -> Result<usize, Vec<usize>> {
        if let Some(unknown) = branch.unknown(form) {
            return Ok(unknown);
        }
        let register = |branch: &mut Branch, unknown: usize| {
            branch
                .unknowns
                .resize(branch.unknowns.len().max(form + 1), None);
            branch.unknowns[form] = Some(unknown);
            unknown
        };
        let monomial = match &self.forms[form] {
            Form::Monomial(monomial) => monomial.clone(),
            Form::Sum(terms) => {
                let terms = terms.clone().into_iter();
                let terms = terms.map(|own| Ok((self.sight(branch, own.0, generation)?, own.1)));
                let terms = terms.collect::<Result<Vec<_>, Vec<usize>>>()?;
                let unknown = branch
                    .unknown(form)
                    .unwrap_or_else(|| branch.tableau.sum(&terms));
                return Ok(register(branch, unknown));
            }
        };
        let unknown = branch.tableau.unknown();
        register(branch, unknown);
        let parts: Vec<Expr> = match monomial.as_factor() {
            Some(factor) => factor.operands().to_vec(),
            None => monomial.factors().map(Factor::expr).collect(),
        };
        for (part, _) in parts
            .iter()
            .flat_map(Expr::terms)
            .filter(|own| !own.0.is_one())
        {
            let part = self.form_of(part);
            limits::deeper(|| self.sight(branch, part, generation))?;
        }
        let sighted = Rc::new(Sighted {
            monomial,
            generation,
            unknown,
        });
        self.plan_for(branch, &sighted);
        branch.monomials.push(sighted.clone());
        if !self.bounds.contains_key(&form) {
            let bounds = self.goal.premises.bounds(&sighted.monomial);
            let bounds = bounds
                .iter()
                .filter(|own| own.expr.as_number().is_none())
                .map(|own| self.compile(own))
                .collect();
            self.bounds.insert(form, bounds);
        }
        for bound in self.bounds[&form].clone().iter() {
            self.assert(branch, bound, GIVEN, generation)?;
        }
        Ok(unknown)
    }

    fn assert(
        &mut self,
        branch: &mut Branch,
        own: &Compiled,
        reason: usize,
        generation: u32,
    ) -> Result<(), Vec<usize>> {
        let unknown = self.sight(branch, own.form, generation)?;
        branch
            .tableau
            .bound(unknown, own.is_upper, own.value, reason)
    }

    /// The value of an expression, if all its monomials are in sight.
    pub(super) fn value(&self, branch: &Branch, expr: &Expr) -> Option<f64> {
        let of = |monomial: &Monomial| match monomial.is_one() {
            true => Some(1.0),
            false => Some(
                branch
                    .tableau
                    .value(branch.unknown(*self.monomials.get(monomial)?)?),
            ),
        };
        expr.terms()
            .iter()
            .map(|own| Some(of(&own.0)? * own.1.float()))
            .sum()
    }

    fn is_met(&self, branch: &Branch, own: &Compiled) -> bool {
        let of = |form: usize| branch.unknown(form).map(|own| branch.tableau.value(own));
        let value = match &self.forms[own.form] {
            Form::Sum(terms) => terms.iter().map(|own| Some(of(own.0)? * own.1)).sum(),
            Form::Monomial(_) => of(own.form),
        };
        value.is_some_and(|value: f64| {
            if own.is_upper {
                value <= own.value + SLACK
            } else {
                value >= own.value - SLACK
            }
        })
    }

    /// Whether the bounds of its own form, or of its monomials, already exclude a constraint.
    fn is_excluded(&self, branch: &Branch, own: &Compiled) -> bool {
        let limit =
            |form: usize, is_upper: bool| branch.tableau.limit(branch.unknown(form)?, is_upper);
        let by_terms = match &self.forms[own.form] {
            Form::Sum(terms) => terms
                .iter()
                .map(|term| Some(limit(term.0, (term.1 > 0.0) != own.is_upper)? * term.1))
                .sum(),
            Form::Monomial(_) => None,
        };
        let excludes = |other: f64| {
            if own.is_upper {
                other > own.value + SLACK
            } else {
                other < own.value - SLACK
            }
        };
        limit(own.form, !own.is_upper)
            .into_iter()
            .chain(by_terms)
            .any(excludes)
    }

    fn cases(&mut self, lemma: &Lemma) -> Option<CompiledCases> {
        if let Some(known) = self.lemmas.get(lemma) {
            return known.clone();
        }
        let cases = lemma.cases(self.goal);
        let compile = |case: &Vec<Constraint>| case.iter().map(|own| self.compile(own)).collect();
        let cases: Option<CompiledCases> = cases.map(|cases| cases.iter().map(compile).collect());
        self.lemmas.insert(lemma.clone(), cases.clone());
        cases
    }

    /// The cheapest lemma that the values break.
    fn choose(&mut self, branch: &Branch) -> Option<Rc<Candidate>> {
        let mut candidates = self.suggested_by_values(branch);
        candidates.extend(branch.agenda.iter().cloned());
        candidates.order_by_key(|own| own.cost);
        let mut best: Option<(u32, Rc<Candidate>)> = None;
        for candidate in candidates {
            if best.as_ref().is_some_and(|own| own.0 <= candidate.cost) {
                break;
            }
            if self.is_idle(branch, &candidate) {
                continue;
            }
            let Some(cases) = self.cases(&candidate.lemma) else {
                continue;
            };
            if cases
                .iter()
                .any(|case| case.iter().all(|own| self.is_met(branch, own)))
            {
                continue;
            }
            let open = cases
                .iter()
                .filter(|case| !case.iter().any(|own| self.is_excluded(branch, own)));
            let cost = match open.count() {
                0 => 0,
                1 => candidate.cost,
                _ => candidate.cost + BRANCHING,
            };
            if best.as_ref().is_none_or(|own| cost < own.0) {
                best = Some((cost, candidate));
            }
        }
        best.map(|own| own.1)
    }

    /// A refutation that was found on another branch, and all of whose constraints hold on this one.
    fn recalled(&self, branch: &Branch) -> Option<Refutation> {
        self.learnt.iter().rev().find_map(|(core, found)| {
            let place =
                |own: &Rc<Compiled>| branch.path.iter().position(|other| Rc::ptr_eq(own, other));
            let uses = core.iter().map(place).collect::<Option<_>>()?;
            Some(Refutation {
                uses,
                ..found.clone()
            })
        })
    }

    fn close(&mut self, branch: &mut Branch, depth: usize) -> Option<Refutation> {
        match branch.tableau.check() {
            Check::Conflict(reasons) => return Some(leaf(branch, reasons)),
            Check::GaveUp => return None,
            Check::Feasible => {}
        }
        if let Some(found) = self.recalled(branch) {
            return Some(found);
        }
        *self.steps = self.steps.checked_sub(1 + branch.monomials.len() / 16)?;
        if depth > DEEPEST || !self.goal.premises.fuel.spend(16) {
            return None;
        }
        let candidate = self.choose(branch)?;
        limits::deeper(|| self.split(branch, &candidate, depth))
    }

    fn split(
        &mut self,
        branch: &Branch,
        candidate: &Candidate,
        depth: usize,
    ) -> Option<Refutation> {
        let (mut trees, mut lines, mut uses) = (Vec::new(), 1, Vec::new());
        for case in self.cases(&candidate.lemma)?.iter() {
            let mut next = branch.clone();
            next.path.extend(case.iter().cloned());
            let mut numbered = (branch.path.len()..).zip(case.iter());
            let found = match numbered.try_for_each(|(reason, own)| {
                self.assert(&mut next, own, reason, candidate.generation)
            }) {
                Err(reasons) => leaf(&next, reasons),
                Ok(()) => {
                    case.iter().for_each(|own| {
                        self.plan_for_constraint(&mut next, &own.constraint, candidate.generation)
                    });
                    self.close(&mut next, depth + 1)?
                }
            };
            if found.uses.iter().all(|&own| own < branch.path.len()) {
                return Some(found);
            }
            uses.extend(
                found
                    .uses
                    .into_iter()
                    .filter(|&own| own < branch.path.len()),
            );
            lines += found.lines;
            trees.push((case.clone(), found.tree));
        }
        uses.order();
        uses.dedup();
        let core = uses.iter().map(|&own| branch.path[own].clone()).collect();
        let found = Refutation {
            tree: Tree::Split(candidate.lemma.clone(), trees).into(),
            lines,
            uses,
        };
        self.learnt.push((core, found.clone()));
        (lines <= MOST_LINES).then_some(found)
    }
}
