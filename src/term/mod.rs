//! The expression type that every other module speaks.
//!
//! Values, functions and operators are all a [`Term`]: a head with children, which is immutable and cheap to clone.
//! `+⌿⍵×2` is the application of a function to one argument:
//!
//! ```text
//! Monad ─┬─ Op(Reduce) ── Prim(Plus)
//!        └─ Dyad ─┬─ Name(⍵)
//!                 ├─ Prim(Times)
//!                 └─ Const(2)
//! ```
//!
//! Match on [`Term::view`] to take one apart. Its [`Sort`] says whether it is an array, a function or an operator.

mod name;
mod op;
pub(crate) mod ranks;
mod spell;
mod walk;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use name::Name;
pub(crate) use op::{Op, Operator};

use crate::array::{Array, Prim};
use crate::error::Place;
use crate::foreign::Word;
use crate::portable::Fx64;

/// What an expression stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Sort {
    Array,
    Function,
    Operator,
}

/// The outermost constructor of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Const(Array),
    /// An array by name, or a niladic function.
    Name(Name),
    /// `f ⍵`, with children `[f, ⍵]`.
    Monad,
    /// `⍺ f ⍵`, with children `[⍺, f, ⍵]`.
    Dyad,
    Prim(Prim),
    FnName(Name),
    /// A function of another language that has no model here, by its text in that language.
    Opaque(Name),
    /// A derived function, with its operands as children.
    Op(Op),
    /// A word of another language, with its operands as children. Until it has them it is an operator.
    Foreign(Word),
    /// An operator without operands, which can only be named.
    Operator(Operator),
    /// `name←child`.
    Assign(Name),
}

/// An expression. Cloning shares it, and equality and hashing ignore places.
///
/// A function is *closed* when it has no names and its array operands are constants.
#[derive(Clone)]
pub(crate) struct Term(Arc<Node>);

struct Node {
    head: Head,
    children: SmallVec<[Term; 3]>,
    place: Option<Place>,
    hash: u64,
    size: u32,
    depth: u32,
}

