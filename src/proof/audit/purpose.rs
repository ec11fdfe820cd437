//! What the definition of a part is for, as claims that the evaluator can test without that definition.
//!
//! The evaluator takes its inverses, identities and derivatives from the laws, so comparing the two sides
//! of such a law would show nothing.

use crate::array::{Array, Prim};
use crate::calculus::{self, tacit};
use crate::laws::{Condition, Law, Role};
use crate::proof::claim::{Claim, condition, free_names};
use crate::syntax;
use crate::term::{Head, Op, Term, View};

/// Functions that their inverse parts undo on any array. They do not commute, so a wrong order shows.
const PROPER: &[&str] = &["1¨+", "2¨×", "-"];

/// Dyads whose bound forms have proper inverses, and which change when their arguments swap.
const SOLVABLE: &[&str] = &["-", "÷"];

/// The right operand of a dual, of rank 0 and of infinite rank. A law's conditions choose between them.
const DUALS: [&[&str]; 2] = [&["1¨+"], &["(⊢ 1¨+)"]];

/// Dyads with an identity on both sides. Each distributes over the one before.
const UNITAL: &[&str] = &["⌈", "+", "×"];

/// One way or another of meeting a purpose. It is met if any of its claims passes.
pub(super) type Alternatives = Vec<Claim>;

/// The purposes of a law that defines a part, if it is one.
pub(super) fn purposes(law: &Law) -> Option<Vec<Alternatives>> {
    let (left, right) = law.values();
    let claim = Claim {
        forward: false,
        backward: false,
        ..Claim::of(law)
    };
    if law.role == Role::Integral {
        let claims = [same_slope(&left, &right, &claim)]
            .into_iter()
            .chain(unbroken(&left, &right, &claim));
        return Some(claims.map(|claim| vec![claim]).collect());
    }
    let View::Monad(f, argument) = left.view() else {
        return None;
    };
    match f.view() {
        _ if !law.opens() => None,
        View::Op(Op::Inverse, [g]) if argument.is_name("⍵") && !law.in_every_part => {
            round_trips(g, &right, &claim)
        }
        View::Op(Op::Reduce, [g]) => identities(g, cell_shape(argument)?, &right, &claim),
        _ => None,
    }
}

/// The claim with its functions taken in turn from `stock`, starting at `first`.
fn with_functions(
    claim: &Claim,
    stock: &dyn Fn(&Term) -> &'static [&'static str],
    first: usize,
) -> Claim {
    let functions: Vec<Term> = claim
        .names()
        .into_iter()
        .filter(Term::is_function)
        .collect();
    claim.map(&|term| {
        term.rewrite(&mut |part| {
            let index = functions.iter().position(|name| name == part)?;
            let stock = stock(part);
            syntax::parse(stock[(first + index) % stock.len()]).ok()
        })
    })
}

fn has_op(f: &Term, op: Op) -> bool {
    f.subterms().any(|part| *part.head() == Head::Op(op))
}

/// Whether `right` hands back a part that an operator in `f` was given, which may be anything.
fn is_as_given(f: &Term, right: &Term) -> bool {
    f.subterms()
        .any(|part| matches!(part.view(), View::Op(op, [_, given]) if op.sets_a_part() && right.contains(given)))
}

/// `f`, then its inverse part, then `f` again, is `f`. That holds of an improper inverse too, such as arcsine.
fn round_trips(f: &Term, right: &Term, claim: &Claim) -> Option<Vec<Alternatives>> {
    // A derivative hands on the inverse of its operand, which is not meant to undo it.
    if is_as_given(f, right) || has_op(f, Op::Dop) {
        return None;
    }
    let once = Term::monad(f.clone(), Term::omega());
    let again = Term::monad(f.clone(), right.replace(&Term::omega(), &once));
    let tame = if f.contains(&Prim::Transpose.into()) {
        "permutation a"
    } else {
        "scalar a"
    };
    let arrays = free_names([f])
        .into_iter()
        .filter(|name| !name.is_function());
    let conditions = arrays
        .filter_map(|name| condition(tame, &name))
        .chain(condition("nonempty a", &Term::omega()));
    let is_logical = f.contains(&Prim::Equal.into()) || f.contains(&Prim::NotEqual.into());
    let claim = claim
        .about(again, once)
        .given(conditions)
        .given(condition("boolean a", &Term::omega()).filter(|_| is_logical));
    let stock = if has_op(f, Op::BindLeft) || has_op(f, Op::BindRight) {
        SOLVABLE
    } else {
        PROPER
    };
    let turns = if free_names([f]).iter().any(Term::is_function) {
        2
    } else {
        1
    };
    Some(
        (0..turns)
            .map(|first| vec![with_functions(&claim, &|_| stock, first)])
            .collect(),
    )
}

/// The `s` of `(0,s)⍴0`.
fn cell_shape(no_cells: &Term) -> Option<&Term> {
    let View::Dyad(shape, rho, _) = no_cells.view() else {
        return None;
    };
    let View::Dyad(zero, _, cell) = shape.view() else {
        return None;
    };
    (rho.as_prim() == Some(Prim::Rho) && *zero == Term::int(0) && cell.as_name().is_some())
        .then_some(cell)
}

