//! Types from other crates.

use std::any::Any;

use phiscript_runtime::{External, Vm, short_name};

use super::builder::{Cloner, TypeBuilder};
use super::remote::Measure;
use super::traits::{Host, Owner};
use crate::stored::Weight;

impl<T: Any + Send> Host for External<T> {
    // A remote derive may give it one.
    const HAS_CONSTRUCTOR: bool = true;

    fn members() -> TypeBuilder<Self> {
        TypeBuilder::new(short_name::<T>())
    }

    fn weigh_fields(&self, total: &mut Weight) {
        Measure::of::<T>().into_iter().for_each(|measure| (measure.weigh)(self, total));
    }

    fn own_size(&self) -> Option<usize> {
        (Measure::of::<T>()?.size)(self)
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

crate::host_type!([T: Any + Send] External<T>, &[]);
