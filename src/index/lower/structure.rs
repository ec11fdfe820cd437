//! The primitives, and those among them that move items without looking at them.

use super::super::case::{self, Dim, End, Outcome, Stop};
use super::super::expr::{Class, Expr, Function, Head};
use super::super::premises::{Premises, at_most, below, positive};
use super::cells::Split;
use super::{Lowered, Lowering, Mode};
use crate::array::{Coherence, Prim, Rank};

/// The place of the axis at this end, among so many.
fn place(end: End, dims: usize) -> usize {
    if end == End::First { 0 } else { dims - 1 }
}

/// `index` with `value` at `axis`.
pub(super) fn with(index: &[Expr], axis: usize, value: Expr) -> Vec<Expr> {
    let mut index = index.to_vec();
    index[axis] = value;
    index
}

fn without<T: Clone>(items: &[T], place: usize) -> Vec<T> {
    [&items[..place], &items[place + 1..]].concat()
}

/// Between the index of a reversed group and the place in its ravel. `head` says which way.
fn turned(premises: &Premises, dim: &Dim, head: Head, index: Expr) -> Expr {
    match &dim.group {
        Some(group) if group.is_reversed => {
            let key =
                |own: &Premises, at: &Expr| own.factor(Head::Turned(group.number), [at.clone()]);
            premises.sorting(head, &dim.length, &key, &index)
        }
        _ => index,
    }
}

/// The place of an index in the ravel.
fn raveled(premises: &Premises, shape: &[Dim], index: &[Expr]) -> Expr {
    shape.iter().zip(index).fold(0.into(), |place, (dim, own)| {
        premises.times(&place, &dim.length) + turned(premises, dim, Head::Place, own.clone())
    })
}

/// The index at a place in the ravel.
fn unraveled(premises: &Premises, shape: &[Dim], place: &Expr) -> Vec<Expr> {
    // There is such a place only if no length is 0.
    let premises = premises.assuming(shape.iter().map(|dim| positive(&dim.length)));
    let (mut index, mut rest) = (Vec::new(), place.clone());
    for (axis, dim) in shape.iter().enumerate().rev() {
        let whole = if axis == 0 {
            0.into()
        } else {
            premises.quotient(&rest, &dim.length)
        };
        index.push(turned(
            &premises,
            dim,
            Head::Grade,
            rest - premises.times(&whole, &dim.length),
        ));
        rest = whole;
    }
    index.reverse();
    index
}

