//! Matching a law's side against an e-class.
//!
//! `laws::Bindings` matches one term, and has one answer. Here each subterm is a class with many members, so a match
//! is a search with many answers, and it needs a bound on its work. egg's own patterns have no such bound, and would
//! have to be compiled for each graph's table of heads.

use egg::Id;
use smallvec::SmallVec;

use super::graph::{Graph, Node};
use crate::laws::Bindings;
use crate::term::Term;

/// The most nodes that one pattern is tried on at one node. A class of zeros may have hundreds. Matches past it are lost.
const MOST_VISITS: usize = 2000;
/// The most matches of one pattern at one node.
const MOST_MATCHES: usize = 24;

/// The class that each variable of a pattern stands for, in the order in which they first occur.
pub(super) type Assignment<'a> = SmallVec<[(&'a Term, Id); 4]>;

/// The ways in which `pattern` matches `node`, and how many nodes were looked at.
pub(super) fn matches<'a>(
    graph: &Graph,
    pattern: &'a Term,
    node: &Node,
) -> (Vec<Assignment<'a>>, usize) {
    let (mut matcher, mut found) = (Matcher { graph, visits: 0 }, Vec::new());
    matcher.node(pattern, node, Assignment::new(), &mut found);
    (found, matcher.visits)
}

/// The bindings that give each variable its term, if each is of the variable's sort.
pub(super) fn bind<'a>(terms: impl IntoIterator<Item = (&'a Term, &'a Term)>) -> Option<Bindings> {
    let mut bindings = Bindings::default();
    terms
        .into_iter()
        .all(|(name, term)| bindings.extend(name, term))
        .then_some(bindings)
}

struct Matcher<'g> {
    graph: &'g Graph,
    visits: usize,
}

impl Matcher<'_> {
    fn node<'a>(
        &mut self,
        pattern: &'a Term,
        node: &Node,
        known: Assignment<'a>,
        found: &mut Vec<Assignment<'a>>,
    ) {
        if self.visits == MOST_VISITS {
            return;
        }
        self.visits += 1;
        if self.graph.analysis.heads[node.head] != *pattern.head() {
            return;
        }
        let mut partial = vec![known];
        for (pattern, &id) in pattern.children().iter().zip(&node.children) {
            for known in std::mem::take(&mut partial) {
                if partial.len() < MOST_MATCHES {
                    self.class(pattern, self.graph.find(id), known, &mut partial);
                }
            }
            partial.truncate(MOST_MATCHES);
        }
        found.append(&mut partial);
    }

    fn class<'a>(
        &mut self,
        pattern: &'a Term,
        id: Id,
        mut known: Assignment<'a>,
        found: &mut Vec<Assignment<'a>>,
    ) {
        let graph = self.graph;
        if pattern.as_name().is_none() {
            let alike = graph[id]
                .nodes
                .iter()
                .filter(|node| graph.analysis.heads[node.head] == *pattern.head());
            return alike.for_each(|node| self.node(pattern, node, known.clone(), found));
        }
        match known.iter().find(|(name, _)| *name == pattern) {
            Some(&(_, bound)) if bound != id => return,
            Some(_) => {}
            None => known.push((pattern, id)),
        }
        found.push(known);
    }
}
