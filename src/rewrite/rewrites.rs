//! The laws and the procedures as egg's `Rewrite`s, each with a searcher and an applier of our own.
//!
//! An applier makes a whole step, with its conditions established on terms, so that the checker can replay it.

use std::cell::Cell;

use egg::{Applier, Id, PatternAst, Rewrite, SearchMatches, Searcher, Subst, Symbol, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effort::{Effort, MOST_TERM};
use super::graph::{self, Facts, Graph, Node};
use super::matching::{Assignment, bind, matches};
use super::simplify::shortest_within;
use crate::error::{Error, Result};
use crate::laws::{self, Allowance, Context, Derivation, Key, Procedure, Rule, Step};
use crate::syntax::tokens;
use crate::term::Term;
use crate::{algebra, calculus, limits};

/// What has been tried on a graph, and what the present round has to try.
#[derive(Default)]
pub(super) struct Progress {
    pub(super) effort: Effort,
    /// What is left of the effort for procedures.
    pub(super) left: Effort,
    pub(super) visits: Cell<usize>,
    /// The size past which nothing more is added.
    pub(super) most_nodes: usize,
    /// The rules that may match some node, in the order in which they were met, and the number of each by its turn.
    pub(super) rules: Vec<Rule>,
    pub(super) numbers: FxHashMap<[usize; 2], usize>,
    /// The order in which the keys of the nodes were met.
    pub(super) keys: FxHashMap<Key, usize>,
    /// By the number of a rule, the nodes at which it may match.
    pub(super) candidates: Vec<Vec<(Id, Node)>>,
    /// The smallest term of each class as the round began. Every step of the round is about these.
    pub(super) terms: FxHashMap<Id, Term>,
    /// The terms that the procedures have yet to see, and all that they have been given.
    pub(super) unseen: Vec<Term>,
    pub(super) seen: FxHashSet<Term>,
    pub(super) tried: FxHashSet<(usize, Term)>,
    /// The steps by laws for values only, which wait until `takes_values_only`.
    pub(super) held: Vec<Derivation>,
    pub(super) takes_values_only: bool,
    /// Whether the round is ready to run.
    pub(super) is_prepared: bool,
    /// An applier cannot fail, so its error waits here for the end of the round.
    pub(super) error: Option<Error>,
}

/// The place of a rewrite in the order in which they are tried.
type Turn = (isize, usize, [usize; 2]);

/// The rewrite for the rule of this number, or without one for the procedures, and when it is tried.
/// Those that add least to a term come first, then those for the nodes that were met first.
pub(super) fn rewrite(
    number: Option<usize>,
    progress: &Progress,
) -> Option<(Turn, Rewrite<Node, Facts>)> {
    let Some(number) = number else {
        return Some((
            (isize::MIN, 0, [0; 2]),
            Rewrite::new("procedures", Procedures, Procedures).ok()?,
        ));
    };
    let Rule {
        from,
        to,
        key,
        turn,
        ..
    } = &progress.rules[number];
    let rewrite = Rewrite::new(format!("rule {number}"), ByRule(number), ByRule(number)).ok()?;
    let growth = to.size() as isize - from.size() as isize;
    Some(((growth, progress.keys[key], *turn), rewrite))
}

/// Unites the ends of a step, and gives the class if they were apart.
fn take(graph: &mut Graph, before: &Term, step: Step) -> Option<Id> {
    if step.after.size() > MOST_TERM {
        return None;
    }
    let reason = Derivation::by(before, step);
    if !graph.analysis.progress.takes_values_only
        && reason.laws().iter().any(|law| law.for_values_only)
    {
        graph.analysis.progress.held.push(reason);
        return None;
    }
    if is_full(graph) {
        graph.analysis.progress.left.nodes = 0;
        return None;
    }
    let united =
        graph::unite(graph, reason).map_err(|error| graph.analysis.progress.error = Some(error));
    united.ok()?.then(|| graph::add(graph, before))
}

fn is_full(graph: &Graph) -> bool {
    graph.total_number_of_nodes() > graph.analysis.progress.most_nodes
}

fn has_stopped(graph: &Graph) -> bool {
    graph.analysis.progress.left.nodes == 0 || graph.analysis.progress.error.is_some()
}

/// Searches for, and applies, the rule of this number. Its variables are numbered as they first occur.
struct ByRule(usize);

impl ByRule {
    fn matches_at(
        &self,
        graph: &Graph,
        eclass: Id,
        node: &Node,
    ) -> Option<SearchMatches<'_, Node>> {
        let progress = &graph.analysis.progress;
        let left = progress.visits.get().checked_sub(1)?;
        let (found, visits) = matches(graph, &progress.rules[self.0].from, node);
        progress.visits.set((left + 1).saturating_sub(visits));
        let substitution = |assignment: &Assignment<'_>| {
            let mut subst = Subst::default();
            (0..)
                .zip(assignment)
                .for_each(|(number, &(_, id))| _ = subst.insert(Var::from_u32(number), id));
            subst
        };
        (!found.is_empty()).then(|| SearchMatches {
            eclass,
            substs: found.iter().map(substitution).collect(),
            ast: None,
        })
    }
}

