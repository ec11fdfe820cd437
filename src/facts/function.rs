//! The properties of functions that laws ask about.

use crate::algebra::{self, Assuming};
use crate::array::{Array, Coherence, Kind, Prim, Rank, Slot};
use crate::laws::{Context, value_of};
use crate::term::ranks::{self, Operands};
use crate::term::{Op, Term, View};

/// `condition.rs` says what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Elementwise,
    Total,
    Scalar,
    Pairwise,
    Rearranges,
    KeepsShape,
    KeepsRank,
    Uniform,
    /// Nothing in it can make a box or a character of numbers.
    KeepsNumbers,
    /// The shape of the dyad's result depends on the shapes of its arguments alone.
    UniformDyad,
    Intrinsic,
    IntrinsicDyad,
    Commutative,
    Associative,
    Idempotent,
}

use Property::{
    Associative, Commutative, Elementwise, Idempotent, Intrinsic, IntrinsicDyad, KeepsNumbers,
    KeepsRank, KeepsShape, Pairwise, Rearranges, Scalar, Total, Uniform, UniformDyad,
};

impl Property {
    /// The conditions that give a function this property when they are assumed.
    fn assumed_as(self) -> &'static [&'static str] {
        match self {
            Elementwise => &["elementwise", "total"],
            Total => &["total"],
            Scalar => &["scalar", "commutative", "associative", "idempotent"],
            Pairwise => &["pairwise"],
            Rearranges => &["rearranges"],
            KeepsShape => &["keeps-shape"],
            KeepsRank => &["keeps-rank"],
            Uniform => &["uniform"],
            Intrinsic => &["intrinsic"],
            IntrinsicDyad => &["intrinsic-dyad"],
            Commutative => &["commutative"],
            Associative => &["associative"],
            Idempotent => &["idempotent"],
            UniformDyad | KeepsNumbers => &[],
        }
    }
}

impl Operands for Context {
    fn array(&self, operand: &Term) -> Option<Array> {
        value_of(operand, self)
    }

    fn inverse_rank(&self, f: &Term) -> Option<Rank> {
        match self.inverse_part(f) {
            Some(part) => self.rank(&part, Slot::Monad),
            // A law might give the part once the unknowns were known.
            None => self.is_closed(f).then_some(Rank::INFINITE),
        }
    }
}

impl Context {
    pub(crate) fn rank(&self, f: &Term, slot: Slot) -> Option<Rank> {
        ranks::rank(f, slot, self).or_else(|| match slot {
            _ if f.as_name().is_none() => None,
            Slot::Monad => self
                .is_assumed("unbounded", std::slice::from_ref(f))
                .then_some(Rank::INFINITE),
            Slot::Left | Slot::Right => self.has(f, Scalar).then_some(Rank::ZERO),
        })
    }

    pub(crate) fn coherence(&self, f: &Term) -> Option<Coherence> {
        ranks::coherence(f, self).or_else(|| {
            (f.as_name().is_some() && self.has(f, Scalar)).then_some(Coherence::INFINITE)
        })
    }

    /// Whether `f` certainly has the property.
    pub(crate) fn has(&self, f: &Term, property: Property) -> bool {
        let is_algebraic = matches!(property, Commutative | Associative | Idempotent);
        if f.as_prim().is_some() && !is_algebraic {
            return self.derive(f, property);
        }
        self.cache.properties.get((f.clone(), property), || {
            property
                .assumed_as()
                .iter()
                .any(|name| self.is_assumed(name, std::slice::from_ref(f)))
                || self.derive(f, property)
        })
    }

    fn derive(&self, f: &Term, property: Property) -> bool {
        let has = |property| self.has(f, property);
        let (x, y, z) = (Term::name("x"), Term::name("y"), Term::name("z"));
        let by = |left: &Term, right: &Term| Term::dyad(left.clone(), f.clone(), right.clone());
        let is_scalar_primitive = || f.as_prim().is_some_and(Prim::is_scalar_dyad);
        match property {
            Elementwise | Total => self.is_elementwise(f, property),
            Scalar => self.is_scalar_dyad(f),
            Pairwise => has(Scalar) || self.is_pairwise(f),
            Rearranges => self.is_structural(f, property),
            KeepsShape => has(Elementwise) || self.is_structural(f, property),
            KeepsRank => has(KeepsShape) || self.is_structural(f, property),
            Uniform => has(KeepsShape) || has(Rearranges) || self.is_uniform(f),
            UniformDyad => has(Pairwise) || self.is_uniform_dyad(f),
            KeepsNumbers => self.keeps_numbers(f),
            Intrinsic => self.is_intrinsic(f),
            IntrinsicDyad => self.is_intrinsic_dyad(f),
            Commutative => is_scalar_primitive() && is_identity(&by(&x, &y), &by(&y, &x)),
            Associative => {
                is_scalar_primitive() && is_identity(&by(&by(&x, &y), &z), &by(&x, &by(&y, &z)))
            }
            Idempotent => is_scalar_primitive() && is_identity(&by(&x, &x), &x),
        }
    }

