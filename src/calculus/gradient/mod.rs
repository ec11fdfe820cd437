//! Gradients by reverse mode, as a person would write them down.
//!
//! Take the cross-entropy `-+/y×⍟e÷+/e`, where `e` is `*⍵`.
//!
//! 1. `ranks` finds that `y` and `⍵` are meant to be lists.
//! 2. `forward` records each array once on a *tape*, in which a product stays a list of powers: `e¹ s¯¹` for the quotient.
//! 3. `backward` carries the *weights* 1 from the result to `⍵`. A weight that is the same along an axis is never
//!    repeated along it, and powers cancel as they meet. That leaves `-y` and `e (+/y) s¯¹`.
//! 4. `factor` takes out what the terms share, and `write` gives `((+/y)×e÷+/e)-y`.
//!
//! Only sums and products are crossed here. The slope of each other scalar function, and the reverse of each
//! structural one, is asked of the laws, so that a law added to `rules/` is used at once.

mod backward;
mod factor;
mod forward;
mod product;
mod ranks;
mod tape;
mod write;

use rustc_hash::FxHashSet;

use super::is_scalar_application;
use super::sharing::{Sentences, applications};
use crate::array::Prim;
use crate::error::{ErrorKind, Result};
use crate::laws::{Allowance, Context};
use crate::sort::Sorted;
use crate::term::{Name, Term, View};
pub(crate) use ranks::Meaning;
use tape::{Tape, Variation};
pub(super) use write::constant;

/// A rank for each of some names.
pub(crate) type Ranks = Vec<(Term, usize)>;

/// What to do with weights that are a sum of several products. Neither way is always the shorter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grouping {
    /// Carry each back by itself, so that it may cancel.
    Apart,
    /// Add them up first, so that the sum is written once.
    Together,
}

/// A value, and the name in it that varies.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub(crate) value: &'a Term,
    pub(crate) variable: &'a Term,
    /// The user's names for subterms of the value.
    pub(crate) locals: &'a [(Name, Term)],
    /// Whether the value is in a dialect that pairs a shorter frame with the start of a longer one.
    pub(crate) pairs_by_prefix: bool,
    /// Whether the answer is given with its tests. If not, no law is used that only they would make right.
    pub(crate) has_provisos: bool,
    pub(crate) context: &'a Context,
}

pub(crate) struct Gradient {
    /// It has the shape of the variable.
    pub(crate) value: Term,
    /// The tests of ranks and shapes, which come first.
    pub(crate) shapes: Vec<Term>,
    /// The tests of items.
    pub(crate) tests: Vec<Term>,
}

pub(crate) fn has_rank(name: &Term, rank: usize) -> Term {
    let axes = Term::monad(Prim::Rho, Term::monad(Prim::Rho, name.clone()));
    Term::dyad(Term::int(rank as i64), Prim::Equal, axes)
}

impl<'a> Problem<'a> {
    /// The problem in Obverse's own notation, with no names of the user's.
    pub(crate) fn of(value: &'a Term, variable: &'a Term, context: &'a Context) -> Self {
        Self {
            value,
            variable,
            locals: &[],
            pairs_by_prefix: false,
            has_provisos: true,
            context,
        }
    }

