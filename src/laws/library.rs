//! A collection of laws, indexed by the shape of what each can rewrite.

use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::built_in::{self, Line, Shelf};
use super::{Glyphs, Law, Procedure, Role, Use};
use crate::array::Prim;
use crate::term::{Head, Op, Term, View};

static BUILT_IN: LazyLock<Arc<Library>> = LazyLock::new(|| {
    Arc::new(Library {
        has_shelves: true,
        ..Library::default()
    })
});

/// All of a shelf, parsed and indexed.
static EVERYDAY: LazyLock<Library> = LazyLock::new(|| Library::of(built_in::everyday()));
static DERIVATIVES: LazyLock<Library> = LazyLock::new(|| Library::of(built_in::for_derivatives()));

impl Glyphs {
    const ALL: Self = Self(u128::MAX);

    pub(crate) fn of_heads<'a>(heads: impl IntoIterator<Item = &'a Head>) -> Self {
        let bits = |head: &Head| match head {
            Head::Prim(prim) => Self::spelled(prim.glyph()).0,
            Head::Op(op) => Self::spelled(op.glyph()).0,
            Head::Const(_) => Self::spelled(Self::NUMBER).0,
            _ => 0,
        };
        Self(heads.into_iter().fold(0, |all, head| all | bits(head)))
    }

    /// At least the glyphs of a term.
    pub(super) fn of_term(term: &Term) -> Self {
        /// A larger term is taken to have every glyph, which spares walking it at each step of a rewriting.
        const LARGEST: usize = 200;
        if term.size() > LARGEST {
            return Self::ALL;
        }
        Self::of_heads(term.subterms().map(Term::head))
    }
}

/// A law, read in one direction, at the level of values or of functions.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) law: Arc<Law>,
    pub(crate) backward: bool,
    pub(crate) from: Term,
    pub(crate) to: Term,
    /// Whether the law's names are variables. Those of an assumption stand for themselves.
    pub(crate) is_general: bool,
    pub(crate) key: Key,
    /// The rules that have one key are tried in the order of this.
    pub(crate) turn: [usize; 2],
    /// The glyphs of `from`.
    needs: Glyphs,
}

impl Rule {
    /// Each way to read a law, in turns that count on from `first`.
    pub(super) fn all_of(law: &Arc<Law>, is_general: bool, first: [usize; 2]) -> Vec<Self> {
        if !matches!(law.role, Role::Theorem | Role::Definition) {
            return Vec::new();
        }
        let functions = law
            .functions()
            .map(|(left, right)| (left.clone(), right.clone()));
        let functions = functions.filter(|_| law.in_every_part || law.opens());
        let mut rules = Vec::new();
        for (left, right) in [Some(law.values()), functions].into_iter().flatten() {
            for (backward, from, to) in [(false, &left, &right), (true, &right, &left)] {
                rules.push(Self {
                    law: law.clone(),
                    backward,
                    from: from.clone(),
                    to: to.clone(),
                    is_general,
                    key: Key::of(from),
                    turn: [first[0], first[1] + rules.len()],
                    needs: Glyphs::of_heads(from.subterms().map(Term::head)),
                });
            }
        }
        rules
    }
}

/// What a term looks like from outside: how many arguments it has, and what its function is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key(usize, Top);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Top {
    Prim(Prim),
    Op(Op),
    Other,
}

impl Key {
    /// The keys of the rules that may match `term`: those that name its function, then those for any function.
    pub(crate) fn sought(term: &Term) -> impl Iterator<Item = Self> + use<> {
        let key = Self::of(term);
        let general = (key.1 != Top::Other).then_some(Self(key.0, Top::Other));
        [Some(key), general].into_iter().flatten()
    }

    fn of(term: &Term) -> Self {
        let (arguments, f) = match term.view() {
            View::Monad(f, _) => (1, f),
            View::Dyad(_, f, _) => (2, f),
            _ => (0, term),
        };
        match f.head() {
            Head::Prim(prim) => Self(arguments, Top::Prim(*prim)),
            Head::Op(op) => Self(arguments, Top::Op(*op)),
            _ => Self(arguments, Top::Other),
        }
    }
}

