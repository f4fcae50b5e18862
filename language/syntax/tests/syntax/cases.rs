//! Runs the cases in `cases/`. Each is some lines of source, followed by what it must give:
//!
//! - `>>> OUTLINE`: the tree. Without a `!!!` line, the source has no syntax error.
//! - `!!! LINE:COLUMN TEXT`: an error whose message holds `TEXT`. Every error must be listed.
//! - `...`: the only mistake is that more input is needed.
//! - `=== ok`: no mistake, in names either.
//!
//! In any source, `a/*x*/` labels a declaration, and `a/*=x*/` or `a/*=global*/` says what a use means.
//! Lines that start with `##` are remarks.

use phiscript_syntax::names::Target;
use phiscript_syntax::{DiagnosticKind, Source, idents, outline, parse, resolve, unknown_names};

const TREES: &str = include_str!("cases/trees.txt");
const LINES: &str = include_str!("cases/lines.txt");
const ERRORS: &str = include_str!("cases/errors.txt");
const NAMES: &str = include_str!("cases/names.txt");

const GLOBALS: &[&str] = &["print", "keys", "f", "xs", "o"];

#[derive(Default)]
pub struct Case {
    pub source: String,
    tree: Option<&'static str>,
    errors: Vec<&'static str>,
    incomplete: bool,
}

fn read(data: &'static str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let mut lines = Vec::new();
    for line in data.lines().filter(|line| !line.starts_with("##")) {
        let Some((mark @ (">>>" | "!!!" | "..." | "==="), rest)) = line.split_at_checked(3) else {
            lines.extend((!line.is_empty() || !lines.is_empty()).then_some(line));
            continue;
        };
        if !lines.is_empty() {
            cases.push(Case { source: std::mem::take(&mut lines).join("\n"), ..Case::default() });
        }
        let case = cases.last_mut().unwrap();
        match mark {
            ">>>" => case.tree = Some(rest.trim()),
            "!!!" => case.errors.push(rest.trim()),
            _ => case.incomplete = mark == "...",
        }
    }
    assert!(lines.is_empty() && !cases.is_empty(), "the last case expects nothing");
    cases
}

pub fn all() -> Vec<Case> {
    [TREES, LINES, ERRORS, NAMES].into_iter().flat_map(read).collect()
}

fn check(case: &Case, text: &str, with_names: bool) -> Result<(), String> {
    let source = Source::new("", text);
    let mut parsed = parse(text);
    let tree = outline(&parsed.file);
    if case.tree.is_some_and(|wanted| wanted != tree) {
        return Err(format!("wanted {}\n   got {tree}\n{:?}", case.tree.unwrap(), parsed.errors));
    }
    let incomplete = parsed.errors.first().is_some_and(|error| error.kind == DiagnosticKind::Incomplete);
    if case.incomplete {
        return if incomplete { Ok(()) } else { Err(format!("not incomplete: {:?}", parsed.errors)) };
    }
    if with_names {
        parsed.errors.extend(resolve(&parsed.file).1);
        parsed.errors.extend(unknown_names(&parsed.file, GLOBALS));
        check_labels(text)?;
    }
    let errors: Vec<_> = (parsed.errors.iter())
        .map(|error| (source.position(error.span.start), &error.message))
        .map(|(at, message)| format!("{}:{} {message}", at.line, at.column))
        .collect();
    let agrees = |(wanted, got): (&&str, &String)| {
        let (wanted, got) = (wanted.split_once(' ').unwrap(), got.split_once(' ').unwrap());
        wanted.0 == got.0 && got.1.contains(wanted.1)
    };
    if errors.len() != case.errors.len() || !case.errors.iter().zip(&errors).all(agrees) {
        return Err(format!("wanted {:?}\n   got {errors:?}", case.errors));
    }
    Ok(())
}

fn check_labels(text: &str) -> Result<(), String> {
    let file = parse(text).file;
    let (names, _) = resolve(&file);
    let label = |end: u32| Some(text[end as usize..].strip_prefix("/*")?.split_once("*/")?.0);
    let idents = idents(&file);
    // Of the two names in `{ a }`, the use comes last.
    for ident in idents.chunk_by(|a, b| a.span == b.span).filter_map(|same| same.last()) {
        let Some(wanted) = label(ident.span.end).and_then(|label| label.strip_prefix('=')) else { continue };
        let got = match names.target(ident) {
            Target::Binding(id) => label(names.binding(id).span.end),
            Target::Global(_) => Some("global"),
            Target::None => None,
        };
        if got != Some(wanted) {
            return Err(format!("`{}` at byte {} means {got:?}", ident.text, ident.span.start));
        }
    }
    Ok(())
}

fn run(data: &'static str, with_names: bool) {
    let failures: Vec<_> = (read(data).iter())
        .filter_map(|case| {
            let windows = case.source.replace('\n', "\r\n");
            let outcome =
                check(case, &case.source, with_names).and_then(|()| check(case, &windows, with_names));
            outcome.err().map(|problem| format!("{}\n{problem}\n", case.source))
        })
        .collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn trees() {
    run(TREES, false);
}

#[test]
fn line_breaks() {
    run(LINES, false);
}

#[test]
fn errors_and_recovery() {
    run(ERRORS, false);
}

#[test]
fn names() {
    run(NAMES, true);
}

#[test]
fn captures_are_recorded() {
    let text = "let early = 1; let late = 2; let plain = 3; let unused = 4; fn f() = early; plain; x => late";
    let (names, _) = resolve(&parse(text).file);
    let flags: Vec<_> = names.bindings[..4].iter().map(|b| (b.used, b.captured, b.captured_early)).collect();
    assert_eq!(flags, [(true, true, true), (true, true, false), (true, false, false), (false, false, false)]);
}