    pub(crate) fn distributes(&self, f: &Term, g: &Term) -> bool {
        let by = |left: Term, f: &Term, right: Term| Term::dyad(left, f.clone(), right);
        // ⌈ and ⌊ see only the order of three items, so three values give every case.
        let orders = |f: &Term| matches!(f.as_prim(), Some(Prim::Max | Prim::Min));
        if orders(f) && orders(g) {
            let pair = |f: &Term, left: Term, right: Term| {
                by(left, &Term::op(Op::Outer, [f.clone()]), right)
            };
            let items = Term::constant(Array::vector(vec![0_i64, 1, 2]));
            let left = pair(f, items.clone(), pair(g, items.clone(), items.clone()));
            let table = pair(f, items.clone(), items);
            let by_rows = Term::op(Op::Coherence, [Term::int(1), g.clone()]);
            let right = by(table.clone(), &by_rows, table);
            return value_of(&left, self).is_some_and(|left| value_of(&right, self) == Some(left));
        }
        let [x, y, z] = ["x", "y", "z"].map(Term::name);
        [f, g]
            .iter()
            .all(|f| f.as_prim().is_some_and(Prim::is_scalar_dyad))
            && self.cache.distributes.get((f.clone(), g.clone()), || {
                is_identity(
                    &by(x.clone(), f, by(y.clone(), g, z.clone())),
                    &by(by(x.clone(), f, y), g, by(x, f, z)),
                )
            })
    }

    /// The scalar dyad `h` for which `(f a) g f b` is `f a h b`, wherever the first is defined.
    pub(crate) fn pulled_back(&self, f: &Term, g: &Term) -> Option<Term> {
        f.as_prim().filter(|prim| prim.is_scalar_monad())?;
        g.as_prim().filter(|prim| prim.is_scalar_dyad())?;
        self.cache.pulled_back.get((f.clone(), g.clone()), || {
            let [x, y] = ["x", "y"].map(Term::name);
            let mapped = Term::dyad(
                Term::monad(f.clone(), x.clone()),
                g.clone(),
                Term::monad(f.clone(), y.clone()),
            );
            let others = [
                Prim::And,
                Prim::Or,
                Prim::Plus,
                Prim::Times,
                Prim::Max,
                Prim::Min,
                Prim::Equal,
                Prim::NotEqual,
            ];
            let mut candidates = std::iter::once(g.clone()).chain(others.map(Term::from));
            candidates.find(|h| {
                is_identity(
                    &mapped,
                    &Term::monad(f.clone(), Term::dyad(x.clone(), h.clone(), y.clone())),
                )
            })
        })
    }

    fn keeps_numbers(&self, f: &Term) -> bool {
        let keeps = |operand: &Term| match operand.is_function() {
            true => self.has(operand, KeepsNumbers),
            false => self.kind(operand) == Some(Kind::Number),
        };
        match f.view() {
            View::Prim(
                Prim::Less
                | Prim::Greater
                | Prim::Link
                | Prim::Format
                | Prim::Group
                | Prim::Partition,
            ) => false,
            View::Prim(prim) => !prim.has_effects(),
            View::Op(op, operands) => {
                !matches!(op, Op::Define | Op::Each) && operands.iter().all(keeps)
            }
            _ => false,
        }
    }

    fn is_scalar(&self, array: &Term) -> bool {
        self.form(array).is_scalar()
    }

    /// Whether `f⊂` is a monad with the property.
    fn inverse_has(&self, f: &Term, property: Property) -> bool {
        self.inverse_part(f)
            .is_some_and(|part| self.has(&part, property))
    }

