//! References to host values.
//!
//! A reference exists only inside a [`Borrow`], and only once `claims.rs` has found that no other overlaps it. The
//! steps above a claim make no references to what they pass through.
#![allow(unsafe_code)]

use std::any::{Any, TypeId};
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};

use super::anchor::{
    Anchor, BORROWS, DETAINED, GONE, HAS_RETURNED, INDIRECT, KEY_IS_STALE, KEYED, LOCAL, LOOKED_UP,
    READ_ONLY, READER, WRITER, WRITERS_BELOW,
};
use super::claims::{Claim, gone, release_above};
use super::routes::Route;
use super::user::User;
use crate::{ErrorKind, Foreign, Host, LockHold, Outcome, Rec, Stop, Vm, fail};

/// A reference to a host value, which is `&mut` if `WRITES`. The value must stay rooted while it lasts.
pub struct Borrow<T: ?Sized, const WRITES: bool> {
    pub(super) address: *mut T,
    pub(super) host: Rec<Host>,
    /// `host`, or a value that it is a part of.
    claimed: Rec<Host>,
}

impl<T: ?Sized, const WRITES: bool> Deref for Borrow<T, WRITES> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the claim keeps writers away.
        unsafe { &*self.address }
    }
}

impl<T: ?Sized> DerefMut for Borrow<T, true> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the claim keeps everyone else away, and nothing on the path is read-only.
        unsafe { &mut *self.address }
    }
}

impl<T: ?Sized, const WRITES: bool> Drop for Borrow<T, WRITES> {
    #[inline(always)]
    fn drop(&mut self) {
        let state = &self.claimed.anchor.state;
        state.set(state.get() - if WRITES { WRITER } else { READER });
        if state.get() & INDIRECT != 0 || self.claimed != self.host {
            end_indirect(self.host, self.claimed, WRITES);
        }
    }
}

impl<T: ?Sized, const WRITES: bool> Borrow<T, WRITES> {
    /// Where the value is.
    pub fn address(&self) -> *mut T {
        self.address
    }

    /// The borrow of what `part` finds from this one's address.
    ///
    /// # Safety
    /// The result is valid, for writing too if `WRITES`, for as long as the claim on this value lasts.
    #[inline]
    pub unsafe fn narrow<P: ?Sized>(
        self,
        part: impl FnOnce(*mut T) -> Option<*mut P>,
    ) -> Option<Borrow<P, WRITES>> {
        let address = part(self.address)?;
        let whole = ManuallyDrop::new(self);
        Some(Borrow { address, host: whole.host, claimed: whole.claimed })
    }
}

/// Lets go of a shared root's lock when it is dropped, unless something else needs it.
struct Unlock(Rec<Host>);

impl Drop for Unlock {
    #[inline]
    fn drop(&mut self) {
        self.0.anchor.unlock_if_idle();
    }
}

#[inline(never)]
fn end_indirect(host: Rec<Host>, claimed: Rec<Host>, writes: bool) {
    let _unlock = Unlock(release_above(claimed, writes));
    if host.anchor.has(KEYED) && !std::thread::panicking() {
        reread_keys(host, writes);
    }
}

/// A write through an element's own place may have changed its key, and then the place stays with the element.
fn reread_keys(host: Rec<Host>, has_written: bool) {
    for at in Host::path(host) {
        let Some((element, key)) =
            at.anchor.as_element().and_then(|element| Some((element, element.of.key?)))
        else {
            continue;
        };
        at.anchor.mark(if has_written { KEY_IS_STALE } else { 0 });
        if at.anchor.has(KEY_IS_STALE) && !at.anchor.has(BORROWS) {
            at.anchor.unmark(KEY_IS_STALE);
            // SAFETY: the borrow that is ending found this address, and was the last of this element.
            let old = element.key.replace(unsafe { key(at.anchor.address.get()) });
            if let Some(list) = at.anchor.parent.get().filter(|_| old != element.key.get()) {
                // The index by key cannot be changed here, where the heap is out of reach.
                list.anchor.table().rekeyed.borrow_mut().entry(element.index.get()).or_insert(old);
            }
        }
    }
}

