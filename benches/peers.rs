//! Times the workloads in Obverse and in each of J, CBQN, NumPy and JAX that is on the `PATH`.
//!
//! `cargo bench --bench peers [WORD]…` runs the workloads whose table or name has one of the words.
//! It fails if a peer's result differs.

mod support;

use std::process::ExitCode;

use support::{
    OBVERSE, geometric_mean, heading, is_chosen, milliseconds, numbers, rows, run_script,
};

/// Each suite has tables of workloads, and the first row of its first table makes the data for them all.
const SUITES: [[(&str, &str); 2]; 2] = [
    [
        ("programs", include_str!("../tests/cases/programs.tsv")),
        ("others", include_str!("more-programs.tsv")),
    ],
    [
        ("cases", include_str!("../tests/cases/speed.tsv")),
        ("more", include_str!("more.tsv")),
    ],
];

/// JAX runs the NumPy column, but for these rows. It cannot compile a result whose shape depends on the items.
const JAX: &str = include_str!("jax.tsv");

/// How often the systems take turns. A shared machine changes speed from minute to minute, so each gets several moments.
const TURNS: usize = 4;
/// A peer that takes this many times as long as another in the first turn is not timed again on that row.
const HOPELESS: f64 = 2.0;

/// A language. An empty cell in its column means that it sits that row out.
///
/// For each workload its script prints one line: the number of items in the result, their sum under
/// weights that depend on their places, the sum of their magnitudes, and then the seconds of each run.
struct System {
    name: &'static str,
    program: &'static str,
    arguments: &'static [&'static str],
    column: usize,
    prelude: &'static str,
    after_setup: &'static str,
    /// With `EXPR` for the workload.
    measure: &'static str,
    /// What `CODES` stands for in the measure of a row whose name ends in `text`.
    codes: &'static str,
    postlude: &'static str,
}

static SYSTEMS: [System; 5] = [
    System {
        name: "Obverse",
        program: OBVERSE,
        arguments: &["run"],
        column: 1,
        prelude: "⎕pp←17 ⋄ ⎕pw←¯",
        after_setup: "",
        measure: "times←⌽⎕time⍤1⊢9⌿(1,≢text)⍴text←'EXPR' ⋄ r←CODES,VALUE ⋄ (≢r),(+/r×1+7|⍳≢r),(+/|r),⌽times ⋄ r←0",
        codes: "97+'abcdefghij'⍳",
        postlude: "",
    },
    System {
        name: "J",
        program: "ijconsole",
        arguments: &[],
        column: 2,
        prelude: "9!:11]17\n9!:37]0 1000 0 1000",
        after_setup: "",
        measure: "times=:6!:2\"1]9#,:'EXPR'\nr=:CODES,VALUE\necho (#r),(+/r*1+7|i.#r),(+/|r),times\nr=:0",
        codes: "a.i.",
        postlude: "exit 0",
    },
    System {
        name: "CBQN",
        program: "bqn",
        arguments: &[],
        column: 3,
        prelude: "",
        after_setup: "",
        measure: "{𝕊: times←{𝕊: VALUE}•_timed¨↕9 ⋄ r←CODES⥊VALUE ⋄ •Out ∾{' '∾•Repr 𝕩}¨(≠r)∾(+´r×1+7|↕≠r)∾(+´|r)∾times}@",
        codes: "@-˜",
        postlude: "",
    },
    System {
        name: "NumPy",
        program: "python3",
        arguments: &[],
        column: 4,
        prelude: "from numpy import *\nimport timeit",
        after_setup: "",
        measure: "times=timeit.repeat(lambda:VALUE,number=1,repeat=9);r=ravel(VALUE)\n\
                  print(r.size,(r*(1+arange(r.size)%7)).sum(),absolute(r).sum(),*times);r=0",
        codes: "",
        postlude: "",
    },
    // The arrays are arguments of the compiled function. As constants, they would let the compiler do the work.
    System {
        name: "JAX",
        program: "python3",
        arguments: &[],
        column: 4,
        prelude: "from numpy import *\nimport numpy,timeit,jax\njax.config.update('jax_enable_x64',True)",
        after_setup: "data={name:jax.numpy.asarray(own) for name,own in [*globals().items()] if isinstance(own,ndarray)}\n\
                      words=vars(jax.numpy)|{'jax':jax}",
        measure: "run=jax.jit(lambda data:eval(\"\"\"VALUE\"\"\",words|data));r=numpy.ravel(run(data))\n\
                  times=timeit.repeat(lambda:run(data).block_until_ready(),number=1,repeat=9)\n\
                  print(r.size,(r*(1+arange(r.size)%7)).sum(),absolute(r).sum(),*times);r=0",
        codes: "",
        postlude: "",
    },
];

struct Measure {
    digest: [f64; 3],
    first: f64,
    best: f64,
}

