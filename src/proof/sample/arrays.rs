//! Random arrays, small and awkward ones first.

use super::uses::Usage;
use crate::algebra::Range;
use crate::array::{Array, Data, Shape};
use crate::laws::Form;
use crate::portable::Rng;

/// The shapes of the first trials, in order.
const FIRST_SHAPES: &[&[usize]] = &[
    &[],
    &[2],
    &[3],
    &[2, 2],
    &[2, 3],
    &[1],
    &[0],
    &[1, 2],
    &[2, 1],
    &[0, 2],
    &[2, 0],
    &[2, 3, 2],
    &[1, 1],
    &[4],
];

/// The most items in a random shape.
const MOST_ITEMS: usize = 48;

/// What the items of an array are like.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Distribution {
    Integers,
    Naturals,
    Positive,
    Permutation,
    Booleans,
    Quarters,
    /// Between ¯1 and 1.
    Fractions,
    PositiveQuarters,
    /// Two values only.
    Ties,
    Wide,
    /// At or beside the numbers that the claim mentions.
    Mentioned,
    Characters,
    Boxes,
}

impl Distribution {
    fn any(rng: &mut Rng) -> Self {
        use Distribution::*;
        #[rustfmt::skip]
        const WEIGHTED: &[Distribution] = &[
            Integers, Integers, Integers, Naturals, Naturals, Positive, Positive, Permutation, Permutation, Booleans,
            Booleans, Quarters, Quarters, Fractions, PositiveQuarters, Ties, Wide, Mentioned, Characters, Boxes,
        ];
        pick(rng, WEIGHTED)
    }
}

/// One of a list that is not empty.
pub(super) fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// What the arrays of one trial tend to share, so that they often conform.
#[derive(Clone)]
pub(super) struct Template {
    shape: Shape,
    distribution: Distribution,
}

impl Template {
    pub(super) fn new(rng: &mut Rng, trial: usize, mentioned: &[f64]) -> Self {
        let shape = FIRST_SHAPES
            .get(trial / 2)
            .map_or_else(|| any_shape(rng, mentioned), |&shape| shape.into());
        Self {
            shape,
            distribution: Distribution::any(rng),
        }
    }

    fn first(&self) -> usize {
        self.shape.first().copied().unwrap_or(1)
    }

    fn last(&self) -> usize {
        self.shape.last().copied().unwrap_or(1)
    }

    /// A shape that is likely to pair with the template's in some way.
    fn related(&self, rng: &mut Rng, mentioned: &[f64]) -> Shape {
        let shape = &self.shape[..];
        match rng.u8(..20) {
            0..=7 => shape.into(),
            8..=10 => Shape::new(),
            11 => shape[..rng.usize(..=shape.len())].into(),
            12 => shape[rng.usize(..=shape.len())..].into(),
            13 => shape.iter().rev().copied().collect(),
            14 => [pick(rng, &[self.first(), self.last()])][..].into(),
            15 => [self.last(), length(rng)][..].into(),
            16 => (0..rng.usize(1..=3)).map(|_| 1).collect(),
            17 => {
                let changed = pick(rng, &[0, shape.len().saturating_sub(1)]);
                shape
                    .iter()
                    .enumerate()
                    .map(|(axis, &own)| if axis == changed { length(rng) } else { own })
                    .collect()
            }
            _ => any_shape(rng, mentioned),
        }
    }
}

fn length(rng: &mut Rng) -> usize {
    pick(rng, &[0, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4])
}

fn any_shape(rng: &mut Rng, mentioned: &[f64]) -> Shape {
    match rng.u8(..24) {
        0 => [rng.usize(5..=12)][..].into(),
        1 => {
            [(pick(rng, mentioned).abs() as usize).min(MOST_ITEMS * 4) + rng.usize(..3)][..].into()
        }
        2 => [2, 2][..].into(),
        3 => [3, 3][..].into(),
        _ => {
            let axes = pick(rng, &[0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4]);
            trimmed((0..axes).map(|_| length(rng)).collect())
        }
    }
}

