//! Explicit functions and operators: what kind each is, and when its body is read.

use std::rc::Rc;

use super::expression::{in_role, underlying};
use super::names::{Frame, argument, recursive};
use super::{Meaning, Operator, Parser, inside, script, sequence, split, stretch};
use crate::dialect::code::Code;
use crate::dialect::tree::{Address, Explicit, Syntax, Tree, node, value};
use crate::dialect::words::{Bracket, Kind, Word};
use crate::dialect::{Dialect, literal};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::limits::deeper;
use crate::persistent::Map;

/// How many times an operator may be opened inside itself. One that needs more is taken to recur without end.
const MOST_OPENED: usize = 4;

/// An explicit function or operator, as it is written.
#[derive(Debug)]
pub(super) struct Definition {
    pub(super) words: Vec<Word>,
    /// The brace or the colon that makes it.
    pub(super) open: Place,
    /// It as a word of its language.
    text: String,
    pub(super) operands: usize,
    /// Whether it waits for arguments. Otherwise it runs as soon as it has its operands.
    takes_arguments: bool,
    /// Whether J is told that it has a monad, and a dyad.
    pub(super) valences: Option<[bool; 2]>,
    /// The frame in which it is written, whose names it can see.
    parent: Option<usize>,
}

/// An explicit function, or an explicit operator with its operands, that has not been applied yet.
#[derive(Debug)]
pub(in crate::dialect) struct Pending {
    definition: Rc<Definition>,
    operands: Vec<Tree>,
}

/// The words of a body that are not inside another explicit function.
pub(super) fn own_words(mut words: &[Word]) -> impl Iterator<Item = &Word> {
    std::iter::from_fn(move || {
        let first = words.first()?;
        words = &words[1 + if first.kind == Kind::Open(Bracket::Block) {
            first.span
        } else {
            0
        }..];
        Some(first)
    })
}

impl Definition {
    /// A function that has these words, and is written at the top of a text.
    pub(super) fn of(words: &[Word], open: &Place) -> Self {
        Self {
            words: words.to_vec(),
            open: open.clone(),
            text: String::new(),
            operands: 0,
            takes_arguments: true,
            valences: None,
            parent: None,
        }
    }

    pub(super) fn uses(&self, texts: &[&str]) -> bool {
        own_words(&self.words).any(|word| texts.contains(&word.text()))
    }

    pub(super) fn names_left(&self) -> bool {
        own_words(&self.words).any(|word| word.kind == Kind::Left)
    }
}

