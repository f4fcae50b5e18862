//! The comments of a YAML or TOML file, found by the lines of the keys that they belong to.

use std::collections::HashSet;

use phiscript::Location;

#[derive(Default)]
pub struct Comments<'a> {
    lines: Vec<&'a str>,
    /// The lines whose comments are used up. A line may hold several keys, and a YAML alias repeats keys, but
    /// each comment is written once.
    taken: HashSet<usize>,
}

/// The comments around a key, without their `#`. `None` is a blank line.
#[derive(Default)]
pub struct Around<'a> {
    pub above: Vec<Option<&'a str>>,
    pub beside: Option<&'a str>,
}

impl<'a> Comments<'a> {
    pub fn of(text: &'a str) -> Comments<'a> {
        let lines = if text.contains('#') { text.lines().collect() } else { Vec::new() };
        Comments { lines, taken: HashSet::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// The comments around `key`. A `#` inside a string starts no comment, so this needs the nearby strings:
    /// `before` is the last one above the key, and `value` is the key's own.
    pub fn take(&mut self, key: &Location, before: &str, value: &str) -> Around<'a> {
        let index = key.line() as usize - 1;
        let (Some(line), true) = (self.lines.get(index), self.taken.insert(index)) else {
            return Around::default();
        };
        let is_comment = |line: &&str| line.is_empty() || line.starts_with('#') && !before.contains(line);
        let above = self.lines[..index].iter().rev().map(|line| line.trim()).take_while(is_comment);
        let mut above: Vec<_> = above.map(|line| line.strip_prefix('#')).collect();
        above.reverse();
        let is_plain = !value.contains('#') && !key.text().contains('#');
        let beside = line.split_once(" #").filter(|(code, _)| is_plain && closes_its_quotes(code));
        Around { above, beside: beside.map(|(_, comment)| comment.trim_end()) }
    }
}

fn closes_its_quotes(code: &str) -> bool {
    ['"', '\''].iter().all(|quote| code.matches(*quote).count() % 2 == 0)
}
