//! The shortest equal form of a function or a value.

use super::{Asking, Options, Question};
use crate::answer;
use crate::array::Prim;
use crate::calculus::tacit::{self, Folding};
use crate::calculus::{self, Aim};
use crate::check::{self, Chain};
use crate::dialect::{Attempt, Expression, Provisos};
use crate::error::{Place, Result};
use crate::index;
use crate::laws::{Allowance, Context, Derivation, Procedure, Step};
use crate::proof::{self, Budget, Claim, Tester};
use crate::rewrite;
use crate::syntax::tokens;
use crate::term::{Head, Op, Term, View};
use crate::workspace::Workspace;

/// The most steps, times the size of the question, that are replayed from the start. Past that only the searched steps
/// are, and an answer is dropped if they alone do not show it to be defined.
const MOST_REPLAYED: usize = 1_000_000;

/// The pairs of arguments on which a function and its shorter form are compared. A difference that none shows gets no note.
const DYAD_TRIALS: usize = 40;

/// The largest function that is compared with its shorter form as a dyad. Past it, a note says that it was not.
const MOST_COMPARED_AS_DYADS: usize = 600;

impl Workspace {
    /// The shortest form that computes the same, wherever the question is defined and the provisos hold.
    ///
    /// Sentences before the last define names. A function is taken in its monadic use, and a note says if the answer
    /// differs from it as a dyad.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().simplify("2¨+⍤(3¨+)", &Default::default())?;
    /// assert_eq!(answer.result, "5¨+");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn simplify(&self, source: &str, options: &Options) -> Result<answer::Derivation> {
        self.ask_about(source, options, |asking, place| {
            let guarded = asking.to_simplify(place, Attempt::GUARDED, false)?;
            let mut best = guarded.simplify()?;
            // A plainer reading gives the laws more to go on, and one for nested arrays may need fewer provisos.
            let is_restricted = guarded.expression().source.is_some()
                && (options.strict || !best.provisos.is_empty());
            for (attempt, is_worth_it) in [
                (Attempt::PLAIN, guarded.is_opaque()),
                (Attempt::NESTED, is_restricted),
            ] {
                let Some(Ok(question)) =
                    is_worth_it.then(|| asking.to_simplify(place, attempt, false))
                else {
                    continue;
                };
                best = std::cmp::min_by_key(best, question.simplify()?, |own| {
                    (own.result.chars().count(), own.provisos.len())
                });
            }
            if guarded.is_opaque() {
                guarded.shorten_operands(&mut best)?;
                best = asking.with_simpler_branches(place, best)?;
            }
            let own = guarded.expression();
            if own.is_tacit() && own.value().size() > MOST_COMPARED_AS_DYADS {
                best.notes.push(
                    "the answer is for the monad: the function is too long to compare as a dyad"
                        .into(),
                );
            } else if guarded.differs_as_a_dyad(&best.result)? {
                best.notes.push(
                    "the answer is for the monad only: it is not the same with a left argument"
                        .into(),
                );
            }
            best.explicit = asking.explicit_form(&best.result, own.is_dyad);
            Ok(best)
        })
    }
}

impl<'a> Asking<'a> {
    /// The question about an expression in which a function that exists for its accuracy stays as it is.
    pub(super) fn to_simplify(
        &'a self,
        place: &Place,
        attempt: Attempt,
        is_dyad: bool,
    ) -> Result<Question<'a>> {
        let Some(source) = self.source(place)? else {
            return self.question(place, attempt, is_dyad);
        };
        let is_dyad = is_dyad || source.is_dyad();
        self.question_of(
            place,
            vec![Expression::of_source(
                source.keeping_accuracy(),
                attempt,
                is_dyad,
            )?],
            attempt,
        )
    }
}

impl Question<'_> {
    /// The shortest form: in words in Obverse's own notation, and in characters in a dialect.
    pub(super) fn simplify(&self) -> Result<answer::Derivation> {
        let (
            Expression {
                reading, source, ..
            },
            context,
        ) = (self.expression(), &self.context);
        // A dialect's printer finds its own tacit form.
        let argument =
            (reading.term.is_function() && source.is_none()).then(|| argument_for(&reading.term));
        let value = argument.as_ref().map_or(reading.value.clone(), |own| {
            Term::monad(reading.term.clone(), own.clone())
        });
        let form = argument
            .as_ref()
            .map(|argument| (argument, Folding::Shortest));
        let (derivation, is_complete) = simplified(&value, form, self.asking.allowance(), context)?;
        let mut answer = match source {
            Some(source) => self.fewest_characters(source, derivation)?,
            None => answer::Derivation {
                provisos: self.print_provisos(
                    Provisos {
                        tests: derivation.provisos(),
                        ..Provisos::default()
                    },
                    context,
                )?,
                ..self.present(&derivation, argument.as_ref(), self.printer(), context)?
            },
        };
        if !is_complete {
            answer
                .notes
                .push("the search reached its bound, so there may be a shorter form".into());
        }
        Ok(answer)
    }

    /// Whether the question is a function with a dyadic use in which `result` does not do the same.
    fn differs_as_a_dyad(&self, result: &str) -> Result<bool> {
        let (own, context) = (
            self.expression(),
            calculus::context().with_origin(self.context.origin()),
        );
        let dyad = |place: &Place| self.asking.expression(place, Attempt::PLAIN, true).ok();
        let may_differ = own.is_tacit() && !own.value().mentions("⍺") && result != own.text();
        let Some(old) = may_differ.then(|| dyad(&self.place)).flatten() else {
            return Ok(false);
        };
        let Some(new) = dyad(&Place::whole(result)) else {
            return Ok(true);
        };
        if old.reading.opaque.is_empty() && new.reading.opaque.is_empty() {
            let claim = Claim {
                forward: true,
                ..Claim::between(old.value().clone(), new.value().clone())
            };
            let budget = Budget {
                is_thorough: false,
                ..Budget::trials(DYAD_TRIALS, 0)
            };
            return Ok(proof::falsify(
                &claim,
                budget,
                &mut Tester::new(self.asking.machine(), &context),
            )?
            .counterexample
            .is_some());
        }
        // An opaque function cannot be tried, so only the laws can show that the two are the same.
        let normal = |own: &Expression| {
            calculus::normalise(own.value(), Aim::Canonical, &context).map(|own| own.end().clone())
        };
        Ok(!old.has_opaque_bond() && normal(&old)? != normal(&new)?)
    }
}

