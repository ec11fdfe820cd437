//! What an answer may take for granted about the items of an array: that they are simple, numbers, or real.
//!
//! The laws are about simple arrays of real numbers, and about characters and boxes that no arithmetic touches.
//! Dyalog and BQN also compute inside nested arrays, J and Dyalog have complex numbers, and BQN has arithmetic on
//! characters. No term can test for those, so each dialect has a sentence of its own for each restriction.

use super::flow::{Input, Meeting, Trace};
use super::lower::as_dyad;
use super::{ALL, Dialect, Purpose, Source};
use crate::array::Prim;
use crate::error::{Error, Place, Result};
use crate::laws::Condition;
use crate::sort::Sorted;
use crate::term::{Head, Op, Term, View};

/// They are tested in this order, since each may be an error where one before it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Restriction {
    /// No item is an array.
    Simple,
    /// No item is a character.
    Numeric,
    /// No item has an imaginary part.
    Real,
}

/// The tests that an array is of simple numbers.
pub(crate) fn tests_of_numbers(dialect: Dialect, array: &str) -> Vec<String> {
    let tests = [Restriction::Simple, Restriction::Numeric];
    // In J a box is not a number.
    let needed = &tests[usize::from(dialect == Dialect::J)..];
    needed.iter().map(|own| own.test(dialect, array)).collect()
}

impl Restriction {
    const ALL: [Self; 3] = [Self::Simple, Self::Numeric, Self::Real];

    /// The test, in this dialect, of the array that `array` spells.
    fn test(self, dialect: Dialect, array: &str) -> String {
        let left = if array.chars().all(is_of_a_name) {
            array.into()
        } else {
            format!("({array})")
        };
        match (self, dialect) {
            (Self::Simple, Dialect::Obverse) => format!("{left}≢⊃{array}"),
            (Self::Simple, Dialect::Dyalog) => format!("2>|≡{array}"),
            (Self::Simple, Dialect::J) => format!("0=L.{left}"),
            (Self::Simple, Dialect::Bqn) => format!("2>≡{array}"),
            (Self::Numeric, Dialect::Obverse) => format!("0=1↑0⍴{array}"),
            (Self::Numeric, Dialect::Dyalog) => format!("0=⊃0⍴⊂{array}"),
            (Self::Numeric, Dialect::J) => format!("0={{.0$,{left}"),
            (Self::Numeric, Dialect::Bqn) => format!("{left}<@"),
            (Self::Real, _) => format!("{left}=+{left}"),
        }
    }

    /// The name and its restriction, if the text is the test of one.
    pub(super) fn read(dialect: Dialect, text: &str) -> Option<(Term, Self)> {
        let text: String = text.split_whitespace().collect();
        let found = text.split(|char| !is_of_a_name(char)).find_map(|word| {
            let own = Self::ALL
                .into_iter()
                .find(|own| own.test(dialect, word) == text)?;
            let source = Source::alone(dialect, &Place::whole(word), &|_| false).ok()?;
            Some((source.read(false, Purpose::Plain, ALL).ok()?.term, own))
        });
        found
            .filter(|(name, _)| dialect != Dialect::Obverse && matches!(name.head(), Head::Name(_)))
    }
}

/// The test of a restriction in another dialect, if the text is one that no term models.
pub(super) fn translated(from: Dialect, to: Dialect, text: &str) -> Option<String> {
    let (name, restriction) =
        Restriction::read(from, text).filter(|(_, own)| *own != Restriction::Real)?;
    Some(restriction.test(to, &to.spelling(name.as_name()?, false)?))
}

fn is_of_a_name(char: char) -> bool {
    char.is_alphanumeric() || "_⍺⍵∆⍙".contains(char)
}

impl Dialect {
    /// Whether its scalar functions reach inside nested arrays.
    pub(crate) fn pervades(self) -> bool {
        matches!(self, Self::Dyalog | Self::Bqn)
    }

    pub(crate) fn has_complex_numbers(self) -> bool {
        matches!(self, Self::Dyalog | Self::J)
    }
}

/// Restrictions, each on one input.
#[derive(Clone, Debug, Default)]
pub(crate) struct Restrictions(Vec<(Input, Restriction)>);

impl Restrictions {
    pub(super) fn add(
        &mut self,
        restriction: Restriction,
        inputs: impl IntoIterator<Item = Input>,
    ) {
        for own in inputs.into_iter().map(|input| (input, restriction)) {
            if !self.0.contains(&own) {
                self.0.push(own);
            }
        }
    }

    pub(crate) fn extend(&mut self, other: Self) {
        other
            .0
            .into_iter()
            .for_each(|(input, restriction)| self.add(restriction, [input]));
    }

