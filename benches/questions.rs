//! How long the algebra takes: the shared cases from a cold start, long chains, a gradient, and SymPy.
//!
//! `cargo bench --bench questions [start] [cases] [chains] [claims] [enumerated] [gradient] [sympy]`.

mod support;

use std::collections::BTreeMap;
use std::process::{Command, Stdio};

use obverse::{Options, Ruling, Workspace};
use support::{
    OBVERSE, fastest, geometric_mean, heading, is_chosen, milliseconds, numbers, rows, run_script,
};

#[global_allocator]
static ALLOCATOR: obverse::Allocator = obverse::Allocator;

const DERIVATIVES: &str = include_str!("../tests/cases/derivative.tsv");
const INVERSES: &str = include_str!("../tests/cases/inverse.tsv");

/// The command lines of the shared cases, by kind.
fn command_lines() -> BTreeMap<String, Vec<Vec<&'static str>>> {
    let mut kinds: BTreeMap<String, Vec<Vec<&str>>> = BTreeMap::new();
    let mut add = |kind: String, line| kinds.entry(kind).or_default().push(line);
    rows(include_str!("../tests/cases/simplify.tsv"))
        .for_each(|row| add(format!("simplify, {}", row[0]), vec!["simplify", row[1]]));
    rows(INVERSES).for_each(|row| add(format!("inverse, {}", row[0]), vec!["inverse", row[1]]));
    rows(include_str!("../tests/cases/prove.tsv"))
        .for_each(|row| add(format!("prove, {}", row[0]), vec!["prove", row[2]]));
    rows(DERIVATIVES).for_each(|row| {
        add(
            "derivative".into(),
            vec!["derivative", "-n", row[1], row[0]],
        )
    });
    rows(include_str!("../tests/cases/integral.tsv"))
        .for_each(|row| add("integral".into(), vec!["integral", row[0]]));
    kinds
}

/// Times some small questions against `eval 1+1`, as whole processes.
fn start() {
    heading(&["command", "ms", "times `eval 1+1`"]);
    let lines = [
        ["eval", "1+1"],
        ["simplify", "⌽⌽⍵"],
        ["simplify", "+/⌽⍵"],
        ["derivative", "*¨2"],
        ["integral", "*"],
        ["inverse", "1¨+"],
        ["prove", "⌽⌽⍵ ←→ ⍵"],
    ];
    let times = lines.map(|line| {
        let mut command = Command::new(OBVERSE);
        command.args(line).stdout(Stdio::null());
        fastest(30, || {
            assert!(command.status().expect("the program runs").success())
        })
    });
    for ([command, source], time) in lines.into_iter().zip(times) {
        println!(
            "| `{command} '{source}'` | {} | {:.1} |",
            milliseconds(time),
            time / times[0]
        );
    }
}

/// Times each case as a whole process.
fn cases() {
    heading(&[
        "questions, ms with start-up",
        "rows",
        "median",
        "slowest",
        "which is",
    ]);
    for (kind, lines) in command_lines() {
        let time = |line: &Vec<&str>| {
            let mut command = Command::new(OBVERSE);
            command
                .args([line[0], "--format", "json"])
                .args(&line[1..])
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            fastest(3, || {
                // A refutation and a missing part exit with 1.
                let code = command.status().expect("the program runs").code();
                assert!(matches!(code, Some(0 | 1)), "{line:?} exits with {code:?}");
            })
        };
        let mut times: Vec<(f64, &str)> = lines
            .iter()
            .map(|line| (time(line), line[line.len() - 1]))
            .collect();
        times.sort_by(|left, right| left.0.total_cmp(&right.0));
        let (median, (slowest, which)) = (times[times.len() / 2].0, times[times.len() - 1]);
        let which = which.replace('|', "\\|");
        println!(
            "| {kind} | {} | {} | {} | `{which}` |",
            times.len(),
            milliseconds(median),
            milliseconds(slowest)
        );
    }
}

