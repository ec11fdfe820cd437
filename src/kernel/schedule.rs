//! Which nodes share a pass, in what order the passes run, and what stays in memory between them.

use num_integer::gcd;

use super::block::Block;
use super::compress::compress;
use super::fold::{Lanes, fold};
use super::grade::Grade;
use super::graph::{Graph, Id, Num, Op};
use super::long::Long;
use super::output::{Output, words};
use super::product::{Batch, Matrices};
use super::program::{Form, Program};
use super::sort::List;
use super::total::{self, Total};
use super::{Bailout, Outcome, WIDEST_ROW};
use crate::array::{Array, Prim, Width};

/// Results with fewer items than this are kept, since they may be wanted again.
const SMALL: usize = 1 << 16;
/// The weight of scalar functions that is better stored than computed twice.
const COSTLY: usize = 12;

/// Slices narrower than this are folded as words, since a call for each slice would cost more.
const WIDE_SLICE: usize = 64;

/// What a pass would do.
struct PassOutline {
    /// The number of rows into which all its nodes are cut.
    rows: usize,
    /// The nodes that it would compute, last first.
    fused: Vec<Id>,
    /// The nodes that must be in memory first, last first.
    before: Vec<Id>,
}

/// What the passes are for.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub(super) root: Id,
    /// Whether nothing but the root will be wanted, so that even inputs may go.
    pub(super) last: bool,
}

impl Graph {
    /// The items of a node, as a vector.
    pub(crate) fn value(&mut self, root: Id) -> Outcome<Array> {
        self.reach(Goal { root, last: false })
    }

    /// The items of a node, as a vector, provided that no node fails. The graph is of no use afterwards.
    pub(crate) fn finish(&mut self, root: Id) -> Outcome<Array> {
        self.clear(0, &[root])?;
        self.reach(Goal { root, last: true })
    }

    /// Whether one pass, which cannot fail, gives `root` and could write it over `input`.
    pub(crate) fn can_overwrite(&mut self, root: Id, input: Id) -> bool {
        let len = self.len(root);
        let survey = self.survey(root, len, 1);
        let is_scalar = |id: &Id| matches!(self.nodes[*id].op, Op::Scalar(..));
        let is_plain = |id: &Id| {
            is_scalar(id)
                || matches!(self.nodes[*id].op, Op::View(_) if self.nodes[*id].args[0] != input)
        };
        let fits = len >= SMALL
            && self.len(input) == len
            && self.held(input).and_then(words).is_some()
            && self.width(root) == Width::W64
            && is_scalar(&root)
            && survey.before.is_empty()
            && survey.fused.iter().all(is_plain);
        // Bounds that follow from the arguments' show that it neither fails nor overflows, without running it.
        fits && survey.fused.iter().rev().all(|&id| self.foresee(id))
            && self.clear(0, &[root]).is_ok()
    }

    /// As [`Self::finish`], and the bounds that [`Self::can_overwrite`] found spare the next update a scan.
    pub(crate) fn overwrite(&mut self, root: Id) -> Outcome<Array> {
        let result = self.reach(Goal { root, last: true })?;
        if let Some(range) = self.nodes[root].range {
            super::range::remember(&result, range);
        }
        Ok(result)
    }

    fn reach(&mut self, goal: Goal) -> Outcome<Array> {
        self.retrying(|graph| graph.hold(goal.root, goal))?;
        self.held(goal.root).cloned().ok_or(Bailout::Doubt)
    }

    /// Does `work` again after each overflow.
    pub(super) fn retrying<T>(&mut self, work: impl Fn(&mut Self) -> Outcome<T>) -> Outcome<T> {
        loop {
            match work(self) {
                Err(Bailout::Overflow(id)) => self.widen(id)?,
                outcome => return outcome,
            }
        }
    }

    fn is_readable(&self, id: Id) -> bool {
        self.held(id).is_some() || self.nodes[id].op == Op::Iota
    }

    /// The most rows that a node's operation stays within, and the most items on either side of it.
    fn own_rows(&self, id: Id) -> Option<(usize, usize)> {
        let node = &self.nodes[id];
        let first = self.len(*node.args.first()?);
        let rows = match node.op {
            Op::View(ref layout) => layout.rows(first),
            Op::Pick(row, _) => first / row,
            Op::Join(rows) => rows,
            Op::Rotate(rotation) => first / rotation.row,
            Op::Fetch(_) | Op::Scalar(..) | Op::Codes | Op::Quotient(_) => first,
            Op::Reduce(_, lanes) | Op::Scan(_, lanes) => first / lanes.size(),
            Op::Grade(ref grade) if !grade.is_long(first) => first / grade.length,
            Op::Product(sizes) if sizes.is_small() => first / (sizes.rows * sizes.depth),
            _ => return None,
        };
        Some((rows, first.max(node.len)))
    }

