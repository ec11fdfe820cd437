//! Proving or refuting one claim.

use std::sync::Arc;

use super::simplify::argument_for;
use super::{Asking, Options};
use crate::answer::{self, Domains, Ruling, Verdict};
use crate::dialect::Dialect;
use crate::error::{Error, Place, Result};
use crate::laws::{self, Condition, Context, Law, Role};
use crate::proof::{self, Bench, Certificate, Claim, Decision, Example, Gap, Proof, Side};
use crate::term::{Head, Op, Term};
use crate::workspace::Workspace;
use crate::{algebra, calculus};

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
        if options.dialect != Dialect::Obverse {
            return super::foreign_claims::verdict(self, source, options);
        }
        self.ask(options, |asking| {
            let whole = Place::whole(source);
            let mut statements = laws::statements(&whole);
            let last = statements.pop().ok_or_else(|| Error::syntax("the claim is empty").at(&whole))?;
            statements.iter().try_for_each(|statement| asking.define_all(statement))?;
            let law = asking.read_claim(&last)?;
            let (verdict, _) = asking.judge(&law, &asking.context()?)?;
            let verdict = asking.in_both_origins(&law, verdict, &[])?;
            let is_named = law.name != format!("line-{}", law.place.line());
            Ok(Verdict { name: verdict.name.filter(|_| is_named), ..verdict })
        })
    }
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
    let is_assumed = |law: &&Arc<Law>| context.library().rules_named(&law.name).iter().any(|rule| !rule.is_general);
    context
        .library()
        .laws()
        .iter()
        .filter(|law| law.topic.is_none())
        .filter(is_assumed)
        .map(|law| Law::clone(law))
        .collect()
}

/// The offset of the first `⋄` that is outside quotes and before any comment.
fn diamond(text: &str) -> Option<usize> {
    let mut is_quoted = false;
    let found = text.char_indices().find(|&(_, char)| {
        is_quoted ^= char == '\'';
        !is_quoted && matches!(char, '⋄' | '⍝')
    });
    found.filter(|&(_, char)| char == '⋄').map(|(offset, _)| offset)
}

