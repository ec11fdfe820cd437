//! The form of what each primitive gives, from the forms of its arguments.
//!
//! Both matches name every primitive, so a new one does not compile until it has its rule here. A rule may assume that
//! the primitive has a result, and `Form::unknown` is always true.

use std::rc::Rc;

use super::form::{Contents, MOST_FOLLOWED};
use super::{Form, Inference, Items, Length};
use crate::array::Prim::{self, *};
use crate::array::Slot;

fn scalar(items: Items) -> Form {
    Form::exact(&[]).holding(items)
}

/// A list of this length. One that is not known is positive if `source` has items.
fn list(length: Option<Length>, source: &Form, items: Items) -> Form {
    Form::of_lengths([length.unwrap_or_else(|| Length::at_least(source.has_items.into()))])
        .holding(items)
}

/// The magnitude of each count in a left argument, if it is known how many there are.
fn magnitudes(x: &Form) -> Option<Vec<Length>> {
    let count = x.count().filter(|&count| count <= MOST_FOLLOWED)?;
    let magnitude = |at: usize| {
        x.counts()
            .map_or_else(|| Length::at_least(0), |counts| counts[at].magnitude())
    };
    Some((0..count).map(magnitude).collect())
}

/// `y` with the order of its last `axes` axes reversed.
fn turned(y: &Form, axes: usize) -> Form {
    let Some(lengths) = y.lengths() else {
        return y.blurred().nonempty_if(y.has_items);
    };
    let (kept, turned) = lengths.split_at(lengths.len().saturating_sub(axes));
    Form::of_lengths(kept.iter().chain(turned.iter().rev()).copied()).holding(y.items)
}

