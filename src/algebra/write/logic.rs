//! Signs written as comparisons, and functions of booleans written with the logical functions.

use super::TermWriter;
use super::text::{Pair, Text};
use crate::algebra::kernel::{Fraction, Kernel, KernelKind, Var};
use crate::algebra::number::Q;
use crate::algebra::poly::Poly;
use crate::algebra::scalar::opposite;
use crate::algebra::steps::MOST_CASES;
use crate::array::Prim;

/// The dyads on booleans that heed both arguments, with their results for `0 0`, `0 1`, `1 0` and `1 1`.
const CONNECTIVES: [(Prim, [u8; 4]); 10] = [
    (Prim::And, [0, 0, 0, 1]),
    (Prim::Or, [0, 1, 1, 1]),
    (Prim::NotEqual, [0, 1, 1, 0]),
    (Prim::Equal, [1, 0, 0, 1]),
    (Prim::Nand, [1, 1, 1, 0]),
    (Prim::Nor, [1, 0, 0, 0]),
    (Prim::Less, [0, 1, 0, 0]),
    (Prim::Greater, [0, 0, 1, 0]),
    (Prim::AtMost, [1, 1, 0, 1]),
    (Prim::AtLeast, [1, 0, 1, 1]),
];

/// The texts of a boolean and of its negation.
type Both = [Text; 2];

/// A function of booleans: bit `i` is its value where the variables are the bits of `i`.
#[derive(Clone, Copy, PartialEq)]
struct TruthTable(u64);

impl TruthTable {
    fn of(f: impl Fn(usize) -> bool) -> Self {
        Self((0..64).fold(0, |bits, row| bits | u64::from(f(row)) << row))
    }

    fn at(self, row: usize) -> bool {
        self.0 >> row & 1 == 1
    }

    /// The function with the variables of `mask` fixed as they are in `row`.
    fn given(self, mask: usize, row: usize) -> Self {
        Self::of(|own| self.at(own & !mask | row & mask))
    }

    fn support(self) -> usize {
        (0..MOST_CASES)
            .map(|index| 1 << index)
            .filter(|&bit| self.given(bit, 0) != self)
            .sum()
    }
}

/// `f` of two booleans, by the cheapest connective and choice of negations.
fn connected(left: &Both, right: &Both, f: impl Fn(bool, bool) -> bool) -> Both {
    let [plain, negated] = [false, true].map(|is_negated| {
        let mut best = Text::unwritable();
        for (rank, (prim, results)) in CONNECTIVES.into_iter().enumerate() {
            for (p, q) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                if (0..4).all(|row| {
                    (results[row] == 1) == (f(row >> 1 != p, row & 1 != q) != is_negated)
                }) {
                    let text = left[p].with(prim, &right[q]);
                    best = best.or(if rank < 2 { text } else { text.blemished() });
                }
            }
        }
        best
    });
    [
        plain.clone().or(negated.under(Prim::Not)),
        negated.or(plain.under(Prim::Not)),
    ]
}

fn formula(table: TruthTable, leaves: &[Both]) -> Both {
    let support = table.support();
    let first = support & support.wrapping_neg();
    let Some(leaf) = leaves.get(first.trailing_zeros() as usize) else {
        return [table.at(0), !table.at(0)].map(|truth| Text::int(truth.into()));
    };
    if support == first {
        return [table.at(0), !table.at(0)].map(|is_negated| leaf[usize::from(is_negated)].clone());
    }
    // The function may be one connective between functions of separate variables.
    for mask in (1..support).filter(|mask| mask & !support == 0 && mask & first != 0) {
        let base = table.given(mask, 0);
        let selector = TruthTable::of(|row| table.given(mask, row) != base);
        let other = table.given(mask, selector.0.trailing_zeros() as usize);
        let inner = if base.support() == 0 { other } else { base };
        let is_simple = |part: TruthTable| [0, !0, inner.0, !inner.0].contains(&part.0);
        if is_simple(other) && (0..=mask).all(|row| [base, other].contains(&table.given(mask, row)))
        {
            let row =
                |truth: bool| if truth { inner.0 } else { !inner.0 }.trailing_zeros() as usize;
            let (left, right) = (formula(selector, leaves), formula(inner, leaves));
            return connected(&left, &right, |p, q| {
                if p { other } else { base }.at(row(q))
            });
        }
    }
    let (low, high) = (table.given(first, 0), table.given(first, first));
    let (unset, set) = (formula(low, leaves), formula(high, leaves));
    let unset = if low.0 & !high.0 == 0 {
        unset
    } else {
        connected(leaf, &unset, |p, q| !p && q)
    };
    let set = if high.0 & !low.0 == 0 {
        set
    } else {
        connected(leaf, &set, |p, q| p && q)
    };
    connected(&unset, &set, |p, q| p || q)
}

impl TermWriter<'_, '_> {
    /// A polynomial in booleans whose values are booleans, or their negations.
    pub(super) fn logic(&mut self, form: &Fraction) -> Pair {
        form.as_poly()
            .and_then(|poly| self.as_formula(poly))
            .unwrap_or_else(Pair::unwritable)
    }

