//! The hook by which a faster executor takes over large computations.

use super::apply::without_rank;
use super::derived::{ClosedOperands, Derivative};
use super::run::Run;
use super::{Machine, system};
use crate::array::{Array, Coherence, Context, Prim, Rank, Slot, number};
use crate::error::Result;
use crate::limits::deeper;
use crate::term::{Name, Op, Term, View, ranks};

/// A faster way to the values that the plain evaluator would give.
pub(crate) trait Backend: Send + Sync {
    /// The value of an application that has no effects and no names, under the machine's `context`.
    ///
    /// `None` declines, and the plain evaluator runs all of `term`. That is also how to report an error.
    fn value(&self, term: &Term, machine: &mut Machine) -> Option<Array>;

    /// As `value`, for a term that is about to be assigned to `name`. If it gives a value, it may have taken the name's
    /// array away to write over it.
    fn update(&self, name: &Name, term: Term, machine: &mut Machine) -> Option<Array>;

    /// The same array in less memory, if that can be had.
    fn squeezed(&self, array: &Array) -> Option<Array>;
}

/// A sentence is offered to the backend if it seems to handle this many items.
const LARGE: usize = 2048;
/// Below this many items, the plain loops do simple arithmetic in the cache as fast as a backend would.
const LARGE_FOR_ARITHMETIC: usize = 1 << 15;

/// Bounds on the sizes of named arrays, which cost far less to consult than the names.
/// Names share a bound by a crude hash, and a bound never falls.
#[derive(Clone, Default)]
pub(super) struct Sizes([u8; 32]);

impl Sizes {
    fn place(name: &Name) -> usize {
        name.as_str()
            .bytes()
            .fold(0, |hash, byte| (3 * hash + usize::from(byte)) % 32)
    }

    pub(super) fn note(&mut self, name: &Name, array: &Array) {
        let bound = &mut self.0[Self::place(name)];
        *bound = u8::try_from(array.len()).unwrap_or(u8::MAX).max(*bound);
    }

    /// A bound on the items of a name in the scope, if it is small.
    fn small(&self, name: &Name) -> Option<usize> {
        Some(self.0[Self::place(name)])
            .filter(|&bound| bound < u8::MAX && !name.is_argument())
            .map(usize::from)
    }
}

/// Whether the term has only primitives that take a step or so an item, and their reductions.
fn is_arithmetic(term: &Term) -> bool {
    use Prim::*;
    term.subterms().all(|term| match term.view() {
        View::Prim(prim) => !matches!(
            prim,
            Star | Log
                | Circle
                | Shriek
                | Psi
                | GradeUp
                | GradeDown
                | From
                | Take
                | Member
                | Encode
                | Decode
        ),
        View::Op(op, _) => matches!(op, Op::Reduce | Op::ReduceLast),
        view => !matches!(view, View::FnName(_)),
    })
}

