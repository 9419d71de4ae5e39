//! The `overlace` command.

use std::process::ExitCode;

/// The stages free and take many large arrays, whose pages this allocator keeps for reuse.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay`, for which the bindings have no name.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

fn main() -> ExitCode {
    // By default freed pages go back to the system after 10 ms, and are cleared again for the next stage. Keeping them
    // for a second saves about a tenth of the time on the benchmark's maps.
    // SAFETY: options may be set while no other thread runs.
    #[expect(unsafe_code)]
    unsafe {
        libmimalloc_sys::mi_option_set_default(PURGE_DELAY, 1000);
    }
    ExitCode::from(overlace::cli::run(std::env::args_os()))
}
