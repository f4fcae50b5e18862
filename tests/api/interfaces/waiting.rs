//! Async methods.

use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Waker};
use std::time::Duration;

use phiscript::{Engine, Error, ErrorKind, Function, Limits, Value};
use tokio::task::yield_now;

use super::{block_on, hooked};
use crate::support::on_engines;

#[derive(phiscript::Host, Default)]
pub struct Request {
    pub trail: Vec<String>,
}

#[derive(phiscript::Host)]
struct View<'a> {
    pub request: &'a mut Request,
}

#[phiscript::interface]
pub trait Handler: Send + Sync {
    async fn handle(&self, request: &mut Request, user: &str) -> Result<i64, Error>;

    #[phi(fallback = -1)]
    async fn weight(&self, request: &Request) -> i64 {
        yield_now().await;
        request.trail.len() as i64
    }
}

struct Base(Arc<()>);

#[phiscript::interface]
impl Handler for Base {
    async fn handle(&self, request: &mut Request, user: &str) -> Result<i64, Error> {
        request.trail.push("before".into());
        yield_now().await;
        request.trail.push(user.into());
        Ok(Arc::strong_count(&self.0) as i64)
    }
}

struct Logged(Box<dyn Handler>);

#[phiscript::interface]
impl Handler for Logged {
    async fn handle(&self, request: &mut Request, user: &str) -> Result<i64, Error> {
        request.trail.push("logged".into());
        self.0.handle(request, user).await
    }
}

pub fn stock(engine: &mut Engine) -> Result<(), Error> {
    engine.function("pause", Function::asynchronous(yield_now));
    engine.function("logged", |inner: Box<dyn Handler>| Box::new(Logged(inner)) as Box<dyn Handler>);
    engine.function("request", Request::default);
    engine.set("base", Box::new(Base(Arc::default())) as Box<dyn Handler>)
}

const MARK: &str = "fn marked(inner, mark) = { @: inner, fn handle(request, user) {
    let trail = request.trail
    trail.push(mark); pause(); let result = super.handle(request, user); trail.push(mark); result + 1
} }\n";

