//! The shape of an application, from the shapes of its arguments.

use super::{Form, Property};
use crate::array::{Coherence, Kind, Prim, Rank, Shape, Slot};
use crate::laws::{Context, value_of};
use crate::term::{Op, Term, View};

/// An argument: its form, and its term when the function sees it whole.
#[derive(Clone, Copy)]
struct Argument<'a>(&'a Form, Option<&'a Term>);

impl Context {
    /// What is known of the shape of a value, wherever it is defined.
    pub(crate) fn form(&self, value: &Term) -> Form {
        match value.view() {
            View::Const(array) => Form::exact(array.shape()),
            View::Name(name) => self.names.get(name).map_or(Form::ANY, |known| known.form.clone()),
            View::Monad(f, right) => {
                self.cache.forms.get(value.clone(), || self.monad(f, Argument(&self.form(right), Some(right))))
            }
            View::Dyad(left, f, right) => self.cache.forms.get(value.clone(), || {
                self.dyad(Argument(&self.form(left), Some(left)), f, Argument(&self.form(right), Some(right)))
            }),
            _ => Form::ANY,
        }
    }

    /// What is known of the shape of `f ⍵`.
    pub(crate) fn form_of_monad(&self, f: &Term, right: &Form) -> Form {
        self.monad(f, Argument(right, None))
    }

    fn monad(&self, f: &Term, right: Argument<'_>) -> Form {
        if self.has(f, Property::KeepsShape) {
            return right.0.clone();
        }
        let Some(rank) = self.rank(f, Slot::Monad) else { return Form::ANY };
        let (frame, cell) = right.0.split(rank);
        let form = frame.then(&self.monad_core(f, Argument(&cell, right.1.filter(|_| frame.is_scalar()))));
        if self.has(f, Property::KeepsRank) { form.meet(&right.0.blurred()) } else { form }
    }

