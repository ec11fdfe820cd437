//! The hazards of an operator that applies its operand again and again: a reduction, a scan, a product or a power.

use super::axes::RANKS;
use super::hazards::{Forms, HazardWalk, Visited, each};
use super::lower::{MOST_UNROLLED, raised};
use super::{Dialect, train};
use crate::array::{Prim, Rank};
use crate::error::Result;
use crate::facts::{Form, Items};
use crate::term::{Op, Term};

impl HazardWalk<'_> {
    /// `g⌿` or `g⍀`.
    pub(super) fn between(&mut self, g: &Term, y: &Visited, scans: bool) -> Result<Vec<Form>> {
        let body = self.body(g, true)?;
        let items: Forms = y
            .forms
            .iter()
            .map(|y| y.without_first().holding(y.items))
            .collect();
        let (mut made, mut inner) = self.within(&body, Some(items.clone()), items.clone())?;
        let mut results: Forms = items.clone();
        // The right argument is an item at first, and then a result.
        for _ in 0..RANKS {
            let keeps = |(made, result): (&Form, &Form)| {
                made.has_shape_of(result) || result.axes().is_none()
            };
            if made.forms.iter().zip(results.iter()).all(keeps) {
                break;
            }
            let wider: Forms = each(&made.forms, &results, Form::either).into();
            let changes = |old: &[Form]| -> Vec<Option<Vec<bool>>> {
                let same = |old: &Form, item: &Form| {
                    Some(
                        old.lengths()?
                            .iter()
                            .zip(item.lengths()?)
                            .map(|(old, item)| old == item)
                            .collect(),
                    )
                };
                each(old, &items, same)
            };
            if changes(&wider) == changes(&results) {
                break;
            }
            results = wider;
            (made, inner) = self.within(&body, Some(items.clone()), results.clone())?;
        }
        self.findings.may_fail |= inner.may_fail;
        if made.term != body {
            return Err(self.refusal(&format!("an array of one item extends inside {g}")));
        }
        self.of_each_step(g, &body, &inner.tests, y, &results)?;
        if scans {
            if g.as_prim().is_none() {
                self.nonempty(y, Rank::new(-1))?;
            }
            return Ok(each(&y.forms, &results, |y, result| {
                y.split(Rank::new(-1)).0.then(result)
            }));
        }
        if !self.shares_an_identity(g) {
            self.findings.may_fail |= y
                .forms
                .iter()
                .any(|y| y.first().is_none_or(|length| length.may_be(0)));
            self.nonempty(y, Rank::new(-1))?;
        }
        Ok(results.to_vec())
    }

    /// Requires of the argument of a reduction or a scan what makes `tests` hold each time that `g` is applied.
    fn of_each_step(
        &mut self,
        g: &Term,
        body: &Term,
        tests: &[Term],
        y: &Visited,
        results: &[Form],
    ) -> Result<()> {
        if tests.is_empty() {
            return Ok(());
        }
        if let Some(numbers) = self
            .languages
            .numbers
            .filter(|_| train::is_elementwise(g, true))
        {
            // What holds of the items, and of a result whenever it holds of both arguments, holds throughout.
            for relation in [Prim::NotEqual, Prim::Greater] {
                let of = |value: &Term| Term::dyad(value.clone(), relation, Term::int(0));
                let given = [Term::alpha(), Term::omega()].map(|argument| of(&argument));
                if tests
                    .iter()
                    .chain([&of(body)])
                    .all(|test| numbers.follows(test, &given))
                {
                    self.require(of(source_of(&y.term)));
                    return Ok(());
                }
            }
        }
        let is_of_shapes = |test: &Term| {
            let measured = |part: &Term| {
                part.under(Prim::Rho)
                    .or(part.under(Prim::Tally))
                    .map(|_| Term::int(0))
            };
            train::is_closed(&test.rewrite(&mut { measured }))
        };
        let keeps_shape = each(&y.forms, results, |y, result| {
            y.without_first().lengths() == result.lengths()
        });
        if !tests.iter().all(is_of_shapes)
            || keeps_shape.contains(&false)
            || self.has_lengths_from_items(body)
        {
            return Err(self.refusal(&format!(
                "no test of the argument says where each use of {g} agrees"
            )));
        }
        // Each step has arguments of the shape of a major cell.
        for test in tests {
            let f = train::function(
                &raised(&train::with_arguments(
                    test,
                    Some(&Term::omega()),
                    &Term::omega(),
                )),
                false,
            );
            let f = f.ok_or_else(|| self.refusal("a test cannot be stated"))?;
            self.require(Term::monad(
                train::nested(f, None, Rank::new(-1)),
                y.term.clone(),
            ));
        }
        Ok(())
    }

    fn has_lengths_from_items(&mut self, body: &Term) -> bool {
        let (before, list) = (self.ragged, Form::with_axes(1).holding(Items::NUMBERS));
        let narrower = self.narrower;
        drop(self.within(body, Some(self.alike(&list)), self.alike(&list)));
        self.narrower = narrower;
        self.ragged != before
    }

    /// Whether reducing no cells gives the same in both languages.
    fn shares_an_identity(&self, g: &Term) -> bool {
        use Prim::*;
        match g.as_prim() {
            Some(
                Plus | Minus | Times | Divide | Star | And | Or | Equal | NotEqual | Greater
                | AtLeast,
            ) => true,
            Some(Max | Min) => !self.involves(Dialect::Dyalog) && !self.calculates,
            Some(Less | AtMost | Stile | Shriek) => self.languages.to != Dialect::Bqn,
            _ => false,
        }
    }

    /// `x g.h y`, for scalar functions.
    pub(super) fn inner(&mut self, x: &Visited, g: &Term, h: &Term, y: &Visited) -> Result<()> {
        let scalar = self.alike(&Form::exact(&[]).holding(Items::NUMBERS));
        let mut tests = |f: &Term| {
            let body = self.body(f, true)?;
            self.within(&body, Some(scalar.clone()), scalar.clone())
                .map(|(_, inner)| inner.tests)
        };
        let (of_sum, of_product) = (tests(g)?, tests(h)?);
        if !of_sum.is_empty() {
            return Err(self.refusal(&format!(
                "no test of the arguments says where each use of {g} agrees"
            )));
        }
        for test in of_product {
            let on_pairs =
                || train::function(&test, true).map(|f| Term::op(Op::Inner, [Prim::And.into(), f]));
            self.require(
                match on_pairs().filter(|_| train::arguments(&test) == [true; 2]) {
                    Some(all) => Term::dyad(x.term.clone(), all, y.term.clone()),
                    None => train::with_arguments(&test, Some(&x.term), &y.term),
                },
            );
        }
        let may_fail = each(&x.forms, &y.forms, |x, y| x.last() != y.first()).contains(&true);
        self.findings.may_fail |= may_fail;
        // Dyalog extends an argument of one item, where the others extend a scalar at most.
        let may_extend = |x: &Form, y: &Form| {
            let have_axes = x.axes() != Some(0) && y.axes() != Some(0);
            have_axes
                && (x.last().is_none() || x.last() != y.first())
                && (x.may_be_single() || y.may_be_single())
        };
        let leaves_dyalog =
            self.languages.from == Dialect::Dyalog && self.languages.to != Dialect::Dyalog;
        if leaves_dyalog && each(&x.forms, &y.forms, may_extend).contains(&true) {
            self.same_length(x, y);
        }
        if !self.shares_an_identity(g) || h.as_prim().is_none() {
            self.nonempty(y, Rank::ZERO)?;
            self.nonempty(x, Rank::ZERO)?;
        } else if self.involves(Dialect::Bqn) || (may_fail && self.languages.from == Dialect::J) {
            self.nonempty(x, Rank::new(1))?;
        }
        Ok(())
    }

    /// `g⍣count`. Where `g` needs a test or changes the shape, each use is looked at by itself.
    pub(super) fn repeated(
        &mut self,
        x: Option<Visited>,
        g: &Term,
        count: &Term,
        y: Visited,
        term: Term,
    ) -> Result<Visited> {
        let (body, left) = (
            self.body(g, x.is_some())?,
            x.as_ref().map(|x| x.forms.clone()),
        );
        let times = train::integer(count).unwrap_or(i64::MAX);
        let mut reached = Visited {
            forms: y.forms.iter().map(|y| y.clone().holding(y.items)).collect(),
            ..y.clone()
        };
        let mut written = y.term.clone();
        let mut is_changed = false;
        for done in 0..times.min(MOST_UNROLLED) {
            let (made, inner) = self.within(&body, left.clone(), reached.forms.clone())?;
            let at =
                |term: &Term, y: &Term| train::with_arguments(term, x.as_ref().map(|x| &x.term), y);
            inner
                .tests
                .iter()
                .for_each(|test| self.require(at(test, &reached.term)));
            self.findings.may_fail |= inner.may_fail;
            is_changed |= made.term != body;
            let keeps_shape = each(&made.forms, &reached.forms, |made, old| {
                made.lengths() == old.lengths()
            });
            if inner.tests.is_empty() && !is_changed && !keeps_shape.contains(&false) {
                return Ok(Visited { term, ..made });
            }
            let power = if done == 0 {
                g.clone()
            } else {
                Term::op(Op::Power, [g.clone(), Term::int(done + 1)])
            };
            if written.size() <= super::write::MOST_SEARCHED {
                written = at(&made.term, &written);
            } else if is_changed {
                break;
            }
            let so_far = train::apply(x.as_ref().map(|x| x.term.clone()), power, y.term.clone());
            reached = Visited {
                term: if is_changed || done == 0 {
                    written.clone()
                } else {
                    so_far
                },
                ..made
            };
            if done + 1 == times {
                return Ok(Visited {
                    term: if is_changed { reached.term } else { term },
                    ..reached
                });
            }
        }
        let unknown = self.alike(&Form::unknown());
        match self.within(&body, left, unknown.clone())? {
            (_, inner) if inner.tests.is_empty() && !is_changed => Ok(Visited {
                term,
                forms: unknown,
            }),
            _ => Err(self.refusal(&format!(
                "no short test of the argument says where each use of {g} agrees"
            ))),
        }
    }
}

/// The array that a value takes all its items from.
pub(super) fn source_of(mut value: &Term) -> &Term {
    while let Some((_, f, source)) = train::parts(value)
        && matches!(
            f.as_prim(),
            Some(Prim::Drop | Prim::Flip | Prim::Reverse | Prim::Transpose)
        )
    {
        value = source;
    }
    value
}
