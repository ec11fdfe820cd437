//! Running an index form on real arrays, by what each [`Head`] is said to mean.

use std::cmp::Ordering;

use super::super::case::{Case, Dim};
use super::super::expr::{Expr, Factor, Function, Head, Reduction};
use super::evaluate;
use crate::array::{Array, Item};
use crate::term::{Op, Term};

/// What stands for infinity, and the difference below which two numbers are one.
const HUGE: f64 = 1e8;
pub(super) const SLACK: f64 = 1e-6;

/// A character is this far above its code.
const CHARACTERS: f64 = 5000.25;

pub(super) fn code(item: &Item) -> Option<f64> {
    match item {
        Item::Char(own) => Some(CHARACTERS + f64::from(u32::from(*own))),
        _ => item.number().map(|own| {
            if own.is_infinite() {
                HUGE * own.signum()
            } else {
                own
            }
        }),
    }
}

fn decoded(number: f64) -> Term {
    let whole = if (number - number.round()).abs() < SLACK {
        number.round()
    } else {
        number
    };
    Term::constant(Array::scalar(if (number.abs() - HUGE).abs() < SLACK {
        number * f64::INFINITY
    } else {
        whole
    }))
}

/// The arrays of a case's sources, and what they make of its symbols and groups.
#[derive(Clone)]
pub(super) struct World<'a> {
    case: &'a Case,
    arrays: &'a [Array],
    values: Vec<(Factor, f64)>,
    groups: Vec<(u16, Vec<usize>)>,
}

/// The index in `shape` of a place in its ravel.
pub(super) fn unravel(shape: &[usize], mut place: usize) -> Vec<usize> {
    let mut index = vec![0; shape.len()];
    for (own, &length) in index.iter_mut().zip(shape).rev() {
        (*own, place) = (place % length.max(1), place / length.max(1));
    }
    index
}

pub(super) fn ravel(shape: &[usize], index: &[usize]) -> usize {
    shape
        .iter()
        .zip(index)
        .fold(0, |place, (length, own)| place * length + own)
}

impl<'a> World<'a> {
    /// Each way in which the arrays are an instance of the case.
    pub(super) fn all(case: &'a Case, arrays: &'a [Array]) -> Vec<Self> {
        let mut worlds = vec![(
            Self {
                case,
                arrays,
                values: Vec::new(),
                groups: Vec::new(),
            },
            Vec::new(),
        )];
        for (source, array) in case.sources.iter().zip(arrays) {
            worlds = worlds
                .into_iter()
                .flat_map(|(own, sizes)| own.fitted(&source.shape, array.shape(), sizes))
                .collect();
        }
        worlds
            .into_iter()
            .filter_map(|(own, sizes)| own.solved(&sizes))
            .collect()
    }

    /// The ways to share `shape` among `dims`, each with the numbers that its expressions must then be.
    fn fitted(
        self,
        dims: &[Dim],
        shape: &[usize],
        sizes: Vec<(Expr, usize)>,
    ) -> Vec<(Self, Vec<(Expr, usize)>)> {
        let Some((dim, rest)) = dims.split_first() else {
            return Vec::from_iter(shape.is_empty().then_some((self, sizes)));
        };
        let mut found = Vec::new();
        for count in (0..=shape.len()).filter(|&own| own == 1 || dim.group.is_some()) {
            let (mut own, mut axes) = (self.clone(), shape[..count].to_vec());
            let sizes = [
                &sizes[..],
                &[
                    (dim.length.clone(), axes.iter().product()),
                    (dim.rank(), count),
                ],
            ]
            .concat();
            if let Some(group) = &dim.group {
                if group.is_reversed {
                    axes.reverse();
                }
                if own
                    .groups
                    .iter()
                    .any(|known| known.0 == group.number && known.1 != axes)
                {
                    continue;
                }
                own.groups.push((group.number, axes));
            }
            found.extend(own.fitted(rest, &shape[count..], sizes));
        }
        found
    }

