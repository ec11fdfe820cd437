//! Sentences of a dialect as trees, before they have a meaning.
//!
//! The three languages group their words alike: lists first, then operators from the left, and what
//! remains is an application if it ends in an array, and a train if it ends in a function.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::words::{Bracket, Kind, Word, words};
use super::{Dialect, deeper, literal};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::term::Name;

#[derive(Debug)]
pub(super) enum Syntax {
    /// A word that stands alone, spelled as at the node's place.
    Word(Kind),
    /// Arrays side by side, or tied.
    Strand,
    /// BQN's `⟨…⟩`.
    List,
    /// An explicit function, and its one expression.
    Block,
    /// Dyalog's `a[i]` and `f[k]`.
    Index,
    /// `f y` or `x f y`.
    Call,
    /// Operands, under the operator at the node's place.
    Derived(Kind),
    /// Two or three tines.
    Train,
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) syntax: Syntax,
    pub(super) children: Vec<Tree>,
    pub(super) place: Place,
    pub(super) is_function: bool,
    /// Whether it names the left, and the right, argument of a function around it.
    pub(super) free: [bool; 2],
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
        self.free == [false; 2]
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.children.iter().map(|child| &**child));
            Some(node)
        })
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

fn node(syntax: Syntax, children: Vec<Tree>, place: &Place, is_function: bool) -> Result<Tree> {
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
        Syntax::Block => [false; 2],
        Syntax::Word(kind) => [kind == Kind::Left, kind == Kind::Right],
        _ => [0, 1].map(|side| children.iter().any(|child| child.free[side])),
    };
    Ok(Rc::new(Node {
        syntax,
        children,
        place: place.clone(),
        is_function,
        free,
        size,
        depth,
    }))
}

fn too_deep(place: &Place) -> Error {
    let most = limits::current().nesting;
    Error::limit(format!("the expression is nested more than {most} deep"))
        .at(place)
        .with_help("raise --max-nesting")
}

/// Says whether a name that nothing defines stands for a function.
pub(crate) type Functions<'a> = &'a dyn Fn(&Name) -> bool;

/// What the sentences so far have defined.
#[derive(Clone)]
pub(crate) struct Definitions {
    pub(super) dialect: Dialect,
    names: FxHashMap<String, Tree>,
    origin: i64,
}

impl Definitions {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            names: FxHashMap::default(),
            origin: dialect.origin(),
        }
    }

    /// Dyalog's `⎕IO`, and otherwise 0.
    pub(crate) fn origin(&self) -> i64 {
        self.origin
    }
}

/// The last expression of a text, with the earlier definitions in place of their names.
pub(super) fn parse(
    defined: &mut Definitions,
    place: &Place,
    functions: Functions<'_>,
) -> Result<Option<Tree>> {
    let dialect = defined.dialect;
    let mut parser = Parser {
        dialect,
        words: words(dialect, place)?.into(),
        functions,
        defined,
    };
    let mut last = None;
    while !parser.words.is_empty() {
        last = parser.sentence()?.or(last);
    }
    Ok(last)
}

