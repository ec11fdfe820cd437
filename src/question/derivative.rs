//! The derivative of a function, and the arguments for which it holds.

use super::variable::exchanged;
use super::{Asking, Options, Question};
use crate::answer;
use crate::array::{Prim, Rank, Slot};
use crate::calculus::gradient::{Meaning, has_rank};
use crate::calculus::sharing::applications;
use crate::calculus::tacit::{self, Folding};
use crate::calculus::{self, derivative};
use crate::check::{self, Chain};
use crate::dialect::{Attempt, Dialect};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::laws::{Allowance, Condition, Context, Derivation, Property};
use crate::term::{Op, Term, View};
use crate::workspace::Workspace;

impl Workspace {
    /// The derivative of order [`Options::order`], with provisos that say where it holds.
    ///
    /// An elementwise function is taken item by item, unless [`Options::jacobian`] is set. `⍺` is held
    /// fixed, and makes the answer a dyad. A function without a derivative is a domain error that names the piece at fault.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().derivative("⍟", &Default::default())?;
    /// assert_eq!((answer.result.as_str(), &answer.provisos[..]), ("÷", &["⍵>0".to_string()][..]));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn derivative(&self, source: &str, options: &Options) -> Result<answer::Derivation> {
        self.ask_about(source, options, |asking, place| {
            let answer = asking.derivative_of_branches(place);
            answer
                .unwrap_or_else(|| asking.derivative(place))
                .map(|answer| asking.commented(answer))
        })
    }
}

/// A domain error as no answer, with the error kept as a reason. Any other error ends the question.
fn unless_refused<T>(found: Result<Option<T>>, reason: &mut Option<Error>) -> Result<Option<T>> {
    found.or_else(|error| match error.kind() {
        ErrorKind::Domain => {
            reason.get_or_insert(error);
            Ok(None)
        }
        _ => Err(error),
    })
}

impl Asking<'_> {
    /// By reverse mode where that serves, and else by the laws alone.
    fn derivative(&self, place: &Place) -> Result<answer::Derivation> {
        let (is_dyad, mut reason) = (self.variable()?.is_name("⍺"), None);
        let by_laws = || {
            self.in_turn(|attempt| {
                self.question(place, attempt, is_dyad)?
                    .derivative_by_laws(&[])
            })
        };
        let is_first = self.options.order == 1;
        if let Ok(plain) = self.question(place, Attempt::PLAIN, is_dyad)
            && let Ok((value, _)) = plain.opened_value()
            && !plain.is_opaque()
        {
            let f = plain.expression().term();
            let has_cells = f.is_function()
                && !is_dyad
                && self.variable()?.is_name("⍵")
                && plain
                    .context
                    .rank(f, Slot::Monad)
                    .is_some_and(|rank| rank != Rank::INFINITE);
            if plain.is_elementwise(&value) {
                let found = if is_first && !self.options.jacobian {
                    plain.slope_of_repeats()
                } else {
                    Ok(None)
                };
                return unless_refused(found, &mut reason)?.map_or_else(by_laws, Ok);
            }
            if has_cells {
                let found = if is_first {
                    plain.gradient_in_cells(f)
                } else {
                    Ok(None)
                };
                return match (unless_refused(found, &mut reason)?, by_laws()) {
                    (Some(swept), Ok(other)) => {
                        let length = |own: &answer::Derivation| own.result.chars().count();
                        let is_better = length(&swept) < length(&other)
                            && swept.provisos.len() <= other.provisos.len();
                        Ok(if is_better { swept } else { other })
                    }
                    (Some(swept), Err(_)) => Ok(swept),
                    (None, found) => found,
                };
            }
        }
        let Some((
            question,
            Meaning {
                ranks,
                result,
                agreements,
            },
        )) = self.with_likeliest_ranks(place, is_dyad)?
        else {
            return by_laws();
        };
        if is_first
            && result == 0
            && let Some(answer) = unless_refused(question.gradient(&ranks), &mut reason)?
        {
            return Ok(answer);
        }
        // Without free arrays, the laws may find an answer for more ranks than one.
        let supposed: Vec<Term> = ranks
            .iter()
            .map(|(name, rank)| has_rank(name, *rank))
            .chain(agreements)
            .collect();
        let found = match ranks.len() {
            0 | 1
                if self.options.dialect == Dialect::Obverse
                    || question.expression().value().names().len() < 2 =>
            {
                None
            }
            _ => unless_refused(question.derivative_by_laws(&supposed).map(Some), &mut None)?,
        };
        // Other ranks for the free arrays might give an answer, but only by making the piece at fault do nothing.
        let last_resort = || match reason.clone().filter(|_| ranks.len() > 1) {
            Some(reason) => Err(reason),
            None => by_laws(),
        };
        found
            .map_or_else(last_resort, Ok)
            .map_err(|error| match reason {
                Some(reason) if error.kind() == ErrorKind::Domain => {
                    question.blaming("derivative", reason)
                }
                _ => error,
            })
    }
}

