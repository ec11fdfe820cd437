//! Counterexamples in a dialect's own semantics, where the laws have no model of a word or hold only for simple arrays.
//!
//! The sides are compiled, so any pure function can be tested, on nested arrays and text too. The search is the one that
//! every claim gets. What it finds is written in the dialect and run again from that text, and only then reported.

use super::{Asking, Question};
use crate::answer::{Example, Ruling, Verdict};
use crate::array::{Array, Prim, close};
use crate::calculus::Derived;
use crate::dialect::{self, Attempt, Dialect, Restrictions};
use crate::error::{Place, Result};
use crate::laws::{self, Condition, Law};
use crate::proof::{self, Budget, Claim, Observation, Tester};
use crate::syntax;
use crate::term::{Op, Term};

const BUDGET: Budget = Budget::trials(800, 11);

/// The largest number in a counterexample. With larger ones, or with fractions, the sides may differ by rounding alone.
const LARGEST: f64 = 1000.0;

impl Asking<'_> {
    /// A refutation of the claim at `place`, if it is unknown, or is proved only for simple arrays and fails on others.
    pub(super) fn refutation(&self, place: &Place, verdict: &Verdict) -> Result<Option<Verdict>> {
        let dialect = self.options.dialect;
        let needs_simple = verdict
            .provisos
            .iter()
            .any(|text| Restrictions::is_of_depth(dialect, text));
        let is_open = verdict.verdict == Ruling::Unknown
            || (verdict.verdict == Ruling::Proved && needs_simple);
        if !is_open
            || dialect == Dialect::Obverse
            || self.options.assume.iter().any(|text| laws::has_arrow(text))
        {
            return Ok(None);
        }
        let (law, question) = self.claim(place, Attempt::GUARDED)?;
        question.refutation(&law, verdict, needs_simple)
    }
}

