//! Any term as an application of a few basic functions, which every target language can be asked about.
//!
//! The basic functions are the primitives, names, opaque functions, `f⌿`, `f⍀`, `f.g`, `f⍣n` for a positive `n`,
//! `f⍤k` where the ranks of `f` hold inside the cells, and a finite coherence over that. `⍺⌿⍵` is a dyad here.
//! A lowered value computes what the original does.
//!
//! What an operator means comes from its definition in `rules/`: `(+⌿÷≢)⍵` is lowered to `(+⌿⍵)÷≢⍵` by the law of
//! the fork. This file adds what no law says. Obverse's `f⍤k` replaces the ranks of `f`, while in every other
//! language ranks nest, so each function is parted into its ranks and its core. Those moves cite no law and make
//! no derivation, which is why the walk is not a strategy of `rewrite::Driver`.

use super::constants;
use super::deeper;
use super::train::{self, integer, is_closed, is_elementwise, nested};
use crate::array::{Array, Prim, Rank, Slot};
use crate::error::{Error, Result};
use crate::term::ranks::{self, Operands};
use crate::term::{Name, Op, Term, View};
use crate::{calculus, laws, limits};

/// The size of argument beyond which a function that would copy it stays folded.
pub(super) const MOST_COPIED: usize = 150;

/// The most times that a function is written out, for a power of it that changes the rank.
pub(super) const MOST_UNROLLED: i64 = 16;

/// The placeholders that a definition is opened on. No text can name them, so an operand that mentions `⍺` or `⍵` is
/// not captured. Nothing is known of them, so no law relies on a shape that a dialect would work out differently.
const LEFT: &str = "left argument";
const RIGHT: &str = "right argument";

/// Gives the function that `f⊂` is as a monad.
pub(crate) type Inverter<'a> = &'a dyn Fn(&Term) -> Result<Term>;

/// `⌿` or `⍀` as a function of two arrays.
pub(super) fn as_dyad(op: Op) -> Term {
    Term::op(op, [Term::constant(Array::jot())])
}

/// The ranks of a basic `f⍤k`, left and right.
pub(super) fn cell_ranks(k: &Term) -> Option<(Rank, Rank)> {
    let [_, left, right] = Rank::from_operand(k.as_const()?).ok()?;
    Some((left, right))
}

pub(super) fn no_inverses(f: &Term) -> Result<Term> {
    f.as_prim()
        .and_then(train::own_inverse)
        .ok_or_else(|| Error::domain(format!("the inverse of {f} has not been derived")))
}

#[derive(Clone, Copy)]
pub(super) struct Lowering<'a>(pub(super) Inverter<'a>);

impl Operands for Lowering<'_> {
    fn array(&self, operand: &Term) -> Option<Array> {
        constants::folded(operand).as_const().cloned()
    }

    fn inverse_rank(&self, f: &Term) -> Option<Rank> {
        ranks::rank(&self.0(f).ok()?, Slot::Monad, self)
    }
}

fn unwritten(f: &Term, why: &str) -> Error {
    Error::domain(format!("{f} {why}"))
}

fn lacks(f: &Term, dyadic: bool) -> Error {
    unwritten(
        f,
        if dyadic {
            "has no dyadic case that another language shares"
        } else {
            "has no monadic case"
        },
    )
}

