//! Changes of variable: which inner functions to try, and the integrand that each leaves.

use std::rc::Rc;

use super::floats::value_at;
use super::instance::{Instance, Solved};
use super::search::Integrator;
use crate::algebra::{self, Integrand, Line, Scalar, Supposing};
use crate::array::Prim;
use crate::calculus::tacit::{self, Folding};
use crate::calculus::undo::undo_by;
use crate::syntax::{self, tokens};
use crate::term::Term;

/// The most inner functions tried for one integrand.
const MOST_CANDIDATES: usize = 16;
/// The most words in an integrand for which a substitution is sought, and one that does not shorten it.
const LONGEST: usize = 60;
const LONGEST_FOR_A_DETOUR: usize = 30;
/// The most substitutions in a row that do not shorten the integrand, and the most of them tried for one integrand.
const MOST_DETOURS: usize = 3;

/// The integrand as a function of a new variable.
struct Change {
    inner: Inner,
    variable: Term,
    known: Vec<Term>,
    integrand: Term,
}

enum Inner {
    Line(Line),
    Function(Term),
    /// The tangent of this angle.
    Tangent(Term),
    /// The magnitude of the old variable, of which the integrand is a function as it stands.
    Magnitude,
}

pub(super) fn circle(kind: i64, term: &Term) -> Term {
    Term::dyad(Term::int(kind), Prim::Circle, term.clone())
}

/// The left argument of `○`, if the term applies that.
pub(super) fn circle_kind(term: &Term) -> Option<(i64, &Term)> {
    let Scalar::Dyad(kind, Prim::Circle, right) = Scalar::of(term) else {
        return None;
    };
    Some((kind.as_const()?.single()?.integer()?, right))
}

/// What stands under the root, if the term is one.
fn radicand(term: &Term) -> Option<Term> {
    match Scalar::of(term) {
        Scalar::Dyad(base, Prim::Star, exponent) => match Scalar::of(exponent) {
            Scalar::Number(number) if number.fract() != 0.0 => Some(base.clone()),
            Scalar::Monad(Prim::Divide, _) | Scalar::Dyad(_, Prim::Divide, _)
                if exponent.names().is_empty() =>
            {
                Some(base.clone())
            }
            _ => None,
        },
        _ => matches!(circle_kind(term), Some((0 | 4 | -4, _)))
            .then(|| Term::dyad(term.clone(), Prim::Star, Term::int(2))),
    }
}

/// The least power of the term in which no root of the variable is left at the top.
pub(super) fn root_degree(term: &Term, variable: &Term) -> i64 {
    let of = |part| root_degree(part, variable);
    match Scalar::of(term) {
        _ if !term.contains(variable) => 1,
        Scalar::Monad(Prim::Minus | Prim::Divide, a) => of(a),
        Scalar::Dyad(a, Prim::Times | Prim::Divide, b) => num_integer::lcm(of(a), of(b)),
        Scalar::Dyad(base, Prim::Star, exponent) if exponent.names().is_empty() => {
            let exponent = value_at(exponent, variable, 0.0) / of(base) as f64;
            let clears =
                |count: &i64| ((exponent * *count as f64 + 0.5).rem_euclid(1.0) - 0.5).abs() < 1e-9;
            (1..=64).find(clears).unwrap_or(1)
        }
        _ if radicand(term).is_some() => 2,
        _ => 1,
    }
}

pub(super) fn radicands(term: &Term, variable: &Term) -> Vec<Term> {
    term.subterms()
        .filter_map(radicand)
        .filter(|radicand| radicand.contains(variable))
        .collect()
}

/// Whether the term can jump, so that an antiderivative in it would jump too.
fn has_steps(term: &Term) -> bool {
    term.subterms().any(|part| match Scalar::of(part) {
        Scalar::Monad(prim, _) => matches!(prim, Prim::Times | Prim::Max | Prim::Min | Prim::Not),
        Scalar::Dyad(_, prim, _) => prim == Prim::Stile || prim > Prim::Psi,
        _ => false,
    })
}

