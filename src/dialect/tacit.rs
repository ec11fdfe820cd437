//! The shortest function of a dialect that gives a value from its arguments.
//!
//! This is not the fold of `calculus::tacit`, which makes one term of Obverse's own operators. It chooses among
//! texts: a table may spell several primitives as one word, each dialect has hooks and compositions that no term
//! stands for, and which is shortest depends on parentheses. So for each subterm it keeps the shortest spelling of
//! each precedence. The two share the places at which a value can be split, its `Dominators`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::Code;
use super::table::Role;
use super::write::{MOST_SEARCHED, Verb, Way, Writer, commutes};
use super::{Dialect, deeper, literal, train};
use crate::array::Array;
use crate::calculus::tacit::Dominators;
use crate::error::Result;
use crate::term::{Head, Term};

/// The most places at which one chain of functions is tried for a split in two.
const MOST_SPLITS: usize = 10;

/// The spellings of the function whose result is `body`, the shortest first.
pub(super) fn verbs(writer: &mut Writer<'_>, body: &Term, dyadic: bool) -> Result<Vec<Verb>> {
    let mut found = Vec::new();
    if body.size() <= MOST_SEARCHED {
        let dominators = Dominators::new(&[Term::alpha(), Term::omega()]);
        let mut search = Speller {
            writer,
            known: FxHashMap::default(),
            dominators,
        };
        found = search
            .verbs(body, (!dyadic).then(Term::omega).as_ref())
            .to_vec();
    }
    // J takes the valence of an explicit function from the names in it, and BQN runs one with none at once.
    let is_bqn = writer.style.dialect == Dialect::Bqn;
    let is_callable = match writer.style.dialect {
        Dialect::J => body.mentions("⍺") == dyadic,
        _ => !train::is_closed(body),
    };
    found.extend(
        writer
            .explicit(body)
            .filter(|code| is_callable && (!is_bqn || code.text.contains(['𝕨', '𝕩'])))
            .map(|code| Verb::whole(code.block())),
    );
    found.sort_by_key(|verb| (verb.code.cost(), verb.code.precedence));
    if found.is_empty() {
        Err(writer.refusal())
    } else {
        Ok(found)
    }
}

/// The subterm that a monad takes for its argument, or none for the dyad of `⍺` and `⍵`.
type Base<'a> = Option<&'a Term>;

/// The shortest of each precedence, among those that take their arguments whole and those that do not.
#[derive(Default)]
struct Spellings(Vec<Verb>);

impl Extend<Verb> for Spellings {
    fn extend<I: IntoIterator<Item = Verb>>(&mut self, verbs: I) {
        for verb in verbs {
            match self
                .0
                .iter_mut()
                .find(|own| (own.code.precedence, own.whole) == (verb.code.precedence, verb.whole))
            {
                Some(own) if own.code.cost() <= verb.code.cost() => {}
                Some(own) => *own = verb,
                None => self.0.push(verb),
            }
        }
    }
}

/// The search for the spellings of one function.
struct Speller<'w, 'a> {
    writer: &'w mut Writer<'a>,
    known: FxHashMap<(Term, Option<Term>), Rc<[Verb]>>,
    dominators: Dominators,
}

impl Speller<'_, '_> {
    fn dialect(&self) -> Dialect {
        self.writer.style.dialect
    }

    fn verbs(&mut self, value: &Term, base: Base<'_>) -> Rc<[Verb]> {
        let key = (value.clone(), base.cloned());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        self.known.insert(key.clone(), Rc::new([]));
        let found: Rc<[Verb]> = deeper(|| self.search(value, base)).0.into();
        self.known.insert(key, found.clone());
        found
    }

    /// The best spelling for a left operand or a tine.
    fn tine(&mut self, value: &Term, base: Base<'_>) -> Option<Verb> {
        self.verbs(value, base)
            .iter()
            .min_by_key(|verb| (verb.code.operand_length(), verb.code.cost().1))
            .cloned()
    }