impl Lowering<'_> {
    pub(super) fn primitive(
        &mut self,
        x: Option<&Lowered>,
        prim: Prim,
        y: &Lowered,
    ) -> Outcome<Lowered> {
        let Some(x) = x else {
            return self.monad(prim, y);
        };
        let by_lists = Split {
            ranks: [Rank::new(1), Rank::INFINITE],
            coherence: Coherence::INFINITE,
            right_first: false,
        };
        match prim {
            _ if prim.is_scalar_dyad() => self.scalar_dyad(x, Function::Prim(prim), y),
            Prim::Left => Ok(x.clone()),
            Prim::Right => Ok(y.clone()),
            Prim::Comma => self.join(x, End::Last, y),
            Prim::Table => self.join(x, End::First, y),
            Prim::Reverse => self.rotate(x, End::Last, y),
            Prim::Flip => self.rotate(x, End::First, y),
            Prim::Rho | Prim::Transpose | Prim::Take | Prim::Drop => {
                self.pair(by_lists, x, y, &mut |own, cells| match prim {
                    Prim::Rho => own.reshape(&cells[0], &cells[1]),
                    Prim::Transpose => own.permute(&cells[0], &cells[1]),
                    _ => own.take_or_drop(&cells[0], prim, &cells[1]),
                })
            }
            Prim::From => self.from(x, y),
            Prim::Member => self.member(x, y),
            Prim::Iota => self.index_of(x, y),
            Prim::Match => self.matches(x, y),
            Prim::Tally => {
                let same = self.matches(x, y)?;
                self.scalar_monad(Function::Prim(Prim::Not), &same)
            }
            Prim::Decode => self.decode(x, y),
            _ => Err(Stop::Unsupported),
        }
    }

    fn monad(&mut self, prim: Prim, y: &Lowered) -> Outcome<Lowered> {
        match prim {
            _ if prim.is_scalar_monad() => self.scalar_monad(Function::Prim(prim), y),
            Prim::Right => Ok(y.clone()),
            Prim::Rho => Ok(shape_of(&y.shape)),
            Prim::Tally => Ok(Lowered::number(
                self.with_axis(y, End::First)?.shape[0].length.clone(),
            )),
            Prim::Reverse => self.reverse(End::Last, y),
            Prim::Flip => self.reverse(End::First, y),
            Prim::Transpose
                if y.shape.iter().all(|dim| dim.group.is_none()) && y.shape.len() <= 1 =>
            {
                Ok(y.clone())
            }
            Prim::Transpose => Ok(y.moved(case::reversed(&y.shape), |own, premises, index| {
                own.at(premises, &index.iter().rev().cloned().collect::<Vec<_>>())
            })),
            Prim::Comma => Ok(ravel(y, 0)),
            Prim::Table => Ok(ravel(&self.with_axis(y, End::First)?, 1)),
            Prim::Iota => {
                self.require(at_most(&case::rank(&y.shape), &1.into()))?;
                self.require_equal(&case::size(&y.shape), &1.into())?;
                let (counts, origin) = (self.counts(y, Class::NATURAL)?, self.origin());
                Ok(Lowered::numbers(
                    counts.into_iter().map(Dim::axis).collect(),
                    move |_, index| &index[0] + origin,
                ))
            }
            Prim::GradeUp => self.grade(1, y),
            Prim::GradeDown => self.grade(-1, y),
            _ => Err(Stop::Unsupported),
        }
    }

    /// `y` with a plain axis at this end. A scalar gains one.
    pub(super) fn with_axis(&self, y: &Lowered, end: End) -> Outcome<Lowered> {
        Ok(match self.has_axis(&y.shape, end)? {
            true => y.clone(),
            false => y.moved(vec![Dim::axis(1)], |own, premises, _| own.only(premises)),
        })
    }

    fn reverse(&mut self, end: End, y: &Lowered) -> Outcome<Lowered> {
        if !self.has_axis(&y.shape, end)? {
            return Ok(y.clone());
        }
        let axis = place(end, y.shape.len());
        let reversed = y.moved(y.shape.clone(), move |own, premises, index| {
            own.at(
                premises,
                &with(index, axis, &own.shape[axis].length - 1 - &index[axis]),
            )
        });
        Ok(Lowered {
            lists: y.lists.as_deref().map(case::reversed),
            ..reversed
        })
    }

    fn rotate(&mut self, x: &Lowered, end: End, y: &Lowered) -> Outcome<Lowered> {
        let axis = self
            .has_axis(&y.shape, end)?
            .then(|| place(end, y.shape.len()));
        let is_single = self.is_single(&x.shape)?;
        if !is_single {
            self.require_shape(
                &x.shape,
                &axis.map_or(Vec::new(), |axis| without(&y.shape, axis)),
            )?;
        }
        self.require_whole(x, Class::WHOLE)?;
        let (Some(axis), x) = (axis, x.clone()) else {
            return Ok(y.clone());
        };
        Ok(y.moved(y.shape.clone(), move |own, premises, index| {
            let amount = if is_single {
                x.only(premises)
            } else {
                x.at(premises, &without(index, axis))
            };
            let item =
                |inner: &Premises, place: &Expr| own.at(inner, &with(index, axis, place.clone()));
            premises.wrapped(
                &(&index[axis] + premises.floor(&amount)),
                &own.shape[axis].length,
                &item,
            )
        }))
    }

    /// Requires whole numbers of a function that fails without them even on surrogates.
    pub(super) fn require_whole(&mut self, value: &Lowered, class: Class) -> Outcome<()> {
        if self.mode == Mode::Check && self.is_on_surrogates()? {
            let premises = self.case.premises(&self.premises.fuel);
            let index: Vec<Expr> = value
                .shape
                .iter()
                .map(|_| premises.fresh().expr())
                .collect();
            if !value.is_numeric || !value.at(&premises, &index).class().is(class) {
                return Err(Stop::Undefined);
            }
        }
        self.require_items(value, class)
    }

    fn reshape(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        let shape = match &x.lists {
            Some(shape) => shape.clone(),
            None => self
                .counts(x, Class::NATURAL)?
                .into_iter()
                .map(Dim::axis)
                .collect(),
        };
        if shape.len() == y.shape.len() && self.is_same_shape(&shape, &y.shape) {
            return Ok(y.clone());
        }
        let (size, wanted) = (case::size(&y.shape), case::size(&shape));
        if self.mode != Mode::Value
            && size != wanted
            && self.is_empty(&y.shape)?
            && !self.is_empty(&shape)?
        {
            return Err(self.undefined());
        }
        let (lengths, is_whole) = (shape.clone(), size == wanted);
        let reshaped = y.chosen(shape, move |own, premises, index| {
            let place = raveled(premises, &lengths, index);
            let item = |inner: &Premises, place: &Expr| {
                own.at(inner, &unraveled(inner, &own.shape, place))
            };
            match () {
                _ if size.is_one() => own.only(premises),
                _ if is_whole => item(premises, &place),
                _ => premises
                    .assuming([positive(&size)])
                    .wrapped(&place, &size, &item),
            }
        });
        Ok(Lowered {
            covers: if is_whole {
                y.covers.clone()
            } else {
                Vec::new()
            },
            ..reshaped
        })
    }

    /// `x⍉y`. Axes that go to one place give a diagonal, as long as the shortest.
    fn permute(&mut self, x: &Lowered, y: &Lowered) -> Outcome<Lowered> {
        let origin = self.origin();
        let counts = self.counts(x, Class::WHOLE)?;
        let places = counts
            .iter()
            .map(|own| usize::try_from(own.as_whole()? - origin).ok());
        let places: Vec<usize> = places.collect::<Option<_>>().ok_or(Stop::Unsupported)?;
        if self.axes_at(&y.shape, End::First, places.len() + 1)? != places.len() {
            return Err(self.undefined());
        }
        let mut shape = Vec::new();
        for axis in 0..places.iter().max().map_or(0, |last| last + 1) {
            let mut lengths = places
                .iter()
                .zip(&y.shape)
                .filter(|own| *own.0 == axis)
                .map(|own| &own.1.length);
            let first = lengths.next().ok_or_else(|| self.undefined())?;
            let shortest = lengths.try_fold(first, |own, other| {
                Ok(if self.decide(at_most(own, other))? {
                    own
                } else {
                    other
                })
            });
            shape.push(Dim::axis(shortest?.clone()));
        }
        let covers = if shape.len() == places.len() {
            y.covers.clone()
        } else {
            Vec::new()
        };
        let permuted = y.chosen(shape, move |own, premises, index| {
            own.at(
                premises,
                &places
                    .iter()
                    .map(|&place| index[place].clone())
                    .collect::<Vec<_>>(),
            )
        });
        Ok(Lowered { covers, ..permuted })
    }

    /// Joins two arrays along an axis. One may lack that axis, and a scalar extends.
    pub(super) fn join(&mut self, x: &Lowered, end: End, y: &Lowered) -> Outcome<Lowered> {
        let has_axes = [self.has_axis(&x.shape, end)?, self.has_axis(&y.shape, end)?];
        let gap = case::rank(&x.shape) - case::rank(&y.shape);
        let has_own = match has_axes {
            [true, true] if self.decide_equal(&gap, &0.into())? => [true, true],
            [true, true] => self
                .decide(positive(&gap))
                .map(|is_left| [is_left, !is_left])?,
            _ => has_axes,
        };
        let others = |own: &Lowered, has_own: bool| match has_own {
            true => without(&own.shape, place(end, own.shape.len())),
            false => own.shape.clone(),
        };
        let (left, right) = (others(x, has_own[0]), others(y, has_own[1]));
        if has_axes == [true, true] {
            self.require_shape(&left, &right)?;
        }
        let mut shape = if has_axes[0] { left } else { right };
        let axis = place(end, shape.len() + 1);
        shape.insert(axis, Dim::axis(1));
        // Each piece has the axes of the result.
        let piece = |own: &Lowered, has_own: bool| {
            let (mut shape, at) = (shape.clone(), has_own.then(|| place(end, own.shape.len())));
            at.into_iter()
                .for_each(|at| shape[axis] = own.shape[at].clone());
            let is_aligned = own.shape.len() + usize::from(!has_own) == shape.len();
            let piece = own.chosen(shape, move |own, premises, index| match (is_aligned, at) {
                (true, Some(_)) => own.at(premises, index),
                (true, None) => own.at(premises, &without(index, axis)),
                (false, Some(at)) => own.at(
                    premises,
                    &with(&vec![0.into(); own.shape.len()], at, index[axis].clone()),
                ),
                (false, None) => own.only(premises),
            });
            Lowered {
                covers: if is_aligned {
                    own.covers.clone()
                } else {
                    Vec::new()
                },
                ..piece
            }
        };
        let (front, back) = (piece(x, has_own[0]), piece(y, has_own[1]));
        let fill = self.joined_fill(&front, &back)?;
        let edge = front.shape[axis].length.clone();
        shape[axis] = Dim::axis(&edge + &back.shape[axis].length);
        let lists = |own: &Lowered| {
            let length = own.shape.is_empty().then(|| own.only(&self.premises));
            let length = length.filter(|own| own.is_closed() && own.class().is(Class::NATURAL));
            own.lists.clone().or(length
                .filter(|_| own.is_numeric && self.frames.is_empty())
                .map(|own| vec![Dim::axis(own)]))
        };
        Ok(Lowered {
            is_numeric: [&front, &back]
                .iter()
                .all(|own| own.is_numeric || self.has_no_items(&own.shape)),
            fill,
            covers: [&front.covers[..], &back.covers].concat(),
            lists: lists(x).zip(lists(y)).map(|own| [own.0, own.1].concat()),
            ..Lowered::numbers(shape, move |premises, index| {
                let later = |own: &Premises| back.at(own, &with(index, axis, &index[axis] - &edge));
                premises.select(
                    &below(&index[axis], &edge),
                    &|own| front.at(own, index),
                    &later,
                )
            })
        })
    }

    /// The fill of a join. Two pieces that have items must be of one kind.
    fn joined_fill(&mut self, front: &Lowered, back: &Lowered) -> Outcome<Option<Expr>> {
        if front.fill.is_some() && front.fill == back.fill {
            return Ok(front.fill.clone());
        }
        if self.mode == Mode::Value {
            let known = [front, back]
                .into_iter()
                .find(|own| own.fill.is_some() && self.has_items(&own.shape));
            return Ok(known.and_then(|own| own.fill.clone()));
        }
        match (self.is_empty(&front.shape)?, self.is_empty(&back.shape)?) {
            (true, true) => Ok(None),
            (true, false) => Ok(back.fill.clone()),
            (false, true) => Ok(front.fill.clone()),
            (false, false) => {
                let kind = |own: &Lowered| {
                    if own.is_numeric {
                        Some(0.into())
                    } else {
                        own.fill.clone()
                    }
                };
                match (kind(front), kind(back)) {
                    (Some(left), Some(right)) => {
                        self.require_equal(&left, &right).map(|()| Some(left))
                    }
                    _ if self.mode == Mode::Check => Err(Stop::Undefined),
                    (left, right) => Ok(left.or(right)),
                }
            }
        }
    }
}

