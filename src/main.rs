//! The `overlace` command.

use std::process::ExitCode;

/// The stages free and take many large arrays, whose pages this allocator keeps for reuse.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ExitCode::from(overlace::cli::run(std::env::args_os()))
}
