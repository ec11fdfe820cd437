//! J's adverbs and conjunctions, but for those that only combine verbs, which are trains in Obverse.

use super::{ALL, given_ranks, indexing, partitions, ranks, verb};
use crate::array::{Array, Prim, Rank, sets, structure};
use crate::error::Result;
use crate::foreign::arrays::own;
use crate::foreign::folds::{self, primitive};
use crate::foreign::undo::Sought;
use crate::foreign::{Caller, Function, Language, Word, caught, tied, wrapped};
use crate::limits::deeper;
use crate::term::{Op, Term, View};

pub(in crate::foreign) fn modifier(
    word: &Word,
    operands: &[Term],
    x: Option<&Array>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let (j, glyph, f, g) = (
        word.language,
        word.glyph(),
        &operands[0],
        &operands[operands.len() - 1],
    );
    match (glyph, x, g.as_const()) {
        ("\"", ..) => ranked(j, given_ranks(g)?, x, y, &mut |x, y| call(f, x, y)),
        ("@", ..) => ranked(j, ranks(g)?, x, y, &mut |x, y| {
            call(g, x, y).and_then(|inner| call(f, None, &inner))
        }),
        ("&", ..) => ranked(j, [ranks(g)?[0]; 3], x, y, &mut |x, y| {
            over(f, g, x, y, call)
        }),
        ("&.", ..) => ranked(j, [ranks(g)?[0]; 3], x, y, &mut |x, y| {
            let new = over(f, g, x, y, call)?;
            super::undo::put(j, g, y, &new, call)
        }),
        ("&.:", ..) => over(f, g, x, y, call).and_then(|new| j.undo(g, Sought::Only, &new, call)),
        ("/", None, _) => insert(j, f, y, call),
        ("/", ..) => j.on_cells([ranks(f)?[1], ALL], x, y, true, &mut |x, y| call(f, x, y)),
        ("\\" | "\\.", ..) => match (inserted(f), x) {
            (Some(g), None) if glyph == "\\." && y.tally() > 0 && tied(g, "`").len() == 1 => {
                suffix_inserts(j, g, &y.raised(1), call)
            }
            (g, _) => match g
                .filter(|_| x.is_none() && glyph == "\\")
                .and_then(|g| j.scanned_at_once(g, y))
            {
                Some(scanned) => Ok(scanned),
                None => partitions::stretches(j, glyph == "\\.", x, y, &mut |x, y| call(f, x, y)),
            },
        },
        ("/.", None, _) => partitions::oblique(j, y, &mut |x, y| call(f, x, y)),
        ("/." | "/..", Some(x), _) => {
            partitions::key(j, glyph == "/..", x, y, &mut |x, y| call(f, x, y))
        }
        (";.", _, Some(kind)) => partitions::cut(
            j,
            j.integer(kind, "the kind of a cut")?,
            x,
            y,
            &mut |x, y| call(f, x, y),
        ),
        ("}", None, Some(indices)) => indexing::composite(j, indices, y),
        ("}", Some(x), Some(indices)) => indexing::amend(j, x, indices, y),
        ("}", Some(_), None) => match tied(f, "`")[..] {
            [new, indices, old] => indexing::amend(
                j,
                &call(new, x, y)?,
                &call(indices, x, y)?,
                &call(old, x, y)?,
            ),
            _ => Err(j.unmodelled("} with this operand")),
        },
        ("^:", ..) => match tied(g, "`")[..] {
            [count] => power(j, f, &call(count, x, y)?, x, y, call),
            [count, start] => power(j, f, &call(count, x, y)?, x, &call(start, x, y)?, call),
            [left, count, start] if x.is_some() => power(
                j,
                f,
                &call(count, x, y)?,
                Some(&call(left, x, y)?),
                &call(start, x, y)?,
                call,
            ),
            _ => Err(j.unmodelled("^: with this gerund")),
        },
        (".", Some(x), _) => {
            let left = ranks(g)?[1]
                .finite()
                .map_or(ALL, |rank| Rank::new(rank + 1));
            j.on_cells([left, ALL], Some(x), y, true, &mut |x, y| {
                call(g, x, y).and_then(|terms| call(f, None, &terms))
            })
        }
        (".", None, _) => ranked(j, [Rank::new(2); 3], None, y, &mut |_, y| {
            determinant(j, f, g, &structure::table(y), call)
        }),
        ("!.", _, Some(fit)) => match f.view() {
            View::Foreign(word, []) if word.glyph() == "|." && x.is_some_and(|x| x.rank() > 1) => {
                Err(j.unmodelled("a shift by a table of amounts"))
            }
            View::Foreign(word, []) => verb(word, Some(fit), x, y),
            _ => Err(j.unmodelled("!. on this verb")),
        },
        ("@.", ..) => ranked(j, ranks(g)?, x, y, &mut |x, y| {
            let (choices, index) = (tied(f, "`"), call(g, x, y)?);
            if index.rank() > 0 || index.is_nested() {
                return Err(j.unmodelled("an agenda that chooses several verbs"));
            }
            call(
                choices[wrapped(j.integer(&index, "an index")?, choices.len())?],
                x,
                y,
            )
        }),
        ("::", ..) => caught(call(f, x, y))?.map_or_else(|| call(g, x, y), Ok),
        ("L:" | "S:", _, Some(levels)) => {
            let [monad, left, right] = Rank::from_operand(levels)?;
            let level = |level: Rank, array: &Array| level.cell(array.depth());
            let levels = [
                x.map_or(0, |x| level(left, x)),
                level(if x.is_some() { right } else { monad }, y),
            ];
            let mut results = Vec::new();
            let whole = at_levels(j, levels, x, y, &mut |x, y| {
                call(f, x, y).inspect(|made| results.push(made.clone()))
            })?;
            match glyph {
                "L:" => Ok(whole),
                _ if results.is_empty() => Err(j.unmodelled("S: on no leaves")),
                _ => j.assemble(&[results.len()], results, None),
            }
        }
        _ => Err(j.lacks(glyph, x.is_some())),
    }
}

