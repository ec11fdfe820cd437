//! The laws of `rules/`, in the order in which they are tried, each parsed when it is first needed.
//!
//! A file is a chapter, and its first line gives its number, as in `⍝ 4. Structure`. Laws come by chapter and then by
//! line, so the name of a file changes no answer.
//!
//! Parsing them all takes ten times as long as starting the program. So the build script takes a [`Glance`] at each
//! line, and a small question parses only the few that it could match.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};

use super::pieces::{self, Piece};
use super::read::read_pieces;
use super::{Glyphs, Law, Rule, read_laws, statements};
use crate::array::Prim;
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
    for (number, glance) in GLANCES.iter().enumerate() {
        shelves[usize::from(glance.shelf)].lines.push(Line {
            number,
            glance,
            parsed: OnceLock::new(),
        });
    }
    shelves
});

static TEXTS: [OnceLock<Place>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];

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
    pub(super) glance: &'static Glance,
    parsed: OnceLock<Parsed>,
}

/// What `glance.rs` can tell of a line from its text.
pub(super) struct Glance {
    file: usize,
    range: Range<usize>,
    /// Its part of `PIECES`.
    pieces: Range<usize>,
    /// The length of its name, which may have choices in braces.
    name: usize,
    shelf: u8,
    /// Glyphs that each of its laws has on its left side, and on its right.
    left: Glyphs,
    pub(super) right: Glyphs,
    /// After `for f in + ×`, glyphs of which each left side has one more.
    choices: Glyphs,
    /// Whether it may have a two-way law whose left side is no larger than its right, which is not a bare name.
    pub(super) may_turn: bool,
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
            let parse = |lines: &[Line]| lines.iter().for_each(|line| _ = line.parsed());
            crate::host::join(|| parse(early), || parse(late));
        }
        self.lines.iter().map(Line::parsed)
    }

    /// The law of this name, and its rules.
    pub(super) fn named(&self, name: &str) -> Option<(&Arc<Law>, &[Rule])> {
        let has_it =
            |line: &&Line| spells(&line.text().as_bytes()[..line.glance.name], name.as_bytes());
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
    /// Whether the left side of one of its laws may match a term that has only these glyphs.
    pub(super) fn may_match(&self, glyphs: Glyphs) -> bool {
        let Glance { left, choices, .. } = self.glance;
        left.are_among(glyphs) && (choices.0 == 0 || choices.0 & glyphs.0 != 0)
    }

    /// Whether the left side of one of its laws may have this primitive, or a name that could stand for it.
    pub(super) fn may_apply(&self, prim: Prim) -> bool {
        let (wanted, text) = (
            Glyphs::spelled(prim.glyph()),
            &self.text()[self.glance.name..],
        );
        let is_it = |own: char| Glyphs::spelled(own.encode_utf8(&mut [0; 4])) == wanted;
        let is_a_function = |word: &str| {
            matches!(word, "f" | "g" | "h") && !text.contains(&format!("for {word} in"))
        };
        wanted == Glyphs::default()
            || prim.glyph().chars().count() > 1
            || text.chars().any(is_it)
            || text
                .split(|own: char| !own.is_ascii_alphabetic())
                .any(is_a_function)
    }

    pub(super) fn text(&self) -> &'static str {
        &FILES[self.glance.file].1[self.glance.range.clone()]
    }

    pub(super) fn parsed(&self) -> &Parsed {
        self.parsed.get_or_init(|| {
            let (topic, text) = FILES[self.glance.file];
            let file = TEXTS[self.glance.file].get_or_init(|| Place::whole(text));
            let statement = (topic, file.part(self.glance.range.clone()));
            let pieces = &PIECES[self.glance.pieces.clone()];
            let (laws, mut rules) = (read_one(&statement, Some(pieces)), Vec::new());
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

fn in_order(files: &[File]) -> impl Iterator<Item = Statement> {
    files.iter().flat_map(|&(topic, text)| {
        statements(&Place::whole(text))
            .into_iter()
            .map(move |own| (topic, own))
    })
}

thread_local! {
    /// The terms of the texts read so far. Most tests, and the names in conditions, recur from law to law.
    static SEEN: Memo<String, crate::Result<crate::term::Term>> = Memo::default();
}

fn read(statements: &[Statement]) -> Vec<Arc<Law>> {
    statements
        .iter()
        .flat_map(|own| read_one(own, None))
        .collect()
}

fn read_one(&(topic, ref statement): &Statement, pieces: Option<&[Piece]>) -> Vec<Arc<Law>> {
    let reader = |place: &Place| {
        let read = || syntax::read(place, &syntax::free_class);
        SEEN.with(|seen| seen.get(place.text().to_owned(), read))
    };
    let read = || match pieces {
        Some(pieces) => read_pieces(statement, pieces, &reader),
        None => read_laws(statement, &reader),
    };
    // The files are part of the program, and every test reads them.
    let laws = limits::within(Limits::default(), read)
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
    use crate::laws::glance::chapter;
    use crate::laws::{Bindings, Condition, Library};
    use crate::term::{Head, Op, View};

    #[test]
    fn the_build_script_finds_the_lines_that_a_reader_of_the_files_would() {
        let found = GLANCES
            .iter()
            .map(|own| (FILES[own.file].0, own.range.clone()));
        let read = in_order(FILES).map(|(name, place)| (name, place.range));
        assert_eq!(Vec::from_iter(found), Vec::from_iter(read));
        assert!(FILES.is_sorted_by_key(|(_, text)| chapter(text)));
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
                            && line.glance.right.are_among(Glyphs::of_term(&law.right))
                            && (line.glance.may_turn
                                || !law.two_way
                                || law.right.as_name().is_some()
                                || law.left.size() > law.right.size())
                            && found.is_some_and(|found| Arc::ptr_eq(found, law)),
                        "{}",
                        law.name
                    );
                }
            }
        }
    }

    /// Otherwise an inverse would be missed.
    #[test]
    fn a_law_to_undo_is_found_by_each_primitive_that_it_could_undo() {
        for line in everyday().lines() {
            for law in line.parsed().laws.iter().filter(|law| law.undoes) {
                let layer = crate::calculus::tacit::innermost_layer(&law.left)
                    .expect("it undoes something");
                let f = crate::calculus::tacit::function_in(&layer);
                let may_be_undone = |prim: Prim| f.as_name().is_some() || f.as_prim() == Some(prim);
                let mut prims = Prim::ALL
                    .iter()
                    .copied()
                    .filter(|&prim| may_be_undone(prim));
                assert!(prims.all(|prim| line.may_apply(prim)), "{}", law.name);
            }
        }
    }

    #[test]
    fn chapters_come_by_their_numbers() {
        let mut texts = ["⍝ Notes\nlast", "⍝ 10. Ten\nsecond", "⍝ 9. Nine\nfirst"];
        texts.sort_by_key(|text| chapter(text));
        assert_eq!(
            texts.map(|text| text.lines().last().unwrap()),
            ["first", "second", "last"]
        );
    }
}
