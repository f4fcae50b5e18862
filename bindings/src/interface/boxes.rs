//! The places of a `Box<dyn Trait>` that is a field or an element.
//!
//! Decorators and proxies hold such a place for long, and Rust code may put another box there meanwhile: the decorator
//! itself, even. So the place is that of one box, which its address tells from any other, and is an error once Rust has
//! replaced that. In a list the address is the key, by which the place follows its box.
#![allow(missing_docs, reason = "each function serves the trait method of its name")]

use phiscript_runtime::{Host, Outcome, Project, Rec, Vm, key_hash};

use super::Interface;
use super::pointers::{kind, own_object};
use crate::stored::{Locate, leave_whole};
use crate::{Raw, Stored};

pub fn key<I: ?Sized>(value: &I) -> u64 {
    key_hash(&std::ptr::from_ref(value))
}

/// From where a box is kept to that box, for as long as it is the one with this key.
struct Same(u64);

impl<I: ?Sized> Project<Box<I>, Box<I>> for Same {
    fn get<'a>(&self, whole: &'a Box<I>) -> Option<&'a Box<I>> {
        (key(&**whole) == self.0).then_some(whole)
    }

    fn get_mut<'a>(&self, whole: &'a mut Box<I>) -> Option<&'a mut Box<I>> {
        (key(&**whole) == self.0).then_some(whole)
    }
}

/// The place in `slot` of the box with this key. That of an earlier box is ended.
fn present_place(vm: &mut Vm, slot: Rec<Host>, key: u64) -> Option<Rec<Host>> {
    let place = slot.held_inner(Host::CONTENT)?;
    if slot.attachment().and_then(Raw::as_int) == Some(key.cast_signed()) {
        return Some(place);
    }
    vm.end_place(place);
    None
}

#[allow(clippy::borrowed_box, reason = "it is the box that has a place")]
pub fn expose<I: Interface + ?Sized + 'static>(
    boxed: &Box<I>,
    vm: &mut Vm,
    locate: impl Locate,
) -> Outcome<Raw> {
    if let Some(object) = own_object(boxed, vm) {
        return object;
    }
    let (slot, key) = (locate(vm, kind::<Box<I>>)?, key(&**boxed));
    present_place(vm, slot, key);
    vm.attach(slot, key.cast_signed().into());
    vm.inner_place::<Box<I>, Box<I>>(slot, Host::CONTENT, Same(key), kind::<Box<I>>).map(Raw::from)
}

pub fn leave_in<I: ?Sized>(boxed: Box<I>, vm: &mut Vm, slot: Rec<Host>)
where
    Box<I>: Stored,
{
    if let Some(place) = present_place(vm, slot, key(&*boxed)) {
        leave_whole(boxed, vm, place);
    }
    vm.end_place(slot);
}
