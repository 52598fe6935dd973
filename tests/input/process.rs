//! Signals, the files that are written, and inputs that change while they are read.

use std::fs;
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};

use super::*;

/// A run that has started to read its standard input, with SIGHUP as `on_hangup`.
fn waiting(workspace: &Workspace, on_hangup: libc::sighandler_t) -> Child {
    let mut command = workspace.command("rank - -o out.csv --quiet");
    // SAFETY: `signal` may be called between fork and exec.
    unsafe {
        command.pre_exec(move || {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            libc::signal(libc::SIGHUP, on_hangup);
            Ok(())
        })
    };
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so this returns only once the child reads.
    child.stdin.as_mut().unwrap().write_all("A,B,1\n".repeat(200_000).as_bytes()).unwrap();
    child
}

fn send(child: &Child, signal: libc::c_int) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
}

fn files(workspace: &Workspace) -> Vec<String> {
    let entries = fs::read_dir(workspace.path("")).unwrap();
    let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_command_dies_of_the_signal_that_stops_it() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        let workspace = Workspace::new();
        let mut child = waiting(&workspace, libc::SIG_DFL);
        let _open = child.stdin.take();
        send(&child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        assert!(files(&workspace).is_empty());
    }
}

#[test]
fn under_nohup_a_hangup_is_ignored() {
    let workspace = Workspace::new();
    let mut child = waiting(&workspace, libc::SIG_IGN);
    send(&child, libc::SIGHUP);
    assert!(child.wait().unwrap().success());
    assert!(workspace.read("out.csv").starts_with("rank,item"));
}

#[test]
fn the_summary_does_not_overwrite_a_ranking_on_dev_stdout() {
    let workspace = Workspace::new();
    workspace.write("f.csv", "A,B,2");
    assert_eq!(workspace.shell("skewrank rank f.csv -o /dev/stdout > log 2>&1").status, Some(0));
    let log = workspace.read("log");
    assert!(log.starts_with(&workspace.output("rank f.csv")) && log.contains("read: "), "{log}");
}

#[test]
fn an_old_file_is_treated_as_cp_treats_it() {
    let workspace = Workspace::new();
    workspace.write("f.csv", "A,B,2");
    let ranking = workspace.output("rank f.csv");
    workspace.write("linked.csv", "old, and longer than the ranking".repeat(50));
    fs::hard_link(workspace.path("linked.csv"), workspace.path("link.csv")).unwrap();
    workspace.output("rank f.csv -o linked.csv");
    assert_eq!(workspace.read("link.csv"), ranking);

    workspace.write("owned.csv", "old");
    // Only root can give a file away; for others this checks that nothing changes.
    let _ = std::os::unix::fs::chown(workspace.path("owned.csv"), Some(1), Some(1));
    let identity =
        || fs::metadata(workspace.path("owned.csv")).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = identity();
    workspace.output("rank f.csv -o owned.csv");
    assert_eq!((identity(), workspace.read("owned.csv")), (before, ranking));

    workspace.shell("echo old > locked.csv; chmod 444 locked.csv");
    let is_written = workspace.run("rank f.csv -o locked.csv").status == Some(0);
    assert_eq!(is_written, workspace.shell("cp f.csv locked.csv").status == Some(0));
    assert_eq!(files(&workspace), ["f.csv", "link.csv", "linked.csv", "locked.csv", "owned.csv"]);
}

#[test]
fn a_limit_on_file_size_leaves_the_old_file_and_no_other() {
    let workspace = Workspace::new();
    workspace.write("f.csv", (0..500).map(|k| format!("hub,p{k},{}\n", k - 9)).collect::<String>());
    workspace.write("out.csv", "old");
    let run = workspace.shell("ulimit -f 1; skewrank rank f.csv -o out.csv");
    assert!(run.status == Some(1) && run.stderr.contains("cannot write out.csv"), "{}", run.stderr);
    assert_eq!((workspace.read("out.csv"), files(&workspace).len()), ("old".into(), 2));
}

#[test]
#[cfg(target_os = "linux")]
fn no_addresses_are_set_aside_where_they_are_limited() {
    let workspace = Workspace::new();
    workspace.write("f.csv", format!("a,b,margin\n{}", "1,2,1\n".repeat(2_000_000)));
    let limits = "export MALLOC_ARENA_MAX=1 RUST_BACKTRACE=0; ulimit -v 125000";
    let run = workspace.shell(&format!("{limits}; skewrank rank f.csv --method least-squares --threads 1"));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
}

#[test]
fn an_input_that_is_cut_short_meanwhile_is_an_error() {
    let workspace = Workspace::new();
    workspace.write("f.csv", "Ash,Birch,1\n".repeat(200_000));
    let file = fs::File::options().write(true).open(workspace.path("f.csv")).unwrap();
    let cutting = options(|options| options.progress = skewrank::Progress::new(move |_, _| file.set_len(100).is_ok()));
    assert_refused(skewrank::input::read(&[workspace.path("f.csv")], &cutting), &["f.csv", "cut short"]);
}

/// The library reads a large text from its file in pieces, after a look at its two ends.
#[test]
fn a_large_file_is_read_as_the_same_bytes_in_memory_are() {
    let repeated = |head: &str, rows: &str, last: &str| format!("{head}{}{last}", rows.repeat(2_200_000 / rows.len()));
    let long_name = "n".repeat(40_000);
    let square_row = |row: usize| (0..1100).map(|column| u8::from(column == row + 1).to_string()).collect::<Vec<_>>();
    let files = [
        repeated("date,a,b,margin\r\n", "2001-05-06,Ash,Birch,1.5\r\n", "2024-05-06,Birch,Cedar,2"),
        repeated("a;b;margin\n", "Ash;Birch;1,250\n", "Birch;Cedar;0,5\n"),
        repeated("a,b,margin,remark\n", "Ash,Birch,1,\"two\nCedar,Dill,2,lines\"\n", ""),
        repeated("a,b,margin\n", "Ash,Birch,1\n", "\"Ash,Birch,1\nAsh,Birch,2\n"),
        repeated("a,b,margin\n", &format!("Ash,{long_name},1\n"), ""),
        repeated("", "# a long preamble\n", "a,b,margin\nAsh,Birch,1\n"),
        (0..1100).map(|row| square_row(row).join(",") + "\n").collect(),
    ];
    let workspace = Workspace::new();
    let path = workspace.path("f.csv");
    let said = |read: Result<Comparisons>| {
        let messages = read.iter().flat_map(|read| read.reading_messages().chain(read.notice_messages()));
        (messages.collect::<Vec<_>>(), rows(read))
    };
    for (number, file) in files.iter().enumerate() {
        workspace.write("f.csv", file);
        let from_file = skewrank::input::read(&[&path], &ReadOptions::default());
        let from_memory = read_bytes(path.to_str().unwrap(), file.as_bytes(), &ReadOptions::default());
        assert!(said(from_file) == said(from_memory), "file {number}");
    }
}
