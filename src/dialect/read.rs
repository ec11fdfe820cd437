//! From a tree to a term with the dialect's own meaning: arrays, primitives and trains.
//!
//! A function is read by applying it to symbolic arguments, so its valence is always known.
//! A function without a model is opaque, and an answer of `None` passes that need up to the function around.

use rustc_hash::FxHashMap;

use super::axes::{self, ALL, Axes, AxesOf, Cases};
use super::code::Code;
use super::literal::{self, Number};
use super::lower::MOST_COPIED;
use super::operators::role;
use super::table::{Table, Value};
use super::tree::{Node, Syntax, Variable};
use super::words::Kind;
use super::{Dialect, Source, constants, deeper, train};
use crate::array::{Array, Item, Prim};
use crate::error::{Error, Result};
use crate::facts::{Form, Items};
use crate::foreign::Language;
use crate::limits;
use crate::term::{Head, Name, Term};

/// The deepest that operands with arguments of their own are read inside one another.
const MOST_SCOPES: usize = 48;

/// The most nodes in the value of a local name, with what it shares counted each time. A larger one is opaque.
const MOST_SHARED: usize = 20_000;

/// What a reading is for, which decides what it does where the languages differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// For the laws, as plainly as possible. The reading says where it holds.
    Plain,
    /// For the laws, and holding everywhere: a doubtful function is opaque.
    Guarded,
    /// For translation, with frames paired as in the source.
    Translation,
    /// For translation, with the pairing of unequal frames spelled out.
    Spelled,
}

/// Gives the constant that a name stands for.
pub(crate) type Values<'a> = &'a dyn Fn(&Name) -> Option<Term>;

/// A sentence, or one side of a claim, as a term.
#[derive(Clone)]
pub(crate) struct Reading {
    /// A function that has been read as a monad or as a dyad, or a value.
    pub(crate) term: Term,
    /// The value, or what the function makes of its arguments.
    pub(crate) value: Term,
    pub(crate) scope: Validity,
    /// For each opaque function, the word in it that has no model, and why.
    pub(crate) opaque: Vec<Error>,
    /// Each call of an unknown function, and whether it has two arguments.
    pub(crate) calls: Vec<(Name, bool)>,
    /// The user's local names, each with the subterm that it stands for.
    pub(crate) names: Vec<(Name, Term)>,
}

impl Reading {
    /// Whether nothing of the function has a model.
    pub(super) fn is_one_opaque_call(&self) -> bool {
        matches!(
            self.term.head(),
            Head::Opaque(_) | Head::Op(crate::term::Op::Each)
        )
    }
}

/// Where a reading holds.
#[derive(Clone, Debug)]
pub(crate) struct Validity {
    /// The cases in which the source is not certainly an error.
    pub(crate) possible: Cases,
    /// The cases in which each function means what the term says, pairing apart.
    pub(crate) exact: Cases,
    /// The cases in which no frame is paired with a prefix of another.
    pub(crate) paired: Cases,
    /// Tests of the items that the term takes for granted.
    pub(crate) assumed: Vec<Term>,
}

impl Validity {
    pub(crate) fn of(possible: Cases) -> Self {
        Self {
            possible,
            exact: ALL,
            paired: ALL,
            assumed: Vec::new(),
        }
    }

    pub(super) fn live(&self) -> Cases {
        self.possible & self.exact
    }
}

/// The arguments of one call.
#[derive(Clone)]
pub(super) struct Call {
    pub(super) left: Option<Value>,
    pub(super) right: Value,
}

impl Call {
    pub(super) fn monad(right: Value) -> Self {
        Self { left: None, right }
    }

    pub(super) fn dyad(left: Value, right: Value) -> Self {
        Self {
            left: Some(left),
            right,
        }
    }

    /// `⍺` and `⍵` themselves.
    pub(super) fn fresh(left: Option<Axes>, right: Axes) -> Self {
        let left = left.map(|axes| Value {
            term: Term::alpha(),
            axes,
        });
        Self {
            left,
            right: Value {
                term: Term::omega(),
                axes: right,
            },
        }
    }

    pub(super) fn left_axes(&self) -> Option<&Axes> {
        self.left.as_ref().map(|left| &left.axes)
    }

