//! Phi's standard library. It uses only what the runtime offers to any host.
//!
//! Each file holds tables of definitions (see `table.rs`), from which `docs/library.md` is generated.
//!
//! # Writing a native
//!
//! Reading an argument can *stop* the native: `{ @ = 1 + 1 }` stands for an `Int`, but its formula has to run
//! first. `?` passes the stop to the machine, which runs the script code and then calls the native again from
//! the top. That code may have changed anything, and the collector may have run. So a native:
//!
//! - reads all its arguments first, and has its effects last;
//! - is written in Phi, or as a `Task`, if it calls back or may stop once for each item;
//! - takes `vm.answer()` before it reads an argument again, if it has started a task. A task does the same
//!   before it repeats a lookup that called a getter or a method, and pins the values that it keeps.
//!
//! `tests/scripts/restarts` tests these rules.

mod bytes;
#[cfg(feature = "datetime")]
mod datetime;
pub mod formats;
mod globals;
#[cfg(feature = "hash")]
mod hash;
mod list;
mod map;
mod number;
mod object;
mod random;
mod range;
#[cfg(feature = "regex")]
mod regex;
mod system;
mod table;
mod text;

pub use globals::{Output, print_to};
use phiscript_runtime::{Builtin, Library, Vm};
pub use system::Grants;

static CORE: Library = Library {
    globals: globals::FUNCTIONS,
    modules: &[number::math::MODULE],
    types: &[
        (Builtin::String, text::inspect::METHODS),
        (Builtin::String, text::split::METHODS),
        (Builtin::String, text::change::METHODS),
        (Builtin::String, text::format::METHODS),
        (Builtin::String, text::parse::METHODS),
        (Builtin::String, text::parse::STATICS),
        (Builtin::String, text::encode::METHODS),
        (Builtin::String, text::encode::STATICS),
        (Builtin::Bytes, bytes::inspect::METHODS),
        (Builtin::Bytes, bytes::reshape::METHODS),
        (Builtin::Bytes, bytes::convert::METHODS),
        (Builtin::Bytes, bytes::numbers::METHODS),
        (Builtin::Bytes, bytes::convert::STATICS),
        (Builtin::Bytes, bytes::join::STATICS),
        (Builtin::Bytes, bytes::numbers::STATICS),
        (Builtin::List, list::query::METHODS),
        (Builtin::List, list::transform::METHODS),
        (Builtin::List, list::edit::METHODS),
        (Builtin::List, list::sort::METHODS),
        (Builtin::Map, map::METHODS),
        (Builtin::Map, map::STATICS),
        (Builtin::Range, range::METHODS),
        (Builtin::Object, object::STATICS),
        (Builtin::Number, number::methods::METHODS),
        (Builtin::Int, number::int::METHODS),
        (Builtin::Int, number::int::STATICS),
        (Builtin::Float, number::methods::FLOAT_STATICS),
    ],
};

/// Installs everything that needs no grant from the host.
pub fn install(vm: &mut Vm) {
    vm.install(&CORE);
    vm.install(&random::LIBRARY);
    vm.install(&formats::LIBRARY);
    #[cfg(feature = "datetime")]
    vm.install(&datetime::LIBRARY);
    #[cfg(feature = "hash")]
    vm.install(&hash::LIBRARY);
    #[cfg(feature = "regex")]
    vm.install(&regex::LIBRARY);
}
