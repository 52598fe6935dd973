//! `rank --distributed` under Open MPI's `mpirun`, on this machine alone, against the single-process run.
#![cfg(feature = "cli")]

#[cfg(not(feature = "mpi"))]
mod workspace;

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_how_to_get_it() {
    let folder = workspace::Workspace::new();
    folder.write("games.csv", "a,b,margin\nAda,Bo,2\n");
    folder.refuses("rank games.csv --distributed -o out.csv", 2, "--features mpi");
    assert!(!folder.path("out.csv").exists());
}

#[cfg(feature = "mpi")]
mod under_mpirun {
    use std::collections::HashMap;
    use std::fmt::Write;
    use std::fs;
    use std::path::Path;
    use std::process::{Command, Output, Stdio};
    use std::sync::{Mutex, MutexGuard, PoisonError};

    use serde_json::Value;
    use tempfile::TempDir;

    const SKEWRANK: &str = env!("CARGO_BIN_EXE_skewrank");

    /// Shared memory and loopback only. The time limit turns a hang into a failure with a status of its own.
    const LOCAL_JOB: &str =
        "--allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo --timeout 300";

    const METHODS: [&str; 6] = ["auto", "normalized", "unnormalized", "least-squares", "bradley-terry", "robust"];

    /// A folder to run in. One exists at a time, since waiting processes keep their cores busy.
    struct Folder {
        folder: TempDir,
        _turn: MutexGuard<'static, ()>,
    }

    /// The lines of a ranking as (item, score, the other cells), and its report.
    struct Ranked {
        lines: Vec<(String, f64, [String; 3])>,
        report: Value,
    }

    impl Folder {
        fn with(files: &[(&str, &str)]) -> Self {
            static TURN: Mutex<()> = Mutex::new(());
            let folder = tempfile::tempdir().unwrap();
            files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
            Self { folder, _turn: TURN.lock().unwrap_or_else(PoisonError::into_inner) }
        }

        fn read(&self, name: &str) -> String {
            fs::read_to_string(self.folder.path().join(name)).unwrap_or_default()
        }

        fn mpirun(&self, processes: usize) -> Command {
            let mut command = Command::new("mpirun");
            command.current_dir(&self.folder).stdin(Stdio::null());
            command.args(LOCAL_JOB.split(' ')).args(["-n", &processes.to_string()]);
            command
        }

        fn alone(&self, arguments: &str) -> Output {
            Command::new(SKEWRANK).current_dir(&self.folder).args(arguments.split(' ')).output().unwrap()
        }

        fn together(&self, processes: usize, arguments: &str) -> Output {
            self.mpirun(processes).arg(SKEWRANK).args(arguments.split(' ')).arg("--distributed").output().unwrap()
        }

        fn generate(&self, arguments: &str) {
            assert!(self.alone(&format!("generate {arguments}")).status.success());
        }

        fn collect(&self, output: Output) -> Ranked {
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            let line = |line: &str| {
                let [rank, item, score, count, component] = line.split('\t').collect::<Vec<_>>().try_into().unwrap();
                (item.to_owned(), score.parse().unwrap(), [count, component, rank].map(str::to_owned))
            };
            let lines = self.read("out.tsv").lines().skip(1).map(line).collect();
            let report = serde_json::from_str(&self.read("report.json")).unwrap();
            ["out.tsv", "report.json"].iter().for_each(|name| fs::remove_file(self.folder.path().join(name)).unwrap());
            Ranked { lines, report }
        }

        /// Checks each count of processes against the single run, and returns that run and the last of the others.
        fn assert_same(&self, counts: &[usize], arguments: &str) -> [Ranked; 2] {
            let arguments = format!("rank {arguments} --threads 2 -o out.tsv --report report.json");
            let single = self.collect(self.alone(&arguments));
            let check = |&processes: &usize| {
                let shared = self.collect(self.together(processes, &arguments));
                shared.assert_matches(&single, &format!("{processes} processes: {arguments}"));
                shared
            };
            let last = counts.iter().map(check).collect::<Vec<_>>().pop().unwrap();
            [single, last]
        }

