//! Whether a window spells out what its language has one word for, as `b/⍳≢b` does `⍸b`.
//!
//! No list of such spellings is kept. The window and each word are run on a few lists, and a word that gives the same
//! results is put to the prover. Whatever that needs to assume is printed as a proviso.

use super::trial::{Agreement, is_all, letters};
use super::window::{ARRAYS, phrase_of};
use super::worth::excludes_only_the_unlikely;
use super::{Reviewer, Subject};
use crate::answer::{Derivation, Ruling};
use crate::array::{Array, Prim, close};
use crate::dialect::{self, Build, Dialect, Phrase, Printer};
use crate::question::Options;
use crate::term::Term;

/// The most words that are put to the prover for one window. Others that agree on the lists are passed over.
const MOST_PROVED: usize = 2;

/// The note on a proof that does not show the word to have a value wherever the window has one.
const BOTH_DEFINED: &str = "the two are proved equal wherever both have a value";

/// A text, and what it gives in each trial on lists.
pub(super) struct Profile {
    text: String,
    values: Vec<Option<Array>>,
}

/// The monads and the dyads that are easier to read than any longer way to say them.
fn words(dialect: Dialect) -> [&'static str; 2] {
    match dialect {
        Dialect::J => [
            r"# $ , |. ~. ~: I. /: \: /:~ \:~ {. {: }. }: +/ */ >./ <./ +./ *./ +/\",
            "-. e. i. -:",
        ],
        Dialect::Bqn => [
            "≠ ≢ ⥊ ⌽ ⍷ ∊ ⊐ / ⍋ ⍒ ∧ ∨ +´ ×´ ⌈´ ⌊´ ∨´ ∧´ +` 1↓ ¯1↓",
            "∊ ⊐ ≡ ≢",
        ],
        Dialect::Dyalog | Dialect::Obverse => [
            r"≢ ⍴ , ⌽ ∪ ≠ ⍸ ⍋ ⍒ +/ ×/ ⌈/ ⌊/ ∨/ ∧/ +\ 1↓ ¯1↓",
            "~ ∩ ∪ ∊ ⍳ ≡ ≢",
        ],
    }
}

/// A part of a window without the blank that follows each word, but for J's words and within lists of numbers.
fn tight(dialect: Dialect, text: &str) -> String {
    let join = |mut text: String, word: &str| {
        let is_apart = text.ends_with(|last: char| last.is_ascii_alphanumeric())
            && word.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '¯');
        text.extend((is_apart || dialect == Dialect::J && !text.is_empty()).then_some(' '));
        text + word
    };
    match text.contains(['\'', '"']) {
        true => text.into(),
        false => text.split_whitespace().fold(String::new(), join),
    }
}

/// Something that a proof may assume of an array.
struct Premise {
    /// What the prover is told.
    assumptions: Vec<String>,
    /// The same, as the reader is told it.
    tests: Vec<String>,
}

impl Premise {
    /// That the array is a list, that it is of simple numbers, and that it has items.
    fn all(dialect: Dialect, name: &str) -> Option<[Self; 3]> {
        let (printer, array) = (Printer::of(dialect), Term::name(name));
        let spelled = printer.text(&array).ok()?;
        let tally = |value: Term| Term::monad(Prim::Tally, value);
        let is_a_list = Term::dyad(
            Term::int(1),
            Prim::Equal,
            tally(Term::monad(Prim::Rho, array.clone())),
        );
        let has_items = Term::dyad(Term::int(0), Prim::Less, tally(array));
        let plain = |test: &Term| {
            let tests = vec![printer.test(test).ok()?];
            Some(Self {
                assumptions: tests.clone(),
                tests,
            })
        };
        let tests = dialect::tests_of_numbers(dialect, &spelled);
        let numbers = Self {
            assumptions: [&tests[..], &[format!("numeric {spelled}")]].concat(),
            tests,
        };
        Some([plain(&is_a_list)?, numbers, plain(&has_items)?])
    }
}

