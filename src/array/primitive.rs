//! What a row of the table of primitives can say, and applying a primitive by its row.

use super::{Array, Coherence, Pairing, Prim, Rank, Slot, Surrogate, number};
use crate::error::{Error, Result};

/// What a primitive's result depends on besides its arguments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Context {
    /// `⎕io`
    pub(crate) origin: i64,
    /// `⎕ct`
    pub(crate) tolerance: f64,
    /// `⎕pp`
    pub(crate) precision: usize,
    /// Whether only the result's shape is wanted, so that a scalar function outside
    /// its domain gives 0 and an index out of range gives fills.
    pub(crate) on_surrogates: bool,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            origin: 0,
            tolerance: number::TOLERANCE,
            precision: super::Printing::default().precision,
            on_surrogates: false,
        }
    }
}

/// The system variable that the variant `f.c` sets to `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Origin,
    Tolerance,
}

/// How the time that a primitive takes grows with its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cost {
    /// It looks at no item.
    Free,
    /// It goes once over its arguments and its result.
    Pass,
    /// As `Pass`, with about this many simple vector operations for each item.
    PerItem(usize),
    /// It touches only the items of its result.
    Gather,
    Sort,
    /// It sorts both arguments, unless one is short.
    Search,
}

/// What only the evaluator can do, since it needs more than the arguments or gives no array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Stop,
    Roll,
    Deal,
    Execute,
    Fix,
    Time,
}

pub(super) type Monad = Valence<fn(&Array, &Context) -> Result<Array>>;
pub(super) type Dyad = Valence<fn(&Array, &Array, &Context) -> Result<Array>>;

#[derive(Clone, Copy)]
enum Meaning<F> {
    Absent,
    /// A function of single numbers, which [`number`] defines.
    Scalar,
    /// A function that takes whole arguments, whatever the primitive's ranks.
    Whole(F),
    /// A function of cells of the primitive's ranks. The evaluator applies it to each.
    Cells(F),
    Effect(Effect),
}

/// A primitive as a monad, or as a dyad.
#[derive(Clone, Copy)]
pub(super) struct Valence<F> {
    name: &'static str,
    cost: Cost,
    meaning: Meaning<F>,
    setting: Option<Setting>,
}

pub(super) const fn absent<F>() -> Valence<F> {
    Valence {
        name: "",
        cost: Cost::Pass,
        meaning: Meaning::Absent,
        setting: None,
    }
}

pub(super) const fn scalar<F>(name: &'static str, operations: usize) -> Valence<F> {
    Valence {
        name,
        cost: Cost::PerItem(operations),
        meaning: Meaning::Scalar,
        setting: None,
    }
}

pub(super) const fn effect<F>(name: &'static str, effect: Effect) -> Valence<F> {
    Valence {
        name,
        cost: Cost::Pass,
        meaning: Meaning::Effect(effect),
        setting: None,
    }
}

impl<F: Copy> Valence<F> {
    pub(super) const fn whole(name: &'static str, cost: Cost, f: F) -> Self {
        Self {
            name,
            cost,
            meaning: Meaning::Whole(f),
            setting: None,
        }
    }

    pub(super) const fn cells(name: &'static str, cost: Cost, f: F) -> Self {
        Self {
            name,
            cost,
            meaning: Meaning::Cells(f),
            setting: None,
        }
    }

    pub(super) const fn varying(self, setting: Setting) -> Self {
        Self {
            setting: Some(setting),
            ..self
        }
    }

    /// All but the function, so that a monad and a dyad have one type.
    const fn summary(self) -> Valence<()> {
        let meaning = match self.meaning {
            Meaning::Absent => Meaning::Absent,
            Meaning::Scalar => Meaning::Scalar,
            Meaning::Whole(_) => Meaning::Whole(()),
            Meaning::Cells(_) => Meaning::Cells(()),
            Meaning::Effect(effect) => Meaning::Effect(effect),
        };
        Valence {
            name: self.name,
            cost: self.cost,
            meaning,
            setting: self.setting,
        }
    }
}

impl Prim {
    const fn valence(self, dyadic: bool) -> Valence<()> {
        if dyadic {
            self.row().dyad.summary()
        } else {
            self.row().monad.summary()
        }
    }

