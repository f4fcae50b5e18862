//! The cells of strings and bytes.
//!
//! A `Text` cell has its bytes after it. A `SharedText` cell is a window on some of the bytes of a `Text`, its
//! *buffer*, so that appending to a long string and taking most of one need no copy. The bytes under a window never
//! change: a buffer that grows is written only past all of its windows.
//!
//! A long `Text` that is not ASCII has a [`Tally`] after its bytes.

use std::cell::Cell;
use std::slice;

use super::cells::tail;
use crate::heap::{CellKind, Gc, Header};
use crate::{Outcome, Vm};

/// A tally has an entry for each block of this many bytes.
pub(crate) const BLOCK_BYTES: usize = 64;
/// From this length on, a tally is quicker than counting from the start.
const TALLY_BYTES: usize = 2 * BLOCK_BYTES;
/// A shorter part is copied.
const WINDOW_BYTES: usize = 256;
/// A window keeps its whole buffer alive, so a part is copied if the buffer is more than this many times its size.
const MOST_WASTE: usize = 4;

/// An immutable string.
#[repr(C)]
pub struct Str {
    pub(crate) header: Header,
    len: u32,
    /// Zero until it is needed. A buffer that grows is never hashed, and keeps here how many of its bytes are in use.
    pub(crate) hash: Cell<u32>,
}

/// What follows a `SharedText`.
#[derive(Clone, Copy)]
struct Window {
    first: *const u8,
    buffer: Gc<Str>,
}

/// How many characters start before each block of a buffer. It is filled in as far as it is needed, by
/// `data/characters.rs`.
pub(crate) struct Tally<'a> {
    /// The buffer, up to the end of the string that was asked.
    pub bytes: &'a [u8],
    /// Where that string starts in `bytes`.
    pub start: usize,
    /// How many of the entries are filled in.
    pub filled: &'a Cell<u32>,
    /// One for each block that starts in `bytes` or at its end.
    pub entries: &'a [Cell<u32>],
}

impl Str {
    pub(crate) const ASCII: u8 = 1;
    pub(crate) const INTERNED: u8 = 2;
    /// Marks the name of `@`, which is not the string `"@"`.
    pub(crate) const DECORATEE: u8 = 4;
    const HAS_TALLY: u8 = 8;
    /// It is a buffer with room to spare, and no value itself.
    const GROWS: u8 = 16;
    /// It has had the bookmark, which tells it from a later string at the same address.
    pub(crate) const BOOKMARKED: u8 = 32;
    /// The most bytes that a string can have.
    pub const MAX_BYTES: usize = i32::MAX as usize;

    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        // SAFETY: only the `Str` inside a `Bytes` holds anything but UTF-8, and that one never leaves this module.
        unsafe { std::str::from_utf8_unchecked(self.content()) }
    }

    #[inline]
    fn content(&self) -> &[u8] {
        let first = self.window().map_or(tail::<Str, u8>(self).cast_const(), |window| window.first);
        // SAFETY: `len` bytes were copied there, and they never change.
        unsafe { slice::from_raw_parts(first, self.len as usize) }
    }

    #[inline]
    fn window(&self) -> Option<Window> {
        // SAFETY: a shared text is followed by its window.
        (self.header.kind() == CellKind::SharedText).then(|| unsafe { tail::<Str, Window>(self).read() })
    }

    #[inline]
    pub(crate) fn buffer(&self) -> Option<Gc<Str>> {
        self.window().map(|window| window.buffer)
    }

    /// Where its bytes start among those of `buffer`, which is its buffer or itself.
    #[inline]
    fn start_in(&self, buffer: &Str) -> usize {
        self.content().as_ptr().addr() - tail::<Str, u8>(buffer).addr()
    }

    #[inline]
    pub(crate) fn tally(&self) -> Option<Tally<'_>> {
        let buffer = self.buffer();
        let buffer = buffer.as_deref().unwrap_or(self);
        if !buffer.header.has(Str::HAS_TALLY) {
            return None;
        }
        let (first, start) = (tail::<Str, u8>(buffer), self.start_in(buffer));
        let end = start + self.len as usize;
        // SAFETY: the buffer lives as long as `self`, and its bytes up to `end` are written. `place_text` has put
        // zeros in a tally that covers all of the buffer.
        unsafe {
            let filled = first.add(tally_offset(buffer.len as usize)).cast::<Cell<u32>>();
            let entries = slice::from_raw_parts(filled.add(1), end / BLOCK_BYTES + 1);
            Some(Tally { bytes: slice::from_raw_parts(first, end), start, filled: &*filled, entries })
        }
    }
}

