//! The statements of an exported function.
//!
//! The rank operator makes no loop. A value is one array that holds all its cells under a frame,
//! and each primitive works on the axes after that frame.

use rustc_hash::FxHashMap;

use super::super::axes::{Axes, AxesOf, Cases, result};
use super::super::lower::{Lowering, MOST_UNROLLED, as_dyad, cell_ranks};
use super::super::{constants, deeper, train};
use super::expression::{Expression, Python, Type, filled, lines};
use crate::array::{Array, Prim, Rank};
use crate::error::{Error, Result};
use crate::facts::Form;
use crate::limits;
use crate::term::{Op, Term, View};

/// The length beyond which an expression gets a name of its own.
const LONGEST: usize = 60;

/// The arguments of the function, or of an operand inside it.
struct Locals {
    /// The number of axes in the frame, and its shape.
    frame: Option<(String, String)>,
    axes: AxesOf,
    known: FxHashMap<Term, Expression>,
    uses: FxHashMap<Term, usize>,
}

impl Locals {
    fn new(
        body: &Term,
        frame: Option<(String, String)>,
        left: Option<(Expression, Axes)>,
        right: (Expression, Axes),
    ) -> Self {
        let axes = AxesOf::new(left.as_ref().map(|left| &left.1), &right.1);
        let known = left
            .map(|left| (Term::alpha(), left.0))
            .into_iter()
            .chain([(Term::omega(), right.0)])
            .collect();
        let (mut uses, mut pending) = (FxHashMap::default(), vec![body]);
        while let Some(value) = pending.pop() {
            let count = uses
                .entry(value.clone())
                .and_modify(|count| *count += 1)
                .or_insert(1);
            pending.extend(
                value
                    .children()
                    .iter()
                    .filter(|child| *count == 1 && !child.is_function()),
            );
        }
        Self {
            frame,
            axes,
            known,
            uses,
        }
    }

    fn k(&self) -> &str {
        self.frame.as_ref().map_or("0", |(k, _)| k)
    }
}

pub(super) struct Statements<'a> {
    lowering: Lowering<'a>,
    cases: Cases,
    /// Whether a frame agrees with any that it starts, as in J and BQN, and not only with its equal or a single.
    pairs_by_prefix: bool,
    scope: Locals,
    lines: Vec<String>,
    names: usize,
}

fn refusal(what: impl std::fmt::Display) -> Error {
    Error::domain(format!("{what} cannot be written on the Array API"))
        .with_help("docs/python.md lists what is exported")
}

/// A list that no literal spells, such as `,2` or `⍳0`, as a constant. Any other value stays as it is.
fn listed(value: &Term) -> Term {
    let View::Monad(f, y) = value.view() else {
        return value.clone();
    };
    match (f.as_prim(), y.as_const()) {
        (Some(Prim::Comma), Some(items)) => Term::constant(items.with_shape(&[items.len()][..])),
        (Some(Prim::Iota), _) if train::integer(y) == Some(0) => {
            Term::constant(Array::vector(Vec::<i64>::new()))
        }
        _ => value.clone(),
    }
}

/// The value whose shape `value` has, since only scalar functions and scalar constants lie between them.
fn shaper<'a>(value: &'a Term) -> &'a Term {
    let is_scalar = |term: &Term| term.as_const().is_some_and(|array| array.rank() == 0);
    let inner = |&value: &&'a Term| match train::parts(value)? {
        (x, f, _) if f.as_prim().is_none() || !train::is_elementwise(f, x.is_some()) => None,
        (x, _, y) if x.is_none_or(is_scalar) => Some(y),
        (x, _, y) => x.filter(|_| is_scalar(y)),
    };
    std::iter::successors(Some(value), inner)
        .last()
        .unwrap_or(value)
}

impl<'a> Statements<'a> {
    /// The statements that return `value`, for arguments whose ranks are among `cases`.
    pub(super) fn write(
        value: &Term,
        lowering: Lowering<'a>,
        cases: Cases,
        pairs_by_prefix: bool,
    ) -> Result<Vec<String>> {
        let (x, y) = (
            (Expression::array("x"), Axes::alpha()),
            (Expression::array("y"), Axes::omega()),
        );
        let mut body = Self {
            lowering,
            cases,
            pairs_by_prefix,
            scope: Locals::new(value, None, Some(x), y),
            lines: Vec::new(),
            names: 0,
        };
        let result = body.array(value)?;
        body.lines.push(format!("return {}", result.text));
        Ok(body.lines)
    }