/// Applies `f` to the cells of a verb that has these three ranks.
pub(super) fn ranked(
    j: Language,
    [monad, left, right]: [Rank; 3],
    x: Option<&Array>,
    y: &Array,
    f: Function<'_>,
) -> Result<Array> {
    j.on_cells(
        [left, if x.is_some() { right } else { monad }],
        x,
        y,
        true,
        f,
    )
}

/// `(g x) f g y`
fn over(f: &Term, g: &Term, x: Option<&Array>, y: &Array, call: Caller<'_>) -> Result<Array> {
    let (right, left) = (call(g, None, y)?, x.map(|x| call(g, None, x)).transpose()?);
    call(f, left.as_ref(), &right)
}

/// The `u` of `u/`.
pub(super) fn inserted(f: &Term) -> Option<&Term> {
    f.as_foreign()
        .filter(|word| word.glyph() == "/")
        .and(f.children().first())
}

/// `u/y`
fn insert(j: Language, f: &Term, y: &Array, call: Caller<'_>) -> Result<Array> {
    let verbs = tied(f, "`");
    match y.tally().checked_sub(1) {
        _ if y.rank() == 0 => Ok(y.clone()),
        None if primitive(f) == Some(",") => {
            Ok(y.with_shape(&[&[0], &y.shape()[y.rank().min(2)..]].concat()[..]))
        }
        None => structure::reshape(y.cell_shape(), &j.identity(f)?),
        Some(last) => {
            if let Some(reduced) = j.reduced_at_once(f, y) {
                return Ok(reduced);
            }
            let mut turns = (0..last).rev().map(|index| verbs[index % verbs.len()]);
            folds::from_the_right(
                last,
                |index| Ok(y.cell(1, index)),
                y.cell(1, last),
                &mut |x, y| call(turns.next().unwrap_or(f), x, y),
            )
        }
    }
}

/// `u/\.y`, in which each result is the start of the one before.
fn suffix_inserts(j: Language, f: &Term, y: &Array, call: Caller<'_>) -> Result<Array> {
    let (count, mut last) = (y.tally(), None::<Array>);
    let mut results = Array::for_each_place(&[count], |step| {
        let item = y.cell(1, count - 1 - step);
        let next = last
            .as_ref()
            .map_or(Ok(item.clone()), |last| call(f, Some(&item), last))?;
        Ok(last.insert(next).clone())
    })?;
    results.reverse();
    j.assemble(&[count], results, None)
}

