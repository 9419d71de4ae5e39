//! The `overlace` command.

mod allocator;

use std::process::ExitCode;

fn main() -> ExitCode {
    allocator::set_up(true);
    ExitCode::from(overlace::cli::run(std::env::args_os()))
}
