//! How much of a definition has a model, and what stands in the way of the rest.

use rustc_hash::FxHashMap;

use super::script::Statement;
use super::{MOST_POLLS, Reviewer};
use crate::dialect::{Build, Definitions, Phrase, Source, Speech};
use crate::error::{Place, Result};
use crate::limits;

impl Reviewer<'_> {
    /// For each statement, the names as they are while its own still stand: at the end, or just before one is defined again.
    pub(super) fn views(&self, statements: &[Statement]) -> Result<Vec<Definitions>> {
        let (mut now, mut views) = (Definitions::new(self.dialect), vec![None; statements.len()]);
        let mut last = FxHashMap::<String, usize>::default();
        for (index, statement) in statements.iter().enumerate() {
            for name in &statement.names {
                if let Some(earlier) = last.insert(self.dialect.name_of(name), index) {
                    views[earlier].get_or_insert_with(|| now.clone());
                }
            }
            // A sentence that cannot be read defines nothing, which shows where its names are used.
            if !statement.is_traditional() {
                limits::metered(MOST_POLLS, || {
                    Source::define(&mut now, &statement.place, &|_| false)
                })
                .0
                .ok();
            }
            limits::poll()?;
        }
        Ok(views
            .into_iter()
            .map(|view| view.unwrap_or_else(|| now.clone()))
            .collect())
    }

    /// The first thing in a definition that has no model.
    pub(super) fn blocker(
        &self,
        statement: &Statement,
        name: &str,
        definitions: &Definitions,
    ) -> Option<String> {
        let phrase = match &statement.phrase {
            Err(error) => return Some(error.message().into()),
            Ok(_) if statement.is_traditional() => {
                return Some("a traditional function has no model".into());
            }
            Ok(phrase) => phrase,
        };
        // An operator is tried on functions, and then on numbers.
        let uses: &[[&str; 2]] = match phrase.speech {
            Speech::Adverb => &[["+ ", ""], ["1 ", ""]],
            Speech::Conjunction => &[["+ ", " +"], ["+ ", " 1"], ["1 ", " +"], ["1 ", " 1"]],
            _ => &[["", ""]],
        };
        let undefined = |name: &str| format!("{name} is not defined in this file");
        let blocker = |[left, right]: &[&str; 2]| {
            let place = Place::whole(&format!("{left}{name}{right}"));
            let unknown = phrase.all().find(|own| {
                own.build == Build::Name
                    && !own.is_sure
                    && own.text().starts_with(char::is_alphabetic)
            });
            let is_free = |own: &&Phrase| {
                Source::parse(&mut definitions.clone(), &own.place, &|_| false)
                    .is_ok_and(|own| own.is_some_and(|own| own.is_a_name()))
            };
            match Source::parse(&mut definitions.clone(), &place, &|_| false) {
                Ok(Some(source)) => match source.undefined().first() {
                    Some((own, _)) if own == name => Some("its sentence is not read".into()),
                    Some((own, _)) => Some(undefined(own)),
                    None => source.blocker().map(|error| error.message().into()),
                },
                Ok(None) => Some("its sentence is not read".into()),
                Err(error)
                    if error.message().contains("function")
                        && unknown.filter(is_free).is_some() =>
                {
                    unknown.map(|own| undefined(own.text()))
                }
                Err(error) => Some(error.message().into()),
            }
        };
        let blockers = uses
            .iter()
            .map(|own| limits::metered(MOST_POLLS, || blocker(own)).0);
        blockers
            .collect::<Option<Vec<String>>>()?
            .into_iter()
            .next()
    }

    pub(super) fn has_a_modelled_part(&self, phrase: &Phrase) -> bool {
        let is_modelled = |own: &Phrase| {
            own.build == Build::Primitive
                && own.speech != Speech::Array
                && !own.has_effect(self.dialect)
        };
        phrase
            .all()
            .any(|own| own.is_compound() && own.is_sure && own.parts.iter().any(is_modelled))
    }
}