    fn always(&mut self, value: &Term, test: impl Fn(&Form) -> bool) -> bool {
        self.cases & !self.scope.axes.of(value).cases(test) == 0
    }

    /// The rank of the value's cells, if it is the same in every case.
    fn rank(&mut self, value: &Term) -> Option<usize> {
        let rank = self.scope.axes.of(value).at(self.cases).axes()?;
        self.always(value, |count| count.axes() == Some(rank))
            .then_some(rank)
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("v_{}", self.names)
    }

    fn named(&mut self, expression: Expression) -> Expression {
        if expression.is_name() {
            return expression;
        }
        let name = self.fresh();
        self.lines.push(format!("{name} = {}", expression.text));
        Expression::new(expression.kind, name)
    }

    /// The value as an array, with a copy of it for each place in the frame if it has none of its own.
    fn array(&mut self, value: &Term) -> Result<Expression> {
        let expression = self.value(value)?;
        Ok(if expression.kind == Type::Array {
            expression
        } else {
            self.framed(format!("xp.asarray({}, dtype=xp.float64)", expression.text))
        })
    }

    fn framed(&self, array: String) -> Expression {
        Expression::array(match &self.scope.frame {
            Some((_, frame)) => format!("_framed(xp, {array}, 0, {frame})"),
            None => array,
        })
    }

    /// The value as an array with a name, for use more than once.
    fn variable(&mut self, value: &Term) -> Result<String> {
        let array = self.array(value)?;
        let array = self.named(array);
        if self
            .scope
            .known
            .get(value)
            .is_some_and(|known| known.kind == Type::Array)
        {
            self.scope.known.insert(value.clone(), array.clone());
        }
        Ok(array.text)
    }

    /// The first axis of the value's cells, or the last. The cells must have one.
    fn axis(&mut self, value: &Term, last: bool) -> Result<String> {
        if !self.always(value, |count| count.least >= 1) {
            return Err(refusal("a function of an axis, on what may be a scalar,"));
        }
        Ok(match (last, self.scope.frame.is_some(), self.rank(value)) {
            (true, ..) => "-1".into(),
            (_, true, Some(rank)) => format!("-{rank}"),
            _ => self.scope.k().into(),
        })
    }

    /// A whole number that does not depend on the items of an argument.
    fn count(&mut self, value: &Term) -> Result<String> {
        let number = self.value(value)?;
        let is_whole = !number.text.contains(['/', '*'])
            && !number.text.contains("math.")
            && !number.text.contains("_quotient(")
            && value
                .subterms()
                .filter_map(Term::as_const)
                .all(|array| array.whole_numbers("").is_ok());
        match number.kind {
            Type::Number if is_whole => Ok(number.text),
            Type::Number => Ok(format!("_whole({})", number.text)),
            Type::Lengths
                if self.cases
                    & !self
                        .scope
                        .axes
                        .of(value)
                        .cases(|count| count.count() == Some(1))
                    == 0 =>
            {
                Ok(format!("{}[0]", number.tight()))
            }
            _ => Err(refusal(format!(
                "the count {value}, which is a list or depends on the items of an argument,"
            ))),
        }
    }

    /// A tuple of whole numbers that do not depend on the items of an argument.
    fn lengths(&mut self, value: &Term) -> Result<String> {
        if let Some(array) = value
            .as_const()
            .filter(|array| array.rank() == 1 && array.whole_numbers("").is_ok())
        {
            let items = Expression::items(array).unwrap_or_default();
            return Ok(format!(
                "({}{})",
                items.trim_matches(['[', ']']),
                if array.len() == 1 { "," } else { "" }
            ));
        }
        match train::parts(value).map(|(x, f, y)| (x, f.as_prim(), y)) {
            Some((Some(x), Some(Prim::Comma | Prim::Table), y)) => {
                Ok(format!("({} + {})", self.lengths(x)?, self.lengths(y)?))
            }
            Some((None, Some(Prim::Iota), y)) => {
                Ok(format!("tuple(range(_natural({})))", self.count(y)?))
            }
            Some((None, Some(Prim::Reverse | Prim::Flip), y)) => {
                Ok(format!("{}[::-1]", self.lengths(y)?))
            }
            Some((Some(x), Some(Prim::Reverse | Prim::Flip), y))
                if train::integer(x).is_some_and(|count| count.abs() == 1) =>
            {
                let (count, list) = (self.count(x)?, self.lengths(y)?);
                Ok(format!("({list}[{count}:] + {list}[:{count}])"))
            }
            _ if self.value(value)?.kind == Type::Lengths => Ok(self.value(value)?.text),
            _ => Ok(format!("({},)", self.count(value)?)),
        }
    }

