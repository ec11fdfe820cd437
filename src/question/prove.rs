//! Proving or refuting one claim.

use std::sync::Arc;

use super::lemmas::Lemmas;
use super::simplify::argument_for;
use super::{Asking, Options, Question};
use crate::answer::{Domains, Ruling, Verdict};
use crate::dialect::{ALL, Attempt, Dialect, Provisos, Restrictions};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::laws::{Condition, Context, Law, Role};
use crate::proof::{self, Certificate, Claim, Decision, Gap, Observation, Proof, Tester};
use crate::term::{Head, Op, Term};
use crate::workspace::Workspace;
use crate::{algebra, answer, calculus, dialect, index};

/// The topic of a claim that was proved earlier in the same file.
const EARLIER: &str = "earlier";

impl Workspace {
    /// Proves or refutes a claim such as `⌽⌽⍵ ←→ ⍵`, which has the form of a law.
    ///
    /// Sentences before the claim define names. Bare functions are compared in their monadic use.
    ///
    /// ```
    /// use obverse::{Ruling, Workspace};
    ///
    /// let prove = |claim| Workspace::new().prove(claim, &Default::default());
    /// assert_eq!(prove("⍉⌽⍉⍵ ←→ ⊖⍵")?.verdict, Ruling::Proved);
    /// assert_eq!(prove("⍉⍤2 ←→ ⍉")?.verdict, Ruling::Refuted);
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn prove(&self, source: &str, options: &Options) -> Result<Verdict> {
        self.ask(options, |asking| {
            let mut statements = asking.statements(source)?;
            let last = statements
                .pop()
                .ok_or_else(|| Error::syntax("the claim is empty").at(&Place::whole(source)))?;
            statements
                .iter()
                .try_for_each(|statement| asking.define_all(statement))?;
            let Judgement { verdict, .. } = asking.judge(&last, &Lemmas::default())?;
            let unnamed = format!("line-{}", verdict.line);
            Ok(Verdict {
                name: verdict.name.filter(|name| *name != unnamed),
                ..verdict
            })
        })
    }
}

/// What became of a claim.
pub(super) struct Judgement {
    claim: Law,
    pub(super) verdict: Verdict,
    /// The law that later claims may use.
    pub(super) lemma: Option<Law>,
}

/// A claim as it is tested and proved.
pub(super) struct Posed {
    pub(super) claim: Claim,
    /// What the sides are applied to, if they are bare functions.
    argument: Option<Term>,
    /// It assumes the claim's own clauses too.
    pub(super) context: Context,
}

/// The laws that `context` takes as given.
fn hypotheses(context: &Context) -> Vec<Law> {
    let is_assumed = |law: &&Arc<Law>| {
        context
            .library()
            .rules_named(&law.name)
            .iter()
            .any(|rule| !rule.is_general)
    };
    context
        .library()
        .added_laws()
        .filter(is_assumed)
        .map(|law| Law::clone(law))
        .collect()
}

