//! From the text of a claim, or of a file of them, to laws.

use std::cell::RefCell;

use super::{Asking, Question};
use crate::dialect::{self, Attempt, Dialect, Expression};
use crate::error::{Error, Place, Result};
use crate::laws::{self, Condition, Law};
use crate::term::{Head, Op, Term};

impl<'a> Asking<'a> {
    /// The statements of a file: claims, and sentences that define names.
    pub(super) fn statements(&self, text: &str) -> Result<Vec<Place>> {
        match self.options.dialect {
            Dialect::Obverse => Ok(laws::statements(&Place::whole(text))),
            dialect => {
                let statements =
                    laws::statements(&Place::whole(&dialect::without_comments(dialect, text)?));
                let statements = Vec::from_iter(statements.iter().flat_map(cut_after_verbs));
                Ok(whole_sentences(
                    statements,
                    &dialect::sentences(dialect, &Place::whole(text))?,
                ))
            }
        }
    }

    /// Whether a statement defines names. Any other is read as a claim, so that its error says what a claim is.
    pub(super) fn is_definition(&self, statement: &Place) -> bool {
        !laws::has_arrow(statement.text())
            && (statement.text().contains('←') || self.options.dialect != Dialect::Obverse)
    }

    /// Takes in each sentence of a statement that is not a claim.
    pub(super) fn define_all(&mut self, statement: &Place) -> Result<()> {
        if laws::has_arrow(statement.text()) {
            let error = Error::usage("prove takes one claim, after any definitions").at(statement);
            return Err(error.with_help("put several claims in a file, and use check"));
        }
        self.sentences(statement)?
            .iter()
            .try_for_each(|sentence| self.define(sentence))
    }

    /// The claim in a statement, after taking in any definitions that stand before it on its line.
    pub(super) fn claim_in(&mut self, statement: &Place) -> Result<Place> {
        let mut rest = match self.options.dialect {
            Dialect::Obverse => statement.clone(),
            dialect => dialect::unlabelled(dialect, statement),
        };
        while let Some(offset) = self
            .diamond_in(&rest)
            .filter(|&offset| !laws::has_arrow(&rest.text()[..offset]))
        {
            self.define_all(&rest.part(0..offset))?;
            rest = rest.part(offset + '⋄'.len_utf8()..rest.range.len());
        }
        Ok(rest)
    }

    /// The offset of the first `⋄` that parts two sentences, and is not inside a function.
    fn diamond_in(&self, text: &Place) -> Option<usize> {
        let first = match self.options.dialect {
            Dialect::Obverse => return diamond(text.text()),
            dialect => dialect::sentences(dialect, text).ok()?.into_iter().next()?,
        };
        let end = first.range.end - text.range.start;
        text.text()[end..]
            .trim_start()
            .starts_with('⋄')
            .then(|| end + text.text()[end..].find('⋄').unwrap_or(0))
    }

    /// A claim as a law, and as the question about its expressions under its own clauses.
    pub(super) fn claim(&'a self, place: &Place, attempt: Attempt) -> Result<(Law, Question<'a>)> {
        let expressions = RefCell::new(Vec::<Expression>::new());
        let read = |place: &Place| {
            let expression = self
                .monad(place, attempt)
                .map_err(|error| self.with_help_on_names(error, place))?;
            let term = expression.term().clone();
            expressions.borrow_mut().push(expression);
            Ok(term)
        };
        let (law, expressions) = (laws::read_law(place, &read), expressions.take());
        let mut law = law
            .map_err(|error| self.with_help_on_names(error, &Expression::together(&expressions)))?;
        if self.options.parts && !law.left.is_function() {
            return Err(
                Error::usage("only functions have parts, and these sides are arrays").at(place),
            );
        }
        law.in_every_part |= self.options.parts;
        let clauses = law
            .conditions
            .iter()
            .cloned()
            .chain(law.provisos.iter().cloned().map(Condition::Test))
            .collect();
        Ok((
            law,
            self.question_of(place, expressions, attempt)?
                .assuming(clauses),
        ))
    }

    /// Whether each name in the law is a variable, so that it means the same wherever it is used.
    pub(super) fn is_general(&self, law: &Law) -> bool {
        let conditions = law.conditions.iter().flat_map(Condition::terms);
        let mut terms = conditions
            .chain(&law.provisos)
            .chain([&law.left, &law.right])
            .flat_map(Term::subterms);
        terms.all(|term| match (term.as_name(), term.view()) {
            (Some(name), _) => self.machine().get(name).is_none(),
            // The text of a defined function may mention a name, which matching would not replace.
            _ => {
                *term.head() != Head::Op(Op::Define) || self.machine().resolve_pure(term).is_some()
            }
        })
    }
}

/// The offset of the first `⋄` that is outside quotes and before any comment.
fn diamond(text: &str) -> Option<usize> {
    let mut is_quoted = false;
    let found = text.char_indices().find(|&(_, char)| {
        is_quoted ^= char == '\'';
        !is_quoted && matches!(char, '⋄' | '⍝')
    });
    found
        .filter(|&(_, char)| char == '⋄')
        .map(|(offset, _)| offset)
}

/// The statement, cut after each line that ends in a colon and is not a label, since many of J's verbs end so.
fn cut_after_verbs(statement: &Place) -> Vec<Place> {
    let is_label = |line: &str| {
        line.len() > 2
            && line
                .trim_end_matches(':')
                .chars()
                .all(|char| char.is_alphanumeric() || "-_".contains(char))
    };
    let (mut found, text, mut start) = (Vec::new(), statement.text(), 0);
    for (end, _) in text.match_indices(['\n', '\r']) {
        let Some((own, next)) = text
            .get(start..end)
            .map(|own| (own.trim_end(), text[end..].trim_start()))
        else {
            continue;
        };
        let starts_anew = || {
            laws::statements(&Place::whole(&format!(
                "a\n{}",
                next.lines().next().unwrap_or("")
            )))
            .len()
                == 2
        };
        if own.ends_with(':') && !is_label(own) && starts_anew() {
            found.push(statement.part(start..start + own.len()));
            start = text.len() - next.len();
        }
    }
    found.push(statement.part(start..text.len()));
    found
}

/// The statements, with each that starts inside one of the sentences joined to the statement before it.
fn whole_sentences(statements: Vec<Place>, sentences: &[Place]) -> Vec<Place> {
    let mut joined: Vec<Place> = Vec::new();
    for statement in statements {
        let start = statement.range.start;
        let before =
            &sentences[..sentences.partition_point(|sentence| sentence.range.start < start)];
        match joined
            .last_mut()
            .filter(|_| before.last().is_some_and(|last| last.range.end > start))
        {
            Some(last) => last.range.end = statement.range.end,
            None => joined.push(statement),
        }
    }
    joined
}
