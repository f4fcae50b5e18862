//! The methods of `String`.

pub(crate) mod buffer;
pub(crate) mod bytes;
pub(crate) mod change;
pub(crate) mod encode;
pub(crate) mod format;
pub(crate) mod inspect;
pub(crate) mod join;
pub(crate) mod parse;
pub(crate) mod split;

use phiscript_runtime::{Args, Gc, List, Outcome, Str, Value, Vm};

#[inline]
pub(crate) fn this(args: &Args<'_>) -> Outcome<Gc<Str>> {
    crate::table::receiver(args, Value::as_str)
}

/// Adds `text` to a list of strings.
pub(crate) fn push_text(vm: &mut Vm, list: Gc<List>, text: &str) -> Outcome<()> {
    vm.spend(4)?;
    let text = vm.string(text)?;
    vm.push(list, text)
}

/// A string, or `null`.
pub(crate) fn text_or_null(vm: &mut Vm, text: Option<&str>) -> Outcome {
    text.map_or(Ok(Value::NULL), |text| vm.string(text))
}
