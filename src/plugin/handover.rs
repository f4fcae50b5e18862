//! The state that crosses a reload.
//!
//! It crosses as a copy with no code in it. An object of the old code would keep that code alive, with the
//! state that it took over in its turn, and so on back to the first version. And new code that fails half
//! way must not have changed what the old code goes on with.

use phiscript_bindings::Raw;
use phiscript_runtime::{Container, Gc, Leaf, List, Mode, Outcome, Sink, Vm, Walk, fail};

/// Calls the old code's `hand_over`, if any, and gives a copy of its result to the new code's `take_over`.
/// The caller keeps `old` and `new` rooted.
pub(super) fn pass(vm: &mut Vm, old: Raw, new: Raw) -> Outcome<()> {
    let Some(hand_over) = attribute(vm, old, "hand_over")? else { return Ok(()) };
    let Some(take_over) = attribute(vm, new, "take_over")? else {
        fail!(Missing, "the old code hands over its state, but the new has no `pub fn take_over(state)`")
    };
    let state = vm.call(hand_over, &[])?;
    vm.pin(state)?;
    let pieces = vm.new_list(&[])?;
    vm.pin(pieces.into())?;
    let copy =
        vm.complete(|vm| vm.drive(Walk::new(&[state], Mode::Export, Copier { pieces, starts: Vec::new() })))?;
    vm.call(take_over, &[copy]).map(drop)
}

/// The value of `object.name`, pinned, if there is such an attribute.
fn attribute(vm: &mut Vm, object: Raw, name: &str) -> Outcome<Option<Raw>> {
    let found = vm.complete(|vm| vm.name(name).and_then(|name| vm.get_optional(object, name)))?;
    found.map(|value| vm.pin(value).map(|_| value)).transpose()
}

/// Builds a copy of the value that a walk visits.
struct Copier {
    /// A stack of the keys and values copied so far for the unfinished containers. `pass` pins it.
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
