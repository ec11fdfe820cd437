//! Every part of a function that can be derived.

use super::Options;
use super::derivative::derivative_part;
use super::inverse::inverse_part;
use crate::answer::FunctionParts;
use crate::array::{Array, Rank, Slot, Surrogate};
use crate::calculus::{self, tacit};
use crate::dialect::{Attempt, Printer};
use crate::error::{ErrorKind, Result};
use crate::laws::{Context, Derivation};
use crate::term::{Op, Term, View, ranks};
use crate::workspace::Workspace;

const SLOTS: [Slot; 3] = [Slot::Monad, Slot::Left, Slot::Right];

impl Workspace {
    /// The core of a function and each of its other parts.
    ///
    /// ```
    /// let parts = obverse::Workspace::new().parts("⍉⍤2", &Default::default())?;
    /// assert_eq!((parts.rank.as_deref(), parts.inverse.as_deref()), (Some("2 2 2"), Some("⍉")));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn parts(&self, source: &str, options: &Options) -> Result<FunctionParts> {
        self.ask_about(source, options, |asking, place| {
            let question = asking.question(place, Attempt::GUARDED, false)?;
            let (f, printer, context) =
                (question.function()?, question.printer(), &question.context);
            let function = |found: Result<Derivation>| match found {
                Ok(derivation) => printer.text(tacit::function_in(derivation.end())).map(Some),
                Err(error) if matches!(error.kind(), ErrorKind::Domain | ErrorKind::Usage) => {
                    Ok(None)
                }
                Err(error) => Err(error),
            };
            let joined = |texts: [Option<String>; 3], between| {
                Some(texts.into_iter().collect::<Option<Vec<_>>>()?.join(between))
            };
            Ok(FunctionParts {
                core: printer.text(&core(&f, context)?)?,
                rank: joined(
                    SLOTS.map(|slot| context.rank(&f, slot).map(|rank| rank.to_string())),
                    " ",
                ),
                coherence: context.coherence(&f).map(|coherence| coherence.to_string()),
                surrogate: joined(SLOTS.map(|slot| surrogate(&f, slot, context)), " ⋄ "),
                inverse: function(inverse_part(&f, context))?,
                dyad: dyads(&f, printer, context)?,
                derivative: function(derivative_part(&f, context))?,
                integral: function(calculus::integral(&f, context))?,
                identity: function(calculus::identity(&f, context))?,
            })
        })
    }
}

/// The core, as a function defined by its two kernels.
fn core(f: &Term, context: &Context) -> Result<Term> {
    let alone = Term::op(
        Op::Rank,
        [f.clone(), Term::constant(Rank::INFINITE.to_array())],
    );
    if f.as_prim().is_some() || f.mentions("⍺") || f.mentions("⍵") {
        return Ok(if f.as_prim().is_some() {
            f.clone()
        } else {
            alone
        });
    }
    let lacks_a_dyad = match f.view() {
        View::Op(Op::BindLeft, [_, g]) => g.as_prim() != Some(crate::array::Prim::From),
        View::Op(op, operands) => {
            op == Op::BindRight
                || op == Op::Dop
                || (operands.len() == 1 && op.glyph().contains(['⌿', '⍀', '/', '\\']))
        }
        _ => false,
    };
    let kernel = |application: Term| {
        calculus::unfold(&application, context).map(|opened| opened.end().to_string())
    };
    let monad = kernel(Term::monad(alone.clone(), Term::omega()))?;
    let dyad = if lacks_a_dyad {
        String::new()
    } else {
        kernel(Term::dyad(Term::alpha(), alone, Term::omega()))?
    };
    Ok(Term::op(
        Op::Define,
        [monad, dyad].map(|kernel| Term::spell(&Array::text(&kernel))),
    ))
}

/// The surrogate as an expression in the cell shape `⍺` and the argument `⍵`.
fn surrogate(f: &Term, slot: Slot, context: &Context) -> Option<String> {
    let (source, slot) = context.surrogate_source(f, slot);
    let text = match (source.view(), ranks::own_surrogate(&source, slot)) {
        (View::Op(Op::WithSurrogate, [_, g]), _) => {
            return Some(Term::dyad(Term::alpha(), g.clone(), Term::omega()).to_string());
        }
        (View::FnName(_) | View::Opaque(_) | View::Op(Op::Inverse | Op::Power, _), _) => {
            return None;
        }
        (_, Surrogate::Zero) => "⍺⍴0",
        (_, Surrogate::One) => "⍺⍴1",
        (_, Surrogate::Pi) => "⍺⍴○1",
        (_, Surrogate::Infinity) => "⍺⍴¯",
        (_, Surrogate::Blank) => "⍺⍴' '",
        (_, Surrogate::Fill) => "⍺⍴1↑,⍵",
        (_, Surrogate::Unit) => "⍺⍴(⍳¯2{1 1,⍺)∘.=⍳¯1{1 1,⍺",
        (_, Surrogate::Alternating) => "⌽⍺⍴0 1",
    };
    Some(text.into())
}

/// The inverses of `a¨f` and `f¨b` that the definitions give, as claims.
fn dyads(f: &Term, printer: Printer, context: &Context) -> Result<Option<String>> {
    let bound = [
        Term::op(Op::BindLeft, [Term::name("a"), f.clone()]),
        Term::op(Op::BindRight, [f.clone(), Term::name("b")]),
    ];
    let mut claims = Vec::new();
    for dyad in bound {
        let mut part = context.inverse_part(&dyad);
        while let Some(View::Op(Op::Inverse, [g])) = part.as_ref().map(Term::view) {
            part = context.inverse_part(g);
        }
        if let Some(part) = part {
            claims.push(format!(
                "{} ←→ {}",
                printer.text(&Term::op(Op::Inverse, [dyad]))?,
                printer.text(&part)?
            ));
        }
    }
    Ok((!claims.is_empty()).then(|| claims.join(" ⋄ ")))
}
