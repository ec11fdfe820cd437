//! Whether a window has a form that is shorter and no harder to read, or one that costs less.

use super::rounding::rounds_alike;
use super::trial::{ARGUMENTS, Agreement, letters};
use super::window::{ARRAYS, phrase_of, renamed, without_blanks};
use super::worth::{Effort, excludes_only_the_unlikely, only_drops};
use super::{Finding, Reviewer, Subject};
use crate::answer::{Advice, Derivation, Ruling};
use crate::array::Prim;
use crate::dialect::{Attempt, Build, Dialect, Expression, Phrase};

/// The most provisos that a shorter form is worth. With more, the reader has more to check than is saved.
const MOST_PROVISOS: usize = 4;

/// The most functions that a faster form may add. One that needs more is no longer the user's expression.
const MOST_ADDED: usize = 2;

const GRADES: [&str; 4] = ["⍋", "⍒", "/:", "\\:"];

const SHORTER: &str = "this can be said with less";
const FASTER: &str = "this does less work on large arrays";

/// The arguments `⍺` and `⍵` in place of a window's first two letters, or `⍵` in place of its only one.
///
/// The laws follow the ranks of an argument case by case, and not those of a free name. They also put `⍺` before `⍵`
/// where the order is free, and so keep the user's order.
pub(super) struct Renaming {
    dialect: Dialect,
    letters: [&'static str; 2],
    arguments: [String; 2],
}

impl Renaming {
    pub(super) fn of(dialect: Dialect, text: &str) -> Self {
        let [a, b, ..] = ARRAYS;
        Self {
            dialect,
            letters: if letters(text).contains(&b) {
                [a, b]
            } else {
                [b, a]
            },
            arguments: ["⍺", "⍵"]
                .map(|name| dialect.spelling(&name.into(), false).unwrap_or_default()),
        }
    }

    pub(super) fn to_arguments(&self, text: &str) -> String {
        renamed(
            self.dialect,
            text,
            &self.letters,
            &self.arguments.each_ref().map(String::as_str),
        )
    }

    pub(super) fn to_letters(&self, text: &str) -> String {
        renamed(
            self.dialect,
            text,
            &self.arguments.each_ref().map(String::as_str),
            &self.letters,
        )
    }
}

fn applied(f: &str, dyadic: bool) -> String {
    let [left, right] = ARGUMENTS;
    format!("{}({f}){right}", if dyadic { left } else { "" })
}

impl Reviewer<'_> {
    /// What a text with letters in it means, if all its words have a model.
    pub(super) fn meaning(&self, setting: &str, text: &str, dyadic: bool) -> Option<Expression> {
        self.read(setting, text, Attempt::PLAIN, dyadic)
    }

    fn read(
        &self,
        setting: &str,
        text: &str,
        attempt: Attempt,
        dyadic: bool,
    ) -> Option<Expression> {
        let source = super::trial::parsed(self.dialect, &format!("{setting}{text}")).ok()?;
        Expression::of_source(source, attempt, dyadic)
            .ok()
            .filter(|own| own.reading.opaque.is_empty())
    }

    pub(super) fn shorter(&self, subject: &Subject) -> Option<Finding> {
        let simplified = self.simplified(subject);
        if simplified
            .as_ref()
            .is_some_and(|own| own.provisos.is_empty())
        {
            return simplified;
        }
        let found = simplified
            .into_iter()
            .chain(self.in_one_word(subject, Advice::Shorter));
        let found = found.filter(|own| own.provisos.len() <= MOST_PROVISOS);
        found.min_by_key(|own| own.provisos.len())
    }

