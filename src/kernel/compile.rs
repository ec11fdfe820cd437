//! From the nodes of a pass to its steps, each at its own width.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::block::{Block, Lane, by_width, lanes};
use super::bounds::Exact;
use super::fold::{Lanes, fold};
use super::gather::Gather;
use super::graph::{Graph, Id, Num, Op};
use super::layout::{Axis, Layout};
use super::narrow::{self, Divisor};
use super::program::{Form, Instruction, Items, Operand, Work};
use super::{Bailout, Outcome};
use crate::array::{Bounds, Prim, Width};

/// A lane at least this long is summed at its own width, or together with the products that it sums.
const LONG_LANE: usize = 32;

pub(super) struct Compiler<'a> {
    graph: &'a Graph,
    pub(super) rows: usize,
    reloaded: Option<Id>,
    pub(super) steps: Vec<Instruction<'a>>,
    operands: FxHashMap<(Id, Form), Operand<'a>>,
    pub(super) streams: Vec<(Block<'a>, usize)>,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(graph: &'a Graph, rows: usize, reloaded: Option<Id>) -> Self {
        let (steps, operands, streams) = Default::default();
        Self {
            graph,
            rows,
            reloaded,
            steps,
            operands,
            streams,
        }
    }

    fn step(&mut self, id: Id, work: Work<'a>, args: &[Operand<'a>], width: Width) -> Operand<'a> {
        let period = match &work {
            Work::Load(_, gather) => Some(gather.layout().period()),
            Work::Fill(_) => Some(1),
            _ => None,
        };
        self.steps.push(Instruction {
            work,
            args: args.into(),
            row: self.graph.len(id) / self.rows,
            width,
            register: 0,
            period: period.filter(|&period| period < self.graph.len(id)),
        });
        Operand::Instruction(self.steps.len() - 1)
    }

    /// The items of a node that can be read at any place, with the width at which they are read one by one.
    fn items(&self, id: Id) -> Option<(Items<'a>, Width)> {
        match self.graph.held(id) {
            Some(array) => {
                Block::of(array).map(|own| (Items::Stored(own), own.width.max(Width::W8)))
            }
            None => (self.graph.nodes[id].op == Op::Iota)
                .then(|| (Items::Indices, self.graph.width(id).max(Width::W32))),
        }
    }

    fn load(&mut self, id: Id, (items, width): (Items<'a>, Width), layout: Layout) -> Operand<'a> {
        match items {
            Items::Stored(bits) if layout.is_run() && bits.width == Width::W1 => self.step(
                id,
                Work::LoadBits(bits.words(), layout.offset()),
                &[],
                Width::W1,
            ),
            Items::Stored(all) if layout.is_run() => {
                let run = all.part(layout.offset()..layout.offset() + layout.len());
                self.streams.push((run, run.len / self.rows));
                Operand::Rows(run, run.len / self.rows)
            }
            _ => self.step(id, Work::Load(items, Gather::new(layout)), &[], width),
        }
    }

    pub(super) fn operand(&mut self, id: Id, form: Form) -> Outcome<Operand<'a>> {
        let is_float = self.graph.num(id) == Num::Float;
        let form = if is_float { Form::Natural } else { form };
        if let Some(&known) = self.operands.get(&(id, form)) {
            return Ok(known);
        }
        let operand = match (form, self.single(id, form == Form::Floats)) {
            (Form::At(width), Some(word)) => {
                self.step(id, Work::Fill(word.cast_signed()), &[], width)
            }
            (Form::At(width), _) => match self.operand(id, Form::Natural)? {
                own if own.width(&self.steps) == width => own,
                own => self.step(id, Work::Convert, &[own], width),
            },
            (Form::Floats, _) => {
                let own = self.operand(id, Form::Natural)?;
                let ints = self.operand(id, Form::At(own.width(&self.steps).max(Width::W32)))?;
                self.step(id, Work::ToFloats, &[ints], Width::W64)
            }
            _ if self.reloaded == Some(id) => self.step(id, Work::Reload, &[], Width::W64),
            _ => match self.items(id) {
                Some(items) => self.load(id, items, Layout::whole(self.graph.len(id))),
                None => self.compute(id)?,
            },
        };
        self.operands.insert((id, form), operand);
        Ok(operand)
    }

    fn operands(&mut self, ids: &[Id], form: Form) -> Outcome<SmallVec<[Operand<'a>; 2]>> {
        ids.iter().map(|&id| self.operand(id, form)).collect()
    }

    /// The node as one word, if all its items are one that is in memory.
    fn single(&self, id: Id, as_floats: bool) -> Option<u64> {
        let node = &self.graph.nodes[id];
        let Op::View(layout) = &node.op else {
            return None;
        };
        let source = self
            .graph
            .held(node.args[0])
            .filter(|_| layout.is_single())?;
        let word = Block::of(source)?.at(layout.offset());
        Some(match as_floats && node.num != Num::Float {
            true => (word as f64).to_bits(),
            false => word.cast_unsigned(),
        })
    }

    /// The two lists whose product the node is, if it is of floats and has yet to be computed.
    pub(super) fn factors(&self, id: Id) -> Option<[Id; 2]> {
        let node = &self.graph.nodes[id];
        match (&node.op, &node.args[..]) {
            _ if node.num != Num::Float || node.held.is_some() || self.reloaded == Some(id) => None,
            (Op::Scalar(Prim::Times, _), &[x, y]) => Some([x, y]),
            (Op::Scalar(Prim::Star, _), &[x, y]) if self.graph.only(y) == Some(2) => Some([x, x]),
            _ => None,
        }
    }

    /// A scalar function that cannot overflow or fail.
    fn exact(&mut self, id: Id, exact: Exact) -> Outcome<Operand<'a>> {
        let ids = &self.graph.nodes[id].args[..];
        let (work, ids, width) = match exact {
            Exact::Logic(logic) => {
                // Booleans stay as they come if they come alike. Otherwise bits make what follows quickest.
                let mut widths = SmallVec::<[Width; 2]>::new();
                for &arg in ids {
                    if self.single(arg, false).is_none() {
                        let own = self.operand(arg, Form::Natural)?;
                        widths.push(own.width(&self.steps));
                    }
                }
                let width = match widths[..] {
                    [Width::W8] | [Width::W8, Width::W8] => Width::W8,
                    [Width::W64] | [Width::W64, Width::W64] => Width::W64,
                    _ => Width::W1,
                };
                (Work::Logic(logic), ids, width)
            }
            Exact::Arithmetic(Prim::Star, width) => {
                (Work::Narrow(Prim::Times), &[ids[0]; 2][..], width)
            }
            Exact::Arithmetic(prim, width) => (Work::Narrow(prim), ids, width),
            Exact::Comparison(prim, width) => (Work::Compare(prim), ids, width),
            Exact::Residue(divisor, width) => (
                Work::Divide(Divisor::new(divisor, width), true),
                &ids[1..],
                width,
            ),
        };
        let (work, args) = match (work, ids) {
            (Work::Narrow(prim), &[x, y]) => self.paired(Work::Narrow, prim, [x, y], width)?,
            (Work::Compare(prim), &[x, y]) => self.paired(Work::Compare, prim, [x, y], width)?,
            (work, _) => (work, self.operands(ids, Form::At(width))?),
        };
        let width = if matches!(work, Work::Compare(_)) {
            Width::W8
        } else {
            width
        };
        Ok(self.step(id, work, &args, width))
    }

    /// A narrow dyad and its arguments, with a constant on the right if it has one that can go there.
    fn paired(
        &mut self,
        work: fn(Prim) -> Work<'a>,
        prim: Prim,
        [x, y]: [Id; 2],
        width: Width,
    ) -> Outcome<(Work<'a>, SmallVec<[Operand<'a>; 2]>)> {
        let (prim, x, y) = match narrow::commuted(prim).filter(|_| self.single(x, false).is_some())
        {
            Some(commuted) => (commuted, y, x),
            None => (prim, x, y),
        };
        let y = match self.single(y, false) {
            Some(int) => {
                let mut word = [0];
                by_width!(width, |T| lanes(&mut word, 1)[0] =
                    T::cut(int.cast_signed()));
                Operand::Single(word, width)
            }
            None => self.operand(y, Form::At(width))?,
        };
        Ok((work(prim), [self.operand(x, Form::At(width))?, y].into()))
    }

    /// A scalar function on words.
    fn scalar(&mut self, id: Id, prim: Prim, tolerance: f64) -> Outcome<Operand<'a>> {
        let node = &self.graph.nodes[id];
        let as_floats = !self
            .graph
            .on_integers(prim, tolerance, &node.args, node.widened);
        let form = if as_floats {
            Form::Floats
        } else {
            Form::At(Width::W64)
        };
        let args: SmallVec<[_; 2]> = match node.args[..] {
            [x, y] => match (self.single(x, as_floats), self.single(y, as_floats)) {
                (Some(x), _) => [Operand::Single([x], Width::W64), self.operand(y, form)?].into(),
                (_, Some(y)) => [self.operand(x, form)?, Operand::Single([y], Width::W64)].into(),
                _ => self.operands(&node.args, form)?,
            },
            _ => self.operands(&node.args, form)?,
        };
        if !as_floats {
            return Ok(self.step(id, Work::OnIntegers(id, prim, tolerance), &args, Width::W64));
        }
        let floats = self.step(id, Work::OnFloats(prim, tolerance), &args, Width::W64);
        Ok(match args.len() == 1 && node.num != Num::Float {
            true => self.step(id, Work::ToIntegers(id), &[floats], Width::W64),
            false => floats,
        })
    }

    /// The floats in memory of which every lane of the node is a copy, as for a vector that multiplies a matrix.
    fn repeated_lane(&self, id: Id, length: usize) -> Option<Operand<'a>> {
        let node = &self.graph.nodes[id];
        let (Op::View(layout), Num::Float, None) = (&node.op, node.num, &node.held) else {
            return None;
        };
        let items = Block::of(self.graph.held(node.args[0])?)?;
        let axes = [Axis::repeat(layout.len() / length), Axis::step(length, 1)];
        (*layout == Layout::new(layout.offset(), axes))
            .then(|| Operand::Whole(items.part(layout.offset()..layout.offset() + length)))
    }

    fn reduce(&mut self, id: Id, prim: Prim, lanes: Lanes, source: Id) -> Outcome<Operand<'a>> {
        let is_long = lanes.inner == 1 && lanes.length >= LONG_LANE;
        let (work, args) = match (self.graph.total(id), self.factors(source)) {
            (Some(total), _) if is_long => (
                Work::Total(total, lanes.length),
                self.operands(&[source], Form::Natural)?,
            ),
            (_, Some([x, y])) if is_long && prim == Prim::Plus => {
                let args = match [x, y].map(|own| self.repeated_lane(own, lanes.length)) {
                    [_, Some(lane)] => [self.operand(x, Form::Floats)?, lane].into(),
                    [Some(lane), _] => [self.operand(y, Form::Floats)?, lane].into(),
                    _ => self.operands(&[x, y], Form::Floats)?,
                };
                (Work::Dots, args)
            }
            _ => {
                let fold = fold(prim, self.graph.num(source)).ok_or(Bailout::Doubt)?;
                (
                    Work::Reduce(fold, lanes),
                    self.operands(&[source], Form::At(Width::W64))?,
                )
            }
        };
        Ok(self.step(id, work, &args, Width::W64))
    }

    fn compute(&mut self, id: Id) -> Outcome<Operand<'a>> {
        let graph = self.graph;
        let node = &graph.nodes[id];
        // What only moves items does so at their own width.
        let own = graph.width(id).max(Width::W8);
        let (work, ids, width) = match (&node.op, &node.args[..]) {
            (&Op::Scalar(prim, tolerance), _) => {
                return match graph.exact(id) {
                    Some(exact) => self.exact(id, exact),
                    None => self.scalar(id, prim, f64::from_bits(tolerance)),
                };
            }
            (Op::Codes, &[text]) => return self.operand(text, Form::Natural),
            (&Op::Reduce(prim, lanes), &[source]) => return self.reduce(id, prim, lanes, source),
            (&Op::Quotient(divisor), ids @ &[y]) => {
                let width = graph
                    .width(y)
                    .max(Bounds::new(-1, divisor).width())
                    .max(Width::W16);
                (
                    Work::Divide(Divisor::new(divisor, width), false),
                    ids,
                    width,
                )
            }
            (Op::View(layout), ids @ &[source]) => match self.items(source) {
                Some(items) => return Ok(self.load(id, items, layout.clone())),
                None => (Work::View(Gather::new(layout.clone())), ids, own),
            },
            (&Op::Rotate(rotation), ids @ &[source]) => match self.items(source) {
                Some((items @ Items::Stored(stored), _)) => {
                    (Work::Rotate(Some(items), rotation), &[][..], stored.width)
                }
                Some((items, width)) => (Work::Rotate(Some(items), rotation), &[][..], width),
                None => (Work::Rotate(None, rotation), ids, own),
            },
            (Op::Pick(row, table), ids) => (Work::Pick(*row, table), ids, own),
            (&Op::Join(rows), ids @ &[left, right]) => (
                Work::Join(graph.len(left) / rows, graph.len(right) / rows),
                ids,
                own,
            ),
            (&Op::Fetch(slice), &[indices, source]) if graph.num(indices) <= Num::Int => {
                let (items, width) = self.items(source).ok_or(Bailout::Doubt)?;
                let natural = self.operand(indices, Form::Natural)?;
                let indices = self.operand(
                    indices,
                    Form::At(natural.width(&self.steps).max(Width::W32)),
                )?;
                let work = Work::Fetch(items, graph.len(source) / slice, slice);
                return Ok(self.step(id, work, &[indices], width));
            }
            (&Op::Scan(prim, lanes), ids @ &[source]) => {
                let fold = fold(prim, graph.num(source)).ok_or(Bailout::Doubt)?;
                (Work::Scan(fold, lanes), ids, Width::W64)
            }
            (&Op::Product(sizes), &[left, right])
                if graph.len(right) == sizes.depth * sizes.columns =>
            {
                let matrix = graph
                    .held(right)
                    .and_then(Block::of)
                    .ok_or(Bailout::Doubt)?;
                let args = [self.operand(left, Form::Floats)?, Operand::Whole(matrix)];
                return Ok(self.step(id, Work::Product(sizes), &args, Width::W64));
            }
            (&Op::Distances(sizes, norm), &[left, right]) => {
                let matrix = graph
                    .held(right)
                    .and_then(Block::of)
                    .ok_or(Bailout::Doubt)?;
                let args = [self.operand(left, Form::Floats)?, Operand::Whole(matrix)];
                return Ok(self.step(id, Work::Distances(sizes, norm), &args, Width::W64));
            }
            (&Op::Product(sizes), ids) => (Work::Product(sizes), ids, Width::W64),
            (Op::Grade(grade), ids @ &[lists]) => (
                Work::Grade(grade, graph.num(lists) == Num::Float),
                ids,
                Width::W64,
            ),
            _ => return Err(Bailout::Doubt),
        };
        let form = if node.num == Num::Float {
            Form::Floats
        } else {
            Form::At(width)
        };
        let args = self.operands(ids, form)?;
        Ok(self.step(id, work, &args, width))
    }
}
