//! Writes an API file.

use std::fmt::{self, Display, Formatter};

use super::name::Name;
use super::{Api, INTERFACES_VERSION, Item, ItemKind, TypeDef};

impl Display for Api {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let has_interfaces = !self.implemented.is_empty() || self.types.iter().any(|ty| ty.is_interface);
        writeln!(f, "phi-api {}", if has_interfaces { INTERFACES_VERSION } else { 1 })?;
        for global in &self.globals {
            writeln!(f)?;
            item(f, global, 0, "")?;
        }
        for ty in &self.types {
            writeln!(f)?;
            type_def(f, ty)?;
        }
        for entry in &self.entries {
            writeln!(f)?;
            doc(f, &entry.doc, 0)?;
            writeln!(f, "entry {}{}", Name(&entry.name), entry.signature)?;
        }
        self.implemented.iter().try_for_each(|interface| writeln!(f, "\nimplement {}", Name(interface)))
    }
}

fn type_def(f: &mut Formatter<'_>, ty: &TypeDef) -> fmt::Result {
    doc(f, &ty.doc, 0)?;
    let quote = if ty.shadows_built_in { "\"" } else { "" };
    let keyword = match (ty.is_interface, ty.dynamic) {
        (true, _) => "interface",
        (false, true) => "dynamic type",
        (false, false) => "type",
    };
    writeln!(f, "{keyword} {quote}{}{quote} {{", Name(&ty.name))?;
    if let Some(signature) = &ty.constructor {
        writeln!(f, "  call{signature}")?;
    }
    ty.statics.iter().try_for_each(|member| item(f, member, 2, "static "))?;
    for member in &ty.members {
        item(f, member, 2, if ty.optional.contains(&member.name) { "optional " } else { "" })?;
    }
    writeln!(f, "}}")
}

fn item(f: &mut Formatter<'_>, item: &Item, indent: usize, prefix: &str) -> fmt::Result {
    doc(f, &item.doc, indent)?;
    write!(f, "{:indent$}{prefix}", "")?;
    let name = Name(&item.name);
    match &item.kind {
        ItemKind::Value { ty, writable } => {
            writeln!(f, "{} {name}: {ty}", if *writable { "var" } else { "let" })
        }
        ItemKind::Function(signature) => writeln!(f, "fn {name}{signature}"),
        ItemKind::Module(members) => {
            writeln!(f, "module {name} {{")?;
            members.iter().try_for_each(|member| self::item(f, member, indent + 2, ""))?;
            writeln!(f, "{:indent$}}}", "")
        }
    }
}

fn doc(f: &mut Formatter<'_>, text: &str, indent: usize) -> fmt::Result {
    text.lines().try_for_each(|line| writeln!(f, "{:indent$}{}", "", format!("/// {line}").trim_end()))
}