/// `⍴` of an array of this shape.
fn shape_of(shape: &[Dim]) -> Lowered {
    fn length(premises: &Premises, shape: &[Dim], axis: &Expr) -> Expr {
        let Some((dim, rest)) = shape.split_first() else {
            return 0.into();
        };
        let own = |premises: &Premises| match &dim.group {
            Some(group) if group.is_reversed => {
                premises.factor(Head::Extent(group.number), [&group.rank - 1 - axis])
            }
            Some(group) => premises.factor(Head::Extent(group.number), [axis.clone()]),
            None => dim.length.clone(),
        };
        match rest.is_empty() {
            true => own(premises),
            false => premises.select(&below(axis, &dim.rank()), &own, &|inner| {
                length(inner, rest, &(axis - dim.rank()))
            }),
        }
    }
    let lengths = shape.to_vec();
    let item = move |premises: &Premises, index: &[Expr]| length(premises, &lengths, &index[0]);
    Lowered {
        lists: Some(shape.to_vec()),
        ..Lowered::numbers(vec![Dim::axis(case::rank(shape))], item)
    }
}

/// `y` with all but its first `kept` axes made into one.
pub(super) fn ravel(y: &Lowered, kept: usize) -> Lowered {
    if y.shape.len() == kept + 1 && y.shape[kept].group.is_none() {
        return y.clone();
    }
    let shape = [&y.shape[..kept], &[Dim::axis(case::size(&y.shape[kept..]))]].concat();
    y.moved(shape, move |own, premises, index| {
        own.at(
            premises,
            &[
                &index[..kept],
                &unraveled(premises, &own.shape[kept..], &index[kept]),
            ]
            .concat(),
        )
    })
}
