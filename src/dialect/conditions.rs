//! The tests that keep a primitive to the arguments on which two languages agree. `hazards` finds the places.

use super::hazards::{HazardWalk, Visited, cannot_extend, leading};
use super::lower::raised;
use super::repetition::source_of;
use super::{Dialect, Region, constants, train};
use crate::array::{Array, Prim, Rank, Shape};
use crate::calculus;
use crate::error::Result;
use crate::facts::{Form, Items, Length};
use crate::term::{Op, Term, View};

fn rank_of(value: Term) -> Term {
    Term::monad(Prim::Tally, Term::monad(Prim::Rho, value))
}

fn is_scalar(value: Term) -> Term {
    Term::dyad(Term::int(0), Prim::Equal, rank_of(value))
}

pub(super) fn positive(value: Term) -> Term {
    Term::dyad(Term::int(0), Prim::Less, value)
}

fn dropped(count: i64, shape: Term) -> Term {
    if count == 0 {
        shape
    } else {
        constants::instance(
            &Term::dyad(Term::int(count), Prim::Drop, Term::omega()),
            None,
            &shape,
        )
    }
}

fn any(x: &Visited, y: &Visited, test: impl Fn(&Form, &Form) -> bool) -> bool {
    x.forms.iter().zip(y.forms.iter()).any(|(x, y)| test(x, y))
}

/// Whether `x⍴y` is empty whenever `y` is.
fn keeps_count(x: &Form, y: &Form) -> bool {
    let has_all = |(wanted, own): (&[Length], &[Length])| {
        own.iter().all(|own| !own.may_be(0) || wanted.contains(own))
    };
    x.counts().zip(y.lengths()).is_some_and(has_all)
}

