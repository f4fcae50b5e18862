//! `Bytes.join`. It is a task, because any part may be a decorator whose formula has yet to run.

use phiscript_runtime::Body::Native;
use phiscript_runtime::{Args, Bytes, Definition, Gc, List, Outcome, Task, Value, Vm, fail};

use super::buffer::Buffer;
use crate::table::definitions;

pub(crate) static STATICS: &[Definition] = definitions! { Static;
    /// All of `parts`, with `separator` between them. A list's own `join` always gives a string.
    /// ```phi
    /// print(Bytes.join([b"a", b"b"], b"\r\n"), Bytes.join([b"a", b"b"])) // expect: b"a\r\nb" b"ab"
    /// ```
    join "(parts: List<Bytes>, separator?: Bytes) -> Bytes" = Native(join);
};

struct Join {
    parts: Gc<List>,
    separator: Option<Gc<Bytes>>,
    next: usize,
    out: Buffer,
    is_pinned: bool,
}

fn join(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    // If the task has finished, its formulas may have changed the arguments: do not read them again.
    if let Some(joined) = vm.answer() {
        return Ok(joined);
    }
    let (parts, separator) = (args.list(vm, 0)?, args.has(1).then(|| args.bytes(vm, 1)).transpose()?);
    vm.drive(Join { parts, separator, next: 0, out: Buffer::default(), is_pinned: false })
}

impl Task for Join {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        if !std::mem::replace(&mut self.is_pinned, true) {
            vm.pin(self.parts.into())?;
            vm.pin(self.separator.map_or(Value::NULL, Value::from))?;
        }
        while let Some(item) = self.parts.get(self.next) {
            vm.end_turn_if_due()?;
            vm.spend(1)?;
            let Some(part) = vm.unwrap(item)?.as_bytes() else {
                let (position, found) = (self.next, item.type_name());
                fail!(Type, "item {position} of argument `parts` of `join` must be Bytes, not {found}");
            };
            if let Some(separator) = self.separator.filter(|_| self.next > 0) {
                self.out.push(vm, separator.as_slice())?;
            }
            self.out.push(vm, part.as_slice())?;
            self.next += 1;
        }
        self.out.finish(vm)
    }

    fn owned_bytes(&self) -> usize {
        self.out.owned_bytes()
    }
}
