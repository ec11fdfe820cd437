//! The form of a value, for each rank that the arguments may have.
//!
//! Whether two languages agree on a primitive often depends on the ranks of its arguments. A *case* is one pair of
//! ranks of `⍺` and `⍵`, each from 0 to 7, and the facts are asked about each case in turn. So `+⌿⍵` is found to be a
//! scalar in the cases where `⍵` has at most one axis.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lower::{Lowering, no_inverses};
use super::{deeper, train};
use crate::array::{Prim, Rank};
use crate::calculus;
use crate::facts::{Form, Inference, Items, Rules};
use crate::laws::Context;
use crate::term::{Op, Term, View};

/// A set of cases, one bit each.
pub(crate) type Cases = u64;

pub(crate) const ALL: Cases = Cases::MAX;

/// The number of ranks that each argument is given.
pub(super) const RANKS: u8 = 8;

/// The cases in which `test` holds of the ranks of `⍺` and `⍵`.
pub(crate) fn cases(test: impl Fn(u8, u8) -> bool) -> Cases {
    (0..RANKS * RANKS)
        .filter(|case| test(case / RANKS, case % RANKS))
        .fold(0, |set, case| set | 1 << case)
}

/// The sets of cases that a value can tell apart, if it depends on the rank of `⍺`, and on that of `⍵`.
fn classes([left, right]: [bool; 2]) -> impl Iterator<Item = Cases> {
    let along = |matters: bool, first: Cases, step: u8| {
        (0..if matters { RANKS } else { 1 })
            .map(move |rank| if matters { first << (rank * step) } else { ALL })
    };
    along(left, 0xff, RANKS)
        .flat_map(move |row| along(right, 0x0101_0101_0101_0101, 1).map(move |column| row & column))
}

/// Whether pairing by prefix is, for these two, the same as pairing equal frames or a scalar.
pub(super) fn pair_plainly(x: &Form, y: &Form) -> bool {
    x.is_scalar() || y.is_scalar() || x.has_rank_of(y) || x.most.max(y.most) == 1
}

/// A value's form in each case.
#[derive(Clone, Debug)]
pub(super) struct Axes {
    /// One for each of the `classes` of `depends`.
    forms: Rc<[Form]>,
    depends: [bool; 2],
    /// Whether it is the same for all cells of one shape.
    pub(super) steady: bool,
    /// Whether BQN may hold it, when it has no axes, as an array and not as an atom.
    pub(super) unit: bool,
}

impl Axes {
    fn argument(depends: [bool; 2]) -> Self {
        let forms = (0..RANKS)
            .map(|rank| Form::with_axes(rank.into()).holding(Items::NUMBERS))
            .collect();
        Self {
            forms,
            depends,
            steady: false,
            unit: false,
        }
    }

    pub(super) fn alpha() -> Self {
        Self::argument([true, false])
    }

    pub(super) fn omega() -> Self {
        Self::argument([false, true])
    }

    fn fixed(form: Form) -> Self {
        Self {
            forms: [form].into(),
            depends: [false; 2],
            steady: true,
            unit: false,
        }
    }

    pub(super) fn unknown(items: Items) -> Self {
        Self {
            steady: false,
            unit: !items.is_simple(),
            ..Self::fixed(Form::unknown().holding(items))
        }
    }

    /// The form in the first of these cases.
    pub(super) fn at(&self, cases: Cases) -> &Form {
        let (case, ranks) = (cases.trailing_zeros() as usize % 64, usize::from(RANKS));
        &self.forms[match self.depends {
            [true, true] => case,
            [true, false] => case / ranks,
            [false, true] => case % ranks,
            [false, false] => 0,
        }]
    }

    /// What it may hold in any case.
    pub(super) fn items(&self) -> Items {
        self.forms
            .iter()
            .fold(self.forms[0].items, |items, form| items | form.items)
    }

    /// The cases in which `test` holds.
    pub(super) fn cases(&self, test: impl Fn(&Form) -> bool) -> Cases {
        self.cases_with(self, |form, _| test(form))
    }

    pub(super) fn cases_with(&self, other: &Self, test: impl Fn(&Form, &Form) -> bool) -> Cases {
        classes(self.depends_with(other))
            .filter(|&class| test(self.at(class), other.at(class)))
            .sum()
    }

