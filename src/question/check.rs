//! Proving a file of claims, in order.

use super::Options;
use super::laws::unused_name;
use super::lemmas::Lemmas;
use crate::answer::Verdict;
use crate::error::{Error, Result};
use crate::laws::{Law, Library};
use crate::limits;
use crate::workspace::Workspace;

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
        self.check_each(text, options, |verdict| verdicts.push(verdict))
            .map(|()| verdicts)
    }

    /// As [`check`](Self::check), but passes on each verdict as soon as it is reached, so that an error or a
    /// timeout loses none.
    pub fn check_each(
        &self,
        text: &str,
        options: &Options,
        mut report: impl FnMut(Verdict),
    ) -> Result<()> {
        self.ask(options, |asking| {
            let (mut has_claims, mut lemmas) = (false, Lemmas::default());
            for statement in asking.statements(text)? {
                if asking.is_definition(&statement) {
                    asking.define_all(&statement)?;
                    continue;
                }
                let judgement = asking.judge(&statement, &lemmas)?;
                // Work that was cut short may have ended in a poorer verdict.
                limits::poll()?;
                if let Some(lemma) = judgement.lemma {
                    let library = self.library.clone().unwrap_or_else(Library::built_in);
                    lemmas.push(Law {
                        name: unused_name(&lemma.name, &library),
                        ..lemma
                    });
                }
                has_claims = true;
                report(judgement.verdict);
            }
            let none = || {
                Error::syntax("the file has no claim")
                    .with_help("a claim is two expressions with ←→ between them")
            };
            has_claims.then_some(()).ok_or_else(none)
        })
    }
}
