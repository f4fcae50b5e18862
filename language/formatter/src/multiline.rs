//! Strings and comments that span lines, and how they follow the indentation around them.

use crate::measures::INDENT;

const BLANKS: [char; 2] = [' ', '\t'];
pub const BREAKS: [char; 2] = ['\n', '\r'];

pub enum Multiline<'a> {
    Verbatim(&'a str),
    /// A `"""` block whose closing quotes stand alone after this indentation.
    Block(&'a str, &'a str),
    /// A comment with a `*` at the start of each further line.
    Starred(&'a str),
}

impl<'a> Multiline<'a> {
    /// A string with no line break inside an interpolation.
    pub fn string(text: &'a str) -> Self {
        let last_line = text.strip_suffix("\"\"\"").and_then(|rest| rest.rsplit_once('\n'));
        match last_line {
            Some((_, indent))
                if text.starts_with('"')
                    && indent.trim_matches(BLANKS).is_empty()
                    && has_plain_breaks(text) =>
            {
                Self::Block(text, indent)
            }
            _ => Self::Verbatim(text),
        }
    }

    pub fn comment(text: &'a str) -> Self {
        let starred = text.lines().skip(1).all(|line| line.trim_start_matches(BLANKS).starts_with('*'));
        if starred && has_plain_breaks(text) { Self::Starred(text) } else { Self::Verbatim(text) }
    }

    pub fn first_line(&self) -> &'a str {
        let (Self::Verbatim(text) | Self::Block(text, _) | Self::Starred(text)) = self;
        text.split(BREAKS).next().unwrap_or(text)
    }

    /// The text for a place on a line that has this `indent`.
    pub fn indented(&self, indent: usize, starts_line: bool, newline: &str) -> String {
        let (text, indent) = match *self {
            Self::Verbatim(text) => return text.to_owned(),
            Self::Block(text, _) => (text, if starts_line { indent } else { indent + INDENT }),
            Self::Starred(text) => (text, indent + 1),
        };
        let mut out = self.first_line().to_owned();
        for line in text.lines().skip(1) {
            let content = match self {
                // Only a blank line can lack the block's indentation.
                Self::Block(_, old) => line.strip_prefix(old).unwrap_or(""),
                _ => line.trim_matches(BLANKS),
            };
            out.push_str(newline);
            out.extend(std::iter::repeat_n(' ', if content.is_empty() { 0 } else { indent }));
            out.push_str(content);
        }
        out
    }
}

fn has_plain_breaks(text: &str) -> bool {
    text.lines().all(|line| !line.contains('\r'))
}
