//! The primitives that choose cells or search among them.

use super::super::case::{self, Dim, End, Outcome, Stop};
use super::super::expr::{Class, Expr, Head, not};
use super::super::premises::{Premises, at_most, in_range, nonnegative, positive};
use super::structure::{ravel, with};
use super::{Lowered, Lowering};
use crate::array::Prim;

/// The greatest of a test over all the indices of a shape that has items.
fn anywhere(
    premises: &Premises,
    shape: &[Dim],
    index: &[Expr],
    test: &dyn Fn(&Premises, &[Expr]) -> Expr,
) -> Expr {
    match shape.get(index.len()) {
        Some(dim) => premises.greatest(&dim.length, &|inner, own| {
            anywhere(
                inner,
                shape,
                &[index, std::slice::from_ref(own)].concat(),
                test,
            )
        }),
        None => test(premises, index),
    }
}

impl Lowering<'_> {
    pub(super) fn take_or_drop(
        &mut self,
        x: &Lowered,
        prim: Prim,
        y: &Lowered,
    ) -> Outcome<Lowered> {
        if prim == Prim::Take && x.lists.as_ref().is_some_and(|shape| *shape == y.shape) {
            return Ok(y.clone());
        }
        let counts = self.counts(x, Class::WHOLE)?;
        let mut y = match self.axes_at(&y.shape, End::First, counts.len())? {
            0 if y.shape.is_empty() => y
                .moved(vec![Dim::axis(1); counts.len()], |own, premises, _| {
                    own.only(premises)
                }),
            axes if axes == counts.len() => y.clone(),
            _ => return Err(self.undefined()),
        };
        for (axis, count) in counts.iter().enumerate() {
            let (length, is_front) = (
                y.shape[axis].length.clone(),
                self.decide(nonnegative(count))?,
            );
            let count = if is_front { count.clone() } else { -count };
            let fits = self.decide(at_most(&count, &length))?;
            let (kept, start) = match (prim, is_front) {
                (Prim::Take, true) => (count, 0.into()),
                (Prim::Take, false) => (count.clone(), length - count),
                _ if !fits => (0.into(), 0.into()),
                (_, true) => (length - &count, count),
                (_, false) => (length - count, 0.into()),
            };
            y = self.window(&y, axis, &start, kept, fits || prim == Prim::Drop)?;
        }
        Ok(y)
    }

    /// `length` slices of `y` along an axis, from `start` on. Unless they are all inside it, some are fills.
    fn window(
        &mut self,
        y: &Lowered,
        axis: usize,
        start: &Expr,
        length: Expr,
        is_inside: bool,
    ) -> Outcome<Lowered> {
        let (mut shape, start) = (y.shape.clone(), start.clone());
        shape[axis] = Dim::axis(length);
        let fill = if is_inside {
            None
        } else {
            Some(self.fill_of(y)?)
        };
        let is_numeric = y.is_numeric && fill.as_ref().is_none_or(Expr::is_zero);
        let lists = y.lists.as_ref().filter(|_| is_inside).and_then(|dims| {
            let total = case::rank(dims);
            let at = |offset: &Expr| {
                (0..=dims.len()).find(|&place| case::rank(&dims[..place]) == *offset)
            };
            Some(
                dims.get(at(&start)?..at(&(&start + &shape[0].length))?)?
                    .to_vec(),
            )
            .filter(|_| total == y.shape[0].length)
        });
        let window = y.chosen(shape, move |own, premises, index| {
            let place = &index[axis] + &start;
            let item = |inner: &Premises| own.at(inner, &with(index, axis, place.clone()));
            match &fill {
                Some(fill) => premises.within(&place, &own.shape[axis].length, &item, fill),
                None => item(premises),
            }
        });
        Ok(Lowered {
            is_numeric,
            lists,
            ..window
        })
    }

    /// What pads `y`. An empty array passes for numbers whatever its fill is.
    fn fill_of(&self, y: &Lowered) -> Outcome<Expr> {
        self.is_on_surrogates()?;
        match &y.fill {
            Some(fill) if fill.is_zero() => Ok(fill.clone()),
            _ if y.is_numeric && !self.is_empty(&y.shape)? && !self.is_on_surrogates()? => {
                Ok(0.into())
            }
            fill => fill.clone().ok_or(Stop::Unsupported),
        }
    }

    /// `x{y`, for numbers on the left. One that is negative counts from the end.
    pub(super) fn from(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        if !x.is_numeric {
            return Err(Stop::Unsupported);
        }
        if !self.has_axis(&y.shape, End::First)? {
            // With no indices the core runs on a surrogate, which fails too.
            return Err(self.undefined());
        }
        self.require_whole(x, Class::WHOLE)?;
        let length = y.shape[0].length.clone();
        for side in 0..2 {
            self.require_each(&x.shape, &|premises, index| {
                premises.truth(&in_range(&(x.at(premises, index) + &length), &(&length * 2))[side])
            })?;
        }
        // In a run on surrogates an index out of range gives a fill, which no count may be read from.
        let is_real = self
            .frames
            .iter()
            .all(|own| self.has_items(&[Dim::axis(own.1.clone())]));
        if !is_real && self.is_on_surrogates().is_ok_and(|own| own) {
            let shape = [&x.shape[..], &y.shape[1..]].concat();
            return Ok(y.chosen(shape, |_, _, _| Expr::raw(Head::Surrogate, [])));
        }
        let (x, shape) = (x.clone(), [&x.shape[..], &y.shape[1..]].concat());
        Ok(y.chosen(shape, move |own, premises, index| {
            let (front, back) = index.split_at(x.shape.len());
            let place = premises.floor(&x.at(premises, front));
            let item = |inner: &Premises, place: Expr| own.at(inner, &[&[place], back].concat());
            premises.select(
                &nonnegative(&place),
                &|inner| item(inner, place.clone()),
                &|inner| item(inner, &place + &length),
            )
        }))
    }

    /// `y` with `needed` major cells. A scalar, or a single cell, extends.
    fn with_cells(&mut self, y: &Lowered, needed: &Expr) -> Outcome<Lowered> {
        let y = self.with_axis(y, End::First)?;
        let length = &y.shape[0].length;
        if *length != *needed && self.decide_equal(length, &1.into())? {
            let shape = [&[Dim::axis(needed.clone())], &y.shape[1..]].concat();
            return Ok(y.chosen(shape, |own, premises, index| {
                own.at(premises, &with(index, 0, 0.into()))
            }));
        }
        self.require_equal(length, needed).map(|()| y.clone())
    }

    /// The operand of replicate or expand as a list, and the sum of its items.
    fn list_of_counts(&mut self, x: &Lowered, class: Class) -> Outcome<(Lowered, Expr)> {
        self.require(at_most(&case::rank(&x.shape), &1.into()))?;
        // The operand is looked at even if the frame is empty.
        self.outside_cells(|own| own.require_items(x, class))?;
        let x = self.with_axis(x, End::First)?;
        let list = x.chosen(x.shape.clone(), |own, premises, index| {
            match own.at(premises, index) {
                count if count.class().is(Class::NATURAL) => count,
                count => premises.ramp(&premises.floor(&count)),
            }
        });
        let total = self.outside().sum(&list.shape[0].length, &|inner, place| {
            list.at(inner, std::slice::from_ref(place))
        });
        (total.is_whole() && !self.has_infinity)
            .then_some((list, total))
            .ok_or(Stop::Unsupported)
    }

    pub(super) fn replicate(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        let (counts, total) = self.list_of_counts(x, Class::NATURAL)?;
        let (length, y) = (
            counts.shape[0].length.clone(),
            self.with_axis(y, End::First)?,
        );
        let with_length = |length: Expr| [&[Dim::axis(length)], &y.shape[1..]].concat();
        if length != y.shape[0].length && self.decide_equal(&length, &1.into())? {
            return Ok(y.chosen(
                with_length(&total * &y.shape[0].length),
                move |own, premises, index| {
                    let place = premises
                        .assuming([positive(&total)])
                        .quotient(&index[0], &total);
                    own.at(premises, &with(index, 0, place))
                },
            ));
        }
        Ok(self
            .with_cells(&y, &length)?
            .chosen(with_length(total), move |own, premises, index| {
                let copies =
                    |inner: &Premises, place: &Expr| counts.at(inner, std::slice::from_ref(place));
                own.at(
                    premises,
                    &with(index, 0, premises.repeated(&length, &copies, &index[0])),
                )
            }))
    }

    pub(super) fn expand(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        let (mask, total) = self.list_of_counts(x, Class::BOOLEAN)?;
        let y = self.with_cells(y, &total)?;
        let fill = self.fill_of(&y)?;
        let is_numeric = y.is_numeric && fill.is_zero();
        let expanded = y.chosen(
            [&mask.shape[..], &y.shape[1..]].concat(),
            move |own, premises, index| {
                let bit =
                    |inner: &Premises, place: &Expr| mask.at(inner, std::slice::from_ref(place));
                let item = own.at(premises, &with(index, 0, premises.sum(&index[0], &bit)));
                premises.times(&bit(premises, &index[0]), &(item - &fill)) + &fill
            },
        );
        Ok(Lowered {
            is_numeric,
            ..expanded
        })
    }

    /// `⍋y`, or with a `sign` of ¯1 `⍒y`.
    pub(super) fn grade(&mut self, sign: i64, y: &Lowered) -> Outcome<Lowered> {
        if !self.has_axis(&y.shape, End::First)? {
            return Err(self.undefined());
        }
        let (rows, origin) = (ravel(y, 1), self.origin());
        Ok(Lowered::numbers(
            y.shape[..1].to_vec(),
            move |premises, index| {
                let key = |inner: &Premises, row: &Expr| {
                    let item = |inner: &Premises, column: &Expr| {
                        rows.at(inner, &[row.clone(), column.clone()]) * sign
                    };
                    match &rows.shape[1].length {
                        columns if columns.is_one() => item(inner, &0.into()),
                        columns => inner.word(columns, &item),
                    }
                };
                premises.sorting(Head::Grade, &rows.shape[0].length, &key, &index[0]) + origin
            },
        ))
    }

    pub(super) fn index_of(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        if self.axes_at(&x.shape, End::First, 2)? != 1 {
            return Err(self.undefined());
        }
        let (x, y, origin) = (x.clone(), y.clone(), self.origin());
        Ok(Lowered::numbers(y.shape.clone(), move |premises, index| {
            let sought = y.at(premises, index);
            let is_found = |inner: &Premises, place: &Expr| {
                inner.zero(&(x.at(inner, std::slice::from_ref(place)) - &sought))
            };
            premises.first(&x.shape[0].length, &is_found) + origin
        }))
    }

    pub(super) fn member(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        let (is_empty, x, y) = (self.is_empty(&y.shape)?, x.clone(), y.clone());
        Ok(Lowered::numbers(x.shape.clone(), move |premises, index| {
            let sought = x.at(premises, index);
            match is_empty {
                true => 0.into(),
                false => anywhere(premises, &y.shape, &[], &|inner, index| {
                    inner.zero(&(y.at(inner, index) - &sought))
                }),
            }
        }))
    }

    pub(super) fn matches(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        if !self.is_same_shape(&x.shape, &y.shape) {
            if !self.decide_equal(&case::rank(&x.shape), &case::rank(&y.shape))? {
                return Ok(Lowered::number(0.into()));
            }
            if x.shape
                .iter()
                .chain(&y.shape)
                .any(|dim| dim.group.is_some())
            {
                return Err(Stop::Unsupported);
            }
            for (own, other) in x.shape.iter().zip(&y.shape) {
                if !self.decide_equal(&own.length, &other.length)? {
                    return Ok(Lowered::number(0.into()));
                }
            }
        }
        if self.is_empty(&x.shape)? {
            return Ok(Lowered::number(1.into()));
        }
        let unequal = self.paired_items(Prim::NotEqual, x, y);
        Ok(Lowered::numbers(Vec::new(), move |premises, _| {
            not(&anywhere(premises, &unequal.shape, &[], &|inner, index| {
                unequal.at(inner, index)
            }))
        }))
    }
}
