//! Which restrictions an answer relies on.
//!
//! A restriction is needed only if the items that it is about meet a function that could tell, and then only if a
//! step, a reading or a translation looked into that function. So `|.@:%:@:|.` is `%:` for all numbers, since the
//! steps only move the root, while `%:@*:` is `|` for real ones.

use super::flow::{Input, Meeting, Trace, is_a_name, union};
use super::lower::as_dyad;
use super::restriction::{Restriction, Restrictions};
use super::table::{Role, Table, Test};
use super::tree::Node;
use super::{ALL, Code, Dialect, Purpose, Source, opened, operators, train};
use crate::algebra;
use crate::array::Prim;
use crate::calculus::{self, Aim};
use crate::error::Place;
use crate::facts::Items;
use crate::laws::{Condition, Context, Derivation, Law, Procedure};
use crate::term::{Head, Op, Term, View};

/// The most steps, times the size of a term, that are looked at one by one. A longer derivation is taken to rely on
/// all that its ends may.
const MOST_INSPECTED: usize = 100_000;

/// The facts of a function that rest on what it does to numbers.
const ABOUT_NUMBERS: [&str; 15] = [
    "total",
    "commutative",
    "associative",
    "idempotent",
    "distributes",
    "compares",
    "extreme",
    "rises",
    "falls",
    "separates",
    "steady",
    "linear",
    "additive",
    "pulls-back",
    "boolean",
];

/// Whether the function reaches inside nested items, in a dialect that pervades.
fn computes(call: &Meeting) -> bool {
    call.is_scalar() || call.is(&[Prim::Decode, Prim::Encode], true)
}

impl Restrictions {
    /// Those under which the two ends of a derivation are equal in the dialect.
    pub(crate) fn of_steps(dialect: Dialect, derivation: &Derivation, context: &Context) -> Self {
        let mut found = Self::default();
        if dialect == Dialect::Obverse {
            return found;
        }
        let ends = [derivation.start(), derivation.end()].map(|value| Trace::of(dialect, value));
        let mut add = |restriction, test: &dyn Fn(&Meeting) -> bool| {
            let inputs = union(ends.iter().map(|trace| trace.inputs(test)));
            if !inputs.is_empty() && relies(dialect, restriction, derivation, context) {
                found.add(restriction, inputs);
            }
        };
        if dialect.has_complex_numbers() {
            add(Restriction::Real, &|call| {
                call.needs_reals() || call.has_complex_poles()
            });
        }
        if dialect.pervades() {
            add(Restriction::Simple, &computes);
            add(Restriction::Numeric, &Meeting::mixes);
        }
        found
    }

    /// Those under which `value` is defined wherever `question` is, and is the same once it is written.
    /// A writer drops a conjugate, and `+0×⍵`.
    pub(crate) fn of_answer(dialect: Dialect, question: &Term, value: &Term) -> Self {
        let (mut found, trace) = (Self::default(), Trace::of(dialect, value));
        found.add(
            Restriction::Numeric,
            trace.numeric_beyond(&Trace::of(dialect, question)),
        );
        found.add(
            Restriction::Real,
            trace.inputs(|call| call.is(&[Prim::Plus], false)),
        );
        if dialect.pervades() {
            let is_zeros = |part: &&Term| matches!(train::parts(part), Some((Some(zero), f, _)) if *zero == Term::int(0) && f.as_prim() == Some(Prim::Times));
            let value = opened(value);
            let sums = value
                .subterms()
                .filter_map(train::parts)
                .filter(|(_, f, _)| f.as_prim() == Some(Prim::Plus));
            for zeros in sums.map(|(.., right)| right).filter(is_zeros) {
                found.add(Restriction::Simple, Trace::of(dialect, zeros).result.inputs);
            }
        }
        found
    }

    /// Those under which `undone`, which applies an inverse to `value`, gives back the argument.
    pub(crate) fn of_inverse(dialect: Dialect, value: &Term, undone: &Term) -> Self {
        let (mut found, trace) = (
            Self::of_answer(dialect, value, undone),
            Trace::of(dialect, undone),
        );
        found.add(Restriction::Real, trace.inputs(Meeting::needs_reals));
        // An item that has been paired with a nested one keeps that nesting, whatever is done to it afterwards.
        if dialect.pervades() {
            found.add(
                Restriction::Simple,
                Trace::of(dialect, value).inputs(|call| computes(call) && call.pairs()),
            );
        }
        found
    }

