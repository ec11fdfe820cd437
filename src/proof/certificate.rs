//! Proofs as JSON, and replaying them with the checker and the plain evaluator alone.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::claim::Claim;
use super::tester::{Comparison, Tester, Trial};
use super::{parts, plain};
use crate::check::{Chain, Checked, Link, check};
use crate::error::{Error, Place};
use crate::index::Argument;
use crate::laws::{Allowance, Context, Law, Procedure, Reader};
use crate::limits;
use crate::term::{Sort, Term};

/// The latest version. A proof with no step by the index form is written in the first, which any release reads.
const FORMAT: u64 = 2;

/// A proof as it is stored. Nothing in it is trusted.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Certificate {
    format: u64,
    /// As a line of a law file, with its own clauses.
    pub(crate) claim: String,
    /// The names beyond `f g h p q t` that stand for functions.
    #[serde(default)]
    pub(crate) functions: Vec<String>,
    #[serde(default)]
    pub(crate) origin: i64,
    #[serde(default)]
    pub(crate) assumptions: Vec<String>,
    #[serde(default)]
    pub(crate) provisos: Vec<String>,
    /// The source of a value for each name, at which both sides are defined.
    witness: Map<String, Value>,
    pub(crate) steps: Vec<StoredStep>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredStep {
    law: String,
    term: String,
    path: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<StoredCell>,
    #[serde(skip_serializing_if = "Option::is_none")]
    items: Option<Argument>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCell {
    start: String,
    steps: Vec<StoredStep>,
}

/// Why a certificate is not valid.
pub(crate) struct Flaw {
    /// Counted from 1.
    pub(crate) step: Option<usize>,
    pub(crate) reason: String,
}

impl Flaw {
    fn new(reason: impl Into<String>) -> Self {
        Self {
            step: None,
            reason: reason.into(),
        }
    }

    fn at(step: usize, reason: &str) -> Self {
        Self {
            step: Some(step),
            reason: format!("step {step}: {reason}"),
        }
    }

    /// The flaw of a text that does not read as what it should be.
    pub(crate) fn unread(what: &str) -> impl Fn(Error) -> Self {
        move |error| Self::new(format!("{what} cannot be read: {}", error.message()))
    }
}

fn stored(chain: &Chain) -> Vec<StoredStep> {
    let cell = |cell: &Chain| StoredCell {
        start: cell.start.to_string(),
        steps: limits::deeper(|| stored(cell)),
    };
    let step = |link: &Link| StoredStep {
        law: link.law.clone(),
        term: link.term.to_string(),
        path: link.path.clone(),
        cell: link.cell.as_ref().map(cell),
        items: link.items.as_deref().cloned(),
    };
    chain.links.iter().map(step).collect()
}

fn restored(start: Term, steps: &[StoredStep], reader: Reader<'_>) -> Result<Chain, Flaw> {
    let link = |(index, step): (usize, &StoredStep)| {
        let read = |text: &str| {
            let term = reader(&Place::whole(text));
            term.map_err(|error| Flaw::at(index + 1, &Flaw::unread("its term")(error).reason))
        };
        let cell = |cell: &StoredCell| {
            let chain = restored(read(&cell.start)?, &cell.steps, reader);
            chain.map_err(|flaw| Flaw::at(index + 1, &format!("in the cell, {}", flaw.reason)))
        };
        let cell = step.cell.as_ref().map(cell).transpose()?;
        Ok(Link {
            law: step.law.clone(),
            path: step.path.clone(),
            term: read(&step.term)?,
            cell,
            items: step.items.clone().map(Into::into),
        })
    };
    Ok(Chain {
        start,
        links: steps
            .iter()
            .enumerate()
            .map(link)
            .collect::<Result<_, _>>()?,
    })
}

impl Certificate {
    /// The certificate of `law`, which was proved under `assumptions` as well as its own clauses.
    pub(crate) fn new(
        law: &Law,
        assumptions: Vec<String>,
        checked: &Checked,
        witness: &Trial,
        origin: i64,
    ) -> Self {
        let chain = Chain::of(&checked.derivation);
        let named = witness
            .iter()
            .filter(|(name, _)| name.is_function())
            .filter_map(|(name, _)| name.as_name());
        let has_items = checked
            .derivation
            .laws()
            .iter()
            .any(|own| own.procedure() == Some(Procedure::Items));
        let mut provisos = law.provisos.clone();
        provisos.extend(checked.derivation.provisos());
        Self {
            format: if has_items { FORMAT } else { 1 },
            claim: law.to_string(),
            functions: named
                .filter(|name| !name.suggests_function())
                .map(ToString::to_string)
                .collect(),
            origin,
            assumptions,
            provisos: provisos.iter().map(Term::to_string).collect(),
            witness: witness
                .iter()
                .map(|(name, value)| (name.to_string(), value.spelled().to_string().into()))
                .collect(),
            steps: stored(&chain),
        }
    }

    pub(crate) fn parse(json: &Value) -> Result<Self, Flaw> {
        match json.get("format").and_then(Value::as_u64) {
            Some(1..=FORMAT) => Self::deserialize(json).map_err(|error| {
                Flaw::new(format!("it is not a well-formed certificate: {error}"))
            }),
            Some(format) if format > FORMAT => Err(Flaw::new(format!(
                "it has format {format}, and this version of Obverse reads formats 1 to {FORMAT}; a newer version is needed"
            ))),
            _ => Err(Flaw::new(format!(
                "it does not say that it has a format from 1 to {FORMAT}"
            ))),
        }
    }

    /// Checks the steps, the provisos and the witness. `law` and `claim` are what its claim reads as,
    /// and `context` holds the laws that may be used and what is assumed.
    pub(crate) fn replay(
        &self,
        law: &Law,
        claim: &Claim,
        context: &Context,
        reader: Reader<'_>,
    ) -> Result<Checked, Flaw> {
        let context = &context.with_library(context.library().with_retired());
        let (left, right) = if law.in_every_part {
            (&law.left, &law.right)
        } else {
            (&claim.left, &claim.right)
        };
        let chain = restored(left.clone(), &self.steps, reader)?;
        let checked = match law.in_every_part {
            true => parts::check_in_every_part(&chain, &context.allowing(Allowance::Nothing)),
            false => check(&chain, &context.allowing(Allowance::Mild)),
        };
        let checked = checked.map_err(|fault| Flaw::at(fault.step, &fault.reason))?;
        if checked.derivation.end() != right {
            let reason = format!(
                "the steps end at {}, and the claim's right side is {right}",
                checked.derivation.end()
            );
            return Err(if self.steps.is_empty() {
                Flaw::new(reason)
            } else {
                Flaw::at(self.steps.len(), &reason)
            });
        }
        if claim.forward && !checked.forward {
            return Err(Flaw::new(
                "the steps do not show that the right side is defined wherever the left is",
            ));
        }
        let provisos = self.checked_provisos(law, &checked, reader)?;
        let claim = claim.clone().provided(&provisos);
        let claims = if law.in_every_part {
            parts::in_contexts(left, right, &claim, false)
        } else {
            vec![claim]
        };
        self.check_witness(&claims, &mut Tester::bare(context), reader)?;
        Ok(checked)
    }

    /// The stated provisos, if they are just those that the claim and the steps have.
    fn checked_provisos(
        &self,
        law: &Law,
        checked: &Checked,
        reader: Reader<'_>,
    ) -> Result<Vec<Term>, Flaw> {
        let read = |text: &String| reader(&Place::whole(text)).map_err(Flaw::unread("a proviso"));
        let stated = self
            .provisos
            .iter()
            .map(read)
            .collect::<Result<Vec<_>, _>>()?;
        let mut needed: Vec<Term> = law.provisos.clone();
        if let Some(missing) = needed.iter().find(|proviso| !stated.contains(proviso)) {
            return Err(Flaw::new(format!(
                "the claim has the proviso {missing}, which is not listed"
            )));
        }
        for (index, flat) in checked.derivation.flatten().into_iter().enumerate() {
            for proviso in flat.step.provisos.iter().map(Term::spelled) {
                if !stated.contains(&proviso) {
                    return Err(Flaw::at(
                        index + 1,
                        &format!("it needs the proviso {proviso}, which is not listed"),
                    ));
                }
                needed.push(proviso);
            }
        }
        match stated.iter().find(|proviso| !needed.contains(proviso)) {
            Some(extra) => Err(Flaw::new(format!("no step needs the proviso {extra}"))),
            None => Ok(stated),
        }
    }

    /// Checks that the witness meets the conditions, and makes both sides of one of `claims` defined and equal.
    fn check_witness(
        &self,
        claims: &[Claim],
        tester: &mut Tester,
        reader: Reader<'_>,
    ) -> Result<(), Flaw> {
        let mut trial = Trial::default();
        for (name, value) in &self.witness {
            let read =
                |text: &str| reader(&Place::whole(text)).map_err(Flaw::unread("the witness"));
            let (name, value) = (read(name)?, read(value.as_str().unwrap_or_default())?);
            if name.as_name().is_none_or(|name| name.is_system()) || name.sort() != value.sort() {
                return Err(Flaw::new(format!(
                    "the witness cannot give {name} the value {value}"
                )));
            }
            let closed = match value.sort() {
                Sort::Array => tester
                    .evaluate(&value, &Trial::default())
                    .value()
                    .cloned()
                    .map(Term::constant),
                _ => Some(value),
            };
            trial.set(
                &name,
                closed.ok_or_else(|| Flaw::new(format!("the witness's {name} has no value")))?,
            );
        }
        let Some(claim) = claims
            .iter()
            .find(|claim| tester.compare(claim, trial.clone()).outcome == Comparison::Agree)
        else {
            return Err(Flaw::new(
                "the two sides are not both defined, and equal, at the witness",
            ));
        };
        if let Some(failed) = claim
            .conditions
            .iter()
            .find(|condition| !tester.holds(condition, &trial))
        {
            return Err(Flaw::new(format!("{failed} does not hold at the witness")));
        }
        for hypothesis in &claim.hypotheses {
            if plain::refutes(&Claim::instance(hypothesis, &trial), tester) {
                return Err(Flaw::new(format!(
                    "{hypothesis} does not hold at the witness"
                )));
            }
        }
        Ok(())
    }
}
