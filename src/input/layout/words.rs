//! The column names that are understood without options, as keys.

pub(super) const NAMES: &[&str] = &[
    "",
    "name",
    "team",
    "teamname",
    "player",
    "playername",
    "item",
    "model",
    "modelname",
    "club",
    "side",
    "option",
    "candidate",
    "competitor",
    "fighter",
    "node",
    "system",
    "username",
];
pub(super) const IDS: &[&str] = &["id", "teamid", "playerid", "itemid", "modelid", "nodeid"];
pub(super) const SCORES: &[&str] = &[
    "score",
    "scores",
    "goals",
    "goal",
    "points",
    "pts",
    "runs",
    "teamscore",
    "teamgoals",
    "teamgoal",
    "teampoints",
    "playerscore",
    "playerpoints",
];
pub(super) const WIN_COUNTS: &[&str] = &["wins", "itemwins", "playerwins", "teamwins"];

pub(super) const MARGIN: &[&str] =
    &["margin", "diff", "difference", "scorediff", "scoredifference", "goaldiff", "goaldifference", "pointdiff"];
pub(super) const WINNER: &[&str] = &["winner", "winnername", "winningteam"];
/// These may hold a winner or both scores, and give way to a column with a plainer name.
pub(super) const RESULT: &[&str] = &["result", "outcome", "label", "choice", "preference", "preferred", "ftr"];
pub(super) const SCORE_PAIR: &[&str] = &["score", "scores", "finalscore", "ft", "scoreft"];
pub(super) const EDGE_VALUE: &[&str] = &["weight", "value"];
pub(super) const WEIGHT: &[&str] = &["weight", "weights", "count", "counts", "frequency", "freq"];
pub(super) const DRAWS: &[&str] = &["draws", "ties", "draw", "tie"];

// These are tried only where the names above find nothing.
pub(super) const MORE_NAMES: &[&str] = &["teamsname", "engine", "agent", "bot", "playersusername"];
pub(super) const BOTH_ITEMS: &[&str] =
    &["bout", "match", "matchup", "game", "fixture", "fight", "pair", "pairing", "teams"];
pub(super) const MORE_SCORES: &[&str] = &["result", "scorefulltime", "fulltime", "finalscore", "teamruns", "teampts"];
pub(super) const FOR_AND_AGAINST: [[&str; 2]; 4] = [["gf", "ga"], ["pf", "pa"], ["rs", "ra"], ["scored", "conceded"]];
pub(super) const WINS: &[&str] = &["w", "wins", "won", "win"];
pub(super) const LOSSES: &[&str] = &["l", "losses", "lost", "loss"];
pub(super) const DRAW_COUNTS: &[&str] = &["draws", "ties", "draw", "tie", "d", "drawn", "tied", "winnertie"];
/// With a side's marker, these count or flag that side's wins.
pub(super) const WIN_FLAGS: &[&str] =
    &["win", "won", "winner", "winnermodel", "teamwin", "teamwon", "playerwin", "playerwon", "modelwins", "votes"];
/// With a side's marker, these are true where that side won.
pub(super) const CHOSEN_FLAGS: &[&str] = &["wins", "selected", "chosen", "preferred", "better", "picked"];
pub(super) const MORE_RESULTS: &[&str] = &[
    "winnerid",
    "verdict",
    "judgment",
    "judgement",
    "vote",
    "chosen",
    "selected",
    "picked",
    "better",
    "matchwinner",
    "wl",
];
/// A number in such a column may be the position of the winner, and not the first item's score.
pub(super) const CHOICE: &[&str] = &[
    "winner",
    "winnerid",
    "label",
    "choice",
    "preference",
    "preferred",
    "verdict",
    "vote",
    "chosen",
    "selected",
    "picked",
    "better",
];
pub(super) const DRAW_FLAGS: &[&str] = &["draw", "tie", "draws", "ties", "drawn", "tied", "isdraw", "istie"];
/// These say how a game ended, which may be the only sign of a draw.
pub(super) const STATUS: &[&str] = &["status", "victorystatus", "termination", "method", "result", "outcome"];
pub(super) const VENUE: &[&str] =
    &["venue", "location", "loc", "wloc", "site", "gamelocation", "homeaway", "homeoraway", "ha", "where", "at"];
pub(super) const AT_HOME: &[&str] = &["ishome", "athome", "home", "washome"];
pub(super) const DATE: &[&str] = &["date", "gamedate", "matchdate"];

// Contests of many.
/// The likeliest first: beside "positionOrder", "position" leaves out the non-finishers.
pub(super) const PLACE: &[&str] =
    &["positionorder", "finishposition", "place", "placing", "placement", "finish", "position", "pos", "rank"];
/// With a side's marker.
pub(super) const MORE_PLACES: &[&str] = &["systemrank", "modelrank", "itemrank"];
pub(super) const CONTEST: &[&str] = &[
    "contest",
    "contestid",
    "race",
    "raceid",
    "heat",
    "event",
    "eventid",
    "round",
    "game",
    "gameid",
    "match",
    "matchid",
    "ballot",
];
pub(super) const ENTRANT: &[&str] = &["entrant", "driver", "driverid", "runner", "rider", "horse", "boat", "athlete"];

/// Numbered columns with such a word hold names in order.
pub(super) const CHOICES: &[&str] = &["choice", "preference", "pref"];
pub(super) const PLACE_WORDS: [&[&str]; 6] =
    [&["first", "gold"], &["second", "silver"], &["third", "bronze"], &["fourth"], &["fifth"], &["sixth"]];
/// Under these two headers, the first item gives its vote to the second.
pub(super) const GIVERS: &[&str] = &["voter", "follower", "citing", "from", "giver", "sender", "judge", "juror"];
pub(super) const RECEIVERS: &[&str] =
    &["candidate", "followed", "followee", "cited", "to", "receiver", "recipient", "nominee"];

// Teams and votes.
/// Beside a side and a number, the name of a player's column has only these. The longer go first.
pub(super) const IN_A_PLAYERS_NAME: &[&str] = &["player", "member", "partner", "team", "side", "name", "id", "p"];
/// Rows that share a value in such a column are seldom independent.
pub(super) const CLUSTERS: &[&str] = &[
    "prompt",
    "promptid",
    "question",
    "questionid",
    "task",
    "taskid",
    "query",
    "queryid",
    "opening",
    "fen",
    "segmentid",
];
pub(super) const VOTERS: &[&str] = &[
    "voter",
    "voterid",
    "worker",
    "workerid",
    "judge",
    "judgeid",
    "annotator",
    "annotatorid",
    "rater",
    "raterid",
    "user",
    "userid",
    "participant",
    "participantid",
    "respondent",
];
