//! Source lines with marks under them.

use phiscript_syntax::report::{Colour, Place, Report};
use phiscript_syntax::{Source, Span};

fn place<'a>(source: &'a Source, text: &str) -> Place<'a> {
    let start = source.text().find(text).unwrap() as u32;
    Place { source, span: Span { start, end: start + text.len() as u32 } }
}

/// The report without its colours.
fn rendered(message: &str, place: Place<'_>, related: &[(Place<'_>, &str)]) -> String {
    let report = Report { heading: "error[x]", colour: Colour::Red, message, place, related };
    let text = report.render(|c| if c == '日' { 2 } else { 1 });
    assert!(text.starts_with("\x1b[1;91merror[x]"));
    text.split("\x1b[").skip(1).map(|piece| piece.split_once('m').unwrap().1).collect()
}

#[test]
fn marks_line_up_under_tabs_and_wide_characters() {
    let source = Source::new("a", "\t日 + b日\nc");
    let at = place(&source, "b日\nc");
    assert_eq!(at.excerpt(), " 1 | \t日 + b日\n   | \t    ^^");
    assert_eq!(rendered("m", at, &[]), "error[x]: m\n --> a:1:6\n  |\n1 |     日 + b日\n  |          ^^^");
}

#[test]
fn places_on_one_line_share_it() {
    let source = Source::new("a", format!("one two{}three", "\n".repeat(9)));
    let related = [(place(&source, "three"), "far"), (place(&source, "one"), "near")];
    let expected = "\
error[x]: m
  --> a:1:5
   |
 1 | one two
   |     ^^^
   | --- near
   |
  ::: a:10:1
   |
10 | three
   | ----- far";
    assert_eq!(rendered("m", place(&source, "two"), &related), expected);
}

#[test]
fn a_long_line_is_cut_around_the_mark() {
    let source = Source::new("a", format!("{0}here{0}", "x".repeat(500)));
    let line = format!("1 | …{}here{}…\n  | {}^^^^", "x".repeat(60), "x".repeat(56), " ".repeat(61));
    assert!(rendered("m", place(&source, "here"), &[]).ends_with(&line));
}

#[test]
fn control_characters_are_replaced() {
    let source = Source::new("a\n\x07", "\x1b[2J\u{202e}b");
    let at = place(&source, "b");
    assert_eq!(at.excerpt(), " 1 | �[2J�b\n   |      ^");
    assert_eq!(rendered("\r", at, &[]), "error[x]: �\n --> a��:1:6\n  |\n1 | �[2J�b\n  |      ^");
}
