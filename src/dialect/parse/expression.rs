//! One expression: its lists, operators, trains and calls.

use std::iter::Peekable;
use std::rc::Rc;

use super::names::recursive;
use super::{Meaning, Operator, Parser, inside, split, units};
use crate::dialect::tree::{Address, Node, Syntax, Tree, node, value};
use crate::dialect::words::{Bracket, Kind, Word};
use crate::dialect::{Dialect, literal};
use crate::error::{Error, Place, Result};
use crate::limits::{self, deeper};

/// A word or a bracketed stretch, on its way into a tree.
enum Piece {
    Meaning(Meaning),
    Tie(Place),
    Index(Vec<Tree>, Place),
}

/// The tree without any change of role.
pub(super) fn underlying(tree: &Tree) -> Tree {
    match tree.syntax {
        Syntax::Role => tree.children[0].clone(),
        _ => tree.clone(),
    }
}

/// The tree in the role of a function, or of an array.
pub(super) fn in_role(tree: &Tree, is_function: bool, place: &Place) -> Result<Tree> {
    match underlying(tree) {
        tree if tree.is_function == is_function => Ok(tree),
        tree => node(Syntax::Role, vec![tree], place, is_function),
    }
}

/// The meaning where nothing stands on its left, so that a slash of Dyalog is a function.
pub(super) fn as_operand(meaning: Meaning) -> Result<Meaning> {
    match &meaning {
        Meaning::Operator(operator) => match &**operator {
            Operator::Primitive(word) if word.kind == Kind::Hybrid => {
                as_function(word, &mut std::iter::empty().peekable()).map(Meaning::Tree)
            }
            _ => Ok(meaning),
        },
        Meaning::Tree(_) => Ok(meaning),
    }
}

fn is_absent(tree: &Node) -> bool {
    matches!(tree.syntax, Syntax::Absent)
}

