//! What algebra misses at an empty array, since it reasons about one finite item of each atom.
//!
//! The greatest of no items is infinite, so `1+0×⌈⌿⍵` may fail where a term that is 1 for every number does not.
//! An item that is paired with an empty array is never read, so `⍺∨⍵` does not show that `~⍺` is defined.

use super::{Context, has_items, value_of};
use crate::algebra::{self, Rewritten, Scalar, Supposing};
use crate::array::{Array, Kind, Prim, close};
use crate::term::{Op, Term, View};

/// The values that the other atoms are given in turn.
///
/// They do not come from `proof::sample`, since they decide which provisos a step has. A certificate lists those,
/// so it must not depend on how counterexamples are looked for.
const SAMPLES: [f64; 7] = [1.0, 0.0, -1.0, 2.0, 0.5, -3.0, 5.0];

/// The largest result in which each function is checked for items that were never read.
const LARGEST: usize = 400;

impl Context {
    /// The provisos of rewriting `term` by algebra, if they may be taken on trust.
    pub(crate) fn trust_rewriting(&self, term: &Term, tidy: &Rewritten) -> Option<Vec<Term>> {
        let mut tests = tidy.provisos.clone();
        let atoms = if self.is_proving() {
            Vec::new()
        } else {
            atoms(term)
        };
        let infinite: Vec<_> = atoms
            .iter()
            .filter_map(|atom| Some((atom, self.reduced_for_extreme(atom)?)))
            .collect();
        if !infinite.is_empty() && !self.agree_at_infinity(term, &tidy.term, &atoms, &infinite) {
            tests.extend(
                infinite
                    .into_iter()
                    .map(|(_, (items, _))| has_items(items.clone())),
            );
        }
        let doubtful: Vec<&Term> = atoms
            .iter()
            .filter(|atom| !self.form(atom).has_items)
            .collect();
        if atoms.len() > 1 && !doubtful.is_empty() && self.may_read_more(term, tidy, &doubtful) {
            tests.extend(doubtful.into_iter().cloned().map(has_items));
        }
        self.trust_algebra(tests)
    }

    /// Whether the result may fail on an item that `before` pairs with an empty one of the `doubtful` atoms.
    fn may_read_more(&self, before: &Term, tidy: &Rewritten, doubtful: &[&Term]) -> bool {
        let supposing = Supposing::new(self, &tidy.provisos);
        let may_fail = |part: &Term| {
            let own = atoms(part);
            let is_apart = |atom: &&Term| {
                !own.contains(atom) && !own.iter().any(|own| self.same_shape(own, atom))
            };
            let apart: Vec<&Term> = doubtful.iter().copied().filter(is_apart).collect();
            let is_no_number =
                |side: &Term| self.kind(side).is_some_and(|kind| kind != Kind::Number);
            let needs_more = || {
                let mut given = applications(before);
                given.retain(|other| !atoms(other).iter().any(|atom| apart.contains(&atom)));
                !algebra::domain_beyond(part, &given, &supposing).is_empty()
            };
            !apart.is_empty()
                && !before.contains(part)
                && (part.children().iter().any(is_no_number) || is_partial(part) && needs_more())
        };
        tidy.term.size() <= LARGEST && applications(&tidy.term).into_iter().any(may_fail)
    }

    /// The array whose extreme the atom holds, if that may be empty, and the infinity that the atom then holds.
    fn reduced_for_extreme<'a>(&self, atom: &'a Term) -> Option<(&'a Term, f64)> {
        let (f, right) = match atom.view() {
            View::Monad(f, right) | View::Dyad(_, f, right) => (f, right),
            _ => return None,
        };
        let identity = f.subterms().find_map(|part| match part.view() {
            View::Op(Op::Reduce | Op::ReduceLast | Op::Inner, [g, ..]) => match g.as_prim()? {
                Prim::Max => Some(f64::NEG_INFINITY),
                Prim::Min => Some(f64::INFINITY),
                _ => None,
            },
            _ => None,
        });
        match identity {
            Some(identity) => (!self.form(right).has_items).then_some((right, identity)),
            None if matches!(
                f.as_prim(),
                Some(Prim::Rho | Prim::Tally | Prim::GradeUp | Prim::GradeDown)
            ) =>
            {
                None
            }
            None => crate::limits::deeper(|| self.reduced_for_extreme(right)),
        }
    }

    /// Whether `after` is `before` at each sample where that is defined, with all or any one of these atoms infinite.
    fn agree_at_infinity(
        &self,
        before: &Term,
        after: &Term,
        atoms: &[Term],
        infinite: &[(&Term, (&Term, f64))],
    ) -> bool {
        let choices = infinite.chunks(1).chain([infinite]);
        choices
            .flat_map(|chosen| (0..SAMPLES.len()).map(move |turn| (chosen, turn)))
            .all(|(chosen, turn)| {
                let value = |term: &Term| {
                    let instance = term.rewrite(&mut |part| {
                        let sample = SAMPLES
                            [(turn + atoms.iter().position(|atom| atom == part)?) % SAMPLES.len()];
                        let number = chosen
                            .iter()
                            .find(|(atom, _)| *atom == part)
                            .map_or(sample, |(_, (_, limit))| *limit);
                        Some(Term::constant(Array::scalar(number)))
                    });
                    value_of(&instance, self)
                        .filter(|value| value.len() == 1)
                        .map(|value| value.with_shape(&[][..]))
                };
                value(before).is_none_or(|expected| {
                    value(after).is_some_and(|found| close::agree(&expected, &found))
                })
            })
    }
}

/// Whether the outermost function is a scalar primitive that some number is outside the domain of.
fn is_partial(term: &Term) -> bool {
    use Prim::*;
    match Scalar::of(term) {
        Scalar::Monad(prim, _) => matches!(prim, Divide | Log | Shriek | Psi | Not),
        Scalar::Dyad(_, prim, _) => matches!(
            prim,
            Divide | Log | Star | Circle | Shriek | Psi | And | Or | Nand | Nor
        ),
        _ => false,
    }
}

/// The parts of a scalar expression, each once, down to its atoms.
fn parts(term: &Term) -> Vec<&Term> {
    let (mut found, mut seen, mut pending) =
        (Vec::new(), rustc_hash::FxHashSet::default(), vec![term]);
    while let Some(term) = pending.pop() {
        match Scalar::of(term) {
            _ if !seen.insert(term) => continue,
            Scalar::Monad(_, right) => pending.push(right),
            Scalar::Dyad(left, _, right) => pending.extend([left, right]),
            _ => {}
        }
        found.push(term);
    }
    found
}

fn atoms(term: &Term) -> Vec<Term> {
    parts(term)
        .into_iter()
        .filter(|part| matches!(Scalar::of(part), Scalar::Atom))
        .cloned()
        .collect()
}

fn applications(term: &Term) -> Vec<&Term> {
    parts(term)
        .into_iter()
        .filter(|part| matches!(Scalar::of(part), Scalar::Monad(..) | Scalar::Dyad(..)))
        .collect()
}
