//! Running two texts side by side on a fixed set of arguments, as their language would.
//!
//! The laws prove a suggestion. This is a second opinion from the evaluator, which knows of atoms, fills and tolerance.
//! It also shows which valences a function has, and whether a change moves the last bit of a result.

use super::window::{ARRAYS, functions, is_pure, phrase_of, renamed};
use crate::array::{Array, Item, Kind, close, search};
use crate::dialect::{Build, Definitions, Dialect, Phrase, Source, Speech};
use crate::error::{Error, Place, Result};
use crate::foreign::is_own_error;
use crate::limits::{self, Limits};
use crate::term::Term;

/// Three arrays of each shape and kind, spelled as in APL.
const ORDINARY: [[&str; 3]; 13] = [
    ["3 1 4 1", "2 7 1 8", "5 9 2 6"],
    ["3", "2", "5"],
    ["0.5 ¯2.25 0", "¯1.5 4 0.75", "2 ¯0.25 ¯3"],
    ["1 0 0 1", "1 1 0 0", "0 1 0 1"],
    ["2 2⍴4 1 2 3", "2 2⍴1 5 0 2", "2 2⍴3 ¯1 2 7"],
    ["2 3⍴4 1 2 3 0 6", "2 3⍴1 5 0 2 8 3", "2 3⍴3 ¯1 2 7 1 1"],
    ["0", "1", "0"],
    ["1", "0", "1"],
    ["¯2", "¯1", "0.5"],
    ["1⍴2", "1⍴1", "1⍴0"],
    ["2 1 2⍴1 2 3 4", "2 1 2⍴0 5 1 2", "2 1 2⍴7 1 1 3"],
    ["0⍴0", "0⍴0", "0⍴0"],
    ["2 5", "3 1", "4 ¯1"],
];

/// How many of the samples are numbers, and so the same in every language.
pub(super) const NUMERIC: usize = ORDINARY.len();

/// Numbers on which a change in the order of operations shows.
const AWKWARD: [[&str; 3]; 4] = [
    [
        "0.1 0.7 1e16 0.3 ¯1e16 1e¯20",
        "0.3 1e¯17 0.9 1e17 0.6 ¯0.7",
        "1.1 3.3 0.2 ¯0.1 1e15 7.7",
    ],
    [
        "0.1 0.2 0.3 0.7 1.9 2.3",
        "0.7 1.3 0.11 3.1 0.9 4.9",
        "1.7 0.3 5.3 0.13 2.9 6.1",
    ],
    ["¯1e¯20", "0.1", "0.3"],
    ["1.5e308", "1e308", "1e¯308"],
];

/// The names for the arguments of a function, which are not among a window's letters.
pub(super) const ARGUMENTS: [&str; 2] = ["i", "k"];

/// The polls, and the bytes in an array, that one trial may take. One that needs more counts for nothing.
const MOST_POLLS: u64 = 20_000;
const MOST_BYTES: usize = 1 << 16;

/// The texts of three arrays for each ordinary kind of argument, the commonest first.
pub(crate) fn samples(dialect: Dialect) -> Vec<[String; 3]> {
    let others: &[[&str; 3]] = match dialect {
        Dialect::J => &[
            ["'abca'", "'bbda'", "'cabz'"],
            ["1 2;3;4 5 6;0", "0;1 1;2;3", "3;2;1 0;7"],
        ],
        Dialect::Bqn => &[
            ["\"abca\"", "\"bbda\"", "\"cabz\""],
            ["⟨1‿2,3,4‿5‿6,0⟩", "⟨0,1,2,3‿1⟩", "⟨3,2‿2,1,7⟩"],
            ["<3", "<2", "<1‿0"],
            ["⟨1‿2,4‿3⟩", "⟨5‿0,2‿2⟩", "⟨3‿1,0‿7⟩"],
        ],
        Dialect::Dyalog => &[
            ["'abca'", "'bbda'", "'cabz'"],
            ["(1 2)3(4 5 6)0", "0 1 2(3 1)", "3(2 2)1 7"],
            ["⊂3 1", "⊂2 2", "⊂1 0"],
            ["(1 2)(4 3)", "(5 0)(2 2)", "(3 1)(0 7)"],
        ],
        Dialect::Obverse => &[],
    };
    let others = others.iter().map(|group| group.map(String::from));
    ORDINARY
        .iter()
        .map(|group| group.map(|text| spelled(dialect, text)))
        .chain(others)
        .collect()
}

/// The functions that stand in for those that a text leaves undefined.
pub(super) fn simple_functions(dialect: Dialect) -> [&'static str; 3] {
    if dialect == Dialect::J {
        ["-", "*", ">."]
    } else {
        ["-", "×", "⌈"]
    }
}