    fn in_one_word(&self, subject: &Subject, kind: Advice) -> Option<Finding> {
        let answer = self.idiom(subject)?;
        let renaming = Renaming::of(self.dialect, &subject.text);
        let value = |text: &str| {
            let meaning = self.read(
                &subject.setting,
                &renaming.to_arguments(text),
                Attempt::of_rank(1),
                false,
            )?;
            Some(crate::dialect::opened(meaning.value()))
        };
        let values = value(&subject.text).zip(value(&answer.result));
        let is_exact = values.is_some_and(|(old, new)| rounds_alike(&old, &new));
        let caveat = answer.notes.first().cloned();
        let mut finding = self.tried(subject, kind, answer, is_exact)?;
        finding.caveat = caveat.or(finding.caveat);
        excludes_only_the_unlikely(&self.trials, subject, &finding.new, &finding.provisos)
            .then_some(finding)
    }

    fn simplified(&self, subject: &Subject) -> Option<Finding> {
        let (old, setting) = (phrase_of(self.dialect, &subject.text)?, &*subject.setting);
        let effort = Effort::of(&old);
        // J works out `<.@f` exactly on extended numbers, which `<. f` does not.
        let is_special = self.dialect == Dialect::J
            && ["<. @", ">. @"]
                .iter()
                .any(|own| subject.text.contains(own));
        if is_special
            || effort.is_least()
            || (!old.is_function() && letters(&subject.text).is_empty())
        {
            return None;
        }
        let mut valences = [false, true]
            .into_iter()
            .filter(|&dyadic| subject.uses[usize::from(dyadic)]);
        let dyadic = match old.is_function() {
            true => valences.find(|&dyadic| self.has_valence(subject, dyadic))?,
            false => false,
        };
        let renaming = Renaming::of(self.dialect, &subject.text);
        let question = match old.is_function() {
            true => subject.text.clone(),
            false => renaming.to_arguments(&subject.text),
        };
        let meaning = self.meaning(setting, &question, dyadic)?;
        let value = crate::dialect::opened(meaning.value());
        // A conjugate says what the author has in mind, even where it does nothing.
        if value
            .subterms()
            .any(|part| part.under(Prim::Plus).is_some())
        {
            return None;
        }
        let back = |text: &str| renaming.to_letters(text);
        let length = |text: &str| without_blanks(text).chars().count();
        let passes = |text: &str, test: &dyn Fn(&Effort<'_>) -> bool| {
            let text = back(text);
            length(&text) < length(&subject.text)
                && phrase_of(self.dialect, &text)
                    .is_some_and(|new| new.speech == old.speech && test(&Effort::of(&new)))
        };
        // A train that is put together in another way has to be read afresh.
        let is_wanted = |text: &str| {
            let is_familiar = |new: &Effort<'_>| {
                !old.is_function() || new.steps() <= 1 || only_drops(&subject.text, text)
            };
            passes(text, &|new| {
                new.is_plainer_than(&effort) && is_familiar(new)
            })
        };
        let is_promising = |text: &str| passes(text, &|new| new.does_less_than(&effort));
        let mut answer = self
            .workspace
            .shortened(
                &format!("{setting}{question}"),
                dyadic,
                [&is_promising, &is_wanted],
                &self.options,
            )
            .ok()??;
        let new = self.meaning(setting, &answer.result, dyadic);
        answer.result = back(&answer.result);
        answer.provisos = answer.provisos.iter().map(|test| back(test)).collect();
        if old.is_function() && !answer.provisos.is_empty() {
            return None;
        }
        if old.is_function()
            && valences.any(|other| {
                self.has_valence(subject, other) && !self.is_proved(subject, &answer.result, other)
            })
        {
            return None;
        }
        let is_exact =
            new.is_some_and(|new| rounds_alike(&value, &crate::dialect::opened(new.value())));
        let finding = self.tried(subject, Advice::Shorter, answer, is_exact);
        // A saving that needs a proviso and also changes the rounding is too small for its price.
        finding.filter(|own| {
            (!own.rounds || own.provisos.is_empty())
                && excludes_only_the_unlikely(&self.trials, subject, &own.new, &own.provisos)
        })
    }

    pub(super) fn faster(&self, subject: &Subject) -> Option<Finding> {
        let (whole, old) = (
            format!("{}{}", subject.setting, subject.text),
            phrase_of(self.dialect, &subject.text)?,
        );
        // J's table is a slash after a verb that has two arguments.
        let is_table = |own: &Phrase| matches!(&own.parts[..], [_, f, _] if own.build == Build::Call && f.text().ends_with('/'));
        let multiplies = whole.contains(['⌜', '⎉'])
            || whole.contains(" . ")
            || whole.contains("∘.")
            || subject.setting.contains('.')
            || (self.dialect == Dialect::J && old.all().any(is_table));
        let sorts = |phrase: &Phrase| {
            let grades = |own: &Phrase| GRADES.contains(&own.text());
            let is_sort = |own: &Phrase| matches!(&own.parts[..], [f, _] if own.build == Build::Call && ["∧", "∨"].contains(&f.text()));
            phrase.all().any(|own| grades(own) || is_sort(own))
        };
        let helper_sorts = GRADES.iter().any(|own| subject.setting.contains(own));
        let steps = old
            .all()
            .filter(|own| matches!(own.build, Build::Call | Build::Index));
        // `∘.×/` is written for a list of arrays, and the laws of speed are for simple ones.
        let is_outer = |own: &Phrase| {
            own.operator()
                .is_some_and(|own| own.text().starts_with(['∘', '⌜']))
                && own.text().contains(['.', '⌜'])
        };
        let reduces_by_one = old
            .all()
            .any(|own| own.build == Build::Derived && own.parts.iter().any(is_outer));
        if !(multiplies || helper_sorts || sorts(&old))
            || reduces_by_one
            || steps.count() < 2
            || old.all().all(|own| own.build != Build::Name)
        {
            return None;
        }
        let word = self.in_one_word(subject, Advice::Faster);
        if let Some(word) =
            word.filter(|own| phrase_of(self.dialect, &own.new).is_some_and(|new| !sorts(&new)))
        {
            return Some(word);
        }
        let mut answer = self
            .workspace
            .quickened(
                &format!("{}{}", subject.setting, subject.text),
                &self.options,
            )
            .ok()??;
        // The user's helpers get their names back.
        for (letter, definition) in subject
            .setting
            .lines()
            .filter_map(|line| line.split_once('←').or(line.split_once("=:")))
        {
            let is_it = |own: &&Phrase| {
                own.is_function() && without_blanks(own.text()) == without_blanks(definition)
            };
            while let Some(range) = phrase_of(self.dialect, &answer.result)?
                .all()
                .find(is_it)
                .map(|own| own.outer.clone())
            {
                answer.result.replace_range(range, &format!(" {letter} "));
            }
        }
        answer.result = answer.result.trim().into();
        let new = phrase_of(self.dialect, &answer.result)?;
        if Effort::of(&new).steps() > Effort::of(&old).steps() + MOST_ADDED {
            return None;
        }
        let tried = |answer: Derivation| self.tried(subject, Advice::Faster, answer, !multiplies);
        // A search in BQN gives an array of rank 0 where the first of a list is an atom.
        let opened = Derivation {
            result: format!("⊑{}", answer.result),
            ..answer.clone()
        };
        tried(answer).or_else(|| tried(Some(opened).filter(|_| self.dialect == Dialect::Bqn)?))
    }

    /// Whether a function has a value on some argument, in this valence.
    fn has_valence(&self, subject: &Subject, dyadic: bool) -> bool {
        let text = applied(&subject.text, dyadic);
        let Ok(source) = self.trials.source(&subject.setting, &text) else {
            return true;
        };
        let names = super::trial::letters(&text);
        // A word with no monad has no model as one, and no other does.
        let may_work = |error: crate::Error| {
            !crate::foreign::is_own_error(&error) && !error.message().contains(" argument")
        };
        self.trials
            .all()
            .any(|trial| trial.run(&source, &names).err().is_none_or(may_work))
    }

    /// Whether `new` has the function's value wherever that has one, in this valence.
    fn is_proved(&self, subject: &Subject, new: &str, dyadic: bool) -> bool {
        let [old, new] = [&*subject.text, new].map(|f| applied(f, dyadic));
        let claim = format!("{}{old} → {new}", subject.setting);
        self.trials.compare(&subject.setting, [&old, &new], &[]) != Agreement::Differs
            && self
                .workspace
                .prove(&claim, &self.options)
                .is_ok_and(|own| own.verdict == Ruling::Proved && own.provisos.is_empty())
    }

    /// The finding for an answer, unless running it shows a difference.
    fn tried(
        &self,
        subject: &Subject,
        kind: Advice,
        answer: Derivation,
        is_exact: bool,
    ) -> Option<Finding> {
        let (old, new, mut provisos) = (&*subject.text, &*answer.result, answer.provisos.clone());
        let valences = [false, true]
            .into_iter()
            .filter(|&dyadic| subject.uses[usize::from(dyadic)]);
        let mut pairs =
            Vec::from_iter(valences.map(|dyadic| [old, new].map(|f| applied(f, dyadic))));
        pairs.extend(pairs.is_empty().then(|| [old.into(), new.into()]));
        let compare = |setting: &str, provisos: &[String]| {
            let each = pairs
                .iter()
                .map(|[old, new]| self.trials.compare(setting, [old, new], provisos));
            each.max().unwrap_or(Agreement::Untried)
        };
        let agreement = Some(compare(&subject.setting, &provisos))
            .filter(|own| matches!(own, Agreement::Exact | Agreement::Rounded))?;
        // A function of Dyalog runs in the index origin of whatever calls it.
        let other = format!("{}⎕IO←{}\n", subject.setting, 1 - subject.origin);
        let counts = |text: &str| text.contains(['⍳', '⍸', '⍋', '⍒', '⌷', '[']);
        if self.dialect == Dialect::Dyalog
            && ((counts(new) && !counts(old)) || compare(&other, &provisos) == Agreement::Differs)
        {
            provisos.insert(0, format!("⎕IO={}", subject.origin));
        }
        let general = |[old, new]: &[String; 2]| {
            [
                &[format!("{}{old}", subject.setting), new.clone()],
                &provisos[..],
            ]
            .concat()
        };
        let general = pairs.iter().map(general).collect();
        if !subject.absent.is_empty() {
            let monad = |text: &str| {
                let spell = |own: char| {
                    if subject.absent.contains(own) {
                        '𝕨'
                    } else {
                        own
                    }
                };
                format!(
                    "{{({})⊣𝕩}}\"none\"",
                    String::from_iter(text.chars().map(spell))
                )
            };
            if self
                .trials
                .compare(&subject.setting, [&monad(old), &monad(new)], &[])
                > Agreement::Exact
            {
                // It would change the monad, as dropping the default from `𝕨⊣0` does.
                return None;
            }
        }
        let mut laws = Vec::<String>::new();
        for step in answer.steps {
            laws.extend((!laws.contains(&step.law)).then_some(step.law));
        }
        // `¬a<b` is how one writes `a≥b` in BQN so that NaN passes too.
        let is_fresh = |order: char| new.contains(order) && !old.contains(order);
        let turns_a_test = self.dialect == Dialect::Bqn && "<≤≥>".chars().any(is_fresh);
        let rounds = !is_exact || agreement == Agreement::Rounded;
        Some(Finding {
            kind,
            new: answer.result,
            provisos,
            laws,
            message: if kind == Advice::Faster {
                FASTER
            } else {
                SHORTER
            }
            .into(),
            rounds,
            caveat: turns_a_test.then(|| "the two may differ on NaN".into()),
            general,
        })
    }
}
