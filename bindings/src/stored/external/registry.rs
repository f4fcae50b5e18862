//! Which types an engine sees through, and how natives still get one of those as an `External`.

use std::any::{Any, TypeId, type_name};
use std::collections::{BTreeMap, BTreeSet};

use phiscript_runtime::{Host, Outcome, Rec, Vm};

use crate::Raw;

type View = fn(&mut Vm, Rec<Host>) -> Outcome<Option<Rec<Host>>>;
type Take<T> = fn(&mut Vm, Raw) -> Outcome<T>;
type Redescribe = fn(&mut Vm) -> Outcome<()>;

/// Its keys are the ids of `External` types.
#[derive(Default)]
pub(crate) struct Sights {
    /// The types that fields have and that can be seen through, each with its [`Take`].
    seen: BTreeMap<TypeId, (View, Box<dyn Any + Send>)>,
    opaque: BTreeSet<TypeId>,
    /// For each class with an `external` field, how to bring its signatures up to date.
    owners: Vec<Redescribe>,
}

impl Sights {
    pub(super) fn add<T: Any>(vm: &mut Vm, view: View, take: Take<T>) {
        vm.state::<Sights>().seen.entry(TypeId::of::<T>()).or_insert_with(|| (view, Box::new(take)));
    }

    pub(crate) fn add_owner(vm: &mut Vm, redescribe: Redescribe) {
        vm.state::<Sights>().owners.push(redescribe);
    }

    pub(crate) fn is_opaque<T: Any>(vm: &mut Vm) -> bool {
        vm.state::<Sights>().opaque.contains(&TypeId::of::<T>())
    }

    /// From now on, scripts get a field of this type as one value.
    pub(crate) fn make_opaque<T: Any>(vm: &mut Vm) -> Outcome<()> {
        let (sights, id) = (vm.state::<Sights>(), TypeId::of::<T>());
        if sights.opaque.insert(id) && sights.seen.contains_key(&id) {
            sights.owners.clone().into_iter().try_for_each(|redescribe| redescribe(vm))?;
        }
        Ok(())
    }

    /// Notes that a native takes a `&mut T`. If that is an `External<Option<…>>`, the field has to stay opaque,
    /// because `null` would not lead back to it. Nor would the number in a `Box`.
    pub(crate) fn note_written<T: Any>(vm: &mut Vm) -> Outcome<()> {
        match container::<T>() {
            Some("Option" | "Box") => Self::make_opaque::<T>(vm),
            _ => Ok(()),
        }
    }

    /// If `T` is an `External` and `value` is a field of that type which scripts see through: a pinned place to borrow.
    #[cold]
    pub(crate) fn view<T: Any>(vm: &mut Vm, value: Raw) -> Outcome<Option<Rec<Host>>> {
        let Some(&(view, _)) = vm.state::<Sights>().seen.get(&TypeId::of::<T>()) else { return Ok(None) };
        vm.pin(value)?;
        let Some(host) = vm.complete(|vm| vm.unwrap(value))?.as_host() else { return Ok(None) };
        let place = view(vm, host)?;
        place.map(|place| vm.pin(place.into()).map(|_| place)).transpose()
    }

    /// If `T` is an `External` that scripts see through: how to copy one from what they see.
    pub(crate) fn taker<T: Any>(vm: &mut Vm) -> Option<Take<T>> {
        let (sights, id) = (vm.state::<Sights>(), TypeId::of::<T>());
        sights.seen.get(&id).filter(|_| !sights.opaque.contains(&id))?.1.downcast_ref().copied()
    }
}

/// Whether `T` is the `External` of a type that fields may be seen through. It goes by the name, since a native's
/// signature can be written before any such field is known.
pub(crate) fn is_container<T>() -> bool {
    container::<T>().is_some()
}

fn container<T>() -> Option<&'static str> {
    const NAMES: [&str; 9] =
        ["Option", "Box", "Vec", "VecDeque", "BTreeSet", "HashSet", "BTreeMap", "HashMap", "IndexMap"];
    let wrapper = type_name::<phiscript_runtime::External<()>>().strip_suffix("()>")?;
    let inner = type_name::<T>().strip_prefix(wrapper)?;
    if inner.starts_with('[') {
        return Some("array");
    }
    let (path, _) = inner.split_once('<')?;
    let is_standard = ["core::", "alloc::", "std::", "indexmap::"].iter().any(|root| path.starts_with(root));
    path.rsplit("::").next().filter(|name| is_standard && NAMES.contains(name))
}
