//! Sides of several players: how they are read, and that their fit is the dense one.

use nalgebra::{DMatrix, DVector};
use skewrank::{Comparisons, Method, Options, rank};

use crate::careers::{assert_same_scores, scores};
use crate::random::{Random, logistic};
use crate::workspace::{Workspace, column, numbers};

struct Game {
    sides: [Vec<usize>; 2],
    margin: f64,
    wind: f64,
}

/// True scores, and games between sides of these `sizes` in turn.
fn play(players: usize, games: usize, sizes: &[[usize; 2]], deviation: f64, seed: u64) -> (Vec<f64>, Vec<Game>) {
    let mut random = Random::new(seed);
    let truth: Vec<f64> = random.normals(players).iter().map(|normal| deviation * normal).collect();
    let game = |number: usize| {
        let [first, second] = sizes[number % sizes.len()];
        let mut chosen = Vec::new();
        while chosen.len() < first + second {
            let player = random.pair(players).0;
            chosen.extend((!chosen.contains(&player)).then_some(player));
        }
        let sides = [chosen[..first].to_vec(), chosen[first..].to_vec()];
        let [own, other] = sides.each_ref().map(|side| side.iter().map(|&player| truth[player]).sum::<f64>());
        let (luck, wind) = (random.uniform(), random.normal());
        Game { sides, margin: own - other + 0.5 * wind + (luck / (1.0 - luck)).ln(), wind }
    };
    let games = (0..games).map(game).collect();
    (truth, games)
}

fn names(side: &[usize]) -> Vec<String> {
    side.iter().map(|player| format!("p{player}")).collect()
}

fn in_cells(games: &[Game]) -> String {
    let line = |(day, game): (usize, &Game)| {
        format!(
            "{},{},{},{},{}\n",
            names(&game.sides[0]).join("+"),
            names(&game.sides[1]).join("+"),
            game.margin,
            game.wind,
            day / 10
        )
    };
    format!("a,b,margin,wind,day\n{}", games.iter().enumerate().map(line).collect::<String>())
}

const CELLS: &str = "--items a,b --margin margin --team-separator +";

/// The scores and then the effect of the wind, by Newton's method with a ridge of 1; and their covariance.
fn dense_fit(players: usize, games: &[Game], is_logistic: bool) -> (DVector<f64>, DMatrix<f64>) {
    let design = DMatrix::from_fn(games.len(), players + 1, |row, column| {
        let Game { sides, wind, .. } = &games[row];
        if column == players {
            *wind
        } else {
            f64::from(sides[0].contains(&column)) - f64::from(sides[1].contains(&column))
        }
    });
    let prior = DMatrix::from_diagonal(&DVector::from_fn(players + 1, |row, _| f64::from(row < players)));
    let (mut unknowns, mut covariance) = (DVector::zeros(players + 1), prior.clone());
    for _ in 0..30 {
        let gaps: DVector<f64> = &design * &unknowns;
        let miss = |row: usize, _| {
            if is_logistic {
                f64::from(games[row].margin > 0.0) - logistic(gaps[row])
            } else {
                games[row].margin - gaps[row]
            }
        };
        let curvatures = gaps.map(|gap| if is_logistic { logistic(gap) * logistic(-gap) } else { 1.0 });
        covariance =
            (design.transpose() * DMatrix::from_diagonal(&curvatures) * &design + &prior).try_inverse().unwrap();
        unknowns += &covariance * (design.transpose() * DVector::from_fn(games.len(), miss) - &prior * &unknowns);
    }
    (unknowns, covariance)
}

