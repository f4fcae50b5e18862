//! Between positions in characters, as scripts count, and offsets in bytes.
//!
//! In ASCII text they are the same. Other text is counted from its start if it is short, and otherwise from the
//! nearest entry of its [`Tally`]. Filling that in was paid for with the bytes, when the string was made, so the
//! fuel here is the same for the first access as for any other.

use crate::value::{BLOCK_BYTES, Tally};
use crate::{Gc, Outcome, Str, Vm};

const WORD_BYTES: usize = size_of::<u64>();

fn starts_character(byte: u8) -> bool {
    byte & 0b1100_0000 != 0b1000_0000
}

/// [`starts_character`] for eight bytes at once, counted.
#[inline]
fn starts_in_word(word: [u8; WORD_BYTES]) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; WORD_BYTES]);
    let word = u64::from_ne_bytes(word);
    (((!word >> 7 | word >> 6) & ONES).wrapping_mul(ONES) >> 56) as usize
}

/// How many characters start in `bytes`, which may begin and end in the middle of one.
#[inline]
fn starts_in(bytes: &[u8]) -> usize {
    let (words, rest) = bytes.as_chunks();
    words.iter().map(|word| starts_in_word(*word)).sum::<usize>()
        + rest.iter().filter(|byte| starts_character(**byte)).count()
}

/// The offset of the character that has `before` others starting before it, or the end.
#[inline]
fn start_after(bytes: &[u8], mut before: usize) -> usize {
    let mut passed = 0;
    for word in bytes.as_chunks().0 {
        let Some(left) = before.checked_sub(starts_in_word(*word)) else { break };
        (before, passed) = (left, passed + WORD_BYTES);
    }
    (passed..bytes.len()).filter(|at| starts_character(bytes[*at])).nth(before).unwrap_or(bytes.len())
}

impl Tally<'_> {
    #[inline]
    fn completed(self) -> Self {
        // The first entry is zero from the start.
        for block in (self.filled.get() as usize).max(1)..self.entries.len() {
            let starts = starts_in(&self.bytes[(block - 1) * BLOCK_BYTES..][..BLOCK_BYTES]);
            self.entries[block].set(self.entries[block - 1].get() + starts as u32);
            self.filled.set(block as u32 + 1);
        }
        self
    }

    /// How many of the buffer's characters start before `offset`.
    #[inline]
    fn before(&self, offset: usize) -> usize {
        let block = offset / BLOCK_BYTES;
        self.entries[block].get() as usize + starts_in(&self.bytes[block * BLOCK_BYTES..offset])
    }

    fn position_at(&self, offset: usize) -> usize {
        self.before(self.start + offset) - self.before(self.start)
    }

    fn offset_at(&self, position: usize) -> usize {
        let position = position.saturating_add(self.before(self.start));
        let block = self.entries.partition_point(|before| before.get() as usize <= position) - 1;
        let (first, before) = (block * BLOCK_BYTES, self.entries[block].get() as usize);
        first + start_after(&self.bytes[first..], position - before) - self.start
    }
}

impl Str {
    pub(crate) fn char_count(&self) -> usize {
        self.position_at(self.as_str().len())
    }

    fn position_at(&self, offset: usize) -> usize {
        match self.tally() {
            Some(tally) => tally.completed().position_at(offset),
            None => starts_in(&self.as_str().as_bytes()[..offset]),
        }
    }

    fn offset_at(&self, position: usize) -> usize {
        match self.tally() {
            Some(tally) => tally.completed().offset_at(position),
            None => start_after(self.as_str().as_bytes(), position),
        }
    }
}

/// The last place that was looked up in a string that is not ASCII, since a scanner goes on from there. It does not keep
/// the string alive, and it changes no fuel.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark {
    address: usize,
    count: Option<usize>,
    /// A position, its offset, and how many ASCII characters are known to follow.
    position: usize,
    offset: usize,
    ascii: usize,
}

impl Bookmark {
    /// How many characters it walks on from where it is, and how many words it looks through for ASCII.
    const REACH: usize = 64;

    #[inline(always)]
    fn is_in(&self, text: &Str) -> bool {
        self.address == std::ptr::from_ref(text).addr() && text.header.has(Str::BOOKMARKED)
    }

    /// The offset of the character at `position`, if that takes no counting. It may lie past the end.
    #[inline(always)]
    pub(crate) fn quick_offset(&self, text: &Str, position: usize) -> Option<usize> {
        if text.is_ascii() {
            return Some(position);
        }
        let further = position.wrapping_sub(self.position);
        (self.is_in(text) && further <= self.ascii).then(|| self.offset + further)
    }

    fn move_to(&mut self, text: &Str) {
        if !self.is_in(text) {
            text.header.set(Str::BOOKMARKED, true);
            *self = Bookmark { address: std::ptr::from_ref(text).addr(), ..Bookmark::default() };
        }
    }

