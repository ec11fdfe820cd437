//! Terms as text that reads back as the same term.

use std::fmt;
use std::ops::Range;

use crate::array::{Array, Item, Kind};
use crate::term::{Head, Op, Term, View};

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&marked(self, None).0)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// The text of `term`, and the bytes of it that spell the subterm at `path`.
pub(crate) fn marked(term: &Term, path: Option<&[usize]>) -> (String, Range<usize>) {
    let mut printer = Typesetter {
        text: String::new(),
        last: Last::Glyph,
        mark: 0..0,
    };
    let term = term.spelled();
    printer.term(&term, path, is_train(&term));
    let Typesetter { text, mut mark, .. } = printer;
    mark.start += text[mark.clone()].len() - text[mark.clone()].trim_start().len();
    (text, mark)
}

/// How long a term is to read: its words, without parentheses, and a list of numbers as one.
pub(crate) fn tokens(term: &Term) -> usize {
    let own = |term: &Term| match term.head() {
        Head::Monad | Head::Dyad => 0,
        Head::Op(op) if op.is_train() => 0,
        Head::Op(Op::Outer) | Head::Assign(_) => 2,
        _ => 1,
    };
    term.spelled().subterms().map(own).sum()
}

/// The shortest spelling that reads back as exactly this number.
pub(crate) fn number(item: &Item) -> String {
    let text = match *item {
        Item::Int(int) => int.to_string(),
        Item::Float(f64::INFINITY) => "-".into(),
        Item::Float(f64::NEG_INFINITY) => "--".into(),
        Item::Float(float) if float == 0.0 || (1e-5..1e16).contains(&float.abs()) => {
            (float + 0.0).to_string()
        }
        Item::Float(float) => format!("{float:e}"),
        _ => String::new(),
    };
    text.replace('-', "¯")
}

fn literal(array: &Array) -> String {
    match array.kind() {
        Kind::Box => "∘".into(),
        Kind::Number => array
            .iter()
            .map(|item| number(&item))
            .collect::<Vec<_>>()
            .join(" "),
        Kind::Char => {
            let text = String::from_iter(array.chars().unwrap_or_default());
            format!("'{}'", text.replace('\'', "''"))
        }
    }
}

fn is_train(term: &Term) -> bool {
    matches!(term.head(), Head::Op(op) if op.is_train())
}

fn is_word(term: &Term) -> bool {
    term.children().is_empty()
}

/// Whether the term stays whole beside a function without parentheses.
fn is_tight(term: &Term) -> bool {
    is_word(term) || (matches!(term.head(), Head::Op(_) | Head::Foreign(_)) && !is_train(term))
}

/// Whether an applied function reads better apart from its arguments, as `f⍤2` does and `+.×` does not.
fn wants_spaces(f: &Term) -> bool {
    match f.view() {
        View::FnName(_) | View::Opaque(_) | View::Foreign(..) => true,
        View::Op(
            Op::Inner | Op::Outer | Op::Reduce | Op::Scan | Op::ReduceLast | Op::ScanLast,
            operands,
        ) => operands.iter().any(|operand| operand.as_prim().is_none()),
        View::Op(Op::Replicate | Op::Expand | Op::ReplicateLast | Op::ExpandLast, _) => false,
        View::Op(op, _) => !op.is_train(),
        _ => false,
    }
}

/// Whether the term, printed bare, starts with a number.
fn starts_with_number(term: &Term) -> bool {
    match term.view() {
        View::Const(array) => array.kind() == Kind::Number,
        View::Op(Op::Outer, _) | View::Assign(..) => false,
        _ => term
            .children()
            .first()
            .is_some_and(|first| is_tight(first) && starts_with_number(first)),
    }
}

/// The kind of the word just printed, which decides whether the next needs a space.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    Glyph,
    Dot,
    Number,
    Name,
    Text,
}

struct Typesetter {
    text: String,
    last: Last,
    mark: Range<usize>,
}

impl Typesetter {
    fn word(&mut self, word: &str, kind: Last) {
        let apart = matches!(
            (self.last, kind),
            (Last::Name | Last::Number, Last::Name | Last::Number)
                | (Last::Number, Last::Dot)
                | (Last::Dot, Last::Number)
                | (Last::Text, Last::Text)
        );
        if apart {
            self.space();
        }
        self.text.push_str(word);
        self.last = kind;
    }