impl Inference<'_> {
    /// The items of a scalar function's result. Another language may reach inside boxes, and give boxes.
    pub(super) fn computed(&self, items: Items, arguments: Items) -> Items {
        if self.is_foreign() && !arguments.is_simple() {
            Items::ANY
        } else {
            items
        }
    }

    /// The items of `y` with fills among them. An empty array has the fills of a kind that its form need not show.
    fn with_fills(&self, y: &Form) -> Items {
        if self.trusts(y) { y.items } else { Items::ANY }
    }

    pub(super) fn primitive_monad(&self, prim: Prim, y: &Form) -> Form {
        match prim {
            Plus | Minus | Times | Divide | Max | Min | Stile | Shriek | Circle | Star | Log
            | Psi => y.clone().holding(self.computed(Items::NUMBERS, y.items)),
            Not => y.clone().holding(Items::BOOLEANS),
            Right => y.clone(),
            Reverse | Flip => y.clone().containing(match &y.contents {
                Contents::Counts(counts) => {
                    Contents::Counts(counts.iter().rev().copied().collect())
                }
                Contents::Boxes(inside) => Contents::Boxes(inside.clone()),
                Contents::ShapeOf(_) | Contents::Unknown => Contents::Unknown,
            }),
            Transpose => turned(y, usize::MAX),
            Domino => turned(y, 2).holding(Items::NUMBERS),
            Rho => match y.lengths() {
                Some(lengths) => Form::list(lengths),
                None => list(None, &Form::ANY, Items::NUMBERS)
                    .nonempty_if(y.least > 0)
                    .containing(Contents::ShapeOf(Rc::new(y.clone()))),
            },
            Tally => scalar(Items::NUMBERS).containing(
                y.first()
                    .map_or(Contents::Unknown, |first| Contents::Counts([first].into())),
            ),
            Comma => y.counts().map_or_else(
                || list(y.size(), y, y.items),
                |counts| Form::list(counts).like(y),
            ),
            Table => list(y.first(), y, y.items).then(&list(y.without_first().size(), y, y.items)),
            Iota => list(
                magnitudes(y).and_then(|counts| counts.first().copied()),
                &Form::ANY,
                Items::NUMBERS,
            ),
            GradeUp => graded(y, self.context.origin())
                .unwrap_or_else(|| list(y.first(), y, Items::NUMBERS)),
            GradeDown => list(y.first(), y, Items::NUMBERS),
            Less => scalar(Items::BOXES).containing(Contents::Boxes(Rc::new(y.clone()))),
            // What an empty array would have held is lost.
            Greater if y.has_items => y.opened(),
            Greater => y.then(&Form::unknown()),
            Link if y.items == Items::BOXES && self.trusts(y) => y.clone(),
            Link if y.items.is_simple() && self.trusts(y) => scalar(Items::BOXES),
            Link => Form::between(0, y.most).holding(Items::BOXES),
            Unique => self.replicated(&Form::ANY, false, y),
            Firsts => list(y.first(), y, Items::BOOLEANS),
            Classify => list(y.first(), y, Items::NUMBERS),
            Where => {
                y.split(prim.rank(Slot::Monad))
                    .0
                    .then(&list(None, &Form::ANY, Items::NUMBERS))
            }
            Query | Format | Left | Execute | Fix | Time => Form::unknown(),
            // These have no monad.
            And | Or | Nand | Nor | Equal | NotEqual | AtMost | AtLeast | Take | Drop | From
            | Member | Decode | Encode | Match | Intersection | Without | Find | Group
            | Partition | Windows | Gcd | Lcm => Form::unknown(),
        }
    }

    pub(super) fn primitive_dyad(&self, x: &Form, prim: Prim, y: &Form) -> Form {
        let both = x.items | y.items;
        let on_items = |items| self.paired(x, y).holding(self.computed(items, both));
        let on_rows = |rule: &dyn Fn(&Form) -> Form| {
            let (frame, row) = x.split(prim.rank(Slot::Left));
            frame.then(&rule(&row))
        };
        match prim {
            Plus | Minus => {
                on_items(Items::NUMBERS).containing(sum(x, prim, y).unwrap_or(Contents::Unknown))
            }
            Times | Max | Min => on_items(if both == Items::BOOLEANS {
                both
            } else {
                Items::NUMBERS
            }),
            Divide | Stile | Shriek | Circle | Star | Log | Psi => on_items(Items::NUMBERS),
            And | Or | Nand | Nor | Equal | NotEqual | AtMost | AtLeast | Less | Greater => {
                on_items(Items::BOOLEANS)
            }
            Left => x.clone(),
            Right => y.clone(),
            Reverse | Flip => y.clone().holding(y.items),
            Match | Tally => scalar(Items::BOOLEANS),
            Member => x.clone().holding(Items::BOOLEANS),
            Iota => y.clone().holding(Items::NUMBERS),
            GradeUp | GradeDown => list(y.first(), y, Items::NUMBERS),
            Rho => on_rows(&|x| reshaped(x).holding(y.items)),
            Take => on_rows(&|x| cut(x, prim, y).like(&scalar(self.with_fills(y)))),
            Drop => on_rows(&|x| cut(x, prim, y)),
            Transpose => on_rows(&|x| permuted(x, y, self.context.origin()).holding(y.items)),
            Comma | Table => joined(x, prim == Table, y).like(&scalar(joined_items(x, y))),
            From if x.items.is_within(Items::NUMBERS) => {
                x.then(&y.without_first().holding(y.items))
            }
            From => x.then(&Form::unknown()).holding(y.items),
            Decode => x
                .without_last()
                .then(&y.without_first())
                .holding(Items::NUMBERS),
            Encode => x.then(y).holding(Items::NUMBERS),
            Domino if y.most <= 2 => y
                .without_first()
                .then(&x.without_first())
                .holding(Items::NUMBERS),
            Domino => Form::unknown().holding(Items::NUMBERS),
            Link => Form::unknown().raised(1).holding(Items::BOXES),
            Intersection | Without => self.replicated(&Form::ANY, false, x),
            Unique => Form::unknown().raised(1).holding(both),
            Firsts => Form::between(0, x.most).holding(Items::BOOLEANS),
            Classify | Where => Form::between(0, y.most).holding(Items::NUMBERS),
            Find => y.clone().holding(Items::BOOLEANS),
            Group | Partition => on_rows(&|_| list(None, &Form::ANY, Items::ANY)),
            Windows => Form::unknown().holding(self.with_fills(y)),
            Gcd | Lcm => self.paired(x, y).holding(Items::NUMBERS),
            Query | Format => Form::unknown(),
            // These have no dyad.
            Not | Execute | Fix | Time => Form::unknown(),
        }
    }

    /// `x⌿y`, or `x⍀y`.
    pub(super) fn replicated(&self, x: &Form, expands: bool, y: &Form) -> Form {
        let (items, y) = (
            if expands { self.with_fills(y) } else { y.items },
            y.raised(1),
        );
        let length = match x.counts() {
            _ if expands => x.first(),
            Some([count]) => y.first().map(|length| count.magnitude().times(length)),
            counts => counts.and_then(|counts| {
                counts
                    .iter()
                    .map(|count| count.magnitude())
                    .reduce(Length::plus)
            }),
        };
        match y.lengths() {
            Some(_) => list(length, &Form::ANY, items)
                .then(&y.without_first())
                .holding(items),
            None => y.blurred().holding(items),
        }
    }
}

impl Form {
    /// The same shape and counts, with the sort of items that `other` has.
    fn like(mut self, other: &Self) -> Self {
        self.items = other.items;
        self
    }

    /// The other axes of an array that is joined to one of `rank` axes, along the first axis or the last.
    /// A scalar has none, since it extends.
    pub(crate) fn beside_a_join(&self, rank: usize, first: bool) -> Option<Self> {
        match self.axes()? {
            0 => None,
            axes if axes < rank => Some(self.clone()),
            _ => Some(if first {
                self.without_first()
            } else {
                self.without_last()
            }),
        }
    }
}

