//! Wakes a task at a given time, whatever its executor.
//!
//! One thread serves the whole process. The first alarm starts it, and it ends soon after the last is gone.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::time::{Duration, Instant};

/// How long the thread stays with nothing to do, so that a series of waits does not start one each.
const LINGER: Duration = Duration::from_secs(1);

static SCHEDULE: Mutex<Schedule> =
    Mutex::new(Schedule { alarms: BTreeMap::new(), count: 0, next_look: None });
static CHANGED: Condvar = Condvar::new();

/// Waking or dropping a waker runs an executor's code, which may drop an [`Alarm`]. So neither is done under the lock.
struct Schedule {
    alarms: BTreeMap<(Instant, u64), Waker>,
    /// How many have been set, which tells those of one instant apart.
    count: u64,
    /// When the thread will wake by itself. `None` while there is no thread.
    next_look: Option<Instant>,
}

fn schedule() -> MutexGuard<'static, Schedule> {
    SCHEDULE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Dropping it calls it off.
pub(crate) struct Alarm((Instant, u64));

impl Alarm {
    /// Wakes `task` at `time`. `None` if no thread can be started.
    pub(crate) fn set(time: Instant, task: &Waker) -> Option<Alarm> {
        let task = task.clone();
        let mut schedule = schedule();
        match schedule.next_look {
            Some(look) if look <= time => {}
            Some(_) => CHANGED.notify_one(),
            None => {
                std::thread::Builder::new().name("phi-timeout".into()).spawn(keep_time).ok()?;
                schedule.next_look = Some(time);
            }
        }
        schedule.count += 1;
        let key = (time, schedule.count);
        schedule.alarms.insert(key, task);
        Some(Alarm(key))
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        let task = schedule().alarms.remove(&self.0);
        drop(task);
    }
}

fn keep_time() {
    let (mut schedule, mut last_count) = (schedule(), None);
    loop {
        let now = Instant::now();
        if let Some(due) = schedule.alarms.first_entry().filter(|first| first.key().0 <= now) {
            let task = due.remove();
            drop(schedule);
            // The panic hook has reported a waker that panics, and the other alarms must still ring.
            let _ = catch_unwind(AssertUnwindSafe(|| task.wake()));
            schedule = self::schedule();
            continue;
        }
        let first = schedule.alarms.first_key_value().map(|((time, _), _)| *time);
        if last_count.replace(schedule.count) == Some(schedule.count) && first.is_none() {
            schedule.next_look = None;
            return;
        }
        let look = first.map_or(now + LINGER, |first| first.min(now + LINGER));
        schedule.next_look = Some(look);
        schedule = CHANGED.wait_timeout(schedule, look - now).unwrap_or_else(PoisonError::into_inner).0;
    }
}
