//! The `obverse` command: a thin layer of arguments, files and reports over the library.

#![deny(unsafe_code)]

mod cli;
mod failure;
mod files;

use obverse::report;

#[global_allocator]
static ALLOCATOR: obverse::Allocator = obverse::Allocator;

fn main() -> std::process::ExitCode {
    cli::main()
}
