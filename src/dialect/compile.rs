//! From a tree to a term that computes exactly what the language does, for every argument.
//!
//! `read` gives the laws a term in the paper's own words, which holds under conditions. This gives the evaluator one
//! that needs none. Trains and compositions become Obverse's, explicit functions become `∇`s whose guards are the
//! paper's sequence control, and each primitive is its language's variant, a foreign word. J's `{{ +/ {. y }}` becomes
//! `'⎕j''+''⎕j''/'' ⎕j''{.'' ⍵'∇''`.
//!
//! Obverse's names are dynamic, and the languages' are lexical. The two agree here because each variable has a name
//! of its own and no function outlives the call that made it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::listed;
use super::tree::{Address, Node, Syntax, Tree, Variable};
use super::words::Kind;
use super::{Dialect, Source, deeper, literal, train};
use crate::array::{Array, Prim};
use crate::error::{Error, Place, Result};
use crate::eval::Machine;
use crate::foreign::{Language, Word};
use crate::syntax::Class;
use crate::term::{Head, Name, Op, Term};

/// A term, and the functions that it names.
pub(crate) struct Program {
    helpers: Vec<(Name, Term)>,
    /// A function, or the sentences that give a value.
    sentences: Vec<Term>,
}

pub(super) struct Compiler {
    pub(super) dialect: Dialect,
    language: Language,
    origin: i64,
    /// Whether the explicit function in hand has a left argument.
    has_left: bool,
    variables: FxHashMap<Variable, Name>,
    taken: FxHashSet<String>,
    helpers: Vec<(Name, Term)>,
    /// The helper for each closed body, by where that is held, its valence and the index origin.
    compiled: FxHashMap<(*const Node, bool, i64), Term>,
    /// The recursive functions that are in hand, each with the names of the cases that have been started.
    recursions: Vec<(Address, Tree, Vec<Case>)>,
}

/// The valence, the index origin and the name of a case of a recursive function.
type Case = (bool, i64, Name);

impl Source {
    /// The arrays and functions in it that nothing defines.
    pub(crate) fn free_names(&self) -> Vec<Term> {
        let nodes = self
            .tree
            .nodes()
            .filter(|node| node.is(Kind::Name) || node.is(Kind::FunctionName));
        let name = |node: &Node| {
            let name = self.dialect.name_of(node.text()).as_str().into();
            Term::new(
                if node.is_function {
                    Head::FnName(name)
                } else {
                    Head::Name(name)
                },
                [],
            )
        };
        let mut seen = FxHashSet::default();
        nodes
            .map(name)
            .filter(|name| seen.insert(name.clone()))
            .collect()
    }

    /// One term for its value, or for what its function makes of `⍵`. The arrays that it names may be in any form.
    pub(crate) fn exact_value(&self) -> Result<Term> {
        let word = |glyph| {
            Word::new(self.language(), self.origin, glyph)
                .map(|word| Term::new(Head::Foreign(word), []))
        };
        let value = match word("atom")
            .into_iter()
            .fold(self.compile(false)?, Program::followed_by)
            .standing_alone(false)
        {
            f if f.is_function() => Term::monad(f, Term::omega()),
            value => value,
        };
        Ok(value.rewrite(&mut |part| {
            matches!(part.head(), Head::Name(_))
                .then(|| Some(Term::monad(word("as")?, part.clone())))?
        }))
    }

    /// The program for its value, or for its function as a monad or as a dyad.
    pub(crate) fn compile(&self, dyadic: bool) -> Result<Program> {
        let free = self.free_names();
        let mut compiler = Compiler {
            dialect: self.dialect,
            language: self.language(),
            origin: self.origin,
            has_left: true,
            variables: FxHashMap::default(),
            taken: free.iter().map(Term::to_string).collect(),
            helpers: Vec::new(),
            compiled: FxHashMap::default(),
            recursions: Vec::new(),
        };
        let sentences = match self.tree.syntax {
            _ if self.is_function() => {
                let f = super::parse::recursive(self.tree.clone(), Address::NEAREST)?;
                vec![compiler.function(&f, dyadic)?]
            }
            Syntax::Sequence => self
                .tree
                .children
                .iter()
                .map(|sentence| compiler.value(sentence))
                .collect::<Result<_>>()?,
            _ => vec![compiler.value(&self.tree)?],
        };
        Ok(Program {
            helpers: compiler.helpers,
            sentences,
        })
    }
}