/// A system, and its measure for each workload.
type Column = (&'static System, Vec<Option<Measure>>);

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
    fn source<'a>(&self, row: &[&'a str]) -> Option<&'a str> {
        let own = rows(JAX).find(|own| self.name == "JAX" && own[0] == row[0]);
        let source = own.map_or(row[self.column], |own| own[1]);
        Some(source).filter(|source| !source.is_empty())
    }

    /// A measure for each workload that it has a way to write.
    fn run(&self, setup: &[&str], workloads: &[Vec<&str>]) -> Result<Vec<Option<Measure>>, String> {
        let measure = |row: &Vec<&str>| {
            let (source, is_text) = (self.source(row)?, row[0].ends_with("text"));
            let measure = (self.measure).replace("CODES", if is_text { self.codes } else { "" });
            Some((measure.replace("EXPR", &source.replace('\'', "''"))).replace("VALUE", source))
        };
        let measures: Vec<String> = workloads.iter().filter_map(measure).collect();
        let script = format!(
            "{}\n{}\n{}\n{}\n{}\n",
            self.prelude,
            setup[self.column],
            self.after_setup,
            measures.join("\n"),
            self.postlude
        );
        let output = run_script(self.program, self.arguments, &script)?;
        let found: Vec<Measure> = output.lines().filter_map(Measure::read).collect();
        if found.len() != measures.len() {
            return Err(format!("unexpected output: {output}"));
        }
        let mut found = found.into_iter();
        let own = |row: &Vec<&str>| self.source(row).and_then(|_| found.next());
        Ok(workloads.iter().map(own).collect())
    }
}

/// Times each system again on the rows where it may be the fastest, and keeps its least time.
fn take_a_turn(setup: &[&str], workloads: &[Vec<&str>], columns: &mut [Column]) {
    let best = |column: &Column, row: usize| Some(column.1[row].as_ref()?.best);
    for index in 0..columns.len() {
        let is_close = |&row: &usize| {
            let least = columns[1..]
                .iter()
                .filter_map(|peer| best(peer, row))
                .fold(f64::INFINITY, f64::min);
            best(&columns[index], row).is_some_and(|own| index == 0 || own < HOPELESS * least)
        };
        let rows = Vec::from_iter((0..workloads.len()).filter(is_close));
        let chosen = Vec::from_iter(rows.iter().map(|&row| workloads[row].clone()));
        let (system, measures) = &mut columns[index];
        let again = system
            .run(setup, &chosen)
            .unwrap_or_else(|why| panic!("{} failed: {why}", system.name));
        for (row, new) in rows.into_iter().zip(again) {
            if let (Some(old), Some(new)) = (&mut measures[row], new) {
                old.best = old.best.min(new.best);
            }
        }
    }
}

/// Prints one table, and gives whether all results agree.
fn compare(setup: &[&str], workloads: &[Vec<&str>]) -> bool {
    let mut columns = Vec::new();
    for (index, system) in SYSTEMS.iter().enumerate() {
        match system.run(setup, workloads) {
            Ok(measures) => columns.push((system, measures)),
            Err(why) if index == 0 => panic!("Obverse failed: {why}"),
            Err(why) => println!("{} was not found or did not run ({why}).", system.name),
        }
    }
    for _ in 1..TURNS {
        take_a_turn(setup, workloads, &mut columns);
    }
    let peers = columns[1..].iter().map(|(system, _)| system.name);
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
            columns[0].1[index]
                .as_ref()
                .expect("Obverse runs every row"),
            columns[1..].iter().map(|(_, own)| own[index].as_ref()),
        );
        let gain = peers
            .clone()
            .flatten()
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
            .chain(peers.clone().map(|peer| peer.map(cell).unwrap_or_default()))
            .collect();
        println!(
            "| {} | {} | {} |",
            row[0],
            cells.join(" | "),
            gain.map_or(String::new(), |gain| format!("{gain:.2}"))
        );
        gains.extend(gain.map(|gain| (row[0], gain)));
        agreed &= peers.flatten().all(|peer| peer.agrees_with(ours));
    }
    println!();
    for kind in ["program", "fused", "rewritten"] {
        let gains: Vec<f64> = gains
            .iter()
            .filter(|(name, _)| name.starts_with(kind))
            .map(|&(_, gain)| gain)
            .collect();
        if let Some(least) = gains.iter().copied().reduce(f64::min) {
            println!(
                "The {kind} rows gain {:.2} in geometric mean, and at least {least:.2}.",
                geometric_mean(&gains)
            );
        }
    }
    agreed
}

fn main() -> ExitCode {
    let mut agreed = true;
    for suite in SUITES {
        let setup = rows(suite[0].1)
            .next()
            .expect("the first row makes the data");
        for (title, table) in suite {
            let chosen =
                |row: &Vec<&str>| row[0] != "setup" && (is_chosen(title) || is_chosen(row[0]));
            let workloads: Vec<Vec<&str>> = rows(table).filter(chosen).collect();
            agreed &= workloads.is_empty() || compare(&setup, &workloads);
        }
    }
    if agreed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