    /// The left argument, or for a monad the only one.
    pub(super) fn left_or_right(&self) -> &Value {
        self.left.as_ref().unwrap_or(&self.right)
    }

    pub(super) fn both(&self) -> [&Value; 2] {
        [self.left_or_right(), &self.right]
    }

    pub(super) fn instance(&self, pattern: &Term) -> Term {
        constants::instance(
            pattern,
            self.left.as_ref().map(|left| &left.term),
            &self.right.term,
        )
    }

    /// A function of ours, applied to these arguments.
    pub(super) fn of(&self, f: Term) -> Value {
        let axes = axes::result(&f, self.left_axes(), &self.right.axes);
        Value {
            term: train::apply(
                self.left.as_ref().map(|left| left.term.clone()),
                f,
                self.right.term.clone(),
            ),
            axes,
        }
    }

    /// A lowered value in `⍺` and `⍵`, at these arguments.
    pub(super) fn at(&self, meaning: &Term, lowered: &Term) -> Value {
        let axes = AxesOf::new(self.left_axes(), &self.right.axes).of(lowered);
        let value = Value {
            term: self.instance(meaning),
            axes,
        };
        if value.term.as_const().is_some() {
            Value::closed(value.term.clone()).like(&value)
        } else {
            value
        }
    }
}

impl Value {
    /// A lowered value that names neither argument.
    pub(super) fn closed(term: Term) -> Self {
        Self {
            axes: AxesOf::new(None, &Axes::omega()).of(&term),
            term,
        }
    }
}

pub(super) struct Reader<'a> {
    pub(super) dialect: Dialect,
    pub(super) language: Language,
    pub(super) keeps_accuracy: bool,
    /// What an argument, or any other unknown array, may hold.
    items: Items,
    values: Values<'a>,
    /// The value of each call on constants that is the same in Obverse as in the language.
    pub(super) known: FxHashMap<Term, Term>,
    pub(super) table: &'static Table,
    pub(super) origin: i64,
    pub(super) purpose: Purpose,
    pub(super) scope: Validity,
    /// Whether something that has been read may give cells of unequal shapes.
    pub(super) ragged: bool,
    /// The arguments of the explicit function, or of the sentence, that is being read.
    named: Call,
    locals: FxHashMap<Variable, Value>,
    names: Vec<(Name, Term)>,
    opaque: Vec<Error>,
    /// The innermost word that has no model, until a function around it becomes opaque.
    culprit: Option<Error>,
    /// What is wrong with the word that is being read, if there is more to say than that it has no model.
    reason: Option<String>,
    pub(super) calls: Vec<(Name, bool)>,
    pub(super) scopes: usize,
    /// The calls that may still be read. Some operands are read twice, which nesting compounds.
    fuel: usize,
    pub(super) failure: Option<Error>,
}