/// The operand of `∇` that has these segments.
fn case(segments: Vec<String>) -> Term {
    let mut texts = segments
        .iter()
        .rev()
        .map(|text| Term::spell(&Array::text(text)));
    let last = texts
        .next()
        .unwrap_or_else(|| Term::constant(Array::text("")));
    texts.fold(last, |rest, text| Term::dyad(text, Prim::Link, rest))
}

fn defined(segments: Vec<String>, dyadic: bool) -> Term {
    let mut cases = [case(segments), case(Vec::new())];
    cases.rotate_left(dyadic.into());
    Term::op(Op::Define, cases)
}

impl Program {
    /// Gives the machine the helpers, and runs all but the last term, which it gives.
    pub(crate) fn prepare(&self, machine: &mut Machine) -> Result<Term> {
        for (name, helper) in &self.helpers {
            let closed = machine.close(helper)?;
            machine.set(name.clone(), closed);
        }
        let (last, earlier) = self
            .sentences
            .split_last()
            .ok_or_else(|| Error::syntax("an expression is missing"))?;
        earlier
            .iter()
            .try_for_each(|sentence| machine.value(sentence).map(drop))?;
        Ok(last.clone())
    }

    /// The program with one more function applied to its result.
    pub(super) fn followed_by(mut self, f: Term) -> Self {
        let last = self.sentences.pop().map(|last| match last.is_function() {
            true => Term::op(Op::Atop, [f, last]),
            false => Term::monad(f, last),
        });
        self.sentences.extend(last);
        self
    }

    /// One term that needs no other. A function is taken as a monad or as a dyad.
    pub(crate) fn standing_alone(&self, dyadic: bool) -> Term {
        let last = &self.sentences[self.sentences.len() - 1];
        let is_named_inside = |(name, _): &(Name, Term)| {
            let texts = self
                .helpers
                .iter()
                .flat_map(|(_, own)| own.subterms())
                .filter_map(|part| part.as_const()?.string());
            texts.into_iter().any(|text| {
                text.split(|own: char| !own.is_alphanumeric())
                    .any(|word| word == name.as_str())
            })
        };
        if self.sentences.len() == 1 && !self.helpers.iter().any(is_named_inside) {
            return last.substitute(&|name| {
                Some(self.helpers.iter().find(|(own, _)| own == name)?.1.clone())
            });
        }
        let is_dyad = if last.is_function() {
            dyadic
        } else {
            last.mentions("⍺")
        };
        let result = if last.is_function() {
            train::apply(dyadic.then(Term::alpha), last.clone(), Term::omega())
        } else {
            last.clone()
        };
        let helpers = self
            .helpers
            .iter()
            .map(|(name, helper)| Term::new(Head::Assign(name.clone()), [helper.clone()]));
        let lines = helpers
            .chain(self.sentences[..self.sentences.len() - 1].iter().cloned())
            .chain([result]);
        let whole = defined(
            vec![Vec::from_iter(lines.map(|line| line.to_string())).join(" ⋄ ")],
            is_dyad,
        );
        match last.is_function() {
            true => whole,
            false => train::apply(
                is_dyad.then(Term::alpha),
                whole,
                if last.mentions("⍵") {
                    Term::omega()
                } else {
                    Term::int(0)
                },
            ),
        }
    }
}

/// One function that is `monad` with one argument and `dyad` with two.
pub(super) fn ambivalent(monad: Term, dyad: Term) -> Term {
    let own_case = |f: Term, dyadic: bool| match f.head() {
        Head::Op(Op::Define) => f.children()[usize::from(dyadic)].clone(),
        _ => case(vec![
            train::apply(dyadic.then(Term::alpha), f, Term::omega()).to_string(),
        ]),
    };
    match monad == dyad {
        true => monad,
        false => Term::op(Op::Define, [own_case(monad, false), own_case(dyad, true)]),
    }
}

