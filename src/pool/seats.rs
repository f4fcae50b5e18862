//! A pool's engines, and finding one that is free.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};
use std::time::Duration;

use phiscript_bindings::interface::{Place, Target, Targets};
use phiscript_runtime::{Held, Patience, Remote, Vm};

use super::Version;
use crate::implement::Reliances;
use crate::{Engine, Error, ErrorKind, Plugin, PluginBuilder, Value};

/// How long a thread waits for one busy engine before it looks at the others again.
const GLANCE: Duration = Duration::from_millis(2);

type SetUp = Box<dyn Fn(&mut Engine) -> Result<PluginBuilder<'_>, Error> + Send + Sync>;

/// An engine with one version of the plugin. A reload or a replacement makes another.
///
/// Each call counts a reference to it, so it has cache lines of its own, as a [`Slot`] has.
#[repr(align(128))]
pub(super) struct Seat {
    pub remote: Remote,
    pub plugin: Plugin,
    pub version: Arc<Version>,
    target: Target,
    is_retired: AtomicBool,
}

#[repr(align(128))]
struct Slot(Mutex<Arc<Seat>>);

pub(super) struct Seats {
    slots: Box<[Slot]>,
    set_up: SetUp,
    pub reliances: Reliances,
    reloading: Mutex<()>,
}

thread_local! {
    /// The slot that this thread tries first. Threads begin at different ones, and each stays where it last found room.
    static FAVOURITE: Cell<usize> = {
        static THREADS: AtomicUsize = AtomicUsize::new(0);
        Cell::new(THREADS.fetch_add(1, Ordering::Relaxed))
    };
}

impl Seat {
    pub(super) fn new(remote: Remote, plugin: Plugin, version: Arc<Version>) -> Arc<Seat> {
        let target = Target::new(remote.clone(), Place::of(Value::clone(&plugin)));
        Arc::new(Seat { remote, plugin, version, target, is_retired: AtomicBool::new(false) })
    }

    fn on_new_engine(set_up: &SetUp, version: &Arc<Version>) -> Result<Arc<Seat>, Error> {
        let mut engine = Engine::new();
        let plugin = set_up(&mut engine)?.run_version(&version.script, &version.files)?;
        engine.vm.enter(Vm::widen_stacks)?;
        Ok(Seat::new(engine.vm.into_remote(), plugin, version.clone()))
    }
}

impl Slot {
    fn lock(&self) -> MutexGuard<'_, Arc<Seat>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Gives the old seat, to be dropped once no lock is held.
fn retire(slot: &mut Arc<Seat>, new: Arc<Seat>) -> Arc<Seat> {
    slot.is_retired.store(true, Ordering::Release);
    std::mem::replace(slot, new)
}

impl Seats {
    pub(super) fn new(count: usize, version: &Arc<Version>, set_up: SetUp) -> Result<Seats, Error> {
        let slots =
            (0..count).map(|_| Seat::on_new_engine(&set_up, version).map(|seat| Slot(Mutex::new(seat))));
        let (slots, reliances, reloading) =
            (slots.collect::<Result<_, _>>()?, Reliances::default(), Mutex::new(()));
        Ok(Seats { slots, set_up, reliances, reloading })
    }

    pub(super) fn seat(&self, index: usize) -> Arc<Seat> {
        self.slots[index].lock().clone()
    }

    pub(super) fn all(&self) -> impl ExactSizeIterator<Item = Arc<Seat>> {
        (0..self.slots.len()).map(|index| self.seat(index))
    }

    /// A reload waits for every engine, so a thread that has one must not wait for a reload.
    pub(super) fn exclude_reloads(&self) -> Result<MutexGuard<'_, ()>, Error> {
        if self.all().any(|seat| seat.remote.is_this_threads()) {
            return Err(Error::new(
                ErrorKind::Borrow,
                "a pool cannot be reloaded or implemented inside one of its calls",
            ));
        }
        Ok(self.reloading.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Puts a new seat in every slot, in what is one step to every call.
    pub(super) fn install(&self, seats: Vec<Arc<Seat>>) -> Vec<Arc<Seat>> {
        let mut slots: Vec<_> = self.slots.iter().map(Slot::lock).collect();
        slots.iter_mut().zip(seats).map(|(slot, new)| retire(slot, new)).collect()
    }

    /// Lets `work` use the seat of a slot, if this thread can have its engine within `patience`. An engine that has
    /// reached its memory cap is replaced first.
    pub(super) fn visit<R>(
        &self,
        index: usize,
        patience: Patience<'_>,
        work: impl FnOnce(&Arc<Seat>, Held<'_>) -> R,
    ) -> Result<Option<R>, Error> {
        loop {
            let seat = self.seat(index);
            let Some(mut vm) = seat.remote.hold_within(patience)? else { return Ok(None) };
            // A reload may have handed the plugin's state over while this thread waited.
            if seat.is_retired.load(Ordering::Acquire) {
                continue;
            }
            if vm.is_nested() || !*vm.has_run_out_of_memory() {
                return Ok(Some(work(&seat, vm)));
            }
            // The spent engine stays held, so that other calls go elsewhere meanwhile.
            match Seat::on_new_engine(&self.set_up, &seat.version) {
                Ok(fresh) => drop(self.replace(index, &seat, fresh)),
                Err(error) => {
                    *vm.has_run_out_of_memory() = false;
                    drop(vm);
                    let reword = |message: &str| format!("cannot replace an engine of the pool: {message}");
                    seat.target.report(&error.reworded(reword));
                }
            }
        }
    }

    /// Does nothing if a reload has come between, and then the next visit tries again.
    fn replace(&self, index: usize, spent: &Arc<Seat>, fresh: Arc<Seat>) -> Arc<Seat> {
        let mut slot = self.slots[index].lock();
        if Arc::ptr_eq(&slot, spent) { retire(&mut slot, fresh) } else { fresh }
    }
}

impl Targets for Seats {
    fn serve(
        &self,
        task: Option<&Waker>,
        work: &mut dyn FnMut(&Target, Held<'_>),
    ) -> Poll<Result<(), Error>> {
        let count = self.slots.len();
        let first = if FAVOURITE.get() < count { FAVOURITE.get() } else { FAVOURITE.get() % count };
        let mut patience = Patience::None;
        loop {
            let mut refusals = Vec::new();
            for index in (first..count).chain(0..first) {
                match self.visit(index, patience, |seat, vm| work(&seat.target, vm)) {
                    Ok(Some(())) => {
                        FAVOURITE.set(index);
                        return Poll::Ready(Ok(()));
                    }
                    Ok(None) => {}
                    Err(refusal) => refusals.push(refusal),
                }
            }
            patience = match (patience, task) {
                _ if refusals.len() == count => return Poll::Ready(Err(refusals.swap_remove(0))),
                (Patience::Task(_), _) => return Poll::Pending,
                (_, Some(task)) => Patience::Task(task),
                (_, None) => Patience::For(GLANCE),
            };
        }
    }

    fn report(&self, error: &Error) {
        self.seat(FAVOURITE.get() % self.slots.len()).target.report(error);
    }
}
