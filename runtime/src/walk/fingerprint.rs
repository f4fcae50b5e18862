//! Hashes of contents, which tell most unequal values apart without comparing them.
//!
//! Two values that are `==` and both have a fingerprint have the same one. No script code runs, so a value has none if
//! code or a host decides what it equals. Leaving a part out is always right, as long as it is left out of every value.

use std::collections::HashSet;

use crate::data::{Known, compare_numbers, hash_of};
use crate::object::{ByAddress, DefKind, is_listed};
use crate::value::Object;
use crate::{Gc, List, Outcome, Str, Value, View, Vm};

/// Deeper parts are left out, which ends cycles.
const MOST_DEPTH: u32 = 12;
/// About how many parts of one value are looked at on each level. The parts of a container share its allowance.
const MOST_PARTS: usize = 4096;

#[derive(Clone, Copy)]
struct Place {
    depth: u32,
    allowance: usize,
    /// Identifies the container. With a NaN in it, that equals only itself.
    owner: usize,
}

impl Place {
    fn inside(self, container: Value, parts: usize) -> Place {
        let allowance = if self.depth < MOST_DEPTH { self.allowance / parts.max(1) } else { 0 };
        Place { depth: self.depth + 1, allowance, owner: container.address().unwrap_or(0) }
    }
}

struct Hashing {
    /// The attributes that have no fingerprint in some object, such as a formula that has not run.
    left_out: HashSet<Gc<Str>, ByAddress>,
    /// Whether more may be added to those.
    is_learning: bool,
}

impl Vm {
    /// The fingerprint of each item as an `Int`, or `null`. They are random in each process, and not for scripts to see.
    pub fn fingerprints(&mut self, list: Gc<List>) -> Outcome<Gc<List>> {
        let prints = self.new_list_with(list.len(), |_| Value::NULL)?;
        let mut hashing = Hashing { left_out: HashSet::default(), is_learning: true };
        loop {
            for (index, item) in list.iter().enumerate() {
                let print =
                    hashing.of(self, item, Place { depth: 0, allowance: MOST_PARTS, owner: index })?;
                self.set_item(prints, index, print.map_or(Value::NULL, |print| (print as i64).into()));
            }
            if hashing.left_out.is_empty() || !std::mem::take(&mut hashing.is_learning) {
                return Ok(prints);
            }
        }
    }
}

impl Hashing {
    fn of(&mut self, vm: &mut Vm, value: Value, place: Place) -> Outcome<Option<u64>> {
        if place.allowance == 0 {
            return Ok(Some(0));
        }
        vm.spend(4)?;
        if let Some(object) = value.as_any_object() {
            return self.of_object(vm, object, place);
        }
        Ok(Some(match value.view() {
            View::Host(_) => return Ok(None),
            View::Float(float) if float.is_nan() => hash_of(("NaN", place.owner)),
            View::Float(float)
                if compare_numbers(value, (float as i64).into()).is_some_and(|order| order.is_eq()) =>
            {
                hash_of(float as i64)
            }
            View::Int(int) => hash_of(int),
            // The hashes that these keep have 32 bits. Those would collide now and then, and make fuel random.
            View::Str(text) => {
                vm.spend_on_bytes(text.as_str().len()).map(|()| hash_of(("String", text.as_str())))?
            }
            View::Bytes(bytes) => {
                vm.spend_on_bytes(bytes.as_slice().len()).map(|()| hash_of(("Bytes", bytes.as_slice())))?
            }
            View::Range(range) => hash_of(("Range", range.start, range.end, range.inclusive)),
            View::List(list) => {
                let step = list.len().div_ceil(place.allowance).max(1);
                let inside = place.inside(value, list.len().div_ceil(step));
                let mut print = hash_of(("List", list.len()));
                for item in list.items().iter().step_by(step).take_while(|_| inside.allowance > 0) {
                    let Some(item) = self.of(vm, item.get(), inside)? else { return Ok(None) };
                    print = hash_of((print, item));
                }
                print
            }
            View::Map(map) => {
                let (inside, mut print) = (place.inside(value, map.len()), hash_of(("Map", map.len())));
                for (key, item) in map.iter().take_while(|_| inside.allowance > 0) {
                    let Some(entry) = self.of(vm, key, inside)?.zip(self.of(vm, item, inside)?) else {
                        return Ok(None);
                    };
                    print = print.wrapping_add(hash_of(entry));
                }
                print
            }
            _ => hash_of((value.tag() as u8, value.bits())),
        }))
    }

    fn of_object(&mut self, vm: &mut Vm, object: Gc<Object>, place: Place) -> Outcome<Option<u64>> {
        let (shape, eq) = (vm.settled(object)?, vm.known(Known::Eq)?);
        // Comparing runs its assertions, and one that fails must not go unnoticed.
        let is_unchecked = shape.has_assertions && !object.header.has(Object::VERIFIED);
        if shape.decoratee.is_some() || shape.attr(eq).is_some() || shape.caught.is_some() || is_unchecked {
            return Ok(None);
        }
        if shape.has_var {
            return Ok(Some(hash_of(("var", object.address()))));
        }
        vm.spend(shape.attrs.len())?;
        let listed = || shape.attrs.iter().filter(|attr| is_listed(&shape, attr));
        let parts = listed().filter(|attr| !self.left_out.contains(&attr.name)).count();
        let (inside, mut print) = (place.inside(object.into(), parts), hash_of("Object"));
        for attr in listed() {
            if self.left_out.contains(&attr.name) {
                continue;
            }
            let def = shape.winner(attr);
            let has_slot = def.kind != DefKind::Getter && !def.conditional;
            let value =
                has_slot.then(|| object.slots()[def.slot as usize].get()).filter(|value| value.is_ready());
            match value.map(|value| self.of(vm, value, inside)).transpose()?.flatten() {
                Some(part) => print = print.wrapping_add(hash_of((attr.name.address(), part))),
                None if self.is_learning => {
                    vm.require_room(32 * self.left_out.len())?;
                    self.left_out.insert(attr.name);
                }
                None => return Ok(None),
            }
        }
        Ok(Some(print))
    }
}
