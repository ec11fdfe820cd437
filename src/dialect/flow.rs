//! Which functions meet the items of which arrays.
//!
//! In `(|⌽⍵)÷≢⍵` the items of `⍵` are moved by `⌽` and then meet `|`, and what that gives meets `÷`. They never meet
//! `≢`, which reads the shape alone. A function can tell a nested, complex or character item from a real number only
//! if it meets it.

use std::rc::Rc;

use super::lower::{Lowering, as_dyad};
use super::{Dialect, deeper, train};
use crate::array::{Array, Kind, Prim};
use crate::calculus::Derived;
use crate::eval::Parts;
use crate::term::{Op, Term, View};

/// An array of which nothing is known: a name, or what an unknown function gives.
/// It is `None` if no sentence about the arguments can name it, as inside a cell.
pub(super) type Input = Option<Term>;

/// Where the items of one value come from.
#[derive(Clone, Default)]
pub(super) struct Provenance {
    /// The inputs whose items it holds, or holds scalar functions of.
    pub(super) inputs: Vec<Input>,
    /// Those of them whose items it holds with their type unchanged.
    pub(super) typed: Vec<Input>,
    /// The value itself, unless it is inside an operand.
    term: Option<Term>,
    constant: Option<Array>,
    /// Two flows that share this have each item of one array in the same place.
    layout: Rc<()>,
    /// Whether the items have been put in boxes.
    pub(super) is_boxed: bool,
    /// Whether some items of the inputs may have been left out.
    pub(super) is_partial: bool,
    /// Whether numbers may have been joined to items of another type.
    is_mixed: bool,
    /// Whether items of inputs have been multiplied together.
    is_nonlinear: bool,
    /// Whether it is a sum with a nonlinear term, which may have a complex root where it has no real one.
    has_roots: bool,
}

/// One function, and the items that it meets.
pub(super) struct Meeting {
    /// A primitive, an opaque function, or `⌿` or `⍀` as a dyad.
    pub(super) function: Term,
    pub(super) left: Option<Provenance>,
    pub(super) right: Provenance,
    /// Whether it stands between the cells of an array, and so is not applied if there is only one.
    is_inserted: bool,
}

/// All that happens to the inputs' items in one value.
pub(super) struct Trace {
    dialect: Dialect,
    pub(super) meetings: Vec<Meeting>,
    pub(super) result: Provenance,
    /// The opaque functions whose results count as their arguments' items, and not as new inputs.
    transparent: Vec<Term>,
    is_inserting: bool,
    /// The layout of `⍵`.
    layout: Rc<()>,
}

pub(super) fn is_a_name(input: &Input) -> bool {
    input.as_ref().is_some_and(|term| term.as_name().is_some())
}

pub(super) fn union(lists: impl IntoIterator<Item = Vec<Input>>) -> Vec<Input> {
    let mut all = Vec::new();
    for input in lists.into_iter().flatten() {
        if !all.contains(&input) {
            all.push(input);
        }
    }
    all
}

impl Provenance {
    fn input(input: Input) -> Self {
        Self {
            inputs: vec![input.clone()],
            typed: vec![input],
            ..Self::default()
        }
    }

    /// The items of both.
    fn joined(&self, other: &Self) -> Self {
        Self {
            inputs: union([self.inputs.clone(), other.inputs.clone()]),
            typed: union([self.typed.clone(), other.typed.clone()]),
            is_boxed: self.is_boxed || other.is_boxed,
            is_partial: self.is_partial || other.is_partial,
            is_mixed: self.is_mixed || other.is_mixed,
            is_nonlinear: self.is_nonlinear || other.is_nonlinear,
            has_roots: self.has_roots || other.has_roots,
            ..Self::default()
        }
    }

    /// Its items in other places.
    fn moved(&self) -> Self {
        Self {
            term: None,
            layout: Rc::default(),
            ..self.clone()
        }
    }

    /// Whether it is a constant of whole numbers that all pass the test.
    fn is_whole(&self, test: impl Fn(i64) -> bool) -> bool {
        self.constant
            .as_ref()
            .is_some_and(|array| array.iter().all(|item| item.integer().is_some_and(&test)))
    }
}

