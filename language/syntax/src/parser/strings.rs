//! The values of string literals: escapes, interpolation and the indentation of `"""` blocks.

use super::cursor::Parser;
use crate::Span;
use crate::ast::{Expr, ExprKind, StringPart};
use crate::text::excerpt;
use crate::token::TokenKind;
use std::ops::Range;

const BLANKS: [char; 2] = [' ', '\t'];
const BREAKS: [char; 2] = ['\n', '\r'];

impl<'a> Parser<'a> {
    #[inline(never)]
    pub fn string(&mut self) -> ExprKind {
        if self.kind() == TokenKind::String {
            return ExprKind::String(self.plain_string());
        }
        let quotes = self.quotes();
        let mut pieces = Vec::new();
        let mut holes = Vec::new();
        let mut opening = quotes;
        while self.kind().opens() {
            pieces.push(inside(self.token().span, opening, "\\(".len()));
            opening = ")".len();
            let group = self.open();
            holes.push(self.expression());
            if !self.reach_closer(group) {
                return interpolated(Vec::new(), holes);
            }
        }
        if self.kind() != TokenKind::StringTail {
            self.recovering = true;
            self.advance();
            return interpolated(Vec::new(), holes);
        }
        pieces.push(inside(self.advance(), opening, quotes));
        interpolated(self.texts(&mut pieces, quotes), holes)
    }

    /// Takes the current token, a [`TokenKind::String`].
    #[inline(never)]
    pub fn plain_string(&mut self) -> Box<str> {
        let (written, quotes) = (self.spelling(self.token()), self.quotes());
        let span = self.advance();
        if let Some(raw) = written.strip_prefix('r') {
            let quoted = raw.trim_matches('#');
            return quoted[1..quoted.len() - 1].replace("\r\n", "\n").into();
        }
        let piece = inside(span, quotes, quotes);
        if quotes == 1 && !written.contains('\\') {
            return self.text[piece].into();
        }
        self.texts(&mut [piece], quotes).swap_remove(0).into()
    }

    /// How many quotes open the string at the current token.
    fn quotes(&self) -> usize {
        if self.spelling(self.token()).starts_with("\"\"\"") { 3 } else { 1 }
    }

    /// Decodes the stretches of text around a string's interpolations.
    #[inline(never)]
    fn texts(&mut self, pieces: &mut [Range<usize>], quotes: usize) -> Vec<String> {
        let indent = if quotes == 3 { self.closing_indent(pieces) } else { "" };
        let last = pieces.len() - 1;
        let opens_alone = quotes == 3 && self.trim_block(pieces);
        let mut texts: Vec<String> = pieces
            .iter()
            .enumerate()
            .map(|(i, piece)| self.unescape(piece.clone(), indent, i == last))
            .collect();
        if opens_alone && texts[0].starts_with('\n') {
            texts[0].remove(0);
        }
        texts
    }