#[test]
fn scores_effects_and_differences_are_those_of_a_dense_fit() {
    let workspace = Workspace::new();
    for sizes in [&[[2, 2]][..], &[[5, 5]], &[[1, 2], [3, 3], [3, 1], [1, 1]]] {
        let games = play(14, 150, sizes, 0.7, 1).1;
        workspace.write("games.csv", in_cells(&games));
        for (method, is_logistic) in [("bradley-terry", true), ("least-squares", false)] {
            let flags = format!("games.csv {CELLS} --covariate wind --prior 1 --method {method}");
            let found = scores(&workspace.output(&format!("rank {flags} --report report.json")));
            let (exact, covariance) = dense_fit(14, &games, is_logistic);
            assert!(
                (0..14).all(|player| (found[&format!("p{player}")] - exact[player]).abs() < 1e-6),
                "{sizes:?} {method}"
            );
            let effect = &workspace.json("report.json")["covariates"][0];
            assert!((effect["effect"].as_f64().unwrap() - exact[14]).abs() < 1e-6);
            if is_logistic {
                assert!((effect["standard_error"].as_f64().unwrap() / covariance[(14, 14)].sqrt() - 1.0).abs() < 0.01);
                let contrast = DVector::from_fn(15, |row, _| [1.0, 1.0, -1.0, -1.0].get(row).copied().unwrap_or(0.0));
                let (lead, deviation) = (contrast.dot(&exact), contrast.dot(&(&covariance * &contrast)).sqrt());
                let answer = workspace.output(&format!("predict {flags} --intervals --pair p0+p1 p2+p3"));
                assert!((numbers(&answer, "win_probability")[0] - logistic(lead)).abs() < 1e-6);
                assert!(
                    ((numbers(&answer, "difference_high")[0] - lead) / (1.96 * deviation) - 1.0).abs() < 0.01,
                    "{answer}"
                );
            }
        }
    }
}

#[test]
fn intervals_cover_for_two_and_for_five_a_side() {
    for (size, players, games) in [(2, 40, 600), (2, 200, 2000), (5, 40, 600), (5, 200, 2000)] {
        let mut covered = Vec::new();
        for seed in 0..1200 / players as u64 {
            let (truth, games) = play(players, games, &[[size, size]], 0.7, seed);
            let won = |Game { sides, margin, wind }: &Game| {
                let winner = usize::from(margin - 0.5 * wind < 0.0);
                (names(&sides[winner]), names(&sides[1 - winner]))
            };
            let mut options = Options::default();
            options.intervals = true;
            let mean = truth.iter().sum::<f64>() / players as f64;
            for line in rank(&Comparisons::from_team_wins(games.iter().map(won)).unwrap(), &options).unwrap().iter() {
                let interval = line.interval.unwrap();
                covered.push(
                    (interval.score_low..=interval.score_high)
                        .contains(&(truth[line.item[1..].parse::<usize>().unwrap()] - mean)),
                );
            }
        }
        let coverage = covered.iter().filter(|&&covers| covers).count() as f64 / covered.len() as f64;
        println!("{size} a side, {players} players: {coverage:.3}");
        assert!((0.92..=0.98).contains(&coverage), "{size} {players}: {coverage}");
    }
}

