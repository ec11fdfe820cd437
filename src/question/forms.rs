//! One function in its two forms: with named arguments, and without.

use super::{Asking, Options};
use crate::answer::Derivation;
use crate::array::{Array, Prim};
use crate::calculus;
use crate::calculus::tacit::{self, Folding};
use crate::dialect::{self, Attempt, Dialect, Source};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::term::{Head, Op, Term, View};
use crate::workspace::Workspace;

const MONAD_ONLY: &str =
    "the answer is for the monad only: it is not the same with a left argument";

/// A function with named arguments.
pub(crate) struct Named {
    pub(crate) function: String,
    pub(crate) sentences: String,
    /// Whether the sentences are those of the dyad.
    pub(crate) is_dyad: bool,
}

impl Workspace {
    /// A function as one with named arguments: a dfn, `{{ }}`, a block or a `∇`.
    ///
    /// It is taken as a monad, unless it picks out its left argument or cannot do without one.
    ///
    /// ```
    /// let mut options = obverse::Options::default();
    /// options.dialect = obverse::Dialect::Dyalog;
    /// assert_eq!(obverse::Workspace::new().explicit("+/÷≢", &options)?.result, "{(+/⍵)÷≢⍵}");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn explicit(&self, source: &str, options: &Options) -> Result<Derivation> {
        self.ask_about(source, options, |asking, place| {
            let named = asking.named(place, false)?;
            Ok(asking.converted(place, named.function, Some(named.sentences)))
        })
    }

    /// A function, or a sentence in the arguments, as a function with no named argument, even if that is longer.
    ///
    /// What the notation cannot say without names, such as a guard in Dyalog APL, is a domain error.
    ///
    /// ```
    /// let mut options = obverse::Options::default();
    /// options.dialect = obverse::Dialect::Bqn;
    /// assert_eq!(obverse::Workspace::new().tacit("{(+´𝕩)÷≠𝕩}", &options)?.result, "+´÷≠");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn tacit(&self, source: &str, options: &Options) -> Result<Derivation> {
        self.ask_about(source, options, |asking, place| {
            // A dfn with a default for `⍺` is taken for its dyad, since no train can have a default.
            let has_default = options.dialect == Dialect::Dyalog
                && asking
                    .source(place)?
                    .is_some_and(|own| own.has_two_bodies());
            let explicit = asking.named(place, has_default).ok();
            let is_dyad = explicit.as_ref().is_some_and(|own| own.is_dyad);
            let explicit = explicit.map(|own| own.sentences);
            let Some(own) = asking.source(place)? else {
                return Ok(asking.converted(place, asking.own_tacit(place)?, explicit));
            };
            is_about_arguments(&own, place)?;
            let both = own.tacit_for_both().filter(|_| !own.is_dyad());
            match both.clone().map_or_else(|| own.tacit(is_dyad), Ok) {
                Ok(result) => {
                    let mut answer = asking.converted(place, result, explicit);
                    let sees_left = own.is_explicit()
                        && !is_dyad
                        && both.is_none()
                        && options.dialect != Dialect::J;
                    let differs = || own.tacit(true).is_ok_and(|dyad| dyad != answer.result);
                    answer
                        .notes
                        .extend((sees_left && differs()).then(|| MONAD_ONLY.into()));
                    if has_default {
                        answer
                            .notes
                            .push("the answer is for the dyad: it has no default for ⍺".into());
                    }
                    Ok(answer)
                }
                // The laws may know a form that needs no such operand.
                Err(error) if error.kind() == ErrorKind::Domain => {
                    let is_tacit = |answer: &Derivation| {
                        let read = asking.source(&Place::whole(&answer.result));
                        read.is_ok_and(|read| {
                            read.is_some_and(|read| read.is_function() && !read.has_explicit_part())
                        })
                    };
                    self.simplify(source, options)
                        .ok()
                        .filter(is_tacit)
                        .ok_or(error)
                }
                Err(error) => Err(error),
            }
        })
    }
}

fn is_an_array(place: &Place) -> Error {
    Error::usage("a function is needed, and this is an array").at(place)
}

fn is_about_arguments(source: &Source, place: &Place) -> Result<()> {
    (source.is_function() || source.free_arguments() != [false; 2])
        .then_some(())
        .ok_or_else(|| is_an_array(place))
}

/// Whether a function hands its own arguments to `⊣`, which gives no result for one.
fn picks_left(f: &Term) -> bool {
    crate::limits::deeper(|| match f.view() {
        View::Op(Op::Fork, [g, _, h]) => picks_left(g) || picks_left(h),
        View::Op(Op::ConstantFork | Op::Atop | Op::Upon, [.., g]) => picks_left(g),
        _ => f.as_prim() == Some(Prim::Left),
    })
}