#[test]
fn a_loan_goes_through_scripts_and_rust_in_turn() {
    on_engines(|engine| {
        stock(engine)?;
        let handler: Box<dyn Handler> =
            engine.eval(&format!(r#"{MARK} marked(logged(marked(base, "b")), "a")"#))?;
        let mut request = Request::default();
        assert_eq!(block_on(handler.handle(&mut request, "ada"))?, 3);
        assert_eq!(request.trail, ["a", "logged", "b", "before", "ada", "b", "a"]);
        assert_eq!(block_on(handler.weight(&request)), 7);
        Ok(())
    });
}

#[test]
fn calls_that_wait_share_an_engine_and_keep_their_loans_apart() {
    on_engines(|engine| {
        stock(engine)?;
        let source = "var last = null
            { fn handle(request, user) {
                let other = last; last = request; pause()
                request.trail.push(try { str(other?.trail) } catch e { e.message }); base.handle(request, user) } }";
        let handler: Box<dyn Handler> = engine.eval(source)?;
        let (mut first, mut second) = (Request::default(), Request::default());
        let mut calls = [handler.handle(&mut first, "a"), handler.handle(&mut second, "b")].map(Some);
        block_on(std::future::poll_fn(|task| {
            for call in &mut calls {
                call.take_if(|call| call.as_mut().poll(task).map(Result::unwrap).is_ready());
            }
            if calls.iter().all(Option::is_none) { ().into() } else { std::task::Poll::Pending }
        }));
        drop(calls);
        assert_eq!(first.trail, ["null", "before", "a"]);
        assert!(
            second.trail[0]
                .ends_with("it was lent only to an async call, which is not the one that is running")
        );
        Ok(())
    });
}

fn poll_once<T>(future: Pin<&mut impl Future<Output = T>>) {
    assert!(future.poll(&mut Context::from_waker(Waker::noop())).is_pending());
}

#[test]
fn a_call_that_is_dropped_or_forgotten_leaves_no_loan_behind() {
    on_engines(|engine| {
        stock(engine)?;
        let plugin = engine.load_source(
            "a.phi",
            "var kept = null
            pub fn handle(request, user) { kept = request; base.handle(request, user) }
            pub fn look() = kept.trail.len()",
        )?;
        let handler = engine.implement::<dyn Handler>(&plugin)?;
        let mut request = Box::new(Request::default());
        let mut call = handler.handle(&mut request, "a");
        poll_once(Pin::new(&mut call));
        assert_eq!(engine.call::<i64>(&plugin, "look", ()).unwrap_err().kind(), ErrorKind::Borrow);
        drop(call);
        assert_eq!(request.trail, ["before"]);
        drop(request);
        assert_eq!(engine.call::<i64>(&plugin, "look", ()).unwrap_err().kind(), ErrorKind::Borrow);
        Ok(())
    });
}

#[test]
fn an_async_method_has_a_value_of_the_engines_to_itself_and_may_outlive_the_engine() {
    let (mut engine, alive) = (Engine::new(), Arc::new(()));
    stock(&mut engine).unwrap();
    engine.set("base", Box::new(Base(alive.clone())) as Box<dyn Handler>).unwrap();
    let source =
        r#"let own = request(); pub fn go() = base.handle(own, "a"); pub fn look() = own.trail.len()"#;
    let plugin = engine.load_source("a.phi", source).unwrap();
    let mut run = engine.start::<i64>(&plugin, "go", ()).unwrap();
    assert!(engine.resume(&mut run, 1000).is_pending());
    let error = engine.call::<i64>(&plugin, "look", ()).unwrap_err();
    assert!(error.message().ends_with("an async function is still using it"), "{error}");
    drop(run);
    assert_eq!(engine.call::<i64>(&plugin, "look", ()).unwrap(), 1);

    let mut run = engine.start::<i64>(&plugin, "go", ()).unwrap();
    assert!(engine.resume(&mut run, 1000).is_pending());
    drop(engine);
    assert_eq!(Arc::strong_count(&alive), 2);
    assert!(matches!(Engine::new().resume(&mut run, 1000), std::task::Poll::Ready(Err(_))));
    assert_eq!(Arc::strong_count(&alive), 1);
}

#[test]
fn what_the_host_may_take_back_is_not_given_to_an_async_method() {
    on_engines(|engine| {
        stock(engine)?;
        engine.declare_lent::<Request>("lent");
        let plugin = engine.load_source("a.phi", r#"pub fn go() = base.handle(lent, "a")"#)?;
        let (mut run, mut request) = (engine.start::<i64>(&plugin, "go", ())?, Request::default());
        let ended = engine.lend_as("lent", &mut request, |engine| engine.resume(&mut run, 1000));
        assert!(matches!(ended, std::task::Poll::Ready(Err(error)) if error.kind() == ErrorKind::Borrow));
        Ok(())
    });
}

#[test]
fn recursion_through_async_rust_methods_meets_the_limits() {
    let mut engine = Engine::new();
    stock(&mut engine).unwrap();
    let source = "{ fn handle(request, user) = logged(self).handle(request, user) }";
    let endless: Box<dyn Handler> = engine.eval(source).unwrap();
    assert_eq!(block_on(endless.handle(&mut Request::default(), "")).unwrap_err().kind(), ErrorKind::Depth);

    engine.set_limits(Limits::default().fuel(20_000));
    let source = r#"{ fn handle(request, user) {
        if user.len() < 40 { for _ in 0..2 { logged(self).handle(request, user + "x") } }; 0 } }"#;
    let doubling: Box<dyn Handler> = engine.eval(source).unwrap();
    assert_eq!(block_on(doubling.handle(&mut Request::default(), "")).unwrap_err().kind(), ErrorKind::Fuel);
}

#[test]
fn a_wait_that_is_out_of_time_gives_the_fallback() {
    let mut engine = Engine::new();
    let errors = hooked(&mut engine);
    engine.function("forever", Function::asynchronous(std::future::pending::<i64>));
    let handler: Box<dyn Handler> = engine.eval("{ fn handle(r, u) = 0, fn weight(r) = forever() }").unwrap();
    engine.set_limits(Limits::default().timeout(Duration::from_millis(20)));
    assert_eq!(block_on(handler.weight(&Request::default())), -1);
    assert_eq!(*errors.lock().unwrap(), ["out of time: the limit is 20ms"]);
}

#[test]
#[allow(unknown_lints, mismatched_lifetime_syntaxes, reason = "`async_trait` names the lifetime of `self`")]
fn other_spellings_of_async_methods_work() {
    type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

    #[phiscript::__private::async_trait]
    #[phiscript::interface]
    trait Spelt: Send + Sync {
        async fn bump(
            &mut self,
            view: &mut View<'_>,
            items: &mut [i64],
            other: Option<&Request>,
        ) -> Result<&str, Error>;
        fn detached(&self, n: i64) -> Pin<Box<dyn Future<Output = Result<i64, Error>> + Send>>;
        fn through<'a>(&'a self, next: &'a dyn Handler) -> BoxFuture<'a, Result<i64, Error>> {
            Box::pin(async move { next.handle(&mut Request::default(), "").await })
        }
    }

    on_engines(|engine| {
        let mut other = Engine::new();
        stock(&mut other)?;
        let source = r#"{ fn bump(view, items, other) { pause(); view.request.trail.push("a"); items[0] = 5; "done" }, fn detached(n) = n + 1 }"#;
        engine.set("inner", other.eval::<Box<dyn Spelt>>(source)?)?;
        let object: Value = engine.eval("{ @: inner }")?;
        let mut spelt = engine.implement::<dyn Spelt>(&object)?;
        let (mut request, mut items) = (Request::default(), [0]);
        assert_eq!(
            block_on(spelt.bump(&mut View { request: &mut request }, &mut items, Some(&Request::default())))?,
            "done"
        );
        assert_eq!((request.trail.len(), items), (1, [5]));
        assert_eq!(block_on(spelt.through(&Base(Arc::default())))?, 1);
        let later = spelt.detached(1);
        drop(spelt);
        assert_eq!(block_on(pin!(later))?, 2);
        Ok(())
    });
}

#[test]
fn an_async_method_can_take_and_give_implementations() {
    #[phiscript::interface]
    trait Connector: Send + Sync {
        async fn connect(&self, inner: Box<dyn Handler>) -> Result<Box<dyn Handler>, Error>;
        async fn all(&self, one: Arc<dyn Handler>) -> Result<Vec<Arc<dyn Handler>>, Error>;
    }

    let mut engine = Engine::new();
    stock(&mut engine).unwrap();
    let source = format!(r#"{MARK} {{ fn connect(inner) = marked(inner, "a"), fn all(one) = [one, base] }}"#);
    let connector: Box<dyn Connector> = engine.eval(&source).unwrap();
    let handler = block_on(connector.connect(Box::new(Base(Arc::default())))).unwrap();
    let all = block_on(connector.all(handler.into())).unwrap();
    let results = all.iter().map(|handler| block_on(handler.handle(&mut Request::default(), "")).unwrap());
    assert_eq!(results.collect::<Vec<_>>(), [2, 1]);
}