impl Lowering<'_> {
    pub(super) fn value(self, value: &Term) -> Result<Term> {
        self.instance(value, None, &Term::name(RIGHT))
    }

    /// Lowers `body`, with the lowered values `x` and `y` for its placeholders.
    fn instance(self, body: &Term, x: Option<&Term>, y: &Term) -> Result<Term> {
        match (train::parts(body), body.view(), x) {
            (Some((left, f, right)), ..) => deeper(|| {
                let left = left.map(|left| self.instance(left, x, y)).transpose()?;
                self.apply(f, left, self.instance(right, x, y)?)
            }),
            (.., Some(x)) if body.is_name(LEFT) => Ok(x.clone()),
            _ if body.is_name(RIGHT) => Ok(y.clone()),
            (_, View::Const(_) | View::Name(_), _) => Ok(body.clone()),
            _ => Err(unwritten(body, "assigns a name")),
        }
    }

    /// What `f` makes of `⍵`, or of `⍺` and `⍵`.
    pub(super) fn body(self, f: &Term, dyadic: bool) -> Result<Term> {
        if !is_closed(f) {
            return Err(unwritten(f, "has an operand that depends on an argument"));
        }
        self.apply(f, dyadic.then(Term::alpha), Term::omega())
    }

    fn apply(self, f: &Term, x: Option<Term>, y: Term) -> Result<Term> {
        limits::poll()?;
        let View::Op(op, operands) = f.view() else {
            return self.kernel(f, x, y);
        };
        match (op, operands, &x) {
            (Op::BindLeft | Op::BindRight, _, None) => {
                let (context, applied) = (
                    calculus::context(),
                    Term::monad(f.clone(), Term::name(RIGHT)),
                );
                let step = context.steps(&applied, |rule| rule.law.opens()).next();
                return self.instance(
                    &step.ok_or_else(|| unwritten(f, "has no definition"))?.after,
                    None,
                    &y,
                );
            }
            (Op::Inverse, [g], None) => return deeper(|| self.apply(&self.0(g)?, None, y)),
            (Op::ReplicateLast | Op::ExpandLast, [a], None) => {
                let first = as_dyad(if op == Op::ReplicateLast {
                    Op::Replicate
                } else {
                    Op::Expand
                });
                let ranks = Term::constant(Array::vector(vec![f64::INFINITY, 1.0]));
                return Ok(Term::dyad(
                    self.value(a)?,
                    Term::op(Op::Rank, [first, ranks]),
                    y,
                ));
            }
            (Op::Inner, ..) => return Ok(train::apply(x, f.clone(), y)),
            // What an elementwise function does to each cell's result, it does to them all.
            (Op::Compose, [g, h], None) | (Op::Upon, [g, h], _) if is_elementwise(g, false) => {
                return deeper(|| self.apply(g, None, self.apply(h, x, y)?));
            }
            _ => {}
        }
        let rank = |slot| {
            ranks::rank(f, slot, &self).ok_or_else(|| unwritten(f, "has a rank that is not known"))
        };
        let (left, right) = if x.is_some() {
            (Some(rank(Slot::Left)?), rank(Slot::Right)?)
        } else {
            (None, rank(Slot::Monad)?)
        };
        let is_whole = right == Rank::INFINITE && left.is_none_or(|left| left == Rank::INFINITE);
        if is_whole || is_elementwise(f, x.is_some()) {
            return deeper(|| self.kernel(f, x, y));
        }
        let core = self.core(f, x.is_some())?;
        let (Some(x), Some(left)) = (x, left) else {
            return if is_elementwise(&core, false) {
                self.apply(&core, None, y)
            } else {
                Ok(Term::monad(nested(core, None, right), y))
            };
        };
        let Some(coherence) = ranks::coherence(f, &self) else {
            return Err(unwritten(f, "has a coherence that is not constant"));
        };
        let on_items = left == Rank::ZERO && right == Rank::ZERO && is_elementwise(&core, true);
        Ok(match coherence.finite() {
            None if on_items => self.apply(&core, Some(x), y)?,
            None => Term::dyad(x, nested(core, Some(left), right), y),
            Some(0) => Term::dyad(x, outer(core, left, right), y),
            Some(k) => Term::dyad(
                x,
                Term::op(
                    Op::Coherence,
                    [Term::int(k as i64), nested(core, Some(left), right)],
                ),
                y,
            ),
        })
    }

    /// `f⍤¯`, as a function that has no other ranks than those inside it.
    fn core(self, f: &Term, dyadic: bool) -> Result<Term> {
        if !is_closed(f) {
            return Err(unwritten(f, "has an operand that depends on an argument"));
        }
        let kernel = deeper(|| self.core_of(f, dyadic.then(Term::alpha), Term::omega()))?;
        train::function(&raised(&kernel), dyadic).ok_or_else(|| unwritten(f, "has no tacit form"))
    }

    /// An operand with its inverses worked out, so that the rank of its result can be known without them.
    fn without_inverses(self, f: &Term, dyadic: bool) -> Result<Term> {
        let inverts =
            |part: &Term| matches!(part.view(), View::Op(Op::Inverse | Op::Dual | Op::Power, _));
        if !f.subterms().any(inverts) || train::is_elementwise(f, dyadic) {
            return Ok(f.clone());
        }
        train::function(&raised(&deeper(|| self.body(f, dyadic))?), dyadic)
            .ok_or_else(|| unwritten(f, "has no tacit form"))
    }

    /// The core of `f`, which for an unknown function cannot be had.
    fn core_of(self, f: &Term, x: Option<Term>, y: Term) -> Result<Term> {
        match f.view() {
            View::FnName(_) => Err(unwritten(
                f,
                "would lose its own rank, and elsewhere ranks only nest",
            )),
            _ => self.kernel(f, x, y),
        }
    }

    /// The core of `f` on the whole of its arguments. A name stands for its function, ranks and all.
    fn kernel(self, f: &Term, x: Option<Term>, y: Term) -> Result<Term> {
        let (op, operands) = match (f.view(), &x) {
            (View::Prim(Prim::Right), _) => return Ok(y),
            (View::Prim(Prim::Left), Some(x)) => return Ok(x.clone()),
            (View::Op(op, operands), _) => (op, operands),
            _ => return Ok(train::apply(x, f.clone(), y)),
        };
        let copies = matches!(op, Op::Fork | Op::Commute | Op::Til | Op::Define | Op::Cop);
        if copies
            && is_closed(f)
            && x.iter()
                .chain([&y])
                .any(|argument| argument.size() > MOST_COPIED)
        {
            let core = if matches!(op, Op::Til | Op::Cop) {
                self.core(f, x.is_some())?
            } else {
                f.clone()
            };
            return Ok(train::apply(x, core, y));
        }
        let core = |g: &Term, x: Option<Term>, y: Term| deeper(|| self.core_of(g, x, y));
        let apply = |g: &Term, x: Option<Term>, y: Term| deeper(|| self.apply(g, x, y));
        match (op, operands, x) {
            (Op::Rank | Op::Outer, [g, ..], x) | (Op::Coherence, [_, g], x) => core(g, x, y),
            (_, [g, _], x) if op.sets_a_part() => core(g, x, y),
            (Op::BindLeft | Op::BindRight, _, None) => match ranks::rank(f, Slot::Monad, &self) {
                Some(rank) if rank >= Rank::ZERO => apply(f, None, y),
                _ => Err(unwritten(f, "binds a function of negative or unknown rank")),
            },
            (Op::Inverse, [g], Some(x)) => core(g, Some(y), x),
            (Op::Inverse, [g], None) => core(&self.0(g)?, None, y),
            (Op::Inner | Op::Each, _, x) => Ok(train::apply(x, f.clone(), y)),
            (Op::Reduce, [g], None) => Ok(Term::monad(
                Term::op(Op::Reduce, [self.without_inverses(g, true)?]),
                y,
            )),
            (Op::Scan, [g], None) => Ok(Term::monad(
                Term::op(Op::Scan, [self.without_inverses(g, true)?]),
                y,
            )),
            (Op::Replicate | Op::Expand, _, Some(x)) if *f == as_dyad(op) => {
                Ok(Term::dyad(x, f.clone(), y))
            }
            (Op::Replicate | Op::Expand, [a], None) => {
                Ok(Term::dyad(self.value(a)?, as_dyad(op), y))
            }
            (Op::Define, _, x) => {
                let is_plain = |name: &Name| name.as_str() != "∆" && !name.is_system();
                let body = laws::defined_body(f, x.is_some(), &calculus::context())
                    .filter(|body| body.subterms().filter_map(Term::as_name).all(is_plain))
                    .ok_or_else(|| unwritten(f, "is not one expression in its arguments"))?;
                Ok(train::with_arguments(&self.value(&body)?, x.as_ref(), &y))
            }
            (Op::Power, [g, n], x) => match (integer(&constants::folded(n)), x) {
                (Some(0), _) => Ok(y),
                (Some(1), x) => apply(g, x, y),
                (Some(n @ 2..), x) => {
                    let g = self.without_inverses(g, x.is_some())?;
                    Ok(train::apply(x, Term::op(Op::Power, [g, Term::int(n)]), y))
                }
                (Some(n), None) => apply(
                    &Term::op(Op::Power, [self.0(g)?, Term::int(n.saturating_neg())]),
                    None,
                    y,
                ),
                _ => Err(unwritten(f, "has a power that is not a constant count")),
            },
            (Op::Dop, ..) => Err(unwritten(f, "has not been derived")),
            (Op::Variant, ..) => Err(unwritten(f, "is a variant")),
            (Op::ReduceLast | Op::ScanLast | Op::ReplicateLast | Op::ExpandLast, _, Some(_)) => {
                Err(lacks(f, true))
            }
            (.., x) => {
                let (left, right) = (x.as_ref().map(|_| Term::name(LEFT)), Term::name(RIGHT));
                let is_own_core = ranks::rank(f, Slot::Monad, &self) == Some(Rank::INFINITE);
                let body = calculus::context().open_core(left.as_ref(), f, &right, is_own_core);
                self.instance(&body.ok_or_else(|| lacks(f, x.is_some()))?, x.as_ref(), &y)
            }
        }
    }
}

