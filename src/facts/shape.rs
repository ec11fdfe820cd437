//! Inference of shapes and kinds: the form of an application, from the forms of its arguments.
//!
//! A function's ranks split each argument into a frame and a cell. Its core gives the form of one result from the
//! cells, and that goes back inside the frame. So `+⌿⍤2` takes the shape `n 3 4` to the frame `n` and the cell `3 4`,
//! and gives `n 4`.

use super::form::MOST_FOLLOWED;
use super::{Form, Items, Property};
use crate::array::{Coherence, Prim, Rank, Slot};
use crate::laws::{Context, value_of};
use crate::limits::deeper;
use crate::term::{Op, Term, View};

/// The size of function beyond which one that keeps the shape is not looked into for what its result holds.
const MOST_OPENED: usize = 32;

/// The most times that a function which changes the rank is followed under `⍣`.
const MOST_REPEATED: i64 = 16;

/// Whose rules an application follows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rules {
    /// Obverse's own. What follows from these holds on every argument, so a proof may rest on it.
    Own,
    /// Another language's. An unknown array or function gives numbers, a scalar function may reach inside boxes, and
    /// an empty array is taken to behave as any other: the dialect's provisos see to that. Frames pair by prefix,
    /// unless an array of one item `extends`.
    Foreign { extends: bool },
}

/// The inference, with a context for the properties of functions.
#[derive(Clone, Copy)]
pub(crate) struct Inference<'a> {
    pub(crate) context: &'a Context,
    pub(crate) rules: Rules,
}

impl Context {
    /// What is known of a value, wherever it is defined.
    pub(crate) fn form(&self, value: &Term) -> Form {
        Inference {
            context: self,
            rules: Rules::Own,
        }
        .value(value)
    }

    /// What is known of `f ⍵`.
    pub(crate) fn form_of_monad(&self, f: &Term, right: &Form) -> Form {
        Inference {
            context: self,
            rules: Rules::Own,
        }
        .apply(None, f, right)
    }