/// The shape with its longest axes shortened until it is small.
fn trimmed(mut shape: Shape) -> Shape {
    while shape.len() > 1
        && shape
            .iter()
            .fold(1_usize, |count, &length| count.saturating_mul(length))
            > MOST_ITEMS
    {
        shape
            .iter_mut()
            .max()
            .into_iter()
            .for_each(|longest| *longest -= 1);
    }
    shape
}

/// An array of these numbers, held as integers if all are whole.
pub(in crate::proof) fn numbers(shape: &[usize], items: Vec<f64>) -> Array {
    if items
        .iter()
        .all(|item| item.fract() == 0.0 && item.abs() < 1e15)
    {
        return Array::new(
            shape,
            items
                .into_iter()
                .map(|item| item as i64)
                .collect::<Vec<_>>(),
        );
    }
    Array::new(shape, items)
}

fn permutation(rng: &mut Rng, count: usize) -> Vec<f64> {
    let mut items: Vec<f64> = (0..count).map(|index| index as f64).collect();
    rng.shuffle(&mut items);
    items
}

/// What the conditions are known to ask of one array.
#[derive(Clone)]
pub(super) struct Constraints {
    pub(super) form: Form,
    pub(super) range: Range,
    pub(super) is_permutation: bool,
}

/// The generator of one trial's arrays.
pub(super) struct Arrays<'a> {
    pub(super) rng: &'a mut Rng,
    pub(super) template: &'a Template,
    /// The numbers in the claim. There is at least one.
    pub(super) mentioned: &'a [f64],
    pub(super) origin: i64,
}

