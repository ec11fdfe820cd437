//! The parse of an expression in any notation, with what each piece is called and how it passes its arguments on.

use crate::array::Slot;
use crate::dialect::{Build, Dialect, Phrase, Speech};
use crate::error::{Error, Result};
use crate::limits::deeper;
use crate::term::{Op, Term, View};

/// The deepest parse that is drawn. Each piece repeats the text of its parts, so a drawing grows as the square of this.
const MOST_LEVELS: usize = 1000;

/// How a piece hands its arguments to its parts.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Flow {
    /// It has none, and its parts are arrays.
    Value,
    Call,
    Fork,
    /// `f x g y`
    Atop,
    /// `(g x) f g y`
    Over,
    /// `(f x) g y`, with `y` for a missing `x`.
    Before,
    /// `x f g y`, with `y` for a missing `x`.
    After,
    /// `x f g y`, or `f g y`.
    Beside,
    Swap,
    Valences,
    /// To its one part, as a name does to its definition.
    Same,
    /// To the sentences of a body, by name.
    Body,
    Assignment(String),
    /// In cells or items, or many times. For its monad and its dyad, whether each part is then called as a dyad.
    Inside([Vec<Option<bool>>; 2]),
}

pub(super) struct Outline {
    pub(super) text: String,
    pub(super) role: &'static str,
    /// What it is called as a monad, and as a dyad.
    pub(super) names: [String; 2],
    /// Its rank as a monad and its ranks as a dyad, where its outermost word shows them.
    pub(super) ranks: [Option<String>; 2],
    pub(super) is_function: bool,
    pub(super) flow: Flow,
    pub(super) parts: Vec<Outline>,
}

/// The names of a word or an idiom as a monad and as a dyad, as the table has them.
fn listed(dialect: Dialect, text: &str) -> Option<[&'static str; 2]> {
    let heading = format!("{dialect}:");
    let lines = include_str!("names.table")
        .lines()
        .skip_while(|line| *line != heading);
    let text = String::from_iter(text.split_whitespace());
    let names = lines
        .take_while(|line| !line.is_empty())
        .find_map(|line| line.strip_prefix(&text)?.strip_prefix(" |"))?;
    let (monad, dyad) = names.split_once('|').unwrap_or((names, names));
    Some([monad.trim(), dyad.trim()])
}

fn too_deep() -> Error {
    Error::limit(format!(
        "the expression is more than {MOST_LEVELS} levels deep, which is too many to draw"
    ))
}

impl Outline {
    fn new(
        text: &str,
        role: &'static str,
        is_function: bool,
        flow: Flow,
        parts: Vec<Self>,
    ) -> Self {
        Self {
            text: text.into(),
            role,
            names: [role.into(), role.into()],
            ranks: [None, None],
            is_function,
            flow,
            parts,
        }
    }

