//! What rows carry besides their comparison: labels, an event and a venue. Rows that are alike in these share a tag.

use foldhash::fast::RandomState;
use hashbrown::HashMap;

use crate::comparisons::normalize_name;
use crate::input::cells::{NumberBuffer, Row};
use crate::input::encoding::decode;
use crate::input::layout::Layout;

/// Ends each cell in a key.
const SEPARATOR: u8 = 0x1f;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Tag {
    /// Whether the first item played away.
    pub is_away: bool,
    pub group: String,
    pub team: String,
    pub cluster: String,
    pub voter: String,
    pub unique: String,
    /// A contest, or the date of a game.
    pub event: String,
    /// The table, if its events are its own.
    pub table: Option<usize>,
}

/// The tags of one piece, as they are spelled.
#[derive(Default)]
pub(super) struct PieceTags {
    numbers: HashMap<Vec<u8>, u32, RandomState>,
    key: Vec<u8>,
}

impl PieceTags {
    pub fn number(&mut self, row: &impl Row, layout: &Layout, is_away: bool) -> u32 {
        self.key.clear();
        self.key.push(is_away.into());
        for column in layout.label_columns().into_iter().chain(layout.event.iter().copied().map(Some)) {
            let mut buffer = NumberBuffer::default();
            self.key.extend_from_slice(column.map_or(&[], |column| row.cell(column).spell(&mut buffer)));
            self.key.push(SEPARATOR);
        }
        self.number_of_key()
    }

    /// For a row that has no event and no venue.
    #[inline]
    pub fn number_of_labels(&mut self, labels: [&[u8]; 5]) -> u32 {
        self.key.clear();
        self.key.push(false.into());
        for label in labels {
            self.key.extend(label.iter().copied());
            self.key.push(SEPARATOR);
        }
        self.number_of_key()
    }

    fn number_of_key(&mut self) -> u32 {
        let next = self.numbers.len() as u32;
        *self.numbers.entry_ref(&self.key[..]).or_insert(next)
    }

    /// By their numbers.
    fn tags(&self, table: Option<usize>) -> impl Iterator<Item = Tag> {
        let mut keys = vec![&[][..]; self.numbers.len()];
        self.numbers.iter().for_each(|(key, &number)| keys[number as usize] = key);
        keys.into_iter().map(move |key| {
            let cells = key[1..key.len() - 1].split(|&byte| byte == SEPARATOR);
            let mut cells = cells.map(|cell| normalize_name(&decode(cell), false).into_owned());
            let [group, team, cluster, voter, unique] = [(); 5].map(|()| cells.next().unwrap_or_default());
            Tag {
                is_away: key[0] == 1,
                group,
                team,
                cluster,
                voter,
                unique,
                event: cells.collect::<Vec<_>>().join(", "),
                table,
            }
        })
    }
}

/// Numbers the tags of all pieces as they first appear.
#[derive(Default)]
pub(super) struct TagNumbering(HashMap<Tag, u32, RandomState>);

impl TagNumbering {
    /// Turns the piece's own `numbers` into common ones.
    pub fn renumber(&mut self, piece: &PieceTags, table: Option<usize>, numbers: &mut [u32]) {
        let mut number_of = |tag| {
            let next = self.0.len() as u32;
            *self.0.entry(tag).or_insert(next)
        };
        let common: Vec<u32> = piece.tags(table).map(&mut number_of).collect();
        if common.is_empty() {
            numbers.fill(number_of(Tag { table, ..Tag::default() }));
        } else {
            numbers.iter_mut().for_each(|number| *number = common[*number as usize]);
        }
    }

    pub fn into_tags(self) -> Vec<Tag> {
        let mut numbered: Vec<(Tag, u32)> = self.0.into_iter().collect();
        numbered.sort_unstable_by_key(|&(_, number)| number);
        numbered.into_iter().map(|(tag, _)| tag).collect()
    }
}

/// Empty if no table has tags.
#[derive(Default)]
pub(super) struct Tags {
    pub distinct: Vec<Tag>,
    pub of_row: Vec<u32>,
}

impl Tags {
    pub fn get(&self, row: usize) -> Option<&Tag> {
        self.of_row.get(row).map(|&number| &self.distinct[number as usize])
    }

    /// The distinct values of one `part`, and each row's place among them.
    pub fn labels<'a>(&'a self, part: impl Fn(&'a Tag) -> &'a String) -> (Vec<String>, Vec<u32>) {
        let classes = self.classes(&part);
        let mut names = vec![String::new(); classes.iter().max().map_or(0, |&last| last as usize + 1)];
        classes.iter().zip(&self.distinct).for_each(|(&class, tag)| names[class as usize].clone_from(part(tag)));
        (names, self.of_row.iter().map(|&tag| classes[tag as usize]).collect())
    }

    /// For each distinct tag, a number that it shares with those that have the same `part`.
    pub fn classes<'a, T: std::hash::Hash + Eq>(&'a self, part: impl Fn(&'a Tag) -> T) -> Vec<u32> {
        let mut numbers = HashMap::<T, u32, RandomState>::default();
        let number = |tag| {
            let next = numbers.len() as u32;
            *numbers.entry(part(tag)).or_insert(next)
        };
        self.distinct.iter().map(number).collect()
    }
}