    /// Whether `f⍣n` is a monad with a property that composition keeps.
    fn power_has(&self, f: &Term, n: &Term, property: Property) -> bool {
        self.is_scalar(n)
            && self.has(f, property)
            && (self.range_of_operand(n).low() >= 0.0 || self.inverse_has(f, property))
    }

    /// `property` is `Elementwise` or `Total`.
    fn is_elementwise(&self, f: &Term, property: Property) -> bool {
        let has = |f: &Term| self.has(f, property);
        let combines = |g: &Term| match property {
            Total => matches!(
                g.as_prim(),
                Some(Prim::Plus | Prim::Minus | Prim::Times | Prim::Max | Prim::Min)
            ),
            _ => self.has(g, Pairwise),
        };
        let binds = |a: &Term, g: &Term| {
            self.is_scalar(a)
                && combines(g)
                && (property != Total
                    || self.range_of_operand(a).high() < f64::INFINITY
                        && self.range_of_operand(a).low() > f64::NEG_INFINITY)
        };
        let is_constant =
            |f: &Term, g: &Term| matches!(f.view(), View::Op(Op::Constant, [a]) if binds(a, g));
        match f.view() {
            View::Prim(Prim::Right) => true,
            View::Prim(Prim::Divide | Prim::Log | Prim::Shriek | Prim::Psi | Prim::Not) => {
                property != Total
            }
            View::Prim(prim) => prim.is_scalar_monad(),
            View::Op(op, operands) => match (op, operands) {
                (Op::Rank | Op::Outer, [g, ..]) | (Op::Coherence, [_, g]) => has(g),
                (Op::Compose | Op::Upon | Op::Atop, [f, g]) => has(g) && has(f),
                (Op::Dual, [f, g]) => has(g) && has(f) && self.inverse_has(g, property),
                (Op::BindRight, [g, b]) if g.as_prim() == Some(Prim::Star) && property == Total => {
                    self.is_scalar(b)
                        && self.range_of_operand(b).is_whole()
                        && self.range_of_operand(b).low() >= 0.0
                }
                (Op::BindLeft, [a, g]) | (Op::BindRight, [g, a]) => {
                    binds(a, g) && self.has(g, Scalar)
                }
                (Op::Til, [f, g]) => combines(f) && has(g),
                (Op::Commute, [g]) => combines(g),
                (Op::Fork, [f, g, h]) => {
                    combines(g)
                        && (has(f) && (has(h) || is_constant(h, g)) || is_constant(f, g) && has(h))
                }
                (Op::ConstantFork, [a, g, h]) => binds(a, g) && has(h),
                (Op::Inverse, [g]) => self.inverse_has(g, property),
                (Op::Power, [g, n]) => self.power_has(g, n, property),
                (Op::WithInverse | Op::WithIdentity | Op::WithDerivative, [g, _]) => has(g),
                (Op::Dop, [g, k]) => {
                    let is_of_items = self.rank(g, Slot::Monad) == Some(Rank::ZERO)
                        && self.range_of_operand(k).low() >= 0.0;
                    property != Total && is_of_items && has(g)
                }
                _ => false,
            },
            _ => false,
        }
    }

    fn is_scalar_dyad(&self, f: &Term) -> bool {
        let has_scalar_parts = || {
            [Slot::Left, Slot::Right]
                .iter()
                .all(|&slot| self.rank(f, slot) == Some(Rank::ZERO))
                && self.coherence(f) == Some(Coherence::INFINITE)
        };
        match f.view() {
            View::Prim(prim) => prim.is_scalar_dyad(),
            View::Op(..) => has_scalar_parts() && self.gives_a_number(f),
            _ => false,
        }
    }

    /// Whether the dyad's core gives one number for two scalars.
    fn gives_a_number(&self, f: &Term) -> bool {
        let each = |g: &Term| self.has(g, Elementwise);
        match f.view() {
            View::Op(Op::Rank | Op::Inverse | Op::Commute | Op::Outer, [g, ..])
            | View::Op(Op::Coherence, [_, g]) => self.gives_a_number(g),
            View::Op(Op::Compose | Op::Til, [f, g]) | View::Op(Op::Upon | Op::Atop, [g, f]) => {
                self.gives_a_number(f) && each(g)
            }
            View::Op(Op::Dual, [f, g]) => {
                self.gives_a_number(f) && each(g) && self.inverse_has(g, Elementwise)
            }
            View::Op(Op::Fork | Op::ConstantFork, _) => self.is_pairwise(f),
            View::Op(Op::WithInverse | Op::WithIdentity | Op::WithDerivative, [g, _]) => {
                self.gives_a_number(g)
            }
            View::Op(..) => false,
            _ => self.has(f, Scalar),
        }
    }