    fn value(&mut self, value: &Term) -> Result<Expression> {
        if let Some(known) = self.scope.known.get(value) {
            return Ok(known.clone());
        }
        limits::poll()?;
        let mut expression = match (value.view(), train::parts(value)) {
            (View::Const(array), _) => {
                let items =
                    Expression::items(array).ok_or_else(|| refusal("a character or a box"))?;
                let list = format!("xp.asarray({items}, dtype=xp.float64)");
                return Ok(
                    match (
                        array.shape(),
                        array.single().and_then(|item| Expression::number(&item)),
                    ) {
                        ([], Some(number)) => number,
                        ([_], _) => self.framed(list),
                        (shape, _) => self.framed(format!(
                            "xp.reshape({list}, ({}))",
                            format!("{shape:?}").trim_matches(['[', ']'])
                        )),
                    },
                );
            }
            (View::Name(name), _) => return Ok(self.framed(name.to_string())),
            (_, Some((left, f, right))) => deeper(|| self.application(value, left, f, right))?,
            _ => return Err(refusal(value)),
        };
        if expression.text.len() > LONGEST
            || self
                .scope
                .uses
                .get(value)
                .is_some_and(|&uses| uses > 1 && expression.kind == Type::Array)
        {
            expression = self.named(expression);
        }
        self.scope.known.insert(value.clone(), expression.clone());
        Ok(expression)
    }

    fn application(
        &mut self,
        value: &Term,
        left: Option<&Term>,
        f: &Term,
        right: &Term,
    ) -> Result<Expression> {
        let fitting = lines()
            .iter()
            .find_map(|line| Some((line, train::matching(&line.pattern, value)?)));
        match fitting
            .as_ref()
            .map(|(line, arguments)| (&line.python, line.pattern.mentions("⍺"), arguments))
        {
            Some((Python::Same(other), _, [x, y])) => {
                return self.value(&constants::instance(other, Some(x), y));
            }
            Some((
                &Python::Scalar {
                    power,
                    on_arrays,
                    on_numbers,
                },
                dyadic,
                [x, y],
            )) => {
                if !on_arrays.contains("{y}") {
                    return Ok(Expression::new(Type::Number, on_arrays));
                }
                return self.scalar(power, [Some(on_arrays), on_numbers], dyadic.then_some(x), y);
            }
            None => {}
        }
        match (f.view(), left) {
            (View::Prim(prim), None) => self.monad(prim, right),
            (View::Prim(prim), Some(left)) => self.dyad(prim, left, right),
            (View::Op(op @ (Op::Reduce | Op::Scan), [g]), None) => self.reduction(op, g, right),
            (View::Op(Op::Inner, [g, h]), Some(left)) => self.inner(left, g, h, right),
            (View::Op(Op::Rank, [g, k]), _) => self.on_cells(
                left,
                g,
                cell_ranks(k).ok_or_else(|| refusal(f))?,
                None,
                right,
            ),
            (View::Op(Op::Coherence, [k, ranked]), Some(left)) => {
                self.coherent(left, k, ranked, right)
            }
            (View::Op(Op::Power, [g, count]), _) => {
                self.power(left, g, train::integer(count).unwrap_or(0), right)
            }
            (View::Op(Op::Replicate, _), Some(left)) if *f == as_dyad(Op::Replicate) => {
                self.replicate(left, right)
            }
            (View::Op(Op::Expand | Op::Inner, _) | View::FnName(_) | View::Opaque(_), _) => {
                Err(refusal(f))
            }
            _ => self.on_cells(left, f, (Rank::INFINITE, Rank::INFINITE), None, right),
        }
    }

