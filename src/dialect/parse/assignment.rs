//! Assignments: to a name, to several names at once, through a function, and to a part of an array.

use super::expression::{in_role, underlying};
use super::names::recursive;
use super::{Meaning, Parser, inside, sequence, split, stretch, units};
use crate::array::Array;
use crate::dialect::Dialect;
use crate::dialect::tree::{Address, Syntax, Tree, node, value};
use crate::dialect::words::{Bracket, Kind, Word, words};
use crate::error::{Error, Place, Result};

/// What stands on the left of an arrow, or for an argument in a header of BQN.
pub(super) enum Pattern {
    Name(Word),
    /// BQN's `·`, which takes a value and drops it.
    Nothing,
    List(Vec<Self>, Place),
    /// BQN's `[a,b]`, which takes major cells.
    Cells(Vec<Self>, Place),
    /// A value that an argument must match.
    Constant(Word),
}

fn is_name(word: &Word) -> bool {
    matches!(
        word.kind,
        Kind::Name | Kind::FunctionName | Kind::OperatorName | Kind::Left | Kind::Right
    )
}

/// Takes the last unit, and any that are tied to it.
pub(super) fn pop_strand<'w>(units: &mut Vec<&'w [Word]>) -> Vec<&'w [Word]> {
    let mut length = units.len().min(1);
    while length + 1 < units.len() && units[units.len() - length - 1][0].kind == Kind::Tie {
        length += 2;
    }
    units.split_off(units.len() - length)
}

impl Pattern {
    /// The pattern that these units spell side by side, or tied.
    pub(super) fn of(all: &[&[Word]]) -> Option<Self> {
        let items = Vec::from_iter(all.iter().filter(|unit| unit[0].kind != Kind::Tie));
        let [unit] = items[..] else {
            let patterns: Option<Vec<Self>> = items.iter().map(|unit| Self::of(&[unit])).collect();
            return Some(Self::List(patterns?, all.first()?[0].place.clone()));
        };
        let of = |words| Self::of(&Vec::from_iter(units(words)));
        let listed = || {
            split(inside(unit), Kind::Separator)
                .filter(|item| !item.is_empty())
                .map(of)
                .collect::<Option<Vec<_>>>()
        };
        Some(match unit[0].kind {
            Kind::Open(Bracket::Round) => of(inside(unit))?,
            Kind::Open(Bracket::List) => Self::List(listed()?, unit[0].place.clone()),
            Kind::Open(Bracket::Index) => Self::Cells(listed()?, unit[0].place.clone()),
            Kind::Nothing => Self::Nothing,
            Kind::Number | Kind::Text | Kind::Character => Self::Constant(unit[0].clone()),
            Kind::Noun | Kind::Adverb | Kind::Conjunction
                if unit[0]
                    .text()
                    .starts_with(|first: char| first == '⎕' || first.is_lowercase()) =>
            {
                Self::Name(unit[0].clone())
            }
            _ => Self::Name(Some(unit[0].clone()).filter(is_name)?),
        })
    }

    fn names(&self) -> Vec<&Word> {
        match self {
            Self::Name(word) => vec![word],
            Self::List(items, _) | Self::Cells(items, _) => {
                items.iter().flat_map(Self::names).collect()
            }
            Self::Nothing | Self::Constant(_) => Vec::new(),
        }
    }
}

/// Whether the tree is a number or a text, or a list of them, and so as cheap as a name.
fn is_literal(tree: &Tree) -> bool {
    let is_word = |own: &Tree| {
        [Kind::Number, Kind::Text, Kind::Character]
            .iter()
            .any(|&kind| own.is(kind))
    };
    is_word(tree)
        || (matches!(tree.syntax, Syntax::Strand)
            && tree.children.len() <= 16
            && tree.children.iter().all(is_word))
}

