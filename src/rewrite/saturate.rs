//! Growing a graph by the laws. Nodes and rounds bound the search, and the clock never does.

use rustc_hash::FxHashSet;

use super::graph::Graph;
use super::simplify::shortest_within;
use crate::algebra;
use crate::calculus::{self, tacit};
use crate::error::Result;
use crate::laws::{self, Allowance, Derivation, Procedure, Role, Rule, Step};
use crate::limits;
use crate::syntax::tokens;
use crate::term::{Head, Op, Term};

/// The largest term that is put into a graph.
pub(super) const MOST_TERM: usize = 600;

/// How much one search may do.
#[derive(Clone, Copy)]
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
fn is_used(rule: &Rule) -> bool {
    if rule.law.is_for_derivatives()
        || rule.from.as_name().is_some()
        || (rule.from.is_function() && !rule.law.in_every_part)
    {
        return false;
    }
    // Trains are made when a value is folded, which can share more than a law can. Parts stay written out.
    let closes = |op: &Op| op.is_train() || matches!(op, Op::Til | Op::Inverse);
    let is_left_open = matches!(tacit::function_in(&rule.to).head(), Head::Op(op) if closes(op));
    match rule.law.role {
        _ if !rule.backward => true,
        Role::Definition => rule.law.two_way && rule.to.size() < rule.from.size() && !is_left_open,
        _ => {
            rule.law.two_way
                && (rule.to.size() <= rule.from.size() || rule.law.topic.is_none() && !rule.from.children().is_empty())
        }
    }
}

/// Whether the rule only finds a tacit spelling, or a longer one for a bound dyad. A wide search has no room for those.
fn is_respelling(rule: &Rule) -> bool {
    let is_closing = rule.backward && (rule.law.role == Role::Definition || rule.law.topic == Some("rank"));
    let is_fusing = |name: &str| name.starts_with("elementwise-into") || name.ends_with("-fuse");
    let name = rule.law.name.as_str();
    !rule.from.is_function() && (is_closing || is_fusing(name) || matches!(name, "left-dyad" | "right-dyad"))
}

/// A graph, and what has been tried on it.
pub(super) struct Search {
    pub(super) graph: Graph,
    effort: Effort,
    left: Effort,
    tried: FxHashSet<(*const Rule, Term)>,
    seen: FxHashSet<Term>,
    /// The steps by laws for values only, unless they are being taken.
    held: Option<Vec<Derivation>>,
}

impl Search {
    /// Starts from the ends of these derivations, and from each form on the way that opening made longer.
    pub(super) fn new(seeds: &[&Derivation], effort: Effort, context: &laws::Context) -> Result<Self> {
        let mut graph = Graph::new(context);
        let mut shorter = Vec::new();
        for seed in seeds {
            graph.add(seed.end());
            if seed.len() <= MOST_TERM {
                let is_shorter = |form: &Term, opened: &Term| form.size() <= MOST_TERM && tokens(form) < tokens(opened);
                seed.remainders(&is_shorter, &mut shorter);
            }
        }
        for reason in shorter {
            graph.unite(reason)?;
        }
        graph.rebuild()?;
        let (tried, seen) = Default::default();
        Ok(Self { graph, effort, left: effort, tried, seen, held: Some(Vec::new()) })
    }

    /// From now on uses the laws for values only, and says whether any has matched.
    ///
    /// They may bring in a term that is not defined, so a chain from the graph is less likely to pass the checker.
    pub(super) fn use_every_law(&mut self) -> Result<bool> {
        self.left = self.effort;
        let mut changed = false;
        for reason in self.held.take().unwrap_or_default() {
            changed |= self.graph.unite(reason)?;
        }
        self.graph.rebuild().map(|()| changed)
    }

    /// Runs rounds until nothing changes or `is_done`, and says whether that came before the bound.
    pub(super) fn run(&mut self, is_done: &mut dyn FnMut(&mut Graph) -> bool) -> Result<bool> {
        let most = self.graph.size() + self.effort.nodes;
        for _ in 0..self.effort.rounds {
            if is_done(&mut self.graph) {
                return Ok(true);
            }
            let mut changed = false;
            for reason in self.round()? {
                if self.graph.size() > most {
                    self.graph.rebuild()?;
                    return Ok(false);
                }
                changed |= self.graph.unite(reason)?;
            }
            self.graph.rebuild()?;
            if !changed || self.left.visits == 0 {
                return Ok(self.left.visits > 0);
            }
        }
        Ok(false)
    }

    /// The steps that have not been tried, those that shorten first.
    fn round(&mut self) -> Result<Vec<Derivation>> {
        let context = self.graph.context().clone();
        let is_wide = context.library().is_wide();
        let is_wanted = |rule: &&Rule| is_used(rule) && !(is_wide && is_respelling(rule));
        let mut found = Vec::new();
        let mut push = |before: &Term, step: Step| {
            if step.after.size() <= MOST_TERM {
                let mut reason = Derivation::of(before);
                reason.step(step);
                found.push(reason);
            }
        };
        for (node, term) in self.graph.nodes() {
            limits::poll()?;
            if self.left.visits == 0 {
                break;
            }
            // Such as `1×⍵`, whose every consequence is one of `⍵` itself.
            if is_wide && self.graph.equals_a_child(&node) {
                continue;
            }
            for outline in self.graph.outlines(&node, &term) {
                for rule in context.library().rules_for(&outline).filter(is_wanted) {
                    for bindings in self.graph.matches(&rule.from, &node, &mut self.left.visits) {
                        let Some(before) = bindings.instantiate(&rule.from) else { continue };
                        if self.tried.insert((rule, before.clone()))
                            && let Some(step) = context.apply_bound(rule, bindings)
                        {
                            push(&before, step);
                        }
                    }
                }
                let is_spread = is_wide && calculus::is_scalar_application(&outline);
                let spread = is_spread.then(|| self.graph.in_scalars(&outline));
                for term in [outline].into_iter().chain(spread).filter(|term| !term.is_function()) {
                    if self.seen.insert(term.clone())
                        && let Some(step) = self.procedure(&term)?
                    {
                        push(&term, step);
                    }
                }
            }
        }
        if let Some(held) = &mut self.held {
            held.extend(found.extract_if(.., |reason| reason.laws().iter().any(|law| law.for_values_only)));
        }
        found.sort_by_key(|reason| reason.end().size() as isize - reason.start().size() as isize);
        Ok(found)
    }

    fn procedure(&mut self, term: &Term) -> Result<Option<Step>> {
        let context = self.graph.context();
        if let Some(folded) = laws::fold(term, context) {
            return Ok(Some(context.by(Procedure::Arithmetic, folded)));
        }
        if calculus::is_scalar_application(term) && self.left.algebra > 0 {
            self.left.algebra -= 1;
            let tidy = algebra::simplify(term, context, context.allowance() == Allowance::Nothing);
            let tidy = tidy.filter(|tidy| tidy.term != *term && tokens(&tidy.term) <= tokens(term) + 4);
            return Ok(tidy.and_then(|tidy| {
                Some(Step {
                    provisos: context.trust_rewriting(term, &tidy)?,
                    ..context.by(Procedure::Algebra, tidy.term)
                })
            }));
        }
        if calculus::has_cells_to_open(term, context) && self.left.cells > 0 {
            self.left.cells -= 1;
            let effort = self.effort.nested();
            return calculus::rewrite_cells(term, context, &mut |body, context| shortest_within(body, effort, context));
        }
        Ok(None)
    }
}
