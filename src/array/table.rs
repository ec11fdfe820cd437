//! The paper's Table 1, with all else that there is to a primitive: one row for each.
//!
//! A row gives the spellings, the ranks and surrogates for a monad's argument and a dyad's two, and then the monad and
//! the dyad, each with its name, cost and meaning. After a row is added, the compiler names the matches that need an
//! arm for it: the rules for shapes and kinds in `facts`, and for a scalar function its arithmetic in [`super::number`]
//! and in `algebra`. The planner and the interval arithmetic need none, since they leave alone what they do not know.

use super::primitive::Cost::{Free, Gather, Pass, Search, Sort};
use super::primitive::Setting::{Origin, Tolerance};
use super::primitive::{Dyad, Effect, Monad, absent, effect, scalar};
use super::structure::Axis::{First, Last};
use super::{
    Array, Rank, Surrogate, divisors, format, linear, pieces, radix, search, select, sets,
    structure,
};

pub(super) struct Row {
    pub(super) glyph: &'static str,
    /// The spelling for keyboards without the glyph.
    pub(super) word: &'static str,
    pub(super) ranks: [Rank; 3],
    pub(super) surrogates: [Surrogate; 3],
    pub(super) monad: Monad,
    pub(super) dyad: Dyad,
}

const R0: Rank = Rank::ZERO;
const R1: Rank = Rank::new(1);
const R2: Rank = Rank::new(2);
const ALL: Rank = Rank::INFINITE;

macro_rules! primitives {
    (scalar { $($scalar:tt)* } others { $($other:tt)* }) => {
        primitives!(@rows $($scalar)* $($other)*);
        primitives!(@others $($other)*);
    };
    (@others $($name:ident $glyph:literal $word:literal $ranks:tt $fills:tt $monad:expr, $dyad:expr;)*) => {
        /// The pattern for each primitive that is scalar neither as a monad nor as a dyad.
        /// A match that has this in place of `_` stops compiling when a scalar function is added.
        macro_rules! not_scalar {
            () => { $($crate::array::Prim::$name)|* };
        }
        pub(crate) use not_scalar;

        const _: () = assert!(!($(Prim::$name.is_scalar_monad() || Prim::$name.is_scalar_dyad())||*));
    };
    (@rows $($name:ident $glyph:literal $word:literal [$($rank:ident)*] [$($fill:ident)*] $monad:expr, $dyad:expr;)*) => {
        /// A primitive function. Its order only makes sorting possible.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Prim { $($name),* }

        impl Prim {
            pub(crate) const ALL: &'static [Self] = &[$(Self::$name),*];

            pub(super) const fn row(self) -> &'static Row {
                static TABLE: &[Row] = &[$(Row {
                    glyph: $glyph,
                    word: $word,
                    ranks: [$($rank),*],
                    surrogates: [$(Surrogate::$fill),*],
                    monad: $monad,
                    dyad: $dyad,
                }),*];
                &TABLE[self as usize]
            }
        }
    };
}

