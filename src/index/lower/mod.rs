//! Lowering: from a term to its shape and its item at any index.
//!
//! `⌽⍵` has the shape of `⍵` and the item `⍵[n-1-i]`. Lowering follows the plain evaluator function by function, and
//! takes the term to be defined. So in `⍺+⍵` the shapes agree or one side is a single, and each of those is a case.
//!
//! To show that a term *is* defined wherever another is, the other is lowered first, and then this one in
//! [`Mode::Check`]. There nothing may be taken for granted, and what the items must meet is kept as a duty.

mod assume;
mod cells;
mod reduce;
mod scalar;
mod select;
mod shapes;
mod structure;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::case::{Case, Dim, Outcome, Source, Stop};
use super::expr::{Class, Expr, Factor, Head};
use super::premises::{Fuel, Premises, in_range};
use crate::algebra::Q;
use crate::array::{Array, Kind};
use crate::laws::{self, Context};
use crate::limits;
use crate::term::{Op, Term, View};

/// The most items of a constant that are looked at. A larger one is opaque.
const MOST_LISTED: usize = 32;

type Item = Rc<dyn Fn(&Premises, &[Expr]) -> Expr>;

/// An array in index form.
#[derive(Clone)]
pub(super) struct Lowered {
    pub(super) shape: Vec<Dim>,
    /// It takes an index for each of `shape`. Outside the shape it gives some value.
    item: Item,
    is_numeric: bool,
    /// What pads it, if that is known. That is also its kind.
    fill: Option<Expr>,
    /// The sources of which it holds every item, unchanged.
    covers: Vec<usize>,
    /// The shape that it lists, if it is one.
    lists: Option<Vec<Dim>>,
}

impl Lowered {
    fn numbers(shape: Vec<Dim>, item: impl Fn(&Premises, &[Expr]) -> Expr + 'static) -> Self {
        Self {
            shape,
            item: Rc::new(item),
            is_numeric: true,
            fill: Some(0.into()),
            covers: Vec::new(),
            lists: None,
        }
    }

    fn number(value: Expr) -> Self {
        Self::numbers(Vec::new(), move |_, _| value.clone())
    }

    /// An array of some of its items. `item` is given this array too.
    fn chosen(
        &self,
        shape: Vec<Dim>,
        item: impl Fn(&Self, &Premises, &[Expr]) -> Expr + 'static,
    ) -> Self {
        let own = self.clone();
        Self {
            is_numeric: self.is_numeric,
            fill: self.fill.clone(),
            ..Self::numbers(shape, move |premises, index| item(&own, premises, index))
        }
    }

    /// As `chosen`, where every item is kept.
    fn moved(
        &self,
        shape: Vec<Dim>,
        item: impl Fn(&Self, &Premises, &[Expr]) -> Expr + 'static,
    ) -> Self {
        Self {
            covers: self.covers.clone(),
            ..self.chosen(shape, item)
        }
    }

    pub(super) fn at(&self, premises: &Premises, index: &[Expr]) -> Expr {
        match premises.fuel.spend(1) {
            true => limits::deeper(|| (self.item)(premises, index)),
            false => 0.into(),
        }
    }

    /// The item of a single.
    fn only(&self, premises: &Premises) -> Expr {
        self.at(premises, &vec![0.into(); self.shape.len()])
    }
}

/// That a test is 1 at all indices below some lengths.
#[derive(Clone, Debug)]
pub(super) struct Universal {
    pub(super) ranges: Vec<(Factor, Expr)>,
    pub(super) test: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// The term is taken to be defined, and only its value matters.
    Value,
    /// The same, and all that follows from its being defined is kept.
    Learn,
    /// The term must be shown to be defined.
    Check,
}

