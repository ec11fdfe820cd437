//! Reading a function by its rows in the dialect's table: which row applies, and what it takes for granted.

use super::axes::{ALL, Axes, Cases, pair_plainly};
use super::lower::MOST_COPIED;
use super::read::{Call, Purpose, Reader};
use super::table::{Row, Test, Value, is_natural, is_positive};
use super::{Dialect, Target, train};
use crate::array::{Array, Kind, Prim, Rank};
use crate::error::Error;
use crate::facts::Items;
use crate::term::{Head, Op, Term};

impl Reader<'_> {
    /// The meaning in the first row that is exact everywhere, or failing that in the most cases.
    pub(super) fn by_rows(&mut self, rows: &[Row], call: &Call) -> Option<Value> {
        let (live, origin) = (self.scope.live(), self.origin);
        let possible = |row: &Row| {
            row.needs.iter().fold(ALL, |cases, test| {
                cases & test.may_hold(call.both(), origin)
            })
        };
        let exact = |row: &Row| {
            row.only_if
                .iter()
                .fold(ALL, |cases, test| cases & test.holds(call.both(), origin))
        };
        let suits = |row: &&Row| {
            row.dyadic == call.left.is_some()
                && (self.translates() || !row.bulky)
                && !(self.keeps_accuracy && row.accurate)
        };
        let row = rows
            .iter()
            .filter(suits)
            .min_by_key(|row| (live & possible(row) & !exact(row)).count_ones())?;
        if live & possible(row) == 0 && live & !exact(row) == 0 {
            return self.refuse("is an error on arguments of these ranks".into());
        }
        let before = self.scope.clone();
        let value = self
            .fails_outside(possible(row))
            .and_then(|()| self.only_in(exact(row)))
            .and_then(|()| self.by_row(row, call));
        if value.is_none() {
            self.scope = before;
        }
        value
    }

    fn by_row(&mut self, row: &Row, call: &Call) -> Option<Value> {
        for test in &row.assumes {
            self.assume(test, call)?;
        }
        for test in &row.requires {
            self.require(test, call)?;
        }
        self.ragged |= row.ragged && !call.left_or_right().axes.steady;
        if let (Some(coefficients), "p.") = (call.left_or_right().term.as_const(), row.verb) {
            return polynomial(coefficients).map(|meaning| call.at(&meaning, &meaning));
        }
        if let Some(amounts) = call
            .left_or_right()
            .term
            .as_const()
            .filter(|amounts| row.only_if.contains(&Test::Amounts) && amounts.rank() == 1)
        {
            let meaning = rotations(amounts);
            return Some(call.at(&meaning, &super::opened(&meaning)));
        }
        let is_scalar = row.meaning.size() > 1
            && row.meaning.mentions("⍵")
            && train::is_made_of(&row.meaning, &|part| part.as_name().is_some());
        let selects = matches!(row.lowered.head(), Head::Name(_));
        if is_scalar && !selects {
            // BQN has arithmetic on characters.
            let is_text = |value: &&Value| {
                value.axes.items().is_simple() && !value.axes.items().is_within(Items::NUMBERS)
            };
            if call.both().iter().any(is_text) && !matches!(row.verb, "=" | "≠" | "~:") {
                return self.refuse("has no model on characters".into());
            }
            if let Some(left) = &call.left {
                return self.pair_items(&row.meaning, left, call);
            }
        }
        Some(call.at(
            if selects { &row.lowered } else { &row.meaning },
            &row.lowered,
        ))
    }

    /// Whether a test of the arguments holds, if that is plain.
    fn decide(&self, test: &Term, call: &Call) -> Option<bool> {
        let subject = call.both()[usize::from(test.mentions("⍵"))];
        let is_constant =
            |(value, is_used): (&&Value, bool)| !is_used || self.is_known(&value.term);
        if call
            .both()
            .iter()
            .zip(train::arguments(test))
            .all(is_constant)
        {
            return self.passes(&call.instance(test)).ok();
        }
        let (Some(tested), relation, bound) = train::parts(test)? else {
            return None;
        };
        let is_boolean = subject.axes.items() == Items::BOOLEANS;
        let holds = match (relation.as_prim()?, train::integer(bound)) {
            (Prim::Member | Prim::Equal, _) => is_boolean,
            (Prim::AtLeast, Some(0)) => is_boolean || is_natural(&subject.term),
            (Prim::AtLeast, Some(1)) => is_positive(&subject.term),
            _ => false,
        };
        (holds && tested.as_name().is_some()).then_some(true)
    }

    /// A test of `⍺` and `⍵` in the dialect, for a message.
    fn spelled(&self, test: &Term) -> String {
        super::write(Target::plain(self.dialect), test, false).unwrap_or_else(|_| test.to_string())
    }

    /// Records what a row takes for granted, unless it is plainly so.
    pub(super) fn assume(&mut self, test: &Term, call: &Call) -> Option<()> {
        let instance = call.instance(test);
        match self.decide(test, call) {
            Some(true) => {}
            None if self.scope.assumed.contains(&instance) => {}
            None if self.allows_doubt() => self.scope.assumed.push(instance),
            _ => return self.refuse(format!("has a model only where {}", self.spelled(test))),
        }
        Some(())
    }

    /// Records that an index is not below the origin. Ours would count from the end.
    pub(super) fn require(&mut self, test: &Term, call: &Call) -> Option<()> {
        let instance = call.instance(test);
        match self.decide(test, call) {
            Some(true) => {}
            Some(false) if self.scopes == 0 => self.fail(Error::index(format!(
                "an index is less than ⎕IO, which is {}",
                self.origin
            ))),
            _ if self.scope.assumed.contains(&instance) => {}
            _ => self.scope.assumed.push(instance),
        }
        self.failure.is_none().then_some(())
    }

    /// A scalar dyad. J and BQN pair the items of the shorter shape with the cells of the longer.
    pub(super) fn pair_items(
        &mut self,
        meaning: &Term,
        left: &Value,
        call: &Call,
    ) -> Option<Value> {
        let plain = left.axes.cases_with(&call.right.axes, pair_plainly);
        let live = self.scope.live();
        if self.dialect == Dialect::Dyalog || live & !plain == 0 {
            return Some(call.at(meaning, meaning));
        }
        if matches!(self.purpose, Purpose::Plain | Purpose::Translation) {
            self.scope.paired &= plain;
            return Some(call.at(meaning, meaning));
        }
        let f = train::function(meaning, true)?;
        let negative = (1..4).map(|k| (Rank::new(-k), Rank::new(-k)));
        let mut ranks = (1..4)
            .flat_map(|k| [(Rank::new(k), Rank::ZERO), (Rank::ZERO, Rank::new(k))])
            .chain(negative);
        let pairs = |&(l, r): &(Rank, Rank)| {
            live & !pairs_by_prefix(&left.axes, &call.right.axes, l, r) == 0
        };
        let spelled = match ranks.find(pairs) {
            Some((l, r)) => train::nested(f, Some(l), r),
            None if self.purpose == Purpose::Guarded => return None,
            None => {
                let rank = |value: &Value| {
                    Term::monad(Prim::Rho, Term::monad(Prim::Rho, value.term.clone()))
                };
                Term::op(
                    Op::Coherence,
                    [
                        Term::dyad(rank(left), Prim::Min, rank(&call.right)),
                        train::nested(f, None, Rank::ZERO),
                    ],
                )
            }
        };
        Some(Value {
            axes: call.at(meaning, meaning).axes,
            ..call.of(spelled)
        })
    }
}

