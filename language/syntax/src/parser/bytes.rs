//! The value of a `b"…"` literal.

use super::cursor::Parser;
use crate::Span;
use crate::ast::ExprKind;
use crate::text::excerpt;

impl Parser<'_> {
    #[inline(never)]
    pub fn bytes(&mut self) -> ExprKind {
        let span = self.advance();
        let (mut at, end) = (span.start as usize + "b\"".len(), span.end as usize - "\"".len());
        let (text, mut bytes) = (self.text, Vec::with_capacity(end - at));
        while at < end {
            let (length, byte) = first_byte(&text[at..end]);
            match byte {
                Ok(byte) => bytes.push(byte),
                Err(problem) => {
                    let span = Span { start: at as u32, end: (at + length) as u32 };
                    self.report(span, &format!("`{}` {problem}", excerpt(&text[span.range()])));
                }
            }
            at += length;
        }
        ExprKind::Bytes(bytes.into())
    }
}

/// The length and the value of the character or escape that `text` starts with.
fn first_byte(text: &str) -> (usize, Result<u8, &'static str>) {
    let length_of = |chars: usize| text.chars().take(chars).map(char::len_utf8).sum();
    let escaped = match *text.as_bytes() {
        [b'\\', b'x', ..] => return hex_escape(text),
        [b'\\', mark @ (b'"' | b'\\' | b'/'), ..] => Ok(mark),
        [b'\\', b'0', ..] => Ok(0),
        [b'\\', b'b', ..] => Ok(0x08),
        [b'\\', b'f', ..] => Ok(0x0c),
        [b'\\', b'n', ..] => Ok(b'\n'),
        [b'\\', b'r', ..] => Ok(b'\r'),
        [b'\\', b't', ..] => Ok(b'\t'),
        [b'\\', b'(', ..] => Err("cannot insert a value into bytes: join them with `+`"),
        [b'\\', b'u', ..] => Err("gives a character, not a byte: write `\\xNN`, or `\"…\".to_bytes()`"),
        [b'\\', ..] => Err("is an unknown escape: write `\\\\` for a backslash, or `\\xNN` for any byte"),
        [byte, ..] if byte.is_ascii() => return (1, Ok(byte)),
        _ => return (length_of(1), Err("is not ASCII: write `\\xNN`, or `\"…\".to_bytes()` for UTF-8")),
    };
    (length_of(2), escaped)
}

fn hex_escape(text: &str) -> (usize, Result<u8, &'static str>) {
    let digits = text[2..].bytes().take(2).take_while(u8::is_ascii_hexdigit).count();
    let byte = u8::from_str_radix(&text[2..2 + digits], 16).ok().filter(|_| digits == 2);
    (2 + digits, byte.ok_or("needs two hexadecimal digits, as in `\\x0a`"))
}
