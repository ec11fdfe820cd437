//! Equality saturation, on egg's `Runner` and its backoff scheduler.
//!
//! Each reading of a law is one `Rewrite`, built when a node that it might match first appears. One more does the work
//! of the procedures. Nodes, rounds and the work of matching bound a run, and the clock never does.

use std::cell::Cell;
use std::time::Duration;

use egg::{
    Applier, BackoffScheduler, Id, PatternAst, Rewrite, Runner, SearchMatches, Searcher, StopReason, Subst, Symbol, Var,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{self, Facts, Graph, Node};
use super::matching::{bind, matches};
use super::simplify::shortest_within;
use crate::algebra;
use crate::calculus::{self, tacit};
use crate::error::{Error, Result};
use crate::laws::{self, Allowance, Context, Derivation, Procedure, Rule, Step, Use};
use crate::limits;
use crate::syntax::tokens;
use crate::term::{Head, Op, Term};

/// The largest term that is put into a graph.
pub(super) const MOST_TERM: usize = 600;

/// How much one search may do.
#[derive(Clone, Copy, Default)]
pub(super) struct Effort {
    nodes: usize,
    rounds: usize,
    /// The nodes that patterns are tried on.
    visits: usize,
    algebra: usize,
    /// Searches inside the cells of ranked functions.
    cells: usize,
}

impl Effort {
    pub(super) const FULL: Self = Self { nodes: 1200, rounds: 10, visits: 3_000_000, algebra: 60, cells: 12 };

    /// For a proof that the ordinary laws have failed.
    pub(super) const WIDE: Self = Self { nodes: 1000, rounds: 10, visits: 400_000, algebra: 150, cells: 12 };

    /// For a search that an evaluation waits on. It leaves scalar algebra alone, which would change rounding.
    pub(super) const QUICK: Self = Self { nodes: 300, rounds: 8, visits: 3_000_000, algebra: 0, cells: 0 };

    /// For another spelling of a value whose part was not found. Most such values have none, so it fails quickly.
    pub(super) const PARTS: Self = Self { nodes: 150, rounds: 4, visits: 100_000, algebra: 8, cells: 0 };

    /// The effort for a search within a search.
    pub(super) fn nested(self) -> Self {
        Self {
            nodes: self.nodes / 4,
            visits: self.visits / 4,
            algebra: self.algebra / 4,
            cells: self.cells / 2,
            ..self
        }
    }

    pub(super) fn has_cells(self) -> bool {
        self.cells > 0
    }
}

/// Whether the graph reads the law in this direction.
fn is_used(rule: &Rule, is_wide: bool) -> bool {
    let Rule { law, from, to, .. } = rule;
    if !law.is_general_purpose() || from.as_name().is_some() || (from.is_function() && !law.in_every_part) {
        return false;
    }
    // The second search for a proof has no room for steps that only find a tacit spelling.
    let has_no_room = is_wide && !from.is_function();
    if !rule.backward {
        return !(has_no_room && law.is(Use::FirstSearch));
    }
    let made = match tacit::function_in(to).head() {
        Head::Op(op) => Some(*op),
        _ => None,
    };
    if law.opens() {
        // Trains are made when a value is folded, which can share more than a law can. Parts stay written out.
        let is_left_open = made.is_some_and(|op| op.is_train() || matches!(op, Op::Til | Op::Inverse));
        return law.two_way && to.size() < from.size() && !is_left_open && !has_no_room;
    }
    let is_users = !law.is_built_in() && !from.children().is_empty();
    let is_tacit = law.is(Use::FirstSearch) || law.is(Use::Respell);
    law.two_way && (to.size() <= from.size() || is_users) && !(has_no_room && is_tacit)
}

/// What has been tried on a graph, and what the present round has to try.
#[derive(Default)]
pub(super) struct Progress {
    effort: Effort,
    /// What is left of the effort for procedures.
    left: Effort,
    visits: Cell<usize>,
    /// The size past which nothing more is added.
    most_nodes: usize,
    /// The rules that may match some node, in the order in which they were met, and the number of each.
    rules: Vec<Rule>,
    numbers: FxHashMap<*const Rule, usize>,
    /// By the number of a rule, the nodes at which it may match.
    candidates: Vec<Vec<(Id, Node)>>,
    /// The smallest term of each class as the round began. Every step of the round is about these.
    terms: FxHashMap<Id, Term>,
    /// The terms that the procedures have yet to see, and all that they have been given.
    unseen: Vec<Term>,
    seen: FxHashSet<Term>,
    tried: FxHashSet<(usize, Term)>,
    /// The steps by laws for values only, which wait until `takes_values_only`.
    held: Vec<Derivation>,
    takes_values_only: bool,
    /// Whether the round is ready to run.
    is_prepared: bool,
    /// An applier cannot fail, so its error waits here for the end of the round.
    error: Option<Error>,
}

/// A graph of the ends of these derivations, and of each form on the way that opening made longer.
pub(super) fn seeded(seeds: &[&Derivation], context: &Context) -> Result<Graph> {
    let mut graph = Graph::new(Facts::new(context)).with_explanations_enabled();
    let mut shorter = Vec::new();
    for seed in seeds {
        graph::add(&mut graph, seed.end());
        if seed.len() <= MOST_TERM {
            let is_shorter = |form: &Term, opened: &Term| form.size() <= MOST_TERM && tokens(form) < tokens(opened);
            seed.remainders(&is_shorter, &mut shorter);
        }
    }
    unite_all(&mut graph, shorter).map(|_| graph)
}

/// From now on uses the laws for values only, and says whether any has matched.
///
/// They may bring in a term that is not defined, so a chain from the graph is less likely to pass the checker.
pub(super) fn release_held(graph: &mut Graph) -> Result<bool> {
    graph.analysis.progress.takes_values_only = true;
    let held = std::mem::take(&mut graph.analysis.progress.held);
    unite_all(graph, held)
}

fn unite_all(graph: &mut Graph, reasons: Vec<Derivation>) -> Result<bool> {
    let changed = reasons.into_iter().try_fold(false, |changed, reason| Ok(graph::unite(graph, reason)? || changed))?;
    graph::rebuild(graph).map(|()| changed)
}

/// Why the hook stops the runner.
const MET: &str = "the goal is met";
const SPENT: &str = "the effort is spent";
const NEW_RULES: &str = "more rewrites are needed";

/// Runs rounds until nothing changes or the two terms of `goal` are equal, and says whether that came before a bound.
pub(super) fn saturate(mut graph: Graph, effort: Effort, goal: Option<[Term; 2]>) -> Result<(Graph, bool)> {
    let most_nodes = graph.total_number_of_nodes() + effort.nodes;
    let progress = &mut graph.analysis.progress;
    (progress.effort, progress.left, progress.most_nodes) = (effort, effort, most_nodes);
    progress.visits.set(effort.visits);
    let mut runner: Runner<Node, Facts> = Runner::new(Facts::new(&graph.analysis.context))
        .with_egraph(graph)
        .with_iter_limit(effort.rounds)
        .with_node_limit(usize::MAX)
        .with_time_limit(Duration::MAX)
        .with_scheduler(BackoffScheduler::default().with_ban_length(1))
        .with_hook(move |runner| begin_round(&mut runner.egraph, goal.as_ref()).map_err(String::from));
    let mut rewrites = Vec::new();
    loop {
        let rules = &runner.egraph.analysis.progress.rules;
        rewrites.extend((rewrites.len()..=rules.len()).filter_map(|number| rewrite(number.checked_sub(1), rules)));
        // The graph may fill up in the middle of a round, so the steps that shorten come first.
        rewrites.sort_by_key(|&(growth, _)| growth);
        runner = runner.run(rewrites.iter().map(|(_, rewrite)| rewrite));
        let is_complete = match runner.stop_reason.take() {
            Some(StopReason::Other(reason)) if reason == NEW_RULES => {
                runner.iterations.pop();
                continue;
            }
            Some(StopReason::Other(reason)) => reason == MET,
            Some(StopReason::Saturated) => !is_spent(&runner.egraph),
            _ => false,
        };
        let mut graph = runner.egraph;
        graph.analysis.progress.error.take().map_or(Ok(()), Err)?;
        return graph::rebuild(&mut graph).map(|()| (graph, is_complete));
    }
}

fn is_full(graph: &Graph) -> bool {
    graph.total_number_of_nodes() > graph.analysis.progress.most_nodes
}

fn is_spent(graph: &Graph) -> bool {
    let progress = &graph.analysis.progress;
    progress.left.nodes == 0 || progress.visits.get() == 0 || progress.error.is_some()
}

/// Finds what each rewrite is to be tried on. It fails with the reason for the runner to stop.
fn begin_round(graph: &mut Graph, goal: Option<&[Term; 2]>) -> std::result::Result<(), &'static str> {
    if std::mem::take(&mut graph.analysis.progress.is_prepared) {
        return Ok(());
    }
    if let Err(error) = limits::poll().and_then(|()| graph::rebuild(graph)) {
        graph.analysis.progress.error.get_or_insert(error);
    }
    if is_spent(graph) {
        return Err(SPENT);
    }
    if goal.is_some_and(|[left, right]| graph::are_equal(graph, left, right)) {
        return Err(MET);
    }
    let context = graph.analysis.context.clone();
    let (is_wide, known) = (context.library().is_wide(), graph.analysis.progress.rules.len());
    graph.analysis.progress.candidates.iter_mut().for_each(Vec::clear);
    for (class, node, term) in graph::nodes(graph) {
        // Such as `1×⍵`, whose every consequence is one of `⍵` itself.
        if is_wide && graph::equals_a_child(graph, &node) {
            continue;
        }
        for outline in graph::outlines(graph, &node, &term) {
            let is_spread = is_wide && calculus::is_scalar_application(&outline);
            let spread = is_spread.then(|| graph::in_scalars(graph, &outline));
            let Progress { rules, numbers, candidates, seen, unseen, .. } = &mut graph.analysis.progress;
            for rule in context.library().rules_for(&outline).filter(|rule| is_used(rule, is_wide)) {
                let number = *numbers.entry(rule).or_insert_with(|| {
                    rules.push(rule.clone());
                    candidates.push(Vec::new());
                    rules.len() - 1
                });
                if candidates[number].last().is_none_or(|(_, last)| *last != node) {
                    candidates[number].push((class, node.clone()));
                }
            }
            let values = [outline].into_iter().chain(spread).filter(|term| !term.is_function());
            unseen.extend(values.filter(|term| seen.insert(term.clone())));
        }
    }
    graph.analysis.progress.terms = graph.classes().map(|class| (class.id, class.data.term.clone())).collect();
    let progress = &mut graph.analysis.progress;
    progress.is_prepared = progress.rules.len() > known;
    if progress.is_prepared { Err(NEW_RULES) } else { Ok(()) }
}