        /// Checks that the job fails with `status`, says one thing, and leaves the old output. Returns what it said.
        fn refusal(&self, processes: usize, arguments: &str, status: i32) -> String {
            fs::write(self.folder.path().join("out.csv"), "old").unwrap();
            let output = self.together(processes, &format!("rank {arguments} -o out.csv"));
            let said = String::from_utf8(output.stderr).unwrap();
            assert_eq!((output.status.code(), said.matches("error: ").count()), (Some(status), 1), "{said}");
            assert_eq!(self.read("out.csv"), "old");
            said.lines().find(|line| line.starts_with("error: ")).unwrap().to_owned()
        }
    }

    impl Ranked {
        fn assert_matches(&self, single: &Self, case: &str) {
            let largest = single.lines.iter().fold(0.0, |most: f64, line| most.max(line.1.abs()));
            let expected: HashMap<_, _> = single.lines.iter().map(|line| (&line.0, line)).collect();
            assert_eq!(self.lines.len(), expected.len(), "{case}");
            for (item, score, cells) in &self.lines {
                let (_, wanted, wanted_cells) = expected[item];
                assert!((score - wanted).abs() <= 1e-6 * largest, "{case}: {item} has {score}, not {wanted}");
                assert_eq!(cells[..2], wanted_cells[..2], "{case}: {item}");
            }
            assert_close(&self.report, &single.report, case);
        }

        fn items_and_ranks(&self) -> Vec<(&str, &str)> {
            self.lines.iter().map(|(item, _, [.., rank])| (&item[..], &rank[..])).collect()
        }
    }

    /// Compares two reports, but for what depends on the path that a solver took.
    fn assert_close(found: &Value, wanted: &Value, place: &str) {
        match (found, wanted) {
            (Value::Object(found), Value::Object(wanted)) => {
                assert!(found.keys().eq(wanted.keys()), "{place}: {found:?} is not {wanted:?}");
                for key in wanted.keys().filter(|key| !["seconds", "residual", "products"].contains(&key.as_str())) {
                    assert_close(&found[key], &wanted[key], &format!("{place}, {key}"));
                }
            }
            (Value::Array(found), Value::Array(wanted)) if found.len() == wanted.len() => {
                found.iter().zip(wanted).for_each(|(found, wanted)| assert_close(found, wanted, place));
            }
            (Value::Number(found), Value::Number(wanted)) => {
                let [found, wanted] = [found, wanted].map(|number| number.as_f64().unwrap());
                assert!((found - wanted).abs() <= 1e-6 * wanted.abs().max(1.0), "{place}: {found} is not {wanted}");
            }
            // The share of outliers is estimated from a sample of the rows, which differs with their order.
            (Value::String(found), Value::String(wanted)) if wanted.contains("look like outliers") => {
                assert_eq!(found.split_once('%').map(|parts| parts.1), wanted.split_once('%').map(|parts| parts.1));
            }
            _ => assert_eq!(found, wanted, "{place}"),
        }
    }

    /// `a,b,margin` rows that link `items` in a ring with chords. The margins fit no scores exactly.
    fn ring(prefix: &str, items: usize, chords: usize) -> String {
        let mut rows = String::new();
        for (a, step) in (0..items).flat_map(|a| (1..=chords).map(move |step| (a, step))) {
            let b = (a + step * step) % items;
            let margin = (a as f64 - b as f64) / items as f64 * 10.0 + ((a * 7 + step) % 5) as f64 / 4.0;
            writeln!(rows, "{prefix}{a},{prefix}{b},{margin}").unwrap();
        }
        rows
    }

