//! A question that has been read: its expressions, where their terms mean what they do, and what is assumed.

use super::Asking;
use crate::calculus::{self, Derived};
use crate::dialect::{
    self, ALL, Attempt, Cases, Dialect, Expression, LanguagePair, Numbers, Printer, Provisos,
    Region, Restrictions, Target, Validity,
};
use crate::error::{Error, Place, Result};
use crate::eval::Parts;
use crate::laws::{Condition, Context};
use crate::term::Term;

/// What every command works from. In Obverse's own notation the scope is everything, and no test comes of reading.
#[derive(Clone)]
pub(super) struct Question<'a> {
    pub(super) asking: &'a Asking<'a>,
    pub(super) attempt: Attempt,
    /// The text of the expression or the claim.
    pub(super) place: Place,
    /// The one expression, or the two sides of a claim and then those in its clauses.
    pub(super) expressions: Vec<Expression>,
    /// Where all of the readings hold.
    pub(super) scope: Validity,
    /// The ranks of argument that a proviso must tell apart. On the others the text is an error.
    pub(super) possible: Cases,
    /// The ranks that the assumptions allow.
    pub(super) allowed: Cases,
    /// What the user has assumed.
    pub(super) assumptions: Vec<Condition>,
    /// The laws and the assumptions, and what the readings take as given.
    pub(super) context: Context,
    /// Whether it is the operand of an opaque operator, which may try it on fills and see an error.
    pub(super) is_operand: bool,
    /// What the user should know of how the text was read.
    pub(super) notes: Vec<String>,
}

impl<'a> Asking<'a> {
    /// The question about one expression.
    pub(super) fn question(
        &'a self,
        place: &Place,
        attempt: Attempt,
        is_dyad: bool,
    ) -> Result<Question<'a>> {
        self.question_of(
            place,
            vec![self.expression(place, attempt, is_dyad)?],
            attempt,
        )
    }

    pub(super) fn question_of(
        &'a self,
        place: &Place,
        expressions: Vec<Expression>,
        attempt: Attempt,
    ) -> Result<Question<'a>> {
        let scope =
            expressions
                .iter()
                .map(|own| &own.reading.scope)
                .fold(Validity::of(ALL), |all, own| Validity {
                    possible: all.possible & own.possible,
                    exact: all.exact & own.exact,
                    paired: all.paired & own.paired,
                    assumed: [all.assumed, own.assumed.clone()].concat(),
                });
        let notes = Vec::from_iter(self.note_on_names(&Expression::together(&expressions)));
        let (context, possible) = (
            self.context()?,
            if attempt.rank.is_some() {
                ALL
            } else {
                scope.possible
            },
        );
        let assumptions = context.assumptions().to_vec();
        let mut question = Question {
            asking: self,
            attempt,
            place: place.clone(),
            expressions,
            scope,
            possible,
            allowed: ALL,
            assumptions: Vec::new(),
            context,
            is_operand: false,
            notes,
        };
        if let givens @ [_, ..] = &question.givens()[..] {
            question.context = question
                .context
                .assuming(givens.iter().cloned().map(Condition::Test));
        }
        Ok(question.assuming(assumptions))
    }
}

