//! A timeout or an interrupt ends the wait for an async function.

use std::future::pending;
use std::pin::pin;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use phiscript::{Engine, Error, ErrorKind, Function, Limits, Run, Script};

const TIMEOUT: Duration = Duration::from_millis(300);

struct Task(Sender<()>);

impl Wake for Task {
    fn wake(self: Arc<Self>) {
        let _ = self.0.send(());
    }
}

fn task() -> (Waker, Receiver<()>) {
    let (sender, wakes) = channel();
    (Arc::new(Task(sender)).into(), wakes)
}

fn await_wake(wakes: &Receiver<()>) {
    wakes.recv_timeout(Duration::from_secs(60)).expect("a lost wake");
}

/// An executor with no timers, which polls only when it is woken.
fn block_on<T>(future: impl Future<Output = T>) -> T {
    let ((waker, wakes), mut future) = (task(), pin!(future));
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(result) => return result,
            Poll::Pending => await_wake(&wakes),
        }
    }
}

/// An engine with `never()` and `nap(milliseconds)`, and a token of which each future of `never` holds a clone.
fn engine(limits: Limits) -> (Engine, Arc<()>) {
    let (mut engine, token) = (Engine::new(), Arc::new(()));
    let lent = Arc::downgrade(&token);
    let never = move || {
        let held = lent.upgrade();
        async move { pending::<bool>().await && held.is_some() }
    };
    let nap = |milliseconds: u64| async move {
        let (done, later) = tokio::sync::oneshot::channel();
        spawn(move || {
            sleep(Duration::from_millis(milliseconds));
            done.send(())
        });
        later.await
    };
    engine.function("never", Function::asynchronous(never));
    engine.function("nap", Function::asynchronous(nap));
    engine.set_limits(limits);
    (engine, token)
}

fn start(engine: &mut Engine, source: &str) -> Run<()> {
    engine.start_script(&Script::compile("run.phi", source).unwrap()).unwrap()
}

fn kind(polled: Poll<Result<(), Error>>) -> Poll<Result<(), ErrorKind>> {
    polled.map_err(|error| error.kind())
}

#[test]
fn a_timeout_wakes_the_task_and_cannot_be_caught() {
    let (mut engine, token) = engine(Limits::default().timeout(TIMEOUT));
    let (began, run) = (Instant::now(), start(&mut engine, "try { never() } catch { }"));
    let error = block_on(engine.finish(run)).unwrap_err();
    assert_eq!(error.to_string(), "run.phi:1:7: out of time: the limit is 300ms");
    assert_eq!((error.kind(), Arc::strong_count(&token)), (ErrorKind::Timeout, 1));
    assert!(began.elapsed() >= TIMEOUT);
    assert_eq!(engine.eval::<i64>("1").unwrap(), 1);
}

#[test]
fn short_waits_add_up() {
    let (mut engine, _) = engine(Limits::default().timeout(TIMEOUT));
    let run = start(&mut engine, "for _ in 0..100 { nap(20) }");
    assert_eq!(block_on(engine.finish(run)).unwrap_err().kind(), ErrorKind::Timeout);
}

#[test]
fn an_early_timeout_does_not_wait_for_a_late_one() {
    let ((mut patient, _), (waker, wakes)) =
        (engine(Limits::default().timeout(Duration::from_secs(3600))), task());
    let mut late = start(&mut patient, "never()");
    assert!(patient.poll_run(&mut late, 1000, &mut Context::from_waker(&waker)).is_pending());
    let (mut hasty, _) = engine(Limits::default().timeout(TIMEOUT));
    let early = start(&mut hasty, "never()");
    assert_eq!(block_on(hasty.finish(early)).unwrap_err().kind(), ErrorKind::Timeout);

    // Once the run is gone, nothing holds its waker.
    drop((late, waker));
    assert_eq!(wakes.try_recv(), Err(std::sync::mpsc::TryRecvError::Disconnected));
}

#[test]
fn resume_ends_a_wait_and_drops_the_future() {
    for expected in [ErrorKind::Timeout, ErrorKind::Interrupted] {
        let (mut engine, token) = engine(Limits::default().timeout(TIMEOUT));
        let mut run = start(&mut engine, "never()");
        assert!(engine.resume(&mut run, 1000).is_pending());
        assert_eq!(Arc::strong_count(&token), 2);
        match expected {
            ErrorKind::Timeout => sleep(TIMEOUT),
            _ => engine.interrupt_handle().interrupt(),
        }
        assert_eq!(kind(engine.resume(&mut run, 1000)), Poll::Ready(Err(expected)));
        assert_eq!(Arc::strong_count(&token), 1);
    }
}

#[test]
fn the_hosts_pause_after_the_answer_does_not_count() {
    let ((mut engine, _), (waker, wakes)) = (engine(Limits::default().timeout(4 * TIMEOUT)), task());
    let [mut resumed, mut polled] = [(); 2].map(|()| start(&mut engine, "nap(200)"));
    let task = &mut Context::from_waker(&waker);
    assert!(engine.resume(&mut resumed, 1000).is_pending());
    assert!(engine.poll_run(&mut polled, 1000, task).is_pending());
    await_wake(&wakes);
    sleep(4 * TIMEOUT);
    assert_eq!(kind(engine.resume(&mut resumed, 1000)), Poll::Ready(Ok(())));
    assert_eq!(kind(engine.poll_run(&mut polled, 1000, task)), Poll::Ready(Ok(())));
}

#[test]
fn an_interrupt_wakes_runs_that_wait_and_runs_that_are_blocked() {
    let (mut engine, token) = engine(Limits::default());
    let plugin = engine.load_source("p.phi", "let o = { a = never() }; pub fn go() = o.a").unwrap();
    let mut runs = [(); 2].map(|()| (engine.start::<()>(&plugin, "go", ()).unwrap(), task()));
    for (run, (waker, wakes)) in &mut runs {
        assert!(engine.poll_run(run, 1000, &mut Context::from_waker(waker)).is_pending());
        assert!(wakes.try_recv().is_err());
    }
    let handle = engine.interrupt_handle();
    spawn(move || handle.interrupt());
    for (run, (waker, wakes)) in runs.iter_mut().rev() {
        await_wake(wakes);
        let polled = engine.poll_run(run, 1000, &mut Context::from_waker(waker));
        assert_eq!(kind(polled), Poll::Ready(Err(ErrorKind::Interrupted)));
    }
    assert_eq!(Arc::strong_count(&token), 1);
    let later = start(&mut engine, "nap(1)");
    block_on(engine.finish(later)).unwrap();
}
