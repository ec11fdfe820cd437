//! Whether a window has a form that is shorter and no harder to read, or one that costs less.

use super::trial::{ARGUMENTS, Agreement};
use super::window::{ARRAYS, phrase_of, without_blanks};
use super::{Finding, Reviewer, Subject};
use crate::answer::{Advice, Derivation, Ruling};
use crate::array::Prim;
use crate::dialect::{Attempt, Build, Dialect, Expression, Phrase};
use crate::term::{Term, View};

/// The most provisos that a shorter form is worth. With more, the reader has more to check than is saved.
const MOST_PROVISOS: usize = 4;

/// What there is to read in a text.
struct Effort<'a> {
    functions: Vec<&'a str>,
    /// The operators, and an empty text for each train.
    forms: Vec<&'a str>,
    constants: Vec<&'a str>,
    names: usize,
}

impl<'a> Effort<'a> {
    fn of(phrase: &'a Phrase) -> Self {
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

    /// Whether this takes things away from `old`, and brings in one function at most. That rules out golf, which
    /// trades a plain phrase for a cleverer one.
    fn is_plainer_than(&self, old: &Self) -> bool {
        let fresh =
            |own: &[&str], old: &[&str]| own.iter().filter(|word| !old.contains(word)).count();
        let steps = |effort: &Self| {
            effort
                .functions
                .iter()
                .filter(|word| !["⊢", "]", "⊣", "["].contains(word))
                .count()
        };
        let loses_a_tack = steps(self) == steps(old)
            && self.functions.len() < old.functions.len()
            && (self.forms.len() < old.forms.len() || old.forms.is_empty())
            && fresh(&self.functions, &old.functions) == 0;
        let swaps_twice = old
            .forms
            .windows(2)
            .any(|pair| pair[0] == pair[1] && ["~", "˜", "⍨"].contains(&pair[0]));
        let loses_swaps = swaps_twice
            && self.functions == old.functions
            && self.forms.len() + 2 <= old.forms.len();
        (steps(self) < steps(old) || loses_a_tack || loses_swaps)
            && self.names <= old.names
            && self.forms.len() <= old.forms.len()
            && fresh(&self.forms, &old.forms) == 0
            && fresh(&self.functions, &old.functions) <= usize::from(steps(self) <= 1)
            // `24×60×days` is written so to be read.
            && (fresh(&self.constants, &old.constants) == 0 || self.names < old.names)
    }
}

/// Whether a value is of whole numbers that are far too small to round: lengths, truth values, and sums of those.
fn is_count(value: &Term) -> bool {
    use Prim::*;
    match value.view() {
        View::Const(array) => array
            .iter()
            .all(|item| item.integer().is_some_and(|own| i32::try_from(own).is_ok())),
        View::Monad(f, _) => matches!(f.as_prim(), Some(Tally | Rho | Not)),
        View::Dyad(x, f, y) => match f.as_prim() {
            Some(Plus | Minus) => is_count(x) && is_count(y),
            prim => matches!(
                prim,
                Some(Equal | NotEqual | Less | AtMost | Greater | AtLeast | Match | Member)
            ),
        },
        _ => false,
    }
}

/// The applications in a value that may round.
fn roundings(value: &Term) -> Vec<&Term> {
    use Prim::*;
    let is = |term: &Term, numbers: &[i64]| {
        term.as_const()
            .and_then(|own| own.single()?.integer())
            .is_some_and(|own| numbers.contains(&own))
    };
    let rounds = |f: &Term| {
        matches!(
            f.as_prim(),
            Some(
                Plus | Minus
                    | Times
                    | Divide
                    | Star
                    | Log
                    | Circle
                    | Shriek
                    | Domino
                    | Psi
                    | Decode
            )
        )
    };
    let may_round = |term: &&Term| match term.view() {
        View::Monad(f, _) => {
            !matches!(f.as_prim(), Some(Plus | Minus | Times)) && f.subterms().any(rounds)
        }
        View::Dyad(x, f, y) => match f.as_prim() {
            Some(Plus | Minus) if is_count(x) && is_count(y) => false,
            Some(Plus | Minus) => !is(x, &[0]) && !is(y, &[0]),
            Some(Times) => !is(x, &[1, -1]) && !is(y, &[1, -1]),
            Some(Divide) => !is(y, &[1, -1]),
            Some(Star) => !is(y, &[1]),
            _ => f.subterms().any(rounds),
        },
        _ => false,
    };
    value.subterms().filter(may_round).collect()
}

/// Whether two values that are equal as real numbers are equal as floats too.
///
/// That is so if they round the same things, or if each rounds once, in an operation that gives the nearest float.
fn rounds_alike(old: &Term, new: &Term) -> bool {
    let (old, new) = (roundings(old), roundings(new));
    let is_nearest = |term: &Term| matches!(term.view(), View::Dyad(_, f, _) if matches!(f.as_prim(), Some(Prim::Plus | Prim::Minus | Prim::Times | Prim::Divide)));
    old == new
        || matches!((&old[..], &new[..]), ([old], [new]) if is_nearest(old) && is_nearest(new))
}

/// The text with other names in place of these two.
fn renamed(dialect: Dialect, text: &str, from: [&str; 2], to: [&str; 2]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for own in phrase_of(dialect, text).iter().flat_map(Phrase::all) {
        let is_name =
            matches!(own.build, Build::Name | Build::Argument) && own.place.range.start >= done;
        if let Some(side) = from.iter().position(|name| is_name && *name == own.text()) {
            result.push_str(&text[done..own.place.range.start]);
            done = own.place.range.end;
            // A letter must not run into a number or another name, as ⍵ may.
            let gap = |next: Option<char>| {
                if next.is_some_and(char::is_alphanumeric) {
                    " "
                } else {
                    ""
                }
            };
            result.extend([
                gap(result.chars().next_back()),
                to[side],
                gap(text[done..].chars().next()),
            ]);
        }
    }
    result + &text[done..]
}

fn applied(f: &str, dyadic: bool) -> String {
    let [left, right] = ARGUMENTS;
    format!("{}({f}){right}", if dyadic { left } else { "" })
}

impl Reviewer<'_> {
    /// What a text with letters in it means, if all its words have a model.
    pub(super) fn meaning(&self, setting: &str, text: &str, dyadic: bool) -> Option<Expression> {
        let source = super::trial::parsed(self.dialect, &format!("{setting}{text}")).ok()?;
        Expression::of_source(source, Attempt::PLAIN, dyadic)
            .ok()
            .filter(|own| own.reading.opaque.is_empty())
    }

