//! PrefLib's ballots: `soc`, `soi`, `toc` and `toi` files, in the current form and in the one before 2022.

use std::collections::{HashMap, HashSet};

use crate::comparisons::{for_terminal, quoted};
use crate::input::ReadOptions;
use crate::input::columns::{Column, Columns};
use crate::input::encoding::{decode, without_mark};
use crate::input::limits::MemoryLimit;
use crate::{Error, Result};

const KINDS: [&str; 4] = ["soc", "soi", "toc", "toi"];
const COMPLETE: [&str; 2] = ["soc", "toc"];
const COLUMNS: [&str; 4] = ["ballot", "alternative", "place", "voters"];
/// Bytes looked at for the header's first lines.
const HEAD: usize = 4096;
/// Its ballot, alternative, place and voters.
const BYTES_AN_ENTRY: usize = 28;

pub(super) fn is_preflib(file: &str, text: &[u8]) -> bool {
    let head = without_mark(&text[..text.len().min(HEAD)]);
    let has_header =
        || [&b"# DATA TYPE:"[..], b"# ALTERNATIVE NAME"].iter().any(|key| memchr::memmem::find(head, key).is_some());
    let is_named = || file.to_ascii_lowercase().split('.').skip(1).any(|ending| KINDS.contains(&ending));
    let first_line = head.split(|&byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or_default().trim_ascii();
    let is_count = !first_line.is_empty() && first_line.iter().all(u8::is_ascii_digit);
    (head.starts_with(b"#") && has_header()) || ((is_count || first_line.contains(&b':')) && is_named())
}

/// One entry for each alternative on each ballot.
#[derive(Default)]
struct Ballots {
    names: Vec<String>,
    /// An alternative's position in `names`, by its number in the file.
    positions: HashMap<u64, i32>,
    /// The ballot's line.
    ballot: Vec<i64>,
    alternative: Vec<i32>,
    place: Vec<i64>,
    voters: Vec<i64>,
    promised_voters: Option<u64>,
    counted_voters: u64,
    has_names: bool,
    /// Whether each ballot must list every alternative.
    is_complete: bool,
}

pub(super) fn open(file: &str, text: &[u8], options: &ReadOptions) -> Result<Option<Columns<'static>>> {
    let shown = for_terminal(file);
    let mut text = decode(without_mark(text));
    if text.contains(['\r', '\u{a0}']) {
        text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ").into();
    }
    let limit = MemoryLimit::new(options);
    let is_complete = file.to_ascii_lowercase().split('.').skip(1).any(|ending| COMPLETE.contains(&ending));
    let mut ballots = Ballots { is_complete, ..Ballots::default() };
    // The old form starts with the number of alternatives; their names and a line of totals follow.
    let listed = text.lines().next().and_then(|line| line.trim().parse::<usize>().ok());
    for (index, line) in text.lines().map(str::trim).enumerate().filter(|(_, line)| !line.is_empty()) {
        let read = match (listed, line.strip_prefix('#')) {
            (_, Some(remark)) => ballots.add_metadata(remark),
            (None, _) => ballots.add_ballot(line, ':', index + 1),
            (Some(_), _) if index == 0 => Ok(()),
            (Some(listed), _) if index <= listed => line
                .split_once(',')
                .ok_or_else(|| expected(line, "1,Name"))
                .and_then(|(number, name)| ballots.add_name(number, name)),
            (Some(listed), _) if index - 1 == listed => {
                number(line.split(',').next().unwrap_or_default()).map(|voters| ballots.promised_voters = Some(voters))
            }
            (Some(_), _) => ballots.add_ballot(line, ',', index + 1),
        };
        read.and(limit.check(ballots.ballot.len() * BYTES_AN_ENTRY))
            .map_err(|error| error.at(format_args!("{shown}:{}", index + 1)))?;
    }
    if let Some(promised) = ballots.promised_voters.filter(|&promised| promised != ballots.counted_voters) {
        return Err(Error::data(format!(
            "{shown}: the header promises {promised} voters, but there are {}",
            ballots.counted_voters
        )));
    }
    if ballots.ballot.is_empty() {
        return Ok(None);
    }
    ballots.into_table(file, options).map(Some).map_err(|error| error.at(&shown))
}

fn expected(found: &str, example: &str) -> Error {
    Error::data(format!("{} is not of the form {example}", quoted(found)))
}

fn number(text: &str) -> Result<u64> {
    let number = text.trim().parse::<u32>();
    number.map(u64::from).map_err(|_| Error::data(format!("{} is not a whole number", quoted(text.trim()))))
}

