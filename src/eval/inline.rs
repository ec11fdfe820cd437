//! The sentences of a defined function as one expression, so that a backend can fuse across its local names.
//!
//! `d←⍺-⍵ ⋄ +/d×d` becomes `+/(⍺-⍵)×⍺-⍵`, in which `⍺-⍵` is one shared subterm, so `d` is never stored.

use crate::array::Prim;
use crate::limits::deeper;
use crate::term::{Name, Sort, Term, View};

/// The most nodes, with shared ones counted at each use. Past this, the sentences are fused one by one.
const LARGEST: usize = 5000;

struct Inliner<'a> {
    locals: &'a [Name],
    /// Each value that was assigned, in order, with whether it has been read.
    values: Vec<(Name, Term, bool)>,
}

/// The value of the last sentence, if they only assign arrays to local names. It is defined just where they all are.
pub(super) fn inlined(sentences: &[Term], locals: &[Name]) -> Option<Term> {
    let mut inliner = Inliner {
        locals,
        values: Vec::new(),
    };
    let (last, earlier) = sentences.split_last()?;
    for sentence in earlier {
        matches!(sentence.view(), View::Assign(..)).then_some(())?;
        inliner.term(sentence)?;
    }
    let result = inliner
        .term(last)
        .filter(|result| result.sort() == Sort::Array)?;
    // A value that nothing reads must still be shown not to fail.
    let unread = inliner.values.into_iter().filter(|&(.., is_read)| !is_read);
    let all = unread.fold(result, |all, (_, value, _)| {
        Term::dyad(all, Prim::Left, value)
    });
    (all.size() <= LARGEST).then_some(all)
}

impl Inliner<'_> {
    fn term(&mut self, term: &Term) -> Option<Term> {
        let inlined = match term.view() {
            View::Name(name) => match self.values.iter_mut().rfind(|own| own.0 == *name) {
                Some((_, value, is_read)) => {
                    *is_read = true;
                    value.clone()
                }
                None => term.clone(),
            },
            View::Assign(name, value) if value.sort() == Sort::Array => {
                (self.locals.contains(name) && !name.is_system()).then_some(())?;
                let value = deeper(|| self.term(value))?;
                self.values.push((name.clone(), value.clone(), false));
                value
            }
            View::Assign(..) => return None,
            _ if term.children().is_empty() => term.clone(),
            _ => {
                // The parts of a term run from right to left.
                let parts = term
                    .children()
                    .iter()
                    .rev()
                    .map(|part| deeper(|| self.term(part)));
                term.with_children(parts.collect::<Option<Vec<_>>>()?.into_iter().rev())
            }
        };
        (inlined.size() <= LARGEST).then_some(inlined)
    }
}
