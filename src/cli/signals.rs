//! The command's signals. Told to stop, it removes its temporary files first, and it survives an input that shrinks.

use crate::output::file::remove_unfinished;

/// The process then dies of the signal, which is how a shell knows to stop a loop around it.
#[cfg(unix)]
pub(super) fn install() {
    use libc::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    crate::input::install_guard();
    // SAFETY: ignoring a signal has no precondition. A write beyond `ulimit -f` then fails like any other.
    unsafe { libc::signal(SIGXFSZ, libc::SIG_IGN) };
    let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let (sender, receiver) = std::sync::mpsc::channel::<Signals>();
    let server = std::thread::Builder::new().spawn(move || {
        if let Some(signal) = receiver.recv().ok().and_then(|mut signals| signals.forever().next()) {
            super::program::stop_all();
            remove_unfinished();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    // The handlers are never set without the thread that serves them.
    if let Ok(signals) = server.and_then(|_| Signals::new(wanted)) {
        let _ = sender.send(signals);
    }
}

/// `nohup` and a shell's `&` start a command with some signals ignored, and those must stay so.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid action, and without a new one the call only reads the current.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub(super) fn install() {
    const INTERRUPTED: i32 = 130;
    let _ = ctrlc::set_handler(|| {
        super::program::stop_all();
        remove_unfinished();
        std::process::exit(INTERRUPTED);
    });
}
