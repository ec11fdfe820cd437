//! Source text of a dialect, put together with no more spaces and parentheses than it needs.

use super::tree::{Explicit, Node, Syntax};
use super::words::Kind;
use super::{Dialect, deeper};

/// How tightly a piece of text binds, the tightest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Word,
    /// A list of several words.
    Strand,
    Derived,
    /// A train of an odd number of tines.
    Fork,
    /// A train of an even number of tines.
    Pair,
    Call,
}

/// What stands at one end of a piece, where that could join its neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    Number,
    Array,
    /// Dyalog's `/` as a function.
    Hybrid,
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Code {
    dialect: Dialect,
    pub(super) text: String,
    pub(super) precedence: Precedence,
    /// The number of characters.
    pub(super) length: usize,
    is_function: bool,
    ends: [End; 2],
}

impl Code {
    fn word(dialect: Dialect, text: &str, is_function: bool, end: End) -> Self {
        Self {
            dialect,
            text: text.into(),
            precedence: Precedence::Word,
            length: text.chars().count(),
            is_function,
            ends: [end; 2],
        }
    }

    pub(super) fn function(dialect: Dialect, text: &str) -> Self {
        let mut code = Self::word(dialect, text, true, End::Other);
        if text.starts_with(|first: char| {
            first.is_ascii_digit() || (first == '_' && dialect == Dialect::J)
        }) {
            code.ends[0] = End::Number;
        }
        code
    }

    pub(super) fn array(dialect: Dialect, text: &str) -> Self {
        Self::word(dialect, text, false, End::Array)
    }

    pub(super) fn number(dialect: Dialect, text: &str) -> Self {
        Self::word(dialect, text, false, End::Number)
    }

    fn push(&mut self, text: &str, length: usize) {
        let in_word = |char: char| char.is_ascii_alphanumeric() || "_∆⍙π∞".contains(char);
        if let (Some(last), Some(first)) = (self.text.chars().next_back(), text.chars().next()) {
            let apart = match self.dialect {
                Dialect::J => ".:".contains(first) || ("{}".contains(first) && first == last),
                Dialect::Bqn => in_word(last) && first == '¯',
                _ => {
                    (last == first && "'⍺⍵".contains(last))
                        || (last.is_ascii_digit() && ".¯".contains(first))
                        || (last == '.' && first.is_ascii_digit())
                }
            };
            // A number may end in a dot, which a word such as i. does too.
            let ends_number = last == '.' && self.ends[1] == End::Number;
            if apart || ((in_word(last) || ends_number) && in_word(first)) {
                self.text.push(' ');
                self.length += 1;
            }
        }
        self.text.push_str(text);
        self.length += length;
    }

    fn symbol(mut self, symbol: &str) -> Self {
        self.push(symbol, symbol.chars().count());
        self.ends[1] = End::Other;
        self
    }

    fn then(mut self, next: &Self) -> Self {
        self.push(&next.text, next.length);
        self.ends[1] = next.ends[1];
        self
    }

    fn with_precedence(self, precedence: Precedence, is_function: bool) -> Self {
        Self {
            precedence,
            is_function,
            ..self
        }
    }

    fn within(&self, open: &str, close: &str, is_function: bool) -> Self {
        let code = Self::function(self.dialect, open).then(self).symbol(close);
        Self {
            ends: [if is_function { End::Other } else { End::Array }; 2],
            ..code.with_precedence(Precedence::Word, is_function)
        }
    }

    fn enclosed(&self) -> Self {
        self.within("(", ")", self.is_function)
    }

    /// The text, in parentheses if it binds less tightly than `precedence`.
    fn held(&self, precedence: Precedence) -> Self {
        if self.precedence > precedence {
            self.enclosed()
        } else {
            self.clone()
        }
    }

    /// The number of characters that it takes as a left operand or as a tine.
    pub(super) fn operand_length(&self) -> usize {
        self.length
            + if self.precedence > Precedence::Derived {
                2
            } else {
                0
            }
    }

