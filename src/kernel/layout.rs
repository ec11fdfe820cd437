//! Strided ways to read an array: broadcasts, transposes, reversals, slices and diagonals.

use std::ops::Range;

use smallvec::SmallVec;

/// One loop of a layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Axis {
    pub(crate) len: usize,
    /// How far a step moves in the source, in items.
    pub(crate) stride: isize,
}

/// A list of places in a source, as nested loops from a first place.
///
/// Only the order of the places matters, so the loops need not be the axes of any array's shape.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    offset: usize,
    /// Outermost first. None has length 1, and no two neighbours could be one loop.
    axes: SmallVec<[Axis; 4]>,
}

impl Axis {
    /// An axis that repeats the same items.
    pub(crate) fn repeat(len: usize) -> Self {
        Self { len, stride: 0 }
    }

    /// An axis that moves forward by `stride` items.
    pub(crate) fn step(len: usize, stride: usize) -> Self {
        Self {
            len,
            stride: stride as isize,
        }
    }

    /// The axes of a row-major array.
    pub(crate) fn of(shape: &[usize]) -> Vec<Self> {
        (0..shape.len())
            .map(|axis| Self::step(shape[axis], shape[axis + 1..].iter().product()))
            .collect()
    }

    /// How far the last step is from the first.
    pub(crate) fn reach(self) -> isize {
        (self.len as isize - 1) * self.stride
    }
}

impl Layout {
    /// No axis may be empty.
    pub(crate) fn new(offset: usize, loops: impl IntoIterator<Item = Axis>) -> Self {
        let mut axes: SmallVec<[Axis; 4]> = SmallVec::new();
        for axis in loops.into_iter().filter(|axis| axis.len != 1) {
            match axes.last_mut() {
                Some(outer) if outer.stride == axis.stride * axis.len as isize => {
                    *outer = Axis {
                        len: outer.len * axis.len,
                        stride: axis.stride,
                    };
                }
                _ => axes.push(axis),
            }
        }
        Self { offset, axes }
    }

    /// The first `len` items in order.
    pub(crate) fn whole(len: usize) -> Self {
        Self::new(0, [Axis::step(len, 1)])
    }

    pub(super) fn offset(&self) -> usize {
        self.offset
    }

