//! The `obverse` command.

mod cli;

#[global_allocator]
static ALLOCATOR: obverse::Allocator = obverse::Allocator;

fn main() -> std::process::ExitCode {
    cli::main()
}
