//! Terms in an egg e-graph, with the derivation behind each union.

use egg::{Analysis, CostFunction, DidMerge, EGraph, Extractor, Id, Language, TreeExplanation};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::rewrites::Progress;
use crate::array::{Array, Prim, Shape};
use crate::calculus::is_scalar_application;
use crate::error::{Error, Result};
use crate::laws::{Context, Derivation};
use crate::sort::Sorted;
use crate::term::{Head, Sort, Term, View};

/// An e-node. Its head is a position in the graph's table of heads.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Node {
    pub(super) head: usize,
    pub(super) children: SmallVec<[Id; 3]>,
}

impl Language for Node {
    type Discriminant = usize;

    fn discriminant(&self) -> usize {
        self.head
    }

    fn matches(&self, other: &Self) -> bool {
        self.head == other.head
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

/// The analysis. Values are in one class if they are equal, and functions if all their parts are.
pub(super) struct Facts {
    pub(super) context: Context,
    pub(super) heads: Vec<Head>,
    /// The position of each head in `heads`.
    positions: FxHashMap<Head, usize>,
    /// Each term added, with an identifier that stands for exactly that term.
    ids: FxHashMap<Term, Id>,
    /// The reason for each union, by the number that egg's explanations give back.
    reasons: Vec<Derivation>,
    /// The state of saturation. It is kept here because the graph is all that egg hands to a rewrite.
    pub(super) progress: Progress,
    /// Whether two different constants or shapes have met in one class.
    clashed: bool,
}

/// What is known of a class.
#[derive(Debug)]
pub(super) struct ClassFacts {
    /// Its smallest term. Conditions are established on this, so a checker can establish them again.
    pub(super) term: Term,
    shape: Option<Shape>,
    constant: Option<Array>,
}

pub(super) type Graph = EGraph<Node, Facts>;

impl Facts {
    pub(super) fn new(context: &Context) -> Self {
        let (heads, positions, ids, reasons, progress) = Default::default();
        Self {
            context: context.clone(),
            heads,
            positions,
            ids,
            reasons,
            progress,
            clashed: false,
        }
    }
}

impl Analysis<Node> for Facts {
    type Data = ClassFacts;

    fn make(graph: &mut EGraph<Node, Self>, node: &Node, _: Id) -> ClassFacts {
        let term = term_of(graph, node);
        let shape = (term.sort() == Sort::Array)
            .then(|| graph.analysis.context.form(&term).shape())
            .flatten();
        let constant = term.as_const().filter(|array| !array.is_empty()).cloned();
        ClassFacts {
            term,
            shape,
            constant,
        }
    }

    fn merge(&mut self, own: &mut ClassFacts, other: ClassFacts) -> DidMerge {
        fn differ<T: PartialEq>(left: &Option<T>, right: &Option<T>) -> bool {
            matches!((left, right), (Some(left), Some(right)) if left != right)
        }
        self.clashed |= differ(&own.shape, &other.shape) || differ(&own.constant, &other.constant);
        let (is_smaller, is_other) = (other.term.size() < own.term.size(), other.term != own.term);
        if is_smaller {
            own.term = other.term;
        }
        own.shape = own.shape.take().or(other.shape);
        own.constant = own.constant.take().or(other.constant);
        DidMerge(is_smaller, is_other && !is_smaller)
    }
}

/// The node over the smallest term of each child.
fn term_of(graph: &Graph, node: &Node) -> Term {
    Term::new(
        graph.analysis.heads[node.head].clone(),
        node.children
            .iter()
            .map(|&child| graph[child].data.term.clone()),
    )
}

/// Whether the term is a scalar dyad between shapes that cannot be paired.
fn is_misshapen(term: &Term, context: &Context) -> bool {
    let View::Dyad(left, f, right) = term.view() else {
        return false;
    };
    let shape = |side: &Term| {
        context
            .form(side)
            .shape()
            .filter(|shape| shape.iter().any(|&length| length != 1))
    };
    f.as_prim().is_some_and(Prim::is_scalar_dyad)
        && shape(left)
            .zip(shape(right))
            .is_some_and(|(left, right)| left != right)
}

pub(super) fn add(graph: &mut Graph, term: &Term) -> Id {
    if let Some(&id) = graph.analysis.ids.get(term) {
        return id;
    }
    let children = term
        .children()
        .iter()
        .map(|child| add(graph, child))
        .collect();
    let Facts {
        heads, positions, ..
    } = &mut graph.analysis;
    let head = *positions.entry(term.head().clone()).or_insert_with(|| {
        heads.push(term.head().clone());
        heads.len() - 1
    });
    let id = graph.add_uncanonical(Node { head, children });
    graph.analysis.ids.insert(term.clone(), id);
    id
}

pub(super) fn are_equal(graph: &mut Graph, left: &Term, right: &Term) -> bool {
    let (left, right) = (add(graph, left), add(graph, right));
    graph.find(left) == graph.find(right)
}

/// Merges the two ends of `reason`, and says whether they were apart.
pub(super) fn unite(graph: &mut Graph, reason: Derivation) -> Result<bool> {
    if are_equal(graph, reason.start(), reason.end()) {
        return Ok(false);
    }
    let (from, to) = (add(graph, reason.start()), add(graph, reason.end()));
    graph.union_trusted(from, to, graph.analysis.reasons.len().to_string());
    graph.analysis.reasons.push(reason);
    check_consistent(graph).map(|()| true)
}

/// Restores congruence after a round of unions.
pub(super) fn rebuild(graph: &mut Graph) -> Result<()> {
    restore_congruence(graph);
    check_consistent(graph)
}

fn restore_congruence(graph: &mut Graph) {
    crate::host::untimed(|| graph.rebuild());
}

/// Fails if two different constants or shapes have merged, and names the laws that joined them.
fn check_consistent(graph: &mut Graph) -> Result<()> {
    if !graph.analysis.clashed {
        return Ok(());
    }
    restore_congruence(graph);
    let mut terms: Vec<(&Term, Id)> = graph
        .analysis
        .ids
        .iter()
        .map(|(term, &id)| (term, id))
        .collect();
    terms.retain(|(term, _)| term.sort() == Sort::Array);
    terms.order_by_key(|&(_, id)| id);
    // A term that has no value may be given any shape.
    let count = terms.len();
    terms.retain(|(term, _)| {
        !term
            .subterms()
            .any(|part| is_misshapen(part, &graph.analysis.context))
    });
    let shape = |term: &Term| graph.analysis.context.form(term).shape();
    let clash = |left: &Term, right: &Term| {
        left.as_const()
            .zip(right.as_const())
            .is_some_and(|(left, right)| left != right && !left.is_empty())
            || shape(left)
                .zip(shape(right))
                .is_some_and(|(left, right)| left != right)
    };
    let pair = terms.iter().enumerate().find_map(|(index, &(left, id))| {
        let mut same = terms[..index]
            .iter()
            .filter(|&&(_, other)| graph.find(other) == graph.find(id));
        same.find(|(right, _)| clash(left, right))
            .map(|&(right, _)| (right.clone(), left.clone()))
    });
    if pair.is_none() && terms.len() < count {
        graph.analysis.clashed = false;
        return Ok(());
    }
    let explained = pair.and_then(|(left, right)| explain(graph, &left, &right));
    let suspects = explained
        .as_ref()
        .map_or(&graph.analysis.reasons[..], std::slice::from_ref);
    let mut laws: Vec<String> = suspects
        .iter()
        .flat_map(Derivation::laws)
        .map(|law| law.name.clone())
        .collect();
    laws.order();
    laws.dedup();
    let what = explained
        .as_ref()
        .map_or("two different constants or shapes".into(), |chain| {
            format!("{} and {}, which differ,", chain.start(), chain.end())
        });
    let error = Error::law(format!("{what} were made equal by {}", laws.join(", ")));
    Err(error.with_help(
        "one of these laws or an assumption is false, or the question has no value at all",
    ))
}

/// Each node, with its class and with itself over the smallest term of each child.
pub(super) fn nodes(graph: &Graph) -> Vec<(Id, Node, Term)> {
    let nodes = graph
        .classes()
        .flat_map(|class| class.nodes.iter().map(|node| (class.id, node)));
    nodes
        .map(|(class, node)| (class, node.clone(), term_of(graph, node)))
        .collect()
}

pub(super) fn equals_a_child(graph: &Graph, node: &Node) -> bool {
    let class = graph.lookup(node.clone());
    node.children
        .iter()
        .any(|&child| Some(graph.find(child)) == class)
}

/// The terms of the class of `term`, one for each node.
pub(super) fn members(graph: &mut Graph, term: &Term) -> Vec<Term> {
    let id = add(graph, term);
    graph[id]
        .nodes
        .iter()
        .map(|node| term_of(graph, node))
        .collect()
}

/// `term` with each of its parts that equals a scalar expression written as that, so that algebra sees through it.
pub(super) fn in_scalars(graph: &mut Graph, term: &Term) -> Term {
    let id = add(graph, term);
    let mut above = vec![graph.find(id)];
    term.map_children(|child| {
        let id = add(graph, child);
        spread(graph, graph.find(id), &mut above)
    })
}

/// `above` holds the classes on the way here, which would lead round in a circle.
fn spread(graph: &Graph, id: Id, above: &mut Vec<Id>) -> Term {
    /// How far down scalar functions are looked for.
    const DEEPEST: usize = 6;
    let smallest = &graph[id].data.term;
    if smallest.children().is_empty()
        || smallest.is_function()
        || above.len() > DEEPEST
        || above.contains(&id)
    {
        return smallest.clone();
    }
    above.push(id);
    let is_new = |node: &&Node| {
        node.children
            .iter()
            .all(|&child| !above.contains(&graph.find(child)))
    };
    let nodes = graph[id]
        .nodes
        .iter()
        .filter(is_new)
        .map(|node| (node, term_of(graph, node)));
    let spread = match nodes
        .filter(|(_, term)| is_scalar_application(term))
        .min_by_key(|(_, term)| term.size())
    {
        Some((node, term)) => term.with_children(
            node.children
                .iter()
                .map(|&child| spread(graph, graph.find(child), above)),
        ),
        None => smallest.clone(),
    };
    above.pop();
    spread
}

/// `term`, the term of `node`, with each form that its function has.
pub(super) fn outlines(graph: &Graph, node: &Node, term: &Term) -> Vec<Term> {
    let Some(index) = term
        .children()
        .iter()
        .position(Term::is_function)
        .filter(|_| !term.is_function())
    else {
        return vec![term.clone()];
    };
    let functions = &graph[node.children[index]].nodes;
    functions
        .iter()
        .map(|f| term.replace_at(&[index], term_of(graph, f)))
        .collect()
}

/// The term equal to `term` for which the sum of `cost` over its subterms is least.
/// `cost` is given each subterm, and is to answer for its outermost constructor alone.
pub(super) fn extract(graph: &mut Graph, term: &Term, cost: &dyn Fn(&Term) -> f64) -> Term {
    struct Summed<'a>(&'a Graph, &'a dyn Fn(&Term) -> f64);
    impl CostFunction<Node> for Summed<'_> {
        type Cost = f64;

        fn cost<C: FnMut(Id) -> f64>(&mut self, node: &Node, mut costs: C) -> f64 {
            // Each node costs something, and more over dearer children, so no cycle is ever cheapest.
            let children: f64 = node.children.iter().map(|&child| costs(child)).sum();
            (self.1(&term_of(self.0, node)).max(1e-4) + children * (1.0 + 1e-12)).min(f64::MAX)
        }
    }
    fn build(extractor: &Extractor<'_, Summed<'_>, Node, Facts>, heads: &[Head], id: Id) -> Term {
        let node = extractor.find_best_node(id);
        Term::new(
            heads[node.head].clone(),
            node.children
                .iter()
                .map(|&child| build(extractor, heads, child)),
        )
    }
    let id = add(graph, term);
    build(
        &Extractor::new(graph, Summed(graph, cost)),
        &graph.analysis.heads,
        id,
    )
}

/// The steps from one term to another of its class.
pub(super) fn explain(graph: &mut Graph, from: &Term, to: &Term) -> Option<Derivation> {
    let (left, right) = (add(graph, from), add(graph, to));
    restore_congruence(graph);
    if graph.find(left) != graph.find(right) {
        return None;
    }
    let explanation = graph.explain_id_equivalence(left, right);
    let derivation = replay(graph, from, &explanation.explanation_trees, &mut 20_000)?;
    (derivation.end() == to).then(|| derivation.without_loops())
}

/// `fuel` bounds the work, since an explanation shares its parts and a derivation does not.
fn replay(
    graph: &Graph,
    start: &Term,
    explanation: &TreeExplanation<Node>,
    fuel: &mut usize,
) -> Option<Derivation> {
    let mut derivation = Derivation::of(start);
    for tree in explanation {
        *fuel = fuel.checked_sub(1)?;
        if let Some(number) = tree.forward_rule.or(tree.backward_rule) {
            let reason = graph
                .analysis
                .reasons
                .get(number.as_str().parse::<usize>().ok()?)?;
            let reason = if tree.forward_rule.is_some() {
                reason.clone()
            } else {
                reason.reversed()
            };
            (reason.start() == derivation.end()).then(|| derivation.then(reason))?;
        }
        for (index, inner) in tree.child_proofs.iter().enumerate() {
            let inner = replay(
                graph,
                &derivation.end().children().get(index)?.clone(),
                inner,
                fuel,
            )?;
            derivation.within(&[index], inner);
        }
    }
    Some(derivation)
}