    /// The offset of the character at `position`, or the end.
    #[inline]
    pub(crate) fn offset(&mut self, text: &Str, position: usize) -> usize {
        match self.quick_offset(text, position) {
            Some(offset) => offset.min(text.as_str().len()),
            None => self.seek(text, position),
        }
    }

    #[inline(never)]
    fn seek(&mut self, text: &Str, position: usize) -> usize {
        self.move_to(text);
        let (bytes, further) = (text.as_str().as_bytes(), position.wrapping_sub(self.position + self.ascii));
        let is_near = further <= Bookmark::REACH;
        let offset = match self.offset + self.ascii {
            from if is_near => from + start_after(&bytes[from..], further),
            _ => text.offset_at(position),
        };
        if offset < bytes.len() {
            // After a jump, the next access is as likely to be elsewhere.
            let words = bytes[offset..].as_chunks::<WORD_BYTES>().0.iter().take(if is_near {
                Bookmark::REACH
            } else {
                0
            });
            let ascii = WORD_BYTES * words.take_while(|word| word.is_ascii()).count();
            *self = Bookmark { position, offset, ascii, ..*self };
        }
        offset
    }
}

impl Vm {
    /// The number of characters.
    #[inline]
    pub fn char_count(&mut self, text: Gc<Str>) -> Outcome<usize> {
        if text.is_ascii() {
            return Ok(text.as_str().len());
        }
        self.spend_on_bytes(text.as_str().len().min(BLOCK_BYTES))?;
        if !self.bookmark.is_in(&text) {
            return Ok(text.char_count());
        }
        Ok(*self.bookmark.count.get_or_insert_with(|| text.char_count()))
    }

    /// How many characters come before `offset`, which is at most the length in bytes.
    #[inline]
    pub fn char_position(&mut self, text: &Str, offset: usize) -> Outcome<usize> {
        if text.is_ascii() {
            return Ok(offset);
        }
        self.spend_on_bytes(offset.min(BLOCK_BYTES))?;
        Ok(text.position_at(offset))
    }

    /// The offset in bytes of the character at `position`, or the end.
    #[inline]
    pub fn char_offset(&mut self, text: &Str, position: usize) -> Outcome<usize> {
        if text.is_ascii() {
            return Ok(position.min(text.as_str().len()));
        }
        self.spend_on_bytes(text.as_str().len().min(BLOCK_BYTES))?;
        Ok(self.bookmark.offset(text, position))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_counts_as_rust_does(vm: &mut Vm, string: Gc<Str>, text: &str) -> Outcome<()> {
        assert_eq!((string.as_str(), string.is_ascii()), (text, text.is_ascii()));
        let offsets: Vec<_> = text.char_indices().map(|(offset, _)| offset).chain([text.len()]).collect();
        for (position, offset) in offsets.iter().copied().enumerate().rev() {
            assert_eq!(vm.char_offset(&string, position)?, offset);
            assert_eq!(vm.char_position(&string, offset)?, position);
        }
        for position in (0..offsets.len()).step_by(1 + text.len() % 7) {
            assert_eq!(vm.char_offset(&string, position)?, offsets[position]);
        }
        assert_eq!(vm.char_count(string)?, offsets.len() - 1);
        assert_eq!(vm.char_offset(&string, usize::MAX)?, text.len());
        Ok(())
    }

    #[test]
    fn positions_hold_through_appending_and_slicing() {
        let mut seed = 1u64;
        let mut below = |limit: usize| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 33) as usize % limit
        };
        let run = |vm: &mut Vm| {
            let mut made = vec![(vm.new_str("")?, String::new())];
            for _ in 0..600 {
                // Mostly the latest, which can grow in place.
                let (string, text) = made[made.len() - 1 - below(made.len().min(4)) * below(2)].clone();
                let next = if text.len() > 1500 || below(4) == 0 {
                    let boundary = |at: usize| (at..).find(|at| text.is_char_boundary(*at)).unwrap();
                    let start = boundary(below(text.len() / 2 + 1));
                    let end = boundary(text.len() - below(2) * below((text.len() - start) / 2 + 1));
                    (vm.new_substring(string, &string.as_str()[start..end])?, text[start..end].to_owned())
                } else {
                    let rest = ["a", "a", "a", "b", "é", "€", "𝄞", "xé€𝄞"][below(8)].repeat(below(70));
                    (vm.append(string, &rest)?, text + &rest)
                };
                // Some tallies are left to be filled in through a later string.
                if below(2) == 0 {
                    assert_counts_as_rust_does(vm, next.0, &next.1)?;
                }
                made.push(next);
            }
            made.iter().try_for_each(|(string, text)| assert_counts_as_rust_does(vm, *string, text))
        };
        Vm::new().enter(run).unwrap();
    }
}