    #[test]
    fn every_method_matches_on_an_ero_instance() {
        let folder = Folder::with(&[]);
        folder.generate("--n 2000 --density 4 --eta 0.8 --seed 1 -o ero.csv");
        for method in METHODS {
            folder.assert_same(&[1, 2, 3, 4], &format!("ero.csv --method {method}"));
        }
        folder.assert_same(&[3], "ero.csv --method normalized --solver power");
    }

    #[test]
    fn the_prior_of_a_ladder_matches() {
        let folder = Folder::with(&[]);
        for outcome in ["--wins", "--noise 1"] {
            folder.generate(&format!("--n 1000 --density 6 --graph ladder --scores normal {outcome} -o ladder.csv"));
            let [single, _] = folder.assert_same(&[3], "ladder.csv");
            assert!(single.report["components"][0]["local_prior"].is_number());
        }
    }

    #[test]
    #[ignore = "needs international_football.csv in the folder that SKEWRANK_DATA names"]
    fn every_method_matches_on_football() {
        let data = std::env::var_os("SKEWRANK_DATA").expect("SKEWRANK_DATA is set");
        let games = fs::read_to_string(Path::new(&data).join("international_football.csv")).unwrap();
        let folder = Folder::with(&[("football.csv", &games)]);
        for method in METHODS {
            let columns = "--items home_team,away_team --scores home_score,away_score";
            folder.assert_same(&[1, 2, 3, 4], &format!("football.csv {columns} --method {method}"));
        }
    }

    #[test]
    fn parts_match_across_batches_and_tiles() {
        let folder = Folder::with(&[]);
        folder.generate("--n 100000 --density 1.5 --eta 1 --seed 2 --parts 3 -o ero.csv");
        folder.assert_same(&[2, 4], "ero-1-of-3.csv ero-2-of-3.csv ero-3-of-3.csv --method least-squares");
    }

    #[test]
    fn a_process_may_get_no_rows_and_no_items() {
        let folder = Folder::with(&[("pair.csv", "a,b,margin\nAda,Bo,2\n"), ("empty.csv", "a,b,margin\n")]);
        for method in METHODS {
            folder.assert_same(&[4], &format!("pair.csv --method {method}"));
        }
        folder.generate("--n 300 --density 4 --seed 3 -o ero.csv");
        folder.assert_same(&[2], "empty.csv ero.csv");
        assert!(folder.refusal(2, "empty.csv", 1).contains("no comparisons"));
    }

    #[test]
    fn large_and_small_components_match() {
        let small: String = (0..40).map(|k| ring(&format!("small{k}-"), 5 + k % 7, 2)).collect();
        let games = format!("a,b,margin\n{small}{}{}draw,drawn,0\n", ring("x", 500, 20), ring("y", 600, 20));
        let folder = Folder::with(&[("games.csv", &games)]);
        for flags in ["--method auto", "--method normalized", "--prior 2"] {
            let [single, _] = folder.assert_same(&[3], &format!("games.csv {flags}"));
            assert_eq!(single.report["components"].as_array().unwrap().len(), 43);
        }
    }

    #[test]
    fn a_long_chain_matches() {
        let links: String = (0..3000).map(|k| format!("{k},{},{}\n", k + 1, k % 3)).collect();
        Folder::with(&[("chain.csv", &format!("a,b,margin\n{links}"))]).assert_same(&[4], "chain.csv");
    }

    #[test]
    fn win_counts_travel_beside_other_wins() {
        let folder = Folder::with(&[
            ("counts.csv", "engine1,engine2,W,L,D\nAsh,Birch,6,4,90\nBirch,Cedar,7,2,1\n"),
            ("wins.csv", "winner,loser\nCedar,Dill\nDill,Ash\nAsh,Cedar\n"),
            ("shares.csv", "model_a,model_b,winner\nAsh,Dill,0.7\n"),
        ]);
        folder.assert_same(&[2, 3], "counts.csv wins.csv");
        folder.assert_same(&[3], "counts.csv wins.csv shares.csv");
    }

