//! Writes an API file.

use std::fmt::{self, Display, Formatter};

use super::name::Name;
use super::{Api, FORMAT_VERSION, Item, ItemKind, TypeDef};

impl Display for Api {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "phi-api {FORMAT_VERSION}")?;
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
        Ok(())
    }
}

fn type_def(f: &mut Formatter<'_>, ty: &TypeDef) -> fmt::Result {
    doc(f, &ty.doc, 0)?;
    let quote = if ty.shadows_built_in { "\"" } else { "" };
    writeln!(f, "{}type {quote}{}{quote} {{", if ty.dynamic { "dynamic " } else { "" }, Name(&ty.name))?;
    if let Some(signature) = &ty.constructor {
        writeln!(f, "  call{signature}")?;
    }
    ty.statics.iter().try_for_each(|member| item(f, member, 2, "static "))?;
    ty.members.iter().try_for_each(|member| item(f, member, 2, ""))?;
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
