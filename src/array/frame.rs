//! Frames: how two of them pair their cells, how results fill one, and what stands in when one is empty.

use std::f64::consts::PI;

use super::{Array, Coherence, Data, Shape, room, spell_shape, structure};
use crate::error::{Error, Result};

/// How two frames pair their cells under a coherence.
pub(crate) struct Pairing {
    frame: Shape,
    /// The number of cells in the result's frame.
    count: usize,
    left: Side,
    right: Side,
    right_first: bool,
}

#[derive(Clone, Copy)]
struct Side {
    /// The cells along the free axes.
    free: usize,
    /// The cells passed by one step along the bound axes: none if they are single.
    step: usize,
}

impl Pairing {
    /// Fails with a length error unless the bound axes agree or one side is single.
    pub(crate) fn new(left: &[usize], right: &[usize], coherence: Coherence) -> Result<Self> {
        let (left_bound, left_free) = left.split_at(coherence.bound(left.len()));
        let (right_bound, right_free) = right.split_at(coherence.bound(right.len()));
        let is_single = |axes: &[usize]| axes.iter().all(|&length| length == 1);
        let bound = match (is_single(left_bound), is_single(right_bound)) {
            (true, true) if left_bound.len() > right_bound.len() => left_bound,
            (true, _) => right_bound,
            (false, single) if single || left_bound == right_bound => left_bound,
            _ => {
                let (left, right) = (spell_shape(left), spell_shape(right));
                return Err(Error::length(format!(
                    "the frames {left} and {right} do not agree"
                )));
            }
        };
        let frame: Shape = bound
            .iter()
            .chain(left_free)
            .chain(right_free)
            .copied()
            .collect();
        let side = |bound, free: &[usize]| {
            let free = free.iter().product();
            Side {
                free,
                step: if is_single(bound) { 0 } else { free },
            }
        };
        let (left, right) = (side(left_bound, left_free), side(right_bound, right_free));
        Ok(Self {
            count: room(&frame)?,
            frame,
            left,
            right,
            right_first: false,
        })
    }

    /// The pairing of a commuted function: the right frame's free axes come before the left's.
    pub(crate) fn right_first(
        left: &[usize],
        right: &[usize],
        coherence: Coherence,
    ) -> Result<Self> {
        let commuted = Self::new(right, left, coherence)?;
        Ok(Self {
            left: commuted.right,
            right: commuted.left,
            right_first: true,
            ..commuted
        })
    }

    /// The frame of the result.
    pub(crate) fn frame(&self) -> &[usize] {
        &self.frame
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The index of the left and of the right cell, for each cell of the result in turn.
    pub(crate) fn indices(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (left, right, right_first) = (self.left, self.right, self.right_first);
        let (outer, inner) = if right_first {
            (right.free, left.free)
        } else {
            (left.free, right.free)
        };
        let (mut bound, mut slow, mut fast) = (0, 0, 0);
        (0..self.count).map(move |_| {
            let (i, j) = if right_first {
                (fast, slow)
            } else {
                (slow, fast)
            };
            let pair = (bound * left.step + i, bound * right.step + j);
            fast += 1;
            if fast == inner {
                (slow, fast) = (slow + 1, 0);
                if slow == outer {
                    (bound, slow) = (bound + 1, 0);
                }
            }
            pair
        })
    }

    /// Applies `f` to each pair, where the cells are single items.
    #[inline]
    pub(super) fn zip<A: Copy, B>(
        &self,
        left: &[A],
        right: &[A],
        mut f: impl FnMut(A, A) -> B,
    ) -> Vec<B> {
        match (left, right) {
            (&[x], _) => right.iter().map(|&y| f(x, y)).collect(),
            (_, &[y]) => left.iter().map(|&x| f(x, y)).collect(),
            _ if self.left.free == 1 && self.right.free == 1 => {
                left.iter().zip(right).map(|(&x, &y)| f(x, y)).collect()
            }
            _ => self.indices().map(|(i, j)| f(left[i], right[j])).collect(),
        }
    }
}

/// The results for the cells of a frame, gathered into one array.
///
/// Results that do not fit together are reported at the end, so that an error in a later cell comes first.
pub(crate) struct Assembly<'a> {
    frame: &'a [usize],
    /// The shape of the first result, and the items so far.
    gathered: Option<(Shape, Data)>,
    misshapen: Option<Error>,
    mixed: Option<Error>,
}