    fn as_formula(&mut self, poly: &Poly) -> Option<Pair> {
        let vars = poly.vars();
        if vars.len() > MOST_CASES
            || !vars
                .iter()
                .all(|&var| self.ring.var_range(var).is_boolean())
        {
            return None;
        }
        let value = |row: usize| {
            let is_set = |var: &Var| {
                vars.iter()
                    .position(|own| own == var)
                    .is_some_and(|index| row >> index & 1 == 1)
            };
            let terms = poly
                .terms()
                .iter()
                .filter(|(mono, _)| mono.powers().iter().all(|(var, _)| is_set(var)));
            terms.fold(Q::ZERO, |sum, (_, number)| &sum + number)
        };
        let values: Vec<Q> = (0..1 << vars.len()).map(value).collect();
        let unit = values
            .iter()
            .find(|value| !value.is_zero())
            .filter(|unit| unit.abs().is_one())?;
        if values.iter().any(|value| !value.is_zero() && value != unit) {
            return None;
        }
        let leaves = vars.iter().map(|&var| {
            let text = self.spell(var).plus;
            let contrary = self
                .contraries
                .get(&var)
                .cloned()
                .unwrap_or_else(|| text.under(Prim::Not));
            [text, contrary]
        });
        let leaves: Vec<Both> = leaves.collect();
        let [text, _] = formula(
            TruthTable::of(|row| !values[row % values.len()].is_zero()),
            &leaves,
        );
        Some(Pair::from(text).negated_if(unit.is_negative()))
    }

    /// A variable for `argument comparison 0`.
    fn test_var(&mut self, argument: &Fraction, comparison: Prim) -> Poly {
        let text = self.comparison(argument, comparison);
        let var = self.shown(text.into());
        let contrary =
            opposite(comparison).map(|contrary| (var, self.comparison(argument, contrary)));
        self.contraries.extend(contrary);
        var.into()
    }

    /// Ways to write the polynomial with comparisons in place of its first sign.
    pub(super) fn with_tests(&mut self, poly: &Poly) -> Vec<Poly> {
        let is_tested =
            |var: Var| var.is(KernelKind::Sign) && (poly.len() > 1 || poly.degree(var) == Q::TWO);
        let Some(sign) = poly.vars().into_iter().find(|&var| is_tested(var)) else {
            return Vec::new();
        };
        let (Kernel::Sign(argument), Some(cases)) =
            (&*self.ring.kernels.get(sign), self.ring.cases(sign))
        else {
            return Vec::new();
        };
        let [below, at, above] = [-1, 0, 1].map(|value| poly.at(sign, &value.into()));
        let is_like =
            |side: &Poly| !cases.contains(&0) || side.minus(&at).div_rem(&argument.num).1.is_zero();
        // Each way has a value, and for each comparison the value where that holds instead.
        let ways: Vec<(&Poly, Vec<(Prim, &Poly)>)> = match () {
            () if !cases.contains(&-1) => {
                vec![
                    (&at, vec![(Prim::Greater, &above)]),
                    (&above, vec![(Prim::Equal, &at)]),
                ]
            }
            () if below == above => vec![
                (&at, vec![(Prim::NotEqual, &above)]),
                (&above, vec![(Prim::Equal, &at)]),
            ],
            () if is_like(&below) && is_like(&above) => {
                vec![
                    (&below, vec![(Prim::Greater, &above)]),
                    (&above, vec![(Prim::Less, &below)]),
                ]
            }
            () if is_like(&below) => {
                vec![
                    (&below, vec![(Prim::Greater, &above)]),
                    (&above, vec![(Prim::AtMost, &below)]),
                ]
            }
            () if is_like(&above) => {
                vec![
                    (&below, vec![(Prim::AtLeast, &above)]),
                    (&above, vec![(Prim::Less, &below)]),
                ]
            }
            () if poly.degree(sign).is_one() => Vec::new(),
            () => vec![(&at, vec![(Prim::Greater, &above), (Prim::Less, &below)])],
        };
        let mut found = Vec::new();
        for (usual, exceptions) in ways.into_iter().take(if self.is_keen() { 2 } else { 1 }) {
            found.push(
                exceptions
                    .into_iter()
                    .fold(usual.clone(), |sum, (comparison, value)| {
                        sum.plus(
                            &value
                                .minus(usual)
                                .times(&self.test_var(argument, comparison)),
                        )
                    }),
            );
        }
        // Two pieces that meet where the argument is zero are a maximum or a minimum.
        let (slope, gap) = above.minus(&below).primitive();
        if cases.contains(&-1)
            && is_like(&below)
            && argument
                .as_poly()
                .is_some_and(|argument| argument.primitive().1 == gap)
        {
            let (a, b) = (self.write_poly(&above), self.write_poly(&below));
            let [plus, minus] = if (&slope * &argument.num.lead()).is_positive() {
                [Prim::Max, Prim::Min]
            } else {
                [Prim::Min, Prim::Max]
            };
            if let Some((plus, minus)) = Text::chain(vec![a.plus, b.plus], plus)
                .zip(Text::chain(vec![a.minus, b.minus], minus))
            {
                found.push(self.shown(Pair::new(plus, minus)).into());
            }
        }
        found
    }
}