    /// The outline with these names, but for any that is blank.
    fn called(mut self, names: impl Into<Option<[&'static str; 2]>>) -> Self {
        for (own, name) in self.names.iter_mut().zip(names.into().unwrap_or_default()) {
            if !name.is_empty() {
                *own = name.trim_start_matches("0 ").into();
            }
        }
        self
    }

    fn name(text: &str, is_function: bool, definition: Option<Self>) -> Self {
        Self {
            names: [text.into(), text.into()],
            ..Self::new(
                text,
                "name",
                is_function,
                Flow::Same,
                Vec::from_iter(definition),
            )
        }
    }

    /// `definition` gives what a name stands for. A name in `open` is not looked up again.
    pub(super) fn of_phrase<'a>(
        dialect: Dialect,
        phrase: &'a Phrase,
        definition: &dyn Fn(&str) -> Option<&'a Phrase>,
        open: &mut Vec<&'a str>,
        level: usize,
    ) -> Result<Self> {
        if level > MOST_LEVELS {
            return Err(too_deep());
        }
        let (text, is_function) = (phrase.text(), phrase.is_function());
        if phrase.build == Build::Name {
            // Each definition is drawn once, where its name first stands.
            let defined = definition(text).filter(|_| !open.contains(&text));
            open.push(text);
            let defined = defined
                .map(|own| deeper(|| Self::of_phrase(dialect, own, definition, open, level + 1)))
                .transpose()?;
            return Ok(Self::name(text, is_function, defined));
        }
        let is_shown = |part: &&Phrase| match phrase.build {
            Build::Derived => !(part.is_operator() && part.build == Build::Primitive),
            Build::Assignment => part.build != Build::Target,
            _ => true,
        };
        let part = |part| deeper(|| Self::of_phrase(dialect, part, definition, open, level + 1));
        let parts = phrase
            .parts
            .iter()
            .filter(is_shown)
            .map(part)
            .collect::<Result<Vec<_>>>()?;
        let (count, is_capped) = (
            parts.len(),
            phrase
                .parts
                .first()
                .is_some_and(|own| own.build == Build::Nothing),
        );
        let made = |role, flow| Self::new(text, role, is_function, flow, parts);
        let whole = || [Some("∞".to_string()), Some("∞ ∞".to_string())];
        let outline = match phrase.build {
            Build::Primitive => {
                let names = listed(dialect, &format!("({text})"))
                    .filter(|_| is_function)
                    .or(listed(dialect, text));
                let rank = |side: usize| match (names?[side].starts_with("0 "), text) {
                    (_, "⌹") => Some(["2", "∞ 2"][side].into()),
                    (is_scalar, _) => {
                        Some([["∞", "∞ ∞"], ["0", "0 0"]][usize::from(is_scalar)][side].into())
                    }
                };
                let other = if text.starts_with(['⎕', '•']) {
                    "system name"
                } else {
                    "constant"
                };
                return Ok(Self {
                    ranks: [rank(0), rank(1)],
                    ..made("primitive", Flow::Value)
                        .called([other; 2])
                        .called(names)
                });
            }
            Build::Literal => made("constant", Flow::Value).called(
                [if text.contains(['\'', '"']) {
                    "text"
                } else if text.contains([' ', '‿']) {
                    "numbers"
                } else {
                    "number"
                }; 2],
            ),
            Build::Argument => made("argument", Flow::Value).called(
                [if ["x", "⍺", "𝕨"].contains(&text) {
                    "left argument"
                } else {
                    "right argument"
                }; 2],
            ),
            Build::Nothing => made("cap", Flow::Value).called(["no left tine"; 2]),
            Build::List => made("list", Flow::Value),
            Build::Index if is_function => made(
                "axis",
                Flow::Inside([false, true].map(|dyadic| phrase.valences(dialect, dyadic))),
            ),
            Build::Index => made("index", Flow::Value),
            Build::Call => made("call", Flow::Call),
            Build::Train if count == 2 && dialect == Dialect::J => made("hook", Flow::After),
            Build::Train if count == 2 || is_capped => made("atop", Flow::Atop),
            Build::Train => made("fork", Flow::Fork),
            Build::Assignment => made(
                "assignment",
                Flow::Assignment(phrase.parts[0].text().into()),
            ),
            Build::Block => made("explicit", Flow::Body).called(
                [if is_function {
                    "explicit function"
                } else {
                    "block"
                }; 2],
            ),
            Build::Target => made("header", Flow::Value),
            Build::Mark => made("control", Flow::Value).called(
                [match text {
                    ":" if dialect == Dialect::Dyalog => "guard",
                    "::" => "error guard",
                    "?" => "predicate",
                    ";" | ":" => "next body",
                    _ => "control word",
                }; 2],
            ),
            Build::Unread | Build::Name => made("phrase", Flow::Value),
            Build::Derived => {
                let glyph = phrase.operator().map_or("", Phrase::text);
                let arrays = [phrase.parts.first(), phrase.parts.last()]
                    .map(|own| own.is_some_and(|own| own.speech == Speech::Array));
                let (flow, name) = flow_of(dialect, glyph, arrays);
                let inside = |dyadic: bool| {
                    let own = phrase
                        .parts
                        .iter()
                        .zip(phrase.valences(dialect, dyadic))
                        .filter(|(part, _)| is_shown(part));
                    let usual = |at: usize| match glyph {
                        "/" | "⌿" | "\\" | "⍀" | "∘." => Some(true),
                        "." => Some(at == 1 || dialect != Dialect::J),
                        "&." | "&.:" | "⌾" | "&" => Some(false),
                        "⍣" => Some(true),
                        "@" | "^:" | "⍟" | "⎉" | "⚇" | "⁼" | "inv" | "◶" | "⎊" | "::" | "@."
                        | "!." | ":." | "⍠" => Some(dyadic),
                        _ => None,
                    };
                    Vec::from_iter(
                        own.enumerate()
                            .map(|(at, (_, valence))| valence.or(usual(at))),
                    )
                };
                let outline = made(
                    "derived",
                    flow.unwrap_or_else(|| Flow::Inside([inside(false), inside(true)])),
                );
                let rank = match (name, glyph) {
                    (_, "¨" | "⌜") => Some("0"),
                    (_, "˘") => Some("¯1"),
                    (Some("rank"), _) | (_, "⎉") => phrase.parts.last().map(Phrase::text),
                    _ => None,
                };
                let outline = Self {
                    names: [glyph.into(), glyph.into()],
                    ..outline
                };
                let outline = outline
                    .called(listed(dialect, glyph))
                    .called(name.map(|name| [name; 2]));
                Self {
                    ranks: rank.map_or_else(whole, |rank| [Some(rank.into()), Some(rank.into())]),
                    ..outline
                }
            }
        };
        let ranks = if outline.ranks[0].is_none() {
            whole()
        } else {
            outline.ranks.clone()
        };
        Ok(Self {
            ranks,
            ..outline.called(listed(dialect, text).filter(|_| is_function))
        })
    }