impl Parser<'_> {
    /// Assigns `right` to what stands at the end of `units`, which it takes. Gives what the assignment stands for.
    pub(super) fn assignment(
        &mut self,
        units: &mut Vec<&[Word]>,
        arrow: &Word,
        right: Option<Meaning>,
    ) -> Result<Option<Meaning>> {
        let place = &arrow.place;
        match arrow.text() {
            "=:" if self.frame.is_some() => {
                return Err(self.unread(
                    "=: changes a name outside its function, which has no model",
                    place,
                ));
            }
            "⇐" if self.frame.is_some() => {
                return Err(self.unread("namespaces are not read", place));
            }
            _ => {}
        }
        let function = self.pop_modifier(units, arrow)?;
        let target = self.pop_target(units, !function.is_empty())?;
        let Some(first) = target.first() else {
            return Err(
                Error::syntax(format!("{} needs a name on its left", arrow.text())).at(place),
            );
        };
        let pattern = match first[0].kind {
            Kind::Text if self.dialect == Dialect::J => Some(self.quoted_names(&first[0])?),
            _ if self.dialect == Dialect::J && first.len() > 1 => None,
            _ if self.dialect == Dialect::Dyalog
                && target.iter().any(|unit| !self.is_name_list(unit, true)) =>
            {
                None
            }
            _ => Pattern::of(&target),
        };
        if arrow.text() == "↩" || !function.is_empty() {
            pattern
                .iter()
                .flat_map(Pattern::names)
                .try_for_each(|name| self.check_own(name))?;
        }
        let (new, shown) = match (right, function.is_empty()) {
            (Some(right), true) => (right, None),
            (None, true) => {
                return Err(Error::syntax("this definition has no right side").at(&first[0].place));
            }
            (Some(Meaning::Operator(operator)), _) => {
                return Err(Error::syntax("an array is needed here").at(operator.place()));
            }
            (right, false) => {
                let right = right.and_then(|own| {
                    if let Meaning::Tree(tree) = own {
                        Some(tree)
                    } else {
                        None
                    }
                });
                let (f, old) = (
                    self.tree(&function.concat(), place)?,
                    self.array(&target.concat(), place)?,
                );
                let f = self.finished(&underlying(&f))?;
                let parts = right
                    .clone()
                    .map_or(vec![f.clone(), old.clone()], |right| vec![old, f, right]);
                (Meaning::Tree(value(Syntax::Call, parts, place)?), right)
            }
        };
        let assigned = match (pattern, &new) {
            (Some(pattern), _) => self.assign(&pattern, new.clone())?,
            (None, Meaning::Tree(new)) if self.dialect == Dialect::Dyalog && !new.is_function => {
                self.assign_part(&target, new)?
            }
            _ => {
                return Err(self.unread(
                    format!("setting {} like this is not read", first[0].text()),
                    &first[0].place,
                ));
            }
        };
        // Where Dyalog changes an array, the value that passes to the left is the one on the right.
        match (
            assigned,
            shown.or(if let Meaning::Tree(new) = new {
                Some(new)
            } else {
                None
            }),
        ) {
            (Some(Meaning::Tree(done)), Some(shown))
                if self.dialect == Dialect::Dyalog
                    && !units.is_empty()
                    && (!function.is_empty() || target.len() > 1 || first.len() > 1) =>
            {
                sequence(vec![done], shown).map(|tree| Some(Meaning::Tree(tree)))
            }
            (assigned, _) => Ok(assigned),
        }
    }

    /// Whether a word is the name of a function or an operator.
    fn names_a_function(&mut self, word: &Word) -> bool {
        let meaning = is_name(word).then(|| self.named(word).ok()).flatten();
        let is_defined = |parser: &mut Self| {
            matches!(parser.look_up(&parser.key(word), &word.place), Ok(Some(_)))
        };
        meaning.is_some_and(|own| !matches!(own, Meaning::Tree(tree) if !tree.is_function))
            && is_defined(self)
    }

    /// Whether a unit of Dyalog is a name, or names in parentheses. Unless it is `alone`, none may name a function.
    fn is_name_list(&mut self, unit: &[Word], alone: bool) -> bool {
        let is_part = |word: &Word| {
            is_name(word)
                || matches!(
                    word.kind,
                    Kind::Open(Bracket::Round) | Kind::Close(Bracket::Round)
                )
        };
        let is_system = |word: &Word| word.kind == Kind::Noun && word.text().starts_with('⎕');
        unit.iter().all(|word| is_part(word) || is_system(word))
            && (alone || !unit.iter().any(|word| self.names_a_function(word)))
    }

    /// Takes the function of an assignment such as `a+←1`, if there is one.
    fn pop_modifier<'w>(
        &mut self,
        units: &mut Vec<&'w [Word]>,
        arrow: &Word,
    ) -> Result<Vec<&'w [Word]>> {
        let is_conjunction = |word: &Word| {
            word.kind == Kind::Conjunction
                || (word.kind == Kind::OperatorName && word.text().ends_with('_'))
        };
        let is_adverb = |word: &Word| {
            matches!(word.kind, Kind::Adverb | Kind::OperatorName) && !is_conjunction(word)
        };
        let mut rest = units.clone();
        let Some(&last) = units.last().filter(|_| units.len() > 1) else {
            return Ok(Vec::new());
        };
        pop_strand(&mut rest);
        let is_function = match self.dialect {
            Dialect::Bqn => {
                arrow.text() == "↩"
                    && (last[0].kind == Kind::FunctionName || Pattern::of(&[last]).is_none())
            }
            Dialect::Dyalog if is_name(&last[0]) => {
                self.names_a_function(&last[0]) && self.is_name_list(units[units.len() - 2], false)
            }
            Dialect::Dyalog => {
                matches!(
                    last[0].kind,
                    Kind::Verb | Kind::Adverb | Kind::Hybrid | Kind::Open(Bracket::Block)
                ) && !last[0].text().starts_with(['⎕', '⍞'])
            }
            _ => false,
        };
        let is_operand = rest.last().is_some_and(|unit| is_conjunction(&unit[0]))
            && (arrow.text() == "↩" || !is_name(&last[0]));
        if !is_function && !is_operand {
            return Ok(Vec::new());
        }
        rest = units.clone();
        loop {
            while rest.pop_if(|unit| is_adverb(&unit[0])).is_some() {}
            pop_strand(&mut rest);
            if rest.pop_if(|unit| is_conjunction(&unit[0])).is_none() {
                return Ok(units.split_off(rest.len()));
            }
        }
    }

    /// Takes what is assigned to.
    fn pop_target<'w>(
        &mut self,
        units: &mut Vec<&'w [Word]>,
        is_modified: bool,
    ) -> Result<Vec<&'w [Word]>> {
        let mut target = pop_strand(units);
        let Some(&last) = target.last().filter(|_| self.dialect == Dialect::Dyalog) else {
            return Ok(target);
        };
        if last[0].kind == Kind::Open(Bracket::Index) {
            target.splice(0..0, units.pop());
        } else if !is_modified && is_name(&last[0]) || last[0].kind == Kind::Noun {
            while let Some(unit) = units.pop_if(|unit| self.is_name_list(unit, false)) {
                target.insert(0, unit);
            }
        }
        Ok(target)
    }

    /// The names in J's `'a b'=.`.
    fn quoted_names(&self, quoted: &Word) -> Result<Pattern> {
        let mut names = words(Dialect::J, &quoted.place.part(1..quoted.text().len() - 1))?;
        // A grave accent first says that the values are verbs, in a gerund.
        names.retain(|word| word.text() != "`");
        match names.len() {
            _ if !names.iter().all(is_name) => {
                Err(self.unread("only names can be assigned", &quoted.place))
            }
            1 => Ok(Pattern::Name(names.remove(0))),
            _ => Ok(Pattern::List(
                names.into_iter().map(Pattern::Name).collect(),
                quoted.place.clone(),
            )),
        }
    }

    fn check_own(&self, name: &Word) -> Result<()> {
        match self.is_own(&self.key(name)) {
            true => Ok(()),
            false => Err(self.unread(
                format!(
                    "this changes {}, a name from outside, which has no model",
                    name.text()
                ),
                &name.place,
            )),
        }
    }

    /// Gives each name of a pattern its part of `right`.
    pub(super) fn assign(&mut self, pattern: &Pattern, right: Meaning) -> Result<Option<Meaning>> {
        let (patterns, place, whole) = match (pattern, &right) {
            (Pattern::Name(name), _) => return self.assign_name(name, right),
            (Pattern::Nothing | Pattern::Constant(_), _) => return Ok(Some(right)),
            (Pattern::List(patterns, place), Meaning::Tree(whole)) => {
                (patterns, place, whole.clone())
            }
            (Pattern::Cells(patterns, place), Meaning::Tree(whole)) => (
                patterns,
                place,
                self.implied("[]", None, whole.clone(), place)?,
            ),
            (_, Meaning::Operator(operator)) => {
                return Err(Error::syntax("an array is needed here").at(operator.place()));
            }
        };
        let listed = listed(&whole).filter(|items| items.len() == patterns.len());
        let listed = listed.filter(|items| {
            self.substitutes()
                || items
                    .iter()
                    .all(|item| item.is_function || is_literal(item))
        });
        let (mut steps, whole) = match listed.is_some() || self.substitutes() {
            true => (Vec::new(), whole),
            false => {
                let variable = self.variable("list", place);
                (
                    vec![value(Syntax::Assign(variable.clone()), vec![whole], place)?],
                    value(Syntax::Local(variable), Vec::new(), place)?,
                )
            }
        };
        for (index, pattern) in patterns.iter().enumerate() {
            let part = match &listed {
                Some(items) => items[index].clone(),
                None => value(
                    Syntax::Part {
                        index,
                        count: patterns.len(),
                    },
                    vec![whole.clone()],
                    place,
                )?,
            };
            let part = match pattern {
                Pattern::Name(name) if self.dialect == Dialect::Bqn => {
                    in_role(&part, name.kind == Kind::FunctionName, place)?
                }
                _ => part,
            };
            if let (Some(Meaning::Tree(step)), None) =
                (self.assign(pattern, Meaning::Tree(part))?, &listed)
            {
                steps.extend(Some(underlying(&step)).filter(|_| !self.substitutes()));
            }
        }
        sequence(steps, whole).map(|tree| Some(Meaning::Tree(tree)))
    }

    fn assign_name(&mut self, name: &Word, right: Meaning) -> Result<Option<Meaning>> {
        let (key, place) = (self.key(name), &name.place);
        let Meaning::Tree(shown) = &right else {
            self.bind(key, right.clone());
            return Ok(Some(right));
        };
        if name.text().starts_with('⎕') {
            return self.set_system(name, shown);
        }
        if self.dialect == Dialect::Bqn && shown.is_function != (name.kind == Kind::FunctionName) {
            return Err(Error::syntax(
                "a function's name starts with a capital, and no other does",
            )
            .at(place));
        }
        let tree = underlying(shown);
        let holds_functions = tree.is_function
            || listed(&tree).is_some_and(|items| items.iter().any(|item| item.is_function));
        if holds_functions || self.substitutes() || is_literal(&tree) {
            let tree = self.lent(&recursive(tree, Address::NEAREST)?)?;
            self.bind(key, Meaning::Tree(tree.clone()));
            return in_role(&tree, shown.is_function, place).map(|tree| Some(Meaning::Tree(tree)));
        }
        let variable = self.variable(
            if matches!(name.kind, Kind::Left | Kind::Right) {
                &key
            } else {
                name.text()
            },
            place,
        );
        self.bind(
            key,
            Meaning::Tree(value(Syntax::Local(variable.clone()), Vec::new(), place)?),
        );
        let assigned = value(Syntax::Assign(variable), vec![self.finished(&tree)?], place)?;
        in_role(&assigned, shown.is_function, place).map(|tree| Some(Meaning::Tree(tree)))
    }

    /// `⎕IO←0`, or a setting that leaves Dyalog as it is modelled.
    fn set_system(&mut self, name: &Word, right: &Tree) -> Result<Option<Meaning>> {
        let origin = match (
            name.text().to_uppercase().as_str(),
            right.is(Kind::Number).then(|| right.text()),
        ) {
            ("⎕IO", Some(origin @ ("0" | "1"))) => i64::from(origin == "1"),
            ("⎕ML", Some("1"))
            | ("⎕DIV", Some("0"))
            | ("⎕PP", Some("10"))
            | ("⎕FR", Some("645")) => return Ok(None),
            _ => {
                return Err(self.unread(
                    format!("setting {} like this is not read", name.text()),
                    &name.place,
                ));
            }
        };
        if self.frame.is_none() && !self.runs {
            self.defined.origin = origin;
            return Ok(None);
        }
        value(Syntax::Origin(origin), Vec::new(), &name.place).map(|tree| Some(Meaning::Tree(tree)))
    }

    /// Dyalog's `a[i]←new` and `(f a)←new`.
    fn assign_part(&mut self, target: &[&[Word]], new: &Tree) -> Result<Option<Meaning>> {
        let (words, last) = (target.concat(), target[target.len() - 1]);
        let selection = if target.len() == 1 && last.len() > 1 {
            inside(last)
        } else {
            &words[..]
        };
        let name = units(selection)
            .map(|unit| &unit[0])
            .filter(|word| is_name(word))
            .last();
        let name = name.ok_or_else(|| {
            self.unread(
                format!("setting {} like this is not read", words[0].text()),
                &words[0].place,
            )
        })?;
        self.check_own(name)?;
        let (old, place) = (
            self.array(std::slice::from_ref(name), &name.place)?,
            stretch(&words),
        );
        let selected = self.array(selection, &place)?;
        let selector = self
            .selector(&selected, &old)
            .ok_or_else(|| self.unread("an assignment to this selection is not read", &place))??;
        let amend = node(Syntax::Implied("()←"), vec![selector], &place, true)?;
        self.assign_name(
            name,
            Meaning::Tree(value(Syntax::Call, vec![new.clone(), amend, old], &place)?),
        )
    }

    /// The function that makes `selected` of `array`, if that is at the right of it.
    fn selector(&self, selected: &Tree, array: &Tree) -> Option<Result<Tree>> {
        let (place, train) = (&selected.place, |tines| {
            node(Syntax::Train, tines, &selected.place, true)
        });
        if std::rc::Rc::ptr_eq(selected, array) || selected.children.is_empty() {
            return Some(node(Syntax::Implied("⊢"), Vec::new(), place, true));
        }
        let (mut tines, right) = match (&selected.syntax, &selected.children[..]) {
            (Syntax::Call, [tines @ .., right]) => (tines.to_vec(), right),
            (Syntax::Index, [right, indices @ ..]) => {
                let boxes = value(Syntax::Implied(";"), indices.to_vec(), place).ok()?;
                (
                    vec![
                        boxes,
                        node(Syntax::Implied("[]"), Vec::new(), place, true).ok()?,
                    ],
                    right,
                )
            }
            _ => return None,
        };
        Some(self.selector(right, array)?.and_then(|inner| {
            tines.push(inner);
            train(tines)
        }))
    }

    /// The value that a literal of a header stands for, or the shape of a list there, as BQN's `:` takes it.
    pub(super) fn template(&self, pattern: &Pattern) -> Result<Array> {
        match pattern {
            Pattern::Name(_) | Pattern::Nothing => Ok(Array::count(0)),
            Pattern::Constant(word) => {
                crate::dialect::literal::array(self.dialect, word.kind, word.text())
                    .ok_or_else(|| self.unread("this number has no model", &word.place))?
                    .boxed()
            }
            Pattern::List(items, _) => Array::of_boxes(
                &[items.len()],
                items
                    .iter()
                    .map(|item| self.template(item))
                    .collect::<Result<_>>()?,
            ),
            Pattern::Cells(_, place) => Err(self.unread(
                "cells in a header are read only for a whole argument",
                place,
            )),
        }
    }
}

/// The items of a list that is written out, or the verbs of a gerund.
pub(in crate::dialect) fn listed(tree: &Tree) -> Option<Vec<Tree>> {
    match tree.syntax {
        Syntax::Strand | Syntax::List => Some(tree.children.clone()),
        Syntax::Derived(_) if tree.text() == "`" && !tree.is_function => {
            let verbs = |own: &Tree| {
                if own.is_function {
                    Some(vec![own.clone()])
                } else {
                    listed(own).filter(|_| own.text() == "`")
                }
            };
            Some([verbs(&tree.children[0])?, verbs(&tree.children[1])?].concat())
        }
        _ => None,
    }
}