    /// The value of a short constant list of whole numbers.
    pub(super) fn lengths(&self, term: &Term) -> Option<Vec<i64>> {
        let array = value_of(term, self).filter(|array| array.len() <= MOST_FOLLOWED)?;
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

impl Inference<'_> {
    pub(super) fn is_foreign(&self) -> bool {
        self.rules != Rules::Own
    }

    /// Whether what is known of the items of `y` may be relied on, as it may not for an empty array.
    pub(super) fn trusts(&self, y: &Form) -> bool {
        y.has_items || self.is_foreign()
    }

    /// The frame that two make together.
    pub(crate) fn paired(&self, x: &Form, y: &Form) -> Form {
        if self.rules == (Rules::Foreign { extends: false }) {
            x.longer(y)
        } else {
            x.extended(y)
        }
    }

    pub(crate) fn value(&self, value: &Term) -> Form {
        let applied = |left: Option<&Term>, f: &Term, right: &Term| {
            let y = if left.is_none() {
                self.argument(right, f, &[Prim::Iota])
            } else {
                self.value(right)
            };
            self.apply(left.map(|left| self.left_argument(left, f)).as_ref(), f, &y)
        };
        let (left, f, right) = match value.view() {
            View::Const(array) => return Form::constant(array),
            View::Name(name) if self.is_foreign() => {
                let form = name.rank().map(Form::with_axes);
                return form
                    .unwrap_or_else(|| Form::named(name.as_str()))
                    .holding(Items::NUMBERS);
            }
            View::Name(name) => {
                let form = self
                    .context
                    .names
                    .get(name)
                    .map_or(Form::ANY, |known| known.form.clone());
                let is_numeric = form.items == Items::ANY
                    && self
                        .context
                        .is_assumed("numeric", std::slice::from_ref(value));
                return if is_numeric {
                    form.holding(Items::NUMBERS)
                } else {
                    form
                };
            }
            View::Monad(f, right) => (None, f, right),
            View::Dyad(left, f, right) => (Some(left), f, right),
            _ => return Form::ANY,
        };
        match self.rules {
            Rules::Own => self
                .context
                .cache
                .forms
                .get(value.clone(), || deeper(|| applied(left, f, right))),
            Rules::Foreign { .. } => deeper(|| applied(left, f, right)),
        }
    }

    /// An argument of `f`. If it has no unknowns, it is worked out for any of `readers` in `f`, which take counts.
    fn argument(&self, value: &Term, f: &Term, readers: &[Prim]) -> Form {
        let form = self.value(value);
        let is_wanted = || {
            f.subterms()
                .filter_map(Term::as_prim)
                .any(|prim| readers.contains(&prim))
        };
        let is_vague = form.least <= 1 && value.as_const().is_none();
        let array = (is_vague && self.context.is_closed(value) && is_wanted())
            .then(|| value_of(value, self.context));
        array.flatten().map_or(form, |array| Form::constant(&array))
    }

    fn left_argument(&self, value: &Term, f: &Term) -> Form {
        self.argument(
            value,
            f,
            &[Prim::Rho, Prim::Take, Prim::Drop, Prim::Transpose],
        )
    }

    /// What `f` makes of `y`, or of `x` and `y`.
    pub(crate) fn apply(&self, x: Option<&Form>, f: &Term, y: &Form) -> Form {
        if f.as_prim().is_some() {
            return self.core(x, f, y);
        }
        let has = |property| self.context.has(f, property);
        let form = deeper(|| match x {
            Some(x) => self.dyad(x, f, y),
            None if f.size() > MOST_OPENED && !self.is_foreign() && has(Property::KeepsShape) => {
                Form::unknown()
            }
            None => self.context.rank(f, Slot::Monad).map_or_else(
                || self.unknown_result(f),
                |rank| {
                    let (frame, cell) = y.split(rank);
                    frame.then(&self.core(None, f, &cell))
                },
            ),
        });
        // A property may be assumed of an unknown function, or follow from an inverse.
        let form = match x {
            None if has(Property::KeepsShape) => y.clone().holding(form.items),
            None if has(Property::KeepsRank) => form.meet(&y.blurred()),
            _ => form,
        };
        let are_numbers = x
            .into_iter()
            .chain([y])
            .all(|own| own.items.is_within(Items::NUMBERS));
        match () {
            () if form.items.kind().is_some() => form,
            () if x.is_none() && has(Property::Rearranges) => form.holding(y.items),
            () if are_numbers && has(Property::KeepsNumbers) => form.holding(Items::NUMBERS),
            () => form,
        }
    }

    fn unknown_result(&self, f: &Term) -> Form {
        let is_named = self.is_foreign() && f.as_name().is_some();
        Form::unknown().holding(if is_named { Items::NUMBERS } else { Items::ANY })
    }

    /// Whether the dyad gives one number for each two items.
    fn is_scalar(&self, f: &Term) -> bool {
        self.context.has(
            f,
            if self.is_foreign() {
                Property::Pairwise
            } else {
                Property::Scalar
            },
        )
    }

    fn dyad(&self, x: &Form, f: &Term, y: &Form) -> Form {
        let context = self.context;
        let (Some(left), Some(right), Some(coherence)) = (
            context.rank(f, Slot::Left),
            context.rank(f, Slot::Right),
            context.coherence(f),
        ) else {
            return match f.view() {
                _ if context.has(f, Property::Pairwise) => self.paired(x, y).holding(Items::ANY),
                View::Op(Op::Outer | Op::Coherence, [.., g]) if self.is_scalar(g) => {
                    Form::unknown().holding(Items::NUMBERS)
                }
                _ => self.unknown_result(f),
            };
        };
        let ((left, x), (right, y)) = (x.split(left), y.split(right));
        let frame = match coherence
            .finite()
            .and_then(|bound| i32::try_from(bound).ok())
        {
            _ if coherence == Coherence::ZERO || left.is_scalar() || right.is_scalar() => {
                left.then(&right)
            }
            Some(bound) => {
                let [(left, left_free), (right, right_free)] =
                    [left, right].map(|own| own.split(Rank::new(-bound)));
                self.paired(&left, &right)
                    .then(&left_free)
                    .then(&right_free)
            }
            None => self.paired(&left, &right),
        };
        frame.then(&self.core(Some(&x), f, &y))
    }

    /// What the core of `f` makes of one cell, or of two.
    fn core(&self, x: Option<&Form>, f: &Term, y: &Form) -> Form {
        let form = match (f.view(), x) {
            (View::Prim(prim), None) => return self.primitive_monad(prim, y),
            (View::Prim(prim), Some(x)) => return self.primitive_dyad(x, prim, y),
            (View::Op(op, operands), _) => deeper(|| self.operator(x, f, op, operands, y)),
            _ => None,
        };
        let form = form.unwrap_or_else(|| self.unknown_result(f));
        let is_known = form.is_scalar() && form.items.is_within(Items::NUMBERS);
        match x.filter(|x| {
            !is_known && x.is_scalar() && y.is_scalar() && self.context.has(f, Property::Scalar)
        }) {
            Some(x) => Form::exact(&[]).holding(self.computed(Items::NUMBERS, x.items | y.items)),
            None => form,
        }
    }

    /// The core of the function `derived`, if anything is known of it.
    fn operator(
        &self,
        x: Option<&Form>,
        derived: &Term,
        op: Op,
        operands: &[Term],
        y: &Form,
    ) -> Option<Form> {
        let context = self.context;
        let binds = |g, slot, array| {
            context.is_one_cell(g, slot, array) && context.has(derived, Property::Intrinsic)
        };
        Some(match (op, operands, x) {
            (Op::Rank | Op::Outer | Op::WithDerivative, [g, ..], _)
            | (Op::Coherence, [_, g], _) => self.core(x, g, y),
            (Op::Compose, [f, g], _) => self.apply(
                x.map(|x| self.core(None, g, x)).as_ref(),
                f,
                &self.core(None, g, y),
            ),
            (Op::Upon, [f, g], _) => self.apply(None, f, &self.core(x, g, y)),
            (Op::Atop, [f, g], _) => self.apply(None, f, &self.apply(x, g, y)),
            (Op::Fork, [f, g, h], _) => {
                self.apply(Some(&self.apply(x, f, y)), g, &self.apply(x, h, y))
            }
            (Op::ConstantFork, [a, g, h], _) => {
                self.apply(Some(&self.left_argument(a, g)), g, &self.apply(x, h, y))
            }
            (Op::Commute, [g], _) => self.apply(Some(y), g, x.unwrap_or(y)),
            (Op::Inverse, [g], Some(x)) => self.core(Some(y), g, x),
            (Op::Constant, [a], _) => self.value(a),
            (Op::Each, _, _) => x
                .map_or_else(|| y.clone(), |x| self.paired(x, y))
                .holding(Items::ANY),
            (Op::BindLeft, [a, g], None)
                if binds(g, Slot::Left, a)
                    || (context.rank(g, Slot::Right) == Some(Rank::INFINITE)
                        && context.has(derived, Property::Intrinsic)) =>
            {
                self.apply(Some(&self.left_argument(a, g)), g, y)
            }
            (Op::BindRight, [g, b], None) if binds(g, Slot::Right, b) => {
                self.apply(Some(y), g, &self.value(b))
            }
            (Op::Reduce | Op::ReduceLast, [g], None) => self.reduced(g, y)?,
            (Op::Scan | Op::ScanLast, [g], None) if self.is_scalar(g) => {
                y.clone().holding(self.reduced(g, y)?.items)
            }
            (Op::Scan | Op::ScanLast, [g], None) => {
                y.split(Rank::new(-1)).0.then(&self.reduced(g, y)?)
            }
            // The dialects write the counts as a left argument.
            (Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast, [a], _) => {
                let counts = x.cloned().unwrap_or_else(|| self.value(a));
                self.replicated(&counts, matches!(op, Op::Expand | Op::ExpandLast), y)
            }
            (Op::Inner, [f, g], _) if self.is_scalar(f) && self.is_scalar(g) => match x {
                Some(x) => x
                    .without_last()
                    .then(&y.without_first())
                    .holding(Items::NUMBERS),
                // One column is only reduced, and its one item may be anything.
                None => y.split(Rank::new(2)).0.holding(y.items | Items::NUMBERS),
            },
            (Op::Power, [g, count], _) if self.is_foreign() => self.repeated(x, g, count, y)?,
            (Op::Dop, [g, k], None) if y.split(context.rank(g, Slot::Monad)?).0.is_scalar() => {
                let orders = context
                    .lengths(k)
                    .filter(|orders| orders.iter().all(|order| (0..=64).contains(order)))?;
                let form = (0..orders.iter().sum())
                    .fold(self.apply(None, g, y), |form, _: i64| form.then(y));
                form.holding(Items::ANY)
            }
            _ => return None,
        })
    }

    /// `g⌿y`, where each result of `g` has the rank of a major cell.
    fn reduced(&self, g: &Term, y: &Form) -> Option<Form> {
        let is_scalar = self.is_scalar(g);
        // Only a scalar function's identity is known to have the shape of a cell.
        (is_scalar || self.is_foreign()).then_some(())?;
        let mut cell = if is_scalar {
            Form::exact(&[]).holding(y.items)
        } else {
            y.without_first().blurred()
        };
        loop {
            let made = self.apply(Some(&cell), g, &cell);
            let items = cell.items | made.items | Items::BOOLEANS;
            match () {
                () if !is_scalar && !made.has_rank_of(&cell) => {
                    return Some(Form::unknown().holding(items));
                }
                () if items != cell.items => cell = cell.holding(items),
                () if is_scalar => return Some(y.without_first().holding(items)),
                () => return Some(cell.blurred()),
            }
        }
    }

    /// `g⍣count`, for a count that is not negative.
    fn repeated(&self, x: Option<&Form>, g: &Term, count: &Term, y: &Form) -> Option<Form> {
        let start = y.blurred().holding(y.items | Items::NUMBERS);
        let once = self.apply(x, g, &start);
        match self.context.lengths(count)?[..] {
            [0..=i64::MAX] if once.items.is_within(start.items) && once.has_rank_of(&start) => {
                Some(start.blurred())
            }
            [count @ 0..=MOST_REPEATED] => {
                Some((0..count).fold(y.clone(), |form, _| self.apply(x, g, &form)))
            }
            _ => None,
        }
    }
}
