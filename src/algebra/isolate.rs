//! Rewriting a term so that a variable occurs in it just once, where an inverse can peel it.
//!
//! The search guesses freely, and `isolate` confirms its answer by the normal form.

use super::bounds::Bounds;
use super::decide::{at_either_depth, shaped_like};
use super::dense::dense;
use super::domain::{domain_beyond, pruned};
use super::kernel::Fraction;
use super::number::Q;
use super::read::Normaliser;
use super::ring::Depth;
use super::scalar::{Scalar, Usage, deeper};
use super::solve::{Composite, Solver};
use super::write::TermWriter;
use super::{Atoms, Rewritten, Supposing, domain, equal, simplify};
use crate::array::{Array, Prim};
use crate::syntax::tokens;
use crate::term::Term;

/// How many terms one search may try to rewrite, and how deeply they may nest.
const MOST_TRIES: usize = 60;
const DEEPEST: usize = 6;
/// The largest term in which subterms and substitutions are tried.
const LARGEST: usize = 400;
/// An argument that counts as large, in choosing between two branches.
const LARGE: f64 = 1e6;

/// A term in which `variable` occurs once, and which is defined and `equal` to `term` wherever that is defined and
/// the provisos hold. The argument of an even function in it is positive when the variable is large.
pub(crate) fn isolate(term: &Term, variable: &Term, atoms: &dyn Atoms) -> Option<Rewritten> {
    if Usage::of(term)
        .atoms
        .iter()
        .any(|atom| atom != variable && atom.contains(variable))
    {
        return None;
    }
    let sign = |comparison| vec![Term::dyad(variable.clone(), comparison, Term::int(0))];
    [Vec::new(), sign(Prim::AtLeast), sign(Prim::Greater)]
        .into_iter()
        .find_map(|mut provisos| {
            let supposed = Supposing::new(atoms, &provisos);
            if !provisos.is_empty() && domain(term, &supposed).contains(&Term::int(0)) {
                return None;
            }
            let found = Isolator { tries: MOST_TRIES }.once(term, variable, &supposed, 0)?;
            let tidy = simplify(&found, &supposed, true).map(|tidy| tidy.term);
            let found = tidy
                .filter(|tidy| occurrences(tidy, variable) == 1 && tokens(tidy) < tokens(&found))
                .unwrap_or(found);
            let found = shaped_like(on_rising_branches(&found, variable, atoms), term, atoms);
            provisos.extend(equal(term, &found, &supposed, false)?);
            provisos.extend(domain_beyond(
                &found,
                &[term],
                &Supposing::new(atoms, &provisos),
            ));
            equal(term, &found, &Supposing::new(atoms, &provisos), true)?;
            let is_sound = occurrences(&found, variable) == 1 && !provisos.contains(&Term::int(0));
            is_sound.then(|| Rewritten {
                term: found,
                provisos: pruned(provisos, atoms),
            })
        })
}

fn occurrences(term: &Term, variable: &Term) -> usize {
    narrowest(term, variable).0
}

/// How often the variable occurs, up to twice, and the smallest subterm that holds every occurrence.
fn narrowest<'t>(term: &'t Term, variable: &Term) -> (usize, &'t Term) {
    if term == variable {
        return (1, term);
    }
    let children = term
        .children()
        .iter()
        .map(|child| deeper(|| narrowest(child, variable)));
    children
        .filter(|(count, _)| *count > 0)
        .reduce(|_, _| (2, term))
        .unwrap_or((0, term))
}

/// The term with the argument of each even function negated, if it is negative for a large variable.
fn on_rising_branches(term: &Term, variable: &Term, atoms: &dyn Atoms) -> Term {
    if term.size() > LARGEST || !term.contains(variable) {
        return term.clone();
    }
    let term = term.map_children(|child| on_rising_branches(child, variable, atoms));
    let number = |term: &Term| {
        if let Scalar::Number(number) = Scalar::of(term) {
            number
        } else {
            1.0
        }
    };
    let place = match Scalar::of(&term) {
        Scalar::Monad(Prim::Stile, _) => 1,
        Scalar::Dyad(_, Prim::Star, exponent) if number(exponent) % 2.0 == 0.0 => 0,
        Scalar::Dyad(kind, Prim::Circle, _) if [0.0, 4.0, 6.0, -4.0].contains(&number(kind)) => 2,
        _ => return term,
    };
    let argument = &term.children()[place];
    let far = argument.replace(variable, &Term::constant(Array::scalar(LARGE)));
    if !Bounds::new(atoms).range(&far).is_negative() {
        return term;
    }
    let negated = match Scalar::of(argument) {
        Scalar::Dyad(left, Prim::Minus, right) => {
            Term::dyad(right.clone(), Prim::Minus, left.clone())
        }
        _ => Term::monad(Prim::Minus, argument.clone()),
    };
    term.replace_at(&[place], negated)
}

