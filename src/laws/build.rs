//! The build script. It lists the files of `rules/`, so that adding one touches no Rust.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=rules");
    let mut names = Vec::new();
    for entry in fs::read_dir("rules")? {
        names.extend(entry?.file_name().to_str().and_then(|name| name.strip_suffix(".laws")).map(String::from));
    }
    names.sort();
    let mut list = String::from("&[\n");
    for name in names {
        writeln!(list, r#"("{name}", include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/rules/{name}.laws"))),"#)?;
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("rules.rs"), list + "]")?;
    Ok(())
}