#[test]
fn every_layout_of_the_same_games_gives_the_same_scores() {
    let games = play(12, 80, &[[2, 2], [1, 2]], 0.7, 2).1;
    let workspace = Workspace::new();
    workspace.write("cells.csv", in_cells(&games));
    let [by_margins, by_wins] =
        ["", "--method bradley-terry"].map(|method| workspace.output(&format!("rank cells.csv {CELLS} {method}")));
    let cells = |side: &[usize]| format!("{}{}", if side.len() == 1 { "," } else { "" }, names(side).join(","));
    let table = |header: &str, line: &dyn Fn(usize, &Game) -> String| {
        workspace.write(
            "games.csv",
            format!("{header}\n{}", games.iter().enumerate().map(|(k, game)| line(k, game)).collect::<String>()),
        );
    };
    let ranked = |flags: &str| workspace.output(&format!("rank games.csv {flags}"));

    let with_scores =
        |_, game: &Game| format!("{},{},{},0\n", cells(&game.sides[0]), cells(&game.sides[1]), game.margin);
    for header in [
        "red_1,red_2,blue_1,blue_2,red_score,blue_score",
        "team1_player1,team1_player2,team2_player1,team2_player2,team1_score,team2_score",
        "A1,A2,B1,B2,score_a,score_b",
    ] {
        table(header, &with_scores);
        assert_same_scores(&ranked(""), &by_margins, 1e-6);
    }
    table("player1,player2,player3,player4,score1,score2", &with_scores);
    workspace.refuses("rank games.csv", 1, "pass --items player1+player2,player3+player4");
    assert_same_scores(&ranked("--items player1+player2,player3+player4"), &by_margins, 1e-6);

    for header in ["Winner 1,Winner 2,Loser 1,Loser 2", "winner1_name,winner2_name,loser1_name,loser2_name"] {
        table(header, &|_, game| {
            format!(
                "{},{}\n",
                cells(&game.sides[usize::from(game.margin < 0.0)]),
                cells(&game.sides[usize::from(game.margin > 0.0)])
            )
        });
        assert_same_scores(&ranked(""), &by_wins, 1e-6);
    }

    let by_player = |result: &dyn Fn(f64, usize) -> String| {
        table("game,player,side,result", &|number, game| {
            let line = |side: usize, name: String| {
                format!("{number},{name},{},{}\n", ["red", "blue"][side], result(game.margin, side))
            };
            (0..2).flat_map(|side| names(&game.sides[side]).into_iter().map(move |name| line(side, name))).collect()
        });
    };
    let has_won = |margin: f64, side: usize| usize::from((margin > 0.0) == (side == 0));
    for words in [["L", "W"], ["0", "1"], ["false", "true"]] {
        by_player(&|margin, side| words[has_won(margin, side)].into());
        workspace.refuses("rank games.csv", 1, "--contest game --items player --winner result --team side");
        assert_same_scores(&ranked("--contest game --team side --winner result"), &by_wins, 1e-6);
    }
    by_player(&|margin, _| if margin > 0.0 { "Red" } else { "Blue" }.into());
    assert_same_scores(&ranked("--contest game --team side --winner result"), &by_wins, 1e-6);
    by_player(&|margin, side| (2 - has_won(margin, side)).to_string());
    assert_same_scores(&ranked("--contest game --team side --place result"), &by_wins, 1e-6);
    by_player(&|margin, side| [margin, 0.0][side].to_string());
    assert_same_scores(&ranked("--contest game --team side --scores result"), &by_margins, 1e-6);
}

#[test]
fn three_teams_in_a_contest_are_ordered_as_three_items_would_be() {
    let workspace = Workspace::new();
    workspace.write("teams.csv", "game,player,team,place\n1,A,x,1\n1,a,x,1\n1,B,y,2\n1,b,y,2\n1,C,z,3\n1,c,z,3\n");
    workspace.write("items.csv", "game,player,place\n1,A,1\n1,B,2\n1,C,3\n");
    let teams =
        scores(&workspace.output("rank teams.csv --contest game --team team --items player --place place --prior 2"));
    // Two players with a ridge of 2 each are one item with a ridge of 1.
    let items = scores(&workspace.output("rank items.csv --contest game --items player --place place --prior 1"));
    assert!(items.iter().all(|(item, score)| (teams[item] + teams[&item.to_lowercase()] - score).abs() < 1e-6));
}

#[test]
fn names_with_a_sign_in_them_stay_whole_with_a_note() {
    let workspace = Workspace::new();
    workspace.write("games.csv", "winner,loser\nAsh+Birch,Cedar+Dill\nAsh+Cedar,Birch+Dill\n");
    let run = workspace.run("rank games.csv");
    assert!(
        column(&run.stdout, "item").contains(&"Ash+Birch") && run.stderr.contains("--team-separator +"),
        "{}",
        run.stderr
    );
    workspace.write("games.csv", "winner,loser\nmeta/one,meta/two\nmeta/two,acme/three\nC++,acme/four\n");
    assert!(!workspace.run("rank games.csv").stderr.contains("--team-separator"));
    workspace.write("games.csv", "x+y,x,y,z\nA,B,C,D\n");
    assert_eq!(column(&workspace.output("rank games.csv --items x+y,z --wins"), "item"), ["A", "D"]);
}