impl Parser<'_> {
    /// What a stretch in braces stands for.
    pub(super) fn block(&mut self, unit: &[Word]) -> Result<Meaning> {
        let open = unit[0].place.clone();
        let mut definition = Definition {
            words: inside(unit).to_vec(),
            text: stretch(unit).text().into(),
            operands: 0,
            takes_arguments: true,
            valences: None,
            parent: self.frame.filter(|_| self.dialect != Dialect::J),
            open,
        };
        let count = |left: &[&str], right: &[&str]| {
            if definition.uses(right) {
                2
            } else {
                definition.uses(left).into()
            }
        };
        (definition.operands, definition.takes_arguments) = match (self.dialect, unit[0].text()) {
            (Dialect::J, "{{)n") => {
                return Err(self.unread("a text in braces is not read", &definition.open));
            }
            (Dialect::J, "{{)m" | "{{)d" | "{{)v") => (0, true),
            (Dialect::J, mark) => {
                let operands = ["{{)a", "{{)c"].iter().position(|own| *own == mark);
                let operands = operands.map_or(count(&["u", "m"], &["v", "n"]), |at| at + 1);
                (operands, operands == 0 || definition.uses(&["x", "y"]))
            }
            (Dialect::Bqn, _) => super::block::kind(&definition),
            _ => (count(&["⍺⍺"], &["⍵⍵"]), true),
        };
        definition.valences = [("{{)m", [true, false]), ("{{)d", [false, true])]
            .iter()
            .find(|own| own.0 == unit[0].text())
            .map(|own| own.1);
        self.defined_by(definition)
    }

    /// J's `kind : body`.
    pub(super) fn explicit_of_j(
        &mut self,
        kind: &Tree,
        body: &Tree,
        colon: &Place,
    ) -> Result<Meaning> {
        let kind = if kind.children.is_empty() {
            kind.text()
        } else {
            ""
        };
        let text = match body.syntax {
            Syntax::Word(Kind::Script) => body.place.clone(),
            Syntax::Word(Kind::Text) if body.text()[1..body.text().len() - 1].contains('\'') => {
                Place::whole(&body.text()[1..body.text().len() - 1].replace("''", "'"))
            }
            Syntax::Word(Kind::Text) => body.place.part(1..body.text().len() - 1),
            _ => return Err(self.unread("a definition whose text is computed is not read", colon)),
        };
        let (operands, valences, mark) = match kind {
            "0" | "noun" => {
                let lines = literal::bytes(&text.text().replace("\r\n", "\n"));
                return value(Syntax::Constant(lines), Vec::new(), &body.place).map(Meaning::Tree);
            }
            "1" | "adverb" => (1, None, "1"),
            "2" | "conjunction" => (2, None, "2"),
            "3" | "verb" | "monad" => (0, Some([true, false]), "3"),
            "4" | "dyad" => (0, Some([false, true]), "4"),
            _ => {
                return Err(self.unread(
                    "of explicit definitions, those of the kinds 0 to 4 are read",
                    colon,
                ));
            }
        };
        let mut definition = Definition {
            words: script::grouped(Dialect::J, &text)?,
            open: colon.clone(),
            text: match body.is(Kind::Text) {
                true => format!("({mark} : {})", body.text()),
                false => format!(
                    "{{{{){}\n{}}}}}",
                    ["v", "a", "c"][operands].replace('v', if mark == "4" { "d" } else { "v" }),
                    text.text()
                ),
            },
            operands,
            takes_arguments: true,
            valences,
            parent: None,
        };
        definition.takes_arguments = operands == 0 || definition.uses(&["x", "y"]);
        self.defined_by(definition)
    }

    fn defined_by(&mut self, definition: Definition) -> Result<Meaning> {
        let definition = Rc::new(definition);
        match definition.operands {
            0 if definition.takes_arguments => {
                self.opened(&definition, Vec::new()).map(Meaning::Tree)
            }
            0 => in_role(
                &self.opened(&definition, Vec::new())?,
                false,
                &definition.open,
            )
            .map(Meaning::Tree),
            _ => Ok(Meaning::Operator(Rc::new(Operator::Explicit(definition)))),
        }
    }

    /// What a definition makes of its operands.
    pub(super) fn opened(
        &mut self,
        definition: &Rc<Definition>,
        operands: Vec<Tree>,
    ) -> Result<Tree> {
        // An operator that is applied inside itself to its own operands is the function that it is in.
        let is_own = |key: &str, operand: &Tree| matches!(self.local(key), Some((Meaning::Tree(own), _)) if Rc::ptr_eq(&own, operand));
        let is_inside = matches!(self.local("∇∇"), Some((Meaning::Operator(own), true)) if matches!(&*own, Operator::Explicit(own) if Rc::ptr_eq(own, definition)));
        if let (true, Some((Meaning::Tree(itself), true))) = (is_inside, self.local("∇"))
            && ["⍺⍺", "⍵⍵"]
                .iter()
                .zip(&operands)
                .all(|(key, operand)| is_own(key, operand))
        {
            return Ok(itself);
        }
        let operands = operands
            .iter()
            .map(|operand| self.lent(operand))
            .collect::<Result<_>>()?;
        let (pending, open) = (
            Pending {
                definition: definition.clone(),
                operands,
            },
            &definition.open,
        );
        if definition.takes_arguments {
            return node(Syntax::Pending(Rc::new(pending)), Vec::new(), open, true);
        }
        let mut result = self.body(&pending, None, false, definition.operands > 0, false)?;
        if underlying(&result).is_function && definition.operands == 0 {
            result = self.body(&pending, None, false, true, false)?;
        }
        if !result.is_plain && !underlying(&result).is_function {
            let explicit = Explicit {
                address: Address::of(open),
                cases: [None; 2],
                is_dyad: false,
                text: Some(self.spelled(&pending).into()),
            };
            result = value(Syntax::Block(explicit), vec![underlying(&result)], open)?;
        }
        in_role(
            &result,
            (self.dialect == Dialect::Bqn && definition.operands > 0)
                || underlying(&result).is_function,
            open,
        )
    }

    /// The source of a definition on its operands.
    fn spelled(
        &self,
        Pending {
            definition,
            operands,
        }: &Pending,
    ) -> String {
        let operands = Vec::from_iter(
            operands
                .iter()
                .map(|operand| Code::of(self.dialect, operand)),
        );
        match &operands[..] {
            [left] => format!("({})", left.adverb(&format!(" {}", definition.text)).text),
            [left, right] => format!(
                "({})",
                left.conjunction(&format!(" {} ", definition.text), right)
                    .text
            ),
            _ => definition.text.clone(),
        }
    }

    /// The tree with each explicit function in it read, under the names as they are now.
    pub(super) fn finished(&mut self, tree: &Tree) -> Result<Tree> {
        match &tree.syntax {
            Syntax::Unread(error) => Err(error.clone()),
            _ if !tree.is_pending => Ok(tree.clone()),
            Syntax::Pending(pending) => deeper(|| self.function(pending, &tree.place)),
            _ => tree.with_children(
                tree.children
                    .iter()
                    .map(|child| deeper(|| self.finished(child)))
                    .collect::<Result<_>>()?,
            ),
        }
    }

    fn function(&mut self, pending: &Rc<Pending>, place: &Place) -> Result<Tree> {
        crate::limits::poll()?;
        let (definition, identity) = (&pending.definition, Address::of_shared(pending));
        let recur = node(Syntax::Recur(identity), Vec::new(), place, true)?;
        if self.active.contains(&identity) {
            return Ok(recur);
        }
        if let Some((_, read)) = self.read.iter().find(|(own, _)| Rc::ptr_eq(own, pending)) {
            return Ok(read.clone());
        }
        let shared = pending.clone();
        // An operand is read where it was written, outside this function.
        let operands = pending
            .operands
            .iter()
            .map(|operand| self.finished(operand))
            .collect::<Result<_>>()?;
        let pending = Pending {
            definition: definition.clone(),
            operands,
        };
        self.active.push(identity);
        let has_inverse =
            self.dialect == Dialect::Bqn && super::block::declares_inverse(definition);
        let made = self
            .cases(&pending, &recur, false)
            .and_then(|f| match has_inverse {
                true => node(
                    Syntax::Obverse,
                    vec![f, self.cases(&pending, &recur, true)?],
                    place,
                    true,
                ),
                false => Ok(f),
            });
        self.active.pop();
        let made = recursive(made?, identity)?;
        self.read.extend(
            (definition.parent.is_none() && made.is_closed()).then(|| (shared, made.clone())),
        );
        Ok(made)
    }

    /// The function with each case that it has. With `undoes`, these are the cases of its declared inverse.
    fn cases(&mut self, pending: &Pending, recur: &Tree, undoes: bool) -> Result<Tree> {
        let definition = &pending.definition;
        let (has, is_dyad, is_simple) = match self.dialect {
            Dialect::J => super::control::valences(definition),
            Dialect::Bqn => super::block::valences(definition),
            _ => super::dfn::valences(definition),
        };
        let (mut bodies, mut cases) = (Vec::new(), [None; 2]);
        for side in if is_dyad { [1, 0] } else { [0, 1] } {
            if has[side] == Some(true) {
                let body = match self.body(pending, Some(recur), side == 1, false, undoes) {
                    Err(error)
                        if error.kind() != ErrorKind::Limit
                            && !(is_simple && bodies.is_empty()) =>
                    {
                        value(Syntax::Unread(error), Vec::new(), &definition.open)
                    }
                    body => body,
                };
                cases[side] = Some(bodies.len());
                bodies.push(body?);
            }
        }
        // A function that cannot tell how it is called has one body for both.
        (0..2)
            .filter(|&side| has[side].is_none())
            .for_each(|side| cases[side] = Some(0));
        let is_written = is_simple
            && bodies[0].is_plain
            && (self.dialect != Dialect::J || bodies[0].free[0] == is_dyad);
        let explicit = Explicit {
            address: Address::of(&definition.open),
            cases,
            is_dyad,
            text: (!is_written).then(|| self.spelled(pending).into()),
        };
        node(Syntax::Block(explicit), bodies, &definition.open, true)
    }

    /// Reads one case in a frame of its own. It is a function's if there is a way to `recur`.
    fn body(
        &mut self,
        pending: &Pending,
        recur: Option<&Tree>,
        dyadic: bool,
        substitutes: bool,
        undoes: bool,
    ) -> Result<Tree> {
        let Pending {
            definition,
            operands,
        } = pending;
        let address = Address::of(&definition.open);
        if self
            .frames
            .iter()
            .filter(|frame| frame.address == address)
            .count()
            >= MOST_OPENED
        {
            return Err(self.unread(
                "an operator that applies itself has no model",
                &definition.open,
            ));
        }
        let mut names = Map::default();
        let keys: [&[&str]; 2] = if self.dialect == Dialect::J {
            [&["u", "m"], &["v", "n"]]
        } else {
            [&["⍺⍺"], &["⍵⍵"]]
        };
        for (keys, operand) in keys.iter().zip(operands) {
            names.extend(
                keys.iter()
                    .map(|&key| (key.to_owned(), Meaning::Tree(operand.clone()))),
            );
        }
        names.extend(recur.map(|recur| ("∇".to_owned(), Meaning::Tree(recur.clone()))));
        let itself = Meaning::Operator(Rc::new(Operator::Explicit(definition.clone())));
        names.extend((definition.operands > 0).then(|| ("∇∇".to_owned(), itself)));
        let parent = definition
            .parent
            .filter(|&parent| parent < self.frames.len());
        self.frames.push(Frame {
            address,
            parent,
            names,
            substitutes,
            lends: [false; 2],
        });
        let outer = self.frame.replace(self.frames.len() - 1);
        let result = match self.dialect {
            Dialect::J => self.body_of_j(definition, dyadic),
            Dialect::Bqn => self.body_of_bqn(definition, operands, dyadic, undoes),
            _ => self.body_of_dfn(definition, dyadic),
        };
        let result = result.and_then(|result| self.finished(&result));
        let lends = self.frames.pop().map_or([false; 2], |frame| frame.lends);
        self.frame = outer;
        let (result, place) = (result?, &definition.open);
        if recur.is_some() && underlying(&result).is_function {
            return Err(self.unread(
                "an explicit function is read only if it gives an array",
                &result.place,
            ));
        }
        let lend = |side: usize| {
            let word = value(
                Syntax::Word([Kind::Left, Kind::Right][side]),
                Vec::new(),
                place,
            )?;
            value(Syntax::Assign(argument(address, side)), vec![word], place)
        };
        let result = if recur.is_some() {
            underlying(&result)
        } else {
            result
        };
        sequence(
            (0..2)
                .filter(|&side| lends[side])
                .map(lend)
                .collect::<Result<_>>()?,
            result,
        )
    }

    /// Reads a branch, and then gives each local name the meaning that it had before.
    pub(super) fn branch(&mut self, read: impl FnOnce(&mut Self) -> Result<Tree>) -> Result<Tree> {
        let before = self
            .frame
            .map(|frame| (frame, self.frames[frame].names.clone()));
        let tree = deeper(|| read(self)).and_then(|tree| self.finished(&tree));
        if let Some((frame, names)) = before {
            self.frames[frame].names = names;
        }
        tree
    }

    /// `then` if the test holds, and else `otherwise`.
    pub(super) fn choice(&self, test: Tree, then: Tree, otherwise: Tree) -> Result<Tree> {
        let [then, otherwise] = [then, otherwise].map(|branch| underlying(&branch));
        if let Some(function) = [&then, &otherwise]
            .into_iter()
            .find(|branch| branch.is_function)
        {
            return Err(self.unread(
                "a choice between functions by a guard has no model",
                &function.place,
            ));
        }
        let place = test.place.clone();
        value(Syntax::Choice, vec![test, then, otherwise], &place)
    }

    /// The statement, if running it computes something that may be used or may fail.
    pub(super) fn step(&self, meaning: Option<Meaning>) -> Option<Tree> {
        let Some(Meaning::Tree(tree)) = meaning else {
            return None;
        };
        let tree = underlying(&tree);
        let assigns = tree.nodes().any(|part| {
            matches!(
                part.syntax,
                Syntax::Assign(_) | Syntax::Origin(_) | Syntax::Call | Syntax::Block(_)
            )
        });
        (assigns && !tree.is_function && !tree.is_pending && !self.substitutes()).then_some(tree)
    }
}

/// The sentences of a body.
pub(super) fn lines(words: &[Word]) -> Vec<&[Word]> {
    split(words, Kind::Separator)
        .filter(|line| !line.is_empty())
        .collect()
}

pub(super) fn no_result(open: &Place) -> Error {
    Error::syntax("this function gives no result").at(open)
}
