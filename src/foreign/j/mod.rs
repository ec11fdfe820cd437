//! J's primitives, on real numbers, bytes and boxes.

mod display;
mod indexing;
mod modifiers;
mod numbers;
mod partitions;
mod structure;
mod undo;

pub(super) use display::lines;
pub(super) use modifiers::modifier;
pub(super) use undo::undo;

use super::arrays::own;
use super::cells::rotated;
use super::scalar::unsure;
use super::{Language, Word, characters, code_points};
use crate::array::{Array, Kind, Prim, Rank, sets};
use crate::error::{Error, Result};
use crate::term::{Op, Term, View};

/// The verbs, adverbs and conjunctions. Some stand for syntax: `if.` and `case.` test a condition, `assert.` asserts one, and `=.`
/// takes a list apart.
pub(super) const WORDS: [&str; 3] = [
    "+ - * % ^ ^. | ! <. >. <: >: +: -: *: %: -. o. = ~: < > *. +. $ # , ,. ,: ; |. |: {. {: }. }: { {:: i. i: I. e. E. \
     /: \\: ~. #. #: %. L. p. p.. p: q: A. C. \": u: x: ;: if. case. assert. =.",
    "/ \\ \\. /. /.. }",
    "\" @ & &. &.: ^: . ;. !. @. ` :: L: S:",
];

const ALL: Rank = Rank::INFINITE;
const WHOLE: [Rank; 3] = [ALL; 3];

/// The ranks of a primitive verb: as a monad, and as a dyad on the left and the right.
pub(crate) fn ranks_of_verb(glyph: &str) -> Option<[Rank; 3]> {
    let [r0, r1, r2] = [0, 1, 2].map(Rank::new);
    Some(match glyph {
        "<." | "<:" | ">" | ">." | ">:" | "+" | "+." | "+:" | "*" | "*." | "*:" | "-" | "%"
        | "%:" | "^" | "^." | "|" | "!" | "?" | "j." | "o." | "r." => [r0; 3],
        "$." | "~." | "," | ",." | ",:" | ";" | "/:" | "\\:" | "[" | "]" | "{:" | "}:" | "e."
        | "L." | "u:" | "x:" => WHOLE,
        "-." | "-:" | "E." | "i:" | "p:" => [r0, ALL, ALL],
        "=" | "<" | "~:" | "?." | "q:" => [ALL, r0, r0],
        "$" | "|." | "|:" | "#" | "{." | "}." | "\":" | "{::" => [ALL, r1, ALL],
        "{" | "A." => [r1, r0, ALL],
        ";:" | "\"." | "i." | "I." => [r1, ALL, ALL],
        "%." => [r2, ALL, r2],
        "#." => [r1; 3],
        "#:" => [ALL, r1, r0],
        "p." => [r1, r1, r0],
        "p.." => [r1, r0, r1],
        "C." => [r1, r1, ALL],
        _ => return None,
    })
}

/// The ranks that J gives a closed verb, which its close compositions use.
fn ranks(f: &Term) -> Result<[Rank; 3]> {
    let of = |g| crate::limits::deeper(|| ranks(g));
    Ok(match f.view() {
        View::Op(Op::Commute, [g]) => of(g).map(|[_, left, right]| [ALL, right, left])?,
        View::Op(Op::WithInverse, [g, _]) => of(g)?,
        View::Foreign(word, operands) => match (word.glyph(), operands) {
            (glyph, []) => ranks_of_verb(glyph).unwrap_or(WHOLE),
            ("@", [_, g]) | ("!.", [g, _]) => of(g)?,
            ("&" | "&.", [_, g]) => [of(g)?[0]; 3],
            // A negative rank is applied inside a verb that takes its argument whole.
            ("\"", [_, k]) => {
                given_ranks(k)?.map(|rank| if rank < Rank::ZERO { ALL } else { rank })
            }
            ("\\" | "\\.", _) => [ALL, Rank::ZERO, ALL],
            (";.", [_, kind])
                if kind
                    .as_const()
                    .and_then(Array::single)
                    .and_then(|own| own.integer())
                    .is_some_and(|own| own % 3 == 0) =>
            {
                [ALL, Rank::new(2), ALL]
            }
            (";.", _) => [ALL, Rank::new(1), ALL],
            (".", _) => [Rank::new(2), ALL, ALL],
            _ => WHOLE,
        },
        _ => WHOLE,
    })
}

