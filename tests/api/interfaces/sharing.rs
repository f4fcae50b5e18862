//! One engine for many threads, and calls that come back into it.

use std::sync::{Arc, Barrier, Mutex, OnceLock};
use std::thread;
use std::time::Duration;

use phiscript::{Engine, ErrorKind, Limits, SharedEngine, Value};

use super::{Boxed, Pricing, block_on, hooked, own, stock};
use crate::support::on_engines;

#[test]
fn threads_take_turns() {
    let mut engine = Engine::new();
    let source =
        "var total = 0\npub fn price(net) { let old = total; for _ in 0..20 { }; total = old + net; total }";
    let mut plugin = engine.plugin().load_source("a.phi", source).unwrap();
    let shared = engine.into_shared();
    let pricing: Boxed = shared.implement::<dyn Pricing>(&plugin).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| (0..500).for_each(|_| assert!(pricing.price(1).is_ok())));
        scope.spawn(|| (0..500).for_each(|_| assert!(shared.call::<i64>(&*plugin, "price", (1,)).is_ok())));
        scope.spawn(|| {
            block_on(async {
                for _ in 0..500 {
                    shared.call_async::<i64>(&*plugin, "price", (1,)).await.unwrap();
                }
            })
        });
        for _ in 0..250 {
            let twice = |engine: &mut Engine| {
                Ok((engine.call::<i64>(&plugin, "price", (1,))?, pricing.price(1).unwrap()))
            };
            let (first, second) = shared.with(twice).unwrap();
            assert_eq!(first + 1, second);
        }
    });
    assert_eq!(pricing.price(0).unwrap(), 2000);
    shared.with(|engine| engine.reload_source(&mut plugin, "pub fn price(net) = -1")).unwrap();
    drop(shared);
    assert_eq!(pricing.price(0).unwrap(), -1);
}

/// A proxy for a native to capture. The test empties it, since the engine would keep itself alive.
type Slot = Arc<Mutex<Option<Arc<dyn Pricing + Send + Sync>>>>;

fn again(slot: &Slot, net: i64) -> anyhow::Result<i64> {
    let pricing = slot.lock().unwrap().clone();
    pricing.map_or(Ok(0), |pricing| pricing.price(net))
}

#[test]
fn a_native_can_call_the_proxy_again() {
    on_engines(|engine| {
        let slot = Slot::default();
        let captured = slot.clone();
        engine.function("again", move |net: i64| again(&captured, net));
        let pricing = engine.eval("{ fn price(net) = if net == 0 { 1 } else { again(net - 1) + 1 } }")?;
        *slot.lock().unwrap() = Some(pricing);
        assert_eq!(again(&slot, 1).unwrap(), 2);
        assert_eq!(own(again(&slot, 2).unwrap_err()).kind(), ErrorKind::Borrow);

        let captured = slot.clone();
        engine.function("again", move |_: &mut phiscript::Context, net: i64| again(&captured, net));
        assert_eq!(again(&slot, 10).unwrap(), 11);
        assert_eq!(own(again(&slot, -1).unwrap_err()).kind(), ErrorKind::Depth);
        slot.lock().unwrap().take();
        Ok(())
    });
}

#[test]
fn code_that_is_no_native_gets_an_error() {
    #[derive(phiscript::Host)]
    struct Bomb(Boxed);

    impl Drop for Bomb {
        fn drop(&mut self) {
            assert!(!self.0.is_free(0));
        }
    }

    let mut engine = Engine::new();
    let errors = hooked(&mut engine);
    stock(&mut engine).unwrap();
    engine.function("bomb", |pricing: Boxed| Bomb(pricing));
    engine.eval::<()>("bomb(base); null").unwrap();
    engine.collect_garbage();
    engine.eval::<()>("let kept = bomb(base); kept").unwrap();
    drop(engine);
    let errors = errors.lock().unwrap();
    assert!(errors[0].starts_with("the engine cannot be called from here"), "{errors:?}");
    assert_eq!(errors[1..], ["the engine of this script object has been dropped"]);
}

#[test]
fn a_shared_engine_is_an_error_inside_its_own_native() {
    let (mut engine, cell) = (Engine::new(), Arc::new(OnceLock::<SharedEngine>::new()));
    let captured = Arc::downgrade(&cell);
    engine.function("inside", move |object: Value| {
        let shared = captured.upgrade().unwrap().get().unwrap().clone();
        let kinds = [
            shared.with(|_| Ok(())).unwrap_err(),
            block_on(shared.call_async::<()>(&object, "f", ())).unwrap_err(),
        ];
        assert_eq!(kinds.map(|error| error.kind()), [ErrorKind::Borrow; 2]);
        shared.call::<i64>(&object, "f", ())
    });
    let shared = cell.get_or_init(|| engine.into_shared());
    assert_eq!(shared.with(|engine| engine.eval::<i64>("inside({ fn f() = 3 })")).unwrap(), 3);
}

#[test]
fn two_engines_that_wait_for_each_other_do_not_hang() {
    let (slots, barrier) = ([Slot::default(), Slot::default()], Arc::new(Barrier::new(2)));
    for own in 0..2 {
        let (mut engine, other, barrier) = (Engine::new(), slots[1 - own].clone(), barrier.clone());
        engine.function("other", move || {
            barrier.wait();
            again(&other, 0)
        });
        *slots[own].lock().unwrap() =
            Some(engine.eval("{ fn price(net) = if net == 0 { 7 } else { other() } }").unwrap());
    }
    let calls = thread::scope(|scope| {
        slots.each_ref().map(|slot| scope.spawn(|| again(slot, 1))).map(|it| it.join().unwrap())
    });
    let mut outcomes = calls.map(|call| call.map_err(|error| own(error).message().to_owned()));
    outcomes.sort();
    assert_eq!(
        outcomes,
        [Ok(7), Err("cannot wait for the engine: the thread that has it waits for this one".into())]
    );
    slots.iter().for_each(|slot| drop(slot.lock().unwrap().take()));
}

#[test]
fn a_native_that_waits_for_a_thread_which_calls_back_ends_after_the_timeout() {
    let mut engine = Engine::new();
    engine.function("elsewhere", |pricing: &(dyn Pricing + Sync)| {
        let error = thread::scope(|scope| scope.spawn(|| pricing.price(0)).join().unwrap()).unwrap_err();
        assert!(error.to_string().ends_with("has kept it beyond the timeout"));
        Err::<(), _>(error)
    });
    engine.set_limits(Limits::default().timeout(Duration::from_millis(1)));
    assert!(engine.eval::<()>("elsewhere({ fn price(net) = 1 })").is_err());
}

#[test]
fn a_natives_panic_leaves_the_engine_free() {
    let mut engine = Engine::new();
    engine.function("explode", |net: i64| assert!(net > 0));
    let pricing: Boxed = engine.eval("{ fn price(net) { explode(net); net } }").unwrap();
    assert!(thread::scope(|scope| scope.spawn(|| pricing.price(0)).join()).is_err());
    assert_eq!((pricing.price(2).unwrap(), engine.eval::<i64>("1").unwrap()), (2, 1));
}