    fn monad_core(&self, f: &Term, right: Argument<'_>) -> Form {
        let y = right.0;
        let (op, operands) = match f.view() {
            View::Prim(prim) => {
                let (frame, cell) = y.split(prim.rank(Slot::Monad));
                return frame.then(&self.primitive_monad(prim, Argument(&cell, right.1)));
            }
            View::Op(op, operands) => (op, operands),
            _ => return Form::ANY,
        };
        fn form(form: &Form) -> Argument<'_> {
            Argument(form, None)
        }
        match (op, operands) {
            (Op::Rank | Op::Outer, [g, ..]) | (Op::Coherence, [_, g]) => self.monad_core(g, right),
            (Op::Compose | Op::Upon, [f, g]) => self.monad(f, form(&self.monad_core(g, right))),
            (Op::Atop, [f, g]) => self.monad(f, form(&self.monad(g, right))),
            (Op::Fork, [f, g, h]) => self.dyad(form(&self.monad(f, right)), g, form(&self.monad(h, right))),
            (Op::ConstantFork, [a, g, h]) => {
                self.dyad(Argument(&self.form(a), Some(a)), g, form(&self.monad(h, right)))
            }
            (Op::Commute, [f]) => self.dyad(right, f, right),
            (Op::Constant, [a]) => self.form(a),
            (Op::BindLeft, [a, g])
                if (self.is_one_cell(g, Slot::Left, a) || self.rank(g, Slot::Right) == Some(Rank::INFINITE))
                    && self.has(f, Property::Intrinsic) =>
            {
                self.dyad(Argument(&self.form(a), Some(a)), g, right)
            }
            (Op::BindRight, [g, b]) if self.is_one_cell(g, Slot::Right, b) && self.has(f, Property::Intrinsic) => {
                self.dyad(right, g, Argument(&self.form(b), Some(b)))
            }
            (Op::Reduce | Op::ReduceLast, [f]) if self.has(f, Property::Scalar) => y.split(Rank::new(-1)).1,
            (Op::Scan | Op::ScanLast, [f]) if self.has(f, Property::Scalar) => y.clone(),
            (Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast, _) => y.raised(1).blurred(),
            (Op::Inner, [f, g]) if self.has(f, Property::Scalar) && self.has(g, Property::Scalar) && y.most <= 2 => {
                Form::exact(&[])
            }
            (Op::WithDerivative, [g, _]) => self.monad_core(g, right),
            (Op::Dop, [g, k]) if self.rank(g, Slot::Monad).is_some_and(|rank| y.split(rank).0.is_scalar()) => {
                match self.lengths(k).filter(|orders| orders.iter().all(|order| (0..=64).contains(order))) {
                    Some(orders) => (0..orders.iter().sum()).fold(self.monad(g, right), |form, _: i64| form.then(y)),
                    None => Form::ANY,
                }
            }
            _ => Form::ANY,
        }
    }

    fn primitive_monad(&self, prim: Prim, Argument(y, term): Argument<'_>) -> Form {
        let vector = |length: Option<usize>| length.map_or(Form::with_axes(1), |length| Form::exact(&[length]));
        match prim {
            _ if prim.is_scalar_monad() => y.clone(),
            Prim::Right | Prim::Reverse | Prim::Flip => y.clone(),
            Prim::Less | Prim::Tally => Form::exact(&[]),
            Prim::Rho => vector(y.axes()),
            Prim::Comma => vector(y.count()).keeping_items_of(y),
            Prim::Transpose | Prim::Domino => match &y.shape {
                Some(shape) => Form::exact(&shape.iter().rev().copied().collect::<Shape>()),
                None => y.clone(),
            },
            Prim::Table => match (y.shape.as_deref(), y.split(Rank::new(-1)).1.count()) {
                (Some(shape), Some(rest)) => Form::exact(&[shape.first().copied().unwrap_or(1), rest]),
                _ => Form::with_axes(2).keeping_items_of(y),
            },
            Prim::GradeUp | Prim::GradeDown if y.least > 0 => {
                vector(y.shape.as_ref().map(|shape| shape[0])).keeping_items_of(y)
            }
            Prim::GradeUp | Prim::GradeDown => vector(None),
            Prim::Iota if y.is_scalar() || y.count() == Some(1) => {
                vector(term.and_then(|term| self.lengths(term)).map(|lengths| lengths[0].unsigned_abs() as usize))
            }
            _ => Form::ANY,
        }
    }

    fn dyad(&self, left: Argument<'_>, f: &Term, right: Argument<'_>) -> Form {
        let (Some(left_rank), Some(right_rank)) = (self.rank(f, Slot::Left), self.rank(f, Slot::Right)) else {
            return if self.has(f, Property::Pairwise) { left.0.join(right.0) } else { Form::ANY };
        };
        let ((left_frame, x), (right_frame, y)) = (left.0.split(left_rank), right.0.split(right_rank));
        let frame = match self.coherence(f) {
            Some(Coherence::INFINITE) => left_frame.join(&right_frame),
            Some(Coherence::ZERO) => left_frame.then(&right_frame),
            _ if left_frame.is_scalar() || right_frame.is_scalar() => left_frame.then(&right_frame),
            Some(coherence) if left_frame.shape.is_some() && right_frame.shape.is_some() => {
                let bound = Rank::new(-(coherence.bound(i32::MAX as usize - 1) as i32));
                let ((left_bound, left_free), (right_bound, right_free)) =
                    (left_frame.split(bound), right_frame.split(bound));
                left_bound.join(&right_bound).then(&left_free).then(&right_free)
            }
            Some(coherence) => {
                let bound = |frame: &Form| frame.axes().map(|axes| (coherence.bound(axes), axes));
                match (bound(&left_frame), bound(&right_frame)) {
                    (Some((bound, left)), Some((same, right))) if bound == same => {
                        Form::with_axes(left + right - bound)
                    }
                    _ => return Form::ANY,
                }
            }
            None => return Form::ANY,
        };
        if f.as_prim() == Some(Prim::From) && left.1.is_some_and(|left| self.kind(left) == Some(Kind::Number)) {
            return frame.then(&y.split(Rank::new(-1)).1);
        }
        let left = Argument(&x, left.1.filter(|_| left_frame.is_scalar()));
        frame.then(&self.dyad_core(left, f, Argument(&y, right.1.filter(|_| right_frame.is_scalar()))))
    }

    fn dyad_core(&self, left: Argument<'_>, f: &Term, right: Argument<'_>) -> Form {
        let (x, y) = (left.0, right.0);
        let (op, operands) = match f.view() {
            View::Prim(prim) if prim.is_scalar_dyad() => return x.join(y),
            View::Prim(prim) => {
                let (frame, cell) = x.split(prim.rank(Slot::Left));
                return frame.then(&self.primitive_dyad(
                    Argument(&cell, left.1.filter(|_| frame.is_scalar())),
                    prim,
                    y,
                ));
            }
            View::Op(op, operands) => (op, operands),
            _ if self.has(f, Property::Scalar) && x.is_scalar() && y.is_scalar() => return Form::exact(&[]),
            _ => return Form::ANY,
        };
        match (op, operands) {
            (Op::Rank | Op::Outer, [g, ..]) | (Op::Coherence, [_, g]) => self.dyad_core(left, g, right),
            (Op::Inverse, [g]) => self.dyad_core(right, g, left),
            (Op::Commute, [g]) => self.dyad(right, g, left),
            (Op::Compose, [f, g]) => {
                self.dyad(Argument(&self.monad_core(g, left), None), f, Argument(&self.monad_core(g, right), None))
            }
            (Op::Upon, [f, g]) => self.monad(f, Argument(&self.dyad_core(left, g, right), None)),
            (Op::Constant, [a]) => self.form(a),
            (Op::ConstantFork, [a, g, h]) => {
                self.dyad(Argument(&self.form(a), Some(a)), g, Argument(&self.dyad(left, h, right), None))
            }
            (Op::Atop, [f, g]) => self.monad(f, Argument(&self.dyad(left, g, right), None)),
            (Op::Fork, [f, g, h]) => {
                self.dyad(Argument(&self.dyad(left, f, right), None), g, Argument(&self.dyad(left, h, right), None))
            }
            (Op::Inner, [f, g]) if self.has(f, Property::Scalar) && self.has(g, Property::Scalar) => {
                x.split(Rank::new(1)).0.then(&y.split(Rank::new(-1)).1)
            }
            _ if self.has(f, Property::Scalar) && x.is_scalar() && y.is_scalar() => Form::exact(&[]),
            _ => Form::ANY,
        }
    }

    fn primitive_dyad(&self, Argument(x, left): Argument<'_>, prim: Prim, y: &Form) -> Form {
        let counts = left.filter(|_| matches!(prim, Prim::Rho | Prim::Take | Prim::Drop | Prim::Transpose));
        let counts = counts.and_then(|left| self.lengths(left));
        let size = |count: &i64| count.unsigned_abs() as usize;
        match (prim, counts, y.shape.as_deref()) {
            (Prim::Right | Prim::Reverse | Prim::Flip, ..) => y.clone(),
            (Prim::Left, ..) => x.clone(),
            (Prim::Match | Prim::Tally, ..) => Form::exact(&[]),
            (Prim::Member, ..) => x.clone(),
            (Prim::Rho, Some(counts), _) => Form::exact(&counts.iter().map(size).collect::<Shape>()),
            (Prim::Rho, ..) => match left.map(Term::view) {
                Some(View::Monad(rho, model)) if rho.as_prim() == Some(Prim::Rho) => self.form(model),
                _ => x.count().map_or(Form::ANY, Form::with_axes),
            },
            (Prim::Take | Prim::Drop, Some(counts), Some(shape)) if counts.len() <= shape.len() => {
                let mut shape = Shape::from(shape);
                for (length, count) in shape.iter_mut().zip(&counts) {
                    *length = if prim == Prim::Take { size(count) } else { length.saturating_sub(size(count)) };
                }
                Form::exact(&shape)
            }
            (Prim::Take, Some(counts), None) if y.axes() == Some(counts.len()) => {
                Form::exact(&counts.iter().map(size).collect::<Shape>())
            }
            (Prim::Take | Prim::Drop, ..) => match x.count() {
                Some(count) => y.raised(count).blurred(),
                None if y.least > 0 => y.blurred(),
                None => Form::ANY,
            },
            (Prim::Transpose, Some(axes), Some(shape)) if axes.len() == shape.len() => {
                let length = |axis| axes.iter().zip(shape).filter(|(own, _)| **own == axis).map(|(_, &n)| n).min();
                Form::exact(&(self.origin()..).map_while(length).collect::<Shape>())
            }
            (Prim::Transpose, Some(axes), None) if axes.len() == y.least => {
                Form::with_axes((self.origin()..).take_while(|axis| axes.contains(axis)).count())
            }
            (Prim::Decode, ..) => x.split(Rank::new(1)).0.then(&y.split(Rank::new(-1)).1),
            (Prim::From, ..) if left.is_some_and(|left| self.kind(left) == Some(crate::array::Kind::Number)) => {
                y.split(Rank::new(-1)).1
            }
            (Prim::Comma | Prim::Table, ..) => match (x.shape.as_deref(), y.shape.as_deref()) {
                (Some(front @ ([] | [_])), Some(back @ ([] | [_]))) => {
                    Form::exact(&[front.iter().product::<usize>() + back.iter().product::<usize>()])
                }
                (Some(front), Some(back)) if front.len() == back.len() => {
                    let (mut shape, axis) = (Shape::from(front), if prim == Prim::Table { 0 } else { front.len() - 1 });
                    shape[axis] = shape[axis].saturating_add(back[axis]);
                    Form::exact(&shape)
                }
                _ => Form::between(x.least.max(y.least).max(1), x.most.max(y.most).max(1)),
            },
            _ => Form::ANY,
        }
    }

    /// The value of a short constant list of whole numbers.
    pub(super) fn lengths(&self, term: &Term) -> Option<Vec<i64>> {
        let array = value_of(term, self).filter(|array| array.len() <= 64)?;
        array.iter().map(|item| item.integer()).collect()
    }

    /// Whether `f` takes `argument` as a single cell, with a frame of no axes.
    pub(crate) fn is_one_cell(&self, f: &Term, slot: Slot, argument: &Term) -> bool {
        match self.rank(f, slot) {
            Some(Rank::INFINITE) => true,
            Some(rank) => self.form(argument).split(rank).0.is_scalar(),
            None => self.form(argument).is_scalar(),
        }
    }
}
