//! Undoing a triangular linear map of a list, however it is spelled.
//!
//! Write `z` for the shift that puts a 0 in front. A running sum is then `÷1-z`, so `(2×⍵)-+⍀⍵` is `(1-2×z)÷1-z`, and is
//! undone by the reciprocal of that: take differences, and then add to each item twice the new item before it.
//! A linear map that is not made of shifts and sums is undone by its matrix.

use super::Undo;
use super::gradient::constant;
use super::tacit::{self, Folding};
use crate::algebra::Q;
use crate::array::{Array, Prim};
use crate::laws::{Context, Procedure, value_of};
use crate::limits::deeper;
use crate::syntax;
use crate::term::{Op, Term, View};

/// The length of the list on which a map's matrix is looked at, to see whether it is triangular.
const PROBED: usize = 5;

/// A polynomial in the shift, lowest power first, and the number of running sums that follow it.
#[derive(Clone)]
struct Filter {
    taps: Vec<Q>,
    sums: usize,
}

impl Filter {
    fn scaled(mut self, by: &Q) -> Self {
        self.taps.iter_mut().for_each(|tap| *tap = &*tap * by);
        self
    }

    /// The same filter, written with this many sums.
    fn with_sums(mut self, sums: usize) -> Self {
        while self.sums < sums {
            let shifted = [Q::ZERO].into_iter().chain(self.taps.clone());
            let padded = self.taps.iter().cloned().chain([Q::ZERO]);
            self = Self {
                taps: padded.zip(shifted).map(|(a, b)| &a - &b).collect(),
                sums: self.sums + 1,
            };
        }
        self
    }

    fn plus(self, other: Self) -> Self {
        let sums = self.sums.max(other.sums);
        let [a, b] = [self, other].map(|own| own.with_sums(sums).taps);
        let tap = |taps: &[Q], index: usize| taps.get(index).cloned().unwrap_or(Q::ZERO);
        let mut taps: Vec<Q> = (0..a.len().max(b.len()))
            .map(|index| &tap(&a, index) + &tap(&b, index))
            .collect();
        while taps.last().is_some_and(Q::is_zero) {
            taps.pop();
        }
        Self { taps, sums }
    }
}

fn number(term: &Term) -> Option<Q> {
    Q::of(&term.as_const().filter(|array| array.rank() == 0)?.item(0))
}

fn dyad(value: &Term) -> Option<(&Term, Prim, &Term)> {
    let View::Dyad(left, f, right) = value.view() else {
        return None;
    };
    // On a list the two joins are one.
    Some((
        left,
        f.as_prim().map(|prim| {
            if prim == Prim::Comma {
                Prim::Table
            } else {
                prim
            }
        })?,
        right,
    ))
}

/// What is shifted by one place, toward the end or else toward the start.
fn shifted(value: &Term, is_forward: bool) -> Option<&Term> {
    let joined = |value| {
        let (left, _, right) = dyad(value).filter(|(_, prim, _)| *prim == Prim::Table)?;
        let (zero, rest) = if is_forward {
            (left, right)
        } else {
            (right, left)
        };
        (*zero == Term::int(0)).then_some(rest)
    };
    let dropped = |value| {
        let (count, prim, rest) = dyad(value)?;
        (prim == Prim::Drop && *count == Term::int(if is_forward { -1 } else { 1 })).then_some(rest)
    };
    let cut = dyad(value).filter(|(shape, prim, _)| {
        is_forward
            && *prim == Prim::Rho
            && shape
                .under(Prim::Rho)
                .is_some_and(|own| filter(own, true).is_some())
    });
    cut.and_then(|(.., all)| joined(all))
        .or_else(|| joined(dropped(value)?))
        .or_else(|| dropped(joined(value)?))
}

fn summed(value: &Term, is_forward: bool) -> Option<&Term> {
    let turned = |value| {
        if is_forward {
            Some(value)
        } else {
            Term::under(value, Prim::Flip).or(Term::under(value, Prim::Reverse))
        }
    };
    let View::Monad(scan, inner) = turned(value)?.view() else {
        return None;
    };
    let is_sum = matches!(scan.view(), View::Op(Op::Scan | Op::ScanLast, [f]) if f.as_prim() == Some(Prim::Plus));
    is_sum.then(|| turned(inner))?
}

/// The value as a filter of the list `⍵`, in which each item depends on those before it or else on those after it.
fn filter(value: &Term, is_forward: bool) -> Option<Filter> {
    let of = |part| deeper(|| filter(part, is_forward));
    if value.is_name("⍵") {
        return Some(Filter {
            taps: vec![Q::ONE],
            sums: 0,
        });
    }
    if let Some(inner) = shifted(value, is_forward) {
        return of(inner).map(|own| Filter {
            taps: [vec![Q::ZERO], own.taps].concat(),
            ..own
        });
    }
    if let Some(inner) = summed(value, is_forward) {
        return of(inner).map(|own| Filter {
            sums: own.sums + 1,
            ..own
        });
    }
    if let Some(inner) = value.under(Prim::Minus) {
        return Some(of(inner)?.scaled(&Q::MINUS_ONE));
    }
    let (left, prim, right) = dyad(value)?;
    Some(match (number(left), prim, number(right)) {
        (_, Prim::Plus, _) => of(left)?.plus(of(right)?),
        (_, Prim::Minus, _) => of(left)?.plus(of(right)?.scaled(&Q::MINUS_ONE)),
        (Some(factor), Prim::Times, _) => of(right)?.scaled(&factor),
        (_, Prim::Times, Some(factor)) => of(left)?.scaled(&factor),
        (_, Prim::Divide, Some(divisor)) if !divisor.is_zero() => {
            of(left)?.scaled(&divisor.recip())
        }
        _ => return None,
    })
}

