//! Lists, tuples and maps, copied.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

use indexmap::{IndexMap, IndexSet};
use phiscript_runtime::{Builtin, Bytes, Gc, Host, List, Outcome, Rec, Round, Vm, fail};

use super::{about, expect, mismatch, plain};
use crate::{FromPhi, IntoPhi, Raw};

/// What the Rust values that are being made from one script value take. Script values share their parts
/// and Rust values do not, so the copy can be far larger than what the cap has counted.
#[derive(Default)]
struct Copying {
    bytes: usize,
    depth: usize,
}

pub(crate) fn copying<T>(vm: &mut Vm, work: impl FnOnce(&mut Vm) -> Outcome<T>) -> Outcome<T> {
    vm.state::<Copying>().depth += 1;
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(vm)));
    let state = vm.state::<Copying>();
    state.depth -= 1;
    if state.depth == 0 {
        state.bytes = 0;
    }
    outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Converts one part of a collection, and pays for it.
pub(crate) fn part<T>(vm: &mut Vm, value: Raw, convert: impl Fn(&mut Vm, Raw) -> Outcome<T>) -> Outcome<T> {
    vm.spend(2)?;
    vm.with_pins(|vm| {
        vm.pin(value)?;
        make_room(vm, size_of::<T>() + value.as_str().map_or(0, |text| text.as_str().len()))?;
        convert(vm, value)
    })
}

/// Fails unless a Rust value of `bytes` fits under the cap, with those that were made along with it.
pub(crate) fn make_room(vm: &mut Vm, bytes: usize) -> Outcome<()> {
    let state = vm.state::<Copying>();
    let total = state.bytes.saturating_add(bytes);
    if state.depth > 0 {
        state.bytes = total;
    }
    vm.require_room(total)
}

pub(crate) fn new_list<T>(
    vm: &mut Vm,
    items: impl IntoIterator<Item = T>,
    mut convert: impl FnMut(&mut Vm, T) -> Outcome<Raw>,
) -> Outcome<Raw> {
    let (items, list) = (items.into_iter(), vm.new_list(&[])?);
    vm.reserve(list, items.size_hint().0)?;
    for (index, item) in items.enumerate() {
        vm.spend(2)?;
        let item = convert(vm, item).map_err(|stop| about(stop, || format!("item {index}")))?;
        vm.push(list, item)?;
    }
    Ok(list.into())
}

pub(crate) fn new_map<K, V>(
    vm: &mut Vm,
    entries: impl IntoIterator<Item = (K, V)>,
    mut convert: impl FnMut(&mut Vm, K, V) -> Outcome<(Raw, Raw)>,
) -> Outcome<Raw> {
    let map = vm.new_map()?;
    for (key, value) in entries {
        vm.spend(4)?;
        let (key, value) = convert(vm, key, value)?;
        let key = if key.as_host().is_some() { vm.plain(key)? } else { key };
        vm.map_insert(map, key, value)?;
    }
    Ok(map.into())
}

/// The list that `value` stands for, pinned.
pub(crate) fn list(vm: &mut Vm, value: Raw) -> Outcome<Gc<List>> {
    let list = expect(vm, value, "List", Raw::as_list)?;
    vm.pin(list.into()).map(|_| list)
}

/// The `Bytes` that `value` stands for, if any: pinned, and with a copy of them paid for.
fn bytes_to_copy(vm: &mut Vm, value: Raw) -> Outcome<Option<Gc<Bytes>>> {
    vm.pin(value)?;
    let Some(bytes) = vm.complete(|vm| vm.unwrap(value))?.as_bytes() else { return Ok(None) };
    vm.pin(bytes.into())?;
    vm.spend_on_bytes(bytes.as_slice().len())?;
    make_room(vm, bytes.as_slice().len())?;
    Ok(Some(bytes))
}

/// The items of a list. Where they are to be `u8`s, `Bytes` will do too.
pub(crate) fn items<T>(
    vm: &mut Vm,
    value: Raw,
    convert: impl Fn(&mut Vm, Raw) -> Outcome<T>,
) -> Outcome<Vec<T>> {
    // `T` need not be `'static`, so it has no `TypeId`. The compiler decides this test, and drops the branch.
    if std::any::type_name::<T>() == "u8"
        && let Some(bytes) = bytes_to_copy(vm, value)?
    {
        let mut items = Vec::with_capacity(bytes.as_slice().len());
        for &byte in bytes.as_slice() {
            items.push(convert(vm, i64::from(byte).into())?);
        }
        return Ok(items);
    }
    let list = list(vm, value)?;
    copying(vm, |vm| {
        let mut items = Vec::new();
        // A conversion may run script code that changes the list.
        while let Some(item) = list.get(items.len()) {
            items.push(
                part(vm, item, &convert).map_err(|stop| about(stop, || format!("item {}", items.len())))?,
            );
        }
        Ok(items)
    })
}

