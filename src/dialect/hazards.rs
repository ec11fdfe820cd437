//! Where a value that one language computes is an error, or something else, in another.
//!
//! The tables settle what depends on ranks. What is left depends on lengths or on items: J pads and fills, APL extends
//! an array of one item, each language has its own way with an empty frame, and with `0÷0`. Each place where that
//! may happen gives a test, unless the lengths of the axes show that it cannot.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::axes::{Cases, RANKS, cases};
use super::conditions::positive;
use super::lower::{Inverter, Lowering, cell_ranks, raised};
use super::{Dialect, Region, constants, deeper, train};
use crate::array::{Prim, Rank};
use crate::error::{Error, Result};
use crate::facts::{Form, Inference, Items, Length, Rules};
use crate::laws::Context;
use crate::term::{Op, Term, View};
use crate::{calculus, limits};

/// What is known of numbers, which the algebra supplies.
pub(crate) trait Numbers {
    /// The tests under which a scalar function has a real and finite result, given that its arguments do.
    fn domain(&self, application: &Term) -> Vec<Term>;
    /// Whether a test holds wherever the `given` ones do.
    fn follows(&self, test: &Term, given: &[Term]) -> bool;
}

/// The language that a value comes from, and the one in which it must mean the same.
#[derive(Clone, Copy)]
pub(crate) struct LanguagePair<'a> {
    pub(crate) from: Dialect,
    pub(crate) to: Dialect,
    pub(crate) inverses: Inverter<'a>,
    /// Without it, only shapes are looked at.
    pub(crate) numbers: Option<&'a dyn Numbers>,
    /// Whether the value is to be computed in the other language, and not only reasoned about.
    pub(crate) translates: bool,
}

/// A value that is right in the other language, for these cases and where these tests hold.
pub(crate) struct Hazards {
    /// The value, if it had to change.
    pub(crate) value: Option<Term>,
    pub(crate) cases: Cases,
    pub(crate) tests: Vec<Term>,
}

impl LanguagePair<'_> {
    pub(crate) fn hazards(self, value: &Term, live: Cases) -> Result<Hazards> {
        let value = Lowering(self.inverses).value(value)?;
        let exact = self.walk(&value, live, 0)?;
        if exact.tests.is_empty() {
            return Ok(exact);
        }
        // One plain test, that no argument is empty, may do for several.
        let Ok(mut plain) = self.walk(&value, exact.cases, 1) else {
            return Ok(exact);
        };
        let arguments = [Term::alpha(), Term::omega()]
            .into_iter()
            .filter(|argument| value.contains(argument));
        plain.tests.splice(
            ..0,
            arguments.map(|argument| positive(Term::monad(Prim::Rho, argument))),
        );
        let size = |found: &Hazards| found.tests.iter().map(Term::size).sum::<usize>();
        Ok(if size(&plain) + 3 < size(&exact) {
            plain
        } else {
            exact
        })
    }

    /// Looks at a lowered value, for arguments whose axes are at least this long.
    fn walk(self, value: &Term, live: Cases, least: i64) -> Result<Hazards> {
        let uses = train::arguments(value);
        let mut walk = HazardWalk {
            languages: self,
            context: calculus::context(),
            ragged: 0,
            cases: Vec::new(),
            findings: Findings::default(),
            narrower: None,
            repeats: 0,
            opens: value
                .subterms()
                .any(|part| part.under(Prim::Greater).is_some()),
            calculates: self.translates
                && value
                    .subterms()
                    .filter_map(Term::as_prim)
                    .any(is_arithmetic),
            fuel: 200_000 + 16 * value.size(),
        };
        let mut arguments = [Vec::new(), Vec::new()];
        for ranks in (0..RANKS * RANKS).map(|case| [case / RANKS, case % RANKS]) {
            let own = cases(|left, right| {
                (!uses[0] || left == ranks[0]) && (!uses[1] || right == ranks[1])
            }) & live;
            if own != 0 && !walk.cases.contains(&own) {
                walk.cases.push(own);
                for (forms, rank) in arguments.iter_mut().zip(ranks) {
                    forms.push(
                        Form::of_lengths((0..rank).map(|_| Length::at_least(least)))
                            .holding(Items::NUMBERS),
                    );
                }
            }
        }
        let [x, y] = arguments.map(Rc::from);
        let walked = walk.within(value, Some(x), y);
        if let Some(narrower) = walk.narrower.and_then(|cases| Region::within(cases, live)) {
            return self.walk(value, narrower.cases() & live, least);
        }
        let (seen, findings) = walked?;
        let mut tests = Vec::new();
        for test in &findings.tests {
            match constants::folded(test)
                .as_const()
                .map(|bits| bits.iter().all(|bit| bit.integer() == Some(1)))
            {
                Some(true) => {}
                Some(false) => return Err(walk.refusal("a constant is outside what they share")),
                None => tests.push(raised(test)),
            }
        }
        Ok(Hazards {
            value: (seen.term != *value).then_some(seen.term),
            cases: live,
            tests,
        })
    }
}

