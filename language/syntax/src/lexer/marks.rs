//! Operators and punctuation, and what to say about marks that Phi does not have.

use crate::token::TokenKind;

/// The mark that `rest` starts with, and its length.
pub(super) fn mark(rest: &[u8]) -> Option<(TokenKind, usize)> {
    use TokenKind::*;
    Some(match rest {
        [b'=' | b'!', b'=', b'=', ..] | [b'-', b'>', ..] | [b':', b':' | b'=', ..] => return None,
        [b'.', b'.', b'.', ..] | [b'*', b'*', ..] | [b'+', b'+', ..] => return None,
        [b'.', b'.', b'=', ..] => (DotDotEq, 3),
        [b'.', b'.', ..] => (DotDot, 2),
        [b'?', b'.', ..] => (QuestionDot, 2),
        [b'?', b'?', ..] => (Coalesce, 2),
        [b'=', b'>', ..] => (Arrow, 2),
        [b'=', b'=', ..] => (Eq, 2),
        [b'!', b'=', ..] => (Ne, 2),
        [b'<', b'=', ..] => (Le, 2),
        [b'>', b'=', ..] => (Ge, 2),
        [b'<', b'<', ..] => (Shl, 2),
        [b'>', b'>', ..] => (Shr, 2),
        [b'|', b'|', ..] => (OrOr, 2),
        [b'&', b'&', ..] => (AndAnd, 2),
        [b'+', b'=', ..] => (PlusAssign, 2),
        [b'-', b'=', ..] => (MinusAssign, 2),
        [b'*', b'=', ..] => (StarAssign, 2),
        [b'/', b'=', ..] => (SlashAssign, 2),
        [b'%', b'=', ..] => (PercentAssign, 2),
        [b'@', ..] => (At, 1),
        [b',', ..] => (Comma, 1),
        [b';', ..] => (Semicolon, 1),
        [b':', ..] => (Colon, 1),
        [b'?', ..] => (Question, 1),
        [b'.', ..] => (Dot, 1),
        [b'=', ..] => (Assign, 1),
        [b'<', ..] => (Lt, 1),
        [b'>', ..] => (Gt, 1),
        [b'|', ..] => (Pipe, 1),
        [b'^', ..] => (Caret, 1),
        [b'&', ..] => (Ampersand, 1),
        [b'+', ..] => (Plus, 1),
        [b'-', ..] => (Minus, 1),
        [b'*', ..] => (Star, 1),
        [b'/', ..] => (Slash, 1),
        [b'%', ..] => (Percent, 1),
        [b'!', ..] => (Bang, 1),
        _ => return None,
    })
}

const FOREIGN_MARKS: &[(&str, &str)] = &[
    ("===", "write `==`, or `same(a, b)` for identity"),
    ("!==", "write `!=`"),
    ("~=", "write `!=`"),
    ("->", "a function declares no result type, and a short one is written `x => t`"),
    ("::", "read a member with `.`, and hide one with `hidden a = t`"),
    (":=", "write `let a = t` or `var a = t`"),
    ("...", "merge objects with `a with b`, and join lists with `a + b`"),
    ("**", "write `math.pow(a, b)`"),
    ("++", "write `+= 1`"),
    ("$", "the enclosing objects are `self` and `outer`, and a string interpolates with `\\(t)`"),
];

/// How many bytes to pass over at the start of `rest`, which is no token, and what to say about them.
pub(super) fn foreign(rest: &str) -> (usize, String) {
    if let Some((mark, advice)) = FOREIGN_MARKS.iter().find(|(mark, _)| rest.starts_with(mark)) {
        return (mark.len(), format!("Phi has no `{mark}`: {advice}"));
    }
    let first = rest.chars().next().unwrap_or_default();
    let width = first.len_utf8();
    let through = |closer: char| match rest[width..].find([closer, '\n']) {
        Some(at) if rest[width + at..].starts_with(closer) => width + at + closer.len_utf8(),
        Some(at) => width + at,
        None => rest.len(),
    };
    let quotes = || "a string takes straight double quotes: write `\"text\"`".to_owned();
    match first {
        '\'' | '`' => (through(first), quotes()),
        '“' => (through('”'), quotes()),
        '‘' => (through('’'), quotes()),
        '#' => (rest.find('\n').unwrap_or(rest.len()), "a comment starts with `//`, not `#`".to_owned()),
        _ if first.is_ascii_graphic() => (width, format!("unexpected character `{first}`")),
        _ if first.is_whitespace() => {
            (width, format!("unexpected character U+{:04X}: write a plain space", first as u32))
        }
        _ => (width, format!("unexpected character U+{:04X}", first as u32)),
    }
}