/// The cases in which a scalar dyad on cells of these ranks pairs items just as J and BQN do by themselves.
pub(super) fn pairs_by_prefix(x: &Axes, y: &Axes, left: Rank, right: Rank) -> Cases {
    x.cases_with(y, |x, y| {
        let ((x_frame, x_cell), (y_frame, y_cell)) = (x.split(left), y.split(right));
        x.is_scalar()
            || y.is_scalar()
            || (x_frame.has_rank_of(&y_frame) && pair_plainly(&x_cell, &y_cell))
    })
}

/// The polynomial in `⍵` with these coefficients, lowest power first.
fn polynomial(coefficients: &Array) -> Option<Term> {
    let mut terms = coefficients
        .iter()
        .rev()
        .map(|item| Term::constant(item.into()));
    let leading = terms.next().filter(|_| {
        (2..=MOST_COPIED).contains(&coefficients.len()) && coefficients.kind() == Kind::Number
    })?;
    Some(terms.fold(leading, |sum, term| {
        Term::dyad(
            term,
            Prim::Plus,
            Term::dyad(Term::omega(), Prim::Times, sum),
        )
    }))
}

/// `⍵` with each of its leading axes rotated by one of these amounts.
fn rotations(amounts: &Array) -> Term {
    amounts
        .iter()
        .zip(0..)
        .fold(Term::omega(), |value, (amount, axis)| {
            let rotate = Term::op(
                Op::BindLeft,
                [Term::constant(amount.into()), Prim::Flip.into()],
            );
            Term::monad(
                if axis == 0 {
                    rotate
                } else {
                    train::nested(rotate, None, Rank::new(-axis))
                },
                value,
            )
        })
}
