//! The derivative of a function, and the arguments for which it holds.

use super::Options;
use crate::answer;
use crate::array::{Prim, Rank, Slot};
use crate::calculus::tacit::{self, Folding};
use crate::calculus::{self, derivative};
use crate::check::{self, Chain};
use crate::error::{Error, ErrorKind, Result};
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
            asking.in_turn(|attempt| {
                let question = asking.question(place, attempt, false)?;
                let subject = question.subject()?;
                let blame = |error| {
                    if question.is_opaque() {
                        question.lacking("derivative", error)
                    } else {
                        error
                    }
                };
                let found = derive(&subject.f, options, &question.context)
                    .map_err(|error| blame(error).at(subject.f.place()))?;
                super::present::assert_differentiates(&found.derivation, &found.context);
                question.answer_about(&subject, &found.derivation, &found.provisos, &found.context)
            })
        })
    }
}

/// A derivative, as a derivation that ends in a function applied to `⍵`.
pub(crate) struct Differentiated {
    pub(crate) derivation: Derivation,
    pub(crate) provisos: Vec<Term>,
    /// What the derivation takes as given.
    pub(crate) context: Context,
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

fn supposing(tests: &[Term], context: &Context) -> Context {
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
    if let Some(folding) = tacit::fold(
        &value,
        std::slice::from_ref(&argument),
        Folding::Shortest,
        &context,
    ) {
        derivation.then(folding);
    }
    if !supposed.is_empty()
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
