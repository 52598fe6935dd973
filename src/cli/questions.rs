//! The help of `rank`: its flags under the questions that they answer.

/// A flag's id, and its line in `-h`. One without a line is in `--help` alone.
type Flag = (&'static str, &'static str);

const QUESTIONS: [(&str, &[Flag]); 8] = [
    (
        "Which columns to read (most files need none of these)",
        &[
            ("items", "The two items, or teams as in A1+A2,B1+B2"),
            ("margin", "By how much the first item won"),
            ("scores", "The two scores, or one column such as 3-1"),
            ("winner", "Who won"),
            ("wins", "The first item of each row won"),
            ("place", "Finishing places, in races and other contests"),
            ("contest", "Which contest a row belongs to"),
            ("win_counts", ""),
            ("order", ""),
            ("ballots", ""),
            ("unlisted_last", ""),
            ("team", ""),
            ("team_separator", ""),
            ("labels", ""),
            ("draw", ""),
        ],
    ),
    (
        "Which rows count",
        &[
            ("filters", "Keep only these rows; also <, >= and so on"),
            ("by", "Rank each value's rows on their own"),
            ("weight", "How many times a row counts"),
            ("voter", "Weigh each voter by reliability"),
            ("unique", ""),
            ("keep_mirrors", ""),
            ("skip_bad_rows", ""),
        ],
    ),
    (
        "Who is best today",
        &[
            ("date", "Follow each score through time"),
            ("save", "Keep the model, for predictions and updates"),
            ("from", "Start from a saved model, and add FILE to it"),
            ("date_unit", ""),
            ("half_life", ""),
            ("forecasts", ""),
        ],
    ),
    (
        "How the scores are fitted",
        &[
            ("method", "The paper's are normalized and unnormalized"),
            ("home", "Fit an edge for the first item"),
            ("neutral", ""),
            ("venue", ""),
            ("covariates", ""),
            ("prior", ""),
            ("solver", ""),
            ("tol", ""),
            ("max_products", ""),
            ("seed", ""),
            ("distributed", ""),
        ],
    ),
    (
        "How sure it is",
        &[
            ("intervals", "Add 95% intervals for score and rank"),
            ("cluster", "Rows with one value here are not independent"),
            ("strict", "Any warning is an error"),
            ("replicates", ""),
            ("outliers", ""),
            ("voters", ""),
        ],
    ),
    (
        "What the table shows",
        &[
            ("top", "Only the first K rows"),
            ("record", "Wins, draws and losses too"),
            ("min_comparisons", "Hide items with fewer comparisons"),
            ("active_within", "Hide items that have not played for so long"),
            ("scale", ""),
            ("anchor", ""),
        ],
    ),
    (
        "Where it goes",
        &[
            ("output", "To a file: .csv, .json, .parquet, .html and more"),
            ("report", "Counts, warnings and times, as JSON"),
            ("format", ""),
            ("title", ""),
            ("plot", ""),
            ("raw_names", ""),
        ],
    ),
    (
        "If the file is misread",
        &[
            ("separator", ""),
            ("decimal", ""),
            ("encoding", ""),
            ("header", ""),
            ("no_header", ""),
            ("date_order", ""),
            ("sheet", ""),
            ("ignore_case", ""),
            ("max_memory", ""),
        ],
    ),
];

pub(super) trait ByQuestion {
    fn by_question(self) -> Self;
}

impl ByQuestion for clap::Command {
    fn by_question(self) -> Self {
        let flags = QUESTIONS.iter().flat_map(|&(question, flags)| flags.iter().map(move |&flag| (question, flag)));
        // Each changed flag goes to the end, which puts the headings in this order too.
        flags.enumerate().fold(self, |command, (place, (question, (id, line)))| {
            command.mut_arg(id, |flag| {
                let flag = flag.help_heading(question).display_order(place);
                if line.is_empty() {
                    return flag.hide_short_help(true);
                }
                let whole = flag.get_help().cloned().unwrap_or_default();
                flag.long_help(whole).help(line)
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_flag_answers_a_question_and_the_short_help_fits_two_screens() {
        let mut rank = crate::cli::Cli::command().find_subcommand("rank").unwrap().clone().term_width(100);
        for flag in rank.get_arguments().filter(|flag| !flag.is_positional()) {
            assert!(super::QUESTIONS.iter().any(|(question, _)| flag.get_help_heading() == Some(question)), "{flag}");
        }
        assert!(rank.render_help().to_string().lines().count() <= 60);
    }
}