    /// Which arguments a dyadic train of scalar functions reads, item by item, if it is such a train.
    fn reads(&self, f: &Term) -> Option<(bool, bool)> {
        match f.view() {
            View::Prim(Prim::Left) => Some((true, false)),
            View::Prim(Prim::Right) => Some((false, true)),
            View::Op(Op::Constant, [a]) => self.is_scalar(a).then_some((false, false)),
            View::Op(Op::Commute, [g]) => self.reads(g).map(|(left, right)| (right, left)),
            View::Op(Op::Atop, [f, g]) if self.has(f, Elementwise) => self.reads(g),
            View::Op(Op::ConstantFork, [a, g, h]) if self.is_scalar(a) && self.has(g, Pairwise) => {
                self.reads(h)
            }
            View::Op(Op::Fork, [f, g, h]) if self.has(g, Pairwise) => self
                .reads(f)
                .zip(self.reads(h))
                .map(|(f, h)| (f.0 || h.0, f.1 || h.1)),
            _ => self.has(f, Scalar).then_some((true, true)),
        }
    }

    fn is_pairwise(&self, f: &Term) -> bool {
        self.reads(f) == Some((true, true))
    }

    /// `property` is `Rearranges`, `KeepsShape` or `KeepsRank`.
    fn is_structural(&self, f: &Term, property: Property) -> bool {
        let has = |f: &Term| self.has(f, property);
        let (op, operands) = match f.view() {
            View::Prim(Prim::Right | Prim::Reverse | Prim::Flip) => return true,
            View::Prim(Prim::Transpose) => return property != KeepsShape,
            View::Prim(Prim::Comma | Prim::Table) => return property == Rearranges,
            View::Op(op, operands) => (op, operands),
            _ => return false,
        };
        match (op, operands) {
            (Op::Rank, [g, _]) => has(g),
            (Op::Compose | Op::Upon | Op::Atop, [f, g]) => has(g) && has(f),
            (Op::Dual, [f, g]) => has(g) && has(f) && self.inverse_has(g, property),
            (Op::Inverse, [g]) => self.inverse_has(g, property),
            (Op::Power, [g, n]) => self.power_has(g, n, property),
            (Op::BindLeft, [a, g]) => match g.as_prim() {
                Some(Prim::Reverse | Prim::Flip) => true,
                Some(Prim::Transpose) => {
                    property != KeepsShape && self.origin() == 0 && self.is_permutation(a)
                }
                _ => false,
            },
            _ if property == Rearranges => false,
            (Op::Scan | Op::ScanLast, [g]) => self.has(g, Scalar),
            (Op::Fork, [f, g, h]) => {
                self.has(g, Pairwise) && self.has(f, KeepsShape) && self.has(h, KeepsShape)
            }
            (Op::ConstantFork, [a, g, h]) => self.is_scalar(a) && self.has(g, Pairwise) && has(h),
            _ => false,
        }
    }

    /// Whether the monad only moves, repeats or leaves out items.
    pub(crate) fn selects(&self, f: &Term) -> bool {
        match f.view() {
            _ if self.has(f, Rearranges) => true,
            View::Op(Op::Replicate | Op::ReplicateLast, _) => true,
            View::Op(Op::Rank, [g, _]) => self.selects(g),
            View::Op(Op::BindLeft, [_, g]) => matches!(g.as_prim(), Some(Prim::Drop | Prim::From)),
            _ => false,
        }
    }

    /// Whether the shape of `⍺ g ⍵` is settled by the value of `⍺` and the shape of `⍵`.
    pub(super) fn is_uniform_on_the_right(&self, g: &Term) -> bool {
        self.has(g, UniformDyad)
            || matches!(
                g.as_prim(),
                Some(Prim::Rho | Prim::Take | Prim::Drop | Prim::Transpose | Prim::From)
            )
    }

