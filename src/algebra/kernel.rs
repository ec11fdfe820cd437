//! Kernels, the variables of the normal form, and the fractions over them.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::number::Q;
use super::poly::{Mono, Poly};
use crate::array::Prim;
use crate::portable::BuildFx64;
use crate::sort::Sorted;
use crate::term::Term;

/// A value that rational arithmetic cannot take apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    Atom(Term),
    Pi,
    Exp(Fraction),
    /// The logarithm of a magnitude.
    Log(Poly),
    /// The form itself, kept whole under a fractional or a very large exponent.
    Base(Fraction),
    Sine(Fraction),
    Cosine(Fraction),
    /// An inverse circular function, by its negative left argument.
    Arc(i64, Fraction),
    Sign(Fraction),
    /// The greatest of several forms, which stand in order.
    Max(Vec<Fraction>),
    /// A power whose exponent is not a number and whose base may not be positive.
    Power(Fraction, Fraction),
    Monad(Prim, Fraction),
    Dyad(Fraction, Prim, Fraction),
}

/// The kinds of kernel that the rules look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KernelKind {
    Other,
    Exp,
    /// The exponential of a fraction with a denominator.
    ExpOfFraction,
    Log,
    Base,
    Sine,
    Cosine,
    Sign,
    Power,
}

/// A kernel's key: whether it has atoms, its height, its class and its hash. So the order of variables
/// depends on what they are, and not on when they were met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Var(u64);

const HASH_BITS: u32 = 44;
const HEIGHT_SHIFT: u32 = 48;
const HIGHEST: u64 = 0x7fff;

impl Var {
    pub(super) fn is(self, class: KernelKind) -> bool {
        (self.0 >> HASH_BITS) & 15 == class as u64
    }

    pub(super) fn is_exp(self) -> bool {
        self.is(KernelKind::Exp) || self.is(KernelKind::ExpOfFraction)
    }

    pub(super) fn is_trig(self) -> bool {
        self.is(KernelKind::Sine) || self.is(KernelKind::Cosine)
    }

    /// Whether no atom lies within it.
    pub(super) fn is_constant(self) -> bool {
        self.0 >> 63 == 0
    }

    fn height(self) -> u64 {
        (self.0 >> HEIGHT_SHIFT) & HIGHEST
    }
}

impl Kernel {
    /// The variables of its arguments.
    pub(super) fn vars(&self) -> Vec<Var> {
        match self {
            Self::Atom(_) | Self::Pi => Vec::new(),
            Self::Log(poly) => poly.vars(),
            Self::Exp(form) | Self::Base(form) | Self::Sine(form) | Self::Cosine(form) => {
                form.vars()
            }
            Self::Arc(_, form) | Self::Sign(form) | Self::Monad(_, form) => form.vars(),
            Self::Max(forms) => forms.iter().flat_map(Fraction::vars).collect(),
            Self::Power(left, right) | Self::Dyad(left, _, right) => {
                [left.vars(), right.vars()].concat()
            }
        }
    }

    fn key(&self) -> u64 {
        let class = match self {
            Self::Exp(form) if form.den.is_empty() => KernelKind::Exp,
            Self::Exp(_) => KernelKind::ExpOfFraction,
            Self::Log(_) => KernelKind::Log,
            Self::Base(_) => KernelKind::Base,
            Self::Sine(_) => KernelKind::Sine,
            Self::Cosine(_) => KernelKind::Cosine,
            Self::Sign(_) => KernelKind::Sign,
            Self::Power(..) => KernelKind::Power,
            _ => KernelKind::Other,
        };
        let mut hash = BuildFx64::default().hash_one(self) >> (65 - HASH_BITS);
        if let Self::Atom(term) = self
            && let Some(name) = term.as_name()
        {
            // Names lead, in alphabetical order, and then `⍺` before `⍵`.
            let name = if name.as_str() == "⍺" {
                "~"
            } else {
                name.as_str()
            };
            let start = name
                .bytes()
                .chain([0; 4])
                .take(4)
                .fold(0, |start, byte| start << 8 | u64::from(!byte));
            hash = 1 << (HASH_BITS - 1) | start << 11 | hash & 0x3ff;
        }
        let vars = self.vars();
        let height = vars
            .iter()
            .map(|var| var.height() + 1)
            .max()
            .unwrap_or(0)
            .min(HIGHEST);
        let varies = matches!(self, Self::Atom(_)) || vars.iter().any(|var| !var.is_constant());
        u64::from(varies) << 63 | height << HEIGHT_SHIFT | (class as u64) << HASH_BITS | hash
    }
}

