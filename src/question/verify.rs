//! Replaying a certificate.

use serde_json::Value;

use super::{Asking, Options};
use crate::answer::Verification;
use crate::error::{Error, Place, Result};
use crate::laws;
use crate::proof::{Certificate, Flaw};
use crate::workspace::Workspace;

impl Workspace {
    /// Replays a certificate with the checker and the plain evaluator, and no search.
    ///
    /// Laws come from this workspace, and names from the certificate alone. Text that is not JSON is an error.
    ///
    /// ```
    /// let workspace = obverse::Workspace::new();
    /// let certificate = workspace.prove("⍉⌽⍉⍵ ←→ ⊖⍵", &Default::default())?.certificate.unwrap_or_default();
    /// assert!(workspace.verify(&certificate)?.valid);
    /// assert!(!workspace.verify(&certificate.replace("←→ ⊖⍵", "←→ ⌽⍵"))?.valid);
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn verify(&self, certificate: &str) -> Result<Verification> {
        let json: Value = serde_json::from_str(certificate.trim_start_matches('\u{feff}'))
            .map_err(|error| Error::law(format!("the certificate is not JSON: {error}")))?;
        let mut answer = Verification {
            valid: false,
            claim: json["claim"].as_str().unwrap_or_default().into(),
            assumptions: Vec::new(),
            provisos: Vec::new(),
            length: json["steps"].as_array().map_or(0, Vec::len),
            step: None,
            reason: None,
            notes: Vec::new(),
        };
        let replayed = match Certificate::parse(&json) {
            Ok(certificate) => {
                answer.assumptions.clone_from(&certificate.assumptions);
                answer.assumptions.extend(
                    (certificate.origin != 0).then(|| format!("⎕io={}", certificate.origin)),
                );
                answer.provisos.clone_from(&certificate.provisos);
                let (assume, functions) = (
                    certificate.assumptions.clone(),
                    certificate.functions.clone(),
                );
                let options = Options {
                    assume,
                    functions,
                    ..Options::default()
                };
                self.without_names()
                    .ask(&options, |asking| Ok(asking.replay(&certificate)))?
            }
            Err(flaw) => Err(flaw),
        };
        Ok(match replayed {
            Ok(notes) => Verification {
                valid: true,
                notes,
                ..answer
            },
            Err(Flaw { step, reason }) => Verification {
                step,
                reason: Some(reason),
                ..answer
            },
        })
    }

    /// A workspace with the same laws and limits, and nothing defined.
    pub(super) fn without_names(&self) -> Self {
        let mut bare = self.clone();
        bare.machine = Self::new().machine;
        bare
    }
}

impl Asking<'_> {
    /// What a reader must be told of a valid certificate.
    fn replay(&mut self, certificate: &Certificate) -> std::result::Result<Vec<String>, Flaw> {
        self.define(&Place::whole(&format!("⎕io←{}", certificate.origin)))
            .map_err(Flaw::unread("the origin"))?;
        let (law, notes) = self.replay_here(certificate)?;
        if law.in_any_origin {
            self.in_other_origin(|asking| asking.replay_here(certificate))
                .map_err(Flaw::unread("the origin"))??;
        }
        Ok(notes)
    }

    fn replay_here(
        &self,
        certificate: &Certificate,
    ) -> std::result::Result<(laws::Law, Vec<String>), Flaw> {
        let reader = |place: &Place| self.read(place);
        let law = laws::read_law(&Place::whole(&certificate.claim), &reader)
            .map_err(Flaw::unread("the claim"))?;
        let posed = self.pose(
            &law,
            &self
                .context()
                .map_err(Flaw::unread("an assumption"))?
                .widened(),
        );
        let checked = certificate.replay(&law, &posed.claim, &posed.context, &reader)?;
        Ok((law, self.notes(&checked.derivation)))
    }
}
