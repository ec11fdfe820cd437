//! The tables that say what each dialect's words mean. `tables/README.md` describes their form.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Dialect;
use super::axes::{ALL, Axes, Cases};
use super::lower::{Lowering, no_inverses};
use crate::array::Prim;
use crate::facts::{Form, Items};
use crate::sort::Sorted;
use crate::syntax;
use crate::term::{Term, View};

/// What an operator does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Atop,
    /// Atop, on each cell of the right operand.
    CloseAtop,
    Over,
    CloseOver,
    Under,
    CloseUnder,
    Before,
    After,
    /// Dyalog's `∘`: atop as a monad, and after as a dyad.
    Beside,
    Bond,
    Swap,
    Constant,
    Valences,
    Rank,
    Cells,
    Each,
    Table,
    /// Reduces the first axis, with whole cells as arguments.
    Insert,
    /// Reduces a list.
    Fold,
    Reduce,
    ReduceLast,
    Scan,
    ScanLast,
    LeftScan,
    Prefix,
    Suffix,
    Inner,
    Power,
    Undo,
}

impl Role {
    const ALL: [Self; 29] = {
        use Role::*;
        [
            Atop, CloseAtop, Over, CloseOver, Under, CloseUnder, Before, After, Beside, Bond, Swap,
            Constant, Valences, Rank, Cells, Each, Table, Insert, Fold, Reduce, ReduceLast, Scan,
            ScanLast, LeftScan, Prefix, Suffix, Inner, Power, Undo,
        ]
    };
}

/// A condition on the arguments of a row. The index is 0 for the left and 1 for the right.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Test {
    Rank(usize, RangeInclusive<usize>),
    Items(usize, Items),
    /// BQN certainly holds it as an atom.
    Atom(usize),
    /// The ranks are equal, or differ by at most this much.
    Near(usize),
    /// As `Near`, or else one is a scalar.
    NearOrScalar(usize),
    Origin(i64),
    /// The left is a constant that names each axis of the right once.
    Permutation,
    /// The left is a constant that selects a circular function on which all agree.
    Circular,
    /// The left is a negative number.
    Negative,
    /// The left is one over a whole number.
    Fraction,
    /// The left has no negative item.
    Natural,
    /// The left is neither 0 nor ¯1.
    Inner,
    /// The left is a constant list, with no more items than the right has axes.
    Amounts,
    /// The text is a translation, whose provisos see to what the row takes for granted.
    Translated,
}

/// An argument of a row.
#[derive(Clone)]
pub(super) struct Value {
    pub(super) term: Term,
    pub(super) axes: Axes,
}

impl Test {
    fn read(text: &str) -> Option<Self> {
        let side = |name: &str| ["⍺", "⍵"].iter().position(|own| *own == name);
        if let Some((test, operand)) = text.split_once(' ') {
            return match test {
                "flat" => Some(Self::Items(side(operand)?, Items::SIMPLE)),
                "numeric" => Some(Self::Items(side(operand)?, Items::NUMBERS)),
                "boolean" => Some(Self::Items(side(operand)?, Items::BOOLEANS)),
                "atom" => Some(Self::Atom(side(operand)?)),
                "origin" => operand.parse().ok().map(Self::Origin),
                "near" => operand.parse().ok().map(Self::Near),
                "scalar-or-near" => operand.parse().ok().map(Self::NearOrScalar),
                "permutation" => Some(Self::Permutation),
                "circular" => Some(Self::Circular),
                "negative" => Some(Self::Negative),
                "fraction" => Some(Self::Fraction),
                "natural" => Some(Self::Natural),
                "amounts" => Some(Self::Amounts),
                "inner" => Some(Self::Inner),
                _ => None,
            };
        }
        if text == "translated" {
            return Some(Self::Translated);
        }
        let [name, relation, digit] = text.chars().collect::<Vec<_>>()[..] else {
            return None;
        };
        let rank = digit.to_digit(10)? as usize;
        let ranks = match relation {
            '=' => rank..=rank,
            '≤' => 0..=rank,
            '≥' => rank..=usize::MAX,
            _ => return None,
        };
        Some(Self::Rank(side(&name.to_string())?, ranks))
    }