    fn inputs(&self, restriction: Restriction) -> Vec<Input> {
        self.0
            .iter()
            .filter(|(_, own)| *own == restriction)
            .map(|(input, _)| input.clone())
            .collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds those under which these tests have a value. Complex numbers have no order.
    pub(super) fn guard(&mut self, dialect: Dialect, tests: &[Term]) {
        for trace in tests.iter().map(|test| Trace::of(dialect, test)) {
            self.add(Restriction::Numeric, trace.numeric());
            self.add(Restriction::Real, trace.inputs(Meeting::orders));
        }
    }

    /// Drops the tests for real numbers that hold wherever `question` has a value, since it puts those items in order.
    pub(crate) fn drop_ordered(&mut self, dialect: Dialect, question: &Term) {
        let ordered = Trace::of(dialect, question).wholly(Meeting::orders);
        self.0.retain(|(input, own)| {
            *own != Restriction::Real || input.is_none() || !ordered.contains(input)
        });
    }

    /// Whether the text is the test that an array is not nested.
    pub(crate) fn is_of_depth(dialect: Dialect, text: &str) -> bool {
        Restriction::read(dialect, text).is_some_and(|(_, own)| own == Restriction::Simple)
    }

    /// Those that an assumption states, if it is the test of one.
    pub(crate) fn of_assumption(dialect: Dialect, text: &str) -> Option<Self> {
        let (name, stated) = Restriction::read(dialect, text)?;
        let implied = Restriction::ALL
            .into_iter()
            .filter(|&own| own == stated || (own < stated && !dialect.pervades()));
        Some(Self(implied.map(|own| (Some(name.clone()), own)).collect()))
    }

    /// Those that hold wherever the source of a translation has a value, as far as its `tests` ask.
    pub(super) fn of_source(from: Dialect, value: &Term, tests: &[Term]) -> Self {
        let mut found = Self::of_domain(from, value);
        found.add(
            Restriction::Real,
            Trace::of(from, value).typed(Meeting::orders),
        );
        for test in tests.iter().filter(|_| !from.has_complex_numbers()) {
            found.add(
                Restriction::Real,
                Trace::of(from, test).inputs(Meeting::orders),
            );
        }
        found
    }

    /// Those that hold wherever the value is defined.
    pub(crate) fn of_domain(dialect: Dialect, value: &Term) -> Self {
        let (mut found, trace) = (Self::default(), Trace::of(dialect, value));
        found.add(
            Restriction::Simple,
            trace.numeric().into_iter().filter(|_| !dialect.pervades()),
        );
        // Dyalog's replicate takes simple counts, and a scalar function of a nested array would give nested ones.
        let replicates = trace
            .meetings
            .iter()
            .filter(|call| dialect == Dialect::Dyalog && call.function == as_dyad(Op::Replicate));
        for counts in replicates
            .filter_map(|call| call.left.as_ref())
            .filter(|counts| !counts.is_partial)
        {
            found.add(Restriction::Simple, counts.inputs.clone());
        }
        found.add(Restriction::Numeric, trace.numeric());
        found.add(
            Restriction::Real,
            trace.typed(|call| call.is(&[Prim::Iota], false)),
        );
        found
    }

    /// Those that hold wherever the condition does.
    pub(crate) fn of_condition(dialect: Dialect, condition: &Condition) -> Self {
        let count = match condition {
            Condition::Test(test) => {
                let mut found = Self::of_domain(dialect, test);
                found.add(
                    Restriction::Real,
                    Trace::of(dialect, test).typed(Meeting::orders),
                );
                found.extend(Self::of_membership(test));
                return found;
            }
            Condition::Fact(fact, _) => match fact.name {
                "simple" => 1,
                "numeric" => 2,
                "integer" | "boolean" | "permutation" => 3,
                _ => 0,
            },
        };
        Self(
            Restriction::ALL[..count]
                .iter()
                .map(|&own| (condition.terms().first().cloned(), own))
                .collect(),
        )
    }

    /// All three, if the test says that the items of an input are among some numbers.
    pub(super) fn of_membership(test: &Term) -> Self {
        match test.view() {
            View::Dyad(array, f, set)
                if f.as_prim() == Some(Prim::Member)
                    && set
                        .as_const()
                        .is_some_and(|set| set.iter().all(|item| item.number().is_some())) =>
            {
                Self(
                    Restriction::ALL
                        .map(|own| (Some(array.clone()), own))
                        .into(),
                )
            }
            _ => Self::default(),
        }
    }

    /// The tests in a dialect, without those that are `given` or that another implies. `write` spells an input.
    pub(super) fn written(
        mut self,
        dialect: Dialect,
        given: &Self,
        write: impl Fn(&Term) -> Result<String>,
    ) -> Result<Vec<String>> {
        // A law may have respelled the argument of an unknown function, whose result is known to hold numbers.
        let is_result = |input: &Input| input.as_ref().is_none_or(|term| term.as_name().is_none());
        let has_numeric_result = given.inputs(Restriction::Numeric).iter().any(is_result);
        let is_needed = |own: &(Input, Restriction)| match own {
            (input, Restriction::Numeric) if is_result(input) => !has_numeric_result,
            _ => !given.0.contains(own),
        };
        self.0.retain(|own| {
            is_needed(own) && (own.1 != Restriction::Real || dialect.has_complex_numbers())
        });
        if !dialect.pervades() {
            // There an array of numbers is simple, and only such an array has a conjugate.
            self.add(Restriction::Numeric, self.inputs(Restriction::Real));
            self.0.retain(is_needed);
            let numeric = self.inputs(Restriction::Numeric);
            self.0
                .retain(|own| own.1 != Restriction::Simple || !numeric.contains(&own.0));
        }
        // What a function gives is tested after the names that it is applied to.
        self.0
            .order_by_key(|(input, restriction)| (input.as_ref().map(Term::size), *restriction));
        let unnamed =
            || Error::domain("it depends on the items of an array that no proviso can name");
        let test = |(input, own): &(Input, Restriction)| {
            Ok(own.test(dialect, &write(input.as_ref().ok_or_else(unnamed)?)?))
        };
        self.0.iter().map(test).collect()
    }
}
