//! The `overlace` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(overlace::cli::run(std::env::args_os()))
}
