//! The other spellings of a value, for deriving a part that no law gives for the spelling at hand.

use super::effort::{Effort, MOST_TERM};
use super::graph::{self, Graph};
use super::matching::{bind, matches};
use super::saturate::{saturate, seeded};
use super::simplify::words;
use crate::check::{Chain, check};
use crate::error::{ErrorKind, Result};
use crate::laws::{Allowance, Context, Derivation};
use crate::sort::Sorted;
use crate::term::Term;

/// The most members that are offered. The longer ones are lost.
const MOST_MEMBERS: usize = 24;

/// The e-class of a value, saturated without provisos.
pub(crate) struct EClass {
    value: Term,
    graph: Graph,
}

impl EClass {
    pub(crate) fn of(value: &Term, context: &Context) -> Result<Self> {
        let alone = || {
            seeded(
                &[&Derivation::of(value)],
                &context.allowing(Allowance::Nothing),
            )
        };
        let graph =
            match (value.size() <= MOST_TERM).then(|| saturate(alone()?, Effort::PARTS, None)) {
                Some(Ok((graph, _))) => graph,
                // Two shapes clash only if the value is defined nowhere, and then it has no other spelling.
                Some(Err(error)) if error.kind() != ErrorKind::Law => return Err(error),
                _ => alone()?,
            };
        Ok(Self {
            value: value.clone(),
            graph,
        })
    }

    /// The shortest member, one for each outermost function, and each that is an instance of one of `patterns`.
    pub(crate) fn members(&mut self, patterns: &[Term]) -> Vec<Term> {
        let mut members = vec![graph::extract(&mut self.graph, &self.value, &words)];
        members.extend(graph::members(&mut self.graph, &self.value));
        let (class, graph) = (graph::add(&mut self.graph, &self.value), &self.graph);
        for (pattern, node) in patterns
            .iter()
            .flat_map(|own| graph[class].nodes.iter().map(move |node| (own, node)))
        {
            members.extend(
                matches(graph, pattern, node)
                    .0
                    .iter()
                    .filter_map(|assignment| {
                        bind(
                            assignment
                                .iter()
                                .map(|&(name, id)| (name, &graph[id].data.term)),
                        )?
                        .instantiate(pattern)
                    }),
            );
        }
        let mut seen = rustc_hash::FxHashSet::default();
        members.retain(|member| seen.insert(member.clone()));
        members.order_by_key(Term::size);
        members.truncate(MOST_MEMBERS);
        members
    }

    /// The steps from the value to a member, if the checker finds that they keep it defined.
    pub(crate) fn reaches(&mut self, member: &Term) -> Option<Derivation> {
        let derivation = graph::explain(&mut self.graph, &self.value, member)?;
        check(&Chain::of(&derivation), &self.graph.analysis.context)
            .ok()?
            .forward
            .then_some(derivation)
    }
}
