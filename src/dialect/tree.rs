//! Sentences of a dialect as trees, before they have a meaning.
//!
//! A tree has no names for functions or operators: each stands written out where it is used, and a user's operator is
//! opened on its operands. The local names of arrays remain. Each assignment makes a new [`Variable`], so none changes.

use std::rc::Rc;

use super::parse::Pending;
use super::words::Kind;
use crate::array::Array;
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::term::Name;

/// Where a word lies in memory, which tells it from any other word of any text in a question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Address(usize);

impl Address {
    /// What J's `$:` refers to, until a verb is put round it.
    pub(super) const NEAREST: Self = Self(0);

    /// The owner of the names at the top of a program.
    pub(super) const TEXT: Self = Self(1);

    pub(super) fn of(place: &Place) -> Self {
        Self(place.text().as_ptr() as usize)
    }

    pub(super) fn of_shared<T>(shared: &Rc<T>) -> Self {
        Self(Rc::as_ptr(shared) as usize)
    }
}

/// The value that one assignment gives to a local name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variable {
    pub(super) name: Name,
    /// The assignment.
    pub(super) at: Address,
    /// The explicit function that it is in.
    pub(super) owner: Address,
}

/// What there is to an explicit function besides its bodies.
#[derive(Clone, Debug)]
pub(super) struct Explicit {
    pub(super) address: Address,
    /// Which child is the body of the monad, and which that of the dyad. The first is the one that was written.
    pub(super) cases: [Option<usize>; 2],
    /// Whether it is meant for two arguments.
    pub(super) is_dyad: bool,
    /// Its source, unless it is one expression and can be written from its tree.
    pub(super) text: Option<Rc<str>>,
}

#[derive(Clone, Debug)]
pub(super) enum Syntax {
    /// A word that stands alone, spelled as at the node's place.
    Word(Kind),
    /// Arrays side by side, or tied.
    Strand,
    /// BQN's `⟨…⟩`, and Dyalog's `(…⋄…)`.
    List,
    /// An explicit function, over its bodies. With no cases it is a block that runs at once.
    Block(Explicit),
    /// Dyalog's `a[i;j]` and `f[k]`. An index that is left out is `Absent`.
    Index,
    /// `f y` or `x f y`.
    Call,
    /// Operands, under the operator at the node's place.
    Derived(Kind),
    /// Two or three tines.
    Train,
    Local(Variable),
    /// Gives the variable the value of its child, and has that value.
    Assign(Variable),
    /// Sentences that run in order. The last gives the value.
    Sequence,
    /// A test, what to do if it holds, and what to do otherwise. Only one of the two is run.
    Choice,
    /// One of this many values into which its child is taken apart.
    Part {
        index: usize,
        count: usize,
    },
    /// `⎕IO←0` or `⎕IO←1`, for the rest of an explicit function.
    Origin(i64),
    Constant(Array),
    /// The foreign word that stands for some syntax, over any operands.
    Implied(&'static str),
    /// A function, and the inverse that it is declared to have.
    Obverse,
    /// A function that calls itself, at each `Recur` with this address.
    Recursive(Address),
    Recur(Address),
    /// BQN's `𝕨` in a monad.
    Absent,
    /// A function in the role of an array, or an array in the role of a function, as BQN allows.
    Role,
    /// A body that could not be read, and why. It is an error only to use it.
    Unread(Error),
    /// An explicit function whose names have not been looked up yet. No finished tree has one.
    Pending(Rc<Pending>),
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) syntax: Syntax,
    pub(super) children: Vec<Tree>,
    pub(super) place: Place,
    pub(super) is_function: bool,
    /// Whether it names the left, and the right, argument of a function around it.
    pub(super) free: [bool; 2],
    /// The functions around it whose local names it uses, or which it calls.
    pub(super) captured: Vec<Address>,
    pub(super) is_pending: bool,
    /// Whether it has only words, lists, operators, trains and calls, outside any explicit function.
    pub(super) is_plain: bool,
    pub(super) size: usize,
    depth: usize,
}

