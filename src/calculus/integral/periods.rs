//! Integrands with a corner in every period, such as `|1○⍵` and `(1+2○⍵)*0.5`.
//!
//! Between two corners the integrand is smooth, and the laws integrate it there. The antiderivative is then the area of
//! one period times the number `k` of whole periods passed, plus that of the piece at what is left over. For `|1○⍵`
//! that is `(2×k)-2○⍵-○k`, with `k←⌊⍵÷○1`. The corners are found exactly, and floats only put them in order.

use std::f64::consts::TAU;

use super::floats::{gives_areas, value_at};
use super::search::Integrator;
use super::substitute::{circle, circle_kind};
use crate::algebra::{self, Atoms, Integrand, Line, Scalar};
use crate::array::{Prim, number};
use crate::limits::deeper;
use crate::sort::Sorted;
use crate::term::Term;

/// The most turns of one of its angles that an integrand may take to repeat, and the most times it may repeat in a turn.
const MOST_TURNS: i64 = 6;
/// The most smooth pieces in one period. Each is a term of the answer.
const MOST_PIECES: usize = 4;
/// Two places that are nearer than this are one.
const NEAR: f64 = 1e-9;

fn dyad(left: &Term, prim: Prim, right: &Term) -> Term {
    Term::dyad(left.clone(), prim, right.clone())
}

fn pi_times(count: i64) -> Term {
    Term::monad(Prim::Circle, Term::int(count))
}

/// `sine×1○angle` plus `cosine×2○angle` plus `constant`.
struct Sinusoid {
    angle: Term,
    sine: Term,
    cosine: Term,
    constant: Term,
}

struct Periodic<'a> {
    x: &'a Term,
    atoms: &'a dyn Atoms,
}