impl Asking<'_> {
    /// Takes in each sentence of a statement that is not a claim.
    pub(super) fn define_all(&mut self, statement: &Place) -> Result<()> {
        if laws::has_arrow(statement.text()) {
            let error = Error::usage("prove takes one claim, after any definitions").at(statement);
            return Err(error.with_help("put several claims in a file, and use check"));
        }
        self.notation.sentences(statement)?.iter().try_for_each(|sentence| self.define(sentence))
    }

    /// Reads a claim, after taking in any definitions that stand before it on its line.
    pub(super) fn read_claim(&mut self, statement: &Place) -> Result<Law> {
        let mut rest = statement.clone();
        while let Some(offset) = diamond(rest.text()).filter(|&offset| !laws::has_arrow(&rest.text()[..offset])) {
            self.define_all(&rest.part(0..offset))?;
            rest = rest.part(offset + '⋄'.len_utf8()..rest.range.len());
        }
        let mut law = laws::read_law(&rest, &|place| self.read(place))?;
        if self.options.parts && !law.left.is_function() {
            return Err(Error::usage("only functions have parts, and these sides are arrays").at(&rest));
        }
        law.in_every_part |= self.options.parts;
        Ok(law)
    }

    /// `law` as a claim under the assumptions of `outer` and its own clauses.
    pub(super) fn pose(&self, law: &Law, outer: &Context) -> Posed {
        let own = law.conditions.iter().cloned().chain(law.provisos.iter().cloned().map(Condition::Test));
        let context = own.fold(outer.proving(), |context, condition| self.suppose(condition, &law.place, &context));
        let argument =
            law.left.is_function().then(|| argument_for(&Term::op(Op::Atop, [law.left.clone(), law.right.clone()])));
        let value = |side: &Term| {
            argument.as_ref().map_or(side.clone(), |argument| Term::monad(side.clone(), argument.clone()))
        };
        // A law that stands for an assumed test is tested as that test.
        let hypotheses = hypotheses(&context).into_iter().filter(|law| !restates_a_test(law, &context)).collect();
        let claim = Claim { hypotheses, forward: !law.two_way, ..Claim::between(value(&law.left), value(&law.right)) };
        Posed { claim: claim.given(context.assumptions().iter().cloned()), argument, context }
    }

    /// The verdict that stands on a claim `in any origin`, which has had `own` in this one.
    ///
    /// The claim and the assumptions are read again, since they may mention `⎕io` itself.
    pub(super) fn in_both_origins(&mut self, law: &Law, own: Verdict, lemmas: &[Law]) -> Result<Verdict> {
        if !law.in_any_origin || own.verdict != Ruling::Proved {
            return Ok(own);
        }
        let origin = self.machine().context().origin;
        let judge = |asking: &mut Self| {
            let other = asking.read_claim(&law.place)?;
            let is_alike = (&other.left, &other.right) == (&law.left, &law.right);
            asking.judge(&other, &asking.context_with(lemmas)?).map(|(verdict, _)| (verdict, is_alike))
        };
        let (mut other, is_alike) = self.in_other_origin(judge)??;
        if other.verdict == Ruling::Proved && other.provisos == own.provisos {
            // A certificate has one chain of steps, which must serve both origins.
            return Ok(Verdict { certificate: own.certificate.clone().filter(|_| is_alike), ..own });
        }
        other.notes.push(format!("this is for ⎕io←{}; it is proved for ⎕io←{origin}", 1 - origin));
        Ok(Verdict { certificate: None, ..other })
    }

    /// The verdict on a claim in the origin of `outer`, and for a proved one its proof.
    pub(super) fn judge(&self, law: &Law, outer: &Context) -> Result<(Verdict, Option<Box<Proof>>)> {
        if law.role == Role::Integral {
            let error = Error::usage("a claim up to a constant cannot be proved").at(&law.place);
            return Err(error.with_help("compare the derivatives of its sides"));
        }
        let posed = self.pose(law, outer);
        let Posed { claim, context, .. } = &posed;
        let bench = &mut Bench::new(self.machine(), context);
        let own = law.conditions.iter().filter_map(Condition::as_test).chain(law.provisos.iter().cloned());
        let is_vacuous = outer.excludes(&own.collect::<Vec<_>>());
        let decision = match law.in_every_part {
            _ if is_vacuous => Decision::Unknown(Gap::NoWitness),
            true => proof::decide_parts([&law.left, &law.right], claim, context, bench)?,
            false => proof::decide(claim, self.allowance(), context, bench)?,
        };
        let mut verdict = Verdict {
            verdict: Ruling::Unknown,
            name: Some(law.name.clone()),
            line: law.place.line(),
            claim: self.write_law(law)?,
            question: self.write_side(law, 0)?,
            assumptions: self.options.assume.clone(),
            provisos: Vec::new(),
            steps: Vec::new(),
            counterexample: None,
            holds_if: Vec::new(),
            witness: None,
            domains: None,
            notes: Vec::new(),
            certificate: None,
        };
        verdict.assumptions.extend(self.write_conditions(&law.conditions)?);
        match decision {
            Decision::Unknown(gap) => verdict.notes.extend([explained(gap)].into_iter().chain(self.note_on_settings())),
            Decision::Refuted(example, conditions) => {
                verdict.verdict = Ruling::Refuted;
                verdict.counterexample = Some(self.example(&example, context)?);
                verdict.holds_if = self.write_conditions(&conditions)?;
                if !conditions.is_empty() {
                    verdict.notes.push(format!("it holds if {}", verdict.holds_if.join(" and ")));
                }
            }
            Decision::Proved(proof) => return Ok((self.proved(verdict, law, &posed, &proof, outer)?, Some(proof))),
        }
        Ok((verdict, None))
    }

    fn proved(&self, verdict: Verdict, law: &Law, posed: &Posed, proof: &Proof, outer: &Context) -> Result<Verdict> {
        let Posed { claim, argument, context } = posed;
        let derivation = &proof.checked.derivation;
        let provisos = [law.provisos.clone(), derivation.provisos()].concat();
        let mut steps = self.steps(derivation, argument.as_ref().filter(|_| !law.in_every_part), context)?;
        // A function is shown by folding a value, which need not give back the words of the claim.
        if let Some(last) = steps.last_mut().filter(|_| argument.is_some()) {
            let right = self.write_side(law, 1)?;
            if last.term != right {
                (last.changed, last.term) = (0..right.len(), right);
            }
        }
        let example = |example: &Option<Example>| example.as_ref().map(|own| self.example(own, context)).transpose();
        let domains = Domains {
            forward: proof.checked.forward,
            backward: proof.checked.backward,
            only_left: example(&proof.only_left)?,
            only_right: example(&proof.only_right)?,
        };
        let mut notes = self.notes(derivation);
        notes.extend(self.domain_note(["left", "right"], &claim.right, &claim.left, &domains.only_left, context)?);
        notes.extend(self.domain_note(["right", "left"], &claim.left, &claim.right, &domains.only_right, context)?);
        let terms = || claim.terms().flat_map(Term::subterms);
        let is_opaque = terms().any(|term| matches!(term.head(), Head::Opaque(_)));
        if is_opaque {
            notes.push("it holds whatever the functions that have no model here may mean".into());
        }
        let stands_alone =
            !is_opaque && terms().filter_map(Term::as_name).all(|name| self.machine().get(name).is_none());
        let assumed = outer.assumptions().iter().map(ToString::to_string);
        let assumed = assumed.chain(
            hypotheses(outer).iter().filter(|law| !restates_a_test(law, outer)).map(Law::to_string).collect::<Vec<_>>(),
        );
        let certificate =
            Certificate::new(law, assumed.collect(), &proof.checked, &proof.witness.trial, context.origin());
        Ok(Verdict {
            verdict: Ruling::Proved,
            provisos: self.write_all(&provisos)?,
            steps,
            witness: (!is_opaque).then(|| self.example(&proof.witness, context)).transpose()?,
            domains: Some(domains),
            notes,
            certificate: serde_json::to_string_pretty(&certificate).ok().filter(|_| stands_alone),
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
        let Some(example) = example else { return Ok(None) };
        // Opening a side shows the scalar functions in its tacit forms, but may cancel some others.
        let domain = |side: &Term| -> Result<Vec<Term>> {
            let own = algebra::domain(side, context);
            Ok(if own.is_empty() { algebra::domain(calculus::unfold(side, context)?.end(), context) } else { own })
        };
        let (shared, mut tests) = (domain(wide)?, domain(narrow)?);
        tests.retain(|test| !shared.contains(test) && test.size() <= 24);
        let needs = match &self.write_all(&tests)?[..] {
            [] => String::new(),
            tests => format!(" the {narrow_side} side needs {}, and", tests.join(" and ")),
        };
        Ok(Some(format!("the domains differ:{needs} only the {wide_side} side is defined with {}", example.setup)))
    }

    pub(super) fn example(&self, example: &Example, context: &Context) -> Result<answer::Example> {
        let mut named: Vec<&(Term, Term)> = example.trial.iter().collect();
        named.sort_by_key(|(name, _)| {
            (
                name.as_name().is_some_and(|name| name.is_argument()),
                !name.is_function(),
                name.is_name("⍵"),
                name.to_string(),
            )
        });
        let origin = (context.origin() != 0).then(|| (Term::name("⎕io"), Term::int(context.origin())));
        let spelled = origin.iter().chain(named).map(|(name, value)| (name.clone(), value.spelled()));
        let (bindings, setup) = self.notation.bindings(&spelled.collect::<Vec<_>>());
        let sentence = |side| self.notation.side_text(side, true).unwrap_or_else(|| example.sides[side].to_string());
        let error = [&example.left, &example.right].into_iter().find_map(|side| match side {
            Side::Undefined(error) => Some(error.to_string()),
            _ => None,
        });
        Ok(answer::Example {
            bindings,
            left: example.left.value().cloned(),
            right: example.right.value().cloned(),
            sentences: [0, 1].map(sentence),
            error,
            setup,
        })
    }

    /// Conditions as `--assume` takes them.
    fn write_conditions(&self, conditions: &[Condition]) -> Result<Vec<String>> {
        let write = |condition: &Condition| match condition {
            Condition::Test(test) => self.notation.write_test(test),
            Condition::Fact(predicate, terms) if self.notation.is_foreign() => {
                Ok(format!("{} {}", predicate.name, self.write_all(terms)?.join(" ")))
            }
            Condition::Fact(..) => Ok(condition.to_string()),
        };
        conditions.iter().map(write).collect()
    }

    /// The left side or the right. In another dialect it stays as it was put.
    fn write_side(&self, law: &Law, side: usize) -> Result<String> {
        self.notation.side_text(side, false).map_or_else(|| self.notation.write([&law.left, &law.right][side]), Ok)
    }

    fn write_law(&self, law: &Law) -> Result<String> {
        let arrow = if law.two_way { "←→" } else { "→" };
        let mut text = format!("{} {arrow} {}", self.write_side(law, 0)?, self.write_side(law, 1)?);
        if law.in_every_part {
            text += "   in every part";
        }
        for (word, tests) in
            [("if", self.write_conditions(&law.conditions)?), ("where", self.write_all(&law.provisos)?)]
        {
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