/// Each cell on the left with each on the right.
fn outer(core: Term, left: Rank, right: Rank) -> Term {
    let is_own = right == Rank::INFINITE
        || (right == Rank::ZERO && left == Rank::ZERO && is_elementwise(&core, true));
    let inner = if is_own {
        core
    } else {
        nested(core, Some(Rank::INFINITE), right)
    };
    if left == Rank::INFINITE && !is_own {
        inner
    } else {
        nested(inner, Some(left), Rank::INFINITE)
    }
}

/// A lowered value in Obverse's own words again.
pub(super) fn raised(value: &Term) -> Term {
    let value = value.map_children(|child| {
        if child.is_function() {
            child.clone()
        } else {
            deeper(|| raised(child))
        }
    });
    let View::Dyad(counts, f, y) = value.view() else {
        return value;
    };
    let forms = [
        (Op::Replicate, Op::ReplicateLast),
        (Op::Expand, Op::ExpandLast),
    ];
    let op = forms.into_iter().find_map(|(first, last)| match f.view() {
        View::Op(Op::Rank, [g, _]) => (*g == as_dyad(first)).then_some(last),
        _ => (*f == as_dyad(first)).then_some(first),
    });
    op.map_or(value.clone(), |op| {
        Term::monad(Term::op(op, [counts.clone()]), y.clone())
    })
}