/// Whether a value gives one argument to a function that needs two.
fn lacks_an_argument(value: &Term) -> bool {
    let needs_two = |f: &Term| match f.view() {
        View::Prim(prim) => prim.monad().is_none(),
        View::Op(Op::Inner, [g, _]) => g.as_prim() != Some(Prim::Minus),
        View::Op(Op::Define, [monad, _]) => monad.as_const().is_some_and(Array::is_empty),
        View::Op(op, _) => matches!(op, Op::Outer | Op::Coherence),
        _ => false,
    };
    value
        .subterms()
        .any(|part| matches!(part.view(), View::Monad(f, _) if needs_two(f)))
}

impl Asking<'_> {
    fn converted(&self, place: &Place, result: String, explicit: Option<String>) -> Derivation {
        Derivation {
            question: place.text().trim().into(),
            result,
            explicit,
            notes: Vec::from_iter(self.note_on_names(place)),
            ..Derivation::default()
        }
    }

    /// What a function of Obverse's own makes of its arguments, with its tacit forms opened, and whether it has two.
    fn own_value(&self, place: &Place, is_dyad: bool) -> Result<(Term, bool)> {
        let question = self.question(place, Attempt::GUARDED, is_dyad)?;
        let (value, is_dyad) = question.opened_value()?;
        if !value.mentions("⍵")
            && !value.mentions("⍺")
            && !question.expression().term().is_function()
        {
            return Err(is_an_array(place));
        }
        match calculus::unfold(&value, &calculus::context().with_origin(self.origin()))?.end() {
            value
                if !is_dyad
                    && lacks_an_argument(value)
                    && question.expression().term().is_function() =>
            {
                self.own_value(place, true)
            }
            value => Ok((value.clone(), is_dyad)),
        }
    }

    fn own_tacit(&self, place: &Place) -> Result<String> {
        let is_tacit = |f: &Term| {
            f.subterms().all(|part| {
                *part.head() != Head::Op(Op::Define) && !part.is_name("⍵") && !part.is_name("⍺")
            })
        };
        let own = self.read(place)?;
        if own.is_function() && is_tacit(&own) {
            return Ok(own.to_string());
        }
        let (value, is_dyad) = self.own_value(place, false)?;
        let context = calculus::context().with_origin(self.origin());
        let arguments = &[Term::alpha(), Term::omega()][usize::from(!is_dyad)..];
        let folded = |folding| {
            Some(
                tacit::function_in(tacit::fold(&value, arguments, folding, &context)?.end())
                    .clone(),
            )
        };
        let found = [Folding::Shortest, Folding::Literal]
            .into_iter()
            .find_map(|folding| folded(folding).filter(is_tacit));
        let found = found.or_else(|| dialect::function_of(&value, is_dyad).ok().filter(is_tacit));
        found.map(|f| f.to_string()).ok_or_else(|| {
            Error::domain("a body that branches, or has an operand that depends on an argument, has no tacit form").at(place)
        })
    }

    /// The explicit form of an expression. It is that of the dyad if that is asked for, or is what is meant.
    pub(crate) fn named(&self, place: &Place, is_dyad: bool) -> Result<Named> {
        let dialect = self.options.dialect;
        let Some(source) = self.source(place)? else {
            let own = self.read(place)?;
            let (value, is_dyad) = self.own_value(place, is_dyad || picks_left(&own))?;
            let explicit = dialect::Printer::of(dialect).explicit(&value, &[], is_dyad)?;
            let is_defined = *own.head() == Head::Op(Op::Define);
            let function = explicit
                .function
                .filter(|_| !is_defined)
                .unwrap_or_else(|| own.to_string());
            return Ok(Named {
                function,
                sentences: explicit.sentences,
                is_dyad,
            });
        };
        is_about_arguments(&source, place)?;
        if !source.is_function() {
            let (sentences, is_dyad) = (source.text(), source.free_arguments()[0]);
            let function = if dialect == Dialect::J {
                format!("{{{{ {sentences} }}}}")
            } else {
                format!("{{{sentences}}}")
            };
            return Ok(Named {
                function,
                sentences,
                is_dyad,
            });
        }
        let [monad, dyad] = [false, true].map(|dyadic| source.body(dyadic));
        let is_dyad = is_dyad
            || source.is_dyad()
            || (!source.is_explicit() && (monad.lacks_an_argument || dyad.picks_left));
        let body = if is_dyad { &dyad } else { &monad };
        let function = match () {
            () if source.is_explicit() => Some(source.text()),
            () if is_dyad && !monad.lacks_an_argument => monad.with_dyad(&dyad, dialect),
            () => None,
        };
        Ok(Named {
            function: function.unwrap_or_else(|| body.function(dialect, is_dyad)),
            sentences: body.text(dialect),
            is_dyad,
        })
    }
}