    /// The cases in which the test certainly holds. A monad has its one argument on both sides.
    pub(super) fn holds(&self, arguments: [&Value; 2], origin: i64) -> Cases {
        let [x, y] = arguments;
        let when = |holds: bool| if holds { ALL } else { 0 };
        let near = |most: usize, x: &Form, y: &Form| {
            x.has_rank_of(y)
                || x.most
                    .saturating_sub(y.least)
                    .max(y.most.saturating_sub(x.least))
                    <= most
        };
        let number = x
            .term
            .as_const()
            .filter(|array| array.rank() == 0)
            .and_then(|array| array.item(0).number());
        let numbers = || {
            x.term
                .as_const()
                .and_then(|array| array.whole_numbers("").ok().map(|numbers| numbers.to_vec()))
        };
        match self {
            Self::Rank(side, ranks) => arguments[*side]
                .axes
                .cases(|count| ranks.contains(&count.least) && ranks.contains(&count.most)),
            Self::Items(side, items) => when(arguments[*side].axes.items().is_within(*items)),
            Self::Atom(side) => when(!arguments[*side].axes.unit),
            Self::Near(most) => x.axes.cases_with(&y.axes, |x, y| near(*most, x, y)),
            Self::NearOrScalar(most) => x.axes.cases_with(&y.axes, |x, y| {
                x.is_scalar() || y.is_scalar() || near(*most, x, y)
            }),
            Self::Origin(own) => when(*own == origin),
            Self::Permutation => numbers().map_or(0, |mut axes| {
                axes.order();
                let is_list = x.term.as_const().is_some_and(|array| array.rank() <= 1);
                let is_permutation = is_list && axes.iter().copied().eq(0..axes.len() as i64);
                y.axes
                    .cases(|count| is_permutation && count.axes() == Some(axes.len()))
            }),
            Self::Circular => when(
                numbers().is_some_and(|all| all.iter().all(|&k| (-7..=7).contains(&k) && k != -4)),
            ),
            Self::Negative => when(number.is_some_and(|number| number < 0.0)),
            Self::Fraction => when(
                number.is_some_and(|number| number.abs() < 1.0 && number.recip().fract() == 0.0),
            ),
            Self::Inner => when(!matches!(number, Some(0.0 | -1.0))),
            Self::Amounts => x
                .term
                .as_const()
                .filter(|amounts| amounts.rank() == 1)
                .map_or(0, |amounts| {
                    y.axes.cases(|count| amounts.len() <= count.least)
                }),
            Self::Translated => 0,
            Self::Natural => when(is_natural(&x.term)),
        }
    }

    /// The cases in which the test may hold.
    pub(super) fn may_hold(&self, arguments: [&Value; 2], origin: i64) -> Cases {
        match self {
            Self::Rank(side, ranks) => arguments[*side]
                .axes
                .cases(|count| count.most >= *ranks.start() && count.least <= *ranks.end()),
            _ => {
                let are_known = arguments[0]
                    .axes
                    .cases_with(&arguments[1].axes, |x, y| x.axes().and(y.axes()).is_some());
                self.holds(arguments, origin) | !are_known
            }
        }
    }
}

/// Whether the value plainly has no negative item.
pub(super) fn is_natural(value: &Term) -> bool {
    match value.view() {
        View::Const(array) => array
            .iter()
            .all(|item| item.number().is_some_and(|number| number >= 0.0)),
        View::Monad(f, y) => match f.as_prim() {
            Some(
                Prim::Rho
                | Prim::Tally
                | Prim::Iota
                | Prim::GradeUp
                | Prim::GradeDown
                | Prim::Stile,
            ) => true,
            Some(Prim::Reverse | Prim::Flip | Prim::Comma) => is_natural(y),
            _ => false,
        },
        View::Dyad(x, f, y) => match f.as_prim() {
            Some(Prim::Iota) => true,
            Some(Prim::Stile) => is_natural(x) && (x.under(Prim::Tally).is_some() || is_natural(y)),
            Some(Prim::Plus | Prim::Times) => is_natural(x) && is_natural(y),
            Some(Prim::Reverse | Prim::Flip | Prim::From | Prim::Take | Prim::Drop) => {
                is_natural(y)
            }
            _ => false,
        },
        _ => false,
    }
}

