//! Terms in an egg e-graph, with the derivation behind each union.

use egg::{Analysis, CostFunction, DidMerge, EGraph, Extractor, Id, Language, TreeExplanation};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::array::{Array, Prim, Shape};
use crate::calculus::is_scalar_application;
use crate::error::{Error, Result};
use crate::laws::{Bindings, Context, Derivation};
use crate::term::{Head, Sort, Term, View};

/// An e-node. Its head is a position in the graph's table of heads.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Node {
    head: usize,
    children: SmallVec<[Id; 3]>,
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
struct Facts {
    context: Context,
    heads: Vec<Head>,
    /// Whether two different constants or shapes have met in one class.
    clashed: bool,
}

/// What is known of a class.
#[derive(Debug)]
struct ClassFacts {
    /// Its smallest term. Conditions are established on this, so a checker can establish them again.
    term: Term,
    shape: Option<Shape>,
    constant: Option<Array>,
}

impl Analysis<Node> for Facts {
    type Data = ClassFacts;

    fn make(graph: &mut EGraph<Node, Self>, node: &Node, _: Id) -> ClassFacts {
        let term = term_of(graph, node);
        let shape = (term.sort() == Sort::Array).then(|| graph.analysis.context.form(&term).shape).flatten();
        let constant = term.as_const().filter(|array| !array.is_empty()).cloned();
        ClassFacts { term, shape, constant }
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
fn term_of(graph: &EGraph<Node, Facts>, node: &Node) -> Term {
    Term::new(
        graph.analysis.heads[node.head].clone(),
        node.children.iter().map(|&child| graph[child].data.term.clone()),
    )
}

/// Whether the term is a scalar dyad between shapes that cannot be paired.
fn is_misshapen(term: &Term, context: &Context) -> bool {
    let View::Dyad(left, f, right) = term.view() else { return false };
    let shape = |side: &Term| context.form(side).shape.filter(|shape| shape.iter().any(|&length| length != 1));
    f.as_prim().is_some_and(Prim::is_scalar_dyad)
        && shape(left).zip(shape(right)).is_some_and(|(left, right)| left != right)
}

/// The class that each variable of a pattern stands for.
type Assignment<'a> = SmallVec<[(&'a Term, Id); 4]>;

pub(super) struct Graph {
    graph: EGraph<Node, Facts>,
    heads: FxHashMap<Head, usize>,
    /// Each term added, with an identifier that stands for exactly that term.
    ids: FxHashMap<Term, Id>,
    /// The reason for each union, by the number that egg's explanations give back.
    reasons: Vec<Derivation>,
}

impl Graph {
    pub(super) fn new(context: &Context) -> Self {
        let facts = Facts { context: context.clone(), heads: Vec::new(), clashed: false };
        let graph = EGraph::new(facts).with_explanations_enabled();
        Self { graph, heads: FxHashMap::default(), ids: FxHashMap::default(), reasons: Vec::new() }
    }

    pub(super) fn context(&self) -> &Context {
        &self.graph.analysis.context
    }

    pub(super) fn size(&self) -> usize {
        self.graph.total_number_of_nodes()
    }

    pub(super) fn add(&mut self, term: &Term) -> Id {
        if let Some(&id) = self.ids.get(term) {
            return id;
        }
        let children = term.children().iter().map(|child| self.add(child)).collect();
        let head = *self.heads.entry(term.head().clone()).or_insert_with(|| {
            self.graph.analysis.heads.push(term.head().clone());
            self.graph.analysis.heads.len() - 1
        });
        let id = self.graph.add_uncanonical(Node { head, children });
        self.ids.insert(term.clone(), id);
        id
    }

