//! Arguments that are `Bytes` or a list of bytes.

use std::borrow::Cow;

use phiscript_runtime::{Args, Gc, List, Outcome, Task, Vm, fail};

type Convert = fn(&mut Vm, &[u8]) -> Outcome;

/// Any item may be a decorator whose formula has yet to run. As a task, the reading goes on after each
/// formula, where a plain native would start again from the first item.
struct ReadBytes {
    list: Gc<List>,
    bytes: Vec<u8>,
    convert: Convert,
    function: Cow<'static, str>,
    is_pinned: bool,
}

/// What `convert` makes of the native's only argument, `bytes`.
pub(crate) fn convert_bytes(vm: &mut Vm, args: &Args<'_>, convert: Convert) -> Outcome {
    // If the task has finished, its formulas may have changed the argument: do not read that again.
    if let Some(converted) = vm.answer() {
        return Ok(converted);
    }
    let given = vm.plain(args.get(0))?;
    if let Some(bytes) = given.as_bytes() {
        return convert(vm, bytes.as_slice());
    }
    let Some(list) = given.as_list() else { return Err(args.wrong_type(0, "a List or Bytes")) };
    let (bytes, function) = (room_for(vm, list.len())?, args.native.name.clone());
    vm.drive(ReadBytes { list, bytes, convert, function, is_pinned: false })
}

/// An empty buffer with room for `len` bytes, if the memory cap allows it.
pub(crate) fn room_for(vm: &mut Vm, len: usize) -> Outcome<Vec<u8>> {
    vm.require_room(len)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(len).map_err(|_| vm.out_of_memory())?;
    Ok(bytes)
}

impl Task for ReadBytes {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        if !std::mem::replace(&mut self.is_pinned, true) {
            vm.pin(self.list.into())?;
        }
        while let Some(item) = self.list.get(self.bytes.len()) {
            vm.spend(1)?;
            let Some(byte) = vm.unwrap(item)?.as_int().and_then(|int| u8::try_from(int).ok()) else {
                let (position, function) = (self.bytes.len(), &self.function);
                fail!(
                    Range,
                    "item {position} of argument `bytes` of `{function}` is not an Int from 0 to 255"
                );
            };
            self.bytes.push(byte);
        }
        (self.convert)(vm, &self.bytes)
    }

    fn owned_bytes(&self) -> usize {
        self.bytes.capacity()
    }
}