fn tally_offset(capacity: usize) -> usize {
    capacity.next_multiple_of(align_of::<u32>())
}

/// Immutable bytes. They are laid out as a string is, and are shared in the same way, but need not be UTF-8.
#[repr(transparent)]
pub struct Bytes(Str);

impl Bytes {
    /// The bytes.
    #[inline]
    pub fn as_slice(&self) -> &[u8] {
        self.0.content()
    }

    /// Zero until the hash is needed.
    pub(crate) fn cached_hash(&self) -> &Cell<u32> {
        &self.0.hash
    }
}

impl Vm {
    #[inline(always)]
    fn place_text(
        &mut self,
        parts: &[impl AsRef<[u8]>],
        capacity: usize,
        has_tally: bool,
    ) -> Outcome<Gc<Str>> {
        if capacity > Str::MAX_BYTES {
            return Err(self.out_of_memory());
        }
        let tally_words = capacity / BLOCK_BYTES + 2;
        let size = if has_tally { tally_offset(capacity) + tally_words * size_of::<u32>() } else { capacity };
        // SAFETY: callers ask for at least the parts' total, and bytes past it are never read.
        unsafe {
            let fixed = |header, _| Str { header, len: capacity as u32, hash: Cell::new(0) };
            let (text, mut bytes) = self.place::<Str, u8>(CellKind::Text, size, fixed)?;
            if has_tally {
                bytes.add(tally_offset(capacity)).cast::<u32>().write_bytes(0, tally_words);
                text.header.set(Str::HAS_TALLY, true);
            }
            for part in parts {
                let part = part.as_ref();
                bytes.copy_from_nonoverlapping(part.as_ptr(), part.len());
                bytes = bytes.add(part.len());
            }
            Ok(text)
        }
    }

    /// # Safety
    /// `len` bytes from `window.first` lie in its buffer, and have been written.
    #[inline(always)]
    unsafe fn place_window(&mut self, window: Window, len: usize) -> Outcome<Gc<Str>> {
        // SAFETY: the one item, the window, is written at once.
        unsafe {
            let fixed = |header, _| Str { header, len: len as u32, hash: Cell::new(0) };
            let (text, item) = self.place::<Str, Window>(CellKind::SharedText, 1, fixed)?;
            item.write(window);
            Ok(text)
        }
    }

    #[inline(always)]
    pub(crate) fn new_joined_unpaid<const N: usize>(&mut self, parts: [&str; N]) -> Outcome<Gc<Str>> {
        let len = parts.iter().fold(0, |len: usize, part| len.saturating_add(part.len()));
        if len >= TALLY_BYTES {
            // The braces make a copy, which lets the short case keep its parts in registers.
            return self.new_long_unpaid(&{ parts }, len);
        }
        let text = self.place_text(&parts, len, false)?;
        text.header.set(Str::ASCII, text.as_str().is_ascii());
        Ok(text)
    }

    #[inline(never)]
    fn new_long_unpaid(&mut self, parts: &[&str], len: usize) -> Outcome<Gc<Str>> {
        let is_ascii = parts.iter().all(|part| part.is_ascii());
        let text = self.place_text(parts, len, !is_ascii)?;
        text.header.set(Str::ASCII, is_ascii);
        Ok(text)
    }

    /// `head + rest` in a buffer with room to spare, so that appending in a loop takes linear time.
    pub(crate) fn new_appended(&mut self, head: Gc<Str>, rest: &str) -> Outcome<Gc<Str>> {
        let is_ascii = head.is_ascii() && rest.is_ascii();
        let text = self.place_appended(&head, rest.as_bytes(), !is_ascii)?;
        text.header.set(Str::ASCII, is_ascii);
        Ok(text)
    }

