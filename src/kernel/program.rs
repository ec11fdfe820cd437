//! One pass as a list of steps on blocks.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fold::{Fold, Lanes, fold};
use super::gather::{Gather, Table};
use super::grade::Grade;
use super::graph::{Graph, Id, Num, Op};
use super::layout::Layout;
use super::output::words;
use super::product::Matrices;
use super::simd::LINE;
use super::{Bailout, Outcome};
use crate::array::{Data, Prim};

/// The items in a block. A few blocks fit the first-level cache.
const BLOCK: usize = 512;
/// The most items in a block that has grown to suit a transpose.
const LARGEST_BLOCK: usize = 1 << 16;

/// Where a step finds an argument.
#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    /// One word, which extends.
    Single([u64; 1]),
    /// The same words for every block.
    Whole(&'a [u64]),
    /// Rows of this many words, read where they lie.
    Rows(&'a [u64], usize),
    /// The result of an earlier step.
    Instruction(usize),
}

/// What a layout reads in a load.
#[derive(Clone, Copy)]
pub(super) enum Items<'a> {
    Words(&'a [u64]),
    Bits(&'a [bool]),
    Indices,
}

pub(super) enum Work<'a> {
    Load(Items<'a>, Gather),
    /// Reads the rows of the output that this block is about to overwrite.
    Reload,
    ToFloats,
    ToIntegers(Id),
    OnIntegers(Id, Prim, f64),
    OnFloats(Prim, f64),
    View(Gather),
    Pick(usize, &'a Table),
    /// The lengths of the two parts of a row.
    Join(usize, usize),
    /// The number of slices, and the items in each.
    Fetch(Items<'a>, usize, usize),
    Reduce(&'static dyn Fold, Lanes),
    Scan(&'static dyn Fold, Lanes),
    Product(Matrices),
    /// With whether the items are floats.
    Grade(&'a Grade, bool),
}

pub(super) struct Instruction<'a> {
    pub(super) work: Work<'a>,
    pub(super) args: Vec<Operand<'a>>,
    /// The words that it gives for each row.
    pub(super) row: usize,
    pub(super) register: usize,
    /// For a load whose items repeat, after how many. Its register is then its own.
    pub(super) period: Option<usize>,
}

/// The steps that give a node's items for any block of rows.
pub(super) struct Program<'a> {
    pub(super) steps: Vec<Instruction<'a>>,
    pub(super) result: Operand<'a>,
    /// The items in the result, and in each of its rows.
    pub(super) len: usize,
    pub(super) row: usize,
    /// The most rows in a block.
    pub(super) block: usize,
    /// For a transpose whose rows are too long for a block, their length and how many share cache lines.
    pub(super) band: Option<(usize, usize)>,
    /// The words that each register holds for a row.
    pub(super) registers: Vec<usize>,
    /// The arrays that are read in order, each with the words in its rows.
    pub(super) streams: Vec<(&'a [u64], usize)>,
    /// About how many vector operations on items the whole pass takes.
    pub(super) work: usize,
}

struct Compiler<'a> {
    graph: &'a Graph,
    rows: usize,
    reloaded: Option<Id>,
    steps: Vec<Instruction<'a>>,
    /// The operand for a node, as floats or as it is.
    operands: FxHashMap<(Id, bool), Operand<'a>>,
    streams: Vec<(&'a [u64], usize)>,
}

impl<'a> Program<'a> {
    /// Every node that `root` needs stays within `rows`, or is held, or is `reloaded` from the output.
    /// A block of the result has a multiple of `grain` items.
    pub(super) fn new(
        graph: &'a Graph,
        root: Id,
        rows: usize,
        grain: usize,
        reloaded: Option<Id>,
    ) -> Outcome<Self> {
        let (steps, operands, streams) = Default::default();
        let mut compiler = Compiler {
            graph,
            rows,
            reloaded,
            steps,
            operands,
            streams,
        };
        let result = compiler.operand(root, false)?;
        let Compiler {
            mut steps, streams, ..
        } = compiler;
        let row = graph.len(root) / rows;
        let widest = steps
            .iter()
            .map(|step| step.row)
            .chain(streams.iter().map(|stream| stream.1))
            .fold(row, usize::max);
        let (mut block, mut band) = ((BLOCK / widest).max(1), None);
        let mut multiple = grain / num_integer::gcd(grain, row);
        for step in &steps {
            if let Work::Load(_, gather) = &step.work
                && let Some((length, count)) = gather.band()
            {
                match count.min(LARGEST_BLOCK / length / LINE * LINE) {
                    0 if step.row == row && length % row == 0 => band = Some((length, count)),
                    count => block = block.max(count * length / step.row),
                }
            }
            // A block that is whole periods finds the items already loaded.
            let period = step
                .period
                .map_or(1, |period| period / num_integer::gcd(period, step.row));
            if num_integer::lcm(multiple, period).saturating_mul(widest) <= 4 * BLOCK {
                multiple = num_integer::lcm(multiple, period);
            }
        }
        let block = (block / multiple).max(1) * multiple;
        let cost = |step: &Instruction<'_>| match step.work {
            Work::OnFloats(prim, _) | Work::OnIntegers(_, prim, _) => {
                step.row * prim.weight(step.args.len() == 2)
            }
            Work::Product(sizes) => step.row * sizes.depth,
            _ => step.row,
        };
        let work = (steps.iter().map(cost).sum::<usize>() + widest * (1 + streams.len()))
            .saturating_mul(rows);
        let registers = allot_registers(&mut steps);
        Ok(Self {
            steps,
            result,
            len: graph.len(root),
            row,
            block: block.min(rows),
            band,
            registers,
            streams,
            work,
        })
    }
}

/// Gives each step a register that nothing later reads, and returns the registers' widths.
fn allot_registers(steps: &mut [Instruction<'_>]) -> Vec<usize> {
    let mut last_use: Vec<usize> = vec![usize::MAX; steps.len()];
    for (index, step) in steps.iter().enumerate() {
        for arg in &step.args {
            if let Operand::Instruction(earlier) = *arg {
                last_use[earlier] = index;
            }
        }
    }
    // The width of each register, and the last step that reads it.
    let mut registers: Vec<(usize, usize)> = Vec::new();
    for (index, step) in steps.iter_mut().enumerate() {
        let free = registers
            .iter()
            .position(|&(_, until)| until < index && step.period.is_none());
        step.register = free.unwrap_or_else(|| {
            registers.push((0, 0));
            registers.len() - 1
        });
        let until = if step.period.is_some() {
            usize::MAX
        } else {
            last_use[index]
        };
        registers[step.register] = (registers[step.register].0.max(step.row), until);
    }
    registers.iter().map(|&(width, _)| width).collect()
}

impl<'a> Compiler<'a> {
    fn step(&mut self, id: Id, work: Work<'a>, args: &[Operand<'a>]) -> Operand<'a> {
        let period = match &work {
            Work::Load(_, gather) => {
                Some(gather.layout().period()).filter(|&period| period < self.graph.len(id))
            }
            _ => None,
        };
        self.steps.push(Instruction {
            work,
            args: args.into(),
            row: self.graph.len(id) / self.rows,
            register: 0,
            period,
        });
        Operand::Instruction(self.steps.len() - 1)
    }

    /// The items of a node that can be read at any place.
    fn items(&self, id: Id) -> Option<Items<'a>> {
        match self.graph.held(id) {
            Some(array) => match array.data() {
                Data::Bool(bits) => Some(Items::Bits(bits)),
                _ => words(array).map(Items::Words),
            },
            None => (self.graph.nodes[id].op == Op::Iota).then_some(Items::Indices),
        }
    }

    fn load(&mut self, id: Id, items: Items<'a>, layout: Layout) -> Operand<'a> {
        match items {
            Items::Words(words) if layout.is_run() => {
                let (words, row) = (
                    &words[layout.offset()..][..layout.len()],
                    layout.len() / self.rows,
                );
                self.streams.push((words, row));
                Operand::Rows(words, row)
            }
            _ => self.step(id, Work::Load(items, Gather::new(layout)), &[]),
        }
    }

    fn operand(&mut self, id: Id, as_floats: bool) -> Outcome<Operand<'a>> {
        let converts = as_floats && self.graph.num(id) != Num::Float;
        if let Some(&known) = self.operands.get(&(id, converts)) {
            return Ok(known);
        }
        let operand = if converts {
            let ints = self.operand(id, false)?;
            self.step(id, Work::ToFloats, &[ints])
        } else if self.reloaded == Some(id) {
            self.step(id, Work::Reload, &[])
        } else if let Some(items) = self.items(id) {
            self.load(id, items, Layout::whole(self.graph.len(id)))
        } else {
            self.compute(id)?
        };
        self.operands.insert((id, converts), operand);
        Ok(operand)
    }

    /// The node as one word, if all its items are one that is in memory.
    fn single(&self, id: Id, as_floats: bool) -> Option<Operand<'a>> {
        let node = &self.graph.nodes[id];
        let Op::View(layout) = &node.op else {
            return None;
        };
        let item = self
            .graph
            .held(node.args[0])
            .filter(|_| layout.is_single())?
            .item(layout.offset());
        let word = if as_floats {
            item.number()?.to_bits()
        } else {
            item.integer()?.cast_unsigned()
        };
        Some(Operand::Single([word]))
    }

    fn scalar(&mut self, id: Id, prim: Prim, tolerance: f64) -> Outcome<Operand<'a>> {
        let node = &self.graph.nodes[id];
        let as_floats = !self
            .graph
            .on_integers(prim, tolerance, &node.args, node.widened);
        let args: SmallVec<[_; 2]> = match node.args[..] {
            [x, y] => match (self.single(x, as_floats), self.single(y, as_floats)) {
                (Some(x), _) => [x, self.operand(y, as_floats)?].into(),
                (_, Some(y)) => [self.operand(x, as_floats)?, y].into(),
                _ => [self.operand(x, as_floats)?, self.operand(y, as_floats)?].into(),
            },
            _ => [self.operand(node.args[0], as_floats)?][..].into(),
        };
        if !as_floats {
            return Ok(self.step(id, Work::OnIntegers(id, prim, tolerance), &args));
        }
        let floats = self.step(id, Work::OnFloats(prim, tolerance), &args);
        let rounds = args.len() == 1 && node.num != Num::Float;
        Ok(if rounds {
            self.step(id, Work::ToIntegers(id), &[floats])
        } else {
            floats
        })
    }

    fn compute(&mut self, id: Id) -> Outcome<Operand<'a>> {
        let graph = self.graph;
        let node = &graph.nodes[id];
        let folding = |prim| fold(prim, graph.num(node.args[0])).ok_or(Bailout::Doubt);
        let (work, args) = match (&node.op, &node.args[..]) {
            (&Op::Scalar(prim, tolerance), _) => {
                return self.scalar(id, prim, f64::from_bits(tolerance));
            }
            (Op::View(layout), &[source]) => match self.items(source) {
                Some(items) => return Ok(self.load(id, items, layout.clone())),
                None => (Work::View(Gather::new(layout.clone())), &node.args[..]),
            },
            (Op::Pick(row, table), args) => (Work::Pick(*row, table), args),
            (&Op::Join(rows), args @ &[left, right]) => (
                Work::Join(graph.len(left) / rows, graph.len(right) / rows),
                args,
            ),
            (&Op::Fetch(slice), &[indices, source]) if graph.num(indices) != Num::Float => {
                let (items, indices) = (
                    self.items(source).ok_or(Bailout::Doubt)?,
                    self.operand(indices, false)?,
                );
                return Ok(self.step(
                    id,
                    Work::Fetch(items, graph.len(source) / slice, slice),
                    &[indices],
                ));
            }
            (&Op::Reduce(prim, lanes), args) => (Work::Reduce(folding(prim)?, lanes), args),
            (&Op::Scan(prim, lanes), args) => (Work::Scan(folding(prim)?, lanes), args),
            (&Op::Product(sizes), &[left, right])
                if graph.len(right) == sizes.depth * sizes.columns =>
            {
                let matrix = graph.held(right).and_then(words).ok_or(Bailout::Doubt)?;
                let left = self.operand(left, true)?;
                return Ok(self.step(id, Work::Product(sizes), &[left, Operand::Whole(matrix)]));
            }
            (&Op::Product(sizes), args) => (Work::Product(sizes), args),
            (Op::Grade(grade), args @ &[lists]) => {
                (Work::Grade(grade, graph.num(lists) == Num::Float), args)
            }
            _ => return Err(Bailout::Doubt),
        };
        let args = args
            .iter()
            .map(|&arg| self.operand(arg, node.num == Num::Float));
        let args = args.collect::<Outcome<SmallVec<[_; 2]>>>()?;
        Ok(self.step(id, work, &args))
    }
}