impl Parser<'_> {
    /// What some words stand for. They are read from the right, as they will run.
    pub(super) fn meaning(&mut self, words: &[Word]) -> Result<Option<Meaning>> {
        self.sentence(words).map(|(meaning, _)| meaning)
    }

    /// As `meaning`, with whether the last thing that the words do is to assign.
    pub(super) fn sentence(&mut self, words: &[Word]) -> Result<(Option<Meaning>, bool)> {
        let (mut units, mut reversed, mut assigns) =
            (Vec::from_iter(units(words)), Vec::new(), false);
        while let Some(unit) = units.pop() {
            limits::poll()?;
            assigns = unit[0].kind == Kind::Arrow;
            if assigns {
                let right = self.combined(std::mem::take(&mut reversed))?;
                reversed.extend(
                    self.assignment(&mut units, &unit[0], right)?
                        .map(Piece::Meaning),
                );
            } else {
                reversed.push(deeper(|| self.piece(unit))?);
            }
        }
        Ok((self.combined(reversed)?, assigns))
    }

    /// The array or the function that some words stand for. They follow `after`.
    pub(super) fn tree(&mut self, words: &[Word], after: &Place) -> Result<Tree> {
        match self.meaning(words)?.map(as_operand).transpose()? {
            Some(Meaning::Tree(tree)) => Ok(tree),
            Some(Meaning::Operator(operator)) => Err(lacks_operand(operator.place(), "left")),
            None => Err(Error::syntax("an expression is missing").at(after)),
        }
    }

    /// The array that some words stand for.
    pub(super) fn array(&mut self, words: &[Word], after: &Place) -> Result<Tree> {
        let tree = self.tree(words, after)?;
        match tree.is_function {
            true => Err(Error::syntax("this function has no right argument").at(&tree.place)),
            false => self.finished(&tree),
        }
    }

    fn piece(&mut self, unit: &[Word]) -> Result<Piece> {
        let word = &unit[0];
        let primitive = || Meaning::Operator(Rc::new(Operator::Primitive(word.clone())));
        Ok(Piece::Meaning(match word.kind {
            Kind::Tie => return Ok(Piece::Tie(word.place.clone())),
            Kind::Open(Bracket::Block) => self.block(unit)?,
            Kind::Open(bracket) => return self.bracketed(bracket, unit),
            // J's each and inv are names in its library.
            Kind::Adverb if word.text().starts_with(char::is_lowercase) => self
                .look_up(word.text(), &word.place)?
                .unwrap_or_else(primitive),
            Kind::Adverb | Kind::Conjunction | Kind::Hybrid | Kind::Outer => primitive(),
            Kind::Name | Kind::FunctionName | Kind::OperatorName | Kind::Left | Kind::Right => {
                self.named(word)?
            }
            _ => Meaning::Tree(self.leaf(word)?),
        }))
    }

    pub(super) fn named(&mut self, word: &Word) -> Result<Meaning> {
        let (key, place) = (self.key(word), &word.place);
        let is_bqn = self.dialect == Dialect::Bqn;
        if matches!(word.text(), "𝕎" | "𝕏") {
            return Err(self.unread(
                format!(
                    "{} takes an argument for a function, which has no model",
                    word.text()
                ),
                place,
            ));
        }
        match self.look_up(&key, place)? {
            Some(Meaning::Tree(_)) if word.kind == Kind::OperatorName => {
                Err(self.unread("a modifier that is held as a value has no model", place))
            }
            Some(Meaning::Tree(tree)) if is_bqn => {
                in_role(&tree, word.kind == Kind::FunctionName, place).map(Meaning::Tree)
            }
            Some(meaning) => Ok(meaning),
            None if matches!(&*key, "⍺⍺" | "⍵⍵" | "∇" | "∇∇") => {
                Err(self.unread(format!("{} is not read here", word.text()), place))
            }
            None if word.kind == Kind::OperatorName => {
                Err(Error::value(format!("{} is not defined", word.text())).at(place))
            }
            None => {
                let is_free =
                    word.kind == Kind::Name && !is_bqn && (self.functions)(&key.as_str().into());
                node(
                    Syntax::Word(word.kind),
                    Vec::new(),
                    place,
                    is_free || word.kind == Kind::FunctionName,
                )
                .map(Meaning::Tree)
            }
        }
    }

    fn leaf(&self, Word { kind, place, .. }: &Word) -> Result<Tree> {
        let text = place.text();
        match kind {
            Kind::Control => Err(self.unread(
                format!("{text} is read only in an explicit definition"),
                place,
            )),
            Kind::Stray
            | Kind::Colon
            | Kind::Semicolon
            | Kind::Predicate
            | Kind::Separator
            | Kind::Close(_) => {
                let shown = text.escape_debug().to_string();
                Err(self.unread(
                    format!("{shown} is not read in {}", self.dialect.title()),
                    place,
                ))
            }
            Kind::Number if literal::number(self.dialect, text).is_none() => {
                Err(Error::syntax("this is not a number").at(place))
            }
            Kind::Verb if text == "$:" => {
                node(Syntax::Recur(Address::NEAREST), Vec::new(), place, true)
            }
            _ => node(
                Syntax::Word(*kind),
                Vec::new(),
                place,
                matches!(kind, Kind::Verb | Kind::Nothing),
            ),
        }
    }

    fn bracketed(&mut self, bracket: Bracket, unit: &[Word]) -> Result<Piece> {
        let (open, words) = (&unit[0].place, inside(unit));
        let is_list = split(words, Kind::Separator).count() > 1;
        let list = |parser: &mut Self| {
            let items = split(words, Kind::Separator).filter(|item| !item.is_empty());
            items
                .map(|item| parser.tree(item, open).map(|item| underlying(&item)))
                .collect::<Result<Vec<_>>>()
        };
        let tree = match (bracket, self.dialect) {
            (Bracket::List, _) => value(Syntax::List, list(self)?, open)?,
            (Bracket::Index, Dialect::Bqn) => {
                let cells = value(Syntax::List, list(self)?, open)?;
                self.implied(">", None, cells, open)?
            }
            (Bracket::Round, Dialect::Dyalog) if is_list => value(Syntax::List, list(self)?, open)?,
            (Bracket::Index, _) if is_list => {
                let cells = value(Syntax::List, list(self)?, open)?;
                self.implied("[⋄]", None, cells, open)?
            }
            (Bracket::Index, _) => {
                let index = |words: &[Word]| match words {
                    [] => value(Syntax::Absent, Vec::new(), open),
                    _ => self.array(words, open),
                };
                return Ok(Piece::Index(
                    split(words, Kind::Semicolon)
                        .map(index)
                        .collect::<Result<_>>()?,
                    open.clone(),
                ));
            }
            _ if is_list => {
                return Err(
                    Error::syntax(format!("this {} is never closed", open.text())).at(open),
                );
            }
            _ => {
                return self
                    .meaning(words)?
                    .map(Piece::Meaning)
                    .ok_or_else(|| Error::syntax("these brackets are empty").at(open));
            }
        };
        Ok(Piece::Meaning(Meaning::Tree(tree)))
    }

    /// Makes one thing of pieces, which are given from right to left.
    fn combined(&mut self, mut reversed: Vec<Piece>) -> Result<Option<Meaning>> {
        reversed.reverse();
        let pieces = self.strands(reversed)?;
        self.operators(pieces)
    }

    /// The operator that pieces make, if some operand is missing in a way that the language allows.
    fn as_operator(&self, pieces: &[Piece]) -> Option<Rc<Operator>> {
        use Meaning::{Operator as Op, Tree};
        let bound = |conjunction: &Rc<Operator>, operand: &self::Tree, is_left| {
            let (conjunction, operand) = (conjunction.clone(), operand.clone());
            (conjunction.is_conjunction() && self.dialect != Dialect::Bqn).then(|| {
                Rc::new(Operator::Bound {
                    conjunction,
                    operand,
                    is_left,
                })
            })
        };
        match pieces {
            [Piece::Meaning(Op(only))] => Some(only.clone()),
            [Piece::Meaning(Op(conjunction)), Piece::Meaning(Tree(right))] => {
                bound(conjunction, right, false)
            }
            [Piece::Meaning(Tree(left)), Piece::Meaning(Op(conjunction))]
                if self.dialect == Dialect::J =>
            {
                bound(conjunction, left, true)
            }
            [first @ .., Piece::Meaning(Op(last))]
                if self.dialect == Dialect::J && !last.is_conjunction() && first.len() < 8 =>
            {
                let first = self
                    .as_operator(first)
                    .filter(|first| !first.is_conjunction())?;
                Some(Rc::new(Operator::Chain(first, last.clone())))
            }
            _ => None,
        }
    }

    /// An item of a list in BQN. A modifier there is a word that says how to compute a length.
    fn tied(&self, piece: Option<Piece>, tie: &Place) -> Result<Tree> {
        match piece {
            Some(Piece::Meaning(Meaning::Tree(tree))) => Ok(underlying(&tree)),
            Some(Piece::Meaning(Meaning::Operator(operator))) => node(
                Syntax::Word(Kind::Conjunction),
                Vec::new(),
                operator.place(),
                true,
            ),
            _ => Err(Error::syntax("‿ needs an item on each side").at(tie)),
        }
    }

    /// Joins the arrays that make one list. In Dyalog an index belongs to the item before it, or to a run of numbers.
    fn strands(&self, pieces: Vec<Piece>) -> Result<Vec<Piece>> {
        let (mut done, mut pieces) = (Vec::new(), pieces.into_iter().peekable());
        let strand = |mut items: Vec<Tree>| match items.len() {
            1 => Ok(items.remove(0)),
            _ => value(Syntax::Strand, items.clone(), &items[0].place),
        };
        while let Some(piece) = pieces.next() {
            let mut items = match (piece, pieces.peek()) {
                (piece, Some(Piece::Tie(tie))) => vec![self.tied(Some(piece), tie)?],
                (Piece::Meaning(Meaning::Tree(first)), _) => vec![first],
                (piece, _) => {
                    done.push(piece);
                    continue;
                }
            };
            loop {
                let last = &items[items.len() - 1];
                let joins = |next: &Piece| match (self.dialect, next) {
                    (Dialect::Dyalog, Piece::Meaning(Meaning::Tree(next))) => {
                        !last.is_function && !next.is_function
                    }
                    (Dialect::J, Piece::Meaning(Meaning::Tree(next))) => {
                        are_adjacent_numbers(last, next)
                    }
                    (_, Piece::Index(..)) => !last.is_function,
                    (_, next) => matches!(next, Piece::Tie(_)),
                };
                match pieces.next_if(joins) {
                    Some(Piece::Meaning(Meaning::Tree(next))) => items.push(next),
                    Some(Piece::Tie(tie)) => items.push(self.tied(pieces.next(), &tie)?),
                    Some(Piece::Index(indices, open)) => {
                        let run = items
                            .windows(2)
                            .rev()
                            .take_while(|pair| are_adjacent_numbers(&pair[0], &pair[1]))
                            .count();
                        let base = strand(items.split_off(items.len() - run - 1))?;
                        items.push(value(Syntax::Index, [vec![base], indices].concat(), &open)?);
                    }
                    _ => break,
                }
            }
            done.push(Piece::Meaning(Meaning::Tree(strand(items)?)));
        }
        Ok(done)
    }

    /// Gives every operator its operands, and makes one thing of the arrays and functions that this leaves.
    fn operators(&mut self, pieces: Vec<Piece>) -> Result<Option<Meaning>> {
        if let Some(operator) = self.as_operator(&pieces) {
            return Ok(Some(Meaning::Operator(operator)));
        }
        let (mut done, mut pieces) = (Vec::<Tree>::new(), pieces.into_iter().peekable());
        while let Some(piece) = pieces.next() {
            let tree = match piece {
                Piece::Meaning(Meaning::Tree(tree)) => tree,
                Piece::Tie(tie) => {
                    return Err(Error::syntax("‿ needs an item on each side").at(&tie));
                }
                Piece::Index(indices, open) => {
                    let base = done.pop().ok_or_else(|| lacks_operand(&open, "left"))?;
                    let is_function = base.is_function;
                    node(
                        Syntax::Index,
                        [vec![base], indices].concat(),
                        &open,
                        is_function,
                    )?
                }
                Piece::Meaning(Meaning::Operator(operator)) => match &*operator {
                    Operator::Primitive(word)
                        if word.kind == Kind::Outer
                            || (word.kind == Kind::Hybrid
                                && done.last().is_none_or(|last| !last.is_function)) =>
                    {
                        as_function(word, &mut pieces)?
                    }
                    _ => {
                        let mut operands = vec![
                            done.pop()
                                .ok_or_else(|| lacks_operand(operator.place(), "left"))?,
                        ];
                        if operator.is_conjunction() {
                            operands.push(right_operand(operator.place(), &mut pieces)?);
                        }
                        match self.derive(&operator, operands)? {
                            Meaning::Tree(tree) => tree,
                            // J's `1 : '…'` makes an operator, which goes on to take operands.
                            made => {
                                let before = done
                                    .drain(..)
                                    .map(Meaning::Tree)
                                    .chain([made])
                                    .map(Piece::Meaning);
                                return self.operators(before.chain(pieces).collect());
                            }
                        }
                    }
                },
            };
            done.push(tree);
        }
        Ok(self.row(done)?.map(Meaning::Tree))
    }

    /// What an operator makes of its operands.
    pub(super) fn derive(
        &mut self,
        operator: &Operator,
        mut operands: Vec<Tree>,
    ) -> Result<Meaning> {
        if let Some(nothing) = operands.iter().find(|operand| {
            operand.is(Kind::Nothing) && self.dialect != Dialect::J || is_absent(operand)
        }) {
            return Err(misplaced_nothing(nothing));
        }
        operands = operands.iter().map(underlying).collect();
        let word = match operator {
            Operator::Primitive(word) => word,
            Operator::Explicit(definition) => {
                return self.opened(definition, operands).map(Meaning::Tree);
            }
            Operator::Bound {
                conjunction,
                operand,
                is_left,
            } => {
                operands.insert(usize::from(!is_left), operand.clone());
                return self.derive(conjunction, operands);
            }
            Operator::Chain(first, second) => {
                return match self.derive(first, operands)? {
                    Meaning::Tree(inner) => self.derive(second, vec![inner]),
                    Meaning::Operator(inner) => Err(lacks_operand(inner.place(), "left")),
                };
            }
        };
        let place = &word.place;
        let tree = match (self.dialect, word.text(), &operands[..]) {
            (Dialect::J, ":" | "def" | "define", [kind, body]) if !body.is_function => {
                return self.explicit_of_j(kind, body, place);
            }
            (Dialect::J, "f." | "M.", [only]) => Ok(only.clone()),
            (Dialect::J, "`:", [gerund, kind]) if kind.text() == "6" && !gerund.is_function => {
                let verbs = super::listed(gerund)
                    .ok_or_else(|| self.unread("a gerund that is computed is not read", place))?;
                self.row(verbs)?
                    .ok_or_else(|| Error::syntax("this gerund is empty").at(place))
            }
            (Dialect::J, ":.", _) => node(Syntax::Obverse, operands, place, true),
            (Dialect::J, "`", _) => value(Syntax::Derived(word.kind), operands, place),
            (Dialect::Dyalog, ".", [left, _]) if !left.is_function => {
                Err(self.unread("namespaces are not read", place))
            }
            _ => node(Syntax::Derived(word.kind), operands, place, true),
        };
        tree.map(Meaning::Tree)
    }

    /// Makes one tree of arrays and functions side by side.
    fn row(&mut self, mut row: Vec<Tree>) -> Result<Option<Tree>> {
        let Some(mut right) = row.pop() else {
            return Ok(None);
        };
        if right.is(Kind::Nothing) && !(row.is_empty() && self.dialect == Dialect::J) {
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
            let (is_train, f) = (right.is_function, underlying(&f));
            let is_bqn = self.dialect == Dialect::Bqn;
            let left = row
                .pop_if(|left| is_train || !left.is_function || (is_bqn && left.is(Kind::Nothing)));
            let left =
                left.filter(|left| !is_absent(left) && (is_train || !left.is(Kind::Nothing)));
            let place = f.place.clone();
            right = match is_train {
                true => node(
                    Syntax::Train,
                    left.iter().chain([&f, &right]).map(underlying).collect(),
                    &place,
                    true,
                )?,
                false if is_absent(&right) => right,
                false => {
                    let f = recursive(self.finished(&f)?, Address::NEAREST)?;
                    let arguments = [left, Some(right)]
                        .map(|own| own.map(|own| self.finished(&own)).transpose());
                    let [left, right] = arguments;
                    value(
                        Syntax::Call,
                        left?.into_iter().chain([f]).chain(right?).collect(),
                        &place,
                    )?
                }
            };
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
        && std::sync::Arc::ptr_eq(&left.place.source, &right.place.source)
        && between.is_some_and(|gap| gap.trim().is_empty())
}

fn misplaced_nothing(nothing: &Node) -> Error {
    let message = match is_absent(nothing) {
        true => format!("{} has no value in a monad", nothing.text()),
        false => format!("{} is read only as the left tine of a fork", nothing.text()),
    };
    Error::syntax(message).at(&nothing.place)
}

fn lacks_operand(operator: &Place, side: &str) -> Error {
    Error::syntax(format!(
        "{} needs an operand on its {side}",
        operator.text()
    ))
    .at(operator)
}

/// Dyalog's `/` where it is a function, or its `∘.` with the operand that follows.
fn as_function(word: &Word, pieces: &mut Peekable<impl Iterator<Item = Piece>>) -> Result<Tree> {
    match word.kind {
        Kind::Outer => node(
            Syntax::Derived(Kind::Outer),
            vec![deeper(|| right_operand(&word.place, pieces))?],
            &word.place,
            true,
        ),
        kind => node(Syntax::Word(kind), Vec::new(), &word.place, true),
    }
}

fn right_operand(
    operator: &Place,
    pieces: &mut Peekable<impl Iterator<Item = Piece>>,
) -> Result<Tree> {
    match pieces.next() {
        Some(Piece::Meaning(Meaning::Tree(tree))) => Ok(tree),
        Some(Piece::Meaning(Meaning::Operator(next))) => match &*next {
            Operator::Primitive(word) if matches!(word.kind, Kind::Hybrid | Kind::Outer) => {
                as_function(word, pieces)
            }
            _ => Err(lacks_operand(operator, "right")),
        },
        _ => Err(lacks_operand(operator, "right")),
    }
}