    pub(crate) fn new_joined_bytes_unpaid(&mut self, head: &[u8], rest: &[u8]) -> Outcome<Gc<Bytes>> {
        self.place_text(&[head, rest], head.len().saturating_add(rest.len()), false).map(as_bytes)
    }

    /// [`Vm::new_appended`] for bytes.
    pub(crate) fn new_appended_bytes(&mut self, head: Gc<Bytes>, rest: &[u8]) -> Outcome<Gc<Bytes>> {
        self.place_appended(&head.0, rest, false).map(as_bytes)
    }

    #[inline(always)]
    fn place_appended(&mut self, head: &Str, rest: &[u8], needs_tally: bool) -> Outcome<Gc<Str>> {
        let Some(window @ Window { buffer, .. }) = head.window() else {
            return self.place_in_new_buffer(head, rest, needs_tally);
        };
        let end = head.start_in(&buffer) + head.len as usize;
        let has_room = buffer.header.has(Str::GROWS)
            && (!needs_tally || buffer.header.has(Str::HAS_TALLY))
            && buffer.hash.get() as usize == end
            && rest.len() <= buffer.len as usize - end;
        if !has_room {
            return self.place_in_new_buffer(head, rest, needs_tally);
        }
        self.spend_on_bytes(rest.len())?;
        buffer.hash.set((end + rest.len()) as u32);
        // SAFETY: there is room, and no window covers the bytes past those that were in use.
        unsafe {
            tail::<Str, u8>(&buffer).add(end).copy_from_nonoverlapping(rest.as_ptr(), rest.len());
            self.place_window(window, head.len as usize + rest.len())
        }
    }

    #[inline(never)]
    fn place_in_new_buffer(&mut self, head: &Str, rest: &[u8], has_tally: bool) -> Outcome<Gc<Str>> {
        let len = (head.len as usize).saturating_add(rest.len());
        self.spend_on_bytes(len)?;
        let capacity = len.saturating_add(len / 2).min(Str::MAX_BYTES).max(len);
        let buffer = self.place_text(&[head.content(), rest], capacity, has_tally)?;
        buffer.header.set(Str::GROWS, true);
        buffer.hash.set(len as u32);
        // SAFETY: those bytes have just been written.
        unsafe { self.place_window(Window { first: tail::<Str, u8>(&buffer), buffer }, len) }
    }

    /// A window on `part`, if that lies in `whole` and is worth one.
    #[inline]
    fn place_part(&mut self, whole: Gc<Str>, part: &[u8]) -> Outcome<Option<Gc<Str>>> {
        if part.len() < WINDOW_BYTES {
            return Ok(None);
        }
        let (buffer, outer, inner) =
            (whole.buffer().unwrap_or(whole), whole.content().as_ptr_range(), part.as_ptr_range());
        if inner.start < outer.start || inner.end > outer.end || part.len() < buffer.len as usize / MOST_WASTE
        {
            return Ok(None);
        }
        self.spend_on_bytes(WINDOW_BYTES)?;
        let first = tail::<Str, u8>(&buffer).with_addr(inner.start.addr());
        // SAFETY: the part lies in `whole`.
        unsafe { self.place_window(Window { first, buffer }, part.len()).map(Some) }
    }

    /// Makes a string of `part`, which is a slice of `whole`, and pays for it. A large part is not copied.
    #[inline]
    pub fn new_substring(&mut self, whole: Gc<Str>, part: &str) -> Outcome<Gc<Str>> {
        let Some(text) = self.place_part(whole, part.as_bytes())? else { return self.new_str(part) };
        text.header.set(Str::ASCII, whole.is_ascii() || text.char_count() == part.len());
        Ok(text)
    }

    /// [`Vm::new_substring`] for bytes.
    #[inline]
    pub fn new_subbytes(&mut self, whole: Gc<Bytes>, part: &[u8]) -> Outcome<Gc<Bytes>> {
        // SAFETY: the two have one layout.
        let window = self.place_part(unsafe { Gc::at(whole.address()) }, part)?;
        window.map_or_else(|| self.new_bytes(part), |window| Ok(as_bytes(window)))
    }
}

fn as_bytes(cell: Gc<Str>) -> Gc<Bytes> {
    // SAFETY: the two have one layout.
    unsafe { Gc::at(cell.address()) }
}
