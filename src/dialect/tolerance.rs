//! The hazards of comparing numbers that are nearly equal. Dyalog and Obverse forgive a relative difference of
//! `1e¯14`, J forgives `2*¯44`, and BQN forgives nothing.

use super::flow::Trace;
use super::hazards::HazardWalk;
use super::lower::raised;
use super::{Dialect, constants, train};
use crate::array::{Array, Kind, Prim, number};
use crate::term::Term;
use crate::{calculus, syntax};

/// Each test is in `⍺` and `⍵`, and has a margin that is wider than any dialect's tolerance.
const APART: &str = "(0=⍺-⍵)∨(|⍺-⍵)>1E¯13×|⍵";
const APART_FROM_WHOLE: &str = "(0=⍵-⌊⍵)∨(|⍵-⌊0.5+⍵)>1E¯13×|⍵";
const APART_FROM_ZERO: &str = "(⍵=0)∨1E¯13<|⍵";
const WHOLE: &str = "0=⍵-⌊⍵";

fn is_whole(value: &Term) -> bool {
    calculus::context().range(&raised(value)).is_whole()
}

fn is_zero(value: &Term) -> bool {
    value
        .as_const()
        .is_some_and(|array| array.iter().all(|item| item.integer() == Some(0)))
}

fn kind(value: &Term) -> Option<Kind> {
    calculus::context().kind(&raised(value))
}

/// Whether the tolerance may change what an application of a primitive gives.
fn may_be_blurred(left: Option<&Term>, prim: Prim, right: &Term) -> bool {
    let sides = || left.into_iter().chain([right]);
    let is_sharp =
        |side: &Term| kind(side) == Some(Kind::Char) || (is_zero(side) && prim != Prim::Stile);
    prim.is_tolerant(left.is_some()) && !sides().any(is_sharp) && !sides().all(is_whole)
}

fn instance(test: &str, left: Option<&Term>, right: &Term) -> Vec<Term> {
    let is_finite = |array: &Array| {
        array
            .iter()
            .all(|item| item.number().is_some_and(f64::is_finite))
    };
    let is_testable = left
        .into_iter()
        .chain([right])
        .all(|side| side.as_const().is_none_or(is_finite));
    let test = syntax::parse(test)
        .ok()
        .filter(|_| is_testable)
        .map(|test| constants::instance(&test, left, right));
    test.filter(|test| !(test.names().is_empty() && calculus::context().holds(&raised(test))))
        .into_iter()
        .collect()
}

/// The tests under which no tolerance decides what a scalar primitive gives, if tests can say that.
fn tests(left: Option<&Term>, prim: Prim, right: &Term) -> Option<Vec<Term>> {
    let size = |side: &Term| {
        side.as_const()
            .filter(|array| array.rank() == 0)?
            .item(0)
            .number()
            .map(f64::abs)
    };
    Some(match (left, prim) {
        _ if !may_be_blurred(left, prim, right) => Vec::new(),
        (None, _) => instance(APART_FROM_WHOLE, None, right),
        (Some(left), Prim::Stile) if is_whole(left) => instance(APART_FROM_WHOLE, None, right),
        (Some(left), Prim::Stile) if left.as_const().is_none() => [
            instance(WHOLE, None, left),
            instance(APART_FROM_WHOLE, None, right),
        ]
        .concat(),
        _ if !number::is_comparison(prim) => return None,
        // A test of arguments that may be text or boxes would fail on them.
        (Some(x), Prim::Equal | Prim::NotEqual)
            if [x, right].map(kind) != [Some(Kind::Number); 2] =>
        {
            return None;
        }
        (Some(x), _) => match size(x).or(size(right)).filter(|size| size.is_finite()) {
            Some(size) => {
                let margin = format!("{:.0E}", size * 2e-13).replace('-', "¯");
                instance(&format!("(0=⍺-⍵)∨{margin}<|⍺-⍵"), left, right)
            }
            None => instance(APART, left, right),
        },
    })
}

impl Dialect {
    /// The tests under which a lowered value is the same with this dialect's signum as with ours.
    ///
    /// J's is 0 within its tolerance of 0.
    pub(crate) fn signum_tests(self, value: &Term) -> Vec<Term> {
        let signed = value.subterms().filter_map(|part| part.under(Prim::Times));
        signed
            .filter(|y| self == Self::J && !is_whole(y))
            .flat_map(|y| instance(APART_FROM_ZERO, None, y))
            .collect()
    }

    /// The sentence that a translation into `to` needs, if it compares numbers where no test can vouch for them.
    pub(super) fn note_on_tolerance(self, to: Self, value: &Term) -> Option<String> {
        let is_blurred = |(left, f, right): (Option<&Term>, &Term, &Term)| match f.as_prim() {
            Some(Prim::Encode) => !is_whole(right),
            Some(prim) => tests(left, prim, right).is_none(),
            None => {
                let calls = Trace::of(
                    self,
                    &train::apply(left.map(|_| Term::alpha()), f.clone(), Term::omega()),
                )
                .meetings;
                let is_rounded =
                    |prim: Prim, dyadic| prim.is_tolerant(dyadic) || prim == Prim::Encode;
                calls.iter().any(|call| {
                    call.function
                        .as_prim()
                        .is_some_and(|prim| is_rounded(prim, call.left.is_some()))
                })
            }
        };
        let how = |dialect: Self| match dialect.language().tolerance() {
            0.0 => "exactly".into(),
            tolerance => format!("with a tolerance of {tolerance:.1e}"),
        };
        let (source, target) = (self.title(), to.title());
        (self.language().tolerance() != to.language().tolerance()
            && value.subterms().filter_map(train::parts).any(is_blurred))
        .then(|| {
            format!(
                "{source} compares {} and {target} {}, so nearly equal numbers may differ",
                how(self),
                how(to)
            )
        })
    }
}

impl HazardWalk<'_> {
    /// Requires that no tolerance decides what a scalar primitive gives.
    ///
    /// No test can speak of each step of a reduction, so a translation has a note for those.
    pub(super) fn sharp(&mut self, left: Option<&Term>, prim: Prim, right: &Term) {
        let (from, to) = (self.languages.from, self.languages.to);
        let is_signum = left.is_none() && prim == Prim::Times;
        let tests = match () {
            () if is_signum && from != to && self.involves(Dialect::J) => {
                Dialect::J.signum_tests(&Term::monad(prim, right.clone()))
            }
            () if !self.languages.translates
                || self.repeats > 0
                || from.language().tolerance() == to.language().tolerance() =>
            {
                Vec::new()
            }
            () => tests(left, prim, right).unwrap_or_default(),
        };
        tests.into_iter().for_each(|test| self.require(test));
    }
}
