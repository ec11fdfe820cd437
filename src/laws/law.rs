//! One law, as it stands in a file.

use std::fmt;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::{Condition, Use};
use crate::array::Setting;
use crate::error::Place;
use crate::term::{Term, View};

/// An equation between two terms, for all values of their names.
#[derive(Clone, Debug)]
pub(crate) struct Law {
    pub(crate) name: String,
    /// Two values, or two functions.
    pub(crate) left: Term,
    pub(crate) right: Term,
    /// `←→`: the sides are defined in the same places. Under `→` the right may be defined in more.
    pub(crate) two_way: bool,
    /// The sides agree wherever both are defined, and either may be defined without the other.
    pub(crate) for_values_only: bool,
    /// Two functions agree in every part, and not only in their monadic use.
    pub(crate) in_every_part: bool,
    /// It holds whatever `⎕io` is, although it uses a primitive that reads it.
    pub(crate) in_any_origin: bool,
    /// The left side undoes its innermost function of `⍵`, and is defined wherever that is.
    pub(crate) undoes: bool,
    pub(crate) role: Role,
    pub(crate) uses: Vec<Use>,
    /// `if`: what the facts must establish.
    pub(crate) conditions: Vec<Condition>,
    /// `where`: what becomes a proviso unless the facts establish it.
    pub(crate) provisos: Vec<Term>,
    /// The file of `rules/` that holds it, or `None` for a user's law.
    pub(crate) topic: Option<&'static str>,
    pub(crate) evidence: Evidence,
    pub(crate) place: Place,
}

/// Why a law is believed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    Tested,
    /// The built-in laws prove that its sides agree. What its arrow says of their domains is only tested.
    ValuesProved,
    Proved,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Theorem,
    /// It says what a form or a part is, and is used from left to right to open it up.
    Definition,
    /// It is one example of the steps that a procedure makes, and is never matched.
    Procedure,
    /// Its sides are functions of a scalar `⍵` that differ by a constant. Only integration uses it.
    Integral,
}

/// The steps that no single pattern can state. `rules/` has an example of each, marked `by procedure`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Procedure {
    Arithmetic,
    Algebra,
    Cases,
    Items,
    InEachCell,
    Solving,
    Definition,
    UnderDerivative,
    ReverseMode,
    SameIntegrand,
    Periods,
    Constant,
}

impl Procedure {
    pub(crate) const ALL: [Self; 12] = [
        Self::Arithmetic,
        Self::Algebra,
        Self::Cases,
        Self::Items,
        Self::InEachCell,
        Self::Solving,
        Self::Definition,
        Self::UnderDerivative,
        Self::ReverseMode,
        Self::SameIntegrand,
        Self::Periods,
        Self::Constant,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Arithmetic => "arithmetic",
            Self::Algebra => "algebra",
            Self::Cases => "algebra-by-cases",
            Self::Items => "item-by-item",
            Self::InEachCell => "in-each-cell",
            Self::Solving => "inverse-by-solving",
            Self::Definition => "defined-function",
            Self::UnderDerivative => "under-derivative",
            Self::ReverseMode => "reverse-mode",
            Self::SameIntegrand => "same-integrand",
            Self::Periods => "period-by-period",
            Self::Constant => "constant-of-integration",
        }
    }
}

impl Law {
    /// The law that two values are the same, if assuming it would not make `⍺` or `⍵` stand for any array.
    pub(crate) fn equating(left: &Term, right: &Term, place: &Place) -> Option<Self> {
        let (left, right) = if left.size() < right.size() {
            (right, left)
        } else {
            (left, right)
        };
        let law = Self {
            name: String::new(),
            left: left.clone(),
            right: right.clone(),
            two_way: true,
            for_values_only: false,
            in_every_part: false,
            in_any_origin: true,
            undoes: false,
            role: Role::Theorem,
            uses: Vec::new(),
            conditions: Vec::new(),
            provisos: Vec::new(),
            topic: None,
            evidence: Evidence::Tested,
            place: place.clone(),
        };
        (!law.constrains_unknowns()
            || !(left.mentions("⍵")
                || left.mentions("⍺")
                || right.mentions("⍵")
                || right.mentions("⍺")))
        .then_some(law)
    }

    /// Whether it mentions a name other than `⍺` and `⍵`. If so, assuming it says something of that name for
    /// all arguments. If not, it can only be about these very arguments.
    pub(super) fn constrains_unknowns(&self) -> bool {
        let mut names = self
            .left
            .subterms()
            .chain(self.right.subterms())
            .filter_map(Term::as_name);
        names.any(|name| !name.is_argument())
    }

