//! What the dialects' operators mean.

use super::axes::{Axes, pair_plainly};
use super::lower::{Lowering, MOST_UNROLLED, no_inverses};
use super::read::{Call, Purpose, Reader};
use super::table::{Role, Table, Value};
use super::tree::{Node, Syntax};
use super::words::Kind;
use super::{Dialect, deeper, train};
use crate::array::{Array, Prim, Rank, Slot};
use crate::facts::{Form, Items};
use crate::term::{Op, Term};

const WHOLE: [Rank; 3] = [Rank::INFINITE; 3];

const MAJOR: Rank = Rank::new(-1);

pub(super) fn role(table: &Table, f: &Node) -> Option<Role> {
    let Syntax::Derived(_) = f.syntax else {
        return None;
    };
    table.role(
        f.text(),
        f.children.iter().map(|operand| operand.is_function),
    )
}

/// The ranks of a J verb, which its close compositions use, if they are known.
pub(super) fn j_ranks(
    f: &Node,
    operand: &mut dyn FnMut(&Node) -> Option<[Rank; 3]>,
) -> Option<[Rank; 3]> {
    let table = Table::of(Dialect::J);
    let mut of = |index: usize| deeper(|| j_ranks(&f.children[index], operand));
    match (&f.syntax, role(table, f)) {
        (Syntax::Word(Kind::Verb), _)
            if f.text()
                .starts_with(|first: char| first.is_ascii_digit() || first == '_') =>
        {
            Some(WHOLE)
        }
        // Versions of J differ on the rank of this verb.
        (Syntax::Word(Kind::Verb), _) if f.text() == "q:" => None,
        (Syntax::Word(Kind::Verb), _) => crate::foreign::ranks_of_verb(f.text()),
        (Syntax::Train | Syntax::Block(_), _) => Some(WHOLE),
        (Syntax::Obverse | Syntax::Recursive(_), _) => of(0),
        (_, Some(Role::CloseAtop)) => of(1),
        (_, Some(Role::CloseOver | Role::CloseUnder)) => of(1).map(|[monad, ..]| [monad; 3]),
        (_, Some(Role::Swap)) => of(0).map(|[_, left, right]| [Rank::INFINITE, right, left]),
        (_, Some(Role::Prefix | Role::Suffix)) => {
            Some([Rank::INFINITE, Rank::ZERO, Rank::INFINITE])
        }
        (_, Some(Role::Inner)) => Some([Rank::new(2), Rank::INFINITE, Rank::INFINITE]),
        // A negative rank is applied inside a verb that takes its argument whole.
        (_, Some(Role::Rank | Role::Constant)) => operand(&f.children[1]).map(|ranks| {
            ranks.map(|rank| {
                if rank < Rank::ZERO {
                    Rank::INFINITE
                } else {
                    rank
                }
            })
        }),
        (
            _,
            Some(
                Role::Atop
                | Role::Over
                | Role::Under
                | Role::Bond
                | Role::Insert
                | Role::Power
                | Role::Undo,
            ),
        ) => Some(WHOLE),
        _ => None,
    }
}

/// CBQN does not try a block or a system function on fills, so an empty frame is then the whole shape.
pub(super) fn is_tried_on_fills(f: &Node) -> bool {
    !f.nodes()
        .any(|node| node.is_block() || node.text().starts_with('•'))
}

