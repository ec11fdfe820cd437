//! Testing a law against the plain evaluator, in everything that it promises.

#[cfg(test)]
mod facts;
#[cfg(test)]
mod mutation;
mod purpose;

use super::claim::Claim;
use super::falsify::{Budget, falsify};
use super::parts;
use super::tester::{Comparison, Observation, Tester};
use crate::array::{Array, Kind, Prim};
use crate::calculus::{self, tacit};
use crate::error::Result;
use crate::laws::{Condition, Law, Role, has_items};
use crate::term::{Head, Op, Term, View};
use purpose::Alternatives;

/// What is added to the name of a user's law for its form without empty arrays.
const NONEMPTY: &str = ".nonempty";

/// How hard an audit looks.
#[derive(Clone, Copy)]
pub(crate) struct Rigour(Budget);

impl Rigour {
    /// For the built-in laws, which every run of the tests audits, and for a law that has been proved.
    pub(crate) const QUICK: Self = Self(Budget {
        trials: 3000,
        agreements: 300,
        edges: 1500,
        probes: 96,
        seed: 5,
        is_thorough: false,
    });

    /// For a user's law, which nothing else has tested.
    pub(crate) const THOROUGH: Self = Self(Budget {
        trials: 12_000,
        agreements: 2500,
        edges: 3000,
        probes: 3200,
        seed: 5,
        is_thorough: true,
    });

    fn share(self, parts: usize) -> Budget {
        let Budget {
            trials,
            agreements,
            edges,
            probes,
            ..
        } = self.0;
        Budget {
            trials: trials / parts,
            agreements: agreements / parts,
            edges: edges / parts,
            probes: probes / parts,
            ..self.0
        }
    }
}

pub(crate) enum Defect {
    Broken {
        example: Box<Observation>,
        origin: i64,
    },
    /// No trial met the conditions with both sides defined, so nothing was tested.
    Unexercised,
    Malformed(&'static str),
}

pub(crate) struct Report {
    /// The trials at which both sides were defined.
    pub(crate) trials: usize,
    pub(crate) failure: Option<Defect>,
    /// The law as it may be used, if it passed, and otherwise any narrower forms of it that did.
    pub(crate) usable: Vec<Law>,
}

/// Tests the law's values and domains, and each further thing that its clauses say.
pub(crate) fn audit(law: &Law, rigour: Rigour) -> Result<Report> {
    let mut auditor = Auditor::new(law, rigour);
    let mut law = law.clone();
    let mut failure = auditor.in_each_origin(&law)?;
    if let Some(narrower) = one_way(&law, failure.as_ref())
        && auditor.in_each_origin(&on_numbers(&law))?.is_none()
        && auditor.in_each_origin(&narrower)?.is_none()
    {
        (law, failure) = (narrower, None);
    }
    let usable = match &failure {
        None => vec![law],
        Some(failure) => auditor.salvaged(&law, failure)?,
    };
    Ok(Report {
        trials: auditor.trials,
        usable,
        failure,
    })
}

/// The direction that remains of a user's two-way law whose domains differ on characters or boxes.
fn one_way(law: &Law, failure: Option<&Defect>) -> Option<Law> {
    let Some(Defect::Broken { example, .. }) = failure else {
        return None;
    };
    let is_numeric = example
        .trial
        .arrays()
        .all(|array| array.kind() == Kind::Number);
    let (left, right) = match example.outcome {
        _ if law.topic.is_some() || !law.two_way || law.in_every_part || is_numeric => return None,
        Comparison::OnlyRight => (&law.left, &law.right),
        Comparison::OnlyLeft if !law.undoes => (&law.right, &law.left),
        _ => return None,
    };
    Some(Law {
        left: left.clone(),
        right: right.clone(),
        two_way: false,
        ..law.clone()
    })
}

fn on_numbers(law: &Law) -> Law {
    Law {
        conditions: Claim::of(law).of_arrays("numeric a").conditions,
        ..law.clone()
    }
}

struct Auditor {
    rigour: Rigour,
    trials: usize,
    origin: i64,
    /// A built-in law must hold of the infinite identities too, since `simplify` uses it on empty arrays.
    is_built_in: bool,
}

impl Auditor {
    fn new(law: &Law, rigour: Rigour) -> Self {
        Self {
            rigour,
            trials: 0,
            origin: 0,
            is_built_in: law.topic.is_some(),
        }
    }

