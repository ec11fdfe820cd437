//! Reading a value onto the tape, as an interpreter would run it, but for all the cells of a frame at once.
//!
//! A rank operator only adds axes to the frame, so `(⊢÷+⌿)⍤1` on a matrix is recorded as a total along axis 1 and a
//! quotient. An error of the kind "usage" says that the tape cannot hold the value, and is never shown.

use super::Grouping;
use super::product::{Axes, Product, axes_of};
use super::ranks::surprise;
use super::tape::{Argument, Operation, Tape, Value, Variation, applied};
use crate::algebra::{Q, Range};
use crate::array::{Array, Prim, Rank, Slot};
use crate::error::{Error, Result};
use crate::facts::{Form, Inference, Items, Known, Length, Rules};
use crate::laws::{self, value_of};
use crate::limits::{self, deeper};
use crate::term::{Op, Term, View};

/// The most entries on a tape. Finding an entry again takes time in proportion to their number.
const MOST_ENTRIES: usize = 4000;
/// The most nodes in a term, with shared ones counted each time. Printing and folding walk them all.
pub(super) const MOST_NODES: usize = 4_000_000;
/// The highest power of a function that is written out, and of a product that is multiplied out.
const MOST_REPEATED: i64 = 64;
/// The most bits in a number that is multiplied by others. A longer one, such as 0.7978845608, stays as it was written.
const MOST_BITS: u64 = 24;

pub(super) fn unsupported<T>(what: impl std::fmt::Display) -> Result<T> {
    Err(Error::usage(format!("the tape cannot hold {what}")))
}

pub(super) fn numbers(shape: &[Length]) -> Form {
    Form::of_lengths(shape.iter().copied()).holding(Items::NUMBERS)
}