/// Whether the term is a ratio of polynomials. The antiderivative of one has the same limit at both
/// infinities but for its arctangents, so a tangent may be substituted in it.
fn is_rational(term: &Term, variable: &Term) -> bool {
    term.subterms()
        .filter(|part| part.contains(variable))
        .all(|part| match Scalar::of(part) {
            Scalar::Monad(prim, _) => matches!(prim, Prim::Minus | Prim::Divide | Prim::Circle),
            Scalar::Dyad(_, Prim::Star, exponent) => {
                matches!(Scalar::of(exponent), Scalar::Number(count) if count.fract() == 0.0)
            }
            Scalar::Dyad(_, prim, _) => prim <= Prim::Divide,
            _ => true,
        })
}

/// The exponent, if the term is a whole power of `x`.
fn whole_power(term: &Term, x: &Term) -> Option<i64> {
    let Scalar::Dyad(base, Prim::Star, exponent) = Scalar::of(term) else {
        return None;
    };
    exponent
        .as_const()?
        .single()?
        .integer()
        .filter(|&count| base == x && count != 0)
}

/// The term with `x*12` written as `(x*4)*3`, if `inner` is a power such as `x*4`.
fn in_powers_of(term: &Term, inner: &Term, x: &Term) -> Term {
    let Some(step) = whole_power(inner, x) else {
        return term.clone();
    };
    term.rewrite(&mut |part| {
        let count = whole_power(part, x).filter(|count| count % step == 0 && *count != step)?;
        Some(Term::dyad(
            inner.clone(),
            Prim::Star,
            Term::int(count / step),
        ))
    })
}

/// The functions of `x` within the integrand, outermost first.
fn candidates(integrand: &mut Integrand<'_>, x: &Term) -> Vec<Term> {
    let text = integrand.text().clone();
    let shown = text.subterms().filter(|part| part.contains(x)).cloned();
    let mut found: Vec<Term> = Vec::new();
    for candidate in integrand.hidden_arguments().into_iter().chain(shown) {
        if found.len() < MOST_CANDIDATES
            && candidate != *x
            && !found.contains(&candidate)
            && !has_steps(&candidate)
        {
            found.push(candidate);
        }
    }
    found
}

impl Integrator {
    /// A new variable for `inner`, and what is known of its sign and its least value.
    fn variable_for(&mut self, inner: &Term, atoms: &Supposing<'_>) -> (Term, Vec<Term>) {
        self.variables += 1;
        let variable = Term::name(format!("variable {}", self.variables).as_str());
        let range = algebra::range(inner, atoms);
        let signs = [
            (Prim::AtLeast, range.is_nonnegative()),
            (Prim::AtMost, range.is_nonpositive()),
            (Prim::NotEqual, range.is_nonzero()),
        ];
        let known = signs
            .into_iter()
            .filter(|(_, holds)| *holds)
            .map(|(sign, _)| Term::dyad(variable.clone(), sign, Term::int(0)));
        let least = Some(range.low()).filter(|low| *low >= 1.0 && low.fract() == 0.0 && *low < 1e6);
        let least =
            least.map(|low| Term::dyad(variable.clone(), Prim::AtLeast, Term::int(low as i64)));
        let known = known.chain(least).collect();
        (variable, known)
    }

