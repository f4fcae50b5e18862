//! Types from other crates.

use std::any::{Any, type_name};

use phiscript_runtime::{External, Vm};

use super::{Host, Owner, TypeBuilder, own};

/// The `clone` that a [`TypeBuilder`] declared.
pub(super) struct Cloner<T>(pub Option<fn(&T) -> T>);

impl<T> Default for Cloner<T> {
    fn default() -> Cloner<T> {
        Cloner(None)
    }
}

impl<T: Any + Send> Host for External<T> {
    fn members() -> TypeBuilder<Self> {
        let path = type_name::<T>().split('<').next().unwrap_or_default();
        TypeBuilder::new(path.rsplit("::").next().unwrap_or(path))
    }

    fn cloner(vm: &mut Vm) -> Option<fn(&Self) -> Self> {
        vm.state::<Cloner<Self>>().0
    }

    fn owner() -> Option<Owner<Self>> {
        Some(own)
    }
}

crate::host_type!([T: Any + Send] External<T>);
