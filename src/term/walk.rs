//! Searching a term, and rebuilding it with some subterms changed.

use super::{Head, Name, Term};

impl Term {
    /// This term and all within it, outermost and leftmost first.
    pub(crate) fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.children().iter().rev());
            Some(term)
        })
    }

    pub(crate) fn contains(&self, part: &Self) -> bool {
        self == part
            || (self.size() > part.size()
                && self.children().iter().any(|child| child.contains(part)))
    }

    pub(crate) fn mentions(&self, name: &str) -> bool {
        self.is_name(name) || self.children().iter().any(|child| child.mentions(name))
    }

    /// The names of arrays and functions in the term, each once, as terms.
    pub(crate) fn names(&self) -> Vec<Self> {
        let mut names: Vec<Self> = Vec::new();
        for term in self.subterms().filter(|term| term.as_name().is_some()) {
            if !names.contains(term) {
                names.push(term.clone());
            }
        }
        names
    }

    /// Whether evaluating or applying the term plainly assigns, rolls or executes.
    /// What a `∇` or a named function does is not seen here.
    pub(crate) fn has_effects(&self) -> bool {
        self.subterms().any(|term| match term.head() {
            Head::Assign(_) => true,
            Head::Prim(prim) => prim.has_effects(),
            _ => false,
        })
    }

    /// The term with `change` applied to each child. It stays shared if none changes.
    pub(crate) fn map_children(&self, change: impl FnMut(&Self) -> Self) -> Self {
        let children: smallvec::SmallVec<[Self; 3]> = self.children().iter().map(change).collect();
        if children
            .iter()
            .zip(self.children())
            .all(|(new, old)| new.same(old))
        {
            return self.clone();
        }
        self.with_children(children)
    }

    /// Replaces the outermost subterms for which `change` has a replacement.
    pub(crate) fn rewrite(&self, change: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        change(self).unwrap_or_else(|| self.map_children(|child| child.rewrite(change)))
    }

    pub(crate) fn replace(&self, old: &Self, new: &Self) -> Self {
        self.rewrite(&mut |term| (term == old).then(|| new.clone()))
    }

    /// Replaces all the names that `meaning` knows, at once.
    pub(crate) fn substitute(&self, meaning: &impl Fn(&Name) -> Option<Self>) -> Self {
        self.rewrite(&mut |term| term.as_name().and_then(meaning))
    }

    /// The subterm reached by taking the numbered child at each level.
    pub(crate) fn at(&self, path: &[usize]) -> Option<&Self> {
        path.iter()
            .try_fold(self, |term, &index| term.children().get(index))
    }

    /// The term with `new` at `path`, which must lead to a subterm.
    pub(crate) fn replace_at(&self, path: &[usize], new: Self) -> Self {
        let Some((&index, rest)) = path.split_first() else {
            return new;
        };
        let mut children = self.children().to_vec();
        children[index] = children[index].replace_at(rest, new);
        self.with_children(children)
    }
}