/// The behaviour of a place that no script sees.
pub(super) struct Unseen;

impl Foreign for Unseen {}

impl Host {
    /// Looks at a root without waiting and without counting. `None` if it is no `T`, is borrowed, or is locked.
    /// `look` cannot reach the machine, so nothing can borrow the value meanwhile.
    #[inline(always)]
    pub fn peek<T: Any, R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        let anchor = &self.anchor;
        if anchor.is::<T>() && !anchor.has(INDIRECT | GONE | LOCAL | HAS_RETURNED | DETAINED | BORROWS) {
            // SAFETY: it is a live value of this type at its own address, which nothing borrows.
            return Some(look(unsafe { &*anchor.address.get().cast() }));
        }
        self.peek_indirectly(look)
    }

    #[inline(never)]
    fn peek_indirectly<T: Any, R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        let anchor = &self.anchor;
        if !anchor.is::<T>()
            || anchor.has(GONE | BORROWS | HAS_RETURNED)
            || anchor.parent.get().is_some()
            || anchor.is_elsewhere()
            || anchor.has(DETAINED) && anchor.is_detained_against(false)
        {
            return None;
        }
        let (address, _guard) = match anchor.as_shared().filter(|shared| shared.access.get().is_none()) {
            Some(shared) => shared.lock.acquire(false).map(|(address, guard)| (address, Some(guard))).ok()?,
            None => (anchor.address.get(), None),
        };
        // SAFETY: it is a live root of this type, which nothing borrows and whose lock is held.
        Some(look(unsafe { &*address.cast() }))
    }
}

impl Vm {
    /// Borrows the `T` that `host` is.
    #[inline(always)]
    pub fn borrow<T: Any, const WRITES: bool>(
        &mut self,
        host: Rec<Host>,
        user: User,
    ) -> Outcome<Borrow<T, WRITES>> {
        let (anchor, state) = (&host.anchor, host.anchor.state.get());
        let obstacles = INDIRECT
            | GONE
            | LOCAL
            | HAS_RETURNED
            | DETAINED
            | if WRITES { BORROWS | READ_ONLY } else { WRITER | WRITERS_BELOW };
        let (address, claimed) = if anchor.is::<T>() && state & obstacles == 0 {
            if state & BORROWS == 0 {
                anchor.user.set(user);
            }
            if WRITES {
                anchor.count_change(user.is_harmless());
            }
            (anchor.address.get(), host)
        } else {
            self.borrow_indirectly(host, TypeId::of::<T>(), WRITES, user)?
        };
        claimed.anchor.state.set(claimed.anchor.state.get() + if WRITES { WRITER } else { READER });
        Ok(Borrow { address: address.cast(), host, claimed })
    }

    /// Borrows one field of the struct that `host` is, also while other fields of it are borrowed.
    ///
    /// # Safety
    /// A `P` has a field of type `F` at `offset`. Nothing else is borrowed while this borrow lasts, since the field's
    /// own place may not know of it.
    #[inline(always)]
    pub unsafe fn borrow_field<P: Any, F: Any, const WRITES: bool>(
        &mut self,
        host: Rec<Host>,
        offset: usize,
        user: User,
    ) -> Outcome<Borrow<F, WRITES>> {
        match self.borrow::<P, WRITES>(host, user).map(ManuallyDrop::new) {
            Ok(whole) => Ok(Borrow {
                address: whole.address.wrapping_byte_add(offset).cast(),
                host,
                claimed: whole.claimed,
            }),
            Err(refusal) => self.borrow_field_alone::<P, F, WRITES>(host, offset, user, refusal),
        }
    }

    #[cold]
    #[inline(never)]
    fn borrow_field_alone<P: Any, F: Any, const WRITES: bool>(
        &mut self,
        host: Rec<Host>,
        offset: usize,
        user: User,
        refusal: Stop,
    ) -> Outcome<Borrow<F, WRITES>> {
        let anchor = host.is::<P>().then(|| Anchor::field::<P, F>(host, offset));
        let field = self.claimable_field(host, anchor, host.held_field::<F>(offset), WRITES, refusal)?;
        self.borrow(field, user)
    }

