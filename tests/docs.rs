//! The README and the docs are true: page by page, their commands run beside a copy of `data/`.
//!
//! | Fence | Is |
//! |---|---|
//! | `sh` | a script that must succeed |
//! | `console` | commands after `$ `, each followed by all that it prints; `...` stands for any text within a line |
//! | `text` | not run: commands that install, benchmark or need a cluster. It may not show the program's messages. |
#![cfg(all(feature = "cli", unix))]

mod workspace;

use std::fs;
use std::path::PathBuf;

use workspace::Workspace;

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|ending| ending == "md")).chain(["README.md".into()]).collect()
}

/// The language and the body of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

fn line_matches(shown: &str, printed: &str) -> bool {
    let Some((start, rest)) = shown.split_once("...") else { return shown == printed };
    let Some(printed) = printed.strip_prefix(start) else { return false };
    (0..=printed.len()).filter_map(|skipped| printed.get(skipped..)).any(|printed| line_matches(rest, printed))
}

fn output_matches(shown: &str, printed: &str) -> bool {
    let mut pairs = shown.lines().zip(printed.lines());
    shown.lines().count() == printed.lines().count()
        && pairs.all(|(shown, printed)| line_matches(shown, printed.trim_end()))
}

/// Returns a description of each command that does not print what `session` shows.
fn replay(workspace: &Workspace, session: &str) -> Vec<String> {
    assert!(session.starts_with("$ "), "a console block starts with a command:\n{session}");
    let mut faults = Vec::new();
    for step in session["$ ".len()..].split("\n$ ") {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let run = workspace.shell(&format!("exec 2>&1\n{command}"));
        let should_fail = shown.lines().any(|line| line.starts_with("error:"));
        if !output_matches(shown, &run.stdout) || should_fail == (run.status == Some(0)) {
            faults.push(format!(
                "$ {command}\nshows\n{shown}\nbut has status {:?} and prints\n{}",
                run.status, run.stdout
            ));
        }
    }
    faults
}

#[test]
fn the_commands_in_the_docs_run_and_print_what_is_shown() {
    let (mut scripts, mut sessions) = (0, 0);
    for page in pages() {
        let workspace = Workspace::with_sample_data();
        let place = page.display();
        for (language, body) in blocks(&fs::read_to_string(&page).unwrap()) {
            match language {
                "sh" => {
                    let run = workspace.shell(body);
                    assert_eq!(run.status, Some(0), "{place}:\n{body}\n{}", run.stderr);
                    scripts += 1;
                }
                "console" => {
                    let faults = replay(&workspace, body);
                    assert!(faults.is_empty(), "{place}:\n{}", faults.join("\n"));
                    sessions += 1;
                }
                _ => {
                    let is_output =
                        |line: &str| ["$ ", "error:", "warning:"].iter().any(|start| line.starts_with(start));
                    assert!(
                        !body.lines().any(is_output),
                        "{place}: fence this as console, to have it checked:\n{body}"
                    );
                }
            }
        }
    }
    assert!(scripts >= 10 && sessions >= 2);
}

#[test]
fn wrong_output_is_noticed() {
    let workspace = Workspace::new();
    assert!(replay(&workspace, "$ echo took 0.3 s\ntook ... s\n$ true\n").is_empty());
    for wrong in ["$ echo a\nb\n", "$ echo a\n", "$ echo a\na\na\n", "$ echo a b\na ... c\n", "$ false\n"] {
        assert_eq!(replay(&workspace, wrong).len(), 1, "{wrong}");
    }
}

#[test]
fn links_in_the_docs_lead_to_files() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                target.contains("://") || page.parent().unwrap().join(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}