impl Meeting {
    /// The inputs that reach either argument.
    pub(super) fn inputs(&self) -> Vec<Input> {
        self.both().inputs
    }

    pub(super) fn both(&self) -> Provenance {
        self.left
            .as_ref()
            .map_or(self.right.clone(), |left| left.joined(&self.right))
    }

    pub(super) fn is(&self, prims: &[Prim], dyadic: bool) -> bool {
        self.left.is_some() == dyadic
            && self
                .function
                .as_prim()
                .is_some_and(|prim| prims.contains(&prim))
    }

    pub(super) fn is_scalar(&self) -> bool {
        let is_scalar = |prim: Prim| {
            if self.left.is_some() {
                prim.is_scalar_dyad()
            } else {
                prim.is_scalar_monad()
            }
        };
        self.function.as_prim().is_some_and(is_scalar)
    }

    /// Whether it brings together different items of the inputs.
    pub(super) fn pairs(&self) -> bool {
        let differs = |left: &Provenance| {
            !left.inputs.is_empty() && !Rc::ptr_eq(&left.layout, &self.right.layout)
        };
        self.left.as_ref().is_some_and(differs) && !self.right.inputs.is_empty()
    }

    /// Whether it only moves items, as opposed to choosing some, comparing them or computing with them.
    pub(super) fn rearranges(&self) -> bool {
        use Prim::*;
        self.is(&[Reverse, Flip, Transpose, Comma, Table], false)
            || self.is(&[Reverse, Flip, Comma, Table], true)
    }

    /// Whether it is an error on complex numbers, which have no order.
    pub(super) fn orders(&self) -> bool {
        use Prim::*;
        self.is(&[Less, AtMost, AtLeast, Greater, Max, Min], true)
    }

    /// Whether it joins items of an input to what may be of another type.
    pub(super) fn mixes(&self) -> bool {
        let is_text = |flow: &Provenance| {
            flow.constant
                .as_ref()
                .is_some_and(|array| array.kind() != Kind::Number)
        };
        self.is(&[Prim::Comma, Prim::Table], true)
            && self.left.as_ref().is_some_and(|left| {
                left.typed != self.right.typed
                    && !is_text(left)
                    && !is_text(&self.right)
                    && !self.both().is_boxed
            })
    }

    /// Whether an identity about it that holds of real items may fail of complex ones.
    ///
    /// Functions that are analytic, and have one branch, agree everywhere if they agree on the reals. That leaves out
    /// the conjugate, order, sign, rounding, roots, logarithms, and any test of equality.
    pub(super) fn needs_reals(&self) -> bool {
        use Prim::*;
        let Some(prim) = self.function.as_prim() else {
            return false;
        };
        match (&self.left, prim) {
            _ if self.inputs().is_empty() => false,
            (Some(left), Star) => !left.inputs.is_empty() && !self.right.is_whole(|_| true),
            (Some(left), Circle) => !left.is_whole(|kind| matches!(kind, 1..=3 | 5..=7)),
            (None, Minus | Divide | Star | Circle | Shriek | Not) => false,
            (Some(_), Plus | Minus | Times | Divide | Shriek) => false,
            (_, Domino | GradeUp | GradeDown)
            | (Some(_), Encode | Iota | Member | Match | Tally) => true,
            _ => self.is_scalar(),
        }
    }

    /// Whether it divides by what may be zero at a complex number, such as `1+⍵*2`.
    pub(super) fn has_complex_poles(&self) -> bool {
        match (&self.left, self.function.as_prim()) {
            (_, Some(Prim::Divide)) => self.right.has_roots,
            (Some(base), Some(Prim::Star)) => {
                base.has_roots && !self.right.is_whole(|power| power >= 0)
            }
            _ => false,
        }
    }