/// The rewrite for the rule of this number, or without one for the procedures, and how much it adds to a term.
fn rewrite(number: Option<usize>, rules: &[Rule]) -> Option<(isize, Rewrite<Node, Facts>)> {
    let Some(number) = number else {
        return Some((isize::MIN, Rewrite::new("procedures", Procedures, Procedures).ok()?));
    };
    let Rule { from, to, .. } = &rules[number];
    let rewrite = Rewrite::new(format!("rule {number}"), ByRule(number), ByRule(number)).ok()?;
    Some((to.size() as isize - from.size() as isize, rewrite))
}

/// Unites the ends of a step, and gives the class if they were apart.
fn take(graph: &mut Graph, before: &Term, step: Step) -> Option<Id> {
    if step.after.size() > MOST_TERM {
        return None;
    }
    let reason = Derivation::by(before, step);
    if !graph.analysis.progress.takes_values_only && reason.laws().iter().any(|law| law.for_values_only) {
        graph.analysis.progress.held.push(reason);
        return None;
    }
    if is_full(graph) {
        graph.analysis.progress.left.nodes = 0;
        return None;
    }
    let united = graph::unite(graph, reason).map_err(|error| graph.analysis.progress.error = Some(error));
    united.ok()?.then(|| graph::add(graph, before))
}

