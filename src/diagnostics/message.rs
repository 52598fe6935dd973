//! Text that names options by type, so that each shell can word them its own way.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;

use super::{Mention, Setting};

/// Like `format!`, but makes a [`Message`]. Each argument is a [`Setting`], a [`Mention`], a message or a string;
/// other values go inside the braces, as in `message!("{rows} rows; try {}", Setting::Method.to("robust"))`.
macro_rules! message {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        let draft = $crate::diagnostics::Draft::default();
        draft.write(format_args!($template $(, draft.slot($argument))*))
    }};
}
pub(crate) use message;

/// How a shell spells an option.
pub type Wording = fn(&Mention) -> String;

/// A sentence for the user. Its `Display` is the library's own wording.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "files", derive(serde::Serialize, serde::Deserialize))]
enum Part {
    Text(String),
    Mention(Mention),
    /// What kind of warning this is. It is not part of the text.
    Code(Cow<'static, str>),
}

impl Message {
    /// The text, with each option as `wording` spells it.
    pub fn worded(&self, wording: Wording) -> String {
        let words = self.0.iter().map(|part| match part {
            Part::Text(text) => Cow::Borrowed(text.as_str()),
            Part::Mention(mention) => Cow::Owned(wording(mention)),
            Part::Code(_) => Cow::Borrowed(""),
        });
        words.collect()
    }

    /// The stable name of a warning's kind.
    pub fn code(&self) -> &str {
        let code = self.0.iter().find_map(|part| if let Part::Code(code) = part { Some(&**code) } else { None });
        code.unwrap_or("assumed")
    }

    /// A code that it has already goes first.
    pub(crate) fn coded(mut self, code: &'static str) -> Self {
        self.0.push(Part::Code(code.into()));
        self
    }

    pub(crate) fn push(&mut self, more: impl Into<Self>) {
        for part in more.into().0 {
            match (self.0.last_mut(), part) {
                // Neighbouring texts merge, so that equal sentences are equal values.
                (Some(Part::Text(last)), Part::Text(text)) => last.push_str(&text),
                (_, part) => self.0.push(part),
            }
        }
    }

    pub(crate) fn join(messages: impl IntoIterator<Item: Into<Self>>, separator: &str) -> Self {
        let mut joined = Self::default();
        for (position, message) in messages.into_iter().enumerate() {
            if position > 0 {
                joined.push(separator);
            }
            joined.push(message);
        }
        joined
    }
}

#[cfg(feature = "files")]
impl Message {
    /// The runs of options that are to be passed together.
    pub(crate) fn offers(&self) -> Vec<Vec<&Mention>> {
        let is_prose = |part: &Part| matches!(part, Part::Text(text) if text != " ");
        self.0.split(is_prose).map(mentions).filter(|offer| !offer.is_empty()).collect()
    }

    fn clauses(&self) -> Vec<Self> {
        let mut clauses = Vec::new();
        let mut clause = Self::default();
        for part in &self.0 {
            let Part::Text(text) = part else {
                clause.0.push(part.clone());
                continue;
            };
            for (number, piece) in text.split("; ").enumerate() {
                clauses.extend((number > 0).then(|| std::mem::take(&mut clause)));
                clause.push(piece);
            }
        }
        clauses.push(clause);
        clauses
    }

    /// For one who cannot pass options: the first clause, with any option in plain words, and the others that name none.
    pub(crate) fn without_advice(&self) -> String {
        let clauses = self.clauses().into_iter().enumerate();
        let kept = clauses.filter(|(number, clause)| *number == 0 || clause.offers().is_empty());
        let plain: Wording = |mention| format!("the option \"{}\"", mention.setting.name().replace('_', " "));
        Self::join(kept.map(|(_, clause)| clause), "; ").worded(plain)
    }

    /// Without the offers that fail `keep`, and without each clause that has offers but keeps none.
    pub(crate) fn keeping_offers(&self, keep: &dyn Fn(&[&Mention]) -> bool) -> Option<Self> {
        let mut kept: Vec<Self> =
            self.clauses().into_iter().filter_map(|clause| clause.keeping_in_clause(keep)).collect();
        if let Some(Part::Text(start)) = kept.first_mut()?.0.first_mut() {
            *start = start.trim_start_matches("else ").into();
        }
        Some(Self::join(kept, "; "))
    }

    /// Takes a failed offer out of a plain list. One with words of its own can only go with the whole clause.
    fn keeping_in_clause(self, keep: &dyn Fn(&[&Mention]) -> bool) -> Option<Self> {
        let is_prose = |part: &Part| matches!(part, Part::Text(text) if text != " ");
        let mut runs: Vec<&[Part]> = self.0.chunk_by(|a, b| !is_prose(a) && !is_prose(b)).collect();
        let is_joint =
            |run: Option<&&[Part]>| matches!(run, Some([Part::Text(text)]) if [", ", " or "].contains(&&text[..]));
        let mut any_works = self.offers().is_empty();
        let mut at = 0;
        while let Some(run) = runs.get(at) {
            let is_offer = !is_prose(&run[0]);
            let has_failed = is_offer && !keep(&mentions(run));
            any_works |= is_offer && !has_failed;
            match has_failed {
                true if is_joint(runs.get(at + 1)) => drop(runs.drain(at..at + 2)),
                true if at > 0 && is_joint(runs.get(at - 1)) => drop(runs.drain(at - 1..=at)),
                _ => at += 1,
            }
        }
        any_works.then(|| Self(runs.concat()))
    }
}

#[cfg(feature = "files")]
fn mentions(parts: &[Part]) -> Vec<&Mention> {
    parts.iter().filter_map(|part| if let Part::Mention(mention) = part { Some(mention) } else { None }).collect()
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Mention::to_string))
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::default() } else { Self(vec![Part::Text(text)]) }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<Cow<'_, str>> for Message {
    fn from(text: Cow<'_, str>) -> Self {
        text.into_owned().into()
    }
}

impl From<Mention> for Message {
    fn from(mention: Mention) -> Self {
        Self(vec![Part::Mention(mention)])
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Mention::from(setting).into()
    }
}

/// The message that [`message!`] is making. The formatter hands it the text, and each slot its argument, in order.
#[derive(Default)]
pub(crate) struct Draft(RefCell<Message>);

impl Draft {
    pub fn slot(&self, argument: impl Into<Message>) -> impl fmt::Display {
        let argument = argument.into();
        fmt::from_fn(move |_| {
            self.0.borrow_mut().push(argument.clone());
            Ok(())
        })
    }

    pub fn write(mut self: &Self, template: fmt::Arguments<'_>) -> Message {
        fmt::write(&mut self, template).expect("writing to memory does not fail");
        self.0.take()
    }
}

impl fmt::Write for &Draft {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.borrow_mut().push(text);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_options_are_reworded() {
        let (item, share) = ("home", 0.25);
        let advice = message!("try {} or {}", Setting::Items.to_list(["a", "b"]), Setting::Header.off());
        let whole = message!("{item} has {share:.1}; {}", advice);
        assert_eq!(whole.to_string(), "home has 0.2; try `items = [a, b]` or `header = false`");
        assert_eq!(whole.worded(|mention| mention.setting.name().to_uppercase()), "home has 0.2; try ITEMS or HEADER");
    }
}
