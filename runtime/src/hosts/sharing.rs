//! Values that the host shares behind a lock.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::sync::{Arc, TryLockError};
use std::thread;
use std::time::Duration;

use super::anchor::{Anchor, INDIRECT};
use super::locks::{Share, Shared, Unlocked, address_of};
use super::user::User;
use crate::access::{Wait, Wanted};
use crate::{Host, Kind, Outcome, Rec, Vm, fail};

/// Keeps the lock of a shared value between borrows. The value must stay rooted while it lasts.
pub struct LockHold {
    root: Rec<Host>,
    /// A lock is let go by the thread that took it.
    thread: PhantomData<*mut ()>,
}

impl Drop for LockHold {
    fn drop(&mut self) {
        if let Some(shared) = self.root.anchor.as_shared() {
            shared.holds.set(shared.holds.get() - 1);
        }
        self.root.anchor.unlock_if_idle();
    }
}

impl LockHold {
    /// Leaves the lock to a borrow that is about to begin.
    pub(super) fn hand_over(self) {
        if let Some(shared) = std::mem::ManuallyDrop::new(self).root.anchor.as_shared() {
            shared.holds.set(shared.holds.get() - 1);
        }
    }
}

impl Vm {
    /// The host value of what `lock` guards. It is the same one each time, so that its places are.
    pub fn share<L: Share>(&mut self, lock: Arc<L>, kind: Kind) -> Outcome<Rec<Host>> {
        let key = (address_of(&lock), TypeId::of::<L>());
        if let Some(known) = self.known_share(key) {
            return Ok(known);
        }
        let host =
            self.new_anchored(Anchor::shared::<L>(Shared::new(lock)), kind, size_of::<Shared>() + 48)?;
        self.hosts.shared.insert(key, host);
        Ok(host)
    }

    /// The one host value of the `Arc` of type `A` at this address. `make` gives a new one, which holds that `Arc`.
    pub fn once_for<A: Any>(&mut self, address: usize, make: impl FnOnce(&mut Vm) -> Outcome) -> Outcome {
        let key = (address, TypeId::of::<A>());
        if let Some(known) = self.known_share(key) {
            return Ok(known.into());
        }
        let made = make(self)?;
        self.hosts.shared.extend(made.as_host().map(|host| (key, host)));
        Ok(made)
    }

    fn known_share(&mut self, key: (usize, TypeId)) -> Option<Rec<Host>> {
        self.hosts
            .shared
            .get(&key)
            .copied()
            .filter(|known| !self.heap.is_dead(known))
            .inspect(|known| self.heap.keep(known))
    }

    /// The same for an `Arc` that has no lock. Its value is read-only.
    pub fn share_unlocked<T: Any + Send + Sync>(&mut self, value: Arc<T>, kind: Kind) -> Outcome<Rec<Host>> {
        self.share(Unlocked::wrap(value), kind).inspect(|host| host.make_read_only())
    }

    /// Takes the lock of the shared value that `host` is or is a part of, and pins that value. `None` if there is no
    /// lock. It is for writing, unless `host` is frozen.
    #[inline]
    pub fn hold_lock(&mut self, host: Rec<Host>, user: User) -> Outcome<Option<LockHold>> {
        if !host.anchor.has(INDIRECT) {
            return Ok(None);
        }
        let root = Host::root(host);
        if root.anchor.as_shared().is_none() {
            return Ok(None);
        }
        self.pin(root.into())?;
        self.hold_lock_of(root, !Host::is_frozen(host), user)
    }

    /// The same for a root that the caller keeps alive.
    pub(super) fn hold_lock_of(
        &mut self,
        root: Rec<Host>,
        writes: bool,
        user: User,
    ) -> Outcome<Option<LockHold>> {
        let Some(shared) = root.anchor.as_shared() else { return Ok(None) };
        self.lock(root, shared, writes, user)?;
        shared.holds.set(shared.holds.get() + 1);
        Ok(Some(LockHold { root, thread: PhantomData }))
    }

    /// Takes the lock, unless this engine has it. It waits by trying again, so that the time limit and an interrupt
    /// still end the run.
    pub(super) fn lock(&mut self, root: Rec<Host>, shared: &Shared, writes: bool, user: User) -> Outcome<()> {
        let (name, mut wait) = (&root.class.name, None);
        match shared.access.get() {
            Some(false) if writes => {
                fail!(Borrow, "cannot borrow the {name} for {user}: it is already locked for reading")
            }
            Some(_) => return Ok(()),
            None => {}
        }
        for round in 0u64.. {
            match shared.try_lock(writes) {
                Ok(address) => {
                    root.anchor.address.set(address);
                    break;
                }
                Err(TryLockError::Poisoned(_)) => {
                    fail!(Borrow, "the lock of the {name} is poisoned by a panic")
                }
                Err(TryLockError::WouldBlock) if round < 16 => thread::yield_now(),
                Err(TryLockError::WouldBlock) => {
                    wait = wait.or_else(|| Wait::begin(Wanted::Lock(address_of(&shared.lock))));
                    if wait.is_none() {
                        fail!(
                            Borrow,
                            "cannot wait for the lock of the {name}: its holder waits for this thread"
                        );
                    }
                    self.check_clock()?;
                    thread::sleep(Duration::from_micros(round.min(200)));
                }
            }
        }
        Ok(())
    }
}

impl Host {
    /// The `Arc` that it was shared in, if that has no lock.
    pub fn unlocked<T: Any>(&self) -> Option<Arc<T>> {
        Unlocked::unwrap(&self.anchor.as_shared()?.lock)
    }

    /// The lock that it was shared with, if that is an `L`.
    pub fn lock<L: Share>(&self) -> Option<Arc<L>> {
        (self.anchor.as_shared()?.lock.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
    }
}
