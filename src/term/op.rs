//! The operators: how each is written, and which form its operands select.

use super::Sort;

/// An operator as it is written. Most have several forms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Operator(&'static str);

/// Which of `Sort::Array` and `Sort::Function` each operand has.
const A: Sort = Sort::Array;
const F: Sort = Sort::Function;

macro_rules! forms {
    ($($(#[$doc:meta])* $name:ident $glyph:literal [$($sort:ident)*] $title:literal $($sets:ident)?;)*) => {
        /// One form of an operator or a train. A term's operands stand in their written order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Op { $($(#[$doc])* $name),* }

        impl Op {
            pub(crate) const ALL: &'static [Self] = &[$(Self::$name),*];

            /// How the form is written. A train has no glyph.
            pub(crate) fn glyph(self) -> &'static str {
                match self { $(Self::$name => $glyph),* }
            }

            pub(crate) fn operands(self) -> &'static [Sort] {
                match self { $(Self::$name => &[$($sort),*]),* }
            }

            /// What the paper, or failing that common use, calls the form.
            pub(crate) fn title(self) -> &'static str {
                match self { $(Self::$name => $title),* }
            }

            /// Whether the form is its left operand with one part replaced.
            pub(crate) fn sets_a_part(self) -> bool {
                match self { $(Self::$name => matches!(stringify!($($sets)?), "sets_a_part")),* }
            }
        }
    };
}

forms! {
    Rank           "⍤"          [F A]   "rank";
    Compose        "⍤"          [F F]   "composition";
    Upon           "⍥"          [F F]   "upon";
    Dual           "¨"          [F F]   "dual";
    /// `a¨f`
    BindLeft       "¨"          [A F]   "left dyad";
    /// `f¨b`
    BindRight      "¨"          [F A]   "right dyad";
    Til            "}"          [F F]   "til";
    /// `f⊂`: the inverse as a monad, and the commute as a dyad.
    Inverse        "⊂"          [F]     "inverse and commute";
    Coherence      "."          [A F]   "coherence";
    /// `∘.f`
    Outer          "∘."         [F]     "outer product";
    Variant        "."          [F A]   "variant";
    Inner          "."          [F F]   "inner product";
    /// `f⌿`
    Reduce         "⌿"          [F]     "reduce";
    /// `f⍀`
    Scan           "⍀"          [F]     "scan";
    ReduceLast     "/"          [F]     "reduce the last axis";
    ScanLast       "\\"         [F]     "scan the last axis";
    Replicate      "⌿"          [A]     "replicate";
    Expand         "⍀"          [A]     "expand";
    ReplicateLast  "/"          [A]     "replicate the last axis";
    ExpandLast     "\\"         [A]     "expand the last axis";
    Define         "∇"          [A A]   "definition";
    Cop            "COP"        [F F]   "catenation operator";
    Rop            "ROP"        [A F]   "reshape operator";
    Dop            "DOP"        [F A]   "derivative";
    /// `f⍨`
    Commute        "⍨"          [F]     "self and swap";
    /// `a⍨`
    Constant       "⍨"          [A]     "constant";
    Power          "⍣"          [F A]   "power";
    WithInverse    "INVERSE"    [F F]   "set the inverse part" sets_a_part;
    WithIdentity   "IDENTITY"   [F F]   "set the identity part" sets_a_part;
    WithSurrogate  "SURROGATE"  [F F]   "set the surrogate part" sets_a_part;
    WithDerivative "DERIVATIVE" [F F]   "set the derivative part" sets_a_part;
    /// `f LDYAD g`: the inverse of `a¨f` becomes `a¨g`.
    WithLeftDyad   "LDYAD"      [F F]   "set the left dyad part" sets_a_part;
    /// `f RDYAD g`: the inverse of `f¨b` becomes `g¨b`.
    WithRightDyad  "RDYAD"      [F F]   "set the right dyad part" sets_a_part;
    /// `f EACH`: on each element, which is what a box holds or else a simple item.
    Each           "EACH"       [F]     "each";
    /// `x f⌸ y`: on the major cells of `y` that have one key in `x`.
    Key            "⌸"          [F]     "key";
    /// `f⍢g`: on the items that `g` selects, which are then put back.
    Under          "⍢"          [F F]   "structural under";
    /// `f IF g`: `f` where `g` gives 1, and otherwise an error.
    If             "IF"         [F F]   "guard";
    /// `f IF g ELSE h`: `h` where no guard on the left holds.
    Else           "ELSE"       [F F]   "alternative";
    /// `(f g)`
    Atop           ""           [F F]   "atop";
    /// `(f g h)`
    Fork           ""           [F F F] "fork";
    /// `(a g h)`
    ConstantFork   ""           [A F F] "fork with a constant";
}

impl Op {
    pub(crate) fn is_train(self) -> bool {
        self.glyph().is_empty()
    }
}

impl Operator {
    pub(crate) fn from_glyph(glyph: &str) -> Option<Self> {
        let mut written = Op::ALL.iter().filter(|op| !op.is_train());
        written
            .find(|op| op.glyph() == glyph)
            .map(|op| Self(op.glyph()))
    }

    pub(crate) fn glyph(self) -> &'static str {
        self.0
    }

    pub(crate) fn forms(self) -> impl Iterator<Item = Op> {
        Op::ALL
            .iter()
            .copied()
            .filter(move |op| op.glyph() == self.0)
    }

    /// Whether it takes an operand on its right as well as its left.
    pub(crate) fn is_dyadic(self) -> bool {
        self.forms().any(|op| op.operands().len() == 2)
    }

    /// The form for operands of these sorts, if there is one.
    pub(crate) fn form(self, sorts: &[Sort]) -> Option<Op> {
        self.forms().find(|op| op.operands() == sorts)
    }
}
