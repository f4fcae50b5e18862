//! Plants faults in the scripts that run cleanly, one at a time, and counts those that are reported.

use std::collections::BTreeMap;

use phiscript::ErrorKind;
use phiscript_syntax::ast::{Attribute, Expr, ExprKind, Key, Link, LinkKind, Member};
use phiscript_syntax::{Node, Span, is_identifier, parse};

use super::corpus::clean_scripts;
use super::{errors, run};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    MisspeltUse,
    MisspeltDefinition,
    DroppedArgument,
    SwappedType,
}

/// Text to put in the place of a span.
struct Fault(Kind, Span, String);

fn faults(text: &str) -> Vec<Fault> {
    let (file, mut faults) = (parse(text).file, Vec::new());
    let mut pending = vec![Node::Block(&file.body)];
    while let Some(node) = pending.pop() {
        pending.extend(node.children());
        match node {
            Node::Member(Member::Attribute(Attribute { key: Key::Name(name), span, .. }))
                if is_identifier(&text[name.span.range()]) && name.span != *span =>
            {
                faults.push(Fault(Kind::MisspeltDefinition, name.span, format!("{}q", name.text)));
            }
            Node::Expr(Expr { kind, span }) => match kind {
                ExprKind::Int(_) | ExprKind::Float(_) => {
                    faults.push(Fault(Kind::SwappedType, *span, "\"7\"".into()))
                }
                ExprKind::String(_) | ExprKind::Bool(_) => {
                    faults.push(Fault(Kind::SwappedType, *span, "7".into()))
                }
                ExprKind::Chain(_, links) => faults.extend(links.iter().filter_map(in_link)),
                _ => {}
            },
            _ => {}
        }
    }
    faults
}

fn in_link(link: &Link) -> Option<Fault> {
    match &link.kind {
        LinkKind::Attr { name, .. } => Some(Fault(Kind::MisspeltUse, name.span, format!("{}q", name.text))),
        LinkKind::Call(arguments) => {
            let (_, kept) = arguments.split_last()?;
            let start = kept.last().map_or(link.span.start + 1, |last| last.value.span.end);
            Some(Fault(Kind::DroppedArgument, Span { start, end: link.span.end - 1 }, String::new()))
        }
        _ => None,
    }
}

#[test]
fn nine_in_ten_faults_that_fail_at_run_time_are_reported() {
    let scripts = clean_scripts();
    // Every fault is planted: a sample's share strays further than the margin, whenever a script is added.
    let all =
        scripts.iter().flat_map(|script| faults(&script.text).into_iter().map(move |fault| (script, fault)));
    let mut counts: BTreeMap<Kind, (usize, usize)> = BTreeMap::new();
    for (script, Fault(kind, span, replacement)) in all {
        let mut text = script.text.clone();
        text.replace_range(span.range(), &replacement);
        // Only faults that fail at run time count. One that does not compile would be found without the
        // checker.
        let Err(failure) = run(&script.name, &text) else { continue };
        if matches!(failure.kind(), ErrorKind::Syntax | ErrorKind::Name) || failure.kind().is_limit() {
            continue;
        }
        let reported = !errors(&script.name, &text).is_empty();
        if !reported {
            let line = text[..span.start as usize].matches('\n').count();
            println!("missed {kind:?}: {failure}\n    {}", text.lines().nth(line).unwrap_or(""));
        }
        let count = counts.entry(kind).or_default();
        *count = (count.0 + usize::from(reported), count.1 + 1);
    }
    let (reported, failing) = counts.values().fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    println!("{reported} of {failing} reported: {counts:?}");
    assert!(failing > 150 && reported * 10 >= failing * 9);
}
