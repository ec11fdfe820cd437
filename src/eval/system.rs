//! The system variables.

use std::sync::{Arc, LazyLock};

use fastrand::Rng;

use super::swaps::Transliteration;
use crate::array::primitive::Setting;
use crate::array::{Array, Context, Prim, Printing};
use crate::error::{Error, Result};
use crate::host::{self, Stopwatch};
use crate::term::Name;

/// When the first machine was made.
static START: LazyLock<Stopwatch> = LazyLock::new(Stopwatch::start);

#[derive(Clone)]
pub(super) struct System {
    pub(super) context: Context,
    pub(super) width: Option<usize>,
    /// Its state is `⎕rl`.
    pub(super) rng: Rng,
    /// `⎕tr`, unless it is empty.
    pub(super) swaps: Option<Arc<Transliteration>>,
}

impl System {
    pub(super) fn new() -> Self {
        LazyLock::force(&START);
        Self {
            context: Context::default(),
            width: Printing::default().width,
            rng: Rng::with_seed(16807),
            swaps: None,
        }
    }

    /// Whether the variable changes without being assigned.
    pub(super) fn is_volatile(name: &Name) -> bool {
        matches!(name.as_str(), "⎕rl" | "⎕ai" | "⎕s")
    }

    pub(super) fn get(&self, name: &Name) -> Option<Array> {
        Some(match name.as_str() {
            "⎕io" => Array::scalar(self.context.origin),
            "⎕ct" => Array::scalar(self.context.tolerance),
            "⎕pp" => Array::scalar(self.context.precision as i64),
            "⎕pw" => self.width.map_or(Array::scalar(f64::INFINITY), |width| {
                Array::scalar(width as i64)
            }),
            "⎕rl" => Array::scalar(self.rng.get_seed() as i64),
            "⎕tr" => self
                .swaps
                .as_ref()
                .map_or(Array::new(&[2, 0][..], Vec::<Array>::new()), |swaps| {
                    swaps.table()
                }),
            "⎕ai" => {
                let times = [host::processor_time(), START.elapsed()];
                let [processor, elapsed] =
                    times.map(|time| time.map_or(0, |time| time.as_millis() as i64));
                Array::vector(vec![0, processor, elapsed, 0])
            }
            _ => return None,
        })
    }

    pub(super) fn set(&mut self, name: &Name, value: &Array) -> Result<()> {
        let single = value.single();
        let whole = |range: std::ops::RangeInclusive<i64>, rule: &str| {
            let int = single
                .as_ref()
                .and_then(|item| item.integer())
                .filter(|int| range.contains(int));
            int.ok_or_else(|| Error::domain(format!("{name} is {rule}")))
        };
        match name.as_str() {
            "⎕io" => self.context.origin = origin(value)?,
            "⎕ct" => self.context.tolerance = tolerance(value)?,
            "⎕pp" => {
                self.context.precision =
                    whole(1..=i64::MAX, "a whole number, 1 or more")?.min(17) as usize
            }
            "⎕pw" if single.as_ref().and_then(|item| item.number()) == Some(f64::INFINITY) => {
                self.width = None
            }
            "⎕pw" => {
                self.width =
                    Some(whole(10..=i64::MAX, "a whole number, 10 or more, or ¯")? as usize)
            }
            "⎕rl" => self
                .rng
                .seed(whole(i64::MIN..=i64::MAX, "one whole number")? as u64),
            "⎕tr" => self.swaps = Transliteration::new(value)?.map(Arc::new),
            "⎕ai" | "⎕a" | "⎕b" => {
                return Err(Error::domain(format!("{name} cannot be assigned")));
            }
            _ => return Err(unknown(name)),
        }
        Ok(())
    }
}

/// The error for a system name that has no value here.
pub(super) fn unknown(name: &Name) -> Error {
    match name.as_str() {
        "⎕s" | "⎕a" | "⎕b" | "⎕c" => {
            Error::value(format!("{name} exists only inside a defined function"))
        }
        "⎕" => Error::value("⎕ has no value").with_help("⎕←x shows x"),
        _ => Error::value(format!("there is no system name {name}")),
    }
}

fn origin(value: &Array) -> Result<i64> {
    let origin = value
        .single()
        .and_then(|item| item.integer())
        .filter(|origin| (0..=1).contains(origin));
    origin.ok_or_else(|| Error::domain("an index origin is 0 or 1"))
}

fn tolerance(value: &Array) -> Result<f64> {
    let tolerance = value
        .single()
        .and_then(|item| item.number())
        .filter(|tolerance| (0.0..1.0).contains(tolerance));
    tolerance.ok_or_else(|| Error::domain("a tolerance is one number, at least 0 and less than 1"))
}

/// The context in which the variant of `prim` with this `⎕C` runs. Most primitives have no use for one.
pub(super) fn variant(
    prim: Prim,
    dyadic: bool,
    custom: &Array,
    context: Context,
) -> Result<Context> {
    Ok(match prim.setting(dyadic) {
        Some(Setting::Origin) => Context {
            origin: origin(custom)?,
            ..context
        },
        Some(Setting::Tolerance) => Context {
            tolerance: tolerance(custom)?,
            ..context
        },
        None => context,
    })
}