/// The ranks that the right operand of `"` gives.
fn given_ranks(k: &Term) -> Result<[Rank; 3]> {
    k.as_const().map_or_else(|| ranks(k), Rank::from_operand)
}

/// A primitive verb, and what `!.` has given it.
#[derive(Clone, Copy)]
struct Verb<'a> {
    j: Language,
    glyph: &'a str,
    fit: Option<&'a Array>,
}

/// Applies a primitive verb to each cell of its ranks.
pub(super) fn verb(
    word: &Word,
    fit: Option<&Array>,
    x: Option<&Array>,
    y: &Array,
) -> Result<Array> {
    let (j, glyph) = (word.language, word.glyph());
    let verb = Verb { j, glyph, fit };
    if let Some(result) = verb.on_whole(x, y) {
        return result;
    }
    let [monad, left, right] = ranks_of_verb(glyph).unwrap_or(WHOLE);
    let ranks = [left, if x.is_some() { right } else { monad }];
    j.on_cells(ranks, x, y, true, &mut |x, y| match x {
        Some(x) => verb.dyad(x, y),
        None => verb.monad(y),
    })
}

impl Verb<'_> {
    /// The result, for a verb that needs no loop over cells.
    fn on_whole(self, x: Option<&Array>, y: &Array) -> Option<Result<Array>> {
        let pads = if x.is_some() {
            "$ # , ,: |. {. }. ~. i. i: e. E. -. -:"
        } else {
            "> ; |. {. {: ~. ~: ="
        };
        match (self.glyph, x, self.fit) {
            ("^", Some(x), Some(step)) => Some(numbers::stope(self.j, x, y, step)),
            ("=" | "~:" | "<" | ">" | "<:" | ">:", Some(x), Some(fit))
                if *fit == Array::count(0) =>
            {
                // BQN's comparisons are J's without tolerance.
                let f = self
                    .j
                    .dyad_named(self.glyph)
                    .filter(|_| x.floats().and(y.floats()).is_some());
                Some(f.map_or_else(
                    || Err(self.j.unmodelled("an exact comparison of these")),
                    |f| Language::Bqn.on_pairs(f, x, y),
                ))
            }
            (glyph, _, Some(_)) if !pads.split(' ').any(|own| own == glyph) => {
                Some(Err(self.j.unmodelled(&format!("{glyph} with !."))))
            }
            (">", None, _) => Some(self.j.merge(y, self.fit)),
            ("{", Some(x), _) if !x.is_nested() => Some(indexing::items(self.j, x, y)),
            (glyph, ..) => self.j.scalar(glyph, x, y),
        }
    }

    /// The tolerance of a verb that searches.
    fn tolerance(self, x: &Array, y: &Array) -> Result<f64> {
        let usual = self.j.tolerance_between(x, y);
        match self.fit {
            None => Ok(usual),
            Some(fit) if *fit == Array::count(0) => Ok(0.0),
            Some(_) => Err(self.j.unmodelled("another tolerance than 0")),
        }
    }

    fn monad(self, y: &Array) -> Result<Array> {
        let (Self { j, glyph, fit }, list) = (self, &y.raised(1));
        let count = |count: i64| Array::scalar(count);
        match glyph {
            "$" => own(Prim::Rho, None, y),
            "#" => own(Prim::Tally, None, y),
            "," => own(Prim::Comma, None, y),
            ",." => own(Prim::Table, None, y),
            ",:" => Ok(y.raised(y.rank() + 1)),
            "|." if fit.is_some() => self.dyad(&count(-1), y),
            "|." => own(Prim::Flip, None, y),
            "|:" => own(Prim::Transpose, None, y),
            "{." | "{:" => Ok(j
                .take(&[if glyph == "{." { 1 } else { -1 }], list, fit)?
                .cell(1, 0)),
            "}." | "}:" => own(
                Prim::Drop,
                Some(&count(if glyph == "}." { 1 } else { -1 })),
                list,
            ),
            "<" => y.boxed(),
            ";" => structure::raze(j, y, fit),
            "L." => Ok(Array::count(y.depth())),
            "{" => indexing::catalogue(j, if y.is_nested() { list } else { y }),
            "i." => numbers::integers(j, y),
            "i:" => numbers::steps(j, y),
            "I." => j
                .whole(y)
                .and_then(|()| Ok(Array::lengths(&sets::repeated_places(y)?))),
            "/:" | "\\:" => Ok(Array::lengths(&j.grade(list, glyph == "\\:")?)),
            "~." => sets::unique(y, self.tolerance(y, y)?),
            "~:" => sets::firsts(y, self.tolerance(y, y)?),
            "=" => {
                let classes = sets::classes(y, self.tolerance(y, y)?)?;
                let shape = [
                    classes.iter().max().map_or(0, |last| last + 1),
                    classes.len(),
                ];
                let bits = (0..crate::array::room(&shape)?)
                    .map(|place| classes[place % shape[1]] == place / shape[1]);
                Ok(Array::new(&shape[..], bits.collect::<Vec<_>>()))
            }
            "#." => numbers::base(j, &count(2), y),
            "#:" => numbers::binary_digits(j, y),
            "%." => own(Prim::Domino, None, y).map_err(unsure),
            "p.." => numbers::polynomial_derivative(j, y),
            "p:" => numbers::nth_prime(j, y),
            "q:" => {
                // Versions of J pad short rows with 0 or with 1.
                let rows = j.on_cells([Rank::ZERO; 2], None, y, true, &mut |_, y| {
                    numbers::factors(j, y)
                })?;
                let is_padded = rows.iter().any(|factor| factor.integer() == Some(0));
                (!is_padded)
                    .then_some(rows)
                    .ok_or_else(|| j.unmodelled("lists of factors of unequal lengths"))
            }
            "A." => numbers::anagram_index(j, y),
            "\":" => display::format(j, y),
            ";:" => structure::words(j, y),
            "u:" if code_points(y).is_none() => ascii(j, &characters(y)?),
            "u:" => ascii(j, y),
            "x:" if y.whole_numbers("").is_ok() && j.whole(y).is_ok() => Ok(y.clone()),
            "if." => Ok(Array::scalar(
                y.is_empty() || y.item(0).number() != Some(0.0),
            )),
            "assert." if y.iter().all(|own| own.integer() == Some(1)) => Ok(y.clone()),
            "assert." => Err(Error::domain("an assertion failed")),
            _ => Err(j.lacks(glyph, false)),
        }
    }

    fn dyad(self, x: &Array, y: &Array) -> Result<Array> {
        let Self { j, glyph, fit } = self;
        let tolerance = || self.tolerance(x, y);
        match glyph {
            "-:" => crate::array::search::matches(x, y, tolerance()?).map(Array::scalar),
            "$" => structure::reshape(j, x, y, fit),
            "#" => structure::copy(j, x, y),
            "," => structure::append(j, x, y, fit),
            ",." => structure::stitch(j, x, y),
            ",:" => structure::laminate(j, x, y, fit),
            ";" => structure::append(
                j,
                &x.boxed()?,
                &if y.is_nested() && !y.is_empty() {
                    y.clone()
                } else {
                    y.boxed()?
                },
                None,
            ),
            "|." if fit.is_some() && (x.len() > y.rank().max(1) || x.is_empty()) => {
                Err(j.unmodelled("a shift on so many axes"))
            }
            "|." if fit.is_some() => structure::shift(j, x, y, fit),
            "|." if y.rank() == 0 && x.len() == 1 => j.integers(x, "amounts").map(|_| y.clone()),
            "|." => rotated(
                &j.integers(x, "amounts")?,
                &if y.rank() == 0 {
                    y.raised(x.len())
                } else {
                    y.clone()
                },
            ),
            "|:" => structure::transpose(j, x, y),

            "{." | "}." => structure::take_or_drop(j, glyph == "{.", x, y, fit),
            "{" => indexing::from(j, x, y),
            "{::" => indexing::fetch(j, x, y),
            "i." => structure::index_of(x, y, tolerance()?),
            "i:" => {
                let places = structure::index_of(&own(Prim::Flip, None, x)?, y, tolerance()?)?;
                let last = |place: usize| (x.tally() - place).checked_sub(1).unwrap_or(place);
                Ok(Array::indices(
                    places.shape(),
                    places.counts("indices")?.into_iter().map(last),
                    0,
                ))
            }
            "e." => own(
                Prim::Less,
                Some(&structure::index_of(y, x, tolerance()?)?),
                &Array::count(y.tally()),
            ),
            "-." => structure::less(x, y, tolerance()?),
            "E." if x.rank() > y.rank() => {
                Err(Error::rank("E. cannot look for an array of higher rank"))
            }
            "E." if x.is_empty() || x.rank().max(1) < y.rank() => {
                Err(j.unmodelled("a search for an empty pattern, or one of lower rank,"))
            }
            "E." => sets::find(x, y, tolerance()?),
            "I." if x.kind() != y.kind() && !x.is_empty() && !y.is_empty() => {
                Err(Error::domain("I. takes arrays of one type"))
            }
            // J puts what comes before a lone box after it.
            "I." if x.is_nested()
                && x.len() == 1
                && j.intervals(&x.raised(1), y, true, false)?
                    .iter()
                    .any(|own| own.integer() == Some(1)) =>
            {
                Err(j.unmodelled("the interval before a lone box"))
            }
            "I." => j.intervals(&x.raised(1), y, j.descends(x)?, false),
            "/:" | "\\:" => {
                Language::check(
                    x.tally() >= y.tally(),
                    Error::index,
                    "there are more keys than items",
                )?;
                sets::major_cells(x, &j.grade(&y.raised(1), glyph == "\\:")?)
            }
            "#." => numbers::base(j, x, y),
            "#:" => numbers::antibase(j, x, y),
            "%." => own(Prim::Domino, Some(x), y).map_err(unsure),
            "p." | "p.." if x.kind() == Kind::Char || y.floats().is_none() => {
                Err(Error::domain("a polynomial takes numbers"))
            }
            "p." => numbers::polynomial(j, x, y),
            "p.." => numbers::polynomial_integral(j, x, y),
            "p:" => numbers::about_primes(j, x, y),
            "q:" => numbers::exponents(j, x, y),
            "A." => numbers::anagram(j, x, y),
            "C." => numbers::permute(j, x, y),
            "\":" => display::format_by(j, x, y),
            "u:" if *x == Array::count(3) => {
                code_points(y).ok_or_else(|| j.unmodelled("3 u: on numbers"))
            }
            "x:" if *x == Array::scalar(-1_i64) => Ok(y.clone()),
            "case." => {
                let [x, y] = [x, y].map(|own| {
                    if own.is_nested() {
                        Ok(own.with_shape(&[own.len()][..]))
                    } else {
                        own.boxed()
                    }
                });
                Ok(Array::scalar(
                    !sets::places_of(&sets::member(&x?, &y?, tolerance()?)?, true).is_empty(),
                ))
            }
            "=." => {
                let count = j.naturals(x, "a count")?[0];
                Language::check(
                    y.rank() == 0 || y.tally() == count,
                    Error::length,
                    "the names and the values differ in number",
                )?;
                let value = |index: usize| {
                    let item = if y.rank() == 0 {
                        y.clone()
                    } else {
                        y.cell(1, index)
                    };
                    j.merge(&item, None)
                };
                Array::of_boxes(&[count], Array::for_each_place(&[count], value)?)
            }
            _ => Err(j.lacks(glyph, true)),
        }
    }
}

/// Characters, if they are ASCII. Beyond that J has three types of character, which Obverse does not tell apart.
fn ascii(j: Language, text: &Array) -> Result<Array> {
    match text
        .chars()
        .is_some_and(|own| own.iter().all(char::is_ascii))
    {
        true => Ok(text.clone()),
        false => Err(j.unmodelled("wide characters")),
    }
}