/// Whether the value plainly has no item below 1.
pub(super) fn is_positive(value: &Term) -> bool {
    match value.view() {
        View::Const(array) => array
            .iter()
            .all(|item| item.number().is_some_and(|number| number >= 1.0)),
        View::Monad(f, y) => {
            matches!(f.as_prim(), Some(Prim::Reverse | Prim::Flip | Prim::Comma)) && is_positive(y)
        }
        View::Dyad(x, f, y) => match f.as_prim() {
            Some(Prim::Plus) => {
                [x, y].into_iter().all(is_natural) && [x, y].into_iter().any(is_positive)
            }
            Some(Prim::Reverse | Prim::Flip | Prim::From | Prim::Drop) => is_positive(y),
            _ => false,
        },
        _ => false,
    }
}

/// One meaning of one function.
#[derive(Clone)]
pub(super) struct Row {
    /// The function, in the dialect. A rewrite has none.
    pub(super) verb: &'static str,
    pub(super) dyadic: bool,
    /// What it makes of `⍺` and `⍵`.
    pub(super) meaning: Term,
    pub(super) lowered: Term,
    /// Unless these hold, the function means something else.
    pub(super) only_if: Vec<Test>,
    /// Unless these hold, the function is an error.
    pub(super) needs: Vec<Test>,
    /// A test of the items that the meaning takes for granted.
    pub(super) assumes: Vec<Term>,
    /// A test of the items outside which the function is an error, though ours is not.
    pub(super) requires: Vec<Term>,
    /// What the function is applied to, if not to `⍺` and `⍵` themselves. For a rewrite, the new value.
    pub(super) on: Vec<Term>,
    /// Whether the shape of the result depends on the items of its left, or only, argument.
    pub(super) ragged: bool,
    /// Whether the meaning is too roundabout for laws to work on.
    pub(super) bulky: bool,
    /// Whether the function rounds less than its meaning does, and exists for that.
    pub(super) accurate: bool,
}

impl Row {
    fn read(verb: &'static str, meaning: &str, notes: &[&str]) -> Option<Self> {
        let meaning = syntax::parse(meaning).ok()?;
        let lowered = |term: &Term| Lowering(&no_inverses).value(term).ok();
        let mut row = Self {
            verb,
            dyadic: meaning.mentions("⍺"),
            lowered: lowered(&meaning)?,
            meaning,
            only_if: Vec::new(),
            needs: Vec::new(),
            assumes: Vec::new(),
            requires: Vec::new(),
            on: Vec::new(),
            ragged: false,
            bulky: false,
            accurate: false,
        };
        let tests = |text: &str| text.split(", ").map(Test::read).collect::<Option<Vec<_>>>();
        let terms = |text: &str| {
            text.split(" ⋄ ")
                .map(|text| lowered(&syntax::parse(text).ok()?))
                .collect::<Option<Vec<_>>>()
        };
        for note in notes {
            match note.split_once(' ').unwrap_or((note, "")) {
                ("if", text) => row.only_if = tests(text)?,
                ("needs", text) => row.needs = tests(text)?,
                ("assumes", text) => row.assumes = terms(text)?,
                ("on" | "→", text) => row.on = terms(text)?,
                ("requires", text) => row.requires = terms(text)?,
                ("accurate", "") => row.accurate = true,
                ("ragged", "") => row.ragged = true,
                ("bulky", "") => row.bulky = true,
                _ => return None,
            }
        }
        Some(row)
    }
}

#[derive(Default)]
pub(super) struct Table {
    pub(super) read: FxHashMap<&'static str, Vec<Row>>,
    pub(super) write: Vec<Row>,
    /// For each value, the one that the dialect's own inverse operator makes of it.
    pub(super) undo: Vec<Row>,
    /// Each operator, the sorts of its operands, and its role.
    operators: Vec<(&'static str, &'static str, Role)>,
    /// The words, and the starts of words, that do more than give a result.
    pub(super) effects: Vec<&'static str>,
    /// The functions and operators that are meant for two arguments.
    pub(super) dyads: Vec<&'static str>,
    /// How an operator calls its operands, as a monad and as a dyad.
    pub(super) operands: FxHashMap<&'static str, [&'static str; 2]>,
}

