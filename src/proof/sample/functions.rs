//! The functions that stand in for a name, the simplest first.

use std::sync::LazyLock;

use super::arrays::pick;
use super::uses::Uses;
use crate::array::Array;
use crate::limits::{self, Limits};
use crate::portable::Rng;
use crate::syntax;
use crate::term::{Op, Term};

/// Monads that have an inverse part, proper or not.
const INVERTIBLE: &str = "- ⌽ ⍉ ⊖ ⊢ 1¨+ 2¨× ÷ * < > ⍋ ~ ⍟ +⍀ +\\ 1¨⌽ 1¨⊖ 1¨- *¨2 *¨3 1¨○ ⌽⍤0 ⌽⍤1 ⊖⍤1 ⊖⍤2 ⍉⍤2 ⍉⍤¯1 ⊖⍤¯1 \
    <⍤0 <⍤1 -⍤1 -⍤¯ ⊢⍤0 ⊢⍤1 ⌽⍤- -⍤⌽ ⌽⍤⍉ ⍋⍤1 (1_2¨+) (1_0¨⍉) (-_⌽) (1¨+_-) ⌽¨⍉ -¨(1¨+) ⌹ (⌽_INVERSE_-) (1¨+_INVERSE_⍉)";

const OTHER_MONADS: &str = ", ⍴ ≢ | × ⌊ ⌈ +⌿ +/ -⌿ ×⌿ ⌈⌿ ⌈⍀ -⍀ ⍪ ⊃ ⍒ ⍳ +⍨ ×⍨ ,⍨ 0¨⌈ 2¨| 0¨< 0¨= 0¨× 1¨↓ 1¨↑ 2¨↑ 2¨⍴ 0¨, 0¨{ \
    0⍨ 2⌿ ,⍤0 ,⍤1 ,⍤2 ⍴⍤0 ⍴⍤1 ≢⍤1 ≢⍤¯1 +⌿⍤2 +⌿⍤¯1 ⍳⍤0 1¨↓⍤1 +⌿⍤, ⍳⍤| (+⌿÷≢) (⊢-⌽) (⊢,-) (⊢+≢) (⍳_+⌿) ∘.×⍨ -}| -.×";

const DYADS: &str = "+ - × ⌈ ⌊ ÷ , = < ∧ ∨ ≠ ≤ > ≥ | * ⍲ ⍱ ! ⊢ ⊣ ⍪ ≡ ⌽ ⊖ ↑ ↓ ⍴ { ∊ ⍳ ⊃ ⊥ ⊤ ⍟ ○ -⊂ -⍨ ÷⊂ ∘.+ ∘.- ∘.× (1_.+) (1_.-) \
    +.× ⌈.+ ∧.= +⍤1 -⍤1 -⍤¯ (-⍤0_1) (-⍤1_0) ,⍤0 ,⍤1 ,⍤¯1 (,⍤0_1) ⊢⍤0 ⊣⍤0 ⊣⍤1 ≡⍤1 ∘.(,⍤0) ∘.(,⍤1) ∘.-⊂ +⍤| -⍤⌽ ,⍤< |⍥- \
    +⌿⍥× +¨- ×¨(1¨+) -}| (+×-) (|_-) (⊣+×) (1+⊢)";

/// Functions that fail on some items, read no item, or make characters or empty arrays.
const ODD_MONADS: &str = "! ○ + ⍕ 0¨÷ ÷¨0 0¨* 'a'¨= =⍨ 'a'⍨ (⍳0)⍨ 0¨⍴ 0¨↑ ¯1¨{ 1_0⌿ <⍤¯1 ⊃⍤0 >⍤1 ⍳⍤≢ (⍋{⊢) ⊣⌿ ,⌿ ÷⌿ ∧⍀ \
    ⍴⍤¯1 ,⍤¯1 ⌹⍤¯1 ~ 1¨> ×⍨ 2⍨ +\\ +⍀";
const ODD_DYADS: &str = "≢ ⌹ 0⍨ (⊢_÷) (~_⊢) (÷_⊣) ∘.= ∘.÷ ∘.⌈ =⍤1 (=⍤0_1) ⍴⍤⊢ ×.+ ∨.∧ +.= ⌈⍨ +⊂ (⊣_×_⊣) \
    ∘.=}- ∘.⌈⍤× ∘.+¨- +¨~ ⍴ ↑ ((÷_⊣)+⊢) (⊣+(⍟_⊢))";

/// Monads of a fixed rank and shape that fail on one surrogate and not on another.
const FUSSY_MONADS: &str = "(⌹_⊢) (⌹_⌽) (⌹_1¨-)";

/// Scalar dyads that are associative and do not commute.
const PROJECTIONS: &str = "(⊣+0×⊢)⍤0 (⊢+0×⊣)⍤0";

/// An underscore stands for a space within one function.
fn read(list: &str) -> Vec<Term> {
    // The lists are part of the program, and every test reads them.
    let one = |text: &str| {
        syntax::parse(&text.replace('_', " ")).unwrap_or_else(|error| panic!("{text}: {error}"))
    };
    limits::within(Limits::default(), || {
        list.split_whitespace().map(one).collect()
    })
}

