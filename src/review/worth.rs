//! Whether a form that is proved equal is worth a reader's time. Silence is better than noise.

use super::Subject;
use super::trial::{Agreement, Sample, Trials};
use super::window::{is_small, phrase_of, without_blanks};
use crate::dialect::{Build, Dialect, Phrase};

/// What there is to read in a text.
pub(super) struct Effort<'a> {
    functions: Vec<&'a str>,
    /// The operators, and an empty text for each train.
    forms: Vec<&'a str>,
    constants: Vec<&'a str>,
    names: usize,
}

impl<'a> Effort<'a> {
    pub(super) fn of(phrase: &'a Phrase) -> Self {
        let texts = |is_it: fn(&Phrase) -> bool| {
            phrase
                .all()
                .filter(|own| is_it(own))
                .map(|own| if own.parts.is_empty() { own.text() } else { "" })
                .collect()
        };
        Self {
            functions: texts(|own| {
                own.build == Build::Primitive && own.is_function() || own.build == Build::Index
            }),
            forms: texts(|own| {
                own.build == Build::Train
                    || own.build == Build::Block
                    || own.build == Build::Primitive && own.is_operator()
            }),
            constants: texts(|own| own.build == Build::Literal),
            names: phrase.all().filter(|own| own.build == Build::Name).count(),
        }
    }

    /// The functions that do something.
    pub(super) fn steps(&self) -> usize {
        let is_step = |word: &&&str| !["⊢", "]", "⊣", "["].contains(word);
        self.functions.iter().filter(is_step).count()
    }

    /// Whether there is too little here for anything to be plainer.
    pub(super) fn is_least(&self) -> bool {
        self.functions.len() + self.constants.len() + self.forms.len() / 2 < 2
            && !self.forms.contains(&"¨")
    }

    /// Whether this lacks a function of `old`, or a tack, two swaps or an each.
    pub(super) fn does_less_than(&self, old: &Self) -> bool {
        let loses_a_tack = self.steps() == old.steps()
            && self.functions.len() < old.functions.len()
            && (self.forms.len() < old.forms.len() || old.forms.is_empty())
            && fresh(&self.functions, &old.functions) == 0;
        let swaps_twice = old
            .forms
            .windows(2)
            .any(|pair| pair[0] == pair[1] && ["~", "˜", "⍨"].contains(&pair[0]));
        let loses_swaps = swaps_twice && self.forms.len() + 2 <= old.forms.len();
        let loses_an_each = old.forms == ["¨"] && self.forms.is_empty();
        self.steps() < old.steps()
            || loses_a_tack
            || (self.functions == old.functions && (loses_swaps || loses_an_each))
    }

    /// Whether this takes things away from `old`, and brings in one function at most. That rules out golf, which
    /// trades a plain phrase for a cleverer one.
    pub(super) fn is_plainer_than(&self, old: &Self) -> bool {
        let is_known = |constant: &&str| {
            old.constants.contains(constant)
                || (is_small(constant) && fresh(&self.functions, &old.functions) == 0)
        };
        self.does_less_than(old)
            && self.names <= old.names
            && self.forms.len() <= old.forms.len()
            && fresh(&self.forms, &old.forms) == 0
            && fresh(&self.functions, &old.functions) <= usize::from(self.steps() <= 1)
            // BQN's `a¬b` is `1+a-b`, which few would rather read.
            && (!self.functions.contains(&"¬") || old.functions.contains(&"¬"))
            // `24×60×days` is written so to be read.
            && (self.constants.iter().all(is_known) || self.names < old.names)
    }
}

fn fresh(own: &[&str], old: &[&str]) -> usize {
    own.iter().filter(|word| !old.contains(word)).count()
}

/// Whether a phrase calls a monad that only an array of several axes, or a nested one, gives a reason to call.
fn expects_structure(dialect: Dialect, phrase: &Phrase) -> bool {
    let monads = match dialect {
        Dialect::J => "$ , |: ,. ,: < > ; L.",
        Dialect::Bqn => "≢ = ⥊ ⍉ ≍ < > ≡ ∾",
        Dialect::Dyalog | Dialect::Obverse => "⍴ , ⍉ ⍪ ∊ ≡ ⊂ ⊆ ↑ ↓",
    };
    phrase.all().any(|own| match &own.parts[..] {
        [f, _] if own.build == Build::Call => monads.split(' ').any(|word| word == f.text()),
        _ => own
            .operator()
            .is_some_and(|own| ["¨", "˘", "⎉", "⍤", "\""].contains(&own.text())),
    })
}

/// Whether `new` is `old` with some characters left out.
pub(super) fn only_drops(old: &str, new: &str) -> bool {
    let mut rest = old.chars();
    without_blanks(new)
        .chars()
        .all(|own| rest.any(|old| old == own))
}

/// How many comparisons with a constant a phrase has. One such as `0=≢a` is there for the very case that is rare.
fn tests_of_constants(phrase: &Phrase) -> usize {
    let is_it = |own: &&Phrase| match &own.parts[..] {
        [x, f, y] if own.build == Build::Call => {
            "= ≠ ~: < ≤ <: ≥ >: > ≡ ≢ -:"
                .split(' ')
                .any(|word| word == f.text())
                && [x, y].iter().any(|side| side.build == Build::Literal)
        }
        _ => false,
    };
    phrase.all().filter(is_it).count()
}

/// Whether the provisos of a new text rule out only arguments that the old text was probably not written for.
///
/// `∊a` is `a` where `a` is a simple list, but whoever wrote `∊` had another array in mind. So a function is not
/// dropped under a proviso that says it does nothing. `b/⍳≢b` is `⍸b` where `b` is a list, and shows no thought of tables.
pub(super) fn excludes_only_the_unlikely(
    trials: &Trials,
    subject: &Subject,
    new_text: &str,
    provisos: &[String],
) -> bool {
    let dialect = trials.dialect();
    let (Some(old), Some(new)) = (
        phrase_of(dialect, &subject.text),
        phrase_of(dialect, new_text),
    ) else {
        return false;
    };
    if provisos.is_empty() || old.is_function() {
        return true;
    }
    let outcomes = trials.outcomes(&subject.setting, [&subject.text, new_text], &[]);
    let differs = |sample: Sample| outcomes.contains(&(sample, Agreement::Differs));
    let allowed = trials.outcomes(&subject.setting, [&subject.text, new_text], provisos);
    let excludes = |sample: Sample| {
        let count = |all: &[(Sample, Agreement)]| all.iter().filter(|own| own.0 == sample).count();
        count(&allowed) < count(&outcomes)
    };
    let only_drops = only_drops(&subject.text, new_text);
    let (old_effort, new_effort) = (Effort::of(&old), Effort::of(&new));
    let drops_one = only_drops && old_effort.steps() <= new_effort.steps() + 1;
    let has_a_new_value = new_effort.names < old_effort.names
        && fresh(&new_effort.constants, &old_effort.constants) > 0;
    let drops_a_test = tests_of_constants(&new) < tests_of_constants(&old);
    !(excludes(Sample::List)
        || (excludes(Sample::Other) && expects_structure(dialect, &old))
        || (differs(Sample::Other) && (only_drops || has_a_new_value))
        || (differs(Sample::Edge) && (drops_one || drops_a_test)))
}