impl Question<'_> {
    /// The derivative by the laws alone, for the ranks and shapes that these tests state, if there are any.
    fn derivative_by_laws(&self, tests: &[Term]) -> Result<answer::Derivation> {
        let (subject, options) = (self.subject()?, self.asking.options);
        let blame = |error| match self.is_opaque() {
            true => self.lacking("derivative", error),
            false => error,
        };
        let supposed = tests.iter().map(|test| exchanged(test, &subject.variable));
        let found = match tests.is_empty() {
            true => derive(&subject.f, options, &subject.context),
            false => derive_supposing(
                &subject.f,
                options,
                supposed.collect(),
                &subject.context.allowing(Allowance::Anything),
            ),
        };
        let found = found.map_err(|error| blame(error).at(subject.f.place()))?;
        super::present::assert_differentiates(&found.derivation, &found.context);
        let context = if found.is_widened {
            &subject.context
        } else {
            &found.context
        };
        self.answer_about(&subject, &found.derivation, &found.provisos, context)
    }

    /// The error for a part that was not found, for this reason.
    fn blaming(&self, part: &str, reason: Error) -> Error {
        let text = self.expression().text();
        Error::domain(format!(
            "no {part} of {text} was found: {}",
            reason.message()
        ))
        .at(&self.place)
    }
}

/// A derivative, as a derivation that ends in a function applied to `⍵`.
pub(crate) struct Differentiated {
    pub(crate) derivation: Derivation,
    pub(crate) provisos: Vec<Term>,
    /// What the derivation takes as given.
    pub(crate) context: Context,
    /// Whether the answer holds for more than that: free arrays of the shape of `⍵`, where it took them for scalars.
    is_widened: bool,
}

/// The derivation of the first derivative, unless it holds for arguments of one rank only.
pub(super) fn derivative_part(f: &Term, context: &Context) -> Result<Derivation> {
    let found = derive(f, &Options::default(), context)?;
    if found.context.form(&Term::omega()).axes() != context.form(&Term::omega()).axes() {
        return Err(Error::domain(format!(
            "the derivative of {f} depends on the rank of its argument"
        )));
    }
    Ok(found.derivation)
}

pub(crate) fn derive(f: &Term, options: &Options, context: &Context) -> Result<Differentiated> {
    if f.mentions("⍵") {
        return Err(Error::domain(
            "⍵ is the argument of the function, so it cannot be an operand too",
        ));
    }
    let context = &context.allowing(Allowance::Anything);
    let mut first_error = None;
    for (f, supposed) in readings(f, options.jacobian, context)? {
        match derive_supposing(&f, options, supposed, context) {
            Err(error) if error.kind() == ErrorKind::Domain => _ = first_error.get_or_insert(error),
            found => return found,
        }
    }
    Err(first_error.unwrap_or_else(|| Error::domain(format!("{f} has no derivative part"))))
}

fn axes(count: i64, comparison: Prim, array: &Term) -> Term {
    Term::dyad(
        Term::int(count),
        comparison,
        Term::monad(Prim::Rho, Term::monad(Prim::Rho, array.clone())),
    )
}

pub(super) fn supposing(tests: &[Term], context: &Context) -> Context {
    context.assuming(tests.iter().cloned().map(Condition::Test))
}

