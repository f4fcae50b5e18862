//! One plugin on many engines.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::task::{Context, Waker};
use std::thread;

use phiscript::{ErrorKind, Imports, Limits, Pool, Script};

use super::waiting::{Handler, Request};
use super::{Pricing, block_on, own, stock};

fn script(source: &str) -> Script {
    Script::compile("a.phi", source).unwrap()
}

/// Calls `name` on both engines of a pool at once. The function has to call `meet()`.
fn on_both(pool: &Pool, name: &str) -> [i64; 2] {
    let mut results = thread::scope(|scope| {
        [0, 1].map(|_| scope.spawn(|| pool.call(name, ()).unwrap())).map(|it| it.join().unwrap())
    });
    results.sort_unstable();
    results
}

/// Two engines, whose scripts have `base`, `meet()` and their engine's `number`.
fn pool(source: &str) -> Pool {
    let (barrier, engines) = (Arc::new(Barrier::new(2)), AtomicI64::new(0));
    let pool = Pool::new(2, &script(source), move |engine| {
        let barrier = barrier.clone();
        stock(engine)?;
        engine.set_limits(Limits::default().memory(4 << 20).fuel(10_000_000));
        engine.function("meet", move || barrier.wait().is_leader());
        Ok(engine.plugin().set("number", engines.fetch_add(1, SeqCst)))
    });
    pool.unwrap()
}

#[test]
fn calls_run_side_by_side() {
    assert_eq!(on_both(&pool("pub fn which() { meet(); number }"), "which"), [0, 1]);
    assert!(Pool::new(0, &script("1"), |engine| Ok(engine.plugin())).is_err());
}

#[test]
fn a_reload_reaches_all_engines_or_none() {
    let version = |number: i64, more: &str| {
        format!("pub fn price(net) = {number}\npub fn version() {{ meet(); {number} }}\n{more}")
    };
    let pool = pool(&version(1, ""));
    let pricing = pool.implement::<dyn Pricing>().unwrap();
    for (broken, kind) in [
        (version(2, "assert(number == 0)"), ErrorKind::Assertion),
        (version(2, "while number == 1 { }"), ErrorKind::Fuel),
        (version(2, "let all = []; while true { all.push([1]) }"), ErrorKind::Memory),
        ("pub fn cost(net) = 2".to_owned(), ErrorKind::Missing),
    ] {
        assert_eq!(pool.reload(&script(&broken)).unwrap_err().kind(), kind);
        assert_eq!(on_both(&pool, "version"), [1, 1]);
    }
    pool.reload(&script(&version(3, "pub fn which() { meet(); number }"))).unwrap();
    assert_eq!((on_both(&pool, "version"), pricing.price(0).unwrap()), ([3, 3], 3));
    assert_eq!(on_both(&pool, "which"), [0, 1]);
}