    fn closing_indent(&self, pieces: &[Range<usize>]) -> &'a str {
        let text = self.text;
        let closing_line = pieces.iter().rev().find_map(|piece| text[piece.clone()].rsplit_once(BREAKS));
        closing_line.map_or("", |(_, line)| &line[..line.len() - line.trim_start_matches(BLANKS).len()])
    }

    /// Cuts the blanks before the first line break, and the last break with the blanks after it.
    /// Says whether the opening quotes end their line.
    fn trim_block(&self, pieces: &mut [Range<usize>]) -> bool {
        let first = self.text[pieces[0].clone()].trim_start_matches(BLANKS);
        let opens_alone = first.starts_with(BREAKS);
        if opens_alone {
            pieces[0].start = pieces[0].end - first.len();
        }
        let last = &mut pieces[pieces.len() - 1];
        let trimmed = self.text[last.clone()].trim_end_matches(BLANKS);
        if let Some(kept) = trimmed.strip_suffix("\r\n").or_else(|| trimmed.strip_suffix(BREAKS)) {
            last.end = last.start + kept.len();
        }
        opens_alone
    }

    fn unescape(&mut self, piece: Range<usize>, indent: &str, is_last: bool) -> String {
        let mut out = String::with_capacity(piece.len());
        let mut rest = &self.text[piece.clone()];
        let span = |rest: &str, length: usize| {
            let start = piece.end - rest.len();
            Span { start: start as u32, end: (start + length) as u32 }
        };
        while let Some(at) = rest.find(['\\', '\n', '\r']) {
            out.push_str(&rest[..at]);
            rest = &rest[at..];
            if rest.starts_with('\\') {
                let (length, decoded) = escape(rest);
                match decoded {
                    Ok(c) => out.push(c),
                    Err(problem) => {
                        self.report(span(rest, length), &format!("`{}` {problem}", excerpt(&rest[..length])))
                    }
                }
                rest = &rest[length..];
                continue;
            }
            out.push('\n');
            rest = rest.strip_prefix("\r\n").unwrap_or(&rest[1..]);
            rest = rest.strip_prefix(indent).unwrap_or_else(|| {
                let content = rest.trim_start_matches(BLANKS);
                if !(content.starts_with(BREAKS) || (content.is_empty() && is_last)) {
                    let message = "this line must start with the same indentation as the closing `\"\"\"`";
                    self.report(span(rest, rest.len() - content.len()), message);
                }
                content
            });
        }
        out + rest
    }
}

fn inside(span: Span, opening: usize, closing: usize) -> Range<usize> {
    span.start as usize + opening..span.end as usize - closing
}

#[inline(never)]
fn interpolated(texts: Vec<String>, holes: Vec<Expr>) -> ExprKind {
    let mut texts = texts.into_iter().map(|text| (!text.is_empty()).then(|| StringPart::Text(text.into())));
    let mut parts = Vec::with_capacity(2 * holes.len() + 1);
    for hole in holes {
        parts.extend(texts.next().flatten());
        parts.push(StringPart::Expr(hole));
    }
    parts.extend(texts.next().flatten());
    ExprKind::Interpolated(parts)
}

/// The length and the value of the escape that `text` starts with.
fn escape(text: &str) -> (usize, Result<char, &'static str>) {
    const UNKNOWN: &str = "is an unknown escape: write `\\\\` for a backslash, or use a raw string, `r\"…\"`";
    let c = match text[1..].chars().next() {
        Some(c @ ('"' | '\\' | '/')) => c,
        Some('b') => '\u{8}',
        Some('f') => '\u{c}',
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('u') => return unicode_escape(text),
        None | Some('\n' | '\r') => return (1, Err(UNKNOWN)),
        Some(other) => return (1 + other.len_utf8(), Err(UNKNOWN)),
    };
    (2, Ok(c))
}

fn unicode_escape(text: &str) -> (usize, Result<char, &'static str>) {
    const MALFORMED: &str = "is a malformed escape: write `\\u00e9` or `\\u{1F600}`";
    let hex = |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    if let Some(braced) = text.strip_prefix("\\u{") {
        let digits = braced.bytes().take(7).position(|byte| byte == b'}');
        let Some((digits, code)) = digits.and_then(|digits| Some((digits, hex(&braced[..digits])?))) else {
            return (3, Err(MALFORMED));
        };
        return (digits + 4, char::from_u32(code).ok_or("is a lone surrogate or beyond Unicode"));
    }
    let unit = |text: &str| hex(text.strip_prefix("\\u")?.get(..4)?);
    let Some(first) = unit(text) else { return (2, Err(MALFORMED)) };
    let (length, code) = match (first, unit(&text[6..])) {
        (0xd800..0xdc00, Some(low @ 0xdc00..0xe000)) => {
            (12, 0x10000 + ((first - 0xd800) << 10) + (low - 0xdc00))
        }
        _ => (6, first),
    };
    (length, char::from_u32(code).ok_or("is a lone surrogate, which is not a character"))
}