    fn space(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with([' ', '(']) {
            self.text.push(' ');
        }
    }

    fn symbol(&mut self, symbol: &str) {
        let kind = match symbol {
            "." => Last::Dot,
            "⍺" | "⍵" => Last::Glyph,
            _ if symbol
                .starts_with(|first: char| first.is_alphabetic() || "_⎕".contains(first)) =>
            {
                Last::Name
            }
            _ => Last::Glyph,
        };
        self.word(symbol, kind);
    }

    /// Prints `term`, in parentheses if asked, or if its first number would join the last.
    fn term(&mut self, term: &Term, path: Option<&[usize]>, enclose: bool) {
        let enclose = enclose || (self.last == Last::Number && starts_with_number(term));
        let start = self.text.len();
        if enclose {
            self.word("(", Last::Glyph);
        }
        self.bare(term, path);
        if enclose {
            self.word(")", Last::Glyph);
        }
        if path == Some(&[]) {
            self.mark = start..self.text.len();
        }
    }

    fn child(&mut self, term: &Term, index: usize, path: Option<&[usize]>, enclose: bool) {
        let rest = path.and_then(|path| path.strip_prefix(&[index]));
        self.term(&term.children()[index], rest, enclose);
    }

    /// Prints the children side by side.
    fn row(&mut self, term: &Term, path: Option<&[usize]>, last_is_bare: bool) {
        let children = term.children();
        let function = &children[children.len() - 2];
        let spaced = term.head() == &Head::Op(Op::Atop) || wants_spaces(function);
        for (index, child) in children.iter().enumerate() {
            if index > 0 && spaced {
                self.space();
            }
            let bare = is_tight(child) || (index + 1 == children.len() && last_is_bare);
            self.child(term, index, path, !bare);
        }
    }

    fn bare(&mut self, term: &Term, path: Option<&[usize]>) {
        match term.view() {
            View::Const(array) => {
                let kind = match array.kind() {
                    Kind::Number => Last::Number,
                    Kind::Char => Last::Text,
                    Kind::Box => Last::Glyph,
                };
                self.word(&literal(array), kind);
            }
            View::Name(name) | View::FnName(name) | View::Opaque(name) => {
                self.symbol(name.as_str())
            }
            View::Prim(prim) => self.symbol(prim.glyph()),
            View::Operator(operator) => self.symbol(operator.glyph()),
            View::Assign(name, value) => {
                self.symbol(name.as_str());
                self.symbol("←");
                self.child(term, 0, path, is_train(value));
            }
            View::Monad(..) | View::Dyad(..) => self.row(term, path, true),
            // Trains group in threes from the right.
            View::Op(Op::Fork | Op::ConstantFork, [_, _, last]) => {
                self.row(
                    term,
                    path,
                    matches!(last.head(), Head::Op(Op::Fork | Op::ConstantFork)),
                );
            }
            View::Op(Op::Atop, _) => self.row(term, path, false),
            View::Op(Op::Outer, [f]) => {
                self.symbol("∘");
                self.symbol(".");
                self.child(term, 0, path, !is_word(f));
            }
            View::Foreign(word, operands) => {
                if let Some(left) = operands.first() {
                    self.child(term, 0, path, !is_tight(left));
                }
                self.word(&word.to_string(), Last::Name);
                self.last = Last::Text;
                if let [_, right] = operands {
                    self.child(term, 1, path, !is_word(right));
                }
            }
            View::Op(op, operands) => self.operator(term, op, operands, path),
        }
    }

    fn operator(&mut self, term: &Term, op: Op, operands: &[Term], path: Option<&[usize]>) {
        let is_cop = |term: &Term| op == Op::Cop && term.head() == &Head::Op(Op::Cop);
        self.child(
            term,
            0,
            path,
            !is_tight(&operands[0]) || is_cop(&operands[0]),
        );
        let is_spelled_out = op
            .glyph()
            .starts_with(|first: char| first.is_ascii_uppercase());
        if is_spelled_out {
            self.space();
        }
        self.symbol(op.glyph());
        if let [_, right] = operands {
            if is_spelled_out {
                self.space();
            }
            let runs_on = is_cop(right) && is_word(&right.children()[0]);
            self.child(term, 1, path, !is_word(right) && !runs_on);
        }
    }
}
