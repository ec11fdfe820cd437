//! The derivative of a function, and the arguments for which it holds.

use super::Options;
use crate::answer;
use crate::array::{Prim, Rank, Slot};
use crate::calculus::tacit::{self, Style};
use crate::calculus::{self, derivative};
use crate::error::{Error, ErrorKind, Result};
use crate::laws::{Allowance, Condition, Context, Derivation, Property};
use crate::proof::{self, Chain};
use crate::term::{Op, Term, View};
use crate::workspace::Workspace;

impl Workspace {
    /// The derivative of order [`Options::order`], with provisos that say where it holds.
    ///
    /// An elementwise function is taken item by item, unless [`Options::jacobian`] is set. A function
    /// without a derivative is a domain error that names the piece at fault.
    ///
    /// ```
    /// let answer = obverse::Workspace::new().derivative("⍟", &Default::default())?;
    /// assert_eq!((answer.result.as_str(), &answer.provisos[..]), ("÷", &["⍵>0".to_string()][..]));
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn derivative(&self, source: &str, options: &Options) -> Result<answer::Derivation> {
        self.ask(options, |asking| {
            let f = asking.function(source)?;
            let found = derive(&f, options, &asking.context()?).map_err(|error| error.at(f.place()))?;
            asking.present_where(&found.derivation, Some(&Term::omega()), &found.provisos, &found.context)
        })
    }
}

/// A derivative, as a derivation that ends in a function applied to `⍵`.
pub(crate) struct Found {
    pub(crate) derivation: Derivation,
    pub(crate) provisos: Vec<Term>,
    /// What the derivation takes as given.
    pub(crate) context: Context,
}

pub(crate) fn derive(f: &Term, options: &Options, context: &Context) -> Result<Found> {
    if f.mentions("⍵") {
        return Err(Error::usage("⍵ is the argument of the function, so it cannot be an operand too"));
    }
    let context = &context.allowing(Allowance::Anything);
    let mut first_error = None;
    for (f, supposed) in readings(f, options.jacobian, context)? {
        match derive_supposing(&f, options, supposed, context) {
            Err(error) if error.kind() == ErrorKind::Domain => drop(first_error.get_or_insert(error)),
            found => return found,
        }
    }
    Err(first_error.unwrap_or_else(|| Error::domain(format!("{f} has no derivative part"))))
}

fn axes(count: i64, comparison: Prim, array: &Term) -> Term {
    Term::dyad(Term::int(count), comparison, Term::monad(Prim::Rho, Term::monad(Prim::Rho, array.clone())))
}

fn supposing(tests: &[Term], context: &Context) -> Context {
    context.assuming(tests.iter().cloned().map(Condition::Test))
}

/// The ways to take `f`, the likeliest first: a function, and the ranks to suppose for `⍵` and the free arrays.
fn readings(f: &Term, is_whole: bool, context: &Context) -> Result<Vec<(Term, Vec<Term>)>> {
    let argument = Term::omega();
    let is_vague = |array: &Term| !array.is_function() && context.form(array).axes().is_none();
    let free: Vec<Term> = f.names().into_iter().filter(is_vague).collect();
    let free_with = |count| free.iter().map(|name| axes(count, Prim::Equal, name)).collect::<Vec<_>>();
    let rank = context.rank(f, Slot::Monad);
    let with_scalars = supposing(&free_with(0), context);
    let value = Term::monad(f.clone(), argument.clone());
    let value = calculus::unfold(&value, &with_scalars.allowing(Allowance::Nothing))?.end().clone();
    let is_elementwise = |f: &Term| with_scalars.has(f, Property::Elementwise);
    let opened = || tacit::function_over(&value, std::slice::from_ref(&argument), Style::Literal, &with_scalars);
    if rank != Some(Rank::ZERO) && !is_whole && (is_elementwise(f) || is_elementwise(&opened())) {
        let core = Term::op(Op::Rank, [f.clone(), Term::int(0)]);
        return Ok(vec![(core, free_with(0))]);
    }
    let f = match rank {
        Some(Rank::ZERO) if is_whole => Term::op(Op::Atop, [f.clone(), Prim::Right.into()]),
        _ => f.clone(),
    };
    let exactly = |count| vec![axes(count, Prim::Equal, &argument)];
    let ranks = match context.rank(&f, Slot::Monad).and_then(Rank::finite).map(i64::from) {
        _ if !is_vague(&argument) => vec![Vec::new()],
        Some(0) => vec![Vec::new()],
        Some(rank @ 1..) => vec![vec![axes(rank, Prim::AtMost, &argument)]],
        rank => {
            let usual = if value.subterms().any(is_for_matrices) { [2, 1] } else { [1, 2] };
            let any = context.form(&value).is_scalar().then(Vec::new);
            any.into_iter().chain(usual.map(|count| exactly(count - rank.unwrap_or(0)))).collect()
        }
    };
    let multiplies = f.subterms().any(|part| matches!(part.view(), View::Op(Op::Inner, _)));
    let counts: &[i64] = if free.is_empty() {
        &[0]
    } else if multiplies {
        &[1, 2, 0]
    } else {
        &[0, 1, 2]
    };
    let both = ranks.iter().flat_map(|own| counts.iter().map(|&count| [own.clone(), free_with(count)].concat()));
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

fn derive_supposing(f: &Term, options: &Options, mut supposed: Vec<Term>, outer: &Context) -> Result<Found> {
    let argument = Term::omega();
    supposed.retain(|test| !outer.holds(test));
    let mut context = supposing(&supposed, outer);
    let start = Term::op(Op::Dop, [f.clone(), Term::int(options.order.into())]);
    let mut derivation = derivative::differentiate(&Term::monad(start, argument.clone()), &context)?;
    derivation.then(derivative::tidy(derivation.end(), &context)?);
    let value = derivation.end().clone();
    derivation.then(shortest_function(&value, &context)?);
    if !supposed.is_empty()
        && proof::check(&Chain::of(&derivation), outer)
            .is_ok_and(|checked| checked.derivation.provisos().len() <= derivation.provisos().len())
    {
        (supposed, context) = (Vec::new(), outer.clone());
    }
    let mut tests = derivative::domain(&Term::monad(f.clone(), argument), &context)?;
    tests.extend(derivation.provisos());
    tests.extend(derivative::domain(&value, &context)?);
    supposed.extend(
        derivative::tidy_tests(&tests, &context)?
            .ok_or_else(|| Error::domain(format!("{f} has a derivative nowhere")))?,
    );
    if let Some(test) = supposed.first().filter(|_| options.strict) {
        return Err(Error::domain(format!("the derivative of {f} holds only where {test}")));
    }
    Ok(Found { derivation, provisos: supposed, context })
}

/// The derivation from `value` to the shortest function that was found, applied to `⍵`.
fn shortest_function(value: &Term, context: &Context) -> Result<Derivation> {
    Ok(tacit::fold(value, &[Term::omega()], Style::Shortest, context).unwrap_or_else(|| Derivation::of(value)))
}
