//! A refutation as lines of text, and checking one.
//!
//! The lines are its tree, with each lemma before the refutations of its cases. A lemma is its rule and its expressions.
//! A leaf is `contradiction` and the places of the constraints that it uses, among those of the cases above it.
//!
//! ```text
//! at [1 greatest([-1 item0([1 bound1])] [1 symbol1])] [1 symbol2]
//! contradiction 0 1
//! ```
//!
//! An expression is its terms between brackets, each a weight and its factors. `#3` repeats the fourth factor with
//! arguments to have ended.
//!
//! Nothing that is read is trusted: a factor
//! must be one of the goal's or one that is the same in every goal, and each lemma is true of any expressions.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::super::expr::{Expr, Factor, Function, Head, MOST_NESTED, Reduction};
use super::super::normal::LARGEST;
use super::super::premises::Constraint;
use super::{Goal, Lemma, Rule};
use crate::algebra::Q;
use crate::array::Prim;
use crate::limits;

const CONTRADICTION: &str = "contradiction";

/// The deepest nest of brackets that is read, and the most factors of a term.
const DEEPEST: usize = 100;

pub(super) enum Line {
    Lemma(Lemma),
    Contradiction(Vec<usize>),
}

fn function_name(function: Function) -> String {
    match function {
        Function::Prim(prim) => prim.glyph().replace(',', "comma"),
        Function::Unknown { number, .. } => number.to_string(),
    }
}

/// The word for a head, and the number of its arguments if that is fixed.
fn spelling(head: Head) -> (String, Option<usize>) {
    let fixed = |name: &str, count: usize| (name.to_owned(), Some(count));
    match head {
        Head::Symbol(number) => (format!("symbol{number}"), Some(0)),
        Head::Bound(height) => (format!("bound{height}"), Some(0)),
        Head::Var(number) => (format!("var{number}"), Some(0)),
        Head::Item(number, _) => (format!("item{number}"), None),
        Head::Fill(number) => (format!("fill{number}"), Some(0)),
        Head::Extent(number) => (format!("extent{number}"), Some(1)),
        Head::CellRank(number) => (format!("cellrank{number}"), Some(1)),
        Head::Turned(number) => (format!("turned{number}"), Some(1)),
        Head::Witness(purpose) => (format!("witness{purpose}"), None),
        Head::Defined(function) => (format!("defined{}", function_name(function)), None),
        Head::Call(function) => (format!("call{}", function_name(function)), None),
        Head::Fold(Reduction::By(function)) => {
            (format!("fold{}", function_name(function)), Some(2))
        }
        Head::Fold(Reduction::Greatest) => fixed("greatest", 2),
        Head::Fold(Reduction::Product) => fixed("product", 2),
        Head::Infinity => fixed("infinity", 0),
        Head::Surrogate => fixed("surrogate", 0),
        Head::AtLeast => fixed("atleast", 1),
        Head::Zero => fixed("zero", 1),
        Head::Odd => fixed("odd", 1),
        Head::Ramp => fixed("ramp", 1),
        Head::Quotient => fixed("quotient", 2),
        Head::Recip => fixed("recip", 1),
        Head::Exp => fixed("exp", 1),
        Head::Log => fixed("log", 1),
        Head::Power => fixed("power", 2),
        Head::Sum => fixed("sum", 2),
        Head::First => fixed("first", 2),
        Head::Grade => fixed("grade", 3),
        Head::Place => fixed("place", 3),
        Head::Where => fixed("where", 3),
        Head::Word => fixed("word", 2),
    }
}

/// Writes the lines of one refutation.
#[derive(Default)]
pub(super) struct Transcript {
    pub(super) lines: Vec<String>,
    /// The number of each factor with arguments that has been written.
    written: FxHashMap<Factor, usize>,
}

