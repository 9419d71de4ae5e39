//! Removes unfinished output when the process is told to stop.

use std::sync::Once;

use crate::formats::abandon_outputs;

/// Installs the handlers, once. Where the system refuses them, signals keep their usual effect.
pub(super) fn clean_up_on_interrupt() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| drop(install()));
}

#[cfg(unix)]
fn install() -> std::io::Result<()> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    // `nohup` ignores hang-ups and takes standard error off the terminal. Its choice must stand.
    if std::io::stderr().is_terminal() {
        signals.add_signal(SIGHUP)?;
    }
    std::thread::Builder::new().spawn(move || {
        // Once caught, a file size limit fails the write as a full disk does.
        if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
            abandon_outputs();
            let _ = emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    })?;
    Ok(())
}

#[cfg(not(unix))]
fn install() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(|| {
        abandon_outputs();
        std::process::exit(130);
    })
}