pub(super) struct Lowering<'a> {
    context: &'a Context,
    pub(super) case: Case,
    /// The facts of the case, and the ranges of `frames`.
    pub(super) premises: Premises,
    pub(super) mode: Mode,
    /// The index and the length of each axis of the frames whose cell is being lowered.
    frames: Vec<(Factor, Expr)>,
    pub(super) hypotheses: Vec<Universal>,
    pub(super) duties: Vec<Universal>,
    /// Whether an extreme of no items, or a constant, has brought in an infinity.
    has_infinity: bool,
    done: FxHashMap<Term, Lowered>,
    /// Each application that has no lowering, by its function and arguments.
    opaque: Vec<(Term, Vec<Lowered>, Lowered)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(case: Case, context: &'a Context, fuel: &Rc<Fuel>) -> Self {
        Self {
            context,
            premises: case.premises(fuel),
            case,
            mode: Mode::Value,
            frames: Vec::new(),
            hypotheses: Vec::new(),
            duties: Vec::new(),
            has_infinity: false,
            done: FxHashMap::default(),
            opaque: Vec::new(),
        }
    }

    pub(super) fn value(&mut self, term: &Term) -> Outcome<Lowered> {
        if let Some(known) = self.done.get(term) {
            return Ok(known.clone());
        }
        // An operand is worked out once, outside any cell.
        let value = self.outside_cells(|own| limits::deeper(|| own.new_value(term)))?;
        self.done.insert(term.clone(), value.clone());
        Ok(value)
    }

    /// Does what the evaluator does even if the frames are empty.
    fn outside_cells<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let frames = std::mem::take(&mut self.frames);
        self.refresh();
        let result = work(self);
        self.frames = frames;
        self.refresh();
        result
    }

    /// Brings the premises up to date with the case and the frames.
    fn refresh(&mut self) {
        let ranges = self
            .frames
            .iter()
            .flat_map(|(index, length)| in_range(&index.expr(), length));
        let facts: Vec<_> = self.case.facts.iter().cloned().chain(ranges).collect();
        if facts != self.premises.facts() {
            self.premises = Premises::new(&facts, &self.case.nonzero, &self.premises.fuel);
        }
    }

    fn new_value(&mut self, term: &Term) -> Outcome<Lowered> {
        let (left, f, right) = match term.view() {
            View::Const(array) => {
                return self.constant(array).map_or_else(|| self.source(term), Ok);
            }
            View::Name(_) => return self.source(term),
            View::Monad(f, right) => (None, f, right),
            View::Dyad(left, f, right) => (Some(left), f, right),
            _ => return self.unexplored(term),
        };
        let y = self.value(right)?;
        let x = left.map(|left| self.value(left)).transpose()?;
        // A surrogate that is given may have another shape than the cells.
        let has_surrogate = f
            .subterms()
            .any(|own| matches!(own.view(), View::Op(Op::WithSurrogate, _)));
        let kept = (self.hypotheses.len(), self.duties.len());
        match if has_surrogate {
            Err(Stop::Unsupported)
        } else {
            self.apply(x.as_ref(), f, &y)
        } {
            Err(Stop::Unsupported) if !self.premises.fuel.is_spent() => {
                self.frames.clear();
                self.refresh();
                self.hypotheses.truncate(kept.0);
                self.duties.truncate(kept.1);
                let value = self.unlowered(term, f, x.into_iter().chain([y.clone()]).collect())?;
                if self.context.same_shape(term, right) {
                    match self.require_shape(&value.shape, &y.shape) {
                        Err(Stop::Unsupported) => {}
                        outcome => outcome?,
                    }
                }
                Ok(value)
            }
            lowered => lowered,
        }
    }

    /// An application that has no lowering. It is the same array as another of the same function to the same arguments.
    fn unlowered(&mut self, term: &Term, f: &Term, arguments: Vec<Lowered>) -> Outcome<Lowered> {
        let exact =
            laws::value_of(term, self.context).filter(|_| laws::is_exact(term, self.context));
        if let Some(constant) = exact.and_then(|array| self.constant(&array)) {
            return Ok(constant);
        }
        let is_same = |own: &&(Term, Vec<Lowered>, Lowered)| {
            own.0 == *f
                && own.1.len() == arguments.len()
                && own
                    .1
                    .iter()
                    .zip(&arguments)
                    .all(|(own, other)| self.are_same(own, other))
        };
        if let Some((_, _, value)) = self.opaque.iter().find(is_same) {
            return Ok(value.clone());
        }
        let value = self.unexplored(term)?;
        self.opaque.push((f.clone(), arguments, value.clone()));
        Ok(value)
    }

    fn unexplored(&mut self, term: &Term) -> Outcome<Lowered> {
        match self.mode {
            Mode::Check => Err(Stop::Undefined),
            _ => self.source(term),
        }
    }

    /// Whether no function can tell the two apart. Some can tell the kinds of empty arrays.
    fn are_same(&self, left: &Lowered, right: &Lowered) -> bool {
        let is_one_kind =
            left.fill.is_some() && left.fill == right.fill || self.has_items(&left.shape);
        if !is_one_kind
            || !self.is_same_shape(&left.shape, &right.shape)
            || left.shape.len() != right.shape.len()
        {
            return false;
        }
        let (premises, _, index) = self.any_index(&left.shape);
        left.at(&premises, &index) == right.at(&premises, &index)
    }

    /// Variables that range over a shape, as ranges and as an index, with the premises that say so.
    fn any_index(&self, shape: &[Dim]) -> (Premises, Vec<(Factor, Expr)>, Vec<Expr>) {
        let varying =
            |dim: &Dim| (!dim.length.is_one()).then(|| (self.premises.fresh(), dim.length.clone()));
        let ranges: Vec<_> = shape.iter().map(varying).collect();
        let index = ranges
            .iter()
            .map(|own| own.as_ref().map_or(0.into(), |own| own.0.expr()))
            .collect();
        let ranges: Vec<_> = ranges.into_iter().flatten().collect();
        let facts = ranges
            .iter()
            .flat_map(|(index, length)| in_range(&index.expr(), length));
        (self.premises.assuming(facts), ranges, index)
    }

    fn constant(&mut self, array: &Array) -> Option<Lowered> {
        if array.kind() != Kind::Number || array.len() > MOST_LISTED {
            return None;
        }
        let number = |item: crate::array::Item| match Q::of(&item) {
            Some(number) => Some(number.into()),
            None => Some(
                Expr::raw(Head::Infinity, [])
                    * item.number().filter(|own| own.is_infinite())?.signum() as i64,
            ),
        };
        let items: Vec<Expr> = array.iter().map(number).collect::<Option<_>>()?;
        let is_finite = !items.iter().any(Expr::may_be_infinite);
        self.has_infinity |= !is_finite;
        let shape: Vec<Dim> = array
            .shape()
            .iter()
            .map(|&length| Dim::axis(length as i64))
            .collect();
        let is_length = |own: &Expr| own.as_whole().is_some_and(|own| own >= 0);
        let lists = (shape.len() == 1 && items.iter().all(is_length))
            .then(|| items.iter().cloned().map(Dim::axis).collect());
        let first = items.first().cloned().unwrap_or(0.into());
        let step = items.get(1).map_or(0.into(), |second| second - &first);
        // Two items are told apart by a test, which keeps a pair of bits boolean.
        let is_even = is_finite
            && items.windows(2).all(|pair| &pair[1] - &pair[0] == step)
            && (items.len() > 2 || step.is_zero());
        let lengths = shape.clone();
        let item = move |premises: &Premises, index: &[Expr]| {
            let place = lengths
                .iter()
                .zip(index)
                .fold(Expr::from(0), |place, (dim, own)| place * &dim.length + own);
            match is_even {
                true => &first + &step * place,
                false => listed(premises, &items, &place),
            }
        };
        Some(Lowered {
            lists,
            ..Lowered::numbers(shape, item)
        })
    }

    /// An array of which only the facts are known.
    fn source(&mut self, term: &Term) -> Outcome<Lowered> {
        let known = self.case.sources.iter().position(|own| own.term == *term);
        let Some(number) = known else {
            let source = self.new_source(term);
            self.case.sources.push(source);
            self.refresh();
            return self.source(term);
        };
        let Source {
            shape,
            class,
            is_numeric,
            ..
        } = self.case.sources[number].clone();
        let (head, lengths) = (Head::Item(number as u16, class), shape.clone());
        let is_permutation = shape.len() == 1
            && self
                .context
                .is_assumed("permutation", std::slice::from_ref(term));
        let item = move |premises: &Premises, index: &[Expr]| match is_permutation {
            // Each permutation is the grade of something.
            true => premises.sorting(
                Head::Grade,
                &lengths[0].length,
                &|own, at| own.factor(head, [at.clone()]),
                &index[0],
            ),
            false => premises.factor(head, index),
        };
        let fill = match is_numeric && self.has_items(&shape) {
            true => 0.into(),
            false => Expr::raw(Head::Fill(number as u16), []),
        };
        let covers = if is_permutation {
            Vec::new()
        } else {
            vec![number]
        };
        Ok(Lowered {
            is_numeric,
            fill: Some(fill),
            covers,
            ..Lowered::numbers(shape, item)
        })
    }

    fn new_source(&mut self, term: &Term) -> Source {
        let (form, range) = (self.context.form(term), self.context.range(term));
        let is_permutation = self
            .context
            .is_assumed("permutation", std::slice::from_ref(term));
        let case = &mut self.case;
        let shape: Vec<Dim> = match form.lengths() {
            Some(lengths) => lengths
                .iter()
                .map(|own| own.constant().map_or_else(|| case.axis(), Dim::axis))
                .collect(),
            None if is_permutation => vec![case.axis()],
            None => vec![case.group()],
        };
        if form.has_items {
            case.facts.extend(
                shape
                    .iter()
                    .map(|dim| super::premises::positive(&dim.length)),
            );
        }
        if form.axes().is_none() && form.least > 0 {
            case.facts.push(super::premises::at_most(
                &(form.least as i64).into(),
                &super::case::rank(&shape),
            ));
        }
        let class = (Class::WHOLE.when(range.is_whole()))
            .and(Class::NONNEGATIVE.when(range.is_nonnegative()))
            .and(Class::NONZERO.when(range.is_nonzero()))
            .and(Class::BOOLEAN.when(range.is_boolean()));
        let is_numeric = is_permutation
            || self.context.kind(term) == Some(Kind::Number)
            || self
                .context
                .is_assumed("numeric", std::slice::from_ref(term));
        Source {
            term: term.clone(),
            shape,
            class: class.when(!is_permutation),
            is_numeric,
        }
    }

    /// The index origin.
    fn origin(&self) -> i64 {
        self.context.origin()
    }
}

/// The one of `items` at `place`.
fn listed(premises: &Premises, items: &[Expr], place: &Expr) -> Expr {
    let Some((last, earlier)) = items.split_last() else {
        return 0.into();
    };
    let gain = |(number, item): (i64, &Expr)| {
        premises.times(&premises.zero(&(place - number)), &(item - last))
    };
    (0..).zip(earlier).map(gain).sum::<Expr>() + last
}
