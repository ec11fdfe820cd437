//! The commands and flags.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use obverse::{Dialect, Limits, Options};

use crate::files::{STANDARD, TableFlags};

const EXAMPLES: &str = "\
Examples:
  obverse                                        open the prompt
  obverse eval '+/⍳10'
  obverse simplify --steps '⍉⌽⍉⍵'
  obverse inverse '32¨+⍤(1.8¨×)'
  obverse derivative '(⊢×*)' --format html > page.html
  obverse prove '+/⌽⍵ ←→ +/⍵'
  obverse explain --dialect j '+/ % #'
  obverse review stats.ijs
  obverse eval --load t=sales.csv '+⌿t' --save totals.csv
  obverse --ascii eval '+/ iota 10'              words in place of glyphs

Exit status: 0 done or proved; 1 refuted or failed; 2 wrong usage, syntax or file; 3 unknown or past a limit.";

/// An algebra system for array functions: it simplifies, inverts, differentiates, proves and evaluates them.
#[derive(Parser)]
#[command(name = "obverse", version, after_help = EXAMPLES, args_override_self = true)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    pub(super) flags: Flags,
}

#[derive(Clone, Subcommand)]
pub(super) enum Command {
    /// Evaluate sentences, and print each result that is not assigned
    #[command(after_help = "Example:\n  obverse eval 'mean←(+⌿÷≢) ⋄ mean 1 2 3 6'")]
    Eval(Source),
    /// Evaluate the sentences in a file
    #[command(after_help = "Example:\n  obverse run program.apl --load t=table.csv")]
    Run(File),
    #[command(flatten)]
    Ask(Question),
    /// Put a function or a value into another notation
    #[command(after_help = "Example:\n  obverse translate --from j --to dyalog '+/ % #'")]
    Translate {
        #[command(flatten)]
        source: Source,
        /// The notation to read: obverse, dyalog, j or bqn
        #[arg(long, value_name = "DIALECT", value_parser = dialect)]
        from: Option<Dialect>,
        /// The notation to write: one of those, or python
        #[arg(long, value_name = "DIALECT", default_value = "obverse")]
        to: String,
    },
    /// Report on each definition in source files of J, BQN or Dyalog APL
    #[command(after_help = "Examples:\n  obverse review stats.ijs\n  obverse review --fix lib")]
    Review(Reviewing),
    /// Print a script that completes commands and flags in a shell
    #[command(
        after_help = "Example:\n  obverse completions bash > ~/.local/share/bash-completion/completions/obverse"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Subcommand)]
pub(super) enum Question {
    /// Find the shortest equal form of a function or a value
    #[command(after_help = "Example:\n  obverse simplify --assume '⍵>0' '*⍟|⍵'")]
    Simplify(Source),
    /// Derive the inverse part of a function, and the function that really undoes it
    #[command(after_help = "Example:\n  obverse inverse --steps '32¨+⍤(1.8¨×)'")]
    Inverse(Source),
    /// Differentiate a function
    #[command(
        after_help = "Examples:\n  obverse derivative -n 2 '(⊢×1¨○)'\n  obverse derivative '(⍟ (+⌿ *))⍤1'"
    )]
    Derivative {
        #[command(flatten)]
        source: Source,
        /// The order of the derivative
        #[arg(short = 'n', long, value_name = "K", default_value_t = 1)]
        order: u32,
        /// Take an elementwise function as a function of the whole array
        #[arg(long)]
        jacobian: bool,
    },
    /// Find an antiderivative of a function
    #[command(after_help = "Example:\n  obverse integral '(⊢×*)'")]
    Integral(Source),
    /// Derive the identity function of a dyad
    #[command(after_help = "Example:\n  obverse identity '+¨⍟'")]
    Identity(Source),
    /// List the parts of a function
    #[command(after_help = "Example:\n  obverse parts '+¨⍟'")]
    Parts(Source),
    /// Draw how an expression parses, and say what each piece does
    #[command(after_help = "Example:\n  obverse explain --dialect j --on '1 2 6' '+/ % #'")]
    Explain {
        #[command(flatten)]
        source: Source,
        /// Show each piece's value for this right argument
        #[arg(long, value_name = "EXPR")]
        on: Option<String>,
        /// The left argument, for a dyad
        #[arg(long, value_name = "EXPR", requires = "on")]
        left: Option<String>,
    },
    /// Write a function with named arguments
    #[command(after_help = "Example:\n  obverse explicit --dialect dyalog '+/÷≢'")]
    Explicit(Source),
    /// Write a function with no named argument
    #[command(after_help = "Example:\n  obverse tacit --dialect dyalog '{(+/⍵)÷≢⍵}'")]
    Tacit(Source),
    /// Prove or refute a claim
    #[command(
        after_help = "Example:\n  obverse prove --steps '⍉⌽⍉⍵ ←→ ⊖⍵' --certificate proof.json"
    )]
    Prove {
        #[command(flatten)]
        source: Source,
        /// Ask whether two functions agree in every part
        #[arg(long)]
        parts: bool,
        /// Save the proof, for verify to replay
        #[arg(long, value_name = "FILE")]
        certificate: Option<PathBuf>,
    },
    /// Prove each claim in a law file
    #[command(after_help = "Example:\n  obverse check claims.laws")]
    Check(File),
    /// Replay a certificate
    #[command(after_help = "Example:\n  obverse verify proof.json")]
    Verify(File),
    /// List or test the built-in laws, or those in a file
    #[command(after_help = "Example:\n  obverse laws --audit mine.laws")]
    Laws {
        /// A law file, or - for standard input
        file: Option<PathBuf>,
        /// Test each law against the plain evaluator
        #[arg(long)]
        audit: bool,
    },
}