fn spelled(dialect: Dialect, text: &str) -> String {
    match dialect {
        Dialect::J => text.replace('¯', "_").replace('⍴', "$"),
        Dialect::Bqn => text.replace(' ', "‿").replace('⍴', "⥊"),
        Dialect::Dyalog | Dialect::Obverse => text.into(),
    }
}

/// For each trial, the group from which the first name, the second and all others take their values.
pub(crate) fn pairings(groups: usize) -> impl Iterator<Item = [usize; 3]> {
    let with_an_atom = (0..groups).flat_map(|group| [[group, 1, 1], [1, group, group]]);
    (0..groups)
        .map(|group| [group; 3])
        .chain(with_an_atom)
        // A matrix meets a vector that it can be multiplied by.
        .chain([[4, 4, 12], [4, 12, 12], [12, 4, 4], [5, 2, 2]])
        .filter(move |choice| choice.iter().all(|&group| group < groups))
}

/// What the trials of two texts show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Agreement {
    /// The old text had a value in none of them.
    Untried,
    Exact,
    /// They differ only by rounding, or at the ends of the range of numbers.
    Rounded,
    Differs,
}

/// The kinds of argument that a trial may have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sample {
    /// Lists of several numbers.
    List,
    /// Text, or a table or a nested array.
    Other,
    /// An array of one item or none.
    Edge,
}

impl Sample {
    fn of(array: &Array) -> Self {
        match (array.len(), array.rank(), array.kind()) {
            (0 | 1, ..) => Self::Edge,
            (_, 1, Kind::Number) => Self::List,
            _ => Self::Other,
        }
    }
}

pub(super) struct Trials {
    dialect: Dialect,
    /// The ordinary groups, and then the awkward ones.
    groups: Vec<[Array; 3]>,
    ordinary: usize,
}

/// The values of the letters in one trial.
pub(super) struct Trial<'a> {
    arrays: [&'a Array; 3],
    pub(super) is_awkward: bool,
}

/// Does work that is soon given up.
pub(super) fn briefly<T>(polls: u64, work: impl FnOnce() -> T) -> T {
    let small = Limits {
        memory: MOST_BYTES,
        ..limits::current()
    };
    limits::metered(polls, || limits::within(small, work)).0
}

impl Trial<'_> {
    /// What a source gives. `names` are those in it, which take the trial's arrays in turn.
    pub(super) fn run(&self, source: &Source, names: &[&str]) -> Result<Array> {
        let value = |name: &str| {
            Some(Term::constant(
                self.arrays[names.iter().position(|own| *own == name)? % 3].clone(),
            ))
        };
        briefly(MOST_POLLS, || source.run(&|name| value(name.as_str())))
    }

    pub(super) fn has_items(&self) -> bool {
        self.arrays.iter().all(|array| !array.is_empty())
    }
}

pub(crate) fn is_all(array: &Array, bit: i64) -> bool {
    array.iter().all(|item| match item {
        Item::Box(inner) => is_all(&inner, bit),
        item => item.integer() == Some(bit),
    })
}

fn is_same(old: &Array, new: &Array) -> bool {
    search::matches(old, new, 0.0).unwrap_or(false) || format!("{old:?}") == format!("{new:?}")
}

/// The letters and arguments that stand for arrays in a text.
pub(super) fn letters(text: &str) -> Vec<&'static str> {
    let words = Vec::from_iter(
        text.split(|own: char| !own.is_ascii_alphanumeric() && own != '.' && own != ':'),
    );
    ARRAYS
        .into_iter()
        .chain(ARGUMENTS)
        .filter(|letter| words.contains(letter))
        .collect()
}

impl Trials {
    pub(super) fn new(dialect: Dialect) -> Result<Self> {
        let mut texts = samples(dialect);
        let ordinary = texts.len();
        texts.extend(AWKWARD.map(|group| group.map(|text| spelled(dialect, text))));
        let value = |text: &String| parsed(dialect, text).and_then(|source| source.run(&|_| None));
        let group = |[a, b, c]: &[String; 3]| Ok([value(a)?, value(b)?, value(c)?]);
        Ok(Self {
            dialect,
            groups: texts.iter().map(group).collect::<Result<_>>()?,
            ordinary,
        })
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn trial(&self, groups: [usize; 3]) -> Trial<'_> {
        Trial {
            arrays: [0, 1, 2].map(|at| &self.groups[groups[at]][at]),
            is_awkward: groups.iter().any(|&group| group >= self.ordinary),
        }
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Trial<'_>> {
        pairings(self.groups.len()).map(|groups| self.trial(groups))
    }