    /// Fuses all that it can into `root`, which is cut into a multiple of `least` rows that divides `rows`.
    fn survey(&self, root: Id, mut rows: usize, least: usize) -> PassOutline {
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        let (mut fused, mut before, mut longest) = (Vec::new(), Vec::new(), self.len(root));
        for (id, node) in self.nodes[..=root].iter().enumerate().rev() {
            if !needed[id] || self.is_readable(id) {
                continue;
            }
            let is_view = matches!(node.op, Op::View(_) | Op::Rotate(_));
            if is_view && self.is_readable(node.args[0]) {
                fused.push(id);
                continue;
            }
            let joined = self
                .own_rows(id)
                .map(|(own, len)| (gcd(own, rows), len.max(longest)));
            match joined
                .filter(|&(rows, longest)| rows % least == 0 && longest / rows <= WIDEST_ROW)
            {
                Some(cut) => (rows, longest) = cut,
                None if is_view => {
                    before.push(node.args[0]);
                    continue;
                }
                None => {
                    before.push(id);
                    continue;
                }
            }
            fused.push(id);
            match (&node.op, &node.args[..]) {
                (Op::Fetch(_), &[_, source]) if self.is_readable(source) => {}
                (Op::Fetch(_), &[_, source]) => before.push(source),
                (Op::Product(sizes), &[_, right])
                    if self.len(right) == sizes.depth * sizes.columns =>
                {
                    before.extend(self.held(right).is_none().then_some(right));
                }
                (_, &[_, right]) => needed[right] = true,
                _ => {}
            }
            needed[node.args[0]] = true;
        }
        PassOutline {
            rows,
            fused,
            before,
        }
    }

    /// Computes what a pass over `root` needs first.
    fn prepare(&mut self, root: Id, rows: usize, least: usize, goal: Goal) -> Outcome<PassOutline> {
        loop {
            let survey = self.survey(root, rows, least);
            match survey.before.iter().min() {
                Some(&first) => self.hold(first, goal)?,
                None => return Ok(survey),
            }
        }
    }

    /// The rows of a pass that gives a node's items, once what it needs first is in memory.
    pub(super) fn prepare_pass(&mut self, root: Id, verb: &str) -> Outcome<(usize, Vec<Id>)> {
        let survey = self.prepare(root, self.len(root), 1, Goal { root, last: false })?;
        self.describe(verb, &survey, self.len(root));
        Ok((survey.rows, survey.fused))
    }

