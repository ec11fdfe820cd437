//! What each name stands for, at the top of a text and inside explicit functions.

use std::rc::Rc;

use super::{Meaning, Parser, script, units};
use crate::dialect::Dialect;
use crate::dialect::tree::{Address, Syntax, Tree, Variable, node, value};
use crate::dialect::words::{Bracket, Kind, Word};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::limits::deeper;
use crate::persistent::Map;

/// The names of J's standard library that are read, unless a text gives them another meaning.
const LIBRARY: [(&str, &str); 16] = [
    ("EMPTY", "i.0 0"),
    ("empty", "(i.0 0)\"_"),
    ("TAB", "9{a."),
    ("LF", "10{a."),
    ("CR", "13{a."),
    ("sort", "/:~ : /:"),
    ("boxopen", "<^:(0=L.)"),
    ("boxxopen", "<^:((0=L.)*.0<#)"),
    (
        "assert",
        "{{assert. -.0 e.,y\ni.0 0}}@] :({{assert. -.0 e.,y\ni.0 0}}@])",
    ),
    ("bind", "2 : 'u@:(v\"_)'"),
    ("tolower", "{{a.{~i+32*(65<:i)*.90>:i=.a.i.y}}"),
    ("toupper", "{{a.{~i-32*(97<:i)*.122>:i=.a.i.y}}"),
    ("dlb", "}.~ ' '&= i. 0:"),
    ("dtb", "#~ [: +./\\. ' '&~:"),
    ("dltb", "dlb@:dtb"),
    ("isatom", "0=#@$"),
];

/// The words of J's sentences that load and arrange scripts, and define nothing here.
const DIRECTIVES: [&str; 7] = [
    "require",
    "load",
    "script",
    "cocurrent",
    "coclass",
    "coinsert",
    "Note",
];

/// A name that is defined at the top of a text.
#[derive(Debug)]
struct Entry {
    meaning: Result<Meaning>,
    /// J looks a verb's name up when it runs. So a definition is read again if one of its names has changed since.
    source: Option<Rereading>,
}

#[derive(Debug)]
struct Rereading {
    words: Vec<Word>,
    /// The names when it was defined, from which it takes its nouns and modifiers.
    before: Map<String, Rc<Entry>>,
    /// The verbs and unknown names that it uses, and what defined them then.
    verbs: Vec<(String, Option<Rc<Entry>>)>,
}

/// What the sentence of J that is being read takes from earlier ones.
#[derive(Default)]
pub(super) struct Uses {
    before: Option<Map<String, Rc<Entry>>>,
    verbs: Vec<(String, Option<Rc<Entry>>)>,
}

/// What the sentences so far have defined.
#[derive(Clone)]
pub(crate) struct Definitions {
    pub(in crate::dialect) dialect: Dialect,
    names: Map<String, Rc<Entry>>,
    /// The names that some function may change when it is called.
    changing: Map<String, ()>,
    pub(super) origin: i64,
}

impl Definitions {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            names: Map::default(),
            changing: Map::default(),
            origin: dialect.origin(),
        }
    }

    /// Dyalog's `⎕IO`, and otherwise 0.
    pub(crate) fn origin(&self) -> i64 {
        self.origin
    }
}

/// The local names of an explicit function.
#[derive(Clone)]
pub(super) struct Frame {
    pub(super) address: Address,
    /// The frame in which it is written, whose names it can see.
    pub(super) parent: Option<usize>,
    pub(super) names: Map<String, Meaning>,
    /// Whether each array is written out where its name is used, since the frame gives a function and never runs.
    pub(super) substitutes: bool,
    /// Whether a function that may run inside another has the left, and the right, argument in it.
    pub(super) lends: [bool; 2],
}