    fn tape(&self, ranks: &'a Ranks, grouping: Grouping) -> Tape<'a> {
        Tape {
            variable: self.variable,
            ranks,
            locals: self.locals,
            grouping,
            pairs_by_prefix: self.pairs_by_prefix,
            has_provisos: self.has_provisos,
            context: self.context.allowing(Allowance::Anything),
            entries: Vec::new(),
            frame: Vec::new(),
            values: Default::default(),
            equal_lengths: Vec::new(),
            agreements: Vec::new(),
            tests: Vec::new(),
            forward: None,
            surprise: 0,
            unranked: None,
            has_choice: false,
        }
    }

    /// The gradient, for names of these ranks. There is none if the value is not one number, or the tape cannot hold it.
    ///
    /// A function that has no derivative is a domain error that names it.
    pub(crate) fn gradient(&self, ranks: &'a Ranks) -> Result<Option<Gradient>> {
        let mut best: Option<(usize, Gradient)> = None;
        for grouping in [Grouping::Apart, Grouping::Together] {
            let mut tape = self.tape(ranks, grouping);
            let found = match self.sweep(&mut tape) {
                Err(error) if error.kind() == ErrorKind::Usage => break,
                found => found?,
            };
            let words = Sentences::of(&found.value, &[]).words();
            if best.as_ref().is_none_or(|(fewest, _)| words < *fewest) {
                best = Some((words, found));
            }
            if !tape.has_choice {
                break;
            }
        }
        Ok(best.map(|(_, gradient)| gradient))
    }

    fn sweep(&self, tape: &mut Tape<'_>) -> Result<Gradient> {
        let result = tape.read(self.value)?;
        if result.rank() > 0 || tape.variation(&result.product) != Variation::Smooth {
            return forward::unsupported("a result that is not one varying number");
        }
        let gradient = tape.reverse(&result.product)?;
        let variable = tape.read(self.variable)?;
        let value = tape.array_term(&gradient, variable.shape())?;
        if value.size() > forward::MOST_NODES {
            return forward::unsupported("so large a value");
        }
        let mut tests: Vec<Term> = Vec::new();
        for product in std::mem::take(&mut tape.tests) {
            for test in tape.test_terms(&product)? {
                tests.extend((!tests.contains(&test)).then_some(test));
            }
        }
        // A test of an inner array may guard one of an outer.
        tests.order_by_key(Term::depth);
        let uses = [result.term.as_ref().unwrap_or(self.value), &value];
        let shapes = self.shape_tests(tape, uses, &tests);
        Ok(Gradient {
            value,
            shapes,
            tests,
        })
    }

    /// The ranks and agreements that the tape took for granted. `uses` are the function's value and its gradient.
    fn shape_tests(&self, tape: &Tape<'_>, uses: [&Term; 2], tests: &[Term]) -> Vec<Term> {
        let mut ranked = tape.ranks.clone();
        let (mut agreements, mut scalars): (Vec<Term>, Vec<Term>) = (Vec::new(), Vec::new());
        for (index, test) in tape.agreements.iter().enumerate() {
            // A name that has the shape of an array of known rank needs no test of its own rank.
            let View::Dyad(left, _, right) = test.view() else {
                continue;
            };
            let is_new = |name: &&Term| {
                ranked.iter().any(|(own, _)| own == *name)
                    && !right.contains(name)
                    && !tape.agreements[..index]
                        .iter()
                        .any(|own| own.contains(name))
            };
            let Some(name) = left.under(Prim::Rho).filter(is_new) else {
                agreements.push(test.clone());
                continue;
            };
            ranked.retain(|(own, _)| own != name);
            scalars.push(name.clone());
            let is_asked = tape.agreements[index + 1..]
                .iter()
                .any(|own| own.contains(name));
            let may_be_scalar = !is_asked
                && self.context.form(name).least == 0
                && uses
                    .iter()
                    .all(|own| spreads(own, &scalars, &tape.context) == Some(false))
                && tests
                    .iter()
                    .all(|own| spreads(own, &scalars, &tape.context).is_some());
            agreements.push(match may_be_scalar {
                true => Term::dyad(has_rank(name, 0), Prim::Or, test.clone()),
                false => {
                    scalars.pop();
                    test.clone()
                }
            });
        }
        ranked.order_by_key(|(name, _)| name != self.variable);
        let ranks = ranked.iter().map(|(name, rank)| has_rank(name, *rank));
        ranks.chain(agreements).collect()
    }
}

/// Whether the value would lose its shape if these names were scalars, or none if more than that would change.
///
/// A scalar that is only paired with arrays acts as an array of its copies does, so one formula serves for both.
fn spreads(value: &Term, names: &[Term], context: &Context) -> Option<bool> {
    let mut lost: FxHashSet<&Term> = names.iter().collect();
    // Whatever is not certainly an array may be a scalar, and would not restore the shape.
    for own in applications(value) {
        let (functions, inputs): (Vec<&Term>, Vec<&Term>) =
            own.children().iter().partition(|child| child.is_function());
        if functions
            .iter()
            .any(|f| names.iter().any(|name| f.contains(name)))
        {
            return None;
        }
        if inputs.iter().any(|input| lost.contains(input)) {
            is_scalar_application(own).then_some(())?;
            if inputs
                .iter()
                .all(|input| lost.contains(input) || context.form(input).least == 0)
            {
                lost.insert(own);
            }
        }
    }
    Some(lost.contains(value))
}
