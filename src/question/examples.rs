//! Witnesses and counterexamples as the user sees them. A counterexample must be one in the user's own language.

use super::Question;
use crate::array::{Array, Kind, Prim};
use crate::calculus::{self, Derived};
use crate::dialect::{self, ALL, Dialect, Expression, LanguagePair, Printer, Region};
use crate::error::Place;
use crate::eval::{self, Parts};
use crate::laws::{Context, Law};
use crate::proof::{Evaluation, Observation};
use crate::sort::Sorted;
use crate::term::{Head, Term};
use crate::{answer, syntax};

/// An example in the notation of `printer`. The first two of `expressions` are the sides, if they were read from a text.
pub(super) fn printed(
    example: &Observation,
    printer: Printer,
    expressions: &[Expression],
    context: &Context,
) -> answer::Example {
    let mut named: Vec<&(Term, Term)> = example.trial.iter().collect();
    named.order_by_key(|(name, _)| {
        (
            name.as_name().is_some_and(|name| name.is_argument()),
            !name.is_function(),
            name.is_name("⍵"),
            name.to_string(),
        )
    });
    let origin = (context.origin() != 0).then(|| (Term::name("⎕io"), Term::int(context.origin())));
    let binding = |(name, value): &(Term, Term)| {
        let name = name.as_name()?;
        let calls = || expressions.iter().flat_map(|own| &own.reading.calls);
        printer.binding(
            name,
            &crate::proof::abridged(value),
            [false, true].map(|dyadic| calls().any(|call| *call == (name.clone(), dyadic))),
        )
    };
    let bindings: Vec<[String; 3]> = origin.iter().chain(named).filter_map(binding).collect();
    let sentence = |side: usize| match expressions.get(side).and_then(|own| own.source.as_ref()) {
        Some(f) if f.is_function() => format!(
            "({}){}",
            f.text(),
            printer.text(&Term::omega()).unwrap_or_default()
        ),
        Some(value) => value.text(),
        None => example.sides[side].to_string(),
    };
    let error = [&example.left, &example.right]
        .into_iter()
        .find_map(|side| match side {
            Evaluation::Undefined(error) => Some(error.to_string()),
            _ => None,
        });
    answer::Example {
        setup: Vec::from_iter(bindings.iter().map(|[.., sentence]| sentence.as_str())).join(" ⋄ "),
        bindings: bindings
            .into_iter()
            .map(|[name, value, _]| (name, value))
            .collect(),
        left: example.left.value().cloned(),
        right: example.right.value().cloned(),
        sentences: [0, 1].map(sentence),
        error,
    }
}

impl Question<'_> {
    pub(super) fn example(&self, example: &Observation, context: &Context) -> answer::Example {
        printed(example, self.printer(), &self.expressions, context)
    }

    /// Whether a counterexample to the terms may not be one to the text.
    pub(super) fn is_doubtful(&self, example: &Observation) -> bool {
        self.dialect() != Dialect::Obverse
            && (self.is_opaque() || self.extensions().is_none() || self.is_at_an_edge(example))
    }

    /// The tests under which to look for another counterexample, if this one may not hold in the dialect.
    ///
    /// They say that each array holds numbers, and has more than one on each axis.
    pub(super) fn tests_for_a_better_example(
        &self,
        law: &Law,
        example: &Observation,
    ) -> Option<Vec<Term>> {
        let mut extensions =
            (self.dialect() != Dialect::Obverse).then(|| self.extensions().unwrap_or_default())?;
        // What the tests say of an unknown function is beyond the search for examples.
        extensions.retain(|test| test.names().iter().all(|name| !name.is_function()));
        if extensions.is_empty() && !self.is_at_an_edge(example) {
            return None;
        }
        let argument = law.left.is_function().then(Term::omega);
        let mut arrays: Vec<Term> = [&law.left, &law.right]
            .into_iter()
            .flat_map(Term::names)
            .chain(argument)
            .collect();
        arrays.retain(|name| matches!(name.head(), Head::Name(_)));
        arrays.order_by_key(ToString::to_string);
        arrays.dedup();
        let tests = ["1<⍴⍵", "⍵=+⍵"]
            .into_iter()
            .chain(self.may_refuse_atoms().then_some("0<⍴⍴⍵"));
        let tests: Vec<Term> = tests.flat_map(syntax::parse).collect();
        let ordinary = arrays
            .iter()
            .flat_map(|array| tests.iter().map(|test| test.replace(&Term::omega(), array)));
        Some(ordinary.chain(extensions).collect())
    }

    /// Whether the example cannot be spelled, is not confirmed by the dialect's own semantics, or has an array on which
    /// the languages differ: an empty one, one with an axis of one item, or one that is not numbers.
    fn is_at_an_edge(&self, example: &Observation) -> bool {
        let is_edge = |array: Array| {
            array.kind() != Kind::Number
                || array.shape().iter().any(|&length| length <= 1)
                || (array.rank() == 0 && self.may_refuse_atoms())
        };
        let arrays = example
            .trial
            .iter()
            .filter(|(_, value)| !value.is_function());
        let shown = self.example(example, &calculus::context());
        let mut sides = shown.sentences.iter().zip([&shown.left, &shown.right]);
        let is_confirmed =
            sides.all(|(sentence, value)| self.gives(sentence, &shown.bindings, value.as_ref()));
        !is_confirmed
            || shown.bindings.len() < example.trial.iter().count()
            || arrays
                .flat_map(|(_, value)| eval::evaluate(value, &Derived))
                .any(is_edge)
    }

    /// Whether the dialect itself gives this value, or for `None` an error, once names have these values.
    pub(super) fn gives(
        &self,
        sentence: &str,
        bindings: &[(String, String)],
        value: Option<&Array>,
    ) -> bool {
        matches!(self.asking.source(&Place::whole(sentence)), Ok(Some(source)) if source.gives(bindings, value))
    }

    /// Whether the question has BQN's `⁼`, which refuses an atom where the function that it undoes never gives one.
    fn may_refuse_atoms(&self) -> bool {
        self.dialect() == Dialect::Bqn && self.uses("⁼") && self.uses("⍉")
    }

    /// The tests under which the question has no value here that it lacks in the dialect, unless none can say that.
    pub(super) fn extensions(&self) -> Option<Vec<Term>> {
        let inverses = &|f: &Term| Derived.inverse(f, 0);
        let languages = LanguagePair {
            from: Dialect::Obverse,
            to: self.dialect(),
            inverses,
            numbers: None,
            translates: false,
        };
        let (values, scalars) = (
            self.expressions.iter().map(Expression::value),
            Region::of_rank(0),
        );
        let may_be_atom = |value: &Term| dialect::results(value, ALL & !scalars).0 & scalars != 0;
        let transposes_an_atom = |value: &Term| {
            dialect::opened(value)
                .subterms()
                .filter_map(|part| part.under(Prim::Transpose))
                .any(may_be_atom)
        };
        if self.may_refuse_atoms() && values.clone().any(transposes_an_atom) {
            return None;
        }
        let tests = |value| {
            languages
                .hazards(value, self.cases())
                .ok()
                .filter(|own| own.value.is_none())
                .map(|own| own.tests)
        };
        values
            .filter(|value| dialect::is_basic(value, inverses))
            .map(tests)
            .collect::<Option<Vec<_>>>()
            .map(|all| all.concat())
    }
}