/// Cuts a text at each separator that is outside brackets, and leaves out comments and blanks.
pub(crate) fn sentences(dialect: Dialect, text: &Place) -> Result<Vec<Place>> {
    let (mut found, mut depth, mut is_open) = (Vec::<Place>::new(), 0_usize, false);
    for Word { kind, place } in words(dialect, text)? {
        match kind {
            Kind::Open(_) => depth += 1,
            Kind::Close(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        let ends = kind == Kind::Separator && depth == 0;
        match found.last_mut() {
            _ if ends => {}
            Some(last) if is_open => last.range.end = place.range.end,
            _ => found.push(place),
        }
        is_open = !ends;
    }
    Ok(found)
}

/// A word or a bracketed stretch, on its way into a tree.
enum Piece {
    Tree(Tree),
    /// An operator, a tie or an arrow.
    Word(Word),
    Index(Tree, Place),
}

struct Parser<'a> {
    dialect: Dialect,
    words: VecDeque<Word>,
    functions: Functions<'a>,
    defined: &'a mut Definitions,
}

impl Parser<'_> {
    fn unread(&self, message: impl Into<String>, place: &Place) -> Error {
        Error::syntax(message)
            .at(place)
            .with_help(self.dialect.supported())
    }

    /// One sentence. A definition is remembered, and stands for its right side.
    fn sentence(&mut self) -> Result<Option<Tree>> {
        let defines = self
            .words
            .get(1)
            .is_some_and(|word| word.kind == Kind::Arrow);
        let target = defines.then(|| self.words.drain(..2).next()).flatten();
        let value = self.expression(0)?;
        if let Some(end) = self
            .words
            .pop_front()
            .filter(|end| end.kind != Kind::Separator)
        {
            return Err(
                Error::syntax(format!("this {} closes nothing", end.place.text())).at(&end.place),
            );
        }
        match (target, value) {
            (Some(target), Some(value)) => self.define(&target, value),
            (Some(target), None) => {
                Err(Error::syntax("this definition has no right side").at(&target.place))
            }
            (None, value) => Ok(value),
        }
    }

    fn define(&mut self, target: &Word, value: Tree) -> Result<Option<Tree>> {
        let name = target.place.text();
        if name.eq_ignore_ascii_case("⎕io")
            && value.is(Kind::Number)
            && matches!(value.text(), "0" | "1")
        {
            self.defined.origin = i64::from(value.text() == "1");
            return Ok(None);
        }
        if !matches!(target.kind, Kind::Name | Kind::FunctionName) {
            return Err(self.unread(
                format!("setting {name} like this is not read"),
                &target.place,
            ));
        }
        if self.dialect == Dialect::Bqn && value.is_function != (target.kind == Kind::FunctionName)
        {
            return Err(Error::syntax(
                "a function's name starts with a capital, and no other does",
            )
            .at(&target.place));
        }
        self.defined
            .names
            .insert(self.dialect.name_of(name), value.clone());
        Ok(Some(value))
    }

    /// The words up to the next separator or closing bracket, which is left unread.
    fn expression(&mut self, depth: usize) -> Result<Option<Tree>> {
        let ends = |word: &Word| matches!(word.kind, Kind::Separator | Kind::Close(_));
        let mut pieces = Vec::new();
        while self.words.front().is_some_and(|word| !ends(word))
            && let Some(word) = self.words.pop_front()
        {
            limits::poll()?;
            pieces.push(match word.kind {
                Kind::Open(_) if depth >= limits::current().nesting => {
                    return Err(too_deep(&word.place));
                }
                Kind::Open(bracket) => deeper(|| self.bracketed(bracket, &word.place, depth + 1))?,
                Kind::Adverb | Kind::Conjunction | Kind::Hybrid | Kind::Outer | Kind::Tie => {
                    Piece::Word(word)
                }
                _ => Piece::Tree(self.leaf(word)?),
            });
        }
        let pieces = self.strands(pieces)?;
        let row = self.operators(pieces)?;
        self.row(row)
    }

    fn leaf(&self, Word { kind, place }: Word) -> Result<Tree> {
        let text = place.text();
        let is_function = match kind {
            Kind::Stray if matches!(text, "'" | "\"") => {
                return Err(Error::syntax("this quote is never closed").at(&place));
            }
            Kind::Stray => {
                let shown = text.escape_debug().to_string();
                return Err(self.unread(
                    format!("{shown} is not read in {}", self.dialect.title()),
                    &place,
                ));
            }
            Kind::Arrow => {
                return Err(
                    self.unread("a name is defined only at the start of a sentence", &place)
                );
            }
            Kind::Number if literal::number(self.dialect, text).is_none() => {
                return Err(Error::syntax("this is not a number").at(&place));
            }
            Kind::Name | Kind::FunctionName => {
                let name = self.dialect.name_of(text);
                let free = kind == Kind::FunctionName
                    || (self.dialect != Dialect::Bqn && (self.functions)(&name.as_str().into()));
                match self.defined.names.get(&name) {
                    Some(tree) if self.dialect == Dialect::Bqn && tree.is_function != free => {
                        return Err(self
                            .unread("a name is read only in the role of its definition", &place));
                    }
                    Some(tree) => return Ok(tree.clone()),
                    None => free,
                }
            }
            _ => matches!(kind, Kind::Verb | Kind::Nothing),
        };
        node(Syntax::Word(kind), Vec::new(), &place, is_function)
    }

    fn bracketed(&mut self, bracket: Bracket, open: &Place, depth: usize) -> Result<Piece> {
        let mut inside = Vec::new();
        loop {
            let next = self.words.front().map(|word| word.place.clone());
            inside.extend(self.expression(depth)?);
            if let (Bracket::Block, [_, _], Some(second)) = (bracket, &inside[..], next) {
                return Err(self.unread(
                    "an explicit function is read only if it is one expression",
                    &second,
                ));
            }
            match self.words.pop_front().map(|word| word.kind) {
                Some(Kind::Close(closed)) if closed == bracket => break,
                Some(Kind::Separator) if matches!(bracket, Bracket::Block | Bracket::List) => {}
                _ => {
                    return Err(
                        Error::syntax(format!("this {} is never closed", open.text())).at(open),
                    );
                }
            }
        }
        if bracket == Bracket::List {
            return node(Syntax::List, inside, open, false).map(Piece::Tree);
        }
        let only = inside
            .pop()
            .ok_or_else(|| Error::syntax("these brackets are empty").at(open))?;
        Ok(match bracket {
            Bracket::Block => Piece::Tree(self.block(only, open)?),
            Bracket::Index => Piece::Index(only, open.clone()),
            _ => Piece::Tree(only),
        })
    }

    fn block(&self, body: Tree, open: &Place) -> Result<Tree> {
        if body.is_function {
            return Err(self.unread(
                "an explicit function is read only if it gives an array",
                &body.place,
            ));
        }
        // In BQN, a block that names no argument runs at once.
        if self.dialect == Dialect::Bqn && body.is_closed() {
            return Ok(body);
        }
        node(Syntax::Block, vec![body], open, true)
    }

    /// Joins the arrays that syntax one list.
    fn strands(&self, pieces: Vec<Piece>) -> Result<Vec<Piece>> {
        let mut done = Vec::new();
        let mut pieces = pieces.into_iter().peekable();
        while let Some(piece) = pieces.next() {
            let Piece::Tree(first) = piece else {
                done.push(piece);
                continue;
            };
            let mut items = vec![first];
            loop {
                let last = &items[items.len() - 1];
                let joins = |next: &Piece| match (self.dialect, next) {
                    (Dialect::Bqn, Piece::Word(word)) => word.kind == Kind::Tie,
                    (Dialect::Dyalog, Piece::Tree(next)) => !last.is_function && !next.is_function,
                    (Dialect::J, Piece::Tree(next)) => are_adjacent_numbers(last, next),
                    _ => false,
                };
                match pieces.next_if(joins) {
                    Some(Piece::Tree(next)) => items.push(next),
                    Some(Piece::Word(tie)) => match pieces.next() {
                        Some(Piece::Tree(next)) => items.push(next),
                        _ => {
                            return Err(
                                Error::syntax("‿ needs an item on each side").at(&tie.place)
                            );
                        }
                    },
                    _ => break,
                }
            }
            let place = items[0].place.clone();
            done.push(Piece::Tree(if items.len() == 1 {
                items.remove(0)
            } else {
                node(Syntax::Strand, items, &place, false)?
            }));
        }
        Ok(done)
    }

    /// Gives every operator its operands, leaving arrays and functions.
    fn operators(&mut self, pieces: Vec<Piece>) -> Result<Vec<Tree>> {
        let mut done: Vec<Tree> = Vec::new();
        let mut pieces = pieces.into_iter();
        while let Some(piece) = pieces.next() {
            let missing = |place: &Place| {
                Error::syntax(format!("{} needs an operand on its left", place.text())).at(place)
            };
            let tree = match piece {
                Piece::Tree(tree) => tree,
                Piece::Index(index, open) => {
                    let base = done.pop().ok_or_else(|| missing(&open))?;
                    let is_function = base.is_function;
                    node(Syntax::Index, vec![base, index], &open, is_function)?
                }
                Piece::Word(word) if word.kind == Kind::Tie => {
                    return Err(Error::syntax("‿ needs an item on each side").at(&word.place));
                }
                Piece::Word(word)
                    if word.kind == Kind::Hybrid
                        && done.last().is_none_or(|last| !last.is_function) =>
                {
                    node(Syntax::Word(Kind::Hybrid), Vec::new(), &word.place, true)?
                }
                Piece::Word(word) if word.kind == Kind::Outer => outer(&word, &mut pieces)?,
                Piece::Word(word) => {
                    let mut operands = vec![done.pop().ok_or_else(|| missing(&word.place))?];
                    if word.kind == Kind::Conjunction {
                        operands.push(right_operand(&word, &mut pieces)?);
                    }
                    self.derive(&word, operands)?
                }
            };
            done.push(tree);
        }
        Ok(done)
    }

    fn derive(&mut self, operator: &Word, operands: Vec<Tree>) -> Result<Tree> {
        let place = &operator.place;
        if let Some(nothing) = operands.iter().find(|operand| operand.is(Kind::Nothing)) {
            return Err(misplaced_nothing(nothing));
        }
        match (self.dialect, place.text(), &operands[..]) {
            (Dialect::J, ":" | "def", [valence, body]) if !body.is_function => {
                let valence = valence.children.is_empty().then(|| valence.text());
                let simple =
                    body.is(Kind::Text) && !body.text()[1..].trim_end_matches('\'').contains('\'');
                if !(simple && matches!(valence, Some("3" | "4" | "monad" | "dyad" | "verb"))) {
                    return Err(self
                        .unread("of explicit definitions, only 3 : and 4 : on a text without quotes are read", place));
                }
                let inside = words(self.dialect, &body.place.part(1..body.text().len() - 1))?;
                let outside = std::mem::replace(&mut self.words, inside.into());
                let expression = self.expression(0)?.filter(|_| self.words.is_empty());
                self.words = outside;
                self.block(
                    expression
                        .ok_or_else(|| self.unread("this is not one expression", &body.place))?,
                    place,
                )
            }
            (Dialect::J, "`", _) => node(Syntax::Derived(operator.kind), operands, place, false),
            (Dialect::Dyalog, ".", [left, _]) if !left.is_function => {
                Err(self.unread("namespaces are not read", place))
            }
            _ => node(Syntax::Derived(operator.kind), operands, place, true),
        }
    }

    /// Makes one tree of arrays and functions side by side.
    fn row(&self, mut row: Vec<Tree>) -> Result<Option<Tree>> {
        let Some(mut right) = row.pop() else {
            return Ok(None);
        };
        if right.is(Kind::Nothing) {
            return Err(misplaced_nothing(&right));
        }
        while let Some(f) = row.pop() {
            if f.is(Kind::Nothing) {
                return Err(misplaced_nothing(&f));
            }
            if !f.is_function {
                return Err(match right.is_function {
                    true => Error::syntax("this function has no right argument").at(&right.place),
                    false => self.unread("a function is missing between two arrays", &right.place),
                });
            }
            let is_function = right.is_function;
            let left = row.pop_if(|left| is_function || !left.is_function);
            let place = f.place.clone();
            let children = left.into_iter().chain([f, right]).collect();
            right = node(
                if is_function {
                    Syntax::Train
                } else {
                    Syntax::Call
                },
                children,
                &place,
                is_function,
            )?;
        }
        Ok(Some(right))
    }
}

