//! From the text of a question to expressions, in any notation.

use super::Asking;
use super::asking::MOST_WRITTEN;
use crate::dialect::{self, Attempt, Definitions, Dialect, Expression, Source};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::limits;
use crate::syntax::{self, Class};
use crate::term::{Name, Sort, Term, View};

impl Asking<'_> {
    /// The sentences of a text, without those that are blank.
    pub(super) fn sentences(&self, text: &Place) -> Result<Vec<Place>> {
        if self.definitions.is_some() {
            return dialect::sentences(self.options.dialect, text);
        }
        let mut sentences = syntax::sentences(text)?;
        sentences.retain(|sentence| {
            !sentence.text().trim_start().starts_with('⍝') && !sentence.text().trim().is_empty()
        });
        Ok(sentences)
    }

    /// Takes in the sentences of `source` that come before its last, and gives the last.
    pub(super) fn last_sentence(&mut self, source: &str) -> Result<Place> {
        let whole = Place::whole(source);
        let mut sentences = self.sentences(&whole)?;
        let last = sentences
            .pop()
            .ok_or_else(|| Error::syntax("the question is empty").at(&whole))?;
        sentences
            .iter()
            .try_for_each(|sentence| self.define(sentence))
            .map(|()| last)
    }

    /// Runs a sentence that defines names, which may be in terms of free ones.
    pub(super) fn define(&mut self, sentence: &Place) -> Result<()> {
        if let Some(mut definitions) = self.definitions.take() {
            let parsed = Source::define(&mut definitions, sentence, &|name| self.is_declared(name));
            self.definitions = Some(definitions);
            return parsed;
        }
        if let Ok(term) = self.bind(sentence)
            && let View::Assign(name, value) = term.view()
        {
            let value = self.resolve(value);
            if value
                .names()
                .iter()
                .any(|name| name.as_name().is_some_and(|name| self.is_free(name)))
                && !value.has_effects()
            {
                self.open.insert(name.clone(), value);
                return Ok(());
            }
            self.open.remove(name);
        }
        self.machine.execute(sentence, false, &mut |_| {}).map(drop)
    }

    /// Reads one expression. Defined names give way to their values, and the rest stay free.
    ///
    /// A function is read as a dyad if that is asked for, or if it names its left argument.
    pub(super) fn expression(
        &self,
        place: &Place,
        attempt: Attempt,
        is_dyad: bool,
    ) -> Result<Expression> {
        let Some(source) = self.source(place)? else {
            return Ok(Expression::of_term(self.own_term(place)?, is_dyad));
        };
        let is_dyad = is_dyad || source.is_dyad();
        Expression::of_source(source, attempt, is_dyad)
    }

    /// As `expression`, where every function is read as a monad.
    pub(super) fn monad(&self, place: &Place, attempt: Attempt) -> Result<Expression> {
        match self.source(place)? {
            Some(source) => Expression::of_source(source, attempt, false),
            None => self.expression(place, attempt, false),
        }
    }

    /// The term of one expression, as plain as it can be.
    pub(super) fn read(&self, place: &Place) -> Result<Term> {
        self.monad(place, Attempt::PLAIN)
            .map(|own| own.reading.term)
    }

    /// One expression before it has a meaning, if the notation is another language's.
    pub(crate) fn source(&self, place: &Place) -> Result<Option<Source>> {
        let parse = |definitions: &Definitions| {
            let source = Source::parse(&mut definitions.clone(), place, &|name| {
                self.is_declared(name)
            })?;
            source.ok_or_else(|| Error::syntax("an expression is missing").at(place))
        };
        self.definitions.as_ref().map(parse).transpose()
    }

    /// The index origin of the notation, as the text has set it.
    pub(super) fn origin(&self) -> i64 {
        self.definitions
            .as_ref()
            .map_or(self.machine.context().origin, Definitions::origin)
    }

    /// Whether the options make a function of this name.
    pub(super) fn is_declared(&self, name: &Name) -> bool {
        self.options
            .functions
            .iter()
            .any(|own| self.options.dialect.name_of(own) == name.as_str())
    }

    /// A note on the names in a text that are taken for arrays, in a dialect where a function would look the same.
    pub(crate) fn note_on_names(&self, text: &Place) -> Option<String> {
        let names = self
            .definitions
            .as_ref()?
            .undefined_arrays(text, &|name| self.is_declared(name));
        let [array, function] = if self.options.dialect == Dialect::J {
            ["noun", "verb"]
        } else {
            ["array", "function"]
        };
        let article = if array == "noun" { "a" } else { "an" };
        match &names[..] {
            [] => None,
            [name] => Some(format!(
                "{name} is not defined, so it is taken for {article} {array}; --fn {name} makes it a {function}"
            )),
            [first, ..] => Some(format!(
                "{} are not defined, so they are taken for {array}s; --fn {first} makes one a {function}",
                names.join(" and ")
            )),
        }
    }

    /// The error, with that note for its help.
    pub(super) fn with_help_on_names(&self, error: Error, text: &Place) -> Error {
        match self
            .note_on_names(text)
            .filter(|_| error.kind() != ErrorKind::Limit)
        {
            Some(note) => error.with_help(note),
            None => error,
        }
    }

    fn is_free(&self, name: &Name) -> bool {
        !name.is_system()
            && self.machine.get(name).is_none()
            && (name.is_argument() || self.machine.class(name).is_none())
    }

    pub(super) fn class(&self, name: &Name) -> Option<Class> {
        let is_function = self.is_declared(name);
        match self.open.get(name) {
            Some(value) => Some(if value.is_function() {
                Class::Function
            } else {
                Class::Array
            }),
            None => self.machine.class(name).or_else(|| {
                if is_function {
                    Some(Class::Function)
                } else {
                    syntax::free_class(name)
                }
            }),
        }
    }

    pub(crate) fn bind(&self, place: &Place) -> Result<Term> {
        let missing = || Error::syntax("an expression is missing").at(place);
        match &self.machine.read(place)?[..] {
            [sentence] if sentence.label.is_none() => {
                syntax::bind(&sentence.phrases, &|name| self.class(name))?.ok_or_else(missing)
            }
            [] => Err(missing()),
            _ => Err(Error::syntax("one expression is needed here").at(place)),
        }
    }

    /// The term with each defined name replaced by its value, unless that is a large array.
    pub(crate) fn resolve(&self, term: &Term) -> Term {
        let large = |name: &Name| {
            self.machine
                .get(name)
                .and_then(Term::as_const)
                .is_some_and(|array| array.len() > MOST_WRITTEN)
        };
        let kept = |name: &Name| self.open.contains_key(name) || large(name);
        let mut machine = self.machine.clone();
        term.names()
            .iter()
            .filter_map(Term::as_name)
            .filter(|name| kept(name))
            .for_each(|name| machine.forget(name));
        machine
            .resolve(term)
            .substitute(&|name| self.open.get(name).cloned())
    }

    /// One expression of Obverse's own notation.
    fn own_term(&self, place: &Place) -> Result<Term> {
        let mut term = self.bind(place)?;
        // Naming the whole expression changes nothing about it.
        while let View::Assign(_, value) = term.view() {
            term = value.clone();
        }
        let term = self.resolve(&term).spelled();
        if term.sort() == Sort::Operator {
            return Err(Error::syntax("an operator needs its operands").at(place));
        }
        if let Some(effect) = term
            .subterms()
            .filter(|part| part.children().len() < 2)
            .find(|part| part.has_effects())
        {
            let error = Error::domain(
                "an expression that assigns, rolls or executes has no one value to reason about",
            );
            return Err(error.at(effect.place().or(Some(place))));
        }
        if term.size() > limits::current().source {
            return Err(
                Error::limit("the expression is too large once its names are written out")
                    .at(place),
            );
        }
        Ok(self.under_settings(&term))
    }
}
