//! Groups phrases into a term, once the class of each name is known.
//!
//! Operators bind first, from the left. What remains is an application if it
//! ends in an array, and a train if it ends in a function.

use std::iter::Peekable;

use rustc_hash::FxHashMap;

use super::{Phrase, Word};
use crate::array::{Array, Prim};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::limits;
use crate::term::{Head, Name, Op, Operator, Sort, Term};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// An array or a niladic function.
    Array,
    Function,
    Operator(Operator),
    /// A primitive that is written as a word.
    Prim(Prim),
}

impl Class {
    /// The class of a word such as `COP`, which has its meaning until a user gives it another.
    pub(crate) fn built_in(name: &Name) -> Option<Self> {
        if name.as_str() == "∆" {
            return Some(Self::Function);
        }
        if !name
            .as_str()
            .starts_with(|first: char| first.is_ascii_uppercase())
        {
            return None;
        }
        let operator = Operator::from_glyph(name.as_str()).map(Self::Operator);
        operator.or_else(|| Prim::from_glyph(name.as_str()).map(Self::Prim))
    }

    fn of(term: &Term) -> Self {
        match term.head() {
            Head::Operator(operator) => Self::Operator(*operator),
            Head::Assign(_) => Self::of(&term.children()[0]),
            _ if term.is_function() => Self::Function,
            _ => Self::Array,
        }
    }
}

/// The term that `phrases` spell, or `None` if there are none.
///
/// A name that `class` does not know is taken for an array, and blamed if that makes no sense.
pub(crate) fn bind(
    phrases: &[Phrase],
    class: &dyn Fn(&Name) -> Option<Class>,
) -> Result<Option<Term>> {
    if phrases.is_empty() {
        return Ok(None);
    }
    let mut binder = Binder {
        class,
        assigned: FxHashMap::default(),
        unknown: None,
    };
    binder
        .expression(phrases)
        .map(Some)
        .map_err(|error| match binder.unknown {
            Some((name, place))
                if error.kind() == ErrorKind::Syntax && binds_as_functions(phrases, class) =>
            {
                Error::value(format!("{name} has no value")).at(&place)
            }
            _ => error,
        })
}

/// Whether the sentence would make sense if some of its unknown names were functions.
fn binds_as_functions(phrases: &[Phrase], class: &dyn Fn(&Name) -> Option<Class>) -> bool {
    let generous = |name: &Name| {
        class(name)
            .or_else(|| Class::built_in(name))
            .or(Some(Class::Function))
    };
    let mut binder = Binder {
        class: &generous,
        assigned: FxHashMap::default(),
        unknown: None,
    };
    let unknown =
        |phrase: &Phrase| matches!(&phrase.word, Word::Name(name) if class(name).is_none());
    binder.expression(phrases).is_ok()
        || phrases.iter().filter(|phrase| unknown(phrase)).count() > 1
}

struct Binder<'a> {
    class: &'a dyn Fn(&Name) -> Option<Class>,
    /// What the sentence has assigned to the right of the phrase in hand.
    assigned: FxHashMap<Name, Class>,
    unknown: Option<(Name, Place)>,
}

impl Binder<'_> {
    /// Reads from the right, as the sentence will run. `phrases` is not empty.
    fn expression(&mut self, phrases: &[Phrase]) -> Result<Term> {
        let mut reversed = Vec::new();
        let mut rest = phrases.iter().rev();
        while let Some(phrase) = rest.next() {
            let leaf = |head| Term::placed(head, [], Some(phrase.place.clone()));
            let term = match &phrase.word {
                Word::Literal(array) => leaf(Head::Const(array.clone())),
                Word::Prim(prim) => leaf(Head::Prim(*prim)),
                Word::Operator(operator) => leaf(Head::Operator(*operator)),
                Word::Foreign(word) => leaf(Head::Foreign(word.clone())),
                Word::Name(name) => leaf(self.classify(name, &phrase.place)),
                Word::Group(inside) if inside.is_empty() => {
                    let error = Error::syntax("these parentheses are empty").at(&phrase.place);
                    return Err(error.with_help("the empty list is ⍳0"));
                }
                Word::Group(inside) => self.expression(inside)?,
                Word::Arrow => {
                    let Some(Phrase {
                        word: Word::Name(name),
                        place,
                    }) = rest.next()
                    else {
                        return Err(Error::syntax("← needs a name on its left").at(&phrase.place));
                    };
                    if reversed.is_empty() {
                        return Err(
                            Error::syntax("← needs something on its right").at(&phrase.place)
                        );
                    }
                    let value = group(std::mem::take(&mut reversed))?;
                    self.assigned.insert(name.clone(), Class::of(&value));
                    node(Head::Assign(name.clone()), [value], Some(place))?
                }
            };
            reversed.push(term);
        }
        group(reversed)
    }

    fn classify(&mut self, name: &Name, place: &Place) -> Head {
        let class = self
            .assigned
            .get(name)
            .copied()
            .or_else(|| (self.class)(name));
        match class.or_else(|| Class::built_in(name)) {
            Some(Class::Array) => Head::Name(name.clone()),
            Some(Class::Function) => Head::FnName(name.clone()),
            Some(Class::Operator(operator)) => Head::Operator(operator),
            Some(Class::Prim(prim)) => Head::Prim(prim),
            None => {
                self.unknown
                    .get_or_insert_with(|| (name.clone(), place.clone()));
                Head::Name(name.clone())
            }
        }
    }
}

