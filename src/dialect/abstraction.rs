//! From an explicit function to a tacit one, by bracket abstraction.
//!
//! Each argument becomes a tack, each monadic call an atop and each dyadic call a fork, so `{(+/⍵)÷≢⍵}` becomes
//! `+/÷≢`. No primitive is looked into, so this holds for every argument. `tacit.rs` has the search for the shortest
//! spelling of a term, which needs a model of each word.

use rustc_hash::FxHashMap;

use super::code::{Code, Precedence};
use super::operands::valences;
use super::operators::role;
use super::table::{Role, Table};
use super::tree::{Node, Syntax, Tree, Variable};
use super::words::Kind;
use super::{Dialect, Source, deeper};
use crate::error::{Error, Result};
use crate::limits;

/// A value, as the function of the arguments that gives it.
#[derive(Clone)]
enum Tine {
    Left,
    Right,
    Constant(Code),
    Function(Code),
}

struct Abstraction<'a> {
    source: &'a Source,
    dialect: Dialect,
    dyadic: bool,
    locals: FxHashMap<Variable, Tine>,
}

impl Source {
    /// The function with no named argument in it, for its use as a monad or as a dyad.
    pub(crate) fn tacit(&self, dyadic: bool) -> Result<String> {
        let mut abstraction = Abstraction::new(self, dyadic);
        match self.tree.syntax {
            Syntax::Block(_) if self.is_function() => abstraction.block(&self.tree, Some(dyadic)),
            _ if self.is_function() => abstraction.function(&self.tree, Some(dyadic)),
            _ => abstraction
                .value(&self.tree)
                .map(|tine| abstraction.code(&tine)),
        }
        .map(|code| code.text)
    }

    /// Whether it is an explicit function with one body for its monad and another for its dyad.
    pub(crate) fn has_two_bodies(&self) -> bool {
        self.tree.is_block() && self.tree.children.len() == 2
    }

    /// The function that has the monad and the dyad of an explicit function with a body for each.
    pub(crate) fn tacit_for_both(&self) -> Option<String> {
        let has_both = self.has_two_bodies();
        let code = has_both.then(|| Abstraction::new(self, true).block(&self.tree, None))?;
        code.ok().map(|code| code.text)
    }

    /// Whether an explicit function is anywhere in it.
    pub(crate) fn has_explicit_part(&self) -> bool {
        self.tree.nodes().any(Node::is_block)
    }

    /// Whether it is a value that names the left, and the right, argument.
    pub(crate) fn free_arguments(&self) -> [bool; 2] {
        self.tree.free
    }
}

fn refusal(what: &str, node: &Node) -> Error {
    Error::domain(format!("{what} has no tacit form")).at(&node.place)
}

impl<'a> Abstraction<'a> {
    fn new(source: &'a Source, dyadic: bool) -> Self {
        Self {
            source,
            dialect: source.dialect,
            dyadic,
            locals: FxHashMap::default(),
        }
    }