/// The ways to take `f`, the likeliest first: a function, and the ranks to suppose for `⍵` and the free arrays.
fn readings(f: &Term, is_whole: bool, context: &Context) -> Result<Vec<(Term, Vec<Term>)>> {
    let argument = Term::omega();
    let is_vague = |array: &Term| !array.is_function() && context.form(array).axes().is_none();
    let free: Vec<Term> = f.names().into_iter().filter(is_vague).collect();
    let free_with = |count| {
        free.iter()
            .map(|name| axes(count, Prim::Equal, name))
            .collect::<Vec<_>>()
    };
    let rank = context.rank(f, Slot::Monad);
    let with_scalars = supposing(&free_with(0), context);
    let value = Term::monad(f.clone(), argument.clone());
    let value = calculus::unfold(&value, &with_scalars.allowing(Allowance::Nothing))?
        .end()
        .clone();
    let is_elementwise = |f: &Term| with_scalars.has(f, Property::Elementwise);
    let opened = || {
        tacit::function_over(
            &value,
            std::slice::from_ref(&argument),
            Folding::Literal,
            &with_scalars,
        )
    };
    let is_of_items =
        is_elementwise(f) || rank == Some(Rank::INFINITE) && is_elementwise(&opened());
    if rank != Some(Rank::ZERO) && !is_whole && is_of_items {
        let core = Term::op(Op::Rank, [f.clone(), Term::int(0)]);
        return Ok(vec![(core, free_with(0))]);
    }
    let f = match rank {
        Some(Rank::ZERO) if is_whole => Term::op(Op::Atop, [f.clone(), Prim::Right.into()]),
        _ => f.clone(),
    };
    let exactly = |count| vec![axes(count, Prim::Equal, &argument)];
    let ranks = match context
        .rank(&f, Slot::Monad)
        .and_then(Rank::finite)
        .map(i64::from)
    {
        _ if !is_vague(&argument) => vec![Vec::new()],
        Some(0) => vec![Vec::new()],
        Some(rank @ 1..) => vec![vec![axes(rank, Prim::AtMost, &argument)]],
        rank => {
            let usual = if value.subterms().any(is_for_matrices) {
                [2, 1]
            } else {
                [1, 2]
            };
            let any = context.form(&value).is_scalar().then(Vec::new);
            any.into_iter()
                .chain(usual.map(|count| exactly(count - rank.unwrap_or(0))))
                .collect()
        }
    };
    let multiplies = f
        .subterms()
        .any(|part| matches!(part.view(), View::Op(Op::Inner, _)));
    let counts: &[i64] = if free.is_empty() {
        &[0]
    } else if multiplies {
        &[1, 2, 0]
    } else {
        &[0, 1, 2]
    };
    let both = ranks.iter().flat_map(|own| {
        counts
            .iter()
            .map(|&count| [own.clone(), free_with(count)].concat())
    });
    Ok(both.map(|tests| (f.clone(), tests)).collect())
}

/// Whether the application would do little or nothing to a list.
fn is_for_matrices(value: &Term) -> bool {
    let f = tacit::function_in(value);
    let is_monad = matches!(value.view(), View::Monad(..));
    match f.view() {
        View::Prim(Prim::Transpose) => !f.same(value),
        View::Prim(Prim::Domino) | View::Op(Op::Inner, _) => is_monad,
        _ => false,
    }
}

/// Whether `f`, of rank 0, and its derivative pair their free arrays with `⍵` by scalar functions alone.
///
/// The derivative for scalars then holds item by item for arrays of the shape of `⍵`.
fn pairs_item_by_item(f: &Term, derivation: &Derivation, context: &Context) -> Result<bool> {
    let View::Op(Op::Rank, [core, rank]) = f.view() else {
        return Ok(false);
    };
    let is_scalar = |value: &Term| {
        applications(value)
            .into_iter()
            .all(calculus::is_scalar_application)
    };
    let is_full = match derivation.end().view() {
        View::Dyad(shape, f, items) if f.as_prim() == Some(Prim::Rho) => {
            shape.under(Prim::Rho) == Some(&Term::omega()) && is_scalar(items)
        }
        _ => is_scalar(derivation.end()) && derivation.end().mentions("⍵"),
    };
    let value = Term::monad(core.clone(), Term::omega());
    Ok(*rank == Term::int(0)
        && is_full
        && derivation.provisos().iter().all(is_scalar)
        && is_scalar(calculus::unfold(&value, &context.allowing(Allowance::Nothing))?.end()))
}

