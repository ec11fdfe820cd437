//! The arrays that a function computes, each once, and each after those that it is made from.

use rustc_hash::FxHashMap;

use super::product::{Axes, Placed, Product, axes_of, collected};
use super::{Grouping, Ranks};
use crate::array::Prim;
use crate::array::number::is_comparison;
use crate::error::{Error, Result};
use crate::facts::{Form, Length};
use crate::laws::Context;
use crate::limits::deeper;
use crate::term::{Name, Op, Term, View};

/// How an array changes with the variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variation {
    Fixed,
    /// It changes only by jumps, as a comparison or a grade does, so its derivative is 0 between them.
    Stepwise,
    Smooth,
}

/// An argument of a call: the array, along the axes of the frame and then those of a cell.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Argument {
    pub(super) product: Product,
    pub(super) cell: Vec<Length>,
}

/// The products in an entry lie along the entry's own axes.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Operation {
    /// A name, a constant or a length.
    Leaf(Term),
    /// A sum of products. One of a single product keeps that together, to be computed once.
    Add(Vec<Product>),
    /// A scalar function that is not a sum, a product or a constant power.
    Scalar(Prim, Vec<Product>),
    /// The sum along one more axis, which has this length.
    Total(Product, Length),
    /// Any other function, on each cell of a frame with this many axes.
    Call(Term, usize, Vec<Argument>),
}

pub(super) struct Entry {
    pub(super) operation: Operation,
    pub(super) shape: Vec<Length>,
    pub(super) variation: Variation,
    /// The user's own term for it, or the one that has been written.
    pub(super) term: Option<Term>,
}

/// What an expression gives for each cell of the frame.
#[derive(Clone)]
pub(super) struct Value {
    /// It lies along the axes of the frame, and then along those of `form`.
    pub(super) product: Product,
    /// Its rank is always known.
    pub(super) form: Form,
    /// Its spelling, if it is the same for every cell.
    pub(super) term: Option<Term>,
}

impl Value {
    pub(super) fn shape(&self) -> &[Length] {
        self.form.lengths().unwrap_or_default()
    }

    pub(super) fn rank(&self) -> usize {
        self.shape().len()
    }
}

pub(super) struct Tape<'a> {
    pub(super) variable: &'a Term,
    pub(super) ranks: &'a Ranks,
    /// The user's names for subterms.
    pub(super) locals: &'a [(Name, Term)],
    pub(super) grouping: Grouping,
    /// Whether a shorter frame pairs with the start of a longer one, as in J and BQN.
    pub(super) pairs_by_prefix: bool,
    pub(super) has_provisos: bool,
    /// It knows the form of each name that has been read.
    pub(super) context: Context,
    pub(super) entries: Vec<Entry>,
    /// The lengths of the frames that enclose what is being read.
    pub(super) frame: Vec<Length>,
    /// The value of each term that has been read, and how many axes the frame had then.
    pub(super) values: FxHashMap<Term, (Value, usize)>,
    /// Each length that has been found equal to another, and that other.
    pub(super) equal_lengths: Vec<(Length, Length)>,
    /// The tests under which those are equal.
    pub(super) agreements: Vec<Term>,
    /// Arrays that must be all ones.
    pub(super) tests: Vec<Product>,
    /// The entries that the function made, once it has been read. What is read after that comes from the laws.
    pub(super) forward: Option<usize>,
    /// How unlikely it is that the function was meant for these ranks.
    pub(super) surprise: usize,
    /// The name whose missing rank ended the reading.
    pub(super) unranked: Option<Term>,
    /// Whether the other grouping might give another answer.
    pub(super) has_choice: bool,
}

