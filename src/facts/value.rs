//! The kind and range of a value's items, and what the assumptions say of each name.

//! What is known of a value beyond its form: what the assumptions say of a name, and the range of its items.

use rustc_hash::FxHashSet;

use super::{Form, Items, Property};
use crate::algebra::{self, Assuming, Atoms, Range};
use crate::array::{Array, Kind, Prim};
use crate::laws::{Context, has_items, value_of};
use crate::sort::Sorted;
use crate::term::{Name, Op, Term, View};

/// What is known of the array that a name stands for.
#[derive(Clone, Debug)]
pub(crate) struct Known {
    pub(crate) form: Form,
    pub(crate) range: Range,
}

fn shape_of(value: &Term) -> Term {
    Term::monad(Prim::Rho, value.clone())
}

/// The `x` and `y` of the test `(⍴x)≡⍴y`.
fn of_one_shape(test: &Term) -> Option<[&Term; 2]> {
    let View::Dyad(left, f, right) = test.view() else {
        return None;
    };
    (f.as_prim() == Some(Prim::Match)).then_some([left.under(Prim::Rho)?, right.under(Prim::Rho)?])
}

impl Context {
    /// The context in which `name` is an array of this form, kind and range.
    pub(crate) fn describing(
        &self,
        name: Name,
        form: Form,
        kind: Option<Kind>,
        range: Range,
    ) -> Self {
        let items = kind
            .or((range != Range::ANY).then_some(Kind::Number))
            .map_or(Items::ANY, Items::of);
        self.knowing(
            name,
            Known {
                form: form.holding(items),
                range,
            },
        )
    }

    /// Reads the ranks and shapes of names out of the assumed tests.
    pub(crate) fn learn_names(&mut self) {
        let tests = self.tests.clone();
        let range = |term: Term| algebra::range(&term, &Assuming(&tests)).meet(Range::NATURAL);
        for term in tests
            .iter()
            .flat_map(Term::names)
            .filter(|term| !term.is_function())
        {
            let Some(name) = term.as_name() else { continue };
            let axes = range(shape_of(&shape_of(&term)))
                .meet(range(Term::monad(Prim::Tally, shape_of(&term))));
            // The casts saturate, which takes an unbounded end to the most axes there can be.
            let form = Form::between(axes.low().ceil() as usize, axes.high().floor() as usize);
            let is_nonempty = tests.contains(&has_items(term.clone()))
                || range(shape_of(&term)).is_positive()
                || (form.most <= 1 && range(Term::monad(Prim::Tally, term.clone())).is_positive());
            let shape = tests.iter().find_map(|test| self.stated_shape(test, &term));
            let form = shape.map_or_else(
                || form.nonempty_if(is_nonempty),
                |shape| Form::exact(&shape),
            );
            let old = self.names.get(name).cloned().unwrap_or(Known {
                form: Form::ANY,
                range: Range::ANY,
            });
            self.names.insert(
                name.clone(),
                Known {
                    form: old.form.meet(&form),
                    ..old
                },
            );
        }
        self.cache = Default::default();
        // The second round carries a form along a chain of names that was assumed in the other order.
        let pairs: Vec<[&Term; 2]> = tests.iter().filter_map(of_one_shape).collect();
        for [left, right] in pairs.iter().chain(&pairs) {
            self.learn_form(left, self.form(right));
            self.learn_form(right, self.form(left));
        }
        // Only numbers have a range.
        let names: FxHashSet<Term> = tests
            .iter()
            .flat_map(Term::names)
            .filter(|term| !term.is_function())
            .collect();
        let numbers: Vec<&Term> = names
            .iter()
            .filter(|&term| self.range(term) != Range::ANY)
            .collect();
        for name in numbers.into_iter().filter_map(Term::as_name) {
            if let Some(known) = self
                .names
                .get_mut(name)
                .filter(|known| known.form.items == Items::ANY)
            {
                known.form.items = Items::NUMBERS;
                self.cache = Default::default();
            }
        }
    }

    /// Notes the form of a name, or of one that is only turned.
    fn learn_form(&mut self, value: &Term, form: Form) {
        if let Some(turned) = value.under(Prim::Transpose) {
            return self.learn_form(turned, form.blurred().nonempty_if(form.has_items));
        }
        if let Some(known) = value.as_name().and_then(|name| self.names.get_mut(name)) {
            known.form = known.form.meet(&form);
            self.cache = Default::default();
        }
    }

