//! Equality saturation, on egg's `Runner` and its backoff scheduler.
//!
//! Each reading of a law is one `Rewrite`, built when a node that it might match first appears. One more does the work
//! of the procedures. Nodes, rounds and the work of matching bound a run, and the clock never does.

use std::time::Duration;

use egg::{BackoffScheduler, Runner, StopReason};

use super::effort::{Effort, MOST_TERM};
use super::graph::{self, Facts, Graph, Node};
use super::rewrites::{Progress, rewrite};
use crate::calculus::{self, tacit};
use crate::error::Result;
use crate::laws::{Context, Derivation, Glyphs, Key, Rule, Use};
use crate::limits;
use crate::sort::Sorted;
use crate::syntax::tokens;
use crate::term::{Head, Op, Term};

/// Whether the graph reads the law in this direction.
fn is_used(rule: &Rule, is_wide: bool) -> bool {
    let Rule { law, from, to, .. } = rule;
    if !law.is_general_purpose()
        || from.as_name().is_some()
        || (from.is_function() && !law.in_every_part)
    {
        return false;
    }
    // The last search for a proof has no room for steps that only find a tacit spelling.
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
        let is_left_open =
            made.is_some_and(|op| op.is_train() || matches!(op, Op::Til | Op::Inverse));
        return law.two_way && to.size() < from.size() && !is_left_open && !has_no_room;
    }
    let is_users = !law.is_built_in() && !from.children().is_empty();
    let is_tacit = law.is(Use::FirstSearch) || law.is(Use::Respell);
    law.two_way && (to.size() <= from.size() || is_users) && !(has_no_room && is_tacit)
}

/// A graph of the ends of these derivations, and of each form on the way that opening made longer.
pub(super) fn seeded(seeds: &[&Derivation], context: &Context) -> Result<Graph> {
    let mut graph = Graph::new(Facts::new(context)).with_explanations_enabled();
    let mut shorter = Vec::new();
    for seed in seeds {
        graph::add(&mut graph, seed.end());
        if seed.len() <= MOST_TERM {
            let is_shorter = |form: &Term, opened: &Term| {
                form.size() <= MOST_TERM && tokens(form) < tokens(opened)
            };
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
    let changed = reasons.into_iter().try_fold(false, |changed, reason| {
        Ok(graph::unite(graph, reason)? || changed)
    })?;
    graph::rebuild(graph).map(|()| changed)
}

/// Why the hook stops the runner.
const MET: &str = "the goal is met";
const SPENT: &str = "the effort is spent";
const NEW_RULES: &str = "more rewrites are needed";

/// Runs rounds until nothing changes or the two terms of `goal` are equal, and says whether that came before a bound.
pub(super) fn saturate(
    mut graph: Graph,
    effort: Effort,
    goal: Option<[Term; 2]>,
) -> Result<(Graph, bool)> {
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
        .with_hook(move |runner| {
            begin_round(&mut runner.egraph, goal.as_ref()).map_err(String::from)
        });
    let mut rewrites = Vec::new();
    loop {
        let progress = &runner.egraph.analysis.progress;
        rewrites.extend(
            (rewrites.len()..=progress.rules.len())
                .filter_map(|number| rewrite(number.checked_sub(1), progress)),
        );
        // The graph may fill up in the middle of a round, so the steps that shorten come first.
        rewrites.order_by_key(|&(turn, _)| turn);
        runner = crate::host::untimed(|| runner.run(rewrites.iter().map(|(_, rewrite)| rewrite)));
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

fn is_spent(graph: &Graph) -> bool {
    let progress = &graph.analysis.progress;
    progress.left.nodes == 0 || progress.visits.get() == 0 || progress.error.is_some()
}

/// Finds what each rewrite is to be tried on. It fails with the reason for the runner to stop.
fn begin_round(
    graph: &mut Graph,
    goal: Option<&[Term; 2]>,
) -> std::result::Result<(), &'static str> {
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
    let (is_wide, known) = (
        context.library().is_wide(),
        graph.analysis.progress.rules.len(),
    );
    graph
        .analysis
        .progress
        .candidates
        .iter_mut()
        .for_each(Vec::clear);
    let glyphs = Glyphs::of_heads(&graph.analysis.heads);
    for (class, node, term) in graph::nodes(graph) {
        // Such as `1×⍵`, whose every consequence is one of `⍵` itself.
        if is_wide && graph::equals_a_child(graph, &node) {
            continue;
        }
        for outline in graph::outlines(graph, &node, &term) {
            let is_spread = is_wide && calculus::is_scalar_application(&outline);
            let spread = is_spread.then(|| graph::in_scalars(graph, &outline));
            let Progress {
                rules,
                numbers,
                keys,
                candidates,
                seen,
                unseen,
                ..
            } = &mut graph.analysis.progress;
            for key in Key::sought(&outline) {
                let met = keys.len();
                keys.entry(key).or_insert(met);
            }
            for rule in context
                .library()
                .rules_among(&outline, glyphs)
                .filter(|rule| is_used(rule, is_wide))
            {
                let number = *numbers.entry(rule.turn).or_insert_with(|| {
                    rules.push(rule.clone());
                    candidates.push(Vec::new());
                    rules.len() - 1
                });
                if candidates[number]
                    .last()
                    .is_none_or(|(_, last)| *last != node)
                {
                    candidates[number].push((class, node.clone()));
                }
            }
            let values = [outline]
                .into_iter()
                .chain(spread)
                .filter(|term| !term.is_function());
            unseen.extend(values.filter(|term| seen.insert(term.clone())));
        }
    }
    graph.analysis.progress.terms = graph
        .classes()
        .map(|class| (class.id, class.data.term.clone()))
        .collect();
    let progress = &mut graph.analysis.progress;
    progress.is_prepared = progress.rules.len() > known;
    if progress.is_prepared {
        Err(NEW_RULES)
    } else {
        Ok(())
    }
}
