//! What `compile` makes of primitives, trains and operators. Those that only combine functions become Obverse's trains.

use super::compile::Compiler;
use super::operators::{j_ranks, role};
use super::table::{Role, Table};
use super::tree::{Node, Tree};
use super::words::Kind;
use super::{Dialect, literal};
use crate::array::{Array, Prim, Rank};
use crate::error::Result;
use crate::term::{Op, Term};

fn atop(f: Term, g: Term) -> Term {
    Term::op(Op::Atop, [f, g])
}

/// A fork whose left tine may be an array.
fn fork(left: Term, middle: Term, right: Term) -> Term {
    let op = if left.is_function() {
        Op::Fork
    } else {
        Op::ConstantFork
    };
    Term::op(op, [left, middle, right])
}

/// The monad `f` on the left argument of a call, or else on its right.
fn on(f: Term, is_left: bool, dyadic: bool) -> Term {
    match dyadic && f.is_function() {
        true => atop(f, if is_left { Prim::Left } else { Prim::Right }.into()),
        false => f,
    }
}

/// The left argument of a call, which for a monad is its only one.
fn left(dyadic: bool) -> Term {
    if dyadic { Prim::Left } else { Prim::Right }.into()
}

impl Compiler {
    /// A primitive function. It is Obverse's own if that is the same on every argument.
    pub(super) fn primitive(&mut self, glyph: &str, dyadic: bool, node: &Node) -> Result<Term> {
        let constant = glyph
            .strip_suffix(':')
            .and_then(|number| literal::array(Dialect::J, Kind::Number, number));
        Ok(match (self.dialect, glyph, dyadic) {
            (Dialect::J, "]", _) | (_, "⊢", _) => Prim::Right.into(),
            (Dialect::J, "[", _) | (_, "⊣", _) => left(dyadic),
            (Dialect::J, "$", false)
            | (Dialect::Dyalog, "⍴", false)
            | (Dialect::Bqn, "≢", false) => Prim::Rho.into(),
            (Dialect::J, "#", false)
            | (Dialect::Dyalog, "≢", false)
            | (Dialect::Bqn, "≠", false) => Prim::Tally.into(),
            (Dialect::J, "[:", _) => atop(
                self.word("assert.", [], node)?,
                Term::op(Op::Constant, [Term::int(0)]),
            ),
            (Dialect::J, ..) if constant.is_some() => {
                Term::op(Op::Constant, constant.map(Term::constant))
            }
            (Dialect::Dyalog, "^", _) => self.word("∧", [], node)?,
            (Dialect::Dyalog, ..) => self.word(&glyph.to_uppercase(), [], node)?,
            _ => self.word(glyph, [], node)?,
        })
    }

    /// An operand that may be an array or a function.
    fn operand(&mut self, node: &Node, dyadic: bool) -> Result<Term> {
        if node.is_function {
            self.function(node, dyadic)
        } else {
            self.value(node)
        }
    }

    /// As `operand`, for one that gives the left argument of `f`.
    fn left_operand(&mut self, node: &Node, f: &Node, dyadic: bool) -> Result<Term> {
        if node.is_function {
            self.function(node, dyadic)
        } else {
            self.left_argument(node, f)
        }
    }

    pub(super) fn train(&mut self, tines: &[Tree], dyadic: bool) -> Result<Term> {
        Ok(match tines {
            [f, g] if self.dialect == Dialect::J => self.after(f, g, dyadic)?,
            [f, g] => atop(self.function(f, false)?, self.function(g, dyadic)?),
            [cap, f, g] if cap.is(Kind::Nothing) => {
                atop(self.function(f, false)?, self.function(g, dyadic)?)
            }
            _ => fork(
                self.left_operand(&tines[0], &tines[1], dyadic)?,
                self.function(&tines[1], true)?,
                self.function(&tines[2], dyadic)?,
            ),
        })
    }

    /// `x f g y`, or `y f g y`.
    fn after(&mut self, f: &Node, g: &Node, dyadic: bool) -> Result<Term> {
        let right = self.function(g, false)?;
        Ok(fork(
            left(dyadic),
            self.function(f, true)?,
            on(right, false, dyadic && g.is_function),
        ))
    }

    /// The ranks of a verb of J, if they are plain to see.
    fn ranks(&self, f: &Node) -> Option<[Rank; 3]> {
        j_ranks(f, &mut |k| {
            let numbers = if k.children.is_empty() {
                vec![k]
            } else {
                k.children.iter().map(|own| &**own).collect()
            };
            let number = |own: &Node| {
                own.is(Kind::Number)
                    .then(|| literal::array(Dialect::J, Kind::Number, own.text()))?
            };
            let numbers: Vec<Array> = numbers.into_iter().map(number).collect::<Option<_>>()?;
            Rank::from_operand(&Array::of_elements(&[numbers.len()], numbers).ok()?).ok()
        })
    }