    fn solved(mut self, sizes: &[(Expr, usize)]) -> Option<Self> {
        for (expr, size) in sizes.iter().cycle().take(sizes.len() * 3) {
            let is_open = |own: &&Factor| {
                matches!(own.head(), Head::Symbol(_))
                    && self.values.iter().all(|known| known.0 != **own)
            };
            if let [symbol] = expr.factors().filter(is_open).collect::<Vec<_>>()[..] {
                let fits = |&own: &i32| {
                    self.with(symbol, own.into())
                        .run(expr)
                        .is_some_and(|own| own == *size as f64)
                };
                self.values
                    .extend((0..200).find(fits).map(|own| (symbol.clone(), own.into())));
            }
        }
        let is = |expr: &Expr, test: &dyn Fn(f64) -> bool| self.run(expr).is_some_and(test);
        let holds = sizes
            .iter()
            .all(|(expr, size)| is(expr, &|own| own == *size as f64))
            && self.case.facts.iter().all(|fact| {
                is(&fact.expr, &|own| {
                    own > if fact.is_strict { SLACK } else { -SLACK }
                })
            })
            && self
                .case
                .nonzero
                .iter()
                .all(|expr| is(expr, &|own| own.abs() > SLACK));
        holds.then_some(self)
    }

    pub(super) fn with(&self, variable: &Factor, value: f64) -> Self {
        let mut world = self.clone();
        world.values.push((variable.clone(), value));
        world
    }

    fn group(&self, number: u16) -> Option<&Vec<usize>> {
        self.groups
            .iter()
            .find(|own| own.0 == number)
            .map(|own| &own.1)
    }

    /// The lengths of the axes of one `Dim`.
    pub(super) fn axes(&self, dim: &Dim) -> Option<Vec<usize>> {
        Some(match &dim.group {
            Some(group) if group.is_reversed => {
                self.group(group.number)?.iter().rev().copied().collect()
            }
            Some(group) => self.group(group.number)?.clone(),
            None => vec![self.run(&dim.length)?.round() as usize],
        })
    }

    /// The place in the ravel of an array of this shape, unless the index is outside it.
    pub(super) fn place(&self, dims: &[Dim], index: &[f64]) -> Option<usize> {
        let (mut shape, mut full) = (Vec::new(), Vec::new());
        for (dim, &at) in dims.iter().zip(index) {
            let mut axes = self.axes(dim)?;
            let at = Some(at.round())
                .filter(|&own| own >= 0.0 && own < axes.iter().product::<usize>() as f64)?
                as usize;
            shape.extend(&axes);
            match dim.group.as_ref().is_some_and(|own| own.is_reversed) {
                true => {
                    axes.reverse();
                    full.extend(unravel(&axes, at).into_iter().rev());
                }
                false => full.extend(unravel(&axes, at)),
            }
        }
        Some(ravel(&shape, &full))
    }

    pub(super) fn run(&self, expr: &Expr) -> Option<f64> {
        let power =
            |(factor, power): &(Factor, u32)| Some(self.factor(factor)?.powi(*power as i32));
        expr.terms()
            .iter()
            .map(|own| {
                Some(own.0.powers().iter().map(power).product::<Option<f64>>()? * own.1.float())
            })
            .sum()
    }

    fn function(&self, function: Function) -> Term {
        match function {
            Function::Prim(prim) => prim.into(),
            Function::Unknown { number, .. } => self.case.functions[usize::from(number)].clone(),
        }
    }

    fn call(&self, function: Function, items: &[f64]) -> f64 {
        let f = self.function(function);
        let term = match *items {
            [] => Term::monad(
                Term::op(Op::Reduce, [f]),
                Term::constant(Array::vector(Vec::<i64>::new())),
            ),
            [y] => Term::monad(f, decoded(y)),
            [x, y] => Term::dyad(decoded(x), f, decoded(y)),
            [x, ..] => return self.call(function, &[x, self.call(function, &items[1..])]),
        };
        evaluate(&term)
            .and_then(|own| code(&own.single()?))
            .unwrap_or(0.0)
    }

