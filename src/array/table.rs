//! Table 1: each primitive's glyph, names, ranks and surrogates.

use super::{Rank, Slot};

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

/// One row of the table.
#[derive(Debug)]
pub(crate) struct Row {
    pub(crate) glyph: &'static str,
    /// The spelling for keyboards without the glyph.
    pub(crate) word: &'static str,
    monad: &'static str,
    dyad: &'static str,
    ranks: [Rank; 3],
    surrogates: [Surrogate; 3],
}

const R0: Rank = Rank::ZERO;
const R1: Rank = Rank::new(1);
const R2: Rank = Rank::new(2);
const ALL: Rank = Rank::INFINITE;

macro_rules! primitives {
    ($($name:ident $glyph:literal $word:literal $monad:literal $dyad:literal [$($rank:ident)*] [$($fill:ident)*];)*) => {
        /// A primitive function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Prim { $($name),* }

        impl Prim {
            pub(crate) const ALL: &'static [Self] = &[$(Self::$name),*];
        }

        static TABLE: &[Row] = &[$(Row {
            glyph: $glyph,
            word: $word,
            monad: $monad,
            dyad: $dyad,
            ranks: [$($rank),*],
            surrogates: [$(Surrogate::$fill),*],
        }),*];
    };
}

// An empty name marks a case that the primitive lacks.
primitives! {
    Plus      "+"     "plus"      "conjugate"                "add"                       [R0 R0 R0] [Zero Zero Zero];
    Minus     "-"     "minus"     "negate"                   "subtract"                  [R0 R0 R0] [Zero Zero Zero];
    Times     "×"     "times"     "signum"                   "multiply"                  [R0 R0 R0] [Zero Zero Zero];
    Divide    "÷"     "divide"    "reciprocal"               "divide"                    [R0 R0 R0] [One Zero One];
    Max       "⌈"     "max"       "ceiling"                  "maximum"                   [R0 R0 R0] [Zero Zero Zero];
    Min       "⌊"     "min"       "floor"                    "minimum"                   [R0 R0 R0] [Zero Zero Zero];
    Stile     "|"     "stile"     "magnitude"                "residue"                   [R0 R0 R0] [Zero Zero Zero];
    Shriek    "!"     "shriek"    "factorial"                "binomial"                  [R0 R0 R0] [Zero Zero Zero];
    Circle    "○"     "circle"    "pi times"                 "circular function"         [R0 R0 R0] [Zero Zero Pi];
    Star      "*"     "star"      "exponential"              "power"                     [R0 R0 R0] [Zero One Zero];
    Log       "⍟"     "log"       "natural logarithm"        "logarithm"                 [R0 R0 R0] [One Zero One];
    Psi       "PSI"   "PSI"       "digamma"                  "polygamma"                 [R0 R0 R0] [One Zero One];
    Not       "~"     "not"       "not"                      ""                          [R0 R0 R0] [Zero Zero Zero];
    And       "∧"     "and"       ""                         "and"                       [R0 R0 R0] [Zero Zero Zero];
    Or        "∨"     "or"        ""                         "or"                        [R0 R0 R0] [Zero Zero Zero];
    Nand      "⍲"     "nand"      ""                         "nand"                      [R0 R0 R0] [Zero Zero Zero];
    Nor       "⍱"     "nor"       ""                         "nor"                       [R0 R0 R0] [Zero Zero Zero];
    Equal     "="     "eq"        ""                         "equal"                     [R0 R0 R0] [Zero Zero Zero];
    NotEqual  "≠"     "ne"        ""                         "not equal"                 [R0 R0 R0] [Zero Zero Zero];
    AtMost    "≤"     "le"        ""                         "at most"                   [R0 R0 R0] [Zero Zero Zero];
    AtLeast   "≥"     "ge"        ""                         "at least"                  [R0 R0 R0] [Zero Zero Zero];
    Less      "<"     "lt"        "box"                      "less than"                 [ALL R0 R0] [One Zero Zero];
    Greater   ">"     "gt"        "open"                     "greater than"              [R0 R0 R0] [Zero Zero Zero];
    Query     "?"     "roll"      "roll"                     "deal"                      [R0 R1 R1] [One Zero Infinity];
    Domino    "⌹"     "domino"    "matrix inverse"           "matrix divide"             [R2 ALL R2] [Unit Zero Unit];
    Rho       "⍴"     "rho"       "shape"                    "reshape"                   [ALL R1 ALL] [Zero Zero Fill];
    Transpose "⍉"     "transpose" "transpose"                "permute axes"              [ALL R1 ALL] [Fill Zero Fill];
    Reverse   "⌽"     "reverse"   "reverse the last axis"    "rotate the last axis"      [ALL ALL ALL] [Fill Zero Fill];
    Flip      "⊖"     "flip"      "reverse the first axis"   "rotate the first axis"     [ALL ALL ALL] [Fill Zero Fill];
    Comma     ","     "comma"     "ravel"                    "join on the last axis"     [ALL ALL ALL] [Fill Fill Fill];
    Table     "⍪"     "table"     "table"                    "join on the first axis"    [ALL ALL ALL] [Fill Fill Fill];
    Right     "⊢"     "right"     "same"                     "right"                     [ALL ALL ALL] [Fill Fill Fill];
    Left      "⊣"     "left"      "stop"                     "left"                      [ALL ALL ALL] [Fill Fill Fill];
    Iota      "⍳"     "iota"      "indices"                  "index of"                  [ALL ALL ALL] [Zero Zero Zero];
    GradeUp   "⍋"     "gradeup"   "grade up"                 "grade up by an alphabet"   [ALL ALL ALL] [Zero Blank Blank];
    GradeDown "⍒"     "gradedown" "grade down"               "grade down by an alphabet" [ALL ALL ALL] [Zero Blank Blank];
    Format    "⍕"     "format"    "format"                   "format to a width and precision" [ALL ALL ALL] [Blank Alternating Zero];
    Take      "↑"     "take"      ""                         "take"                      [ALL R1 ALL] [Zero Zero Fill];
    Drop      "↓"     "drop"      ""                         "drop"                      [ALL R1 ALL] [Zero Infinity Fill];
    From      "{"     "from"      ""                         "from"                      [ALL R0 ALL] [Zero Zero Zero];
    Member    "∊"     "member"    ""                         "member of"                 [ALL R0 ALL] [Zero Zero Zero];
    Decode    "⊥"     "decode"    ""                         "decode"                    [ALL ALL ALL] [Zero Zero Zero];
    Encode    "⊤"     "encode"    ""                         "encode"                    [ALL ALL ALL] [Zero Zero Zero];
    Match     "≡"     "match"     ""                         "match"                     [ALL ALL ALL] [Zero Zero Zero];
    Tally     "≢"     "tally"     "tally"                    "not match"                 [ALL ALL ALL] [Zero Zero Zero];
    Link      "⊃"     "link"      "box unless boxed"         "link"                      [ALL ALL ALL] [Zero Zero Zero];
    Execute   "⍎"     "execute"   "execute"                  ""                          [ALL ALL ALL] [Blank Blank Blank];
    Fix       "⎕fx"   "⎕fx"       "define a function from its lines" ""                          [ALL ALL ALL] [Blank Blank Blank];
    Time      "⎕time" "⎕time"     "seconds that a sentence takes" ""                          [ALL ALL ALL] [Blank Blank Blank];
}

