//! The checking build, the feature `checked`, in which using a pointer to a freed cell panics at once.
//!
//! Each cell gets a serial number from 1 to 255, and each pointer to it carries that number in its top byte.
//! Freeing a cell sets its number to 0 and the next cell at that address gets another, so a stale pointer no
//! longer matches. Freed pages go back to the system only after a delay, so that their headers can be read.
//! Under forced collection no cell shares a page, and so no address is used again within that delay.
//!
//! Without the feature, all of this compiles to nothing.

use std::any::Any;
use std::cell::RefCell;
use std::collections::VecDeque;

/// Whether this is the checking build.
pub const IS_ON: bool = cfg!(feature = "checked");
/// A 32-bit pointer has no byte to spare, so there a freed cell is noticed only until it is used again.
const TAGS_POINTERS: bool = IS_ON && usize::BITS == 64;
const SERIAL_SHIFT: u32 = usize::BITS - 8;
/// How much freed memory each thread holds back.
const DELAYED_BYTES: usize = 16 << 20;

/// The pointer to the cell at `address` that has this serial number.
#[inline(always)]
pub(super) fn with_serial(address: usize, serial: u8) -> usize {
    if TAGS_POINTERS { address | usize::from(serial) << SERIAL_SHIFT } else { address }
}

#[inline(always)]
pub(super) fn without_serial(pointer: usize) -> usize {
    if TAGS_POINTERS { pointer & (usize::MAX >> 8) } else { pointer }
}

/// Panics unless `pointer` was made for the cell that now has the number `serial`.
#[inline(always)]
pub(super) fn require_live(pointer: usize, serial: u8) {
    if serial == 0 || with_serial(without_serial(pointer), serial) != pointer {
        used_after_free();
    }
}

#[cold]
#[inline(never)]
fn used_after_free() -> ! {
    panic!("a pointer was used after its cell was freed: nothing kept it rooted or pinned")
}

#[derive(Default)]
struct Delayed {
    /// Oldest first, each with its size.
    owners: VecDeque<(Box<dyn Any>, usize)>,
    bytes: usize,
}

thread_local! {
    static DELAYED: RefCell<Delayed> = RefCell::default();
}

/// Drops `owner`, which holds `bytes`, once enough other memory has been freed after it.
pub(crate) fn drop_later(owner: impl Any, bytes: usize) {
    // While a thread ends its queue may be gone, and then `owner` is dropped at once.
    let _ = DELAYED.try_with(|delayed| {
        let delayed = &mut *delayed.borrow_mut();
        delayed.owners.push_back((Box::new(owner), bytes));
        delayed.bytes += bytes;
        while delayed.bytes > DELAYED_BYTES {
            delayed.bytes -= delayed.owners.pop_front().map_or(delayed.bytes, |(_, bytes)| bytes);
        }
    });
}
