//! A report on each definition of a source file, with what could be shorter, faster or is wrong.
//!
//! Take this line of BQN, in a file of which Obverse can model only a part:
//!
//! ```text
//! Show ← {•Out ⌽⌽ Trim 𝕩}   # for the log
//! ```
//!
//! 1. `script` finds the definition, and its phrases with their places.
//! 2. `window` cuts the phrases into small pieces, such as `⌽⌽a`, where `a` is `Trim 𝕩`.
//! 3. `mistakes` and `better` put each piece to the laws, which give `a`, and `idiom` looks for one word that does
//!    the same. `trial` runs old and new as a second opinion, and `worth` drops what a reader would not thank us for.
//! 4. `window` puts `Trim 𝕩` back, and makes sure that the line still groups as it should. No other byte changes.
//!
//! A window is small and is judged once, so the time grows as the length of the file.

mod better;
mod confirm;
mod idiom;
mod mistakes;
mod rounding;
mod script;
mod site;
mod status;
mod trial;
mod window;
mod worth;

use std::cell::OnceCell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

pub use confirm::{Comparison, Relation};

use crate::answer::{Advice, Definition, Review, Status, Suggestion};
use crate::dialect::{Build, Dialect, Phrase};
use crate::error::{Error, Result};
use crate::limits;
use crate::question::Options;
use crate::workspace::Workspace;
use script::Statement;
use site::{Site, sites};
use trial::Trials;
use window::{Cutter, Helpers, Window, is_pure, may_be_nothing, phrase_of, without_blanks};

/// The polls that judging one window, or modelling one definition, may take. One that needs more is passed over.
const MOST_POLLS: u64 = 300_000;

/// The most rounds of fixes. Each removes a function from every place that it changes, so few files need more than two.
const MOST_ROUNDS: usize = 200;

/// A window, as far as its verdict depends on it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subject {
    kind: Advice,
    text: String,
    /// Lines that set the index origin and define helpers.
    setting: String,
    origin: i64,
    /// For a function, whether it is called as a monad, and as a dyad.
    uses: [bool; 2],
    /// The letters that have no value when a block of BQN is called as a monad.
    absent: String,
}

/// What is said of a window, in its letters.
#[derive(Clone)]
struct Finding {
    kind: Advice,
    new: String,
    provisos: Vec<String>,
    laws: Vec<String>,
    message: String,
    rounds: bool,
    /// What the proof leaves open, other than the provisos.
    caveat: Option<String>,
    general: Vec<Vec<String>>,
}

impl Finding {
    fn is_safe(&self) -> bool {
        self.kind != Advice::Mistake
            && self.provisos.is_empty()
            && !self.rounds
            && self.caveat.is_none()
    }
}

/// What orders findings that overlap: mistakes, safe fixes and then savings of time come first. Within each, the one
/// that takes away the greatest share of what it touches, with the fewest provisos. Then the smallest, unless nothing
/// is left of it.
fn precedence(dialect: Dialect, window: &Window<'_>, finding: &Finding) -> impl Ord + use<> {
    let left = phrase_of(dialect, &finding.new)
        .map_or(0, |new| new.all().filter(|own| own.is_compound()).count());
    let whole = phrase_of(dialect, &window.text)
        .map_or(0, |old| old.all().filter(|own| own.is_compound()).count());
    let share = if finding.kind == Advice::Shorter {
        100 * left / whole.max(1)
    } else {
        0
    };
    (
        finding.kind != Advice::Mistake,
        !finding.is_safe(),
        finding.kind != Advice::Faster,
        share,
        finding.provisos.len(),
        if left == 0 {
            usize::MAX - window.opened.len()
        } else {
            window.opened.len()
        },
    )
}

struct Reviewer<'a> {
    workspace: &'a Workspace,
    dialect: Dialect,
    options: Options,
    trials: Trials,
    findings: FxHashMap<Subject, Option<Finding>>,
    /// For each index origin, what the language's own words give.
    vocabularies: [OnceCell<Vec<idiom::Profile>>; 2],
}

