//! What each kind of cell keeps alive: every edge of the heap's graph, on one page.
//!
//! Each record is taken apart with no `..`, so that a field which is added to one does not compile until it is
//! traced here or given a reason not to be. Host values are traced in `hosts/anchor.rs`.

use super::{Closure, List, Object, Str, Value, Values, Variable};
use crate::code::{File, Realm, Unit};
use crate::data::{Map, MapKey, Range};
use crate::heap::{CellKind, Gc, Header, Scan, Sliced, Trace, Visitor};
use crate::hosts::Host;
use crate::machine::{Caught, Link};
use crate::native::{Bound, Callable, Class, Member, Native};
use crate::object::{Application, KeySpans, Layout, Merged, Shape};

/// Traces any cell, or the next slice of a large one.
#[inline]
pub(crate) fn scan(cell: Gc<Header>, scan: &mut Scan<'_>) {
    let address = cell.address();
    // SAFETY: a cell's kind tells its layout.
    unsafe {
        match cell.kind() {
            CellKind::Free | CellKind::Text => {}
            CellKind::SharedText => Gc::<Str>::at(address).buffer().trace(scan),
            CellKind::List => Gc::<List>::at(address).buffer().trace(scan),
            CellKind::Variable => Gc::<Variable>::at(address).value.trace(scan),
            CellKind::Values => Gc::<Values>::at(address).items().trace_slice(scan),
            CellKind::Record => scan.record(cell),
            CellKind::Closure => {
                let closure = Gc::<Closure>::at(address);
                closure.func.unit.trace(scan);
                closure.captures().trace_slice(scan);
            }
            CellKind::Object => {
                let object = Gc::<Object>::at(address);
                object.shape().trace(scan);
                match object.moved_slots() {
                    Some(slots) => slots.trace(scan),
                    None => object.slots().trace_slice(scan),
                }
            }
        }
    }
}

/// A Rust value that holds no pointers into the heap, as the content of a record.
pub struct Plain<T>(pub T);

macro_rules! edges {
    ($($(<$generic:ident>)? for $type:ty: |$this:pat_param, $visitor:pat_param| $body:expr;)*) => {$(
        // SAFETY: see the top of the file.
        unsafe impl $(<$generic>)? Trace for $type {
            #[inline]
            fn trace(&self, $visitor: &mut impl Visitor) {
                let $this = self;
                $body
            }
        }
    )*};
}

edges! {
    for Value: |value, visitor| value.cell().trace(visitor);
    <T> for Plain<T>: |_, _| ();
    for Range: |Range { start: _, end: _, inclusive: _ }, _| ();
    for File: |File(_), _| ();
    for MapKey: |MapKey(key), visitor| key.trace(visitor);
    for Map: |Map { entries, gaps: _, last_found: _, compactions: _, removals: _, is_also_object: _ }, visitor| entries.borrow().trace_slice(visitor);

    // What a native's closure has captured is rooted, and what its task holds is pinned.
    for Native: |Native { call: _, least: _, most: _, serial: _, name: _, docs: _, data: _, conduct: _ }, _| ();
    for Bound: |Bound(Callable { head, receiver, code }), visitor| {
        ([head, receiver], code.and_then(|code| code.unit)).trace(visitor)
    };
    for Member: |Member { role: _, value, setter }, visitor| (value, setter).trace(visitor);
    for Class: |Class { name: _, doc: _, kind: _, members, dynamic: _, stands_for: _, constructor, is_hosts_module: _, is_librarys_type: _, makeup: _, requirements: _, may_hold_handles: _ }, visitor| (members, constructor).trace(visitor);
    for Host: |Host { class, data: _, anchor }, visitor| (class, anchor).trace(visitor);
    for Link: |Link { previous, subject, key, value, copier, route: _, changes: _ }, visitor| {
        ((previous, [subject, key, value]), copier.map(|copier| (copier.getter, copier.setter))).trace(visitor)
    };

    for Shape: |shape, visitor| {
        // `decoratee` is a copy of one of the definitions.
        let Shape { layout, applications, listed, hash: _, index: _, decoratee: _, has_assertions: _, has_var: _,
            is_record: _, has_cmp: _, has_long_chain: _ } = shape;
        let Layout { attrs, defs, layers, rules: _, origins: _, stamp: _, deferred: _, may_have_base: _, caught: _,
            verified_layers: _ } = layout;
        attrs[visitor.slice(attrs.len())].iter().for_each(|attr| attr.name.trace(visitor));
        // A definition's code belongs to one of the layers.
        defs[visitor.slice(defs.len())].iter().for_each(|def| def.file.trace(visitor));
        layers[visitor.slice(layers.len())].iter().for_each(|layer| layer.literal.unit.trace(visitor));
        (applications, listed).trace(visitor)
    };
    // The names are those of attributes of the shape.
    for Application: |Application { shape, names: _, count: _, sources: _ }, visitor| shape.trace(visitor);
    for Merged: |Merged { shape, sources: _ }, visitor| shape.trace(visitor);
    for KeySpans: |KeySpans { file, names }, visitor| {
        file.trace(visitor);
        names[visitor.slice(names.len())].iter().for_each(|(name, _)| name.trace(visitor))
    };
    for Caught: |Caught { thrown, calls, units, error: _ }, visitor| {
        (thrown, units).trace(visitor);
        calls.frames.iter().for_each(|frame| frame.func.unit.trace(visitor))
    };

    for Realm: |realm, visitor| {
        let Realm { parent, globals, extensions, states, imports, spellings: _, import_bytes: _, loader: _, plugin: _ } = realm;
        states.trace(visitor);
        ((parent, globals), (extensions, imports)).trace(visitor)
    };
    for Unit: |Unit { file, realm, strings, bytes, variables, decoratee, tables, program: _, is_library: _ }, visitor| {
        ((file, realm), decoratee).trace(visitor);
        strings.trace_slice(visitor);
        variables.trace_slice(visitor);
        bytes.trace_slice(visitor);
        // The names in the tables are among the strings. The caches are weak: see `Site::forget_dead`.
        let literals = tables.get().map_or(&[][..], |tables| &tables.literals);
        literals[visitor.slice(literals.len())].iter().for_each(|literal| literal.shape.trace(visitor))
    };
}