    pub(crate) fn from_glyph(glyph: &str) -> Option<Self> {
        // Most glyphs are three bytes long and differ in the last, and comparing that first spares a call for each.
        let last = glyph.as_bytes().last();
        Self::ALL
            .iter()
            .copied()
            .find(|prim| prim.glyph().as_bytes().last() == last && prim.glyph() == glyph)
    }

    pub(crate) fn glyph(self) -> &'static str {
        self.row().glyph
    }

    pub(crate) fn word(self) -> &'static str {
        self.row().word
    }

    /// The name of the monadic case, if there is one.
    pub(crate) fn monad(self) -> Option<&'static str> {
        Some(self.row().monad.name).filter(|name| !name.is_empty())
    }

    /// The name of the dyadic case, if there is one.
    pub(crate) fn dyad(self) -> Option<&'static str> {
        Some(self.row().dyad.name).filter(|name| !name.is_empty())
    }

    pub(crate) fn rank(self, slot: Slot) -> Rank {
        self.row().ranks[slot as usize]
    }

    pub(crate) fn surrogate(self, slot: Slot) -> Surrogate {
        self.row().surrogates[slot as usize]
    }

    pub(crate) fn setting(self, dyadic: bool) -> Option<Setting> {
        self.valence(dyadic).setting
    }

    /// Whether its result depends on `⎕ct`. The variant of `⍳` sets the origin, though its dyad reads the tolerance too.
    pub(crate) fn is_tolerant(self, dyadic: bool) -> bool {
        self.setting(dyadic) == Some(Setting::Tolerance) || (dyadic && self == Self::Iota)
    }

    pub(crate) fn cost(self, dyadic: bool) -> Cost {
        self.valence(dyadic).cost
    }

    /// About how many simple vector operations it takes for each item.
    pub(crate) fn weight(self, dyadic: bool) -> usize {
        if let Cost::PerItem(operations) = self.cost(dyadic) {
            operations
        } else {
            1
        }
    }

    /// Whether the monad takes each number to one number, and always to the same one.
    pub(crate) const fn is_scalar_monad(self) -> bool {
        matches!(self.row().monad.meaning, Meaning::Scalar)
    }

    /// Whether the dyad takes each pair of items to one number.
    pub(crate) const fn is_scalar_dyad(self) -> bool {
        matches!(self.row().dyad.meaning, Meaning::Scalar)
    }

    pub(crate) fn effect(self, dyadic: bool) -> Option<Effect> {
        if let Meaning::Effect(effect) = self.valence(dyadic).meaning {
            Some(effect)
        } else {
            None
        }
    }

    /// Whether applying it can do more than give a result.
    pub(crate) fn has_effects(self) -> bool {
        [false, true].iter().any(|&dyadic| {
            self.effect(dyadic)
                .is_some_and(|effect| effect != Effect::Stop)
        })
    }
}

/// Whether a primitive takes whole arguments, and not only cells of its ranks.
pub(crate) fn takes_frames(prim: Prim, dyadic: bool) -> bool {
    !matches!(
        prim.valence(dyadic).meaning,
        Meaning::Cells(()) | Meaning::Effect(Effect::Deal)
    )
}

/// The error for a primitive that is given one argument too few or too many.
pub(crate) fn lacks_case(prim: Prim, dyadic: bool) -> Error {
    let (case, remedy) = if dyadic {
        ("dyadic", "takes no")
    } else {
        ("monadic", "needs a")
    };
    Error::domain(format!(
        "{} has no {case} case: it {remedy} left argument",
        prim.glyph()
    ))
}

/// Applies a monad that has no effect.
pub(crate) fn monad(prim: Prim, y: &Array, context: &Context) -> Result<Array> {
    match prim.row().monad.meaning {
        Meaning::Scalar => super::scalar::monad(prim, y, context),
        Meaning::Whole(f) | Meaning::Cells(f) => f(y, context),
        Meaning::Absent | Meaning::Effect(_) => Err(lacks_case(prim, false)),
    }
}

/// Applies a dyad that has no effect.
pub(crate) fn dyad(prim: Prim, x: &Array, y: &Array, context: &Context) -> Result<Array> {
    match prim.row().dyad.meaning {
        Meaning::Scalar => super::scalar::dyad(
            prim,
            x,
            y,
            &Pairing::new(x.shape(), y.shape(), Coherence::INFINITE)?,
            context,
        ),
        Meaning::Whole(f) | Meaning::Cells(f) => f(x, y, context),
        Meaning::Absent | Meaning::Effect(_) => Err(lacks_case(prim, true)),
    }
}