impl Compiler {
    pub(super) fn no_model(&self, node: &Node) -> Error {
        let word = match node.syntax {
            Syntax::Word(_) | Syntax::Derived(_) => node.text().into(),
            _ => super::code::Code::of(self.dialect, node).text,
        };
        self.blocked(format!("{word} has no model"), &node.place)
    }

    pub(super) fn blocked(&self, message: String, place: &Place) -> Error {
        Error::domain(message)
            .at(place)
            .with_help(crate::foreign::UNMODELLED)
    }

    /// The language's own word on these operands, for `node`.
    pub(super) fn word(
        &self,
        glyph: &str,
        operands: impl IntoIterator<Item = Term>,
        node: &Node,
    ) -> Result<Term> {
        let operands = Vec::from_iter(operands);
        let word = Word::new(self.language, self.origin, glyph)
            .filter(|word| word.operands() == operands.len());
        Ok(Term::placed(
            Head::Foreign(word.ok_or_else(|| self.no_model(node))?),
            operands,
            Some(node.place.clone()),
        ))
    }

    /// A name that is like `wanted`, and that nothing else has.
    fn fresh(&mut self, wanted: &str) -> Name {
        let stem = String::from_iter(
            wanted
                .replace('⍺', "x")
                .replace('⍵', "y")
                .chars()
                .filter(char::is_ascii_alphanumeric),
        );
        let stem = if stem.starts_with(char::is_alphabetic) {
            stem
        } else {
            format!("v{stem}")
        };
        let is_free = |name: &String| {
            !self.taken.contains(name) && Class::built_in(&name.as_str().into()).is_none()
        };
        let name = [stem.clone()]
            .into_iter()
            .chain((self.taken.len().min(1)..).map(|number| format!("{stem}{number}")))
            .find(is_free);
        let name = name.unwrap_or(stem);
        self.taken.insert(name.clone());
        name.as_str().into()
    }

    fn name_of(&mut self, variable: &Variable) -> Name {
        if !self.variables.contains_key(variable) {
            let name = self.fresh(variable.name.as_str());
            self.variables.insert(variable.clone(), name);
        }
        self.variables[variable].clone()
    }

    /// A constant, written so that it can stand in the text of a definition.
    fn constant(&self, array: Array) -> Result<Term> {
        let is_hidden = |own: &Array| {
            own.chars()
                .is_some_and(|text| text.iter().any(|own| own.is_control()))
        };
        match crate::foreign::code_points(&array) {
            Some(codes) if is_hidden(&array) => {
                let word = Word::new(Language::Dyalog, 1, "⎕UCS")
                    .ok_or_else(|| Error::domain("⎕UCS has no model"))?;
                Ok(Term::monad(
                    Term::new(Head::Foreign(word), []),
                    Term::constant(codes),
                ))
            }
            _ => Ok(Term::constant(array)),
        }
    }

    /// The list of these values, each in a box. They are computed from the left.
    fn boxes(&mut self, items: Vec<Term>) -> Term {
        let none = || Term::constant(Array::new(&[0][..], Vec::<Array>::new()));
        let is_ordered = self.dialect == Dialect::Bqn && items.iter().any(Term::has_effects);
        let mut items = if is_ordered {
            items
        } else {
            items.into_iter().rev().collect()
        }
        .into_iter();
        let last = items.next().map_or_else(none, |last| {
            Term::monad(Prim::Comma, Term::monad(Prim::Less, last))
        });
        let all = items.fold(last, |rest, item| Term::dyad(item, Prim::Link, rest));
        if is_ordered {
            Term::monad(Prim::Reverse, all)
        } else {
            all
        }
    }