impl Asking<'_> {
    /// The verdict on the claim in a statement.
    pub(super) fn judge(&mut self, statement: &Place, lemmas: &Lemmas) -> Result<Judgement> {
        if self.options.parts && self.options.dialect != Dialect::Obverse {
            return Err(Error::usage("only Obverse's own functions have parts")
                .with_help("leave out --parts or --dialect"));
        }
        let place = self.claim_in(statement)?;
        let mut own = self.judge_here(&place, lemmas)?;
        if let Some(refuted) = self.refutation(&place, &own.verdict)? {
            (own.verdict, own.lemma) = (refuted, None);
        } else if own.verdict.verdict == Ruling::Unknown && self.options.dialect != Dialect::Obverse
        {
            own.verdict = self
                .proof_by_branches(&place, &own.verdict)?
                .unwrap_or(own.verdict);
        }
        let has_origin = matches!(self.options.dialect, Dialect::Obverse | Dialect::Dyalog);
        if !own.claim.in_any_origin || !has_origin || own.verdict.verdict != Ruling::Proved {
            return Ok(own);
        }
        // The claim and the assumptions are read again, since they may mention ⎕io itself.
        let mut other = self.in_other_origin(|asking| asking.judge_here(&place, lemmas))??;
        if other.verdict.verdict == Ruling::Proved && other.verdict.provisos == own.verdict.provisos
        {
            // A certificate has one chain of steps, which must serve both origins.
            own.verdict.certificate.take_if(|_| {
                (&other.claim.left, &other.claim.right) != (&own.claim.left, &own.claim.right)
            });
            return Ok(own);
        }
        other.verdict.notes.push(format!(
            "this is for ⎕io←{}; it is proved for ⎕io←{}",
            1 - self.origin(),
            self.origin()
        ));
        (other.verdict.certificate, other.lemma) = (None, None);
        Ok(other)
    }

    /// The verdict in the present origin. It tries more lemmas, and then a plainer reading, while there is none.
    fn judge_here(&self, place: &Place, lemmas: &Lemmas) -> Result<Judgement> {
        let is_unknown = |judgement: &Judgement| judgement.verdict.verdict == Ruling::Unknown;
        let attempt = |attempt| {
            let (law, question) = self.claim(place, attempt)?;
            let likely = lemmas.likely(&law);
            let mut judgement = question.judge(&law, &likely)?;
            if is_unknown(&judgement) && likely.len() < lemmas.all().len() {
                judgement = question.judge(&law, lemmas.all())?;
            }
            Ok::<_, Error>((judgement, question.is_opaque()))
        };
        let (guarded, is_opaque) = attempt(Attempt::GUARDED)?;
        match (is_unknown(&guarded) && is_opaque).then(|| attempt(Attempt::PLAIN)) {
            Some(Err(error)) if error.kind() != ErrorKind::Domain => Err(error),
            // With nothing opaque the claim could be tested, so that reading also says best why there is no verdict.
            Some(Ok((plain, is_opaque))) if !is_unknown(&plain) || !is_opaque => Ok(plain),
            _ => Ok(guarded),
        }
    }

    /// `law` as a claim under the assumptions of `outer` and its own clauses.
    pub(super) fn pose(&self, law: &Law, outer: &Context) -> Posed {
        let own = law
            .conditions
            .iter()
            .cloned()
            .chain(law.provisos.iter().cloned().map(Condition::Test));
        let context = own.fold(outer.proving(), |context, condition| {
            self.suppose(condition, &law.place, &context)
        });
        let argument = law
            .left
            .is_function()
            .then(|| argument_for(&Term::op(Op::Atop, [law.left.clone(), law.right.clone()])));
        let value = |side: &Term| {
            argument.as_ref().map_or(side.clone(), |argument| {
                Term::monad(side.clone(), argument.clone())
            })
        };
        // A law that stands for an assumed test is tested as that test.
        let hypotheses = hypotheses(&context)
            .into_iter()
            .filter(|law| !restates_a_test(law, &context))
            .collect();
        let claim = Claim {
            hypotheses,
            forward: !law.two_way,
            ..Claim::between(value(&law.left), value(&law.right))
        };
        Posed {
            claim: claim.given(context.assumptions().iter().cloned()),
            argument,
            context,
        }
    }

    fn decide(&self, law: &Law, outer: &Context) -> Result<(Posed, Decision)> {
        let posed = self.pose(law, outer);
        let Posed { claim, context, .. } = &posed;
        let tester = &mut Tester::new(self.machine(), context);
        let decision = match law.in_every_part {
            true => proof::decide_parts([&law.left, &law.right], claim, context, tester)?,
            false => proof::decide(claim, self.allowance(), context, tester)?,
        };
        Ok((posed, decision))
    }
}