    fn search(&mut self, value: &Term, base: Base<'_>) -> Spellings {
        let mut best = Spellings::default();
        let is_j = self.dialect() == Dialect::J;
        let selector = match base {
            Some(base) => (value == base).then_some(1),
            None => ["⍺", "⍵"].iter().position(|name| value.is_name(name)),
        };
        if let Some(side) = selector {
            best.extend([Verb::whole(Code::function(
                self.dialect(),
                if is_j { ["[", "]"] } else { ["⊣", "⊢"] }[side],
            ))]);
            return best;
        }
        if train::is_closed(value) {
            best.extend(self.constant(value));
            return best;
        }
        let mut chain: Vec<Term> = self.dominators.of(value).collect();
        chain.reverse();
        let Some(start) = base.map_or(Some(0), |base| {
            chain.iter().position(|part| part == base).map(|at| at + 1)
        }) else {
            return best;
        };
        for way in self.writer.ways(value).iter() {
            match way {
                Way::Same(other) => best.extend(self.verbs(other, base).to_vec()),
                Way::Call(None, f, right) => self.after(&mut best, f, value, right, base),
                Way::Call(Some(left), f, right) => {
                    self.dyad(&mut best, left, f, right, value, base);
                    let commutes = train::parts(value).is_some_and(|(x, g, y)| {
                        commutes(g)
                            && [x, Some(y)].contains(&Some(left))
                            && [x, Some(y)].contains(&Some(right))
                    });
                    let swapped = if commutes {
                        Some(f.clone())
                    } else {
                        self.swap(f, f.whole)
                    };
                    if let Some(swapped) = swapped {
                        self.dyad(&mut best, right, &swapped, left, value, base);
                    }
                }
            }
        }
        let splits = &chain[start..];
        for middle in splits.iter().take(if splits.len() <= MOST_SPLITS {
            MOST_SPLITS
        } else {
            1
        }) {
            for outer in self.verbs(value, Some(middle)).iter() {
                self.after(&mut best, outer, value, middle, base);
            }
        }
        if let Some(base) = base {
            for first in splits.iter().take(MOST_SPLITS) {
                best.extend(self.repeated(value, first, base));
                best.extend(self.under(value, first, base));
            }
        }
        best
    }

    fn constant(&mut self, value: &Term) -> Option<Verb> {
        let (dialect, code) = (self.dialect(), self.writer.explicit(value)?);
        let glyph = self.writer.glyph(Role::Constant)?;
        Some(Verb::whole(match (dialect, train::integer(value)) {
            (Dialect::J, Some(-9..=9)) => Code::function(dialect, &format!("{}:", code.text)),
            (Dialect::J, _) => code.conjunction(glyph, &Code::number(dialect, "_")),
            _ => code.adverb(glyph),
        }))
    }

    fn swap(&self, f: &Verb, whole: bool) -> Option<Verb> {
        Some(Verb {
            code: f.code.adverb(self.writer.glyph(Role::Swap)?),
            whole,
        })
    }

    fn join(&self, f: &Code, role: Role, g: &Code, whole: bool) -> Option<Verb> {
        Some(Verb {
            code: f.conjunction(self.writer.glyph(role)?, g),
            whole,
        })
    }

    /// Whether J's close composition of the two changes nothing, since the outer works item by item.
    fn is_elementwise(value: &Term, inner: &Term) -> bool {
        let is_padded = |part: &Term| matches!(part.head(), Head::Opaque(_));
        train::is_made_of(value, &|part| part == inner) && !inner.subterms().any(is_padded)
    }

    /// Adds the spellings of `value`, which the monad `f` makes of `inner`.
    fn after(
        &mut self,
        best: &mut Spellings,
        f: &Verb,
        value: &Term,
        inner: &Term,
        base: Base<'_>,
    ) {
        if base == Some(inner) {
            return best.extend([f.clone()]);
        }
        let dialect = self.dialect();
        let is_elementwise = dialect == Dialect::J && Self::is_elementwise(value, inner);
        for g in self.verbs(inner, base).iter() {
            if dialect == Dialect::J && (g.whole || is_elementwise) {
                best.extend(self.join(&f.code, Role::CloseAtop, &g.code, g.whole));
            }
            let role = if dialect == Dialect::Dyalog && base.is_some() {
                Role::Beside
            } else {
                Role::Atop
            };
            best.extend(self.join(&f.code, role, &g.code, true));
            let cap = (dialect == Dialect::J).then(|| Code::function(dialect, "[:"));
            best.extend([Verb::whole(Code::train(cap.as_ref(), &f.code, &g.code))]);
            // After a left tine of nothing, BQN's atop can be the right tine of another train.
            if dialect == Dialect::Bqn {
                best.extend([Verb::whole(Code::train(
                    Some(&Code::function(dialect, "·")),
                    &f.code,
                    &g.code,
                ))]);
            }
        }
    }