impl Question<'_> {
    pub(super) fn dialect(&self) -> Dialect {
        self.asking.options.dialect
    }

    /// The expression, or the left side of a claim.
    pub(super) fn expression(&self) -> &Expression {
        &self.expressions[0]
    }

    /// Whether some function in it has been read without a model.
    pub(super) fn is_opaque(&self) -> bool {
        self.expressions
            .iter()
            .any(|own| !own.reading.opaque.is_empty())
    }

    /// The first word that has no model however plainly it is read, and why.
    pub(super) fn culprit(&self) -> Option<Error> {
        self.expressions
            .iter()
            .find_map(|own| own.source.as_ref()?.culprit())
    }

    pub(super) fn uses(&self, glyph: &str) -> bool {
        self.expressions.iter().any(|own| own.uses(glyph))
    }

    /// What the laws may take as given: the ranks for which the question was read, and what it takes for granted.
    pub(super) fn givens(&self) -> Vec<Term> {
        [
            Region::around(self.scope.possible & self.scope.exact).tests(),
            self.scope.assumed.clone(),
        ]
        .concat()
    }

    /// The question under more conditions of the user's, which need no proviso. It leaves the context as it is.
    pub(super) fn assuming(mut self, conditions: Vec<Condition>) -> Self {
        self = self.narrowed(&Vec::from_iter(
            conditions.iter().filter_map(Condition::as_test),
        ));
        self.assumptions.extend(conditions);
        self
    }

    /// The question for the ranks that these tests allow.
    pub(super) fn narrowed(mut self, tests: &[Term]) -> Self {
        if self.dialect() != Dialect::Obverse {
            self.allowed = tests
                .iter()
                .fold(self.allowed, |cases, test| cases & Region::of_test(test));
        }
        self
    }

    /// The ranks of argument that the question is about.
    pub(super) fn cases(&self) -> Cases {
        self.scope.possible & self.scope.exact & self.allowed
    }

    /// Prints terms in the arguments of the question.
    pub(super) fn printer(&self) -> Printer {
        let (origin, inserts) = (self.asking.origin(), self.uses("˝") && !self.uses("´"));
        let usual = Printer::of(self.dialect()).0;
        Printer(Target {
            origin,
            inserts,
            cases: self.cases(),
            boxed: self.attempt.is_nested,
            ..usual
        })
    }

    fn values(&self) -> Vec<&Term> {
        self.expressions.iter().map(Expression::value).collect()
    }

    /// The tests under which the question means what its terms do, and `answers` what they were printed as, for the
    /// ranks in `printed`.
    pub(super) fn reading_tests(&self, answers: &[&Term], printed: Cases) -> Result<Vec<Term>> {
        let is_alike =
            self.scope.paired == ALL || dialect::pairs_alike(&[&self.values(), answers].concat());
        let paired = if is_alike { ALL } else { self.scope.paired };
        let possible = self.allowed & self.possible;
        let ranks =
            Region::provisos(self.cases() & paired & printed, possible).ok_or_else(|| {
                Error::domain(format!(
                    "{} pairs these arrays in a way that the laws do not cover",
                    self.dialect().title()
                ))
            })?;
        Ok([ranks, self.scope.assumed.clone()].concat())
    }

    /// The tests that keep the dialect from padding, filling or trying fills, where these values would be errors.
    pub(super) fn shape_tests(&self, values: &[&Term]) -> Result<Vec<Term>> {
        self.hazards(values, None)
    }

    /// The tests under which each step of the question has a real and finite result.
    ///
    /// Elsewhere Obverse has a domain error, but a dialect goes on with a complex number, an infinity or a NaN.
    pub(super) fn finite_tests(&self, context: &Context) -> Result<Vec<Term>> {
        // The assumptions are about the arguments, and say nothing of a cell that has the same name.
        let mut tests = self.hazards(&self.values(), Some(&calculus::context()))?;
        let of_shapes = self.shape_tests(&self.values())?;
        tests.retain(|test| !of_shapes.contains(test) && !context.holds(test));
        Ok(tests)
    }

    /// The tests under which each signum that an answer brings in is the dialect's own.
    pub(super) fn signum_tests(&self, answer: &Term) -> Vec<Term> {
        let tests = |value: &Term| self.dialect().signum_tests(&dialect::opened(value));
        let (mut new, old) = match self.dialect() {
            Dialect::Obverse => return Vec::new(),
            _ => (tests(answer), tests(self.expression().value())),
        };
        new.retain(|test| !old.contains(test));
        new
    }

    fn hazards(&self, values: &[&Term], numbers: Option<&dyn Numbers>) -> Result<Vec<Term>> {
        let (from, inverses) = (self.dialect(), &|f: &Term| Derived.inverse(f, 0));
        let languages = LanguagePair {
            from,
            to: Dialect::Obverse,
            inverses,
            numbers,
            translates: false,
        };
        let values = values
            .iter()
            .filter(|value| from != Dialect::Obverse && dialect::is_basic(value, inverses));
        values
            .map(|value| Ok(languages.hazards(value, self.cases())?.tests))
            .collect::<Result<Vec<_>>>()
            .map(|all| all.concat())
    }

    /// Tests that say as much, in the idiom of the dialect.
    pub(super) fn tidied(&self, tests: &[Term], context: &Context) -> Result<Vec<Term>> {
        match self.dialect() {
            Dialect::Obverse => Ok(tests.to_vec()),
            _ => dialect::tidied(tests, self.possible, context),
        }
    }

    /// The text of an answer's provisos, which some argument must be able to meet.
    pub(super) fn print_provisos(
        &self,
        provisos: Provisos,
        context: &Context,
    ) -> Result<Vec<String>> {
        let tests = self.tidied(&provisos.tests, context)?;
        context.refuse_unmet(&tests)?;
        self.print_as_they_are(Provisos { tests, ..provisos })
    }

    /// As `print_provisos`, for tests that are in their final form.
    pub(super) fn print_as_they_are(&self, provisos: Provisos) -> Result<Vec<String>> {
        let (dialect, mut given) = (self.dialect(), Restrictions::default());
        if dialect == Dialect::Obverse {
            return provisos.printed(self.printer(), None);
        }
        // BQN's `` -` `` takes characters that its formula refuses, so the formula's domain says nothing of them.
        if !self
            .expression()
            .source
            .as_ref()
            .is_some_and(|source| source.uses("`") && source.uses("-"))
        {
            self.values()
                .into_iter()
                .for_each(|value| given.extend(Restrictions::of_domain(dialect, value)));
        }
        self.assumptions
            .iter()
            .for_each(|condition| given.extend(Restrictions::of_condition(dialect, condition)));
        let stated = self
            .asking
            .options
            .assume
            .iter()
            .filter_map(|text| Restrictions::of_assumption(dialect, text));
        stated.for_each(|own| given.extend(own));
        provisos.printed(self.printer(), Some(given))
    }

    /// The restrictions on which the reading of the question relies, and that of an answer about it.
    pub(super) fn restrictions_of_texts(&self, answer: &str, is_dyad: bool) -> Restrictions {
        let (mut found, own) = (Restrictions::default(), self.expression());
        let answer = own
            .source
            .as_ref()
            .and_then(|_| self.asking.source(&Place::whole(answer)).ok().flatten());
        for (source, is_dyad) in [
            (own.source.as_ref(), own.is_dyad),
            (answer.as_ref(), is_dyad),
        ] {
            source.into_iter().for_each(|source| {
                found.extend(Restrictions::of_reading(
                    source,
                    is_dyad,
                    dialect::Purpose::Plain,
                ))
            });
        }
        found
    }

    /// Fails if the options allow no proviso and the answer has one. `claim` says what holds.
    pub(super) fn refuse_if_strict(&self, provisos: &[String], claim: &str) -> Result<()> {
        match provisos.first().filter(|_| self.asking.options.strict) {
            Some(proviso) => Err(Error::domain(format!("{claim} only where {proviso}"))),
            None => Ok(()),
        }
    }
}
