//! Index forms for people.
//!
//! An item is written as in mathematics, with `×` before `+`, since it is not code: `Σ(k<n) ⍺[i;k]×⍵[k] + 1`. A binder
//! reaches to the end of its term. A small letter is a length or an index of one axis, and a capital those of a group.

use super::case::{Case, Dim};
use super::claim::{Comparison, Items};
use super::expr::{Expr, Factor, Function, Head, Monomial, Reduction};
use super::solve::{Lemma, Rule};
use crate::algebra::Q;
use crate::term::Term;

/// The most cases, and the most reasons in one case, that are listed.
const MOST_CASES: usize = 6;
const MOST_REASONS: usize = 8;

/// The most characters of an item that are shown.
const WIDEST: usize = 240;

struct Writer<'a> {
    case: &'a Case,
    /// The name of each symbol and witness, and of the variable of each binder around what is being written.
    names: Vec<(Factor, String)>,
    taken: Vec<String>,
}

fn number(number: &Q) -> String {
    super::normal::number(number).map_or_else(|| number.float().to_string(), |own| own.to_string())
}

/// The word and the two arguments, if the expression reads more briefly as the larger or the smaller of two.
fn as_extreme(expr: &Expr) -> Option<(&'static str, [Expr; 2])> {
    expr.terms().iter().find_map(|(monomial, weight)| {
        let ramp = monomial
            .as_factor()
            .filter(|own| own.head() == Head::Ramp)?;
        let sign = weight.whole().filter(|own| own.abs() == 1)?;
        let rest = expr - ramp.expr() * sign;
        let pair = [&rest + &ramp.args()[0] * sign, rest];
        (pair[0].size() + pair[1].size() < expr.size())
            .then_some((if sign > 0 { "max" } else { "min" }, pair))
    })
}

impl<'a> Writer<'a> {
    fn new(comparison: &'a Comparison) -> Self {
        let case = &comparison.case;
        let terms = case
            .sources
            .iter()
            .map(|own| &own.term)
            .chain(&case.functions);
        let taken = terms
            .flat_map(Term::names)
            .map(|own| own.to_string())
            .collect();
        let mut writer = Self {
            case,
            names: Vec::new(),
            taken,
        };
        for dim in case.sources.iter().flat_map(|own| &own.shape) {
            let letters = if dim.group.is_some() { "STUV" } else { "nmpq" };
            if let Some(symbol) = dim.length.as_factor() {
                writer.name(symbol, letters);
            }
        }
        for (symbol, length) in comparison.items.iter().flat_map(|own| &own.ranges) {
            let is_group = comparison.shapes[0]
                .iter()
                .any(|dim| dim.group.is_some() && dim.length == *length);
            writer.name(symbol, if is_group { "IJL" } else { "ijl" });
        }
        writer
    }

    /// The first of `letters`, with a number if need be, that names nothing yet.
    fn unused(&self, letters: &str) -> String {
        let numbered = |number: usize| {
            letters.chars().map(move |own| {
                if number > 1 {
                    format!("{own}{number}")
                } else {
                    own.into()
                }
            })
        };
        let is_free = |name: &String| {
            !self.taken.contains(name) && self.names.iter().all(|own| own.1 != *name)
        };
        (1..).flat_map(numbered).find(is_free).unwrap_or_default()
    }

    fn name(&mut self, factor: &Factor, letters: &str) -> String {
        if let Some((_, name)) = self.names.iter().rev().find(|own| own.0 == *factor) {
            return name.clone();
        }
        let name = self.unused(letters);
        self.names.insert(0, (factor.clone(), name.clone()));
        name
    }

    fn expr(&mut self, expr: &Expr) -> String {
        self.joined(expr, " + ", " - ")
    }

    /// An expression without spaces, as for an index.
    fn tight(&mut self, expr: &Expr) -> String {
        match expr.height() {
            0 => self.joined(expr, "+", "-"),
            _ => self.expr(expr),
        }
    }

