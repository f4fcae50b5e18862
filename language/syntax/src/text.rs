//! Writing a user's text back out safely.

use std::fmt::Write;

/// `text` as a Phi string literal, with control characters escaped.
pub fn quote(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for c in text.chars() {
        if matches!(c, '"' | '\\') {
            out.push('\\');
        }
        push_visibly(&mut out, c);
    }
    out.push('"');
    out
}

/// `bytes` as a Phi literal, with all but printable ASCII escaped.
pub fn quote_bytes(bytes: &[u8]) -> String {
    let mut out = String::from("b\"");
    escape_bytes(&mut out, bytes);
    out + "\""
}

/// Appends what stands for `bytes` between the quotes of a literal: at most four characters for each.
pub fn escape_bytes(out: &mut String, bytes: &[u8]) {
    for &byte in bytes {
        match byte {
            // Rust would escape it, and Phi has no such escape.
            b'\'' => out.push('\''),
            _ => out.extend(byte.escape_ascii().map(char::from)),
        }
    }
}

/// The start of `text`, short and plain enough for a one-line message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut out = String::new();
    let mut chars = text.chars();
    chars.by_ref().take(60).for_each(|c| push_visibly(&mut out, c));
    if chars.next().is_some() {
        out.push('…');
    }
    out
}

fn push_visibly(out: &mut String, c: char) {
    // Line separators and direction overrides would rearrange the text around them.
    let rearranges = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    match c {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if c.is_control() || rearranges => _ = write!(out, "\\u{:04x}", c as u32),
        _ => out.push(c),
    }
}
