//! Changing a node. The change is made to a draft of its content, which the node gets only once the Rust type has
//! taken it. So a write that fails has changed nothing.

use std::collections::HashMap;

use phiscript_runtime::{Host, Outcome, User, Vm, fail};

use super::document::{Node, Status};
use super::plain::Parts;
use crate::Raw;

impl Node {
    /// What goes into a draft for a script's `value`, pinned. It may run script code.
    pub fn admit(self, vm: &mut Vm, value: Raw) -> Outcome<Raw> {
        vm.pin(self.place.into()).and_then(|_| vm.pin(value))?;
        let data = self.document.access.admit(vm, value)?;
        vm.pin(data).map(|_| data)
    }

    /// Lets `change` work on a draft, and gives its result. The caller unpins.
    pub fn edit(self, vm: &mut Vm, user: User, change: impl FnOnce(&mut Vm, Raw) -> Outcome) -> Outcome {
        let (document, is_bound) = (self.document, self.status() == Status::Bound);
        vm.pin(self.place.into())?;
        // No other thread may come between the reading of the field and its writing.
        let _hold = if is_bound { vm.hold_lock(self.place, user)? } else { None };
        if is_bound {
            document.access.check(vm, self.place, true, user)?;
        }
        let content = self.read_afresh(vm, user)?;
        let changes = Host::changes(self.place);
        let draft = self.parts_in(vm, content)?.collection(vm)?;
        vm.pin(content).and_then(|_| vm.pin(draft))?;
        let result = change(vm, draft)?;
        vm.pin(result)?;

        // A formula or an operator may have written meanwhile, and the draft would undo that.
        let is_undisturbed = || {
            if is_bound && Host::changes(self.place) != changes || !is_bound && !self.content().same(content)
            {
                fail!(Borrow, "cannot change this {}: it has changed meanwhile", self.place.class.name);
            }
            Ok(())
        };
        is_undisturbed()?;
        let (parts, removed) = self.sorted_out(vm, draft, |vm, new| match is_bound {
            // `accept` fills these in.
            true => Ok(Raw::NULL),
            false => document.data(vm, new, None, 0).and_then(|data| document.loosened(vm, data)),
        })?;
        let content = parts.collection(vm)?;
        if !is_bound {
            self.set_content(vm, content);
            return Ok(result);
        }
        let data = document.data(vm, document.root(), Some((self, draft)), 0)?;
        vm.pin(content).and_then(|_| vm.pin(data))?;
        let written = document.access.store(vm, self.place, user, data, &is_undisturbed)?;
        removed.into_iter().for_each(|node| document.part_with(node, Status::Loose));
        self.set_content(vm, content);
        document.accept(vm, written).map(|()| result)
    }

    /// The parts of `draft`, with what `replace` gives for all but the nodes that it has kept; and the nodes that it has
    /// lost. A node that is put in a second place is new there, since storing stores a copy.
    fn sorted_out(
        self,
        vm: &mut Vm,
        draft: Raw,
        replace: impl Fn(&mut Vm, Raw) -> Outcome,
    ) -> Outcome<(Parts, Vec<Raw>)> {
        let nodes = self.parts().into_iter().filter(|part| self.document.node(*part).is_some());
        let mut unseen: HashMap<_, _> = nodes.map(|node| (node.address(), node)).collect();
        let mut parts = self.parts_in(vm, draft)?;
        for (key, part) in &mut parts.entries {
            let may_be_old = match self.content().as_map() {
                Some(before) => vm.map_get(before, *key)?.is_some_and(|old| old.same(*part)),
                None => true,
            };
            if !may_be_old || unseen.remove(&part.address()).is_none() {
                *part = replace(vm, *part)?;
            }
        }
        Ok((parts, unseen.into_values().collect()))
    }

    /// `self[key] = value`. Gives what was there, or `null`.
    pub fn put(self, vm: &mut Vm, user: User, key: Raw, value: Raw) -> Outcome {
        let present = |vm: &mut Vm, content: Raw| match content.as_map() {
            Some(map) => Ok(vm.map_get(map, key)?.unwrap_or(Raw::NULL)),
            None => vm.index(content, key),
        };
        vm.with_pins(|vm| {
            vm.pin(key)?;
            // A node that is put where it is stays the node that scripts hold.
            if self.document.node(value).is_some() {
                let content = self.read(vm, user)?;
                if present(vm, content)?.same(value) {
                    if self.status() == Status::Bound {
                        self.document.access.check(vm, self.place, true, user)?;
                    }
                    return Ok(value);
                }
            }
            let value = self.admit(vm, value)?;
            self.edit(vm, user, |vm, draft| {
                let old = present(vm, draft)?;
                vm.set_index(draft, key, value).map(|()| old)
            })
        })
    }
}
