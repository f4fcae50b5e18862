//! Types from other crates.

use std::any::{Any, type_name};

use phiscript_runtime::{External, Vm};

use super::builder::{Cloner, Host, Owner, TypeBuilder};

impl<T: Any + Send> Host for External<T> {
    fn members() -> TypeBuilder<Self> {
        let path = type_name::<T>().split('<').next().unwrap_or_default();
        TypeBuilder::new(path.rsplit("::").next().unwrap_or(path))
    }

    fn cloner() -> Option<fn(&Self) -> Self> {
        None
    }

    fn owner() -> Option<Owner<Self>> {
        Some(Owner::default())
    }
}

/// Scripts get a map's keys and a set's items only as copies, so those need no `cloneable`.
pub(crate) fn allow_copies<T: Any + Clone>(vm: &mut Vm) {
    vm.state::<Cloner<External<T>>>().0 = Some(External::clone);
}

crate::host_type!([T: Any + Send] External<T>);
