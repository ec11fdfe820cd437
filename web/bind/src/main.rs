//! `obverse-bind MODULE FOLDER` does what `wasm-bindgen --target web` does.
//!
//! That program must have the very version of the `wasm-bindgen` crate, and takes minutes to install because it holds
//! a test runner and a web server too. This calls the library behind it, at the version in the lock file.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = arguments.as_slice() else {
        return Err("usage: obverse-bind MODULE FOLDER".into());
    };
    Bindgen::new()
        .input_path(module)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .generate(folder)?;
    Ok(())
}