    fn is_uniform(&self, f: &Term) -> bool {
        let (monad, dyad) = (
            |f: &Term| self.has(f, Uniform),
            |f: &Term| self.has(f, UniformDyad),
        );
        let (op, operands) = match f.view() {
            _ if self.is_steady(f) => return true,
            View::Prim(prim) => {
                return matches!(
                    prim,
                    Prim::Less | Prim::GradeUp | Prim::GradeDown | Prim::Domino
                );
            }
            View::Op(op, operands) => (op, operands),
            _ => return false,
        };
        match (op, operands) {
            (Op::Rank | Op::Outer, [g, ..]) | (Op::Coherence, [_, g]) => monad(g),
            (Op::Compose | Op::Upon | Op::Atop, [f, g]) => monad(g) && monad(f),
            (Op::Dual, [f, g]) => monad(g) && monad(f) && self.inverse_has(g, Uniform),
            (Op::Inverse, [g]) => self.inverse_has(g, Uniform),
            (Op::Power, [g, n]) => self.power_has(g, n, Uniform),
            (Op::Til, [f, g]) => dyad(f) && monad(g),
            (Op::BindLeft, [_, g]) => self.is_uniform_on_the_right(g),
            (
                Op::BindRight | Op::Commute | Op::Reduce | Op::ReduceLast | Op::Scan | Op::ScanLast,
                [g, ..],
            ) => dyad(g),
            (Op::Replicate | Op::ReplicateLast | Op::Expand | Op::ExpandLast, _) => true,
            (Op::Fork, [f, g, h]) => {
                monad(h)
                    && (monad(f) && dyad(g) || self.is_steady(f) && self.is_uniform_on_the_right(g))
            }
            (Op::ConstantFork, [_, g, h]) => self.is_uniform_on_the_right(g) && monad(h),
            (Op::Cop, [f, g]) => monad(f) && monad(g),
            (Op::Dop, [g, _]) => monad(g),
            _ => false,
        }
    }

    fn is_uniform_dyad(&self, f: &Term) -> bool {
        let (monad, dyad) = (
            |f: &Term| self.has(f, Uniform),
            |f: &Term| self.has(f, UniformDyad),
        );
        match f.view() {
            View::Prim(prim) => matches!(
                prim,
                Prim::Comma
                    | Prim::Table
                    | Prim::Left
                    | Prim::Right
                    | Prim::Match
                    | Prim::Tally
                    | Prim::Member
                    | Prim::Reverse
                    | Prim::Flip
                    | Prim::Decode
                    | Prim::Encode
            ),
            View::Op(op, operands) => match (op, operands) {
                (Op::Rank | Op::Outer | Op::Inverse | Op::Commute, [g, ..])
                | (Op::Coherence, [_, g]) => dyad(g),
                (Op::Compose | Op::Til, [f, g]) | (Op::Upon | Op::Atop, [g, f]) => {
                    dyad(f) && monad(g)
                }
                (Op::Dual, [f, g]) => dyad(f) && monad(g) && self.inverse_has(g, Uniform),
                (Op::Inner | Op::Fork | Op::Cop, _) => operands.iter().all(dyad),
                (Op::ConstantFork, [_, g, h]) => self.is_uniform_on_the_right(g) && dyad(h),
                (Op::Constant, _) => true,
                _ => false,
            },
            _ => false,
        }
    }

    fn is_intrinsic(&self, f: &Term) -> bool {
        match f.view() {
            View::Prim(_) => true,
            _ if self.rank(f, Slot::Monad) == Some(Rank::INFINITE) || self.has(f, Elementwise) => {
                true
            }
            View::Op(Op::BindLeft, [_, g]) | View::Op(Op::BindRight, [g, _]) => {
                g.as_prim().is_some()
            }
            View::Op(Op::Inverse, [g]) => self.inverse_has(g, Intrinsic),
            View::Op(Op::Dop, [g, _]) => self
                .rank(g, Slot::Monad)
                .is_some_and(|rank| rank >= Rank::ZERO),
            _ => false,
        }
    }

    fn is_intrinsic_dyad(&self, f: &Term) -> bool {
        f.as_prim().is_some()
            || [Slot::Left, Slot::Right]
                .iter()
                .all(|&slot| self.rank(f, slot) == Some(Rank::INFINITE))
    }
}

/// Whether two scalar terms are equal, and defined in the same places, for all numbers.
fn is_identity(left: &Term, right: &Term) -> bool {
    let atoms = Assuming(&[]);
    algebra::equal(left, right, &atoms, true).is_some()
        && algebra::preserves_domain(left, right, &atoms)
}