impl Parser<'_> {
    /// The name that a word stands for. The arguments, operands and recursion have one name in every role.
    pub(super) fn key(&self, word: &Word) -> String {
        match (word.kind, word.text()) {
            (Kind::Left, _) | (_, "𝕎") => "⍺".into(),
            (Kind::Right, _) | (_, "𝕏") => "⍵".into(),
            (_, "𝔽" | "𝕗") => "⍺⍺".into(),
            (_, "𝔾" | "𝕘") => "⍵⍵".into(),
            (_, "𝕊" | "𝕤") => "∇".into(),
            (_, "𝕣" | "_𝕣" | "_𝕣_") => "∇∇".into(),
            (_, text) if self.dialect == Dialect::J => {
                text.strip_suffix("_z_").unwrap_or(text).into()
            }
            (_, text) => self.dialect.name_of(text),
        }
    }

    /// What a local name stands for, and whether it belongs to the innermost function.
    pub(super) fn local(&self, key: &str) -> Option<(Meaning, bool)> {
        let frames = std::iter::successors(self.frame, |&frame| self.frames[frame].parent);
        let reach = if matches!(key, "⍺" | "⍵") {
            1
        } else {
            usize::MAX
        };
        let named = |frame: usize| {
            Some((
                self.frames[frame].names.get(key)?.clone(),
                Some(frame) == self.frame,
            ))
        };
        frames.take(reach).find_map(named)
    }

    /// Whether the innermost function, or outside any the text, has given the name a meaning.
    pub(super) fn is_own(&self, key: &str) -> bool {
        match self.frame {
            Some(_) => {
                matches!(key, "⍺" | "⍵") || self.local(key).is_some_and(|(_, is_own)| is_own)
            }
            None => self.defined.names.contains_key(key),
        }
    }

    /// What a name stands for, if anything defines it.
    pub(super) fn look_up(&mut self, key: &str, place: &Place) -> Result<Option<Meaning>> {
        let local = self.local(key);
        if local.is_some() || (self.frame.is_some() && matches!(key, "⍺" | "⍵")) {
            return Ok(local.map(|(meaning, _)| meaning));
        }
        let is_verb = |entry: &Entry| {
            entry.meaning.as_ref().map_or(
                true,
                |own| matches!(own, Meaning::Tree(tree) if tree.is_function),
            )
        };
        let before = self.uses.before.as_ref().and_then(|names| names.get(key));
        let early = before.filter(|entry| self.frame.is_none() && !is_verb(entry));
        let entry = early.or(self.defined.names.get(key)).cloned();
        if self.dialect == Dialect::J
            && entry.as_deref().is_none_or(is_verb)
            && !self.uses.verbs.iter().any(|(own, _)| own == key)
        {
            self.uses.verbs.push((key.into(), entry.clone()));
        }
        match entry {
            Some(entry) => self.current(&entry, place).map(Some),
            None => self.in_library(key),
        }
    }

    fn in_library(&mut self, key: &str) -> Result<Option<Meaning>> {
        let known = LIBRARY
            .iter()
            .find(|(name, _)| *name == key && self.dialect == Dialect::J);
        match known.filter(|_| !(self.functions)(&key.into())) {
            Some((_, text)) => self.outside(None, |parser| {
                parser.meaning(&script::grouped(Dialect::J, &Place::whole(text))?)
            }),
            None => Ok(None),
        }
    }

    /// Does `work` at the top of the text, with the nouns and modifiers of an earlier time if there are any.
    fn outside<T>(
        &mut self,
        before: Option<&Map<String, Rc<Entry>>>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = (
            self.frame.take(),
            std::mem::replace(&mut self.uses.before, before.cloned()),
        );
        let done = deeper(|| work(self));
        (self.frame, self.uses.before) = outer;
        done
    }

    /// What a definition means now.
    fn current(&mut self, entry: &Rc<Entry>, place: &Place) -> Result<Meaning> {
        let Some(source) = &entry.source else {
            return entry.meaning.clone();
        };
        let has_changed = |(name, then): &(String, Option<Rc<Entry>>)| {
            self.defined.names.get(name).map(Rc::as_ptr) != then.as_ref().map(Rc::as_ptr)
        };
        if !source.verbs.iter().any(has_changed) {
            let new = Vec::from_iter(
                source
                    .verbs
                    .iter()
                    .filter(|(name, _)| !self.uses.verbs.iter().any(|(own, _)| own == name))
                    .cloned(),
            );
            self.uses.verbs.extend(new);
            return entry.meaning.clone();
        }
        let address = Address::of_shared(entry);
        if self.active.contains(&address) {
            return node(Syntax::Recur(address), Vec::new(), place, true).map(Meaning::Tree);
        }
        crate::limits::poll()?;
        self.active.push(address);
        let meaning = self.outside(Some(&source.before), |parser| parser.meaning(&source.words));
        self.active.pop();
        match meaning?
            .ok_or_else(|| Error::syntax("this definition has no right side").at(place))?
        {
            Meaning::Tree(tree) => {
                recursive(recursive(tree, Address::NEAREST)?, address).map(Meaning::Tree)
            }
            operator => Ok(operator),
        }
    }

    /// One sentence at the top of a text. A definition that cannot be read is an error only if it is used.
    pub(super) fn top_sentence(&mut self, words: &[Word]) -> Result<Option<Meaning>> {
        let is_directive = self.dialect == Dialect::J && DIRECTIVES.contains(&words[0].text());
        let is_export = words[words.len() - 1].text() == "⇐";
        if is_export || (is_directive && !words.iter().any(|word| word.kind == Kind::Arrow)) {
            return Ok(None);
        }
        let (before, is_plain) = (
            self.defined.names.clone(),
            units(words)
                .filter(|unit| unit[0].kind == Kind::Arrow)
                .count()
                == 1,
        );
        self.uses = Uses::default();
        let meaning = self.meaning(words);
        self.note_changes(words, &meaning);
        let is_name = |word: &Word| {
            matches!(
                word.kind,
                Kind::Name | Kind::FunctionName | Kind::OperatorName
            )
        };
        let (name, right) = match (words, &meaning) {
            (
                [
                    name,
                    Word {
                        kind: Kind::Arrow, ..
                    },
                    right @ ..,
                ],
                _,
            ) if is_name(name) && !right.is_empty() => (name, right),
            (_, Err(error)) if !self.runs && error.kind() != ErrorKind::Limit => {
                return self.pass_over(words, error);
            }
            _ => return meaning,
        };
        let is_noun = matches!(&meaning, Ok(Some(Meaning::Tree(tree))) if !tree.is_function);
        let has_unknowns = self.uses.verbs.iter().any(|(_, entry)| entry.is_none());
        let is_late =
            self.dialect == Dialect::J && is_plain && (!is_noun || (has_unknowns && !self.runs));
        let (key, verbs) = (self.key(name), std::mem::take(&mut self.uses.verbs));
        let source = is_late.then(|| Rereading {
            words: right.to_vec(),
            before,
            verbs,
        });
        let (kept, result) = match meaning {
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(error) => {
                let broken = value(Syntax::Unread(error.clone()), Vec::new(), &name.place)?;
                // J may be able to read it once a verb that it names has been defined.
                (
                    Err(error),
                    Some(Meaning::Tree(broken)).filter(|_| !(self.runs && is_late && has_unknowns)),
                )
            }
            Ok(meaning) => (self.defined.names[&key].meaning.clone(), meaning),
        };
        self.defined.names.insert(
            key,
            Rc::new(Entry {
                meaning: kept,
                source,
            }),
        );
        Ok(result)
    }

    /// Makes it an error to use the name.
    fn spoil(&mut self, key: String, error: &Error) {
        self.defined.names.insert(
            key,
            Rc::new(Entry {
                meaning: Err(error.clone()),
                source: None,
            }),
        );
    }

    /// Passes over a sentence that cannot be read, if all that it does is to define some names.
    fn pass_over(&mut self, words: &[Word], error: &Error) -> Result<Option<Meaning>> {
        let all = Vec::from_iter(units(words));
        let arrow = all
            .iter()
            .rposition(|unit| unit[0].kind == Kind::Arrow)
            .ok_or_else(|| error.clone())?;
        for word in all[..arrow]
            .iter()
            .filter(|unit| unit[0].kind != Kind::Open(Bracket::Block))
            .copied()
            .flatten()
        {
            match word.kind {
                Kind::Noun | Kind::Verb if word.text().starts_with('⎕') && word.text() != "⎕" =>
                {
                    return Err(error.clone());
                }
                Kind::Text => word
                    .text()
                    .split(|own: char| " '`".contains(own))
                    .for_each(|name| self.spoil(name.into(), error)),
                _ => self.spoil(self.key(word), error),
            }
        }
        value(Syntax::Unread(error.clone()), Vec::new(), &words[0].place)
            .map(|tree| Some(Meaning::Tree(tree)))
    }

    /// Remembers the names that a function may change from inside. Once a sentence that cannot be read may have called
    /// such a function, their values are unknown.
    fn note_changes(&mut self, words: &[Word], meaning: &Result<Option<Meaning>>) {
        let text = super::stretch(words);
        let all = crate::dialect::words::words(self.dialect, &text).unwrap_or_default();
        let defines_function = all
            .iter()
            .any(|word| word.kind == Kind::Open(Bracket::Block))
            || words.iter().any(|word| word.kind == Kind::Script);
        for line in all
            .split(|word| word.kind == Kind::Separator)
            .filter(|_| defines_function)
        {
            let is_change = |at: &usize| {
                line[*at].text() == "↩"
                    || (line[*at].text() == "=:" && line[0].place != all[0].place)
            };
            let names = &line[..(0..line.len()).rfind(is_change).unwrap_or(0)];
            let keys = Vec::from_iter(
                names
                    .iter()
                    .filter(|word| word.kind == Kind::Name)
                    .map(|word| self.key(word)),
            );
            self.defined
                .changing
                .extend(keys.into_iter().map(|key| (key, ())));
        }
        let may_call = words
            .last()
            .is_some_and(|last| !matches!(last.kind, Kind::Close(Bracket::Block) | Kind::Script));
        if let (Err(error), true) = (meaning, may_call) {
            let known = self
                .defined
                .changing
                .keys()
                .filter(|key| self.defined.names.contains_key(*key));
            Vec::from_iter(known.cloned())
                .into_iter()
                .for_each(|key| self.spoil(key, error));
        }
    }

    /// Gives a name its meaning in the innermost function, or else in the text.
    pub(super) fn bind(&mut self, key: String, meaning: Meaning) {
        if self.frame.is_none() {
            self.read.clear();
        }
        match self.frame {
            Some(frame) => drop(self.frames[frame].names.insert(key, meaning)),
            None => drop(self.defined.names.insert(
                key,
                Rc::new(Entry {
                    meaning: Ok(meaning),
                    source: None,
                }),
            )),
        }
    }

    /// Whether arrays are written out where their names are used.
    pub(super) fn substitutes(&self) -> bool {
        self.frame
            .map_or(!self.runs, |frame| self.frames[frame].substitutes)
    }

    /// The variable that an assignment at `place` makes.
    pub(super) fn variable(&self, name: &str, place: &Place) -> Variable {
        Variable {
            name: name.into(),
            at: Address::of(place),
            owner: self
                .frame
                .map_or(Address::TEXT, |frame| self.frames[frame].address),
        }
    }

    /// The tree with variables for `⍺` and `⍵`, so that it means the same inside another explicit function.
    pub(super) fn lent(&mut self, tree: &Tree) -> Result<Tree> {
        let Some(frame) = self.frame.filter(|_| tree.free != [false; 2]) else {
            return Ok(tree.clone());
        };
        if tree.children.is_empty() {
            let side = usize::from(tree.free[1]);
            self.frames[frame].lends[side] = true;
            return value(
                Syntax::Local(argument(self.frames[frame].address, side)),
                Vec::new(),
                &tree.place,
            );
        }
        tree.with_children(
            tree.children
                .iter()
                .map(|child| deeper(|| self.lent(child)))
                .collect::<Result<_>>()?,
        )
    }
}

/// The variable that holds the left argument of an explicit function, for side 0, or its right.
pub(super) fn argument(owner: Address, side: usize) -> Variable {
    Variable {
        name: ["⍺", "⍵"][side].into(),
        at: owner,
        owner,
    }
}

/// The function, marked as the one that is meant wherever it recurs to `address`.
pub(in crate::dialect) fn recursive(f: Tree, address: Address) -> Result<Tree> {
    match f.is_function && f.captured.contains(&address) {
        true => node(Syntax::Recursive(address), vec![f.clone()], &f.place, true),
        false => Ok(f),
    }
}
