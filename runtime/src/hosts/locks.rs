//! Taking the lock of a shared value.
#![allow(unsafe_code)]

use std::any::Any;
use std::cell::Cell;
use std::ptr;
use std::sync::{Arc, Mutex, RwLock, TryLockError};

use crate::access::HeldLock;

/// Keeps a lock until it is dropped.
pub trait Guard {}

impl<T> Guard for T {}

type Acquired<'a> = Result<(*mut (), Box<dyn Guard + 'a>), TryLockError<()>>;

/// A `Mutex`, an `RwLock`, or what stands in for one.
///
/// # Safety
/// The address that `acquire` gives is that of the [`Share::Target`], and is valid while the guard lasts.
pub unsafe trait Lock: Any + Send + Sync {
    /// Takes it, if it is free.
    fn acquire(&self, writes: bool) -> Acquired<'_>;

    /// Whether many can read at once.
    fn admits_readers(&self) -> bool;

    /// Whether anyone can change what it guards.
    fn is_real(&self) -> bool {
        true
    }
}

/// A [`Lock`] with the type that it guards.
pub trait Share: Lock {
    /// That type.
    type Target: Any;
}

fn without_guard<G>(error: TryLockError<G>) -> TryLockError<()> {
    match error {
        TryLockError::WouldBlock => TryLockError::WouldBlock,
        TryLockError::Poisoned(_) => std::sync::PoisonError::new(()).into(),
    }
}

// SAFETY: the address comes from the guard.
unsafe impl<T: Any + Send> Lock for Mutex<T> {
    fn acquire(&self, _: bool) -> Acquired<'_> {
        let mut guard = Box::new(self.try_lock().map_err(without_guard)?);
        Ok((ptr::from_mut::<T>(&mut guard).cast(), guard))
    }

    fn admits_readers(&self) -> bool {
        false
    }
}

// SAFETY: the address comes from the guard.
unsafe impl<T: Any + Send + Sync> Lock for RwLock<T> {
    fn acquire(&self, writes: bool) -> Acquired<'_> {
        if writes {
            let mut guard = Box::new(self.try_write().map_err(without_guard)?);
            return Ok((ptr::from_mut::<T>(&mut guard).cast(), guard));
        }
        let guard = Box::new(self.try_read().map_err(without_guard)?);
        Ok((ptr::from_ref::<T>(&guard).cast_mut().cast(), guard))
    }

    fn admits_readers(&self) -> bool {
        true
    }
}

impl<T: Any + Send> Share for Mutex<T> {
    type Target = T;
}

impl<T: Any + Send + Sync> Share for RwLock<T> {
    type Target = T;
}

// SAFETY: the address comes from the guard.
#[cfg(feature = "parking_lot")]
unsafe impl<T: Any + Send> Lock for parking_lot::Mutex<T> {
    fn acquire(&self, _: bool) -> Acquired<'_> {
        let mut guard = Box::new(self.try_lock().ok_or(TryLockError::WouldBlock)?);
        Ok((ptr::from_mut::<T>(&mut guard).cast(), guard))
    }

    fn admits_readers(&self) -> bool {
        false
    }
}

// SAFETY: the address comes from the guard.
#[cfg(feature = "parking_lot")]
unsafe impl<T: Any + Send + Sync> Lock for parking_lot::RwLock<T> {
    fn acquire(&self, writes: bool) -> Acquired<'_> {
        if writes {
            let mut guard = Box::new(self.try_write().ok_or(TryLockError::WouldBlock)?);
            return Ok((ptr::from_mut::<T>(&mut guard).cast(), guard));
        }
        let guard = Box::new(self.try_read().ok_or(TryLockError::WouldBlock)?);
        Ok((ptr::from_ref::<T>(&guard).cast_mut().cast(), guard))
    }

    fn admits_readers(&self) -> bool {
        true
    }
}

#[cfg(feature = "parking_lot")]
impl<T: Any + Send> Share for parking_lot::Mutex<T> {
    type Target = T;
}

#[cfg(feature = "parking_lot")]
impl<T: Any + Send + Sync> Share for parking_lot::RwLock<T> {
    type Target = T;
}

/// The content of an `Arc` that has no lock. Its root is read-only, so there is nothing to wait for.
#[repr(transparent)]
pub(super) struct Unlocked<T>(T);

impl<T: Any> Unlocked<T> {
    pub(super) fn wrap(value: Arc<T>) -> Arc<Unlocked<T>> {
        // SAFETY: the wrapper is transparent.
        unsafe { Arc::from_raw(Arc::into_raw(value).cast()) }
    }

    /// The `Arc` that `lock` was made from, if that was an `Arc<T>`.
    pub(super) fn unwrap(lock: &Arc<dyn Lock>) -> Option<Arc<T>> {
        // SAFETY: the type has just been checked, and the wrapper is transparent.
        (&**lock as &dyn Any)
            .is::<Self>()
            .then(|| unsafe { Arc::from_raw(Arc::into_raw(lock.clone()).cast()) })
    }
}

// SAFETY: the address is the value's own, and nothing writes through it.
unsafe impl<T: Any + Send + Sync> Lock for Unlocked<T> {
    fn acquire(&self, _: bool) -> Acquired<'_> {
        Ok((ptr::from_ref(&self.0).cast_mut().cast(), Box::new(())))
    }

    fn is_real(&self) -> bool {
        false
    }

    fn admits_readers(&self) -> bool {
        false
    }
}

impl<T: Any + Send + Sync> Share for Unlocked<T> {
    type Target = T;
}

/// A lock that the host shares with an engine.
pub(super) struct Shared {
    /// It comes before the lock, since it borrows from it.
    held: Cell<Option<(Box<dyn Guard>, HeldLock)>>,
    /// While the lock is held: whether that is for writing.
    pub access: Cell<Option<bool>>,
    /// How many [`LockHold`](crate::LockHold)s keep it, whether or not anything is borrowed.
    pub holds: Cell<usize>,
    /// How often it has been let go.
    pub unlocks: Cell<u64>,
    pub lock: Arc<dyn Lock>,
}

impl Shared {
    pub(super) fn new(lock: Arc<dyn Lock>) -> Shared {
        Shared {
            held: Cell::new(None),
            access: Cell::new(None),
            holds: Cell::new(0),
            unlocks: Cell::new(0),
            lock,
        }
    }

    /// Takes the lock, if it is free, and gives the address of what it guards.
    pub(super) fn try_lock(&self, writes: bool) -> Result<*mut (), TryLockError<()>> {
        let (address, guard) = self.lock.acquire(writes)?;
        // SAFETY: `self` keeps the lock alive for longer than the guard.
        let guard = unsafe { std::mem::transmute::<Box<dyn Guard + '_>, Box<dyn Guard>>(guard) };
        self.held.set(Some((guard, HeldLock::new(address_of(&self.lock)))));
        self.access.set(Some(writes || !self.lock.admits_readers()));
        Ok(address)
    }

    pub(super) fn unlock(&self) {
        self.access.set(None);
        self.unlocks.set(self.unlocks.get() + 1);
        self.held.take();
    }
}

pub(super) fn address_of(lock: &Arc<impl ?Sized>) -> usize {
    Arc::as_ptr(lock).addr()
}
