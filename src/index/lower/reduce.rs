//! Reductions, scans, inner products and decoding, as binders over a range.

use super::super::case::{self, Dim, End, Outcome, Stop};
use super::super::expr::{Class, Expr, Function, Head, Reduction, not};
use super::super::normal::Body;
use super::super::premises::{Premises, below, positive};
use super::cells::Split;
use super::scalar::required;
use super::{Lowered, Lowering, Mode};
use crate::array::{Array, Coherence, Prim, Rank};
use crate::laws::{Property, value_of};
use crate::term::{Op, Term};

/// The longest axis that is reduced cell by cell, as any function can be.
const MOST_UNROLLED: i64 = 4;

/// `function⌿` of at least one item, or of none for `+`, `-` and `×`. With `is_plain` the items are finite.
fn reduced(
    premises: &Premises,
    function: Function,
    is_plain: bool,
    count: &Expr,
    body: Body<'_>,
) -> Expr {
    let are_bits = || {
        let (inner, variable) = premises.ranging(count);
        body(&inner, &variable.expr()).is_boolean()
    };
    let any = |body: Body<'_>| premises.greatest(count, body);
    let first = |body: Body<'_>| premises.first(count, body);
    match function {
        Function::Prim(Prim::Max | Prim::Or) => any(body),
        Function::Prim(Prim::Min | Prim::And) => premises.least(count, body),
        Function::Prim(prim) if is_plain => match prim {
            Prim::Plus => premises.sum(count, body),
            Prim::Times => premises.product(count, body),
            Prim::Minus => premises.sum(count, &|own, index| {
                own.times(&(own.odd(index) * -2 + 1), &body(own, index))
            }),
            Prim::NotEqual if are_bits() => premises.odd(&premises.sum(count, body)),
            Prim::Equal if are_bits() => not(&premises.odd(&(count - premises.sum(count, body)))),
            // From the right, `<` keeps a 1 only if it is last and first, and `≤` a 0.
            Prim::Less if are_bits() => premises.zero(&(first(body) - count + 1)),
            Prim::AtMost if are_bits() => {
                not(&premises.zero(&(first(&|own, index| not(&body(own, index))) - count + 1)))
            }
            _ => premises.fold(Reduction::By(function), count, body),
        },
        _ => premises.fold(Reduction::By(function), count, body),
    }
}

