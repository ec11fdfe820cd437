//! From a tacit function to sentences in its arguments, by the definitions of trains and compositions alone.
//!
//! J's `(+/ % #)@:*:` becomes `a=.*:y` and then `(+/a)%#a`. No primitive is looked into, so this holds for every
//! argument, and for words that have no model.

use super::code::Code;
use super::operators::{j_ranks, role};
use super::table::{Role, Table};
use super::tree::{Explicit, Node, Syntax};
use super::words::Kind;
use super::{Dialect, Source, deeper};
use crate::array::{Array, Rank};

/// J's verbs that take each atom to an atom, as monads and as dyads.
const SCALAR_IN_J: [&str; 2] = [
    "+ - * % ^ ^. | ! <. >. <: >: +: -: *: %: -. o.",
    "+ - * % ^ ^. | ! <. >. <: >: +: *: %: o. = ~: < > *. +.",
];

/// A value, which names the earlier ones that it is made of by their numbers.
enum Computed {
    Text(Code),
    Call(Option<usize>, Code, usize),
}

/// The body of an explicit function for one valence.
pub(crate) struct Body {
    pub(crate) sentences: Vec<String>,
    pub(crate) names_left: bool,
    names_right: bool,
    /// Whether it gives one argument to a word that needs two.
    pub(crate) lacks_an_argument: bool,
    /// Whether it chooses its left argument with a tack, as only a function that is meant for two does.
    pub(crate) picks_left: bool,
}

struct Opening<'a> {
    source: &'a Source,
    /// The left argument, the right one, and then all that is computed.
    values: Vec<Computed>,
    lacks_an_argument: bool,
    picks_left: bool,
}

impl Source {
    /// The ranks of a verb of J, if they are known.
    pub(crate) fn ranks_in_j(&self) -> Option<[Rank; 3]> {
        self.ranks_of(&self.tree)
    }

    pub(super) fn ranks_of(&self, f: &Node) -> Option<[Rank; 3]> {
        let constant = |node: &Node| -> Option<Array> {
            let tree = node.with_children(node.children.clone()).ok()?;
            Self {
                tree,
                ..self.clone()
            }
            .run(&|_| None)
            .ok()
        };
        j_ranks(f, &mut |operand| {
            Rank::from_operand(&constant(operand).filter(|_| !operand.is_function)?).ok()
        })
    }

    /// Whether the function is written with named arguments.
    pub(crate) fn is_explicit(&self) -> bool {
        let inner = std::iter::successors(Some(&self.tree), |node| {
            node.children
                .first()
                .filter(|_| matches!(node.syntax, Syntax::Recursive(_) | Syntax::Obverse))
        });
        inner.last().is_some_and(|node| node.is_block())
    }

    /// The function applied to its arguments, as a monad or as a dyad.
    pub(crate) fn body(&self, dyadic: bool) -> Body {
        let dialect = self.dialect;
        let argument = |name: &str| {
            Computed::Text(Code::array(
                dialect,
                &dialect.spelling(&name.into(), false).unwrap_or_default(),
            ))
        };
        let mut opening = Opening {
            source: self,
            values: vec![argument("⍺"), argument("⍵")],
            lacks_an_argument: false,
            picks_left: false,
        };
        let left = dyadic.then_some(0);
        // J's `$:` means the whole verb that it stands in, so that must stay whole.
        let result = match self.tree.captured.is_empty() {
            true => opening.apply(&self.tree, left, 1),
            false => opening.call(&self.tree, left, 1),
        };
        opening.written(result)
    }
}

impl Body {
    /// The sentences as one text.
    pub(crate) fn text(&self, dialect: Dialect) -> String {
        self.sentences
            .join(if dialect == Dialect::J { "\n" } else { " ⋄ " })
    }

    /// The sentences, in a form from which the language tells that they are the body of a monad, or of a dyad.
    fn marked(&self, dialect: Dialect, dyadic: bool) -> String {
        let mut sentences = self.sentences.clone();
        let mark = match dialect {
            Dialect::J if dyadic && !self.names_left => "x] ",
            Dialect::Bqn if !self.names_left && !self.names_right => "𝕩⊢",
            _ => "",
        };
        sentences
            .last_mut()
            .into_iter()
            .for_each(|last| last.insert_str(0, mark));
        Self { sentences, ..*self }.text(dialect)
    }

    /// The explicit function that has this body.
    pub(crate) fn function(&self, dialect: Dialect, dyadic: bool) -> String {
        let text = self.marked(dialect, dyadic);
        match dialect {
            Dialect::J if self.sentences.len() > 1 => format!("{{{{\n{text}\n}}}}"),
            Dialect::J => format!("{{{{ {text} }}}}"),
            _ => format!("{{{text}}}"),
        }
    }

