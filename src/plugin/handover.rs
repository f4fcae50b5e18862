//! The state that crosses a reload.
//!
//! It crosses as a copy with no code in it. An object of the old code would keep that code alive, with the
//! state that it took over in its turn, and so on back to the first version. And new code that fails half
//! way must not have changed what the old code goes on with.

use phiscript_bindings::Raw;
use phiscript_runtime::{
    Container, Docs, Gc, Leaf, List, Mode, NativeFn, Outcome, Sink, Task, Vm, Walk, fail,
};

/// A function of the old code's value and a function that runs the new code. It runs the new code, calls the old
/// code's `hand_over`, if any, gives a copy of that result to the new code's `take_over`, and gives the new code's
/// value.
pub(super) fn function(vm: &mut Vm) -> Outcome {
    native(vm, |vm, args| {
        vm.drive(Succession { old: args.get(0), new: Raw::NULL, next: Step::Run { file: args.get(1) } })
    })
}

/// The same for new code that has run already: a function of the two values.
pub(super) fn function_of_values(vm: &mut Vm) -> Outcome {
    native(vm, |vm, args| {
        vm.drive(Succession { old: args.get(0), new: args.get(1), next: Step::FindHandOver })
    })
}

fn native(vm: &mut Vm, code: NativeFn) -> Outcome {
    let docs = Docs { signature: "(old: Any, new: Any) -> Any".into(), ..Docs::default() };
    vm.new_native("", docs, code, Box::new(())).map(Raw::from)
}

/// A task, so that the run can pause in any of its steps. The values in it are pinned, or are the arguments of the
/// function that drives it.
struct Succession {
    old: Raw,
    new: Raw,
    next: Step,
}

#[derive(Clone, Copy)]
enum Step {
    Run { file: Raw },
    FindHandOver,
    FindTakeOver { hand_over: Raw },
    HandOver { hand_over: Raw, take_over: Raw },
    Copy { state: Raw, pieces: Gc<List>, take_over: Raw },
    TakeOver { copy: Raw, take_over: Raw },
}

impl Task for Succession {
    fn step(&mut self, vm: &mut Vm) -> Outcome {
        loop {
            self.next = match self.next {
                Step::Run { file } => {
                    self.new = vm.ask(file, &[]).and_then(|new| pinned(vm, new))?;
                    Step::FindHandOver
                }
                Step::FindHandOver => match attribute(vm, self.old, "hand_over")? {
                    Some(hand_over) => Step::FindTakeOver { hand_over },
                    None => return Ok(self.new),
                },
                Step::FindTakeOver { hand_over } => match attribute(vm, self.new, "take_over")? {
                    Some(take_over) => Step::HandOver { hand_over, take_over },
                    None => fail!(
                        Missing,
                        "the old code hands over its state, but the new has no `pub fn take_over(state)`"
                    ),
                },
                Step::HandOver { hand_over, take_over } => {
                    let state = vm.ask(hand_over, &[]).and_then(|state| pinned(vm, state))?;
                    let pieces = vm.new_list(&[])?;
                    vm.pin(pieces.into())?;
                    Step::Copy { state, pieces, take_over }
                }
                Step::Copy { state, pieces, take_over } => {
                    let copy =
                        vm.drive(Walk::new(&[state], Mode::Export, Copier { pieces, starts: Vec::new() }))?;
                    Step::TakeOver { copy: pinned(vm, copy)?, take_over }
                }
                Step::TakeOver { copy, take_over } => return vm.ask(take_over, &[copy]).map(|_| self.new),
            };
        }
    }
}

fn pinned(vm: &mut Vm, value: Raw) -> Outcome {
    vm.pin(value).map(|_| value)
}

/// The value of `object.name`, pinned, if there is such an attribute.
fn attribute(vm: &mut Vm, object: Raw, name: &str) -> Outcome<Option<Raw>> {
    let found = vm.name(name).and_then(|name| vm.get_optional(object, name))?;
    found.map(|value| pinned(vm, value)).transpose()
}

/// Builds a copy of the value that a walk visits.
struct Copier {
    /// A stack of the keys and values copied so far for the unfinished containers. `Succession` pins it.
    pieces: Gc<List>,
    /// For each unfinished container, the index in `pieces` at which its contents begin.
    starts: Vec<usize>,
}

impl Sink for Copier {
    const KEEPS_HOST_VALUES: bool = true;

    fn leaf(&mut self, vm: &mut Vm, leaf: Leaf) -> Outcome<()> {
        let Leaf::Value(value) = leaf else { fail!(Data, "it is not data") };
        vm.push(self.pieces, value)
    }

    fn open(&mut self, _: &mut Vm, _: Container) -> Outcome<()> {
        self.starts.push(self.pieces.len());
        Ok(())
    }

    fn key(&mut self, vm: &mut Vm, key: Raw) -> Outcome<()> {
        vm.push(self.pieces, key)
    }

    fn close(&mut self, vm: &mut Vm, container: Container) -> Outcome<()> {
        let start = self.starts.pop().unwrap_or(0);
        vm.require_room(2 * (self.pieces.len() - start) * size_of::<Raw>())?;
        let pieces: Vec<_> = (start..self.pieces.len()).filter_map(|index| self.pieces.get(index)).collect();
        let copy = match container {
            Container::List => vm.new_list(&pieces)?.into(),
            Container::Map => {
                let map = vm.new_map()?;
                pieces.chunks_exact(2).try_for_each(|pair| vm.map_insert(map, pair[0], pair[1]).map(drop))?;
                map.into()
            }
            Container::Object(_) => {
                let entries = pieces.chunks_exact(2).map(|pair| Ok((vm.attribute_name(pair[0])?, pair[1])));
                let entries = entries.collect::<Outcome<Vec<_>>>()?;
                vm.new_data(&entries)?
            }
        };
        vm.truncate(self.pieces, start);
        vm.push(self.pieces, copy)
    }

    fn owned_bytes(&self) -> usize {
        self.starts.capacity() * size_of::<usize>()
    }

    fn finish(&mut self, _: &mut Vm) -> Outcome {
        Ok(self.pieces.get(0).unwrap_or(Raw::NULL))
    }
}
