//! Memory, page faults, growth with size, and the cost of the planner on small arrays.
//!
//! `cargo bench --bench resources [memory] [booleans] [growth] [programs] [small]`. The memory figures need Linux.

mod support;

use obverse::Workspace;
use support::{fastest, heading, is_chosen, milliseconds};

#[global_allocator]
static ALLOCATOR: obverse::Allocator = obverse::Allocator;

/// Expressions in the list `x` and the matrix `m` of the same items.
const CHAINS: [&str; 7] = [
    "3+2×(1+x)*2",
    "÷⍤(1¨+)⍤*⍤- x",
    "((⊢÷+⌿) *)⍤1 m",
    "+/(1○x)×*x",
    "x-(+/x)÷≢x",
    "1+2×+⍀x×x",
    "(1↓x×x)-¯1↓*x",
];

/// Makes this program measure the memory of one expression, with nothing left over from another.
const CHILD: &str = "OBVERSE_BENCH_CHAIN";

fn workspace(items: usize) -> Workspace {
    let mut workspace = Workspace::new();
    workspace
        .eval(&format!("x←1○⍳{items} ⋄ m←{} 8⍴x", items / 8))
        .expect("the data is made");
    workspace
}

/// A figure from the process's status, in megabytes.
fn megabytes(field: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn page_faults() -> Option<u64> {
    std::fs::read_to_string("/proc/self/stat")
        .ok()?
        .rsplit(')')
        .next()?
        .split_whitespace()
        .nth(7)?
        .parse()
        .ok()
}

/// The peak memory beyond the input and the result, and the page faults of a first and a second run.
fn measure_chain(items: usize, chain: &str) -> Option<String> {
    let mut workspace = workspace(items);
    let before = megabytes("VmRSS:")?;
    let mut run = || {
        let faults = page_faults()?;
        let result = workspace.eval(chain).ok()??;
        Some((
            result.iter().len() as f64 * 8.0 / 1e6,
            page_faults()? - faults,
        ))
    };
    let ((result, first), (_, second)) = (run()?, run()?);
    Some(format!(
        "{:.1} | {first} | {second}",
        megabytes("VmHWM:")? - before - result
    ))
}

fn memory() {
    heading(&[
        "expression",
        "items",
        "MB beyond input and result",
        "page faults, first run",
        "second run",
    ]);
    for (chain, items) in CHAINS
        .iter()
        .flat_map(|chain| [(chain, 1_000_000), (chain, 10_000_000)])
    {
        println!(
            "| `{chain}` | {items:.0e} | {} |",
            in_child(&format!("chain {items} {chain}"))
        );
    }
}

fn growth() {
    heading(&["expression, ns an item", "1e6 items", "3e6", "1e7", "3e7"]);
    let mut workspaces =
        [1_000_000, 3_000_000, 10_000_000, 30_000_000].map(|items| (items, workspace(items)));
    for chain in CHAINS {
        let cells = workspaces.each_mut().map(|(items, workspace)| {
            format!(
                "{:.2}",
                fastest(7, || drop(workspace.eval(chain).expect("it has a value"))) * 1e9
                    / *items as f64
            )
        });
        println!("| `{chain}` | {} |", cells.join(" | "));
    }
}

/// Ways to make a hundred million booleans.
const BOOLEANS: [&str; 3] = ["0=3|⍳1e8", "1e8⍴1 0 0", "0.5<1○⍳1e8"];

/// How much the process has grown once a name holds a value, and at most. The threads are started beforehand.
fn measure_holding(source: &str) -> Option<String> {
    let mut workspace = Workspace::new();
    workspace
        .eval(&format!("+/{}", source.replace("1e8", "1e6")))
        .ok()?;
    let before = megabytes("VmRSS:")?;
    workspace.eval(&format!("b←{source}")).ok()?;
    Some(format!(
        "{:.1} | {:.1}",
        megabytes("VmRSS:")? - before,
        megabytes("VmHWM:")? - before
    ))
}

/// What this program prints when it is started for one task.
fn in_child(task: &str) -> String {
    let program = std::env::current_exe().expect("this program has a path");
    let child = std::process::Command::new(program)
        .env(CHILD, task)
        .output();
    String::from_utf8_lossy(&child.expect("it runs").stdout)
        .trim()
        .into()
}

fn booleans() {
    heading(&["booleans", "MB held", "MB at the peak"]);
    for source in BOOLEANS {
        println!(
            "| `{}` | {} |",
            source.replace('|', "\\|"),
            in_child(&format!("hold {source}"))
        );
    }
}

/// Pieces of programs on lists of any length: floats `z`, integers `i` and `k`, text `s` and booleans `o`.
const PROGRAMS: [&str; 8] = [
    "(⍋z){z",
    "⍋i",
    "i⍳⌽i",
    "z∊⌽z",
    "+/(⍳100)∘.=100|k",
    "(s≠' ')/s",
    "o/⍳≢o",
    "+⌿(7⍴10)⊤i",
];

/// The seconds that a piece takes on lists of this length, and the megabytes beyond its inputs at the peak.
fn measure_program(items: usize, source: &str) -> Option<String> {
    let mut workspace = Workspace::new();
    let data = "z←1○⍳n ⋄ i←(n+3)|(⍳n)×7919+⍳n ⋄ k←1000|i ⋄ s←(11|i){'abcde fghij' ⋄ o←z>0";
    workspace.eval(&format!("n←{items} ⋄ {data}")).ok()?;
    let before = megabytes("VmRSS:")?;
    let time = fastest(5, || drop(workspace.eval(source).expect("it has a value")));
    Some(format!("{time} {}", megabytes("VmHWM:")? - before))
}

fn programs() {
    heading(&[
        "piece",
        "ms, 3e6 items",
        "3e7",
        "ratio",
        "MB, 3e6 items",
        "3e7",
    ]);
    for source in PROGRAMS {
        let measured = |items: usize| support::numbers(&in_child(&format!("run {items} {source}")));
        if let (Some(&[short, less]), Some(&[long, more])) = (
            measured(3_000_000).as_deref(),
            measured(30_000_000).as_deref(),
        ) {
            let (source, ratio) = (source.replace('|', "\\|"), long / short);
            println!(
                "| `{source}` | {} | {} | {ratio:.1} | {less:.0} | {more:.0} |",
                milliseconds(short),
                milliseconds(long)
            );
        }
    }
}

/// Loops in `∇`, on arrays from one item to well past the size at which the planner starts.
fn small() {
    heading(&["∇ loop, ms", "planned", "--plain", "ratio"]);
    for (items, steps) in [
        (1, 100_000),
        (10, 100_000),
        (100, 100_000),
        (5000, 10_000),
        (40_000, 2000),
        (1_000_000, 100),
    ] {
        let lines = format!("'n←0'⊃'z←⍵'⊃'top:z←1+0.5×z'⊃'n←n+1'⊃'⎕s←(3×n={steps})↓top'⊃'+/z'");
        let source = format!("(({lines})∇'')0.5+⍳{items}");
        let mut times = [f64::INFINITY; 2];
        for plain in [false, true].repeat(5) {
            let mut workspace = Workspace::new();
            workspace.set_plain(plain);
            let time = fastest(1, || drop(workspace.eval(&source).expect("the loop runs")));
            times[usize::from(plain)] = times[usize::from(plain)].min(time);
        }
        let [planned, plain] = times;
        println!(
            "| {steps} steps on {items} | {} | {} | {:.2} |",
            milliseconds(planned),
            milliseconds(plain),
            planned / plain
        );
    }
}

fn main() {
    if let Ok(task) = std::env::var(CHILD) {
        let measured = task.split_once(' ').and_then(|(kind, rest)| {
            let sized = || {
                rest.split_once(' ')
                    .and_then(|(items, source)| Some((items.parse().ok()?, source)))
            };
            match kind {
                "hold" => measure_holding(rest),
                "run" => sized().and_then(|(items, source)| measure_program(items, source)),
                _ => sized().and_then(|(items, chain)| measure_chain(items, chain)),
            }
        });
        return println!("{}", measured.as_deref().unwrap_or("not measured | |"));
    }
    for (name, table) in [
        ("memory", memory as fn()),
        ("booleans", booleans),
        ("growth", growth),
        ("programs", programs),
        ("small", small),
    ] {
        if is_chosen(name) {
            table();
        }
    }
}