impl Table {
    pub(super) fn of(dialect: Dialect) -> &'static Self {
        static J: LazyLock<Table> = LazyLock::new(|| Table::load(include_str!("tables/j.table")));
        static BQN: LazyLock<Table> =
            LazyLock::new(|| Table::load(include_str!("tables/bqn.table")));
        static DYALOG: LazyLock<Table> =
            LazyLock::new(|| Table::load(include_str!("tables/dyalog.table")));
        match dialect {
            Dialect::J => &J,
            Dialect::Bqn => &BQN,
            Dialect::Dyalog | Dialect::Obverse => &DYALOG,
        }
    }

    fn load(text: &'static str) -> Self {
        let (mut table, mut section) = (Self::default(), "");
        for line in text
            .lines()
            .chain(include_str!("tables/shared.table").lines())
        {
            let columns: Vec<&str> = line
                .split("  ")
                .map(str::trim)
                .filter(|column| !column.is_empty())
                .collect();
            match columns[..] {
                [] => {}
                [first, ..] if first.starts_with('⍝') => {}
                [heading]
                    if heading.ends_with(':') && heading.len() > 4 && !heading.contains(' ') =>
                {
                    section = heading
                }
                _ => table
                    .add(section, &columns)
                    .unwrap_or_else(|| panic!("a built-in table has a bad line: {line}")),
            }
        }
        table
    }

    fn add(&mut self, section: &str, columns: &[&'static str]) -> Option<()> {
        match (section, columns) {
            ("both:" | "read:" | "write:", [verb, meaning, notes @ ..]) => {
                let row = Row::read(verb, meaning, notes)?;
                if section != "write:" {
                    self.read.entry(verb).or_default().push(row.clone());
                }
                if section != "read:" {
                    self.write.push(row);
                }
            }
            ("rewrite:", [meaning, notes @ ..]) => self.write.push(Row::read("", meaning, notes)?),
            ("undo:", [meaning, notes @ ..]) => self.undo.push(Row::read("", meaning, notes)?),
            ("operators:", [glyph, sorts, role]) => {
                let role = Role::ALL
                    .into_iter()
                    .find(|own| format!("{own:?}").eq_ignore_ascii_case(&role.replace('-', "")))?;
                self.operators.push((glyph, sorts, role));
            }
            ("operands:", [monad, dyad, glyphs]) => self
                .operands
                .extend(glyphs.split(' ').map(|glyph| (glyph, [*monad, *dyad]))),
            ("dyads:", [words]) => self.dyads.extend(words.split(' ')),
            ("effects:", [words]) => self.effects.extend(words.split(' ')),
            _ => return None,
        }
        Some(())
    }

    /// The role of an operator, given whether each operand is a function.
    pub(super) fn role(
        &self,
        glyph: &str,
        operands: impl Iterator<Item = bool> + Clone,
    ) -> Option<Role> {
        let suits = |(sort, is_function): (char, bool)| sort == '*' || (sort == 'f') == is_function;
        let fits = |sorts: &str| sorts.chars().zip(operands.clone()).all(suits);
        self.operators
            .iter()
            .find(|(own, sorts, _)| *own == glyph && fits(sorts))
            .map(|&(.., role)| role)
    }

    /// How a role is spelled, if the dialect has it.
    pub(super) fn glyph(&self, role: Role) -> Option<&'static str> {
        self.operators
            .iter()
            .find(|(.., own)| *own == role)
            .map(|&(glyph, ..)| glyph)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Source;
    use super::*;
    use crate::error::Place;

    #[test]
    fn every_line_is_read_and_names_a_function_as_it_is_printed() {
        for dialect in [Dialect::Dyalog, Dialect::J, Dialect::Bqn] {
            let table = Table::of(dialect);
            for verb in table
                .read
                .keys()
                .chain(table.write.iter().map(|row| &row.verb))
                .filter(|verb| !verb.is_empty())
            {
                let source = Source::alone(dialect, &Place::whole(verb), &|_| false).unwrap();
                assert_eq!(
                    (source.is_function(), source.text().as_str()),
                    (true, *verb)
                );
            }
        }
    }
}
