//! The `yaml` module.

mod events;
mod read;
mod scalar;
mod write;

use phiscript_runtime::Body::Native;
use phiscript_runtime::Module;
pub(super) use read::{Documents, read};
pub(super) use write::Writer;

use super::{Format, Style, encode, parse};
use crate::table::definitions;

pub(super) const MODULE: Module = Module {
    name: "yaml",
    doc: "Reads and writes YAML.",
    members: definitions! { Static;
        /// The value of one YAML document, with its aliases and merge keys resolved.
        /// ```phi
        /// print(yaml.parse("a: &n 1\nb: [*n, no]")) // expect: { a: 1, b: [1, "no"] }
        /// ```
        parse "(text: String) -> Any" = Native(|vm, args| parse(vm, args, Format::Yaml, |vm, builder| read(vm, builder, Documents::One)));

        /// The documents of a YAML stream. Those with nothing in them are left out.
        /// ```phi
        /// print(yaml.parse_all("a: 1\n---\nb: 2\n---\n")) // expect: [{ a: 1 }, { b: 2 }]
        /// ```
        parse_all "(text: String) -> List<Any>" = Native(|vm, args| parse(vm, args, Format::Yaml, |vm, builder| read(vm, builder, Documents::List)));

        /// Exports the value as one YAML document, which readers of YAML 1.1 and 1.2 read alike.
        /// ```phi
        /// print(yaml.encode({ country: "no" }) == "country: \"no\"\n") // expect: true
        /// ```
        encode "(value: Any) -> String" = Native(|vm, args| encode(vm, args, Style::Yaml));

        /// Exports a list as a YAML stream, with one document for each item.
        /// ```phi
        /// print(yaml.encode_all([{ a: 1 }, { b: 2 }]) == "---\na: 1\n---\nb: 2\n") // expect: true
        /// ```
        encode_all "(documents: List<Any>) -> String" = Native(|vm, args| encode(vm, args, Style::YamlStream));
    },
};
