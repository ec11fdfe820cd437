//! From a lowered value to the calls that a dialect could compute it with, and to an explicit expression.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::axes::{ALL, Axes, AxesOf, Cases};
use super::code::Code;
use super::lower::{Inverter, Lowering, MOST_UNROLLED, cell_ranks, no_inverses};
use super::operators::j_ranks;
use super::rows::pairs_by_prefix;
use super::table::{Role, Row, Table, Test, Value};
use super::{Dialect, Source, constants, deeper, literal, train};
use crate::array::{Array, Prim, Rank};
use crate::error::{Error, Place, Result};
use crate::facts::{Form, Items};
use crate::limits;
use crate::term::{Name, Op, Term, View};

/// The size of value beyond which only its first spelling is tried.
pub(super) const MOST_SEARCHED: usize = 400;

/// The most values that one function is searched through.
const MOST_VALUES: usize = 200_000;

/// What a writer must keep to.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub(crate) dialect: Dialect,
    pub(crate) origin: i64,
    /// The ranks of argument for which the text must be right.
    pub(crate) cases: Cases,
    /// Whether `⍵` may hold boxes.
    pub(crate) boxed: bool,
    /// Whether the dialect's inverse and under operators may be used.
    pub(crate) may_invert: bool,
    /// Whether the value comes from another language, which may join arrays of ranks that this one does not.
    pub(crate) translates: bool,
    /// Whether BQN reduces a list with `˝`, which gives an array, and not with `´`.
    pub(crate) inserts: bool,
    pub(crate) inverses: Inverter<'a>,
}

impl Target<'_> {
    /// For any ranks of simple arguments, with the dialect's own origin and no inverse operator.
    pub(super) fn plain(dialect: Dialect) -> Self {
        let (origin, inverses) = (dialect.origin(), &no_inverses);
        Self {
            dialect,
            origin,
            cases: ALL,
            boxed: false,
            may_invert: false,
            translates: false,
            inserts: false,
            inverses,
        }
    }
}

/// A function of the dialect.
#[derive(Clone)]
pub(super) struct Verb {
    pub(super) code: Code,
    /// Whether J gives it its arguments whole, so that `@` after it does what `@:` does.
    pub(super) whole: bool,
}

impl Verb {
    pub(super) fn whole(code: Code) -> Self {
        Self { code, whole: true }
    }
}

/// One way to compute a value.
pub(super) enum Way {
    Call(Option<Term>, Verb, Term),
    /// As another value.
    Same(Term),
}