    /// Those under which `result` is a derivative or an integral of `value`.
    pub(crate) fn of_calculus(dialect: Dialect, value: &Term, result: &Term) -> Self {
        let (mut found, ends) = (
            Self::default(),
            [value, result].map(|end| Trace::of(dialect, end)),
        );
        found.add(
            Restriction::Real,
            union(ends.iter().map(|trace| trace.inputs(Meeting::needs_reals))),
        );
        // Only what is made of scalar functions of the argument follows its nesting.
        let pervades = |end: &Term| {
            end.mentions("⍵") && train::is_made_of(&opened(end), &|part| part.as_name().is_some())
        };
        if dialect.pervades() && !(pervades(value) && pervades(result)) {
            found.add(Restriction::Simple, [Some(Term::omega())]);
        }
        found
    }

    /// Those under which a value that was read from one dialect is the same in another.
    pub(super) fn of_translation(from: Dialect, to: Dialect, value: &Term) -> Self {
        use Prim::*;
        let (mut found, trace) = (Self::default(), Trace::of(from, value));
        let nested = match (from.pervades(), to.pervades()) {
            // The two pair the items inside nested arrays in different ways.
            (true, true) => trace.inputs(|call| computes(call) && call.pairs()),
            (true, false) => trace.inputs(computes),
            (false, true) => {
                trace.typed(|call| call.is(&[Equal, NotEqual], true) && !call.both().is_boxed)
            }
            (false, false) => Vec::new(),
        };
        // Each language has its own fill for a nested array, and its own order of boxes.
        let is_own = |call: &Meeting| {
            call.is(&[Take], true)
                || call.function == as_dyad(Op::Expand)
                || call.is(&[GradeUp, GradeDown], false)
        };
        found.add(
            Restriction::Simple,
            union([
                nested,
                trace.typed(|call| is_own(call) && !call.both().is_boxed),
            ]),
        );
        found.add(
            Restriction::Numeric,
            Trace::of(to, value).numeric_beyond(&trace),
        );
        found.add(
            Restriction::Numeric,
            trace.typed(|call| call.refuses_text(to) && !call.refuses_text(from)),
        );
        // A number among nested items is itself in Dyalog and BQN, and a box in J.
        let searches = |call: &Meeting| {
            call.is(&[Iota, Member, Match, Tally], true)
                && call
                    .left
                    .as_ref()
                    .is_some_and(|left| left.typed != call.right.typed)
        };
        found.add(
            Restriction::Simple,
            trace.typed(|call| from.pervades() != to.pervades() && searches(call)),
        );
        found.add(
            Restriction::Numeric,
            trace.typed(|call| from.pervades() && call.mixes()),
        );
        if from.has_complex_numbers() {
            let matches =
                |call: &Meeting| call.is(&[Equal, NotEqual, Iota, Member, Match, Tally], true);
            found.add(
                Restriction::Real,
                trace.inputs(|call| call.needs_reals() && !matches(call)),
            );
        }
        found
    }

    /// Those on which the readings of two equal expressions rely.
    ///
    /// There are none if both make the same doubtful calls and do the same with the results, as `+´∘⌽` and `+´` do.
    pub(crate) fn of_readings(sources: [&Source; 2], dyadic: bool) -> Self {
        let [mut left, right] = sources.map(|source| source.on_nested(dyadic, Purpose::Plain));
        let (dialect, context) = (sources[0].dialect, calculus::context());
        let outline = |own: &Nested| {
            let is_doubtful = |f: &Term| own.calls.iter().any(|call| call.function == *f);
            let bare = opened(&own.value).rewrite(&mut |part| {
                let (_, f, _) = train::parts(part).filter(|(_, f, _)| is_doubtful(f))?;
                Some(Term::monad(f.clone(), Term::name("items")))
            });
            let normal = calculus::normalise(&bare, Aim::Canonical, &context).ok()?;
            let mut calls: Vec<String> = own
                .calls
                .iter()
                .map(|call| call.function.to_string())
                .collect();
            calls.sort();
            (!calls.is_empty() && !relies(dialect, Restriction::Simple, &normal, &context))
                .then(|| (calls, normal.end().clone()))
        };
        if left.calls.len() == right.calls.len()
            && !left.calls.is_empty()
            && outline(&left).is_some_and(|own| Some(own) == outline(&right))
        {
            return Self::default();
        }
        left.restrictions.extend(right.restrictions);
        left.restrictions
    }

