//! Damaged text gives a sound tree and sound errors, never a panic.

use phiscript_syntax::{Node, Source, Span, doc_comment, idents, parse, resolve, unknown_names};

const PIECES: &[&str] = &[
    "(", ")", "[", "]", "{", "}", "\"", "\"\"\"", "\\(", "\\", "\\u", "r#\"", "/*", "//", "\n", "\r", ",",
    ";", ":", "=", "=>", ".", "?", "-", "@", "é", "😀", "\u{feff}", "\0", " fn ", " let ", " if ", " else ",
    " for ", " with ", " match ", " pub ", " super ", " assert ", " extend ", " try ", " outer ",
];

fn check(text: &str) {
    let is_sound = |span: Span| text.get(span.range()).is_some();
    let parsed = parse(text);
    let (_, scope_errors) = resolve(&parsed.file);
    let source = Source::new("", text);
    for error in parsed.errors.iter().chain(&scope_errors).chain(&unknown_names(&parsed.file, &["print"])) {
        assert!(is_sound(error.span) && !error.message.contains(char::is_control), "{error:?} in {text:?}");
        source.line(source.position(error.span.start).line);
    }
    for ident in idents(&parsed.file) {
        assert!(is_sound(ident.span), "{ident:?} in {text:?}");
        doc_comment(text, &parsed.file, ident.span.start);
    }
    let mut pending = vec![Node::Block(&parsed.file.body)];
    while let Some(node) = pending.pop() {
        let (span, children) = (node.span(), node.children());
        assert!(is_sound(span), "{node:?} in {text:?}");
        if parsed.errors.is_empty() {
            let inside = |child: &Node| span.start <= child.span().start && child.span().end <= span.end;
            assert!(children.iter().all(inside), "{node:?} in {text:?}");
            assert!(
                !matches!(node, Node::Expr(e) if matches!(e.kind, phiscript_syntax::ast::ExprKind::Error))
            );
        }
        pending.extend(children);
    }
}

#[test]
fn every_prefix_of_every_case() {
    for case in crate::cases::all() {
        case.source.char_indices().for_each(|(at, _)| check(&case.source[..at]));
    }
}

#[test]
fn mutated_cases() {
    let cases = crate::cases::all();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20_000 {
        let mut text = cases[random.usize(..cases.len())].source.clone();
        for _ in 0..random.usize(1..5) {
            let mut places = text.char_indices().map(|(at, _)| at).skip(random.usize(..=text.len()));
            let start = places.next().unwrap_or(text.len());
            let end = if random.bool() { start } else { places.nth(random.usize(..4)).unwrap_or(text.len()) };
            let piece = match random.u8(..8) {
                0 => "",
                1 => &cases[random.usize(..cases.len())].source,
                _ => PIECES[random.usize(..PIECES.len())],
            };
            text.replace_range(start..end, piece);
        }
        check(&text);
    }
}
