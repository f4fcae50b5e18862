//! Building and scanning long texts in steps, each of which is paid for, so that limits hold meanwhile.

use phiscript_runtime::{Outcome, Str, Vm};

/// The most bytes that are worked on between two calls of `Vm::spend`, which is where limits are checked.
pub(crate) const PIECE_BYTES: usize = 32 << 10;

/// A text that pays fuel and checks the memory cap as it grows.
#[derive(Default)]
pub(crate) struct Buffer(String);

impl Buffer {
    pub(crate) fn owned_bytes(&self) -> usize {
        self.0.capacity()
    }

    /// Makes room for `more` bytes.
    #[inline]
    pub(crate) fn reserve(&mut self, vm: &mut Vm, more: usize) -> Outcome<()> {
        if more <= self.0.capacity() - self.0.len() { Ok(()) } else { self.grow(vm, more) }
    }

    #[inline(never)]
    fn grow(&mut self, vm: &mut Vm, more: usize) -> Outcome<()> {
        let needed = self.0.len().saturating_add(more);
        if needed > Str::MAX_BYTES {
            return Err(vm.out_of_memory());
        }
        let capacity = needed.max(self.0.capacity() / 2 * 3).max(32);
        // The text will be copied into the heap, and that copy needs room too.
        vm.require_room(capacity.saturating_add(needed))?;
        self.0.try_reserve_exact(capacity - self.0.len()).map_err(|_| vm.out_of_memory())
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        self.reserve(vm, text.len())?;
        match text.as_bytes() {
            [] => return Ok(()),
            [code] if code.is_ascii() => self.0.push(char::from(*code)),
            _ if text.len() <= PIECE_BYTES => self.0.push_str(text),
            _ => return self.push_pieces(vm, text),
        }
        vm.spend(1 + text.len() / 16)
    }

    #[inline(never)]
    fn push_pieces(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        for piece in pieces(text) {
            vm.spend(1 + piece.len() / 16)?;
            self.0.push_str(piece);
        }
        Ok(())
    }

    pub(crate) fn push_char(&mut self, vm: &mut Vm, c: char) -> Outcome<()> {
        self.push(vm, c.encode_utf8(&mut [0; 4]))
    }

    pub(crate) fn repeat(&mut self, vm: &mut Vm, text: &str, times: usize) -> Outcome<()> {
        if text.is_empty() || times == 0 {
            return Ok(());
        }
        self.reserve(vm, text.len().saturating_mul(times))?;
        let per_block = (PIECE_BYTES / text.len()).min(times);
        if per_block < 2 {
            return (0..times).try_for_each(|_| self.push(vm, text));
        }
        let block = text.repeat(per_block);
        (0..times / per_block).try_for_each(|_| self.push(vm, &block))?;
        self.push(vm, &block[..times % per_block * text.len()])
    }

    pub(crate) fn finish(&self, vm: &mut Vm) -> Outcome {
        vm.require_room(self.0.capacity() + self.0.len())?;
        vm.string(&self.0)
    }
}

/// The first character boundary at or after `offset`, or the end.
pub(crate) fn boundary(text: &str, offset: usize) -> usize {
    (offset..text.len()).find(|at| text.is_char_boundary(*at)).unwrap_or(text.len())
}

/// `text` in pieces of about [`PIECE_BYTES`].
#[inline]
pub(crate) fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let piece;
        (piece, text) = text.split_at(boundary(text, PIECE_BYTES));
        (!piece.is_empty()).then_some(piece)
    })
}

/// The string that `convert` makes of each piece in turn.
pub(crate) fn converted(vm: &mut Vm, text: &str, convert: impl Fn(&str) -> String) -> Outcome {
    let mut out = Buffer::default();
    for piece in pieces(text) {
        vm.spend(piece.len())?;
        out.push(vm, &convert(piece))?;
    }
    out.finish(vm)
}

/// The number of characters.
pub(crate) fn char_count(vm: &mut Vm, text: &str) -> Outcome<usize> {
    pieces(text)
        .try_fold(0, |sum, piece| vm.spend_on_bytes(piece.len()).map(|()| sum + piece.chars().count()))
}

/// The length in bytes of the leading characters that pass `test`. Each of them costs `price` units of fuel.
pub(crate) fn run_of(
    vm: &mut Vm,
    chars: impl Iterator<Item = char>,
    price: usize,
    test: impl Fn(char) -> bool,
) -> Outcome<usize> {
    let mut bytes = 0;
    for c in chars.take_while(|c| test(*c)) {
        vm.spend(price)?;
        bytes += c.len_utf8();
    }
    Ok(bytes)
}