pub(super) struct Writer<'a> {
    pub(super) style: Target<'a>,
    pub(super) table: &'static Table,
    pub(super) axes: AxesOf,
    ways: FxHashMap<Term, Rc<[Way]>>,
    explicit: FxHashMap<Term, Option<Code>>,
    /// Why the innermost value that has no way has none.
    obstacle: Option<Error>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(style: Target<'a>, left: Option<&Axes>, right: &Axes) -> Self {
        let (table, axes) = (Table::of(style.dialect), AxesOf::new(left, right));
        Self {
            style,
            table,
            axes,
            ways: FxHashMap::default(),
            explicit: FxHashMap::default(),
            obstacle: None,
        }
    }

    /// The error for a value that could not be written.
    pub(super) fn refusal(&mut self) -> Error {
        let vague = || {
            Error::domain(format!(
                "this cannot be written in {}",
                self.style.dialect.title()
            ))
        };
        self.obstacle.take().unwrap_or_else(vague)
    }

    fn refuse<T>(&mut self, why: impl FnOnce(&str) -> String) -> Option<T> {
        self.obstacle
            .get_or_insert_with(|| Error::domain(why(self.style.dialect.title())));
        None
    }

    pub(super) fn glyph(&self, role: Role) -> Option<&'static str> {
        self.table.glyph(role)
    }

    fn always(&self, cases: Cases) -> bool {
        self.style.cases & !cases == 0
    }

    /// The shortest expression for a value, in the dialect's names for the arguments.
    pub(super) fn explicit(&mut self, value: &Term) -> Option<Code> {
        if let Some(known) = self.explicit.get(value) {
            return known.clone();
        }
        let is_small = value.size() <= MOST_SEARCHED;
        if is_small {
            self.explicit.insert(value.clone(), None);
        }
        let literal = value
            .as_const()
            .and_then(|array| literal::spell(self.style.dialect, array));
        let code = match (literal, value.view()) {
            (Some(code), _) => Some(code),
            (_, View::Name(name)) => self.name(name, false),
            _ => deeper(|| {
                let ways = self.ways(value);
                let mut codes = ways.iter().filter_map(|way| match way {
                    Way::Same(other) => self.explicit(other),
                    Way::Call(left, verb, right) => {
                        let left = left
                            .as_ref()
                            .map_or(Some(None), |left| self.explicit(left).map(Some))?;
                        Some(Code::call(
                            left.as_ref(),
                            &verb.code,
                            &self.explicit(right)?,
                        ))
                    }
                });
                if is_small {
                    codes.min_by_key(|code| code.length)
                } else {
                    codes.next()
                }
            }),
        };
        if is_small || code.is_none() {
            self.explicit.insert(value.clone(), code.clone());
        }
        code
    }

    fn name(&mut self, name: &Name, is_function: bool) -> Option<Code> {
        let dialect = self.style.dialect;
        match dialect.spelling(name, is_function) {
            Some(text) if is_function => Some(Code::function(dialect, &text)),
            Some(text) => Some(Code::array(dialect, &text)),
            None => self.refuse(|title| format!("the name {name} cannot be written in {title}")),
        }
    }

    /// Each way to compute a value that is not a name or a literal.
    pub(super) fn ways(&mut self, value: &Term) -> Rc<[Way]> {
        if let Some(ways) = self.ways.get(value) {
            return ways.clone();
        }
        let endless = || Error::limit("there are too many ways to write this");
        if let Some(error) = limits::poll()
            .err()
            .or_else(|| (self.ways.len() > MOST_VALUES).then(endless))
        {
            self.obstacle = Some(error);
            return Rc::new([]);
        }
        let mut ways = Vec::new();
        if let Some((left, f, right)) = train::parts(value) {
            let swapped = left
                .filter(|_| commutes(f))
                .map(|left| Term::dyad(right.clone(), f.clone(), left.clone()));
            for form in [value].into_iter().chain(&swapped) {
                let rows = self.table.write.iter();
                ways.extend(rows.filter_map(|row| self.by_row(row, form)));
            }
            ways.extend(self.on_each_item(left, f, right));
            if ways.is_empty() && left.is_none() && f.as_prim() == Some(Prim::Domino) {
                ways.extend(constants::inverted(right).map(Way::Same));
            }
            if f.as_prim().is_none() {
                let obstacle = self.obstacle.take();
                ways.extend(self.derived(left, f, right));
                self.obstacle = if ways.is_empty() {
                    obstacle.or(self.obstacle.take())
                } else {
                    obstacle
                };
            }
        } else if let Some(array) = value.as_const() {
            ways.extend(
                Some(Term::spell(array))
                    .filter(|spelled| spelled != value)
                    .map(Way::Same),
            );
        }
        if ways.is_empty() {
            self.refuse::<()>(|title| {
                match train::parts(value).map(|(left, f, _)| (left, f, f.as_prim())) {
                    Some((left, f, Some(prim))) => {
                        let case = if left.is_some() {
                            prim.dyad()
                        } else {
                            prim.monad()
                        };
                        format!(
                            "{title} has no counterpart of {f} ({}) on these arguments",
                            case.unwrap_or("a case that it lacks")
                        )
                    }
                    Some((_, f, _)) => format!("{title} has no counterpart of {f}"),
                    None => format!("{title} has no counterpart of {value}"),
                }
            });
        }
        let ways: Rc<[Way]> = ways.into();
        self.ways.insert(value.clone(), ways.clone());
        ways
    }

    /// `(⍴y)⍴c`, as the constant `c` for each item of `y`.
    fn on_each_item(&mut self, shape: Option<&Term>, f: &Term, item: &Term) -> Option<Way> {
        let array = shape?
            .under(Prim::Rho)
            .filter(|_| f.as_prim() == Some(Prim::Rho) && train::is_made_of(item, &|_| false))?;
        let item = self.explicit(item)?;
        let verb = match self.style.dialect {
            Dialect::J => Verb {
                code: item.conjunction("\"", &Code::number(Dialect::J, "0")),
                whole: false,
            },
            Dialect::Bqn => Verb::whole(item.adverb("¨")),
            _ => return None,
        };
        Some(Way::Call(None, verb, array.clone()))
    }

    fn by_row(&mut self, row: &Row, value: &Term) -> Option<Way> {
        let [x, y] = train::matching(&row.lowered, value).filter(|_| row.lowered.size() > 1)?;
        if !row.only_if.is_empty() || !row.needs.is_empty() {
            let [x, y] = [&x, &y].map(|term| Value {
                term: term.clone(),
                axes: self.axes.of(term),
            });
            let origin = self.style.origin;
            let holds = row.only_if.iter().all(|test| match test {
                Test::Translated => self.style.translates,
                _ => self.always(test.holds([&x, &y], origin)),
            });
            let is_met = |test: &Test| match test {
                Test::Near(_) if self.style.translates => self.always(test.holds([&x, &y], origin)),
                _ => self.always(test.may_hold([&x, &y], origin)),
            };
            (holds && row.needs.iter().all(is_met)).then_some(())?;
        }
        let on = |pattern: &Term| constants::instance(pattern, Some(&x), &y);
        Some(match (row.verb, &row.on[..]) {
            ("", [other]) => Way::Same(on(other)),
            (verb, [left, right]) => Way::Call(Some(on(left)), self.parsed(verb, true)?, on(right)),
            (verb, [right]) => Way::Call(None, self.parsed(verb, false)?, on(right)),
            (verb, _) => Way::Call(row.dyadic.then_some(x), self.parsed(verb, row.dyadic)?, y),
        })
    }

    /// A function that is given as text.
    pub(super) fn parsed(&self, text: &str, dyadic: bool) -> Option<Verb> {
        let dialect = self.style.dialect;
        let source = Source::alone(dialect, &Place::whole(text), &|_| false)
            .ok()
            .filter(Source::is_function)?;
        let f = &source.tree;
        let ranks = (dialect == Dialect::J)
            .then(|| j_ranks(f, &mut |_| None))
            .flatten();
        let used = |ranks: [Rank; 3]| {
            if dyadic {
                ranks[1].min(ranks[2])
            } else {
                ranks[0]
            }
        };
        Some(Verb {
            code: Code::of(dialect, f),
            whole: ranks.map(used) == Some(Rank::INFINITE),
        })
    }

    /// The spellings of a function, on arguments with these axes.
    fn operand(&mut self, f: &Term, left: Option<&Axes>, right: &Axes) -> Option<Verb> {
        let written = function(self.style, f, left, right)
            .map_err(|error| self.obstacle.get_or_insert(error));
        written
            .ok()?
            .into_iter()
            .min_by_key(|verb| verb.code.operand_length())
    }

    fn adverb(&self, f: &Verb, role: Role) -> Option<Verb> {
        Some(Verb::whole(f.code.adverb(self.glyph(role)?)))
    }

    fn ranked(&self, f: &Verb, left: Option<Rank>, right: Rank) -> Option<Verb> {
        let dialect = self.style.dialect;
        let infinity = if dialect == Dialect::Dyalog {
            99.0
        } else {
            f64::INFINITY
        };
        let number = |rank: Rank| rank.finite().map_or(infinity, f64::from);
        let ranks = match left.filter(|&left| left != right) {
            Some(left) => Array::vector(vec![number(left), number(right)]),
            None if right == Rank::new(-1) && self.glyph(Role::Cells).is_some() => {
                return self.adverb(f, Role::Cells);
            }
            None => Array::scalar(number(right)),
        };
        let code = f
            .code
            .conjunction(self.glyph(Role::Rank)?, &literal::spell(dialect, &ranks)?);
        Some(Verb { code, whole: false })
    }

    /// The ways to apply a function that is not a primitive.
    fn derived(&mut self, left: Option<&Term>, f: &Term, right: &Term) -> Option<Way> {
        let (x, y) = (left.map(|left| self.axes.of(left)), self.axes.of(right));
        let verb = match f.view() {
            View::FnName(name) => Verb {
                code: self.name(name, true)?,
                whole: false,
            },
            View::Opaque(text) => self.parsed(text.as_str(), left.is_some())?,
            View::Op(Op::Reduce, [g]) => self.reduce(g, &y)?,
            View::Op(Op::Scan, [g]) => self.scan(g, &y)?,
            View::Op(Op::Inner, [g, h]) => self.inner(g, h, x.as_ref()?, &y)?,
            View::Op(Op::Rank, [g, k]) => return self.on_cells(left, g, cell_ranks(k)?, right),
            View::Op(Op::Coherence, [k, ranked]) => {
                self.coherent(train::integer(k)?, ranked, x.as_ref()?, &y)?
            }
            View::Op(Op::Power, [g, count]) => {
                let start = y.changed();
                if !self.always(
                    super::axes::result(g, x.as_ref(), &start)
                        .cases_with(&start, Form::has_rank_of),
                ) {
                    // The spelling of a function may depend on the rank, which this one changes.
                    let times = train::integer(count).filter(|&times| times <= MOST_UNROLLED)?;
                    let body = Lowering(self.style.inverses).body(g, left.is_some()).ok()?;
                    let again = |y: Term, _| {
                        Some(train::with_arguments(&body, left, &y))
                            .filter(|y| y.size() <= MOST_SEARCHED)
                    };
                    return (0..times).try_fold(right.clone(), again).map(Way::Same);
                }
                let g = self.operand(g, x.as_ref(), &start)?;
                Verb::whole(
                    g.code
                        .conjunction(self.glyph(Role::Power)?, &self.explicit(count)?),
                )
            }
            View::Op(Op::Each, [g]) if left.is_none() => self.each(g)?,
            View::Op(Op::Replicate | Op::Expand | Op::Each, _) => return None,
            _ => self.operand(f, x.as_ref(), &y)?,
        };
        Some(Way::Call(left.cloned(), verb, right.clone()))
    }

    /// `f EACH`, if `f` is made of the dialect's own functions. Ours may differ from its on nested elements.
    fn each(&mut self, f: &Term) -> Option<Verb> {
        let is_j = self.style.dialect == Dialect::J;
        let is_its_own = |part: &Term| match part.view() {
            View::FnName(_) => !is_j,
            view => matches!(view, View::Opaque(_) | View::Op(Op::Atop, _)),
        };
        f.subterms().all(is_its_own).then_some(())?;
        let verb = self.operand(f, None, &Axes::unknown(Items::ANY))?;
        match is_j {
            true => Some(Verb {
                code: verb
                    .code
                    .conjunction("&.", &Code::function(Dialect::J, ">")),
                whole: false,
            }),
            false => self.adverb(&verb, Role::Each),
        }
    }

    /// The operand of a reduction or a scan.
    fn between(&mut self, f: &Term, y: &Axes) -> Option<Verb> {
        let is_elementwise = train::is_elementwise(f, true);
        let item = y
            .cells(if is_elementwise {
                Rank::ZERO
            } else {
                Rank::new(-1)
            })
            .changed();
        let keeps = self.always(
            super::axes::result(f, Some(&item), &item).cases_with(&item, Form::has_rank_of),
        );
        if !is_elementwise && (self.style.dialect == Dialect::Dyalog || !keeps) {
            return self
                .refuse(|title| format!("{title} would not put {f} between the same cells"));
        }
        // An elementwise function is spelled alike for any two cells of one shape.
        let item = if is_elementwise && self.style.dialect != Dialect::Dyalog {
            Axes::unknown(item.items())
        } else {
            item
        };
        self.operand(f, Some(&item), &item)
    }

    fn has_an_axis(&mut self, y: &Axes) -> Option<()> {
        if self.style.dialect == Dialect::Dyalog || self.always(y.cases(|count| count.most >= 1)) {
            return Some(());
        }
        self.refuse(|title| format!("{title} does not take a scalar there as Obverse does"))
    }

    fn is_list(&self, y: &Axes) -> bool {
        self.always(y.cases(|count| count.axes() == Some(1))) && y.items().is_simple()
    }

    fn reduce(&mut self, f: &Term, y: &Axes) -> Option<Verb> {
        let role = match self.style.dialect {
            Dialect::Bqn
                if self.is_list(y) && !self.style.inserts && train::is_elementwise(f, true) =>
            {
                Role::Fold
            }
            Dialect::Bqn => self.has_an_axis(y).map(|()| Role::Insert)?,
            Dialect::J => Role::Insert,
            _ if self.is_list(y) => Role::ReduceLast,
            _ => Role::Reduce,
        };
        let f = self.between(f, y)?;
        self.adverb(&f, role)
    }

    fn scan(&mut self, f: &Term, y: &Axes) -> Option<Verb> {
        self.has_an_axis(y)?;
        if self.style.dialect == Dialect::Dyalog {
            let f = self.between(f, y)?;
            return self.adverb(
                &f,
                if self.is_list(y) {
                    Role::ScanLast
                } else {
                    Role::Scan
                },
            );
        }
        let f = self.between(f, y)?;
        let reduce = self.adverb(&f, Role::Insert)?;
        match self.style.dialect {
            Dialect::J => self.adverb(&reduce, Role::Prefix),
            // BQN's own scan runs from the left, so each prefix is reduced by itself.
            _ => self.parsed(&format!("≢⥊·>·{}¨1↓↑", reduce.code.text), false),
        }
    }

    fn inner(&mut self, f: &Term, g: &Term, x: &Axes, y: &Axes) -> Option<Verb> {
        if ![f, g].iter().all(|f| train::is_elementwise(f, true)) {
            return self.refuse(|title| {
                format!("{title}'s inner product agrees with ours only for scalar functions")
            });
        }
        let item = Axes::unknown(Items::NUMBERS);
        let (sum, product) = (
            self.operand(f, Some(&item), &item)?,
            self.operand(g, Some(&item), &item)?,
        );
        let (dialect, inner) = (self.style.dialect, self.glyph(Role::Inner));
        if dialect == Dialect::Dyalog {
            return Some(Verb::whole(sum.code.conjunction(inner?, &product.code)));
        }
        if dialect == Dialect::J {
            let product = if g.as_prim().is_some() && !product.whole {
                product
            } else {
                self.ranked(&product, None, Rank::ZERO)?
            };
            return Some(Verb {
                code: self
                    .adverb(&sum, Role::Insert)?
                    .code
                    .conjunction(inner?, &product.code),
                whole: false,
            });
        }
        self.has_an_axis(x).and(self.has_an_axis(y))?;
        let role = if self.is_list(x) && self.is_list(y) && !self.style.inserts {
            Role::Fold
        } else {
            Role::Insert
        };
        let on_a_row = Verb::whole(
            self.adverb(&sum, role)?
                .code
                .conjunction(self.glyph(Role::Atop)?, &product.code),
        );
        if self.is_list(x) {
            Some(on_a_row)
        } else {
            self.ranked(&on_a_row, Some(Rank::new(1)), Rank::INFINITE)
        }
    }

    fn table(&mut self, f: &Term) -> Option<Verb> {
        let item = Axes::unknown(Items::NUMBERS);
        let verb = self.operand(f, Some(&item), &item)?;
        match self.style.dialect {
            Dialect::Dyalog => Some(Verb::whole(verb.code.outer())),
            Dialect::Bqn => self.adverb(&verb, Role::Table),
            _ if f.as_prim().is_some() && !verb.whole => self.adverb(&verb, Role::Insert),
            _ => self.ranked(&verb, Some(Rank::ZERO), Rank::INFINITE),
        }
    }

    fn on_cells(
        &mut self,
        left: Option<&Term>,
        f: &Term,
        (l, r): (Rank, Rank),
        right: &Term,
    ) -> Option<Way> {
        let (x, y) = (left.map(|left| self.axes.of(left)), self.axes.of(right));
        let body = Lowering(self.style.inverses)
            .body(f, left.is_some())
            .map_err(|error| self.obstacle.get_or_insert(error))
            .ok()?;
        let has_no_frame = |axes: &Axes, rank| self.always(axes.frame(rank).cases(Form::is_scalar));
        let is_elementwise = train::is_elementwise(f, left.is_some());
        let is_idle = match (&x, train::parts(&body)) {
            _ if has_no_frame(&y, r) && x.as_ref().is_none_or(|x| has_no_frame(x, l)) => true,
            (Some(x), _) if is_elementwise && self.style.dialect != Dialect::Dyalog => {
                self.always(pairs_by_prefix(x, &y, l, r))
            }
            (Some(x), _) if is_elementwise => {
                self.always(x.cases_with(&y, |x, y| x.is_scalar() || y.is_scalar()))
            }
            (None, Some((None, g, cell)))
                if cell.is_name("⍵") && *g.head() == crate::term::Head::Op(Op::Rank) =>
            {
                cell_ranks(&g.children()[1])
                    .is_some_and(|(_, inner)| Rank::ZERO <= inner && inner <= r)
            }
            _ => is_elementwise && x.is_none(),
        };
        if is_idle {
            return Some(Way::Same(train::with_arguments(&body, left, right)));
        }
        let last_axis = train::parts(&body)
            .filter(|(left, _, cell)| left.is_none() && cell.is_name("⍵") && r == Rank::new(1));
        let verb = match last_axis.map(|(_, g, _)| g.view()) {
            Some(View::Op(op @ (Op::Reduce | Op::Scan), [g]))
                if self.style.dialect == Dialect::Dyalog && x.is_none() =>
            {
                let g = self.between(g, &y)?;
                self.adverb(
                    &g,
                    if op == Op::Reduce {
                        Role::ReduceLast
                    } else {
                        Role::ScanLast
                    },
                )?
            }
            _ if is_elementwise && (l, r) == (Rank::ZERO, Rank::INFINITE) => self.table(f)?,
            _ => {
                let verb = self.operand(f, x.as_ref().map(|x| x.cells(l)).as_ref(), &y.cells(r))?;
                self.ranked(&verb, x.map(|_| l), r)?
            }
        };
        Some(Way::Call(left.cloned(), verb, right.clone()))
    }

    /// `k.f`: the first `k` axes of the frames are paired, and the rest make a table.
    fn coherent(&mut self, k: i64, ranked: &Term, x: &Axes, y: &Axes) -> Option<Verb> {
        let [f, ranks] = ranked.children() else {
            return None;
        };
        let ((l, r), k) = (cell_ranks(ranks)?, usize::try_from(k).ok()?);
        let (left, right) = (x.frame(l), y.frame(r));
        let by_prefix = left.cases_with(&right, |x, y| x.most.min(y.most) <= k);
        let on_items = (l, r) == (Rank::ZERO, Rank::ZERO) && train::is_elementwise(f, true);
        let verb = self.operand(f, Some(&x.cells(l)), &y.cells(r))?;
        if self.style.dialect != Dialect::Dyalog && self.always(by_prefix) {
            return if on_items {
                Some(verb)
            } else {
                self.ranked(&verb, Some(l), r)
            };
        }
        let are_bound = left.cases_with(&right, |x, y| x.least.min(y.least) >= k);
        let table = match () {
            () if on_items
                && self.always(left.cases_with(&right, |x, y| x.most.min(y.most) <= k))
                && k == 1 =>
            {
                verb
            }
            () if on_items => self.table(f)?,
            () if self.always(are_bound) && l >= Rank::ZERO && r >= Rank::ZERO => self.ranked(
                &self.ranked(&verb, Some(Rank::INFINITE), r)?,
                Some(l),
                Rank::INFINITE,
            )?,
            () => {
                return self.refuse(|title| {
                    format!("{title} cannot limit the pairing of frames that may be short")
                });
            }
        };
        self.ranked(&table, None, Rank::new(-i32::try_from(k).ok()?))
    }
}

/// Whether swapping the arguments of a dyad changes nothing.
pub(super) fn commutes(f: &Term) -> bool {
    use Prim::*;
    matches!(
        f.as_prim(),
        Some(Plus | Times | Max | Min | And | Or | Nand | Nor | Equal | NotEqual | Match | Tally)
    )
}

/// The best spellings of a function, on arguments with these axes.
pub(super) fn function(
    style: Target<'_>,
    f: &Term,
    left: Option<&Axes>,
    right: &Axes,
) -> Result<Vec<Verb>> {
    let body = Lowering(style.inverses).body(f, left.is_some())?;
    deeper(|| super::tacit::verbs(&mut Writer::new(style, left, right), &body, left.is_some()))
}