    fn factor(&self, factor: &Factor) -> Option<f64> {
        if factor.head().binds() {
            return self.binder(factor);
        }
        let args: Vec<f64> = factor
            .args()
            .iter()
            .map(|own| self.run(own))
            .collect::<Option<_>>()?;
        let is_zero = |own: f64| own.abs() < SLACK;
        Some(match (factor.head(), &args[..]) {
            (Head::Symbol(_) | Head::Bound(_) | Head::Var(_), _) => {
                self.values.iter().rev().find(|own| own.0 == *factor)?.1
            }
            (Head::Item(number, _), index) => {
                let (source, array) = (
                    &self.case.sources[usize::from(number)],
                    &self.arrays[usize::from(number)],
                );
                // Outside its array an item may be anything of its class, and 1 is of every class.
                self.place(&source.shape, index)
                    .filter(|&own| own < array.len())
                    .map_or(Some(1.0), |own| code(&array.item(own)))?
            }
            (Head::Fill(number), _) => code(&self.arrays[usize::from(number)].fill())?,
            (Head::Extent(number), &[axis]) => self
                .group(number)?
                .get(axis as usize)
                .map_or(0.0, |&own| own as f64),
            (Head::Turned(number), &[place]) => {
                let (mut axes, mut index) = (
                    self.group(number)?.clone(),
                    unravel(self.group(number)?, place as usize),
                );
                axes.reverse();
                index.reverse();
                ravel(&axes, &index) as f64
            }
            (Head::Infinity, _) => HUGE,
            (Head::AtLeast, &[x]) => f64::from(x > -SLACK),
            (Head::Zero, &[x]) => f64::from(is_zero(x)),
            (Head::Odd, &[x]) => x.round().rem_euclid(2.0),
            (Head::Ramp, &[x]) => x.max(0.0),
            (Head::Quotient | Head::Recip, &[.., y]) if is_zero(y) => 0.0,
            (Head::Quotient, &[x, y]) => (x / y + SLACK).floor(),
            (Head::Recip, &[x]) => x.recip(),
            (Head::Exp, &[x]) => x.exp(),
            (Head::Log, &[x]) => {
                if x > 0.0 {
                    x.ln()
                } else {
                    0.0
                }
            }
            (Head::Power, &[x, y]) => Some(x.powf(y)).filter(|own| own.is_finite()).unwrap_or(0.0),
            (Head::Call(function), items) => self.call(function, items),
            _ => return None,
        })
    }

    fn binder(&self, binder: &Factor) -> Option<f64> {
        let (count, variable) = (
            self.run(&binder.args()[1])?.round() as i64,
            binder.variable(),
        );
        let items = |range: std::ops::Range<i64>| -> Option<Vec<f64>> {
            range
                .take(400)
                .map(|own| self.with(&variable, own as f64).run(&binder.args()[0]))
                .collect()
        };
        let at = binder
            .args()
            .get(2)
            .map_or(Some(0.0), |own| self.run(own))?
            .round();
        let compare = |x: f64, y: f64| {
            if (x - y).abs() < SLACK {
                Ordering::Equal
            } else {
                x.total_cmp(&y)
            }
        };
        Some(match binder.head() {
            Head::Sum => {
                items(count.min(0)..count.max(0))?.iter().sum::<f64>() * count.signum() as f64
            }
            Head::Fold(Reduction::Product) => items(0..count)?.iter().product(),
            Head::Fold(Reduction::Greatest) => {
                items(0..count.max(1))?.into_iter().fold(f64::MIN, f64::max)
            }
            Head::Fold(Reduction::By(function)) => items(0..count.max(1))?
                .into_iter()
                .rev()
                .reduce(|right, left| self.call(function, &[left, right]))?,
            Head::First => items(0..count)?
                .iter()
                .take_while(|&&own| own < SLACK)
                .count() as f64,
            Head::Where => {
                let ends = items(0..count)?.into_iter().scan(0.0, |sum, own| {
                    *sum += own;
                    Some(*sum)
                });
                ends.take_while(|&end| end <= at).count() as f64
            }
            Head::Grade | Head::Place if at < 0.0 || at >= count as f64 => at,
            Head::Grade | Head::Place => {
                // A word is compared as its list.
                let key = |index: i64| {
                    let world = self.with(&variable, index as f64);
                    let Some(word) = binder.args()[0]
                        .as_factor()
                        .filter(|own| own.head() == Head::Word)
                    else {
                        return Some(vec![world.run(&binder.args()[0])?]);
                    };
                    let letters = 0..world.run(&word.args()[1])? as i64;
                    letters
                        .map(|own| {
                            world
                                .with(&word.variable(), own as f64)
                                .run(&word.args()[0])
                        })
                        .collect()
                };
                let (keys, mut order) = (
                    (0..count).map(key).collect::<Option<Vec<Vec<f64>>>>()?,
                    Vec::from_iter(0..count as usize),
                );
                order.sort_by(|&x, &y| {
                    keys[x]
                        .iter()
                        .zip(&keys[y])
                        .fold(Ordering::Equal, |so_far, (&x, &y)| {
                            so_far.then(compare(x, y))
                        })
                });
                match binder.head() {
                    Head::Grade => order[at as usize] as f64,
                    _ => order.iter().position(|&own| own == at as usize)? as f64,
                }
            }
            _ => return None,
        })
    }
}
