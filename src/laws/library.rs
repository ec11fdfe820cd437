//! A collection of laws, indexed by the shape of what each can rewrite.

use std::ops::Range;
use std::sync::{Arc, LazyLock, Once};

use rustc_hash::FxHashMap;

use super::{Law, Procedure, Role, Use, built_in};
use crate::array::Prim;
use crate::term::{Head, Op, Term, View};

static BUILT_IN: LazyLock<Arc<Library>> = LazyLock::new(|| {
    let mut library = Library {
        defers_derivatives: true,
        ..Library::new(built_in::everyday(), true)
    };
    // The laws of speed mostly lengthen a term. Only the planner searches by them, in a library of its own.
    for positions in library.index.values_mut() {
        positions.retain(|&position| !library.rules[position].law.is(Use::Speed));
    }
    Arc::new(library)
});

static DERIVATIVES: LazyLock<Library> =
    LazyLock::new(|| Library::new(built_in::for_derivatives(), true));

/// A law, read in one direction, at the level of values or of functions.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) law: Arc<Law>,
    pub(crate) backward: bool,
    pub(crate) from: Term,
    pub(crate) to: Term,
    /// Whether the law's names are variables. Those of an assumption stand for themselves.
    pub(crate) is_general: bool,
}

/// What a term looks like from outside: how many arguments it has, and what its function is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key(usize, Top);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Top {
    Prim(Prim),
    Op(Op),
    Other,
}

impl Key {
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
    /// Whether it turns to `DERIVATIVES` for a derivative, or for a name that it lacks. `laws` does not list those.
    defers_derivatives: bool,
}

impl Library {
    /// The laws of `rules/`, less those for proofs. The theorems for derivatives are read when one is first met.
    pub(crate) fn built_in() -> Arc<Self> {
        BUILT_IN.clone()
    }

    fn new(laws: Vec<Arc<Law>>, are_general: bool) -> Self {
        let mut library = Self::default();
        laws.into_iter()
            .for_each(|law| library.push(law, are_general));
        library
    }

    /// These laws and some more. The names in an assumed law stand for themselves, except `⍺` and `⍵`.
    pub(crate) fn with(&self, more: impl IntoIterator<Item = Law>, are_assumed: bool) -> Arc<Self> {
        let mut library = self.clone();
        more.into_iter()
            .for_each(|law| library.push(Arc::new(law), !are_assumed));
        Arc::new(library)
    }

    /// These laws, and each law for proofs whose name none of them has.
    pub(crate) fn widened(&self) -> Arc<Self> {
        let deferred = self.deferred().map_or(&[][..], Self::laws);
        let own = Self {
            is_wide: true,
            defers_derivatives: false,
            ..self.clone()
        };
        Arc::new(own.filled_from(deferred).filled_from(&built_in::FOR_PROOFS))
    }

    /// These laws, and each retired law whose name none of them has. Only old certificates cite those.
    pub(crate) fn with_retired(&self) -> Arc<Self> {
        Arc::new(self.clone().filled_from(&built_in::RETIRED))
    }

    fn filled_from(mut self, laws: &[Arc<Law>]) -> Self {
        for law in laws {
            if !self.by_name.contains_key(&law.name) {
                self.push(law.clone(), true);
            }
        }
        self
    }

    /// Has another thread read the laws of derivatives, while this one reads the rest.
    pub(crate) fn prepare_derivatives() {
        static STARTED: Once = Once::new();
        STARTED.call_once(|| crate::host::in_background(|| _ = LazyLock::force(&DERIVATIVES)));
    }

    fn deferred(&self) -> Option<&'static Self> {
        self.defers_derivatives.then(|| &*DERIVATIVES)
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.is_wide
    }

    /// These laws, less those that have such a rule.
    pub(super) fn without(self: &Arc<Self>, is_dropped: impl Fn(&Rule) -> bool) -> Arc<Self> {
        if !self.rules.iter().any(&is_dropped) {
            return self.clone();
        }
        let mut library = Self {
            is_wide: self.is_wide,
            defers_derivatives: self.defers_derivatives,
            ..Self::default()
        };
        for law in &self.laws {
            let rules = self.rules_named(&law.name);
            if !rules.iter().any(&is_dropped) {
                library.push(law.clone(), rules.iter().all(|rule| rule.is_general));
            }
        }
        Arc::new(library)
    }

    fn push(&mut self, law: Arc<Law>, is_general: bool) {
        let first = self.rules.len();
        if matches!(law.role, Role::Theorem | Role::Definition) {
            self.push_rules(&law, is_general);
        }
        self.by_name
            .insert(law.name.clone(), (law.clone(), first..self.rules.len()));
        self.laws.push(law);
    }

    fn push_rules(&mut self, law: &Arc<Law>, is_general: bool) {
        let functions = law
            .functions()
            .map(|(left, right)| (left.clone(), right.clone()));
        let functions = functions.filter(|_| law.in_every_part || law.opens());
        for (left, right) in [Some(law.values()), functions].into_iter().flatten() {
            for (backward, from, to) in [(false, &left, &right), (true, &right, &left)] {
                self.index
                    .entry(Key::of(from))
                    .or_default()
                    .push(self.rules.len());
                self.rules.push(Rule {
                    law: law.clone(),
                    backward,
                    from: from.clone(),
                    to: to.clone(),
                    is_general,
                });
            }
        }
    }

    pub(crate) fn laws(&self) -> &[Arc<Law>] {
        &self.laws
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Arc<Law>> {
        self.by_name
            .get(name)
            .map(|(law, _)| law)
            .or_else(|| self.deferred()?.named(name))
    }

    /// The rules of the law of this name.
    pub(crate) fn rules_named(&self, name: &str) -> &[Rule] {
        let own = self
            .by_name
            .get(name)
            .map(|(_, positions)| &self.rules[positions.clone()]);
        own.or_else(|| Some(self.deferred()?.rules_named(name)))
            .unwrap_or_default()
    }

    pub(crate) fn procedure(&self, procedure: Procedure) -> Arc<Law> {
        // `rules/` has an example of each, and a test says so.
        BUILT_IN.by_name[procedure.name()].0.clone()
    }

    /// Every law in both directions. Reading a one-way law backward may lose arguments.
    pub(crate) fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules that may match `term`: those that name its function, then those for any function.
    pub(crate) fn rules_for<'a>(&'a self, term: &Term) -> impl Iterator<Item = &'a Rule> + use<'a> {
        let key = Key::of(term);
        let general = (key.1 != Top::Other).then_some(Key(key.0, Top::Other));
        let deferred = (key.1 == Top::Op(Op::Dop))
            .then(|| self.deferred())
            .flatten();
        let under = |library: &'a Self, key: Key| {
            library
                .index
                .get(&key)
                .into_iter()
                .flatten()
                .map(move |&at| &library.rules[at])
        };
        let places = [
            Some((self, key)),
            deferred.map(|library| (library, key)),
            general.map(|key| (self, key)),
        ];
        places
            .into_iter()
            .flatten()
            .flat_map(move |(library, key)| under(library, key))
    }
}