/// Simplifies `f⊂ g⊂ … g f ⍵` to `⍵`.
fn chains() {
    heading(&[
        "cancelling a chain of, ms",
        "500 functions",
        "5,000",
        "ratio",
    ]);
    let pairs = [("⌽", "⌽"), ("⍉", "⍉"), ("-", "-"), ("⊖", "⊖"), ("⍉", "⍉")];
    for (form, answer) in [("applications", "⍵"), ("atops", "⊢")] {
        let [short, long] = [500, 5000].map(|length| {
            let inner = || pairs.iter().cycle().take(length / 2);
            let mut words: Vec<&str> = inner().map(|pair| pair.0).collect();
            words.extend(inner().map(|pair| pair.1).collect::<Vec<_>>().iter().rev());
            let source = match answer {
                "⍵" => words.join(" ") + " ⍵",
                _ => format!("({} ⊢{}", words.join(" ("), ")".repeat(length)),
            };
            let (workspace, mut options) = (Workspace::new(), Options::default());
            options.steps = false;
            fastest(3, || {
                assert_eq!(
                    workspace
                        .simplify(&source, &options)
                        .expect("it simplifies")
                        .result,
                    answer
                )
            })
        });
        println!(
            "| {form} | {} | {} | {:.1} |",
            milliseconds(short),
            milliseconds(long),
            long / short
        );
    }
}

/// Proves a file of polynomial claims, each of which becomes a lemma for those after it.
fn claims() {
    heading(&["checking a file of, ms", "1,000 claims", "10,000", "ratio"]);
    let [short, long] = [1000, 10_000].map(|count| {
        let claim = |n: u64| format!("(⍵+{n})*2 ←→ (⍵*2)+({}×⍵)+{}\n", 2 * n, n * n);
        let text: String = (1..=count).map(claim).collect();
        let check = || {
            Workspace::new()
                .check(&text, &Options::default())
                .expect("the file reads")
        };
        fastest(1, || assert_eq!(Ruling::of_all(&check()), Ruling::Proved))
    });
    println!(
        "| polynomial claims | {} | {} | {:.1} |",
        milliseconds(short),
        milliseconds(long),
        long / short
    );
}

fn gradient() {
    heading(&["on a million items, ms", "function", "gradient", "ratio"]);
    let mut workspace = Workspace::new();
    workspace
        .eval("x←2+1○⍳1e6 ⋄ m←125000 8⍴x ⋄ f←(+⌿⊢×⍟)⍤1")
        .expect("the data is made");
    for (name, argument) in [("one list", "x"), ("rows of 8", "m")] {
        let mut time =
            |source: String| fastest(9, || drop(workspace.eval(&source).expect("it has a value")));
        let (function, gradient) = (
            time(format!("f {argument}")),
            time(format!("(f DOP 1){argument}")),
        );
        let ratio = gradient / function;
        println!(
            "| `(+⌿⊢×⍟)⍤1`, {name} | {} | {} | {ratio:.1} |",
            milliseconds(function),
            milliseconds(gradient)
        );
    }
}

/// SymPy remembers its results, so its cache is cleared before each run.
const SYMPY: &str = "\
from sympy import *
from sympy.core.cache import clear_cache
import timeit
x, y = symbols('x y', real=True)
def report(work):
    print(min(timeit.repeat(work, clear_cache, number=1, repeat=3)))
";