pub(crate) fn exactly<T, const N: usize>(items: Vec<T>) -> Outcome<[T; N]> {
    items.try_into().or_else(|items: Vec<T>| fail!(Type, "expected {N} items, found {}", items.len()))
}

/// The item at `index` of a list that stands for a tuple of `len`.
pub(crate) fn member<T>(
    vm: &mut Vm,
    list: Gc<List>,
    (index, len): (usize, usize),
    convert: impl Fn(&mut Vm, Raw) -> Outcome<T>,
) -> Outcome<T> {
    let Some(item) = list.get(index).filter(|_| list.len() == len) else {
        fail!(Type, "expected {len} items, found {}", list.len())
    };
    copying(vm, |vm| part(vm, item, convert)).map_err(|stop| about(stop, || format!("item {index}")))
}

/// The entries of a map, or the attributes of an object that `keys` lists.
pub(crate) fn entries<K, V>(
    vm: &mut Vm,
    value: Raw,
    convert_key: impl Fn(&mut Vm, Raw) -> Outcome<K>,
    convert_value: impl Fn(&mut Vm, Raw) -> Outcome<V>,
) -> Outcome<Vec<(K, V)>> {
    if let Some(host) = value.as_host().filter(|host| host.class.stands_for.get() == Some(Builtin::Map)) {
        return entries_of_host(vm, host, convert_key, convert_value);
    }
    let inner = plain(vm, value)?;
    let keys = match inner.as_map() {
        Some(map) => new_list(vm, map.iter(), |_, (key, _)| Ok(key))?,
        None if inner.is_object() || inner.as_host().is_some() => vm.complete(|vm| vm.keys(value))?,
        None => return Err(mismatch("Map", value)),
    };
    let keys = list(vm, keys)?;
    let entry = |vm: &mut Vm, key: Raw| {
        let converted_key = part(vm, key, &convert_key)?;
        let item = match inner.as_map() {
            Some(map) => vm.map_get(map, key)?.unwrap_or(Raw::NULL),
            None => vm.complete(|vm| vm.attribute_name(key).and_then(|name| vm.get(value, name)))?,
        };
        Ok((converted_key, part(vm, item, &convert_value)?))
    };
    copying(vm, |vm| {
        keys.iter()
            .map(|key| entry(vm, key).map_err(|stop| about(stop, || format!("key {}", key_text(key)))))
            .collect()
    })
}

/// A host's map is read directly, since its keys may be of a type that a script's map cannot have.
fn entries_of_host<K, V>(
    vm: &mut Vm,
    map: Rec<Host>,
    convert_key: impl Fn(&mut Vm, Raw) -> Outcome<K>,
    convert_value: impl Fn(&mut Vm, Raw) -> Outcome<V>,
) -> Outcome<Vec<(K, V)>> {
    vm.pin(map.into())?;
    let keys = map.data.begin_loop(vm, map)?;
    vm.pin(keys)?;
    copying(vm, |vm| {
        let (mut entries, mut position) = (Vec::new(), 0);
        while let Some(Round { next, key, item }) = map.data.round(vm, map, keys, position)? {
            let entry = vm.with_pins(|vm| {
                vm.pin(key).and_then(|_| vm.pin(item))?;
                let entry =
                    part(vm, key, &convert_key).and_then(|key| Ok((key, part(vm, item, &convert_value)?)));
                entry.map_err(|stop| about(stop, || format!("key {}", key_text(key))))
            });
            entries.push(entry?);
            position = next;
        }
        Ok(entries)
    })
}

/// A key of a map, for a message.
pub(crate) fn key_text(key: Raw) -> String {
    match (key.as_str(), key.as_int()) {
        (Some(text), _) => format!("`{}`", text.as_str().chars().take(80).collect::<String>()),
        (_, Some(int)) => int.to_string(),
        _ => format!("of type {}", key.type_name()),
    }
}

