//! Types from other crates.

use std::any::{Any, type_name};

use phiscript_runtime::External;

use super::builder::{Host, Owner, TypeBuilder};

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

crate::host_type!([T: Any + Send] External<T>);