    #[test]
    fn names_ties_and_notices_are_those_of_one_reader() {
        let folder = Folder::with(&[
            ("1.csv", "a,b,margin\nZoe,10,0\nZoe,Émile,0\n"),
            ("2.csv", "a,b,margin\nYan,Zoe,0\nYan,Yan,1\n9,Yan,0\nzoe,9,0\nAl,Bo,\n"),
            ("3.csv", "a,b,margin\nXi,Xi,2\nXi,-3,0\nXi,Yan,0\nXi,10,oops\n"),
        ]);
        for flags in ["--skip-bad-rows", "--skip-bad-rows --ignore-case"] {
            for processes in [2, 4] {
                let [single, shared] = folder.assert_same(&[processes], &format!("1.csv 2.csv 3.csv {flags}"));
                assert_eq!(single.report["skipped_rows"], 4);
                assert_eq!(shared.items_and_ranks(), single.items_and_ranks());
            }
        }
    }

    #[test]
    fn look_alike_names_are_found_across_shares() {
        let folder = Folder::with(&[
            ("1.csv", "a,b,margin\nO'Neil,7,1\n7,8,1\n8,8.0,1\n"),
            ("2.csv", "a,b,margin\nO’Neil,7.0,1\n7.0,8,1\n"),
        ]);
        for flags in ["--prior 0", "--prior 0 --ignore-case"] {
            let [_, shared] = folder.assert_same(&[2], &format!("1.csv 2.csv {flags}"));
            assert!(shared.report["warnings"].to_string().contains("(and 2 more) are ranked as two items"));
        }
    }

    #[test]
    fn weights_travel_with_their_rows() {
        let rows: String = ring("p", 50, 4).lines().zip(0..).map(|(row, k)| format!("{row},{}\n", k % 4)).collect();
        let folder = Folder::with(&[("games.csv", &format!("a,b,margin,times\n{rows}{rows}"))]);
        folder.assert_same(&[3], "games.csv --items a,b --margin margin --weight times");
    }

    #[test]
    fn a_bad_row_on_any_process_ends_the_job_with_one_message() {
        let good = format!("a,b,margin\n{}", ring("p", 500, 4));
        let bad = format!("{good}p1,p2,oops\n");
        let folder = Folder::with(&[("good.csv", &good), ("bad.csv", &bad), ("worse.csv", &bad)]);
        for (processes, files) in [(4, "bad.csv"), (2, "good.csv bad.csv worse.csv")] {
            let said = folder.refusal(processes, files, 1);
            assert!(said.starts_with("error: bad.csv:2002: \"oops\""), "{said}");
        }
        assert!(folder.refusal(2, "good.csv lost.csv", 1).starts_with("error: lost.csv: "));
    }

    #[test]
    fn what_is_not_supported_is_refused_by_name() {
        let folder = Folder::with(&[("games.csv", "a,b,margin\nAda,Bo,2\n"), ("wins.csv", "winner,loser\nAda,Bo\n")]);
        for flag in ["--method fewest-upsets", "--home", "--intervals"] {
            assert!(folder.refusal(2, &format!("games.csv {flag}"), 2).ends_with(flag));
        }
        assert!(folder.refusal(2, "games.csv --date 1 --half-life 2y", 2).ends_with("--half-life"));
        assert!(folder.refusal(2, "games.csv --scale elo", 2).contains("log-odds"));
        assert!(folder.refusal(2, "wins.csv --prior 0", 2).contains("finite answer"));
        assert!(folder.refusal(2, "-", 2).contains("standard input"));
        assert!(folder.refusal(2, "games.csv wins.csv", 1).contains("games.csv holds margins and wins.csv holds wins"));
    }