impl Transcript {
    /// It fails on a number that does not fit in 64 bits.
    pub(super) fn push(&mut self, line: &Line) -> Option<()> {
        let mut text = String::new();
        match line {
            Line::Contradiction(places) => {
                text += CONTRADICTION;
                places
                    .iter()
                    .try_for_each(|own| write!(text, " {own}"))
                    .ok()?;
            }
            Line::Lemma(lemma) => {
                text += lemma.rule.name();
                for expr in &lemma.of {
                    text.push(' ');
                    self.expr(expr, &mut text)?;
                }
            }
        }
        self.lines.push(text);
        Some(())
    }

    fn expr(&mut self, expr: &Expr, out: &mut String) -> Option<()> {
        out.push('[');
        for (place, (monomial, weight)) in expr.terms().iter().enumerate() {
            let comma = if place > 0 { ", " } else { "" };
            write!(out, "{comma}{}", weight.top().whole()?).ok()?;
            if !weight.is_whole() {
                write!(out, "/{}", weight.bottom().whole()?).ok()?;
            }
            for (factor, power) in monomial.powers() {
                (0..*power).try_for_each(|_| self.factor(factor, out))?;
            }
        }
        out.push(']');
        Some(())
    }

    fn factor(&mut self, factor: &Factor, out: &mut String) -> Option<()> {
        if let Some(number) = self.written.get(factor) {
            return write!(out, " #{number}").ok();
        }
        write!(out, " {}", spelling(factor.head()).0).ok()?;
        for (place, arg) in factor.args().iter().enumerate() {
            out.push(if place == 0 { '(' } else { ' ' });
            self.expr(arg, out)?;
        }
        if !factor.args().is_empty() {
            out.push(')');
            self.written.insert(factor.clone(), self.written.len());
        }
        Some(())
    }
}

struct Reader<'a> {
    heads: &'a FxHashMap<String, Head>,
    /// The factors with arguments that have been read.
    read: &'a mut Vec<Factor>,
    rest: &'a str,
}

impl<'a> Reader<'a> {
    fn eats(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest
            .strip_prefix(mark)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let (word, rest) = text.split_at(
            text.find([' ', ',', '(', ')', '[', ']'])
                .unwrap_or(text.len()),
        );
        self.rest = rest;
        word
    }

    fn expressions(&mut self, depth: usize) -> Option<Vec<Expr>> {
        let mut found = Vec::new();
        while self.eats('[') {
            let mut terms = Vec::new();
            while !self.eats(']') {
                terms.push(self.term(depth.checked_sub(1)?)?);
                self.eats(',');
            }
            found.push(terms.into_iter().sum());
        }
        Some(found)
    }

    fn term(&mut self, depth: usize) -> Option<Expr> {
        let weight = self.word();
        let (top, bottom) = weight.split_once('/').unwrap_or((weight, "1"));
        let bottom = bottom.parse().ok().filter(|&own| own > 0)?;
        let mut term = Expr::from(Q::ratio(top.parse().ok()?, bottom));
        for _ in 0..DEEPEST {
            let factor = match self.word() {
                "" => return Some(term),
                word => match word.strip_prefix('#') {
                    Some(number) => self.read.get(number.parse::<usize>().ok()?)?.clone(),
                    None => self.factor(*self.heads.get(word)?, depth)?,
                },
            };
            term = term * factor.expr();
        }
        None
    }

    fn factor(&mut self, head: Head, depth: usize) -> Option<Factor> {
        let args = match self.eats('(') {
            true => self.expressions(depth).filter(|_| self.eats(')'))?,
            false => Vec::new(),
        };
        let has_count = head.binds() || matches!(head, Head::Witness(_));
        let is_fit = spelling(head).1.is_none_or(|count| count == args.len())
            && (!has_count
                || args
                    .get(usize::from(head.binds()))
                    .is_some_and(Expr::is_whole));
        let factor = is_fit.then(|| Factor::new(head, args));
        let factor = factor.filter(|own| own.height() < MOST_NESTED && own.size() <= LARGEST)?;
        self.read
            .extend((!factor.args().is_empty()).then(|| factor.clone()));
        Some(factor)
    }