/// One form for each case.
pub(super) type Forms = Rc<[Form]>;

/// A value as it is to be written.
#[derive(Clone)]
pub(super) struct Visited {
    pub(super) term: Term,
    pub(super) forms: Forms,
}

/// What has been found in the body of one function, which has arguments of its own.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) seen: FxHashMap<Term, Visited>,
    pub(super) tests: Vec<Term>,
    /// Whether it may be an error even on a cell of zeros.
    pub(super) may_fail: bool,
}

pub(super) struct HazardWalk<'a> {
    pub(super) languages: LanguagePair<'a>,
    context: Context,
    /// How many values so far have had lengths that depend on items.
    pub(super) ragged: usize,
    /// The sets of cases that are told apart.
    pub(super) cases: Vec<Cases>,
    pub(super) findings: Findings,
    /// Fewer cases, in which a better translation can be had.
    pub(super) narrower: Option<Cases>,
    /// How many operators that apply their operand again and again are around this place.
    pub(super) repeats: usize,
    /// Whether something is taken out of boxes.
    pub(super) opens: bool,
    /// Whether an infinity may meet arithmetic, where the languages differ.
    pub(super) calculates: bool,
    fuel: usize,
}

pub(super) fn each<T>(x: &[Form], y: &[Form], mut make: impl FnMut(&Form, &Form) -> T) -> Vec<T> {
    x.iter().zip(y).map(|(x, y)| make(x, y)).collect()
}

