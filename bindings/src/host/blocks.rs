//! Gathering the `#[methods]` blocks of a type. No macro can know of the others, so each block puts itself on a list
//! when the program starts.
//!
//! The `inventory` crate does the same. But its macro names operating systems in the host's own crate, which is a
//! warning there that cannot be allowed, with any compiler that does not know one of them.

use std::any::TypeId;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Members;

/// One `#[methods]` block.
pub struct Block {
    of: fn() -> TypeId,
    /// Its file and line. They give the blocks an order that does not depend on the linker.
    at: (&'static str, u32),
    add: fn(&mut Members),
    before: OnceLock<Option<&'static Block>>,
}

static LAST: Mutex<Option<&'static Block>> = Mutex::new(None);

#[allow(missing_docs, reason = "only the macro uses it")]
impl Block {
    pub const fn new(of: fn() -> TypeId, at: (&'static str, u32), add: fn(&mut Members)) -> Block {
        Block { of, at, add, before: OnceLock::new() }
    }

    /// A WebAssembly module may run its start-up code at each call, so doing this again does nothing.
    pub fn enlist(&'static self) {
        self.before.get_or_init(|| LAST.lock().unwrap_or_else(PoisonError::into_inner).replace(self));
    }
}

pub(super) fn add_all(of: TypeId, members: &mut Members) {
    let last = *LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let all = std::iter::successors(last, |block| *block.before.wait());
    let mut blocks: Vec<&Block> = all.filter(|block| (block.of)() == of).collect();
    // A type has few blocks, and a sorting routine would be a large part of a small host.
    while let Some((first, _)) = blocks.iter().enumerate().min_by_key(|(_, block)| block.at) {
        (blocks.swap_remove(first).add)(members);
    }
}

/// Enlists a [`Block`] when the program starts, through the section in which each kind of executable lists such code.
#[macro_export]
macro_rules! enlist {
    ($block:expr) => {
        static __BLOCK: $crate::derived::Block = $block;

        extern "C" fn __enlist() {
            __BLOCK.enlist();
        }

        #[used]
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs"))]
        #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
        #[cfg_attr(not(any(target_vendor = "apple", windows)), unsafe(link_section = ".init_array"))]
        static __AT_START: extern "C" fn() = __enlist;
    };
}