    fn joined(&mut self, expr: &Expr, plus: &str, minus: &str) -> String {
        if let Some((word, pair)) = as_extreme(expr) {
            return format!("{word}({})", self.list(&pair, ", "));
        }
        // A greatest of negations reads better as a least.
        let is_least = |own: &Factor| {
            own.head() == Head::Fold(Reduction::Greatest)
                && own.args()[0].terms().iter().all(|own| own.1.is_negative())
        };
        let signed = |(monomial, weight): &'_ (Monomial, Q)| {
            let flips: u32 = monomial
                .powers()
                .iter()
                .filter(|own| is_least(&own.0))
                .map(|own| own.1)
                .sum();
            (
                monomial.clone(),
                if flips % 2 == 1 {
                    -weight
                } else {
                    weight.clone()
                },
            )
        };
        let (added, taken): (Vec<_>, Vec<_>) = expr
            .terms()
            .iter()
            .map(signed)
            .partition(|own| own.1.is_positive());
        let mut text = String::new();
        for (monomial, weight) in added.iter().chain(&taken) {
            text += match (text.is_empty(), weight.is_negative()) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => minus,
                (false, false) => plus,
            };
            let mut parts = Vec::from_iter(
                (!weight.abs().is_one() || monomial.is_one()).then(|| number(&weight.abs())),
            );
            for (factor, power) in monomial.powers().iter().rev() {
                let own = self.factor(factor, is_least(factor));
                let is_open = matches!(factor.head(), Head::Sum | Head::Fold(_))
                    && (monomial.as_factor().is_none() || expr.terms().len() > 1);
                let own = if is_open { format!("({own})") } else { own };
                parts.push(if *power > 1 {
                    format!("{own}^{power}")
                } else {
                    own
                });
            }
            text += &parts.join("×");
        }
        if text.is_empty() { "0".into() } else { text }
    }

    fn enclosed(&mut self, expr: &Expr) -> String {
        let is_plain = expr.as_whole().is_some_and(|own| own >= 0)
            || expr.as_factor().is_some_and(|own| own.height() == 0);
        let text = self.tight(expr);
        if is_plain { text } else { format!("({text})") }
    }

    /// `expr` in this relation to 0, with each term on the side where it is positive.
    fn relation(&mut self, expr: &Expr, relation: &str) -> String {
        let left: Expr = expr
            .terms()
            .iter()
            .filter(|own| own.1.is_positive())
            .cloned()
            .collect();
        let mut side = |own: &Expr| {
            if own.as_factor().is_some_and(|own| own.head().binds()) {
                self.enclosed(own)
            } else {
                self.tight(own)
            }
        };
        format!("{}{relation}{}", side(&left), side(&(&left - expr)))
    }

    fn function(&self, function: Function) -> String {
        match function {
            Function::Prim(prim) => prim.glyph().into(),
            Function::Unknown { number, .. } => {
                self.case.functions[usize::from(number)].to_string()
            }
        }
    }

    fn source(&self, number: u16) -> String {
        let term = &self.case.sources[usize::from(number)].term;
        if term.as_name().is_some() {
            term.to_string()
        } else {
            format!("({term})")
        }
    }

    fn list(&mut self, items: &[Expr], separator: &str) -> String {
        items
            .iter()
            .map(|own| self.tight(own))
            .collect::<Vec<_>>()
            .join(separator)
    }

    fn binder(&mut self, word: &str, binder: &Factor, is_negated: bool) -> String {
        let (count, name) = (self.tight(&binder.args()[1]), self.unused("kuvw"));
        self.names.push((binder.variable(), name.clone()));
        let body = if is_negated {
            -&binder.args()[0]
        } else {
            binder.args()[0].clone()
        };
        let text = self.expr(&body);
        self.names.pop();
        if body.terms().len() > 1 {
            format!("{word}({name}<{count}) ({text})")
        } else {
            format!("{word}({name}<{count}) {text}")
        }
    }

    fn factor(&mut self, factor: &Factor, is_least: bool) -> String {
        let args = factor.args();
        let mut called = |word: &str| format!("{word}({})", self.list(args, ", "));
        match factor.head() {
            Head::Exp => called("exp"),
            Head::Log => called("ln"),
            Head::Odd => called("odd"),
            Head::Extent(_) => called("length"),
            Head::CellRank(_) => called("cell rank"),
            Head::Turned(_) => called("turned"),
            Head::Defined(_) => called("defined"),
            Head::Symbol(_) | Head::Bound(_) | Head::Var(_) => self.name(factor, "rs"),
            Head::Witness(_) => self.name(factor, "xyz"),
            Head::Infinity => "∞".into(),
            Head::Surrogate => "surrogate".into(),
            Head::Item(number, _) if args.is_empty() => self.source(number),
            Head::Item(number, _) => format!("{}[{}]", self.source(number), self.list(args, ";")),
            Head::Fill(number) => format!("fill({})", self.source(number)),
            Head::AtLeast => format!("({})", self.relation(&args[0], "≥")),
            Head::Zero => format!("({})", self.relation(&args[0], "=")),
            Head::Ramp => format!("max(0, {})", self.tight(&args[0])),
            Head::Quotient if args[1].is_one() => format!("floor({})", self.tight(&args[0])),
            Head::Quotient => format!(
                "floor({}÷{})",
                self.enclosed(&args[0]),
                self.enclosed(&args[1])
            ),
            Head::Recip => format!("(1÷{})", self.enclosed(&args[0])),
            Head::Power => format!("{}^{}", self.enclosed(&args[0]), self.enclosed(&args[1])),
            Head::Call(function) => match args {
                [] => format!("identity({})", self.function(function)),
                [only] => format!("({} {})", self.function(function), self.enclosed(only)),
                _ => {
                    let items: Vec<String> = args.iter().map(|own| self.enclosed(own)).collect();
                    format!(
                        "({})",
                        items.join(&format!(" {} ", self.function(function)))
                    )
                }
            },
            Head::Sum => self.binder("Σ", factor, false),
            Head::Fold(Reduction::Greatest) => {
                self.binder(if is_least { "min" } else { "max" }, factor, is_least)
            }
            Head::Fold(Reduction::Product) => self.binder("Π", factor, false),
            Head::Fold(Reduction::By(function)) => {
                self.binder(&format!("{}/", self.function(function)), factor, false)
            }
            Head::Word => format!("({})", self.binder("word", factor, false)),
            Head::First => format!("({})", self.binder("first", factor, false)),
            head @ (Head::Grade | Head::Place | Head::Where) => {
                let word = match head {
                    Head::Grade => "grade",
                    Head::Place => "rank",
                    _ => "where",
                };
                format!(
                    "({})[{}]",
                    self.binder(word, factor, false),
                    self.tight(&args[2])
                )
            }
        }
    }

    fn shape(&mut self, shape: &[Dim]) -> String {
        let dim = |dim: &Dim| match &dim.group {
            Some(group) if dim.length.as_factor().is_none() => {
                format!(
                    "({} axes of {} items)",
                    self.tight(&group.rank),
                    self.tight(&dim.length)
                )
            }
            Some(group) if group.is_reversed => format!("⌽{}", self.tight(&dim.length)),
            _ => self.tight(&dim.length),
        };
        format!("[{}]", shape.iter().map(dim).collect::<Vec<_>>().join(" "))
    }

    /// The shapes of the sources, and what else the case takes as given.
    fn heading(&mut self) -> String {
        let case = self.case;
        let shapes = (0..)
            .zip(&case.sources)
            .map(|(number, own)| format!("⍴{} = {}", self.source(number), self.shape(&own.shape)));
        let mut parts: Vec<String> = shapes.collect();
        // A fact that others imply tells the reader nothing.
        let (mut facts, fuel) = (
            case.facts.clone(),
            super::premises::Fuel::new(super::claim::WORK),
        );
        for place in (0..facts.len()).rev() {
            let fact = facts.remove(place);
            if !super::premises::Premises::new(&facts, &[], &fuel).proves(&fact) {
                facts.insert(place, fact);
            }
        }
        parts.extend(
            facts
                .iter()
                .map(|own| self.relation(&own.expr, if own.is_strict { ">" } else { "≥" })),
        );
        parts.extend(case.nonzero.iter().map(|own| self.relation(own, "≠")));
        parts.join(", ")
    }

    fn item(&mut self, items: &Items, side: usize) -> String {
        let text = self.expr(&items.sides[side]);
        match text.char_indices().nth(WIDEST) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }

    fn index(&mut self, items: &Items) -> String {
        if items.index.is_empty() {
            String::new()
        } else {
            format!("[{}]", self.list(&items.index, ";"))
        }
    }

    /// What a lemma says, unless it is plain arithmetic.
    fn reason(&mut self, lemma: &Lemma) -> Option<String> {
        let subject = lemma.of.first()?;
        let head = subject.as_factor().map(Factor::head);
        let is_greatest = head == Some(Head::Fold(Reduction::Greatest));
        let mut text = |place: usize| {
            let text = self.expr(&lemma.of[place]);
            text.strip_prefix('-')
                .filter(|_| lemma.of[place].as_factor().is_some())
                .map_or(text.clone(), String::from)
        };
        Some(match lemma.rule {
            Rule::Meaning if is_greatest => {
                let whole = text(0);
                let count = subject.as_factor()?.args()[1].clone();
                let place = Factor::new(Head::Witness(0), vec![count, subject.clone()]);
                format!(
                    "{whole} is its item at some index {}",
                    self.name(&place, "xyz")
                )
            }
            Rule::Meaning if head == Some(Head::Ramp) => format!(
                "the cases of ({})",
                self.relation(&subject.as_factor()?.args()[0], "≥")
            ),
            Rule::Meaning if matches!(head?, Head::AtLeast | Head::Zero) => {
                format!("the cases of {}", text(0))
            }
            Rule::Meaning => format!("the meaning of {}", text(0)),
            Rule::At if is_greatest => format!("{} bounds its item at {}", text(0), text(1)),
            Rule::At if head == Some(Head::Grade) => {
                format!("{} has a place in the sorted order", text(1))
            }
            Rule::At => format!("what {} says of index {}", text(0), text(1)),
            Rule::Same if subject.height() > 0 && lemma.of.len() == 2 => {
                format!("{} where its count is {}", text(0), text(1))
            }
            Rule::Ordered => format!("the order of {} and {}", text(0), text(1)),
            Rule::Alike => format!(
                "{} and {} agree unless their items differ",
                text(0),
                text(1)
            ),
            Rule::Opposite => format!("{} and {} come from opposite orders", text(0), text(1)),
            Rule::Sorted => format!("the keys of {} are in order", text(0)),
            Rule::Falling => format!("the keys of {} fall", text(0)),
            Rule::Termwise => format!("{} term by term", text(0)),
            Rule::First => format!("the first item of {}", text(0)),
            Rule::Last => format!("the last item of {}", text(0)),
            Rule::Hypothesis => "what is assumed or defined".into(),
            Rule::Induction => format!("induction on {}", text(0)),
            Rule::Differ | Rule::Sign | Rule::Same | Rule::Product => return None,
        })
    }
}