struct Stock {
    invertible: Vec<Term>,
    monads: Vec<Term>,
    dyads: Vec<Term>,
}

static STOCK: LazyLock<Stock> = LazyLock::new(|| {
    let (invertible, others) = (read(INVERTIBLE), read(OTHER_MONADS));
    Stock {
        monads: interleaved(&invertible, &others),
        invertible,
        dyads: read(DYADS),
    }
});

static ODD: LazyLock<[Vec<Term>; 3]> =
    LazyLock::new(|| [ODD_MONADS, ODD_DYADS, PROJECTIONS].map(read));

static FUSSY: LazyLock<Vec<Term>> = LazyLock::new(|| read(FUSSY_MONADS));

pub(in crate::proof) fn is_projection(f: &Term) -> bool {
    f.as_prim().is_none() && ODD[2].contains(f)
}

/// The items of both lists in turn, each once.
fn interleaved(first: &[Term], second: &[Term]) -> Vec<Term> {
    let mut all: Vec<Term> = Vec::new();
    for f in (0..first.len().max(second.len()))
        .flat_map(|index| [first.get(index), second.get(index)])
        .flatten()
    {
        if !all.contains(f) {
            all.push(f.clone());
        }
    }
    all
}

/// The stock functions that suit these uses, the simplest first.
pub(super) fn stock(uses: &Uses) -> Vec<Term> {
    match (uses.as_monad, uses.as_dyad) {
        (true, false) if uses.is_inverted => STOCK.invertible.clone(),
        (true, false) => STOCK.monads.clone(),
        (false, true) => STOCK.dyads.clone(),
        _ => interleaved(&STOCK.monads, &STOCK.dyads),
    }
}

/// One of a list that is not empty, with the early ones favoured.
pub(super) fn favouring_first(rng: &mut Rng, choices: &[Term]) -> Term {
    let reach = pick(rng, &[6, 16, choices.len(), choices.len()]).min(choices.len());
    choices[rng.usize(..reach)].clone()
}

/// A function for a trial at the edges, with no favour to the simple ones. It may fail the name's conditions.
pub(super) fn awkward(rng: &mut Rng, stock: &[Term], uses: &Uses) -> Option<Term> {
    let is_odd = !uses.is_inverted && rng.u8(..4) == 0;
    let is_dyad = uses.as_dyad && (!uses.as_monad || rng.bool());
    if uses.is_uniform && !is_dyad && !uses.is_inverted && rng.u8(..5) == 0 {
        return rng.choice(&FUSSY).cloned();
    }
    let odd = &ODD[usize::from(is_dyad) + usize::from(is_dyad && rng.u8(..5) == 0)];
    let f = rng.choice(if is_odd { odd } else { stock })?.clone();
    if uses.is_ranked && rng.u8(..3) == 0 {
        return Some(Term::op(
            Op::Rank,
            [f, Term::int(pick(rng, &[-1, -1, -2, 0, 1, 2]))],
        ));
    }
    Some(if rng.u8(..if uses.is_inverted { 12 } else { 5 }) == 0 {
        derived(rng, f, uses)
    } else {
        f
    })
}

/// A function that one more operator makes of `f`.
pub(super) fn derived(rng: &mut Rng, f: Term, uses: &Uses) -> Term {
    let monad = favouring_first(
        rng,
        if uses.is_inverted {
            &STOCK.invertible
        } else {
            &STOCK.monads
        },
    );
    let dyad = favouring_first(rng, &STOCK.dyads);
    let small = Term::int(rng.i64(-1..=2));
    let is_dyad = uses.as_dyad && (!uses.as_monad || rng.bool());
    match (rng.u8(..12), is_dyad) {
        (0..=2, _) => Term::op(Op::Rank, [f, small]),
        (3, _) => Term::op(Op::Rank, [f, Term::constant(Array::scalar(f64::INFINITY))]),
        (4, _) => Term::op(Op::Compose, [f, monad]),
        (5, _) => Term::op(Op::Upon, [monad, f]),
        (6, _) => Term::op(Op::Atop, [monad, f]),
        (7, _) => Term::op(Op::Dual, [f, favouring_first(rng, &STOCK.invertible)]),
        (8, true) => Term::op(Op::Coherence, [Term::int(rng.i64(0..=2)), f]),
        (9, true) => Term::op(pick(rng, &[Op::Inverse, Op::Commute]), [f]),
        (10, true) => Term::op(Op::Til, [f, monad]),
        (_, true) => Term::op(Op::Fork, [f, dyad, favouring_first(rng, &STOCK.dyads)]),
        (8 | 9, false) if uses.is_inverted => Term::op(Op::Power, [f, small]),
        (8, false) => Term::op(Op::BindLeft, [small, dyad]),
        (9, false) => Term::op(Op::BindRight, [dyad, small]),
        (10, false) if !uses.is_inverted => Term::op(
            pick(
                rng,
                &[
                    Op::Reduce,
                    Op::ReduceLast,
                    Op::Scan,
                    Op::ScanLast,
                    Op::Commute,
                ],
            ),
            [dyad],
        ),
        _ if uses.is_inverted => Term::op(Op::Inverse, [f]),
        _ => Term::op(Op::Fork, [f, dyad, monad]),
    }
}