fn has_stopped(graph: &Graph) -> bool {
    graph.analysis.progress.left.nodes == 0 || graph.analysis.progress.error.is_some()
}

/// Searches for, and applies, the rule of this number. Its variables are numbered as they first occur.
struct ByRule(usize);

impl ByRule {
    fn matches_at(&self, graph: &Graph, eclass: Id, node: &Node) -> Option<SearchMatches<'_, Node>> {
        let progress = &graph.analysis.progress;
        let left = progress.visits.get().checked_sub(1)?;
        let (found, visits) = matches(graph, &progress.rules[self.0].from, node);
        progress.visits.set((left + 1).saturating_sub(visits));
        let substitution = |assignment: &super::matching::Assignment<'_>| {
            let mut subst = Subst::default();
            (0..).zip(assignment).for_each(|(number, &(_, id))| _ = subst.insert(Var::from_u32(number), id));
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
    fn search_eclass_with_limit(&self, graph: &Graph, class: Id, limit: usize) -> Option<SearchMatches<'_, Node>> {
        let found = graph[class].nodes.iter().filter_map(|node| self.matches_at(graph, class, node));
        let substs: Vec<Subst> = found.flat_map(|found| found.substs).take(limit).collect();
        (!substs.is_empty()).then_some(SearchMatches { eclass: class, substs, ast: None })
    }

    fn search_with_limit(&self, graph: &Graph, limit: usize) -> Vec<SearchMatches<'_, Node>> {
        let candidates = graph.analysis.progress.candidates[self.0].iter();
        candidates.filter_map(|(class, node)| self.matches_at(graph, *class, node)).take(limit).collect()
    }

    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

