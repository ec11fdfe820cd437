//! Computing a whole node: by a pass that writes it, by a pass that ends in it, or from arguments that are in memory.

use super::block::Block;
use super::compress::Mask;
use super::fold::{Lanes, fold};
use super::grade::Grade;
use super::graph::{Graph, Id, Num, Op};
use super::long::Long;
use super::output::{Output, words};
use super::product::{Batch, Matrices};
use super::program::{Form, Program};
use super::schedule::{Goal, SMALL};
use super::sort::List;
use super::total;
use super::{Bailout, Outcome, WIDEST_ROW};
use crate::array::{Array, Prim, Width};

/// Slices narrower than this are folded as words, since a call for each slice would cost more.
const WIDE_SLICE: usize = 64;

impl Graph {
    /// The items of a node. It `fits` if it stays within rows that a pass can take whole.
    pub(super) fn produce(&mut self, id: Id, fits: bool, goal: Goal) -> Outcome<Array> {
        let node = &self.nodes[id];
        Ok(match (node.op.clone(), &node.args[..]) {
            // An input that has been overwritten cannot be had again.
            (Op::Input, _) => return Err(Bailout::Doubt),
            (Op::Grade(grade), &[source]) if !fits => self.grade_long(&grade, source, goal)?,
            (Op::Reduce(prim, lanes) | Op::Scan(prim, lanes), &[source]) if !fits => {
                self.fold_long(id, prim, lanes, source, goal)?
            }
            (Op::Join(rows), &[left, right]) if !fits => {
                self.join_long(id, rows, [left, right], goal)?
            }
            (Op::Product(sizes), &[left, right]) if !fits => {
                self.multiply(sizes, left, right, goal)?
            }
            (Op::Compress, &[source, mask])
                if self.nodes[source].op == Op::Iota && self.width(source) <= Width::W32 =>
            {
                let mask = self.stored(mask, goal)?;
                self.note(|| format!("find the ones among {} items", mask.len()));
                Mask::new(&mask, self.len(id))?.places(self.format(id))?
            }
            (Op::Compress, &[source, mask]) => {
                let mask = self.stored(mask, goal)?;
                self.pass("compress", source, Width::W8, goal, |graph, program| {
                    Mask::new(&mask, graph.len(id))?.compress(program, graph.format(id))
                })?
            }
            (Op::Tally(first), &[source]) => {
                self.pass("tally", source, Width::W8, goal, |graph, program| {
                    total::tally(program, first, graph.len(id))
                })?
            }
            (Op::Sort(down), &[source]) => {
                self.in_order("sort", down, source, goal, |graph, list| {
                    list.sort(graph.format(id))
                })?
            }
            (op @ (Op::Inner(sizes, ..) | Op::Overlap(sizes)), &[left, right]) => {
                let (x, y) = (self.stored(left, goal)?, self.stored(right, goal)?);
                let (x, y) = Block::of(&x).zip(Block::of(&y)).ok_or(Bailout::Doubt)?;
                let Matrices {
                    rows,
                    depth,
                    columns,
                } = sizes;
                let what = format!("{rows} by {depth} and {depth} by {columns} matrices");
                if let Op::Inner(_, f, g) = op {
                    self.note(|| format!("take {}.{} of {what}, in tiles", f.glyph(), g.glyph()));
                    sizes.tiled(f, g, x.words(), y.words())?
                } else {
                    self.note(|| format!("count the common bits of {what}"));
                    sizes.overlap(x, y)?
                }
            }
            (Op::Fetch(_), _) if !fits => return Err(Bailout::Doubt),
            _ => self.map(id, goal)?,
        })
    }

    /// The items of a node that a pass needs whole.
    fn stored(&mut self, id: Id, goal: Goal) -> Outcome<Array> {
        self.hold(id, goal)?;
        self.held(id).cloned().ok_or(Bailout::Doubt)
    }