#[test]
fn players_who_are_never_apart_get_equal_scores_and_a_warning() {
    let workspace = Workspace::new();
    workspace.write("games.csv", "a,b,margin\nAsh+Birch,Cedar+Dill,3\nBirch+Ash,Cedar+Elm,1\nDill+Elm,Ash+Birch,2\n");
    for flags in ["", "--prior 0", "--method bradley-terry"] {
        let run = workspace.run(&format!("rank games.csv {CELLS} {flags}"));
        assert!((scores(&run.stdout)["Ash"] - scores(&run.stdout)["Birch"]).abs() < 1e-12);
        assert!(run.stderr.contains(r#"warning: "Ash" and "Birch" only ever play together"#), "{}", run.stderr);
    }
}

#[test]
fn bad_sides_are_refused_or_skipped_and_counted() {
    let workspace = Workspace::new();
    let with = |row: &str| workspace.write("games.csv", format!("a,b,margin\nA+B,C+D,1\n{row}\nA+C,B+D,2\n"));
    with("A+B,B+C,1");
    assert!(workspace.run(&format!("rank games.csv {CELLS}")).stderr.contains("same item on both sides (games.csv:3)"));
    for (row, cause) in
        [("A+A,B+C,1", r#"games.csv:3: "A" is on one side twice"#), (" + ,B+C,1", "games.csv:3: the side of")]
    {
        with(row);
        workspace.refuses(&format!("rank games.csv {CELLS}"), 1, cause);
        assert!(workspace.run(&format!("rank games.csv {CELLS} --skip-bad-rows")).stderr.contains("skipped 1 row"));
    }
    with("A,B,1");
    for method in
        Method::ALL.iter().filter(|method| ![Method::Auto, Method::BradleyTerry, Method::LeastSquares].contains(method))
    {
        workspace.refuses(
            &format!("rank games.csv {CELLS} --method {method}"),
            2,
            "use --method bradley-terry or least-squares",
        );
    }
    workspace.refuses(&format!("rank games.csv {CELLS} --method bradley-terry --prior 0"), 1, "no finite answer");

    let flags = "rank games.csv --contest game --team side --items player --winner result";
    let with = |rows: &str| workspace.write("games.csv", format!("game,player,side,result\n1,A,x,W\n1,B,y,L\n{rows}"));
    with("2,A,x,W\n2,C,x,W\n");
    assert!(workspace.run(flags).stderr.contains("left out 1 of the contests, which had only one side"));
    for (rows, cause) in [
        ("1,A,y,L\n", "twice"),
        ("1,C,y,W\n", "games.csv:4: this player's result differs"),
        ("2,A,x,huh\n2,B,y,eh\n", "games.csv:4: no side of this contest won or drew"),
        ("1,C,,L\n", r#"games.csv:4: column "side" is empty"#),
    ] {
        with(rows);
        workspace.refuses(flags, 1, cause);
    }
}

#[test]
fn teams_are_compared_dated_saved_and_updated() {
    let games = play(20, 600, &[[2, 2]], 0.7, 3).1;
    let workspace = Workspace::new();
    workspace.write("games.csv", in_cells(&games));
    let methods = workspace.output(&format!("compare games.csv {CELLS}"));
    assert!(
        column(&methods, "method").len() == 2 && numbers(&methods, "accuracy").iter().all(|&accuracy| accuracy > 0.62)
    );

    let dated = format!("{CELLS} --date day --date-unit 1d");
    workspace.output(&format!("rank games.csv {dated} --where day<40 --save m"));
    let updated = workspace.output(&format!("rank games.csv {dated} --from m --save m --forecasts f.csv --record"));
    assert_eq!(column(&workspace.read("f.csv"), "a"), column(&workspace.read("games.csv"), "a"));
    assert_eq!(numbers(&updated, "wins").iter().sum::<f64>(), 1200.0);
    // The skills stand still, so the filter ends near the fit to all games at once. A score's own error is 0.17.
    assert_same_scores(&updated, &workspace.output(&format!("rank games.csv {CELLS}")), 0.35);
    workspace.write("pairs.csv", "red1,red2,blue1,blue2\np1,p2,p3,p4\n");
    let answers = workspace.output("predict --from m --pair p1+p2 p3+p4 --pairs pairs.csv");
    assert_eq!(answers.lines().nth(1), answers.lines().nth(2));
    assert_eq!(
        column(&workspace.output(&format!("history games.csv {dated} --top 1")), "date").last(),
        column(&updated, "last_played").first()
    );
}

#[test]
fn threads_change_no_bit() {
    let workspace = Workspace::new();
    workspace.write("games.csv", in_cells(&play(300, 30_000, &[[5, 5]], 0.3, 4).1));
    let ranked = |threads: usize| {
        workspace.output(&format!("rank games.csv {CELLS} --method bradley-terry --threads {threads}"))
    };
    assert_eq!(ranked(1), ranked(3));
}
