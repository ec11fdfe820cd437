//! The explicit form of an answer: sentences in the arguments, with local names for what repeats.
//!
//! | Notation | Sentences | As a function |
//! |---|---|---|
//! | Obverse | `e←*⍵ ⋄ e÷+/e` | `'e←*⍵ ⋄ e÷+/e'∇''` |
//! | Dyalog | `e←*⍵ ⋄ e÷+/e` | `{e←*⍵ ⋄ e÷+/e}` |
//! | BQN | `e←⋆𝕩 ⋄ e÷+´e` | `{e←⋆𝕩 ⋄ e÷+´e}` |
//! | J | `e=.^y` and `e%+/e`, a line each | the lines between `{{` and `}}` |

use super::axes::{ALL, Axes, Cases};
use super::lower::Lowering;
use super::write::Writer;
use super::{Dialect, Printer, Region, Target};
use crate::array::Array;
use crate::calculus::sharing::Sentences;
use crate::error::Result;
use crate::facts::Items;
use crate::term::{Name, Op, Term};

/// A value in `⍺` and `⍵`, written out.
pub(crate) struct Explicit {
    /// The assignments and then the result.
    pub(crate) sentences: String,
    /// The function with those sentences for its body, unless the dialect would take it for an operator.
    pub(crate) function: Option<String>,
    /// The ranks of argument for which the texts mean what the value does.
    pub(crate) cases: Cases,
}

impl Printer {
    /// Writes a value whose tacit forms have been opened. `names` are the user's own for its subterms.
    pub(crate) fn explicit(
        self,
        value: &Term,
        names: &[(Name, Term)],
        is_dyad: bool,
    ) -> Result<Explicit> {
        let (dialect, sentences) = (self.dialect(), Sentences::of(value, names));
        let terms = || {
            let locals = sentences.locals.iter().map(|(_, value)| value);
            locals.chain([&sentences.result])
        };
        let (texts, cases) = match dialect {
            Dialect::Obverse => (terms().map(Term::to_string).collect(), ALL),
            _ => Region::widest(self.0.cases, is_dyad, |cases| {
                in_dialect(Target { cases, ..self.0 }, &sentences)
            })?,
        };
        let mentions = |name: &str| terms().any(|term| term.mentions(name));
        let (arrow, separator) = match dialect {
            Dialect::J => ("=.", "\n"),
            _ => ("←", " ⋄ "),
        };
        let mut assignments = String::new();
        for ((name, _), text) in sentences.locals.iter().zip(&texts) {
            assignments += &format!("{name}{arrow}{text}{separator}");
        }
        let last = texts.last().map_or("", String::as_str);
        let function = match dialect {
            Dialect::Obverse => {
                let body = Array::text(&format!("{assignments}{last}"));
                let mut cases = [body, Array::text("")].map(|text| Term::spell(&text));
                cases.rotate_left(usize::from(is_dyad));
                Some(Term::op(Op::Define, cases).to_string())
            }
            // J takes the class and the valence of a definition from the names in it.
            Dialect::J if ["u", "v", "m", "n"].into_iter().any(mentions) => None,
            Dialect::J => {
                let left = if is_dyad && !mentions("⍺") {
                    "x]"
                } else {
                    ""
                };
                let gap = if assignments.is_empty() { " " } else { "\n" };
                Some(format!("{{{{{gap}{assignments}{left}{last}{gap}}}}}"))
            }
            // BQN runs a block that names no argument at once.
            Dialect::Bqn if !mentions("⍺") && !mentions("⍵") => {
                Some(format!("{{{assignments}𝕩⊢{last}}}"))
            }
            Dialect::Bqn | Dialect::Dyalog => Some(format!("{{{assignments}{last}}}")),
        };
        Ok(Explicit {
            sentences: assignments + last,
            function,
            cases,
        })
    }
}

/// The text of each local's value, and then of the result.
fn in_dialect(target: Target<'_>, sentences: &Sentences) -> Result<Vec<String>> {
    let items = if target.boxed {
        Items::ANY
    } else {
        Items::NUMBERS
    };
    let [left, right] = [Axes::alpha(), Axes::omega()].map(|argument| argument.holding(items));
    let mut writer = Writer::new(target, Some(&left), &right);
    let locals = sentences
        .locals
        .iter()
        .map(|(name, value)| (Some(name), value));
    let write = |(name, value): (Option<&Name>, &Term)| {
        let value = Lowering(target.inverses).value(value)?;
        let code = writer.explicit(&value).ok_or_else(|| writer.refusal())?;
        if let Some(name) = name {
            writer.axes.assign(Term::name(name.clone()), &value);
        }
        Ok(code.text)
    };
    locals
        .chain([(None, &sentences.result)])
        .map(write)
        .collect()
}