    /// The shape that a test such as `2 3≡⍴⍵` gives `value`.
    fn stated_shape(&self, test: &Term, value: &Term) -> Option<Vec<usize>> {
        let View::Dyad(left, f, right) = test.view() else {
            return None;
        };
        let other = [(left, right), (right, left)]
            .into_iter()
            .find(|(side, _)| **side == shape_of(value))?
            .1;
        let shape = value_of(other, self).filter(|shape| shape.rank() == 1)?;
        let is_exact = f.as_prim() == Some(Prim::Match);
        shape
            .iter()
            .map(|length| usize::try_from(length.integer().filter(|_| is_exact)?).ok())
            .collect()
    }

    /// `test` with each shape and rank that is known put in as a constant.
    pub(crate) fn with_known_shapes(&self, test: &Term) -> Term {
        let numbers = |lengths: &[usize]| {
            Array::vector(lengths.iter().map(|&n| n as i64).collect::<Vec<_>>())
        };
        test.rewrite(&mut |term| {
            let View::Monad(f, right) = term.view() else {
                return None;
            };
            let shape = || self.form(right).shape();
            // A test is asked at each link of a long chain, so it must not walk the chain each time.
            if right.size() > 64
                && matches!(f.as_prim(), Some(Prim::Rho | Prim::Tally))
                && shape().is_none()
            {
                return Some(term.clone());
            }
            Some(Term::constant(match f.as_prim()? {
                Prim::Rho => numbers(&shape()?),
                Prim::Tally => Array::scalar(shape()?.first().map_or(1, |&length| length as i64)),
                _ => return None,
            }))
        })
    }

    /// Decides `(⍴x)≡⍴y` when the shapes are known to agree, and `~0∊⍴x` when `x` is known to have items.
    pub(crate) fn decide_by_shape(&self, test: &Term) -> Option<bool> {
        if let Some([left, right]) = of_one_shape(test) {
            return self.same_shape(left, right).then_some(true);
        }
        let View::Dyad(zero, member, shape) = test.under(Prim::Not)?.view() else {
            return None;
        };
        let is_test = *zero == Term::int(0) && member.as_prim() == Some(Prim::Member);
        (is_test && Atoms::range(self, shape).is_positive()).then_some(true)
    }

    /// The value whose items `value` merely moves or selects, if there is one.
    fn item_source<'a>(&self, value: &'a Term) -> Option<&'a Term> {
        match value.view() {
            View::Monad(f, right) => {
                let selects = matches!(f.view(), View::Op(Op::Replicate | Op::ReplicateLast, _));
                (selects || self.has(f, Property::Rearranges)).then_some(right)
            }
            View::Dyad(_, f, right) => {
                let selects = [
                    Prim::Rho,
                    Prim::Reverse,
                    Prim::Flip,
                    Prim::Transpose,
                    Prim::Drop,
                    Prim::From,
                ];
                selects.contains(&f.as_prim()?).then_some(right)
            }
            _ => None,
        }
    }

    /// What the value holds, if that is known. An empty array passes for any kind.
    pub(crate) fn kind(&self, value: &Term) -> Option<Kind> {
        self.form(value).items.kind()
    }

    /// A range that holds each item of the value, wherever it is defined.
    pub(crate) fn range(&self, value: &Term) -> Range {
        algebra::range(value, self)
    }

    /// The range of a value within `atom`. Reading an assumption about the atom must not read it again.
    fn range_within(&self, atom: &Term, value: &Term) -> Range {
        if !self.tests.iter().any(|test| test.contains(atom)) {
            return self.range(value);
        }
        let is_scalar =
            |prim: Prim| prim.is_scalar_monad() || prim.is_scalar_dyad() || prim == Prim::Member;
        let is_flat = |test: &Term| {
            test.subterms()
                .all(|f| !f.is_function() || f.as_prim().is_some_and(is_scalar))
        };
        self.range_given(value, |test| is_flat(test) && !test.contains(atom))
    }

    /// The range of an array operand. Reading an assumption that has an operator may ask for that again.
    pub(super) fn range_of_operand(&self, value: &Term) -> Range {
        let is_plain = |test: &Term| {
            test.subterms()
                .all(|f| !f.is_function() || f.children().is_empty())
        };
        if self.tests.iter().all(is_plain) {
            self.range(value)
        } else {
            self.range_given(value, is_plain)
        }
    }

    fn range_given(&self, value: &Term, is_kept: impl Fn(&Term) -> bool) -> Range {
        let mut outer = self.clone();
        outer.tests = self
            .tests
            .iter()
            .filter(|test| is_kept(test))
            .cloned()
            .collect::<Vec<_>>()
            .into();
        outer.cache = Default::default();
        outer.range(value)
    }

    /// The range of a reduction or scan by `f` of items in `items`: any range that `f` cannot leave.
    fn folded_range(&self, f: &Term, items: Range, has_items: bool) -> Range {
        let Some(prim) = f.as_prim().filter(|prim| prim.is_scalar_dyad()) else {
            return Range::ANY;
        };
        // With no items the result is the identity, which is 0 or 1 unless it is infinite.
        let start = match prim {
            _ if has_items => items,
            Prim::Max | Prim::Min => return Range::ANY,
            Prim::Times => items.hull(Range::point(1.0)),
            _ => items.hull(Range::BOOLEAN),
        };
        let holds_all = |range: Range, inner: Range| range.hull(inner) == range;
        let candidates = [
            start,
            Range::BOOLEAN,
            Range::POSITIVE,
            Range::NATURAL,
            Range::NONNEGATIVE,
            Range::WHOLE,
        ];
        let mut closed = candidates
            .into_iter()
            .filter(|&range| holds_all(range, start) && holds_all(range, range.dyad(prim, range)));
        closed
            .next()
            .map_or(Range::ANY, |first| closed.fold(first, Range::meet))
    }

    pub(crate) fn is_permutation(&self, value: &Term) -> bool {
        if let Some(array) = value_of(value, self) {
            let mut items: Vec<Option<i64>> = array.iter().map(|item| item.integer()).collect();
            items.order();
            return array.rank() == 1 && items.into_iter().eq((0..array.len() as i64).map(Some));
        }
        match value.view() {
            _ if self.is_assumed("permutation", std::slice::from_ref(value)) => true,
            View::Monad(f, right) => match f.as_prim() {
                Some(Prim::GradeUp | Prim::GradeDown) => self.origin() == 0,
                Some(Prim::Iota) => self.origin() == 0 && self.form(right).is_scalar(),
                Some(Prim::Reverse | Prim::Flip) => self.is_permutation(right),
                _ => false,
            },
            _ => false,
        }
    }
}

