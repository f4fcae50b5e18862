//! `async fn` in a `#[methods]` block, and `Later`.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::Poll;

use phiscript::{Engine, Error, Host, Later, Script, State, methods};

use crate::support::{failure, on_engines};

/// Is pending once.
async fn pause() {
    let mut has_paused = false;
    std::future::poll_fn(|_| {
        if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

#[derive(Host, Default)]
struct Client {
    pub sent: AtomicU32,
    pub hosts: Vec<String>,
}

#[methods]
impl Client {
    pub async fn connect(host: &str) -> Result<Arc<Client>, String> {
        pause().await;
        if host.is_empty() { Err("no host".into()) } else { Ok(Arc::default()) }
    }

    pub async fn get(&self, path: &str, query: Option<&str>, ids: &[i64]) -> String {
        pause().await;
        format!("{path}?{} {ids:?} #{}", query.unwrap_or_default(), self.sent.fetch_add(1, SeqCst))
    }

    pub async fn close(self) -> u32 {
        pause().await;
        self.sent.into_inner()
    }

    pub fn ping(&self) -> impl Future<Output = u32> + Send + use<> {
        let sent = self.sent.load(SeqCst);
        async move { sent }
    }
}

#[derive(Host, Clone)]
struct Address {
    pub port: u16,
}

#[methods]
impl Address {
    pub async fn resolve(&self) -> Address {
        pause().await;
        Address { port: self.port + 1 }
    }
}

#[derive(Host)]
struct App {
    pub client: Arc<Client>,
}

fn finish(engine: &mut Engine, source: &str) -> Result<String, Error> {
    let mut run =
        engine.start_script(&Script::compile("a.phi", &format!("str((() => {{ {source} }})())"))?)?;
    loop {
        if let Poll::Ready(result) = engine.resume(&mut run, 1000) {
            return result;
        }
    }
}

#[test]
fn a_method_waits_on_a_shared_value_on_its_own_or_on_none() {
    on_engines(|engine| {
        let client = Arc::new(Client::default());
        engine.register::<Client>();
        engine.function("client", Client::default);
        engine.set("app", App { client: client.clone() })?;
        let source = r#"let c = Client.connect("x"); [c.get("/", null, []), c.get("/a", "q", [1]), c.ping(), app.client.get("/b", ids: [])]"#;
        let source = source.replace("ids: []", "query: null, ids: []");
        assert_eq!(finish(engine, &source)?, r#"["/? [] #0", "/a?q [1] #1", 2, "/b? [] #0"]"#);
        assert_eq!(client.sent.load(SeqCst), 1);
        assert_eq!(finish(engine, "let c = client(); c.sent = 4; c.close()")?, "4");
        assert_eq!(finish(engine, r#"try { Client.connect("") } catch e { e.message }"#)?, "no host");
        engine.set("locked_up", Arc::new(Mutex::new(Client::default())))?;
        assert_eq!(
            finish(engine, r#"locked_up.get("/", null, [])"#).unwrap_err().message(),
            "`self` of `get`: cannot copy a Client: the type is not `Clone`, so an async function can borrow it only if the engine owns it or the host shares it as an `Arc`"
        );
        Ok(())
    });
}

#[test]
fn any_other_receiver_is_cloned_and_its_lock_is_let_go() {
    on_engines(|engine| {
        let address = Arc::new(Mutex::new(Address { port: 1 }));
        engine.set("address", address.clone())?;
        let mut run =
            engine.start_script::<u16>(&Script::compile("a.phi", "address.resolve().resolve().port")?)?;
        assert!(engine.resume(&mut run, 1000)?.is_pending() && address.try_lock().is_ok());
        assert_eq!(finish(engine, "address.resolve().port += 1")?, "null");
        while engine.resume(&mut run, 1000)?.map(|port| assert_eq!(port, 3)).is_pending() {}
        Ok(())
    });
}

#[test]
fn a_call_that_cannot_wait_takes_nothing() {
    on_engines(|engine| {
        engine.set("client", Client::default())?;
        assert!(failure(engine, "client.close()").starts_with("an async function can only be called"));
        assert_eq!(finish(engine, "client.close()")?, "0");
        Ok(())
    });
}

#[test]
fn a_closure_can_use_state_before_it_waits() {
    on_engines(|engine| {
        engine.set_state(0i64);
        engine.function("next", |mut count: State<i64>, step: &str| {
            *count += step.parse::<i64>()?;
            let now = *count;
            Ok::<_, std::num::ParseIntError>(Later::new(async move {
                pause().await;
                now
            }))
        });
        assert_eq!(finish(engine, r#"["1", "2"].map(next)"#)?, "[1, 3]");
        assert!(finish(engine, r#"next("x")"#).is_err());
        Ok(())
    });
}

#[test]
fn a_value_that_the_engine_owns_can_only_be_read_while_its_method_waits() {
    on_engines(|engine| {
        engine.set("client", Client::default())?;
        let hosts: phiscript::Value = engine.eval(r#"client.hosts.push("a"); client.hosts"#)?;
        engine.set("hosts", hosts)?;
        let mut run =
            engine.start_script::<String>(&Script::compile("a.phi", r#"client.get("/", null, [])"#)?)?;
        assert!(engine.resume(&mut run, 1000)?.is_pending());
        assert_eq!(
            finish(engine, r#"[client.get("/", null, []), client.sent, hosts]"#)?,
            r#"["/? [] #0", 1, ["a"]]"#
        );
        for source in [r#"hosts.push("b")"#, "client.close()"] {
            assert!(
                finish(engine, source)
                    .unwrap_err()
                    .message()
                    .ends_with("an async function is still using it")
            );
        }
        while engine.resume(&mut run, 1000)?.is_pending() {}
        assert_eq!(finish(engine, r#"hosts.push("b"); [client.hosts.len(), client.close()]"#)?, "[2, 2]");
        Ok(())
    });
}

#[test]
fn a_waiting_method_outlives_the_engine() {
    let mut engine = Engine::new();
    engine.set("client", Client { hosts: vec!["a".into()], ..Client::default() }).unwrap();
    let mut run = engine
        .start_script::<String>(&Script::compile("a.phi", r#"client.get("/", null, [])"#).unwrap())
        .unwrap();
    assert!(engine.resume(&mut run, 1000).is_pending());
    drop(engine);
    // The future runs to its end, and then the other engine refuses the run.
    assert!(matches!(Engine::new().resume(&mut run, 1000), Poll::Ready(Err(_))));
}