/// A formula in the list `⍵`, with these values for its other names.
fn formula(text: &str, values: &[(&str, &Term)]) -> Option<Term> {
    let value = |name: &crate::term::Name| {
        values
            .iter()
            .find(|(own, _)| *own == name.as_str())
            .map(|(_, term)| (*term).clone())
    };
    Some(syntax::parse(text).ok()?.substitute(&value))
}

/// What undoes a filter whose first tap is not 0, in terms of its result `⍵`.
fn reciprocal(Filter { taps, sums }: &Filter, is_forward: bool) -> Option<Term> {
    let first = taps.first().filter(|tap| !tap.is_zero())?;
    let (difference, distance) = match is_forward {
        true => ("x-(⍴⍵)⍴0⍪x", "(⍳≢⍵)∘.-⍳≢⍵"),
        false => ("x-1↓x⍪0", "-(⍳≢⍵)∘.-⍳≢⍵"),
    };
    let (x, d) = (
        (0..*sums).try_fold(Term::omega(), |x, _| formula(difference, &[("x", &x)]))?,
        formula(distance, &[])?,
    );
    let x = if first.is_one() {
        x
    } else {
        Term::dyad(x, Prim::Divide, constant(first))
    };
    let ratios: Vec<Q> = taps[1..].iter().map(|tap| -&(tap / first)).collect();
    match &ratios[..] {
        [] => Some(x),
        [r] => formula(
            "((d≥0)×r*|d)+.×x",
            &[("x", &x), ("d", &d), ("r", &constant(r))],
        ),
        _ => {
            let band = |(place, ratio): (usize, &Q)| {
                formula(
                    "r×d=k",
                    &[
                        ("r", &constant(ratio)),
                        ("d", &d),
                        ("k", &Term::int(place as i64 + 1)),
                    ],
                )
            };
            let bands: Vec<Term> = ratios
                .iter()
                .enumerate()
                .filter(|(_, own)| !own.is_zero())
                .map(band)
                .collect::<Option<_>>()?;
            let earlier = bands
                .into_iter()
                .reduce(|sum, band| Term::dyad(band, Prim::Plus, sum))?;
            formula("x⌹(d=0)-m", &[("x", &x), ("d", &d), ("m", &earlier)])
        }
    }
}

/// What undoes a linear `value` by its matrix, with the test that this has an inverse. It must look triangular.
fn by_matrix(value: &Term, context: &Context) -> Option<(Term, Term)> {
    let argument = Term::omega();
    let f = tacit::function_over(
        value,
        std::slice::from_ref(&argument),
        Folding::Shortest,
        context,
    );
    context.is_linear(&f).then_some(())?;
    let on_rows = Term::op(
        Op::Rank,
        [Term::op(Op::Atop, [Prim::Right.into(), f]), Term::int(1)],
    );
    let matrix = Term::monad(
        Prim::Transpose,
        Term::monad(on_rows, formula("(⍳≢⍵)∘.=⍳≢⍵", &[])?),
    );
    let probe = value_of(
        &matrix.replace(
            &argument,
            &Term::constant(Array::vector(vec![0_i64; PROBED])),
        ),
        context,
    )?;
    let is_zero =
        |row: usize, column: usize| probe.item(row * PROBED + column).number() == Some(0.0);
    let is_empty_below = |is_turned: bool| {
        (0..PROBED).all(|a| {
            (0..a).all(|b| {
                if is_turned {
                    is_zero(b, a)
                } else {
                    is_zero(a, b)
                }
            })
        })
    };
    let is_triangular = probe.shape() == [PROBED; 2]
        && (0..PROBED).all(|own| !is_zero(own, own))
        && is_empty_below(true) != is_empty_below(false);
    let test = formula("((≢⍵),≢⍵)≡⍴m", &[("m", &matrix)])?;
    is_triangular.then_some(())?;
    Some((
        formula("⍵⌹m", &[("m", &matrix)])?,
        Term::dyad(test, Prim::And, formula("0≠-.×m", &[("m", &matrix)])?),
    ))
}

/// What undoes `value`, if that is a triangular linear map of a list `⍵`. The context must know that `⍵` is one.
/// It must mix items: that ravel leaves a list alone gives ravel no inverse.
pub(super) fn undo_triangular(value: &Term, context: &Context) -> Option<Undo> {
    let mut provisos = vec![formula("1=⍴⍴⍵", &[])?, formula("0<≢⍵", &[])?];
    let mixes_items = |own: &Filter| own.sums > 0 || own.taps.len() > 1;
    let by_filter = [true, false].into_iter().find_map(|is_forward| {
        reciprocal(&filter(value, is_forward).filter(mixes_items)?, is_forward)
    });
    let value = by_filter.or_else(|| {
        let (value, test) = by_matrix(value, context)?;
        provisos.push(test);
        Some(value)
    })?;
    let law = Procedure::Solving.name().to_string();
    Some(Undo {
        trail: vec![(law.clone(), Term::omega(), value.clone())],
        value,
        provisos,
        laws: vec![law],
    })
}