/// The one count that is the sum, or the difference, of two.
fn sum(x: &Form, prim: Prim, y: &Form) -> Option<Contents> {
    let (&[x], &[y]) = (x.counts()?, y.counts()?) else {
        return None;
    };
    let y = if prim == Minus {
        Length::of(y.constant()?.checked_neg()?)
    } else {
        y
    };
    Some(Contents::Counts([x.plus(y)].into()))
}

/// `⍋y` for a constant list, which is how one permutation of axes is made from another.
fn graded(y: &Form, origin: i64) -> Option<Form> {
    let keys = y
        .counts()?
        .iter()
        .map(|count| count.constant())
        .collect::<Option<Vec<_>>>()?;
    let mut places: Vec<(i64, i64)> = keys.into_iter().zip(origin..).collect();
    places.sort_unstable();
    Some(Form::list(
        &places
            .into_iter()
            .map(|(_, place)| Length::of(place))
            .collect::<Vec<_>>(),
    ))
}

fn reshaped(x: &Form) -> Form {
    match (&x.contents, magnitudes(x)) {
        (Contents::ShapeOf(model), _) => Form::clone(model),
        (_, Some(lengths)) => Form::of_lengths(lengths),
        (_, None) => x.count().map_or_else(Form::unknown, Form::with_axes),
    }
}

/// `x↑y` or `x↓y`.
fn cut(x: &Form, prim: Prim, y: &Form) -> Form {
    let Some(counts) = magnitudes(x) else {
        return if y.least > 0 {
            y.blurred()
        } else {
            Form::unknown().holding(y.items)
        };
    };
    if let (Some(items), Some(&[count])) = (y.counts(), x.counts())
        && let Some(count) = count
            .constant()
            .filter(|count| count.unsigned_abs() <= items.len() as u64)
    {
        let (front, back) = items.split_at(if count < 0 {
            items.len() as i64 + count
        } else {
            count
        } as usize);
        return Form::list(if (count < 0) == (prim == Drop) {
            front
        } else {
            back
        })
        .like(y);
    }
    let y = y.raised(counts.len());
    let Some(lengths) = y.lengths() else {
        return y.blurred();
    };
    let length = |(axis, &length): (usize, &Length)| match counts.get(axis) {
        Some(&count) if prim == Take => count,
        // How much is left depends on the items of `x` if the count does.
        Some(&count) => x.counts().map_or(count, |_| length.less(count)),
        None => length,
    };
    Form::of_lengths(lengths.iter().enumerate().map(length)).holding(y.items)
}

/// `x⍉y`. Axes that go to one place give a diagonal, as long as the shortest of them.
fn permuted(x: &Form, y: &Form, origin: i64) -> Form {
    let places = x.counts().and_then(|places| {
        places
            .iter()
            .map(|own| own.constant())
            .collect::<Option<Vec<_>>>()
    });
    let y = places.as_ref().map_or_else(
        || y.clone(),
        |places| y.meet(&Form::with_axes(places.len())),
    );
    match (places, y.lengths()) {
        (Some(places), Some(lengths)) if places.len() == lengths.len() => {
            let axes = |place| {
                places
                    .iter()
                    .zip(lengths)
                    .filter(move |(own, _)| **own == place)
                    .map(|(_, &own)| own)
            };
            Form::of_lengths((origin..).map_while(|place| axes(place).reduce(Length::min)))
        }
        _ => Form::between(y.least.min(1), y.most),
    }
}

/// `x⍪y`, or for the last axis `x,y`.
fn joined(x: &Form, first: bool, y: &Form) -> Form {
    if let Some((x, y)) = x
        .counts()
        .zip(y.counts())
        .filter(|(x, y)| x.len() + y.len() <= MOST_FOLLOWED)
    {
        return Form::list(&[x, y].concat());
    }
    let Some(rank) = x
        .lengths()
        .zip(y.lengths())
        .map(|(x, y)| x.len().max(y.len()))
    else {
        return x.blurred().longer(&y.blurred()).raised(1).blurred();
    };
    let along = |own: &Form| {
        if first { own.first() } else { own.last() }.filter(|_| own.axes() == Some(rank))
    };
    let length = Form::of_lengths([along(x)
        .unwrap_or(Length::ONE)
        .plus(along(y).unwrap_or(Length::ONE))]);
    let [x, y] = [x, y].map(|own| {
        own.beside_a_join(rank, first)
            .unwrap_or_else(|| Form::exact(&[]))
    });
    if first {
        length.then(&x.longer(&y))
    } else {
        x.longer(&y).then(&length)
    }
    .holding(Items::ANY)
}

/// Kinds never mix, so whatever is joined to boxes is boxes.
fn joined_items(x: &Form, y: &Form) -> Items {
    if [x, y]
        .iter()
        .any(|own| own.items == Items::BOXES && own.has_items)
    {
        Items::BOXES
    } else {
        x.items | y.items
    }
}