impl HazardWalk<'_> {
    pub(super) fn within(
        &mut self,
        body: &Term,
        x: Option<Forms>,
        y: Forms,
    ) -> Result<(Visited, Findings)> {
        let arguments = x
            .map(|x| (Term::alpha(), x))
            .into_iter()
            .chain([(Term::omega(), y)]);
        let seen = arguments
            .map(|(term, forms)| (term.clone(), Visited { term, forms }))
            .collect();
        let outer = std::mem::replace(
            &mut self.findings,
            Findings {
                seen,
                ..Findings::default()
            },
        );
        let seen = self.value(body);
        let findings = std::mem::replace(&mut self.findings, outer);
        Ok((seen?, findings))
    }

    pub(super) fn alike(&self, form: &Form) -> Forms {
        vec![form.clone(); self.cases.len()].into()
    }

    pub(super) fn value(&mut self, value: &Term) -> Result<Visited> {
        if let Some(seen) = self.findings.seen.get(value) {
            return Ok(seen.clone());
        }
        limits::poll()?;
        self.fuel = self
            .fuel
            .checked_sub(1)
            .ok_or_else(|| Error::limit("the operators are nested too deeply"))?;
        let seen = match train::parts(value) {
            Some((left, f, right)) => deeper(|| {
                let y = self.value(right)?;
                let x = left.map(|left| self.value(left)).transpose()?;
                self.applied(x, f, y)
            })?,
            None => Visited {
                term: value.clone(),
                forms: self.alike(&self.inference(false).value(value)),
            },
        };
        self.findings
            .seen
            .extend([value, &seen.term].map(|term| (term.clone(), seen.clone())));
        Ok(seen)
    }

    fn applied(&mut self, x: Option<Visited>, f: &Term, y: Visited) -> Result<Visited> {
        let term = train::apply(
            x.as_ref().map(|x| x.term.clone()),
            f.clone(),
            y.term.clone(),
        );
        self.needs_axes(x.as_ref(), f, &y);
        self.findings.may_fail |= constants::is_doubtful_constant(&term);
        match (f.view(), x.clone()) {
            (View::Prim(prim), Some(x)) if prim.is_scalar_dyad() => {
                return self.on_items(x, prim, y);
            }
            (View::Prim(prim), Some(x)) => self.dyad(&x, prim, &y)?,
            (View::Prim(prim), None) => self.monad(prim, &y, &term)?,
            (View::Op(op @ (Op::Replicate | Op::Expand), _), Some(x)) => {
                self.extends_along(&x, &y, op == Op::Expand)?;
                if op == Op::Expand && self.has_other_fills(&y) {
                    self.require(Term::dyad(x.term.clone(), Prim::Equal, Term::int(1)));
                }
            }
            (View::Op(op @ (Op::Reduce | Op::Scan), [g]), None) => {
                return Ok(Visited {
                    term,
                    forms: self
                        .repeating(|walk| walk.between(g, &y, op == Op::Scan))?
                        .into(),
                });
            }
            (View::Op(Op::Inner, [g, h]), Some(x))
                if [g, h].iter().all(|f| train::is_elementwise(f, true)) =>
            {
                self.repeating(|walk| walk.inner(&x, g, h, &y))?;
            }
            (View::Op(Op::Inner, _), None) => self.nonempty(&y, Rank::ZERO)?,
            (View::Op(Op::Rank, _), x) => return self.on_cells(x, f, None, y),
            (View::Op(Op::Coherence, [k, ranked]), x) => {
                return self.on_cells(x, ranked, Some(k), y);
            }
            (View::Op(Op::Power, [g, count]), x) => {
                return self.repeating(|walk| walk.repeated(x, g, count, y, term));
            }
            (View::Op(op, _), x) if !matches!(op, Op::Inner | Op::Each) => {
                // A function that was left folded, since its argument is large.
                let body = self.body(f, x.is_some())?;
                let (seen, inner) =
                    self.within(&body, x.as_ref().map(|x| x.forms.clone()), y.forms.clone())?;
                let at =
                    |term: &Term| train::with_arguments(term, x.as_ref().map(|x| &x.term), &y.term);
                inner.tests.iter().for_each(|test| self.require(at(test)));
                self.findings.may_fail |= inner.may_fail;
                return Ok(Visited {
                    term: if seen.term == body {
                        term
                    } else {
                        at(&seen.term)
                    },
                    ..seen
                });
            }
            _ => self.findings.may_fail = true,
        }
        Ok(Visited {
            term,
            forms: self.inferred(x.as_ref(), f, &y, false),
        })
    }

    fn inference(&self, extends: bool) -> Inference<'_> {
        Inference {
            context: &self.context,
            rules: Rules::Foreign { extends },
        }
    }

    /// What a function gives in each case.
    fn inferred(&mut self, x: Option<&Visited>, f: &Term, y: &Visited, extends: bool) -> Forms {
        let made = |(left, right): (&Form, &Form)| match (f.as_prim(), x) {
            // A test says that there is something to open.
            (Some(Prim::Greater), None) => right.opened(),
            _ => self.inference(extends).apply(x.map(|_| left), f, right),
        };
        let arguments = || x.unwrap_or(y).forms.iter().zip(y.forms.iter());
        let forms: Forms = arguments().map(made).collect();
        let is_ragged = |(form, (x, y)): (&Form, (&Form, &Form))| {
            form.axes().is_some() && !form.is_settled_by(&[x, y])
        };
        self.ragged += usize::from(forms.iter().zip(arguments()).any(is_ragged));
        forms
    }

    fn repeating<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        self.repeats += 1;
        let found = look(self);
        self.repeats -= 1;
        found
    }

    pub(super) fn body(&self, f: &Term, dyadic: bool) -> Result<Term> {
        Lowering(self.languages.inverses).body(f, dyadic)
    }

    pub(super) fn refusal(&self, why: &str) -> Error {
        Error::domain(format!(
            "{} and {} part ways here: {why}",
            self.languages.from.title(),
            self.languages.to.title()
        ))
    }

    fn on_items(&mut self, x: Visited, prim: Prim, y: Visited) -> Result<Visited> {
        let extends = !self.languages.from.pairs_by_prefix();
        let (x, y) = if extends && self.languages.to.pairs_by_prefix() {
            self.unextended(x, y)?
        } else {
            (x, y)
        };
        let term = Term::dyad(x.term.clone(), prim, y.term.clone());
        self.real(&term)?;
        self.sharp(Some(&x.term), prim, &y.term);
        let extends = extends && !self.languages.to.pairs_by_prefix();
        self.note_pairing(&x.forms, &y.forms);
        Ok(Visited {
            term,
            forms: self.inferred(Some(&x), &prim.into(), &y, extends),
        })
    }

    /// Notes that two frames may not agree.
    fn note_pairing(&mut self, x: &[Form], y: &[Form]) {
        self.findings.may_fail |= each(x, y, |x, y| {
            x.is_scalar() || y.is_scalar() || x.has_shape_of(y)
        })
        .contains(&false);
    }

    /// `f⍤k`, with the first `coherence` axes of the frames paired if that is given.
    fn on_cells(
        &mut self,
        x: Option<Visited>,
        ranked: &Term,
        coherence: Option<&Term>,
        y: Visited,
    ) -> Result<Visited> {
        let unknown = || Error::domain(format!("{ranked} has a rank that is not known"));
        let [g, k] = ranked.children() else {
            return Err(unknown());
        };
        let (left, right) = cell_ranks(k).ok_or_else(unknown)?;
        let split = |seen: &Visited, rank| -> (Vec<Form>, Vec<Form>) {
            seen.forms.iter().map(|form| form.split(rank)).unzip()
        };
        let (x_parts, (y_frames, y_cells)) = (x.as_ref().map(|x| split(x, left)), split(&y, right));
        let (body, ragged) = (self.body(g, x.is_some())?, self.ragged);
        let (cell, inner) = self.within(
            &body,
            x_parts.as_ref().map(|(_, cells)| cells[..].into()),
            y_cells.into(),
        )?;
        self.findings.may_fail |= inner.may_fail;
        let around = |g: Term| {
            let f = train::nested(g, x.as_ref().map(|_| left), right);
            coherence.map_or(f.clone(), |k| Term::op(Op::Coherence, [k.clone(), f]))
        };
        let tacit =
            |body: &Term, dyadic| train::function(&raised(body), dyadic).ok_or_else(unknown);
        let call = |f: Term| train::apply(x.as_ref().map(|x| x.term.clone()), f, y.term.clone());

        let mut frames = y_frames.clone();
        if let (Some(x), Some((x_frames, _))) = (&x, &x_parts) {
            let bound = coherence
                .and_then(train::integer)
                .and_then(|k| i32::try_from(k).ok());
            let parted = |frame: &Form| match bound {
                Some(k) => frame.split(Rank::new(-k)),
                None => (frame.clone(), Form::exact(&[])),
            };
            let bound_axes = |frames: &[Form]| {
                frames
                    .iter()
                    .map(|frame| parted(frame).0)
                    .collect::<Vec<_>>()
            };
            if self.languages.from == Dialect::Obverse {
                let terms = [(x, left), (&y, right)]
                    .map(|(seen, rank)| leading(self.frame_of(seen, rank), bound));
                self.agree(terms, [&bound_axes(x_frames), &bound_axes(&y_frames)])?;
            }
            self.note_pairing(&bound_axes(x_frames), &bound_axes(&y_frames));
            frames = each(x_frames, &y_frames, |x, y| {
                let ((x, x_free), (y, y_free)) = (parted(x), parted(y));
                x.longer(&y).then(&x_free).then(&y_free)
            });
        }
        let is_uniform =
            self.ragged == ragged && cell.forms.iter().all(|cell| cell.axes().is_some());
        if inner.may_fail || !is_uniform || !self.has_fills(&body, &cell) {
            x.iter().try_for_each(|x| self.nonempty(x, left))?;
            self.nonempty(&y, right)?;
        }
        for test in &inner.tests {
            // The tests of the cells must have one shape.
            let all = || {
                Term::monad(
                    Term::op(Op::Reduce, [Prim::And.into()]),
                    Term::monad(Prim::Comma, test.clone()),
                )
            };
            let is_of_items = train::is_made_of(test, &|part| {
                part.as_name().is_some() || part.under(Prim::Tally).is_some()
            });
            let test = &if is_uniform || is_of_items {
                test.clone()
            } else {
                all()
            };
            let alone = |seen: &Visited, rank, test: Term| match train::is_made_of(&test, &|part| {
                part.is_name("⍵")
            }) {
                true => Ok(train::with_arguments(&test, None, &seen.term)),
                false => tacit(&test, false)
                    .map(|f| Term::monad(train::nested(f, None, rank), seen.term.clone())),
            };
            let lifted = match (train::arguments(test), &x) {
                ([false, false], _) => test.clone(),
                ([true, true], _) => call(around(tacit(test, true)?)),
                ([true, false], Some(x)) => {
                    alone(x, left, test.replace(&Term::alpha(), &Term::omega()))?
                }
                _ => alone(&y, right, test.clone())?,
            };
            self.require(lifted);
        }
        let f = match (cell.term == body, coherence) {
            (true, None) => ranked.clone(),
            (true, Some(k)) => Term::op(Op::Coherence, [k.clone(), ranked.clone()]),
            (false, _) => around(tacit(&cell.term, x.is_some())?),
        };
        let gathered = |frame: &Form, cell: &Form| match is_uniform {
            true => frame.then(cell),
            false => frame.then(cell).holding(cell.items),
        };
        Ok(Visited {
            term: call(f),
            forms: each(&frames, &cell.forms, gathered).into(),
        })
    }

    /// Whether both languages find the shape of a cell's result when there is no cell.
    fn has_fills(&self, body: &Term, cell: &Visited) -> bool {
        // BQN may keep to the frame. CBQN tries a primitive on fills, but not a block.
        let is_brief = train::parts(body).is_some_and(|(left, f, right)| {
            let is_primitive = |f: &Term| f.as_prim().is_some();
            left.is_none()
                && right.is_name("⍵")
                && (is_primitive(f)
                    || matches!(f.view(), View::Op(Op::Reduce | Op::Scan, [g]) if g.as_prim() == Some(Prim::Plus)))
        });
        !self.involves(Dialect::Bqn)
            || is_brief
            || cell.forms.iter().all(|cell| cell.axes() == Some(0))
    }

    pub(super) fn involves(&self, dialect: Dialect) -> bool {
        [self.languages.from, self.languages.to].contains(&dialect)
    }

    /// Requires that two frames are equal or that one has no axes, wherever a single cell might extend.
    pub(super) fn agree(&mut self, [left, right]: [Term; 2], [x, y]: [&[Form]; 2]) -> Result<()> {
        if each(x, y, cannot_extend).iter().all(|&cannot| cannot) {
            return Ok(());
        }
        if !each(x, y, |x, y| {
            x.is_scalar() || y.is_scalar() || x.may_have_shape_of(y)
        })
        .contains(&true)
        {
            return Err(self.refusal("an array of one item would have to extend"));
        }
        let none = |frame: &Term| {
            Term::dyad(
                Term::int(0),
                Prim::Equal,
                Term::monad(Prim::Tally, frame.clone()),
            )
        };
        let is_alone = |own: &[Form], other: &[Form]| {
            each(own, other, |own, other| {
                own.axes()
                    .is_none_or(|rank| rank == 0 && other.axes() != Some(0))
            })
            .contains(&true)
        };
        let ways = [
            Some(Term::dyad(left.clone(), Prim::Match, right.clone())),
            is_alone(x, y).then(|| none(&left)),
            is_alone(y, x).then(|| none(&right)),
        ];
        self.require_any(ways);
        Ok(())
    }
}

fn is_arithmetic(prim: Prim) -> bool {
    use Prim::*;
    matches!(
        prim,
        Plus | Minus | Times | Divide | Star | Log | Stile | Circle | Shriek | Decode | Encode
    )
}

/// Whether two shapes are paired without the extension of a single, if at all.
pub(super) fn cannot_extend(x: &Form, y: &Form) -> bool {
    x.is_scalar() || y.is_scalar() || x.has_shape_of(y) || !(x.may_be_single() || y.may_be_single())
}

/// The first lengths of a shape, or all that it has.
pub(super) fn leading(shape: Term, count: Option<i32>) -> Term {
    let Some(count) = count else { return shape };
    let count = Term::dyad(
        Term::int(count.into()),
        Prim::Min,
        Term::monad(Prim::Tally, shape.clone()),
    );
    Term::dyad(count, Prim::Take, shape)
}
