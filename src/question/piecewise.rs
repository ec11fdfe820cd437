//! Integrals and inverses of functions with guards.

use super::Asking;
use crate::answer::{Derivation, Inverse};
use crate::array::Prim;
use crate::calculus;
use crate::dialect::{Attempt, Branches, Dialect, Guard};
use crate::error::{Error, Place, Result};
use crate::laws::{Context, Property};
use crate::term::{Op, Term, View};

/// The function with each `f IF g ELSE h` of elementwise functions as `f` times the test plus `h` times its opposite.
///
/// That needs both branches to be defined, which the provisos of an answer then say.
pub(super) fn without_guards(term: &Term, context: &Context) -> Term {
    term.rewrite(&mut |part| {
        let View::Op(Op::Else, [guarded, otherwise]) = part.view() else {
            return None;
        };
        let View::Op(Op::If, [then, test]) = guarded.view() else {
            return None;
        };
        let [then, test, otherwise] = [then, test, otherwise].map(|own| without_guards(own, context));
        let is_number = |f: &Term| matches!(f.view(), View::Op(Op::Constant, [a]) if context.form(a).is_scalar());
        let is_simple = |f: &&Term| context.has(f, Property::Elementwise) || is_number(f);
        [&then, &test, &otherwise].iter().all(is_simple).then_some(())?;
        let fork = |f, g: Prim, h| Term::op(Op::Fork, [f, g.into(), h]);
        let opposite = Term::op(Op::ConstantFork, [Term::int(1), Prim::Minus.into(), test.clone()]);
        Some(fork(fork(test, Prim::Times, then), Prim::Plus, fork(opposite, Prim::Times, otherwise)))
    })
}

/// The same for a dialect's branches, as an expression.
fn masked(branches: &Branches, dialect: Dialect) -> String {
    let (guard, [then, otherwise]) = match branches {
        Branches::Only(value) => return value.clone(),
        Branches::Choice(guard, both) => {
            (&guard.text, both.each_ref().map(|own| masked(own, dialect)))
        }
    };
    let (times, differs) = if dialect == Dialect::J {
        ("*", "~:")
    } else {
        ("×", "≠")
    };
    format!("((0{differs}{guard}){times}({then}))+(0={guard}){times}({otherwise})")
}

impl Asking<'_> {
    /// The integral of a function with guards. It has no jump where a guard changes.
    pub(super) fn integral_of_branches(&self, place: &Place) -> Option<Result<Derivation>> {
        let (branches, is_dyad) = self.branches(place)?;
        let dialect = self.options.dialect;
        let text = Branches::Only(masked(&branches, dialect)).function(dialect, is_dyad);
        let found = self.workspace.integral(&self.alone(&text), self.options);
        Some(found.map_err(|error| Error::new(error.kind(), error.message()).at(place)))
    }

    /// The inverse of a monad with guards: the first branch's, if the guard holds of what that gives, or else the other's.
    pub(super) fn inverse_of_branches(&self, place: &Place) -> Option<Result<Inverse>> {
        let (Branches::Choice(guard, both), false) = self
            .branches(place)
            .filter(|_| self.options.variable.is_none())?
        else {
            return None;
        };
        let opposite = Guard {
            text: format!("0={}", guard.text),
            is_off_the_edge: None,
        };
        let swapped = |_| self.inverse_of_choice(&opposite, &[both[1].clone(), both[0].clone()]);
        Some(
            self.inverse_of_choice(&guard, &both)
                .or_else(swapped)
                .map_err(|error| Error::new(error.kind(), error.message()).at(place)),
        )
    }

    fn inverse_of_choice(&self, guard: &Guard, both: &[Branches; 2]) -> Result<Inverse> {
        let (dialect, options) = (self.options.dialect, self.options);
        let argument = dialect.spelling(&"⍵".into(), false).unwrap_or_default();
        let block = |body: &str| Branches::Only(body.into()).function(dialect, false);
        // A function that is applied in place reads better with its argument written in.
        let opened = |value: String| {
            let question = self
                .question(&Place::whole(&value), Attempt::GUARDED, false)
                .ok()
                .filter(|own| !own.is_opaque());
            let printed = question.and_then(|own| {
                own.printer()
                    .print(own.expression().value(), false)
                    .ok()
                    .filter(|text| text.cases == own.cases())
            });
            printed.map_or(value, |own| own.text)
        };
        let [then, otherwise] = both.each_ref().map(|own| {
            self.workspace
                .inverse(&self.alone(&own.function(dialect, false)), options)
        });
        let parts = [then?.part, otherwise?.part];
        let [first, second] = parts.each_ref().map(|own| {
            let is_one_sentence = |text: &&String| !text.contains(['⋄', '\n']);
            own.explicit
                .as_ref()
                .filter(is_one_sentence)
                .cloned()
                .unwrap_or_else(|| format!("({}){argument}", own.result))
        });
        let test = match first == argument {
            true => guard.text.clone(),
            false => opened(format!("{}{first}", block(&guard.text))),
        };
        // The test is made of every result, those of the other branch too.
        let term = self.read(&Place::whole(&test))?;
        if !calculus::derivative::domain(&term, &calculus::context())?.is_empty() {
            return Err(Error::domain(format!(
                "no inverse was found: the branches are told apart by {test}, which may have no value"
            )));
        }
        let choice = |guard: &Guard, sides: [&str; 2]| {
            Branches::Choice(
                guard.clone(),
                Box::new(sides.map(|own| Branches::Only(own.into()))),
            )
        };
        let result = choice(
            &Guard {
                text: test.clone(),
                is_off_the_edge: None,
            },
            [&first, &second],
        )
        .function(dialect, false);

        // A result of the second branch must not pass for one of the first.
        let is_apart = opened(format!(
            "0={}{}",
            block(&test),
            both[1].value(dialect, false)
        ));
        let is_shown = || {
            let context = self.assume(
                &Place::whole(&format!("0={}", guard.text)),
                &self.context()?,
            )?;
            Ok::<_, Error>(context.holds(&self.read(&Place::whole(&is_apart))?))
        };
        let of_second = parts[1]
            .provisos
            .iter()
            .chain(Some(&is_apart).filter(|_| !is_shown().unwrap_or(false)));
        let guarded = parts[0]
            .provisos
            .iter()
            .map(|own| [own, "1"])
            .chain(of_second.map(|own| ["1", own]));
        let provisos: Vec<String> = guarded
            .map(|sides| choice(guard, sides).value(dialect, false))
            .collect();
        if let Some(test) = provisos.first().filter(|_| options.strict) {
            return Err(Error::domain(format!("it is undone only where {test}")));
        }
        let explicit = Some(format!("{result}{argument}"));
        let part = Derivation {
            question: result.clone(),
            result: result.clone(),
            explicit,
            provisos,
            ..Default::default()
        };
        Ok(Inverse {
            part,
            undo: Some(result),
        })
    }
}
