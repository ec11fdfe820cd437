//! Sampling a function of one number and its inverse, derivative or integral, for a plot.

use std::time::Duration;

use crate::host::Stopwatch;
use crate::sort::Sorted;
use crate::{Array, Dialect, Limits, Options, Workspace, limits};

/// Samples on each side of zero.
const HALF: i32 = 160;
const REACH: f64 = 4.0;
/// A function that takes longer than this to sample is not plotted.
const PATIENCE: Duration = Duration::from_secs(3);
/// The same bound in steps of work, for a host without a clock.
const MOST_POLLS: u64 = 10_000_000;

pub struct Plot {
    pub x: Scale,
    pub y: Scale,
    pub curves: [Curve; 2],
}

pub struct Curve {
    pub role: &'static str,
    pub source: String,
    /// Runs of points. A run ends where the function is undefined or jumps.
    pub pieces: Vec<Vec<(f64, f64)>>,
}

/// An interval that starts and ends on a multiple of a round step.
pub struct Scale {
    first: f64,
    last: f64,
    pub step: f64,
}

impl Scale {
    fn covering(low: f64, high: f64) -> Self {
        let (low, high) = if high - low > 1e-9 * high.abs() {
            (low, high)
        } else {
            (low.min(0.0) - 1.0, high.max(0.0) + 1.0)
        };
        let rough = (high - low) / 8.0;
        let unit = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|times| times * unit)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * unit);
        Self {
            first: (low / step).floor(),
            last: (high / step).ceil(),
            step,
        }
    }

    /// How far along the scale a value lies, from 0 to 1.
    pub fn fraction(&self, value: f64) -> f64 {
        (value / self.step - self.first) / (self.last - self.first)
    }

    pub fn ticks(&self) -> impl Iterator<Item = f64> {
        (self.first as i64..=self.last as i64).map(|index| index as f64 * self.step)
    }
}

struct Plotted {
    workspace: Workspace,
    start: Stopwatch,
}

impl Plotted {
    /// `source` is a function, or an expression in `⍵`.
    fn new(workspace: &Workspace, source: &str) -> Option<Self> {
        let (mut workspace, mut limits) = (workspace.clone(), Limits::default());
        limits.timeout = Some(PATIENCE);
        workspace.set_limits(limits);
        workspace.erase("⍵");
        if workspace.eval(&format!("plotted←{source}")).is_err() {
            workspace
                .eval(&format!("plotted←'{}'∇''", source.replace('\'', "''")))
                .ok()?;
        }
        Some(Self {
            workspace,
            start: Stopwatch::start(),
        })
    }

    /// The function's result, if the provisos hold and the result is finite numbers in the argument's shape.
    fn apply(&mut self, shape: &[usize], items: Vec<f64>, provisos: &[String]) -> Option<Vec<f64>> {
        let argument = Array::from_floats(shape, items)
            .ok()
            .filter(|_| !self.start.has_passed(PATIENCE))?;
        self.workspace.set("⍵", argument).ok()?;
        for proviso in provisos {
            self.workspace
                .eval(proviso)
                .ok()?
                .filter(|truth| truth.iter().all(|item| item.number() == Some(1.0)))?;
        }
        let result = self
            .workspace
            .eval("plotted ⍵")
            .ok()?
            .filter(|result| result.shape() == shape)?;
        result
            .iter()
            .map(|item| item.number().filter(|number| number.abs() < 1e100))
            .collect()
    }

    fn at(&mut self, x: f64, provisos: &[String]) -> Option<f64> {
        self.apply(&[], vec![x], provisos)?.pop()
    }

    /// The points, if the function is defined on a stretch of them and takes a list item by item.
    fn points(&mut self, provisos: &[String]) -> Option<Vec<(f64, Option<f64>)>> {
        let xs = (-HALF..=HALF).map(|index| f64::from(index) * REACH / f64::from(HALF));
        let points: Vec<_> = xs.map(|x| (x, self.at(x, provisos))).collect();
        let (xs, ys): (Vec<f64>, Vec<f64>) =
            points.iter().filter_map(|&(x, y)| Some((x, y?))).unzip();
        let together = self.apply(&[xs.len()], xs, &[])?;
        let is_elementwise = ys
            .iter()
            .zip(together)
            .all(|(y, other)| (y - other).abs() <= 1e-6 * y.abs().max(1.0));
        (is_elementwise && ys.len() > 10).then_some(points)
    }