    pub(super) fn are_equal(&mut self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.add(left), self.add(right));
        self.graph.find(left) == self.graph.find(right)
    }

    /// Merges the two ends of `reason`, and says whether they were apart.
    pub(super) fn unite(&mut self, reason: Derivation) -> Result<bool> {
        if self.are_equal(reason.start(), reason.end()) {
            return Ok(false);
        }
        let (from, to) = (self.add(reason.start()), self.add(reason.end()));
        self.graph.union_trusted(from, to, self.reasons.len().to_string());
        self.reasons.push(reason);
        self.check_consistent().map(|()| true)
    }

    /// Restores congruence after a round of unions.
    pub(super) fn rebuild(&mut self) -> Result<()> {
        self.graph.rebuild();
        self.check_consistent()
    }

    /// Fails if two different constants or shapes have merged, and names the laws that joined them.
    fn check_consistent(&mut self) -> Result<()> {
        if !self.graph.analysis.clashed {
            return Ok(());
        }
        self.graph.rebuild();
        let mut terms: Vec<(&Term, Id)> = self.ids.iter().map(|(term, &id)| (term, id)).collect();
        terms.retain(|(term, _)| term.sort() == Sort::Array);
        terms.sort_by_key(|&(_, id)| id);
        // A term that has no value may be given any shape.
        let count = terms.len();
        terms.retain(|(term, _)| !term.subterms().any(|part| is_misshapen(part, self.context())));
        let shape = |term: &Term| self.context().form(term).shape;
        let clash = |left: &Term, right: &Term| {
            left.as_const().zip(right.as_const()).is_some_and(|(left, right)| left != right && !left.is_empty())
                || shape(left).zip(shape(right)).is_some_and(|(left, right)| left != right)
        };
        let pair = terms.iter().enumerate().find_map(|(index, &(left, id))| {
            let mut same = terms[..index].iter().filter(|&&(_, other)| self.graph.find(other) == self.graph.find(id));
            same.find(|(right, _)| clash(left, right)).map(|&(right, _)| (right.clone(), left.clone()))
        });
        if pair.is_none() && terms.len() < count {
            self.graph.analysis.clashed = false;
            return Ok(());
        }
        let explained = pair.and_then(|(left, right)| self.explain(&left, &right));
        let suspects = explained.as_ref().map_or(&self.reasons[..], std::slice::from_ref);
        let mut laws: Vec<String> = suspects.iter().flat_map(Derivation::laws).map(|law| law.name.clone()).collect();
        laws.sort();
        laws.dedup();
        let what = explained.as_ref().map_or("two different constants or shapes".into(), |chain| {
            format!("{} and {}, which differ,", chain.start(), chain.end())
        });
        let error = Error::law(format!("{what} were made equal by {}", laws.join(", ")));
        Err(error.with_help("one of these laws or an assumption is false, or the question has no value at all"))
    }

    /// Each node, with itself over the smallest term of each child.
    pub(super) fn nodes(&self) -> Vec<(Node, Term)> {
        let nodes = self.graph.classes().flat_map(|class| &class.nodes);
        nodes.map(|node| (node.clone(), term_of(&self.graph, node))).collect()
    }

    pub(super) fn equals_a_child(&self, node: &Node) -> bool {
        let class = self.graph.lookup(node.clone());
        node.children.iter().any(|&child| Some(self.graph.find(child)) == class)
    }

    /// The terms of the class of `term`, one for each node.
    pub(super) fn variants(&mut self, term: &Term) -> Vec<Term> {
        let id = self.add(term);
        self.graph[id].nodes.iter().map(|node| term_of(&self.graph, node)).collect()
    }

    /// `term` with each of its parts that equals a scalar expression written as that, so that algebra sees through it.
    pub(super) fn in_scalars(&mut self, term: &Term) -> Term {
        let id = self.add(term);
        let mut above = vec![self.graph.find(id)];
        term.map_children(|child| {
            let id = self.add(child);
            self.spread(self.graph.find(id), &mut above)
        })
    }

    /// `above` holds the classes on the way here, which would lead round in a circle.
    fn spread(&self, id: Id, above: &mut Vec<Id>) -> Term {
        /// How far down scalar functions are looked for.
        const DEEPEST: usize = 6;
        let smallest = &self.graph[id].data.term;
        if smallest.children().is_empty() || smallest.is_function() || above.len() > DEEPEST || above.contains(&id) {
            return smallest.clone();
        }
        above.push(id);
        let is_new = |node: &&Node| node.children.iter().all(|&child| !above.contains(&self.graph.find(child)));
        let nodes = self.graph[id].nodes.iter().filter(is_new).map(|node| (node, term_of(&self.graph, node)));
        let spread = match nodes.filter(|(_, term)| is_scalar_application(term)).min_by_key(|(_, term)| term.size()) {
            Some((node, term)) => {
                term.with_children(node.children.iter().map(|&child| self.spread(self.graph.find(child), above)))
            }
            None => smallest.clone(),
        };
        above.pop();
        spread
    }

    /// `term`, the term of `node`, with each form that its function has.
    pub(super) fn outlines(&self, node: &Node, term: &Term) -> Vec<Term> {
        let Some(index) = term.children().iter().position(Term::is_function).filter(|_| !term.is_function()) else {
            return vec![term.clone()];
        };
        let functions = &self.graph[node.children[index]].nodes;
        functions.iter().map(|f| term.replace_at(&[index], term_of(&self.graph, f))).collect()
    }

    /// The ways in which `pattern` matches `node`, with the smallest term of a class for each variable.
    /// Each node that is looked at takes one from `visits`.
    pub(super) fn matches(&self, pattern: &Term, node: &Node, visits: &mut usize) -> Vec<Bindings> {
        /// The most nodes that one pattern is tried on at one node. A class of zeros may have hundreds.
        const MOST_VISITS: usize = 2000;
        let bind = |assignment: Assignment<'_>| {
            let mut bindings = Bindings::default();
            assignment.iter().all(|&(name, id)| bindings.extend(name, &self.graph[id].data.term)).then_some(bindings)
        };
        let (mut found, mut left) = (Vec::new(), MOST_VISITS);
        self.match_node(pattern, node, Assignment::new(), &mut left, &mut found);
        *visits = visits.saturating_sub(MOST_VISITS - left);
        found.into_iter().filter_map(bind).collect()
    }

    fn match_node<'a>(
        &self,
        pattern: &'a Term,
        node: &Node,
        known: Assignment<'a>,
        visits: &mut usize,
        found: &mut Vec<Assignment<'a>>,
    ) {
        /// The most matches of one pattern at one node.
        const MOST: usize = 24;
        let Some(left) = visits.checked_sub(1) else { return };
        *visits = left;
        if self.graph.analysis.heads[node.head] != *pattern.head() {
            return;
        }
        let mut partial = vec![known];
        for (pattern, &id) in pattern.children().iter().zip(&node.children) {
            for known in std::mem::take(&mut partial) {
                if partial.len() < MOST {
                    self.match_class(pattern, self.graph.find(id), known, visits, &mut partial);
                }
            }
            partial.truncate(MOST);
        }
        found.append(&mut partial);
    }

    fn match_class<'a>(
        &self,
        pattern: &'a Term,
        id: Id,
        mut known: Assignment<'a>,
        visits: &mut usize,
        found: &mut Vec<Assignment<'a>>,
    ) {
        if pattern.as_name().is_none() {
            let alike =
                self.graph[id].nodes.iter().filter(|node| self.graph.analysis.heads[node.head] == *pattern.head());
            return alike.for_each(|node| self.match_node(pattern, node, known.clone(), visits, found));
        }
        match known.iter().find(|(name, _)| *name == pattern) {
            Some(&(_, bound)) if bound != id => return,
            Some(_) => {}
            None => known.push((pattern, id)),
        }
        found.push(known);
    }

    /// The term equal to `term` for which the sum of `cost` over its subterms is least.
    /// `cost` is given each subterm, and is to answer for its outermost constructor alone.
    pub(super) fn extract(&mut self, term: &Term, cost: &dyn Fn(&Term) -> f64) -> Term {
        struct Summed<'a>(&'a EGraph<Node, Facts>, &'a dyn Fn(&Term) -> f64);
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
            Term::new(heads[node.head].clone(), node.children.iter().map(|&child| build(extractor, heads, child)))
        }
        let id = self.add(term);
        build(&Extractor::new(&self.graph, Summed(&self.graph, cost)), &self.graph.analysis.heads, id)
    }

    /// The steps from one term to another of its class.
    pub(super) fn explain(&mut self, from: &Term, to: &Term) -> Option<Derivation> {
        let (left, right) = (self.add(from), self.add(to));
        self.graph.rebuild();
        if self.graph.find(left) != self.graph.find(right) {
            return None;
        }
        let explanation = self.graph.explain_id_equivalence(left, right);
        let derivation = self.replay(from, &explanation.explanation_trees, &mut 20_000)?;
        (derivation.end() == to).then(|| derivation.without_loops())
    }

    /// `fuel` bounds the work, since an explanation shares its parts and a derivation does not.
    fn replay(&self, start: &Term, explanation: &TreeExplanation<Node>, fuel: &mut usize) -> Option<Derivation> {
        let mut derivation = Derivation::of(start);
        for tree in explanation {
            *fuel = fuel.checked_sub(1)?;
            if let Some(number) = tree.forward_rule.or(tree.backward_rule) {
                let reason = self.reasons.get(number.as_str().parse::<usize>().ok()?)?;
                let reason = if tree.forward_rule.is_some() { reason.clone() } else { reason.reversed() };
                (reason.start() == derivation.end()).then(|| derivation.then(reason))?;
            }
            for (index, inner) in tree.child_proofs.iter().enumerate() {
                let inner = self.replay(&derivation.end().children().get(index)?.clone(), inner, fuel)?;
                derivation.within(&[index], inner);
            }
        }
        Some(derivation)
    }
}
