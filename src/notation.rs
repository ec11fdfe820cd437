//! The notation of a question and its answer. Every term that a user writes or reads passes through here.
//!
//! In another dialect, reading also learns where the term means what the text does. That bounds what is
//! written afterwards, and becomes provisos of the answer.

use std::cell::{Cell, RefCell};

use crate::array::{Array, Kind, Prim};
use crate::calculus::{self, Derived};
use crate::dialect::{
    self, ALL, Cases, Crossing, Definitions, Dialect, Numbers, Purpose, Reading, Region, Scope, Source, Style,
};
use crate::error::{Error, Place, Result};
use crate::eval::{self, Parts};
use crate::laws::Context;
use crate::question::Options;
use crate::syntax;
use crate::term::{Head, Name, Term};

/// One way to read a question of another dialect: how plainly, and for which ranks of argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attempt {
    pub(crate) purpose: Purpose,
    /// The one rank of `⍵` to which the question is narrowed.
    pub(crate) rank: Option<u8>,
    /// Whether the arguments may hold boxes.
    boxed: bool,
}

impl Attempt {
    /// Holds wherever the question does, but leaves more opaque.
    pub(crate) const GUARDED: Self = Self { purpose: Purpose::Guarded, rank: None, boxed: false };
    pub(crate) const PLAIN: Self = Self { purpose: Purpose::Plain, ..Self::GUARDED };
    /// For the operand of an opaque operator, whose arguments may be anything.
    pub(crate) const BOXED: Self = Self { boxed: true, ..Self::GUARDED };

    /// The readings to try in turn, each of which gives the laws more to go on and holds in fewer places.
    pub(crate) fn all(options: &Options) -> Vec<Self> {
        let narrowed = [1, 2, 3, 0].map(|rank| Self { rank: Some(rank), ..Self::PLAIN });
        let count = if options.dialect == Dialect::Obverse || options.strict { 1 } else { usize::MAX };
        [Self::GUARDED, Self::PLAIN].into_iter().chain(narrowed).take(count).collect()
    }
}

/// What the arguments of a written function are.
#[derive(Clone, Copy)]
struct Arguments {
    cases: Cases,
    boxed: bool,
}

pub(crate) struct Notation {
    pub(crate) dialect: Dialect,
    attempt: Attempt,
    functions: Vec<String>,
    definitions: RefCell<Definitions>,
    /// The question, or its two sides, and then the assumptions.
    read: RefCell<Vec<(Source, Reading)>>,
    /// How many of those are the question, once it is complete.
    sides: Cell<Option<usize>>,
    /// The ranks that the assumptions allow.
    assumed: Cell<Cases>,
    dyadic: Cell<bool>,
    /// The arguments of the answer, where they are not those of the question.
    arguments: Cell<Option<Arguments>>,
    /// Whether the last example that was written may not be one in the dialect.
    oddity: Cell<bool>,
}

impl Notation {
    pub(crate) fn of(options: &Options, attempt: Attempt) -> Self {
        Self {
            dialect: options.dialect,
            attempt,
            functions: options.functions.clone(),
            definitions: RefCell::new(Definitions::new(options.dialect)),
            read: RefCell::default(),
            sides: Cell::new(None),
            assumed: Cell::new(ALL),
            dyadic: Cell::new(false),
            arguments: Cell::new(None),
            oddity: Cell::new(false),
        }
    }

    /// Whether the notation is another language's.
    pub(crate) fn is_foreign(&self) -> bool {
        self.dialect != Dialect::Obverse
    }

    /// The sentences of a text, without those that are blank.
    pub(crate) fn sentences(&self, text: &Place) -> Result<Vec<Place>> {
        if self.is_foreign() {
            return dialect::sentences(self.dialect, text);
        }
        let mut sentences = syntax::sentences(text)?;
        sentences
            .retain(|sentence| !sentence.text().trim_start().starts_with('⍝') && !sentence.text().trim().is_empty());
        Ok(sentences)
    }

    fn parse(&self, place: &Place) -> Result<Option<Source>> {
        let is_function = |name: &Name| self.functions.iter().any(|own| self.dialect.name_of(own) == name.as_str());
        Source::parse(&mut self.definitions.borrow_mut(), place, &is_function)
    }

    /// Takes in a definition in another dialect.
    pub(crate) fn define(&self, sentence: &Place) -> Result<()> {
        self.parse(sentence).map(drop)
    }

    /// One expression of another dialect.
    pub(crate) fn source(&self, place: &Place) -> Result<Source> {
        self.parse(place)?.ok_or_else(|| Error::syntax("an expression is missing").at(place))
    }

    /// Has the functions of the question read as dyads.
    pub(crate) fn take_dyads(&self) {
        self.dyadic.set(true);
    }