    fn line(&mut self) -> Option<Line> {
        let word = self.word();
        if word == CONTRADICTION {
            return self
                .rest
                .split_whitespace()
                .map(|own| own.parse().ok())
                .collect::<Option<_>>()
                .map(Line::Contradiction);
        }
        let rule = *Rule::ALL.iter().find(|own| own.name() == word)?;
        let of = self
            .expressions(DEEPEST)
            .filter(|own| own.iter().all(Expr::is_closed))?;
        self.rest
            .trim()
            .is_empty()
            .then_some(Line::Lemma(Lemma { rule, of }))
    }
}

/// The heads that a lemma about this goal may use.
fn heads(goal: &Goal) -> FxHashMap<String, Head> {
    let mut heads = vec![
        Head::Infinity,
        Head::AtLeast,
        Head::Zero,
        Head::Odd,
        Head::Ramp,
        Head::Quotient,
        Head::Recip,
        Head::Exp,
        Head::Log,
        Head::Power,
        Head::Sum,
        Head::First,
        Head::Grade,
        Head::Place,
        Head::Where,
        Head::Word,
        Head::Fold(Reduction::Greatest),
        Head::Fold(Reduction::Product),
    ];
    heads.extend((1..MOST_NESTED).flat_map(|own| [Head::Bound(own), Head::Witness(own - 1)]));
    heads.extend(
        Prim::ALL
            .iter()
            .filter(|own| own.is_scalar_dyad())
            .map(|&own| Head::Call(Function::Prim(own))),
    );
    let facts = goal.premises.facts().iter().map(|own| &own.expr);
    let hypotheses = goal
        .hypotheses
        .iter()
        .flat_map(|own| own.ranges.iter().map(|own| &own.1).chain([&own.test]));
    for expr in facts
        .chain(hypotheses)
        .chain(&goal.indices)
        .chain([&goal.gap])
    {
        expr.visit(&mut |factor| {
            heads.push(factor.head());
            if let Head::Fold(Reduction::By(function)) = factor.head() {
                heads.push(Head::Call(function));
            }
        });
    }
    heads
        .into_iter()
        .map(|head| (spelling(head).0, head))
        .collect()
}

/// Checks the refutation that `lines` start with, and gives its lemmas. It searches for nothing.
pub(in crate::index) fn replay<'a>(
    goal: &Goal,
    lines: &mut impl Iterator<Item = &'a String>,
) -> Option<Vec<Lemma>> {
    let (heads, mut lemmas, mut read) = (heads(goal), Vec::new(), Vec::new());
    let mut next = || {
        Reader {
            heads: &heads,
            read: &mut read,
            rest: lines.next()?,
        }
        .line()
    };
    replay_from(goal, &mut Vec::new(), &mut next, &mut lemmas)?;
    (!goal.premises.fuel.is_spent()).then_some(lemmas)
}

fn replay_from(
    goal: &Goal,
    path: &mut Vec<Constraint>,
    next: &mut dyn FnMut() -> Option<Line>,
    lemmas: &mut Vec<Lemma>,
) -> Option<()> {
    match next()? {
        Line::Contradiction(places) => {
            let core: Vec<Constraint> = places
                .iter()
                .map(|&own| path.get(own).cloned())
                .collect::<Option<_>>()?;
            let premises = &goal.premises;
            (premises.refutes(&core) || premises.refutes(&[&core, premises.facts()].concat()))
                .then_some(())
        }
        Line::Lemma(lemma) => {
            let cases = lemma.cases(goal)?;
            lemmas.extend((!lemmas.contains(&lemma)).then_some(lemma));
            cases.into_iter().try_for_each(|case| {
                let depth = path.len();
                path.extend(case);
                limits::deeper(|| replay_from(goal, path, next, lemmas))?;
                path.truncate(depth);
                Some(())
            })
        }
    }
}
