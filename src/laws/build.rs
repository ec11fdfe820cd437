//! The build script. It lists the files of `rules/` and `rules/retired/`, so that adding one touches no Rust.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=rules");
    let mut lists = String::new();
    for (list, folder) in [("FILES", "rules"), ("RETIRED_FILES", "rules/retired")] {
        writeln!(lists, "const {list}: &[File] = &[")?;
        let mut names = Vec::new();
        for entry in fs::read_dir(folder)? {
            names.extend(
                entry?
                    .file_name()
                    .to_str()
                    .and_then(|name| name.strip_suffix(".laws"))
                    .map(String::from),
            );
        }
        // This order means nothing. It only makes the build repeatable.
        names.sort();
        for name in names {
            let path = format!("/{folder}/{name}.laws");
            writeln!(
                lists,
                r#"({name:?}, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), {path:?}))),"#
            )?;
        }
        lists += "];\n";
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("rules.rs"), lists)?;
    Ok(())
}
