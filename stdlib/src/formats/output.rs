//! The text that a writer has made so far, and what the formats spell alike.

use std::cell::Cell;
use std::fmt::Write;

use phiscript_runtime::{Outcome, Value, Vm, fail};

use crate::text::buffer::{PIECE_BYTES, pieces};

/// Stands for what an approximation left out.
pub(super) const BOTTOM: &str = "⊥";

/// Values nested deeper than this go on one line, so that indentation cannot grow quadratically.
pub(super) const MOST_INDENTS: usize = 64;

/// The walk checks the memory after each piece. Only a piece that may be longer than this is checked before.
const SHORT: usize = 1024;

#[derive(Default)]
pub(super) struct Output {
    pub text: String,
}

/// A finished text on its way from the walk to its caller.
struct Written(Cell<String>);

impl Output {
    #[inline]
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    #[inline]
    pub fn int(&mut self, int: i64) {
        self.push(itoa::Buffer::new().format(int));
    }

    pub fn new_line(&mut self, indents: usize) {
        const SPACES: &str = match str::from_utf8(&[b' '; 2 * MOST_INDENTS]) {
            Ok(spaces) => spaces,
            Err(_) => unreachable!(),
        };
        self.text.push('\n');
        self.push(&SPACES[..2 * indents.min(MOST_INDENTS)]);
    }

    /// Pays for writing `bytes` more.
    #[inline]
    pub fn prepare(&mut self, vm: &mut Vm, bytes: usize) -> Outcome<()> {
        vm.spend(bytes / 8)?;
        if bytes > SHORT { vm.require_room(self.text.len() + bytes) } else { Ok(()) }
    }

    /// Writes a string in double quotes, with the escapes that JSON, YAML and TOML have in common.
    #[inline]
    pub fn quoted(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        self.prepare(vm, text.len())?;
        self.text.push('"');
        if text.len() <= PIECE_BYTES { self.piece(vm, text) } else { self.long(vm, text) }?;
        self.text.push('"');
        Ok(())
    }

    #[cold]
    fn long(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        self.text.reserve(text.len() + SHORT);
        pieces(text).try_for_each(|piece| vm.check_clock().and_then(|()| self.piece(vm, piece)))
    }

    #[inline]
    fn piece(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        // With no early exit, the compiler checks many bytes at once.
        if !text.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
            return self.escaped(vm, text);
        }
        self.push(text);
        Ok(())
    }

    fn escaped(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        let mut written = 0;
        for (at, c) in text.char_indices().filter(|(_, c)| matches!(c, '"' | '\\') || is_unprintable(*c)) {
            vm.spend(4)?;
            vm.require_room(self.text.len() + text.len() - written)?;
            self.push(&text[written..at]);
            written = at + c.len_utf8();
            match c {
                '"' => self.push("\\\""),
                '\\' => self.push("\\\\"),
                '\n' => self.push("\\n"),
                '\r' => self.push("\\r"),
                '\t' => self.push("\\t"),
                '\u{8}' => self.push("\\b"),
                '\u{c}' => self.push("\\f"),
                // Writing to a string cannot fail.
                _ => _ = write!(self.text, "\\u{:04x}", u32::from(c)),
            }
        }
        self.push(&text[written..]);
        Ok(())
    }

    /// The result of a walk, for [`take`].
    pub fn finish(&mut self, vm: &mut Vm) -> Outcome {
        let text = std::mem::take(&mut self.text);
        let owned = text.len();
        vm.new_plain(Written(Cell::new(text)), owned)
    }
}

pub(super) fn take(vm: &mut Vm, written: Value) -> Outcome<String> {
    let Some(written) = written.as_plain::<Written>() else { fail!(Host, "the export gave no text") };
    vm.recharge(written, 0)?;
    Ok(written.0.0.take())
}

#[inline]
fn is_plain(byte: u8) -> bool {
    (b' '..0x7f).contains(&byte) & (byte != b'"') & (byte != b'\\')
}

/// Whether a terminal would act on it, or a YAML reader refuse it or take it for a line break.
pub(super) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}
