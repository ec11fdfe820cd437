//! Time and peak memory of loading tables of growing size. Both should be the same per byte at every size.

use std::fmt::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

const RUNS: usize = 3;

/// A header, and rows of a count, a price, a signed whole number and a fraction.
fn table(rows: usize, delimiter: char, mark: char) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    let mut text = ["id", "price", "change", "share\n"].join(&delimiter.to_string());
    for row in 0..rows {
        let (whole, cents, change, share) = (
            random.u32(..10_000),
            random.u32(..100),
            random.i32(-999..999),
            random.u32(..),
        );
        writeln!(
            text,
            "{row}{delimiter}{whole}{mark}{cents:02}{delimiter}{change}{delimiter}0{mark}{share}"
        )
        .unwrap();
    }
    text
}

/// The best time in seconds, and the peak of resident memory in bytes where the system reports it.
fn measure(file: &std::path::Path, rows: usize) -> (f64, Option<f64>) {
    let once = || {
        let start = Instant::now();
        let mut program = Command::new(env!("CARGO_BIN_EXE_obverse"));
        program
            .arg(format!("--load=t={}", file.display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        // At the prompt the program stays alive after it answers, so its peak can be read.
        let mut child = program.spawn().unwrap();
        std::io::Write::write_all(child.stdin.as_mut().unwrap(), "⍴t\n".as_bytes()).unwrap();
        let shape =
            std::io::BufRead::lines(std::io::BufReader::new(child.stdout.take().unwrap())).next();
        let seconds = start.elapsed().as_secs_f64();
        assert_eq!(shape.unwrap().unwrap(), format!("{rows} 4"));
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .trim_end_matches("kB")
                .trim()
                .parse::<f64>()
                .ok()
        });
        child.wait().unwrap();
        (seconds, peak.map(|kilobytes| kilobytes * 1024.0))
    };
    (0..RUNS)
        .map(|_| once())
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap()
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("table.csv");
    println!(
        "| Table | Rows | MB | Seconds | ns a byte | Peak MB | Peak ÷ file |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (name, delimiter, mark) in [("commas", ',', '.'), ("semicolons", ';', ',')] {
        for rows in [250_000, 1_000_000, 4_000_000] {
            let text = table(rows, delimiter, mark);
            std::fs::write(&file, &text).unwrap();
            let (bytes, (seconds, peak)) = (text.len() as f64, measure(&file, rows));
            let memory = peak.map_or(" | ".into(), |peak| {
                format!("{:.0} | {:.1}", peak / 1e6, peak / bytes)
            });
            println!(
                "| {name} | {rows} | {:.0} | {seconds:.2} | {:.0} | {memory} |",
                bytes / 1e6,
                seconds * 1e9 / bytes
            );
        }
    }
}
