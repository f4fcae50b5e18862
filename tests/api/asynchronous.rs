//! Async native functions.

use std::future::{pending, poll_fn};
use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::task::{self, Poll, Wake, Waker};
use std::time::Duration;

use phiscript::{Callback, Context, Engine, Error, ErrorKind, FromPhi, Function, Limits, Run, Script};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Barrier;

use crate::support::{failure, on_engines};

fn on_tokio<T>(test: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime
        .block_on(async { tokio::time::timeout(Duration::from_secs(60), test).await.expect("a lost wake") })
}

/// A server that answers in capitals, but only when `together` clients are waiting.
async fn serve(together: usize) -> SocketAddr {
    let (listener, all) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), Arc::new(Barrier::new(together)));
    let address = listener.local_addr().unwrap();
    tokio::spawn(async move {
        while let Ok((mut client, _)) = listener.accept().await {
            let all = all.clone();
            tokio::spawn(async move {
                let mut text = String::new();
                client.read_to_string(&mut text).await?;
                all.wait().await;
                client.write_all(text.to_uppercase().as_bytes()).await
            });
        }
    });
    address
}

fn shout(server: SocketAddr) -> Function {
    let shout = Function::asynchronous(move |text: String| async move {
        let (mut stream, mut answer) = (TcpStream::connect(server).await?, String::new());
        stream.write_all(text.as_bytes()).await?;
        stream.shutdown().await?;
        match stream.read_to_string(&mut answer).await? {
            0 => Err(io::Error::other("no answer")),
            _ => Ok(answer),
        }
    });
    shout.parameters(["text"])
}

fn start<T: FromPhi>(engine: &mut Engine, source: &str) -> Result<Run<T>, Error> {
    engine.start_script(&Script::compile("run.phi", source)?)
}

async fn evaluate<T: FromPhi>(engine: &mut Engine, source: &str) -> Result<T, Error> {
    let run = start(engine, source)?;
    engine.finish(run).await
}