/// Compares the scalar cases with SymPy, both timed inside the process.
fn sympy() {
    let spellings: BTreeMap<&str, &str> = rows(include_str!("sympy.tsv"))
        .map(|row| (row[0], row[1]))
        .collect();
    let derivatives = rows(DERIVATIVES).map(|row| (row[0], row[1].parse::<u32>().ok()));
    let inverses = rows(INVERSES)
        .filter(|row| row[0] != "none")
        .map(|row| (row[1], None));
    let questions: Vec<_> = derivatives
        .chain(inverses)
        .filter(|(f, _)| spellings.contains_key(f))
        .collect();
    let line = |&(f, order): &(&str, Option<u32>)| match order {
        Some(order) => format!(
            "report(lambda: simplify(diff({}, x, {order})))\n",
            spellings[f]
        ),
        None => format!("report(lambda: solve({} - y, x))\n", spellings[f]),
    };
    let script = SYMPY.to_string() + &questions.iter().map(line).collect::<String>();
    let theirs = match run_script("python3", &[], &script).map(|output| numbers(&output)) {
        Ok(Some(times)) if times.len() == questions.len() => times,
        other => return println!("\nSymPy was not found or did not run ({other:?})."),
    };
    heading(&[
        "against SymPy",
        "rows",
        "Obverse, ms in all",
        "SymPy",
        "gain, geometric mean",
        "least",
        "which is",
    ]);
    for (name, is_derivative) in [("derivatives", true), ("scalar inverses", false)] {
        let timed = |(&(f, order), &theirs): (&(&'static str, Option<u32>), &f64)| {
            let (workspace, mut options) = (Workspace::new(), Options::default());
            (options.steps, options.order) = (false, order.unwrap_or(1));
            let ours = fastest(3, || match order {
                Some(_) => drop(
                    workspace
                        .derivative(f, &options)
                        .expect("it has a derivative"),
                ),
                None => drop(workspace.inverse(f, &options).expect("it has an inverse")),
            });
            (ours, theirs, f)
        };
        let chosen = questions
            .iter()
            .zip(&theirs)
            .filter(|((_, order), _)| order.is_some() == is_derivative);
        let times: Vec<(f64, f64, &str)> = chosen.map(timed).collect();
        let gains: Vec<f64> = times
            .iter()
            .map(|(ours, theirs, _)| theirs / ours)
            .collect();
        let (least, which) = gains
            .iter()
            .zip(&times)
            .min_by(|left, right| left.0.total_cmp(right.0))
            .expect("there are rows");
        let [ours, theirs] = [
            |time: &(f64, f64, &str)| time.0,
            |time: &(f64, f64, &str)| time.1,
        ]
        .map(|side: fn(&(f64, f64, &str)) -> f64| milliseconds(times.iter().map(side).sum()));
        let (mean, which) = (geometric_mean(&gains), which.2.replace('|', "\\|"));
        println!(
            "| {name} | {} | {ours} | {theirs} | {mean:.1} | {least:.1} | `{which}` |",
            times.len()
        );
    }
}

/// The time of `prove` as a whole process, and whether it proved the claim.
fn proving(claim: &str, assumptions: &str) -> (f64, bool) {
    let mut command = Command::new(OBVERSE);
    command.arg("prove").stdout(Stdio::null());
    for assumption in assumptions.split_terminator(';') {
        command.args(["--assume", assumption]);
    }
    command.args(["--", claim]);
    let mut is_proved = false;
    let time = fastest(3, || {
        is_proved = command.status().expect("the program runs").success();
    });
    (time, is_proved)
}

/// Times claims that were found by enumeration, beside a small one.
fn enumerated() {
    let (small, is_proved) = proving("⍉⌽⍉⍵ ←→ ⊖⍵", "");
    assert!(is_proved);
    let mut worlds: BTreeMap<&str, Vec<(f64, bool)>> = BTreeMap::new();
    for row in rows(include_str!("../tests/cases/enumerated.tsv")) {
        worlds
            .entry(row[0])
            .or_default()
            .push(proving(row[1], row[2]));
    }
    heading(&[
        "enumerated claims",
        "rows",
        "proved",
        "median ÷ small",
        "slowest ÷ small",
    ]);
    for (world, mut times) in worlds {
        times.sort_by(|left, right| left.0.total_cmp(&right.0));
        let (count, proved) = (times.len(), times.iter().filter(|own| own.1).count());
        let [median, slowest] = [count / 2, count - 1].map(|place| times[place].0 / small);
        println!("| {world} | {count} | {proved} | {median:.1} | {slowest:.0} |");
    }
}

fn main() {
    for (name, table) in [
        ("start", start as fn()),
        ("cases", cases),
        ("chains", chains),
        ("claims", claims),
        ("enumerated", enumerated),
        ("gradient", gradient),
        ("sympy", sympy),
    ] {
        if is_chosen(name) {
            table();
        }
    }
}
