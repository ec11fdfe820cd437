//! What the benchmarks share: the cases, the filter, and running other programs.

// Each benchmark is its own crate, and none uses all of this.
#![allow(dead_code)]

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

pub const OBVERSE: &str = env!("CARGO_BIN_EXE_obverse");

/// The rows of a table after its heading, each as its columns.
pub fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}

/// Whether the command line has no words, or one that is part of `name`.
pub fn is_chosen(name: &str) -> bool {
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    words.is_empty() || words.iter().any(|word| name.contains(word))
}

/// Runs a program on a script in a file, and gives its standard output.
pub fn run_script(program: &str, arguments: &[&str], script: &str) -> Result<String, String> {
    let mut file = tempfile::NamedTempFile::new().map_err(|error| error.to_string())?;
    file.write_all(script.as_bytes())
        .map_err(|error| error.to_string())?;
    let mut command = Command::new(program);
    // These settings hold OpenBLAS to an older processor's kernels, which would flatter us.
    command
        .env_remove("OPENBLAS_CORETYPE")
        .env_remove("OPENBLAS_L2_SIZE");
    let output = command
        .args(arguments)
        .arg(file.path())
        .stdin(Stdio::null())
        .output();
    let output = output.map_err(|error| format!("{program}: {error}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(format!(
            "{program}: {}",
            message.lines().last().unwrap_or("failed")
        ));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// The numbers on a line, in the spelling of any of the languages.
pub fn numbers(line: &str) -> Option<Vec<f64>> {
    line.split_whitespace()
        .map(|word| word.replace(['¯', '_'], "-").parse().ok())
        .collect()
}

/// The least of several timings of `work`, in seconds.
pub fn fastest(runs: usize, mut work: impl FnMut()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..runs).map(timed).fold(f64::INFINITY, f64::min)
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// Seconds as milliseconds, to about three figures.
pub fn milliseconds(seconds: f64) -> String {
    let places = (2.0 - (seconds * 1e3).log10().floor()).clamp(0.0, 3.0) as usize;
    format!("{:.places$}", seconds * 1e3)
}

/// Prints the heading of a Markdown table whose first column is words and whose others are figures.
pub fn heading(columns: &[&str]) {
    println!(
        "\n| {} |\n|---|{}",
        columns.join(" | "),
        "--:|".repeat(columns.len() - 1)
    );
}