impl Workspace {
    /// Reports on each definition in the text of a source file, whose language is `options.dialect`.
    ///
    /// Nothing in the text is run but pure primitives. What cannot be read is passed over.
    ///
    /// ```
    /// let mut options = obverse::Options::default();
    /// options.dialect = obverse::Dialect::Bqn;
    /// let text = "Show ← {•Out ⌽⌽ Trim 𝕩}  # for the log\n";
    /// let review = obverse::Workspace::new().review(text, &options)?;
    /// assert_eq!(review.definitions[0].status, obverse::Status::Partly);
    /// assert_eq!(review.fixed(text), "Show ← {•Out Trim 𝕩}  # for the log\n");
    /// # Ok::<(), obverse::Error>(())
    /// ```
    pub fn review(&self, text: &str, options: &Options) -> Result<Review> {
        self.review_with_progress(text, options, |_| {})
    }

    /// As [`review`](Self::review), but passes the line of each definition to `progress` as work on it starts.
    pub fn review_with_progress(
        &self,
        text: &str,
        options: &Options,
        mut progress: impl FnMut(usize),
    ) -> Result<Review> {
        self.ask(options, |_| {
            Reviewer::new(self, options)?.review(text, true, &mut progress)
        })
    }

    /// The text with every suggestion applied that has no proviso and changes no rounding, until none is left.
    pub fn fix(&self, text: &str, options: &Options) -> Result<String> {
        self.ask(options, |_| {
            let (mut reviewer, mut text) = (Reviewer::new(self, options)?, text.to_string());
            for _ in 0..MOST_ROUNDS {
                match reviewer.review(&text, false, &mut |_| {})?.fixed(&text) {
                    fixed if fixed == text => break,
                    fixed => text = fixed,
                }
            }
            Ok(text)
        })
    }
}

/// The value that a statement gives a system name of Dyalog, if it is a number.
fn setting_of(phrase: &Phrase, name: &str) -> Option<i64> {
    phrase
        .all()
        .filter(|own| own.build == Build::Assignment)
        .find_map(|own| {
            let (names, values) = (own.parts[0].text().to_uppercase(), own.parts.get(1)?.text());
            let at = names
                .trim_matches(['(', ')'])
                .split('⎕')
                .skip(1)
                .position(|own| own.trim() == name)?;
            let values = Vec::from_iter(values.split_whitespace());
            values.get(at).or(values.first())?.parse().ok()
        })
}

/// The line that puts a text in an index origin.
fn setting_for(dialect: Dialect, origin: i64) -> &'static str {
    if origin == dialect.origin() {
        ""
    } else {
        "⎕IO←0\n"
    }
}

/// What a whole file settles for the definitions in it.
struct File<'t> {
    text: &'t str,
    line_starts: Vec<usize>,
    helpers: Helpers,
    origin: i64,
    /// Whether Dyalog's `⎕ML` gives some glyphs other meanings than those that are modelled.
    is_migrated: bool,
}

impl File<'_> {
    fn line(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    fn suggestion(&self, range: Range<usize>, new: String, finding: Finding) -> Suggestion {
        let line = self.line(range.start);
        Suggestion {
            kind: finding.kind,
            old: self.text[range.clone()].into(),
            new,
            fixable: finding.is_safe(),
            provisos: finding.provisos,
            laws: finding.laws,
            message: match finding.caveat {
                Some(caveat) => format!("{}; {caveat}", finding.message),
                None => finding.message,
            },
            rounds: finding.rounds,
            line,
            column: 1 + self.text[self.line_starts[line - 1]..range.start]
                .chars()
                .count(),
            range,
            general: finding.general,
        }
    }
}