impl Question<'_> {
    /// The verdict on `claim`, for the arguments at which its terms mean what its text does.
    fn judge(&self, claim: &Law, lemmas: &[Law]) -> Result<Judgement> {
        if claim.role == Role::Integral {
            let error = Error::usage("a claim up to a constant cannot be proved").at(&claim.place);
            return Err(error.with_help("compare the derivatives of its sides"));
        }
        let outer = &match lemmas {
            [] => self.context.clone(),
            _ => self
                .context
                .with_library(self.context.library().with(lemmas.iter().cloned(), false)),
        };
        let mut law = claim.clone();
        law.provisos.extend(self.tests_of_sides(outer)?);
        let tests: Vec<Term> = law
            .conditions
            .iter()
            .filter_map(Condition::as_test)
            .chain(law.provisos.iter().cloned())
            .collect();
        if !tests.is_empty() && self.asking.context()?.excludes(&tests) {
            let tests =
                self.print_conditions(&Vec::from_iter(tests.into_iter().map(Condition::Test)))?;
            let notes = vec![format!(
                "it is about no argument, since nothing meets {}",
                tests.join(" and ")
            )];
            return Ok(Judgement {
                claim: claim.clone(),
                verdict: Verdict {
                    notes,
                    ..self.unknown(claim)?
                },
                lemma: None,
            });
        }
        let (mut posed, mut decision) = self.asking.decide(&law, outer)?;
        if let Decision::Refuted(example, _) = &decision
            && let Some(tests) = self.tests_for_a_better_example(&law, example)
        {
            law.provisos.extend(tests);
            (posed, decision) = self.asking.decide(&law, outer)?;
        }
        let (question, mut lemma) = (self.clone().narrowed(&law.provisos), None);
        let mut verdict = question.unknown(claim)?;
        match decision {
            Decision::Unknown(gap) => {
                let is_open = matches!(gap, Gap::NoChain(_));
                let untested = |culprit: Error| {
                    format!(
                        "no proof was found, and the claim cannot be tested: {}",
                        culprit.message()
                    )
                };
                verdict
                    .notes
                    .push(self.culprit().map_or_else(|| explained(gap), untested));
                if self.dialect() == Dialect::Obverse && !law.in_every_part && is_open {
                    let Posed { claim, context, .. } = &posed;
                    verdict
                        .notes
                        .extend(index::difference(&claim.left, &claim.right, context));
                }
                verdict.notes.extend(self.asking.note_on_settings());
            }
            Decision::Refuted(example, _) if question.is_doubtful(&example) => {
                verdict.notes.push(format!(
                    "the one counterexample that was found may not be one in {}",
                    self.dialect().title()
                ));
            }
            Decision::Refuted(example, conditions) => {
                verdict.verdict = Ruling::Refuted;
                verdict.counterexample = Some(question.example(&example, &posed.context));
                verdict.holds_if = question.print_conditions(&conditions)?;
                if !conditions.is_empty() {
                    verdict
                        .notes
                        .push(format!("it holds if {}", verdict.holds_if.join(" and ")));
                }
            }
            Decision::Proved(proof) => {
                match question.provisos_of_proof(claim, &law, &proof, &posed.context) {
                    Err(error) if error.kind() == ErrorKind::Domain => {
                        verdict.notes.push(error.message().into())
                    }
                    provisos => {
                        verdict = question.proved(
                            Verdict {
                                provisos: provisos?,
                                ..verdict
                            },
                            &law,
                            &posed,
                            &proof,
                            outer,
                        )?;
                        let used = proof.checked.derivation.laws();
                        verdict.certificate.take_if(|_| {
                            used.iter()
                                .any(|used| lemmas.iter().any(|own| own.name == used.name))
                        });
                        lemma = self.lemma(&law, &proof, outer);
                    }
                }
            }
        }
        verdict.notes.extend(self.notes.iter().cloned());
        Ok(Judgement {
            claim: claim.clone(),
            verdict,
            lemma,
        })
    }

    /// The tests under which the terms of the two sides mean what their texts do.
    fn tests_of_sides(&self, context: &Context) -> Result<Vec<Term>> {
        if self.dialect() == Dialect::Obverse {
            return Ok(Vec::new());
        }
        let values: Vec<Term> = self
            .expressions
            .iter()
            .map(|own| dialect::opened(own.value()))
            .collect();
        let of_shapes = if values[0] == values[1] {
            Vec::new()
        } else {
            self.shape_tests(&Vec::from_iter(&values))?
        };
        self.tidied(
            &[
                self.reading_tests(&[], ALL)?,
                self.finite_tests(context)?,
                of_shapes,
            ]
            .concat(),
            context,
        )
    }

    /// The provisos of a proof of `law`, which is `claim` under more tests. It is an error if they cannot be given.
    fn provisos_of_proof(
        &self,
        claim: &Law,
        law: &Law,
        proof: &Proof,
        context: &Context,
    ) -> Result<Vec<String>> {
        let derivation = &proof.checked.derivation;
        let mut restrictions = Restrictions::of_steps(self.dialect(), derivation, context);
        if let [Some(left), Some(right)] = [0, 1].map(|side| self.expressions[side].source.as_ref())
        {
            restrictions.extend(Restrictions::of_readings([left, right], false));
        }
        let provisos = self.print_as_they_are(Provisos {
            restrictions,
            tests: [law.provisos.clone(), derivation.provisos()].concat(),
        })?;
        let stated = claim
            .provisos
            .iter()
            .map(|test| self.printer().test(test))
            .collect::<Result<Vec<_>>>()?;
        match self.asking.options.strict && provisos.iter().any(|own| !stated.contains(own)) {
            true => Err(Error::domain(format!(
                "it is proved only where {}",
                provisos.join(" and ")
            ))),
            false => Ok(provisos),
        }
    }

    /// The verdict on a claim before anything is known of it.
    fn unknown(&self, claim: &Law) -> Result<Verdict> {
        Ok(Verdict {
            verdict: Ruling::Unknown,
            name: Some(claim.name.clone()),
            line: claim.place.line(),
            claim: self.print_claim(claim)?,
            question: self.expression().text(),
            assumptions: [
                self.asking.options.assume.clone(),
                self.print_conditions(&claim.conditions)?,
            ]
            .concat(),
            provisos: Vec::new(),
            steps: Vec::new(),
            counterexample: None,
            holds_if: Vec::new(),
            witness: None,
            domains: None,
            notes: Vec::new(),
            certificate: None,
        })
    }

    fn proved(
        &self,
        verdict: Verdict,
        law: &Law,
        posed: &Posed,
        proof: &Proof,
        outer: &Context,
    ) -> Result<Verdict> {
        let Posed {
            claim,
            argument,
            context,
        } = posed;
        let derivation = &proof.checked.derivation;
        let printer = self.printer();
        let mut steps = self.steps(
            derivation,
            argument.as_ref().filter(|_| !law.in_every_part),
            &|term| printer.text(term),
            context,
        );
        // A function is shown by folding a value, which need not give back the words of the claim.
        if let Some(last) = steps.last_mut().filter(|_| argument.is_some()) {
            let right = self.expressions[1].text();
            if last.term != right {
                (last.changed, last.term) = (0..right.len(), right);
            }
        }
        let example =
            |example: &Option<Observation>| example.as_ref().map(|own| self.example(own, context));
        let domains = Domains {
            forward: proof.checked.forward,
            backward: proof.checked.backward,
            only_left: example(&proof.only_left),
            only_right: example(&proof.only_right),
        };
        let mut notes = self.asking.notes(derivation);
        notes.extend(self.domain_note(
            ["left", "right"],
            &claim.right,
            &claim.left,
            &domains.only_left,
            context,
        )?);
        notes.extend(self.domain_note(
            ["right", "left"],
            &claim.left,
            &claim.right,
            &domains.only_right,
            context,
        )?);
        let terms = || claim.terms().flat_map(Term::subterms);
        let is_opaque = terms().any(|term| matches!(term.head(), Head::Opaque(_)));
        if is_opaque {
            notes.push("it holds whatever the functions that have no model here may mean".into());
        }
        let stands_alone = !is_opaque
            && terms()
                .filter_map(Term::as_name)
                .all(|name| self.asking.machine().get(name).is_none());
        let assumed = outer.assumptions().iter().map(ToString::to_string);
        let assumed = assumed.chain(
            hypotheses(outer)
                .iter()
                .filter(|law| !restates_a_test(law, outer))
                .map(Law::to_string)
                .collect::<Vec<_>>(),
        );
        let certificate = Certificate::new(
            law,
            assumed.collect(),
            &proof.checked,
            &proof.witness.trial,
            context.origin(),
        );
        Ok(Verdict {
            verdict: Ruling::Proved,
            steps,
            witness: (!is_opaque).then(|| self.example(&proof.witness, context)),
            domains: Some(domains),
            notes,
            certificate: serde_json::to_string_pretty(&certificate)
                .ok()
                .filter(|_| stands_alone),
            ..verdict
        })
    }

    /// A sentence on where `narrow` is undefined although `wide` is defined, if `example` shows such a place.
    fn domain_note(
        &self,
        [wide_side, narrow_side]: [&str; 2],
        narrow: &Term,
        wide: &Term,
        example: &Option<answer::Example>,
        context: &Context,
    ) -> Result<Option<String>> {
        let Some(example) = example else {
            return Ok(None);
        };
        // Opening a side shows the scalar functions in its tacit forms, but may cancel some others.
        let domain = |side: &Term| -> Result<Vec<Term>> {
            let own = algebra::domain(side, context);
            Ok(if own.is_empty() {
                algebra::domain(calculus::unfold(side, context)?.end(), context)
            } else {
                own
            })
        };
        let (shared, mut tests) = (domain(wide)?, domain(narrow)?);
        tests.retain(|test| !shared.contains(test) && test.size() <= 24);
        let needs = match &self
            .print_conditions(&Vec::from_iter(tests.into_iter().map(Condition::Test)))?[..]
        {
            [] => String::new(),
            tests => format!(" the {narrow_side} side needs {}, and", tests.join(" and ")),
        };
        Ok(Some(format!(
            "the domains differ:{needs} only the {wide_side} side is defined with {}",
            example.setup
        )))
    }

    /// The law that a proof establishes, if it is one that later claims can use.
    fn lemma(&self, claim: &Law, proof: &Proof, context: &Context) -> Option<Law> {
        let checked = &proof.checked;
        let holds_elsewhere = self.asking.options.assume.is_empty()
            && context.origin() == 0
            && self.asking.is_general(claim);
        if !holds_elsewhere
            || !(checked.forward || checked.backward)
            || checked.derivation.is_empty()
        {
            return None;
        }
        let (start, end) = (
            checked.derivation.start().clone(),
            checked.derivation.end().clone(),
        );
        let (left, right) = if checked.forward {
            (start, end)
        } else {
            (end, start)
        };
        let rests_on_tests = checked
            .derivation
            .laws()
            .iter()
            .any(|law| law.topic.is_none());
        Some(Law {
            left,
            right,
            two_way: checked.forward && checked.backward,
            for_values_only: false,
            in_any_origin: false,
            undoes: false,
            role: Role::Theorem,
            // The laws were given the ranks for which this claim was read.
            provisos: [
                self.givens(),
                claim.provisos.clone(),
                checked.derivation.provisos(),
            ]
            .concat(),
            topic: (!rests_on_tests).then_some(EARLIER),
            ..claim.clone()
        })
    }

    /// Conditions as `--assume` takes them.
    fn print_conditions(&self, conditions: &[Condition]) -> Result<Vec<String>> {
        let print = |condition: &Condition| match condition {
            Condition::Test(test) => self.printer().test(test),
            Condition::Fact(..) if self.dialect() == Dialect::Obverse => Ok(condition.to_string()),
            Condition::Fact(fact, terms) => {
                let terms = terms.iter().map(|term| self.printer().text(term));
                Ok(format!(
                    "{} {}",
                    fact.name,
                    terms.collect::<Result<Vec<_>>>()?.join(" ")
                ))
            }
        };
        conditions.iter().map(print).collect()
    }

    /// The claim with defined names written out. In another dialect it stays as it was put.
    fn print_claim(&self, law: &Law) -> Result<String> {
        if self.dialect() != Dialect::Obverse {
            let text = law.place.text().trim_start_matches('\u{feff}').trim();
            let unnamed = text
                .strip_prefix(law.name.as_str())
                .and_then(|rest| rest.trim_start().strip_prefix(':'));
            return Ok(unnamed.unwrap_or(text).trim().into());
        }
        let mut text = format!(
            "{} {} {}",
            law.left,
            if law.two_way { "←→" } else { "→" },
            law.right
        );
        if law.in_every_part {
            text += "   in every part";
        }
        for (word, tests) in [
            ("if", self.print_conditions(&law.conditions)?),
            ("where", law.provisos.iter().map(Term::to_string).collect()),
        ] {
            if !tests.is_empty() {
                text += &format!("   {word} {}", tests.join(" and "));
            }
        }
        Ok(text)
    }
}

/// Whether an assumed law is only an assumed test `x≡y`, in another form.
fn restates_a_test(law: &Law, context: &Context) -> bool {
    let tests = context.assumptions().iter().filter_map(Condition::as_test);
    tests.into_iter().any(|test| {
        matches!(test.children(), [x, _, y] if [x, y] == [&law.left, &law.right] || [y, x] == [&law.left, &law.right])
    })
}

fn explained(gap: Gap) -> String {
    match gap {
        Gap::NoChain(1) => "no proof was found, though the sides agreed in the one trial".into(),
        Gap::NoChain(trials) => format!("no proof was found, and no counterexample in {trials} trials"),
        Gap::NoWitness => "no values were found at which both sides are defined".into(),
        Gap::Clash(message) => format!("the search stopped: {message}; some term on the way may have no value"),
        Gap::Domain => {
            "the sides agree wherever both are defined, but → also says that the right is defined wherever the left is, \
             and that was not shown"
                .into()
        }
    }
}
