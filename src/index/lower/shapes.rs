//! Questions about shapes, and what a function requires of its arguments.
//!
//! A *question* that the case does not settle splits it. A *requirement* is added to the case, since the term is
//! defined, unless that is what must be shown.

use super::super::case::{self, Dim, End, Outcome, Stop};
use super::super::expr::{Class, Expr, Factor, Function, Head, not};
use super::super::premises::{Constraint, Premises, nonnegative, positive};
use super::{Lowered, Lowering, Mode, Universal};
use crate::array::Prim;

/// The most items of a list of counts, such as a shape.
const MOST_COUNTS: i64 = 8;

impl Lowering<'_> {
    pub(super) fn decide(&self, test: Constraint) -> Outcome<bool> {
        let (premises, opposite) = (self.case.premises(&self.premises.fuel), test.negated());
        match () {
            _ if !test.expr.is_closed() => Err(Stop::Unsupported),
            _ if premises.proves(&test) => Ok(true),
            _ if premises.proves(&opposite) => Ok(false),
            _ => Err(Stop::Cases(vec![
                self.case.with_fact(test),
                self.case.with_fact(opposite),
            ])),
        }
    }

    /// The premises of the case alone. Those of a cell would say that its frame is not empty.
    pub(super) fn outside(&self) -> Premises {
        match self.frames.is_empty() {
            true => self.premises.clone(),
            false => self.case.premises(&self.premises.fuel),
        }
    }

    pub(super) fn decide_equal(&self, left: &Expr, right: &Expr) -> Outcome<bool> {
        let (premises, gap) = (self.outside(), left - right);
        match () {
            _ if !gap.is_closed() => Err(Stop::Unsupported),
            _ if premises.are_equal(left, right) => Ok(true),
            _ if premises.is_nonzero(&gap) => Ok(false),
            _ => Err(Stop::Cases(vec![
                self.case.with_nonzero(gap.clone()),
                self.case.with_zero(gap),
            ])),
        }
    }

    pub(super) fn is_single(&self, shape: &[Dim]) -> Outcome<bool> {
        let premises = self.outside();
        if shape
            .iter()
            .any(|dim| premises.is_nonzero(&(&dim.length - 1)))
        {
            return Ok(false);
        }
        shape.iter().try_fold(true, |all, dim| {
            Ok(all && self.decide_equal(&dim.length, &1.into())?)
        })
    }

    pub(super) fn is_empty(&self, shape: &[Dim]) -> Outcome<bool> {
        if self.has_no_items(shape) {
            return Ok(true);
        }
        shape.iter().try_fold(false, |any, dim| {
            Ok(any || !self.decide(positive(&dim.length))?)
        })
    }

    /// Whether the case already shows that the shape is not empty.
    pub(super) fn has_items(&self, shape: &[Dim]) -> bool {
        let premises = self.outside();
        shape.iter().all(|dim| premises.is_positive(&dim.length))
    }

    pub(in crate::index) fn has_no_items(&self, shape: &[Dim]) -> bool {
        let premises = self.outside();
        shape
            .iter()
            .any(|dim| premises.is_nonnegative(&-&dim.length))
    }

    /// Whether the case already shows that the shapes are the same. Their indices correspond unless they are singles.
    pub(in crate::index) fn is_same_shape(&self, left: &[Dim], right: &[Dim]) -> bool {
        let premises = self.outside();
        let are_ones = |shape: &[Dim]| {
            shape
                .iter()
                .all(|dim| premises.are_equal(&dim.length, &1.into()))
        };
        let as_ones = |left: &[Dim], right: &[Dim]| {
            are_ones(left)
                && are_ones(right)
                && premises.are_equal(&case::rank(left), &case::rank(right))
        };
        let agree = |(own, other): (&Dim, &Dim)| {
            own.group == other.group && premises.are_equal(&own.length, &other.length)
                || as_ones(std::slice::from_ref(own), std::slice::from_ref(other))
        };
        left == right
            || left.len() == right.len() && left.iter().zip(right).all(agree)
            || as_ones(left, right)
    }

    /// Whether the shape has an axis. If so, the one at this end is a `Dim` of its own.
    pub(super) fn has_axis(&self, shape: &[Dim], end: End) -> Outcome<bool> {
        match if end == End::First {
            shape.first()
        } else {
            shape.last()
        } {
            Some(dim) if dim.group.is_some() => Err(self.case.peeled(dim, end)),
            dim => Ok(dim.is_some()),
        }
    }

    /// Makes as many axes at this end plain, if there are so many, and gives their number.
    pub(super) fn axes_at(&self, mut shape: &[Dim], end: End, most: usize) -> Outcome<usize> {
        let mut count = 0;
        while count < most && self.has_axis(shape, end)? {
            shape = if end == End::First {
                &shape[1..]
            } else {
                &shape[..shape.len() - 1]
            };
            count += 1;
        }
        Ok(count)
    }

    /// The stop for a term that has no value in this case.
    pub(super) fn undefined(&self) -> Stop {
        self.provided(Vec::new())
    }

    /// The stop for a term that has a value in these cases only.
    fn provided(&self, cases: Vec<super::Case>) -> Stop {
        match self.mode {
            Mode::Check => Stop::Undefined,
            _ => Stop::Cases(cases),
        }
    }

    pub(super) fn require(&self, test: Constraint) -> Outcome<()> {
        match () {
            _ if !test.expr.is_closed() => Err(Stop::Unsupported),
            _ if self.outside().proves(&test) => Ok(()),
            _ => Err(self.provided(vec![self.case.with_fact(test)])),
        }
    }

    pub(super) fn require_equal(&self, left: &Expr, right: &Expr) -> Outcome<()> {
        match () {
            _ if !(left - right).is_closed() => Err(Stop::Unsupported),
            _ if self.outside().are_equal(left, right) => Ok(()),
            _ => Err(self.provided(vec![self.case.with_zero(left - right)])),
        }
    }

    /// On success the indices of the two correspond, unless they are singles.
    pub(super) fn require_shape(&self, mut left: &[Dim], mut right: &[Dim]) -> Outcome<()> {
        if self.is_same_shape(left, right) {
            return Ok(());
        }
        let is_paired = |own: &Dim, other: &Dim| match own.group.is_none() && other.group.is_none()
        {
            true => self
                .require_equal(&own.length, &other.length)
                .map(|()| true),
            false => Ok(own == other),
        };
        while let ([own, rest @ ..], [other, others @ ..]) = (left, right)
            && is_paired(own, other)?
        {
            (left, right) = (rest, others);
        }
        while let ([rest @ .., own], [others @ .., other]) = (left, right)
            && is_paired(own, other)?
        {
            (left, right) = (rest, others);
        }
        let number = |dim: &Dim| dim.group.as_ref().map(|own| own.number);
        for (own, other) in [(right, left), (left, right)] {
            match own {
                [] if other.is_empty() => return Ok(()),
                [] if other.iter().any(|dim| dim.group.is_none()) => return Err(self.undefined()),
                [] => return Err(self.provided(vec![self.case.clone().with_group(&other[0], &[])])),
                [dim]
                    if dim.group.is_some()
                        && other.iter().all(|own| number(own) != number(dim)) =>
                {
                    return Err(self.provided(vec![self.case.clone().with_group(dim, other)]));
                }
                _ => {}
            }
        }
        for (end, own, other) in [
            (End::First, left.first(), right.first()),
            (End::Last, left.last(), right.last()),
        ] {
            if let (Some(own), Some(other)) = (own, other)
                && own.group.is_some() != other.group.is_some()
            {
                return Err(self
                    .case
                    .peeled(if own.group.is_some() { own } else { other }, end));
            }
        }
        Err(Stop::Unsupported)
    }

    /// Requires `test` to be 1 at each index of `shape`, in each cell of the frames.
    pub(super) fn require_each(
        &mut self,
        shape: &[Dim],
        test: &dyn Fn(&Premises, &[Expr]) -> Expr,
    ) -> Outcome<()> {
        let (premises, ranges, index) = self.any_index(shape);
        let ranges = [self.frames.clone(), ranges].concat();
        if ranges
            .iter()
            .any(|own| self.has_no_items(&[Dim::axis(own.1.clone())]))
        {
            return Ok(());
        }
        let test = test(&premises, &index);
        if self.mode == Mode::Check {
            self.duties
                .extend((!test.is_one()).then_some(Universal { ranges, test }));
            return Ok(());
        }
        let is_always =
            test.is_closed() && ranges.iter().all(|own| self.outside().is_positive(&own.1));
        match is_always {
            true => self.assume_test(&test),
            false => {
                self.hypotheses
                    .extend((!test.is_one()).then_some(Universal { ranges, test }));
                Ok(())
            }
        }
    }

    /// Takes a closed expression to be 1.
    pub(super) fn assume_test(&mut self, test: &Expr) -> Outcome<()> {
        let denial = not(test);
        let parts = |test: &Expr| {
            test.as_factor()
                .map(|own| (own.head(), own.args().first().cloned()))
        };
        let case = match (parts(test), parts(&denial), test.as_term()) {
            _ if test.is_one() => return Ok(()),
            _ if test.as_number().is_some() => return Err(Stop::Cases(Vec::new())),
            (Some((Head::AtLeast, Some(x))), ..) => self.case.with_fact(nonnegative(&x)),
            (Some((Head::Zero, Some(x))), ..) => self.case.with_zero(x),
            (_, Some((Head::AtLeast, Some(x))), _) => self.case.with_fact(positive(&-x)),
            (_, Some((Head::Zero, Some(x))), _) => self.case.with_nonzero(x),
            _ => {
                let common = test.common();
                for factor in common
                    .factors()
                    .filter(|own| own.is(Class::BOOLEAN) && own.expr() != *test)
                {
                    self.assume_test(&factor.expr())?;
                }
                self.hypotheses.push(Universal {
                    ranges: Vec::new(),
                    test: test.clone(),
                });
                return Ok(());
            }
        };
        Err(Stop::Cases(vec![case]))
    }

    /// Requires each item of `value` to be a number of this class.
    pub(super) fn require_items(&mut self, value: &Lowered, class: Class) -> Outcome<()> {
        if class == Class::ANY && (value.is_numeric || self.mode == Mode::Value) {
            return Ok(());
        }
        if self.mode == Mode::Learn && !value.covers.is_empty() {
            self.is_on_surrogates()?;
        }
        if self.mode != Mode::Check
            && self
                .frames
                .iter()
                .all(|own| self.outside().is_positive(&own.1))
        {
            self.note_sources(&value.covers, class)?;
        }
        if self.mode != Mode::Value && !value.is_numeric {
            self.require_each(&value.shape, &|premises, index| {
                is_number(premises, &value.at(premises, index))
            })?;
        }
        type Test = fn(&Premises, &Expr) -> Expr;
        let tests: [(Class, Test); 4] = [
            (Class::WHOLE, |own, item| {
                own.zero(&(own.floor(item) - item))
            }),
            (Class::NONNEGATIVE, |own, item| own.at_least(item)),
            (Class::NONZERO, |own, item| not(&own.zero(item))),
            (Class::BOOLEAN, |own, item| own.at_least(&not(item))),
        ];
        let mut wanted = tests.into_iter().filter(|own| class.is(own.0));
        wanted.try_for_each(|(_, test)| {
            self.require_each(&value.shape, &|own, index| test(own, &value.at(own, index)))
        })
    }

    /// Starts again if it is news that these sources hold numbers of this class.
    fn note_sources(&self, sources: &[usize], class: Class) -> Outcome<()> {
        let is_news = |&&number: &&usize| {
            let source = &self.case.sources[number];
            !source.class.is(class) || !source.is_numeric
        };
        let Some(&number) = sources.iter().find(is_news) else {
            return Ok(());
        };
        let mut case = self.case.clone();
        let source = &mut case.sources[number];
        let (old, new) = (source.class, source.class.and(class));
        (source.class, source.is_numeric) = (new, true);
        let index = vec![Expr::from(0); source.shape.len()];
        let item = |class| Factor::new(Head::Item(number as u16, class), index.clone());
        case.replace(&item(old), &item(new).expr(), &self.premises.fuel);
        Err(Stop::Cases(vec![case]))
    }

    /// Splits the case until it says whether the frames are empty, since their cells are surrogates if so.
    pub(super) fn is_on_surrogates(&self) -> Outcome<bool> {
        self.is_empty(
            &self
                .frames
                .iter()
                .map(|own| Dim::axis(own.1.clone()))
                .collect::<Vec<_>>(),
        )
    }

    /// The items of a scalar or a short list, which are whole numbers of this class and the same in every cell.
    pub(super) fn counts(&mut self, value: &Lowered, class: Class) -> Outcome<Vec<Expr>> {
        let length = case::size(&value.shape)
            .as_whole()
            .filter(|&own| own <= MOST_COUNTS);
        let (Some(length), true) = (length, value.shape.len() <= 1 || length == Some(1)) else {
            return Err(Stop::Unsupported);
        };
        self.is_on_surrogates()?;
        let premises = self.outside();
        let count = |place: i64| value.at(&premises, &vec![place.into(); value.shape.len()]);
        let counts: Vec<Expr> = (0..length).map(count).collect();
        if counts
            .iter()
            .any(|own| !own.is_closed() || own.may_be_infinite())
        {
            return Err(Stop::Unsupported);
        }
        self.require_whole(value, class.and(Class::WHOLE))?;
        Ok(counts.iter().map(|own| premises.floor(own)).collect())
    }
}

/// 1 if the item is a number.
fn is_number(premises: &Premises, item: &Expr) -> Expr {
    match item.as_number() {
        Some(_) => 1.into(),
        None => premises.factor(Head::Defined(Function::Prim(Prim::Plus)), [item.clone()]),
    }
}