fn one_case(comparison: &Comparison, lemmas: &[Lemma], is_swapped: bool) -> Vec<String> {
    let mut writer = Writer::new(comparison);
    let (heading, shape) = (writer.heading(), writer.shape(&comparison.shapes[0]));
    let mut lines = vec![match heading.is_empty() {
        true => format!("both sides have shape {shape}"),
        false => format!("with {heading}: both sides have shape {shape}"),
    }];
    for items in comparison.items.iter().take(MOST_CASES) {
        let (index, [left, right]) = (
            writer.index(items),
            [is_swapped, !is_swapped].map(|side| writer.item(items, side.into())),
        );
        match left == right {
            true => lines.push(format!("  left{index} = {left} = right{index}")),
            false => lines.extend([
                format!("  left{index}  = {left}"),
                format!("  right{index} = {right}"),
            ]),
        }
    }
    let mut reasons: Vec<String> = Vec::new();
    for reason in lemmas.iter().filter_map(|own| writer.reason(own)) {
        reasons.extend((!reasons.contains(&reason)).then_some(reason));
    }
    if reasons.is_empty()
        && comparison
            .items
            .iter()
            .any(|own| own.sides[0] != own.sides[1])
    {
        reasons.push("scalar algebra".into());
    }
    let more = reasons.len().saturating_sub(MOST_REASONS);
    lines.extend(
        reasons
            .iter()
            .take(MOST_REASONS)
            .map(|own| format!("  using {own}")),
    );
    lines.extend((more > 0).then(|| format!("  and {more} more such facts")));
    lines
}

