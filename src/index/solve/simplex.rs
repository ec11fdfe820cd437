//! Bounds on linear forms, by the simplex method of Dutertre and de Moura, in floating point.
//!
//! It gives values that meet all the bounds, or a few bounds that cannot all hold.

/// Numbers that are closer than this are taken as equal.
pub(super) const SLACK: f64 = 1e-7;

/// The most pivots of one check. Past them it answers nothing.
const MOST_PIVOTS: usize = 400;

/// A limit on an unknown, and the number by which its owner knows it.
#[derive(Clone, Copy)]
struct Bound {
    value: f64,
    reason: usize,
}

#[derive(Clone, Copy)]
enum Slot {
    Column(usize),
    Row(usize),
}

#[derive(Clone, Copy)]
struct Unknown {
    value: f64,
    /// The lower and the upper.
    bounds: [Option<Bound>; 2],
    slot: Slot,
}

/// Each row gives one unknown in terms of those of the columns. A row may be shorter than they are many.
#[derive(Clone, Default)]
pub(super) struct Tableau {
    unknowns: Vec<Unknown>,
    columns: Vec<usize>,
    rows: Vec<(usize, Vec<f64>)>,
}

pub(super) enum Check {
    Feasible,
    /// The reasons of some bounds that cannot all hold.
    Conflict(Vec<usize>),
    GaveUp,
}

impl Tableau {
    fn push(&mut self, value: f64, slot: Slot) -> usize {
        self.unknowns.push(Unknown {
            value,
            bounds: [None; 2],
            slot,
        });
        self.unknowns.len() - 1
    }

    pub(super) fn unknown(&mut self) -> usize {
        self.columns.push(self.unknowns.len());
        self.push(0.0, Slot::Column(self.columns.len() - 1))
    }

    /// A new unknown that is a weighted sum of others.
    pub(super) fn sum(&mut self, terms: &[(usize, f64)]) -> usize {
        let (mut row, mut value) = (vec![0.0; self.columns.len()], 0.0);
        for &(unknown, weight) in terms {
            value += weight * self.value(unknown);
            match self.unknowns[unknown].slot {
                Slot::Column(column) => row[column] += weight,
                Slot::Row(other) => row
                    .iter_mut()
                    .zip(&self.rows[other].1)
                    .for_each(|(own, other)| *own += weight * other),
            }
        }
        self.rows.push((self.unknowns.len(), row));
        self.push(value, Slot::Row(self.rows.len() - 1))
    }

    pub(super) fn value(&self, unknown: usize) -> f64 {
        self.unknowns[unknown].value
    }

    /// The unknown's own lower or upper bound.
    pub(super) fn limit(&self, unknown: usize, is_upper: bool) -> Option<f64> {
        self.unknowns[unknown].bounds[usize::from(is_upper)].map(|own| own.value)
    }

    /// Adds a bound. If the opposite one excludes it, the error has both reasons.
    pub(super) fn bound(
        &mut self,
        unknown: usize,
        is_upper: bool,
        value: f64,
        reason: usize,
    ) -> Result<(), Vec<usize>> {
        let (own, side) = (&mut self.unknowns[unknown], usize::from(is_upper));
        let is_beyond = |other: f64| {
            if is_upper {
                other > value + SLACK
            } else {
                other < value - SLACK
            }
        };
        if let Some(opposite) = own.bounds[1 - side].filter(|own| is_beyond(own.value)) {
            return Err(vec![opposite.reason, reason]);
        }
        if own.bounds[side].is_none_or(|own| is_beyond(own.value)) {
            own.bounds[side] = Some(Bound { value, reason });
            if let (Slot::Column(column), true) = (own.slot, is_beyond(own.value)) {
                let change = value - own.value;
                self.shift(column, change);
            }
        }
        Ok(())
    }

    fn shift(&mut self, column: usize, change: f64) {
        self.unknowns[self.columns[column]].value += change;
        for (unknown, row) in &self.rows {
            self.unknowns[*unknown].value += change * row.get(column).unwrap_or(&0.0);
        }
    }

    /// The bound that an unknown breaks, and whether that is its upper one.
    fn broken(&self, unknown: usize) -> Option<(Bound, bool)> {
        let Unknown {
            value,
            bounds: [low, high],
            ..
        } = self.unknowns[unknown];
        let low = low
            .filter(|own| value < own.value - SLACK)
            .map(|own| (own, false));
        low.or(high
            .filter(|own| value > own.value + SLACK)
            .map(|own| (own, true)))
    }

    /// Moves the values until they meet every bound. Bland's rule, the lowest number first, keeps it from cycling.
    pub(super) fn check(&mut self) -> Check {
        for _ in 0..MOST_PIVOTS {
            let broken = self
                .rows
                .iter()
                .enumerate()
                .filter_map(|(row, own)| Some((own.0, row, self.broken(own.0)?)));
            let Some((unknown, row, (bound, is_upper))) = broken.min_by_key(|own| own.0) else {
                return Check::Feasible;
            };
            let (mut entering, mut reasons) = (None, vec![bound.reason]);
            for (column, &weight) in self.rows[row]
                .1
                .iter()
                .enumerate()
                .filter(|own| own.1.abs() > SLACK)
            {
                let other = &self.unknowns[self.columns[column]];
                let must_rise = (weight > 0.0) != is_upper;
                match other.bounds[usize::from(must_rise)]
                    .filter(|own| (own.value - other.value).abs() <= SLACK)
                {
                    Some(stop) => reasons.push(stop.reason),
                    None if entering
                        .is_none_or(|own: usize| self.columns[column] < self.columns[own]) =>
                    {
                        entering = Some(column)
                    }
                    None => {}
                }
            }
            let Some(column) = entering else {
                return Check::Conflict(reasons);
            };
            self.shift(
                column,
                (bound.value - self.value(unknown)) / self.rows[row].1[column],
            );
            self.pivot(row, column);
        }
        Check::GaveUp
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let (leaving, mut solved) = std::mem::take(&mut self.rows[row]);
        let (entering, weight) = (self.columns[column], solved[column]);
        solved[column] = -1.0;
        solved.iter_mut().for_each(|own| *own /= -weight);
        let nonzero: Vec<usize> = (0..solved.len())
            .filter(|&place| solved[place].abs() > SLACK)
            .collect();
        for (_, other) in self
            .rows
            .iter_mut()
            .filter(|own| own.1.get(column).is_some_and(|own| *own != 0.0))
        {
            let scale = std::mem::take(&mut other[column]);
            other.resize(other.len().max(solved.len()), 0.0);
            nonzero
                .iter()
                .for_each(|&place| other[place] += scale * solved[place]);
        }
        (self.rows[row], self.columns[column]) = ((entering, solved), leaving);
        self.unknowns[entering].slot = Slot::Row(row);
        self.unknowns[leaving].slot = Slot::Column(column);
    }
}
