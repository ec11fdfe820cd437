//! Reading a text for arrays of known ranks, which settles what its words mean and how its frames pair.

use super::axes::cases;
use super::words::Kind;
use super::{Expression, Purpose, Source};
use crate::term::{Name, Term};

impl Source {
    /// The names in it that nothing defines and that stand for arrays.
    pub(crate) fn free_arrays(&self) -> Vec<Term> {
        let mut names = Vec::new();
        for node in self
            .tree
            .nodes()
            .filter(|node| node.is(Kind::Name) && !node.is_function)
        {
            let name = Term::name(self.dialect.name_of(node.text()).as_str());
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    /// The free array of this name, if it has been given a rank.
    pub(super) fn ranked_name(&self, name: &Name) -> Option<Term> {
        self.ranks
            .iter()
            .find(|own| *own == name)
            .cloned()
            .map(Term::name)
    }

    /// Its meaning for arguments and free arrays of these ranks, if it has a model for them.
    ///
    /// With `is_exact`, each pairing of a frame with the start of a longer one is spelled with a rank operator.
    pub(crate) fn with_ranks(
        &self,
        ranks: &[(Term, usize)],
        is_dyad: bool,
        is_exact: bool,
    ) -> Option<Expression> {
        let free = ranks.iter().filter_map(|(name, rank)| {
            Some(
                name.as_name()
                    .filter(|name| !name.is_argument())?
                    .with_rank(*rank),
            )
        });
        let source = Self {
            ranks: free.collect(),
            ..self.clone()
        };
        let has = |name: &str, rank: u8| {
            ranks
                .iter()
                .all(|(own, axes)| !own.is_name(name) || *axes == usize::from(rank))
        };
        let cases = cases(|left, right| has("⍺", left) && has("⍵", right));
        let purposes: &[Purpose] = match is_exact {
            true => &[Purpose::Guarded, Purpose::Spelled],
            false => &[Purpose::Plain, Purpose::Translation],
        };
        let readings = purposes
            .iter()
            .filter_map(|&purpose| source.read(is_dyad, purpose, cases).ok());
        let reading = readings
            .into_iter()
            .find(|own| own.opaque.is_empty() && own.scope.live() != 0)?;
        Some(Expression {
            reading,
            source: Some(source),
            is_dyad,
        })
    }
}