impl Applier<Node, Facts> for ByRule {
    fn apply_one(&self, graph: &mut Graph, _: Id, subst: &Subst, _: Option<&PatternAst<Node>>, _: Symbol) -> Vec<Id> {
        let mut step = || {
            if has_stopped(graph) {
                return None;
            }
            let Facts { context, progress, .. } = &mut graph.analysis;
            let (rule, terms) = (&progress.rules[self.0], &progress.terms);
            let names = rule.from.names();
            let bindings = bind((0..).zip(&names).map(|(number, name)| (name, &terms[&subst[Var::from_u32(number)]])))?;
            let before = bindings.instantiate(&rule.from)?;
            let step =
                progress.tried.insert((self.0, before.clone())).then(|| context.apply_bound(rule, bindings))??;
            take(graph, &before, step)
        };
        Vec::from_iter(step())
    }
}

/// Arithmetic, algebra, and the search inside the cells of a ranked function.
struct Procedures;

impl Procedures {
    fn step(term: &Term, effort: Effort, left: &mut Effort, context: &Context) -> Result<Option<Step>> {
        limits::poll()?;
        if let Some(folded) = laws::fold(term, context) {
            return Ok(Some(context.by(Procedure::Arithmetic, folded)));
        }
        if calculus::is_scalar_application(term) && left.algebra > 0 {
            left.algebra -= 1;
            let tidy = algebra::simplify(term, context, context.allowance() == Allowance::Nothing);
            let tidy = tidy.filter(|tidy| tidy.term != *term && tokens(&tidy.term) <= tokens(term) + 4);
            return Ok(tidy.and_then(|tidy| {
                let provisos = context.trust_rewriting(term, &tidy)?;
                Some(Step { provisos, ..context.by(Procedure::Algebra, tidy.term) })
            }));
        }
        if calculus::has_cells_to_open(term, context) && left.cells > 0 {
            left.cells -= 1;
            let rewrite = &mut |body: &Term, context: &Context| shortest_within(body, effort.nested(), context);
            return calculus::rewrite_cells(term, context, rewrite);
        }
        Ok(None)
    }
}

impl Searcher<Node, Facts> for Procedures {
    fn search_eclass_with_limit(&self, _: &Graph, eclass: Id, _: usize) -> Option<SearchMatches<'_, Node>> {
        Some(SearchMatches { eclass, substs: vec![Subst::default()], ast: None })
    }

    /// One match stands for all the terms that are new in this round.
    fn search_with_limit(&self, graph: &Graph, limit: usize) -> Vec<SearchMatches<'_, Node>> {
        Vec::from_iter(graph.classes().next().and_then(|class| self.search_eclass_with_limit(graph, class.id, limit)))
    }

    fn vars(&self) -> Vec<Var> {
        Vec::new()
    }
}

impl Applier<Node, Facts> for Procedures {
    fn apply_one(&self, graph: &mut Graph, _: Id, _: &Subst, _: Option<&PatternAst<Node>>, _: Symbol) -> Vec<Id> {
        let mut changed = Vec::new();
        for term in std::mem::take(&mut graph.analysis.progress.unseen) {
            if has_stopped(graph) {
                break;
            }
            let Facts { context, progress, .. } = &mut graph.analysis;
            match Self::step(&term, progress.effort, &mut progress.left, context) {
                Ok(step) => changed.extend(step.and_then(|step| take(graph, &term, step))),
                Err(error) => progress.error = Some(error),
            }
        }
        changed
    }
}
