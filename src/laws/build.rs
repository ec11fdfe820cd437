//! The build script. It lists the files of `rules/` and `rules/retired/`, so that adding one touches no Rust, and glances
//! at each line and cuts it into pieces, so that a question need not.

mod glance;
#[expect(dead_code)]
mod glyphs;
#[expect(dead_code)]
mod pieces;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=rules");
    let (mut lists, mut glances, mut all_pieces) = (String::new(), Vec::new(), Vec::new());
    for (list, folder) in [("FILES", "rules"), ("RETIRED_FILES", "rules/retired")] {
        writeln!(lists, "const {list}: &[File] = &[")?;
        let mut files = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            if let Some(name) = entry
                .file_name()
                .to_str()
                .and_then(|name| name.strip_suffix(".laws"))
            {
                files.push((name.to_owned(), fs::read_to_string(entry.path())?));
            }
        }
        files.sort_by(|a, b| glance::chapter(&a.1).cmp(&glance::chapter(&b.1)));
        for (number, (name, text)) in files.iter().enumerate() {
            let path = format!("/{folder}/{name}.laws");
            writeln!(
                lists,
                r#"({name:?}, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), {path:?}))),"#
            )?;
            let lines = glance::lines(text).into_iter().filter(|_| list == "FILES");
            for range in lines {
                let (line, first) = (&text[range.clone()], all_pieces.len());
                let own = pieces::pieces(line).map_err(|_| format!("{path}: not a law: {line}"))?;
                all_pieces.extend(
                    own.iter()
                        .map(|(rule, bytes)| format!("(pieces::Rule::{rule:?}, {bytes:?})")),
                );
                glances.push(glance::glance(number, text, range, first..all_pieces.len()));
            }
        }
        lists += "];\n";
    }
    writeln!(
        lists,
        "static GLANCES: &[Glance] = &[{}];",
        glances.join(",\n")
    )?;
    writeln!(
        lists,
        "static PIECES: &[Piece] = &[{}];",
        all_pieces.join(",\n")
    )?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("rules.rs"), lists)?;
    Ok(())
}
