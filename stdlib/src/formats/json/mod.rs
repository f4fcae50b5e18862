//! The `json` module.

mod read;
mod write;

use phiscript_runtime::Body::Native;
use phiscript_runtime::Module;
pub(super) use read::read;
pub(super) use write::Writer;

use super::{Format, Style, encode, parse};
use crate::table::definitions;

pub(super) const MODULE: Module = Module {
    name: "json",
    doc: "Reads and writes JSON.",
    members: definitions! { Static;
        /// The value of a JSON text. Of two equal keys the last wins.
        /// ```phi
        /// print(json.parse("[1, 2.5, {\"a\": null}]")) // expect: [1, 2.5, { a: null }]
        /// ```
        parse "(text: String) -> Any" = Native(|vm, args| parse(vm, args, Format::Json, read));

        /// Exports the value as JSON on one line.
        /// ```phi
        /// print(json.encode({ a: 1, b = a + 1, hidden c: 3 })) // expect: {"a":1,"b":2}
        /// ```
        encode "(value: Any) -> String" = Native(|vm, args| encode(vm, args, Style::CompactJson));

        /// Exports the value as indented JSON.
        /// ```phi
        /// print(json.pretty([1]) == "[\n  1\n]") // expect: true
        /// ```
        pretty "(value: Any) -> String" = Native(|vm, args| encode(vm, args, Style::Json));
    },
};
