//! Sets of ranks of the arguments that a proviso can state.

use std::ops::RangeInclusive;

use super::axes::{ALL, Cases, RANKS, cases};
use super::train;
use crate::array::Prim;
use crate::error::{Error, ErrorKind, Result};
use crate::sort::Sorted;
use crate::term::Term;

const TOP: u8 = RANKS - 1;

/// Bounds on the ranks of `⍺` and `⍵`.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    left: RangeInclusive<u8>,
    right: RangeInclusive<u8>,
    /// Whether the two ranks are also equal.
    level: bool,
}

impl Region {
    /// The cases in which `⍵` has this rank.
    pub(crate) fn of_rank(rank: u8) -> Cases {
        cases(|_, right| right == rank)
    }

    /// The cases that a test allows, if it compares the rank of an argument with a number, and otherwise all.
    pub(crate) fn of_test(test: &Term) -> Cases {
        let Some((Some(x), relation, y)) = train::parts(test) else {
            return ALL;
        };
        if relation.as_prim() == Some(Prim::And) {
            return Self::of_test(x) & Self::of_test(y);
        }
        let forms = [Term::alpha(), Term::omega()].map(|argument| {
            [Prim::Rho, Prim::Tally]
                .map(|count| Term::monad(count, Term::monad(Prim::Rho, argument.clone())))
        });
        let side = |term: &Term, ranks: [u8; 2]| {
            train::integer(term).or_else(|| {
                forms
                    .iter()
                    .position(|forms| forms.contains(term))
                    .map(|side| ranks[side].into())
            })
        };
        cases(|left, right| {
            match (
                side(x, [left, right]),
                relation.as_prim(),
                side(y, [left, right]),
            ) {
                (Some(x), Some(Prim::Equal), Some(y)) => x == y,
                (Some(x), Some(Prim::Less), Some(y)) => x < y,
                (Some(x), Some(Prim::AtMost), Some(y)) => x <= y,
                (Some(x), Some(Prim::AtLeast), Some(y)) => x >= y,
                (Some(x), Some(Prim::Greater), Some(y)) => x > y,
                _ => true,
            }
        })
    }

    /// The smallest region that has all of these cases.
    pub(crate) fn around(all: Cases) -> Self {
        let range = |side: usize| {
            let has = |rank: &u8| all & cases(|left, right| [left, right][side] == *rank) != 0;
            (0..RANKS).find(has).unwrap_or(0)..=(0..RANKS).rfind(has).unwrap_or(TOP)
        };
        Self {
            left: range(0),
            right: range(1),
            level: false,
        }
    }

    pub(super) fn cases(&self) -> Cases {
        let rights: Cases = (2 << self.right.end()) - (1 << self.right.start());
        let row = |left: u8| {
            (if self.level {
                rights & 1 << left
            } else {
                rights
            }) << (left * RANKS)
        };
        self.left.clone().fold(0, |set, left| set | row(left))
    }

    /// The region that has the most of `good`, and of `possible` nothing else. The lower ranks count for more.
    pub(crate) fn within(good: Cases, possible: Cases) -> Option<Self> {
        let ranges =
            || (0..RANKS).flat_map(|least| (least..RANKS).rev().map(move |most| least..=most));
        let regions = ranges().flat_map(|left| ranges().map(move |right| (left.clone(), right)));
        let regions = regions.flat_map(|(left, right)| {
            [false, true].map(|level| Self {
                left: left.clone(),
                right: right.clone(),
                level,
            })
        });
        let common = cases(|left, right| left <= 2 && (1..=2).contains(&right));
        let scored = regions
            .map(|region| (region.cases() & possible, region))
            .filter(|(own, _)| *own != 0 && own & !good == 0);
        scored
            .min_by_key(|(own, _)| {
                std::cmp::Reverse(4 * (own & common).count_ones() + own.count_ones())
            })
            .map(|(_, region)| region)
    }

    /// What `attempt` makes for all of these cases, or else for the most of them that it can, with those cases.
    pub(super) fn widest<T>(
        all: Cases,
        dyadic: bool,
        attempt: impl Fn(Cases) -> Result<T>,
    ) -> Result<(T, Cases)> {
        let mut refusals: Vec<Error> = Vec::new();
        for cases in std::iter::once(all)
            .chain(std::iter::once_with(|| Self::narrowings(all, dyadic)).flatten())
        {
            match attempt(cases) {
                Ok(made) => return Ok((made, cases)),
                Err(error) if error.kind() == ErrorKind::Domain => refusals.push(error),
                Err(error) => return Err(error),
            }
        }
        // The reason that is given most often is the one that no rank overcomes.
        let count = |error: &&Error| {
            refusals
                .iter()
                .filter(|other| other.message() == error.message())
                .count()
        };
        Err(refusals
            .iter()
            .max_by_key(count)
            .cloned()
            .unwrap_or_else(|| Error::domain("this cannot be written")))
    }

    /// Smaller sets of cases to fall back on, the largest first.
    fn narrowings(all: Cases, dyadic: bool) -> Vec<Cases> {
        let ranges = [
            0..=TOP,
            1..=TOP,
            2..=TOP,
            3..=TOP,
            0..=2,
            0..=1,
            1..=1,
            2..=2,
            0..=0,
        ];
        let lefts = ranges.iter().take(if dyadic { ranges.len() } else { 1 });
        let regions = lefts.flat_map(|left| {
            ranges.iter().map(|right| Self {
                left: left.clone(),
                right: right.clone(),
                level: false,
            })
        });
        let level = dyadic.then_some(Self {
            left: 1..=TOP,
            right: 1..=TOP,
            level: true,
        });
        let mut sets: Vec<Cases> = regions
            .chain(level)
            .map(|region| region.cases() & all)
            .filter(|&set| set != 0 && set != all)
            .collect();
        sets.order_by_key(|&set| (std::cmp::Reverse(set.count_ones()), set));
        sets.dedup();
        sets
    }

    /// The tests that hold in the region and nowhere else.
    pub(crate) fn tests(&self) -> Vec<Term> {
        let rank = |argument: Term| Term::monad(Prim::Tally, Term::monad(Prim::Rho, argument));
        let mut tests = Vec::new();
        for (range, argument) in [(&self.left, Term::alpha()), (&self.right, Term::omega())] {
            let (least, most) = (*range.start(), *range.end());
            let test = |bound: u8, relation: Prim| {
                Term::dyad(Term::int(bound.into()), relation, rank(argument.clone()))
            };
            if least == most && most < TOP {
                tests.push(test(least, Prim::Equal));
                continue;
            }
            tests.extend((least > 0).then(|| test(least - 1, Prim::Less)));
            tests.extend((most < TOP).then(|| test(most + 1, Prim::Greater)));
        }
        tests.extend(
            self.level
                .then(|| Term::dyad(rank(Term::alpha()), Prim::Equal, rank(Term::omega()))),
        );
        tests
    }

    /// The tests that keep the arguments to `good`, among `possible`. There are none if no region is good.
    pub(crate) fn provisos(good: Cases, possible: Cases) -> Option<Vec<Term>> {
        if possible & !good == 0 {
            Some(Vec::new())
        } else {
            Self::within(good, possible).map(|region| region.tests())
        }
    }
}