impl Periodic<'_> {
    fn tidy(&self, term: Term) -> Term {
        algebra::generic(&term, self.atoms).unwrap_or(term)
    }

    fn float(&self, constant: &Term) -> f64 {
        value_at(constant, self.x, 0.0)
    }

    fn line(&self, angle: &Term) -> Option<Line> {
        Integrand::of(angle, self.x, self.atoms)?.line()
    }

    /// The first angle in the term that varies.
    fn angle<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        let mut circles = term.subterms().filter_map(circle_kind);
        circles
            .find(|(kind, angle)| (1..=3).contains(kind) && angle.contains(self.x))
            .map(|(_, angle)| angle)
    }

    fn sinusoid(&self, term: &Term) -> Option<Sinusoid> {
        let angle = self.angle(term)?;
        let waves = [circle(1, angle), circle(2, angle)];
        let at = |sine, cosine| {
            term.replace(&waves[0], &Term::int(sine))
                .replace(&waves[1], &Term::int(cosine))
        };
        let constant = self.tidy(at(0, 0));
        let [sine, cosine] =
            [at(1, 0), at(0, 1)].map(|own| self.tidy(dyad(&own, Prim::Minus, &constant)));
        let varying = dyad(
            &dyad(&sine, Prim::Times, &waves[0]),
            Prim::Plus,
            &dyad(&cosine, Prim::Times, &waves[1]),
        );
        let is_one = ![&sine, &cosine, &constant]
            .iter()
            .any(|own| own.contains(self.x))
            && algebra::agree_generically(term, &dyad(&constant, Prim::Plus, &varying), self.atoms);
        is_one.then(|| Sinusoid {
            angle: angle.clone(),
            sine,
            cosine,
            constant,
        })
    }

    /// The angles in one turn at which a sinusoid is 0. They are the same if it only touches 0.
    fn crossings(
        &self,
        Sinusoid {
            sine,
            cosine,
            constant,
            ..
        }: &Sinusoid,
    ) -> Vec<Term> {
        let level = Term::monad(Prim::Minus, constant.clone());
        let angles = if self.float(sine) == 0.0 {
            let angle = circle(-2, &dyad(&level, Prim::Divide, cosine));
            [Term::monad(Prim::Minus, angle.clone()), angle]
        } else {
            let ratio = dyad(cosine, Prim::Divide, sine);
            let angle = circle(
                -1,
                &dyad(
                    &level,
                    Prim::Divide,
                    &dyad(sine, Prim::Times, &circle(4, &ratio)),
                ),
            );
            [dyad(&pi_times(1), Prim::Minus, &angle), angle]
                .map(|own| dyad(&own, Prim::Minus, &circle(-3, &ratio)))
        };
        angles
            .into_iter()
            .filter(|own| self.float(own).is_finite())
            .map(|own| self.tidy(own))
            .collect()
    }

    /// Adds each angle at which `term` may change its sign, as that angle in terms of `x` and a value that it has there.
    fn sign_changes(&self, term: &Term, found: &mut Vec<(Term, Term)>) -> Option<()> {
        match (Scalar::of(term), circle_kind(term)) {
            _ if !term.contains(self.x) => Some(()),
            (Scalar::Monad(Prim::Minus | Prim::Divide | Prim::Stile | Prim::Times, a), _) => {
                self.sign_changes(a, found)
            }
            (Scalar::Dyad(a, Prim::Star, b), _) if !b.contains(self.x) => {
                self.sign_changes(a, found)
            }
            (Scalar::Dyad(a, Prim::Times | Prim::Divide, b), _) => {
                self.sign_changes(a, found).and(self.sign_changes(b, found))
            }
            (_, Some((3, angle))) => self.sign_changes(
                &dyad(&circle(1, angle), Prim::Times, &circle(2, angle)),
                found,
            ),
            _ => {
                let wave = self.sinusoid(term)?;
                found.extend(
                    self.crossings(&wave)
                        .into_iter()
                        .map(|own| (wave.angle.clone(), own)),
                );
                Some(())
            }
        }
    }

    /// The term with each root of a sinusoid that touches 0 written as a magnitude of the sine of the half angle.
    fn with_half_angles(&self, term: &Term) -> Term {
        let term = term.map_children(|child| deeper(|| self.with_half_angles(child)));
        let half = || {
            let Scalar::Dyad(base, Prim::Star, exponent) = Scalar::of(&term) else {
                return None;
            };
            let twice = 2.0 * self.float(exponent);
            let wave = self
                .sinusoid(base)
                .filter(|_| twice.rem_euclid(2.0) == 1.0 && !exponent.contains(self.x))?;
            let [first, second] = &self.crossings(&wave)[..] else {
                return None;
            };
            let touches = ((self.float(first) - self.float(second)) / 2.0).sin().abs() < NEAR
                && self.float(&wave.constant) > 0.0;
            let angle = dyad(
                &dyad(&wave.angle, Prim::Minus, second),
                Prim::Divide,
                &Term::int(2),
            );
            let size = Term::monad(Prim::Stile, self.tidy(circle(1, &angle)));
            let scale = dyad(
                &dyad(&Term::int(2), Prim::Times, &wave.constant),
                Prim::Star,
                exponent,
            );
            touches.then(|| {
                dyad(
                    &scale,
                    Prim::Times,
                    &dyad(&size, Prim::Star, &Term::int(twice as i64)),
                )
            })
        };
        half().unwrap_or(term)
    }

    /// What changes its sign at the corner or the jump of the outermost function, if that has one.
    fn switch(&self, term: &Term) -> Option<Term> {
        let switch = match Scalar::of(term) {
            Scalar::Monad(Prim::Stile | Prim::Times, a) => a.clone(),
            Scalar::Dyad(a, prim, b)
                if matches!(prim, Prim::Max | Prim::Min) || number::is_comparison(prim) =>
            {
                if *b == Term::int(0) {
                    a.clone()
                } else if *a == Term::int(0) {
                    b.clone()
                } else {
                    dyad(a, Prim::Minus, b)
                }
            }
            _ => return None,
        };
        switch.contains(self.x).then_some(switch)
    }

    /// The smooth expression that agrees with the term all round a point that is not a corner.
    fn piece_at(&self, term: &Term, point: f64) -> Term {
        let term = term.map_children(|child| deeper(|| self.piece_at(child, point)));
        let at = |own: &Term| value_at(own, self.x, point);
        match Scalar::of(&term) {
            _ if self.switch(&term).is_none() => term,
            Scalar::Monad(Prim::Stile, a) if at(a) < 0.0 => Term::monad(Prim::Minus, a.clone()),
            Scalar::Monad(Prim::Stile, a) => a.clone(),
            Scalar::Dyad(a, Prim::Max | Prim::Min, b) => {
                if at(a) == at(&term) { a } else { b }.clone()
            }
            _ => Term::int(at(&term) as i64),
        }
    }

    /// The least period, among simple multiples of that of the first angle.
    fn period(&self, term: &Term) -> Option<Term> {
        let turn = dyad(
            &pi_times(2),
            Prim::Divide,
            &Term::monad(Prim::Stile, self.line(self.angle(term)?)?.scale),
        );
        let parts = (2..=MOST_TURNS)
            .rev()
            .map(|count| dyad(&turn, Prim::Divide, &Term::int(count)));
        let mut periods =
            parts.chain((1..=MOST_TURNS).map(|count| dyad(&turn, Prim::Times, &Term::int(count))));
        let repeats = |period: &Term| {
            let period = self.float(period);
            (1..40).map(|step| period * f64::from(step) / 6.1).all(|x| {
                let [a, b] = [x, x + period].map(|x| value_at(term, self.x, x));
                (a - b).abs() <= NEAR * (1.0 + a.abs())
            })
        };
        periods.find(repeats).map(|own| self.tidy(own))
    }

    /// The corners of one period in order, from a pole if there is one, and else from the last that is not positive.
    fn corners(&self, term: &Term, period: &Term) -> Option<Vec<Term>> {
        let (mut changes, length) = (Vec::new(), self.float(period));
        for switch in term.subterms().filter_map(|own| self.switch(own)) {
            self.sign_changes(&switch, &mut changes)?;
        }
        let mut corners: Vec<Term> = Vec::new();
        for (angle, value) in changes {
            let Line { scale, offset } = self.line(&angle)?;
            let turns = (length * self.float(&scale).abs() / TAU)
                .ceil()
                .min(MOST_PIECES as f64 + 1.0);
            for turn in 0..turns as i64 {
                let angle = dyad(
                    &dyad(&value, Prim::Plus, &pi_times(2 * turn)),
                    Prim::Minus,
                    &offset,
                );
                let corner = dyad(&angle, Prim::Divide, &scale);
                let is_same = |own: &Term| {
                    ((self.float(own) - self.float(&corner)) * TAU / length / 2.0)
                        .sin()
                        .abs()
                        < NEAR
                };
                corners.extend((!corners.iter().any(is_same)).then(|| corner.clone()));
            }
        }
        let within = |corner: &Term, start: f64| {
            let periods = ((self.float(corner) - start) / length + NEAR).floor() as i64;
            self.tidy(dyad(
                corner,
                Prim::Minus,
                &dyad(&Term::int(periods), Prim::Times, period),
            ))
        };
        let rank = |own: &Term| (self.is_pole(term, own), self.float(own));
        let behind = corners
            .iter()
            .map(|own| within(own, 10.0 * NEAR * length - length));
        let start = behind.max_by(|a, b| {
            rank(a)
                .partial_cmp(&rank(b))
                .unwrap_or(std::cmp::Ordering::Equal)
        })?;
        let mut corners: Vec<Term> = corners
            .iter()
            .map(|own| within(own, self.float(&start)))
            .collect();
        corners.order_by(|a, b| self.float(a).total_cmp(&self.float(b)));
        corners.push(self.tidy(dyad(&start, Prim::Plus, period)));
        (corners.len() <= MOST_PIECES + 1).then_some(corners)
    }

    fn is_pole(&self, term: &Term, place: &Term) -> bool {
        value_at(term, self.x, self.float(place) + NEAR).abs() > NEAR.sqrt().recip()
    }
}