impl Ballots {
    fn add_metadata(&mut self, remark: &str) -> Result<()> {
        let Some((key, value)) = remark.split_once(':').map(|(key, value)| (key.trim(), value.trim())) else {
            return Ok(());
        };
        match key {
            "DATA TYPE" if !KINDS.contains(&value) => {
                return Err(Error::data(format!("PrefLib data of type {} holds no orders", quoted(value)))
                    .with_help("the types soc, soi, toc and toi are read"));
            }
            "DATA TYPE" => self.is_complete = COMPLETE.contains(&value),
            "NUMBER VOTERS" => self.promised_voters = Some(number(value)?),
            _ if let Some(alternative) = key.strip_prefix("ALTERNATIVE NAME") => self.add_name(alternative, value)?,
            _ => {}
        }
        Ok(())
    }

    fn add_name(&mut self, alternative: &str, name: &str) -> Result<()> {
        let alternative = number(alternative)?;
        self.has_names = true;
        self.positions.insert(alternative, self.names.len() as i32);
        self.names.push(if name.trim().is_empty() { alternative.to_string() } else { name.trim().into() });
        Ok(())
    }

    /// A line such as `12: 3,{1,4},2`, where braces hold a tie.
    fn add_ballot(&mut self, text: &str, after_count: char, line: usize) -> Result<()> {
        let malformed = || expected(text, &format!("12{after_count} 3,{{1,4}},2"));
        let (voters, order) = text.split_once(after_count).ok_or_else(malformed)?;
        let voters = number(voters)?;
        self.counted_voters += voters;
        let mut seen = HashSet::new();
        let mut place = 0;
        let mut is_tied = false;
        for entry in order.split(',').map(str::trim).filter(|entry| !matches!(*entry, "" | "{}")) {
            let (opens, closes) = (entry.starts_with('{'), entry.ends_with('}'));
            if (opens && is_tied) || (closes && !opens && !is_tied) {
                return Err(malformed());
            }
            place += i64::from(!is_tied);
            is_tied = (is_tied || opens) && !closes;
            let alternative = number(entry.trim_matches(['{', '}']))?;
            if !seen.insert(alternative) {
                return Err(Error::data(format!("alternative {alternative} is on the ballot twice")));
            }
            let position = self.position(alternative)?;
            self.ballot.push(line as i64);
            self.alternative.push(position);
            self.place.push(place);
            self.voters.push(voters as i64);
        }
        if self.is_complete && self.has_names && seen.len() < self.names.len() {
            return Err(Error::data(format!(
                "the ballot lists {} of the {} alternatives",
                seen.len(),
                self.names.len()
            ))
            .with_help("the file may be cut short; ballots that leave some out belong in a soi or toi file"));
        }
        if is_tied || order.ends_with(',') { Err(malformed()) } else { Ok(()) }
    }

    fn position(&mut self, alternative: u64) -> Result<i32> {
        if !self.positions.contains_key(&alternative) {
            if self.has_names {
                return Err(Error::data(format!("the header names no alternative {alternative}")));
            }
            self.positions.insert(alternative, self.names.len() as i32);
            self.names.push(alternative.to_string());
        }
        Ok(self.positions[&alternative])
    }

    fn into_table(mut self, file: &str, options: &ReadOptions) -> Result<Columns<'static>> {
        // Two candidates may have one name.
        let mut uses = HashMap::<String, usize>::new();
        self.names.iter().for_each(|name| *uses.entry(name.clone()).or_default() += 1);
        for (alternative, &position) in &self.positions {
            let name = &mut self.names[position as usize];
            if uses[name] > 1 {
                *name = format!("{name} #{alternative}");
            }
        }
        let lines = self.ballot.iter().map(|&line| line as u64).collect();
        let columns = [
            Column::Integers(self.ballot.into()),
            Column::Labels { codes: self.alternative.into(), labels: self.names },
            Column::Integers(self.place.into()),
            Column::Integers(self.voters.into()),
        ];
        let mut columns = columns.map(Some);
        let [contest, entrant, place, weight] = COLUMNS.map(String::from);
        let options = ReadOptions {
            contest: vec![contest],
            entrant: Some(entrant),
            place: Some(place),
            weight: Some(weight),
            ..options.clone()
        };
        let mut fetch = |column: usize| Ok(columns[column].take().expect("a column is fetched once"));
        let mut table = Columns::open(Some(file), COLUMNS.map(String::from).into(), &mut fetch, &options)?;
        table.info.layout.has_own_contests = true;
        table.info.layout.description = Some("PrefLib ballots, each a contest of the alternatives that it ranks");
        table.info.original_lines = Some(lines);
        Ok(table)
    }
}