    fn list(&mut self, node: &Node, is_shape: bool) -> Result<Term> {
        let mut item = |item: &Tree| match item.text().chars().next() {
            Some(code @ ('∘' | '⌊' | '⌽' | '↑')) if is_shape && item.children.is_empty() => {
                Ok(Term::constant(Array::scalar(code)))
            }
            _ => self.value(item),
        };
        let items = node
            .children
            .iter()
            .map(&mut item)
            .collect::<Result<Vec<_>>>()?;
        let constants: Option<Vec<Array>> =
            items.iter().map(|item| item.as_const().cloned()).collect();
        match constants {
            Some(none) if none.is_empty() => Ok(Term::constant(Array::lengths(&[]))),
            Some(constants) => Ok(Term::constant(Array::of_elements(
                &[constants.len()],
                constants,
            )?)),
            None => Ok(Term::monad(
                Term::op(Op::Each, [Prim::Right.into()]),
                self.boxes(items),
            )),
        }
    }

    /// The left argument of `f`. For BQN's `⥊` it may say how to compute a length.
    pub(super) fn left_argument(&mut self, node: &Node, f: &Node) -> Result<Term> {
        match node.syntax {
            Syntax::Strand | Syntax::List if f.text() == "⥊" => self.list(node, true),
            _ => self.value(node),
        }
    }

    /// The indices in Dyalog's brackets, as its `[]` takes them.
    fn indices(&mut self, indices: &[Tree]) -> Result<Term> {
        let mut index = |index: &Tree| match index.syntax {
            Syntax::Absent => Ok(Term::constant(Array::scalar(';'))),
            _ => self.value(index),
        };
        let indices = indices.iter().map(&mut index).collect::<Result<_>>()?;
        Ok(self.boxes(indices))
    }

    pub(super) fn value(&mut self, node: &Node) -> Result<Term> {
        crate::limits::poll()?;
        let placed =
            |head, children: Vec<Term>| Term::placed(head, children, Some(node.place.clone()));
        if node.is_function || matches!(node.syntax, Syntax::Role | Syntax::Derived(_)) {
            let text = super::code::Code::of(self.dialect, node).text;
            return Err(self.blocked(
                format!("{text} is a function that is used as a value, which has no model"),
                &node.place,
            ));
        }
        deeper(|| match (&node.syntax, &node.children[..]) {
            (Syntax::Word(Kind::Left), _) if self.has_left => {
                Ok(placed(Head::Name("⍺".into()), Vec::new()))
            }
            (Syntax::Word(Kind::Left) | Syntax::Absent, _) => {
                let name = self
                    .dialect
                    .spelling(&"⍺".into(), false)
                    .unwrap_or_default();
                Err(Error::domain(format!("{name} has no value in a monad")).at(&node.place))
            }
            (Syntax::Word(Kind::Right), _) => Ok(placed(Head::Name("⍵".into()), Vec::new())),
            (Syntax::Word(Kind::Name), _) => Ok(placed(
                Head::Name(self.dialect.name_of(node.text()).as_str().into()),
                Vec::new(),
            )),
            (Syntax::Word(_), _) if node.text().eq_ignore_ascii_case("⎕io") => {
                Ok(Term::int(self.origin))
            }
            (Syntax::Word(kind), _) => self.constant(
                literal::array(self.dialect, *kind, node.text())
                    .ok_or_else(|| self.no_model(node))?,
            ),
            (Syntax::Constant(array), _) => self.constant(array.clone()),
            (Syntax::Strand | Syntax::List, _) => self.list(node, false),
            (Syntax::Implied(_), indices) => self.indices(indices),
            (Syntax::Index, [array, indices @ ..]) => Ok(Term::dyad(
                self.indices(indices)?,
                self.word("[]", [], node)?,
                self.value(array)?,
            )),
            (Syntax::Call, [left @ .., f, right]) => {
                let (right, function) = (self.value(right)?, self.function(f, !left.is_empty())?);
                Ok(match left.first() {
                    Some(left) => placed(
                        Head::Dyad,
                        vec![self.left_argument(left, f)?, function, right],
                    ),
                    None => placed(Head::Monad, vec![function, right]),
                })
            }
            (Syntax::Local(variable), _) => {
                Ok(placed(Head::Name(self.name_of(variable)), Vec::new()))
            }
            (Syntax::Assign(variable), [value]) => Ok(placed(
                Head::Assign(self.name_of(variable)),
                vec![self.value(value)?],
            )),
            (Syntax::Part { index, count }, [whole]) => {
                let split = self.word(
                    if self.dialect == Dialect::J {
                        "=."
                    } else {
                        "←"
                    },
                    [],
                    node,
                )?;
                let parts = Term::dyad(Term::int(*count as i64), split, self.value(whole)?);
                Ok(Term::monad(
                    Prim::Greater,
                    Term::dyad(Term::int(*index as i64), Prim::From, parts),
                ))
            }
            (Syntax::Origin(origin), _) => {
                self.origin = *origin;
                Ok(Term::int(*origin))
            }
            (Syntax::Sequence, [first, rest @ ..]) => {
                let first = self.value(first)?;
                rest.iter().try_fold(first, |earlier, next| {
                    Ok(Term::dyad(self.value(next)?, Prim::Left, earlier))
                })
            }
            (Syntax::Block(_), [body]) => {
                Ok(Term::monad(self.explicit(body, false)?, Term::int(0)))
            }
            (Syntax::Unread(error), _) => Err(error.clone()),
            _ => Err(self.no_model(node)),
        })
    }