impl<'a> Assembly<'a> {
    pub(crate) fn new(frame: &'a [usize]) -> Self {
        Self {
            frame,
            gathered: None,
            misshapen: None,
            mixed: None,
        }
    }

    pub(crate) fn push(&mut self, result: &Array) -> Result<()> {
        match &mut self.gathered {
            None => {
                let count = result.room_for(&joined(self.frame, result.shape()))?;
                let mut data = map_data!(result.data(), |_items| Vec::with_capacity(count));
                data.append(result.data())?;
                self.gathered = Some((result.shape().into(), data));
            }
            Some(_) if self.misshapen.is_some() => {}
            Some((cell, _)) if cell[..] != *result.shape() => {
                let (first, other) = (spell_shape(cell), spell_shape(result.shape()));
                let error = Error::length(format!(
                    "the cells give results of different shapes, {first} and {other}"
                ));
                self.misshapen = Some(error.with_help("box each result, as in <⍥f"));
            }
            Some(_) if self.mixed.is_some() => {}
            Some((_, data)) => self.mixed = data.append(result.data()).err(),
        }
        Ok(())
    }

    /// The caller has pushed one result for each cell of the frame.
    pub(crate) fn finish(self) -> Result<Array> {
        match (self.misshapen.or(self.mixed), self.gathered) {
            (Some(error), _) => Err(error),
            (None, Some((cell, data))) => Ok(Array::new(joined(self.frame, &cell), data)),
            (None, None) => Array::filled(self.frame, 0_i64),
        }
    }

    /// The array for an empty frame whose cells would give results like `sample`.
    pub(crate) fn empty(frame: &[usize], sample: &Array) -> Result<Array> {
        sample.fills(&joined(frame, sample.shape()))
    }
}

pub(super) fn joined(front: &[usize], back: &[usize]) -> Shape {
    front.iter().chain(back).copied().collect()
}

/// What stands in for a cell when a frame is empty: the cell shape, filled as named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Surrogate {
    Zero,
    One,
    Pi,
    Infinity,
    Blank,
    /// The fill of the argument's own kind.
    Fill,
    /// Unit matrices.
    Unit,
    /// `⌽⍺⍴0 1`.
    Alternating,
}

impl Surrogate {
    /// The stand-in for a cell of `argument` with this shape.
    pub(crate) fn cell(self, shape: &[usize], argument: &Array) -> Result<Array> {
        match self {
            Self::Zero => Array::filled(shape, 0_i64),
            Self::One => Array::filled(shape, 1_i64),
            Self::Pi => Array::filled(shape, PI),
            Self::Infinity => Array::filled(shape, f64::INFINITY),
            Self::Blank => Array::filled(shape, ' '),
            Self::Fill => argument.fills(shape),
            Self::Unit => {
                let length = |from_end| shape.iter().rev().nth(from_end).copied().unwrap_or(1);
                let (rows, columns) = (length(1), length(0));
                let on_diagonal = |index| index / columns % rows == index % columns;
                Ok(Array::new(
                    shape,
                    (0..room(shape)?).map(on_diagonal).collect::<Vec<_>>(),
                ))
            }
            Self::Alternating => {
                let bits = Array::new(
                    shape,
                    (0..room(shape)?)
                        .map(|index| index % 2 == 1)
                        .collect::<Vec<_>>(),
                );
                structure::reverse(&bits, structure::Axis::Last)
            }
        }
    }
}