    /// The sides, and each term of a condition or a proviso.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.left, &self.right]
            .into_iter()
            .chain(self.conditions.iter().flat_map(Condition::terms))
            .chain(&self.provisos)
    }

    /// The law with `change` made to each of its terms.
    pub(crate) fn map(&self, change: &dyn Fn(&Term) -> Term) -> Self {
        Self {
            left: change(&self.left),
            right: change(&self.right),
            conditions: self
                .conditions
                .iter()
                .map(|condition| condition.map(change))
                .collect(),
            provisos: self.provisos.iter().map(change).collect(),
            ..self.clone()
        }
    }

    /// The sides as values. Bare functions are applied to `⍵`.
    pub(crate) fn values(&self) -> (Term, Term) {
        let value = |side: &Term| {
            if side.is_function() {
                Term::monad(side.clone(), Term::omega())
            } else {
                side.clone()
            }
        };
        (value(&self.left), value(&self.right))
    }

    /// The sides as functions, if the law says that two functions agree on every argument.
    pub(crate) fn functions(&self) -> Option<(&Term, &Term)> {
        fn applied(side: &Term) -> Option<&Term> {
            match side.view() {
                View::Monad(f, argument) if argument.is_name("⍵") && !f.mentions("⍵") => {
                    Some(f)
                }
                _ => side.is_function().then_some(side),
            }
        }
        let mut tests = self
            .conditions
            .iter()
            .flat_map(Condition::terms)
            .chain(&self.provisos);
        let is_general = !tests.any(|test| test.mentions("⍵"));
        applied(&self.left)
            .zip(applied(&self.right))
            .filter(|_| is_general)
    }

    pub(crate) fn procedure(&self) -> Option<Procedure> {
        let named = Procedure::ALL
            .into_iter()
            .find(|procedure| procedure.name() == self.name);
        named.filter(|_| self.role == Role::Procedure)
    }

    /// Whether it is built in, and is neither a definition nor an example of a procedure.
    pub(crate) fn is_built_in_theorem(&self) -> bool {
        self.is_built_in() && matches!(self.role, Role::Theorem | Role::Integral)
    }

    /// Whether `rules/proved.txt` names it. A test proves each law that it names.
    pub(crate) fn is_listed_as_proved(&self) -> bool {
        static NAMES: LazyLock<FxHashSet<&str>> =
            LazyLock::new(|| include_str!("../../rules/proved.txt").lines().collect());
        NAMES.contains(self.name.as_str())
    }

    /// What to tell the reader of an answer that rests on this law, if it is a user's.
    pub(crate) fn caveat(&self) -> String {
        let evidence = match self.evidence {
            Evidence::Tested => "tested but not proved",
            Evidence::ValuesProved => "proved where both sides are defined, and otherwise tested",
            Evidence::Proved => "proved",
        };
        format!(
            "this rests on the user law {}, which is {evidence}",
            self.name
        )
    }

    /// Whether the law is stated for index origin 0 only.
    pub(crate) fn needs_origin_0(&self) -> bool {
        !self.in_any_origin && (reads_origin(&self.left) || reads_origin(&self.right))
    }
}

/// Whether a primitive in the term may read `⎕io`.
pub(crate) fn reads_origin(term: &Term) -> bool {
    match term.view() {
        View::Prim(prim) => [false, true]
            .iter()
            .any(|&dyadic| prim.setting(dyadic) == Some(Setting::Origin)),
        View::Monad(f, right)
            if f.as_prim()
                .is_some_and(|prim| prim.setting(false) != Some(Setting::Origin)) =>
        {
            reads_origin(right)
        }
        _ => term.children().iter().any(reads_origin),
    }
}

impl fmt::Display for Law {
    /// The statement without the name, as a law file has it.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} {} {}",
            self.left,
            if self.two_way { "←→" } else { "→" },
            self.right
        )?;
        if self.in_every_part {
            write!(out, "   in every part")?;
        }
        if self.for_values_only {
            write!(out, "   for values only")?;
        }
        for (index, condition) in self.conditions.iter().enumerate() {
            write!(
                out,
                "{} {condition}",
                if index == 0 { "   if" } else { " and" }
            )?;
        }
        for (index, proviso) in self.provisos.iter().enumerate() {
            write!(
                out,
                "{} {proviso}",
                if index == 0 { "   where" } else { " and" }
            )?;
        }
        Ok(())
    }
}