impl Tape<'_> {
    pub(super) fn read(&mut self, term: &Term) -> Result<Value> {
        let depth = self.frame.len();
        if let Some((value, then)) = self.values.get(term) {
            let shift = |axis: usize| {
                if axis < *then {
                    axis
                } else {
                    axis - then + depth
                }
            };
            return Ok(Value {
                product: value.product.moved(shift),
                ..value.clone()
            });
        }
        limits::poll()?;
        if self.entries.len() > MOST_ENTRIES || term.size() > MOST_NODES {
            return unsupported("so large a value");
        }
        let mut value = match term.view() {
            View::Const(array) => self.constant(term, array),
            View::Name(_) => self.name(term)?,
            View::Monad(f, right) => deeper(|| {
                let right = self.read(right)?;
                self.apply(f, &[right])
            })?,
            View::Dyad(left, f, right) => deeper(|| {
                let right = self.read(right)?;
                let left = self.read(left)?;
                self.apply(f, &[left, right])
            })?,
            _ => return unsupported(term),
        };
        let is_named = self.locals.iter().any(|(_, own)| own == term);
        if is_named
            && value.product.as_placed().is_none()
            && self.variation(&value.product) == Variation::Smooth
        {
            self.has_choice = true;
            if self.grouping == Grouping::Together {
                value = self.grouped(value);
            }
        }
        self.values.insert(term.clone(), (value.clone(), depth));
        Ok(value)
    }

    /// A new name for a value, which terms that are read in this frame or within it may use.
    pub(super) fn placeholder(&mut self, value: &Value) -> Term {
        let name = Term::name(format!("§{}", self.values.len()).as_str());
        self.values
            .insert(name.clone(), (value.clone(), self.frame.len()));
        name
    }

    fn leaf_value(&mut self, term: &Term, form: Form) -> Value {
        let entry = self.leaf(term, form.lengths().unwrap_or_default());
        let product = Product::of(entry, (0..form.least).map(|axis| self.frame.len() + axis));
        Value {
            product,
            form,
            term: Some(term.clone()),
        }
    }

    fn constant(&mut self, term: &Term, array: &Array) -> Value {
        let number =
            (array.rank() == 0 && term.as_const().is_some()).then(|| Q::of(&array.item(0)));
        let form = Form::constant(array);
        match number
            .flatten()
            .filter(|number| number.top().bits() <= MOST_BITS)
        {
            Some(number) => Value {
                product: Product::number(number),
                form,
                term: Some(term.clone()),
            },
            None => self.leaf_value(term, form),
        }
    }

    fn name(&mut self, term: &Term) -> Result<Value> {
        let (known, rank) = (
            self.context.form(term),
            self.ranks.iter().find(|(own, _)| own == term),
        );
        let form = match (known.lengths(), rank) {
            (Some(lengths), _) => numbers(lengths),
            (None, Some(&(_, rank))) => Form::with_axes(rank).holding(Items::NUMBERS),
            (None, None) => {
                self.unranked = Some(term.clone());
                return unsupported(term);
            }
        };
        if let Some(name) = term.as_name() {
            let range = self
                .context
                .names
                .get(name)
                .map_or(Range::ANY, |known| known.range);
            self.context = self.context.knowing(
                name.clone(),
                Known {
                    form: form.clone(),
                    range,
                },
            );
        }
        self.surprise += form.least * surprise::AXIS;
        Ok(self.leaf_value(term, form))
    }

    fn grouped(&mut self, value: Value) -> Value {
        let value = Value {
            product: self.group(&value.product),
            ..value
        };
        self.keep_spelling(&value);
        value
    }

    /// If the value is a whole entry, that is written as the value was.
    fn keep_spelling(&mut self, value: &Value) {
        let own = self.frame.len()..self.frame.len() + value.rank();
        let placed = value.product.as_placed();
        if let Some(placed) = placed.filter(|placed| placed.axes.iter().copied().eq(own)) {
            let entry = &mut self.entries[placed.entry];
            entry.term = entry.term.take().or(value.term.clone());
        }
    }

    /// The function with each placeholder spelled out, unless one differs from cell to cell.
    fn spelled(&self, f: &Term) -> Option<Term> {
        let mut is_spelled = true;
        let f = f.rewrite(&mut |part| {
            let (value, _) = self.values.get(part).filter(|_| part.as_name().is_some())?;
            is_spelled &= value.term.is_some();
            value.term.clone()
        });
        is_spelled.then_some(f)
    }

    /// What `f` makes of one argument or two.
    pub(super) fn apply(&mut self, f: &Term, arguments: &[Value]) -> Result<Value> {
        let mut value = self.by_rank(f, arguments)?;
        let terms: Option<Vec<Term>> = arguments.iter().map(|own| own.term.clone()).collect();
        let is_opened = matches!(f.view(), View::Prim(Prim::Right | Prim::Left))
            || matches!(f.view(), View::Op(op, _) if op.is_train() || matches!(op, Op::Define | Op::Commute | Op::Power | Op::BindLeft | Op::BindRight));
        let is_bare = value
            .term
            .as_ref()
            .is_some_and(|own| own.children().is_empty() && own.as_const().is_some());
        if !(is_opened && value.term.is_some() || is_bare && self.forward.is_some()) {
            value.term = self
                .spelled(f)
                .zip(terms)
                .map(|(f, terms)| applied(&f, &terms));
        }
        // What a law gives has not been tidied, so only the user's spellings are kept.
        if self.forward.is_none() {
            self.keep_spelling(&value);
        }
        Ok(value)
    }

    fn by_rank(&mut self, f: &Term, arguments: &[Value]) -> Result<Value> {
        // A list of indices is one selection, whose reverse adds up the items that were chosen twice.
        if matches!(f.as_prim(), Some(Prim::From | Prim::Member)) {
            return self.core(f, arguments);
        }
        let slots: &[Slot] = match arguments {
            [_] => &[Slot::Monad],
            _ => &[Slot::Left, Slot::Right],
        };
        let mut frames = Vec::new();
        for (&slot, argument) in slots.iter().zip(arguments) {
            let Some(rank) = self.context.rank(f, slot) else {
                return unsupported(f);
            };
            frames.push(argument.rank() - rank.cell(argument.rank()));
        }
        let is_ranked = matches!(f.view(), View::Op(Op::Rank, [g, _]) if !matches!(g.view(), View::Op(Op::Reduce | Op::Scan, _)));
        if is_ranked && frames.iter().all(|&axes| axes == 0) {
            self.surprise += surprise::IDLE;
        }
        let is_added =
            matches!(f.view(), View::Op(Op::Rank, [g, _]) if g.as_prim() == Some(Prim::Plus));
        let is_framed_data = |side: usize| {
            frames[side] > frames[1 - side]
                && self.variation(&arguments[side].product) == Variation::Fixed
        };
        if is_added && frames.len() == 2 && (0..2).any(is_framed_data) {
            self.surprise += surprise::MATRIX_OF_BIASES;
        }
        let bound = match (arguments, self.context.coherence(f)) {
            ([_, _], None) => return unsupported(f),
            (_, coherence) => coherence.and_then(|own| own.finite()).unwrap_or(usize::MAX),
        };
        self.in_frames(arguments, &frames, bound, &mut |tape, cells| {
            tape.core(f, cells)
        })
    }

    /// Does `work` on the cells of the arguments. Their frames have these many axes, of which `bound` are paired.
    fn in_frames(
        &mut self,
        arguments: &[Value],
        frames: &[usize],
        bound: usize,
        work: &mut dyn FnMut(&mut Self, &[Value]) -> Result<Value>,
    ) -> Result<Value> {
        if frames.iter().all(|&axes| axes == 0) {
            return work(self, arguments);
        }
        let depth = self.frame.len();
        let mut frame = arguments[0].shape()[..frames[0]].to_vec();
        let mut places: Vec<Axes> = vec![(0..frames[0]).collect()];
        if let ([left, right], &[l, r]) = (arguments, frames) {
            let (own, other) = (l.min(bound), r.min(bound));
            let shared = own.min(other);
            let shorter = if l < r { left } else { right };
            let is_data = self.variation(&shorter.product) == Variation::Fixed;
            if own != other && shared > 0 {
                if !self.pairs_by_prefix {
                    return unsupported("frames of different ranks");
                }
                let has_data = arguments
                    .iter()
                    .any(|own| self.variation(&own.product) == Variation::Fixed);
                self.surprise += if has_data { surprise::EXTENDED } else { 0 };
            }
            let has_names = |own: &Term| own.subterms().any(|part| part.as_name().is_some());
            let is_single =
                shorter.rank() == 0 && (!is_data || shorter.term.as_ref().is_some_and(has_names));
            self.surprise += if is_single { surprise::EXTENDED } else { 0 };
            self.agree(&left.shape()[..shared], &right.shape()[..shared], true)?;
            frame.extend(&right.shape()[shared..r]);
            places.push((0..shared).chain(l..l + r - shared).collect());
        }
        let added = frame.len();
        let cell = |(argument, places): (&Value, &Axes)| {
            let to = |axis: usize| match axis.checked_sub(depth) {
                None => axis,
                Some(own) => {
                    depth
                        + places
                            .get(own)
                            .copied()
                            .unwrap_or_else(|| added + own - places.len())
                }
            };
            let product = argument.product.moved(to);
            match places.len() {
                0 => Value {
                    product,
                    ..argument.clone()
                },
                axes => Value {
                    product,
                    form: argument.form.split(Rank::new(-(axes as i32))).1,
                    term: None,
                },
            }
        };
        let cells: Vec<Value> = arguments.iter().zip(&places).map(cell).collect();
        self.frame.extend(&frame);
        let result = work(self, &cells);
        self.frame.truncate(depth);
        let Value { product, form, .. } = result?;
        Ok(Value {
            product,
            form: Form::of_lengths(frame).then(&form),
            term: None,
        })
    }

    /// What the core of `f` makes of whole cells.
    fn core(&mut self, f: &Term, arguments: &[Value]) -> Result<Value> {
        let (op, operands) = match f.view() {
            View::Prim(prim) => return self.primitive(prim, arguments),
            View::Op(op, operands) => (op, operands),
            _ => return unsupported(f),
        };
        match (op, operands, arguments) {
            (Op::Rank | Op::Outer, [g, ..], _) | (Op::Coherence, [_, g], _) => {
                self.core(g, arguments)
            }
            (Op::WithDerivative, ..) => self.call(f, arguments),
            (_, [g, _], _) if op.sets_a_part() => self.core(g, arguments),
            (Op::Reduce | Op::ReduceLast, [g], [y]) => self.along_first(Op::Reduce, g, y),
            (Op::Scan | Op::ScanLast, [g], [y]) => self.along_first(Op::Scan, g, y),
            (Op::Inner, [g, h], [x, y]) => self.inner(g, h, x, y),
            (Op::Inner, ..) => self.call(f, arguments),
            (Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast, [counts], [y]) => {
                let is_expand = matches!(op, Op::Expand | Op::ExpandLast);
                let f = Term::op(
                    if is_expand { Op::Expand } else { Op::Replicate },
                    [Term::constant(Array::jot())],
                );
                let counts = self.read(counts)?;
                self.surprise += if counts.rank() == 1 {
                    0
                } else {
                    surprise::IDLE
                };
                if !is_expand && counts.rank() == 1 && y.rank() > 0 {
                    self.agree(counts.shape(), &y.shape()[..1], true)?;
                }
                self.call(&f, &[counts, y.clone()])
            }
            (Op::BindLeft, [a, g], [y]) => {
                let a = self.read(a)?;
                self.apply(g, &[a, y.clone()])
            }
            (Op::BindRight, [g, b], [x]) => {
                let b = self.read(b)?;
                self.apply(g, &[x.clone(), b])
            }
            (Op::Inverse, [g], [x, y]) => self.core(g, &[y.clone(), x.clone()]),
            (Op::Power, [g, count], [left @ .., y]) => {
                let count = value_of(count, &self.context).and_then(|own| own.single()?.integer());
                let Some(count @ 0..=MOST_REPEATED) = count else {
                    return unsupported(f);
                };
                (0..count).try_fold(y.clone(), |y, _| {
                    let y = self.apply(g, &[left, &[y]].concat())?;
                    match y.term.as_ref().is_some_and(|own| own.size() > MOST_NODES) {
                        true => unsupported("so large a value"),
                        false => Ok(self.grouped(y)),
                    }
                })
            }
            _ => {
                let names: Vec<Term> = arguments.iter().map(|own| self.placeholder(own)).collect();
                let (left, right) = (
                    names.first().filter(|_| names.len() == 2),
                    &names[names.len() - 1],
                );
                let body = match op {
                    Op::Define => laws::expand_defined(&applied(f, &names), &self.context),
                    _ => {
                        let is_own_core = self.context.rank(f, Slot::Monad) == Some(Rank::INFINITE);
                        self.context.open_core(left, f, right, is_own_core)
                    }
                };
                body.map_or_else(|| unsupported(f), |body| deeper(|| self.read(&body)))
            }
        }
    }

    /// The value with its axis `from` moved to the place `to`.
    fn turned(&self, value: &Value, from: usize, to: usize) -> Value {
        let mut order: Vec<usize> = (0..value.rank()).filter(|&axis| axis != from).collect();
        order.insert(to, from);
        self.in_order(value, &order)
    }

    fn in_order(&self, value: &Value, order: &[usize]) -> Value {
        if order.is_sorted() {
            return value.clone();
        }
        let depth = self.frame.len();
        let place = |axis| order.iter().position(|&own| depth + own == axis);
        let shape = order.iter().map(|&axis| value.shape()[axis]);
        Value {
            product: value
                .product
                .moved(|axis| place(axis).map_or(axis, |own| depth + own)),
            form: Form::of_lengths(shape).holding(value.form.items),
            term: None,
        }
    }

    /// A reduction or a scan. By a scalar function, it is one of lists, in a frame of all the other axes.
    fn along_first(&mut self, op: Op, g: &Term, y: &Value) -> Result<Value> {
        let Some(last) = y.rank().checked_sub(1) else {
            self.surprise += surprise::POINTLESS;
            return Ok(y.clone());
        };
        if !g.as_prim().is_some_and(Prim::is_scalar_dyad) {
            return unsupported(g);
        }
        let f = Term::op(op, [g.clone()]);
        let rows = [self.turned(y, 0, last)];
        let result = self.in_frames(&rows, &[last], 0, &mut |tape, list| {
            if (op, g.as_prim()) != (Op::Reduce, Some(Prim::Plus)) {
                return tape.call(&f, list);
            }
            let product = tape.total(&list[0].product, tape.frame.len(), list[0].shape()[0])?;
            Ok(Value {
                product,
                form: numbers(&[]),
                term: None,
            })
        })?;
        Ok(if op == Op::Scan {
            self.turned(&result, last, 0)
        } else {
            result
        })
    }

    fn inner(&mut self, f: &Term, g: &Term, x: &Value, y: &Value) -> Result<Value> {
        if x.rank() == 0 || y.rank() == 0 || !g.as_prim().is_some_and(Prim::is_scalar_dyad) {
            return unsupported("this inner product");
        }
        self.surprise += if x.rank() == 1 {
            surprise::LIST_ON_THE_LEFT
        } else {
            0
        };
        self.agree(&x.shape()[x.rank() - 1..], &y.shape()[..1], false)?;
        let sides = [x.clone(), self.turned(y, 0, y.rank() - 1)];
        let before = self.surprise;
        let result = self.in_frames(
            &sides,
            &[x.rank() - 1, y.rank() - 1],
            0,
            &mut |tape, lists| {
                let pairs = tape.apply(g, lists)?;
                tape.along_first(Op::Reduce, f, &pairs)
            },
        );
        self.surprise = before;
        result
    }

    fn primitive(&mut self, prim: Prim, arguments: &[Value]) -> Result<Value> {
        let is_scalar = match arguments {
            [_] => prim.is_scalar_monad(),
            _ => prim.is_scalar_dyad(),
        };
        // A primitive keeps its own ranks within its core.
        let f = Term::from(prim);
        if is_scalar {
            return match arguments.iter().all(|own| own.rank() == 0) {
                true => self.scalar(prim, arguments),
                false => self.by_rank(&f, arguments),
            };
        }
        match (prim, arguments) {
            (Prim::Right, [.., y]) | (Prim::Left, [y, _]) => Ok(y.clone()),
            (Prim::Tally, [y]) => {
                self.surprise += if y.rank() == 0 {
                    surprise::POINTLESS
                } else {
                    0
                };
                let product = self.length(y.form.first().unwrap_or(Length::ONE))?;
                Ok(Value {
                    product,
                    form: self.form_of(&f, arguments)?,
                    term: None,
                })
            }
            (Prim::Rho, [y]) => {
                let (term, form) = (self.shape_term(y.shape())?, self.form_of(&f, arguments)?);
                Ok(self.leaf_value(&term, form))
            }
            (Prim::Transpose, [y]) => {
                self.surprise += if y.rank() < 2 { surprise::IDLE } else { 0 };
                Ok(self.in_order(y, &Vec::from_iter((0..y.rank()).rev())))
            }
            (Prim::Comma, [y]) if y.rank() == 1 => {
                self.surprise += surprise::RAVELLED_LIST;
                Ok(y.clone())
            }
            (Prim::Comma, [x, y]) if x.rank().max(y.rank()) <= 1 => {
                self.call(&Prim::Table.into(), arguments)
            }
            (Prim::Reverse | Prim::Flip, [y]) if y.rank() == 1 => {
                let reverse = Term::from(Prim::Reverse);
                match y
                    .product
                    .as_placed()
                    .map(|own| (own, &self.entries[own.entry].operation))
                {
                    Some((own, Operation::Call(g, frame, inner)))
                        if *g == reverse
                            && inner.len() == 1
                            && own.axes[*frame..] == [self.frame.len()] =>
                    {
                        Ok(Value {
                            product: inner[0].product.moved(|axis| own.axes[axis]),
                            form: y.form.clone(),
                            term: None,
                        })
                    }
                    _ => self.call(&reverse, arguments),
                }
            }
            // The facts give a form wherever the function has a value, and here it has none.
            (Prim::Transpose | Prim::Take | Prim::Drop, [counts, y])
                if y.rank() > 0 && counts.form.count() > Some(y.rank()) =>
            {
                unsupported(f)
            }
            (Prim::From, [index, y]) if index.rank() == 0 && y.rank() == 1 => {
                let product = self.picked(index, &y.product, y)?;
                Ok(Value {
                    product,
                    form: numbers(&[]),
                    term: None,
                })
            }
            (Prim::Rho, [_, y]) => {
                let form = self.form_of(&f, arguments)?;
                let (shape, depth) = (form.lengths().unwrap_or_default(), self.frame.len());
                let is_same = |(&a, &b): (&Length, &Length)| self.find(a) == self.find(b);
                match shape.len().checked_sub(y.rank()) {
                    Some(added) if shape[added..].iter().zip(y.shape()).all(is_same) => {
                        let product = y
                            .product
                            .moved(|axis| axis + if axis < depth { 0 } else { added });
                        Ok(Value {
                            product,
                            form,
                            term: None,
                        })
                    }
                    _ => self.call(&f, arguments),
                }
            }
            _ => self.call(&f, arguments),
        }
    }

    /// One item of a product along `list`, as the same scalar functions of one item of what they were applied to.
    fn picked(&mut self, index: &Value, product: &Product, list: &Value) -> Result<Product> {
        let axis = self.frame.len();
        let [along, mut picked] = product.split(|placed, _| placed.axes.contains(&axis));
        for (placed, exponent) in along.factors {
            let operation = self.entries[placed.entry].operation.clone();
            let mut of_each = |inputs: &[Product]| -> Result<Vec<Product>> {
                let moved = inputs.iter().map(|own| own.moved(|axis| placed.axes[axis]));
                moved
                    .map(|own| deeper(|| self.picked(index, &own, list)))
                    .collect()
            };
            let item = match operation {
                Operation::Add(terms) if terms.len() > 1 => {
                    let terms = of_each(&terms)?;
                    self.add(terms)
                }
                Operation::Scalar(prim, inputs) => {
                    let inputs = of_each(&inputs)?;
                    self.itemwise(&inputs, |inputs| Operation::Scalar(prim, inputs))
                }
                _ => {
                    let whole = Value {
                        product: Product::power_of(placed, Q::ONE),
                        form: list.form.clone(),
                        term: None,
                    };
                    self.call(&Prim::From.into(), &[index.clone(), whole])?
                        .product
                }
            };
            picked = picked.times(&self.power(&item, &exponent)?);
        }
        Ok(picked)
    }

    /// A scalar function of single numbers.
    fn scalar(&mut self, prim: Prim, arguments: &[Value]) -> Result<Value> {
        let inputs: Vec<Product> = arguments.iter().map(|own| own.product.clone()).collect();
        let are_bits = arguments
            .iter()
            .all(|own| own.form.items == Items::BOOLEANS);
        let product = match (prim, &inputs[..]) {
            (Prim::Plus, [y]) => y.clone(),
            (Prim::Minus, [y]) => y.scaled(&Q::MINUS_ONE),
            (Prim::Divide, [y]) => self.power(y, &Q::MINUS_ONE)?,
            (Prim::Circle, [y]) => {
                let pi = self.leaf(&Term::monad(Prim::Circle, Term::int(1)), &[]);
                y.times(&Product::of(pi, []))
            }
            (Prim::Plus, [x, y]) => self.add(vec![x.clone(), y.clone()]),
            (Prim::Minus, [x, y]) => self.add(vec![x.clone(), y.scaled(&Q::MINUS_ONE)]),
            (Prim::Times, [x, y]) => x.times(y),
            (Prim::And, [x, y]) if are_bits => x.times(y),
            (Prim::Divide, [x, y]) => x.times(&self.power(y, &Q::MINUS_ONE)?),
            (Prim::Star, [x, y]) if y.factors.is_empty() => self.power(x, &y.coefficient)?,
            _ => self.itemwise(&inputs, |inputs| Operation::Scalar(prim, inputs)),
        };
        let form = self.form_of(&prim.into(), arguments)?;
        Ok(Value {
            product,
            form,
            term: None,
        })
    }

    fn power(&mut self, base: &Product, exponent: &Q) -> Result<Product> {
        if base.coefficient.is_zero() && !exponent.is_positive() {
            return unsupported("a power of zero");
        }
        if let Some(whole) = exponent.whole().filter(|own| own.abs() <= MOST_REPEATED) {
            for (placed, own) in &base.factors {
                if whole < 0 && own.is_positive() {
                    self.require(&Product::power_of(placed.clone(), Q::ONE), Prim::NotEqual);
                }
            }
            return Ok(base.power(whole));
        }
        let base = self.group(base);
        let is_steep = *exponent < Q::ONE && self.variation(&base) == Variation::Smooth;
        match (exponent.is_whole(), is_steep || exponent.is_negative()) {
            (true, false) => {}
            (true, true) => self.require(&base, Prim::NotEqual),
            (false, true) => self.require(&base, Prim::Greater),
            (false, false) => self.require(&base, Prim::AtLeast),
        }
        Ok(Product::power_of(
            base.factors[0].0.clone(),
            exponent.clone(),
        ))
    }

    /// What the facts know of the result of `f`, which must include its rank.
    fn form_of(&self, f: &Term, arguments: &[Value]) -> Result<Form> {
        let unified = |value: &Value| {
            let shape: Vec<Length> = value.shape().iter().map(|&own| self.find(own)).collect();
            match shape == value.shape() {
                true => value.form.clone(),
                false => Form::of_lengths(shape).holding(value.form.items),
            }
        };
        let forms: Vec<Form> = arguments.iter().map(unified).collect();
        let (left, right) = (
            forms.first().filter(|_| forms.len() == 2),
            &forms[forms.len() - 1],
        );
        let inference = Inference {
            context: &self.context,
            rules: Rules::Own,
        };
        let form = match (inference.apply(left, f, right), f.as_prim(), left) {
            (form, ..) if form.lengths().is_some() => form,
            // The facts allow for boxed indices, and the tape holds only numbers.
            (_, Some(Prim::From), Some(indices)) => indices.then(&right.without_first()),
            (form, ..) => form,
        };
        match form.lengths() {
            Some(_) if form.items.is_within(Items::NUMBERS) => Ok(form),
            Some(_) if form.items.kind().is_none() => Ok(form.holding(Items::NUMBERS)),
            _ => unsupported(f),
        }
    }

    /// A function that the tape knows nothing of but the shape of its result.
    fn call(&mut self, f: &Term, arguments: &[Value]) -> Result<Value> {
        if f.subterms().any(|part| part.as_name().is_some()) || f.has_effects() {
            return unsupported(f);
        }
        let y = &arguments[arguments.len() - 1];
        self.surprise += match f.view() {
            View::Prim(Prim::Domino) | View::Op(Op::Inner, _) if y.rank() != 2 => {
                surprise::POINTLESS
            }
            View::Prim(Prim::Domino | Prim::Iota)
                if arguments.len() == 2 && arguments[0].rank() == 0 =>
            {
                surprise::POINTLESS
            }
            View::Prim(Prim::Table | Prim::Comma) if arguments.len() == 2 => 0,
            View::Prim(Prim::Iota) if arguments.len() == 1 => y.rank() * surprise::POINTLESS,
            _ if y.rank() == 0 => surprise::POINTLESS,
            _ => 0,
        };
        let terms: Option<Vec<Term>> = arguments.iter().map(|own| own.term.clone()).collect();
        if let Some(term) = terms.map(|terms| applied(f, &terms))
            && let Some(array) = value_of(&term, &self.context)
        {
            let term = laws::fold(&term, &self.context).unwrap_or(term);
            return Ok(self.constant(&term, &array));
        }
        let (form, depth) = (self.form_of(f, arguments)?, self.frame.len());
        let mut axes = axes_of(arguments.iter().map(|own| &own.product));
        axes.retain(|axis| *axis < depth);
        let frame = axes.len();
        let mut shape: Vec<Length> = axes.iter().map(|&axis| self.frame[axis]).collect();
        let inner = |axis: usize| match axes.iter().position(|&own| own == axis) {
            Some(place) => place,
            None => axis - depth + frame,
        };
        let argument = |own: &Value| Argument {
            product: own.product.moved(inner),
            cell: own.shape().to_vec(),
        };
        let operation = Operation::Call(f.clone(), frame, arguments.iter().map(argument).collect());
        shape.extend(form.lengths().unwrap_or_default());
        axes.extend(depth..depth + form.least);
        let entry = self.record(operation, shape);
        // A length that the facts cannot follow is a new unknown each time, so the first is kept.
        let lengths = &self.entries[entry].shape[frame..];
        let form = match form.lengths() == Some(lengths) {
            true => form,
            false => Form::of_lengths(lengths.iter().copied()).holding(form.items),
        };
        Ok(Value {
            product: Product::of(entry, axes),
            form,
            term: None,
        })
    }
}