    fn depends_with(&self, other: &Self) -> [bool; 2] {
        [0, 1].map(|side| self.depends[side] || other.depends[side])
    }

    fn map(&self, change: impl Fn(&Form) -> Form) -> Self {
        Self {
            forms: self.forms.iter().map(change).collect(),
            ..*self
        }
    }

    pub(super) fn holding(self, items: Items) -> Self {
        self.map(|form| form.clone().holding(items))
    }

    pub(super) fn cells(&self, rank: Rank) -> Self {
        Self {
            steady: self.steady && rank == Rank::INFINITE,
            unit: true,
            ..self.map(|form| form.split(rank).1)
        }
    }

    pub(super) fn frame(&self, rank: Rank) -> Self {
        self.map(|form| form.split(rank).0)
    }

    /// An argument that a function may have made from this one, keeping only its rank.
    pub(super) fn changed(&self) -> Self {
        let forms = self.map(|form| form.blurred().holding(form.items | Items::NUMBERS));
        Self {
            steady: false,
            unit: true,
            ..forms
        }
    }
}

/// The axes of lowered values in `⍺` and `⍵`, each worked out once.
pub(super) struct AxesOf {
    context: Context,
    seen: FxHashMap<Term, Axes>,
}

impl AxesOf {
    pub(super) fn new(left: Option<&Axes>, right: &Axes) -> Self {
        let seen = [
            (Term::alpha(), left.unwrap_or(right).clone()),
            (Term::omega(), right.clone()),
        ];
        Self {
            context: calculus::context(),
            seen: seen.into_iter().collect(),
        }
    }

    fn inference(&self) -> Inference<'_> {
        Inference {
            context: &self.context,
            rules: Rules::Foreign { extends: false },
        }
    }

    /// Takes a local name to stand for this value.
    pub(super) fn assign(&mut self, name: Term, value: &Term) {
        let axes = self.of(value);
        self.seen.insert(name, axes);
    }

    pub(super) fn of(&mut self, value: &Term) -> Axes {
        if let Some(axes) = self.seen.get(value) {
            return axes.clone();
        }
        let axes = match train::parts(value) {
            Some((left, f, right)) => deeper(|| {
                let (x, y) = (left.map(|left| self.of(left)), self.of(right));
                self.applied(x.as_ref(), f, &y)
            }),
            None => Axes::fixed(self.inference().value(value)),
        };
        self.seen.insert(value.clone(), axes.clone());
        axes
    }

    fn applied(&self, x: Option<&Axes>, f: &Term, y: &Axes) -> Axes {
        // The facts do not read the text of a definition.
        if matches!(f.view(), View::Op(Op::Define, _)) {
            return result(f, x, y);
        }
        let (other, inference) = (x.unwrap_or(y), self.inference());
        let depends = other.depends_with(y);
        let forms = classes(depends)
            .map(|class| inference.apply(x.map(|x| x.at(class)), f, y.at(class)))
            .collect();
        let is_unknown = f
            .subterms()
            .any(|part| matches!(part.view(), View::FnName(_) | View::Opaque(_)));
        let steady = !is_unknown
            && ((other.steady && y.steady) || (x.is_none() && self.context.is_steady(f)));
        Axes {
            forms,
            depends,
            steady,
            unit: gives_unit(f, x.is_some()).unwrap_or(other.unit || y.unit),
        }
    }
}

/// Whether BQN may give an array of rank 0 for a basic function, unless that is as it is for the arguments.
fn gives_unit(f: &Term, dyadic: bool) -> Option<bool> {
    use Prim::*;
    match (f.view(), dyadic) {
        (View::Prim(Rho | Iota | GradeUp | GradeDown), false) | (View::Prim(Tally | Match), _) => {
            Some(false)
        }
        (View::Prim(Transpose | Greater), false) | (View::Prim(From | Iota | Member), true) => {
            Some(true)
        }
        (View::Prim(_) | View::Op(Op::Replicate | Op::Expand, _), _) => None,
        (view, _) => Some(!matches!(view, View::FnName(_))),
    }
}

/// The axes of what any function gives.
pub(super) fn result(f: &Term, x: Option<&Axes>, y: &Axes) -> Axes {
    match Lowering(&no_inverses).body(f, x.is_some()) {
        Ok(body) => AxesOf::new(x, y).of(&body),
        Err(_) => Axes::unknown(Items::ANY),
    }
}