    pub(super) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub(super) fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.len).product()
    }

    /// Whether the places are neighbours, in order.
    pub(super) fn is_run(&self) -> bool {
        matches!(self.axes[..], [] | [Axis { stride: 1, .. }])
    }

    /// Whether every place is the same.
    pub(super) fn is_single(&self) -> bool {
        self.axes.iter().all(|axis| axis.stride == 0)
    }

    /// After how many places the list repeats.
    pub(super) fn period(&self) -> usize {
        self.axes
            .iter()
            .skip_while(|axis| axis.stride == 0)
            .map(|axis| axis.len)
            .product()
    }

    /// The place at a position in the list.
    pub(super) fn place(&self, mut position: usize) -> usize {
        let mut place = self.offset as isize;
        for axis in self.axes.iter().rev() {
            place += (position % axis.len) as isize * axis.stride;
            position /= axis.len;
        }
        place as usize
    }

    /// The layout as a choice of distinct places, and then a repetition of what was chosen.
    pub(super) fn factor(&self) -> (Self, Self) {
        let choice = Self::new(
            self.offset,
            self.axes.iter().copied().filter(|axis| axis.stride != 0),
        );
        let mut stride = choice.len();
        let repetition = self.axes.iter().map(|axis| {
            if axis.stride == 0 {
                return *axis;
            }
            stride /= axis.len;
            Axis::step(axis.len, stride)
        });
        (choice, Self::new(0, repetition))
    }

    /// The most rows into which source and result can both be cut, so that each row reads only its own.
    pub(super) fn rows(&self, source: usize) -> usize {
        let Some((first, rest)) = self.axes.split_first() else {
            return 1;
        };
        let extreme = |side: fn(isize, isize) -> isize| {
            self.offset as isize + rest.iter().map(|axis| side(axis.reach(), 0)).sum::<isize>()
        };
        let covers = first.stride * first.len as isize == source as isize;
        if covers && extreme(isize::min) >= 0 && extreme(isize::max) < first.stride {
            first.len
        } else {
            1
        }
    }

    /// The columns that it reads in a source of these rows, and the layout that reads the same from those alone.
    pub(super) fn narrowed(&self, rows: usize, row: usize) -> Option<(Range<usize>, Self)> {
        let (frame, cell) = self.axes.split_at_checked(usize::from(rows > 1))?;
        let extreme = |side: fn(isize, isize) -> isize| {
            usize::try_from(
                self.offset as isize + cell.iter().map(|axis| side(axis.reach(), 0)).sum::<isize>(),
            )
            .ok()
        };
        let columns = extreme(isize::min)?..extreme(isize::max)? + 1;
        let axes = [Axis::step(rows, columns.len())]
            .into_iter()
            .chain(cell.iter().copied());
        let fits = frame.iter().all(|&axis| axis == Axis::step(rows, row)) && columns.end <= row;
        fits.then(|| {
            (
                columns.clone(),
                Self::new(self.offset - columns.start, axes),
            )
        })
    }

    /// The one layout that reads what this reads from the result of `inner`, if there is one.
    pub(super) fn after(&self, inner: &Self) -> Option<Self> {
        // A position in `inner` is a number with a digit for each of its axes.
        // Steps are strides in the source as long as no digit carries.
        let digits = |mut position: usize| {
            let mut digits = vec![0; inner.axes.len()];
            for (digit, axis) in digits.iter_mut().zip(&inner.axes).rev() {
                *digit = (position % axis.len) as isize;
                position /= axis.len;
            }
            digits
        };
        let (mut least, mut most) = (digits(self.offset), digits(self.offset));
        let mut pending = self.axes.to_vec();
        let mut axes = Vec::new();
        while let Some(mut axis) = pending.pop() {
            let steps = digits(axis.stride.unsigned_abs());
            if let Some(last) = steps.iter().rposition(|&step| step != 0) {
                // A loop that runs through a digit several times over is two loops.
                let turn = inner.axes[last].len / steps[last] as usize;
                if turn > 1 && axis.len > turn && axis.len % turn == 0 {
                    pending.push(Axis {
                        len: axis.len / turn,
                        stride: axis.stride * turn as isize,
                    });
                    axis.len = turn;
                }
            }
            let mut stride = 0;
            for (digit, step) in steps.iter().enumerate() {
                let step = step * axis.stride.signum();
                stride += step * inner.axes[digit].stride;
                least[digit] += step.min(0) * (axis.len as isize - 1);
                most[digit] += step.max(0) * (axis.len as isize - 1);
            }
            axes.push(Axis {
                len: axis.len,
                stride,
            });
        }
        let fits = (0..inner.axes.len())
            .all(|digit| least[digit] >= 0 && most[digit] < inner.axes[digit].len as isize);
        fits.then(|| Self::new(inner.place(self.offset), axes.into_iter().rev()))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A layout that permutes, reverses, slices and repeats the axes of an array of `len` items.
    pub(in crate::kernel) fn random_layout(random: &mut fastrand::Rng, mut len: usize) -> Layout {
        let mut shape = Vec::new();
        for _ in 0..random.usize(..3) {
            let divisors: Vec<usize> = (1..=len)
                .filter(|&divisor| len.is_multiple_of(divisor))
                .collect();
            shape.push(divisors[random.usize(..divisors.len())]);
            len /= shape[shape.len() - 1];
        }
        shape.push(len);
        let (mut axes, mut offset) = (Axis::of(&shape), 0);
        for axis in &mut axes {
            if random.u8(..4) == 0 {
                let skipped = random.usize(..axis.len);
                offset += skipped as isize * axis.stride;
                axis.len = random.usize(1..=axis.len - skipped);
            }
            if random.u8(..4) == 0 {
                offset += axis.reach();
                axis.stride = -axis.stride;
            }
        }
        if random.bool() {
            random.shuffle(&mut axes);
        }
        if random.u8(..3) == 0 {
            axes.insert(
                random.usize(..=axes.len()),
                Axis::repeat(random.usize(1..20)),
            );
        }
        Layout::new(offset as usize, axes)
    }

    #[test]
    fn a_composed_layout_reads_what_its_two_parts_read() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut composed = 0;
        for _ in 0..3000 {
            let inner = random_layout(&mut random, 120);
            let outer = random_layout(&mut random, inner.len());
            let (choice, repetition) = outer.factor();
            assert!(
                (0..outer.len()).all(|at| choice.place(repetition.place(at)) == outer.place(at))
            );
            if let Some(both) = outer.after(&inner) {
                assert_eq!(both.len(), outer.len());
                assert!((0..outer.len()).all(|at| both.place(at) == inner.place(outer.place(at))));
                composed += 1;
            }
        }
        assert!(composed > 2000);
    }
}
