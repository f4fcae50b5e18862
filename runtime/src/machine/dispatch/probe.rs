//! Following the entries of an inline cache.

use crate::Value;
use crate::code::{Action, Entry, Site, below_key, class_key, super_key};
use crate::heap::Part;
use crate::native::Callable;
use crate::object::FREE_HOPS;
use crate::value::Object;

/// The end of a search that the cache knew all of.
pub(in crate::machine) struct Hit {
    pub action: Part<Action>,
    pub owner: Value,
    pub receiver: Value,
}

impl Hit {
    /// The method that the search has ended at, if it has.
    #[inline(always)]
    pub fn method(self) -> Option<Callable> {
        let Hit { action, owner, receiver } = self;
        match *action {
            Action::Method { layer, code, extension } => {
                let head = extension.map_or(owner, Value::from).with_extra(layer);
                Some(Callable { head, receiver, code: Some(code) })
            }
            // A type's own function is a plain value.
            Action::Native(native) if owner.as_class().is_none() => {
                Some(Callable { head: native.into(), receiver: owner, code: None })
            }
            _ => None,
        }
    }
}

#[inline(always)]
fn entries(site: &Site) -> &[Entry] {
    // SAFETY: only `step` and the collector change a table, and no entry is used after either has run.
    unsafe { &*site.table.as_ptr() }
}

/// Follows a site's entries from `at` down its decorators. `inside` spares the first object's assertions.
#[inline(always)]
pub(in crate::machine) fn probe(
    site: &Site,
    mut at: Value,
    mut receiver: Value,
    mut inside: bool,
) -> Option<Hit> {
    let table = entries(site);
    for _ in 0..FREE_HOPS {
        let Some(object) = at.as_any_object() else {
            return Entry::find(table, site.multiplier.get(), class_key(at)).map(|entry| Hit {
                action: Part::of(&entry.action),
                owner: at,
                receiver,
            });
        };
        if at.is_sealed() {
            receiver = object.into();
        }
        let entry = Entry::find(table, site.multiplier.get(), object.shape().address())?;
        if entry.guarded && !inside && !object.header.has(Object::VERIFIED) {
            return None;
        }
        let Action::Hop(slot) = entry.action else {
            return Some(Hit { action: Part::of(&entry.action), owner: object.into(), receiver });
        };
        // SAFETY: the entry is this shape's.
        at = unsafe { object.slot(slot) }.get();
        // If the decoratee has not been computed yet, its key matches no entry, and `step` takes over.
        inside = false;
    }
    None
}

#[inline(always)]
pub(super) fn probe_super(site: &Site, holder: Value, receiver: Value) -> Option<Hit> {
    let object = holder.as_object()?;
    let entry =
        Entry::find(entries(site), site.multiplier.get(), super_key(object.shape(), holder.extra())?)?;
    match entry.action {
        // SAFETY: the entry is this shape's.
        Action::Hop(slot) => probe(site, unsafe { object.slot(slot) }.get(), receiver, false),
        Action::Below if object.header.has(Object::EXTENSION) && !receiver.is_object() => {
            let entry = Entry::find(entries(site), site.multiplier.get(), below_key(receiver))?;
            Some(Hit { action: Part::of(&entry.action), owner: receiver, receiver })
        }
        _ => Some(Hit { action: Part::of(&entry.action), owner: object.into(), receiver }),
    }
}
