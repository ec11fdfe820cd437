//! Schemas: clauses by which one line of a law file stands for several laws.
//!
//! ```text
//! {maximum,minimum}-of-negation{,-in-cells}: ⌈⌿-⍵ → -⌊⌿⍵   and its dual   at any rank
//! ```
//!
//! This is four laws, of which the last is `minimum-of-negation-in-cells: ⌊⌿⍤k-⍵ → -⌈⌿⍤k ⍵`. A schema only rewrites
//! the terms. It does not keep every law true, so each instance is audited as if it had been written out.

use super::Law;
use crate::array::{Array, Prim};
use crate::error::{Error, Result};
use crate::term::{Head, Op, Term, View};

/// The most laws that one line may stand for.
const MOST_INSTANCES: usize = 256;

pub(super) enum Schema {
    /// `along either axis`
    EitherAxis,
    /// `along any axis`: the first, the last, and the first of each cell.
    AnyAxis,
    /// `at any rank`
    AnyRank,
    /// `and its dual`
    Dual,
    /// `on either side of f`
    EitherSide(Term),
    /// `for f in + ×`
    ForEach(Term, Vec<Term>),
}

/// The laws that `law` stands for, in the order of its schemas. Its name has a choice in braces for each, or none.
pub(super) fn expand(law: Law, schemas: &[Schema]) -> Result<Vec<Law>> {
    let names = law.name.contains('{').then(|| alternatives(&law.name));
    let mut laws = vec![law];
    for schema in schemas {
        let instances = laws
            .iter()
            .map(|law| schema.instances(law))
            .collect::<Result<Vec<_>>>()?;
        laws = instances.concat();
        if laws.len() > MOST_INSTANCES {
            return Err(Error::limit(format!(
                "a line may stand for at most {MOST_INSTANCES} laws"
            )));
        }
    }
    match names {
        None => Ok(laws),
        Some(names) if names.len() == laws.len() => Ok(laws
            .into_iter()
            .zip(names)
            .map(|(law, name)| Law { name, ..law })
            .collect()),
        Some(_) => Err(Error::syntax(format!(
            "the braces must give a name to each of {} laws",
            laws.len()
        ))),
    }
}

/// The names that `a{b,c}` stands for, as in a shell. It stops once there are too many for any line.
fn alternatives(pattern: &str) -> Vec<String> {
    pattern
        .split(['{', '}'])
        .fold(vec![String::new()], |names, choices| {
            let longer = names.iter().flat_map(|name| {
                choices
                    .split(',')
                    .map(move |choice| format!("{name}{choice}"))
            });
            longer.take(MOST_INSTANCES + 1).collect()
        })
}

impl Schema {
    fn instances(&self, law: &Law) -> Result<Vec<Law>> {
        let (mirror, cells) = (
            || ("mirror".into(), mirrored(law)),
            || ("cells".into(), in_cells(law)),
        );
        let images: Vec<(String, Law)> = match self {
            Self::EitherAxis => vec![mirror()],
            Self::AnyAxis => vec![mirror(), cells()],
            Self::AnyRank => vec![cells()],
            Self::Dual => vec![("dual".into(), law.map(&|term| bottom_up(term, &dual)))],
            Self::EitherSide(f) => {
                let swapped =
                    law.map(&|term| bottom_up(term, &|part| swapped(part, &|own| own == f)));
                vec![("swapped".into(), with_arguments_in_order(swapped))]
            }
            Self::ForEach(name, values) => (values.iter().zip(1_usize..))
                .map(|(value, number)| {
                    (
                        number.to_string(),
                        law.map(&|term| term.replace(name, value)),
                    )
                })
                .collect(),
        };
        if images
            .iter()
            .any(|(_, image)| image.left == law.left && image.right == law.right)
        {
            return Err(Error::syntax(
                "a schema of this law finds nothing in it to change",
            ));
        }
        let named = images.into_iter().map(|(suffix, image)| Law {
            name: format!("{}.{suffix}", law.name),
            ..image
        });
        Ok((!matches!(self, Self::ForEach(..)))
            .then(|| law.clone())
            .into_iter()
            .chain(named)
            .collect())
    }
}

/// The term with `change` made to each part after its children.
fn bottom_up(term: &Term, change: &dyn Fn(&Term) -> Option<Term>) -> Term {
    let term = crate::limits::deeper(|| term.map_children(|child| bottom_up(child, change)));
    change(&term).unwrap_or(term)
}

/// The other primitive of the pair that `term` is in.
fn partner(term: &Term, pairs: &[[Prim; 2]]) -> Option<Term> {
    let prim = term.as_prim()?;
    pairs
        .iter()
        .find(|pair| pair.contains(&prim))
        .map(|pair| pair[usize::from(pair[0] == prim)].into())
}

/// What the part is when the order of the numbers is reversed.
fn dual(part: &Term) -> Option<Term> {
    use Prim::*;
    let infinity = part
        .as_const()
        .filter(|array| array.rank() == 0)
        .and_then(|array| array.item(0).number());
    let other = infinity
        .filter(|number| number.is_infinite())
        .map(|number| Term::constant(Array::scalar(-number)));
    other.or_else(|| {
        partner(
            part,
            &[[Max, Min], [GradeUp, GradeDown], [And, Or], [Nand, Nor]],
        )
    })
}

