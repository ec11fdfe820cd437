//! Which nodes share a pass, in what order the passes run, and what stays in memory between them.

use num_integer::gcd;

use super::graph::{Graph, Id, Op};
use super::output::{Output, words};
use super::program::{Form, Program};
use super::{Bailout, Outcome, WIDEST_ROW};
use crate::array::{Array, Width};

/// Results with fewer items than this are kept, since they may be wanted again.
pub(super) const SMALL: usize = 1 << 16;
/// The weight of scalar functions that is better stored than computed twice.
const COSTLY: usize = 12;

/// What a pass would do.
pub(super) struct PassOutline {
    /// The number of rows into which all its nodes are cut.
    pub(super) rows: usize,
    /// The nodes that it would compute, last first.
    pub(super) fused: Vec<Id>,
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
            Op::Distances(sizes, _) => first / sizes.depth,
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
                (Op::Product(sizes) | Op::Distances(sizes, _), &[_, right])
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
    pub(super) fn prepare(
        &mut self,
        root: Id,
        rows: usize,
        least: usize,
        goal: Goal,
    ) -> Outcome<PassOutline> {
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
    pub(super) fn hold(&mut self, id: Id, goal: Goal) -> Outcome<()> {
        if self.held(id).is_some() {
            return Ok(());
        }
        let fits = self
            .own_rows(id)
            .is_some_and(|(rows, longest)| longest / rows <= WIDEST_ROW);
        let array = self.produce(id, fits, goal)?;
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

    pub(super) fn map(&mut self, id: Id, goal: Goal) -> Outcome<Array> {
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
        let array = program.write(output)?;
        self.mark_cleared(&survey.fused);
        Ok(array)
    }

    /// Stores the argument of a fold if it is costly, is wanted again, and can then make way for the result.
    pub(super) fn store_if_shared(&mut self, id: Id, source: Id, goal: Goal) -> Outcome<()> {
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

    /// Adds a line to the record of passes, if one is kept.
    pub(crate) fn note(&mut self, line: impl FnOnce() -> String) {
        if let Some(passes) = &mut self.passes {
            passes.push(line());
        }
    }

    pub(super) fn describe(&mut self, verb: &str, survey: &PassOutline, len: usize) {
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
            Op::Distances(..) => Some("distances".into()),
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
