//! The methods of `List`.

pub(crate) mod edit;
mod merge;
pub(crate) mod query;
pub(crate) mod sort;
pub(crate) mod transform;
mod unique;

use phiscript_runtime::{Args, Gc, List, Outcome, Value, Vm};

#[inline]
pub(crate) fn this(args: &Args<'_>) -> Outcome<Gc<List>> {
    crate::table::receiver(args, Value::as_list)
}

/// The list of `item(0)` up to `item(len - 1)`. It checks memory and fuel first, so `len` may come straight
/// from a script.
pub(crate) fn filled(vm: &mut Vm, len: usize, item: impl FnMut(usize) -> Value) -> Outcome {
    vm.require_room(len.saturating_mul(size_of::<Value>()))?;
    vm.spend(len / 2)?;
    vm.new_list_with(len, item).map(Value::from)
}