macro_rules! lists {
    ($($type:ty, [$($generics:tt)*] [$($bounds:tt)*];)*) => {$(
        impl<T: IntoPhi, $($generics)*> IntoPhi for $type {
            fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
                new_list(vm, self, |vm, item| item.into_phi(vm))
            }

            fn gives(vm: &mut Vm) -> String {
                format!("List<{}>", T::gives(vm))
            }
        }

        impl<T: FromPhi $($bounds)*, $($generics)*> FromPhi for $type {
            type Reserved = Vec<T::Reserved>;

            fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
                items(vm, value, T::reserve)
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                reserved.into_iter().map(|item| T::commit(vm, item)).collect()
            }

            fn accepts(vm: &mut Vm) -> String {
                format!("List<{}>", T::accepts(vm))
            }
        }
    )*};
}

lists! {
    Vec<T>, [] [];
    VecDeque<T>, [] [];
    Box<[T]>, [] [];
    BTreeSet<T>, [] [+ Ord];
    HashSet<T, S>, [S: BuildHasher + Default] [+ Eq + Hash];
    IndexSet<T, S>, [S: BuildHasher + Default] [+ Eq + Hash];
}

impl<T: IntoPhi, const N: usize> IntoPhi for [T; N] {
    fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
        new_list(vm, self, |vm, item| item.into_phi(vm))
    }

    fn gives(vm: &mut Vm) -> String {
        Vec::<T>::gives(vm)
    }
}

impl<T: FromPhi, const N: usize> FromPhi for [T; N] {
    type Reserved = [T::Reserved; N];

    fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
        exactly(items(vm, value, T::reserve)?)
    }

    fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
        reserved.map(|item| T::commit(vm, item))
    }

    fn accepts(vm: &mut Vm) -> String {
        Vec::<T>::accepts(vm)
    }
}

macro_rules! maps {
    ($($type:ty, [$($generics:tt)*] [$($bounds:tt)*];)*) => {$(
        impl<K: IntoPhi, V: IntoPhi, $($generics)*> IntoPhi for $type {
            fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
                new_map(vm, self, |vm, key, value| Ok((key.into_phi(vm)?, value.into_phi(vm)?)))
            }

            fn gives(vm: &mut Vm) -> String {
                format!("Map<{}, {}>", K::gives(vm), V::gives(vm))
            }
        }

        impl<K: FromPhi $($bounds)*, V: FromPhi, $($generics)*> FromPhi for $type {
            type Reserved = Vec<(K::Reserved, V::Reserved)>;

            fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
                entries(vm, value, K::reserve, V::reserve)
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                reserved.into_iter().map(|(key, value)| (K::commit(vm, key), V::commit(vm, value))).collect()
            }

            fn accepts(vm: &mut Vm) -> String {
                format!("Map<{}, {}> | Object", K::accepts(vm), V::accepts(vm))
            }
        }
    )*};
}

maps! {
    BTreeMap<K, V>, [] [+ Ord];
    HashMap<K, V, S>, [S: BuildHasher + Default] [+ Eq + Hash];
    IndexMap<K, V, S>, [S: BuildHasher + Default] [+ Eq + Hash];
}

macro_rules! tuple {
    ($len:literal $($type:ident $index:tt)+) => {
        impl<$($type: IntoPhi),*> IntoPhi for ($($type,)*) {
            fn into_phi(self, vm: &mut Vm) -> Outcome<Raw> {
                let items = [$(self.$index.into_phi(vm).map_err(|stop| about(stop, || format!("item {}", $index)))?),*];
                vm.new_list(&items).map(Raw::from)
            }

            fn gives(_: &mut Vm) -> String {
                "List".into()
            }
        }

        impl<$($type: FromPhi),*> FromPhi for ($($type,)*) {
            type Reserved = ($($type::Reserved,)*);

            fn reserve(vm: &mut Vm, value: Raw) -> Outcome<Self::Reserved> {
                let list = list(vm, value)?;
                Ok(($(member(vm, list, ($index, $len), $type::reserve)?,)*))
            }

            fn commit(vm: &mut Vm, reserved: Self::Reserved) -> Self {
                ($($type::commit(vm, reserved.$index),)*)
            }

            fn accepts(_: &mut Vm) -> String {
                "List".into()
            }
        }
    };
}

crate::for_each_tuple!(tuple);