    fn scalar(
        &mut self,
        power: u8,
        [on_arrays, on_numbers]: [Option<&str>; 2],
        x: Option<&Term>,
        y: &Term,
    ) -> Result<Expression> {
        let left = x.unwrap_or(y);
        let (mut a, mut b) = (self.value(left)?, self.value(y)?);
        let are_numbers = (a.kind, b.kind) == (Type::Number, Type::Number);
        if let Some(template) = on_numbers.filter(|_| are_numbers) {
            return Ok(filled(template, power, Type::Number, &a, &b));
        }
        if a.kind == Type::Lengths {
            a = self.array(left)?;
        }
        if b.kind == Type::Lengths || are_numbers {
            b = self.array(y)?;
        }
        // The library's own broadcasting pairs trailing axes, and extends any axis of length 1.
        let has_scalar = self.always(left, Form::is_scalar) || self.always(y, Form::is_scalar);
        let is_level = shaper(left) == shaper(y) || (has_scalar && self.scope.frame.is_none());
        if x.is_some() && (a.kind, b.kind) == (Type::Array, Type::Array) && !is_level {
            let (names, pair) = ([self.fresh(), self.fresh()], self.pairing());
            self.lines.push(format!(
                "{} = {pair}({}, {}, {})",
                names.join(", "),
                a.text,
                b.text,
                self.scope.k()
            ));
            [a, b] = names.map(Expression::array);
        }
        Ok(filled(
            on_arrays.unwrap_or_default(),
            power,
            Type::Array,
            &a,
            &b,
        ))
    }