    /// Puts a node's items in memory.
    fn hold(&mut self, id: Id, goal: Goal) -> Outcome<()> {
        if self.held(id).is_some() {
            return Ok(());
        }
        let node = &self.nodes[id];
        let fits = self
            .own_rows(id)
            .is_some_and(|(rows, longest)| longest / rows <= WIDEST_ROW);
        let array = match (node.op.clone(), &node.args[..]) {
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
            (Op::Compress, &[source, mask]) => {
                let mask = self.stored(mask, goal)?;
                self.pass("compress", source, Width::W8, goal, |graph, program| {
                    let mask = Block::of(&mask).ok_or(Bailout::Doubt)?;
                    compress(program, mask, graph.len(id), graph.format(id))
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
        };
        let node = &mut self.nodes[id];
        (node.held, node.cleared) = (Some(array), true);
        let needed = self.needs(goal.root, None);
        for (node, needed) in self.nodes.iter_mut().zip(needed) {
            if !needed && node.len >= SMALL && (goal.last || node.op != Op::Input) {
                node.held = None;
            }
        }
        Ok(())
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

    pub(super) fn mark_cleared(&mut self, fused: &[Id]) {
        fused.iter().for_each(|&id| self.nodes[id].cleared = true);
    }

    /// Takes over the memory of an argument that this pass reads in order and nothing reads later.
    fn reuse(&mut self, id: Id, survey: &PassOutline, goal: Goal) -> Option<(Id, Output)> {
        let (len, format) = (self.len(id), self.format(id));
        if len < SMALL {
            return None;
        }
        let later = self.needs(goal.root, Some(id));
        let args = |scalar: bool| {
            let users = survey.fused.iter().map(|&user| &self.nodes[user]);
            users
                .filter(move |user| matches!(user.op, Op::Scalar(..)) == scalar)
                .flat_map(|user| user.args.clone())
        };
        let spare = |&arg: &Id| {
            self.len(arg) == len && !later[arg] && (goal.last || self.nodes[arg].op != Op::Input)
        };
        let spares: Vec<Id> = args(true)
            .filter(spare)
            .filter(|&arg| args(false).all(|other| other != arg))
            .collect();
        spares.into_iter().find_map(|arg| {
            match Output::over(self.nodes[arg].held.take()?, format) {
                Ok(output) => Some((arg, output)),
                Err(array) => {
                    self.nodes[arg].held = Some(array);
                    None
                }
            }
        })
    }

    fn map(&mut self, id: Id, goal: Goal) -> Outcome<Array> {
        let len = self.len(id);
        let survey = self.prepare(id, len, 1, goal)?;
        let (reloaded, output) = match self.reuse(id, &survey, goal) {
            Some((arg, output)) => (Some(arg), output),
            None => (None, Output::new(len, self.format(id))?),
        };
        self.describe(
            if reloaded.is_some() {
                "overwrite"
            } else {
                "write"
            },
            &survey,
            len,
        );
        let program =
            Program::overwriting(self, id, survey.rows, Form::At(output.width()), reloaded)?;
        // SAFETY: the sweep gives each item once, and only the sink that is given an item writes it.
        let array = unsafe {
            program.sweep(Some(&output), |(), at, block| output.write(at, block))?;
            output.finish()
        };
        self.mark_cleared(&survey.fused);
        Ok(array)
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

    /// Stores the argument of a fold if it is costly, is wanted again, and can then make way for the result.
    fn store_if_shared(&mut self, id: Id, source: Id, goal: Goal) -> Outcome<()> {
        let later = self.needs(goal.root, Some(id));
        let spare_memory = self
            .nodes
            .iter()
            .all(|node| node.held.is_none() || node.op == Op::Input || node.len < SMALL);
        let fused = self.survey(source, self.len(source), 1).fused;
        let Some(&shared) = fused
            .iter()
            .find(|&&node| later[node] && self.len(node) == self.len(goal.root))
        else {
            return Ok(());
        };
        let cost = |&id: &Id| match self.nodes[id].op {
            Op::Scalar(prim, _) => prim.weight(self.nodes[id].args.len() == 2),
            _ => 0,
        };
        let costly = self
            .survey(shared, self.len(shared), 1)
            .fused
            .iter()
            .map(cost)
            .sum::<usize>()
            >= COSTLY;
        if costly && spare_memory {
            self.hold(shared, goal)
        } else {
            Ok(())
        }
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
        let Some(total): Option<Total> = self.total(id) else {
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

    /// Adds a line to the record of passes, if one is kept.
    pub(crate) fn note(&mut self, line: impl FnOnce() -> String) {
        if let Some(passes) = &mut self.passes {
            passes.push(line());
        }
    }

    fn describe(&mut self, verb: &str, survey: &PassOutline, len: usize) {
        if self.passes.is_none() {
            return;
        }
        let name = |&id: &Id| match &self.nodes[id].op {
            Op::Scalar(prim, _) => Some(prim.glyph().to_string()),
            Op::Reduce(prim, _) => Some(format!("{}⌿", prim.glyph())),
            Op::Scan(prim, _) => Some(format!("{}⍀", prim.glyph())),
            Op::View(layout) if layout.is_single() => None,
            Op::View(layout) if layout.factor().0.len() < layout.len() => Some("repeat".into()),
            Op::View(_) | Op::Pick(..) => Some("select".into()),
            Op::Rotate(_) => Some("rotate".into()),
            Op::Quotient(_) => Some("⌊÷".into()),
            Op::Join(_) => Some("join".into()),
            Op::Fetch(_) => Some("{".into()),
            Op::Product(_) => Some("+.×".into()),
            Op::Grade(grade) => Some(if grade.down { "⍒" } else { "⍋" }.into()),
            Op::Input | Op::Iota | Op::Codes | Op::Compress => None,
            Op::Sort(_) | Op::Tally(_) | Op::Inner(..) | Op::Overlap(_) => None,
        };
        let names: Vec<String> = survey.fused.iter().rev().filter_map(name).collect();
        let items = if len == 1 {
            "1 item".into()
        } else {
            format!("{len} items")
        };
        let fused = if names.is_empty() {
            String::new()
        } else {
            format!(", fusing {}", names.join(" "))
        };
        self.note(|| format!("{verb} {items}{fused}"));
    }
}
