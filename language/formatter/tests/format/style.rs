//! The cases in `style.txt`: `## title`, the source, and after `>>>` the result, if it differs.

use phiscript_format::{Error, format};

pub struct Case {
    title: &'static str,
    pub source: &'static str,
    result: &'static str,
}

pub fn cases() -> impl Iterator<Item = Case> {
    include_str!("style.txt").split("## ").skip(1).map(|case| {
        let (title, body) = case.split_once('\n').unwrap();
        let (source, result) = body.split_once(">>>\n").unwrap_or((body, body));
        Case { title, source, result }
    })
}

#[test]
fn each_case_gives_its_result_with_either_line_break() {
    let mut failures = String::new();
    for Case { title, source, result } in cases() {
        let result = format!("{}\n", result.trim_end());
        for newline in ["\n", "\r\n"] {
            let got = format(&source.replace('\n', newline)).unwrap_or_else(|error| format!("{error:?}"));
            if got != result.replace('\n', newline) {
                failures += &format!("\n## {title} ({newline:?})\n{got}");
                break;
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn the_ends_of_a_file() {
    for (source, result) in [
        ("", ""),
        (" \n\n;", ""),
        ("a", "a\n"),
        ("\n\n// a  ", "// a\n"),
        ("/* a */", "/* a */\n"),
        ("\u{feff}#!/bin/phi\na\rb", "#!/bin/phi\na\nb\n"),
        ("\u{feff}/* a */ b", "/* a */ b\n"),
        ("f(\"\u{feff}\",\n1)", "f(\n  \"\u{feff}\",\n  1,\n)\n"),
    ] {
        assert_eq!(format(source).unwrap(), result, "{source:?}");
    }
}

#[test]
fn a_syntax_error_is_returned() {
    assert!(matches!(format("let = 1"), Err(Error::Syntax(errors)) if errors[0].span.start == 4));
}

#[test]
fn deep_and_long_sources_are_formatted() {
    for (open, close) in [("[", "]"), ("f(a, ", ")"), ("if a { b } else { ", " }"), ("x => { a; ", " }")] {
        let depth = phiscript_syntax::MAX_NESTING;
        assert!(
            format(&format!("{}a{}", open.repeat(depth), close.repeat(depth))).unwrap().lines().count()
                > depth
        );
    }
    for link in [" + a", ".f()", "; a", "\n// a"] {
        assert!(format(&format!("a{}", link.repeat(10_000))).unwrap().lines().count() >= 10_000);
    }
}
