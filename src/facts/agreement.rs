//! Whether two values have one shape, where that shape may not be known.

use super::Property;
use crate::array::Prim;
use crate::laws::Context;
use crate::limits;
use crate::term::{Op, Term, View};

impl Context {
    pub(crate) fn same_shape(&self, left: &Term, right: &Term) -> bool {
        let (left, right) = (self.without_trains(left), self.without_trains(right));
        self.cache
            .same_shapes
            .get((left.clone(), right.clone()), || {
                let covers = |some: &[Term], all: &[Term]| {
                    all.iter()
                        .all(|one| some.iter().any(|other| self.agree(one, other)))
                };
                self.agree(&left, &right) || {
                    let (left, right) = (self.shape_sources(&left), self.shape_sources(&right));
                    covers(&left, &right) && covers(&right, &left)
                }
            })
    }

    /// The value under the functions that keep its rank.
    fn rank_source<'a>(&self, value: &'a Term) -> &'a Term {
        match value.view() {
            View::Monad(f, right) if self.has(f, Property::KeepsRank) => self.rank_source(right),
            View::Dyad(left, f, right) => match f.as_prim() {
                Some(Prim::Reverse | Prim::Flip) => self.rank_source(right),
                Some(Prim::Comma | Prim::Table)
                    if self.form(right).least > 0 && self.same_rank(left, right) =>
                {
                    self.rank_source(right)
                }
                _ => value,
            },
            _ => value,
        }
    }

    pub(crate) fn same_rank(&self, left: &Term, right: &Term) -> bool {
        let axes = |value: &Term| Term::monad(Prim::Rho, Term::monad(Prim::Rho, value.clone()));
        let is_assumed = |left, right| {
            [Prim::Equal, Prim::Match]
                .iter()
                .any(|&f| self.tests.contains(&Term::dyad(axes(left), f, axes(right))))
        };
        let (own, other) = (self.rank_source(left), self.rank_source(right));
        self.form(left)
            .axes()
            .is_some_and(|axes| self.form(right).axes() == Some(axes))
            || self.same_shape(own, other)
            || is_assumed(own, other)
            || is_assumed(other, own)
    }

    /// The value with its monadic trains applied, so that one value has one spelling.
    fn without_trains(&self, value: &Term) -> Term {
        if value.is_function() || value.children().is_empty() {
            return value.clone();
        }
        self.cache.without_trains.get(value.clone(), || {
            let value = value.map_children(|child| limits::deeper(|| self.without_trains(child)));
            let View::Monad(f, right) = value.view() else {
                return value;
            };
            let of = |f: &Term, right: &Term| {
                limits::deeper(|| self.without_trains(&Term::monad(f.clone(), right.clone())))
            };
            match f.view() {
                View::Prim(Prim::Right) => right.clone(),
                View::Op(Op::Constant, [a]) => self.without_trains(a),
                View::Op(Op::Atop, [f, g]) => of(f, &of(g, right)),
                View::Op(Op::Fork, [f, g, h]) => Term::dyad(of(f, right), g.clone(), of(h, right)),
                View::Op(Op::ConstantFork, [a, g, h]) => {
                    Term::dyad(self.without_trains(a), g.clone(), of(h, right))
                }
                _ => value,
            }
        })
    }

    /// The values whose shapes join to make the shape of `value`, each once.
    fn shape_sources(&self, value: &Term) -> Vec<Term> {
        let (mut sources, mut pending) = (Vec::new(), vec![value]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(value) = pending.pop() {
            match value.view() {
                _ if !seen.insert(value) || self.form(value).is_scalar() => {}
                View::Monad(f, right)
                    if self.has(f, Property::KeepsShape) || self.is_gradient(f, right) =>
                {
                    pending.push(right);
                }
                View::Monad(..) if self.indexed_list(value).is_some() => {
                    pending.extend(self.indexed_list(value))
                }
                View::Dyad(left, f, right) if self.has(f, Property::Pairwise) => {
                    pending.extend([left, right])
                }
                View::Dyad(left, f, right) => match (left.view(), f.as_prim()) {
                    (_, Some(Prim::Reverse | Prim::Flip)) => pending.push(right),
                    (View::Monad(rho, model), Some(Prim::Rho))
                        if rho.as_prim() == Some(Prim::Rho) =>
                    {
                        pending.push(model)
                    }
                    _ => sources.push(value.clone()),
                },
                _ => sources.push(value.clone()),
            }
        }
        sources
    }

    /// The list whose indices `value` holds, in order or graded.
    fn indexed_list<'a>(&self, value: &'a Term) -> Option<&'a Term> {
        let counted = value
            .under(Prim::Iota)
            .and_then(|count| count.under(Prim::Tally));
        let list = counted
            .or_else(|| value.under(Prim::GradeUp))
            .or_else(|| value.under(Prim::GradeDown))?;
        (self.form(list).axes() == Some(1)).then_some(list)
    }

    /// Whether `f` is the first derivative of a function that gives one number for each cell of `right`.
    fn is_gradient(&self, f: &Term, right: &Term) -> bool {
        let View::Op(Op::Dop, [g, order]) = f.view() else {
            return false;
        };
        *order == Term::int(1)
            && self.is_one_cell(g, crate::array::Slot::Monad, right)
            && self
                .form(&Term::monad(g.clone(), right.clone()))
                .is_scalar()
    }

    /// Whether two values agree by what is known of each, or come of like steps from values that agree.
    fn agree(&self, left: &Term, right: &Term) -> bool {
        let shape = |value: &Term| Term::monad(Prim::Rho, value.clone());
        let same = |left, right| limits::deeper(|| self.same_shape(left, right));
        let are_alike = || match (left.view(), right.view()) {
            (View::Monad(f, x), View::Monad(g, y)) => {
                f == g && self.has(f, Property::Uniform) && same(x, y)
            }
            (View::Dyad(a, f, x), View::Dyad(b, g, y)) if !self.has(f, Property::Pairwise) => {
                let sizes = |counts| {
                    self.lengths(counts)
                        .map(|all| all.iter().map(|n| n.unsigned_abs()).collect::<Vec<_>>())
                };
                let cuts = matches!(f.as_prim(), Some(Prim::Take | Prim::Drop));
                let left_agrees = || match self.has(f, Property::UniformDyad) {
                    true => same(a, b),
                    false if a == b => self.is_uniform_on_the_right(f),
                    false => {
                        cuts && same(a, b) && sizes(a).is_some_and(|own| sizes(b) == Some(own))
                    }
                };
                self.pair_alike(f, g) && left_agrees() && same(x, y)
            }
            _ => false,
        };
        left == right
            || self
                .form(left)
                .shape()
                .is_some_and(|own| self.form(right).shape() == Some(own))
            || self
                .tests
                .contains(&Term::dyad(shape(left), Prim::Match, shape(right)))
            || self
                .tests
                .contains(&Term::dyad(shape(right), Prim::Match, shape(left)))
            || are_alike()
    }

    /// Whether two dyads are the same but for which scalar functions they apply.
    fn pair_alike(&self, f: &Term, g: &Term) -> bool {
        let is_scalar = |f: &Term| f.as_prim().is_some_and(Prim::is_scalar_dyad);
        match (f.view(), g.view()) {
            _ if f == g || is_scalar(f) && is_scalar(g) => true,
            (View::Op(op @ (Op::Rank | Op::Outer | Op::Coherence), own), View::Op(same, other)) => {
                op == same && own.iter().zip(other).all(|(f, g)| self.pair_alike(f, g))
            }
            _ => false,
        }
    }
}