    fn pairing(&self) -> &'static str {
        if self.pairs_by_prefix {
            "_prefixed"
        } else {
            "_paired"
        }
    }

    /// The shape of the value's cells.
    fn shape(&mut self, value: &Term) -> Result<String> {
        let array = self.variable(value)?;
        Ok(self
            .scope
            .frame
            .as_ref()
            .map_or(format!("{array}.shape"), |(k, _)| {
                format!("{array}.shape[{k}:]")
            }))
    }

    fn monad(&mut self, prim: Prim, y: &Term) -> Result<Expression> {
        let k = self.scope.k().to_string();
        let is_tuple = prim == Prim::Tally && self.value(y)?.kind == Type::Lengths;
        Ok(match prim {
            Prim::Rho => Expression::new(Type::Lengths, self.shape(y)?),
            Prim::Tally if is_tuple => {
                Expression::new(Type::Number, format!("len({})", self.value(y)?.text))
            }
            Prim::Tally if self.always(y, Form::is_scalar) => Expression::new(Type::Number, "1"),
            Prim::Tally => Expression::new(
                Type::Number,
                format!("{}.shape[{}]", self.variable(y)?, self.axis(y, false)?),
            ),
            Prim::Iota => {
                let count = self.count(y)?;
                self.framed(format!("xp.arange(_natural({count}), dtype=xp.float64)"))
            }
            Prim::Reverse | Prim::Flip | Prim::Transpose if self.always(y, Form::is_scalar) => {
                self.value(y)?
            }
            Prim::Greater => self.value(y)?,
            Prim::Reverse | Prim::Flip => Expression::array(format!(
                "xp.flip({}, axis={})",
                self.array(y)?.text,
                self.axis(y, prim == Prim::Reverse)?
            )),
            Prim::Transpose => {
                let array = self.variable(y)?;
                let axes = if k == "0" {
                    format!("{array}.ndim")
                } else {
                    format!("{array}.ndim - ({k})")
                };
                Expression::array(format!(
                    "_permute(xp, {array}, {k}, tuple(range({axes}))[::-1])"
                ))
            }
            Prim::Comma => {
                let shape = self.shape(y)?;
                Expression::array(format!(
                    "_reshape(xp, {}, {k}, (math.prod({shape}),))",
                    self.variable(y)?
                ))
            }
            Prim::Domino if self.always(y, |count| count.least >= 2) => {
                Expression::array(format!("_inverse(xp, {})", self.array(y)?.text))
            }
            _ => {
                return Err(refusal(format!(
                    "{} ({})",
                    prim.glyph(),
                    prim.monad().unwrap_or("as a monad")
                )));
            }
        })
    }

    fn dyad(&mut self, prim: Prim, x: &Term, y: &Term) -> Result<Expression> {
        let x = &listed(x);
        let k = self.scope.k().to_string();
        if let (Prim::Drop, Some(count @ 0..), Type::Lengths) =
            (prim, train::integer(x), self.value(y)?.kind)
        {
            return Ok(Expression::new(
                Type::Lengths,
                format!("{}[{count}:]", self.value(y)?.text),
            ));
        }
        let indices = x
            .as_const()
            .filter(|array| array.rank() == 1 && array.whole_numbers("").is_ok());
        Ok(Expression::array(match prim {
            Prim::Rho => format!(
                "_reshape(xp, {}, {k}, {})",
                self.array(y)?.text,
                self.lengths(x)?
            ),
            Prim::Transpose => format!(
                "_permute(xp, {}, {k}, {})",
                self.array(y)?.text,
                self.lengths(x)?
            ),
            Prim::Comma | Prim::Table => {
                let last = if prim == Prim::Comma { "True" } else { "False" };
                format!(
                    "_join(xp, {}, {}, {k}, last={last})",
                    self.array(x)?.text,
                    self.array(y)?.text
                )
            }
            Prim::Reverse | Prim::Flip => {
                let count = self.count(&constants::folded(&Term::monad(Prim::Minus, x.clone())))?;
                format!(
                    "xp.roll({}, {count}, axis={})",
                    self.array(y)?.text,
                    self.axis(y, prim == Prim::Reverse)?
                )
            }
            Prim::Take | Prim::Drop => {
                let counts = match indices {
                    Some(counts) => counts
                        .iter()
                        .filter_map(|count| Expression::number(&count))
                        .map(|count| count.text)
                        .collect(),
                    None => vec![self.count(x)?],
                };
                if !self.always(y, |count| count.least >= counts.len()) {
                    return Err(refusal(
                        "taking or dropping along an axis that may be missing",
                    ));
                }
                let call = if prim == Prim::Take {
                    "_take(xp, "
                } else {
                    "_drop("
                };
                counts
                    .iter()
                    .enumerate()
                    .fold(self.array(y)?.text, |array, (axis, count)| {
                        match (axis, k.as_str()) {
                            (_, "0") => format!("{call}{array}, {axis}, {count})"),
                            (0, _) => format!("{call}{array}, {k}, {count})"),
                            _ => format!("{call}{array}, {k} + {axis}, {count})"),
                        }
                    })
            }
            Prim::From => match indices.and_then(Expression::items) {
                Some(indices) => format!(
                    "_select(xp, {}, {}, {indices})",
                    self.array(y)?.text,
                    self.axis(y, false)?
                ),
                None if self.always(x, Form::is_scalar) => {
                    format!(
                        "_along({}, {}, {})",
                        self.array(y)?.text,
                        self.axis(y, false)?,
                        self.count(x)?
                    )
                }
                None => return Err(refusal("selecting by indices that are not constant")),
            },
            Prim::Decode if self.always(x, |count| count.most <= 1) => {
                self.axis(y, false)?;
                format!(
                    "_decode(xp, {}, {}, {k})",
                    self.array(x)?.text,
                    self.array(y)?.text
                )
            }
            Prim::Domino
                if self.rank(y) == Some(2)
                    && self.scope.frame.is_none()
                    && self.always(x, |count| count.least >= 1) =>
            {
                format!(
                    "xp.tensordot(_inverse(xp, {}), {}, axes=1)",
                    self.array(y)?.text,
                    self.array(x)?.text
                )
            }
            _ => {
                return Err(refusal(format!(
                    "{} ({})",
                    prim.glyph(),
                    prim.dyad().unwrap_or("as a dyad")
                )));
            }
        }))
    }

    fn reduction(&mut self, op: Op, f: &Term, y: &Term) -> Result<Expression> {
        if self.always(y, Form::is_scalar) {
            return self.value(y);
        }
        if (op, f.as_prim(), self.value(y)?.kind) == (Op::Reduce, Some(Prim::Times), Type::Lengths)
        {
            return Ok(Expression::new(
                Type::Number,
                format!("math.prod({})", self.value(y)?.text),
            ));
        }
        let [sum, product] = if op == Op::Scan {
            ["cumulative_sum", "cumulative_prod"]
        } else {
            ["sum", "prod"]
        };
        let (array, axis) = (self.array(y)?.text, self.axis(y, false)?);
        Ok(Expression::array(match (op, f.as_prim()) {
            (_, Some(Prim::Plus)) => format!("xp.{sum}({array}, axis={axis})"),
            (_, Some(Prim::Times)) => format!("xp.{product}({array}, axis={axis})"),
            (_, Some(Prim::Divide)) => {
                format!(
                    "_quotients(xp, {array}, {axis}, scan={})",
                    if op == Op::Scan { "True" } else { "False" }
                )
            }
            (_, Some(Prim::And)) => {
                format!("xp.{product}(_operands(xp, {array}, {axis}), axis={axis})")
            }
            (_, Some(Prim::Or)) => format!("_any(xp, xp.{sum}, {array}, {axis})"),
            (Op::Reduce, Some(Prim::Max)) => {
                format!("_extreme(xp, xp.max, {array}, {axis}, -math.inf)")
            }
            (Op::Reduce, Some(Prim::Min)) => {
                format!("_extreme(xp, xp.min, {array}, {axis}, math.inf)")
            }
            _ => return Err(refusal(Term::op(op, [f.clone()]))),
        }))
    }

    fn replicate(&mut self, counts: &Term, y: &Term) -> Result<Expression> {
        let (array, axis) = (self.array(y)?.text, self.axis(y, false)?);
        let list = match listed(counts).as_const().filter(|array| array.rank() == 1) {
            Some(list) => format!("{:?}", list.counts("the counts for replicate")?),
            None => format!("[{}]", self.count(counts)?),
        };
        Ok(Expression::array(format!(
            "_replicate(xp, {array}, {axis}, {list})"
        )))
    }

    fn inner(&mut self, x: &Term, f: &Term, g: &Term, y: &Term) -> Result<Expression> {
        let (last, first) = (self.axis(x, true)?, self.axis(y, false)?);
        if (f.as_prim(), g.as_prim()) == (Some(Prim::Plus), Some(Prim::Times))
            && self.scope.frame.is_none()
        {
            return Ok(Expression::array(format!(
                "xp.tensordot({}, {}, axes=1)",
                self.array(x)?.text,
                self.array(y)?.text
            )));
        }
        if !train::is_elementwise(g, true) {
            return Err(refusal(format!("an inner product with {g}")));
        }
        let (rows, columns) = (self.variable(x)?, self.variable(y)?);
        self.lines.push(format!(
            "_conform({rows}.shape[{last}], {columns}.shape[{first}])"
        ));
        // Each item of a row meets one major cell.
        let g = Term::op(Op::Coherence, [Term::int(1), g.clone()]);
        let on_a_row = Term::op(Op::Atop, [Term::op(Op::Reduce, [f.clone()]), g]);
        self.on_cells(Some(x), &on_a_row, (Rank::new(1), Rank::INFINITE), None, y)
    }

    /// `k.f`, where that pairs the shorter frame with a prefix of the longer.
    fn coherent(&mut self, x: &Term, k: &Term, ranked: &Term, y: &Term) -> Result<Expression> {
        let by_prefix = |body: &mut Self| {
            let ([f, ranks], k) = (
                <&[Term; 2]>::try_from(ranked.children()).ok()?,
                train::integer(k)?,
            );
            let (l, r) = cell_ranks(ranks)?;
            let frames = (
                body.scope.axes.of(x).frame(l),
                body.scope.axes.of(y).frame(r),
            );
            (body.cases
                & !frames.0.cases_with(&frames.1, |x, y| {
                    i64::try_from(x.most.min(y.most)).is_ok_and(|axes| axes <= k)
                })
                == 0)
                .then_some((f, (l, r)))
        };
        let (f, ranks) = by_prefix(self)
            .ok_or_else(|| refusal("a coherence that leaves free axes on both sides"))?;
        self.on_cells(Some(x), f, ranks, train::integer(k), y)
    }

    /// The argument, and the number of axes in its frame once it is split into cells of this rank.
    fn split(&mut self, value: &Term, rank: Rank) -> Result<(String, String)> {
        let (array, k) = (self.variable(value)?, self.scope.k().to_string());
        let axes = match rank.finite() {
            _ if self.always(value, |count| count.split(rank).0.is_scalar()) => k,
            Some(0) => format!("{array}.ndim"),
            Some(cell @ 1..) if self.always(value, |count| count.least >= cell as usize) => {
                format!("{array}.ndim - {cell}")
            }
            Some(cell @ 1..) => format!("max({k}, {array}.ndim - {cell})"),
            Some(frame) => format!("min({array}.ndim, {k} + {})", frame.unsigned_abs()),
            None => k,
        };
        Ok((array, axes))
    }

    fn on_cells(
        &mut self,
        x: Option<&Term>,
        f: &Term,
        (l, r): (Rank, Rank),
        coherence: Option<i64>,
        y: &Term,
    ) -> Result<Expression> {
        let mut body = self.lowering.body(f, x.is_some())?;
        // A constant that is one cell stays a constant, and so may serve as a count.
        let is_bound = |x: &&Term| {
            x.as_const()
                .is_some_and(|array| l.cell(array.rank()) == array.rank())
        };
        if let Some(constant) = x.filter(is_bound) {
            body = constants::instance(&body, Some(constant), &Term::omega());
        }
        let x = x.filter(|x| !is_bound(x));
        let (mut right, mut k) = self.split(y, r)?;
        let mut left = None;
        if let Some(x) = x {
            let (array, own) = self.split(x, l)?;
            let (frame, names, ranks) = (self.fresh(), [self.fresh(), self.fresh()], self.fresh());
            self.lines.push(format!(
                "{ranks} = ({array}.ndim - ({own}), {right}.ndim - ({k}))"
            ));
            let pair = match (coherence, self.scope.k()) {
                (Some(axes), outer) => {
                    format!("_paired({array}, {right}, {outer}, {axes}, {ranks})")
                }
                (None, outer) => format!(
                    "{}({array}, {right}, {outer}, ranks={ranks})",
                    self.pairing()
                ),
            };
            self.lines.push(format!(
                "{}, {frame} = _spread(xp, {pair}, {ranks})",
                names.join(", ")
            ));
            left = Some((Expression::array(&names[0]), self.scope.axes.of(x).cells(l)));
            (right, k) = (names[1].clone(), format!("len({frame})"));
        }
        let frame = (k != "0").then(|| (k.clone(), format!("{right}.shape[:{k}]")));
        let right = (Expression::array(right), self.scope.axes.of(y).cells(r));
        self.within(Locals::new(&body, frame, left, right), &body)
    }

    fn within(&mut self, scope: Locals, body: &Term) -> Result<Expression> {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = self.array(body);
        self.scope = outer;
        result
    }

    fn power(&mut self, x: Option<&Term>, f: &Term, count: i64, y: &Term) -> Result<Expression> {
        let body = self.lowering.body(f, x.is_some())?;
        let (left, start) = (
            x.map(|x| self.scope.axes.of(x)),
            self.scope.axes.of(y).changed(),
        );
        if self.cases & !result(f, left.as_ref(), &start).cases_with(&start, Form::has_rank_of) != 0
        {
            let steps = (count <= MOST_UNROLLED)
                .then_some(0..count)
                .ok_or_else(|| refusal("a high power of a function that changes the rank"))?;
            return self.value(&steps.fold(y.clone(), |y, _| train::with_arguments(&body, x, &y)));
        }
        let left = x
            .map(|x| self.variable(x))
            .transpose()?
            .map(Expression::array)
            .zip(left);
        let (first, name) = (self.array(y)?, self.fresh());
        self.lines.extend([
            format!("{name} = {}", first.text),
            format!("for _ in range({count}):"),
        ]);
        let (from, scope) = (
            self.lines.len(),
            Locals::new(
                &body,
                self.scope.frame.clone(),
                left,
                (Expression::array(&name), start),
            ),
        );
        let next = self.within(scope, &body)?;
        self.lines.push(format!("{name} = {}", next.text));
        self.lines[from..]
            .iter_mut()
            .for_each(|line| line.insert_str(0, "    "));
        Ok(Expression::array(name))
    }
}
