//! The derived parts, remembered, since trials ask for those of the same few functions again and again.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::array::Rank;
use crate::calculus::{self, Derived};
use crate::error::{ErrorKind, Result};
use crate::eval::Parts;
use crate::laws::Context;
use crate::limits;
use crate::term::Term;

/// What it costs, in polls, to derive a part that no definition gives outright. That is slow and polls little.
const SEARCH: u64 = 1000;

/// Marks the error for an inverse that solving did not find. Another spelling of the function might have one.
pub(super) const UNSOLVED: &str = "give the function an inverse with INVERSE";

const MOST_KEPT: usize = 20_000;

/// How many testers share one context.
const MOST_USES: usize = 2000;

#[derive(PartialEq, Eq, Hash)]
enum Part {
    Inverse,
    Identity,
    Derivative(Vec<i64>, Vec<usize>),
}

/// Each answer, with what it cost.
type Answers = FxHashMap<(Part, Term, i64), (Result<Term>, u64)>;

thread_local! {
    static ANSWERS: RefCell<Answers> = RefCell::default();
    static RANKS: RefCell<FxHashMap<Term, (Rank, u64)>> = RefCell::default();
    /// For each index origin.
    static FACTS: RefCell<[Option<(Context, usize)>; 2]> = RefCell::default();
}

pub(super) struct MemoisedParts;

/// The built-in laws and no assumptions, with the facts that earlier trials on this thread have worked out.
pub(super) fn facts(origin: i64) -> Context {
    FACTS.with_borrow_mut(|facts| {
        let slot = &mut facts[usize::from(origin != 0)];
        // What a context knows only grows, so it is replaced from time to time.
        let (context, uses) = (slot.take().filter(|&(_, uses)| uses < MOST_USES))
            .unwrap_or_else(|| (Context::new(&MemoisedParts).with_origin(origin), 0));
        *slot = Some((context.clone(), uses + 1));
        context
    })
}

/// Drops the facts of this thread, some of which may have been cut short.
pub(super) fn forget_facts() {
    FACTS.take();
}

/// Polls as often as the work did when it was first done, so that a search ends at the same trial either way.
fn pay(polls: u64) -> Result<()> {
    (0..polls).try_for_each(|_| limits::poll())
}

fn recall(key: (Part, Term, i64), derive: impl FnOnce() -> Result<Term>) -> Result<Term> {
    if let Some((answer, cost)) = ANSWERS.with_borrow(|answers| answers.get(&key).cloned()) {
        return pay(cost).and(answer);
    }
    let (answer, cost) = limits::metered(u64::MAX, derive);
    if limits::is_running()
        && answer
            .as_ref()
            .err()
            .is_none_or(|error| error.kind() == ErrorKind::Domain)
    {
        ANSWERS.with_borrow_mut(|answers| {
            if answers.len() == MOST_KEPT {
                answers.clear();
            }
            answers.insert(key, (answer.clone(), cost));
        });
    }
    answer
}

impl Parts for MemoisedParts {
    fn inverse(&self, f: &Term, origin: i64) -> Result<Term> {
        recall(
            (Part::Inverse, f.clone(), origin),
            || match calculus::context().with_origin(origin).inverse_part(f) {
                Some(part) => pay(SEARCH / 40).map(|()| part),
                None if f.as_prim().is_some() => Derived.inverse(f, origin),
                None => pay(SEARCH)
                    .and_then(|()| Derived.inverse(f, origin))
                    .map_err(|error| error.with_help(UNSOLVED)),
            },
        )
    }

    fn inverse_rank(&self, f: &Term) -> Rank {
        if let Some((rank, cost)) = RANKS.with_borrow(|ranks| ranks.get(f).copied()) {
            return pay(cost).map_or(Rank::INFINITE, |()| rank);
        }
        let (rank, cost) = limits::metered(u64::MAX, || Derived.inverse_rank(f));
        if limits::is_running() && RANKS.with_borrow(FxHashMap::len) < MOST_KEPT {
            RANKS.with_borrow_mut(|ranks| ranks.insert(f.clone(), (rank, cost)));
        }
        rank
    }

    fn identity(&self, f: &Term, origin: i64) -> Result<Term> {
        recall((Part::Identity, f.clone(), origin), || {
            pay(SEARCH).and_then(|()| Derived.identity(f, origin))
        })
    }

    fn derivative(&self, f: &Term, orders: &[i64], cell: &[usize], origin: i64) -> Result<Term> {
        let key = (
            Part::Derivative(orders.into(), cell.into()),
            f.clone(),
            origin,
        );
        recall(key, || {
            pay(SEARCH * 4).and_then(|()| Derived.derivative(f, orders, cell, origin))
        })
    }
}