pub(super) type Tree = Rc<Node>;

impl Node {
    /// The word, or the operator.
    pub(super) fn text(&self) -> &str {
        self.place.text()
    }

    pub(super) fn is(&self, kind: Kind) -> bool {
        matches!(self.syntax, Syntax::Word(own) if own == kind)
    }

    pub(super) fn is_closed(&self) -> bool {
        self.free == [false; 2] && self.captured.is_empty()
    }

    pub(super) fn is_block(&self) -> bool {
        matches!(self.syntax, Syntax::Block(_))
    }

    /// The body that an explicit function has for one argument or for two.
    pub(super) fn body(&self, dyadic: bool) -> Option<&Tree> {
        match &self.syntax {
            Syntax::Block(explicit) => Some(&self.children[explicit.cases[usize::from(dyadic)]?]),
            _ => None,
        }
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().map(|child| &**child));
            Some(node)
        })
    }

    /// The same node over other children.
    pub(super) fn with_children(&self, children: Vec<Tree>) -> Result<Tree> {
        node(self.syntax.clone(), children, &self.place, self.is_function)
    }
}

impl Drop for Node {
    /// Frees a deep tree in a loop, since it may be dropped on any stack.
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.children);
        while let Some(tree) = pending.pop() {
            if let Some(mut node) = Rc::into_inner(tree) {
                pending.append(&mut node.children);
            }
        }
    }
}

pub(super) fn node(
    syntax: Syntax,
    children: Vec<Tree>,
    place: &Place,
    is_function: bool,
) -> Result<Tree> {
    let limits = limits::current();
    let depth = 1 + children.iter().map(|child| child.depth).max().unwrap_or(0);
    if depth > limits.nesting {
        return Err(too_deep(place));
    }
    let size = children
        .iter()
        .fold(1_usize, |size, child| size.saturating_add(child.size));
    if size > limits.expansion.max(place.source.len() * 2) {
        return Err(Error::limit(format!(
            "the definitions expand to more than {} words",
            limits.expansion
        ))
        .at(place));
    }
    let free = match syntax {
        Syntax::Block(_) => [false; 2],
        Syntax::Word(kind) => [kind == Kind::Left, kind == Kind::Right],
        _ => [0, 1].map(|side| children.iter().any(|child| child.free[side])),
    };
    let mut captured = Vec::new();
    let own = match &syntax {
        Syntax::Local(variable) | Syntax::Assign(variable) => Some(&variable.owner),
        Syntax::Recur(address) => Some(address),
        _ => None,
    };
    for address in own
        .into_iter()
        .chain(children.iter().flat_map(|child| &child.captured))
    {
        let is_bound = matches!(&syntax, Syntax::Block(Explicit { address: own, .. }) | Syntax::Recursive(own) if own == address);
        if !is_bound && !captured.contains(address) {
            captured.push(*address);
        }
    }
    let is_plain = match syntax {
        Syntax::Block(_) => true,
        Syntax::Word(_)
        | Syntax::Strand
        | Syntax::List
        | Syntax::Index
        | Syntax::Call
        | Syntax::Derived(_)
        | Syntax::Train => children.iter().all(|child| child.is_plain),
        _ => false,
    };
    Ok(Rc::new(Node {
        is_pending: matches!(syntax, Syntax::Pending(_))
            || children.iter().any(|child| child.is_pending),
        syntax,
        children,
        place: place.clone(),
        is_function,
        free,
        captured,
        is_plain,
        size,
        depth,
    }))
}

/// A node that is an array.
pub(super) fn value(syntax: Syntax, children: Vec<Tree>, place: &Place) -> Result<Tree> {
    node(syntax, children, place, false)
}

pub(super) fn too_deep(place: &Place) -> Error {
    let most = limits::current().nesting;
    Error::limit(format!("the expression is nested more than {most} deep"))
        .at(place)
        .with_help("raise --max-nesting")
}