/// A term taken apart, for matching.
#[derive(Clone, Copy)]
pub(crate) enum View<'a> {
    Const(&'a Array),
    Name(&'a Name),
    Monad(&'a Term, &'a Term),
    Dyad(&'a Term, &'a Term, &'a Term),
    Prim(Prim),
    FnName(&'a Name),
    Opaque(&'a Name),
    Op(Op, &'a [Term]),
    Foreign(&'a Word, &'a [Term]),
    Operator(Operator),
    Assign(&'a Name, &'a Term),
}

impl Term {
    /// The caller supplies the children that `head` takes.
    pub(crate) fn new(head: Head, children: impl IntoIterator<Item = Self>) -> Self {
        Self::placed(head, children, None)
    }

    /// A term whose errors point at `place`.
    pub(crate) fn placed(
        head: Head,
        children: impl IntoIterator<Item = Self>,
        place: Option<Place>,
    ) -> Self {
        let children: SmallVec<[Self; 3]> = children.into_iter().collect();
        let mut hasher = Fx64::default();
        head.hash(&mut hasher);
        let (mut size, mut depth) = (1_u32, 0);
        for child in &children {
            hasher.write_u64(child.0.hash);
            size = size.saturating_add(child.0.size);
            depth = depth.max(child.0.depth);
        }
        Self(Arc::new(Node {
            head,
            children,
            place,
            hash: hasher.finish(),
            size,
            depth: depth + 1,
        }))
    }

    pub(crate) fn constant(array: Array) -> Self {
        Self::new(Head::Const(array), [])
    }

    pub(crate) fn int(int: i64) -> Self {
        Self::constant(Array::scalar(int))
    }

    pub(crate) fn name(name: impl Into<Name>) -> Self {
        Self::new(Head::Name(name.into()), [])
    }

    pub(crate) fn omega() -> Self {
        Self::name("⍵")
    }

    pub(crate) fn alpha() -> Self {
        Self::name("⍺")
    }

    pub(crate) fn op(op: Op, operands: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Head::Op(op), operands)
    }

    pub(crate) fn monad(f: impl Into<Self>, right: Self) -> Self {
        Self::new(Head::Monad, [f.into(), right])
    }

    pub(crate) fn dyad(left: Self, f: impl Into<Self>, right: Self) -> Self {
        Self::new(Head::Dyad, [left, f.into(), right])
    }

    /// The same head and place over other children.
    pub(crate) fn with_children(&self, children: impl IntoIterator<Item = Self>) -> Self {
        Self::placed(self.head().clone(), children, self.0.place.clone())
    }

    pub(crate) fn head(&self) -> &Head {
        &self.0.head
    }

    /// The subterms, in their written order.
    pub(crate) fn children(&self) -> &[Self] {
        &self.0.children
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }

    /// The number of nodes, with shared ones counted each time.
    pub(crate) fn size(&self) -> usize {
        self.0.size as usize
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.depth as usize
    }

    pub(crate) fn view(&self) -> View<'_> {
        let children = self.children();
        match self.head() {
            Head::Const(array) => View::Const(array),
            Head::Name(name) => View::Name(name),
            Head::Monad => View::Monad(&children[0], &children[1]),
            Head::Dyad => View::Dyad(&children[0], &children[1], &children[2]),
            Head::Prim(prim) => View::Prim(*prim),
            Head::FnName(name) => View::FnName(name),
            Head::Opaque(name) => View::Opaque(name),
            Head::Op(op) => View::Op(*op, children),
            Head::Foreign(word) => View::Foreign(word, children),
            Head::Operator(operator) => View::Operator(*operator),
            Head::Assign(name) => View::Assign(name, &children[0]),
        }
    }

    pub(crate) fn sort(&self) -> Sort {
        match self.head() {
            Head::Const(_) | Head::Name(_) | Head::Monad | Head::Dyad => Sort::Array,
            Head::Prim(_) | Head::FnName(_) | Head::Opaque(_) | Head::Op(_) => Sort::Function,
            Head::Foreign(word) if self.children().len() == word.operands() => Sort::Function,
            Head::Foreign(_) | Head::Operator(_) => Sort::Operator,
            Head::Assign(_) => self.children()[0].sort(),
        }
    }

    pub(crate) fn is_function(&self) -> bool {
        self.sort() == Sort::Function
    }

    pub(crate) fn as_const(&self) -> Option<&Array> {
        match self.head() {
            Head::Const(array) => Some(array),
            _ => None,
        }
    }

    pub(crate) fn as_prim(&self) -> Option<Prim> {
        match self.head() {
            Head::Prim(prim) => Some(*prim),
            _ => None,
        }
    }

    pub(crate) fn as_foreign(&self) -> Option<&Word> {
        match self.head() {
            Head::Foreign(word) => Some(word),
            _ => None,
        }
    }

    /// The argument, if the term is `prim` applied to one.
    pub(crate) fn under(&self, prim: Prim) -> Option<&Self> {
        match self.view() {
            View::Monad(f, right) if f.as_prim() == Some(prim) => Some(right),
            _ => None,
        }
    }

    /// The name, if the term is just the name of an array or a function.
    pub(crate) fn as_name(&self) -> Option<&Name> {
        match self.head() {
            Head::Name(name) | Head::FnName(name) => Some(name),
            _ => None,
        }
    }

    /// Whether the term is just this name.
    pub(crate) fn is_name(&self, name: &str) -> bool {
        self.as_name().is_some_and(|own| own.as_str() == name)
    }

    /// Whether the two are one allocation, and so certainly equal.
    pub(crate) fn same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl From<Prim> for Term {
    fn from(prim: Prim) -> Self {
        Self::new(Head::Prim(prim), [])
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.same(other)
            || (self.0.hash == other.0.hash
                && self.head() == other.head()
                && self.children() == other.children())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Drop for Node {
    /// Frees a deep term in a loop, since it may be dropped on any stack.
    fn drop(&mut self) {
        if self.depth < 64 {
            return;
        }
        let mut pending: Vec<Term> = self.children.drain(..).collect();
        while let Some(term) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(term.0) {
                pending.extend(node.children.drain(..));
            }
        }
    }
}
