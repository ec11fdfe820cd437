//! Canonical definition: `⎕fx` makes a function from a header and lines.
//!
//! The function is a `∇` whose first segment is the header, marked by a `∇` that no sentence can start with.

use super::define::texts;
use super::run::Run;
use super::scope::Binding;
use crate::array::Array;
use crate::error::{Error, Place, Result};
use crate::syntax::{self, Word};
use crate::term::{Name, Op, Term};

const MARK: char = '∇';

/// `result←left name right;local;local`, of which only the name is needed.
pub(super) struct Header {
    result: Option<Name>,
    name: Name,
    /// The left argument's name, if there is one, before the right's.
    arguments: Vec<Name>,
    locals: Vec<Name>,
}

impl Header {
    /// The header that a first segment holds, if it is marked as one.
    pub(super) fn marked(segment: &str) -> Option<Result<Self>> {
        segment.trim_start().strip_prefix(MARK).map(Self::read)
    }

    fn read(text: &str) -> Result<Self> {
        let fault = || {
            let error =
                Error::domain("this is not the header of a function").at(&Place::whole(text));
            error.with_help("write r←f, r←f y or r←x f y, with ;name after it for each local name")
        };
        let words = |text: &str| -> Result<Vec<Word>> {
            let sentence = syntax::sentence(&Place::whole(text))
                .ok()
                .filter(|sentence| sentence.label.is_none());
            Ok(sentence
                .ok_or_else(fault)?
                .phrases
                .into_iter()
                .map(|phrase| phrase.word)
                .collect())
        };
        let name = |word: &Word| match word {
            Word::Name(name) if !name.is_argument() && name.as_str() != "∆" => Ok(name.clone()),
            _ => Err(fault()),
        };
        let mut pieces = text.split('⍝').take(1).flat_map(|code| code.split(';'));
        let signature = words(pieces.next().unwrap_or_default())?;
        let (result, names) = match &signature[..] {
            [result, Word::Arrow, names @ ..] => (Some(name(result)?), names),
            names => (None, names),
        };
        let mut arguments = names.iter().map(name).collect::<Result<Vec<_>>>()?;
        if !(1..=3).contains(&arguments.len())
            || arguments.iter().chain(&result).any(Name::is_system)
        {
            return Err(fault());
        }
        let own = arguments.remove(usize::from(arguments.len() == 3));
        let local = |piece| {
            if let [word] = &words(piece)?[..] {
                name(word)
            } else {
                Err(fault())
            }
        };
        Ok(Self {
            result,
            name: own,
            arguments,
            locals: pieces.map(local).collect::<Result<_>>()?,
        })
    }

    pub(super) fn result(&self) -> Option<&Name> {
        self.result.as_ref()
    }

    pub(super) fn locals(&self) -> impl Iterator<Item = &Name> {
        self.result
            .iter()
            .chain(&self.arguments)
            .chain(&self.locals)
    }

    /// The name of each argument that was given, with its value.
    pub(super) fn arguments<'a>(
        &self,
        x: Option<&'a Array>,
        y: Option<&'a Array>,
    ) -> impl Iterator<Item = (&Name, &'a Array)> {
        self.arguments.iter().rev().zip(y.into_iter().chain(x))
    }
}

impl Run<'_> {
    /// `⎕fx lines`: defines the function, and gives its name.
    pub(super) fn fix(&mut self, lines: &Array) -> Result<Array> {
        let mut lines = texts(lines)?;
        let first = lines
            .first_mut()
            .ok_or_else(|| Error::domain("a function needs a header"))?;
        *first = format!("{MARK}{}", first.trim().trim_start_matches(MARK));
        let header = Header::read(&first[MARK.len_utf8()..])?;
        let case = Term::constant(Array::vector(
            lines
                .iter()
                .map(|line| Array::text(line.trim_end()))
                .collect::<Vec<_>>(),
        ));
        let dyad = if header.arguments.len() == 2 {
            case.clone()
        } else {
            Term::constant(Array::text(""))
        };
        let function = Term::op(Op::Define, [case, dyad]);
        let binding = if header.arguments.is_empty() {
            Binding::Niladic(function)
        } else {
            Binding::Value(function)
        };
        self.machine.rebind(header.name.clone(), Some(binding));
        Ok(Array::text(header.name.as_str()))
    }
}