    /// What orders two spellings: the shorter comes first, and then the one that has J's `*:` for `*~`.
    pub(super) fn cost(&self) -> (usize, usize) {
        (
            self.length,
            self.text.matches("*~").count() + self.text.matches("+~").count(),
        )
    }

    /// Whether `next`, set directly after this, would be read as part of it.
    fn absorbs(&self, next: &Self) -> bool {
        match (self.dialect, self.ends[1], next.ends[0]) {
            (Dialect::J, End::Number, End::Number) => true,
            (Dialect::Dyalog, End::Number | End::Array, End::Number | End::Array) => true,
            (_, _, End::Hybrid) => self.is_function,
            _ => false,
        }
    }

    /// Sets tines or arguments side by side.
    fn row(parts: &[Self], precedence: Precedence) -> Self {
        let mut parts = parts.to_vec();
        for at in (1..parts.len()).rev() {
            if parts[at - 1].absorbs(&parts[at]) {
                // Parentheses do not keep two arrays apart in Dyalog, so they go around the function.
                let at = if parts[at].is_function || parts[at].dialect == Dialect::J {
                    at
                } else {
                    at - 1
                };
                parts[at] = parts[at].enclosed();
            }
        }
        let first = parts.remove(0);
        parts
            .iter()
            .fold(first, Self::then)
            .with_precedence(precedence, precedence != Precedence::Call)
    }

    pub(super) fn call(left: Option<&Self>, f: &Self, right: &Self) -> Self {
        let parts = left
            .map(|left| left.held(Precedence::Derived))
            .into_iter()
            .chain([f.held(Precedence::Derived), right.clone()]);
        Self::row(&parts.collect::<Vec<_>>(), Precedence::Call)
    }

    pub(super) fn train(left: Option<&Self>, middle: &Self, right: &Self) -> Self {
        let precedence = if left.is_some() {
            Precedence::Fork
        } else {
            Precedence::Pair
        };
        let parts = left
            .into_iter()
            .chain([middle])
            .map(|tine| tine.held(Precedence::Derived));
        Self::row(
            &parts
                .chain([right.held(Precedence::Fork)])
                .collect::<Vec<_>>(),
            precedence,
        )
    }

    pub(super) fn adverb(&self, adverb: &str) -> Self {
        self.held(Precedence::Derived)
            .symbol(adverb)
            .with_precedence(Precedence::Derived, true)
    }

    pub(super) fn conjunction(&self, conjunction: &str, right: &Self) -> Self {
        self.adverb(conjunction)
            .then(&right.held(Precedence::Strand))
    }

    /// Dyalog's `∘.f`.
    pub(super) fn outer(&self) -> Self {
        Self::function(self.dialect, "∘.")
            .then(&self.held(Precedence::Word))
            .with_precedence(Precedence::Derived, true)
    }

    /// The explicit function with this body.
    pub(super) fn block(&self) -> Self {
        if self.dialect == Dialect::J {
            self.within("{{", "}}", true)
        } else {
            self.within("{", "}", true)
        }
    }

    /// Dyalog's `a[i]`.
    pub(super) fn index(&self, index: &Self) -> Self {
        self.held(Precedence::Derived)
            .then(&index.within("[", "]", true))
            .with_precedence(Precedence::Derived, self.is_function)
    }

    /// A list of two or more items.
    pub(super) fn strand(dialect: Dialect, items: impl IntoIterator<Item = Self>) -> Self {
        let mut strand = Self::array(dialect, "");
        for (at, item) in items.into_iter().enumerate() {
            let item = item.held(Precedence::Word);
            strand = match (at, dialect) {
                (0, _) => item,
                (_, Dialect::Bqn) => strand.symbol("‿").then(&item),
                _ => strand.symbol(" ").then(&item),
            };
        }
        strand.with_precedence(Precedence::Strand, false)
    }