    fn along(
        &mut self,
        line: Line,
        text: &Term,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Change> {
        let inner = Term::dyad(
            line.offset.clone(),
            Prim::Plus,
            Term::dyad(line.scale.clone(), Prim::Times, x.clone()),
        );
        let (variable, known) = self.variable_for(&inner, atoms);
        let back = Term::dyad(
            Term::dyad(variable.clone(), Prim::Minus, line.offset.clone()),
            Prim::Divide,
            line.scale.clone(),
        );
        let integrand = algebra::generic(&text.replace(x, &back), &Supposing::new(atoms, &known))?;
        Some(Change {
            inner: Inner::Line(line),
            variable,
            known,
            integrand,
        })
    }

    /// The change to `inner`, if dividing by its derivative leaves no `x` outside it.
    fn in_plain_sight(
        &mut self,
        inner: &Term,
        text: &Term,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Change> {
        if let Some(line) = Integrand::of(inner, x, atoms)?.line() {
            return self.along(line, text, x, atoms);
        }
        let ratio = in_powers_of(&algebra::over_slope(text, inner, x, atoms)?, inner, x);
        if ratio.replace(inner, &Term::int(0)).contains(x) {
            return None;
        }
        let (variable, known) = self.variable_for(inner, atoms);
        let integrand = ratio.replace(inner, &variable);
        Some(Change {
            inner: Inner::Function(inner.clone()),
            variable,
            known,
            integrand,
        })
    }

    /// The change to `inner`, with `x` put in terms of it by the function that undoes it.
    fn undoing(
        &mut self,
        inner: &Term,
        text: &Term,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Change> {
        if let Some(line) = Integrand::of(inner, x, atoms)?.line() {
            return self.along(line, text, x, atoms);
        }
        let (variable, mut known) = self.variable_for(inner, atoms);
        let sign = |kind, relation| Term::dyad(circle(kind, &variable), relation, Term::int(0));
        known.extend(match circle_kind(inner) {
            Some((-1, _)) => Some(sign(2, Prim::AtLeast)),
            Some((-2, _)) => Some(sign(1, Prim::AtLeast)),
            Some((-3, _)) => Some(sign(2, Prim::Greater)),
            _ => None,
        });
        let f = tacit::function_over(
            inner,
            std::slice::from_ref(x),
            Folding::Literal,
            &self.context,
        );
        let back = undo_by(&f, false, &self.context)
            .ok()?
            .value
            .replace(&Term::omega(), &variable);
        let ratio = algebra::over_slope(text, inner, x, atoms)?;
        let integrand = algebra::generic(
            &ratio.replace(inner, &variable).replace(x, &back),
            &Supposing::new(atoms, &known),
        )?;
        // The inverse may hold on one branch only.
        let is_sound = radicands(&integrand, &variable).len() <= radicands(text, x).len()
            && algebra::agree_generically(&integrand.replace(&variable, inner), &ratio, atoms);
        let inner = match circle_kind(inner) {
            Some((3, _)) if !is_rational(&integrand, &variable) => return None,
            Some((3, angle)) => Inner::Tangent(angle.clone()),
            _ => Inner::Function(inner.clone()),
        };
        is_sound.then_some(Change {
            inner,
            variable,
            known,
            integrand,
        })
    }

    /// The first change that leads to an answer, trying the shortest integrands first.
    fn by_best(
        &mut self,
        mut changes: Vec<Change>,
        text: &Term,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Rc<Solved>> {
        changes.sort_by_cached_key(
            |Change {
                 inner,
                 variable,
                 integrand,
                 ..
             }| {
                (
                    radicands(integrand, variable).len(),
                    !matches!(inner, Inner::Line(_)),
                    tokens(integrand),
                )
            },
        );
        // An inner function with a pole where the integrand has none would put a jump in the answer.
        let is_unbroken = |change: &Change| match &change.inner {
            Inner::Function(inner) => !algebra::domain_beyond(inner, &[text], atoms)
                .iter()
                .any(|test| test.contains(&Prim::NotEqual.into())),
            _ => true,
        };
        changes
            .into_iter()
            .filter(is_unbroken)
            .take(MOST_DETOURS)
            .find_map(|change| self.by_change(change, x))
    }

    fn by_change(&mut self, change: Change, x: &Term) -> Option<Rc<Solved>> {
        let Change {
            inner,
            variable,
            known,
            integrand,
        } = change;
        let instance = Instance::default().function("f", &integrand, &variable);
        let (form, instance) = match &inner {
            Inner::Line(Line { scale, offset }) => {
                ("(f b+a×⊢)", instance.array("a", scale).array("b", offset))
            }
            Inner::Function(inner) => ("((f g)×g DOP 1)", instance.function("g", inner, x)),
            Inner::Magnitude => ("(f |)", instance.array("⍵", x)),
            Inner::Tangent(angle) => (
                "((f g)×g DOP 1)",
                instance.function("g", &circle(3, angle), x),
            ),
        };
        let outer = self.known.len();
        self.known.extend(known);
        let solved = self.by(form, instance, x, &variable).ok();
        self.known.truncate(outer);
        match inner {
            Inner::Tangent(angle) => self.unwound(Rc::into_inner(solved?)?, &variable, &angle),
            _ => solved,
        }
    }

    /// The answer of a substitution of `variable` for the tangent of `angle`, with no jumps in its arctangents.
    fn unwound(&self, mut solved: Solved, variable: &Term, angle: &Term) -> Option<Rc<Solved>> {
        let law = &self.law_for(&syntax::parse("¯3○b+a×3○⍵").ok()?)?;
        let mut value = solved.pieces.first()?.value.clone();
        let is_arctangent = |part: &&Term| {
            part.contains(variable) && circle_kind(part).is_some_and(|(kind, _)| kind == -3)
        };
        while let Some(arctangent) = { value.subterms().find(is_arctangent).cloned() } {
            let Line { scale, offset } =
                Integrand::of(circle_kind(&arctangent)?.1, variable, &self.context)?.line()?;
            let instance = Instance::default().array("a", &scale).array("b", &offset);
            self.context.admit(law, &mut instance.arrays.clone())?;
            value = value.replace(
                &arctangent,
                &instance.value(&law.right, angle, &mut |_, _| None)?,
            );
            solved.mended_by = Some(law.clone());
        }
        Some(Rc::new(Solved {
            value: value.replace(variable, &circle(3, angle)),
            ..solved
        }))
    }

    /// A substitution that leaves a shorter integrand.
    pub(super) fn by_shortening(
        &mut self,
        integrand: &mut Integrand<'_>,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Rc<Solved>> {
        let text = Some(integrand.text().clone()).filter(|text| tokens(text) <= LONGEST)?;
        let hidden = integrand.hidden_arguments();
        let changes = candidates(integrand, x).into_iter().filter_map(|inner| {
            let change = self.in_plain_sight(&inner, &text, x, atoms);
            let logs = |term: &Term| {
                term.subterms()
                    .filter(|part| part.as_prim() == Some(Prim::Log))
                    .count()
            };
            if change.is_some() || !hidden.contains(&inner) {
                return change;
            }
            self.undoing(&inner, &text, x, atoms)
                .filter(|change| logs(&change.integrand) <= logs(&text))
        });
        let changes = changes
            .filter(|change| {
                // A lower degree is worth the factor that comes with it.
                let lowers = matches!(&change.inner, Inner::Function(inner) if whole_power(inner, x) > Some(1));
                tokens(&change.integrand) < tokens(&text) + if lowers { 3 } else { 0 }
                    && radicands(&change.integrand, &change.variable).len()
                        <= radicands(&text, x).len()
            })
            .collect();
        self.by_best(changes, &text, x, atoms)
    }

    /// A linear substitution that brings a divisor or a radicand to its standard form.
    pub(super) fn by_centring(
        &mut self,
        integrand: &mut Integrand<'_>,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Rc<Solved>> {
        let text = integrand.text().clone();
        let polynomials = radicands(&text, x).into_iter().chain(integrand.divisors());
        let line = polynomials
            .filter_map(|polynomial| Integrand::of(&polynomial, x, atoms))
            .next()?
            .centre()?;
        let change = self.along(line, &text, x, atoms)?;
        self.by_change(change, x)
    }

    /// With the one square root moved below the line, what is above it comes apart, if a power of `x` divided it: `(0○⍵)÷⍵*2` is
    /// `(÷(⍵*2)×0○⍵)-÷0○⍵`.
    pub(super) fn with_root_below(
        &mut self,
        text: &Term,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Rc<Solved>> {
        let mut all = radicands(text, x);
        all.dedup();
        let [radicand] = &all[..] else { return None };
        let root = Term::dyad(
            radicand.clone(),
            Prim::Star,
            Term::monad(Prim::Divide, Term::int(2)),
        );
        let above = algebra::generic(&Term::dyad(text.clone(), Prim::Times, root.clone()), atoms)?;
        // Where nothing divides the root, or the root divides, a substitution gives the tidier answer.
        let quotient = algebra::generic(
            &Term::dyad(above.clone(), Prim::Divide, radicand.clone()),
            atoms,
        )?;
        let is_over_a_power = whole_power(
            &algebra::generic(&Term::monad(Prim::Divide, quotient), atoms)?,
            x,
        ) > Some(1);
        let summands = Integrand::of(&above, x, atoms)
            .filter(|_| is_over_a_power && is_rational(&above, x))?
            .summands()?;
        let each = summands
            .into_iter()
            .map(|own| Term::dyad(own, Prim::Divide, root.clone()));
        self.by_terms(each.collect(), x)?.ok()
    }

    /// An even or an odd integrand that has no value at 0 is integrated for positive numbers, as a function of `|x`.
    pub(super) fn by_symmetry(
        &mut self,
        text: &Term,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Rc<Solved>> {
        let range = algebra::range(x, atoms);
        let has_both_signs = !range.is_nonnegative() && !range.is_nonpositive();
        (has_both_signs && !value_at(text, x, 0.0).is_finite()).then_some(())?;
        let (size, mirrored) = (
            Term::monad(Prim::Stile, x.clone()),
            text.replace(x, &Term::monad(Prim::Minus, x.clone())),
        );
        let (variable, _) = self.variable_for(&size, atoms);
        let known = vec![Term::dyad(variable.clone(), Prim::Greater, Term::int(0))];
        let integrand =
            algebra::generic(&text.replace(x, &variable), &Supposing::new(atoms, &known))?;
        let inner = match algebra::agree_generically(text, &mirrored, atoms) {
            true => Inner::Magnitude,
            false
                if algebra::agree_generically(
                    &Term::monad(Prim::Minus, text.clone()),
                    &mirrored,
                    atoms,
                ) =>
            {
                Inner::Function(size)
            }
            false => return None,
        };
        self.by_change(
            Change {
                inner,
                variable,
                known,
                integrand,
            },
            x,
        )
    }

    /// A substitution that may lengthen the integrand, but remove a root or a transcendental function.
    pub(super) fn by_detour(
        &mut self,
        integrand: &mut Integrand<'_>,
        x: &Term,
        atoms: &Supposing<'_>,
    ) -> Option<Rc<Solved>> {
        if self.detours >= MOST_DETOURS
            || self.is_spent()
            || tokens(integrand.text()) > LONGEST_FOR_A_DETOUR
        {
            return None;
        }
        let text = integrand.text().clone();
        let mut inners = candidates(integrand, x);
        inners.retain(|inner| {
            *inner != text && inner.subterms().filter(|part| *part == x).count() == 1
        });
        for (kind, _) in text
            .subterms()
            .filter_map(circle_kind)
            .filter(|(_, argument)| *argument == x)
        {
            let half = Term::dyad(x.clone(), Prim::Divide, Term::int(2));
            let more = match kind {
                0 => vec![circle(-1, x)],
                4 => vec![circle(-5, x)],
                -4 => vec![circle(-6, x)],
                1..=3 => vec![circle(3, x), circle(3, &half)],
                _ => Vec::new(),
            };
            inners.extend(
                more.into_iter()
                    .filter(|inner| !inners.contains(inner))
                    .collect::<Vec<_>>(),
            );
        }
        let changes = inners
            .iter()
            .filter_map(|inner| self.undoing(inner, &text, x, atoms))
            .collect();
        self.detours += 1;
        let solved = self.by_best(changes, &text, x, atoms);
        self.detours -= 1;
        solved
    }
}