fn derive_supposing(
    f: &Term,
    options: &Options,
    mut supposed: Vec<Term>,
    outer: &Context,
) -> Result<Differentiated> {
    let argument = Term::omega();
    supposed.retain(|test| !outer.holds(test));
    let mut context = supposing(&supposed, outer);
    let start = Term::op(Op::Dop, [f.clone(), Term::int(options.order.into())]);
    let mut derivation =
        derivative::differentiate(&Term::monad(start, argument.clone()), &context)?;
    derivation.then(derivative::tidy(derivation.end(), &context)?);
    let value = derivation.end().clone();
    let is_widened = !supposed.is_empty() && pairs_item_by_item(f, &derivation, outer)?;
    if let Some(folding) = tacit::fold(
        &value,
        std::slice::from_ref(&argument),
        Folding::Shortest,
        if is_widened { outer } else { &context },
    ) {
        derivation.then(folding);
    }
    if is_widened {
        let names = supposed.iter().flat_map(Term::names);
        supposed = names
            .map(|name| derivative::scalar_or_like(&name, &argument))
            .collect();
    }
    if !supposed.is_empty()
        && !is_widened
        && check::check(&Chain::of(&derivation), outer)
            .is_ok_and(|checked| checked.derivation.provisos().len() <= derivation.provisos().len())
    {
        (supposed, context) = (Vec::new(), outer.clone());
    }
    let mut tests = derivative::open_domain(f, &context)?;
    tests.extend(derivation.provisos());
    tests.extend(derivative::domain(&value, &context)?);
    supposed.extend(
        derivative::tidy_tests(&tests, &context)?
            .ok_or_else(|| Error::domain(format!("{f} has a derivative nowhere")))?,
    );
    if let Some(test) = supposed.first().filter(|_| options.strict) {
        return Err(Error::domain(format!(
            "the derivative of {f} holds only where {test}"
        )));
    }
    Ok(Differentiated {
        derivation,
        provisos: supposed,
        context,
        is_widened,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax;

    #[test]
    fn the_checker_replays_every_derivation() {
        let rows = include_str!("../../tests/cases/derivative.tsv")
            .lines()
            .skip(1);
        let cases = rows
            .filter_map(|row| row.split_once('\t'))
            .map(|(f, rest)| (f, u32::from(rest.as_bytes()[0] - b'0')));
        let more = "(+/ |)⍤1 ⋄ (⊢⌈1-⊢) ⋄ (+/ (*¨2 (1¨↓-¯1¨↓)))⍤1 ⋄ (⊢ ((⊢÷+⌿) *)⍤1)⍤2 ⋄ ∘.*⍨ ⋄ (⍟ -.×)⍤2 ⋄ 1 2¨○ \
            ⋄ (⌊ DERIVATIVE ×)⍤* ⋄ (⍋{⊢) ⋄ ×⌿⍤¯1";
        for (f, order) in cases.chain(more.split('⋄').map(|f| (f, 1))) {
            let options = Options {
                order,
                ..Options::default()
            };
            let found =
                derive(&syntax::parse(f).unwrap(), &options, &calculus::context()).expect(f);
            let checked = check::check(&Chain::of(&found.derivation), &found.context).expect(f);
            assert_eq!(checked.derivation.end(), found.derivation.end(), "{f}");
            // For the outer power, the checker shows only that the ends agree where both are defined.
            assert!(checked.forward || f.trim() == "∘.*⍨", "{f}");
        }
    }

    #[test]
    fn the_checker_refuses_a_step_under_a_derivative_that_holds_at_the_argument_alone() {
        let context = supposing(&[syntax::parse("⍵=0").unwrap()], &calculus::context())
            .allowing(Allowance::Anything);
        let link = |law: &str, path: &[usize], term: &str, cell| check::Link {
            items: None,
            law: law.into(),
            path: path.into(),
            term: syntax::parse(term).unwrap(),
            cell,
        };
        let chain = |point: &str, tine: &str| {
            let links = vec![
                link("fork", &[], &format!("(⊢{point})+⊢{point}"), None),
                link("same", &[0], &format!("{point}+⊢{point}"), None),
                link("same", &[2], &format!("{point}+{point}"), None),
                link("algebra", &[], &format!("{tine}×{point}"), None),
                link("same", &[2], &format!("{tine}×⊢{point}"), None),
                link("constant-fork", &[], &format!("({tine}×⊢) {point}"), None),
            ];
            let near = Chain {
                start: syntax::parse(&format!("(⊢+⊢) {point}")).unwrap(),
                links,
            };
            let step = link(
                "under-derivative",
                &[],
                &format!("({tine}×⊢) DOP 1 ⍵"),
                Some(near),
            );
            Chain {
                start: syntax::parse("(⊢+⊢) DOP 1 ⍵").unwrap(),
                links: vec![step],
            }
        };
        assert!(check::check(&chain("x", "2"), &context).is_ok());
        assert!(check::check(&chain("x", "3"), &context).is_err());
        assert!(check::check(&chain("⍵", "3"), &context).is_err());
    }
}
