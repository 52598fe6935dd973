//! The library leaves the process to its host. This is a program of its own, so that no other test has acted first.
#![cfg(all(feature = "files", unix))]

use skewrank::input::{ReadOptions, read};

fn handlers() -> Vec<libc::sighandler_t> {
    let handler = |signal| {
        // SAFETY: all zeros is a valid action, and without a new one the call only reads the current.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            assert_eq!(libc::sigaction(signal, std::ptr::null(), &mut action), 0);
            action.sa_sigaction
        }
    };
    [libc::SIGBUS, libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGXFSZ].map(handler).into()
}

#[test]
fn reading_a_large_file_sets_no_signal_handler() {
    let before = handlers();
    for row in ["Ash,Birch,1\n", "{\"a\": \"Ash\", \"b\": \"Birch\", \"margin\": 1}\n"] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, row.repeat(300_000)).unwrap();
        assert_eq!(read(&[file.path()], &ReadOptions::default()).unwrap().len(), 300_000);
    }
    assert_eq!(handlers(), before);
}