impl<'a> Reviewer<'a> {
    fn new(workspace: &'a Workspace, options: &Options) -> Result<Self> {
        let dialect = options.dialect;
        if dialect == Dialect::Obverse {
            return Err(Error::usage("review reads Dyalog APL, J and BQN")
                .with_help("name one with --dialect"));
        }
        let options = Options {
            dialect,
            strict: options.strict,
            ..Options::default()
        };
        Ok(Self {
            workspace,
            dialect,
            options,
            trials: Trials::new(dialect)?,
            findings: FxHashMap::default(),
            vocabularies: Default::default(),
        })
    }

    /// The functions of primitives alone whose names are assigned nowhere else.
    fn helpers(&self, statements: &[Statement]) -> Helpers {
        let phrases = || statements.iter().filter_map(|own| own.phrase.as_ref().ok());
        let mut counts = FxHashMap::<String, usize>::default();
        for target in phrases()
            .flat_map(Phrase::all)
            .filter(|own| own.build == Build::Target)
        {
            for name in target
                .text()
                .split(|own: char| !own.is_alphanumeric() && own != '_')
            {
                *counts.entry(self.dialect.name_of(name)).or_default() += 1;
            }
        }
        let helper = |phrase: &Phrase| match &phrase.parts[..] {
            [name, f]
                if phrase.build == Build::Assignment
                    && f.build == Build::Derived
                    && counts.get(&self.dialect.name_of(name.text())) == Some(&1) =>
            {
                let is_closed = f.is_function()
                    && f.all().all(|own| own.build != Build::Name)
                    && !f.text().contains('\n');
                (is_closed && is_pure(self.dialect, f))
                    .then(|| (name.text().into(), f.text().into()))
            }
            _ => None,
        };
        phrases().filter_map(helper).collect()
    }

