//! Times the workloads in Obverse and in each of J, CBQN and NumPy that is on the `PATH`.
//!
//! `cargo bench --bench peers [WORD]…` runs the workloads whose table or name has one of the words.
//! It fails if a peer's result differs.

mod support;

use std::process::ExitCode;

use support::{
    OBVERSE, geometric_mean, heading, is_chosen, milliseconds, numbers, rows, run_script,
};

const TABLES: [(&str, &str); 2] = [
    ("cases", include_str!("../tests/cases/speed.tsv")),
    ("more", include_str!("more.tsv")),
];

/// A language, in the order of the tables' columns.
///
/// For each workload its script prints one line: the number of items in the result, their sum under
/// weights that depend on their places, the sum of their magnitudes, and then the seconds of each run.
struct System {
    name: &'static str,
    program: &'static str,
    arguments: &'static [&'static str],
    prelude: &'static str,
    /// With `EXPR` for the workload.
    measure: &'static str,
    postlude: &'static str,
}

const SYSTEMS: [System; 4] = [
    System {
        name: "Obverse",
        program: OBVERSE,
        arguments: &["run"],
        prelude: "⎕pp←17 ⋄ ⎕pw←¯",
        measure: "times←⌽⎕time⍤1⊢7⌿(1,≢e)⍴e←'EXPR' ⋄ r←,EXPR ⋄ (≢r),(+/r×1+7|⍳≢r),(+/|r),⌽times ⋄ r←0",
        postlude: "",
    },
    System {
        name: "J",
        program: "ijconsole",
        arguments: &[],
        prelude: "9!:11]17\n9!:37]0 1000 0 1000",
        measure: "times=:6!:2\"1]7#,:'EXPR'\nr=:,EXPR\necho (#r),(+/r*1+7|i.#r),(+/|r),times\nr=:0",
        postlude: "exit 0",
    },
    System {
        name: "CBQN",
        program: "bqn",
        arguments: &[],
        prelude: "",
        measure: "{𝕊: times←{𝕊: EXPR}•_timed¨↕7 ⋄ r←⥊EXPR ⋄ •Out ∾{' '∾•Repr 𝕩}¨(≠r)∾(+´r×1+7|↕≠r)∾(+´|r)∾times}@",
        postlude: "",
    },
    System {
        name: "NumPy",
        program: "python3",
        arguments: &[],
        prelude: "from numpy import *\nimport timeit",
        measure: "times=timeit.repeat(lambda:EXPR,number=1,repeat=7);r=ravel(EXPR)\n\
                  print(r.size,(r*(1+arange(r.size)%7)).sum(),absolute(r).sum(),*times);r=0",
        postlude: "",
    },
];

struct Measure {
    digest: [f64; 3],
    first: f64,
    best: f64,
}

impl Measure {
    fn read(line: &str) -> Option<Self> {
        let numbers = numbers(line)?;
        let (&digest, times) = numbers.split_first_chunk()?;
        Some(Self {
            digest,
            first: *times.first()?,
            best: times.iter().copied().fold(f64::INFINITY, f64::min),
        })
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let close = |index: usize| {
            (self.digest[index] - other.digest[index]).abs() <= 1e-9 * self.digest[2].max(1.0)
        };
        self.digest[0] == other.digest[0] && close(1) && close(2)
    }
}

impl System {
    fn run(&self, setup: &str, workloads: &[&str]) -> Result<Vec<Measure>, String> {
        let measures: Vec<String> = workloads
            .iter()
            .map(|workload| self.measure.replace("EXPR", workload))
            .collect();
        let script = format!(
            "{}\n{setup}\n{}\n{}\n",
            self.prelude,
            measures.join("\n"),
            self.postlude
        );
        let output = run_script(self.program, self.arguments, &script)?;
        let measures: Vec<Measure> = output.lines().filter_map(Measure::read).collect();
        if measures.len() == workloads.len() {
            Ok(measures)
        } else {
            Err(format!("unexpected output: {output}"))
        }
    }
}

/// Prints one table, and gives whether all results agree.
fn compare(setup: &[&str], workloads: &[Vec<&str>]) -> bool {
    let mut columns = Vec::new();
    for (index, system) in SYSTEMS.iter().enumerate() {
        let sources: Vec<&str> = workloads.iter().map(|row| row[index + 1]).collect();
        match system.run(setup[index + 1], &sources) {
            Ok(measures) => columns.push((system.name, measures)),
            Err(why) if index == 0 => panic!("Obverse failed: {why}"),
            Err(why) => println!("{} was not found or did not run ({why}).", system.name),
        }
    }
    let peers = columns[1..].iter().map(|&(name, _)| name);
    heading(
        &["workload, ms", "Obverse, first run", "Obverse"]
            .into_iter()
            .chain(peers)
            .chain(["gain"])
            .collect::<Vec<_>>(),
    );
    let (mut gains, mut agreed) = (Vec::new(), true);
    for (index, row) in workloads.iter().enumerate() {
        let (ours, peers) = (
            &columns[0].1[index],
            columns[1..].iter().map(|(_, measures)| &measures[index]),
        );
        let gain = peers
            .clone()
            .map(|peer| peer.best / ours.best)
            .reduce(f64::min);
        let cell = |peer: &Measure| {
            milliseconds(peer.best)
                + if peer.agrees_with(ours) {
                    ""
                } else {
                    " DIFFERS"
                }
        };
        let cells: Vec<String> = [milliseconds(ours.first), cell(ours)]
            .into_iter()
            .chain(peers.clone().map(cell))
            .collect();
        println!(
            "| {} | {} | {} |",
            row[0],
            cells.join(" | "),
            gain.map_or(String::new(), |gain| format!("{gain:.1}"))
        );
        gains.extend(gain.map(|gain| (row[0], gain)));
        agreed &= peers.clone().all(|peer| peer.agrees_with(ours));
    }
    println!();
    for kind in ["fused", "rewritten"] {
        let gains: Vec<f64> = gains
            .iter()
            .filter(|(name, _)| name.starts_with(kind))
            .map(|&(_, gain)| gain)
            .collect();
        if let Some(least) = gains.iter().copied().reduce(f64::min) {
            println!(
                "The {kind} rows gain {:.1} in geometric mean, and at least {least:.1}.",
                geometric_mean(&gains)
            );
        }
    }
    agreed
}

fn main() -> ExitCode {
    let setup = rows(TABLES[0].1)
        .next()
        .expect("the first row makes the data");
    let mut agreed = true;
    for (title, table) in TABLES {
        let chosen = |row: &Vec<&str>| row[0] != "setup" && (is_chosen(title) || is_chosen(row[0]));
        let workloads: Vec<Vec<&str>> = rows(table).filter(chosen).collect();
        agreed &= workloads.is_empty() || compare(&setup, &workloads);
    }
    if agreed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