    /// Adds what a body does to the last of `segments`. A choice ends that one, and goes on in others.
    fn segments(&mut self, body: &Node, segments: &mut Vec<Vec<String>>) -> Result<()> {
        let at = segments.len() - 1;
        match (&body.syntax, &body.children[..]) {
            (Syntax::Sequence, [steps @ .., last]) => {
                steps
                    .iter()
                    .try_for_each(|step| deeper(|| self.segments(step, segments)))?;
                deeper(|| self.segments(last, segments))
            }
            (Syntax::Choice, [test, then, otherwise]) => {
                let (test, origin, mut starts) = (self.value(test)?, self.origin, Vec::new());
                for branch in [otherwise, then] {
                    starts.push(segments.len() as i64);
                    segments.push(Vec::new());
                    deeper(|| self.segments(branch, segments))?;
                    self.origin = origin;
                }
                segments[at].push(format!(
                    "⎕s←{}",
                    Term::dyad(test, Prim::From, Term::constant(Array::vector(starts)))
                ));
                Ok(())
            }
            _ => {
                let sentence = self.value(body)?.to_string();
                segments[at].push(sentence);
                Ok(())
            }
        }
    }

    /// The name of a helper that runs a body.
    fn explicit(&mut self, body: &Node, dyadic: bool) -> Result<Term> {
        let outer = (std::mem::replace(&mut self.has_left, dyadic), self.origin);
        let mut segments = vec![Vec::new()];
        let done = self.segments(body, &mut segments);
        (self.has_left, self.origin) = outer;
        done?;
        let helper = defined(
            segments
                .into_iter()
                .map(|lines| lines.join(" ⋄ "))
                .collect(),
            dyadic,
        );
        let known = self
            .helpers
            .iter()
            .find(|(_, own)| *own == helper)
            .map(|(name, _)| name.clone());
        let name = known.unwrap_or_else(|| {
            let name = self.fresh("F");
            self.helpers.push((name.clone(), helper));
            name
        });
        Ok(Term::new(Head::FnName(name), []))
    }

    /// The name of the case of a recursive function, which is compiled if this is its first use.
    fn recur(&mut self, address: Address, dyadic: bool, node: &Node) -> Result<Term> {
        let at = self
            .recursions
            .iter()
            .rposition(|(own, ..)| *own == address)
            .ok_or_else(|| self.no_model(node))?;
        let known = self.recursions[at]
            .2
            .iter()
            .find(|own| (own.0, own.1) == (dyadic, self.origin));
        let name = match known {
            Some((.., name)) => name.clone(),
            None => {
                let (name, f) = (self.fresh("R"), self.recursions[at].1.clone());
                self.recursions[at]
                    .2
                    .push((dyadic, self.origin, name.clone()));
                // A `$:` inside means this function, and not one that has been started since.
                let later = self.recursions.split_off(at + 1);
                let f = self.function(&f, dyadic);
                self.recursions.extend(later);
                let call = train::apply(dyadic.then(Term::alpha), f?, Term::omega());
                self.helpers
                    .push((name.clone(), defined(vec![call.to_string()], dyadic)));
                name
            }
        };
        Ok(Term::new(Head::FnName(name), []))
    }

