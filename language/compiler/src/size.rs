//! How much memory a program holds.

use crate::{Cell, Function, Literal, Program};

impl Program {
    /// The bytes that the program keeps alive, its source text included.
    pub fn byte_size(&self) -> usize {
        size_of::<Program>()
            + self.source.name().len()
            + self.source.text().len()
            + table(&self.functions, function_bytes)
            + table(&self.literals, literal_bytes)
            + table(&self.strings, |string| string.len())
            + table(&self.bytes, |bytes| bytes.len())
            + size_of_val(&self.sites[..])
            + table(&self.arg_names, |names| size_of_val(&names[..]))
            + table(&self.cells, |cell| match cell {
                Cell::Top { name, .. } => name.len(),
                Cell::Global(global) => global.name.len(),
            })
    }
}

fn table<T>(items: &[T], owned: impl Fn(&T) -> usize) -> usize {
    size_of_val(items) + items.iter().map(owned).sum::<usize>()
}

fn function_bytes(function: &Function) -> usize {
    function.name.len()
        + table(&function.params, |param| param.name.len())
        + size_of_val(&function.code[..])
        + size_of_val(&function.spans[..])
        + size_of_val(&function.handlers[..])
}

fn literal_bytes(literal: &Literal) -> usize {
    table(&literal.members, |member| size_of_val(&member.super_use.names[..]))
        + size_of_val(&literal.privates[..])
        + size_of_val(&literal.assertions[..])
        + size_of_val(&literal.super_use.names[..])
}