/// The variable as a function of a new one, the new one as a function of it, and what is known of the new one.
struct Substitution {
    forward: Term,
    back: Term,
    known: Vec<Term>,
}

fn circle(kind: i64, term: &Term) -> Term {
    Term::dyad(Term::int(kind), Prim::Circle, term.clone())
}

struct Isolator {
    tries: usize,
}

impl Isolator {
    fn once(
        &mut self,
        term: &Term,
        variable: &Term,
        atoms: &dyn Atoms,
        depth: usize,
    ) -> Option<Term> {
        let (count, core) = narrowest(term, variable);
        if count < 2 {
            return (count == 1).then(|| term.clone());
        }
        self.tries = self.tries.checked_sub(1).filter(|_| depth <= DEEPEST)?;
        if !core.same(term)
            && let Some(found) = self.once(core, variable, atoms, depth)
        {
            let log = |term: &Term| Term::monad(Prim::Log, term.clone());
            let term = match Scalar::of(&found) {
                Scalar::Monad(Prim::Star, exponent) => term.replace(&log(core), exponent),
                _ => term.clone(),
            };
            return Some(term.replace(core, &found));
        }
        let doubts = Normaliser::trusting(atoms, &[], &[term], Depth::Shallow)
            .0
            .doubts;
        let mut spellings = vec![term.clone()];
        let found = at_either_depth(atoms, &doubts, &[term], |reader, forms| {
            let written = TermWriter::new(&mut reader.ring)
                .term(&forms[0])
                .map(|written| {
                    if written.contains(variable) {
                        written
                    } else {
                        shaped_like(written, term, atoms)
                    }
                });
            match written {
                Some(written) if occurrences(&written, variable) == 1 => return Some(written),
                written => spellings.extend(written.filter(|written| written != term)),
            }
            let mut solver = Solver::new(&mut reader.ring, variable);
            solver
                .shapes(&forms[0])
                .into_iter()
                .find_map(|Composite { outer, inner }| {
                    let inner = Some(inner).filter(|inner| inner != term)?;
                    Some(outer.replace(
                        &Solver::hole(),
                        &self.once(&inner, variable, atoms, depth + 1)?,
                    ))
                })
        });
        if found.is_some() || term.size() > LARGEST || depth == DEEPEST {
            return found;
        }
        let new = Term::name(format!("∆{depth}").as_str());
        let found = spellings
            .iter()
            .find_map(|spelling| self.through_a_subterm(spelling, variable, &new, atoms, depth));
        found.or_else(|| {
            let found = substitutions(term, variable, &new, atoms)
                .into_iter()
                .filter_map(
                    |Substitution {
                         forward,
                         back,
                         known,
                     }| {
                        // Sines and roots turn into each other under a tangent, so no further substitution follows one.
                        let is_last = forward
                            .subterms()
                            .any(|part| [circle(3, &new), circle(-3, &new)].contains(part));
                        let depth = if is_last {
                            DEEPEST.max(depth + 1)
                        } else {
                            depth + 1
                        };
                        let found = self.once(
                            &term.replace(variable, &forward),
                            &new,
                            &Supposing::new(atoms, &known),
                            depth,
                        )?;
                        Some(found.replace(&new, &back))
                    },
                );
            found.min_by_key(tokens)
        })
    }

    /// Solves for a repeated subterm that holds every occurrence, and then within it.
    fn through_a_subterm(
        &mut self,
        term: &Term,
        variable: &Term,
        new: &Term,
        atoms: &dyn Atoms,
        depth: usize,
    ) -> Option<Term> {
        let mut inner = term;
        loop {
            inner = inner
                .children()
                .iter()
                .find(|child| child.contains(variable))
                .filter(|child| *child != variable)?;
            let outer = term.replace(inner, new);
            if outer.contains(variable) || occurrences(&outer, new) < 2 {
                continue;
            }
            let range = super::range(inner, atoms);
            let signs = [
                (Prim::AtLeast, range.is_nonnegative()),
                (Prim::NotEqual, range.is_nonzero()),
            ];
            let known = signs
                .into_iter()
                .filter(|(_, holds)| *holds)
                .map(|(sign, _)| Term::dyad(new.clone(), sign, Term::int(0)));
            if let Some(outer) = self.once(
                &outer,
                new,
                &Supposing::new(atoms, &known.collect::<Vec<_>>()),
                depth + 1,
            ) {
                return Some(outer.replace(new, &self.once(inner, variable, atoms, depth + 1)?));
            }
        }
    }
}