impl Command {
    pub(super) fn reads_standard_input(&self) -> bool {
        match self {
            Self::Run(file) | Self::Ask(Question::Check(file) | Question::Verify(file)) => {
                file.path() == Path::new(STANDARD)
            }
            Self::Ask(Question::Laws { file, .. }) => file
                .as_ref()
                .is_some_and(|file| file == Path::new(STANDARD)),
            Self::Ask(question) => question
                .source()
                .is_some_and(|source| source.expr.is_none()),
            Self::Eval(source) | Self::Translate { source, .. } => source.expr.is_none(),
            Self::Review(how) => how.files.iter().any(|file| file == Path::new(STANDARD)),
            Self::Completions { .. } => false,
        }
    }
}

impl Question {
    pub(super) fn source(&self) -> Option<&Source> {
        match self {
            Self::Simplify(source)
            | Self::Inverse(source)
            | Self::Identity(source)
            | Self::Explicit(source)
            | Self::Tacit(source)
            | Self::Explain { source, .. }
            | Self::Parts(source) => Some(source),
            Self::Derivative { source, .. }
            | Self::Integral(source)
            | Self::Prove { source, .. } => Some(source),
            Self::Check(_) | Self::Verify(_) | Self::Laws { .. } => None,
        }
    }
}

#[derive(Args, Clone)]
pub(super) struct Reviewing {
    /// Source files, or folders of them. The ending gives the language, unless --dialect does
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Print what --fix would change, as a patch
    #[arg(long, conflicts_with = "fix")]
    pub(super) diff: bool,
    /// Apply each suggestion that has no proviso and changes no rounding
    #[arg(long, conflicts_with = "check")]
    pub(super) fix: bool,
    /// Exit with 1 if anything could be fixed
    #[arg(long)]
    pub(super) check: bool,
}

#[derive(Args, Clone)]
pub(super) struct File {
    /// The file to read. Without it, standard input is read
    file: Option<PathBuf>,
}

impl File {
    pub(super) fn path(&self) -> &Path {
        self.file.as_deref().unwrap_or(Path::new(STANDARD))
    }
}