type Read<'a> = &'a mut dyn FnMut(&mut Reader<'_>, &Call) -> Option<Value>;

impl Reader<'_> {
    fn rank_operand(&mut self, k: &Node) -> Option<[Rank; 3]> {
        let ranks = Rank::from_operand(self.value(k)?.term.as_const()?).ok()?;
        // Dyalog has no infinity, and no array of more than 15 axes.
        Some(ranks.map(|rank| {
            if self.dialect == Dialect::Dyalog && rank >= Rank::new(15) {
                Rank::INFINITE
            } else {
                rank
            }
        }))
    }

    fn ranks_of(&mut self, f: &Node) -> Option<[Rank; 3]> {
        j_ranks(f, &mut |k| self.rank_operand(k))
    }

    pub(super) fn derived(&mut self, derived: &Node, call: &Call) -> Option<Value> {
        let (f, g) = (
            &*derived.children[0],
            &*derived.children[derived.children.len() - 1],
        );
        let is_monad = call.left.is_none();
        match role(self.table, derived)? {
            Role::Atop => self.atop(f, g, call),
            Role::Beside if is_monad => self.atop(f, g, call),
            Role::Over => self.over(f, g, call),
            Role::Under => self.under(f, g, call),
            Role::After | Role::Beside => self.after(f, g, call),
            Role::Before => {
                let left = self.call(f, &Call::monad(call.left_or_right().clone()))?;
                self.call(g, &Call::dyad(left, call.right.clone()))
            }
            // The rank of an unknown verb is its own, as it is for our close composition.
            Role::CloseAtop | Role::CloseOver
                if is_monad && g.is(Kind::Name) && self.purpose == Purpose::Plain =>
            {
                let inner = self.body(g, call)?;
                let outer = self.body(
                    f,
                    &Call::monad(Value {
                        term: Term::omega(),
                        axes: Axes::unknown(Items::NUMBERS),
                    }),
                )?;
                Some(call.of(Term::op(
                    Op::Compose,
                    [
                        train::function(&outer, false)?,
                        train::function(&inner, false)?,
                    ],
                )))
            }
            Role::CloseAtop => {
                let ranks = self.ranks_of(derived)?;
                self.ranked(derived, ranks, call, &mut |reader, call| {
                    reader.atop(f, g, call)
                })
            }
            Role::CloseOver => {
                let ranks = self.ranks_of(derived)?;
                self.ranked(derived, ranks, call, &mut |reader, call| {
                    reader.over(f, g, call)
                })
            }
            Role::CloseUnder => {
                let ranks = self.ranks_of(derived)?;
                self.ranked(derived, ranks, call, &mut |reader, call| {
                    reader.under(f, g, call)
                })
            }
            Role::Bond if is_monad && g.is_function => {
                let left = self.value(f)?;
                self.call(g, &Call::dyad(left, call.right.clone()))
            }
            Role::Bond if is_monad => {
                let right = self.value(g)?;
                self.call(f, &Call::dyad(call.right.clone(), right))
            }
            Role::Swap => self.call(
                f,
                &Call::dyad(call.right.clone(), call.left_or_right().clone()),
            ),
            Role::Valences => self.call(if is_monad { f } else { g }, call),
            Role::Constant if derived.children.len() == 1 => self.value(f),
            Role::Rank | Role::Constant => {
                let ranks = self.rank_operand(g)?;
                self.ranked(f, ranks, call, &mut |reader, call| reader.call(f, call))
            }
            Role::Cells => self.ranked(f, [MAJOR; 3], call, &mut |reader, call| {
                reader.call(f, call)
            }),
            Role::Each => self.each(f, call),
            Role::Table if is_monad => self.each(f, call).filter(|_| self.dialect == Dialect::Bqn),
            Role::Table => self.ranked(
                f,
                [Rank::ZERO, Rank::ZERO, Rank::INFINITE],
                call,
                &mut |reader, call| reader.each(f, call),
            ),
            Role::Insert if !is_monad && self.dialect == Dialect::J => {
                let [_, left, _] = self.ranks_of(f)?;
                self.ranked(
                    f,
                    [left, left, Rank::INFINITE],
                    call,
                    &mut |reader, call| reader.call(f, call),
                )
            }
            role @ (Role::Insert | Role::Fold) if is_monad => self.insert(f, role, &call.right),
            role @ (Role::Reduce | Role::ReduceLast | Role::Scan | Role::ScanLast) => {
                self.along_an_axis(f, role, call)
            }
            Role::LeftScan if is_monad => self.left_scan(f, &call.right),
            role @ (Role::Prefix | Role::Suffix)
                if self::role(self.table, f) == Some(Role::Insert) =>
            {
                self.j_scan(&f.children[0], role, call)
            }
            Role::Inner if !is_monad => self.inner(f, g, call),
            Role::Power => {
                let count = train::integer(&self.value(g)?.term)?;
                self.power(f, count, call)
            }
            Role::Undo => self.power(f, -1, call),
            _ => None,
        }
    }

    fn over(&mut self, f: &Node, g: &Node, call: &Call) -> Option<Value> {
        let right = self.call(g, &Call::monad(call.right.clone()))?;
        let left = call.left.clone().map_or(Some(None), |left| {
            self.call(g, &Call::monad(left)).map(Some)
        })?;
        self.call(f, &Call { left, right })
    }

    fn under(&mut self, f: &Node, g: &Node, call: &Call) -> Option<Value> {
        let inner = self.over(f, g, call)?;
        let value = self.undo(g, &Call::monad(inner.clone()))?;
        // A dual keeps what its identity is derived from.
        let dual =
            call.left
                .as_ref()
                .zip(train::parts(&inner.term))
                .and_then(|(x, (gx, f, gy))| {
                    let (_, g, y) = train::parts(gy)
                        .filter(|(left, g, _)| left.is_none() && train::is_elementwise(g, false))?;
                    let is_own = matches!(
                        g.as_prim(),
                        Some(Prim::Minus | Prim::Divide | Prim::Star | Prim::Log)
                    );
                    let is_over =
                        *y == call.right.term && *gx? == Term::monad(g.clone(), x.term.clone());
                    (is_own && is_over && train::is_elementwise(f, true)).then(|| {
                        Term::dyad(
                            x.term.clone(),
                            Term::op(Op::Dual, [f.clone(), g.clone()]),
                            y.clone(),
                        )
                    })
                });
        Some(Value {
            term: dual.unwrap_or(value.term),
            ..value
        })
    }

    /// Reads a function on the cells of its arguments. Its own ranks still hold inside them.
    fn ranked(&mut self, f: &Node, ranks: [Rank; 3], call: &Call, read: Read<'_>) -> Option<Value> {
        let (left, right) = match call.left {
            Some(_) => (ranks[Slot::Left as usize], ranks[Slot::Right as usize]),
            None => (ranks[0], ranks[0]),
        };
        let [x, y] = call.both();
        let frames = [x.axes.frame(left), y.axes.frame(right)];
        let live = self.scope.live();
        if frames
            .iter()
            .all(|frame| live & !frame.cases(Form::is_scalar) == 0)
        {
            return read(self, call).map(|value| self.as_unit(value));
        }
        // A constant that is one cell is bound, which leaves a monad on the cells of the other argument.
        let is_bound = |value: &Value, frame: &Axes| {
            value.term.as_const().is_some() && live & !frame.cases(Form::is_scalar) == 0
        };
        let bound = [is_bound(x, &frames[0]), is_bound(y, &frames[1])];
        if call.left.is_some()
            && bound != [false; 2]
            && [left, right][usize::from(bound[0])] != Rank::ZERO
        {
            let (other, rank) = if bound[0] { (y, right) } else { (x, left) };
            return self.ranked(
                f,
                [rank; 3],
                &Call::monad(other.clone()),
                &mut |reader, cell| {
                    let cell = cell.right.clone();
                    read(
                        reader,
                        &if bound[0] {
                            Call::dyad(x.clone(), cell)
                        } else {
                            Call::dyad(cell, y.clone())
                        },
                    )
                },
            );
        }
        let ragged = std::mem::take(&mut self.ragged);
        let cells = Call::fresh(call.left_axes().map(|x| x.cells(left)), y.axes.cells(right));
        let possible = self.scope.possible;
        let body = self.inside(f, call, &cells, read);
        if self.translates() {
            // What is an error on every cell is none on an empty frame.
            let spared = possible
                & !self.scope.possible
                & !(frames[0].cases(Form::is_scalar) & frames[1].cases(Form::is_scalar));
            (self.scope.possible, self.scope.exact) =
                (self.scope.possible | spared, self.scope.exact & !spared);
        }
        // J and Dyalog pad results of unequal shapes.
        let pads = std::mem::replace(&mut self.ragged, ragged) && self.dialect != Dialect::Bqn;
        let Value { term: body, axes } = body?;
        if pads {
            return self.refuse("has no model where it may pad cells of unequal shapes".into());
        }
        if self.dialect == Dialect::Bqn
            && live & !axes.cases(Form::is_scalar) != 0
            && !is_tried_on_fills(f)
        {
            self.allows_doubt().then_some(())?;
            let has_items = |value: &Value| {
                Term::dyad(
                    Term::int(0),
                    Prim::Less,
                    Term::monad(Prim::Rho, value.term.clone()),
                )
            };
            let tests = call
                .left
                .iter()
                .chain([&call.right])
                .filter(|value| value.term.as_const().is_none_or(Array::is_empty));
            self.scope.assumed.extend(tests.map(has_items));
        }
        let is_elementwise =
            train::is_made_of(&body, &|part| part.is_name("⍺") || part.is_name("⍵"))
                && train::arguments(&body) == [call.left.is_some(), true];
        let on_items = is_elementwise && left == Rank::ZERO;
        let core = train::function(&body, call.left.is_some())?;
        let value = match &call.left {
            None if is_elementwise => call.of(core),
            None => call.of(train::nested(core, None, right)),
            Some(x) if on_items && right == Rank::ZERO => self.pair_items(&body, x, call)?,
            Some(_) if on_items && right == Rank::INFINITE => {
                call.of(Term::op(Op::Outer, [on_items_only(core)]))
            }
            Some(_) => {
                let f = self.pair_frames(train::nested(core, Some(left), right), &frames)?;
                call.of(f)
            }
        };
        Some(self.as_unit(value))
    }

    fn as_unit(&self, value: Value) -> Value {
        let mut axes = value.axes;
        axes.unit = true;
        Value { axes, ..value }
    }

    /// A ranked dyad. J and BQN pair the cells of the shorter frame with several of the longer.
    fn pair_frames(&mut self, f: Term, [x, y]: &[Axes; 2]) -> Option<Term> {
        let (plain, live) = (x.cases_with(y, pair_plainly), self.scope.live());
        if self.dialect == Dialect::Dyalog || live & !plain == 0 {
            return Some(f);
        }
        let binds = |k: &usize| {
            live & !x.cases_with(y, |x, y| {
                x.is_scalar()
                    || y.is_scalar()
                    || (x.most.min(y.most), x.least.min(y.least)) == (*k, *k)
            }) == 0
        };
        match (self.purpose, (1..4).find(binds)) {
            (Purpose::Guarded | Purpose::Spelled, Some(k)) => {
                Some(Term::op(Op::Coherence, [Term::int(k as i64), f]))
            }
            (Purpose::Guarded, None) => None,
            _ => {
                self.scope.paired &= plain;
                Some(f)
            }
        }
    }

    /// Each, where the operand takes single numbers or characters to the same.
    fn each(&mut self, f: &Node, call: &Call) -> Option<Value> {
        call.both()
            .iter()
            .all(|value| value.axes.items().is_simple())
            .then_some(())?;
        let on_atoms = &mut |reader: &mut Reader<'_>, call: &Call| {
            let mut atoms = call.clone();
            atoms.right.axes.unit = false;
            atoms
                .left
                .iter_mut()
                .for_each(|left| left.axes.unit = false);
            let value = reader.call(f, &atoms)?;
            let is_atom = value.axes.items().is_simple()
                && !(value.axes.unit && reader.dialect == Dialect::Bqn);
            (is_atom && reader.scope.live() & !value.axes.cases(Form::is_scalar) == 0).then(|| {
                reader.ragged = false;
                value
            })
        };
        let ragged = self.ragged;
        let value = self.ranked(f, [Rank::ZERO; 3], call, on_atoms);
        self.ragged = ragged;
        value
    }

    /// The operand of a reduction or a scan, which must keep the rank of the items that it goes between.
    fn between(&mut self, f: &Node, y: &Value, rank: Rank) -> Option<Term> {
        // Reading opens the operand, but a language knows the identity of a primitive at most.
        if !matches!(f.syntax, Syntax::Word(_)) && y.term.as_const().is_some_and(Array::is_empty) {
            return self.refuse("has no model for such an operand on an empty array".into());
        }
        let mut item = y.axes.cells(rank);
        let outer = Call::monad(y.clone());
        loop {
            let ragged = std::mem::take(&mut self.ragged);
            let body = self.inside(
                f,
                &outer,
                &Call::fresh(Some(item.clone()), item.clone()),
                |reader, call| reader.call(f, call),
            );
            let is_ragged = std::mem::replace(&mut self.ragged, ragged);
            let body = body.filter(|body| {
                !is_ragged
                    && self.scope.live() & !body.axes.cases_with(&item, Form::has_rank_of) == 0
            })?;
            if body.axes.items().is_within(item.items()) {
                return train::function(&body.term, true);
            }
            item = item.clone().holding(item.items() | body.axes.items());
        }
    }

    /// As `between`, for an operator that takes its argument's items one by one.
    fn between_items(&mut self, f: &Node, y: &Value) -> Option<Term> {
        (y.axes.items().is_simple()).then_some(())?;
        self.between(f, y, Rank::ZERO)
            .filter(|f| train::is_elementwise(f, true))
    }

    fn insert(&mut self, f: &Node, role: Role, y: &Value) -> Option<Value> {
        let operand = match (role, self.dialect) {
            (Role::Fold, _) => {
                self.fails_outside(y.axes.cases(|count| count.least <= 1 && count.most >= 1))?;
                self.only_in(y.axes.cases(|count| count.axes().is_some()))?;
                (y.axes.items().is_simple()).then(|| self.between(f, y, Rank::ZERO))??
            }
            (_, Dialect::Bqn) => {
                self.fails_outside(y.axes.cases(|count| count.most >= 1))?;
                self.between(f, y, MAJOR)?
            }
            _ => self.between(f, y, MAJOR)?,
        };
        let mut value = Call::monad(y.clone()).of(Term::op(Op::Reduce, [operand]));
        value.axes.unit = role != Role::Fold;
        Some(value)
    }

    /// Dyalog's `/ ⌿ \ ⍀`.
    fn along_an_axis(&mut self, f: &Node, role: Role, call: &Call) -> Option<Value> {
        let operand = self.between_items(f, &call.right)?;
        let op = match (role, &call.left) {
            (Role::Reduce, None) => Op::Reduce,
            (Role::ReduceLast, None) => Op::ReduceLast,
            (Role::Scan, None) => Op::Scan,
            (Role::ScanLast, None) => Op::ScanLast,
            (Role::Reduce | Role::ReduceLast, Some(width)) => {
                self.fails_outside(call.right.axes.cases(|count| count.most >= 1))?;
                let f = match train::integer(&width.term)? {
                    2 => neighbours(operand),
                    -2 => neighbours(Term::op(Op::Commute, [operand])),
                    _ => return None,
                };
                let f = if role == Role::ReduceLast {
                    train::nested(f, None, Rank::new(1))
                } else {
                    f
                };
                return Some(Call::monad(call.right.clone()).of(f));
            }
            _ => return None,
        };
        Some(call.of(Term::op(op, [operand])))
    }

    /// BQN's scan, whose running result is the left argument.
    fn left_scan(&mut self, f: &Node, y: &Value) -> Option<Value> {
        self.translates().then_some(())?;
        self.fails_outside(y.axes.cases(|count| count.most >= 1))?;
        let swapped = Term::op(Op::Commute, [self.between_items(f, y)?]);
        let backwards = Term::op(
            Op::Atop,
            [Term::op(Op::Reduce, [swapped]), Prim::Flip.into()],
        );
        Some(on_stretches(backwards, Prim::Take, y))
    }

    /// J's `u/\` and `u/\.`.
    fn j_scan(&mut self, f: &Node, role: Role, call: &Call) -> Option<Value> {
        let y = &call.right;
        if y.term.as_const().is_some_and(Array::is_empty) && call.left.is_some() {
            return self.refuse("has no model for windows of an empty array".into());
        }
        // J takes a scalar for a list of one item.
        self.only_in(y.axes.cases(|count| count.least >= 1))?;
        let operand = self
            .between(f, y, MAJOR)
            .filter(|f| train::is_elementwise(f, true))?;
        match (
            role,
            call.left.as_ref().map(|width| train::integer(&width.term)),
        ) {
            (Role::Prefix, None) => Some(call.of(Term::op(Op::Scan, [operand]))),
            (Role::Prefix, Some(Some(2))) => Some(Call::monad(y.clone()).of(neighbours(operand))),
            (_, None) if self.translates() => {
                Some(on_stretches(Term::op(Op::Reduce, [operand]), Prim::Drop, y))
            }
            _ => None,
        }
    }

    fn inner(&mut self, f: &Node, g: &Node, call: &Call) -> Option<Value> {
        let f = match self.dialect {
            Dialect::J => (role(self.table, f) == Some(Role::Insert)
                && self.ranks_of(g)?[1..] == [Rank::ZERO; 2])
                .then(|| &*f.children[0])?,
            _ => f,
        };
        let [x, y] = call.both();
        let items = Call::fresh(Some(x.axes.cells(Rank::ZERO)), y.axes.cells(Rank::ZERO));
        let product = self.inside(g, call, &items, |reader, call| reader.call(g, call))?;
        let assumed = self.scope.assumed.len();
        let sum = self.between_items(
            f,
            &Value {
                term: y.term.clone(),
                axes: product.axes,
            },
        )?;
        let product =
            train::function(&product.term, true).filter(|g| train::is_elementwise(g, true))?;
        // What the sum takes for granted is about the products, which no term here names.
        (self.scope.assumed.len() == assumed).then(|| call.of(Term::op(Op::Inner, [sum, product])))
    }

    fn power(&mut self, f: &Node, count: i64, call: &Call) -> Option<Value> {
        let step = |reader: &mut Self, call: &Call| {
            if count < 0 {
                reader.undo(f, call)
            } else {
                reader.call(f, call)
            }
        };
        let times = count.checked_abs()?;
        if times > 1
            && call
                .left
                .as_ref()
                .is_none_or(|left| train::is_closed(&left.term))
        {
            let (scope, start) = (self.scope.clone(), call.right.axes.changed());
            let inner = Call {
                left: call.left.clone(),
                right: Call::fresh(None, start.clone()).right,
            };
            let body = self.inside(f, &Call::monad(call.right.clone()), &inner, step);
            let keeps = |body: &Value| {
                body.axes.items().is_within(start.items())
                    && self.scope.live() & !body.axes.cases_with(&start, Form::has_rank_of) == 0
            };
            if let Some(body) = body
                .filter(keeps)
                .filter(|_| self.scope.assumed.len() == scope.assumed.len())
            {
                let power = Term::op(
                    Op::Power,
                    [train::function(&body.term, false)?, Term::int(times)],
                );
                return Some(Value {
                    term: Term::monad(power, call.right.term.clone()),
                    axes: body.axes.changed(),
                });
            }
            self.scope = scope;
        }
        (times <= MOST_UNROLLED).then_some(())?;
        (0..times).try_fold(call.right.clone(), |right, _| {
            step(
                self,
                &Call {
                    left: call.left.clone(),
                    right,
                },
            )
        })
    }

    /// What the dialect's own inverse operator makes of `f`. A left argument stays as it is.
    fn undo(&mut self, f: &Node, call: &Call) -> Option<Value> {
        let (first, last) = (f.children.first(), f.children.last());
        let role = role(self.table, f).filter(|_| call.left.is_none());
        let inner_first = |reader: &mut Self, f: &Node, g: &Node| {
            let inner = deeper(|| reader.undo(f, call))?;
            deeper(|| reader.undo(g, &Call::monad(inner)))
        };
        match (role, &f.syntax, &f.children[..]) {
            (Some(Role::Atop | Role::Over | Role::Beside), ..) => {
                return inner_first(self, first?, last?);
            }
            // J composes the two inverses closely again, which undoes only if no cell is split.
            (Some(Role::CloseAtop | Role::CloseOver), ..) => {
                let is_whole = [first?, last?].iter().all(|f| {
                    self.ranks_of(f)
                        .is_some_and(|ranks| ranks[0] == Rank::INFINITE)
                });
                if is_whole
                    || self
                        .body(f, call)
                        .is_some_and(|body| train::is_made_of(&body, &|part| part.is_name("⍵")))
                {
                    let value = inner_first(self, first?, last?)?;
                    return (is_whole
                        || train::is_made_of(&value.term, &|part| *part == call.right.term))
                    .then_some(value);
                }
                return None;
            }
            (Some(Role::Rank), _, [g, k]) if self.dialect == Dialect::J => {
                let ranks = self.rank_operand(k)?;
                return self.ranked(g, ranks, call, &mut |reader, call| reader.undo(g, call));
            }
            (Some(Role::Power), _, [g, count]) => {
                let count = train::integer(&self.value(count)?.term)?.checked_neg()?;
                return self.power(g, count, call);
            }
            (Some(Role::Undo), _, [g]) => return self.call(g, call),
            (_, Syntax::Train, [g, h]) if self.dialect != Dialect::J && call.left.is_none() => {
                return inner_first(self, g, h);
            }
            (_, Syntax::Train, [a, g, h]) if call.left.is_none() && a.is(Kind::Nothing) => {
                return inner_first(self, g, h);
            }
            (_, Syntax::Train, [a, g, h]) if call.left.is_none() && !a.is_function => {
                let left = self.value(a)?;
                let inner = deeper(|| self.undo(g, &Call::dyad(left, call.right.clone())))?;
                return deeper(|| self.undo(h, &Call::monad(inner)));
            }
            (_, Syntax::Obverse, [_, inverse]) => return self.call(inverse, call),
            (_, Syntax::Block(_), _) => return None,
            _ => {}
        }
        let body = self.body(f, call)?;
        self.table.undo.iter().find_map(|row| {
            let [x, _] = train::matching(&row.lowered, &body)
                .filter(|[x, y]| y.is_name("⍵") && (!row.dyadic || train::is_closed(x)))?;
            let call = Call {
                left: row.dyadic.then(|| Value::closed(x)),
                right: call.right.clone(),
            };
            let holds = row
                .only_if
                .iter()
                .all(|test| self.scope.live() & !test.holds(call.both(), self.origin) == 0);
            holds.then(|| call.at(&row.on[0], &row.on[0]))
        })
    }

    /// What `f` makes of `⍵`, with any left argument in place.
    fn body(&mut self, f: &Node, call: &Call) -> Option<Term> {
        call.left
            .as_ref()
            .is_none_or(|left| train::is_closed(&left.term))
            .then_some(())?;
        let inner = Call {
            left: call.left.clone(),
            right: Call::fresh(None, call.right.axes.clone()).right,
        };
        let body = self.inside(
            f,
            &Call::monad(call.right.clone()),
            &inner,
            |reader, call| reader.call(f, call),
        )?;
        Lowering(&no_inverses).value(&body.term).ok()
    }
}

/// An elementwise dyad, with the rank of a scalar primitive.
fn on_items_only(f: Term) -> Term {
    if f.as_prim().is_some() {
        f
    } else {
        train::nested(f, None, Rank::ZERO)
    }
}

/// `f` between each major cell and the next.
fn neighbours(f: Term) -> Term {
    let drop = |count| Term::op(Op::BindLeft, [Term::int(count), Prim::Drop.into()]);
    Term::op(Op::Fork, [drop(-1), f, drop(1)])
}

/// `f` on each prefix of `y`, which `cut` takes, or on each suffix, which it leaves.
fn on_stretches(f: Term, cut: Prim, y: &Value) -> Value {
    let counts = Term::monad(Prim::Iota, Term::monad(Prim::Tally, y.term.clone()));
    let counts = if cut == Prim::Take {
        Term::dyad(Term::int(1), Prim::Plus, counts)
    } else {
        counts
    };
    let each = train::nested(
        Term::op(Op::Atop, [f, cut.into()]),
        Some(Rank::ZERO),
        Rank::INFINITE,
    );
    Value {
        term: Term::dyad(counts, each, y.term.clone()),
        axes: y.axes.changed(),
    }
}
