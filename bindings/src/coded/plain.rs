//! Taking plain data apart and putting it together. None of this runs script code.

use phiscript_runtime::{Node, Outcome, Piece, View, Vm, fail, key_hash};

use crate::Raw;

/// How deeply converted data may be nested. Each walk through it recurses.
const MOST_DEPTH: usize = 128;

/// The depth of the parts of a container that lies at `depth`.
pub(super) fn deeper(depth: usize) -> Outcome<usize> {
    if depth >= MOST_DEPTH {
        fail!(Size, "the data is nested more than {MOST_DEPTH} deep");
    }
    Ok(depth + 1)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    List,
    Map,
    Object,
}

/// One level of a list, a map or an object.
pub(super) struct Parts {
    pub shape: Shape,
    /// The keys of a list are `null`.
    pub entries: Vec<(Raw, Raw)>,
}

impl Parts {
    /// `None` for a *leaf*: a scalar, a function, a host value, or an object that has code.
    pub fn of(vm: &mut Vm, value: Raw) -> Outcome<Option<Parts>> {
        let (shape, entries): (_, Vec<_>) = match value.view() {
            View::List(list) => (Shape::List, list.iter().map(|item| (Raw::NULL, item)).collect()),
            View::Map(map) => (Shape::Map, map.iter().collect()),
            _ => match vm.data_attributes(value)? {
                Some(attributes) => (Shape::Object, attributes),
                None => return Ok(None),
            },
        };
        vm.spend(1 + entries.len())?;
        Ok(Some(Parts { shape, entries }))
    }

    /// The same for a value that came from Rust. What Rust has a handle to is a script's own, and so a leaf too.
    pub fn of_encoded(vm: &mut Vm, value: Raw) -> Outcome<Option<Parts>> {
        let parts = if value.is_fresh() { Parts::of(vm, value)? } else { None };
        Ok(parts.map(|parts| match parts.entries[..] {
            // Serde gives an empty map inside a decorator.
            [(_, inner)] if parts.has_decoratee() && inner.as_map().is_some_and(|map| map.is_empty()) => {
                Parts { shape: Shape::Map, entries: Vec::new() }
            }
            _ => parts,
        }))
    }

    pub fn has_decoratee(&self) -> bool {
        let is_decoratee = |key: Raw| key.as_str().is_some_and(|key| key.as_str() == "@");
        self.shape == Shape::Object && self.entries.iter().any(|(key, _)| is_decoratee(*key))
    }

    /// A new value that [`Parts::of`] takes apart into these.
    pub fn assemble(&self, vm: &mut Vm) -> Outcome<Raw> {
        if self.shape != Shape::Object {
            return self.collection(vm);
        }
        let attribute = |(key, value): &(Raw, Raw)| Ok((vm.attribute_name(*key)?, *value));
        let attributes = self.entries.iter().map(attribute).collect::<Outcome<Vec<_>>>()?;
        vm.new_data(&attributes)
    }

    /// A new value to print, compare or export. In an object the key `@` would make a decorator, so then it is a map.
    pub fn data(&self, vm: &mut Vm) -> Outcome<Raw> {
        if self.has_decoratee() { self.collection(vm) } else { self.assemble(vm) }
    }

    /// A new list, or else a new map.
    pub fn collection(&self, vm: &mut Vm) -> Outcome<Raw> {
        vm.spend(self.entries.len())?;
        if self.shape == Shape::List {
            return vm.new_list_with(self.entries.len(), |index| self.entries[index].1).map(Raw::from);
        }
        let map = vm.new_map()?;
        self.entries.iter().try_for_each(|(key, value)| vm.map_insert(map, *key, *value).map(drop))?;
        Ok(map.into())
    }
}

/// An export as new data.
pub(super) fn import(vm: &mut Vm, node: Node<'_>, depth: usize) -> Outcome<Raw> {
    let mut part = |node| import(vm, node, deeper(depth)?);
    let (shape, entries): (_, Outcome<Vec<_>>) = match node.piece() {
        Piece::Null => return Ok(Raw::NULL),
        Piece::Bool(truth) => return Ok(truth.into()),
        Piece::Int(int) => return Ok(int.into()),
        Piece::Float(float) => return Ok(float.into()),
        Piece::Str(text) => return vm.string(text),
        Piece::Bytes(bytes) => return vm.bytes(bytes),
        Piece::List => (Shape::List, node.items().map(|item| Ok((Raw::NULL, part(item)?))).collect()),
        Piece::Object => {
            let has_names = node.entries().all(|(key, _)| key.as_str().is_some());
            let entries = node.entries().map(|(key, value)| Ok((part(key)?, part(value)?)));
            (if has_names { Shape::Object } else { Shape::Map }, entries.collect())
        }
    };
    Parts { shape, entries: entries? }.data(vm)
}

/// What a [`fingerprint`] tells apart.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Everything,
    /// Neither the order of parts, nor `1` from `1.0`, nor a map from an object.
    Contents,
}

/// Stands for a value. The hash has 64 bits and a random seed, so two values do not share one.
pub(super) fn fingerprint(vm: &mut Vm, value: Raw, detail: Detail, depth: usize) -> Outcome<u64> {
    let Some(Parts { shape, entries }) = Parts::of_encoded(vm, value)? else {
        return Ok(match value.view() {
            View::Bool(truth) => key_hash(&(0, truth)),
            View::Int(int) => key_hash(&(1, int)),
            View::Float(float) if detail == Detail::Contents && float as i64 as f64 == float => {
                key_hash(&(1, float as i64))
            }
            View::Float(float) => key_hash(&(2, float.to_bits())),
            View::Str(text) => {
                vm.spend_on_bytes(text.as_str().len())?;
                key_hash(&(3, text.as_str()))
            }
            View::Bytes(bytes) => {
                vm.spend_on_bytes(bytes.as_slice().len())?;
                key_hash(&(6, bytes.as_slice()))
            }
            _ => key_hash(&(4, value.address())),
        });
    };
    let (depth, mut sum) = (deeper(depth)?, 0u64);
    for (index, (key, item)) in entries.into_iter().enumerate() {
        let position = if detail == Detail::Everything { index } else { 0 };
        let entry = (position, fingerprint(vm, key, detail, depth)?, fingerprint(vm, item, detail, depth)?);
        sum = sum.wrapping_add(key_hash(&entry));
    }
    Ok(key_hash(&(5, shape == Shape::List, detail == Detail::Everything && shape == Shape::Map, sum)))
}
