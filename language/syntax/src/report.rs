//! Showing a mistake to a person: its place, its source line, and marks under the faulty part.
//!
//! Errors of a run use [`Place::excerpt`], and findings of a check use [`Report`]. Neither lets a script's
//! control characters through.

use std::fmt::{self, Write};

use crate::{Position, Source, Span};

/// The most characters of a source line that are shown.
const SHOWN: usize = 120;
/// A mark further right than this makes the line lose its start.
const FURTHEST_MARK: usize = 100;
/// How many characters such a line keeps before the mark.
const KEPT_BEFORE_MARK: usize = 60;

const BOLD: &str = "\x1b[1m";
const RED: &str = "\x1b[1;91m";
const YELLOW: &str = "\x1b[1;33m";
const BLUE: &str = "\x1b[1;94m";
const RESET: &str = "\x1b[0m";

/// `c`, or `�` if it could steer a terminal or reorder the text around it. Tabs and line feeds stay.
pub fn visible(c: char) -> char {
    let steers = c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if steers && c != '\t' && c != '\n' { char::REPLACEMENT_CHARACTER } else { c }
}

/// `text` with each character made [`visible`], and with line feeds replaced too.
pub fn visible_line(text: &str) -> String {
    text.chars().map(|c| if c == '\n' { char::REPLACEMENT_CHARACTER } else { visible(c) }).collect()
}

/// A stretch of a source. It displays as `file:line:column`.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    /// The file.
    pub source: &'a Source,
    /// The part of its text.
    pub span: Span,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.source.position(self.span.start);
        write!(f, "{}:{line}:{column}", self.source.name())
    }
}

impl Place<'_> {
    /// Two rows of plain text: the numbered source line, and `^` under this place.
    pub fn excerpt(self) -> String {
        let line = MarkedLine::of(self);
        let (number, (indent, marks)) = (line.number.to_string(), line.underline('^', |_| 1));
        format!(" {number} | {}\n {:2$} | {indent}{marks}", line.text, "", number.len())
    }
}

/// The line on which a place starts, cut to fit a terminal.
struct MarkedLine {
    number: u32,
    text: String,
    /// How many characters were cut from its start.
    skipped: usize,
    is_cut_at_end: bool,
    /// How many characters of `text` come before the place, and how many the place has.
    before: usize,
    marked: usize,
}

impl MarkedLine {
    fn of(Place { source, span }: Place<'_>) -> MarkedLine {
        let Position { line: number, column } = source.position(span.start);
        let column = column as usize - 1;
        let skipped = if column > FURTHEST_MARK { column - KEPT_BEFORE_MARK } else { 0 };
        let mut rest = source.line(number).chars().skip(skipped);
        let text = rest.by_ref().take(SHOWN).map(visible).collect();
        let marked = source.text().get(span.range()).unwrap_or_default().chars().take(SHOWN).count();
        let (is_cut_at_end, before) = (rest.next().is_some(), column - skipped);
        MarkedLine { number, text, skipped, is_cut_at_end, before, marked }
    }

    /// The blanks that lead up to the place, and at least one `mark` under it. The blanks repeat the line's
    /// tabs, so they line up wherever the tab stops are.
    fn underline(&self, mark: char, width: impl Fn(char) -> usize) -> (String, String) {
        let mut chars = self.text.chars();
        let blank = |c| if c == '\t' { "\t".to_owned() } else { " ".repeat(width(c)) };
        let indent = chars.by_ref().take(self.before).map(blank).collect();
        let columns: usize = chars.take(self.marked).map(&width).sum();
        (indent, std::iter::repeat_n(mark, columns.max(1)).collect())
    }
}

/// The colour of a report's heading and marks.
#[derive(Clone, Copy)]
pub enum Colour {
    /// For an error.
    Red,
    /// For a warning.
    Yellow,
    /// For anything milder.
    Blue,
}

/// A mistake, with the other places that explain it.
pub struct Report<'a> {
    /// Such as `error[missing-attribute]`.
    pub heading: &'a str,
    /// How serious it looks.
    pub colour: Colour,
    /// What is wrong.
    pub message: &'a str,
    /// Where it is wrong.
    pub place: Place<'a>,
    /// Further places, each with a label such as `defined here`.
    pub related: &'a [(Place<'a>, &'a str)],
}

impl Report<'_> {
    /// The report with ANSI colours, which the caller strips if its reader is no terminal.
    ///
    /// `width` tells how many columns a character takes. The caller brings it so that hosts, which never show
    /// a `Report`, need no Unicode tables.
    pub fn render(&self, width: fn(char) -> usize) -> String {
        const TAB: &str = "    ";
        let colour = match self.colour {
            Colour::Red => RED,
            Colour::Yellow => YELLOW,
            Colour::Blue => BLUE,
        };
        let related = self.related.iter().map(|&(place, label)| (place, Some(label)));
        let mut places: Vec<_> = std::iter::once((self.place, None))
            .chain(related)
            .map(|(place, label)| (place, MarkedLine::of(place), label))
            .collect();
        let digits = places.iter().map(|(_, line, _)| line.number.to_string().len()).max().unwrap_or(1);
        let margin = " ".repeat(digits);
        let bar = format!("\n{margin} {BLUE}|{RESET}");

        // Places on the same line share one copy of it. Those on the mistake's own line come first.
        let line_of = |place: &Place<'_>, line: &MarkedLine| {
            (place.source.name().to_owned(), line.number, line.skipped)
        };
        let own_line = line_of(&places[0].0, &places[0].1);
        places.sort_by_key(|(place, line, _)| line_of(place, line) != own_line);

        let mut out = format!("{colour}{}{RESET}{BOLD}: {}{RESET}", self.heading, visible_line(self.message));
        let mut last_line = None;
        for (place, line, label) in &places {
            let start = if line.skipped > 0 { "…" } else { "" };
            if last_line.replace(line_of(place, line)) != Some(line_of(place, line)) {
                let (gap, arrow) = if label.is_some() { (bar.as_str(), ":::") } else { ("", "-->") };
                let (at, end) = (visible_line(&place.to_string()), if line.is_cut_at_end { "…" } else { "" });
                let (number, text) = (line.number, line.text.replace('\t', TAB));
                _ = write!(out, "{gap}\n{margin}{BLUE}{arrow}{RESET} {at}{bar}");
                _ = write!(out, "\n{BLUE}{number:digits$} |{RESET} {start}{text}{end}");
            }
            let (mark, colour) = if label.is_some() { ('-', BLUE) } else { ('^', colour) };
            let (indent, marks) = line.underline(mark, |c| if c == '\t' { TAB.len() } else { width(c) });
            let indent = " ".repeat(start.chars().count()) + &indent.replace('\t', TAB);
            let label = label.map_or_else(String::new, |label| format!(" {label}"));
            _ = write!(out, "{bar} {indent}{colour}{marks}{label}{RESET}");
        }
        out
    }
}
