//! Proving a file of claims, in order.

use super::lemmas::Lemmas;
use super::{Asking, Options};
use crate::answer::{Ruling, Verdict};
use crate::dialect::Dialect;
use crate::error::{Error, Place, Result};
use crate::laws::{self, Context, Law, Role};
use crate::limits;
use crate::proof::Proof;
use crate::term::{Head, Op, Term};
use crate::workspace::Workspace;

/// The topic of a claim that was proved earlier in the same file.
const EARLIER: &str = "earlier";

impl Workspace {
    /// The verdict on each claim in the text of a law file. Other lines define names.
    ///
    /// A claim may use those before it as far as they were proved: under their provisos, and in the
    /// direction that keeps a term defined.
    ///
    /// ```
    /// use obverse::{Ruling, Workspace};
    ///
    /// let verdicts = Workspace::new().check("twice: ⌽⌽⍵ ←→ ⍵\nonce: ⌽⍵ ←→ ⍵", &Default::default())?;
    /// assert_eq!(verdicts[0].verdict, Ruling::Proved);
    /// assert_eq!(Ruling::of_all(&verdicts), Ruling::Refuted);
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn check(&self, text: &str, options: &Options) -> Result<Vec<Verdict>> {
        let mut verdicts = Vec::new();
        self.check_each(text, options, |verdict| verdicts.push(verdict)).map(|()| verdicts)
    }

    /// As [`check`](Self::check), but passes on each verdict as soon as it is reached, so that an error or a
    /// timeout loses none.
    pub fn check_each(&self, text: &str, options: &Options, mut report: impl FnMut(Verdict)) -> Result<()> {
        if options.dialect != Dialect::Obverse {
            return super::foreign_claims::verdicts(self, text, options).map(|all| all.into_iter().for_each(report));
        }
        self.ask(options, |asking| {
            let (mut has_claims, mut lemmas) = (false, Lemmas::default());
            for statement in laws::statements(&Place::whole(text)) {
                let Some(law) = asking.read_statement(&statement)? else { continue };
                let attempt = |lemmas: &[Law]| asking.judge_in_turn(&law, lemmas, &asking.context_with(lemmas)?);
                let likely = lemmas.likely(&law);
                let (mut verdict, mut lemma) = attempt(&likely)?;
                if verdict.verdict == Ruling::Unknown && likely.len() < lemmas.all().len() {
                    (verdict, lemma) = attempt(lemmas.all())?;
                }
                let verdict = asking.in_both_origins(&law, verdict, &likely)?;
                // Work that was cut short may have ended in a poorer verdict.
                limits::poll()?;
                lemma.into_iter().filter(|_| verdict.verdict == Ruling::Proved).for_each(|lemma| lemmas.push(lemma));
                has_claims = true;
                report(verdict);
            }
            let none = || Error::syntax("the file has no claim").with_help("a claim is a line such as ⌽⌽⍵ ←→ ⍵");
            has_claims.then_some(()).ok_or_else(none)
        })
    }
}

impl Asking<'_> {
    /// The context, with the claims that were proved earlier as laws.
    pub(super) fn context_with(&self, lemmas: &[Law]) -> Result<Context> {
        let context = self.context()?;
        Ok(if lemmas.is_empty() {
            context
        } else {
            context.with_library(context.library().with(lemmas.iter().cloned(), false))
        })
    }

    /// The verdict on one claim of a file, and the law that later claims may use.
    pub(super) fn judge_in_turn(
        &self,
        claim: &Law,
        lemmas: &[Law],
        context: &Context,
    ) -> Result<(Verdict, Option<Law>)> {
        let (mut verdict, proof) = self.judge(claim, context)?;
        let Some(proof) = proof else { return Ok((verdict, None)) };
        if proof.checked.derivation.laws().iter().any(|used| lemmas.iter().any(|own| own.name == used.name)) {
            verdict.certificate = None;
        }
        Ok((verdict, self.lemma(claim, &proof, context)))
    }

    /// Reads one statement of a law file. It takes in a definition, and gives a law or a claim.
    pub(super) fn read_statement(&mut self, statement: &Place) -> Result<Option<Law>> {
        if !laws::has_arrow(statement.text()) && statement.text().contains('←') {
            return self.define_all(statement).map(|()| None);
        }
        self.read_claim(statement).map(Some)
    }

    /// Whether each name in the law is a variable, so that it means the same wherever it is used.
    pub(super) fn is_general(&self, law: &Law) -> bool {
        let conditions = law.conditions.iter().flat_map(laws::Condition::terms);
        let mut terms = conditions.chain(&law.provisos).chain([&law.left, &law.right]).flat_map(Term::subterms);
        terms.all(|term| match (term.as_name(), term.view()) {
            (Some(name), _) => self.machine().get(name).is_none(),
            // The text of a defined function may mention a name, which matching would not replace.
            _ => *term.head() != Head::Op(Op::Define) || self.machine().resolve_pure(term).is_some(),
        })
    }

    /// The law that a proof establishes, if it is one that later claims can use.
    fn lemma(&self, claim: &Law, proof: &Proof, context: &Context) -> Option<Law> {
        let checked = &proof.checked;
        let holds_elsewhere = self.options.assume.is_empty() && context.origin() == 0 && self.is_general(claim);
        if !holds_elsewhere || !(checked.forward || checked.backward) || checked.derivation.is_empty() {
            return None;
        }
        let (start, end) = (checked.derivation.start().clone(), checked.derivation.end().clone());
        let (left, right) = if checked.forward { (start, end) } else { (end, start) };
        let rests_on_tests = checked.derivation.laws().iter().any(|law| law.topic.is_none());
        Some(Law {
            name: super::laws::unused_name(&claim.name, context.library()),
            left,
            right,
            two_way: checked.forward && checked.backward,
            for_values_only: false,
            in_any_origin: false,
            undoes: false,
            role: Role::Theorem,
            provisos: [claim.provisos.clone(), checked.derivation.provisos()].concat(),
            topic: (!rests_on_tests).then_some(EARLIER),
            ..claim.clone()
        })
    }
}