impl Atoms for Context {
    fn is_scalar(&self, atom: &Term) -> bool {
        self.form(atom).is_scalar()
    }

    fn range(&self, atom: &Term) -> Range {
        let range = |value| self.range_within(atom, value);
        if let Some(source) = self.item_source(atom) {
            return range(source);
        }
        let axes = |value: &Term| {
            let form = self.form(value);
            let from_least = Range::NATURAL.dyad(Prim::Plus, Range::point(form.least as f64));
            if form.most == usize::MAX {
                from_least
            } else {
                Range::point(form.least as f64).hull(Range::point(form.most as f64))
            }
        };
        let lengths = |value: &Term| {
            if self.form(value).has_items {
                Range::NATURAL.meet(Range::POSITIVE)
            } else {
                Range::NATURAL
            }
        };
        match atom.view() {
            View::Const(array) => Range::of(array),
            View::Name(name) => self.names.get(name).map_or(Range::ANY, |known| known.range),
            View::Monad(f, right) => match f.view() {
                View::Prim(Prim::Rho | Prim::Tally) => {
                    right.under(Prim::Rho).map_or_else(|| lengths(right), axes)
                }
                View::Prim(Prim::Iota | Prim::GradeUp | Prim::GradeDown) => Range::NATURAL,
                View::Op(Op::Scan | Op::ScanLast, [f]) => self.folded_range(f, range(right), true),
                View::Op(Op::Reduce | Op::ReduceLast, [f]) => {
                    self.folded_range(f, range(right), self.form(right).has_items)
                }
                View::Op(Op::Rank, [g, _])
                    if matches!(g.view(), View::Op(Op::Reduce | Op::Scan, _)) =>
                {
                    range(&Term::monad(g.clone(), right.clone()))
                }
                _ => Range::ANY,
            },
            View::Dyad(left, f, right) => match f.view() {
                View::Prim(Prim::Member | Prim::Match | Prim::Tally) => Range::BOOLEAN,
                View::Prim(Prim::Iota) => Range::NATURAL,
                View::Prim(Prim::Comma | Prim::Table) => range(left).hull(range(right)),
                View::Prim(Prim::Take) => range(right).hull(Range::point(0.0)),
                View::Op(Op::Outer | Op::Coherence, [.., g]) => match g.as_prim() {
                    Some(prim) if prim.is_scalar_dyad() => range(left).dyad(prim, range(right)),
                    _ => Range::ANY,
                },
                _ => Range::ANY,
            },
            _ => Range::ANY,
        }
    }

    fn assumed(&self) -> &[Term] {
        &self.tests
    }
}