    /// A place for one borrow of a field whose struct could not be borrowed whole, which is what `refusal` says.
    /// The field may have the place `held`.
    #[cold]
    fn claimable_field(
        &mut self,
        whole: Rec<Host>,
        anchor: Option<Anchor>,
        held: Option<Rec<Host>>,
        writes: bool,
        refusal: Stop,
    ) -> Outcome<Rec<Host>> {
        let is_overlap = refusal.as_error().is_some_and(|error| error.kind() == ErrorKind::Borrow);
        let is_free =
            held.is_none_or(|held| !held.anchor.has(if writes { BORROWS } else { WRITER | WRITERS_BELOW }));
        let Some(anchor) = anchor.filter(|_| is_overlap && is_free && whole.anchor.has(BORROWS)) else {
            return Err(refusal);
        };
        self.new_record(Host { class: whole.class, data: Box::new(Unseen), anchor }, 0)
    }

    /// Gives the address, and the value that is claimed.
    #[inline(never)]
    fn borrow_indirectly(
        &mut self,
        host: Rec<Host>,
        wanted: TypeId,
        writes: bool,
        user: User,
    ) -> Outcome<(*mut (), Rec<Host>)> {
        if host.anchor.type_id != wanted {
            fail!(Type, "{} needs another type than {}", user, host.class.name);
        }
        let looked_up = if host.anchor.has(LOOKED_UP) { self.look_up_again(host, user)? } else { None };
        let claim = Claim::check(host, writes, user)?;
        if let Some(shared) = claim.root.anchor.as_shared() {
            self.lock(claim.root, shared, writes, user)?;
        }
        // The value may be gone, and a host's `Hash` or `Ord` may panic on the way to it.
        let unlock = Unlock(claim.root);
        if claim.root.anchor.has(HAS_RETURNED) && !user.is_harmless() {
            self.disturb_returned_places(claim.root, host, claim.on);
        }
        let address = self.resolve(host, writes).ok_or_else(|| gone(host))?;
        std::mem::forget(unlock);
        claim.count_above(writes, user);
        if writes {
            claim.root.anchor.count_change(claim.on != claim.root || user.is_harmless());
            if claim.on != claim.root && !user.is_harmless() {
                claim.on.anchor.count_change(false);
            }
        }
        looked_up.into_iter().for_each(LockHold::hand_over);
        Ok((address, claim.on))
    }

    /// The address of a value whose claim has been checked. Places are not deep, so this recursion is not.
    fn resolve(&mut self, host: Rec<Host>, writes: bool) -> Option<*mut ()> {
        let Some((parent, route)) = host.anchor.route() else { return Some(host.anchor.address.get()) };
        if let Route::Returned(returned) = route {
            return returned.address(parent);
        }
        let whole = self.resolve(parent, writes)?;
        // SAFETY: `whole` is the address of the type that the route was made for, and the claim covers
        // whatever the route takes a reference to.
        unsafe {
            match route {
                Route::Field(offset) => Some(whole.byte_add(*offset)),
                Route::Returned(_) => None,
                Route::Through(_, projection) => projection.apply(whole, writes),
                Route::Element(element) => {
                    let locate = |index: usize| (element.of.locate)(whole, index, writes);
                    let (mut address, len) = locate(element.index.get());
                    match element.of.key {
                        None => self.note_len(parent, len),
                        // While an element is borrowed, nothing can have moved it, and its key may not be read.
                        Some(key)
                            if !host.anchor.has(BORROWS)
                                && address.map(|at| key(at)) != Some(element.key.get()) =>
                        {
                            self.follow_keys(parent, len, |index| locate(index).0.map(|at| key(at)));
                            address = locate(element.index.get()).0;
                        }
                        Some(_) => {}
                    }
                    host.anchor.address.set(address?);
                    address.filter(|_| !host.anchor.has(GONE))
                }
            }
        }
    }
}