/// Which rules that read a law from right to left are wanted.
#[derive(Clone, Copy, PartialEq)]
enum Backward {
    Never,
    /// Those of two-way laws, unless they would match any term at all, or a built-in one would make it larger.
    Sound,
    /// Any, provided that both sides have only the given glyphs.
    Any,
}

#[derive(Clone, Default)]
pub(crate) struct Library {
    laws: Vec<Arc<Law>>,
    /// Each law, and the positions of its rules.
    by_name: FxHashMap<String, (Arc<Law>, Range<usize>)>,
    rules: Vec<Rule>,
    /// Positions in `rules`, in order.
    index: FxHashMap<Key, Vec<usize>>,
    /// Whether it holds the laws for proofs.
    is_wide: bool,
    /// Whether the everyday laws of `rules/` come before its own, and the theorems for derivatives after.
    has_shelves: bool,
    /// The everyday laws and its own in one table, once something needs them all.
    whole: OnceLock<Arc<Library>>,
}

impl Library {
    /// The laws of `rules/`, less those for proofs. Each is parsed when it is first needed.
    pub(crate) fn built_in() -> Arc<Self> {
        BUILT_IN.clone()
    }

    fn of(shelf: &Shelf) -> Self {
        let mut library = Self::default();
        for line in shelf.parsed() {
            for law in &line.laws {
                let own = line.rules.iter().filter(|rule| Arc::ptr_eq(&rule.law, law));
                library.push_rules(law.clone(), own.cloned());
            }
        }
        // The laws of speed mostly lengthen a term. Only the planner searches by them, in a library of its own.
        for positions in library.index.values_mut() {
            positions.retain(|&position| !library.rules[position].law.is(Use::Speed));
        }
        library
    }

    /// The library with the everyday laws in its own tables.
    fn whole(&self) -> &Self {
        match (self.has_shelves, self.laws.is_empty()) {
            (false, _) => self,
            (true, true) => &EVERYDAY,
            (true, false) => self.whole.get_or_init(|| {
                let mut whole = EVERYDAY.clone();
                whole.take_in(self, |_| false);
                Arc::new(whole)
            }),
        }
    }

    /// Adds the laws of `other`'s own tables, less those that have such a rule.
    fn take_in(&mut self, other: &Self, is_dropped: impl Fn(&Rule) -> bool) {
        for law in &other.laws {
            let rules = other.rules_named(&law.name);
            if !rules.iter().any(&is_dropped) {
                self.push(law.clone(), rules.iter().all(|rule| rule.is_general));
            }
        }
    }

    /// These laws and some more. The names in an assumed law stand for themselves, except `⍺` and `⍵`.
    pub(crate) fn with(&self, more: impl IntoIterator<Item = Law>, are_assumed: bool) -> Arc<Self> {
        let mut library = Self {
            whole: OnceLock::new(),
            ..self.clone()
        };
        more.into_iter()
            .for_each(|law| library.push(Arc::new(law), !are_assumed));
        Arc::new(library)
    }

    /// These laws, and each law for proofs whose name none of them has.
    pub(crate) fn widened(&self) -> Arc<Self> {
        let own = Self {
            is_wide: true,
            ..self.whole().clone()
        };
        let shelves = [built_in::for_derivatives(), built_in::for_proofs()];
        let shelves = &shelves[usize::from(!self.has_shelves)..];
        let lines = shelves.iter().flat_map(|shelf| shelf.parsed());
        Arc::new(own.filled_from(lines.flat_map(|line| &line.laws)))
    }

    /// These laws, and each retired law whose name none of them has. Only old certificates cite those.
    pub(crate) fn with_retired(&self) -> Arc<Self> {
        let own = Self {
            whole: OnceLock::new(),
            ..self.clone()
        };
        Arc::new(own.filled_from(built_in::RETIRED.iter()))
    }

