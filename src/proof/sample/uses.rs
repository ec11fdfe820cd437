//! How each name of a claim is used, which says what values are worth trying for it.

use crate::array::Prim;
use crate::term::{Op, Term, View};

/// What an array is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    Rank,
    Coherence,
    /// An index origin or a tolerance.
    Variant,
    /// How many times, or how many items.
    Count,
    /// The order of a derivative.
    Order,
    Shape,
    Axes,
    /// How far to rotate, take or drop.
    Amount,
    Index,
    /// What to replicate or expand by.
    Mask,
    /// Which circular function.
    Circle,
    Boolean,
    Square,
    Radix,
}

/// All the ways in which one name is used.
#[derive(Clone, Debug, Default)]
pub(super) struct Uses {
    pub(super) roles: Vec<Usage>,
    /// The name alone is an operand that must have this form, or there is no function to speak of.
    pub(super) operand: Option<Usage>,
    pub(super) as_monad: bool,
    pub(super) as_dyad: bool,
    /// Its inverse, or that of one of its bound forms, is asked for.
    pub(super) is_inverted: bool,
    /// A condition asks for its rank.
    pub(super) is_ranked: bool,
    /// A condition asks that it be uniform, which matters on an empty frame.
    pub(super) is_uniform: bool,
}

/// How the surroundings use a function.
#[derive(Clone, Copy)]
struct Valence {
    dyadic: bool,
    inverted: bool,
}

impl Uses {
    pub(super) fn of<'a>(name: &Term, values: impl IntoIterator<Item = &'a Term>) -> Self {
        let mut collector = Collector {
            name,
            uses: Self::default(),
        };
        values
            .into_iter()
            .filter(|value| !value.is_function())
            .for_each(|value| collector.array(value, None));
        collector.uses
    }
}

struct Collector<'a> {
    name: &'a Term,
    uses: Uses,
}

/// The roles of the left and right arguments of a function.
fn roles_of_arguments(f: &Term, dyadic: bool) -> (Option<Usage>, Option<Usage>) {
    use Prim::*;
    match (f.view(), dyadic) {
        (View::Prim(Not | And | Or | Nand | Nor), _) => {
            (Some(Usage::Boolean), Some(Usage::Boolean))
        }
        (View::Prim(Iota), false) => (None, Some(Usage::Count)),
        (View::Prim(Domino), _) | (View::Op(Op::Inner, _), false) => (None, Some(Usage::Square)),
        (View::Prim(Rho), true) => (Some(Usage::Shape), None),
        (View::Prim(Transpose), true) => (Some(Usage::Axes), None),
        (View::Prim(Reverse | Flip | Take | Drop), true) => (Some(Usage::Amount), None),
        (View::Prim(From), true) => (Some(Usage::Index), None),
        (View::Prim(Circle), true) => (Some(Usage::Circle), None),
        (View::Prim(Decode | Encode), true) => (Some(Usage::Radix), None),
        (View::Prim(Star), true) => (None, Some(Usage::Count)),
        (View::Op(Op::Reduce | Op::ReduceLast | Op::Scan | Op::ScanLast, [g]), _) => (
            None,
            roles_of_arguments(g, true)
                .1
                .filter(|&role| role == Usage::Boolean),
        ),
        (View::Op(Op::Rank | Op::Outer, [g, ..]) | View::Op(Op::Inner, [_, g]), _) => {
            roles_of_arguments(g, dyadic)
        }
        _ => (None, None),
    }
}

impl Collector<'_> {
    fn array(&mut self, value: &Term, role: Option<Usage>) {
        // An argument of arithmetic or of a join plays the role of the result.
        let handed_on = |f: &Term| {
            use Prim::*;
            role.filter(|_| {
                matches!(
                    f.as_prim(),
                    Some(Plus | Minus | Times | Max | Min | Comma | Reverse | Right)
                )
            })
        };
        match value.view() {
            View::Name(_) if value == self.name => self.uses.roles.extend(role),
            View::Monad(f, right) => {
                self.function(
                    f,
                    Valence {
                        dyadic: false,
                        inverted: false,
                    },
                );
                self.array(right, roles_of_arguments(f, false).1.or(handed_on(f)));
            }
            View::Dyad(left, f, right) => {
                let (first, second) = roles_of_arguments(f, true);
                self.function(
                    f,
                    Valence {
                        dyadic: true,
                        inverted: false,
                    },
                );
                self.array(left, first.or(handed_on(f)));
                self.array(right, second.or(handed_on(f)));
            }
            _ => {}
        }
    }

    fn operand(&mut self, value: &Term, role: Usage) {
        if value == self.name {
            self.uses.operand = Some(role);
        }
        self.array(value, Some(role));
    }

    fn function(&mut self, f: &Term, call: Valence) {
        let (monad, dyad) = (
            Valence {
                dyadic: false,
                ..call
            },
            Valence {
                dyadic: true,
                ..call
            },
        );
        let (op, operands) = match f.view() {
            View::Op(op, operands) => (op, operands),
            _ if f == self.name => {
                self.uses.as_monad |= !call.dyadic;
                self.uses.as_dyad |= call.dyadic;
                self.uses.is_inverted |= call.inverted;
                return;
            }
            _ => return,
        };
        let calls: &[Valence] = match op {
            Op::Compose => &[call, monad],
            Op::Upon | Op::Atop => &[monad, call],
            Op::Dual => &[
                call,
                Valence {
                    dyadic: false,
                    inverted: true,
                },
            ],
            Op::Til => &[dyad, monad],
            Op::Inverse => &[Valence {
                inverted: call.inverted || !call.dyadic,
                ..call
            }],
            Op::Power => &[Valence {
                inverted: true,
                ..call
            }],
            Op::Fork | Op::ConstantFork => &[call, dyad, call],
            Op::WithInverse | Op::WithIdentity => &[call, monad],
            Op::Rank | Op::Coherence | Op::Outer | Op::Variant | Op::Cop | Op::Rop => &[call, call],
            Op::Dop => &[monad],
            _ if op.sets_a_part() => &[call, dyad],
            _ => &[dyad, dyad],
        };
        for (index, operand) in operands.iter().enumerate() {
            match (op, calls.get(index)) {
                (_, Some(&call)) if operand.is_function() => self.function(operand, call),
                (Op::Rank, _) => self.operand(operand, Usage::Rank),
                (Op::Coherence, _) => self.operand(operand, Usage::Coherence),
                (Op::Variant, _) => self.operand(operand, Usage::Variant),
                (Op::Power, _) => self.operand(operand, Usage::Count),
                (Op::Dop, _) => self.operand(operand, Usage::Order),
                (Op::Rop, _) => self.array(operand, Some(Usage::Shape)),
                (Op::BindLeft | Op::ConstantFork, _) => {
                    self.array(operand, roles_of_arguments(&operands[1], true).0)
                }
                (Op::BindRight, _) => self.array(operand, roles_of_arguments(&operands[0], true).1),
                (Op::Constant | Op::Define, _) => self.array(operand, None),
                _ => self.array(operand, Some(Usage::Mask)),
            }
        }
    }
}
