//! The laws of `rules/`, in the order in which they are tried, each parsed when it is first needed.
//!
//! A file is a chapter, and its first line gives its number, as in `⍝ 4. Structure`. Laws come by chapter and then by
//! line, so the name of a file changes no answer.
//!
//! Parsing them all takes ten times as long as starting the program. So each line is only glanced at, for its name and
//! for the [`Glyphs`] on each side of its arrow, and a small question parses the few that it could match.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};

use super::{Glyphs, Law, Rule, glyphs, read_laws, statements};
use crate::error::Place;
use crate::facts::Memo;
use crate::limits::{self, Limits};
use crate::syntax;

/// The name of a file, which is only shown, and its text.
type File = (&'static str, &'static str);

include!(concat!(env!("OUT_DIR"), "/rules.rs"));

/// A line of a file, with those that continue it.
type Statement = (&'static str, Place);

/// After this many searches through a shelf's lines, it is quicker to parse and index them all.
const MOST_SEARCHES: usize = 2000;

/// The everyday laws, the theorems that take a derivative apart, and the laws for proofs.
static SHELVES: LazyLock<[Shelf; 3]> = LazyLock::new(|| {
    let mut shelves: [Shelf; 3] = Default::default();
    for (number, statement) in in_order(FILES).enumerate() {
        // The text says which shelf it goes on, since the point is not to parse it.
        let text = statement.1.text();
        let shelf = match () {
            () if text.contains("to prove") => 2,
            () if text.contains("to differentiate") && !text.contains("by definition") => 1,
            () => 0,
        };
        shelves[shelf].lines.push(Line::new(number, statement));
    }
    shelves
});

pub(super) fn everyday() -> &'static Shelf {
    &SHELVES[0]
}

pub(super) fn for_derivatives() -> &'static Shelf {
    &SHELVES[1]
}

pub(super) fn for_proofs() -> &'static Shelf {
    &SHELVES[2]
}

pub(super) static RETIRED: LazyLock<Vec<Arc<Law>>> =
    LazyLock::new(|| read(&Vec::from_iter(in_order(RETIRED_FILES))));

/// Lines of `rules/` that are parsed one by one.
#[derive(Default)]
pub(super) struct Shelf {
    lines: Vec<Line>,
    searches: AtomicUsize,
}

pub(super) struct Line {
    /// Its place among all lines.
    number: usize,
    statement: Statement,
    /// The length of its name, which may have choices in braces.
    name: usize,
    /// Glyphs that each of its laws has on its left side, and on its right.
    left: Glyphs,
    pub(super) right: Glyphs,
    /// After `for f in + ×`, glyphs of which each left side has one more.
    choices: Option<Glyphs>,
    /// Whether it may have a two-way law whose left side is no larger than its right.
    pub(super) may_turn: bool,
    /// Whether the right side is a bare name, as in `⌽⌽⍵ ←→ ⍵`.
    pub(super) ends_in_name: bool,
    parsed: OnceLock<Parsed>,
}

pub(super) struct Parsed {
    pub(super) laws: Vec<Arc<Law>>,
    /// In the order of their laws.
    pub(super) rules: Vec<Rule>,
}

impl Shelf {
    pub(super) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// Counts one search, and says whether an index of all the laws would now serve better.
    pub(super) fn is_busy(&self) -> bool {
        self.searches.load(Ordering::Relaxed) >= MOST_SEARCHES
            || self.searches.fetch_add(1, Ordering::Relaxed) >= MOST_SEARCHES
    }

    /// Every line, parsed. A question waits for this, so two threads share the text between them.
    pub(super) fn parsed(&self) -> impl Iterator<Item = &Parsed> {
        if self.lines.iter().any(|line| line.parsed.get().is_none()) {
            let (early, late) = self.lines.split_at(self.lines.len() / 2);
            let parse = |lines: &[Line]| {
                let seen = Memo::default();
                lines.iter().for_each(|line| _ = line.parsed_with(&seen));
            };
            crate::host::join(|| parse(early), || parse(late));
        }
        self.lines.iter().map(Line::parsed)
    }

    /// The law of this name, and its rules.
    pub(super) fn named(&self, name: &str) -> Option<(&Arc<Law>, &[Rule])> {
        let has_it = |line: &&Line| spells(&line.text().as_bytes()[..line.name], name.as_bytes());
        self.lines.iter().filter(has_it).find_map(|line| {
            let Parsed { laws, rules } = line.parsed();
            let law = laws.iter().find(|law| law.name == name)?;
            let mut groups = rules.chunk_by(|a, b| Arc::ptr_eq(&a.law, &b.law));
            let own = groups.find(|rules| Arc::ptr_eq(&rules[0].law, law));
            Some((law, own.unwrap_or_default()))
        })
    }
}