    /// Those under which the model of a scan or of windows, which is a formula, fails on text just where the source does.
    pub(super) fn of_scans(source: &Source, value: &Term) -> Self {
        let mut found = Self::default();
        if source.dialect.pairs_by_prefix() && (source.uses("`") || source.uses("\\")) {
            let mut inputs = Trace::of(source.dialect, value).partly_numeric();
            // What a function without a model gives was computed from the names, and is not for a proviso to work out.
            inputs.retain(is_a_name);
            // J's numbers are simple, which a test for numbers in a language that pervades does not say.
            found.add(
                Restriction::Simple,
                inputs
                    .iter()
                    .filter(|_| !source.dialect.pervades())
                    .cloned(),
            );
            found.add(Restriction::Numeric, inputs);
        }
        found
    }

    /// Those under which `written` gives `value`, where it does not read back in full and so cannot be followed.
    pub(super) fn of_unread(written: &Source, value: &Term) -> Self {
        let mut found = Self::default();
        if written.fills_with_zero() {
            found.add(
                Restriction::Numeric,
                Trace::of(written.dialect, value).result.inputs,
            );
        }
        found
    }

    /// Those on which the reading of one expression relies.
    pub(crate) fn of_reading(source: &Source, dyadic: bool, purpose: Purpose) -> Self {
        source.on_nested(dyadic, purpose).restrictions
    }
}

/// Whether some step of the derivation may be false without the restriction.
fn relies(
    dialect: Dialect,
    restriction: Restriction,
    derivation: &Derivation,
    context: &Context,
) -> bool {
    if derivation.len().saturating_mul(derivation.start().size()) > MOST_INSPECTED {
        return true;
    }
    let mut whole = derivation.start().clone();
    derivation.flatten().into_iter().any(|flat| {
        let before = std::mem::replace(&mut whole, flat.term)
            .at(&flat.path)
            .cloned();
        let value = |term: &Term| {
            opened(&if term.is_function() {
                Term::monad(term.clone(), Term::omega())
            } else {
                term.clone()
            })
        };
        match (&flat.step.cell, before) {
            (Some(cell), _) => relies(dialect, restriction, cell, context),
            // The facts take whatever a scalar function gives for simple.
            (None, Some(before))
                if restriction == Restriction::Simple && needs_simple_items(&flat.step.law) =>
            {
                !Trace::of(dialect, &value(&before))
                    .inputs(computes)
                    .is_empty()
            }
            (None, Some(before)) if is_about_numbers(&flat.step.law) => {
                let sides = [value(&before), value(&flat.step.after)];
                match flat.step.law.procedure() {
                    Some(Procedure::Items) | None => law_relies(dialect, restriction, &sides),
                    Some(_) => algebra_relies(dialect, restriction, &sides, context),
                }
            }
            _ => false,
        }
    })
}

fn needs_simple_items(law: &Law) -> bool {
    let is_it = |condition: &Condition| matches!(condition, Condition::Fact(fact, _) if fact.name == "simple");
    law.conditions.iter().any(is_it)
}

/// Whether the law says something of numbers. One that only moves items holds whatever they are.
fn is_about_numbers(law: &Law) -> bool {
    let prims = [&law.left, &law.right]
        .into_iter()
        .flat_map(Term::subterms)
        .filter_map(Term::as_prim);
    let is_of_numbers = |condition: &Condition| matches!(condition, Condition::Fact(fact, _) if ABOUT_NUMBERS.contains(&fact.name));
    match law.procedure() {
        Some(procedure) => matches!(
            procedure,
            Procedure::Algebra | Procedure::Cases | Procedure::Items | Procedure::Solving
        ),
        None => {
            law.conditions.iter().any(is_of_numbers)
                || prims.into_iter().any(|prim| {
                    prim.is_scalar_monad() || prim.is_scalar_dyad() || prim == Prim::Take
                })
        }
    }
}

/// The sides, with a name in place of each outermost value that `is_hidden` and that holds items of an input.
fn abstracted(dialect: Dialect, sides: &[Term; 2], is_hidden: impl Fn(&Term) -> bool) -> [Term; 2] {
    let mut hidden: Vec<Term> = Vec::new();
    sides.each_ref().map(|side| {
        side.rewrite(&mut |part| {
            (!part.is_function() && part.as_const().is_none() && is_hidden(part)).then(|| {
                hidden.extend((!hidden.contains(part)).then(|| part.clone()));
                let name = Term::name(
                    format!("array {:?}", hidden.iter().position(|own| own == part)).as_str(),
                );
                if Trace::of(dialect, part).result.inputs.is_empty() {
                    Term::monad(Prim::Tally, name)
                } else {
                    name
                }
            })
        })
    })
}

fn has_same_inputs([left, right]: &[Trace; 2]) -> bool {
    let (left, right) = (&left.result.inputs, &right.result.inputs);
    left.len() == right.len() && left.iter().all(|input| right.contains(input))
}