    /// Whether it is an error in this dialect if the items that it meets are characters.
    pub(super) fn refuses_text(&self, dialect: Dialect) -> bool {
        use Prim::*;
        let has_text = |flow: &Provenance| !flow.typed.is_empty();
        let (left, right) = (
            self.left.as_ref().is_some_and(has_text),
            has_text(&self.right),
        );
        match dialect {
            _ if self.is(&[Equal, NotEqual], true) => false,
            // BQN adds a number to a character, subtracts either from a character, and orders them all.
            // Of two different inputs either may hold characters, if the other holds numbers.
            Dialect::Bqn if self.is(&[Plus], true) => {
                left && right && !self.both().is_mixed && self.both().typed.len() == 1
            }
            Dialect::Bqn if self.is(&[Minus], true) => right && !left,
            Dialect::Bqn if self.is(&[Less, AtMost, AtLeast, Greater], true) => false,
            Dialect::Dyalog if self.is(&[Plus], false) => false,
            Dialect::J | Dialect::Obverse if self.mixes() => left != right,
            _ => {
                self.is_scalar()
                    || self.is(&[Domino, Iota], false)
                    || self.is(&[Domino, Decode, Encode], true)
            }
        }
    }
}

impl Trace {
    pub(super) fn of(dialect: Dialect, value: &Term) -> Self {
        Self::through(dialect, value, Vec::new())
    }

    /// As `of`, where these opaque functions pass on their arguments' items.
    pub(super) fn through(dialect: Dialect, value: &Term, transparent: Vec<Term>) -> Self {
        let mut trace = Self {
            dialect,
            meetings: Vec::new(),
            result: Provenance::default(),
            transparent,
            is_inserting: false,
            layout: Rc::default(),
        };
        let lowered = Lowering(&|f| Derived.inverse(f, 0)).value(value);
        trace.result = trace.value(lowered.as_ref().unwrap_or(value), None);
        trace
    }

    /// The inputs that meet a function that passes the test.
    pub(super) fn inputs(&self, test: impl Fn(&Meeting) -> bool) -> Vec<Input> {
        union(
            self.meetings
                .iter()
                .filter(|meeting| test(meeting))
                .map(Meeting::inputs),
        )
    }

    /// As `inputs`, for those whose items arrive with their own type.
    pub(super) fn typed(&self, test: impl Fn(&Meeting) -> bool) -> Vec<Input> {
        union(
            self.meetings
                .iter()
                .filter(|meeting| test(meeting))
                .map(|meeting| meeting.both().typed),
        )
    }

    /// The inputs that hold numbers wherever the value is defined.
    pub(super) fn numeric(&self) -> Vec<Input> {
        self.wholly(|call| call.refuses_text(self.dialect))
    }

    /// The inputs of which every item, with its own type, is sure to meet a function that passes the test.
    pub(super) fn wholly(&self, test: impl Fn(&Meeting) -> bool) -> Vec<Input> {
        let calls = self
            .meetings
            .iter()
            .filter(|call| !call.is_inserted && test(call));
        let arguments = calls.flat_map(|call| call.left.iter().chain([&call.right]));
        union(
            arguments
                .filter(|flow| !flow.is_partial)
                .map(|flow| flow.typed.clone()),
        )
    }

    /// Whether the value may be an error because an input holds characters.
    pub(super) fn may_refuse_text(&self) -> bool {
        !self
            .typed(|call| call.refuses_text(self.dialect))
            .is_empty()
    }

    /// The inputs of which some items, if there are any, must be numbers.
    pub(super) fn partly_numeric(&self) -> Vec<Input> {
        self.typed(|call| !call.is_inserted && call.refuses_text(self.dialect))
    }

    /// The inputs on whose text this value may be an error although `question` is not.
    pub(super) fn numeric_beyond(&self, question: &Self) -> Vec<Input> {
        let (own, shared) = (self.partly_numeric(), question.partly_numeric());
        union([
            self.numeric(),
            own.into_iter()
                .filter(|input| !shared.contains(input))
                .collect(),
        ])
    }