    /// Reads one expression of another dialect.
    pub(crate) fn read(&self, place: &Place) -> Result<Term> {
        self.reading(&self.source(place)?).map(|reading| reading.term)
    }

    pub(crate) fn reading(&self, source: &Source) -> Result<Reading> {
        let cases = self.attempt.rank.map_or(ALL, Region::of_rank);
        let purpose = if self.sides.get().is_some() { Purpose::Plain } else { self.attempt.purpose };
        let reading = match self.attempt.boxed {
            true => source.read_boxed(self.dyadic.get(), purpose),
            false => source.read(self.dyadic.get(), purpose, cases),
        }?;
        self.read.borrow_mut().push((source.clone(), reading.clone()));
        Ok(reading)
    }

    /// The readings of the question. Whatever is read after this is an assumption.
    fn question(&self) -> Vec<Reading> {
        let read = self.read.borrow();
        let sides = self.sides.get().unwrap_or(read.len());
        self.sides.set(Some(sides));
        read[..sides].iter().map(|(_, reading)| reading.clone()).collect()
    }

    /// Where all of the question's readings hold.
    pub(crate) fn scope(&self) -> Scope {
        self.question().into_iter().fold(Scope::of(self.assumed.get()), |all, Reading { scope, .. }| Scope {
            possible: all.possible & scope.possible,
            exact: all.exact & scope.exact,
            paired: all.paired & scope.paired,
            assumed: [all.assumed, scope.assumed].concat(),
        })
    }

    /// Whether the question has a function without a model.
    pub(crate) fn is_opaque(&self) -> bool {
        self.question().iter().any(|reading| !reading.opaque.is_empty())
    }

    /// Whether the question has been narrowed to scalars.
    pub(crate) fn is_for_scalars(&self) -> bool {
        self.attempt.rank == Some(0)
    }

    /// Whether the question is the operand of an opaque operator, which may try it on fills and see an error.
    pub(crate) fn is_for_an_operand(&self) -> bool {
        self.attempt.boxed
    }

    /// The tests that keep the dialect from padding, filling or trying fills, where these values would be errors.
    pub(crate) fn hazards(&self, values: &[&Term]) -> Result<Vec<Term>> {
        self.crossed(values, None)
    }

    fn crossed(&self, values: &[&Term], numbers: Option<&dyn Numbers>) -> Result<Vec<Term>> {
        let (scope, inverses) = (self.scope(), &|f: &Term| Derived.inverse(f, 0));
        let crossing = Crossing { from: self.dialect, to: Dialect::Obverse, inverses, numbers, translates: false };
        let mut tests = Vec::new();
        for value in values.iter().filter(|value| self.is_foreign() && dialect::is_basic(value, inverses)) {
            tests.extend(crossing.cross(value, scope.possible & scope.exact)?.tests);
        }
        Ok(tests)
    }

    /// As `hazards`, for the two sides of a claim, unless they are one value.
    pub(crate) fn hazards_of_sides(&self) -> Result<Vec<Term>> {
        let sides: Vec<Term> = self.question().iter().map(|reading| dialect::opened(&reading.value)).collect();
        if sides.first() == sides.get(1) { Ok(Vec::new()) } else { self.hazards(&sides.iter().collect::<Vec<_>>()) }
    }

    /// The tests under which the question has no value here that it lacks in the dialect, unless none can say that.
    pub(crate) fn extensions(&self) -> Option<Vec<Term>> {
        let (scope, inverses) = (self.scope(), &|f: &Term| Derived.inverse(f, 0));
        let crossing =
            Crossing { from: Dialect::Obverse, to: self.dialect, inverses, numbers: None, translates: false };
        let scalars = Region::of_rank(0);
        let may_be_atom = |value: &Term| dialect::results(value, ALL & !scalars).0 & scalars != 0;
        let transposes_an_atom = |reading: &Reading| {
            dialect::opened(&reading.value).subterms().filter_map(|part| part.under(Prim::Transpose)).any(may_be_atom)
        };
        if self.may_refuse_atoms() && self.question().iter().any(transposes_an_atom) {
            return None;
        }
        let tests = |reading: &Reading| {
            let crossed = crossing.cross(&reading.value, scope.possible & scope.exact).ok()?;
            crossed.value.is_none().then_some(crossed.tests)
        };
        let readings = self.question().into_iter().filter(|reading| dialect::is_basic(&reading.value, inverses));
        readings.map(|reading| tests(&reading)).collect::<Option<Vec<_>>>().map(|tests| tests.concat())
    }