/// The cases of a proof, those with the most to see first.
pub(super) fn working(cases: &[(Comparison, Vec<Lemma>)], is_swapped: bool) -> Vec<String> {
    let weight = |own: &Comparison| {
        own.items
            .iter()
            .map(|own| own.sides[0].size() + own.sides[1].size())
            .max()
    };
    let mut cases: Vec<_> = cases.iter().collect();
    crate::sort::Sorted::order_by_key(&mut cases[..], |own| std::cmp::Reverse(weight(&own.0)));
    let mut lines: Vec<String> = cases
        .iter()
        .take(MOST_CASES)
        .flat_map(|own| one_case(&own.0, &own.1, is_swapped))
        .collect();
    lines.extend((cases.len() > MOST_CASES).then(|| {
        format!(
            "and likewise in the other cases of the shapes, {} in all",
            cases.len()
        )
    }));
    lines
}

/// Where the normal forms of one case differ.
pub(super) fn difference(comparison: &Comparison) -> Option<String> {
    let mut writer = Writer::new(comparison);
    let heading = writer.heading();
    let given = if heading.is_empty() {
        heading
    } else {
        format!("with {heading}, ")
    };
    let Some(items) = comparison
        .items
        .iter()
        .find(|own| own.sides[0] != own.sides[1])
    else {
        let [left, right] = comparison.shapes.each_ref().map(|own| writer.shape(own));
        return (left != right)
            .then(|| format!("{given}the left side has shape {left} and the right {right}"));
    };
    let (index, left, right) = (
        writer.index(items),
        writer.item(items, 0),
        writer.item(items, 1),
    );
    Some(format!(
        "{given}left{index} is {left} and right{index} is {right}"
    ))
}