    /// Adds the spellings of `value`, which `f` makes of `left` and `right`.
    fn dyad(
        &mut self,
        best: &mut Spellings,
        left: &Term,
        f: &Verb,
        right: &Term,
        value: &Term,
        base: Base<'_>,
    ) {
        let is_bqn = self.dialect() == Dialect::Bqn;
        let (alpha, omega) = (Term::alpha(), Term::omega());
        let (x, y) = base.map_or((&alpha, &omega), |base| (base, base));
        let closed = [left, right].map(train::is_closed);
        let tine = if closed[0] {
            self.writer.explicit(left)
        } else {
            self.tine(left, base).map(|verb| verb.code)
        };
        let monad = match closed {
            [true, _] => tine.as_ref().and_then(|a| {
                self.join(
                    a,
                    if is_bqn { Role::Before } else { Role::Bond },
                    &f.code,
                    true,
                )
            }),
            [_, true] => self.writer.explicit(right).and_then(|b| {
                self.join(
                    &f.code,
                    if is_bqn { Role::After } else { Role::Bond },
                    &b,
                    true,
                )
            }),
            _ if left == right => self.swap(f, true),
            _ => None,
        };
        if let Some(monad) = monad {
            self.after(
                best,
                &monad,
                value,
                if closed[0] { right } else { left },
                base,
            );
        }
        if base.is_none() && (left, right) == (x, y) {
            return best.extend([f.clone()]);
        }
        if let Some(tine) = tine {
            best.extend(
                self.verbs(right, base)
                    .iter()
                    .map(|g| Verb::whole(Code::train(Some(&tine), &f.code, &g.code))),
            );
        }
        if closed != [false; 2] {
            return;
        }
        if left == x {
            for g in self.verbs(right, Some(y)).iter() {
                best.extend(self.hook(f, g, base.is_some()));
            }
        }
        if right == y && is_bqn {
            let g = self.tine(left, Some(x));
            best.extend(g.and_then(|g| self.join(&g.code, Role::Before, &f.code, true)));
        }
        if base.is_none() && left != x && right.replace(y, x) == *left {
            let [on_left, on_right] =
                [(left, x), (right, y)].map(|(value, base)| self.verbs(value, Some(base)));
            let is_elementwise = train::is_made_of(value, &|part| part == x || part == y);
            for g in on_right
                .iter()
                .filter(|g| on_left.iter().any(|other| other.code.text == g.code.text))
            {
                if g.whole || is_elementwise {
                    best.extend(self.join(&f.code, Role::CloseOver, &g.code, g.whole));
                }
                best.extend(self.join(&f.code, Role::Over, &g.code, true));
            }
        }
    }

    /// `x f g y`, or as a monad `y f g y`.
    fn hook(&self, f: &Verb, g: &Verb, is_monad: bool) -> Option<Verb> {
        match self.dialect() {
            Dialect::J => Some(Verb::whole(Code::train(None, &f.code, &g.code))),
            Dialect::Bqn => self.join(&f.code, Role::After, &g.code, true),
            _ if is_monad => self.swap(&self.join(&f.code, Role::Beside, &g.code, true)?, true),
            _ => self.join(&f.code, Role::Beside, &g.code, true),
        }
    }

    /// A power of the function that gives `first`, if applying it again and again gives `value`.
    fn repeated(&mut self, value: &Term, first: &Term, base: &Term) -> Option<Verb> {
        let (f, mut reached, mut count) = (self.tine(first, Some(base))?, first.clone(), 1_i64);
        while reached.size() < value.size() {
            let next = first.replace(base, &reached);
            // The spelling may depend on the rank, which the function may change.
            (value.contains(&next) && self.tine(&next, Some(&reached))?.code.text == f.code.text)
                .then_some(())?;
            (reached, count) = (next, count + 1);
        }
        self.join(
            &f.code,
            Role::Power,
            &literal::spell(self.dialect(), &Array::scalar(count))?,
            true,
        )
    }

    /// A function under the primitive that gives `first`, if `value` ends by undoing that.
    fn under(&mut self, value: &Term, first: &Term, base: &Term) -> Option<Verb> {
        self.writer.style.may_invert.then_some(())?;
        let is_first = |pattern: &Term| {
            pattern.size() > 1 && train::matching(pattern, first).is_some_and(|[_, y]| y == *base)
        };
        let row = self
            .writer
            .table
            .undo
            .iter()
            .find(|row| !row.dyadic && row.lowered.size() == 3 && is_first(&row.lowered))?;
        let [_, inner] = train::matching(&row.on[0], value)?;
        let (f, g) = (
            self.tine(&inner, Some(first))?,
            self.tine(first, Some(base))?,
        );
        // BQN's ⍉ is its own inverse only on matrices, and under ⌽ a function may not change the shape.
        let is_elementwise = train::is_made_of(first, &|part| part == base);
        // The spelling may depend on the rank, which the function may change.
        if !is_elementwise
            && row.on[0] == row.lowered
            && self.tine(value, Some(&inner))?.code.text != g.code.text
        {
            return None;
        }
        (g.code.precedence == super::code::Precedence::Word
            && (is_elementwise || self.dialect() == Dialect::J || self.keeps_shape(&inner, first)))
        .then_some(())?;
        let is_close = g.whole || (is_elementwise && Self::is_elementwise(&inner, first));
        let close = is_close
            .then(|| self.join(&f.code, Role::CloseUnder, &g.code, g.whole))
            .flatten();
        close.or_else(|| self.join(&f.code, Role::Under, &g.code, true))
    }

    /// Whether the value is made from `inner` by scans and scalar functions alone.
    fn keeps_shape(&self, value: &Term, inner: &Term) -> bool {
        train::is_made_of(value, &|part| {
            part == inner
                || train::parts(part).is_some_and(|(_, f, y)| {
                    *f.head() == Head::Op(crate::term::Op::Scan) && self.keeps_shape(y, inner)
                })
        })
    }
}
