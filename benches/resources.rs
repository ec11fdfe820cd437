//! Memory, page faults, growth with size, and the cost of the planner on small arrays.
//!
//! `cargo bench --bench resources [memory] [growth] [small]`. The memory figures need Linux.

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
        let program = std::env::current_exe().expect("this program has a path");
        let child = std::process::Command::new(program)
            .env(CHILD, format!("{items} {chain}"))
            .output();
        println!(
            "| `{chain}` | {items:.0e} | {} |",
            String::from_utf8_lossy(&child.expect("it runs").stdout).trim()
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
        let measured = task
            .split_once(' ')
            .and_then(|(items, chain)| measure_chain(items.parse().ok()?, chain));
        return println!("{}", measured.as_deref().unwrap_or("not measured | |"));
    }
    for (name, table) in [
        ("memory", memory as fn()),
        ("growth", growth),
        ("small", small),
    ] {
        if is_chosen(name) {
            table();
        }
    }
}