impl Searcher<Node, Facts> for ByRule {
    fn search_eclass_with_limit(
        &self,
        graph: &Graph,
        class: Id,
        limit: usize,
    ) -> Option<SearchMatches<'_, Node>> {
        let found = graph[class]
            .nodes
            .iter()
            .filter_map(|node| self.matches_at(graph, class, node));
        let substs: Vec<Subst> = found.flat_map(|found| found.substs).take(limit).collect();
        (!substs.is_empty()).then_some(SearchMatches {
            eclass: class,
            substs,
            ast: None,
        })
    }

    fn search_with_limit(&self, graph: &Graph, limit: usize) -> Vec<SearchMatches<'_, Node>> {
        let candidates = graph.analysis.progress.candidates[self.0].iter();
        candidates
            .filter_map(|(class, node)| self.matches_at(graph, *class, node))
            .take(limit)
            .collect()
    }

    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

impl Applier<Node, Facts> for ByRule {
    fn apply_one(
        &self,
        graph: &mut Graph,
        _: Id,
        subst: &Subst,
        _: Option<&PatternAst<Node>>,
        _: Symbol,
    ) -> Vec<Id> {
        let mut step = || {
            if has_stopped(graph) {
                return None;
            }
            let Facts {
                context, progress, ..
            } = &mut graph.analysis;
            let (rule, terms) = (&progress.rules[self.0], &progress.terms);
            let names = rule.from.names();
            let bindings = bind(
                (0..)
                    .zip(&names)
                    .map(|(number, name)| (name, &terms[&subst[Var::from_u32(number)]])),
            )?;
            let before = bindings.instantiate(&rule.from)?;
            let step = progress
                .tried
                .insert((self.0, before.clone()))
                .then(|| context.apply_bound(rule, bindings))??;
            take(graph, &before, step)
        };
        Vec::from_iter(step())
    }
}

/// Arithmetic, algebra, and the search inside the cells of a ranked function.
struct Procedures;

impl Procedures {
    fn step(
        term: &Term,
        effort: Effort,
        left: &mut Effort,
        context: &Context,
    ) -> Result<Option<Step>> {
        limits::poll()?;
        if let Some(folded) = laws::fold(term, context) {
            return Ok(Some(context.by(Procedure::Arithmetic, folded)));
        }
        if calculus::is_scalar_application(term) && left.algebra > 0 {
            left.algebra -= 1;
            let tidy = algebra::simplify(term, context, context.allowance() == Allowance::Nothing);
            let tidy =
                tidy.filter(|tidy| tidy.term != *term && tokens(&tidy.term) <= tokens(term) + 4);
            return Ok(tidy.and_then(|tidy| {
                let provisos = context.trust_rewriting(term, &tidy)?;
                Some(Step {
                    provisos,
                    ..context.by(Procedure::Algebra, tidy.term)
                })
            }));
        }
        if calculus::has_cells_to_open(term, context) && left.cells > 0 {
            left.cells -= 1;
            let rewrite = &mut |body: &Term, context: &Context| {
                shortest_within(body, effort.nested(), context)
            };
            return calculus::rewrite_cells(term, context, rewrite);
        }
        Ok(None)
    }
}

impl Searcher<Node, Facts> for Procedures {
    fn search_eclass_with_limit(
        &self,
        _: &Graph,
        eclass: Id,
        _: usize,
    ) -> Option<SearchMatches<'_, Node>> {
        Some(SearchMatches {
            eclass,
            substs: vec![Subst::default()],
            ast: None,
        })
    }

    /// One match stands for all the terms that are new in this round.
    fn search_with_limit(&self, graph: &Graph, limit: usize) -> Vec<SearchMatches<'_, Node>> {
        Vec::from_iter(
            graph
                .classes()
                .next()
                .and_then(|class| self.search_eclass_with_limit(graph, class.id, limit)),
        )
    }

    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

impl Applier<Node, Facts> for Procedures {
    fn apply_one(
        &self,
        graph: &mut Graph,
        _: Id,
        _: &Subst,
        _: Option<&PatternAst<Node>>,
        _: Symbol,
    ) -> Vec<Id> {
        let mut changed = Vec::new();
        for term in std::mem::take(&mut graph.analysis.progress.unseen) {
            if has_stopped(graph) {
                break;
            }
            let Facts {
                context, progress, ..
            } = &mut graph.analysis;
            match Self::step(&term, progress.effort, &mut progress.left, context) {
                Ok(step) => changed.extend(step.and_then(|step| take(graph, &term, step))),
                Err(error) => progress.error = Some(error),
            }
        }
        changed
    }
}