primitives! {
    scalar {
        Plus "+" "plus" [R0 R0 R0] [Zero Zero Zero] scalar("conjugate", 1), scalar("add", 1);
        Minus "-" "minus" [R0 R0 R0] [Zero Zero Zero] scalar("negate", 1), scalar("subtract", 1);
        Times "×" "times" [R0 R0 R0] [Zero Zero Zero] scalar("signum", 1), scalar("multiply", 1);
        Divide "÷" "divide" [R0 R0 R0] [One Zero One] scalar("reciprocal", 3), scalar("divide", 3);
        Max "⌈" "max" [R0 R0 R0] [Zero Zero Zero] scalar("ceiling", 1).varying(Tolerance), scalar("maximum", 1);
        Min "⌊" "min" [R0 R0 R0] [Zero Zero Zero] scalar("floor", 1).varying(Tolerance), scalar("minimum", 1);
        Stile "|" "stile" [R0 R0 R0] [Zero Zero Zero] scalar("magnitude", 1), scalar("residue", 8).varying(Tolerance);
        Shriek "!" "shriek" [R0 R0 R0] [Zero Zero Zero] scalar("factorial", 100), scalar("binomial", 100);
        Circle "○" "circle" [R0 R0 R0] [Zero Zero Pi] scalar("pi times", 1), scalar("circular function", 8);
        Star "*" "star" [R0 R0 R0] [Zero One Zero] scalar("exponential", 8), scalar("power", 8);
        Log "⍟" "log" [R0 R0 R0] [One Zero One] scalar("natural logarithm", 8), scalar("logarithm", 8);
        Psi "PSI" "PSI" [R0 R0 R0] [One Zero One] scalar("digamma", 100), scalar("polygamma", 100);
        Not "~" "not" [R0 R0 R0] [Zero Zero Zero] scalar("not", 1), absent();
        And "∧" "and" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("and", 1);
        Or "∨" "or" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("or", 1);
        Nand "⍲" "nand" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("nand", 1);
        Nor "⍱" "nor" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("nor", 1);
        Equal "=" "eq" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("equal", 1).varying(Tolerance);
        NotEqual "≠" "ne" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("not equal", 1).varying(Tolerance);
        AtMost "≤" "le" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("at most", 1).varying(Tolerance);
        AtLeast "≥" "ge" [R0 R0 R0] [Zero Zero Zero] absent(), scalar("at least", 1).varying(Tolerance);
        Less "<" "lt" [ALL R0 R0] [One Zero Zero]
            Monad::whole("box", Pass, |y, _| y.boxed()), scalar("less than", 1).varying(Tolerance);
        Greater ">" "gt" [R0 R0 R0] [Zero Zero Zero]
            Monad::whole("open", Pass, |y, _| structure::open(y)), scalar("greater than", 1).varying(Tolerance);
    }
    others {
        Query "?" "roll" [R0 R1 R1] [One Zero Infinity]
            effect("roll", Effect::Roll).varying(Origin), effect("deal", Effect::Deal).varying(Origin);
        Domino "⌹" "domino" [R2 ALL R2] [Unit Zero Unit]
            Monad::cells("matrix inverse", Pass, |y, _| linear::inverse(y)),
            Dyad::cells("matrix divide", Pass, |x, y, _| linear::divide(x, y));
        Rho "⍴" "rho" [ALL R1 ALL] [Zero Zero Fill]
            Monad::whole("shape", Free, |y, _| Ok(Array::lengths(y.shape()))),
            Dyad::cells("reshape", Gather, |x, y, _| structure::reshape(&x.counts("lengths")?, y));
        Transpose "⍉" "transpose" [ALL R1 ALL] [Fill Zero Fill]
            Monad::whole("transpose", Pass, |y, _| structure::transpose(y)),
            Dyad::cells("permute axes", Gather, |x, y, c| structure::permute_by(x, y, c.origin)).varying(Origin);
        Reverse "⌽" "reverse" [ALL ALL ALL] [Fill Zero Fill]
            Monad::whole("reverse the last axis", Pass, |y, _| structure::reverse(y, Last)),
            Dyad::whole("rotate the last axis", Pass, |x, y, _| structure::rotate(x, y, Last));
        Flip "⊖" "flip" [ALL ALL ALL] [Fill Zero Fill]
            Monad::whole("reverse the first axis", Pass, |y, _| structure::reverse(y, First)),
            Dyad::whole("rotate the first axis", Pass, |x, y, _| structure::rotate(x, y, First));
        Comma "," "comma" [ALL ALL ALL] [Fill Fill Fill]
            Monad::whole("ravel", Free, |y, _| Ok(structure::ravel(y))),
            Dyad::whole("join on the last axis", Pass, |x, y, _| structure::join(x, y, Last));
        Table "⍪" "table" [ALL ALL ALL] [Fill Fill Fill]
            Monad::whole("table", Pass, |y, _| Ok(structure::table(y))),
            Dyad::whole("join on the first axis", Pass, |x, y, _| structure::join(x, y, First));
        Right "⊢" "right" [ALL ALL ALL] [Fill Fill Fill]
            Monad::whole("same", Free, |y, _| Ok(y.clone())), Dyad::whole("right", Pass, |_, y, _| Ok(y.clone()));
        Left "⊣" "left" [ALL ALL ALL] [Fill Fill Fill]
            effect("stop", Effect::Stop), Dyad::whole("left", Pass, |x, _, _| Ok(x.clone()));
        Iota "⍳" "iota" [ALL ALL ALL] [Zero Zero Zero]
            Monad::whole("indices", Pass, |y, c| search::indices(y, c.origin)).varying(Origin),
            Dyad::whole("index of", Search, |x, y, c| search::index_of(x, y, c.origin, c.tolerance)).varying(Origin);
        GradeUp "⍋" "gradeup" [ALL ALL ALL] [Zero Blank Blank]
            Monad::whole("grade up", Sort, |y, c| search::grade(y, false, c.origin)).varying(Origin),
            Dyad::whole("grade up by an alphabet", Pass, |x, y, c| search::grade_by(x, y, false, c.origin)).varying(Origin);
        GradeDown "⍒" "gradedown" [ALL ALL ALL] [Zero Blank Blank]
            Monad::whole("grade down", Sort, |y, c| search::grade(y, true, c.origin)).varying(Origin),
            Dyad::whole("grade down by an alphabet", Pass, |x, y, c| search::grade_by(x, y, true, c.origin)).varying(Origin);
        Format "⍕" "format" [ALL ALL ALL] [Blank Alternating Zero]
            Monad::whole("format", Pass, |y, c| format::format(y, c.precision)),
            Dyad::whole("format to a width and precision", Pass, |x, y, _| format::format_by(x, y));
        Take "↑" "take" [ALL R1 ALL] [Zero Zero Fill]
            absent(), Dyad::cells("take", Gather, |x, y, _| select::take(x, y));
        Drop "↓" "drop" [ALL R1 ALL] [Zero Infinity Fill]
            absent(), Dyad::cells("drop", Gather, |x, y, _| select::drop(x, y));
        From "{" "from" [ALL R0 ALL] [Zero Zero Zero] absent(), Dyad::whole("from", Gather, select::from);
        Member "∊" "member" [ALL R0 ALL] [Zero Zero Zero]
            absent(), Dyad::whole("member of", Search, |x, y, c| search::member(x, y, c.tolerance)).varying(Tolerance);
        Decode "⊥" "decode" [ALL ALL ALL] [Zero Zero Zero] absent(), Dyad::whole("decode", Pass, radix::decode);
        Encode "⊤" "encode" [ALL ALL ALL] [Zero Zero Zero] absent(), Dyad::whole("encode", Pass, radix::encode);
        Match "≡" "match" [ALL ALL ALL] [Zero Zero Zero]
            absent(),
            Dyad::whole("match", Pass, |x, y, c| search::matches(x, y, c.tolerance).map(Array::scalar)).varying(Tolerance);
        Tally "≢" "tally" [ALL ALL ALL] [Zero Zero Zero]
            Monad::whole("tally", Free, |y, _| Ok(structure::tally(y))),
            Dyad::whole("not match", Pass, |x, y, c| Ok(Array::scalar(!search::matches(x, y, c.tolerance)?))).varying(Tolerance);
        Link "⊃" "link" [ALL ALL ALL] [Zero Zero Zero]
            Monad::whole("box unless boxed", Pass, |y, _| structure::box_unless_boxed(y)),
            Dyad::whole("link", Pass, |x, y, _| structure::link(x, y));
        Unique "∪" "UNIQUE" [ALL ALL ALL] [Zero Zero Zero]
            Monad::whole("unique", Search, |y, c| sets::unique(y, c.tolerance)).varying(Tolerance),
            Dyad::whole("union", Search, |x, y, c| sets::union(x, y, c.tolerance)).varying(Tolerance);
        Intersection "∩" "INTERSECTION" [ALL ALL ALL] [Zero Zero Zero]
            absent(), Dyad::whole("intersection", Search, |x, y, c| sets::filter(x, y, true, c.tolerance)).varying(Tolerance);
        Without "WITHOUT" "WITHOUT" [ALL ALL ALL] [Zero Zero Zero]
            absent(), Dyad::whole("without", Search, |x, y, c| sets::filter(x, y, false, c.tolerance)).varying(Tolerance);
        Firsts "⍧" "FIRSTS" [ALL ALL ALL] [Zero Zero Zero]
            Monad::whole("unique mask", Search, |y, c| sets::firsts(y, c.tolerance)).varying(Tolerance),
            Dyad::whole("member of the major cells", Search, |x, y, c| sets::member(x, y, c.tolerance)).varying(Tolerance);
        Classify "⊐" "CLASSIFY" [ALL ALL ALL] [Zero Zero Zero]
            Monad::whole("classify", Search, |y, c| Ok(Array::lengths(&sets::classes(y, c.tolerance)?))).varying(Tolerance),
            Dyad::whole("index among the major cells", Search, |x, y, c| sets::index_of(x, y, c.tolerance)).varying(Tolerance);
        Where "⍸" "WHERE" [R1 ALL ALL] [Zero Zero Zero]
            Monad::cells("where", Pass, |y, _| Ok(Array::lengths(&sets::repeated_places(y)?))),
            Dyad::whole("interval index", Search, |x, y, _| sets::interval_index(x, y));
        Find "⍷" "FIND" [ALL ALL ALL] [Zero Zero Zero]
            absent(), Dyad::whole("find", Pass, |x, y, c| sets::find(x, y, c.tolerance)).varying(Tolerance);
        Group "⊔" "GROUP" [ALL R1 ALL] [Zero Zero Fill] absent(), Dyad::cells("group", Pass, |x, y, _| pieces::group(x, y));
        Partition "⊆" "PARTITION" [ALL R1 ALL] [Zero Zero Fill]
            absent(), Dyad::cells("partition", Pass, |x, y, _| pieces::partitioned(x, y));
        Windows "↕" "WINDOWS" [ALL R1 ALL] [Zero Zero Fill]
            absent(), Dyad::cells("windows", Gather, |x, y, _| pieces::windows(&x.counts("sizes")?, y));
        Gcd "GCD" "GCD" [R0 R0 R0] [Zero Zero Zero]
            absent(), Dyad::whole("greatest common divisor", Pass, |x, y, _| divisors::gcd(x, y));
        Lcm "LCM" "LCM" [R0 R0 R0] [Zero Zero Zero]
            absent(), Dyad::whole("least common multiple", Pass, |x, y, _| divisors::lcm(x, y));
        Execute "⍎" "execute" [ALL ALL ALL] [Blank Blank Blank] effect("execute", Effect::Execute), absent();
        Fix "⎕fx" "⎕fx" [ALL ALL ALL] [Blank Blank Blank]
            effect("define a function from its lines", Effect::Fix), absent();
        Time "⎕time" "⎕time" [ALL ALL ALL] [Blank Blank Blank]
            effect("seconds that a sentence takes", Effect::Time), absent();
    }
}
