//! Turns the bytes of a file into text.

use crate::{Position, Source};
use std::fmt;

/// Why some bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// Where the first bad byte is.
    pub position: Position,
    /// What is wrong, and the likely cause.
    pub message: String,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}", self.position.line, self.position.column, self.message)
    }
}

impl std::error::Error for DecodeError {}

/// Decodes UTF-8, or UTF-16 that has a byte-order mark. The mark is dropped.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err(after("", "the file is UTF-32: save it as UTF-8"))
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest),
        // ASCII text in UTF-16 is also valid UTF-8, with every other byte NUL, so it is recognised by its
        // first bytes.
        [1..=255, 0, 1..=255, 0, ..] | [0, 1..=255, 0, 1..=255, ..] => {
            Err(after("", format!("not UTF-8: {UNMARKED_UTF16}")))
        }
        _ => utf8(bytes),
    }
}

const UNMARKED_UTF16: &str = "the file looks like UTF-16 without a byte-order mark; save it as UTF-8";
const CODE_PAGE: &str = "the file may be in a legacy code page such as Windows-1252; save it as UTF-8";

fn utf8(bytes: &[u8]) -> Result<String, DecodeError> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        let cause = if bytes.contains(&0) { UNMARKED_UTF16 } else { CODE_PAGE };
        after(&String::from_utf8_lossy(good), format!("invalid UTF-8 (byte 0x{:02X}): {cause}", bad[0]))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let mut text = String::with_capacity(bytes.len() / 2);
    for c in char::decode_utf16(bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]))) {
        text.push(c.map_err(|_| after(&text, "invalid UTF-16: a lone surrogate"))?);
    }
    if bytes.len() % 2 == 1 {
        return Err(after(&text, "invalid UTF-16: the file ends in the middle of a character"));
    }
    Ok(text)
}

fn after(good: &str, message: impl Into<String>) -> DecodeError {
    DecodeError { position: Source::new("", good).position(good.len() as u32), message: message.into() }
}