    /// BQN's `⟨a,b⟩`.
    pub(super) fn list(items: impl IntoIterator<Item = Self>) -> Self {
        let joined = items
            .into_iter()
            .reduce(|list, item| list.symbol(",").then(&item));
        joined
            .unwrap_or_else(|| Self::array(Dialect::Bqn, ""))
            .within("⟨", "⟩", false)
    }

    /// The text of a tree.
    pub(super) fn of(dialect: Dialect, node: &Node) -> Self {
        Self::with(dialect, node, &|_| None)
    }

    /// The text of a tree, with other text for some of its nodes.
    pub(super) fn with(
        dialect: Dialect,
        node: &Node,
        other: &dyn Fn(&Node) -> Option<Self>,
    ) -> Self {
        let part = |child: &Node| {
            other(child).unwrap_or_else(|| deeper(|| Self::with(dialect, child, other)))
        };
        if let Syntax::Block(Explicit {
            text: Some(text), ..
        }) = &node.syntax
        {
            return if node.is_function {
                Self::function(dialect, text)
            } else {
                Self::array(dialect, text)
            };
        }
        let parts: Vec<Self> = node.children.iter().map(|child| part(child)).collect();
        match (&node.syntax, &parts[..]) {
            (Syntax::Word(Kind::Number), _) => Self::number(dialect, node.text()),
            (Syntax::Word(Kind::Hybrid), _) => Self::word(dialect, node.text(), true, End::Hybrid),
            (Syntax::Strand, _) => Self::strand(dialect, parts),
            (Syntax::List, _) if dialect == Dialect::Bqn => Self::list(parts),
            (Syntax::List, [only]) => Self::call(
                None,
                &Self::function(dialect, ","),
                &Self::call(None, &Self::function(dialect, "⊂"), only),
            ),
            (Syntax::List, _) => Self::strand(dialect, parts),
            (Syntax::Block(_), [body, ..]) => body.block(),
            (Syntax::Index, [base, first, rest @ ..]) => base.index(
                &rest
                    .iter()
                    .fold(first.clone(), |all, next| all.symbol(";").then(next)),
            ),
            (Syntax::Absent, _) if dialect == Dialect::Dyalog => Self::array(dialect, ""),
            (Syntax::Implied(glyph), _) => {
                Self::function(dialect, if *glyph == "[⋄]" { "↑" } else { glyph })
            }
            (Syntax::Part { index, .. }, [whole]) => {
                let (index, pick) = match dialect {
                    Dialect::J => (index.to_string(), "{::"),
                    Dialect::Bqn => (index.to_string(), "⊑"),
                    _ => (format!("(⎕IO+{index})"), "⊃"),
                };
                Self::call(
                    Some(&Self::number(dialect, &index)),
                    &Self::function(dialect, pick),
                    whole,
                )
            }
            (Syntax::Recur(_), _) if dialect == Dialect::J => Self::function(dialect, "$:"),
            (Syntax::Obverse, [f, inverse]) if dialect == Dialect::J => {
                f.conjunction(":.", inverse)
            }
            (Syntax::Obverse | Syntax::Recursive(_) | Syntax::Role, [f, ..]) => f.clone(),
            (Syntax::Call, [f, right]) => Self::call(None, f, right),
            (Syntax::Call, [left, f, right]) => Self::call(Some(left), f, right),
            (Syntax::Train, [f, right]) => Self::train(None, f, right),
            (Syntax::Train, [left, f, right]) => Self::train(Some(left), f, right),
            (Syntax::Derived(Kind::Outer), [f]) => f.outer(),
            (Syntax::Derived(_), [f]) => f.adverb(node.text()),
            (Syntax::Derived(_), [f, g]) => f
                .conjunction(node.text(), g)
                .with_precedence(Precedence::Derived, node.is_function),
            _ if node.is_function => Self::function(dialect, node.text()),
            _ => Self::array(dialect, node.text()),
        }
    }
}