/// The kernels met so far.
#[derive(Default)]
pub(super) struct Kernels(FxHashMap<Var, Rc<Kernel>>);

impl Kernels {
    /// The key that the kernel has or would get, and whether it has it.
    pub(super) fn find(&self, kernel: &Kernel) -> (Var, bool) {
        let mut var = Var(kernel.key());
        loop {
            match self.0.get(&var) {
                Some(known) if **known != *kernel => {
                    var.0 = (var.0 >> HASH_BITS << HASH_BITS) | ((var.0 + 1) % (1 << HASH_BITS))
                }
                known => return (var, known.is_some()),
            }
        }
    }

    pub(super) fn var(&mut self, kernel: Kernel) -> Var {
        let (var, _) = self.find(&kernel);
        self.0.entry(var).or_insert_with(|| Rc::new(kernel));
        var
    }

    /// Whether the term lies within the variable's kernel.
    pub(super) fn mentions(&self, var: Var, term: &Term) -> bool {
        let (mut pending, mut seen) = (vec![var], FxHashSet::default());
        while let Some(var) = pending.pop() {
            match &*self.get(var) {
                Kernel::Atom(atom) if atom.contains(term) => return true,
                kernel => pending.extend(
                    kernel
                        .vars()
                        .into_iter()
                        .filter(|&inner| seen.insert(inner)),
                ),
            }
        }
        false
    }

    /// The kernel of a variable that this table gave out.
    pub(super) fn get(&self, var: Var) -> Rc<Kernel> {
        self.0[&var].clone()
    }
}

/// A fraction. The denominator is a product of powers of factors, in order, each its own core.
/// A power of one variable divides by a negative exponent in the numerator.
///
/// Wherever the term that it came from is defined, each kernel is defined and nothing divides by zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Fraction {
    pub(super) num: Poly,
    pub(super) den: Vec<(Poly, i64)>,
}

impl<T: Into<Poly>> From<T> for Fraction {
    fn from(num: T) -> Self {
        Self {
            num: num.into(),
            den: Vec::new(),
        }
    }
}

impl Fraction {
    pub(super) fn int(whole: i64) -> Self {
        Q::from(whole).into()
    }

    pub(super) fn power(var: Var, exponent: Q) -> Self {
        Mono::power(var, exponent).into()
    }

    pub(super) fn is_zero(&self) -> bool {
        self.num.is_zero()
    }

    pub(super) fn as_poly(&self) -> Option<&Poly> {
        self.den.is_empty().then_some(&self.num)
    }

    pub(super) fn as_number(&self) -> Option<Q> {
        self.as_poly()?.as_number()
    }

    pub(super) fn as_var(&self) -> Option<Var> {
        self.as_poly()?.as_var()
    }

    /// The variables, highest first.
    pub(super) fn vars(&self) -> Vec<Var> {
        let mut vars = self.num.vars();
        vars.extend(self.den.iter().flat_map(|(factor, _)| factor.vars()));
        vars.order_by(|a, b| b.cmp(a));
        vars.dedup();
        vars
    }

    pub(super) fn divides_by(&self, var: Var) -> bool {
        self.den.iter().any(|(factor, _)| factor.has(var))
    }

    /// Another numerator over the same denominator, with nothing cancelled.
    pub(super) fn with_num(&self, num: Poly) -> Self {
        Self {
            den: if num.is_zero() {
                Vec::new()
            } else {
                self.den.clone()
            },
            num,
        }
    }

    pub(super) fn scaled(&self, factor: &Q) -> Self {
        self.with_num(self.num.scaled(factor))
    }

    pub(super) fn negated(&self) -> Self {
        self.scaled(&Q::MINUS_ONE)
    }

    /// The numerator's content, and the form without it.
    pub(super) fn primitive(&self) -> (Q, Self) {
        let (content, num) = self.num.primitive();
        (content, self.with_num(num))
    }

    /// The sign of the first coefficient, and the form without it.
    pub(super) fn unsigned(&self) -> (Q, Self) {
        let unit = self.num.lead().unit();
        let form = self.scaled(&unit);
        (unit, form)
    }
}
