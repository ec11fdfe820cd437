//! The graph of operations, and the rules that keep it in a form that fuses.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::Block;
use super::fold::Lanes;
use super::gather::{Rotation, Table};
use super::grade::Grade;
use super::inner::Norm;
use super::layout::{Axis, Layout};
use super::product::Matrices;
use super::range::Extent;
use super::{Bailout, MULTIPLY_ADD, Outcome, SORT, WIDEST_ROW};
use crate::array::{Array, Bounds, Data, Kind, Prim, Width, number};

/// A node's place in its graph. Its arguments come before it.
pub(crate) type Id = usize;

/// The type of a node's items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Num {
    Bool,
    Int,
    Float,
    /// Code points, which may only be moved and compared for equality.
    Char,
}

impl Num {
    /// The type of an array that the kernel can read: one of numbers or characters that is not empty.
    pub(crate) fn of(array: &Array) -> Option<Self> {
        Some(match (array.kind(), array.packed()) {
            _ if array.is_empty() => return None,
            (Kind::Char, _) => Self::Char,
            (_, Some(packed)) if packed.bounds.width() == Width::W1 => Self::Bool,
            (_, Some(_)) => Self::Int,
            _ => match array.data() {
                Data::Bool(_) => Self::Bool,
                Data::Int(_) => Self::Int,
                Data::Float(_) => Self::Float,
                _ => return None,
            },
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Input,
    /// The integers from 0.
    Iota,
    /// A scalar monad or dyad, with the bits of its tolerance.
    Scalar(Prim, u64),
    View(Layout),
    Rotate(Rotation),
    /// The code points of characters, as integers.
    Codes,
    /// The floor of each integer over this one.
    Quotient(i64),
    /// The same choice of items from each row of this many.
    Pick(usize, Arc<Table>),
    /// Each of this many rows of the first argument, and then that row of the second.
    Join(usize),
    /// The slices of the second argument, each of this many items, that the first names.
    Fetch(usize),
    /// The items of the first argument where the second, a boolean input, has ones.
    Compress,
    Reduce(Prim, Lanes),
    Scan(Prim, Lanes),
    Product(Matrices),
    Grade(Grade),
    /// The items of a list in order, or with `true` in reverse order.
    Sort(bool),
    /// How often each integer from this one on occurs.
    Tally(i64),
    /// `f.g` on floats.
    Inner(Matrices, Prim, Prim),
    /// `+.∧` on booleans, with the right matrix transposed.
    Overlap(Matrices),
    /// The distance of each row of the first argument from each column of the second.
    Distances(Matrices, Norm),
}

pub(super) struct Node {
    pub(super) op: Op,
    pub(super) args: SmallVec<[Id; 2]>,
    pub(super) len: usize,
    pub(super) num: Num,
    /// The items, while they are in memory.
    pub(super) held: Option<Array>,
    /// Whether it works on floats because its results are not all integers.
    pub(super) widened: bool,
    /// Whether it is known not to fail, or some other node fails whenever it does.
    pub(super) cleared: bool,
    pub(super) range: Option<Extent>,
    /// Bounds on its integers or code points, wherever it has a value.
    pub(super) bounds: Option<Bounds>,
}

/// Operations on lists of numbers, none of them empty. Equal operations are one node.
///
/// Every node is an obligation: the graph gives a result only if no node would fail, needed or not.
#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    known: FxHashMap<(Op, SmallVec<[Id; 2]>, usize), Id>,
    /// Whether an overflow is a doubt, because the plain evaluator would widen only some cells.
    pub(crate) has_cells: bool,
    /// A line for each pass that has run, if they are wanted.
    pub(crate) passes: Option<Vec<String>>,
}

impl Graph {
    pub(crate) fn len(&self, id: Id) -> usize {
        self.nodes[id].len
    }

    pub(crate) fn num(&self, id: Id) -> Num {
        self.nodes[id].num
    }

    /// The items of a node, if they are in memory.
    pub(crate) fn held(&self, id: Id) -> Option<&Array> {
        self.nodes[id].held.as_ref()
    }

    /// The number of nodes, which is the next one's id.
    pub(crate) fn mark(&self) -> Id {
        self.nodes.len()
    }

    /// Forgets the nodes from `mark` on, with their obligations.
    pub(crate) fn truncate(&mut self, mark: Id) {
        self.nodes.truncate(mark);
        self.known
            .retain(|(_, args, _), id| *id < mark && args.iter().all(|&arg| arg < mark));
    }

    fn push(&mut self, op: Op, args: &[Id], len: usize, held: Option<Array>) -> Id {
        let num = held
            .as_ref()
            .and_then(Num::of)
            .unwrap_or_else(|| self.typed(&op, args, false));
        self.nodes.push(Node {
            op,
            args: args.into(),
            len,
            num,
            held,
            widened: false,
            cleared: false,
            range: None,
            bounds: None,
        });
        let id = self.nodes.len() - 1;
        self.nodes[id].bounds = self
            .held(id)
            .map_or_else(|| self.bounded(id), super::bounds::of_array);
        id
    }

    /// Whether some node from `mark` on does arithmetic on characters, or mixes them with numbers.
    pub(crate) fn misuses_text(&self, mark: Id) -> bool {
        self.nodes.iter().skip(mark).any(|node| {
            let is_text = |arg: &Id| self.num(*arg) == Num::Char;
            match node.op {
                Op::Scalar(Prim::Equal | Prim::NotEqual, _) | Op::Join(_) => {
                    is_text(&node.args[0]) != is_text(&node.args[1])
                }
                Op::Scalar(..) => node.args.iter().any(is_text),
                _ => false,
            }
        })
    }

    pub(super) fn add(&mut self, op: Op, args: &[Id], len: usize) -> Id {
        let key = (op, args.into(), len);
        self.known.get(&key).copied().unwrap_or_else(|| {
            let id = self.push(key.0.clone(), args, len, None);
            self.known.insert(key, id);
            id
        })
    }

    /// Whether a scalar function works on its arguments as integers.
    pub(super) fn on_integers(
        &self,
        prim: Prim,
        tolerance: f64,
        args: &[Id],
        widened: bool,
    ) -> bool {
        let keeps = match args {
            [_] => number::int_monad(prim, 0),
            _ => number::int_dyad(prim, 1, 1, tolerance),
        };
        keeps.is_some() && !widened && args.iter().all(|&arg| self.num(arg) != Num::Float)
    }

    fn typed(&self, op: &Op, args: &[Id], widened: bool) -> Num {
        let widest = args
            .iter()
            .map(|&arg| self.num(arg))
            .max()
            .unwrap_or(Num::Int);
        match (op, args) {
            (Op::Scalar(Prim::Not, _), _) => Num::Bool,
            (&Op::Scalar(prim, _), [_, _]) if number::gives_booleans(prim) => Num::Bool,
            (Op::Scalar(Prim::Times | Prim::Max | Prim::Min, _), _) if widest == Num::Bool => {
                Num::Bool
            }
            (Op::Scalar(Prim::Times | Prim::Max | Prim::Min, _), [_]) if !widened => Num::Int,
            (&Op::Scalar(prim, bits), _)
                if self.on_integers(prim, f64::from_bits(bits), args, widened) =>
            {
                Num::Int
            }
            (Op::Scalar(..) | Op::Product(_) | Op::Inner(..) | Op::Distances(..), _) => Num::Float,
            (Op::Reduce(Prim::Plus, _) | Op::Scan(Prim::Plus, _), _) => widest.max(Num::Int),
            (Op::Grade(_) | Op::Codes | Op::Quotient(_) | Op::Tally(_) | Op::Overlap(_), _) => {
                Num::Int
            }
            (Op::Fetch(_), &[_, source]) | (Op::Compress, &[source, _]) => self.num(source),
            _ => widest,
        }
    }

    /// Makes a node that has overflowed work on floats, and so those that use it.
    pub(super) fn widen(&mut self, id: Id) -> Outcome<()> {
        if self.has_cells || std::mem::replace(&mut self.nodes[id].widened, true) {
            return Err(Bailout::Doubt);
        }
        for id in id..self.nodes.len() {
            let node = &self.nodes[id];
            if node.held.is_none() {
                let needs_integers = matches!(node.op, Op::Quotient(_) | Op::Tally(_));
                super::sure(needs_integers && self.num(node.args[0]) == Num::Float)?;
                self.nodes[id].num = self.typed(&node.op, &node.args, node.widened);
                self.nodes[id].bounds = self.bounded(id);
            }
        }
        Ok(())
    }

    /// The items of an array, if the kernel can read them.
    pub(crate) fn input(&mut self, array: &Array) -> Option<Id> {
        let num = Num::of(array)?;
        let same = |held: &Array| {
            held.shares_items(array)
                || (array.len() == 1
                    && held.len() == 1
                    && held.item(0).order(&array.item(0)).is_eq())
        };
        let known = self
            .nodes
            .iter()
            .position(|node| node.num == num && node.held.as_ref().is_some_and(same));
        Some(known.unwrap_or_else(|| self.push(Op::Input, &[], array.len(), Some(array.clone()))))
    }

    /// `len` copies of a number.
    pub(crate) fn constant<T>(&mut self, number: T, len: usize) -> Id
    where
        Vec<T>: Into<Data>,
    {
        let array = Array::scalar(number);
        let single = self
            .input(&array)
            .unwrap_or_else(|| self.push(Op::Input, &[], 1, Some(array)));
        self.view(single, Layout::new(0, [Axis::repeat(len)]))
    }

    /// The integers from 0.
    pub(crate) fn iota(&mut self, len: usize) -> Id {
        self.add(Op::Iota, &[], len)
    }

    /// A scalar function of one or two arguments of one length.
    pub(crate) fn scalar(&mut self, prim: Prim, mut tolerance: f64, args: &[Id]) -> Id {
        let len = self.len(args[0]);
        if let (Prim::Min, &[ratio]) = (prim, args)
            && let Some(quotient) = self.as_quotient(ratio, tolerance)
        {
            return quotient;
        }
        if self.num(args[0]) == Num::Char {
            tolerance = 0.0;
        }
        // Repeating the results is less work than repeating the arguments.
        let repeated = |&arg: &Id| match &self.nodes[arg].op {
            Op::View(layout) if layout.period() < len => Some(layout.period()),
            _ => None,
        };
        let period = args
            .iter()
            .map(repeated)
            .try_fold(1, |all, period| Some(num_integer::lcm(all, period?)));
        match period {
            Some(period) if period < len => {
                let args: SmallVec<[Id; 2]> = args
                    .iter()
                    .map(|&arg| self.view(arg, Layout::whole(period)))
                    .collect();
                let once = self.add(Op::Scalar(prim, tolerance.to_bits()), &args, period);
                self.view(
                    once,
                    Layout::new(0, [Axis::repeat(len / period), Axis::step(period, 1)]),
                )
            }
            _ => self.add(Op::Scalar(prim, tolerance.to_bits()), args, len),
        }
    }

    /// The floor of each integer over a positive one.
    pub(crate) fn quotient(&mut self, id: Id, divisor: i64) -> Id {
        if divisor == 1 {
            return id;
        }
        self.add(Op::Quotient(divisor), &[id], self.len(id))
    }

    /// The code points of characters. Numbers stay as they are.
    pub(super) fn codes(&mut self, id: Id) -> Id {
        if self.num(id) != Num::Char {
            return id;
        }
        self.add(Op::Codes, &[id], self.len(id))
    }

    /// `len` of the items that pad an array like this node.
    pub(crate) fn fills(&mut self, like: Id, len: usize) -> Id {
        match self.num(like) {
            Num::Char => self.constant(' ', len),
            _ => self.constant(false, len),
        }
    }

    /// Each row of `source`, from the item at `shift` round to the one before it.
    pub(crate) fn rotate(&mut self, source: Id, row: usize, shift: usize) -> Id {
        let node = &self.nodes[source];
        // A long row is rotated from memory. Moving inside a scalar function spares storing its floats.
        match node.op.clone() {
            Op::View(layout) if layout.is_single() => source,
            op @ Op::Scalar(..)
                if row > WIDEST_ROW
                    && node.num == Num::Float
                    && node.held.is_none()
                    && self.is_shallow(source) =>
            {
                let (mut args, len) = (node.args.clone(), node.len);
                args.iter_mut()
                    .for_each(|arg| *arg = self.rotate(*arg, row, shift));
                let rotated = self.add(op, &args, len);
                self.nodes[source].cleared |= rotated > source;
                rotated
            }
            _ => self.add(Op::Rotate(Rotation { row, shift }), &[source], node.len),
        }
    }

    /// Whether few scalar functions lead to the node, and no rotation does. Otherwise each rotation of a stencil that is
    /// applied again and again would copy all the work before it.
    fn is_shallow(&self, id: Id) -> bool {
        const MOST: usize = 16;
        let mut pending = vec![id];
        for _ in 0..MOST {
            let Some(node) = pending.pop().map(|id| &self.nodes[id]) else {
                return true;
            };
            match node.op {
                _ if node.held.is_some() => {}
                Op::Scalar(..) => pending.extend(&node.args),
                Op::Rotate(_) => return false,
                _ => {}
            }
        }
        false
    }

    /// The same numbers as floats.
    pub(crate) fn floats(&mut self, id: Id) -> Id {
        if self.num(id) == Num::Float {
            return id;
        }
        let one = self.constant(1.0, self.len(id));
        self.scalar(Prim::Times, 0.0, &[one, id])
    }

    /// The items of `source` at the places of a layout.
    ///
    /// A view that crosses rows moves inside a scalar function, so that the two share a pass.
    pub(crate) fn view(&mut self, source: Id, layout: Layout) -> Id {
        let (node, len) = (&self.nodes[source], layout.len());
        if layout == Layout::whole(node.len) {
            return source;
        }
        if let Some(&known) = self
            .known
            .get(&(Op::View(layout.clone()), [source][..].into(), len))
        {
            return known;
        }
        if let (Op::View(inner), None) = (&node.op, &node.held)
            && let Some(both) = layout.after(inner)
        {
            return self.view(node.args[0], both);
        }
        if let Some((part, within)) = self.within_join(source, &layout) {
            return self.view(part, within);
        }
        if let Some(view) = self.view_of_grade(source, &layout) {
            return view;
        }
        let node = &self.nodes[source];
        let rows = layout.rows(node.len);
        let (choice, repetition) = layout.factor();
        let within_rows = rows > 1 && node.len.max(len) / rows <= WIDEST_ROW;
        if matches!(node.op, Op::Scalar(..))
            && node.held.is_none()
            && !within_rows
            && choice != Layout::whole(node.len)
        {
            let (op, args, all) = (node.op.clone(), node.args.clone(), choice.len() == node.len);
            let args: SmallVec<[Id; 2]> = args
                .iter()
                .map(|&arg| self.view(arg, choice.clone()))
                .collect();
            let chosen = self.add(op, &args, choice.len());
            self.nodes[source].cleared |= all && chosen > source;
            let whole = repetition == Layout::whole(choice.len());
            let id = if whole {
                chosen
            } else {
                self.add(Op::View(repetition), &[chosen], len)
            };
            self.known
                .insert((Op::View(layout), [source][..].into(), len), id);
            return id;
        }
        self.add(Op::View(layout), &[source], len)
    }

    /// The items at the places of `table` in each row of `source`. Both kinds of row are at most `WIDEST_ROW`.
    pub(crate) fn pick(&mut self, source: Id, row: usize, table: Table) -> Id {
        let len = self.len(source) / row * table.len();
        self.add(Op::Pick(row, Arc::new(table)), &[source], len)
    }

    /// Each of the `rows` of `left`, followed by that row of `right`.
    pub(crate) fn join(&mut self, rows: usize, left: Id, right: Id) -> Id {
        self.add(
            Op::Join(rows),
            &[left, right],
            self.len(left) + self.len(right),
        )
    }

    /// The slices of `source` that integers name, negative ones from the end.
    pub(crate) fn fetch(&mut self, indices: Id, source: Id, slice: usize) -> Id {
        if let Some(sorted) = self.as_sort(indices, source).filter(|_| slice == 1) {
            return sorted;
        }
        self.add(
            Op::Fetch(slice),
            &[indices, source],
            self.len(indices) * slice,
        )
    }

    /// The items of `source` where `mask` has ones, if it is as long, is of booleans, and has any.
    pub(crate) fn compress(&mut self, mask: &Array, source: Id) -> Option<Id> {
        let mut spare = Vec::new();
        let items = Block::of(mask).filter(|items| items.len == self.len(source))?;
        let is_boolean = match Num::of(mask)? {
            Num::Int => items.bounds().width() == Width::W1,
            num => num == Num::Bool,
        };
        let words = is_boolean.then(|| items.at_width(Width::W1, &mut spare).words())?;
        let count = Some(super::bits::ones(words, 0..items.len)).filter(|&count| count > 0)?;
        let mask = self.input(mask)?;
        Some(self.add(Op::Compress, &[source, mask], count))
    }

    /// The kernel must have the fold. See [`super::folds`].
    pub(crate) fn reduce(&mut self, prim: Prim, lanes: Lanes, source: Id) -> Id {
        if lanes.length == 1 {
            return source;
        }
        if let Some(quicker) = self.reduced_otherwise(prim, lanes, source) {
            return quicker;
        }
        self.add(
            Op::Reduce(prim, lanes),
            &[source],
            self.len(source) / lanes.length,
        )
    }

    /// The kernel must have the fold. See [`super::folds`].
    pub(crate) fn scan(&mut self, prim: Prim, lanes: Lanes, source: Id) -> Id {
        if lanes.length == 1 {
            return source;
        }
        self.add(Op::Scan(prim, lanes), &[source], self.len(source))
    }

    /// The product of each matrix of floats in `left` with its own in `right`, or with the only one.
    pub(crate) fn product(&mut self, mut sizes: Matrices, left: Id, right: Id) -> Id {
        if self.len(right) == sizes.depth * sizes.columns {
            let by_rows = Matrices { rows: 1, ..sizes };
            sizes.rows = if by_rows.is_small() {
                1
            } else {
                self.len(left) / sizes.depth
            };
        }
        self.add(
            Op::Product(sizes),
            &[left, right],
            self.len(left) / sizes.depth * sizes.columns,
        )
    }

    /// `left f.g right` for one pair of matrices of floats. See [`super::tiles`].
    pub(crate) fn inner(&mut self, sizes: Matrices, [f, g]: [Prim; 2], left: Id, right: Id) -> Id {
        self.add(
            Op::Inner(sizes, f, g),
            &[left, right],
            sizes.rows * sizes.columns,
        )
    }

    /// `left+.∧right` for one pair of boolean matrices.
    pub(crate) fn overlap(&mut self, sizes: Matrices, left: Id, right: Id) -> Id {
        let turned = [
            Axis::step(sizes.columns, 1),
            Axis::step(sizes.depth, sizes.columns),
        ];
        let right = self.view(right, Layout::new(0, turned));
        self.add(
            Op::Overlap(sizes),
            &[left, right],
            sizes.rows * sizes.columns,
        )
    }

    /// The grade, from 0, of each list of this length. Several lists are at most `WIDEST_ROW` long.
    pub(crate) fn grade(&mut self, down: bool, length: usize, source: Id) -> Id {
        self.add(
            Op::Grade(Grade {
                down,
                length,
                places: 0..length,
            }),
            &[source],
            self.len(source),
        )
    }

    /// A view of whole grades as a view of their ends, if it reads only those.
    fn view_of_grade(&mut self, source: Id, layout: &Layout) -> Option<Id> {
        let node = &self.nodes[source];
        let Op::Grade(grade) = &node.op else {
            return None;
        };
        let (lists, items) = (self.len(node.args[0]) / grade.length, node.args[0]);
        let (places, within) = layout
            .narrowed(lists, grade.length)
            .filter(|_| grade.places.len() == grade.length)?;
        let part =
            Some(Grade { places, ..*grade }).filter(|part| part.is_selection() && part != grade)?;
        let len = lists * part.places.len();
        let part = self.add(Op::Grade(part), &[items], len);
        Some(self.view(part, within))
    }

    /// About how many simple vector operations on items it takes to compute `root`.
    pub(crate) fn work(&self, root: Id) -> f64 {
        let own = |node: &Node| {
            let read = node.args.first().map_or(0, |&arg| self.len(arg)) as f64;
            match &node.op {
                Op::Scalar(prim, _) => read * prim.weight(node.args.len() == 2) as f64,
                Op::Product(sizes)
                | Op::Inner(sizes, ..)
                | Op::Overlap(sizes)
                | Op::Distances(sizes, _) => read * sizes.columns as f64 * MULTIPLY_ADD,
                Op::Grade(grade) if !grade.is_selection() => read * SORT,
                Op::Sort(_) => read * SORT,
                Op::Grade(_) | Op::Tally(_) | Op::Compress | Op::Reduce(..) | Op::Scan(..) => read,
                Op::View(layout) if layout.is_single() || layout.is_run() => 0.0,
                _ => node.len as f64,
            }
        };
        let computed = self
            .nodes
            .iter()
            .zip(self.needs(root, None))
            .filter(|(node, needed)| *needed && node.held.is_none());
        computed.map(|(node, _)| own(node)).sum()
    }

    /// Which nodes computing `root` would read or compute, without looking within `stop`.
    pub(super) fn needs(&self, root: Id, stop: Option<Id>) -> Vec<bool> {
        let mut needed = vec![false; self.nodes.len()];
        needed[root] = true;
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if needed[id] && node.held.is_none() && stop != Some(id) {
                node.args.iter().for_each(|&arg| needed[arg] = true);
            }
        }
        needed
    }
}