    /// A term of Obverse's own notation. `definition` gives what a name stands for, and `rank` a function's rank.
    pub(super) fn of_term(
        term: &Term,
        definition: &dyn Fn(&Term) -> Option<Term>,
        rank: &dyn Fn(&Term, Slot) -> Option<String>,
        level: usize,
    ) -> Result<Self> {
        if level > MOST_LEVELS {
            return Err(too_deep());
        }
        let (text, is_function) = (term.to_string(), term.is_function());
        let part = |part: &Term| deeper(|| Self::of_term(part, definition, rank, level + 1));
        let parts = term
            .children()
            .iter()
            .map(part)
            .collect::<Result<Vec<_>>>()?;
        let made = |role, flow| Self::new(&text, role, is_function, flow, parts);
        let outline = match term.view() {
            View::Name(name) if name.is_argument() => made("argument", Flow::Value).called(
                [if text == "⍺" {
                    "left argument"
                } else {
                    "right argument"
                }; 2],
            ),
            View::Name(_) | View::FnName(_) => Self::name(
                &text,
                is_function,
                definition(term).as_ref().map(part).transpose()?,
            ),
            View::Const(_) => made("constant", Flow::Value),
            View::Monad(..) | View::Dyad(..) => made("call", Flow::Call),
            View::Prim(prim) => made("primitive", Flow::Value)
                .called([prim.monad(), prim.dyad()].map(Option::unwrap_or_default)),
            View::Assign(name, _) => made("assignment", Flow::Assignment(name.as_str().into())),
            View::Op(Op::Atop, _) => made("atop", Flow::Atop),
            View::Op(op, _) if op.is_train() => made("fork", Flow::Fork),
            View::Op(Op::Define, _) => {
                made("explicit", Flow::Value).called(["explicit function"; 2])
            }
            View::Op(op, _) => {
                let inside = |[monad, dyad]: [[bool; 2]; 2]| {
                    Flow::Inside([monad, dyad].map(|own| own.map(Some).to_vec()))
                };
                let flow = match op {
                    Op::Compose => Flow::Over,
                    Op::Upon => Flow::Atop,
                    Op::BindLeft => Flow::Before,
                    Op::BindRight => Flow::After,
                    Op::Commute => Flow::Swap,
                    Op::Reduce
                    | Op::Scan
                    | Op::ReduceLast
                    | Op::ScanLast
                    | Op::Outer
                    | Op::Inner
                    | Op::Coherence => inside([[true; 2]; 2]),
                    Op::Til => inside([[true, false]; 2]),
                    _ => inside([[false; 2], [true, false]]),
                };
                made("derived", flow).called([op.title(); 2])
            }
            _ => made("primitive", Flow::Value),
        };
        let dyad = rank(term, Slot::Left)
            .zip(rank(term, Slot::Right))
            .map(|(left, right)| format!("{left} {right}"));
        let idiom = listed(
            Dialect::Obverse,
            text.strip_prefix('(')
                .and_then(|own| own.strip_suffix(')'))
                .unwrap_or(&text),
        );
        Ok(Self {
            ranks: [rank(term, Slot::Monad), dyad],
            ..outline.called(idiom)
        })
    }
}

/// How an operator passes on whole arguments, if it does, and its name where that depends on which operands are arrays.
fn flow_of(
    dialect: Dialect,
    glyph: &str,
    arrays: [bool; 2],
) -> (Option<Flow>, Option<&'static str>) {
    use Dialect::{Bqn, Dyalog, J};
    match (dialect, glyph, arrays) {
        (J, "&", [true, _]) | (Dyalog, "∘", [true, _]) | (Bqn, "⊸", [true, _]) => {
            (Some(Flow::Before), Some("bind on the left"))
        }
        (J, "&", [_, true]) | (Dyalog, "∘", [_, true]) | (Bqn, "⟜", [_, true]) => {
            (Some(Flow::After), Some("bind on the right"))
        }
        (J, "\"", [true, _]) | (Dyalog, "⍨", [true, _]) => (None, Some("constant")),
        (Dyalog, "⍤", [_, true]) => (None, Some("rank")),
        (J, "@" | "@:", _) | (Dyalog, "⍤", _) | (Bqn, "∘", _) => (Some(Flow::Atop), None),
        (J, "&" | "&:", _) | (Dyalog, "⍥", _) | (Bqn, "○", _) => (Some(Flow::Over), None),
        (Dyalog, "∘", _) => (Some(Flow::Beside), None),
        (Dyalog, "⍛", _) | (Bqn, "⊸", _) => (Some(Flow::Before), None),
        (Bqn, "⟜", _) => (Some(Flow::After), None),
        (J, "~", _) | (Dyalog, "⍨", _) | (Bqn, "˜", _) => (Some(Flow::Swap), None),
        (J, ":", _) | (Bqn, "⊘", _) => (Some(Flow::Valences), None),
        _ => (None, None),
    }
}