impl Reviewer<'_> {
    fn profile(&self, setting: &str, text: String) -> Option<Profile> {
        let (source, names) = (self.trials.source(setting, &text).ok()?, letters(&text));
        let run = self.trials.on_lists();
        Some(Profile {
            values: run.map(|trial| trial.run(&source, &names).ok()).collect(),
            text,
        })
    }

    /// Each monad applied to a text.
    fn monads(&self, setting: &str, argument: &str) -> Vec<Profile> {
        let gap = if self.dialect == Dialect::J { " " } else { "" };
        let monads = words(self.dialect)[0].split(' ');
        monads
            .filter_map(|word| self.profile(setting, format!("{word}{gap}{argument}")))
            .collect()
    }

    /// Each word applied to the first letter, or to the first two in either order. They are run once for each origin.
    fn vocabulary(&self, origin: i64) -> &[Profile] {
        self.vocabularies[usize::from(origin != 0)].get_or_init(|| {
            let setting = super::setting_for(self.dialect, origin);
            let gap = if self.dialect == Dialect::J { " " } else { "" };
            let [a, b, ..] = ARRAYS;
            let dyads = words(self.dialect)[1]
                .split(' ')
                .flat_map(|word| [[a, word, b], [b, word, a]])
                .filter_map(|call| self.profile(setting, call.join(gap)));
            dyads.chain(self.monads(setting, a)).collect()
        })
    }

    /// A proof that one word does what a window of several calls does.
    pub(super) fn idiom(&self, subject: &Subject) -> Option<Derivation> {
        let (old, setting) = (phrase_of(self.dialect, &subject.text)?, &*subject.setting);
        let names = letters(&subject.text);
        let is_call = |own: &&Phrase| matches!(own.build, Build::Call | Build::Index);
        let uses = |own: &Phrase| own.all().filter(|own| own.build == Build::Name).count();
        let calls = |own: &Phrase| own.all().filter(is_call).count();
        if calls(&old) < 2 || !(1..=2).contains(&names.len()) {
            return None;
        }
        let own = self.profile(setting, subject.text.clone())?;
        // A test of shapes gives one value on all the lists, and so would agree with many words by chance.
        let mut values = own.values.iter().flatten();
        let first = values.next()?;
        if values.all(|other| close::agree(first, other))
            && (is_all(first, 0) || is_all(first, 1))
            && names.len() == 1
        {
            return None;
        }
        let is_alike = |word: &Profile| {
            own.values.iter().zip(&word.values).all(|pair| match pair {
                (Some(old), Some(new)) => close::agree(old, new),
                (old, _) => old.is_none(),
            })
        };
        let inner = old
            .all()
            .skip(1)
            .filter(is_call)
            .map(|part| (part, tight(self.dialect, part.text())));
        let inner = Vec::from_iter(inner.filter(|(_, text)| letters(text) == names));
        // Many words do nothing to a list, and none of them is a way to say that a part is all that matters.
        let mut parts = inner.iter().map(|(_, text)| &**text).chain([ARRAYS[0]]);
        let is_a_part = |text: &str| {
            self.profile(setting, text.into())
                .is_some_and(|own| is_alike(&own))
        };
        // In `(a>0)/⍳≢a` the word applies to `a>0`. No smaller window shows that, since `a` stands outside it too.
        let arguments = inner
            .iter()
            .filter(|(part, _)| uses(part) < uses(&old) && calls(part) + 1 < calls(&old));
        let of_parts = Vec::from_iter(arguments.flat_map(|(_, text)| self.monads(setting, text)));
        let agrees = |word: &&Profile| letters(&word.text) == names && is_alike(word);
        let words = self.vocabulary(subject.origin).iter().chain(&of_parts);
        let words = Vec::from_iter(words.filter(agrees).take(MOST_PROVED));
        if words.is_empty() || parts.any(is_a_part) {
            return None;
        }
        words
            .iter()
            .find_map(|word| self.proved_on_lists(subject, &word.text, &names))
    }

    /// A proof that `new` gives what the window does, under no more premises than it turns out to need.
    fn proved_on_lists(&self, subject: &Subject, new: &str, names: &[&str]) -> Option<Derivation> {
        let arguments = &["⍺", "⍵"][2 - names.len()..];
        let each = arguments.iter().map(|own| Premise::all(self.dialect, own));
        let premises = each.collect::<Option<Vec<_>>>()?;
        let premises = Vec::from_iter(premises.iter().flatten());
        let renaming = super::better::Renaming::of(self.dialect, &subject.text);
        let tests = |premises: &[&Premise]| {
            let tests = premises.iter().flat_map(|own| &own.tests);
            Vec::from_iter(tests.map(|test| renaming.to_letters(test)))
        };
        // Running is much quicker than proving, so the trials weed out words and say which premises to try first.
        let differs = |premises: &[&Premise]| {
            let pair = [&*subject.text, new];
            self.trials
                .compare(&subject.setting, pair, &tests(premises))
                == Agreement::Differs
        };
        if differs(&premises) {
            return None;
        }
        let mut needed = premises.clone();
        for at in (0..needed.len()).rev() {
            let premise = needed.remove(at);
            if differs(&needed) {
                needed.insert(at, premise);
            }
        }
        if !excludes_only_the_unlikely(&self.trials, subject, new, &tests(&needed)) {
            return None;
        }
        let [old_side, new_side] = [&*subject.text, new].map(|text| renaming.to_arguments(text));
        let claim = format!("{}{old_side} ←→ {new_side}", subject.setting);
        let prove = |premises: &[&Premise]| {
            let options = Options {
                assume: premises
                    .iter()
                    .flat_map(|own| own.assumptions.clone())
                    .collect(),
                ..self.options.clone()
            };
            let verdict = self.workspace.prove(&claim, &options).ok()?;
            let domains = verdict.domains.filter(|own| own.only_left.is_none())?;
            let mut provisos = tests(premises);
            for test in &verdict.provisos {
                let test = renaming.to_letters(test);
                provisos.extend((!provisos.contains(&test)).then_some(test));
            }
            (verdict.verdict == Ruling::Proved).then(|| Derivation {
                result: new.into(),
                provisos,
                steps: verdict.steps,
                notes: Vec::from_iter((!domains.forward).then(|| BOTH_DEFINED.into())),
                ..Derivation::default()
            })
        };
        prove(&needed).or_else(|| prove(Some(&premises).filter(|all| all.len() > needed.len())?))
    }
}