/// The identity of `f` leaves the other argument as it is, on one side or the other.
fn identities(f: &Term, shape: &Term, identity: &Term, claim: &Claim) -> Option<Vec<Alternatives>> {
    if is_as_given(f, identity) {
        return None;
    }
    let is_general = !free_names([f]).is_empty();
    let lengths = Term::constant(Array::lengths(match has_op(f, Op::Inner) {
        true => &[3, 3],
        false if is_general => &[],
        false => &[2, 3],
    }));
    let (omega, identity) = (Term::omega(), identity.clone());
    let has_shape = Condition::Test(Term::dyad(
        lengths.clone(),
        Prim::Match,
        Term::monad(Prim::Rho, omega.clone()),
    ));
    let inner = f.subterms().find_map(|part| match part.view() {
        View::Op(Op::Dual, [_, g]) => Some(g.clone()),
        _ => None,
    });
    let on_side = |(value, duals): (&Term, &'static [&'static str])| {
        let stock = |name: &Term| {
            if Some(name) == inner.as_ref() {
                duals
            } else {
                UNITAL
            }
        };
        // Some primitives have an identity for booleans only.
        let conditions = [Some(has_shape.clone()), condition("boolean a", &omega)]
            .into_iter()
            .flatten();
        let claim = claim
            .about(value.clone(), omega.clone())
            .given(conditions)
            .map(&|term| term.replace(shape, &lengths));
        with_functions(&claim, &stock, 1)
    };
    let sides = [
        Term::dyad(identity.clone(), f.clone(), omega.clone()),
        Term::dyad(omega.clone(), f.clone(), identity.clone()),
    ];
    let ways = sides.iter().flat_map(|side| {
        DUALS
            .iter()
            .take(if inner.is_some() { 2 } else { 1 })
            .map(move |&g| (side, g))
    });
    // A single would pass for an identity of any shape, since it extends.
    let cell = Term::constant(Array::lengths(&[3, 3]));
    let has_shape = |duals: &'static [&'static str]| {
        let claim = claim.about(Term::monad(Prim::Rho, identity.clone()), cell.clone());
        let claim = claim.map(&|term| term.replace(shape, &cell));
        with_functions(
            &claim,
            &|name| {
                if Some(name) == inner.as_ref() {
                    duals
                } else {
                    UNITAL
                }
            },
            1,
        )
    };
    Some(vec![
        ways.map(on_side).collect(),
        DUALS.map(has_shape).into(),
    ])
}

/// The `f` of `1{f DOP ¯1 ⍵`.
fn integrand(side: &Term) -> Option<&Term> {
    calculus::as_antiderivative(side)
        .filter(|(_, at)| at.is_name("⍵"))
        .map(|(f, _)| f)
}

fn beside(distance: f64) -> Term {
    Term::dyad(
        Term::omega(),
        Prim::Plus,
        Term::constant(Array::scalar(distance)),
    )
}

/// The sides have one derivative, where it and the argument are scalars. That of `1{f DOP ¯1 ⍵` is `f ⍵`.
fn same_slope(left: &Term, right: &Term, claim: &Claim) -> Claim {
    let slope = |side: &Term| {
        let derivative = || {
            Term::op(
                Op::Dop,
                [tacit::function_of(side, &calculus::context()), Term::int(1)],
            )
        };
        Term::monad(
            integrand(side).cloned().unwrap_or_else(derivative),
            Term::omega(),
        )
    };
    // An integral is not affected by single points, so the argument keeps off those that the other names may mark.
    let point = beside(0.013);
    let arrays = claim
        .names()
        .into_iter()
        .filter(|name| !name.is_function() && !name.is_name("⍵"));
    let is_off =
        arrays.map(|name| Condition::Test(Term::dyad(name, Prim::NotEqual, point.clone())));
    let rank = Term::monad(Prim::Tally, Term::monad(Prim::Rho, slope(left)));
    let claim = claim
        .about(slope(left), slope(right))
        .given([Condition::Test(Term::dyad(Term::int(0), Prim::Equal, rank))]);
    claim
        .map(&|term| term.replace(&Term::omega(), &point))
        .given(is_off)
        .of_arrays("scalar a")
}

/// A formula for an antiderivative has a value, and no jump, wherever its integrand has values all round.
fn unbroken(left: &Term, right: &Term, claim: &Claim) -> Option<Claim> {
    const STEP: f64 = 1.0 / 4096.0;
    let f = integrand(left)
        .filter(|_| !has_op(right, Op::Dop) && !claim.names().iter().any(Term::is_function))?;
    let size = |at: Term| Term::monad(Prim::Stile, Term::monad(f.clone(), at));
    let sizes = Term::dyad(
        size(beside(-STEP)),
        Prim::Max,
        Term::dyad(size(Term::omega()), Prim::Max, size(beside(STEP))),
    );
    let at = |distance: f64| right.replace(&Term::omega(), &beside(distance));
    let change = Term::monad(Prim::Stile, Term::dyad(at(STEP), Prim::Minus, at(-STEP)));
    let is_small = Term::dyad(
        change,
        Prim::Less,
        Term::constant(Array::scalar(100.0 * STEP)),
    );
    let is_tame = Condition::Test(Term::dyad(sizes, Prim::Less, Term::int(20)));
    Some(
        Claim {
            forward: true,
            ..claim.about(Term::int(1), is_small)
        }
        .given([is_tame])
        .of_arrays("scalar a"),
    )
}