/// `u^:counts`
fn power(
    j: Language,
    f: &Term,
    counts: &Array,
    x: Option<&Array>,
    y: &Array,
    call: Caller<'_>,
) -> Result<Array> {
    let is_infinite =
        |count: &Array| count.rank() == 0 && count.item(0).number() == Some(f64::INFINITY);
    let keeps_steps = counts.is_nested() && counts.rank() == 0;
    let count = &if keeps_steps {
        counts.element(0)
    } else {
        counts.clone()
    };
    if is_infinite(count) || (keeps_steps && count.is_empty()) {
        let (mut steps, mut words) = (Vec::new(), 0);
        let limit = folds::until(y, |y| {
            words += y.len().max(16) * usize::from(keeps_steps);
            crate::limits::items(&[words])?;
            steps.extend(keeps_steps.then(|| y.clone()));
            let next = call(f, x, y)?;
            j.matches(&next, y).map(|is_last| (next, is_last))
        })?;
        return if keeps_steps {
            j.assemble(&[steps.len()], steps, None)
        } else {
            Ok(limit)
        };
    }
    let mut wanted = j
        .integers(count, "powers")
        .map_err(crate::foreign::scalar::unsure)?;
    let mut frame = count.shape().to_vec();
    if keeps_steps {
        let last = j.integer(count, "a power")?;
        frame = vec![crate::array::room(&[crate::portable::magnitude(last)])?];
        wanted = Vec::from_iter((0..last.abs()).map(|step| step * last.signum()));
    }
    if wanted.is_empty() {
        return j.no_cells(&frame, y);
    }
    let results = j.powers(f, &wanted, x, y, call)?;
    j.assemble(
        &frame,
        wanted.iter().map(|count| results[count].clone()).collect(),
        None,
    )
}

/// `u . v y`, by minors of the first column.
fn determinant(j: Language, f: &Term, g: &Term, y: &Array, call: Caller<'_>) -> Result<Array> {
    let (rows, columns) = (y.shape()[0], y.shape()[1]);
    let is_usual = inserted(f).and_then(primitive) == Some("-") && primitive(g) == Some("*");
    if let Some(value) = (is_usual && rows == columns && rows > 4)
        .then(|| crate::array::linear::determinant(y))
        .flatten()
    {
        return Ok(value);
    }
    let column = own(Prim::Take, Some(&Array::lengths(&[rows, 1])), y)?.with_shape(&[rows][..]);
    match columns {
        _ if rows < columns || columns == 0 => {
            Err(j.unmodelled("the determinant of a matrix of this shape"))
        }
        1 => call(f, None, &column),
        _ => {
            let rest = own(Prim::Drop, Some(&Array::lengths(&[0, 1])), y)?;
            let minors = Array::for_each_place(&[rows], |row| {
                let others =
                    sets::major_cells(&rest, &Vec::from_iter((0..rows).filter(|&own| own != row)))?;
                deeper(|| determinant(j, f, g, &others, call))
            });
            let terms = call(g, Some(&column), &j.assemble(&[rows], minors?, None)?)?;
            call(f, None, &terms)
        }
    }
}

/// Applies `f` inside the boxes, down to where they are no deeper than `levels`.
fn at_levels(
    j: Language,
    levels: [usize; 2],
    x: Option<&Array>,
    y: &Array,
    f: Function<'_>,
) -> Result<Array> {
    let stops = [
        x.is_none_or(|x| x.depth() <= levels[0]),
        y.depth() <= levels[1],
    ];
    if stops == [true; 2] {
        return f(x, y);
    }
    let held = |array: &Array, stops: bool| {
        if stops {
            array.boxed()
        } else {
            Ok(array.clone())
        }
    };
    let (x, y) = (
        x.map(|x| held(x, stops[0])).transpose()?,
        held(y, stops[1])?,
    );
    j.on_elements(x.as_ref(), &y, false, &mut |x, y| {
        deeper(|| at_levels(j, levels, x, y, f))
    })
}

/// The constant and the verb of `m&v`, as Obverse has it.
pub(super) fn bonded(f: &Term) -> Option<(&Array, &Term)> {
    match f.view() {
        View::Op(Op::ConstantFork, [m, v, right]) if right.as_prim() == Some(Prim::Right) => {
            Some((m.as_const()?, v))
        }
        _ => None,
    }
}