#[test]
fn reloads_under_load_lose_no_state_and_never_go_back() {
    let version = |number: i64| {
        format!(
            "var count = 0
            pub fn price(net) {{ count += 1; {number} }}
            pub fn counted() {{ meet(); count }}
            pub fn hand_over() = count
            pub fn take_over(old) {{ count = old }}"
        )
    };
    let (pool, newest, is_done) = (pool(&version(0)), AtomicI64::new(0), AtomicBool::new(false));
    let pricing = pool.implement::<dyn Pricing>().unwrap();
    let calls: i64 = thread::scope(|scope| {
        let work = || {
            let calls = (1..).find(|_| {
                let (least, is_last) = (newest.load(SeqCst), is_done.load(SeqCst));
                let seen = pricing.price(0).unwrap();
                assert!(seen >= least);
                newest.fetch_max(seen, SeqCst);
                is_last
            });
            calls.unwrap()
        };
        let workers: [thread::ScopedJoinHandle<'_, i64>; 3] = [0; 3].map(|_| scope.spawn(work));
        for number in 1..=20 {
            pool.reload(&script(&version(number))).unwrap();
            newest.fetch_max(number, SeqCst);
        }
        is_done.store(true, SeqCst);
        workers.map(|worker| worker.join().unwrap()).iter().sum()
    });
    assert_eq!(on_both(&pool, "counted").iter().sum::<i64>(), calls);
}

#[test]
fn a_call_under_way_ends_on_the_old_code() {
    let version = |number: i64| {
        script(&format!(
            "fn own() = {number}\npub fn handle(request, user) {{ base.handle(request, user); own() }}"
        ))
    };
    let pool =
        Pool::new(1, &version(1), |engine| super::waiting::stock(engine).map(|()| engine.plugin())).unwrap();
    let (handler, mut request) = (pool.implement::<dyn Handler>().unwrap(), Request::default());
    let mut old = handler.handle(&mut request, "a");
    assert!(old.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    pool.reload(&version(2)).unwrap();
    assert_eq!(block_on(pool.call_async::<i64>("handle", (&mut Request::default(), "b"))).unwrap(), 2);
    assert_eq!(block_on(old).unwrap(), 1);
}

#[test]
fn an_engine_that_has_reached_its_cap_is_replaced() {
    let pool = pool("pub fn price(net) = 1");
    let source = "let hoard = []
        pub fn price(net) { while net > 0 { hoard.push([net]) }; if net < 0 { throw net }; 2 }
        pub fn which() { meet(); number }";
    pool.reload(&script(source)).unwrap();
    let (pricing, before) = (pool.implement::<dyn Pricing>().unwrap(), pool.memory_used().unwrap());
    assert_eq!(own(pricing.price(1).unwrap_err()).kind(), ErrorKind::Memory);
    assert_eq!((pricing.price(0).unwrap(), on_both(&pool, "which")[1]), (2, 2));
    assert!(pool.memory_used().unwrap() < 2 * before);
    assert_eq!(pool.thrown::<i64>(&own(pricing.price(-3).unwrap_err())).unwrap(), Some(-3));
}

#[test]
fn all_engines_see_the_same_imports() {
    let (reads, barrier) = (Arc::new(AtomicI64::new(0)), Arc::new(Barrier::new(2)));
    let imports = Imports::resolver(move |_| Ok((reads.fetch_add(1, SeqCst) + 1).to_string()));
    let entry = script("let n = import \"n.phi\"\npub fn read() { meet(); n }");
    let pool = Pool::new(2, &entry, move |engine| {
        let barrier = barrier.clone();
        Ok(engine.plugin().imports(imports.clone()).function("meet", move || barrier.wait().is_leader()))
    });
    let pool = pool.unwrap();
    assert_eq!(on_both(&pool, "read"), [1, 1]);
    pool.reload(&entry).unwrap();
    assert_eq!(on_both(&pool, "read"), [2, 2]);
}

#[test]
fn a_native_can_call_its_own_pool_but_not_reload_it() {
    let cell = Arc::new(std::sync::OnceLock::<Pool>::new());
    let captured = Arc::downgrade(&cell);
    let pool = Pool::new(1, &script("pub fn nested() = inner()\npub fn plain() = 4"), move |engine| {
        let captured = captured.clone();
        Ok(engine.plugin().function("inner", move || {
            let pool = captured.upgrade().unwrap().get().unwrap().clone();
            assert_eq!(pool.reload(&script("1")).unwrap_err().kind(), ErrorKind::Borrow);
            pool.call::<i64>("plain", ())
        }))
    });
    assert_eq!(cell.get_or_init(|| pool.unwrap()).call::<i64>("nested", ()).unwrap(), 4);
}

#[test]
fn the_call_that_fills_an_engine_is_the_one_that_fails() {
    let source = r#"let hoard = []
        pub fn hog() { while true { hoard.push("x".repeat(1000)); pause() } }
        pub fn modest() { pause(); "y".repeat(20_000).len() }"#;
    let pool = Pool::new(1, &script(source), |engine| {
        engine.set_limits(Limits::default().memory(8 << 20));
        super::waiting::stock(engine).map(|()| engine.plugin())
    });
    let (pool, task) = (pool.unwrap(), &mut Context::from_waker(Waker::noop()));
    let mut hog = std::pin::pin!(pool.call_async::<()>("hog", ()));
    let error = loop {
        let mut modest = std::pin::pin!(pool.call_async::<i64>("modest", ()));
        assert!(modest.as_mut().poll(task).is_pending());
        let ended = (0..10).map(|_| hog.as_mut().poll(task)).find(|polled| polled.is_ready());
        assert_eq!(block_on(modest).unwrap(), 20_000);
        if let Some(std::task::Poll::Ready(result)) = ended {
            break result.unwrap_err();
        }
    };
    assert_eq!(error.kind(), ErrorKind::Memory);
}