impl Prim {
    pub(crate) fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }

    pub(crate) fn from_glyph(glyph: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|prim| prim.glyph() == glyph)
    }

    pub(crate) fn glyph(self) -> &'static str {
        self.row().glyph
    }

    /// The name of the monadic case, if there is one.
    pub(crate) fn monad(self) -> Option<&'static str> {
        Some(self.row().monad).filter(|name| !name.is_empty())
    }

    /// The name of the dyadic case, if there is one.
    pub(crate) fn dyad(self) -> Option<&'static str> {
        Some(self.row().dyad).filter(|name| !name.is_empty())
    }

    pub(crate) fn rank(self, slot: Slot) -> Rank {
        self.row().ranks[slot as usize]
    }

    pub(crate) fn surrogate(self, slot: Slot) -> Surrogate {
        self.row().surrogates[slot as usize]
    }

    /// Whether the monad takes each number to one number, and always to the same one.
    pub(crate) fn is_scalar_monad(self) -> bool {
        self <= Self::Not
    }

    /// Whether the dyad takes each pair of items to one number.
    pub(crate) fn is_scalar_dyad(self) -> bool {
        self <= Self::Greater && self != Self::Not
    }

    /// Whether applying it can do more than give a result.
    pub(crate) fn has_effects(self) -> bool {
        matches!(self, Self::Query | Self::Execute | Self::Fix | Self::Time)
    }
}
