//! Whether a claim holds, and the evidence.

use std::fmt;

use serde::{Serialize, Serializer};

use super::Step;
use crate::array::Array;

/// What became of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Ruling {
    /// The sides agree wherever both are defined and the provisos hold, and there is such a place.
    Proved,
    /// The plain evaluator confirms a counterexample.
    Refuted,
    /// Neither a proof nor a counterexample was found.
    Unknown,
}

impl Ruling {
    /// The ruling on several claims together: refuted if any is, and otherwise unknown if any is.
    pub fn of_all<'a>(verdicts: impl IntoIterator<Item = &'a Verdict>) -> Self {
        let rulings: Vec<Self> = verdicts
            .into_iter()
            .map(|verdict| verdict.verdict)
            .collect();
        [Self::Refuted, Self::Unknown]
            .into_iter()
            .find(|ruling| rulings.contains(ruling))
            .unwrap_or(Self::Proved)
    }
}

impl fmt::Display for Ruling {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Unknown => "unknown",
        })
    }
}

/// The answer to a claim.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Proved, refuted or unknown.
    pub verdict: Ruling,
    /// The claim's name. In a file, one without a name is named for its line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// The line of its source on which the claim starts, counted from 1.
    pub line: usize,
    /// The claim, with defined names written out.
    pub claim: String,
    /// Its left side, from which the steps start.
    pub question: String,
    /// What was taken as given: the claim's `if` clauses and the options' assumptions.
    pub assumptions: Vec<String>,
    /// Tests on `⍺`, `⍵` and the free names. A proof holds where each is all ones.
    pub provisos: Vec<String>,
    /// The steps of a proof, from the left side to the right.
    pub steps: Vec<Step>,
    /// For a refuted claim, values at which it fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Example>,
    /// For a refuted claim, assumptions under which it was proved. There may be none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holds_if: Vec<String>,
    /// For a proved claim, values at which both sides are defined.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Example>,
    /// For a proved claim, how the places where its sides are defined compare.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub domains: Option<Domains>,
    /// All else that the reader should know, in plain sentences. They cover `holds_if` and `domains`.
    pub notes: Vec<String>,
    /// The proof as JSON that [`Workspace::verify`](crate::Workspace::verify) replays.
    /// A proof has none if it depends on a name or a function that the text could not carry.
    #[serde(skip)]
    pub certificate: Option<String>,
}

/// Values for the names of a claim, and what each side gives there.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Example {
    /// Each name, and the source of its value.
    #[serde(serialize_with = "as_object")]
    pub bindings: Vec<(String, String)>,
    /// The value of the left side, if it has one.
    pub left: Option<Array>,
    /// The value of the right side, if it has one.
    pub right: Option<Array>,
    /// The sentences that give `left` and `right` under the bindings.
    pub sentences: [String; 2],
    /// Why a side has no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The bindings as one line of assignments, such as `f←⌽ ⋄ ⍵←0 1`. It is empty if there are none.
    pub setup: String,
}

fn as_object<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

/// How the domains of a proved claim's sides compare.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Domains {
    /// The proof shows that the right side is defined wherever the left is.
    pub forward: bool,
    /// The proof shows that the left side is defined wherever the right is.
    pub backward: bool,
    /// Values at which only the left side is defined, if some were found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_left: Option<Example>,
    /// Values at which only the right side is defined, if some were found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_right: Option<Example>,
}

/// What replaying a certificate showed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// Whether the certificate proves its claim, under its assumptions and provisos.
    pub valid: bool,
    /// The claim as the certificate states it.
    pub claim: String,
    /// What the certificate takes as given, an index origin of 1 included.
    pub assumptions: Vec<String>,
    /// The tests on which the proof depends.
    pub provisos: Vec<String>,
    /// How many steps it lists.
    pub length: usize,
    /// The step at fault, counted from 1, if the fault lies in one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    /// Why it is not valid, in a sentence that names the step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Anything else that the reader should know, such as the users' laws that it rests on.
    pub notes: Vec<String>,
}

/// One law of the library or of a file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ListedLaw {
    /// The name that steps cite.
    pub name: String,
    /// What it says, as a law file has it.
    pub law: String,
    /// The topic of a built-in law.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub topic: Option<String>,
    /// Its line in its file, counted from 1.
    pub line: usize,
    /// For a built-in theorem, whether the index form proves that its sides agree. If not, it is only tested.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proved: Option<bool>,
    /// What testing it showed, if that was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub audit: Option<Audit>,
}

/// What testing one law against the plain evaluator showed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Audit {
    /// Whether some trial exercised the law, and none broke it.
    pub passed: bool,
    /// Whether it passed, and the built-in laws also prove that its sides agree. This is tried for a user's law only.
    pub proved: bool,
    /// The trials at which both sides were defined.
    pub trials: usize,
    /// Why it failed, in a sentence that holds the counterexample.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Values at which it fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Example>,
}