    pub(super) fn shorter(&self, subject: &Subject) -> Option<Finding> {
        let (old, setting) = (phrase_of(self.dialect, &subject.text)?, &*subject.setting);
        let effort = Effort::of(&old);
        // J works out `<.@f` exactly on extended numbers, which `<. f` does not.
        let is_special = self.dialect == Dialect::J
            && ["<. @", ">. @"]
                .iter()
                .any(|own| subject.text.contains(own));
        if is_special
            || effort.functions.len() + effort.constants.len() + effort.forms.len() / 2 < 2
            || (!old.is_function() && effort.names == 0)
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
        let meaning = self.meaning(setting, &subject.text, dyadic)?;
        let value = crate::dialect::opened(meaning.value());
        // A conjugate says what the author has in mind, even where it does nothing.
        if value
            .subterms()
            .any(|part| part.under(Prim::Plus).is_some())
        {
            return None;
        }
        let is_plainer = |text: &str| {
            let is_shorter = without_blanks(text).chars().count()
                < without_blanks(&subject.text).chars().count();
            is_shorter
                && phrase_of(self.dialect, text).is_some_and(|new| {
                    new.speech == old.speech && Effort::of(&new).is_plainer_than(&effort)
                })
        };
        // The laws follow the ranks of an argument case by case, and not those of a free name.
        let arguments = ["⍵", "⍺"].map(|name| {
            self.dialect
                .spelling(&name.into(), false)
                .unwrap_or_default()
        });
        let (arguments, letters) = (
            arguments.each_ref().map(String::as_str),
            [ARRAYS[0], ARRAYS[1]],
        );
        let back = |text: &str| renamed(self.dialect, text, arguments, letters);
        let question = match old.is_function() {
            true => subject.text.clone(),
            false => renamed(self.dialect, &subject.text, letters, arguments),
        };
        let is_wanted = |text: &str| is_plainer(&back(text));
        let mut answer = self
            .workspace
            .shortened(
                &format!("{setting}{question}"),
                dyadic,
                &is_wanted,
                &self.options,
            )
            .ok()??;
        answer.result = back(&answer.result);
        answer.provisos = answer.provisos.iter().map(|test| back(test)).collect();
        if answer.provisos.len() > if old.is_function() { 0 } else { MOST_PROVISOS } {
            return None;
        }
        if old.is_function()
            && valences.any(|other| {
                self.has_valence(subject, other) && !self.is_proved(subject, &answer.result, other)
            })
        {
            return None;
        }
        let new = self.meaning(setting, &answer.result, dyadic);
        let is_exact =
            new.is_some_and(|new| rounds_alike(&value, &crate::dialect::opened(new.value())));
        let finding = self.tried(
            subject,
            Advice::Shorter,
            "this can be said with less",
            answer,
            is_exact,
        );
        // A saving that needs a proviso and also changes the rounding is too small for its price.
        finding.filter(|own| !own.rounds || own.provisos.is_empty())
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
        let sorts = whole.contains(['⍋', '⍒']) || whole.contains("/:") || whole.contains("\\:");
        let steps = old
            .all()
            .filter(|own| matches!(own.build, Build::Call | Build::Index));
        if !(multiplies || sorts)
            || steps.count() < 2
            || old.all().all(|own| own.build != Build::Name)
        {
            return None;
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
        let message = "this does less work on large arrays";
        let tried =
            |answer: Derivation| self.tried(subject, Advice::Faster, message, answer, !multiplies);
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

    fn is_proved(&self, subject: &Subject, new: &str, dyadic: bool) -> bool {
        let claim = format!(
            "{}{} ←→ {}",
            subject.setting,
            applied(&subject.text, dyadic),
            applied(new, dyadic)
        );
        self.workspace
            .prove(&claim, &self.options)
            .is_ok_and(|own| own.verdict == Ruling::Proved && own.provisos.is_empty())
    }

    /// The finding for an answer, unless running it shows a difference.
    fn tried(
        &self,
        subject: &Subject,
        kind: Advice,
        message: &str,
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
        if self.dialect == Dialect::Dyalog && compare(&other, &provisos) == Agreement::Differs {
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
        let rounds = !is_exact || agreement == Agreement::Rounded;
        Some(Finding {
            kind,
            new: answer.result,
            provisos,
            laws,
            message: message.into(),
            rounds,
            general,
        })
    }
}