/// An identity of scalar functions holds on nested arrays if no array drops out of it, since each lends its nesting to
/// the result. It holds on complex ones if it needs nothing of the functions that are not analytic.
fn algebra_relies(
    dialect: Dialect,
    restriction: Restriction,
    sides: &[Term; 2],
    context: &Context,
) -> bool {
    match restriction {
        Restriction::Numeric => false,
        Restriction::Simple => {
            let sides = abstracted(dialect, sides, |part| {
                !calculus::is_scalar_application(part)
            });
            !has_same_inputs(&sides.map(|side| Trace::of(dialect, &side)))
        }
        Restriction::Real => {
            let is_doubtful = |part: &Term| {
                let is_last = |call: &Meeting| call.needs_reals() || call.has_complex_poles();
                calculus::is_scalar_application(part)
                    && Trace::of(dialect, part)
                        .meetings
                        .last()
                        .is_some_and(is_last)
            };
            let sides = &sides.each_ref().map(by_equality);
            let [left, right] = abstracted(dialect, sides, is_doubtful);
            [&left, &right] != sides.each_ref()
                && algebra::equal(&left, &right, context, false).is_none()
        }
    }
}

/// The value with `1-x=y` for each `x≠y`, which is so of complex numbers too.
fn by_equality(value: &Term) -> Term {
    value.rewrite(&mut |part| match part.view() {
        View::Dyad(x, f, y) if f.as_prim() == Some(Prim::NotEqual) => {
            let equal = Term::dyad(by_equality(x), Prim::Equal, by_equality(y));
            Some(Term::dyad(Term::int(1), Prim::Minus, equal))
        }
        _ => None,
    })
}

/// As `algebra_relies`, for what one law changes.
fn law_relies(dialect: Dialect, restriction: Restriction, sides: &[Term; 2]) -> bool {
    let changed = abstracted(dialect, sides, |part| {
        sides.iter().all(|side| side.contains(part))
    });
    let count = |side: &Term, name: &Term| side.subterms().filter(|part| *part == name).count();
    let traces = changed.each_ref().map(|side| Trace::of(dialect, side));
    let meets =
        |test: &dyn Fn(&Meeting) -> bool| traces.iter().any(|trace| !trace.inputs(test).is_empty());
    match restriction {
        Restriction::Real => meets(&Meeting::needs_reals),
        Restriction::Numeric => {
            meets(&Meeting::mixes) && meets(&|call| call.is(&[Prim::Take], true))
        }
        Restriction::Simple => {
            let drops = |input: &Input| {
                input
                    .iter()
                    .any(|name| count(&changed[0], name) != count(&changed[1], name))
            };
            let cancels = !has_same_inputs(&traces) || traces[0].result.inputs.iter().any(drops);
            meets(&computes) && (cancels || meets(&|call| !call.is_scalar() && !call.rearranges()))
        }
    }
}

/// What an expression means for nested arguments too, and what its ordinary reading takes for granted.
struct Nested {
    /// The value, in which a function is opaque if its model is for simple arrays only.
    value: Term,
    /// The calls that may then mean something else, as BQN's `≠¨` does, which gives ones on a simple array.
    calls: Vec<Meeting>,
    restrictions: Restrictions,
}