/// Reads a source, for the ranks of argument in `possible`.
pub(super) fn read(
    source: &Source,
    dyadic: bool,
    purpose: Purpose,
    possible: Cases,
    items: Items,
    values: Values<'_>,
) -> Result<Reading> {
    let (dialect, origin, tree) = (source.dialect, source.origin, &*source.tree);
    let argument = |name: &str, axes: Axes| {
        values(&name.into()).map_or_else(
            || Value {
                term: Term::name(name),
                axes: axes.holding(items),
            },
            Value::closed,
        )
    };
    let named = Call::dyad(argument("⍺", Axes::alpha()), argument("⍵", Axes::omega()));
    let mut reader = Reader {
        dialect,
        language: source.language(),
        keeps_accuracy: source.keeps_accuracy,
        items,
        values,
        known: FxHashMap::default(),
        culprit: None,
        reason: None,
        table: Table::of(dialect),
        origin,
        purpose,
        scope: Validity::of(possible),
        ragged: false,
        named: named.clone(),
        locals: FxHashMap::default(),
        names: Vec::new(),
        opaque: Vec::new(),
        calls: Vec::new(),
        scopes: 0,
        fuel: 100_000 + 16 * tree.size,
        failure: None,
    };
    let call = if dyadic {
        named
    } else {
        Call::monad(named.right)
    };
    let effect = tree.nodes().find(|node| reader.has_effects(node));
    let value = match (tree.is_function, effect) {
        (true, None) => reader.call(tree, &call),
        // Two calls of it may differ, so no law may look inside.
        (true, Some(effect)) => {
            reader.reason = Some("does more than give a result".into());
            reader.blame(effect);
            reader.opaque(tree, &call)
        }
        (false, None) => reader.value(tree),
        (false, Some(effect)) => {
            return Err(Error::domain(format!(
                "{} does more than give a result, so nothing follows about it",
                effect.text()
            ))
            .at(&effect.place));
        }
    };
    if let Some(failure) = reader.failure {
        return Err(failure.at(&tree.place));
    }
    let term = value.as_ref().and_then(|value| match tree.is_function {
        true => train::function(&value.term, dyadic),
        false => Some(value.term.clone()),
    });
    if let (Some(value), Some(term)) = (value, term) {
        return Ok(Reading {
            term,
            value: value.term,
            scope: reader.scope,
            opaque: reader.opaque,
            calls: reader.calls,
            names: reader.names,
        });
    }
    reader.culprit = reader.opaque.drain(..).next().or(reader.culprit);
    reader.scope = Validity::of(possible);
    match reader.opaque(tree, &call).filter(|_| tree.is_function) {
        Some(Value { term: value, .. }) => Ok(Reading {
            term: value.children()[usize::from(dyadic)].clone(),
            value,
            scope: reader.scope,
            opaque: reader.opaque,
            calls: reader.calls,
            names: reader.names,
        }),
        None => {
            let culprit = reader.culprit_in(tree);
            let message = format!(
                "{}, and only a function without named arguments can stay opaque",
                culprit.message()
            );
            Err(Error::syntax(message)
                .at(culprit.place())
                .with_help(dialect.supported()))
        }
    }
}

