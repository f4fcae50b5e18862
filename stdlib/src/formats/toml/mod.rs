//! The `toml` module.

mod read;
mod tables;
mod write;

use phiscript_runtime::Body::Native;
use phiscript_runtime::Module;
pub(super) use read::read;
pub(super) use write::Writer;

use super::{Format, Style, encode, parse};
use crate::table::definitions;

pub(super) const MODULE: Module = Module {
    name: "toml",
    doc: "Reads and writes TOML.",
    members: definitions! { Static;
        /// The object that a TOML text describes. Dates and times come in as strings. An integer beyond
        /// the `Int`s is a `Float` if one holds it exactly, and otherwise an error.
        /// ```phi
        /// print(toml.parse("[db]\nport = 5432")) // expect: { db: { port: 5432 } }
        /// ```
        parse "(text: String) -> Any" = Native(|vm, args| parse(vm, args, Format::Toml, read));

        /// Exports an object as TOML, which has no `null`.
        /// ```phi
        /// print(toml.encode({ db: { port: 5432 } }) == "[db]\nport = 5432\n") // expect: true
        /// ```
        encode "(object: Any) -> String" = Native(|vm, args| encode(vm, args, Style::Toml));
    },
};
