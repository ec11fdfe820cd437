//! Applying a function to each cell or each element, with each language's own pairing, padding and empty frames.

use super::arrays::{empty_with, without_fill};
use super::{Function, Language, caught};
use crate::array::{Array, Coherence, Pairing, Rank, Shape, room};
use crate::error::Result;
use crate::term::{Head, Op, Term};

/// Two frames, paired.
pub(super) struct Frames {
    pub(super) shape: Shape,
    /// For each side, how many places in a row have one cell of it.
    runs: [usize; 2],
}

impl Frames {
    /// The cells of the two sides that meet at a place.
    pub(super) fn at(&self, place: usize) -> [usize; 2] {
        self.runs.map(|run| place / run)
    }
}

/// Whether the function has an explicit definition in it. CBQN does not try such a function on fills.
pub(super) fn is_explicit(f: &Term) -> bool {
    let is_defined = |part: &Term| match part.head() {
        Head::Foreign(word) => word.glyph().starts_with('•'),
        head => *head == Head::Op(Op::Define),
    };
    f.subterms().any(is_defined)
}

impl Language {
    /// In J and BQN a frame pairs with a prefix of a longer one. In Dyalog a single extends.
    pub(super) fn pair(self, left: &[usize], right: &[usize]) -> Result<Frames> {
        let shape: Shape = match self {
            Self::Dyalog => Pairing::new(left, right, Coherence::INFINITE)?
                .frame()
                .into(),
            _ => {
                crate::eval::Semantics::agree(&self, left, right)?;
                if left.len() > right.len() {
                    left
                } else {
                    right
                }
                .into()
            }
        };
        let count = room(&shape)?;
        let run = |frame: &[usize]| (count / frame.iter().product::<usize>().max(1)).max(1);
        Ok(Frames {
            shape,
            runs: [run(left), run(right)],
        })
    }

    /// Applies `f` to each cell of these ranks. If there is none, it `tries` a cell of fills for the shape of a result.
    pub(super) fn on_cells(
        self,
        [left, right]: [Rank; 2],
        x: Option<&Array>,
        y: &Array,
        tries: bool,
        f: Function<'_>,
    ) -> Result<Array> {
        let axes = |array: &Array, rank: Rank| array.rank() - rank.cell(array.rank());
        let (left, right) = (x.map_or(0, |x| axes(x, left)), axes(y, right));
        if left == 0 && right == 0 {
            return self.made(f(x, y)?);
        }
        let frames = self.pair(x.map_or(&[], |x| &x.shape()[..left]), &y.shape()[..right])?;
        let cell = |array: &Array, axes: usize, index: usize| match axes {
            0 => Ok(array.clone()),
            _ => self.cell(array, axes, index),
        };
        if !frames.shape.contains(&0) {
            let results = Array::for_each_place(&frames.shape, |place| {
                let [i, j] = frames.at(place);
                f(
                    x.map(|x| cell(x, left, i)).transpose()?.as_ref(),
                    &cell(y, right, j)?,
                )
            });
            return self.assemble(&frames.shape, results?, None);
        }
        if !tries {
            return Ok(without_fill(&frames.shape));
        }
        let stand_in = |array: &Array, axes: usize| match axes {
            0 => Ok(array.clone()),
            // J uses a cell that it has, and fills only for a side that has none.
            _ if self.is_j() && !array.shape()[..axes].contains(&0) => cell(array, axes, 0),
            _ => self.filled_like(array, &array.shape()[axes..]),
        };
        let (x, y) = (
            x.map(|x| stand_in(x, left)).transpose()?,
            stand_in(y, right)?,
        );
        self.for_no_cells(&frames.shape, f(x.as_ref(), &y))
    }

    /// An array of this shape that holds only the fill of `y`.
    pub(super) fn filled_like(self, y: &Array, shape: &[usize]) -> Result<Array> {
        let filled = crate::array::structure::reshape(shape, &self.padding(y)?)?;
        self.part_of(y, filled)
    }

    /// The array with an empty `frame`, given what a function made of a cell of fills.
    pub(super) fn for_no_cells(self, frame: &[usize], sample: Result<Array>) -> Result<Array> {
        if self == Self::Dyalog {
            return self.no_cells(frame, &sample?);
        }
        match caught(sample)? {
            Some(sample) => self.no_cells(frame, &sample),
            None if self == Self::Bqn => Ok(without_fill(frame)),
            None => {
                Err(self.unmodelled("the shape of an empty result, where the verb fails on fills,"))
            }
        }
    }

    /// Applies `f` to each element, or each pair. If there is none, it `tries` the fills for that of the result.
    pub(super) fn on_elements(
        self,
        x: Option<&Array>,
        y: &Array,
        tries: bool,
        f: Function<'_>,
    ) -> Result<Array> {
        let frames = self.pair(x.map_or(&[], Array::shape), y.shape())?;
        if frames.shape.contains(&0) {
            return self.for_no_elements(&frames.shape, x, y, tries, f);
        }
        let results = Array::for_each_place(&frames.shape, |place| {
            let [i, j] = frames.at(place);
            f(x.map(|x| x.element(i)).as_ref(), &y.element(j))
        });
        self.collect(&frames.shape, results?)
    }

    /// Applies `f` to each element of `x` with each of `y`.
    pub(super) fn on_all_pairs(
        self,
        x: &Array,
        y: &Array,
        tries: bool,
        f: Function<'_>,
    ) -> Result<Array> {
        let shape = [x.shape(), y.shape()].concat();
        if room(&shape)? == 0 {
            return self.for_no_elements(&shape, Some(x), y, tries, f);
        }
        let results = Array::for_each_place(&shape, |place| {
            f(
                Some(&x.element(place / y.len())),
                &y.element(place % y.len()),
            )
        });
        self.collect(&shape, results?)
    }

    /// An empty array that pads with what `f` makes of the arguments' fills, if that is known.
    pub(super) fn for_no_elements(
        self,
        shape: &[usize],
        x: Option<&Array>,
        y: &Array,
        tries: bool,
        f: Function<'_>,
    ) -> Result<Array> {
        let stand_in = |array: &Array| match self == Self::Dyalog && array.len() == 1 {
            true => Ok(array.element(0)),
            false => self.fill(array),
        };
        let mut sample = || f(x.map(stand_in).transpose()?.as_ref(), &stand_in(y)?)?.blanked();
        match tries.then(&mut sample) {
            Some(Ok(fill)) => empty_with(shape, fill),
            Some(Err(error)) if error.kind() == crate::ErrorKind::Limit => Err(error),
            _ => Ok(without_fill(shape)),
        }
    }
}

/// `y` with each leading axis turned by one of these amounts, as J and BQN rotate.
pub(super) fn rotated(amounts: &[i64], y: &Array) -> Result<Array> {
    Language::check(
        amounts.len() <= y.rank(),
        crate::Error::rank,
        "there are more amounts than axes",
    )?;
    amounts
        .iter()
        .enumerate()
        .try_fold(y.clone(), |y, (axis, amount)| {
            let length = y.shape()[axis];
            let start = amount.rem_euclid(length.max(1) as i64) as usize;
            crate::array::structure::pick(
                &y,
                axis,
                length,
                (start..length).chain(0..start).map(Some),
            )
        })
}