impl Lowering<'_> {
    /// The function of a reduction, if it is a scalar one.
    fn reducer(&mut self, f: &Term) -> Option<Function> {
        self.context
            .has(f, Property::Scalar)
            .then(|| self.function(f))
    }

    /// Requires what folding the major cells of `y` does. One cell alone is not looked at.
    fn require_folding(&mut self, function: Function, y: &Lowered, is_scan: bool) -> Outcome<()> {
        let length = &y.shape[0].length;
        let is_long = match self.mode {
            Mode::Value => self.premises.proves(&below(&1.into(), length)),
            _ => self.decide(below(&1.into(), length))?,
        };
        if !is_long {
            return Ok(());
        }
        if let Function::Prim(prim) = function
            && let Some(class) = required(prim, true)
        {
            self.require_items(y, class)?;
        }
        if !self.minds_domain(function) {
            return Ok(());
        }
        // It is defined on a lane if another fold of the very same lane is.
        self.require_each(&y.shape[1..], &|premises, index| {
            let lane = premises.word(length, &|inner, place| {
                y.at(inner, &[std::slice::from_ref(place), index].concat())
            });
            premises.factor(
                Head::Defined(function),
                [lane, length.clone(), i64::from(is_scan).into()],
            )
        })
    }

    pub(super) fn reduce(&mut self, f: &Term, y: &Lowered) -> Outcome<Lowered> {
        if let (Some(Prim::Times), Some(shape)) = (f.as_prim(), &y.lists) {
            return Ok(Lowered::number(case::size(shape)));
        }
        if !self.has_axis(&y.shape, End::First)? {
            return Ok(y.clone());
        }
        let (length, cell) = (y.shape[0].length.clone(), y.shape[1..].to_vec());
        let major = |place: Expr| {
            y.chosen(cell.clone(), move |own, premises, index| {
                own.at(premises, &[std::slice::from_ref(&place), index].concat())
            })
        };
        let function = self.reducer(f);
        match (length.as_whole(), function, f.as_prim()) {
            (Some(1), ..) => {
                return Ok(Lowered {
                    covers: y.covers.clone(),
                    ..major(0.into())
                });
            }
            (Some(length @ 2..=MOST_UNROLLED), None | Some(Function::Unknown { .. }), _) => {
                let mut earlier = (0..length - 1).rev();
                return earlier.try_fold(major((length - 1).into()), |right, place| {
                    self.apply(Some(&major(place.into())), f, &right)
                });
            }
            (_, _, Some(prim @ (Prim::Left | Prim::Right)))
                if self.decide(positive(&length))? =>
            {
                return Ok(major(if prim == Prim::Left {
                    0.into()
                } else {
                    length - 1
                }));
            }
            _ => {}
        }
        let (function, is_plain) = (function.ok_or(Stop::Unsupported)?, !self.has_infinity);
        let takes_none =
            is_plain && matches!(f.as_prim(), Some(Prim::Plus | Prim::Minus | Prim::Times));
        if !takes_none && !self.decide(positive(&length))? {
            let identity = self.identity(f, function)?;
            return Ok(Lowered::numbers(cell, move |_, _| identity.clone()));
        }
        self.require_folding(function, y, false)?;
        let is_computed = self.premises.is_nonzero(&(&length - 1));
        let whole = y.chosen(cell, move |own, premises, index| {
            let item = |inner: &Premises, place: &Expr| {
                own.at(inner, &[std::slice::from_ref(place), index].concat())
            };
            reduced(premises, function, is_plain, &length, &item)
        });
        Ok(self.computed(whole, function, is_computed))
    }

    /// The result of a fold, which holds the argument's own items unless it is known to have computed them.
    fn computed(&self, whole: Lowered, function: Function, is_computed: bool) -> Lowered {
        let is_numeric = whole.is_numeric || is_computed;
        let is_primitive = matches!(function, Function::Prim(_));
        let has_zeros =
            is_primitive && (is_computed || whole.fill.as_ref().is_some_and(Expr::is_zero));
        Lowered {
            is_numeric,
            fill: has_zeros.then(|| 0.into()),
            ..whole
        }
    }

    fn identity(&mut self, f: &Term, function: Function) -> Outcome<Expr> {
        let nothing = Term::constant(Array::vector(Vec::<i64>::new()));
        let value = value_of(
            &Term::monad(Term::op(Op::Reduce, [f.clone()]), nothing),
            self.context,
        );
        match value.and_then(|own| self.constant(&own)) {
            Some(identity) if f.as_prim().is_some() => Ok(identity.only(&self.premises)),
            _ => {
                // It may have none, unless another reduction of no items has shown that it does.
                let has_one = Expr::raw(Head::Defined(function), []);
                if self.mode != Mode::Value {
                    self.outside_cells(|own| own.require_each(&[], &|_, _| has_one.clone()))?;
                }
                Ok(Expr::raw(Head::Call(function), []))
            }
        }
    }

    pub(super) fn scan(&mut self, f: &Term, y: &Lowered) -> Outcome<Lowered> {
        if !self.has_axis(&y.shape, End::First)?
            || y.shape[0].length.as_whole().is_some_and(|own| own <= 1)
        {
            return Ok(y.clone());
        }
        let (function, is_plain) = (
            self.reducer(f).ok_or(Stop::Unsupported)?,
            !self.has_infinity,
        );
        self.require_folding(function, y, true)?;
        let whole = y.chosen(y.shape.clone(), move |own, premises, index| {
            let item = |inner: &Premises, place: &Expr| {
                own.at(inner, &[std::slice::from_ref(place), &index[1..]].concat())
            };
            reduced(premises, function, is_plain, &(&index[0] + 1), &item)
        });
        Ok(self.computed(whole, function, false))
    }

    /// `x f.g y`. Only a scalar extends.
    pub(super) fn inner_product(
        &mut self,
        x: &Lowered,
        f: &Term,
        g: &Term,
        y: &Lowered,
    ) -> Outcome<Lowered> {
        let lengths = [
            self.has_axis(&x.shape, End::Last)?
                .then(|| x.shape[x.shape.len() - 1].length.clone()),
            self.has_axis(&y.shape, End::First)?
                .then(|| y.shape[0].length.clone()),
        ];
        if let [Some(left), Some(right)] = &lengths {
            self.require_equal(left, right)?;
        }
        let length = lengths.into_iter().flatten().next().unwrap_or(1.into());
        let extended = |own: &Lowered| match own.shape.is_empty() {
            true => own.chosen(vec![Dim::axis(length.clone())], |own, premises, _| {
                own.only(premises)
            }),
            false => own.clone(),
        };
        let (x, y) = (extended(x), extended(y));
        let shape = [&y.shape[1..], &y.shape[..1]].concat();
        let columns = y.moved(shape, |own, premises, index| {
            let (column, row) = index.split_at(index.len() - 1);
            own.at(premises, &[row, column].concat())
        });
        let split = Split {
            ranks: [Rank::new(1); 2],
            coherence: Coherence::ZERO,
            right_first: false,
        };
        self.pair(split, &x, &columns, &mut |own, cells| {
            let terms = own.apply(Some(&cells[0]), g, &cells[1])?;
            own.reduce(f, &terms)
        })
    }

    /// `x⊥y`, for one radix.
    pub(super) fn decode(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        if !x.shape.is_empty() || self.has_infinity {
            return Err(Stop::Unsupported);
        }
        self.require_items(x, Class::ANY)?;
        self.require_items(y, Class::ANY)?;
        let (x, y) = (x.clone(), self.with_axis(y, End::First)?);
        Ok(Lowered::numbers(
            y.shape[1..].to_vec(),
            move |premises, index| {
                let length = &y.shape[0].length;
                premises.sum(length, &|inner, place| {
                    let weight = inner.power(&x.only(inner), &(length - 1 - place));
                    inner.times(
                        &weight,
                        &y.at(inner, &[std::slice::from_ref(place), index].concat()),
                    )
                })
            },
        ))
    }
}
