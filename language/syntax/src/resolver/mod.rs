//! Binds each name to its declaration, and makes the checks that need no run.

mod bindings;
mod objects;
mod scopes;
mod unknown;
mod walk;

use crate::Diagnostic;
use crate::ast::File;
use crate::limits::{Halt, NEVER};
use crate::names::Names;
use scopes::Resolver;

/// Finds what each name refers to, and the first mistakes of scope, in source order.
///
/// The tree may be a broken one. A name that the file does not declare is a global, not a mistake.
pub fn resolve(file: &File) -> (Names, Vec<Diagnostic>) {
    resolve_until(file, NEVER)
}

/// [`resolve`], which can be halted.
pub fn resolve_until(file: &File, halt: Halt<'_>) -> (Names, Vec<Diagnostic>) {
    let mut resolver = Resolver::new(file, None, halt);
    resolver.block(&file.body);
    resolver.errors.sort_by_key(|error| error.span);
    (resolver.names, resolver.errors)
}

/// Reports the first uses of names that neither the file nor `globals` has, each with its likely cure.
pub fn unknown_names(file: &File, globals: &[&str]) -> Vec<Diagnostic> {
    unknown_names_until(file, globals, NEVER)
}

/// [`unknown_names`], which can be halted.
pub fn unknown_names_until(file: &File, globals: &[&str], halt: Halt<'_>) -> Vec<Diagnostic> {
    let mut resolver = Resolver::new(file, Some(globals), halt);
    resolver.block(&file.body);
    resolver.unknown.sort_by_key(|error| error.span);
    resolver.unknown
}