impl Question<'_> {
    fn refutation(
        &self,
        law: &Law,
        verdict: &Verdict,
        needs_simple: bool,
    ) -> Result<Option<Verdict>> {
        let Some(claim) = self.exact_claim(law) else {
            return Ok(None);
        };
        let mut names = [&claim.left, &claim.right].map(Term::names).concat();
        names.retain(|name| !name.is_function());
        let names = Vec::from_iter(
            names
                .iter()
                .enumerate()
                .filter(|(at, name)| !names[..*at].contains(name))
                .map(|(_, name)| name.clone()),
        );
        let test = |text: &str, name: &Term| {
            syntax::parse(text).map(|test| test.replace(&Term::omega(), name))
        };
        let tests = |text: &str| {
            names
                .iter()
                .map(|name| test(text, name))
                .collect::<Result<Vec<_>>>()
        };
        // A list of a few items shows most plainly what is wrong.
        let lists = claim
            .clone()
            .provided(&[tests("1=≢⍴⍵")?, tests("1<≢⍵")?].concat());
        let claims = match needs_simple {
            true => {
                let nested = tests("⍵≡⊃⍵")?;
                let with = |claim: &Claim| {
                    Vec::from_iter(
                        nested
                            .chunks(1)
                            .take(3)
                            .map(|test| claim.clone().provided(test)),
                    )
                };
                [with(&lists), with(&claim)].concat()
            }
            false => vec![lists, claim],
        };
        let stated = law
            .provisos
            .iter()
            .map(|test| self.printer().test(test))
            .collect::<Result<Vec<_>>>()?;
        let assumed = [verdict.assumptions.clone(), stated].concat();
        for claim in claims {
            let tester = &mut Tester::new(self.asking.machine(), &self.context);
            let found = proof::falsify(&claim, BUDGET, tester)?.counterexample;
            let Some(example) =
                found.and_then(|found| self.confirmed(&found, &assumed, needs_simple))
            else {
                continue;
            };
            let holds_if = verdict.provisos.clone();
            let note = needs_simple.then(|| {
                format!(
                    "it holds for simple arrays: it is proved where {}",
                    holds_if.join(" and ")
                )
            });
            return Ok(Some(Verdict {
                verdict: Ruling::Refuted,
                counterexample: Some(example),
                holds_if,
                notes: note.into_iter().chain(self.notes.iter().cloned()).collect(),
                provisos: Vec::new(),
                steps: Vec::new(),
                witness: None,
                domains: None,
                certificate: None,
                ..verdict.clone()
            }));
        }
        Ok(None)
    }

    /// The claim between what the language itself computes for the two sides, if both are modelled.
    fn exact_claim(&self, law: &Law) -> Option<Claim> {
        let side = |side: usize| {
            let source = self.expressions[side].source.as_ref()?;
            // The search finds the names of a claim in its terms, and not in the texts of their definitions.
            let mention = |side, name: Term| match name.is_function() {
                true => Term::dyad(
                    side,
                    Prim::Left,
                    Term::monad(Term::op(Op::Power, [name, Term::int(0)]), Term::int(0)),
                ),
                false => Term::dyad(side, Prim::Left, name),
            };
            Some(
                source
                    .free_names()
                    .into_iter()
                    .fold(source.exact_value().ok()?, mention),
            )
        };
        let tests = law.provisos.iter().cloned().map(Condition::Test);
        Some(
            Claim::between(side(0)?, side(1)?).given(
                self.assumptions
                    .iter()
                    .chain(&law.conditions)
                    .cloned()
                    .chain(tests),
            ),
        )
    }

    /// The example in the dialect, if running its text shows that the assumptions hold and the sides differ.
    fn confirmed(
        &self,
        found: &Observation,
        assumed: &[String],
        is_nested: bool,
    ) -> Option<Example> {
        let (dialect, mut example) = (
            self.dialect(),
            self.example(found, &crate::calculus::context()),
        );
        let mut has_nested = false;
        for (name, value) in found.trial.iter().filter(|(_, value)| !value.is_function()) {
            let array = dialect
                .language()
                .normal(&crate::eval::evaluate(value, &Derived).ok()?)
                .ok()?;
            let is_rough = |own: &Array| {
                own.iter()
                    .filter_map(|item| item.number())
                    .any(|own| own.abs() > LARGEST || (own * 4.0).fract() != 0.0)
            };
            (!array.holds_any(&is_rough)).then_some(())?;
            has_nested |= array.levels() > 1 || (dialect == Dialect::J && array.is_nested());
            let name = dialect.spelling(name.as_name()?, false)?;
            example.bindings.retain(|(own, _)| *own != name);
            example
                .bindings
                .push((name, dialect::source_of(dialect, &array)?));
        }
        (example.bindings.len() == found.trial.iter().count() && (has_nested || !is_nested))
            .then_some(())?;
        let arrow = if dialect == Dialect::J { "=:" } else { "←" };
        example.setup = Vec::from_iter(
            example
                .bindings
                .iter()
                .map(|(name, value)| format!("{name}{arrow}{value}")),
        )
        .join(" ⋄ ");
        let value = |sentence: &str| {
            let mut definitions = self.asking.definitions.clone()?;
            let text = format!("{} ⋄ {sentence}", example.setup);
            let source = dialect::Source::parse(&mut definitions, &Place::whole(&text), &|_| false)
                .ok()??;
            source.run(&|_| None).ok().map(|value| {
                if dialect == Dialect::Bqn {
                    value.settled()
                } else {
                    value
                }
            })
        };
        let is_fact = |text: &String| {
            text.split_once(' ')
                .is_some_and(|(word, _)| laws::PREDICATES.iter().any(|fact| fact.name == word))
        };
        let holds = |text: &String| {
            is_fact(text)
                || value(text).is_some_and(|bits| bits.iter().all(|bit| bit.integer() == Some(1)))
        };
        let [left, right] = [value(&example.sentences[0])?, value(&example.sentences[1])?];
        (assumed.iter().all(holds) && close::differ(&left, &right)).then(|| Example {
            left: Some(left),
            right: Some(right),
            error: None,
            ..example
        })
    }
}