#[test]
fn a_script_waits_wherever_it_calls() {
    let cases = [
        (r#"shout("a") + shout(text: "b")"#, "AB"),
        (r#"{ name: "a", loud = shout(name) }.loud"#, "A"),
        (r#"{ get loud = shout("a") }.loud"#, "A"),
        (r#"["a", "b"].map(x => shout(x)).join("")"#, "AB"),
        (r#"["a", "b"].map(shout).join("")"#, "AB"),
        (r#"["b", "a"].sorted_by_key(shout).join("")"#, "ab"),
        (r#"str({ a = shout("a"), b: [{ c = shout("c") }] })"#, r#"{ a: "A", b: [{ c: "C" }] }"#),
        (r#"str({ a = shout("a") } == { a: "A" })"#, "true"),
        (r#"{ @ = shout("a") } + "b""#, "Ab"),
        (r#"{ n: "a", assert(shout(n) == "A") }.n"#, "a"),
        (r#"{ fn add(x) = shout(x) } + "a""#, "A"),
        (r#"shout({ @ = "a" })"#, "A"),
        (r#"import "loud.phi""#, "A"),
        (r#"try { shout("") } catch e { e.message }"#, "no answer"),
    ];
    on_engines(|engine| {
        on_tokio(async {
            engine.function("shout", shout(serve(1).await));
            engine.set_imports(phiscript::Imports::memory([("loud.phi", r#"shout("a")"#)]))?;
            for (source, expected) in cases {
                assert_eq!(evaluate::<String>(engine, source).await?, expected, "{source}");
            }
            Ok(())
        })
    });
}

#[test]
fn an_error_has_the_scripts_position_and_the_hosts_cause() {
    on_tokio(async {
        let mut engine = Engine::new();
        engine.function("shout", shout(serve(1).await));
        let error = evaluate::<()>(&mut engine, "\nshout(\"\")").await.unwrap_err();
        assert_eq!(error.to_string(), "run.phi:2:1: no answer");
        assert!(std::error::Error::source(&error).unwrap().is::<io::Error>());
        let error = evaluate::<()>(&mut engine, "shout(1)").await.unwrap_err();
        assert!(error.message().contains("argument `text`"), "{error}");
    });
}

/// Runs each call as a task of its own.
async fn share(engine: Engine, runs: Vec<Run<String>>) -> Vec<String> {
    let (engine, mut results) = (Arc::new(Mutex::new(engine)), Vec::new());
    let spawn = |mut run| {
        let engine = engine.clone();
        tokio::spawn(poll_fn(move |task| engine.lock().unwrap().poll_run(&mut run, 1000, task)))
    };
    for task in runs.into_iter().map(spawn).collect::<Vec<_>>() {
        results.push(task.await.unwrap().unwrap());
    }
    results
}

#[test]
fn many_runs_wait_at_once_on_one_engine() {
    on_tokio(async {
        let mut engine = Engine::new();
        engine.function("shout", shout(serve(20).await));
        let plugin = engine.load_source("p.phi", r#"pub fn go(n) = shout("a\(n)")"#).unwrap();
        let runs = (0..20).map(|n| engine.start(&plugin, "go", (n,)).unwrap()).collect();
        assert_eq!(share(engine, runs).await, Vec::from_iter((0..20).map(|n| format!("A{n}"))));
    });
}

#[test]
fn runs_that_need_one_formula_share_one_request() {
    on_tokio(async {
        let mut engine = Engine::new();
        engine.function("shout", shout(serve(1).await));
        let source = r#"let asked = []
                        let cache = { token = do { asked.push(1); shout("t") } }
                        pub fn go() = cache.token + str(asked.len())"#;
        let plugin = engine.load_source("p.phi", source).unwrap();
        let runs = (0..5).map(|_| engine.start(&plugin, "go", ()).unwrap()).collect();
        assert_eq!(share(engine, runs).await, ["T1"; 5]);
    });
}

#[test]
fn an_endless_script_lets_other_tasks_run_and_can_be_cancelled() {
    on_tokio(async {
        let mut engine = Engine::new();
        engine.function("ready", Function::asynchronous(|| async {}));
        for source in ["while true {}", "while true { ready() }"] {
            let limited =
                tokio::time::timeout(Duration::from_millis(20), evaluate::<()>(&mut engine, source));
            assert!(limited.await.is_err());
        }
        let moved = tokio::spawn(async move { evaluate::<i64>(&mut engine, "ready(); 1").await });
        assert_eq!(moved.await.unwrap().unwrap(), 1);
    });
}

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, Ordering::SeqCst);
    }
}

#[test]
fn dropping_a_run_drops_its_future_and_wakes_those_that_it_blocked() {
    let (mut engine, token, wakes) = (Engine::new(), Arc::new(()), Arc::new(Wakes::default()));
    let lent = Arc::downgrade(&token);
    let never = move || {
        let held = lent.upgrade();
        async move { pending::<bool>().await && held.is_some() }
    };
    engine.function("never", Function::asynchronous(never));
    let plugin = engine.load_source("p.phi", "let o = { a = never() }; pub fn go() = o.a").unwrap();
    let [mut first, mut second] = [(); 2].map(|()| engine.start::<()>(&plugin, "go", ()).unwrap());
    assert!(engine.resume(&mut first, 1000).is_pending());
    let waker = Waker::from(wakes.clone());
    assert!(engine.poll_run(&mut second, 1000, &mut task::Context::from_waker(&waker)).is_pending());
    assert_eq!((Arc::strong_count(&token), wakes.0.load(Ordering::SeqCst)), (2, 0));
    drop(first);
    assert_eq!((Arc::strong_count(&token), wakes.0.load(Ordering::SeqCst)), (1, 1));
    assert!(engine.resume(&mut second, 1000).is_pending());
    assert_eq!(Arc::strong_count(&token), 2);
}

#[test]
fn needs_no_executor() {
    let mut engine = Engine::new();
    engine.function("double", Function::asynchronous(|n: i64| async move { 2 * n }));
    let future = pin!(evaluate::<i64>(&mut engine, "double(double(1))"));
    assert_eq!(
        future.poll(&mut task::Context::from_waker(Waker::noop())).map(Result::unwrap),
        Poll::Ready(4)
    );
}

#[test]
fn waiting_does_not_renew_the_fuel() {
    let mut engine = Engine::new();
    engine.set_limits(Limits::default().fuel(10_000));
    engine.function("ready", Function::asynchronous(|| async {}));
    let error = on_tokio(evaluate::<()>(&mut engine, "while true { ready() }")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Fuel);
}

#[test]
fn a_call_that_cannot_pause_says_so() {
    let mut engine = Engine::new();
    engine.function("ready", Function::asynchronous(|| async {}));
    engine.function("native", |context: &mut Context, back: Callback<fn()>| back.call(context, ()));
    assert!(failure(&mut engine, "ready()").contains("began with `start`"));
    let error = on_tokio(evaluate::<()>(&mut engine, "native(() => ready())")).unwrap_err();
    assert!(error.message().contains("native that calls back"), "{error}");
}

#[test]
fn a_started_run_is_told_why_it_cannot_pause() {
    #[derive(phiscript::Host, Default)]
    struct Site {
        pub hits: i64,
    }
    #[derive(serde::Deserialize)]
    struct Port {
        number: i64,
    }

    let mut engine = Engine::new();
    engine.function("ready", Function::asynchronous(|| async { 1 }));
    engine.function("native", |context: &mut Context, back: Callback<fn()>| back.call(context, ()));
    engine.function("open", |port: phiscript::Serde<Port>| port.0.number);
    engine.set("site", Arc::new(Mutex::new(Site::default()))).unwrap();
    for (source, place) in [
        ("locked(site, () => ready())", "under `locked`"),
        ("locked(site, () => native(() => ready()))", "under `locked`"),
        ("locked(site, () => 1); native(() => ready())", "through a native that calls back"),
        ("native(() => ({ number = ready() }).number)", "through a native that calls back"),
        ("open({ number = ready() })", "in a formula that first runs while a value is converted"),
    ] {
        let error = on_tokio(evaluate::<()>(&mut engine, source)).expect_err(source);
        assert!(error.message().contains(&format!("cannot be called {place}")), "{source}: {error}");
        assert!(failure(&mut engine, source).contains("began with `start`"), "{source}");
    }
    let result = on_tokio(evaluate::<phiscript::Serde<Port>>(&mut engine, "{ number = ready() }"));
    assert!(result.is_err_and(|error| error.message().contains("while a value is converted")));
}

#[test]
fn a_call_that_cannot_pause_consumes_nothing() {
    #[derive(phiscript::Host)]
    struct Ticket {
        pub seat: i64,
    }

    let mut engine = Engine::new();
    engine.function("redeem", Function::asynchronous(|ticket: Ticket| async move { ticket.seat }));
    engine.function("native", |context: &mut Context, back: Callback<fn()>| back.call(context, ()));
    engine.set("ticket", Ticket { seat: 7 }).unwrap();
    assert!(failure(&mut engine, "redeem(ticket)").contains("began with `start`"));
    let source = "try { native(() => redeem(ticket)) } catch { }; redeem(ticket)";
    assert_eq!(on_tokio(evaluate::<i64>(&mut engine, source)).unwrap(), 7);
}
