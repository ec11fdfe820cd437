//! The text of a term in any notation, Obverse's own included.

use super::axes::{ALL, Cases};
use super::{Dialect, Region, Target};
use crate::array::Prim;
use crate::calculus::Derived;
use crate::error::{Error, Result};
use crate::eval::Parts;
use crate::term::{Head, Name, Term};

/// Writes terms in one notation, for arguments of certain ranks.
#[derive(Clone, Copy)]
pub(crate) struct Printer(pub(crate) Target<'static>);

/// A text, and the ranks of argument for which it means what its term does.
pub(crate) struct Printed {
    pub(crate) text: String,
    pub(crate) cases: Cases,
}

impl Printer {
    /// For simple arguments of any rank, in the dialect's usual origin.
    pub(crate) fn of(dialect: Dialect) -> Self {
        Self(Target {
            inverses: &|f| Derived.inverse(f, 0),
            ..Target::plain(dialect)
        })
    }

    pub(crate) fn dialect(self) -> Dialect {
        self.0.dialect
    }

    /// The printer for arguments whose ranks are among `cases`.
    pub(crate) fn within(self, cases: Cases) -> Self {
        Self(Target { cases, ..self.0 })
    }

    /// The printer for a function whose argument is what `value` gives.
    pub(crate) fn after(self, value: &Term) -> Self {
        if self.dialect() == Dialect::Obverse {
            return self;
        }
        let (cases, boxed) = super::results(value, self.0.cases);
        Self(Target {
            cases,
            boxed,
            ..self.0
        })
    }

    /// The printer that may also use the dialect's inverse and under operators.
    pub(crate) fn inverting(self) -> Self {
        Self(Target {
            may_invert: true,
            ..self.0
        })
    }

    /// A term, for as many ranks as can be had. A function is written for its use as a monad, or as a dyad.
    pub(crate) fn print(self, term: &Term, dyadic: bool) -> Result<Printed> {
        let (text, cases) = match self.dialect() {
            Dialect::Obverse => (term.to_string(), ALL),
            _ => super::write_where_possible(self.0, term, dyadic)?,
        };
        Ok(Printed { text, cases })
    }

    /// The text of a value or of a monad.
    pub(crate) fn text(self, term: &Term) -> Result<String> {
        self.print(term, false).map(|printed| printed.text)
    }

    /// The text of a test.
    pub(crate) fn test(self, test: &Term) -> Result<String> {
        if self.dialect() == Dialect::Obverse {
            return self.text(test);
        }
        // A rank reads better as a scalar, and a sign as a comparison.
        let test = test.rewrite(&mut |part| {
            let shape = part
                .under(Prim::Rho)
                .filter(|shape| shape.under(Prim::Rho).is_some())?;
            Some(Term::monad(Prim::Tally, shape.clone()))
        });
        let count = test.under(Prim::Times).unwrap_or(&test);
        let is_count = count.under(Prim::Tally).is_some();
        self.text(&if is_count {
            Term::dyad(Term::int(0), Prim::Less, count.clone())
        } else {
            test.clone()
        })
    }

    /// The tests of `⍵` that keep it to the ranks for which a text was printed.
    pub(crate) fn rank_tests(self, printed: &Printed) -> Result<Vec<Term>> {
        let tests = Region::provisos(printed.cases, self.0.cases);
        tests.ok_or_else(|| {
            Error::domain(format!(
                "the answer cannot be written in {}",
                self.dialect().title()
            ))
        })
    }

    /// A name, its value, and the sentence that assigns it. A function is written for its `uses` as a monad and a dyad.
    pub(crate) fn binding(self, name: &Name, value: &Term, uses: [bool; 2]) -> Option<[String; 3]> {
        let spelling = self.dialect().spelling(name, value.is_function())?;
        let text = match self.dialect() {
            Dialect::Obverse => {
                return Some([
                    spelling,
                    value.to_string(),
                    Term::new(Head::Assign(name.clone()), [value.clone()]).to_string(),
                ]);
            }
            _ if value.is_function() => super::write_binding(self.0, value, uses).ok()?,
            _ => self.text(value).ok()?,
        };
        let sentence = format!(
            "{spelling}{}{text}",
            if self.dialect() == Dialect::J {
                "=:"
            } else {
                "←"
            }
        );
        Some([spelling, text, sentence])
    }
}