    /// `arguments` are what `⍺` and `⍵` stand for in the body of an operand.
    fn value(&mut self, value: &Term, arguments: Option<[&Provenance; 2]>) -> Provenance {
        let flow = match (train::parts(value), value.as_const(), arguments) {
            (Some((left, f, right)), ..) => deeper(|| {
                let (left, right) = (
                    left.map(|left| self.value(left, arguments)),
                    self.value(right, arguments),
                );
                self.call(f, left, right)
            }),
            (_, Some(array), _) => Provenance {
                constant: Some(array.clone()),
                term: Some(value.clone()),
                ..Provenance::default()
            },
            (.., Some([left, _])) if value.is_name("⍺") => return left.clone(),
            (.., Some([_, right])) if value.is_name("⍵") => return right.clone(),
            _ => {
                let layout = if value.is_name("⍵") {
                    self.layout.clone()
                } else {
                    Rc::default()
                };
                Provenance {
                    term: Some(value.clone()),
                    layout,
                    ..Provenance::input(Some(value.clone()))
                }
            }
        };
        if arguments.is_none() {
            Provenance {
                term: Some(value.clone()),
                ..flow
            }
        } else {
            flow
        }
    }

    fn call(&mut self, f: &Term, x: Option<Provenance>, y: Provenance) -> Provenance {
        let View::Op(op, operands) = f.view() else {
            return self.primitive(f, x, y);
        };
        match (op, operands, x) {
            (Op::Replicate | Op::Expand, _, x @ Some(_)) if *f == as_dyad(op) => {
                self.primitive(f, x, y)
            }
            (Op::Reduce | Op::ReduceLast | Op::Scan | Op::ScanLast, [g], None) => {
                self.insert(g, &y)
            }
            (Op::Each, _, x) => self.primitive(f, x, y),
            (Op::Inner, [g, h], x) => {
                let products =
                    self.call(h, Some(x.unwrap_or_else(|| y.clone()).moved()), y.moved());
                self.insert(g, &products)
            }
            (Op::Rank | Op::Outer, [g, ..], x) | (Op::Coherence, [_, g], x) => {
                deeper(|| self.call(g, x.as_ref().map(Provenance::moved), y.moved())).moved()
            }
            (Op::Power, [g, count], x) if train::integer(count).is_none_or(|count| count > 0) => {
                deeper(|| self.call(g, x.as_ref().map(Provenance::moved), y.moved())).moved()
            }
            (.., x) => match Lowering(&|f| Derived.inverse(f, 0)).body(f, x.is_some()) {
                Ok(body) if train::parts(&body).is_none_or(|(_, own, _)| own != f) => {
                    self.value(&body, Some([x.as_ref().unwrap_or(&y), &y]))
                }
                // Any function in it may meet any of the items, in either valence.
                _ => {
                    let names = f.names().into_iter().filter(|name| !name.is_function());
                    let all = x
                        .into_iter()
                        .chain(names.map(|name| Provenance::input(Some(name))));
                    let all = all.fold(y.joined(&y), |all, own| all.joined(&own));
                    let outer = std::mem::replace(&mut self.is_inserting, true);
                    let leaves = f
                        .subterms()
                        .filter(|part| part.is_function() && part.children().is_empty());
                    let calls = leaves.flat_map(|leaf| [(leaf, None), (leaf, Some(all.clone()))]);
                    let made = calls.fold(all.clone(), |made, (leaf, x)| {
                        made.joined(&self.primitive(leaf, x, all.clone()))
                    });
                    self.is_inserting = outer;
                    made
                }
            },
        }
    }

    /// `f` between the cells of `y`. One cell alone is passed on as it is.
    fn insert(&mut self, f: &Term, y: &Provenance) -> Provenance {
        let (cells, outer) = (y.joined(y), std::mem::replace(&mut self.is_inserting, true));
        let earlier = self.meetings.len();
        let made = deeper(|| self.call(f, Some(cells.moved()), cells.clone()));
        self.is_inserting = outer;
        // A function that takes characters may leave none of them in the result.
        let keeps_text_out = self.meetings[earlier..]
            .iter()
            .any(|call| call.refuses_text(self.dialect));
        Provenance {
            is_partial: cells.is_partial || !keeps_text_out,
            ..made.joined(&cells)
        }
    }