impl Run<'_> {
    /// The cheap test that a sentence involves large arrays.
    pub(super) fn is_worth_offering(&self, term: &Term) -> bool {
        self.machine.backend.is_some() && !self.on_surrogates && self.machine.is_large(term)
    }

    /// Whether a function on this argument may gain by having its sentences offered together.
    pub(super) fn is_worth_fusing(&self, argument: &Array) -> bool {
        argument.len() >= LARGE_FOR_ARITHMETIC
            && self.machine.backend.is_some()
            && !self.on_surrogates
    }

    /// The value of an expression that is about to be assigned to `name`.
    pub(super) fn value_for(&mut self, name: &Name, term: &Term, mut offer: bool) -> Result<Array> {
        if self.machine.backend.is_none() || term.children().is_empty() {
            return self.value(term, offer);
        }
        if offer
            && !name.is_argument()
            && term.mentions(name.as_str())
            && let Some(backend) = self.machine.backend.clone()
            && let Some(resolved) = self.machine.resolve_pure(term)
            && self.machine.is_large(&resolved)
        {
            if let Some(array) = backend.update(name, resolved, self.machine) {
                return Ok(array);
            }
            offer = false;
        }
        let array = self.value(term, offer)?;
        // A loop that changes an array with plain primitives would only widen it again each time.
        let is_new = || {
            self.machine
                .array(name)
                .is_none_or(|old| old.len() < LARGE_FOR_ARITHMETIC)
        };
        let backend = self
            .machine
            .backend
            .as_ref()
            .filter(|_| array.len() >= LARGE_FOR_ARITHMETIC && is_new());
        Ok(backend
            .and_then(|backend| backend.squeezed(&array))
            .unwrap_or(array))
    }

    /// Runs the `v←a+b` of `1+v×v←a+b`, and gives `1+v×` its value, so that what is left can be offered as a whole.
    /// A right argument always runs first, so nothing changes its order.
    pub(super) fn after_first_effect(&mut self, term: &Term) -> Result<Option<Term>> {
        let (mut above, mut inner) = (Vec::new(), term);
        while let (View::Monad(..) | View::Dyad(..), [before @ .., right]) =
            (inner.view(), inner.children())
            && !before.iter().any(Term::has_effects)
        {
            above.push((inner, before));
            inner = right;
        }
        if above.is_empty() || !inner.has_effects() {
            return Ok(None);
        }
        let value = Term::constant(deeper(|| self.value(inner, true))?);
        Ok(Some(
            above.into_iter().rfold(value, |right, (term, before)| {
                term.with_children(before.iter().cloned().chain([right]))
            }),
        ))
    }

    /// The backend's value for a closed function on arguments that effects had a part in.
    pub(super) fn offer_application(
        &mut self,
        f: &Term,
        x: Option<&Array>,
        y: &Array,
    ) -> Option<Array> {
        let (f, y) = (f.clone(), Term::constant(y.clone()));
        let application = match x {
            Some(x) => Term::dyad(Term::constant(x.clone()), f, y),
            None => Term::monad(f, y),
        };
        self.machine
            .is_large(&application)
            .then(|| self.offer(&application))??
    }

    /// The backend's answer, which may be to decline, or `None` if the term is not one to offer.
    pub(super) fn offer(&mut self, term: &Term) -> Option<Option<Array>> {
        let backend = self.machine.backend.clone()?;
        let resolved = self.machine.resolve_pure(term)?;
        Some(
            self.machine
                .is_large(&resolved)
                .then(|| backend.value(&resolved, self.machine))
                .flatten(),
        )
    }
}

/// The parts of closed functions, for a backend to apply them as the plain evaluator does.
impl Machine {
    pub(crate) fn rank(&mut self, f: &Term, slot: Slot) -> Result<Rank> {
        Run::new(self, None).rank(f, slot)
    }

    pub(crate) fn coherence(&mut self, f: &Term) -> Result<Coherence> {
        ranks::coherence(f, &ClosedOperands::new(self)).ok_or_else(|| without_rank(f))
    }

    /// The function whose monad is that of `f⊂`.
    pub(crate) fn inverse(&mut self, f: &Term) -> Result<Term> {
        Run::new(self, None).inverse(f)
    }

    /// The core of `f DOP k` on numbers of this shape, as a function and the rank to apply it with.
    pub(crate) fn derivative(
        &mut self,
        f: &Term,
        k: &Array,
        shape: &[usize],
    ) -> Result<(Rank, Term)> {
        let mut run = Run::new(self, None);
        let Derivative {
            f,
            orders,
            rank,
            given,
        } = run.derivative_of(f, k)?;
        let function = match given {
            Some(df) => Term::op(
                Op::ConstantFork,
                [
                    Term::constant(Array::vector(orders)),
                    df.clone(),
                    Prim::Right.into(),
                ],
            ),
            None if orders.iter().all(|&order| order == 0) => Term::op(
                Op::Rank,
                [f.clone(), Term::constant(Rank::INFINITE.to_array())],
            ),
            None => run.derived(f, orders, &shape[shape.len() - rank.cell(shape.len())..])?,
        };
        Ok((rank, function))
    }

    /// What a primitive runs under, with `custom` as its `⎕C`.
    pub(crate) fn context_of(
        &self,
        prim: Prim,
        dyadic: bool,
        custom: Option<&Array>,
    ) -> Result<Context> {
        custom.map_or(Ok(self.context()), |custom| {
            system::variant(prim, dyadic, custom, self.context())
        })
    }
}