impl HazardWalk<'_> {
    pub(super) fn require(&mut self, test: Term) {
        if !self.findings.tests.contains(&test) {
            self.findings.tests.push(test);
        }
    }

    pub(super) fn require_any(&mut self, tests: impl IntoIterator<Item = Option<Term>>) {
        let tests: Vec<Term> = tests.into_iter().flatten().collect();
        let either = tests
            .into_iter()
            .rev()
            .reduce(|others, test| Term::dyad(test, Prim::Or, others));
        either.into_iter().for_each(|test| self.require(test));
    }

    /// The smallest part of a value that always has the same `aspect`.
    fn stand_in<T: PartialEq>(&self, seen: &Visited, aspect: impl Fn(&Form) -> Option<T>) -> Term {
        let is_alike = |part: &&Term| {
            self.findings.seen.get(*part).is_some_and(|own| {
                !any(own, seen, |own, all| {
                    aspect(own).is_none() || aspect(own) != aspect(all)
                })
            })
        };
        seen.term
            .subterms()
            .take(1000)
            .filter(is_alike)
            .min_by_key(|part| part.size())
            .unwrap_or(&seen.term)
            .clone()
    }

    fn shape_of(&self, seen: &Visited) -> Term {
        let is_always = |shape: &Shape| {
            seen.forms
                .iter()
                .all(|own| own.shape().as_ref() == Some(shape))
        };
        match seen.forms.first().and_then(Form::shape).filter(is_always) {
            Some(shape) => Term::constant(Array::lengths(&shape)),
            None => Term::monad(
                Prim::Rho,
                self.stand_in(seen, |form| form.lengths().map(<[Length]>::to_vec)),
            ),
        }
    }

    fn tally_of(&self, seen: &Visited) -> Term {
        constants::instance(
            &Term::monad(Prim::Tally, Term::omega()),
            None,
            &self.stand_in(seen, |form| form.first()),
        )
    }

    pub(super) fn frame_of(&self, seen: &Visited, rank: Rank) -> Term {
        match rank.finite() {
            Some(axes @ 0..) => dropped(-i64::from(axes), self.shape_of(seen)),
            Some(axes) => leading(self.shape_of(seen), Some(axes.saturating_neg())),
            None => Term::constant(Array::vector(Vec::<i64>::new())),
        }
    }

    /// Requires that a value has a cell of this rank.
    pub(super) fn nonempty(&mut self, seen: &Visited, rank: Rank) -> Result<()> {
        let frames = || seen.forms.iter().map(|form| form.split(rank).0);
        if frames().all(|frame| frame.has_items) {
            return Ok(());
        }
        if frames().all(|frame| frame.count() == Some(0)) {
            return Err(self.refusal("an array is always empty"));
        }
        let is_first_axis = rank == Rank::new(-1)
            || seen
                .forms
                .iter()
                .all(|own| own.split(rank).0.has_shape_of(&own.split(Rank::new(-1)).0));
        self.require(positive(if is_first_axis {
            self.tally_of(seen)
        } else {
            self.frame_of(seen, rank)
        }));
        Ok(())
    }

    /// Many of BQN's primitives refuse an atom, and J's scan makes a list of it. The tables see to that where they
    /// know the rank, which they do not for what comes out of a box.
    pub(super) fn needs_axes(&mut self, x: Option<&Visited>, f: &Term, y: &Visited) {
        let along_an_axis = match (f.view(), self.languages.to) {
            (View::Prim(Prim::Flip | Prim::Reverse), Dialect::Bqn) => true,
            (View::Op(op, _), Dialect::Bqn) => {
                matches!(op, Op::Reduce | Op::Scan | Op::Replicate | Op::Inner)
            }
            (View::Op(op, _), Dialect::J) => op == Op::Scan,
            _ => false,
        };
        let left = x.filter(|_| matches!(f.view(), View::Op(Op::Inner, _)));
        for seen in left.into_iter().chain([y]).filter(|_| along_an_axis) {
            let opens = self.opens;
            let is_doubtful = |own: &Form| own.axes().is_none_or(|rank| rank == 0 && opens);
            if self.languages.translates && seen.forms.iter().any(is_doubtful) {
                self.require(positive(rank_of(self.stand_in(seen, Form::axes))));
            }
        }
    }

    /// The arguments of a scalar dyad, for a language in which only a scalar extends.
    pub(super) fn unextended(&mut self, x: Visited, y: Visited) -> Result<(Visited, Visited)> {
        // An array that always has one item may give way to that item, unless the result takes its shape.
        let yields = |own: &Form, other: &Form| {
            own.count() == Some(1)
                && other
                    .axes()
                    .is_some_and(|axes| own.most <= axes || !other.may_be_single())
        };
        for (is_left, own, other) in [(true, &x, &y), (false, &y, &x)] {
            let cases_where = |test: &dyn Fn(&Form, &Form) -> bool| {
                let sets = own.forms.iter().zip(other.forms.iter()).zip(&self.cases);
                sets.filter(|((own, other), _)| test(own, other))
                    .fold(0, |all, (_, cases)| all | cases)
            };
            let (fit, doubtful) = (
                cases_where(&yields),
                cases_where(&|own, other| !cannot_extend(own, other)),
            );
            if doubtful != 0 && fit == cases_where(&|_, _| true) {
                let first = Term::dyad(
                    Term::int(0),
                    Prim::From,
                    Term::monad(Prim::Comma, own.term.clone()),
                );
                let forms = vec![Form::exact(&[]).holding(Items::NUMBERS); self.cases.len()].into();
                let item = Visited { term: first, forms };
                return Ok(if is_left {
                    (item, y.clone())
                } else {
                    (x.clone(), item)
                });
            }
            if fit & doubtful & !Region::of_rank(0) != 0 {
                self.narrower.get_or_insert(fit);
            }
        }
        self.agree([self.shape_of(&x), self.shape_of(&y)], [&x.forms, &y.forms])?;
        Ok((x, y))
    }

    /// `⌿`, `⍀` and `⊥` extend an axis of one item in APL, but not in J and BQN.
    pub(super) fn extends_along(&mut self, x: &Visited, y: &Visited, expands: bool) -> Result<()> {
        let is_plain = |x: &Form, y: &Form| {
            x.axes() == Some(0)
                || y.axes() == Some(0)
                || x.last().is_some_and(|length| Some(length) == y.first())
        };
        self.findings.may_fail |= expands || any(x, y, |x, y| !is_plain(x, y));
        let may_extend = |x: &Form, y: &Form| {
            !is_plain(x, y)
                && [x.last(), y.first()]
                    .iter()
                    .any(|length| length.is_none_or(|length| length.may_be(1)))
        };
        // BQN takes an empty list for the counts along no axes.
        let may_be_none =
            |x: &Form, y: &Form| !is_plain(x, y) && x.last().is_none_or(|length| length.may_be(0));
        let leaves_bqn = self.languages.from == Dialect::Bqn && self.languages.to != Dialect::Bqn;
        if !expands
            && ((self.loses_extension() && any(x, y, may_extend))
                || (leaves_bqn && any(x, y, may_be_none)))
        {
            self.same_length(x, y);
        }
        Ok(())
    }

    /// Requires that the last axis of `x` is as long as the first of `y`, unless one is a scalar.
    pub(super) fn same_length(&mut self, x: &Visited, y: &Visited) {
        let is_list = x
            .forms
            .iter()
            .all(|x| x.axes().is_some_and(|rank| rank <= 1));
        let count = if is_list {
            self.tally_of(x)
        } else {
            Term::monad(Prim::Tally, Term::monad(Prim::Transpose, x.term.clone()))
        };
        let scalar = |seen: &Visited| {
            seen.forms
                .iter()
                .any(|own| own.axes().is_none_or(|rank| rank == 0))
                .then(|| is_scalar(self.stand_in(seen, Form::axes)))
        };
        self.require_any([
            Some(Term::dyad(count, Prim::Equal, self.tally_of(y))),
            scalar(x),
            scalar(y),
        ]);
    }

    /// Whether the two languages may fill a nested array differently. Ours and J's fill is an empty box.
    pub(super) fn has_other_fills(&self, y: &Visited) -> bool {
        self.languages.from != self.languages.to
            && (self.involves(Dialect::Dyalog) || self.involves(Dialect::Bqn))
            && y.forms.iter().any(|y| y.items == Items::BOXES)
    }

    /// Dyalog matches two empty arrays only if they have one prototype, as `''` and `⍬` do not.
    fn same_prototype(&mut self, x: &Visited, y: &Visited) {
        let kinds = [x, y].map(|seen| calculus::context().kind(&raised(&seen.term)));
        let is_alike = source_of(&x.term) == source_of(&y.term)
            || (kinds[0].is_some() && kinds[0] == kinds[1]);
        if self.languages.from == self.languages.to || !self.involves(Dialect::Dyalog) || is_alike {
            return;
        }
        if any(x, y, |x, y| {
            !x.has_items && !y.has_items && x.may_have_shape_of(y)
        }) {
            let count = |seen: &Visited| {
                Term::monad(Prim::Tally, Term::monad(Prim::Comma, seen.term.clone()))
            };
            let counts = [x, y]
                .into_iter()
                .filter(|seen| !seen.term.as_const().is_some_and(Array::is_empty))
                .map(count);
            self.require(positive(
                counts
                    .reduce(|x, y| Term::dyad(x, Prim::Plus, y))
                    .unwrap_or(Term::int(0)),
            ));
        }
    }

    fn loses_extension(&self) -> bool {
        !self.languages.from.pairs_by_prefix() && self.languages.to.pairs_by_prefix()
    }

    pub(super) fn monad(&mut self, prim: Prim, y: &Visited, application: &Term) -> Result<()> {
        match prim {
            Prim::Domino => {
                self.findings.may_fail = true;
                self.nonempty(y, Rank::ZERO)
            }
            Prim::Greater if y.forms.iter().any(|y| y.items == Items::BOXES) => {
                self.nonempty(y, Rank::ZERO)?;
                // J and Dyalog pad what they take out of boxes.
                let pads = matches!(self.languages.from, Dialect::J | Dialect::Dyalog);
                if pads
                    && y.forms
                        .iter()
                        .any(|y| y.axes() != Some(0) && y.opened().axes().is_none())
                {
                    let shape = Term::op(
                        Op::Atop,
                        [
                            Prim::Less.into(),
                            Term::op(Op::Atop, [Prim::Rho.into(), prim.into()]),
                        ],
                    );
                    let shapes = Term::monad(
                        train::nested(shape, None, Rank::ZERO),
                        Term::monad(Prim::Comma, y.term.clone()),
                    );
                    self.require(Term::dyad(
                        shapes.clone(),
                        Prim::Match,
                        Term::dyad(Term::int(1), Prim::Flip, shapes),
                    ));
                }
                Ok(())
            }
            _ => {
                self.sharp(None, prim, &y.term);
                self.real(application)
            }
        }
    }

    /// A dyad that is not scalar.
    pub(super) fn dyad(&mut self, x: &Visited, prim: Prim, y: &Visited) -> Result<()> {
        let fills = matches!(self.languages.from, Dialect::J | Dialect::Dyalog);
        match prim {
            Prim::Table | Prim::Comma => self.join(x, y, prim == Prim::Table)?,
            Prim::Decode => {
                self.extends_along(x, y, false)?;
                if self.languages.to == Dialect::Bqn {
                    self.nonempty(x, Rank::ZERO)?;
                }
            }
            // BQN's table has a formula for whole numbers.
            Prim::Encode if self.languages.to == Dialect::Bqn => {
                self.nonempty(x, Rank::ZERO)?;
                self.require(positive(x.term.clone()));
                self.require(Term::dyad(
                    y.term.clone(),
                    Prim::Equal,
                    Term::monad(Prim::Min, y.term.clone()),
                ));
            }
            Prim::From => {
                let is_end = matches!(train::integer(&x.term), Some(0 | -1));
                self.findings.may_fail |=
                    !is_end || y.forms.iter().any(|y| !y.split(Rank::new(-1)).0.has_items);
                // The first or last cell of none is a fill.
                if is_end && fills {
                    self.nonempty(y, Rank::new(-1))?;
                }
            }
            Prim::Rho => {
                let is_safe = |x: &Form, y: &Form| y.has_items || keeps_count(x, y);
                if any(x, y, |x, y| !is_safe(x, y)) {
                    self.findings.may_fail = true;
                    if self.languages.from == Dialect::Dyalog {
                        self.nonempty(y, Rank::ZERO)?;
                    }
                }
            }
            Prim::Reverse | Prim::Flip if x.forms.iter().any(|x| x.axes() != Some(0)) => {
                self.findings.may_fail = true;
                let others: Vec<Form> = y
                    .forms
                    .iter()
                    .map(if prim == Prim::Flip {
                        Form::without_first
                    } else {
                        Form::without_last
                    })
                    .collect();
                if self.loses_extension() {
                    let frame = dropped(if prim == Prim::Flip { 1 } else { -1 }, self.shape_of(y));
                    let fits = |(x, frame): (&Form, &Form)| {
                        x.is_scalar() || !x.may_be_single() || x.has_shape_of(frame)
                    };
                    if !x.forms.iter().zip(&others).all(fits) {
                        let scalar = x
                            .forms
                            .iter()
                            .any(|x| x.axes().is_none_or(|rank| rank == 0))
                            .then(|| is_scalar(x.term.clone()));
                        self.require_any([
                            Some(Term::dyad(self.shape_of(x), Prim::Match, frame)),
                            scalar,
                        ]);
                    }
                }
            }
            Prim::Domino => {
                self.findings.may_fail = true;
                self.nonempty(y, Rank::ZERO)?;
            }
            Prim::Match | Prim::Tally => self.same_prototype(x, y),
            Prim::Take | Prim::Drop => {
                if prim == Prim::Take && self.has_other_fills(y) {
                    let lengths = Term::dyad(
                        self.tally_of(x),
                        Prim::Take,
                        Term::dyad(self.shape_of(y), Prim::Comma, Term::int(1)),
                    );
                    self.require(Term::dyad(
                        Term::monad(Prim::Stile, x.term.clone()),
                        Prim::AtMost,
                        lengths,
                    ));
                }
                let fits = |x: &Form, y: &Form| {
                    let counts = x
                        .last()
                        .and_then(Length::constant)
                        .and_then(|count| usize::try_from(count).ok());
                    counts.is_some_and(|counts| {
                        counts <= 1 || y.axes().is_some_and(|rank| counts <= rank)
                    })
                };
                if any(x, y, |x, y| y.axes() != Some(0) && !fits(x, y)) {
                    self.findings.may_fail = true;
                    // BQN gives an array more axes, if there are more counts.
                    if self.languages.from == Dialect::Bqn && self.languages.to != Dialect::Bqn {
                        self.require(Term::dyad(
                            self.tally_of(x),
                            Prim::AtMost,
                            rank_of(self.stand_in(y, Form::axes)),
                        ));
                    }
                }
            }
            Prim::Transpose => {
                self.findings.may_fail |= any(x, y, |x, y| {
                    x.first().and_then(Length::constant) != y.axes().map(|rank| rank as i64)
                })
            }
            _ => {}
        }
        Ok(())
    }

    /// J pads two arrays to join them.
    fn join(&mut self, x: &Visited, y: &Visited, first: bool) -> Result<()> {
        // The other axes of both, unless one is a scalar. They are not known unless the ranks are.
        let others = |x: &Form, y: &Form| {
            let rank = x.axes()?.max(y.axes()?);
            Some(
                x.beside_a_join(rank, first)
                    .zip(y.beside_a_join(rank, first)),
            )
        };
        if !any(x, y, |x, y| {
            others(x, y).is_none_or(|others| others.is_some_and(|(x, y)| !x.has_shape_of(&y)))
        }) {
            return Ok(());
        }
        self.findings.may_fail = true;
        if self.languages.from != Dialect::J {
            return Ok(());
        }
        if !any(x, y, |x, y| {
            others(x, y)
                .flatten()
                .is_none_or(|(x, y)| x.may_have_shape_of(&y))
        }) {
            return Err(self.refusal("J would pad two arrays to join them"));
        }
        let has = |test: fn(usize, usize) -> bool| {
            any(x, y, |x, y| {
                x.axes().zip(y.axes()).is_none_or(|(x, y)| test(x, y))
            })
        };
        let shapes = |[left, right]: [i64; 2]| {
            Term::dyad(
                dropped(left, self.shape_of(x)),
                Prim::Match,
                dropped(right, self.shape_of(y)),
            )
        };
        let ways = [
            has(|x, y| x == y || x.max(y) <= 1).then(|| shapes([1, 1])),
            has(|x, y| x > 0 && x + 1 == y).then(|| shapes([0, 1])),
            has(|x, y| y > 0 && y + 1 == x).then(|| shapes([1, 0])),
            has(|x, y| x == 0 && y > 1).then(|| is_scalar(self.stand_in(x, Form::axes))),
            has(|x, y| y == 0 && x > 1).then(|| is_scalar(self.stand_in(y, Form::axes))),
        ];
        self.require_any(ways);
        Ok(())
    }

    /// Requires that a scalar function gives a real and finite number, where the source would go on without one.
    pub(super) fn real(&mut self, application: &Term) -> Result<()> {
        let (Some(numbers), Some((left, f, right))) =
            (self.languages.numbers, train::parts(application))
        else {
            return Ok(());
        };
        let (from, to) = (self.languages.from, self.languages.to);
        let reciprocal = |divisor: &Term| Term::monad(Prim::Divide, divisor.clone());
        let is_nonzero = |value: &Term| {
            numbers.follows(
                &raised(&Term::dyad(value.clone(), Prim::NotEqual, Term::int(0))),
                &[],
            )
        };
        let is_count = self.findings.seen.get(right).is_some_and(|seen| {
            seen.forms.iter().all(|own| {
                own.counts()
                    .is_some_and(|all| all.iter().all(|count| count.is_positive()))
            })
        });
        // On a cell of fills, J goes on with an infinity, and may meet another.
        let is_fixed = right.as_const().is_some() || right.under(Prim::Tally).is_some();
        self.findings.may_fail |=
            matches!(f.as_prim(), Some(Prim::Divide | Prim::Log)) && !is_fixed;
        self.findings.may_fail |=
            f.as_prim() == Some(Prim::Star) && left.is_some() && !super::table::is_natural(right);
        let is_total = |kind: &Term| matches!(train::integer(kind), Some(1..=7 | -3 | -5));
        self.findings.may_fail |=
            f.as_prim() == Some(Prim::Circle) && left.is_some_and(|kind| !is_total(kind));
        let partial = match (left, f.as_prim()) {
            (None, Some(Prim::Log)) | (_, Some(Prim::Divide)) if is_count => Vec::new(),
            (None, Some(Prim::Divide | Prim::Log | Prim::Shriek)) if from.pairs_by_prefix() => {
                vec![application.clone()]
            }
            (None, Some(Prim::Log)) if from == Dialect::Dyalog => vec![application.clone()],
            // In APL 0÷0 is 1, and so is 1⍟1.
            (Some(x), Some(Prim::Divide))
                if from.pairs_by_prefix() || (to.pairs_by_prefix() && !is_nonzero(x)) =>
            {
                vec![reciprocal(right)]
            }
            (Some(x), Some(Prim::Log)) if from != Dialect::Obverse || to.pairs_by_prefix() => {
                let log = |value: &Term| Term::monad(Prim::Log, value.clone());
                vec![log(right), log(x), reciprocal(&log(x))]
            }
            (Some(_), Some(Prim::Star | Prim::Circle)) if from != Dialect::Obverse => {
                vec![application.clone()]
            }
            (Some(x), Some(Prim::Stile)) if self.involves(Dialect::Bqn) => vec![reciprocal(x)],
            _ => Vec::new(),
        };
        for test in partial
            .iter()
            .flat_map(|part| numbers.domain(&raised(part)))
        {
            if test == Term::int(0) {
                return Err(self.refusal("a result is never a finite real number"));
            }
            self.require(match test.view() {
                View::Dyad(value, relation, zero)
                    if relation.as_prim() == Some(Prim::Greater)
                        && value.size() > 1
                        && *zero == Term::int(0) =>
                {
                    positive(value.clone())
                }
                _ => test,
            });
        }
        Ok(())
    }
}