impl Arrays<'_> {
    /// An array for a name with no particular role. The main argument keeps closer to the template.
    pub(super) fn general(&mut self, constraints: &Constraints, is_main: bool) -> Array {
        let shape = match is_main && self.rng.u8(..4) > 0 {
            true => self.template.shape.clone(),
            false => self.template.related(self.rng, self.mentioned),
        };
        let shape = self.fitted(shape, &constraints.form);
        let distribution = if self.rng.u8(..3) > 0 {
            self.template.distribution
        } else {
            Distribution::any(self.rng)
        };
        let array = self.filled(&shape, distribution);
        self.within(array, constraints.range)
    }

    /// An array that can play this role.
    pub(super) fn playing(&mut self, role: Usage, constraints: &Constraints) -> Array {
        const INFINITE: f64 = f64::INFINITY;
        const RANKS: &[f64] = &[
            0.0, 0.0, 1.0, 1.0, 1.0, 2.0, 2.0, 3.0, -1.0, -1.0, -2.0, INFINITE,
        ];
        let (template, rng) = (self.template, &mut *self.rng);
        let (axes, roll) = (template.shape.len(), rng.u8(..12));
        let list = |length: usize| Shape::from_slice(&[length]);
        let (shape, choices): (Shape, &[f64]) = match role {
            Usage::Rank if roll < 2 => (list(2 + usize::from(roll)), RANKS),
            Usage::Rank => (Shape::new(), RANKS),
            Usage::Coherence => (Shape::new(), &[0.0, 0.0, 1.0, 1.0, 2.0, INFINITE]),
            Usage::Variant => (Shape::new(), &[0.0, 0.0, 1.0]),
            Usage::Order => (Shape::new(), &[0.0, 1.0, 1.0, 2.0]),
            Usage::Count => (
                Shape::new(),
                &[0.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 5.0, -1.0, -1.0, -2.0],
            ),
            Usage::Circle => (
                Shape::new(),
                &[
                    -7., -6., -5., -4., -3., -2., -1., 0., 1., 2., 3., 4., 5., 6., 7.,
                ],
            ),
            Usage::Shape if roll < 3 => return Array::lengths(&self.fitted_lengths(constraints)),
            Usage::Shape if roll < 5 => (Shape::new(), &[0.0, 1.0, 2.0, 3.0, 4.0, 6.0]),
            Usage::Shape => (list(rng.usize(..=3)), &[0.0, 1.0, 2.0, 2.0, 2.0, 3.0, 3.0]),
            Usage::Axes => return self.axis_list(axes, roll < 9 || constraints.is_permutation),
            Usage::Amount => {
                let shape = match roll {
                    0..=6 => Shape::new(),
                    7..=9 => list(rng.usize(..=axes.max(1))),
                    10 => template.shape[..axes.saturating_sub(1)].into(),
                    _ => template.shape[axes.min(1)..].into(),
                };
                (
                    shape,
                    &[0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 5.0, -1.0, -1.0, -2.0, -3.0],
                )
            }
            Usage::Index if roll < 3 || constraints.is_permutation => {
                return numbers(&[template.first()], permutation(rng, template.first()));
            }
            Usage::Index if roll < 7 => (Shape::new(), &[0.0, 0.0, 1.0, 1.0, 2.0, -1.0, -2.0]),
            Usage::Index => (
                template.related(rng, self.mentioned),
                &[0.0, 0.0, 1.0, 1.0, 2.0, -1.0],
            ),
            Usage::Mask if roll < 2 => (Shape::new(), &[0.0, 1.0, 2.0]),
            Usage::Mask if roll < 5 => return self.expansion(),
            Usage::Mask if roll < 8 => (
                list(pick(rng, &[template.first(), template.last()])),
                &[0.0, 1.0, 2.0],
            ),
            Usage::Mask => (
                list(pick(rng, &[template.first(), template.last()])),
                &[0.0, 1.0],
            ),
            Usage::Boolean if roll < 8 => (template.shape.clone(), &[0.0, 1.0]),
            Usage::Boolean => (template.related(rng, self.mentioned), &[0.0, 1.0]),
            Usage::Square => {
                let side = pick(rng, &[template.first(), template.last()]).min(4);
                (
                    [side + usize::from(roll == 0), side][..].into(),
                    &[-2.0, -1.0, 0.0, 1.0, 1.0, 2.0, 3.0, 4.0],
                )
            }
            Usage::Radix if roll < 4 => (Shape::new(), &[2.0, 3.0, 10.0, 1.0, 0.0]),
            Usage::Radix => (
                list(template.first()),
                &[2.0, 2.0, 3.0, 4.0, 10.0, 10.0, 1.0, 0.0],
            ),
        };
        let shape = self.fitted(shape, &constraints.form);
        let items = (0..shape.iter().product())
            .map(|_| pick(self.rng, choices))
            .collect();
        self.within(numbers(&shape, items), constraints.range)
    }

    /// The template's shape, as the value of a name that is used as a shape.
    fn fitted_lengths(&mut self, constraints: &Constraints) -> Shape {
        match constraints.form.shape().as_deref() {
            Some(&[axes]) => self.fitted(self.template.shape.clone(), &Form::with_axes(axes)),
            _ => self.template.shape.clone(),
        }
    }

    /// A left argument for `⍉`, which may take a diagonal.
    fn axis_list(&mut self, axes: usize, is_permutation: bool) -> Array {
        let kept = if is_permutation {
            axes
        } else {
            self.rng.usize(..axes.max(1)) + 1
        };
        let origin = self.origin as f64;
        numbers(
            &[axes],
            permutation(self.rng, axes)
                .into_iter()
                .map(|axis| origin + axis % kept as f64)
                .collect(),
        )
    }

    /// A mask with a one for each cell of the template.
    fn expansion(&mut self) -> Array {
        let mut items = vec![1.0; pick(self.rng, &[self.template.first(), self.template.last()])];
        items.resize(items.len() + self.rng.usize(..3), 0.0);
        self.rng.shuffle(&mut items);
        numbers(&[items.len()], items)
    }

    pub(super) fn permutation(&mut self) -> Array {
        let count = pick(
            self.rng,
            &[self.template.first(), self.template.shape.len(), 3],
        );
        numbers(&[count], permutation(self.rng, count))
    }

    fn fitted(&mut self, mut shape: Shape, form: &Form) -> Shape {
        if let Some(exact) = form
            .shape()
            .filter(|exact| crate::limits::items(exact).is_ok())
        {
            return exact;
        }
        while shape.len() > form.most {
            shape.remove(pick(self.rng, &[0, shape.len() - 1]));
        }
        while shape.len() < form.least.min(16) {
            shape.push(pick(
                self.rng,
                &[self.template.first(), self.template.last(), 2],
            ));
        }
        if form.has_items {
            shape
                .iter_mut()
                .for_each(|length| *length = (*length).max(1));
        }
        trimmed(shape)
    }

    fn filled(&mut self, shape: &[usize], distribution: Distribution) -> Array {
        let count: usize = shape.iter().product();
        let rng = &mut *self.rng;
        let tied = [rng.i32(-2..=3), rng.i32(-2..=3)].map(f64::from);
        let mut number = || match distribution {
            Distribution::Naturals => f64::from(rng.i32(0..=3)),
            Distribution::Positive => f64::from(rng.i32(1..=5)),
            Distribution::Booleans => f64::from(rng.bool()),
            Distribution::Quarters => f64::from(rng.i32(-14..=14)) / 4.0,
            Distribution::Fractions => f64::from(rng.i32(-7..=7)) / 8.0,
            Distribution::PositiveQuarters => f64::from(rng.i32(1..=14)) / 4.0,
            Distribution::Ties => pick(rng, &tied),
            Distribution::Wide => {
                f64::from(rng.i32(-12..=12) * pick(rng, &[1, 1, 1, 9]) + rng.i32(0..=1))
            }
            Distribution::Mentioned => {
                pick(rng, self.mentioned) * pick(rng, &[1.0, 1.0, 1.0, -1.0, 2.0])
                    + pick(rng, &[0., 0., 1., -1., 0.5])
            }
            _ => f64::from(rng.i32(-3..=4)),
        };
        match distribution {
            Distribution::Permutation => numbers(shape, permutation(rng, count)),
            Distribution::Characters => Array::new(
                shape,
                (0..count).map(|_| rng.char('a'..='d')).collect::<Vec<_>>(),
            ),
            Distribution::Boxes => Array::new(shape, Data::Box(self.contents(count))),
            _ => numbers(shape, (0..count).map(|_| number()).collect()),
        }
    }

    /// What some boxes hold. Mostly they hold arrays of one shape, so that they can be opened together.
    fn contents(&mut self, count: usize) -> Vec<Array> {
        const SHAPES: &[&[usize]] = &[&[], &[], &[2], &[2], &[1], &[0], &[2, 2]];
        let (common, is_ragged) = (pick(self.rng, SHAPES), self.rng.u8(..4) == 0);
        let distribution = pick(
            self.rng,
            &[
                Distribution::Naturals,
                Distribution::Integers,
                Distribution::Integers,
                Distribution::Characters,
            ],
        );
        let is_deep = self.rng.u8(..6) == 0;
        let content = |_| {
            let shape = if is_ragged {
                pick(self.rng, SHAPES)
            } else {
                common
            };
            let inner = self.filled(shape, distribution);
            if is_deep { Array::scalar(inner) } else { inner }
        };
        (0..count).map(content).collect()
    }

    /// The array with each item that is outside `range` moved into it.
    fn within(&mut self, array: Array, range: Range) -> Array {
        if range == Range::ANY {
            return array;
        }
        let (low, high) = (range.low(), range.high());
        let mut moved = |item: Option<f64>| {
            let item = item.unwrap_or_else(|| f64::from(self.rng.i32(-3..=4)));
            let item = if range.is_whole() { item.floor() } else { item };
            if item.is_finite() && Range::point(item).is_within(range)
                || item >= low && item == high
            {
                return item;
            }
            let step = f64::from(self.rng.i32(0..=8));
            let inside = match (low.is_finite(), high.is_finite()) {
                (true, true) => low + (high - low) * step / 8.0,
                (true, false) => {
                    low + (step / 2.0).ceil() + f64::from(low == 0.0 && range.is_nonzero())
                }
                (false, true) => {
                    high - (step / 2.0).ceil() - f64::from(high == 0.0 && range.is_nonzero())
                }
                (false, false) => step + 1.0,
            };
            match inside {
                _ if !inside.is_finite() => 0.0,
                _ if range.is_whole() => inside.round(),
                _ if high - low > 0.5 && inside.abs() < 1e9 => (inside * 16.0).round() / 16.0,
                _ => inside,
            }
        };
        numbers(
            array.shape(),
            array.iter().map(|item| moved(item.number())).collect(),
        )
    }
}