impl Machine {
    pub(crate) fn has_backend(&self) -> bool {
        self.backend.is_some()
    }

    fn is_large(&self, term: &Term) -> bool {
        let items = self.items(term);
        items >= LARGE_FOR_ARITHMETIC || (items >= LARGE && !is_arithmetic(term))
    }

    /// The array that a constant or a name stands for.
    fn peek(&self, term: &Term) -> Option<Array> {
        match term.view() {
            View::Const(array) => Some(array.clone()),
            View::Name(name) if !name.is_system() => self.array(name),
            _ => None,
        }
    }

    /// A guess at the size of the array whose shape is `term`.
    fn asked(&self, term: &Term) -> f64 {
        let asked = |term: &Term| deeper(|| self.asked(term));
        let scalar = |f: &Term| f.as_prim().filter(|prim| prim.is_scalar_dyad());
        match term.view() {
            View::Monad(_, y) => asked(y),
            View::Dyad(x, f, y) if f.as_prim() == Some(Prim::Comma) => asked(x) * asked(y),
            View::Dyad(x, f, y) => scalar(f).map_or(0.0, |prim| {
                number::dyad(prim, asked(x), asked(y), 0.0).abs()
            }),
            _ => self
                .peek(term)
                .filter(|lengths| lengths.len() <= 16)
                .map_or(0.0, |lengths| {
                    lengths
                        .iter()
                        .filter_map(|length| length.number())
                        .product::<f64>()
                        .abs()
                }),
        }
    }

    /// A guess at the most items that applying `f` handles, given those of its arguments.
    fn handled(&self, f: &Term, x: usize, y: usize) -> usize {
        let within = |operand: &Term| match operand.is_function() {
            true => deeper(|| self.handled(operand, x, y)),
            false => self.items(operand),
        };
        let pairs = x.max(1).saturating_mul(y.max(1));
        let own = match f.view() {
            View::FnName(name) => self
                .function(name)
                .map_or(0, |f| if f.size() > 100 { 0 } else { within(&f) }),
            View::Op(Op::Outer | Op::Coherence, _) => pairs,
            View::Op(Op::Inner, _) => x.min(y).isqrt().saturating_mul(x.max(y)),
            View::Op(Op::Define, _) => return x.max(y),
            _ => 0,
        };
        f.children()
            .iter()
            .map(within)
            .fold(own.max(x).max(y), usize::max)
    }

    /// A guess, without evaluating anything, at the most items that any step of `term` handles.
    fn items(&self, term: &Term) -> usize {
        let items = |term: &Term| {
            if term.depth() < 32 {
                self.items(term)
            } else {
                deeper(|| self.items(term))
            }
        };
        // The casts saturate, and take NaN to 0.
        match term.view() {
            View::Monad(f, y) => match f.as_prim() {
                Some(Prim::Iota) => items(y).max(self.asked(y) as usize),
                Some(Prim::Rho | Prim::Tally) if y.children().is_empty() => 1,
                Some(_) => items(y),
                None => {
                    let y = items(y);
                    self.handled(f, y, y)
                }
            },
            View::Dyad(x, f, y) => match (f.as_prim(), y.children().is_empty()) {
                // Choosing a little from a large array is little work.
                (Some(prim @ (Prim::From | Prim::Take)), true) => {
                    let cells = if prim == Prim::Take {
                        self.asked(x) as usize
                    } else {
                        items(x)
                    };
                    let cell = self.peek(y).map_or(0, |y| {
                        y.len() / y.shape().first().map_or(1, |&tally| tally.max(1))
                    });
                    cells.saturating_mul(cell).max(items(x))
                }
                (Some(Prim::Rho | Prim::Take), _) => {
                    items(x).max(items(y)).max(self.asked(x) as usize)
                }
                (Some(_), _) => items(x).max(items(y)),
                (None, _) => self.handled(f, items(x), items(y)),
            },
            View::Const(array) => array.len(),
            View::Name(name) => self
                .sizes
                .small(name)
                .or_else(|| Some(self.peek(term)?.len()))
                .unwrap_or(0),
            _ => term.children().iter().map(items).max().unwrap_or(0),
        }
    }
}
