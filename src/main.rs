//! The `overlace` command.

use std::process::ExitCode;

/// The stages free and take many large arrays. This allocator reuses their pages where the system's faults in new ones.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ExitCode::from(overlace::cli::run(std::env::args_os()))
}