    fn filled_from<'a>(mut self, laws: impl Iterator<Item = &'a Arc<Law>>) -> Self {
        for law in laws {
            if self.named(&law.name).is_none() {
                self.push(law.clone(), true);
            }
        }
        self
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.is_wide
    }

    /// These laws, less those that were assumed and have such a rule.
    pub(super) fn without(self: &Arc<Self>, is_dropped: impl Fn(&Rule) -> bool) -> Arc<Self> {
        if !self.assumed_rules().any(&is_dropped) {
            return self.clone();
        }
        let mut library = Self {
            is_wide: self.is_wide,
            has_shelves: self.has_shelves,
            ..Self::default()
        };
        library.take_in(self, |rule| !rule.is_general && is_dropped(rule));
        Arc::new(library)
    }

    fn push(&mut self, law: Arc<Law>, is_general: bool) {
        let rules = Rule::all_of(&law, is_general, [usize::MAX, self.rules.len()]);
        self.push_rules(law, rules);
    }

    fn push_rules(&mut self, law: Arc<Law>, rules: impl IntoIterator<Item = Rule>) {
        let first = self.rules.len();
        for rule in rules {
            let positions = self.index.entry(rule.key).or_default();
            positions.push(self.rules.len());
            self.rules.push(rule);
        }
        self.by_name
            .insert(law.name.clone(), (law.clone(), first..self.rules.len()));
        self.laws.push(law);
    }

    /// Every law but the theorems for derivatives. This parses them all, which the next three do not.
    pub(crate) fn laws(&self) -> &[Arc<Law>] {
        &self.whole().laws
    }

    /// Of [`Self::laws`], at least each that is written with one of these texts, such as the clause `to undo`.
    pub(crate) fn laws_saying<'a>(
        &'a self,
        texts: &'a [&str],
    ) -> impl Iterator<Item = &'a Arc<Law>> + 'a {
        let shelf = self.has_shelves.then(built_in::everyday);
        let says = |line: &&Line| texts.iter().any(|text| line.text().contains(text));
        let lines = shelf.into_iter().flat_map(Shelf::lines).filter(says);
        lines.flat_map(|line| &line.parsed().laws).chain(&self.laws)
    }

    /// Of the laws marked `to undo`, at least each in which this primitive may be what is undone.
    pub(crate) fn laws_undoing(&self, prim: Option<Prim>) -> impl Iterator<Item = &Arc<Law>> {
        let shelf = self.has_shelves.then(built_in::everyday);
        let may_undo = move |line: &&Line| {
            line.text().contains("to undo") && prim.is_none_or(|prim| line.may_apply(prim))
        };
        let lines = shelf.into_iter().flat_map(Shelf::lines).filter(may_undo);
        let laws = lines.flat_map(|line| &line.parsed().laws).chain(&self.laws);
        laws.filter(|law| law.undoes)
    }

    /// The laws that are not from `rules/`: a user's, and those that were assumed.
    pub(crate) fn added_laws(&self) -> impl Iterator<Item = &Arc<Law>> {
        self.laws.iter().filter(|law| !law.is_built_in())
    }

    /// Each law that was assumed, in both directions.
    pub(crate) fn assumed_rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| !rule.is_general)
    }

    fn entry(&self, name: &str) -> Option<(&Arc<Law>, &[Rule])> {
        if let Some((law, positions)) = self.by_name.get(name) {
            return Some((law, &self.rules[positions.clone()]));
        }
        let mut shelves = self.shelves().into_iter().flatten();
        shelves.find_map(|(shelf, indexed)| match shelf.is_busy() {
            true => indexed.entry(name),
            false => shelf.named(name),
        })
    }

    /// The everyday laws and the theorems for derivatives, each as lines and as one index.
    fn shelves(&self) -> Option<[(&'static Shelf, &'static LazyLock<Self>); 2]> {
        self.has_shelves.then(|| {
            [
                (built_in::everyday(), &EVERYDAY),
                (built_in::for_derivatives(), &DERIVATIVES),
            ]
        })
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Arc<Law>> {
        self.entry(name).map(|(law, _)| law)
    }

    /// The rules of the law of this name.
    pub(crate) fn rules_named(&self, name: &str) -> &[Rule] {
        self.entry(name).map_or(&[], |(_, rules)| rules)
    }

    pub(crate) fn procedure(&self, procedure: Procedure) -> Arc<Law> {
        let law = BUILT_IN.named(procedure.name());
        law.expect("rules/ has an example of each procedure")
            .clone()
    }

    /// The rules that may take `from` to `to`, in both directions. Reading a one-way law backward may lose arguments.
    pub(crate) fn rules_between<'a>(
        &'a self,
        from: &Term,
        to: &Term,
    ) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let glyphs = Glyphs(Glyphs::of_term(from).0 | Glyphs::of_term(to).0);
        self.search(from, Some(glyphs), Backward::Any)
    }

    /// The rules that may match `term` and read their laws from left to right.
    pub(crate) fn forward_rules_for<'a>(
        &'a self,
        term: &Term,
    ) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.search(term, None, Backward::Never)
    }

    /// The rules that keep a term defined, and may match one that has the function of `outline` and only these glyphs.
    pub(crate) fn rules_among<'a>(
        &'a self,
        outline: &Term,
        glyphs: Glyphs,
    ) -> impl Iterator<Item = &'a Rule> + use<'a> {
        self.search(outline, Some(glyphs), Backward::Sound)
            .filter(move |rule| rule.needs.are_among(glyphs))
    }

    fn under(&self, key: Key) -> impl Iterator<Item = &Rule> {
        let positions = self.index.get(&key).into_iter().flatten();
        positions.map(|&position| &self.rules[position])
    }

    /// The rules under each of the term's keys in turn. Which lines have been parsed changes none that can match.
    fn search<'a>(
        &'a self,
        term: &Term,
        glyphs: Option<Glyphs>,
        backward: Backward,
    ) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let is_derivative = Key::of(term).1 == Top::Op(Op::Dop);
        let source = |(shelf, indexed): (&'static Shelf, &'static LazyLock<Self>)| {
            if shelf.is_busy() {
                return (Some(&**indexed), &[][..], Glyphs::ALL);
            }
            let glyphs = glyphs.unwrap_or_else(|| Glyphs::of_term(term));
            (None, shelf.lines(), glyphs)
        };
        let shelves = self.shelves();
        let everyday = shelves.map(|[own, _]| source(own));
        let derivatives = (shelves.filter(|_| is_derivative)).map(|[_, own]| source(own));
        let shelved = move |source: Option<(Option<&'a Self>, &'a [Line], Glyphs)>, key: Key| {
            let (indexed, lines, glyphs) = source.unwrap_or_default();
            let may_match = move |line: &&Line| {
                let (left, right) = (line.may_match(glyphs), line.glance.right.are_among(glyphs));
                match backward {
                    Backward::Never => left,
                    Backward::Sound => left || (right && line.glance.may_turn),
                    Backward::Any => left && right,
                }
            };
            let parsed = (lines.iter().filter(may_match))
                .flat_map(|line| &line.parsed().rules)
                .filter(move |rule| rule.key == key && !rule.law.is(Use::Speed));
            let indexed = indexed.into_iter().flat_map(move |own| own.under(key));
            indexed.chain(parsed)
        };
        let rules = Key::sought(term).flat_map(move |key| {
            (shelved(everyday, key).chain(self.under(key))).chain(shelved(derivatives, key))
        });
        rules.filter(move |rule| match backward {
            Backward::Never => !rule.backward,
            Backward::Sound => {
                !rule.backward
                    || (rule.law.two_way
                        && rule.from.as_name().is_none()
                        && (rule.to.size() <= rule.from.size() || !rule.law.is_built_in()))
            }
            Backward::Any => true,
        })
    }
}
