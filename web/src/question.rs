//! The commands, each put to a fresh workspace.

use obverse::report::plot::Plot;
use obverse::report::{Block, answers, explanations, reviews, verdicts};
use obverse::{Derivation, Dialect, Limits, ListedLaw, Options, Result, Workspace};
use serde::Deserialize;
use serde_json::json;

use crate::reply::Reply;

/// The depth of expressions and of boxes. Each level reserves stack, which a browser takes from the module's memory.
const DEEPEST: usize = 2_000;
/// The bytes in one array: half of what `build.rs` allows the module.
const LARGEST_ARRAY: usize = 1 << 29;
/// A search lists no more laws than this, and counts the rest.
const MOST_LAWS: usize = 100;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Command {
    Simplify,
    Inverse,
    Derivative,
    Integral,
    Identity,
    Parts,
    Prove,
    Check,
    Verify,
    Eval,
    Explain,
    Explicit,
    Tacit,
    Translate,
    Review,
    Laws,
}

/// A command line. The page empties each flag that its command does not have.
#[derive(Deserialize)]
pub(crate) struct Question {
    command: Command,
    dialect: String,
    source: String,
    assume: Vec<String>,
    functions: Vec<String>,
    wrt: Option<String>,
    on: Option<String>,
    left: Option<String>,
    to: String,
    order: u32,
    jacobian: bool,
    parts: bool,
    strict: bool,
}

impl Question {
    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.dialect = self.dialect.parse()?;
        options.assume = self.assume.clone();
        options.functions = self.functions.clone();
        (options.variable, options.left) = (self.wrt.clone(), self.left.clone());
        (options.order, options.jacobian) = (self.order, self.jacobian);
        (options.parts, options.strict) = (self.parts, self.strict);
        Ok(options)
    }

    pub(crate) fn reply(&self) -> Result<Reply> {
        let (mut workspace, mut limits) = (Workspace::new(), Limits::default());
        (limits.nesting, limits.box_depth, limits.memory) = (DEEPEST, DEEPEST, LARGEST_ARRAY);
        workspace.set_limits(limits);
        let (source, options) = (self.source.as_str(), &self.options()?);
        let derived = |answer: Derivation, role: Option<&'static str>| {
            let sources = [source, &answer.result];
            let plot = role
                .and_then(|role| Plot::of(&workspace, options, sources, role, &answer.provisos));
            Reply::answer_first(&answer, answers::derivation(&answer), plot)
        };
        Ok(match self.command {
            Command::Simplify => derived(workspace.simplify(source, options)?, None),
            Command::Identity => derived(workspace.identity(source, options)?, None),
            Command::Explicit => derived(workspace.explicit(source, options)?, None),
            Command::Tacit => derived(workspace.tacit(source, options)?, None),
            Command::Integral => derived(workspace.integral(source, options)?, Some("integral")),
            Command::Derivative => {
                derived(workspace.derivative(source, options)?, Some("derivative"))
            }
            Command::Inverse => {
                let answer = workspace.inverse(source, options)?;
                let plot = (answer.undo.as_deref())
                    .and_then(|undo| Plot::of(&workspace, options, [source, undo], "inverse", &[]));
                Reply::answer_first(&answer, answers::inverse(&answer), plot)
            }
            Command::Parts => {
                let answer = workspace.parts(source, options)?;
                Reply::in_order(&answer, &answers::parts(&answer))
            }
            Command::Prove => {
                let verdict = workspace.prove(source, options)?;
                let setup = (verdict.counterexample.as_ref()).map(|example| example.setup.clone());
                Reply::answer_first(&verdict, verdicts::verdict(&verdict, true), None)
                    .copying("Copy the counterexample", setup)
                    .saving(verdict.certificate.clone())
            }
            Command::Check => {
                let claims = workspace.check(source, options)?;
                let mut blocks = vec![verdicts::counts(&claims)];
                blocks.extend(claims.iter().flat_map(|one| verdicts::claim(one, false)));
                Reply::in_order(&json!({"claims": claims}), &blocks)
            }
            Command::Verify => {
                let answer = workspace.verify(source)?;
                Reply::in_order(&answer, &verdicts::verification(&answer))
            }
            Command::Translate if self.to == "python" => {
                let answer = workspace.to_python(source, options)?;
                Reply::answer_first(&answer, answers::module(&answer), None)
            }
            Command::Translate => {
                let answer = workspace.translate(source, self.to.parse()?, options)?;
                Reply::answer_first(&answer, answers::translation(&answer), None)
            }
            Command::Explain => {
                let answer = workspace.explain(source, self.on.as_deref(), options)?;
                Reply::in_order(&answer, &explanations::explanation(&answer))
                    .copying("Copy the explicit form", answer.function.clone())
            }
            Command::Review => {
                let review = workspace.review(source, options)?;
                let fixed = Some(review.fixed(source)).filter(|fixed| fixed != source);
                let mut blocks = reviews::review(&review, "source", source);
                // The summary, which closes a listing, comes first. The table of definitions comes last.
                blocks.sort_by_key(|block| match block {
                    Block::Summary(_) => 0,
                    Block::Facts(_) => 2,
                    _ => 1,
                });
                Reply::in_order(&review, &blocks).copying("Copy with the safe fixes", fixed)
            }
            Command::Eval => evaluate(&workspace, options.dialect, source)?,
            Command::Laws => search(workspace.laws(None, &Options::default())?, source),
        })
    }
}

fn evaluate(workspace: &Workspace, dialect: Dialect, source: &str) -> Result<Reply> {
    let mut shown = Vec::new();
    workspace.run_in(dialect, source, |text| shown.push(text.to_owned()))?;
    Ok(Reply::output(shown.join("\n")))
}

/// The laws whose name, topic or statement holds each of the words.
fn search(mut laws: Vec<ListedLaw>, words: &str) -> Reply {
    let (all, words) = (laws.len(), words.to_lowercase());
    laws.retain(|law| {
        let topic = law.topic.as_deref().unwrap_or_default();
        let text = format!("{} {topic} {}", law.name, law.law).to_lowercase();
        words.split_whitespace().all(|word| text.contains(word))
    });
    laws.sort_by_key(|law| law.name != words.trim());
    let count = match laws.len() {
        found if found > MOST_LAWS => {
            format!("{found} of {all} laws. Here are the first {MOST_LAWS}.")
        }
        found => format!("{found} of {all} laws."),
    };
    laws.truncate(MOST_LAWS);
    let listed = laws.iter().map(|law| (law.name.clone(), law.law.clone()));
    let blocks = [Block::Summary(count), Block::Facts(listed.collect())];
    Reply::in_order(&json!({"laws": laws}), &blocks)
}