    #[test]
    fn standard_output_gets_the_whole_ranking_once_or_nothing() {
        let folder = Folder::with(&[("games.csv", &format!("a,b,margin\n{}", ring("p", 500, 4)))]);
        let written = String::from_utf8(folder.together(3, "rank games.csv --format csv").stdout).unwrap();
        assert!(written.starts_with("rank,item,score,comparisons,component\n1,"), "{written}");
        assert_eq!(written.lines().count(), 501);
        // The launcher passes a pipe off as a terminal, which would get a table of the first rows.
        let unsure = folder.together(3, "rank games.csv");
        assert_eq!((unsure.status.code(), unsure.stdout.len()), (Some(2), 0));
        assert_eq!(String::from_utf8_lossy(&unsure.stderr).matches("add -o FILE").count(), 1);
    }

    #[test]
    fn an_uneven_share_is_pointed_out() {
        let rows = format!("a,b,margin\n{}", ring("p", 500, 4));
        let folder = Folder::with(&[("games.csv", &rows), ("one.csv", "a,b,margin\np1,p2,1\n")]);
        let said = |files| String::from_utf8(folder.together(2, &format!("rank {files} -o out.csv")).stderr).unwrap();
        assert!(said("games.csv one.csv").contains("one process read 100% of the comparisons"));
        let even = said("games.csv");
        assert!(even.contains("2 processes") && !even.contains("one process read"), "{even}");
    }

    #[test]
    fn a_run_that_does_not_converge_says_so_and_still_writes() {
        let folder = Folder::with(&[("games.csv", &format!("a,b,margin\n{}", ring("p", 500, 4)))]);
        let output = folder.together(3, "rank games.csv --method least-squares --max-products 3 -o out.csv");
        assert_eq!(output.status.code(), Some(3));
        assert_eq!(String::from_utf8_lossy(&output.stderr).matches("warning: not converged").count(), 1);
        assert_eq!(folder.read("out.csv").lines().count(), 501);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_killed_process_leaves_no_hang_and_no_result() {
        /// The clock ticks that a process has run for, unless it has ended.
        fn ticks(pid: &str) -> Option<u64> {
            let status = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
            let fields: Vec<&str> = status.rsplit_once(") ")?.1.split(' ').collect();
            (fields[0] != "Z").then(|| fields[11..13].iter().map(|field| field.parse::<u64>().unwrap()).sum())
        }
        let pause = || std::thread::sleep(std::time::Duration::from_millis(20));
        let links: String = (0..20_000).map(|k| format!("{k},{},1\n", k + 1)).collect();
        for victim in [0, 2] {
            let folder = Folder::with(&[("chain.csv", &format!("a,b,margin\n{links}")), ("out.csv", "old")]);
            // Power iteration on a long chain would go on for hours.
            let endless = "rank chain.csv --distributed --threads 1 -o out.csv \
            --method unnormalized --solver power --tol 1e-14 --max-products 1000000000";
            let mut job = folder.mpirun(3);
            job.args(["sh", "-c", r#"echo $$ > pid$OMPI_COMM_WORLD_RANK; exec "$0" "$@""#, SKEWRANK]);
            let mut job = job.args(endless.split(' ')).stderr(Stdio::null()).stdout(Stdio::null()).spawn().unwrap();
            let pid =
                |process: usize| folder.read(&format!("pid{process}")).trim().parse::<u32>().map(|id| id.to_string());
            while !(0..3).all(|process| pid(process).is_ok_and(|pid| ticks(&pid) > Some(50))) {
                assert_eq!(job.try_wait().unwrap(), None, "the job ended by itself");
                pause();
            }
            assert!(
                Command::new("sh").args(["-c", "kill -KILL $0", &pid(victim).unwrap()]).status().unwrap().success()
            );

            assert_eq!(job.wait().unwrap().code(), Some(128 + 9));
            let all_ended = || (0..3).all(|process| ticks(&pid(process).unwrap()).is_none());
            (0..3000).take_while(|_| !all_ended()).for_each(|_| pause());
            assert!(all_ended(), "a process lives on");
            assert_eq!(folder.read("out.csv"), "old");
            assert_eq!(fs::read_dir(&folder.folder).unwrap().count(), 5, "only the input, the old output and the ids");
        }
    }
}
