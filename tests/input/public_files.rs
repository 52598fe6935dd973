//! Invented rows under the headers of well-known public files.

use super::*;

const ORDERED: &str = "Ash,Birch; Birch,Cedar";

#[test]
fn these_need_no_flag() {
    let files = [
        (
            "tennis",
            "tourney_id,draw_size,winner_id,winner_name,loser_id,loser_name,score,w_ace,l_ace,winner_rank,loser_rank; \
             t1,32,101,Ash,102,Birch,6-4 6-4,3,1,5,9; t1,32,102,Birch,103,Cedar,3-3 RET,1,2,9,20",
            "Ash>Birch 1; Birch>Cedar 1",
        ),
        (
            "cricket",
            "id,date,team1,team2,toss_winner,toss_decision,result,dl_applied,winner,win_by_runs,venue; \
             1,2017-04-05,Ash,Birch,Birch,field,normal,0,Ash,35,Oval; 2,2017-04-06,Cedar,Ash,Ash,bat,no result,0,,0,Oval",
            "Ash>Birch 1",
        ),
        (
            "online chess",
            "id,created_at,victory_status,winner,increment_code,white_id,white_rating,black_id,black_rating; \
             x,1.50421E+12,resign,black,15+2,Ash,1500,Birch,1191; y,1.50413E+12,draw,draw,5+10,Cedar,1322,Ash,1261",
            "Ash>Birch -1; Cedar>Ash 0",
        ),
        (
            "fixture lists",
            "Match Number,Round Number,Date,Location,Home Team,Away Team,Result; \
             1,1,21/08/2026 19:00,Park,Ash,Birch,2 - 1; 2,2,29/08/2026 14:00,Park,Ash,Cedar,",
            "Ash>Birch 1",
        ),
        (
            "creature battles",
            "First_pokemon,Second_pokemon,Winner; 26,29,29; 1,2,2; 1,26,1",
            "26>29 -1; 1>2 -1; 1>26 1",
        ),
        (
            "wiki surveys",
            "Vote ID,Winner ID,Winner Text,Loser ID,Loser Text,Left Choice ID,Right Choice ID,Valid; \
             1,11,Ash,12,Birch,11,12,TRUE; 2,12,Birch,13,Cedar,13,12,TRUE",
            "11>12 1; 12>13 1",
        ),
        (
            "basketball schedules",
            "Date,Start (ET),Visitor/Neutral,PTS,Home/Neutral,PTS,,,Attend.,Notes; \
             Tue Oct 22 2019,8:00p,Birch,122,Ash,130,Box Score,OT,20787,",
            "Ash>Birch 8",
        ),
        (
            "chatbot preferences",
            "id,model_a,model_b,prompt,winner_model_a,winner_model_b,winner_tie; 1,Ash,Birch,p,0,1,0; 2,Cedar,Ash,q,0,0,1",
            "Ash>Birch -1; Cedar>Ash 0",
        ),
    ];
    for (kind, file, expected) in files {
        assert_eq!(rows(read(lines(file))), expected, "{kind}");
    }
}

#[test]
fn american_football_schedules_mark_away_wins_in_an_unnamed_column() {
    let header = "Week,Date,Winner/tie,,Loser/tie,,PtsW,PtsL,YdsW,YdsL";
    let file = format!(
        "{header}; 1,2020-09-10,Ash,,Birch,box,34,20,369,360; 2,2020-09-13,Birch,@,Cedar,box,34,30,372,388; \
         {header}; ,Playoffs,,,,,,,,; 3,2020-09-20,Cedar,,Ash,box,20,20,372,388"
    );
    assert_advice_works(&file, "--home", "--venue 4", "home,away,margin; Ash,Birch,14; Cedar,Birch,-4; Cedar,Ash,0");
}

#[test]
fn motor_races_have_three_columns_of_places() {
    let file = "resultId,raceId,driverId,constructorId,grid,position,positionText,positionOrder,points,rank; \
        1,18,7,1,1,1,1,1,10,2; 2,18,8,2,5,\\N,R,2,0,1; 3,19,8,2,5,1,1,1,10,1; 4,19,9,3,2,\\N,D,2,0,2";
    assert_advice_works(
        file,
        "--prior 1",
        "--contest raceId --items driverId --place positionOrder",
        "winner,loser; 7,8; 8,9",
    );
    let by_text = read_with(lines(file), |options| {
        options.contest = vec!["raceId".into()];
        options.place = Some("positionText".into());
    });
    assert_eq!(rows(by_text), "7>8 1; 8>9 1");
}

#[test]
fn translation_judgements_give_each_system_a_rank() {
    let file = "srclang,segmentId,judgeID,system1Id,system1rank,system2Id,system2rank,rankingID; \
        cze,1,j1,Ash,1,Birch,3,1; cze,1,j1,Cedar,4,Birch,3,1";
    assert_advice_works(file, "", "--scores system2rank,system1rank", "Ash,Birch,2; Birch,Cedar,1");
}

#[test]
fn a_judge_gives_its_preference_from_1_to_2() {
    let file = "generator_1,generator_2,preference; Birch,Ash,1.75; Birch,Cedar,1.125; Ash,Cedar,1.5";
    assert_advice_works(file, "", "--labels 1,2", "a,b,result; Birch,Ash,0.25; Birch,Cedar,0.875; Ash,Cedar,0.5");
    let with_answers = "output_1,generator_1,output_2,generator_2,preference; yes,Birch,no,Ash,2; so,Birch,oh,Cedar,1";
    assert_advice_works(with_answers, "", "--items generator_1,generator_2", ORDERED);
}