impl Source {
    fn on_nested(&self, dyadic: bool, purpose: Purpose) -> Nested {
        let (mut restrictions, dialect) = (Restrictions::default(), self.dialect);
        let Ok(simple) = self.read(dyadic, purpose, ALL) else {
            return Nested {
                value: Term::omega(),
                calls: Vec::new(),
                restrictions,
            };
        };
        let nested = self.read_boxed(dyadic, purpose).ok();
        let Some(value) = nested
            .filter(|own| simple.scope.live() & !own.scope.exact == 0)
            .map(|own| own.value)
        else {
            let arrays = simple
                .value
                .names()
                .into_iter()
                .filter(|name| !name.is_function());
            let arrays: Vec<Input> = arrays.map(Some).collect();
            restrictions.add(
                Restriction::Numeric,
                arrays.iter().filter(|_| self.fills_with_zero()).cloned(),
            );
            restrictions.add(Restriction::Simple, arrays);
            return Nested {
                value: simple.value,
                calls: Vec::new(),
                restrictions,
            };
        };
        let count = |value: &Term, f: &Term| value.subterms().filter(|part| *part == f).count();
        let opaque = value
            .subterms()
            .filter(|part| matches!(part.head(), Head::Opaque(_) | Head::Op(Op::Each)));
        let lost: Vec<Term> = opaque
            .filter(|f| count(&value, f) > count(&simple.value, f))
            .cloned()
            .collect();
        let mut calls = Vec::new();
        for call in if lost.is_empty() {
            Vec::new()
        } else {
            Trace::through(dialect, &value, lost.clone()).meetings
        } {
            if !lost.contains(&call.function) {
                continue;
            }
            let source = |f: &Term| match f.view() {
                View::Opaque(text) => {
                    Self::alone(dialect, &Place::whole(text.as_str()), &|_| false)
                        .ok()
                        .map(|f| Self {
                            tree: f.tree,
                            ..self.clone()
                        })
                }
                _ => None,
            };
            let f = source(&call.function);
            let is_scalar = |leaf: &Term| source(leaf).is_some_and(|leaf| leaf.is_scalar(false));
            let is_each_of_scalars = f.is_none()
                && call
                    .function
                    .subterms()
                    .filter(|part| part.children().is_empty())
                    .all(is_scalar);
            // What an opaque function gives was never taken for simple.
            let is_given = |input: &Input| {
                input.as_ref().is_none_or(
                    |term| !matches!(train::parts(term), Some((_, f, _)) if matches!(f.head(), Head::Opaque(_) | Head::Op(Op::Each))),
                )
            };
            let inputs: Vec<Input> = call.inputs().into_iter().filter(is_given).collect();
            if inputs.is_empty()
                || is_each_of_scalars
                || f.as_ref()
                    .is_some_and(|f| f.keeps_meaning(call.left.is_some()))
            {
                continue;
            }
            restrictions.add(Restriction::Simple, inputs);
            if f.is_some_and(|f| f.fills_with_zero()) {
                restrictions.add(Restriction::Numeric, call.both().typed);
            }
            calls.push(call);
        }
        Nested {
            value,
            calls,
            restrictions,
        }
    }

    /// Whether a part of the function, such as a shift, has a model for numbers only.
    fn fills_with_zero(&self) -> bool {
        let rows = |node: &Node| {
            Table::of(self.dialect)
                .read
                .get(Code::of(self.dialect, node).text.as_str())
        };
        let rows = self
            .tree
            .nodes()
            .filter(|node| node.size <= 10)
            .filter_map(rows)
            .flatten();
        rows.flat_map(|row| &row.only_if)
            .any(|test| matches!(test, Test::Items(_, Items::NUMBERS)))
    }

    /// Whether the function is made of scalar functions of all its arguments.
    fn is_scalar(&self, dyadic: bool) -> bool {
        self.read_boxed(dyadic, Purpose::Plain)
            .is_ok_and(|reading| {
                let value = opened(&reading.value);
                train::arguments(&value) == [dyadic, true]
                    && train::is_made_of(&value, &|part| part.as_name().is_some())
            })
    }

    /// Whether the function treats a nested item as it does a number, although its model is for simple arrays.
    fn keeps_meaning(&self, dyadic: bool) -> bool {
        let table = Table::of(self.dialect);
        let operand = |index: usize| Self {
            tree: self.tree.children[index].clone(),
            ..self.clone()
        };
        let is_scalar = |index, dyadic| operand(index).is_scalar(dyadic);
        let keeps = |index, dyadic| {
            operand(index)
                .on_nested(dyadic, Purpose::Plain)
                .restrictions
                .is_empty()
        };
        match operators::role(table, &self.tree) {
            Some(Role::Each | Role::Table) => is_scalar(0, dyadic),
            Some(Role::Reduce | Role::ReduceLast | Role::Scan | Role::ScanLast) => {
                is_scalar(0, true)
            }
            Some(Role::LeftScan) => !dyadic && is_scalar(0, true),
            Some(Role::Inner) => {
                !self.dialect.pervades() || (is_scalar(0, true) && is_scalar(1, true))
            }
            Some(Role::Rank | Role::Cells | Role::Power) => keeps(0, dyadic),
            Some(Role::CloseAtop) => keeps(0, false) && keeps(1, dyadic),
            // Items are sorted and matched whatever they hold.
            _ => table.read.get(self.text().as_str()).is_some_and(|rows| {
                let compares = |call: &Meeting| {
                    call.is(&[Prim::GradeUp, Prim::GradeDown], false)
                        || call.is(
                            &[Prim::Match, Prim::Tally, Prim::Equal, Prim::NotEqual],
                            true,
                        )
                };
                let mut rows = rows.iter().filter(|row| row.dyadic == dyadic);
                rows.all(|row| {
                    Trace::of(self.dialect, &row.lowered)
                        .meetings
                        .iter()
                        .any(compares)
                })
            }),
        }
    }
}