    /// The one of J's, BQN's and Dyalog's spellings that is this dialect's.
    fn spelled(&self, [j, bqn, dyalog]: [&'static str; 3]) -> &'static str {
        match self.dialect {
            Dialect::J => j,
            Dialect::Bqn => bqn,
            Dialect::Dyalog | Dialect::Obverse => dyalog,
        }
    }

    fn word(&self, spellings: [&'static str; 3]) -> Code {
        Code::function(self.dialect, self.spelled(spellings))
    }

    fn code(&self, tine: &Tine) -> Code {
        match tine {
            Tine::Left => self.word(["[", "⊣", "⊣"]),
            Tine::Right => self.word(["]", "⊢", "⊢"]),
            Tine::Constant(constant) if self.dialect == Dialect::J => {
                constant.conjunction("\"", &Code::number(Dialect::J, "_"))
            }
            Tine::Constant(constant) => constant.adverb(self.spelled(["", "˙", "⍨"])),
            Tine::Function(f) => f.clone(),
        }
    }

    fn monad(&self, f: &Code, right: &Tine) -> Tine {
        match right {
            Tine::Constant(constant) => Tine::Constant(Code::call(None, f, constant)),
            Tine::Right if !self.dyadic => Tine::Function(f.clone()),
            _ => {
                let cap = (self.dialect == Dialect::J).then(|| Code::function(Dialect::J, "[:"));
                Tine::Function(Code::train(cap.as_ref(), f, &self.code(right)))
            }
        }
    }

    fn dyad(&self, left: &Tine, f: &Code, right: &Tine) -> Tine {
        if let (Tine::Constant(left), Tine::Constant(right)) = (left, right) {
            return Tine::Constant(Code::call(Some(left), f, right));
        }
        // In a train, Dyalog takes a slash for an operator.
        let is_slash = self.dialect == Dialect::Dyalog && ["/", "⌿", "\\", "⍀"].contains(&&*f.text);
        let f = &if is_slash {
            Code::function(self.dialect, "⊢").adverb(&format!("⍤{}", f.text))
        } else {
            f.clone()
        };
        Tine::Function(match (left, right) {
            (Tine::Left, Tine::Right) => f.clone(),
            (Tine::Right, Tine::Left) => f.adverb(self.spelled(["~", "˜", "⍨"])),
            (Tine::Right, Tine::Constant(constant)) if !self.dyadic => {
                f.conjunction(self.spelled(["&", "⟜", "∘"]), constant)
            }
            (Tine::Constant(constant), _) => Code::train(Some(constant), f, &self.code(right)),
            _ => Code::train(Some(&self.code(left)), f, &self.code(right)),
        })
    }

    /// An explicit function, for one valence or for all that it has.
    fn block(&self, f: &Node, valence: Option<bool>) -> Result<Code> {
        let case = |dyadic: bool| {
            let body = f
                .body(dyadic)
                .ok_or_else(|| refusal("a function that lacks this valence", f))?;
            let mut inner = Self::new(self.source, dyadic);
            deeper(|| inner.value(body)).map(|tine| inner.code(&tine))
        };
        match (valence, f.body(false), f.body(true)) {
            (Some(dyadic), ..) => case(dyadic),
            (None, Some(_), Some(_)) if f.children.len() == 2 => {
                let glyph = Table::of(self.dialect).glyph(Role::Valences);
                let glyph = glyph.ok_or_else(|| refusal("a default for the left argument", f))?;
                match (case(false), case(true)?) {
                    (Ok(monad), dyad) if monad.text != dyad.text => {
                        Ok(monad.conjunction(glyph, &dyad))
                    }
                    (_, dyad) => Ok(dyad),
                }
            }
            (None, _, dyad) => case(dyad.is_some()),
        }
    }

    /// A function that names no argument of the function around it, with the explicit functions in it made tacit.
    fn function(&self, f: &Node, valence: Option<bool>) -> Result<Code> {
        if !f.nodes().any(Node::is_block) {
            return Ok(Code::of(self.dialect, f));
        }
        match f.syntax {
            Syntax::Recursive(_) => Err(refusal("an explicit function that calls itself", f)),
            Syntax::Block(_) if !f.is_function => Err(refusal("a block that runs at once", f)),
            Syntax::Block(_) => Ok(match self.block(f, valence)? {
                // An explicit verb takes its arguments whole, and an operator around it can tell.
                code if self.dialect == Dialect::J && code.precedence < Precedence::Fork => {
                    code.conjunction("\"", &Code::number(Dialect::J, "_"))
                }
                code => code,
            }),
            _ => {
                let is_fold = matches!(
                    role(Table::of(self.dialect), f),
                    Some(Role::Reduce | Role::ReduceLast | Role::Scan | Role::ScanLast)
                );
                let own = valence
                    .map(|dyadic| valences(self.dialect, f, dyadic))
                    .unwrap_or_default();
                let part = |(index, child): (usize, &Tree)| {
                    deeper(|| {
                        self.function(
                            child,
                            own.get(index)
                                .copied()
                                .flatten()
                                .or(is_fold.then_some(true)),
                        )
                    })
                };
                let parts = f
                    .children
                    .iter()
                    .enumerate()
                    .map(part)
                    .collect::<Result<Vec<_>>>()?;
                let at = |node: &Node| {
                    f.children
                        .iter()
                        .position(|child| std::ptr::eq(&**child, node))
                };
                Ok(Code::with(self.dialect, f, &|node| {
                    Some(parts[at(node)?].clone())
                }))
            }
        }
    }

    fn call(&mut self, f: &Node, left: Option<Tine>, right: Tine) -> Result<Tine> {
        if f.is_closed() {
            let f = self.function(f, Some(left.is_some()))?;
            return Ok(left.map_or_else(
                || self.monad(&f, &right),
                |left| self.dyad(&left, &f, &right),
            ));
        }
        // An operand that depends on the arguments becomes an argument itself.
        let (table, is_monad) = (Table::of(self.dialect), left.is_none());
        match (role(table, f), &f.children[..]) {
            _ if !f.is_function => self.value(f),
            (Some(Role::Bond | Role::Before), [bound, g]) if !bound.is_function && is_monad => {
                let bound = self.value(bound)?;
                self.call(g, Some(bound), right)
            }
            (Some(Role::Bond | Role::After), [g, bound]) if !bound.is_function && is_monad => {
                let bound = self.value(bound)?;
                self.call(g, Some(right), bound)
            }
            (Some(Role::Power), [g, count])
                if g.is_closed()
                    && !count.is_function
                    && is_monad
                    && self.dialect != Dialect::Dyalog =>
            {
                let (count, g) = (self.value(count)?, self.function(g, Some(false))?);
                // The monad and its inverse do not see the count.
                let step = g.conjunction(self.spelled(["@:", "∘", ""]), &self.code(&Tine::Right));
                Ok(self.dyad(
                    &count,
                    &step.conjunction(self.spelled(["^:", "⍟", ""]), &self.code(&Tine::Left)),
                    &right,
                ))
            }
            (Some(Role::Each), [g])
                if is_monad
                    && matches!(
                        role(table, g),
                        Some(Role::Bond | Role::Before | Role::After)
                    ) =>
            {
                let is_left = g.children[1].is_function;
                let (h, bound) = (
                    &g.children[usize::from(is_left)],
                    &g.children[usize::from(!is_left)],
                );
                if bound.is_function
                    || !h.is_closed()
                    || role(table, g) == Some(if is_left { Role::After } else { Role::Before })
                {
                    return Err(refusal("an operand that depends on an argument", f));
                }
                let (bound, h) = (
                    self.value(bound)?,
                    self.function(h, Some(true))?.adverb("¨"),
                );
                let bound = self.monad(&self.word(["<", "<", "⊂"]), &bound);
                Ok(if is_left {
                    self.dyad(&bound, &h, &right)
                } else {
                    self.dyad(&right, &h, &bound)
                })
            }
            _ if f
                .nodes()
                .any(|node| matches!(node.syntax, Syntax::Recur(_))) =>
            {
                Err(refusal("an explicit function that calls itself", f))
            }
            _ => Err(refusal("an operand that depends on an argument", f)),
        }
    }

    fn sequence(&mut self, steps: &[Tree]) -> Result<Tine> {
        let mut last = Tine::Right;
        for (index, step) in steps.iter().enumerate() {
            last = deeper(|| self.value(step))?;
            // If all that follows is a function of this name alone, its value is computed once.
            let (Syntax::Assign(variable), rest @ [_, ..], Tine::Function(_)) =
                (&step.syntax, &steps[index + 1..], &last)
            else {
                continue;
            };
            let is_earlier = |node: &Node| matches!(&node.syntax, Syntax::Local(own) if own != variable && self.locals.get(own).is_some_and(|tine| !matches!(tine, Tine::Constant(_))));
            if rest
                .iter()
                .all(|later| later.free == [false; 2] && !later.nodes().any(is_earlier))
            {
                let mut inner = Self {
                    dyadic: false,
                    locals: self.locals.clone(),
                    ..*self
                };
                inner.locals.insert(variable.clone(), Tine::Right);
                return Ok(match deeper(|| inner.sequence(rest))? {
                    Tine::Right => last,
                    Tine::Function(f) => self.monad(&f, &last),
                    constant => constant,
                });
            }
        }
        Ok(last)
    }

    fn choice(&mut self, node: &Node, [test, then, otherwise]: [&Node; 3]) -> Result<Tine> {
        let ([f, test], Dialect::J | Dialect::Bqn) = (&test.children[..], self.dialect) else {
            return Err(refusal("a guard", node));
        };
        let mut test = self.value(test)?;
        if matches!(f.syntax, Syntax::Implied("if.")) {
            // J's `if.` looks at the first atom, and takes none for true.
            let [zero, one] =
                ["0", "1"].map(|number| Tine::Constant(Code::number(Dialect::J, number)));
            let word = |text: &str| Code::function(Dialect::J, text);
            let items = self.dyad(&self.monad(&word(","), &test), &word(","), &one);
            test = self.dyad(&zero, &word("~:"), &self.monad(&word("{."), &items));
        }
        let [then, otherwise] =
            [self.value(then)?, self.value(otherwise)?].map(|branch| self.code(&branch));
        Ok(Tine::Function(match self.dialect {
            Dialect::J => otherwise
                .conjunction("`", &then)
                .conjunction("@.", &self.code(&test)),
            _ => self
                .code(&test)
                .conjunction("◶", &Code::list([otherwise, then])),
        }))
    }

    fn value(&mut self, node: &Node) -> Result<Tine> {
        limits::poll()?;
        let table = Table::of(self.dialect);
        let is_random = |node: &Node| {
            node.is_function && node.children.is_empty() && table.has_effect(node.text(), true)
        };
        let tine = match (&node.syntax, &node.children[..]) {
            (Syntax::Unread(error), _) => return Err(error.clone()),
            _ if node.is_plain
                && node.is_closed()
                && !node.nodes().any(|part| part.is_block() || is_random(part)) =>
            {
                Tine::Constant(Code::of(self.dialect, node))
            }
            (Syntax::Word(Kind::Left), _) if self.dyadic => Tine::Left,
            (Syntax::Word(Kind::Right), _) => Tine::Right,
            (Syntax::Local(variable), _) => self
                .locals
                .get(variable)
                .cloned()
                .ok_or_else(|| refusal("an outer name", node))?,
            (Syntax::Assign(_), [value]) if value.nodes().any(is_random) => {
                return Err(refusal("a name for the result of an effect", node));
            }
            (Syntax::Assign(variable), [value]) => {
                let tine = deeper(|| self.value(value))?;
                self.locals.insert(variable.clone(), tine.clone());
                tine
            }
            (Syntax::Sequence, steps) => self.sequence(steps)?,
            (Syntax::Origin(origin), _) if *origin == self.source.origin => Tine::Right,
            (Syntax::Choice, [test, then, otherwise]) => {
                deeper(|| self.choice(node, [test, then, otherwise]))?
            }
            (Syntax::Call, [.., f, _]) if matches!(f.syntax, Syntax::Implied(_)) => {
                return Err(refusal("this sentence", node));
            }
            (Syntax::Call, [left @ .., f, right]) => deeper(|| {
                let mut right = self.value(right)?;
                if let (Tine::Constant(_), true) = (&right, f.nodes().any(is_random)) {
                    right = Tine::Function(self.code(&right));
                }
                let left = left.first().map(|left| self.value(left)).transpose()?;
                self.call(f, left, right)
            })?,
            (Syntax::Part { index, .. }, [whole]) => {
                let first = if self.dialect == Dialect::Dyalog {
                    self.source.origin
                } else {
                    0
                };
                let index = Tine::Constant(Code::number(
                    self.dialect,
                    &(*index as i64 + first).to_string(),
                ));
                let whole = deeper(|| self.value(whole))?;
                self.dyad(&index, &self.word(["{::", "⊑", "⊃"]), &whole)
            }
            (Syntax::Strand | Syntax::List, items) | (Syntax::Index, [_, items @ ..])
                if items
                    .iter()
                    .all(|item| !item.is_function && !matches!(item.syntax, Syntax::Absent)) =>
            {
                let mut list: Option<Tine> = None;
                for item in items.iter().rev() {
                    let item = deeper(|| self.value(item))?;
                    let item = self.monad(&self.word(["<", "⋈", "⊂"]), &item);
                    list = Some(match list {
                        Some(rest) => self.dyad(&item, &self.word([",", "∾", ","]), &rest),
                        None => item,
                    });
                }
                let list = list.ok_or_else(|| refusal("this list", node))?;
                match node.syntax {
                    Syntax::Index => {
                        let array = deeper(|| self.value(&node.children[0]))?;
                        self.dyad(&list, &Code::function(self.dialect, "⌷"), &array)
                    }
                    _ if items.len() == 1 && self.dialect == Dialect::Dyalog => {
                        self.monad(&Code::function(self.dialect, ","), &list)
                    }
                    _ => list,
                }
            }
            _ => return Err(refusal("this sentence", node)),
        };
        match &tine {
            Tine::Function(code) if code.length > limits::current().expansion => Err(Error::limit(
                "the tacit form is too long once its local names are written out",
            )
            .with_help("raise --max-expansion")),
            _ => Ok(tine),
        }
    }
}