impl Integrator {
    /// The antiderivative of a periodic integrand that has corners and no free arrays.
    pub(super) fn over_periods(
        &mut self,
        text: &Term,
        x: &Term,
        atoms: &dyn Atoms,
    ) -> Option<Term> {
        let own = Periodic { x, atoms };
        let term = own
            .angle(text)
            .filter(|_| text.names() == [x.clone()])
            .map(|_| own.with_half_angles(text))?;
        term.subterms().find_map(|part| own.switch(part))?;
        let period = own.period(&term)?;
        let corners = own.corners(&term, &period)?;
        let passed = own.tidy(dyad(
            &dyad(x, Prim::Minus, &corners[0]),
            Prim::Divide,
            &period,
        ));
        let count = Term::monad(Prim::Min, passed);
        // Algebra would take the floor apart, so it tidies these with a name in its place.
        let name = Term::name("the periods");
        let left_over = own.tidy(dyad(x, Prim::Minus, &dyad(&name, Prim::Times, &period)));
        let (mut area, mut terms) = (Term::int(0), Vec::new());
        for (index, ends) in corners.windows(2).enumerate() {
            let piece =
                own.tidy(own.piece_at(&term, (own.float(&ends[0]) + own.float(&ends[1])) / 2.0));
            let found = own.tidy(self.solve(&piece, x).ok()?.value.clone());
            let [from, to] = [&ends[0], &ends[1]].map(|end| found.replace(x, end));
            area = dyad(&area, Prim::Plus, &dyad(&to, Prim::Minus, &from));
            let mut within = left_over.clone();
            if index + 2 < corners.len() {
                within = dyad(&ends[1], Prim::Min, &within);
            }
            if index > 0 {
                within = dyad(&ends[0], Prim::Max, &within);
            }
            terms.extend(found.contains(x).then(|| found.replace(x, &within)));
        }
        if !own.is_pole(&term, &corners[0]) {
            terms.insert(0, own.tidy(dyad(&area, Prim::Times, &name)));
        }
        terms.retain(|term| *term != Term::int(0));
        let sum = terms
            .into_iter()
            .rev()
            .reduce(|rest, term| match rest.under(Prim::Minus) {
                Some(taken) => dyad(&term, Prim::Minus, taken),
                None => dyad(&term, Prim::Plus, &rest),
            })?;
        Some(sum.replace(&name, &count)).filter(|value| gives_areas(value, text, x))
    }
}