    fn in_each_origin(&mut self, law: &Law) -> Result<Option<Defect>> {
        for origin in 0..=i64::from(law.in_any_origin) {
            self.origin = origin;
            if let Some(failure) = self.law(law)? {
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    /// The forms that hold of a user's law whose domains differ only where a character or a box meets an empty array.
    fn salvaged(&mut self, law: &Law, failure: &Defect) -> Result<Vec<Law>> {
        let Defect::Broken { example, .. } = failure else {
            return Ok(Vec::new());
        };
        let has = |test: fn(&Array) -> bool| example.trial.arrays().any(test);
        let is_spared = example.outcome != Comparison::Differ
            && has(Array::is_empty)
            && has(|a| a.kind() != Kind::Number);
        if !is_spared
            || law.name.ends_with(NONEMPTY)
            || law.topic.is_some()
            || law.in_every_part
            || law.undoes
            || law.left.is_function()
        {
            return Ok(Vec::new());
        }
        let arrays = Claim::of(law)
            .names()
            .into_iter()
            .filter(|name| !name.is_function());
        let provisos = law
            .provisos
            .iter()
            .cloned()
            .chain(arrays.map(has_items))
            .collect();
        let with_items = Law {
            name: format!("{}{NONEMPTY}", law.name),
            provisos,
            ..law.clone()
        };
        let for_values = Law {
            two_way: true,
            for_values_only: true,
            ..law.clone()
        };
        let report = audit(&with_items, self.rigour)?;
        let holds = report.failure.is_none() && self.in_each_origin(&for_values)?.is_none();
        Ok(if holds {
            [for_values].into_iter().chain(report.usable).collect()
        } else {
            Vec::new()
        })
    }

    fn purposes(&mut self, purposes: &[Alternatives]) -> Result<Option<Defect>> {
        for alternatives in purposes {
            let failures = alternatives.iter().map(|claim| {
                self.claim(
                    claim,
                    self.rigour.share(3),
                    claim.terms().any(applies_a_derivative),
                )
            });
            let failures: Option<Vec<Defect>> = failures.collect::<Result<_>>()?;
            if let Some(failure) = failures.and_then(|failures| failures.into_iter().next()) {
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    fn law(&mut self, law: &Law) -> Result<Option<Defect>> {
        let claim = Claim::of(law);
        let purposes = purpose::purposes(law);
        if let Some(failure) = self.purposes(purposes.as_deref().unwrap_or_default())? {
            return Ok(Some(failure));
        }
        if law.role == Role::Integral {
            return Ok(None);
        }
        let differentiates = [&claim.left, &claim.right]
            .iter()
            .any(|side| applies_a_derivative(side));
        let values = if differentiates {
            of_derivatives(law, &claim)
        } else {
            claim.clone()
        };
        let budget = self.rigour.share(if purposes.is_some() { 3 } else { 1 });
        if let Some(failure) = self.claim(
            &values,
            Budget {
                trials: self.rigour.0.trials,
                ..budget
            },
            differentiates,
        )? {
            return Ok(Some(failure));
        }
        if law.undoes {
            let layer = tacit::innermost_layer(&claim.left);
            let Some(layer) = layer.filter(|_| claim.right.is_name("⍵")) else {
                return Ok(Some(Defect::Malformed(
                    "a law marked to undo takes a function of a function of ⍵ back to ⍵",
                )));
            };
            let trip = Claim {
                backward: false,
                ..claim.about(
                    Term::dyad(layer, Prim::Right, Term::omega()),
                    claim.left.clone(),
                )
            };
            if let Some(failure) = self.claim(&trip, self.rigour.share(2), false)? {
                return Ok(Some(failure));
            }
        }
        if law.in_every_part || (law.opens() && law.left.is_function()) {
            for claim in parts::in_contexts(&law.left, &law.right, &claim, !law.in_every_part)
                .iter()
                .skip(1)
            {
                // A function need not have every part, so a context may show nothing.
                let budget = Budget {
                    agreements: self.rigour.0.agreements / 4,
                    ..self.rigour.share(12)
                };
                if let Some(failure @ Defect::Broken { .. }) = self.claim(claim, budget, false)? {
                    return Ok(Some(failure));
                }
            }
        }
        Ok(None)
    }

    fn claim(
        &mut self,
        claim: &Claim,
        budget: Budget,
        by_quotients: bool,
    ) -> Result<Option<Defect>> {
        let mut tester = Tester::bare(&calculus::context().with_origin(self.origin));
        (tester.by_quotients, tester.compares_infinities) = (by_quotients, self.is_built_in);
        // Difference quotients are too rough for a probe.
        let found = falsify(
            claim,
            Budget {
                probes: if by_quotients { 0 } else { budget.probes },
                ..budget
            },
            &mut tester,
        )?;
        self.trials += found.agreements;
        Ok(match found.counterexample {
            Some(example) => Some(Defect::Broken {
                example: example.into(),
                origin: self.origin,
            }),
            None => (found.agreements == 0).then_some(Defect::Unexercised),
        })
    }
}

/// What is asked of a law about derivatives. The tester takes a pole for no answer, so `forward` catches errors of shape.
///
/// A built-in law's provisos are printed as where the derivative exists, so `backward` catches a corner. A law that
/// combines several derivatives is about functions that have them, which is for their own laws to say.
fn of_derivatives(law: &Law, claim: &Claim) -> Claim {
    let combines = derivatives_in(&claim.right) > 1;
    let is_applied = |f: &Term| {
        combines && f.is_function() && claim.right.contains(&Term::monad(f.clone(), Term::omega()))
    };
    let is_smooth = claim.names().into_iter().filter(is_applied).map(|f| {
        let derivative = Term::monad(Term::op(Op::Dop, [f, Term::int(1)]), Term::omega());
        Condition::Test(Term::dyad(
            Term::int(0),
            Prim::AtMost,
            Term::monad(Prim::Tally, derivative),
        ))
    });
    let is_nothing = |part: &Term| matches!(part.view(), View::Dyad(zero, f, _) if *zero == Term::int(0) && f.as_prim() == Some(Prim::Times));
    let informative = claim
        .right
        .rewrite(&mut |part| is_nothing(part).then(|| Term::int(0)));
    let backward = law.topic.is_some() && derivatives_in(&informative) < 2;
    Claim {
        forward: !law.for_values_only,
        backward,
        ..claim.clone()
    }
    .of_arrays("numeric a")
    .given(is_smooth)
}

fn derivatives_in(value: &Term) -> usize {
    let is_one = |part: &&Term| {
        *part.head() == Head::Monad && *part.children()[0].head() == Head::Op(Op::Dop)
    };
    value.subterms().filter(is_one).count()
}

fn applies_a_derivative(value: &Term) -> bool {
    derivatives_in(value) > 0
}
