//! The methods of `Bytes`.

mod buffer;
pub(crate) mod convert;
pub(crate) mod inspect;
pub(crate) mod join;
pub(crate) mod numbers;
pub(crate) mod reshape;

use phiscript_runtime::{Args, Bytes, Gc, Outcome, Value, Vm};

/// `Vm::find_bytes` or `Vm::rfind_bytes`.
type Find = fn(&mut Vm, &[u8], &[u8]) -> Outcome<Option<usize>>;

#[inline]
fn this(args: &Args<'_>) -> Outcome<Gc<Bytes>> {
    crate::table::receiver(args, Value::as_bytes)
}