    /// The explicit function that has this monad and that dyad, if the language has a way to say so.
    pub(crate) fn with_dyad(&self, dyad: &Self, dialect: Dialect) -> Option<String> {
        let [monad_text, dyad_text] = [self.marked(dialect, false), dyad.marked(dialect, true)];
        match dialect {
            Dialect::J => Some(format!(
                "{} : {}",
                self.function(dialect, false),
                dyad.function(dialect, true)
            )),
            Dialect::Bqn => Some(format!("{{{monad_text} ; {dyad_text}}}")),
            _ => (dyad_text.replace('⍺', "⍵") == monad_text)
                .then(|| format!("{{⍺←⍵ ⋄ {dyad_text}}}")),
        }
    }
}

impl Opening<'_> {
    fn push(&mut self, value: Computed) -> usize {
        self.values.push(value);
        self.values.len() - 1
    }

    fn constant(&mut self, node: &Node) -> usize {
        self.push(Computed::Text(Code::of(self.source.dialect, node)))
    }

    /// `f`, as it stands, on these arguments.
    fn call(&mut self, f: &Node, left: Option<usize>, right: usize) -> usize {
        let table = Table::of(self.source.dialect);
        let is_determinant = self.source.dialect == Dialect::J
            && f.text() == "."
            && f.children[0]
                .children
                .first()
                .is_some_and(|own| own.text() == "-");
        let operand = f.children.first().filter(|_| {
            matches!(
                role(table, f),
                Some(Role::Each | Role::Rank | Role::Cells | Role::Table)
            )
        });
        let needs_two = |f: &Node| {
            matches!(f.syntax, Syntax::Word(_) | Syntax::Derived(_))
                && table.dyads.contains(&f.text())
        };
        let is_dyad =
            matches!(&f.syntax, Syntax::Block(own) if own.cases[0].is_none() && own.is_dyad);
        self.lacks_an_argument |= left.is_none()
            && !is_determinant
            && (is_dyad || needs_two(f) || operand.is_some_and(|own| needs_two(own)));
        self.push(Computed::Call(
            left,
            Code::of(self.source.dialect, f),
            right,
        ))
    }

    /// Whether a verb of J takes each atom, or pair of atoms, to an atom.
    fn is_scalar(&self, f: &Node, dyadic: bool) -> bool {
        match (role(Table::of(Dialect::J), f), &f.children[..]) {
            (_, []) => {
                f.is(Kind::Verb)
                    && SCALAR_IN_J[usize::from(dyadic)]
                        .split(' ')
                        .any(|own| own == f.text())
            }
            (Some(Role::Bond), [a, b]) => {
                let (atom, g) = if a.is_function { (b, a) } else { (a, b) };
                !dyadic && atom.is(Kind::Number) && self.is_scalar(g, true)
            }
            (Some(Role::Atop | Role::CloseAtop), [g, h]) => {
                deeper(|| self.is_scalar(g, false) && self.is_scalar(h, dyadic))
            }
            _ => false,
        }
    }

    /// Whether J's `f@g` or `f&g` is the same on whole arguments as on the cells of `g`.
    fn is_loose(&self, [f, g]: [&Node; 2], dyadic: [bool; 2]) -> bool {
        let slots = if dyadic[1] { 1..3 } else { 0..1 };
        self.source
            .ranks_of(g)
            .is_some_and(|ranks| ranks[slots].iter().all(|&rank| rank == Rank::INFINITE))
            || (self.is_scalar(f, dyadic[0]) && self.is_scalar(g, dyadic[1]))
    }

    /// The value of a body that only applies functions to its arguments.
    fn value(&mut self, node: &Node, arguments: [Option<usize>; 2]) -> Option<usize> {
        match (&node.syntax, &node.children[..]) {
            _ if node.is_closed() => Some(self.constant(node)),
            (Syntax::Word(kind), _) => arguments[usize::from(*kind == Kind::Right)],
            (Syntax::Call, [left @ .., f, right]) if f.is_closed() => deeper(|| {
                let right = self.value(right, arguments)?;
                let left = left
                    .first()
                    .map_or(Some(None), |left| self.value(left, arguments).map(Some))?;
                Some(self.apply(f, left, right))
            }),
            _ => None,
        }
    }

    fn apply(&mut self, f: &Node, left: Option<usize>, right: usize) -> usize {
        deeper(|| self.opened(f, left, right)).unwrap_or_else(|| self.call(f, left, right))
    }

    fn opened(&mut self, f: &Node, left: Option<usize>, right: usize) -> Option<usize> {
        let (dialect, dyadic, either) =
            (self.source.dialect, left.is_some(), left.unwrap_or(right));
        if !f.is_function {
            return Some(self.constant(f));
        }
        let role = match (role(Table::of(dialect), f), &f.children[..]) {
            (Some(Role::CloseAtop), [g, h]) if self.is_loose([g, h], [false, dyadic]) => {
                Some(Role::Atop)
            }
            (Some(Role::CloseOver), [g, h]) if self.is_loose([g, h], [dyadic, false]) => {
                Some(Role::Over)
            }
            (Some(Role::Constant), [_, rank])
                if rank.text() != "_" || !rank.children.is_empty() =>
            {
                None
            }
            (role, _) => role,
        };
        Some(match (&f.syntax, role, &f.children[..]) {
            (Syntax::Word(_), ..) => match f.text() {
                "]" | "⊢" => right,
                "[" | "⊣" => {
                    self.picks_left |= left == Some(0) && right == 1;
                    either
                }
                text if dialect == Dialect::J
                    && text.ends_with(':')
                    && text.starts_with(|own: char| own == '_' || own.is_ascii_digit()) =>
                {
                    self.push(Computed::Text(Code::number(
                        dialect,
                        &text[..text.len() - 1],
                    )))
                }
                _ => return None,
            },
            (Syntax::Block(Explicit { text: None, .. }), ..) => self.value(
                f.body(dyadic).filter(|body| body.is_plain)?,
                [left, Some(right)],
            )?,
            (Syntax::Train, _, [g, h]) if dialect == Dialect::J => {
                let inner = self.apply(h, None, right);
                self.apply(g, Some(either), inner)
            }
            (Syntax::Train, _, [tine, g, h]) if !tine.is(Kind::Nothing) => {
                let (right, left) = (self.apply(h, left, right), self.apply(tine, left, right));
                self.apply(g, Some(left), right)
            }
            (Syntax::Train, _, [.., g, h]) | (_, Some(Role::Atop), [g, h]) => {
                let inner = self.apply(h, left, right);
                self.apply(g, None, inner)
            }
            (_, Some(Role::Over | Role::Beside), [g, h]) => {
                let right = self.apply(h, None, right);
                let left = left.map(|left| {
                    if role == Some(Role::Over) {
                        self.apply(h, None, left)
                    } else {
                        left
                    }
                });
                self.apply(g, left, right)
            }
            (_, Some(Role::Before | Role::Bond), [g, h])
                if role == Some(Role::Before) || (!dyadic && h.is_function) =>
            {
                let left = self.apply(g, None, either);
                self.apply(h, Some(left), right)
            }
            (_, Some(Role::After | Role::Bond), [g, h]) if role == Some(Role::After) || !dyadic => {
                let right = self.apply(h, None, right);
                self.apply(g, Some(either), right)
            }
            (_, Some(Role::Swap), [g]) => self.apply(g, Some(right), either),
            (_, Some(Role::Constant), [constant, ..]) if !constant.is_function => {
                self.constant(constant)
            }
            (_, Some(Role::Valences), cases) => {
                self.apply(&cases[usize::from(dyadic)], left, right)
            }
            _ => return None,
        })
    }

    /// The sentences that compute one of the values, with a name for each that is used twice.
    fn written(self, result: usize) -> Body {
        let (dialect, mut uses) = (self.source.dialect, vec![0_usize; self.values.len()]);
        uses[result] = 1;
        for (index, value) in self.values.iter().enumerate().rev() {
            if let (Computed::Call(left, _, right), 1..) = (value, uses[index]) {
                left.iter().chain([right]).for_each(|&used| uses[used] += 1);
            }
        }
        let text = self.source.text().to_lowercase();
        let is_free = |name: &String| {
            !text
                .split(|own: char| !own.is_alphanumeric())
                .any(|word| word == name)
        };
        let letters = "abcdeijk".chars().map(String::from);
        let mut names = letters
            .chain((1..).map(|number| format!("a{number}")))
            .filter(is_free);
        let (mut codes, mut sentences) = (Vec::<Option<Code>>::new(), Vec::new());
        for (index, value) in self.values.into_iter().enumerate() {
            // A value that is used once is moved into its user, so that a long chain is not kept at every length.
            let mut take = |used: usize| {
                if uses[used] == 1 {
                    codes[used].take()
                } else {
                    codes[used].clone()
                }
            };
            let code = match value {
                _ if uses[index] == 0 => None,
                Computed::Text(code) => Some(code),
                Computed::Call(left, f, right) => {
                    let left = left.and_then(&mut take);
                    let code = take(right).map(|right| Code::call(left.as_ref(), &f, &right));
                    code.map(
                        |code| match (uses[index] > 1).then(|| names.next()).flatten() {
                            Some(name) => {
                                sentences.push(format!(
                                    "{name}{}{}",
                                    if dialect == Dialect::J { "=." } else { "←" },
                                    code.text
                                ));
                                Code::array(dialect, &name)
                            }
                            None => code,
                        },
                    )
                }
            };
            codes.push(code);
        }
        sentences.extend(codes[result].take().map(|code| code.text));
        Body {
            sentences,
            names_left: uses[0] > 0,
            names_right: uses[1] > 0,
            lacks_an_argument: self.lacks_an_argument,
            picks_left: self.picks_left,
        }
    }
}