/// Whether only blanks part two numbers, since `1(2)` is no list in J.
fn are_adjacent_numbers(left: &Node, right: &Node) -> bool {
    let between = left
        .place
        .source
        .get(left.place.range.end..right.place.range.start);
    left.is(Kind::Number)
        && right.is(Kind::Number)
        && between.is_some_and(|gap| gap.trim().is_empty())
}

fn misplaced_nothing(nothing: &Node) -> Error {
    Error::syntax(format!(
        "{} is read only as the left tine of a fork",
        nothing.text()
    ))
    .at(&nothing.place)
}

fn outer(word: &Word, pieces: &mut impl Iterator<Item = Piece>) -> Result<Tree> {
    let operand = deeper(|| right_operand(word, pieces))?;
    node(
        Syntax::Derived(Kind::Outer),
        vec![operand],
        &word.place,
        true,
    )
}

fn right_operand(operator: &Word, pieces: &mut impl Iterator<Item = Piece>) -> Result<Tree> {
    match pieces.next() {
        Some(Piece::Tree(tree)) => Ok(tree),
        Some(Piece::Word(word)) if word.kind == Kind::Hybrid => {
            node(Syntax::Word(word.kind), Vec::new(), &word.place, true)
        }
        Some(Piece::Word(word)) if word.kind == Kind::Outer => outer(&word, pieces),
        _ => Err(Error::syntax(format!(
            "{} needs an operand on its right",
            operator.place.text()
        ))
        .at(&operator.place)),
    }
}
