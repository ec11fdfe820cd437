//! One pass as a list of steps on blocks.

use super::block::Block;
use super::compile::Compiler;
use super::fold::{Fold, Lanes};
use super::gather::{Gather, Rotation, Table};
use super::grade::Grade;
use super::graph::{Graph, Id};
use super::inner::Norm;
use super::narrow::{Divisor, Logic};
use super::product::Matrices;
use super::simd::LINE;
use super::total::Total;
use super::{Outcome, sure};
use crate::array::{Prim, Width};

/// The words in a block. A few blocks fit the first-level cache.
const BLOCK: usize = 512;
/// The most items in a block that has grown to suit a transpose.
const LARGEST_BLOCK: usize = 1 << 16;
/// Inputs of no more words than this are likely to be in the last cache, where fetching ahead only costs time.
const CACHED: usize = 1 << 21;
/// The most words of an array that are fetched ahead of a block.
const AHEAD: usize = 1024;
/// A pass over more items than this would take minutes. It is left to the plain evaluator, which has a limit on memory.
const LONGEST_PASS: u64 = 1 << 36;

/// How the items of a node are wanted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// At whatever width they come.
    Natural,
    /// Integers at a width that holds them. Floats stay as they are.
    At(Width),
    Floats,
}

/// Where a step finds an argument.
#[derive(Clone, Copy)]
pub(super) enum Operand<'a> {
    /// One item, which extends.
    Single([u64; 1], Width),
    /// The same items for every block.
    Whole(Block<'a>),
    /// Rows of this many items, read where they lie.
    Rows(Block<'a>, usize),
    /// The result of an earlier step.
    Instruction(usize),
}

impl Operand<'_> {
    pub(super) fn width(&self, steps: &[Instruction<'_>]) -> Width {
        match *self {
            Self::Single(_, width) => width,
            Self::Whole(items) | Self::Rows(items, _) => items.width,
            Self::Instruction(index) => steps[index].width,
        }
    }
}

/// What can be read at any place.
#[derive(Clone, Copy)]
pub(super) enum Items<'a> {
    Stored(Block<'a>),
    Indices,
}

pub(super) enum Work<'a> {
    Load(Items<'a>, Gather),
    /// The bits of some words, from this one on.
    LoadBits(&'a [u64], usize),
    /// Reads the rows of the output that this block is about to overwrite.
    Reload,
    Fill(i64),
    /// Rotates what is in memory, or else its argument.
    Rotate(Option<Items<'a>>, Rotation),
    Convert,
    ToFloats,
    ToIntegers(Id),
    OnIntegers(Id, Prim, f64),
    OnFloats(Prim, f64),
    Narrow(Prim),
    Compare(Prim),
    Logic(Logic),
    /// With whether it gives residues, and not quotients.
    Divide(Divisor, bool),
    View(Gather),
    Pick(usize, &'a Table),
    /// The lengths of the two parts of a row.
    Join(usize, usize),
    /// The number of slices, and the items in each.
    Fetch(Items<'a>, usize, usize),
    Reduce(&'static dyn Fold, Lanes),
    /// Reduces lanes of this length.
    Total(Total, usize),
    /// Sums the products of its two arguments along each lane.
    Dots,
    Scan(&'static dyn Fold, Lanes),
    Product(Matrices),
    /// The distance of each row of one argument from each column of the other.
    Distances(Matrices, Norm),
    /// With whether the items are floats.
    Grade(&'a Grade, bool),
}

pub(super) struct Instruction<'a> {
    pub(super) work: Work<'a>,
    pub(super) args: Vec<Operand<'a>>,
    /// The items that it gives for each row.
    pub(super) row: usize,
    pub(super) width: Width,
    pub(super) register: usize,
    /// For a load whose items repeat, after how many. Its register is then its own.
    pub(super) period: Option<usize>,
}

/// An array that is read in order, and is worth fetching ahead. The sizes are in bytes.
pub(super) struct Stream<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) row: usize,
    /// How much of the next block is fetched before each step.
    pub(super) share: usize,
}

/// The steps that give a node's items for any block of rows.
pub(super) struct Program<'a> {
    pub(super) steps: Vec<Instruction<'a>>,
    pub(super) result: Operand<'a>,
    /// What the result has yet to be multiplied by, if that is left to the sum that ends the pass.
    pub(super) factor: Option<Operand<'a>>,
    /// The items in the result, and in each of its rows.
    pub(super) len: usize,
    pub(super) row: usize,
    /// The most rows in a block.
    pub(super) block: usize,
    /// For a transpose whose rows are too long for a block, their length and how many share cache lines.
    pub(super) band: Option<(usize, usize)>,
    /// The bits that each register holds for a row.
    pub(super) registers: Vec<usize>,
    pub(super) streams: Vec<Stream<'a>>,
    /// About how many vector operations on words the whole pass takes.
    pub(super) work: usize,
}

impl<'a> Program<'a> {
    /// Every node that `root` needs stays within `rows`, or is held.
    pub(super) fn new(graph: &'a Graph, root: Id, rows: usize, form: Form) -> Outcome<Self> {
        Self::overwriting(graph, root, rows, form, None)
    }

    /// A program that may find one node's items in the output.
    pub(super) fn overwriting(
        graph: &'a Graph,
        root: Id,
        rows: usize,
        form: Form,
        reloaded: Option<Id>,
    ) -> Outcome<Self> {
        let mut compiler = Compiler::new(graph, rows, reloaded);
        let result = compiler.operand(root, form)?;
        Self::assemble(compiler, graph.len(root), (result, None), 1)
    }

    /// A program that gives words to a fold, in blocks that have a multiple of `grain` items.
    /// If it `sums`, a last product of floats is left to the fold.
    pub(super) fn folding(
        graph: &'a Graph,
        root: Id,
        rows: usize,
        grain: usize,
        sums: bool,
    ) -> Outcome<Self> {
        let mut compiler = Compiler::new(graph, rows, None);
        let results = match compiler.factors(root).filter(|_| sums) {
            Some([x, y]) => (
                compiler.operand(x, Form::Floats)?,
                Some(compiler.operand(y, Form::Floats)?),
            ),
            None => (compiler.operand(root, Form::At(Width::W64))?, None),
        };
        Self::assemble(compiler, graph.len(root), results, grain)
    }

    pub(super) fn width(&self) -> Width {
        self.result.width(&self.steps)
    }

    fn assemble(
        compiler: Compiler<'a>,
        len: usize,
        (result, factor): (Operand<'a>, Option<Operand<'a>>),
        grain: usize,
    ) -> Outcome<Self> {
        let bits = len / compiler.rows * result.width(&compiler.steps).bits();
        let Compiler {
            mut steps,
            streams,
            rows,
            ..
        } = compiler;
        let row = len / rows;
        let longest = steps.iter().map(|step| step.row).fold(row, usize::max);
        sure(longest as u64 * rows as u64 > LONGEST_PASS)?;
        // The most bits that a row takes anywhere. Narrow steps are so quick that longer blocks repay starting them.
        let widest = (steps.iter().map(|step| step.row * step.width.bits()))
            .chain(streams.iter().map(|(items, row)| row * items.width.bits()))
            .fold(bits, usize::max);
        let is_narrow = steps.iter().all(|step| step.width < Width::W64) && bits < 64 * row;
        let streamed: usize = streams
            .iter()
            .map(|(items, _)| items.width.words(items.len))
            .sum();
        // A pass that only sums products has no block to keep in the cache, and no work to do while memory is busy.
        let only_sums = steps.iter().all(|step| matches!(step.work, Work::Dots))
            && (factor.is_some() || !steps.is_empty());
        let is_fetched = streamed > CACHED && !only_sums;
        let room = 64
            * match (only_sums, is_narrow) {
                (true, _) => 8 * BLOCK,
                (_, true) => 2 * BLOCK,
                _ => BLOCK,
            };
        let (mut block, mut band) = ((room / widest).max(1), None);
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
            if num_integer::lcm(multiple, period).saturating_mul(widest) <= 4 * room {
                multiple = num_integer::lcm(multiple, period);
            }
        }
        // Whole words of bits need no shifting.
        let aligned = num_integer::lcm(multiple, 64 / num_integer::gcd(64, row));
        if aligned <= block && band.is_none() && steps.iter().any(|step| step.width == Width::W1) {
            multiple = aligned;
        }
        let block = (block / multiple).max(1) * multiple;
        let cost = |step: &Instruction<'_>| match step.work {
            Work::OnFloats(prim, _) | Work::OnIntegers(_, prim, _) => {
                64 * step.row * prim.weight(step.args.len() == 2)
            }
            Work::Product(sizes) | Work::Distances(sizes, _) => 64 * step.row * sizes.depth,
            Work::Fetch(..) => 256 * step.row,
            Work::Fill(_) => 0,
            _ => step.row * step.width.bits(),
        };
        let work = (steps.iter().map(cost).sum::<usize>() + widest * (1 + streams.len()))
            .saturating_mul(rows)
            / 64;
        let stream = |(items, row): (Block<'a>, usize)| {
            let row = row * items.width.bits() / 8;
            let ahead = (block * row).min(8 * AHEAD);
            Stream {
                bytes: items.items(),
                row,
                share: ahead.div_ceil(steps.len() + 1).next_multiple_of(8 * LINE),
            }
        };
        let streams = streams
            .into_iter()
            .filter(|_| is_fetched)
            .map(stream)
            .collect();
        let registers = allot_registers(&mut steps, [Some(result), factor]);
        Ok(Self {
            steps,
            result,
            factor,
            len,
            row,
            block: block.min(rows),
            band,
            registers,
            streams,
            work,
        })
    }
}

/// Gives each step a register that nothing later reads, and returns the bits that each holds for a row.
fn allot_registers(steps: &mut [Instruction<'_>], results: [Option<Operand<'_>>; 2]) -> Vec<usize> {
    let mut last_use: Vec<usize> = vec![usize::MAX; steps.len()];
    for (index, step) in steps.iter().enumerate() {
        for arg in &step.args {
            if let Operand::Instruction(earlier) = *arg {
                last_use[earlier] = index;
            }
        }
    }
    for result in results {
        if let Some(Operand::Instruction(index)) = result {
            last_use[index] = usize::MAX;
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
        registers[step.register] = (
            registers[step.register].0.max(step.row * step.width.bits()),
            until,
        );
    }
    registers.iter().map(|&(width, _)| width).collect()
}