#[derive(Args, Clone)]
pub(super) struct Source {
    /// Sentences, of which the earlier may define names. Without them, standard input is read
    pub(super) expr: Option<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
    Markdown,
    Html,
    Csv,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Flags")]
pub(super) struct Flags {
    /// How to write the answer
    #[arg(long, global = true, value_enum, ignore_case = true, default_value_t)]
    pub(super) format: Format,
    /// Show the derivation, or for eval the plan
    #[arg(long, global = true)]
    pub(super) steps: bool,
    /// Take a test such as ⍵>0, a fact or a law as given
    #[arg(long, global = true, value_name = "TEXT")]
    pub(super) assume: Vec<String>,
    /// For a derivative, an integral or an inverse: the argument or array that varies, if not the right argument
    #[arg(long, global = true, value_name = "NAME")]
    pub(super) wrt: Option<String>,
    /// Run the answer or the counterexample in the J or BQN on PATH, and say whether it agrees
    #[arg(long, global = true)]
    pub(super) confirm: bool,
    /// Assume nothing
    #[arg(long, global = true)]
    pub(super) strict: bool,
    /// Treat a free name as a function, as f g h p q t are
    #[arg(long = "fn", global = true, value_name = "NAME", value_delimiter = ',')]
    pub(super) functions: Vec<String>,
    /// The notation of the question and the answer: obverse, dyalog, j or bqn
    #[arg(long, global = true, default_value_t, value_parser = dialect)]
    pub(super) dialect: Dialect,
    /// Evaluate without rewriting or fusing
    #[arg(long, global = true)]
    pub(super) plain: bool,
    /// Add the laws in a file, once they pass the audit
    #[arg(long, global = true, value_name = "FILE")]
    pub(super) laws: Vec<PathBuf>,
    /// Give a name to the array in a CSV, TSV, JSON or .npy file
    #[arg(long, global = true, value_name = "NAME=FILE", value_parser = binding)]
    pub(super) load: Vec<(String, PathBuf)>,
    /// Save the last value in a .csv, .tsv, .json or .npy file
    #[arg(long, global = true, value_name = "FILE")]
    pub(super) save: Option<PathBuf>,
    /// Read and write words, such as iota and rho, in place of glyphs
    #[arg(long, global = true)]
    pub(super) ascii: bool,
    #[command(flatten)]
    pub(super) table: TableFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Limits")]
struct LimitFlags {
    /// Stop after this long, such as 10, 0.5, 200ms or 2m
    #[arg(long, global = true, value_name = "SECONDS", value_parser = duration)]
    timeout: Option<Duration>,
    /// Bytes in one source text, such as 64M
    #[arg(long, global = true, value_name = "BYTES", value_parser = bytes)]
    max_source: Option<usize>,
    /// Bytes in one array, such as 8G
    #[arg(long, global = true, value_name = "BYTES", value_parser = bytes)]
    max_memory: Option<usize>,
    /// Depth of parentheses and of expressions
    #[arg(long, global = true, value_name = "N", value_parser = depth)]
    max_nesting: Option<usize>,
    /// Depth of calls to defined functions and to ⍎
    #[arg(long, global = true, value_name = "N", value_parser = depth)]
    max_recursion: Option<usize>,
    /// Depth of boxes within boxes
    #[arg(long, global = true, value_name = "N", value_parser = depth)]
    max_box_depth: Option<usize>,
    /// Bits in an exact number
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    max_exact_bits: Option<usize>,
    /// Words that ⎕tr may put into one sentence
    #[arg(long, global = true, value_name = "N", value_parser = count)]
    max_expansion: Option<usize>,
}

impl Flags {
    /// These flags, and those of `base` that they leave open. Files, and how to read them, are never inherited.
    pub(super) fn over(self, base: &Self) -> Self {
        let (own, old) = (self.limits, &base.limits);
        Self {
            format: if self.format == Format::default() {
                base.format
            } else {
                self.format
            },
            dialect: if self.dialect == Dialect::default() {
                base.dialect
            } else {
                self.dialect
            },
            assume: [&base.assume[..], &self.assume].concat(),
            functions: [&base.functions[..], &self.functions].concat(),
            wrt: self.wrt.clone().or(base.wrt.clone()),
            steps: self.steps || base.steps,
            strict: self.strict || base.strict,
            confirm: self.confirm || base.confirm,
            plain: self.plain || base.plain,
            ascii: self.ascii || base.ascii,
            limits: LimitFlags {
                timeout: own.timeout.or(old.timeout),
                max_source: own.max_source.or(old.max_source),
                max_memory: own.max_memory.or(old.max_memory),
                max_nesting: own.max_nesting.or(old.max_nesting),
                max_recursion: own.max_recursion.or(old.max_recursion),
                max_box_depth: own.max_box_depth.or(old.max_box_depth),
                max_exact_bits: own.max_exact_bits.or(old.max_exact_bits),
                max_expansion: own.max_expansion.or(old.max_expansion),
            },
            ..self
        }
    }

    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        options.assume = self.assume.clone();
        options.dialect = self.dialect;
        options.variable = self.wrt.clone();
        options.strict = self.strict;
        options.functions = self.functions.clone();
        options.steps = self.steps || self.format != Format::Text;
        options
    }

    pub(super) fn limits(&self) -> Limits {
        let (given, mut limits) = (&self.limits, Limits::default());
        limits.timeout = given.timeout;
        limits.source = given.max_source.unwrap_or(limits.source);
        limits.memory = given.max_memory.unwrap_or(limits.memory);
        limits.nesting = given.max_nesting.unwrap_or(limits.nesting);
        limits.recursion = given.max_recursion.unwrap_or(limits.recursion);
        limits.box_depth = given.max_box_depth.unwrap_or(limits.box_depth);
        limits.exact_bits = given.max_exact_bits.unwrap_or(limits.exact_bits);
        limits.expansion = given.max_expansion.unwrap_or(limits.expansion);
        limits
    }
}

fn binding(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text
        .split_once(['=', '←'])
        .filter(|(_, file)| !file.is_empty());
    parts
        .map(|(name, file)| (name.trim().into(), file.into()))
        .ok_or("give a name and a file, as in t=table.csv")
}

fn dialect(name: &str) -> Result<Dialect, &'static str> {
    name.parse()
        .map_err(|_| "the dialects are obverse, dyalog, j and bqn")
}

