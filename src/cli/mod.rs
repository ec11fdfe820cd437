//! The command line: arguments in, text or JSON and an exit code out.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand, ValueEnum};
use obverse::{Array, Dialect, Error, ErrorKind, Workspace};
use serde::Serialize;
use serde_json::json;

/// An algebra system for array functions.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How to write the answer.
    #[arg(long, global = true, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Evaluate without rewriting or fusing.
    #[arg(long, global = true)]
    plain: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Evaluate sentences, and print each result that is not assigned.
    Eval {
        /// The sentences. Without them, standard input is read.
        #[arg(allow_hyphen_values = true)]
        expr: Option<String>,
    },
    /// Evaluate the sentences in a file.
    Run { file: PathBuf },
    /// Find the shortest equal form.
    Simplify(Question),
    /// Derive the inverse part, and the function that really undoes.
    Inverse(Question),
    /// Derive the identity function.
    Identity(Question),
    /// Put a function or a value into another notation.
    Translate(Translate),
}

#[derive(clap::Args)]
struct Question {
    #[arg(allow_hyphen_values = true)]
    expr: String,
    /// Show the derivation.
    #[arg(long)]
    steps: bool,
    /// A test, a fact or a law to take as given.
    #[arg(long, allow_hyphen_values = true)]
    assume: Vec<String>,
    /// Assume nothing.
    #[arg(long)]
    strict: bool,
    /// The notation of the question and the answer: obverse, dyalog, j or bqn.
    #[arg(long, default_value_t)]
    dialect: Dialect,
}

#[derive(clap::Args)]
struct Translate {
    #[arg(allow_hyphen_values = true)]
    expr: String,
    /// The notation to read: obverse, dyalog, j or bqn.
    #[arg(long, default_value_t)]
    from: Dialect,
    /// The notation to write: one of those, or python.
    #[arg(long, default_value = "obverse")]
    to: String,
}

fn translate(Translate { expr, from, to }: &Translate, format: Format) -> obverse::Result<()> {
    let mut options = obverse::Options::default();
    options.dialect = *from;
    let translation = match to.as_str() {
        "python" => Workspace::new().to_python(expr, &options)?,
        _ => Workspace::new().translate(expr, to.parse()?, &options)?,
    };
    if format == Format::Json {
        print_json(&translation);
        return Ok(());
    }
    writeln!(io::stdout(), "{}", translation.result).ok();
    // A Python module lists its own provisos.
    for proviso in translation.provisos.iter().filter(|_| to != "python") {
        writeln!(io::stdout(), "where {proviso}").ok();
    }
    Ok(())
}

fn ask(command: &Command, question: &Question, format: Format) -> obverse::Result<()> {
    let mut options = obverse::Options::default();
    (options.assume, options.strict) = (question.assume.clone(), question.strict);
    options.dialect = question.dialect;
    options.steps = question.steps || format == Format::Json;
    let (workspace, source) = (Workspace::new(), &question.expr);
    let (answer, undo) = match command {
        Command::Inverse(_) => workspace.inverse(source, &options).map(|answer| (answer.part, Some(answer.undo)))?,
        Command::Identity(_) => (workspace.identity(source, &options)?, None),
        _ => (workspace.simplify(source, &options)?, None),
    };
    if format == Format::Json {
        let mut object = json!(answer);
        undo.into_iter().for_each(|undo| object["undo"] = json!(undo));
        print_json(&object);
        return Ok(());
    }
    let mut lines = vec![if question.steps { answer.question } else { answer.result }];
    lines.extend(answer.steps.iter().map(|step| format!("{} {}   {}", step.arrow, step.term, step.law)));
    lines.extend(undo.flatten().map(|undo| format!("undo {undo}")));
    lines.extend(answer.provisos.iter().map(|proviso| format!("where {proviso}")).chain(answer.notes));
    writeln!(io::stdout(), "{}", lines.join("\n")).ok();
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Text,
    Json,
}

#[derive(Serialize)]
struct Evaluation {
    value: Option<Array>,
    /// What `⎕←` showed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    output: Vec<String>,
}

pub(crate) fn main() -> ExitCode {
    let Arguments { command, format, plain } = Arguments::parse();
    let (origin, source) = match command {
        Command::Simplify(ref question) | Command::Inverse(ref question) | Command::Identity(ref question) => {
            let failed = |error: Error| fail(format, error.kind(), error.message(), &details(&error));
            return ask(&command, question, format).map_or_else(failed, |()| ExitCode::SUCCESS);
        }
        Command::Translate(ref arguments) => {
            let failed = |error: Error| fail(format, error.kind(), error.message(), &details(&error));
            return translate(arguments, format).map_or_else(failed, |()| ExitCode::SUCCESS);
        }
        Command::Eval { expr: Some(expr) } => (String::new(), Ok(expr)),
        Command::Eval { expr: None } => ("standard input".into(), io::read_to_string(io::stdin())),
        Command::Run { file } => (file.display().to_string(), std::fs::read_to_string(file)),
    };
    let source = match source {
        Ok(source) => source,
        Err(error) => return fail(format, ErrorKind::File, &format!("{origin} cannot be read: {error}"), ""),
    };
    let mut workspace = Workspace::new();
    workspace.set_plain(plain);
    let result = match format {
        // Output that nobody reads any more is no failure of the program.
        Format::Text => workspace.run(&source, |text| drop(writeln!(io::stdout(), "{text}"))).map(drop),
        Format::Json => {
            let mut output = Vec::new();
            let value = workspace.eval_with_output(&source, |text| output.push(text.into()));
            value.map(|value| print_json(&Evaluation { value, output }))
        }
    };
    result.map_or_else(|error| fail(format, error.kind(), error.message(), &details(&error)), |()| ExitCode::SUCCESS)
}

fn print_json(answer: &impl Serialize) {
    let mut out = io::BufWriter::new(io::stdout().lock());
    if serde_json::to_writer(&mut out, answer).is_ok() {
        writeln!(out).ok();
    }
}

/// The line at fault with a mark under the place, and any help.
fn details(error: &Error) -> String {
    let place = error.span().map(|(source, range)| {
        let start = source[..range.start].rfind('\n').map_or(0, |end| end + 1);
        let line = source[start..].lines().next().unwrap_or_default();
        format!("  {line}\n  {}^\n", " ".repeat(source[start..range.start].chars().count()))
    });
    place.into_iter().chain(error.help().map(|help| format!("help: {help}\n"))).collect()
}

fn fail(format: Format, kind: ErrorKind, message: &str, details: &str) -> ExitCode {
    match format {
        Format::Text => drop(write!(io::stderr(), "{} error: {message}\n{details}", kind.name())),
        Format::Json => print_json(&json!({"error": {"kind": kind.name(), "message": message}})),
    }
    ExitCode::from(match kind {
        ErrorKind::Syntax | ErrorKind::File | ErrorKind::Usage => 2,
        ErrorKind::Limit => 3,
        _ => 1,
    })
}