    /// The ranks that these tests of ranks allow, as fewer tests.
    pub(crate) fn merged(&self, tests: &[Term]) -> Option<Vec<Term>> {
        let possible = if self.attempt.rank.is_some() {
            ALL
        } else {
            self.question().iter().fold(ALL, |all, own| all & own.scope.possible)
        };
        let good = tests.iter().fold(ALL, |cases, test| cases & Region::of_test(test));
        let (tests, tight) = (Region::provisos(good, possible)?, Region::around(good & possible).tests());
        // One rank is better named than bounded.
        Some(if tight.len() == 1 && tests.len() == 1 { tight } else { tests })
    }

    /// What the laws may take as given: the ranks for which the question was read, and what it takes for granted.
    pub(crate) fn givens(&self) -> Vec<Term> {
        if !self.is_foreign() || self.arguments.get().is_some() {
            return Vec::new();
        }
        let scope = self.scope();
        [Region::around(scope.possible & scope.exact).tests(), scope.assumed].concat()
    }

    /// Takes note of an assumption, in case it bounds the rank of an argument.
    pub(crate) fn assuming(&self, test: &Term) {
        self.assumed.set(self.assumed.get() & Region::of_test(test));
    }

    /// Says that the answer is a function of what `value` gives, where `provisos` hold.
    pub(crate) fn answer_takes(&self, value: &Term, provisos: &[Term]) {
        let scope = self.scope();
        let cases = provisos.iter().fold(scope.possible & scope.exact, |cases, test| cases & Region::of_test(test));
        let (cases, boxed) = dialect::results(value, cases);
        self.arguments.set(Some(Arguments { cases, boxed }));
    }

    /// Says that the answer is a function of a shape.
    pub(crate) fn answer_takes_a_shape(&self) {
        self.arguments.set(Some(Arguments { cases: Region::of_rank(1), boxed: false }));
    }