impl Reader<'_> {
    /// A word, an operator or an array, as the text has it.
    pub(super) fn word(&self, node: &Node) -> String {
        match node.syntax {
            Syntax::Word(_) | Syntax::Derived(_) => node.text().into(),
            _ => Code::of(self.dialect, node).text,
        }
    }

    /// Gives up on the word that is being read. `reason` follows the word in a message.
    pub(super) fn refuse<T>(&mut self, reason: String) -> Option<T> {
        self.reason = Some(reason);
        None
    }

    /// Ends the reading with an error.
    pub(super) fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }

    /// Names this node as what has no model, unless something in it has been named.
    fn blame(&mut self, node: &Node) {
        let reason = self.reason.take();
        if self.culprit.is_none() {
            let has_other_uses = node.is_function
                && (self.table.read.contains_key(node.text()) || role(self.table, node).is_some());
            let reason = reason.unwrap_or_else(|| {
                format!(
                    "has no model{}",
                    if has_other_uses {
                        " as it is used here"
                    } else {
                        ""
                    }
                )
            });
            self.culprit =
                Some(Error::domain(format!("{} {reason}", self.word(node))).at(&node.place));
        }
    }

    fn culprit_in(&mut self, node: &Node) -> Error {
        self.blame(node);
        self.culprit
            .take()
            .unwrap_or_else(|| Error::domain("this has no model"))
    }

    fn has_effects(&self, node: &Node) -> bool {
        matches!(node.syntax, Syntax::Word(_) | Syntax::Derived(_))
            && self.table.has_effect(node.text(), node.is_function)
    }

    pub(super) fn allows_doubt(&self) -> bool {
        self.purpose != Purpose::Guarded
    }

    pub(super) fn translates(&self) -> bool {
        matches!(self.purpose, Purpose::Translation | Purpose::Spelled)
    }

    /// Keeps to the cases in which a model is exact, if the purpose allows any to be lost.
    pub(super) fn only_in(&mut self, cases: Cases) -> Option<()> {
        let live = self.scope.live();
        (live & !cases == 0 || (self.allows_doubt() && live & cases != 0))
            .then(|| self.scope.exact &= cases)
    }

    /// Records that the source is an error outside these cases. Where the model is not exact, its ranks show nothing.
    pub(super) fn fails_outside(&mut self, cases: Cases) -> Option<()> {
        (self.scope.live() & cases != 0).then(|| self.scope.possible &= cases | !self.scope.exact)
    }

    pub(super) fn value(&mut self, node: &Node) -> Option<Value> {
        let value = self.array(node);
        if value.is_none() && self.failure.is_none() {
            self.blame(node);
        }
        value
    }

    fn array(&mut self, node: &Node) -> Option<Value> {
        let constant = |array: Array| Some(Value::closed(Term::constant(array)));
        match (&node.syntax, &node.children[..]) {
            (Syntax::Word(Kind::Left), _) => self
                .named
                .left
                .clone()
                .or_else(|| self.refuse("has no value in a monad".into())),
            (Syntax::Word(Kind::Right), _) => Some(self.named.right.clone()),
            (Syntax::Word(Kind::Number), _) => match literal::number(self.dialect, node.text())? {
                Number::Real(_, term) => Some(Value::closed(constants::folded(&term))),
                Number::Unmodelled => None,
            },
            (Syntax::Word(Kind::Noun), _) if node.text().eq_ignore_ascii_case("⎕io") => {
                constant(Array::scalar(self.origin))
            }
            (Syntax::Word(kind @ (Kind::Text | Kind::Character | Kind::Noun)), _) => constant(
                literal::array(self.dialect, *kind, node.text())
                    .filter(|array| array.len() < 256 || *kind != Kind::Noun)?,
            ),
            (Syntax::Local(variable), _) => self.locals.get(variable).cloned(),
            (Syntax::Assign(variable), [value]) => {
                let value = deeper(|| self.value(value))
                    .filter(|value| value.term.size() <= MOST_SHARED)?;
                if !variable.name.is_argument() && self.scopes == 0 {
                    self.names.push((variable.name.clone(), value.term.clone()));
                }
                self.locals.insert(variable.clone(), value.clone());
                Some(value)
            }
            (Syntax::Sequence | Syntax::Block(_), steps) if !node.is_function => steps
                .iter()
                .try_fold(None, |_, step| deeper(|| self.value(step)).map(Some))?,
            (Syntax::Origin(origin), _) => {
                self.origin = *origin;
                constant(Array::scalar(*origin))
            }
            (Syntax::Part { index, .. }, [whole]) => {
                let whole =
                    deeper(|| self.value(whole)).filter(|whole| whole.axes.items().is_simple())?;
                self.only_in(whole.axes.cases(|count| count.axes() == Some(1)))?;
                let part = Term::dyad(Term::int(*index as i64), Prim::From, Term::omega());
                let mut value = Call::monad(whole).at(&part, &part);
                value.axes.unit = false;
                Some(value)
            }
            (Syntax::Choice, _) => {
                let message = "a guard has no model under the laws";
                self.culprit
                    .get_or_insert_with(|| Error::domain(message).at(&node.place));
                None
            }
            (Syntax::Unread(error), _) => {
                self.culprit
                    .get_or_insert_with(|| Error::domain(error.message()).at(error.place()));
                None
            }
            (Syntax::Word(Kind::Name), _) if !node.is_function => {
                let name = Name::from(self.dialect.name_of(node.text()).as_str());
                Some(self.unknown(Value::closed(
                    self.meaning_of(&name, Head::Name(name.clone())),
                )))
            }
            (Syntax::Strand | Syntax::List, items) => constant(literal::list(
                &items
                    .iter()
                    .map(|item| self.item(item))
                    .collect::<Option<Vec<_>>>()?,
            )?),
            (Syntax::Call, [left @ .., f, right]) => deeper(|| {
                let right = self.value(right)?;
                let left = left
                    .first()
                    .map_or(Some(None), |left| self.value(left).map(Some))?;
                self.call(f, &Call { left, right })
            }),
            (Syntax::Index, [list, indices]) if !node.is_function => deeper(|| {
                let call = Call::dyad(self.value(indices)?, self.value(list)?);
                self.fails_outside(
                    call.right
                        .axes
                        .cases(|count| count.least <= 1 && count.most >= 1),
                )?;
                let index = if self.origin == 0 {
                    Term::alpha()
                } else {
                    Term::dyad(Term::alpha(), Prim::Minus, Term::int(1))
                };
                let meaning = Term::dyad(index, Prim::From, Term::omega());
                (call.left_or_right().axes.items().is_simple()).then_some(())?;
                self.require(
                    &Term::dyad(Term::alpha(), Prim::AtLeast, Term::int(self.origin)),
                    &call,
                )?;
                self.settled(&call, call.at(&meaning, &meaning))
            }),
            _ => None,
        }
    }

    /// The value that a name has been given, or else `head` for an unknown one.
    fn meaning_of(&self, name: &Name, head: Head) -> Term {
        (self.values)(name).unwrap_or_else(|| Term::new(head, []))
    }

    /// A free name, or what an unknown function gives, which may hold whatever an argument may.
    fn unknown(&self, value: Value) -> Value {
        let items = if value.term.as_const().is_some() {
            value.axes.items()
        } else {
            self.items
        };
        Value {
            axes: value.axes.holding(items),
            ..value
        }
    }

    /// One item of a list, if it is a constant number or character.
    fn item(&mut self, node: &Node) -> Option<Item> {
        if let (true, Some(Number::Real(item, _))) = (
            node.is(Kind::Number),
            literal::number(self.dialect, node.text()),
        ) {
            return Some(item);
        }
        deeper(|| self.value(node))?
            .term
            .as_const()
            .filter(|array| array.rank() == 0)
            .map(|array| array.item(0))
    }

    /// What `f` makes of the arguments. In BQN an array is the function that gives it.
    pub(super) fn call(&mut self, f: &Node, call: &Call) -> Option<Value> {
        self.fuel = self.fuel.saturating_sub(1);
        let spent = || Error::limit("the function's operators are nested too deeply to read");
        if self.failure.is_none() {
            self.failure = limits::poll()
                .err()
                .or_else(|| (self.fuel == 0).then(spent));
        }
        if self.failure.is_some() {
            return None;
        }
        if !f.is_function {
            return self.value(f);
        }
        let before = (self.scope.clone(), self.opaque.len());
        let is_large = call
            .both()
            .iter()
            .any(|value| value.term.size() > MOST_COPIED);
        let modelled = deeper(
            || match is_large && f.is_closed() && !f.children.is_empty() {
                true => self.apart(f, call),
                false => self.model(f, call),
            },
        );
        if let Some(value) = modelled.and_then(|value| self.settled(call, value)) {
            (self.culprit, self.reason) = (None, None);
            return Some(value);
        }
        self.scope = before.0;
        // An operator that has a model is not to blame for an operand that has none.
        self.culprit = self.opaque.drain(before.1..).next().or(self.culprit.take());
        self.blame(f);
        self.opaque(f, call)
    }

    /// Reads `f` by itself, so that large arguments are not copied into it.
    fn apart(&mut self, f: &Node, call: &Call) -> Option<Value> {
        let assumed = std::mem::take(&mut self.scope.assumed);
        let body = self.model(
            f,
            &Call::fresh(call.left_axes().cloned(), call.right.axes.clone()),
        );
        let inner = std::mem::replace(&mut self.scope.assumed, assumed);
        self.scope
            .assumed
            .extend(inner.iter().map(|test| call.instance(test)));
        let Value { term, axes } = body?;
        let left = call.left.as_ref().map(|left| left.term.clone());
        Some(Value {
            term: train::apply(
                left,
                train::function(&term, call.left.is_some())?,
                call.right.term.clone(),
            ),
            axes,
        })
    }

    fn opaque(&mut self, f: &Node, call: &Call) -> Option<Value> {
        if !f.is_closed() || self.failure.is_some() {
            return None;
        }
        if let Some(each) = self.as_each(f).filter(|_| call.left.is_none()) {
            let culprit = self.culprit_in(f);
            self.opaque.push(culprit);
            self.ragged = true;
            return Some(call.of(each));
        }
        // BQN can tell an atom from an array of rank 0, which no term does.
        for value in call
            .both()
            .into_iter()
            .filter(|value| self.dialect == Dialect::Bqn && value.axes.unit)
            .collect::<Vec<_>>()
        {
            self.only_in(!value.axes.cases(Form::is_scalar))?;
        }
        self.ragged = true;
        let culprit = self.culprit_in(f);
        self.opaque.push(culprit);
        Some(call.of(Term::new(
            Head::Opaque(Code::of(self.dialect, f).text.as_str().into()),
            [],
        )))
    }

    fn model(&mut self, f: &Node, call: &Call) -> Option<Value> {
        if f.size <= 10 && f.is_closed() {
            let rows = self.table.read.get(Code::of(self.dialect, f).text.as_str());
            if let Some(value) = rows.and_then(|rows| self.by_rows(rows, call)) {
                return Some(value);
            }
        }
        match (&f.syntax, &f.children[..]) {
            (Syntax::Word(Kind::Name | Kind::FunctionName), _) => {
                let name = Name::from(self.dialect.name_of(f.text()).as_str());
                self.calls.push((name.clone(), call.left.is_some()));
                Some(self.unknown(call.of(self.meaning_of(&name, Head::FnName(name.clone())))))
            }
            (Syntax::Word(Kind::Verb), _) if self.dialect == Dialect::J => {
                match literal::number(Dialect::J, f.text().strip_suffix(':')?)? {
                    Number::Real(_, term) => Some(Value::closed(term)),
                    Number::Unmodelled => None,
                }
            }
            (Syntax::Block(_), [written, ..]) => {
                let outer = (
                    std::mem::replace(&mut self.named, call.clone()),
                    self.origin,
                );
                let value = self.value(f.body(call.left.is_some()).unwrap_or(written));
                (self.named, self.origin) = outer;
                value
            }
            (Syntax::Obverse, [f, _]) => self.call(f, call),
            (Syntax::Train, [f, g]) if self.dialect == Dialect::J => self.after(f, g, call),
            (Syntax::Train, [f, g]) => self.atop(f, g, call),
            (Syntax::Train, [cap, f, g]) if cap.is(Kind::Nothing) => self.atop(f, g, call),
            (Syntax::Train, [f, g, h]) => {
                let right = self.call(h, call)?;
                let left = self.call(f, call)?;
                self.call(g, &Call::dyad(left, right))
            }
            (Syntax::Derived(_), _) => self.derived(f, call),
            _ => None,
        }
    }

    pub(super) fn atop(&mut self, f: &Node, g: &Node, call: &Call) -> Option<Value> {
        let inner = self.call(g, call)?;
        self.call(f, &Call::monad(inner))
    }

    /// `x f g y`, or `y f g y`.
    pub(super) fn after(&mut self, f: &Node, g: &Node, call: &Call) -> Option<Value> {
        let right = self.call(g, &Call::monad(call.right.clone()))?;
        self.call(f, &Call::dyad(call.left_or_right().clone(), right))
    }

    /// Reads an operand on arguments of its own, which are cells or items of those in `outer`.
    pub(super) fn inside(
        &mut self,
        f: &Node,
        outer: &Call,
        inner: &Call,
        read: impl FnOnce(&mut Self, &Call) -> Option<Value>,
    ) -> Option<Value> {
        if !f.is_closed() || self.scopes == MOST_SCOPES {
            return None;
        }
        let assumed = std::mem::take(&mut self.scope.assumed);
        self.scopes += 1;
        let value = read(self, inner);
        self.scopes -= 1;
        for test in std::mem::replace(&mut self.scope.assumed, assumed) {
            // What holds of each item of each cell holds of each item of the whole.
            let is_argument = |part: &Term| part.as_name().is_some() || part.as_const().is_some();
            let on_items = test
                .children()
                .iter()
                .all(|part| part.is_function() || train::is_made_of(part, &is_argument));
            // And each cell has items if the whole does.
            let is_nonempty = test
                .children()
                .last()
                .and_then(|shape| shape.under(Prim::Rho))
                .is_some_and(is_argument);
            if !(on_items || is_nonempty) || train::arguments(&test) == [true; 2] {
                return None;
            }
            let [x, y] = outer.both();
            self.assume(&test, &Call::dyad(x.clone(), y.clone()))?;
        }
        value
    }
}

impl Value {
    /// The constant, held as an atom or not as `other` is.
    pub(super) fn like(mut self, other: &Self) -> Self {
        self.axes.unit = other.axes.unit;
        self
    }
}