    /// Has `end` run the program for a node's items, which it gives at the width `least` or wider.
    fn pass<T>(
        &mut self,
        verb: &str,
        id: Id,
        least: Width,
        goal: Goal,
        end: impl FnOnce(&Self, &Program<'_>) -> Outcome<T>,
    ) -> Outcome<T> {
        let survey = self.prepare(id, self.len(id), 1, goal)?;
        self.describe(verb, &survey, self.len(id));
        let mut program = Program::new(self, id, survey.rows, Form::Natural)?;
        if program.width() < least {
            program = Program::new(self, id, survey.rows, Form::At(least))?;
        }
        let result = end(self, &program)?;
        self.mark_cleared(&survey.fused);
        Ok(result)
    }

    /// Has `work` sort or grade a list.
    fn in_order(
        &mut self,
        verb: &str,
        down: bool,
        source: Id,
        goal: Goal,
        work: impl FnOnce(&Self, List<'_>) -> Outcome<Array>,
    ) -> Outcome<Array> {
        let array = self.stored(source, goal)?;
        self.note(|| format!("{verb} {} items by distribution", array.len()));
        let (items, is_float) = (
            Block::of(&array).ok_or(Bailout::Doubt)?,
            self.num(source) == Num::Float,
        );
        work(
            self,
            List {
                items,
                is_float,
                down,
            },
        )
    }

    /// Writes each argument straight to its places in the result.
    fn join_long(&mut self, id: Id, rows: usize, args: [Id; 2], goal: Goal) -> Outcome<Array> {
        let (row, num) = (self.len(id) / rows, self.num(id));
        let output = Output::new(self.len(id), self.format(id))?;
        let mut skip = 0;
        for arg in args {
            let part = self.len(arg) / rows;
            let arg = if num == Num::Float {
                self.floats(arg)
            } else {
                arg
            };
            let survey = self.prepare(arg, self.len(arg), 1, goal)?;
            self.describe("join", &survey, self.len(arg));
            let program = Program::new(self, arg, survey.rows, Form::At(output.width()))?;
            program.each_block(|(), at, block| {
                for (number, column, items) in total::pieces(at, block.len, part) {
                    // SAFETY: each item of each argument has its own place, and is given once.
                    unsafe { output.write_part(number * row + skip + column, block, items) };
                }
            })?;
            self.mark_cleared(&survey.fused);
            skip += part;
        }
        // SAFETY: the two arguments fill each row between them.
        Ok(unsafe { output.finish() })
    }

    /// A long reduction or scan of bounded integers at their own width, if it has such a shape.
    fn fold_narrow(
        &mut self,
        id: Id,
        prim: Prim,
        lanes: Lanes,
        source: Id,
        goal: Goal,
    ) -> Outcome<Option<Array>> {
        let (format, len) = (self.format(id), self.len(source));
        if matches!(self.nodes[id].op, Op::Scan(..)) {
            if lanes.length < len || self.width(source) == Width::W64 || format.bounds.is_none() {
                return Ok(None);
            }
            let array = self.stored(source, goal)?;
            let items = Block::of(&array).ok_or(Bailout::Doubt)?;
            self.note(|| {
                format!(
                    "scan by {} {len} items of {} bits",
                    prim.glyph(),
                    items.width.bits()
                )
            });
            return match self.total(id).filter(|_| format.num != Num::Bool) {
                Some(total) => total.scan(items, format).map(Some),
                None => total::scan_bits(prim, items, format).map(Some),
            };
        }
        let Some(total) = self.total(id) else {
            return Ok(None);
        };
        let verb = format!("reduce by {}", prim.glyph());
        if lanes.inner == 1 {
            let end = |_: &Self, program: &Program<'_>| total.reduce(program, lanes.length, format);
            return self.pass(&verb, source, Width::W1, goal, end).map(Some);
        }
        if lanes.inner < WIDE_SLICE || self.len(id) > SMALL || format.width() == Width::W64 {
            return Ok(None);
        }
        let survey = self.prepare(source, len, 1, goal)?;
        self.describe(&verb, &survey, len);
        let program = Program::new(
            self,
            source,
            survey.rows,
            Form::At(format.width().max(Width::W8)),
        )?;
        let totals = total.reduce_slices(&program, lanes, format)?;
        self.mark_cleared(&survey.fused);
        Ok(Some(totals))
    }

    fn fold_long(
        &mut self,
        id: Id,
        prim: Prim,
        lanes: Lanes,
        source: Id,
        goal: Goal,
    ) -> Outcome<Array> {
        self.store_if_shared(id, source, goal)?;
        if let Some(results) = self.fold_narrow(id, prim, lanes, source, goal)? {
            return Ok(results);
        }
        let len = self.len(source);
        let outer = len / lanes.size();
        let (least, grain) = if lanes.inner > WIDEST_ROW {
            (len / lanes.inner, 1)
        } else {
            (outer, lanes.inner)
        };
        let survey = self.prepare(source, len / grain, least, goal)?;
        let scans = matches!(self.nodes[id].op, Op::Scan(..));
        self.describe(
            &format!(
                "{} by {}",
                if scans { "scan" } else { "reduce" },
                prim.glyph()
            ),
            &survey,
            len,
        );
        let sums = !scans && prim == Prim::Plus && lanes.inner == 1;
        let program = Program::folding(self, source, survey.rows, grain, sums)?;
        let fold = fold(prim, self.num(source)).ok_or(Bailout::Doubt)?;
        let long = Long {
            program: &program,
            fold,
            lanes,
            outer,
            format: self.format(id),
        };
        let (results, segments) = if scans {
            (long.scan()?, 1)
        } else {
            long.reduce()?
        };
        self.mark_cleared(&survey.fused);
        if segments == 1 {
            return Ok(results);
        }
        let mut totals = Self::default();
        let parts = totals.input(&results).ok_or(Bailout::Doubt)?;
        let root = totals.reduce(
            prim,
            Lanes {
                length: segments,
                inner: lanes.inner,
            },
            parts,
        );
        let results = totals.value(root)?;
        super::sure(words(&results).is_some_and(|words| fold.doubts(words)))?;
        Ok(results)
    }

    fn grade_long(&mut self, grade: &Grade, source: Id, goal: Goal) -> Outcome<Array> {
        let len = self.len(source);
        if !grade.is_selection() {
            return self.in_order("grade", grade.down, source, goal, |_, list| list.grade());
        }
        let survey = self.prepare(source, len, 1, goal)?;
        self.describe(&format!("grade {} of", grade.places.len()), &survey, len);
        let (program, floats) = (
            Program::new(self, source, survey.rows, Form::At(Width::W64))?,
            self.num(source) == Num::Float,
        );
        let kept =
            program.each_block(|best, at, block| grade.select(block.words(), floats, at, best))?;
        let mut places = vec![0; grade.places.len()];
        grade.selected(&mut kept.concat(), &mut places);
        self.mark_cleared(&survey.fused);
        Ok(Array::vector(bytemuck::cast_vec::<u64, i64>(places)))
    }

    /// The node to read for a batch of matrices, and whether it holds them transposed.
    fn factor(&self, id: Id, rows: usize, columns: usize) -> (Id, bool) {
        let node = &self.nodes[id];
        let (count, step) = (node.len / (rows * columns), super::Axis::step);
        let transpose = super::Layout::new(
            0,
            [
                step(count, rows * columns),
                step(rows, 1),
                step(columns, rows),
            ],
        );
        let transposed = node.op == Op::View(transpose)
            && self.len(node.args[0]) == node.len
            && node.held.is_none();
        (if transposed { node.args[0] } else { id }, transposed)
    }

    fn multiply(&mut self, sizes: Matrices, left: Id, right: Id, goal: Goal) -> Outcome<Array> {
        let Matrices {
            rows,
            depth,
            columns,
        } = sizes;
        let factors = [
            self.factor(left, rows, depth),
            self.factor(right, depth, columns),
        ];
        factors
            .iter()
            .try_for_each(|&(id, _)| self.hold(id, goal))?;
        let count = self.len(left) / (rows * depth);
        let each = if count > 1 {
            format!(", {count} times")
        } else {
            String::new()
        };
        self.note(|| format!("multiply {rows} by {depth} and {depth} by {columns} matrices{each}"));
        let [x, y] = factors.map(|(id, transposed)| {
            Some(Batch {
                words: words(self.held(id)?)?,
                transposed,
            })
        });
        sizes.large(count, x.ok_or(Bailout::Doubt)?, y.ok_or(Bailout::Doubt)?)
    }
}
