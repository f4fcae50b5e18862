//! Colour for code and for values, which are written like code.

use phiscript_syntax::{KEYWORDS, token_spans};

pub(crate) const RED: &str = "\x1b[1;31m";
const GREEN: &str = "\x1b[32m";
const MAGENTA: &str = "\x1b[35m";
const CYAN: &str = "\x1b[36m";
pub(crate) const RESET: &str = "\x1b[0m";

/// Longer text is left plain.
const MOST_BYTES: usize = 1 << 16;

pub(crate) fn coloured(text: &str) -> String {
    let (mut out, mut done) = (String::new(), 0);
    for span in if text.len() <= MOST_BYTES { token_spans(text) } else { Vec::new() } {
        let Some((gap, token)) = text.get(done..span.start as usize).zip(text.get(span.range())) else {
            continue;
        };
        let colour = match token {
            "true" | "false" | "null" => CYAN,
            _ if token.contains('"') => GREEN,
            _ if token.starts_with(|c: char| c.is_ascii_digit()) => CYAN,
            _ if KEYWORDS.contains(&token) => MAGENTA,
            _ => continue,
        };
        out.extend([gap, colour, token, RESET]);
        done = span.end as usize;
    }
    out + &text[done..]
}