impl Line {
    fn new(number: usize, statement: Statement) -> Self {
        let text = statement.1.text();
        let (name, sides) = text.split_once(':').unwrap_or_default();
        let (left, rest) = sides.split_once('→').unwrap_or_default();
        // Every clause starts with a word in lower case, and a name in a law is seldom longer than a letter.
        let word =
            (rest.as_bytes().windows(2)).position(|two| two.iter().all(u8::is_ascii_lowercase));
        let (right, clauses) = rest.split_at(word.unwrap_or(rest.len()));
        // A mirror image may lose the `⍤1` of `f⌿⍤1`, and swapping a fork's tines may lose its `⍨`.
        let glyphs = |side: &str| {
            let mut glyphs = Glyphs::of_text(side);
            if side.contains("⍤1") && clauses.contains("axis") {
                glyphs = glyphs.without("⍤").without(glyphs::NUMBER);
            }
            if side.contains('⍨') && clauses.contains("side") {
                glyphs = glyphs.without("⍨");
            }
            glyphs
        };
        let choices = clauses.split("for ").skip(1).find_map(|clause| {
            let (variable, values) = clause.split_once(" in ")?;
            let values = values
                .split_whitespace()
                .take_while(|word| !word.starts_with(char::is_lowercase));
            let is_sure = variable.len() == 1
                && left.contains(variable)
                && values
                    .clone()
                    .all(|value| glyphs(value) != Glyphs::default());
            is_sure.then(|| glyphs(&values.collect::<Vec<_>>().join(" ")))
        });
        // A term has a node for each of its words, and at most one more for each that is a function.
        let count = |side: &str, counts: fn(&char) -> bool| side.chars().filter(counts).count();
        let is_bare = right
            .chars()
            .all(|own| own.is_ascii_lowercase() || "⍺⍵01() \n".contains(own));
        let is_shorter = is_bare && !clauses.contains("for ") && {
            let least = count(left, |own| {
                !own.is_ascii_uppercase() && !own.is_ascii_digit() && !"() \n←¯.".contains(*own)
            }) + usize::from(left.contains(" ⍵"))
                + usize::from(
                    left.contains(|own: char| own.is_ascii_uppercase() || own.is_ascii_digit()),
                );
            least
                > count(right, |own| !"() \n".contains(*own))
                    + count(right, |own| "fghpqt".contains(*own))
        };
        Self {
            number,
            name: name.trim_end().len(),
            left: glyphs(left),
            right: glyphs(right),
            choices,
            may_turn: left.ends_with('←') && !is_shorter,
            ends_in_name: matches!(right.trim(), "⍵" | "⍺"),
            statement,
            parsed: OnceLock::new(),
        }
    }

    /// Whether the left side of one of its laws may match a term that has only these glyphs.
    pub(super) fn may_match(&self, glyphs: Glyphs) -> bool {
        self.left.are_among(glyphs) && self.choices.is_none_or(|choices| choices.meet(glyphs))
    }

    pub(super) fn text(&self) -> &str {
        self.statement.1.text()
    }

    pub(super) fn parsed(&self) -> &Parsed {
        self.parsed
            .get()
            .unwrap_or_else(|| self.parsed_with(&Memo::default()))
    }

    fn parsed_with(&self, seen: &Seen) -> &Parsed {
        self.parsed.get_or_init(|| {
            let (laws, mut rules) = (read_one(&self.statement, seen), Vec::new());
            for law in &laws {
                rules.extend(Rule::all_of(law, true, [self.number, rules.len()]));
            }
            Parsed { laws, rules }
        })
    }
}

/// Whether `name` is one that a pattern such as `{max,min}-twice` stands for, or that with the suffix of a schema.
fn spells(pattern: &[u8], name: &[u8]) -> bool {
    match (pattern, name) {
        ([], _) => matches!(name, [] | [b'.', ..]),
        ([b'{', rest @ ..], _) => {
            let mut parts = rest.splitn(2, |&byte| byte == b'}');
            let (choices, rest) = (
                parts.next().unwrap_or_default(),
                parts.next().unwrap_or_default(),
            );
            let mut tails = (choices.split(|&byte| byte == b','))
                .filter_map(|choice| name.strip_prefix(choice));
            tails.any(|tail| spells(rest, tail))
        }
        ([wanted, pattern @ ..], [own, name @ ..]) => wanted == own && spells(pattern, name),
        _ => false,
    }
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

/// The terms of the texts read so far. Most tests, and the names in conditions, recur from law to law.
type Seen = Memo<String, crate::Result<crate::term::Term>>;

fn read(statements: &[Statement]) -> Vec<Arc<Law>> {
    let seen = Memo::default();
    (statements.iter().flat_map(|own| read_one(own, &seen))).collect()
}

fn read_one(&(topic, ref statement): &Statement, seen: &Seen) -> Vec<Arc<Law>> {
    let reader = |place: &Place| {
        seen.get(place.text().to_owned(), || {
            syntax::read(place, &syntax::free_class)
        })
    };
    // The files are part of the program, and every test reads them.
    let laws = limits::within(Limits::default(), || read_laws(statement, &reader))
        .unwrap_or_else(|error| panic!("rules/{topic}.laws, line {}: {error}", statement.line()));
    let with_topic = |law| Law {
        topic: Some(topic),
        ..law
    };
    laws.into_iter().map(with_topic).map(Arc::new).collect()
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
                .parsed()
                .flat_map(|line| &line.laws)
                .all(|law| is_derivative(law) && !law.two_way)
        );
    }

    /// Otherwise a law would be missed by small questions alone.
    #[test]
    fn a_glance_at_a_line_tells_nothing_false_of_its_laws() {
        for shelf in &*SHELVES {
            for line in shelf.lines() {
                for law in &line.parsed().laws {
                    let found = shelf.named(&law.name).map(|(found, _)| found);
                    assert!(
                        line.may_match(Glyphs::of_term(&law.left))
                            && line.right.are_among(Glyphs::of_term(&law.right))
                            && (line.may_turn
                                || !law.two_way
                                || law.left.size() > law.right.size())
                            && (!line.ends_in_name || law.right.as_name().is_some())
                            && found.is_some_and(|found| Arc::ptr_eq(found, law)),
                        "{}",
                        law.name
                    );
                }
            }
        }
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
