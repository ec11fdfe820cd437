//! A value as sentences, with a local name for each subterm that is worth one.
//!
//! `(*⍵-⌈/⍵)÷+/*⍵-⌈/⍵` becomes `e←*⍵-⌈/⍵` and `e÷+/e`. The work is linear in the number of different subterms, however
//! often they repeat. Nothing is taken out of a function's operand, where it might not have been evaluated at all.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::array::Prim;
use crate::limits::deeper;
use crate::syntax::tokens;
use crate::term::{Head, Name, Op, Term, View};

/// The words that a local name costs beside its uses: itself, the arrow and the separator.
const WORDS_TO_ASSIGN: usize = 3;

/// Letters that no notation reads as a function, an argument or an operand.
const LETTERS: [&str; 11] = ["a", "b", "c", "d", "e", "k", "r", "s", "w", "z", "j"];

/// Assignments, and then the result in terms of them.
pub(crate) struct Sentences {
    pub(crate) locals: Vec<(Name, Term)>,
    pub(crate) result: Term,
}

/// The counts of a replicate or an expand. They are an operand, but are evaluated like an argument.
fn counts(f: &Term) -> Option<&Term> {
    match f.view() {
        View::Op(Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast, [a]) => Some(a),
        _ => None,
    }
}

/// The function that a value applies, and the arrays that are evaluated before it is.
fn application(value: &Term) -> Option<(&Term, Vec<&Term>)> {
    let (f, mut inputs) = match value.view() {
        View::Monad(f, right) => (f, vec![right]),
        View::Dyad(left, f, right) => (f, vec![left, right]),
        _ => return None,
    };
    inputs.extend(counts(f));
    Some((f, inputs))
}

/// The different applications in a value, each after those within it.
pub(crate) fn applications(value: &Term) -> Vec<&Term> {
    fn visit<'a>(value: &'a Term, seen: &mut FxHashSet<&'a Term>, found: &mut Vec<&'a Term>) {
        if let Some((_, inputs)) = application(value).filter(|_| seen.insert(value)) {
            for input in inputs.into_iter().rev() {
                deeper(|| visit(input, seen, found));
            }
            found.push(value);
        }
    }
    let mut found = Vec::new();
    visit(value, &mut FxHashSet::default(), &mut found);
    found
}

/// The letter that a reader would expect for what this function gives.
fn letter_for(f: &Term, is_monad: bool) -> Option<&'static str> {
    match (f.view(), is_monad) {
        (View::Prim(Prim::Star), true) => Some("e"),
        (View::Prim(Prim::GradeUp | Prim::GradeDown), true) => Some("j"),
        (View::Prim(Prim::Minus), false) => Some("d"),
        (View::Op(Op::Reduce | Op::ReduceLast, _), _) => Some("s"),
        (View::Op(Op::Inner, _), false) => Some("z"),
        _ => None,
    }
}

/// Whether the application takes so long that it is named even at the cost of a word or two.
fn is_slow(value: &Term) -> bool {
    let slow = [Prim::Star, Prim::Domino, Prim::GradeUp, Prim::GradeDown];
    let solves = matches!(value.view(), View::Dyad(_, f, _) if f.as_prim() == Some(Prim::Domino));
    solves || slow.into_iter().any(|prim| value.under(prim).is_some())
}

impl Sentences {
    /// `given` are the user's own names for subterms, which are kept.
    pub(crate) fn of(value: &Term, given: &[(Name, Term)]) -> Self {
        let order = applications(value);
        let inputs = |value| application(value).map_or(Vec::new(), |(_, inputs)| inputs);
        let mut taken: FxHashSet<Name> = FxHashSet::default();
        let mut uses: FxHashMap<&Term, usize> = FxHashMap::default();
        for &own in &order {
            let leaves = own
                .children()
                .iter()
                .filter(|child| application(child).is_none());
            taken.extend(
                leaves
                    .flat_map(Term::subterms)
                    .filter_map(Term::as_name)
                    .cloned(),
            );
            for input in inputs(own) {
                *uses.entry(input).or_default() += 1;
            }
        }
        let users = |own: &Term| {
            let is_free = |(name, term): &&(Name, Term)| term == own && !taken.contains(name);
            given.iter().find(is_free).map(|(name, _)| name.clone())
        };
        let pays = |own: &Term, words: usize, times: usize| {
            times > 1
                && ((times - 1).saturating_mul(words) >= times + WORDS_TO_ASSIGN || is_slow(own))
                || times > 0 && users(own).is_some()
        };
        // The length of a subterm depends on the names within it, and how often it is written on those around it.
        let mut words: FxHashMap<&Term, usize> = FxHashMap::default();
        for &own in &order {
            let within = |input: &Term| match words.get(input) {
                Some(&count) if !pays(input, count, uses[input]) => count,
                _ => 1,
            };
            let f = application(own).map_or(own, |(f, _)| f);
            let own_words = counts(f).map_or_else(|| tokens(f), |_| 1);
            let count = own_words + inputs(own).into_iter().map(within).sum::<usize>();
            words.insert(own, count);
        }
        let (mut times, mut named) = (FxHashMap::<&Term, usize>::default(), FxHashSet::default());
        for &own in order.iter().rev() {
            let mut written = times.get(own).copied().unwrap_or(0);
            if pays(own, words[own], written) {
                named.insert(own);
                written = 1;
            }
            for input in inputs(own) {
                *times.entry(input).or_default() += written.max(1);
            }
        }

        let mut locals: Vec<(Name, Term)> = Vec::new();
        let mut short: FxHashMap<&Term, Term> = FxHashMap::default();
        for &own in &order {
            let known = |child: &Term| short.get(child).unwrap_or(child).clone();
            let mut term = own.map_children(|child| match counts(child) {
                Some(_) => child.map_children(known),
                None => known(child),
            });
            if named.contains(own) {
                let is_new = |name: &Name| locals.iter().all(|(other, _)| other != name);
                let is_spare = |name: &Name| {
                    is_new(name)
                        && !taken.contains(name)
                        && given.iter().all(|(other, _)| other != name)
                };
                let expected =
                    application(own).and_then(|(f, _)| letter_for(f, *own.head() == Head::Monad));
                let numbered = (1..).map(|number| Name::from(format!("a{number}").as_str()));
                let mut spare = expected
                    .into_iter()
                    .chain(LETTERS)
                    .map(Name::from)
                    .chain(numbered);
                if let Some(name) = users(own).filter(is_new).or_else(|| spare.find(is_spare)) {
                    locals.push((name.clone(), term));
                    term = Term::name(name);
                }
            }
            short.insert(own, term);
        }
        let result = short.get(value).unwrap_or(value).clone();
        Self { locals, result }
    }

    /// The words in all the sentences.
    pub(crate) fn words(&self) -> usize {
        let assigned = |(_, value): &(Name, Term)| tokens(value) + WORDS_TO_ASSIGN;
        tokens(&self.result) + self.locals.iter().map(assigned).sum::<usize>()
    }
}