/// The name for the argument of `f`. It is `⍵`, unless that stands in an operand of `f`.
pub(crate) fn argument_for(f: &Term) -> Term {
    let names = ["⍵".to_string()]
        .into_iter()
        .chain((1..).map(|number| format!("argument{number}")));
    names
        .map(|name| Term::name(name.as_str()))
        .find(|name| !f.contains(name))
        .unwrap_or_else(Term::omega)
}

/// The derivation to the shortest form of `value`, and whether the search ended before its bound.
///
/// With a `form`, it ends in a function of that style applied to that argument. It takes provisos, as
/// far as `allowance` goes, only if they buy a shorter answer.
pub(crate) fn simplified(
    value: &Term,
    form: Option<(&Term, Folding)>,
    allowance: Allowance,
    context: &Context,
) -> Result<(Derivation, bool)> {
    let is_folded = form.is_none_or(|(argument, _)| {
        value.children().len() == 2 && value.children()[1] == *argument
    });
    let mut best = is_folded.then(|| Derivation::of(value));
    let mut is_complete = true;
    let length = |derivation: &Derivation| length(derivation, form.map(|(_, style)| style));
    for level in [Allowance::Nothing, allowance] {
        let context = &context.allowing(level);
        let found = rewrite::shortest(value, context)?;
        is_complete &= found.is_complete;
        let is_division = |term: &Term| matches!(term.view(), View::Dyad(_, f, _) if matches!(f.as_prim(), Some(Prim::Divide | Prim::Log)));
        let may_gain =
            context.wanted_a_proviso() || found.directed.end().subterms().any(is_division);
        // Directed steps keep a term defined. A search may have found a one-way law backward.
        let keeps_defined = |derivation: &Derivation| {
            check::check(&Chain::of(derivation), context).is_ok_and(|checked| checked.forward)
        };
        let directed = Derivation::of(found.directed.end());
        let by_items = (level == Allowance::Nothing && index::has_known_ranks(value, context))
            .then(|| {
                let whole = |own: &Derivation| found.directed.clone().followed_by(own.clone());
                let shortest = found
                    .searched
                    .clone()
                    .filter(|own| keeps_defined(&whole(own)));
                by_items(shortest.unwrap_or_else(|| directed.clone()), context)
            });
        let by_items = by_items.flatten();
        for (rest, is_directed) in [
            (Some(directed), true),
            (found.searched, false),
            (by_items, false),
        ] {
            let Some(mut rest) = rest else { continue };
            if let Some((argument, style)) = form {
                let Some(folding) =
                    tacit::fold(rest.end(), std::slice::from_ref(argument), style, context)
                else {
                    continue;
                };
                rest.then(folding);
            }
            let candidate = found
                .directed
                .clone()
                .followed_by(rest.clone())
                .without_loops();
            // The directed steps show more terms to be defined, but can be too many to replay.
            let is_short = candidate.len().saturating_mul(value.size()) <= MOST_REPLAYED;
            if best
                .as_ref()
                .is_none_or(|best| length(&candidate) < length(best))
                && (is_directed || keeps_defined(if is_short { &candidate } else { &rest }))
            {
                best = Some(candidate);
            }
        }
        if allowance == Allowance::Nothing || !may_gain {
            break;
        }
    }
    let best = best.unwrap_or_else(|| Derivation::of(value));
    super::present::assert_checks(&best, context);
    // Nothing is shorter than one function and its arguments.
    let is_shortest = tokens(best.end()) <= 1 + value.names().len().max(1);
    Ok((best, is_complete || is_shortest))
}

/// `derivation` and one more step, to a shorter term that the index form suggests and proves.
fn by_items(mut derivation: Derivation, context: &Context) -> Option<Derivation> {
    let (after, argument) = index::shorter(derivation.end(), context)?;
    derivation.step(Step {
        items: Some(argument.into()),
        ..context.by(Procedure::Items, after)
    });
    Some(derivation)
}

/// The words in the result. Ties go to fewer provisos, then to fewer functions to apply.
///
/// In the paper's style a `⍤` is free, and an atop loses a tie.
fn length(derivation: &Derivation, style: Option<Folding>) -> [usize; 4] {
    let count = |is_counted: fn(&Head) -> bool| {
        derivation
            .end()
            .subterms()
            .filter(|term| is_counted(term.head()))
            .count()
    };
    let (compositions, atops) = match style {
        Some(Folding::Paper) => (
            count(|head| *head == Head::Op(Op::Compose)),
            count(|head| *head == Head::Op(Op::Atop)),
        ),
        _ => (0, 0),
    };
    let applied = count(|head| matches!(head, Head::Prim(prim) if *prim != Prim::Right));
    [
        tokens(derivation.end()) - compositions,
        derivation.provisos().len(),
        atops,
        applied,
    ]
}
