//! A list's `join`. It is a task, because showing an item may run its formulas and getters.

use phiscript_runtime::{Args, Gc, List, Mode, Outcome, Str, Task, Value, View, Vm};

use super::buffer::Buffer;

struct Join {
    items: Gc<List>,
    separator: Option<Gc<Str>>,
    next: usize,
    out: Buffer,
    is_pinned: bool,
}

pub(crate) fn join(vm: &mut Vm, args: &Args<'_>) -> Outcome {
    // If the task has finished, the getters that it ran may have changed the separator: do not read that again.
    if let Some(text) = vm.answer() {
        return Ok(text);
    }
    let (items, separator) = (crate::list::this(args)?, args.has(0).then(|| args.str(vm, 0)).transpose()?);
    vm.drive(Join { items, separator, next: 0, out: Buffer::default(), is_pinned: false })
}

/// What `str` gives for `value`. If that needs script code to run, this stops, and the text is then the
/// caller's [`Vm::answer`].
pub(super) fn shown(vm: &mut Vm, value: Value) -> Outcome<Gc<Str>> {
    vm.show(&[value], Mode::Show)?.as_str().map_or_else(|| vm.new_str(""), Ok)
}

impl Join {
    #[inline(always)]
    fn add(&mut self, vm: &mut Vm, text: &str) -> Outcome<()> {
        if let Some(separator) = self.separator.filter(|_| self.next > 0) {
            self.out.push(vm, separator.as_str())?;
        }
        self.next += 1;
        vm.spend(1)?;
        self.out.push(vm, text)
    }
}

impl Task for Join {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        if !std::mem::replace(&mut self.is_pinned, true) {
            vm.pin(self.items.into())?;
            vm.pin(self.separator.map_or(Value::NULL, Value::from))?;
        }
        loop {
            // If the last step stopped to have an item shown, take that text first. Showing it ran script
            // code, so the list may no longer hold the item.
            if let Some(text) = vm.answer().and_then(Value::as_str) {
                self.add(vm, text.as_str())?;
            }
            vm.end_turn_if_due()?;
            match self.items.get(self.next).map(|item| (item, item.view())) {
                Some((_, View::Str(text))) => self.add(vm, text.as_str())?,
                Some((_, View::Int(int))) => self.add(vm, itoa::Buffer::new().format(int))?,
                Some((item, _)) => shown(vm, item).and_then(|text| self.add(vm, text.as_str()))?,
                None => return self.out.finish(vm),
            }
        }
    }

    fn owned_bytes(&self) -> usize {
        self.out.owned_bytes()
    }
}
