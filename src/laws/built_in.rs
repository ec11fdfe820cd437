//! The laws of `rules/`, in the order in which they are tried.
//!
//! A file is a chapter, and its first line gives its number, as in `⍝ 4. Structure`. Laws come by chapter and then by
//! line, so the name of a file changes no answer.

use std::sync::{Arc, LazyLock};

use super::{Law, Use, read_laws, statements};
use crate::error::Place;
use crate::facts::Memo;
use crate::limits::{self, Limits};
use crate::syntax;

/// The name of a file, which is only shown, and its text.
type File = (&'static str, &'static str);

include!(concat!(env!("OUT_DIR"), "/rules.rs"));

/// A line of a file, with those that continue it.
type Statement = (&'static str, Place);

/// Most questions never need these, so they are read on first use.
pub(super) static FOR_PROOFS: LazyLock<Vec<Arc<Law>>> =
    LazyLock::new(|| read(&statements_for(Some(Use::Prove))));

/// The theorems that take a derivative apart. They too are read only when wanted.
pub(super) fn for_derivatives() -> Vec<Arc<Law>> {
    read(&statements_for(Some(Use::Differentiate)))
}

pub(super) static RETIRED: LazyLock<Vec<Arc<Law>>> =
    LazyLock::new(|| read(&Vec::from_iter(in_order(RETIRED_FILES))));

/// All the other laws.
pub(super) fn everyday() -> Vec<Arc<Law>> {
    read(&statements_for(None))
}

/// The statements that wait for this use, or that wait for none. Their text says so, since the point is not to parse it.
fn statements_for(wanted: Option<Use>) -> Vec<Statement> {
    let waits_for = |text: &str| match () {
        () if text.contains("to prove") => Some(Use::Prove),
        () if text.contains("to differentiate") && !text.contains("by definition") => {
            Some(Use::Differentiate)
        }
        () => None,
    };
    in_order(FILES)
        .filter(|(_, statement)| waits_for(statement.text()) == wanted)
        .collect()
}

/// A file with no number comes last, and two with one number are in the order of their texts.
fn in_order(files: &[File]) -> impl Iterator<Item = Statement> {
    let chapter = |text: &str| {
        text.strip_prefix('⍝')?
            .split('.')
            .next()?
            .trim()
            .parse::<u32>()
            .ok()
    };
    let mut files = files.to_vec();
    files.sort_by_key(|&(_, text)| (chapter(text).unwrap_or(u32::MAX), text));
    files.into_iter().flat_map(|(topic, text)| {
        statements(&Place::whole(text))
            .into_iter()
            .map(move |own| (topic, own))
    })
}

/// A question waits for this, so two threads share the text between them.
fn read(statements: &[Statement]) -> Vec<Arc<Law>> {
    let (early, late) = statements.split_at(statements.len() / 2);
    let (early, late) = crate::host::join(|| read_each(early), || read_each(late));
    [early, late].concat()
}

fn read_each(statements: &[Statement]) -> Vec<Arc<Law>> {
    // Most tests, and the names in conditions, recur from law to law.
    let seen = Memo::default();
    let reader = |place: &Place| {
        seen.get(place.text().to_owned(), || {
            syntax::read(place, &syntax::free_class)
        })
    };
    let read = |&(topic, ref statement): &Statement| {
        // The files are part of the program, and every test reads them.
        let laws = read_laws(statement, &reader).unwrap_or_else(|error| {
            panic!("rules/{topic}.laws, line {}: {error}", statement.line())
        });
        laws.into_iter().map(move |law| {
            Arc::new(Law {
                topic: Some(topic),
                ..law
            })
        })
    };
    limits::within(Limits::default(), || {
        statements.iter().flat_map(read).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::{Bindings, Condition, Library};
    use crate::term::{Head, Op, View};

    #[test]
    fn renaming_and_permuting_the_files_leaves_the_laws_in_their_order() {
        let texts = |files: &[File]| {
            in_order(files)
                .map(|(_, place)| place.text().to_owned())
                .collect::<Vec<_>>()
        };
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5 {
            let (mut names, mut contents): (Vec<_>, Vec<_>) = FILES.iter().copied().unzip();
            rng.shuffle(&mut names);
            rng.shuffle(&mut contents);
            assert!(texts(&Vec::from_iter(names.into_iter().zip(contents))) == texts(FILES));
        }
    }

    /// Whether `new` is `old`, or more general, and promises as much of each instance.
    fn covers(new: &Law, old: &Law) -> bool {
        let Some(mut bindings) = Bindings::matching(&new.left, &old.left) else {
            return false;
        };
        if !bindings.extend(&new.right, &old.right) {
            return false;
        }
        let instance = new.map(&|term| {
            term.rewrite(&mut |part| part.as_name().and_then(|_| bindings.instantiate(part)))
        });
        let turned = |condition: &Condition| match condition {
            Condition::Fact(fact, terms) if fact.name.starts_with("same-") => {
                Condition::Fact(fact, terms.iter().rev().cloned().collect())
            }
            _ => condition.clone(),
        };
        let promises = |law: &Law| {
            [
                law.two_way,
                !law.for_values_only,
                law.in_every_part,
                law.in_any_origin,
                law.undoes,
            ]
        };
        instance.conditions.iter().all(|own| old.conditions.contains(own) || old.conditions.contains(&turned(own)))
            // A certificate lists just the provisos that its steps need.
            && instance.provisos.len() == old.provisos.len()
            && instance.provisos.iter().all(|own| old.provisos.contains(own))
            && promises(new).into_iter().zip(promises(old)).all(|(new, old)| new >= old)
            && (new.role == old.role || new.opens())
            && new.opens() >= old.opens()
    }

    #[test]
    fn each_released_law_still_holds_under_its_name() {
        let released = read(&Vec::from_iter(in_order(&[(
            "",
            include_str!("../../tests/cases/laws-released.txt"),
        )])));
        let library = Library::built_in().widened().with_retired();
        let lost = released
            .iter()
            .filter(|old| !library.named(&old.name).is_some_and(|new| covers(new, old)));
        assert_eq!(Vec::from_iter(lost.map(|law| law.name.as_str())), [""; 0]);
        assert_eq!(released.len(), 1530);
    }

    #[test]
    fn the_laws_that_wait_for_a_derivative_match_nothing_else() {
        let is_derivative = |law: &Arc<Law>| matches!(law.values().0.view(), View::Monad(f, _) if *f.head() == Head::Op(Op::Dop));
        assert!(
            for_derivatives()
                .iter()
                .all(|law| is_derivative(law) && !law.two_way)
        );
    }

    #[test]
    fn chapters_come_by_their_numbers() {
        let files = [
            ("a", "⍝ Notes\nlast"),
            ("b", "⍝ 10. Ten\nsecond"),
            ("c", "⍝ 9. Nine\nfirst"),
        ];
        assert_eq!(
            Vec::from_iter(in_order(&files).map(|(name, _)| name)),
            ["c", "b", "a"]
        );
    }
}