fn node(
    head: Head,
    children: impl IntoIterator<Item = Term>,
    place: Option<&Place>,
) -> Result<Term> {
    let term = Term::placed(head, children, place.cloned());
    let most = limits::current().nesting;
    if term.depth() > most {
        let error = Error::limit(format!("the expression is nested more than {most} deep"));
        return Err(error.at(place).with_help("raise --max-nesting"));
    }
    Ok(term)
}

/// Makes one term of one or more, given from right to left.
fn group(mut reversed: Vec<Term>) -> Result<Term> {
    if reversed.len() == 1 {
        return Ok(reversed.remove(0));
    }
    let mut rest = operators(reversed.into_iter().rev().peekable())?;
    let Some(mut right) = rest.pop() else {
        return Err(Error::syntax("an expression is missing"));
    };
    while let Some(f) = rest.pop() {
        let place = f.place().cloned();
        if !f.is_function() {
            return Err(misplaced(&f, &right));
        }
        right = if right.is_function() {
            match rest.pop() {
                Some(left) if left.is_function() => {
                    node(Head::Op(Op::Fork), [left, f, right], place.as_ref())
                }
                Some(left) => node(Head::Op(Op::ConstantFork), [left, f, right], place.as_ref()),
                None => node(Head::Op(Op::Atop), [f, right], place.as_ref()),
            }?
        } else {
            match rest.pop_if(|left| !left.is_function()) {
                Some(left) => node(Head::Dyad, [left, f, right], place.as_ref()),
                None => node(Head::Monad, [f, right], place.as_ref()),
            }?
        };
    }
    Ok(right)
}

/// The error for an array that stands where a function must.
fn misplaced(array: &Term, next: &Term) -> Error {
    if next.is_function() {
        return Error::syntax("this function has no right argument").at(next.place());
    }
    let error = Error::syntax("a function is missing between two arrays")
        .at(next.place().or(array.place()));
    error.with_help("only numbers form a list by standing side by side; join others with , or ⊃")
}

/// Gives every operator its operands, leaving arrays and functions.
fn operators(mut terms: Peekable<impl Iterator<Item = Term>>) -> Result<Vec<Term>> {
    let is_cop = |term: &Term| matches!(term.head(), Head::Operator(operator) if operator.glyph() == Op::Cop.glyph());
    let mut done: Vec<Term> = Vec::new();
    while let Some(word) = terms.next() {
        if word.sort() != Sort::Operator {
            done.push(word);
            continue;
        }
        if let Some(foreign) = word.as_foreign() {
            let right =
                terms.next_if(|term| foreign.operands() == 2 && term.sort() != Sort::Operator);
            let operands: Vec<Term> = done.pop().into_iter().chain(right).collect();
            if operands.len() < foreign.operands() {
                return Err(Error::syntax(format!("{foreign} lacks an operand")).at(word.place()));
            }
            done.push(node(word.head().clone(), operands, word.place())?);
            continue;
        }
        let Head::Operator(operator) = *word.head() else {
            return Err(
                Error::syntax("an operator must be named in a sentence of its own")
                    .at(word.place()),
            );
        };
        let missing = |side: &str, word: &Term| {
            Error::syntax(format!(
                "{} needs an operand on its {side}",
                operator.glyph()
            ))
            .at(word.place())
        };
        let left = done.pop().ok_or_else(|| missing("left", &word))?;
        if !operator.is_dyadic() {
            done.push(derive(operator, vec![left], &word)?);
            continue;
        }
        // A run of COPs groups from the right.
        let mut run = vec![(left, word)];
        let mut right;
        loop {
            let word = &run[run.len() - 1].1;
            right = terms
                .next_if(|term| term.sort() != Sort::Operator)
                .ok_or_else(|| missing("right", word))?;
            match terms.next_if(|next| is_cop(word) && is_cop(next)) {
                Some(next) => run.push((right, next)),
                None => break,
            }
        }
        while let Some((left, word)) = run.pop() {
            right = derive(operator, vec![left, right], &word)?;
        }
        done.push(right);
    }
    Ok(done)
}

fn derive(operator: Operator, mut operands: Vec<Term>, word: &Term) -> Result<Term> {
    let sorts: Vec<Sort> = operands.iter().map(Term::sort).collect();
    let Some(mut op) = operator.form(&sorts) else {
        let describe = |sorts: &[Sort]| {
            let words = sorts.iter().map(|&sort| {
                if sort == Sort::Array {
                    "an array"
                } else {
                    "a function"
                }
            });
            words.collect::<Vec<_>>().join(" and ")
        };
        let forms: Vec<String> = operator.forms().map(|op| describe(op.operands())).collect();
        let message = format!(
            "{} takes {}, not {}",
            operator.glyph(),
            forms.join(", or "),
            describe(&sorts)
        );
        return Err(Error::syntax(message).at(word.place()));
    };
    if op == Op::Coherence && operands[0].as_const() == Some(&Array::jot()) {
        operands.remove(0);
        op = Op::Outer;
    }
    node(Head::Op(op), operands, word.place())
}