    /// A function, as a monad or as a dyad. In BQN an array is the function that gives it.
    pub(super) fn function(&mut self, node: &Node, dyadic: bool) -> Result<Term> {
        crate::limits::poll()?;
        if !node.is_function {
            return Ok(Term::op(Op::Constant, [self.value(node)?]));
        }
        deeper(|| match (&node.syntax, &node.children[..]) {
            (Syntax::Word(Kind::Name | Kind::FunctionName), _) => Ok(Term::placed(
                Head::FnName(self.dialect.name_of(node.text()).as_str().into()),
                [],
                Some(node.place.clone()),
            )),
            (Syntax::Word(_), _) => self.primitive(node.text(), dyadic, node),
            (Syntax::Implied(glyph), []) => self.primitive(glyph, dyadic, node),
            (Syntax::Implied(glyph), [selector]) => {
                let selector = self.function(selector, false)?;
                self.word(glyph, [selector], node)
            }
            (Syntax::Block(_), _) => match node.body(dyadic) {
                Some(body) => {
                    let key = (Rc::as_ptr(body), dyadic, self.origin);
                    let known = self
                        .compiled
                        .get(&key)
                        .filter(|_| node.is_closed())
                        .cloned();
                    let helper = known.map_or_else(|| self.explicit(body, dyadic), Ok)?;
                    self.compiled.insert(key, helper.clone());
                    Ok(helper)
                }
                None => Err(Error::domain(format!(
                    "this definition has no {} case",
                    if dyadic { "dyadic" } else { "monadic" }
                ))
                .at(&node.place)),
            },
            (Syntax::Recursive(address), [f]) => {
                self.recursions.push((*address, f.clone(), Vec::new()));
                let name = self.recur(*address, dyadic, node);
                self.recursions.pop();
                self.with_ranks_of(f, name?)
            }
            (Syntax::Recur(address), _) => self.recur(*address, dyadic, node),
            (Syntax::Obverse, [f, inverse]) => {
                let f = self.function(f, dyadic)?;
                Ok(self
                    .function(inverse, dyadic)
                    .map_or(f.clone(), |inverse| Term::op(Op::WithInverse, [f, inverse])))
            }
            (Syntax::Role, [array]) => self.function(array, dyadic),
            (Syntax::Index, [f, axes]) => {
                let operands = [self.function(f, dyadic)?, self.value(axes)?];
                self.word("[k]", operands, node)
            }
            (Syntax::Train, tines) => self.train(tines, dyadic),
            (Syntax::Derived(_), _) => self.derived(node, dyadic),
            _ => Err(self.no_model(node)),
        })
    }

    /// The functions of a gerund, or of a list that is written out, tied into one operand.
    pub(super) fn tied(
        &mut self,
        list: &Tree,
        valences: &dyn Fn(usize, usize) -> bool,
    ) -> Option<Result<Term>> {
        let items = listed(list).filter(|items| items.iter().any(|item| item.is_function))?;
        let (count, tie) = (
            items.len(),
            if self.dialect == Dialect::J {
                "`"
            } else {
                "‿"
            },
        );
        let functions = items
            .iter()
            .enumerate()
            .map(|(at, item)| self.function(item, valences(at, count)))
            .collect::<Result<Vec<_>>>();
        Some(functions.and_then(|mut functions| {
            let first = functions.remove(0);
            functions
                .into_iter()
                .try_fold(first, |chain, next| self.word(tie, [chain, next], list))
        }))
    }
}
