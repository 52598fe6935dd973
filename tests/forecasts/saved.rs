//! Saved models: what they give without the data, and which files are refused.

use skewrank::{Method, Options, Ranking};

use crate::careers::{CAREERS, MARGINS, WINS, assert_same_scores};
use crate::workspace::{Workspace, column, numbers};

const UNDATED: &str = "--items a,b --margin margin";

fn with_games() -> Workspace {
    let mut lines = CAREERS.lines();
    lines.push("59,Island,Shore,2,a,0\n".into());
    let workspace = Workspace::new();
    workspace.write_games("games.csv", &lines);
    workspace
}

#[test]
fn every_method_that_predicts_gives_the_same_from_its_model() {
    let workspace = with_games();
    let pairs = "--pair p1 p2 --pair Shore Island";
    let methods = Method::ALL.iter().filter(|&&method| method != Method::FewestUpsets);
    let mut cases: Vec<_> = methods.map(|method| format!("{UNDATED} --method {method}")).collect();
    cases.extend([MARGINS, WINS].map(|flags| format!("{flags} --home --covariate wind")));
    cases.extend([format!("{WINS} --half-life 6m --home"), format!("{WINS} --method elo")]);
    for flags in cases {
        let ranked = workspace.run(&format!("rank games.csv {flags} --record --quiet --save m"));
        let loaded = workspace.run("rank --from m --record --quiet");
        assert_eq!((loaded.status, loaded.stdout, loaded.stderr), (Some(0), ranked.stdout, ranked.stderr), "{flags}");
        let expected = workspace.output(&format!("predict games.csv {flags} {pairs}"));
        assert_eq!(workspace.output(&format!("predict --from m {pairs}")), expected, "{flags}");
        assert!(workspace.output("rank --from m --format html").contains("Island"));
    }
    workspace.refuses(&format!("rank games.csv {UNDATED} --method fewest-upsets --save m"), 2, "predicts nothing");
}

#[test]
fn a_model_keeps_its_scale_anchors_and_intervals() {
    let workspace = with_games();
    for flags in [WINS, "--items a,b --winner winner"] {
        let expected =
            workspace.output(&format!("rank games.csv {flags} --scale elo --anchor p1=1500 --intervals --save m"));
        assert_eq!(workspace.output("rank --from m --intervals"), expected);
        let moved = workspace.output(&format!("rank games.csv {flags} --scale elo --anchor p2=0"));
        assert_same_scores(&workspace.output("rank --from m --anchor p2=0"), &moved, 1e-3);
    }
    workspace.output(&format!("rank games.csv {UNDATED} --save m"));
    workspace.refuses("rank --from m --intervals", 2, "holds nothing for --intervals");
    workspace.refuses("rank --from m --active-within 1y", 2, "again with --date");
    workspace.refuses("rank --from m --scale elo", 2, "log-odds");
}

#[test]
fn an_unknown_item_is_a_newcomer_with_a_note() {
    let workspace = with_games();
    for flags in [MARGINS, WINS, UNDATED, "--items a,b --winner winner"] {
        let ranking = workspace.output(&format!("rank games.csv {flags} --save m"));
        let leader = column(&ranking, "item")[0];
        workspace.write("pairs.csv", format!("New,Other\nIslnd,{leader}\np1,p2\n"));
        let run = workspace.run("predict --from m --pairs pairs.csv --format tsv");
        let table = run.stdout.replace(',', "").replace('\t', ",");
        let (chances, notes) = (numbers(&table, "win_probability"), column(&table, "note"));
        assert!(chances[0] == 0.5 && (0.01..0.4).contains(&chances[1]), "{chances:?}");
        assert!(notes[1].contains("newcomer") && notes[1].contains("Island") && notes[2].is_empty(), "{notes:?}");
        assert!(run.stderr.contains("warning: only a guess for 2 of 3 pairs"));
    }
    workspace.output(&format!("predict games.csv {WINS} --pair p1 New"));
    workspace.refuses(&format!("predict games.csv {UNDATED} --pair p1 New"), 1, "there is no item");
}

#[test]
fn a_damaged_model_is_refused_with_the_cause() {
    let workspace = with_games();
    workspace.output(&format!("rank games.csv {WINS} --save m --report report.json"));
    let model = workspace.read("m");
    for (text, cause) in [
        (model[..model.len() / 2].to_owned(), "cut short"),
        (model[..10].to_owned(), "cut short"),
        (String::new(), "cut short"),
        (model.replacen("\"p1\"", "\"q1\"", 1), "checksum does not match"),
        (model.replacen("\"items\":[", "\"items\":{", 1), "damaged"),
        (model.replacen("\"version\":1", "\"version\":2", 1), "has version 2"),
        (workspace.read("games.csv"), "not a saved model"),
        (workspace.read("report.json"), "not a saved model"),
    ] {
        workspace.write("bad", text);
        workspace.refuses("predict --from bad --pair p1 p2", 1, cause);
    }
    workspace.refuses("rank --from missing", 1, "missing: ");
    workspace.write("edited", format!("\u{feff}{}\r\n", model.trim_end()));
    assert_eq!(workspace.output("rank --from edited"), workspace.output("rank --from m"));
}

/// A program that writes a true checksum over wrong contents must get an error too.
#[test]
fn no_shortened_list_makes_a_model_panic() {
    fn lists(value: &serde_json::Value, at: String) -> Vec<String> {
        match value {
            serde_json::Value::Object(fields) => {
                fields.iter().flat_map(|(key, own)| lists(own, format!("{at}/{key}"))).collect()
            }
            serde_json::Value::Array(_) => vec![at],
            _ => Vec::new(),
        }
    }
    let workspace = with_games();
    workspace.write_games("new.csv", &["59,p1,Zed,3,a,1\n".into()]);
    for flags in [MARGINS, UNDATED] {
        workspace.output(&format!("rank games.csv {flags} --home --covariate wind --intervals --save m"));
        let whole = workspace.json("m")["model"].take();
        let mut refused = 0;
        for list in lists(&whole, String::new()) {
            let mut model = whole.clone();
            model.pointer_mut(&list).unwrap().as_array_mut().unwrap().pop();
            let digest = hmac_sha256::Hash::hash(model.to_string().as_bytes());
            let sha256: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
            let text = format!(r#"{{"format":"skewrank model","version":1,"sha256":"{sha256}","model":{model}}}"#);
            refused += usize::from(Ranking::from_model_json(&text, &Options::default()).is_err());
            workspace.write("bad", text);
            assert!(matches!(workspace.run("rank new.csv --from bad --record").status, Some(0..=2)), "{list}");
        }
        assert!(refused >= 8, "{refused}");
    }
}

/// The files were written by the first build with each version, and must never be written again.
#[test]
fn models_of_every_version_open_and_update() {
    let workspace = Workspace::new();
    for entry in std::fs::read_dir("tests/saved_models/1").unwrap() {
        let path = entry.unwrap().path();
        std::fs::copy(&path, workspace.path(path.file_name().unwrap().to_str().unwrap())).unwrap();
    }
    for name in ["dynamic", "elo", "robust"] {
        let ranking = workspace.output(&format!("rank --from {name}.model --record"));
        assert_same_scores(&ranking, &workspace.read(&format!("{name}.csv")), 1e-9);
        assert_eq!(column(&ranking, "wins"), column(&workspace.read(&format!("{name}.csv")), "wins"));
    }
    let run = workspace.run("rank overlapping.csv --from dynamic.model");
    assert!(run.stderr.contains("that the model has already seen"), "{}", run.stderr);
    assert_same_scores(&run.stdout, &workspace.read("updated.csv"), 1e-9);
}