    /// Without `is_whole`, only what could be fixed is looked for.
    fn review(
        &mut self,
        text: &str,
        is_whole: bool,
        progress: &mut dyn FnMut(usize),
    ) -> Result<Review> {
        let (statements, fault) = script::statements(self.dialect, text)?;
        let line_starts = Vec::from_iter(
            [0].into_iter().chain(
                text.match_indices(['\n', '\r'])
                    .map(|(at, _)| at + 1)
                    .filter(|&at| !text[at - 1..].starts_with("\r\n")),
            ),
        );
        let mut file = File {
            text,
            line_starts,
            helpers: self.helpers(&statements),
            origin: self.dialect.origin(),
            is_migrated: false,
        };
        let views = if is_whole {
            self.views(&statements)?
        } else {
            Vec::new()
        };
        let mut definitions = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            let phrase = statement.phrase.as_ref().ok();
            let origin = phrase
                .and_then(|own| setting_of(own, "IO"))
                .filter(|origin| (0..2).contains(origin));
            file.is_migrated |= phrase
                .and_then(|own| setting_of(own, "ML"))
                .is_some_and(|level| level != 1);
            if statement.names.is_empty() {
                file.origin = origin.unwrap_or(file.origin);
                continue;
            }
            let line = file.line(statement.place.range.start);
            progress(line);
            let mut suggestions =
                self.suggestions(&file, statement, origin.unwrap_or(file.origin), is_whole)?;
            if let (Some(phrase), Some(view)) = (phrase, views.get(index)) {
                for (f, message) in self.false_inverses(phrase, view) {
                    let finding = mistakes::mistake(f.text(), message);
                    suggestions.push(file.suggestion(
                        f.place.range.clone(),
                        f.text().into(),
                        finding,
                    ));
                }
            }
            suggestions.sort_by_key(|own| own.range.start);
            suggestions
                .iter_mut()
                .for_each(|own| own.fixable &= fault.is_none());
            for name in &statement.names {
                let blocker = views
                    .get(index)
                    .and_then(|view| self.blocker(statement, name, view));
                let status = match blocker {
                    None => Status::Modelled,
                    Some(_) if phrase.is_some_and(|own| self.has_a_modelled_part(own)) => {
                        Status::Partly
                    }
                    Some(_) => Status::Unread,
                };
                let suggestions = std::mem::take(&mut suggestions);
                definitions.push(Definition {
                    name: name.clone(),
                    line,
                    status,
                    blocker,
                    suggestions,
                });
            }
            limits::poll()?;
        }
        Ok(Review { definitions, fault })
    }

    fn finding(&mut self, subject: Subject) -> Option<Finding> {
        if !self.findings.contains_key(&subject) {
            let judge = match subject.kind {
                Advice::Mistake => Self::mistake,
                Advice::Shorter => Self::shorter,
                Advice::Faster => Self::faster,
            };
            let finding = limits::metered(MOST_POLLS, || judge(self, &subject)).0;
            self.findings.insert(subject.clone(), finding);
        }
        self.findings[&subject].clone()
    }

    /// The suggestions for one definition. No two of them change the same function.
    fn suggestions(
        &mut self,
        file: &File<'_>,
        statement: &Statement,
        origin: i64,
        is_whole: bool,
    ) -> Result<Vec<Suggestion>> {
        let (Ok(phrase), dialect) = (&statement.phrase, self.dialect) else {
            return Ok(Vec::new());
        };
        // Where errors are caught, one may be meant, and a form that fails less often would behave differently.
        let catches = phrase.all().any(|own| {
            own.parts.is_empty()
                && ["try.", "::", "⎊", ":trap"].contains(&&*own.text().to_lowercase())
        });
        let cutter = Cutter {
            dialect,
            helpers: &file.helpers,
        };
        let mut windows = Vec::<(Window<'_>, Site<'_>)>::new();
        for site in sites(dialect, phrase)
            .into_iter()
            .filter(|site| !site.phrase.is_function() || site.uses != [false; 2])
        {
            windows.extend(
                cutter
                    .windows(site.phrase)
                    .into_iter()
                    .map(|window| (window, site)),
            );
        }
        windows.retain(|(window, _)| {
            !(file.is_migrated && window.text.contains(['↑', '⊃', '⊂', '∊', '≡']))
        });
        windows.sort_by_key(|(window, _)| window.opened.len());
        let mut candidates = Vec::new();
        for kind in [Advice::Mistake, Advice::Shorter, Advice::Faster] {
            for (window, site) in &windows {
                limits::poll()?;
                let is_call = !window.root.is_function();
                let helpers = window
                    .holes
                    .iter()
                    .filter(|_| is_call)
                    .filter_map(|(hole, letter)| Some((letter, file.helpers.get(hole.text())?)));
                let arrow = if dialect == Dialect::J { "=:" } else { "←" };
                let mut setting =
                    String::from_iter(helpers.map(|(letter, f)| format!("{letter}{arrow}{f}\n")));
                let is_wanted = match kind {
                    Advice::Mistake => is_whole && is_call && window.is_region && !catches,
                    Advice::Shorter => setting.is_empty(),
                    Advice::Faster => is_whole && is_call,
                };
                if !is_wanted {
                    continue;
                }
                setting.push_str(setting_for(dialect, origin));
                let absent = window
                    .holes
                    .iter()
                    .filter(|(hole, _)| may_be_nothing(hole))
                    .map(|(_, letter)| *letter)
                    .collect();
                let subject = Subject {
                    kind,
                    text: window.text.trim().into(),
                    setting,
                    origin,
                    uses: site.uses,
                    absent,
                };
                candidates.extend(
                    self.finding(subject)
                        .map(|finding| (window, *site, finding)),
                );
            }
        }
        candidates.sort_by_cached_key(|(window, _, finding)| precedence(dialect, window, finding));
        let (mut found, mut changed) = (
            Vec::<Suggestion>::new(),
            FxHashSet::<*const Phrase>::default(),
        );
        for (window, site, finding) in candidates {
            let opened = || window.covered().into_iter().map(std::ptr::from_ref);
            // What is wrong needs no polish, but a safe fix is made all the same.
            let range = &window.root.place.range;
            let is_wrong = found
                .iter()
                .any(|own| own.kind == Advice::Mistake && own.range == *range);
            let is_free =
                !opened().any(|own| changed.contains(&own)) && (!is_wrong || finding.is_safe());
            if let Some(mut suggestion) = is_free
                .then(|| self.placed(file, statement, window, site, finding))
                .flatten()
            {
                suggestion.fixable &= !catches;
                changed.extend(opened().filter(|_| suggestion.kind != Advice::Mistake));
                found.push(suggestion);
            }
        }
        // Of an error and those that it causes, the innermost is shown.
        let mistakes = Vec::from_iter(
            found
                .iter()
                .filter(|own| own.kind == Advice::Mistake)
                .map(|own| own.range.clone()),
        );
        let holds = |own: &Range<usize>, other: &Range<usize>| {
            own != other && own.start <= other.start && other.end <= own.end
        };
        found.retain(|own| {
            own.kind != Advice::Mistake || !mistakes.iter().any(|other| holds(&own.range, other))
        });
        Ok(found)
    }

    /// A finding in the user's own words, if it can stand where the window does.
    fn placed(
        &self,
        file: &File<'_>,
        statement: &Statement,
        window: &Window<'_>,
        site: Site<'_>,
        mut finding: Finding,
    ) -> Option<Suggestion> {
        let (root, new) = (window.root, phrase_of(self.dialect, &finding.new)?);
        if finding.kind == Advice::Mistake {
            let new = if new.build == Build::Literal {
                new.text()
            } else {
                root.text()
            };
            return Some(file.suggestion(root.place.range.clone(), new.into(), finding));
        }
        // A quote would end a definition of J that stands in quotes.
        if !window.is_kept_by(&new) || (finding.new.contains('\'') && !root.text().contains('\'')) {
            return None;
        }
        // A sentence that ends by assigning shows nothing, and does not end a dfn.
        if new.build == Build::Name
            && window
                .holes
                .iter()
                .any(|(hole, _)| hole.build == Build::Assignment)
        {
            return None;
        }
        let (range, text) = window.edit(statement, &new)?;
        let ranks = |text: &str| trial::parsed(Dialect::J, text).ok()?.ranks_in_j();
        let shows_rank = self.dialect == Dialect::J && root.is_function() && site.shows_rank;
        // A train takes its arguments whole, whatever its names stand for.
        let own = |phrase: &Phrase, text: &str| {
            if phrase.build == Build::Train {
                ranks("[:]]")
            } else {
                ranks(text)
            }
        };
        if shows_rank
            && own(root, root.text())
                .is_none_or(|old| Some(old) != own(window.hole(&new).unwrap_or(&new), &text))
        {
            return None;
        }
        let length = |text: &str| without_blanks(text).chars().count();
        if finding.kind == Advice::Shorter && length(&text) >= length(&file.text[range.clone()]) {
            return None;
        }
        // The laws are about finite numbers, and whoever wrote an infinity had others in mind.
        let is_infinity = |own: &Phrase| ["∞", "¯∞", "_", "__"].contains(&own.text());
        if window
            .opened
            .iter()
            .any(|own| own.build == Build::Call && own.parts.iter().any(is_infinity))
        {
            return None;
        }
        // A proviso must be safe to run, and so may not assign.
        let assigns =
            |(hole, _): &(&Phrase, &str)| hole.all().any(|own| own.build == Build::Assignment);
        if !finding.provisos.is_empty() && window.holes.iter().any(assigns) {
            return None;
        }
        // A test of the user's constants is settled here, and not left to the reader.
        for test in std::mem::take(&mut finding.provisos) {
            let test = window.instance(&test);
            match self.trials.settled(&test) {
                Some(true) => {}
                Some(false) => return None,
                None => finding.provisos.push(test),
            }
        }
        Some(file.suggestion(range, text, finding))
            .filter(|own| !self.options.strict || own.provisos.is_empty())
    }
}