    /// A few trials on lists: of whole numbers, of fractions, of truth values, and of truth values beside numbers.
    pub(super) fn on_lists(&self) -> impl Iterator<Item = Trial<'_>> {
        let groups = [[0; 3], [2; 3], [3; 3], [3, 0, 0], [0, 3, 3]];
        groups.into_iter().map(|groups| self.trial(groups))
    }

    /// A text after the sentences of `setting`, with a simple function for each letter that those leave undefined.
    pub(super) fn source(&self, setting: &str, text: &str) -> Result<Source> {
        let (arrow, simple) = (
            if self.dialect == Dialect::J {
                "=:"
            } else {
                "←"
            },
            simple_functions(self.dialect),
        );
        let defined = functions(self.dialect)
            .into_iter()
            .zip(simple)
            .map(|(name, f)| format!("{name}{arrow}{f}\n"));
        parsed(
            self.dialect,
            &format!("{}{setting}{text}", String::from_iter(defined)),
        )
    }

    /// What is certain of a test in the user's own words: that it is of constants and holds, or that it fails in every
    /// trial, as `1=≢⍴≢v` does.
    pub(super) fn settled(&self, test: &str) -> Option<bool> {
        let phrase = phrase_of(self.dialect, test).filter(|own| is_pure(self.dialect, own))?;
        let is_a_name = |own: &&Phrase| {
            own.parts.is_empty() && own.speech == Speech::Array && own.build != Build::Literal
        };
        let mut names = Vec::<&str>::new();
        for name in phrase.all().filter(is_a_name).map(Phrase::text) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let own = ARRAYS.get(..names.len())?;
        let source = parsed(self.dialect, &renamed(self.dialect, test, &names, own)).ok()?;
        let outcomes = self.all().filter_map(|trial| trial.run(&source, own).ok());
        let mut outcomes = outcomes.map(|bits| is_all(&bits, 1)).peekable();
        outcomes.peek()?;
        let may_hold = outcomes.any(|holds| holds);
        (names.is_empty() || !may_hold).then_some(may_hold)
    }

    /// How `new` compares with `old`, wherever that has a value and the provisos hold.
    pub(super) fn compare(&self, setting: &str, pair: [&str; 2], provisos: &[String]) -> Agreement {
        let outcomes = self.outcomes(setting, pair, provisos).into_iter();
        outcomes
            .map(|(_, own)| own)
            .max()
            .unwrap_or(Agreement::Untried)
    }

    /// What each trial shows in which `old` has a value and the provisos hold.
    pub(super) fn outcomes(
        &self,
        setting: &str,
        [old, new]: [&str; 2],
        provisos: &[String],
    ) -> Vec<(Sample, Agreement)> {
        let source = |text: &str| self.source(setting, text);
        let (names, Ok(old)) = (letters(old), source(old)) else {
            return Vec::new();
        };
        let Ok(provisos) = provisos
            .iter()
            .map(|test| source(test))
            .collect::<Result<Vec<_>>>()
        else {
            return vec![(Sample::List, Agreement::Differs)];
        };
        let new = source(new);
        let agreement = |trial: &Trial<'_>| {
            let expected = trial.run(&old, &names).ok()?;
            provisos
                .iter()
                .all(|test| trial.run(test, &names).is_ok_and(|bits| is_all(&bits, 1)))
                .then_some(())?;
            Some(
                match new
                    .as_ref()
                    .map_err(Error::clone)
                    .and_then(|new| trial.run(new, &names))
                {
                    Ok(found) if is_same(&expected, &found) => Agreement::Exact,
                    Err(error) if !is_own_error(&error) => return None,
                    _ if trial.is_awkward => Agreement::Rounded,
                    Ok(found) if close::agree(&expected, &found) => Agreement::Rounded,
                    _ => Agreement::Differs,
                },
            )
        };
        let sample = |trial: &Trial<'_>| {
            trial
                .arrays
                .iter()
                .take(names.len())
                .map(|own| Sample::of(own))
                .max()
        };
        self.all()
            .filter_map(|trial| Some((sample(&trial).unwrap_or(Sample::Edge), agreement(&trial)?)))
            .collect()
    }
}

/// The last expression of a text.
pub(super) fn parsed(dialect: Dialect, text: &str) -> Result<Source> {
    let source = Source::parse(&mut Definitions::new(dialect), &Place::whole(text), &|_| {
        false
    })?;
    source.ok_or_else(|| Error::syntax("an expression is missing"))
}