/// A number that is not negative, times the worth of the unit after it.
fn quantity(text: &str, unit: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let number = text.trim_end_matches(|char: char| char.is_ascii_alphabetic());
    let worth = unit(&text[number.len()..].to_lowercase())?;
    Some(
        number
            .trim()
            .parse::<f64>()
            .ok()
            .filter(|&number| number >= 0.0)?
            * worth,
    )
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [
        ("", 1.0),
        ("s", 1.0),
        ("ms", 1e-3),
        ("m", 60.0),
        ("min", 60.0),
        ("h", 3600.0),
    ];
    let seconds = quantity(text, |unit| {
        Some(units.iter().find(|(name, _)| *name == unit)?.1)
    });
    let time = seconds
        .filter(|&seconds| seconds > 0.0)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("give a time above zero, such as 10, 0.5, 200ms or 2m")
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    let unit = |unit: &str| {
        let prefix = unit
            .strip_suffix("ib")
            .or(unit.strip_suffix('b'))
            .unwrap_or(unit);
        Some(
            1024_f64.powi(
                ["", "k", "m", "g", "t"]
                    .iter()
                    .position(|own| *own == prefix)? as i32,
            ),
        )
    };
    quantity(text, unit)
        .map(|bytes| bytes as usize)
        .ok_or("give a size, such as 4096, 64M or 8G")
}

fn count(text: &str) -> Result<usize, &'static str> {
    let number = quantity(text, |unit| unit.is_empty().then_some(1.0));
    number
        .filter(|number| number.fract() == 0.0)
        .map(|number| number as usize)
        .ok_or("give a whole number")
}

/// Each level of depth reserves stack, so there is a most that can be asked for.
fn depth(text: &str) -> Result<usize, &'static str> {
    count(text)
        .ok()
        .filter(|&depth| depth <= 1_000_000)
        .ok_or("give a whole number, up to 1000000")
}

/// Whether a word is meant for a flag. Any other that starts with a hyphen, such as `-⍤⌽` or `--x`, is source.
pub(super) fn is_flag(word: &str) -> bool {
    let is_name = |name: &str| {
        name.len() > 1
            && name.starts_with(|first: char| first.is_ascii_lowercase())
            && name
                .chars()
                .all(|char| char.is_ascii_lowercase() || char == '-')
    };
    match word.strip_prefix("--") {
        Some(rest) => rest.is_empty() || rest.split('=').next().is_some_and(is_name),
        None => matches!(word, "-h" | "-V" | "-n"),
    }
}

impl Arguments {
    /// `words` starts with the program's name.
    pub(super) fn read(words: &[OsString]) -> Result<Self, clap::Error> {
        let mut command = Self::command();
        let is_derivative = words.iter().any(|word| word == "derivative");
        let split = |word: &OsString| match word.to_str().and_then(|word| word.strip_prefix("-n")) {
            Some(order) if is_derivative && order.parse::<u32>().is_ok() => {
                vec!["-n".into(), order.into()]
            }
            _ => vec![word.clone()],
        };
        let mut words: Vec<OsString> = words.iter().flat_map(split).collect();
        // Hyphens are let through only when they must be, so that a mistyped flag is still refused as one.
        let is_source = |word: &str| word.starts_with('-') && !is_flag(word);
        if words.iter().filter_map(|word| word.to_str()).any(is_source) {
            let allow = |argument: clap::Arg| {
                let holds_source =
                    ["expr", "assume", "on", "left"].contains(&argument.get_id().as_str());
                argument.allow_hyphen_values(holds_source)
            };
            command = command
                .mut_args(allow)
                .mut_subcommands(|command| command.mut_args(allow));
        }
        let mut matches = command.try_get_matches_from_mut(&words)?;
        // clap drops a repeatable flag before the command if it is also given after, so the command goes first.
        if let Some(at @ 2..) = words
            .iter()
            .position(|word| matches.subcommand_name().is_some_and(|name| word == name))
        {
            words[1..=at].rotate_right(1);
            matches = command.try_get_matches_from(words).unwrap_or(matches);
        }
        Self::from_arg_matches(&matches)
    }
}