impl Tape<'_> {
    /// The one length that stands for all that are equal to this.
    pub(super) fn find(&self, mut length: Length) -> Length {
        while let Some((_, other)) = self.equal_lengths.iter().find(|(own, _)| *own == length) {
            length = *other;
        }
        length
    }

    fn are_equal(&self, a: &[Length], b: &[Length]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| self.find(a) == self.find(b))
    }

    /// Takes two shapes to be equal, and notes the test of that unless it is an error for them to differ.
    pub(super) fn agree(&mut self, a: &[Length], b: &[Length], is_tested: bool) -> Result<()> {
        if self.forward.is_some() || self.are_equal(a, b) {
            return Ok(());
        }
        let wholes = self.array_of_shape(a).zip(self.array_of_shape(b));
        let is_name = |term: &Term| term.as_name().is_some() && term != self.variable;
        // A name's shape says what its rank is too, so that test is made even where the lengths need none.
        let whole = match wholes {
            Some((a, b)) if is_name(&a) => Some([a, b]),
            Some((a, b)) if is_name(&b) => Some([b, a]),
            _ => None,
        };
        if let Some([a, b]) = whole.clone() {
            let [a, b] = [a, b].map(|array| Term::monad(Prim::Rho, array));
            self.agreements.push(Term::dyad(a, Prim::Match, b));
        }
        for (&a, &b) in a.iter().zip(b) {
            let (a, b) = (self.find(a), self.find(b));
            if a == b {
                continue;
            }
            if !a.may_equal(b) || a == Length::ONE || b == Length::ONE {
                return Err(Error::usage("the lengths differ, or a single is extended"));
            }
            if whole.is_none() && is_tested && !self.pairs_by_prefix {
                let test = Term::dyad(self.length_term(a)?, Prim::Equal, self.length_term(b)?);
                self.agreements.push(test);
            }
            let is_better = a.constant().is_some();
            self.equal_lengths
                .push(if is_better { (b, a) } else { (a, b) });
        }
        Ok(())
    }

    /// The entries in the order in which a reader would like to be given their shapes.
    fn witnesses(&self) -> Vec<usize> {
        let is_leaf = |&entry: &usize| matches!(self.entries[entry].operation, Operation::Leaf(_));
        let is_variable = |&entry: &usize| self.entries[entry].term.as_ref() == Some(self.variable);
        let all = 0..self.entries.len();
        let first = all
            .clone()
            .filter(is_variable)
            .chain(all.clone().filter(is_leaf));
        first.chain(all).collect()
    }

    fn array_of_shape(&mut self, shape: &[Length]) -> Option<Term> {
        let has_it = |&entry: &usize| self.are_equal(&self.entries[entry].shape, shape);
        let entry = self.witnesses().into_iter().find(has_it)?;
        self.entry_term(entry).ok()
    }

    pub(super) fn length_term(&mut self, length: Length) -> Result<Term> {
        let length = self.find(length);
        if let Some(number) = length.constant() {
            return Ok(Term::int(number));
        }
        let place = |entry: usize| {
            let Entry {
                operation, shape, ..
            } = &self.entries[entry];
            let axis = shape.iter().position(|&own| self.find(own) == length)?;
            Some((!matches!(operation, Operation::Leaf(_)), axis, entry))
        };
        let places = self.witnesses().into_iter().filter_map(place);
        let (_, axis, entry) = places
            .min_by_key(|&(is_computed, axis, _)| (is_computed, axis))
            .ok_or_else(|| Error::usage("no array has that length"))?;
        let array = self.entry_term(entry)?;
        Ok(match axis {
            0 => Term::monad(Prim::Tally, array),
            _ if axis + 1 == self.entries[entry].shape.len() => {
                Term::monad(Prim::Tally, Term::monad(Prim::Transpose, array))
            }
            _ => Term::dyad(
                Term::int(axis as i64),
                Prim::From,
                Term::monad(Prim::Rho, array),
            ),
        })
    }

    pub(super) fn shape_term(&mut self, shape: &[Length]) -> Result<Term> {
        let known = |&length: &Length| usize::try_from(self.find(length).constant()?).ok();
        if let Some(lengths) = shape.iter().map(known).collect::<Option<Vec<_>>>() {
            return Ok(Term::spell(&crate::array::Array::lengths(&lengths)));
        }
        if let Some(array) = self.array_of_shape(shape) {
            return Ok(Term::monad(Prim::Rho, array));
        }
        let mut term = self.length_term(shape[shape.len() - 1])?;
        for &length in shape.iter().rev().skip(1) {
            term = Term::dyad(self.length_term(length)?, Prim::Comma, term);
        }
        Ok(if shape.len() == 1 {
            Term::monad(Prim::Comma, term)
        } else {
            term
        })
    }

    /// A length as a number.
    pub(super) fn length(&mut self, length: Length) -> Result<Product> {
        Ok(match self.find(length).constant() {
            Some(number) => Product::number(number.into()),
            None => {
                let term = self.length_term(length)?;
                Product::of(self.leaf(&term, &[]), [])
            }
        })
    }

    pub(super) fn leaf(&mut self, term: &Term, shape: &[Length]) -> usize {
        let entry = self.record(Operation::Leaf(term.clone()), shape.to_vec());
        self.entries[entry].term = Some(term.clone());
        entry
    }

    pub(super) fn variation(&self, product: &Product) -> Variation {
        let each = product
            .factors
            .iter()
            .map(|(own, _)| self.entries[own.entry].variation);
        each.max().unwrap_or(Variation::Fixed)
    }

    /// The entry for an operation, which is new unless it has been done before.
    pub(super) fn record(&mut self, operation: Operation, shape: Vec<Length>) -> usize {
        if let Some(entry) = self
            .entries
            .iter()
            .position(|own| own.operation == operation)
        {
            return entry;
        }
        let most = |products: &mut dyn Iterator<Item = &Product>| {
            products
                .map(|own| self.variation(own))
                .max()
                .unwrap_or(Variation::Fixed)
        };
        let variation = match &operation {
            Operation::Leaf(term) if term == self.variable => Variation::Smooth,
            Operation::Leaf(_) => Variation::Fixed,
            Operation::Scalar(prim, inputs) if is_step(*prim, inputs.len()) => {
                most(&mut inputs.iter()).min(Variation::Stepwise)
            }
            Operation::Add(inputs) | Operation::Scalar(_, inputs) => most(&mut inputs.iter()),
            Operation::Total(input, _) => self.variation(input),
            Operation::Call(f, _, arguments) => {
                let variation = most(&mut arguments.iter().map(|own| &own.product));
                variation.min(if is_grade(f) {
                    Variation::Stepwise
                } else {
                    Variation::Smooth
                })
            }
        };
        self.entries.push(Entry {
            operation,
            shape,
            variation,
            term: None,
        });
        self.entries.len() - 1
    }

    /// The length of an axis that one of these lies along.
    pub(super) fn length_along(&self, axis: usize, products: &[Product]) -> Length {
        let length = |(placed, _): &(Placed, _)| {
            let own = placed.axes.iter().position(|&own| own == axis)?;
            Some(self.entries[placed.entry].shape[own])
        };
        let mut factors = products.iter().flat_map(|own| &own.factors);
        factors.find_map(length).unwrap_or(Length::ONE)
    }

    /// An operation on these products, item by item. It has only the axes that they lie along.
    pub(super) fn itemwise(
        &mut self,
        inputs: &[Product],
        operation: impl FnOnce(Vec<Product>) -> Operation,
    ) -> Product {
        let axes = axes_of(inputs);
        let shape = axes
            .iter()
            .map(|&axis| self.length_along(axis, inputs))
            .collect();
        let inputs = inputs.iter().map(|own| own.within(&axes)).collect();
        Product::of(self.record(operation(inputs), shape), axes)
    }

    pub(super) fn add(&mut self, terms: Vec<Product>) -> Product {
        match &collected(terms)[..] {
            [] => Product::number(0.into()),
            [only] => only.clone(),
            terms => self.itemwise(terms, Operation::Add),
        }
    }

    /// The product as one array.
    pub(super) fn group(&mut self, product: &Product) -> Product {
        match product.as_placed() {
            Some(_) => product.clone(),
            None => self.itemwise(std::slice::from_ref(product), Operation::Add),
        }
    }

    /// The sum along an axis. What does not lie along it is taken outside.
    pub(super) fn total(
        &mut self,
        product: &Product,
        axis: usize,
        length: Length,
    ) -> Result<Product> {
        let [inside, outside] = product.split(|placed, _| placed.axes.contains(&axis));
        if inside.factors.is_empty() {
            return Ok(outside.times(&self.length(length)?));
        }
        let mut kept: Axes = axes_of([&inside]);
        kept.retain(|own| *own != axis);
        let inputs = std::slice::from_ref(&inside);
        let shape = kept
            .iter()
            .map(|&own| self.length_along(own, inputs))
            .collect();
        let body = inside.within(&[&kept[..], &[axis]].concat());
        let is_same =
            |entry: &Entry| matches!(&entry.operation, Operation::Total(own, _) if *own == body);
        let entry = match self.entries.iter().position(is_same) {
            Some(entry) => entry,
            None => self.record(Operation::Total(body, length), shape),
        };
        Ok(outside.times(&Product::of(entry, kept)))
    }

    /// Whether the entry is one that the user wrote.
    pub(super) fn is_given(&self, entry: usize) -> bool {
        self.forward.is_none_or(|count| entry < count)
    }

    /// The lengths that must not be 0 for each item of the product to be positive, if that is enough.
    fn positive_unless_empty(&self, product: &Product) -> Option<Vec<Length>> {
        let of_all = |products: &[Product]| {
            let each = products
                .iter()
                .map(|own| deeper(|| self.positive_unless_empty(own)));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        };
        let mut lengths = product.coefficient.is_positive().then(Vec::new)?;
        for (placed, _) in &product.factors {
            match &self.entries[placed.entry].operation {
                Operation::Scalar(Prim::Star, inputs) if inputs.len() == 1 => {}
                Operation::Add(terms) => lengths.extend(of_all(terms)?),
                Operation::Total(body, length) => {
                    lengths.extend(of_all(std::slice::from_ref(body))?);
                    lengths.push(*length);
                }
                _ => return None,
            }
        }
        Some(lengths)
    }

    /// The terms for a test. That a total of exponentials is positive is said as that there is something to add.
    pub(super) fn test_terms(&mut self, test: &Product) -> Result<Vec<Term>> {
        let is_zero = |side: &Product| side.coefficient.is_zero();
        let positive = test
            .as_placed()
            .and_then(|own| match &self.entries[own.entry].operation {
                Operation::Scalar(Prim::Greater | Prim::AtLeast | Prim::NotEqual, sides)
                    if is_zero(&sides[1]) =>
                {
                    Some(&sides[0])
                }
                Operation::Scalar(Prim::Less | Prim::AtMost | Prim::NotEqual, sides)
                    if is_zero(&sides[0]) =>
                {
                    Some(&sides[1])
                }
                _ => None,
            });
        let Some(lengths) = positive.and_then(|side| self.positive_unless_empty(side)) else {
            return Ok(vec![self.product_term(test)?.term]);
        };
        let has_items = |length| {
            Ok(Term::dyad(
                Term::int(0),
                Prim::Less,
                self.length_term(length)?,
            ))
        };
        lengths.into_iter().map(has_items).collect()
    }

    /// Notes that each item of the product must stand in this relation to 0.
    pub(super) fn require(&mut self, product: &Product, relation: Prim) {
        let inputs = [product.clone(), Product::number(0.into())];
        let test = self.itemwise(&inputs, |inputs| Operation::Scalar(relation, inputs));
        self.tests.push(test);
    }
}

/// Whether the scalar function, with this many arguments, is constant between its jumps.
fn is_step(prim: Prim, arguments: usize) -> bool {
    match arguments {
        1 => matches!(prim, Prim::Max | Prim::Min | Prim::Times),
        _ => is_comparison(prim),
    }
}

pub(super) fn is_grade(f: &Term) -> bool {
    matches!(f.as_prim(), Some(Prim::GradeUp | Prim::GradeDown))
}

/// The application of a function of the tape, where the counts of a replicate or an expand are a left argument.
pub(super) fn applied(f: &Term, arguments: &[Term]) -> Term {
    match (f.view(), arguments) {
        (View::Op(op @ (Op::Replicate | Op::Expand), _), [counts, right]) => {
            Term::monad(Term::op(op, [counts.clone()]), right.clone())
        }
        (_, [left, right]) => Term::dyad(left.clone(), f.clone(), right.clone()),
        _ => Term::monad(f.clone(), arguments[0].clone()),
    }
}
