//! Building bytes in steps, each of which is paid for, so that limits hold meanwhile.

use phiscript_runtime::{Outcome, Str, Vm};

use crate::text::buffer::PIECE_BYTES;

/// Bytes that pay fuel and check the memory cap as they grow.
#[derive(Default)]
pub(super) struct Buffer(Vec<u8>);

impl Buffer {
    pub fn owned_bytes(&self) -> usize {
        self.0.capacity()
    }

    /// Makes room for `more` bytes.
    pub fn reserve(&mut self, vm: &mut Vm, more: usize) -> Outcome<()> {
        let needed = self.0.len().saturating_add(more);
        if needed <= self.0.capacity() {
            return Ok(());
        }
        if needed > Str::MAX_BYTES {
            return Err(vm.out_of_memory());
        }
        let capacity = needed.max(self.0.capacity() / 2 * 3).max(32);
        // The bytes will be copied into the heap, and that copy needs room too.
        vm.require_room(capacity.saturating_add(needed))?;
        self.0.try_reserve_exact(capacity - self.0.len()).map_err(|_| vm.out_of_memory())
    }

    pub fn push(&mut self, vm: &mut Vm, bytes: &[u8]) -> Outcome<()> {
        self.reserve(vm, bytes.len())?;
        for piece in bytes.chunks(PIECE_BYTES) {
            vm.spend(1 + piece.len() / 16)?;
            self.0.extend_from_slice(piece);
        }
        Ok(())
    }

    pub fn repeat(&mut self, vm: &mut Vm, bytes: &[u8], times: usize) -> Outcome<()> {
        if bytes.is_empty() || times == 0 {
            return Ok(());
        }
        self.reserve(vm, bytes.len().saturating_mul(times))?;
        let per_block = (PIECE_BYTES / bytes.len()).min(times);
        if per_block < 2 {
            return (0..times).try_for_each(|_| self.push(vm, bytes));
        }
        let block = bytes.repeat(per_block);
        (0..times / per_block).try_for_each(|_| self.push(vm, &block))?;
        self.push(vm, &block[..times % per_block * bytes.len()])
    }

    pub fn finish(&self, vm: &mut Vm) -> Outcome {
        copied(vm, &self.0)
    }
}

/// The `Bytes` of a buffer that is outside the heap. Both must fit under the cap.
pub(super) fn copied(vm: &mut Vm, bytes: &Vec<u8>) -> Outcome {
    vm.require_room(bytes.capacity() + bytes.len())?;
    vm.bytes(bytes)
}

/// The `Bytes` of what `bytes` yields.
pub(super) fn collected(vm: &mut Vm, bytes: impl ExactSizeIterator<Item = u8>) -> Outcome {
    let mut out = Buffer::default();
    out.reserve(vm, bytes.len())?;
    vm.spend(bytes.len() / 4)?;
    out.0.extend(bytes);
    out.finish(vm)
}