    fn style(&self, arguments: Option<Arguments>, may_invert: bool) -> Style<'static> {
        let scope = self.scope();
        let Arguments { cases, boxed } =
            arguments.unwrap_or(Arguments { cases: scope.possible & scope.exact, boxed: self.attempt.boxed });
        let uses = |glyph| self.read.borrow().iter().any(|(source, _)| source.uses(glyph));
        let (origin, inserts) = (self.definitions.borrow().origin(), uses("˝") && !uses("´"));
        Style {
            dialect: self.dialect,
            origin,
            cases,
            boxed,
            may_invert,
            translates: false,
            inserts,
            inverses: &|f| Derived.inverse(f, 0),
        }
    }

    /// The text of a term, and the ranks of argument for which that is right. A function is written as a monad.
    pub(crate) fn written(&self, term: &Term) -> Result<(String, Cases)> {
        dialect::write_where_possible(self.style(self.arguments.get(), false), term, false)
    }

    /// As `written`, for the dyad that gives `value`.
    pub(crate) fn written_as_dyad(&self, value: &Term) -> Result<(String, Cases)> {
        dialect::write_where_possible(
            self.style(self.arguments.get(), false),
            &dialect::function_of(value, true)?,
            true,
        )
    }

    /// The shortest text for a value, or for the function of one or two arguments that gives it.
    pub(crate) fn shortest(&self, value: &Term, arguments: Option<usize>) -> Result<(String, Cases)> {
        let Some(count) = arguments else { return self.written(value) };
        let f = dialect::function_of(value, count == 2)?;
        dialect::write_where_possible(self.style(None, true), &f, count == 2)
    }

    pub(crate) fn write(&self, term: &Term) -> Result<String> {
        if self.is_foreign() { self.written(term).map(|(text, _)| text) } else { Ok(term.to_string()) }
    }

    /// The text of a test on the arguments of the question.
    pub(crate) fn write_test(&self, test: &Term) -> Result<String> {
        if !self.is_foreign() {
            return Ok(test.to_string());
        }
        // A rank reads better as a scalar, and a sign as a comparison.
        let test = &test.rewrite(&mut |part| {
            let shape = part.under(Prim::Rho).filter(|shape| shape.under(Prim::Rho).is_some())?;
            Some(Term::monad(Prim::Tally, shape.clone()))
        });
        let count = test.under(Prim::Times).unwrap_or(test);
        let is_count = count.under(Prim::Tally).is_some();
        let test = &if is_count { Term::dyad(Term::int(0), Prim::Less, count.clone()) } else { test.clone() };
        dialect::write_where_possible(self.style(None, false), test, false).map(|(text, _)| text)
    }

    /// The name and the value of each binding of an example, and the line that assigns them all.
    pub(crate) fn bindings(&self, bindings: &[(Term, Term)]) -> (Vec<(String, String)>, String) {
        if !self.is_foreign() {
            let assignment = |(name, value): &(Term, Term)| {
                Some(Term::new(Head::Assign(name.as_name()?.clone()), [value.clone()]).to_string())
            };
            let line = bindings.iter().filter_map(assignment).collect::<Vec<_>>().join(" ⋄ ");
            return (bindings.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect(), line);
        }
        let calls: Vec<(Name, bool)> = self.question().into_iter().flat_map(|reading| reading.calls).collect();
        let is_odd = |array: &Array| {
            array.kind() != Kind::Number
                || array.shape().iter().any(|&length| length <= 1)
                || (array.rank() == 0 && self.may_refuse_atoms())
        };
        let (mut written, mut oddity) = (Vec::new(), false);
        for (name, value) in bindings {
            let uses = [false, true].map(|dyadic| {
                calls.iter().any(|(own, own_dyadic)| Some(own) == name.as_name() && *own_dyadic == dyadic)
            });
            let text = match value.is_function() {
                true => dialect::write_binding(self.style(None, false), value, uses),
                false => self.write(value),
            };
            let spelling = name.as_name().and_then(|name| self.dialect.spelling(name, value.is_function()));
            let array = (!value.is_function()).then(|| eval::evaluate(value, &Derived).ok()).flatten();
            oddity |= text.is_err() || array.as_ref().is_some_and(is_odd);
            written.extend(spelling.zip(text.ok()));
        }
        self.oddity.set(oddity);
        let arrow = if self.dialect == Dialect::J { "=:" } else { "←" };
        let line = written.iter().map(|(name, value)| format!("{name}{arrow}{value}")).collect::<Vec<_>>().join(" ⋄ ");
        (written, line)
    }

    /// Whether the question has BQN's `⁼`, which refuses an atom where the function that it undoes never gives one.
    pub(crate) fn may_refuse_atoms(&self) -> bool {
        let uses = |glyph| self.read.borrow().iter().any(|(source, _)| source.uses(glyph));
        self.dialect == Dialect::Bqn && uses("⁼") && uses("⍉")
    }

    pub(crate) fn showed_an_oddity(&self) -> bool {
        self.oddity.get()
    }

    /// The question, or the numbered side of a claim, as it was put in another dialect. A function may be `applied` to `⍵`.
    pub(crate) fn side_text(&self, side: usize, applied: bool) -> Option<String> {
        let (source, _) = self.read.borrow().get(side).cloned()?;
        let argument = self.dialect.spelling(&"⍵".into(), false)?;
        Some(if applied && source.is_function() { format!("({}){argument}", source.text()) } else { source.text() })
    }

    /// As `provisos`, for an answer that is written as `shown` and gives `value`.
    pub(crate) fn provisos_for(&self, shown: &Term, value: &Term, context: &Context) -> Result<Vec<Term>> {
        if self.is_foreign() && self.arguments.get().is_none() {
            Ok([self.provisos(&[value], self.written(shown)?.1)?, self.reality(context)?].concat())
        } else {
            Ok(Vec::new())
        }
    }

    /// The tests under which the question means what its terms do, and `answers` what they were written as.
    /// `written` has the ranks for which they were written.
    pub(crate) fn provisos(&self, answers: &[&Term], written: Cases) -> Result<Vec<Term>> {
        if !self.is_foreign() {
            return Ok(Vec::new());
        }
        let (scope, question) = (self.scope(), self.question());
        let values: Vec<&Term> = question.iter().map(|reading| &reading.value).chain(answers.iter().copied()).collect();
        let paired = if dialect::pairs_alike(&values) { ALL } else { scope.paired };
        let possible = if self.attempt.rank.is_some() { self.assumed.get() } else { scope.possible };
        let ranks = Region::provisos(scope.possible & scope.exact & paired & written, possible);
        let differs = || {
            Error::domain(format!("{} pairs these arrays in a way that the laws do not cover", self.dialect.title()))
        };
        Ok([ranks.ok_or_else(differs)?, scope.assumed].concat())
    }

    /// The tests of `⍵` that keep the arguments of the answer to the ranks for which it was written.
    pub(crate) fn rank_tests(&self, written: Cases) -> Result<Vec<Term>> {
        let tests = Region::provisos(written, self.style(self.arguments.get(), false).cases);
        tests.ok_or_else(|| Error::domain(format!("the answer cannot be written in {}", self.dialect.title())))
    }

    /// The tests under which each step of the question has a real and finite result.
    ///
    /// Elsewhere Obverse has a domain error, but the dialect goes on with a complex number, an infinity or a NaN.
    pub(crate) fn reality(&self, context: &Context) -> Result<Vec<Term>> {
        let values: Vec<Term> = self.question().into_iter().map(|reading| reading.value).collect();
        let values: Vec<&Term> = values.iter().collect();
        // The assumptions are about the arguments, and say nothing of a cell that has the same name.
        let (mut tests, of_shapes) = (self.crossed(&values, Some(&calculus::context()))?, self.hazards(&values)?);
        tests.retain(|test| !of_shapes.contains(test) && !context.holds(test));
        Ok(tests)
    }
}