    /// Whether the function jumps between two points: halving the interval does not shrink the rise.
    fn jumps(&mut self, mut from: (f64, f64), mut to: (f64, f64)) -> bool {
        let rise = (to.1 - from.1).abs();
        for _ in 0..8 {
            let x = f64::midpoint(from.0, to.0);
            let Some(y) = self.at(x, &[]) else {
                return true;
            };
            *(if (y - from.1).abs() > (to.1 - y).abs() {
                &mut to
            } else {
                &mut from
            }) = (x, y);
            if (to.1 - from.1).abs() < 0.7 * rise {
                return false;
            }
        }
        true
    }

    fn pieces(&mut self, points: &[(f64, Option<f64>)], scale: &Scale) -> Vec<Vec<(f64, f64)>> {
        let joined = |&(x0, y0): &(f64, Option<f64>), &(x1, y1): &(f64, Option<f64>)| {
            y0.zip(y1).is_some_and(|(y0, y1)| {
                (y1 - y0).abs() < scale.step / 5.0 || !self.jumps((x0, y0), (x1, y1))
            })
        };
        let runs = points.chunk_by(joined).filter(|run| run.len() > 1);
        runs.map(|run| run.iter().filter_map(|&(x, y)| Some((x, y?))).collect())
            .collect()
    }
}

/// The values to show: all of them, unless a pole or fast growth would flatten the rest.
fn bounds(points: &[(f64, Option<f64>)]) -> Option<(f64, f64)> {
    let mut ys: Vec<f64> = points.iter().filter_map(|(_, y)| *y).collect();
    ys.order_by(f64::total_cmp);
    let (low, high) = (*ys.get(ys.len() / 6)?, *ys.get(ys.len() * 5 / 6)?);
    let room = 1.5 * (high - low);
    Some((ys.first()?.max(low - room), ys.last()?.min(high + room)))
}

impl Plot {
    /// A function beside the one derived from it, which is drawn only where the provisos hold.
    /// There is no plot unless both take each number to one number.
    /// The sources and the provisos are in the notation of `options`.
    pub fn of(
        workspace: &Workspace,
        options: &Options,
        [function, derived]: [&str; 2],
        role: &'static str,
        provisos: &[String],
    ) -> Option<Self> {
        let own = |source: &str| {
            let translation = workspace.translate(source, Dialect::Obverse, options);
            Some(translation.ok()?.result)
        };
        let provisos: Option<Vec<String>> = provisos.iter().map(|text| own(text)).collect();
        let (provisos, sources) = (provisos?, [own(function)?, own(derived)?]);
        let sample = || {
            Self::sampled(workspace, sources, role, &provisos).filter(|_| limits::poll().is_ok())
        };
        let mut plot =
            limits::with_stack(workspace.limits, || limits::metered(MOST_POLLS, sample).0)?;
        // The legend is in the notation that the reader knows.
        if options.dialect != Dialect::Obverse {
            (plot.curves[0].source, plot.curves[1].source) = (function.into(), derived.into());
        }
        Some(plot)
    }

    fn sampled(
        workspace: &Workspace,
        sources: [String; 2],
        role: &'static str,
        provisos: &[String],
    ) -> Option<Self> {
        let (mut first, mut second) = (
            Plotted::new(workspace, &sources[0])?,
            Plotted::new(workspace, &sources[1])?,
        );
        let (own, derived) = (first.points(&[])?, second.points(provisos)?);
        let (one, other) = (bounds(&own)?, bounds(&derived)?);
        let y = Scale::covering(one.0.min(other.0), one.1.max(other.1));
        let [function, source] = sources;
        let curves = [
            Curve {
                role: "function",
                source: function,
                pieces: first.pieces(&own, &y),
            },
            Curve {
                role,
                source,
                pieces: second.pieces(&derived, &y),
            },
        ];
        Some(Self {
            x: Scale::covering(-REACH, REACH),
            y,
            curves,
        })
    }
}