    fn primitive(&mut self, f: &Term, x: Option<Provenance>, y: Provenance) -> Provenance {
        use Prim::*;
        let meeting = Meeting {
            function: f.clone(),
            left: x.clone(),
            right: y.clone(),
            is_inserted: self.is_inserting,
        };
        let both = meeting.both().joined(&y);
        let applied = || {
            let left = x
                .as_ref()
                .map_or(Some(None), |x| x.term.clone().map(Some))?;
            Some(train::apply(left, f.clone(), y.term.clone()?))
        };
        let made = match (f.view(), &x) {
            (View::Prim(Right), _) => return y,
            (View::Prim(Left), Some(x)) => return x.clone(),
            (View::Prim(Rho | Tally), None) => {
                return Provenance {
                    term: applied(),
                    ..Provenance::default()
                };
            }
            (View::Prim(prim), _) if meeting.is_scalar() => self.scalar(prim, &meeting),
            (View::Prim(Domino | Decode | Encode), _) => Provenance {
                typed: Vec::new(),
                is_nonlinear: true,
                ..both
            },
            (View::Prim(Iota | GradeUp | GradeDown | Member | Match | Tally | Format), _) => {
                Provenance::default()
            }
            (View::Prim(Firsts | Classify | Where | Find), _) => Provenance::default(),
            (View::Op(Op::Each, _), _) if self.transparent.contains(f) => both,
            (View::Op(Op::Each, _), _) => Provenance::input(applied()),
            (View::Prim(Less | Link), _) => Provenance {
                is_boxed: true,
                ..both
            },
            (View::Prim(Greater), _) if y.is_boxed || y.typed.is_empty() => Provenance {
                is_boxed: false,
                ..both
            },
            (View::Prim(Greater), _) => Provenance::input(applied()),
            (View::Prim(Comma | Table), Some(_)) => Provenance {
                is_mixed: both.is_mixed || meeting.mixes(),
                ..both
            },
            (View::Prim(_) | View::Op(..), _) => Provenance {
                is_partial: y.is_partial || !meeting.rearranges(),
                ..y.moved()
            },
            _ if self.transparent.contains(f) => both,
            _ => Provenance::input(applied()),
        };
        self.meetings.push(meeting);
        Provenance {
            term: applied(),
            ..made
        }
    }

    fn scalar(&self, prim: Prim, meeting: &Meeting) -> Provenance {
        let (both, is_dyad) = (
            meeting.both().joined(&meeting.right),
            meeting.left.is_some(),
        );
        let varies = |flow: Option<&Provenance>| flow.is_some_and(|flow| !flow.inputs.is_empty());
        let (left, right) = (varies(meeting.left.as_ref()), varies(Some(&meeting.right)));
        let is_sum = is_dyad && matches!(prim, Prim::Plus | Prim::Minus);
        let keeps_type = match self.dialect {
            Dialect::Bqn => {
                is_sum
                    && meeting.left.iter().any(|x| {
                        x.typed.is_empty()
                            || meeting.right.typed.is_empty()
                            || both.is_mixed
                            || (prim == Prim::Plus && both.typed.len() > 1)
                    })
            }
            Dialect::Dyalog => prim == Prim::Plus && !is_dyad,
            Dialect::J | Dialect::Obverse => false,
        };
        let (is_nonlinear, has_roots) = match prim {
            // No float is a root of a sum of exponentials that has no real one.
            Prim::Star if !left => (false, false),
            Prim::Star => (true, both.has_roots),
            Prim::Times => (both.is_nonlinear || (left && right), both.has_roots),
            _ => (
                both.is_nonlinear,
                both.has_roots || (is_sum && both.is_nonlinear),
            ),
        };
        let varying = meeting
            .left
            .as_ref()
            .filter(|_| !right)
            .unwrap_or(&meeting.right);
        let layout = if meeting.pairs() {
            Rc::default()
        } else {
            varying.layout.clone()
        };
        Provenance {
            layout,
            typed: if keeps_type {
                both.typed.clone()
            } else {
                Vec::new()
            },
            is_nonlinear,
            has_roots,
            ..both
        }
    }
}