/// Changes of variable that remove the term's first root, or its sines and cosines.
fn substitutions(term: &Term, variable: &Term, new: &Term, atoms: &dyn Atoms) -> Vec<Substitution> {
    let tidy = |term: Term| simplify(&term, atoms, true).map_or(term, |tidy| tidy.term);
    for part in term.subterms().filter(|part| part.contains(variable)) {
        let Scalar::Dyad(left, prim, right) = Scalar::of(part) else {
            continue;
        };
        let radicand = match (Scalar::of(left), prim, Scalar::of(right)) {
            (_, Prim::Star, Scalar::Number(exponent)) if exponent.fract().abs() == 0.5 => {
                left.clone()
            }
            (Scalar::Number(0.0 | 4.0 | -4.0), Prim::Circle, _) => {
                Term::dyad(part.clone(), Prim::Star, Term::int(2))
            }
            (Scalar::Number(1.0 | 2.0), Prim::Circle, _) if right == variable => {
                let (two, angle) = (Term::int(2), circle(-3, new));
                let halved = Term::dyad(variable.clone(), Prim::Divide, two.clone());
                return vec![
                    Substitution {
                        forward: angle.clone(),
                        back: circle(3, variable),
                        known: Vec::new(),
                    },
                    Substitution {
                        forward: Term::dyad(two, Prim::Times, angle),
                        back: circle(3, &halved),
                        known: Vec::new(),
                    },
                ];
            }
            _ => continue,
        };
        let Some(coefficients) = numeric_coefficients(&radicand, variable, atoms) else {
            continue;
        };
        let is = |term: Term, comparison| vec![Term::dyad(term, comparison, Term::int(0))];
        let number = |number: &Q| TermWriter::number(number);
        let root = |term: Term| Term::dyad(term, Prim::Star, number(&Q::HALF));
        match &coefficients[..] {
            [constant, slope] => {
                let square = Term::dyad(
                    Term::dyad(new.clone(), Prim::Star, Term::int(2)),
                    Prim::Minus,
                    number(constant),
                );
                let forward = Term::dyad(square, Prim::Divide, number(slope));
                return vec![Substitution {
                    forward,
                    back: root(tidy(radicand)),
                    known: is(new.clone(), Prim::AtLeast),
                }];
            }
            [c, b, a] => {
                let shift = &(b / a) * &Q::HALF;
                let rest = &(c / a) - &(&shift * &shift);
                let (shift, scale) = (number(&shift), root(number(&rest.abs())));
                let unit = tidy(Term::dyad(
                    Term::dyad(variable.clone(), Prim::Plus, shift.clone()),
                    Prim::Divide,
                    scale.clone(),
                ));
                let by = |kind: i64, known| Substitution {
                    forward: Term::dyad(
                        Term::dyad(scale.clone(), Prim::Times, circle(kind, new)),
                        Prim::Minus,
                        shift.clone(),
                    ),
                    back: circle(-kind, &unit),
                    known,
                };
                return match (a.is_positive(), rest.is_positive()) {
                    (true, true) => {
                        vec![by(3, is(circle(2, new), Prim::Greater)), by(5, Vec::new())]
                    }
                    (true, false) => vec![by(6, is(new.clone(), Prim::AtLeast))],
                    (false, _) => vec![by(1, is(circle(2, new), Prim::AtLeast))],
                };
            }
            _ => {}
        }
    }
    Vec::new()
}

/// The coefficients of a polynomial in `variable`, from the constant up, if they are numbers.
fn numeric_coefficients(term: &Term, variable: &Term, atoms: &dyn Atoms) -> Option<Vec<Q>> {
    let (_, forms) = Normaliser::trusting(atoms, &[], &[term, variable], Depth::Shallow);
    dense(forms[0].as_poly()?, forms[1].as_var()?)?
        .iter()
        .map(Fraction::as_number)
        .collect()
}