/// The part with the arguments of its dyad exchanged, if that is a chosen one.
fn swapped(part: &Term, is_chosen: &dyn Fn(&Term) -> bool) -> Option<Term> {
    let constant = |array: &Term| Term::op(Op::Constant, [array.clone()]);
    Some(match part.view() {
        View::Dyad(x, f, y) if is_chosen(f) => Term::dyad(y.clone(), f.clone(), x.clone()),
        View::Op(Op::BindLeft, [x, f]) if is_chosen(f) => {
            Term::op(Op::BindRight, [f.clone(), x.clone()])
        }
        View::Op(Op::BindRight, [f, y]) if is_chosen(f) => {
            Term::op(Op::BindLeft, [y.clone(), f.clone()])
        }
        View::Op(Op::ConstantFork, [x, f, h]) if is_chosen(f) => {
            Term::op(Op::Fork, [h.clone(), f.clone(), constant(x)])
        }
        View::Op(Op::Fork, [g, f, h]) if is_chosen(f) => match h.view() {
            View::Op(Op::Constant, [y]) => {
                Term::op(Op::ConstantFork, [y.clone(), f.clone(), g.clone()])
            }
            _ => Term::op(Op::Fork, [h.clone(), f.clone(), g.clone()]),
        },
        _ => return None,
    })
}

/// The same law with `⍺` and `⍵` exchanged, if `⍺` has come to stand on the right.
fn with_arguments_in_order(law: Law) -> Law {
    let is_alpha = |term: &Term| term.is_name("⍺");
    let is_on_the_right = |part: &Term| matches!(part.view(), View::Dyad(x, _, y) if y.mentions("⍺") && !y.mentions("⍵") && !x.mentions("⍺") && (x.mentions("⍵") || !law.left.mentions("⍵")));
    if !law.left.subterms().any(is_on_the_right) {
        return law;
    }
    let other = |part: &Term| {
        if is_alpha(part) {
            Some(Term::omega())
        } else {
            part.is_name("⍵").then(Term::alpha)
        }
    };
    law.map(&|term| term.rewrite(&mut &other))
}

/// The operators that work along the first axis, each with its twin for the last.
const AXIAL: [[Op; 2]; 4] = [
    [Op::Reduce, Op::ReduceLast],
    [Op::Scan, Op::ScanLast],
    [Op::Replicate, Op::ReplicateLast],
    [Op::Expand, Op::ExpandLast],
];

fn axial(f: &Term) -> Option<[Op; 2]> {
    AXIAL
        .into_iter()
        .find(|pair| pair.iter().any(|&op| *f.head() == Head::Op(op)))
}

/// The law with the order of all axes reversed, so that the first and the last change places.
fn mirrored(law: &Law) -> Law {
    // Opened terms have f⌿⍤1 for f/, so the image does too, unless the law itself is written with f/.
    let has_last =
        |part: &Term| axial(part).is_some_and(|[_, last]| *part.head() == Head::Op(last));
    let is_closed = law
        .left
        .subterms()
        .chain(law.right.subterms())
        .any(has_last);
    with_arguments_in_order(law.map(&|term| mirror(term, is_closed)))
}

fn mirror(term: &Term, is_closed: bool) -> Term {
    let within =
        |term: &Term| crate::limits::deeper(|| term.map_children(|child| mirror(child, is_closed)));
    match (term.view(), axial(term)) {
        (View::Op(Op::Rank, [f, rank]), _) if *rank == Term::int(1) && axial(f).is_some() => {
            within(f)
        }
        (View::Op(op, _), Some([first, last])) => match within(term) {
            term if op == first && !is_closed => Term::op(Op::Rank, [term, Term::int(1)]),
            term => Term::op(
                if op == first { last } else { first },
                term.children().to_vec(),
            ),
        },
        (View::Dyad(_, f, _), _) => match partner(f, &[[Prim::Comma, Prim::Table]]) {
            Some(join) => within(term).replace_at(&[1], join),
            None => {
                let (term, is_product) = (within(term), |f: &Term| {
                    matches!(f.head(), Head::Op(Op::Outer | Op::Inner))
                });
                swapped(&term, &is_product).unwrap_or(term)
            }
        },
        _ => partner(term, &[[Prim::Flip, Prim::Reverse]]).unwrap_or_else(|| within(term)),
    }
}

/// The law with what its sides do along the first axis done in each cell of any rank.
fn in_cells(law: &Law) -> Law {
    let names = ["k".to_owned()]
        .into_iter()
        .chain((1..).map(|number| format!("k{number}")));
    let mut unused = names
        .map(|name| Term::name(name.as_str()))
        .filter(|name| !law.terms().any(|own| own.contains(name)));
    let rank = unused.next().unwrap_or_else(Term::omega);
    let ranked = |part: &Term| match part.view() {
        View::Monad(f, y)
            if f.as_prim() == Some(Prim::Flip)
                || axial(f).is_some_and(|[op, _]| *f.head() == Head::Op(op)) =>
        {
            Some(Term::monad(
                Term::op(Op::Rank, [f.clone(), rank.clone()]),
                y.clone(),
            ))
        }
        _ => None,
    };
    Law {
        left: bottom_up(&law.left, &ranked),
        right: bottom_up(&law.right, &ranked),
        ..law.clone()
    }
}
