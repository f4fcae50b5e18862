//! What a host can learn about a call and do to an engine, beyond calling it.

mod arguments;
mod callers;
mod garbage;
mod loading;
mod throwing;

use std::future::poll_fn;
use std::task::Poll;

use phiscript::{Engine, Error, Run};

/// A future that is pending once.
async fn later() {
    let mut is_ready = false;
    poll_fn(|task| {
        task.waker().wake_by_ref();
        if std::mem::replace(&mut is_ready, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await
}

/// Takes a run to its end in small slices.
fn in_slices<T>(engine: &mut Engine, mut run: Run<T>) -> Result<T, Error> {
    loop {
        if let Poll::Ready(result) = engine.resume(&mut run, 7) {
            return result;
        }
    }
}