    /// `name`, which stands for the verb `f`, with the ranks that J gives to that.
    pub(super) fn with_ranks_of(&mut self, f: &Node, name: Term) -> Result<Term> {
        match self
            .ranks(f)
            .filter(|ranks| self.dialect == Dialect::J && *ranks != [Rank::INFINITE; 3])
        {
            Some(ranks) => self.word("\"", [name, Term::constant(Rank::operand(&ranks))], f),
            None => Ok(name),
        }
    }

    pub(super) fn derived(&mut self, node: &Node, dyadic: bool) -> Result<Term> {
        let (f, g) = (&node.children[0], &node.children[node.children.len() - 1]);
        let is_whole = self.dialect == Dialect::J && self.ranks(node) == Some([Rank::INFINITE; 3]);
        Ok(match role(Table::of(self.dialect), node) {
            Some(Role::Atop) => atop(self.function(f, false)?, self.function(g, dyadic)?),
            Some(Role::CloseAtop) if is_whole => {
                atop(self.function(f, false)?, self.function(g, dyadic)?)
            }
            Some(Role::Over | Role::Beside) if !dyadic => {
                atop(self.function(f, false)?, self.function(g, false)?)
            }
            Some(Role::Over) => {
                let g = self.function(g, false)?;
                fork(
                    on(g.clone(), true, true),
                    self.function(f, true)?,
                    on(g, false, true),
                )
            }
            Some(Role::After | Role::Beside) => self.after(f, g, dyadic)?,
            Some(Role::Before) => fork(
                on(self.left_operand(f, g, false)?, true, dyadic),
                self.function(g, true)?,
                Prim::Right.into(),
            ),
            Some(Role::Bond) => {
                let bound = match g.is_function {
                    true => fork(self.value(f)?, self.function(g, true)?, Prim::Right.into()),
                    false => self.after(f, g, false)?,
                };
                match (dyadic, self.dialect) {
                    (false, _) => bound,
                    (true, Dialect::J) => {
                        self.word("^:", [on(bound, false, true), Prim::Left.into()], node)?
                    }
                    _ => {
                        return Err(crate::Error::syntax(
                            "a function with an array bound to it takes no left argument",
                        )
                        .at(&node.place));
                    }
                }
            }
            Some(Role::Swap) => Term::op(Op::Commute, [self.function(f, true)?]),
            Some(Role::Valences) => self.function(if dyadic { g } else { f }, dyadic)?,
            Some(Role::Constant) if node.children.len() == 1 => {
                Term::op(Op::Constant, [self.value(f)?])
            }
            _ => return self.foreign(node, f, g, dyadic),
        })
    }

    /// An operator that keeps its language's own word, with each operand in the valence that it calls it.
    fn foreign(&mut self, node: &Node, f: &Tree, g: &Tree, dyadic: bool) -> Result<Term> {
        let (glyph, is_j) = (node.text(), self.dialect == Dialect::J);
        let [calls_left, calls_right] = match glyph {
            "/" | "⌿" | "´" | "˝" | "`" | "∘." | "⌸" | "⌺" | "/.." => [true; 2],
            "\\" | "⍀" if !is_j => [true; 2],
            "\\" | "\\." | "/." | ";." => [false; 2],
            "." => [!is_j, true],
            "@" if is_j => [false, dyadic],
            "@" | "⌾" | "&" | "&." | "&.:" | "each" | "every" => [dyadic, false],
            "⍣" => [dyadic, true],
            _ => [dyadic; 2],
        };
        let tied = |compiler: &mut Self, own: &Tree, dyadic| {
            compiler
                .tied(own, &|_, _| dyadic)
                .filter(|_| is_j || glyph == "◶")
        };
        let left =
            match tied(self, f, calls_left).filter(|_| is_j && matches!(glyph, "/" | "}" | "@.")) {
                Some(gerund) => gerund?,
                None if is_j && !f.is_function && !matches!(glyph, "\"" | "}") => {
                    return Err(self.no_model(node));
                }
                None => self.operand(f, calls_left)?,
            };
        let open = || self.word(">", [], node);
        let (glyph, right) = match glyph {
            "each" => ("&.", Some(open()?)),
            "every" => ("&", Some(open()?)),
            "inv" => ("^:", Some(Term::int(-1))),
            "/" | "⌿" | "\\" | "⍀" if self.dialect == Dialect::Dyalog => {
                return self.word(&format!("f{glyph}"), [left], node);
            }
            _ if node.children.len() == 1 => (glyph, None),
            "^:" | "◶" => (
                glyph,
                Some(tied(self, g, calls_right).unwrap_or_else(|| self.operand(g, calls_right))?),
            ),
            "&" | "&." | "&.:" | "@." if !g.is_function => return Err(self.no_model(node)),
            "@" if is_j && !g.is_function => (glyph, Some(self.function(g, dyadic)?)),
            // Only the ranks of this verb matter, which its other case might have changed.
            "\"" if g.is_function => (
                glyph,
                Some(Term::constant(Rank::operand(
                    &self.ranks(g).ok_or_else(|| self.no_model(node))?,
                ))),
            ),
            _ => (glyph, Some(self.operand(g, calls_right)?)),
        };
        self.word(glyph, [left].into_iter().chain(right), node)
    }
}
